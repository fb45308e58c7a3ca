"""The enthalpy of a fluid along its isobar, in degC, kPa and kJ/kg.

Water is by IAPWS-IF97, and all else by CoolProp. CoolProp takes seconds to load, so it is imported on first
use. It also extrapolates without a word, so each model here checks its own range.
"""

import math
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
import seuif97

from pinchworks import steam
from pinchworks.messages import Amount, Refusal
from pinchworks.model.fluids import FLUE_GAS, GLYCOLS, HUMID_AIR, OILS, WATER, Fluid, substance_of
from pinchworks.model.streams import ABSOLUTE_ZERO

WATER_CRITICAL_PRESSURE = 22_064.0
NEARLY = 1 - 1e-6  # of the critical pressure: nearer than this, the two phases cannot be told apart
WATER_TRIPLE_PRESSURE = 0.6117
HIGHEST_IDEAL_GAS_PRESSURE = 2000.0
SUPERSATURATION_TOLERANCE = 5e-3  # of the water at saturation: tables of moist air differ by this much
IDEAL_GAS_DEGREE = 14
VANISHING_DENSITY = 1e-6  # mol/m3


class State(NamedTuple):
    temperature: float
    enthalpy: float


def coolprop() -> Any:
    return import_module("CoolProp.CoolProp")


def _kelvin(temperature: float) -> float:
    return temperature - ABSOLUTE_ZERO


def degrees(temperature: float) -> Amount:
    return Amount(temperature, "temperature")


class Isobar:
    """A fluid at one pressure. Its refusals are clauses that follow the name of a stream.

    Attributes
    ----------
    lowest, highest : float
        The range of temperature that the model covers.
    saturation : pair of State, or None
        The bubble point and the dew point, if it boils at this pressure.
    kinks : list of State
        Where the slope of the enthalpy jumps.
    critical_temperature : float
        Below this, a higher pressure could make it a liquid.
    """

    lowest: float
    highest: float
    saturation: tuple[State, State] | None = None
    critical_temperature = -math.inf

    def __init__(self, fluid: Fluid, pressure: float) -> None:
        self.fluid, self.pressure = fluid, pressure

    @property
    def kinks(self) -> list[State]:
        return list(self.saturation or ())

    def enthalpy(self, temperature: float) -> float:
        """Of a single phase, or of a gas with the water that has condensed from it."""
        raise NotImplementedError

    def check_inlet(self, temperature: float) -> None:
        """Refuses a state in which the fluid cannot arrive."""

    def state(self, temperature: float) -> State:
        if not self.lowest - 1e-9 <= temperature <= self.highest + 1e-9:
            raise Refusal(
                f"the properties of {self.fluid.name} are known from ", degrees(round(self.lowest, 2)),
                " to ", degrees(round(self.highest, 2)), ", but not at ", degrees(temperature), ".",
            )  # fmt: skip
        if self.saturation:
            bubble, dew = self.saturation
            if bubble.temperature < temperature < dew.temperature:  # a blend, which boils over a glide
                return self.saturated(
                    (temperature - bubble.temperature) / (dew.temperature - bubble.temperature)
                )
        return State(temperature, self.enthalpy(temperature))

    def saturated(self, quality: float) -> State:
        if not self.saturation:
            raise Refusal(
                f"{self.fluid.name} has no boiling point at ", Amount(self.pressure, "pressure"),
                ", so give both of its temperatures.",
            )  # fmt: skip
        bubble, dew = self.saturation
        return (
            dew if quality == 1 else State(*(a + quality * (b - a) for a, b in zip(bubble, dew, strict=True)))
        )

    def _require_pressure(self, lowest: float, highest: float) -> None:
        if not lowest <= self.pressure <= highest:
            side, limit = ("below", lowest) if self.pressure < lowest else ("above", highest)
            raise Refusal(
                f"the properties of {self.fluid.name} are not known {side} ", Amount(limit, "pressure"), "."
            )


class Water(Isobar):
    """Water and steam, by IAPWS-IF97."""

    lowest, highest, critical_temperature = 0.0, steam.HOTTEST_VAPOUR, steam.HIGHEST_SATURATION

    def __init__(self, fluid: Fluid, pressure: float) -> None:
        super().__init__(fluid, pressure)
        self._require_pressure(WATER_TRIPLE_PRESSURE, 100_000.0)
        if pressure < WATER_CRITICAL_PRESSURE * NEARLY:
            boiling = _checked(seuif97.px2t(pressure / 1e3, 0.0))
            bubble, dew = (State(boiling, _checked(seuif97.px2h(pressure / 1e3, x))) for x in (0.0, 1.0))
            self.saturation = bubble, dew

    def enthalpy(self, temperature: float) -> float:
        return _checked(seuif97.pt2h(self.pressure / 1e3, max(temperature, 0.0)))


