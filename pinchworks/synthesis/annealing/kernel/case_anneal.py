"""Simulated annealing of one structure for several operating cases.

A move is made in one case, as it would be if that were the only one. The others take over the structure and
follow the change of duties in proportion, and each closes its own balances. Then all duties are optimised
together, so a move is judged by the cost of the whole year.
"""

import math

import numpy as np

from pinchworks.compiling import as_int64, compiled, entry_point
from pinchworks.synthesis.annealing.kernel.anneal import (
    EFFORT_PER_CALL,
    FEASIBLE_VIOLATION,
    NEWTON_STEPS,
    POLISH_MARGIN,
    POLISH_STAGES,
    POLISH_STEPS,
    POLISH_WEIGHT_GROWTH,
    TOLERANCE,
    buy_needed_area,
    change,
    crossing,
    drop_unneeded_area,
    repairable_crossing,
    touch_focus,
)
from pinchworks.synthesis.annealing.kernel.case_newton import (
    drop_unused_units,
    optimise_cases,
    recount,
    total_cost,
    total_effort,
)
from pinchworks.synthesis.annealing.kernel.changes import reuse_originals
from pinchworks.synthesis.annealing.kernel.costing import activate_connected
from pinchworks.synthesis.annealing.kernel.editing import (
    bind,
    can_run,
    chance,
    clear_touched,
    copy_route,
    copy_touched,
    is_idle,
    largest_duty,
    random_below,
    touch,
    touch_unit,
)
from pinchworks.synthesis.annealing.kernel.moves import (
    RESIZE,
    may_start,
    random_kind,
    random_stream_in_focus,
    random_unit,
    rebalance,
)
from pinchworks.synthesis.annealing.kernel.records import COLD, HOT, NONE, ZERO_DUTY, Record
from pinchworks.synthesis.annealing.kernel.temperatures import (
    find_end_differences,
    terminals,
    update_temperatures,
)

SWITCH = 0.15  # the chance that a move starts or idles a unit in one case
ALONE = 0.1  # the chance that the other cases keep their duties after any other move
KEEP_LOCK = 0.3  # the chance that a following case holds the duties that the move has set
POLISH_PAUSE = 8  # polishing takes at most one part in so many of the effort
IDLE_CROSSED = 0.7  # the chance that a following case idles the units whose inlets cross


@compiled
def _copy_structure(problem: Record, source: Record, source_work: Record, net: Record, work: Record) -> None:
    """Gives one case the units and routes of another, on its active streams. A new unit is idle."""
    for index in range(source_work.stream_count):
        stream = source_work.stream[index]
        touch(problem, work, stream)
        route, own = source.route[stream], net.route[stream]
        is_same = route.length == own.length
        for at in range(route.length):
            is_same &= route.token[at] == own.token[at]
        if not is_same:
            copy_route(route, own)
    net.slots = max(net.slots, source.slots)
    for number in range(net.slots):
        model, unit = source.unit[number], net.unit[number]
        work.locked[number] = False
        if not model.alive:
            unit.alive = False
        elif work.is_active[min(model.side[HOT], model.side[COLD])]:
            if not (unit.alive and _has_same_sides(unit, model)):
                duty = unit.duty if unit.alive else ZERO_DUTY
                net.unit[number] = model
                unit.duty = duty if bind(problem, work, unit) else ZERO_DUTY
                unit.law = model.law
                find_end_differences(problem, unit)
            _copy_purchase(model, unit)


@compiled
def _has_same_sides(unit: Record, other: Record) -> bool:
    """Whether two units join the same sides."""
    return unit.side[HOT] == other.side[HOT] and unit.side[COLD] == other.side[COLD]


@compiled
def _copy_purchase(model: Record, unit: Record) -> None:
    unit.original, unit.enlarged, unit.shells = model.original, model.enlarged, model.shells


@compiled
def _share_purchases(source: Record, nets: Record, work: Record) -> None:
    for index in range(work.unit_count):
        for case in range(len(nets)):
            _copy_purchase(source.unit[work.unit[index]], nets[case].unit[work.unit[index]])


@compiled
def _follow_duties(
    problems: Record, before: Record, nets: Record, works: Record, lead: int, case: int
) -> None:
    """Changes a case's duties in the proportions in which the move has changed those of the leading case."""
    problem, keeps_locks = problems[case], chance(KEEP_LOCK)
    for index in range(works[lead].unit_count):
        number = works[lead].unit[index]
        old, new, unit = before.unit[number], nets[lead].unit[number], nets[case].unit[number]
        is_same = old.alive and _has_same_sides(old, new)
        if (is_same and old.duty == new.duty) or not (unit.alive and can_run(problem, unit)):
            continue
        if is_idle(new):
            unit.duty = unit.duty if old.alive and is_idle(old) else ZERO_DUTY
        elif old.alive and not is_idle(old) and not is_idle(unit):
            unit.duty *= new.duty / old.duty
        elif is_idle(unit) and (not is_same or is_idle(old)):
            unit.duty = new.duty * largest_duty(problem, unit) / largest_duty(problems[lead], unit)
        works[case].locked[number] = keeps_locks and works[lead].locked[number]


