"""What each analysis's report says first. Whatever an outline leaves out still appears, after it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from schemas.analyses.analysis import Analysis
from service.plots.study import Record, Study
from service.reports import answers, methods
from service.reports.labels import label_of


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
_NETWORK_FIGURES = {
    "totals.total_annual_cost": "Total annual cost",
    "totals.annual_operating_cost": "Utilities",
    "totals.annual_capital_cost": "Capital, annualised",
    "totals.hot_utility": "Heating",
    "diagnosis.hot_utility_target": "Heating target",
    "totals.cold_utility": "Cooling",
    "totals.heat_recovery": "Heat recovered",
    "totals.area": "Area",
}
_NETWORK_TABLES = {
    "exchangers": "name hot cold duty t_hot_in t_hot_out t_cold_in t_cold_out approach area",
    "utilities": "name kind duty mass_flow annual_cost",
    "diagnosis.blame": "cause exchanger stream heat",
}

_OUTLINES = {
    "targeting": Outline(
        "Energy targets",
        answers.targeting,
        {
            "hot_utility": "Least heating",
            "cold_utility": "Least cooling",
            "heat_recovery": "Heat recovered",
            "dt_min": "ΔTmin",
            "min_exchangers.at_min_energy": "Exchanger target",
            "area": "Area target",
            "annual_operating_cost": "Utilities",
            "total_annual_cost": "Total annual cost",
        },
        {
            "pinches": "shifted hot cold isothermal_side",
            "utilities": "name kind duty t_supply t_target mass_flow annual_cost",
        },
        methods.TARGETING,
        ("curves",),
    ),
    "supertargeting": Outline(
        "Cost against ΔTmin",
        answers.supertargeting,
        {
            "best.dt_min": "Best ΔTmin",
            "best.total_annual_cost": "Total annual cost",
            "best.annual_operating_cost": "Utilities",
            "best.annual_capital_cost": "Capital, annualised",
            "best.hot_utility": "Least heating",
            "best.cold_utility": "Least cooling",
            "best.area": "Area target",
            "best.exchangers": "Exchangers",
        },
        {
            "points": "dt_min feasible hot_utility cold_utility area exchangers annual_operating_cost "
            "annual_capital_cost total_annual_cost"
        },
        methods.SUPERTARGETING,
        ("points.utilities",),
    ),
    "evaluation": Outline(
        "Network evaluation",
        answers.evaluation,
        _NETWORK_FIGURES,
        _NETWORK_TABLES,
        methods.EVALUATION,
        ("exchangers.profile", "violations"),
    ),
    "synthesis": Outline(
        "Network design",
        answers.synthesis,
        _NETWORK_FIGURES,
        {
            "changes": "exchanger change hot cold added_area cost",
            **_NETWORK_TABLES,
            "runners_up": "merit totals.exchangers splits totals.hot_utility totals.total_annual_cost",
        },
        methods.SYNTHESIS,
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
        "Least-cost heat flows",
        answers.lp,
        {
            "hot_utility": "Heating",
            "cold_utility": "Cooling",
            "steam_flow": "Steam",
            "utility_cost": "Utilities",
            "match_count": "Matches",
            "match_bound": "Bound on the matches",
        },
        {
            "utilities": "name kind duty mass_flow annual_cost",
            "evaporators.effects": _EFFECTS,
            "matches": "hot cold duty",
        },
        methods.LP,
        ("intervals.matches",),
    ),
    "evaporation": Outline(
        "Evaporators",
        answers.evaporation,
        {"steam_flow": "Steam", "steam_duty": "Heat from steam", "total_area": "Area"},
        {
            "evaporators": "name feed_flow feed_solids product_flow product_solids steam_flow steam_economy",
            "evaporators.effects": _EFFECTS,
        },
        methods.EVAPORATION,
    ),
    "sugar-mill": Outline(
        "Steam and bleeds",
        answers.sugar_mill,
        {
            "best.sugar_share": "Best sugar share",
            "best.steam_per_tonne": "Steam for each tonne of cane",
            "best.steam_flow": "Steam",
            "best.hot_utility": "Heating",
            "cane_flow": "Cane crushed",
        },
        {
            "cases": "sugar_share hot_utility steam_flow steam_per_tonne products.sugar products.alcohol",
            "cases.bleeds": "evaporator effect temperature mass_flow duty",
            "unserved": "sugar_share reason",
        },
        methods.SUGAR_MILL,
        ("cases.plant", "cases.matches"),
        states_defaults=True,
    ),
    "economics": Outline(
        "Economic appraisal",
        answers.economics,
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
        methods.ECONOMICS,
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
        "start.totals.hot_utility": "Heating before",
        "totals.hot_utility": "Heating",
        "diagnosis.hot_utility_target": "Heating target",
        "totals.cold_utility": "Cooling",
    },
    main={
        **_OUTLINES["synthesis"].main,
        "runners_up": "merit totals.exchangers splits totals.hot_utility retrofit.investment "
        "retrofit.payback_years retrofit.annual_cost",
    },
    method=methods.RETROFIT,
)


def outline_of(analysis: Analysis, result: Record) -> Outline:
    """An analysis with no outline of its own leads with its summary and its headline figures."""
    if result.get("retrofit"):
        return _RETROFIT
    figures = {path: label_of(path) for path in analysis.headline}
    plain = Outline(label_of(analysis.name), lambda _: [analysis.summary], figures, {}, ())
    return _OUTLINES.get(analysis.name, plain)