def _checked(value: float) -> float:
    # Out of range the library returns a negative code. Liquid at 0 degC is itself a little below zero.
    if not value > -1.0:
        raise ValueError("outside IAPWS-IF97")
    return value


class PureFluid(Isobar):
    """A pure fluid, or a blend that CoolProp treats as one, by its reference equation of state."""

    def __init__(self, fluid: Fluid, pressure: float) -> None:
        super().__init__(fluid, pressure)
        self._library = library = coolprop()
        # A state of its own: one that is shared between threads gives wrong answers.
        self._state = state = library.AbstractState("HEOS", fluid.substance)
        self._require_pressure(0.0, state.pmax() / 1e3)
        self.lowest, self.highest = state.Tmin() + ABSOLUTE_ZERO, state.Tmax() + ABSOLUTE_ZERO
        self.critical_temperature = state.T_critical() + ABSOLUTE_ZERO
        if state.keyed_output(library.iP_triple) < 1e3 * pressure < state.p_critical() * NEARLY:
            self.saturation = self._at_quality(0.0), self._at_quality(1.0)

    def _at_quality(self, quality: float) -> State:
        self._state.update(self._library.PQ_INPUTS, 1e3 * self.pressure, quality)
        return State(self._state.T() + ABSOLUTE_ZERO, self._state.hmass() / 1e3)

    def enthalpy(self, temperature: float) -> float:
        self._state.update(self._library.PT_INPUTS, 1e3 * self.pressure, _kelvin(temperature))
        return self._state.hmass() / 1e3


class Liquid(Isobar):
    """A glycol solution or a thermal oil, by CoolProp's fits to the published data."""

    def __init__(self, fluid: Fluid, pressure: float) -> None:
        super().__init__(fluid, pressure)
        self._library = library = coolprop()
        self._state = state = library.AbstractState("INCOMP", (GLYCOLS | OILS)[fluid.substance])
        self.lowest, self.highest = state.Tmin() + ABSOLUTE_ZERO, state.Tmax() + ABSOLUTE_ZERO
        if fluid.concentration is not None:
            state.set_mass_fractions([fluid.concentration / 100])
            self.lowest = state.keyed_output(library.iT_freeze) + ABSOLUTE_ZERO

    def enthalpy(self, temperature: float) -> float:
        try:
            self._state.update(self._library.PT_INPUTS, 1e3 * self.pressure, _kelvin(temperature))
            return self._state.hmass() / 1e3
        except ValueError:
            raise Refusal(
                f"{self.fluid.name} is not a liquid at ", degrees(temperature), " and ",
                Amount(self.pressure, "pressure"), ". Give the `pressure` that keeps it from boiling.",
            ) from None  # fmt: skip


class WetGas(Isobar):
    """A gas whose water condenses below its dew point, and leaves at the temperature of the gas.

    With W the kg of water that the gas holds, the enthalpy is h(T, W) + (W_in - W) h_liquid(T), where W is
    the lesser of W_in and W_sat(T). All are for the kg that `mass_flow` counts.
    """

    water: float

    def gas_enthalpy(self, temperature: float, water: float) -> float:
        raise NotImplementedError

    def saturated_water(self, temperature: float) -> float:
        """The most water that it can hold as vapour; infinite where water boils."""
        raise NotImplementedError

    def _find_dew_point(self) -> None:
        low, high = self.lowest, min(self.highest, steam.HIGHEST_SATURATION)
        while high - low > 1e-7:
            middle = (low + high) / 2
            low, high = (middle, high) if self.saturated_water(middle) < self.water else (low, middle)
        self.dew_point = low

    @property
    def kinks(self) -> list[State]:
        return [State(self.dew_point, self.gas_enthalpy(self.dew_point, self.water))]

    def enthalpy(self, temperature: float) -> float:
        if temperature >= self.dew_point:
            return self.gas_enthalpy(temperature, self.water)
        if temperature < 0.0:
            raise Refusal("its water would freeze out below ", degrees(0.0), ", and frost is not modelled.")
        held = self.saturated_water(temperature)
        liquid = steam.liquid_enthalpy(max(temperature, steam.TRIPLE_POINT))
        return self.gas_enthalpy(temperature, held) + (self.water - held) * liquid

    def check_inlet(self, temperature: float) -> None:
        if not self.lowest <= temperature < self.dew_point:
            return
        most = self.saturated_water(temperature)
        if self.water > most * (1 + SUPERSATURATION_TOLERANCE):
            limit = f" Its `humidity` can be {most:.4g} at most." if self.fluid.humidity else ""
            raise Refusal(
                f"this {self.fluid.name} is supersaturated: it arrives at ", degrees(temperature),
                ", below its dew point of ", degrees(round(self.dew_point, 2)), f".{limit}",
            )  # fmt: skip


