"""The areas and cost of a network, recomputed only on the active streams.

The cost is the evaluator's total annual cost, plus penalties for whatever makes the network infeasible::

    cost = annual cost + penalty_weight * sum(shortfall^2) + BROKEN_RULE_COST * scale * broken rules

Each shortfall is in kelvins of approach, or is converted to them.
"""

import math

import numpy as np

from pinchworks.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.changes import count_changes, keeps_its_sides
from pinchworks.synthesis.annealing.kernel.editing import (
    is_idle,
    measure_layout,
    must_mix_isothermally,
    put_outlet_last,
    touch_unit,
)
from pinchworks.synthesis.annealing.kernel.records import (
    BROKEN_RULES,
    CLOSE,
    COLD,
    COST,
    HOT,
    NEW_SPLITS,
    NONE,
    SPLITS,
    UNITS,
    VIOLATION,
    Record,
)
from pinchworks.synthesis.annealing.kernel.temperatures import (
    UNBOUNDED,
    log_mean,
    measure_inside,
    utility_end,
)

# Every shortfall is penalised as if it were an approach; these give the kelvins that one unit is worth.
KELVINS_PER_SHELL = 10.0
KELVINS_PER_FRACTION = 30.0
EFFORT_PER_ROUTE = 30  # the multiplications that adding up its duties counts for

BROKEN_RULE_COST = 3.0  # times the problem's scale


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
def overshoot_slack(problem: Record, unit: Record, end: int) -> float:
    """How far short of its stream's target a unit on a branch ends, converted to kelvins."""
    return KELVINS_PER_FRACTION * (1.0 - unit.stop[end] / problem.side[unit.side[end]].max_position)


@compiled
def fraction_slack(problem: Record, unit: Record, end: int) -> float:
    """How far a unit's branch is above the minimum split fraction, converted to kelvins."""
    return KELVINS_PER_FRACTION * math.log(problem.side[unit.side[end]].max_flow_ratio / unit.flow_ratio[end])


@compiled
def outlet_slack(problem: Record, unit: Record) -> float:
    """How far into its range of targets a stream has come at its outlet, converted to kelvins."""
    end = 1 - utility_end(problem, unit)
    side = problem.side[unit.side[end]]
    return KELVINS_PER_FRACTION * (unit.start[end] - side.required) / side.duty


@compiled
def _branch_violation(problem: Record, work: Record, unit: Record) -> float:
    violation = 0.0
    for end in range(2):
        if unit.flow_ratio[end] > 1.0:
            violation += shortfall(work, overshoot_slack(problem, unit, end))
            if unit.flow_ratio[end] > 0.99 * problem.side[unit.side[end]].max_flow_ratio:
                violation += shortfall(work, fraction_slack(problem, unit, end))
    return violation


@compiled
def _size_unit(problem: Record, work: Record, unit: Record) -> None:
    """Finds the area, shells and violation of a unit whose temperatures are known."""
    floor = 0.5 * unit.approach
    resistance = problem.segment[unit.start_segment[HOT]].resistance
    resistance += problem.segment[unit.stop_segment[COLD]].resistance
    unit.area = unit.duty * resistance / log_mean(max(unit.dt_hot_end, floor), max(unit.dt_cold_end, floor))
    if unit.original != NONE and keeps_its_sides(problem, unit, as_int64(unit.original)):
        unit.area *= problem.original[unit.original].area_factor
    violation = _branch_violation(problem, work, unit) + shortfall(work, unit.dt_hot_end - unit.approach)
    violation += shortfall(work, unit.dt_cold_end - unit.approach)
    if not unit.is_simple:
        ratio, unit.dt_internal, unit.shells_needed = measure_inside(problem, unit)
        unit.area *= ratio
        violation += shortfall(work, unit.dt_internal - unit.approach)
        if counts_shells(problem, unit):
            if is_installed(problem, unit):
                unit.shells = problem.original[unit.original].shells
            elif unit.shells == 0:
                unit.shells = min(1000, max(1, math.ceil(unit.shells_needed - 1e-3)))
            violation += shortfall(work, KELVINS_PER_SHELL * (unit.shells - unit.shells_needed))
    if is_installed(problem, unit) and not unit.enlarged:
        violation += shortfall(work, area_slack(problem, unit)) + shortfall(work, duty_slack(problem, unit))
    unit.violation = violation


@compiled
def capital_cost(problem: Record, unit: Record, area: float, duty: float) -> float:
    """The annual cost of building a unit for this area and duty, or enlarging it. Sets its `area_cost`."""
    law = problem.law[unit.law]
    fixed, unit.area_cost = law.fixed, 0.0
    if is_installed(problem, unit):
        if not unit.enlarged:
            return problem.unit_penalty
        original, fixed = problem.original[unit.original], problem.enlargement_cost
        area, duty = area - original.area if area > original.capacity else 0.0, max(0.0, duty - original.duty)
    if law.per_area > 0 and area > 0:
        shells = max(unit.shells, 1) if problem.xp > 0 else 1
        unit.area_cost = shells * law.per_area * math.exp(law.exponent * math.log(area / shells))
    return problem.unit_penalty + fixed + unit.area_cost + law.per_duty * duty


