"""The fields that documents and results are made of. Numbers cross here between the user's units and ours."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, fields, validate

from pinchworks.messages import Dimension, Message
from pinchworks.model.streams import ABSOLUTE_ZERO
from schemas.faults import did_you_mean
from schemas.limits import HIGHEST_TEMPERATURE, LARGEST_NUMBER, NAME_LENGTH, SMALLEST_NUMBER
from schemas.rows import load_list, table_of
from schemas.units import current_units

DIGITS = 12  # what results keep: enough to post them again, without the noise of unit conversion
POSITIVE = validate.Range(min=0, min_inclusive=False, error="Must be greater than 0.")
NOT_NEGATIVE = validate.Range(min=0, error="Must not be negative.")
# XML, and so SVG and XLSX, cannot hold these.
UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")

UNIT_NOTES: dict[Dimension, str] = {
    "temperature_difference": "In degrees of `units.temperature`.",
    "fouling": "In the inverse of `units.htc`.",
    "per_power": "Per `units.power`.",
    "per_energy": "Per `units.energy`.",
}


def _described(description: str, options: dict[str, Any]) -> dict[str, Any]:
    return {**options, "metadata": {"description": description, **options.get("metadata", {})}}


def _takes_all(field: fields.Field, values: Iterable[Any]) -> bool:
    try:
        for value in values:
            field.deserialize(value)
    except ValidationError:
        return False
    return True


def _shortest_and_longest(values: list[Any]) -> tuple[Any, Any]:
    return min(values, key=len), max(values, key=len)


def _has_only(field: fields.Field, validator: type) -> bool:
    return all(isinstance(own, validator) for own in field.validators)


class Number(fields.Float):
    """A finite JSON number. `unit` is a fixed label, in which "money" stands for the currency."""

    dimension: Dimension | None = None
    has_unit_by_row = False  # if so, the figures of a column have nothing in common

    def __init__(self, description: str, *, unit: str | None = None, **options: Any) -> None:
        self.unit = unit
        note = f" In {unit.replace('money', '`costs.currency`')}." if unit else ""
        super().__init__(**_described(description + note, options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> float:
        if type(value) is bool or not isinstance(value, int | float):
            raise ValidationError("Must be a number.")
        if value and not SMALLEST_NUMBER <= abs(value) <= LARGEST_NUMBER:
            raise ValidationError(
                f"Must be a finite number: zero, or of a size from {SMALLEST_NUMBER:g} to {LARGEST_NUMBER:g}."
            )
        return float(value)

    def load_column(self, values: list[Any]) -> list[float] | None:
        """Many values at once; None unless all are valid. Each rule is a range, so the extremes decide."""
        if not (set(map(type, values)) <= {int, float} and _has_only(self, validate.Range)):
            return None
        try:
            column = np.array(values, dtype=float)
        except OverflowError:
            return None
        nearest_zero = np.where(column == 0, np.inf, np.abs(column)).argmin()
        if not _takes_all(self, (values[i] for i in (column.argmin(), column.argmax(), nearest_zero))):
            return None
        return (current_units().to_engine(column, self.dimension) if self.dimension else column).tolist()

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> float | None:
        if value is None:
            return None
        if not math.isfinite(value):
            raise ArithmeticError(f"{attr} is not finite")
        return float(f"{self.outward(value):.{DIGITS}g}") + 0.0

    def outward(self, value: Any) -> Any:
        return value if self.dimension is None else current_units().from_engine(value, self.dimension)


class Quantity(Number):
    """A number in one of the document's units. Its validators see the engine's value."""

    dimension: Dimension

    def __init__(
        self, dimension: Dimension, description: str, *, unit: str | None = None, **options: Any
    ) -> None:
        note = UNIT_NOTES.get(dimension, f"In `units.{dimension}`.")
        super().__init__(f"{description} {note}", **options)
        self.dimension, self.unit = dimension, unit

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> float:
        units = current_units()
        number = units.to_engine(super()._deserialize(value, attr, data), self.dimension)
        if self.dimension == "temperature":
            if number < ABSOLUTE_ZERO - 1e-9:
                raise ValidationError(f"{value} {units.label('temperature')} is below absolute zero.")
            if number > HIGHEST_TEMPERATURE:
                raise ValidationError(f"Above the limit of {HIGHEST_TEMPERATURE:g} degC.")
        elif self.dimension == "pressure" and number <= 0:
            raise ValidationError(f"{value} {units.label('pressure')} is not above a perfect vacuum.")
        return number


class DependentQuantity(Number):
    """A number whose dimension depends on another field of its object, the `key`."""

    has_unit_by_row = True

    def __init__(
        self, key: str, dimensions: Mapping[str, Dimension], description: str, **options: Any
    ) -> None:
        self.key = key
        self.choices = {word: Quantity(dimension, "") for word, dimension in dimensions.items()}
        notes = {word: field.metadata["description"].strip() for word, field in self.choices.items()}
        super().__init__(description, metadata={"x-unit-by": {"key": key, "units": notes}}, **options)

    def within(self, given: Mapping[str, Any]) -> Quantity | None:
        """The quantity that it is in this object; None if the key is missing or wrong."""
        return self.choices.get(str(given.get(self.key)))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> float:
        quantity = self.within(data or {})
        return quantity.deserialize(value) if quantity else super()._deserialize(value, attr, data)


class Count(fields.Integer):
    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(**_described(description, options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> int:
        if type(value) not in (int, float) or not abs(value) < 2**63 or value != int(value):
            raise ValidationError("Must be a whole number.")
        return int(value)


class Flag(fields.Boolean):
    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(**_described(description, options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> bool:
        if type(value) is not bool:
            raise ValidationError("Must be true or false.")
        return value

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> bool | None:
        return None if value is None else bool(value)


class Text(fields.String):
    """Text in; text, or an engine `Message` in the document's units, out."""

    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(**_described(description, options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        if not isinstance(value, str):
            raise ValidationError("Must be text.")
        if UNPRINTABLE.search(value):
            raise ValidationError("Must not hold control characters.")
        return value

    def load_column(self, values: list[Any]) -> list[str] | None:
        """Many values at once; None unless all are valid as they stand."""
        if set(map(type, values)) != {str} or UNPRINTABLE.search("".join(values)):
            return None
        if type(self) in (Text, Name) and _has_only(self, validate.Length):
            return values if _takes_all(self, _shortest_and_longest(values)) else None
        return values if type(self) is Choice and _takes_all(self, set(values)) else None

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> str | None:
        return value.render(current_units().show) if isinstance(value, Message) else value


class Name(Text):
    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(description, validate=validate.Length(1, NAME_LENGTH), **options)


class Choice(Text):
    def __init__(self, choices: Iterable[str], description: str, **options: Any) -> None:
        self.choices = list(choices)
        super().__init__(description, validate=validate.OneOf(self.choices), **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> str:
        text = super()._deserialize(value, attr, data)
        if text not in self.choices:
            raise ValidationError(
                f"Must be one of: {', '.join(self.choices)}.{did_you_mean(text, self.choices)}"
            )
        return text


class Part(fields.Nested):
    """One nested object."""

    def __init__(self, schema: Any, description: str, **options: Any) -> None:
        super().__init__(schema, **_described(description, options))


class Items(fields.List):
    """A list of fields or of nested objects, loaded as a tuple. One that is too long is refused unread."""

    def __init__(
        self, item: Any, description: str, *, least: int = 0, most: int | None = None, **options: Any
    ) -> None:
        self.most = most
        if least or most:
            options["validate"] = validate.Length(least or None, most, error=f"Needs at least {least}.")
        inner = item if isinstance(item, fields.Field) else fields.Nested(item)
        super().__init__(inner, **_described(description, options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, list | tuple):
            raise ValidationError("Must be a list.")
        if self.most is not None and len(value) > self.most:
            raise ValidationError(f"Has {len(value)} items; the limit is {self.most}.")
        return load_list(self.inner, value)

    def load_column(self, values: list[Any]) -> list[tuple[Any, ...]] | None:
        """Many lists at once, read as one long list; None unless all are valid."""
        if type(self) is not Items or set(map(type, values)) != {list}:
            return None
        if not (_has_only(self, validate.Length) and _takes_all(self, _shortest_and_longest(values))):
            return None
        try:
            items = iter(load_list(self.inner, list(chain.from_iterable(values))))
        except ValidationError:
            return None
        return [tuple(islice(items, len(value))) for value in values]


class ByName(fields.Dict):
    """An object keyed by the user's names, whose faults point straight at the key."""

    def __init__(
        self, values: fields.Field, description: str, *, most: int | None = None, **options: Any
    ) -> None:
        self.most = most
        super().__init__(values=values, **_described(description, options))

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, Mapping):
            raise ValidationError("Must be an object.")
        if self.most is not None and len(value) > self.most:
            raise ValidationError(f"Has {len(value)} entries; the limit is {self.most}.")
        try:
            return super()._deserialize(value, attr, data, **kwargs)
        except ValidationError as error:
            raise ValidationError(
                {key: inner["value"] for key, inner in error.messages_dict.items()}
            ) from None


class Rows(Items):
    """A long table of numbers in a result: the engine holds one array a column, the wire one object a row."""

    def __init__(self, row: type[Schema], description: str, **options: Any) -> None:
        super().__init__(row, description, **options)
        self.columns: dict[str, Any] = row().dump_fields

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> Any:
        if value is None:
            return None
        columns = {}
        for name, field in self.columns.items():
            column = field.outward(np.asarray(getattr(value, field.attribute or name), dtype=float))
            largest = float(np.abs(column).max(initial=0.0))
            if not math.isfinite(largest):
                raise ArithmeticError(f"{attr}.{name} is not finite")
            decimals = DIGITS - math.ceil(math.log10(max(largest, 1e-9)))
            columns[name] = np.round(column, decimals) + 0.0
        return table_of(columns)
