"""What a network must satisfy to be run, as functions of its duties and of the uncertain quantities.

Each constraint is a margin that must not be negative. It is held as a row: its value, then its derivatives by
each duty and by each deviation. Margins are in kelvins, or are scaled to a like size.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from pinchworks.heat_transfer import log_mean
from pinchworks.highs import Floats
from pinchworks.messages import Refusal
from pinchworks.model import Network, Plant, Side, Stream, Utility
from pinchworks.model.network import follow
from pinchworks.model.streams import ABSOLUTE_ZERO
from pinchworks.model.uncertainty import Uncertainty
from pinchworks.networks import SizedExchanger, SizedNetwork
from pinchworks.networks.exchanger import ExchangerSide, Zones
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import APPROACH_TOLERANCE, AREA_TOLERANCE, BALANCE_TOLERANCE

LimitKind = Literal["approach", "zero_duty", "area", "target", "soft_target", "required_match", "range"]

# With these, the evaluator's tolerance on each kind of margin equals its tolerance on an approach.
HEAT_SCALE, AREA_SCALE = APPROACH_TOLERANCE / BALANCE_TOLERANCE, APPROACH_TOLERANCE / AREA_TOLERANCE
LOWEST_FRACTION = 0.01  # of a flow or film coefficient, below which it is not followed
NEAR_END = 1e-6  # K short of a change of phase, where a supply temperature is no longer followed
INNER_KINKS = 3  # of one exchanger, whose approaches are watched: the narrowest
MIN_DIFFERENCE = 1e-3  # K, at which an area is computed if the sides touch or cross
NUDGE = 1e-6  # for derivatives by differences: of a side's duty, or in K
# The log mean is concave, so it is the lowest of its tangents. These are their places, in ln(dT1 / dT2), from
# the present one.
TANGENTS = np.array([0.0, *(sign * step for step in (0.1, 0.3, 0.7, 1.3, 2.2, 3.5) for sign in (1, -1))])
MAX_LOG_RATIO = 9.0


class Limit(NamedTuple):
    """What a margin measures, and on which exchanger or stream."""

    kind: LimitKind
    exchanger: str | None = None
    stream: str | None = None


@dataclass(frozen=True, slots=True)
class Parameter:
    """An uncertain quantity. A deviation is counted in `scale`, the larger of its expected deviations.

    Attributes
    ----------
    low, high : float
        The expected deviations that can do harm: from -1 to 0, and from 0 to 1.
    lowest, highest : float
        The values between which the quantity means anything.
    """

    uncertainty: Uncertainty
    nominal: float
    scale: float
    low: float
    high: float
    lowest: float
    highest: float

    @classmethod
    def of(cls, uncertainty: Uncertainty, side: Side | None, respect_areas: bool) -> "Parameter":
        """Raises `Refusal` if the plant has no such quantity."""
        if side is None:
            raise Refusal(f"There is no stream or utility '{uncertainty.stream}' to be uncertain about.")
        scale, nominal = max(uncertainty.below, uncertainty.above), _nominal(uncertainty, side)
        low, high = -uncertainty.below / scale, uncertainty.above / scale
        span = LOWEST_FRACTION * nominal, math.inf
        if uncertainty.field == "t_supply":
            span = _supply_range(Profile(side))
        elif uncertainty.field == "htc":
            low, high = low * respect_areas, 0.0
        elif uncertainty.field == "fouling":
            low, high = 0.0, high * respect_areas
        return cls(uncertainty, nominal, scale, low, high, *span)

    def value(self, deviation: float) -> float:
        """The quantity, in the engine's unit."""
        return self.nominal + self.scale * deviation

    def reach(self, direction: float) -> float:
        """The multiple of a deviation at which the quantity comes to the end of its range."""
        end = self.highest if direction > 0 else self.lowest
        return max(0.0, (end - self.nominal) / (self.scale * direction)) if direction else math.inf


def _nominal(uncertainty: Uncertainty, side: Side) -> float:
    if uncertainty.field in ("t_supply", "fouling"):
        return getattr(side, uncertainty.field)
    if uncertainty.field == "htc":
        if len(htcs := set(Profile(side).htcs)) > 1 or not (htc := htcs.pop()):
            raise Refusal(f"To vary the {uncertainty}, give it one `htc` throughout, or vary its `fouling`.")
        return htc
    if isinstance(side, Utility):
        raise Refusal(f"The flow of utility '{side.name}' follows its duty, so it cannot be uncertain.")
    span = abs(side.t_target - side.t_supply) if len(side.segments) == 1 else 0.0
    flows = {"duty": side.duty, "mass_flow": side.mass_flow, "heat_capacity_flow": span and side.duty / span}
    if not (flow := flows[uncertainty.field]):
        raise Refusal(f"'{side.name}' has no single `{uncertainty.field}` to vary. Vary its `duty`.")
    return flow


