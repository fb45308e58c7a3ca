"""The cost of one structure over several operating cases, and Newton's method on all their duties at once.

    cost = sum over cases of utilities and penalties + sum over units of capital(largest area, largest duty)

Each case has a model of its own, as a single case has. The area or duty that a unit is built for is a size:
a variable that they share, with a row in each case to keep it above what that case needs. A size that one
case sets only adds to that case's gradient. Those that several set are tied, and are found from the Schur
complement of the cases' blocks. So the work grows in proportion to the number of cases.

The first case carries the capital, and all else that belongs to the structure.
"""

import math

import numpy as np

from pinchworks.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.costing import (
    KELVINS_PER_FRACTION,
    activate_connected,
    capital_cost,
    sum_inactive_costs,
    update_cost,
)
from pinchworks.synthesis.annealing.kernel.editing import is_idle, largest_duty, remove_unit
from pinchworks.synthesis.annealing.kernel.model import (
    MIN_KEPT_FRACTION,
    add_outlet_row,
    add_terms,
    add_to,
    begin_model,
    capital_slopes,
    must_stay,
    new_row,
    repaired_fraction,
)
from pinchworks.synthesis.annealing.kernel.moves import rebalance
from pinchworks.synthesis.annealing.kernel.newton import (
    BACKTRACKING,
    CONCAVITY_STEP,
    FORECAST_MARGIN,
    MAX_EFFORT,
    factorise,
    longest_step,
    model_change,
    saving_of_removal,
    slack_after,
    solve,
    substitute_back,
    take_step,
)
from pinchworks.synthesis.annealing.kernel.records import MAX_VARIABLES, NONE, ZERO_DUTY, Record
from pinchworks.synthesis.annealing.kernel.temperatures import update_temperatures
from pinchworks.synthesis.annealing.kernel.variables import choose_variables

AREA, DUTY = 0, 1  # the two sizes of a unit
STIFFNESS = 1e4  # the penalty on a squared relative shortfall of a size, in multiples of its slope
TIED = 0.998  # a case that needs this fraction of a size is expected to set it
# A case's part in the curvature of a unit's cost goes as this power of its area. All are damped a little.
SHARPNESS, DAMPING = 8, 0.05
# A step stops at the first unit that it empties. Another is idled if this fraction of its duty is left, or
# that fraction of its smaller stream's.
EMPTIED, TRACE = 5e-3, 1e-4
EXTRA_ROUNDS = 8  # to find the binding rows, beyond those of a single case


@compiled
def total_cost(nets: Record) -> float:
    """The cost of the networks of all cases, penalties included."""
    cost = 0.0
    for case in range(len(nets)):
        cost += nets[case].cost
    return cost


@compiled
def update_costs(problems: Record, nets: Record, works: Record, joint: Record) -> float:
    """Recomputes each case's cost from its temperatures, then the envelope and its capital."""
    for case in range(len(nets)):
        update_cost(problems[case], nets[case], works[case])
    first = nets[0]
    for index in range(works[0].unit_count):
        number = works[0].unit[index]
        joint.envelope.unit[number] = first.unit[number]
        built = joint.envelope.unit[number]
        for case in range(1, len(nets)):
            unit = nets[case].unit[number]
            built.area, built.duty = max(built.area, unit.area), max(built.duty, unit.duty)
            built.shells_needed = max(built.shells_needed, unit.shells_needed)
            built.shells = max(built.shells, unit.shells)
        for case in range(len(nets)):
            nets[case].unit[number].shells = built.shells
        if not (is_idle(built) or built.is_outlet):
            built.cost = capital_cost(problems[0], built, built.area, built.duty)
            first.unit[number].cost += built.cost
            first.cost += built.cost
    cost = total_cost(nets)
    return cost if cost < np.inf else np.inf


@compiled
def drop_unused_units(problems: Record, nets: Record, works: Record) -> bool:
    """Removes the active units that are idle in every case. Says whether there were any."""
    dropped = False
    for index in range(works[0].unit_count):
        number, is_used = works[0].unit[index], False
        for case in range(len(nets)):
            is_used |= not is_idle(nets[case].unit[number])
        if not is_used:
            dropped = True
            for case in range(len(nets)):
                remove_unit(problems[case], nets[case], works[case], number)
    if dropped:
        for case in range(len(nets)):
            activate_connected(problems[case], nets[case], works[case])
            update_temperatures(problems[case], nets[case], works[case])
    return dropped


@compiled
def recount(problems: Record, nets: Record, works: Record, joint: Record) -> float:
    """Recomputes the cost after a change of structure."""
    for case in range(len(nets)):
        sum_inactive_costs(problems[case], nets[case], works[case])
    return update_costs(problems, nets, works, joint)


