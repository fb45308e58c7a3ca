"""The minimum number of matches."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled
from pinchworks.highs import Floats, Indices, Solver
from pinchworks.lp.conflicts import joined, least_conflict
from pinchworks.lp.problem import NOISE, Problem
from pinchworks.lp.transshipment import Arcs, Clock, Flow, LeastCost, OutOfTime, Transshipment
from pinchworks.messages import Message, Refusal
from pinchworks.model import Stream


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


def greedy_flows(optimum: LeastCost, random: np.random.Generator) -> list[Flow] | None:
    """None if the rules bar its way: the cascade that it keeps feasible knows nothing of them."""
    problem, pairing = optimum.problem, optimum.pairing
    hots, colds = np.flatnonzero(problem.is_hot), np.flatnonzero(~problem.is_hot)
    heats = problem.shares * optimum.duties[:, None]
    given, taken = heats[hots], heats[colds]
    allowed = pairing.allowed[np.ix_(hots, colds)]
    taste = allowed * random.uniform(random.uniform(0.5, 1.0), 1.0, allowed.shape)
    # Required pairs go first.
    taste[pairing.required[:, hots].T @ pairing.required[:, colds]] *= 1e3
    finishing = random.uniform()  # how much it prefers finishing a stream to passing much heat
    totals, flows = np.zeros(taste.shape), []
    for _ in range(2 * taste.size):
        cascade = np.maximum(np.cumsum(given.sum(axis=0) - taken.sum(axis=0)), 0.0)
        passes = np.array(list(pair_passes(given, taken, cascade)))
        most, smaller = passes.sum(axis=0), np.minimum.outer(given.sum(axis=1), taken.sum(axis=1))
        merits = taste * (most > NOISE / 100) * most / (smaller + NOISE) ** finishing
        if not merits.any():
            break
        hot, cold = np.unravel_index(merits.argmax(), merits.shape)
        passed = passes[:, hot, cold]
        taken[cold] -= passed
        _draw(given[hot], passed)
        totals[hot, cold] += most[hot, cold]
        flows += [
            Flow(int(hots[hot]), int(colds[cold]), int(at), float(passed[at]))
            for at in np.flatnonzero(passed)
        ]
    carried = ((pairing.required[:, hots] @ totals) * pairing.required[:, colds]).sum(axis=1)
    return flows if taken.sum() < NOISE and (carried > pairing.least - NOISE).all() else None


def _draw(given: Floats, passed: Floats) -> None:
    """Takes the coolest heat that will serve, and so leaves the hottest to others."""
    owed = 0.0
    for interval in reversed(range(len(given))):
        owed += passed[interval]
        drawn = min(owed, given[interval])
        given[interval] -= drawn
        owed -= drawn


MAX_TIED_ARCS = 3000  # up to so many, each arc is also tied to its binary by a row of its own


class MatchModel:
    """Every node is a group. The branches of a utility share their binaries."""

    def __init__(self, optimum: LeastCost, ranges: tuple[Floats, Floats], *, integer: bool) -> None:
        self.problem = problem = optimum.problem
        self.least, self.most = ranges
        self.hots, self.colds = np.flatnonzero(problem.is_hot), np.flatnonzero(~problem.is_hot)
        groups = (self.hots[:, None].tolist(), self.colds[:, None].tolist())
        self.model = model = Transshipment(problem, optimum.pairing, *groups)
        program = model.program
        for aim in problem.aims():
            program.add_row(
                model.duty_columns, aim[model.free_nodes], upper=aim @ optimum.duties + NOISE / 100
            )
        self.arcs, arc_most, part_most, parts = self._capacities()
        self.arc_columns = program.add_columns(len(arc_most), upper=arc_most)
        rows, places = model.entries(self.arcs)
        program.add_entries(rows, self.arc_columns[places], 1.0)

        owners = np.unique([node.side.name for node in problem.nodes], return_inverse=True)[1]
        ends = np.column_stack((owners[self.hots[self.arcs.hot]], owners[self.colds[self.arcs.cold]]))
        self.pairs, self.pair_of_arc = np.unique(ends, axis=0, return_inverse=True)
        self.owner = {node.side.name: int(owner) for node, owner in zip(problem.nodes, owners, strict=True)}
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
        has_branches = len(self.owner) < len(self.problem.nodes)
        for nodes, offers in ((self.hots, self._pair_most), (self.colds, self._pair_most.T)):
            for node, offered in zip(nodes, offers, strict=True):
                if self.least[node] > 10 * NOISE:
                    reach = np.cumsum(np.sort(offered)[::-1])
                    needed = 1 if has_branches else 1 + int((reach < self.least[node] - 10 * NOISE).sum())
                    self.model.program.add_row(
                        self.binaries_of(self.problem.nodes[node].side.name), 1, lower=needed
                    )

    def binaries_of(self, name: str) -> Indices:
        return self.binaries[(self.pairs == self.owner[name]).any(axis=1)]

    def limit_partners(self, limits: Mapping[str, int]) -> Indices:
        program = self.model.program
        return np.array(
            [program.add_row(self.binaries_of(name), 1, upper=most) for name, most in limits.items()]
        )

    def solver(self, **options: bool | int | float | str) -> Solver:
        solver, free = Solver(self.model.program, **options), self.model.free_nodes
        solver.set_bounds(self.model.duty_columns, self.least[free], self.most[free])
        return solver

    def values_with(self, pairs: Collection[tuple[str, str]]) -> Floats | None:
        """A solution in which only these pairs exchange heat. For the relaxed model."""
        owners = {(self.owner[hot], self.owner[cold]) for hot, cold in pairs}
        chosen = np.array([(hot, cold) in owners for hot, cold in self.pairs.tolist()])
        solver = self.solver()
        solver.set_bounds(self.binaries, chosen, chosen)
        solution = solver.solve()
        return solution.values if solution.found else None

    def chosen_pairs(self, values: Floats) -> set[tuple[str, str]]:
        names = sorted(self.owner, key=self.owner.__getitem__)
        return {(names[hot], names[cold]) for hot, cold in self.pairs[values[self.binaries] > 0.5].tolist()}

    def pair_heats(self, values: Floats) -> Floats:
        return np.bincount(self.pair_of_arc, values[self.arc_columns], len(self.pairs)).astype(float)

    def flows(self, values: Floats) -> list[Flow]:
        heats = values[self.arc_columns]
        used = (heats > NOISE / 1e3) & (self.pair_heats(values) > NOISE)[self.pair_of_arc]
        parts = (self.hots[self.arcs.hot], self.colds[self.arcs.cold], self.arcs.interval, heats)
        return list(map(Flow, *(part[used].tolist() for part in parts)))


MAX_CELLS = 2_000_000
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
        if hot_count * cold_shares.size > MAX_CELLS:
            raise Refusal(
                f"Pairs times intervals are past the limit of {MAX_CELLS} for the fewest matches."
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
