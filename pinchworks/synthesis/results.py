"""The result of a synthesis. Duties are in kW, areas in m2, and money in the plant's currency."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from pinchworks.cases.year import CaseResult
from pinchworks.economics.investment import NewSplit
from pinchworks.messages import Message
from pinchworks.model import Network, Utility
from pinchworks.networks import Evaluation
from pinchworks.networks.results import CrossPinchHeat, SizedExchanger, StreamOutcome, Totals
from pinchworks.targeting import Targets

Objective = Literal["energy", "utility_cost", "cost"]
ChangeKind = Literal["new", "removed", "enlarged", "repiped"]
Merit = Literal["fewer_exchangers", "no_splits", "other_matches"]

MAX_STRUCTURAL_CHANGES = 50  # each is a step, with a network of its own


def retrofit_options(options: Mapping[str, Any]) -> list[str]:
    """Those of the options given that only a retrofit can use."""
    fees = [name for name in ("repiping_cost", "enlargement_cost") if options.get(name)]
    return fees + ["max_structural_changes"] * (options.get("max_structural_changes") is not None)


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
class CaseOperation:
    """A network with the duties and split fractions of one operating case, which are 0 where it is idle."""

    name: str
    network: Network


@dataclass(frozen=True, slots=True)
class DutyChange:
    """The duty of an exchanger in the starting network and in the new one."""

    exchanger: str
    before: float
    after: float


@dataclass(frozen=True)
class Retrofit:
    """The economics of a retrofit. A figure is None if a price, law or area for it is missing.

    Attributes
    ----------
    investment : float
        In new exchangers, added area, repiping and new splits.
    annual_saving : float
        On utilities, against the starting network.
    payback_years : float
        The investment over the saving; None if nothing is saved.
    annual_cost : float
        Utilities plus the annualised investment, which is what a retrofit minimises.
    structural_changes : int
        New exchangers, repiped ones and new branches.
    new_splits : list of NewSplit
    idle_exchangers : list of str
        The installed heaters and coolers that are no longer needed. They are left out of the network.
    """

    investment: float | None
    annual_saving: float | None
    payback_years: float | None
    annual_cost: float | None
    structural_changes: int
    new_splits: list[NewSplit]
    idle_exchangers: list[str]


@dataclass(frozen=True)
class RetrofitStep(Retrofit):
    """The best retrofit that was found with at most `structural_changes`, against the starting network.

    `marginal_payback_years` is the investment that it adds to the step before, over the saving that it adds.
    """

    marginal_payback_years: float | None
    changes: list[Change]
    hot_utility: float
    cold_utility: float
    network: Network
    exchangers: list[SizedExchanger]
    streams: list[StreamOutcome]
    operating_cases: Sequence[CaseResult[Evaluation]] = ()


@dataclass(frozen=True, slots=True)
class PinchingExchanger:
    """An exchanger that limits heat recovery, with the temperatures in degC where it is pinched."""

    name: str
    hot: str
    cold: str
    t_hot: float
    t_cold: float


@dataclass(frozen=True, slots=True)
class NetworkPinch:
    """The minimum hot utility of a structure with unlimited area, and the exchangers that set it."""

    hot_utility: float
    exchangers: list[PinchingExchanger]


@dataclass(frozen=True)
class RetrofitStudy(Retrofit):
    """The best retrofit, with the network pinch of the starting network and any steps that were asked for."""

    network_pinch: NetworkPinch | None
    steps: list[RetrofitStep]


@dataclass(frozen=True, slots=True)
class Start:
    """The evaluation of the starting network, in brief."""

    feasible: bool
    totals: Totals
    blame: list[CrossPinchHeat]


@dataclass(frozen=True, slots=True)
class RunnerUp:
    """Another feasible network, with the `merit` for which it may be preferred to the best."""

    merit: Merit
    splits: int
    totals: Totals
    retrofit: Retrofit | None
    network: Network
    operating_cases: Sequence[CaseOperation] = ()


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
        With every duty, ready to be evaluated again. With operating cases it has areas and bypasses in their
        place, and each of `operating_cases` has the network with its own duties.
    splits : int
        The branches beyond the first, over all splits.
    targets : Targets or None
        What `find_targets` gives for the plant.
    runners_up : list of RunnerUp
    added_utilities : list of Utility
        The default utilities that the networks use, where the plant lacks a kind.
    start, changes, duty_changes
        None unless there was a starting network.
    retrofit : RetrofitStudy or None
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
    retrofit: RetrofitStudy | None
    search: SearchSummary
