"""The steam system as a network of mass flows between fixed states, and its rows in a linear program.

The nodes are the mains and the feed tank. With m a flow, and h its enthalpy where it meets the node::

    mass        sum of m in - sum of m out = 0
    enthalpy    sum of m in x (h - h node) - sum of m out x (h - h node) = 0
    power       generation + import - export = demand
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal, NamedTuple

import numpy as np

from pinchworks import steam
from pinchworks.highs import Floats, Program
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Plant, Segment, Utility
from pinchworks.model.fluids import WATER, FluidUtility
from pinchworks.model.steam_system import CONDENSER, Boiler, SteamSystem, Turbine
from pinchworks.model.streams import generation_name
from pinchworks.sites.mains import can_serve

FlowKind = Literal[
    "boiler", "bought", "generation", "process", "turbine", "let_down",
    "spray", "drain", "vent", "feed_heating", "flash", "makeup",
]  # fmt: skip

FEED_TANK = "feed tank"
FEEDWATER_TEMPERATURE = 105.0  # degC: a deaerator a little above one atmosphere
CONDENSER_PRESSURE = 10.0  # kPa
KPA_PER_MPA = 1e3
HEAT_UNIT = 1e3  # kW: with flows in kg/s, this keeps the coefficients near 1
NOTABLE_SUPERHEAT = 0.01  # K


class SharedFuel(NamedTuple):
    """A fuel, such as bagasse, of which some boilers can burn so many kW between them."""

    name: str
    boilers: tuple[str, ...]
    limit: float


@dataclass(frozen=True, slots=True)
class Main:
    """The fixed state of a main: kPa, degC and kJ/kg."""

    utility: Utility
    pressure: float
    saturation: float
    enthalpy: float

    @classmethod
    def of(cls, utility: Utility) -> "Main | None":
        """None unless the utility, which is expanded, is hot and is steam that is given by its pressure."""
        if not isinstance(utility, FluidUtility) or utility.kind != "hot":
            return None
        if (pressure := utility.flow.fluid.pressure) is None or utility.flow.fluid.substance != WATER:
            return None
        saturation = steam.saturation_temperature(pressure / KPA_PER_MPA)
        if not utility.t_target - NOTABLE_SUPERHEAT <= saturation <= utility.t_supply + NOTABLE_SUPERHEAT:
            return None  # water under pressure, which does not condense
        return cls(
            utility,
            pressure,
            saturation,
            steam.superheated_enthalpy(saturation, utility.t_supply - saturation),
        )

    @property
    def name(self) -> str:
        return self.utility.name

    @property
    def is_superheated(self) -> bool:
        return self.utility.t_supply > self.saturation + NOTABLE_SUPERHEAT

    @property
    def condensate(self) -> float:
        """The enthalpy at which it comes back from the process."""
        return self.enthalpy - (self.utility.specific_enthalpy or 0.0)

    def for_process(self, feedwater: float) -> Iterator[Utility]:
        """As the streams meet it, with no price: its use, and its generation from feedwater of this enthalpy.

        Superheat gives too little heat, at too poor a coefficient, to heat anything above saturation.
        """
        free = replace(self.utility, annual_price=0.0, emission_factor=None, is_priced_by_mass=False)
        segments = tuple(
            replace(part, t_target=min(part.t_target, self.saturation)) for part in free.segments
        )
        yield replace(
            free, t_supply=self.saturation, t_target=min(free.t_target, self.saturation), segments=segments
        )
        if free.can_be_raised:
            raised = free.generation()
            boiling = Segment(self.saturation, steam.vapour_enthalpy(self.saturation) - feedwater)
            superheat = (
                part for part in raised.segments if part.t_target > self.saturation + NOTABLE_SUPERHEAT
            )
            segments = (boiling, *superheat)
            yield replace(
                raised,
                t_supply=self.saturation,
                t_target=segments[-1].t_target,
                segments=segments,
                specific_enthalpy=self.enthalpy - feedwater,
            )


class Loop(NamedTuple):
    """A utility of `kind: both` that is no steam main, and the mains and loops that can heat it."""

    utility: Utility
    sources: list[str]
    is_bought: bool


class Path(NamedTuple):
    """A way for water or steam between two nodes, or from or to the outside (None). Enthalpies in kJ/kg."""

    kind: FlowKind
    source: str | None
    destination: str | None
    leaves_at: float
    arrives_at: float
    equipment: str | None = None
    work: float = 0.0  # of a turbine's shaft; what else a condensing one takes out goes to its condenser

    @property
    def gain(self) -> float:
        return self.arrives_at - self.leaves_at


class PowerHouse:
    """The mains of a plant, and every path that steam and water can take between them.

    Attributes
    ----------
    mains : dict
        By name, from the highest pressure down.
    fired, supplied : set of str
        The mains that a boiler can supply, and those that anything can.
    loops : dict
        By name.
    """

    def __init__(self, plant: Plant) -> None:
        self.plant, self.system = plant, plant.steam_system or SteamSystem()
        mains = sorted(filter(None, map(Main.of, plant.utilities)), key=lambda main: -main.pressure)
        self.mains = {main.name: main for main in mains}
        self.boilers = {boiler.name: boiler for boiler in self.system.boilers}
        self.turbines = {turbine.name: turbine for turbine in self.system.turbines}
        given = self.system.feedwater_temperature
        self.feedwater_temperature = FEEDWATER_TEMPERATURE if given is None else given
        self.feedwater = steam.liquid_enthalpy(self.feedwater_temperature)
        self.condenser_pressure = self.system.condenser_pressure or CONDENSER_PRESSURE
        self.condenser_temperature = steam.saturation_temperature(self.condenser_pressure / KPA_PER_MPA)
        self.fired = self._below(
            {self._main(f"Boiler '{b.name}'", b.main).name for b in self.boilers.values()}
        )
        self.bought = [m for m in mains if m.utility.annual_price is not None and m.name not in self.fired]
        raised = (main for main in mains if main.utility.can_be_raised)
        self.supplied = self.fired | self._below({main.name for main in (*self.bought, *raised)})
        self.loops = {loop.utility.name: loop for loop in self._loops()}
        self.paths = [*self._steam_paths()]
        self.paths += [*self._water_paths()]
        self._check()

    def _main(self, user: str, name: str) -> Main:
        if name not in self.mains:
            raise Refusal(f"{user} needs a main, but '{name}' is not a hot utility with a steam `pressure`.")
        return self.mains[name]

    def _below(self, names: set[str]) -> set[str]:
        """These mains, and those to which they can be let down."""
        highest = max((self.mains[name].pressure for name in names), default=0.0)
        return names | {name for name, main in self.mains.items() if main.pressure < highest}

    def _loops(self) -> Iterator[Loop]:
        loops = [u for u in self.plant.utilities if u.can_be_raised and u.name not in self.mains]
        mains = [next(m.for_process(self.feedwater)) for m in self.mains.values() if m.name in self.supplied]
        fired = [main for main in mains if main.name in self.fired]
        own = [u for u in loops if u.annual_price is None or any(can_serve(main, u) for main in fired)]
        for loop in loops:
            sources = [u.name for u in (*mains, *own) if u is not loop and can_serve(u, loop)]
            yield Loop(loop, sources, False) if loop in own else Loop(loop, [], True)

    @property
    def unbought(self) -> list[str]:
        """The mains and loops whose own price is not used, because the boilers supply them."""
        names = self.fired | {name for name, loop in self.loops.items() if not loop.is_bought}
        return [u.name for u in self.plant.utilities if u.name in names and u.annual_price]

    def _check(self) -> None:
        if not self.supplied:
            raise Refusal("No main has any steam: give a boiler, or a `price` at which a main is bought.")
        if {FEED_TANK, CONDENSER} & self.mains.keys():
            raise Refusal(f"A main cannot be called '{FEED_TANK}' or '{CONDENSER}'.")
        if not any(path.kind == "feed_heating" and path.source in self.supplied for path in self.paths):
            raise Refusal(
                "No main is hot enough to bring the feed tank to ",
                Amount(self.feedwater_temperature, "temperature"), ". Give a lower `feedwater_temperature`.",
            )  # fmt: skip

    def _steam_paths(self) -> Iterator[Path]:
        feedwater = self.feedwater
        for boiler in self.boilers.values():
            yield Path(
                "boiler", FEED_TANK, boiler.main, feedwater, self.mains[boiler.main].enthalpy, boiler.name
            )
        for main in self.bought:
            yield Path("bought", FEED_TANK, main.name, feedwater, main.enthalpy)
        for turbine in self.turbines.values():
            yield from self._expansions(turbine)
        for upper, lower in permutations(self.mains.values(), 2):
            if upper.pressure > lower.pressure:
                yield Path("let_down", upper.name, lower.name, upper.enthalpy, upper.enthalpy)
        for name, main in self.mains.items():
            if main.utility.can_be_raised:
                yield Path("generation", FEED_TANK, name, feedwater, main.enthalpy)
            yield Path("process", name, FEED_TANK, main.enthalpy, main.condensate)
            yield Path("vent", name, None, main.enthalpy, main.enthalpy)
            if main.saturation >= self.feedwater_temperature - steam.TOKEN_GLIDE:
                yield Path("feed_heating", name, FEED_TANK, main.enthalpy, main.enthalpy)

    def _water_paths(self) -> Iterator[Path]:
        for name, main in self.mains.items():
            arriving = [path.arrives_at for path in self.paths if path.destination == name]
            if max(arriving, default=0.0) > main.enthalpy:
                yield Path("spray", FEED_TANK, name, self.feedwater, self.feedwater)
            if min(arriving, default=math.inf) < main.enthalpy and not main.is_superheated:
                liquid = steam.liquid_enthalpy(main.saturation)
                yield Path("drain", name, FEED_TANK, liquid, liquid)
        vapour = steam.vapour_enthalpy(self.feedwater_temperature)
        makeup = steam.liquid_enthalpy(self.system.makeup_temperature)
        yield Path("flash", FEED_TANK, None, vapour, vapour)
        yield Path("makeup", None, FEED_TANK, makeup, makeup)

    def _expansions(self, turbine: Turbine) -> Iterator[Path]:
        """One path to each outlet, section by section."""
        title = f"Turbine '{turbine.name}'"
        inlet = self._main(title, turbine.inlet)
        outlets = {name: self.pressure_of(title, name) for name in turbine.outlets}
        pressure, enthalpy = inlet.pressure, inlet.enthalpy
        for name, lower in sorted(outlets.items(), key=lambda outlet: -outlet[1]):
            if lower >= inlet.pressure:
                raise Refusal(
                    f"{title} cannot expand from '{inlet.name}' at ", Amount(inlet.pressure, "pressure"),
                    f" to '{name}' at ", Amount(lower, "pressure"), ": an outlet must have a lower pressure.",
                )  # fmt: skip
            enthalpy = steam.expansion(
                pressure / KPA_PER_MPA, enthalpy, lower / KPA_PER_MPA, turbine.efficiency
            )
            pressure, work = lower, inlet.enthalpy - enthalpy
            if name == CONDENSER:
                condensate = steam.liquid_enthalpy(self.condenser_temperature)
                yield Path("turbine", inlet.name, FEED_TANK, inlet.enthalpy, condensate, turbine.name, work)
            else:
                yield Path("turbine", inlet.name, name, inlet.enthalpy, enthalpy, turbine.name, work)

    def pressure_of(self, user: str, outlet: str) -> float:
        return self.condenser_pressure if outlet == CONDENSER else self._main(user, outlet).pressure

    def process_utilities(self) -> list[Utility]:
        """The plant's utilities as the transshipment model takes them. The mains cost nothing there."""
        utilities: list[Utility] = []
        for utility in self.plant.utilities:
            if utility.name in self.supplied:
                utilities += self.mains[utility.name].for_process(self.feedwater)
            elif loop := self.loops.get(utility.name):
                own = utility if loop.is_bought else replace(utility, annual_price=0.0)
                utilities += [own, own.generation()]
            elif utility.name not in self.mains and not utility.raises:
                utilities.append(utility)
        if free := [u.name for u in utilities if u.kind == "hot" and u.annual_price is None]:
            raise Refusal(
                f"Heat from {listed(free)} has no price, so it cannot be weighed against steam. Give its"
                " `price`, which may be 0, or its `pressure` if it is a main."
            )
        return [replace(utility, annual_price=utility.annual_price or 0.0) for utility in utilities]

    def warnings(self) -> Iterator[Message]:
        system = self.system
        if system.feedwater_temperature is None:
            taken = Amount(FEEDWATER_TEMPERATURE, "temperature")
            yield Message("`feedwater_temperature` is not given, so the feed tank is at ", taken, ".")
        if system.condenses and system.condenser_pressure is None:
            taken = Amount(CONDENSER_PRESSURE, "pressure")
            yield Message("`condenser_pressure` is not given, so the condenser is at ", taken, ".")
        if system.turbines and self.plant.electricity.export_price is None:
            yield Message(
                "`electricity` has no `export_price`, so the turbines make no more than the site uses.",
                "" if self.plant.electricity.demand else " Give that as its `demand`.",
            )
        if free := [boiler.name for boiler in system.boilers if boiler.fuel_price is None]:
            yield Message(f"No `fuel_price` is given for {listed(free)}, so that fuel is free.")
        if empty := [name for name in self.mains if name not in self.supplied]:
            yield Message(
                f"Nothing supplies {listed(empty)}: there is no boiler at or above it, and no price."
            )
        if self.unbought:
            yield Message(
                f"The boilers supply {listed(self.unbought)}, so the cost of that heat follows from fuel and"
                " power, and its own price is not used."
            )
        for path in self.paths:
            main = self.mains.get(path.destination or "")
            if path.kind == "turbine" and main and main.is_superheated and path.arrives_at < main.enthalpy:
                arrival = steam.temperature_at(main.pressure / KPA_PER_MPA, path.arrives_at)
                yield Message(
                    f"Turbine '{path.equipment}' exhausts at ", Amount(arrival, "temperature"),
                    f", which is colder than '{main.name}'. It can supply that main only as far as hotter"
                    " steam"
                    " is mixed in. Leave out the main's `t_supply` if it need not be superheated.",
                )  # fmt: skip


