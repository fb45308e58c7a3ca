"""Closing every stream's heat balance again after a move, by passing heat along chains of exchangers."""

from pinchworks.synthesis.kernel.compiling import compiled, wide
from pinchworks.synthesis.kernel.editing import add_unit, can_finish, remove_unit, touch
from pinchworks.synthesis.kernel.records import HOT, NONE, Record
from pinchworks.synthesis.kernel.routes import below, chance

CLOSED = 1e-8  # a balance is closed within this share of the stream's duty
UNREACHED = -2
MOST_CHAINS = 16
# The chances that a chain avoids a unit, that a new unit is built though a chain exists, and that a new unit
# joins two streams that both lack one, where it could be a heater or cooler.
DETOUR, NEW_UNIT, NEW_MATCH = 0.05, 0.07, 0.7


@compiled
def _need(problem: Record, net: Record, stream: int) -> float:
    need, route = problem.side[stream].duty, net.route[stream]
    for at in range(route.length):
        if route.token[at] >= 0:
            need -= net.unit[route.token[at]].duty
    return need if abs(need) > CLOSED * problem.side[stream].duty else 0.0


@compiled
def may_meet(problem: Record, side: int, other: int) -> bool:
    hot, cold = (side, other) if problem.side[side].end == HOT else (other, side)
    return problem.law_of[hot, cold] != NONE


@compiled
def random_utility(problem: Record, stream: int, must_finish: bool) -> int:
    """A utility that may serve the stream, if asked to its very target; failing that, the stand-in."""
    side = problem.side[stream]
    chosen, seen = problem.sides - 1 - side.end, 0
    for utility in range(problem.streams, problem.sides - 2):
        serves = problem.side[utility].end != side.end and may_meet(problem, stream, utility)
        if serves and (not must_finish or can_finish(problem, stream, utility)):
            seen += 1
            chosen = utility if below(seen) == 0 else chosen
    return chosen


@compiled
def _other_end(problem: Record, unit: Record, side: int) -> int:
    return wide(unit.side[1 - problem.side[side].end])


@compiled
def _search(problem: Record, net: Record, work: Record, source: int) -> tuple[int, int, int]:
    """Breadth first to the nearest place that can take up the source's imbalance.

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
        offset = below(route.length)
        for step in range(route.length):
            at = step + offset
            number = route.token[at - route.length if at >= route.length else at]
            if number < 0 or work.locked[number] or number == work.reached_by[stream] or chance(DETOUR):
                continue
            other = _other_end(problem, net.unit[number], stream)
            if other >= problem.streams:
                return stream, wide(number), count
            if work.is_active[other] and work.need[other] != 0 and (work.need[other] > 0) == is_short:
                return stream, wide(number), count
            if work.reached_by[other] == UNREACHED:
                work.reached_by[other], work.queue[count] = number, other
                count += 1
    return source, wide(NONE), count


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
                    if unit.duty <= 1e-3 * CLOSED * most:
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
    stream, seen = NONE, 0
    for index in range(reached):
        candidate = work.queue[index]
        if (work.need[source] > 0) == (problem.side[candidate].end == problem.side[source].end):
            seen += 1
            stream = candidate if below(seen) == 0 else stream
    if stream == NONE:
        for number in range(net.slots):
            work.locked[number] = False
        return True
    most = abs(work.need[source])
    partner = random_utility(problem, stream, chance(0.9))
    for index in range(work.stream_count):
        other = work.stream[index]
        is_opposite = work.need[other] > 0 and problem.side[other].end != problem.side[stream].end
        if is_opposite and may_meet(problem, stream, other) and chance(NEW_MATCH):
            partner, most = other, min(most, work.need[other])
            break
    if partner >= problem.sides - 2 and net.breaches == 0:
        return False
    duty = _pass_along(problem, net, work, source, stream, wide(NONE), most)
    return add_unit(problem, net, work, stream, partner, duty)


@compiled
def rebalance(problem: Record, net: Record, work: Record) -> bool:
    """Units that the move has locked keep their duty for as long as another way is open."""
    for _ in range(MOST_CHAINS):
        source, seen = NONE, 0
        for index in range(work.stream_count):
            stream = work.stream[index]
            work.need[stream] = _need(problem, net, stream)
            if work.need[stream] != 0:
                seen += 1
                source = stream if below(seen) == 0 else source
        if source == NONE:
            return True
        last, outlet, reached = _search(problem, net, work, source)
        if outlet == NONE or chance(NEW_UNIT):
            if not _open_outlet(problem, net, work, source, reached):
                return False
            continue
        most, sink = abs(work.need[source]), _other_end(problem, net.unit[outlet], last)
        if sink < problem.streams:
            most = min(most, abs(work.need[sink]))
        _pass_along(problem, net, work, source, last, outlet, most)
    return False
