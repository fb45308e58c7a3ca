"""The targets for area, exchangers and shells, from the balanced composite curves."""

from functools import cached_property

import numpy as np

from pinchworks.heat_transfer import ft_bowman, shells_ahmad, whole_shells
from pinchworks.messages import Message, listed
from pinchworks.model import Shells, Side
from pinchworks.targeting.levels import Demand
from pinchworks.targeting.placement import Placement
from pinchworks.targeting.units import Regions, exchanger_targets
from pinchworks.thermal.cascade import Pinch, pinches_at
from pinchworks.thermal.intervals import Intervals, accumulated
from pinchworks.thermal.profile import Curve, Segments

TOUCHING = 1e-7  # K between the composite curves
PLACED_NOISE = 20  # placed duties are this many times noisier than the cascade


class Composite:
    """One balanced composite curve, in actual temperatures."""

    def __init__(self, segments: Segments) -> None:
        self.segments = segments
        self.intervals = Intervals(segments.low, segments.high)
        self.interval_heat = self.intervals.spread(segments.duty)
        self.heat = accumulated(self.interval_heat)

    @property
    def curve(self) -> Curve:
        return Curve(self.intervals.temperature, self.heat)


class CutComposite:
    """A composite curve cut into the enthalpy intervals."""

    def __init__(self, composite: Composite, start: np.ndarray, end: np.ndarray) -> None:
        self.composite, self.segments = composite, composite.segments
        self._interval = np.searchsorted(composite.heat[1:-1], (start + end) / 2)
        self._interval_heat = composite.interval_heat[self._interval]
        slope = composite.intervals.width[self._interval] / self._interval_heat
        self.low = composite.intervals.temperature[self._interval] + slope * (
            start - composite.heat[self._interval]
        )
        self.change = slope * (end - start)

    def mean(self, value: np.ndarray) -> np.ndarray:
        """In each interval, the mean by heat of a value that each segment has."""
        return (
            self.composite.intervals.spread(self.segments.duty * value)[self._interval] / self._interval_heat
        )


class EnthalpyIntervals:
    """The enthalpy intervals: between two corners of either curve, both are straight."""

    def __init__(self, hot: Composite, cold: Composite, noise: float) -> None:
        edges = np.sort(np.concatenate((hot.heat, cold.heat)), kind="stable")
        # Where both curves jump at one heat, rounding leaves a tiny interval that pairs the wrong ends.
        real = (edges[1:] - edges[:-1] > noise) & (edges[1:] <= min(hot.heat[-1], cold.heat[-1]))
        self.start, self.end = edges[:-1][real], edges[1:][real]
        self.duty = self.end - self.start
        self.hot, self.cold = (
            CutComposite(hot, self.start, self.end),
            CutComposite(cold, self.start, self.end),
        )
        cold_end = self.hot.low - self.cold.low
        hot_end = cold_end + self.hot.change - self.cold.change
        self.mean_difference = (cold_end + hot_end) / 2
        self.touches = bool(min(cold_end.min(), hot_end.min()) < TOUCHING)
        self.log_mean = log_means(np.maximum(cold_end, TOUCHING), np.maximum(hot_end, TOUCHING))

    @cached_property
    def ratio(self) -> np.ndarray:
        """R, the smaller change of temperature over the larger."""
        larger = np.maximum(self.hot.change, self.cold.change)
        return np.minimum(self.hot.change, self.cold.change) / np.where(larger > 0.0, larger, 1.0)

    def shells(self, xp: float) -> np.ndarray:
        """The fractional number of such shells in series in each interval (Ahmad and Smith, 1989)."""
        ntu = np.maximum(self.hot.change, self.cold.change) / self.log_mean
        return np.where(self.ratio > 0.0, ntu / ntu_per_shell(self.ratio, xp), 0.0)

    def ft(self, ntu: np.ndarray) -> np.ndarray:
        """The correction to the log mean in each interval, for shells of so many transfer units each."""
        r, ntu = self.ratio, np.maximum(ntu, 1e-9)
        root, growth = np.sqrt(1.0 + r * r), ntu * log_means(np.exp((r - 1.0) * ntu), np.ones(len(r)))
        p = growth / (1.0 + r * growth)
        return ntu * root / np.log1p(2.0 * p * root / (2.0 - p * (1.0 + r + root)))

    def terminals(self, first: int, last: int) -> tuple[float, float, float, float]:
        """Hot in, hot out, cold in and cold out of a run of intervals."""
        hot, cold = self.hot, self.cold
        return (
            hot.low[last] + hot.change[last],
            hot.low[first],
            cold.low[first],
            cold.low[last] + cold.change[last],
        )


def ntu_per_shell(ratio: np.ndarray, xp: float) -> np.ndarray:
    """The counter-current transfer units of a 1-2 shell at Xp times its highest effectiveness, by R."""
    p = 2.0 * xp / (1.0 + ratio + np.sqrt(1.0 + ratio * ratio))
    return p / log_means(1.0 - p, 1.0 - ratio * p)


