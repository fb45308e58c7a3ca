"""Draws designs by the pinch method, improves the promising ones, and knows when to stop."""

from collections.abc import Callable

import numpy as np

from pinchworks.synthesis.energy.allotment import Allotment, allot
from pinchworks.synthesis.energy.construction import Builder, Plan
from pinchworks.synthesis.energy.curves import WHOLE
from pinchworks.synthesis.energy.design import Design, judge
from pinchworks.synthesis.energy.evolution import Evolution
from pinchworks.synthesis.energy.ladder import stream_ladder
from pinchworks.synthesis.energy.layout import Layout
from pinchworks.synthesis.energy.problem import Problem
from pinchworks.synthesis.energy.sweep import Style

HEATING_TOLERANCE = 2e-9  # of all the streams' duty
DRAFTS = 4  # drawn in one attempt; the best is improved


class Groundwork:
    """What every attempt starts from: the least heating, and the plans that reach it."""

    def __init__(self, problem: Problem) -> None:
        ladder = stream_ladder(problem)
        self.cascade = ladder.cascade(np.array(problem.is_hot[: len(problem.streams)]))
        self.whole = Plan.whole_streams(problem, ladder)
        tolerance = HEATING_TOLERANCE * problem.total_duty
        self.goal = float(self.cascade[-1]) + tolerance
        self.allotment: Allotment | None = None
        if not _is_free(problem):
            self.allotment = allot(problem, self.goal)
            self.goal = self.allotment.heating + tolerance
        utilities = (
            int(self.goal > 2 * tolerance),
            int(self.cascade[0] + self.goal - self.cascade[-1] > 2 * tolerance),
        )
        self.fewest = len(problem.streams) + sum(utilities) - 1
        pinches = np.flatnonzero(self.cascade <= tolerance)
        regions = np.diff(ladder.heat[:, np.unique([0, *pinches, len(self.cascade) - 1])])
        present = (regions > tolerance).sum(axis=0)
        self.unit_target = int((present - 1).clip(0).sum()) + sum(utilities)


def _is_free(problem: Problem) -> bool:
    """Whether any streams may meet, and each has a utility that can take over any part of it."""
    return (
        not problem.requirements
        and bool(problem.allowed[np.ix_(problem.hots, problem.colds)].all())
        and all(any(problem.serves(u, s, WHOLE) for u in problem.utilities_for(s)) for s in problem.streams)
    )


class Search:
    def __init__(
        self,
        problem: Problem,
        groundwork: Groundwork,
        random: np.random.Generator,
        stopped: Callable[[], bool],
    ) -> None:
        self.problem, self.groundwork, self.random, self.stopped = problem, groundwork, random, stopped
        self.evolution = Evolution(problem, groundwork.goal, random, stopped)
        self.found: list[Design] = []
        self.attempts = self.fruitless = 0

    @property
    def best(self) -> Design:
        return min(self.found, key=self.evolution.rank)

    def start(self) -> None:
        """The design that is sure to reach the goal unless a stream's limits stand in the way."""
        self.found.append(self.evolution.mended(self._draft(Style(), allotted=True)))
        if self.best.faults and self.problem.has_limits:
            self.found.append(self.evolution.mended(self._utilities_only()))

    def _draft(self, style: Style, allotted: bool) -> Layout:
        allotment = self.groundwork.allotment
        plan = allotment.plan(self.random) if allotment and allotted else self.groundwork.whole
        return Builder(self.problem, plan, style, self.random, self.stopped).build()

    def _utilities_only(self) -> Layout:
        whole = self.groundwork.whole
        apart = Plan(
            whole.ladder, whole.pieces, whole.paths, [[stream] for stream in self.problem.streams], {}
        )
        return Builder(self.problem, apart, Style(), self.random, self.stopped).build()

    def attempt(self) -> None:
        """Improves the best design so far, or a new one."""
        evolution, before = self.evolution, self.best
        design = before if self.attempts % 3 == 0 else self._fresh()
        design = evolution.pruned(evolution.thinned(design))
        self.found.append(design)
        if not self.is_done():
            self.found.append(evolution.walked(design, self._steps(design)))
        if evolution.is_on_target(design) and not self.is_done():
            tighter = evolution.squeezed(self.found[-1], self._steps(design))
            self.found += [evolution.pruned(tighter)] if tighter else []
        self.attempts += 1
        self.fruitless = 0 if evolution.rank(self.best) < evolution.rank(before) else self.fruitless + 1

    def _fresh(self) -> Design:
        drafts: list[Design] = []
        allotted = self.random.random() < 0.5
        while not drafts or (len(drafts) < DRAFTS and not self.stopped()):
            layout = self._draft(Style.drawn(self.random, splits=True), allotted)
            drafts.append(judge(self.problem, layout))
        return self.evolution.mended(min(drafts, key=self.evolution.rank).layout)

    def _steps(self, design: Design) -> int:
        return (2 if self.evolution.is_on_target(design) else 4) * len(self.problem.streams)

    def is_done(self) -> bool:
        best = self.best
        if not self.evolution.is_on_target(best):
            return self.fruitless >= (3 if best.faults else 1) * (4 + len(self.problem.streams))
        if best.count <= self.groundwork.fewest and not best.splits:
            return True
        size = len(self.problem.streams)
        return self.fruitless >= (
            2 + size // 2 if best.count <= self.groundwork.unit_target else 2 + 2 * size
        )
