"""The `heat-pumps` analysis: the pumps that were chosen, and what they save."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from itertools import chain
from operator import attrgetter

import numpy as np

from pinchworks.control import Control, Deadline
from pinchworks.economics.comparison import KG_IN_A_TONNE, SECONDS_IN_AN_HOUR, UtilitySaving, utility_saving
from pinchworks.economics.investment import Returns, returns_of
from pinchworks.heat_pumps.cycle import cycle_of
from pinchworks.heat_pumps.placing import NOTABLE, PumpPlacer, pump_contribution
from pinchworks.heat_pumps.program import Operation
from pinchworks.highs import Floats
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import HeatPump, Plant
from pinchworks.model.cases import CasePlant, case_plants, in_case, naming_case
from pinchworks.model.costs import total
from pinchworks.model.expand import expand, require_plant
from pinchworks.model.policy import SoftTarget, UtilityLoad
from pinchworks.targeting.placement import Placement, network_warnings, place_utilities
from pinchworks.targeting.targets import standing_warnings
from pinchworks.thermal.cascade import Cascade, Pinch
from pinchworks.thermal.profile import Curve

IN_TURN = Message(
    "The pumps were placed in turn until none could gain. That is not proven to be the best set."
)
ONE_PROCESS = Message(
    "The zones are taken as one process, in which any two streams may exchange heat. To place a pump within"
    " one zone, give that zone's streams alone."
)


@dataclass(frozen=True, slots=True)
class PlacedPump:
    """A heat pump as it was chosen, in degC, kW, kPa and kg/s. One that is not built has a duty of 0."""

    name: str
    refrigerant: str | None
    duty: float = 0.0
    evaporator_duty: float = 0.0
    power: float = 0.0
    capital_cost: float = 0.0
    t_evaporation: float | None = None
    t_condensation: float | None = None
    shifted_evaporation: float | None = None
    shifted_condensation: float | None = None
    cop: float | None = None
    evaporation_pressure: float | None = None
    condensation_pressure: float | None = None
    t_discharge: float | None = None
    mass_flow: float | None = None
    suction_volume: float | None = None  # m3/h


@dataclass(frozen=True, slots=True)
class Baseline:
    """The plant at its targets, with no heat pump."""

    hot_utility: float
    cold_utility: float
    pinches: list[Pinch]


@dataclass(frozen=True)
class PumpedOperation:
    """How the plant runs with its heat pumps, in kW, and what that saves in its hours of the year."""

    heat_pumps: list[PlacedPump]
    hot_utility: float
    cold_utility: float
    power: float
    baseline: Baseline
    utilities: list[UtilitySaving]
    soft_targets: Sequence[SoftTarget]
    annual_power_cost: float | None
    annual_operating_saving: float | None
    co2_saved: float | None  # tonnes
    grand_composite: Curve


@dataclass(frozen=True)
class PumpedCase(PumpedOperation):
    """One operating case."""

    name: str
    hours_per_year: float


@dataclass(frozen=True)
class HeatPumpStudy(Returns, PumpedOperation):
    """The result of `place_heat_pumps`, with prices for a kWh. `docs/heat-pumps.md` describes the fields."""

    investment: float
    annual_capital_cost: float | None
    annual_saving: float | None
    heat_price: float | None
    price_ratio: float | None
    break_even_price_ratio: float | None
    break_even_electricity_price: float | None
    operating_cases: list[PumpedCase]
    plant: Plant
    warnings: list[Message]


def place_heat_pumps(plant: Plant, *, control: Control | None = None) -> HeatPumpStudy:
    """Chooses the temperatures and duties that the plant's heat pumps leave out, and finds what they save.

    A pump with both temperatures gets its largest useful duty. With G the grand composite curve and c the
    contribution to the approach::

        duty <= least G at or above Tc - c,    duty (1 - 1/COP) <= least G at or below Te + c

    Any other pump gets the temperatures and duty of the highest annual saving, or is not built::

        saving = fall in the cost of utilities - cost of power - annual factor x installed cost

    With operating cases, a pump keeps its temperatures all year, and is sized for its largest duty.

    Parameters
    ----------
    plant : Plant
        With `heat_pumps`. To choose temperatures it needs priced hot utilities and a price for electricity.
    control : Control, optional

    Returns
    -------
    HeatPumpStudy
        Its `plant` has the pumps fixed, and any other analysis takes it.

    Raises
    ------
    Refusal
        If a cycle does not exist, a price is missing, or the utilities cannot serve the plant without pumps.

    Examples
    --------
    A column whose condenser at 65 degC heats its own reboiler at 100 degC:

    >>> from pinchworks.model import Electricity, Segment, Stream, Utility
    >>> top = Stream("condenser", "hot", 65, (Segment(65, 950),))
    >>> base = Stream("reboiler", "cold", 100, (Segment(100, 1000),))
    >>> utilities = [Utility("steam", "hot", 140, 140, 320), Utility("water", "cold", 20, 30, 16)]
    >>> pump = HeatPump("pump", carnot_fraction=0.5)
    >>> plant = Plant([top, base], 10, utilities, electricity=Electricity(0.09), heat_pumps=(pump,))
    >>> best = place_heat_pumps(plant).heat_pumps[0]
    >>> best.t_evaporation, best.t_condensation, round(best.duty), round(best.cop, 2)
    (55.0, 110.0, 1000, 3.48)
    """
    require_plant(plant, takes_cases=True)
    if not plant.heat_pumps:
        raise Refusal("The plant has no `heat_pumps` to place.")
    cases = _cases(plant)
    lacking = next(filter(None, (_lacking_price(case.plant) for case in cases)), None)
    given = np.array([[pump.duty for pump in case.plant.heat_pumps] for case in cases], dtype=float)
    wanted = [pump for pump, duties in zip(plant.heat_pumps, given.T, strict=True) if duties.any()]
    if lacking and (free := [pump.name for pump in wanted if not pump.has_temperatures]):
        raise Refusal(f"Choosing the temperatures of {listed(free)} needs {lacking}.")
    bare, before = zip(*map(_without_pumps, cases), strict=True)
    factor, deadline = plant.costs.annual_factor or 0.0, Deadline(control or Control(), progress=None)
    placer = PumpPlacer(bare, wanted, given[:, given.any(axis=0)], factor, deadline)
    operation = placer.place(is_priced=not lacking)
    pumped = _with_choices(plant, placer, operation.duties)
    notes = [*placer.warnings, *_duty_warnings(placer, operation)]
    notes += [Message(f"The saving needs {lacking}.")] if lacking else []
    notes += [ONE_PROCESS] if len({stream.zone for stream in bare[0].streams}) > 1 else []
    if idle := [pump.name for pump in plant.heat_pumps if pump not in wanted]:
        notes += [Message(f"The duty of {listed(idle)} is given as 0. To have it chosen, leave `duty` out.")]
    study = _study(pumped, before, notes)
    if placer.free and not study.power:
        return _with_none_paying(study, placer.break_even(), _power_price(cases))
    return study


def _cases(plant: Plant) -> list[CasePlant]:
    """A plant with no operating cases is its own one case, which has no name."""
    return case_plants(plant) or [CasePlant("", plant.costs.hours_per_year, 1.0, plant)]


def _naming(case: CasePlant) -> AbstractContextManager[None]:
    return naming_case(case.name) if case.name else nullcontext()


def _without_pumps(case: CasePlant) -> tuple[Plant, Placement]:
    """The expanded plant, with any allowance for its cooling water, and its utility loads."""
    with _naming(case):
        plant = expand(replace(case.plant, heat_pumps=()))
        try:
            placement = place_utilities(plant)
        except Refusal as refusal:
            raise Refusal(
                refusal.message, " The heat pumps are compared with a plant that has none."
            ) from None
    pairs = zip(plant.utilities, placement.levels.plant.utilities, strict=True)
    utilities = [replace(utility, dt_contribution=placed.dt_contribution) for utility, placed in pairs]
    return replace(plant, utilities=utilities), placement


def _lacking_heat_price(plant: Plant) -> str | None:
    hot = [utility for utility in plant.utilities if utility.kind == "hot"]
    if not hot:
        return "a hot utility with a price"
    unpriced = [utility.name for utility in hot if utility.annual_price is None]
    return f"a price for {listed(unpriced)}" if unpriced else None


def _lacking_price(plant: Plant) -> str | None:
    if lacking := _lacking_heat_price(plant):
        return lacking
    if plant.electricity.price is None:
        return "`electricity.price`"
    if plant.costs.annual_factor is None and any(pump.cost.price(1.0) for pump in plant.heat_pumps):
        return "`costs.annual_factor`, or `interest_rate` with `years`"
    return None


def _with_choices(plant: Plant, placer: PumpPlacer, duties: Floats) -> Plant:
    """A pump's own duty is that of its hardest case."""
    duties = np.where(np.isnan(placer.given), duties, placer.given)
    chosen = {}
    for pump, point, size in zip(placer.pumps, placer.points, duties.max(axis=0).tolist(), strict=True):
        if point and size:
            pump = replace(pump, t_evaporation=point.t_evaporation, t_condensation=point.t_condensation)
        chosen[pump.name] = replace(pump, duty=pump.duty or size)
    cases = [
        replace(case, pump_duties={**case.pump_duties, **dict(zip(chosen, row, strict=True))})
        for case, row in zip(plant.operating_cases, duties.tolist(), strict=False)
    ]
    pumps = tuple(chosen.get(pump.name, replace(pump, duty=pump.duty or 0.0)) for pump in plant.heat_pumps)
    return replace(plant, heat_pumps=pumps, operating_cases=tuple(cases))


