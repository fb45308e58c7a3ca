"""Targets against dt_min, and the value that costs least (Linnhoff and Ahmad, 1990)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Plant
from pinchworks.model.expand import expand
from pinchworks.targeting.area import Balance
from pinchworks.targeting.costs import CostClasses, annual_costs
from pinchworks.targeting.targets import standing_warnings
from pinchworks.targeting.units import exchangers_at_min_energy
from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.profile import Segments

DEFAULT_POINTS = 40


@dataclass(frozen=True, slots=True)
class DtMinRange:
    start: float = 1.0
    stop: float = 40.0
    points: int = DEFAULT_POINTS

    def values(self) -> list[float]:
        step = (self.stop - self.start) / (self.points - 1)
        return [*(self.start + index * step for index in range(self.points - 1)), self.stop]


NO_UTILITIES = Message("Area, shells and costs need a utility of each kind that the plant calls for.")
PARTIAL_AREA = Message("`area` leaves out the equipment that has no `htc` and is priced without its area.")


@dataclass(frozen=True, slots=True)
class UtilityDuty:
    name: str
    duty: float


@dataclass(frozen=True, slots=True)
class Point:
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
    warnings: list[Message] = field(default_factory=list)

    @property
    def feasible(self) -> bool:
        return self.reason is None


class PointFinder:
    """Keeps what does not change with dt_min."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.segments = Segments.of(plant.streams)
        self.classes = CostClasses(plant)

    def at(self, dt_min: float) -> Point:
        cascade = Cascade(self.segments, dt_min)
        if not self.plant.utilities and (cascade.hot_utility or cascade.cold_utility):
            return replace(_energy_point(cascade, exchangers_at_min_energy(cascade)), warnings=[NO_UTILITIES])
        try:
            balance = Balance(self.plant, cascade)
        except Refusal as refusal:
            return replace(_energy_point(cascade, exchangers_at_min_energy(cascade)), reason=refusal.message)
        if not balance.is_complete:
            point = _energy_point(cascade, exchangers_at_min_energy(cascade))
            return replace(point, reason=Message(*balance.missing))
        return self._priced(balance)

    def _priced(self, balance: Balance) -> Point:
        costs = annual_costs(balance, self.classes)
        area, warnings = balance.area, [*balance.warnings, *costs.lacking]
        if isinstance(area, Message):
            warnings.append(area if costs.area is None else PARTIAL_AREA)
        return replace(
            _energy_point(balance.cascade, balance.exchangers),
            utilities=[
                UtilityDuty(utility.name, duty)
                for utility, duty in zip(self.plant.utilities, balance.duties, strict=True)
            ],
            shells=balance.shells,
            area=costs.area if isinstance(area, Message) else area,
            capital_cost=costs.investment,
            annual_capital_cost=costs.capital,
            annual_operating_cost=costs.operating,
            total_annual_cost=costs.total,
            warnings=warnings,
        )


def _energy_point(cascade: Cascade, exchangers: int) -> Point:
    return Point(
        cascade.dt_min,
        cascade.hot_utility,
        cascade.cold_utility,
        cascade.heat_recovery,
        cascade.threshold,
        exchangers,
    )


RESOLUTION = 1e-3  # K
WIDEST = 160.0  # K
VALLEYS = 3  # of the grid, that are searched
FIRST_CUTS = 16  # of the stretch round a valley; exchangers come and go in steps, which hide dips


@dataclass(frozen=True, slots=True)
class Sweep:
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
    """Tries the listed values, or else searches the range. A value that cannot be served is marked."""
    values = dt_min_values or (dt_min_range or DtMinRange()).values()
    # The trains do not depend on dt_min, but their warnings do, and are worst at the least.
    plant = expand(replace(plant, dt_min=min(values)))
    finder, watcher = PointFinder(plant), control or Control()

    def at(dt_min: float) -> Point:
        if watcher.should_stop():
            raise Cancelled
        return finder.at(dt_min)

    points = []
    for done, value in enumerate(values):
        watcher.report(done / (len(values) + (0 if dt_min_values else VALLEYS * FIRST_CUTS)))
        points.append(at(value))
    if not dt_min_values and dt_min_range is None:
        _widen(points, at)
    refined = [] if dt_min_values else [_refine(points, valley, at) for valley in _valleys(points)]
    cheapest = min([*points, *refined], key=_cost)
    best = None if cheapest.total_annual_cost is None else cheapest
    return Sweep(points, best, [*standing_warnings(plant), *_warnings(plant, points, best)])


def _cost(point: Point) -> float:
    return math.inf if point.total_annual_cost is None else point.total_annual_cost


def _widen(points: list[Point], at: Callable[[float], Point]) -> None:
    """Doubles the default range while the cheapest point is in its last quarter."""
    while (stop := points[-1].dt_min) < WIDEST and min(points, key=_cost).dt_min > 0.75 * stop:
        points += map(at, DtMinRange(stop, 2 * stop, DEFAULT_POINTS // 2 + 1).values()[1:])


def _valleys(points: list[Point]) -> list[int]:
    """The cheapest few of the points that cost less than the one before and no more than the one after."""
    costs = [math.inf, *map(_cost, points), math.inf]
    found = [index for index in range(len(points)) if costs[index] > costs[index + 1] <= costs[index + 2]]
    return sorted(found, key=lambda index: costs[index + 1])[:VALLEYS]


def _refine(points: list[Point], valley: int, at: Callable[[float], Point]) -> Point:
    """Cuts the stretch between a point's neighbours evenly, then halves the step round the cheapest."""
    low, high = points[max(valley - 1, 0)].dt_min, points[min(valley + 1, len(points) - 1)].dt_min
    step = (high - low) / FIRST_CUTS
    best = min([points[valley], *(at(low + cut * step) for cut in range(1, FIRST_CUTS))], key=_cost)
    while step > max(RESOLUTION, 1e-9 * high):
        step /= 2
        near = (best.dt_min - step, best.dt_min + step)
        best = min([best, *(at(value) for value in near if low < value < high)], key=_cost)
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
    if fixed := [stream.name for stream in plant.streams if stream.dt_contribution is not None]:
        yield Message(f"The `dt_contribution` of {listed(fixed)} stays as given while `dt_min` varies.")
    if unserved := sum(not point.feasible for point in points):
        yield Message(f"The utilities cannot serve {unserved} of the {len(points)} values; see `reason`.")
    tried = [point.dt_min for point in points]
    if best and len(set(tried)) > 1 and best.dt_min in (min(tried), max(tried)):
        yield Message("The best value is at an end of those tried; a wider range may hold a better one.")