@compiled
def _new_size(joint: Record, slope: float, penalty_weight: float) -> int:
    if not slope > 0:
        return NONE
    size = joint.size[joint.sizes]
    size.slope, size.stiffness = slope, math.sqrt(STIFFNESS * slope / penalty_weight)
    joint.sizes += 1
    return joint.sizes - 1


@compiled
def _choose_sizes(problems: Record, nets: Record, works: Record, joint: Record) -> float:
    """Numbers the sizes that have a price. Returns the change in capital once the approaches are repaired."""
    joint.sizes, change = 0, 0.0
    for index in range(works[0].unit_count):
        number = works[0].unit[index]
        built = joint.envelope.unit[number]
        if built.is_outlet:
            continue
        largest = powers = 0.0
        for case in range(len(nets)):
            unit = nets[case].unit[number]
            if not is_idle(unit):
                area = unit.area * repaired_fraction(works[case], unit)
                largest, powers = max(largest, area), powers + (area / built.area) ** SHARPNESS
        joint.weight_sum[number] = powers * (built.area / largest) ** SHARPNESS
        if largest != built.area:
            built.area = largest
            change += capital_cost(problems[0], built, largest, built.duty) - built.cost
        by_area, by_duty = capital_slopes(problems[0], built)
        joint.size_of[number, AREA] = _new_size(joint, by_area, works[0].penalty_weight)
        joint.size_of[number, DUTY] = _new_size(joint, by_duty * built.duty, works[0].penalty_weight)
    return change


@compiled
def _add_size_row(
    work: Record, joint: Record, size: int, fraction: float, offset: float, factor: float, derivative: Record
) -> None:
    """1 + the size's step >= fraction * (1 + offset + factor * derivative . step)."""
    if size != NONE:
        stiffness = joint.size[size].stiffness
        row = new_row(work, stiffness * (1.0 - fraction * (1.0 + offset)) + work.margin)
        add_to(work, work.row[row], -stiffness * fraction * factor, derivative)
        work.size_of[row], work.is_largest[row] = size, fraction >= TIED


@compiled
def _add_case_unit(problem: Record, work: Record, joint: Record, unit: Record, number: int) -> float:
    """Adds a unit's terms in one case. Returns the model's cost for it at a step of zero, without capital."""
    first_row, cost, d_duty = work.rows, unit.price * unit.duty, work.d_duty[number]
    built, size, fraction = joint.envelope.unit[number], joint.size_of[number, AREA], 0.0
    if unit.is_outlet:
        add_outlet_row(problem, work, unit, number)
    else:
        fraction, slope = unit.area * repaired_fraction(work, unit) / built.area, 0.0
        if size != NONE:
            part = fraction**SHARPNESS / joint.weight_sum[number]
            slope = joint.size[size].slope * max(part, DAMPING * fraction)
        # Only the curvature stays: the first-order cost of area comes in through the size.
        cost += add_terms(problem, work, unit, number, slope, unit.price) - slope * work.area_offset
        add_to(work, work.gradient, -slope, work.d_area)
    least = (
        MIN_KEPT_FRACTION * built.duty if unit.duty == built.duty and must_stay(problem, work, built) else 0.0
    )
    row = new_row(work, KELVINS_PER_FRACTION * (1.0 - least / unit.duty) + work.margin)
    add_to(work, work.row[row], KELVINS_PER_FRACTION / unit.duty, d_duty)
    for row in range(first_row, work.rows):
        work.size_of[row] = NONE
    if not unit.is_outlet:
        _add_size_row(work, joint, size, fraction, work.area_offset, np.float64(1.0), work.d_area)
        size, fraction = joint.size_of[number, DUTY], unit.duty / built.duty
        _add_size_row(work, joint, size, fraction, np.float64(0.0), 1.0 / unit.duty, d_duty)
    return cost


@compiled
def _build_models(problems: Record, nets: Record, works: Record, joint: Record) -> float:
    """Returns the cost of all the models at a step of zero, without their rows."""
    cost = 0.0
    for index in range(works[0].unit_count):
        built = joint.envelope.unit[works[0].unit[index]]
        cost += 0.0 if built.is_outlet else built.cost
    cost += _choose_sizes(problems, nets, works, joint)
    for case in range(len(nets)):
        problem, net, work = problems[case], nets[case], works[case]
        work.may_remove = works[0].may_remove
        choose_variables(problem, net, work)
        cost += begin_model(problem, net, work)
        for row in range(work.rows):
            work.size_of[row] = NONE
        for index in range(work.unit_count):
            number = work.unit[index]
            if not is_idle(net.unit[number]):
                cost += _add_case_unit(problem, work, joint, net.unit[number], number)
        for row in range(work.rows):
            work.binding[row] = work.slack[row] < 0
    return cost


