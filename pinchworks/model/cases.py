"""The plant as it runs in each of its operating cases. Every analysis gets its cases from `case_plants`."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, TypeVar

from pinchworks.messages import InvalidArgument, Message, Refusal, listed
from pinchworks.model.costs import Alternative, AlternativeCase
from pinchworks.model.evaporators import Evaporator, stream_tags
from pinchworks.model.fluids import FluidStream
from pinchworks.model.heat_pumps import PUMP_TAGS, HeatPump, HeatPumpCost, condenser_name, evaporator_name
from pinchworks.model.network import Network, Operation, Route, Split, exchangers_on, rewritten
from pinchworks.model.plant import OperatingCase, Plant, require_plant
from pinchworks.model.streams import Segment, Stream, Utility

Named = TypeVar("Named", Stream, Utility, Evaporator)


class CasePlant(NamedTuple):
    """One operating case as a plant of its own.

    Attributes
    ----------
    name : str
    hours_per_year : float
    fraction : float
        Its part of the hours of all cases, by which a duty is weighted in the year's mean.
    plant : Plant
        It has no cases. Its prices are for its own hours, so the operating costs of the cases add up to the
        year's. It lacks the streams that stop, and its network lacks the exchangers that are idle.
    """

    name: str
    hours_per_year: float
    fraction: float
    plant: Plant


def case_plants(plant: Plant) -> list[CasePlant]:
    """The plant of each operating case, in their order; none if it has no cases.

    Raises
    ------
    InvalidArgument
        If a case names something that the plant lacks, or turns a hot stream into a cold one.

    Examples
    --------
    >>> cases = (OperatingCase("full", 6000), OperatingCase("turndown", 2000, throughput=0.5))
    >>> steam = Utility("steam", "hot", 180, 180, annual_price=200)
    >>> plant = Plant([Stream.linear("feed", 20, 120, 2)], 10, [steam], operating_cases=cases)
    >>> [(c.name, c.plant.streams[0].duty, c.plant.utilities[0].annual_price) for c in case_plants(plant)]
    [('full', 200, 150.0), ('turndown', 100.0, 50.0)]
    """
    require_plant(plant, takes_cases=True)
    if len({case.name for case in plant.operating_cases}) < len(plant.operating_cases):
        raise InvalidArgument("Each operating case needs a name of its own.")
    year = sum(case.hours_per_year for case in plant.operating_cases)
    return [
        CasePlant(
            case.name,
            case.hours_per_year,
            case.hours_per_year / year,
            _plant_of(plant, case, case.hours_per_year, case.hours_per_year / year),
        )
        for case in plant.operating_cases
    ]


def one_case(plant: Plant, name: str | None = None) -> Plant:
    """The plant of one operating case, as if it ran for the hours of all, with a warning that names it.

    Parameters
    ----------
    plant : Plant
        One with no cases is returned as it is.
    name : str, optional
        Left out, it is the case with the most hours.

    Examples
    --------
    >>> cases = (OperatingCase("full", 6000), OperatingCase("turndown", 2000, throughput=0.5))
    >>> plant = Plant([Stream.linear("feed", 20, 120, 2)], 10, operating_cases=cases)
    >>> one_case(plant, "turndown").streams[0].duty
    100.0
    """
    require_plant(plant, takes_cases=True)
    if name is None and not plant.operating_cases:
        return plant
    picked = [case for case in plant.operating_cases if name in (None, case.name)]
    if not picked:
        raise InvalidArgument(f"'{name}' is not the name of an operating case.")
    case = max(picked, key=lambda case: case.hours_per_year)
    year = sum(case.hours_per_year for case in plant.operating_cases)
    note = Message(
        f"This result is for the operating case '{case.name}' alone, as if it ran for all {year:g} hours.",
        " This analysis takes one case at a time; `operating_case` picks another." if name is None else "",
    )
    alone = _plant_of(plant, case, year, 1.0)
    return replace(alone, assumptions=(*alone.assumptions, note))


def in_case(name: str, message: Message) -> Message:
    """A warning or error that says which case it is about."""
    return Message(f"Case '{name}': ", message)


@contextmanager
def naming_case(name: str) -> Iterator[None]:
    """Within this, a `Refusal` says which case it is about."""
    try:
        yield
    except Refusal as refusal:
        raise type(refusal)(in_case(name, refusal.message)) from None


def _plant_of(plant: Plant, case: OperatingCase, hours: float, fraction: float) -> Plant:
    with naming_case(case.name):
        known = {part.name for parts in (plant.streams, plant.utilities, plant.evaporators) for part in parts}
        _require_known(case.stopped, known, "stream, utility or evaporator")
        streams = tuple(
            scaled(stream, case.throughput, plant.htc_flow_exponent)
            for stream in _running(plant.streams, case.streams, case.stopped, "stream")
        )
        utilities = tuple(
            replace(utility, annual_price=utility.annual_price and utility.annual_price * fraction)
            for utility in _running(plant.utilities, case.utilities, case.stopped, "utility")
            if utility.raises not in case.stopped
        )
        trains = _running(plant.evaporators, case.evaporators, case.stopped, "evaporator")
        if (plant.streams or plant.evaporators) and not (streams or trains):
            raise InvalidArgument("Nothing runs. Leave the hours of a shutdown out of the cases.")
        running = replace(
            plant,
            streams=streams,
            utilities=utilities,
            evaporators=tuple(scaled_train(train, case.throughput) for train in trains),
            costs=replace(plant.costs, hours_per_year=hours),
            electricity=case.electricity or plant.electricity,
            operating_cases=(),
            heat_pumps=tuple(_pumps_in(plant, case)),
        )
        return _with_layout(plant, running, case, fraction)


def pump_duty(pump: HeatPump, case: OperatingCase) -> float | None:
    """A heat pump's duty in a case: the case's own, or else the pump's times the `throughput`."""
    return case.pump_duties.get(pump.name, pump.duty and pump.duty * case.throughput)


