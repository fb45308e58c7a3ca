"""Which pictures a study has."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

from service.plots import drawers
from service.study import CASES_AS_STUDIES, Record, Study
from service.text import counted, harmless, number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawer = Callable[..., "Figure"]  # takes the study, the title and the subjects
PROFILES_ON_A_SHEET = 12
PROFILE_SHEETS_IN_REPORT = 4
TRAINS_IN_REPORT = 8
STEPS_IN_REPORT = 6
CASES_IN_REPORT = 6


class Plot(NamedTuple):
    name: str  # holds places in lists, never the user's words
    title: str
    drawer: Callable[[], Drawer]  # deferred, so that only drawing loads matplotlib
    subjects: tuple[Any, ...] = ()
    in_report: bool = True
    case: Study | None = None  # the operating case that it shows, if it is not of the whole study

    def draw(self, study: Study) -> "Figure":
        """Call it within `house_style`."""
        return self.drawer()(self.case or study, self.title, *self.subjects)


def catalogue(study: Study) -> list[Plot]:
    """The plots that a study has, the main one first."""
    if study.cases and study.analysis in CASES_AS_STUDIES:
        plots: Iterable[Plot] = _over_cases(study)
    else:
        plots = (plot for source in _SOURCES.get(study.analysis, ()) for plot in source(study.result))
    return [plot._replace(title=harmless(plot.title)) for plot in plots]


def plots_in_report(study: Study) -> list[tuple[str, str]]:
    return [(plot.name, plot.title) for plot in catalogue(study) if plot.in_report]


def _targets(targets: Record, in_report: bool = True) -> Iterator[Plot]:
    """`in_report` is for those beyond the two that every reader expects."""

    def curves() -> Drawer:
        return drawers.targets.composite_curves

    yield Plot("composite-curves", "Composite curves", curves, (targets, ""))
    yield Plot(
        "grand-composite-curve",
        "Grand composite curve",
        lambda: drawers.targets.grand_composite_curve,
        (targets,),
    )
    yield Plot(
        "shifted-composite-curves", "Shifted composite curves", curves, (targets, "shifted_"), in_report
    )
    if targets["curves"]["balanced_hot_composite"]:
        balanced = (targets, "balanced_")
        yield Plot("balanced-composite-curves", "Balanced composite curves", curves, balanced, in_report)
    yield Plot("heat-cascade", "Heat cascade", lambda: drawers.targets.heat_cascade, (targets,), in_report)


def _targets_beside(result: Record) -> Iterator[Plot]:
    if result["targets"]:
        yield from _targets(result["targets"], in_report=False)


def _sweep(result: Record) -> Iterator[Plot]:
    costs = ("annual_operating_cost", "annual_capital_cost")
    if any(point[key] is not None for point in result["points"] for key in costs):
        yield Plot("cost-against-dt-min", "Annual cost against ΔTmin", lambda: drawers.sweep.cost)
    yield Plot("targets-against-dt-min", "Targets against ΔTmin", lambda: drawers.sweep.targets)


def _grid(result: Record) -> Iterator[Plot]:
    yield Plot("grid-diagram", "Grid diagram", lambda: drawers.grid.draw)


def _retrofit_steps(result: Record) -> Iterator[Plot]:
    """A step that only repeats the one before it has no diagram, and the last is the result's own."""
    steps: list[Record] = (result["retrofit"] or {}).get("steps", [])
    fresh = [*steps[:1], *(now for was, now in pairwise(steps) if now["network"] != was["network"])]
    if len(steps) > 1:
        yield Plot("retrofit-steps", "Retrofit in steps", lambda: drawers.retrofit.steps, (steps,))
    for place, step in enumerate(fresh):
        count = step["structural_changes"]
        yield Plot(
            f"step-{count}-grid-diagram",
            f"Step {count}: {counted(count, 'structural change') if count else 'added area alone'}",
            lambda: drawers.retrofit.marked_grid,
            (step,),
            place < STEPS_IN_REPORT and step is not fresh[-1],
        )


