"""From the bytes of a file to a plant document."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from schemas import limits
from schemas.tables.assembly import assemble
from schemas.tables.cells import MARKS, Cell, Place, Sheet, excerpt, figure_in, text_of
from schemas.tables.columns import settle_columns
from schemas.tables.documents import check_plant, is_openpinch, openpinch_sheets, parse_json
from schemas.tables.findings import Findings, refusal
from schemas.tables.input_sheets.reader import read_input_sheets
from schemas.tables.layout import TEXTS, Setting, Table, select_layouts
from schemas.tables.measures import Measures
from schemas.tables.text import ENCODINGS, decode, split_text
from schemas.tables.workbook import SIGNATURES, read_workbook

_JSON = re.compile(r'\s*(\{\s*(["}]|$)|\[\s*[\[{\]])')


class ImportedPlant(NamedTuple):
    plant: dict[str, Any]
    warnings: list[str]


def import_plant(
    data: bytes,
    *more: bytes,
    decimal_mark: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> ImportedPlant:
    """Reads a text table, a workbook or a JSON document; `more` are further tables of the same plant.

    `decimal_mark` ("point" or "comma"), `sheet` and `encoding` settle what the file leaves open.
    Raises `InvalidDocument` with every fault.
    """
    files = (data, *more)
    _check_request(files, decimal_mark, encoding)
    findings = Findings()
    sheets: list[Sheet] = []
    for number, content in enumerate(files, 1):
        if content.startswith(SIGNATURES):
            sheets += read_workbook(content)
            continue
        text = decode(content, encoding, findings)
        if not _JSON.match(text):
            sheets.append(split_text(text, f"file {number}" if more else None))
            continue
        if more:
            raise refusal("A JSON document must be the only file.")
        document = parse_json(text)
        if not is_openpinch(document):
            check_plant(document)
            return ImportedPlant(document, findings.warnings())
        sheets, decimal_mark = openpinch_sheets(document, findings), "point"
    if own := read_input_sheets(sheets, findings, decimal_mark, is_one_file=not more):
        return ImportedPlant(own, findings.warnings())
    return _read_sheets(sheets, sheet, decimal_mark, findings)


def _check_request(files: tuple[bytes, ...], decimal_mark: str | None, encoding: str | None) -> None:
    if len(files) > limits.IMPORT_FILES:
        raise refusal(f"There are {len(files)} files; the limit is {limits.IMPORT_FILES}.")
    if sum(map(len, files)) > limits.IMPORT_BYTES:
        raise refusal(f"The file is larger than the limit of {limits.IMPORT_BYTES // 2**20} MB.")
    if not all(content.strip() for content in files):
        raise refusal("The file is empty.")
    for name, value, choices in (("decimal_mark", decimal_mark, MARKS), ("encoding", encoding, ENCODINGS)):
        if value is not None and value not in choices:
            raise refusal(f"`{name}` must be one of: {', '.join(choices)}.")


def _read_sheets(
    sheets: list[Sheet], wanted: str | None, mark: str | None, findings: Findings
) -> ImportedPlant:
    layouts = select_layouts(sheets, wanted, findings)
    for layout in layouts:
        findings.faults |= layout.findings.faults
        for text, places in layout.findings.notes.items():
            findings.notes.setdefault(text, []).extend(places)
    tables = [table for layout in layouts for table in layout.tables if settle_columns(table, findings)]
    settings = [setting for layout in layouts for setting in layout.settings]
    remarks = [remark for layout in layouts for remark in layout.remarks]

    def attempt_with(chosen: str) -> Attempt:
        measures = Measures(chosen, mark is not None, remarks, findings.copy())
        return Attempt(assemble(tables, settings, measures), measures)

    attempt = attempt_with(MARKS[mark]) if mark else settle_mark(marks_shown(tables, settings), attempt_with)
    attempt.measures.findings.raise_faults()
    return ImportedPlant(attempt.plant, attempt.measures.findings.warnings())


_WORDS = {".": "point", ",": "comma"}


class Attempt(NamedTuple):
    plant: dict[str, Any]
    measures: Measures


def marks_shown(tables: list[Table], settings: list[Setting]) -> Counter[str]:
    """How many figures make sense under one decimal mark only, by that mark."""
    figures = (figure_in(cell) for cell in _cells(tables, settings) if isinstance(cell, str))
    return Counter(next(iter(figure.readings)) for figure in figures if figure and len(figure.readings) == 1)


def _cells(tables: list[Table], settings: list[Setting]) -> Iterator[Cell]:
    yield from (setting.cell for setting in settings)
    for table in tables:
        for column in table.columns:
            if column.heading.role not in (None, *TEXTS):
                yield from (table.sheet.cell(row, column.number) for row in table.rows)


def settle_mark(shown: Counter[str], attempt_with: Callable[[str], Attempt]) -> Attempt:
    """Reads the file under the mark that its figures show, or else under the only one that makes it sound."""
    mark = max(_WORDS, key=lambda each: shown[each])
    first = attempt_with(mark)
    if not first.measures.ambiguous:
        return first
    if len(shown) == 1:
        return _noted(first, "as other figures show")
    second = attempt_with("," if mark == "." else ".")
    sound = [attempt for attempt in (first, second) if not attempt.measures.findings.faults]
    if not shown and len(sound) == 1:
        return _noted(sound[0], "since the table makes no sense otherwise")
    if not shown and _are_plain_decimals(first.measures.ambiguous):
        return _noted(first, "since commas separate the columns")
    closer = min(first, second, key=lambda attempt: len(attempt.measures.findings.faults))
    for place, figure in closer.measures.ambiguous.items():
        small, large = sorted((reading.value for reading in figure.readings.values()), key=abs)
        closer.measures.findings.refuse(
            place,
            f"This may be {small:g} or {large:g}. Write it without a thousands mark or with other than three "
            "decimals, or give the option `decimal_mark` as point or comma.",
        )
    return closer


def _are_plain_decimals(places: Iterable[Place]) -> bool:
    """Like 2.345 between commas. Not 1.200: a program that writes decimals so would drop the zeros."""
    texts = ((place.sheet.separator, _text_at(place)) for place in places)
    return all(separator == "," and "." in text and text[-1] in "123456789" for separator, text in texts)


def _text_at(place: Place) -> str:
    return text_of(place.sheet.cell(place.row, place.column or 0))


def _noted(attempt: Attempt, reason: str) -> Attempt:
    mark = attempt.measures.mark
    first, figure = next(iter(attempt.measures.ambiguous.items()))
    example = f"{excerpt(_text_at(first))} is {figure.readings[mark].value:g}"
    note = f"Read with a decimal {_WORDS[mark]}, {reason}: {example}."
    for place in attempt.measures.ambiguous:
        attempt.measures.findings.warn(note, place)
    return attempt
