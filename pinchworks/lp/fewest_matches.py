"""The fewest matches at least utility cost: a start, greedy or by reweighted LPs, then branch and bound."""

import math
from collections import Counter, defaultdict
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled
from pinchworks.highs import Indices, Solver
from pinchworks.lp.clock import Clock, OutOfTime
from pinchworks.lp.conflicts import joined, least_conflict
from pinchworks.lp.greedy_matches import greedy_flows
from pinchworks.lp.least_cost import LeastCost
from pinchworks.lp.match_model import MatchModel
from pinchworks.lp.problem import NOISE, Problem
from pinchworks.lp.results import Flow
from pinchworks.messages import Message, Refusal
from pinchworks.model import Stream

MOST_CELLS = 2_000_000
MOST_ARCS = 200_000  # a larger model is left to the greedy way
RESTARTS, REWEIGHTINGS = 40, 6
TRIES_PER_NODE = 8
GREEDY_SHARE, START_SHARE = 0.3, 0.6  # of the time limit, by which each stage must end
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
        # Each stream needs a partner.
        is_in_use = ~optimum.problem.is_utility & (optimum.duties > 10 * NOISE)
        self.bound = max(int((is_in_use & (optimum.problem.is_hot == hot)).sum()) for hot in (True, False))

    def pairs(self, flows: list[Flow]) -> set[tuple[str, str]]:
        heats: dict[tuple[str, str], float] = defaultdict(float)
        for flow in flows:
            heats[self.names[flow.hot], self.names[flow.cold]] += flow.heat
        return {pair for pair, heat in heats.items() if heat > NOISE}

    def overfull(self, flows: list[Flow]) -> list[str]:
        counts = Counter(name for pair in self.pairs(flows) for name in pair)
        return [name for name, most in self.limits.items() if counts[name] > most]

    @property
    def is_proven(self) -> bool:
        return len(self.pairs(self.flows)) <= self.bound and not self.overfull(self.flows)

    def _offer(self, flows: list[Flow]) -> None:
        new, old = ((len(self.overfull(some)), len(self.pairs(some))) for some in (flows, self.flows))
        if new < old:
            self.flows = flows

    def _part_of_time(self, share: float) -> Clock:
        return Clock(self.clock, share * self.clock.seconds, self.clock.started)

    def run(self) -> None:
        problem = self.optimum.problem
        hot_count, cold_shares = problem.is_hot.sum(), problem.shares[~problem.is_hot]
        if hot_count * cold_shares.size > MOST_CELLS:
            raise Refusal(
                f"Pairs times intervals are past the limit of {MOST_CELLS} for the fewest matches."
                " Give fewer streams or segments."
            )
        has_start = self._construct(self._part_of_time(GREEDY_SHARE))
        if self.is_proven or hot_count * np.count_nonzero(cold_shares) > MOST_ARCS:
            return
        ranges = self.optimum.duty_ranges()
        relaxed = MatchModel(self.optimum, ranges, integer=False)
        if not has_start:
            with suppress(OutOfTime):
                self._reweight(relaxed, self._part_of_time(START_SHARE))
        if not self.is_proven and self.clock.left > 0:
            self._branch(MatchModel(self.optimum, ranges, integer=True), relaxed)

    def _construct(self, clock: Clock) -> bool:
        """Whether the greedy way found anything."""
        random, has_start = np.random.default_rng(0), False
        for _ in range(TRIES_PER_NODE * len(self.names)):
            if flows := greedy_flows(self.optimum, random):
                self._offer(flows)
                has_start = True
            if self.clock.should_stop():
                raise Cancelled
            if self.is_proven or clock.left < 0:
                break
        return has_start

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
                self._offer(model.flows(solution.values))
            if self.is_proven:
                return
            weights = random.uniform(0.3, 1.0, len(weights))

    def _branch(self, model: MatchModel, relaxed: MatchModel) -> None:
        rows = model.limit_partners(self.limits)
        solver = model.solver(mip_rel_gap=0.0, mip_abs_gap=WHOLE_GAP)
        start = None if self.overfull(self.flows) else relaxed.values_with(self.pairs(self.flows))
        solution = solver.solve(time_limit=self.clock.left, control=self.clock, start=start)
        if solution.stop == "infeasible" and self.overfull(self.flows):
            solver.set_costs(model.binaries, 0.0)
            raise self._limit_refusal(solver, rows)
        if solution.found:
            # A binary that is nearly zero lets a little heat through; the LP of the chosen pairs does not.
            cleaned = relaxed.values_with(model.chosen_pairs(solution.values))
            self._offer(model.flows(solution.values if cleaned is None else cleaned))
        if solution.stop != "infeasible" and math.isfinite(solution.bound):
            self.bound = max(self.bound, math.ceil(solution.bound - 1e-4))

    def _limit_refusal(self, solver: Solver, rows: Indices) -> Refusal:
        def is_feasible(names: list[str]) -> bool:
            limits = [most if name in names else math.inf for name, most in self.limits.items()]
            solver.set_row_bounds(rows, -math.inf, limits)
            return solver.solve(time_limit=self.clock.left, control=self.clock).stop != "infeasible"

        conflict = least_conflict(list(self.limits), is_feasible)
        rules = [Message(f"{self.limits[name]} on '{name}'") for name in conflict]
        return Refusal("At the least utility cost, `max_exchangers` cannot be met: ", joined(rules), ".")


def fewest_matches(optimum: LeastCost, flows: list[Flow], clock: Clock) -> Fewest:
    """Improves on `flows` until it has a proof, the time is up or it is told to stop."""
    search, warnings = _Search(optimum, flows, clock), []
    with suppress(OutOfTime, Cancelled):
        search.run()
    if overfull := search.overfull(search.flows):
        names = joined([Message(f"'{name}'") for name in overfull])
        warnings.append(Message("No answer was found in time that keeps to `max_exchangers` on ", names, "."))
    bound = min(search.bound, len(search.pairs(search.flows)))
    return Fewest(search.flows, bound, search.is_proven, warnings)
