"""The surface that one exchanger needs, zone by zone between the kinks of either side."""

from itertools import pairwise
from typing import NamedTuple

from pinchworks.heat_transfer import ft_bowman, log_mean, shells_ahmad, whole_shells
from pinchworks.networks.curves import Passage

TOUCH = 1e-9  # K: a smaller difference is rounding noise, and drives no heat
SLIVER = 1e-9  # of the duty: a zone that only rounding has made


class Zones(NamedTuple):
    """Corners of a counter-current exchanger, from the hot end (position 0) to the cold end (1)."""

    hot_side: Passage
    cold_side: Passage
    positions: list[float]
    hot: list[float]
    cold: list[float]
    gaps: list[float]

    def terminals(self) -> tuple[float, float, float, float]:
        """Hot in, hot out, cold in, cold out, with ends that touch held just apart."""
        hot_in, hot_out = self.hot[0], self.hot[-1]
        return hot_in, hot_out, min(self.cold[-1], hot_out - TOUCH), min(self.cold[0], hot_in - TOUCH)

    def shells(self, xp: float) -> int:
        return whole_shells(shells_ahmad(*self.terminals(), xp))

    def ft(self, shells: int) -> float:
        return ft_bowman(*self.terminals(), shells)


class Surface(NamedTuple):
    """For each kW of duty, in pure counter-current."""

    ua: float
    area: float | None  # fouled; None where a film coefficient is missing


def zones_between(hot: Passage, cold: Passage) -> Zones:
    positions = sorted({0.0, 1.0, *hot.kinks(), *(1.0 - kink for kink in cold.kinks())})
    hots = [hot.temperature(position) for position in positions]
    colds = [cold.temperature(1.0 - position) for position in positions]
    gaps = [upper - lower for upper, lower in zip(hots, colds, strict=True)]
    return Zones(hot, cold, positions, hots, colds, gaps)


def stated_fouling(zones: Zones) -> float:
    return zones.hot_side.curve.side.fouling + zones.cold_side.curve.side.fouling


def surface_of(zones: Zones) -> Surface:
    """The sum of q / (U log mean), with 1/U = 1/h_hot + 1/h_cold + fouling. The sides must not cross."""
    ua, area, films_known = 0.0, 0.0, True
    for (start, end), (first, second) in zip(pairwise(zones.positions), pairwise(zones.gaps), strict=True):
        zone_ua = (end - start) / log_mean(max(first, TOUCH), max(second, TOUCH))
        middle = 0.5 * (start + end)
        hot_htc, cold_htc = zones.hot_side.htc(middle), zones.cold_side.htc(1.0 - middle)
        ua += zone_ua
        if hot_htc and cold_htc:
            area += zone_ua * (1.0 / hot_htc + 1.0 / cold_htc)
        elif end - start > SLIVER:
            films_known = False
    return Surface(ua, area + ua * stated_fouling(zones) if films_known else None)
