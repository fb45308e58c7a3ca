"""A plant as the transshipment model sees it: the heat of each side in each interval, and its rules.

Arrays by side have the streams first and then the utilities. Arrays by interval run from hot to cold.
"""

import copy
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from pinchworks.evaporation import solve_train
from pinchworks.highs import Floats, Indices, Mask
from pinchworks.lp.bleeds import FreeTrain
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Plant, Side, Utility
from pinchworks.model.expand import expand, expand_fluids, with_loads_placed
from pinchworks.model.policy import (
    SoftTarget,
    UtilityPrices,
    contribution,
    default_contribution,
    default_utilities,
    default_utility_warning,
    required_duty,
    utility_contribution,
)
from pinchworks.model.rules import SideIndex
from pinchworks.thermal.cascade import heat_flows
from pinchworks.thermal.intervals import Intervals
from pinchworks.thermal.profile import Curve, Profile
from pinchworks.tolerances import SAME_TEMPERATURE

PLANT_HEAT = 1e4  # in the model's unit of heat, which puts the solver's tolerance at 1e-11 of the plant's
NOISE = 1e-6  # in that unit
MAX_CELLS = 1_000_000  # sides times intervals
DECIMALS = 9  # of a shifted temperature, so that ties survive the shift

MILD_RISE = 1.02  # of the heat capacity flow at a corner, as along a polynomial
MAX_MILD_CORNERS = 100  # more than these are thinned
MAX_NEAR_PINCHES = 50  # that are kept when they are
MAX_GLIDE_BOUNDARIES = 400  # added within the glides of utilities that have their own `dt_min`


class TooLarge(Refusal):
    """The model would be past one of its limits of size."""


