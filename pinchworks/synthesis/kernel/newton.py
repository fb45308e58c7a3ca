"""Newton's method on the duties and split fractions of the active streams."""

import math

import numpy as np

from pinchworks.synthesis.kernel.compiling import compiled
from pinchworks.synthesis.kernel.editing import remove_unit
from pinchworks.synthesis.kernel.quadratic import build_model
from pinchworks.synthesis.kernel.records import NONE, Record
from pinchworks.synthesis.kernel.scoring import gather, price, settle, trace
from pinchworks.synthesis.kernel.sizing import VANISHED
from pinchworks.synthesis.kernel.variables import choose_variables

LONGEST_WEIGHT_STEP = 1.5  # in its logarithm
OPTIMISM = 0.3  # the share by which the model's forecast may be too gloomy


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
                pull = 2.0 * work.stiffness * work.row[row, i]
                if pull != 0:
                    step[i] -= pull * work.slack[row]
                    for j in range(i + 1):
                        factor[i, j] += pull * work.row[row, j]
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
def _find_step(work: Record, most_rounds: int) -> tuple[float, float]:
    """Settles which rows bind. Returns the change of cost that the model forecasts, and the penalty left."""
    for row in range(work.rows):
        work.binding[row] = work.slack[row] < 0
    concavity, violation = 1.0, 0.0
    for _ in range(most_rounds):
        while not _solve(work, concavity):
            if concavity == 0:
                return np.inf, np.inf
            concavity = max(0.0, concavity - 0.34)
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
    return change, work.stiffness * violation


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
        net.unit[work.unit[index]].duty = duty if duty > 1e-10 * work.saved_duty[index] else VANISHED
    for variable in range(work.loops, work.variables):
        weight = work.saved_weight[variable] * math.exp(length * work.step[variable])
        net.route[work.weight_stream[variable]].weight[work.weight_token[variable]] = min(
            max(weight, 1e-3), 1e3
        )
    trace(problem, net, work)
    return price(problem, net, work)


@compiled
def _drop_vanished(problem: Record, net: Record, work: Record) -> bool:
    dropped = False
    for index in range(work.unit_count):
        if net.unit[work.unit[index]].duty <= VANISHED:
            remove_unit(problem, net, work, work.unit[index])
            dropped = True
    if dropped:
        gather(problem, net, work)
        settle(problem, net, work)
        trace(problem, net, work)
        price(problem, net, work)
    return dropped


@compiled
def optimise(
    problem: Record, net: Record, work: Record, limit: float, tolerance: float, most_steps: int
) -> None:
    """Lowers the cost of a priced network. Gives up as soon as it cannot hope to come under `limit`."""
    is_new = True
    for _ in range(most_steps):
        if is_new:
            choose_variables(problem, net, work)
        if work.variables == 0:
            return
        cost = net.cost
        start = build_model(problem, net, work)
        change, penalty = _find_step(work, most_steps)
        forecast = start + change + penalty
        if not forecast < np.inf or (not work.is_repairing and cost - forecast < tolerance):
            return
        length, emptied = _longest_step(net, work)
        hope = forecast - OPTIMISM * (abs(change) + max(0.0, penalty - work.standing_penalty))
        if emptied != NONE:
            hope -= problem.toll + problem.law[net.unit[emptied].law].fixed + net.unit[emptied].area_cost
        if hope > limit:
            return
        for _ in range(4 + most_steps // 10):
            if _take_step(problem, net, work, length) < cost:
                break
            length *= 0.35
        else:
            _take_step(problem, net, work, np.float64(0.0))
            return
        is_new = _drop_vanished(problem, net, work)
        if not is_new and cost - net.cost < 0.1 * tolerance:
            return
