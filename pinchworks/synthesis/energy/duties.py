"""The best duties and split fractions for a layout, by successive linear programs.

With straight streams and fixed fractions one LP is exact. Otherwise the balance of a branch (flow times
length) and the curves are linearised at the last answer, until the answer passes the exact check.
"""

import math
from typing import NamedTuple

import numpy as np

from pinchworks.highs import Program, Solver
from pinchworks.synthesis.energy.curves import Curve, necks
from pinchworks.synthesis.energy.design import Design, judge
from pinchworks.synthesis.energy.layout import Layout, Match, Path
from pinchworks.synthesis.energy.problem import Problem

# Costs, against 1 for the heating of an average stream's duty.
FAULT_COST = 300.0  # for a stream left unserved, or a required match left out
KELVIN_COST = 30.0
THRIFT = 1e-4  # pushes small exchangers towards nothing
INERTIA = 1e-6  # keeps fractions still unless moving them helps
IDLE = 1e-8  # of the most that an exchanger could carry
THINNEST_BRANCH = 1e-6
ROUNDS = 14


class Point(NamedTuple):
    """A place on a stream: its column in the LP, and its position now."""

    column: int
    position: float


class Outcome(NamedTuple):
    layout: Layout
    heating: float  # as the LP sees it
    violation: float
    hemmed_in: bool  # a fraction went as far as it was let


class DutyProgram:
    """The LP around one layout. Every balance and approach may be missed at a price, so it always solves."""

    def __init__(self, problem: Problem, layout: Layout, reach: float, by_price: bool) -> None:
        self.problem, self.layout, self.reach = problem, layout, reach
        self.unit = problem.total_duty / len(problem.streams)
        self.columns: list[tuple[float, float, float]] = [(0.0, 0.0, 0.0), (0.0, 1.0, 1.0)]
        self.rows: list[tuple[float, float]] = []
        self.entries: list[tuple[int, int, float]] = []
        self.inlet, self.outlet = Point(0, 0.0), Point(1, 1.0)
        self.slacks: list[int] = []
        self.flows: list[
            int
        ] = []  # two columns a branch, from this one: its relative growth and its shrinkage
        self.ends: dict[tuple[int, int], tuple[Point, Point]] = {}
        self.scales = {number: problem.scale(hot, cold) for number, (hot, cold, _) in layout.matches.items()}
        self.duties = {number: self._duty_column(number, by_price) for number in layout.matches}
        for stream, path in enumerate(layout.paths):
            end, _ = self._lay(stream, path, self.inlet, 1.0, None)
            weight = max(1.0, problem.duties[stream] / self.unit)
            self._row([(end.column, 1.0), (self._slack(FAULT_COST * weight), 1.0)], 1.0, 1.0)
        for number in layout.matches:
            self._keep_apart(number)
        for requirement in problem.requirements:
            picked = [n for n, match in layout.matches.items() if requirement.picks(match.hot, match.cold)]
            terms = [(self.duties[n], self.scales[n] / requirement.duty) for n in picked]
            self._row([*terms, (self._slack(FAULT_COST), 1.0)], 1.0, math.inf)

    def _column(self, cost: float, upper: float) -> int:
        self.columns.append((cost, 0.0, upper))
        return len(self.columns) - 1

    def _slack(self, cost: float) -> int:
        self.slacks.append(self._column(cost, math.inf))
        return self.slacks[-1]

    def _row(self, terms: list[tuple[int, float]], lower: float, upper: float) -> None:
        row = len(self.rows)
        self.entries += [(row, column, value) for column, value in terms]
        self.rows.append((lower, upper))

    def _duty_column(self, number: int, by_price: bool) -> int:
        match, scale = self.layout.matches[number], self.scales[number]
        heating = scale / self.unit if self.problem.is_utility(match.hot) else 0.0
        if by_price:
            prices = self.problem.prices
            burden = prices.get(max(match[:2]), 0.0) / max(map(abs, prices.values())) * scale / self.unit
        else:
            burden = min(1.0, scale / self.unit) / (match.duty / scale + 0.05)
        return self._column(heating + THRIFT * burden, 1.0)

    def _lay(
        self, stream: int, path: Path, at: Point, share: float, flow: int | None
    ) -> tuple[Point, list[int]]:
        """Adds the heat balance of each step. Gives the end of the path and its exchangers."""
        capacity, passed = share * self.problem.duties[stream], []
        for step in path:
            inside = [step] if isinstance(step, int) else []
            if not isinstance(step, int):
                total = [] if flow is None else [(flow, -1.0), (flow + 1, 1.0)]
                for fraction, branch in step:
                    own = self._column(INERTIA, self.reach)
                    self._column(
                        INERTIA, self.reach / (1 + self.reach) * (share * fraction > THINNEST_BRANCH)
                    )
                    self.flows.append(own)
                    total += [(own, fraction), (own + 1, -fraction)]
                    inside += self._lay(stream, branch, at, share * fraction, own)[1]
                self._row(total, 0.0, 0.0)
            length = sum(self.layout.matches[number].duty for number in inside) / capacity
            end = Point(self._column(0.0, 1.0), at.position + length)
            terms = [
                (end.column, 1.0),
                (at.column, -1.0),
                *((self.duties[n], -self.scales[n] / capacity) for n in inside),
            ]
            self._row(terms if flow is None else [*terms, (flow, length), (flow + 1, -length)], 0.0, 0.0)
            if isinstance(step, int):
                self.ends[step, stream] = at, end
            at = end
            passed += inside
        return at, passed

    def _keep_apart(self, number: int) -> None:
        problem, (hot, cold, _) = self.problem, self.layout.matches[number]
        hot_in, hot_out = self.ends.get((number, hot), (self.inlet, self.outlet))
        cold_in, cold_out = self.ends.get((number, cold), (self.inlet, self.outlet))
        upper, lower = problem.curves[hot], problem.curves[cold]
        approach, slack = problem.approach(hot, cold), (self._slack(KELVIN_COST), 1.0)
        for warm, cool in ((hot_in, cold_out), (hot_out, cold_in)):
            for hot_base, hot_slope in _lines(upper, warm.position, -1):
                for cold_base, cold_slope in _lines(lower, cool.position, 1):
                    terms = [(warm.column, hot_slope), (cool.column, -cold_slope), slack]
                    self._row(terms, approach - hot_base + cold_base, math.inf)
        hot_span, cold_span = (hot_in.position, hot_out.position), (cold_in.position, cold_out.position)
        hot_length, cold_length = hot_span[1] - hot_span[0], cold_span[1] - cold_span[0]
        for gap, along, on_hot in necks(upper, hot_span, lower, cold_span):
            # The neck moves with its kink, so only the other side's slope counts.
            if on_hot:
                cold_slope = lower.slopes[lower.segment(cold_span[1] - along * cold_length)]
                hot_slope = -cold_slope * cold_length / max(hot_length, 1e-6)
            else:
                hot_slope = upper.slopes[upper.segment(hot_span[0] + along * hot_length)]
                cold_slope = -hot_slope * hot_length / max(cold_length, 1e-6)
            slopes = (
                hot_slope * (1 - along),
                hot_slope * along,
                -cold_slope * along,
                -cold_slope * (1 - along),
            )
            pulls = list(zip((hot_in, hot_out, cold_in, cold_out), slopes, strict=True))
            least = approach - gap + sum(point.position * slope for point, slope in pulls)
            self._row([*((point.column, slope) for point, slope in pulls), slack], least, math.inf)

    def solve(self) -> Outcome | None:
        program = Program()
        cost, lower, upper = np.array(self.columns).T
        program.add_columns(len(cost), cost=cost, lower=lower, upper=upper)
        least, most = np.array(self.rows).T
        program.add_rows(len(least), lower=least, upper=most)
        program.add_entries(*np.array(self.entries).T)
        solution = Solver(program, presolve="off", primal_feasibility_tolerance=1e-9).solve()
        if solution.stop != "optimal":
            return None
        values, flows = solution.values, np.array(self.flows, dtype=np.intp)
        matches = {
            number: Match(hot, cold, max(0.0, float(values[self.duties[number]])) * self.scales[number])
            for number, (hot, cold, _) in self.layout.matches.items()
        }
        growths = iter((1 + values[flows] - values[flows + 1]).tolist())

        def regrown(path: Path) -> Path:
            steps = list(path)
            for place, step in enumerate(path):
                if not isinstance(step, int):
                    branches = [(fraction * next(growths), regrown(branch)) for fraction, branch in step]
                    total = sum(flow for flow, _ in branches)
                    steps[place] = tuple((flow / total, branch) for flow, branch in branches)
            return tuple(steps)

        layout = Layout(matches, tuple(map(regrown, self.layout.paths)))
        moved = np.append(flows, flows + 1)
        return Outcome(
            layout.without([n for n, match in matches.items() if match.duty < IDLE * self.scales[n]]),
            sum(match.duty for match in matches.values() if self.problem.is_utility(match.hot)),
            float(values[self.slacks].sum()),
            bool((values[moved] > 0.999 * upper[moved]).any()),
        )


