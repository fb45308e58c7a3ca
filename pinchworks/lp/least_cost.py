"""The least utility cost under a set of rules, with the free trains' balances solved along with it."""

import math
from collections.abc import Sequence

import numpy as np

from pinchworks.evaporation import solve_train
from pinchworks.highs import Floats, Indices, Solution
from pinchworks.lp.clock import Clock
from pinchworks.lp.free_trains import ACCURACY, TrainRows
from pinchworks.lp.pricing import ArcSolver
from pinchworks.lp.problem import NOISE, Problem
from pinchworks.lp.results import Flow
from pinchworks.lp.rules import Pairing, Rule
from pinchworks.lp.transshipment import ABSENT, Transshipment
from pinchworks.messages import Refusal
from pinchworks.model import Evaporator

MOST_ROWS = 200_000
FREE_STEPS, MOST_STEPS = 8, 40
PROBE = 100 * NOISE
PROBE_TOP_COST = 100.0
UNSERVED = 1e4  # the cost of leaving a probe unserved, over the dearest utility's


class LeastCost:
    """Solved on construction. Slack columns, closed otherwise, let it find how far from feasible it is."""

    def __init__(self, problem: Problem, rules: Sequence[Rule], clock: Clock) -> None:
        self.problem, self.pairing = problem, Pairing(problem, rules)
        hots, colds = list(self.pairing.groups(True)), list(self.pairing.groups(False))
        self.model = model = Transshipment(problem, self.pairing, hots, colds)
        if model.program.row_count > MOST_ROWS:
            raise Refusal(
                f"The rules tell {len(hots) + len(colds)} groups of streams apart, in"
                f" {len(problem.intervals)} temperature intervals: past the limit of {MOST_ROWS} balances."
                " Give fewer rules or segments."
            )
        self.trains = self._add_trains(rules)
        self._add_slacks()
        self._add_probes()
        self.aim_rows = np.array(
            [model.program.add_row(model.duty_columns, aim[model.free_nodes]) for aim in problem.aims()]
        )
        self.arcs = ArcSolver(model, clock)
        self.solver = self.arcs.solver
        self.is_feasible = self.is_settled = False
        self.values = self._settle()
        self.duties = model.duties(self.values)

    def _add_trains(self, rules: Sequence[Rule]) -> list[TrainRows]:
        problem, model = self.problem, self.model
        names = (problem.nodes[index].side.name for index in model.free_nodes)
        duties = dict(zip(names, model.duty_columns.tolist(), strict=True))
        return [
            TrainRows(
                free,
                model.program,
                duties,
                problem.unit,
                [rule.effect for rule in rules if rule.kind == "area" and rule.place == place],
            )
            for place, free in enumerate(problem.free_trains)
        ]

    def _add_slacks(self) -> None:
        model, is_utility = self.model, self.problem.is_utility
        unmet = model.cold_rows[[not is_utility[group[0]] for group in model.colds]]
        left_over = model.hot_rows[[not is_utility[group[0]] for group in model.hots], -1]
        self.slack_rows = np.concatenate((unmet[unmet != ABSENT], left_over, model.required_rows))
        columns = model.program.add_columns(len(self.slack_rows), upper=0.0)
        model.program.add_entries(self.slack_rows, columns, 1.0)
        self.slacks: Indices = np.concatenate([columns, *(train.slacks for train in self.trains)])

    def _add_probes(self) -> None:
        """A further cold stream in every interval, with no heat until marginal costs are asked for."""
        model, program = self.model, self.model.program
        self.probe_rows = program.add_rows(len(self.problem.intervals), lower=0.0, upper=0.0)
        self.unserved = program.add_columns(len(self.probe_rows))
        program.add_entries(self.probe_rows, self.unserved, 1.0)
        model.add_further_cold(self.probe_rows, self.pairing.serves_all)

    def _settle(self) -> Floats:
        """Successive linear programs, until the trains' linear rows agree with their exact balances."""
        values = None
        for step in range(MOST_STEPS):
            for train in self.trains:
                train.linearise(self.solver, values, is_reined=step > FREE_STEPS)
            values = self._cheapest().values
            self.is_settled = all(train.is_accurate(values) for train in self.trains)
            if self.is_settled:
                break
        assert values is not None
        return values

    def _minimise(self, costs: Floats) -> Solution:
        self.solver.set_costs(self.model.duty_columns, costs[self.model.free_nodes])
        return self.arcs.solve()

    def _cheapest(self) -> Solution:
        costs = self.problem.costs()
        solution = self._minimise(costs)
        if not solution.found:
            nearest = self._nearest()
            if nearest.objective < NOISE + ACCURACY * sum(train.size for train in self.trains):
                # Areas that a design or a rating fills exactly may fall short by its rounding.
                for train in self.trains:
                    self.solver.set_bounds(train.slacks, 0.0, np.maximum(nearest.values[train.slacks], 0.0))
                solution = self._minimise(costs)
            if not solution.found:
                self.is_feasible = False
                return nearest
        self.is_feasible = True
        return solution

    def _nearest(self) -> Solution:
        self.solver.set_bounds(self.slacks, 0.0, math.inf)
        self.solver.set_costs(self.slacks, 1.0)
        nearest = self._minimise(np.zeros(len(self.problem.nodes)))
        self.solver.set_bounds(self.slacks, 0.0, 0.0)
        if not nearest.found:
            for free in self.problem.free_trains:
                solve_train(free.train)  # names the effect
            raise Refusal("The evaporators' balances have no solution, whatever the bleeds.")
        return nearest

    def shortfalls(self) -> tuple[list[int], list[int]]:
        """Of an infeasible model, the cold nodes that lack heat and the hot ones that keep some."""
        model, problem = self.model, self.problem
        rows = self.slack_rows[self.values[self.slacks[: len(self.slack_rows)]] > NOISE / 10]
        cells = np.argwhere(np.isin(model.cold_rows, rows)).tolist()
        colds = {node for group, at in cells for node in model.colds[group] if problem.shares[node, at]}
        groups = (model.hots[group] for group in np.flatnonzero(np.isin(model.hot_rows[:, -1], rows)))
        return sorted(colds), [
            min(group, key=lambda node: problem.nodes[node].corners[-1]) for group in groups
        ]

    def group_flows(self) -> list[Flow]:
        heats = self.values[self.arcs.columns[self.arcs.columns < len(self.values)]]
        used = np.flatnonzero(heats > NOISE / 10)
        return list(map(Flow, *(part[used].tolist() for part in (*self.arcs.arcs, heats))))

    def chosen_trains(self) -> tuple[Evaporator, ...]:
        """All the plant's trains, the free ones with their chosen bleeds."""
        chosen = {rows.train.name: rows.chosen(self.values) for rows in self.trains}
        return tuple(chosen.get(train.name, train) for train in self.problem.plant.evaporators)

    def marginals(self, costs: Floats) -> list[float | None]:
        """By interval, the rise of the least of `costs` with demand there.

        With no demand the duals are often not unique, and may understate it. A little demand settles them.
        """
        size = np.abs(costs).max() or 1.0
        for train in self.trains:
            self.solver.set_bounds(train.columns, train.lower, train.upper)
        self.solver.set_row_bounds(self.probe_rows, PROBE, PROBE)
        self.solver.set_costs(self.unserved, UNSERVED * PROBE_TOP_COST)
        solution = self._minimise(costs * (PROBE_TOP_COST / size))
        self.solver.set_costs(self.unserved, 0.0)
        self.solver.set_row_bounds(self.probe_rows, 0.0, 0.0)
        if not solution.found:
            return [None] * len(self.probe_rows)
        duals = np.round(solution.duals[self.probe_rows] / PROBE_TOP_COST, 11).tolist()
        return [dual * size if dual < UNSERVED / 2 else None for dual in duals]

    def duty_ranges(self) -> tuple[Floats, Floats]:
        """The least and most of each node's duty over all optima with these bleeds. It ends other uses."""
        problem, model = self.problem, self.model
        is_held = ~problem.is_utility[model.free_nodes]
        held = self.duties[model.free_nodes[is_held]]
        self.solver.set_bounds(model.duty_columns[is_held], held, held)
        self.solver.set_row_bounds(self.aim_rows, -math.inf, problem.aims() @ self.duties + NOISE / 100)
        ranges = np.array([self.duties, self.duties])
        for node in np.flatnonzero(problem.is_utility):
            for end, sign in enumerate((1.0, -1.0)):
                solution = self._minimise(sign * (np.arange(len(problem.nodes)) == node))
                if solution.found and abs(sign * solution.objective - self.duties[node]) > 1e3 * NOISE:
                    ranges[end, node] = max(sign * solution.objective, 0.0)
        return ranges[0], ranges[1]
