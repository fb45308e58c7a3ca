"""What exchangers and utilities cost, and the alternatives and quotes that economics compares.

Targeting, evaluation, economics and synthesis all price an exchanger by `CostLaw.price`, a utility by
`Utility.annual_cost`, and power by `Electricity.annual_cost`. None stands for a cost that cannot be known.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from pinchworks.model.network import Network
from pinchworks.model.streams import Side, Utility

HOURS_IN_A_YEAR = 8760.0
HOURS_IN_A_LEAP_YEAR = 8784


@dataclass(frozen=True, slots=True)
class CostLaw:
    """The installed cost of an exchanger of duty Q and area A, in N shells.

        cost = fixed + per_duty Q + N per_area (A / N)^exponent

    Parameters
    ----------
    when : tuple of str
        Names or tags. The law fits an exchanger if each is found on one of its two sides.
    fixed : float
        For each exchanger, in money.
    per_area, exponent : float
        With the area in m2.
    per_duty : float
        In money per kW.

    Examples
    --------
    >>> CostLaw(fixed=8000, per_area=500, exponent=0.5).price(duty=1000, area=100)
    13000.0
    """

    when: tuple[str, ...] = ()
    fixed: float = 0.0
    per_area: float = 0.0
    exponent: float = 1.0
    per_duty: float = 0.0

    def price(self, duty: float, area: float, shells: float = 1) -> float:
        """The installed cost of one exchanger, for a duty in kW and an area in m2."""
        return self.fixed + self.per_duty * duty + shells * self.per_area * (area / shells) ** self.exponent

    def price_if_known(self, duty: float, area: float | None, shells: float = 1) -> float | None:
        """As `price`, for an area that may be unknown. Only a law with no `per_area` can do without it."""
        return None if area is None and self.per_area else self.price(duty, area or 0.0, shells)


@dataclass(frozen=True, slots=True)
class Shells:
    """Makes every exchanger a series of 1-2 shells.

    Parameters
    ----------
    xp : float
        The fraction of its greatest thermal effectiveness that a shell may reach.
    correct_area : bool
        Whether the area is divided by the correction factor Ft.
    """

    xp: float = 0.9
    correct_area: bool = False


@dataclass(frozen=True)
class Costs:
    """The economic data of a plant.

    Parameters
    ----------
    currency : str, optional
        A label; nothing is converted.
    hours_per_year : float
        The hours for which the plant runs.
    annual_factor : float, optional
        The fraction of the capital that is charged each year; see `capital_recovery_factor`.
    interest_rate, years : float, optional
        The discount rate, as a fraction, and the life of an investment.
    shells : Shells, optional
        Left out, exchangers are purely counter-current.
    laws : tuple of CostLaw
        The first that fits an exchanger prices it.
    per_split : float
        The capital cost of each branch of a split beyond the first.

    Examples
    --------
    >>> costs = Costs(laws=(CostLaw(("steam",), fixed=9000), CostLaw(fixed=5000)))
    >>> costs.law_for(Utility("steam", "hot", 180, 180), Utility("water", "cold", 20, 30)).fixed
    9000
    """

    currency: str | None = None
    hours_per_year: float = HOURS_IN_A_YEAR
    annual_factor: float | None = None
    interest_rate: float | None = None
    years: float | None = None
    shells: Shells | None = None
    laws: tuple[CostLaw, ...] = ()
    per_split: float = 0.0

    @cached_property
    def _laws_by_selector(self) -> dict[str | None, dict[frozenset[str], int]]:
        """Each law's position, filed under its rarest selector, so that an exchanger has few laws to try."""
        counts = Counter(selector for law in self.laws for selector in law.when)
        index: dict[str | None, dict[frozenset[str], int]] = defaultdict(dict)
        for position, law in enumerate(self.laws):
            rarest = min(law.when, key=counts.__getitem__, default=None)
            index[rarest].setdefault(frozenset(law.when), position)
        return index

    def law_position(self, hot: Side, cold: Side) -> int | None:
        """The position in `laws` of the first that fits an exchanger between two sides."""
        selectors, index = {hot.name, cold.name, *hot.tags, *cold.tags}, self._laws_by_selector
        candidates = (law for key in (None, *selectors) if key in index for law in index[key].items())
        return min((position for when, position in candidates if when <= selectors), default=None)

    def law_for(self, hot: Side, cold: Side) -> CostLaw | None:
        """The first law that fits an exchanger between two sides."""
        position = self.law_position(hot, cold)
        return None if position is None else self.laws[position]

    def annualised(self, capital: float | None) -> float | None:
        """What an installed cost is charged each year. No capital costs nothing, at any annual factor."""
        if capital == 0:
            return 0.0
        return None if capital is None or self.annual_factor is None else capital * self.annual_factor


