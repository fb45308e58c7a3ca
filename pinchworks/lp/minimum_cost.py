"""The minimum utility cost under a set of rules, with the bleeds and soft targets chosen along with it."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from pinchworks.control import Deadline
from pinchworks.evaporation import solve_train
from pinchworks.highs import Floats, Indices, Solution
from pinchworks.lp.bleeds import ACCURACY, TrainRows
from pinchworks.lp.problem import NOISE, Pairing, Problem, Rule, TooLarge
from pinchworks.lp.transshipment import ABSENT, COST_SCALE, ArcSolver, Flow, Transshipment
from pinchworks.messages import Refusal
from pinchworks.model import Evaporator

MAX_ROWS = 200_000
FREE_STEPS, MAX_STEPS = 8, 40  # of the successive linear programs: before a trust region, and in all
PROBE = 100 * NOISE  # the demand by which marginal costs are found
UNSERVED = 1e4  # the cost of leaving it unserved, over that of the most expensive utility


class MinimumCost:
    """The transshipment model of a problem under some rules, solved on construction.

    Without `settle_ties`, it takes any loads that have the minimum cost and heating.

    Attributes
    ----------
    is_feasible : bool
        If not, `values` are those of the nearest point, and `shortfalls` says what it lacks.
    is_converged : bool
        Whether the linear rows of the evaporators agree with their exact balances.
    duties : ndarray
        By side, in the model's unit.
    """

    def __init__(
        self, problem: Problem, rules: Sequence[Rule], deadline: Deadline, *, settle_ties: bool = True
    ) -> None:
        self.problem, self.rules, self.deadline = problem, rules, deadline
        self.pairing = pairing = Pairing(problem, rules)
        self.model = model = Transshipment(pairing, pairing.groups(True), pairing.groups(False), probe=True)
        if model.program.row_count > MAX_ROWS:
            raise TooLarge(
                f"The rules tell {len(model.hots) + len(model.colds)} groups of streams apart, in"
                f" {len(problem.intervals)} temperature intervals: past the limit of {MAX_ROWS} balances."
                " Give fewer rules or segments."
            )
        self.trains = self._add_trains()
        self._add_slacks()
        self.objectives, self.cost_and_heating = self._objectives(settle_ties), model.cost_and_heating()
        rows = [*self.cost_and_heating, *self.objectives[:-1]]
        self._limits = np.array([model.program.add_row(model.load_columns, row) for row in rows])
        self.arcs = ArcSolver(model, deadline)
        self.solver = self.arcs.solver
        self.is_feasible = self.is_converged = False
        self.values = self._converge()
        self.duties = problem.duties.copy()
        self.duties[model.free_sides] = np.maximum(self.values[model.duty_columns], 0.0)

    def _objectives(self, settle_ties: bool) -> list[Floats]:
        """A model that builds on this one adds its own columns and rows here."""
        return self.model.objectives(settle_ties)

    def _add_trains(self) -> list[TrainRows]:
        problem, trains = self.problem, []
        duties = {problem.sides[side].name: column for side, column in self.model.duty_column.items()}
        for place, free in enumerate(problem.free_trains):
            bounded = [rule.effect for rule in self.rules if rule.kind == "area" and rule.place == place]
            trains.append(TrainRows(free, self.model.program, duties, problem.unit, bounded))
        return trains

    def _add_slacks(self) -> None:
        """Columns that are closed, except to find how far from feasible the model is."""
        model, program, is_utility = self.model, self.model.program, self.problem.is_utility
        unmet = model.cold_rows[:-1][[not is_utility[group[0]] for group in model.colds]]
        left_over = model.hot_rows[[not is_utility[group[0]] for group in model.hots], -1]
        self.slack_rows = np.concatenate((unmet[unmet != ABSENT], left_over, model.required_rows))
        columns = program.add_columns(len(self.slack_rows), upper=0.0)
        program.add_entries(self.slack_rows, columns, 1.0)
        self.slacks: Indices = np.concatenate([columns, *(train.slacks for train in self.trains)])
        self._probe_rows = model.cold_rows[-1]
        self._unserved = program.add_columns(len(self._probe_rows))
        program.add_entries(self._probe_rows, self._unserved, 1.0)

    def _converge(self) -> Floats:
        """Successive linear programs, until the trains' linear rows agree with their exact balances."""
        values = None
        for step in range(MAX_STEPS):
            for train in self.trains:
                train.linearise(self.solver, values, with_trust_region=step > FREE_STEPS)
            values = self._optimise().values
            self.is_converged = all(train.is_accurate(values) for train in self.trains)
            if self.is_converged:
                break
        assert values is not None
        return values

    def _minimise(self, objective: Floats) -> Solution:
        self.solver.set_costs(self.model.load_columns, COST_SCALE * objective)
        return self.arcs.solve()

    def _value(self, objective: Floats, values: Floats) -> float:
        return float(objective @ values[self.model.load_columns])

    def _optimise(self) -> Solution:
        """Minimises each objective among the optima of those before it."""
        solution = self._minimise(self.objectives[0])
        if not solution.found:
            nearest = self._nearest()
            if nearest.objective < NOISE + ACCURACY * sum(train.size for train in self.trains):
                # Areas that a design or a rating fills exactly may fall short by its rounding.
                for train in self.trains:
                    self.solver.set_bounds(train.slacks, 0.0, np.maximum(nearest.values[train.slacks], 0.0))
                solution = self._minimise(self.objectives[0])
            if not solution.found:
                self.is_feasible = False
                return nearest
        for stage, objective in enumerate(self.objectives[1:]):
            best = self._value(self.objectives[stage], solution.values)
            self.solver.set_row_bounds(self._limits[[2 + stage]], -math.inf, best)
            if (tied := self._minimise(objective)).found:
                solution = tied
        self.solver.set_row_bounds(self._limits, -math.inf, math.inf)
        self.is_feasible = True
        return solution

    def _nearest(self) -> Solution:
        self.solver.set_bounds(self.slacks, 0.0, math.inf)
        self.solver.set_costs(self.slacks, 1.0)
        nearest = self._minimise(np.zeros(len(self.model.load_columns)))
        self.solver.set_bounds(self.slacks, 0.0, 0.0)
        if not nearest.found:
            for free in self.problem.free_trains:
                solve_train(free.train)  # names the effect
            raise Refusal("The evaporators' balances have no solution, whatever the bleeds.")
        return nearest

    def shortfalls(self) -> tuple[list[int], list[int]]:
        """Of an infeasible model, the cold streams that lack heat and the hot ones that keep some."""
        model, problem = self.model, self.problem
        rows = self.slack_rows[self.values[self.slacks[: len(self.slack_rows)]] > NOISE / 10]
        cells = np.argwhere(np.isin(model.cold_rows, rows)).tolist()
        colds = {side for group, at in cells for side in model.colds[group] if problem.shares[side, at]}
        groups = (model.hots[group] for group in np.flatnonzero(np.isin(model.hot_rows[:, -1], rows)))
        return sorted(colds), [min(group, key=problem.coldest.__getitem__) for group in groups]

    def chosen_trains(self) -> tuple[Evaporator, ...]:
        """All the plant's trains, the free ones with their chosen bleeds."""
        chosen = {rows.train.name: rows.chosen(self.values) for rows in self.trains}
        return tuple(chosen.get(train.name, train) for train in self.problem.plant.evaporators)

    def heats(self) -> Floats:
        """By side and interval, what each gives or takes."""
        heats = self.problem.shares * self.duties[:, None]
        for side, soft in self.model.soft.items():
            heats[side] = self.problem.shares[side] * self.values[soft.flow]
            heats[side, soft.intervals] -= self.values[soft.unused]
        return np.maximum(heats, 0.0)

    def with_outlets(self) -> Problem:
        """The problem with its soft targets fixed as chosen."""
        fractions = {
            side: min(self.duties[side] / self.values[soft.flow], 1.0) if self.duties[side] > NOISE else 0.0
            for side, soft in self.model.soft.items()
        }
        return self.problem.with_outlets(self.heats(), fractions) if fractions else self.problem

    def flows(self) -> list[Flow]:
        """The arcs between groups, split into flows between their members.

        Any member that has heat in hand will do, so those that are matched already go first.
        """
        model, heats = self.model, self.heats()
        hot_groups, wanted = [np.array(group) for group in model.hots], heats.tolist()
        in_hand, flows = np.zeros(len(heats)), []
        partners: dict[tuple[int, int], list[int]] = defaultdict(list)  # by cold side and hot group
        for source, arcs in enumerate(self._arcs_by_source()):
            in_hand += heats[:, source]
            for hot_group, cold_group, interval, left in arcs:
                members = hot_groups[hot_group]
                for cold in model.colds[cold_group]:
                    while min(left, wanted[cold][interval]) > NOISE / 1e3:
                        known = partners[cold, hot_group]
                        hot = next((hot for hot in known if in_hand[hot] > NOISE), None)
                        if hot is None:
                            hot = int(members[in_hand[members].argmax()])
                            known += [hot] * (hot not in known)
                        heat = min(left, wanted[cold][interval], float(in_hand[hot]))
                        if heat <= NOISE / 1e3:
                            break
                        flows.append(Flow(hot, cold, interval, heat))
                        in_hand[hot] -= heat
                        wanted[cold][interval] -= heat
                        left -= heat
        return flows

    def _arcs_by_source(self) -> list[list[Flow]]:
        """The arcs in use, by the interval on whose heat they draw."""
        model = self.model
        heats = self.values[self.arcs.columns[self.arcs.columns < len(self.values)]]
        used = np.flatnonzero(heats > NOISE / 10)
        hot, cold, interval = (part[used] for part in self.arcs.arcs)
        # A hot group's rows are numbered in the order of its intervals.
        sources = (
            interval + model.supply_rows[model.supply[hot, cold], interval] - model.hot_rows[hot, interval]
        )
        by_source: list[list[Flow]] = [[] for _ in range(len(self.problem.intervals))]
        for source, *arc in zip(
            *(part.tolist() for part in (sources, hot, cold, interval, heats[used])), strict=True
        ):
            by_source[source].append(Flow(*arc))
        return by_source

    def marginals(self) -> tuple[list[float | None], list[float | None]]:
        """By interval, the rise of the annual cost and of the minimum hot utility with a demand there.

        With no demand the duals are often not unique, and may understate it. A little demand settles them.
        """
        prices, (cost, heating) = self.problem.prices, self.cost_and_heating
        for train in self.trains:
            self.solver.set_bounds(train.columns, train.lower, train.upper)
        self.solver.set_row_bounds(self._probe_rows, PROBE, PROBE)
        self.solver.set_costs(self._unserved, UNSERVED * COST_SCALE)
        of_cost, of_heating = np.full((2, len(self._probe_rows)), math.inf)
        if (first := self._minimise(heating)).found:
            of_heating = first.duals[self._probe_rows] / COST_SCALE
            if prices.minimises_heating:
                self.solver.set_row_bounds(self._limits[[1]], -math.inf, self._value(heating, first.values))
            is_priced = all(prices.utilities[level].annual_price is not None for level in prices.order["hot"])
            if is_priced and (second := self._minimise(cost)).found:
                duals = second.duals[self._probe_rows] + second.duals[self._limits[1]] * of_heating
                of_cost = np.where(of_heating < UNSERVED / 2, duals / COST_SCALE, math.inf)
        self.solver.set_costs(self._unserved, 0.0)
        self.solver.set_row_bounds(self._probe_rows, 0.0, 0.0)
        self.solver.set_row_bounds(self._limits, -math.inf, math.inf)
        return _served(of_cost, float(np.abs(prices.price).max())), _served(of_heating, 1.0)

    def cost_and_heating_limits(self) -> Floats:
        """The most that an equally good solution may have of each."""
        return self.cost_and_heating @ self.values[self.model.load_columns] + NOISE / 100

    def duty_ranges(self) -> tuple[Floats, Floats]:
        """The least and the most of each duty over all optima with these bleeds. It ends other uses."""
        problem, model = self.problem, self.model
        is_held = ~problem.is_utility[model.free_sides]
        held = self.duties[model.free_sides[is_held]]
        self.solver.set_bounds(model.duty_columns[is_held], held, held)
        self.solver.set_row_bounds(self._limits[:2], -math.inf, self.cost_and_heating_limits())
        ranges = np.array([self.duties, self.duties])
        for side in np.flatnonzero(problem.is_utility).tolist():
            column = model.duty_column[side]
            for end, sign in enumerate((1.0, -1.0)):
                solution = self._minimise(sign * (model.load_columns == column))
                if solution.found and abs(solution.values[column] - self.duties[side]) > 1e3 * NOISE:
                    ranges[end, side] = max(solution.values[column], 0.0)
        return ranges[0], ranges[1]


def _served(duals: Floats, scale: float) -> list[float | None]:
    return [dual * scale if dual < UNSERVED / 2 else None for dual in duals.round(11).tolist()]
