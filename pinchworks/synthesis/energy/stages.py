"""Several matches side by side at the near end of their pieces: the count and CP rules, and splitting.

The branches of a source all cover the same stretch of it. Those of a sink start together, each gets the
flow that its match needs, and they remix at unequal temperatures.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pinchworks.highs import Floats, Indices
from pinchworks.synthesis.energy.remainder import Remainder, reserve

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
