"""The transshipment model of minimum utility cost (Papoulias and Grossmann, 1983).

The heat of a hot group of sides passes down from interval to interval. An arc takes some of it to a cold
group in one interval. With q the arcs and R the residuals that are passed down::

    hot group h, interval k     sum over c of q(h, c, k) + R(h, k) - R(h, k - 1) = its heat in k
    cold group c, interval k    sum over h of q(h, c, k)                         = its heat in k
"""

import math
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled, Deadline
from pinchworks.highs import PRIMAL_SIMPLEX, Floats, Indices, Program, Solution, Solver
from pinchworks.lp.problem import Pairing, TooLarge
from pinchworks.messages import Refusal
from pinchworks.model.policy import contribution, default_contribution

ABSENT = -1  # in place of a row
MAX_REQUIRED_FLOWS = 2_000_000

COST_SCALE = 100.0  # of the largest cost, to keep small ones clear of the solver's tolerance
FEW_ARCS = 5000  # up to so many are built at once
FEW_GAINS = 200
MIN_GAIN = 1e-7


class OutOfTime(Refusal):
    pass


def solve_within(solver: Solver, deadline: Deadline) -> Solution:
    """Solves a linear program to its end, which is optimal or infeasible."""
    if deadline.is_cancelled():
        raise Cancelled
    solution = solver.solve(time_limit=deadline.left, control=deadline)
    if solution.stop == "time_limit" or deadline.left < 0:
        raise OutOfTime(f"The linear program was not solved in {deadline.seconds:g} s. Raise `time_limit`.")
    if solution.stop == "cancelled":
        raise Cancelled
    if solution.stop not in ("optimal", "infeasible"):
        raise Refusal("The linear program cannot be solved: its duties or prices differ too widely in size.")
    return solution


class Flow(NamedTuple):
    """Heat, in the model's unit, that a cold side takes from a hot one in an interval."""

    hot: int
    cold: int
    interval: int
    heat: float


class Arcs(NamedTuple):
    hot: Indices  # groups
    cold: Indices
    interval: Indices


class SoftColumns(NamedTuple):
    """The columns of a side with a soft target."""

    flow: int  # the duty that it would have at the far end of its range
    intervals: Indices
    unused: Indices  # the heat left out in each of those