def _profiles(result: Record) -> Iterator[Plot]:
    exchangers = result["exchangers"]
    starts = range(0, len(exchangers), PROFILES_ON_A_SHEET)
    for sheet, start in enumerate(starts, 1):
        title = "Exchanger profiles" + (f", sheet {sheet} of {len(starts)}" if len(starts) > 1 else "")
        some = exchangers[start : start + PROFILES_ON_A_SHEET]
        yield Plot(
            f"profiles-{sheet}",
            title,
            lambda: drawers.profiles.several,
            (some,),
            sheet <= PROFILE_SHEETS_IN_REPORT,
        )
    for place, exchanger in enumerate(exchangers, 1):
        yield Plot(
            f"exchanger-{place}",
            f"Profile of {exchanger['name']}",
            lambda: drawers.profiles.one,
            (exchanger,),
            False,
        )


def _trains(result: Record) -> Iterator[Plot]:
    for place, train in enumerate(result["evaporators"], 1):
        title = f"Evaporator train: {train['name']}"
        yield Plot(
            f"evaporator-{place}", title, lambda: drawers.train.draw, (train,), place <= TRAINS_IN_REPORT
        )


def _matches(result: Record) -> Iterator[Plot]:
    if result["matches"]:
        yield Plot("matches", "Heat load distribution", lambda: drawers.matches.matrix, (result["matches"],))


def _marginal_cost(result: Record) -> Iterator[Plot]:
    if any(interval["marginal_heating"] is not None for interval in result["intervals"]):
        yield Plot("marginal-cost", "Marginal cost of heat", lambda: drawers.matches.marginal_cost)


def _money(result: Record) -> Iterator[Plot]:
    if any(option["cash_flow"] for option in result["alternatives"]):
        yield Plot("cash-flow", "Cash flow of the alternatives", lambda: drawers.money.cash_flow)
    for place, option in enumerate(result["alternatives"], 1):
        if any(case[key] is not None for case in option["sensitivity"] for key in ("npv", "payback_years")):
            title = f"Sensitivity: {option['name']}"
            yield Plot(
                f"sensitivity-{place}",
                title,
                lambda: drawers.money.sensitivity,
                (option,),
                option["rank"] == 1,
            )
    if result["fitted_law"]:
        yield Plot("cost-law", "Cost law fitted to the quotes", lambda: drawers.money.cost_law)


def _site(site: Record) -> Iterator[Plot]:
    yield Plot("site-profiles", "Site source and sink profiles", lambda: drawers.site.profiles, (site,))
    if site["curves"]["utility_grand_composite"]:
        title = "Site utility grand composite curve"
        yield Plot("site-utility-grand-composite-curve", title, lambda: drawers.site.utility_cascade, (site,))


def _steam_system(operation: Record) -> Iterator[Plot]:
    yield Plot("steam-system", "Steam system", lambda: drawers.site.steam_system, (operation,))


def _mill(result: Record) -> Iterator[Plot]:
    cases = result["cases"]
    yield Plot("steam-against-sugar-share", "Steam against sugar share", lambda: drawers.mill.steam)
    if cases[0].get("cogeneration"):
        yield Plot("export-against-sugar-share", "Export against sugar share", lambda: drawers.mill.export)
    if len(cases) > 1 and any(case["bleeds"] for case in cases):
        yield Plot("bleeds-against-sugar-share", "Bleeds against sugar share", lambda: drawers.mill.bleeds)
    for place, case in enumerate(cases, 1):
        is_best = case["sugar_share"] == result["best"]["sugar_share"]
        share = f", at a sugar share of {number(100 * case['sugar_share'])} %"
        steam_system = _steam_system(case["cogeneration"]) if case.get("cogeneration") else ()
        for plot in (*_trains(case), *_matches(case), *steam_system):
            yield plot._replace(name=f"case-{place}-{plot.name}", title=plot.title + share, in_report=is_best)


