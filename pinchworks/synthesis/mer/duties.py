"""The best duties and split fractions for a layout, by successive linear programs."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pinchworks.control import Control
from pinchworks.highs import Floats, Program, Solver
from pinchworks.synthesis.mer.layout import (
    KELVINS_PER_VIOLATION,
    Design,
    Layout,
    Match,
    Route,
    Spans,
    Split,
    evaluate_layout,
    exchangers_on,
    spans_of,
)
from pinchworks.synthesis.mer.problem import Curve, MerProblem, Requirement, internal_pinches

# Costs, against 1 for as much heating as an average stream's duty.
VIOLATION_COST = 300.0
TIE_BREAK_COST = 1e-4  # pushes small exchangers towards nothing, or load towards cheap utilities
FRACTION_CHANGE_COST = 1e-6  # keeps fractions still unless moving them helps

IDLE = 1e-8  # of the most that an exchanger could carry
MIN_BRANCH_FRACTION = 1e-6
MANY_COLUMNS = 600  # in a smaller LP, presolving costs more than it saves

Point = tuple[int, float]  # a place on a stream: its column, and its position now
INLET: Point = (0, 0.0)
OUTLET: Point = (1, 1.0)

ROUNDS = 14
NEIGHBOURHOOD = 16  # streams that a local change may disturb
ROUNDING = 1e-8  # in an LP's violation


class Scope(NamedTuple):
    """The streams whose exchangers may change, and where the exchangers lie on all the others."""

    streams: Collection[int]
    spans: Spans


class LpResult(NamedTuple):
    layout: Layout
    heating: float
    infeasibility: float  # as the LP sees it
    at_step_limit: bool  # a fraction went as far as it was let


class DutyProgram:
    """Every balance and approach may be missed at a price, so it always has a solution."""

    def __init__(
        self, problem: MerProblem, layout: Layout, scope: Scope, step_limit: float, by_price: bool
    ) -> None:
        """A branch's flow may grow or shrink by the factor 1 + `step_limit`."""
        self.problem, self.layout, self.scope, self.step_limit, self.by_price = (
            problem,
            layout,
            scope,
            step_limit,
            by_price,
        )
        self.unit = problem.total_duty / len(problem.streams)
        self.columns = [0.0, 0.0, 0.0, 0.0, 1.0, 1.0]  # cost, lower and upper bound of each in turn
        self.rows: list[float] = []  # length, lower and upper bound likewise
        self.places: list[int] = []
        self.values: list[float] = []
        self.slacks: list[int] = []
        self.flows: list[int] = []  # a branch's relative growth; the next column is its shrinkage
        self.ends: dict[tuple[int, int], tuple[Point, Point]] = {}
        self.duties: dict[int, int] = {}  # the column of each exchanger that may change
        self.scales: dict[int, float] = {}
        for stream in scope.streams:
            end, _ = self._add_route(stream, layout.routes[stream], INLET, 1.0, None)
            unserved = self._slack(max(1.0, problem.duties[stream] / self.unit))
            self._row((end[0], unserved), (1.0, 1.0), 1.0, 1.0)
        for number in self.duties:
            self._add_approaches(number)
        for requirement in problem.requirements:
            self._require(requirement)

    def _column(self, cost: float, lower: float, upper: float) -> int:
        self.columns += cost, lower, upper
        return len(self.columns) // 3 - 1

    def _slack(self, weight: float = 1.0) -> int:
        self.slacks.append(self._column(VIOLATION_COST * weight, 0.0, math.inf))
        return self.slacks[-1]

    def _row(
        self, columns: Sequence[int], values: Sequence[float], lower: float, upper: float = math.inf
    ) -> None:
        self.places += columns
        self.values += values
        self.rows += len(columns), lower, upper

    def _add_duty(self, number: int) -> None:
        problem, (hot, cold, duty) = self.problem, self.layout.matches[number]
        scale = self.scales[number] = problem.scale(hot, cold)
        if self.by_price:
            tie_break = (
                problem.prices.get(max(hot, cold), 0.0) / max(map(abs, problem.prices.values())) * scale
            )
        else:
            tie_break = min(scale, self.unit) / (duty / scale + 0.05)
        cost = (scale * problem.is_utility(hot) + TIE_BREAK_COST * tie_break) / self.unit
        free = all(side in self.scope.streams or problem.is_utility(side) for side in (hot, cold))
        self.duties[number] = self._column(cost, *((0.0, 1.0) if free else (duty / scale, duty / scale)))

    def _add_route(
        self, stream: int, route: Route, at: Point, flow_fraction: float, flow: int | None
    ) -> tuple[Point, list[int]]:
        """Adds the heat balance of each step. Gives the end of the path and its exchangers."""
        capacity, passed = flow_fraction * self.problem.duties[stream], []
        for step in route:
            if isinstance(step, int):
                inside = [step]
                if step not in self.duties:
                    self._add_duty(step)
            else:
                inside = self._add_split(stream, step, at, flow_fraction, flow)
            length = sum([self.layout.matches[number].duty for number in inside]) / capacity
            end = self._column(0.0, 0.0, self.problem.curves[stream].furthest), at[1] + length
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
        self, stream: int, split: Split, at: Point, flow_fraction: float, flow: int | None
    ) -> list[int]:
        columns, values = ([], []) if flow is None else ([flow, flow + 1], [-1.0, 1.0])
        inside = []
        for fraction, branch in split:
            own = self._column(FRACTION_CHANGE_COST, 0.0, self.step_limit)
            self._column(
                FRACTION_CHANGE_COST,
                0.0,
                self.step_limit / (1 + self.step_limit) * (flow_fraction * fraction > MIN_BRANCH_FRACTION),
            )
            self.flows.append(own)
            columns += own, own + 1
            values += fraction, -fraction
            inside += self._add_route(stream, branch, at, flow_fraction * fraction, own)[1]
        self._row(columns, values, 0.0, 0.0)
        return inside

    def _ends(self, number: int, side: int) -> tuple[Point, Point]:
        if self.problem.is_utility(side):
            return INLET, OUTLET
        if side in self.scope.streams:
            return self.ends[number, side]
        start, end = self.scope.spans[number, side]
        return (self._column(0.0, start, start), start), (self._column(0.0, end, end), end)

    def _add_approaches(self, number: int) -> None:
        problem, (hot, cold, _) = self.problem, self.layout.matches[number]
        upper, lower, approach = problem.curves[hot], problem.curves[cold], problem.approach(hot, cold)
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
        if not (upper.straight and lower.straight):
            self._add_internal_approaches(upper, lower, (hot_in, hot_out, cold_in, cold_out), approach, slack)

    def _add_internal_approaches(
        self, hot: Curve, cold: Curve, ends: tuple[Point, ...], approach: float, slack: int
    ) -> None:
        columns, (hot_in, hot_out, cold_in, cold_out) = zip(*ends, strict=True)
        hot_length, cold_length = hot_out - hot_in, cold_out - cold_in
        for dt, along, on_hot in internal_pinches(hot, (hot_in, hot_out), cold, (cold_in, cold_out)):
            # A neck moves with its kink, so only the other side's slope counts.
            if on_hot:
                cold_slope = cold.slopes[cold.segment(cold_out - along * cold_length)]
                hot_slope = -cold_slope * cold_length / max(hot_length, 1e-6)
            else:
                hot_slope = hot.slopes[hot.segment(hot_in + along * hot_length)]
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
            sum(duty for hot, _, duty in matches.values() if self.problem.is_utility(hot)),
            float(values[self.slacks].sum()),
            bool((values[moves] > 0.999 * upper[moves]).any()),
        )

    def _routes(self, growths: Floats) -> tuple[Route, ...]:
        """With each branch's flow multiplied by its growth, in the order in which they were laid."""
        factors = iter(growths.tolist())

        def rescaled(route: Route) -> Route:
            steps = list(route)
            for place, step in enumerate(route):
                if not isinstance(step, int):
                    branches = [(fraction * next(factors), rescaled(branch)) for fraction, branch in step]
                    total = sum(flow for flow, _ in branches)
                    steps[place] = tuple((flow / total, branch) for flow, branch in branches)
            return tuple(steps)

        routes = list(self.layout.routes)
        for stream in self.scope.streams:
            routes[stream] = rescaled(routes[stream])
        return tuple(routes)


