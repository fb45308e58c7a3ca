"""The utilities on the grand composite curve, and why they cannot serve a plant if they cannot."""

from functools import cached_property

import numpy as np

from pinchworks.messages import Amount, Message, listed
from pinchworks.model import Kind, Plant, Stream, Utility
from pinchworks.model.expand import loads_in
from pinchworks.model.policy import (
    UtilityPrices,
    default_contribution,
    default_utilities,
    utility_contribution,
)
from pinchworks.thermal.cascade import Cascade, heat_flows
from pinchworks.thermal.intervals import Intervals, accumulated
from pinchworks.thermal.profile import Profile, Segments

MIN_SUGGESTED_APPROACH = 1.0  # K: no exchanger is built for less


class Levels:
    """A plant's utilities, with their duties still to be found, in the same intervals as its streams.

    A kind that the plant lacks gets its default utility, so that the other kind can still be placed.

    Parameters
    ----------
    plant : Plant
        Expanded, and with no soft target.
    cascade : Cascade
        Of its streams.
    is_optimistic : bool
        A utility's own `dt_min` is set against the smallest contribution among the streams, which is safe for
        all of them; or, if optimistic, against the largest.

    Attributes
    ----------
    first, last : ndarray
        By utility, the boundaries at its cold and its hot end.
    hot_below, cold_below, heat_flow : ndarray
        By boundary: the heat of the hot and of the cold streams under it, and the grand composite curve.
    """

    def __init__(self, plant: Plant, cascade: Cascade, is_optimistic: bool = False) -> None:
        self.plant, self.cascade = plant, cascade
        defaults = default_utilities(plant)
        self.utilities = (*plant.utilities, *defaults)
        self.prices = UtilityPrices(self.utilities, len(defaults))
        self.is_hot = self.prices.is_hot
        served = [self._served_contributions(utility) for utility in self.utilities]
        self.is_exact = all(smallest == largest for smallest, largest in served)
        self.contributions = [
            utility_contribution(plant, utility, extremes[is_optimistic])
            for utility, extremes in zip(self.utilities, served, strict=True)
        ]
        self._profiles = [Profile(utility) for utility in self.utilities]
        self._fractions: dict[int, np.ndarray] = {}
        self.segments = Segments.of_utilities(self._profiles, self.contributions, len(plant.streams))
        self.intervals = Intervals(*(cascade.segments + self.segments).shifted(cascade.dt_min))
        self.first, self.last = (
            ends[len(cascade.segments) :] for ends in (self.intervals.first, self.intervals.last)
        )
        if len(self.segments) > len(self.utilities):
            starts = np.unique(self.segments.owner, return_index=True)[1]
            self.first, self.last = (
                np.minimum.reduceat(self.first, starts),
                np.maximum.reduceat(self.last, starts),
            )

        duty = np.concatenate((cascade.segments.duty, np.zeros(len(self.segments))))
        hot_duty = duty * np.concatenate((cascade.segments.is_hot, self.segments.is_hot))
        self.hot_below = accumulated(self.intervals.spread(hot_duty))
        self.cold_below = accumulated(self.intervals.spread(duty - hot_duty))
        self.heat_flow = heat_flows(self.cold_below - self.hot_below)
        self.heat_flow[self.heat_flow <= cascade.noise] = 0.0

    def _served_contributions(self, utility: Utility) -> tuple[float, float]:
        """The smallest and the largest among the streams of the other kind, where that matters."""
        segments, dt_min = self.cascade.segments, self.cascade.dt_min
        if utility.dt_min is None or not (is_served := segments.is_hot != (utility.kind == "hot")).any():
            return default_contribution(dt_min), default_contribution(dt_min)
        served = segments.contribution(dt_min)[is_served]
        return float(served.min()), float(served.max())

    @cached_property
    def by_reach(self) -> dict[Kind, list[int]]:
        """Each kind by its shifted supply temperature: hot ones upwards, cold downwards."""
        first, last, order = self.first.tolist(), self.last.tolist(), self.prices.order
        return {
            "hot": sorted(order["hot"], key=lambda level: (last[level], first[level])),
            "cold": sorted(order["cold"], key=lambda level: (-first[level], -last[level])),
        }

    def fraction_below(self, level: int) -> np.ndarray:
        """How much of a utility's heat it gives or takes under each boundary."""
        if level not in self._fractions:
            curve = self._profiles[level].shifted(self.contributions[level])
            self._fractions[level] = self.intervals.heat_below(curve)
        return self._fractions[level]

    def utility_heat_below(self, duties: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the hot utilities give under each boundary, and what the cold ones take."""
        given, taken = np.zeros(len(self.heat_flow)), np.zeros(len(self.heat_flow))
        for level, duty in enumerate(duties.tolist()):
            if duty:
                heat = given if self.is_hot[level] else taken
                heat += duty * self.fraction_below(level)
        return given, taken

    def balanced_flow(self, duties: np.ndarray) -> np.ndarray:
        """The heat that passes each boundary with these duties in place."""
        given, taken = self.utility_heat_below(duties)
        return self.cold_below + taken - self.hot_below - given


class Demand:
    """The demand for one kind of utility, seen from its end of the cascade."""

    def __init__(self, levels: Levels, kind: Kind) -> None:
        self.levels, self.kind, self.is_hot = levels, kind, kind == "hot"
        self.sign, self.bound = (1.0, "at least") if self.is_hot else (-1.0, "at most")
        self.boundaries = np.arange(len(levels.heat_flow))[:: -1 if self.is_hot else 1]
        self.total = levels.cascade.hot_utility if self.is_hot else levels.cascade.cold_utility
        # What a utility must have given, or taken, by the time that the cascade reaches each boundary.
        self.due = self.total - levels.heat_flow[self.boundaries]
        self.temperature = levels.intervals.temperature[self.boundaries]
        self.level = levels.by_reach[kind][-1]
        self.utility = levels.utilities[self.level]
        last, first = int(levels.last[self.level]), int(levels.first[self.level])
        self.entry = len(self.boundaries) - 1 - last if self.is_hot else first

    @property
    def is_in_reach(self) -> bool:
        return bool(self.due[: self.entry + 1].max() <= 2 * self.levels.cascade.noise)

    @property
    def needed_supply(self) -> float:
        """The temperature at which the most extreme utility would have to come."""
        return self._onset[1] + self.sign * self.levels.contributions[self.level]

    @property
    def names(self) -> str:
        """The streams that need it first."""
        return self._names(self._onset[0])

    def out_of_reach(self) -> Message | None:
        """The complaint, if even the most extreme utility comes too cold or too warm."""
        if self.is_in_reach:
            return None
        step, shifted = self._onset
        contribution = self.levels.cascade.segments.contribution(self.levels.cascade.dt_min)
        served = contribution[self.levels.cascade.segments.is_hot != self.is_hot].min()
        approach = float(self.sign * (self.utility.t_supply - shifted) + served)
        otherwise = (
            " It would serve with a `dt_min` of its own of ",
            Amount(approach, "temperature_difference"),
            ".",
        )
        return Message(
            f"No utility is {self.kind} enough for {self._names(step)}: one of {self.bound} ",
            Amount(self.needed_supply, "temperature"),
            f" is needed, and the {'hottest' if self.is_hot else 'coldest'},",
            f" '{self.utility.name}', comes at ",
            Amount(self.utility.t_supply, "temperature"),
            ".",
            *(otherwise if approach >= MIN_SUGGESTED_APPROACH and not loads_in(self._streams(step)) else ()),
        )

    def missing(self) -> Message:
        """The complaint, if the plant has no utility of this kind."""
        needed = Amount(self.needed_supply, "temperature")
        return Message(
            f"No {self.kind} utility is given; {self.names} would need one of {self.bound} ", needed, "."
        )

    def too_wide(self) -> Message | None:
        """The complaint, if the most extreme utility glides too far to meet the whole demand by itself."""
        short = np.flatnonzero(self.due > 2 * self.levels.cascade.noise)
        if not len(short):
            return None
        profile = Profile(self.utility)
        reached = self.temperature[short] + self.sign * self.levels.contributions[self.level]
        # To give what is due before each boundary, it may use only so much of its heat per kg in all.
        usable = np.array([*map(profile.heat_before, reached.tolist())]) * self.total / self.due[short]
        if usable.min() >= 1.0:
            return None
        return Message(
            f"'{self.utility.name}' leaves too {'cold' if self.is_hot else 'warm'}",
            f" for {self._names(int(short[usable.argmin()]))}: it must return at ",
            Amount(self.utility.t_target, "temperature"),
            f", and a return of {self.bound} ",
            Amount(profile.temperature(float(usable.min())), "temperature"),
            " would serve.",
        )

    @cached_property
    def _onset(self) -> tuple[int, float]:
        """The step of the cascade in which the demand begins, and the shifted temperature there."""
        step = max(int(np.argmax(self.due > self.levels.cascade.noise / 2)), 1)
        before, after = self.due[step - 1], self.due[step]
        fraction = -before / (after - before) if before < 0.0 < after else 0.0
        start, end = self.temperature[step - 1], self.temperature[step]
        return step, float(start + fraction * (end - start))

    def _names(self, step: int) -> str:
        return listed([stream.name for stream in self._streams(step)])

    def _streams(self, step: int) -> list[Stream]:
        """The streams in need in the interval before a boundary, those that reach furthest first."""
        intervals, segments = self.levels.intervals, self.levels.cascade.segments
        interval = min(self.boundaries[step - 1], self.boundaries[step])
        first, last = intervals.first[: len(segments)], intervals.last[: len(segments)]
        there = (segments.is_hot != self.is_hot) & (first <= interval) & (interval < last)
        if intervals.width[interval] == 0.0 and (there & intervals.is_isothermal[: len(segments)]).any():
            there &= intervals.is_isothermal[: len(segments)]
        found = [self.levels.plant.streams[owner] for owner in np.unique(segments.owner[there])]
        return sorted(found, key=lambda stream: -self.sign * stream.t_target)
