"""Targets against dt_min, and the value that costs least (Linnhoff and Ahmad, 1990)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Amount, InvalidArgument, Message, Refusal, listed
from pinchworks.model import Plant
from pinchworks.model.expand import expand, loads_in, require_plant, with_loads_placed
from pinchworks.targeting.area import BalancedPlant
from pinchworks.targeting.costs import CostClasses, annual_costs, needs_transportation
from pinchworks.targeting.placement import has_soft_targets, network_warnings, place_utilities
from pinchworks.targeting.targets import heat_cascade, standing_warnings
from pinchworks.targeting.units import exchangers_at_min_energy
from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.profile import Segments

DEFAULT_POINTS = 40
RESOLUTION = 1e-3  # K
WIDEST = 160.0  # K
LOCAL_MINIMA = 3  # of the grid, that are searched
FIRST_CUTS = 16  # of the stretch round each; exchangers come and go in steps, which hide dips
TRANSPORTATION_CUTS = 4  # in place of those where that model is needed, since it is slow

NO_UTILITIES = Message("Area, shells and costs need a utility of each kind that the plant calls for.")
PARTIAL_AREA = Message("`area` leaves out the equipment that has no `htc` and is priced without its area.")


@dataclass(frozen=True, slots=True)
class DtMinRange:
    """Evenly spaced values of dt_min, in K, with both ends included.

    >>> DtMinRange(10, 20, points=3).values()
    [10.0, 15.0, 20]
    """

    start: float = 1.0
    stop: float = 40.0
    points: int = DEFAULT_POINTS

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.stop < math.inf or self.points < 2:
            raise InvalidArgument("A range of `dt_min` needs 0 <= start < stop, and two points or more.")

    def values(self) -> list[float]:
        step = (self.stop - self.start) / (self.points - 1)
        return [*(self.start + index * step for index in range(self.points - 1)), self.stop]


@dataclass(frozen=True, slots=True)
class UtilityDuty:
    """A utility's load at minimum cost, in kW."""

    name: str
    duty: float


@dataclass(frozen=True, slots=True)
class Point:
    """The targets at one value of dt_min, in K, kW and m2."""

    dt_min: float
    hot_utility: float
    cold_utility: float
    heat_recovery: float
    threshold: bool
    exchangers: int
    reason: Message | None = None  # why the utilities cannot serve
    utilities: list[UtilityDuty] = field(default_factory=list)
    shells: int | None = None
    area: float | None = None
    capital_cost: float | None = None
    annual_capital_cost: float | None = None
    annual_operating_cost: float | None = None
    total_annual_cost: float | None = None
    uses_allowance: bool = False  # the coldest utility works closer than dt_min, so no network can do this
    warnings: list[Message] = field(default_factory=list)

    @property
    def feasible(self) -> bool:
        return self.reason is None


class PointFinder:
    """Finds the targets at one value of dt_min after another, and keeps what does not change with it."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.segments, self.has_loads = Segments.of(plant.streams), bool(loads_in(plant.streams))
        self.classes = None if has_soft_targets(plant) else CostClasses(plant)

    def at(self, dt_min: float) -> Point:
        plant = _at_approach(self.plant, dt_min) if self.has_loads else replace(self.plant, dt_min=dt_min)
        cascade = Cascade(Segments.of(plant.streams) if self.has_loads else self.segments, dt_min)
        try:
            placement = place_utilities(plant, cascade)
        except Refusal as refusal:
            return replace(_energy_point(heat_cascade(plant)), reason=refusal.message)
        balanced = BalancedPlant(placement)
        if balanced.missing and not plant.utilities:
            return replace(_energy_point(balanced.cascade), warnings=[NO_UTILITIES])
        if balanced.missing:
            return replace(_energy_point(balanced.cascade), reason=Message(*balanced.missing))
        costs = annual_costs(balanced, self.classes or CostClasses(balanced.plant))
        area, warnings = balanced.area, [*placement.warnings(), *costs.lacking]
        if isinstance(area, Message):
            warnings.append(area if costs.area is None else PARTIAL_AREA)
        return replace(
            _energy_point(balanced.cascade, balanced.exchangers),
            utilities=[
                UtilityDuty(utility.name, duty)
                for utility, duty in zip(plant.utilities, balanced.duties, strict=True)
            ],
            shells=balanced.shells,
            area=costs.area if isinstance(area, Message) else area,
            capital_cost=costs.investment,
            annual_capital_cost=costs.capital,
            annual_operating_cost=costs.operating,
            total_annual_cost=costs.total,
            uses_allowance=placement.uses_allowance,
            warnings=warnings,
        )


def _at_approach(plant: Plant, dt_min: float) -> Plant:
    """An evaporator's load needs the same steam at every dt_min, so its shift changes."""
    plant = replace(plant, dt_min=dt_min)
    return (
        replace(plant, streams=with_loads_placed(plant, plant.streams)[0])
        if loads_in(plant.streams)
        else plant
    )


