"""Turns a schema and the JSON that it describes into tables with headings and units, and prints them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeGuard

from marshmallow import Schema, fields

from schemas.fields import Choice, Number
from schemas.labels import description_of, label_of, unit_of
from schemas.plant.document import PlantSchema
from service.study import Record, Study, value_at
from service.text import column_decimals, degrees, fixed, harmless, number, shortened

Cell = str | float | bool | None
_READ_AS_PERCENT = ("irr", "relative_residual", "change", "sugar_share", "hot_bypass", "cold_bypass")
_PLACE = "#"
_LEADING = {_PLACE: 1, "name": 1, "kind": 2, "t_supply": 2, "t_target": 2, "parameter": 2, "change": 2}
_OWNER = "^"  # starts the path of a column that names the row's parent
_SAID_BY_THE_TABLES = ("units", "currency", "warnings")


@dataclass(frozen=True)
class Column:
    path: str  # dotted, from the row's record
    label: str
    unit: str = ""
    description: str = ""
    kind: Literal["plain", "temperature", "percent", "keyword", "field", "mixed"] = "plain"
    noise: float = 0.0  # a figure below this is printed as zero

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def name(self) -> str:
        """For programs: the field's path, or the label if the column is not a field of its row."""
        is_field = not self.path.startswith((_OWNER, _PLACE))
        return self.path if is_field else re.sub(r"\W+", "_", self.label.lower()).strip("_")

    def called(self, label: str) -> "Column":
        return replace(self, label=label)

    def cell(self, record: Record) -> Cell:
        value = _as_cell(value_at(record, self.path))
        return 100 * value if self.kind == "percent" and is_number(value) else value


@dataclass(frozen=True)
class Table:
    """A list of objects, or with `is_single` one object, which reads best as a column of figures."""

    path: str  # dotted, from the top of the document
    title: str
    description: str
    columns: tuple[Column, ...]
    records: Sequence[Record]
    is_single: bool = False

    @cached_property
    def keys(self) -> tuple[Column, ...]:
        """The leading columns, which tell one row from another."""
        if self.is_single:
            return ()
        owners = sum(column.path.startswith(_OWNER) for column in self.columns)
        one = self.columns[: owners + 1]
        return one if self.is_told_apart_by(one) else self.columns[: owners + 2]

    def is_told_apart_by(self, columns: Sequence[Column]) -> bool:
        rows = {tuple(column.cell(record) for column in columns) for record in self.records}
        return len(rows) == len(self.records)

    def only(self, paths: Sequence[str]) -> "Table":
        """These columns, after any that name the rows' parents or number the rows."""
        known = {column.path: column for column in self.columns}
        wanted = dict.fromkeys([*(path for path in known if path.startswith((_OWNER, _PLACE))), *paths])
        return replace(self, columns=tuple(known[path] for path in wanted if path in known))


def is_number(cell: Cell) -> TypeGuard[float]:
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def tables_of(
    schema: Schema, document: Record, study: Study, title: str, keep_empty: bool = False
) -> list[Table]:
    """Every value in the document, once. What is empty or null throughout is left out, unless it is kept."""
    own = {name: field for name, field in _fields(schema).items() if name not in _SAID_BY_THE_TABLES}
    top = Table("", title, "", (), [document], is_single=True)
    return [table for table in _Walk(study, keep_empty).tables(top, own) if table.columns]


def defaults_taken(field: fields.Field, given: Any, path: str = "") -> Iterator[str]:
    """What the schema says of each setting under `field` that has a default and was not given."""
    if isinstance(field, fields.Nested):
        for name, inner in _fields(field.schema).items():
            yield from defaults_taken(inner, value_at(given, name), f"{path}.{name}".lstrip("."))
    elif given is None and "Default" in description_of(field):
        unit = f" In {field.unit}." if isinstance(field, Number) and field.unit else ""
        yield f"{label_of(path)}, not given. {description_of(field)}{unit}"


def _fields(schema: Schema) -> dict[str, fields.Field]:
    return {field.data_key or name: field for name, field in schema.fields.items()}


def _row_schema(field: fields.Field) -> Schema | None:
    is_table = isinstance(field, fields.List) and isinstance(field.inner, fields.Nested)
    return field.inner.schema if is_table else None  # type: ignore[attr-defined]


