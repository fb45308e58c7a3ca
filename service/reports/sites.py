"""What the reports of `total-site` and `cogeneration` say first, and their methods."""

from collections.abc import Iterator

from service.study import Study
from service.text import counted, number

TOTAL_SITE = (
    "Each zone recovers its own heat first, and exchanges the rest with other zones only through the mains. "
    "Heat that passes through a main keeps the approach twice.",
    "With the pockets shut, each zone takes no more than its own minimum hot utility.",
    "A main's surplus may be let down to any level that is nowhere hotter. A zone raises no more than the "
    "site can use, and cools the rest.",
    "The loads are those of minimum cost, or of minimum heating where there are no prices. Pipes lose no"
    " heat "
    "and cost nothing.",
)
COGENERATION = (
    "Heat recovery, bleeds, boilers and turbines are chosen together, for the minimum annual cost of fuel, "
    "power and utilities. Capital is not counted. Zones exchange heat only through the utilities.",
    "Water and steam follow IAPWS-IF97. Each main keeps its state, by spray water or a drain, and heats at "
    "its saturation temperature. All its condensate returns to the feed tank.",
    "Boilers and turbines keep their efficiency at every load. Pumps, blowdown and pipe losses are left out.",
    "A marginal price holds until a boiler, a turbine or the trade in power reaches a limit.",
)


def total_site(study: Study) -> Iterator[str]:
    site = study.result
    heating, cooling = (study.show(site[key], "power") for key in ("hot_utility", "cold_utility"))
    yield (
        f"The site of {counted(len(site['zones']), 'zone')} needs {heating} of heating and {cooling} of"
        " cooling."
    )
    apart, joined = (
        study.show(site[key]["hot_utility"], "power") for key in ("separate_zones", "one_process")
    )
    yield f"The zones would need {apart} of heating each by itself, and {joined} as one process."
    if site["heat_recovery"]:
        yield f"They raise {study.show(site['heat_recovery'], 'power')} into the mains."


def cogeneration(study: Study) -> Iterator[str]:
    result = study.result
    fuel, power, heat = (study.show(result[key], "power") for key in ("fuel", "power", "hot_utility"))
    yield (
        f"The boilers burn {fuel} of fuel. The turbines make {power}, and the processes take {heat} of heat."
    )
    for key, verb in (("export", "sells"), ("purchased_power", "buys")):
        if result[key]:
            yield f"The site {verb} {study.show(result[key], 'power')} of electricity."
    cost = result["annual_cost"]
    yield f"Fuel, power and utilities {'cost' if cost >= 0 else 'earn'} {study.money(abs(cost), '/y')}."
    used = [main for main in result["mains"] if main["use"] and main["marginal_price"] is not None]
    if used:
        main = max(used, key=lambda main: main["use"])
        price = f"{number(main['marginal_price'], 3)} {study.currency}/{study.unit('energy')}"
        yield (
            f"Heat that is saved from the most used main, at {study.show(main['pressure'], 'pressure')},"
            f" is worth {price}."
        )
