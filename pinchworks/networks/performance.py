"""The duty that one installed exchanger reaches from given inlets."""

import math

from pinchworks.model import Stream
from pinchworks.networks.curves import Inlet
from pinchworks.networks.surface import TOUCH, surface_of, zones_between
from pinchworks.roots import root_between


def rated_duty(hot: Inlet, cold: Inlet, area: float, shells: int | None = None) -> float:
    """Counter-current, or corrected by Ft if `shells` is given. Zero if the driving force is reversed."""
    spread = hot.curve.temperature(hot.heat) - cold.curve.temperature(cold.heat)
    if spread <= TOUCH:
        return 0.0
    most = min(_room(hot), _room(cold))
    duty = _straight_duty(hot, cold, area, spread) if shells is None else None
    if duty is not None:
        return min(duty, most)
    for one, other in ((hot, cold), (cold, hot)):
        if isinstance(one.curve.side, Stream):
            reach = one.curve.heat_before(other.curve.temperature(other.heat))
            most = min(most, (reach - one.heat) * one.share)
    most = min(most, area * spread * _best_htc(hot))

    def surplus(duty: float) -> float:
        """What the area would pass at the temperatures of this duty, less the duty."""
        zones = zones_between(hot.passage(duty), cold.passage(duty))
        needed = surface_of(zones).area if min(zones.gaps) > TOUCH else None
        if not needed:
            return -duty
        return area / needed * (zones.ft(shells) if shells else 1.0) - duty

    if most <= 0.0 or surplus(0.0) <= 0.0:
        return 0.0
    return most if surplus(most) >= 0.0 else root_between(surplus, 0.0, most)


def _room(inlet: Inlet) -> float:
    """A flow that ends in a change of phase has only its latent heat; any other may pass its target."""
    curve = inlet.curve
    if isinstance(curve.side, Stream) and curve.ends_isothermal:
        return max(0.0, (curve.duty - inlet.heat) * inlet.share)
    return math.inf


def _best_htc(inlet: Inlet) -> float:
    return max(htc or 0.0 for htc in inlet.curve.htcs)


def _straight_duty(hot: Inlet, cold: Inlet, area: float, spread: float) -> float | None:
    """By effectiveness and NTU; None if a side has a kink on the way, or is a gliding utility."""
    resistance, slopes, straight = 0.0, [], math.inf
    for curve, heat, share in (hot, cold):
        segment = curve.segment_at(heat)
        slope, htc = abs(curve.slope(segment)), curve.htcs[segment]
        if htc is None or (slope and not isinstance(curve.side, Stream)):
            return None
        if segment < len(curve.htcs) - 1:
            straight = min(straight, (curve.heats[segment + 1] - heat) * share)
        resistance += 1.0 / htc + curve.side.fouling
        slopes.append(slope / share)
    ua, steep, flat = area / resistance, max(slopes), min(slopes)
    decay = ua * (steep - flat)
    effective_ua = ua * (-math.expm1(-decay) / decay if decay else 1.0)
    duty = spread / (1.0 / effective_ua + flat)
    return duty if duty <= straight else None