def _rank(column: Column) -> int:
    """A schema lists what it inherits first, but a row should start with what tells it from the others."""
    return 0 if column.path.startswith(_OWNER) else _LEADING.get(column.path, 3)


def _as_cell(value: Any) -> Cell:
    if isinstance(value, list):
        return ", ".join(_in_words(item) for item in value) or None
    if isinstance(value, dict):
        return "; ".join(f"{key}: {_in_words(item)}" for key, item in value.items()) or None
    return value


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        return " → ".join(_in_words(step) for step in value) or "bypass"
    if isinstance(value, dict):
        branches = (
            f"{number(100 * branch['fraction'])} %: {_in_words(branch['route'])}"
            for branch in value["branches"]
        )
        return f"[{' | '.join(branches)}]"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


class _Walk:
    def __init__(self, study: Study, keep_empty: bool) -> None:
        self.study, self.keep_empty = study, keep_empty

    def tables(self, table: Table, own: dict[str, fields.Field]) -> Iterator[Table]:
        """The table, with a column for each plain field, and then the tables nested in it."""
        columns, nested = list(table.columns), []
        for path, field in self._leaves(own, flatten=not table.is_single):
            is_empty = all(value_at(record, path) in (None, [], {}) for record in table.records)
            if is_empty and not self.keep_empty:
                continue
            if isinstance(field, fields.Nested | fields.Dict) or _row_schema(field):
                nested.append((path, field))
            else:
                columns.append(self._column(path, field))
        filled = replace(table, columns=tuple(sorted(columns, key=_rank)))
        if nested and not filled.is_told_apart_by(filled.keys):
            filled = _numbered(filled)
        yield filled
        for path, field in nested:
            yield from self._nested(filled, path, field)

    def _leaves(self, own: dict[str, fields.Field], flatten: bool) -> Iterator[tuple[str, fields.Field]]:
        for name, field in own.items():
            if name in _SAID_BY_THE_TABLES and isinstance(field, fields.Nested):
                continue
            if isinstance(field, fields.Dict) and field.value_field is None:
                field = fields.Nested(PlantSchema)  # the one free-form object is a plant that was built
            if flatten and isinstance(field, fields.Nested):
                inner = self._leaves(_fields(field.schema), flatten)
                yield from ((f"{name}.{path}", leaf) for path, leaf in inner)
            else:
                yield name, field

    def _nested(self, parent: Table, path: str, field: fields.Field) -> Iterator[Table]:
        whole_path = f"{parent.path}.{path}".lstrip(".")
        table = Table(whole_path, label_of(whole_path), description_of(field), (), ())
        if isinstance(field, fields.Nested):
            single = replace(table, records=[value_at(parent.records[0], path)], is_single=True)
            yield from self.tables(single, _fields(field.schema))
            return
        owners, keys = _owners(parent)
        if isinstance(field, fields.Dict):
            records = [
                {**key, "name": name, "value": _in_words(value) if isinstance(value, list) else value}
                for record, key in zip(parent.records, keys, strict=True)
                for name, value in (value_at(record, path) or {}).items()
            ]
            value = replace(
                self._column(path, field.value_field or field),
                path="value",
                label=label_of(path.rpartition(".")[2], singular=True),
            )
            yield replace(table, columns=(*owners, Column("name", "Name"), value), records=records)
        elif schema := _row_schema(field):
            records = [
                {**key, **row} if key else row
                for record, key in zip(parent.records, keys, strict=True)
                for row in value_at(record, path) or ()
            ]
            yield from self.tables(replace(table, columns=owners, records=records), _fields(schema))

    def _column(self, path: str, field: fields.Field) -> Column:
        figure = field.inner if isinstance(field, fields.List) else field
        dimension = getattr(figure, "dimension", None)
        unit = unit_of(field, self.study.units, self.study.currency)
        noise = self.study.heat_noise if dimension == "power" else 0.0
        column = Column(path, label_of(path), unit, description_of(field), noise=noise)
        if isinstance(field, Choice):
            return replace(column, kind="field" if path == "field" else "keyword")
        if isinstance(field, Number) and field.has_unit_by_row:
            return replace(column, kind="mixed")
        if isinstance(field, Number) and path.rpartition(".")[2] in _READ_AS_PERCENT:
            description = re.sub(r",? as a fraction", "", column.description)
            return replace(column, unit="%", description=description, kind="percent")
        return replace(column, kind="temperature") if dimension == "temperature" else column


