"""Long lists of like objects, such as streams and the points of curves, read and written by columns.

marshmallow takes tens of microseconds for each object. Here the objects that have the same fields are read
together, one field at a time. Every rule and every message still comes from the schema and its fields.
"""

import gc
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import orjson
from marshmallow import ValidationError, fields
from marshmallow.exceptions import SCHEMA

from schemas.base import Section
from schemas.faults import Fault, faults_in
from schemas.limits import FAULTS_LISTED

CHUNK = 2000  # items read at a time, so that a list that is full of faults is not read to its end
SHORTEST_COLUMN = 16  # fewer objects are quicker one by one
SHORTEST_TABLE = 64  # fewer rows are quicker to write as objects

Columns = Mapping[str, Sequence[Any]]

_keeps_columns = ContextVar("keeps_columns", default=False)


class Invalid(NamedTuple):
    """An item that failed."""

    faults: tuple[Fault, ...]
    valid_data: Any

    @classmethod
    def of(cls, error: ValidationError) -> "Invalid":
        return cls(tuple(faults_in(error.messages)), error.valid_data)


class RowSection(Section):
    """A section that comes by the thousand, with no defaults or hooks of its own.

    A valid one goes straight through its fields. Any other takes marshmallow's general loop, which gathers
    every fault. A subclass whose `faults` or `build` are slow can add `cases` and `build_columns`.
    """

    @cached_property
    def _required(self) -> set[str]:
        return {name for name, field in self.load_fields.items() if field.required}

    def cases(self, columns: Columns) -> Sequence[Hashable] | None:
        """A key for each row, such that `faults` says the same of all rows with one key; None if unknown.

        The columns hold loaded values, and None where a value failed.
        """
        return None

    def build_columns(self, columns: Columns) -> list[Any]:
        """What `build` gives for each of these rows, which are valid and have `cases`."""
        return [self.build(row) for row in rows_of(columns)]

    def load(self, data: Any, **options: Any) -> Any:
        known = self.load_fields
        if type(data) is dict and self._required <= data.keys() <= known.keys():
            try:
                valid = {name: known[name].deserialize(value) for name, value in data.items()}
                if not any(self.faults(valid, data)):
                    return self.build(valid)
            except ValidationError:
                pass
        return super().load(data, **options)

    def load_alike(self, rows: Sequence[dict[str, Any]]) -> list[Any]:
        """Each of the rows, which have the same fields, as built or as `Invalid`."""
        columns: dict[str, list[Any]] = {}
        failures: dict[int, str] = defaultdict(str)
        for name in filter(self.load_fields.__contains__, rows[0]):
            columns[name], failed = _load_column(self.load_fields[name], list(map(itemgetter(name), rows)))
            for place, messages in failed.items():
                failures[place] += f"{name}{messages}"
        if not columns:
            return [self._attempt(rows[0])] * len(rows)  # there is no known field to tell them apart
        if (cases := self.cases(columns)) is not None:
            if failures:
                cases = [(case, failures.get(place)) for place, case in enumerate(cases)]
            return self._load_by_case(rows, columns, cases)
        if not self._required <= columns.keys() == rows[0].keys():
            return [self._attempt(row) for row in rows]
        pairs = enumerate(zip(rows, rows_of(columns), strict=True))
        return [self._attempt(row, None if place in failures else valid) for place, (row, valid) in pairs]

    def _load_by_case(self, rows: Sequence[Any], columns: Columns, cases: Sequence[Hashable]) -> list[Any]:
        """One row of each case is read in full, and stands for the others."""
        examples = {case: self._attempt(row) for case, row in dict(zip(cases, rows, strict=True)).items()}
        invalid = {case: example for case, example in examples.items() if type(example) is Invalid}
        if not invalid:
            return self.build_columns(columns)
        places = [place for place, case in enumerate(cases) if case not in invalid]
        valid = {name: [column[place] for place in places] for name, column in columns.items()}
        built = iter(self.build_columns(valid) if places else ())
        return [
            Invalid(example.faults, row) if (example := invalid.get(case)) else next(built)
            for case, row in zip(cases, rows_of(columns), strict=True)
        ]

    def _attempt(self, row: dict[str, Any], valid: dict[str, Any] | None = None) -> Any:
        """`valid` holds the row's values, if they are all loaded already."""
        try:
            if valid is not None and not any(self.faults(valid, row)):
                return self.build(valid)
            return super().load(row)
        except ValidationError as error:
            return Invalid.of(error)


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """The collector would go over thousands of new objects again and again, and find no cycle."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def load_list(item: fields.Field, values: Sequence[Any]) -> tuple[Any, ...]:
    """As marshmallow's `List` loads, but it stops once there are more faults than an answer lists."""
    with _without_garbage_collection() if len(values) > CHUNK else nullcontext():
        return _load_list(item, values)


