"""The minimum numbers of exchangers and shells, region by region between pinches."""

import numpy as np

from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.intervals import Intervals


class Regions:
    """Which streams and utilities have heat between which pinches.

    A segment's first and last regions are listed; those that it only runs through are counted,
    since a plant can have as many regions as streams.
    """

    def __init__(
        self, intervals: Intervals, is_pinched: np.ndarray, chosen: np.ndarray, owner: np.ndarray
    ) -> None:
        """`chosen` indexes the segments that carry heat, and `owner` says whose each of those is."""
        self.bounds = np.concatenate(([0], np.flatnonzero(is_pinched[1:-1]) + 1, [len(is_pinched) - 1]))
        self.count = len(self.bounds) - 1
        self.lowest = np.searchsorted(self.bounds, intervals.first[chosen], "right") - 1
        self.highest = np.searchsorted(self.bounds, intervals.last[chosen], "left") - 1
        self.spans = self.highest > self.lowest
        keys = np.concatenate(
            (owner * self.count + self.lowest, (owner * self.count + self.highest)[self.spans])
        )
        entries, self._entry_of_end = np.unique(keys, return_inverse=True)
        self._entry_region = entries % self.count

        # A region of isothermal streams alone takes no heat from a stream that passes its temperature.
        self._is_wide = np.diff(intervals.temperature[self.bounds]) > 0.0
        entering = np.bincount(self.lowest[self.spans] + 1, minlength=self.count)
        leaving = np.bincount(self.highest[self.spans], minlength=self.count)
        self._passing = (entering - leaving).cumsum() * self._is_wide
        self.members = self._passing + np.bincount(self._entry_region, minlength=self.count)

    @property
    def exchangers(self) -> int:
        """In each region, one fewer than its members (Hohmann, 1971)."""
        return int(np.maximum(self.members - 1, 0).sum())

    def shells(self, at_bounds: np.ndarray, at_low: np.ndarray, at_high: np.ndarray) -> int:
        """Ahmad and Smith (1989): each member needs its region's shells over its own range, and at least one.

        The arguments count shells in series from the cold end: to each bound, and to each segment's two ends.
        """
        whole = np.maximum(np.diff(at_bounds), 1.0)
        in_lowest = np.minimum(at_high, at_bounds[self.lowest + 1]) - np.maximum(
            at_low, at_bounds[self.lowest]
        )
        in_highest = np.minimum(at_high, at_bounds[self.highest + 1]) - at_bounds[self.highest]
        by_end = np.maximum(np.concatenate((in_lowest, in_highest[self.spans])), 0.0)
        by_entry = np.maximum(np.bincount(self._entry_of_end, by_end), 1.0)
        needed = np.bincount(self._entry_region, by_entry, self.count) + (self._passing - 1) * whole
        return int(np.maximum(np.ceil(needed - 1e-6), self.members - 1)[self.members > 1].sum())


def exchanger_targets(cascade: Cascade) -> tuple[int, int]:
    """The exchangers of a maximum energy recovery network: by the N-1 rule, and with a second bound.

    There is one hot utility above the pinches and one cold utility below, where they are needed.
    """
    owner = cascade.segments.owner
    regions = Regions(cascade.intervals, cascade.heat_flow == 0.0, np.arange(len(owner)), owner)
    needed = regions.members - 1
    needed[0] += bool(cascade.cold_utility)
    needed[-1] += bool(cascade.hot_utility)
    n_minus_one, bounds, is_hot = int(np.maximum(needed, 0).sum()), regions.bounds, cascade.segments.is_hot
    if cascade.cold_utility:
        needed[0] = max(needed[0], _unavoidable(cascade, 0, bounds[1], is_hot))
    if cascade.hot_utility:
        needed[-1] = max(needed[-1], _unavoidable(cascade, bounds[-1], bounds[-2], ~is_hot))
    return n_minus_one, int(np.maximum(needed, 0).sum())


def exchangers_at_min_energy(cascade: Cascade) -> int:
    return exchanger_targets(cascade)[1]


def _unavoidable(cascade: Cascade, end: int, pinch: int, is_served: np.ndarray) -> int:
    """A second bound for the region at an end of the cascade, where one fewer than its members may not do.

    Below the pinch: a cooler for each hot stream that ends colder than any cold stream starts, and for each
    cold stream the fewest hot streams that hold its heat. Above it, the mirror image.
    """
    intervals, segments = cascade.intervals, cascade.segments
    first, last = (
        np.clip(ends, min(end, pinch), max(end, pinch)) for ends in (intervals.first, intervals.last)
    )
    inside = last > first
    span = np.where(
        intervals.is_isothermal,
        1.0,
        intervals.temperature[intervals.last] - intervals.temperature[intervals.first],
    )
    heat = segments.duty * np.where(
        intervals.is_isothermal, inside, (intervals.temperature[last] - intervals.temperature[first]) / span
    )
    from_end = first - end if end < pinch else end - last
    beyond = (
        inside
        & is_served
        & (from_end < from_end[inside & ~is_served].min(initial=len(intervals.temperature)))
    )
    served, others = (np.bincount(segments.owner, heat * chosen) for chosen in (is_served, ~is_served))
    held = np.sort(served[served > 0.0])[::-1].cumsum()
    partners = np.searchsorted(held, others[others > 0.0] - cascade.noise) + 1
    return max(int(np.count_nonzero(np.bincount(segments.owner[beyond]))), 1) + int(partners.sum())
