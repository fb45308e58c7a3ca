"""What a synthesis answers."""

from dataclasses import dataclass
from typing import Literal

from pinchworks.messages import Message
from pinchworks.model import Network, Utility
from pinchworks.networks import Evaluation
from pinchworks.networks.results import Totals
from pinchworks.targeting import Targets

ChangeKind = Literal["new", "removed", "enlarged", "repiped"]
Merit = Literal["fewer_exchangers", "no_splits", "other_matches"]


@dataclass(frozen=True, slots=True)
class Change:
    exchanger: str
    change: ChangeKind
    hot: str
    cold: str
    added_area: float | None
    cost: float | None
    detail: Message


@dataclass(frozen=True, slots=True)
class DutyChange:
    exchanger: str
    before: float
    after: float


@dataclass(frozen=True, slots=True)
class Retrofit:
    investment: float | None
    annual_saving: float | None
    payback_years: float | None
    annual_cost: float | None


@dataclass(frozen=True, slots=True)
class Start:
    feasible: bool
    totals: Totals


@dataclass(frozen=True, slots=True)
class RunnerUp:
    merit: Merit
    splits: int
    totals: Totals
    retrofit: Retrofit | None
    network: Network


@dataclass(frozen=True, slots=True)
class SearchSummary:
    objective: str
    seed: int
    seconds: float
    workers: int
    iterations: int
    evaluations: int


@dataclass(frozen=True)
class Synthesis(Evaluation):
    network: Network
    splits: int
    targets: Targets | None
    runners_up: list[RunnerUp]
    added_utilities: list[Utility]
    start: Start | None
    changes: list[Change] | None
    duty_changes: list[DutyChange] | None
    retrofit: Retrofit | None
    search: SearchSummary
