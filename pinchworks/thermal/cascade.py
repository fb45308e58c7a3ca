"""The heat cascade of the problem table algorithm: minimum hot and cold utility, and the pinches."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pinchworks.messages import Refusal
from pinchworks.model import Plant
from pinchworks.model.policy import default_contribution
from pinchworks.thermal.intervals import Intervals, accumulated
from pinchworks.thermal.profile import Segments
from pinchworks.tolerances import ZERO_HEAT_FLOW

IsothermalSide = Literal["above", "below", "apart"]


@dataclass(frozen=True, slots=True)
class Pinch:
    """A temperature across which no heat flows.

    Attributes
    ----------
    shifted : float
        On the shifted scale, in degC.
    hot, cold : float
        The actual temperatures of the hot and the cold streams there, in degC.
    isothermal_side : {"above", "below", "apart"} or None
        Where the heat of isothermal streams at exactly this temperature belongs. They are "apart" if the hot
        and cold ones balance each other, with a pinch on either side of them.
    """

    shifted: float
    hot: float
    cold: float
    isothermal_side: IsothermalSide | None = None


def heat_flows(deficit_below: np.ndarray, hot_utility: float | None = None) -> np.ndarray:
    """The heat that flows down past each interval boundary (Linnhoff and Flower, 1978).

    With D the heat that the cold streams need below a boundary, less what the hot streams give there::

        flow = D - min(D)

    The first flow is the cold utility and the last is the hot utility. A flow of zero is a pinch.

    Parameters
    ----------
    deficit_below : ndarray
        D for each boundary from cold to hot, in kW.
    hot_utility : float, optional
        The heat supplied at the top, in kW. Left out, it is the minimum that leaves no flow negative.

    Examples
    --------
    >>> heat_flows(np.array([0.0, -10.0, -2.5])).tolist()
    [10.0, 0.0, 7.5]
    """
    return deficit_below - (deficit_below.min() if hot_utility is None else deficit_below[-1] - hot_utility)


class Cascade:
    """The problem table of a set of streams. Its arrays run from cold to hot, and its heats are in kW.

    Parameters
    ----------
    segments : Segments
        The streams.
    dt_min : float
        The minimum approach temperature, in K.

    Attributes
    ----------
    hot_heat, cold_heat : ndarray
        What the hot streams give, and the cold streams take, in each shifted interval.
    heat_flow : ndarray
        Past each boundary: the grand composite curve.
    hot_utility, cold_utility : float
        The minimum utilities.
    noise : float
        A heat that is no more than rounding error in this plant.
    """

    def __init__(self, segments: Segments, dt_min: float) -> None:
        if not len(segments):
            raise Refusal("The plant has no stream to heat or to cool.")
        self.segments, self.dt_min = segments, dt_min
        self.intervals = Intervals(*segments.shifted(dt_min))
        hot, cold = segments.duty * segments.is_hot, segments.duty * ~segments.is_hot
        self.hot_duty, self.cold_duty = float(hot.sum()), float(cold.sum())
        self.noise = ZERO_HEAT_FLOW * (self.hot_duty + self.cold_duty)
        self.hot_heat, self.cold_heat = self.intervals.spread(hot), self.intervals.spread(cold)
        self.heat_flow = heat_flows(accumulated(self.cold_heat - self.hot_heat))
        self.heat_flow[self.heat_flow <= self.noise] = 0.0
        self.hot_utility, self.cold_utility = float(self.heat_flow[-1]), float(self.heat_flow[0])

    @classmethod
    def of(cls, plant: Plant) -> "Cascade":
        """Of an expanded plant. A stream with a soft target goes to the far end of its range."""
        return cls(Segments.of(plant.streams), plant.dt_min)

    @property
    def heat_recovery(self) -> float:
        recovered = self.hot_duty - self.cold_utility
        return recovered if recovered > self.noise else 0.0

    @property
    def threshold(self) -> bool:
        return not (self.hot_utility and self.cold_utility)

    @cached_property
    def pinches(self) -> list[Pinch]:
        """Every boundary that no heat passes, hottest first. One end of a threshold problem is one."""
        return pinches_at(self.heat_flow == 0.0, self.intervals, self.segments, self.dt_min)


def pinches_at(
    is_pinched: np.ndarray, intervals: Intervals, segments: Segments, dt_min: float
) -> list[Pinch]:
    """The pinches at the marked boundaries. `segments` are the streams, which come first in `intervals`."""
    boundaries = np.flatnonzero(is_pinched)
    shifted = intervals.temperature[boundaries]
    hot = shifted + _contribution_at(shifted, intervals, segments, segments.is_hot, dt_min)
    cold = shifted - _contribution_at(shifted, intervals, segments, ~segments.is_hot, dt_min)
    found: dict[float, Pinch] = {}
    for boundary, *temperatures in zip(
        boundaries.tolist(), shifted.tolist(), hot.tolist(), cold.tolist(), strict=True
    ):
        side: IsothermalSide | None = None
        if temperatures[0] in found:
            side = "apart"
        elif boundary < len(intervals.width) and intervals.width[boundary] == 0.0:
            side = "above"
        elif boundary and intervals.width[boundary - 1] == 0.0:
            side = "below"
        found[temperatures[0]] = Pinch(temperatures[0], temperatures[1], temperatures[2], side)
    return list(found.values())[::-1]


def _contribution_at(
    shifted: np.ndarray, intervals: Intervals, segments: Segments, chosen: np.ndarray, dt_min: float
) -> np.ndarray:
    """The default; but where every chosen stream at a temperature has its own, the smallest."""
    found = np.full(len(shifted), default_contribution(dt_min))
    index = np.flatnonzero(chosen)
    own = segments.own_contribution[index]
    if np.isnan(own).all():
        return found
    start = np.searchsorted(shifted, intervals.temperature[intervals.first[index]], "left")
    stop = np.searchsorted(shifted, intervals.temperature[intervals.last[index]], "right")
    there = np.flatnonzero(start < stop)
    for segment in there[np.argsort(-own[there])]:  # the last written stands, and NaN sorts last
        found[start[segment] : stop[segment]] = (
            default_contribution(dt_min) if np.isnan(own[segment]) else own[segment]
        )
    return found
