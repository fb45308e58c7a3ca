"""The `lp` analysis, from the plant to its result."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from pinchworks.control import Control, Deadline
from pinchworks.evaporation import SolvedTrain, solve_train
from pinchworks.evaporation.checks import effect_title
from pinchworks.lp.conflicts import rule_refusal, utility_refusal
from pinchworks.lp.glides import glide_warnings, require_parallel_utilities
from pinchworks.lp.matches import fewest_matches
from pinchworks.lp.minimum_cost import MinimumCost
from pinchworks.lp.problem import NOISE, Problem, TooLarge, rules_of
from pinchworks.lp.transshipment import Flow, OutOfTime
from pinchworks.messages import Amount, InvalidArgument, Message, Refusal, require_choice
from pinchworks.model import Evaporator, Plant
from pinchworks.model.evaporators import load_name
from pinchworks.model.expand import expand, require_plant, train_warnings
from pinchworks.model.policy import TOKEN_DUTY, SoftTarget, UtilityLoad, extra_heating_warning
from pinchworks.steam import may_be_steam
from pinchworks.thermal.cascade import heat_flows
from pinchworks.thermal.intervals import accumulated
from pinchworks.tolerances import AREA_TOLERANCE

Objective = Literal["utility_cost", "matches"]

MIN_LP_SECONDS = 30.0  # an LP has no answer until it ends, so a shorter limit binds only the search
TRAIN_AGREEMENT = 1e-5  # between a train's load in the linear program and in its exact model


@dataclass(frozen=True, slots=True)
class Match:
    """The heat, in kW, that a hot stream or utility gives to a cold one."""

    hot: str
    cold: str
    duty: float


@dataclass(frozen=True, slots=True)
class Interval:
    """A shifted temperature interval in degC, with what one more kW of demand there would add."""

    upper: float
    lower: float
    marginal_cost: float | None
    marginal_heating: float | None
    matches: Sequence[Match]


@dataclass(frozen=True, slots=True)
class Totals:
    """Hot and cold utility in kW, and the annual cost of those that have a price."""

    hot_utility: float
    cold_utility: float
    utility_cost: float | None


@dataclass(frozen=True, slots=True)
class Optimum(Totals):
    """The result of `solve_lp`. `free_target` is the optimum without rules; they add `constraint_cost`."""

    objective: str
    steam_flow: float | None
    power: float
    annual_power_cost: float | None  # a part of `utility_cost`, if it is known
    proven_optimal: bool
    match_bound: int | None
    free_target: Totals
    constraint_cost: Totals
    utilities: Sequence[UtilityLoad]
    soft_targets: Sequence[SoftTarget]
    matches: Sequence[Match]
    intervals: Sequence[Interval]
    evaporators: Sequence[SolvedTrain]
    warnings: Sequence[Message]

    @property
    def match_count(self) -> int:
        return len(self.matches)


def solve_lp(
    plant: Plant,
    *,
    objective: Objective = "utility_cost",
    respect_areas: bool = False,
    time_limit: float = 60.0,
    control: Control | None = None,
) -> Optimum:
    """The minimum utility cost under the plant's match rules, with the best evaporator bleeds.

    This is the transshipment model of Papoulias and Grossmann (1983). With q(h, c, k) the heat that cold side
    c takes from hot side h in temperature interval k::

        minimise    the sum of price x duty, over the utilities
        such that   every stream's heat is balanced in every interval, and passes only downwards
                    q(h, c, k) = 0 for a forbidden match, and the sum of q >= min_duty for a required one

    Parameters
    ----------
    plant : Plant
    objective : {"utility_cost", "matches"}
        With "matches", it goes on to find the minimum number of matches at that cost.
    respect_areas : bool
        No evaporator effect may need more than its installed area.
    time_limit : float
        In seconds. The search for matches then returns its best; the linear programs get at least 30 s.
    control : Control, optional
        To follow the progress, or to cancel.

    Returns
    -------
    Optimum

    Raises
    ------
    Refusal
        If there is no solution. It names the utility, or a minimal set of rules that conflict.

    Examples
    --------
    >>> from pinchworks.model import Constraints, MatchRule, Stream
    >>> streams = [Stream.linear("product", 150, 50, 2), Stream.linear("feed", 60, 160, 2)]
    >>> rules = Constraints(forbidden_matches=(MatchRule("product", "feed"),))
    >>> optimum = solve_lp(Plant(streams, dt_min=10, constraints=rules))
    >>> round(optimum.hot_utility), round(optimum.free_target.hot_utility)
    (200, 40)
    """
    require_plant(plant)
    require_choice("`objective`", objective, get_args(Objective))
    if not time_limit > 0:
        raise InvalidArgument(f"`time_limit` must be positive, but is {time_limit}.")
    control = control or Control()
    search_deadline = Deadline(control, time_limit, progress=(0.0, 1.0))
    problem = Problem(plant)
    free, best = minimum_costs(problem, respect_areas, Deadline(control, max(time_limit, MIN_LP_SECONDS)))
    if objective != "matches":  # a search reports by its time limit
        control.report(0.8)
    trains, marginals, fixed = exact_trains(best, respect_areas), best.marginals(), best.with_outlets()
    flows, bound, is_proven = best.flows(), None, best.is_converged
    warnings = [*problem.known.assumptions, *problem.warnings(), *_remarks(plant, objective, respect_areas)]
    if objective == "matches":
        start = best if fixed is problem else MinimumCost(fixed, best.rules, best.deadline)
        flows, bound, is_fewest, notes = fewest_matches(start, flows, search_deadline)
        is_proven, warnings = is_proven and is_fewest, warnings + notes
    for train, state in zip(plant.evaporators, trains, strict=True):
        if train.name not in problem.fixed_trains:
            warnings += train_warnings(problem.known, train, state)

    duties = np.zeros(len(problem.sides))
    for flow in flows:
        duties[flow.hot] += flow.heat
        duties[flow.cold] += flow.heat
    loads, powered = loads_of(fixed, duties), _with_power(best)
    totals = _totals(loads, powered)
    free_target = (
        totals if free is best else _totals(loads_of(free.with_outlets(), free.duties), _with_power(free))
    )
    warnings += (*fixed.prices.warnings([load.duty for load in loads]), *_extra_heating(free))
    warnings += glide_warnings(expand(plant, trains), fixed.prices, [load.duty for load in loads])
    others = {utility.name for utility in fixed.prices.utilities if not may_be_steam(utility)}
    steam_flows = [
        load.mass_flow for load in loads if load.kind == "hot" and load.duty and load.name not in others
    ]
    matches, by_interval = matches_of(problem, flows)
    return Optimum(
        totals.hot_utility,
        totals.cold_utility,
        totals.utility_cost,
        objective=objective,
        steam_flow=None if None in steam_flows else sum(filter(None, steam_flows)),
        power=powered.power,
        annual_power_cost=powered.annual_power_cost,
        proven_optimal=is_proven,
        match_bound=bound,
        free_target=free_target,
        constraint_cost=_excess(totals, free_target),
        utilities=loads,
        soft_targets=fixed.soft_targets,
        matches=matches,
        intervals=list(
            map(Interval, problem.upper.tolist(), problem.lower.tolist(), *marginals, by_interval)
        ),
        evaporators=trains,
        warnings=warnings,
    )


def require_feasible(plant: Plant, control: Control, seconds: float) -> None:
    """Raises `Refusal`, with the utility or the rules at fault, if it can prove that no network exists."""
    with suppress(TooLarge, OutOfTime):  # which prove nothing
        minimum_costs(Problem(plant), False, Deadline(control, seconds))
    require_parallel_utilities(expand(plant), control)


def minimum_costs(
    problem: Problem, respect_areas: bool, deadline: Deadline
) -> tuple[MinimumCost, MinimumCost]:
    """Without the rules, and with them."""
    free = MinimumCost(problem, (), deadline)
    if not free.is_feasible:
        raise utility_refusal(free)
    rules = rules_of(problem, respect_areas)
    best = MinimumCost(problem, rules, deadline) if rules else free
    if not best.is_feasible:
        exact_trains(free, respect_areas=False)  # a train that cannot work at all is no fault of the rules
        raise rule_refusal(problem, rules, deadline)
    return free, best


def exact_trains(best: MinimumCost, respect_areas: bool) -> list[SolvedTrain]:
    """The results come from the exact evaporator model, at the chosen bleeds."""
    problem, solved = best.problem, []
    loads = {side.name: duty * problem.unit for side, duty in zip(problem.sides, best.duties, strict=True)}
    for train in best.chosen_trains():
        state = problem.fixed_trains.get(train.name) or solve_train(train)
        gap = abs(loads[load_name(train.name)] - state.steam_duty)
        if gap > TRAIN_AGREEMENT * state.steam_duty + 10 * NOISE * problem.unit:
            raise Refusal(f"The bleeds of evaporator '{train.name}' did not converge. Fix some of them.")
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
            f"A required match with no `min_duty` carries {TOKEN_DUTY:.1%} or more of its smallest stream."
        )
    if respect_areas and all(effect.area is None for train in plant.evaporators for effect in train.effects):
        yield Message("`respect_areas` binds nothing: no effect has an `area`.")


def _extra_heating(free: MinimumCost) -> Iterator[Message]:
    """Glides and prices can make it cheapest to use more than the minimum hot utility."""
    problem = free.problem
    if problem.free_trains:  # with free bleeds there is no one problem table
        return
    deficits = (np.where(problem.is_hot, -1.0, 1.0) * ~problem.is_utility) @ free.heats()
    minimum = heat_flows(accumulated(deficits[::-1]))[-1]
    if (extra := free.duties[problem.is_hot & problem.is_utility].sum() - minimum) > 100 * NOISE:
        yield extra_heating_warning(extra * problem.unit)


def matches_of(problem: Problem, flows: Sequence[Flow]) -> tuple[list[Match], list[list[Match]]]:
    """In all and by interval, in the order of the plant's streams."""
    names = [side.name for side in problem.sides]
    totals: dict[tuple[str, str], float] = defaultdict(float)
    parts: list[dict[tuple[str, str], float]] = [defaultdict(float) for _ in range(len(problem.intervals))]
    for hot, cold, interval, heat in sorted(flows):
        totals[names[hot], names[cold]] += heat * problem.unit
        parts[interval][names[hot], names[cold]] += heat * problem.unit

    def as_matches(duties: dict[tuple[str, str], float]) -> list[Match]:
        return [Match(*pair, duty) for pair, duty in duties.items() if totals[pair] > NOISE * problem.unit]

    return as_matches(totals), [as_matches(part) for part in parts]


