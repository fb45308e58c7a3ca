"""One annealing run after another on the same problem."""

import math
from collections.abc import Sequence

import numpy as np

from pinchworks.synthesis.budget import Budget
from pinchworks.synthesis.kernel.annealing import anneal
from pinchworks.synthesis.kernel.records import COLD, HOT, NETWORK, WORKSPACE, Record, blank
from pinchworks.synthesis.snapshot import Snapshot

SLICE = 200  # moves between two looks at the clock


class Annealer:
    def __init__(self, problem: Record, random: np.random.Generator, budget: Budget) -> None:
        self.problem, self.random, self.budget = problem, random, budget
        self.streams = int(problem["streams"])
        self._current, self._trial, self._best = blank(NETWORK), blank(NETWORK), blank(NETWORK)
        self._work = blank(WORKSPACE)

    @property
    def evaluations(self) -> int:
        return int(self._work["evaluations"])

    @property
    def best_cost(self) -> float:
        """Of the run in hand, tolls included."""
        return float(self._best["cost"])

    def best(self) -> Snapshot:
        """The run's cheapest sound network; if it has met none, the one that it stands on."""
        record = self._best if self.best_cost < math.inf else self._current
        return Snapshot.of(record, self.streams, self.best_cost)

    def load(self, snapshot: Snapshot, polish: bool = False) -> None:
        """Begins a run."""
        for record in (self._current, self._trial, self._best):
            record["unit"][: record["slots"]] = 0
            record["slots"] = 0
        snapshot.write(self._current)
        self.focus_on(range(self.streams))
        self._call(0, 0.0, polish)

    def polished(self, snapshot: Snapshot) -> Snapshot:
        self.load(snapshot, polish=True)
        return self.best()

    def focus_on(self, streams: Sequence[int]) -> None:
        """Keeps the moves to these streams, which must be whole subnetworks."""
        chosen = np.array(streams)
        for end in (HOT, COLD):
            members = chosen[self.problem["side"]["end"][chosen] == end]
            self._work["focus"][end, : len(members)] = members
            self._work["focus_count"][end] = len(members)

    def grain(self, streams: Sequence[int] | None = None) -> float:
        """The scale of temperatures: what an exchanger costs for being one of its own, on these streams."""
        units = self._current["unit"][: self._current["slots"]]
        units = units[units["alive"] > 0]
        if streams is not None:
            units = units[np.isin(units["side"].min(axis=1), streams)]
        laws = self.problem["law"][units["law"]]
        area_costs = laws["per_area"] * units["area"] ** laws["exponent"]
        capital = laws["fixed"] + area_costs + laws["per_duty"] * units["duty"]
        separate = laws["fixed"] + np.maximum(0.0, 1 - laws["exponent"]) * area_costs
        return float(np.mean(separate + 0.02 * capital) + self.problem["toll"])

    def cool(self, first: float, last: float, moves: float, until: float) -> None:
        """Anneals between two temperatures, within so many moves and so much of the budget."""
        began, made = self.budget.spent, 0
        while made < moves and (spent := self.budget.spent) < min(until, 1.0):
            progress = max(made / moves, (spent - began) / (until - began))
            self._call(SLICE, first * (last / first) ** progress, False)
            made += SLICE
            self.budget.spend(SLICE)

    def _call(self, moves: int, temperature: float, polish: bool) -> None:
        seed = int(self.random.integers(2**32))
        anneal(
            self.problem, self._current, self._trial, self._best, self._work, seed, moves, temperature, polish
        )
