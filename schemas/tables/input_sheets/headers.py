"""Finds the input tables on the sheets, the column that each heading names, and the worth of its unit."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cache

from marshmallow import fields

from schemas.faults import did_you_mean
from schemas.labels import UNNAMED_CURRENCY
from schemas.tables.cells import Cell, Place, Sheet, excerpt, text_of
from schemas.tables.findings import Findings
from schemas.tables.headings import heading_in
from schemas.tables.input_sheets.layout import (
    NAME,
    SETTINGS_HEADER,
    SHEET_PREFIX,
    TITLE_PREFIX,
    InputColumn,
    InputTable,
    input_tables,
)
from schemas.tables.input_sheets.notation import CONTINUED, Convert, Unread
from schemas.tables.unit_names import Unit, parse_unit
from schemas.tables.vocabulary import squeezed
from schemas.units import CHOICES, Units

DIGITS = 14  # drops the noise of conversion, so that temperatures that were equal stay equal
MISSPELT = 0.8  # how alike a heading and a known one are, at least, if it is only a typing error
ACTIVE = InputColumn(("#active",), "Active", fields.Boolean())  # a column that users add to switch rows off

_LABEL_AND_UNIT = re.compile(r"([^(\[]*)[(\[](.*)[)\]]")
_REMARK = re.compile("(note|comment|remark|observa|source|reference|description)[a-z]*")
_NAMING_ROLES = (None, "label", "description", "number")
_CURRENCY = re.compile(rf"{UNNAMED_CURRENCY}|[A-Z]{{3}}\b|[A-Z]{{0,2}}[$€£¥]")


@dataclass(eq=False)
class Block:
    """Where a table stands on a sheet."""

    table: InputTable
    sheet: Sheet
    title_row: int
    header_row: int | None = None
    rows: dict[int, list[Cell]] = field(default_factory=dict)  # those below the header that hold something
    numbers: dict[tuple[str, ...], int] = field(default_factory=dict)  # of its columns, by their paths

    def place(self, row: int, column: int | None = None) -> Place:
        heading = text_of(self.sheet.cell(self.header_row or 0, column)) if column is not None else ""
        return Place(self.sheet, row, column, heading)


def _title_in(cells: list[Cell]) -> str | None:
    first = next((cell for cell in cells if cell != ""), None)
    is_title = isinstance(first, str) and first.startswith(TITLE_PREFIX)
    return str(first).removeprefix(TITLE_PREFIX) if is_title else None


def has_input_table(sheet: Sheet) -> bool:
    return any(map(_title_in, sheet.rows))


def is_input_sheet(sheet: Sheet) -> bool:
    return (sheet.name or "").startswith(SHEET_PREFIX) or has_input_table(sheet)


def blocks_on(sheet: Sheet, findings: Findings) -> Iterator[Block]:
    """Each table runs from its title to the next. The first may have lost its title, but not its sheet."""
    by_title = {table.title.casefold(): table for table in input_tables()}
    first = next((table for table in input_tables() if SHEET_PREFIX + table.sheet == sheet.name), None)
    block = Block(first, sheet, 0) if first else None
    is_reported = False
    for number, cells in enumerate(sheet.rows):
        filled = [column for column, cell in enumerate(cells) if cell != ""]
        if title := _title_in(cells):
            yield from [block] if block and block.rows else []
            table = by_title.get(title.casefold())
            block, is_reported = Block(table, sheet, number) if table else None, not table
            if not table:
                hint = did_you_mean(title, (table.title for table in input_tables()))
                findings.refuse(Place(sheet, number, filled[0]), f"There is no such table.{hint}")
            for column in filled[1:]:
                findings.warn("Not read, since it is beside a title.", Place(sheet, number, column))
        elif not filled or is_reported:
            continue
        elif block and block.header_row is not None:
            _add_row(block, number, cells)
        elif block and _is_header(block.table, cells):
            block.header_row = number
        elif len(filled) > 1 or not isinstance(cells[filled[0]], str):  # a line of text is a description
            detail = (
                "This is under no header that is known. Put it below the title and the header of its table."
            )
            findings.refuse(Place(sheet, number, filled[0]), detail)
            is_reported = True
    yield from [block] if block and block.rows else []


def _add_row(block: Block, number: int, cells: list[Cell]) -> None:
    """A row may go on with text that was too long for the cells above it."""
    above = next(reversed(block.rows.values()), [])
    pieces = {column: str(cell) for column, cell in enumerate(cells) if cell != ""}
    if all(
        piece.startswith(CONTINUED) and column < len(above) and str(above[column]).endswith(CONTINUED)
        for column, piece in pieces.items()
    ):
        for column, piece in pieces.items():
            above[column] = str(above[column])[:-1] + piece[1:]
    else:
        block.rows[number] = list(cells)


def _is_header(table: InputTable, cells: list[Cell]) -> bool:
    if table.shape == "settings":
        return {squeezed(word) for word in SETTINGS_HEADER[:2]} <= {squeezed(text_of(cell)) for cell in cells}
    known = sum(column_named(table, text_of(cell))[0] is not None for cell in cells)
    return known > 1 or known == sum(cell != "" for cell in cells)


@cache
def _by_label(table: InputTable) -> dict[str, InputColumn]:
    """The plant document's own names work too."""
    by_field = {
        squeezed(" ".join(column.path)): column for column in table.columns if "#" not in column.path[0]
    }
    return by_field | {squeezed(column.label): column for column in table.columns}


