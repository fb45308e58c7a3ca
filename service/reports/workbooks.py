"""XLSX workbooks: a result with the plant that it came from, the template, and a single table."""

import io
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from marshmallow import fields

from schemas.fields import Choice
from schemas.labels import description_of
from schemas.plant.units import units_of
from schemas.tables.input_sheets.layout import (
    HELP_SHEET,
    NAME,
    SEGMENT,
    SETTINGS_HEADER,
    SHEET_PREFIX,
    TITLE_PREFIX,
    VALUE,
    InputColumn,
    InputTable,
    Row,
    currency_of,
    input_tables,
    rows_of,
)
from schemas.tables.input_sheets.notation import CONTINUED, DEFAULTS, with_unit, written
from service.reports.contents import Contents
from service.reports.tables import Cell, Column, Table
from service.reports.workbook_charts import SHEET_WIDTH, add_charts, charts_of
from service.reports.worksheets import BY_CELL, CELL_LENGTH, GENERAL, TEXT, Book, Grid, GridColumn, open_book
from service.study import Record, Study

# These tables have a sheet to themselves, to be sorted and filtered. The others share a few sheets.
OWN_SHEETS = (
    "changes", "exchangers", "points", "alternatives", "cases", "matches", "evaporators.effects",
    "problem_table", "targets.problem_table", "retrofit.steps",
    "operating_cases", "operating_cases.exchangers",
)  # fmt: skip
SHARED_COLUMNS = 11  # a wider table on a shared sheet is written in parts
SUMMARY_WIDTHS = (36, 16, 44)
INPUT_COLOR = "#2E7D55"
SPARE_ROWS, TEMPLATE_ROWS = 2, 5
USUAL_SHEETS = ("Plant", "Streams", "Utilities", "Cost laws and rules")  # are there even if they are empty
USUAL_COLUMNS = ("name", "kind", "t_supply", "t_target", "heat_capacity_flow", "duty", "price", "htc")
FEW_COLUMNS = 7  # a table with no more than these shows them all
CELL_PIECE = CELL_LENGTH // 2 - 2  # a character may count twice

HELP = (
    "Fill in what you have and leave the rest empty. Streams and a ΔTmin are enough for energy targets; film "
    "coefficients and a cost law are needed for areas and costs.",
    "Each figure is read in the unit of its heading, which you may change. Select one to see its meaning.",
    "You may add, delete and reorder rows and columns. Keep the title and the header of each table that you "
    "use. A column headed Notes is not read.",
    "Give each stream its heat capacity flow or its duty. One that condenses or boils has two equal "
    "temperatures, a duty and a kind. Consecutive rows of one name are the segments of one stream.",
    "Write a list as acid, crude or 5; 10; 15, a polynomial as 1.8 + 0.004 T - 2e-6 T^2 (T in °C), and a "
    "route as E1 -> [40 %: E2 -> E3 | 60 %: bypass] -> E4. In a list or a route, put a name that has "
    "punctuation in double quotes.",
)
EXAMPLE_STREAMS = (
    ("Name", "Kind", "Supply temperature (°C)", "Target temperature (°C)",
     "Heat capacity flow (kW/K)", "Duty (kW)"),
    ("Reactor product", None, 190, 45, 14, None),
    ("Column overhead", "hot", 105, 105, None, 900),
    ("Column overhead", None, 105, 50, 4, None),
    ("Feed", None, 25, 170, 16, None),
    ("Reboiler", "cold", 135, 135, None, 1100),
)  # fmt: skip


def workbook(study: Study) -> bytes:
    """The result of an analysis as an XLSX file, which can be edited and imported again.

    Parameters
    ----------
    study : Study
        The request and its result.

    Returns
    -------
    bytes
        A summary, charts, every table of the result uncut, and input sheets that hold the whole request.
    """
    contents, file = Contents(study), io.BytesIO()
    with open_book(file) as book:
        _add_summary(book, contents)
        charts = charts_of(contents.results)
        page = book.add_page("Charts", [SHEET_WIDTH]) if charts else None
        cells = _add_results(book, contents)
        if page:
            add_charts(book, page.sheet, charts, contents.results, cells)
        _add_inputs(book, study.request, study.analysis)
    return file.getvalue()


def plant_workbook(document: Record, analysis: str = "targeting") -> bytes:
    """The input sheets alone, of a valid plant document whose `options` are those of `analysis`."""
    file = io.BytesIO()
    with open_book(file) as book:
        _add_inputs(book, document, analysis)
    return file.getvalue()


def template_workbook() -> bytes:
    """Every input sheet with all of its columns and no rows, after a sheet of help."""
    file = io.BytesIO()
    with open_book(file) as book:
        header, *rows = EXAMPLE_STREAMS
        example = Grid([GridColumn(str(heading)) for heading in header], rows, "An example of streams")
        page = book.add_page(HELP_SHEET, [20, 10, 17, 17, 17, 14])
        page.add_text("How to fill in this workbook", "title")
        for paragraph in (*HELP, ""):
            page.add_text(paragraph)
        page.add_grid(example, example.rows)
        _add_inputs(book, {}, None)
    return file.getvalue()


