"""Newton's method on the duties and split fractions of the active streams.

Heat can be shifted round each loop of exchangers, and along each path between utilities, without opening a
balance. Those shifts are the first variables, and the logarithms of the branch weights are the rest. Each
step minimises a quadratic model of the cost, in which every limit is a linear row with a quadratic penalty.
"""

import math

import numpy as np

from pinchworks.synthesis.annealing.kernel.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.costing import (
    ENTRY,
    EXIT,
    FLOW,
    KELVINS_PER_FRACTION,
    KELVINS_PER_SHELL,
    OUTER_FLOW_RATIO,
    UNBOUNDED,
    ZERO_DUTY,
    activate_connected,
    area_slack,
    branch_load,
    counts_shells,
    duty_slack,
    enter_split,
    is_installed,
    is_required,
    log_mean,
    measure_inside,
    required_slack,
    sum_inactive_costs,
    update_cost,
    update_temperatures,
)
from pinchworks.synthesis.annealing.kernel.editing import branch_end, random_below, remove_unit
from pinchworks.synthesis.annealing.kernel.records import (
    CLOSE,
    COLD,
    HOT,
    MAX_VARIABLES,
    NEXT,
    NONE,
    OPEN,
    UNREACHED,
    Record,
)

MAX_LOOPS = 2 * MAX_VARIABLES // 3

MIN_KEPT_FRACTION = 1e-3  # of an original's duty, where removing it would be one change too many
GROSS_SHORTFALL = 0.1  # K
REPAIRED_MARGIN = 3.0  # K above the approach, where a repaired difference is expected to end

BACKTRACKING = 0.35  # shortens a step that does not lower the cost
CONCAVITY_STEP = 0.34  # the part of the concave terms that is dropped each time the model has no minimum
MAX_WEIGHT = 1e3
LONGEST_WEIGHT_STEP = 1.5  # in its logarithm
FORECAST_MARGIN = 0.3  # the fraction by which the model may underestimate a step's gain


@compiled
def _span_tree(problem: Record, net: Record, work: Record) -> None:
    """Marks a spanning forest of the active streams, rooted in the utilities wherever it can be."""
    for index in range(work.stream_count):
        work.reached_by[work.stream[index]] = UNREACHED
    count = 0
    for index in range(work.unit_count):
        number = work.unit[index]
        side = net.unit[number].side
        stream = min(side[0], side[1])
        work.marked[number] = (
            max(side[0], side[1]) >= problem.streams and work.reached_by[stream] == UNREACHED
        )
        if work.marked[number]:
            work.reached_by[stream], work.queue[count] = number, stream
            count += 1
    root = 0
    for head in range(work.stream_count):
        if head == count:
            while work.reached_by[work.stream[root]] != UNREACHED:
                root += 1
            work.reached_by[work.stream[root]], work.queue[count] = NONE, work.stream[root]
            count += 1
        route, end = net.route[work.queue[head]], problem.side[work.queue[head]].end
        for at in range(route.length):
            number = route.token[at]
            if number >= 0:
                other = net.unit[number].side[1 - end]
                if other < problem.streams and work.reached_by[other] == UNREACHED:
                    work.reached_by[other], work.queue[count], work.marked[number] = number, other, True
                    count += 1


@compiled
def choose_variables(problem: Record, net: Record, work: Record) -> None:
    """Numbers the loops and branch weights. Where there are more than fit, takes a random run of them."""
    _span_tree(problem, net, work)
    loops = 0
    for index in range(work.unit_count):
        loops += not work.marked[work.unit[index]]
    skip = random_below(loops - MAX_LOOPS + 1) if loops > MAX_LOOPS else 0
    work.loops = work.variables = min(loops, MAX_LOOPS)
    for index in range(work.stream_count):
        stream = work.stream[index]
        route = net.route[stream]
        for at in range(route.length):
            work.variable_of[stream, at] = NONE
            if (
                route.token[at] == NEXT
                and not problem.side[stream].mixes_isothermally
                and work.variables < MAX_VARIABLES
            ):
                work.variable_of[stream, at] = work.variables
                work.weight_stream[work.variables], work.weight_token[work.variables] = stream, at
                work.variables += 1
    for index in range(work.unit_count):
        for variable in range(work.variables):
            work.d_duty[work.unit[index], variable] = 0.0
    variable = -skip
    for index in range(work.unit_count):
        if not work.marked[work.unit[index]]:
            if 0 <= variable < work.loops:
                _close_loop(problem, net, work, work.unit[index], variable)
            variable += 1


