"""The whole plant."""

import math
import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from pinchworks.messages import InvalidArgument, Message
from pinchworks.model.costs import HOURS_IN_A_LEAP_YEAR, Alternative, Costs, Electricity, Quote
from pinchworks.model.evaporators import Evaporator
from pinchworks.model.heat_pumps import HeatPump, InstalledPump
from pinchworks.model.network import Network
from pinchworks.model.rules import Constraints
from pinchworks.model.steam_system import SteamSystem
from pinchworks.model.streams import Side, Stream, Utility
from pinchworks.model.uncertainty import Uncertainty
from pinchworks.tolerances import SAME_UTILITY

NO_DT_MIN = Message(
    "No `dt_min` is given, so the minimum approach temperature is 0. Targets at 0 need an infinite area."
)


class _Zero(float):
    """A dt_min of 0 that can be told from one which the user gave."""


_NOT_GIVEN, ASSUMED_DT_MIN = _Zero(), _Zero()


@dataclass(frozen=True, slots=True)
class OperatingCase:
    """One way in which a plant runs for a part of the year, such as a season, a product or a turndown.

    Parameters
    ----------
    name : str
    hours_per_year : float
        The hours of all cases are the plant's year, and a utility's `annual_price` is for all of them.
    throughput : float
        Multiplies the flow of every stream and evaporator, and the duties of the network and heat pumps.
    streams, utilities, evaporators : tuple
        Each takes the place of the plant's own of the same name.
    stopped : tuple of str
        The streams, utilities and evaporators that do not run.
    duties, coefficients : mapping
        By exchanger, its duty in kW, which may be 0, and its overall coefficient in kW/m2/K.
    split_fractions : mapping
        By stream, the fraction of each branch in the order of its route. A fraction of 0 closes a branch.
    electricity : Electricity, optional
        In place of the plant's.
    pump_duties : mapping
        By heat pump, the duty of its condenser in kW, which may be 0.

    Examples
    --------
    >>> winter = OperatingCase("winter", 3000, streams=(Stream.linear("feed", 5, 120, 2),))
    >>> winter.streams[0].duty
    230
    """

    name: str
    hours_per_year: float
    throughput: float = 1.0
    streams: tuple[Stream, ...] = ()
    utilities: tuple[Utility, ...] = ()
    evaporators: tuple[Evaporator, ...] = ()
    stopped: tuple[str, ...] = ()
    duties: Mapping[str, float] = field(default_factory=dict)
    coefficients: Mapping[str, float] = field(default_factory=dict)
    split_fractions: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    electricity: Electricity | None = None
    pump_duties: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (0 < self.hours_per_year <= HOURS_IN_A_LEAP_YEAR and 0 < self.throughput < math.inf):
            raise InvalidArgument(
                f"Case '{self.name}' needs a `throughput` above 0, and `hours_per_year` within a year."
            )


