"""Finds the coarsest cells that reach the least heating, since fewer cells need fewer exchangers."""

from collections.abc import Callable

import numpy as np

from pinchworks.highs import Floats, Indices
from pinchworks.synthesis.energy.allotment import PRECISION, Allotment, groups_of
from pinchworks.synthesis.energy.impatience import Impatient
from pinchworks.synthesis.energy.ladder import stream_ladder
from pinchworks.synthesis.energy.problem import Problem

CELL_COUNTS = (3, 10, 30)  # over the plant's range of temperature
MOST_BOXES = 60_000
QUICK_BOXES = 5_000  # an LP this small is solved however short the time


def allot(problem: Problem, target: float, hurried: Callable[[], bool]) -> Allotment:
    """`target` is the least heating with no rules. Refuses a plant that no network can serve."""
    reaches = _reaches(problem)
    ladder = stream_ladder(problem, reaches)
    count = len(ladder.levels)
    pinch = ladder.cascade(np.array(problem.is_hot[: len(problem.streams)])).argmin()
    latent = ladder.levels[1:][np.diff(ladder.levels) == 0]
    keys = np.flatnonzero(np.isin(ladder.levels, [*reaches, *latent, ladder.levels[pinch]]))

    def rungs(cells: int) -> Indices:
        return np.union1d(keys, np.linspace(0, count - 1, min(cells + 1, count)).round().astype(np.intp))

    coarse = Allotment(problem, ladder, rungs(CELL_COUNTS[0]))
    if coarse.heating <= target:
        return coarse
    owners = len(set(groups_of(problem).values())) / 2 + len(problem.utilities)
    boxes = np.count_nonzero(np.diff(ladder.heat)) * owners
    control = Impatient(hurried) if boxes > QUICK_BOXES and coarse.heating < np.inf else None
    if control and hurried():
        return coarse
    fine = Allotment(problem, ladder, rungs(int(count * MOST_BOXES / boxes)), control)
    if min(coarse.heating, fine.heating) == np.inf:
        raise fine.refusal()
    least = fine.heating + PRECISION * problem.total_duty
    if coarse.heating <= least:
        return coarse
    keys = np.union1d(keys, np.add.outer(fine.pinches(), [-1, 0, 1]))
    middling = (Allotment(problem, ladder, rungs(cells), control) for cells in CELL_COUNTS if cells < count)
    return next((allotment for allotment in middling if allotment.heating <= least), fine)


def _reaches(problem: Problem) -> Floats:
    """The shifted temperatures of each stream that the two ends of each utility can just serve."""
    levels = [np.empty(0)]
    for stream in problem.streams:
        sign = 1 if problem.is_hot[stream] else -1
        for utility in problem.utilities_for(stream):
            approach = problem.approach(*problem.pair(stream, utility))
            levels.append(problem.shifted(stream, problem.curves[utility].corners[1] + sign * approach))
    return np.unique(np.concatenate(levels))
