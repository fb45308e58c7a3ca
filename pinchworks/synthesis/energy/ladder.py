"""The remaining problem: how much heat each piece of a stream has left below each rung of temperature."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pinchworks.highs import Floats
from pinchworks.synthesis.energy.problem import Problem

NOISE = 1e-13  # of all the heat on a ladder: rounding error
DUST = 1e-9  # of a piece's heat: too little for an exchanger


class Piece(NamedTuple):
    """A share of a stream's flow between two heats, counted from the stream's cold end."""

    stream: int
    low: float
    high: float
    share: float = 1.0


@dataclass(slots=True)
class Ladder:
    """Heat is linear in temperature between rungs. An isothermal load lies between two of one level."""

    heat: Floats  # by piece and rung
    levels: Floats  # shifted temperature, by rung

    def cut(self, piece: int, heat: float) -> None:
        """Adds a rung where the piece has that much heat below it, unless the level is there already."""
        row = self.heat[piece]
        upper = int(row.searchsorted(heat))
        if not 0 < upper < len(row) or self.levels[upper] == self.levels[upper - 1]:
            return
        part = (heat - row[upper - 1]) / (row[upper] - row[upper - 1])
        if 1e-14 < part < 1 - 1e-14:
            below, above = self.heat[:, upper - 1 : upper], self.heat[:, upper : upper + 1]
            rung = np.minimum(below + part * (above - below), above)
            level = self.levels[upper - 1] + part * (self.levels[upper] - self.levels[upper - 1])
            self.heat = np.concatenate((self.heat[:, :upper], rung, self.heat[:, upper:]), axis=1)
            self.levels = np.concatenate((self.levels[:upper], [level], self.levels[upper:]))

    def between(self, first: int, last: int) -> "Ladder":
        heat = self.heat[:, first : last + 1]
        return Ladder(heat - heat[:, :1], self.levels[first : last + 1])

    def mirrored(self) -> "Ladder":
        """Upside down, so that what lies below a pinch is designed like what lies above it."""
        return Ladder(self.heat[:, -1:] - self.heat[:, ::-1], -self.levels[::-1])

    def of_pieces(self, pieces: list[Piece]) -> "Ladder":
        """From the ladder of whole streams."""
        streams, lows, highs, shares = (np.array(column) for column in zip(*pieces, strict=True))
        ladder = Ladder(self.heat[streams], self.levels)
        for number, piece in enumerate(pieces):
            ladder.cut(number, piece.low)
            ladder.cut(number, piece.high)
        ladder.heat = shares[:, None] * (ladder.heat.clip(lows[:, None], highs[:, None]) - lows[:, None])
        return ladder

    def cascade(self, is_hot: NDArray[np.bool_]) -> Floats:
        """The heat that falls past each rung at least heating: the cooling first, the heating last."""
        deficit = np.where(is_hot, -1.0, 1.0) @ self.heat
        return deficit - deficit.min()


def stream_ladder(problem: Problem, more_levels: ArrayLike = ()) -> Ladder:
    """Every stream whole, with a rung at each corner."""
    curves = []
    for stream in problem.streams:
        positions, temperatures = problem.curves[stream].corners
        if problem.is_hot[stream]:
            positions, temperatures = 1 - positions[::-1], temperatures[::-1]
        curves.append((problem.shifted(stream, temperatures), positions * problem.duties[stream]))
    single = np.unique(np.concatenate([more_levels, *(levels for levels, _ in curves)]))
    double = np.unique(np.concatenate([levels[1:][np.diff(levels) == 0] for levels, _ in curves]))
    rungs = np.sort(np.concatenate((single, double)))
    lower = np.append(np.diff(rungs) == 0, False)
    heat = np.array([np.interp(rungs, levels, heats) for levels, heats in curves])
    for row, (levels, heats) in zip(heat, curves, strict=True):
        # At a jump, interpolation gives the upper value; mirrored, it gives the lower one.
        row[lower] = np.interp(-rungs[lower], -levels[::-1], heats[::-1])
    return Ladder(np.maximum.accumulate(heat, axis=1), rungs)
