"""The cost target."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pinchworks.messages import Message, listed
from pinchworks.model import CostLaw, Plant, Side
from pinchworks.targeting.area import Balance, Face

NO_LAW = -1


class CostClasses:
    """Streams and utilities that the laws cannot tell apart make one class."""

    def __init__(self, plant: Plant) -> None:
        self.costs = plant.costs
        self._sides: tuple[Side, ...] = (*plant.streams, *plant.utilities)

    @cached_property
    def of_owner(self) -> np.ndarray:
        telling = frozenset(word for law in self.costs.laws for word in law.when)
        if not telling:
            return np.array([side.kind == "hot" for side in self._sides], dtype=np.intp)
        numbers: dict[tuple[str, frozenset[str]], int] = {}
        return np.array(
            [numbers.setdefault((side.kind, side.selectors & telling), len(numbers)) for side in self._sides]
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

    def __init__(self, face: Face, classes: CostClasses) -> None:
        class_of_segment = classes.of_owner[face.segments.owner]
        is_unknown = np.isnan(face.segments.resistance)
        resistance = np.where(is_unknown, 0.0, face.segments.resistance)
        self.numbers = np.unique(class_of_segment)
        members = [class_of_segment == number for number in self.numbers]
        self.share = (
            np.array([face.mean(inside) for inside in members])
            if len(members) > 1
            else np.ones((1, len(face.low)))
        )
        self.resistance = self._within_class(face, members, resistance)
        self.unknown = self._within_class(face, members, is_unknown)

    def _within_class(self, face: Face, members: list[np.ndarray], value: np.ndarray) -> np.ndarray:
        if not value.any():
            return np.zeros_like(self.share)
        return np.array([face.mean(inside * value) for inside in members]) / np.maximum(self.share, 1e-15)

    def stacked(self, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each class's share starts and ends, when they are laid end to end in this order."""
        ends = np.empty_like(self.share)
        ends[order] = self.share[order].cumsum(axis=0)
        return ends - self.share, ends


def pairings(balance: Balance, classes: CostClasses) -> Iterator[Matches]:
    """The two ways to pair the classes inside each enthalpy interval: dear with dear, and dear with cheap.

    The first is best where one side makes an exchanger dear, as high pressure does; the second where it
    takes both.
    """
    hot, cold = _Mix(balance.vertical.hot, classes), _Mix(balance.vertical.cold, classes)
    price = _typical_prices(balance, classes, hot, cold)
    hot_order, cold_order = np.argsort(price.mean(axis=1)), np.argsort(price.mean(axis=0))
    yield _matches(balance, classes, hot, cold, hot.stacked(hot_order), cold.stacked(cold_order))
    if min(price.shape) > 1:
        yield _matches(balance, classes, hot, cold, hot.stacked(hot_order), cold.stacked(cold_order[::-1]))


def _typical_prices(balance: Balance, classes: CostClasses, hot: _Mix, cold: _Mix) -> np.ndarray:
    """What an exchanger of average size costs between each hot class and each cold one."""
    resistance = sum((mix.share * mix.resistance).sum(axis=0) for mix in (hot, cold))
    duty = float(balance.vertical.duty.sum()) / balance.exchangers
    area = float(balance.conductance @ resistance) / balance.exchangers
    prices = [law.price(duty, area) for law in classes.costs.laws]
    # NO_LAW picks the last entry: a pair that no law fits is the one to avoid.
    return np.array([*prices, 10 * max(prices) + 1.0])[classes.law_of_pair[np.ix_(hot.numbers, cold.numbers)]]


def _matches(
    balance: Balance,
    classes: CostClasses,
    hot: _Mix,
    cold: _Mix,
    hot_stack: tuple[np.ndarray, np.ndarray],
    cold_stack: tuple[np.ndarray, np.ndarray],
) -> Matches:
    duty, area, unknown = np.zeros((3, classes.count, classes.count))
    for row, (number, start, end) in enumerate(zip(hot.numbers, *hot_stack, strict=True)):
        shared = np.maximum(np.minimum(end, cold_stack[1]) - np.maximum(start, cold_stack[0]), 0.0)
        duty[number, cold.numbers] = shared @ balance.vertical.duty
        area[number, cold.numbers] = (shared * (hot.resistance[row] + cold.resistance)) @ balance.conductance
        unknown[number, cold.numbers] = (shared * (hot.unknown[row] + cold.unknown)) @ balance.vertical.duty
    duty[duty <= min(balance.noise, duty.max() / 2)] = 0.0

    # A stream brings about one exchanger to each region that it is in, and deals it out as it does heat.
    by_owner = balance.regions.regions_of_each_owner()
    brought = np.bincount(classes.of_owner[: len(by_owner)], by_owner, classes.count)
    per_heat = brought / np.maximum(duty.sum(axis=0) + duty.sum(axis=1), balance.noise)
    weight = duty * (per_heat[:, None] + per_heat)
    return Matches(duty, area, unknown > balance.noise, balance.exchangers * weight / weight.sum())


