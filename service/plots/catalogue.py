"""Which pictures a study has. Drawers are named as "module:function", so that listing loads none."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from service.study import Record, Study
from service.text import harmless, number

PROFILES_ON_A_SHEET = 12
PROFILE_SHEETS_IN_REPORT = 4
TRAINS_IN_REPORT = 8


class Plot(NamedTuple):
    name: str  # holds places in lists, never the user's words
    title: str
    drawer: str  # (study, title, *subjects) -> Figure
    subjects: tuple[Any, ...] = ()
    in_report: bool = True


def catalogue(study: Study) -> list[Plot]:
    """Most telling first."""
    plots = (plot for source in _SOURCES.get(study.analysis, ()) for plot in source(study.result))
    return [plot._replace(title=harmless(plot.title)) for plot in plots]


def plots_in_report(study: Study) -> list[tuple[str, str]]:
    return [(plot.name, plot.title) for plot in catalogue(study) if plot.in_report]


def _targets(targets: Record, in_report: bool = True) -> Iterator[Plot]:
    """`in_report` is for those beyond the two that every reader expects."""
    curves = "targets:composite_curves"
    yield Plot("composite-curves", "Composite curves", curves, (targets, ""))
    yield Plot("grand-composite-curve", "Grand composite curve", "targets:grand_composite_curve", (targets,))
    yield Plot(
        "shifted-composite-curves", "Shifted composite curves", curves, (targets, "shifted_"), in_report
    )
    if targets["curves"]["balanced_hot_composite"]:
        balanced = (targets, "balanced_")
        yield Plot("balanced-composite-curves", "Balanced composite curves", curves, balanced, in_report)
    yield Plot("heat-cascade", "Heat cascade", "targets:heat_cascade", (targets,), in_report)


def _targets_beside(result: Record) -> Iterator[Plot]:
    if result["targets"]:
        yield from _targets(result["targets"], in_report=False)


def _sweep(result: Record) -> Iterator[Plot]:
    costs = ("annual_operating_cost", "annual_capital_cost")
    if any(point[key] is not None for point in result["points"] for key in costs):
        yield Plot("cost-against-dt-min", "Annual cost against ΔTmin", "sweep:cost")
    yield Plot("targets-against-dt-min", "Targets against ΔTmin", "sweep:targets")


def _grid(result: Record) -> Iterator[Plot]:
    yield Plot("grid-diagram", "Grid diagram", "grid:draw")


def _profiles(result: Record) -> Iterator[Plot]:
    exchangers = result["exchangers"]
    starts = range(0, len(exchangers), PROFILES_ON_A_SHEET)
    for sheet, start in enumerate(starts, 1):
        title = "Exchanger profiles" + (f", sheet {sheet} of {len(starts)}" if len(starts) > 1 else "")
        some = exchangers[start : start + PROFILES_ON_A_SHEET]
        yield Plot(f"profiles-{sheet}", title, "profiles:several", (some,), sheet <= PROFILE_SHEETS_IN_REPORT)
    for place, exchanger in enumerate(exchangers, 1):
        yield Plot(
            f"exchanger-{place}", f"Profile of {exchanger['name']}", "profiles:one", (exchanger,), False
        )


def _trains(result: Record) -> Iterator[Plot]:
    for place, train in enumerate(result["evaporators"], 1):
        title = f"Evaporator train: {train['name']}"
        yield Plot(f"evaporator-{place}", title, "train:draw", (train,), place <= TRAINS_IN_REPORT)


def _matches(result: Record) -> Iterator[Plot]:
    if result["matches"]:
        yield Plot("matches", "Who heats whom", "matches:matrix", (result["matches"],))


def _marginal_cost(result: Record) -> Iterator[Plot]:
    if any(interval["marginal_heating"] is not None for interval in result["intervals"]):
        yield Plot("marginal-cost", "Marginal cost of heat", "matches:marginal_cost")


def _money(result: Record) -> Iterator[Plot]:
    if any(option["cash_flow"] for option in result["alternatives"]):
        yield Plot("cash-flow", "Cash flow of the alternatives", "money:cash_flow")
    for place, option in enumerate(result["alternatives"], 1):
        if any(case[key] is not None for case in option["sensitivity"] for key in ("npv", "payback_years")):
            title = f"Sensitivity: {option['name']}"
            yield Plot(f"sensitivity-{place}", title, "money:sensitivity", (option,), option["rank"] == 1)
    if result["fitted_law"]:
        yield Plot("cost-law", "Cost law fitted to the quotes", "money:cost_law")


def _mill(result: Record) -> Iterator[Plot]:
    cases = result["cases"]
    yield Plot("steam-against-sugar-share", "Steam against sugar share", "mill:steam")
    if len(cases) > 1 and any(case["bleeds"] for case in cases):
        yield Plot("bleeds-against-sugar-share", "Bleeds against sugar share", "mill:bleeds")
    for place, case in enumerate(cases, 1):
        is_best = case["sugar_share"] == result["best"]["sugar_share"]
        share = f", at a sugar share of {number(100 * case['sugar_share'])} %"
        for plot in (*_trains(case), *_matches(case)):
            yield plot._replace(name=f"case-{place}-{plot.name}", title=plot.title + share, in_report=is_best)


_SOURCES: dict[str, tuple[Callable[[Record], Iterator[Plot]], ...]] = {
    "targeting": (_targets,),
    "supertargeting": (_sweep,),
    "evaluation": (_grid, _profiles),
    "synthesis": (_grid, _targets_beside, _profiles),
    "lp": (_matches, _marginal_cost, _trains),
    "evaporation": (_trains,),
    "economics": (_money,),
    "sugar-mill": (_mill,),
}