@compiled
def _close_balances(problem: Record, net: Record, work: Record) -> bool:
    """Closes a following case's balances, with as few new units as it can, and finds its temperatures."""
    work.is_following = True
    is_closed = rebalance(problem, net, work)
    work.is_following = False
    if is_closed:
        activate_connected(problem, net, work)
        update_temperatures(problem, net, work)
    return is_closed


@compiled
def _idle_crossed(problem: Record, net: Record, work: Record) -> bool:
    """Idles the units whose hot inlet is too cold for any duty. Says whether there were any."""
    found = False
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        hot_in, _, cold_in, _ = terminals(problem, unit)
        work.locked[work.unit[index]] = not is_idle(unit) and hot_in - cold_in < unit.approach
        if work.locked[work.unit[index]]:
            unit.duty, found = ZERO_DUTY, True
    return found


@compiled
def _switch(problem: Record, net: Record, work: Record, stream: int) -> bool:
    """Idles a unit of the stream, or starts it with a part of what the stream exchanges."""
    for number in range(net.slots):
        work.locked[number] = False
    number = random_unit(net, stream)
    for _ in range(2):  # idle units are the fewer, and the more likely to gain
        number = number if is_idle(net.unit[number]) else random_unit(net, stream)
    unit = net.unit[number]
    if not is_idle(unit):
        unit.duty = ZERO_DUTY
    elif may_start(problem, unit):
        unit.duty = largest_duty(problem, unit) * (0.01 + 0.5 * np.random.random() ** 3)
    else:
        return False
    work.locked[number] = True
    touch_unit(problem, work, unit)
    return rebalance(problem, net, work)


@compiled
def _change_cases(problems: Record, currents: Record, nets: Record, works: Record, kind: int) -> bool:
    """Makes a move in one case, and brings the others into line. False if it is not worth evaluating."""
    cases, stream = len(nets), random_stream_in_focus(works[0])
    lead = random_below(cases)
    while problems[lead].side[stream].duty == 0:
        lead = random_below(cases)
    problem, net, work = problems[lead], nets[lead], works[lead]
    is_switch = not work.is_tidying and net.route[stream].length > 0 and chance(SWITCH)
    if not (_switch(problem, net, work, stream) if is_switch else change(problem, net, work, stream, kind)):
        return False
    activate_connected(problem, net, work)
    update_temperatures(problem, net, work)
    allowed = repairable_crossing()
    if crossing(net, work, net.violation) > allowed:
        return False
    follows, latest, is_extended = not is_switch and not chance(ALONE), lead, False
    for turn in range(1, cases):
        case = (lead + turn) % cases
        problem, net, work = problems[case], nets[case], works[case]
        _copy_structure(problem, nets[latest], works[latest], net, work)
        if follows:
            _follow_duties(problems, currents[lead], nets, works, lead, case)
        additions = work.additions
        if not _close_balances(problem, net, work):
            return False
        if (
            chance(IDLE_CROSSED)
            and _idle_crossed(problem, net, work)
            and not _close_balances(problem, net, work)
        ):
            return False
        if crossing(net, work, net.violation) > allowed:
            return False
        latest, is_extended = case, is_extended or work.additions > additions
    return not is_extended or _spread(problems, nets, works, latest)


@compiled
def _spread(problems: Record, nets: Record, works: Record, latest: int) -> bool:
    """Gives every case the units that some have added. False if one then needs yet another."""
    for case in range(len(nets)):
        problem, net, work = problems[case], nets[case], works[case]
        if case != latest:
            _copy_structure(problem, nets[latest], works[latest], net, work)
            additions = work.additions
            if not _close_balances(problem, net, work) or work.additions > additions:
                return False
    return True


@compiled
def _optimise(
    problems: Record, nets: Record, works: Record, joint: Record, limit: float, tolerance: float, steps: int
) -> None:
    optimise_cases(problems, nets, works, joint, limit, tolerance, steps)
    if drop_unneeded_area(problems[0], joint.envelope, works[0]):
        _share_purchases(joint.envelope, nets, works[0])
        recount(problems, nets, works, joint)


@compiled
def _try_move(
    problems: Record,
    currents: Record,
    nets: Record,
    works: Record,
    joint: Record,
    limit: float,
    tolerance: float,
) -> bool:
    """Changes the networks, and says whether their cost came under the limit."""
    problem, first, work = problems[0], nets[0], works[0]
    broken_rules, kind = first.broken_rules, random_kind(work)
    work.previous_penalty = work.penalty_weight * _violation(nets)
    if not _change_cases(problems, currents, nets, works, kind):
        return False
    drop_unused_units(problems, nets, works)
    if problem.originals:
        reuse_originals(problem, first, work)
        _share_purchases(first, nets, work)
    recount(problems, nets, works, joint)
    if first.broken_rules > broken_rules + (problem.originals > 0):
        return False
    if (problem.xp > 0 or problem.is_retrofit) and kind != RESIZE:
        buy_needed_area(problem, joint.envelope, work)
        _share_purchases(joint.envelope, nets, work)
        recount(problems, nets, works, joint)
    _optimise(problems, nets, works, joint, limit, tolerance, as_int64(NEWTON_STEPS))
    return total_cost(nets) < limit