@compiled
def _close_loop(problem: Record, net: Record, work: Record, number: int, variable: int) -> None:
    """More heat through this unit means less, more, less... through the tree above each of its ends."""
    work.d_duty[number, variable] = 1.0
    for end in range(2):
        stream, sign = as_int64(net.unit[number].side[end]), -1.0
        while stream < problem.streams and work.reached_by[stream] != NONE:
            above = work.reached_by[stream]
            work.d_duty[above, variable] += sign
            stream, sign = as_int64(net.unit[above].side[1 - problem.side[stream].end]), -sign


@compiled
def _branch_derivative(net: Record, work: Record, route: Record, at: int, end: int) -> float:
    """Returns a branch's duty, and leaves its derivative in `d_load`."""
    for variable in range(work.variables):
        work.d_load[variable] = 0.0
    for inside in range(at + 1, end):
        if route.token[inside] >= 0:
            for variable in range(work.loops):
                work.d_load[variable] += work.d_duty[route.token[inside], variable]
    return branch_load(net, route, at, end)


@compiled
def _differentiate_split(
    net: Record, work: Record, stream: int, at: int, depth: int, flow_ratio: float
) -> None:
    route, split, d_split = net.route[stream], work.split[depth], work.d_split[depth]
    enter_split(net, route, at, split, 0.0, flow_ratio)
    for variable in range(work.variables):
        d_split[ENTRY, variable] = work.d_position[variable]
        d_split[EXIT, variable] = work.d_position[variable] + split[EXIT] * work.d_flow_ratio[variable]
        d_split[OUTER_FLOW_RATIO, variable] = work.d_flow_ratio[variable]
        d_split[FLOW, variable] = 0.0
    while route.token[at] != CLOSE:
        end = branch_end(route, at)
        load, weight = _branch_derivative(net, work, route, at, end), route.weight[at] / split[FLOW]
        for variable in range(work.loops):
            d_split[EXIT, variable] += flow_ratio * work.d_load[variable]
            d_split[FLOW, variable] += weight * work.d_load[variable]
        if work.variable_of[stream, at] != NONE:
            d_split[FLOW, work.variable_of[stream, at]] += weight * load
        at = end


@compiled
def differentiate_route(net: Record, work: Record, stream: int, end: int) -> None:
    """Follows `position_units`, with the derivatives of the position, log flow ratio and log flow."""
    route, flow_ratio, depth = net.route[stream], 1.0, 0
    for variable in range(work.variables):
        work.d_position[variable] = work.d_flow_ratio[variable] = 0.0
    first = 0 if end == HOT else 2
    for at in range(route.length):
        token = route.token[at]
        if token >= 0:
            duty = net.unit[token].duty
            for variable in range(work.variables):
                position = work.d_position[variable]
                work.d_ends[token, first, variable] = position
                position += flow_ratio * (work.d_duty[token, variable] + duty * work.d_flow_ratio[variable])
                work.d_ends[token, first + 1, variable] = work.d_position[variable] = position
            continue
        if token == OPEN:
            _differentiate_split(net, work, stream, at, depth, flow_ratio)
            depth += 1
        split, d_split = work.split[depth - 1], work.d_split[depth - 1]
        if token == CLOSE:
            flow_ratio, depth = split[OUTER_FLOW_RATIO], depth - 1
            for variable in range(work.variables):
                work.d_position[variable] = d_split[EXIT, variable]
                work.d_flow_ratio[variable] = d_split[OUTER_FLOW_RATIO, variable]
            continue
        load = _branch_derivative(net, work, route, at, branch_end(route, at))
        flow_ratio = split[OUTER_FLOW_RATIO] * split[FLOW] / (load * route.weight[at])
        for variable in range(work.variables):
            work.d_position[variable] = d_split[ENTRY, variable]
            outer = d_split[OUTER_FLOW_RATIO, variable] + d_split[FLOW, variable]
            work.d_flow_ratio[variable] = outer - work.d_load[variable] / load
        if work.variable_of[stream, at] != NONE:
            work.d_flow_ratio[work.variable_of[stream, at]] -= 1.0


