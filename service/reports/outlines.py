"""What each analysis's report says first: its finding, its main figures and tables, and its method.

Whatever an outline leaves out still appears in the report, after it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from schemas.analyses.analysis import Analysis
from schemas.labels import label_of
from service.reports import cases, heat_pumps, retrofit, sites
from service.study import Record, Study
from service.text import counted, degrees, number

DAYS_IN_A_YEAR = 365
MOST_NAMED = 3  # limits or exchangers, in a finding
NOTICEABLE = 1e-4  # of the heat exchanged: less is rounding


def targeting(study: Study) -> Iterator[str]:
    result = study.result
    yield (
        f"The minimum hot utility is {study.show(result['hot_utility'], 'power')} and the minimum cold "
        f"utility is {study.show(result['cold_utility'], 'power')}."
    )
    if result["heat_recovery"]:
        yield (
            f"The streams can exchange {study.show(result['heat_recovery'], 'power')} with each other, which "
            f"saves {number(result['saving']['heating_percent'], 3)} % of the hot utility."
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
        yield f"The total annual cost is lowest at a ΔTmin of {approach}: {cost}."
        yield f"The minimum hot utility there is {heating}."
    else:
        duties = [point["hot_utility"] for point in points]
        span = f"from {number(min(duties))} to {study.show(max(duties), 'power')}"
        yield f"Over {counted(len(points), 'value')} of ΔTmin the minimum hot utility runs {span}."
        is_priced = any(point["total_annual_cost"] is not None for point in points)
        yield (
            "No value can be recommended."
            if is_priced
            else "No value has a total annual cost, so none is best."
        )
    if relaxed := sum(bool(point.get("uses_allowance")) for point in points):
        yield (
            f"At {relaxed:,} of the {counted(len(points), 'value')} the cooling water cannot keep ΔTmin, "
            "so none of those is recommended."
        )
    if unserved := sum(not point["feasible"] for point in points):
        yield f"The utilities cannot serve the plant at {unserved:,} of the {counted(len(points), 'value')}."


def is_negligible(study: Study, extra_heating: float) -> bool:
    totals = study.result["totals"]
    return abs(extra_heating) <= NOTICEABLE * (totals["hot_utility"] + totals["heat_recovery"])


def evaluation(study: Study) -> Iterator[str]:
    result = study.result
    totals, diagnosis = result["totals"], result["diagnosis"]
    verdict = (
        "is feasible"
        if result["feasible"]
        else f"is infeasible: it has {counted(len(result['violations']), 'violation')}"
    )
    yield f"The network of {counted(totals['exchangers'], 'exchanger')} {verdict}."
    heating, excess = study.show(totals["hot_utility"], "power"), diagnosis["excess_heating"]
    if is_negligible(study, excess):
        yield f"It takes {heating} of hot utility, which meets the target."
    else:
        side, target = "above" if excess > 0 else "below", diagnosis["hot_utility_target"]
        gap = f"{study.show(abs(excess), 'power')} {side} the target of {study.show(target, 'power')}"
        yield f"It takes {heating} of hot utility, {gap}."
    if totals["total_annual_cost"] is not None and not result.get("retrofit"):
        yield f"Its total annual cost is {study.money(totals['total_annual_cost'], '/y')}."


def synthesis(study: Study) -> Iterator[str]:
    result = study.result
    if result["changes"] is not None:
        changed = counted(len(result["changes"]), "exchanger") if result["changes"] else "no exchanger"
        yield f"The design changes {changed} of the given network."
    money = result["retrofit"]
    if money and None not in (money["investment"], money["annual_saving"]):
        yield from _returns(study, money)
    yield from evaluation(study)
    yield f"It has {counted(result['splits'], 'stream split') if result['splits'] else 'no stream splits'}."
    bill = result["totals"]["annual_operating_cost"]
    if result["search"]["objective"] == "utility_cost" and bill is not None:
        yield f"Its utilities cost {study.money(bill, '/y')}."
    yield from retrofit.findings(study)


def lp(study: Study) -> Iterator[str]:
    result = study.result
    cost = "" if result["utility_cost"] is None else f", at {study.money(result['utility_cost'], '/y')}"
    yield (
        f"The plant takes {study.show(result['hot_utility'], 'power')} of hot utility and "
        f"{study.show(result['cold_utility'], 'power')} of cold utility{cost}, in "
        f"{counted(result['match_count'], 'match', 'matches')}."
    )
    if result["steam_flow"]:
        yield f"That is {study.show(result['steam_flow'], 'mass_flow')} of steam."
    added = result["constraint_cost"]
    if added["hot_utility"] > NOTICEABLE * result["hot_utility"]:
        yield f"The constraints add {study.show(added['hot_utility'], 'power')} of hot utility."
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
    if selling := [case for case in cases if case.get("export_per_tonne")]:
        most = max(selling, key=lambda case: case["export_per_tonne"])
        rate, share = number(most["export_per_tonne"]), number(100 * most["sugar_share"])
        yield f"It can sell {rate} kWh a tonne of cane, at a share of {share} %."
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
    if preheat := sum(train.get("preheat_duty", 0.0) for train in trains):
        yield f"Preheating the feed takes {study.show(preheat, 'power')} more."
    if result.get("power"):
        make_up = study.show(sum(train["make_up_steam_flow"] for train in trains), "mass_flow")
        power = study.show(result["power"], "power")
        yield f"Recompression takes {power} of shaft power, and leaves {make_up} of steam to be supplied."


def economics(study: Study) -> Iterator[str]:
    result = study.result
    if best := result["best"]:
        among = counted(len(result["alternatives"]), "alternative")
        yield f"“{best['name']}” ranks first of {among}."
        yield from _returns(study, best)
    elif result["alternatives"]:
        yield "No alternative can be ranked: each is infeasible, or its saving or investment is unknown."
    if law := result["fitted_law"]:
        yield (
            f"The quotes fit a cost of {number(law['fixed'])} + {number(law['per_area'])} × "
            f"A^{number(law['exponent'], 3)} {study.currency}, with A in {study.unit('area')}."
        )


def flexibility(study: Study) -> Iterator[str]:
    result, index = study.result, study.result["index"]
    yield f"The flexibility index is {'' if result['binding'] else 'at least '}{number(index, 3)}."
    if result["critical_case"]:
        yield f"That is for “{result['critical_case']}”, the least flexible of the operating cases."
    if not result["nominal_feasible"]:
        yield "The network cannot be run even at the nominal point."
    elif index >= 1:
        yield "The network can be run over the whole of the expected ranges."
    else:
        yield f"The network can take {number(100 * index, 3)} % of the expected deviations, all at once."
    if details := [limit["detail"] for limit in result["binding"][:MOST_NAMED]]:
        yield f"{'At the critical point, ' * result['nominal_feasible']}{' '.join(details)}"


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


_STEADY = "The plant is at steady state and loses no heat to its surroundings."
_SHIFT = (
    "Hot streams are shifted down and cold streams up by their contributions to the approach: half of "
    "ΔTmin, unless a stream gives its own."
)
_FLUIDS = (
    "Fluids keep their pressure. Water and steam follow IAPWS-IF97 and other fluids CoolProp, in straight "
    "segments within 0.05 K of the curve. Water that condenses from a gas leaves at the gas's temperature."
)
_MONEY = "Capital is annualised by the factor given, or by the interest rate and life."

TARGETING = (
    _STEADY,
    _SHIFT,
    "The minimum utilities come from the problem table. They are thermodynamic limits: rules on matches, "
    "layout and distance are not applied.",
    "Utilities are placed against the grand composite curve at minimum cost.",
    "The area target assumes vertical, counter-current transfer between the balanced composite curves "
    "(Townsend and Linnhoff). It is an estimate, not a design.",
)
SUPERTARGETING = (
    *TARGETING,
    "Capital is estimated from the targets for area, exchangers and shells, before any network is drawn.",
    _MONEY,
)
EVALUATION = (
    _STEADY,
    "U follows from the two film coefficients and the fouling, and does not change with a branch's flow.",
    "Area is summed zone by zone between the changes of slope of either side, with the exact log mean. The "
    "approach is checked at each of them.",
    "Flow is counter-current unless the costs ask for 1-2 shells. Branches remix by enthalpy. Pressure drop "
    "is not modelled.",
    "Hot utility above the target is traced to heat that crosses the pinch: in exchangers, in coolers "
    "above it, in heaters below it, and in mixing.",
    _MONEY,
)
SYNTHESIS = (
    "The network is the best that the search found; it is not proven to be the best that exists. Every "
    "figure here comes from evaluating that network afresh.",
    *EVALUATION,
)
EVAPORATION = (
    _STEADY,
    "Water and steam follow IAPWS-IF97. Heating steam and vapour give their heat as they condense.",
    "Rigorous balances boil the liquor above its vapour by the boiling point rise; linear balances use the "
    "rise for areas only.",
    "Heat loss, condensate flashing and a thermocompressor count only where they are given. A compressor's "
    "shaft power is priced as electricity.",
    "Unless a liquor is given it is cane juice (Hugot), and unless U is given it follows Dessin's "
    "correlation, halved.",
)
LP = (
    _STEADY,
    _SHIFT,
    "Heat passes from each temperature interval to the same or a colder one, at minimum utility cost under "
    "the rules on matches. Other heat flows may cost just as little.",
    "A match is a pair that exchanges heat. It may need more than one exchanger, and capital is not counted.",
    "An evaporator train is one load, which nothing colder than its steam may heat, and one condensing "
    "stream for each bleed and for the last vapour if that is recovered.",
)
SUGAR_MILL = (
    "The mill follows Higa (1999): juice streams, pans, must and distillation loads are built from the cane "
    "rate and the share of the juice that goes to sugar.",
    "For each share the vapour bleeds are chosen, with the plant's heat recovery, for minimum steam. Other "
    "bleeds may need just as little.",
    *EVAPORATION,
)
FLEXIBILITY = (
    _STEADY,
    "The index (Swaney and Grossmann) is the largest multiple of the expected deviations within which every "
    "combination can be run.",
    "At each point the duties are chosen afresh, as bypasses allow. None is negative, every stream reaches "
    "its target, and an idle exchanger still keeps its approach. Split fractions stay as they are given.",
    "Installed areas limit the duties only with the option to respect them.",
)
ECONOMICS = (
    "Savings are against the baseline, the same in every year, at today's prices and before tax.",
    "The investment falls at the start and the savings at the end of each year.",
    "Simple payback is the investment over the annual saving. Net present value, discounted payback and the "
    "internal rate of return use the interest rate and life in the costs.",
    "An alternative given as a network is evaluated first, and is not ranked if it breaks a rule.",
)


@dataclass(frozen=True)
class Outline:
    title: str
    answer: Callable[[Study], Iterable[str]]
    figures: Mapping[str, str]  # the path of each headline figure, and its label
    main: Mapping[str, str]  # the path of each main table, and those of its columns that come first
    method: tuple[str, ...]
    workbook_only: tuple[str, ...] = ()  # tables that the plots or the notices show already
    states_defaults: bool = False  # of the options that were not given


_EFFECTS = "number temperature liquor_flow solids vapour_flow bleed duty area"
# Those of any analysis whose plant has soft targets or fluids.
_SIDE_TABLES = {
    "soft_targets": "name t_target duty",
    "fluid_streams": "name kind fluid pressure t_supply t_target mass_flow duty",
    "fluid_utilities": "name kind fluid pressure t_supply t_target specific_enthalpy",
}
_NETWORK_FIGURES = {
    "totals.total_annual_cost": "Total annual cost",
    "totals.annual_operating_cost": "Utility cost",
    "totals.annual_capital_cost": "Capital, annualised",
    "totals.hot_utility": "Hot utility",
    "diagnosis.hot_utility_target": "Hot utility target",
    "totals.cold_utility": "Cold utility",
    "totals.heat_recovery": "Heat recovered",
    "totals.area": "Area",
}
_NETWORK_TABLES = {
    "exchangers": "name hot cold duty t_hot_in t_hot_out t_cold_in t_cold_out approach area",
    "utilities": "name kind duty t_target mass_flow annual_cost",
    "diagnosis.blame": "cause exchanger stream heat",
}

_OUTLINES = {
    "targeting": Outline(
        "Energy targets",
        targeting,
        {
            "hot_utility": "Minimum hot utility",
            "cold_utility": "Minimum cold utility",
            "heat_recovery": "Heat recovered",
            "dt_min": "ΔTmin",
            "min_exchangers.at_min_energy": "Minimum units at these targets",
            "min_exchangers.n_minus_one": "Minimum units by N − 1",
            "area": "Area target",
            "annual_operating_cost": "Utility cost",
            "total_annual_cost": "Total annual cost",
        },
        {
            "pinches": "shifted hot cold isothermal_side",
            "utilities": "name kind duty t_supply t_target mass_flow annual_cost",
        },
        TARGETING,
        ("curves",),
    ),
    "supertargeting": Outline(
        "Cost against ΔTmin",
        supertargeting,
        {
            "best.dt_min": "Best ΔTmin",
            "best.total_annual_cost": "Total annual cost",
            "best.annual_operating_cost": "Utility cost",
            "best.annual_capital_cost": "Capital, annualised",
            "best.hot_utility": "Minimum hot utility",
            "best.cold_utility": "Minimum cold utility",
            "best.area": "Area target",
            "best.exchangers": "Exchangers",
        },
        {
            "points": "dt_min feasible uses_allowance hot_utility cold_utility area exchangers "
            "annual_operating_cost annual_capital_cost total_annual_cost"
        },
        SUPERTARGETING,
        ("points.utilities",),
    ),
    "evaluation": Outline(
        "Network evaluation",
        evaluation,
        _NETWORK_FIGURES,
        _NETWORK_TABLES,
        EVALUATION,
        ("exchangers.profile", "violations"),
    ),
    "synthesis": Outline(
        "Heat exchanger network design",
        synthesis,
        _NETWORK_FIGURES,
        {
            "changes": "exchanger change hot cold added_area cost",
            **_NETWORK_TABLES,
            "runners_up": "merit totals.exchangers splits totals.hot_utility totals.total_annual_cost",
        },
        SYNTHESIS,
        (
            "exchangers.profile",
            "violations",
            "network.exchangers",
            "runners_up.network",
            "targets.curves",
            "targets.problem_table",
            "targets.warnings",
        ),
    ),
    "lp": Outline(
        "Minimum utility cost",
        lp,
        {
            "hot_utility": "Hot utility",
            "cold_utility": "Cold utility",
            "steam_flow": "Steam",
            "utility_cost": "Utility cost",
            "match_count": "Matches",
            "match_bound": "Bound on the matches",
        },
        {
            "utilities": "name kind duty t_target mass_flow annual_cost",
            "evaporators.effects": _EFFECTS,
            "matches": "hot cold duty",
        },
        LP,
        ("intervals.matches",),
    ),
    "evaporation": Outline(
        "Evaporators",
        evaporation,
        {"steam_flow": "Steam", "steam_duty": "Heat from steam", "total_area": "Area"},
        {
            "evaporators": "name feed_flow feed_solids product_flow product_solids steam_flow steam_economy",
            "evaporators.effects": _EFFECTS,
        },
        EVAPORATION,
    ),
    "sugar-mill": Outline(
        "Steam and bleeds",
        sugar_mill,
        {
            "best.sugar_share": "Best sugar share",
            "best.steam_per_tonne": "Steam for each tonne of cane",
            "best.steam_flow": "Steam",
            "best.hot_utility": "Hot utility",
            "cane_flow": "Cane crushed",
        },
        {
            "cases": "sugar_share hot_utility steam_flow steam_per_tonne export_per_tonne products.sugar "
            "products.alcohol",
            "cases.bleeds": "evaporator effect temperature mass_flow duty",
            "unserved": "sugar_share reason",
        },
        SUGAR_MILL,
        ("cases.plant", "cases.matches", "cases.cogeneration"),
        states_defaults=True,
    ),
    "flexibility": Outline(
        "Flexibility",
        flexibility,
        {"index": "Flexibility index", "proven": "Proven"},
        {
            "operating_cases": "name index proven nominal_feasible",
            "critical": "stream field nominal value unit",
            "ranges": "stream field direction value unit index",
            "exchangers": "name nominal_duty critical_duty",
        },
        FLEXIBILITY,
    ),
    "heat-pumps": Outline(
        "Heat pumps",
        heat_pumps.answer,
        heat_pumps.FIGURES,
        heat_pumps.TABLES,
        (_STEADY, *heat_pumps.METHOD),
        heat_pumps.WORKBOOK_ONLY,
    ),
    "total-site": Outline(
        "Total site targets",
        sites.total_site,
        {
            "hot_utility": "Hot utility of the site",
            "separate_zones.hot_utility": "Sum of the zones",
            "one_process.hot_utility": "As one process",
            "heat_recovery": "Raised into the mains",
            "cold_utility": "Cold utility of the site",
            "annual_operating_cost": "Utility cost",
        },
        {
            "utilities": "name kind use generation let_down_in let_down_out supplied annual_cost "
            "peak_use peak_generation",
            "zones": "name hot_utility cold_utility shifted_pinch",
            "zones.utilities": "name use generation",
        },
        (_STEADY, _SHIFT, *sites.TOTAL_SITE),
        ("curves",),
    ),
    "cogeneration": Outline(
        "Steam and power",
        sites.cogeneration,
        {
            "annual_cost": "Annual cost",
            "fuel": "Fuel",
            "hot_utility": "Heat to the processes",
            "steam_raised": "Raised by the processes",
            "power": "Power generated",
            "purchased_power": "Power bought",
            "export": "Power sold",
            "co2": "CO₂",
        },
        {
            "mains": "name pressure temperature use generation marginal_price marginal_price_per_tonne",
            "boilers": "name main mass_flow duty fuel annual_cost sizing_case peak_fuel peak_mass_flow",
            "turbines": "name inlet mass_flow power sizing_case peak_power peak_mass_flow",
            "turbines.outlets": "name mass_flow temperature quality power",
            "utilities": "name kind duty mass_flow annual_cost",
            "evaporators.effects": _EFFECTS,
        },
        (_STEADY, _SHIFT, *sites.COGENERATION),
    ),
    "economics": Outline(
        "Economic appraisal",
        economics,
        {
            "best.investment": "Investment",
            "best.annual_saving": "Annual saving",
            "best.payback_years": "Payback",
            "best.npv": "Net present value",
        },
        {
            "alternatives": "name rank investment annual_saving payback_years npv irr co2_saved",
            "alternatives.utilities": "name baseline_duty duty energy_saved tonnes_saved annual_saving",
            "fitted_law.residuals": "area cost fitted_cost residual relative_residual",
        },
        ECONOMICS,
        ("alternatives.cash_flow", "alternatives.violations", "baseline.violations"),
    ),
}

# A total annual cost prices every exchanger as new, so it would rank a retrofit's runners-up wrongly.
_RETROFIT = replace(
    _OUTLINES["synthesis"],
    title="Retrofit",
    figures={
        "retrofit.investment": "Investment",
        "retrofit.annual_saving": "Annual saving",
        "retrofit.payback_years": "Payback",
        "retrofit.annual_cost": "Annual cost, with the investment",
        "start.totals.hot_utility": "Hot utility before",
        "totals.hot_utility": "Hot utility",
        "diagnosis.hot_utility_target": "Hot utility target",
        "totals.cold_utility": "Cold utility",
    },
    main={
        **retrofit.TABLES,
        **_OUTLINES["synthesis"].main,
        "runners_up": "merit totals.exchangers splits totals.hot_utility retrofit.investment "
        "retrofit.payback_years retrofit.annual_cost",
    },
    method=(*retrofit.METHOD, *SYNTHESIS),
    workbook_only=(*_OUTLINES["synthesis"].workbook_only, *retrofit.WORKBOOK_ONLY),
)


def _over_cases(analysis: str, outline: Outline) -> Outline:
    finding = cases.evaporation if analysis == "evaporation" else outline.answer
    has_network = "exchangers" in outline.main
    return replace(
        outline,
        answer=lambda study: (*cases.opening(study), *finding(study), *cases.closing(study)),
        figures={
            path: f"{label}, mean" if path.endswith(cases.MEANS) else label
            for path, label in outline.figures.items()
        },
        main={
            "operating_cases": f"name hours_per_year {cases.COLUMNS[analysis]}",
            **outline.main,
            **({"exchangers": cases.EXCHANGER_COLUMNS} if has_network else {}),
            **cases.tables_side_by_side(has_network),
        },
        method=(cases.METHOD, *[cases.BYPASS_METHOD] * has_network, *outline.method),
        workbook_only=(
            *outline.workbook_only,
            *(f"operating_cases.{path}" for path in outline.workbook_only),
            *cases.WORKBOOK_ONLY,
        ),
    )


def outline_of(analysis: Analysis, result: Record) -> Outline:
    """An analysis with no outline of its own leads with its summary and its headline figures."""
    figures = {path: label_of(path) for path in analysis.headline}
    plain = Outline(label_of(analysis.name), lambda _: [analysis.summary], figures, {}, ())
    outline = _RETROFIT if result.get("retrofit") else _OUTLINES.get(analysis.name, plain)
    if result.get("operating_cases") and analysis.name in cases.COLUMNS:
        outline = _over_cases(analysis.name, outline)
    has_fluids = result.get("fluid_streams") or result.get("fluid_utilities")
    method = (*outline.method, _FLUIDS) if has_fluids else outline.method
    sides = {path: first for path, first in _SIDE_TABLES.items() if path in result}
    return replace(outline, main={**outline.main, **sides}, method=method)
