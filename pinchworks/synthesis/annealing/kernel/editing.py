"""Editing a network: the routes of its streams, and the units on them.

An edit marks the streams that it touches as active, so that only those are recomputed and copied.
"""

import numpy as np

from pinchworks.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.records import (
    BROKEN_RULES,
    CLOSE,
    COLD,
    COST,
    HOT,
    MAX_TOKENS,
    MAX_UNITS,
    NEW_SPLITS,
    NEXT,
    NONE,
    OPEN,
    SPLITS,
    UNITS,
    VIOLATION,
    ZERO_DUTY,
    Record,
)

# The chances that a unit goes on a branch, that this may nest, and that a heater or cooler goes last.
IN_PARALLEL, NESTED, AT_OUTLET = 0.38, 0.1, 0.8
LONGER_BRANCH = 0.35  # the chance that a new branch runs past one more step


@compiled
def random_below(count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(np.random.random() * count)


@compiled
def chance(probability: float) -> bool:
    """True with the given probability."""
    return np.random.random() < probability


@compiled
def is_idle(unit: Record) -> bool:
    """Whether a unit passes no heat."""
    return unit.duty <= ZERO_DUTY


@compiled
def can_run(problem: Record, unit: Record) -> bool:
    """Whether a unit's two sides run in this operating case, and can exchange heat there."""
    return problem.law_of[unit.side[HOT], unit.side[COLD]] != NONE


@compiled
def largest_duty(problem: Record, unit: Record) -> float:
    """The duty of a unit's smaller stream, in kW."""
    first, last = min(unit.side[HOT], unit.side[COLD]), max(unit.side[HOT], unit.side[COLD])
    duty = problem.side[first].duty
    return min(duty, problem.side[last].duty) if last < problem.streams else duty


@compiled
def position_of(route: Record, unit: int) -> int:
    """The index of a unit's token in a route, or NONE."""
    for at in range(route.length):
        if route.token[at] == unit:
            return at
    return NONE


@compiled
def random_position(route: Record) -> int:
    """The index of a random unit's token. The route must not be empty."""
    while True:
        at = random_below(route.length)
        if route.token[at] >= 0:
            return at


@compiled
def branch_end(route: Record, at: int) -> int:
    """The NEXT or CLOSE that ends the branch running on from `at`; the length, if outside any split."""
    depth = 0
    for later in range(at + 1, route.length):
        token = route.token[later]
        if token == OPEN:
            depth += 1
        elif token < 0 and depth == 0:
            return later
        elif token == CLOSE:
            depth -= 1
    return route.length


@compiled
def step_end(route: Record, at: int) -> int:
    """The last token of the unit or split that begins at `at`."""
    while route.token[at] == OPEN or route.token[at] == NEXT:
        at = branch_end(route, at)
    return at


@compiled
def depth_at(route: Record, at: int) -> int:
    """How many splits enclose the token at `at`."""
    depth = 0
    for earlier in range(at):
        depth += (route.token[earlier] == OPEN) - (route.token[earlier] == CLOSE)
    return depth


@compiled
def is_nested(route: Record) -> bool:
    """Whether the route has a split inside a branch."""
    depth = 0
    for at in range(route.length):
        depth += (route.token[at] == OPEN) - (route.token[at] == CLOSE)
        if depth > 1:
            return True
    return False


@compiled
def insert(route: Record, at: int, token: int) -> None:
    """Puts a token into the route before the one at `at`."""
    for later in range(route.length, at, -1):
        route.token[later] = route.token[later - 1]
        route.weight[later] = route.weight[later - 1]
    route.token[at] = token
    route.weight[at] = 1.0
    route.length += 1


@compiled
def _delete(route: Record, at: int) -> None:
    route.length -= 1
    for later in range(at, route.length):
        route.token[later] = route.token[later + 1]
        route.weight[later] = route.weight[later + 1]


@compiled
def take_out(route: Record, unit: int) -> None:
    """Removes a unit, then its branch if that is left empty, then the split if one branch remains."""
    at = position_of(route, unit)
    _delete(route, at)
    if at == 0 or at == route.length:
        return
    before, after = route.token[at - 1], route.token[at]
    if (before != OPEN and before != NEXT) or (after != NEXT and after != CLOSE):
        return
    route.token[at] = OPEN if before == OPEN else after
    _delete(route, at - 1)
    for start in range(route.length):
        if route.token[start] == OPEN:
            end = branch_end(route, start)
            if route.token[end] == CLOSE:
                _delete(route, end)
                _delete(route, start)
                return


@compiled
def has_room(route: Record) -> bool:
    """Whether the route can take one more unit on a new split."""
    return route.length + 4 <= MAX_TOKENS


@compiled
def put_beside(route: Record, unit: int, at: int, may_nest: bool) -> None:
    """Puts a unit on a new branch, parallel to the unit at `at` and perhaps to some that follow it."""
    end, depth = branch_end(route, at), depth_at(route, at)
    may_nest = may_nest and not is_nested(route)
    is_alone = depth > 0 and end == at + 1 and route.token[at - 1] != CLOSE and route.token[at - 1] < 0
    if is_alone or depth > 1 or (depth == 1 and not may_nest):
        insert(route, end, unit)
        insert(route, end, as_int64(NEXT))
        return
    last = at
    while (
        last + 1 < end and (may_nest or route.token[last + 1] >= 0) and depth == 0 and chance(LONGER_BRANCH)
    ):
        last = step_end(route, last + 1)
    insert(route, last + 1, as_int64(CLOSE))
    insert(route, last + 1, unit)
    insert(route, last + 1, as_int64(NEXT))
    insert(route, at, as_int64(OPEN))


@compiled
def copy_route(source: Record, target: Record) -> None:
    """Copies the tokens that are in use."""
    target.length, target.excess, target.splits = source.length, source.excess, source.splits
    target.new_splits = source.new_splits
    for at in range(source.length):
        target.token[at] = source.token[at]
        target.weight[at] = source.weight[at]


@compiled
def measure_layout(side: Record, net: Record, route: Record, work: Record) -> None:
    """Counts a route's splits, and by how many exchangers and branches it passes its stream's limits."""
    units, series, width, depth, splits = 0, 0, 1, 0, 0
    for at in range(route.length):
        token = route.token[at]
        if token >= 0:
            if not net.unit[token].is_outlet:
                units += 1
                series += 1
        elif token == OPEN:
            outer = work.shape[depth]
            outer[0], outer[1], outer[2], outer[3] = series, width, 0, 0
            series, width, depth = 0, 1, depth + 1
        else:
            outer = work.shape[depth - 1]
            outer[2] = max(outer[2], series)
            outer[3] += width
            series, width, splits = 0, 1, splits + (token == NEXT)
            if token == CLOSE:
                series, width, depth = outer[0] + outer[2], max(outer[1], outer[3]), depth - 1
    route.splits, route.new_splits = splits, max(0, splits - side.installed_splits)
    route.excess = (
        max(0, units - side.max_exchangers)
        + max(0, series - side.max_series)
        + max(0, width - side.max_branches)
    )


@compiled
def put_outlet_last(net: Record, route: Record) -> None:
    """Wherever moves have left outlets on a route, makes them one, at its end."""
    outlet, at = as_int64(NONE), 0
    while at < route.length:
        number = as_int64(route.token[at])
        at += 1
        if number >= 0 and net.unit[number].is_outlet:
            take_out(route, number)
            if outlet != NONE:
                net.unit[number].duty += 0.0 if is_idle(net.unit[outlet]) else net.unit[outlet].duty
                net.unit[outlet].alive = False
            outlet, at = number, 0
    if outlet != NONE:
        insert(route, route.length, outlet)


@compiled
def must_mix_isothermally(side: Record, route: Record, at: int) -> bool:
    """Whether the branch that opens at `at` must end at the temperature of the others.

    In a split that ends its stream, any other flow would take one of the branches past the target.
    """
    if side.mixes_isothermally:
        return True
    last = route.length - 1
    return side.max_position == side.duty and route.token[last] == CLOSE and step_end(route, at) == last


@compiled
def order_of(route: Record, first: int, second: int) -> int:
    """1 if the token at `first` is upstream of that at `second`, -1 if downstream, 0 if parallel."""
    depth, lowest, parallel = 0, 0, False
    for at in range(min(first, second), max(first, second)):
        token = route.token[at]
        depth += (token == OPEN) - (token == CLOSE)
        if depth < lowest:
            lowest, parallel = depth, False
        elif token == NEXT and depth == lowest:
            parallel = True
    return 0 if parallel else 1 if first < second else -1


@compiled
def touch(problem: Record, work: Record, side: int) -> None:
    """Marks a side as active, if it is a process stream."""
    if side < problem.streams and not work.is_active[side]:
        work.is_active[side] = True
        work.stream[work.stream_count] = side
        work.stream_count += 1


@compiled
def touch_unit(problem: Record, work: Record, unit: Record) -> None:
    """Marks the streams at both ends of a unit as active."""
    for end in range(2):
        touch(problem, work, as_int64(unit.side[end]))


@compiled
def clear_touched(work: Record) -> None:
    """Makes every stream inactive again."""
    for index in range(work.stream_count):
        work.is_active[work.stream[index]] = False
    work.stream_count = 0


@compiled
def _copy_stream(source: Record, target: Record, work: Record, stream: int) -> None:
    """Copies a route with its units and subtotals. A unit belongs to the lower numbered of its sides."""
    old, route = target.route[stream], source.route[stream]
    for at in range(old.length):
        if old.token[at] >= 0:
            target.unit[old.token[at]].alive = source.unit[old.token[at]].alive
    copy_route(route, old)
    cost, violation, units, broken_rules = 0.0, 0.0, 0, route.excess
    for at in range(route.length):
        if route.token[at] >= 0:
            unit = source.unit[route.token[at]]
            owner = min(unit.side[HOT], unit.side[COLD])
            if owner == stream or not work.is_active[owner]:
                target.unit[route.token[at]] = unit
            if owner == stream:
                cost, violation = cost + unit.cost, violation + unit.violation
                units, broken_rules = units + (not unit.is_outlet), broken_rules + unit.is_artificial
    for subtotal in (source.subtotal, target.subtotal):
        subtotal[COST, stream], subtotal[VIOLATION, stream] = cost, violation
        subtotal[UNITS, stream], subtotal[BROKEN_RULES, stream] = units, broken_rules
        subtotal[SPLITS, stream], subtotal[NEW_SPLITS, stream] = route.splits, route.new_splits


@compiled
def copy_touched(source: Record, target: Record, work: Record) -> None:
    """Makes two networks equal again that differ only on the touched streams."""
    if not source.unit[work.newest].alive:
        target.unit[work.newest].alive = False
    for index in range(work.stream_count):
        _copy_stream(source, target, work, work.stream[index])
    target.cost, target.violation, target.broken_rules = source.cost, source.violation, source.broken_rules
    target.slots, target.unpaid_cost = source.slots, source.unpaid_cost


@compiled
def can_finish(problem: Record, stream: int, utility: int) -> bool:
    """Whether the utility can bring the stream as far as it must go."""
    side = problem.side[stream]
    dt = problem.segment[problem.side[utility].first].temperature - side.t_required
    return (-dt if side.end == HOT else dt) > problem.approach[stream, utility] - 1e-6


@compiled
def bind(problem: Record, work: Record, unit: Record) -> bool:
    """Sets a unit's cost law and approach from its two sides. False if they may not be matched."""
    hot, cold = as_int64(unit.side[HOT]), as_int64(unit.side[COLD])
    touch_unit(problem, work, unit)
    unit.law = problem.law_of[hot, cold]
    unit.approach = problem.approach[hot, cold]
    last = max(hot, cold)
    unit.is_outlet = problem.sides - 4 <= last < problem.sides - 2
    unit.is_artificial = last >= problem.sides - 2
    unit.has_soft_return = last >= problem.streams and problem.side[last].required < 1.0
    return unit.law != NONE


@compiled
def new_unit(problem: Record, net: Record, work: Record, side: int, other: int, duty: float) -> int:
    """A unit between two sides, on no route yet; NONE if there can be none."""
    number = 0
    while number < net.slots and net.unit[number].alive:
        number += 1
    if number == MAX_UNITS:
        return NONE
    net.slots = max(net.slots, number + 1)
    unit, end = net.unit[number], problem.side[side].end
    unit.side[end], unit.side[1 - end] = side, other
    unit.alive, unit.enlarged, unit.original, unit.shells, unit.duty = True, False, NONE, 0, duty
    work.locked[number] = True
    work.newest, work.additions = number, work.additions + 1
    return number if bind(problem, work, unit) else NONE


@compiled
def detach(problem: Record, net: Record, work: Record, number: int, end: int) -> None:
    """Takes one end of a unit off its stream's route."""
    side = as_int64(net.unit[number].side[end])
    if side < problem.streams:
        touch(problem, work, side)
        take_out(net.route[side], number)


@compiled
def remove_unit(problem: Record, net: Record, work: Record, number: int) -> None:
    """Takes a unit out of the network, and leaves the heat balances open."""
    for end in range(2):
        detach(problem, net, work, number, end)
    net.unit[number].alive = False


@compiled
def attach(problem: Record, net: Record, number: int, end: int, near: int) -> bool:
    """Puts one end of a unit on its stream: next to the token at `near`, or anywhere if that is NONE."""
    unit = net.unit[number]
    side = unit.side[end]
    if side >= problem.streams:
        return True
    route = net.route[side]
    if not has_room(route):
        return False
    other = as_int64(unit.side[1 - end])
    is_final_utility = (
        near == NONE and other >= problem.streams and can_finish(problem, as_int64(side), other)
    )
    if route.length == 0 or (is_final_utility and chance(AT_OUTLET)):
        insert(route, route.length, number)
    elif problem.side[side].max_branches > 1 and chance(IN_PARALLEL):
        put_beside(route, number, random_position(route) if near == NONE else near, chance(NESTED))
    else:
        insert(
            route,
            random_below(route.length + 1) if near == NONE else near + random_below(as_int64(2)),
            number,
        )
    return True


@compiled
def add_unit(problem: Record, net: Record, work: Record, side: int, other: int, duty: float) -> bool:
    """Adds a unit at a random position on each of its streams. False if it cannot be added."""
    number = new_unit(problem, net, work, side, other, duty)
    if number == NONE:
        return False
    for end in range(2):  # noqa: SIM110 (numba has no generators)
        if not attach(problem, net, number, end, as_int64(NONE)):
            return False
    return True