def column_named(table: InputTable, heading: str) -> tuple[InputColumn | None, str | Unit]:
    """The column and the unit that a heading names, in our words or in any that the importer knows."""
    parts = _LABEL_AND_UNIT.fullmatch(heading)
    label, unit = parts.groups() if parts else (heading, "")
    if "*" not in label and (column := _by_label(table).get(squeezed(label))):
        return column, unit
    said = heading_in(heading)
    role = {"stream": "name", "utility": "name"}.get(said.role or "", said.role)
    if role == "cp" and said.label == "CP":
        role = "heat_capacity_flow"
    if role == "active" and table.shape == "list":
        return ACTIVE, ""
    paths = [("costs", role or ""), (role or "",)] if role != "name" or table.shape != "settings" else []
    found = next((table.by_path[path] for path in paths if path in table.by_path), None)
    return found, said.unknown_unit or said.unit or ""


def unknown_heading(table: InputTable, heading: str, holds_numbers: bool) -> str | None:
    """Why a column that is none of the table's cannot be left out; nothing if it holds only remarks."""
    label = heading.partition("(")[0].strip()
    if _REMARK.fullmatch(squeezed(label)):
        return None
    labels = [column.label for column in table.columns if not column.is_container]
    is_misspelt = get_close_matches(squeezed(label), _by_label(table), 1, MISSPELT)
    role = heading_in(heading).role
    if not is_misspelt and role in _NAMING_ROLES and (role or not holds_numbers) and NAME in table.by_path:
        return None
    hint = did_you_mean(label, labels) or f" Known here: {', '.join(labels)}."
    return f"The table '{table.title}' has no such column.{hint} A column headed Notes is not read."


@dataclass
class Converters:
    """Makes the functions that take figures from the units on the sheets to those of the document."""

    units: Units
    currency: str
    currencies_named: dict[str, None] = field(default_factory=dict)
    _made: dict[tuple[InputColumn, str | Unit], Convert | None] = field(default_factory=dict)

    def to_document(self, column: InputColumn, given: str | Unit) -> Convert:
        """`float` itself, if the figures stay as they are. No unit means the document's."""
        if (column, given) not in self._made:
            self._made[column, given] = self._make(column, self._in_dollars(column, given))
        if convert := self._made[column, given]:
            return convert
        expected = column.unit(self.units, self.currency)
        named = f"'{excerpt(given)}'" if isinstance(given, str) else "This"
        if column.is_per_area:
            raise Unread(f"Must be in {expected}, since the row 'Units: area' says so. It is not converted.")
        raise Unread(
            f"{named} is not a unit of it. " + (f"Use one like {expected}." if expected else "It has none.")
        )

    def _in_dollars(self, column: InputColumn, given: str | Unit) -> str | Unit:
        """Money is never converted, so one symbol stands for every currency while units are compared."""
        if "$" not in column.unit(self.units, "$"):
            return given
        if isinstance(given, Unit):
            self.currencies_named |= {given.currency: None} if given.currency else {}
            return given
        own = re.match(rf"{re.escape(self.currency)}(?=[ /]|$)", given)
        if not (found := own or _CURRENCY.match(given)):
            return given
        self.currencies_named |= {} if found[0] == UNNAMED_CURRENCY else {found[0]: None}
        return "$" + given[found.end() :]

    def _make(self, column: InputColumn, given: str | Unit) -> Convert | None:
        expected = column.unit(self.units, "$")
        if given in ("", "-", expected):
            return float
        dimension = getattr(getattr(column.field, "inner", column.field), "dimension", None)
        # Our own headings, which include units with an offset or in a form that people do not write.
        others = (units for units in _other_units() if column.unit(units, "$") == given)
        if dimension and (other := next(others, None)):
            return _rounded(
                lambda value: self.units.from_engine(other.to_engine(value, dimension), dimension)
            )
        source = parse_unit(given) if isinstance(given, str) else given
        target = parse_unit(expected) if expected else Unit("share")
        if dimension == "fouling":
            target = Unit("fouling", self.units.worth["fouling"])
        if source is None or target is None or source.dimension != target.dimension or source.doubt:
            return None
        zeros = (source.zero, target.zero) if dimension == "temperature" else (0.0, 0.0)
        if source.worth == target.worth and zeros[0] == zeros[1]:
            return float
        factor = source.worth / target.worth
        return None if column.is_per_area else _rounded(lambda value: (value - zeros[0]) * factor + zeros[1])


@cache
def _other_units() -> list[Units]:
    return [Units({quantity: name}) for quantity, names in CHOICES.items() for name in names]


def _rounded(convert: Convert) -> Convert:
    return lambda value: float(f"{convert(value):.{DIGITS}g}")
