"""The best duties and split fractions for a layout, by successive linear programming.

With straight profiles and fixed fractions one LP is exact. Otherwise the profiles, and the balance of each
branch, are linearised at the layout's present duties until the exact evaluation agrees.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pinchworks.control import Control, Deadline
from pinchworks.highs import Floats, Program, Solver
from pinchworks.model.network import (
    Split,
    exchangers_on,
    split_of,
)
from pinchworks.synthesis.mer.layout import (
    KELVINS_PER_VIOLATION,
    Design,
    Layout,
    Match,
    Route,
    Spans,
    evaluate_layout,
    spans_of,
)
from pinchworks.synthesis.mer.problem import ExtendedProfile, MerProblem, internal_pinches
from pinchworks.synthesis.problem import Requirement

# Costs, against 1 for moving an average stream's duty by the problem's `weight_step`.
VIOLATION_COST = 300.0  # against the largest weight
SMALL_BRANCH_COST = 2e-3  # for a branch with no flow on an average stream; 0 at the minimum split fraction
TIE_BREAK_COST = 1e-4  # pushes small exchangers towards nothing, or load towards cheap utilities
FRACTION_CHANGE_COST = 1e-6  # keeps fractions still unless moving them helps

IDLE = 1e-8  # of the most that an exchanger could carry
MIN_BRANCH_FRACTION = 1e-6
QUICK_EXCHANGERS = 200  # the LP of so few is solved however short the time
MANY_COLUMNS = 600  # in a smaller LP, presolving costs more than it saves

Point = tuple[int, float]  # a place on a stream: its column, and its position now
INLET: Point = (0, 0.0)
OUTLET: Point = (1, 1.0)

SMALL_LOAD = 0.05  # of the most that an exchanger could carry; the push towards nothing levels off below it
MIN_GAIN = 1e-5  # in the LP's cost, for another round to be worth solving
MIN_PROGRESS = 0.4  # of the distance to the cutoff, likewise
MODEL_ERROR = 1e-4  # by which the exact infeasibility may exceed the LP's, and still agree with it
ROUNDS = 14
NEIGHBOURHOOD = 16  # streams that a local change may disturb
ROUNDING = 1e-8  # in an LP's infeasibility


class Scope(NamedTuple):
    """The streams whose exchangers may change, and where the exchangers lie on all the others."""

    streams: Collection[int]
    spans: Spans


class LpResult(NamedTuple):
    """The layout after one LP, with the objective and infeasibility that the LP predicts for it."""

    layout: Layout
    objective: float
    infeasibility: float  # as the LP sees it
    at_step_limit: bool  # a fraction went as far as the step limit allowed
    is_widening: bool  # a branch did so on its way up to the minimum split fraction


class DutyProgram:
    """The LP for one layout. Any balance or approach may be missed at a price, so it always has a solution.

    Parameters
    ----------
    problem : MerProblem
    layout : Layout
    scope : Scope
    step_limit : float
        A branch's flow may grow or shrink by the factor 1 + `step_limit`.
    by_price : bool
        Whether ties go to cheaper utilities. Otherwise they go against small exchangers.
    max_shift : float
        The most by which any duty may change, in kW.
    """

    def __init__(
        self,
        problem: MerProblem,
        layout: Layout,
        scope: Scope,
        step_limit: float,
        by_price: bool,
        max_shift: float = math.inf,
    ) -> None:
        self.problem, self.layout, self.scope = problem, layout, scope
        self.step_limit, self.by_price, self.max_shift = step_limit, by_price, max_shift
        self.unit = problem.total_duty / len(problem.streams)
        self.columns = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0]  # cost, lower and upper bound of each in turn
        self.rows: list[float] = []  # length, lower and upper bound likewise
        self.places: list[int] = []
        self.values: list[float] = []
        self.slacks: list[int] = []
        self.flows: list[int] = []  # a branch's relative growth; the next column is its shrinkage
        self.small: list[int] = []  # those of them whose branch is under the minimum split fraction
        self.ends: dict[tuple[int, int], tuple[Point, Point]] = {}
        self.duties: dict[int, int] = {}  # the column of each exchanger that may change
        self.scales: dict[int, float] = {}
        for stream in scope.streams:
            end, _ = self._add_route(stream, layout.routes[stream], INLET, 1.0, None)
            unserved = self._slack(max(1.0, problem.duties[stream] / self.unit))
            self._row((end[0], unserved), (1.0, 1.0), problem.profiles[stream].nearest, 1.0)
        for number in self.duties:
            self._add_approaches(number)
        for requirement in problem.requirements:
            self._require(requirement)

    def _column(self, cost: float, lower: float, upper: float) -> int:
        self.columns += cost, lower, upper
        return len(self.columns) // 3 - 1

    def _slack(self, weight: float = 1.0) -> int:
        self.slacks.append(self._column(VIOLATION_COST * weight / self.problem.weight_step, 0.0, math.inf))
        return self.slacks[-1]

    def _row(
        self, columns: Sequence[int], values: Sequence[float], lower: float, upper: float = math.inf
    ) -> None:
        self.places += columns
        self.values += values
        self.rows += len(columns), lower, upper

    def _add_duty(self, number: int) -> None:
        problem, (hot, cold, duty) = self.problem, self.layout.matches[number]
        scale = self.scales[number] = problem.max_duty(hot, cold)
        if self.by_price:
            tie_break = (
                problem.prices.get(max(hot, cold), 0.0) / max(map(abs, problem.prices.values())) * scale
            )
        else:
            tie_break = min(scale, self.unit) / (duty / scale + SMALL_LOAD)
        weight = problem.weights.get(max(hot, cold), 0.0) / problem.weight_step
        cost = (scale * weight + TIE_BREAK_COST * tie_break) / self.unit
        free = all(side in self.scope.streams or problem.is_utility(side) for side in (hot, cold))
        shift = self.max_shift if free else 0.0
        lower, upper = max(duty - shift, 0.0), min(duty + shift, max(scale, duty))
        self.duties[number] = self._column(cost, lower / scale, upper / scale)

    def _add_route(
        self, stream: int, route: Route, at: Point, flow_fraction: float, flow: int | None
    ) -> tuple[Point, list[int]]:
        """Adds the heat balance of each step. Gives the end of the route and its exchangers."""
        capacity, passed = flow_fraction * self.problem.duties[stream], []
        for step in route:
            if isinstance(step, int):
                inside = [step]
                if step not in self.duties:
                    self._add_duty(step)
            else:
                inside = self._add_split(stream, step, at, flow_fraction, flow)
            length = sum([self.layout.matches[number].duty for number in inside]) / capacity
            end = self._column(0.0, 0.0, self.problem.profiles[stream].furthest), at[1] + length
            columns = [end[0], at[0], *[self.duties[number] for number in inside]]
            values = [1.0, -1.0, *[-self.scales[number] / capacity for number in inside]]
            if flow is not None:
                columns += flow, flow + 1
                values += length, -length
            self._row(columns, values, 0.0, 0.0)
            if isinstance(step, int):
                self.ends[step, stream] = at, end
            at = end
            passed += inside
        return at, passed

    def _add_split(
        self, stream: int, split: Split[int], at: Point, flow_fraction: float, flow: int | None
    ) -> list[int]:
        columns, values = ([], []) if flow is None else ([flow, flow + 1], [-1.0, 1.0])
        inside = []
        for branch in split.branches:
            fraction = branch.fraction
            own = self._column(FRACTION_CHANGE_COST, 0.0, self.step_limit)
            self._column(
                FRACTION_CHANGE_COST,
                0.0,
                self.step_limit / (1 + self.step_limit) * (flow_fraction * fraction > MIN_BRANCH_FRACTION),
            )
            self.flows.append(own)
            columns += own, own + 1
            values += fraction, -fraction
            self._add_min_fraction(stream, fraction, own, flow)
            inside += self._add_route(stream, branch.route, at, flow_fraction * fraction, own)[1]
        self._row(columns, values, 0.0, 0.0)
        return inside

    def _add_min_fraction(self, stream: int, fraction: float, own: int, flow: int | None) -> None:
        """The branch's flow against its split's. Only the objective is worth missing the minimum for."""
        minimum = self.problem.min_split_fraction
        if not self.step_limit or fraction >= minimum * (1 + self.step_limit) ** 2:
            return
        cost = SMALL_BRANCH_COST * self.problem.duties[stream] / self.unit
        columns, values = [own, own + 1, self._column(cost, 0.0, math.inf)], [fraction, -fraction, minimum]
        if flow is not None:
            columns += flow, flow + 1
            values += -minimum, minimum
        self._row(columns, values, minimum - fraction)
        self.small += [own] * (fraction < minimum)

    def _ends(self, number: int, side: int) -> tuple[Point, Point]:
        if self.problem.is_utility(side):
            return INLET, OUTLET
        if side in self.scope.streams:
            return self.ends[number, side]
        start, end = self.scope.spans[number, side]
        return (self._column(0.0, start, start), start), (self._column(0.0, end, end), end)

    def _add_approaches(self, number: int) -> None:
        problem, (hot, cold, _) = self.problem, self.layout.matches[number]
        upper, lower, approach = problem.profiles[hot], problem.profiles[cold], problem.approach(hot, cold)
        if upper.extreme - lower.extreme >= approach:
            return
        (hot_in, hot_out), (cold_in, cold_out) = self._ends(number, hot), self._ends(number, cold)
        slack = self._slack()
        for warm, cool in ((hot_in, cold_out), (hot_out, cold_in)):
            for hot_base, hot_slope in upper.lines(warm[1], -1):
                for cold_base, cold_slope in lower.lines(cool[1], 1):
                    least = approach - hot_base + cold_base
                    self._row(
                        (warm[0], cool[0], slack), (hot_slope, -cold_slope, KELVINS_PER_VIOLATION), least
                    )
        if not (upper.is_straight and lower.is_straight):
            self._add_internal_approaches(upper, lower, (hot_in, hot_out, cold_in, cold_out), approach, slack)

    def _add_internal_approaches(
        self,
        hot: ExtendedProfile,
        cold: ExtendedProfile,
        ends: tuple[Point, ...],
        approach: float,
        slack: int,
    ) -> None:
        columns, (hot_in, hot_out, cold_in, cold_out) = zip(*ends, strict=True)
        hot_length, cold_length = hot_out - hot_in, cold_out - cold_in
        for dt, along, on_hot in internal_pinches(hot, (hot_in, hot_out), cold, (cold_in, cold_out)):
            # An internal pinch moves with its kink, so only the other side's slope counts.
            if on_hot:
                cold_slope = cold.slopes[cold.segment_at(cold_out - along * cold_length)]
                hot_slope = -cold_slope * cold_length / max(hot_length, 1e-6)
            else:
                hot_slope = hot.slopes[hot.segment_at(hot_in + along * hot_length)]
                cold_slope = -hot_slope * hot_length / max(cold_length, 1e-6)
            slopes = (
                hot_slope * (1 - along),
                hot_slope * along,
                -cold_slope * along,
                -cold_slope * (1 - along),
            )
            now = sum(position * slope for (_, position), slope in zip(ends, slopes, strict=True))
            self._row((*columns, slack), (*slopes, KELVINS_PER_VIOLATION), approach - dt + now)

    def _require(self, requirement: Requirement) -> None:
        picked = {
            n: duty for n, (hot, cold, duty) in self.layout.matches.items() if requirement.picks(hot, cold)
        }
        elsewhere = sum(duty for number, duty in picked.items() if number not in self.duties)
        here = [number for number in picked if number in self.duties]
        columns = [*(self.duties[number] for number in here), self._slack()]
        values = [*(self.scales[number] / requirement.duty for number in here), 1.0]
        self._row(columns, values, 1.0 - elsewhere / requirement.duty)

    def solve(self, control: Control | None) -> LpResult | None:
        """The layout at the LP's duties and fractions, less the exchangers that it leaves idle."""
        program = Program()
        cost, lower, upper = np.array(self.columns).reshape(-1, 3).T
        lengths, least, most = np.array(self.rows).reshape(-1, 3).T
        program.add_columns(len(cost), cost=cost, lower=lower, upper=upper)
        rows = program.add_rows(len(least), lower=least, upper=most)
        program.add_entries(rows.repeat(lengths.astype(int)), self.places, self.values)
        presolve = "on" if len(cost) > MANY_COLUMNS else "off"
        solution = Solver(program, presolve=presolve, primal_feasibility_tolerance=1e-9).solve(
            control=control
        )
        if solution.stop != "optimal":
            return None
        values, flows = solution.values, np.array(self.flows, dtype=np.intp)
        loads = dict(zip(self.duties, values[list(self.duties.values())].clip(0).tolist(), strict=True))
        matches = dict(self.layout.matches)
        for number, load in loads.items():
            matches[number] = Match(*matches[number][:2], load * self.scales[number])
        layout = Layout(matches, self._routes(1 + values[flows] - values[flows + 1]))
        moves = np.append(flows, flows + 1)
        return LpResult(
            layout.without([number for number, load in loads.items() if load < IDLE]),
            self.problem.objective(matches.values()),
            float(values[self.slacks].sum()),
            bool((values[moves] > 0.999 * upper[moves]).any()),
            bool((values[self.small] > 0.999 * self.step_limit).any()),
        )

    def _routes(self, growths: Floats) -> tuple[Route, ...]:
        """With each branch's flow multiplied by its growth, in the order in which they were added."""
        factors = iter(growths.tolist())

        def rescaled(route: Route) -> Route:
            steps = list(route)
            for place, step in enumerate(route):
                if not isinstance(step, int):
                    steps[place] = split_of(
                        *[(b.fraction * next(factors), rescaled(b.route)) for b in step.branches]
                    )
            return tuple(steps)

        routes = list(self.layout.routes)
        for stream in self.scope.streams:
            routes[stream] = rescaled(routes[stream])
        return tuple(routes)


