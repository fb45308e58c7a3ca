"""From pieces of streams to a whole layout."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from pinchworks.synthesis.energy.ladder import DUST, NOISE, Ladder, Piece
from pinchworks.synthesis.energy.layout import Layout, Match, Path, backwards, rewritten, spans_of, tidy
from pinchworks.synthesis.energy.problem import Problem
from pinchworks.synthesis.energy.remainder import Remainder
from pinchworks.synthesis.energy.sweep import Style, Sweep

UNCHOSEN = -1  # a heater's or cooler's utility, until its temperatures are known


@dataclass(frozen=True, slots=True)
class Plan:
    """The streams cut into pieces. Each goes to a utility, or is matched within its group."""

    ladder: Ladder
    pieces: list[Piece]
    paths: tuple[Path, ...]  # by stream, from its cold end; the steps are pieces
    groups: list[list[int]]
    utilities: dict[int, int]  # by piece

    @classmethod
    def whole_streams(cls, problem: Problem, ladder: Ladder) -> "Plan":
        pieces = [Piece(stream, 0.0, duty) for stream, duty in enumerate(problem.duties)]
        return cls(ladder, pieces, tuple((stream,) for stream in problem.streams), [[*problem.streams]], {})


class Builder:
    """Designs each group of a plan, a side of a pinch at a time."""

    def __init__(
        self,
        problem: Problem,
        plan: Plan,
        style: Style,
        random: np.random.Generator,
        hurried: Callable[[], bool],
        optional: bool = False,
    ) -> None:
        self.problem, self.plan, self.style, self.random, self.hurried = problem, plan, style, random, hurried
        self.optional = optional
        self.matches: dict[int, Match] = {}
        self.paths: dict[int, Path] = dict.fromkeys(range(len(plan.pieces)), ())

    def build(self) -> Layout:
        problem, plan = self.problem, self.plan
        for number, utility in plan.utilities.items():
            stream, low, high, share = plan.pieces[number]
            self.paths[number] = (self._add(stream, utility, share * (high - low)),)
        for group in plan.groups:
            self._design(group)
        paths = [
            tidy(rewritten(path, lambda step: self.paths[step] if isinstance(step, int) else (step,)))
            for path in plan.paths
        ]
        flowing = (backwards(path) if problem.is_hot[stream] else path for stream, path in enumerate(paths))
        return _with_utilities(problem, Layout(self.matches, tuple(flowing)))

    def _add(self, stream: int, other: int, duty: float) -> int:
        self.matches[len(self.matches)] = Match(*self.problem.pair(stream, other), duty)
        return len(self.matches) - 1

    def _design(self, group: list[int]) -> None:
        pieces = [self.plan.pieces[number] for number in group]
        ladder = self.plan.ladder.of_pieces(pieces)
        is_hot = np.array([self.problem.is_hot[piece.stream] for piece in pieces])
        pinched = ladder.cascade(is_hot) <= 10 * NOISE * ladder.heat[:, -1].sum()
        # Where the composite curves run together, one cut serves for the whole stretch.
        pinches = np.flatnonzero(pinched & ~np.append(False, pinched[:-1])).tolist()
        if self.style.whim and len(pinches) > 1 and self.random.random() < 0.3:
            pinches = [pinches[self.random.integers(len(pinches))]]
        for first, last in pairwise(sorted({0, *pinches, len(pinched) - 1})):
            upward = pinched[first] and not (pinched[last] and self._prefers_down(first))
            region = ladder.between(first, last)
            self._sweep(group, region if upward else region.mirrored(), is_hot == upward, bool(upward))

    def _prefers_down(self, first: int) -> bool:
        """Between two pinches either way will do; the ladder's foot is seldom the tight one."""
        return (first == 0) != bool(self.style.whim and self.random.random() < 0.35)

    def _sweep(self, group: list[int], ladder: Ladder, is_source: np.ndarray, upward: bool) -> None:
        problem = self.problem
        streams = [self.plan.pieces[number].stream for number in group]
        remainder = Remainder(ladder, is_source, DUST * np.array(problem.duties)[streams])
        may_split = np.array([problem.limits[stream][2] > 1 for stream in streams])

        def match(piece: int, other: int | None, duty: float) -> int:
            return self._add(streams[piece], UNCHOSEN if other is None else streams[other], duty)

        allowed = problem.allowed[np.ix_(streams, streams)]
        Sweep(
            remainder, allowed, may_split, self.style, self.random, match, self.hurried, self.optional
        ).run()
        for piece, number in enumerate(group):
            path = remainder.path(piece, partial(match, piece, None))
            self.paths[number] += path if upward else backwards(path)


def _with_utilities(problem: Problem, layout: Layout) -> Layout:
    """Gives each heater and cooler the utility with most to spare, or drops it if the rules allow none."""
    spans, matches = spans_of(problem, layout), dict(layout.matches)
    for number, (hot, cold, duty) in layout.matches.items():
        if UNCHOSEN in (hot, cold):
            stream = max(hot, cold)
            margins = {
                u: problem.utility_margin(u, stream, spans[number, stream])
                for u in problem.utilities_for(stream)
            }
            if margins:
                matches[number] = Match(*problem.pair(stream, max(margins, key=margins.__getitem__)), duty)
    return Layout(matches, layout.paths).without([n for n, match in matches.items() if UNCHOSEN in match[:2]])
