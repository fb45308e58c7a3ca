"""Random changes to a network's structure, and closing the heat balances after them.

A move may leave balances open, and returns False if it cannot be made. `rebalance` then shifts heat along
paths of exchangers until every stream meets its target again.
"""

import numpy as np

from pinchworks.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.costing import required_slack
from pinchworks.synthesis.annealing.kernel.editing import (
    add_unit,
    attach,
    bind,
    can_finish,
    can_run,
    chance,
    detach,
    is_idle,
    new_unit,
    position_of,
    random_below,
    random_position,
    remove_unit,
    touch,
    touch_unit,
)
from pinchworks.synthesis.annealing.kernel.records import (
    COLD,
    HOT,
    MAX_TOKENS,
    NONE,
    UNREACHED,
    ZERO_DUTY,
    Record,
)
from pinchworks.synthesis.annealing.kernel.temperatures import terminals

CLOSED_BALANCE = 1e-8  # a balance is closed within this fraction of the stream's duty
MAX_PATHS = 16
# The chances that a path avoids a unit, that a new unit is built though a path exists, and that a new unit
# joins two streams that both lack one, where it could be a heater or cooler.
DETOUR, NEW_UNIT, NEW_MATCH = 0.05, 0.07, 0.7
BLIND_START = 0.1  # the chance that a path may start an idle unit that had no driving force

ADD_MATCH, ADD_UTILITY, REMOVE, REPOSITION, CHANGE_PARTNER = 0, 1, 2, 3, 4
SWAP_ENDS, CROSS_CONNECT, SWAP_ROUTES, CLOSE_LOOP, RESIZE = 5, 6, 7, 8, 9
MOVE_PROBABILITIES = 0.12, 0.05, 0.08, 0.12, 0.16, 0.15, 0.17, 0.05, 0.07, 0.03  # in that order
WHOLE_DUTY = 0.5  # the chance that a new unit takes all of another's
# The chances that a utility must reach the target, if it closes a balance, replaces a side or is new.
CLOSING_FINISHES, CHANGED_FINISHES, ADDED_FINISHES = 0.9, 0.5, 0.3
TO_UTILITY, KEEP_DUTY = 0.15, 0.7  # the chances in a change of partner
ONE_END_ONLY, SAME_STREAM, LONGER_LOOP, ONE_MORE_SHELL = 0.75, 0.1, 0.5, 0.4  # those in the other moves


@compiled
def _need(problem: Record, net: Record, stream: int) -> float:
    need, route = problem.side[stream].duty, net.route[stream]
    for at in range(route.length):
        if route.token[at] >= 0:
            need -= net.unit[route.token[at]].duty
    return need if abs(need) > CLOSED_BALANCE * problem.side[stream].duty + MAX_TOKENS * ZERO_DUTY else 0.0


@compiled
def may_meet(problem: Record, side: int, other: int) -> bool:
    """Whether two sides of opposite kinds may be matched."""
    hot, cold = (side, other) if problem.side[side].end == HOT else (other, side)
    return problem.law_of[hot, cold] != NONE


@compiled
def random_utility(problem: Record, stream: int, must_finish: bool) -> int:
    """A utility that may serve the stream, if asked up to its target; failing that, the artificial one."""
    side = problem.side[stream]
    chosen, seen = problem.sides - 1 - side.end, 0
    for utility in range(problem.streams, problem.sides - 2):
        serves = problem.side[utility].end != side.end and may_meet(problem, stream, utility)
        if serves and (not must_finish or can_finish(problem, stream, utility)):
            seen += 1
            chosen = utility if random_below(seen) == 0 else chosen
    return chosen


@compiled
def _other_end(problem: Record, unit: Record, side: int) -> int:
    return as_int64(unit.side[1 - problem.side[side].end])


@compiled
def may_start(problem: Record, unit: Record) -> bool:
    """Whether to give an idle unit a duty: mostly if it had a driving force when it was last looked at."""
    if not can_run(problem, unit):
        return False
    hot_in, _, cold_in, _ = terminals(problem, unit)
    return hot_in - cold_in > unit.approach or chance(BLIND_START)


