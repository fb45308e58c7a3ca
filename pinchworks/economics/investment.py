"""What it costs to go from one network to another, and the returns on that investment."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from pinchworks.model import Costs, Network
from pinchworks.model.costs import annuity, total
from pinchworks.model.network import extra_branches, simplified
from pinchworks.networks import SizedExchanger, SizedNetwork
from pinchworks.roots import root_between

MIN_GROWTH = 1e-6  # an area or duty that grows by a smaller fraction is unchanged

Change = Literal["new", "enlarged", "removed"]


@dataclass(frozen=True, slots=True)
class ExchangerChange:
    """What happens to one exchanger: the area in m2 and duty in kW that it gains, and their cost."""

    name: str
    change: Change
    added_area: float | None
    added_duty: float
    cost: float | None  # None without a law, or without the area that the law needs


@dataclass(frozen=True, slots=True)
class NewSplit:
    """The branches that a stream gains, and their capital cost."""

    stream: str
    branches: int
    cost: float


@dataclass(frozen=True, slots=True)
class Investment:
    """The changes between two networks, and their cost in all."""

    cost: float | None  # None if that of any change is
    changes: list[ExchangerChange]


def price_changes(costs: Costs, before: SizedNetwork | None, after: SizedNetwork) -> Investment:
    """The exchangers that are new, enlarged or removed between two networks, and what that costs.

    An exchanger exists already if `before` has one of the same name between the same two sides. A new one
    costs its law. An enlarged one costs its law without the fixed part, on the area and duty that are added,
    the area being shared among its shells. Removing one costs nothing and earns nothing.

    Parameters
    ----------
    costs : Costs
    before : SizedNetwork or None
        None makes every exchanger new.
    after : SizedNetwork
    """
    standing = {(old.name, old.hot, old.cold): old for old in before.exchangers} if before else {}
    changes = []
    for sized in after.exchangers:
        old = standing.pop((sized.name, sized.hot, sized.cold), None)
        if not sized.is_idle and (change := _change(costs, old, sized)):
            changes.append(change)
    changes += [ExchangerChange(old.name, "removed", 0.0, 0.0, 0.0) for old in standing.values()]
    return Investment(total(change.cost for change in changes), changes)


def price_splits(costs: Costs, before: Network | None, after: Network) -> list[NewSplit]:
    """The branches that each stream gains between two networks, at `costs.per_split` each.

    A bypass is a matter of control, and is not counted. With no network `before`, every branch is new.
    """
    standing, splits = before.routes if before else {}, []
    for stream, route in after.routes.items():
        now, today = (extra_branches(simplified(own)) for own in (route, standing.get(stream, ())))
        if now > today:
            splits.append(NewSplit(stream, now - today, (now - today) * costs.per_split))
    return splits


def _change(costs: Costs, old: SizedExchanger | None, sized: SizedExchanger) -> ExchangerChange | None:
    law = None if sized.law is None else costs.laws[sized.law]
    if old is None:
        area, duty = _built_area(sized), sized.peak_duty or sized.duty
    else:
        area, duty = (
            _added_area(old, sized),
            _growth(old.peak_duty or old.duty, sized.peak_duty or sized.duty),
        )
        pays_for_duty = duty > 0 and (law is None or law.per_duty > 0)
        only_duty_counts = area is None and law is not None and not law.per_area
        if not pays_for_duty and (area == 0 or only_duty_counts):
            return None
        law = law and replace(law, fixed=0.0)
    cost = law.price_if_known(duty, area, sized.shells or 1) if law and not sized.is_impossible else None
    return ExchangerChange(sized.name, "new" if old is None else "enlarged", area, duty, cost)


def _growth(old: float, new: float) -> float:
    return new - old if new > old * (1 + MIN_GROWTH) else 0.0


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


NO_LIFE = "Needs `costs.interest_rate` and `costs.years`."
NO_SAVING = "It saves nothing a year, so it never pays back."
MEASURES = ("payback_years", "discounted_payback_years", "npv", "irr")
YEARS_PLOTTED = (10, 50)  # the shortest and the longest cash flow, where no life is given
PAYBACKS_PLOTTED = 1.5  # its length within those bounds
IRR_DECIMALS = 12


@dataclass(frozen=True, slots=True)
class Reason:
    """Why a measure of return does not exist."""

    measure: str
    reason: str


@dataclass(frozen=True)
class Returns:
    """Simple and discounted payback in years, net present value, and internal rate of return."""

    payback_years: float | None
    discounted_payback_years: float | None
    npv: float | None
    irr: float | None
    reasons: list[Reason]  # one for each that is None


@dataclass(frozen=True, slots=True)
class CashFlowYear:
    """The cash flow in one year, and its sum so far."""

    year: float
    cash_flow: float
    cumulative: float
    discounted_cumulative: float | None


def returns_of(investment: float | None, annual_saving: float | None, costs: Costs) -> Returns:
    """The returns on an investment I, paid now, that saves S at the end of each of n years.

        payback            = I / S
        NPV                = S (1 - (1 + i)^-n) / i - I
        discounted payback = -ln(1 - i I / S) / ln(1 + i)

    The internal rate of return is the i at which the NPV is zero. There is no tax, inflation or salvage.

    Parameters
    ----------
    investment, annual_saving : float or None
        None if unknown.
    costs : Costs
        Its `interest_rate` is i, and its `years` are n.

    Examples
    --------
    >>> returns = returns_of(100_000, 40_000, Costs(interest_rate=0.1, years=5))
    >>> returns.payback_years, round(returns.npv), round(returns.irr, 3)
    (2.5, 51631, 0.286)
    """
    if investment is None or annual_saving is None:
        unknown = "investment" if investment is None else "annual saving"
        return Returns(
            None, None, None, None, [Reason(name, f"The {unknown} is not known.") for name in MEASURES]
        )
    found: dict[str, float | str] = dict.fromkeys(MEASURES, NO_LIFE)
    found["payback_years"] = max(0.0, investment / annual_saving) if annual_saving > 0 else NO_SAVING
    rate, years = costs.interest_rate, costs.years
    if rate is not None and years is not None:
        found["discounted_payback_years"] = _discounted_payback(investment, annual_saving, rate, years)
        found["npv"] = annual_saving * annuity(rate, years) - investment
        found["irr"] = _internal_rate(investment, annual_saving, years)
    payback, discounted, npv, irr = (None if isinstance(value, str) else value for value in found.values())
    reasons = [Reason(measure, value) for measure, value in found.items() if isinstance(value, str)]
    return Returns(payback, discounted, npv, irr, reasons)


def _discounted_payback(investment: float, saving: float, rate: float, years: float) -> float | str:
    if saving <= 0:
        return NO_SAVING
    simple = max(0.0, investment / saving)
    if simple * rate >= 1:
        return "The saving does not cover the interest on the investment."
    payback = -math.log1p(-simple * rate) / math.log1p(rate) if rate else simple
    return payback if payback <= years else f"It does not pay back within its life of {years:g} years."


def _internal_rate(investment: float, saving: float, years: float) -> float | str:
    if saving <= 0:
        return "It saves nothing a year, so it has no rate of return."
    if investment <= 0:
        return "Nothing is invested, so it has no rate of return."
    log_payback = math.log(investment / saving)

    def log_surplus(growth: float) -> float:
        """In logarithms throughout, with growth = ln(1 + rate), so that no rate overflows."""
        if not growth:
            return math.log(years) - log_payback
        return _log_distance(-years * growth) - _log_distance(growth) - log_payback

    reach = 1.0 + abs(log_payback)
    return round(math.expm1(root_between(log_surplus, -reach / min(years, 1.0), reach)), IRR_DECIMALS)


def _log_distance(power: float) -> float:
    """ln |e^power - 1|."""
    return max(power, 0.0) + math.log(-math.expm1(-abs(power)))


def cash_flow(investment: float | None, annual_saving: float | None, costs: Costs) -> list[CashFlowYear]:
    """From year 0 to the end of the life; with no life given, to well past the payback."""
    if investment is None or annual_saving is None:
        return []
    least, most = YEARS_PLOTTED
    past_payback = PAYBACKS_PLOTTED * investment / annual_saving if annual_saving > 0 else 0.0
    life = costs.years or math.ceil(min(max(least, past_payback), most))
    series: list[CashFlowYear] = []
    for year in (*range(math.ceil(life)), life):
        rate = costs.interest_rate
        series.append(
            CashFlowYear(
                year,
                annual_saving * (year - series[-1].year) if series else -investment,
                annual_saving * year - investment,
                None if rate is None else annual_saving * annuity(rate, year) - investment,
            )
        )
    return series
