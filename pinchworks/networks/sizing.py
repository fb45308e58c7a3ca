"""A whole network: its duties, temperatures, areas, costs and violations."""

from collections.abc import Iterator, Mapping, Sequence

from pinchworks.control import Control
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Network, Plant, Utility
from pinchworks.model.expand import expand
from pinchworks.networks import costing
from pinchworks.networks.costing import listed
from pinchworks.networks.curves import Inlet
from pinchworks.networks.duties import with_duties
from pinchworks.networks.exchanger import size_exchanger, temperature_violations
from pinchworks.networks.layout import BALANCE_SLACK, Course, follow
from pinchworks.networks.results import SizedExchanger, SizedNetwork, StreamOutcome, Violation
from pinchworks.networks.rules import layout_violations, match_violations, target_violations
from pinchworks.networks.surface import TOUCH
from pinchworks.thermal.profile import Profile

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
