"""The result of cogeneration: the flows of the cheapest operation, and what to check in them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from pinchworks import steam
from pinchworks.evaporation import SolvedTrain
from pinchworks.lp.minimum_cost import MinimumCost
from pinchworks.lp.solve import Match, exact_trains, loads_of, matches_of
from pinchworks.messages import Amount, Message, listed
from pinchworks.model import Stream
from pinchworks.model.expand import train_warnings
from pinchworks.model.policy import SoftTarget, UtilityLoad
from pinchworks.model.steam_system import CONDENSER
from pinchworks.model.streams import generation_name
from pinchworks.sites.power_house import FEED_TANK, HEAT_UNIT, KPA_PER_MPA, Path, PowerHouse, PowerHouseRows
from pinchworks.sites.zones import ZoneLoad, zone_loads, zone_warnings, zones_of

NO_FLOW = 1e-9  # of the largest
LEAST_QUALITY = 0.85  # at a turbine's outlet: wetter steam erodes the last blades
NOTABLE_LOSS = 0.01  # of the boilers' duty


@dataclass(frozen=True, slots=True)
class SteamFlow:
    """A flow in kg/s, with its enthalpy in kJ/kg as it arrives. None is outside the system."""

    kind: str
    equipment: str | None
    source: str | None
    destination: str | None
    mass_flow: float
    specific_enthalpy: float


@dataclass(frozen=True, slots=True)
class MainBalance(ZoneLoad):
    """A main's state in kPa, degC and kJ/kg, its flows in kg/s, and its price per kWh and per tonne."""

    pressure: float
    temperature: float
    saturation_temperature: float
    specific_enthalpy: float
    use_flow: float
    generation_flow: float
    vent_flow: float
    marginal_price: float | None
    marginal_price_per_tonne: float | None


@dataclass(frozen=True, slots=True)
class BoilerLoad:
    """Steam in kg/s; the heat in it and in the fuel, in kW."""

    name: str
    main: str
    mass_flow: float
    duty: float
    fuel: float
    annual_cost: float
    sizing_case: str | None = None  # and the peaks, over the operating cases, if there are any
    peak_fuel: float | None = None
    peak_mass_flow: float | None = None


@dataclass(frozen=True, slots=True)
class TurbineOutlet:
    """What leaves at an outlet. Its `quality` is None if it is superheated."""

    name: str
    mass_flow: float
    temperature: float
    specific_enthalpy: float
    quality: float | None
    power: float


@dataclass(frozen=True, slots=True)
class TurbineLoad:
    """Steam in kg/s, and electric power in kW."""

    name: str
    inlet: str
    mass_flow: float
    power: float
    outlets: Sequence[TurbineOutlet]
    sizing_case: str | None = None  # as for a boiler
    peak_power: float | None = None
    peak_mass_flow: float | None = None


@dataclass(frozen=True, slots=True)
class HeatBalance:
    """The first law of the steam system, in kW: the first two add up to the others."""

    boiler_duty: float
    bought_steam: float
    net_process_heat: float
    shaft_work: float
    condenser: float
    vent: float
    flash_loss: float


@dataclass(frozen=True, slots=True)
class ZoneUse:
    """A zone's loads on the utilities."""

    name: str
    utilities: Sequence[ZoneLoad]


@dataclass(frozen=True, slots=True)
class Operation:
    """The result of `cogenerate`. Heat and power are in kW, and CO2 in tonnes a year."""

    hot_utility: float
    cold_utility: float
    steam_raised: float
    fuel: float
    power: float
    power_demand: float
    purchased_power: float
    export: float
    annual_cost: float
    annual_fuel_cost: float
    annual_power_cost: float
    annual_utility_cost: float
    co2: float | None
    co2_avoided: float | None
    feedwater_temperature: float
    heat_balance: HeatBalance
    mains: Sequence[MainBalance]
    boilers: Sequence[BoilerLoad]
    turbines: Sequence[TurbineLoad]
    flows: Sequence[SteamFlow]
    utilities: Sequence[UtilityLoad]
    zones: Sequence[ZoneUse]
    matches: Sequence[Match]
    soft_targets: Sequence[SoftTarget]
    evaporators: Sequence[SolvedTrain]
    warnings: Sequence[Message]


