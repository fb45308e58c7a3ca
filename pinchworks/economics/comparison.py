"""Alternatives against a baseline."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

from pinchworks import steam
from pinchworks.control import Cancelled, Control, Deadline
from pinchworks.economics.investment import (
    CashFlowYear,
    ExchangerChange,
    Investment,
    NewSplit,
    Returns,
    cash_flow,
    price_changes,
    price_splits,
    returns_of,
)
from pinchworks.economics.quotes import FittedLaw, fit_law, fit_warnings
from pinchworks.evaporation import solve_train
from pinchworks.heat_pumps.cycle import with_pumps_as_streams
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Alternative, Costs, Plant, Utility
from pinchworks.model.costs import operating_cost, total
from pinchworks.model.expand import expand
from pinchworks.model.plant import require_plant
from pinchworks.model.policy import UtilityLoad
from pinchworks.networks import SizedNetwork, Violation, size
from pinchworks.networks.sizing import cost_warnings

Parameter = Literal["energy_price", "investment"]
RankedBy = Literal["npv", "payback_years"]


@dataclass(frozen=True, slots=True)
class UtilitySaving:
    """What an alternative saves of one utility in a year."""

    name: str
    baseline_duty: float
    duty: float
    energy_saved: float  # kWh a year
    tonnes_saved: float | None
    annual_saving: float | None
    co2_saved: float | None  # tonnes a year


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Returns):
    """The returns after the energy prices or the investment change by a fraction."""

    parameter: Parameter
    change: float
    investment: float
    annual_saving: float


@dataclass(frozen=True)
class Case:
    """The baseline or an alternative, by itself."""

    name: str
    feasible: bool | None  # None where there is no network to evaluate
    violations: list[Violation]
    hot_utility: float
    cold_utility: float
    power: float
    annual_operating_cost: float | None
    annual_maintenance: float


@dataclass(frozen=True, kw_only=True)
class Savings(Case):
    """What an alternative saves against the baseline."""

    utilities: list[UtilitySaving]
    power_saving: float | None
    utility_saving: float | None  # power included
    maintenance_saving: float
    annual_saving: float | None
    co2_saved: float | None


@dataclass(frozen=True, kw_only=True)
class Appraisal(Returns, Savings):
    """An alternative's savings, with its investment and the returns on that."""

    investment: float | None
    changes: list[ExchangerChange]
    new_splits: list[NewSplit]
    cash_flow: list[CashFlowYear]
    sensitivity: list[Sensitivity]
    rank: int | None = None


@dataclass(frozen=True, slots=True)
class Economics:
    """The baseline, the ranked alternatives and the fitted cost law. None is a figure that is unknown."""

    baseline: Case | None
    alternatives: list[Appraisal]
    ranking: list[str]
    ranked_by: RankedBy | None
    fitted_law: FittedLaw | None
    warnings: list[Message]

    @property
    def best(self) -> Appraisal | None:
        return next((appraisal for appraisal in self.alternatives if appraisal.rank == 1), None)


SENSITIVITY_CHANGES = (-0.5, -0.25, 0.25, 0.5)
SECONDS_IN_AN_HOUR = 3600.0
KG_IN_A_TONNE = 1000.0
SAME_DUTY = 1e-9  # relative: a smaller saving is rounding error


class Option(NamedTuple):
    """The baseline or an alternative, as it was given and as it runs."""

    given: Alternative
    loads: Sequence[UtilityLoad]  # of every utility
    network: SizedNetwork | None
    case: Case


