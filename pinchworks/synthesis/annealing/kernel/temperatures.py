"""The positions and temperatures of the units on the active streams."""

import math

import numpy as np

from pinchworks import heat_transfer
from pinchworks.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.editing import branch_end
from pinchworks.synthesis.annealing.kernel.records import CLOSE, COLD, HOT, NONE, OPEN, Record

log_mean = compiled(heat_transfer.log_mean)
shells_ahmad = compiled(heat_transfer.shells_ahmad)
ft_bowman = compiled(heat_transfer.ft_bowman)

UNBOUNDED = 1e9
EFFORT_PER_UNIT = 100  # the multiplications that sizing a unit counts for
RETURN_MARGIN = 1e-5  # K by which a soft return stays clear of the approach, so that it is never penalised
ENTRY, EXIT, OUTER_FLOW_RATIO, FLOW = 0, 1, 2, 3  # what is remembered of a split while inside it


@compiled
def branch_load(net: Record, route: Record, at: int, end: int) -> float:
    """The duty of the units between two tokens of a route, in kW."""
    load = 0.0
    for inside in range(at + 1, end):
        if route.token[inside] >= 0:
            load += net.unit[route.token[inside]].duty
    return load


@compiled
def enter_split(
    net: Record, route: Record, at: int, split: Record, position: float, flow_ratio: float
) -> None:
    """Fills `split` for the split that opens at `at`."""
    total, flow = 0.0, 0.0
    while route.token[at] != CLOSE:
        end = branch_end(route, at)
        load = branch_load(net, route, at, end)
        total += load
        flow += load * route.weight[at]
        at = end
    split[ENTRY], split[EXIT], split[OUTER_FLOW_RATIO], split[FLOW] = (
        position,
        position + total * flow_ratio,
        flow_ratio,
        flow,
    )


@compiled
def position_units(net: Record, work: Record, route: Record, end: int) -> None:
    """Finds each unit's positions on one stream. The flow ratio is the stream's flow over the branch's."""
    position, flow_ratio, depth = 0.0, 1.0, 0
    for at in range(route.length):
        token = route.token[at]
        if token >= 0:
            unit = net.unit[token]
            unit.start[end], unit.flow_ratio[end] = position, flow_ratio
            position += unit.duty * flow_ratio
            unit.stop[end] = position
            continue
        if token == OPEN:
            enter_split(net, route, at, work.split[depth], position, flow_ratio)
            depth += 1
        split = work.split[depth - 1]
        if token == CLOSE:
            position, flow_ratio, depth = split[EXIT], split[OUTER_FLOW_RATIO], depth - 1
        else:
            flow = branch_load(net, route, at, branch_end(route, at)) * route.weight[at]
            position, flow_ratio = split[ENTRY], split[OUTER_FLOW_RATIO] * split[FLOW] / flow


@compiled
def _segment_at(problem: Record, low: int, high: int, position: float) -> int:
    while low < high:
        middle = (low + high + 1) >> 1
        if problem.segment[middle].heat <= position:
            low = middle
        else:
            high = middle - 1
    return low


@compiled
def temperature_at(problem: Record, index: int, position: float) -> float:
    """The temperature at a position, on the line of the segment with this index."""
    segment = problem.segment[index]
    return segment.temperature + segment.slope * (position - segment.heat)


@compiled
def _position_at(problem: Record, side: Record, temperature: float) -> float:
    """The last position at which a side has not passed a temperature. Its end segments extend."""
    low, high, sign = side.first, side.last, -1.0 if side.end == HOT else 1.0
    while low < high:
        middle = (low + high + 1) >> 1
        if sign * (problem.segment[middle].temperature - temperature) <= 0:
            low = middle
        else:
            high = middle - 1
    segment = problem.segment[low]
    if segment.slope == 0:
        return UNBOUNDED if sign * (segment.temperature - temperature) <= 0 else -UNBOUNDED
    return segment.heat + (temperature - segment.temperature) / segment.slope


@compiled
def utility_end(problem: Record, unit: Record) -> int:
    """The end of a heater or cooler that is on its utility."""
    return HOT if unit.side[HOT] >= problem.streams else COLD


@compiled
def furthest_return(problem: Record, unit: Record) -> float:
    """The position at which a unit's utility could return and just keep the approach everywhere.

    At the fraction x of the unit, counted from the utility's inlet, the utility is at x times that position.
    So each kink of either side, and the return end, set a bound.
    """
    end = utility_end(problem, unit)
    utility, stream = problem.side[unit.side[end]], problem.side[unit.side[1 - end]]
    start, stop = unit.start[1 - end], unit.stop[1 - end]
    gap = (unit.approach + RETURN_MARGIN) * (1.0 if end == HOT else -1.0)
    first = as_int64(unit.start_segment[1 - end])
    furthest = _position_at(problem, utility, temperature_at(problem, first, start) + gap)
    for index in range(first + 1, unit.stop_segment[1 - end] + 1):
        kink = problem.segment[index]
        if kink.heat < stop:
            bound = _position_at(problem, utility, kink.temperature + gap)
            furthest = min(furthest, bound * (stop - start) / (stop - kink.heat))
    for index in range(utility.first + 1, utility.last + 1):
        temperature = problem.segment[index].temperature
        position = _position_at(problem, stream, temperature - gap)
        if start < position < stop:
            bound = _position_at(problem, utility, temperature)
            furthest = min(furthest, bound * (stop - start) / (stop - position))
    return furthest


