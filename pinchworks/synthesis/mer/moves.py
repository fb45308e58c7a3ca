"""Changes to a layout's structure. Each leaves the duties for `optimise_duties` to repair."""

from collections.abc import Collection, Iterator
from itertools import accumulate, product
from typing import Literal, NamedTuple

import numpy as np

from pinchworks.model.network import (
    exchangers_on,
    rewritten,
    shape_of,
    simplified,
    small_branches,
    split_of,
    without,
)
from pinchworks.networks.topology import MatchGraph
from pinchworks.synthesis.mer.layout import Design, Layout, Match, Route, Step
from pinchworks.synthesis.mer.problem import DESIGN_BALANCE_TOLERANCE, MerProblem

NEW_BRANCH = 0.3  # of the flow, to start from

OUTLET_SPAN = (0.99, 1.0)  # what an idle heater or cooler must be able to serve

# The chances of the choices in `with_replacement`, in `with_new_exchangers`, and in `rearranged`.
REARRANGE, SAME_STREAMS, AT_SMALL = 0.45, 0.6, 0.6
AT_VIOLATION, AT_UTILITY, ONLY_REARRANGE, NEARBY, REMOVE_ONE = 0.8, 0.6, 0.15, 0.8, 0.3
OPEN_SPLIT, SWAP, ALL_PARALLEL = 0.4, 0.3, 0.3
MAX_REPLACEMENTS, MAX_ADDITIONS = 5, 7  # new exchangers in one move
BRANCH_ENDS = 0.6  # the chance that a new branch rejoins after each step
BRANCH_ODDS, CROSSED_ODDS = 0.5, 0.03  # of a new match on a branch, and of one whose temperatures cross
APPROACH_SCALE = 15.0  # K of spare approach at which a new match is half as likely to be tried


def removed(layout: Layout, number: int) -> Layout:
    """Without this exchanger. A neighbour between the same two sides takes over its duty."""
    gone, rest = layout.matches[number], layout.without([number])
    routes = [layout.routes[side] for side in gone[:2] if side < len(layout.routes)]
    for other in set.intersection(*(set(_neighbours(route, number)) for route in routes)):
        if rest.matches[other][:2] == gone[:2]:
            rest.matches[other] = gone._replace(duty=rest.matches[other].duty + gone.duty)
            break
    return rest


def _neighbours(route: Route, number: int) -> Iterator[int]:
    for place, step in enumerate(route):
        if step == number:
            yield from (
                other
                for other in route[max(place - 1, 0) : place + 2]
                if isinstance(other, int) and other != number
            )
        elif not isinstance(step, int):
            for branch in step.branches:
                yield from _neighbours(branch.route, number)


def on_loops(problem: MerProblem, layout: Layout, with_paths: bool) -> list[int]:
    """The exchangers whose duty can move round a loop, or also along a path from a heater to a cooler."""
    hot_node, cold_node = -1, -1 if with_paths else -2  # all the utilities of a kind are one node
    ends = {
        number: (
            hot_node if problem.is_utility(hot) else hot,
            cold_node if problem.is_utility(cold) else cold,
        )
        for number, (hot, cold, _) in layout.matches.items()
    }
    for stream in problem.soft:  # its outlet can take up a change of duty, as a utility would
        ends[-1 - stream] = stream, cold_node if problem.is_hot[stream] else hot_node
    return sorted(number for number in MatchGraph(ends).on_loops() if number >= 0)


def _least_needed(problem: MerProblem, layout: Layout, route: Route) -> int:
    """The smallest exchanger, sparing a required match, and a utility that brings a stream to its target."""

    def worth(number: int) -> tuple[bool, bool, float]:
        hot, cold, duty = layout.matches[number]
        alone = sum(match[:2] == (hot, cold) for match in layout.matches.values()) == 1
        required = alone and any(requirement.picks(hot, cold) for requirement in problem.requirements)
        last = problem.is_utility(max(hot, cold)) and number == route[-1]
        return required, last, duty / problem.max_duty(hot, cold)

    return min(exchangers_on(route), key=worth)


