"""The pinch design method on one side of a pinch: tick off what can be, and split where nothing can."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pinchworks.highs import Floats, Indices
from pinchworks.synthesis.energy.layout import Step
from pinchworks.synthesis.energy.remainder import Place, Remainder, portion, reserve
from pinchworks.synthesis.energy.stages import Stage, Stager

PLACES: tuple[Place, ...] = ("near", "far", "beside")
MOVES_PER_PIECE = 12  # after so many free moves, only those that are sure to end the sweep are made
LEAST_GIVEN_UP = 0.03  # of a source's heat at a time, so that close corners do not make a cooler each
MANY_PIECES = 100  # beyond these, small stages cost too much time for what they save


@dataclass(frozen=True, slots=True)
class Style:
    """The choices that the method leaves to the designer."""

    whim: float = 0.0  # spread of the random factors on every preference
    lookahead: int = 3  # sources tried for a tick-off before a stage is planned
    places: tuple[Place, ...] = PLACES
    caution: float = 0.5  # share of the slack that a move must leave for later
    partly: bool = False  # lengthen a match even where that ticks nothing off

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Style":
        places = PLACES[: random.choice((1, 2, 3, 3))]
        whim, lookahead = float(random.choice((0.1, 0.4, 1.5))), int(random.choice((1, 1, 3, 8)))
        return cls(
            whim, lookahead, places, float(random.choice((0.0, 0.3, 0.5, 0.8))), bool(random.random() < 0.4)
        )


@dataclass(slots=True)
class Sweep:
    remainder: Remainder
    allowed: NDArray[np.bool_]  # by piece and piece
    may_split: NDArray[np.bool_]
    style: Style
    random: np.random.Generator
    match: Callable[[int, int | None, float], int]  # numbers an exchanger of two pieces, or one and a utility
    hurried: Callable[[], bool]
    optional: bool  # there is a design already, so this one may be cut short

    @property
    def is_ruled(self) -> bool:
        """Whether a rule may keep the sweep from the least heating."""
        is_source = self.remainder.is_source
        return not (self.may_split.all() and self.allowed[np.ix_(is_source, ~is_source)].all())

    def run(self) -> None:
        moves = MOVES_PER_PIECE * len(self.may_split)
        while True:
            sources, fronts = self.remainder.climb()
            if not len(sources):
                return
            whims = np.exp(self.style.whim * self.random.standard_normal(len(self.may_split)))
            order = np.lexsort((-whims[sources] * self.remainder.ladder.heat[sources, fronts], fronts))
            sources, fronts = sources[order], fronts[order]
            moves -= 1
            if (self.optional and self.hurried()) or (moves < 0 and self.is_ruled):
                for source in sources.tolist():
                    self._give_up(source, float(self.remainder.left[source]))
            elif moves < 0:
                self._clear_lowest(sources, whims)
            elif not any(self._tick_off(source, whims) for source in sources[: self.style.lookahead]):
                self._stage(sources, int((fronts == fronts[0]).sum()), whims)

    def _tick_off(self, source: int, whims: Floats) -> bool:
        """One exchanger that finishes the source or a sink, wasting as little driving force as it can."""
        remainder = self.remainder
        sinks = remainder.sinks()
        sinks = sinks[self.allowed[source, sinks]]
        heat, slack, left = remainder.ladder.heat, remainder.slack(), remainder.left
        duties = np.minimum(left[sinks], left[source])
        both = np.abs(left[sinks] - left[source]) <= np.minimum(remainder.dust[sinks], remainder.dust[source])
        widths = np.diff(remainder.ladder.levels, append=remainder.ladder.levels[-1])
        slack -= reserve(slack, remainder.waiting() - heat[source], self.style.caution)
        options = []
        for place in self.style.places:
            fits, spent = self._check(heat[source], heat[sinks], duties[:, None], place, slack)
            if place == "beside":
                fits &= self.may_split[np.where(duties < left[source], source, sinks)]
            wastes = (spent[fits] @ widths / duties[fits] + 1.0) * whims[sinks[fits]]
            for sink, duty, waste, even in zip(sinks[fits], duties[fits], wastes, both[fits], strict=True):
                options.append((not even, place == "beside", waste, int(sink), float(duty), place))
        return any(self._place(source, sink, duty, place) for *_, sink, duty, place in sorted(options))

    def _check(
        self, source: Floats, sinks: Floats, duties: Floats | float, place: Place, slack: Floats
    ) -> tuple[NDArray[np.bool_], Floats]:
        """Whether a match keeps its approach and leaves enough for the rest; and the slack that it spends."""
        spent = portion(sinks, duties, place) - portion(source, duties, place)
        noise = 4 * self.remainder.noise
        return np.asarray(((spent >= -noise) & (spent <= slack + noise)).all(axis=-1)), spent

    def _place(self, source: int, sink: int, duty: float, place: Place) -> bool:
        remainder = self.remainder
        before = remainder.ladder.heat, remainder.ladder.levels
        for piece in (source, sink):
            remainder.cut(piece, duty, place)
        heat = remainder.ladder.heat
        if not self._check(heat[source], heat[sink], duty, place, remainder.slack())[0]:
            remainder.ladder.heat, remainder.ladder.levels = before
            return False
        number = self.match(source, sink, duty)
        for piece in (source, sink):
            remainder.take(piece, duty, place, number)
        return True

    def _stage(self, sources: Indices, tied: int, whims: Floats) -> None:
        """The most useful stage among those for the lowest source, the lowest few, and all."""
        stager = Stager(self.remainder, self.allowed, self.may_split, self.style.caution)
        few = (
            ()
            if self.hurried() or len(self.may_split) > MANY_PIECES
            else (1, 2, 3, tied, tied + 1, 2 * tied + 3)
        )
        sizes = sorted({min(size, len(sources)) for size in few})
        stages = [stage for size in sizes if (stage := stager.highest(sources[:size], whims))]
        if not stages and (stage := stager.highest(sources, whims)):
            stages = [stage]
        for stage in stages:
            nearest_done = stage.duties.sum(axis=1) / self.remainder.left[stage.sources]
            stager.stretch(stage, np.argsort(-nearest_done * whims[stage.sources]), self.style.partly)
        if stages:
            self._build(max(stages, key=self._worth))
        else:
            self._clear_lowest(sources, whims)

    def _worth(self, stage: Stage) -> float:
        """Pieces finished for each exchanger, counting those that are partly done at a discount."""
        left = self.remainder.left
        done = np.append(
            stage.duties.sum(axis=1) / left[stage.sources], stage.duties.sum(axis=0) / left[stage.sinks]
        )
        worth = np.where(done > 1 - 1e-9, 1.0, 0.4 * done).sum() / np.count_nonzero(stage.duties)
        return float(worth * np.exp(0.3 * self.style.whim * self.random.standard_normal()))

    def _clear_lowest(self, sources: Indices, whims: Floats) -> None:
        """Clears every source below one rung, which the cascade shows to be possible for the lowest.

        Only a rule can leave heat with no room; that heat goes to a utility.
        """
        stager = Stager(self.remainder, self.allowed, self.may_split, 0.0)
        if stage := stager.highest(sources, whims):
            return self._build(stage)
        stage, unplaced = stager.pack(sources, 1, whims)
        self._build(stage)
        for source, duty in zip(stage.sources.tolist(), unplaced.tolist(), strict=True):
            left = float(self.remainder.left[source])
            if duty > self.remainder.dust[source] and left > 0:
                self._give_up(source, max(duty, LEAST_GIVEN_UP * left * self.is_ruled))
            elif duty > self.remainder.noise and left > 0:
                self.remainder.take(source, duty, "near", None)

    def _give_up(self, source: int, duty: float) -> None:
        self.remainder.take(source, duty, "near", self.match(source, None, duty))

    def _build(self, stage: Stage) -> None:
        dust = self.remainder.dust
        branches: dict[int, list[tuple[float, int]]] = {}
        for row, column in zip(*np.nonzero(stage.duties), strict=True):
            source, sink, duty = int(stage.sources[row]), int(stage.sinks[column]), stage.duties[row, column]
            if duty > min(dust[source], dust[sink]):
                number = self.match(source, sink, float(duty))
                branches.setdefault(source, []).append((float(duty), number))
                branches.setdefault(sink, []).append((float(stage.flows[row, column]), number))
        loads = np.append(stage.duties.sum(axis=1), stage.duties.sum(axis=0))
        for piece, load in zip(np.append(stage.sources, stage.sinks).tolist(), loads.tolist(), strict=True):
            if load > 0:
                self.remainder.take(piece, load, "near", _side_by_side(branches.get(piece, [])))


def _side_by_side(branches: list[tuple[float, int]]) -> Step | None:
    total = sum(weight for weight, _ in branches)
    return tuple((weight / total, (number,)) for weight, number in branches) or None
