"""The annual cost that a balanced plant should come to, with each cost law pricing its own class of match."""

from dataclasses import dataclass

import numpy as np

from pinchworks.messages import Message, listed
from pinchworks.model import CostLaw
from pinchworks.targeting.balance import Balance
from pinchworks.targeting.cost_classes import NO_LAW, CostClasses, Matches, pairings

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
