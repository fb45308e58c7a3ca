"""The states of a refrigerant in a vapour compression cycle, in degC, kPa and kJ/kg."""

import threading
from typing import NamedTuple

import seuif97

from pinchworks import steam
from pinchworks.fluids.properties import coolprop, degrees
from pinchworks.messages import Refusal
from pinchworks.model.fluids import WATER, substance_of
from pinchworks.model.streams import ABSOLUTE_ZERO

CRITICAL_MARGIN = 1.0  # K: nearer to the critical point, the two phases are hard to tell apart

_local = threading.local()  # a CoolProp state that is shared between threads gives wrong answers


class Saturated(NamedTuple):
    pressure: float
    enthalpy: float
    entropy: float
    density: float


class Refrigerant:
    """A pure fluid, by CoolProp. Its refusals are clauses that follow the name of a heat pump.

    Attributes
    ----------
    lowest, critical_temperature : float
        It boils between these temperatures.
    """

    def __init__(self, name: str) -> None:
        self.name, self._library = name, coolprop()
        self._state = state = self._library.AbstractState("HEOS", substance_of(name))
        self.lowest, self.critical_temperature = (
            state.Tmin() + ABSOLUTE_ZERO,
            state.T_critical() + ABSOLUTE_ZERO,
        )

    @property
    def highest(self) -> float:
        """The highest temperature at which it can be condensed."""
        return self.critical_temperature - CRITICAL_MARGIN

    def saturated(self, temperature: float, quality: float) -> Saturated:
        """The liquid at a quality of 0, and the vapour at 1."""
        if temperature < self.lowest:
            raise Refusal(f"{self.name} does not boil below ", degrees(round(self.lowest, 2)), ".")
        if temperature > self.highest:
            raise Refusal(
                f"{self.name} has its critical point at ", degrees(round(self.critical_temperature, 1)),
                ", so it cannot condense at ", degrees(temperature),
                ". Transcritical cycles are not modelled.",
            )  # fmt: skip
        return self._saturated(temperature, quality)

    def _saturated(self, temperature: float, quality: float) -> Saturated:
        self._update(self._library.QT_INPUTS, quality, temperature - ABSOLUTE_ZERO)
        state = self._state
        return Saturated(state.p() / 1e3, state.hmass() / 1e3, state.smass() / 1e3, state.rhomass())

    def compressed(self, suction: Saturated, pressure: float) -> float:
        """The enthalpy after an isentropic compression."""
        self._update(self._library.PSmass_INPUTS, 1e3 * pressure, 1e3 * suction.entropy)
        return self._state.hmass() / 1e3

    def temperature_and_quality(self, pressure: float, enthalpy: float) -> tuple[float, float | None]:
        """The quality is None for a dry vapour."""
        self._update(self._library.HmassP_INPUTS, 1e3 * enthalpy, 1e3 * pressure)
        quality = self._state.Q()
        return self._state.T() + ABSOLUTE_ZERO, quality if 0 <= quality < 1 else None

    def _update(self, *inputs: float) -> None:
        try:
            self._state.update(*inputs)
        except ValueError:
            raise self._out_of_range() from None

    def _out_of_range(self) -> Refusal:
        return Refusal(f"its cycle leaves the range in which the properties of {self.name} are known.")


class Steam(Refrigerant):
    """Water, by IAPWS-IF97."""

    def __init__(self, name: str) -> None:
        self.name, self.lowest = name, steam.TRIPLE_POINT
        self.critical_temperature = steam.CRITICAL_TEMPERATURE

    def _saturated(self, temperature: float, quality: float) -> Saturated:
        pressure, enthalpy, entropy, volume = (
            of(temperature, quality) for of in (seuif97.tx2p, seuif97.tx2h, seuif97.tx2s, seuif97.tx2v)
        )
        return Saturated(1e3 * pressure, enthalpy, entropy, 1 / volume)

    def compressed(self, suction: Saturated, pressure: float) -> float:
        return self._checked(seuif97.ps2h(pressure / 1e3, suction.entropy))

    def temperature_and_quality(self, pressure: float, enthalpy: float) -> tuple[float, float | None]:
        return self._checked(seuif97.ph2t(pressure / 1e3, enthalpy)), None

    def _checked(self, value: float) -> float:
        if not value > 0.0:  # out of range, the library returns a negative code
            raise self._out_of_range()
        return value


def refrigerant_named(name: str) -> Refrigerant:
    """This thread's model of a pure fluid.

    >>> round(refrigerant_named("R718").saturated(100, 1.0).pressure, 1)
    101.4
    """
    if substance_of(name) == WATER:
        return Steam(name)
    if getattr(_local, "name", None) != name:
        _local.model, _local.name = Refrigerant(name), name
    return _local.model
