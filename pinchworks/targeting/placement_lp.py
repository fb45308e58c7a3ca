"""Utility duties by linear programming, for glides and prices under which the greedy order is not exact.

With H, C, U and W the heat of hot streams, cold streams, hot utilities and cold utilities under a node, the
duties can be exchanged, with no heat going straight from one utility to another, exactly when

    (C - U)(upper) + (W - H)(lower) >= 0    for every pair of nodes with lower <= upper

(Hall's condition; lower = upper is the cascade). Few pairs ever bind, so they are added as they are broken.
"""

import numpy as np

from pinchworks.highs import Program, Solver
from pinchworks.targeting.levels import Levels

SIZE = 5e3  # the streams' heat in the model, which makes the solver's tolerance about the cascade's noise
SEEDS = 24  # cascade rows to start from


def solve_duties(levels: Levels, objectives: list[np.ndarray]) -> np.ndarray | None:
    """Minimises each objective among the optima of those before it. None if no duties fit."""
    model = _Model(levels)
    duties = None
    for objective in objectives:
        if objective.any():
            found = model.minimise(objective / np.abs(objective).max())
            if found is None:
                break
            duties = found
            if model.has_no_tie:
                break
    return None if duties is None else np.where(duties > levels.cascade.noise, duties, 0.0)


class _Model:
    def __init__(self, levels: Levels) -> None:
        self.levels, self.count = levels, len(levels.utilities)
        cascade = levels.cascade
        self.unit = (cascade.hot_duty + cascade.cold_duty) / SIZE
        program, net = Program(), (cascade.cold_duty - cascade.hot_duty) / self.unit
        self.columns = program.add_columns(self.count, upper=SIZE)
        self.solver = Solver(program, presolve="off")
        self.solver.add_dense_rows(np.where(levels.is_hot, 1.0, -1.0)[None], net, net)
        self.has_no_tie = False
        self.pairs: set[tuple[int, int]] = set()
        spaced = np.linspace(0, len(levels.heat_flow) - 1, SEEDS).astype(np.intp)
        nodes = np.unique(np.concatenate((levels.first, levels.last, spaced, [levels.heat_flow.argmin()])))
        self._require(nodes, nodes)

    def minimise(self, objective: np.ndarray) -> np.ndarray | None:
        """The best duties; later calls keep this objective at its least."""
        self.solver.set_costs(self.columns, objective)
        while True:
            solution = self.solver.solve()
            if solution.stop != "optimal":
                return None
            values = solution.values
            broken = self._most_broken(values * self.unit)
            if broken is None:
                # As many limits with a price as there are duties pin every duty down.
                prices = np.abs(np.concatenate((solution.reduced_costs, solution.duals)))
                self.has_no_tie = bool(np.count_nonzero(prices > 1e-6) >= self.count)
                if not self.has_no_tie:
                    self.solver.add_dense_rows(objective[None], -np.inf, objective @ values)
                return values * self.unit
            self._require(np.array(broken[:1]), np.array(broken[1:]))

    def _most_broken(self, duties: np.ndarray) -> tuple[int, int] | None:
        given, taken = self.levels.utility_heat_below(duties)
        spare = taken - self.levels.hot_below
        slack = self.levels.cold_below - given + np.minimum.accumulate(spare)
        upper = int(slack.argmin())
        pair = (upper, int(spare[: upper + 1].argmin()))
        return pair if slack[upper] < -self.levels.cascade.noise and pair not in self.pairs else None

    def _require(self, upper: np.ndarray, lower: np.ndarray) -> None:
        levels = self.levels
        self.pairs.update(zip(upper.tolist(), lower.tolist(), strict=True))
        columns = [
            -levels.share_below(level, upper) if is_hot else levels.share_below(level, lower)
            for level, is_hot in enumerate(levels.is_hot)
        ]
        least = (levels.hot_below[lower] - levels.cold_below[upper]) / self.unit
        self.solver.add_dense_rows(np.array(columns).T, least, np.inf)