def _load_list(item: fields.Field, values: Sequence[Any]) -> tuple[Any, ...]:
    loaded, messages, fault_count = [], {}, 0
    for start in range(0, len(values), CHUNK):
        outcomes = _load_chunk(item, values[start : start + CHUNK])
        if type(outcomes) is list and Invalid not in map(type, outcomes):
            loaded += outcomes
            continue
        for index, outcome in enumerate(outcomes, start):
            if type(outcome) is not Invalid:
                loaded.append(outcome)
                continue
            messages[index] = {SCHEMA: outcome.faults}  # a tuple, which marshmallow does not copy
            if outcome.valid_data is not None:
                loaded.append(outcome.valid_data)
            if (fault_count := fault_count + len(outcome.faults)) > FAULTS_LISTED:
                raise ValidationError(messages, valid_data=loaded)
    if messages:
        raise ValidationError(messages, valid_data=loaded)
    return tuple(loaded)


def _load_chunk(item: Any, values: Sequence[Any]) -> Iterable[Any]:
    together: dict[int, Any] = {}
    if len(values) >= SHORTEST_COLUMN:
        if hasattr(item, "load_column") and (column := item.load_column(list(values))) is not None:
            return column
        if isinstance(item, fields.Nested) and isinstance(item.schema, RowSection):
            if set(map(type, values)) == {dict} and len(set(map(tuple, values))) == 1:
                return item.schema.load_alike(values)
            together = _load_objects(item.schema, values)
    return (together[i] if i in together else _load_one(item, value) for i, value in enumerate(values))


def _load_objects(schema: RowSection, values: Sequence[Any]) -> dict[int, Any]:
    """The outcomes, by their places, of the objects that have the same fields as enough others."""
    groups = defaultdict(list)
    for place, value in enumerate(values):
        if type(value) is dict:
            groups[tuple(value)].append(place)
    outcomes: dict[int, Any] = {}
    for places in groups.values():
        if len(places) >= SHORTEST_COLUMN:
            outcomes.update(zip(places, schema.load_alike([values[i] for i in places]), strict=True))
    return outcomes


def _load_one(field: fields.Field, value: Any) -> Any:
    try:
        return field.deserialize(value)
    except ValidationError as error:
        return Invalid.of(error)


def _load_column(field: Any, values: list[Any]) -> tuple[list[Any], dict[int, Any]]:
    """The loaded values, with None for those that failed, and the messages of those by their places."""
    if hasattr(field, "load_column") and (column := field.load_column(values)) is not None:
        return column, {}
    column, failed = [], {}
    for place, value in enumerate(values):
        try:
            column.append(field.deserialize(value))
        except ValidationError as error:
            column.append(None)
            failed[place] = error.messages
    return column, failed


def rows_of(columns: Columns) -> list[dict[str, Any]]:
    """Filled column by column, which is twice as quick as `dict(zip(...))` for each row."""
    (first, values), *others = columns.items()
    rows = [{first: value} for value in values]
    for name, values in others:
        for row, value in zip(rows, values, strict=True):
            row[name] = value
    return rows


class Table(Sequence[dict[str, float]]):
    """Rows of finite numbers, kept as columns. Making an object of each row takes longer than targeting."""

    def __init__(self, columns: Mapping[str, np.ndarray]) -> None:
        self._columns = columns

    @cached_property
    def rows(self) -> list[dict[str, float]]:
        return rows_of({name: column.tolist() for name, column in self._columns.items()})

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def to_json(self) -> bytes:
        """The numbers are written as one flat list, and each comma is then replaced by the next key."""
        first, *others = (orjson.dumps(name) + b":" for name in self._columns)
        numbers = np.column_stack(list(self._columns.values())).ravel()
        text = np.frombuffer(orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY), np.uint8)[1:-1].copy()
        commas, separators = (
            np.flatnonzero(text == ord(",")),
            [*(b"," + key for key in others), b"},{" + first],
        )
        for mark in range(len(separators)):  # control characters, which no number or key holds
            text[commas[mark :: len(separators)]] = mark
        body = text.tobytes()
        for mark, separator in enumerate(separators):
            body = body.replace(bytes([mark]), separator)
        return b"".join((b"[{", first, body, b"}]"))


def table_of(columns: Mapping[str, np.ndarray]) -> Sequence[dict[str, float]]:
    """A list of rows or, within `keeping_columns`, a `Table`."""
    table = Table(columns)
    return table if _keeps_columns.get() and len(table) >= SHORTEST_TABLE else table.rows


@contextmanager
def keeping_columns() -> Iterator[None]:
    """For a result that is bound for `to_json`: its long lists of numbers are written as `Table`s."""
    token = _keeps_columns.set(True)
    try:
        yield
    finally:
        _keeps_columns.reset(token)


def to_json(data: Any) -> bytes:
    """JSON data, which may hold `Table`s and numpy's values, as text."""
    return orjson.dumps(data, lambda table: orjson.Fragment(table.to_json()), orjson.OPT_SERIALIZE_NUMPY)
