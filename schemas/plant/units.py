"""The `units` section."""

from collections.abc import Mapping
from typing import Any

from schemas.base import Section
from schemas.fields import Choice
from schemas.units import CHOICES, Units


class UnitsSchema(Section):
    temperature = Choice(CHOICES["temperature"], "Temperatures and their differences. Default degC.")
    power = Choice(CHOICES["power"], "Duties. Default kW.")
    heat_capacity_flow = Choice(CHOICES["heat_capacity_flow"], "Default: the power unit per degree.")
    mass_flow = Choice(CHOICES["mass_flow"], "Default kg/s.")
    specific_heat = Choice(CHOICES["specific_heat"], "Default kJ/kg/K.")
    htc = Choice(CHOICES["htc"], "Film and overall coefficients; fouling is its inverse. Default kW/m2/K.")
    area = Choice(CHOICES["area"], "Default m2.")
    energy = Choice(CHOICES["energy"], "Energy in prices, savings and emission factors. Default MWh.")
    pressure = Choice(CHOICES["pressure"], "barg and psig are gauge pressures. Default bar, absolute.")


def units_of(document: Any) -> Units:
    """The units to read the rest of a document in. A bad choice is reported by the schema, not here."""
    chosen = document.get("units") if isinstance(document, Mapping) else None
    if not isinstance(chosen, Mapping):
        return Units()
    return Units(
        {key: name for key, name in chosen.items() if isinstance(name, str) and name in CHOICES.get(key, ())}
    )
