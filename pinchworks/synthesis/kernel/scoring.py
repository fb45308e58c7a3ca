"""The cost of a whole network, recomputed only where a move has reached."""

import numpy as np

from pinchworks.synthesis.kernel.compiling import compiled
from pinchworks.synthesis.kernel.editing import touch_unit
from pinchworks.synthesis.kernel.originals import count_changes
from pinchworks.synthesis.kernel.records import COLD, HOT, Record
from pinchworks.synthesis.kernel.routes import layout_excess
from pinchworks.synthesis.kernel.sizing import KELVINS_PER_SHARE, locate, shortfall, size, walk

BREACH_PRICE = 3.0  # times the problem's scale


@compiled
def gather(problem: Record, net: Record, work: Record) -> None:
    """Makes active every stream that exchangers join to a touched one, and lists their units."""
    work.unit_count = index = 0
    while index < work.stream_count:
        stream = work.stream[index]
        index += 1
        route, side = net.route[stream], problem.side[stream]
        route.excess = layout_excess(side, route, work)
        for at in range(route.length):
            number = route.token[at]
            if number >= 0:
                unit = net.unit[number]
                touch_unit(problem, work, unit)
                if side.end == HOT or unit.side[HOT] >= problem.streams:
                    work.unit[work.unit_count] = number
                    work.unit_count += 1


@compiled
def is_required(problem: Record, rule: int, unit: Record) -> bool:
    picks = problem.required_side[rule]
    return unit.alive and picks[unit.side[HOT]] and picks[unit.side[COLD]]


@compiled
def required_slack(problem: Record, net: Record, rule: int) -> float:
    duty = 0.0
    for number in range(net.slots):
        if is_required(problem, rule, net.unit[number]):
            duty += net.unit[number].duty
    return KELVINS_PER_SHARE * (duty / problem.required_duty[rule] - 1.0)


@compiled
def settle(problem: Record, net: Record, work: Record) -> None:
    """Adds up all that the active duties cannot change: the other units, and the breaches."""
    cost, violation, tolls, breaches = 0.0, 0.0, 0.0, 0
    for number in range(net.slots):
        unit = net.unit[number]
        if unit.alive:
            tolls += problem.toll
            breaches += max(unit.side[HOT], unit.side[COLD]) >= problem.sides - 2
            if not work.is_active[min(unit.side[HOT], unit.side[COLD])]:
                cost += unit.cost
                violation += unit.violation
    for stream in range(problem.streams):
        breaches += net.route[stream].excess
    work.may_remove = True
    if problem.originals:
        changes, repiped = count_changes(problem, net, work)
        cost += repiped * problem.repiping_cost + changes * problem.change_toll
        tolls += changes * problem.change_toll
        breaches += max(0, changes - problem.most_changes)
        work.may_remove = changes < problem.most_changes
    net.breaches, net.tolls = breaches, tolls
    work.settled_cost, work.settled_violation = cost + breaches * BREACH_PRICE * problem.scale, violation


@compiled
def trace(problem: Record, net: Record, work: Record) -> None:
    """Temperatures on the active streams."""
    work.evaluations += 1
    for index in range(work.stream_count):
        stream = work.stream[index]
        walk(net, work, net.route[stream], problem.side[stream].end)
    for index in range(work.unit_count):
        locate(problem, net.unit[work.unit[index]])


@compiled
def price(problem: Record, net: Record, work: Record) -> float:
    """The cost of a traced network, penalties included."""
    cost, violation = work.settled_cost, work.settled_violation
    for index in range(work.unit_count):
        unit = net.unit[work.unit[index]]
        size(problem, work, unit)
        cost += unit.cost
        violation += unit.violation
    for rule in range(problem.requirements):
        violation += shortfall(work, required_slack(problem, net, rule))
    net.violation, net.cost = violation, cost + work.stiffness * violation
    if not net.cost < np.inf:
        net.cost = np.inf
    return net.cost
