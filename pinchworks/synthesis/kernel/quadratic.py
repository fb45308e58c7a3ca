"""A quadratic model of the cost in the variables, with each limit as a linear row."""

import math

from pinchworks.synthesis.kernel.compiling import compiled, wide
from pinchworks.synthesis.kernel.records import COLD, HOT, NONE, Record
from pinchworks.synthesis.kernel.scoring import is_required, required_slack
from pinchworks.synthesis.kernel.sizing import (
    KELVINS_PER_SHARE,
    KELVINS_PER_SHELL,
    NO_GAP,
    area_slack,
    counts_shells,
    duty_slack,
    is_installed,
    log_mean,
    measure_inside,
)
from pinchworks.synthesis.kernel.variables import differentiate_route

IDLING = 1e-3  # the share of its duty that an original keeps, where removing it would be one change too many
GROSS_SHORTFALL = 0.1  # K
REPAIRED_ROOM = 3.0  # K above the approach, where a repaired gap is expected to end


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
def _gap_rows(problem: Record, work: Record, unit: Record, number: int) -> int:
    """The rows of the hot end's gap and, after it, the cold end's."""
    hot_row = _new_row(work, unit.hot_gap - unit.approach)
    _new_row(work, unit.cold_gap - unit.approach)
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
    """By finite differences: rows for the inner gap and the shells, and what kinks add to `d_area`."""
    ratio, inner, shells = measure_inside(problem, unit)
    inner_row = _new_row(work, inner - unit.approach)
    shell_slack = KELVINS_PER_SHELL * (unit.shells - shells) if counts_shells(problem, unit) else NO_GAP
    shell_row = _new_row(work, shell_slack)
    if inner == NO_GAP and shells == 0:
        return
    for which in range(4):
        end = which >> 1
        if unit.side[end] < problem.streams:
            places = unit.stop if which & 1 else unit.start
            place = places[end]
            places[end] = place + 1e-6 * (unit.stop[end] - unit.start[end]) + 1e-12 * place
            nudge = places[end] - place
            new_ratio, new_inner, new_shells = measure_inside(problem, unit)
            places[end] = place
            source = work.d_ends[number, which]
            _add_to(work, work.d_area, (new_ratio / ratio - 1.0) / nudge, source)
            _add_to(work, work.row[inner_row], (new_inner - inner) / nudge, source)
            _add_to(work, work.row[shell_row], KELVINS_PER_SHELL * (shells - new_shells) / nudge, source)


@compiled
def _reference_gap(work: Record, gap: float, approach: float) -> float:
    """Where to expand the area. Far under the approach it says nothing of where a repair will end."""
    if gap < approach - GROSS_SHORTFALL:
        work.is_repairing = True
        return approach + REPAIRED_ROOM
    return max(gap, 0.5 * approach)