def _energy_point(cascade: Cascade, exchangers: int | None = None) -> Point:
    return Point(
        cascade.dt_min,
        cascade.hot_utility,
        cascade.cold_utility,
        cascade.heat_recovery,
        cascade.threshold,
        exchangers or exchangers_at_min_energy(cascade),
    )


@dataclass(frozen=True, slots=True)
class Sweep:
    """The result of `supertarget`. `best` is None if no point has a total annual cost."""

    points: list[Point]
    best: Point | None
    warnings: list[Message]


def supertarget(
    plant: Plant,
    *,
    dt_min_values: Sequence[float] | None = None,
    dt_min_range: DtMinRange | None = None,
    control: Control | None = None,
) -> Sweep:
    """The targets against ΔTmin, and the value of minimum total annual cost (Linnhoff and Ahmad, 1990).

    A small ΔTmin saves utilities and needs much area. At each value::

        total annual cost = utility cost + annual factor x capital cost of the area and exchanger targets

    Parameters
    ----------
    plant : Plant
        With priced utilities, film coefficients and cost laws. Its own `dt_min` is not read.
    dt_min_values : sequence of float, optional
        The values to try, in K. The best is one of them.
    dt_min_range : DtMinRange, optional
        A range to search instead; the best may lie between its points. The default is 1 to 40 K, widened
        while the cost still falls.
    control : Control, optional
        To follow the progress, or to cancel.

    Returns
    -------
    Sweep
        A value that the utilities cannot serve has its `reason`. Neither that nor one that `uses_allowance`
        is ever the best.

    Examples
    --------
    >>> from pinchworks.model import CostLaw, Costs, Stream, Utility
    >>> steam = Utility("steam", "hot", 220, 220, annual_price=100, htc=5)
    >>> water = Utility("water", "cold", 10, 20, annual_price=10, htc=2)
    >>> plant = Plant(
    ...     [Stream.linear("product", 150, 60, 20, htc=1), Stream.linear("feed", 50, 160, 20, htc=1)],
    ...     dt_min=10,
    ...     utilities=[steam, water],
    ...     costs=Costs(annual_factor=0.2, laws=(CostLaw(per_area=1000),)),
    ... )
    >>> supertarget(plant, dt_min_values=[5, 10, 20, 40]).best.dt_min
    20
    """
    require_plant(plant)
    values = dt_min_values or (dt_min_range or DtMinRange()).values()
    plant = expand(replace(plant, dt_min=min(values)))
    points, best = search_dt_min(
        plant, PointFinder(plant).at, dt_min_values, dt_min_range, control or Control()
    )
    warnings = [*standing_warnings(plant), *_warnings(plant, points, best), *range_warnings(points, best)]
    return Sweep(points, best, warnings)


def search_dt_min(
    plant: Plant,
    targets_at: Callable[[float], Point],
    dt_min_values: Sequence[float] | None,
    dt_min_range: DtMinRange | None,
    watcher: Control,
) -> tuple[list[Point], Point | None]:
    """The points at the values or over the range, and the cheapest that there is."""
    values = dt_min_values or (dt_min_range or DtMinRange()).values()

    def at(dt_min: float) -> Point:
        if watcher.should_stop():
            raise Cancelled
        return targets_at(dt_min)

    points = []
    for done, value in enumerate(values):
        watcher.report(done / (len(values) + (0 if dt_min_values else LOCAL_MINIMA * FIRST_CUTS)))
        points.append(at(value))
    if not dt_min_values and dt_min_range is None:
        _widen(points, at)
    cuts = TRANSPORTATION_CUTS if needs_transportation(plant) else FIRST_CUTS
    refined = [] if dt_min_values else [_refine(points, low, at, cuts) for low in _local_minima(points)]
    cheapest = _cheapest([*points, *refined])
    return points, cheapest if math.isfinite(_cost(cheapest)) else None


