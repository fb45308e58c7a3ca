"""Random changes to a network's structure. They may leave balances open, and give False on a dead end."""

import numpy as np

from pinchworks.synthesis.kernel.balancing import random_utility
from pinchworks.synthesis.kernel.compiling import compiled
from pinchworks.synthesis.kernel.editing import (
    add_unit,
    attach,
    bind,
    detach,
    new_unit,
    remove_unit,
    touch,
    touch_unit,
)
from pinchworks.synthesis.kernel.records import COLD, HOT, NONE, Record
from pinchworks.synthesis.kernel.routes import below, chance, position_of, random_position
from pinchworks.synthesis.kernel.scoring import required_slack


@compiled
def _random_stream(work: Record, end: int) -> int:
    """One of the focus that takes this end of a unit."""
    return work.focus[end, below(work.focus_count[end])] if work.focus_count[end] else NONE


@compiled
def _random_unit(net: Record, stream: int) -> int:
    route = net.route[stream]
    return np.int64(route.token[random_position(route)])


@compiled
def _temperature(problem: Record, unit: Record, end: int) -> float:
    """Roughly, at the middle of one side."""
    segment = problem.segment[unit.start_segment[end]]
    return segment.temperature + segment.slope * (0.5 * (unit.start[end] + unit.stop[end]) - segment.heat)


@compiled
def _similar_unit(problem: Record, net: Record, work: Record, number: int, end: int) -> int:
    """A unit on another stream of this end's kind: of a few drawn, the nearest in temperature."""
    wanted = _temperature(problem, net.unit[number], end)
    chosen, least = NONE, np.inf
    for _ in range(1 + below(int(work.tune[5]))):
        stream = _random_stream(work, end)
        if stream != NONE and stream != net.unit[number].side[end] and net.route[stream].length:
            other = _random_unit(net, stream)
            distance = abs(_temperature(problem, net.unit[other], end) - wanted)
            if distance < least:
                chosen, least = other, distance
    return chosen


@compiled
def _add(problem: Record, net: Record, work: Record, number: int, stream: int, partner: int) -> bool:
    """A new unit that takes all or part of the duty of a unit on one of its streams."""
    if partner == NONE or partner >= problem.sides - 2:
        return False
    duty = net.unit[number].duty
    if partner < problem.streams and net.route[partner].length:
        duty = min(duty, net.unit[_random_unit(net, partner)].duty)
    return add_unit(
        problem,
        net,
        work,
        stream,
        partner,
        duty if chance(work.tune[6]) else duty * (0.05 + 0.7 * np.random.random()),
    )


