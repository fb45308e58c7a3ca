"""The plant as the MER design sees it."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pinchworks.highs import Floats
from pinchworks.model import MatchRule, Plant, Side, Stream, Utility
from pinchworks.model.policy import contribution, required_approach

Span = tuple[float, float]  # positions of an exchanger's inlet and outlet on one side
WHOLE: Span = (0.0, 1.0)
OVERSHOOT = 0.5  # of the stream's duty, by which a branch may pass the target before it remixes
LATENT_SPAN = 1.0  # K: a last segment no wider is a change of phase, which no branch may overshoot

APPROACH_TOLERANCE = 5e-7  # K
BALANCE_TOLERANCE = 1e-7  # share of a stream's duty
MIN_APPROACH = 1e-4  # K; sides that touch would need an infinite area
TOKEN_DUTY = 1e-4  # of the smallest stream, for a required match that names no duty


class Curve:
    """Temperature against position: the share of the side's duty that has passed since its inlet."""

    def __init__(self, side: Side) -> None:
        if isinstance(side, Utility):
            self.positions, self.temperatures = [0.0, 1.0], [side.t_supply, side.t_target]
        else:
            heats = list(accumulate((segment.duty for segment in side.segments), initial=0.0))
            self.positions = [heat / heats[-1] for heat in heats]
            self.temperatures = [side.t_supply, *(segment.t_target for segment in side.segments)]
        self.corners = np.array([self.positions, self.temperatures])
        rises, widths = np.diff(self.temperatures), np.diff(self.positions)
        self.slopes: list[float] = (rises / np.maximum(widths, 1e-300)).tolist()
        self.straight = len(self.slopes) == 1
        sensible = not isinstance(side, Utility) and abs(rises[-1]) > LATENT_SPAN
        self.furthest = 1.0 + OVERSHOOT * bool(sensible)
        self.extreme = self.at(self.furthest)
        self.extended = np.array([[*self.positions, 10.0], [*self.temperatures, self.at(10.0)]])

    def segment(self, position: float) -> int:
        return bisect_right(self.positions, position, 1, len(self.slopes)) - 1

    def on_line(self, segment: int, position: float) -> float:
        """The temperature on that segment's line, extended both ways."""
        return self.temperatures[segment] + self.slopes[segment] * (position - self.positions[segment])

    def at(self, position: float) -> float:
        return self.on_line(self.segment(position), position)

    def lines(self, position: float, bend: int) -> list[tuple[float, float]]:
        """Base and slope of the segment here, and of each neighbour that bends this way: 1 is upwards."""
        if self.straight:
            return [(self.temperatures[0], self.slopes[0])]
        here, slopes = self.segment(position), self.slopes
        near = [other for other in (here - 1, here + 1) if 0 <= other < len(slopes)]
        bent = [other for other in near if bend * (other - here) * (slopes[other] - slopes[here]) > 0]
        return [(self.on_line(segment, 0.0), slopes[segment]) for segment in (here, *bent)]

    def kinks(self, span: Span) -> slice:
        """The corners strictly inside a span."""
        last = len(self.slopes)
        return slice(
            bisect_right(self.positions, span[0], 1, last), bisect_left(self.positions, span[1], 1, last)
        )


class InternalPinch(NamedTuple):
    """The narrowest place among one side's kinks."""

    dt: float
    along: float  # 0 at the hot inlet, 1 at the hot outlet
    on_hot: bool  # which side has the kink


def internal_pinches(hot: Curve, hot_span: Span, cold: Curve, cold_span: Span) -> list[InternalPinch]:
    """Where the sides come closest between the ends of a counter-current exchanger."""
    found = []
    for own, span, other, far, sign in (
        (hot, hot_span, cold, cold_span, 1),
        (cold, cold_span, hot, hot_span, -1),
    ):
        if own.straight:
            continue
        positions, temperatures = own.corners[:, own.kinks(span)]
        if len(positions):
            along = (positions - span[0]) / (span[1] - span[0])
            differences = sign * (
                temperatures - np.interp(far[1] - along * (far[1] - far[0]), *other.extended)
            )
            least = int(differences.argmin())
            found.append(
                InternalPinch(
                    float(differences[least]), float(along[least] if sign > 0 else 1 - along[least]), sign > 0
                )
            )
    return found


def min_approach(hot: Curve, hot_span: Span, cold: Curve, cold_span: Span) -> float:
    ends = hot.at(hot_span[0]) - cold.at(cold_span[1]), hot.at(hot_span[1]) - cold.at(cold_span[0])
    return min(*ends, *(pinch.dt for pinch in internal_pinches(hot, hot_span, cold, cold_span)))