@compiled
def _search(problem: Record, net: Record, work: Record, source: int) -> tuple[int, int, int]:
    """Breadth first to the nearest side that can take up the source's imbalance.

    Gives the last stream, its unit that leads to a utility or to an opposite imbalance (NONE if there is
    none), and how many streams were reached.
    """
    for stream in range(problem.streams):
        work.reached_by[stream] = UNREACHED
    work.reached_by[source], work.queue[0] = NONE, source
    head, count = 0, 1
    while head < count:
        stream = work.queue[head]
        head += 1
        route = net.route[stream]
        is_short = (work.need[source] > 0) == (problem.side[stream].end == problem.side[source].end)
        offset = random_below(route.length)
        for step in range(route.length):
            at = step + offset
            number = route.token[at - route.length if at >= route.length else at]
            if number < 0 or work.locked[number] or number == work.reached_by[stream]:
                continue
            unit = net.unit[number]
            if is_idle(unit):
                if work.keeps_units or not (is_short and may_start(problem, unit)):
                    continue
            elif not work.is_following and chance(DETOUR):
                continue
            other = _other_end(problem, unit, stream)
            if other >= problem.streams:
                return stream, as_int64(number), count
            if work.is_active[other] and work.need[other] != 0 and (work.need[other] > 0) == is_short:
                return stream, as_int64(number), count
            if work.reached_by[other] == UNREACHED:
                work.reached_by[other], work.queue[count] = number, other
                count += 1
    return source, as_int64(NONE), count


@compiled
def _pass_along(
    problem: Record, net: Record, work: Record, source: int, last: int, outlet: int, most: float
) -> float:
    """Shifts up to `most` from the source to `last` and through `outlet`; returns how much."""
    for is_applying in (False, True):
        stream, number = last, outlet
        while True:
            if number != NONE:
                # Units rise and fall by turns, as the streams are hot and cold by turns.
                rises = (work.need[source] > 0) == (problem.side[stream].end == problem.side[source].end)
                unit = net.unit[number]
                if is_applying:
                    touch(problem, work, stream)
                    unit.duty += most if rises else -most
                    if unit.duty <= 1e-3 * CLOSED_BALANCE * most:
                        unit.duty = ZERO_DUTY
                        if not problem.has_cases:
                            remove_unit(problem, net, work, number)
                elif not rises:
                    most = min(most, unit.duty)
            number = work.reached_by[stream]
            if number == NONE:
                break
            stream = _other_end(problem, net.unit[number], stream)
    return most


@compiled
def _open_outlet(problem: Record, net: Record, work: Record, source: int, reached: int) -> bool:
    """Takes up the source's imbalance with a new unit on one of the streams that it reaches."""
    stream, seen = as_int64(NONE), 0
    for index in range(reached):
        candidate = work.queue[index]
        if (work.need[source] > 0) == (problem.side[candidate].end == problem.side[source].end):
            seen += 1
            stream = candidate if random_below(seen) == 0 else stream
    if stream == NONE:
        for number in range(net.slots):
            work.locked[number] = False
        return True
    most = abs(work.need[source])
    partner = random_utility(problem, stream, chance(CLOSING_FINISHES))
    for index in range(work.stream_count):
        other = work.stream[index]
        is_opposite = work.need[other] > 0 and problem.side[other].end != problem.side[stream].end
        if is_opposite and may_meet(problem, stream, other) and chance(NEW_MATCH):
            partner, most = other, min(most, work.need[other])
            break
    if partner >= problem.sides - 2 and net.broken_rules == 0:
        return False
    duty = _pass_along(problem, net, work, source, stream, as_int64(NONE), most)
    return add_unit(problem, net, work, stream, partner, duty)


@compiled
def rebalance(problem: Record, net: Record, work: Record) -> bool:
    """Closes every heat balance, or returns False. A locked unit keeps its duty while it can."""
    for _ in range(MAX_PATHS):
        source, seen = as_int64(NONE), 0
        for index in range(work.stream_count):
            stream = work.stream[index]
            work.need[stream] = _need(problem, net, stream)
            if work.need[stream] != 0:
                seen += 1
                source = stream if random_below(seen) == 0 else source
        if source == NONE:
            return True
        last, outlet, reached = _search(problem, net, work, source)
        if outlet == NONE or (not work.is_following and chance(NEW_UNIT)):
            if work.keeps_units or not _open_outlet(problem, net, work, source, reached):
                return False
            continue
        most, sink = abs(work.need[source]), _other_end(problem, net.unit[outlet], last)
        if sink < problem.streams:
            most = min(most, abs(work.need[sink]))
        _pass_along(problem, net, work, source, last, outlet, most)
    return False


@compiled
def random_kind(work: Record) -> int:
    """A kind of move, drawn by `MOVE_PROBABILITIES`."""
    if work.is_tidying:
        return REMOVE if chance(0.5) else REPOSITION
    draw, kind = np.random.random(), as_int64(0)
    while kind < RESIZE and draw > MOVE_PROBABILITIES[kind]:
        draw -= MOVE_PROBABILITIES[kind]
        kind += 1
    return kind


@compiled
def _random_stream(work: Record, end: int) -> int:
    """A random stream of this kind among those that moves may pick."""
    return work.focus[end, random_below(work.focus_count[end])] if work.focus_count[end] else NONE


