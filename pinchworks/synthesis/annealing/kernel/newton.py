"""Newton's method on the duties and split fractions of the active streams.

Each step minimises a quadratic model of the cost, in which every limit is a linear row with a quadratic
penalty.
"""

import math

import numpy as np

from pinchworks.compiling import compiled
from pinchworks.synthesis.annealing.kernel.costing import activate_connected, sum_inactive_costs, update_cost
from pinchworks.synthesis.annealing.kernel.editing import is_idle, remove_unit
from pinchworks.synthesis.annealing.kernel.model import build_model
from pinchworks.synthesis.annealing.kernel.records import NONE, ZERO_DUTY, Record
from pinchworks.synthesis.annealing.kernel.temperatures import update_temperatures
from pinchworks.synthesis.annealing.kernel.variables import choose_variables

BACKTRACKING = 0.35  # shortens a step that does not lower the cost
CONCAVITY_STEP = 0.34  # the part of the concave terms that is dropped each time the model has no minimum
MAX_WEIGHT = 1e3
LONGEST_WEIGHT_STEP = 1.5  # in its logarithm
MAX_EFFORT = 3e8  # for one network; only one with hundreds of joined exchangers comes near it
FORECAST_MARGIN = 0.3  # the fraction by which the model may underestimate a step's gain


@compiled
def factorise(work: Record, concavity: float) -> bool:
    """Cholesky's factor of the model with its binding rows penalised. False if that has no minimum.

    `step` comes with the right-hand side less the rows' part, and leaves after the forward substitution.
    """
    count, factor, step = work.variables, work.factor, work.step
    work.effort += count * (count * count // 6 + work.rows)
    for i in range(count):
        for j in range(i + 1):
            factor[i, j] = work.convex[i, j] - concavity * work.concave[i, j]
    for row in range(work.rows):
        if work.binding[row]:
            work.effort += count * count // 2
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
    return True


@compiled
def substitute_back(work: Record) -> None:
    """Completes the step that `factorise` began."""
    for i in range(work.variables - 1, -1, -1):
        work.step[i] *= work.factor[i, i]
        for k in range(i):
            work.step[k] -= work.factor[i, k] * work.step[i]


@compiled
def solve(work: Record, concavity: float) -> bool:
    """The step to the model's minimum with the binding rows penalised. False if it has none."""
    for i in range(work.variables):
        work.step[i] = -work.gradient[i]
    if not factorise(work, concavity):
        return False
    substitute_back(work)
    return True


@compiled
def slack_after(work: Record, row: int) -> float:
    """A row's slack at the end of the step."""
    after = work.slack[row]
    for variable in range(work.variables):
        after += work.row[row, variable] * work.step[variable]
    return after


@compiled
def model_change(work: Record, concavity: float) -> float:
    """By how much the step changes the model, without its rows."""
    change = 0.0
    for i in range(work.variables):
        slope = work.gradient[i] + 0.5 * (work.convex[i, i] - concavity * work.concave[i, i]) * work.step[i]
        for j in range(i):
            slope += (work.convex[i, j] - concavity * work.concave[i, j]) * work.step[j]
        change += slope * work.step[i]
    return change


@compiled
def _find_step(work: Record, max_rounds: int) -> tuple[float, float]:
    """Finds which rows bind. Returns the change of cost that the model forecasts, and the penalty left."""
    for row in range(work.rows):
        work.binding[row] = work.slack[row] < 0
    concavity, violation = 1.0, 0.0
    for _ in range(max_rounds):
        while not solve(work, concavity):
            if concavity == 0:
                return np.inf, np.inf
            concavity = max(0.0, concavity - CONCAVITY_STEP)
        first_hit, soonest, violation, freed = NONE, 1.0, 0.0, False
        for row in range(work.rows):
            after = slack_after(work, row)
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
    return model_change(work, concavity), work.penalty_weight * violation


@compiled
def longest_step(net: Record, work: Record) -> tuple[float, int]:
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
def take_step(problem: Record, net: Record, work: Record, length: float) -> None:
    """Goes so far along the step from the saved point, and finds the temperatures there."""
    for index in range(work.unit_count):
        duty = work.saved_duty[index] + length * work.duty_step[index]
        net.unit[work.unit[index]].duty = duty if duty > 1e-10 * work.saved_duty[index] else ZERO_DUTY
    for variable in range(work.loops, work.variables):
        weight = work.saved_weight[variable] * math.exp(length * work.step[variable])
        net.route[work.weight_stream[variable]].weight[work.weight_token[variable]] = min(
            max(weight, 1 / MAX_WEIGHT), MAX_WEIGHT
        )
    update_temperatures(problem, net, work)


@compiled
def _drop_empty_units(problem: Record, net: Record, work: Record) -> bool:
    dropped = False
    for index in range(work.unit_count):
        if is_idle(net.unit[work.unit[index]]):
            remove_unit(problem, net, work, work.unit[index])
            dropped = True
    if dropped:
        activate_connected(problem, net, work)
        sum_inactive_costs(problem, net, work)
        update_temperatures(problem, net, work)
        update_cost(problem, net, work)
    return dropped


@compiled
def saving_of_removal(problem: Record, unit: Record) -> float:
    """The most that the model can miss of what is saved when a unit runs empty."""
    saving = problem.unit_penalty + problem.law[unit.law].fixed + problem.enlargement_cost + unit.area_cost
    for end in range(2):
        if unit.flow_ratio[end] > 1.0:
            saving += problem.split_cost + problem.split_penalty
    return saving


@compiled
def optimise(
    problem: Record, net: Record, work: Record, limit: float, tolerance: float, max_steps: int
) -> None:
    """Lowers the cost of a network. Gives up as soon as the model shows that it cannot pass `limit`."""
    is_new, last_effort = True, work.effort + MAX_EFFORT
    for _ in range(max_steps):
        if is_new:
            choose_variables(problem, net, work)
        if work.variables == 0 or work.effort > last_effort:
            return
        cost = net.cost
        start = build_model(problem, net, work)
        change, penalty = _find_step(work, max_steps)
        forecast = start + change + penalty
        if not forecast < np.inf or (not work.is_repairing and cost - forecast < tolerance):
            return
        length, emptied = longest_step(net, work)
        lower_bound = forecast - FORECAST_MARGIN * (abs(change) + max(0.0, penalty - work.previous_penalty))
        if emptied != NONE:
            lower_bound -= saving_of_removal(problem, net.unit[emptied])
        if lower_bound > limit:
            return
        for _ in range(4 + max_steps // 10):
            take_step(problem, net, work, length)
            if update_cost(problem, net, work) < cost:
                break
            length *= BACKTRACKING
        else:
            take_step(problem, net, work, np.float64(0.0))
            update_cost(problem, net, work)
            return
        is_new = _drop_empty_units(problem, net, work)
        if not is_new and cost - net.cost < 0.1 * tolerance:
            return