@compiled
def _new_row(work: Record, slack: float) -> int:
    row = work.rows
    work.rows += 1
    work.slack[row] = slack - work.margin
    for variable in range(work.variables):
        work.row[row, variable] = 0.0
    return row


@compiled
def _add_to(work: Record, target: Record, factor: float, source: Record) -> None:
    for variable in range(work.variables):
        target[variable] += factor * source[variable]


@compiled
def _approach_rows(problem: Record, work: Record, unit: Record, number: int) -> int:
    """Adds the rows for the approach at the hot end and then the cold end. Returns the first."""
    hot_row = _new_row(work, unit.dt_hot_end - unit.approach)
    _new_row(work, unit.dt_cold_end - unit.approach)
    for end in range(2):
        if unit.side[end] < problem.streams:
            sign = 1.0 if end == HOT else -1.0
            at_start = sign * problem.segment[unit.start_segment[end]].slope
            at_stop = sign * problem.segment[unit.stop_segment[end]].slope
            for variable in range(work.variables):
                work.row[hot_row + end, variable] += at_start * work.d_ends[number, 2 * end, variable]
                work.row[hot_row + 1 - end, variable] += at_stop * work.d_ends[number, 2 * end + 1, variable]
    return hot_row


@compiled
def _inside_rows(problem: Record, work: Record, unit: Record, number: int) -> None:
    """By finite differences: rows for the internal pinch and the shells, and the kinks' `d_area`."""
    ratio, inner, shells = measure_inside(problem, unit)
    inner_row = _new_row(work, inner - unit.approach)
    shell_slack = KELVINS_PER_SHELL * (unit.shells - shells) if counts_shells(problem, unit) else UNBOUNDED
    shell_row = _new_row(work, shell_slack)
    if inner == UNBOUNDED and shells == 0:
        return
    for which in range(4):
        end = which >> 1
        if unit.side[end] < problem.streams:
            positions = unit.stop if which & 1 else unit.start
            position = positions[end]
            positions[end] = position + 1e-6 * (unit.stop[end] - unit.start[end]) + 1e-12 * position
            delta = positions[end] - position
            new_ratio, new_inner, new_shells = measure_inside(problem, unit)
            positions[end] = position
            source = work.d_ends[number, which]
            _add_to(work, work.d_area, (new_ratio / ratio - 1.0) / delta, source)
            _add_to(work, work.row[inner_row], (new_inner - inner) / delta, source)
            _add_to(work, work.row[shell_row], KELVINS_PER_SHELL * (shells - new_shells) / delta, source)


@compiled
def _reference_difference(work: Record, dt: float, approach: float) -> float:
    """The difference at which to expand the area. One far under the approach is about to be repaired."""
    if dt < approach - GROSS_SHORTFALL:
        work.is_repairing = True
        return approach + REPAIRED_MARGIN
    return max(dt, 0.5 * approach)


