"""Changes to a layout's structure. Each leaves the duties for the LP to mend."""

from collections.abc import Collection, Iterator

from pinchworks.synthesis.energy.design import Design
from pinchworks.synthesis.energy.layout import (
    Fork,
    Layout,
    Match,
    Path,
    exchangers_on,
    rewritten,
    shape,
    tidy,
)
from pinchworks.synthesis.energy.problem import Problem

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