class Problem:
    """The heat of a plant's streams and utilities by shifted temperature interval, whatever its rules.

    A utility with a `dt_min` of its own has no single shifted temperature if the streams' contributions
    differ. It is shifted as for the stream of the largest contribution, and every other stream keeps an
    `extra_approach` from it.

    Attributes
    ----------
    unit : float
        The model's unit of heat, in kW.
    shares : ndarray
        By side and interval, the fraction of its duty that lies there.
    optional : dict
        For each side with a soft target, the part of its `shares` that may be left out.
    duties : ndarray
        By side; 0 where the model chooses it.
    """

    def __init__(self, plant: Plant, max_mild_corners: int = MAX_MILD_CORNERS) -> None:
        plant = expand_fluids(plant)[0]
        fixed = [train for train in plant.evaporators if not any(e.optimize_bleed for e in train.effects)]
        self.fixed_trains = {train.name: solve_train(train) for train in fixed}
        self.free_trains = [FreeTrain(t) for t in plant.evaporators if t.name not in self.fixed_trains]
        known = expand(replace(plant, evaporators=tuple(fixed)), list(self.fixed_trains.values()))
        streams = list(known.streams)
        if self.free_trains:
            fed = [*streams, *(feed for train in self.free_trains for feed in train.feeds)]
            streams, notes = with_loads_placed(
                known, [*fed, *(s for t in self.free_trains for s in t.streams())]
            )
            assumptions = {str(note): note for note in (*known.assumptions, *notes)}
            known = replace(known, streams=streams[: len(fed)], assumptions=tuple(assumptions.values()))
        self.plant, self.known = plant, known
        self.defaults = default_utilities(replace(known, streams=streams))
        self.prices = UtilityPrices((*known.utilities, *self.defaults), len(self.defaults))
        self.index = SideIndex([*streams, *self.prices.utilities])
        self.sides, self.is_hot, self.is_utility = self.index.sides, self.index.is_hot, self.index.is_utility

        shifts = self._contributions()
        profiles = [Profile(side, normalised=True) for side in self.sides]
        curves = [_rounded(profile.shifted(shift)) for profile, shift in zip(profiles, shifts, strict=True)]
        duties = np.zeros(len(self.sides))
        duties[: len(known.streams)] = [stream.duty for stream in known.streams]
        self.unit = (duties.sum() + sum(train.heat for train in self.free_trains)) / PLANT_HEAT
        self.duties = duties / self.unit
        self.is_free = np.arange(len(self.sides)) >= len(known.streams)
        self.intervals = self._intervals(curves, max_mild_corners)
        self.upper, self.lower = self.intervals.temperature[:0:-1], self.intervals.temperature[-2::-1]
        self.coldest = np.array([curve.temperature[0] for curve in curves])
        below = np.array([self.intervals.heat_below(curve) for curve in curves])
        self.shares = _by_interval(below)
        self.optional: dict[int, Floats] = {}
        self.soft_targets: list[SoftTarget] = []  # once they are chosen
        for side, profile in enumerate(profiles):
            if profile.side.soft_from is not None:
                required = profile.required
                limits = (0.0, 1.0 - required) if self.is_hot[side] else (required, 1.0)
                self.optional[side] = _by_interval(below[side].clip(*limits))
                self.is_free[side] = True

    def _contributions(self) -> list[float]:
        """By how much each side is shifted. Also sets the extra approaches."""
        plant, count = self.known, len(self.sides)
        shifts = np.array([contribution(plant, side) for side in self.sides])
        self.has_own_approach, self.extra_approach = np.zeros(count, dtype=bool), np.zeros(count)
        for index, utility in enumerate(self.prices.utilities, count - len(self.prices.utilities)):
            if utility.dt_min is not None:
                served = (self.is_hot != self.is_hot[index]) & ~self.is_utility
                largest = shifts[served].max() if served.any() else default_contribution(plant.dt_min)
                shifts[index], self.has_own_approach[index] = (
                    utility_contribution(plant, utility, largest),
                    True,
                )
                self.extra_approach[served] = np.round(largest - shifts[served], DECIMALS)
        return shifts.tolist()

    def _intervals(self, curves: Sequence[Curve], max_mild_corners: int) -> Intervals:
        """Heat can run short only where a side starts, or where its heat capacity flow rises along its way.

        So other corners bound no interval, and the model is exact without them.
        """
        corners = map(_possible_pinches, curves, self.is_hot)
        sharp, mild, isothermal = (np.unique(np.concatenate(part)) for part in zip(*corners, strict=True))
        self.is_thinned = len(mild) > max_mild_corners
        if self.is_thinned:
            near_pinches = self._near_pinches(curves, np.union1d(mild, sharp))
            mild = np.union1d(_spaced(mild, max_mild_corners), near_pinches)
        ends = min(curve.temperature[0] for curve in curves), max(curve.temperature[-1] for curve in curves)
        boundaries = np.concatenate((sharp, mild, isothermal, ends))
        if self.extra_approach.any():
            boundaries = self._with_extra_approaches(curves, boundaries).clip(*ends)
        intervals = Intervals.bounded_at(boundaries, isothermal)
        if len(curves) * len(intervals) > MAX_CELLS:
            raise TooLarge(
                f"{len(curves)} streams and utilities in {len(intervals)} temperature intervals are"
                f" past the limit of {MAX_CELLS} for their product. Give fewer segments."
            )
        return intervals

    def _near_pinches(self, curves: Sequence[Curve], corners: Floats) -> Floats:
        """The lowest dips of the problem table's cascade. With them, the minimum utilities stay exact."""
        deficit = np.zeros(len(corners))
        for curve, duty in zip(curves, np.where(self.is_hot, -self.duties, self.duties), strict=True):
            deficit += duty * np.interp(corners, curve.temperature, curve.heat)
        flow = heat_flows(deficit)
        padded = np.pad(flow, 1, constant_values=np.inf)
        dips = np.flatnonzero((flow <= padded[:-2]) & (flow <= padded[2:]))
        return corners[dips[np.argsort(flow[dips])[:MAX_NEAR_PINCHES]]]

    def _with_extra_approaches(self, curves: Sequence[Curve], boundaries: Floats) -> Floats:
        """Adds where each stream meets such a utility's corners, and where streams compete for its glide."""
        glides = []
        for index in np.flatnonzero(self.has_own_approach).tolist():
            corners, sign = curves[index].temperature, -1.0 if self.is_hot[index] else 1.0
            offsets = sign * np.unique(self.extra_approach[self.is_hot != self.is_hot[index]])
            reach = np.add.outer(corners, offsets)
            boundaries = np.append(boundaries, reach)
            if corners[-1] > corners[0]:
                glides.append((reach.min(), reach.max(), np.subtract.outer(offsets, offsets)))
        within = np.empty(0)
        for low, high, differences in glides:
            differences = _spaced(np.unique(differences.round(DECIMALS)), MAX_GLIDE_BOUNDARIES)
            moved = np.add.outer(np.unique(boundaries), differences)
            within = np.append(within, moved[(low < moved) & (moved < high)])
        within = np.setdiff1d(within.round(DECIMALS), boundaries.round(DECIMALS))
        self.is_thinned |= len(within) > MAX_GLIDE_BOUNDARIES
        return np.append(boundaries, _spaced(within, MAX_GLIDE_BOUNDARIES))

    def extra_between(self, hots: Sequence[int] | Indices, colds: Sequence[int] | Indices) -> Floats:
        """By hot and cold side, the approach that they must keep on the shifted scale, in K."""
        extra, is_own = self.extra_approach, self.has_own_approach
        return np.outer(extra[hots], is_own[colds]) + np.outer(is_own[hots], extra[colds])

    def sources(self, extra: float) -> Indices:
        """For each interval, the coldest one whose heat can serve it with an extra approach; -1 if none."""
        temperature, count = self.intervals.temperature, len(self.intervals)
        needed = self.lower + extra
        source = np.searchsorted(temperature, needed + SAME_TEMPERATURE) - 1
        if len(is_flat := np.flatnonzero(self.upper == self.lower)):
            source[is_flat] = np.minimum(source, np.searchsorted(temperature, needed - SAME_TEMPERATURE))[
                is_flat
            ]
        return count - 1 - source

    def with_outlets(self, heats: Floats, fractions: dict[int, float]) -> "Problem":
        """On the same intervals, with each soft target fixed where this fraction of its heat is exchanged."""
        fixed = copy.copy(self)
        sides, fixed.optional = list(self.sides), {}
        fixed.shares, fixed.duties, fixed.is_free = (
            self.shares.copy(),
            self.duties.copy(),
            self.is_free.copy(),
        )
        for index, fraction in fractions.items():
            profile = Profile(sides[index])
            duty = float(fraction * profile.duty)
            sides[index] = profile.ended_at(duty or profile.duty)
            if not self.is_utility[index]:
                outlet = sides[index].t_target if duty else sides[index].t_supply
                fixed.soft_targets = [*fixed.soft_targets, SoftTarget(sides[index].name, outlet, duty)]
            if duty:
                fixed.shares[index] = heats[index] / heats[index].sum()
            fixed.duties[index] *= fraction
            fixed.is_free[index] = self.is_utility[index]
        fixed.sides = sides
        fixed.prices = UtilityPrices(
            [side for side in sides if isinstance(side, Utility)], len(self.defaults)
        )
        return fixed

    def thinning_warnings(self) -> Iterator[Message]:
        if self.is_thinned:
            yield Message(
                "The streams have so many slight bends or different contributions that only some bound a"
                " temperature interval. A match may then miss its approach by a fraction of a degree."
            )

    def warnings(self) -> Iterator[Message]:
        yield from map(default_utility_warning, self.defaults)
        yield from self.thinning_warnings()
        is_tiny = ~self.is_free & (self.duties < 100 * NOISE)
        if tiny := [self.sides[index].name for index in np.flatnonzero(is_tiny).tolist()]:
            yield Message(
                f"Beside the other streams, the heat of {listed(tiny)} is too small to be placed accurately."
            )
        for free in self.free_trains:
            if free.holds_found_temperatures:
                yield Message(
                    f"Evaporator '{free.train.name}' keeps the temperatures and product solids that it has"
                    " with its given bleeds; its areas follow from the chosen ones."
                )


