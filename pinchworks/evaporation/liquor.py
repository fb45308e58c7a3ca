"""Properties of the liquor, and the cane juice correlations. `solids` is a mass fraction."""

import math

from pinchworks import steam
from pinchworks.model import Liquor

CANE_MAX_SOLIDS = 0.85  # a thicker syrup crystallises
DESSIN_ZERO = 54.0  # degC
NEAR_ZERO = 1e-3  # keeps a factor of Dessin's coefficient positive outside its range
# The rise from head is a series in the ratio of the head to the pressure, which diverges past 1.
ACCURATE_HEAD_RATIO, MAX_HEAD_RATIO = 0.5, 1.0


def polynomial(coefficients: tuple[float, ...], solids: float) -> float:
    """A polynomial in the solids, with its lowest power first."""
    value = 0.0
    for coefficient in reversed(coefficients):
        value = value * solids + coefficient
    return value


def specific_heat(liquor: Liquor, solids: float) -> float:
    """The user's polynomial, or Hugot's cp = 4.187 (1 - 0.6 x) kJ/kg/K."""
    if liquor.specific_heat is None:
        return 4.187 * (1.0 - 0.6 * solids)
    return polynomial(liquor.specific_heat, solids)


def solids_rise(liquor: Liquor, inlet: float, outlet: float, temperature: float) -> float:
    """The boiling point rise from solids in an effect, in K, over water that boils at this temperature.

    The user's polynomial is taken at the outlet. That of cane juice is taken at the mean x of both ends:
    x (0.3 + x) (0.22 + 0.0078 T) / (0.355 (1.036 - x)), as in Higa (1999).

    >>> round(solids_rise(Liquor(), 0.4, 0.6, 60), 2)
    1.45
    """
    if liquor.boiling_point_rise is not None:
        return polynomial(liquor.boiling_point_rise, outlet)
    solids = (inlet + outlet) / 2
    return solids * (0.3 + solids) * (0.22 + 0.0078 * temperature) / (0.355 * (1.036 - solids))


def head_ratio(solids: float, temperature: float, liquid_level: float) -> float:
    """The pressure of the liquor at half its depth, over that of the vapour above it."""
    return 9.806e-3 * (1.0 + 0.5 * solids) * liquid_level / 2 / steam.saturation_pressure(temperature)


def head_rise(solids: float, temperature: float, liquid_level: float) -> float:
    """Boiling point rise, in K, at half the liquor's depth: Antoine's equation to the second order.

    Past its range it stays level, so that a solver may cross there.
    """
    if not liquid_level:
        return 0.0
    a = min(head_ratio(solids, temperature, liquid_level), MAX_HEAD_RATIO)
    b = 18.3036 - math.log(7501.3 * steam.saturation_pressure(temperature))
    return 3816.44 * a * (1.0 + a * (1.0 / b - 0.5)) / b**2


def u_dessin(solids: float, heating_temperature: float, latent_heat: float) -> float:
    """Dessin's overall coefficient for cane juice, halved as by Higa (1999), in kW/m2/K.

    It holds for heating vapour above 54 degC; below, it stays barely positive, for a solver's sake.
    """
    above_zero = max(heating_temperature - DESSIN_ZERO, NEAR_ZERO)
    return 0.0005 * max(100.0 - 100.0 * solids, NEAR_ZERO) * above_zero * latent_heat / 3600.0
