"""A whole network: its duties, temperatures, areas, costs and violations."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from pinchworks.control import Control
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Costs, Network, Plant, Route, Side
from pinchworks.model.costs import operating_cost, total
from pinchworks.model.expand import expand
from pinchworks.model.network import Hardware, Operation, StreamPath, extra_branches, follow
from pinchworks.model.policy import SoftTarget, UtilityLoad, required_approach
from pinchworks.networks.bypasses import cheapest_operation, explained, has_open_bypass, set_bypass_fractions
from pinchworks.networks.checks import (
    layout_violations,
    match_violations,
    structure_faults,
    target_violations,
)
from pinchworks.networks.exchanger import (
    MIN_DRIVING_FORCE,
    Inlet,
    mode_of,
    size_exchanger,
    temperature_violations,
)
from pinchworks.networks.rating import find_duties, require_films
from pinchworks.networks.results import (
    LawTotal,
    SizedExchanger,
    SizedNetwork,
    StreamOutcome,
    Totals,
    Violation,
)
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import AREA_TOLERANCE, BALANCE_TOLERANCE


def size(plant: Plant, control: Control | None = None) -> SizedNetwork:
    """Sizes, prices and checks `plant.network`: `evaluate` without the comparison with the targets."""
    plant = expand(plant)
    if plant.network is None:
        raise Refusal("There is no `network` to evaluate.")
    network = plant.network
    if has_open_bypass(network):
        sized = _at_least_cost(plant, network, control or Control())
    else:
        sized = operate(plant, network.hardware, network.operation, control)
    if installed := {e.name: (e.area or 0.0, e.shells, e.u) for e in network.exchangers if e.bypass}:
        set_bypass_fractions(plant, sized, installed)
    return sized


def _at_least_cost(plant: Plant, network: Network, control: Control) -> SizedNetwork:
    hardware, sides = network.hardware, plant.sides()
    if fault := next(structure_faults(hardware, network.operation, network.routes, sides), None):
        raise Refusal(fault)
    for exchanger in (e for e in network.exchangers if e.area and e.duty is None):
        require_films(
            exchanger.name, exchanger.u, [Profile(sides[s]) for s in (exchanger.hot, exchanger.cold)]
        )
    operation = cheapest_operation(plant, network, control)
    sized = operate(plant, hardware, operation, control)
    exchangers = tuple(replace(e, duty=operation.duties.get(e.name)) for e in network.exchangers)
    return replace(
        sized,
        violations=[explained(violation, sized) for violation in sized.violations],
        operated=Network(exchangers, hardware.routes(operation)),
    )


def operate(
    plant: Plant, hardware: Hardware, operation: Operation, control: Control | None = None
) -> SizedNetwork:
    """Runs a network's hardware in one way, and sizes, prices and checks it.

    Parameters
    ----------
    plant : Plant
        The streams, utilities, costs and rules of this operating case. Its own `network` is not read.
    hardware : Hardware
    operation : Operation
    control : Control, optional
        Lets the caller stop a long rating.

    Returns
    -------
    SizedNetwork

    Raises
    ------
    Refusal
        If the network is malformed, or its rating does not converge.

    Examples
    --------
    One exchanger at half of its load and at all of it:

    >>> from pinchworks.model import Exchanger, Network, Stream
    >>> plant = Plant([Stream.linear("H", 150, 50, 2), Stream.linear("C", 30, 130, 2)], dt_min=10)
    >>> hardware = Network((Exchanger("E1", "H", "C", u=0.5),), {"H": ("E1",), "C": ("E1",)}).hardware
    >>> [round(operate(plant, hardware, Operation({"E1": duty}, {})).totals.area, 2) for duty in (100, 200)]
    [2.86, 20.0]
    """
    plant = expand(plant)
    sides, routes = plant.sides(), hardware.routes(operation)
    if fault := next(structure_faults(hardware, operation, routes, sides), None):
        raise Refusal(fault)
    profiles = {name: Profile(side) for name, side in sides.items()}
    approaches = {e.name: required_approach(plant, sides[e.hot], sides[e.cold]) for e in hardware.exchangers}
    duties, shells = find_duties(
        hardware, operation, routes, profiles, approaches, plant.costs.shells, control or Control()
    )
    paths = {stream.name: follow(routes.get(stream.name, ()), duties) for stream in plant.streams}
    exchangers = []
    for exchanger in hardware.exchangers:
        name = exchanger.name
        hot, cold = (
            Inlet(profiles[side], *paths[side].inlets[name])
            if side in paths
            else Inlet(profiles[side], approach=approaches[name])
            for side in (exchanger.hot, exchanger.cold)
        )
        exchanger = exchanger._replace(shells=shells[name]) if name in shells else exchanger
        sized = size_exchanger(plant, exchanger, mode_of(exchanger, operation), duties[name], hot, cold)
        _price(sized, plant.costs, hot.profile, cold.profile)
        exchangers.append(sized)
    streams = [_outcome(profiles[name], path) for name, path in paths.items()]
    violations = _violations(plant, sides, routes, exchangers, streams)
    utilities = _utility_loads(plant, exchangers)
    warnings = [
        *plant.assumptions,
        *_duty_warnings(plant, hardware, exchangers),
        *_latent_heat_warnings(profiles, paths, exchangers),
        *cost_warnings(plant.costs, exchangers, utilities),
    ]
    soft = (outcome for outcome in streams if sides[outcome.name].soft_from is not None)
    soft_targets = [SoftTarget(outcome.name, outcome.t_outlet, outcome.exchanged) for outcome in soft]
    splits = sum(map(extra_branches, routes.values()))
    laws, totals = law_totals(plant.costs, exchangers), totals_of(plant, exchangers, splits)
    return SizedNetwork(
        not violations,
        violations,
        exchangers,
        streams,
        utilities,
        soft_targets,
        laws,
        totals,
        warnings,
        paths,
    )


def _outcome(profile: Profile, path: StreamPath[str]) -> StreamOutcome:
    side, slope = profile.side, abs(profile.slopes[0]) if len(profile.htcs) == 1 else 0.0
    # A soft target is taken to be where the stream leaves, or else at the nearer end of its range.
    duty = min(max(path.exchanged, profile.required), profile.duty)
    return StreamOutcome(
        side.name,
        side.kind,
        side.t_supply,
        side.t_target if duty == profile.duty else profile.temperature(duty),
        profile.temperature(path.exchanged),
        duty,
        path.exchanged,
        1.0 / slope if slope else None,
    )


def _violations(
    plant: Plant,
    sides: Mapping[str, Side],
    routes: Mapping[str, Route],
    exchangers: Sequence[SizedExchanger],
    streams: Sequence[StreamOutcome],
) -> list[Violation]:
    """Every violation. The exchangers and streams that they name are marked."""
    violations = [found for sized in exchangers for found in temperature_violations(sized)]
    for stream, outcome in zip(plant.streams, streams, strict=True):
        violations += target_violations(outcome)
        violations += layout_violations(plant.constraints, stream, routes.get(stream.name, ()))
    violations += match_violations(plant.constraints, sides, exchangers)
    named_exchangers, named_streams = {v.exchanger for v in violations}, {v.stream for v in violations}
    for sized in exchangers:
        sized.offends = sized.name in named_exchangers
    for outcome in streams:
        outcome.offends = outcome.name in named_streams
    return violations


def _price(sized: SizedExchanger, costs: Costs, hot: Profile, cold: Profile) -> None:
    sized.annual_operating_cost = 0.0
    if sized.role != "recovery":
        utility = (hot if sized.role == "heater" else cold).ended_at(sized.glide)
        sized.annual_operating_cost = operating_cost(utility, sized.duty)
    sized.law = costs.law_position(hot.side, cold.side)
    if sized.is_idle:
        sized.capital_cost = 0.0
    elif sized.law is not None and not sized.is_impossible:
        sized.capital_cost = costs.laws[sized.law].price_if_known(sized.duty, sized.area, sized.shells or 1)
    sized.annual_capital_cost = costs.annualised(sized.capital_cost)


def _utility_loads(plant: Plant, exchangers: Sequence[SizedExchanger]) -> list[UtilityLoad]:
    """A utility's return temperature is that of all its exchangers mixed."""
    duties: dict[str, float] = defaultdict(float)
    flows: dict[str, float] = defaultdict(float)  # as the duty that they would carry over the whole glide
    for sized in (sized for sized in exchangers if sized.role != "recovery" and sized.duty):
        name = sized.hot if sized.role == "heater" else sized.cold
        duties[name] += sized.duty
        flows[name] += sized.duty / sized.glide
    mixed = (
        Profile(u).ended_at(duties[u.name] / flows[u.name]) if duties[u.name] else u for u in plant.utilities
    )
    loads = (UtilityLoad.of(utility, duties[utility.name]) for utility in mixed)
    return [load if load.duty else replace(load, annual_cost=0.0) for load in loads]


