"""The temperature intervals of a problem table, and the heat that streams put into each."""

import math

import numpy as np

from pinchworks.thermal.profile import Curve
from pinchworks.tolerances import SAME_TEMPERATURE


class Intervals:
    """Temperature intervals from cold to hot, bounded at both ends of every segment. Built in n log n time.

    An isothermal segment has an interval of no width, between two boundaries of one temperature.

    Parameters
    ----------
    low, high : ndarray
        The two end temperatures of each segment, in degC.

    Attributes
    ----------
    temperature : ndarray
        By boundary. Interval k lies between boundaries k and k + 1.
    width : ndarray
        By interval, in K.
    first, last : ndarray
        By segment, the boundaries at its two ends.

    Examples
    --------
    >>> intervals = Intervals(low=np.array([40.0, 100.0]), high=np.array([120.0, 100.0]))
    >>> intervals.temperature.tolist()
    [40.0, 100.0, 100.0, 120.0]
    >>> intervals.spread(np.array([160.0, 500.0])).tolist()
    [120.0, 500.0, 40.0]
    """

    def __init__(self, low: np.ndarray, high: np.ndarray) -> None:
        ends = np.concatenate((low, high))
        order = np.argsort(ends)
        ends = ends[order]
        is_new = np.ones(len(ends), dtype=bool)
        is_new[1:] = ends[1:] - ends[:-1] > SAME_TEMPERATURE
        corner = np.empty(len(ends), dtype=np.intp)
        corner[order] = is_new.cumsum() - 1
        bottom, top = corner[: len(low)], corner[len(low) :]
        corners = ends[is_new]

        self.is_isothermal = bottom == top
        boundaries = np.ones(len(corners), dtype=np.intp)
        boundaries[bottom[self.is_isothermal]] = 2
        upper = boundaries.cumsum() - 1
        self.temperature = corners.repeat(boundaries)
        self.width = self.temperature[1:] - self.temperature[:-1]
        self.first = upper[bottom] - self.is_isothermal
        self.last = (upper - boundaries + 1)[top] + self.is_isothermal
        self._span = np.where(self.is_isothermal, np.inf, corners[top] - corners[bottom])

    @classmethod
    def bounded_at(cls, temperatures: np.ndarray, isothermal: np.ndarray) -> "Intervals":
        """With a boundary at each temperature, and an interval of no width at each isothermal one."""
        lowest = min(temperatures.min(), isothermal.min(initial=math.inf))
        above = temperatures[temperatures > lowest + SAME_TEMPERATURE]
        return cls(np.append(np.full(len(above), lowest), isothermal), np.append(above, isothermal))

    def __len__(self) -> int:
        return len(self.width)

    def heat_below(self, curve: Curve) -> np.ndarray:
        """The heat of one curve under each boundary. Its isothermal stretches must each have an interval."""
        temperature, corners = self.temperature, curve.temperature
        if (corners[1:] - corners[:-1] > SAME_TEMPERATURE).all():
            return np.interp(temperature, corners, curve.heat)
        nearest = temperature[np.searchsorted(temperature[:-1], corners - SAME_TEMPERATURE)]
        corners = np.where(np.abs(nearest - corners) <= SAME_TEMPERATURE, nearest, corners)
        below = np.interp(temperature, corners, curve.heat)
        # At a jump, interpolation gives the upper value; mirrored, it gives the lower one.
        lower = np.flatnonzero(self.width == 0.0)
        below[lower] = np.interp(-temperature[lower], -corners[::-1], curve.heat[::-1])
        return below

    def spread(self, heat: np.ndarray) -> np.ndarray:
        """The heat in each interval, when each segment spreads its own evenly over its range."""
        slope = heat / self._span
        # A plain running sum would keep the rounding of a huge heat capacity flow long after its stream has
        # ended. Multiples of `quantum` add up exactly, and what is left of each is too small to matter.
        quantum = math.ldexp(1.0, max(math.frexp(slope.sum())[1] - 52, -1000))
        coarse = np.rint(slope / quantum) * quantum
        sensible = np.maximum(self._running(coarse) + self._running(slope - coarse), 0.0) * self.width
        return sensible + np.bincount(self.first[self.is_isothermal], heat[self.is_isothermal], len(sensible))

    def _running(self, slope: np.ndarray) -> np.ndarray:
        boundaries = len(self.temperature)
        return (
            np.bincount(self.first, slope, boundaries) - np.bincount(self.last, slope, boundaries)
        ).cumsum()[:-1]

    def ends_of(self, chosen: np.ndarray) -> np.ndarray:
        """For each boundary, whether one of the chosen segments starts or ends there."""
        touched = np.zeros(len(self.temperature), dtype=bool)
        touched[self.first[chosen]] = touched[self.last[chosen]] = True
        return touched


def accumulated(heat: np.ndarray) -> np.ndarray:
    """From the heat in each interval, the heat under each boundary."""
    return np.concatenate(([0.0], heat.cumsum()))


def composite(low: np.ndarray, high: np.ndarray, duty: np.ndarray, start: float) -> Curve:
    """The composite curve of some segments, whose cold end lies at a heat of `start`."""
    intervals = Intervals(low, high)
    return Curve(intervals.temperature, start + accumulated(intervals.spread(duty)))