def _cost(point: Point) -> float:
    """Rounded, so that the values of a threshold problem tie."""
    if point.total_annual_cost is None or point.uses_allowance:
        return math.inf
    return float(f"{point.total_annual_cost:.10g}")


def _cheapest(points: Sequence[Point]) -> Point:
    """Between equal costs, the largest approach: it is the one that the plant really has."""
    return min(points, key=lambda point: (_cost(point), -point.dt_min))


def _widen(points: list[Point], at: Callable[[float], Point]) -> None:
    """Doubles the default range while the cheapest point is in its last quarter."""
    while (stop := points[-1].dt_min) < WIDEST:
        if (cheapest := _cheapest(points)).dt_min <= 0.75 * stop or math.isinf(_cost(cheapest)):
            break
        points += map(at, DtMinRange(stop, 2 * stop, DEFAULT_POINTS // 2 + 1).values()[1:])


def _local_minima(points: list[Point]) -> list[int]:
    """The cheapest few of the points that cost no more than the one before and less than the one after."""
    costs = [math.inf, *map(_cost, points), math.inf]
    found = [index for index in range(len(points)) if costs[index] >= costs[index + 1] < costs[index + 2]]
    return sorted(found, key=lambda index: costs[index + 1])[:LOCAL_MINIMA]


def _refine(points: list[Point], minimum: int, at: Callable[[float], Point], cuts: int) -> Point:
    """Cuts the stretch between a point's neighbours evenly, then halves the step round the cheapest."""
    low, high = points[max(minimum - 1, 0)].dt_min, points[min(minimum + 1, len(points) - 1)].dt_min
    step = (high - low) / cuts
    best = _cheapest([points[minimum], *(at(low + cut * step) for cut in range(1, cuts))])
    while step > max(RESOLUTION, 1e-9 * high):
        step /= 2
        near = (best.dt_min - step, best.dt_min + step)
        best = _cheapest([best, *(at(value) for value in near if low < value < high)])
    return best


def _warnings(plant: Plant, points: list[Point], best: Point | None) -> Iterator[Message]:
    # Points repeat one warning with different numbers: keep the best point's, or else the first.
    seen: set[str] = set()
    for point in [best, *points] if best else points:
        for warning in point.warnings:
            wording = warning.render(lambda amount: "")
            if wording not in seen:
                seen.add(wording)
                has_numbers = any(isinstance(part, Amount) for part in warning.parts)
                approach = Amount(point.dt_min, "temperature_difference")
                yield Message("With a `dt_min` of ", approach, ": ", warning) if has_numbers else warning
    if best:
        at_best = _at_approach(plant, best.dt_min)
        yield from (
            Message("At the best value: ", said)
            for said in network_warnings(at_best, place_utilities(at_best))
        )
    if fixed := [
        s.name for s in plant.streams if s.dt_contribution is not None and s.min_heating_temperature is None
    ]:
        yield Message(f"The `dt_contribution` of {listed(fixed)} stays as given while `dt_min` varies.")


def range_warnings(points: list[Point], best: Point | None) -> Iterator[Message]:
    """For values that cannot be the best, and for a best one at an end of the range."""
    if unserved := sum(not point.feasible for point in points):
        yield Message(f"The utilities cannot serve {unserved} of the {len(points)} values; see `reason`.")
    if eased := [point.dt_min for point in points if point.uses_allowance]:
        yield Message(
            "From a `dt_min` of ",
            Amount(min(eased), "temperature_difference"),
            ", the coldest utility cannot keep the approach, so none of those values is taken for the best.",
        )
    tried = [point.dt_min for point in points]
    if best and len(set(tried)) > 1 and best.dt_min in (min(tried), max(tried)):
        yield Message("The best value is at an end of those tried; a wider range may hold a better one.")
