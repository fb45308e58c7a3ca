"""Which units are exchangers of the starting network, and how far the network has moved from it."""

from pinchworks.synthesis.kernel.compiling import compiled, wide
from pinchworks.synthesis.kernel.records import COLD, HOT, NONE, Record
from pinchworks.synthesis.kernel.routes import chance, order_of


@compiled
def _is_home(problem: Record, unit: Record, original: int) -> bool:
    side = problem.original[original].side
    return side[HOT] == unit.side[HOT] and side[COLD] == unit.side[COLD]


@compiled
def _can_serve(problem: Record, unit: Record, original: int) -> bool:
    """An installed exchanger can be piped to other streams of its cost class, but keeps its utility."""
    old = problem.original[original]
    for end in range(2):
        if old.side[end] != unit.side[end] and max(old.side[end], unit.side[end]) >= problem.streams:
            return False
    return problem.is_retrofit and old.law == unit.law


@compiled
def reuse_originals(problem: Record, net: Record, work: Record) -> None:
    """After a move: frees originals that cannot do their new job, and offers idle ones to new units."""
    for original in range(problem.originals):
        work.marked[original] = False
    for number in range(net.slots):
        unit = net.unit[number]
        if unit.alive and unit.original != NONE:
            original = wide(unit.original)
            is_active = work.is_active[min(unit.side[HOT], unit.side[COLD])]
            if (
                not is_active
                or _is_home(problem, unit, original)
                or (_can_serve(problem, unit, original) and chance(0.9))
            ):
                work.marked[original] = True
            else:
                unit.original, unit.enlarged = NONE, False
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        for original in range(problem.originals):
            if unit.original != NONE:
                break
            if not work.marked[original] and (
                _is_home(problem, unit, original) or (_can_serve(problem, unit, original) and chance(0.5))
            ):
                unit.original, unit.enlarged, work.marked[original] = original, chance(0.5), True


@compiled
def _stays(net: Record, token: int) -> bool:
    return token >= 0 and net.unit[token].original != NONE and not net.unit[token].repiped


@compiled
def _mark_resequenced(problem: Record, net: Record, stream: int) -> None:
    """Marks as repiped the unit that is out of order with most others, until the rest stand as they did."""
    route, end = net.route[stream], problem.side[stream].end
    while True:
        worst, most = NONE, 0
        for at in range(route.length):
            if not _stays(net, route.token[at]):
                continue
            before, conflicts = problem.original_order[end, net.unit[route.token[at]].original], 0
            for other in range(route.length):
                if other != at and _stays(net, route.token[other]):
                    conflicts += order_of(route, at, other) != before[net.unit[route.token[other]].original]
            if conflicts > most:
                worst, most = at, conflicts
        if worst == NONE:
            return
        net.unit[route.token[worst]].repiped = True


@compiled
def count_changes(problem: Record, net: Record, work: Record) -> tuple[int, int]:
    """How many exchangers are added, removed, enlarged or repiped, and how many of those are repiped."""
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        unit.repiped = unit.original != NONE and not _is_home(problem, unit, wide(unit.original))
    # In the streams' own order, so that the blame does not depend on the move that led here.
    for stream in range(problem.streams):
        if work.is_active[stream]:
            _mark_resequenced(problem, net, stream)
    changes, repiped = problem.originals, 0
    for number in range(net.slots):
        unit = net.unit[number]
        if unit.alive:
            repiped += unit.repiped
            changes += 1 if unit.original == NONE else 0 if unit.repiped or unit.enlarged else -1
    return changes, repiped
