"""What every search starts from: the least heating, a design that reaches it, and the unit targets."""

from collections.abc import Callable

import numpy as np

from pinchworks.synthesis.energy.allotment import Allotment
from pinchworks.synthesis.energy.construction import Builder, Plan
from pinchworks.synthesis.energy.design import judge
from pinchworks.synthesis.energy.ladder import stream_ladder
from pinchworks.synthesis.energy.problem import Problem
from pinchworks.synthesis.energy.refinement import allot
from pinchworks.synthesis.energy.sweep import Style
from pinchworks.targeting.units import exchangers_at_min_energy
from pinchworks.thermal.cascade import heat_cascade

HEATING_TOLERANCE = 2e-9  # of all the streams' duty


class Groundwork:
    """`first` reaches `goal` and keeps every rule, unless a limit on a stream's shape stands in the way."""

    def __init__(self, problem: Problem, random: np.random.Generator, hurried: Callable[[], bool]) -> None:
        ladder = stream_ladder(problem)
        cascade = ladder.cascade(np.array(problem.is_hot[: len(problem.streams)]))
        tolerance = HEATING_TOLERANCE * problem.total_duty
        self.goal = float(cascade[-1]) + tolerance
        self.whole = Plan.whole_streams(problem, ladder)
        self.allotment: Allotment | None = None
        first = None
        if not problem.requirements and problem.allowed[np.ix_(problem.hots, problem.colds)].all():
            first = judge(problem, Builder(problem, self.whole, Style(), random, hurried).build())
        if first is None or first.faults or first.heating > self.goal:
            self.allotment = allot(problem, self.goal, hurried)
            self.goal = self.allotment.heating + tolerance
            first = judge(
                problem, Builder(problem, self.allotment.plan(random), Style(), random, hurried).build()
            )
        self.first = first.layout
        cooling = cascade[0] + self.goal - cascade[-1]
        utilities = int(self.goal > 2 * tolerance) + int(cooling > 2 * tolerance)
        self.overall_target = len(problem.streams) + utilities - 1
        self.unit_target = max(self.overall_target, exchangers_at_min_energy(heat_cascade(problem.plant)))
