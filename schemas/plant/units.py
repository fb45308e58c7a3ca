"""The `units` section."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow import Schema, fields

from pinchworks.messages import Message
from schemas.base import Section
from schemas.fields import Choice, Quantity
from schemas.units import CHOICES, GOVERNED_BY, Units

US_UNIT = re.compile("degF|Btu|lb|ft2|psi")


def _unit(quantity: Any, description: str) -> Choice:
    """`x-scales` lets the page convert: (reading - zero) x worth is the same in every unit of a quantity."""
    scales = {
        name: {"worth": worth, "zero": Units({quantity: name}).from_engine(0.0, quantity)}
        for name, worth in CHOICES[quantity].items()
    }
    return Choice(scales, description, metadata={"x-scales": scales})


class UnitsSchema(Section):
    temperature = _unit("temperature", "Temperatures and their differences. Default degC.")
    power = _unit("power", "Duties. Default kW.")
    heat_capacity_flow = _unit("heat_capacity_flow", "Default: the power unit per degree.")
    mass_flow = _unit("mass_flow", "Default kg/s.")
    specific_heat = _unit("specific_heat", "Default kJ/kg/K.")
    htc = _unit("htc", "Film and overall coefficients; fouling is its inverse. Default kW/m2/K.")
    area = _unit("area", "Default m2.")
    energy = _unit("energy", "Energy in prices, savings and emission factors. Default MWh.")
    pressure = _unit("pressure", "barg and psig are gauge pressures. Default bar, absolute.")


def units_of(document: Any) -> Units:
    """The units to read the rest of a document in. A bad choice is reported by the schema, not here."""
    chosen = document.get("units") if isinstance(document, Mapping) else None
    if not isinstance(chosen, Mapping):
        return Units()
    return Units(
        {key: name for key, name in chosen.items() if isinstance(name, str) and name in CHOICES.get(key, ())}
    )


def mixed_unit_warnings(schema: Schema, document: Mapping[str, Any]) -> Iterator[Message]:
    """For a valid document that chose some US units, but has numbers in an SI unit that it did not choose."""
    chosen = document.get("units", {})
    if not any(map(US_UNIT.search, chosen.values())):
        return
    names, used = units_of(document).names, set(_entries_used(fields.Nested(schema), [document]))
    if "heat_capacity_flow" in used and "heat_capacity_flow" not in chosen:
        used = used - {"heat_capacity_flow"} | {"power"}  # which sets its default
    for entry in names:
        if entry in used and entry not in chosen:
            yield Message(
                f"The plant uses US units, but `units.{entry}` is not given, so those numbers are read as"
                f" {names[entry]}. Give it, even if that is what you mean."
            )
    if any("specific_enthalpy" in utility for utility in document.get("utilities", ())):
        yield Message("`specific_enthalpy` is read as kJ/kg, also with US units; 1 Btu/lb is 2.326 kJ/kg.")


def _entries_used(field: fields.Field | None, values: list[Any]) -> Iterator[str]:
    """The entries of `units` on which these values of one field depend."""
    if not values:
        return
    if isinstance(field, Quantity):
        if field.dimension == "temperature" or any(values):
            yield GOVERNED_BY.get(field.dimension, field.dimension)
    elif isinstance(field, fields.Nested):
        for name in set().union(*values):
            yield from _entries_used(field.schema.fields.get(name), [v[name] for v in values if name in v])
            if name == "per_area":
                yield "area"
    elif isinstance(field, fields.List):
        yield from _entries_used(field.inner, [item for value in values for item in value])
    elif isinstance(field, fields.Dict):
        yield from _entries_used(field.value_field, [item for value in values for item in value.values()])
