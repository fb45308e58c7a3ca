"""The result of a synthesis. Duties are in kW, areas in m2, and money in the plant's currency."""

from dataclasses import dataclass
from typing import Literal

from pinchworks.messages import Message
from pinchworks.model import Network, Utility
from pinchworks.networks import Evaluation
from pinchworks.networks.results import Totals
from pinchworks.targeting import Targets

Objective = Literal["energy", "utility_cost", "cost"]
ChangeKind = Literal["new", "removed", "enlarged", "repiped"]
Merit = Literal["fewer_exchangers", "no_splits", "other_matches"]


@dataclass(frozen=True, slots=True)
class Change:
    """An exchanger that differs from the starting network, with its added area and its capital cost."""

    exchanger: str
    change: ChangeKind
    hot: str
    cold: str
    added_area: float | None
    cost: float | None
    detail: Message


@dataclass(frozen=True, slots=True)
class DutyChange:
    """The duty of an exchanger in the starting network and in the new one."""

    exchanger: str
    before: float
    after: float


@dataclass(frozen=True, slots=True)
class Retrofit:
    """The economics of a retrofit. A figure is None if a price, law or area for it is missing.

    Attributes
    ----------
    investment : float
        In new exchangers, added area and repiping.
    annual_saving : float
        On utilities, against the starting network.
    payback_years : float
        The investment over the saving; None if nothing is saved.
    annual_cost : float
        Utilities plus the annualised investment, which is what a retrofit minimises.
    """

    investment: float | None
    annual_saving: float | None
    payback_years: float | None
    annual_cost: float | None


@dataclass(frozen=True, slots=True)
class Start:
    """The evaluation of the starting network, in brief."""

    feasible: bool
    totals: Totals


@dataclass(frozen=True, slots=True)
class RunnerUp:
    """Another feasible network, with the `merit` for which it may be preferred to the best."""

    merit: Merit
    splits: int
    totals: Totals
    retrofit: Retrofit | None
    network: Network


@dataclass(frozen=True, slots=True)
class SearchSummary:
    """What a synthesis sought, and its effort: seconds without compiling, moves tried, and evaluations."""

    objective: str
    seed: int
    seconds: float
    workers: int
    iterations: int
    evaluations: int


@dataclass(frozen=True)
class Synthesis(Evaluation):
    """The best network that was found, with everything that `Evaluation` holds for it.

    Attributes
    ----------
    network : Network
        With every duty, ready to be evaluated again.
    splits : int
        The branches beyond the first, over all splits.
    targets : Targets or None
        What `find_targets` gives for the plant.
    runners_up : list of RunnerUp
    added_utilities : list of Utility
        The default utilities that the networks use, where the plant lacks a kind.
    start, changes, duty_changes
        None unless there was a starting network.
    retrofit : Retrofit or None
        None unless the starting network had installed areas.
    search : SearchSummary
    """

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
