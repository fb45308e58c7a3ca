"""Converts a plant document to other units, and a `Plant` or Python's objects to a document."""

import dataclasses
import json
from collections import defaultdict
from collections.abc import Mapping
from operator import attrgetter
from typing import Any

from marshmallow import Schema, fields
from numpy.polynomial import Polynomial

from pinchworks.fluids.curves import expand_utility
from pinchworks.messages import ENGINE_UNITS, Dimension, InvalidArgument
from pinchworks.model import Costs, Evaporator, OperatingCase, Plant, Stream, StreamTable, Utility
from pinchworks.model.costs import capital_recovery_factor
from pinchworks.model.fluids import FluidUtility
from pinchworks.model.plant import ASSUMED_DT_MIN
from pinchworks.tolerances import SAME_TEMPERATURE
from schemas.fields import DependentQuantity, Quantity
from schemas.limits import LARGEST_NUMBER
from schemas.plant.cases import changed
from schemas.plant.costs import CostLawSchema
from schemas.plant.fluids import TARGET_LIMITS
from schemas.plant.streams import SpecificHeat
from schemas.units import CHOICES, GOVERNED_BY, HOUR, Units

DIGITS = 14  # drops the noise of conversion, so that temperatures that were equal stay equal


class Conversion:
    """Converts numbers by their dimensions in the schema. Malformed values are left for it to report."""

    def __init__(self, source: Units, target: Units) -> None:
        self.source, self.target = source, target
        self.used: set[str] = set()  # the entries of `units` that the numbers met so far depend on

    def section(self, schema: Schema, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        own = {
            key: field.within(given) if isinstance(field, DependentQuantity) else field
            for key, field in schema.fields.items()
        }
        converted = {key: self._value(own.get(key), value) for key, value in given.items()}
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


def document_of(plant: Plant) -> dict[str, Any]:
    """The document that describes a `Plant`, in the engine's units. The two use the same field names."""
    document = _written(dataclasses.replace(plant, assumptions=(), utilities=(), operating_cases=()))
    if plant.operating_cases:
        year = sum(case.hours_per_year for case in plant.operating_cases)
        plant = dataclasses.replace(plant, costs=dataclasses.replace(plant.costs, hours_per_year=year))
        document.setdefault("costs", {})["hours_per_year"] = year
        document["operating_cases"] = [_case(plant, case) for case in plant.operating_cases]
    if plant.utilities:
        document["utilities"] = [
            _utility(utility, plant.costs.hours_per_year) for utility in plant.utilities if not utility.raises
        ]
        if any("price_per_tonne" in utility for utility in document["utilities"]):
            document.setdefault("costs", {})["hours_per_year"] = plant.costs.hours_per_year
    if plant.dt_min == 0 and type(plant.dt_min) is not type(ASSUMED_DT_MIN):
        document["dt_min"] = 0.0  # given outright, although it equals the default
    return {"units": {name: unit for name, unit in ENGINE_UNITS.items() if name in CHOICES}, **document}


def _case(plant: Plant, case: OperatingCase) -> dict[str, Any]:
    section: dict[str, Any] = {"name": case.name, "hours_per_year": case.hours_per_year}
    section |= {"throughput": case.throughput} if case.throughput != 1 else {}
    section |= {"electricity": _written(case.electricity)} if case.electricity else {}
    changes: dict[str, dict[str, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for key in ("streams", "utilities", "evaporators"):
        own = {part.name: part for part in getattr(plant, key)}
        for part in (part for part in getattr(case, key) if not getattr(part, "raises", None)):
            changes[key][part.name] = _change(own.get(part.name, part), part, plant.costs.hours_per_year)
        changes[key] |= {name: {"running": False} for name in case.stopped if name in own}
    for key, field, values in (
        ("streams", "split_fractions", case.split_fractions),
        ("exchangers", "duty", case.duties),
        ("exchangers", "u", case.coefficients),
        ("heat_pumps", "duty", case.pump_duties),
    ):
        for name, value in values.items():
            changes[key][name][field] = _written(value)
    lists = {key: [{"name": name, **item} for name, item in items.items()] for key, items in changes.items()}
    return section | {key: items for key, items in lists.items() if items}


def _change(own: Any, part: Any, hours_per_year: float) -> dict[str, Any]:
    """What a case must say to turn the plant's own stream, utility or evaporator into this one."""
    before, after = (
        _utility(p, hours_per_year) if isinstance(p, Utility) else _written(p) for p in (own, part)
    )
    change = {
        key: value
        for key, value in after.items()
        if key in ("htc", "duty", "mass_flow") or value != before.get(key)
    }
    if isinstance(part, Stream) and "segments" in before:
        change = {key: change[key] for key in change.keys() - {"duty", "t_target"}}
        change["segments"] = _written(part.segments)
    if "fouling" in before:
        change["fouling"] = part.fouling
    if lost := sorted(changed(before, change).keys() - after.keys() - change.keys()):
        raise InvalidArgument(
            f"In a plant document, a case cannot take `{lost[0]}` away from '{part.name}'. Give it a value."
        )
    return change


def _written(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _written(item) for key, item in value.items()}
    if isinstance(value, list | tuple | StreamTable):
        return [_written(item) for item in value]
    if not dataclasses.is_dataclass(value):
        return value
    section = {
        field.name: _written(getattr(value, field.name))
        for field in dataclasses.fields(value)
        if field.init and not _is_default(getattr(value, field.name), field)
    }
    if isinstance(value, Stream) and len(value.segments) == 1 and value.mass_flow is None:
        section |= section.pop("segments")[0]
    if isinstance(value, Stream | Utility) and "soft_from" in section:
        # A limit that equals the target would make it fixed.
        step = (value.soft_from == value.t_target) * SAME_TEMPERATURE * (1 if value.kind == "hot" else -1)
        section[TARGET_LIMITS[value.kind == "hot"]] = section.pop("soft_from") + step
    if isinstance(value, Evaporator):
        section["recover_last_vapour"] = value.recover_last_vapour  # a document's default varies
    if isinstance(value, Costs) and _has_derived_factor(value):
        del section["annual_factor"]
    return section


def _utility(utility: Utility, hours_per_year: float) -> dict[str, Any]:
    section = _written(utility)
    flow = section.pop("flow", None)
    kind = {"kind": "both"} if section.pop("can_be_raised", False) else {}
    if section.pop("is_priced_by_mass", False) and utility.annual_price and utility.specific_enthalpy:
        per_kwh = section.pop("annual_price") / hours_per_year
        section["price_per_tonne"] = _rounded(per_kwh * utility.specific_enthalpy * 1e3 / HOUR)
    if not isinstance(utility, FluidUtility) or _curve(expand_utility(utility)[0]) != _curve(utility):
        if not utility.segments:
            return section | kind
        raise InvalidArgument(
            f"A plant document cannot hold the segments of utility '{utility.name}'. Make it with"
            " `fluid_utility` or `steam_utility`, or give the plant to the engine's functions."
        )
    for key in ("segments", "specific_enthalpy", "t_supply", "t_target", *TARGET_LIMITS):
        section.pop(key, None)
    fluid = flow.pop("fluid")
    name = fluid.pop("name")
    if not flow.pop("is_steam", False):
        fluid["fluid"] = name
    return section | flow | fluid | kind


_curve = attrgetter("t_supply", "t_target", "segments", "soft_from", "specific_enthalpy")


def _is_default(value: Any, field: "dataclasses.Field[Any]") -> bool:
    default = field.default if field.default_factory is dataclasses.MISSING else field.default_factory()
    return bool(value == default)


def _has_derived_factor(costs: Costs) -> bool:
    if costs.interest_rate is None or not costs.years:
        return False
    return costs.annual_factor == capital_recovery_factor(costs.interest_rate, costs.years)


def as_json(data: Mapping[str, Any]) -> dict[str, Any]:
    """A copy that the caller's later edits do not reach, with numpy's numbers and arrays as Python's."""
    return json.loads(json.dumps(dict(data), default=_from_numpy))


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise InvalidArgument(f"A plant document holds JSON data, not a {type(value).__name__}.")
    return value.tolist()
