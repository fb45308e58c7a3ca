"""The fewest matches at least utility cost: a start from reweighted LPs, then branch and bound."""

import math
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled
from pinchworks.highs import Floats
from pinchworks.lp.clock import Clock, OutOfTime
from pinchworks.lp.conflicts import joined, least_conflict
from pinchworks.lp.least_cost import LeastCost
from pinchworks.lp.match_model import MatchModel
from pinchworks.lp.problem import NOISE, Problem
from pinchworks.lp.results import Flow
from pinchworks.messages import Message, Refusal
from pinchworks.model import Stream

MOST_ARCS = 500_000
RESTARTS, REWEIGHTINGS = 40, 6
START_SHARE = 0.4  # of the time limit
WHOLE_GAP = 0.999  # the count is whole, so a smaller gap is a proof


class Fewest(NamedTuple):
    flows: list[Flow]
    bound: int
    is_proven: bool
    warnings: list[Message]


def exchanger_limits(problem: Problem) -> dict[str, int]:
    streams = (node.side for node in problem.nodes if isinstance(node.side, Stream))
    limits = {stream.name: problem.plant.constraints.limits_for(stream).max_exchangers for stream in streams}
    return {name: most for name, most in limits.items() if most is not None}


class _Search:
    """Keeps the best flows so far: those that break fewest limits, then have fewest matches."""

    def __init__(self, optimum: LeastCost, flows: list[Flow], clock: Clock) -> None:
        self.optimum, self.clock, self.flows = optimum, clock, flows
        self.names = [node.side.name for node in optimum.problem.nodes]
        self.limits = exchanger_limits(optimum.problem)
        self.values: Floats | None = None
        # Each stream needs a partner.
        is_in_use = ~optimum.problem.is_utility & (optimum.duties > 10 * NOISE)
        self.bound = max(int((is_in_use & (optimum.problem.is_hot == hot)).sum()) for hot in (True, False))

    def pairs(self, flows: list[Flow]) -> set[tuple[str, str]]:
        heats: Counter[tuple[str, str]] = Counter()
        for flow in flows:
            heats[self.names[flow.hot], self.names[flow.cold]] += flow.heat  # type: ignore[assignment]
        return {pair for pair, heat in heats.items() if heat > NOISE}

    def overfull(self, flows: list[Flow]) -> list[str]:
        counts = Counter(name for pair in self.pairs(flows) for name in pair)
        return [name for name, most in self.limits.items() if counts[name] > most]

    def _offer(self, model: MatchModel, values: Floats) -> None:
        flows = model.flows(values)
        new, old = ((len(self.overfull(some)), len(self.pairs(some))) for some in (flows, self.flows))
        if new <= old:
            self.flows, self.values = flows, values.copy()
            self.values[model.binaries] = model.pair_heats(values) > NOISE

    def run(self) -> None:
        ranges = self.optimum.duty_ranges()
        relaxed = MatchModel(self.optimum, ranges, integer=False)
        with suppress(OutOfTime):
            self._reweight(relaxed, Clock(self.clock, START_SHARE * self.clock.seconds, self.clock.started))
        if self.overfull(self.flows) or len(self.pairs(self.flows)) > self.bound:
            self._branch(MatchModel(self.optimum, ranges, integer=True), relaxed)

    def _reweight(self, model: MatchModel, clock: Clock) -> None:
        """Charges each pair the more, the less of it is used, which drives small matches out."""
        solver, random = model.solver(), np.random.default_rng(0)
        weights = np.ones(len(model.binaries))
        for restart in range(RESTARTS):
            for step in range(REWEIGHTINGS):
                solver.set_costs(model.binaries, weights)
                solution = clock.solve(solver)
                if not solution.found:
                    return
                if restart == step == 0:
                    self.bound = max(self.bound, math.ceil(solution.objective - 1e-4))
                weights = 1.0 / (solution.values[model.binaries] + 0.02)
            self._offer(model, solution.values)
            if len(self.pairs(self.flows)) <= self.bound and not self.overfull(self.flows):
                return
            weights = random.uniform(0.3, 1.0, len(weights))

    def _branch(self, model: MatchModel, relaxed: MatchModel) -> None:
        rows = model.limit_partners(self.limits)
        solver = model.solver(mip_rel_gap=0.0, mip_abs_gap=WHOLE_GAP)
        start = None if self.overfull(self.flows) else self.values
        solution = solver.solve(time_limit=self.clock.left, control=self.clock, start=start)
        if solution.stop == "infeasible" and self.overfull(self.flows):
            solver.set_costs(model.binaries, 0.0)

            def is_feasible(names: list[str]) -> bool:
                limits = [most if name in names else math.inf for name, most in self.limits.items()]
                solver.set_row_bounds(rows, -math.inf, limits)
                return solver.solve(time_limit=self.clock.left, control=self.clock).stop != "infeasible"

            conflict = least_conflict(list(self.limits), is_feasible)
            rules = [Message(f"{self.limits[name]} on '{name}'") for name in conflict]
            raise Refusal("At the least utility cost, `max_exchangers` cannot be met: ", joined(rules), ".")
        if solution.found:
            self._offer(relaxed, _cleaned(relaxed, solution.values))
            if math.isfinite(solution.bound):
                self.bound = max(self.bound, math.ceil(solution.bound - 1e-4))


def _cleaned(relaxed: MatchModel, values: Floats) -> Floats:
    """A binary that is nearly zero lets a little heat through; the LP of the chosen pairs does not."""
    solver, chosen = relaxed.solver(), values[relaxed.binaries] > 0.5
    solver.set_bounds(relaxed.binaries, chosen, chosen)
    solution = solver.solve()
    return solution.values if solution.found else values


def fewest_matches(optimum: LeastCost, flows: list[Flow], clock: Clock) -> Fewest:
    """Improves on `flows` until it has a proof, the time is up or it is told to stop."""
    search, warnings = _Search(optimum, flows, clock), []
    problem = optimum.problem
    if problem.is_hot.sum() * np.count_nonzero(problem.shares[~problem.is_hot]) > MOST_ARCS:
        warnings.append(
            Message(f"The matches were not searched: the model would have over {MOST_ARCS} flows.")
        )
    else:
        with suppress(OutOfTime, Cancelled):
            search.run()
    overfull = search.overfull(search.flows)
    if overfull:
        names = joined([Message(f"'{name}'") for name in overfull])
        warnings.append(Message("No answer was found in time that keeps to `max_exchangers` on ", names, "."))
    count = len(search.pairs(search.flows))
    return Fewest(search.flows, min(search.bound, count), count <= search.bound and not overfull, warnings)
