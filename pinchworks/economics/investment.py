"""What it costs to go from one network to another."""

from dataclasses import dataclass, replace
from typing import Literal

from pinchworks.model import Costs
from pinchworks.networks import SizedExchanger, SizedNetwork
from pinchworks.networks.costing import is_idle, is_impossible, total

ROUNDING = 1e-6  # a smaller share more is no enlargement

Change = Literal["new", "enlarged", "removed"]


@dataclass(frozen=True, slots=True)
class ExchangerChange:
    name: str
    change: Change
    added_area: float | None
    added_duty: float
    cost: float | None  # None without a law, or without the area that the law needs


@dataclass(frozen=True, slots=True)
class Investment:
    cost: float | None  # None if that of any change is
    changes: list[ExchangerChange]


def price_changes(costs: Costs, before: SizedNetwork | None, after: SizedNetwork) -> Investment:
    """An exchanger exists already if `before` has one of the same name between the same two sides.

    A new one costs its law. An enlarged one costs its law without the fixed part, on the area and duty that
    are added, the area being shared among its shells. Removing one costs nothing and earns nothing.
    """
    standing = {(old.name, old.hot, old.cold): old for old in before.exchangers} if before else {}
    changes = []
    for sized in after.exchangers:
        old = standing.pop((sized.name, sized.hot, sized.cold), None)
        if not is_idle(sized) and (change := _change(costs, old, sized)):
            changes.append(change)
    changes += [ExchangerChange(old.name, "removed", 0.0, 0.0, 0.0) for old in standing.values()]
    return Investment(total(change.cost for change in changes), changes)


def _change(costs: Costs, old: SizedExchanger | None, sized: SizedExchanger) -> ExchangerChange | None:
    law = None if sized.law is None else costs.laws[sized.law]
    if old is None:
        area, duty = _built_area(sized), sized.duty
    else:
        area, duty = _added_area(old, sized), _growth(old.duty, sized.duty)
        pays_for_duty = duty > 0 and (law is None or law.per_duty > 0)
        only_duty_counts = area is None and law is not None and not law.per_area
        if not pays_for_duty and (area == 0 or only_duty_counts):
            return None
        law = law and replace(law, fixed=0.0)
    cost = None
    if law and not is_impossible(sized) and (area is not None or not law.per_area):
        cost = law.price(duty, area or 0.0, sized.shells or 1)
    return ExchangerChange(sized.name, "new" if old is None else "enlarged", area, duty, cost)


def _growth(old: float, new: float) -> float:
    return new - old if new > old * (1 + ROUNDING) else 0.0


def _built_area(sized: SizedExchanger) -> float | None:
    """What it needs, or the `area` that it is given if that is more."""
    return max((area for area in (sized.area, sized.installed_area) if area is not None), default=None)


def _added_area(old: SizedExchanger, sized: SizedExchanger) -> float | None:
    installed = old.area if old.installed_area is None else old.installed_area
    # One that has no more to do than today needs nothing, whatever its coefficients say, or if it has none.
    pairs = ((old.area, sized.area), (old.ua, sized.ua))
    needs = next(((was, now) for was, now in pairs if was is not None and now is not None), None)
    wanted = sized.installed_area if needs and not _growth(*needs) else _built_area(sized)
    if wanted is None and needs and not _growth(*needs):
        return 0.0
    return None if installed is None or wanted is None else _growth(installed, wanted)