class _Flows:
    """The mass flow on each path of a solved power house."""

    def __init__(self, rows: PowerHouseRows, values: np.ndarray) -> None:
        self.rows, self.house = rows, rows.house
        values = values[rows.columns]
        self.values = np.where(values > NO_FLOW * values.max(), values, 0.0)

    def on(self, kind: str, **ends: str) -> list[tuple[Path, float]]:
        """The paths of a kind that have these fields, each with its flow."""
        pairs = zip(self.house.paths, self.values.tolist(), strict=False)
        return [
            (path, flow)
            for path, flow in pairs
            if path.kind == kind and all(getattr(path, field) == name for field, name in ends.items())
        ]

    def mass(self, kind: str, **ends: str) -> float:
        return sum(flow for _, flow in self.on(kind, **ends))

    def heat(self, kind: str, **ends: str) -> float:
        return sum(flow * abs(path.gain) for path, flow in self.on(kind, **ends))

    def lost(self, kind: str) -> float:
        """With what leaves the system, less the heat in the water that makes it up."""
        makeup = steam.liquid_enthalpy(self.house.system.makeup_temperature)
        return sum(flow * (path.leaves_at - makeup) for path, flow in self.on(kind))


def operation_of(
    best: MinimumCost, rows: PowerHouseRows, respect_areas: bool, prices: Mapping[str, float | None]
) -> Operation:
    """From the solved model, and the marginal price of each main per kW and year."""
    house, flows, fixed = rows.house, _Flows(rows, best.values), best.with_outlets()
    plant, trains = house.plant, exact_trains(best, respect_areas)
    loads, matches = loads_of(fixed, best.duties), matches_of(best.problem, best.flows())[0]
    others = [load for load in loads if load.name not in rows.heat_rows]
    raised = {generation_name(name) for name in house.loops}
    unbought = {name for name, loop in house.loops.items() if not loop.is_bought}
    bought = [load for load in others if load.name not in {*unbought, *map(generation_name, unbought)}]
    boilers = list(_boilers(flows))
    purchased, export = (flows.values[-2:] * HEAT_UNIT).tolist()
    power, balance = float(rows.power @ flows.values), _heat_balance(flows)
    fuel_cost = sum(boiler.annual_cost for boiler in boilers)
    power_cost = float(rows.money[-2:] @ flows.values[-2:])
    annual_cost = float(rows.money @ flows.values) + sum(load.annual_cost or 0.0 for load in others)
    turbines, zones = list(_turbines(flows)), zones_of([s for s in fixed.sides if isinstance(s, Stream)])
    co2, unknown = _emissions(flows, boilers, bought, purchased)
    factor = plant.electricity.emission_factor
    warnings = [*best.problem.known.assumptions, *best.problem.thinning_warnings(), *house.warnings()]
    for train, state in zip(plant.evaporators, trains, strict=True):
        if train.name not in best.problem.fixed_trains:
            warnings += train_warnings(best.problem.known, train, state)
    warnings += (
        *zone_warnings(zones),
        *_remarks(flows, balance, turbines),
        *_price_remarks(house, bought, balance),
    )
    if co2 is not None and unknown:
        warnings.append(Message(f"The CO2 leaves out {listed(unknown)}, for want of an `emission_factor`."))
    return Operation(
        hot_utility=sum(load.duty for load in loads if load.kind == "hot"),
        cold_utility=sum(load.duty for load in others if load.kind == "cold" and load.name not in raised),
        steam_raised=flows.heat("generation") + sum(load.duty for load in others if load.name in raised),
        fuel=sum(boiler.fuel for boiler in boilers),
        power=power,
        power_demand=_without_noise(power + purchased - export, power),
        purchased_power=purchased,
        export=export,
        annual_cost=annual_cost,
        annual_fuel_cost=fuel_cost,
        annual_power_cost=power_cost,
        annual_utility_cost=_without_noise(
            annual_cost - fuel_cost - power_cost, abs(fuel_cost) + abs(power_cost)
        ),
        co2=co2,
        co2_avoided=None if factor is None else export * factor * plant.costs.hours_per_year / 1e3,
        feedwater_temperature=house.feedwater_temperature,
        heat_balance=balance,
        mains=list(_mains(flows, prices)),
        boilers=boilers,
        turbines=turbines,
        flows=list(_steam_flows(flows)),
        utilities=others,
        zones=list(_zone_uses(best, zones, matches)),
        matches=matches,
        soft_targets=fixed.soft_targets,
        evaporators=trains,
        warnings=warnings,
    )


