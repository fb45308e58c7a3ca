"""A plant's utilities on the shifted temperature scale, beside its streams."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from pinchworks.model import Kind, Utility
from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.intervals import Intervals, accumulated
from pinchworks.thermal.profile import Segments

KINDS: tuple[Kind, Kind] = ("hot", "cold")


class Levels:
    """The utilities, each a segment with a duty still to be found, on one intervals with the streams.

    A kind that the plant lacks gets a stand-in beyond every stream, so that the other can still be placed.
    A utility's own dt_min is set against the streams' least contribution; if `generous`, their greatest.
    """

    def __init__(self, cascade: Cascade, utilities: Sequence[Utility], generous: bool = False) -> None:
        self.cascade = cascade
        kinds = {utility.kind for utility in utilities}
        self.utilities = (*utilities, *(_stand_in(kind, cascade) for kind in KINDS if kind not in kinds))
        self.segments = _segments(self.utilities, cascade, generous)
        self.is_hot = self.segments.is_hot
        self.intervals = Intervals(*(cascade.segments + self.segments).shifted(cascade.dt_min))
        streams = len(cascade.segments)
        self.first, self.last = self.intervals.first[streams:], self.intervals.last[streams:]

        duty = np.concatenate((cascade.segments.duty, np.zeros(len(self.utilities))))
        is_hot = np.concatenate((cascade.segments.is_hot, self.is_hot))
        self.hot_below = accumulated(self.intervals.spread(duty * is_hot))
        self.cold_below = accumulated(self.intervals.spread(duty * ~is_hot))
        flow = cascade.cold_utility + self.cold_below - self.hot_below
        self.heat_flow = np.where(
            flow > cascade.noise, flow, 0.0
        )  # the grand composite curve on these intervals

    @property
    def is_exact(self) -> bool:
        """Whether each utility stands at one shifted temperature for all the streams that it may serve."""
        shares = [
            _served_shares(utility, self.cascade) for utility in self.utilities if utility.dt_min is not None
        ]
        return all(least == greatest for least, greatest in shares)

    def of_kind(self, kind: Kind) -> list[int]:
        """From the least extreme to the most: hot ones upwards, cold ones downwards."""
        return self._order[kind]

    @cached_property
    def _order(self) -> dict[Kind, list[int]]:
        is_hot, first, last = self.is_hot.tolist(), self.first.tolist(), self.last.tolist()
        levels = range(len(is_hot))
        return {
            "hot": sorted((i for i in levels if is_hot[i]), key=lambda i: (last[i], first[i])),
            "cold": sorted((i for i in levels if not is_hot[i]), key=lambda i: (-first[i], -last[i])),
        }

    def share_below(self, level: int, nodes: np.ndarray) -> np.ndarray:
        """How much of a utility's heat it gives or takes under each node."""
        temperature = self.intervals.temperature
        low, high = temperature[self.first[level]], temperature[self.last[level]]
        if low == high:
            return (nodes >= self.last[level]).astype(float)
        return np.minimum(np.maximum((temperature[nodes] - low) / (high - low), 0.0), 1.0)

    def utility_heat_below(self, duties: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the hot utilities give under each node, and what the cold ones take."""
        nodes = np.arange(len(self.heat_flow))
        given, taken = np.zeros(len(nodes)), np.zeros(len(nodes))
        for level in np.flatnonzero(duties).tolist():
            heat = given if self.is_hot[level] else taken
            heat += duties[level] * self.share_below(level, nodes)
        return given, taken

    def balanced_flow(self, duties: np.ndarray) -> np.ndarray:
        """The heat that passes each node with these duties in place."""
        given, taken = self.utility_heat_below(duties)
        return self.cold_below + taken - self.hot_below - given


def _stand_in(kind: Kind, cascade: Cascade) -> Utility:
    beyond = (
        cascade.intervals.temperature[-1] + 1.0 if kind == "hot" else cascade.intervals.temperature[0] - 1.0
    )
    return Utility(f"a {kind} utility", kind, float(beyond), float(beyond), dt_contribution=0.0)


def _segments(utilities: tuple[Utility, ...], cascade: Cascade, generous: bool) -> Segments:
    return Segments(
        cascade.segments.owner[-1] + 1 + np.arange(len(utilities)),
        np.array([utility.kind == "hot" for utility in utilities]),
        np.array([min(utility.t_supply, utility.t_target) for utility in utilities], dtype=float),
        np.array([max(utility.t_supply, utility.t_target) for utility in utilities], dtype=float),
        np.zeros(len(utilities)),
        np.array([1.0 / (utility.htc or math.nan) + utility.fouling for utility in utilities]),
        np.array([_contribution(utility, cascade, generous) for utility in utilities]),
    )


def _contribution(utility: Utility, cascade: Cascade, generous: bool) -> float:
    """A utility with a whole approach of its own takes what the streams' share leaves of it."""
    if utility.dt_min is None:
        return cascade.dt_min / 2 if utility.dt_contribution is None else utility.dt_contribution
    return utility.dt_min - _served_shares(utility, cascade)[generous]


def _served_shares(utility: Utility, cascade: Cascade) -> tuple[float, float]:
    """The least and the greatest contribution among the streams of the opposite kind."""
    shares = cascade.segments.contribution(cascade.dt_min)[cascade.segments.is_hot != (utility.kind == "hot")]
    return (float(shares.min()), float(shares.max())) if len(shares) else (0.0, 0.0)
