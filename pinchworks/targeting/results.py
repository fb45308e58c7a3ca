"""What `find_targets` answers."""

from dataclasses import dataclass

import numpy as np

from pinchworks.evaporation.results import SolvedTrain
from pinchworks.messages import Message
from pinchworks.model import Kind
from pinchworks.thermal.cascade import Pinch
from pinchworks.thermal.profile import Curve


@dataclass(frozen=True, slots=True)
class ProblemTable:
    """Columns, hottest interval first. Isothermal streams have an interval of no width."""

    shifted_high: np.ndarray
    shifted_low: np.ndarray
    net_heat_capacity_flow: np.ndarray
    hot_duty: np.ndarray
    cold_duty: np.ndarray
    surplus: np.ndarray
    heat_flow_without_utility: np.ndarray
    heat_flow: np.ndarray


@dataclass(frozen=True, slots=True)
class Curves:
    hot_composite: Curve
    cold_composite: Curve
    shifted_hot_composite: Curve
    shifted_cold_composite: Curve
    grand_composite: Curve
    balanced_hot_composite: Curve | None = None
    balanced_cold_composite: Curve | None = None
    balanced_grand_composite: Curve | None = None


@dataclass(frozen=True, slots=True)
class PlacedUtility:
    name: str
    kind: Kind
    duty: float
    t_supply: float
    t_target: float
    shifted_supply: float
    shifted_target: float
    mass_flow: float | None
    annual_cost: float | None


@dataclass(frozen=True, slots=True)
class MinExchangers:
    overall: int
    at_min_energy: int
    with_placed_utilities: int | None


@dataclass(frozen=True, slots=True)
class NoRecovery:
    hot_utility: float
    cold_utility: float


@dataclass(frozen=True, slots=True)
class Saving:
    heating_percent: float | None
    cooling_percent: float | None


@dataclass(frozen=True, slots=True)
class Targets:
    dt_min: float
    hot_utility: float
    cold_utility: float
    heat_recovery: float
    no_recovery: NoRecovery
    saving: Saving
    threshold: bool
    pinches: list[Pinch]
    utility_pinches: list[Pinch]
    utilities: list[PlacedUtility]
    min_exchangers: MinExchangers
    area: float | None
    shells: int | None
    annual_operating_cost: float | None
    annual_capital_cost: float | None
    total_annual_cost: float | None
    problem_table: ProblemTable
    curves: Curves
    evaporators: tuple[SolvedTrain, ...]
    warnings: list[Message]
