"""What a report on operating cases adds: the year's finding, and the cases side by side."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from pinchworks.messages import listed
from schemas import limits
from service.reports.tables import Column, Table
from service.study import Study, value_at
from service.text import counted, harmless, number, shortened

NAME_LENGTH = 40
_NETWORK = (
    "feasible totals.hot_utility diagnosis.hot_utility_target totals.cold_utility totals.heat_recovery "
    "totals.annual_operating_cost"
)
# By analysis, the first columns of its table of cases.
COLUMNS = {
    "targeting": "hot_utility cold_utility heat_recovery area annual_operating_cost",
    "supertargeting": "best.dt_min best.hot_utility best.area best.total_annual_cost",
    "lp": "hot_utility cold_utility steam_flow match_count utility_cost",
    "evaporation": "steam_flow steam_duty power total_area",
    "economics": "baseline.hot_utility baseline.cold_utility baseline.annual_operating_cost",
    "total-site": "hot_utility separate_zones.hot_utility heat_recovery cold_utility annual_operating_cost",
    "cogeneration": "hot_utility fuel power purchased_power export annual_cost",
    "evaluation": _NETWORK,
    "synthesis": _NETWORK,
}
TABLES = {
    "operating_cases.pinches": "shifted hot cold",
    "operating_cases.evaporators": "name feed_flow product_flow product_solids steam_flow steam_economy",
}
EXCHANGER_COLUMNS = (
    "name hot cold sizing_case duty peak_duty approach area installed_area shells capital_cost"
)
WORKBOOK_ONLY = (
    "operating_cases.network",
    "operating_cases.problem_table",
    "operating_cases.points",
    "operating_cases.intervals",
    "operating_cases.laws",
    "operating_cases.diagnosis.loops",
    "operating_cases.diagnosis.utility_paths",
)
MEANS = (
    "hot_utility",
    "hot_utility_target",
    "cold_utility",
    "heat_recovery",
    "steam_flow",
    "steam_duty",
    "steam_raised",
    "fuel",
    "power",
    "export",
)
METHOD = (
    "Each operating case is solved as a plant of its own. The year's duties are their means by hours, and "
    "its operating cost is their sum. Equipment is as large as its hardest case needs."
)
BYPASS_METHOD = (
    "An exchanger with more area than a case needs is partly bypassed. Its approach is taken between the "
    "whole flows, as they are after the bypass has mixed in again."
)


class Comparison(NamedTuple):
    """A figure of each row of one of the cases' tables, to be shown with a column for each case."""

    table: str
    field: str
    title: str
    idle: float | None = 0.0  # for a row that a case lacks


COMPARISONS = (
    Comparison("exchangers", "duty", "Duty of each exchanger, by case"),
    Comparison("exchangers", "area", "Area that each exchanger needs, by case"),
    Comparison("exchangers", "hot_bypass", "Bypass on the hot side, by case", None),
    Comparison("exchangers", "cold_bypass", "Or else bypass on the cold side, by case", None),
    Comparison("utilities", "duty", "Duty of each utility, by case"),
    Comparison("utilities", "supplied", "Heating bought at each level, by case"),
    Comparison("mains", "marginal_price", "Marginal price of each main, by case", None),
    Comparison("alternatives", "annual_saving", "Saving of each alternative, by case", None),
)


def side_by_side(study: Study, tables: list[Table]) -> Iterator[Table]:
    """The comparisons that a result's tables have figures for."""
    cases = study.result["operating_cases"]
    known = {(table.path, column.path): column for table in tables for column in table.columns}
    for each in COMPARISONS:
        column = known.get((f"operating_cases.{each.table}", each.field))
        if column is None or study.analysis not in COLUMNS:
            continue
        figures = [{row["name"]: row[each.field] for row in case[each.table]} for case in cases]
        names = dict.fromkeys(row["name"] for own in (study.result, *cases) for row in own[each.table])
        records = [
            {
                "name": name,
                **{f"case_{place}": own.get(name, each.idle) for place, own in enumerate(figures, 1)},
            }
            for name in names
            if any(own.get(name, each.idle) is not None for own in figures)
        ]
        columns = (
            replace(column, path=f"case_{place}", label=shortened(harmless(case["name"]), NAME_LENGTH))
            for place, case in enumerate(cases, 1)
        )
        yield Table(path_of(each), each.title, "", (Column("name", "Name"), *columns), records)


def tables_side_by_side(has_network: bool) -> dict[str, str]:
    """The main tables that follow an analysis's own, each with its first columns."""
    columns = " ".join(("name", *(f"case_{place + 1}" for place in range(limits.OPERATING_CASES))))
    return dict.fromkeys(map(path_of, COMPARISONS), columns) | ({} if has_network else TABLES)


def path_of(comparison: Comparison) -> str:
    return f"by_case.{comparison.table}.{comparison.field}"


def opening(study: Study) -> Iterator[str]:
    cases = study.result["operating_cases"]
    hours = number(sum(case["hours_per_year"] for case in cases))
    among = counted(len(cases), "operating case")
    yield f"This is a year of {hours} hours in {among}, so duties are means by hours."


def closing(study: Study) -> Iterator[str]:
    cases = study.result["operating_cases"]
    if failing := [case["name"] for case in cases if case.get("feasible") is False]:
        yield f"It cannot be run in {listed(failing)}."
    if (year := study.result.get("year")) and year["peak_hot_utility"]:
        loads = [
            case.get("hot_utility", case.get("steam_duty", value_at(case, "totals.hot_utility")))
            for case in cases
        ]
        yield (
            f"The year takes {study.show(year['hot_utility_energy'], 'energy')} of hot utility, and its peak "
            f"is {study.show(max(loads), 'power')}, in '{cases[loads.index(max(loads))]['name']}'."
        )


def evaporation(study: Study) -> Iterator[str]:
    result = study.result
    yield (
        f"Evaporation takes {study.show(result['steam_flow'], 'mass_flow')} of steam "
        f"({study.show(result['steam_duty'], 'power')}), on {study.show(result['total_area'], 'area')}."
    )
