"""Changes to a layout's structure. Each leaves the duties for the LP to mend."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Literal, NamedTuple

import numpy as np

from pinchworks.synthesis.energy.design import Design
from pinchworks.synthesis.energy.layout import (
    Fork,
    Layout,
    Match,
    Path,
    Step,
    exchangers_on,
    rewritten,
    shape,
    tidy,
)
from pinchworks.synthesis.energy.problem import Problem

NEW_BRANCH = 0.3  # of the flow, to start from
WARMTH = 15.0  # K of spare approach at which a new match is half as likely to be tried


class Slot(NamedTuple):
    """A place for a new exchanger, told by one that is there. With no anchor it is the outlet."""

    side: int
    how: Literal["before", "after", "before_step", "beside_step"]
    anchor: int | None
    temperature: float


def removed(layout: Layout, number: int) -> Layout:
    """Another exchanger of the same two sides, if there is one, takes over the duty."""
    gone, rest = layout.matches[number], layout.without([number])
    for other, match in rest.matches.items():
        if match[:2] == gone[:2]:
            rest.matches[other] = match._replace(duty=match.duty + gone.duty)
            break
    return rest


def on_loops(problem: Problem, layout: Layout, with_paths: bool) -> list[int]:
    """The exchangers whose duty can move round a loop, or also along a path from a heater to a cooler."""
    ends = {
        number: [
            side if not problem.is_utility(side) else -1 if with_paths else -1 - problem.is_hot[side]
            for side in match[:2]
        ]
        for number, match in layout.matches.items()
    }
    # Each node keeps the exchangers between it and its tree's root; one more exchanger in a tree closes a loop.
    neighbours: dict[int, list[tuple[int, int]]] = {}
    for number, (hot, cold) in ends.items():
        neighbours.setdefault(hot, []).append((number, cold))
        neighbours.setdefault(cold, []).append((number, hot))
    to_root: dict[int, frozenset[int]] = {}
    looped: set[int] = set()
    for root in neighbours:
        if root in to_root:
            continue
        to_root[root], queue = frozenset(), [root]
        for node in queue:
            for number, other in neighbours[node]:
                if other not in to_root:
                    to_root[other] = to_root[node] | {number}
                    queue.append(other)
                else:
                    looped |= to_root[node] ^ to_root[other] ^ {number}
    return sorted(looped)


def within_limits(problem: Problem, layout: Layout) -> Layout:
    """Takes the smallest exchangers off each stream that breaks a limit, sparing required matches."""

    def worth(number: int) -> tuple[bool, float]:
        hot, cold, duty = layout.matches[number]
        alone = sum(match[:2] == (hot, cold) for match in layout.matches.values()) == 1
        required = alone and any(requirement.picks(hot, cold) for requirement in problem.requirements)
        return required, duty / problem.scale(hot, cold)

    for stream, (most, longest, widest) in enumerate(problem.limits if problem.has_limits else ()):
        while True:
            path = layout.paths[stream]
            count, series, width = shape(path)
            if width > widest:
                path = max(((step,) for step in path), key=lambda part: shape(part)[2])
            elif count <= most and series <= longest:
                break
            layout = removed(layout, min(exchangers_on(path), key=worth))
    return layout


def _with_path(layout: Layout, stream: int, path: Path) -> Layout:
    return Layout(layout.matches, (*layout.paths[:stream], tidy(path), *layout.paths[stream + 1 :]))


class Editor:
    """Random changes to one design."""

    def __init__(self, problem: Problem, design: Design, random: np.random.Generator) -> None:
        self.problem, self.design, self.random = problem, design, random
        self.slots = [slot for stream in problem.streams for slot in self._slots(stream)]
        self.slots += [Slot(u, "after", None, problem.sides[u].t_target) for u in problem.utilities]
        self.sides = np.array([slot.side for slot in self.slots])
        shifts = np.array(problem.shares_of_approach)[self.sides]
        # Hot levels count up and cold ones down, so that the sum of two is a match's spare approach.
        signs = np.where(np.array(problem.is_hot)[self.sides], 1.0, -1.0)
        self.levels = signs * np.array([slot.temperature for slot in self.slots]) - shifts
        self.odds = np.array([0.5 if slot.how.startswith("beside") else 1.0 for slot in self.slots])

    def _slots(self, stream: int) -> Iterator[Slot]:
        problem, layout, curve = self.problem, self.design.layout, self.problem.curves[stream]
        path, (_, longest, widest) = layout.paths[stream], problem.limits[stream]
        loads = (sum(layout.matches[number].duty for number in exchangers_on((step,))) for step in path)
        positions = list(accumulate((load / problem.duties[stream] for load in loads), initial=0.0))
        for step, position in zip(path, positions, strict=False):
            here, first = curve.at(position), next(exchangers_on((step,)))
            if longest > 1:
                yield Slot(stream, "before_step", first, here)
            if widest > 1:
                yield Slot(stream, "beside_step", first, here)
            if not isinstance(step, int) and longest > 1:
                for number in exchangers_on((step,)):
                    start, end = self.design.spans[number, stream]
                    yield Slot(stream, "before", number, curve.at(start))
                    yield Slot(stream, "after", number, curve.at(end))
        yield Slot(stream, "after", None, curve.at(positions[-1]))

    def _draw(self, odds: np.ndarray) -> int | None:
        totals = odds.cumsum()
        return (
            int(totals.searchsorted(self.random.random() * totals[-1], "right")) if totals[-1] > 0 else None
        )

    def grown(self, layout: Layout, sides: list[int], partners: list[int] | None = None) -> Layout:
        """With an idle exchanger on one of these sides, at a place where it could start to work."""
        own = self._draw(self.odds * (self.sides == sides[self.random.integers(len(sides))]))
        if own is None:
            return layout
        spare = self.levels[own] + self.levels
        odds = self.odds * self.problem.allowed[self.sides[own], self.sides] / (WARMTH + np.abs(spare))
        odds *= np.where(spare > -1e-6, 1.0, 0.03)
        other = self._draw(odds if partners is None else odds * np.isin(self.sides, partners))
        if other is None:
            return layout
        number = max((*layout.matches, *self.design.layout.matches), default=0) + 1
        match = Match(*self.problem.pair(self.slots[own].side, self.slots[other].side), 0.0)
        layout = Layout({**layout.matches, number: match}, layout.paths)
        for slot in (self.slots[own], self.slots[other]):
            if not self.problem.is_utility(slot.side):
                layout = _with_path(layout, slot.side, self._inserted(layout.paths[slot.side], slot, number))
        return layout

    def _inserted(self, path: Path, slot: Slot, number: int) -> Path:
        if slot.anchor is None:
            return (*path, number)
        if slot.how in ("before", "after"):
            both = (number, slot.anchor) if slot.how == "before" else (slot.anchor, number)
            return rewritten(path, lambda step: both if step == slot.anchor else (step,))
        start = next(place for place, step in enumerate(path) if slot.anchor in exchangers_on((step,)))
        if slot.how == "before_step":
            return (*path[:start], number, *path[start:])
        end = start + int(self.random.geometric(0.6))
        return (*path[:start], ((1 - NEW_BRANCH, path[start:end]), (NEW_BRANCH, (number,))), *path[end:])

    def rearranged(self, stream: int) -> Layout:
        """The same exchangers, with two neighbouring steps swapped or put side by side, or a split undone."""
        layout = self.design.layout
        path = layout.paths[stream]
        forks = [place for place, step in enumerate(path) if not isinstance(step, int)]
        if forks and (len(path) == 1 or self.random.random() < 0.4):
            place = forks[self.random.integers(len(forks))]
            return _with_path(layout, stream, (*path[:place], *self._opened(path[place]), *path[place + 1 :]))
        if len(path) < 2:
            return layout
        place = int(self.random.integers(len(path) - 1))
        first, second = path[place : place + 2]
        swap = self.problem.limits[stream][2] == 1 or self.random.random() < 0.3
        steps = (second, first) if swap else (self._fused(first, second),)
        return _with_path(layout, stream, (*path[:place], *steps, *path[place + 2 :]))

    def _branches(self, step: Step) -> list[tuple[float, Path]]:
        return (
            [(1.0, (step,))]
            if isinstance(step, int)
            else [step[n] for n in self.random.permutation(len(step))]
        )

    def _opened(self, step: Step) -> Path:
        """One branch, or an exchanger at one end of it, moves out of the split and into series with it."""
        (fraction, branch), *others = self._branches(step)
        if self.random.random() < 0.5:
            return branch[0], ((fraction, branch[1:]), *others)
        return ((fraction, branch[:-1]), *others), branch[-1]

    def _fused(self, first: Step, second: Step) -> Fork:
        """One split for two steps: their branches run on into each other, or all lie side by side."""
        ahead, behind = self._branches(first), self._branches(second)
        if len(ahead) + len(behind) == 2 or self.random.random() < 0.3:
            return tuple((fraction / 2, branch) for fraction, branch in (*ahead, *behind))
        joined = [((a + b) / 2, (*one, *other)) for (a, one), (b, other) in zip(ahead, behind, strict=False)]
        return (*joined, *ahead[len(joined) :], *behind[len(joined) :])
