"""Improves a design: breaks loops, merges exchangers, and moves matches about."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pinchworks.synthesis.energy.design import Design, judge
from pinchworks.synthesis.energy.duties import settle
from pinchworks.synthesis.energy.edits import Editor, on_loops, removed, within_limits
from pinchworks.synthesis.energy.layout import Layout, exchangers_on
from pinchworks.synthesis.energy.problem import Problem

# Short of the goal, ever more exchangers would each save a little less. One must save this share of all duty.
LEAST_SAVING = 2e-5

Rank = tuple[float, float, int, int]


@dataclass(slots=True)
class Evolution:
    problem: Problem
    goal: float  # heating at or under this cannot be bettered
    random: np.random.Generator
    stopped: Callable[[], bool]

    @property
    def price(self) -> float:
        return LEAST_SAVING * self.problem.total_duty

    def is_on_target(self, design: Design) -> bool:
        return not design.faults and design.heating <= self.goal

    def rank(self, design: Design) -> Rank:
        excess = (
            0.0 if self.is_on_target(design) else (design.heating - self.goal) / self.price + design.count
        )
        return round(design.violation, 5) + bool(design.faults), round(excess, 2), design.count, design.splits

    def mended(self, layout: Layout) -> Design:
        """Within the streams' limits, and at its least heating."""
        design = judge(self.problem, within_limits(self.problem, layout))
        if not self.is_on_target(design) and (settled := settle(self.problem, design.layout, self.goal)):
            design = min(design, settled, key=self.rank)
        return design

    def thinned(self, design: Design) -> Design:
        """Lets the LP drive many small exchangers to nothing at once."""
        for reach in (0.0, 0.05, 0.3):
            while not design.faults and not self.stopped():
                ceiling = max(self.goal, design.heating + 1e-3 * self.price * (design.heating > self.goal))
                thinner = settle(self.problem, design.layout, ceiling, ceiling, reach)
                if thinner is None or thinner.count >= design.count:
                    break
                design = thinner
        return design

    def pruned(self, design: Design, near: set[int] | None = None) -> Design:
        """Tries the network without each exchanger that lies on a loop, smallest first.

        With `near`, only the exchangers of those streams are tried.
        """
        tried: set[int] = set()
        while not design.faults:
            layout, on_target = design.layout, self.is_on_target(design)
            sizes = {
                number: duty / self.problem.scale(hot, cold)
                for number in on_loops(self.problem, layout, with_paths=not on_target)
                for hot, cold, duty in [layout.matches[number]]
                if number not in tried and (near is None or hot in near or cold in near)
            }
            for number in sorted(sizes, key=sizes.__getitem__):
                if self.stopped():
                    return design
                tried.add(number)
                ceiling = self.goal if on_target else design.heating + self.price
                if smaller := settle(self.problem, removed(layout, number), self.goal, ceiling):
                    design = smaller
                    break
            else:
                break
        return design

    def walked(self, design: Design, steps: int) -> Design:
        """A random walk among designs that are no worse, until so many steps have brought nothing better."""
        best, idle, editor = design, 0, Editor(self.problem, design, self.random)
        while idle < steps and not self.stopped():
            idle += 1
            moved = self._exchange(editor) if self.is_on_target(design) else self._relieve(editor)
            if moved is None or self.rank(moved)[:3] > self.rank(design)[:3]:
                continue
            if (
                moved.splits > max(design.splits, best.splits + 1)
                and self.rank(moved)[:3] == self.rank(design)[:3]
            ):
                continue
            design, editor = moved, Editor(self.problem, moved, self.random)
            if self.rank(design) < self.rank(best):
                best, idle = design, 0
        return best

    def _pick(self, options: list[int]) -> int:
        return options[self.random.integers(len(options))]

    def _exchange(self, editor: Editor) -> Design | None:
        """At the goal: one exchanger gives way to another, or a stream is rearranged."""
        problem, design = self.problem, editor.design
        layout, number = design.layout, self._pick(list(design.layout.matches))
        streams = [side for side in layout.matches[number][:2] if not problem.is_utility(side)]
        if self.random.random() < 0.3:
            streams = [self._pick(streams)]
            layout = editor.rearranged(streams[0])
            if layout is design.layout:
                return None
        else:
            for _ in range(self.random.integers(1, 5)):
                layout = editor.grown(layout, streams)
            layout = removed(layout, number)
        moved = settle(problem, layout, self.goal, self.goal)
        if moved is None or moved.count > design.count + 1:
            return None
        fresh = [
            match for number, match in moved.layout.matches.items() if number not in design.layout.matches
        ]
        near = {*streams, *(side for match in fresh for side in match[:2] if not problem.is_utility(side))}
        return self.pruned(moved, near)

    def _relieve(self, editor: Editor) -> Design | None:
        """Short of the goal: offers the LP several new exchangers where the trouble is."""
        problem, design, random = self.problem, editor.design, self.random
        layout = design.layout
        if design.faults and random.random() < 0.8:
            sides = list(design.faults[random.integers(len(design.faults))].sides)
        else:
            served = [
                min(match[:2]) for match in layout.matches.values() if problem.is_utility(max(match[:2]))
            ]
            sides = [self._pick(served if served and random.random() < 0.6 else list(problem.streams))]
        stream = self._pick([side for side in sides if not problem.is_utility(side)] or list(problem.streams))
        if random.random() < 0.15:
            layout = editor.rearranged(stream)
        else:
            layout = editor.grown(layout, sides, sides) if len(sides) > 1 else layout
            own = list(exchangers_on(design.layout.paths[stream]))
            around = [stream, *(side for number in own for side in layout.matches[number][:2])]
            for _ in range(random.integers(1, 7)):
                layout = editor.grown(layout, around if random.random() < 0.7 else list(problem.streams))
            if own and random.random() < 0.4:
                layout = removed(layout, self._pick(own))
        moved = settle(problem, layout, self.goal)
        if moved is None:
            return None
        if (trimmed := within_limits(problem, moved.layout)) is not moved.layout:
            moved = settle(problem, trimmed, self.goal)
        if (
            moved
            and not moved.faults
            and moved.count > design.count
            and moved.heating < design.heating - self.price / 2
        ):
            return self.pruned(moved, {stream})
        return moved

    def cheapened(self, design: Design) -> Design:
        """Moves heaters and coolers, and then load, to cheaper utilities, at no cost in heating or exchangers."""
        problem = self.problem
        if len(set(problem.prices.values())) < 2 or len(problem.utilities) < 3:
            return design
        ceiling = max(self.goal, design.heating + 1e-3 * self.price * (design.heating > self.goal))
        for number in sorted(design.layout.matches, key=lambda number: -design.layout.matches[number].duty):
            match = design.layout.matches.get(number)
            if match is None or not problem.is_utility(present := max(match[:2])):
                continue
            stream = min(match[:2])
            for utility in problem.utilities_for(stream):
                if problem.prices[utility] >= problem.prices[present]:
                    break
                swapped = match._make((*problem.pair(stream, utility), match.duty))
                layout = Layout({**design.layout.matches, number: swapped}, design.layout.paths)
                trial: Design | None = None
                if problem.serves(utility, stream, design.spans[number, stream]):
                    trial = judge(problem, layout)
                elif not self.stopped():
                    trial = settle(problem, layout, ceiling, ceiling, by_price=True)
                if trial and not trial.faults and trial.bill < design.bill:
                    design = trial
                    break
        shifted = None if self.stopped() else settle(problem, design.layout, ceiling, ceiling, by_price=True)
        return shifted if shifted and shifted.bill < design.bill else design
