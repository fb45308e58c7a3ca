"""Water and steam by IAPWS-IF97, in degC, MPa and kJ/kg."""

import seuif97

from pinchworks.messages import Amount, Refusal

TRIPLE_POINT = 0.01
# The latent heat vanishes at 373.946 degC; just below that it is too small to divide by.
HIGHEST_SATURATION = 373.0


def _saturated(temperature: float) -> float:
    # Out of range the library returns a negative code in place of an error.
    if not TRIPLE_POINT <= temperature <= HIGHEST_SATURATION:
        raise Refusal("There is no saturated steam at ", Amount(temperature, "temperature"), ".")
    return temperature


def saturation_pressure(temperature: float) -> float:
    return seuif97.tx2p(_saturated(temperature), 1.0)


def vapour_enthalpy(temperature: float) -> float:
    return seuif97.tx2h(_saturated(temperature), 1.0)


def liquid_enthalpy(temperature: float) -> float:
    return seuif97.tx2h(_saturated(temperature), 0.0)


def latent_heat(temperature: float) -> float:
    """Heat of vaporisation at a saturation temperature: 2256.5 kJ/kg at 100 degC."""
    return vapour_enthalpy(temperature) - liquid_enthalpy(temperature)
