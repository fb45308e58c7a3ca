"""What economics answers. None stands for a figure that cannot be known."""

from dataclasses import dataclass
from typing import Literal

from pinchworks.economics.investment import ExchangerChange
from pinchworks.economics.quotes import FittedLaw
from pinchworks.economics.returns import CashFlowYear, Returns
from pinchworks.messages import Message
from pinchworks.networks import Violation

Parameter = Literal["energy_price", "investment"]
RankedBy = Literal["npv", "payback_years"]


@dataclass(frozen=True, slots=True)
class UtilitySaving:
    name: str
    baseline_duty: float
    duty: float
    energy_saved: float  # kWh a year
    tonnes_saved: float | None
    annual_saving: float | None
    co2_saved: float | None  # tonnes a year


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Returns):
    parameter: Parameter
    change: float
    investment: float
    annual_saving: float


@dataclass(frozen=True)
class Case:
    """The baseline or an alternative, by itself."""

    name: str
    feasible: bool | None  # None where there is no network to judge
    violations: list[Violation]
    hot_utility: float
    cold_utility: float
    annual_operating_cost: float | None
    annual_maintenance: float


@dataclass(frozen=True, kw_only=True)
class Appraisal(Returns, Case):
    utilities: list[UtilitySaving]
    utility_saving: float | None
    maintenance_saving: float
    annual_saving: float | None
    co2_saved: float | None
    investment: float | None
    changes: list[ExchangerChange]
    cash_flow: list[CashFlowYear]
    sensitivity: list[Sensitivity]
    rank: int | None = None


@dataclass(frozen=True, slots=True)
class Economics:
    baseline: Case | None
    alternatives: list[Appraisal]
    ranking: list[str]
    ranked_by: RankedBy | None
    fitted_law: FittedLaw | None
    warnings: list[Message]

    @property
    def best(self) -> Appraisal | None:
        return next((appraisal for appraisal in self.alternatives if appraisal.rank == 1), None)
