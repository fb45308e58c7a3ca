"""Draws designs by the pinch method, improves the promising ones, and knows when to stop."""

from dataclasses import replace

from pinchworks.synthesis.energy.construction import Builder, Plan
from pinchworks.synthesis.energy.design import Design, judge
from pinchworks.synthesis.energy.evolution import QUICK_EXCHANGERS, Evolution
from pinchworks.synthesis.energy.groundwork import Groundwork
from pinchworks.synthesis.energy.layout import Layout
from pinchworks.synthesis.energy.sweep import Style

DRAFTS = 5  # drawn in one attempt; the best of them is improved
SMALL_DRAFT = 30  # exchangers; so few are quick to prune, which tells more than their count
MOST_STEPS = 80
SLICED = 3  # times the unit target


class Search:
    def __init__(self, groundwork: Groundwork, evolution: Evolution, steps_per_stream: int) -> None:
        """A walk ends after so many steps in vain for each stream."""
        self.groundwork, self.evolution = groundwork, evolution
        self.problem, self.random = evolution.problem, evolution.random
        self.steps = min(steps_per_stream * len(self.problem.streams), MOST_STEPS)
        self.found: list[Design] = []
        self.attempts = self.fruitless = 0

    @property
    def best(self) -> Design:
        return min(self.found, key=self.evolution.rank)

    def start(self, layout: Layout) -> None:
        """From this layout, or from heaters and coolers alone if the streams' limits spoil it."""
        design = self.evolution.mended(layout)
        self.found.append(self._thinned(design) if design.count > 2 * self.groundwork.unit_target else design)
        if self.best.faults:
            apart = replace(self.groundwork.whole, groups=[[stream] for stream in self.problem.streams])
            self.found.append(self.evolution.mended(self.draft(apart, Style())))

    def draft(self, plan: Plan, style: Style) -> Layout:
        return Builder(self.problem, plan, style, self.random, self.evolution.stopped, optional=True).build()

    def attempt(self) -> None:
        """Improves a new design or, every third time, the best so far."""
        evolution, before = self.evolution, self.best
        design = self._thinned(before if self.attempts % 3 == 1 else self._fresh())
        if design.faults:
            design = evolution.walked(design, len(self.problem.streams) // 3)
        self.found.append(design)
        # Pruning a much sliced design is slow, so new ones get their chance first.
        if not self._is_sliced(design.layout) or self.attempts > 3:
            design = evolution.pruned(design)
        self.found.append(design)
        if not self._is_ideal(self.best) and self._is_promising(design):
            self._improve(design)
        self.attempts += 1
        self.fruitless = (
            0 if evolution.rank(self.best)[:3] < evolution.rank(before)[:3] else self.fruitless + 1
        )

    def _fresh(self) -> Design:
        evolution, allotment = self.evolution, self.groundwork.allotment
        drafts: list[Design] = []
        for _ in range(DRAFTS):
            allotted = self.random.random() < (0.2 if self._is_sliced(self.groundwork.first) else 0.6)
            plan = allotment.plan(self.random) if allotment and allotted else self.groundwork.whole
            draft = judge(self.problem, self.draft(plan, Style.drawn(self.random)))
            if not evolution.is_on_target(draft) and not (drafts and evolution.stopped()):
                draft = evolution.mended(draft.layout)
            if SMALL_DRAFT >= draft.count > self.groundwork.unit_target and evolution.is_on_target(draft):
                draft = evolution.pruned(draft)
            drafts.append(draft)
            if evolution.stopped():
                break
        return min(drafts, key=evolution.rank)

    def _thinned(self, design: Design) -> Design:
        """The LP of a very large design is slow, and pays only if the design is much sliced."""
        worthwhile = design.count <= QUICK_EXCHANGERS or self._is_sliced(design.layout)
        return self.evolution.thinned(design) if worthwhile else design

    def _is_sliced(self, layout: Layout) -> bool:
        return len(layout.matches) > SLICED * self.groundwork.unit_target

    def _is_promising(self, design: Design) -> bool:
        best, evolution = self.best, self.evolution
        if not evolution.is_on_target(best):
            excess, least = (each.heating - evolution.goal for each in (design, best))
            close = bool(best.faults) or excess <= 2 * least + 20 * evolution.price
            return close and (not self._is_sliced(design.layout) or self.attempts > 3)
        if evolution.is_on_target(design):
            return design.count <= 1.05 * best.count
        return design.count <= 0.85 * best.count

    def _improve(self, design: Design) -> None:
        evolution, steps = self.evolution, self.steps
        if not evolution.is_on_target(design):
            design = evolution.pruned(evolution.walked(design, steps))
        self.found.append(design)
        if not evolution.is_on_target(design):
            return
        while design.count > self.groundwork.overall_target and (tight := evolution.squeezed(design, steps)):
            self.found.append(design := evolution.pruned(tight))
        self.found.append(evolution.walked(design, steps // 3))

    def _is_ideal(self, design: Design) -> bool:
        few = design.count <= self.groundwork.overall_target
        return self.evolution.is_on_target(design) and few and not design.splits

    def is_done(self) -> bool:
        """Patience grows with the plant, and is short once the unit target is met."""
        best, size = self.best, len(self.problem.streams)
        if best.faults:
            return self.fruitless >= 6 + 2 * size
        if self.evolution.is_on_target(best) and best.count <= self.groundwork.unit_target:
            return self._is_ideal(best) or (self.attempts > 0 and self.fruitless >= size // 7)
        return self.fruitless >= 1 + min(size * size // 6, 30)
