"""Remaining problem analysis on one side of a pinch, and the stream splits that it allows.

The design works upwards from the pinch. Sources must give all their heat to sinks, and what the sinks have
left at the end goes to a utility. Below a pinch the table is mirrored, so that the sources are cold streams.
What remains can be matched with no further utility exactly when, at every shifted temperature T::

    slack(T) = heat of the sinks below T - heat of the sources below T >= 0
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pinchworks.highs import Floats, Indices
from pinchworks.model.network import split_of
from pinchworks.synthesis.mer.layout import Route, Step
from pinchworks.synthesis.mer.problem import MerProblem
from pinchworks.thermal.cascade import heat_flows
from pinchworks.thermal.intervals import Intervals
from pinchworks.thermal.profile import Curve
from pinchworks.tolerances import SAME_TEMPERATURE

NOISE = 1e-13  # of all the heat in a table: rounding error
NEGLIGIBLE_DUTY = 1e-9  # of a piece's heat: too little for an exchanger

LEVEL_DIGITS = 9  # shifted temperatures are rounded, so that those which tie on paper tie here
# A table of more streams times corners is slow, and gets so many levels besides the streams' ends.
MAX_CELLS, COARSE_LEVELS = 600_000, 100
FEW_CORNERS = 6  # a stream with no more keeps them all
HALVINGS = 5  # in the search for how far a match can be lengthened
NEARLY_BEST = 0.95  # a sink that suits a source this well, against the best one, is taken as its equal

# Where an exchanger goes on a piece: the end towards the pinch, the other end, or a branch of full length.
Place = Literal["near", "far", "beside"]
PLACES: tuple[Place, ...] = ("near", "far", "beside")


class Piece(NamedTuple):
    """A fraction of a stream's flow between two heats in kW, counted from the stream's cold end."""

    stream: int
    low: float
    high: float
    fraction: float = 1.0


@dataclass(slots=True)
class ProblemTable:
    """The heat that each piece of a stream has below each boundary of the temperature intervals.

    Heat is linear in temperature between boundaries. An isothermal load lies between two of the same level.
    """

    heat: Floats  # by piece and boundary
    levels: Floats  # shifted temperature, by boundary

    def cut(self, piece: int, heat: float) -> None:
        """Adds a boundary where the piece has that much heat below it, unless the level has one."""
        row = self.heat[piece]
        upper = int(row.searchsorted(heat))
        if not 0 < upper < len(row) or self.levels[upper] == self.levels[upper - 1]:
            return
        part = (heat - row[upper - 1]) / (row[upper] - row[upper - 1])
        if 1e-14 < part < 1 - 1e-14:
            below, above = self.heat[:, upper - 1 : upper], self.heat[:, upper : upper + 1]
            boundary = np.minimum(below + part * (above - below), above)
            level = self.levels[upper - 1] + part * (self.levels[upper] - self.levels[upper - 1])
            self.heat = np.concatenate((self.heat[:, :upper], boundary, self.heat[:, upper:]), axis=1)
            self.levels = np.concatenate((self.levels[:upper], [level], self.levels[upper:]))

    def between(self, first: int, last: int) -> "ProblemTable":
        """The part of the table between two boundaries."""
        heat = self.heat[:, first : last + 1]
        return ProblemTable(heat - heat[:, :1], self.levels[first : last + 1])

    def mirrored(self) -> "ProblemTable":
        """Upside down, so that what lies below a pinch is designed like what lies above it."""
        return ProblemTable(self.heat[:, -1:] - self.heat[:, ::-1], -self.levels[::-1])

    def of_pieces(self, pieces: list[Piece]) -> "ProblemTable":
        """The table of these pieces, from that of the whole streams."""
        streams, lows, highs, fractions = (np.array(column) for column in zip(*pieces, strict=True))
        table = ProblemTable(self.heat[streams], self.levels)
        for number, piece in enumerate(pieces):
            table.cut(number, piece.low)
            table.cut(number, piece.high)
        table.heat = fractions[:, None] * (table.heat.clip(lows[:, None], highs[:, None]) - lows[:, None])
        return table

    def cascade(self, is_hot: ArrayLike) -> Floats:
        """The heat flow past each boundary: the minimum cold utility first, and the hot utility last."""
        return heat_flows(np.where(is_hot, -1.0, 1.0) @ self.heat)


def problem_table(problem: MerProblem, more_levels: ArrayLike = ()) -> ProblemTable:
    """The table of the whole streams, with a boundary at every corner and at any further levels."""
    curves = []
    for stream in problem.streams:
        curve = problem.profiles[stream].shifted(problem.contributions[stream])
        curves.append(Curve(curve.temperature.round(LEVEL_DIGITS), curve.heat * problem.duties[stream]))
    if len(curves) * len(np.unique(np.concatenate([curve.temperature for curve in curves]))) > MAX_CELLS:
        for kind, side in ((problem.hots, -1.0), (problem.colds, 1.0)):
            streams = [stream for stream in kind if len(curves[stream].heat) > FEW_CORNERS]
            for stream, curve in zip(streams, _coarsened([curves[s] for s in streams], side), strict=True):
                curves[stream] = curve
    corners = np.concatenate([more_levels, *(curve.temperature for curve in curves)])
    isothermal = [c.temperature[1:][np.diff(c.temperature) <= SAME_TEMPERATURE] for c in curves]
    intervals = Intervals.bounded_at(corners, np.concatenate(isothermal))
    heat = np.array([intervals.heat_below(curve) for curve in curves])
    return ProblemTable(np.maximum.accumulate(heat, axis=1), intervals.temperature)


def _coarsened(curves: list[Curve], side: float) -> list[Curve]:
    """Chords between corners that the curves share, moved to the safe side by the largest error."""
    if not curves:
        return []
    corners = np.concatenate([curve.temperature for curve in curves])
    ends = [curve.temperature[[0, -1]] for curve in curves]
    shared = np.union1d(ends, np.quantile(corners, np.linspace(0, 1, COARSE_LEVELS), method="nearest"))
    chords, error = [], 0.0
    for curve in curves:
        temperature, heat = curve.temperature, curve.heat
        is_flat = np.diff(temperature) <= SAME_TEMPERATURE
        inside = shared[(temperature[0] < shared) & (shared < temperature[-1])]
        kept = np.append(is_flat, True) | np.append(True, is_flat)
        heats = np.union1d(heat[kept], np.interp(inside, temperature, heat))
        chords.append(Curve(np.interp(heats, heat, temperature), heats))
        error = max(error, (side * (temperature - np.interp(heat, heats, chords[-1].temperature))).max())
    return [Curve((chord.temperature + side * error).round(LEVEL_DIGITS), chord.heat) for chord in chords]


def portion(heat: Floats, duty: Floats | float, place: Place) -> Floats:
    """The heat below each boundary that an exchanger takes from a piece, or from each of several."""
    if place == "near":
        return np.minimum(heat, duty)
    if place == "far":
        return np.maximum(heat - (heat[..., -1:] - duty), 0.0)
    return heat * (duty / heat[..., -1:])


def reserve(slack: Floats, source_heat: Floats, reserve_fraction: float) -> Floats:
    """The slack to keep for the sources' remaining heat. Spending it all would make new pinches."""
    return reserve_fraction * np.minimum(slack, source_heat.clip(0) / 2)


