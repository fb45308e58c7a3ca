"""The best duties and split fractions for a layout, by successive linear programs."""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pinchworks.control import Control
from pinchworks.highs import Floats, Program, Solver
from pinchworks.synthesis.mer.layout import (
    KELVIN_PER_FAULT,
    Design,
    Fork,
    Layout,
    Match,
    Path,
    Spans,
    exchangers_on,
    judge,
    spans_of,
)
from pinchworks.synthesis.mer.problem import Curve, Problem, Requirement, necks

# Costs, against 1 for as much heating as an average stream's duty.
FAULT_COST = 300.0
THRIFT = 1e-4  # pushes small exchangers towards nothing, or load towards cheap utilities
INERTIA = 1e-6  # keeps fractions still unless moving them helps

IDLE = 1e-8  # of the most that an exchanger could carry
THINNEST_BRANCH = 1e-6
MANY_COLUMNS = 600  # in a smaller LP, presolving costs more than it saves

Point = tuple[int, float]  # a place on a stream: its column, and its position now
INLET: Point = (0, 0.0)
OUTLET: Point = (1, 1.0)


class Scope(NamedTuple):
    """The streams whose exchangers may change, and where the exchangers lie on all the others."""

    streams: Collection[int]
    spans: Spans


class Outcome(NamedTuple):
    layout: Layout
    heating: float
    violation: float  # as the LP sees it
    hemmed_in: bool  # a fraction went as far as it was let


