"""Reading and editing a stream's route."""

import numpy as np

from pinchworks.synthesis.kernel.compiling import compiled, wide
from pinchworks.synthesis.kernel.records import CLOSE, MOST_TOKENS, NEXT, NONE, OPEN, Record


@compiled
def below(count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(np.random.random() * count)


@compiled
def chance(probability: float) -> bool:
    return np.random.random() < probability


@compiled
def position_of(route: Record, unit: int) -> int:
    for at in range(route.length):
        if route.token[at] == unit:
            return at
    return NONE


@compiled
def random_position(route: Record) -> int:
    """Where some unit stands. The route must not be empty."""
    while True:
        at = below(route.length)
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
    depth = 0
    for earlier in range(at):
        depth += (route.token[earlier] == OPEN) - (route.token[earlier] == CLOSE)
    return depth


@compiled
def is_nested(route: Record) -> bool:
    depth = 0
    for at in range(route.length):
        depth += (route.token[at] == OPEN) - (route.token[at] == CLOSE)
        if depth > 1:
            return True
    return False


@compiled
def insert(route: Record, at: int, token: int) -> None:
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
    return route.length + 4 <= MOST_TOKENS


@compiled
def put_beside(route: Record, unit: int, at: int, may_nest: bool) -> None:
    """Puts a unit on a new branch, parallel to the unit at `at` and perhaps to some that follow it."""
    end, depth = branch_end(route, at), depth_at(route, at)
    may_nest = may_nest and not is_nested(route)
    is_alone = depth > 0 and end == at + 1 and route.token[at - 1] != CLOSE and route.token[at - 1] < 0
    if is_alone or depth > 1 or (depth == 1 and not may_nest):
        insert(route, end, unit)
        insert(route, end, wide(NEXT))
        return
    last = at
    while last + 1 < end and (may_nest or route.token[last + 1] >= 0) and depth == 0 and chance(0.35):
        last = step_end(route, last + 1)
    insert(route, last + 1, wide(CLOSE))
    insert(route, last + 1, unit)
    insert(route, last + 1, wide(NEXT))
    insert(route, at, wide(OPEN))


@compiled
def copy_route(source: Record, target: Record) -> None:
    target.length, target.excess = source.length, source.excess
    for at in range(source.length):
        target.token[at] = source.token[at]
        target.weight[at] = source.weight[at]


@compiled
def layout_excess(side: Record, route: Record, work: Record) -> int:
    """By how many exchangers and branches the route passes its stream's limits."""
    units, series, width, depth = 0, 0, 1, 0
    for at in range(route.length):
        token = route.token[at]
        if token >= 0:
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
            series, width = 0, 1
            if token == CLOSE:
                series, width, depth = outer[0] + outer[2], max(outer[1], outer[3]), depth - 1
    return (
        max(0, units - side.most_units)
        + max(0, series - side.most_series)
        + max(0, width - side.most_branches)
    )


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