class HumidAir(WetGas):
    """For a kg of dry air, by CoolProp's real-gas model of moist air (ASHRAE RP-1485)."""

    lowest, highest = -100.0, 350.0

    def __init__(self, fluid: Fluid, pressure: float) -> None:
        super().__init__(fluid, pressure)
        self._require_pressure(1.0, 10_000.0)
        self._property, self.water = coolprop().HAPropsSI, fluid.humidity or 0.0
        self._find_dew_point()

    def gas_enthalpy(self, temperature: float, water: float) -> float:
        return self._property("H", "T", _kelvin(temperature), "P", 1e3 * self.pressure, "W", water) / 1e3

    def saturated_water(self, temperature: float) -> float:
        try:
            return self._property("W", "T", _kelvin(temperature), "P", 1e3 * self.pressure, "R", 1.0)
        except ValueError:  # near the boiling point and above it
            return math.inf


class FlueGas(WetGas):
    """For a kg of the wet gas as it arrives: ideal gases, with water's partial pressure up to saturation."""

    lowest, highest = 0.0, 1700.0

    def __init__(self, fluid: Fluid, pressure: float) -> None:
        super().__init__(fluid, pressure)
        self._require_pressure(1.0, HIGHEST_IDEAL_GAS_PRESSURE)
        moles = {str(substance_of(formula)): part for formula, part in (fluid.composition or {}).items()}
        mass = sum(part * _ideal_gas(name).molar_mass for name, part in moles.items())
        water = _ideal_gas(WATER)
        self.water = moles.pop(WATER, 0.0) * water.molar_mass / mass
        self._water_per_mole_ratio = sum(moles.values()) * water.molar_mass / mass
        dry = np.sum([part * _ideal_gas(name).enthalpy for name, part in moles.items()], axis=0) / mass
        self._terms = list(zip(dry.tolist(), (water.enthalpy / water.molar_mass).tolist(), strict=True))
        self._find_dew_point()

    def gas_enthalpy(self, temperature: float, water: float) -> float:
        total, scaled = 0.0, temperature / self.highest
        for dry, vapour in self._terms:
            total = total * scaled + dry + water * vapour
        return total

    def saturated_water(self, temperature: float) -> float:
        partial = 1e3 * steam.saturation_pressure(max(temperature, steam.TRIPLE_POINT))
        if partial >= self.pressure:
            return math.inf
        return self._water_per_mole_ratio * partial / (self.pressure - partial)


class IdealGas(NamedTuple):
    molar_mass: float  # kg/mol
    enthalpy: np.ndarray  # kJ/mol: a polynomial in T / `FlueGas.highest`, highest power first


@cache
def _ideal_gas(substance: str) -> IdealGas:
    """Fitted once to CoolProp's values, to 0.01 kJ/kg, since a mixture would ask it thousands of times."""
    library = coolprop()
    state = library.AbstractState("HEOS", substance)
    state.specify_phase(library.iphase_gas)
    scaled, enthalpies = (1 - np.cos(np.linspace(0, np.pi, 60))) / 2, []
    for temperature in scaled * FlueGas.highest:
        state.update(library.DmolarT_INPUTS, VANISHING_DENSITY, _kelvin(temperature))
        enthalpies.append(state.hmolar_idealgas() / 1e3)
    return IdealGas(state.molar_mass(), np.polyfit(scaled, enthalpies, IDEAL_GAS_DEGREE))


_MODELS: dict[str, type[Isobar]] = {
    WATER: Water,
    HUMID_AIR: HumidAir,
    FLUE_GAS: FlueGas,
    **dict.fromkeys(GLYCOLS | OILS, Liquid),
}


def isobar_of(fluid: Fluid, pressure: float) -> Isobar:
    return _MODELS.get(fluid.substance, PureFluid)(fluid, pressure)


def boiling_pressure(fluid: Fluid, temperature: float, quality: float) -> float:
    """The pressure at which a pure fluid of this quality is saturated at a temperature."""
    if fluid.substance == WATER:
        return 1e3 * steam.saturation_pressure(temperature)
    if fluid.substance not in _MODELS:
        library = coolprop()
        state = library.AbstractState("HEOS", fluid.substance)
        if state.Tmin() <= _kelvin(temperature) < state.T_critical():
            state.update(library.QT_INPUTS, quality, _kelvin(temperature))
            return state.p() / 1e3
    raise Refusal(f"{fluid.name} does not boil at ", degrees(temperature), ", so give it two temperatures.")