def _rounded(curve: Curve) -> Curve:
    return Curve(curve.temperature.round(DECIMALS), curve.heat)


def _by_interval(heat_below: Floats) -> Floats:
    return np.maximum(np.diff(heat_below), 0.0)[..., ::-1]


def _possible_pinches(curve: Curve, is_hot: bool) -> tuple[Floats, Floats, Floats]:
    """Where the heat capacity flow rises sharply, where it rises mildly, and where the side is isothermal."""
    from_inlet = slice(None, None, -1 if is_hot else 1)
    corners, heats = curve.temperature[from_inlet], curve.heat[from_inlet]
    widths = corners[1:] - corners[:-1]
    is_wide = np.abs(widths) > SAME_TEMPERATURE
    starts, flows = corners[:-1][is_wide], (heats[1:] - heats[:-1])[is_wide] / widths[is_wide]
    before = np.concatenate(([0.0], flows))[:-1]
    is_sharp = flows > MILD_RISE * before
    return starts[is_sharp], starts[~is_sharp & (flows > before * (1 + 1e-9))], corners[1:][~is_wide]


def _spaced(ascending: Floats, count: int) -> Floats:
    """About so many of the values, evenly spread."""
    if len(ascending) <= count:
        return ascending
    bins = ((ascending - ascending[0]) * (count / (ascending[-1] - ascending[0]))).astype(int)
    return ascending[np.unique(bins, return_index=True)[1]]


