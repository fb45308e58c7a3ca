"""Puts a document's numbers into other units, by what the request schema says that they are."""

from collections.abc import Mapping
from typing import Any

from marshmallow import Schema, fields
from numpy.polynomial import Polynomial

from pinchworks.messages import Dimension
from schemas.fields import Quantity
from schemas.limits import LARGEST_NUMBER
from schemas.plant.costs import CostLawSchema
from schemas.plant.streams import SpecificHeat
from schemas.units import Units

DIGITS = 14  # drops the noise of conversion, so that temperatures that were equal stay equal
# The entry of `units` that governs a dimension which has none of its own.
GOVERNED_BY = {
    "temperature_difference": "temperature",
    "fouling": "htc",
    "per_power": "power",
    "per_energy": "energy",
}


class Conversion:
    """What is malformed passes through as it is, for the schema to report."""

    def __init__(self, source: Units, target: Units) -> None:
        self.source, self.target = source, target
        self.used: set[str] = set()  # the entries of `units` that the numbers met so far depend on

    def section(self, schema: Schema, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        converted = {key: self._value(schema.fields.get(key), value) for key, value in given.items()}
        if isinstance(schema, CostLawSchema) and "per_area" in given:
            converted["per_area"] = self._per_area(given["per_area"], given.get("exponent", 1.0))
        return converted

    def _value(self, field: fields.Field | None, value: Any) -> Any:
        if isinstance(field, SpecificHeat) and isinstance(value, list):
            return self._polynomial(value)
        if isinstance(field, Quantity) and _is_number(value):
            return self._number(value, field.dimension)
        if isinstance(field, fields.Nested):
            return self.section(field.schema, value)
        if isinstance(field, fields.List) and isinstance(value, list):
            return [self._value(field.inner, item) for item in value]
        if isinstance(field, fields.Dict) and isinstance(value, Mapping):
            return {key: self._value(field.value_field, item) for key, item in value.items()}
        return value

    def _differs(self, dimension: Dimension) -> bool:
        entry = GOVERNED_BY.get(dimension, dimension)
        self.used.add(entry)
        return self.source.names[entry] != self.target.names[entry]

    def _number(self, value: float, dimension: Dimension) -> float:
        if not self._differs(dimension):
            return value
        converted = self.target.from_engine(self.source.to_engine(value, dimension), dimension)
        return round(converted, 10) if dimension in ("temperature", "pressure") else _rounded(converted)

    def _per_area(self, per_area: Any, exponent: Any) -> Any:
        if not (
            _is_number(per_area) and _is_number(exponent) and abs(exponent) <= 3 and self._differs("area")
        ):
            return per_area
        return _rounded(per_area * (self.target.worth["area"] / self.source.worth["area"]) ** exponent)

    def _polynomial(self, coefficients: list[Any]) -> list[Any]:
        """Both the specific heat and the temperature that it is a polynomial in may change unit."""
        changes = [self._differs("temperature"), self._differs("specific_heat")]
        if not (coefficients and all(map(_is_number, coefficients)) and any(changes)):
            return coefficients
        reading = self.source.from_engine(
            self.target.to_engine(Polynomial([0, 1]), "temperature"), "temperature"
        )
        scale = self.source.worth["specific_heat"] / self.target.worth["specific_heat"]
        composed: Any = Polynomial(coefficients)(reading)
        return [float(scale * coefficient) for coefficient in composed.coef]


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= LARGEST_NUMBER


def _rounded(value: float) -> float:
    return float(f"{value:.{DIGITS}g}")
