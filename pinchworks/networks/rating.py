"""Rating."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Amount, Refusal
from pinchworks.model import Exchanger, Network, Shells, Stream
from pinchworks.model.network import names_on
from pinchworks.networks.exchanger import TOUCH, Inlet, mode_of, surface_of, zones_between
from pinchworks.networks.layout import BALANCE_SLACK, follow
from pinchworks.roots import root_between
from pinchworks.thermal.profile import Profile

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


Vector = np.ndarray

TOLERANCE = 1e-11  # of the duty of an exchanger's smaller stream
ROUNDING = 1e-8  # likewise: accepted once no step gains any more
MOST_STEPS = 100
SWEEPS = 10  # after a step that gains too little
MOST_SHELL_ROUNDS = 40


def rate_network(
    network: Network, curves: Mapping[str, Profile], rule: Shells | None, control: Control
) -> tuple[Network, dict[str, float]]:
    """The network with the shell counts that Ft was taken at, and the duties of its rated exchangers."""
    system = _System(network, curves, rule is not None and rule.correct_area, control)
    duties = system.solve(system.sweep(np.zeros(len(system.open))))
    if rule and rule.correct_area:
        duties = _with_enough_shells(system, duties, rule.xp)
        settled = {
            e.name: replace(e, shells=count) for e, count in zip(system.rated, system.shells, strict=True)
        }
        network = replace(network, exchangers=tuple(settled.get(e.name, e) for e in network.exchangers))
    return network, {e.name: duty for e, duty in zip(system.rated, duties.tolist(), strict=False)}


def _with_enough_shells(system: "_System", duties: Vector, xp: float) -> Vector:
    """Counts start at one and only rise, so that two of them cannot chase each other for ever."""
    for _ in range(MOST_SHELL_ROUNDS):
        short = []
        for index, exchanger in enumerate(system.rated):
            if exchanger.shells is None and duties[index] > 0:
                hot, cold = (inlet.passage(float(duties[index])) for inlet in system.inlets(index, duties))
                needed = zones_between(hot, cold).shells(xp)
                if needed > (system.shells[index] or 1):
                    system.shells[index] = needed
                    short.append(exchanger.name)
        if not short:
            return duties
        duties = system.solve(system.sweep(duties))
    raise Refusal(f"The number of shells of {short[0]} does not settle. Give its `shells`.")


class _System:
    """The open duties are those of the rated exchangers, then those that take what is left."""

    def __init__(
        self, network: Network, curves: Mapping[str, Profile], corrected: bool, control: Control
    ) -> None:
        self.control = control
        self.rated = [e for e in network.exchangers if mode_of(e) == "rated"]
        self.open = self.rated + [e for e in network.exchangers if mode_of(e) == "remainder"]
        self.shells = [(e.shells or 1) if corrected else None for e in self.rated]
        self.curves = [(curves[e.hot], curves[e.cold]) for e in self.open]
        self.scale = np.array(
            [min(c.duty for c in pair if isinstance(c.side, Stream)) for pair in self.curves]
        )
        for exchanger, pair in zip(self.rated, self.curves, strict=False):
            _require_films(exchanger, pair)
        self._place(network, curves)

    def _place(self, network: Network, curves: Mapping[str, Profile]) -> None:
        """Two linear forms each, constant last: an exchanger's inlets, or what is left for a remainder."""
        count = len(self.open)
        self.rows, self.shares = np.zeros((count, 2, count + 1)), np.ones((count, 2))
        column = {exchanger.name: index for index, exchanger in enumerate(self.open)}
        given = {exchanger.name: exchanger.duty for exchanger in network.exchangers}
        for stream, route in network.routes.items():
            terms = {name: np.zeros(count + 1) for name in names_on(route)}
            for name, term in terms.items():
                term[column.get(name, count)] = given[name] or 1.0
            if column.keys().isdisjoint(terms):
                continue
            course = follow(curves[stream], route, terms, np.zeros(count + 1))
            side = int(course.curve.side.kind == "cold")
            for name, inlet in course.inlets.items():
                index = column.get(name, count)
                if index < len(self.rated):
                    self.rows[index, side], self.shares[index, side] = inlet.heat, inlet.share
                elif index < count:
                    self.rows[index, 0] = terms[name] - course.exchanged
                    self.rows[index, 0, count] += course.curve.duty

    def _places(self, index: int, duties: Vector) -> list[float]:
        return (self.rows[index, :, :-1] @ duties + self.rows[index, :, -1]).tolist()

    def _inlets_at(self, index: int, places: list[float]) -> list[Inlet]:
        sides = zip(self.curves[index], places, self.shares[index].tolist(), strict=True)
        return [Inlet(*side) for side in sides]

    def inlets(self, index: int, duties: Vector) -> list[Inlet]:
        return self._inlets_at(index, self._places(index, duties))

    def _duty(self, index: int, places: list[float]) -> float:
        if index >= len(self.rated):
            return max(0.0, places[0])
        if self.control.should_stop():
            raise Cancelled
        hot, cold = self._inlets_at(index, places)
        return rated_duty(hot, cold, self.rated[index].area or 0.0, self.shells[index])

    def _response(self, duties: Vector) -> Vector:
        return np.array([self._duty(index, self._places(index, duties)) for index in range(len(duties))])

    def sweep(self, duties: Vector) -> Vector:
        duties = duties.copy()
        for index in range(len(duties)):
            duties[index] = self._duty(index, self._places(index, duties))
        return duties

    def _newton_step(self, duties: Vector, response: Vector) -> Vector:
        # The small surplus on the diagonal keeps the matrix regular where any share of a duty would do.
        matrix = np.eye(len(duties)) * (1.0 + 1e-10)
        for index in range(len(duties)):
            places = self._places(index, duties)
            for side in (0, 1):
                row = self.rows[index, side, :-1]
                if row.any():
                    nudge = 1e-7 * max(self.scale[index] / self.shares[index, side], abs(places[side]))
                    moved = [place + float(nudge) * (which == side) for which, place in enumerate(places)]
                    matrix[index] -= (self._duty(index, moved) - response[index]) / nudge * row
        try:
            return np.linalg.solve(matrix, response - duties)
        except np.linalg.LinAlgError:
            return response - duties

    def _error(self, duties: Vector, response: Vector) -> float:
        return float(np.linalg.norm((response - duties) / np.maximum(self.scale, response)))

    def _improve(self, duties: Vector, response: Vector) -> tuple[Vector, Vector]:
        error, step = self._error(duties, response), self._newton_step(duties, response)
        for length in 0.5 ** np.arange(8):
            trial = np.maximum(duties + length * step, 0.0)
            trial_response = self._response(trial)
            if self._error(trial, trial_response) < error * (1.0 - 0.25 * length):
                return trial, trial_response
        for _ in range(SWEEPS):
            duties = self.sweep(duties)
        return duties, self._response(duties)

    def solve(self, duties: Vector) -> Vector:
        response, previous = self._response(duties), np.inf
        for step in range(MOST_STEPS):
            error = self._error(duties, response)
            if error < TOLERANCE or 0.5 * previous < error < ROUNDING:
                return response
            self.control.report(step / MOST_STEPS)
            (duties, response), previous = self._improve(duties, response), error
        worst = int(np.argmax(np.abs(response - duties) / self.scale))
        raise Refusal(
            f"Rating did not converge: the duty of {self.open[worst].name} still moves by ",
            Amount(float(abs(response - duties)[worst]), "power"),
            ". Give it a `duty`, or check its `area`.",
        )


