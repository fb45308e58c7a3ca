"""The plant as the pinch design method sees it, and the approach of an exchanger in it.

A position on a side is the fraction of its duty that it has exchanged since its inlet.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pinchworks.model import Plant, Side, Stream, Utility
from pinchworks.model.policy import UtilityPrices, contribution, required_approach
from pinchworks.synthesis.problem import (
    MIN_SPLIT_FRACTION,
    TIE_WEIGHT,
    IndexedPlant,
    SynthesisProblem,
    heating_weights,
)
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import BALANCE_TOLERANCE

Span = tuple[float, float]  # the positions of an exchanger's inlet and outlet on one side
WHOLE: Span = (0.0, 1.0)
OVERSHOOT = 0.5  # of the stream's duty, by which a branch may pass the target where that is allowed
LATENT_SPAN = 1.0  # K: a last segment no wider is a change of phase, which no branch may overshoot
FAR_POSITION = 10.0  # beyond the end of any branch

# A design keeps well inside the evaluator's tolerances.
DESIGN_APPROACH_TOLERANCE = 5e-7  # K
DESIGN_BALANCE_TOLERANCE = 1e-7  # of a stream's duty
MIN_APPROACH = 1e-5  # K; sides that touch would need an infinite area
RETURNS = 3  # that are tried for a utility whose price per kW depends on its return temperature


class Goal(NamedTuple):
    """What a design minimises, and which branches it may have.

    Attributes
    ----------
    weights : sequence of float, optional
        By utility. The objective is the sum of weight times load, in kW. The default is the hot utility.
    by_price : bool
        Whether the weights are prices.
    allow_overshoot, min_split_fraction
        As for `synthesize`.
    """

    weights: Sequence[float] | None = None
    by_price: bool = False
    allow_overshoot: bool = False
    min_split_fraction: float = MIN_SPLIT_FRACTION

    @classmethod
    def of(cls, problem: SynthesisProblem) -> "Goal":
        options, by_price = problem.options, problem.objective == "utility_cost"
        return cls(problem.utility_weights, by_price, options.allow_overshoot, options.min_split_fraction)


class ExtendedProfile(Profile[Side]):
    """A T-H profile against position, which goes on past the target as far as a branch may.

    Attributes
    ----------
    nearest : float
        The first position at which the side may end: 1, unless its target is soft.
    furthest, extreme : float
        The last position that a branch may reach, and the temperature there.
    corners : ndarray
        A row of positions and a row of temperatures, for the corners and for one point far beyond them.
    """

    def __init__(self, side: Side, allow_overshoot: bool) -> None:
        super().__init__(side, normalised=True)
        self.is_straight = len(self.slopes) == 1
        is_sensible = abs(self.temperatures[-1] - self.temperatures[-2]) > LATENT_SPAN
        self.nearest = self.required
        self.furthest = 1.0 + OVERSHOOT * (allow_overshoot and is_sensible and isinstance(side, Stream))
        self.extreme = self.temperature(self.furthest)
        self.corners = np.array(
            [[*self.heats, FAR_POSITION], [*self.temperatures, self.temperature(FAR_POSITION)]]
        )

    def lines(self, position: float, bend: int) -> list[tuple[float, float]]:
        """Intercept and slope of the segment here, and of each neighbour that bends this way (1 is up)."""
        if self.is_straight:
            return [(self.temperatures[0], self.slopes[0])]
        here, slopes = self.segment_at(position), self.slopes
        near = [other for other in (here - 1, here + 1) if 0 <= other < len(slopes)]
        bent = [other for other in near if bend * (other - here) * (slopes[other] - slopes[here]) > 0]
        return [(self.temperatures[n] - slopes[n] * self.heats[n], slopes[n]) for n in (here, *bent)]


class InternalPinch(NamedTuple):
    """The kink of one side at which an exchanger's temperature difference is smallest."""

    dt: float
    along: float  # 0 at the hot inlet, 1 at the hot outlet
    on_hot: bool  # which side has the kink


def internal_pinches(
    hot: ExtendedProfile, hot_span: Span, cold: ExtendedProfile, cold_span: Span
) -> list[InternalPinch]:
    """Where the sides come closest between the ends of a counter-current exchanger: up to one for each."""
    found = []
    for own, span, other, far, sign in (
        (hot, hot_span, cold, cold_span, 1),
        (cold, cold_span, hot, hot_span, -1),
    ):
        if own.is_straight:
            continue
        positions, temperatures = own.corners[:, own.kinks(*span)]
        if len(positions):
            along = (positions - span[0]) / (span[1] - span[0])
            dt = sign * (temperatures - np.interp(far[1] - along * (far[1] - far[0]), *other.corners))
            at = int(dt.argmin())
            found.append(
                InternalPinch(float(dt[at]), float(along[at] if sign > 0 else 1 - along[at]), sign > 0)
            )
    return found


