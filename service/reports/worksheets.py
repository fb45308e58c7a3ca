"""Lays tables out on XLSX sheets that read and print well. Text is never a formula or a link."""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, chain, islice, zip_longest
from typing import Any, NamedTuple

import xlsxwriter

from service.reports.tables import Cell, is_number
from service.text import column_decimals, harmless, shortened

SHEET_ROWS = 1_000_000  # Excel's limit, less room for the heading
SHEET_NAME_LENGTH = 31
CELL_LENGTH = 32_767
SAMPLED_ROWS = 200  # from which a column's width and decimals are chosen
MOST_DECIMALS = 8  # smaller figures are shown with an exponent
LIST_LENGTH, HINT_LENGTH = 255, 255  # Excel's limits on a drop-down and on the hint of a cell
ROWS_WITH_CHOICES = 1000  # below a table that has its sheet to itself

# Widths are in characters, and heights in points.
NARROWEST, WIDEST, PROSE_WIDTH, PADDING = 9, 36, 64, 2.5
PORTRAIT_WIDTH, LANDSCAPE_WIDTH = 105, 240  # what one A4 page takes while its text stays legible
LINE_HEIGHT, TALLEST_ROW = 15, 409
A4 = 9

TEXT, GENERAL, BY_CELL = "@", "General", "by cell"
BOOLEAN = '"TRUE";"TRUE";"FALSE"'  # LibreOffice may show 1 and 0 otherwise
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13},
    "heading": {"bold": True},
    "note": {"font_color": "#5B6675", "text_wrap": True},
    "prose": {"text_wrap": True},
    "header": {"bold": True, "bg_color": "#E9ECF1", "bottom": 1, "text_wrap": True},
    "cell": {},
    "entry": {"border": 1, "border_color": "#D5DAE1"},
}


@dataclass(frozen=True)
class GridColumn:
    heading: str
    pattern: str | None = None  # its number format; by default, one that suits its figures
    most_decimals: int | None = None
    noise: float = 0.0  # figures below this are shown as zero
    hint: str = ""  # shown when its heading is selected
    choices: Sequence[str] = ()
    is_prose: bool = False  # it is given room for long text, whatever it holds now


@dataclass(eq=False)
class Grid:
    """A table as it stands on a sheet: a title, a description, an empty row, the header and the rows."""

    columns: Sequence[GridColumn]
    rows: Iterable[Sequence[Cell]]
    title: str = ""
    description: str = ""
    spare_rows: int | None = None  # of a table to fill in
    row_choices: dict[int, Sequence[str]] = field(default_factory=dict)  # for the second cell of these rows
    place: "Place | None" = None  # once it is written

    def __post_init__(self) -> None:
        remaining = iter(self.rows)
        self.sample = list(islice(remaining, SAMPLED_ROWS))
        self.rows = chain(self.sample, remaining)

    @cached_property
    def _sampled(self) -> list[list[Cell]]:
        cells = [[cell for cell in column if cell is not None] for column in zip_longest(*self.sample)]
        return cells + [[] for _ in self.columns[len(cells) :]]

    @cached_property
    def patterns(self) -> list[str]:
        return [
            column.pattern
            or number_format([c for c in cells if is_number(c) and abs(c) >= column.noise], column)
            for column, cells in zip(self.columns, self._sampled, strict=True)
        ]

    @cached_property
    def lengths(self) -> list[float]:
        """The room that each column needs for its cells, and for its heading on two lines."""
        return [
            max(
                NARROWEST,
                min(len(column.heading) / 2, WIDEST / 2),
                *map(len, column.heading.split()),
                *(_length(cell, pattern) for cell in cells),
            )
            for column, cells, pattern in zip(self.columns, self._sampled, self.patterns, strict=True)
        ]

    @cached_property
    def is_numeric(self) -> list[bool]:
        return [any(map(is_number, cells)) for cells in self._sampled]

    @property
    def ends_in_prose(self) -> bool:
        return bool(self.columns) and (self.columns[-1].is_prose or self.lengths[-1] > WIDEST)


class Place(NamedTuple):
    """Where a table's rows are; of one that goes on in another sheet, the first of them."""

    sheet: str
    first_row: int
    rows: int


def number_format(numbers: Sequence[float], column: GridColumn | None = None) -> str:
    """About four significant digits, the same for all of these figures."""
    decimals = column_decimals(numbers)
    if column and column.most_decimals is not None:
        decimals = min(decimals, column.most_decimals)
    return f"#,##0.{'0' * decimals}".rstrip(".") if decimals <= MOST_DECIMALS else "0.00E+00"


def _length(cell: Cell, pattern: str) -> int:
    if not is_number(cell):
        return len(str(cell))
    if pattern in (GENERAL, BY_CELL, TEXT):
        return min(len(f"{cell:,.10g}"), 13)
    return len(f"{cell:,.{len(pattern.partition('.')[2])}f}")


