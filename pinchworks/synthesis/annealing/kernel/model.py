"""The quadratic model of the cost that Newton's method minimises, with a linear row for every limit."""

import math

import numpy as np

from pinchworks.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.costing import (
    KELVINS_PER_FRACTION,
    KELVINS_PER_SHELL,
    area_slack,
    counts_shells,
    duty_slack,
    fraction_slack,
    is_installed,
    is_required,
    outlet_slack,
    overshoot_slack,
    required_slack,
    shortfall,
)
from pinchworks.synthesis.annealing.kernel.records import COLD, HOT, NONE, Record
from pinchworks.synthesis.annealing.kernel.temperatures import (
    UNBOUNDED,
    furthest_return,
    log_mean,
    measure_inside,
    utility_end,
)
from pinchworks.synthesis.annealing.kernel.variables import differentiate_route

MIN_KEPT_FRACTION = 1e-3  # of an original's duty, where removing it would be one change too many
GROSS_SHORTFALL = 0.1  # K
REPAIRED_MARGIN = 3.0  # K above the approach, where a repaired difference is expected to end


@compiled
def new_row(work: Record, slack: float) -> int:
    """Adds a row of zeros for a limit that has this slack, and returns its number."""
    row = work.rows
    work.rows += 1
    work.slack[row] = slack - work.margin
    for variable in range(work.variables):
        work.row[row, variable] = 0.0
    return row


@compiled
def add_to(work: Record, target: Record, factor: float, source: Record) -> None:
    """Adds a multiple of one vector over the variables to another."""
    for variable in range(work.variables):
        target[variable] += factor * source[variable]


@compiled
def _approach_rows(problem: Record, work: Record, unit: Record, number: int) -> int:
    """Adds the rows for the approach at the hot end and then the cold end. Returns the first."""
    hot_row = new_row(work, unit.dt_hot_end - unit.approach)
    new_row(work, unit.dt_cold_end - unit.approach)
    for end in range(2):
        if unit.side[end] < problem.streams or unit.has_soft_return:
            sign = 1.0 if end == HOT else -1.0
            at_start = sign * problem.segment[unit.start_segment[end]].slope
            at_stop = sign * problem.segment[unit.stop_segment[end]].slope
            for variable in range(work.variables):
                work.row[hot_row + end, variable] += at_start * work.d_ends[number, 2 * end, variable]
                work.row[hot_row + 1 - end, variable] += at_stop * work.d_ends[number, 2 * end + 1, variable]
    return hot_row


@compiled
def _nudge(unit: Record, positions: Record, end: int) -> tuple[float, float]:
    """Moves one of a unit's positions for a finite difference. Returns where it was, and the change."""
    position = positions[end]
    positions[end] = position + 1e-6 * (unit.stop[end] - unit.start[end]) + 1e-12 * position
    return position, positions[end] - position


@compiled
def _return_row(problem: Record, work: Record, unit: Record, number: int) -> bool:
    """For a soft return: the row for its limit, and its derivatives. False if it is held at that limit."""
    end = utility_end(problem, unit)
    side, furthest = problem.side[unit.side[end]], furthest_return(problem, unit)
    d_return = work.d_ends[number, 2 * end + 1]
    for variable in range(work.variables):
        work.d_ends[number, 2 * end, variable] = d_return[variable] = 0.0
    if furthest < side.required:
        return False
    row = new_row(work, KELVINS_PER_FRACTION * (furthest - side.required))
    for which in range(2):
        positions = unit.stop if which else unit.start
        position, delta = _nudge(unit, positions, 1 - end)
        slope = (furthest_return(problem, unit) - furthest) / delta
        positions[1 - end] = position
        add_to(work, work.row[row], KELVINS_PER_FRACTION * slope, work.d_ends[number, 2 * (1 - end) + which])
    if furthest < 1.0:
        add_to(work, d_return, 1.0 / KELVINS_PER_FRACTION, work.row[row])
        if side.is_priced_by_mass:
            add_to(work, work.gradient, -unit.price * unit.duty / furthest, d_return)
    return True


