"""Simulated annealing over structures, each evaluated at its best duties and split fractions."""

import math

import numpy as np

from pinchworks.compiling import as_int64, compiled, entry_point
from pinchworks.synthesis.annealing.kernel.changes import reuse_originals
from pinchworks.synthesis.annealing.kernel.costing import (
    activate_connected,
    area_slack,
    counts_shells,
    duty_slack,
    is_installed,
    sum_inactive_costs,
    update_cost,
)
from pinchworks.synthesis.annealing.kernel.editing import (
    bind,
    chance,
    clear_touched,
    copy_touched,
    is_idle,
    random_below,
    touch,
)
from pinchworks.synthesis.annealing.kernel.moves import (
    RESIZE,
    add_required,
    move,
    random_kind,
    random_stream_in_focus,
    rebalance,
)
from pinchworks.synthesis.annealing.kernel.newton import optimise
from pinchworks.synthesis.annealing.kernel.records import Record
from pinchworks.synthesis.annealing.kernel.temperatures import update_temperatures

FEASIBLE_VIOLATION = 1e-9  # K^2 of shortfall in all
GROSS_VIOLATION = 0.01
REPAIRABLE_CROSSING = 12.0  # K, on average
ANOTHER_MOVE = 0.07  # the chance that a move is followed by one more before it is evaluated
SERVE_REQUIRED = 0.5  # the chance that a grossly infeasible network is given a required match
ENLARGE, ADD_SHELLS = 0.4, 0.7  # the chances of paying for the area or the shells that a move needs
NEWTON_STEPS = 8
TOLERANCE = 0.1  # of Newton's method, as a fraction of the annealing temperature
EFFORT_PER_CALL = 3e7
POLISH_STEPS, POLISH_STAGES = 30, 3
POLISH_WEIGHT_GROWTH = 300.0  # of the penalty weight, from one stage to the next
POLISH_MARGIN = 3e-6  # K
POLISH_INTERVAL = 50  # moves; on a steep descent nearly every network is the best so far


@compiled
def crossing(net: Record, work: Record, previous_violation: float) -> float:
    """Roughly how much further the temperatures cross than before the move, in K."""
    total = -2.0 * math.sqrt(previous_violation)
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        if not is_idle(unit):
            total += max(0.0, unit.approach - unit.dt_hot_end) + max(0.0, unit.approach - unit.dt_cold_end)
    return total


@compiled
def repairable_crossing() -> float:
    """A random `crossing` beyond which new duties are taken to be unlikely to repair a move."""
    return -REPAIRABLE_CROSSING * math.log(1.0 - np.random.random())


@compiled
def buy_needed_area(problem: Record, net: Record, work: Record) -> None:
    """Where a move needs more shells or area, mostly pays for them; otherwise the duties must fit."""
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        if is_installed(problem, unit):
            unit.enlarged |= min(area_slack(problem, unit), duty_slack(problem, unit)) < -0.1 and chance(
                ENLARGE
            )
        elif counts_shells(problem, unit) and unit.shells_needed > unit.shells + 0.01 and chance(ADD_SHELLS):
            unit.shells = 0


@compiled
def drop_unneeded_area(problem: Record, net: Record, work: Record) -> bool:
    """Stops paying for shells and enlargements that the duties do not need. Says whether there were any."""
    changed = False
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        if is_installed(problem, unit):
            if unit.enlarged and min(area_slack(problem, unit), duty_slack(problem, unit)) >= 0:
                unit.enlarged, changed = False, True
        elif counts_shells(problem, unit) and unit.shells > max(1.0, unit.shells_needed + 0.999):
            unit.shells, changed = 0, True
    return changed


@compiled
def _optimise(problem: Record, net: Record, work: Record, limit: float, tolerance: float, steps: int) -> None:
    optimise(problem, net, work, limit, tolerance, steps)
    if drop_unneeded_area(problem, net, work):
        sum_inactive_costs(problem, net, work)
        update_cost(problem, net, work)


@compiled
def change(problem: Record, net: Record, work: Record, stream: int, kind: int) -> bool:
    """One move, and now and then more on the streams that it touched; then the balances are closed."""
    for number in range(net.slots):
        work.locked[number] = False
    if problem.requirements and net.violation > GROSS_VIOLATION and chance(SERVE_REQUIRED):
        return add_required(problem, net, work) and rebalance(problem, net, work)
    while move(problem, net, work, stream, kind):
        if not chance(ANOTHER_MOVE):
            return rebalance(problem, net, work)
        stream, kind = work.stream[random_below(work.stream_count)], random_kind(work)
    return False


