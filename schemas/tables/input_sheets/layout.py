"""Which tables and columns hold a plant document. All of it follows from the request schemas."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, Literal

from marshmallow import Schema, fields

from schemas.analyses import ANALYSES
from schemas.fields import DependentQuantity, Name, Number
from schemas.labels import UNNAMED_CURRENCY, description_of, label_of, typeset, unit_of
from schemas.plant.document import PlantSchema
from schemas.units import Units

Keys = tuple[str, ...]
Row = dict[Keys, Any]  # the values of one row, by the path of their column

SHEET_PREFIX, HELP_SHEET = "Input - ", "Help"
TITLE_PREFIX = "Pinchworks input: "  # by which a table is found, whatever its sheet is called
SETTINGS_HEADER = ("Setting", "Value", "Unit", "Meaning")
NAME, SEGMENTS = ("name",), "segments"
# Columns that are no field: they say where a row belongs, or hold the value of an entry by name.
POSITION, SEGMENT, VALUE, OWNER = ("#",), ("#segment",), ("#value",), "#owner"

_SHARED_SHEETS = {
    "costs": "Cost laws and rules",
    "constraints": "Cost laws and rules",
    "baseline": "Alternatives",
    "quotes": "Alternatives",
}
_LEADING = (POSITION, NAME, SEGMENT, ("kind",), ("t_supply",), ("t_target",))
_PLAIN_CURRENCY = re.compile(r"[^\W_]{0,12}[$€£¥]?")


@dataclass(frozen=True, eq=False)
class InputColumn:
    """A column of a table, or a row of a table of settings."""

    path: Keys  # from the row's object
    label: str
    field: fields.Field
    is_container: bool = False  # its contents stand elsewhere, so it is written only to say that it is empty

    @property
    def is_per_area(self) -> bool:
        """Its unit depends on the exponent beside it, so no factor converts it."""
        return self.path[-1] == "per_area"

    def in_row(self, row: Mapping[Keys, Any]) -> "InputColumn":
        """If another cell of the row says what its unit is, a column of that quantity; otherwise itself."""
        part = self.field
        quantity = isinstance(part, DependentQuantity) and part.within({part.key: row.get((part.key,))})
        return replace(self, field=quantity) if quantity else self

    def unit(self, units: Units, currency: str) -> str:
        if self.is_per_area:
            return f"{currency} per {typeset(units.label('area'))}"
        return unit_of(self.field, units, currency)


@dataclass(eq=False)
class InputTable:
    """`settings` and `single` hold one object, `list` an object a row, and `by_name` an entry a row."""

    title: str
    sheet: str
    description: str
    shape: Literal["settings", "single", "list", "by_name"]
    path: Keys  # from a row of `parent`, or else from the top of the document
    parent: "InputTable | None" = None
    analysis: str | None = None  # whose options it holds
    columns: list[InputColumn] = field(default_factory=list)
    segment_fields: frozenset[str] = frozenset()  # if its rows may be followed by rows of segments

    @cached_property
    def by_path(self) -> dict[Keys, InputColumn]:
        return {column.path: column for column in self.columns}

    @property
    def key(self) -> Keys:
        """The column by which other tables refer to its rows."""
        return NAME if NAME in self.by_path else POSITION

    @property
    def owners(self) -> list[Keys]:
        return [column.path for column in self.columns if column.path[0] == OWNER]


@cache
def input_tables() -> tuple[InputTable, ...]:
    """Every table, each before those that belong to its rows."""
    sections = dict(PlantSchema().fields)
    options = {}
    for name, analysis in ANALYSES.items():
        own = dict(analysis.request_schema().fields)
        options[name] = own.pop("options", None)
        sections = own | sections if own.keys() - sections.keys() else sections
    note = "Each figure is read in the unit beside or above it. The rows of Units set those of the results."
    tables = list(tables_under(InputTable("Plant", "Plant", note, "settings", ()), sections))
    for name, part in options.items():
        if isinstance(part, fields.Nested) and part.schema.fields:
            title = f"Options of {name}"
            top = InputTable(title, "Options", description_of(part), "settings", ("options",), analysis=name)
            tables += tables_under(top, part.schema.fields)
    return tuple(tables)


def tables_under(table: InputTable, own: Mapping[str, fields.Field]) -> Iterator[InputTable]:
    """Gives the table a column for each of these fields, and yields it and then the tables nested in it."""
    nested = []
    if table.shape == "list" and SEGMENTS in own and (segment := _row_schema(own[SEGMENTS])):
        table.segment_fields = frozenset(segment.fields)
        table.columns.append(InputColumn(SEGMENT, "Segment", Number("Its place in the stream, from 1.")))
        own = {name: part for name, part in {**own, **segment.fields, **own}.items() if name != SEGMENTS}
    for path, part in _fields_within(own, table.shape == "settings"):
        is_table = _is_table(part, table.shape == "settings")
        is_container = is_table or isinstance(part, fields.Nested)
        table.columns.append(InputColumn(path, label_of(".".join(path)), part, is_container))
        nested += [(path, part)] * is_table
    if table.shape == "list" and nested and "name" not in own:
        table.columns.append(InputColumn(POSITION, "No.", Name("By which other tables refer to it.")))
    table.columns.sort(key=_rank)
    yield table
    for path, part in nested:
        yield from _nested_tables(table, path, part)


def _row_schema(part: fields.Field) -> Schema | None:
    inner = part.inner if isinstance(part, fields.List) else None
    return inner.schema if isinstance(inner, fields.Nested) else None


def _is_table(part: fields.Field, is_among_settings: bool) -> bool:
    if isinstance(part, fields.Nested):
        return is_among_settings and "name" in part.schema.fields
    if isinstance(part, fields.Dict):
        return type(part.value_field) is not Number  # a few fractions by name fit in one cell
    return _row_schema(part) is not None


def _fields_within(
    own: Mapping[str, fields.Field], is_among_settings: bool
) -> Iterator[tuple[Keys, fields.Field]]:
    for name, part in own.items():
        yield (name,), part
        if isinstance(part, fields.Nested) and not _is_table(part, is_among_settings):
            inner = _fields_within(part.schema.fields, is_among_settings)
            yield from (((name, *path), leaf) for path, leaf in inner)


def _rank(column: InputColumn) -> int:
    if column.path[0] == OWNER:
        return -1
    if column.path in _LEADING:
        return _LEADING.index(column.path)
    return len(_LEADING) + (column.path[0] == "units")


def _nested_tables(parent: InputTable, path: Keys, part: Any) -> Iterator[InputTable]:
    label = label_of(".".join(path))
    is_section = parent.shape == "settings" and not parent.path
    title = label if is_section else f"{parent.title}: {label[0].lower()}{label[1:]}"
    sheet = _SHARED_SHEETS.get(path[0], label_of(path[0])) if is_section else parent.sheet
    table = InputTable(
        title, sheet, description_of(part), "list", (*parent.path, *path), None, parent.analysis
    )
    if parent.shape == "list":
        noun = label_of(parent.path[-1], singular=True)
        inherited = [parent.by_path[owner] for owner in parent.owners]
        owner = InputColumn((OWNER, str(len(inherited))), noun, Name(f"As in the table '{parent.title}'."))
        table.path, table.parent, table.columns = path, parent, [*inherited, owner]
    if isinstance(part, fields.Dict):
        table.shape = "by_name"
        value = InputColumn(VALUE, label_of(path[-1], singular=True), part.value_field or part)
        table.columns += [InputColumn(NAME, "Name", Name("Whose it is.", required=True)), value]
        yield table
    elif isinstance(part, fields.Nested):
        table.shape = "single"
        yield from tables_under(table, part.schema.fields)
    else:
        yield from tables_under(table, part.inner.schema.fields)


def currency_of(document: Mapping[str, Any]) -> str:
    """What headings call money. A label that could be taken for a part of a unit is left out of them."""
    currency = document.get("costs", {}).get("currency")
    return currency if currency and _PLAIN_CURRENCY.fullmatch(currency) else UNNAMED_CURRENCY


def rows_of(table: InputTable, document: Mapping[str, Any]) -> Iterator[Row]:
    """The part of a valid document that the table holds. A stream's segments follow its own row."""
    for place, item in _objects(table, document):
        yield place | dict(_values(table, item, ()))
        for number, segment in enumerate(item.get(SEGMENTS, ()) if table.segment_fields else (), 1):
            yield place | {NAME: item["name"], SEGMENT: number} | dict(_values(table, segment, ()))


def _objects(table: InputTable, document: Mapping[str, Any]) -> Iterator[tuple[Row, Any]]:
    """Each object of the table, with the cells that say where it belongs."""
    holders: list[tuple[Row, Any]] = [({}, document)]
    if parent := table.parent:
        holders = [
            (
                {key: place[key] for key in parent.owners}
                | {table.owners[-1]: place.get(POSITION) or item["name"]},
                item,
            )
            for place, item in _objects(parent, document)
        ]
    for place, held in holders:
        for key in table.path:
            held = held.get(key, {})
        if table.shape == "by_name":
            yield from ((place | {VALUE: value}, {"name": name}) for name, value in held.items())
        elif POSITION in table.by_path:
            yield from ((place | {POSITION: str(number)}, item) for number, item in enumerate(held, 1))
        elif held:
            yield from ((place, item) for item in (held if table.shape == "list" else [held]))


def _values(table: InputTable, item: Mapping[str, Any], path: Keys) -> Iterator[tuple[Keys, Any]]:
    for key, value in item.items():
        column = table.by_path.get((*path, key))
        if column is None or value is None:
            continue
        if not (column.is_container and value):
            yield column.path, value
        elif isinstance(column.field, fields.Nested):
            yield from _values(table, value, column.path)
