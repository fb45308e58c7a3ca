"""The temperatures, areas and cost of a network, recomputed only on the active streams.

The cost is the evaluator's total annual cost, plus penalties for whatever makes the network infeasible::

    cost = annual cost + penalty_weight * sum(shortfall^2) + BROKEN_RULE_COST * scale * broken rules

Each shortfall is in kelvins of approach, or is converted to them.
"""

import math

import numpy as np

from pinchworks import heat_transfer
from pinchworks.synthesis.annealing.kernel.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.editing import (
    branch_end,
    chance,
    layout_excess,
    order_of,
    touch_unit,
)
from pinchworks.synthesis.annealing.kernel.records import CLOSE, COLD, HOT, NONE, OPEN, Record

log_mean = compiled(heat_transfer.log_mean)
shells_ahmad = compiled(heat_transfer.shells_ahmad)
ft_bowman = compiled(heat_transfer.ft_bowman)

ZERO_DUTY = 1e-30  # kW; the duty of a unit that a Newton step has emptied
UNBOUNDED = 1e9
# Every shortfall is penalised as if it were an approach; these give the kelvins that one unit is worth.
KELVINS_PER_SHELL = 10.0
KELVINS_PER_FRACTION = 30.0
# The chances that a repiped original keeps its job, that an idle one takes a new job, and that it then grows.
KEEP_ORIGINAL, REUSE_ORIGINAL, ENLARGE_REUSED = 0.9, 0.5, 0.5
ENTRY, EXIT, OUTER_FLOW_RATIO, FLOW = 0, 1, 2, 3  # what is remembered of a split while inside it

BROKEN_RULE_COST = 3.0  # times the problem's scale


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
            unit.start[end] = position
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
def find_end_differences(problem: Record, unit: Record) -> None:
    """From a unit's positions, finds its segments and its two terminal temperature differences."""
    unit.is_simple = problem.xp == 0
    for end in range(2):
        side = problem.side[unit.side[end]]
        if unit.side[end] >= problem.streams:
            unit.start[end], unit.stop[end] = 0.0, 1.0
        first = last = side.first
        if side.last > first:
            first = _segment_at(problem, first, side.last, unit.start[end])
            last = _segment_at(problem, first, side.last, unit.stop[end])
            unit.is_simple &= first == last
        unit.start_segment[end], unit.stop_segment[end] = first, last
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
            ratio /= max(0.3, ft_bowman(hot_in + lift, hot_out + lift, cold_in, cold_out, count))
    return ratio, inner, shells


@compiled
def is_installed(problem: Record, unit: Record) -> bool:
    """Whether the unit is an exchanger that a retrofit has already paid for."""
    return problem.is_retrofit and unit.original != NONE


@compiled
def counts_shells(problem: Record, unit: Record) -> bool:
    """Whether the unit's cost depends on its number of shells."""
    return problem.xp > 0 and problem.law[unit.law].per_area > 0


@compiled
def area_slack(problem: Record, unit: Record) -> float:
    """The spare area of an installed unit, converted to kelvins."""
    capacity = problem.original[unit.original].capacity
    return KELVINS_PER_FRACTION * math.log(capacity / unit.area) if capacity > 0 else UNBOUNDED


@compiled
def duty_slack(problem: Record, unit: Record) -> float:
    """The spare duty of an installed unit whose cost law prices duty, converted to kelvins."""
    if problem.law[unit.law].per_duty == 0:
        return UNBOUNDED
    return KELVINS_PER_FRACTION * (1.0 - unit.duty / problem.original[unit.original].duty)


@compiled
def shortfall(work: Record, slack: float) -> float:
    """The square of the amount by which a slack is under the margin."""
    short = max(0.0, work.margin - slack)
    return short * short