class Transshipment:
    """The rows of the model, for groups of sides. Arcs are left to the caller, who may want only a few.

    With `probe`, there is one more cold group, of no side, with a row in every interval.
    """

    def __init__(
        self, pairing: Pairing, hots: list[list[int]], colds: list[list[int]], *, probe: bool = False
    ) -> None:
        self.problem = problem = pairing.problem
        self.hots, self.colds = hots, colds
        self.program = program = Program()
        self.free_sides = np.flatnonzero(problem.is_free)
        self.duty_columns = program.add_columns(len(self.free_sides))
        self.duty_column = dict(zip(self.free_sides.tolist(), self.duty_columns.tolist(), strict=True))
        self.soft = {side: self._add_soft_target(side) for side in problem.optional}
        self.load_columns = np.arange(program.column_count)  # all that an objective may price
        self.hot_rows = np.array([self._add_hot(group) for group in hots])
        self.cold_rows = np.array([self._add_cold(group) for group in colds])
        first_hots, first_colds = ([group[0] for group in groups] for groups in (hots, colds))
        self.allowed = pairing.allowed[np.ix_(first_hots, first_colds)]
        self.required_rows = program.add_rows(len(pairing.min_duties), lower=pairing.min_duties)
        self.required_hots = pairing.required[:, first_hots]
        self.required_colds = pairing.required[:, first_colds]
        if probe:
            rows = program.add_rows(len(problem.intervals), lower=0.0, upper=0.0)
            self.cold_rows = np.vstack((self.cold_rows, rows))
            self.allowed = np.column_stack((self.allowed, pairing.is_unrestricted[first_hots]))
            self.required_colds = np.column_stack(
                (self.required_colds, np.zeros(len(self.required_rows), bool))
            )
        self._set_supplies(first_hots, first_colds)

    def _add_soft_target(self, side: int) -> SoftColumns:
        problem, program = self.problem, self.program
        least, most = (0.0, math.inf) if problem.is_utility[side] else (problem.duties[side],) * 2
        flow = int(program.add_columns(1, lower=least, upper=most)[0])
        intervals = np.flatnonzero(problem.optional[side])
        unused, limits = program.add_columns(len(intervals)), program.add_rows(len(intervals), upper=0.0)
        program.add_entries(limits, unused, 1.0)
        program.add_entries(limits, flow, -problem.optional[side][intervals])
        balance = program.add_row([self.duty_column[side], *unused], 1.0, lower=0.0, upper=0.0)
        program.add_entries(balance, flow, -1.0)
        return SoftColumns(flow, intervals, unused)

    def _add_balances(self, group: list[int], intervals: Indices) -> Indices:
        problem, program, side = self.problem, self.program, group[0]
        rows = np.full(len(problem.intervals), ABSENT)
        heat = 0.0 if problem.is_free[side] else (problem.duties[group] @ problem.shares[group])[intervals]
        rows[intervals] = program.add_rows(len(intervals), lower=heat, upper=heat)
        if soft := self.soft.get(side):
            program.add_entries(rows[soft.intervals], soft.unused, 1.0)
        if problem.is_free[side]:
            column = soft.flow if soft else self.duty_column[side]
            program.add_entries(rows[intervals], column, -problem.shares[side, intervals])
        return rows

    def _add_hot(self, group: list[int]) -> Indices:
        intervals = np.flatnonzero(np.cumsum(self.problem.shares[group].sum(axis=0)))
        rows = self._add_balances(group, intervals)
        residuals = self.program.add_columns(len(intervals) - 1)
        self.program.add_entries([rows[intervals[:-1]], rows[intervals[1:]]], residuals, [[1.0], [-1.0]])
        return rows

    def _add_cold(self, group: list[int]) -> Indices:
        return self._add_balances(group, np.flatnonzero(self.problem.shares[group].sum(axis=0)))

    def _set_supplies(self, hots: list[int], colds: list[int]) -> None:
        """An arc draws on the row `supply_rows[supply[hot, cold], interval]` of its hot group.

        That is the row of the arc's own interval, or of a hotter one if the pair has an extra approach.
        """
        problem = self.problem
        self.supply = np.broadcast_to(np.arange(len(hots))[:, None], self.allowed.shape)
        self.supply_rows = self.hot_rows
        if not problem.extra_approach.any():
            return
        if len(colds) < self.allowed.shape[1]:  # the probe is like the cold stream nearest to the default
            usual, plant = default_contribution(problem.known.dt_min), problem.known
            gaps = [abs(contribution(plant, problem.sides[cold]) - usual) for cold in colds]
            colds = [*colds, colds[int(np.where(problem.is_utility[colds], np.inf, gaps).argmin())]]
        extras, extra = np.unique(problem.extra_between(hots, colds), return_inverse=True)
        kinds, self.supply = np.unique(self.supply * len(extras) + extra, return_inverse=True)
        sources = np.array([problem.sources(extra) for extra in extras])[kinds % len(extras)]
        self.supply_rows = np.where(
            sources < 0, ABSENT, self.hot_rows[kinds[:, None] // len(extras), sources]
        )

    def arc_count(self) -> int:
        meetings = (self.supply_rows != ABSENT).astype(float) @ (self.cold_rows != ABSENT).T
        return int(np.take_along_axis(meetings, self.supply, axis=0)[self.allowed].sum())

    def arcs_of(self, hots: Indices, colds: Indices) -> Arcs:
        """Every arc of some pairs of groups."""
        has_supply = (self.supply_rows != ABSENT)[self.supply[hots, colds]]
        pairs, intervals = np.nonzero(has_supply & (self.cold_rows != ABSENT)[colds])
        return Arcs(hots[pairs], colds[pairs], intervals)

    def all_arcs(self) -> Arcs:
        return self.arcs_of(*np.nonzero(self.allowed))

    def entries(self, arcs: Arcs) -> tuple[Indices, Indices]:
        """The rows in which the arcs count, each with the arc's place among them."""
        places, supply = np.arange(len(arcs.hot)), self.supply[arcs.hot, arcs.cold]
        rows = [self.supply_rows[supply, arcs.interval], self.cold_rows[arcs.cold, arcs.interval]]
        columns, count = [places, places], 0
        for row, hots, colds in zip(self.required_rows, self.required_hots, self.required_colds, strict=True):
            columns.append(places[hots[arcs.hot] & colds[arcs.cold]])
            rows.append(np.full(len(columns[-1]), row))
            if (count := count + len(columns[-1])) > MAX_REQUIRED_FLOWS:
                raise TooLarge(
                    f"The required matches pick more than the limit of {MAX_REQUIRED_FLOWS} flows."
                )
        return np.concatenate(rows), np.concatenate(columns)

    def costs(self, by_utility: Floats, *, is_money: bool = False) -> Floats:
        """By load column. The bill of a utility that is priced by mass follows its flow, not its duty."""
        costs = np.zeros(len(self.load_columns))
        costs[self.duty_columns[-len(by_utility) :]] = by_utility
        for side, soft in self.soft.items():
            if is_money and getattr(self.problem.sides[side], "is_priced_by_mass", False):
                costs[soft.flow], costs[self.duty_column[side]] = costs[self.duty_column[side]], 0.0
        return costs

    def cost_and_heating(self) -> Floats:
        """Two objectives, of order one."""
        prices = self.problem.prices
        plant = self.problem.known
        power_price = plant.electricity.annual_cost(1.0, plant.costs.hours_per_year) or 0.0
        money = self.costs(prices.scaled, is_money=True)
        money += self.powers() * power_price / (np.abs(prices.price).max() or 1.0)
        return np.array([money, self.costs(prices.is_hot.astype(float))])

    def powers(self) -> Floats:
        """By load column, the power for a unit of heat of the compressors whose flow follows the bleeds."""
        problem, powers = self.problem, np.zeros(len(self.load_columns))
        by_name = {name: kw for free in problem.free_trains for name, kw in free.power_by_stream().items()}
        for side, column in self.duty_column.items():
            powers[column] = by_name.get(problem.sides[side].name, 0.0)
        return powers

    def objectives(self, settle_ties: bool, *, by_heating_alone: bool = False) -> list[Floats]:
        """Each is to be minimised among the optima of those before it. The caller may price them itself."""
        problem, prices = self.problem, self.problem.prices
        cost, heating = self.cost_and_heating()
        leading = [heating, cost] if prices.minimises_heating else [cost, heating]
        leading = [heating] if by_heating_alone else leading
        cooling = self.costs((~prices.is_hot).astype(float))
        flows, nearest_first = np.zeros((2, len(cost)))
        for side, soft in self.soft.items():
            flows[soft.flow] = problem.is_utility[side]
            depth = soft.intervals / len(problem.intervals)
            nearest_first[soft.unused] = -1.0 - (depth if problem.is_hot[side] else 1.0 - depth)
        stages = [*leading, *([cooling] if self.soft else [])]
        if settle_ties:
            stages += [*map(self.costs, prices.tie_breakers()), flows, nearest_first]
        # With every stream's duty known, heating less cooling is too, and may leave an objective no choice.
        known = [heating - cooling] if problem.is_utility[self.free_sides].all() else []
        chosen: list[Floats] = []
        for stage in stages:
            if stage.any() and np.linalg.matrix_rank([*known, *chosen, stage]) > len(known) + len(chosen):
                chosen.append(stage)
        return chosen


class ArcSolver:
    """Column generation: of the many arcs of a large model, only those that the duals call for are built."""

    def __init__(self, model: Transshipment, deadline: Deadline) -> None:
        self.model, self.deadline = model, deadline
        self.solver = Solver(model.program, presolve="off")
        self.arcs = Arcs(*np.empty((3, 0), dtype=np.intp))
        self.columns: Indices = np.empty(0, dtype=np.intp)
        self._random = np.random.default_rng(0)
        self._shape = (*model.allowed.shape, len(model.problem.intervals))
        self.has_all_arcs = model.arc_count() <= FEW_ARCS
        self._add(model.all_arcs() if self.has_all_arcs else self._first_arcs())

    def solve(self) -> Solution:
        """An infeasible result speaks only for the arcs built so far, unless it `has_all_arcs`."""
        while True:
            solution = solve_within(self.solver, self.deadline)
            if self.has_all_arcs or solution.stop != "optimal":
                return solution
            arcs = self._unbuilt(self._gainful(solution.duals))
            if not len(arcs.hot):
                return solution
            if len(arcs.hot) < FEW_GAINS:
                # Otherwise the same pair would be called for in one interval after another, a round each.
                arcs = self._unbuilt(self.model.arcs_of(arcs.hot, arcs.cold))
            self.solver.set_options(simplex_strategy=PRIMAL_SIMPLEX)
            self._add(arcs)

    def _add(self, arcs: Arcs) -> None:
        columns = self.solver.add_columns(len(arcs.hot), *self.model.entries(arcs), 1.0)
        self.columns = np.concatenate((self.columns, columns))
        self.arcs = Arcs(*np.concatenate((self.arcs, arcs), axis=1))

    def _first_arcs(self) -> Arcs:
        """Every arc of a utility, and a random one for each cold group and interval."""
        model, is_utility = self.model, self.model.problem.is_utility
        hots, colds = (is_utility[[group[0] for group in groups]] for groups in (model.hots, model.colds))
        drawn = self._gainful(np.ones(model.program.row_count))
        served = model.arcs_of(*np.nonzero(model.allowed & (hots[:, None] | np.append(colds, False))))
        return self._unbuilt(Arcs(*np.concatenate((drawn, served), axis=1)))

    def _gainful(self, duals: Floats) -> Arcs:
        """For each cold group and interval, the arc that gains most. A random factor spreads the ties."""
        model = self.model
        offers = np.where(model.supply_rows == ABSENT, -np.inf, duals[model.supply_rows])
        bonuses = (model.required_hots.T * duals[model.required_rows]) @ model.required_colds
        bonuses[~model.allowed] = -np.inf
        found = []
        for cold, rows in enumerate(model.cold_rows):
            intervals = np.flatnonzero(rows != ABSENT)
            gains = offers[:, intervals][model.supply[:, cold]]
            gains += bonuses[:, cold, None]
            gains += duals[rows[intervals]]
            gains[gains < MIN_GAIN] = 0.0
            hots = (gains * self._random.uniform(0.5, 1.0, gains.shape)).argmax(axis=0)
            found.append(np.array([hots, np.full(len(hots), cold), intervals])[:, gains.any(axis=0)])
        return Arcs(*np.concatenate(found, axis=1))

    def _unbuilt(self, arcs: Arcs) -> Arcs:
        wanted, built = (np.ravel_multi_index(some, self._shape) for some in (arcs, self.arcs))
        new = np.setdiff1d(wanted, built)
        return Arcs(*np.unravel_index(new, self._shape))