def _lines(curve: Curve, position: float, bend: int) -> list[tuple[float, float]]:
    """Base and slope of the segment here, and of each neighbour that bends towards the other side."""
    here = curve.segment(position)
    segments = [here]
    for other in (here - 1, here + 1):
        if (
            0 <= other < len(curve.slopes)
            and bend * (other - here) * (curve.slopes[other] - curve.slopes[here]) > 0
        ):
            segments.append(other)
    return [(curve.on_line(segment, 0.0), curve.slopes[segment]) for segment in segments]


def settle(
    problem: Problem,
    layout: Layout,
    goal: float,
    ceiling: float | None = None,
    reach: float = 1.0,
    *,
    by_price: bool = False,
) -> Design | None:
    """The layout at its least heating, less the exchangers that this leaves idle.

    It stops at `goal`. With a `ceiling` on heating it gives up early, and gives only a sound design under it.
    """
    best: Design | None = None
    last, least = math.inf, (math.inf, math.inf)
    for _ in range(ROUNDS):
        outcome = DutyProgram(problem, layout, reach, by_price).solve()
        if outcome is None:
            break
        excess = max(0.0, outcome.heating - (goal if ceiling is None else ceiling))
        miss = excess * len(problem.streams) / problem.total_duty + outcome.violation * (
            outcome.violation > 1e-8
        )
        loosened = len(outcome.layout.matches) < len(layout.matches)
        if ceiling is not None and miss > 0 and not (loosened or (outcome.hemmed_in and miss < 0.7 * last)):
            break
        layout = outcome.layout
        design = judge(problem, layout)
        violation = sum(fault.size for fault in design.faults if not fault.of_shape)
        if (violation, design.heating) <= least:
            best, least = design, (violation, design.heating)
        stalled = miss > 0.99 * last or not (outcome.hemmed_in or violation > outcome.violation)
        if not violation and design.heating <= goal:
            break
        if stalled and not loosened:
            if violation <= outcome.violation:
                break
            reach /= 4
        last = miss
    if ceiling is not None and best is not None and (best.faults or best.heating > ceiling):
        return None
    return best