def _ranges(result: Record) -> Iterator[Plot]:
    if result["ranges"]:
        yield Plot(
            "allowed-ranges", "How far each quantity may stray", lambda: drawers.flexibility.allowed_ranges
        )


def _heat_pumps(result: Record) -> Iterator[Plot]:
    title = "Heat pumps on the grand composite curve"
    if not result["operating_cases"]:
        yield Plot("heat-pumps", title, lambda: drawers.heat_pumps.draw, (result,))
    for place, case in enumerate(result["operating_cases"], 1):
        name, is_shown = f"case-{place}-heat-pumps", place <= TRAINS_IN_REPORT
        yield Plot(name, f"{title}: {case['name']}", lambda: drawers.heat_pumps.draw, (case,), is_shown)


def _over_cases(study: Study) -> Iterator[Plot]:
    """The year's plots, and then those of each case."""
    result, cases = study.result, study.result["operating_cases"]
    if "exchangers" in result:
        longest = max(cases, key=lambda case: case["hours_per_year"])["name"]
        title = f"Grid diagram: {longest}"
        if result.get("changes") is None:
            yield next(_grid(result))._replace(title=title, case=study.case(longest))
        else:
            yield Plot("grid-diagram", title, lambda: drawers.retrofit.marked_grid)
            for plot in _retrofit_steps(result):
                yield plot._replace(title=f"{plot.title}, in {longest}") if "grid" in plot.name else plot
    if "points" in result:
        yield from _sweep(result)
        if any(case["best"] for case in cases):
            title = "Annual cost against ΔTmin, by case"
            yield Plot("cost-by-case", title, lambda: drawers.cases.costs_against_dt_min, (cases,))
    if study.analysis == "targeting":
        yield Plot("composite-curves", "Composite curves", lambda: drawers.cases.composite_curves, (cases,))
        title = "Grand composite curves"
        yield Plot("grand-composite-curve", title, lambda: drawers.cases.grand_composite_curves, (cases,))
    for table, field, noun in (
        ("exchangers", "duty", "exchanger"),
        ("utilities", "duty", "utility"),
        ("utilities", "use", "utility"),
        ("mains", "use", "main"),
        ("evaporators", "steam_duty", "evaporator"),
    ):
        if any(field in row for case in cases for row in case.get(table, ())):
            subjects = (table, field, f"Duty ({study.unit('power')})")
            yield Plot(
                f"{table}-by-case", f"Duty of each {noun}, by case", lambda: drawers.cases.bars, subjects
            )
    if "matches" in result:
        yield from (plot._replace(title=f"{plot.title}, mean of the year") for plot in _matches(result))
    for place, name in enumerate(study.cases, 1):
        case = study.case(name)
        for index, plot in enumerate(p for p in catalogue(case) if not p.name.startswith("exchanger-")):
            is_shown = not index and place <= CASES_IN_REPORT and "points" not in result
            is_shown &= "exchangers" not in result or name != longest
            yield plot._replace(
                name=f"case-{place}-{plot.name}", title=f"{plot.title}: {name}", in_report=is_shown, case=case
            )


_SOURCES: dict[str, tuple[Callable[[Record], Iterator[Plot]], ...]] = {
    "targeting": (_targets,),
    "supertargeting": (_sweep,),
    "evaluation": (_grid, _profiles),
    "synthesis": (_grid, _retrofit_steps, _targets_beside, _profiles),
    "lp": (_matches, _marginal_cost, _trains),
    "evaporation": (_trains,),
    "economics": (_money,),
    "sugar-mill": (_mill,),
    "flexibility": (_ranges,),
    "heat-pumps": (_heat_pumps,),
    "total-site": (_site,),
    "cogeneration": (_steam_system, _matches, _trains),
}
