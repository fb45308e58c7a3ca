"""The heat load distribution: which streams and utilities serve each part of a stream under the match rules.

It is a transshipment LP (Papoulias and Grossmann, 1983), solved before any match is made. Hot streams that
the rules treat alike form a group with a heat cascade of its own. Each stream is cut into cells, and its flow
is divided among sections. A section is a run of cells with one owner: a group, or a utility that can serve it
in one exchanger. No rule binds inside a group, so the pinch design method can always finish it.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled, Control, Deadline
from pinchworks.highs import Floats, Indices, Program, Solution, Solver
from pinchworks.messages import Refusal
from pinchworks.model.network import (
    split_of,
)
from pinchworks.synthesis.mer.layout import Route, Step, unmet, unserved
from pinchworks.synthesis.mer.pinch_design import Plan
from pinchworks.synthesis.mer.problem import MerProblem
from pinchworks.synthesis.mer.remaining_problem import LEVEL_DIGITS, Piece, ProblemTable, problem_table
from pinchworks.synthesis.problem import Requirement
from pinchworks.tolerances import SAME_TEMPERATURE

MIN_FLOW_FRACTION = 1e-9  # of a stream's flow

PRECISION = 1e-10  # of the LP
SAME_VALUE = 1e-6  # between two duals
END_PREFERENCE = 0.1  # an owner's for one end of a stream, against that for the stream

CELL_COUNTS = (3, 10, 30)  # over the plant's range of temperature
MAX_SECTIONS = 60_000
# The size of the LP, in intervals of a stream times their owners: one that is solved however short the time,
# and the largest that is tried.
QUICK_SIZE, MAX_SIZE = 5_000, 3_000_000
MAX_CASCADE_ROWS = 10_000  # groups times intervals, likewise


class Load(NamedTuple):
    """A piece of a stream, and the group or utility that serves it."""

    owner: int
    piece: Piece


Series = list[Load]  # in series, all with one fraction of the flow
Block = list[Series]  # side by side, between two places where the whole stream is together


def decompose_into_branches(problem: MerProblem, table: ProblemTable, loads: list[list[Load]]) -> Plan:
    """Arranges each stream's loads in series and on branches, in as few pieces as it can."""
    placed: list[Load] = []

    def numbered(branch: Series) -> Route:
        start = len(placed)
        placed.extend(_joined(problem, branch))
        return tuple(range(start, len(placed)))

    routes = []
    for own in loads:
        steps: list[Step] = []
        unsplit: Series = []
        for block in (
            part for overlap in _overlapping(own) for part in _in_series(problem, _branches(overlap))
        ):
            if len(block) == 1:
                unsplit += [Load(owner, piece._replace(fraction=1.0)) for owner, piece in block[0]]
            else:
                steps += [*numbered(unsplit), split_of(*((b[0].piece.fraction, numbered(b)) for b in block))]
                unsplit = []
        routes.append((*steps, *numbered(unsplit)))
    groups: dict[int, list[int]] = {}
    for number, load in enumerate(placed):
        groups.setdefault(load.owner, []).append(number)
    utilities = {
        number: owner for owner in (*problem.utilities, problem.unused) for number in groups.pop(owner, [])
    }
    return Plan(table, [load.piece for load in placed], tuple(routes), list(groups.values()), utilities)


def _overlapping(loads: list[Load]) -> list[list[Load]]:
    blocks: list[list[Load]] = []
    reached = -1.0
    for load in sorted(loads, key=lambda load: load.piece.low):
        if load.piece.low >= reached:
            blocks.append([])
        blocks[-1].append(load)
        reached = max(reached, load.piece.high)
    return blocks


def _branches(loads: list[Load]) -> Block:
    """Divides the flow through overlapping loads into branches that run from end to end."""
    left = {load: load.piece.fraction for load in loads}
    branches: Block = []
    while True:
        branch: Series = []
        reached = loads[0].piece.low
        while onward := [
            load for load in loads if load.piece.low == reached and left[load] > MIN_FLOW_FRACTION
        ]:
            branch.append(
                max(onward, key=lambda load: (bool(branch) and load.owner == branch[-1].owner, left[load]))
            )
            reached = branch[-1].piece.high
        if not branch:
            return branches
        fraction = min(left[load] for load in branch)
        for load in branch:
            left[load] -= fraction
        branches.append([Load(owner, piece._replace(fraction=fraction)) for owner, piece in branch])