MOST_CLASSES = 100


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


def annual_costs(balance: Balance, classes: CostClasses) -> AnnualCosts:
    operating, capital = _operating_cost(balance), _capital_cost(balance, classes)
    lacking = [reason for reason in (operating, capital) if isinstance(reason, Message)]
    factor = classes.costs.annual_factor
    if classes.costs.laws and factor is None:
        lacking.append(
            Message("The capital cost needs `costs.annual_factor`, or `interest_rate` with `years`.")
        )
    investment, area = (None, None) if isinstance(capital, Message) else capital
    annual = None if investment is None or factor is None else investment * factor
    return AnnualCosts(
        None if isinstance(operating, Message) else operating, annual, investment, area, lacking
    )


def _operating_cost(balance: Balance) -> float | Message:
    used = [
        (utility, duty) for utility, duty in zip(balance.plant.utilities, balance.duties, strict=True) if duty
    ]
    if unpriced := [utility.name for utility, _ in used if utility.annual_price is None]:
        return Message(f"The operating cost needs a price for {listed(unpriced)}.")
    return float(sum((utility.annual_price or 0.0) * duty for utility, duty in used))


def _capital_cost(balance: Balance, classes: CostClasses) -> tuple[float, float | None] | Message:
    """The installed cost of the exchangers and their known area, or why there is no such target."""
    if not classes.costs.laws:
        return Message("The capital cost needs `costs.laws`.")
    if classes.count > MOST_CLASSES:
        return Message(f"The capital cost needs the laws to make at most {MOST_CLASSES} classes of stream.")
    if balance.vertical.touches:
        return Message("The composite curves touch, so the capital cost has no bound.")
    if (
        classes.count == 2
        and (law := classes.law_of_pair.max()) != NO_LAW
        and isinstance(balance.area, float)
    ):
        duty = float(balance.vertical.duty.sum())
        return _price(classes.costs.laws[law], balance, balance.exchangers, duty, balance.area), balance.area
    outcomes = [_priced(matches, balance, classes) for matches in pairings(balance, classes)]
    priced = [outcome for outcome in outcomes if not isinstance(outcome, Message)]
    return min(priced, key=lambda outcome: outcome[0]) if priced else outcomes[0]


def _priced(matches: Matches, balance: Balance, classes: CostClasses) -> tuple[float, float | None] | Message:
    """Each law prices its share of the exchangers."""
    laws, law_of_pair = classes.costs.laws, classes.law_of_pair
    class_of_segment = classes.of_owner[balance.segments.owner]
    is_used = matches.duty > 0.0
    if (lawless := is_used & (law_of_pair == NO_LAW)).any():
        hot, cold = (balance.names_of(class_of_segment == number) for number in np.argwhere(lawless)[0])
        return Message(f"The capital cost needs a law that fits {hot} with {cold}.")
    if (unsized := matches.lacks_htc & np.array([law.per_area > 0.0 for law in laws])[law_of_pair]).any():
        is_involved = (unsized.any(axis=0) | unsized.any(axis=1))[class_of_segment]
        names = balance.names_of(np.isnan(balance.segments.resistance) & is_involved)
        return Message(f"The capital cost needs an `htc` for {names}, or a law with no `per_area`.")

    investment = 0.0
    for index in np.unique(law_of_pair[is_used]).tolist():
        chosen = is_used & (law_of_pair == index)
        count, duty, area = (
            float(table[chosen].sum()) for table in (matches.exchangers, matches.duty, matches.area)
        )
        investment += _price(laws[index], balance, count, duty, area)
    return investment, float(matches.area[is_used & ~matches.lacks_htc].sum()) or None


def _price(law: CostLaw, balance: Balance, count: float, duty: float, area: float) -> float:
    """Of so many exchangers, all of one size and with the plant's mean number of shells."""
    shells = (balance.shells or 1) / balance.exchangers if balance.plant.costs.shells else 1.0
    return count * law.price(duty / count, area / count, shells)