@compiled
def size_unit(problem: Record, work: Record, unit: Record) -> None:
    """Finds the area, annual cost and violation of a unit whose temperatures are known."""
    if unit.duty <= ZERO_DUTY:
        unit.cost = unit.violation = unit.area_cost = 0.0
        return
    floor, law = 0.5 * unit.approach, problem.law[unit.law]
    resistance = problem.segment[unit.start_segment[HOT]].resistance
    resistance += problem.segment[unit.stop_segment[COLD]].resistance
    unit.area = unit.duty * resistance / log_mean(max(unit.dt_hot_end, floor), max(unit.dt_cold_end, floor))
    violation = shortfall(work, unit.dt_hot_end - unit.approach) + shortfall(
        work, unit.dt_cold_end - unit.approach
    )
    shells = 1.0
    if not unit.is_simple:
        ratio, unit.dt_internal, unit.shells_needed = measure_inside(problem, unit)
        unit.area *= ratio
        violation += shortfall(work, unit.dt_internal - unit.approach)
        if counts_shells(problem, unit):
            if is_installed(problem, unit):
                unit.shells = problem.original[unit.original].shells
            elif unit.shells == 0:
                unit.shells = min(1000, max(1, math.ceil(unit.shells_needed - 1e-3)))
            shells = unit.shells
            violation += shortfall(work, KELVINS_PER_SHELL * (shells - unit.shells_needed))
    fixed, area, duty = law.fixed, unit.area, unit.duty
    if is_installed(problem, unit):
        original, fixed, area, duty = problem.original[unit.original], 0.0, 0.0, 0.0
        if unit.enlarged:
            area = unit.area - original.area if unit.area > original.capacity else 0.0
            duty = max(0.0, unit.duty - original.duty)
        else:
            violation += shortfall(work, area_slack(problem, unit)) + shortfall(
                work, duty_slack(problem, unit)
            )
    unit.area_cost = 0.0
    if law.per_area > 0 and area > 0:
        unit.area_cost = shells * law.per_area * math.exp(law.exponent * math.log(area / shells))
    price = problem.side[unit.side[HOT]].price + problem.side[unit.side[COLD]].price
    unit.cost = problem.unit_penalty + fixed + unit.area_cost + law.per_duty * duty + price * unit.duty
    unit.violation = violation


@compiled
def _keeps_its_sides(problem: Record, unit: Record, original: int) -> bool:
    side = problem.original[original].side
    return side[HOT] == unit.side[HOT] and side[COLD] == unit.side[COLD]


@compiled
def _can_serve(problem: Record, unit: Record, original: int) -> bool:
    """An installed exchanger can be repiped to other streams of its cost class, but keeps its utility."""
    old = problem.original[original]
    for end in range(2):
        if old.side[end] != unit.side[end] and max(old.side[end], unit.side[end]) >= problem.streams:
            return False
    return problem.is_retrofit and old.law == unit.law


@compiled
def reuse_originals(problem: Record, net: Record, work: Record) -> None:
    """After a move: frees originals that cannot do their new job, and offers idle ones to new units."""
    for original in range(problem.originals):
        work.marked[original] = False
    for number in range(net.slots):
        unit = net.unit[number]
        if unit.alive and unit.original != NONE:
            original = as_int64(unit.original)
            is_active = work.is_active[min(unit.side[HOT], unit.side[COLD])]
            if (
                not is_active
                or _keeps_its_sides(problem, unit, original)
                or (_can_serve(problem, unit, original) and chance(KEEP_ORIGINAL))
            ):
                work.marked[original] = True
            else:
                unit.original, unit.enlarged = NONE, False
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        for original in range(problem.originals):
            if unit.original != NONE:
                break
            if not work.marked[original] and (
                _keeps_its_sides(problem, unit, original)
                or (_can_serve(problem, unit, original) and chance(REUSE_ORIGINAL))
            ):
                unit.original, unit.enlarged, work.marked[original] = original, chance(ENLARGE_REUSED), True


@compiled
def _stays(net: Record, token: int) -> bool:
    return token >= 0 and net.unit[token].original != NONE and not net.unit[token].repiped


@compiled
def _mark_resequenced(problem: Record, net: Record, stream: int) -> None:
    """Marks as repiped the unit that is out of order with most others, until the rest stand as they did."""
    route, end = net.route[stream], problem.side[stream].end
    while True:
        worst, most = NONE, 0
        for at in range(route.length):
            if not _stays(net, route.token[at]):
                continue
            before, conflicts = problem.original_order[end, net.unit[route.token[at]].original], 0
            for other in range(route.length):
                if other != at and _stays(net, route.token[other]):
                    conflicts += order_of(route, at, other) != before[net.unit[route.token[other]].original]
            if conflicts > most:
                worst, most = at, conflicts
        if worst == NONE:
            return
        net.unit[route.token[worst]].repiped = True


