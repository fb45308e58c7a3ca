"""Adding, removing and rewiring units, while keeping track of the streams that this touches."""

from pinchworks.synthesis.capacity import MOST_UNITS
from pinchworks.synthesis.kernel.compiling import compiled, wide
from pinchworks.synthesis.kernel.records import COLD, HOT, NONE, Record
from pinchworks.synthesis.kernel.routes import (
    below,
    chance,
    copy_route,
    has_room,
    insert,
    put_beside,
    random_position,
    take_out,
)

LEAST_APPROACH = 0.01  # K; at zero the area has no bound
# The chances that a unit goes on a branch, that this may nest, and that a heater or cooler goes last.
IN_PARALLEL, NESTED, AT_OUTLET = 0.38, 0.1, 0.8


@compiled
def touch(problem: Record, work: Record, side: int) -> None:
    if side < problem.streams and not work.is_active[side]:
        work.is_active[side] = True
        work.stream[work.stream_count] = side
        work.stream_count += 1


@compiled
def touch_unit(problem: Record, work: Record, unit: Record) -> None:
    for end in range(2):
        touch(problem, work, wide(unit.side[end]))


@compiled
def forget_touches(work: Record) -> None:
    for index in range(work.stream_count):
        work.is_active[work.stream[index]] = False
    work.stream_count = 0


@compiled
def _is_touched(unit: Record, work: Record) -> bool:
    return unit.alive and (work.is_active[unit.side[HOT]] or work.is_active[unit.side[COLD]])


@compiled
def copy_touched(source: Record, target: Record, work: Record) -> None:
    """Makes two networks equal again that differ only on the touched streams."""
    for number in range(max(source.slots, target.slots)):
        if _is_touched(source.unit[number], work) or _is_touched(target.unit[number], work):
            target.unit[number] = source.unit[number]
    for index in range(work.stream_count):
        copy_route(source.route[work.stream[index]], target.route[work.stream[index]])
    target.cost, target.violation, target.breaches = source.cost, source.violation, source.breaches
    target.slots, target.tolls = source.slots, source.tolls


@compiled
def approach_between(problem: Record, hot: int, cold: int) -> float:
    own = max(problem.side[hot].own_approach, problem.side[cold].own_approach)
    shared = problem.side[hot].contribution + problem.side[cold].contribution
    return max(LEAST_APPROACH, own if own >= 0 else shared)


@compiled
def can_finish(problem: Record, stream: int, utility: int) -> bool:
    """Whether the utility can bring the stream to its very target."""
    side = problem.side[stream]
    last = problem.segment[side.last]
    gap = problem.segment[problem.side[utility].first].temperature
    gap -= last.temperature + last.slope * (side.duty - last.heat)
    return (-gap if side.end == HOT else gap) > approach_between(problem, stream, utility) - 1e-6


@compiled
def bind(problem: Record, work: Record, unit: Record) -> bool:
    """Looks up what follows from a unit's two sides. False if they may not meet."""
    hot, cold = wide(unit.side[HOT]), wide(unit.side[COLD])
    touch_unit(problem, work, unit)
    unit.law = problem.law_of[hot, cold]
    unit.approach = approach_between(problem, hot, cold)
    return unit.law != NONE


@compiled
def new_unit(problem: Record, net: Record, work: Record, side: int, other: int, duty: float) -> int:
    """A unit between two sides, on no route yet; NONE if there can be none."""
    number = 0
    while number < net.slots and net.unit[number].alive:
        number += 1
    if number == MOST_UNITS:
        return NONE
    net.slots = max(net.slots, number + 1)
    unit, end = net.unit[number], problem.side[side].end
    unit.side[end], unit.side[1 - end] = side, other
    unit.alive, unit.enlarged, unit.original, unit.shells, unit.duty = True, False, NONE, 0, duty
    work.locked[number] = True
    return number if bind(problem, work, unit) else NONE


@compiled
def detach(problem: Record, net: Record, work: Record, number: int, end: int) -> None:
    side = wide(net.unit[number].side[end])
    if side < problem.streams:
        touch(problem, work, side)
        take_out(net.route[side], number)


@compiled
def remove_unit(problem: Record, net: Record, work: Record, number: int) -> None:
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
    other = wide(unit.side[1 - end])
    is_trim = near == NONE and other >= problem.streams and can_finish(problem, wide(side), other)
    if route.length == 0 or (is_trim and chance(AT_OUTLET)):
        insert(route, route.length, number)
    elif problem.side[side].most_branches > 1 and chance(IN_PARALLEL):
        put_beside(route, number, random_position(route) if near == NONE else near, chance(NESTED))
    else:
        insert(route, below(route.length + 1) if near == NONE else near + below(wide(2)), number)
    return True


@compiled
def add_unit(problem: Record, net: Record, work: Record, side: int, other: int, duty: float) -> bool:
    """A new unit, anywhere on its streams."""
    number = new_unit(problem, net, work, side, other, duty)
    if number == NONE:
        return False
    for end in range(2):  # noqa: SIM110 (numba has no generators)
        if not attach(problem, net, number, end, wide(NONE)):
            return False
    return True
