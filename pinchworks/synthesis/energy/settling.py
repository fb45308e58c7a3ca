"""The best duties and fractions for a layout: one LP after another, until the exact check agrees."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from pinchworks.control import Control
from pinchworks.synthesis.energy.design import Design, judge
from pinchworks.synthesis.energy.duty_program import DutyProgram, Scope
from pinchworks.synthesis.energy.layout import Layout, exchangers_on, spans_of
from pinchworks.synthesis.energy.problem import Problem

ROUNDS = 14
NEIGHBOURHOOD = 16  # streams that a local change may disturb
ROUNDING = 1e-8  # in an LP's violation


class Bar(NamedTuple):
    """What a changed design may not exceed."""

    heating: float = math.inf
    violation: float = 0.0


NO_BAR = Bar(math.inf, math.inf)


def scope_around(problem: Problem, layout: Layout, centre: Iterable[int] | None) -> Scope:
    """These streams and the nearest of those that they exchange heat with; with no centre, all."""
    if centre is None or len(problem.streams) <= NEIGHBOURHOOD:
        return Scope(problem.streams, {})
    queue = [side for side in dict.fromkeys(centre) if not problem.is_utility(side)]
    for stream in queue:
        for number in exchangers_on(layout.paths[stream]):
            other = sum(layout.matches[number][:2]) - stream
            if len(queue) < NEIGHBOURHOOD and not problem.is_utility(other) and other not in queue:
                queue.append(other)
    return Scope(dict.fromkeys(queue), spans_of(problem, layout))


def settle(
    problem: Problem,
    layout: Layout,
    goal: float,
    bar: Bar = NO_BAR,
    centre: Iterable[int] | None = None,
    *,
    reach: float = 1.0,
    by_price: bool = False,
    control: Control | None = None,
) -> Design | None:
    """The layout with its least violation and then its least heating, or None if it cannot pass the bar.

    It stops once a sound design reaches `goal`. Limits on the shape of a route are the caller's concern.
    """
    scope, unit = scope_around(problem, layout, centre), problem.total_duty / len(problem.streams)
    best: Design | None = None
    least, last = (bar.violation, bar.heating), math.inf
    for _ in range(ROUNDS):
        outcome = DutyProgram(problem, layout, scope, reach, by_price).solve(control)
        if outcome is None:
            break
        loosened, layout = len(outcome.layout.matches) < len(layout.matches), outcome.layout
        foreseen = outcome.violation if outcome.violation > ROUNDING else 0.0
        over = max(0.0, outcome.heating - bar.heating) / unit + max(0.0, foreseen - bar.violation)
        merit = outcome.heating / unit + foreseen
        gain, last = last - merit, merit
        if over > 0:
            if loosened or (outcome.hemmed_in and gain > 0.4 * over):
                continue
            break
        design = judge(problem, layout)
        violation = sum(fault.size for fault in design.faults if not fault.of_shape)
        if (violation, design.heating) <= least:
            best, least = design, (violation, design.heating)
        exact = violation <= foreseen * (1 + 1e-4)
        if exact and not violation and design.heating <= goal:
            break
        if not loosened and not (outcome.hemmed_in and gain > 1e-5):
            if exact:
                break
            reach /= 2
    return best
