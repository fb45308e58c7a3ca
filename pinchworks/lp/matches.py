"""The minimum number of matches at minimum utility cost.

Branch and bound on the model of Papoulias and Grossmann (1983) proves the answer for a small plant. For a
larger one it starts from the answer of the local search in `match_search`, and gives the bound.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled, Deadline
from pinchworks.highs import Floats, Indices, Solver
from pinchworks.lp.conflicts import joined, minimal_conflict
from pinchworks.lp.minimum_cost import MinimumCost
from pinchworks.lp.problem import NOISE, Problem
from pinchworks.lp.transshipment import Arcs, Flow, OutOfTime, Transshipment
from pinchworks.messages import Message, Refusal, listed
from pinchworks.model import Stream

MAX_TIED_ARCS = 3000  # up to so many, each arc is also tied to its binary by a row of its own
MAX_CELLS = 3_000_000
MAX_ARCS = 50_000  # a larger model is left to the local search
FEW_SIDES = 20  # up to so many, branch and bound goes first
FIRST_BRANCHING, LOCAL_SEARCH = 0.3, 0.8  # the fractions of the time limit by which those stages end
WHOLE_GAP = 0.999  # the count is whole, so a smaller gap is a proof

Pair = tuple[int, int]  # hot and cold side


def pair_passes(given: Floats, taken: Floats, cascade: Floats) -> Iterator[Floats]:
    """For each interval, what each hot and cold pair passes there if it passes the most that it can in all.

    It exchanges as early as it can, and hands down no more than the whole cascade does.
    """
    carried = np.zeros((len(given), len(taken)))
    for interval, below in enumerate(cascade):
        carried += given[:, interval, None]
        passed = np.minimum(carried, taken[:, interval])
        carried = np.minimum(carried - passed, below)
        yield passed


def _draw(given: Floats, passed: Floats) -> None:
    """Takes the coolest heat that will serve, and so leaves the hottest to others."""
    owed = 0.0
    for interval in reversed(range(len(given))):
        owed += passed[interval]
        drawn = min(owed, given[interval])
        given[interval] -= drawn
        owed -= drawn


class MatchModel:
    """The mixed-integer model, with a binary for each pair that may exchange heat. Every side is a group."""

    def __init__(self, optimum: MinimumCost, ranges: tuple[Floats, Floats], *, integer: bool) -> None:
        self.problem = problem = optimum.problem
        self.least, self.most = ranges
        self.hots, self.colds = np.flatnonzero(problem.is_hot), np.flatnonzero(~problem.is_hot)
        groups = (self.hots[:, None].tolist(), self.colds[:, None].tolist())
        self.model = model = Transshipment(optimum.pairing, *groups)
        program = model.program
        for objective, limit in zip(model.cost_and_heating(), optimum.cost_and_heating_limits(), strict=True):
            program.add_row(model.load_columns, objective, upper=limit)
        self.arcs, arc_most, part_most, parts = self._capacities()
        self.arc_columns = program.add_columns(len(arc_most), upper=arc_most)
        rows, places = model.entries(self.arcs)
        program.add_entries(rows, self.arc_columns[places], 1.0)

        ends = np.column_stack((self.hots[self.arcs.hot], self.colds[self.arcs.cold]))
        self.pairs, self.pair_of_arc = np.unique(ends, axis=0, return_inverse=True)
        self.binaries = program.add_columns(len(self.pairs), cost=1.0, upper=1.0, integer=integer)
        self._tie(parts, part_most)
        if integer and len(arc_most) <= MAX_TIED_ARCS:
            self._tie(np.arange(len(arc_most)), arc_most)
        self._require_partners()

    def _capacities(self) -> tuple[Arcs, Floats, Floats, Indices]:
        """The arcs that can carry heat and their most; the most of each pair between two pinches."""
        shares, hots, colds = self.problem.shares, self.hots, self.colds
        given, taken = self.most[hots, None] * shares[hots], self.most[colds, None] * shares[colds]
        cascade = np.cumsum(given.sum(axis=0) - self.least[colds] @ shares[colds])
        cascade = np.where(cascade > NOISE / 10, cascade, 0.0)
        region = np.append(0, np.cumsum(cascade[:-1] == 0))
        most = np.zeros((len(hots), len(colds), region[-1] + 1))
        at_hand = given.copy()
        for interval, passed in enumerate(pair_passes(given, taken, cascade)):
            most[:, :, region[interval]] += passed
            if interval:
                at_hand[:, interval] += np.minimum(at_hand[:, interval - 1], cascade[interval - 1])
        arcs = self.model.all_arcs()
        arc_most = np.minimum(at_hand[arcs.hot, arcs.interval], taken[arcs.cold, arcs.interval])
        arcs, arc_most = Arcs(*(part[arc_most > 0] for part in arcs)), arc_most[arc_most > 0]
        places = np.ravel_multi_index((arcs.hot, arcs.cold, region[arcs.interval]), most.shape)
        kept, parts = np.unique(places, return_inverse=True)
        self._pair_most = most.sum(axis=2) * self.model.allowed
        return arcs, arc_most, most.ravel()[kept], parts

    def _tie(self, parts: Indices, most: Floats) -> None:
        """The arcs of each part carry nothing without their binary, and at most `most` with it."""
        program = self.model.program
        rows = program.add_rows(len(most), upper=0.0)
        program.add_entries(rows[parts], self.arc_columns, 1.0)
        firsts = np.unique(parts, return_index=True)[1]
        program.add_entries(rows, self.binaries[self.pair_of_arc[firsts]], -np.maximum(most, NOISE))

    def _require_partners(self) -> None:
        """A stream needs at least as many partners as it takes of its largest to carry its duty."""
        for sides, offers in ((self.hots, self._pair_most), (self.colds, self._pair_most.T)):
            for side, offered in zip(sides.tolist(), offers, strict=True):
                if self.least[side] > 10 * NOISE:
                    reach = np.cumsum(np.sort(offered)[::-1])
                    needed = 1 + int((reach < self.least[side] - 10 * NOISE).sum())
                    self.model.program.add_row(self.binaries_of(side), 1, lower=needed)

    def binaries_of(self, side: int) -> Indices:
        return self.binaries[(self.pairs == side).any(axis=1)]

    def limit_partners(self, limits: Mapping[int, int]) -> Indices:
        program = self.model.program
        return np.array(
            [program.add_row(self.binaries_of(side), 1, upper=most) for side, most in limits.items()]
        )

    def solver(self, **options: bool | int | float | str) -> Solver:
        solver, free = Solver(self.model.program, **options), self.model.free_sides
        solver.set_bounds(self.model.duty_columns, self.least[free], self.most[free])
        return solver

    def values_with(self, pairs: Collection[Pair]) -> Floats | None:
        """A solution in which only these pairs exchange heat. For the relaxed model."""
        chosen = np.array([(hot, cold) in pairs for hot, cold in self.pairs.tolist()])
        solver = self.solver()
        solver.set_bounds(self.binaries, chosen, chosen)
        solution = solver.solve()
        return solution.values if solution.found else None

    def chosen_pairs(self, values: Floats) -> set[Pair]:
        return {(hot, cold) for hot, cold in self.pairs[values[self.binaries] > 0.5].tolist()}

    def pair_heats(self, values: Floats) -> Floats:
        return np.bincount(self.pair_of_arc, values[self.arc_columns], len(self.pairs)).astype(float)

    def flows(self, values: Floats) -> list[Flow]:
        heats = values[self.arc_columns]
        used = (heats > NOISE / 1e3) & (self.pair_heats(values) > NOISE)[self.pair_of_arc]
        parts = (self.hots[self.arcs.hot], self.colds[self.arcs.cold], self.arcs.interval, heats)
        return list(map(Flow, *(part[used].tolist() for part in parts)))


class Fewest(NamedTuple):
    flows: list[Flow]
    bound: int
    is_proven: bool
    warnings: list[Message]


def exchanger_limits(problem: Problem) -> dict[int, int]:
    return {
        index: most
        for index, side in enumerate(problem.sides)
        if isinstance(side, Stream) and (most := problem.plant.constraints.limits_for(side).max_exchangers)
    }


class _Search:
    """Keeps the best flows so far: those that break fewest limits, then have fewest matches."""

    def __init__(self, optimum: MinimumCost, flows: list[Flow], deadline: Deadline) -> None:
        self.optimum, self.deadline, self.flows = optimum, deadline, flows
        self.start = flows
        self.limits = exchanger_limits(optimum.problem)
        # Each stream needs a partner.
        is_in_use = ~optimum.problem.is_utility & (optimum.duties > 10 * NOISE)
        self.bound = max(int((is_in_use & (optimum.problem.is_hot == hot)).sum()) for hot in (True, False))

    def pairs(self, flows: list[Flow]) -> set[Pair]:
        heats: dict[Pair, float] = defaultdict(float)
        for flow in flows:
            heats[flow.hot, flow.cold] += flow.heat
        return {pair for pair, heat in heats.items() if heat > NOISE}

    def overfull(self, flows: list[Flow]) -> list[int]:
        counts = Counter(side for pair in self.pairs(flows) for side in pair)
        return [side for side, most in self.limits.items() if counts[side] > most]

    @property
    def is_proven(self) -> bool:
        return len(self.pairs(self.flows)) <= self.bound and not self.overfull(self.flows)

    def _offer(self, flows: list[Flow]) -> None:
        new, old = ((len(self.overfull(some)), len(self.pairs(some))) for some in (flows, self.flows))
        if new < old:
            self.flows = flows

    def run(self) -> None:
        problem = self.optimum.problem
        hot_count, cold_shares = problem.is_hot.sum(), problem.shares[~problem.is_hot]
        if hot_count * cold_shares.size > MAX_CELLS:
            raise Refusal(
                f"Pairs times intervals are past the limit of {MAX_CELLS} for the fewest matches."
                " Give fewer streams or segments."
            )
        can_branch = hot_count * np.count_nonzero(cold_shares) <= MAX_ARCS
        is_small = can_branch and len(problem.sides) <= FEW_SIDES
        if is_small:
            self._branch(self.deadline.until(FIRST_BRANCHING))
        if not self.is_proven:
            self._search_locally(self.deadline.until(LOCAL_SEARCH if can_branch else 1.0))
        if can_branch:
            self._branch(self.deadline)

    def _search_locally(self, deadline: Deadline) -> None:
        """A maximum flow knows of no required duty or extra approach, so such matches keep their flows."""
        from pinchworks.lp.match_search import MatchSearch  # loads numba, which a small plant does without

        problem, pairing, sides = (
            self.optimum.problem,
            self.optimum.pairing,
            np.arange(len(self.optimum.duties)),
        )
        has_extra = problem.extra_between(sides, sides) > 0
        is_kept = has_extra | (pairing.required.T @ pairing.required)
        kept = [flow for flow in self.start if is_kept[flow.hot, flow.cold]]
        room = np.array([self.limits.get(side, math.inf) for side in sides.tolist()])
        room -= np.bincount([side for pair in self.pairs(kept) for side in pair], minlength=len(sides))
        search = MatchSearch(self._heats_after(kept), problem.is_hot, pairing.allowed & ~has_extra, room)
        for flows in search.improvements(deadline):
            self._offer([*kept, *flows])
            if self.is_proven:
                return

    def _heats_after(self, flows: list[Flow]) -> Floats:
        """The heat by side and interval that these flows leave."""
        problem, heats = self.optimum.problem, self.optimum.heats()
        drawn = np.zeros(heats.shape)
        for hot, cold, interval, heat in flows:
            heats[cold, interval] -= heat
            drawn[hot, problem.sources(problem.extra_between([hot], [cold]).item())[interval]] += heat
        for hot in {flow.hot for flow in flows}:
            _draw(heats[hot], drawn[hot])
        return np.maximum(heats, 0.0)

    @cached_property
    def _ranges(self) -> tuple[Floats, Floats]:
        return self.optimum.duty_ranges()

    def _branch(self, deadline: Deadline) -> None:
        if self.is_proven or deadline.should_stop():
            return
        model, relaxed = (MatchModel(self.optimum, self._ranges, integer=flag) for flag in (True, False))
        rows = model.limit_partners(self.limits)
        solver = model.solver(mip_rel_gap=0.0, mip_abs_gap=WHOLE_GAP)
        start = None if self.overfull(self.flows) else relaxed.values_with(self.pairs(self.flows))
        solution = solver.solve(time_limit=deadline.left, control=deadline, start=start)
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
        def is_feasible(sides: list[int]) -> bool:
            limits = [most if side in sides else math.inf for side, most in self.limits.items()]
            solver.set_row_bounds(rows, -math.inf, limits)
            return solver.solve(time_limit=self.deadline.left, control=self.deadline).stop != "infeasible"

        conflict = minimal_conflict(list(self.limits), is_feasible)
        rules = [
            Message(f"{self.limits[side]} on '{self.optimum.problem.sides[side].name}'") for side in conflict
        ]
        return Refusal("At minimum utility cost, `max_exchangers` cannot be met: ", joined(rules), ".")


def fewest_matches(optimum: MinimumCost, flows: list[Flow], deadline: Deadline) -> Fewest:
    """Improves on `flows` until it has a proof, the time is up or it is told to stop."""
    search, warnings = _Search(optimum, flows, deadline), []
    with suppress(OutOfTime, Cancelled):
        search.run()
    if overfull := search.overfull(search.flows):
        names = listed([optimum.problem.sides[side].name for side in overfull])
        warnings.append(Message(f"No answer was found in time that keeps to `max_exchangers` on {names}."))
    bound = min(search.bound, len(search.pairs(search.flows)))
    return Fewest(search.flows, bound, search.is_proven, warnings)
