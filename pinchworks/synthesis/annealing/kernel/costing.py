"""The temperatures, areas and cost of a network, recomputed only where a move has reached."""

import math

import numpy as np

from pinchworks import heat_transfer
from pinchworks.synthesis.annealing.kernel.compiling import compiled, wide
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

VANISHED = 1e-30  # kW; the duty of a unit that a step has driven out
NO_GAP = 1e9
# Every shortfall is penalised as if it were an approach; these give the kelvins that one unit is worth.
KELVINS_PER_SHELL = 10.0
KELVINS_PER_SHARE = 30.0
ENTRY, EXIT, OUTER_STRETCH, FLOW = 0, 1, 2, 3  # what is remembered of a split while inside it


@compiled
def branch_load(net: Record, route: Record, at: int, end: int) -> float:
    load = 0.0
    for inside in range(at + 1, end):
        if route.token[inside] >= 0:
            load += net.unit[route.token[inside]].duty
    return load


@compiled
def enter_split(net: Record, route: Record, at: int, split: Record, place: float, stretch: float) -> None:
    total, flow = 0.0, 0.0
    while route.token[at] != CLOSE:
        end = branch_end(route, at)
        load = branch_load(net, route, at, end)
        total += load
        flow += load * route.weight[at]
        at = end
    split[ENTRY], split[EXIT], split[OUTER_STRETCH], split[FLOW] = (
        place,
        place + total * stretch,
        stretch,
        flow,
    )


@compiled
def walk(net: Record, work: Record, route: Record, end: int) -> None:
    """Finds each unit's places on one stream. The stretch is one over the share of the flow."""
    place, stretch, depth = 0.0, 1.0, 0
    for at in range(route.length):
        token = route.token[at]
        if token >= 0:
            unit = net.unit[token]
            unit.start[end] = place
            place += unit.duty * stretch
            unit.stop[end] = place
            continue
        if token == OPEN:
            enter_split(net, route, at, work.split[depth], place, stretch)
            depth += 1
        split = work.split[depth - 1]
        if token == CLOSE:
            place, stretch, depth = split[EXIT], split[OUTER_STRETCH], depth - 1
        else:
            flow = branch_load(net, route, at, branch_end(route, at)) * route.weight[at]
            place, stretch = split[ENTRY], split[OUTER_STRETCH] * split[FLOW] / flow


@compiled
def _segment_at(problem: Record, low: int, high: int, place: float) -> int:
    while low < high:
        middle = (low + high + 1) >> 1
        if problem.segment[middle].heat <= place:
            low = middle
        else:
            high = middle - 1
    return low


@compiled
def temperature_at(problem: Record, index: int, place: float) -> float:
    segment = problem.segment[index]
    return segment.temperature + segment.slope * (place - segment.heat)


@compiled
def locate(problem: Record, unit: Record) -> None:
    """From places to segments and end gaps."""
    unit.is_plain = problem.xp == 0
    for end in range(2):
        side = problem.side[unit.side[end]]
        if unit.side[end] >= problem.streams:
            unit.start[end], unit.stop[end] = 0.0, 1.0
        first = last = side.first
        if side.last > first:
            first = _segment_at(problem, first, side.last, unit.start[end])
            last = _segment_at(problem, first, side.last, unit.stop[end])
            unit.is_plain &= first == last
        unit.start_segment[end], unit.stop_segment[end] = first, last
    hot_in, hot_out, cold_in, cold_out = terminals(problem, unit)
    unit.hot_gap, unit.cold_gap = hot_in - cold_out, hot_out - cold_in


@compiled
def terminals(problem: Record, unit: Record) -> tuple[float, float, float, float]:
    return (
        temperature_at(problem, unit.start_segment[HOT], unit.start[HOT]),
        temperature_at(problem, unit.stop_segment[HOT], unit.stop[HOT]),
        temperature_at(problem, unit.start_segment[COLD], unit.start[COLD]),
        temperature_at(problem, unit.stop_segment[COLD], unit.stop[COLD]),
    )


