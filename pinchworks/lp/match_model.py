"""The mixed-integer model of the fewest matches: a binary for each pair that may exchange heat."""

from collections.abc import Collection, Mapping

import numpy as np

from pinchworks.highs import Floats, Indices, Solver
from pinchworks.lp.greedy_matches import pair_passes
from pinchworks.lp.least_cost import LeastCost
from pinchworks.lp.problem import NOISE
from pinchworks.lp.results import Flow
from pinchworks.lp.transshipment import Arcs, Transshipment

FEW_ARCS = 3000  # up to so many, each arc is also tied to its binary by a row of its own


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
        if integer and len(arc_most) <= FEW_ARCS:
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
