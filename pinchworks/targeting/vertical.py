"""Heat passing straight down from the balanced hot composite curve to the cold one."""

import numpy as np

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