@dataclass(frozen=True, slots=True)
class Electricity:
    """The plant's electricity, which drives its compressors.

    Parameters
    ----------
    price, export_price : float, optional
        What a kWh costs to buy, and what it earns when sold.
    demand : float
        The site's own use, in kW. It is no part of the cost of heating and cooling.
    emission_factor : float, optional
        In kg of CO2 per kWh.

    Examples
    --------
    >>> Electricity(price=0.125).annual_cost(200, hours_per_year=8000)
    200000.0
    """

    price: float | None = None
    export_price: float | None = None
    demand: float = 0.0
    emission_factor: float | None = None

    def annual_cost(self, power: float, hours_per_year: float) -> float | None:
        """What a power in kW costs in a year; None if there is no price."""
        return None if self.price is None else power * hours_per_year * self.price


def operating_cost(utility: Utility, duty: float) -> float | None:
    """What a duty in kW adds to the year's bill: `Utility.annual_cost`, or 0 for a utility that is idle."""
    return utility.annual_cost(duty) if duty else 0.0


def total(parts: Iterable[float | None]) -> float | None:
    """The sum of some figures, which is unknown if any of them is.

    >>> total([1, 2]), total([1, None])
    (3.0, None)
    """
    known = 0.0
    for part in parts:
        if part is None:
            return None
        known += part
    return known


def annuity(interest_rate: float, years: float) -> float:
    """What one unit of money at the end of each year is worth today: (1 - (1 + i)^-n) / i.

    >>> round(annuity(0.1, 10), 4)
    6.1446
    """
    return -math.expm1(-years * math.log1p(interest_rate)) / interest_rate if interest_rate else years


def capital_recovery_factor(interest_rate: float, years: float) -> float:
    """The equal yearly payment that repays one unit of capital: i / (1 - (1 + i)^-n).

    Parameters
    ----------
    interest_rate : float
        As a fraction, for a year.
    years : float

    Examples
    --------
    >>> round(capital_recovery_factor(0.1, 10), 4)
    0.1627
    """
    return 1.0 / annuity(interest_rate, years)


@dataclass(frozen=True, slots=True)
class ExchangerDuty:
    """The duty of an exchanger in one operating case, in kW; 0 if it is idle."""

    name: str
    duty: float


@dataclass(frozen=True, slots=True)
class AlternativeCase:
    """How an alternative runs in the operating case of this name: its `duties` and `power`, or exchangers."""

    name: str
    duties: Mapping[str, float] | None = None
    power: float | None = None
    exchangers: tuple[ExchangerDuty, ...] = ()


@dataclass(frozen=True, slots=True)
class Alternative:
    """The baseline of an economic comparison, or one of its alternatives.

    Parameters
    ----------
    name : str
    duties : mapping, optional
        By utility, in kW. One that is left out is not used.
    network : Network, optional
        In place of `duties`.
    investment : float, optional
        Left out, that of a network is priced from the cost laws.
    annual_maintenance : float
        In money a year.
    power : float, optional
        The electricity that it draws, in kW. Left out, it is that of the plant's compressors.
    operating_cases : tuple of AlternativeCase
        Its own figures in some cases. In the others, its duties and power follow the case's `throughput`.
    """

    name: str
    duties: Mapping[str, float] | None = None
    network: Network | None = None
    investment: float | None = None
    annual_maintenance: float = 0.0
    power: float | None = None
    operating_cases: tuple[AlternativeCase, ...] = ()


@dataclass(frozen=True, slots=True)
class Quote:
    """A vendor's price for an exchanger of some area, in m2."""

    area: float
    cost: float