def within_limits(problem: MerProblem, layout: Layout) -> Layout:
    """Takes exchangers off each stream that breaks a limit."""
    for stream in problem.streams if problem.has_limits else ():
        while not _fits(problem, stream, route := layout.routes[stream]):
            if shape_of(route)[2] > problem.limits[stream][2]:
                route = max(((step,) for step in route), key=lambda part: shape_of(part)[2])
            layout = removed(layout, _least_needed(problem, layout, route))
    return layout


def with_balances_closed(problem: MerProblem, layout: Layout) -> Layout:
    """Gives what each stream has left to a heater or cooler at its outlet, and makes room for it if need be.

    Taking an exchanger out never narrows another's approach, so this needs no LP.
    """
    queue = list(problem.streams)
    for stream in queue:
        route, whole = layout.routes[stream], problem.duties[stream]
        done = sum(layout.matches[number].duty for number in exchangers_on(route))
        if (left := problem.profiles[stream].nearest * whole - done) <= DESIGN_BALANCE_TOLERANCE * whole / 2:
            continue
        last = layout.matches.get(route[-1]) if route and isinstance(route[-1], int) else None
        if last and problem.is_utility(max(last[:2])):
            layout, done, left = (
                layout.without([*exchangers_on(route[-1:])]),
                done - last.duty,
                left + last.duty,
            )
        span, route = (done / whole, (done + left) / whole), layout.routes[stream]
        utility = next((u for u in problem.utilities_for(stream) if problem.serves(u, stream, span)), None)
        number = max(layout.matches, default=0) + 1
        if utility is not None and _fits(problem, stream, (*route, number)):
            matches = {**layout.matches, number: Match(*problem.pair(stream, utility), left)}
            layout = with_route(Layout(matches, layout.routes), stream, (*route, number))
        elif utility is not None and route:
            gone = _least_needed(problem, layout, route)
            queue += (side for side in layout.matches[gone][:2] if not problem.is_utility(side))
            layout = layout.without([gone])
    return layout


def with_room_for_utilities(problem: MerProblem, design: Design) -> Layout:
    """Takes one exchanger off each stream with a violation, so that a utility can take its place."""
    layout = design.layout
    for stream in sorted({each.sides[0] for each in design.violations if len(each.sides) == 1}):
        if layout.routes[stream]:
            layout = removed(layout, _least_needed(problem, layout, layout.routes[stream]))
    return layout


def with_route(layout: Layout, stream: int, route: Route) -> Layout:
    """The layout with a new route for one stream."""
    return Layout(layout.matches, (*layout.routes[:stream], simplified(route), *layout.routes[stream + 1 :]))


def _fits(problem: MerProblem, stream: int, route: Route) -> bool:
    return all(found <= limit for found, limit in zip(shape_of(route), problem.limits[stream], strict=True))


def merged(problem: MerProblem, layout: Layout, number: int, tried: Collection[int]) -> Iterator[Layout]:
    """This exchanger and the next of its match as one, on a branch past all that lay between them."""
    pair = layout.matches[number][:2]
    streams = [side for side in pair if not problem.is_utility(side)]
    order = [other for other in exchangers_on(layout.routes[streams[0]]) if layout.matches[other][:2] == pair]
    place = order.index(number)
    for duplicate in order[max(place - 1, 0) : place + 2]:
        if duplicate in tried:
            continue
        matches = {n: match for n, match in layout.matches.items() if n != number}
        matches[duplicate] = Match(*pair, matches[duplicate].duty + layout.matches[number].duty)
        seen = [layout.without([number]).routes]
        for one_branch_each in (True, False):
            both = Layout(matches, layout.routes)
            for stream in streams:
                both = with_route(
                    both, stream, _bridged(matches, layout.routes[stream], number, duplicate, one_branch_each)
                )
            if both.routes not in seen and all(
                _fits(problem, stream, both.routes[stream]) for stream in streams
            ):
                seen.append(both.routes)
                yield both


