"""The results of evaluating a network, in the engine's units. None is a figure that cannot be known.

The fields are those of the API's result, which `docs/networks.md` describes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from pinchworks.cases.year import CaseResult, Year
from pinchworks.messages import Amount, Dimension, Message
from pinchworks.model import Kind, Network
from pinchworks.model.network import StreamPath
from pinchworks.model.policy import SoftTarget, UtilityLoad
from pinchworks.thermal.cascade import Pinch

Role = Literal["recovery", "heater", "cooler"]
Mode = Literal["sized", "rated", "remainder", "bypass"]
ViolationKind = Literal[
    "approach",
    "temperature_cross",
    "too_few_shells",
    "missed_target",
    "forbidden_match",
    "only_for",
    "required_match",
    "max_exchangers",
    "max_series",
    "max_branches",
]
Cause = Literal["across_pinch", "cooler_above", "heater_below", "mixing", "missed_target"]


@dataclass(frozen=True, slots=True)
class Violation:
    """A rule that the network breaks, by how much, and the exchanger or stream at fault."""

    kind: ViolationKind
    amount: Amount | int
    meaning: str  # of the amount
    detail: Message
    exchanger: str | None = None
    stream: str | None = None
    operating_case: str | None = None

    @property
    def unit(self) -> Dimension | None:
        return self.amount.dimension if isinstance(self.amount, Amount) else None


class ExchangerProfile(NamedTuple):
    """Both temperatures at each end and kink, against the heat passed since the hot end."""

    heat: list[float]
    hot: list[float]
    cold: list[float]


@dataclass(slots=True)
class SizedExchanger:
    """One exchanger with its duty, temperatures, area, shells and costs."""

    name: str
    hot: str
    cold: str
    role: Role
    mode: Mode
    duty: float
    profile: ExchangerProfile
    approach: float
    required_approach: float
    installed_area: float | None
    log_mean: float | None = None
    u: float | None = None
    ua: float | None = None
    ft: float | None = None
    shells: int | None = None
    area: float | None = None
    apparent_u: float | None = None
    apparent_fouling: float | None = None
    law: int | None = None
    capital_cost: float | None = None
    annual_capital_cost: float | None = None
    annual_operating_cost: float | None = None
    glide: float = 1.0  # of a heater or cooler: the fraction of its utility's heat per kg that it takes
    offends: bool = False
    cross_pinch: float | None = None  # filled in by the diagnosis
    hot_bypass: float | None = None  # the fraction of that side's flow that goes round it, if no other does
    cold_bypass: float | None = None
    sizing_case: str | None = None  # of one that serves several operating cases
    peak_duty: float | None = None

    @property
    def is_idle(self) -> bool:
        """Whether it is a heater or cooler for which its stream has nothing left, or is wholly bypassed."""
        return self.mode in ("remainder", "bypass") and not self.duty

    @property
    def is_impossible(self) -> bool:
        """Whether no area could do its duty."""
        return self.mode != "rated" and self.duty > 0 and self.ua is None

    @property
    def t_hot_in(self) -> float:
        return self.profile.hot[0]

    @property
    def t_hot_out(self) -> float:
        return self.profile.hot[-1]

    @property
    def t_cold_in(self) -> float:
        return self.profile.cold[-1]

    @property
    def t_cold_out(self) -> float:
        return self.profile.cold[0]


@dataclass(slots=True)
class StreamOutcome:
    """Where a process stream leaves the network, beside its target."""

    name: str
    kind: Kind
    t_supply: float
    t_target: float
    t_outlet: float
    duty: float
    exchanged: float
    heat_capacity_flow: float | None
    offends: bool = False


@dataclass(frozen=True, slots=True)
class LawTotal:
    """The exchangers that one cost law prices, added up."""

    law: int
    when: tuple[str, ...]
    exchangers: int
    duty: float
    area: float | None
    capital_cost: float | None
    annual_capital_cost: float | None


@dataclass(frozen=True, slots=True)
class Totals:
    """The utilities, area and costs of the whole network."""

    hot_utility: float
    cold_utility: float
    heat_recovery: float
    exchangers: int
    shells: int | None
    area: float | None
    capital_cost: float | None
    annual_capital_cost: float | None
    annual_operating_cost: float | None
    total_annual_cost: float | None
    power: float = 0.0
    annual_power_cost: float | None = 0.0  # a part of the operating cost, if it is known
    heat_pump_cost: float = 0.0  # a part of the capital cost


@dataclass(frozen=True)
class SizedNetwork:
    """A network with every exchanger sized and priced, and every rule checked."""

    feasible: bool
    violations: list[Violation]
    exchangers: list[SizedExchanger]
    streams: list[StreamOutcome]
    utilities: list[UtilityLoad]
    soft_targets: list[SoftTarget]
    laws: list[LawTotal]
    totals: Totals
    warnings: list[Message]
    paths: dict[str, StreamPath[str]] = field(repr=False)  # by stream
    operated: Network | None = field(default=None, kw_only=True)  # if duties behind bypasses were chosen


@dataclass(frozen=True, slots=True)
class CrossPinchHeat:
    """The heat that one exchanger or stream transfers across the pinch, and so adds to the hot utility."""

    cause: Cause
    heat: float
    exchanger: str | None = None
    stream: str | None = None


@dataclass(frozen=True, slots=True)
class OtherPinch:
    """The cross-pinch heat transfer at one further pinch."""

    shifted: float
    blame: list[CrossPinchHeat]


@dataclass(frozen=True, slots=True)
class Loop:
    """A loop of exchangers. Shifting `least_duty` round it removes the smallest."""

    exchangers: list[str]
    least_duty: float


@dataclass(frozen=True, slots=True)
class UtilityPath:
    """The exchangers that lead from a heater to a cooler."""

    heater: str
    cooler: str
    exchangers: list[str]


@dataclass(frozen=True, slots=True)
class Diagnosis:
    """Why a network uses more than the minimum utilities, and how its duties can shift."""

    hot_utility_target: float
    cold_utility_target: float
    excess_heating: float
    across_pinch: float
    coolers_above: float
    heaters_below: float
    mixing: float
    missed_targets: float
    blame: list[CrossPinchHeat]
    other_pinches: list[OtherPinch]
    loop_count: int
    loops: list[Loop]
    utility_paths: list[UtilityPath]


@dataclass(frozen=True)
class Evaluation(SizedNetwork):
    """A sized network, with the pinches of its plant and its diagnosis."""

    pinches: list[Pinch]
    diagnosis: Diagnosis
    operating_cases: "Sequence[CaseResult[Evaluation]]" = field(default=(), kw_only=True)
    year: Year | None = field(default=None, kw_only=True)