def _in_series(problem: MerProblem, block: Block) -> list[Block]:
    """A utility that shares one cell moves to its outlet end if it can: that only helps the other owners."""
    if len(block) == 1 or any(len(branch) > 1 for branch in block):
        return [block]
    for branch in block:
        owner, (stream, low, high, fraction) = branch[0]
        if not problem.is_utility(owner):
            continue
        hot = problem.is_hot[stream]
        cut = low + fraction * (high - low) if hot else high - fraction * (high - low)
        own, rest = ((low, cut), (cut, high)) if hot else ((cut, high), (low, cut))
        if problem.serves(owner, stream, problem.span_of(stream, *own)):
            others = [
                [Load(load.owner, Piece(stream, *rest, load.piece.fraction / (1 - fraction)))]
                for (load,) in block
                if load is not branch[0]
            ]
            if all(_is_served(problem, load) for (load,) in others):
                alone, before = [[Load(owner, Piece(stream, *own))]], _in_series(problem, others)
                return [alone, *before] if hot else [*before, alone]
    return [block]


def _is_served(problem: MerProblem, load: Load) -> bool:
    stream, low, high, _ = load.piece
    return not problem.is_utility(load.owner) or problem.serves(
        load.owner, stream, problem.span_of(stream, low, high)
    )


def _joined(problem: MerProblem, branch: Series) -> Series:
    """Neighbouring loads of one owner become one."""
    joined: Series = []
    for load in branch:
        if joined and joined[-1].owner == load.owner:
            both = Load(load.owner, joined[-1].piece._replace(high=load.piece.high))
            if _is_served(problem, both):
                joined[-1] = both
                continue
        joined.append(load)
    return joined


class Section(NamedTuple):
    """A stream between two boundaries. Its owner is a utility, or the first hot stream of a group."""

    stream: int
    owner: int
    first: int  # boundary
    last: int


def groups_of(problem: MerProblem) -> dict[int, int]:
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