def law_totals(costs: Costs, exchangers: Sequence[SizedExchanger]) -> list[LawTotal]:
    """The exchangers added up by the cost law that prices them."""
    groups: dict[int | None, list[SizedExchanger]] = defaultdict(list)
    for sized in exchangers:
        groups[sized.law].append(sized)
    return [
        LawTotal(
            index,
            law.when,
            len(groups[index]),
            sum(sized.duty for sized in groups[index]),
            total(sized.area for sized in groups[index]),
            total(sized.capital_cost for sized in groups[index]),
            total(sized.annual_capital_cost for sized in groups[index]),
        )
        for index, law in enumerate(costs.laws)
    ]


def totals_of(plant: Plant, exchangers: Sequence[SizedExchanger], splits: int) -> Totals:
    """The utilities, area and costs of these exchangers, their heat pumps and so many extra branches."""
    plant = plant.with_pumps_of({side for sized in exchangers for side in (sized.hot, sized.cold)})
    costs = plant.costs
    others = costs.per_split * splits + plant.pump_capital
    capital = total([*(sized.annual_capital_cost for sized in exchangers), costs.annualised(others)])
    operating = total(sized.annual_operating_cost for sized in exchangers)
    operating = total((operating, plant.annual_power_cost or 0.0))
    shells = total(sized.shells for sized in exchangers)
    return Totals(
        hot_utility=sum(sized.duty for sized in exchangers if sized.role == "heater"),
        cold_utility=sum(sized.duty for sized in exchangers if sized.role == "cooler"),
        heat_recovery=sum(sized.duty for sized in exchangers if sized.role == "recovery"),
        exchangers=len(exchangers),
        shells=None if shells is None else int(shells),
        area=total(sized.area for sized in exchangers),
        capital_cost=total([*(sized.capital_cost for sized in exchangers), others]),
        annual_capital_cost=capital,
        annual_operating_cost=operating,
        total_annual_cost=total((capital, operating)),
        power=plant.power,
        heat_pump_cost=plant.pump_capital,
        annual_power_cost=plant.annual_power_cost,
    )


