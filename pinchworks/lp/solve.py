"""The lp analysis."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from pinchworks import steam
from pinchworks.control import Control
from pinchworks.evaporation import SolvedTrain, solve_train
from pinchworks.evaporation.trains import effect_title
from pinchworks.lp.conflicts import rule_refusal, utility_refusal
from pinchworks.lp.matches import fewest_matches
from pinchworks.lp.problem import NOISE, SOME_HEAT, Problem, rules_of
from pinchworks.lp.transshipment import Clock, Flow, LeastCost, OutOfTime, member_flows
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Evaporator, Kind, Plant
from pinchworks.model.evaporators import load_name
from pinchworks.model.expand import approach_warnings, expand
from pinchworks.thermal.cascade import heat_cascade
from pinchworks.tolerances import AREA_TOLERANCE


@dataclass(frozen=True, slots=True)
class Match:
    hot: str
    cold: str
    duty: float


@dataclass(frozen=True, slots=True)
class Interval:
    upper: float
    lower: float
    marginal_cost: float | None
    marginal_heating: float | None
    matches: Sequence[Match]


@dataclass(frozen=True, slots=True)
class UtilityUse:
    name: str
    kind: Kind
    duty: float
    mass_flow: float | None
    annual_cost: float | None


@dataclass(frozen=True, slots=True)
class Totals:
    hot_utility: float
    cold_utility: float
    utility_cost: float | None


@dataclass(frozen=True, slots=True)
class Optimum(Totals):
    objective: str
    steam_flow: float | None
    proven_optimal: bool
    match_bound: int | None
    free_target: Totals
    constraint_cost: Totals
    utilities: Sequence[UtilityUse]
    matches: Sequence[Match]
    intervals: Sequence[Interval]
    evaporators: Sequence[SolvedTrain]
    warnings: Sequence[Message]

    @property
    def match_count(self) -> int:
        return len(self.matches)


LEAST_LP_SECONDS = 30.0  # the LP has no answer until it ends, so a shorter limit binds only the search
AGREEMENT = 1e-5  # between the LP's load and the exact model's


def solve_lp(
    plant: Plant,
    *,
    objective: Literal["utility_cost", "matches"] = "utility_cost",
    respect_areas: bool = False,
    time_limit: float = 60.0,
    control: Control | None = None,
) -> Optimum:
    """The least utility cost under the plant's match rules, with the bleeds that may be chosen."""
    control, started = control or Control(), time.monotonic()
    clock = Clock(control, max(time_limit, LEAST_LP_SECONDS), started)
    problem = Problem(plant)
    free, best = _least_costs(problem, respect_areas, clock)
    if objective != "matches":  # a search reports by its time limit
        control.report(0.8)
    trains = _exact_trains(best, respect_areas)
    marginal_costs = best.marginals(problem.prices) if problem.is_priced else [None] * len(problem.intervals)
    marginal_heating = best.marginals(problem.heating)
    flows, bound, is_proven = member_flows(best), None, best.is_settled
    warnings = [*plant.assumptions, *problem.assumptions(), *_remarks(plant, objective, respect_areas)]
    if objective == "matches":
        flows, bound, is_fewest, notes = fewest_matches(best, flows, Clock(control, time_limit, started))
        is_proven, warnings = is_proven and is_fewest, warnings + notes
    for train, state in zip(plant.evaporators, trains, strict=True):
        warnings += (*state.warnings, *approach_warnings(plant, train, state))

    matches, by_interval = _matches(problem, flows)
    uses = _uses(problem, matches)
    totals = _totals(uses)
    free_target = (
        totals if free is best else _totals(_uses(problem, _matches(problem, member_flows(free))[0]))
    )
    warnings += _extra_heating(problem, free_target.hot_utility)
    steam_flows = [use.mass_flow for use in uses if use.kind == "hot" and use.duty]
    bounds = (problem.intervals.upper.tolist(), problem.intervals.lower.tolist())
    return Optimum(
        totals.hot_utility,
        totals.cold_utility,
        totals.utility_cost,
        objective=objective,
        steam_flow=None if None in steam_flows else sum(filter(None, steam_flows)),
        proven_optimal=is_proven,
        match_bound=bound,
        free_target=free_target,
        constraint_cost=_excess(totals, free_target),
        utilities=uses,
        matches=matches,
        intervals=list(map(Interval, *bounds, marginal_costs, marginal_heating, by_interval)),
        evaporators=trains,
        warnings=warnings,
    )


def require_feasible(plant: Plant, control: Control, seconds: float) -> None:
    """Raises `Refusal`, with the utility or the rules at fault, if it can prove that no network exists."""
    try:
        problem = Problem(plant)
    except Refusal:
        return  # too large for the model, which proves nothing
    with suppress(OutOfTime):
        _least_costs(problem, False, Clock(control, seconds, time.monotonic()))


def _least_costs(problem: Problem, respect_areas: bool, clock: Clock) -> tuple[LeastCost, LeastCost]:
    """Without the rules, and with them."""
    free = LeastCost(problem, (), clock)
    if not free.is_feasible:
        raise utility_refusal(free)
    rules = rules_of(problem, respect_areas)
    best = LeastCost(problem, rules, clock) if rules else free
    if not best.is_feasible:
        _exact_trains(free, respect_areas=False)  # a train that cannot work at all is no fault of the rules
        raise rule_refusal(problem, rules, clock)
    return free, best