@compiled
def _branch_rows(problem: Record, work: Record, unit: Record, number: int) -> None:
    """For each end that is on a branch: the rows for its stream's target and for its flow."""
    for end in range(2):
        if unit.flow_ratio[end] <= 1.0:
            continue
        d_start, d_stop = work.d_ends[number, 2 * end], work.d_ends[number, 2 * end + 1]
        side = problem.side[unit.side[end]]
        if side.max_position < np.inf:
            row = work.row[new_row(work, overshoot_slack(problem, unit, end))]
            add_to(work, row, -KELVINS_PER_FRACTION / side.max_position, d_stop)
        if side.max_flow_ratio < np.inf:
            # The flow ratio is (stop - start) / duty.
            row = work.row[new_row(work, fraction_slack(problem, unit, end))]
            per_duty = KELVINS_PER_FRACTION / unit.duty
            for variable in range(work.variables):
                d_span = (d_stop[variable] - d_start[variable]) / unit.flow_ratio[end]
                row[variable] = per_duty * (work.d_duty[number, variable] - d_span)


@compiled
def add_outlet_row(problem: Record, work: Record, unit: Record, number: int) -> None:
    """Adds the row that keeps a stream within its range of targets."""
    row = work.row[new_row(work, outlet_slack(problem, unit))]
    stream = problem.side[min(unit.side[HOT], unit.side[COLD])]
    add_to(work, row, -KELVINS_PER_FRACTION / stream.duty, work.d_duty[number])


@compiled
def _limit_rows(problem: Record, work: Record, unit: Record, number: int) -> int:
    """Adds the rows for a unit's temperatures and flows. Returns that of its hot end."""
    return_gives_way = unit.has_soft_return and _return_row(problem, work, unit, number)
    hot_row = _approach_rows(problem, work, unit, number)
    for variable in range(work.variables):
        work.d_area[variable] = 0.0
    if not unit.is_simple:
        _inside_rows(problem, work, unit, number)
    if return_gives_way:
        # The return keeps the approach at its own end and inside, up to the limit that has a row of its own.
        work.slack[hot_row + 1 - utility_end(problem, unit)] = UNBOUNDED
        if not unit.is_simple:
            work.slack[hot_row + 2] = UNBOUNDED
    _branch_rows(problem, work, unit, number)
    return hot_row


@compiled
def _inside_rows(problem: Record, work: Record, unit: Record, number: int) -> None:
    """By finite differences: rows for the internal pinch and the shells, and the kinks' `d_area`."""
    ratio, inner, shells = measure_inside(problem, unit)
    inner_row = new_row(work, inner - unit.approach)
    shell_slack = KELVINS_PER_SHELL * (unit.shells - shells) if counts_shells(problem, unit) else UNBOUNDED
    shell_row = new_row(work, shell_slack)
    if inner == UNBOUNDED and shells == 0:
        return
    for which in range(4):
        end = which >> 1
        if unit.side[end] < problem.streams or (unit.has_soft_return and which & 1):
            positions = unit.stop if which & 1 else unit.start
            position, delta = _nudge(unit, positions, end)
            new_ratio, new_inner, new_shells = measure_inside(problem, unit)
            positions[end] = position
            source = work.d_ends[number, which]
            add_to(work, work.d_area, (new_ratio / ratio - 1.0) / delta, source)
            add_to(work, work.row[inner_row], (new_inner - inner) / delta, source)
            add_to(work, work.row[shell_row], KELVINS_PER_SHELL * (shells - new_shells) / delta, source)


@compiled
def _reference_difference(work: Record, dt: float, approach: float) -> float:
    """The difference at which to expand the area. One far under the approach is about to be repaired."""
    if dt < approach - GROSS_SHORTFALL:
        work.is_repairing = True
        return approach + REPAIRED_MARGIN
    return max(dt, 0.5 * approach)


@compiled
def repaired_fraction(work: Record, unit: Record) -> float:
    """The area that a unit will need once a gross shortfall of approach is repaired, over its area now."""
    hot = _reference_difference(work, unit.dt_hot_end, unit.approach)
    cold = _reference_difference(work, unit.dt_cold_end, unit.approach)
    if hot <= unit.dt_hot_end and cold <= unit.dt_cold_end:
        return 1.0
    floor = 0.5 * unit.approach
    return log_mean(max(unit.dt_hot_end, floor), max(unit.dt_cold_end, floor)) / log_mean(hot, cold)


@compiled
def capital_slopes(problem: Record, unit: Record) -> tuple[float, float]:
    """The capital cost of a relative change in a unit's area, and that of a kW more."""
    law = problem.law[unit.law]
    by_area, by_duty = law.exponent * unit.area_cost, law.per_duty
    if is_installed(problem, unit):
        original = problem.original[unit.original]
        by_area *= unit.area / max(unit.area - original.area, 1e-3 * unit.area)
        by_duty *= unit.enlarged and unit.duty >= original.duty
    return by_area, by_duty


