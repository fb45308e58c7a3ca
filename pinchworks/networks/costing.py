"""What a network costs. A sum with an unknown part is unknown."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from pinchworks import steam
from pinchworks.messages import Message
from pinchworks.model import Costs, Plant, Side, Utility
from pinchworks.networks.results import LawTotal, SizedExchanger, Totals, UtilityTotal

NAMES_SHOWN = 8


def total(parts: Iterable[float | None]) -> float | None:
    known = 0.0
    for part in parts:
        if part is None:
            return None
        known += part
    return known


def scaled(amount: float | None, factor: float | None) -> float | None:
    """Nothing costs nothing, even at an unknown price."""
    if amount == 0:
        return 0.0
    return None if amount is None or factor is None else amount * factor


def listed(names: Sequence[str]) -> str:
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")


def is_idle(sized: SizedExchanger) -> bool:
    return sized.mode == "remainder" and not sized.duty


def is_impossible(sized: SizedExchanger) -> bool:
    """Whether no area could do its duty."""
    return sized.mode != "rated" and sized.duty > 0 and sized.ua is None


def price_exchanger(sized: SizedExchanger, costs: Costs, hot: Side, cold: Side) -> None:
    utility = hot if isinstance(hot, Utility) else cold if isinstance(cold, Utility) else None
    sized.annual_operating_cost = scaled(sized.duty, utility.annual_price) if utility else 0.0
    law = costs.law_for(hot, cold)
    sized.law = None if law is None else costs.laws.index(law)
    if is_idle(sized):
        sized.capital_cost = 0.0
    elif law and not is_impossible(sized) and (sized.area is not None or not law.per_area):
        sized.capital_cost = law.price(sized.duty, sized.area or 0.0, sized.shells or 1)
    sized.annual_capital_cost = scaled(sized.capital_cost, costs.annual_factor)


def utility_totals(plant: Plant, exchangers: Sequence[SizedExchanger]) -> list[UtilityTotal]:
    duties: dict[str, float] = defaultdict(float)
    for sized in exchangers:
        duties[sized.hot] += sized.duty
        duties[sized.cold] += sized.duty
    return [
        UtilityTotal(
            utility.name,
            utility.kind,
            duties[utility.name],
            steam.mass_flow_of(utility, duties[utility.name]),
            scaled(duties[utility.name], utility.annual_price),
        )
        for utility in plant.utilities
    ]


def law_totals(costs: Costs, exchangers: Sequence[SizedExchanger]) -> list[LawTotal]:
    groups: dict[int | None, list[SizedExchanger]] = defaultdict(list)
    for sized in exchangers:
        groups[sized.law].append(sized)
    return [
        LawTotal(
            index,
            law.when,
            len(groups[index]),
            sum(sized.duty for sized in groups[index]),
            total(sized.area for sized in groups[index]),
            total(sized.capital_cost for sized in groups[index]),
            total(sized.annual_capital_cost for sized in groups[index]),
        )
        for index, law in enumerate(costs.laws)
    ]


def network_totals(exchangers: Sequence[SizedExchanger]) -> Totals:
    capital = total(sized.annual_capital_cost for sized in exchangers)
    operating = total(sized.annual_operating_cost for sized in exchangers)
    shells = total(sized.shells for sized in exchangers)
    return Totals(
        hot_utility=sum(sized.duty for sized in exchangers if sized.role == "heater"),
        cold_utility=sum(sized.duty for sized in exchangers if sized.role == "cooler"),
        heat_recovery=sum(sized.duty for sized in exchangers if sized.role == "recovery"),
        exchangers=len(exchangers),
        shells=None if shells is None else int(shells),
        area=total(sized.area for sized in exchangers),
        capital_cost=total(sized.capital_cost for sized in exchangers),
        annual_capital_cost=capital,
        annual_operating_cost=operating,
        total_annual_cost=total((capital, operating)),
    )


def cost_warnings(
    costs: Costs, exchangers: Sequence[SizedExchanger], utilities: Sequence[UtilityTotal]
) -> Iterator[Message]:
    """Why each null is null."""
    if names := [sized.name for sized in exchangers if is_impossible(sized)]:
        yield Message(f"No area can do the duty of {listed(names)}: area, cost and their totals are unknown.")
    if names := [sized.name for sized in exchangers if sized.area is None and not is_impossible(sized)]:
        yield Message(
            f"A side of {listed(names)} has no `htc`: its area and the totals that need it are unknown."
        )
    if not costs.laws:
        yield Message("`costs.laws` is not given, so capital costs are unknown.")
    elif names := [sized.name for sized in exchangers if sized.law is None and not is_idle(sized)]:
        yield Message(f"No cost law fits {listed(names)}, so the total capital cost is unknown.")
    if costs.laws and costs.annual_factor is None:
        yield Message(
            "Annual capital costs are unknown: give `costs.annual_factor`, or `interest_rate` and `years`."
        )
    if names := [utility.name for utility in utilities if utility.annual_cost is None]:
        yield Message(f"No price is given for {listed(names)}, so the operating cost is unknown.")
