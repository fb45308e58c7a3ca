"""Site targets and cogeneration over the operating cases."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from pinchworks.cases.year import (
    CaseResult,
    Year,
    YearResult,
    each_case,
    mean_loads,
    means,
    merged_warnings,
    plants_by_hours,
    sums,
)
from pinchworks.control import Control
from pinchworks.model import Plant
from pinchworks.model.costs import total
from pinchworks.sites.cogeneration import cogenerate
from pinchworks.sites.operation import HeatBalance, Operation
from pinchworks.sites.total_site import Heats, SiteCurves, SiteTargets, target_site
from pinchworks.thermal.profile import Curve

_HEATS = ("hot_utility", "cold_utility")


def target_site_cases(plant: Plant, **options: Any) -> YearResult[SiteTargets]:
    """`target_site` for each operating case. The year has the means by hours, and each main's peaks.

    Examples
    --------
    >>> from pinchworks.model import OperatingCase, Stream
    >>> cases = (OperatingCase("full", 6000), OperatingCase("turndown", 2000, throughput=0.5))
    >>> year = target_site_cases(Plant([Stream.linear("feed", 20, 120, 2)], 10, operating_cases=cases))
    >>> round(year.hot_utility), round(year.utilities[0].peak_use)
    (175, 200)
    """
    cases = each_case(plants_by_hours(plant), lambda own, _: target_site(own, **options), None)
    every, nothing = [case.result for case in cases], np.empty(0)
    costs = [own.annual_operating_cost for own in every if own.annual_operating_cost is not None]
    loads = ("use", "generation", "let_down_in", "let_down_out", "supplied", "mass_flow")
    year = replace(
        every[0],
        **means(cases, every, *_HEATS, "heat_recovery"),
        annual_operating_cost=sum(costs) if costs else None,
        separate_zones=Heats(**means(cases, [own.separate_zones for own in every], *_HEATS)),
        one_process=Heats(**means(cases, [own.one_process for own in every], *_HEATS)),
        zones=[replace(zone, shifted_pinch=None, utilities=()) for zone in _rows(cases, "zones", _HEATS)],
        utilities=_rows(cases, "utilities", loads, peaks=("use", "generation")),
        soft_targets=(),
        curves=SiteCurves(*[Curve(nothing, nothing)] * len(fields(SiteCurves))),
        warnings=merged_warnings(cases),
    )
    return YearResult(year, cases, Year.of(cases, every))


def cogenerate_cases(
    plant: Plant, *, control: Control | None = None, **options: Any
) -> YearResult[Operation]:
    """`cogenerate` for each operating case. Each boiler and turbine is sized for its hardest case.

    The year's flows and marginal prices are the means by hours, and its costs and CO2 are the sums.
    """
    cases = each_case(
        plants_by_hours(plant), lambda own, its: cogenerate(own, control=its, **options), control
    )
    every = [case.result for case in cases]
    powers = ("steam_raised", "fuel", "power", "power_demand", "purchased_power", "export")
    costs = ("annual_cost", "annual_fuel_cost", "annual_power_cost", "annual_utility_cost")
    of_mains = ("use", "generation", "use_flow", "generation_flow", "vent_flow")
    terms = [term.name for term in fields(HeatBalance)]
    turbines = _rows(cases, "turbines", ("mass_flow", "power"), peaks=("power", "mass_flow"))
    year = replace(
        every[0],
        **means(cases, every, *_HEATS, *powers),
        **sums(every, *costs, "co2", "co2_avoided"),
        heat_balance=HeatBalance(**means(cases, [own.heat_balance for own in every], *terms)),
        mains=_rows(cases, "mains", (*of_mains, "marginal_price", "marginal_price_per_tonne")),
        boilers=_rows(cases, "boilers", ("mass_flow", "duty", "fuel"), peaks=("fuel", "mass_flow")),
        turbines=[replace(turbine, outlets=()) for turbine in turbines],
        utilities=mean_loads(cases),
        warnings=merged_warnings(cases),
        **dict.fromkeys(("flows", "zones", "matches", "soft_targets", "evaporators"), ()),  # type: ignore[arg-type]
    )
    return YearResult(year, cases, Year.of(cases, every))


def _rows(
    cases: Sequence[CaseResult[Any]], table: str, averaged: Sequence[str], peaks: Sequence[str] = ()
) -> list[Any]:
    """The year's rows of a table, by name. A row's `sizing_case` is the one with the first of its peaks."""
    by_name: dict[str, list[tuple[CaseResult[Any], Any]]] = {}
    for case in cases:
        for row in getattr(case.result, table):
            by_name.setdefault(row.name, []).append((case, row))
    merged = []
    for pairs in by_name.values():
        own, rows = zip(*pairs, strict=True)
        changes = means(own, rows, *averaged) | {
            f"peak_{key}": max(getattr(row, key) for row in rows) for key in peaks
        }
        if hasattr(rows[0], "annual_cost"):
            changes["annual_cost"] = total(row.annual_cost for row in rows)
        if hasattr(rows[0], "sizing_case") and changes[f"peak_{peaks[0]}"]:
            changes["sizing_case"] = max(pairs, key=lambda pair: getattr(pair[1], peaks[0]))[0].name
        merged.append(replace(rows[0], **changes))
    return merged
