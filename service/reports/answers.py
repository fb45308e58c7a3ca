"""The finding of each analysis, in the few sentences that open its report."""

from collections.abc import Iterator

from service.plots.study import Record, Study
from service.plots.text import counted, degrees, number

DAYS_IN_A_YEAR = 365
NOTICEABLE = 1e-4  # of the heat exchanged: less is rounding


def targeting(study: Study) -> Iterator[str]:
    result = study.result
    yield (
        f"The plant needs at least {study.show(result['hot_utility'], 'power')} of heating and "
        f"{study.show(result['cold_utility'], 'power')} of cooling."
    )
    if result["heat_recovery"]:
        yield (
            f"Its streams can exchange {study.show(result['heat_recovery'], 'power')} with each other, which "
            f"saves {number(result['saving']['heating_percent'], 3)} % of the heating."
        )
    pinches = result["pinches"]
    if result["threshold"]:
        yield "It is a threshold problem."
    elif pinches:
        which = "The pinch" if len(pinches) == 1 else f"The hottest of {len(pinches):,} pinches"
        yield (
            f"{which} is at {degrees(pinches[0]['hot'])} / {study.show(pinches[0]['cold'], 'temperature')} "
            "(hot / cold)."
        )


def supertargeting(study: Study) -> Iterator[str]:
    best, points = study.result["best"], study.result["points"]
    if best:
        approach = study.show(best["dt_min"], "temperature_difference")
        cost, heating = study.money(best["total_annual_cost"], "/y"), study.show(best["hot_utility"], "power")
        yield f"The total annual cost is least at a ΔTmin of {approach}: {cost}, with {heating} of heating."
    else:
        duties = [point["hot_utility"] for point in points]
        span = f"from {number(min(duties))} to {study.show(max(duties), 'power')}"
        yield f"Over {counted(len(points), 'value')} of ΔTmin the least heating runs {span}."
        yield "No value has a total annual cost, so none is best."
    if unserved := sum(not point["feasible"] for point in points):
        yield f"The utilities cannot serve the plant at {unserved:,} of the {counted(len(points), 'value')}."


def is_negligible(study: Study, extra_heating: float) -> bool:
    totals = study.result["totals"]
    return abs(extra_heating) <= NOTICEABLE * (totals["hot_utility"] + totals["heat_recovery"])


def evaluation(study: Study) -> Iterator[str]:
    result = study.result
    totals, diagnosis = result["totals"], result["diagnosis"]
    verdict = (
        "is sound"
        if result["feasible"]
        else f"is not sound: it has {counted(len(result['violations']), 'violation')}"
    )
    yield f"The network of {counted(totals['exchangers'], 'exchanger')} {verdict}."
    heating, excess = study.show(totals["hot_utility"], "power"), diagnosis["excess_heating"]
    if is_negligible(study, excess):
        yield f"It takes {heating} of heating, which meets the target."
    else:
        side, target = "above" if excess > 0 else "below", diagnosis["hot_utility_target"]
        gap = f"{study.show(abs(excess), 'power')} {side} the target of {study.show(target, 'power')}"
        yield f"It takes {heating} of heating, {gap}."
    if totals["total_annual_cost"] is not None and not result.get("retrofit"):
        yield f"Its total annual cost is {study.money(totals['total_annual_cost'], '/y')}."


def synthesis(study: Study) -> Iterator[str]:
    result = study.result
    if result["changes"] is not None:
        changed = counted(len(result["changes"]), "exchanger") if result["changes"] else "no exchanger"
        yield f"The design changes {changed} of the given network."
    retrofit = result["retrofit"]
    if retrofit and None not in (retrofit["investment"], retrofit["annual_saving"]):
        yield from _returns(study, retrofit)
    yield from evaluation(study)


def lp(study: Study) -> Iterator[str]:
    result = study.result
    cost = "" if result["utility_cost"] is None else f", at {study.money(result['utility_cost'], '/y')}"
    yield (
        f"The plant takes {study.show(result['hot_utility'], 'power')} of heating and "
        f"{study.show(result['cold_utility'], 'power')} of cooling{cost}, in "
        f"{counted(result['match_count'], 'match', 'matches')}."
    )
    if result["steam_flow"]:
        yield f"That is {study.show(result['steam_flow'], 'mass_flow')} of steam."
    added = result["constraint_cost"]
    if added["hot_utility"] > NOTICEABLE * result["hot_utility"]:
        yield f"The constraints add {study.show(added['hot_utility'], 'power')} of heating."
    if not result["proven_optimal"]:
        yield "This is the best found; it is not proven optimal."


def sugar_mill(study: Study) -> Iterator[str]:
    best, cases, unserved = (study.result[key] for key in ("best", "cases", "unserved"))
    share, rate = number(100 * best["sugar_share"]), number(best["steam_per_tonne"])
    steam = f"{rate} kg a tonne of cane, or {study.show(best['hot_utility'], 'power')}"
    yield f"At a sugar share of {share} % the mill needs {'least ' * (len(cases) > 1)}steam: {steam}."
    if len(cases) > 1:
        most = max(case["steam_per_tonne"] for case in cases)
        yield f"Over the {len(cases)} shares it needs up to {number(most)} kg."
    if unserved:
        yield f"It cannot run at {counted(len(unserved), 'other share')}."


def evaporation(study: Study) -> Iterator[str]:
    result, trains = study.result, study.result["evaporators"]
    water = sum(train["evaporation"] for train in trains)
    yield (
        f"{'The train boils' if len(trains) == 1 else f'The {len(trains)} trains boil'} off "
        f"{study.show(water, 'mass_flow')} of water with {study.show(result['steam_flow'], 'mass_flow')} of "
        f"steam ({study.show(result['steam_duty'], 'power')}), on {study.show(result['total_area'], 'area')}."
    )


def economics(study: Study) -> Iterator[str]:
    result = study.result
    if best := result["best"]:
        among = counted(len(result["alternatives"]), "alternative")
        yield f"“{best['name']}” ranks first of {among}."
        yield from _returns(study, best)
    elif result["alternatives"]:
        yield "No alternative can be ranked: each is unsound, or its saving or investment is unknown."
    if law := result["fitted_law"]:
        yield (
            f"The quotes fit a cost of {number(law['fixed'])} + {number(law['per_area'])} × "
            f"A^{number(law['exponent'], 3)} {study.currency}, with A in {study.unit('area')}."
        )


def _returns(study: Study, option: Record) -> Iterator[str]:
    verb = "saves" if option["annual_saving"] >= 0 else "loses"
    saving, investment = study.money(abs(option["annual_saving"]), "/y"), study.money(option["investment"])
    yield f"It {verb} {saving} for an investment of {investment}."
    years = option["payback_years"]
    if years is None and option["investment"]:
        yield "It has no payback."
    elif years:
        days = f" ({number(years * DAYS_IN_A_YEAR, 2)} days)" if years < 0.25 else ""
        yield f"It pays back in {number(years, 2)} years{days}."
    if option.get("npv") is not None:
        yield f"Its net present value is {study.money(option['npv'])}."
