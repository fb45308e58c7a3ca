"""Targets and evaporator balances over the operating cases."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import zip_longest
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
    most,
    plants_by_hours,
    sums,
)
from pinchworks.control import Control, Deadline
from pinchworks.evaporation import solve_evaporators
from pinchworks.evaporation.trains import Evaporation
from pinchworks.messages import Message, listed
from pinchworks.model import Plant
from pinchworks.model.cases import CasePlant, case_plants, in_case, naming_case
from pinchworks.model.costs import total
from pinchworks.model.expand import expand
from pinchworks.targeting.supertargeting import (
    DtMinRange,
    Point,
    PointFinder,
    Sweep,
    UtilityDuty,
    range_warnings,
    search_dt_min,
    supertarget,
)
from pinchworks.targeting.targets import (
    Curves,
    MinExchangers,
    NoRecovery,
    ProblemTable,
    Saving,
    Targets,
    find_targets,
)
from pinchworks.thermal.profile import Curve

_HEAT = ("hot_utility", "cold_utility", "heat_recovery")


def target_cases(plant: Plant) -> YearResult[Targets]:
    """The targets of each operating case, and those of the year.

    The year's utilities are the cases' means by hours, and its utility cost is their sum. Its area, units and
    capital are the most that any case needs. One network for all cases may need more than that.

    Examples
    --------
    >>> from pinchworks.model import OperatingCase, Stream
    >>> cases = (OperatingCase("full", 6000), OperatingCase("turndown", 2000, throughput=0.5))
    >>> year = target_cases(Plant([Stream.linear("feed", 20, 120, 2)], 10, operating_cases=cases))
    >>> year.hot_utility, [case.hot_utility for case in year.operating_cases]
    (175.0, [200.0, 100.0])
    """
    cases = each_case(plants_by_hours(plant), lambda own, _: find_targets(own), None)
    every, nothing = [case.result for case in cases], np.empty(0)
    heat = means(cases, every, *_HEAT, "power")
    alone = NoRecovery(**means(cases, [own.no_recovery for own in every], *_HEAT[:2]))
    duties = (alone.hot_utility, alone.cold_utility)
    counts: dict[str, Any] = {
        count.name: most(getattr(own.min_exchangers, count.name) for own in every)
        for count in fields(MinExchangers)
    }
    year = replace(
        every[0],
        **heat,
        **_costs(cases, every),
        **sums(every, "annual_power_cost"),
        no_recovery=alone,
        saving=Saving(*(100 * heat["heat_recovery"] / duty if duty else None for duty in duties)),
        threshold=all(own.threshold for own in every),
        utilities=mean_loads(cases),
        min_exchangers=MinExchangers(**counts),
        pinches=[],
        utility_pinches=[],
        soft_targets=(),
        evaporators=(),
        problem_table=ProblemTable(*[nothing] * len(fields(ProblemTable))),
        curves=Curves(*[Curve(nothing, nothing)] * 5),
        warnings=merged_warnings(cases),
    )
    return YearResult(year, cases, Year.of(cases, every))


def _costs(cases: Sequence[CaseResult[Any]], parts: Sequence[Targets | Point]) -> dict[str, Any]:
    """The equipment of the hardest case, for the whole year, and the utilities of all."""
    charged = zip(cases, (part.annual_capital_cost for part in parts), strict=True)
    capital = most(cost and cost / case.fraction for case, cost in charged)
    operating = total(part.annual_operating_cost for part in parts)
    return {
        "area": most(part.area for part in parts),
        "shells": most(part.shells for part in parts),
        "annual_capital_cost": capital,
        "annual_operating_cost": operating,
        "total_annual_cost": total((capital, operating)),
    }


def supertarget_cases(
    plant: Plant,
    *,
    dt_min_values: Sequence[float] | None = None,
    dt_min_range: DtMinRange | None = None,
    control: Control | None = None,
) -> YearResult[Sweep]:
    """The one ΔTmin of minimum total annual cost over all operating cases, and each case's own.

    At each value the year's targets are those of `target_cases`. The options are those of `supertarget`.
    """
    plants, control = plants_by_hours(plant), control or Control()

    def alone(own: Plant, control: Control) -> Sweep:
        return supertarget(own, dt_min_values=dt_min_values, dt_min_range=dt_min_range, control=control)

    cases = each_case(plants, alone, control, progress=0.5)
    finders = [_finder(case, min(point.dt_min for point in cases[0].result.points)) for case in plants]
    known = [{point.dt_min: point for point in case.result.points} for case in cases]

    def at(dt_min: float) -> Point:
        pairs = zip(known, finders, strict=True)
        return _year_point(cases, [found.get(dt_min) or finder.at(dt_min) for found, finder in pairs])

    points, best = search_dt_min(plant, at, dt_min_values, dt_min_range, Deadline(control))
    warnings = dict.fromkeys([*range_warnings(points, best), *merged_warnings(cases)])
    return YearResult(Sweep(points, best, list(warnings)), cases)


def _finder(case: CasePlant, dt_min: float) -> PointFinder:
    with naming_case(case.name):
        return PointFinder(expand(replace(case.plant, dt_min=dt_min)))


def _year_point(cases: Sequence[CaseResult[Sweep]], points: Sequence[Point]) -> Point:
    reasons = [in_case(case.name, p.reason) for case, p in zip(cases, points, strict=True) if p.reason]
    duties: dict[str, float] = {}
    for case, point in () if reasons else zip(cases, points, strict=True):
        for load in point.utilities:
            duties[load.name] = duties.get(load.name, 0.0) + case.fraction * load.duty
    return replace(
        points[0],
        **means(cases, points, *_HEAT),
        **_costs(cases, points),
        threshold=all(point.threshold for point in points),
        exchangers=max(point.exchangers for point in points),
        reason=reasons[0] if reasons else None,
        utilities=[UtilityDuty(*pair) for pair in duties.items()],
        capital_cost=most(point.capital_cost for point in points),
        uses_allowance=any(point.uses_allowance for point in points),
    )


@dataclass(frozen=True, slots=True)
class YearOfEvaporation:
    """The trains' mean steam and power, in kg/s and kW, and the area in m2 that serves every case."""

    steam_flow: float
    steam_duty: float
    power: float
    total_area: float
    warnings: list[Message]
    evaporators: tuple[()] = ()


def evaporate_cases(plant: Plant, *, control: Control | None = None) -> YearResult[YearOfEvaporation]:
    """The evaporators in each operating case. Each effect counts with the most area that any case needs."""

    def solve(own: Plant, control: Control) -> Evaporation:
        return solve_evaporators(own, control=control)

    cases = each_case(case_plants(plant), solve, control)
    areas: dict[str, list[float]] = {}
    for train in (train for case in cases for train in case.result.evaporators):
        needed = (effect.area for effect in train.effects)
        areas[train.name] = list(map(max, zip_longest(areas.get(train.name, ()), needed, fillvalue=0.0)))
    warnings = merged_warnings(cases)
    if designed := [train.name for train in plant.evaporators if train.mode != "rating"]:
        warnings.append(
            Message(
                f"Each case sizes {listed(designed)} anew. To see how a train that is built will run, give"
                " every effect's `area` and leave out its temperature."
            )
        )
    every = [case.result for case in cases]
    figures = means(cases, every, "steam_flow", "steam_duty", "power")
    loads = [
        NoRecovery(own.steam_duty, sum(train.condenser_duty for train in own.evaporators)) for own in every
    ]
    year = YearOfEvaporation(**figures, total_area=sum(map(sum, areas.values())), warnings=warnings)
    return YearResult(year, cases, Year.of(cases, loads))
