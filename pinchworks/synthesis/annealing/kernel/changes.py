"""How a network differs from the starting network: which exchangers it keeps, and which have moved."""

from pinchworks.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.editing import chance, order_of
from pinchworks.synthesis.annealing.kernel.records import COLD, HOT, NONE, Record

# The chances that a repiped original keeps its job, that an idle one takes a new job, and that it then grows.
KEEP_ORIGINAL, REUSE_ORIGINAL, ENLARGE_REUSED = 0.9, 0.5, 0.5


@compiled
def keeps_its_sides(problem: Record, unit: Record, original: int) -> bool:
    """Whether a unit joins the sides that this original did."""
    side = problem.original[original].side
    return side[HOT] == unit.side[HOT] and side[COLD] == unit.side[COLD]


@compiled
def _can_serve(problem: Record, unit: Record, original: int) -> bool:
    """An installed exchanger can be repiped to other streams of its cost class, but keeps its utility."""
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
            original = as_int64(unit.original)
            is_active = work.is_active[min(unit.side[HOT], unit.side[COLD])]
            if (
                not is_active
                or keeps_its_sides(problem, unit, original)
                or (_can_serve(problem, unit, original) and chance(KEEP_ORIGINAL))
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
                keeps_its_sides(problem, unit, original)
                or (_can_serve(problem, unit, original) and chance(REUSE_ORIGINAL))
            ):
                unit.original, unit.enlarged, work.marked[original] = original, chance(ENLARGE_REUSED), True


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
def count_changes(problem: Record, net: Record, work: Record) -> tuple[int, int, int]:
    """How many exchangers are added, removed, enlarged or repiped; then those added, and those repiped."""
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        unit.repiped = unit.original != NONE and not keeps_its_sides(problem, unit, as_int64(unit.original))
    # In the streams' own order, so that which unit is marked does not depend on the move that led here.
    for stream in range(problem.streams):
        if work.is_active[stream]:
            _mark_resequenced(problem, net, stream)
    changes, added, repiped = 0, 0, 0
    for number in range(problem.originals):
        changes += not problem.original[number].may_idle  # as removed, unless it is found below
    for number in range(net.slots):
        unit = net.unit[number]
        if not unit.alive or unit.is_outlet:
            continue
        if unit.original == NONE:
            added += 1
        else:
            repiped += unit.repiped
            changes += as_int64(unit.repiped or unit.enlarged) - (
                not problem.original[unit.original].may_idle
            )
    return changes + added, added, repiped
