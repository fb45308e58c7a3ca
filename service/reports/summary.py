"""The plain-text summary that the command line prints."""

import textwrap
import unicodedata
from collections.abc import Iterator
from itertools import zip_longest

from service.reports.contents import Contents
from service.reports.tables import WRAPPED_WIDTH, PrintedColumn, Table, folded, printed_columns, printed_value
from service.study import Study
from service.text import shortened

LINE_WIDTH = 100
MOST_ROWS = 50


def summary_text(study: Study) -> str:
    """The answer, headline figures, main tables, violations and warnings. Safe to print on a terminal."""
    contents = Contents(study)
    blocks = [
        [f"{contents.outline.title}: {contents.plant_name}"],
        textwrap.wrap(" ".join(contents.answer), LINE_WIDTH),
        list(_figures(contents)),
        *(list(_table(table)) for table in contents.main_tables),
        *(list(_notice(heading, sentences)) for heading, sentences in contents.notices),
    ]
    return "\n\n".join("\n".join(line.rstrip() for line in block) for block in blocks if block)


def _figures(contents: Contents) -> Iterator[str]:
    figures = [
        (column.label, printed_value(column, value), column.unit) for column, value in contents.figures
    ]
    label_width = max((len(label) for label, _, _ in figures), default=0)
    value_width = max((len(value) for _, value, _ in figures), default=0)
    for label, value, unit in figures:
        yield f"  {label:<{label_width}}  {value:>{value_width}} {unit}"


def _table(table: Table) -> Iterator[str]:
    yield table.title
    parts = folded(printed_columns(table, MOST_ROWS), len(table.keys), LINE_WIDTH)
    for index, part in enumerate(parts):
        if index:
            yield ""
        columns = [_heading(column) for column in part]
        depth = max(map(len, columns))
        lines = [_column(column, heading, depth) for column, heading in zip(part, columns, strict=True)]
        yield from ("  " + "  ".join(row) for row in zip_longest(*lines))
    yield from _omitted(len(table.records))


def _heading(printed: PrintedColumn) -> list[str]:
    room = max(printed.width - 2, 10)
    return [*textwrap.wrap(printed.column.label, room), *filter(None, [printed.column.unit])]


def _column(printed: PrintedColumn, heading: list[str], depth: int) -> list[str]:
    cells = [shortened(cell, WRAPPED_WIDTH + 8) for cell in printed.cells]
    width = max(map(_width, (*heading, *cells)))
    texts = [*[""] * (depth - len(heading)), *heading, "-" * width, *cells]
    gaps = [" " * (width - _width(text)) for text in texts]
    return [gap + text if printed.is_numeric else text + gap for text, gap in zip(texts, gaps, strict=True)]


def _width(text: str) -> int:
    """In a terminal's cells: Chinese and Japanese take two, accents none."""
    return sum(
        0 if unicodedata.combining(letter) else 2 if unicodedata.east_asian_width(letter) in "WF" else 1
        for letter in text
    )


def _notice(heading: str, sentences: list[str]) -> Iterator[str]:
    yield heading
    for sentence in sentences[:MOST_ROWS]:
        yield from textwrap.wrap(sentence, LINE_WIDTH, initial_indent="  - ", subsequent_indent="    ")
    yield from _omitted(len(sentences))


def _omitted(count: int) -> Iterator[str]:
    if count > MOST_ROWS:
        yield f"  ... and {count - MOST_ROWS:,} more, which the workbook and the JSON result hold."