@compiled
def measure_inside(problem: Record, unit: Record) -> tuple[float, float, float]:
    """Zone by zone: the area over what the end gaps alone would give, the least inner gap, the shells needed.

    A gap far under the approach is penalised elsewhere; here it is only kept positive.
    """
    floor = 0.5 * unit.approach
    hot_in, hot_out, cold_in, cold_out = terminals(problem, unit)
    hot, cold = wide(unit.start_segment[HOT]), wide(unit.stop_segment[COLD])
    first_gap, last_gap = max(hot_in - cold_out, floor), max(hot_out - cold_in, floor)
    ratio, inner = 1.0, NO_GAP
    if hot != unit.stop_segment[HOT] or cold != unit.start_segment[COLD]:
        hot_span, cold_span = unit.stop[HOT] - unit.start[HOT], unit.stop[COLD] - unit.start[COLD]
        resistance = problem.segment[hot].resistance + problem.segment[cold].resistance
        done, gap, area = 0.0, first_gap, 0.0
        while True:
            hot_cut = cold_cut = np.inf
            if hot < unit.stop_segment[HOT]:
                hot_cut = (problem.segment[hot + 1].heat - unit.start[HOT]) / hot_span
            if cold > unit.start_segment[COLD]:
                cold_cut = (unit.stop[COLD] - problem.segment[cold].heat) / cold_span
            cut = min(hot_cut, cold_cut)
            zone_resistance = problem.segment[hot].resistance + problem.segment[cold].resistance
            if not cut < np.inf:
                area += (1.0 - done) * zone_resistance / log_mean(gap, last_gap)
                break
            cut_gap = temperature_at(problem, hot, unit.start[HOT] + cut * hot_span)
            cut_gap -= temperature_at(problem, cold, unit.stop[COLD] - cut * cold_span)
            inner, cut_gap = min(inner, cut_gap), max(cut_gap, floor)
            area += (cut - done) * zone_resistance / log_mean(gap, cut_gap)
            done, gap = cut, cut_gap
            if hot_cut <= cold_cut:
                hot += 1
            else:
                cold -= 1
        ratio = area * log_mean(first_gap, last_gap) / resistance
    shells = 0.0
    if problem.xp > 0:
        lift = max(0.0, floor - min(hot_in - cold_out, hot_out - cold_in))
        shells = shells_ahmad(hot_in + lift, hot_out + lift, cold_in, cold_out, problem.xp)
        if problem.correct_area:
            count = max(wide(unit.shells), math.ceil(shells - 0.05), 1)
            ratio /= max(0.3, ft_bowman(hot_in + lift, hot_out + lift, cold_in, cold_out, count))
    return ratio, inner, shells


@compiled
def is_installed(problem: Record, unit: Record) -> bool:
    return problem.is_retrofit and unit.original != NONE


@compiled
def counts_shells(problem: Record, unit: Record) -> bool:
    return problem.xp > 0 and problem.law[unit.law].per_area > 0


@compiled
def area_slack(problem: Record, unit: Record) -> float:
    """Room left in an installed unit, in kelvins' worth."""
    capacity = problem.original[unit.original].capacity
    return KELVINS_PER_SHARE * math.log(capacity / unit.area) if capacity > 0 else NO_GAP


@compiled
def duty_slack(problem: Record, unit: Record) -> float:
    if problem.law[unit.law].per_duty == 0:
        return NO_GAP
    return KELVINS_PER_SHARE * (1.0 - unit.duty / problem.original[unit.original].duty)


@compiled
def shortfall(work: Record, slack: float) -> float:
    short = max(0.0, work.margin - slack)
    return short * short


@compiled
def size(problem: Record, work: Record, unit: Record) -> None:
    """Area, annual cost and violation of a located unit."""
    if unit.duty <= VANISHED:
        unit.cost = unit.violation = unit.area_cost = 0.0
        return
    floor, law = 0.5 * unit.approach, problem.law[unit.law]
    resistance = problem.segment[unit.start_segment[HOT]].resistance
    resistance += problem.segment[unit.stop_segment[COLD]].resistance
    unit.area = unit.duty * resistance / log_mean(max(unit.hot_gap, floor), max(unit.cold_gap, floor))
    violation = shortfall(work, unit.hot_gap - unit.approach) + shortfall(work, unit.cold_gap - unit.approach)
    shells = 1.0
    if not unit.is_plain:
        ratio, unit.inner_gap, unit.shells_needed = measure_inside(problem, unit)
        unit.area *= ratio
        violation += shortfall(work, unit.inner_gap - unit.approach)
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
    unit.cost = problem.toll + fixed + unit.area_cost + law.per_duty * duty + price * unit.duty
    unit.violation = violation