@dataclass(frozen=True, slots=True)
class Requirement:
    rule: MatchRule
    hots: frozenset[int]
    colds: frozenset[int]
    duty: float

    def picks(self, hot: int, cold: int) -> bool:
        return hot in self.hots and cold in self.colds


class MerProblem:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.sides: tuple[Side, ...] = (*plant.streams, *plant.utilities)
        self.streams = range(len(plant.streams))
        self.utilities = range(len(plant.streams), len(self.sides))
        self.is_hot = [side.kind == "hot" for side in self.sides]
        self.hots = [stream for stream in self.streams if self.is_hot[stream]]
        self.colds = [stream for stream in self.streams if not self.is_hot[stream]]
        self.duties = [stream.duty for stream in plant.streams]
        self.total_duty = sum(self.duties)
        self.curves = [Curve(side) for side in self.sides]
        self.contributions = [max(contribution(plant, side), MIN_APPROACH / 2) for side in self.sides]
        self.prices = {
            number: utility.annual_price or 0.0
            for number, utility in zip(self.utilities, plant.utilities, strict=True)
        }
        self.allowed = self._allowed()
        self.requirements = [self._requirement(rule) for rule in plant.constraints.required_matches]
        self.limits = [_limits(plant, stream) for stream in plant.streams]
        self.has_limits = bool(plant.constraints.stream_rules)

    def _allowed(self) -> np.ndarray:
        """Whether two sides may share an exchanger; symmetric."""
        allowed = np.zeros((len(self.sides),) * 2, dtype=bool)
        colds = [(number, side) for number, side in enumerate(self.sides) if side.kind == "cold"]
        for hot in np.flatnonzero(self.is_hot):
            for cold, side in colds:
                allowed[hot, cold] = self.plant.may_match(self.sides[hot], side)
        return allowed | allowed.T

    def _requirement(self, rule: MatchRule) -> Requirement:
        hots, colds = (
            frozenset(
                n for n, side in enumerate(self.sides) if side.kind == kind and selector in side.selectors
            )
            for kind, selector in (("hot", rule.hot), ("cold", rule.cold))
        )
        return Requirement(rule, hots, colds, rule.min_duty or TOKEN_DUTY * min(self.duties))

    def is_utility(self, side: int) -> bool:
        return side >= len(self.duties)

    def pair(self, one: int, other: int) -> tuple[int, int]:
        """The hot side first."""
        return (one, other) if self.is_hot[one] else (other, one)

    def scale(self, hot: int, cold: int) -> float:
        """The most that two sides could exchange."""
        return min(self.duties[side] for side in (hot, cold) if not self.is_utility(side))

    def approach(self, hot: int, cold: int) -> float:
        if self.is_utility(hot) or self.is_utility(cold):
            return max(required_approach(self.plant, self.sides[hot], self.sides[cold]), MIN_APPROACH)
        return self.contributions[hot] + self.contributions[cold]

    def margin(self, hot: int, hot_span: Span, cold: int, cold_span: Span) -> float:
        """What an exchanger has to spare on its approach, in K."""
        return min_approach(self.curves[hot], hot_span, self.curves[cold], cold_span) - self.approach(
            hot, cold
        )

    def utility_margin(self, utility: int, stream: int, span: Span) -> float:
        if self.is_hot[utility]:
            return self.margin(utility, WHOLE, stream, span)
        return self.margin(stream, span, utility, WHOLE)

    def utilities_for(self, stream: int) -> list[int]:
        """Those that the rules let it use, cheapest first."""
        return sorted((u for u in self.utilities if self.allowed[u, stream]), key=self.prices.__getitem__)

    def serves(self, utility: int, stream: int, span: Span) -> bool:
        return self.utility_margin(utility, stream, span) >= -APPROACH_TOLERANCE / 2

    def span_of(self, stream: int, low: float, high: float) -> Span:
        """The stretch between two heats, both counted from the stream's cold end."""
        low, high = low / self.duties[stream], high / self.duties[stream]
        return (1 - high, 1 - low) if self.is_hot[stream] else (low, high)

    def shifted(self, stream: int, temperatures: Floats) -> Floats:
        """Rounded, so that temperatures which tie on paper tie here."""
        shift = self.contributions[stream]
        return np.round(temperatures + (-shift if self.is_hot[stream] else shift), 9)


def _limits(plant: Plant, stream: Stream) -> tuple[float, float, float]:
    """Exchangers, series and branches."""
    rule = plant.constraints.limits_for(stream)
    return rule.max_exchangers or np.inf, rule.max_series or np.inf, rule.max_branches or np.inf