@compiled
def _add_unit(problem: Record, work: Record, unit: Record, number: int) -> float:
    """Adds one unit's terms. Returns how far the model at a step of zero lies above its present cost."""
    law, d_duty = problem.law[unit.law], work.d_duty[number]
    hot_row = _approach_rows(problem, work, unit, number)
    d_hot, d_cold = work.row[hot_row], work.row[hot_row + 1]
    for variable in range(work.variables):
        work.d_area[variable] = 0.0
    if not unit.is_simple:
        _inside_rows(problem, work, unit, number)

    # ln(area) = ln(duty) - ln(LMTD). `hot_weight` and `curvature` are the derivatives of ln(LMTD) in ln(dt).
    hot, cold = (
        _reference_difference(work, unit.dt_hot_end, unit.approach),
        _reference_difference(work, unit.dt_cold_end, unit.approach),
    )
    hot_weight, curvature = 0.5, 1.0 / 12.0
    if abs(hot - cold) > 1e-3 * hot:
        inverse = 1.0 / math.log(hot / cold)
        hot_weight, curvature = (
            hot / (hot - cold) - inverse,
            inverse * inverse - hot * cold / (hot - cold) ** 2,
        )
    area_cost, floor = unit.area_cost, 0.5 * unit.approach
    hot_offset, cold_offset = unit.dt_hot_end / hot - 1.0, unit.dt_cold_end / cold - 1.0
    if min(hot_offset, cold_offset) < 0 and area_cost > 0:
        shrink = log_mean(max(unit.dt_hot_end, floor), max(unit.dt_cold_end, floor)) / log_mean(hot, cold)
        area_cost *= shrink**law.exponent
    slope = law.exponent * area_cost
    linear = problem.side[unit.side[HOT]].price + problem.side[unit.side[COLD]].price + law.per_duty
    is_limited = is_installed(problem, unit) and not unit.enlarged
    if is_installed(problem, unit):
        original = problem.original[unit.original]
        slope *= unit.area / max(unit.area - original.area, 1e-3 * unit.area)
        linear -= law.per_duty if is_limited or unit.duty < original.duty else 0.0

    # Second derivatives in relative changes of duty (q) and the two ends' dt (h, c), less the concave q-q.
    curve = law.exponent * slope
    qq = curve + 1e-4 * abs(linear) * unit.duty + 1e-10 * problem.scale
    qh, qc = -curve * hot_weight, -curve * (1.0 - hot_weight)
    hh = curve * hot_weight * hot_weight + slope * (hot_weight - curvature)
    cc = curve * (1.0 - hot_weight) ** 2 + slope * (1.0 - hot_weight - curvature)
    hc = curve * hot_weight * (1.0 - hot_weight) + slope * curvature
    by_duty = slope + linear * unit.duty + qh * hot_offset + qc * cold_offset
    by_hot = -slope * hot_weight + hh * hot_offset + hc * cold_offset
    by_cold = -slope * (1.0 - hot_weight) + hc * hot_offset + cc * cold_offset
    per_duty, per_hot, per_cold = 1.0 / unit.duty, 1.0 / hot, 1.0 / cold
    for i in range(work.variables):
        q, h, c = d_duty[i] * per_duty, d_hot[i] * per_hot, d_cold[i] * per_cold
        work.gradient[i] += by_duty * q + by_hot * h + by_cold * c + slope * work.d_area[i]
        work.d_area[i] += q - hot_weight * h - (1.0 - hot_weight) * c
        if q == 0 and h == 0 and c == 0:
            continue
        with_duty = (qq * q + qh * h + qc * c) * per_duty
        with_hot, with_cold = (qh * q + hh * h + hc * c) * per_hot, (qc * q + hc * h + cc * c) * per_cold
        for j in range(i + 1):
            work.convex[i, j] += with_duty * d_duty[j] + with_hot * d_hot[j] + with_cold * d_cold[j]
        if i >= work.loops:
            # A temperature difference is itself exponential in a branch's weight.
            work.convex[i, i] += abs(by_hot * h) + abs(by_cold * c)
        elif q != 0:
            for j in range(i + 1):
                work.concave[i, j] += slope * q * per_duty * d_duty[j]
    if is_limited:
        row = _new_row(work, area_slack(problem, unit))
        _add_to(work, work.row[row], -KELVINS_PER_FRACTION, work.d_area)
        row = _new_row(work, duty_slack(problem, unit))
        _add_to(work, work.row[row], -KELVINS_PER_FRACTION / problem.original[unit.original].duty, d_duty)
    if not (work.may_remove or unit.original == NONE or unit.enlarged or unit.repiped):
        least = MIN_KEPT_FRACTION * problem.original[unit.original].duty
        row = _new_row(work, unit.duty / least - 1.0)
        _add_to(work, work.row[row], 1.0 / least, d_duty)
    at_offsets = hot_offset * (by_hot - slope * hot_weight) + cold_offset * (
        by_cold - slope * (1.0 - hot_weight)
    )
    return area_cost - unit.area_cost + 0.5 * at_offsets


