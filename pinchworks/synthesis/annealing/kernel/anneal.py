"""Simulated annealing over structures, each evaluated at its best duties and split fractions."""

import math

import numpy as np

from pinchworks.synthesis.annealing.kernel.compiling import compiled, entry_point, inlined, wide
from pinchworks.synthesis.annealing.kernel.costing import (
    area_slack,
    counts_shells,
    duty_slack,
    gather,
    is_installed,
    price,
    reuse_originals,
    settle,
    trace,
)
from pinchworks.synthesis.annealing.kernel.editing import (
    below,
    bind,
    chance,
    copy_touched,
    forget_touches,
    touch,
)
from pinchworks.synthesis.annealing.kernel.moves import RESIZE, add_required, move, random_kind, rebalance
from pinchworks.synthesis.annealing.kernel.newton import optimise
from pinchworks.synthesis.annealing.kernel.records import COLD, HOT, Record

SOUND = 1e-9  # K^2 of shortfall in all
GROSS_VIOLATION = 0.01
MENDABLE_CROSSING = 12.0  # K, on average
ANOTHER_MOVE = 0.07  # the chance that a move is followed by one more before it is judged
NEWTON_STEPS = 8
TOLERANCE = 0.1  # of Newton's method, in temperatures
POLISH_MARGIN = 3e-6  # K
POLISH_INTERVAL = 50  # moves; on a steep descent nearly every network is the best so far


@compiled
def _is_hopeless(net: Record, work: Record, standing: float) -> bool:
    """Whether temperatures cross so much further than they did that new duties are unlikely to part them."""
    crossing = -2.0 * math.sqrt(standing)
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        crossing += max(0.0, unit.approach - unit.hot_gap) + max(0.0, unit.approach - unit.cold_gap)
    return crossing > -MENDABLE_CROSSING * math.log(1.0 - np.random.random())


@compiled
def _pay_for_growth(problem: Record, net: Record, work: Record) -> None:
    """Where a move has outgrown shells or installed area, mostly buys more; else the duties must give way."""
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        if is_installed(problem, unit):
            unit.enlarged |= min(area_slack(problem, unit), duty_slack(problem, unit)) < -0.1 and chance(0.4)
        elif counts_shells(problem, unit) and unit.shells_needed > unit.shells + 0.01 and chance(0.7):
            unit.shells = 0


@compiled
def _shed_surplus(problem: Record, net: Record, work: Record) -> None:
    """Stops paying for shells and enlargements that the duties turned out not to need."""
    changed = False
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        if is_installed(problem, unit):
            if unit.enlarged and min(area_slack(problem, unit), duty_slack(problem, unit)) >= 0:
                unit.enlarged, changed = False, True
        elif counts_shells(problem, unit) and unit.shells > max(1.0, unit.shells_needed + 0.999):
            unit.shells, changed = 0, True
    if changed:
        settle(problem, net, work)
        price(problem, net, work)


@inlined
def _change(problem: Record, net: Record, work: Record, kind: int) -> bool:
    """One move, and now and then more on the streams that it touched; then the balances are closed."""
    for number in range(net.slots):
        work.locked[number] = False
    if problem.requirements and net.violation > GROSS_VIOLATION and chance(0.5):
        return add_required(problem, net, work) and rebalance(problem, net, work)
    pick = below(work.focus_count[HOT] + work.focus_count[COLD])
    end = HOT if pick < work.focus_count[HOT] else COLD
    stream = work.focus[end, pick - end * work.focus_count[HOT]]
    while move(problem, net, work, stream, kind):
        if not chance(ANOTHER_MOVE):
            return rebalance(problem, net, work)
        stream, kind = work.stream[below(work.stream_count)], random_kind()
    return False


