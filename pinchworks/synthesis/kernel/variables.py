"""The freedom that a structure leaves, and how every place on a stream depends on it.

Heat can be shifted round each loop of exchangers, and along each path between utilities, without opening a
balance. Those shifts are the first variables; the logarithms of the branch weights are the rest.
"""

from pinchworks.synthesis.kernel.compiling import compiled, wide
from pinchworks.synthesis.kernel.records import CLOSE, HOT, MOST_VARIABLES, NEXT, NONE, OPEN, Record
from pinchworks.synthesis.kernel.routes import below, branch_end
from pinchworks.synthesis.kernel.sizing import (
    ENTRY,
    EXIT,
    FLOW,
    OUTER_STRETCH,
    branch_load,
    enter_split,
)

UNREACHED = -2
MOST_LOOPS = 2 * MOST_VARIABLES // 3


@compiled
def _span_tree(problem: Record, net: Record, work: Record) -> None:
    """Marks a spanning forest of the active streams, rooted in the utilities wherever it can be."""
    for index in range(work.stream_count):
        work.reached_by[work.stream[index]] = UNREACHED
    count = 0
    for index in range(work.unit_count):
        number = work.unit[index]
        side = net.unit[number].side
        stream = min(side[0], side[1])
        work.marked[number] = (
            max(side[0], side[1]) >= problem.streams and work.reached_by[stream] == UNREACHED
        )
        if work.marked[number]:
            work.reached_by[stream], work.queue[count] = number, stream
            count += 1
    root = 0
    for head in range(work.stream_count):
        if head == count:
            while work.reached_by[work.stream[root]] != UNREACHED:
                root += 1
            work.reached_by[work.stream[root]], work.queue[count] = NONE, work.stream[root]
            count += 1
        route, end = net.route[work.queue[head]], problem.side[work.queue[head]].end
        for at in range(route.length):
            number = route.token[at]
            if number >= 0:
                other = net.unit[number].side[1 - end]
                if other < problem.streams and work.reached_by[other] == UNREACHED:
                    work.reached_by[other], work.queue[count], work.marked[number] = number, other, True
                    count += 1


@compiled
def choose_variables(problem: Record, net: Record, work: Record) -> None:
    """Where there are more than fit, a random run of them."""
    _span_tree(problem, net, work)
    loops = 0
    for index in range(work.unit_count):
        loops += not work.marked[work.unit[index]]
    skip = below(loops - MOST_LOOPS + 1) if loops > MOST_LOOPS else 0
    work.loops = work.variables = min(loops, MOST_LOOPS)
    for index in range(work.stream_count):
        stream = work.stream[index]
        route = net.route[stream]
        for at in range(route.length):
            work.variable_of[stream, at] = NONE
            if (
                route.token[at] == NEXT
                and not problem.side[stream].mixes_evenly
                and work.variables < MOST_VARIABLES
            ):
                work.variable_of[stream, at] = work.variables
                work.weight_stream[work.variables], work.weight_token[work.variables] = stream, at
                work.variables += 1
    for index in range(work.unit_count):
        for variable in range(work.variables):
            work.d_duty[work.unit[index], variable] = 0.0
    variable = -skip
    for index in range(work.unit_count):
        if not work.marked[work.unit[index]]:
            if 0 <= variable < work.loops:
                _close_loop(problem, net, work, work.unit[index], variable)
            variable += 1


@compiled
def _close_loop(problem: Record, net: Record, work: Record, number: int, variable: int) -> None:
    """More heat through this unit means less, more, less... through the tree above each of its ends."""
    work.d_duty[number, variable] = 1.0
    for end in range(2):
        stream, sign = wide(net.unit[number].side[end]), -1.0
        while stream < problem.streams and work.reached_by[stream] != NONE:
            above = work.reached_by[stream]
            work.d_duty[above, variable] += sign
            stream, sign = wide(net.unit[above].side[1 - problem.side[stream].end]), -sign


@compiled
def _branch_derivative(net: Record, work: Record, route: Record, at: int, end: int) -> float:
    """Returns a branch's duty, and leaves its derivative in `d_load`."""
    for variable in range(work.variables):
        work.d_load[variable] = 0.0
    for inside in range(at + 1, end):
        if route.token[inside] >= 0:
            for variable in range(work.loops):
                work.d_load[variable] += work.d_duty[route.token[inside], variable]
    return branch_load(net, route, at, end)


@compiled
def _differentiate_split(net: Record, work: Record, stream: int, at: int, depth: int, stretch: float) -> None:
    route, split, d_split = net.route[stream], work.split[depth], work.d_split[depth]
    enter_split(net, route, at, split, 0.0, stretch)
    for variable in range(work.variables):
        d_split[ENTRY, variable] = work.d_place[variable]
        d_split[EXIT, variable] = work.d_place[variable] + split[EXIT] * work.d_stretch[variable]
        d_split[OUTER_STRETCH, variable] = work.d_stretch[variable]
        d_split[FLOW, variable] = 0.0
    while route.token[at] != CLOSE:
        end = branch_end(route, at)
        load, weight = _branch_derivative(net, work, route, at, end), route.weight[at] / split[FLOW]
        for variable in range(work.loops):
            d_split[EXIT, variable] += stretch * work.d_load[variable]
            d_split[FLOW, variable] += weight * work.d_load[variable]
        if work.variable_of[stream, at] != NONE:
            d_split[FLOW, work.variable_of[stream, at]] += weight * load
        at = end


@compiled
def differentiate_route(net: Record, work: Record, stream: int, end: int) -> None:
    """Follows `walk`, carrying the derivatives of the place and of the logarithms of stretch and flow."""
    route, stretch, depth = net.route[stream], 1.0, 0
    for variable in range(work.variables):
        work.d_place[variable] = work.d_stretch[variable] = 0.0
    first = 0 if end == HOT else 2
    for at in range(route.length):
        token = route.token[at]
        if token >= 0:
            duty = net.unit[token].duty
            for variable in range(work.variables):
                place = work.d_place[variable]
                work.d_ends[token, first, variable] = place
                place += stretch * (work.d_duty[token, variable] + duty * work.d_stretch[variable])
                work.d_ends[token, first + 1, variable] = work.d_place[variable] = place
            continue
        if token == OPEN:
            _differentiate_split(net, work, stream, at, depth, stretch)
            depth += 1
        split, d_split = work.split[depth - 1], work.d_split[depth - 1]
        if token == CLOSE:
            stretch, depth = split[OUTER_STRETCH], depth - 1
            for variable in range(work.variables):
                work.d_place[variable] = d_split[EXIT, variable]
                work.d_stretch[variable] = d_split[OUTER_STRETCH, variable]
            continue
        load = _branch_derivative(net, work, route, at, branch_end(route, at))
        stretch = split[OUTER_STRETCH] * split[FLOW] / (load * route.weight[at])
        for variable in range(work.variables):
            work.d_place[variable] = d_split[ENTRY, variable]
            outer = d_split[OUTER_STRETCH, variable] + d_split[FLOW, variable]
            work.d_stretch[variable] = outer - work.d_load[variable] / load
        if work.variable_of[stream, at] != NONE:
            work.d_stretch[work.variable_of[stream, at]] -= 1.0
