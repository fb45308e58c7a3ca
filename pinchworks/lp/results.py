"""What the linear program answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pinchworks.evaporation import SolvedTrain
from pinchworks.messages import Message
from pinchworks.model import Kind


@dataclass(frozen=True, slots=True)
class Match:
    hot: str
    cold: str
    duty: float


@dataclass(frozen=True, slots=True)
class Interval:
    upper: float
    lower: float
    marginal_cost: float | None
    marginal_heating: float | None
    matches: Sequence[Match]


@dataclass(frozen=True, slots=True)
class UtilityUse:
    name: str
    kind: Kind
    duty: float
    mass_flow: float | None
    annual_cost: float | None


@dataclass(frozen=True, slots=True)
class Totals:
    hot_utility: float
    cold_utility: float
    utility_cost: float | None


@dataclass(frozen=True, slots=True)
class Optimum(Totals):
    objective: str
    steam_flow: float | None
    proven_optimal: bool
    match_bound: int | None
    free_target: Totals
    constraint_cost: Totals
    utilities: Sequence[UtilityUse]
    matches: Sequence[Match]
    intervals: Sequence[Interval]
    evaporators: Sequence[SolvedTrain]
    warnings: Sequence[Message]

    @property
    def match_count(self) -> int:
        return len(self.matches)


class Flow(NamedTuple):
    """Heat, in the model's unit, that a cold node takes from a hot one in an interval."""

    hot: int
    cold: int
    interval: int
    heat: float