def cost_warnings(
    costs: Costs, exchangers: Sequence[SizedExchanger], utilities: Sequence[UtilityLoad]
) -> Iterator[Message]:
    """Why an area or a cost is unknown."""
    if names := [sized.name for sized in exchangers if sized.is_impossible]:
        yield Message(f"No area can do the duty of {listed(names)}: area, cost and their totals are unknown.")
    if names := [sized.name for sized in exchangers if sized.area is None and not sized.is_impossible]:
        yield Message(
            f"A side of {listed(names)} has no `htc`, and no `u` is given: its area and the totals"
            " that need it are unknown."
        )
    if not costs.laws:
        yield Message("`costs.laws` is not given, so capital costs are unknown.")
    elif names := [sized.name for sized in exchangers if sized.law is None and not sized.is_idle]:
        yield Message(f"No cost law fits {listed(names)}, so the total capital cost is unknown.")
    if costs.laws and costs.annual_factor is None:
        yield Message(
            "Annual capital costs are unknown: give `costs.annual_factor`, or `interest_rate` and `years`."
        )
    if names := [utility.name for utility in utilities if utility.annual_cost is None]:
        yield Message(f"No price is given for {listed(names)}, so the operating cost is unknown.")


def idle_warning(exchangers: Sequence[SizedExchanger]) -> Message | None:
    """For the heaters and coolers that have nothing to do."""
    names = [sized.name for sized in exchangers if sized.is_idle and sized.mode == "remainder"]
    return (
        Message(f"Nothing is left for {listed(names)} to do: idle, with no area and no cost.")
        if names
        else None
    )


def _duty_warnings(
    plant: Plant, hardware: Hardware, exchangers: Sequence[SizedExchanger]
) -> Iterator[Message]:
    if warning := idle_warning(exchangers):
        yield warning
    if names := [
        e.name for e in exchangers if e.mode == "rated" and not e.duty and e.approach > MIN_DRIVING_FORCE
    ]:
        yield Message(f"No latent heat is left for {listed(names)}, so the rated duty is zero.")
    if names := [sized.name for sized in exchangers if _is_undersized(sized)]:
        yield Message(
            f"At the stated coefficients, the duty of {listed(names)} needs more than the installed area."
        )
    corrected = plant.costs.shells is not None and plant.costs.shells.correct_area
    if corrected and (names := [e.name for e in hardware.exchangers if e.area and e.shells is None]):
        yield Message(f"`shells` is not given for {listed(names)}; Ft assumes the fewest that keep to `xp`.")


def _is_undersized(sized: SizedExchanger) -> bool:
    return bool(
        sized.area and sized.installed_area and sized.area > sized.installed_area * (1 + AREA_TOLERANCE)
    )


def _latent_heat_warnings(
    profiles: Mapping[str, Profile],
    paths: Mapping[str, StreamPath[str]],
    exchangers: Sequence[SizedExchanger],
) -> Iterator[Message]:
    """Where a flow that ends in a change of phase runs out inside an exchanger."""
    for sized in exchangers:
        for stream in (sized.hot, sized.cold):
            profile = profiles[stream]
            if stream not in paths or not profile.ends_isothermal or not sized.duty:
                continue
            (heat, fraction), tolerance = paths[stream].inlets[sized.name], BALANCE_TOLERANCE * profile.duty
            past = heat + sized.duty / fraction - profile.duty
            if past > tolerance and fraction < 1:
                yield Message(
                    f"{sized.name} exchanges ",
                    Amount(min(sized.duty, past * fraction), "power"),
                    f" more than its branch of {stream} holds. The branch is taken to stay at ",
                    Amount(profile.side.t_target, "temperature"),
                    ", which needs a larger `fraction`.",
                )
            elif past > -tolerance and _has_spare_area(sized):
                yield Message(
                    f"{stream} completes its change of phase in {sized.name} with area to spare. "
                    "The duty stops there; add a segment if the stream goes on to change temperature."
                )


def _has_spare_area(sized: SizedExchanger) -> bool:
    if sized.mode != "rated" or not (sized.ua and sized.u and sized.area):
        return False
    return sized.ua / sized.u < sized.area * (1 - AREA_TOLERANCE)