def _duty_warnings(placer: PumpPlacer, operation: Operation) -> Iterator[Message]:
    duties, useful = operation.duties, placer.useful_duties(operation)
    if len(placer.free) > 1 and duties.any():
        yield IN_TURN
    for pump, duty, lifted in zip(placer.pumps, duties.T, useful.T, strict=True):
        case = (duty - lifted).argmax()
        if not duty.any() and pump.has_temperatures:
            yield Message(
                f"{pump.title} has no useful duty. It must take heat from below every pinch and give it"
                " above, by more than the approach, and other pumps must leave it some."
            )
        elif not duty.any() and duties.any():
            yield Message(f"{pump.title} would not pay beside the others, so it is not built.")
        elif lifted[case] < (1 - NOTABLE) * duty[case]:
            yield Message(
                f"{pump.title} gives ", Amount(duty[case], "power"), ", but lifts only ",
                Amount(lifted[case], "power"), " of that across the pinch. The rest moves load from one"
                " utility to another, or only turns power into heat.",
            )  # fmt: skip


def _placed(plant: Plant, pump: HeatPump) -> PlacedPump:
    if pump.t_evaporation is None or pump.t_condensation is None:
        return PlacedPump(pump.name, pump.refrigerant)
    cycle, duty = cycle_of(pump, pump.t_evaporation, pump.t_condensation), pump.duty or 0.0
    shift = pump_contribution(plant, pump)
    flow = cycle.condenser_enthalpy and duty / cycle.condenser_enthalpy
    return PlacedPump(
        name=pump.name,
        refrigerant=pump.refrigerant,
        duty=duty,
        evaporator_duty=duty - duty / cycle.cop,
        power=duty / cycle.cop,
        capital_cost=pump.cost.price(duty),
        t_evaporation=cycle.t_evaporation,
        t_condensation=cycle.t_condensation,
        shifted_evaporation=cycle.t_evaporation + shift,
        shifted_condensation=cycle.t_condensation - shift,
        cop=cycle.cop,
        evaporation_pressure=cycle.evaporation_pressure,
        condensation_pressure=cycle.condensation_pressure,
        t_discharge=cycle.t_discharge,
        mass_flow=flow,
        suction_volume=flow and cycle.suction_density and SECONDS_IN_AN_HOUR * flow / cycle.suction_density,
    )


