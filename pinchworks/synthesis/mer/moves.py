"""Changes to a layout's structure."""

from collections.abc import Collection, Iterator
from itertools import accumulate
from typing import Literal, NamedTuple

import numpy as np

from pinchworks.synthesis.mer.layout import (
    Design,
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
from pinchworks.synthesis.mer.problem import Problem

NEW_BRANCH = 0.3  # of the flow, to start from


def removed(layout: Layout, number: int) -> Layout:
    """If the next exchanger on both streams joins the same two sides, it takes over the duty."""
    gone, rest = layout.matches[number], layout.without([number])
    paths = [layout.paths[side] for side in gone[:2] if side < len(layout.paths)]
    for other in set.intersection(*(set(_neighbours(path, number)) for path in paths)):
        if rest.matches[other][:2] == gone[:2]:
            rest.matches[other] = gone._replace(duty=rest.matches[other].duty + gone.duty)
            break
    return rest


def _neighbours(path: Path, number: int) -> Iterator[int]:
    for place, step in enumerate(path):
        if step == number:
            yield from (
                other
                for other in path[max(place - 1, 0) : place + 2]
                if isinstance(other, int) and other != number
            )
        elif not isinstance(step, int):
            for _, branch in step:
                yield from _neighbours(branch, number)


def on_loops(problem: Problem, layout: Layout, with_paths: bool) -> list[int]:
    """The exchangers whose duty can move round a loop, or also along a path from a heater to a cooler."""
    ends = {
        number: [
            side if not problem.is_utility(side) else -1 if with_paths else -1 - problem.is_hot[side]
            for side in match[:2]
        ]
        for number, match in layout.matches.items()
    }
    # Each node keeps the exchangers on its way to the root of a tree. Any other exchanger closes a loop.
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


def _least_needed(problem: Problem, layout: Layout, path: Path) -> int:
    """The smallest exchanger, sparing a required match, and a utility that brings a stream to its target."""

    def worth(number: int) -> tuple[bool, bool, float]:
        hot, cold, duty = layout.matches[number]
        alone = sum(match[:2] == (hot, cold) for match in layout.matches.values()) == 1
        required = alone and any(requirement.picks(hot, cold) for requirement in problem.requirements)
        last = problem.is_utility(max(hot, cold)) and number == path[-1]
        return required, last, duty / problem.scale(hot, cold)

    return min(exchangers_on(path), key=worth)


def within_limits(problem: Problem, layout: Layout) -> Layout:
    """Takes exchangers off each stream that breaks a limit."""
    for stream in problem.streams if problem.has_limits else ():
        while not _fits(problem, stream, path := layout.paths[stream]):
            if shape(path)[2] > problem.limits[stream][2]:
                path = max(((step,) for step in path), key=lambda part: shape(part)[2])
            layout = removed(layout, _least_needed(problem, layout, path))
    return layout


def with_room(problem: Problem, design: Design) -> Layout:
    """With one exchanger fewer on each stream that has a fault, so that a utility can take its place."""
    layout = design.layout
    for stream in sorted({fault.sides[0] for fault in design.faults if len(fault.sides) == 1}):
        if layout.paths[stream]:
            layout = removed(layout, _least_needed(problem, layout, layout.paths[stream]))
    return layout


def with_path(layout: Layout, stream: int, path: Path) -> Layout:
    return Layout(layout.matches, (*layout.paths[:stream], tidy(path), *layout.paths[stream + 1 :]))


def _fits(problem: Problem, stream: int, path: Path) -> bool:
    return all(found <= limit for found, limit in zip(shape(path), problem.limits[stream], strict=True))


def merged(problem: Problem, layout: Layout, number: int, tried: Collection[int]) -> Iterator[Layout]:
    """This exchanger and its twin as one, on a branch that runs past all that lay between them."""
    pair = layout.matches[number][:2]
    streams = [side for side in pair if not problem.is_utility(side)]
    order = [other for other in exchangers_on(layout.paths[streams[0]]) if layout.matches[other][:2] == pair]
    place = order.index(number)
    for twin in order[max(place - 1, 0) : place + 2]:
        if twin in tried:
            continue
        matches = {n: match for n, match in layout.matches.items() if n != number}
        matches[twin] = Match(*pair, matches[twin].duty + layout.matches[number].duty)
        seen = [layout.without([number]).paths]
        for fanned in (True, False):
            both = Layout(matches, layout.paths)
            for stream in streams:
                both = with_path(both, stream, _bridged(matches, layout.paths[stream], number, twin, fanned))
            if both.paths not in seen and all(
                _fits(problem, stream, both.paths[stream]) for stream in streams
            ):
                seen.append(both.paths)
                yield both


def _bridged(matches: dict[int, Match], path: Path, gone: int, kept: int, fanned: bool) -> Path:
    """What lay between the two goes on a second branch or, if `fanned`, on a branch for each exchanger."""
    places = [place for place, step in enumerate(path) if not {gone, kept}.isdisjoint(exchangers_on((step,)))]
    start, end = places[0], places[-1] + 1
    rest = tidy(rewritten(path[start:end], lambda step: () if step in (gone, kept) else (step,)))
    branches = [(kept,), *([(other,) for other in exchangers_on(rest)] if fanned else [rest])]
    fork: Fork = tuple((sum(matches[n].duty for n in exchangers_on(branch)), branch) for branch in branches)
    return (*path[:start], fork, *path[end:])


def backed_up(problem: Problem, layout: Layout) -> Layout:
    """With an idle heater or cooler on each stream that has room, and any required match that is missing."""
    wanted = [
        next(
            (
                (hot, cold)
                for hot in sorted(rule.hots)
                for cold in sorted(rule.colds)
                if problem.allowed[hot, cold]
            ),
            None,
        )
        for rule in problem.requirements
        if not any(rule.picks(hot, cold) for hot, cold, _ in layout.matches.values())
    ]
    for stream in problem.streams:
        last = layout.paths[stream][-1:]
        if not any(problem.is_utility(max(layout.matches[number][:2])) for number in exchangers_on(last)):
            serving = (u for u in problem.utilities_for(stream) if problem.serves(u, stream, (0.99, 1.0)))
            wanted.append(next((problem.pair(stream, utility) for utility in serving), None))
    for pair in filter(None, wanted):
        layout = _with_idle(problem, layout, pair)
    return layout


def _with_idle(problem: Problem, layout: Layout, pair: tuple[int, int]) -> Layout:
    """A utility at the stream's outlet, a match at both inlets; on a branch of its own if need be."""
    number = max(layout.matches, default=0) + 1
    grown = Layout({**layout.matches, number: Match(*pair, 0.0)}, layout.paths)
    for stream in (side for side in pair if not problem.is_utility(side)):
        path = layout.paths[stream]
        series = (*path, number) if problem.is_utility(max(pair)) else (number, *path)
        beside = tidy((((1 - NEW_BRANCH, path), (NEW_BRANCH, (number,))),))
        fitting = [option for option in (series, beside) if _fits(problem, stream, option)]
        if not fitting:
            return layout
        grown = with_path(grown, stream, fitting[0])
    return grown


WARMTH = 15.0  # K of spare approach at which a new match is half as likely to be tried


class Slot(NamedTuple):
    """A place for a new exchanger, told by one that is there. With no anchor it is the outlet."""

    side: int
    how: Literal["before", "after", "before_step", "beside_step"]
    anchor: int | None
    temperature: float


class Mover:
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

    def _pick(self, options: list[int]) -> int:
        return options[self.random.integers(len(options))]

    def _touched(self, layout: Layout, first: list[int]) -> list[int]:
        """These streams, then those of the exchangers that came or went."""
        matches = {**self.design.layout.matches, **layout.matches}
        changed = sorted(layout.matches.keys() ^ self.design.layout.matches.keys())
        sides = [*first, *(side for number in changed for side in matches[number][:2])]
        return [side for side in dict.fromkeys(sides) if not self.problem.is_utility(side)]

    def exchanged(self) -> tuple[Layout, list[int]]:
        """A few exchangers offered in place of one, or a stream rearranged; and the streams touched."""
        layout = self.design.layout
        number = self._pick(list(layout.matches))
        streams = self._touched(layout, list(layout.matches[number][:2]))
        if self.random.random() < 0.45:
            stream = self._pick([side for side in streams for _ in exchangers_on(layout.paths[side])])
            return self.rearranged(stream), [stream]
        around = streams if self.random.random() < 0.6 else self._around(self._pick(streams))
        for _ in range(self.random.integers(1, 6)):
            layout = self.grown(layout, around)
        layout = removed(layout, number)
        return layout, self._touched(layout, streams)

    def relieved(self) -> tuple[Layout, list[int]]:
        """Several exchangers offered near a fault or a utility; and the streams touched."""
        problem, design, random = self.problem, self.design, self.random
        layout, everywhere = design.layout, list(problem.streams)
        if design.faults and random.random() < 0.8:
            sides = list(design.faults[random.integers(len(design.faults))].sides)
        else:
            served = [
                min(match[:2]) for match in layout.matches.values() if problem.is_utility(max(match[:2]))
            ]
            sides = [self._pick(served if served and random.random() < 0.6 else everywhere)]
        stream = self._pick([side for side in sides if not problem.is_utility(side)] or everywhere)
        if random.random() < 0.15:
            return self.rearranged(stream), [stream]
        layout = self.grown(layout, sides, sides if len(sides) > 1 else None)
        for _ in range(random.integers(0, 7)):
            layout = self.grown(layout, self._around(stream) if random.random() < 0.8 else everywhere)
        own = list(exchangers_on(design.layout.paths[stream]))
        if own and random.random() < 0.3:
            layout = removed(layout, self._pick(own))
        return layout, self._touched(layout, [stream])

    def _around(self, stream: int) -> list[int]:
        layout = self.design.layout
        sides = (
            side for number in exchangers_on(layout.paths[stream]) for side in layout.matches[number][:2]
        )
        return [stream, *(side for side in sides if not self.problem.is_utility(side))]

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
        odds = (
            self.odds
            * self.problem.allowed[self.sides[own], self.sides]
            / (WARMTH + np.abs(spare).clip(0, 4 * WARMTH))
        )
        odds *= np.where(spare > -1e-6, 1.0, 0.03)
        other = self._draw(odds if partners is None else odds * np.isin(self.sides, partners))
        if other is None:
            return layout
        number = max((*layout.matches, *self.design.layout.matches), default=0) + 1
        match = Match(*self.problem.pair(self.slots[own].side, self.slots[other].side), 0.0)
        layout = Layout({**layout.matches, number: match}, layout.paths)
        for slot in (self.slots[own], self.slots[other]):
            if not self.problem.is_utility(slot.side):
                layout = with_path(layout, slot.side, self._inserted(layout.paths[slot.side], slot, number))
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
            return with_path(layout, stream, (*path[:place], *self._opened(path[place]), *path[place + 1 :]))
        if len(path) < 2:
            return layout
        place = int(self.random.integers(len(path) - 1))
        first, second = path[place : place + 2]
        swap = self.problem.limits[stream][2] == 1 or self.random.random() < 0.3
        steps = (second, first) if swap else (self._fused(first, second),)
        return with_path(layout, stream, (*path[:place], *steps, *path[place + 2 :]))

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
