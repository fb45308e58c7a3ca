"""The annual cost that a balanced plant should come to, with each cost law pricing its own class of match."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pinchworks.messages import Message
from pinchworks.model import Plant, Side
from pinchworks.targeting.balance import Balance
from pinchworks.targeting.shortfall import listed
from pinchworks.targeting.vertical import Face

MOST_CLASSES = 100
NO_LAW = -1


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
            [numbers.setdefault((side.kind, side.words & telling), len(numbers)) for side in self._sides]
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
    """The installed cost of the exchangers and their known area, or why there is no such target.

    In each enthalpy interval every hot class meets every cold one in proportion to their heat. That gives
    each law a duty and an area, which its share of the exchangers divide evenly.
    """
    laws = classes.costs.laws
    if not laws:
        return Message("The capital cost needs `costs.laws`.")
    if classes.count > MOST_CLASSES:
        return Message(f"The capital cost needs the laws to make at most {MOST_CLASSES} classes of stream.")
    if balance.vertical.touches:
        return Message("The composite curves touch, so the capital cost has no bound.")
    matches = _Matches(balance, classes)
    if (lawless := matches.is_used & (classes.law_of_pair == NO_LAW)).any():
        hot, cold = (balance.names_of(matches.class_of_piece == number) for number in np.argwhere(lawless)[0])
        return Message(f"The capital cost needs a law that fits {hot} with {cold}.")
    by_area = np.array([law.per_area > 0.0 for law in laws])[classes.law_of_pair]
    if (matches.lacks_htc & by_area).any():
        names = balance.names_of(np.isnan(balance.pieces.resistance))
        return Message(f"The capital cost needs an `htc` for {names}, or a law with no `per_area`.")

    exchangers = balance.regions.exchangers
    shells = (balance.shells or exchangers) if classes.costs.shells else exchangers
    investment = 0.0
    for index in np.unique(classes.law_of_pair[matches.is_used]).tolist():
        priced = matches.is_used & (classes.law_of_pair == index)
        count = exchangers * float(matches.share[priced].sum())
        duty, area = (float(amount[priced].sum()) / count for amount in (matches.duty, matches.area))
        investment += count * laws[index].price(duty, area, shells / exchangers)
    return investment, float(matches.area[matches.is_used & ~matches.lacks_htc].sum()) or None


class _Matches:
    """Tables of what each hot class, by row, exchanges with each cold class, by column."""

    def __init__(self, balance: Balance, classes: CostClasses) -> None:
        self.class_of_piece = classes.of_owner[balance.pieces.owner]
        vertical, conductance = balance.vertical, balance.conductance
        hot, hot_resistance, hot_unknown = _by_class(vertical.hot, classes)
        cold, cold_resistance, cold_unknown = _by_class(vertical.cold, classes)
        duty = (hot * vertical.duty) @ cold.T
        self.is_used = duty > balance.noise
        self.duty = duty * self.is_used
        self.area = (hot_resistance * conductance) @ cold.T + (hot * conductance) @ cold_resistance.T
        unknown = (hot_unknown * vertical.duty) @ cold.T + (hot * vertical.duty) @ cold_unknown.T
        self.lacks_htc = self.is_used & (unknown > balance.noise)

        # A stream brings about one exchanger to each region that it is in, and deals it out as it does heat.
        by_owner = balance.regions.regions_of_each_owner()
        brought = np.bincount(classes.of_owner[: len(by_owner)], by_owner, classes.count)
        heat = self.duty.sum(axis=0) + self.duty.sum(axis=1)
        per_heat = brought / np.maximum(heat, balance.noise)
        weight = self.duty * (per_heat[:, None] + per_heat)
        self.share = weight / weight.sum()


def _by_class(face: Face, classes: CostClasses) -> np.ndarray:
    """For each class and interval: its share of the heat, that times its resistance, and that with no htc."""
    found = np.zeros((3, classes.count, len(face.low)))
    class_of_piece = classes.of_owner[face.pieces.owner]
    is_unknown = np.isnan(face.pieces.resistance)
    resistance = np.where(is_unknown, 0.0, face.pieces.resistance)
    for number in np.unique(class_of_piece).tolist():
        inside = class_of_piece == number
        for table, value in zip(found, (inside, inside * resistance, inside & is_unknown), strict=True):
            if value.any():
                table[number] = face.mean(value)
    return found
