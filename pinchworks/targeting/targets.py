"""Every target of a plant, with its problem table and curves."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from pinchworks.evaporation.trains import SolvedTrain, solve_evaporators
from pinchworks.messages import Message
from pinchworks.model import Constraints, Plant
from pinchworks.model.expand import expand, require_plant
from pinchworks.model.policy import SoftTarget, UtilityLoad, default_contribution
from pinchworks.targeting.area import BalancedPlant
from pinchworks.targeting.costs import CostClasses, annual_costs
from pinchworks.targeting.placement import has_soft_targets, network_warnings, place_utilities
from pinchworks.targeting.units import exchanger_targets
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
    """The composite and grand composite curves. The balanced ones include the utilities."""

    hot_composite: Curve
    cold_composite: Curve
    shifted_hot_composite: Curve
    shifted_cold_composite: Curve
    grand_composite: Curve
    balanced_hot_composite: Curve | None = None
    balanced_cold_composite: Curve | None = None
    balanced_grand_composite: Curve | None = None


@dataclass(frozen=True, slots=True)
class PlacedUtility(UtilityLoad):
    """A utility's load, with its place on the grand composite curve."""

    t_supply: float
    shifted_supply: float
    shifted_target: float


@dataclass(frozen=True, slots=True)
class MinExchangers:
    """Targets for the number of exchangers, heaters and coolers included.

    Attributes
    ----------
    n_minus_one : int
        The textbook count for a maximum energy recovery network: in each region between pinches, one fewer
        than its streams and utilities (Hohmann, 1971; Linnhoff, Mason and Wardle, 1979).
    at_min_energy : int
        The same, or more where the streams' temperatures and duties show that so few cannot do.
    overall : int
        If heat may cross the pinches.
    with_placed_utilities : int or None
        With every placed utility, and no heat across a utility pinch either.
    """

    n_minus_one: int
    overall: int
    at_min_energy: int
    with_placed_utilities: int | None


@dataclass(frozen=True, slots=True)
class NoRecovery:
    """The utilities, in kW, if no heat is recovered."""

    hot_utility: float
    cold_utility: float


@dataclass(frozen=True, slots=True)
class Saving:
    """The heat recovered, as a percentage of `NoRecovery`."""

    heating_percent: float | None
    cooling_percent: float | None


@dataclass(frozen=True, slots=True)
class Targets:
    """The result of `find_targets`, in degC, kW and m2. A target that needs missing data is None."""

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
    soft_targets: Sequence[SoftTarget]
    min_exchangers: MinExchangers
    area: float | None
    shells: int | None
    power: float
    annual_power_cost: float | None  # a part of the operating cost, if it is known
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
    """The targets of pinch analysis: minimum utilities, pinches, curves, exchangers, area and cost.

    The minimum hot and cold utility come from the problem table algorithm (Linnhoff and Flower, 1978). The
    utilities are then placed on the grand composite curve at minimum cost, and the balanced composite curves
    give the area (Townsend and Linnhoff, 1984). Match rules are left to `solve_lp`.

    Parameters
    ----------
    plant : Plant
        Streams and `dt_min` are enough for the energy targets. The area needs utilities and film
        coefficients, and the costs need prices and cost laws.

    Returns
    -------
    Targets

    Raises
    ------
    Refusal
        If a utility is too cold or too warm. It names the stream and the temperature needed.

    Examples
    --------
    >>> from pinchworks.model import Stream
    >>> streams = [Stream.linear("product", 150, 50, 2), Stream.linear("feed", 60, 160, 3)]
    >>> targets = find_targets(Plant(streams, dt_min=10))
    >>> targets.hot_utility, targets.cold_utility, targets.pinches[0].hot
    (140.0, 40.0, 70.0)
    """
    require_plant(plant)
    trains = solve_evaporators(plant).evaporators if plant.evaporators else ()
    plant = expand(plant, trains)
    if not plant.utilities and not has_soft_targets(plant):
        cascade = heat_cascade(plant)
        if cascade.hot_utility or cascade.cold_utility:  # otherwise it is balanced as it is, and has an area
            targets = _energy_targets(plant, cascade, trains, exchanger_targets(cascade))
            return replace(targets, warnings=[*targets.warnings, NO_UTILITIES])
    placement = place_utilities(plant)
    balanced = BalancedPlant(placement)
    targets = _energy_targets(balanced.plant, balanced.cascade, trains, balanced.process_exchangers)
    targets = replace(
        targets,
        utilities=_placed_utilities(balanced),
        soft_targets=placement.soft_targets,
        utility_pinches=balanced.utility_pinches,
        warnings=[*targets.warnings, *placement.warnings(), *network_warnings(plant, placement)],
    )
    if balanced.missing:
        lacking = [*balanced.missing, INCOMPLETE] if plant.utilities else [NO_UTILITIES]
        return replace(targets, warnings=[*targets.warnings, *lacking])
    return _with_costs(_with_equipment(targets, balanced), balanced)