@compiled
def _find_segments(problem: Record, unit: Record, end: int) -> None:
    side = problem.side[unit.side[end]]
    first = last = side.first
    if side.last > first:
        first = _segment_at(problem, first, side.last, unit.start[end])
        last = _segment_at(problem, first, side.last, unit.stop[end])
    unit.start_segment[end], unit.stop_segment[end] = first, last


@compiled
def find_end_differences(problem: Record, unit: Record) -> None:
    """From a unit's positions, finds its segments and its two terminal temperature differences."""
    for end in range(2):
        if unit.side[end] >= problem.streams:
            unit.start[end], unit.stop[end], unit.flow_ratio[end] = 0.0, 1.0, 1.0
        _find_segments(problem, unit, end)
    if unit.has_soft_return:
        end = utility_end(problem, unit)
        unit.stop[end] = min(1.0, max(furthest_return(problem, unit), problem.side[unit.side[end]].required))
        _find_segments(problem, unit, end)
    unit.is_simple = (
        problem.xp == 0
        and unit.start_segment[HOT] == unit.stop_segment[HOT]
        and unit.start_segment[COLD] == unit.stop_segment[COLD]
    )
    hot_in, hot_out, cold_in, cold_out = terminals(problem, unit)
    unit.dt_hot_end, unit.dt_cold_end = hot_in - cold_out, hot_out - cold_in


@compiled
def terminals(problem: Record, unit: Record) -> tuple[float, float, float, float]:
    """The hot inlet, hot outlet, cold inlet and cold outlet temperatures of a unit."""
    return (
        temperature_at(problem, unit.start_segment[HOT], unit.start[HOT]),
        temperature_at(problem, unit.stop_segment[HOT], unit.stop[HOT]),
        temperature_at(problem, unit.start_segment[COLD], unit.start[COLD]),
        temperature_at(problem, unit.stop_segment[COLD], unit.stop[COLD]),
    )


@compiled
def measure_inside(problem: Record, unit: Record) -> tuple[float, float, float]:
    """Follows a unit zone by zone, between the kinks of its two profiles.

    Returns its area over the area by its terminal differences alone, its smallest internal temperature
    difference, and the shells that it needs. A difference far under the approach is penalised elsewhere; here
    it is only kept positive.
    """
    floor = 0.5 * unit.approach
    hot_in, hot_out, cold_in, cold_out = terminals(problem, unit)
    hot, cold = as_int64(unit.start_segment[HOT]), as_int64(unit.stop_segment[COLD])
    first_dt, last_dt = max(hot_in - cold_out, floor), max(hot_out - cold_in, floor)
    ratio, inner = 1.0, UNBOUNDED
    if hot != unit.stop_segment[HOT] or cold != unit.start_segment[COLD]:
        hot_span, cold_span = unit.stop[HOT] - unit.start[HOT], unit.stop[COLD] - unit.start[COLD]
        resistance = problem.segment[hot].resistance + problem.segment[cold].resistance
        done, dt, area = 0.0, first_dt, 0.0
        while True:
            hot_cut = cold_cut = np.inf
            if hot < unit.stop_segment[HOT]:
                hot_cut = (problem.segment[hot + 1].heat - unit.start[HOT]) / hot_span
            if cold > unit.start_segment[COLD]:
                cold_cut = (unit.stop[COLD] - problem.segment[cold].heat) / cold_span
            cut = min(hot_cut, cold_cut)
            zone_resistance = problem.segment[hot].resistance + problem.segment[cold].resistance
            if not cut < np.inf:
                area += (1.0 - done) * zone_resistance / log_mean(dt, last_dt)
                break
            cut_dt = temperature_at(problem, hot, unit.start[HOT] + cut * hot_span)
            cut_dt -= temperature_at(problem, cold, unit.stop[COLD] - cut * cold_span)
            inner, cut_dt = min(inner, cut_dt), max(cut_dt, floor)
            area += (cut - done) * zone_resistance / log_mean(dt, cut_dt)
            done, dt = cut, cut_dt
            if hot_cut <= cold_cut:
                hot += 1
            else:
                cold -= 1
        ratio = area * log_mean(first_dt, last_dt) / resistance
    shells = 0.0
    if problem.xp > 0:
        lift = max(0.0, floor - min(hot_in - cold_out, hot_out - cold_in))
        shells = shells_ahmad(hot_in + lift, hot_out + lift, cold_in, cold_out, problem.xp)
        if problem.correct_area:
            count = max(as_int64(unit.shells), math.ceil(shells - 0.05), 1)
            if problem.has_cases and not (problem.is_retrofit and unit.original != NONE):
                count = max(min(count, math.ceil(shells - 1e-6)), 1)  # each case is sized with its own
            ratio /= max(0.3, ft_bowman(hot_in + lift, hot_out + lift, cold_in, cold_out, count))
    return ratio, inner, shells


@compiled
def update_temperatures(problem: Record, net: Record, work: Record) -> None:
    """Recomputes the temperatures on the active streams."""
    work.evaluations += 1
    work.effort += EFFORT_PER_UNIT * work.unit_count
    for index in range(work.stream_count):
        stream = work.stream[index]
        position_units(net, work, net.route[stream], problem.side[stream].end)
    for index in range(work.unit_count):
        find_end_differences(problem, net.unit[work.unit[index]])
