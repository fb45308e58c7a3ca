"""What the engine assumes where a plant is silent. Every analysis takes it from here, so that they agree.

It covers the approach of a match, default utilities, missing prices, and the token duty of a required match.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pinchworks import steam
from pinchworks.messages import Amount, Message, listed
from pinchworks.model.plant import Plant
from pinchworks.model.rules import MatchRule
from pinchworks.model.streams import KINDS, Kind, Side, Stream, Utility
from pinchworks.tolerances import SAME_TEMPERATURE

# The coldest utility is set by the weather, and the next step down is refrigeration. So targeting alone lets
# it work closer than dt_min, by up to this fraction of dt_min, and warns.
COOLING_ALLOWANCE = 0.2
# A required match with no `min_duty` carries this fraction of the duty of the smallest stream that it picks.
TOKEN_DUTY = 1e-3
# A default utility lies at least so many K beyond the shifted streams, so that it works at a dt_min of 0.
MIN_DEFAULT_MARGIN = 0.5


def default_contribution(dt_min: float) -> float:
    """A side's contribution to the approach, in K, unless it has a `dt_contribution`: half of ΔTmin."""
    return dt_min / 2


def contribution(plant: Plant, side: Side) -> float:
    """By how much a stream or utility is shifted in the problem table, in K."""
    return default_contribution(plant.dt_min) if side.dt_contribution is None else side.dt_contribution


def required_approach(plant: Plant, hot: Side, cold: Side) -> float:
    """The minimum approach temperature of an exchanger between two sides, in K.

    It is the sum of their contributions, unless one of them is a utility with a `dt_min` of its own. An
    evaporator's load keeps at least the driving force that its first effect was designed for.

    Examples
    --------
    >>> feed, product = Stream.linear("feed", 20, 120, 2), Stream.linear("product", 150, 40, 2)
    >>> plant = Plant([feed, product], dt_min=10)
    >>> required_approach(plant, product, feed)
    10.0
    >>> required_approach(plant, Utility("flue gas", "hot", 400, 200, dt_min=50), feed)
    50
    """
    approach = contribution(plant, hot) + contribution(plant, cold)
    for side in (cold, hot):
        if isinstance(side, Utility) and side.dt_min is not None:
            approach = side.dt_min
    return max(approach, _design_approach(cold))


def _design_approach(side: Side) -> float:
    if isinstance(side, Stream) and side.min_heating_temperature is not None:
        return side.min_heating_temperature - side.t_supply
    return 0.0


def required_approaches(plant: Plant, sides: Sequence[Side]) -> np.ndarray:
    """`required_approach` for every two sides, as a symmetric matrix."""
    contributions = np.array([contribution(plant, side) for side in sides], dtype=float)
    approaches = np.add.outer(contributions, contributions)
    for index, side in enumerate(sides):
        if isinstance(side, Utility) and side.dt_min is not None:
            approaches[index] = approaches[:, index] = side.dt_min
    designed = np.array([_design_approach(side) for side in sides])
    return np.maximum(approaches, np.maximum.outer(designed, designed))


def utility_contribution(plant: Plant, utility: Utility, stream_contribution: float) -> float:
    """The shift of a utility that serves streams of a given contribution, in K.

    With a `dt_min` of its own, the utility takes what the streams' contribution leaves of it.
    """
    return contribution(plant, utility) if utility.dt_min is None else utility.dt_min - stream_contribution


def with_cooling_allowance(plant: Plant, utility: Utility, shortfall: float) -> Utility | None:
    """The coldest utility with its approach cut by `shortfall` K, or None if that is not allowed."""
    has_own_approach = utility.dt_min is not None or utility.dt_contribution is not None
    if has_own_approach or shortfall > COOLING_ALLOWANCE * plant.dt_min + SAME_TEMPERATURE:
        return None
    return replace(utility, dt_contribution=contribution(plant, utility) - shortfall)