def _lines(text: str, width: float) -> int:
    """How many lines the text takes when it is wrapped; ends of lines are seldom full."""
    room = max(width - 1, 1)
    return sum(1 if len(line) <= room else math.ceil(1.08 * len(line) / room) for line in text.split("\n"))


@contextmanager
def open_book(file: io.BytesIO) -> Iterator["Book"]:
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        yield Book(book)


class Book:
    def __init__(self, book: Any) -> None:
        self.book = book
        self._names = {"history"}  # Excel keeps this one for itself
        self._styles: dict[tuple[str, str, str], Any] = {}

    def style(self, kind: str, pattern: str = GENERAL, align: str = "") -> Any:
        if (kind, pattern, align) not in self._styles:
            options = {"valign": "top", "num_format": pattern, **_STYLES[kind]}
            options |= {"align": align} if align else {}
            options |= {"text_wrap": True, "indent": 1} if align == "left" else {}
            self._styles[kind, pattern, align] = self.book.add_format(options)
        return self._styles[kind, pattern, align]

    def add_page(self, title: str, widths: Sequence[float]) -> "Page":
        stem = re.sub(r"[\[\]:*?/\\']", " ", harmless(title))
        stem = " ".join(stem.split()) or "Table"
        name, count = stem[:SHEET_NAME_LENGTH].rstrip(), 1
        while name.lower() in self._names:
            count += 1
            name = f"{stem[: SHEET_NAME_LENGTH - len(str(count)) - 1].rstrip()} {count}"
        self._names.add(name.lower())
        return Page(self, self.book.add_worksheet(name), widths)

    def add_grids(self, title: str, grids: Sequence[Grid], tab_color: str | None = None) -> None:
        """One below the other on one sheet, and on further sheets when that is full."""
        widths, page = _widths(grids), None
        for grid in grids:
            rows = iter(grid.rows)
            while True:
                if page is None or page.row >= SHEET_ROWS:
                    page = self.add_page(title, widths)
                    if tab_color:
                        page.sheet.set_tab_color(tab_color)
                page.add_grid(grid, islice(rows, SHEET_ROWS - page.row), is_alone=len(grids) == 1)
                if (following := next(rows, None)) is None:
                    break
                rows = chain([following], rows)


def _widths(grids: Sequence[Grid]) -> list[float]:
    """Long text at the end of a row runs across the remaining columns, and the last grows to make room."""
    needs = [[*grid.lengths[:-1], NARROWEST] if grid.ends_in_prose else grid.lengths for grid in grids]
    widths = [min(max(lengths), WIDEST) + PADDING for lengths in zip_longest(*needs, fillvalue=0)] or [0.0]
    starts = [len(grid.columns) - 1 for grid in grids if grid.ends_in_prose]
    if starts:
        widths[-1] += max(PROSE_WIDTH - sum(widths[max(starts) :]), 0)
    return widths