def log_means(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    excess = (first - second) / second
    is_even = excess == 0.0
    return second * np.where(is_even, 1.0, excess / np.log1p(np.where(is_even, 1.0, excess)))


class BalancedPlant:
    """A plant with its utilities in place. All but the duties needs it to lack none: see `missing`."""

    def __init__(self, placement: Placement) -> None:
        self.levels = levels = placement.levels
        self.plant, self.cascade, self._all_duties = levels.plant, levels.cascade, placement.duties
        given = len(self.plant.utilities)
        self.duties: list[float] = placement.duties[:given].tolist()
        self.missing = [
            Demand(levels, levels.utilities[level].kind).missing()
            for level in range(given, len(levels.utilities))
            if placement.duties[level]
        ]
        self.noise = PLACED_NOISE * self.cascade.noise
        everything = self.cascade.segments + levels.segments
        utility = levels.segments.owner - len(self.plant.streams)
        everything.duty[len(self.cascade.segments) :] *= placement.duties[utility]
        self._in_use = np.flatnonzero(everything.duty)
        self.segments = everything[self._in_use]

    def side(self, owner: int) -> Side:
        streams = self.plant.streams
        return streams[owner] if owner < len(streams) else self.plant.utilities[owner - len(streams)]

    def names_of(self, chosen: np.ndarray) -> str:
        return listed([self.side(owner).name for owner in np.unique(self.segments.owner[chosen]).tolist()])

    @cached_property
    def _is_corner(self) -> np.ndarray:
        return self.levels.intervals.ends_of(self._in_use)

    @cached_property
    def _heat_flow(self) -> np.ndarray:
        flow = self.levels.balanced_flow(self._all_duties)
        return np.where(flow > self.noise, flow, 0.0)

    @cached_property
    def _is_pinched(self) -> np.ndarray:
        return (self._heat_flow == 0.0) & self._is_corner

    @property
    def grand_composite(self) -> Curve:
        return Curve(self.levels.intervals.temperature[self._is_corner], self._heat_flow[self._is_corner])

    @property
    def utility_pinches(self) -> list[Pinch]:
        """Where heat would pass but for the way that the utilities share it."""
        is_new = self._is_pinched & (self.levels.heat_flow > self.noise)
        is_new[np.flatnonzero(self._is_corner)[[0, -1]]] = False
        return pinches_at(is_new, self.levels.intervals, self.cascade.segments, self.cascade.dt_min)

    @cached_property
    def regions(self) -> Regions:
        return Regions(self.levels.intervals, self._is_pinched, self._in_use, self.segments.owner)

    @cached_property
    def process_exchangers(self) -> tuple[int, int]:
        """The `exchanger_targets` of the streams, whatever the utilities."""
        return exchanger_targets(self.cascade)

    @cached_property
    def exchangers(self) -> int:
        return max(self.regions.exchangers, self.process_exchangers[1])

    @cached_property
    def composites(self) -> tuple[Composite, Composite]:
        return Composite(self.segments[self.segments.is_hot]), Composite(self.segments[~self.segments.is_hot])

    @cached_property
    def vertical(self) -> EnthalpyIntervals:
        return EnthalpyIntervals(*self.composites, self.noise)

    @cached_property
    def _heat_at_pinches(self) -> np.ndarray:
        """Where the regions begin and end on the composite curves."""
        return (self.levels.hot_below + self.levels.utility_heat_below(self._all_duties)[0])[
            self.regions.bounds
        ]

    @cached_property
    def shells(self) -> int | None:
        if self.vertical.touches:
            return None
        heat = np.concatenate(([0.0], self.vertical.end))
        in_series = np.concatenate(
            ([0.0], self.vertical.shells((self.plant.costs.shells or Shells()).xp).cumsum())
        )
        at_low, at_high = np.empty(len(self.segments)), np.empty(len(self.segments))
        for composite, chosen in zip(
            self.composites, (self.segments.is_hot, ~self.segments.is_hot), strict=True
        ):
            at_boundaries = np.interp(composite.heat, heat, in_series)
            at_low[chosen], at_high[chosen] = (
                at_boundaries[composite.intervals.first],
                at_boundaries[composite.intervals.last],
            )
        at_bounds = np.interp(self._heat_at_pinches, heat, in_series)
        return max(self.regions.shells(at_bounds, at_low, at_high), self.exchangers)

    @cached_property
    def conductance(self) -> np.ndarray:
        """The UA of each enthalpy interval."""
        shells = self.plant.costs.shells
        ft = self._ft(shells.xp) if shells and shells.correct_area else 1.0
        return self.vertical.duty / (self.vertical.log_mean * ft)

    @cached_property
    def region_of_interval(self) -> np.ndarray:
        return np.searchsorted(self._heat_at_pinches[1:-1], (self.vertical.start + self.vertical.end) / 2)

    def _ft(self, xp: float) -> np.ndarray:
        """In each interval. A region has a whole number of shells in series, each under its limit."""
        vertical, region = self.vertical, self.region_of_interval
        needed = np.bincount(region, vertical.shells(xp))
        load = needed / np.array([whole_shells(shells) for shells in needed.tolist()])
        ft = vertical.ft(ntu_per_shell(vertical.ratio, xp) * load[region])
        for index in np.flatnonzero(self.regions.members == 2):  # one exchanger, taken as the evaluator does
            first, stop = np.searchsorted(region, (index, index + 1)).tolist()
            if first < stop and not vertical.touches:
                ends = vertical.terminals(first, stop - 1)
                ft[first:stop] = ft_bowman(*ends, whole_shells(shells_ahmad(*ends, xp)))
        return ft

    @cached_property
    def area(self) -> float | Message:
        """The sum of (sum of q / h) / log mean (Townsend and Linnhoff, 1984), or why not."""
        if self.vertical.touches:
            return Message("The composite curves touch, so no finite area or number of shells would do.")
        lacks_htc = np.isnan(self.segments.resistance)
        if lacks_htc.any():
            return Message(f"The area target needs an `htc` for {self.names_of(lacks_htc)}.")
        curves = (self.vertical.hot, self.vertical.cold)
        return float(self.conductance @ sum(curve.mean(curve.segments.resistance) for curve in curves))