class Cutoff(NamedTuple):
    """What a changed design may not exceed."""

    heating: float = math.inf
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
    control: Control | None = None,
) -> Design | None:
    """The layout with its least violation and then its least heating, or None if it cannot pass the bar.

    It stops once a sound design reaches `target`. Limits on the shape of a route are the caller's concern.
    """
    scope, unit = scope_around(problem, layout, centre), problem.total_duty / len(problem.streams)
    best: Design | None = None
    least, last = (cutoff.infeasibility, cutoff.heating), math.inf
    for _ in range(ROUNDS):
        outcome = DutyProgram(problem, layout, scope, step_limit, by_price).solve(control)
        if outcome is None:
            break
        lost_exchanger, layout = len(outcome.layout.matches) < len(layout.matches), outcome.layout
        predicted = outcome.infeasibility if outcome.infeasibility > ROUNDING else 0.0
        over = max(0.0, outcome.heating - cutoff.heating) / unit + max(0.0, predicted - cutoff.infeasibility)
        merit = outcome.heating / unit + predicted
        gain, last = last - merit, merit
        if over > 0:
            if lost_exchanger or (outcome.at_step_limit and gain > 0.4 * over):
                continue
            break
        design = evaluate_layout(problem, layout)
        infeasibility = sum(violation.size for violation in design.violations if not violation.is_structural)
        if (infeasibility, design.heating) <= least:
            best, least = design, (infeasibility, design.heating)
        exact = infeasibility <= predicted * (1 + 1e-4)
        if exact and not infeasibility and design.heating <= target:
            break
        if not lost_exchanger and not (outcome.at_step_limit and gain > 1e-5):
            if exact:
                break
            step_limit /= 2
    return best