@compiled
def _reposition(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    """Moves one end, or both, along its stream."""
    side = net.unit[number].side[end]
    if net.route[side].length < 2:
        return False
    for moved in (end, 1 - end):
        detach(problem, net, work, number, moved)
        if not attach(problem, net, work, number, moved, np.int64(NONE)):
            return False
        if chance(0.75):
            break
    return True


@compiled
def _change_partner(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    """Keeps this end where it is, and takes the other to another stream or utility."""
    unit, near = net.unit[number], NONE
    if chance(0.15):
        partner = random_utility(problem, np.int64(unit.side[end]), chance(0.5))
    elif unit.side[1 - end] >= problem.streams:
        partner = _random_stream(work, 1 - end)
    else:
        other = _similar_unit(problem, net, work, number, 1 - end)
        if other == NONE:
            return False
        partner = np.int64(net.unit[other].side[1 - end])
        near = position_of(net.route[partner], other)
    if partner == NONE or partner == unit.side[1 - end] or partner >= problem.sides - 2:
        return False
    detach(problem, net, work, number, 1 - end)
    unit.side[1 - end] = partner
    work.locked[number] = chance(0.7)
    return bind(problem, work, unit) and attach(problem, net, work, number, 1 - end, near)


@compiled
def _trade_places(problem: Record, net: Record, work: Record, number: int, other: int, end: int) -> bool:
    """Two units exchange their places on the streams of one end."""
    first, second = net.unit[number], net.unit[other]
    touch_unit(problem, work, first)
    here, there = net.route[first.side[end]], net.route[second.side[end]]
    at_here, at_there = position_of(here, number), position_of(there, other)
    here.token[at_here], there.token[at_there] = other, number
    first.side[end], second.side[end] = second.side[end], first.side[end]
    return bind(problem, work, first) and bind(problem, work, second)


@compiled
def _swap_ends(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    if chance(0.1):
        other = _random_unit(net, np.int64(net.unit[number].side[end]))
    else:
        other = _similar_unit(problem, net, work, number, end)
    return other != NONE and other != number and _trade_places(problem, net, work, number, other, end)


@compiled
def _cross_connect(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    """Two units exchange partners for the smaller one's duty; the larger keeps the rest. No balance opens."""
    other = _similar_unit(problem, net, work, number, end)
    if other == NONE:
        return False
    small, large = (number, other) if net.unit[number].duty < net.unit[other].duty else (other, number)
    whole, duty = net.unit[large], net.unit[small].duty
    if whole.duty - duty < 1e-6 * duty:
        return _trade_places(problem, net, work, small, large, end)
    part = new_unit(problem, net, work, np.int64(whole.side[0]), np.int64(whole.side[1]), duty)
    if part == NONE:
        return False
    whole.duty -= duty
    for each in range(2):
        side = whole.side[each]
        near = position_of(net.route[side], large) if side < problem.streams else NONE
        if not attach(problem, net, work, part, each, near):
            return False
    return _trade_places(problem, net, work, small, part, end)


@compiled
def _swap_routes(problem: Record, net: Record, work: Record, number: int, end: int) -> bool:
    """Two streams exchange all their units."""
    other = _similar_unit(problem, net, work, number, end)
    if other == NONE:
        return False
    first, second = np.int64(net.unit[number].side[end]), np.int64(net.unit[other].side[end])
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
    """Changes what is paid for, and leaves it to the duties to fit: a shell more or less, or an enlargement."""
    touch_unit(problem, work, unit)
    if problem.is_retrofit and unit.original != NONE:
        unit.enlarged = not unit.enlarged
        return True
    unit.shells += 1 if chance(0.4) else -1
    return problem.xp > 0 and unit.shells > 0


@compiled
def _random_picked(problem: Record, rule: int, end: int) -> int:
    chosen, seen = NONE, 0
    for side in range(problem.sides - 2):
        if problem.required_side[rule, side] and problem.side[side].end == end:
            seen += 1
            chosen = side if below(seen) == 0 else chosen
    return chosen


@compiled
def add_required(problem: Record, net: Record, work: Record) -> bool:
    """A new unit for a required match, if the one drawn carries too little."""
    rule = below(problem.requirements)
    if required_slack(problem, net, rule) > -0.1:
        return False
    hot, cold = _random_picked(problem, rule, np.int64(HOT)), _random_picked(problem, rule, np.int64(COLD))
    if min(hot, cold) == NONE or min(hot, cold) >= problem.streams:
        return False
    duty = problem.required_duty[rule] * (1.0 if chance(0.5) else 1.0 / (1.01 - np.random.random()))
    for side in (hot, cold):
        duty = min(duty, problem.side[side].duty) if side < problem.streams else duty
    return add_unit(problem, net, work, hot, cold, duty)


@compiled
def move(problem: Record, net: Record, work: Record, stream: int, kind: int) -> bool:
    """One change to a unit on this stream."""
    if net.route[stream].length == 0:
        return False
    number, end = _random_unit(net, stream), problem.side[stream].end
    if kind == 0:
        return _add(problem, net, work, number, stream, _random_stream(work, 1 - end))
    if kind == 1:
        return _add(problem, net, work, number, stream, random_utility(problem, stream, chance(0.3)))
    if kind == 2:
        remove_unit(problem, net, work, number)
        return True
    if kind == 3:
        return _reposition(problem, net, work, number, end)
    if kind == 4:
        return _change_partner(problem, net, work, number, end)
    if kind == 5:
        return _swap_ends(problem, net, work, number, end)
    if kind == 6:
        return _cross_connect(problem, net, work, number, end)
    if kind == 7:
        return _swap_routes(problem, net, work, number, end)
    if kind == 8:
        # A partner two or three exchangers away, so that the new unit closes a short loop.
        partner = np.int64(net.unit[number].side[1 - end])
        for hop in range(2 * below(np.int64(2))):
            if partner < problem.streams and net.route[partner].length:
                partner = np.int64(net.unit[_random_unit(net, partner)].side[end if hop == 0 else 1 - end])
        return problem.side[partner].end != end and _add(problem, net, work, number, stream, partner)
    return _resize(problem, work, net.unit[number])
