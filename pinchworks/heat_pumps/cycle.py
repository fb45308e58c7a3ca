"""The cycle of a heat pump, whether it can be built, and the two streams that it is to the plant."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from pinchworks.fluids.refrigerants import refrigerant_named
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import HeatPump, Plant, Segment, Stream
from pinchworks.model.fluids import WATER, substance_of
from pinchworks.model.heat_pumps import MIN_LIFT, PUMP_TAGS, InstalledPump, condenser_name, evaporator_name
from pinchworks.model.streams import ABSOLUTE_ZERO, ATMOSPHERE
from pinchworks.steam import USUAL_ISENTROPIC_EFFICIENCY
from pinchworks.tolerances import SAME_TEMPERATURE

# Beyond these a cycle gets a warning. They are usual limits of industrial machines, not laws.
NEAR_CRITICAL = 10.0  # K
HIGHEST_PRESSURE = 6000.0  # kPa
LOWEST_STEAM_PRESSURE = 20.0  # kPa
HIGHEST_PRESSURE_RATIO = 8.0
HOTTEST_DISCHARGE = 180.0  # degC, for the lubricant; a steam compressor has none
HOTTEST_STEAM_DISCHARGE = 250.0
HOTTEST_CONDENSER = 200.0  # degC, where no refrigerant is named
HIGHEST_LIFT = 100.0  # K, likewise
HIGHEST_CARNOT_FRACTION = 0.7


@dataclass(frozen=True, slots=True)
class Cycle:
    """A heat pump's cycle, in degC, kPa and kJ/kg. With no refrigerant, only the COP is known."""

    t_evaporation: float
    t_condensation: float
    cop: float
    evaporation_pressure: float | None = None
    condensation_pressure: float | None = None
    t_discharge: float | None = None
    discharge_quality: float | None = None  # if the discharge is wet
    condenser_enthalpy: float | None = None  # the heat that a kg gives
    suction_density: float | None = None  # kg/m3


def cycle_of(pump: HeatPump, t_evaporation: float, t_condensation: float) -> Cycle:
    """A pump's cycle between two temperatures, with its coefficient of performance for heating (COP).

    By a fraction f of Carnot's cycle, with the temperatures in kelvin::

        COP = f Tc / (Tc - Te)

    A refrigerant is compressed in one stage from saturated vapour (1) to the discharge (2), leaves the
    condenser as saturated liquid (3), and is throttled::

        COP = (h2 - h3) / (h2 - h1),    h2 = h1 + (h2s - h1) / isentropic efficiency

    Parameters
    ----------
    pump : HeatPump
    t_evaporation, t_condensation : float
        In degC. For a blend, they are the dew point of the evaporator and the bubble point of the condenser.

    Raises
    ------
    Refusal
        If there is no such cycle, as above the critical point. It names the pump.

    Examples
    --------
    >>> round(cycle_of(HeatPump("pump", carnot_fraction=0.5), 120, 170).cop, 2)
    4.43
    >>> round(cycle_of(HeatPump("pump", refrigerant="water", isentropic_efficiency=0.7), 120, 170).cop, 2)
    5.8
    """
    try:
        if not t_condensation - t_evaporation >= MIN_LIFT - SAME_TEMPERATURE:
            raise Refusal("it must condense at least ", _kelvins(MIN_LIFT), " above where it evaporates.")
        if pump.refrigerant is None:
            carnot = (t_condensation - ABSOLUTE_ZERO) / (t_condensation - t_evaporation)
            cycle = Cycle(t_evaporation, t_condensation, (pump.carnot_fraction or 0.0) * carnot)
        else:
            efficiency = pump.isentropic_efficiency or USUAL_ISENTROPIC_EFFICIENCY
            cycle = _vapour_compression(pump.refrigerant, efficiency, t_evaporation, t_condensation)
        if not cycle.cop > 1.0:
            raise Refusal(f"its COP would be {cycle.cop:.3g}, so it would take in no heat. Lessen the lift.")
    except Refusal as refusal:
        raise Refusal(f"{pump.title} cannot be built: ", refusal.message) from None
    return cycle


@lru_cache(maxsize=4096)
def _vapour_compression(name: str, efficiency: float, t_evaporation: float, t_condensation: float) -> Cycle:
    fluid = refrigerant_named(name)
    suction, liquid = fluid.saturated(t_evaporation, 1.0), fluid.saturated(t_condensation, 0.0)
    work = (fluid.compressed(suction, liquid.pressure) - suction.enthalpy) / efficiency
    heat = suction.enthalpy + work - liquid.enthalpy
    discharge = fluid.temperature_and_quality(liquid.pressure, suction.enthalpy + work)
    pressures = suction.pressure, liquid.pressure
    return Cycle(t_evaporation, t_condensation, heat / work, *pressures, *discharge, heat, suction.density)