class LoadDistribution:
    """The LP, solved for the minimum objective with every stream cut at the given boundaries.

    Attributes
    ----------
    objective : float
        That minimum, in kW. It is infinite if the rules and utilities allow no network.

    Raises
    ------
    Cancelled
        If `control` stops it.
    """

    def __init__(
        self, problem: MerProblem, table: ProblemTable, boundaries: Indices, control: Control | None = None
    ) -> None:
        self.problem, self.table, self.control = problem, table, control
        self.unit = problem.total_duty / len(problem.streams)
        self.groups = groups_of(problem)
        self.sections: list[Section] = []
        for stream in problem.streams:
            self.sections += self._sections(stream, boundaries)
            if control and control.should_stop():
                raise Cancelled
        self.streams, self.owners, self.firsts, self.lasts = (
            np.array(self.sections, dtype=int).reshape(-1, 4).T
        )
        self.lows, self.highs = table.heat[self.streams, self.firsts], table.heat[self.streams, self.lasts]
        self.heats = (self.highs - self.lows) / self.unit
        weights = np.array([problem.weights.get(owner, 0.0) for owner in range(problem.unused + 1)])
        costs, priced = self.heats * weights[self.owners], weights[self.owners] != 0
        program = Program()
        self.fractions = program.add_columns(len(self.sections), cost=costs)
        self.uncovered = [self._cover(program, stream, boundaries) for stream in problem.streams]
        self.shortfalls = [self._require(program, requirement) for requirement in problem.requirements]
        self.cascades = [self._cascade(program, owner) for owner in sorted(set(self.groups.values()))]
        self.objective_row = program.add_row(self.fractions[priced], costs[priced])
        self.solver = Solver(program, primal_feasibility_tolerance=PRECISION, dual_feasibility_tolerance=1e-9)
        self.minimum = self.solver.solve(control=control)
        if self.minimum.stop == "cancelled":
            raise Cancelled
        self.objective = self.minimum.objective * self.unit if self.minimum.stop == "optimal" else np.inf

    def _cells(self, stream: int, boundaries: Indices) -> tuple[Indices, Indices]:
        heat = self.table.heat[stream]
        bottom, top = int(heat.searchsorted(0.0, "right")) - 1, int(heat.searchsorted(heat[-1]))
        boundaries = np.unique(boundaries.clip(bottom, top))
        filled = np.flatnonzero(np.diff(heat[boundaries]) > 0)
        return boundaries[filled], boundaries[filled + 1]

    def _sections(self, stream: int, boundaries: Indices) -> list[Section]:
        problem = self.problem
        cells = list(zip(*(ends.tolist() for ends in self._cells(stream, boundaries)), strict=True))
        if problem.is_hot[stream]:
            owners = [self.groups[stream]]
        else:
            owners = [owner for owner in sorted(set(self.groups.values())) if problem.allowed[owner, stream]]
        sections = [Section(stream, owner, *cell) for owner in owners for cell in cells]
        if stream in problem.soft:
            heat, unused = self.table.heat[stream], problem.unused
            spans = {cell: problem.span_of(stream, *heat[list(cell)]) for cell in cells}
            sections += [
                Section(stream, unused, *c) for c in cells if problem.serves(unused, stream, spans[c])
            ]
        for utility in problem.utilities_for(stream):
            sections += self._utility_sections(
                stream, utility, cells[::-1] if problem.is_hot[stream] else cells
            )
        return sections

    def _utility_sections(self, stream: int, utility: int, cells: list[tuple[int, int]]) -> list[Section]:
        """The shortest section that ends with each cell, in the order of flow.

        A gliding utility reaches past its outlet temperature only in an exchanger that starts short of it.
        """
        problem, heat, sections = self.problem, self.table.heat[stream], []
        start = 0
        for end, cell in enumerate(cells):
            for begin in dict.fromkeys((end, *range(start, -1, -1))):
                first, last = min(*cells[begin], *cell), max(*cells[begin], *cell)
                if problem.serves(utility, stream, problem.span_of(stream, heat[first], heat[last])):
                    sections.append(Section(stream, utility, first, last))
                    start = begin
                    break
            else:
                break
        return sections

    def _cover(self, program: Program, stream: int, boundaries: Indices) -> Indices:
        """The whole flow passes from cell to cell. Returns the columns of unserved flow, held at 0."""
        firsts, lasts = self._cells(stream, boundaries)
        inflow = np.zeros(len(firsts) + 1)
        inflow[[0, -1]] = 1.0, -1.0
        nodes = program.add_rows(len(inflow), lower=inflow, upper=inflow)
        mine, uncovered = self.streams == stream, program.add_columns(len(firsts), upper=0.0)
        program.add_entries(nodes[firsts.searchsorted(self.firsts[mine])], self.fractions[mine], 1.0)
        program.add_entries(nodes[lasts.searchsorted(self.lasts[mine]) + 1], self.fractions[mine], -1.0)
        program.add_entries([nodes[:-1], nodes[1:]], uncovered, [[1.0], [-1.0]])
        return uncovered

    def _require(self, program: Program, requirement: Requirement) -> int:
        hots, colds = list(requirement.hots), list(requirement.colds)
        picked = np.isin(self.owners, hots) & np.isin(self.streams, colds)
        picked |= np.isin(self.owners, colds) & np.isin(self.streams, hots)
        shortfall = int(program.add_columns(1, upper=0.0)[0])
        weights = self.heats[picked] * self.unit / requirement.duty
        program.add_row([*self.fractions[picked], shortfall], [*weights, 1.0], lower=1.0)
        return shortfall

    def _cascade(self, program: Program, owner: int) -> Indices:
        """Heat only falls, and the group keeps none."""
        intervals = program.add_rows(len(self.table.levels) - 1, lower=0.0, upper=0.0)
        program.add_entries(
            [intervals[:-1], intervals[1:]], program.add_columns(len(intervals) - 1), [[1.0], [-1.0]]
        )
        mine = np.flatnonzero(self.owners == owner)
        widths = self.lasts[mine] - self.firsts[mine]
        sections = np.repeat(mine, widths)
        boundaries = (
            self.firsts[sections] + np.arange(len(sections)) - np.repeat(widths.cumsum() - widths, widths)
        )
        streams, heat = self.streams[sections], self.table.heat
        signs = np.where(np.array(self.problem.is_hot)[streams], 1.0, -1.0) / self.unit
        program.add_entries(
            intervals[boundaries],
            self.fractions[sections],
            signs * (heat[streams, boundaries + 1] - heat[streams, boundaries]),
        )
        return intervals

    def pinches(self) -> Indices:
        """The boundaries at which the marginal value of some group's heat changes."""
        changes = np.abs(np.diff(self.minimum.duals[np.array(self.cascades)])) > SAME_VALUE
        return np.flatnonzero(changes.any(axis=0)) + 1

    def refusal(self) -> Refusal:
        """Names the required match, or else the stream, that falls furthest short."""
        problem, solver = self.problem, self.solver
        uncovered, shortfalls = np.concatenate(self.uncovered), np.array(self.shortfalls, dtype=np.intp)
        solver.set_costs(self.fractions, 0.0)
        solver.set_bounds(shortfalls, 0.0, 1.0)
        solver.set_costs(shortfalls, 1.0)
        solution = solver.solve()
        if solution.found and len(shortfalls):
            reason = unmet(problem.requirements[solution.values[shortfalls].argmax()])
        else:
            solver.set_costs(shortfalls, 0.0)
            solver.set_bounds(uncovered, 0.0, 1.0)
            solver.set_costs(uncovered, 1.0)
            values = solver.solve().values
            reason = unserved(problem, int(np.argmax([values[columns].sum() for columns in self.uncovered])))
        return Refusal("No network can serve this plant: ", reason, ".")

    def plan(self, random: np.random.Generator) -> Plan:
        """One of the many plans at the minimum, chosen to keep each owner's cells together."""
        solution = self._grouped_solution(random)
        fractions = (solution if solution.stop == "optimal" else self.minimum).values[self.fractions]
        loads: list[list[Load]] = [[] for _ in self.problem.streams]
        used = fractions > MIN_FLOW_FRACTION
        columns = (self.owners, self.streams, self.lows, self.highs, fractions)
        for owner, stream, *rest in zip(*(column[used].tolist() for column in columns), strict=True):
            loads[stream].append(Load(owner, Piece(stream, *rest)))
        return decompose_into_branches(self.problem, self.table, loads)

    def _grouped_solution(self, random: np.random.Generator) -> Solution:
        """Each owner prefers some streams at random, and one end of each. Utilities prefer the outlet."""
        problem = self.problem
        duties = np.array(problem.duties)[self.streams]
        height = (self.lows + self.highs) / (2 * duties)
        preference, slope = random.random((2, len(problem.streams), problem.unused + 1))[
            :, self.streams, self.owners
        ]
        to_outlet = np.where(np.array(problem.is_hot)[self.streams], 1, -1)
        slope = np.where(self.owners < len(problem.streams), slope - 0.5, (1 + slope) * to_outlet)
        self.solver.set_costs(self.fractions, self.heats * (preference + END_PREFERENCE * slope * height))
        self.solver.set_row_bounds(np.array([self.objective_row]), -np.inf, self.minimum.objective)
        return self.solver.solve(control=self.control)


