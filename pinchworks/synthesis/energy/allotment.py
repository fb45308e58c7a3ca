"""The transshipment LP that settles, before any match is made, who serves which part of each stream.

Hot streams that the rules treat alike form a group with a heat cascade of its own. Each stream is cut into
cells, and its flow through them is shared out among boxes: a stretch of the stream with one owner, which is
a group or a utility that can serve that stretch in one exchanger. No rule binds inside a group, so the pinch
design method can always finish it.
"""

from typing import NamedTuple

import numpy as np

from pinchworks.control import Control
from pinchworks.highs import Indices, Program, Solution, Solver
from pinchworks.messages import Refusal
from pinchworks.synthesis.energy.construction import Plan
from pinchworks.synthesis.energy.design import unmet, unserved
from pinchworks.synthesis.energy.ladder import Ladder, Piece
from pinchworks.synthesis.energy.problem import Problem, Requirement
from pinchworks.synthesis.energy.tiling import Tile, tiled

PRECISION = 1e-10


class Box(NamedTuple):
    """Its owner is a utility, or the first hot stream of a group."""

    stream: int
    owner: int
    first: int  # rung
    last: int


def groups_of(problem: Problem) -> dict[int, int]:
    """For each hot stream, the first that every rule treats in the same way."""
    firsts: dict[tuple[object, ...], int] = {}
    groups = {}
    for hot in problem.hots:
        treatment = (
            problem.allowed[hot, problem.colds].tobytes(),
            *(hot in r.hots for r in problem.requirements),
        )
        groups[hot] = firsts.setdefault(treatment, hot)
    return groups