class Cutoff(NamedTuple):
    """What a changed design may not exceed."""

    objective: float = math.inf
    infeasibility: float = 0.0


NO_CUTOFF = Cutoff(math.inf, math.inf)


def scope_around(problem: MerProblem, layout: Layout, centre: Iterable[int] | None) -> Scope:
    """These streams and the nearest of those that they exchange heat with; with no centre, all."""
    if centre is None or len(problem.streams) <= NEIGHBOURHOOD:
        return Scope(problem.streams, {})
    queue = [side for side in dict.fromkeys(centre) if not problem.is_utility(side)]
    for stream in queue:
        for number in exchangers_on(layout.routes[stream]):
            other = sum(layout.matches[number][:2]) - stream
            if len(queue) < NEIGHBOURHOOD and not problem.is_utility(other) and other not in queue:
                queue.append(other)
    return Scope(dict.fromkeys(queue), spans_of(problem, layout))


def optimise_duties(
    problem: MerProblem,
    layout: Layout,
    target: float,
    cutoff: Cutoff = NO_CUTOFF,
    centre: Iterable[int] | None = None,
    *,
    step_limit: float = 1.0,
    by_price: bool = False,
    deadline: Deadline | None = None,
) -> Design | None:
    """The layout at its minimum infeasibility, then its minimum objective, and then with few small branches.

    Limits on the shape of a route are left to the caller.

    Parameters
    ----------
    problem : MerProblem
    layout : Layout
    target : float
        The objective, in kW, at which a feasible design is good enough.
    cutoff : Cutoff
        If no design passes it, the result is None.
    centre : iterable of int, optional
        Only the streams near these may change.
    step_limit, by_price
        As for `DutyProgram`.
    deadline : Deadline, optional
        It stops only the LP of a large layout.
    """
    scope, unit = (
        scope_around(problem, layout, centre),
        problem.weight_step * problem.total_duty / len(problem.streams),
    )
    control = deadline if len(layout.matches) > QUICK_EXCHANGERS else None
    best: Design | None = None
    least, last = (cutoff.infeasibility, max(cutoff.objective, target), math.inf), math.inf
    for _ in range(ROUNDS):
        if control and control.should_stop():
            break
        outcome = DutyProgram(problem, layout, scope, step_limit, by_price).solve(control)
        if outcome is None:
            break
        lost_exchanger, layout = len(outcome.layout.matches) < len(layout.matches), outcome.layout
        predicted = outcome.infeasibility if outcome.infeasibility > ROUNDING else 0.0
        over = max(0.0, outcome.objective - cutoff.objective) / unit + max(
            0.0, predicted - cutoff.infeasibility
        )
        merit = outcome.objective / unit + predicted
        gain, last = last - merit, merit
        if over > 0:
            if lost_exchanger or (outcome.at_step_limit and gain > MIN_PROGRESS * over):
                continue
            break
        design = evaluate_layout(problem, layout)
        infeasibility = sum(violation.size for violation in design.violations if not violation.is_structural)
        if (found := (infeasibility, max(design.objective, target), design.small_branches)) <= least:
            best, least = design, found
        if outcome.is_widening and design.small_branches:
            continue
        exact = infeasibility <= predicted * (1 + MODEL_ERROR)
        if exact and not infeasibility and design.objective <= target:
            break
        if not lost_exchanger and not (outcome.at_step_limit and gain > MIN_GAIN):
            if exact:
                break
            step_limit /= 2
    return best
