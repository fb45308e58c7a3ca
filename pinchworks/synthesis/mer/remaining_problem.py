"""Remaining problem analysis, and the stream splits that it allows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pinchworks.highs import Floats, Indices
from pinchworks.synthesis.mer.layout import Path, Step
from pinchworks.synthesis.mer.problem import Problem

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


Place = Literal[
    "near", "far", "beside"
]  # the end towards the pinch, the other end, or a branch of full length


def portion(heat: Floats, duty: Floats | float, place: Place) -> Floats:
    """The heat below each rung that an exchanger takes from a piece, or from each of several."""
    if place == "near":
        return np.minimum(heat, duty)
    if place == "far":
        return np.maximum(heat - (heat[..., -1:] - duty), 0.0)
    return heat * (duty / heat[..., -1:])


def reserve(slack: Floats, waiting: Floats, caution: float) -> Floats:
    """The slack to keep for the heat that still waits. Spending it all would make new pinches."""
    return caution * np.minimum(slack, waiting.clip(0) / 2)


class Remainder:
    def __init__(self, ladder: Ladder, is_source: NDArray[np.bool_], dust: Floats) -> None:
        self.ladder = ladder
        self.is_source = is_source
        self.noise = NOISE * float(dust.sum()) / DUST
        self.dust = np.maximum(dust, 10 * self.noise)
        self.signs = np.where(is_source, -1.0, 1.0)
        self.taken: list[list[tuple[Place, float, Step]]] = [[] for _ in is_source]
        ladder.heat[self.left <= self.dust] = 0.0

    @property
    def left(self) -> Floats:
        return self.ladder.heat[:, -1]

    def slack(self) -> Floats:
        """By rung, the heat that the sinks below it can take beyond what the sources below it hold."""
        return np.maximum(self.signs @ self.ladder.heat, 0.0)

    def waiting(self) -> Floats:
        """By rung, the heat that the sources hold below it."""
        return self.is_source @ self.ladder.heat

    def sinks(self) -> Indices:
        return np.flatnonzero(~self.is_source & (self.left > 0))

    def climb(self) -> tuple[Indices, Indices]:
        """Drops the rungs below every source. Gives the sources, and the first rung above each one's foot."""
        sources = np.flatnonzero(self.is_source & (self.left > 0))
        if not len(sources):
            return sources, sources
        fronts = (self.ladder.heat[sources] > self.noise).argmax(axis=1)
        start = max(int(fronts.min()) - 1, 0)
        self.ladder = Ladder(self.ladder.heat[:, start:], self.ladder.levels[start:])
        return sources, fronts - start

    def cut(self, piece: int, duty: float, place: Place) -> None:
        """Adds the rung at which such an exchanger would end."""
        if place != "beside" and duty < self.left[piece]:
            self.ladder.cut(piece, duty if place == "near" else self.left[piece] - duty)

    def take(self, piece: int, duty: float, place: Place, step: Step | None) -> None:
        """With no step, the heat is dropped as dust."""
        self.cut(piece, duty, place)
        row, left = self.ladder.heat[piece], float(self.left[piece])
        if left - duty <= self.dust[piece]:
            row[:], place = 0.0, "near"
        elif place == "near":
            np.maximum(row - duty, 0.0, out=row)
        elif place == "far":
            np.minimum(row, left - duty, out=row)
        else:
            row *= 1 - duty / left
        if step is not None:
            self.taken[piece].append((place, duty / left, step))

    def path(self, piece: int, utility: Callable[[float], int]) -> Path:
        """The piece's steps, up the ladder. `utility` gives the exchanger for what it has left."""
        path: Path = (utility(float(self.left[piece])),) if self.left[piece] > 0 else ()
        for place, fraction, step in reversed(self.taken[piece]):
            if place == "beside":
                path = (((fraction, (step,)), (1 - fraction, path)),)
            else:
                path = (step, *path) if place == "near" else (*path, step)
        return path


