"""What the evaluator answers. None stands for a figure that cannot be known."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from pinchworks.messages import Amount, Dimension, Message
from pinchworks.model import Kind
from pinchworks.thermal.cascade import Pinch

Role = Literal["recovery", "heater", "cooler"]
Mode = Literal["sized", "rated", "remainder"]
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
    kind: ViolationKind
    amount: Amount | int
    meaning: str  # of the amount
    detail: Message
    exchanger: str | None = None
    stream: str | None = None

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
    offends: bool = False
    cross_pinch: float | None = None  # filled in by the diagnosis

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
class UtilityTotal:
    name: str
    kind: Kind
    duty: float
    mass_flow: float | None
    annual_cost: float | None


@dataclass(frozen=True, slots=True)
class LawTotal:
    law: int
    when: tuple[str, ...]
    exchangers: int
    duty: float
    area: float | None
    capital_cost: float | None
    annual_capital_cost: float | None


@dataclass(frozen=True, slots=True)
class Totals:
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


@dataclass(frozen=True)
class SizedNetwork:
    feasible: bool
    violations: list[Violation]
    exchangers: list[SizedExchanger]
    streams: list[StreamOutcome]
    utilities: list[UtilityTotal]
    laws: list[LawTotal]
    totals: Totals
    warnings: list[Message]


@dataclass(frozen=True, slots=True)
class Blame:
    cause: Cause
    heat: float
    exchanger: str | None = None
    stream: str | None = None


@dataclass(frozen=True, slots=True)
class PinchBlame:
    shifted: float
    blame: list[Blame]


@dataclass(frozen=True, slots=True)
class Loop:
    exchangers: list[str]
    least_duty: float


@dataclass(frozen=True, slots=True)
class UtilityPath:
    heater: str
    cooler: str
    exchangers: list[str]


@dataclass(frozen=True, slots=True)
class Diagnosis:
    hot_utility_target: float
    cold_utility_target: float
    excess_heating: float
    across_pinch: float
    coolers_above: float
    heaters_below: float
    mixing: float
    missed_targets: float
    blame: list[Blame]
    other_pinches: list[PinchBlame]
    loop_count: int
    loops: list[Loop]
    utility_paths: list[UtilityPath]


@dataclass(frozen=True)
class Evaluation(SizedNetwork):
    pinches: list[Pinch]
    diagnosis: Diagnosis