def table_workbook(title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """One table, with its header in the first row."""
    file = io.BytesIO()
    with open_book(file) as book:
        book.add_grids(title, [Grid([GridColumn(heading) for heading in header], rows)])
    return file.getvalue()


def _add_summary(book: Book, contents: Contents) -> None:
    page = book.add_page("Summary", SUMMARY_WIDTHS)
    page.sheet.hide_gridlines(2)
    page.add_text(contents.plant_name, "title")
    page.add_text(contents.outline.title, "heading")
    for sentence in (*contents.answer, ""):
        page.add_text(sentence)
    figures = [(column.label, value, column.unit) for column, value in contents.figures]
    page.add_grid(Grid([GridColumn(""), GridColumn("", BY_CELL), GridColumn("")], figures), figures)
    editing = (
        f"Edit the sheets named '{SHEET_PREFIX}…' and import this workbook. The other sheets are not read."
    )
    sections = (
        *contents.notices,
        ("Method and assumptions", contents.method),
        ("To run it again", [editing]),
    )
    for heading, sentences in sections:
        page.add_text(heading, "heading")
        for sentence in (*sentences, ""):
            page.add_text(sentence)


def _add_results(book: Book, contents: Contents) -> dict[tuple[str, str], tuple[Grid, int]]:
    """Returns where each column of each table was written."""
    main = list(contents.outline.main)
    details = tuple(f"{path}." for path in contents.outline.workbook_only)
    sheets: dict[str, list[Table]] = {"Results": []}
    later: dict[str, list[Table]] = {"Curves": [], "Details": []}
    for table in sorted(contents.results, key=lambda each: [*main, each.path].index(each.path)):
        if table.path in OWN_SHEETS:
            sheets[table.title] = [table]
        elif "curves" in table.path.split(".") and not table.is_single:
            later["Curves"].append(table)
        else:
            (later["Details"] if f"{table.path}.".startswith(details) else sheets["Results"]).append(table)
    cells: dict[tuple[str, str], tuple[Grid, int]] = {}
    for name, tables in (sheets | later).items():
        parts = [tables] if name == "Curves" else [[part] for table in tables for part in _parts(table)]
        grids = [_result_grid(side_by_side) for side_by_side in parts if side_by_side]
        for grid, side_by_side in zip(grids, parts, strict=False):
            paths = [(table.path, column.path) for table in side_by_side for column in table.columns]
            cells |= {path: (grid, number) for number, path in enumerate(paths)}
        book.add_grids(name, grids)
    return cells


def _parts(table: Table) -> Iterator[Table]:
    """The table, in parts that each fit the width of a page and start with the columns that name the rows."""
    if table.is_single or table.path in OWN_SHEETS or len(table.columns) <= SHARED_COLUMNS:
        yield table
        return
    keys, paths = len(table.keys), [column.path for column in table.columns]
    rest = paths[keys:]
    size = math.ceil(len(rest) / math.ceil(len(rest) / max(SHARED_COLUMNS - keys, 1)))
    for start in range(0, len(rest), size):
        part = table.only([*paths[:keys], *rest[start : start + size]])
        yield replace(part, title=f"{table.title}, continued", description="") if start else part


def _result_grid(tables: Sequence[Table]) -> Grid:
    first = tables[0]
    if first.is_single:
        columns = [
            GridColumn("Quantity"),
            GridColumn("Value", BY_CELL),
            GridColumn("Unit"),
            GridColumn("Meaning", is_prose=True),
        ]
        figures = [
            (each.label, each.cell(first.records[0]), each.unit, each.description) for each in first.columns
        ]
        return Grid(columns, figures, first.title, first.description)
    if len(tables) == 1:
        return Grid(
            [_grid_column(each) for each in first.columns], _rows(first), first.title, first.description
        )
    columns = [
        _grid_column(each.called(f"{table.title.rpartition(': ')[2].capitalize()}: {each.label.lower()}"))
        for table in tables
        for each in table.columns
    ]
    rows = (
        [
            cell
            for table, part in zip(tables, parts, strict=True)
            for cell in part or [None] * len(table.columns)
        ]
        for parts in zip_longest(*map(_rows, tables))
    )
    return Grid(columns, rows, "Curves", "The points of each curve, side by side.")


def _rows(table: Table) -> Iterator[list[Cell]]:
    """Most cells of a long table are figures that stand in the record as they are."""
    paths = ["" if column.kind == "percent" else column.path for column in table.columns]
    pairs = list(zip(paths, table.columns, strict=True))
    for record in table.records:
        yield [
            value if type(value := record.get(path)) is float else column.cell(record)
            for path, column in pairs
        ]


def _grid_column(column: Column) -> GridColumn:
    most_decimals = 1 if column.kind == "temperature" else None
    return GridColumn(column.heading, None, most_decimals, column.noise, column.description)


def _add_inputs(book: Book, document: Record, analysis: str | None) -> None:
    """With no analysis it writes the template, which has every table and column."""
    sheets: dict[str, list[tuple[InputTable, list[Row]]]] = {}
    for table in input_tables():
        if analysis is None or table.analysis in (None, analysis):
            sheets.setdefault(table.sheet, []).append((table, list(rows_of(table, document))))
    usual = USUAL_SHEETS if "streams" in document else USUAL_SHEETS[:1]
    for name, tables in sheets.items():
        if analysis is None or name in usual or any(rows or table.analysis for table, rows in tables):
            grids = [_InputGrid(table, document, analysis is None).of(rows) for table, rows in tables]
            book.add_grids(SHEET_PREFIX + name, grids, INPUT_COLOR)


class _Exact(float):
    """XlsxWriter keeps 16 digits of a number, and some need 17 to be read back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


class _InputGrid:
    def __init__(self, table: InputTable, document: Record, is_template: bool) -> None:
        self.table, self.is_template = table, is_template
        self.units, self.currency = units_of(document), currency_of(document)

    def of(self, rows: list[Row]) -> Grid:
        table, used = self.table, {path for row in rows for path in row}
        offered = [column for column in table.columns if not column.is_container or column.path in used]
        if table.shape == "settings":
            return self._settings(offered, rows[0] if rows else {})
        shows_all = self.is_template or len(offered) <= FEW_COLUMNS
        shown = [column for column in offered if shows_all or column.path in used or _is_usual(table, column)]
        notes = [table.description]
        if any(SEGMENT in row for row in rows):
            notes.append(
                "A stream with segments has a row of its own, and then a numbered row for each segment."
            )
        if others := [column.label for column in offered if column not in shown]:
            notes.append(f"Columns that may be added: {', '.join(others)}.")
        whole = ([self._cell(column, row) for column in shown] if row else [DEFAULTS] for row in rows)
        cells = (line for row in whole for line in _fitted(row))
        spare = TEMPLATE_ROWS if self.is_template else SPARE_ROWS
        spare = 1 - len(rows) if table.shape == "single" else spare
        columns = [self._column(column) for column in shown]
        return Grid(columns, cells, TITLE_PREFIX + table.title, " ".join(notes), spare)

    def _settings(self, columns: list[InputColumn], row: Row) -> Grid:
        lines: list[Sequence[Cell]] = []
        choices = {}
        for column in columns:
            choices[len(lines)] = _choices(column.field)
            unit = column.unit(self.units, self.currency) or None
            lines += _fitted([column.label, self._cell(column, row), unit, description_of(column.field)])
        header = [GridColumn(heading, GENERAL) for heading in SETTINGS_HEADER]
        return Grid(header, lines, TITLE_PREFIX + self.table.title, self.table.description, 0, choices)

    def _column(self, column: InputColumn) -> GridColumn:
        unit = column.unit(self.units, self.currency)
        return GridColumn(
            f"{column.label} ({unit})" if unit else column.label,
            GENERAL if isinstance(getattr(column.field, "inner", column.field), fields.Number) else TEXT,
            hint=description_of(column.field),
            choices=_choices(column.field),
            is_prose=column.path == VALUE and isinstance(column.field, fields.List),
        )

    def _cell(self, column: InputColumn, row: Mapping[Any, Any]) -> Cell:
        if column.path not in row:
            return None
        cell = written(column, row[column.path], self.units)
        if (own := column.in_row(row)) is not column:
            return with_unit(row[column.path], own.unit(self.units, self.currency))
        return _Exact(cell) if isinstance(cell, float) else cell


def _is_usual(table: InputTable, column: InputColumn) -> bool:
    """Shown even where it is empty, for the rows that a user adds."""
    if (
        column.path == NAME
        or column.path in table.owners
        or (len(column.path) == 1 and column.field.required)
    ):
        return True
    return not table.parent and len(column.path) == 1 and column.path[0] in USUAL_COLUMNS


def _choices(part: fields.Field) -> Sequence[str]:
    return part.choices if isinstance(part, Choice) else ("yes", "no") * isinstance(part, fields.Boolean)


def _fitted(cells: Sequence[Cell]) -> Iterator[Sequence[Cell]]:
    """The row, and then rows that go on with any text too long for its cell."""
    while any(isinstance(cell, str) and len(cell) > CELL_PIECE for cell in cells):
        rest = [cell[CELL_PIECE:] if isinstance(cell, str) else "" for cell in cells]
        yield [
            str(cell)[:CELL_PIECE] + CONTINUED if more else cell
            for cell, more in zip(cells, rest, strict=True)
        ]
        cells = [CONTINUED + more if more else None for more in rest]
    yield cells