def _bridged(matches: dict[int, Match], route: Route, gone: int, kept: int, one_branch_each: bool) -> Route:
    """What lay between the two goes on a second branch, or on one branch for each exchanger."""
    places = [
        place for place, step in enumerate(route) if not {gone, kept}.isdisjoint(exchangers_on((step,)))
    ]
    start, end = places[0], places[-1] + 1
    rest = simplified(without(route[start:end], (gone, kept)))
    branches = [(kept,), *([(other,) for other in exchangers_on(rest)] if one_branch_each else [rest])]
    split = split_of(*((sum(matches[n].duty for n in exchangers_on(branch)), branch) for branch in branches))
    return (*route[:start], split, *route[end:])


def with_idle_exchangers(problem: MerProblem, layout: Layout) -> Layout:
    """Adds an idle heater or cooler on each stream that has room, and any missing required match."""
    wanted = [
        next((pair for pair in product(sorted(rule.hots), sorted(rule.colds)) if problem.allowed[pair]), None)
        for rule in problem.requirements
        if not any(rule.picks(hot, cold) for hot, cold, _ in layout.matches.values())
    ]
    for stream in problem.streams:
        last = layout.routes[stream][-1:]
        if not any(problem.is_utility(max(layout.matches[number][:2])) for number in exchangers_on(last)):
            serving = (u for u in problem.utilities_for(stream) if problem.serves(u, stream, OUTLET_SPAN))
            wanted.append(next((problem.pair(stream, utility) for utility in serving), None))
    for pair in filter(None, wanted):
        layout = _with_idle(problem, layout, pair)
    return layout


def _with_idle(problem: MerProblem, layout: Layout, pair: tuple[int, int]) -> Layout:
    """A utility at the stream's outlet, a match at both inlets; on a branch of its own if need be."""
    number = max(layout.matches, default=0) + 1
    grown = Layout({**layout.matches, number: Match(*pair, 0.0)}, layout.routes)
    for stream in (side for side in pair if not problem.is_utility(side)):
        route = layout.routes[stream]
        series = (*route, number) if problem.is_utility(max(pair)) else (number, *route)
        beside = simplified((_beside(route, number),))
        fitting = [option for option in (series, beside) if _fits(problem, stream, option)]
        if not fitting:
            return layout
        grown = with_route(grown, stream, fitting[0])
    return grown


class Slot(NamedTuple):
    """A place for a new exchanger, relative to the `anchor` exchanger. With no anchor it is the outlet."""

    side: int
    how: Literal["before", "after", "before_step", "beside_step"]
    anchor: int | None
    temperature: float