def distribute_loads(problem: MerProblem, target: float, deadline: Deadline) -> LoadDistribution | None:
    """The distribution with the coarsest cells that reaches the minimum: those need the fewest exchangers.

    `target` is the minimum objective with no rules, in kW. The result is None if the LP is too large or the
    time runs out. Raises `Refusal` if no network can exist.
    """
    limits = _utility_limits(problem)
    table = problem_table(problem, limits)
    count = len(table.levels)
    pinch = table.cascade(problem.is_hot[: len(problem.streams)]).argmin()
    latent = table.levels[1:][np.diff(table.levels) == 0]
    at_limits = table.levels[table.levels.searchsorted(limits - SAME_TEMPERATURE).clip(0, count - 1)]
    keys = np.flatnonzero(np.isin(table.levels, [*at_limits, *latent, table.levels[pinch]]))

    def boundaries(cells: int) -> Indices:
        return np.union1d(keys, np.linspace(0, count - 1, min(cells + 1, count)).round().astype(np.intp))

    groups = len(set(groups_of(problem).values()))
    size = np.count_nonzero(np.diff(table.heat)) * (groups / 2 + len(problem.utilities))
    if size > MAX_SIZE or (groups > 1 and groups * count > MAX_CASCADE_ROWS):
        return None
    control, best = deadline if size > QUICK_SIZE else None, None
    with suppress(Cancelled):
        best = coarse = LoadDistribution(problem, table, boundaries(CELL_COUNTS[0]), control)
        if coarse.objective <= target:
            return coarse
        best = fine = LoadDistribution(problem, table, boundaries(int(count * MAX_SECTIONS / size)), control)
        if min(coarse.objective, fine.objective) == np.inf:
            raise fine.refusal()
        minimum = fine.objective + PRECISION * problem.total_duty
        if coarse.objective <= minimum:
            return coarse
        keys = np.union1d(keys, np.add.outer(fine.pinches(), [-1, 0, 1]))
        for cells in (cells for cells in CELL_COUNTS if cells < count):
            if (between := LoadDistribution(problem, table, boundaries(cells), control)).objective <= minimum:
                return between
    return best if best and best.objective < np.inf else None


def _utility_limits(problem: MerProblem) -> Floats:
    """The shifted temperatures that each utility's corners can just serve, and where soft targets begin."""
    levels: list[float] = []
    for stream in problem.streams:
        sign = 1 if problem.is_hot[stream] else -1
        if (soft_from := problem.sides[stream].soft_from) is not None:
            levels.append(soft_from - sign * problem.contributions[stream])
        for utility in problem.utilities_for(stream):
            shift = sign * (problem.approach(stream, utility) - problem.contributions[stream])
            levels += (temperature + shift for temperature in problem.profiles[utility].temperatures)
    return np.unique(np.round(levels, LEVEL_DIGITS))
