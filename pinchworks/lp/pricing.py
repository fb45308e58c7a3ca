"""Column generation: of the many arcs of a large model, only those that the duals call for are built."""

import numpy as np

from pinchworks.highs import Floats, Indices, Solution, Solver
from pinchworks.lp.clock import Clock
from pinchworks.lp.transshipment import ABSENT, Arcs, Transshipment

FEW_ARCS = 5000  # so many are built at once
LEAST_GAIN = 1e-6
PRIMAL_SIMPLEX = 4


class ArcSolver:
    def __init__(self, model: Transshipment, clock: Clock) -> None:
        self.model, self.clock = model, clock
        self.solver = Solver(model.program, presolve="off")
        self.arcs = Arcs(*np.empty((3, 0), dtype=np.intp))
        self.columns: Indices = np.empty(0, dtype=np.intp)
        self._random = np.random.default_rng(0)
        self._shape = (*model.allowed.shape, len(model.problem.intervals))
        self.is_whole = model.arc_count() <= FEW_ARCS
        if self.is_whole:
            self._add(model.all_arcs())
        else:
            self._add(self._first_arcs())

    def solve(self) -> Solution:
        """Infeasible only speaks for the arcs built so far, unless the model `is_whole`."""
        while True:
            solution = self.clock.solve(self.solver)
            if self.is_whole or solution.stop != "optimal":
                return solution
            arcs = self._gainful(solution.duals)
            if not len(arcs.hot):
                return solution
            self.solver.set_options(simplex_strategy=PRIMAL_SIMPLEX)
            self._add(arcs)

    def _add(self, arcs: Arcs) -> None:
        columns = self.solver.add_columns(len(arcs.hot), *self.model.entries(arcs), 1.0)
        self.columns = np.concatenate((self.columns, columns))
        self.arcs = Arcs(*np.concatenate((self.arcs, arcs), axis=1))

    def _first_arcs(self) -> Arcs:
        """Every arc of a utility, and one more for each cell, drawn by chance."""
        model, is_utility = self.model, self.model.problem.is_utility
        hots, colds = (is_utility[[group[0] for group in groups]] for groups in (model.hots, model.colds))
        found = [np.ravel_multi_index(self._gainful(np.ones(model.program.row_count)), self._shape)]
        for hot, cold in np.argwhere(model.allowed & (hots[:, None] | np.append(colds, False))).tolist():
            intervals = np.flatnonzero((model.hot_rows[hot] != ABSENT) & (model.cold_rows[cold] != ABSENT))
            found.append(np.ravel_multi_index((hot, cold, intervals), self._shape))
        return Arcs(*np.unravel_index(np.unique(np.concatenate(found)), self._shape))

    def _gainful(self, duals: Floats) -> Arcs:
        """For each cold group and interval, the new arc that gains most. Chance spreads the many ties."""
        model = self.model
        offers = np.where(model.hot_rows == ABSENT, -np.inf, duals[model.hot_rows])
        bonuses = (model.required_hots.T * duals[model.required_rows]) @ model.required_colds
        bonuses[~model.allowed] = -np.inf
        found = []
        for cold, rows in enumerate(model.cold_rows):
            intervals = np.flatnonzero(rows != ABSENT)
            gains = offers[:, intervals] + bonuses[:, cold, None] + duals[rows[intervals]]
            gains[gains < LEAST_GAIN] = 0.0
            hots = (gains * self._random.uniform(0.5, 1.0, gains.shape)).argmax(axis=0)
            gainful = gains.any(axis=0)
            found.append(np.ravel_multi_index((hots[gainful], cold, intervals[gainful]), self._shape))
        new = np.setdiff1d(np.concatenate(found), np.ravel_multi_index(self.arcs, self._shape))
        return Arcs(*np.unravel_index(new, self._shape))