def _without_noise(value: float, scale: float) -> float:
    return value if abs(value) > NO_FLOW * scale else 0.0


def _condenses(path: Path) -> bool:
    return path.kind == "turbine" and path.destination == FEED_TANK


def _steam_flows(flows: _Flows) -> Iterator[SteamFlow]:
    for path, flow in zip(flows.house.paths, flows.values.tolist(), strict=False):
        if flow and _condenses(path):
            yield SteamFlow(
                "turbine", path.equipment, path.source, CONDENSER, flow, path.leaves_at - path.work
            )
            yield SteamFlow("condensate", path.equipment, CONDENSER, FEED_TANK, flow, path.arrives_at)
        elif flow:
            yield SteamFlow(path.kind, path.equipment, path.source, path.destination, flow, path.arrives_at)


def _heat_balance(flows: _Flows) -> HeatBalance:
    expansions = flows.on("turbine")
    return HeatBalance(
        boiler_duty=flows.heat("boiler"),
        bought_steam=flows.heat("bought"),
        net_process_heat=flows.heat("process") - flows.heat("generation"),
        shaft_work=sum(flow * path.work for path, flow in expansions),
        condenser=sum(flow * (-path.gain - path.work) for path, flow in expansions if _condenses(path)),
        vent=flows.lost("vent"),
        flash_loss=flows.lost("flash"),
    )


def _mains(flows: _Flows, prices: Mapping[str, float | None]) -> Iterator[MainBalance]:
    hours = flows.house.plant.costs.hours_per_year
    for name, main in flows.house.mains.items():
        price = None if (annual := prices[name]) is None else annual / hours
        yield MainBalance(
            name=name,
            use=flows.heat("process", source=name),
            generation=flows.heat("generation", destination=name),
            pressure=main.pressure,
            temperature=main.utility.t_supply,
            saturation_temperature=main.saturation,
            specific_enthalpy=main.enthalpy,
            use_flow=flows.mass("process", source=name),
            generation_flow=flows.mass("generation", destination=name),
            vent_flow=flows.mass("vent", source=name),
            marginal_price=price,
            marginal_price_per_tonne=price and price * (main.enthalpy - main.condensate) / 3.6,
        )


def _boilers(flows: _Flows) -> Iterator[BoilerLoad]:
    for name, boiler in flows.house.boilers.items():
        duty = flows.heat("boiler", equipment=name)
        fuel = duty / boiler.efficiency
        cost = fuel * (boiler.fuel_price or 0.0) * flows.house.plant.costs.hours_per_year
        yield BoilerLoad(name, boiler.main, flows.mass("boiler", equipment=name), duty, fuel, cost)


def _turbines(flows: _Flows) -> Iterator[TurbineLoad]:
    for name, turbine in flows.house.turbines.items():
        outlets = []
        for path, flow in flows.on("turbine", equipment=name):
            outlet = CONDENSER if _condenses(path) else path.destination or ""
            pressure, enthalpy = (
                flows.house.pressure_of(name, outlet) / KPA_PER_MPA,
                path.leaves_at - path.work,
            )
            saturation = steam.saturation_temperature(pressure)
            quality = (enthalpy - steam.liquid_enthalpy(saturation)) / steam.latent_heat(saturation)
            state = steam.temperature_at(pressure, enthalpy), enthalpy, quality if quality <= 1 else None
            outlets.append(
                TurbineOutlet(outlet, flow, *state, flow * path.work * turbine.generator_efficiency)
            )
        power = sum(outlet.power for outlet in outlets)
        yield TurbineLoad(name, turbine.inlet, flows.mass("turbine", equipment=name), power, outlets)


