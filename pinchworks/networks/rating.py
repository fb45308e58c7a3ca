"""Rating: the duties that installed exchangers reach, solved together for the whole network.

Each open duty is a function of the inlets of its exchanger, and each inlet is linear in the duties. Newton's
method finds the fixed point. Where a kink stalls it, Gauss-Seidel sweeps over the exchangers carry it on.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Amount, Refusal
from pinchworks.model import Route, Shells, Stream
from pinchworks.model.network import ExchangerHardware, Hardware, Operation, exchangers_on, follow
from pinchworks.networks.exchanger import MIN_DRIVING_FORCE, Inlet, Zones, mode_of
from pinchworks.roots import Vector, root_between
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import BALANCE_TOLERANCE

LOG_ODDS = (-60.0, 30.0)  # the range in which one exchanger's duty is sought
LOG_INFINITE_AREA = 100.0

TOLERANCE = 1e-11  # of the duty of an exchanger's smaller stream
STALLED_TOLERANCE = 1e-8  # accepted in its place once no step gains any more
MAX_STEPS = 100
MAX_HALVINGS = 8  # of one Newton step
MIN_DECREASE = 0.25  # the fraction by which a whole step must lower the error
SWEEPS = 10  # after a step that gains too little
MAX_SHELL_ROUNDS = 40
DIFFERENCE_STEP = 1e-7  # for the Jacobian, as a fraction of a stream's duty
REGULARISATION = 1e-10  # keeps the Jacobian regular where any division of a duty would do


def rated_duty(hot: Inlet, cold: Inlet, area: float, shells: int | None, u: float | None) -> float:
    """The duty that one exchanger reaches from its inlets, in kW; 0 if the driving force is reversed.

    Parameters
    ----------
    hot, cold : Inlet
    area : float
        In m2.
    shells : int or None
        The shells at which Ft is taken; None for pure counter-current.
    u : float or None
        The overall coefficient in kW/m2/K; None to take it from the film coefficients.

    Examples
    --------
    Equal heat capacity flows at NTU = 1 have an effectiveness of one half:

    >>> hot, cold = Profile(Stream.linear("H", 120, 20, 2)), Profile(Stream.linear("C", 20, 120, 2))
    >>> rated_duty(Inlet(hot), Inlet(cold), area=4, shells=None, u=0.5)
    100.0
    """
    spread = hot.profile.temperature(hot.heat) - cold.profile.temperature(cold.heat)
    if spread <= MIN_DRIVING_FORCE:
        return 0.0
    most = min(_latent_limit(hot), _latent_limit(cold))
    duty = _ntu_duty(hot, cold, area, spread, u) if shells is None else None
    if duty is not None:
        return min(duty, most)
    highest_u = u or max(htc or 0.0 for htc in hot.profile.htcs)
    most = min(most, _pinched_duty(hot, cold), area * spread * highest_u)
    return _solved_duty(hot, cold, area, shells, u, most) if most > 0.0 else 0.0


def rating_margin(
    hot: Inlet, cold: Inlet, duty: float, area: float, shells: int | None, u: float | None
) -> float:
    """Positive if `rated_duty` is above this duty and negative if below, without solving for it.

    It is the area, or any latent heat that limits the duty, over what the duty needs, less 1.

    >>> hot, cold = Profile(Stream.linear("H", 120, 20, 2)), Profile(Stream.linear("C", 20, 120, 2))
    >>> rating_margin(Inlet(hot), Inlet(cold), duty=100, area=6, shells=None, u=0.5)
    0.5
    """
    zones = Zones.of(hot, cold, duty)
    if min(zones.differences) <= 0.0:
        return -1.0
    by_area = area * (zones.ft(shells) if shells else 1.0) / (zones.per_duty(u)[1] or math.inf)
    return min(by_area, _latent_limit(hot), _latent_limit(cold)) / duty - 1.0


def _solved_duty(
    hot: Inlet, cold: Inlet, area: float, shells: int | None, u: float | None, most: float
) -> float:
    """Solved for the log odds of duty / most, in which log area is nearly straight at both ends."""

    def duty_at(log_odds: float) -> float:
        return most / (1.0 + math.exp(-log_odds))

    @cache
    def log_shortfall(log_odds: float) -> float:
        zones = Zones.of(hot, cold, duty_at(log_odds))
        ft = 0.0 if min(zones.differences) <= 0.0 else zones.ft(shells) if shells else 1.0
        if not ft:
            return LOG_INFINITE_AREA
        return math.log(duty_at(log_odds) * (zones.per_duty(u)[1] or math.inf) / (area * ft))

    low, high = LOG_ODDS
    if log_shortfall(high) <= 0.0:
        return most
    return 0.0 if log_shortfall(low) >= 0.0 else duty_at(root_between(log_shortfall, low, high))


def _pinched_duty(hot: Inlet, cold: Inlet) -> float:
    """What an infinite area would pass: the sides first touch at an inlet or at a kink."""
    top, bottom = hot.profile.temperature(hot.heat), cold.profile.temperature(cold.heat) + MIN_DRIVING_FORCE

    def heat_to(inlet: Inlet, temperature: float) -> float:
        return max(0.0, (inlet.profile.heat_before(temperature) - inlet.heat) * inlet.fraction)

    if not isinstance(hot.profile.side, Stream):
        return heat_to(cold, top - MIN_DRIVING_FORCE)
    if not isinstance(cold.profile.side, Stream):
        return heat_to(hot, bottom)
    meetings = [(t, t - MIN_DRIVING_FORCE) for t in (top, *hot.profile.temperatures) if bottom <= t <= top]
    inside = (t for t in cold.profile.temperatures if bottom <= t + MIN_DRIVING_FORCE <= top)
    meetings += [(t + MIN_DRIVING_FORCE, t) for t in (cold.profile.temperature(cold.heat), *inside)]
    return min(heat_to(hot, upper) + heat_to(cold, lower) for upper, lower in meetings)


def _latent_limit(inlet: Inlet) -> float:
    """A flow that ends in a change of phase has only its latent heat; any other may pass its target."""
    profile = inlet.profile
    if isinstance(profile.side, Stream) and profile.ends_isothermal:
        return max(0.0, (profile.duty - inlet.heat) * inlet.fraction)
    return math.inf


def _ntu_duty(hot: Inlet, cold: Inlet, area: float, spread: float, u: float | None) -> float | None:
    """By effectiveness and NTU; None if a side has a kink on the way, or is a gliding utility."""
    resistance, slopes, straight = 0.0, [], math.inf
    for profile, heat, fraction, _ in (hot, cold):
        segment = profile.segment_at(heat)
        slope, htc = abs(profile.slopes[segment]), profile.htcs[segment]
        if not (u or htc) or (slope and not isinstance(profile.side, Stream)):
            return None
        if segment < len(profile.htcs) - 1:
            straight = min(straight, (profile.heats[segment + 1] - heat) * fraction)
        resistance += 1.0 / htc + profile.side.fouling if htc else 0.0
        slopes.append(slope / fraction)
    duty = counter_current_duty(area * u if u else area / resistance, slopes, spread)
    return duty if duty <= straight else None


def counter_current_duty(ua: float, slopes: Sequence[float], spread: float) -> float:
    """The duty by effectiveness and NTU, from UA, each side's 1/CP, and the difference of the inlets in K.

    >>> counter_current_duty(2, [0.5, 0.5], 100)
    100.0
    """
    decay = ua * (max(slopes) - min(slopes))
    effective_ua = ua * (-math.expm1(-decay) / decay if decay else 1.0)
    return spread / (1.0 / effective_ua + min(slopes))


def require_films(name: str, u: float | None, sides: Sequence[Profile]) -> None:
    """Raises `Refusal` if an exchanger lacks the coefficients by which to rate it."""
    if not u and (bare := [profile.side.name for profile in sides if None in profile.htcs]):
        raise Refusal(
            f"{name} cannot be rated from its area: {bare[0]} has no `htc`. Give that,"
            " or the exchanger's `u`."
        )


def find_duties(
    hardware: Hardware,
    operation: Operation,
    routes: Mapping[str, Route],
    profiles: Mapping[str, Profile],
    approaches: Mapping[str, float],
    rule: Shells | None,
    control: Control,
) -> tuple[dict[str, float], dict[str, int | None]]:
    """The duty of every exchanger, and the number of shells at which each rated one was rated."""
    modes = [mode_of(exchanger, operation) for exchanger in hardware.exchangers]
    rated, remainders = (
        [exchanger for exchanger, mode in zip(hardware.exchangers, modes, strict=True) if mode == wanted]
        for wanted in ("rated", "remainder")
    )
    duties, shells = dict(operation.duties), {}
    if rated:
        system = _System(rated, remainders, profiles, approaches, bool(rule and rule.correct_area), control)
        system.place(routes, operation.duties)
        solution = system.solve(np.zeros(len(system.open)))
        if rule and rule.correct_area:
            solution = _with_enough_shells(system, solution, rule.xp)
            shells = {exchanger.name: count for exchanger, count in zip(rated, system.shells, strict=True)}
        duties |= {exchanger.name: duty for exchanger, duty in zip(rated, solution.tolist(), strict=False)}
    for exchanger in remainders:
        stream = exchanger.hot if isinstance(profiles[exchanger.hot].side, Stream) else exchanger.cold
        whole = profiles[stream].duty
        left = profiles[stream].required - sum(
            duties[name] for name in exchangers_on(routes[stream]) if name != exchanger.name
        )
        duties[exchanger.name] = left if left > BALANCE_TOLERANCE * whole else 0.0
    return duties, shells


def _with_enough_shells(system: "_System", duties: Vector, xp: float) -> Vector:
    """Counts start at one and only rise, so that two of them cannot chase each other for ever."""
    for _ in range(MAX_SHELL_ROUNDS):
        short = []
        for index, exchanger in enumerate(system.rated):
            if exchanger.shells is None and duties[index] > 0:
                hot, cold = system.inlets(index, duties)
                needed = Zones.of(hot, cold, float(duties[index])).shells(xp)
                if needed > (system.shells[index] or 1):
                    system.shells[index] = needed
                    short.append(exchanger.name)
        if not short:
            return duties
        duties = system.solve(duties)
    raise Refusal(f"The number of shells of {short[0]} does not converge. Give its `shells`.")


class _System:
    """The open duties are those of the rated exchangers, then those that take what is left."""

    def __init__(
        self,
        rated: list[ExchangerHardware],
        remainders: list[ExchangerHardware],
        profiles: Mapping[str, Profile],
        approaches: Mapping[str, float],
        corrected: bool,
        control: Control,
    ) -> None:
        self.rated, self.open, self.profiles, self.control = rated, rated + remainders, profiles, control
        self.approaches = [approaches[exchanger.name] for exchanger in self.open]
        self.shells = [(e.shells or 1) if corrected else None for e in rated]
        self.sides = [(profiles[e.hot], profiles[e.cold]) for e in self.open]
        self.scale = np.array(
            [min(p.duty for p in pair if isinstance(p.side, Stream)) for pair in self.sides]
        )
        for exchanger, pair in zip(rated, self.sides, strict=False):
            require_films(exchanger.name, exchanger.u, pair)

    def place(self, routes: Mapping[str, Route], given: Mapping[str, float]) -> None:
        """Two linear forms each, constant last: an exchanger's inlets, or what is left for a remainder."""
        count = len(self.open)
        self.rows, self.fractions = np.zeros((count, 2, count + 1)), np.ones((count, 2))
        column = {exchanger.name: index for index, exchanger in enumerate(self.open)}
        for stream, route in routes.items():
            if column.keys().isdisjoint(exchangers_on(route)):
                continue
            terms = {name: np.zeros(count + 1) for name in exchangers_on(route)}
            for name, term in terms.items():
                term[column.get(name, count)] = given.get(name, 1.0)
            path, profile = follow(route, terms, np.zeros(count + 1)), self.profiles[stream]
            side = int(profile.side.kind == "cold")
            for name, inlet in path.inlets.items():
                index = column.get(name, count)
                if index < len(self.rated):
                    self.rows[index, side], self.fractions[index, side] = inlet
                elif index < count:
                    self.rows[index, 0] = terms[name] - path.exchanged
                    self.rows[index, 0, count] += profile.required

    def _places(self, index: int, duties: Vector) -> list[float]:
        return (self.rows[index, :, :-1] @ duties + self.rows[index, :, -1]).tolist()

    def _inlets_at(self, index: int, places: list[float]) -> list[Inlet]:
        sides = zip(self.sides[index], places, self.fractions[index].tolist(), strict=True)
        return [Inlet(*side, self.approaches[index]) for side in sides]

    def inlets(self, index: int, duties: Vector) -> list[Inlet]:
        return self._inlets_at(index, self._places(index, duties))

    def _duty(self, index: int, places: list[float]) -> float:
        if index >= len(self.rated):
            return max(0.0, places[0])
        if self.control.should_stop():
            raise Cancelled
        hot, cold = self._inlets_at(index, places)
        exchanger = self.rated[index]
        return rated_duty(hot, cold, exchanger.area or 0.0, self.shells[index], exchanger.u)

    def _response(self, duties: Vector) -> Vector:
        return np.array([self._duty(index, self._places(index, duties)) for index in range(len(duties))])

    def _sweep(self, duties: Vector) -> Vector:
        duties = duties.copy()
        for index in range(len(duties)):
            duties[index] = self._duty(index, self._places(index, duties))
        return duties

    def _newton_step(self, duties: Vector, response: Vector) -> Vector:
        matrix = np.eye(len(duties)) * (1.0 + REGULARISATION)
        for index in range(len(duties)):
            places = self._places(index, duties)
            for side in (0, 1):
                row = self.rows[index, side, :-1]
                if row.any():
                    nudge = DIFFERENCE_STEP * max(
                        self.scale[index] / self.fractions[index, side], abs(places[side])
                    )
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
        for length in 0.5 ** np.arange(MAX_HALVINGS):
            trial = np.maximum(duties + length * step, 0.0)
            trial_response = self._response(trial)
            if self._error(trial, trial_response) < error * (1.0 - MIN_DECREASE * length):
                return trial, trial_response
        for _ in range(SWEEPS):
            duties = self._sweep(duties)
        return duties, self._response(duties)

    def solve(self, duties: Vector) -> Vector:
        duties = self._sweep(duties)
        response, previous = self._response(duties), np.inf
        for step in range(MAX_STEPS):
            error = self._error(duties, response)
            if error < TOLERANCE or 0.5 * previous < error < STALLED_TOLERANCE:
                return response
            self.control.report(step / MAX_STEPS)
            (duties, response), previous = self._improve(duties, response), error
        worst = int(np.argmax(np.abs(response - duties) / self.scale))
        raise Refusal(
            f"Rating did not converge: the duty of {self.open[worst].name} still moves by ",
            Amount(float(abs(response - duties)[worst]), "power"),
            ". Give it a `duty`, or check its `area`.",
        )