def loads_of(problem: Problem, duties: np.ndarray) -> list[UtilityLoad]:
    """From the duties by side, in the model's unit."""
    in_kw = (np.where(duties > NOISE, duties, 0.0)[problem.is_utility] * problem.unit).tolist()
    loads = map(UtilityLoad.of, problem.prices.utilities, in_kw)
    given = len(problem.plant.utilities)
    return [load if index < given else replace(load, mass_flow=None) for index, load in enumerate(loads)]


def _with_power(optimum: MinimumCost) -> Plant:
    """The plant with the power of all its compressors, at the chosen bleeds."""
    problem = optimum.problem
    free = (
        t for t in optimum.chosen_trains() if t.compress_to is not None and t.name not in problem.fixed_trains
    )
    return replace(problem.known, power=problem.known.power + sum(solve_train(train).power for train in free))


def _totals(loads: Sequence[UtilityLoad], plant: Plant) -> Totals:
    costs = [load.annual_cost for load in loads if load.annual_cost is not None]
    costs += filter(None, [plant.annual_power_cost])
    heating, cooling = (sum(load.duty for load in loads if load.kind == kind) for kind in ("hot", "cold"))
    return Totals(heating, cooling, sum(costs) if costs else None)


def _excess(totals: Totals, free: Totals) -> Totals:
    def over(figure: float, target: float) -> float:
        return figure - target if abs(figure - target) > 1e-9 * abs(target) else 0.0

    cost = None if totals.utility_cost is None else over(totals.utility_cost, free.utility_cost or 0.0)
    return Totals(
        over(totals.hot_utility, free.hot_utility), over(totals.cold_utility, free.cold_utility), cost
    )