class MerProblem(IndexedPlant):
    """An indexed plant with what the pinch design method asks of it.

    Attributes
    ----------
    hots, colds : list of int
        The process streams of each kind.
    profiles : list of ExtendedProfile
    contributions : list of float
        By side, its shift in the problem table, in K.
    prices, weights : dict
        By utility: per kW and year, and in the objective.
    weight_step : float
        The least by which the objective changes when a kW moves to another utility, or is recovered.
    soft : list of int
        The streams with a soft target.
    unused : int
        The number that stands for a utility where such a stream leaves its heat unexchanged.
    """

    def __init__(self, plant: Plant, goal: Goal) -> None:
        given = zip(plant.utilities, goal.weights or heating_weights(plant), strict=True)
        fixed = [each for utility, weight in given for each in _fixed_returns(utility, weight, goal.by_price)]
        plant = replace(plant, utilities=[utility for utility, _ in fixed])
        super().__init__(
            plant := replace(plant, streams=[_short_of_touching(plant, s) for s in plant.streams])
        )
        self.min_split_fraction, self.unused = goal.min_split_fraction, len(self.sides)
        self.weights = dict(zip(self.utilities, (weight for _, weight in fixed), strict=True))
        signed = np.unique([weight if self.is_hot[u] else -weight for u, weight in self.weights.items()])
        self.weight_step = float(np.diff(signed).min(initial=1.0).clip(TIE_WEIGHT))
        self.hots = [stream for stream in self.streams if self.is_hot[stream]]
        self.colds = [stream for stream in self.streams if not self.is_hot[stream]]
        self.profiles = [ExtendedProfile(side, goal.allow_overshoot) for side in self.sides]
        self.soft = [stream for stream in self.streams if self.profiles[stream].nearest < 1.0]
        self.weight_step = TIE_WEIGHT if self.soft else self.weight_step
        self.contributions = [max(contribution(plant, side), MIN_APPROACH / 2) for side in self.sides]
        self.prices = dict(zip(self.utilities, UtilityPrices(plant.utilities).price.tolist(), strict=True))
        self.has_glides = any(utility.t_supply != utility.t_target for utility in plant.utilities)
        self.has_limits = bool(plant.constraints.stream_rules)

    def max_duty(self, hot: int, cold: int) -> float:
        """The most that two sides could exchange, in kW."""
        return min(self.duties[side] for side in (hot, cold) if not self.is_utility(side))

    def approach(self, hot: int, cold: int) -> float:
        """The minimum approach temperature of a match, in K, and never under `MIN_APPROACH`."""
        return max(self.approaches.item(hot, cold), MIN_APPROACH)

    def margin(self, hot: int, hot_span: Span, cold: int, cold_span: Span) -> float:
        """An exchanger's smallest temperature difference less its minimum approach, in K."""
        upper, lower = self.profiles[hot], self.profiles[cold]
        hot_end = upper.temperature(hot_span[0]) - lower.temperature(cold_span[1])
        cold_end = upper.temperature(hot_span[1]) - lower.temperature(cold_span[0])
        inside = (pinch.dt for pinch in internal_pinches(upper, hot_span, lower, cold_span))
        return min(hot_end, cold_end, *inside) - self.approach(hot, cold)

    def utility_margin(self, utility: int, stream: int, span: Span) -> float:
        """The `margin` of a heater or cooler on this span of a stream."""
        if (side := self.sides[utility]).t_supply == side.t_target:
            difference = side.t_supply - self.profiles[stream].temperature(span[1])
            return (difference if self.is_hot[utility] else -difference) - self.approach(utility, stream)
        if self.is_hot[utility]:
            return self.margin(utility, WHOLE, stream, span)
        return self.margin(stream, span, utility, WHOLE)

    def utilities_for(self, stream: int) -> list[int]:
        """The utilities that the rules let a stream use, cheapest first."""
        return sorted((u for u in self.utilities if self.allowed[u, stream]), key=self.prices.__getitem__)

    def serves(self, utility: int, stream: int, span: Span) -> bool:
        """Whether one exchanger on the utility can cover this span of the stream."""
        if utility == self.unused:
            return span[0] >= self.profiles[stream].nearest - DESIGN_BALANCE_TOLERANCE / 2
        return self.utility_margin(utility, stream, span) >= -DESIGN_APPROACH_TOLERANCE / 2

    def span_of(self, stream: int, low: float, high: float) -> Span:
        """The span between two heats in kW, both counted from the stream's cold end."""
        low, high = low / self.duties[stream], high / self.duties[stream]
        return (1 - high, 1 - low) if self.is_hot[stream] else (low, high)

    def objective(self, matches: Iterable[tuple[int, int, float]]) -> float:
        """The weighted utility loads of exchangers, each a hot side, a cold side and a duty."""
        return sum(self.weights.get(max(hot, cold), 0.0) * duty for hot, cold, duty in matches)


def _fixed_returns(utility: Utility, weight: float, by_price: bool) -> Iterator[tuple[Utility, float]]:
    """A soft return is designed at its nearest, and the evaluator then takes it as far as it can go.

    Where a shorter glide costs more for each kW, a few returns compete under the utility's one name.
    """
    profile = Profile(utility)
    if profile.required == 1.0 or not (by_price and utility.is_priced_by_mass):
        yield profile.ended_at(profile.required), weight
        return
    for glide in np.geomspace(1.0, profile.required, RETURNS).tolist():
        yield profile.ended_at(glide), weight / glide


def _short_of_touching(plant: Plant, stream: Stream) -> Stream:
    """A stream whose target is a utility's supply temperature, with no approach, ends a trace short of it."""
    for utility in plant.utilities:
        if utility.kind != stream.kind and abs(utility.t_supply - stream.t_target) < MIN_APPROACH:
            pair = (utility, stream) if utility.kind == "hot" else (stream, utility)
            profile = Profile(stream)
            if required_approach(plant, *pair) < MIN_APPROACH and stream.soft_from is None:
                short = 2 * MIN_APPROACH / (abs(profile.slopes[-1]) or math.inf)
                return profile.ended_at(profile.duty - min(short, BALANCE_TOLERANCE / 2 * profile.duty))
    return stream
