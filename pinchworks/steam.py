"""Water and steam by IAPWS-IF97, in degC, MPa and kJ/kg."""

import seuif97

from pinchworks.messages import Amount, Refusal
from pinchworks.model.fluids import WATER, FluidUtility
from pinchworks.model.streams import Utility

TRIPLE_POINT = 0.01
# The latent heat vanishes at 373.946 degC; just below that it is too small to divide by.
HIGHEST_SATURATION = 373.0
CRITICAL_TEMPERATURE = 373.946
HOTTEST_VAPOUR = 800.0
USUAL_ISENTROPIC_EFFICIENCY = 0.75  # of a compressor
MOST_SPECIFIC_HEAT = 5.5  # kJ/kg/K: above that of hot water, and of any usual gas but hydrogen
TOKEN_GLIDE = 1.0  # K: stream tables often write steam as 240 to 239


def _saturated(temperature: float) -> float:
    # Out of range the library returns a negative code in place of an error.
    if not TRIPLE_POINT <= temperature <= HIGHEST_SATURATION:
        raise Refusal("There is no saturated steam at ", Amount(temperature, "temperature"), ".")
    return temperature


def saturation_pressure(temperature: float) -> float:
    """The pressure in MPa at which water boils at a temperature in degC.

    >>> round(saturation_pressure(100), 4)
    0.1014
    """
    return seuif97.tx2p(_saturated(temperature), 1.0)


def saturation_temperature(pressure: float) -> float:
    """The temperature in degC at which water boils at a pressure in MPa.

    >>> round(saturation_temperature(1.0), 2)
    179.89
    """
    if not saturation_pressure(TRIPLE_POINT) <= pressure <= saturation_pressure(HIGHEST_SATURATION):
        raise Refusal("There is no saturated steam at ", Amount(1e3 * pressure, "pressure"), ".")
    return seuif97.px2t(pressure, 1.0)


def vapour_enthalpy(temperature: float) -> float:
    """The enthalpy of saturated steam in kJ/kg, at a temperature in degC."""
    return seuif97.tx2h(_saturated(temperature), 1.0)


def liquid_enthalpy(temperature: float) -> float:
    """The enthalpy of saturated water in kJ/kg, at a temperature in degC."""
    return seuif97.tx2h(_saturated(temperature), 0.0)


def latent_heat(temperature: float) -> float:
    """The heat of vaporisation in kJ/kg, at a saturation temperature in degC.

    >>> round(latent_heat(100), 1)
    2256.5
    """
    return vapour_enthalpy(temperature) - liquid_enthalpy(temperature)


def superheated_enthalpy(saturation: float, superheat: float) -> float:
    """The enthalpy in kJ/kg of steam that is `superheat` K above its saturation temperature, in degC."""
    saturated = vapour_enthalpy(saturation)
    if superheat <= 0.0:
        return saturated
    # A hair above saturation the library may still answer for the liquid.
    return max(saturated, seuif97.pt2h(saturation_pressure(saturation), saturation + superheat))


def entropy(saturation: float, enthalpy: float) -> float:
    """The entropy in kJ/kg/K of steam with an enthalpy, at the pressure of a saturation temperature."""
    return seuif97.ph2s(saturation_pressure(saturation), enthalpy)


def compression(
    saturation: float, enthalpy: float, delivery: float, efficiency: float
) -> tuple[float, float]:
    """The isentropic work and the real outlet temperature of a steam compressor.

        work = h(delivery pressure, inlet entropy) - inlet enthalpy
        outlet enthalpy = inlet enthalpy + work / efficiency

    Parameters
    ----------
    saturation, delivery : float
        The saturation temperatures at the suction and delivery pressures, in degC.
    enthalpy : float
        At the inlet, in kJ/kg.
    efficiency : float
        Isentropic, as a fraction.

    Returns
    -------
    work : float
        In kJ/kg.
    outlet : float
        In degC.

    Examples
    --------
    >>> round(compression(54, vapour_enthalpy(54), 98, efficiency=0.75)[0])
    348
    """
    pressure = saturation_pressure(delivery)
    work = seuif97.ps2h(pressure, entropy(saturation, enthalpy)) - enthalpy
    outlet = seuif97.ph2t(pressure, enthalpy + work / efficiency)
    if work <= -1.0 or not 0.0 < outlet <= HOTTEST_VAPOUR:
        raise Refusal("the compressed vapour would be hotter than ", Amount(HOTTEST_VAPOUR, "temperature"))
    return max(work, 0.0), outlet


def expansion(inlet: float, enthalpy: float, outlet: float, efficiency: float) -> float:
    """The enthalpy in kJ/kg after a section of a turbine, between two pressures in MPa.

        h out = h in - efficiency x (h in - h(outlet pressure, inlet entropy))

    Examples
    --------
    Çengel and Boles, example 10-8, expand 70 bar and 500 degC to 0.05 bar, and find 2073.0:

    >>> round(expansion(7.0, 3411.3, 0.005, efficiency=1.0))
    2073
    """
    isentropic = seuif97.ps2h(outlet, entropy(saturation_temperature(inlet), enthalpy))
    if isentropic <= 0.0:
        raise Refusal("Steam cannot be expanded to ", Amount(1e3 * outlet, "pressure"), ".")
    return enthalpy - efficiency * (enthalpy - isentropic)


def temperature_at(pressure: float, enthalpy: float) -> float:
    """The temperature in degC of water or steam, at a pressure in MPa and an enthalpy in kJ/kg."""
    return seuif97.ph2t(pressure, enthalpy)


def changes_phase(specific_enthalpy: float, glide: float) -> bool:
    """Whether a kg carries more heat, in kJ, than it could by a change of temperature alone."""
    return specific_enthalpy > MOST_SPECIFIC_HEAT * abs(glide)


def may_be_steam(utility: Utility) -> bool:
    """False where its fluid or its enthalpy shows that it is something else, such as hot water or oil."""
    if isinstance(utility, FluidUtility) and utility.flow.fluid.substance != WATER:
        return False
    enthalpy = utility.specific_enthalpy
    return enthalpy is None or changes_phase(enthalpy, utility.t_supply - utility.t_target)


def mass_flow_of(utility: Utility, duty: float) -> float | None:
    """By its `specific_enthalpy`; else as saturated steam, if isothermal and hot, or raised from 100 degC."""
    if utility.specific_enthalpy is not None:
        return duty / utility.specific_enthalpy
    lowest = TRIPLE_POINT if utility.kind == "hot" else 100.0
    other_end, saturation = sorted((utility.t_supply, utility.t_target))
    if saturation - other_end <= TOKEN_GLIDE + 1e-9 and lowest <= saturation <= HIGHEST_SATURATION:
        return duty / latent_heat(saturation)
    return None