@compiled
def _find_ties(works: Record, joint: Record) -> None:
    """Numbers the sizes that several cases set, and clears their equations."""
    for number in range(joint.sizes):
        joint.size[number].setters, joint.size[number].tie = 0, NONE
    for case in range(len(works)):
        work = works[case]
        for row in range(work.rows):
            if work.size_of[row] != NONE and work.is_largest[row]:
                joint.size[work.size_of[row]].setters += 1
    ties = 0
    for number in range(joint.sizes):
        size = joint.size[number]
        if size.setters > 1 and ties < MAX_VARIABLES:
            size.tie, ties = ties, ties + 1
    joint.work.variables = ties


@compiled
def _eliminate(work: Record, joint: Record, concavity: float) -> bool:
    """Factorises one case's model, and adds what it leaves to the equations of the tied sizes."""
    tied, weight = joint.work, 2.0 * work.penalty_weight
    for i in range(work.variables):
        work.step[i] = -work.gradient[i]
    work.ties = 0
    for row in range(work.rows):
        if work.size_of[row] != NONE:
            size = joint.size[work.size_of[row]]
            work.binding[row] = work.is_largest[row] and size.tie != NONE
            if work.binding[row]:
                work.tie[work.ties] = row
                work.ties += 1
            elif work.is_largest[row]:
                add_to(work, work.step, size.slope / (size.stiffness * size.setters), work.row[row])
    if not factorise(work, concavity):
        return False
    work.effort += work.ties * work.variables * (work.ties + work.variables) // 2
    for index in range(work.ties):
        row, column = work.tie[index], work.coupling[index]
        size = joint.size[work.size_of[row]]
        pull = weight * size.stiffness * work.slack[row]
        for i in range(work.variables):
            value = weight * size.stiffness * work.row[row, i]
            for k in range(i):
                value -= work.factor[i, k] * column[k]
            column[i] = value * work.factor[i, i]
            pull += column[i] * work.step[i]
        tied.gradient[size.tie] += pull
        tied.convex[size.tie, size.tie] += weight * size.stiffness * size.stiffness
        for earlier in range(index + 1):
            other, product = joint.size[work.size_of[work.tie[earlier]]].tie, 0.0
            for i in range(work.variables):
                product += column[i] * work.coupling[earlier, i]
            tied.convex[max(size.tie, other), min(size.tie, other)] -= product
    return True


@compiled
def _solve_all(works: Record, joint: Record, concavity: float) -> bool:
    """The step of every case and size, for the rows that bind. False if the model has no minimum."""
    tied = joint.work
    for number in range(joint.sizes):
        size = joint.size[number]
        size.step = -np.inf
        if size.tie != NONE:
            tied.gradient[size.tie] = size.slope
            for other in range(size.tie + 1):
                tied.convex[size.tie, other] = 0.0
    for case in range(len(works)):
        if not _eliminate(works[case], joint, concavity):
            return False
    if not solve(tied, concavity):
        return False
    for case in range(len(works)):
        work = works[case]
        for index in range(work.ties):
            size = joint.size[work.size_of[work.tie[index]]]
            size.step = tied.step[size.tie]
            add_to(work, work.step, -size.step, work.coupling[index])
        substitute_back(work)
        for row in range(work.rows):
            if work.size_of[row] != NONE and work.is_largest[row] and not work.binding[row]:
                size = joint.size[work.size_of[row]]
                size.step = max(size.step, -slack_after(work, row) / size.stiffness)
    return True


@compiled
def _revise_rows(work: Record, joint: Record) -> tuple[bool, float]:
    """Frees the rows that no longer bind, and binds the first that the step meets.

    Returns whether any changed, and the penalty that the step leaves.
    """
    first_hit, soonest, violation, freed = as_int64(NONE), 1.0, 0.0, False
    for row in range(work.rows):
        after, number = slack_after(work, row), work.size_of[row]
        if number != NONE:
            size = joint.size[number]
            if work.is_largest[row]:
                if size.setters > 1 and after + size.stiffness * size.step > 1e-12 * size.stiffness:
                    work.is_largest[row], freed = False, True
                    size.setters -= 1
                continue
            after += size.stiffness * size.step
        elif work.binding[row]:
            violation += min(after, 0.0) ** 2
            freed |= after > 0
            work.binding[row] = after <= 0
            continue
        if after < 0:
            when = max(work.slack[row], 0.0) / (max(work.slack[row], 0.0) - after)
            if when < soonest:
                first_hit, soonest = row, when
    if first_hit != NONE:
        work.binding[first_hit] = work.is_largest[first_hit] = True
    return freed or first_hit != NONE, work.penalty_weight * violation