@compiled
def build_model(problem: Record, net: Record, work: Record) -> float:
    """Fills gradient, curvature and rows. Returns the model's cost at a step of zero, without its rows."""
    work.rows, work.is_repairing = 0, False
    for i in range(work.variables):
        work.gradient[i] = 0.0
        for j in range(i + 1):
            work.convex[i, j] = work.concave[i, j] = 0.0
        if i >= work.loops:
            work.convex[i, i] = 1e-7 * problem.scale
    for index in range(work.stream_count):
        stream = work.stream[index]
        differentiate_route(net, work, stream, problem.side[stream].end)
    cost = work.inactive_cost + work.penalty_weight * work.inactive_violation
    for index in range(work.unit_count):
        number = work.unit[index]
        cost += net.unit[number].cost + _add_unit(problem, work, net.unit[number], number)
    for rule in range(problem.requirements):
        row = _new_row(work, required_slack(problem, net, as_int64(rule)))
        for index in range(work.unit_count):
            number = work.unit[index]
            if is_required(problem, rule, net.unit[number]):
                _add_to(
                    work,
                    work.row[row],
                    KELVINS_PER_FRACTION / problem.required_duty[rule],
                    work.d_duty[number],
                )
    return cost


@compiled
def _solve(work: Record, concavity: float) -> bool:
    """The step to the model's minimum with the binding rows penalised, by Cholesky. False if it has none."""
    count, factor, step = work.variables, work.factor, work.step
    for i in range(count):
        step[i] = -work.gradient[i]
        for j in range(i + 1):
            factor[i, j] = work.convex[i, j] - concavity * work.concave[i, j]
    for row in range(work.rows):
        if work.binding[row]:
            for i in range(count):
                weighted_row = 2.0 * work.penalty_weight * work.row[row, i]
                if weighted_row != 0:
                    step[i] -= weighted_row * work.slack[row]
                    for j in range(i + 1):
                        factor[i, j] += weighted_row * work.row[row, j]
    for i in range(count):
        for j in range(i):
            value = factor[i, j]
            for k in range(j):
                value -= factor[i, k] * factor[j, k]
            factor[i, j] = value * factor[j, j]
        pivot, value = factor[i, i] * (1.0 + 1e-13), step[i]
        for k in range(i):
            pivot -= factor[i, k] * factor[i, k]
            value -= factor[i, k] * step[k]
        if not pivot > 0:
            return False
        factor[i, i] = 1.0 / math.sqrt(pivot)
        step[i] = value * factor[i, i]
    for i in range(count - 1, -1, -1):
        step[i] *= factor[i, i]
        for k in range(i):
            step[k] -= factor[i, k] * step[i]
    return True


@compiled
def _find_step(work: Record, max_rounds: int) -> tuple[float, float]:
    """Finds which rows bind. Returns the change of cost that the model forecasts, and the penalty left."""
    for row in range(work.rows):
        work.binding[row] = work.slack[row] < 0
    concavity, violation = 1.0, 0.0
    for _ in range(max_rounds):
        while not _solve(work, concavity):
            if concavity == 0:
                return np.inf, np.inf
            concavity = max(0.0, concavity - CONCAVITY_STEP)
        first_hit, soonest, violation, freed = NONE, 1.0, 0.0, False
        for row in range(work.rows):
            after = work.slack[row]
            for variable in range(work.variables):
                after += work.row[row, variable] * work.step[variable]
            if work.binding[row]:
                violation += min(after, 0.0) ** 2
                freed |= after > 0
                work.binding[row] = after <= 0
            elif after < 0:
                when = max(work.slack[row], 0.0) / (max(work.slack[row], 0.0) - after)
                if when < soonest:
                    first_hit, soonest = row, when
        if first_hit != NONE:
            work.binding[first_hit] = True
        elif not freed:
            break
    change = 0.0
    for i in range(work.variables):
        slope = work.gradient[i] + 0.5 * (work.convex[i, i] - concavity * work.concave[i, i]) * work.step[i]
        for j in range(i):
            slope += (work.convex[i, j] - concavity * work.concave[i, j]) * work.step[j]
        change += slope * work.step[i]
    return change, work.penalty_weight * violation