def _loads(placement: Placement) -> list[UtilityLoad]:
    """Of the plant's own utilities."""
    pairs = zip(placement.levels.plant.utilities, placement.duties.tolist(), strict=False)
    return [UtilityLoad.of(utility, duty) for utility, duty in pairs]


def _totals(placement: Placement) -> tuple[float, float]:
    """The hot and the cold utility."""
    is_hot = placement.levels.is_hot
    return float(placement.duties @ is_hot), float(placement.duties @ ~is_hot)


def _operated(case: CasePlant, before: Placement) -> tuple[PumpedOperation, list[Message]]:
    """The savings are those of `targeting`, with and without the pumps."""
    plant = case.plant
    with _naming(case):
        expanded = expand(plant)
        after = place_utilities(expanded)
    pumps = [_placed(plant, pump) for pump in plant.heat_pumps]
    power, loads = sum(pump.power for pump in pumps), (expanded.utilities, _loads(before), _loads(after))
    utilities = [utility_saving(*each, case.hours_per_year) for each in zip(*loads, strict=True)]
    on_power = replace(plant, power=power).annual_power_cost
    on_heat = None if _lacking_heat_price(plant) else sum(each.annual_saving or 0.0 for each in utilities)
    cascade = Cascade.of(after.levels.plant.with_pumps_of(()))  # with the soft targets as they were chosen
    operation = PumpedOperation(
        pumps,
        *_totals(after),
        power=power,
        baseline=Baseline(*_totals(before), before.levels.cascade.pinches),
        utilities=utilities,
        soft_targets=after.soft_targets,
        annual_power_cost=on_power,
        annual_operating_saving=total((on_heat, on_power and -on_power)),
        co2_saved=_co2_saved(plant, utilities, power * case.hours_per_year),
        grand_composite=Curve(cascade.intervals.temperature, cascade.heat_flow),
    )
    notes = standing_warnings(expanded), _left_out(plant, utilities), after.warnings()
    return operation, [*chain(*notes), *network_warnings(expanded, after)]


