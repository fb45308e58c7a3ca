"""A network by number, and its evaluation."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pinchworks import model
from pinchworks.messages import Amount, Message
from pinchworks.synthesis.mer.problem import (
    APPROACH_TOLERANCE,
    BALANCE_TOLERANCE,
    WHOLE,
    MerProblem,
    Requirement,
    Span,
)

Split = tuple[tuple[float, "Route"], ...]  # each branch's fraction and path
Step = int | Split
Route = tuple[Step, ...]
Spans = dict[tuple[int, int], Span]  # by exchanger and side

LIMIT_NAMES = ("max_exchangers", "max_series", "max_branches")
KELVINS_PER_VIOLATION = 10.0  # an approach missed by this much weighs as much as a stream left unserved


class Match(NamedTuple):
    hot: int
    cold: int
    duty: float


@dataclass(frozen=True, slots=True)
class Layout:
    matches: dict[int, Match]
    routes: tuple[Route, ...]  # by stream, from inlet to outlet

    def without(self, numbers: Collection[int]) -> "Layout":
        routes = list(self.routes)
        for side in {side for number in numbers for side in self.matches[number][:2]}:
            if 0 <= side < len(routes):
                routes[side] = tidy(rewritten(routes[side], lambda step: () if step in numbers else (step,)))
        return Layout({n: match for n, match in self.matches.items() if n not in numbers}, tuple(routes))


def exchangers_on(route: Route) -> Iterator[int]:
    for step in route:
        if isinstance(step, int):
            yield step
        else:
            for _, branch in step:
                yield from exchangers_on(branch)


def rewritten(route: Route, change: Callable[[Step], Route]) -> Route:
    """The path with each step, innermost first, replaced by the steps that `change` gives for it."""
    steps: list[Step] = []
    for step in route:
        if not isinstance(step, int):
            step = tuple((fraction, rewritten(branch, change)) for fraction, branch in step)
        steps += change(step)
    return tuple(steps)


def tidy(route: Route) -> Route:
    """Closes bypasses, opens up splits of one branch, and flattens a split that fills a branch."""

    def tidied(step: Step) -> Route:
        if isinstance(step, int):
            return (step,)
        branches: list[tuple[float, Route]] = []
        for fraction, branch in step:
            if len(branch) == 1 and not isinstance(branch[0], int):
                branches += [(fraction * inner, steps) for inner, steps in branch[0]]
            elif branch:
                branches.append((fraction, branch))
        if len(branches) < 2:
            return branches[0][1] if branches else ()
        total = sum(fraction for fraction, _ in branches)
        return (tuple((fraction / total, branch) for fraction, branch in branches),)

    return rewritten(route, tidied)


def backwards(route: Route) -> Route:
    return tuple(
        step if isinstance(step, int) else tuple((fraction, backwards(branch)) for fraction, branch in step)
        for step in reversed(route)
    )


def shape(route: Route) -> tuple[int, int, int]:
    """Exchangers in all, exchangers on the longest way through, and branches at the widest place."""
    count, series, width = 0, 0, 1
    for step in route:
        if isinstance(step, int):
            count, series = count + 1, series + 1
        else:
            counts, lengths, widths = zip(*(shape(branch) for _, branch in step), strict=True)
            count, series, width = count + sum(counts), series + max(lengths), max(width, sum(widths))
    return count, series, width


def extra_branches(route: Route) -> int:
    splits = (step for step in route if not isinstance(step, int))
    return sum(len(split) - 1 + sum(extra_branches(branch) for _, branch in split) for split in splits)


def spans_of(problem: MerProblem, layout: Layout) -> Spans:
    """Where each exchanger lies on both its sides. It sees the whole range of a utility."""
    spans = {(number, side): WHOLE for number, match in layout.matches.items() for side in match[:2]}

    def walk(stream: int, route: Route, position: float, capacity: float) -> float:
        for step in route:
            if isinstance(step, int):
                end = position + layout.matches[step].duty / capacity
                spans[step, stream], position = (position, end), end
            else:
                position = sum(
                    part * walk(stream, branch, position, capacity * part) for part, branch in step
                )
        return position

    for stream, route in enumerate(layout.routes):
        walk(stream, route, 0.0, problem.duties[stream])
    return spans


def to_network(problem: MerProblem, layout: Layout) -> model.Network:
    order = dict.fromkeys(number for route in layout.routes for number in exchangers_on(route))
    names = {number: f"E{place}" for place, number in enumerate(order, 1)}

    def named(route: Route) -> model.Route:
        return tuple(
            names[step]
            if isinstance(step, int)
            else model.Split(tuple(model.Branch(float(part), named(branch)) for part, branch in step))
            for step in route
        )

    def exchanger(number: int) -> model.Exchanger:
        hot, cold, duty = layout.matches[number]
        return model.Exchanger(names[number], problem.sides[hot].name, problem.sides[cold].name, float(duty))

    routes = {problem.sides[stream].name: named(route) for stream, route in enumerate(layout.routes)}
    return model.Network(tuple(map(exchanger, order)), routes)


@dataclass(frozen=True, slots=True)
class Violation:
    size: float
    sides: tuple[int, ...]
    message: Message
    is_structural: bool = False  # no change of duties can mend it


@dataclass(frozen=True, slots=True)
class Design:
    layout: Layout
    spans: Spans
    violations: list[Violation]
    heating: float
    splits: int  # branches beyond the first, over all splits
    utility_cost: float  # for utilities, a year

    @property
    def count(self) -> int:
        return len(self.layout.matches)

    @property
    def infeasibility(self) -> float:
        return sum(violation.size for violation in self.violations)


def evaluate_layout(problem: MerProblem, layout: Layout) -> Design:
    spans = spans_of(problem, layout)
    violations = [
        *_requirement_violations(problem, layout),
        *_stream_violations(problem, layout, spans),
        *_approach_violations(problem, layout, spans),
    ]
    heating = sum(match.duty for match in layout.matches.values() if problem.is_utility(match.hot))
    utility_cost = sum(
        problem.prices.get(max(hot, cold), 0.0) * duty for hot, cold, duty in layout.matches.values()
    )
    return Design(layout, spans, violations, heating, sum(map(extra_branches, layout.routes)), utility_cost)


def unmet(requirement: Requirement) -> Message:
    rule = requirement.rule
    duty = Message(" with ", Amount(rule.min_duty, "power")) if rule.min_duty else ""
    return Message(f"the required match of {rule.hot} and {rule.cold}", duty, " could not be made")


def unserved(problem: MerProblem, stream: int) -> Message:
    side = problem.sides[stream]
    verb = "cooled" if problem.is_hot[stream] else "heated"
    ends = Amount(side.t_supply, "temperature"), " to ", Amount(side.t_target, "temperature")
    return Message(
        f"{side.name} could not be {verb} from ", *ends, " by the streams and utilities open to it"
    )


def _requirement_violations(problem: MerProblem, layout: Layout) -> Iterator[Violation]:
    for requirement in problem.requirements:
        carried = sum(duty for hot, cold, duty in layout.matches.values() if requirement.picks(hot, cold))
        missing = 1 - carried / requirement.duty
        if missing > BALANCE_TOLERANCE:
            yield Violation(
                missing, (*sorted(requirement.hots), *sorted(requirement.colds)), unmet(requirement)
            )


def _stream_violations(problem: MerProblem, layout: Layout, spans: Spans) -> Iterator[Violation]:
    for stream, route in enumerate(layout.routes):
        numbers = list(exchangers_on(route))
        missing = abs(1 - sum(layout.matches[number].duty for number in numbers) / problem.duties[stream])
        furthest = problem.curves[stream].furthest
        missing = max([missing, *(spans[number, stream][1] - furthest for number in numbers)])
        if missing > BALANCE_TOLERANCE:
            yield Violation(missing, (stream,), unserved(problem, stream))
        if problem.has_limits:
            for name, found, limit in zip(LIMIT_NAMES, shape(route), problem.limits[stream], strict=True):
                if found > limit:
                    text = f"{problem.sides[stream].name} could not be kept to {name} {limit}"
                    yield Violation(found - limit, (stream,), Message(text), is_structural=True)


def _approach_violations(problem: MerProblem, layout: Layout, spans: Spans) -> Iterator[Violation]:
    for number, (hot, cold, _) in layout.matches.items():
        margin = problem.margin(hot, spans[number, hot], cold, spans[number, cold])
        if margin < -APPROACH_TOLERANCE:
            names = f"{problem.sides[hot].name} and {problem.sides[cold].name}"
            approach = Amount(problem.approach(hot, cold), "temperature_difference")
            message = Message(f"{names} could not be kept ", approach, " apart")
            yield Violation(-margin / KELVINS_PER_VIOLATION, (hot, cold), message)