class RemainingProblem:
    """What is left to match on one side of a pinch, and the record of what has been matched.

    Parameters
    ----------
    table : ProblemTable
    is_source : ndarray
        By piece.
    negligible : ndarray
        By piece, the heat in kW that is too little for an exchanger.
    """

    def __init__(self, table: ProblemTable, is_source: NDArray[np.bool_], negligible: Floats) -> None:
        self.table = table
        self.is_source = is_source
        self.noise = NOISE * float(negligible.sum()) / NEGLIGIBLE_DUTY
        self.negligible = np.maximum(negligible, 10 * self.noise)
        self.signs = np.where(is_source, -1.0, 1.0)
        self.taken: list[list[tuple[Place, float, Step]]] = [[] for _ in is_source]
        self.branch_flows = np.ones(len(is_source))  # of a split's flow, where what is left is a branch of it
        table.heat[self.left <= self.negligible] = 0.0

    @property
    def left(self) -> Floats:
        """By piece, the heat that it has left."""
        return self.table.heat[:, -1]

    def slack(self) -> Floats:
        """By boundary, the heat that the sinks below it can take beyond what the sources there hold."""
        return np.maximum(self.signs @ self.table.heat, 0.0)

    def source_heat(self) -> Floats:
        """By boundary, the heat that the sources hold below it."""
        return self.is_source @ self.table.heat

    def sinks(self) -> Indices:
        """The sinks that have heat left."""
        return np.flatnonzero(~self.is_source & (self.left > 0))

    def advance(self) -> tuple[Indices, Indices]:
        """Drops the boundaries below every source. Returns the sources, and each one's first boundary."""
        sources = np.flatnonzero(self.is_source & (self.left > 0))
        if not len(sources):
            return sources, sources
        fronts = (self.table.heat[sources] > self.noise).argmax(axis=1)
        start = max(int(fronts.min()) - 1, 0)
        self.table = ProblemTable(self.table.heat[:, start:], self.table.levels[start:])
        return sources, fronts - start

    def cut(self, piece: int, duty: float, place: Place) -> None:
        """Adds the boundary at which such an exchanger would end."""
        if place != "beside" and duty < self.left[piece]:
            self.table.cut(piece, duty if place == "near" else self.left[piece] - duty)

    def take(self, piece: int, duty: float, place: Place, step: Step | None) -> None:
        """Takes an exchanger's or a split's duty from a piece. With no step, the heat is dropped."""
        self.cut(piece, duty, place)
        row, left = self.table.heat[piece], float(self.left[piece])
        if left - duty <= self.negligible[piece]:
            row[:], place = 0.0, "near"
        elif place == "near":
            np.maximum(row - duty, 0.0, out=row)
        elif place == "far":
            np.minimum(row, left - duty, out=row)
        else:
            row *= 1 - duty / left
        self.branch_flows[piece] = self.branch_flows[piece] * (1 - duty / left) if place == "beside" else 1.0
        if step is not None:
            self.taken[piece].append((place, duty / left, step))

    def route(self, piece: int, utility: Callable[[float], int]) -> Route:
        """The piece's steps, away from the pinch. `utility` gives the exchanger for what it has left."""
        route: Route = (utility(float(self.left[piece])),) if self.left[piece] > 0 else ()
        for place, fraction, step in reversed(self.taken[piece]):
            if place == "beside":
                route = (split_of((fraction, (step,)), (1 - fraction, route)),)
            else:
                route = (step, *route) if place == "near" else (*route, step)
        return route


