"""The duties of installed exchangers, solved together for the whole network.

Each open duty is a function of the inlets of its exchanger, and each inlet is linear in the duties. Newton's
method finds the fixed point; where a kink stalls it, sweeps from exchanger to exchanger carry it on.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Amount, Refusal
from pinchworks.model import Exchanger, Network, Shells, Stream
from pinchworks.model.network import names_on
from pinchworks.networks.curves import Inlet
from pinchworks.networks.exchanger import mode_of
from pinchworks.networks.layout import follow
from pinchworks.networks.performance import rated_duty
from pinchworks.networks.surface import zones_between
from pinchworks.thermal.profile import Profile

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
