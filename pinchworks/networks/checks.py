"""Whether a network is well formed, and which of the plant's targets and rules it breaks."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from pinchworks.messages import Amount, Message
from pinchworks.model import Constraints, MatchRule, Route, Side, Stream, Utility
from pinchworks.model.network import (
    ExchangerHardware,
    Hardware,
    Operation,
    exchangers_on,
    shape_of,
    splits_on,
)
from pinchworks.model.streams import KINDS
from pinchworks.networks.exchanger import mode_of
from pinchworks.networks.results import SizedExchanger, StreamOutcome, Violation, ViolationKind
from pinchworks.tolerances import BALANCE_TOLERANCE, FRACTION_TOLERANCE

LAYOUT_MEASURES: tuple[tuple[ViolationKind, str], ...] = (
    ("max_exchangers", "exchangers"),
    ("max_series", "exchangers in series"),
    ("max_branches", "branches"),
)


def structure_faults(
    hardware: Hardware, operation: Operation, routes: Mapping[str, Route], sides: Mapping[str, Side]
) -> Iterator[str]:
    """Why a network cannot be evaluated at all. Only the first fault is sure to be meaningful.

    The schemas find the same faults in a posted document. This finds them in a network built in Python, and
    in one that names a vapour which its evaporator turns out not to give.
    """
    counts = Counter(exchanger.name for exchanger in hardware.exchangers)
    yield from (f"Several exchangers are called '{name}'." for name, count in counts.items() if count > 1)
    yield from (
        f"There is a duty for '{name}', but no such exchanger." for name in operation.duties.keys() - counts
    )
    expected: dict[str, list[str]] = defaultdict(list)
    remainders: dict[str, str] = {}
    for exchanger in hardware.exchangers:
        yield from _exchanger_faults(exchanger, operation, sides)
        streams = [name for name in (exchanger.hot, exchanger.cold) if isinstance(sides.get(name), Stream)]
        for stream in streams:
            expected[stream].append(exchanger.name)
        if not streams:
            yield f"{exchanger.name} joins two utilities; one side must be a process stream."
        elif mode_of(exchanger, operation) == "remainder":
            if len(streams) > 1:
                yield f"{exchanger.name} joins two streams, so it needs a `duty` or an `area`."
            elif (first := remainders.setdefault(streams[0], exchanger.name)) != exchanger.name:
                yield f"{first} and {exchanger.name} cannot both take what '{streams[0]}' has left."
    for stream in {**routes, **expected}:
        if not isinstance(sides.get(stream), Stream) and routes[stream]:
            yield f"There is a route for '{stream}', which is not a process stream of this plant."
        yield from _route_faults(stream, routes.get(stream, ()), expected[stream])


def _exchanger_faults(
    exchanger: ExchangerHardware, operation: Operation, sides: Mapping[str, Side]
) -> Iterator[str]:
    for kind, name in zip(KINDS, (exchanger.hot, exchanger.cold), strict=True):
        if name not in sides:
            yield f"{exchanger.name} is on '{name}', which carries no heat in this plant."
        elif sides[name].kind != kind:
            yield f"'{name}' is {sides[name].kind}, so it cannot be the {kind} side of {exchanger.name}."
    if not 0 <= operation.duties.get(exchanger.name, 0.0) < math.inf:
        yield f"The `duty` of {exchanger.name} must be a finite number and not negative."
    if exchanger.bypass and exchanger.area is None:
        yield f"{exchanger.name} has a `bypass`, so it needs its installed `area`."
    for field, value in (("area", exchanger.area), ("shells", exchanger.shells), ("u", exchanger.u)):
        if value is not None and not 0 < value < math.inf:
            yield f"The `{field}` of {exchanger.name} must be a finite number above 0."


def _route_faults(stream: str, route: Route, expected: list[str]) -> Iterator[str]:
    missing = set(expected)
    for name in exchangers_on(route):
        if name in missing:
            missing.remove(name)
        elif name in expected:
            yield f"{name} is on the route of '{stream}' twice."
        else:
            yield f"The route of '{stream}' names '{name}', which is not an exchanger on that stream."
    yield from (f"{name} is missing from the route of '{stream}'." for name in expected if name in missing)
    for split in splits_on(route):
        fractions = [branch.fraction for branch in split.branches]
        if not (abs(sum(fractions) - 1) <= FRACTION_TOLERANCE and min(fractions) > 0):
            yield f"The fractions of a split of '{stream}' must be above 0 and add up to 1, not {fractions}."


def target_violations(stream: StreamOutcome) -> Iterator[Violation]:
    """A stream that does not reach its target temperature, or passes it."""
    left = stream.duty - stream.exchanged
    if abs(left) <= BALANCE_TOLERANCE * stream.duty:
        return
    verb = "gives" if stream.kind == "hot" else "takes"
    detail = Message(
        f"{stream.name} {verb} ",
        Amount(abs(left), "power"),
        f" too {'little' if left > 0 else 'much'}",
    )
    if stream.t_outlet != stream.t_target:
        outlet, target = Amount(stream.t_outlet, "temperature"), Amount(stream.t_target, "temperature")
        detail = Message(detail, ": it leaves at ", outlet, ", and its target is ", target)
    meaning = "heat short of the target" if left > 0 else "heat past the target"
    yield Violation(
        "missed_target", Amount(abs(left), "power"), meaning, Message(detail, "."), stream=stream.name
    )


def layout_violations(constraints: Constraints, stream: Stream, route: Route) -> Iterator[Violation]:
    """The stream rules that a route breaks."""
    if not constraints.stream_rules:
        return
    rule = constraints.limits_for(stream)
    for (kind, what), found in zip(LAYOUT_MEASURES, shape_of(route), strict=True):
        limit = getattr(rule, kind)
        if limit is not None and found > limit:
            detail = Message(f"{stream.name} has {found} {what}, and `{kind}` is {limit}.")
            yield Violation(kind, found - limit, f"{what} over the limit", detail, stream=stream.name)


def match_violations(
    constraints: Constraints, sides: Mapping[str, Side], exchangers: Sequence[SizedExchanger]
) -> Iterator[Violation]:
    """Forbidden matches, utilities used outside their `only_for`, and required matches that fall short."""
    carried: dict[tuple[str, str], float] = defaultdict(float)  # by hot and cold selector
    for sized in exchangers:
        hot, cold, duty = sides[sized.hot], sides[sized.cold], Amount(sized.duty, "power")
        if constraints.forbidden_matches and (rule := constraints.forbidding(hot, cold)):
            detail = Message(
                f"{sized.name} joins {sized.hot} and {sized.cold}, "
                f"but matches of '{rule.hot}' with '{rule.cold}' are forbidden."
            )
            yield Violation("forbidden_match", duty, "duty of the forbidden match", detail, sized.name)
        elif constraints.separates(hot, cold):
            detail = Message(f"{sized.name} joins {sized.hot} and {sized.cold}, which are in separate zones.")
            yield Violation("forbidden_match", duty, "duty of the forbidden match", detail, sized.name)
        for utility, stream in ((hot, cold), (cold, hot)):
            if isinstance(utility, Utility) and isinstance(stream, Stream) and not utility.serves(stream):
                detail = Message(
                    f"{sized.name} uses {utility.name} on {stream.name}, outside its `only_for`."
                )
                yield Violation("only_for", duty, "duty of the forbidden match", detail, sized.name)
        for pair in product(hot.selectors, cold.selectors) if constraints.required_matches else ():
            carried[pair] += sized.duty
    for rule in constraints.required_matches:
        yield from _unmet(rule, carried[rule.hot, rule.cold], sides)


def _unmet(rule: MatchRule, carried: float, sides: Mapping[str, Side]) -> Iterator[Violation]:
    if carried > 0 and carried >= rule.min_duty * (1 - BALANCE_TOLERANCE):
        return
    detail = Message(
        f"The required match of '{rule.hot}' with '{rule.cold}' carries ",
        Amount(carried, "power") if carried else "no heat",
        Message(", and must carry ", Amount(rule.min_duty, "power"), ".") if rule.min_duty else ".",
    )
    stream = next((name for name in (rule.hot, rule.cold) if isinstance(sides.get(name), Stream)), None)
    shortfall = Amount(rule.min_duty - carried, "power")
    yield Violation("required_match", shortfall, "duty short of `min_duty`", detail, stream=stream)