def _exact_trains(best: LeastCost, respect_areas: bool) -> list[SolvedTrain]:
    """The evaporator model, at the chosen bleeds, has the last word."""
    problem, solved = best.problem, []
    loads = {
        node.side.name: duty * problem.unit for node, duty in zip(problem.nodes, best.duties, strict=True)
    }
    for train in best.chosen_trains():
        state = problem.fixed_trains.get(train.name) or solve_train(train)
        gap = abs(loads[load_name(train.name)] - state.steam_duty)
        if gap > AGREEMENT * state.steam_duty + 10 * NOISE * problem.unit:
            raise Refusal(f"The bleeds of evaporator '{train.name}' did not settle. Fix some of them.")
        if respect_areas:
            _check_areas(train, state)
        solved.append(state)
    return solved


def _check_areas(train: Evaporator, state: SolvedTrain) -> None:
    for effect in state.effects:
        if effect.installed_area is not None and effect.area > effect.installed_area * (1 + AREA_TOLERANCE):
            raise Refusal(
                effect_title(train, effect.number), " needs ", Amount(effect.area, "area"),
                ", more than its installed area of ", Amount(effect.installed_area, "area"), ".",
            )  # fmt: skip


def _remarks(plant: Plant, objective: str, respect_areas: bool) -> Iterator[Message]:
    rules = plant.constraints.stream_rules
    unread = [name for name in ("max_series", "max_branches") if any(getattr(rule, name) for rule in rules)]
    if any(rule.max_exchangers for rule in rules):
        if objective == "matches":
            yield Message(
                "`max_exchangers` limits each stream's matches; a match may need several exchangers."
            )
        else:
            unread.insert(0, "max_exchangers")
    if unread:
        names = ", ".join(f"`{name}`" for name in unread)
        yield Message(
            f"This model lays out no network, so it leaves {names} to `evaluation` and `synthesis`."
        )
    if any(not rule.min_duty for rule in plant.constraints.required_matches):
        yield Message(
            f"A required match with no `min_duty` carries {SOME_HEAT:.2%} or more of its smallest stream."
        )
    if respect_areas and all(effect.area is None for train in plant.evaporators for effect in train.effects):
        yield Message("`respect_areas` binds nothing: no effect has an `area`.")


def _extra_heating(problem: Problem, heating: float) -> Iterator[Message]:
    """Glides and prices can make more than the least heating the cheapest. Free bleeds have no one target."""
    if problem.free_trains or not problem.plant.utilities:
        return
    target = heat_cascade(expand(problem.plant, list(problem.fixed_trains.values()))).hot_utility
    if heating - target > 100 * NOISE * problem.unit:
        yield Message(
            "At these utilities' temperatures and prices, `free_target` takes ",
            Amount(heating - target, "power"),
            " more heating, and as much more cooling, than the problem table.",
        )


def _matches(problem: Problem, flows: Sequence[Flow]) -> tuple[list[Match], list[list[Match]]]:
    """In all and by interval, in the order of the plant's streams."""
    names = [node.side.name for node in problem.nodes]
    totals: dict[tuple[str, str], float] = defaultdict(float)
    parts: list[dict[tuple[str, str], float]] = [defaultdict(float) for _ in range(len(problem.intervals))]
    for hot, cold, interval, heat in sorted(flows):
        totals[names[hot], names[cold]] += heat * problem.unit
        parts[interval][names[hot], names[cold]] += heat * problem.unit

    def listed(duties: dict[tuple[str, str], float]) -> list[Match]:
        return [Match(*pair, duty) for pair, duty in duties.items() if totals[pair] > NOISE * problem.unit]

    return listed(totals), [listed(part) for part in parts]


def _uses(problem: Problem, matches: Sequence[Match]) -> list[UtilityUse]:
    duties: dict[str, float] = defaultdict(float)
    for match in matches:
        duties[match.hot] += match.duty
        duties[match.cold] += match.duty
    return [
        UtilityUse(
            utility.name,
            utility.kind,
            duties[utility.name],
            steam.mass_flow_of(utility, duties[utility.name]) if utility in problem.plant.utilities else None,
            None if utility.annual_price is None else utility.annual_price * duties[utility.name],
        )
        for utility in problem.utilities
    ]


def _totals(uses: Sequence[UtilityUse]) -> Totals:
    costs = [use.annual_cost for use in uses if use.annual_cost is not None]
    heating, cooling = (sum(use.duty for use in uses if use.kind == kind) for kind in ("hot", "cold"))
    return Totals(heating, cooling, sum(costs) if costs else None)


def _excess(totals: Totals, free: Totals) -> Totals:
    def over(figure: float, target: float) -> float:
        return figure - target if abs(figure - target) > 1e-9 * abs(target) else 0.0

    cost = None if totals.utility_cost is None else over(totals.utility_cost, free.utility_cost or 0.0)
    return Totals(
        over(totals.hot_utility, free.hot_utility), over(totals.cold_utility, free.cold_utility), cost
    )
