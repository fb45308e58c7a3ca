"""The temperatures at which heat pumps save most.

The saving has a peak at every isothermal load and a ridge where source and sink both bind, so a local method
alone would miss it. Branch and bound over regions of the two temperatures finds the parts that can hold the
best pump, and golden section searches then settle each.
"""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled, Control
from pinchworks.fluids.refrigerants import refrigerant_named
from pinchworks.heat_pumps.cycle import cycle_of
from pinchworks.heat_pumps.program import PumpProgram, Setting
from pinchworks.highs import Floats
from pinchworks.messages import Refusal
from pinchworks.model import HeatPump
from pinchworks.model.heat_pumps import MIN_LIFT
from pinchworks.roots import golden_section

SMALLEST_REGION = 1.0  # K
MAX_REGIONS = 2000
REACH = 2.0  # K to each side of a start, in which it is settled
MAX_STARTS = 3
MAX_CORNERS = 4  # that are tried within that reach
STEP = 0.01  # K: the precision of the condenser; that of the evaporator is finer, to follow a ridge
RIDGE_STEP = 0.001
GAP = 1e-3  # of the saving: a region that promises less is not searched


class Point(NamedTuple):
    """A pump's two temperatures, and the annual cost with it there."""

    cost: float
    t_evaporation: float
    t_condensation: float


class Range(NamedTuple):
    low: float
    high: float

    @property
    def width(self) -> float:
        return self.high - self.low

    def around(self, middle: float, reach: float) -> "Range":
        return Range(max(self.low, middle - reach), min(self.high, middle + reach))


