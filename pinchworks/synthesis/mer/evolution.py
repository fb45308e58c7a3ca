"""Network evolution: loop breaking, energy relaxation and a random walk."""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from pinchworks.synthesis.mer.duties import NO_BAR, Bar, settle
from pinchworks.synthesis.mer.layout import Design, Layout, Match, judge
from pinchworks.synthesis.mer.load_distribution import Impatient
from pinchworks.synthesis.mer.moves import (
    Mover,
    backed_up,
    merged,
    on_loops,
    removed,
    with_room,
    within_limits,
)
from pinchworks.synthesis.mer.problem import Problem

# Short of the goal, ever more exchangers would each save a little less. One must save this share of all duty.
LEAST_SAVING = 5e-5
QUICK_EXCHANGERS = 600  # the LP of so few is solved however short the time
REPAIRS = 4
LONGEST_WALK = 3  # times the steps that it may take in vain
NEAR_MISS = 20  # prices of an exchanger; a squeeze so near the goal gets three times the steps
FIRST_CUTS = 12  # exchangers tried for the one that a squeeze takes out

Rank = tuple[float, float, int, int]


@dataclass(slots=True)
class Evolution:
    problem: Problem
    goal: float  # heating at or under this cannot be bettered
    random: np.random.Generator
    stopped: Callable[[], bool]
    least_saving: float = LEAST_SAVING

    @property
    def price(self) -> float:
        """Of one exchanger, in heating."""
        return self.least_saving * self.problem.total_duty

    def is_on_target(self, design: Design) -> bool:
        return not design.faults and design.heating <= self.goal

    def rank(self, design: Design) -> Rank:
        excess = (
            0.0 if self.is_on_target(design) else (design.heating - self.goal) / self.price + design.count
        )
        return round(design.violation, 4) + bool(design.faults), round(excess, 1), design.count, design.splits

    def ceiling(self, design: Design, exchangers: float = 1e-4) -> float:
        """The heating that a change may come to, if it saves so many exchangers."""
        return self.goal if design.heating <= self.goal else design.heating + exchangers * self.price

    def _settle(
        self,
        layout: Layout,
        goal: float,
        bar: Bar = NO_BAR,
        centre: Iterable[int] | None = None,
        *,
        reach: float = 1.0,
        by_price: bool = False,
    ) -> Design | None:
        control = Impatient(self.stopped) if len(layout.matches) > QUICK_EXCHANGERS else None
        return settle(
            self.problem, layout, goal, bar, centre, reach=reach, by_price=by_price, control=control
        )

    def mended(self, layout: Layout) -> Design:
        """Within the streams' limits, and at its least heating."""
        problem = self.problem
        design = judge(problem, within_limits(problem, layout))
        if not self.is_on_target(design):
            settled = self._settle(design.layout, self.goal)
            design = min(design, settled or design, key=self.rank)
        trial: Design | None = design
        for repair in range(REPAIRS):
            if trial is None or not trial.faults or (repair and self.stopped()):
                break
            layout = with_room(problem, trial) if repair else trial.layout
            trial = self._settle(backed_up(problem, layout), self.goal)
            design = min(design, trial or design, key=self.rank)
        return design

    def thinned(self, design: Design) -> Design:
        """Lets the LP drive many small exchangers to nothing at once."""
        for reach in (0.0, 0.1):
            while not design.faults:
                count, ceiling = design.count, self.ceiling(design)
                thinner = self._settle(design.layout, ceiling, Bar(ceiling), reach=reach)
                design = thinner if thinner and thinner.count < count else design
                if self.stopped():
                    return design
                if design.count == count:
                    break
        return design

    def _smaller(
        self, design: Design, tried: set[int], near: Collection[int] | None
    ) -> Iterator[tuple[Layout, tuple[int, int]]]:
        """Layouts with one exchanger fewer, smallest first, each with the two sides that lose it."""
        problem, layout = self.problem, design.layout
        sizes = {
            number: duty / problem.scale(hot, cold)
            for number in on_loops(problem, layout, with_paths=not self.is_on_target(design))
            for hot, cold, duty in [layout.matches[number]]
            if number not in tried and (near is None or hot in near or cold in near)
        }
        for number in sorted(sizes, key=sizes.__getitem__):
            tried.add(number)
            for smaller in (removed(layout, number), *merged(problem, layout, number, tried)):
                yield smaller, layout.matches[number][:2]

    def pruned(self, design: Design, near: Collection[int] | None = None) -> Design:
        """Breaks loops and merges exchangers of the same two sides; with `near`, on those streams only."""
        tried: set[int] = set()
        while not design.faults:
            for layout, sides in self._smaller(design, tried, near):
                if self.stopped():
                    return design
                if smaller := self._settle(layout, self.goal, Bar(self.ceiling(design, 1)), sides):
                    design = smaller
                    break
            else:
                break
        return design

    def walked(self, design: Design, steps: int) -> Design:
        """A random walk among designs that are no worse, until so many steps have brought nothing better."""
        best, idle, mover = design, 0, Mover(self.problem, design, self.random)
        for _ in range(LONGEST_WALK * steps):
            if idle >= steps or self.stopped():
                break
            idle += 1
            moved = self._exchange(mover, self.goal) if self.is_on_target(design) else self._relieve(mover)
            if moved is None or self.rank(moved) > (
                *self.rank(design)[:3],
                max(design.splits, best.splits + 2),
            ):
                continue
            design, mover = moved, Mover(self.problem, moved, self.random)
            if self.rank(design) < self.rank(best):
                best, idle = design, 0
        return best

    def squeezed(self, design: Design, steps: int) -> Design | None:
        """Takes out an exchanger at a cost in heating, then tries to win the heating back without it."""
        problem, tight = self.problem, None
        for number in self.random.permutation(on_loops(problem, design.layout, with_paths=True))[
            :FIRST_CUTS
        ].tolist():
            bar, sides = Bar(tight.heating) if tight else Bar(), design.layout.matches[number][:2]
            tight = self._settle(removed(design.layout, number), self.goal, bar, sides) or tight
            if self.stopped():
                break
        idle = 0
        while tight and not self.is_on_target(tight):
            near = tight.heating < self.goal + NEAR_MISS * self.price
            if idle >= steps * (3 if near else 1) or self.stopped():
                return None
            idle += 1
            moved = self._exchange(Mover(problem, tight, self.random), self.ceiling(tight), design.count - 1)
            if moved and not moved.faults and moved.count < design.count:
                idle, tight = 0 if moved.heating < tight.heating - self.price else idle, moved
        return tight

    def _exchange(self, mover: Mover, ceiling: float, most: int | None = None) -> Design | None:
        """One exchanger gives way to another, or a stream is rearranged."""
        layout, streams = mover.exchanged()
        if layout is mover.design.layout:
            return None
        moved = self._settle(layout, self.goal, Bar(ceiling), streams)
        if moved is None or moved.count > (most or mover.design.count) + 1:
            return None
        if moved.faults:
            return self._trimmed(moved, Bar(ceiling), streams)
        if most is None:
            return self.pruned(moved, streams[:2])
        if moved.count > most:
            for layout, sides in self._smaller(moved, set(), streams[:2]):
                if smaller := self._settle(layout, self.goal, Bar(ceiling), sides):
                    return smaller
        return moved

    def _relieve(self, mover: Mover) -> Design | None:
        """Short of the goal: offers the LP several new exchangers where the trouble is."""
        design = mover.design
        layout, streams = mover.relieved()
        if layout is design.layout:
            return None
        bar = Bar(violation=design.violation + 1e-5) if design.faults else Bar(self.ceiling(design))
        centre = None if design.faults else streams
        moved = self._settle(layout, self.goal, bar, centre)
        moved = moved and self._trimmed(moved, bar, centre)
        if moved and moved.count > design.count and moved.heating < design.heating - self.price / 2:
            return self.pruned(moved, streams[:1])
        return moved

    def _trimmed(self, design: Design, bar: Bar, centre: list[int] | None) -> Design | None:
        """Brought back within the streams' limits."""
        layout = within_limits(self.problem, design.layout)
        if layout is design.layout:
            return design
        gone = [match for number, match in design.layout.matches.items() if number not in layout.matches]
        centre = centre and [*(side for match in gone for side in match[:2]), *centre]
        return self._settle(layout, self.goal, bar, centre)

    def cheapened(self, design: Design) -> Design:
        """Moves heaters and coolers, and then load, to cheaper utilities, where that costs no heating."""
        problem, ceiling = self.problem, self.ceiling(design)
        if len(problem.utilities) < 3 or len(set(problem.prices.values())) < 2:
            return design
        for number in sorted(design.layout.matches, key=lambda number: -design.layout.matches[number].duty):
            if number in design.layout.matches:
                design = next(self._on_cheaper_utilities(design, number, ceiling), design)
        shifted = not self.stopped() and self._settle(design.layout, ceiling, Bar(ceiling), by_price=True)
        return shifted if shifted and shifted.bill < design.bill else design

    def _on_cheaper_utilities(self, design: Design, number: int, ceiling: float) -> Iterator[Design]:
        problem, match = self.problem, design.layout.matches[number]
        stream, present = sorted(match[:2])
        for utility in problem.utilities_for(stream) if problem.is_utility(present) else ():
            if problem.prices[utility] >= problem.prices[present]:
                return
            swapped = Match(*problem.pair(stream, utility), match.duty)
            layout = Layout({**design.layout.matches, number: swapped}, design.layout.paths)
            trial: Design | None = None
            if problem.serves(utility, stream, design.spans[number, stream]):
                trial = judge(problem, layout)
            elif not self.stopped():
                trial = self._settle(layout, ceiling, Bar(ceiling), [stream], by_price=True)
            if trial and not trial.faults and trial.bill < design.bill:
                yield trial