@compiled
def add_terms(problem: Record, work: Record, unit: Record, number: int, slope: float, linear: float) -> float:
    """Adds a unit's rows, and the terms for these costs of a relative change of area and of a kW.

    Leaves the derivatives of ln(area) in `d_area`. Returns how far the model at a step of zero lies above
    the cost at the reference differences.
    """
    law, d_duty = problem.law[unit.law], work.d_duty[number]
    hot_row = _limit_rows(problem, work, unit, number)
    d_hot, d_cold = work.row[hot_row], work.row[hot_row + 1]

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
    hot_offset, cold_offset = unit.dt_hot_end / hot - 1.0, unit.dt_cold_end / cold - 1.0
    work.area_offset = -hot_weight * hot_offset - (1.0 - hot_weight) * cold_offset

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
    if is_installed(problem, unit) and not unit.enlarged:
        row = new_row(work, area_slack(problem, unit))
        add_to(work, work.row[row], -KELVINS_PER_FRACTION, work.d_area)
        row = new_row(work, duty_slack(problem, unit))
        add_to(work, work.row[row], -KELVINS_PER_FRACTION / problem.original[unit.original].duty, d_duty)
    return 0.5 * (hot_offset * by_hot + cold_offset * by_cold + slope * work.area_offset)


@compiled
def must_stay(problem: Record, work: Record, unit: Record) -> bool:
    """Whether it would be one change too many if this unit ran empty."""
    if work.may_remove or unit.original == NONE or unit.enlarged or unit.repiped:
        return False
    return not problem.original[unit.original].may_idle


@compiled
def _add_unit(problem: Record, work: Record, unit: Record, number: int) -> float:
    """Adds one unit's terms. Returns how far the model at a step of zero lies above its present cost."""
    if unit.is_outlet:
        add_outlet_row(problem, work, unit, number)
        return 0.0
    fraction = repaired_fraction(work, unit)
    fraction = 1.0 if fraction == 1.0 else fraction ** problem.law[unit.law].exponent
    by_area, by_duty = capital_slopes(problem, unit)
    above = add_terms(problem, work, unit, number, fraction * by_area, unit.price + by_duty)
    if must_stay(problem, work, unit):
        least = MIN_KEPT_FRACTION * problem.original[unit.original].duty
        add_to(work, work.row[new_row(work, unit.duty / least - 1.0)], 1.0 / least, work.d_duty[number])
    return above + (fraction - 1.0) * unit.area_cost


@compiled
def begin_model(problem: Record, net: Record, work: Record) -> float:
    """Starts a model with the rows of the required matches. Returns the cost of what is not active."""
    work.rows, work.is_repairing = 0, False
    work.effort += work.unit_count * work.variables * (20 + work.variables // 2)
    for i in range(work.variables):
        work.gradient[i] = 0.0
        for j in range(i + 1):
            work.convex[i, j] = work.concave[i, j] = 0.0
        if i >= work.loops:
            work.convex[i, i] = 1e-7 * problem.scale
    for index in range(work.stream_count):
        stream = work.stream[index]
        differentiate_route(net, work, stream, problem.side[stream].end)
    violation = work.inactive_violation
    for rule in range(problem.requirements):
        slack, row = required_slack(problem, net, as_int64(rule)), as_int64(NONE)
        for index in range(work.unit_count):
            number = work.unit[index]
            if is_required(problem, rule, net.unit[number]):
                row = new_row(work, slack) if row == NONE else row
                add_to(
                    work,
                    work.row[row],
                    KELVINS_PER_FRACTION / problem.required_duty[rule],
                    work.d_duty[number],
                )
        violation += shortfall(work, slack) if row == NONE else 0.0
    return work.inactive_cost + work.penalty_weight * violation


@compiled
def build_model(problem: Record, net: Record, work: Record) -> float:
    """Fills gradient, curvature and rows. Returns the model's cost at a step of zero, without its rows."""
    cost = begin_model(problem, net, work)
    for index in range(work.unit_count):
        number = work.unit[index]
        cost += net.unit[number].cost + _add_unit(problem, work, net.unit[number], number)
    return cost