@compiled
def random_unit(net: Record, stream: int) -> int:
    """The number of a random unit on a stream, whose route must not be empty."""
    route = net.route[stream]
    return as_int64(route.token[random_position(route)])


@compiled
def _temperature(problem: Record, unit: Record, end: int) -> float:
    """Roughly, at the middle of one side."""
    segment = problem.segment[unit.start_segment[end]]
    return segment.temperature + segment.slope * (0.5 * (unit.start[end] + unit.stop[end]) - segment.heat)


@compiled
def _similar_unit(problem: Record, net: Record, work: Record, number: int, end: int) -> int:
    """A unit on another stream of this end's kind: of a few drawn, the nearest in temperature and duty."""
    wanted, duty = _temperature(problem, net.unit[number], end), net.unit[number].duty
    chosen, least = NONE, np.inf
    for _ in range(1 + random_below(work.tournament)):
        stream = _random_stream(work, end)
        if stream != NONE and stream != net.unit[number].side[end] and net.route[stream].length:
            other = random_unit(net, stream)
            distance = abs(_temperature(problem, net.unit[other], end) - wanted)
            distance += work.duty_weight * abs(net.unit[other].duty - duty) / (net.unit[other].duty + duty)
            if distance < least:
                chosen, least = other, distance
    return chosen


@compiled
def _nearby_partner(problem: Record, net: Record, number: int, end: int) -> int:
    """The unit's own partner, or one that is two more units away: a match with it closes a short loop."""
    partner = as_int64(net.unit[number].side[1 - end])
    if chance(LONGER_LOOP):
        for hop in (end, 1 - end):
            if partner >= problem.streams or net.route[partner].length == 0:
                break
            partner = as_int64(net.unit[random_unit(net, partner)].side[hop])
    return partner if problem.side[partner].end != end else NONE


@compiled
def _add(problem: Record, net: Record, work: Record, number: int, stream: int, partner: int) -> bool:
    """A new unit that takes all or part of the duty of a unit on one of its streams."""
    if partner == NONE or partner >= problem.sides - 2:
        return False
    duty = net.unit[number].duty
    if partner < problem.streams and net.route[partner].length:
        duty = min(duty, net.unit[random_unit(net, partner)].duty)
    return add_unit(
        problem,
        net,
        work,
        stream,
        partner,
        duty if chance(WHOLE_DUTY) else duty * (0.05 + 0.7 * np.random.random()),
    )