class Page:
    """A sheet that is written from the top down."""

    def __init__(self, book: Book, sheet: Any, widths: Sequence[float]) -> None:
        self.book, self.sheet, self.widths, self.row = book, sheet, list(widths), 0
        for index, width in enumerate(widths):
            sheet.set_column(index, index, width)
        sheet.set_paper(A4)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.set_footer("&L&8&A&R&8Page &P of &N")
        if sum(widths) > PORTRAIT_WIDTH:
            sheet.set_landscape()
        self.pages_across = max(math.ceil(sum(widths) / LANDSCAPE_WIDTH), 1)
        sheet.fit_to_pages(self.pages_across, 0)

    def add_text(self, text: str, kind: str = "prose") -> None:
        """A row of text, wrapped to the width of the printed page."""
        text, style = shortened(text, CELL_LENGTH), self.book.style(kind)
        ends = list(accumulate(self.widths))
        last = max(sum(end <= LANDSCAPE_WIDTH / min(self.pages_across, 2) for end in ends) - 1, 0)
        if kind in ("prose", "note") and text:
            self._set_height(_lines(text, ends[last]))
            self._merge(0, last, style)
        if text:
            self.sheet.write_string(self.row, 0, text, style)
        self.row += 1

    def add_grid(self, grid: Grid, rows: Iterable[Sequence[Cell]], is_alone: bool = False) -> None:
        if grid.title:
            self.add_text(grid.title, "title")
            self.add_text(grid.description, "note")
            if is_alone or self.row == 2:  # a sheet's first header is in its fourth row
                self.row += 1
        top = self.row
        if not grid.columns:
            return
        if any(column.heading for column in grid.columns):
            self._add_header(grid)
        first = self.row
        self._add_rows(grid, rows)
        grid.place = grid.place or Place(self.sheet.name, first, self.row - first)
        if grid.spare_rows is not None:
            self._add_rows(grid, [()] * grid.spare_rows)
            self._offer_choices(grid, first, self.row - 1 + ROWS_WITH_CHOICES * is_alone)
        elif is_alone:
            self.sheet.autofilter(top, 0, self.row - 1, len(grid.columns) - 1)
        if is_alone:
            self.sheet.freeze_panes(first, int(sum(self.widths) > PORTRAIT_WIDTH))
            self.sheet.repeat_rows(top)
            if self.pages_across > 1:
                self.sheet.repeat_columns(0)
            for index, pattern in enumerate(grid.patterns):
                if pattern == TEXT:  # so that a name like 1-2, typed further down, does not become a date
                    self.sheet.set_column(
                        index, index, self.widths[index], self.book.style("cell", TEXT, "left")
                    )
        self.row += 1

    def _rooms(self, grid: Grid) -> list[float]:
        last = len(grid.columns) - 1
        return [*self.widths[:last], sum(self.widths[last:]) if grid.ends_in_prose else self.widths[last]]

    def _add_header(self, grid: Grid) -> None:
        rooms = self._rooms(grid)
        lines = (
            _wrapped_lines(column.heading, room) for column, room in zip(grid.columns, rooms, strict=True)
        )
        self._set_height(max(lines), is_fixed=True)
        for index, (column, is_numeric) in enumerate(zip(grid.columns, grid.is_numeric, strict=True)):
            style = self.book.style("header", align="right" if is_numeric else "left")
            if grid.ends_in_prose and index == len(rooms) - 1:
                self._merge(index, len(self.widths) - 1, style)
            self.sheet.write_string(self.row, index, shortened(column.heading, CELL_LENGTH), style)
            if column.hint:
                hint = {"validate": "any", "input_message": shortened(column.hint, HINT_LENGTH)}
                self.sheet.data_validation(self.row, index, self.row, index, hint)
        self.row += 1

    def _add_rows(self, grid: Grid, rows: Iterable[Sequence[Cell]]) -> None:
        sheet, style, rooms = self.sheet, self.book.style, self._rooms(grid)
        kind = "cell" if grid.spare_rows is None else "entry"
        numbers, texts = zip(*(self._styles(kind, pattern) for pattern in grid.patterns), strict=True)
        blanks = [
            (texts if pattern == TEXT else numbers)[index] for index, pattern in enumerate(grid.patterns)
        ]
        # Empty and merged cells only tidy a table's look, so a long table is spared them where it can be.
        is_short, last = len(grid.sample) < SAMPLED_ROWS, len(rooms) - 1
        spans = grid.ends_in_prose
        for cells in rows:
            row, lines = self.row, 1
            if spans and (is_short or not cells or len(str(cells[-1])) > self.widths[last] - PADDING):
                self._merge(last, len(self.widths) - 1, texts[last])
            for index, cell in enumerate(cells or [None] * len(rooms)):
                if isinstance(cell, str):
                    sheet.write_string(row, index, shortened(cell, CELL_LENGTH), texts[index])
                    if len(cell) > rooms[index] - PADDING or "\n" in cell:
                        lines = max(lines, _lines(cell, rooms[index] - 1))
                elif isinstance(cell, bool):
                    sheet.write_boolean(row, index, cell, style(kind, BOOLEAN, "right"))
                elif cell is not None:
                    sheet.write_number(row, index, cell, numbers[index] or style(kind, number_format([cell])))
                elif is_short and kind == "entry":
                    sheet.write_blank(row, index, None, blanks[index])
            self._set_height(lines)
            self.row += 1

    def _styles(self, kind: str, pattern: str) -> tuple[Any, Any]:
        """Of a column's numbers, unless each has its own, and of its text."""
        if pattern == BY_CELL:
            return None, self.book.style(kind, GENERAL, "right")
        if pattern == TEXT:
            return self.book.style(kind), self.book.style(kind, TEXT, "left")
        return self.book.style(kind, pattern), self.book.style(kind, GENERAL, "left")

    def _offer_choices(self, grid: Grid, first: int, last: int) -> None:
        areas = [((first, index, last, index), column.choices) for index, column in enumerate(grid.columns)]
        areas += [((first + row, 1, first + row, 1), choices) for row, choices in grid.row_choices.items()]
        for area, choices in areas:
            if 0 < len(",".join(choices)) <= LIST_LENGTH:
                self.sheet.data_validation(
                    *area, {"validate": "list", "source": list(choices), "show_error": False}
                )

    def _set_height(self, lines: int, is_fixed: bool = False) -> None:
        """A spreadsheet does not fit a row to merged cells, nor always to a wrapped header."""
        if lines > 1 or is_fixed:
            self.sheet.set_row(self.row, min(lines * LINE_HEIGHT + 1, TALLEST_ROW))

    def _merge(self, first: int, last: int, style: Any) -> None:
        if last > first:
            self.sheet.merge_range(self.row, first, self.row, last, "", style)


def _wrapped_lines(heading: str, width: float) -> int:
    return len(textwrap.wrap(heading, max(int(width - PADDING), 1))) or 1