class Rule(NamedTuple):
    """One rule of the plant. Each can be left out, to learn what it costs or what it conflicts with."""

    kind: Literal["forbidden", "required", "only_for", "area", "zones"]
    place: int  # in its list in the plant; for an area, of its train among the free ones
    effect: int = 0

    def described(self, problem: Problem) -> Message:
        if self.kind == "only_for":
            return Message(f"`only_for` of '{problem.plant.utilities[self.place].name}'")
        if self.kind == "zones":
            return Message("the separation of zones (/constraints/separate_zones)")
        if self.kind == "area":
            train = problem.free_trains[self.place].train
            return Message(f"the installed area of effect {self.effect + 1} of evaporator '{train.name}'")
        section = f"{self.kind}_matches"
        match = getattr(problem.plant.constraints, section)[self.place]
        duty = (" for ", Amount(match.min_duty, "power")) if match.min_duty else ()
        pair = f"the {self.kind} match of '{match.hot}' with '{match.cold}'"
        return Message(pair, *duty, f" (/constraints/{section}/{self.place})")


def rules_of(problem: Problem, respect_areas: bool = False) -> list[Rule]:
    constraints, utilities = problem.plant.constraints, problem.plant.utilities
    return [
        *(Rule("forbidden", place) for place in range(len(constraints.forbidden_matches))),
        *(Rule("required", place) for place in range(len(constraints.required_matches))),
        *[Rule("zones", 0)] * constraints.separate_zones,
        *(Rule("only_for", place) for place, utility in enumerate(utilities) if utility.only_for is not None),
        *(
            Rule("area", place, index)
            for place, free in enumerate(problem.free_trains)
            for index, effect in enumerate(free.train.effects)
            if respect_areas and effect.area is not None
        ),
    ]


class Pairing:
    """Which sides may be matched under some of the rules, and which must.

    Attributes
    ----------
    allowed : ndarray
        By hot and cold side.
    required : ndarray
        By required match and side, whether the rule picks it.
    min_duties : ndarray
        By required match.
    is_unrestricted : ndarray
        By side, whether it could heat a further stream that no rule names.
    """

    def __init__(self, problem: Problem, rules: Sequence[Rule]) -> None:
        self.problem, constraints = problem, problem.plant.constraints
        places: dict[str, list[int]] = defaultdict(list)
        for rule in rules:
            places[rule.kind].append(rule.place)
        restricted = np.flatnonzero(problem.is_utility)[places["only_for"]].tolist()
        forbidden = (constraints.forbidden_matches[place] for place in places["forbidden"])
        self.allowed = problem.index.allowed_matches(forbidden, restricted, separate_zones="zones" in places)
        self.is_unrestricted = problem.is_hot.copy()
        self.is_unrestricted[restricted] = False
        required = [constraints.required_matches[place] for place in places["required"]]
        picked = np.array([problem.index.picked_by(match) for match in required], dtype=bool)
        self.required: Mask = picked.reshape(len(required), len(problem.sides))
        duties = [
            required_duty(match, self._sides(row)) for match, row in zip(required, self.required, strict=True)
        ]
        self.min_duties = np.maximum(np.array(duties) / problem.unit, 10 * NOISE)

    def _sides(self, chosen: Mask) -> list[Side]:
        return [self.problem.sides[index] for index in np.flatnonzero(chosen).tolist()]

    def groups(self, is_hot: bool) -> list[list[int]]:
        """The sides of one kind, pooled where no rule or approach tells them apart."""
        problem = self.problem
        pools: dict[object, list[int]] = defaultdict(list)
        for index in np.flatnonzero(problem.is_hot == is_hot).tolist():
            partners = self.allowed[index] if is_hot else self.allowed[:, index]
            traits = partners.tobytes(), self.required[:, index].tobytes(), problem.extra_approach[index]
            pools[index if problem.is_free[index] else traits].append(index)
        return list(pools.values())