@compiled
def count_changes(problem: Record, net: Record, work: Record) -> tuple[int, int]:
    """How many exchangers are added, removed, enlarged or repiped, and how many of those are repiped."""
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        unit.repiped = unit.original != NONE and not _keeps_its_sides(problem, unit, as_int64(unit.original))
    # In the streams' own order, so that which unit is marked does not depend on the move that led here.
    for stream in range(problem.streams):
        if work.is_active[stream]:
            _mark_resequenced(problem, net, stream)
    changes, repiped = problem.originals, 0
    for number in range(net.slots):
        unit = net.unit[number]
        if unit.alive:
            repiped += unit.repiped
            changes += 1 if unit.original == NONE else 0 if unit.repiped or unit.enlarged else -1
    return changes, repiped


@compiled
def activate_connected(problem: Record, net: Record, work: Record) -> None:
    """Makes active every stream that exchangers join to a touched one, and lists their units."""
    work.unit_count = index = 0
    while index < work.stream_count:
        stream = work.stream[index]
        index += 1
        route, side = net.route[stream], problem.side[stream]
        route.excess = layout_excess(side, route, work)
        for at in range(route.length):
            number = route.token[at]
            if number >= 0:
                unit = net.unit[number]
                touch_unit(problem, work, unit)
                if side.end == HOT or unit.side[HOT] >= problem.streams:
                    work.unit[work.unit_count] = number
                    work.unit_count += 1


@compiled
def is_required(problem: Record, rule: int, unit: Record) -> bool:
    """Whether the unit counts towards a required match."""
    picks = problem.required_side[rule]
    return unit.alive and picks[unit.side[HOT]] and picks[unit.side[COLD]]


@compiled
def required_slack(problem: Record, net: Record, rule: int) -> float:
    """The duty that a required match has above its minimum, converted to kelvins."""
    duty = 0.0
    for number in range(net.slots):
        if is_required(problem, rule, net.unit[number]):
            duty += net.unit[number].duty
    return KELVINS_PER_FRACTION * (duty / problem.required_duty[rule] - 1.0)


@compiled
def sum_inactive_costs(problem: Record, net: Record, work: Record) -> None:
    """Adds up all that the active duties cannot change: the other units, and the broken rules."""
    cost, violation, unpaid_cost, broken_rules = 0.0, 0.0, 0.0, 0
    for number in range(net.slots):
        unit = net.unit[number]
        if unit.alive:
            unpaid_cost += problem.unit_penalty
            broken_rules += max(unit.side[HOT], unit.side[COLD]) >= problem.sides - 2
            if not work.is_active[min(unit.side[HOT], unit.side[COLD])]:
                cost += unit.cost
                violation += unit.violation
    for stream in range(problem.streams):
        broken_rules += net.route[stream].excess
    work.may_remove = True
    if problem.originals:
        changes, repiped = count_changes(problem, net, work)
        cost += repiped * problem.repiping_cost + changes * problem.change_penalty
        unpaid_cost += changes * problem.change_penalty
        broken_rules += max(0, changes - problem.max_changes)
        work.may_remove = changes < problem.max_changes
    net.broken_rules, net.unpaid_cost = broken_rules, unpaid_cost
    work.inactive_cost, work.inactive_violation = (
        cost + broken_rules * BROKEN_RULE_COST * problem.scale,
        violation,
    )


@compiled
def update_temperatures(problem: Record, net: Record, work: Record) -> None:
    """Recomputes the temperatures on the active streams."""
    work.evaluations += 1
    for index in range(work.stream_count):
        stream = work.stream[index]
        position_units(net, work, net.route[stream], problem.side[stream].end)
    for index in range(work.unit_count):
        find_end_differences(problem, net.unit[work.unit[index]])


@compiled
def update_cost(problem: Record, net: Record, work: Record) -> float:
    """Recomputes the cost from the temperatures, penalties included, and returns it."""
    cost, violation = work.inactive_cost, work.inactive_violation
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        size_unit(problem, work, unit)
        cost += unit.cost
        violation += unit.violation
    for rule in range(problem.requirements):
        violation += shortfall(work, required_slack(problem, net, rule))
    net.violation, net.cost = violation, cost + work.penalty_weight * violation
    if not net.cost < np.inf:
        net.cost = np.inf
    return net.cost
