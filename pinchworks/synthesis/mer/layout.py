"""A network by number, which is cheap to edit, and its quick evaluation.

The evaluation here only guides the search. What the search returns is checked by `pinchworks.networks`.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pinchworks.messages import Amount, Message
from pinchworks.model import Exchanger, Network
from pinchworks.model.network import (
    RouteOf,
    Split,
    exchangers_on,
    extra_branches,
    follow,
    renamed,
    shape_of,
    simplified,
    small_branches,
    without,
)
from pinchworks.model.rules import LAYOUT_LIMITS
from pinchworks.synthesis.mer.problem import (
    DESIGN_APPROACH_TOLERANCE,
    DESIGN_BALANCE_TOLERANCE,
    WHOLE,
    MerProblem,
    Span,
)
from pinchworks.synthesis.problem import Requirement

Step = int | Split[int]
Route = RouteOf[int]
Spans = dict[tuple[int, int], Span]  # by exchanger and side

KELVINS_PER_VIOLATION = 10.0  # an approach missed by this much weighs as much as a stream left unserved


class Match(NamedTuple):
    """An exchanger between two sides, by number, with its duty in kW."""

    hot: int
    cold: int
    duty: float


@dataclass(frozen=True, slots=True)
class Layout:
    """A network whose exchangers and sides are numbers."""

    matches: dict[int, Match]
    routes: tuple[Route, ...]  # by stream, from inlet to outlet

    def without(self, numbers: Collection[int]) -> "Layout":
        """The layout without these exchangers, and without the branches that this leaves empty."""
        routes = list(self.routes)
        for side in {side for number in numbers for side in self.matches[number][:2]}:
            if 0 <= side < len(routes):
                routes[side] = simplified(without(routes[side], numbers))
        return Layout({n: match for n, match in self.matches.items() if n not in numbers}, tuple(routes))


def spans_of(problem: MerProblem, layout: Layout) -> Spans:
    """Where each exchanger lies on both its sides. It takes the whole range of a utility."""
    spans = {(number, side): WHOLE for number, match in layout.matches.items() for side in match[:2]}
    duties = {number: match.duty for number, match in layout.matches.items()}
    for stream, (route, whole) in enumerate(zip(layout.routes, problem.duties, strict=True)):
        for number, (heat, fraction) in follow(route, duties).inlets.items():
            spans[number, stream] = heat / whole, (heat + duties[number] / fraction) / whole
    return spans


def to_network(problem: MerProblem, layout: Layout, given: Sequence[str] = ()) -> Network:
    """The layout as a network. Its exchangers are named along the streams, unless names are given."""
    order = dict.fromkeys(number for route in layout.routes for number in exchangers_on(route))
    names = {number: given[number] if given else f"E{place}" for place, number in enumerate(order, 1)}
    sides = [side.name for side in problem.sides]
    matches = ((name, *layout.matches[number]) for number, name in names.items())
    return Network(
        tuple(Exchanger(name, sides[hot], sides[cold], float(duty)) for name, hot, cold, duty in matches),
        {sides[stream]: renamed(route, names) for stream, route in enumerate(layout.routes)},
    )


def from_network(problem: MerProblem, network: Network) -> Layout:
    """The layout of a network that has every duty. An exchanger's number is its place in the network."""
    sides = {side.name: number for number, side in enumerate(problem.sides)}
    numbers = {exchanger.name: number for number, exchanger in enumerate(network.exchangers)}
    return Layout(
        {numbers[e.name]: Match(sides[e.hot], sides[e.cold], e.duty or 0.0) for e in network.exchangers},
        tuple(renamed(network.routes.get(stream.name, ()), numbers) for stream in problem.plant.streams),
    )


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken rule. Its `size` is 1 for a stream left unserved, or for one exchanger too many."""

    size: float
    sides: tuple[int, ...]
    message: Message
    is_structural: bool = False  # no change of duties can repair it


@dataclass(frozen=True, slots=True)
class Design:
    """A layout with its evaluation. It is feasible if it has no violations."""

    layout: Layout
    spans: Spans
    violations: list[Violation]
    objective: float  # the weighted utility loads, in kW
    small_branches: int  # with less than the minimum split fraction
    splits: int  # branches beyond the first, over all splits
    utility_cost: float  # for a year

    @property
    def count(self) -> int:
        """The number of exchangers."""
        return len(self.layout.matches)

    @property
    def infeasibility(self) -> float:
        """The total size of the violations."""
        return sum(violation.size for violation in self.violations)


def evaluate_layout(problem: MerProblem, layout: Layout) -> Design:
    """Checks a layout's balances, approaches and rules, and adds up its utilities."""
    spans = spans_of(problem, layout)
    violations = [
        *_requirement_violations(problem, layout),
        *_stream_violations(problem, layout, spans),
        *_approach_violations(problem, layout, spans),
    ]
    objective = problem.objective(layout.matches.values())
    small = sum(1 for route in layout.routes for _ in small_branches(route, problem.min_split_fraction))
    splits = sum(map(extra_branches, layout.routes))
    utility_cost = sum(
        problem.prices.get(max(hot, cold), 0.0) * duty for hot, cold, duty in layout.matches.values()
    )
    return Design(layout, spans, violations, objective, small, splits, utility_cost)