@compiled
def _price_unit(problem: Record, work: Record, unit: Record) -> None:
    """Finds the annual cost and violation of a unit whose temperatures are known."""
    if is_idle(unit) or unit.is_outlet:
        unit.cost = unit.area = unit.area_cost = unit.price = unit.shells_needed = 0.0
        unit.violation = 0.0 if is_idle(unit) else shortfall(work, outlet_slack(problem, unit))
        return
    _size_unit(problem, work, unit)
    unit.price = problem.side[unit.side[HOT]].price + problem.side[unit.side[COLD]].price
    if unit.has_soft_return:
        end = utility_end(problem, unit)
        if problem.side[unit.side[end]].is_priced_by_mass:
            unit.price /= unit.stop[end]
    unit.cost = unit.price * unit.duty
    if not problem.has_cases:
        unit.cost += capital_cost(problem, unit, unit.area, unit.duty)


@compiled
def activate_connected(problem: Record, net: Record, work: Record) -> None:
    """Makes active every stream that exchangers join to a touched one, and lists their units."""
    work.unit_count = index = 0
    while index < work.stream_count:
        stream = work.stream[index]
        index += 1
        route, side = net.route[stream], problem.side[stream]
        if side.may_have_outlet:
            put_outlet_last(net, route)
        measure_layout(side, net, route, work)
        for at in range(route.length):
            number = route.token[at]
            if CLOSE < number < 0:  # a branch opens
                if must_mix_isothermally(side, route, at):
                    route.weight[at] = 1.0
            elif number >= 0:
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
    for index in range(problem.required_streams[rule]):
        stream = problem.required_stream[rule, index]
        route = net.route[stream]
        for at in range(route.length):
            if route.token[at] >= 0:
                unit = net.unit[route.token[at]]
                if min(unit.side[HOT], unit.side[COLD]) == stream and is_required(problem, rule, unit):
                    duty += unit.duty
    return KELVINS_PER_FRACTION * (duty / problem.required_duty[rule] - 1.0)


@compiled
def _inactive(problem: Record, net: Record, work: Record, which: int) -> float:
    total = 0.0
    for stream in range(problem.streams):
        subtotal = net.subtotal[which, stream]
        total += 0.0 if work.is_active[stream] else subtotal
    return total


@compiled
def sum_inactive_costs(problem: Record, net: Record, work: Record) -> None:
    """Adds up all that the active duties cannot change: the other units, the splits and the broken rules."""
    cost, violation = (
        _inactive(problem, net, work, as_int64(COST)),
        _inactive(problem, net, work, as_int64(VIOLATION)),
    )
    units, broken_rules = (
        int(_inactive(problem, net, work, as_int64(UNITS))),
        int(_inactive(problem, net, work, as_int64(BROKEN_RULES))),
    )
    splits, new_splits = (
        int(_inactive(problem, net, work, as_int64(SPLITS))),
        int(_inactive(problem, net, work, as_int64(NEW_SPLITS))),
    )
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        units, broken_rules = units + (not unit.is_outlet), broken_rules + unit.is_artificial
    for index in range(work.stream_count):
        route = net.route[work.stream[index]]
        broken_rules += route.excess
        splits, new_splits = splits + route.splits, new_splits + route.new_splits
    cost += (
        new_splits if problem.is_retrofit else splits
    ) * problem.split_cost + splits * problem.split_penalty
    unpaid_cost = units * problem.unit_penalty + splits * problem.split_penalty
    work.may_remove = True
    if problem.originals:
        changes, added, repiped = count_changes(problem, net, work)
        cost += repiped * problem.repiping_cost + changes * problem.change_penalty
        unpaid_cost += changes * problem.change_penalty
        broken_rules += max(0, changes - problem.max_changes)
        broken_rules += max(0, added + repiped + new_splits - problem.max_structural_changes)
        work.may_remove = changes < problem.max_changes
    net.broken_rules, net.unpaid_cost = broken_rules, unpaid_cost
    work.inactive_cost, work.inactive_violation = (
        cost + broken_rules * BROKEN_RULE_COST * problem.scale,
        violation,
    )


@compiled
def update_cost(problem: Record, net: Record, work: Record) -> float:
    """Recomputes the cost from the temperatures, penalties included, and returns it."""
    cost, violation = work.inactive_cost, work.inactive_violation
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        _price_unit(problem, work, unit)
        cost += unit.cost
        violation += unit.violation
    for rule in range(problem.requirements):
        violation += shortfall(work, required_slack(problem, net, rule))
        work.effort += EFFORT_PER_ROUTE * problem.required_streams[rule] + work.unit_count
    net.violation, net.cost = violation, cost + work.penalty_weight * violation
    if not net.cost < np.inf:
        net.cost = np.inf
    return net.cost
