"""Network evolution: loop breaking, energy relaxation and a random walk."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pinchworks.control import Deadline
from pinchworks.synthesis.mer.duties import Cutoff, optimise_duties
from pinchworks.synthesis.mer.layout import Design, Layout, Match, evaluate_layout
from pinchworks.synthesis.mer.moves import (
    MoveGenerator,
    merged,
    on_loops,
    removed,
    with_balances_closed,
    with_idle_exchangers,
    with_room_for_utilities,
    within_limits,
)
from pinchworks.synthesis.mer.problem import MerProblem

# Short of the target, ever more exchangers would each save a little less. So each must save this fraction of
# the duty of all the streams, which is its price.
MIN_SAVING = 5e-5
REPAIRS = 4
STEP_LIMITS = (0.0, 0.1)  # loops are broken at fixed split fractions first
LONGEST_WALK = 3  # times the steps that it may take without a gain
EXTRA_SPLITS = 2  # that a walk may have beyond its best design's
NEAR_MISS, NEAR_MISS_PATIENCE = 20, 3  # a relaxation within so many prices gets so many times the steps
RELAXATION_TRIALS = 12  # exchangers tried for the one that a relaxation takes out
SAME_INFEASIBILITY = 1e-5

Rank = tuple[float, float, int, int, int]


@dataclass(slots=True)
class Evolution:
    """The steps that improve a design. Each returns the best that it has when the deadline passes.

    Parameters
    ----------
    problem : MerProblem
    target : float
        The minimum of the objective, in kW.
    random : numpy.random.Generator
    deadline : Deadline
    min_saving : float
        What an exchanger must save while the target is missed, as a fraction of the duty of all the streams.
    """

    problem: MerProblem
    target: float
    random: np.random.Generator
    deadline: Deadline
    min_saving: float = MIN_SAVING

    @property
    def price(self) -> float:
        """By how much, in kW, one exchanger must lower the objective."""
        return self.min_saving * self.problem.total_duty

    def is_on_target(self, design: Design) -> bool:
        """Whether the design is feasible, with the objective at its minimum."""
        return not design.violations and design.objective <= self.target

    def rank(self, design: Design) -> Rank:
        """A sort key: by infeasibility, excess over the target, small branches, exchangers and splits."""
        infeasibility = round(design.infeasibility, 4) + bool(design.violations)
        cost = (design.objective - self.target) / self.price + design.count
        return (
            infeasibility,
            0.0 if self.is_on_target(design) else round(cost, 1),
            design.small_branches,
            design.count,
            design.splits,
        )

    def max_objective(self, design: Design, exchangers: float = 1e-4) -> float:
        """The objective that a change may come to, if it saves so many exchangers."""
        return self.target if design.objective <= self.target else design.objective + exchangers * self.price

    def _optimise(self, layout: Layout, target: float, *limits: Any, **options: Any) -> Design | None:
        return optimise_duties(self.problem, layout, target, *limits, deadline=self.deadline, **options)

    def make_feasible(self, layout: Layout) -> Design:
        """The layout within the streams' limits and at its minimum objective, as far as can be."""
        problem = self.problem
        design = evaluate_layout(problem, within_limits(problem, layout))
        if design.small_branches or not self.is_on_target(design):
            optimised = self._optimise(design.layout, self.target)
            design = min(design, optimised or design, key=self.rank)
        trial: Design | None = design
        for repair in range(REPAIRS):
            if trial is None or not trial.violations or (repair and self.deadline.should_stop()):
                break
            layout = with_room_for_utilities(problem, trial) if repair else trial.layout
            trial = self._optimise(with_idle_exchangers(problem, layout), self.target)
            design = min(design, trial or design, key=self.rank)
        if design.violations:
            closed = evaluate_layout(problem, with_balances_closed(problem, design.layout))
            if not closed.violations:
                return self._optimise(closed.layout, self.target, Cutoff(closed.objective)) or closed
        return design

    def break_loops_by_lp(self, design: Design) -> Design:
        """Lets the LP drive many small exchangers to nothing at once."""
        for step_limit in STEP_LIMITS:
            while not design.violations:
                count, max_objective = design.count, self.max_objective(design)
                smaller = self._optimise(
                    design.layout, max_objective, Cutoff(max_objective), step_limit=step_limit
                )
                design = smaller if smaller and self._is_simpler(smaller, design) else design
                if self.deadline.should_stop():
                    return design
                if design.count == count:
                    break
        return design

    @staticmethod
    def _is_simpler(design: Design, before: Design) -> bool:
        return design.count < before.count and design.small_branches <= before.small_branches

    def _smaller(
        self, design: Design, tried: set[int], near: Collection[int] | None
    ) -> Iterator[tuple[Layout, tuple[int, int]]]:
        """Layouts with one exchanger fewer, smallest first, each with the two sides that lose it."""
        problem, layout = self.problem, design.layout
        sizes = {
            number: duty / problem.max_duty(hot, cold)
            for number in on_loops(problem, layout, with_paths=not self.is_on_target(design))
            for hot, cold, duty in [layout.matches[number]]
            if number not in tried and (near is None or hot in near or cold in near)
        }
        for number in sorted(sizes, key=sizes.__getitem__):
            tried.add(number)
            for smaller in (removed(layout, number), *merged(problem, layout, number, tried)):
                yield smaller, layout.matches[number][:2]

    def break_loops(self, design: Design, near: Collection[int] | None = None) -> Design:
        """Breaks loops and merges exchangers of the same two sides; with `near`, on those streams only."""
        tried: set[int] = set()
        while not design.violations:
            for layout, sides in self._smaller(design, tried, near):
                if self.deadline.should_stop():
                    return design
                smaller = self._optimise(layout, self.target, Cutoff(self.max_objective(design, 1)), sides)
                if smaller and self._is_simpler(smaller, design):
                    design = smaller
                    break
            else:
                break
        return design

    def random_walk(self, design: Design, steps: int) -> Design:
        """A random walk among designs that are no worse, until so many steps have brought nothing better."""
        best, idle, moves = design, 0, MoveGenerator(self.problem, design, self.random)
        for _ in range(LONGEST_WALK * steps):
            if idle >= steps or self.deadline.should_stop():
                break
            idle += 1
            moved = (
                self._replace_exchanger(moves, self.target)
                if self.is_on_target(design)
                else self._add_exchangers(moves)
            )
            max_splits = max(design.splits, best.splits + EXTRA_SPLITS)
            if moved is None or self.rank(moved) > (*self.rank(design)[:-1], max_splits):
                continue
            design, moves = moved, MoveGenerator(self.problem, moved, self.random)
            if self.rank(design) < self.rank(best):
                best, idle = design, 0
        return best

    def relax_energy(self, design: Design, steps: int) -> Design | None:
        """Energy relaxation: removes an exchanger at a cost in utilities, then tries to recover that."""
        problem, relaxed = self.problem, None
        removable = self.random.permutation(on_loops(problem, design.layout, with_paths=True))
        for number in removable[:RELAXATION_TRIALS].tolist():
            cutoff, sides = (
                Cutoff(relaxed.objective if relaxed else np.inf),
                design.layout.matches[number][:2],
            )
            relaxed = self._optimise(removed(design.layout, number), self.target, cutoff, sides) or relaxed
            if self.deadline.should_stop():
                break
        idle = 0
        while relaxed and not self.is_on_target(relaxed):
            near = relaxed.objective < self.target + NEAR_MISS * self.price
            if idle >= steps * (NEAR_MISS_PATIENCE if near else 1) or self.deadline.should_stop():
                return None
            idle += 1
            moved = self._replace_exchanger(
                MoveGenerator(problem, relaxed, self.random), self.max_objective(relaxed), design.count - 1
            )
            if moved and not moved.violations and moved.count < design.count:
                idle, relaxed = 0 if moved.objective < relaxed.objective - self.price else idle, moved
        return relaxed

    def _replace_exchanger(
        self, moves: MoveGenerator, max_objective: float, most: int | None = None
    ) -> Design | None:
        """One exchanger gives way to another, or a stream is rearranged."""
        layout, streams = moves.with_replacement()
        if layout is moves.design.layout:
            return None
        moved = self._optimise(layout, self.target, Cutoff(max_objective), streams)
        if moved is None or moved.count > (most or moves.design.count) + 1:
            return None
        if moved.violations:
            return self._trimmed(moved, Cutoff(max_objective), streams)
        if most is None:
            return self.break_loops(moved, streams[:2])
        if moved.count > most:
            for layout, sides in self._smaller(moved, set(), streams[:2]):
                if smaller := self._optimise(layout, self.target, Cutoff(max_objective), sides):
                    return smaller
        return moved

    def _add_exchangers(self, moves: MoveGenerator) -> Design | None:
        """Short of the target: offers the LP several new exchangers near a violation or a utility."""
        design = moves.design
        layout, streams = moves.with_new_exchangers()
        if layout is design.layout:
            return None
        cutoff = (
            Cutoff(infeasibility=design.infeasibility + SAME_INFEASIBILITY)
            if design.violations
            else Cutoff(self.max_objective(design))
        )
        centre = None if design.violations else streams
        moved = self._optimise(layout, self.target, cutoff, centre)
        moved = moved and self._trimmed(moved, cutoff, centre)
        if moved and moved.count > design.count and moved.objective < design.objective - self.price / 2:
            return self.break_loops(moved, streams[:1])
        return moved

    def _trimmed(self, design: Design, cutoff: Cutoff, centre: list[int] | None) -> Design | None:
        """Brought back within the streams' limits."""
        layout = within_limits(self.problem, design.layout)
        if layout is design.layout:
            return design
        gone = [match for number, match in design.layout.matches.items() if number not in layout.matches]
        centre = centre and [*(side for match in gone for side in match[:2]), *centre]
        return self._optimise(layout, self.target, cutoff, centre)

    def use_cheaper_utilities(self, design: Design) -> Design:
        """Moves heaters and coolers, and then load, to cheaper utilities, where the objective allows."""
        problem, max_objective = self.problem, self.max_objective(design)
        if len(problem.utilities) < 3 or len(set(problem.prices.values())) < 2:
            return design
        for number in sorted(design.layout.matches, key=lambda number: -design.layout.matches[number].duty):
            if number in design.layout.matches:
                design = next(self._on_cheaper_utilities(design, number, max_objective), design)
        shifted = not self.deadline.should_stop() and self._optimise(
            design.layout, max_objective, Cutoff(max_objective), by_price=True
        )
        return shifted if shifted and self._is_cheaper(shifted, design) else design

    def _is_cheaper(self, design: Design, before: Design) -> bool:
        is_as_good = design.objective <= self.max_objective(before) and not design.violations
        is_as_good &= design.small_branches <= before.small_branches
        return is_as_good and design.utility_cost < before.utility_cost

    def _on_cheaper_utilities(self, design: Design, number: int, max_objective: float) -> Iterator[Design]:
        problem, match = self.problem, design.layout.matches[number]
        stream, present = sorted(match[:2])
        for utility in problem.utilities_for(stream) if problem.is_utility(present) else ():
            if problem.prices[utility] >= problem.prices[present]:
                return
            swapped = Match(*problem.pair(stream, utility), match.duty)
            layout = Layout({**design.layout.matches, number: swapped}, design.layout.routes)
            trial: Design | None = None
            if problem.serves(utility, stream, design.spans[number, stream]):
                trial = evaluate_layout(problem, layout)
            elif not self.deadline.should_stop():
                trial = self._optimise(layout, max_objective, Cutoff(max_objective), [stream], by_price=True)
            if trial and self._is_cheaper(trial, design):
                yield trial
