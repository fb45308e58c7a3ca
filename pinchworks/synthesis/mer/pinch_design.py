"""The pinch design method (Linnhoff and Hindmarsh, 1983), with remaining problem analysis on every match.

The plant is divided at its pinches, and each region is designed away from its pinch. A match ticks off a
stream where it can, and streams are split where none can.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray

from pinchworks.control import Control, Deadline
from pinchworks.highs import Floats, Indices
from pinchworks.model.network import (
    reversed_route,
    rewritten,
    simplified,
    split_of,
)
from pinchworks.synthesis.mer.best_first import BestFirst, Move
from pinchworks.synthesis.mer.layout import Layout, Match, Route, spans_of
from pinchworks.synthesis.mer.problem import MerProblem
from pinchworks.synthesis.mer.remaining_problem import (
    NEGLIGIBLE_DUTY,
    NOISE,
    PLACES,
    Piece,
    Place,
    ProblemTable,
    RemainingProblem,
    Stage,
    StagePlanner,
    portion,
    reserve,
)

MOVES_PER_PIECE = 12  # after so many free moves, only those that are sure to end the design are made
MIN_LEFT_TO_UTILITY = 0.03  # of a source's heat at a time, so that close corners do not make a cooler each
PARTLY_DONE = 0.4  # what a piece counts for in a stage that does not finish it, for each part that is done
STAGE_RANDOMNESS = 0.3  # on the worth of a stage, as a fraction of `Heuristics.randomness`
# The chances, in a random design, of cutting at one pinch only and of working from the other of two pinches.
ONE_PINCH, OTHER_DIRECTION = 0.3, 0.35
MANY_PIECES = 100  # beyond these, small stages cost too much time for what they save
BEST_FIRST_ROUNDS = ((), (), (), (0.05, 0.1, 0.3), (0.1, 0.3), (0.3,), (0.6,))  # to draw from
PRICE_RANDOMNESS = 0.4  # on the prices of `BestFirst`, as a fraction of `Heuristics.randomness`
# Seconds past the deadline, after which the first design no longer picks the best matches, and after which it
# leaves all that is left to utilities.
CAREFUL_OVERTIME, MAX_OVERTIME = 0.3, 2.0

UNCHOSEN = -1  # a heater's or cooler's utility, until its temperatures are known


@dataclass(frozen=True, slots=True)
class Heuristics:
    """The choices that the method leaves to the designer."""

    randomness: float = 0.0  # spread of the random factors on every preference
    lookahead: int = 3  # sources tried for a tick-off before a stage is planned
    places: tuple[Place, ...] = PLACES
    reserve_fraction: float = 0.5  # of the slack, that a move must leave for later
    extends_partly: bool = False  # lengthen a match even where that ticks nothing off
    best_first: tuple[float, ...] = (
        0.1,
        0.3,
    )  # for each round of `BestFirst`, the slack that a match may spend

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Heuristics":
        """A random set of choices."""
        places = PLACES[: random.choice((1, 2, 3, 3))]
        randomness, lookahead = float(random.choice((0.1, 0.4, 1.5))), int(random.choice((1, 1, 3, 8)))
        reserve_fraction = float(random.choice((0.0, 0.3, 0.5, 0.8)))
        best_first = BEST_FIRST_ROUNDS[random.integers(len(BEST_FIRST_ROUNDS))]
        return cls(randomness, lookahead, places, reserve_fraction, bool(random.random() < 0.4), best_first)


@dataclass(slots=True)
class RegionDesign:
    """The design of one region next to a pinch. It numbers its exchangers through `match`."""

    remaining: RemainingProblem
    allowed: NDArray[np.bool_]  # by piece and piece
    may_split: NDArray[np.bool_]
    min_split_fraction: float
    heuristics: Heuristics
    random: np.random.Generator
    match: Callable[[int, int | None, float], int]  # numbers an exchanger of two pieces, or one and a utility
    deadline: Deadline  # once it has passed, the design takes the quickest way to the target
    overtime: Callable[[], float]  # seconds since then; infinite if the design may be given up

    @property
    def is_restricted(self) -> bool:
        """Whether a rule may keep the design from the minimum utility."""
        is_source = self.remaining.is_source
        return not (self.may_split.all() and self.allowed[np.ix_(is_source, ~is_source)].all())

    def run(self) -> None:
        """Places matches until no source has heat left."""
        spread = (
            PRICE_RANDOMNESS * self.heuristics.randomness * self.random.standard_normal(len(self.may_split))
        )
        min_fractions = np.where(self.may_split, self.min_split_fraction, 1.0)
        best_first = BestFirst(self.remaining, self.allowed, min_fractions, np.exp(spread), self._place)
        for slack_fraction in self.heuristics.best_first:
            best_first.run(slack_fraction, lambda: self.overtime() > CAREFUL_OVERTIME)
        moves = MOVES_PER_PIECE * len(self.may_split)
        while True:
            sources, starts = self.remaining.advance()
            if not len(sources):
                return
            weights = np.exp(self.heuristics.randomness * self.random.standard_normal(len(self.may_split)))
            order = np.lexsort((-weights[sources] * self.remaining.table.heat[sources, starts], starts))
            sources, starts = sources[order], starts[order]
            moves -= 1
            if self.overtime() > MAX_OVERTIME or (moves < 0 and self.is_restricted):
                for source in sources.tolist():
                    self._leave_to_utility(source, float(self.remaining.left[source]))
            elif moves < 0:
                self._clear_lowest(sources, weights)
            elif not any(self._tick_off(source, weights) for source in sources[: self.heuristics.lookahead]):
                self._stage(sources, int((starts == starts[0]).sum()), weights)

    def _tick_off(self, source: int, weights: Floats) -> bool:
        """One exchanger that finishes the source or a sink, wasting as little driving force as it can."""
        remaining = self.remaining
        sinks = remaining.sinks()
        sinks = sinks[self.allowed[source, sinks]]
        heat, slack, left = remaining.table.heat, remaining.slack(), remaining.left
        duties = np.minimum(left[sinks], left[source])
        both = np.abs(left[sinks] - left[source]) <= np.minimum(
            remaining.negligible[sinks], remaining.negligible[source]
        )
        widths = np.diff(remaining.table.levels, append=remaining.table.levels[-1])
        slack -= reserve(slack, remaining.source_heat() - heat[source], self.heuristics.reserve_fraction)
        options = []
        for place in self.heuristics.places:
            spent = portion(heat[sinks], duties[:, None], place) - portion(
                heat[source], duties[:, None], place
            )
            fits = self._fits(spent, slack)
            if place == "beside":
                fits &= self.may_split[np.where(duties < left[source], source, sinks)]
            wastes = (spent[fits] @ widths / duties[fits] + 1.0) * weights[sinks[fits]]
            for sink, duty, waste, even in zip(sinks[fits], duties[fits], wastes, both[fits], strict=True):
                options.append((not even, place == "beside", waste, int(sink), float(duty), place))
        return any(
            self._place(Move(source, sink, duty, place, place)) for *_, sink, duty, place in sorted(options)
        )

    def _fits(self, spent: Floats, slack: Floats) -> NDArray[np.bool_]:
        """Whether a match that spends so much slack keeps its approach, and leaves enough for the rest."""
        noise = 4 * self.remaining.noise
        return np.asarray(((spent >= -noise) & (spent <= slack + noise)).all(axis=-1))

    def _place(self, move: Move) -> bool:
        remaining, (source, sink, duty, source_place, sink_place) = self.remaining, move
        before = remaining.table.heat, remaining.table.levels
        remaining.cut(source, duty, source_place)
        remaining.cut(sink, duty, sink_place)
        heat = remaining.table.heat
        spent = portion(heat[sink], duty, sink_place) - portion(heat[source], duty, source_place)
        if not self._fits(spent, remaining.slack()):
            remaining.table.heat, remaining.table.levels = before
            return False
        number = self.match(source, sink, duty)
        remaining.take(source, duty, source_place, number)
        remaining.take(sink, duty, sink_place, number)
        return True

    def _stage(self, sources: Indices, tied: int, weights: Floats) -> None:
        """The most useful stage among those for the lowest source, the lowest few, and all."""
        planner = StagePlanner(self.remaining, self.allowed, self.may_split, self.heuristics.reserve_fraction)
        few = (
            ()
            if self.deadline.should_stop() or len(self.may_split) > MANY_PIECES
            else (1, 2, 3, tied, tied + 1, 2 * tied + 3)
        )
        sizes = sorted({min(size, len(sources)) for size in few})
        stages = [stage for size in sizes if (stage := planner.highest(sources[:size], weights))]
        if not stages and (stage := planner.highest(sources, weights)):
            stages = [stage]
        for stage in stages:
            nearest_done = stage.duties.sum(axis=1) / self.remaining.left[stage.sources]
            planner.stretch(
                stage, np.argsort(-nearest_done * weights[stage.sources]), self.heuristics.extends_partly
            )
        if stages:
            self._build(max(stages, key=self._worth))
        else:
            self._clear_lowest(sources, weights)

    def _worth(self, stage: Stage) -> float:
        """Pieces finished for each exchanger, counting those that are partly done at a discount."""
        left = self.remaining.left
        done = np.append(
            stage.duties.sum(axis=1) / left[stage.sources], stage.duties.sum(axis=0) / left[stage.sinks]
        )
        worth = np.where(done > 1 - 1e-9, 1.0, PARTLY_DONE * done).sum() / np.count_nonzero(stage.duties)
        return float(
            worth * np.exp(STAGE_RANDOMNESS * self.heuristics.randomness * self.random.standard_normal())
        )

    def _clear_lowest(self, sources: Indices, weights: Floats) -> None:
        """Clears every source below one boundary, which the cascade shows to be possible for the lowest.

        Only a rule can leave heat with no room; that heat goes to a utility.
        """
        planner = StagePlanner(self.remaining, self.allowed, self.may_split, 0.0)
        if stage := planner.highest(sources, weights):
            return self._build(stage)
        stage, unplaced = planner.pack(sources, 1, weights)
        # The utility goes first, so that the stage gets the hotter heat and keeps its approaches.
        for source, duty, placed in zip(
            stage.sources.tolist(), unplaced.tolist(), stage.duties.sum(axis=1), strict=True
        ):
            left = float(self.remaining.left[source] - placed)
            if duty > self.remaining.negligible[source]:
                self._leave_to_utility(source, max(duty, MIN_LEFT_TO_UTILITY * left * self.is_restricted))
            elif duty > self.remaining.noise:
                self.remaining.take(source, duty, "near", None)
        self._build(stage)

    def _leave_to_utility(self, source: int, duty: float) -> None:
        self.remaining.take(source, duty, "near", self.match(source, None, duty))

    def _build(self, stage: Stage) -> None:
        negligible = self.remaining.negligible
        branches: dict[int, list[tuple[float, Route]]] = {}
        for row, column in zip(*np.nonzero(stage.duties), strict=True):
            source, sink, duty = int(stage.sources[row]), int(stage.sinks[column]), stage.duties[row, column]
            if duty > min(negligible[source], negligible[sink]):
                number = self.match(source, sink, float(duty))
                branches.setdefault(source, []).append((float(duty), (number,)))
                branches.setdefault(sink, []).append((float(stage.flows[row, column]), (number,)))
        loads = np.append(stage.duties.sum(axis=1), stage.duties.sum(axis=0))
        for piece, load in zip(np.append(stage.sources, stage.sinks).tolist(), loads.tolist(), strict=True):
            if load > 0:
                self.remaining.take(
                    piece, load, "near", split_of(*branches[piece]) if piece in branches else None
                )


@dataclass(frozen=True, slots=True)
class Plan:
    """The streams cut into pieces. Each goes to a utility, or is matched within its group."""

    table: ProblemTable
    pieces: list[Piece]
    routes: tuple[Route, ...]  # by stream, from its cold end; the steps are pieces
    groups: list[list[int]]
    utilities: dict[int, int]  # by piece

    @classmethod
    def whole_streams(cls, problem: MerProblem, table: ProblemTable, duties: Sequence[float]) -> "Plan":
        """The plan with all the streams in one group, each with this duty from its inlet.

        Required matches are set apart at the inlets, where their temperatures are furthest apart.
        """
        pieces: list[Piece] = []
        routes: list[Route] = [() for _ in problem.streams]
        taken, groups, utilities = [0.0] * len(duties), [], {}

        def take(stream: int, duty: float) -> int:
            start, end, whole = (
                taken[stream],
                min(taken[stream] + duty, duties[stream]),
                problem.duties[stream],
            )
            number, taken[stream], is_hot = len(pieces), end, problem.is_hot[stream]
            pieces.append(Piece(stream, whole - end, whole - start) if is_hot else Piece(stream, start, end))
            routes[stream] = (number, *routes[stream]) if is_hot else (*routes[stream], number)
            return number

        for requirement in problem.requirements:
            if pairs := [p for p in product(requirement.hots, requirement.colds) if problem.possible[p]]:
                stream, other = sorted(max(pairs, key=lambda pair: problem.max_duty(*pair)))
                if problem.is_utility(other):
                    utilities[take(stream, requirement.duty)] = other
                else:
                    groups.append([take(stream, requirement.duty), take(other, requirement.duty)])
        groups.append([take(stream, duty) for stream, duty in enumerate(duties)])
        return cls(table, pieces, tuple(routes), groups, utilities)


@dataclass
class LayoutBuilder:
    """Designs each group of a plan, one region between pinches at a time."""

    problem: MerProblem
    plan: Plan
    heuristics: Heuristics
    random: np.random.Generator
    deadline: Deadline
    optional: bool = False  # there is a design already, so this one may be cut short
    matches: dict[int, Match] = field(default_factory=dict)
    routes: dict[int, Route] = field(default_factory=lambda: defaultdict(tuple))  # by piece
    _stopped: Deadline | None = None  # a clock that starts when the deadline is seen to have passed

    def build(self) -> Layout:
        """The layout. It is infeasible where no utility can serve what is left of a stream."""
        problem, plan = self.problem, self.plan
        for number, utility in plan.utilities.items():
            stream, low, high, fraction = plan.pieces[number]
            if utility != problem.unused:
                self.routes[number] = (self._add(stream, utility, fraction * (high - low)),)
        for group in plan.groups:
            self._design(group)
        routes = [
            simplified(rewritten(route, lambda step: self.routes[step] if isinstance(step, int) else (step,)))
            for route in plan.routes
        ]
        flowing = (
            reversed_route(route) if problem.is_hot[stream] else route for stream, route in enumerate(routes)
        )
        return _with_utilities(problem, Layout(self.matches, tuple(flowing)))

    def _overtime(self) -> float:
        if not self.deadline.should_stop():
            return 0.0
        self._stopped = self._stopped or Deadline(Control())
        return np.inf if self.optional else self._stopped.elapsed

    def _add(self, stream: int, other: int, duty: float) -> int:
        self.matches[len(self.matches)] = Match(*self.problem.pair(stream, other), duty)
        return len(self.matches) - 1

    def _design(self, group: list[int]) -> None:
        pieces = [self.plan.pieces[number] for number in group]
        table = self.plan.table.of_pieces(pieces)
        is_hot = np.array([self.problem.is_hot[piece.stream] for piece in pieces])
        pinched = table.cascade(is_hot) <= 10 * NOISE * table.heat[:, -1].sum()
        # Where the composite curves run together, one cut serves for the whole stretch.
        pinches = np.flatnonzero(pinched & ~np.append(False, pinched[:-1])).tolist()
        if self.heuristics.randomness and len(pinches) > 1 and self.random.random() < ONE_PINCH:
            pinches = [pinches[self.random.integers(len(pinches))]]
        for first, last in pairwise(sorted({0, *pinches, len(pinched) - 1})):
            upward = pinched[first] and not (pinched[last] and self._prefers_down(first))
            region = table.between(first, last)
            self._design_region(
                group, region if upward else region.mirrored(), is_hot == upward, bool(upward)
            )

    def _prefers_down(self, first: int) -> bool:
        """Between two pinches either way will do; the table's cold end is seldom the tight one."""
        return (first == 0) != bool(self.heuristics.randomness and self.random.random() < OTHER_DIRECTION)

    def _design_region(
        self, group: list[int], table: ProblemTable, is_source: np.ndarray, upward: bool
    ) -> None:
        problem = self.problem
        streams = [self.plan.pieces[number].stream for number in group]
        remaining = RemainingProblem(table, is_source, NEGLIGIBLE_DUTY * np.array(problem.duties)[streams])
        may_split = np.array([problem.limits[stream][2] > 1 for stream in streams])

        def match(piece: int, other: int | None, duty: float) -> int:
            return self._add(streams[piece], UNCHOSEN if other is None else streams[other], duty)

        allowed = problem.allowed[np.ix_(streams, streams)]
        RegionDesign(
            remaining,
            allowed,
            may_split,
            problem.min_split_fraction,
            self.heuristics,
            self.random,
            match,
            self.deadline,
            self._overtime,
        ).run()
        for piece, number in enumerate(group):
            route = remaining.route(piece, partial(match, piece, None))
            self.routes[number] += route if upward else reversed_route(route)


def _with_utilities(problem: MerProblem, layout: Layout) -> Layout:
    """Gives each heater and cooler the best utility that serves, or else the nearest to serving.

    It is dropped if the rules allow none, or if it lies within a soft target.
    """
    spans, matches = spans_of(problem, layout), dict(layout.matches)
    for number, (hot, cold, duty) in layout.matches.items():
        if UNCHOSEN in (hot, cold):
            stream, span = max(hot, cold), spans[number, max(hot, cold)]
            margins = {u: problem.utility_margin(u, stream, span) for u in problem.utilities_for(stream)}
            if margins and not problem.serves(problem.unused, stream, span):
                weights = {u: problem.weights[u] for u in margins if problem.serves(u, stream, span)}
                best = min(margins, key=lambda u: (weights.get(u, np.inf), -margins[u]))
                matches[number] = Match(*problem.pair(stream, best), duty)
    return Layout(matches, layout.routes).without(
        [n for n, match in matches.items() if UNCHOSEN in match[:2]]
    )