@compiled
def _longest_step(net: Record, work: Record) -> tuple[float, int]:
    """Saves the present point. Returns how much of the step may be taken, and the unit that it empties."""
    length, emptied = 1.0, NONE
    for variable in range(work.loops, work.variables):
        work.saved_weight[variable] = net.route[work.weight_stream[variable]].weight[
            work.weight_token[variable]
        ]
        length = min(length, LONGEST_WEIGHT_STEP / max(abs(work.step[variable]), 1e-9))
    for index in range(work.unit_count):
        number, change = work.unit[index], 0.0
        for variable in range(work.loops):
            change += work.d_duty[number, variable] * work.step[variable]
        work.saved_duty[index], work.duty_step[index] = net.unit[number].duty, change
        if net.unit[number].duty + length * change < 0:
            length, emptied = -net.unit[number].duty / change, number
    return length, emptied


@compiled
def _take_step(problem: Record, net: Record, work: Record, length: float) -> float:
    for index in range(work.unit_count):
        duty = work.saved_duty[index] + length * work.duty_step[index]
        net.unit[work.unit[index]].duty = duty if duty > 1e-10 * work.saved_duty[index] else ZERO_DUTY
    for variable in range(work.loops, work.variables):
        weight = work.saved_weight[variable] * math.exp(length * work.step[variable])
        net.route[work.weight_stream[variable]].weight[work.weight_token[variable]] = min(
            max(weight, 1 / MAX_WEIGHT), MAX_WEIGHT
        )
    update_temperatures(problem, net, work)
    return update_cost(problem, net, work)


@compiled
def _drop_empty_units(problem: Record, net: Record, work: Record) -> bool:
    dropped = False
    for index in range(work.unit_count):
        if net.unit[work.unit[index]].duty <= ZERO_DUTY:
            remove_unit(problem, net, work, work.unit[index])
            dropped = True
    if dropped:
        activate_connected(problem, net, work)
        sum_inactive_costs(problem, net, work)
        update_temperatures(problem, net, work)
        update_cost(problem, net, work)
    return dropped


@compiled
def optimise(
    problem: Record, net: Record, work: Record, limit: float, tolerance: float, max_steps: int
) -> None:
    """Lowers the cost of a network. Gives up as soon as the model shows that it cannot pass `limit`."""
    is_new = True
    for _ in range(max_steps):
        if is_new:
            choose_variables(problem, net, work)
        if work.variables == 0:
            return
        cost = net.cost
        start = build_model(problem, net, work)
        change, penalty = _find_step(work, max_steps)
        forecast = start + change + penalty
        if not forecast < np.inf or (not work.is_repairing and cost - forecast < tolerance):
            return
        length, emptied = _longest_step(net, work)
        lower_bound = forecast - FORECAST_MARGIN * (abs(change) + max(0.0, penalty - work.previous_penalty))
        if emptied != NONE:
            lower_bound -= (
                problem.unit_penalty + problem.law[net.unit[emptied].law].fixed + net.unit[emptied].area_cost
            )
        if lower_bound > limit:
            return
        for _ in range(4 + max_steps // 10):
            if _take_step(problem, net, work, length) < cost:
                break
            length *= BACKTRACKING
        else:
            _take_step(problem, net, work, np.float64(0.0))
            return
        is_new = _drop_empty_units(problem, net, work)
        if not is_new and cost - net.cost < 0.1 * tolerance:
            return
