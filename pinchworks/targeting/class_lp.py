"""Utility duties where one shifted scale will not do.

A utility with a whole approach of its own stands at another shifted temperature for each contribution that
the streams have. So each class of streams, of one kind and contribution, gets a cascade of its own for the
utilities' heat, and what they leave of every class is exchanged in the common one. The other utilities
stand at one temperature for all, and the classes share their heat out interval by interval.
"""

import numpy as np

from pinchworks.highs import Program, Solver
from pinchworks.targeting.levels import Levels
from pinchworks.targeting.placement_lp import SIZE
from pinchworks.thermal.intervals import Intervals

MOST_CELLS = 20_000  # classes times intervals: about a second
EVERY_CLASS = -1


class ClassModel:
    def __init__(self, levels: Levels) -> None:
        self.levels, cascade = levels, levels.cascade
        self.unit = (cascade.hot_duty + cascade.cold_duty) / SIZE
        keys = np.column_stack((cascade.segments.is_hot, cascade.segments.contribution(cascade.dt_min)))
        classes, self.class_of_segment = np.unique(keys, axis=0, return_inverse=True)
        self.class_is_hot = classes[:, 0] > 0
        # An offer is a utility as one class sees it, or as all do.
        pairs = [
            (level, EVERY_CLASS if utility.dt_min is None else number)
            for level, utility in enumerate(levels.utilities)
            for number in np.flatnonzero(self.class_is_hot != levels.is_hot[level]).tolist()
        ]
        self.offer_level, self.offer_class = np.unique(pairs, axis=0).T
        offers = levels.segments[self.offer_level]
        whole = np.array([utility.dt_min for utility in levels.utilities], dtype=float)[self.offer_level]
        has_whole = ~np.isnan(whole)
        offers.own_contribution[has_whole] = (whole - classes[self.offer_class, 1])[has_whole]
        self.intervals = Intervals(*(cascade.segments + offers).shifted(cascade.dt_min))

    @property
    def is_too_large(self) -> bool:
        return len(self.class_is_hot) * len(self.intervals.width) > MOST_CELLS

    def solve(self, objectives: list[np.ndarray]) -> np.ndarray | None:
        """Minimises each objective among the optima of those before it. None if no duties fit."""
        program = Program()
        offers = program.add_columns(len(self.offer_level))
        self._add_balances(program, offers)
        costs = [(each / np.abs(each).max())[self.offer_level] for each in objectives if each.any()]
        rows = [program.add_row(offers, cost) for cost in costs]
        solver, duties = Solver(program), None
        for cost, row in zip(costs, rows, strict=True):
            solver.set_costs(offers, cost)
            solution = solver.solve()
            if solution.stop != "optimal":
                break
            solver.set_row_bounds(np.array([row]), -np.inf, solution.objective)
            duties = (
                np.bincount(self.offer_level, solution.values[offers], len(self.levels.is_hot)) * self.unit
            )
        return None if duties is None else np.where(duties > self.levels.cascade.noise, duties, 0.0)

    def _add_balances(self, program: Program, offers: np.ndarray) -> None:
        streams = len(self.class_of_segment)
        duty = self.levels.cascade.segments.duty / self.unit
        signs = np.where(self.class_is_hot, 1.0, -1.0)
        heats = [
            self.intervals.spread(
                np.concatenate((duty * (self.class_of_segment == number), np.zeros(len(offers))))
            )
            for number in range(len(signs))
        ]
        common = _add_cascade(program, signs @ np.array(heats))
        shared = {sign: program.add_rows(len(common), lower=0.0, upper=0.0) for sign in (1.0, -1.0)}
        takers = {}  # by class, the rows that its offers enter
        for number, (sign, heat) in enumerate(zip(signs, heats, strict=True)):
            own = takers[number] = _add_cascade(program, np.zeros(len(heat)))
            on_utility, on_shared = program.add_columns(len(heat), upper=heat), program.add_columns(len(heat))
            program.add_entries(common, on_utility, -sign)
            program.add_entries(own, [on_utility, on_shared], [[sign], [-sign]])
            program.add_entries(shared[sign], on_shared, sign)
        for offer, (level, number) in enumerate(zip(self.offer_level, self.offer_class, strict=True)):
            sign = -1.0 if self.levels.is_hot[level] else 1.0  # of the classes that it serves
            span = slice(self.intervals.first[streams + offer], self.intervals.last[streams + offer])
            rows, width = takers.get(number, shared[sign])[span], self.intervals.width[span]
            program.add_entries(rows, offers[offer], -sign * (width / width.sum() if width.any() else 1.0))


def _add_cascade(program: Program, surplus: np.ndarray) -> np.ndarray:
    """One balance for each interval, with heat passing only downwards and none leaving at the ends."""
    rows = program.add_rows(len(surplus), lower=-surplus, upper=-surplus)
    passing = program.add_columns(len(surplus) - 1)
    program.add_entries(rows[:-1], passing, 1.0)
    program.add_entries(rows[1:], passing, -1.0)
    return rows