class PumpSearch:
    """The search for one pump's temperatures, with the other pumps of the program where they stand.

    Parameters
    ----------
    program : PumpProgram
    index : int
        The pump's place in it.
    pump : HeatPump
    shift : float
        Its contribution to the approach, in K.
    control : Control
    """

    def __init__(
        self, program: PumpProgram, index: int, pump: HeatPump, shift: float, control: Control
    ) -> None:
        self.program, self.index, self.pump, self.shift, self.control = program, index, pump, shift, control
        shifted = np.unique(np.concatenate([balance.temperature for balance in program.balances]))
        isothermal = np.unique(
            np.concatenate([b.temperature[1:][b.levels.intervals.width == 0.0] for b in program.balances])
        )
        self.least_lift = max(MIN_LIFT, 2 * shift)  # with less, it does nothing that an exchanger could not
        self.corners = shifted - shift, shifted + shift
        self.loads = isothermal - shift, isothermal + shift
        lowest, highest = float(shifted[0]) - shift, float(shifted[-1]) + shift
        if pump.refrigerant is not None:
            fluid = refrigerant_named(pump.refrigerant)
            lowest, highest = max(lowest, fluid.lowest), min(highest, fluid.highest)
        self.ranges = (
            _range(pump.t_evaporation, max(lowest, _or(pump.t_evaporation_min, -math.inf)), highest),
            _range(pump.t_condensation, lowest, min(highest, _or(pump.t_condensation_max, math.inf))),
        )

    def _power(self, t_evaporation: float, t_condensation: float) -> float | None:
        """For each kW of the condenser; None if there is no such cycle."""
        try:
            return 1.0 / cycle_of(self.pump, t_evaporation, t_condensation).cop
        except Refusal:
            return None

    def _cost(self, t_evaporation: float, t_condensation: float, least: float, most: float) -> float:
        if self.control.should_stop():
            raise Cancelled
        self.program.move(
            self.index, Setting(t_evaporation + self.shift, t_condensation - self.shift, least, most)
        )
        return self.program.solve().cost

    def require_a_cycle(self) -> None:
        """Refuses a pump whose refrigerant, or one given temperature, leaves it no cycle at all."""
        evaporation, condensation = self.pump.t_evaporation, self.pump.t_condensation
        if evaporation is not None:
            cycle_of(self.pump, evaporation, evaporation + MIN_LIFT)
        if condensation is not None:
            cycle_of(self.pump, condensation - MIN_LIFT, condensation)

    def move(self, t_evaporation: float, t_condensation: float) -> None:
        """Moves the pump to temperatures at which it has a cycle."""
        power = 1.0 / cycle_of(self.pump, t_evaporation, t_condensation).cop
        self.program.move(
            self.index, Setting(t_evaporation + self.shift, t_condensation - self.shift, power, power)
        )

    def at(self, t_evaporation: float, t_condensation: float) -> Point:
        """Moves the pump there. The cost is infinite if there is no such cycle."""
        lifts = t_condensation - t_evaporation >= self.least_lift
        power = self._power(t_evaporation, t_condensation) if lifts else None
        cost = math.inf if power is None else self._cost(t_evaporation, t_condensation, power, power)
        return Point(cost, t_evaporation, t_condensation)

    def _bound(self, evaporation: Range, condensation: Range) -> float:
        """No pump of a region beats one with the reach of its widest lift and the COP of any within it."""
        if condensation.high - evaporation.low < self.least_lift:
            return math.inf
        overlaps = condensation.low - evaporation.high < MIN_LIFT
        least = 0.0 if overlaps else self._power(evaporation.high, condensation.low)
        if least is None:
            return math.inf
        most = self._power(evaporation.low, condensation.high) or 1.0
        return self._cost(evaporation.low, condensation.high, min(least, most), max(least, most))

    def best(self, to_beat: float, without: float, is_rough: bool = False) -> Point | None:
        """The point of minimum cost, if that is below `to_beat`. The saving is counted from `without`."""
        if min(each.width for each in self.ranges) < 0.0:
            return None
        best, promising = Point(to_beat, math.nan, math.nan), []
        regions = [(self._bound(*self.ranges), *self.ranges)]

        def can_gain(bound: float) -> bool:
            return bound < best.cost - (GAP * abs(without - best.cost) if math.isfinite(best.cost) else 0.0)

        for _ in range(MAX_REGIONS):
            if not regions or not can_gain(regions[0][0]):
                break
            bound, evaporation, condensation = heapq.heappop(regions)
            if max(evaporation.width, condensation.width) > SMALLEST_REGION:
                for half in self._halves(evaporation, condensation):
                    heapq.heappush(regions, (self._bound(*half), *half))
            else:
                promising.append((self.at(evaporation.low, condensation.high), bound))
                best = min(best, promising[-1][0])
        else:  # so many regions promise the same that any will do
            promising += [(self.at(e.low, c.high), bound) for bound, e, c in heapq.nsmallest(100, regions)]
            best = min([best, *(point for point, _ in promising)])
        settled: list[Point] = []
        for start, bound in sorted(promising):
            is_new = all(_distance(start, point) > 2 * REACH for point in settled)
            if is_new and can_gain(bound) and len(settled) < (0 if is_rough else MAX_STARTS):
                settled.append(self._settled(start))
                best = min(best, settled[-1])
        return best if best.cost < to_beat else None

    def _halves(self, evaporation: Range, condensation: Range) -> list[tuple[Range, Range]]:
        """Cut at an isothermal load if there is one, since the saving jumps there."""
        side = int(condensation.width > evaporation.width)
        low, high = (evaporation, condensation)[side]
        loads, middle = (
            _within(self.loads[side], low + (high - low) / 8, high - (high - low) / 8),
            (low + high) / 2,
        )
        cut = float(loads[np.abs(loads - middle).argmin()]) if len(loads) else middle
        halves = Range(low, cut), Range(cut, high)
        return [(evaporation, half) if side else (half, condensation) for half in halves]

    def _settled(self, start: Point) -> Point:
        """The best point near a start. Each trial of the condenser gets its own best evaporator."""

        def with_best_evaporator(t_condensation: float) -> Point:
            reach = self.ranges[0].around(start.t_evaporation, REACH)
            return self._along(0, reach, RIDGE_STEP, lambda t: self.at(t, t_condensation))

        reach = self.ranges[1].around(start.t_condensation, REACH)
        return min(start, self._along(1, reach, STEP, with_best_evaporator))

    def _along(self, side: int, reach: Range, step: float, point_at: Callable[[float], Point]) -> Point:
        """The best within a range of one temperature. Golden sections would never quite reach a corner."""
        if not reach.width:
            return point_at(reach.low)
        loads = _within(self.loads[side], *reach)[:MAX_CORNERS].tolist()
        decimals = round(-math.log10(step))
        best = golden_section(
            lambda t: point_at(min(max(round(t, decimals), reach.low), reach.high)), *reach, step
        )
        near = _within(np.append(self.corners[side], reach), best[1 + side] - step, best[1 + side] + step)
        return min([best, *map(point_at, {*loads, *near[:MAX_CORNERS].tolist()})])


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _range(given: float | None, low: float, high: float) -> Range:
    return Range(low, high) if given is None else Range(given, given)


def _within(values: Floats, low: float, high: float) -> Floats:
    return values[(low <= values) & (values <= high)]


def _distance(one: Point, other: Point) -> float:
    return max(abs(one.t_evaporation - other.t_evaporation), abs(one.t_condensation - other.t_condensation))