HALVINGS = 5
NEARLY_BEST = 0.95


@dataclass(slots=True)
class Stage:
    sources: Indices
    sinks: Indices
    duties: Floats  # by source and sink
    flows: Floats  # likewise: the least share of the sink's flow that the match needs


class Stager:
    """Plans stages for one state of the remaining problem."""

    def __init__(
        self, remainder: Remainder, allowed: NDArray[np.bool_], may_split: NDArray[np.bool_], caution: float
    ) -> None:
        self.remainder, self.allowed, self.may_split = remainder, allowed, may_split
        self.heat, self.levels = remainder.ladder.heat, remainder.ladder.levels
        self.sinks = remainder.sinks()
        self.room = self.heat[self.sinks] + remainder.noise
        self.slack = remainder.slack() + 4 * remainder.noise
        self.waiting, self.caution = remainder.waiting(), caution
        self._known: dict[tuple[int, float], Floats] = {}

    def capacities(self, source: int, length: float) -> Floats:
        """What each whole sink could take from a branch that covers this much of the source.

        This is the CP rule for curves: the duty at which the two sides first come too close.
        """
        if (source, length) not in self._known:
            row = self.heat[source]
            first, end = int(row.searchsorted(self.remainder.noise, "right")), int(row.searchsorted(length))
            most = self.room[:, end]
            if self.levels[end] != self.levels[end - 1]:
                most = most - (most - self.room[:, end - 1]) * (row[end] - length) / (row[end] - row[end - 1])
            if first < end:
                most = np.minimum(most, (self.room[:, first:end] / row[first:end]).min(axis=1) * length)
            usable = self.allowed[source, self.sinks] & (most > self.remainder.dust[self.sinks])
            self._known[source, length] = most * usable
        return self._known[source, length]

    def pack(self, sources: Indices, rung: int, whims: Floats, thrifty: bool = False) -> tuple[Stage, Floats]:
        """Shares the sinks out among the sources' heat below a rung. Also gives the heat left over.

        Large duties go first, each to a sink that just fits it. If `thrifty`, sources that few sinks suit go
        first, each to the sink that suits it best against the others; that packs more, but splits more.
        """
        sources = sources[self.heat[sources, rung] > self.remainder.noise]
        lengths = self.heat[sources, rung]
        stage = Stage(sources, self.sinks, *np.zeros((2, len(sources), len(self.sinks))))
        if not len(self.sinks) or not len(sources):
            return stage, lengths
        capacities = np.array([self.capacities(*pair) for pair in zip(sources, lengths, strict=True)])
        free, unplaced = np.ones(len(self.sinks)), lengths.copy()
        difficulty = whims[sources] * lengths / (capacities.max(axis=1) + self.remainder.noise)
        advantages = capacities / (capacities.mean(axis=0) + self.remainder.noise)
        for number in np.argsort(capacities.sum(axis=1) if thrifty else -difficulty):
            while unplaced[number] > self.remainder.noise:
                room = free * capacities[number]
                if thrifty:
                    advantage = advantages[number] * (room > self.remainder.noise)
                    room = room * (advantage >= NEARLY_BEST * advantage.max())
                sink = self._best_fit(room, free, unplaced[number], whims)
                if room[sink] <= self.remainder.noise:
                    break
                duty = stage.duties[number, sink] = min(room[sink], unplaced[number])
                flow = stage.flows[number, sink] = duty / capacities[number, sink]
                shared = self.may_split[self.sinks[sink]] and duty < room[sink]
                free[sink] = min(free[sink] - flow, 1 - 1e-12) if shared else 0.0
                unplaced[number] -= duty
                if not self.may_split[sources[number]]:
                    break
        return stage, unplaced

    def _best_fit(self, room: Floats, free: Floats, duty: float, whims: Floats) -> int:
        """The tightest sink that can take it all, unsplit if possible; failing that, the largest."""
        fitting = room >= duty
        if not fitting.any():
            return int(room.argmax())
        unsplit = fitting & (free == 1.0)
        return int(np.where(unsplit if unsplit.any() else fitting, room * whims[self.sinks], np.inf).argmin())

    def leaves_enough(self, stage: Stage) -> bool:
        """The remaining-problem check: after the stage, the rest can still be done with no more utility."""
        loads = stage.duties.sum(axis=0)
        used = loads > 0
        pieces = np.concatenate((stage.sources, stage.sinks[used]))
        duties = np.concatenate((stage.duties.sum(axis=1), loads[used]))[:, None]
        heat, signs = self.heat[pieces], self.remainder.signs[pieces]
        taken = np.minimum(heat, duties)
        kept = reserve(self.slack, self.waiting - taken[: len(stage.sources)].sum(axis=0), self.caution)
        if (signs @ taken > self.slack - kept).any():
            return False
        # The tightest places may lie between rungs, where the sinks will now begin.
        rows, loads = heat[len(stage.sources) :], duties[len(stage.sources) :]
        upper = np.minimum((rows < loads).sum(axis=1), rows.shape[1] - 1).clip(1)
        each = np.arange(len(rows))
        rise = np.maximum(rows[each, upper] - rows[each, upper - 1], self.remainder.noise)
        part = ((loads[:, 0] - rows[each, upper - 1]) / rise).clip(0, 1)
        part[self.levels[upper] == self.levels[upper - 1]] = 1.0
        there = heat[:, upper - 1] * (1 - part) + heat[:, upper] * part
        slack = self.slack[upper - 1] * (1 - part) + self.slack[upper] * part
        return bool((signs @ np.minimum(there, duties) <= slack).all())

    def _clearing(self, sources: Indices, rung: int, whims: Floats) -> Stage | None:
        for thrifty in (False, True)[: len(sources)]:
            stage, unplaced = self.pack(sources, rung, whims, thrifty)
            placed = (unplaced <= 4 * self.remainder.noise).all() and stage.duties.any()
            if placed and self.leaves_enough(stage):
                return stage
        return None

    def highest(self, sources: Indices, whims: Floats) -> Stage | None:
        """The stage that clears these sources up to the highest rung."""
        rows = self.heat[sources]
        low, high = 0, int((rows < rows[:, -1:]).sum(axis=1).max()) + 1
        best, rung = None, high - 1
        while low < rung < high:
            if stage := self._clearing(sources, rung, whims):
                best, low = stage, rung
            else:
                high = rung
            rung = (low + high) // 2
        return best

    def stretch(self, stage: Stage, order: Indices, partly: bool) -> None:
        """Tick-off: lengthens each source's matches until it or its sinks are done; `partly`, even if not."""
        for number in order:
            mine = stage.duties[number] > 0
            length, whole = stage.duties[number].sum(), self.remainder.left[stage.sources[number]]
            spare = (self.remainder.left[stage.sinks] - stage.duties.sum(axis=0))[mine].sum()
            most = min(whole, length + spare)
            if most - length <= self.remainder.noise or self._lengthen(stage, number, most) or not partly:
                continue
            for _ in range(HALVINGS):
                middle = (length + most) / 2
                length, most = (middle, most) if self._lengthen(stage, number, middle) else (length, middle)

    def _lengthen(self, stage: Stage, number: int, length: float) -> bool:
        capacities = self.capacities(stage.sources[number], length)
        free = (1 - stage.flows.sum(axis=0) + stage.flows[number]).clip(0)
        room = free * capacities * (stage.duties[number] > 0)
        if room.sum() < length:
            return False
        before = stage.duties[number].copy()
        stage.duties[number] = room * (length / room.sum())
        if not self.leaves_enough(stage):
            stage.duties[number] = before
            return False
        stage.flows[number] = stage.duties[number] / np.maximum(capacities, self.remainder.noise)
        return True
