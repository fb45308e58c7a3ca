"""The returns on one investment, paid now, that saves the same sum at the end of every year."""

import math
from dataclasses import dataclass

from pinchworks.model import Costs
from pinchworks.roots import root_between

NO_LIFE = "Needs `costs.interest_rate` and `costs.years`."
NO_SAVING = "It saves nothing a year, so it never pays back."
MEASURES = ("payback_years", "discounted_payback_years", "npv", "irr")
YEARS_PLOTTED = (10, 50)  # the least and the most, where no life is given


@dataclass(frozen=True, slots=True)
class Reason:
    measure: str
    reason: str


@dataclass(frozen=True)
class Returns:
    payback_years: float | None
    discounted_payback_years: float | None
    npv: float | None
    irr: float | None
    reasons: list[Reason]  # one for each that is None


@dataclass(frozen=True, slots=True)
class CashFlowYear:
    year: float
    cash_flow: float
    cumulative: float
    discounted_cumulative: float | None


def annuity(rate: float, years: float) -> float:
    """(1 - (1 + i)^-n) / i: what one unit a year is worth today."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else years


def returns_of(investment: float | None, annual_saving: float | None, costs: Costs) -> Returns:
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
    return round(math.expm1(root_between(log_surplus, -reach / min(years, 1.0), reach)), 12)


def _log_distance(power: float) -> float:
    """ln |e^power - 1|."""
    return max(power, 0.0) + math.log(-math.expm1(-abs(power)))


def cash_flow(investment: float | None, annual_saving: float | None, costs: Costs) -> list[CashFlowYear]:
    """From year 0 to the end of the life; with no life given, to well past the payback."""
    if investment is None or annual_saving is None:
        return []
    least, most = YEARS_PLOTTED
    past_payback = 1.5 * investment / annual_saving if annual_saving > 0 else 0.0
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