@dataclass(frozen=True, slots=True)
class Plant:
    """Everything that the analyses read, in the engine's units: degC, kW, kg/s, kJ/kg, m2 and kWh.

    Parameters
    ----------
    streams : sequence of Stream, or StreamTable
        The hot and cold process streams.
    dt_min : float
        The minimum approach temperature (ΔTmin), in K. Left out, it is 0, with a warning.
    utilities : sequence of Utility
        The hot and cold utilities that can be bought or raised.
    costs : Costs
        Exchanger cost laws, running hours and the annual factor.
    constraints : Constraints
        Forbidden and required matches, and limits on the layout of streams.
    network : Network, optional
        A heat exchanger network to evaluate, or for a synthesis to start from.
    evaporators : tuple of Evaporator
        Multiple-effect trains, whose loads and vapours join the streams.
    baseline, alternatives, quotes
        What economics compares, and the vendors' quotes that it fits a cost law to.
    name : str, optional
    assumptions : tuple of Message
        Defaults that were filled in. Results repeat them as warnings.
    electricity : Electricity
        The price of the power that compressors take.
    power : float
        What the compressors take, in kW, once `expand` has turned their equipment into streams.
    operating_cases : tuple of OperatingCase
        The ways in which it runs through the year. `case_plants` gives each as a plant of its own.
    htc_flow_exponent : float
        In a case, the streams' film coefficients follow the `throughput` to this power.
    uncertainties : tuple of Uncertainty
        How far the data may stray, for the flexibility index.
    heat_pumps : tuple of HeatPump
        Each that has its temperatures and duty joins the streams as an evaporator and a condenser.
    installed_pumps : tuple of InstalledPump
        Those pumps, once `expand` has turned them into streams.
    steam_system : SteamSystem, optional
        The boilers and turbines behind the mains, which only `cogenerate` reads.

    Examples
    --------
    >>> plant = Plant(
    ...     [Stream.linear("product", 150, 50, 2), Stream.linear("feed", 60, 160, 2)],
    ...     dt_min=10,
    ...     utilities=[Utility("steam", "hot", 180, 180), Utility("water", "cold", 20, 30)],
    ... )
    >>> list(plant.sides())
    ['product', 'feed', 'steam', 'water']
    """

    streams: Sequence[Stream] = ()
    dt_min: float = _NOT_GIVEN
    utilities: Sequence[Utility] = ()
    costs: Costs = field(default_factory=Costs)
    constraints: Constraints = field(default_factory=Constraints)
    network: Network | None = None
    evaporators: tuple[Evaporator, ...] = ()
    baseline: Alternative | None = None
    alternatives: tuple[Alternative, ...] = ()
    quotes: tuple[Quote, ...] = ()
    name: str | None = None
    assumptions: tuple[Message, ...] = ()
    electricity: Electricity = field(default_factory=Electricity)
    power: float = 0.0
    operating_cases: tuple[OperatingCase, ...] = ()
    htc_flow_exponent: float = 0.0
    uncertainties: tuple[Uncertainty, ...] = ()
    heat_pumps: tuple[HeatPump, ...] = ()
    installed_pumps: tuple[InstalledPump, ...] = ()
    steam_system: SteamSystem | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.dt_min < math.inf:
            raise InvalidArgument(f"`dt_min` must be a finite number and not negative, but is {self.dt_min}.")
        object.__setattr__(self, "utilities", tuple(self.utilities))
        if self.dt_min is _NOT_GIVEN and any(stream.dt_contribution is None for stream in self.streams):
            warnings.warn(str(NO_DT_MIN), stacklevel=3)
            object.__setattr__(self, "dt_min", ASSUMED_DT_MIN)  # so that copies do not warn again

    @property
    def annual_power_cost(self) -> float | None:
        """What `power` costs in a year; None if there is some and electricity has no price."""
        return self.electricity.annual_cost(self.power, self.costs.hours_per_year) if self.power else 0.0

    @property
    def pump_capital(self) -> float:
        """The installed cost of the heat pumps of an expanded plant."""
        return sum(pump.capital_cost for pump in self.installed_pumps)

    def with_pumps_of(self, connected: Collection[str]) -> "Plant":
        """The expanded plant without the heat pumps that have neither of their streams among these."""
        absent = [pump for pump in self.installed_pumps if not any(n in connected for n in pump.stream_names)]
        if not absent:
            return self
        gone = {name for pump in absent for name in pump.stream_names}
        power = self.power - sum(pump.power for pump in absent)
        return replace(
            self,
            streams=tuple(stream for stream in self.streams if stream.name not in gone),
            installed_pumps=tuple(pump for pump in self.installed_pumps if pump not in absent),
            power=power if power > SAME_UTILITY * self.power else 0.0,
        )

    def sides(self) -> dict[str, Side]:
        """Streams and then utilities, by name."""
        everything: tuple[Side, ...] = (*self.streams, *self.utilities)
        return {side.name: side for side in everything}

    def without_rules(self) -> "Plant":
        """The plant as targets see it, with no constraints and no `only_for`."""
        if self.constraints == Constraints() and not any(utility.only_for for utility in self.utilities):
            return self
        utilities = [replace(utility, only_for=None) for utility in self.utilities]
        return replace(self, utilities=utilities, constraints=Constraints())

    def may_match(self, hot: Side, cold: Side) -> bool:
        """Whether the rules let these two share an exchanger, temperatures aside."""
        if isinstance(hot, Utility) and (isinstance(cold, Utility) or not hot.serves(cold)):
            return False
        if isinstance(cold, Utility) and isinstance(hot, Stream) and not cold.serves(hot):
            return False
        return not (self.constraints.forbidding(hot, cold) or self.constraints.separates(hot, cold))


def require_plant(plant: object, *, takes_cases: bool = False) -> None:
    """Raises `InvalidArgument` for anything but a `Plant`, and for operating cases that would be ignored."""
    if not isinstance(plant, Plant):
        raise InvalidArgument(
            f"This function takes a `Plant`, not a {type(plant).__name__}. Run a plant document with"
            " `pinchworks.analyse`, or convert it with `pinchworks.build_plant`."
        )
    if plant.operating_cases and not takes_cases:
        raise InvalidArgument(
            "This function takes one operating case at a time. Run all of them with `pinchworks.analyse`, or"
            " get their plants from `pinchworks.case_plants` or `pinchworks.one_case`."
        )
