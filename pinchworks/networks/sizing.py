"""A whole network: its duties, temperatures, areas, costs and violations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from pinchworks.control import Control
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import MatchRule, Network, Plant, Route, Side, Stream, Utility
from pinchworks.model.expand import expand
from pinchworks.model.network import names_on
from pinchworks.networks import costing
from pinchworks.networks.costing import listed
from pinchworks.networks.exchanger import TOUCH, Inlet, size_exchanger, temperature_violations
from pinchworks.networks.layout import BALANCE_SLACK, Course, follow, longest_series, most_branches
from pinchworks.networks.rating import with_duties
from pinchworks.networks.results import SizedExchanger, SizedNetwork, StreamOutcome, Violation, ViolationKind
from pinchworks.thermal.profile import Profile


def target_violations(stream: StreamOutcome) -> Iterator[Violation]:
    left = stream.duty - stream.exchanged
    if abs(left) <= BALANCE_SLACK * stream.duty:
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


def layout_violations(plant: Plant, stream: Stream, route: Route) -> Iterator[Violation]:
    if not plant.constraints.stream_rules:
        return
    rule = plant.constraints.limits_for(stream)
    measures: tuple[tuple[ViolationKind, int | None, int, str], ...] = (
        ("max_exchangers", rule.max_exchangers, sum(1 for _ in names_on(route)), "exchangers"),
        ("max_series", rule.max_series, longest_series(route), "exchangers in series"),
        ("max_branches", rule.max_branches, most_branches(route), "branches"),
    )
    for kind, limit, found, what in measures:
        if limit is not None and found > limit:
            detail = Message(f"{stream.name} has {found} {what}, and `{kind}` is {limit}.")
            yield Violation(kind, found - limit, f"{what} over the limit", detail, stream=stream.name)


def match_violations(plant: Plant, exchangers: Sequence[SizedExchanger]) -> Iterator[Violation]:
    sides = plant.sides()
    matches = _Matches(sides, exchangers)
    banned = {
        sized.name: rule for rule in plant.constraints.forbidden_matches for sized in matches.picked_by(rule)
    }
    for sized in exchangers:
        duty = Amount(sized.duty, "power")
        if rule := banned.get(sized.name):
            detail = Message(
                f"{sized.name} joins {sized.hot} and {sized.cold}, "
                f"but matches of '{rule.hot}' with '{rule.cold}' are forbidden."
            )
            yield Violation("forbidden_match", duty, "duty of the forbidden match", detail, sized.name)
        hot, cold = sides[sized.hot], sides[sized.cold]
        for utility, stream in ((hot, cold), (cold, hot)):
            if isinstance(utility, Utility) and isinstance(stream, Stream) and not utility.serves(stream):
                detail = Message(
                    f"{sized.name} uses {utility.name} on {stream.name}, outside its `only_for`."
                )
                yield Violation("only_for", duty, "duty of the forbidden match", detail, sized.name)
    for rule in plant.constraints.required_matches:
        yield from _unmet(rule, sum(sized.duty for sized in matches.picked_by(rule)), sides)


class _Matches:
    """Exchangers by the words on their sides, so that many rules cost little."""

    def __init__(self, sides: Mapping[str, Side], exchangers: Sequence[SizedExchanger]) -> None:
        self.exchangers = exchangers
        self.by_hot: dict[str, set[int]] = defaultdict(set)
        self.by_cold: dict[str, set[int]] = defaultdict(set)
        for index, sized in enumerate(exchangers):
            for word in sides[sized.hot].selectors:
                self.by_hot[word].add(index)
            for word in sides[sized.cold].selectors:
                self.by_cold[word].add(index)

    def picked_by(self, rule: MatchRule) -> list[SizedExchanger]:
        return [self.exchangers[index] for index in self.by_hot[rule.hot] & self.by_cold[rule.cold]]


def _unmet(rule: MatchRule, carried: float, sides: Mapping[str, Side]) -> Iterator[Violation]:
    if carried > 0 and carried >= rule.min_duty * (1 - BALANCE_SLACK):
        return
    detail = Message(
        f"The required match of '{rule.hot}' with '{rule.cold}' carries ",
        Amount(carried, "power") if carried else "no heat",
        Message(", and must carry ", Amount(rule.min_duty, "power"), ".") if rule.min_duty else ".",
    )
    stream = next((word for word in (rule.hot, rule.cold) if isinstance(sides.get(word), Stream)), None)
    shortfall = Amount(rule.min_duty - carried, "power")
    yield Violation("required_match", shortfall, "duty short of `min_duty`", detail, stream=stream)


AREA_SLACK = 1e-4  # of an installed area


def size(plant: Plant, control: Control | None = None) -> SizedNetwork:
    """Sizes, prices and checks `plant.network`, without the diagnosis."""
    return size_with_courses(expand(plant), control or Control())[0]


def size_with_courses(plant: Plant, control: Control) -> tuple[SizedNetwork, list[Course]]:
    if plant.network is None:
        raise Refusal("There is no `network` to evaluate.")
    curves = {name: Profile(side) for name, side in plant.sides().items()}
    _require_sides(plant.network, curves)
    network, duties = with_duties(plant.network, curves, plant.costs.shells, control)
    courses = {
        stream.name: follow(curves[stream.name], network.routes.get(stream.name, ()), duties)
        for stream in plant.streams
    }
    exchangers = []
    for exchanger in network.exchangers:
        hot, cold = (
            Inlet(curves[name])
            if isinstance(curves[name].side, Utility)
            else courses[name].inlets[exchanger.name]
            for name in (exchanger.hot, exchanger.cold)
        )
        sized = size_exchanger(plant, exchanger, duties[exchanger.name], hot, cold)
        costing.price_exchanger(sized, plant.costs, hot.curve.side, cold.curve.side)
        exchangers.append(sized)
    streams = [_outcome(course) for course in courses.values()]
    violations = _check(plant, network, exchangers, streams)
    utilities = costing.utility_totals(plant, exchangers)
    warnings = [
        *plant.assumptions,
        *_duty_warnings(plant, plant.network, exchangers),
        *_latent_heat_warnings(courses, exchangers),
        *costing.cost_warnings(plant.costs, exchangers, utilities),
    ]
    laws, totals = costing.law_totals(plant.costs, exchangers), costing.network_totals(exchangers)
    result = SizedNetwork(not violations, violations, exchangers, streams, utilities, laws, totals, warnings)
    return result, list(courses.values())


def _require_sides(network: Network, curves: Mapping[str, Profile]) -> None:
    """Which vapours a train gives is known only once it is solved."""
    for exchanger in network.exchangers:
        for name in (exchanger.hot, exchanger.cold):
            if name not in curves:
                raise Refusal(f"{exchanger.name} is on '{name}', which carries no heat in this plant.")


def _outcome(course: Course) -> StreamOutcome:
    curve, side = course.curve, course.curve.side
    slope = abs(curve.slopes[0]) if len(curve.htcs) == 1 else 0.0
    return StreamOutcome(
        side.name,
        side.kind,
        side.t_supply,
        side.t_target,
        curve.temperature(course.exchanged),
        curve.duty,
        course.exchanged,
        1.0 / slope if slope else None,
    )


def _check(
    plant: Plant, network: Network, exchangers: Sequence[SizedExchanger], streams: Sequence[StreamOutcome]
) -> list[Violation]:
    """Every violation; marks the exchangers and streams that they name."""
    violations = [found for sized in exchangers for found in temperature_violations(sized)]
    for stream, outcome in zip(plant.streams, streams, strict=True):
        violations += target_violations(outcome)
        violations += layout_violations(plant, stream, network.routes.get(stream.name, ()))
    violations += match_violations(plant, exchangers)
    bad_exchangers, bad_streams = {v.exchanger for v in violations}, {v.stream for v in violations}
    for sized in exchangers:
        sized.offends = sized.name in bad_exchangers
    for outcome in streams:
        outcome.offends = outcome.name in bad_streams
    return violations


def _duty_warnings(plant: Plant, posted: Network, exchangers: Sequence[SizedExchanger]) -> Iterator[Message]:
    if names := [sized.name for sized in exchangers if costing.is_idle(sized)]:
        yield Message(f"Nothing is left for {listed(names)} to do: idle, with no area and no cost.")
    if names := [e.name for e in exchangers if e.mode == "rated" and not e.duty and e.approach > TOUCH]:
        yield Message(f"No latent heat is left for {listed(names)}, so the rated duty is zero.")
    if names := [sized.name for sized in exchangers if _is_undersized(sized)]:
        yield Message(
            f"At the stated coefficients, the duty of {listed(names)} needs more than the installed area."
        )
    corrected = plant.costs.shells is not None and plant.costs.shells.correct_area
    if corrected and (names := [e.name for e in posted.exchangers if e.area and e.shells is None]):
        yield Message(f"`shells` is not given for {listed(names)}; Ft assumes the fewest that keep to `xp`.")


def _is_undersized(sized: SizedExchanger) -> bool:
    return bool(sized.area and sized.installed_area and sized.area > sized.installed_area * (1 + AREA_SLACK))


def _latent_heat_warnings(
    courses: Mapping[str, Course], exchangers: Sequence[SizedExchanger]
) -> Iterator[Message]:
    """Where a flow that ends in a change of phase runs out inside an exchanger."""
    for sized in exchangers:
        for stream in (sized.hot, sized.cold):
            course = courses.get(stream)
            if course is None or not course.curve.ends_isothermal or not sized.duty:
                continue
            inlet, slack = course.inlets[sized.name], BALANCE_SLACK * course.curve.duty
            past = inlet.passage(sized.duty).end - course.curve.duty
            if past > slack and inlet.share < 1:
                yield Message(
                    f"{sized.name} exchanges ",
                    Amount(min(sized.duty, past * inlet.share), "power"),
                    f" more than its branch of {stream} holds. The branch is taken to stay at ",
                    Amount(course.curve.side.t_target, "temperature"),
                    ", which needs a larger `fraction`.",
                )
            elif past > -slack and _has_spare_area(sized):
                yield Message(
                    f"{stream} completes its change of phase in {sized.name} with area to spare. "
                    "The duty stops there; add a segment if the stream goes on to change temperature."
                )


def _has_spare_area(sized: SizedExchanger) -> bool:
    if sized.mode != "rated" or not (sized.ua and sized.u and sized.area):
        return False
    return sized.ua / sized.u < sized.area * (1 - AREA_SLACK)