@compiled
def _is_home(problem: Record, unit: Record, original: int) -> bool:
    side = problem.original[original].side
    return side[HOT] == unit.side[HOT] and side[COLD] == unit.side[COLD]


@compiled
def _can_serve(problem: Record, unit: Record, original: int) -> bool:
    """An installed exchanger can be piped to other streams of its cost class, but keeps its utility."""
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
            original = wide(unit.original)
            is_active = work.is_active[min(unit.side[HOT], unit.side[COLD])]
            if (
                not is_active
                or _is_home(problem, unit, original)
                or (_can_serve(problem, unit, original) and chance(0.9))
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
                _is_home(problem, unit, original) or (_can_serve(problem, unit, original) and chance(0.5))
            ):
                unit.original, unit.enlarged, work.marked[original] = original, chance(0.5), True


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
        unit.repiped = unit.original != NONE and not _is_home(problem, unit, wide(unit.original))
    # In the streams' own order, so that the blame does not depend on the move that led here.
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


BREACH_PRICE = 3.0  # times the problem's scale


@compiled
def gather(problem: Record, net: Record, work: Record) -> None:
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
    picks = problem.required_side[rule]
    return unit.alive and picks[unit.side[HOT]] and picks[unit.side[COLD]]


@compiled
def required_slack(problem: Record, net: Record, rule: int) -> float:
    duty = 0.0
    for number in range(net.slots):
        if is_required(problem, rule, net.unit[number]):
            duty += net.unit[number].duty
    return KELVINS_PER_SHARE * (duty / problem.required_duty[rule] - 1.0)


@compiled
def settle(problem: Record, net: Record, work: Record) -> None:
    """Adds up all that the active duties cannot change: the other units, and the breaches."""
    cost, violation, tolls, breaches = 0.0, 0.0, 0.0, 0
    for number in range(net.slots):
        unit = net.unit[number]
        if unit.alive:
            tolls += problem.toll
            breaches += max(unit.side[HOT], unit.side[COLD]) >= problem.sides - 2
            if not work.is_active[min(unit.side[HOT], unit.side[COLD])]:
                cost += unit.cost
                violation += unit.violation
    for stream in range(problem.streams):
        breaches += net.route[stream].excess
    work.may_remove = True
    if problem.originals:
        changes, repiped = count_changes(problem, net, work)
        cost += repiped * problem.repiping_cost + changes * problem.change_toll
        tolls += changes * problem.change_toll
        breaches += max(0, changes - problem.most_changes)
        work.may_remove = changes < problem.most_changes
    net.breaches, net.tolls = breaches, tolls
    work.settled_cost, work.settled_violation = cost + breaches * BREACH_PRICE * problem.scale, violation


@compiled
def trace(problem: Record, net: Record, work: Record) -> None:
    """Temperatures on the active streams."""
    work.evaluations += 1
    for index in range(work.stream_count):
        stream = work.stream[index]
        walk(net, work, net.route[stream], problem.side[stream].end)
    for index in range(work.unit_count):
        locate(problem, net.unit[work.unit[index]])


@compiled
def price(problem: Record, net: Record, work: Record) -> float:
    """The cost of a traced network, penalties included."""
    cost, violation = work.settled_cost, work.settled_violation
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        size(problem, work, unit)
        cost += unit.cost
        violation += unit.violation
    for rule in range(problem.requirements):
        violation += shortfall(work, required_slack(problem, net, rule))
    net.violation, net.cost = violation, cost + work.stiffness * violation
    if not net.cost < np.inf:
        net.cost = np.inf
    return net.cost