class Allotment:
    """`heating` is the least that the match rules and the utilities allow; infinite if they allow nothing."""

    def __init__(
        self, problem: Problem, ladder: Ladder, rungs: Indices, control: Control | None = None
    ) -> None:
        """Each stream is cut at these rungs."""
        self.problem, self.ladder, self.control = problem, ladder, control
        self.unit = problem.total_duty / len(problem.streams)
        self.groups = groups_of(problem)
        self.boxes = [box for stream in problem.streams for box in self._boxes(stream, rungs)]
        self.streams, self.owners, self.firsts, self.lasts = np.array(self.boxes, dtype=int).reshape(-1, 4).T
        self.lows, self.highs = ladder.heat[self.streams, self.firsts], ladder.heat[self.streams, self.lasts]
        self.heats = (self.highs - self.lows) / self.unit
        self.is_heater = np.isin(self.owners, [u for u in problem.utilities if problem.is_hot[u]])
        program = Program()
        self.shares = program.add_columns(len(self.boxes), cost=self.heats * self.is_heater)
        self.gaps = [self._cover(program, stream, rungs) for stream in problem.streams]
        self.shortfalls = [self._require(program, requirement) for requirement in problem.requirements]
        self.cascades = [self._cascade(program, owner) for owner in sorted(set(self.groups.values()))]
        self.ceiling = program.add_row(self.shares[self.is_heater], self.heats[self.is_heater])
        self.solver = Solver(program, primal_feasibility_tolerance=PRECISION, dual_feasibility_tolerance=1e-9)
        self.least = self.solver.solve(control=control)
        self.heating = self.least.objective * self.unit if self.least.stop == "optimal" else np.inf

    def _cells(self, stream: int, rungs: Indices) -> tuple[Indices, Indices]:
        heat = self.ladder.heat[stream]
        foot, top = int(heat.searchsorted(0.0, "right")) - 1, int(heat.searchsorted(heat[-1]))
        rungs = np.unique(rungs.clip(foot, top))
        filled = np.flatnonzero(np.diff(heat[rungs]) > 0)
        return rungs[filled], rungs[filled + 1]

    def _boxes(self, stream: int, rungs: Indices) -> list[Box]:
        problem = self.problem
        cells = list(zip(*(ends.tolist() for ends in self._cells(stream, rungs)), strict=True))
        if problem.is_hot[stream]:
            owners = [self.groups[stream]]
        else:
            owners = [owner for owner in sorted(set(self.groups.values())) if problem.allowed[owner, stream]]
        boxes = [Box(stream, owner, *cell) for owner in owners for cell in cells]
        for utility in problem.utilities_for(stream):
            boxes += self._utility_boxes(stream, utility, cells[::-1] if problem.is_hot[stream] else cells)
        return boxes

    def _utility_boxes(self, stream: int, utility: int, cells: list[tuple[int, int]]) -> list[Box]:
        """The shortest box that ends with each cell, in the order of flow.

        A gliding utility reaches past its outlet temperature only in an exchanger that starts short of it.
        """
        problem, heat, boxes = self.problem, self.ladder.heat[stream], []
        start = 0
        for end, cell in enumerate(cells):
            for begin in dict.fromkeys((end, *range(start, -1, -1))):
                first, last = min(*cells[begin], *cell), max(*cells[begin], *cell)
                if problem.serves(utility, stream, problem.span_of(stream, heat[first], heat[last])):
                    boxes.append(Box(stream, utility, first, last))
                    start = begin
                    break
            else:
                break
        return boxes

    def _cover(self, program: Program, stream: int, rungs: Indices) -> Indices:
        """The whole flow passes from cell to cell. Gives the columns, shut for now, of unserved flow."""
        firsts, lasts = self._cells(stream, rungs)
        inflow = np.zeros(len(firsts) + 1)
        inflow[[0, -1]] = 1.0, -1.0
        nodes = program.add_rows(len(inflow), lower=inflow, upper=inflow)
        mine, gaps = self.streams == stream, program.add_columns(len(firsts), upper=0.0)
        program.add_entries(nodes[firsts.searchsorted(self.firsts[mine])], self.shares[mine], 1.0)
        program.add_entries(nodes[lasts.searchsorted(self.lasts[mine]) + 1], self.shares[mine], -1.0)
        program.add_entries([nodes[:-1], nodes[1:]], gaps, [[1.0], [-1.0]])
        return gaps

    def _require(self, program: Program, requirement: Requirement) -> int:
        hots, colds = list(requirement.hots), list(requirement.colds)
        picked = np.isin(self.owners, hots) & np.isin(self.streams, colds)
        picked |= np.isin(self.owners, colds) & np.isin(self.streams, hots)
        shortfall = int(program.add_columns(1, upper=0.0)[0])
        weights = self.heats[picked] * self.unit / requirement.duty
        program.add_row([*self.shares[picked], shortfall], [*weights, 1.0], lower=1.0)
        return shortfall

    def _cascade(self, program: Program, owner: int) -> Indices:
        """Heat only falls, and the group keeps none."""
        intervals = program.add_rows(len(self.ladder.levels) - 1, lower=0.0, upper=0.0)
        program.add_entries(
            [intervals[:-1], intervals[1:]], program.add_columns(len(intervals) - 1), [[1.0], [-1.0]]
        )
        mine = np.flatnonzero(self.owners == owner)
        widths = self.lasts[mine] - self.firsts[mine]
        boxes = np.repeat(mine, widths)
        rungs = self.firsts[boxes] + np.arange(len(boxes)) - np.repeat(widths.cumsum() - widths, widths)
        streams, heat = self.streams[boxes], self.ladder.heat
        signs = np.where(np.array(self.problem.is_hot)[streams], 1.0, -1.0) / self.unit
        program.add_entries(
            intervals[rungs], self.shares[boxes], signs * (heat[streams, rungs + 1] - heat[streams, rungs])
        )
        return intervals

    def pinches(self) -> Indices:
        """The rungs at which the worth of some group's heat changes."""
        changes = np.abs(np.diff(self.least.duals[np.array(self.cascades)])) > 1e-6
        return np.flatnonzero(changes.any(axis=0)) + 1

    def refusal(self) -> Refusal:
        """Names the required match, or else the stream, that falls furthest short."""
        problem, solver = self.problem, self.solver
        gaps, shortfalls = np.concatenate(self.gaps), np.array(self.shortfalls, dtype=np.intp)
        solver.set_costs(self.shares, 0.0)
        solver.set_bounds(shortfalls, 0.0, 1.0)
        solver.set_costs(shortfalls, 1.0)
        solution = solver.solve()
        if solution.found and len(shortfalls):
            reason = unmet(problem.requirements[solution.values[shortfalls].argmax()])
        else:
            solver.set_costs(shortfalls, 0.0)
            solver.set_bounds(gaps, 0.0, 1.0)
            solver.set_costs(gaps, 1.0)
            values = solver.solve().values
            reason = unserved(problem, int(np.argmax([values[columns].sum() for columns in self.gaps])))
        return Refusal("No network can serve this plant: ", reason, ".")

    def plan(self, random: np.random.Generator) -> Plan:
        """One of the many ways to reach the least heating, chosen to keep each owner's cells together."""
        solution = self._gathered(random)
        shares = (solution if solution.stop == "optimal" else self.least).values[self.shares]
        tiles: list[list[Tile]] = [[] for _ in self.problem.streams]
        for box in np.flatnonzero(shares > 10 * PRECISION):
            stream, owner, _, _ = self.boxes[box]
            tiles[stream].append(
                Tile(owner, Piece(stream, float(self.lows[box]), float(self.highs[box]), float(shares[box])))
            )
        return tiled(self.problem, self.ladder, tiles)

    def _gathered(self, random: np.random.Generator) -> Solution:
        """Each owner gets a liking for each stream, and for one end of it; utilities like the outlet."""
        problem = self.problem
        duties = np.array(problem.duties)[self.streams]
        height = (self.lows + self.highs) / (2 * duties)
        liking, slope = random.random((2, len(problem.streams), len(problem.sides)))[
            :, self.streams, self.owners
        ]
        slope = np.where(
            self.owners < len(problem.streams), slope - 0.5, (1 + slope) * np.where(self.is_heater, -1, 1)
        )
        self.solver.set_costs(self.shares, self.heats * (liking + 0.1 * slope * height))
        self.solver.set_row_bounds(np.array([self.ceiling]), -np.inf, self.least.objective)
        return self.solver.solve(control=self.control)