@compiled
def _find_steps(works: Record, joint: Record, max_rounds: int) -> tuple[float, float]:
    """Finds which rows bind. Returns the change of cost that the models forecast, and the penalty left."""
    concavity, penalty = 1.0, 0.0
    for _ in range(max_rounds):
        _find_ties(works, joint)
        while not _solve_all(works, joint, concavity):
            if concavity == 0:
                return np.inf, np.inf
            concavity = max(0.0, concavity - CONCAVITY_STEP)
        is_revised, penalty = False, 0.0
        for case in range(len(works)):
            changed, left = _revise_rows(works[case], joint)
            is_revised, penalty = is_revised or changed, penalty + left
        if not is_revised:
            break
    change = 0.0
    for case in range(len(works)):
        change += model_change(works[case], concavity)
    for number in range(joint.sizes):
        change += joint.size[number].slope * joint.size[number].step
    return change, penalty


@compiled
def _plan_steps(problem: Record, nets: Record, works: Record, joint: Record) -> float:
    """Saves the present point and finds each case's step length. Returns the saving on units that vanish."""
    for index in range(works[0].unit_count):
        works[0].marked[works[0].unit[index]] = True
    for case in range(len(nets)):
        work = works[case]
        work.length, _ = longest_step(nets[case], work)
        for index in range(work.unit_count):
            duty = work.saved_duty[index]
            if duty > ZERO_DUTY and duty + work.duty_step[index] > 0.01 * duty:
                works[0].marked[work.unit[index]] = False
    saving = 0.0
    for index in range(works[0].unit_count):
        number = works[0].unit[index]
        if works[0].marked[number]:
            saving += saving_of_removal(problem, joint.envelope.unit[number])
    return saving


@compiled
def _idle_traces(problem: Record, net: Record, work: Record) -> bool:
    """Idles the units that a step has all but emptied. Says whether there were any."""
    found = False
    for index in range(work.unit_count):
        number = work.unit[index]
        unit = net.unit[number]
        least = max(EMPTIED * work.saved_duty[index], TRACE * largest_duty(problem, unit))
        work.locked[number] = False
        if ZERO_DUTY < unit.duty < least:
            unit.duty, found = ZERO_DUTY, True
    return found


@compiled
def _take_steps(problems: Record, nets: Record, works: Record, joint: Record, fraction: float) -> float:
    for case in range(len(nets)):
        problem, net, work = problems[case], nets[case], works[case]
        take_step(problem, net, work, fraction * work.length)
        if fraction > 0 and _idle_traces(problem, net, work):
            work.is_following = work.keeps_units = True
            if rebalance(problem, net, work):
                update_temperatures(problem, net, work)
            else:
                take_step(problem, net, work, fraction * work.length)
            work.is_following = work.keeps_units = False
    return update_costs(problems, nets, works, joint)


@compiled
def total_effort(works: Record) -> int:
    """The `effort` of all cases."""
    effort = 0
    for case in range(len(works)):
        effort += works[case].effort
    return effort


@compiled
def optimise_cases(
    problems: Record,
    nets: Record,
    works: Record,
    joint: Record,
    limit: float,
    tolerance: float,
    max_steps: int,
) -> None:
    """Lowers the cost of all cases together. Gives up once the models show that it cannot pass `limit`."""
    last_effort = total_effort(works) + MAX_EFFORT
    for _ in range(max_steps):
        if total_effort(works) > last_effort:
            return
        cost = total_cost(nets)
        start = _build_models(problems, nets, works, joint)
        change, penalty = _find_steps(works, joint, max_steps + EXTRA_ROUNDS)
        forecast, is_repairing = start + change + penalty, False
        for case in range(len(works)):
            is_repairing |= works[case].is_repairing > 0
        if not forecast < np.inf or (not is_repairing and cost - forecast < tolerance):
            return
        doubt = FORECAST_MARGIN * (abs(change) + max(0.0, penalty - works[0].previous_penalty))
        if forecast - doubt - _plan_steps(problems[0], nets, works, joint) > limit:
            return
        fraction = 1.0
        for _ in range(4 + max_steps // 10):
            if _take_steps(problems, nets, works, joint, fraction) < cost:
                break
            fraction *= BACKTRACKING
        else:
            _take_steps(problems, nets, works, joint, np.float64(0.0))
            return
        if drop_unused_units(problems, nets, works):
            recount(problems, nets, works, joint)
        elif cost - total_cost(nets) < 0.1 * tolerance:
            return
