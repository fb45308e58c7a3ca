"""Column generation: of the many arcs of a large model, only those that the duals call for are built."""

import numpy as np

from pinchworks.highs import PRIMAL_SIMPLEX, Floats, Indices, Solution, Solver
from pinchworks.lp.clock import Clock
from pinchworks.lp.transshipment import ABSENT, Arcs, Transshipment

FEW_ARCS = 5000  # so many are built at once
FEW_GAINS = 200
LEAST_GAIN = 1e-6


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
            self._add(self._unbuilt(self._first_arcs()))

    def solve(self) -> Solution:
        """Infeasible only speaks for the arcs built so far, unless the model `is_whole`."""
        while True:
            solution = self.clock.solve(self.solver)
            if self.is_whole or solution.stop != "optimal":
                return solution
            arcs = self._unbuilt(self._gainful(solution.duals))
            if not len(arcs.hot):
                return solution
            if len(arcs.hot) < FEW_GAINS:
                # Else the same pair would be called for in the next interval, and the next, a round each.
                arcs = self._unbuilt(self._arcs_of(arcs.hot, arcs.cold))
            self.solver.set_options(simplex_strategy=PRIMAL_SIMPLEX)
            self._add(arcs)

    def _add(self, arcs: Arcs) -> None:
        columns = self.solver.add_columns(len(arcs.hot), *self.model.entries(arcs), 1.0)
        self.columns = np.concatenate((self.columns, columns))
        self.arcs = Arcs(*np.concatenate((self.arcs, arcs), axis=1))

    def _first_arcs(self) -> Indices:
        """Every arc of a utility, and one more for each cell, drawn by chance."""
        model, is_utility = self.model, self.model.problem.is_utility
        hots, colds = (is_utility[[group[0] for group in groups]] for groups in (model.hots, model.colds))
        drawn = self._gainful(np.ones(model.program.row_count))
        pairs = np.nonzero(model.allowed & (hots[:, None] | np.append(colds, False)))
        return np.union1d(drawn, self._arcs_of(*pairs))

    def _arcs_of(self, hots: Indices, colds: Indices) -> Indices:
        pairs, intervals = np.nonzero(
            (self.model.hot_rows[hots] != ABSENT) & (self.model.cold_rows[colds] != ABSENT)
        )
        return np.ravel_multi_index((hots[pairs], colds[pairs], intervals), self._shape)

    def _gainful(self, duals: Floats) -> Indices:
        """For each cold group and interval, the arc that gains most. Chance spreads the many ties."""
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
        return np.concatenate(found)

    def _unbuilt(self, places: Indices) -> Arcs:
        """From places in the block of all arcs."""
        new = np.setdiff1d(places, np.ravel_multi_index(self.arcs, self._shape))
        return Arcs(*np.unravel_index(new, self._shape))