class MoveGenerator:
    """Draws random changes to one design."""

    def __init__(self, problem: MerProblem, design: Design, random: np.random.Generator) -> None:
        self.problem, self.design, self.random = problem, design, random
        self.slots = [slot for stream in problem.streams for slot in self._slots(stream)]
        self.slots += [Slot(u, "after", None, problem.sides[u].t_target) for u in problem.utilities]
        small = (
            b for route in design.layout.routes for b in small_branches(route, problem.min_split_fraction)
        )
        self.small = [number for branch in small for number in exchangers_on(branch.route)]
        self.sides = np.array([slot.side for slot in self.slots])
        shifts = np.array(problem.contributions)[self.sides]
        # Hot levels count up and cold ones down, so that the sum of two is a match's spare approach.
        signs = np.where(np.array(problem.is_hot)[self.sides], 1.0, -1.0)
        self.levels = signs * np.array([slot.temperature for slot in self.slots]) - shifts
        self.odds = np.array([BRANCH_ODDS if slot.how.startswith("beside") else 1.0 for slot in self.slots])

    def _pick(self, options: list[int]) -> int:
        return options[self.random.integers(len(options))]

    def _touched(self, layout: Layout, first: list[int]) -> list[int]:
        """These streams, then those of the exchangers that came or went."""
        matches = {**self.design.layout.matches, **layout.matches}
        changed = sorted(layout.matches.keys() ^ self.design.layout.matches.keys())
        sides = [*first, *(side for number in changed for side in matches[number][:2])]
        return [side for side in dict.fromkeys(sides) if not self.problem.is_utility(side)]

    def with_replacement(self) -> tuple[Layout, list[int]]:
        """A few exchangers offered in place of one, or a stream rearranged; and the streams touched."""
        layout = self.design.layout
        number = self._pick(
            self.small if self.small and self.random.random() < AT_SMALL else [*layout.matches]
        )
        streams = self._touched(layout, list(layout.matches[number][:2]))
        if self.random.random() < REARRANGE:
            stream = self._pick([side for side in streams for _ in exchangers_on(layout.routes[side])])
            return self.rearranged(stream), [stream]
        around = streams if self.random.random() < SAME_STREAMS else self._around(self._pick(streams))
        for _ in range(self.random.integers(1, MAX_REPLACEMENTS + 1)):
            layout = self.with_new_exchanger(layout, around)
        layout = removed(layout, number)
        return layout, self._touched(layout, streams)

    def with_new_exchangers(self) -> tuple[Layout, list[int]]:
        """Several exchangers offered near a violation or a utility; and the streams touched."""
        problem, design, random = self.problem, self.design, self.random
        layout, everywhere = design.layout, list(problem.streams)
        if design.violations and random.random() < AT_VIOLATION:
            sides = list(design.violations[random.integers(len(design.violations))].sides)
        else:
            served = [
                min(match[:2]) for match in layout.matches.values() if problem.is_utility(max(match[:2]))
            ]
            sides = [self._pick(served if served and random.random() < AT_UTILITY else everywhere)]
        stream = self._pick([side for side in sides if not problem.is_utility(side)] or everywhere)
        if random.random() < ONLY_REARRANGE:
            return self.rearranged(stream), [stream]
        layout = self.with_new_exchanger(layout, sides, sides if len(sides) > 1 else None)
        for _ in range(random.integers(0, MAX_ADDITIONS)):
            layout = self.with_new_exchanger(
                layout, self._around(stream) if random.random() < NEARBY else everywhere
            )
        own = list(exchangers_on(design.layout.routes[stream]))
        if own and random.random() < REMOVE_ONE:
            layout = removed(layout, self._pick(own))
        return layout, self._touched(layout, [stream])

    def _around(self, stream: int) -> list[int]:
        layout = self.design.layout
        sides = (
            side for number in exchangers_on(layout.routes[stream]) for side in layout.matches[number][:2]
        )
        return [stream, *(side for side in sides if not self.problem.is_utility(side))]

    def _slots(self, stream: int) -> Iterator[Slot]:
        problem, layout, profile = self.problem, self.design.layout, self.problem.profiles[stream]
        route, (_, longest, widest) = layout.routes[stream], problem.limits[stream]
        loads = (sum(layout.matches[number].duty for number in exchangers_on((step,))) for step in route)
        positions = list(accumulate((load / problem.duties[stream] for load in loads), initial=0.0))
        for step, position in zip(route, positions, strict=False):
            here, first = profile.temperature(position), next(exchangers_on((step,)))
            if longest > 1:
                yield Slot(stream, "before_step", first, here)
            if widest > 1:
                yield Slot(stream, "beside_step", first, here)
            if not isinstance(step, int) and longest > 1:
                for number in exchangers_on((step,)):
                    start, end = self.design.spans[number, stream]
                    yield Slot(stream, "before", number, profile.temperature(start))
                    yield Slot(stream, "after", number, profile.temperature(end))
        yield Slot(stream, "after", None, profile.temperature(positions[-1]))

    def _draw(self, odds: np.ndarray) -> int | None:
        totals = odds.cumsum()
        return (
            int(totals.searchsorted(self.random.random() * totals[-1], "right")) if totals[-1] > 0 else None
        )

    def with_new_exchanger(
        self, layout: Layout, sides: list[int], partners: list[int] | None = None
    ) -> Layout:
        """With an idle exchanger on one of these sides, at a place where it could start to work."""
        own = self._draw(self.odds * (self.sides == sides[self.random.integers(len(sides))]))
        if own is None:
            return layout
        spare = self.levels[own] + self.levels
        odds = (
            self.odds
            * self.problem.allowed[self.sides[own], self.sides]
            / (APPROACH_SCALE + np.abs(spare).clip(0, 4 * APPROACH_SCALE))
        )
        odds *= np.where(spare > -1e-6, 1.0, CROSSED_ODDS)
        other = self._draw(odds if partners is None else odds * np.isin(self.sides, partners))
        if other is None:
            return layout
        number = max((*layout.matches, *self.design.layout.matches), default=0) + 1
        match = Match(*self.problem.pair(self.slots[own].side, self.slots[other].side), 0.0)
        layout = Layout({**layout.matches, number: match}, layout.routes)
        for slot in (self.slots[own], self.slots[other]):
            if not self.problem.is_utility(slot.side):
                layout = with_route(layout, slot.side, self._inserted(layout.routes[slot.side], slot, number))
        return layout

    def _inserted(self, route: Route, slot: Slot, number: int) -> Route:
        if slot.anchor is None:
            return (*route, number)
        if slot.how in ("before", "after"):
            both = (number, slot.anchor) if slot.how == "before" else (slot.anchor, number)
            return rewritten(route, lambda step: both if step == slot.anchor else (step,))
        start = next(place for place, step in enumerate(route) if slot.anchor in exchangers_on((step,)))
        if slot.how == "before_step":
            return (*route[:start], number, *route[start:])
        end = start + int(self.random.geometric(BRANCH_ENDS))
        return (*route[:start], _beside(route[start:end], number), *route[end:])

    def rearranged(self, stream: int) -> Layout:
        """The same exchangers, with two neighbouring steps swapped or put side by side, or a split undone."""
        layout = self.design.layout
        route = layout.routes[stream]
        splits = [place for place, step in enumerate(route) if not isinstance(step, int)]
        if splits and (len(route) == 1 or self.random.random() < OPEN_SPLIT):
            place = splits[self.random.integers(len(splits))]
            return with_route(
                layout, stream, (*route[:place], *self._opened(route[place]), *route[place + 1 :])
            )
        if len(route) < 2:
            return layout
        place = int(self.random.integers(len(route) - 1))
        first, second = route[place : place + 2]
        swap = self.problem.limits[stream][2] == 1 or self.random.random() < SWAP
        steps = (second, first) if swap else (self._fused(first, second),)
        return with_route(layout, stream, (*route[:place], *steps, *route[place + 2 :]))

    def _branches(self, step: Step) -> list[tuple[float, Route]]:
        if isinstance(step, int):
            return [(1.0, (step,))]
        shuffled = (step.branches[n] for n in self.random.permutation(len(step.branches)))
        return [(branch.fraction, branch.route) for branch in shuffled]

    def _opened(self, step: Step) -> Route:
        """One branch, or an exchanger at one end of it, moves out of the split and into series with it."""
        (fraction, branch), *others = self._branches(step)
        if self.random.random() < 0.5:
            return branch[0], split_of((fraction, branch[1:]), *others)
        return split_of((fraction, branch[:-1]), *others), branch[-1]

    def _fused(self, first: Step, second: Step) -> Step:
        """One split for two steps: their branches run on into each other, or all lie side by side."""
        ahead, behind = self._branches(first), self._branches(second)
        if len(ahead) + len(behind) == 2 or self.random.random() < ALL_PARALLEL:
            return split_of(*ahead, *behind)
        joined = [((a + b) / 2, (*one, *other)) for (a, one), (b, other) in zip(ahead, behind, strict=False)]
        return split_of(*joined, *ahead[len(joined) :], *behind[len(joined) :])


def _beside(route: Route, number: int) -> Step:
    """A split with the route on one branch, and a new exchanger on the other."""
    return split_of((1 - NEW_BRANCH, route), (NEW_BRANCH, (number,)))