@dataclass(slots=True)
class Stage:
    """Several matches in parallel at the near end of their pieces.

    The branches of a source all cover the same range of it. Those of a sink start together, each gets the
    flow that its match needs, and they remix at unequal temperatures.
    """

    sources: Indices
    sinks: Indices
    duties: Floats  # by source and sink
    flows: Floats  # likewise: the smallest fraction of the sink's flow that the match needs


class StagePlanner:
    """Plans stages for the remaining problem. The number and CP rules follow from its packing."""

    def __init__(
        self,
        remaining: RemainingProblem,
        allowed: NDArray[np.bool_],
        may_split: NDArray[np.bool_],
        reserve_fraction: float,
    ) -> None:
        self.remaining, self.allowed, self.may_split = remaining, allowed, may_split
        self.heat, self.levels = remaining.table.heat, remaining.table.levels
        self.sinks = remaining.sinks()
        self.room = self.heat[self.sinks] + remaining.noise
        self.slack = remaining.slack() + 4 * remaining.noise
        self.source_heat, self.reserve_fraction = remaining.source_heat(), reserve_fraction
        self._known: dict[tuple[int, float], Floats] = {}

    def capacities(self, source: int, length: float) -> Floats:
        """What each whole sink could take from a branch that covers this much of the source.

        This is the CP rule for curves: the duty at which the two sides first come too close.
        """
        if (source, length) not in self._known:
            row = self.heat[source]
            first, end = int(row.searchsorted(self.remaining.noise, "right")), int(row.searchsorted(length))
            most = self.room[:, end]
            if self.levels[end] != self.levels[end - 1]:
                most = most - (most - self.room[:, end - 1]) * (row[end] - length) / (row[end] - row[end - 1])
            if first < end:
                most = np.minimum(most, (self.room[:, first:end] / row[first:end]).min(axis=1) * length)
            usable = self.allowed[source, self.sinks] & (most > self.remaining.negligible[self.sinks])
            self._known[source, length] = most * usable
        return self._known[source, length]

    def pack(
        self, sources: Indices, boundary: int, weights: Floats, scarce_first: bool = False
    ) -> tuple[Stage, Floats]:
        """Shares the sinks out among the sources' heat below a boundary. Also gives the heat left over.

        Large duties go first, each to a sink that just fits it. With `scarce_first`, the sources that few
        sinks suit go first, each to its best sink; that places more heat, but makes more splits.
        """
        sources = sources[self.heat[sources, boundary] > self.remaining.noise]
        lengths = self.heat[sources, boundary]
        stage = Stage(sources, self.sinks, *np.zeros((2, len(sources), len(self.sinks))))
        if not len(self.sinks) or not len(sources):
            return stage, lengths
        capacities = np.array([self.capacities(*pair) for pair in zip(sources, lengths, strict=True)])
        free, unplaced = np.ones(len(self.sinks)), lengths.copy()
        difficulty = weights[sources] * lengths / (capacities.max(axis=1) + self.remaining.noise)
        advantages = capacities / (capacities.mean(axis=0) + self.remaining.noise)
        for number in np.argsort(capacities.sum(axis=1) if scarce_first else -difficulty):
            while unplaced[number] > self.remaining.noise:
                room = free * capacities[number]
                if scarce_first:
                    advantage = advantages[number] * (room > self.remaining.noise)
                    room = room * (advantage >= NEARLY_BEST * advantage.max())
                sink = self._best_fit(room, free, unplaced[number], weights)
                if room[sink] <= self.remaining.noise:
                    break
                duty = stage.duties[number, sink] = min(room[sink], unplaced[number])
                flow = stage.flows[number, sink] = duty / capacities[number, sink]
                shared = self.may_split[self.sinks[sink]] and duty < room[sink]
                free[sink] = min(free[sink] - flow, 1 - 1e-12) if shared else 0.0
                unplaced[number] -= duty
                if not self.may_split[sources[number]]:
                    break
        return stage, unplaced

    def _best_fit(self, room: Floats, free: Floats, duty: float, weights: Floats) -> int:
        """The tightest sink that can take it all, unsplit if possible; failing that, the largest."""
        fitting = room >= duty
        if not fitting.any():
            return int(room.argmax())
        unsplit = fitting & (free == 1.0)
        return int(
            np.where(unsplit if unsplit.any() else fitting, room * weights[self.sinks], np.inf).argmin()
        )

    def leaves_enough(self, stage: Stage) -> bool:
        """The remaining-problem check: after the stage, the rest can still be done with no more utility."""
        loads = stage.duties.sum(axis=0)
        used = loads > 0
        pieces = np.concatenate((stage.sources, stage.sinks[used]))
        duties = np.concatenate((stage.duties.sum(axis=1), loads[used]))[:, None]
        heat, signs = self.heat[pieces], self.remaining.signs[pieces]
        taken = np.minimum(heat, duties)
        kept = reserve(
            self.slack, self.source_heat - taken[: len(stage.sources)].sum(axis=0), self.reserve_fraction
        )
        if (signs @ taken > self.slack - kept).any():
            return False
        # The smallest slack may lie between two boundaries, where the sinks will now begin.
        rows, loads = heat[len(stage.sources) :], duties[len(stage.sources) :]
        upper = np.minimum((rows < loads).sum(axis=1), rows.shape[1] - 1).clip(1)
        each = np.arange(len(rows))
        rise = np.maximum(rows[each, upper] - rows[each, upper - 1], self.remaining.noise)
        part = ((loads[:, 0] - rows[each, upper - 1]) / rise).clip(0, 1)
        part[self.levels[upper] == self.levels[upper - 1]] = 1.0
        there = heat[:, upper - 1] * (1 - part) + heat[:, upper] * part
        slack = self.slack[upper - 1] * (1 - part) + self.slack[upper] * part
        return bool((signs @ np.minimum(there, duties) <= slack).all())

    def _clearing(self, sources: Indices, boundary: int, weights: Floats) -> Stage | None:
        for scarce_first in (False, True)[: len(sources)]:
            stage, unplaced = self.pack(sources, boundary, weights, scarce_first)
            placed = (unplaced <= 4 * self.remaining.noise).all() and stage.duties.any()
            if placed and self.leaves_enough(stage):
                return stage
        return None

    def highest(self, sources: Indices, weights: Floats) -> Stage | None:
        """The stage that clears these sources up to the highest boundary."""
        rows = self.heat[sources]
        low, high = 0, int((rows < rows[:, -1:]).sum(axis=1).max()) + 1
        best, boundary = None, high - 1
        while low < boundary < high:
            if stage := self._clearing(sources, boundary, weights):
                best, low = stage, boundary
            else:
                high = boundary
            boundary = (low + high) // 2
        return best

    def stretch(self, stage: Stage, order: Indices, extends_partly: bool) -> None:
        """Tick-off: lengthens each source's matches until it or its sinks are done, or as far as allowed."""
        for number in order:
            mine = stage.duties[number] > 0
            length, whole = stage.duties[number].sum(), self.remaining.left[stage.sources[number]]
            spare = (self.remaining.left[stage.sinks] - stage.duties.sum(axis=0))[mine].sum()
            most = min(whole, length + spare)
            if (
                most - length <= self.remaining.noise
                or self._lengthen(stage, number, most)
                or not extends_partly
            ):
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
        stage.flows[number] = stage.duties[number] / np.maximum(capacities, self.remaining.noise)
        return True