def _shifts(profile: Profile) -> bool:
    """All its temperatures move with its supply if it starts saturated, or is a utility of one phase."""
    return not profile.slopes[0] or (isinstance(profile.side, Utility) and all(profile.slopes))


def _supply_range(profile: Profile) -> tuple[float, float]:
    """A supply temperature may move as far as the first change of phase, or else the target."""
    side, is_hot = profile.side, profile.side.kind == "hot"
    if _shifts(profile) and (profile.ends_isothermal or isinstance(side, Utility)):
        return ABSOLUTE_ZERO, math.inf
    flat = (t for t, slope in zip(profile.temperatures, profile.slopes, strict=False) if not slope)
    end = next(flat, side.t_target) if profile.slopes[0] else side.t_target
    return (end + NEAR_END, math.inf) if is_hot else (ABSOLUTE_ZERO, end - NEAR_END)


@dataclass(slots=True)
class _SideState:
    """A stream or utility at some deviations. Each attribute is a row, and places are on its own profile."""

    profile: Profile
    start: Floats
    first_end: Floats  # the range in which it may leave
    last_end: Floats
    shift: Floats  # of all its temperatures
    flow: Floats  # as a multiple of the nominal
    resistance: Floats  # above the nominal

    def temperature(self, place: Floats) -> Floats:
        row = self.profile.slopes[self.profile.segment_at(place[0])] * place
        row[0] = self.profile.temperature(place[0])
        return row + self.shift

    def move_supply(self, change: Floats) -> None:
        """It starts elsewhere on its profile, or else the profile shifts and a stream's target stays."""
        profile = self.profile
        if not _shifts(profile):
            heat = profile.heat_before(profile.side.t_supply + change[0]) or change[0] / profile.slopes[0]
            self.start = change / (profile.slopes[profile.segment_at(heat)] or profile.slopes[0])
            self.start[0] = heat
            return
        self.shift = change
        for end in (self.first_end, self.last_end) if isinstance(profile.side, Stream) else ():
            if slope := profile.slopes[profile.segment_at(end[0])]:
                end -= change / slope


class _Passage(NamedTuple):
    """One side of an exchanger."""

    state: _SideState
    inlet: Floats
    outlet: Floats


def _quotient(top: Floats, bottom: Floats) -> Floats:
    row = (top - top[0] / bottom[0] * bottom) / bottom[0]
    row[0] = top[0] / bottom[0]
    return row


def _product(one: Floats, other: Floats) -> Floats:
    row = one[0] * other + other[0] * one
    row[0] = one[0] * other[0]
    return row


def _power(base: Floats, exponent: float) -> Floats:
    row = exponent * base[0] ** (exponent - 1) * base
    row[0] = base[0] ** exponent
    return row