def _year(cases: Sequence[CasePlant], runs: Sequence[PumpedOperation]) -> PumpedOperation:
    """Mean duties and summed savings, each pump at its hardest case, and the curve of the longest case."""
    fractions = [case.fraction for case in cases]

    def mean(path: str) -> float:
        return float(np.dot(fractions, [*map(attrgetter(path), runs)]))

    names = dict.fromkeys(utility.name for run in runs for utility in run.utilities)
    longest = runs[int(np.argmax(fractions))]
    sized = (max(own, key=attrgetter("duty")) for own in zip(*(run.heat_pumps for run in runs), strict=True))
    return PumpedOperation(
        heat_pumps=list(sized),
        hot_utility=mean("hot_utility"),
        cold_utility=mean("cold_utility"),
        power=mean("power"),
        baseline=Baseline(
            mean("baseline.hot_utility"), mean("baseline.cold_utility"), longest.baseline.pinches
        ),
        utilities=[_year_of_utility(name, fractions, runs) for name in names],
        soft_targets=longest.soft_targets,
        annual_power_cost=total(run.annual_power_cost for run in runs),
        annual_operating_saving=total(run.annual_operating_saving for run in runs),
        co2_saved=total(run.co2_saved for run in runs),
        grand_composite=longest.grand_composite,
    )


def _year_of_utility(name: str, fractions: Sequence[float], runs: Sequence[PumpedOperation]) -> UtilitySaving:
    own = [
        (part, each)
        for part, run in zip(fractions, runs, strict=True)
        for each in run.utilities
        if each.name == name
    ]
    return UtilitySaving(
        name,
        sum(part * each.baseline_duty for part, each in own),
        sum(part * each.duty for part, each in own),
        sum(each.energy_saved for _, each in own),
        *(
            total(getattr(each, key) for _, each in own)
            for key in ("tonnes_saved", "annual_saving", "co2_saved")
        ),
    )


def _study(plant: Plant, before: Sequence[Placement], notes: list[Message]) -> HeatPumpStudy:
    cases = _cases(plant)
    runs, said = zip(*map(_operated, cases, before), strict=True)
    year, hours = _year(cases, runs), sum(case.hours_per_year for case in cases)
    investment, operating = sum(pump.capital_cost for pump in year.heat_pumps), year.annual_operating_saving
    capital = plant.costs.annualised(investment)
    saving = total((operating, capital and -capital))
    heat_price, power_price, break_even = _heat_price(cases, before), _power_price(cases), None
    if saving is not None and year.power:
        break_even = max(saving + (year.annual_power_cost or 0.0), 0.0) / (year.power * hours) or None
        notes += [_losing_warning(break_even, power_price, heat_price)] if saving < 0.0 else []
        if free := [pump.name for pump in year.heat_pumps if pump.duty and not pump.capital_cost]:
            notes += [Message(f"No `cost` is given for {listed(free)}, so the saving is before capital.")]
    for case, own in zip(cases, said, strict=True):
        notes += (note if all(note in other for other in said) else in_case(case.name, note) for note in own)
    return HeatPumpStudy(
        **vars(year),
        **vars(returns_of(investment, operating, plant.costs)),
        investment=investment,
        annual_capital_cost=capital,
        annual_saving=saving,
        heat_price=heat_price,
        price_ratio=_ratio(power_price, heat_price),
        break_even_price_ratio=_ratio(break_even, heat_price),
        break_even_electricity_price=break_even,
        operating_cases=[
            PumpedCase(**vars(run), name=case.name, hours_per_year=case.hours_per_year)
            for case, run in zip(plant.operating_cases, runs, strict=False)
        ],
        plant=plant,
        warnings=list(dict.fromkeys(notes)),
    )