def heat_cascade(plant: Plant) -> Cascade:
    """The heat cascade of a plant's streams. It reads no utility, and so refuses none.

    Soft targets are set for minimum hot utility, and then for minimum cold utility.

    Examples
    --------
    >>> from pinchworks.model import Stream
    >>> streams = [Stream.linear("product", 150, 50, 2), Stream.linear("feed", 60, 160, 2)]
    >>> heat_cascade(Plant(streams, dt_min=10)).hot_utility
    40.0
    """
    plant = with_best_outlets(plant)
    return Cascade(Segments.of(plant.streams, with_resistance=False), plant.dt_min)


def with_best_outlets(plant: Plant) -> Plant:
    """The expanded plant with its streams' soft targets fixed for minimum hot and then cold utility.

    A stream that has nothing worth exchanging is left out.
    """
    plant = expand(plant)
    if not has_soft_targets(streams_alone := replace(plant, utilities=())):
        return plant
    return replace(plant, streams=place_utilities(streams_alone).levels.plant.streams)


def standing_warnings(plant: Plant) -> list[Message]:
    return [*plant.assumptions, *([] if plant.constraints == Constraints() else [RULES_IGNORED])]


def _energy_targets(
    plant: Plant, cascade: Cascade, trains: tuple[SolvedTrain, ...], exchangers: tuple[int, int]
) -> Targets:
    recovered = cascade.heat_recovery
    n_minus_one, at_min_energy = exchangers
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
        soft_targets=(),
        min_exchangers=MinExchangers(n_minus_one, min(members - 1, at_min_energy), at_min_energy, None),
        area=None,
        shells=None,
        power=plant.power,
        annual_power_cost=plant.annual_power_cost,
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
            actual.append(Curve(curve.temperature + sign * default_contribution(cascade.dt_min), curve.heat))
        else:
            actual.append(
                composite(segments.low[chosen], segments.high[chosen], segments.duty[chosen], start)
            )
    return Curves(
        actual[0], actual[1], shifted[0], shifted[1], Curve(intervals.temperature, cascade.heat_flow)
    )


def _placed_utilities(balanced: BalancedPlant) -> list[PlacedUtility]:
    placed = []
    for level, (utility, duty) in enumerate(zip(balanced.plant.utilities, balanced.duties, strict=True)):
        shift = balanced.levels.contributions[level] * (-1.0 if utility.kind == "hot" else 1.0)
        load = UtilityLoad.of(utility, duty)
        placed.append(
            PlacedUtility(
                **{field.name: getattr(load, field.name) for field in fields(load)},
                t_supply=utility.t_supply,
                shifted_supply=utility.t_supply + shift,
                shifted_target=utility.t_target + shift,
            )
        )
    return placed


def _with_equipment(targets: Targets, balanced: BalancedPlant) -> Targets:
    area = balanced.area
    hot, cold = balanced.composites
    return replace(
        targets,
        min_exchangers=replace(targets.min_exchangers, with_placed_utilities=balanced.exchangers),
        area=None if isinstance(area, Message) else area,
        shells=balanced.shells,
        curves=replace(
            targets.curves,
            balanced_hot_composite=hot.curve,
            balanced_cold_composite=cold.curve,
            balanced_grand_composite=balanced.grand_composite,
        ),
        warnings=[*targets.warnings, area] if isinstance(area, Message) else targets.warnings,
    )


def _with_costs(targets: Targets, balanced: BalancedPlant) -> Targets:
    costs = annual_costs(balanced, CostClasses(balanced.plant))
    return replace(
        targets,
        annual_operating_cost=costs.operating,
        annual_capital_cost=costs.capital,
        total_annual_cost=costs.total,
        warnings=[*targets.warnings, *costs.lacking] if balanced.plant.costs.laws else targets.warnings,
    )
