"""The variables of Newton's method, and the derivatives of every duty and position in them.

Heat can be shifted round each loop of exchangers, and along each path between utilities, without opening a
balance. Those shifts are the first variables, and the logarithms of the branch weights are the rest.
"""

from pinchworks.compiling import as_int64, compiled
from pinchworks.synthesis.annealing.kernel.editing import (
    branch_end,
    is_idle,
    must_mix_isothermally,
    random_below,
)
from pinchworks.synthesis.annealing.kernel.records import (
    CLOSE,
    HOT,
    MAX_VARIABLES,
    NEXT,
    NONE,
    OPEN,
    UNREACHED,
    Record,
)
from pinchworks.synthesis.annealing.kernel.temperatures import (
    ENTRY,
    EXIT,
    FLOW,
    OUTER_FLOW_RATIO,
    branch_load,
    enter_split,
)

MAX_LOOPS = 2 * MAX_VARIABLES // 3


@compiled
def _span_tree(problem: Record, net: Record, work: Record) -> None:
    """Marks a spanning forest of the active streams, rooted in the utilities wherever it can be.

    Idle units are marked too, so that every unmarked unit closes a loop.
    """
    for index in range(work.stream_count):
        work.reached_by[work.stream[index]] = UNREACHED
    count = 0
    for index in range(work.unit_count):
        number = work.unit[index]
        side = net.unit[number].side
        stream = min(side[0], side[1])
        work.marked[number] = is_idle(net.unit[number])
        if (
            not work.marked[number]
            and max(side[0], side[1]) >= problem.streams
            and work.reached_by[stream] == UNREACHED
        ):
            work.reached_by[stream], work.queue[count], work.marked[number] = number, stream, True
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
            if number >= 0 and not work.marked[number]:
                other = net.unit[number].side[1 - end]
                if other < problem.streams and work.reached_by[other] == UNREACHED:
                    work.reached_by[other], work.queue[count], work.marked[number] = number, other, True
                    count += 1


@compiled
def choose_variables(problem: Record, net: Record, work: Record) -> None:
    """Numbers the loops and branch weights. Where there are more than fit, takes a random run of them."""
    _span_tree(problem, net, work)
    loops = 0
    for index in range(work.unit_count):
        loops += not work.marked[work.unit[index]]
    skip = random_below(loops - MAX_LOOPS + 1) if loops > MAX_LOOPS else 0
    work.loops = work.variables = min(loops, MAX_LOOPS)
    for index in range(work.stream_count):
        stream = work.stream[index]
        route = net.route[stream]
        for at in range(route.length):
            work.variable_of[stream, at] = NONE
            if (
                route.token[at] == NEXT
                and not must_mix_isothermally(problem.side[stream], route, at)
                and work.variables < MAX_VARIABLES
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
        stream, sign = as_int64(net.unit[number].side[end]), -1.0
        while stream < problem.streams and work.reached_by[stream] != NONE:
            above = work.reached_by[stream]
            work.d_duty[above, variable] += sign
            stream, sign = as_int64(net.unit[above].side[1 - problem.side[stream].end]), -sign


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
def _differentiate_split(
    net: Record, work: Record, stream: int, at: int, depth: int, flow_ratio: float
) -> None:
    route, split, d_split = net.route[stream], work.split[depth], work.d_split[depth]
    enter_split(net, route, at, split, 0.0, flow_ratio)
    for variable in range(work.variables):
        d_split[ENTRY, variable] = work.d_position[variable]
        d_split[EXIT, variable] = work.d_position[variable] + split[EXIT] * work.d_flow_ratio[variable]
        d_split[OUTER_FLOW_RATIO, variable] = work.d_flow_ratio[variable]
        d_split[FLOW, variable] = 0.0
    while route.token[at] != CLOSE:
        end = branch_end(route, at)
        load, weight = _branch_derivative(net, work, route, at, end), route.weight[at] / split[FLOW]
        for variable in range(work.loops):
            d_split[EXIT, variable] += flow_ratio * work.d_load[variable]
            d_split[FLOW, variable] += weight * work.d_load[variable]
        if work.variable_of[stream, at] != NONE:
            d_split[FLOW, work.variable_of[stream, at]] += weight * load
        at = end


@compiled
def differentiate_route(net: Record, work: Record, stream: int, end: int) -> None:
    """Follows `position_units`, with the derivatives of the position, log flow ratio and log flow."""
    route, flow_ratio, depth = net.route[stream], 1.0, as_int64(0)
    for variable in range(work.variables):
        work.d_position[variable] = work.d_flow_ratio[variable] = 0.0
    first = 0 if end == HOT else 2
    for at in range(route.length):
        token = route.token[at]
        if token >= 0:
            duty = net.unit[token].duty
            for variable in range(work.variables):
                position = work.d_position[variable]
                work.d_ends[token, first, variable] = position
                position += flow_ratio * (work.d_duty[token, variable] + duty * work.d_flow_ratio[variable])
                work.d_ends[token, first + 1, variable] = work.d_position[variable] = position
            continue
        if token == OPEN:
            _differentiate_split(net, work, stream, at, depth, flow_ratio)
            depth += 1
        split, d_split = work.split[depth - 1], work.d_split[depth - 1]
        if token == CLOSE:
            flow_ratio, depth = split[OUTER_FLOW_RATIO], depth - 1
            for variable in range(work.variables):
                work.d_position[variable] = d_split[EXIT, variable]
                work.d_flow_ratio[variable] = d_split[OUTER_FLOW_RATIO, variable]
            continue
        load = _branch_derivative(net, work, route, at, branch_end(route, at))
        flow_ratio = split[OUTER_FLOW_RATIO] * split[FLOW] / (load * route.weight[at])
        for variable in range(work.variables):
            work.d_position[variable] = d_split[ENTRY, variable]
            outer = d_split[OUTER_FLOW_RATIO, variable] + d_split[FLOW, variable]
            work.d_flow_ratio[variable] = outer - work.d_load[variable] / load
        if work.variable_of[stream, at] != NONE:
            work.d_flow_ratio[work.variable_of[stream, at]] -= 1.0