class DutyProgram:
    """Every balance and approach may be missed at a price, so it always has a solution."""

    def __init__(self, problem: Problem, layout: Layout, scope: Scope, reach: float, by_price: bool) -> None:
        """A branch's flow may grow or shrink by the factor 1 + `reach`."""
        self.problem, self.layout, self.scope, self.reach, self.by_price = (
            problem,
            layout,
            scope,
            reach,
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
            end, _ = self._lay(stream, layout.paths[stream], INLET, 1.0, None)
            unserved = self._slack(max(1.0, problem.duties[stream] / self.unit))
            self._row((end[0], unserved), (1.0, 1.0), 1.0, 1.0)
        for number in self.duties:
            self._keep_apart(number)
        for requirement in problem.requirements:
            self._require(requirement)

    def _column(self, cost: float, lower: float, upper: float) -> int:
        self.columns += cost, lower, upper
        return len(self.columns) // 3 - 1

    def _slack(self, weight: float = 1.0) -> int:
        self.slacks.append(self._column(FAULT_COST * weight, 0.0, math.inf))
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
            burden = problem.prices.get(max(hot, cold), 0.0) / max(map(abs, problem.prices.values())) * scale
        else:
            burden = min(scale, self.unit) / (duty / scale + 0.05)
        cost = (scale * problem.is_utility(hot) + THRIFT * burden) / self.unit
        free = all(side in self.scope.streams or problem.is_utility(side) for side in (hot, cold))
        self.duties[number] = self._column(cost, *((0.0, 1.0) if free else (duty / scale, duty / scale)))

    def _lay(
        self, stream: int, path: Path, at: Point, share: float, flow: int | None
    ) -> tuple[Point, list[int]]:
        """Adds the heat balance of each step. Gives the end of the path and its exchangers."""
        capacity, passed = share * self.problem.duties[stream], []
        for step in path:
            if isinstance(step, int):
                inside = [step]
                if step not in self.duties:
                    self._add_duty(step)
            else:
                inside = self._lay_branches(stream, step, at, share, flow)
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

    def _lay_branches(self, stream: int, fork: Fork, at: Point, share: float, flow: int | None) -> list[int]:
        columns, values = ([], []) if flow is None else ([flow, flow + 1], [-1.0, 1.0])
        inside = []
        for fraction, branch in fork:
            own = self._column(INERTIA, 0.0, self.reach)
            self._column(INERTIA, 0.0, self.reach / (1 + self.reach) * (share * fraction > THINNEST_BRANCH))
            self.flows.append(own)
            columns += own, own + 1
            values += fraction, -fraction
            inside += self._lay(stream, branch, at, share * fraction, own)[1]
        self._row(columns, values, 0.0, 0.0)
        return inside

    def _ends(self, number: int, side: int) -> tuple[Point, Point]:
        if self.problem.is_utility(side):
            return INLET, OUTLET
        if side in self.scope.streams:
            return self.ends[number, side]
        start, end = self.scope.spans[number, side]
        return (self._column(0.0, start, start), start), (self._column(0.0, end, end), end)

    def _keep_apart(self, number: int) -> None:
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
                    self._row((warm[0], cool[0], slack), (hot_slope, -cold_slope, KELVIN_PER_FAULT), least)
        if not (upper.straight and lower.straight):
            self._keep_necks_open(upper, lower, (hot_in, hot_out, cold_in, cold_out), approach, slack)

    def _keep_necks_open(
        self, hot: Curve, cold: Curve, ends: tuple[Point, ...], approach: float, slack: int
    ) -> None:
        columns, (hot_in, hot_out, cold_in, cold_out) = zip(*ends, strict=True)
        hot_length, cold_length = hot_out - hot_in, cold_out - cold_in
        for gap, along, on_hot in necks(hot, (hot_in, hot_out), cold, (cold_in, cold_out)):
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
            self._row((*columns, slack), (*slopes, KELVIN_PER_FAULT), approach - gap + now)

    def _require(self, requirement: Requirement) -> None:
        picked = {
            n: duty for n, (hot, cold, duty) in self.layout.matches.items() if requirement.picks(hot, cold)
        }
        elsewhere = sum(duty for number, duty in picked.items() if number not in self.duties)
        here = [number for number in picked if number in self.duties]
        columns = [*(self.duties[number] for number in here), self._slack()]
        values = [*(self.scales[number] / requirement.duty for number in here), 1.0]
        self._row(columns, values, 1.0 - elsewhere / requirement.duty)

    def solve(self, control: Control | None) -> Outcome | None:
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
        layout = Layout(matches, self._paths(1 + values[flows] - values[flows + 1]))
        moves = np.append(flows, flows + 1)
        return Outcome(
            layout.without([number for number, load in loads.items() if load < IDLE]),
            sum(duty for hot, _, duty in matches.values() if self.problem.is_utility(hot)),
            float(values[self.slacks].sum()),
            bool((values[moves] > 0.999 * upper[moves]).any()),
        )

    def _paths(self, growths: Floats) -> tuple[Path, ...]:
        """With each branch's flow multiplied by its growth, in the order in which they were laid."""
        factors = iter(growths.tolist())

        def regrown(path: Path) -> Path:
            steps = list(path)
            for place, step in enumerate(path):
                if not isinstance(step, int):
                    branches = [(fraction * next(factors), regrown(branch)) for fraction, branch in step]
                    total = sum(flow for flow, _ in branches)
                    steps[place] = tuple((flow / total, branch) for flow, branch in branches)
            return tuple(steps)

        paths = list(self.layout.paths)
        for stream in self.scope.streams:
            paths[stream] = regrown(paths[stream])
        return tuple(paths)


ROUNDS = 14
NEIGHBOURHOOD = 16  # streams that a local change may disturb
ROUNDING = 1e-8  # in an LP's violation


class Bar(NamedTuple):
    """What a changed design may not exceed."""

    heating: float = math.inf
    violation: float = 0.0


NO_BAR = Bar(math.inf, math.inf)


def scope_around(problem: Problem, layout: Layout, centre: Iterable[int] | None) -> Scope:
    """These streams and the nearest of those that they exchange heat with; with no centre, all."""
    if centre is None or len(problem.streams) <= NEIGHBOURHOOD:
        return Scope(problem.streams, {})
    queue = [side for side in dict.fromkeys(centre) if not problem.is_utility(side)]
    for stream in queue:
        for number in exchangers_on(layout.paths[stream]):
            other = sum(layout.matches[number][:2]) - stream
            if len(queue) < NEIGHBOURHOOD and not problem.is_utility(other) and other not in queue:
                queue.append(other)
    return Scope(dict.fromkeys(queue), spans_of(problem, layout))


def settle(
    problem: Problem,
    layout: Layout,
    goal: float,
    bar: Bar = NO_BAR,
    centre: Iterable[int] | None = None,
    *,
    reach: float = 1.0,
    by_price: bool = False,
    control: Control | None = None,
) -> Design | None:
    """The layout with its least violation and then its least heating, or None if it cannot pass the bar.

    It stops once a sound design reaches `goal`. Limits on the shape of a route are the caller's concern.
    """
    scope, unit = scope_around(problem, layout, centre), problem.total_duty / len(problem.streams)
    best: Design | None = None
    least, last = (bar.violation, bar.heating), math.inf
    for _ in range(ROUNDS):
        outcome = DutyProgram(problem, layout, scope, reach, by_price).solve(control)
        if outcome is None:
            break
        loosened, layout = len(outcome.layout.matches) < len(layout.matches), outcome.layout
        foreseen = outcome.violation if outcome.violation > ROUNDING else 0.0
        over = max(0.0, outcome.heating - bar.heating) / unit + max(0.0, foreseen - bar.violation)
        merit = outcome.heating / unit + foreseen
        gain, last = last - merit, merit
        if over > 0:
            if loosened or (outcome.hemmed_in and gain > 0.4 * over):
                continue
            break
        design = judge(problem, layout)
        violation = sum(fault.size for fault in design.faults if not fault.of_shape)
        if (violation, design.heating) <= least:
            best, least = design, (violation, design.heating)
        exact = violation <= foreseen * (1 + 1e-4)
        if exact and not violation and design.heating <= goal:
            break
        if not loosened and not (outcome.hemmed_in and gain > 1e-5):
            if exact:
                break
            reach /= 2
    return best