def unmet(requirement: Requirement) -> Message:
    """The part of a refusal that names a required match."""
    rule = requirement.rule
    duty = Message(" with ", Amount(rule.min_duty, "power")) if rule.min_duty else ""
    return Message(f"the required match of {rule.hot} and {rule.cold}", duty, " could not be made")


def unserved(problem: MerProblem, stream: int) -> Message:
    """The part of a refusal that names a stream which cannot reach its target."""
    side = problem.sides[stream]
    verb = "cooled" if problem.is_hot[stream] else "heated"
    ends = Amount(side.t_supply, "temperature"), " to ", Amount(side.t_target, "temperature")
    return Message(
        f"{side.name} could not be {verb} from ", *ends, " by the streams and utilities that it may use"
    )


def _requirement_violations(problem: MerProblem, layout: Layout) -> Iterator[Violation]:
    for requirement in problem.requirements:
        carried = sum(duty for hot, cold, duty in layout.matches.values() if requirement.picks(hot, cold))
        missing = 1 - carried / requirement.duty
        if missing > DESIGN_BALANCE_TOLERANCE:
            yield Violation(
                missing, (*sorted(requirement.hots), *sorted(requirement.colds)), unmet(requirement)
            )


def _stream_violations(problem: MerProblem, layout: Layout, spans: Spans) -> Iterator[Violation]:
    for stream, route in enumerate(layout.routes):
        numbers = list(exchangers_on(route))
        end = sum(layout.matches[number].duty for number in numbers) / problem.duties[stream]
        profile = problem.profiles[stream]
        overshoots = (spans[number, stream][1] - profile.furthest for number in numbers)
        missing = max(profile.nearest - end, end - 1, *overshoots)
        if missing > DESIGN_BALANCE_TOLERANCE:
            yield Violation(missing, (stream,), unserved(problem, stream))
        if problem.has_limits:
            for name, found, limit in zip(
                LAYOUT_LIMITS, shape_of(route), problem.limits[stream], strict=True
            ):
                if found > limit:
                    text = f"{problem.sides[stream].name} could not be kept to {name} {limit}"
                    yield Violation(found - limit, (stream,), Message(text), is_structural=True)


def _approach_violations(problem: MerProblem, layout: Layout, spans: Spans) -> Iterator[Violation]:
    for number, (hot, cold, _) in layout.matches.items():
        margin = problem.margin(hot, spans[number, hot], cold, spans[number, cold])
        if margin < -DESIGN_APPROACH_TOLERANCE:
            names = f"{problem.sides[hot].name} and {problem.sides[cold].name}"
            approach = Amount(problem.approach(hot, cold), "temperature_difference")
            message = Message(f"{names} could not be kept ", approach, " apart")
            yield Violation(-margin / KELVINS_PER_VIOLATION, (hot, cold), message)