def _require_films(exchanger: Exchanger, curves: tuple[Profile, Profile]) -> None:
    for curve in curves:
        if None in curve.htcs:
            raise Refusal(f"{exchanger.name} cannot be rated from its area: {curve.side.name} has no `htc`.")


def with_duties(
    network: Network, curves: Mapping[str, Profile], shells: Shells | None, control: Control
) -> tuple[Network, dict[str, float]]:
    """The network with the shell counts that rating assumed, and the duties by exchanger."""
    duties = {exchanger.name: exchanger.duty or 0.0 for exchanger in network.exchangers}
    if any(mode_of(exchanger) == "rated" for exchanger in network.exchangers):
        network, rated = rate_network(network, curves, shells, control)
        duties |= rated
    for exchanger in network.exchangers:
        if mode_of(exchanger) == "remainder":
            duties[exchanger.name] = _left_for(exchanger, network, curves, duties)
    return network, duties


def _left_for(
    exchanger: Exchanger, network: Network, curves: Mapping[str, Profile], duties: Mapping[str, float]
) -> float:
    """Nothing, if the stream meets its target without it."""
    stream = exchanger.hot if isinstance(curves[exchanger.hot].side, Stream) else exchanger.cold
    whole = curves[stream].duty
    left = whole - sum(duties[name] for name in names_on(network.routes[stream]) if name != exchanger.name)
    return left if left > BALANCE_SLACK * whole else 0.0