def default_utilities(plant: Plant) -> tuple[Utility, ...]:
    """An unpriced utility for each kind that the plant lacks, just hot or cold enough for every stream."""
    # A main that is raised is no cooling of last resort.
    missing = [kind for kind in KINDS if all(given.kind != kind or given.raises for given in plant.utilities)]
    if not missing:
        return ()
    shifted = [
        temperature + contribution(plant, stream) * (-1 if stream.kind == "hot" else 1)
        for stream in plant.streams
        for temperature in (stream.t_supply, stream.t_target)
    ]
    margin = max(default_contribution(plant.dt_min), MIN_DEFAULT_MARGIN)
    temperatures = {"hot": max(shifted) + margin, "cold": min(shifted) - margin}
    taken = {selector for side in plant.sides().values() for selector in side.selectors}
    defaults = []
    for kind in missing:
        name = f"{kind} utility"
        while name in taken:
            name = f"default {name}"
        defaults.append(Utility(name, kind, float(temperatures[kind]), float(temperatures[kind])))
    return tuple(defaults)


def default_utility_warning(utility: Utility) -> Message:
    """For one of the `default_utilities`."""
    return Message(f"No {utility.kind} utility is given; '{utility.name}' stands in, beyond every stream.")


def required_duty(rule: MatchRule, picked: Iterable[Side]) -> float:
    """The minimum duty of a required match, in kW, given the sides that it picks."""
    smallest = min((side.duty for side in picked if isinstance(side, Stream)), default=0.0)
    return rule.min_duty or TOKEN_DUTY * smallest


class UtilityPrices:
    """What decides the load on each utility: its price, and its place in the order of temperature.

    The loads are those of minimum cost. Between equal costs, the hot utility is minimised, and then each
    level is filled in turn from the mildest: the coolest hot utility, and the warmest cold one.

    A utility with no price is taken to cost as much as the most expensive milder one of its kind, so that it
    is used after those. If it is the mildest, it is taken to cost as much as the cheapest, and is used first.
    It never earns money.

    Parameters
    ----------
    utilities : sequence of Utility
        The plant's own, then its `default_utilities`.
    defaults : int
        How many of them are defaults.

    Attributes
    ----------
    price, scaled : ndarray
        By utility: per kW and year, and as a fraction of the largest.
    order : dict
        By kind, the utilities' indices from the mildest to the most extreme.
    minimises_heating : bool
        Whether minimum hot utility comes before cost. It does when heating has no price, and when more
        heating would call for a utility that the plant does not have.

    Examples
    --------
    >>> steam, water = Utility("steam", "hot", 200, 200, 100), Utility("water", "cold", 20, 30, 10)
    >>> UtilityPrices([steam, water, Utility("brine", "cold", -5, 0)]).price.tolist()
    [100.0, 10.0, 10.0]
    """

    def __init__(self, utilities: Sequence[Utility], defaults: int = 0) -> None:
        self.utilities = utilities
        self.is_hot = np.array([utility.kind == "hot" for utility in utilities])
        self.order = {kind: _mildest_first(utilities, kind) for kind in KINDS}
        self.price = np.zeros(len(utilities))
        for order in self.order.values():
            self.price[order] = _filled_in([utilities[index].annual_price for index in order])
        self.scaled = self.price / (np.abs(self.price).max() or 1.0)
        is_heating_priced = any(utilities[index].annual_price is not None for index in self.order["hot"])
        self.minimises_heating = bool(defaults) or not is_heating_priced
        self._given = len(utilities) - defaults

    @property
    def rewards_more_heating(self) -> bool:
        """Whether a cold utility earns more than a hot one costs, and the loads are free to follow that."""
        margin = self.price[self.is_hot].min() + self.price[~self.is_hot].min()
        return bool(margin < 0.0) and not self.minimises_heating

    def objectives(self) -> list[np.ndarray]:
        """Costs by utility, each to be minimised among the optima of those before it."""
        heating = self.is_hot.astype(float)
        leading = [self.scaled, heating] if self.scaled.any() else [heating]
        return [*(leading[::-1] if self.minimises_heating else leading), *self.tie_breakers()]

    def tie_breakers(self) -> list[np.ndarray]:
        """The last of the objectives: to fill each level that costs as much as a more extreme one."""
        return [
            -(np.arange(len(self.price)) == level).astype(float)
            for order in self.order.values()
            for position, level in enumerate(order)
            if self.price[level] in self.price[order[position + 1 :]]
        ]

    def warnings(self, duties: Sequence[float]) -> Iterator[Message]:
        """What a missing or surprising price has done to these loads, which are by utility."""
        for kind, order in self.order.items():
            unpriced = [
                self.utilities[i].name for i in sorted(order) if self.utilities[i].annual_price is None
            ]
            if unpriced and len(order) > 1 and any(duties[level] for level in order):
                mildest = "coolest" if kind == "hot" else "warmest"
                yield Message(
                    f"No price is given for {listed(unpriced)}, so the {mildest} {kind} utility is used first"
                    + (
                        "."
                        if len(unpriced) == len(order)
                        else " where prices do not decide. Give 0 if it is free."
                    )
                )
        used = [self.utilities[level] for level in range(self._given) if duties[level]]
        if sold := [utility.raises for utility in used if utility.raises and utility.annual_price]:
            yield Message(
                f"The heat that is raised into {listed(sold)} is credited at the main's price, whether or not"
                " the site can use it. `total-site` and `cogeneration` balance the mains."
            )
        if pair := gainful_pair(used):
            yield Message(
                f"'{pair[1].name}' earns more than the hotter '{pair[0].name}' costs, so at these prices it"
                " pays to recover less heat. Check both prices."
            )