@compiled
def _violation(nets: Record) -> float:
    violation = 0.0
    for case in range(len(nets)):
        violation += nets[case].violation
    return violation


@compiled
def _copy_all(sources: Record, targets: Record, works: Record) -> None:
    for case in range(len(works)):
        copy_touched(sources[case], targets[case], works[case])


@compiled
def _reweigh(problems: Record, nets: Record, works: Record, joint: Record, stage: int) -> None:
    """Recomputes everything that is active, under the penalties of a stage of polishing."""
    for case in range(len(nets)):
        work = works[case]
        work.penalty_weight = problems[0].scale * POLISH_WEIGHT_GROWTH**stage
        work.margin = POLISH_MARGIN * (stage > 0)
        activate_connected(problems[case], nets[case], work)
        update_temperatures(problems[case], nets[case], work)
    recount(problems, nets, works, joint)


@compiled
def _keep_if_best(
    problems: Record,
    currents: Record,
    trials: Record,
    bests: Record,
    works: Record,
    joint: Record,
    polish: bool,
) -> None:
    """Copies new best networks to `bests`. Those with a small violation are first polished in `trials`."""
    scale, violation = problems[0].scale, _violation(currents)
    is_promising = currents[0].broken_rules == 0 and total_cost(currents) < total_cost(bests) - 1e-7 * scale
    may_polish = violation < 1.0 and total_effort(works) >= joint.next_polish
    if not (polish or (is_promising and (violation < FEASIBLE_VIOLATION or may_polish))):
        return
    for case in range(len(works)):
        touch_focus(problems[case], works[case])
    if polish or violation >= FEASIBLE_VIOLATION:
        effort = total_effort(works)
        for stage in range(POLISH_STAGES):
            _reweigh(problems, trials, works, joint, stage)
            _optimise(
                problems, trials, works, joint, np.float64(np.inf), 1e-8 * scale, as_int64(POLISH_STEPS)
            )
        _reweigh(problems, trials, works, joint, as_int64(0))
        joint.next_polish = effort + POLISH_PAUSE * (total_effort(works) - effort)
    is_feasible = trials[0].broken_rules == 0 and _violation(trials) < FEASIBLE_VIOLATION
    if is_feasible and total_cost(trials) < total_cost(bests):
        _copy_all(trials, bests, works)
    _copy_all(currents, trials, works)


@compiled
def _start(
    problems: Record, currents: Record, trials: Record, bests: Record, works: Record, joint: Record
) -> None:
    """Takes in networks that Python has written, each of whose units can run in some case."""
    cases = len(works)
    for number in range(currents[0].slots):
        law = as_int64(NONE)
        for case in range(cases):
            works[case].locked[number] = False
            if bind(problems[case], works[case], currents[case].unit[number]):
                law = as_int64(currents[case].unit[number].law)
        for case in range(cases):
            currents[case].unit[number].law = law
    for case in range(cases):
        touch_focus(problems[case], works[case])
    _reweigh(problems, currents, works, joint, as_int64(0))
    for case in range(cases):
        for _ in range(problems[0].streams):
            if _close_balances(problems[case], currents[case], works[case]):
                break
        for other in range(cases):
            _copy_structure(problems[other], currents[case], works[case], currents[other], works[other])
    _reweigh(problems, currents, works, joint, as_int64(0))
    drop_unused_units(problems, currents, works)
    _reweigh(problems, currents, works, joint, as_int64(0))
    _copy_all(currents, trials, works)
    _copy_all(currents, bests, works)
    bests[0].cost, joint.next_polish = np.inf, 0


@entry_point
def anneal_cases(
    problems: Record, currents: Record, trials: Record, bests: Record, works: Record, joint: Record,
    seed: int, steps: int, temperature: float, polish: bool,
) -> int:  # fmt: skip
    """As `anneal`, with an array of records, one for each case, in place of each of its records.

    `joint` is a JOINT record. The cost of a network is the sum of its costs in the cases.
    """
    np.random.seed(seed)
    last_effort = total_effort(works) + EFFORT_PER_CALL
    for step in range(max(steps, 1)):
        if total_effort(works) > last_effort:
            return step
        is_accepted = True
        if steps == 0:
            _start(problems, currents, trials, bests, works, joint)
        else:
            limit = total_cost(currents) - temperature * math.log(1.0 - np.random.random())
            is_accepted = _try_move(problems, currents, trials, works, joint, limit, TOLERANCE * temperature)
        if is_accepted:
            _copy_all(trials, currents, works)
            _keep_if_best(problems, currents, trials, bests, works, joint, polish)
        else:
            _copy_all(currents, trials, works)
        for case in range(len(works)):
            clear_touched(works[case])
    return steps