def with_pumps_as_streams(plant: Plant) -> Plant:
    """The plant with two streams and some power in place of each heat pump, and with their warnings."""
    if not plant.heat_pumps:
        return plant
    streams, installed, notes = list(plant.streams), list[InstalledPump](), list(plant.assumptions)
    for pump in plant.heat_pumps:
        if pump.duty and pump.t_evaporation is not None and pump.t_condensation is not None:
            cycle = cycle_of(pump, pump.t_evaporation, pump.t_condensation)
            streams += _streams(pump, cycle, pump.duty)
            installed.append(InstalledPump(pump.name, pump.duty / cycle.cop, pump.cost.price(pump.duty)))
            notes += cycle_warnings(pump, cycle)
    if unplaced := [pump.name for pump in plant.heat_pumps if not pump.is_fixed]:
        notes.append(
            Message(
                f"This result leaves out {listed(unplaced)}: a heat pump counts once it has `t_evaporation`,"
                " `t_condensation` and `duty`. The `heat-pumps` analysis chooses them."
            )
        )
    power = sum(pump.power for pump in installed)
    if power and plant.electricity.price is None and any(u.annual_price for u in plant.utilities):
        left_out = "The costs leave out the power of the heat pumps, ", Amount(power, "power")
        notes.append(Message(*left_out, ". Give `electricity.price`."))
    return replace(
        plant,
        streams=tuple(streams),
        heat_pumps=(),
        installed_pumps=(*plant.installed_pumps, *installed),
        power=plant.power + power,
        assumptions=tuple(notes),
    )


def _streams(pump: HeatPump, cycle: Cycle, duty: float) -> Iterator[Stream]:
    """The evaporator and the condenser, as isothermal streams. The superheat counts as condensing heat."""
    for name, is_hot, temperature, heat in (
        (evaporator_name(pump.name), False, cycle.t_evaporation, duty - duty / cycle.cop),
        (condenser_name(pump.name), True, cycle.t_condensation, duty),
    ):
        yield Stream(
            name,
            "hot" if is_hot else "cold",
            temperature,
            (Segment(temperature, heat),),
            pump.htc,
            dt_contribution=pump.dt_contribution,
            tags=PUMP_TAGS,
            zone=pump.zone,
        )


def cycle_warnings(pump: HeatPump, cycle: Cycle) -> Iterator[Message]:
    """What was assumed of a cycle, and where it lies beyond usual machines."""
    found = _carnot_warnings(pump, cycle) if pump.refrigerant is None else _refrigerant_warnings(pump, cycle)
    return (Message(f"{pump.title} ", *parts) for parts in found)


def _carnot_warnings(pump: HeatPump, cycle: Cycle) -> Iterator[tuple[str | Amount, ...]]:
    if cycle.t_condensation > HOTTEST_CONDENSER:
        yield (
            "condenses at ", _degrees(cycle.t_condensation), ", and few machines pass ",
            _degrees(HOTTEST_CONDENSER), ". Name a `refrigerant`, or give `t_condensation_max`.",
        )  # fmt: skip
    if (lift := cycle.t_condensation - cycle.t_evaporation) > HIGHEST_LIFT:
        yield "lifts heat by ", _kelvins(lift), ", which takes several stages or a cascade of two machines."
    if (pump.carnot_fraction or 0.0) > HIGHEST_CARNOT_FRACTION:
        yield ("has a `carnot_fraction` that few machines reach; 0.4 to 0.6 is usual.",)


def _refrigerant_warnings(pump: HeatPump, cycle: Cycle) -> Iterator[tuple[str | Amount, ...]]:
    low, high, discharge = cycle.evaporation_pressure, cycle.condensation_pressure, cycle.t_discharge
    assert pump.refrigerant and low and high and discharge is not None
    is_steam = substance_of(pump.refrigerant) == WATER
    critical = refrigerant_named(pump.refrigerant).critical_temperature
    if pump.isentropic_efficiency is None:
        yield (f"has no `isentropic_efficiency`; {USUAL_ISENTROPIC_EFFICIENCY:g} is assumed.",)
    if cycle.t_condensation > critical - NEAR_CRITICAL:
        yield (
            "condenses at ", _degrees(cycle.t_condensation), ", close to the critical point of ",
            f"{pump.refrigerant}, ", _degrees(critical), ". Choose a refrigerant with a higher one.",
        )  # fmt: skip
    if high > HIGHEST_PRESSURE:
        yield "condenses at a pressure of ", _pressure(high), ", which is beyond most compressors."
    if low < (LOWEST_STEAM_PRESSURE if is_steam else ATMOSPHERE):
        risk = "the compressor would be very large" if is_steam else "air can leak in"
        yield "evaporates under vacuum, at a pressure of ", _pressure(low), f", so {risk}."
    if high / low > HIGHEST_PRESSURE_RATIO:
        yield (f"has a pressure ratio of {high / low:.3g}, which is too much for one stage.",)
    if discharge > (HOTTEST_STEAM_DISCHARGE if is_steam else HOTTEST_DISCHARGE):
        need = "water injection or cooling between stages" if is_steam else "cooling, or no lubricant"
        yield "has a discharge temperature of ", _degrees(discharge), f", so its compressor needs {need}."
    if cycle.discharge_quality is not None:
        yield (
            f"has a wet discharge, with {100 * (1 - cycle.discharge_quality):.2g} % of liquid, which would"
            " damage the compressor. It needs superheat at the suction, as from an internal exchanger.",
        )


def _degrees(temperature: float) -> Amount:
    return Amount(round(temperature, 1), "temperature")


def _kelvins(difference: float) -> Amount:
    return Amount(round(difference, 1), "temperature_difference")


def _pressure(pressure: float) -> Amount:
    return Amount(float(f"{pressure:.3g}"), "pressure")