def compare(
    plant: Plant,
    *,
    sensitivity_changes: Sequence[float] = SENSITIVITY_CHANGES,
    control: Control | None = None,
) -> Economics:
    """Compares investment alternatives with a baseline, and fits a cost law to vendors' quotes.

    Each alternative gets its annual saving, payback, net present value and internal rate of return; see
    `returns_of`. They are ranked by NPV if `plant.costs.years` is given, and otherwise by payback.

    Parameters
    ----------
    plant : Plant
        With `alternatives` and a `baseline`, or `quotes`, or both.
    sensitivity_changes : sequence of float
        Fractions by which the energy prices, and then the investment, are varied.
    control : Control, optional

    Returns
    -------
    Economics

    Examples
    --------
    >>> plant = Plant(
    ...     utilities=[Utility("steam", "hot", 180, 180, annual_price=200)],
    ...     baseline=Alternative("today", {"steam": 1000}),
    ...     alternatives=(Alternative("preheater", {"steam": 700}, investment=90_000),),
    ... )
    >>> best = compare(plant).best
    >>> best.name, best.annual_saving, best.payback_years
    ('preheater', 60000.0, 1.5)
    """
    require_plant(plant)
    if plant.baseline is None:
        if plant.alternatives:
            raise Refusal("The alternatives need a `baseline` to be compared with.")
        law = fit_law(plant.quotes) if plant.quotes else None
        return Economics(None, [], [], None, law, list(fit_warnings(law)) if law else [])
    plant, options = evaluate_options(plant, control or Control())
    savings = [savings_of(plant, options[0], other) for other in options[1:]]
    return appraised(plant, options, savings, sensitivity_changes)


def evaluate_options(plant: Plant, control: Control) -> tuple[Plant, list[Option]]:
    """The plant, expanded as far as they need, and its baseline and alternatives each by itself."""
    options = [option for option in (plant.baseline, *plant.alternatives) if option]
    plant = with_pumps_as_streams(plant)
    if any(option.network for option in options):
        plant = expand(plant)
    elif any(option.power is None for option in options):
        compressed = tuple(train for train in plant.evaporators if train.compress_to is not None)
        plant = replace(plant, power=plant.power + sum(solve_train(train).power for train in compressed))
    evaluated = []
    for index, option in enumerate(options):
        if control.should_stop():
            raise Cancelled
        control.report(index / len(options))
        evaluated.append(_evaluate(_as_built(plant, option), option, Deadline(control)))
    return plant, evaluated


def appraised(
    plant: Plant, options: Sequence[Option], savings: Sequence[Savings], changes: Sequence[float]
) -> Economics:
    """The returns and the ranking, from the baseline and the alternatives, and what each of those saves."""
    baseline, *others = options
    appraisals = [_appraise(plant, baseline, *each, changes) for each in zip(others, savings, strict=True)]
    ranked_by: RankedBy = "payback_years" if plant.costs.years is None else "npv"
    ranking = _rank(appraisals, ranked_by)
    ranks = {name: rank for rank, name in enumerate(ranking, 1)}
    appraisals = [replace(appraisal, rank=ranks.get(appraisal.name)) for appraisal in appraisals]
    law = fit_law(plant.quotes) if plant.quotes else None
    warnings = [
        *(fit_warnings(law) if law else ()),
        *plant.assumptions,
        *_warnings(plant, options, appraisals),
    ]
    return Economics(baseline.case, appraisals, ranking, ranked_by, law, warnings)


def _as_built(plant: Plant, option: Alternative) -> Plant:
    """A network has the heat pumps that it connects. An alternative by duties, with no `power`, has all."""
    if option.network:
        return plant.with_pumps_of({side for e in option.network.exchangers for side in (e.hot, e.cold)})
    return plant.with_pumps_of(()) if option is plant.baseline or option.power is not None else plant


def _evaluate(plant: Plant, option: Alternative, control: Control) -> Option:
    network, given = None, option.duties or {}
    if option.network:
        try:
            network = size(replace(plant, network=option.network, assumptions=()), control)
        except Refusal as refusal:
            raise Refusal(f"In '{option.name}': ", refusal.message) from None
    if unknown := sorted(given.keys() - {utility.name for utility in plant.utilities}):
        raise Refusal(f"'{option.name}' has a duty for {listed(unknown)}, but the plant has no such utility.")
    loads = (
        network.utilities if network else [UtilityLoad.of(u, given.get(u.name, 0.0)) for u in plant.utilities]
    )
    power = plant.power if option.power is None else option.power
    costs = [load.annual_cost for load in loads if load.duty]
    case = Case(
        option.name,
        network.feasible if network else None,
        network.violations if network else [],
        sum(load.duty for load in loads if load.kind == "hot"),
        sum(load.duty for load in loads if load.kind == "cold"),
        power,
        total((*costs, replace(plant, power=power).annual_power_cost or 0.0)),
        option.annual_maintenance,
    )
    return Option(option, loads, network, case)


