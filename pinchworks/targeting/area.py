"""The area target."""

from functools import cached_property

import numpy as np

from pinchworks.messages import Message, listed
from pinchworks.model import Plant, Shells, Side
from pinchworks.targeting.placement import Need, place_utilities
from pinchworks.targeting.units import Regions, exchangers_at_min_energy
from pinchworks.thermal.cascade import Cascade, Pinch, pinches_at
from pinchworks.thermal.intervals import Intervals, accumulated
from pinchworks.thermal.profile import Curve, Segments

TOUCHING = 1e-7  # K


class Composite:
    """One balanced composite curve, in actual temperatures."""

    def __init__(self, segments: Segments) -> None:
        self.segments = segments
        self.intervals = Intervals(segments.low, segments.high)
        self.rows = self.intervals.spread(segments.duty)
        self.heat = accumulated(self.rows)

    @property
    def curve(self) -> Curve:
        return Curve(self.intervals.temperature, self.heat)


class Face:
    """A composite curve cut into the enthalpy intervals."""

    def __init__(self, composite: Composite, start: np.ndarray, end: np.ndarray) -> None:
        self.composite, self.segments = composite, composite.segments
        self._row = np.searchsorted(composite.heat[1:-1], (start + end) / 2)
        self._row_heat = composite.rows[self._row]
        slope = composite.intervals.width[self._row] / self._row_heat
        self.low = composite.intervals.temperature[self._row] + slope * (start - composite.heat[self._row])
        self.change = slope * (end - start)

    def mean(self, value: np.ndarray) -> np.ndarray:
        """In each interval, the mean by heat of a value that each segment has."""
        return self.composite.intervals.spread(self.segments.duty * value)[self._row] / self._row_heat


class Vertical:
    """The enthalpy intervals: between two corners of either curve, both are straight."""

    def __init__(self, hot: Composite, cold: Composite, noise: float) -> None:
        edges = np.sort(np.concatenate((hot.heat, cold.heat)), kind="stable")
        # Where both curves jump at one heat, rounding leaves a sliver that pairs the wrong ends.
        real = (edges[1:] - edges[:-1] > noise) & (edges[1:] <= min(hot.heat[-1], cold.heat[-1]))
        self.start, self.end = edges[:-1][real], edges[1:][real]
        self.duty = self.end - self.start
        self.hot, self.cold = Face(hot, self.start, self.end), Face(cold, self.start, self.end)
        cold_end = self.hot.low - self.cold.low
        hot_end = cold_end + self.hot.change - self.cold.change
        self.touches = bool(min(cold_end.min(), hot_end.min()) < TOUCHING)
        self.log_mean = log_means(np.maximum(cold_end, TOUCHING), np.maximum(hot_end, TOUCHING))

    def in_shells(self, xp: float) -> tuple[np.ndarray, np.ndarray]:
        """The fractional number of 1-2 shells in each interval, and Ft, with every shell at its limit."""
        larger = np.maximum(self.hot.change, self.cold.change)
        r = np.minimum(self.hot.change, self.cold.change) / np.where(larger > 0.0, larger, 1.0)
        root = np.sqrt(1.0 + r * r)
        p = 2.0 * xp / (1.0 + r + root)
        counter_current_ntu = p / log_means(1.0 - p, 1.0 - r * p)
        shell_ntu = np.log1p(p * root / (1.0 - xp)) / root
        shells = larger / self.log_mean / counter_current_ntu
        return np.where(r > 0.0, shells, 0.0), counter_current_ntu / shell_ntu


def log_means(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    excess = (first - second) / second
    is_even = excess == 0.0
    return second * np.where(is_even, 1.0, excess / np.log1p(np.where(is_even, 1.0, excess)))


SLACK = 20  # placed duties are this many times noisier than the cascade


class Balance:
    """Raises `Refusal` if the utilities cannot serve. All but the duties needs `is_complete`."""

    def __init__(self, plant: Plant, cascade: Cascade) -> None:
        self.plant, self.cascade = plant, cascade
        self.levels, self._all_duties, self.warnings = place_utilities(plant, cascade)
        self.duties: list[float] = self._all_duties[: len(plant.utilities)].tolist()
        self.missing = [
            Need(self.levels, self.levels.utilities[level].kind, plant.streams).missing()
            for level in range(len(plant.utilities), len(self._all_duties))
            if self._all_duties[level]
        ]
        self.is_complete = not self.missing
        self.noise = SLACK * cascade.noise
        everything = cascade.segments + self.levels.segments
        everything.duty[len(cascade.segments) :] = self._all_duties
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
    def exchangers(self) -> int:
        return max(self.regions.exchangers, exchangers_at_min_energy(self.cascade))

    @cached_property
    def composites(self) -> tuple[Composite, Composite]:
        return Composite(self.segments[self.segments.is_hot]), Composite(self.segments[~self.segments.is_hot])

    @cached_property
    def vertical(self) -> Vertical:
        return Vertical(*self.composites, self.noise)

    @cached_property
    def _in_shells(self) -> tuple[np.ndarray, np.ndarray]:
        return self.vertical.in_shells((self.plant.costs.shells or Shells()).xp)

    @cached_property
    def shells(self) -> int | None:
        if self.vertical.touches:
            return None
        heat = np.concatenate(([0.0], self.vertical.end))
        in_series = np.concatenate(([0.0], self._in_shells[0].cumsum()))
        at_low, at_high = np.empty(len(self.segments)), np.empty(len(self.segments))
        for composite, chosen in zip(
            self.composites, (self.segments.is_hot, ~self.segments.is_hot), strict=True
        ):
            at_nodes = np.interp(composite.heat, heat, in_series)
            at_low[chosen], at_high[chosen] = (
                at_nodes[composite.intervals.first],
                at_nodes[composite.intervals.last],
            )
        hot_below = self.levels.hot_below + self.levels.utility_heat_below(self._all_duties)[0]
        at_bounds = np.interp(hot_below[self.regions.bounds], heat, in_series)
        return max(self.regions.shells(at_bounds, at_low, at_high), self.exchangers)

    @cached_property
    def conductance(self) -> np.ndarray:
        """The UA of each enthalpy interval."""
        shells = self.plant.costs.shells
        ft = self._in_shells[1] if shells and shells.correct_area else 1.0
        return self.vertical.duty / (self.vertical.log_mean * ft)

    @cached_property
    def area(self) -> float | Message:
        """Townsend and Linnhoff (1984), or why there is no such target."""
        if self.vertical.touches:
            return Message("The composite curves touch, so no finite area or number of shells would do.")
        lacks_htc = np.isnan(self.segments.resistance)
        if lacks_htc.any():
            return Message(f"The area target needs an `htc` for {self.names_of(lacks_htc)}.")
        faces = (self.vertical.hot, self.vertical.cold)
        return float(self.conductance @ sum(face.mean(face.segments.resistance) for face in faces))
