"""The annual cost that a balanced plant should come to, with each cost law pricing its own class of match."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pinchworks.messages import Message, listed
from pinchworks.model import CostLaw, Plant, Side
from pinchworks.targeting.area import BalancedPlant, CutComposite

NO_LAW = -1
MAX_CLASSES = 100


class CostClasses:
    """Streams and utilities that the laws cannot tell apart make one class."""

    def __init__(self, plant: Plant) -> None:
        self.costs = plant.costs
        self._sides: tuple[Side, ...] = (*plant.streams, *plant.utilities)

    @cached_property
    def of_owner(self) -> np.ndarray:
        named = frozenset(selector for law in self.costs.laws for selector in law.when)
        if not named:
            return np.array([side.kind == "hot" for side in self._sides], dtype=np.intp)
        numbers: dict[tuple[str, frozenset[str]], int] = {}
        return np.array(
            [numbers.setdefault((side.kind, side.selectors & named), len(numbers)) for side in self._sides]
        )

    @cached_property
    def count(self) -> int:
        return int(self.of_owner.max()) + 1

    @cached_property
    def law_of_pair(self) -> np.ndarray:
        """The index of the law for each hot class and cold class."""
        numbers, firsts = np.unique(self.of_owner, return_index=True)
        members = [(number, self._sides[first]) for number, first in zip(numbers, firsts, strict=True)]
        position = {id(law): index for index, law in enumerate(self.costs.laws)}
        table = np.full((self.count, self.count), NO_LAW)
        for row, hot in members:
            for column, cold in members:
                if hot.kind == "hot" and cold.kind == "cold":
                    table[row, column] = position.get(id(self.costs.law_for(hot, cold)), NO_LAW)
        return table


@dataclass(frozen=True, slots=True)
class Matches:
    """Tables of what each hot class, by row, exchanges with each cold class, by column."""

    duty: np.ndarray
    area: np.ndarray
    lacks_htc: np.ndarray
    exchangers: np.ndarray  # fractional


class _Mix:
    """The classes of one composite curve, by row, in each enthalpy interval."""

    def __init__(self, curve: CutComposite, classes: CostClasses) -> None:
        class_of_segment = classes.of_owner[curve.segments.owner]
        is_unknown = np.isnan(curve.segments.resistance)
        resistance = np.where(is_unknown, 0.0, curve.segments.resistance)
        self.numbers = np.unique(class_of_segment)
        members = [class_of_segment == number for number in self.numbers]
        self.fraction = (
            np.array([curve.mean(inside) for inside in members])
            if len(members) > 1
            else np.ones((1, len(curve.low)))
        )
        self.resistance = self._within_class(curve, members, resistance)
        self.unknown = self._within_class(curve, members, is_unknown)

    def _within_class(self, curve: CutComposite, members: list[np.ndarray], value: np.ndarray) -> np.ndarray:
        if not value.any():
            return np.zeros_like(self.fraction)
        return np.array([curve.mean(inside * value) for inside in members]) / np.maximum(self.fraction, 1e-15)

    def stacked(self, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each class's fraction starts and ends, when they are laid end to end in this order."""
        ends = np.empty_like(self.fraction)
        ends[order] = self.fraction[order].cumsum(axis=0)
        return ends - self.fraction, ends


def pairings(balanced: BalancedPlant, classes: CostClasses) -> Iterator[Matches]:
    """The two ways to pair the classes inside each enthalpy interval.

    The first matches the expensive hot classes with the expensive cold ones, which is best where one side is
    enough to make an exchanger expensive, as high pressure does. The second matches them with the cheap ones.
    """
    hot, cold = _Mix(balanced.vertical.hot, classes), _Mix(balanced.vertical.cold, classes)
    price = _typical_prices(balanced, classes, hot, cold)
    hot_order, cold_order = np.argsort(price.mean(axis=1)), np.argsort(price.mean(axis=0))
    yield _matches(balanced, classes, hot, cold, hot.stacked(hot_order), cold.stacked(cold_order))
    if min(price.shape) > 1:
        yield _matches(balanced, classes, hot, cold, hot.stacked(hot_order), cold.stacked(cold_order[::-1]))


def _typical_prices(balanced: BalancedPlant, classes: CostClasses, hot: _Mix, cold: _Mix) -> np.ndarray:
    """What an exchanger of average size costs between each hot class and each cold one."""
    resistance = sum((mix.fraction * mix.resistance).sum(axis=0) for mix in (hot, cold))
    duty = float(balanced.vertical.duty.sum()) / balanced.exchangers
    area = float(balanced.conductance @ resistance) / balanced.exchangers
    prices = [law.price(duty, area) for law in classes.costs.laws]
    # NO_LAW picks the last entry: a pair that no law fits is the one to avoid.
    return np.array([*prices, 10 * max(prices) + 1.0])[classes.law_of_pair[np.ix_(hot.numbers, cold.numbers)]]