def utility_saving(utility: Utility, before: UtilityLoad, after: UtilityLoad, hours: float) -> UtilitySaving:
    """What a change of its load saves in so many hours."""
    saved = 0.0 if math.isclose(before.duty, after.duty, rel_tol=SAME_DUTY) else before.duty - after.duty
    energy, flow, emission = saved * hours, steam.mass_flow_of(utility, saved), utility.emission_factor
    money = operating_cost(utility, saved)
    if utility.soft_from is not None:  # its flow and its bill depend on its return temperature too
        flow = total((before.mass_flow, after.mass_flow and -after.mass_flow))
        money = total((before.annual_cost, after.annual_cost and -after.annual_cost))
    return UtilitySaving(
        utility.name,
        before.duty,
        after.duty,
        energy,
        None if flow is None else flow * hours * SECONDS_IN_AN_HOUR / KG_IN_A_TONNE,
        money,
        None if emission is None else energy * emission / KG_IN_A_TONNE,
    )


def _investment(plant: Plant, baseline: Option, other: Option, splits: Sequence[NewSplit]) -> Investment:
    """Net of what staying with the baseline would cost."""
    today, then = (_as_built(plant, option.given).installed_pumps for option in (baseline, other))
    pumps = sum(pump.capital_cost for pump in then if pump not in today)
    priced = Investment(0.0 if pumps else None, [])
    if other.network:
        priced = price_changes(plant.costs, baseline.network, other.network)
    built = total((priced.cost, pumps, *(split.cost for split in splits)))
    cost = built if other.given.investment is None else other.given.investment
    return Investment(None if cost is None else cost - (baseline.given.investment or 0.0), priced.changes)


def savings_of(plant: Plant, baseline: Option, other: Option) -> Savings:
    """What an alternative saves in the plant's hours."""
    costs = plant.costs
    utilities = [
        utility_saving(utility, before, after, costs.hours_per_year)
        for utility, before, after in zip(plant.utilities, baseline.loads, other.loads, strict=True)
    ]
    power_saved, factor = baseline.case.power - other.case.power, plant.electricity.emission_factor
    on_power = replace(plant, power=power_saved).annual_power_cost
    on_utilities = total((*(saving.annual_saving for saving in utilities), on_power))
    on_maintenance = baseline.case.annual_maintenance - other.case.annual_maintenance
    annual_saving = total((on_utilities, on_maintenance))
    emissions = [saving.co2_saved for saving in utilities if saving.co2_saved is not None]
    if factor is not None:
        emissions.append(power_saved * costs.hours_per_year * factor / KG_IN_A_TONNE)
    return Savings(
        **vars(other.case),
        utilities=utilities,
        power_saving=on_power,
        utility_saving=on_utilities,
        maintenance_saving=on_maintenance,
        annual_saving=annual_saving,
        co2_saved=sum(emissions) if emissions else None,
    )


def _appraise(
    plant: Plant, baseline: Option, other: Option, savings: Savings, changes: Sequence[float]
) -> Appraisal:
    costs, network = plant.costs, other.given.network
    splits = price_splits(costs, baseline.given.network, network) if network else []
    investment = _investment(plant, baseline, other, splits)
    on_utilities, on_maintenance = savings.utility_saving, savings.maintenance_saving
    return Appraisal(
        **vars(savings),
        **vars(returns_of(investment.cost, savings.annual_saving, costs)),
        investment=investment.cost,
        changes=investment.changes,
        new_splits=splits,
        cash_flow=cash_flow(investment.cost, savings.annual_saving, costs),
        sensitivity=list(_sensitivity(investment.cost, on_utilities, on_maintenance, costs, changes)),
    )


def _sensitivity(
    investment: float | None,
    on_utilities: float | None,
    on_maintenance: float,
    costs: Costs,
    changes: Sequence[float],
) -> Iterator[Sensitivity]:
    if investment is None or on_utilities is None:
        return
    for parameter in get_args(Parameter):
        for change in changes:
            outlay = investment * (1 + change * (parameter == "investment"))
            saving = on_utilities * (1 + change * (parameter == "energy_price")) + on_maintenance
            returns = vars(returns_of(outlay, saving, costs))
            yield Sensitivity(
                **returns, parameter=parameter, change=change, investment=outlay, annual_saving=saving
            )