class NetworkConstraints:
    """The margins of a network whose duties are free, and whose split fractions stay as they are.

    Attributes
    ----------
    exchangers : list of SizedExchanger
        Those that are in service, as the evaluator found them.
    shut : list of str
        Heaters and coolers that are idle and could not keep their approach, so are left out.
    duty_scales, first_duties : ndarray
        By exchanger: the kW in which its duty is counted, and the evaluator's duty in those.
    """

    def __init__(
        self, plant: Plant, sized: SizedNetwork, parameters: Sequence[Parameter], respect_areas: bool
    ) -> None:
        self.plant, self.parameters, self.respect_areas = plant, parameters, respect_areas
        self.shut = [
            e.name
            for e in sized.exchangers
            if not e.duty and not e.offends and e.approach < e.required_approach - APPROACH_TOLERANCE
        ]
        self.exchangers = [e for e in sized.exchangers if e.name not in self.shut]
        network = (plant.network or Network((), {})).only({e.name for e in self.exchangers})
        self._routes, self._given_u = network.routes, {e.name: e.u for e in network.exchangers}
        self._profiles = {name: Profile(side) for name, side in plant.sides().items()}
        duties = {stream.name: stream.duty for stream in plant.streams}
        smaller = [min(duties.get(side, math.inf) for side in (e.hot, e.cold)) for e in self.exchangers]
        self.duty_scales = np.array(smaller) / HEAT_SCALE
        self.first_duties = np.array([e.duty for e in self.exchangers]) / self.duty_scales
        self._identity = np.eye(1 + len(self.exchangers) + len(parameters))
        self._one: Floats = self._identity[0]

    @property
    def has_areas(self) -> bool:
        """Whether any exchanger is held to its area."""
        return self.respect_areas and any(e.installed_area for e in self.exchangers)

    @property
    def is_convex(self) -> bool:
        """Whether the feasible deviations form a convex set, so that the corners of a range decide."""
        sides = {name for e in self.exchangers for name in (e.hot, e.cold)}
        shells = self.plant.costs.shells
        return not (
            any(parameter.uncertainty.is_flow for parameter in self.parameters)
            or any(len(self._profiles[name].slopes) > 1 for name in sides)
            or (self.has_areas and shells and shells.correct_area)
        )

    def at(self, duties: Floats, deviations: Floats) -> tuple[Floats, list[Limit]]:
        """The rows at one point, and what each of them limits."""
        variables, count = self._identity[1:] + np.outer([*duties, *deviations], self._one), len(duties)
        names = [exchanger.name for exchanger in self.exchangers]
        heats = dict(zip(names, self.duty_scales[:, None] * variables[:count], strict=True))
        limits, rows = zip(*self._margins(heats, self._states(variables[count:])), strict=True)
        return np.array(rows), list(limits)

    def _states(self, deviations: Floats) -> dict[str, _SideState]:
        one, zero = self._one, 0.0 * self._one
        states = {
            name: _SideState(profile, zero, profile.required * one, profile.duty * one, zero, one, zero)
            for name, profile in self._profiles.items()
        }
        films: dict[str, Floats] = {}  # as multiples of the nominal
        for parameter, deviation in zip(self.parameters, deviations, strict=True):
            state, field = states[parameter.uncertainty.stream], parameter.uncertainty.field
            change = parameter.scale * deviation
            if field == "t_supply":
                state.move_supply(change)
            elif field == "fouling":
                state.resistance = state.resistance + change
            elif field == "htc":
                films[parameter.uncertainty.stream] = one + change / parameter.nominal
            else:
                state.flow = one + change / parameter.nominal
        exponent = self.plant.htc_flow_exponent
        for name, state in states.items():
            film, side = films.get(name, one), state.profile.side
            if exponent and state.flow is not one and side.t_supply != side.t_target:
                film = _product(film, _power(state.flow, exponent))
            if film is not one and (htc := min(filter(None, state.profile.htcs), default=0.0)):
                state.resistance = state.resistance + (_quotient(one, film) - one) / htc
        return states

    def _margins(
        self, heats: dict[str, Floats], states: dict[str, _SideState]
    ) -> Iterator[tuple[Limit, Floats]]:
        passages: dict[tuple[str, str], _Passage] = {}
        for stream in self.plant.streams:
            state = states[stream.name]
            path: Any = follow(self._routes.get(stream.name, ()), heats, 0.0 * self._one)
            for name, (before, fraction) in path.inlets.items():
                places = (_quotient(heat, state.flow) for heat in (before, before + heats[name] / fraction))
                passages[name, stream.name] = _Passage(state, *(state.start + place for place in places))
            outlet = state.start + _quotient(path.exchanged, state.flow)
            limit = Limit("target" if stream.soft_from is None else "soft_target", stream=stream.name)
            yield limit, (state.last_end - outlet) * HEAT_SCALE / stream.duty
            if state.profile.required:
                yield limit, (outlet - state.first_end) * HEAT_SCALE / stream.duty
        for sized, scale in zip(self.exchangers, self.duty_scales, strict=True):
            # A utility with a soft return does best at its highest flow.
            hot, cold = (
                passages.get((sized.name, name))
                or _Passage(states[name], states[name].start, states[name].first_end)
                for name in (sized.hot, sized.cold)
            )
            yield from self._of_exchanger(sized, heats[sized.name], scale, hot, cold)
        yield from self._of_required_matches(heats)

    def _of_exchanger(
        self, sized: SizedExchanger, duty: Floats, scale: float, hot: _Passage, cold: _Passage
    ) -> Iterator[tuple[Limit, Floats]]:
        yield Limit("zero_duty", sized.name), duty / scale
        ends = [
            hot.state.temperature(hot.inlet) - cold.state.temperature(cold.outlet),
            hot.state.temperature(hot.outlet) - cold.state.temperature(cold.inlet),
        ]
        for difference in (*ends, *self._at_kinks(hot, cold, 1.0), *self._at_kinks(cold, hot, -1.0)):
            yield Limit("approach", sized.name), difference - sized.required_approach * self._one
        if self.respect_areas and sized.installed_area:
            conductance = _quotient(sized.installed_area * self._one, self._resistance(sized, hot, cold))
            for mean in _log_mean_tangents(*ends):
                yield (
                    Limit("area", sized.name),
                    (_product(conductance, mean) - duty) * (AREA_SCALE / HEAT_SCALE / scale),
                )

    def _at_kinks(self, own: _Passage, other: _Passage, sign: float) -> Iterator[Floats]:
        """The temperature differences at the kinks of one side. `sign` is 1 if that is the hot side."""
        profile, facing = (
            own.state.profile,
            ExchangerSide(other.state.profile, other.outlet[0], other.inlet[0]),
        )
        inlet, span = own.inlet[0], own.outlet[0] - own.inlet[0]

        def gap(heat: float) -> float:
            return sign * (profile.temperature(heat) - facing.temperature((heat - inlet) / span))

        for heat in sorted(profile.heats[profile.kinks(inlet, inlet + span)], key=gap)[:INNER_KINKS]:
            place = heat * self._one
            position = _quotient(place - own.inlet, own.outlet - own.inlet)
            opposite = other.outlet + _product(position, other.inlet - other.outlet)
            yield sign * (own.state.temperature(place) - other.state.temperature(opposite))

    def _resistance(self, sized: SizedExchanger, hot: _Passage, cold: _Passage) -> Floats:
        """1/U, corrected so that the log mean of the terminal differences gives the evaluator's area."""
        rule, u = self.plant.costs.shells, self._given_u[sized.name]
        has_ft = rule is not None and rule.correct_area
        added = hot.state.resistance + cold.state.resistance
        rows = (hot.inlet, hot.outlet, cold.inlet, cold.outlet, hot.state.shift - cold.state.shift, added)

        def at(values: Floats) -> float:
            sides = (
                ExchangerSide(hot.state.profile, *values[:2]),
                ExchangerSide(cold.state.profile, *values[2:4]),
            )
            zones = Zones.between(*sides)
            differences = [max(each + values[4], MIN_DIFFERENCE) for each in zones.differences]
            hots = [t + difference for t, difference in zip(zones.cold, differences, strict=True)]
            zones = zones._replace(hot=hots, differences=differences)
            ua, area = zones.per_duty(u)
            if area is None:
                raise Refusal(f"To respect the area of {sized.name}, both of its sides need an `htc`.")
            ft = max(zones.ft(sized.shells or 1), LOWEST_FRACTION) if has_ft else 1.0
            return (area + ua * values[5]) * log_mean(differences[0], differences[-1]) / ft

        values = np.array([row[0] for row in rows])
        value, duties = at(values), [side.state.profile.duty for side in (hot, hot, cold, cold)]
        row = added.copy()
        if has_ft or len(hot.state.profile.slopes) + len(cold.state.profile.slopes) > 2:
            nudges = NUDGE * np.array([*duties, 1.0, 1.0])
            row = np.array([at(values + step) - value for step in np.diag(nudges)]) / nudges @ np.array(rows)
        row[0] = value
        return row

    def _of_required_matches(self, heats: dict[str, Floats]) -> Iterator[tuple[Limit, Floats]]:
        for rule in self.plant.constraints.required_matches:
            picked = [
                e.name
                for e in self.exchangers
                if rule.hot in self._profiles[e.hot].side.selectors
                and rule.cold in self._profiles[e.cold].side.selectors
            ]
            if rule.min_duty and picked:
                carried = np.sum([heats[name] for name in picked], axis=0)
                yield Limit("required_match", picked[0]), (carried / rule.min_duty - self._one) * HEAT_SCALE


def _log_mean_tangents(first: Floats, second: Floats) -> Floats:
    """Tangent planes to the log mean of two rows. It is homogeneous, so each passes through the origin."""
    ratio = math.log(max(first[0], MIN_DIFFERENCE) / max(second[0], MIN_DIFFERENCE))
    at = np.clip(ratio + TANGENTS, -MAX_LOG_RATIO, MAX_LOG_RATIO)
    at[np.abs(at) < NUDGE] = NUDGE
    return np.outer((np.expm1(-at) + at) / at**2, first) + np.outer((np.expm1(at) - at) / at**2, second)