def _heat_price(cases: Sequence[CasePlant], placements: Sequence[Placement]) -> float | None:
    """What a kWh of heating costs on average."""
    used = [
        (load.annual_cost, load.duty * case.hours_per_year)
        for case, placement in zip(cases, placements, strict=True)
        for load in _loads(placement)
        if load.kind == "hot" and load.duty
    ]
    bill = total(cost for cost, _ in used)
    return bill / sum(energy for _, energy in used) if bill else None


def _power_price(cases: Sequence[CasePlant]) -> float | None:
    """The mean over the year."""
    prices = ((case.fraction, case.plant.electricity.price) for case in cases)
    return total(price and fraction * price for fraction, price in prices)


def _ratio(power_price: float | None, heat_price: float | None) -> float | None:
    return None if power_price is None or not heat_price or heat_price < 0 else power_price / heat_price


def _co2_saved(plant: Plant, utilities: Sequence[UtilitySaving], energy: float) -> float | None:
    """In tonnes a year. It is unknown unless both the power and the heat that it replaces have a factor."""
    factor = plant.electricity.emission_factor
    hot = {utility.name for utility in plant.utilities if utility.kind == "hot"}
    on_heat = [each.co2_saved for each in utilities if each.name in hot and each.energy_saved]
    if factor is None or None in on_heat or all(each.co2_saved is None for each in utilities):
        return None
    return sum(each.co2_saved or 0.0 for each in utilities) - energy * factor / KG_IN_A_TONNE


def _left_out(plant: Plant, utilities: Sequence[UtilitySaving]) -> Iterator[Message]:
    changed = [each for each in utilities if each.energy_saved]
    if not _lacking_price(plant) and (unpriced := [e.name for e in changed if e.annual_saving is None]):
        yield Message(f"The saving leaves out {listed(unpriced)}, for want of a price.")
    factors = [plant.electricity.emission_factor, *(utility.emission_factor for utility in plant.utilities)]
    has_factor = any(factor is not None for factor in factors)
    if changed and has_factor and _co2_saved(plant, utilities, 0.0) is None:
        yield Message("The CO2 saved needs an `emission_factor` for `electricity` and for the hot utilities.")


def _break_even_words(price: float, power_price: float | None, heat_price: float | None) -> Message:
    ratio, today = _ratio(price, heat_price), _ratio(power_price, heat_price)
    times = f", which is {ratio:.3g} times the price of heat; it is now {today:.3g} times" if ratio else ""
    return Message("with electricity below ", Amount(float(f"{price:.3g}"), "per_energy"), times, ".")


def _losing_warning(break_even: float | None, power_price: float | None, heat_price: float | None) -> Message:
    start = "The heat pumps do not pay at these prices"
    if break_even is None:
        return Message(start, ", and would not if power were free.")
    return Message(start, ". They would ", _break_even_words(break_even, power_price, heat_price))


def _with_none_paying(
    study: HeatPumpStudy, found: tuple[float, HeatPump] | None, power_price: float | None
) -> HeatPumpStudy:
    if found is None:
        why = "None would if power were free" if study.baseline.hot_utility else "The plant needs no heating"
        return replace(study, warnings=[Message(f"No heat pump pays. {why}."), *study.warnings])
    price, pump = found
    note = Message(
        "No heat pump pays at these prices. One would ",
        _break_even_words(price, power_price, study.heat_price),
        f" That is '{pump.name}' with ", Amount(float(f"{pump.duty:.3g}"), "power"),
        " from ", Amount(round(pump.t_evaporation or 0.0, 1), "temperature"),
        " to ", Amount(round(pump.t_condensation or 0.0, 1), "temperature"), ".",
    )  # fmt: skip
    return replace(
        study,
        break_even_electricity_price=price,
        break_even_price_ratio=_ratio(price, study.heat_price),
        warnings=[note, *study.warnings],
    )