def _matches(
    balanced: BalancedPlant,
    classes: CostClasses,
    hot: _Mix,
    cold: _Mix,
    hot_stack: tuple[np.ndarray, np.ndarray],
    cold_stack: tuple[np.ndarray, np.ndarray],
) -> Matches:
    duty, area, unknown = np.zeros((3, classes.count, classes.count))
    for row, (number, start, end) in enumerate(zip(hot.numbers, *hot_stack, strict=True)):
        shared = np.maximum(np.minimum(end, cold_stack[1]) - np.maximum(start, cold_stack[0]), 0.0)
        duty[number, cold.numbers] = shared @ balanced.vertical.duty
        area[number, cold.numbers] = (shared * (hot.resistance[row] + cold.resistance)) @ balanced.conductance
        unknown[number, cold.numbers] = (shared * (hot.unknown[row] + cold.unknown)) @ balanced.vertical.duty
    duty[duty <= min(balanced.noise, duty.max() / 2)] = 0.0

    # A stream brings about one exchanger to each region that it is in, and shares it out as it does its heat.
    by_owner = balanced.regions.regions_of_each_owner()
    brought = np.bincount(classes.of_owner[: len(by_owner)], by_owner, classes.count)
    per_heat = brought / np.maximum(duty.sum(axis=0) + duty.sum(axis=1), balanced.noise)
    weight = duty * (per_heat[:, None] + per_heat)
    return Matches(duty, area, unknown > balanced.noise, balanced.exchangers * weight / weight.sum())


@dataclass(frozen=True, slots=True)
class AnnualCosts:
    operating: float | None
    capital: float | None
    investment: float | None
    area: float | None  # of all but the matches that are priced with no area and have no htc
    lacking: list[Message]  # what the missing figures need

    @property
    def total(self) -> float | None:
        return None if self.operating is None or self.capital is None else self.operating + self.capital


def annual_costs(balanced: BalancedPlant, classes: CostClasses) -> AnnualCosts:
    operating, capital = _operating_cost(balanced), _capital_cost(balanced, classes)
    lacking = [reason for reason in (operating, capital) if isinstance(reason, Message)]
    factor = classes.costs.annual_factor
    if classes.costs.laws and factor is None:
        lacking.append(
            Message("The capital cost needs `costs.annual_factor`, or `interest_rate` with `years`.")
        )
    investment, area = (None, None) if isinstance(capital, Message) else capital
    investment = None if investment is None else investment + balanced.plant.pump_capital
    annual = None if investment is None or factor is None else investment * factor
    return AnnualCosts(
        None if isinstance(operating, Message) else operating, annual, investment, area, lacking
    )


def _operating_cost(balanced: BalancedPlant) -> float | Message:
    used = [
        (utility, duty)
        for utility, duty in zip(balanced.plant.utilities, balanced.duties, strict=True)
        if duty
    ]
    if unpriced := [utility.name for utility, _ in used if utility.annual_price is None]:
        return Message(f"The operating cost needs a price for {listed(unpriced)}.")
    return float(sum(utility.annual_cost(duty) or 0.0 for utility, duty in used)) + (
        balanced.plant.annual_power_cost or 0.0
    )


def _capital_cost(balanced: BalancedPlant, classes: CostClasses) -> tuple[float, float | None] | Message:
    """The installed cost of the exchangers and their known area, or why there is no such target."""
    if not classes.costs.laws:
        return Message("The capital cost needs `costs.laws`.")
    if classes.count > MAX_CLASSES:
        return Message(f"The capital cost needs the laws to make at most {MAX_CLASSES} classes of stream.")
    if balanced.vertical.touches:
        return Message("The composite curves touch, so the capital cost has no bound.")
    if (
        classes.count == 2
        and (law := classes.law_of_pair.max()) != NO_LAW
        and isinstance(balanced.area, float)
    ):
        duty = float(balanced.vertical.duty.sum())
        return _price(
            classes.costs.laws[law], balanced, balanced.exchangers, duty, balanced.area
        ), balanced.area
    outcomes = [_priced(matches, balanced, classes) for matches in pairings(balanced, classes)]
    priced = [outcome for outcome in outcomes if not isinstance(outcome, Message)]
    return min(priced, key=lambda outcome: outcome[0]) if priced else outcomes[0]


def _priced(
    matches: Matches, balanced: BalancedPlant, classes: CostClasses
) -> tuple[float, float | None] | Message:
    """Each law prices its share of the exchangers."""
    laws, law_of_pair = classes.costs.laws, classes.law_of_pair
    class_of_segment = classes.of_owner[balanced.segments.owner]
    is_used = matches.duty > 0.0
    if (unpriced := is_used & (law_of_pair == NO_LAW)).any():
        hot, cold = (balanced.names_of(class_of_segment == number) for number in np.argwhere(unpriced)[0])
        return Message(f"The capital cost needs a law that fits {hot} with {cold}.")
    if (unsized := matches.lacks_htc & np.array([law.per_area > 0.0 for law in laws])[law_of_pair]).any():
        is_involved = (unsized.any(axis=0) | unsized.any(axis=1))[class_of_segment]
        names = balanced.names_of(np.isnan(balanced.segments.resistance) & is_involved)
        return Message(f"The capital cost needs an `htc` for {names}, or a law with no `per_area`.")

    investment = 0.0
    for index in np.unique(law_of_pair[is_used]).tolist():
        chosen = is_used & (law_of_pair == index)
        count, duty, area = (
            float(table[chosen].sum()) for table in (matches.exchangers, matches.duty, matches.area)
        )
        investment += _price(laws[index], balanced, count, duty, area)
    return investment, float(matches.area[is_used & ~matches.lacks_htc].sum()) or None


def _price(law: CostLaw, balanced: BalancedPlant, count: float, duty: float, area: float) -> float:
    """Of so many exchangers, all of one size and with the plant's mean number of shells."""
    shells = (balanced.shells or 1) / balanced.exchangers if balanced.plant.costs.shells else 1.0
    return count * law.price(duty / count, area / count, shells)