def _rank(appraisals: Sequence[Appraisal], ranked_by: RankedBy) -> list[str]:
    """The names of those that are feasible and fully priced, best first."""

    def order(appraisal: Appraisal) -> tuple[float, float]:
        payback = appraisal.payback_years
        by_payback = math.inf if payback is None else payback
        first = -(appraisal.npv or 0.0) if ranked_by == "npv" else by_payback
        return first, -(appraisal.annual_saving or 0.0)

    eligible = (
        appraisal
        for appraisal in appraisals
        if appraisal.feasible is not False and None not in (appraisal.investment, appraisal.annual_saving)
    )
    return [appraisal.name for appraisal in sorted(eligible, key=order)]


def _warnings(
    plant: Plant, evaluated: Sequence[Option], appraisals: Sequence[Appraisal]
) -> Iterator[Message]:
    baseline, *others = evaluated
    if baseline.case.violations:
        first = baseline.case.violations[0].detail
        yield Message(
            f"The baseline '{baseline.case.name}' is itself infeasible; see its `violations`. ", first
        )
    for other, appraisal in zip(others, appraisals, strict=True):
        yield from _alternative_warnings(baseline, other, appraisal)
    savings = [saving for appraisal in appraisals for saving in appraisal.utilities if saving.energy_saved]
    if names := list(dict.fromkeys(saving.name for saving in savings if saving.annual_saving is None)):
        yield Message(f"No price is given for {listed(names)}, so savings that involve it are unknown.")
    has_factors = any(utility.emission_factor is not None for utility in plant.utilities)
    if has_factors and (names := list(dict.fromkeys(s.name for s in savings if s.co2_saved is None))):
        yield Message(f"The CO2 saved leaves out {listed(names)}, for want of an `emission_factor`.")
    yield from _power_warnings(plant, evaluated)
    unpriced = {appraisal.name for appraisal in appraisals if appraisal.investment is None}
    for option in evaluated:
        yield from _network_warnings(plant.costs, option, option.case.name in unpriced)


def _power_warnings(plant: Plant, evaluated: Sequence[Option]) -> Iterator[Message]:
    electricity, powers = plant.electricity, {option.case.power for option in evaluated}
    assumed = [option.case for option in evaluated if option.given.power is None and not option.network]
    for power in dict.fromkeys(case.power for case in assumed if case.power):
        names = [case.name for case in assumed if case.power == power]
        yield Message(
            f"No `power` is given for {listed(names)}, so the ",
            Amount(power, "power"),
            " of the plant's compressors is counted. Give 0 for a case that runs without them.",
        )
    if any(powers) and electricity.price is None:
        yield Message(
            "`electricity.price` is not given, so operating costs leave out the power, and a saving that"
            " involves it is unknown."
        )
    has_factors = any(utility.emission_factor is not None for utility in plant.utilities)
    if len(powers) > 1 and has_factors and electricity.emission_factor is None:
        yield Message("The CO2 saved leaves out the power, for want of `electricity.emission_factor`.")


def _network_warnings(costs: Costs, option: Option, unpriced: bool) -> Iterator[Message]:
    """Why a network's own costs are null matters only where its investment could not be priced."""
    if network := option.network:
        on_costs = {str(note) for note in cost_warnings(costs, network.exchangers, network.utilities)}
        for note in network.warnings:
            if unpriced or str(note) not in on_costs:
                yield Message(f"In '{option.case.name}': ", note)


def _alternative_warnings(baseline: Option, other: Option, appraisal: Appraisal) -> Iterator[Message]:
    name = other.case.name
    if other.case.violations:
        yield Message(f"'{name}' is infeasible, and is not ranked. ", other.case.violations[0].detail)
    if appraisal.investment is None:
        unpriced = [change.name for change in appraisal.changes if change.cost is None]
        why = f", and {listed(unpriced)} cannot be priced" if unpriced else ""
        yield Message(f"'{name}' has no `investment`{why}: it has no returns, and is not ranked.")
    elif other.network and not baseline.network and other.given.investment is None:
        yield Message(f"The baseline has no network, so every exchanger of '{name}' is priced as new.")