@compiled
def _reposition(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    """Moves one end, or both, along its stream."""
    side = net.unit[number].side[end]
    if net.route[side].length < 2:
        return False
    for moved in (end, 1 - end):
        detach(problem, net, work, number, moved)
        if not attach(problem, net, number, moved, as_int64(NONE)):
            return False
        if chance(ONE_END_ONLY):
            break
    return True


@compiled
def _change_partner(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    """Keeps this end where it is, and takes the other to another stream or utility."""
    unit, near = net.unit[number], as_int64(NONE)
    if chance(TO_UTILITY):
        partner = random_utility(problem, as_int64(unit.side[end]), chance(CHANGED_FINISHES))
    elif unit.side[1 - end] >= problem.streams:
        partner = _random_stream(work, 1 - end)
    else:
        other = _similar_unit(problem, net, work, number, 1 - end)
        if other == NONE:
            return False
        partner = as_int64(net.unit[other].side[1 - end])
        near = position_of(net.route[partner], other)
    if partner == NONE or partner == unit.side[1 - end] or partner >= problem.sides - 2:
        return False
    detach(problem, net, work, number, 1 - end)
    unit.side[1 - end] = partner
    work.locked[number] = chance(KEEP_DUTY)
    return bind(problem, work, unit) and attach(problem, net, number, 1 - end, near)


@compiled
def _swap_positions(problem: Record, net: Record, work: Record, number: int, other: int, end: int) -> bool:
    """Two units exchange their positions on the streams of one end."""
    first, second = net.unit[number], net.unit[other]
    touch_unit(problem, work, first)
    here, there = net.route[first.side[end]], net.route[second.side[end]]
    at_here, at_there = position_of(here, number), position_of(there, other)
    here.token[at_here], there.token[at_there] = other, number
    first.side[end], second.side[end] = second.side[end], first.side[end]
    return bind(problem, work, first) and bind(problem, work, second)


@compiled
def _swap_ends(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    if chance(SAME_STREAM):
        other = random_unit(net, as_int64(net.unit[number].side[end]))
    else:
        other = _similar_unit(problem, net, work, number, end)
    return other != NONE and other != number and _swap_positions(problem, net, work, number, other, end)


@compiled
def _cross_connect(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    """Two units exchange partners for the smaller one's duty; the larger keeps the rest. No balance opens."""
    other = _similar_unit(problem, net, work, number, end)
    if other == NONE:
        return False
    small, large = (number, other) if net.unit[number].duty < net.unit[other].duty else (other, number)
    whole, duty = net.unit[large], net.unit[small].duty
    if whole.duty - duty < 1e-6 * duty:
        return _swap_positions(problem, net, work, small, large, end)
    part = new_unit(problem, net, work, as_int64(whole.side[0]), as_int64(whole.side[1]), duty)
    if part == NONE:
        return False
    whole.duty -= duty
    for each in range(2):
        side = whole.side[each]
        near = position_of(net.route[side], large) if side < problem.streams else NONE
        if not attach(problem, net, part, each, near):
            return False
    return _swap_positions(problem, net, work, small, part, end)


@compiled
def _swap_routes(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    """Two streams exchange all their units."""
    other = _similar_unit(problem, net, work, number, end)
    if other == NONE:
        return False
    first, second = as_int64(net.unit[number].side[end]), as_int64(net.unit[other].side[end])
    here, there = net.route[first], net.route[second]
    touch(problem, work, first)
    touch(problem, work, second)
    for at in range(max(here.length, there.length)):
        here.token[at], there.token[at] = there.token[at], here.token[at]
        here.weight[at], there.weight[at] = there.weight[at], here.weight[at]
    here.length, there.length = there.length, here.length
    for stream in (first, second):
        route = net.route[stream]
        for at in range(route.length):
            route.weight[at] = 1.0
            if route.token[at] >= 0:
                unit = net.unit[route.token[at]]
                unit.side[end] = stream
                if not bind(problem, work, unit):
                    return False
    return True


@compiled
def _resize(problem: Record, work: Record, unit: Record) -> bool:
    """Pays for a shell more or less, or for an enlargement or none, and leaves the duties to fit."""
    touch_unit(problem, work, unit)
    if problem.is_retrofit and unit.original != NONE:
        unit.enlarged = not unit.enlarged
        return True
    unit.shells += 1 if chance(ONE_MORE_SHELL) else -1
    return problem.xp > 0 and unit.shells > 0


@compiled
def _random_picked(problem: Record, work: Record, rule: int, end: int) -> int:
    chosen, seen = NONE, 0
    for side in range(problem.sides - 2):
        is_open = side >= problem.streams or work.is_in_focus[side]
        if is_open and problem.required_side[rule, side] and problem.side[side].end == end:
            seen += 1
            chosen = side if random_below(seen) == 0 else chosen
    return chosen


@compiled
def add_required(problem: Record, net: Record, work: Record) -> bool:
    """A new unit for a required match, if the one drawn carries too little."""
    rule = random_below(problem.requirements)
    if required_slack(problem, net, rule) > -0.1:
        return False
    hot, cold = (
        _random_picked(problem, work, rule, as_int64(HOT)),
        _random_picked(problem, work, rule, as_int64(COLD)),
    )
    if min(hot, cold) == NONE or min(hot, cold) >= problem.streams:
        return False
    duty = problem.required_duty[rule] * (1.0 if chance(0.5) else 1.0 / (1.01 - np.random.random()))
    for side in (hot, cold):
        duty = min(duty, problem.side[side].duty) if side < problem.streams else duty
    return add_unit(problem, net, work, hot, cold, duty)


@compiled
def move(problem: Record, net: Record, work: Record, stream: int, kind: int) -> bool:
    """Makes one move of this kind on a random unit of the stream."""
    if net.route[stream].length == 0:
        return False
    number, end = random_unit(net, stream), problem.side[stream].end
    if kind == ADD_MATCH:
        return _add(problem, net, work, number, stream, _random_stream(work, 1 - end))
    if kind == ADD_UTILITY:
        return _add(
            problem, net, work, number, stream, random_utility(problem, stream, chance(ADDED_FINISHES))
        )
    if kind == REMOVE:
        remove_unit(problem, net, work, number)
        return True
    if kind == REPOSITION:
        return _reposition(problem, net, work, number, end)
    if kind == CHANGE_PARTNER:
        return _change_partner(problem, net, work, number, end)
    if kind == SWAP_ENDS:
        return _swap_ends(problem, net, work, number, end)
    if kind == CROSS_CONNECT:
        return _cross_connect(problem, net, work, number, end)
    if kind == SWAP_ROUTES:
        return _swap_routes(problem, net, work, number, end)
    if kind == CLOSE_LOOP:
        return _add(problem, net, work, number, stream, _nearby_partner(problem, net, number, end))
    return _resize(problem, work, net.unit[number])


@compiled
def random_stream_in_focus(work: Record) -> int:
    """A random stream among those that moves may pick."""
    pick = random_below(work.focus_count[HOT] + work.focus_count[COLD])
    end = HOT if pick < work.focus_count[HOT] else COLD
    return work.focus[end, pick - end * work.focus_count[HOT]]