def pump_cost(plant: Plant, pump: HeatPump) -> float:
    """The installed cost of a heat pump, at the size of its hardest case."""
    return pump.cost.price(max(pump_duty(pump, case) or 0.0 for case in plant.operating_cases))


def _pumps_in(plant: Plant, case: OperatingCase) -> Iterator[HeatPump]:
    """Each costs what the size of its hardest case does."""
    _require_known(case.pump_duties, {pump.name for pump in plant.heat_pumps}, "heat pump")
    for pump in plant.heat_pumps:
        cost = pump.cost if pump.duty is None else HeatPumpCost(pump_cost(plant, pump))
        yield replace(pump, duty=pump_duty(pump, case), cost=cost)


def _with_layout(plant: Plant, running: Plant, case: OperatingCase, fraction: float) -> Plant:
    """Leaves out the exchangers, required matches and uncertainties of whatever has stopped."""
    tags = _tags_by_name(running)
    gone, selectors = _tags_by_name(plant).keys() - tags.keys(), set(tags).union(*tags.values())
    required = plant.constraints.required_matches
    if gone and required:
        kept = tuple(rule for rule in required if {rule.hot, rule.cold} <= selectors)
        running = replace(running, constraints=replace(plant.constraints, required_matches=kept))
    running = replace(running, uncertainties=tuple(u for u in plant.uncertainties if u.stream not in gone))
    return replace(
        running,
        network=plant.network and working_network(network_in(plant.network, case), gone),
        baseline=plant.baseline and _option_in(plant.baseline, case, fraction, gone),
        alternatives=tuple(_option_in(option, case, fraction, gone) for option in plant.alternatives),
    )


def _option_in(
    option: Alternative, case: OperatingCase, fraction: float, gone: Collection[str]
) -> Alternative:
    own = next((own for own in option.operating_cases if own.name == case.name), AlternativeCase(case.name))
    duties = option.duties and {name: duty * case.throughput for name, duty in option.duties.items()}
    operation = OperatingCase(
        case.name, case.hours_per_year, case.throughput, duties={e.name: e.duty for e in own.exchangers}
    )
    return replace(
        option,
        duties=duties if own.duties is None else own.duties,
        power=(option.power and option.power * case.throughput) if own.power is None else own.power,
        network=option.network and working_network(network_in(option.network, operation), gone),
        annual_maintenance=option.annual_maintenance * fraction,
        operating_cases=(),
    )


def _tags_by_name(plant: Plant) -> dict[str, tuple[str, ...]]:
    tags = {name: side.tags for name, side in plant.sides().items()}
    for pump in plant.heat_pumps:
        tags |= dict.fromkeys(
            (evaporator_name(pump.name), condenser_name(pump.name)) if pump.duty else (), PUMP_TAGS
        )
    return tags | {name: own for train in plant.evaporators for name, own in stream_tags(train).items()}


def _require_known(names: Collection[str], known: Collection[str], what: str) -> None:
    if unknown := [name for name in names if name not in known]:
        raise InvalidArgument(f"The plant has no {what} called {listed(unknown)}.")


