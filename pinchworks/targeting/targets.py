"""Every target of a plant, with its problem table and curves."""

from dataclasses import dataclass, replace

import numpy as np

from pinchworks import steam
from pinchworks.evaporation.trains import SolvedTrain, solve_evaporators
from pinchworks.messages import Message
from pinchworks.model import Constraints, Kind, Plant
from pinchworks.model.expand import expand
from pinchworks.targeting.area import Balance
from pinchworks.targeting.costs import CostClasses, annual_costs
from pinchworks.targeting.units import exchangers_at_min_energy
from pinchworks.thermal.cascade import Cascade, Pinch
from pinchworks.thermal.intervals import accumulated, composite
from pinchworks.thermal.profile import Curve, Segments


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


RULES_IGNORED = Message("Targets ignore `constraints`; `lp`, `evaluation` and `synthesis` keep to them.")
NO_UTILITIES = Message("No utilities are given, so there are no balanced curves, area, shells or costs.")
INCOMPLETE = Message("With a utility missing, there are no balanced curves, area, shells or costs.")


def find_targets(plant: Plant) -> Targets:
    """Raises `Refusal`, with the stream and the temperature needed, if a utility is too cold or too warm."""
    trains = solve_evaporators(plant).evaporators
    plant = expand(plant, trains)
    cascade = Cascade(Segments.of(plant.streams, with_resistance=bool(plant.utilities)), plant.dt_min)
    targets = _energy_targets(plant, cascade, trains)
    if not plant.utilities:
        if cascade.hot_utility or cascade.cold_utility:
            return replace(targets, warnings=[*targets.warnings, NO_UTILITIES])
        cascade = Cascade(Segments.of(plant.streams), plant.dt_min)  # balanced as it is, so it has an area
    balance = Balance(plant, cascade)
    targets = replace(
        targets,
        utilities=_placed_utilities(balance),
        utility_pinches=balance.utility_pinches,
        warnings=[*targets.warnings, *balance.warnings],
    )
    if not balance.is_complete:
        return replace(targets, warnings=[*targets.warnings, *balance.missing, INCOMPLETE])
    return _with_costs(_with_equipment(targets, balance), balance)


def standing_warnings(plant: Plant) -> list[Message]:
    return [*plant.assumptions, *([] if plant.constraints == Constraints() else [RULES_IGNORED])]


def _energy_targets(plant: Plant, cascade: Cascade, trains: tuple[SolvedTrain, ...]) -> Targets:
    recovered = cascade.heat_recovery
    at_min_energy = exchangers_at_min_energy(cascade)
    members = len(plant.streams) + bool(cascade.hot_utility) + bool(cascade.cold_utility)
    return Targets(
        dt_min=plant.dt_min,
        hot_utility=cascade.hot_utility,
        cold_utility=cascade.cold_utility,
        heat_recovery=recovered,
        no_recovery=NoRecovery(cascade.cold_duty, cascade.hot_duty),
        saving=Saving(
            *(100 * recovered / duty if duty else None for duty in (cascade.cold_duty, cascade.hot_duty))
        ),
        threshold=cascade.threshold,
        pinches=cascade.pinches,
        utility_pinches=[],
        utilities=[],
        min_exchangers=MinExchangers(min(members - 1, at_min_energy), at_min_energy, None),
        area=None,
        shells=None,
        annual_operating_cost=None,
        annual_capital_cost=None,
        total_annual_cost=None,
        problem_table=_problem_table(cascade),
        curves=_curves(cascade),
        evaporators=trains,
        warnings=standing_warnings(plant),
    )


def _problem_table(cascade: Cascade) -> ProblemTable:
    intervals, surplus = cascade.intervals, cascade.hot_heat - cascade.cold_heat
    surplus[np.abs(surplus) < 1e-13 * cascade.hot_heat] = 0.0
    columns = (
        intervals.temperature[1:],
        intervals.temperature[:-1],
        surplus / np.where(intervals.width > 0.0, intervals.width, np.inf),
        cascade.hot_heat,
        cascade.cold_heat,
        surplus,
        cascade.heat_flow[:-1] - cascade.hot_utility,
        cascade.heat_flow[:-1],
    )
    return ProblemTable(*(column[::-1] for column in columns))


def _curves(cascade: Cascade) -> Curves:
    intervals, segments = cascade.intervals, cascade.segments
    actual, shifted = [], []
    for chosen, rows, start, sign in (
        (segments.is_hot, cascade.hot_heat, 0.0, 1.0),
        (~segments.is_hot, cascade.cold_heat, cascade.cold_utility, -1.0),
    ):
        corners = intervals.ends_of(chosen)
        curve = Curve(intervals.temperature[corners], start + accumulated(rows)[corners])
        shifted.append(curve)
        if np.isnan(segments.own_contribution[chosen]).all():
            actual.append(Curve(curve.temperature + sign * cascade.dt_min / 2, curve.heat))
        else:
            actual.append(
                composite(segments.low[chosen], segments.high[chosen], segments.duty[chosen], start)
            )
    return Curves(
        actual[0], actual[1], shifted[0], shifted[1], Curve(intervals.temperature, cascade.heat_flow)
    )


def _placed_utilities(balance: Balance) -> list[PlacedUtility]:
    placed = []
    contributions = balance.levels.segments.own_contribution.tolist()
    for utility, duty, share in zip(balance.plant.utilities, balance.duties, contributions, strict=False):
        shift = -share if utility.kind == "hot" else share
        placed.append(
            PlacedUtility(
                utility.name,
                utility.kind,
                duty,
                utility.t_supply,
                utility.t_target,
                utility.t_supply + shift,
                utility.t_target + shift,
                steam.mass_flow_of(utility, duty),
                None if utility.annual_price is None else duty * utility.annual_price,
            )
        )
    return placed


def _with_equipment(targets: Targets, balance: Balance) -> Targets:
    area = balance.area
    hot, cold = balance.composites
    return replace(
        targets,
        min_exchangers=replace(targets.min_exchangers, with_placed_utilities=balance.exchangers),
        area=None if isinstance(area, Message) else area,
        shells=balance.shells,
        curves=replace(
            targets.curves,
            balanced_hot_composite=hot.curve,
            balanced_cold_composite=cold.curve,
            balanced_grand_composite=balance.grand_composite,
        ),
        warnings=[*targets.warnings, area] if isinstance(area, Message) else targets.warnings,
    )


def _with_costs(targets: Targets, balance: Balance) -> Targets:
    costs = annual_costs(balance, CostClasses(balance.plant))
    return replace(
        targets,
        annual_operating_cost=costs.operating,
        annual_capital_cost=costs.capital,
        total_annual_cost=costs.total,
        warnings=[*targets.warnings, *costs.lacking] if balance.plant.costs.laws else targets.warnings,
    )
