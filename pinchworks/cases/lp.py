"""The minimum utility cost over the operating cases."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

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
from pinchworks.control import Control
from pinchworks.lp.solve import Match, Optimum, Totals, solve_lp
from pinchworks.messages import Message
from pinchworks.model import Plant

EACH_ALONE = Message(
    "The fewest matches are found for each case alone. The year has all of those, and fewer may do."
)


def solve_lp_cases(
    plant: Plant, *, time_limit: float = 60.0, control: Control | None = None, **options: Any
) -> YearResult[Optimum]:
    """`solve_lp` for each operating case, with its options. The cases divide the time limit equally.

    The year's duties and matches are the means by hours, and its costs are the sums.

    Examples
    --------
    >>> from pinchworks.model import OperatingCase, Stream
    >>> cases = (OperatingCase("full", 6000), OperatingCase("turndown", 2000, throughput=0.5))
    >>> plant = Plant([Stream.linear("feed", 20, 120, 2)], 10, operating_cases=cases)
    >>> round(solve_lp_cases(plant).hot_utility)
    175
    """
    plants = plants_by_hours(plant)

    def solve(own: Plant, control: Control) -> Optimum:
        return solve_lp(own, time_limit=time_limit / len(plants), control=control, **options)

    cases = each_case(plants, solve, control)
    every = [case.result for case in cases]
    duties: dict[tuple[str, str], float] = {}
    for case in cases:
        for match in case.result.matches:
            duties[match.hot, match.cold] = (
                duties.get((match.hot, match.cold), 0.0) + case.fraction * match.duty
            )
    bound = most(own.match_bound for own in every)
    is_fewest = bound is None or len(duties) <= bound
    year = replace(
        every[0],
        **_totals(cases, every),
        **means(cases, every, "steam_flow", "power"),
        **sums(every, "annual_power_cost"),
        proven_optimal=is_fewest and all(own.proven_optimal for own in every),
        match_bound=bound,
        free_target=Totals(**_totals(cases, [own.free_target for own in every])),
        constraint_cost=Totals(**_totals(cases, [own.constraint_cost for own in every])),
        utilities=mean_loads(cases),
        matches=[Match(*pair, duty) for pair, duty in duties.items()],
        soft_targets=(),
        intervals=(),
        evaporators=(),
        warnings=[*merged_warnings(cases), *([] if is_fewest else [EACH_ALONE])],
    )
    return YearResult(year, cases, Year.of(cases, every))


def _totals(cases: Sequence[CaseResult[Optimum]], parts: Sequence[Totals]) -> dict[str, Any]:
    """As in one case, the cost is that of whatever has a price."""
    costs = [part.utility_cost for part in parts if part.utility_cost is not None]
    return {
        **means(cases, parts, "hot_utility", "cold_utility"),
        "utility_cost": sum(costs) if costs else None,
    }