def _zone_uses(
    best: MinimumCost, zones: Mapping[str, Sequence[Stream]], matches: Sequence[Match]
) -> Iterator[ZoneUse]:
    zone_of = {stream.name: zone for zone, streams in zones.items() for stream in streams}
    duties: dict[tuple[str | None, str], float] = defaultdict(float)
    for match in matches:
        duties[zone_of.get(match.cold), match.hot] += match.duty
        duties[zone_of.get(match.hot), match.cold] += match.duty
    utilities = best.problem.prices.utilities
    for zone in zones if len(zones) > 1 else ():
        yield ZoneUse(zone, zone_loads(utilities, [duties[zone, utility.name] for utility in utilities]))


def _emissions(
    flows: _Flows, boilers: Sequence[BoilerLoad], others: Sequence[UtilityLoad], purchased: float
) -> tuple[float | None, list[str]]:
    """Tonnes a year, if anything has a factor; and the fuel, heat and power in use that have none."""
    house, plant = flows.house, flows.house.plant
    factors = {utility.name: utility.emission_factor for utility in plant.utilities}
    sources = [
        *((load.name, load.fuel, house.boilers[load.name].emission_factor) for load in boilers),
        *(
            (main.name, flows.heat("bought", destination=main.name), factors[main.name])
            for main in house.bought
        ),
        *((o.name, o.duty, factors.get(o.name)) for o in others if o.kind == "hot" or factors.get(o.name)),
        ("electricity", purchased, plant.electricity.emission_factor),
    ]
    known = [power * factor for _, power, factor in sources if factor is not None]
    unknown = [name for name, power, factor in sources if power and factor is None]
    return sum(known) * plant.costs.hours_per_year / 1e3 if known else None, unknown


def _remarks(flows: _Flows, balance: HeatBalance, turbines: Sequence[TurbineLoad]) -> Iterator[Message]:
    for path, flow in flows.on("vent"):
        if flow:
            why = (
                "to make more power. A condensing section would save the make-up water, which is not priced."
                if flows.mass("turbine", destination=path.source or "")
                else "which the streams raise in place of cooling. The make-up water is not priced."
            )
            yield Message(f"'{path.source}' vents ", Amount(flow, "mass_flow"), f" of steam, {why}")
    if balance.flash_loss > NOTABLE_LOSS * (balance.boiler_duty + balance.bought_steam):
        yield Message(
            "Hot condensate flashes in the feed tank, and loses ", Amount(balance.flash_loss, "power"),
            ". A higher `feedwater_temperature`, or subcooling the condensate, would keep that heat.",
        )  # fmt: skip
    for turbine in turbines:
        for outlet in turbine.outlets:
            if outlet.mass_flow and outlet.quality is not None and outlet.quality < LEAST_QUALITY:
                yield Message(
                    f"The steam of turbine '{turbine.name}' is {1 - outlet.quality:.0%} wet at"
                    f" '{outlet.name}'."
                    f" Blades seldom stand more than {1 - LEAST_QUALITY:.0%}."
                )


def _price_remarks(
    house: PowerHouse, others: Sequence[UtilityLoad], balance: HeatBalance
) -> Iterator[Message]:
    prices = {utility.name: utility.annual_price for utility in house.plant.utilities}
    if free := [load.name for load in others if load.duty and prices.get(load.name) is None]:
        yield Message(f"No price is given for {listed(free)}, so it is taken to be free.")
    if balance.condenser:
        yield Message(
            "The condenser's cooling, ", Amount(balance.condenser, "power"),
            ", is not in the cold utility and is not priced.",
        )  # fmt: skip