def _running(
    own: Sequence[Named], changed: Sequence[Named], stopped: Collection[str], what: str
) -> list[Named]:
    parts = {part.name: part for part in own}
    _require_known([part.name for part in changed], parts, what)
    for part in changed:
        kinds = {getattr(p, "kind", None) for p in (part, parts[part.name]) if not isinstance(p, FluidStream)}
        if len(kinds) > 1:
            raise InvalidArgument(f"'{part.name}' must be hot in every case, or cold in every case.")
        parts[part.name] = part
    return [part for name, part in parts.items() if name not in stopped]


def scaled(stream: Stream, factor: float, htc_flow_exponent: float = 0.0) -> Stream:
    """The stream with its flow multiplied by a factor, and its film coefficients by a power of that.

    >>> half = scaled(Stream.linear("feed", 20, 120, 2, htc=1), 0.5, htc_flow_exponent=0.8)
    >>> half.duty, round(half.htc, 3)
    (100.0, 0.574)
    """
    if factor == 1:
        return stream
    stream = with_films_scaled(stream, factor**htc_flow_exponent)
    if isinstance(stream, FluidStream):
        flow = stream.flow
        mass_flow, duty = (amount and amount * factor for amount in (flow.mass_flow, flow.duty))
        return replace(stream, flow=replace(flow, mass_flow=mass_flow, duty=duty))
    return replace(
        stream,
        segments=tuple(Segment(s.t_target, s.duty * factor, s.htc) for s in stream.segments),
        mass_flow=stream.mass_flow and stream.mass_flow * factor,
    )


def with_films_scaled(stream: Stream, factor: float) -> Stream:
    """The stream with its film coefficients multiplied, unless all that it does is to condense or boil."""
    if isinstance(stream, FluidStream):
        is_isothermal = stream.flow.t_supply is None and stream.flow.t_target is None
    else:
        is_isothermal = stream.t_supply == stream.t_target
    if factor == 1 or is_isothermal:
        return stream
    segments = tuple(Segment(s.t_target, s.duty, s.htc and s.htc * factor) for s in stream.segments)
    return replace(stream, htc=stream.htc and stream.htc * factor, segments=segments)


def scaled_train(train: Evaporator, factor: float) -> Evaporator:
    """The train with its feed and bleeds multiplied by a factor."""
    return replace(
        train,
        feed=replace(train.feed, mass_flow=train.feed.mass_flow * factor),
        effects=tuple(replace(effect, bleed=effect.bleed * factor) for effect in train.effects),
    )


def network_in(network: Network, case: OperatingCase) -> Network:
    """The whole network with the duties and split fractions of a case.

    A duty that the case does not give is the network's own, times the case's `throughput`.
    """
    own = network.operation
    _require_known([*case.duties, *case.coefficients], {e.name for e in network.exchangers}, "exchanger")
    for stream, fractions in case.split_fractions.items():
        if len(fractions) != (count := len(own.fractions.get(stream, ()))):
            raise InvalidArgument(f"'{stream}' has {count} branches, but {len(fractions)} split fractions.")
    duties = {name: duty * case.throughput for name, duty in own.duties.items()} | dict(case.duties)
    return Network(
        tuple(
            replace(e, duty=duties.get(e.name), u=case.coefficients.get(e.name, e.u))
            for e in network.exchangers
        ),
        network.hardware.routes(Operation(duties, {**own.fractions, **case.split_fractions})),
        (*network.fixed_splits, *case.split_fractions),
    )


def working_network(network: Network, stopped: Collection[str] = ()) -> Network:
    """The network without its idle exchangers, its closed branches and the routes of streams that stop.

    >>> from pinchworks.model import Exchanger
    >>> exchangers = (Exchanger("E1", "H", "C", duty=0), Exchanger("cooler", "H", "water"))
    >>> working_network(Network(exchangers, {"H": ("E1", "cooler"), "C": ("E1",)})).routes
    {'H': ('cooler',), 'C': ()}
    """
    closed: set[str] = set()

    def flowing(step: str | Split[str]) -> Route:
        if not isinstance(step, Split):
            return (step,)
        closed.update(name for b in step.branches if not b.fraction for name in exchangers_on(b.route))
        return (Split(tuple(branch for branch in step.branches if branch.fraction)),)

    routes: Mapping[str, Route] = {
        stream: rewritten(route, flowing) for stream, route in network.routes.items() if stream not in stopped
    }
    running = [
        e for e in network.exchangers if e.duty != 0 and e.hot not in stopped and e.cold not in stopped
    ]
    if names := [e.name for e in running if e.duty and e.name in closed]:
        raise InvalidArgument(f"A branch with no flow leads to {listed(names)}, whose `duty` must then be 0.")
    return replace(network, routes=routes).only({e.name for e in running} - closed)
