"""The heat load distribution under match rules."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pinchworks.control import Control
from pinchworks.highs import Floats, Indices, Program, Solution, Solver
from pinchworks.messages import Refusal
from pinchworks.synthesis.mer.layout import Path, Step, unmet, unserved
from pinchworks.synthesis.mer.pinch_design import Plan
from pinchworks.synthesis.mer.problem import Problem, Requirement
from pinchworks.synthesis.mer.remaining_problem import Ladder, Piece, stream_ladder


class Impatient(Control):
    def __init__(self, stopped: Callable[[], bool]) -> None:
        self.stopped = stopped

    def should_stop(self) -> bool:
        return self.stopped()


TRICKLE = 1e-9  # share of a stream's flow


class Tile(NamedTuple):
    owner: int
    piece: Piece


Lane = list[Tile]  # in series, all of one share
Block = list[Lane]  # side by side, between two places where the whole stream is together


def tiled(problem: Problem, ladder: Ladder, tiles: list[list[Tile]]) -> Plan:
    placed: list[Tile] = []

    def numbered(lane: Lane) -> Path:
        start = len(placed)
        placed.extend(_joined(problem, lane))
        return tuple(range(start, len(placed)))

    paths = []
    for own in tiles:
        steps: list[Step] = []
        trunk: Lane = []
        for block in (part for tangle in _overlapping(own) for part in _in_series(problem, _lanes(tangle))):
            if len(block) == 1:
                trunk += [Tile(owner, piece._replace(share=1.0)) for owner, piece in block[0]]
            else:
                steps += [*numbered(trunk), tuple((lane[0].piece.share, numbered(lane)) for lane in block)]
                trunk = []
        paths.append((*steps, *numbered(trunk)))
    groups: dict[int, list[int]] = {}
    for number, tile in enumerate(placed):
        groups.setdefault(tile.owner, []).append(number)
    utilities = {number: owner for owner in problem.utilities for number in groups.pop(owner, [])}
    return Plan(ladder, [tile.piece for tile in placed], tuple(paths), list(groups.values()), utilities)


def _overlapping(tiles: list[Tile]) -> list[list[Tile]]:
    blocks: list[list[Tile]] = []
    reached = -1.0
    for tile in sorted(tiles, key=lambda tile: tile.piece.low):
        if tile.piece.low >= reached:
            blocks.append([])
        blocks[-1].append(tile)
        reached = max(reached, tile.piece.high)
    return blocks


def _lanes(tiles: list[Tile]) -> Block:
    """Splits the flow through overlapping tiles into lanes from end to end."""
    left = {tile: tile.piece.share for tile in tiles}
    lanes: Block = []
    while True:
        lane: Lane = []
        reached = tiles[0].piece.low
        while onward := [tile for tile in tiles if tile.piece.low == reached and left[tile] > TRICKLE]:
            lane.append(
                max(onward, key=lambda tile: (bool(lane) and tile.owner == lane[-1].owner, left[tile]))
            )
            reached = lane[-1].piece.high
        if not lane:
            return lanes
        share = min(left[tile] for tile in lane)
        for tile in lane:
            left[tile] -= share
        lanes.append([Tile(owner, piece._replace(share=share)) for owner, piece in lane])


def _in_series(problem: Problem, block: Block) -> list[Block]:
    """A utility that shares one cell moves to its outlet end if it can: that only helps the other owners."""
    if len(block) == 1 or any(len(lane) > 1 for lane in block):
        return [block]
    for lane in block:
        owner, (stream, low, high, share) = lane[0]
        if not problem.is_utility(owner):
            continue
        hot = problem.is_hot[stream]
        cut = low + share * (high - low) if hot else high - share * (high - low)
        own, rest = ((low, cut), (cut, high)) if hot else ((cut, high), (low, cut))
        if problem.serves(owner, stream, problem.span_of(stream, *own)):
            others = [
                [Tile(tile.owner, Piece(stream, *rest, tile.piece.share / (1 - share)))]
                for (tile,) in block
                if tile is not lane[0]
            ]
            if all(_is_served(problem, tile) for (tile,) in others):
                alone, before = [[Tile(owner, Piece(stream, *own))]], _in_series(problem, others)
                return [alone, *before] if hot else [*before, alone]
    return [block]


def _is_served(problem: Problem, tile: Tile) -> bool:
    stream, low, high, _ = tile.piece
    return not problem.is_utility(tile.owner) or problem.serves(
        tile.owner, stream, problem.span_of(stream, low, high)
    )


def _joined(problem: Problem, lane: Lane) -> Lane:
    """Neighbours of one owner become one tile."""
    joined: Lane = []
    for tile in lane:
        if joined and joined[-1].owner == tile.owner:
            both = Tile(tile.owner, joined[-1].piece._replace(high=tile.piece.high))
            if _is_served(problem, both):
                joined[-1] = both
                continue
        joined.append(tile)
    return joined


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


CELL_COUNTS = (3, 10, 30)  # over the plant's range of temperature
MOST_BOXES = 60_000
QUICK_BOXES = 5_000  # an LP this small is solved however short the time


def allot(problem: Problem, target: float, hurried: Callable[[], bool]) -> Allotment:
    """`target` is the least heating with no rules. Refuses a plant that no network can serve."""
    reaches = _reaches(problem)
    ladder = stream_ladder(problem, reaches)
    count = len(ladder.levels)
    pinch = ladder.cascade(np.array(problem.is_hot[: len(problem.streams)])).argmin()
    latent = ladder.levels[1:][np.diff(ladder.levels) == 0]
    keys = np.flatnonzero(np.isin(ladder.levels, [*reaches, *latent, ladder.levels[pinch]]))

    def rungs(cells: int) -> Indices:
        return np.union1d(keys, np.linspace(0, count - 1, min(cells + 1, count)).round().astype(np.intp))

    coarse = Allotment(problem, ladder, rungs(CELL_COUNTS[0]))
    if coarse.heating <= target:
        return coarse
    owners = len(set(groups_of(problem).values())) / 2 + len(problem.utilities)
    boxes = np.count_nonzero(np.diff(ladder.heat)) * owners
    control = Impatient(hurried) if boxes > QUICK_BOXES and coarse.heating < np.inf else None
    if control and hurried():
        return coarse
    fine = Allotment(problem, ladder, rungs(int(count * MOST_BOXES / boxes)), control)
    if min(coarse.heating, fine.heating) == np.inf:
        raise fine.refusal()
    least = fine.heating + PRECISION * problem.total_duty
    if coarse.heating <= least:
        return coarse
    keys = np.union1d(keys, np.add.outer(fine.pinches(), [-1, 0, 1]))
    middling = (Allotment(problem, ladder, rungs(cells), control) for cells in CELL_COUNTS if cells < count)
    return next((allotment for allotment in middling if allotment.heating <= least), fine)


def _reaches(problem: Problem) -> Floats:
    """The shifted temperatures of each stream that the two ends of each utility can just serve."""
    levels = [np.empty(0)]
    for stream in problem.streams:
        sign = 1 if problem.is_hot[stream] else -1
        for utility in problem.utilities_for(stream):
            approach = problem.approach(*problem.pair(stream, utility))
            levels.append(problem.shifted(stream, problem.curves[utility].corners[1] + sign * approach))
    return np.unique(np.concatenate(levels))