@inlined
def _try_move(problem: Record, net: Record, work: Record, limit: float, tolerance: float, kind: int) -> bool:
    """Changes the network, and says whether its cost came under the limit."""
    breaches, violation = net.breaches, net.violation
    if not _change(problem, net, work, kind):
        return False
    gather(problem, net, work)
    trace(problem, net, work)
    if _is_hopeless(net, work, violation):
        return False
    if problem.originals:
        reuse_originals(problem, net, work)
    settle(problem, net, work)
    # One change too many may yet be undone, if Newton's method empties a unit or an enlargement is shed.
    if net.breaches > breaches + (problem.originals > 0):
        return False
    price(problem, net, work)
    if (problem.xp > 0 or problem.is_retrofit) and kind != RESIZE:
        _pay_for_growth(problem, net, work)
        settle(problem, net, work)
        price(problem, net, work)
    work.standing_penalty = work.stiffness * violation
    optimise(problem, net, work, limit, tolerance, wide(NEWTON_STEPS))
    _shed_surplus(problem, net, work)
    return net.cost < limit


@compiled
def _touch_focus(problem: Record, work: Record) -> None:
    for end in range(2):
        for index in range(work.focus_count[end]):
            touch(problem, work, work.focus[end, index])


@compiled
def _reprice(problem: Record, net: Record, work: Record) -> None:
    settle(problem, net, work)
    trace(problem, net, work)
    price(problem, net, work)


@inlined
def _polish(problem: Record, net: Record, work: Record) -> None:
    """Optimises the touched streams to the end, under ever stiffer penalties."""
    gather(problem, net, work)
    for stage in range(3):
        work.stiffness, work.margin = problem.scale * 300.0**stage, POLISH_MARGIN * (stage > 0)
        _reprice(problem, net, work)
        optimise(problem, net, work, np.float64(np.inf), 1e-9 * problem.scale, wide(30))
        _shed_surplus(problem, net, work)
    work.stiffness, work.margin = problem.scale, 0.0
    price(problem, net, work)


@inlined
def _keep_if_best(
    problem: Record, current: Record, trial: Record, best: Record, work: Record, polish: bool
) -> None:
    """A network that leans on its penalties is polished first, in `trial`, and kept only if it ends sound."""
    is_promising = current.breaches == 0 and current.cost < best.cost - 1e-7 * problem.scale
    may_polish = current.violation < 1.0 and work.moves_since_polish >= POLISH_INTERVAL
    if polish or (is_promising and (current.violation < SOUND or may_polish)):
        _touch_focus(problem, work)
        if polish or current.violation >= SOUND:
            work.moves_since_polish = 0
            _polish(problem, trial, work)
        if trial.breaches == 0 and trial.violation < SOUND and trial.cost < best.cost:
            copy_touched(trial, best, work)
        copy_touched(current, trial, work)


@inlined
def _start(problem: Record, current: Record, trial: Record, best: Record, work: Record) -> None:
    """Prices a network that Python has written, whose matches must all be allowed."""
    for number in range(current.slots):
        work.locked[number] = False
        if current.unit[number].alive:
            bind(problem, work, current.unit[number])
    _touch_focus(problem, work)
    work.stiffness, work.margin = problem.scale, 0.0
    for _ in range(problem.streams):
        if rebalance(problem, current, work):
            break
    gather(problem, current, work)
    _reprice(problem, current, work)
    for copy in (trial, best):
        copy_touched(current, copy, work)
    best.cost, work.moves_since_polish = np.inf, POLISH_INTERVAL


@entry_point
def anneal(
    problem: Record, current: Record, trial: Record, best: Record, work: Record,
    seed: int, steps: int, temperature: float, polish: bool,
) -> None:  # fmt: skip
    """Tries `steps` moves; `best` keeps the cheapest sound network.

    With no steps it takes in a new `current`, which `polish` optimises to the end for `best`.
    """
    np.random.seed(seed)
    for _ in range(max(steps, 1)):
        is_accepted = True
        if steps == 0:
            _start(problem, current, trial, best, work)
        else:
            work.moves_since_polish += 1
            limit = current.cost - temperature * math.log(1.0 - np.random.random())
            is_accepted = _try_move(problem, trial, work, limit, TOLERANCE * temperature, random_kind())
        if is_accepted:
            copy_touched(trial, current, work)
            _keep_if_best(problem, current, trial, best, work, polish)
        else:
            copy_touched(current, trial, work)
        forget_touches(work)
