"""The duty that one installed exchanger reaches from given inlets."""

import math
from functools import cache

from pinchworks.model import Stream
from pinchworks.networks.curves import Inlet
from pinchworks.networks.surface import TOUCH, surface_of, zones_between
from pinchworks.roots import root_between

LOG_ODDS = (-60.0, 30.0)
IMPOSSIBLE = 100.0  # stands for the log of an endless area


def rated_duty(hot: Inlet, cold: Inlet, area: float, shells: int | None = None) -> float:
    """Counter-current, or corrected by Ft if `shells` is given. Zero if the driving force is reversed."""
    spread = hot.curve.temperature(hot.heat) - cold.curve.temperature(cold.heat)
    if spread <= TOUCH:
        return 0.0
    most = min(_room(hot), _room(cold))
    duty = _straight_duty(hot, cold, area, spread) if shells is None else None
    if duty is not None:
        return min(duty, most)
    most = min(most, _duty_at_touch(hot, cold), area * spread * _best_htc(hot))
    return _solved_duty(hot, cold, area, shells, most) if most > 0.0 else 0.0


def _solved_duty(hot: Inlet, cold: Inlet, area: float, shells: int | None, most: float) -> float:
    """Solved for the log odds of duty / most, in which log area is nearly straight at both ends."""

    def duty_at(log_odds: float) -> float:
        return most / (1.0 + math.exp(-log_odds))

    @cache
    def log_shortfall(log_odds: float) -> float:
        zones = zones_between(hot.passage(duty_at(log_odds)), cold.passage(duty_at(log_odds)))
        ft = 0.0 if min(zones.gaps) <= 0.0 else zones.ft(shells) if shells else 1.0
        if not ft:
            return IMPOSSIBLE
        return math.log(duty_at(log_odds) * (surface_of(zones).area or math.inf) / (area * ft))

    least, greatest = LOG_ODDS
    if log_shortfall(greatest) <= 0.0:
        return most
    return 0.0 if log_shortfall(least) >= 0.0 else duty_at(root_between(log_shortfall, least, greatest))


def _duty_at_touch(hot: Inlet, cold: Inlet) -> float:
    """What an endless area would pass: the sides first touch at an inlet or at a kink."""
    top, bottom = hot.curve.temperature(hot.heat), cold.curve.temperature(cold.heat) + TOUCH

    def heat_to(inlet: Inlet, temperature: float) -> float:
        return max(0.0, (inlet.curve.heat_before(temperature) - inlet.heat) * inlet.share)

    if not isinstance(hot.curve.side, Stream):
        return heat_to(cold, top - TOUCH)
    if not isinstance(cold.curve.side, Stream):
        return heat_to(hot, bottom)
    meetings = [(t, t - TOUCH) for t in (top, *hot.curve.temperatures) if bottom <= t <= top]
    inside = (t for t in cold.curve.temperatures if bottom <= t + TOUCH <= top)
    meetings += [(t + TOUCH, t) for t in (cold.curve.temperature(cold.heat), *inside)]
    return min(heat_to(hot, upper) + heat_to(cold, lower) for upper, lower in meetings)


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
        slope, htc = abs(curve.slopes[segment]), curve.htcs[segment]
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
