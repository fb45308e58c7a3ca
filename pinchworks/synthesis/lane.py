"""One core's part of a search. Lanes work apart, and meet only on the board of their `Control`."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from pinchworks.control import Control
from pinchworks.synthesis.annealer import Annealer
from pinchworks.synthesis.budget import Budget
from pinchworks.synthesis.kernel.records import Record
from pinchworks.synthesis.snapshot import Snapshot

LEAD = "lead"
SHARING_INTERVAL = 0.4  # s
MOST_FINDS = 8
# Temperatures, in grains.
HOT, COOL, COLD, FROZEN = 0.5, 0.05, 0.02, 0.002
# Moves in a run, by the stream; a fresh run also grows with the square of their number.
QUICK_MOVES, FRESH_MOVES, REHEAT_MOVES = 300, 600, 3000
REHEATED_STREAMS = 14
EXPLORING = 0.6  # of the budget; the rest refines the best that any lane has found


class Lane:
    def __init__(
        self, problem: Record, start: Snapshot, control: Control, name: str, seed: np.random.SeedSequence,
        seconds: float, moves: int | None = None,
    ) -> None:  # fmt: skip
        self.start, self.control, self.name = start, control, name
        self.random = np.random.default_rng(seed)
        self.budget = Budget(seconds, moves, self._pulse)
        self.annealer = Annealer(problem, self.random, self.budget)
        self.best = start
        self.finds: list[Snapshot] = []  # what separate runs ended on, cheapest first
        self.others: dict[str, tuple[int, int]] = {}  # the other lanes' moves and evaluations
        self.least_cost = math.inf  # without tolls, for the user to watch
        self._is_aside = False
        self._next_sharing = 0.0
        self._grain = 0.0

    def open(self, until: float) -> None:
        """A quick descent from the start, for a first answer and a feel for the scale of costs."""
        self.offer(self.annealer.polished(self.start))
        self.annealer.load(self.start)
        grain = self.annealer.grain()
        self.annealer.cool(COOL * grain, COLD * grain, QUICK_MOVES * self.annealer.streams, until)
        self._grain = self.annealer.grain()
        self.offer(self.annealer.best())

    def search(self, until: float) -> None:
        while self.budget.spent < EXPLORING:
            self.offer(self.anneal_from(self.start, EXPLORING))
        while self.budget.spent < until:
            self._reheat(until)

    def anneal_from(self, start: Snapshot, until: float) -> Snapshot:
        """Melts the whole network, cools it slowly, and then freezes the best that it met."""
        annealer, grain, streams = self.annealer, self._grain, self.annealer.streams
        annealer.load(start)
        hot = HOT * grain * 2 ** self.random.uniform(-1, 1)
        cooled = until - 0.04 * (until - self.budget.spent)
        annealer.cool(hot, COOL * grain, FRESH_MOVES * streams * max(streams, 10), cooled)
        annealer.load(annealer.best())
        annealer.cool(COLD * grain, FROZEN * grain, QUICK_MOVES * streams, until)
        return annealer.best()

    def _reheat(self, until: float) -> None:
        """Anneals a few subnetworks of the best network again, and leaves the rest as it is."""
        groups, focus = self.best.subnetworks(), list[int]()
        for index in self.random.permutation(len(groups)):
            if len(focus) < REHEATED_STREAMS:
                focus += groups[index]
        self.annealer.load(self.best)
        self.annealer.focus_on(focus)
        grain = self.annealer.grain(focus) * 2 ** self.random.uniform(-2, 0.5)
        self.annealer.cool(HOT * grain, COOL * grain, REHEAT_MOVES * len(focus), until)
        self.annealer.cool(COLD * grain, FROZEN * grain, QUICK_MOVES * len(focus), until)
        self._keep(self.annealer.best())

    def offer(self, found: Snapshot) -> None:
        self._keep(found)
        if found.is_sound and not any(math.isclose(found.cost, old.cost, rel_tol=1e-6) for old in self.finds):
            self.finds = sorted([*self.finds, found], key=lambda find: find.cost)[:MOST_FINDS]

    def _keep(self, found: Snapshot) -> None:
        if found.cost < self.best.cost or not self.best.is_sound:
            self.best = found
            self.least_cost = min(self.least_cost, found.cost - found.tolls)

    @contextmanager
    def aside(self) -> Iterator[Record]:
        """For a run under other rules or tolls, whose costs mean nothing to the main search."""
        problem, self._is_aside = self.annealer.problem, True
        toll, branches = problem["toll"], problem["side"]["most_branches"].copy()
        try:
            yield problem
        finally:
            problem["toll"], problem["side"]["most_branches"], self._is_aside = toll, branches, False

    def share(self) -> None:
        """Posts its best and adopts a better one. A lane that counts moves must repeat, so stays alone."""
        if self.budget.moves:
            return
        self.control.post(
            self.name,
            {
                "best": self.best.as_note() if self.best.is_sound else None,
                "effort": [self.budget.moves_made, self.annealer.evaluations],
                "seconds_left": self.budget.seconds - self.budget.elapsed,
            },
        )
        for name, note in self.control.notes().items():
            if name != self.name:
                self.others[name] = tuple(note["effort"])
                if note["best"] and note["best"]["cost"] < self.best.cost:
                    self._keep(Snapshot.from_note(note["best"]))

    def _pulse(self) -> bool:
        if not self._is_aside and self.annealer.best_cost < self.best.cost:
            running = self.annealer.best()
            self.least_cost = min(self.least_cost, running.cost - running.tolls)
            if not self.budget.moves:
                self._keep(running)
        if self.budget.elapsed >= self._next_sharing:
            self._next_sharing = self.budget.elapsed + SHARING_INTERVAL
            self.share()
        self.control.report(self.budget.spent, self.least_cost if self.least_cost < math.inf else None)
        return self.control.should_stop()
