"""The transshipment model of minimum utility cost."""

import math
import time
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled, Control
from pinchworks.evaporation import solve_train
from pinchworks.highs import PRIMAL_SIMPLEX, Floats, Indices, Program, Solution, Solver
from pinchworks.lp.bleeds import ACCURACY, TrainRows
from pinchworks.lp.problem import NOISE, Mask, Pairing, Problem, Rule
from pinchworks.messages import Refusal
from pinchworks.model import Evaporator


class OutOfTime(Refusal):
    pass


class Clock(Control):
    """A control that also reports the share of its time that is spent."""

    def __init__(self, control: Control, seconds: float, started: float) -> None:
        self.control, self.seconds, self.started = control, seconds, started

    @property
    def left(self) -> float:
        return self.started + self.seconds - time.monotonic()

    def should_stop(self) -> bool:
        self.control.report(min(1.0 - self.left / self.seconds, 1.0))
        return self.control.should_stop()

    def solve(self, solver: Solver) -> Solution:
        """An LP to its end: optimal or infeasible."""
        if self.control.should_stop():
            raise Cancelled
        solution = solver.solve(time_limit=self.left, control=self.control)
        if solution.stop == "cancelled":
            raise Cancelled
        if solution.stop == "time_limit" or self.left < 0:
            raise OutOfTime(f"The linear program was not solved in {self.seconds:g} s. Raise `time_limit`.")
        if solution.stop not in ("optimal", "infeasible"):
            raise Refusal(
                "The linear program cannot be solved: its duties or prices differ too widely in size."
            )
        return solution


ABSENT = -1
MOST_REQUIRED_FLOWS = 2_000_000


class Flow(NamedTuple):
    """Heat, in the model's unit, that a cold node takes from a hot one in an interval."""

    hot: int
    cold: int
    interval: int
    heat: float


class Arcs(NamedTuple):
    hot: Indices  # groups
    cold: Indices
    interval: Indices


class Transshipment:
    def __init__(
        self, problem: Problem, pairing: Pairing, hots: list[list[int]], colds: list[list[int]]
    ) -> None:
        self.problem, self.hots, self.colds = problem, hots, colds
        self.program = program = Program()
        self.free_nodes = np.flatnonzero(problem.is_free)
        self.duty_columns = program.add_columns(len(self.free_nodes))
        self._duty_column = dict(zip(self.free_nodes.tolist(), self.duty_columns.tolist(), strict=True))
        self.hot_rows = np.array([self._add_hot(group) for group in hots])
        self.cold_rows = np.array([self._add_cold(group) for group in colds])
        first_hots, first_colds = ([group[0] for group in groups] for groups in (hots, colds))
        self.allowed = pairing.allowed[np.ix_(first_hots, first_colds)]
        self.required_rows = program.add_rows(len(pairing.least), lower=pairing.least)
        self.required_hots, self.required_colds = (
            pairing.required[:, first_hots],
            pairing.required[:, first_colds],
        )

    def _add_balances(self, group: list[int], intervals: Indices) -> Indices:
        problem = self.problem
        heat = (problem.duties[group] @ problem.shares[group])[intervals]
        rows = np.full(len(problem.intervals), ABSENT)
        rows[intervals] = self.program.add_rows(len(intervals), lower=heat, upper=heat)
        if problem.is_free[group[0]]:
            shares = problem.shares[group[0], intervals]
            self.program.add_entries(rows[intervals], self._duty_column[group[0]], -shares)
        return rows

    def _add_hot(self, group: list[int]) -> Indices:
        intervals = np.flatnonzero(np.cumsum(self.problem.shares[group].sum(axis=0)))
        rows = self._add_balances(group, intervals)
        residuals = self.program.add_columns(len(intervals) - 1)
        self.program.add_entries([rows[intervals[:-1]], rows[intervals[1:]]], residuals, [[1.0], [-1.0]])
        return rows

    def _add_cold(self, group: list[int]) -> Indices:
        return self._add_balances(group, np.flatnonzero(self.problem.shares[group].sum(axis=0)))

    def add_further_cold(self, rows: Indices, is_supplier: Mask) -> None:
        """A cold group of no nodes, with a row for each interval. `is_supplier` is by node."""
        self.cold_rows = np.vstack((self.cold_rows, rows))
        self.allowed = np.column_stack((self.allowed, is_supplier[[group[0] for group in self.hots]]))
        self.required_colds = np.pad(self.required_colds, ((0, 0), (0, 1)))

    def arc_count(self) -> int:
        meetings = (self.hot_rows != ABSENT).astype(float) @ (self.cold_rows != ABSENT).T
        return int(meetings[self.allowed].sum())

    def all_arcs(self) -> Arcs:
        meet = (self.hot_rows != ABSENT)[:, None] & (self.cold_rows != ABSENT) & self.allowed[:, :, None]
        return Arcs(*np.nonzero(meet))

    def entries(self, arcs: Arcs) -> tuple[Indices, Indices]:
        """The rows in which the arcs count, each with the arc's place among them."""
        places = np.arange(len(arcs.hot))
        rows = [self.hot_rows[arcs.hot, arcs.interval], self.cold_rows[arcs.cold, arcs.interval]]
        columns, count = [places, places], 0
        for row, hots, colds in zip(self.required_rows, self.required_hots, self.required_colds, strict=True):
            columns.append(places[hots[arcs.hot] & colds[arcs.cold]])
            rows.append(np.full(len(columns[-1]), row))
            if (count := count + len(columns[-1])) > MOST_REQUIRED_FLOWS:
                raise Refusal(
                    f"The required matches pick more than the limit of {MOST_REQUIRED_FLOWS} flows."
                )
        return np.concatenate(rows), np.concatenate(columns)

    def duties(self, values: Floats) -> Floats:
        """Of every node."""
        duties = self.problem.duties.copy()
        duties[self.free_nodes] = np.maximum(values[self.duty_columns], 0.0)
        return duties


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


def member_flows(optimum: LeastCost) -> list[Flow]:
    """Any member that has heat in hand will do, so those that are paired already go first."""
    model, heats = optimum.model, optimum.problem.shares * optimum.duties[:, None]
    by_interval: dict[int, list[Flow]] = defaultdict(list)
    for flow in optimum.group_flows():
        by_interval[flow.interval].append(flow)
    hot_groups = [np.array(group) for group in model.hots]
    in_hand = np.zeros(len(heats))
    partners: dict[tuple[int, int], list[int]] = defaultdict(list)  # by cold node and hot group
    flows = []
    for interval in range(heats.shape[1]):
        in_hand += heats[:, interval]
        wanted = heats[:, interval].tolist()
        for hot_group, cold_group, _, left in by_interval[interval]:
            members = hot_groups[hot_group]
            for cold in model.colds[cold_group]:
                while min(left, wanted[cold]) > NOISE / 1e3:
                    known = partners[cold, hot_group]
                    hot = next((hot for hot in known if in_hand[hot] > NOISE), None)
                    if hot is None:
                        hot = int(members[in_hand[members].argmax()])
                        known += [hot] * (hot not in known)
                    heat = min(left, wanted[cold], float(in_hand[hot]))
                    if heat <= NOISE / 1e3:
                        break
                    flows.append(Flow(hot, cold, interval, heat))
                    in_hand[hot] -= heat
                    wanted[cold] -= heat
                    left -= heat
    return flows
