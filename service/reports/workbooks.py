"""XLSX workbooks. Cells hold full precision; text is never read as a formula or a link."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from typing import Any

import xlsxwriter

from service.reports.contents import Contents
from service.reports.tables import Cell, Table, is_number
from service.study import Study
from service.text import column_decimals, harmless, shortened

SHEET_ROWS = 1_000_000  # Excel's limit, less room for the heading
SHEET_NAME_LENGTH = 31
CELL_LENGTH = 32_767
SAMPLED_ROWS = 200  # from which a column's width and decimals are chosen
WIDEST_COLUMN = 70


def workbook(study: Study) -> bytes:
    """The answer, then every table of the result and of the request, uncut."""
    contents = Contents(study)
    file = io.BytesIO()
    with _open(file) as book:
        book.add_summary(contents)
        for table in contents.results:
            book.add_table(table.title, table)
        for table in contents.inputs:
            book.add_table(f"Input - {table.title}", table)
    return file.getvalue()


def table_workbook(title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """One table, with its header in the first row."""
    file = io.BytesIO()
    with _open(file) as book:
        book.add_rows(title, (), header, rows)
    return file.getvalue()


@contextmanager
def _open(file: io.BytesIO) -> Iterator["_Book"]:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        yield _Book(book)


class _Book:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.names = {"history"}  # Excel keeps this one for itself
        self.title = book.add_format({"bold": True, "font_size": 13})
        self.bold = book.add_format({"bold": True})
        self.header = book.add_format(
            {"bold": True, "bg_color": "#E9ECF1", "bottom": 1, "text_wrap": True, "valign": "top"}
        )

    def add_summary(self, contents: Contents) -> None:
        sheet = self._sheet("Summary")
        sheet.set_column(0, 0, 34)
        sheet.set_column(1, 1, 18)
        sheet.set_column(2, 2, 14)
        lines: list[tuple[Sequence[Cell], Any]] = [
            ((contents.plant_name,), self.title),
            ((contents.outline.title,), self.bold),
            *(((sentence,), None) for sentence in contents.answer),
            ((), None),
            *(((column.label, value, column.unit), None) for column, value in contents.figures),
        ]
        for heading, sentences in (*contents.notices, ("Method and assumptions", contents.method)):
            lines += [((), None), ((heading,), self.bold), *(((sentence,), None) for sentence in sentences)]
        for row, (cells, style) in enumerate(lines):
            _write(sheet, row, cells, style)

    def add_table(self, title: str, table: Table) -> None:
        above = (title, table.description)
        if table.is_single:
            figures = [
                (column.label, column.cell(table.records[0]), column.unit, column.description)
                for column in table.columns
            ]
            self.add_rows(title, above, ("Quantity", "Value", "Unit", "Meaning"), figures, is_uniform=False)
        else:
            rows = ([column.cell(record) for column in table.columns] for record in table.records)
            self.add_rows(title, above, [column.heading for column in table.columns], rows)

    def add_rows(
        self,
        name: str,
        above: Sequence[str],
        header: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        is_uniform: bool = True,
    ) -> None:
        """Goes on in a further sheet when one is full."""
        remaining = iter(rows)
        sample = list(islice(remaining, min(SAMPLED_ROWS, SHEET_ROWS)))
        while True:
            sheet = self._sheet(name)
            for index, heading in enumerate(header):
                self._size_column(sheet, index, heading, [row[index] for row in sample], is_uniform)
            for row, text in enumerate(above):
                _write(sheet, row, (text,), None if row else self.title)
            top = last = len(above) + bool(above)
            _write(sheet, top, header, self.header)
            for last, cells in enumerate(islice(chain(sample, remaining), SHEET_ROWS), top + 1):
                _write(sheet, last, cells, None)
            sheet.freeze_panes(top + 1, 0)
            if is_uniform and header:
                sheet.autofilter(top, 0, last, len(header) - 1)
            if not (sample := list(islice(remaining, min(SAMPLED_ROWS, SHEET_ROWS)))):
                return

    def _size_column(self, sheet: Any, index: int, heading: str, cells: list[Cell], is_uniform: bool) -> None:
        numbers = [cell for cell in cells if is_number(cell)]
        decimals = column_decimals(numbers, significant=5)
        longest = max(
            (len(f"{cell:,.{decimals}f}" if isinstance(cell, float) else str(cell)) for cell in cells),
            default=0,
        )
        width = max(longest, 10, len(heading) / 2, *map(len, heading.split())) + 3
        pattern = f"#,##0.{'0' * decimals}".rstrip(".")
        style = self.book.add_format({"num_format": pattern}) if numbers and is_uniform else None
        sheet.set_column(index, index, min(width, WIDEST_COLUMN), style)

    def _sheet(self, title: str) -> Any:
        stem = re.sub(r"[\[\]:*?/\\']", " ", harmless(title))
        stem = " ".join(stem.split()) or "Table"
        name, count = stem[:SHEET_NAME_LENGTH].rstrip(), 1
        while name.lower() in self.names:
            count += 1
            name = f"{stem[: SHEET_NAME_LENGTH - len(str(count)) - 1].rstrip()} {count}"
        self.names.add(name.lower())
        return self.book.add_worksheet(name)


def _write(sheet: Any, row: int, cells: Sequence[Cell], style: Any) -> None:
    for index, cell in enumerate(cells):
        if isinstance(cell, str):
            sheet.write_string(row, index, shortened(cell, CELL_LENGTH), style)
        elif isinstance(cell, bool):
            sheet.write_boolean(row, index, cell, style)
        elif cell is not None:
            sheet.write_number(row, index, cell, style)
