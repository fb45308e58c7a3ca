"""How far an installed exchanger is from each of its limits, in a form that can be linearised.

Each limit is a smooth function of its own, and goes on below zero where the limit is broken, so that a search
can tell how far off it is.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pinchworks.heat_transfer import shells_ahmad
from pinchworks.model import Exchanger, Plant, Stream, Utility
from pinchworks.model.policy import required_approach
from pinchworks.networks.exchanger import Inlet, Zones
from pinchworks.networks.rating import counter_current_duty
from pinchworks.roots import Vector
from pinchworks.thermal.profile import Profile

LEAST_APPROACH = 1e-4  # K, where dt_min is 0
WATCHED_KINKS = 4  # of an exchanger: those of the smallest temperature difference
HIGHEST_XP = 0.999  # at 1 a shell needs an infinite area
CAPACITIES = 3  # the first margins, which limit the duty

Kink = tuple[bool, float]  # whether it is on the cold side, and its place on that side's profile


class ExchangerState(NamedTuple):
    """All that decides the margins of one exchanger."""

    duty: float
    hot: tuple[float, float]  # the heat exchanged before its inlet, and the fraction of the flow
    cold: tuple[float, float]


class Margins:
    """The limits of one exchanger of a network.

    Attributes
    ----------
    scale : float
        The duty of its smaller stream, in kW.
    is_open, is_rated : bool
        Whether its duty may be chosen, or follows from its area. If neither, it is given.
    is_linear : bool
        Whether its margins are linear in the duties, at fixed split fractions.
    """

    def __init__(self, plant: Plant, exchanger: Exchanger, profiles: Mapping[str, Profile]) -> None:
        self.exchanger, self.rule = exchanger, plant.costs.shells
        self.profiles = hot, cold = profiles[exchanger.hot], profiles[exchanger.cold]
        self.approach = max(required_approach(plant, hot.side, cold.side), LEAST_APPROACH)
        # A utility with a soft return keeps its approach if it does so at its nearest return.
        self._nearest = [
            Profile(p.ended_at(p.required)) if isinstance(p.side, Utility) else p for p in self.profiles
        ]
        self.scale = min(p.duty for p in self.profiles if isinstance(p.side, Stream))
        self.is_open = exchanger.duty is None and (exchanger.bypass or exchanger.area is None)
        self.is_rated = exchanger.duty is None and not self.is_open
        self.area = exchanger.area if exchanger.u or None not in (*hot.htcs, *cold.htcs) else None
        has_kinks = len(hot.htcs) + len(cold.htcs) > 2
        glides = any(isinstance(p.side, Utility) and p.slopes[0] for p in self.profiles)
        self._is_corrected = bool(self.rule and self.rule.correct_area)
        self._has_ntu = not (has_kinks or glides or self._is_corrected)
        self.is_linear = not has_kinks and (not self.area or (self._has_ntu and not exchanger.shells))

    def _zones(self, state: ExchangerState, profiles: Sequence[Profile]) -> Zones:
        hot, cold = (Inlet(p, *place, self.approach) for p, place in zip(profiles, state[1:], strict=True))
        return Zones.of(hot, cold, state.duty)

    def kinks(self, state: ExchangerState) -> list[Kink]:
        """The kinks inside the exchanger at which its sides come nearest to each other."""
        zones = self._zones(state, self._nearest)
        sides = enumerate((zones.hot_side, zones.cold_side))
        inside = [(bool(n), h) for n, s in sides for h in s.profile.heats[s.profile.kinks(s.start, s.end)]]
        return sorted(inside, key=lambda kink: _difference_at(zones, kink))[:WATCHED_KINKS]

    def at(self, state: ExchangerState, kinks: Sequence[Kink]) -> Vector:
        """The margins, in this order.

        The first `CAPACITIES` are heat, as a fraction of the scale: what the area could pass and the latent
        heat left on each side, less the duty. Then come the shells to spare, and the approach to spare in K
        at each end and kink. A limit that the exchanger does not have has a margin of 1.
        """
        zones = self._zones(state, self._nearest)
        gaps = [zones.differences[0], zones.differences[-1], *(_difference_at(zones, k) for k in kinks)]
        capacities, shells = [None, *map(_latent_heat_left, self.profiles, state[1:])], 1.0
        if self.area:
            is_soft = any(p.side.soft_from is not None for p in self.profiles)
            capacities[0], shells = self._rating(
                state, self._zones(state, self.profiles) if is_soft else zones
            )
        spare = [1.0 if heat is None else (heat - state.duty) / self.scale for heat in capacities]
        return np.array([*spare, shells, *(gap - self.approach for gap in gaps)])

    def _rating(self, state: ExchangerState, zones: Zones) -> tuple[float, float]:
        """U A Ft LMTD at these temperatures, or the duty by NTU where that is exact; and the spare shells."""
        # Sides that come too close are moved apart, and the driving force is lowered by as much.
        shift = max(0.5 * self.approach - min(zones.differences), 0.0)
        spread = zones.hot[0] - zones.cold[-1]
        zones = zones._replace(
            hot=[t + shift for t in zones.hot], differences=[d + shift for d in zones.differences]
        )
        ua_per_duty, area_per_duty = zones.per_duty(self.exchanger.u)
        ua, shells = (self.area or 0.0) * ua_per_duty / (area_per_duty or 1.0), self.exchanger.shells
        spare = shells - shells_ahmad(*zones.terminals(), HIGHEST_XP) if self.rule and shells else 1.0
        if self._has_ntu:
            slopes = [abs(p.slopes[0]) / place[1] for p, place in zip(self.profiles, state[1:], strict=True)]
            return counter_current_duty(ua, slopes, spread), spare
        ft = zones.ft(shells or zones.shells(self.rule.xp)) if self.rule and self._is_corrected else 1.0
        return ua * (ft / ua_per_duty - shift), spare


def _latent_heat_left(profile: Profile, place: tuple[float, float]) -> float | None:
    """A flow that ends in a change of phase has no more than its latent heat."""
    heat, fraction = place
    is_limited = isinstance(profile.side, Stream) and profile.ends_isothermal
    return (profile.duty - heat) * fraction if is_limited else None


def _difference_at(zones: Zones, kink: Kink) -> float:
    """A kink that has left the exchanger counts as at the nearer end."""
    is_cold, heat = kink
    side = zones.cold_side if is_cold else zones.hot_side
    along = min(max((heat - side.start) / (side.end - side.start), 0.0), 1.0)
    position = 1.0 - along if is_cold else along
    return zones.hot_side.temperature(position) - zones.cold_side.temperature(1.0 - position)