def extra_heating_warning(extra: float) -> Message:
    """For utility loads of minimum cost that pass the problem table's by so many kW."""
    return Message(
        "At these utilities' temperatures and prices, the best loads take ",
        Amount(extra, "power"),
        " more heating, and as much more cooling, than the problem table.",
    )


def _mildest_first(utilities: Sequence[Utility], kind: Kind) -> list[int]:
    sign = 1.0 if kind == "hot" else -1.0
    levels = [index for index, utility in enumerate(utilities) if utility.kind == kind]
    return sorted(levels, key=lambda i: (sign * utilities[i].t_supply, sign * utilities[i].t_target))


def _filled_in(prices: list[float | None]) -> list[float]:
    """For the levels of one kind, mildest first."""
    assumed = max(min((price for price in prices if price is not None), default=0.0), 0.0)
    filled = []
    for price in prices:
        filled.append(assumed if price is None else price)
        assumed = max(assumed, filled[-1])
    return filled


def gainful_pair(utilities: Sequence[Utility]) -> tuple[Utility, Utility] | None:
    """A hot and a colder cold utility between which heat could be passed for the money alone."""
    for hot in (utility for utility in utilities if utility.kind == "hot"):
        for cold in (utility for utility in utilities if utility.kind == "cold"):
            if hot.annual_price is None or cold.annual_price is None:
                continue
            if hot.t_supply > cold.t_supply and hot.annual_price + cold.annual_price < 0.0:
                return hot, cold
    return None


@dataclass(frozen=True, slots=True)
class UtilityLoad:
    """A utility's duty in kW, mass flow in kg/s, annual cost and return temperature; None where unknown."""

    name: str
    kind: Kind
    duty: float
    mass_flow: float | None
    annual_cost: float | None
    t_target: float

    @classmethod
    def of(cls, utility: Utility, duty: float) -> "UtilityLoad":
        flow, cost = steam.mass_flow_of(utility, duty), utility.annual_cost(duty)
        return cls(utility.name, utility.kind, duty, flow, cost, utility.t_target)


@dataclass(frozen=True, slots=True)
class SoftTarget:
    """The outlet temperature in degC, and the duty in kW, chosen for a stream with a soft target."""

    name: str
    t_target: float
    duty: float
