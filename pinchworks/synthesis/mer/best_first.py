"""Tick-off in the order of least wasted driving force, anywhere in a region.

Working strictly away from the pinch, each stream takes whichever partner is free at its temperature. On a
large plant that spends the slack early, and the rest can then be matched only by splitting every stream. But
among many streams some pairs fit closely. Matching those first leaves the slack for the few that fit nobody.
A match that spends s(T) of the slack S(T) for a duty q is priced at::

    price = (1 / q) x integral of s(T) / S(T) dT
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pinchworks.highs import Floats, Indices, Mask
from pinchworks.synthesis.mer.remaining_problem import PLACES, Place, RemainingProblem, portion, reserve

REPRICED = 16  # of the cheapest pairs, before each match; prices only rise as the slack is spent
# A match that ticks nothing off must carry this fraction of its smaller piece. Its integral is counted with
# so many K more, and over the square of its duty, so that a few large ones are preferred.
MIN_PARTIAL, PARTIAL_PENALTY = 0.1, 0.3


class Move(NamedTuple):
    """An exchanger between two pieces, with its duty in kW and its place on each."""

    source: int
    sink: int
    duty: float
    source_place: Place
    sink_place: Place


@dataclass
class BestFirst:
    """Places the matches of one region that spend no more than a fraction of the slack.

    Parameters
    ----------
    remaining : RemainingProblem
    allowed : ndarray
        By piece and piece.
    min_fractions : ndarray
        By piece, the smallest branch that it may have: above 0.5 if it may not split.
    weights : ndarray
        By piece, a factor on the price of its matches.
    place : callable
        Makes a move if it passes the exact check, and says whether it did.
    """

    remaining: RemainingProblem
    allowed: Mask
    min_fractions: Floats
    weights: Floats
    place: Callable[[Move], bool]

    def run(self, slack_fraction: float, should_stop: Callable[[], bool]) -> None:
        """Ticks off while it can. Where it cannot, a partial match may leave pieces that fit again."""
        self._kept, sinks = 1 - slack_fraction, self.remaining.sinks()
        sources = np.flatnonzero(self.remaining.is_source & (self.remaining.left > 0))
        if not len(sources) or not len(sinks):
            return
        self._take_stock()
        prices = np.array([self._tick_off_prices(source, sinks).min(axis=1) for source in sources.tolist()])
        partial_matches = len(sources)
        while not should_stop():
            if np.isfinite(prices.min()):
                move = self._tick_off(prices, sources, sinks)
            elif partial_matches and (move := next(filter(self.place, self._partial_moves()), None)):
                partial_matches -= 1
            else:
                return
            if move:
                self._take_stock()
                prices[sources == move.source] = self._tick_off_prices(move.source, sinks).min(axis=1)
                prices[:, sinks.searchsorted(move.sink)] = self._tick_off_prices(sources, move.sink).min(
                    axis=1
                )

    def _take_stock(self) -> None:
        remaining, levels = self.remaining, self.remaining.table.levels
        self._slack, self._source_heat = remaining.slack() + 4 * remaining.noise, remaining.source_heat()
        self._worth = np.diff(levels, append=levels[-1]) / self._slack

    def _tick_off(self, prices: Floats, sources: Indices, sinks: Indices) -> Move | None:
        """Brings the lowest prices up to date, and makes the cheapest move if it is still among them."""
        lowest = np.argpartition(prices, min(REPRICED, prices.size) - 1, axis=None)[:REPRICED]
        rows, columns = np.unravel_index(lowest[np.isfinite(prices.flat[lowest])], prices.shape)
        bound, by_place = prices[rows, columns].max(), self._tick_off_prices(sources[rows], sinks[columns])
        prices[rows, columns] = by_place.min(axis=1)
        best, place = np.unravel_index(by_place.argmin(), by_place.shape)
        if by_place[best, place] > bound + 1e-3 * abs(bound):
            return None
        source, sink = int(sources[rows[best]]), int(sinks[columns[best]])
        move = Move(
            source, sink, float(self.remaining.left[[source, sink]].min()), PLACES[place], PLACES[place]
        )
        prices[rows[best], columns[best]] = np.inf
        return move if self.place(move) else None

    def _tick_off_prices(self, source: Indices | int, sink: Indices | int) -> Floats:
        """By pair, and by the place on the larger piece; infinite where the match may not be made."""
        sources, sinks = np.broadcast_arrays(source, sink)
        heat, left = self.remaining.table.heat, self.remaining.left
        prices, duties = np.full((len(sources), len(PLACES)), np.inf), np.minimum(left[sources], left[sinks])
        pairs = np.flatnonzero(self.allowed[sources, sinks] & (duties > 0))
        sources, sinks, duties = sources[pairs], sinks[pairs], duties[pairs]
        is_source_larger = left[sources] > duties
        larger, smaller = (
            np.where(is_source_larger, sources, sinks),
            np.where(is_source_larger, sinks, sources),
        )
        whole, rest, signs = heat[smaller], heat[larger], np.where(is_source_larger, -1.0, 1.0)[:, None]
        for number, place in enumerate(PLACES):
            integrals = self._integrals(signs * (portion(rest, duties[:, None], place) - whole), sources)
            if place == "beside":
                integrals[~self._may_branch(larger, duties)] = np.inf
            prices[pairs, number] = integrals / duties * self.weights[sources] * self.weights[sinks]
        return prices

    def _integrals(self, spent: Floats, sources: Indices) -> Floats:
        """Of the slack that each match spends; infinite if it misses its approach or spends too much."""
        integrals = np.full(len(spent), np.inf)
        apart = np.flatnonzero(spent.min(axis=1) >= -4 * self.remaining.noise)
        others = self._source_heat - self.remaining.table.heat[sources[apart]]
        fits = apart[(spent[apart] <= self._slack - reserve(self._slack, others, self._kept)).all(axis=1)]
        integrals[fits] = spent[fits] @ self._worth
        return integrals

    def _may_branch(self, pieces: Indices, duties: Floats) -> Mask:
        fractions = duties / self.remaining.left[pieces]
        smaller = np.minimum(fractions, 1 - fractions) * self.remaining.branch_flows[pieces]
        return np.asarray(smaller > self.min_fractions[pieces])

    def _partial_moves(self) -> list[Move]:
        """Each source's best matches that end where their approach binds, cheapest first."""
        remaining, priced = self.remaining, []
        heat, left, all_sinks = remaining.table.heat, remaining.left, remaining.sinks()
        for source in np.flatnonzero(remaining.is_source & (left > 0)).tolist():
            sinks = all_sinks[self.allowed[source, all_sinks]]
            for source_place, sink_place, duties in self._pinched_duties(source, sinks):
                large = np.flatnonzero(duties > MIN_PARTIAL * np.minimum(left[source], left[sinks]))
                if len(large):
                    column = duties[large, None]
                    spent = portion(heat[sinks[large]], column, sink_place) - portion(
                        heat[source], column, source_place
                    )
                    integrals = self._integrals(spent, np.full(len(large), source))
                    prices = (integrals + PARTIAL_PENALTY) / duties[large] ** 2 * self.weights[sinks[large]]
                    best = large[prices.argmin()]
                    move = Move(source, int(sinks[best]), float(duties[best]), source_place, sink_place)
                    priced.append((prices.min(), move))
        return [move for price, move in sorted(priced) if price < np.inf]

    def _pinched_duties(self, source: int, sinks: Indices) -> Iterator[tuple[Place, Place, Floats]]:
        """By sink, the duty at which the approach is just kept: with a branch of either, and with none."""
        noise, own, theirs = (
            self.remaining.noise,
            self.remaining.table.heat[source],
            self.remaining.table.heat[sinks],
        )
        started, shares = own > noise, theirs / theirs[:, -1:]
        most = (theirs[:, started] / own[started]).min(axis=1) * own[-1]
        yield "beside", "near", most * self._may_branch(np.full(len(sinks), source), most)
        least = np.where(started & (shares < 1), own / np.maximum(shares, 1e-12), 0.0).max(axis=1)
        yield "near", "beside", least * (self._may_branch(sinks, least) & (least <= own[-1]))
        crossed = theirs < own - 4 * noise
        yield "near", "near", np.minimum(own[(crossed.argmax(axis=1) - 1).clip(0)], theirs[:, -1])