def _numbered(table: Table) -> Table:
    """For rows that others must refer to, and that have no name."""
    place = Column(_PLACE, f"{label_of(table.path.rpartition('.')[2], singular=True)} no.")
    records = [{**record, _PLACE: position} for position, record in enumerate(table.records, 1)]
    return replace(table, columns=tuple(sorted((place, *table.columns), key=_rank)), records=records)


def _owners(parent: Table) -> tuple[tuple[Column, ...], list[Record]]:
    """The columns, and their values for each row of the parent, that say whose a nested row is."""
    if parent.is_single:
        return (), [{}]
    noun = label_of(parent.path.rpartition(".")[2], singular=True)
    owners = tuple(
        replace(key, path=f"{_OWNER}{place}", label=noun if key.path == "name" else key.label)
        for place, key in enumerate(parent.keys)
    )
    values = [
        {owner.path: value_at(record, key.path) for owner, key in zip(owners, parent.keys, strict=True)}
        for record in parent.records
    ]
    return owners, values


ABSENT = "–"
CELL_LENGTH = 600
WRAPPED_WIDTH = 24  # the room, in characters, that long text is given to wrap in
COLUMN_GAP = 2


@dataclass(frozen=True)
class PrintedColumn:
    column: Column
    cells: list[str]
    is_numeric: bool

    @property
    def width(self) -> int:
        words = (*self.column.label.split(), self.column.unit)
        return min(max(map(len, (*words, *self.cells))), WRAPPED_WIDTH) + COLUMN_GAP


def printed_value(column: Column, value: Cell) -> str:
    if value is None:
        return ABSENT
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str) and column.kind == "field":
        return label_of(value).lower()
    if isinstance(value, str):
        return (
            value.replace("_", " ") if column.kind == "keyword" else harmless(shortened(value, CELL_LENGTH))
        )
    return degrees(value) if column.kind == "temperature" else number(_clean(column, value))


def printed_columns(table: Table, most_rows: int, is_exact: bool = False) -> list[PrintedColumn]:
    """`is_exact` is for inputs, which a reader checks against their own figures."""
    records = table.records[:most_rows]
    return [_printed(column, [column.cell(row) for row in records], is_exact) for column in table.columns]


def exact_value(column: Column, value: Cell) -> str:
    return number(value, 12) if is_number(value) else printed_value(column, value)


def folded(columns: Sequence[PrintedColumn], keys: int, room: int) -> Iterator[list[PrintedColumn]]:
    """Parts of about equal width, each within `room` characters and led by the `keys` first columns."""
    leading, rest = list(columns[:keys]), columns[keys:]
    room = max(room - sum(column.width for column in leading), WRAPPED_WIDTH + COLUMN_GAP)
    total = sum(column.width for column in rest)
    fair_share = total / max(1, -(-total // room))
    part: list[PrintedColumn] = []
    for column in rest:
        used = sum(member.width for member in part)
        if used >= fair_share or used + column.width > room:
            yield leading + part
            part = []
        part.append(column)
    yield leading + part


def _clean(column: Column, value: float) -> float:
    return value if abs(value) >= column.noise else 0.0


def _printed(column: Column, values: list[Cell], is_exact: bool) -> PrintedColumn:
    if not is_exact:
        values = [_clean(column, value) if is_number(value) else value for value in values]
    numbers = [value for value in values if is_number(value)]
    if column.kind == "mixed":
        shown = exact_value if is_exact else printed_value
        return PrintedColumn(column, [shown(column, value) for value in values], bool(numbers))
    decimals = column_decimals(numbers, 8 if is_exact else 4)
    if column.kind == "temperature" and not is_exact:
        decimals = min(decimals, 1)
    cells = [fixed(value, decimals) if is_number(value) else printed_value(column, value) for value in values]
    return PrintedColumn(column, cells, bool(numbers))