@compiled
def _add_unit(problem: Record, work: Record, unit: Record, number: int) -> float:
    """Adds one unit's terms. Returns how far the model at a step of zero lies above its present cost."""
    law, d_duty = problem.law[unit.law], work.d_duty[number]
    hot_row = _gap_rows(problem, work, unit, number)
    d_hot, d_cold = work.row[hot_row], work.row[hot_row + 1]
    for variable in range(work.variables):
        work.d_area[variable] = 0.0
    if not unit.is_plain:
        _inside_rows(problem, work, unit, number)

    # ln(area) = ln(duty) - ln(log mean); `share` and `bend` are the log mean's derivatives in ln(gaps).
    hot, cold = (
        _reference_gap(work, unit.hot_gap, unit.approach),
        _reference_gap(work, unit.cold_gap, unit.approach),
    )
    share, bend = 0.5, 1.0 / 12.0
    if abs(hot - cold) > 1e-3 * hot:
        inverse = 1.0 / math.log(hot / cold)
        share, bend = hot / (hot - cold) - inverse, inverse * inverse - hot * cold / (hot - cold) ** 2
    area_cost, floor = unit.area_cost, 0.5 * unit.approach
    hot_offset, cold_offset = unit.hot_gap / hot - 1.0, unit.cold_gap / cold - 1.0
    if min(hot_offset, cold_offset) < 0 and area_cost > 0:
        shrink = log_mean(max(unit.hot_gap, floor), max(unit.cold_gap, floor)) / log_mean(hot, cold)
        area_cost *= shrink**law.exponent
    slope = law.exponent * area_cost
    linear = problem.side[unit.side[HOT]].price + problem.side[unit.side[COLD]].price + law.per_duty
    is_limited = is_installed(problem, unit) and not unit.enlarged
    if is_installed(problem, unit):
        original = problem.original[unit.original]
        slope *= unit.area / max(unit.area - original.area, 1e-3 * unit.area)
        linear -= law.per_duty if is_limited or unit.duty < original.duty else 0.0

    # Second derivatives in relative changes of duty (q) and of the gaps (h, c), less the concave q-q term.
    curve = law.exponent * slope
    qq = curve + 1e-4 * abs(linear) * unit.duty + 1e-10 * problem.scale
    qh, qc = -curve * share, -curve * (1.0 - share)
    hh = curve * share * share + slope * (share - bend)
    cc = curve * (1.0 - share) ** 2 + slope * (1.0 - share - bend)
    hc = curve * share * (1.0 - share) + slope * bend
    by_duty = slope + linear * unit.duty + qh * hot_offset + qc * cold_offset
    by_hot = -slope * share + hh * hot_offset + hc * cold_offset
    by_cold = -slope * (1.0 - share) + hc * hot_offset + cc * cold_offset
    per_duty, per_hot, per_cold = 1.0 / unit.duty, 1.0 / hot, 1.0 / cold
    for i in range(work.variables):
        q, h, c = d_duty[i] * per_duty, d_hot[i] * per_hot, d_cold[i] * per_cold
        work.gradient[i] += by_duty * q + by_hot * h + by_cold * c + slope * work.d_area[i]
        work.d_area[i] += q - share * h - (1.0 - share) * c
        if q == 0 and h == 0 and c == 0:
            continue
        with_duty = (qq * q + qh * h + qc * c) * per_duty
        with_hot, with_cold = (qh * q + hh * h + hc * c) * per_hot, (qc * q + hc * h + cc * c) * per_cold
        for j in range(i + 1):
            work.convex[i, j] += with_duty * d_duty[j] + with_hot * d_hot[j] + with_cold * d_cold[j]
        if i >= work.loops:
            # A gap is itself exponential in a branch's weight.
            work.convex[i, i] += abs(by_hot * h) + abs(by_cold * c)
        elif q != 0:
            for j in range(i + 1):
                work.concave[i, j] += slope * q * per_duty * d_duty[j]
    if is_limited:
        row = _new_row(work, area_slack(problem, unit))
        _add_to(work, work.row[row], -KELVINS_PER_SHARE, work.d_area)
        row = _new_row(work, duty_slack(problem, unit))
        _add_to(work, work.row[row], -KELVINS_PER_SHARE / problem.original[unit.original].duty, d_duty)
    if not (work.may_remove or unit.original == NONE or unit.enlarged or unit.repiped):
        least = IDLING * problem.original[unit.original].duty
        row = _new_row(work, unit.duty / least - 1.0)
        _add_to(work, work.row[row], 1.0 / least, d_duty)
    at_offsets = hot_offset * (by_hot - slope * share) + cold_offset * (by_cold - slope * (1.0 - share))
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
    cost = work.settled_cost + work.stiffness * work.settled_violation
    for index in range(work.unit_count):
        number = work.unit[index]
        cost += net.unit[number].cost + _add_unit(problem, work, net.unit[number], number)
    for rule in range(problem.requirements):
        row = _new_row(work, required_slack(problem, net, wide(rule)))
        for index in range(work.unit_count):
            number = work.unit[index]
            if is_required(problem, rule, net.unit[number]):
                _add_to(
                    work, work.row[row], KELVINS_PER_SHARE / problem.required_duty[rule], work.d_duty[number]
                )
    return cost
