"""The reading of a file: the role of every table, column and row. The plant follows from it alone.

Each of them has an id, such as `column-D` or `row-7`, under which the user can give it another role.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from schemas.tables.cells import Cell, Formatted, Place, Sheet, Unreadable, text_of
from schemas.tables.findings import Findings
from schemas.tables.headings import ROLES, Heading
from schemas.tables.vocabulary import Class, squeezed

LEFT_OUT = "left_out"
_OTHER_ROWS = ("total", "heading", "header", "setting", "note", LEFT_OUT)
_UTILITY_ROWS = ("utility", "hot_utility", "cold_utility")
# The roles of tables, with those that their rows can have.
ROW_ROLES = {
    "streams": ("stream", "hot_stream", "cold_stream", "segment", "parent", *_UTILITY_ROWS, *_OTHER_ROWS),
    "utilities": (*_UTILITY_ROWS, *_OTHER_ROWS),
    "exchangers": ("exchanger", *_OTHER_ROWS),
    "cost_laws": ("cost_law", *_OTHER_ROWS),
    LEFT_OUT: _OTHER_ROWS,
}
MOST_SHOWN = (1000, 60)  # rows and columns of a sheet whose cells are sent back


class Column(NamedTuple):
    number: int
    heading: Heading


class Setting(NamedTuple):
    place: Place
    heading: Heading
    cell: Cell
    case: str = ""  # the operating case that it is for


@dataclass(eq=False)
class Table:
    sheet: Sheet
    header: range  # empty for a table that has none
    columns: list[Column]
    title: str = ""  # the line above it
    section: Class = field(default_factory=Class)  # what its title, or else the sheet's name, says of it
    role: str | None = None  # None while its header is not understood
    rows: list[int] = field(default_factory=list)
    row_roles: dict[int, str] = field(default_factory=dict)
    told: set[int] = field(default_factory=set)  # the columns whose role the user gave
    case: str = ""  # the operating case that all its rows belong to
    is_alone: bool = True  # on its sheet
    shares_rows: bool = False  # with a table beside it

    def __post_init__(self) -> None:
        self.corner = next((column for column in self.columns if column.heading.text), self.columns[0]).number

    @property
    def header_row(self) -> int:
        return self.header.start

    def having(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.by_role.get(role, ())]

    def rehead(self, column: Column, **changes: Any) -> None:
        at = next(at for at, other in enumerate(self.columns) if other.number == column.number)
        self.columns[at] = Column(column.number, self.columns[at].heading._replace(**changes))
        for name in ("by_role", "numeric"):
            self.__dict__.pop(name, None)

    @cached_property
    def by_role(self) -> dict[str, list[Column]]:
        found: dict[str, list[Column]] = {}
        for column in self.columns:
            if column.heading.role:
                found.setdefault(column.heading.role, []).append(column)
        return found

    @cached_property
    def numeric(self) -> list[Column]:
        return [column for column in self.columns if (role := column.heading.role) and ROLES[role].dimensions]

    def cells(self, column: Column) -> list[Cell]:
        return [self.sheet.cell(row, column.number) for row in self.rows]

    def place(self, row: int, column: Column | None = None) -> Place:
        return (
            Place(self.sheet, row, column.number, column.heading.text) if column else Place(self.sheet, row)
        )

    def is_from(self, program: str) -> bool:
        return program == self._program

    @cached_property
    def _program(self) -> str | None:
        labels = {squeezed(column.heading.label) for column in self.columns}
        if {"designation", "subsystem", "number"} <= labels:
            return "openhens"
        is_openpinch = labels & {"deltatcont", "dtcont"} and labels & {"deltah", "heatflow", "price"}
        return "openpinch" if is_openpinch else None

    def id_of(self, topic: str) -> str:
        """Of a question about the whole table; for the topic "table", of its role."""
        is_plain = self.is_alone and topic != "table"
        corner = "" if is_plain else f"-{self.sheet.address(self.header_row, self.corner)}"
        return f"{self.sheet.prefix}{topic}{corner}"

    def column_ids(self, column: Column, topic: str = "") -> list[str]:
        """The id to show comes first. One without a row stands for that column in the whole sheet."""
        topic = topic or ("column" if self.sheet.first_row is None else "row")
        rows = (None, self.header_row) if self.is_alone else (self.header_row, None)
        return [f"{self.sheet.prefix}{topic}-{self.sheet.address(row, column.number)}" for row in rows]

    def row_ids(self, row: int, topic: str = "") -> list[str]:
        topic = topic or ("row" if self.sheet.first_row is None else "column")
        columns = (self.corner, None) if self.shares_rows else (None, self.corner)
        return [f"{self.sheet.prefix}{topic}-{self.sheet.address(row, column)}" for column in columns]


@dataclass(eq=False)
class Layout:
    """What is on one sheet."""

    sheet: Sheet
    findings: Findings
    tables: list[Table] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    remarks: dict[int, list[str]] = field(default_factory=dict)  # by row, the texts that are no table's data

    def having(self, *roles: str | None) -> list[Table]:
        return [table for table in self.tables if table.role in roles]


def column_roles(table_role: str) -> list[str]:
    return [name for name, role in ROLES.items() if table_role in role.tables] + [LEFT_OUT]


def describe(layouts: list[Layout], with_cells: bool) -> dict[str, Any]:
    """The reading as the API returns it; `with_cells` adds what a client needs to show and change it."""
    sheets = [
        {
            "name": layout.sheet.name,
            "tables": [_table(table) for table in layout.tables],
            "settings": [
                {**place.sheet.position(place.row, place.column), "role": heading.role}
                for place, heading, *_ in layout.settings
            ],
            "other_rows": list(_other_rows(layout)),
            **({"cells": _cells(layout.sheet), "row_count": len(layout.sheet.rows)} if with_cells else {}),
        }
        for layout in layouts
    ]
    choices = [
        {
            "role": role,
            "columns": [{"role": name, "title": _title(name)} for name in column_roles(role)],
            "rows": [{"role": name, "title": _title(name, ())} for name in rows],
        }
        for role, rows in ROW_ROLES.items()
    ]
    return {"sheets": sheets, **({"choices": choices} if with_cells else {})}


def _title(role: str, titled: Any = ROLES) -> str:
    return ROLES[role].title if role in titled else role.replace("_", " ").capitalize()


def _table(table: Table) -> dict[str, Any]:
    sheet = table.sheet
    columns = [
        {
            "id": table.column_ids(column)[0],
            **sheet.position(None, column.number),
            "heading": column.heading.text,
            "role": role if (role := column.heading.role) and table.role != LEFT_OUT else LEFT_OUT,
            "unit": column.heading.unit.text if column.heading.unit else column.heading.unknown_unit,
            "unit_id": table.column_ids(column, "unit")[0] if column in table.numeric else None,
        }
        for column in table.columns
        if column.heading.text or column.heading.role or any(cell != "" for cell in table.cells(column))
    ]
    # Rows have no role yet where the columns are still in question.
    unread = LEFT_OUT if table.role == LEFT_OUT else None
    roles = dict.fromkeys(table.header, "header") | {r: table.row_roles.get(r, unread) for r in table.rows}
    rows = [{"id": table.row_ids(r)[0], **sheet.position(r, None), "role": role} for r, role in roles.items()]
    return {
        "id": table.id_of("table"),
        "role": table.role or LEFT_OUT,
        "transposed": sheet.first_row is not None,
        "columns": columns,
        "rows": rows,
    }


def _other_rows(layout: Layout) -> Iterator[dict[str, Any]]:
    sheet, settings = layout.sheet, {setting.place.row for setting in layout.settings}
    taken: set[int] = set()
    for table in layout.tables:
        first = table.sheet.first_row
        taken.update(
            [*table.header, *table.rows] if first is None else (first + c.number for c in table.columns)
        )
    for row, cells in enumerate(sheet.rows):
        if row not in taken and any(cell != "" for cell in cells):
            role = "setting" if row in settings else "note"
            yield {"id": f"{sheet.prefix}row-{row + 1}", "row": row + 1, "role": role}


def _cells(sheet: Sheet) -> list[list[str]]:
    rows, columns = MOST_SHOWN
    return [[_shown(cell)[:200] for cell in cells[:columns]] for cells in sheet.rows[:rows]]


def _shown(cell: Cell) -> str:
    if isinstance(cell, Formatted):
        return f"{text_of(cell * cell.scale)} {cell.suffix}".strip()
    return "#" if isinstance(cell, Unreadable) else text_of(cell)
