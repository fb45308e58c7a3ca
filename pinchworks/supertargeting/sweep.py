"""Targets against dt_min, and the value that costs least (Linnhoff and Ahmad, 1990)."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Amount, Message, listed
from pinchworks.model import Plant
from pinchworks.model.expand import expand
from pinchworks.supertargeting.approaches import DEFAULT_POINTS, DtMinRange
from pinchworks.supertargeting.point import Point, PointFinder
from pinchworks.targeting.targets import standing_warnings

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