class PowerHouseRows:
    """The balances of a power house in a program. Its columns are the paths, and then import and export.

    Attributes
    ----------
    fuel, power : ndarray
        By column: kW of fuel, and of electricity generated.
    money : ndarray
        By column, the cost in a year.
    heat_rows : dict
        For each process path and generation path, by the name of its utility, the row that holds its heat at
        0 until the caller enters the process in it. The unit is `HEAT_UNIT`, as in the `power_row`.
    """

    def __init__(
        self, house: PowerHouse, program: Program, shared_fuel: SharedFuel | None, drives: float = 0.0
    ) -> None:
        """`drives` is the power in kW of the compressors whose flow is known."""
        self.house, paths, electricity = house, house.paths, house.plant.electricity
        self.flows = program.add_columns(len(paths))
        prices = electricity.price, electricity.export_price
        self.trade = program.add_columns(2, upper=[0.0 if price is None else math.inf for price in prices])
        self.columns = np.concatenate((self.flows, self.trade))
        self.fuel, self.power, self.money = np.array([*map(self._rates, paths), (0, 0, 0), (0, 0, 0)]).T
        hours = house.plant.costs.hours_per_year
        self.money[-2:] = np.array([prices[0] or 0.0, -(prices[1] or 0.0)]) * hours * HEAT_UNIT
        self._add_nodes(program)
        self.heat_rows = {
            name: program.add_row(column, abs(path.gain) / HEAT_UNIT, lower=0.0, upper=0.0)
            for column, path in zip(self.flows, paths, strict=True)
            if (name := _utility_of(path))
        }
        demand = (electricity.demand + drives) / HEAT_UNIT
        supply = [*self.power[:-2] / HEAT_UNIT, 1.0, -1.0]
        self.power_row = program.add_row(self.columns, supply, lower=demand, upper=demand)
        for boiler in house.boilers.values():
            self._limit(program, self.fuel, (boiler.name,), None, boiler.max_fuel)
        for turbine in house.turbines.values():
            self._limit(program, self.power, (turbine.name,), turbine.min_power, turbine.max_power)
        if shared_fuel:
            self._limit(program, self.fuel, shared_fuel.boilers, None, shared_fuel.limit)

    def _rates(self, path: Path) -> tuple[float, float, float]:
        """Fuel, power and annual cost, for a flow of 1 kg/s."""
        house = self.house
        if path.kind == "boiler":
            boiler: Boiler = house.boilers[path.equipment or ""]
            fuel = path.gain / boiler.efficiency
            return fuel, 0.0, fuel * (boiler.fuel_price or 0.0) * house.plant.costs.hours_per_year
        if path.kind == "turbine":
            return 0.0, path.work * house.turbines[path.equipment or ""].generator_efficiency, 0.0
        if path.kind == "bought":
            utility = house.mains[path.destination or ""].utility
            heat = utility.specific_enthalpy if utility.is_priced_by_mass else path.gain
            return 0.0, 0.0, utility.annual_cost(heat or 0.0) or 0.0
        return 0.0, 0.0, 0.0

    def _add_nodes(self, program: Program) -> None:
        house = self.house
        states: Mapping[str, float] = {FEED_TANK: house.feedwater} | {
            n: m.enthalpy for n, m in house.mains.items()
        }
        rows = {node: program.add_rows(2, lower=0.0, upper=0.0) for node in states}
        for column, path in zip(self.flows, house.paths, strict=True):
            for node, sign, enthalpy in (
                (path.source, -1, path.leaves_at),
                (path.destination, 1, path.arrives_at),
            ):
                if node is not None:
                    program.add_entries(
                        rows[node], column, [sign, sign * (enthalpy - states[node]) / HEAT_UNIT]
                    )

    def _limit(
        self,
        program: Program,
        rates: Floats,
        equipment: tuple[str, ...],
        least: float | None,
        most: float | None,
    ) -> None:
        is_its = [path.equipment in equipment for path in self.house.paths]
        lower, upper = (least or 0.0) / HEAT_UNIT, (math.inf if most is None else most) / HEAT_UNIT
        program.add_row(self.flows, rates[:-2] * is_its / HEAT_UNIT, lower=lower, upper=upper)


def _utility_of(path: Path) -> str | None:
    if path.kind == "generation":
        return generation_name(path.destination or "")
    return path.source if path.kind == "process" else None