@compiled
def _try_move(problem: Record, net: Record, work: Record, limit: float, tolerance: float, kind: int) -> bool:
    """Changes the network, and says whether its cost came under the limit."""
    broken_rules, violation = net.broken_rules, net.violation
    if not change(problem, net, work, random_stream_in_focus(work), kind):
        return False
    activate_connected(problem, net, work)
    update_temperatures(problem, net, work)
    if crossing(net, work, violation) > repairable_crossing():
        return False
    if problem.originals:
        reuse_originals(problem, net, work)
    sum_inactive_costs(problem, net, work)
    # One change too many may yet be undone, if Newton's method empties a unit or an enlargement is dropped.
    if net.broken_rules > broken_rules + (problem.originals > 0):
        return False
    update_cost(problem, net, work)
    if (problem.xp > 0 or problem.is_retrofit) and kind != RESIZE:
        buy_needed_area(problem, net, work)
        sum_inactive_costs(problem, net, work)
        update_cost(problem, net, work)
    work.previous_penalty = work.penalty_weight * violation
    _optimise(problem, net, work, limit, tolerance, as_int64(NEWTON_STEPS))
    return net.cost < limit


@compiled
def touch_focus(problem: Record, work: Record) -> None:
    """Makes active every stream that moves may pick."""
    for end in range(2):
        for index in range(work.focus_count[end]):
            touch(problem, work, work.focus[end, index])


@compiled
def _recompute(problem: Record, net: Record, work: Record) -> None:
    sum_inactive_costs(problem, net, work)
    update_temperatures(problem, net, work)
    update_cost(problem, net, work)


@compiled
def _polish(problem: Record, net: Record, work: Record) -> None:
    """Optimises the active streams to convergence, under ever heavier penalties."""
    activate_connected(problem, net, work)
    for stage in range(POLISH_STAGES):
        work.penalty_weight, work.margin = (
            problem.scale * POLISH_WEIGHT_GROWTH**stage,
            POLISH_MARGIN * (stage > 0),
        )
        _recompute(problem, net, work)
        _optimise(problem, net, work, np.float64(np.inf), 1e-9 * problem.scale, as_int64(POLISH_STEPS))
    work.penalty_weight, work.margin = problem.scale, 0.0
    update_cost(problem, net, work)


@compiled
def _keep_if_best(
    problem: Record, current: Record, trial: Record, best: Record, work: Record, polish: bool
) -> None:
    """Copies a new best network to `best`. One with a small violation is first polished in `trial`."""
    is_promising = current.broken_rules == 0 and current.cost < best.cost - 1e-7 * problem.scale
    may_polish = current.violation < 1.0 and work.moves_since_polish >= POLISH_INTERVAL
    if polish or (is_promising and (current.violation < FEASIBLE_VIOLATION or may_polish)):
        touch_focus(problem, work)
        if polish or current.violation >= FEASIBLE_VIOLATION:
            work.moves_since_polish = 0
            _polish(problem, trial, work)
        if trial.broken_rules == 0 and trial.violation < FEASIBLE_VIOLATION and trial.cost < best.cost:
            copy_touched(trial, best, work)
        copy_touched(current, trial, work)


@compiled
def _start(problem: Record, current: Record, trial: Record, best: Record, work: Record) -> None:
    """Takes in a network that Python has written, whose matches must all be allowed."""
    for number in range(current.slots):
        work.locked[number] = False
        if current.unit[number].alive:
            bind(problem, work, current.unit[number])
    touch_focus(problem, work)
    work.penalty_weight, work.margin = problem.scale, 0.0
    for _ in range(problem.streams):
        if rebalance(problem, current, work):
            break
    activate_connected(problem, current, work)
    _recompute(problem, current, work)
    for copy in (trial, best):
        copy_touched(current, copy, work)
    best.cost, work.moves_since_polish = np.inf, POLISH_INTERVAL


@entry_point
def anneal(
    problem: Record, current: Record, trial: Record, best: Record, work: Record,
    seed: int, steps: int, temperature: float, polish: bool,
) -> int:  # fmt: skip
    """Tries moves at one annealing temperature, by the rule of Metropolis et al. (1953).

    A move that raises the cost by d is accepted with the probability exp(-d / temperature).

    Parameters
    ----------
    problem : PROBLEM record
    current, trial, best : NETWORK record
        The network that the chain is at, a copy to make moves on, and the cheapest feasible one so far.
    work : WORKSPACE record
    seed : int
    steps : int
        The number of moves. With 0, a new `current` is taken in.
    temperature : float
        In money a year.
    polish : bool
        Whether a new `current` is optimised to convergence for `best`.

    Returns
    -------
    int
        The moves that were tried. On a large network it returns early, so that the caller can keep time.
    """
    np.random.seed(seed)
    last_effort = work.effort + EFFORT_PER_CALL
    for step in range(max(steps, 1)):
        if work.effort > last_effort:
            return step
        is_accepted = True
        if steps == 0:
            _start(problem, current, trial, best, work)
        else:
            work.moves_since_polish += 1
            limit = current.cost - temperature * math.log(1.0 - np.random.random())
            is_accepted = _try_move(problem, trial, work, limit, TOLERANCE * temperature, random_kind(work))
        if is_accepted:
            copy_touched(trial, current, work)
            _keep_if_best(problem, current, trial, best, work, polish)
        else:
            copy_touched(current, trial, work)
        clear_touched(work)
    return steps
