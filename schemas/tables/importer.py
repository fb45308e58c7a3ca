"""From the bytes of a file to its reading, and from the reading to a plant document."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from schemas import limits
from schemas.faults import InvalidDocument
from schemas.tables.assembly import Assembled, assemble
from schemas.tables.cells import MARKS, Place, Sheet, excerpt, figure_in, text_of
from schemas.tables.columns import settle_columns
from schemas.tables.documents import check_plant, document_in, is_openpinch, openpinch_sheets
from schemas.tables.findings import Findings, quoted, refusal
from schemas.tables.input_sheets.reader import read_input_sheets
from schemas.tables.measures import Measures
from schemas.tables.reading import LEFT_OUT, Layout, Setting, Table, describe
from schemas.tables.selection import select_tables, survey_sheets
from schemas.tables.text import ENCODINGS, decode, split_text
from schemas.tables.workbook import SIGNATURES, read_workbook

_WORDS = {mark: word for word, mark in MARKS.items()}


class _PlantAndWarnings(NamedTuple):
    plant: dict[str, Any]
    warnings: list[str]


class ImportedPlant(_PlantAndWarnings):
    """A plant document and the warnings about it. A table also has its `reading`."""

    reading: dict[str, Any] | None = None


def import_plant(
    data: bytes,
    *more: bytes,
    decimal_mark: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    answers: Mapping[str, str] | None = None,
    cells: bool = False,
    names: Sequence[str] = (),
) -> ImportedPlant:
    """Reads a stream table, an exchanger list or a plant document.

    Parameters
    ----------
    data, *more : bytes
        A text table, a workbook, or a document in JSON or YAML; and further tables of the same plant.
    decimal_mark : {"point", "comma"}, optional
        For a file whose figures do not show it.
    sheet : str, optional
        The sheet that has the streams, where several do.
    encoding : str, optional
        The code page of a text file.
    answers : mapping, optional
        A choice for the id of each question, and a role or unit for any id of the reading.
    cells : bool
        Whether the reading also holds each sheet's cells and the roles to choose from.
    names : sequence of str, optional
        What to call each of several text files in messages and ids. Default: "file 1" and so on.

    Returns
    -------
    ImportedPlant
        Its `plant`, `warnings` and `reading`.

    Raises
    ------
    InvalidDocument
        With every fault. Its `questions` are those that an answer settles.

    Examples
    --------
    >>> table = b"Stream,A,B,CP (kW/K)\\nOil,150,60,2"
    >>> import_plant(table, answers={"column-B": "t_supply", "column-C": "t_target"}).plant["streams"]
    [{'name': 'Oil', 't_supply': 150.0, 't_target': 60.0, 'heat_capacity_flow': 2.0}]
    """
    files, answers = (data, *more), dict(answers or {})
    decimal_mark = answers.pop("decimal_mark", decimal_mark)
    _check_request(files, decimal_mark, encoding)
    findings = Findings(answers)
    sheets: list[Sheet] = []
    for number, content in enumerate(files, 1):
        if content.startswith(SIGNATURES):
            sheets += read_workbook(content)
            continue
        text = decode(content, encoding, findings)
        if (document := document_in(text, findings)) is None:
            name = names[number - 1] if names else f"file {number}"
            sheets.append(split_text(text, name if more else None, findings))
            continue
        if more:
            raise refusal("A plant document must be the only file.")
        if not is_openpinch(document):
            check_plant(document)
            return ImportedPlant(document, findings.warnings())
        sheets, decimal_mark = openpinch_sheets(document, findings), "point"
    if own := read_input_sheets(sheets, findings, decimal_mark, is_one_file=not more):
        return ImportedPlant(own, findings.warnings())
    _name_sheets(sheets, sheet, answers)
    layouts = survey_sheets(sheets, sheet, findings)
    try:
        assembled = _read(layouts, sheets, sheet, decimal_mark, findings)
        assembled.measures.findings.raise_faults()
    except InvalidDocument as invalid:
        invalid.reading = describe(layouts, cells)
        raise
    findings = assembled.measures.findings
    if idle := answers.keys() - findings.used:
        findings.warn(f"Answers that fit no question, table, row or column: {quoted(sorted(idle))}.")
    imported = ImportedPlant(assembled.plant, findings.warnings())
    more_of_it = {"decimal_mark": _WORDS[assembled.measures.mark], "adjustments": assembled.adjustments}
    imported.reading = describe(layouts, cells) | more_of_it
    return imported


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


def _name_sheets(sheets: list[Sheet], wanted: str | None, answers: dict[str, str]) -> None:
    """With several sheets, ids start with the sheet's name. Others are for the first or chosen sheet."""
    shown = [sheet for sheet in sheets if sheet.rows and (not sheet.is_hidden or sheet.name == wanted)]
    for sheet in shown if len(shown) > 1 else ():
        sheet.prefix = f"{str(sheet.name).replace(':', ' ')}."
    usual = next((sheet for sheet in shown if sheet.name == wanted), shown[0] if shown else None)
    for key in list(answers) if usual else ():
        if usual and re.fullmatch(r"(table|row|column|unit)-[A-Z]*\d*", key):
            answers[usual.prefix + key] = answers.pop(key)


def _read(
    layouts: list[Layout], sheets: list[Sheet], wanted: str | None, mark: str | None, findings: Findings
) -> Assembled:
    read = select_tables(layouts, wanted, findings)
    used = {layout.sheet for layout in read}
    if unread := [sheet.name for sheet in sheets if sheet not in used and sheet.rows]:
        findings.warn(f"Sheets that were not read: {quoted(unread)}.")
    for layout in read:
        findings.add(layout.findings)
    tables = _readable_tables(read, findings)
    is_whole = not findings.open_count
    settings = [setting for layout in read for setting in layout.settings]
    near, far = (
        [" ".join(texts) for each in layouts if (each in read) == is_read for texts in each.remarks.values()]
        for is_read in (True, False)
    )

    def attempt_with(chosen: str) -> Assembled:
        measures = Measures(chosen, mark is not None, near, far, findings.fresh().add(findings))
        return assemble(tables, settings, measures, is_whole)

    done = attempt_with(MARKS[mark]) if mark else _settle_mark(_marks_shown(tables, settings), attempt_with)
    for row in done.rows:
        if row.role:
            row.table.row_roles[row.number] = row.role
    for table in tables:
        for column in table.numeric:
            if unit := done.measures.assumed.get(table.place(table.header_row, column)):
                table.rehead(column, unit=unit)
    return done


def _readable_tables(layouts: list[Layout], findings: Findings) -> list[Table]:
    has_streams = any(layout.having("streams") for layout in layouts)
    tables = []
    for layout in layouts:
        for table in [table for table in layout.tables if table.role != LEFT_OUT]:
            own = findings.fresh()
            if settle_columns(table, layout, own):
                tables.append(table)
            elif table.role == "exchangers" and has_streams and table.id_of("table") not in findings.answers:
                # The streams are a plant without it, and it may be no more than a summary of results.
                table.role = LEFT_OUT
                note = (
                    "This list of exchangers was not read, as some of its columns are lacking or not known."
                )
                findings.warn(note, table.place(table.header_row))
                continue
            findings.add(own)
    return tables


def _marks_shown(tables: list[Table], settings: list[Setting]) -> Counter[str]:
    """How many figures make sense under one decimal mark only, by that mark."""
    cells = {cell for table in tables for column in table.numeric for cell in table.cells(column)}
    figures = (figure_in(cell) for cell in cells | {each.cell for each in settings} if isinstance(cell, str))
    return Counter(next(iter(figure.numbers)) for figure in figures if figure and len(figure.numbers) == 1)


def _settle_mark(shown: Counter[str], attempt_with: Callable[[str], Assembled]) -> Assembled:
    """Reads the file under the mark that its figures show, or else under the only one that makes it valid."""
    mark = max(_WORDS, key=lambda each: shown[each])
    first = attempt_with(mark)
    if not first.measures.ambiguous:
        return first
    if len(shown) == 1:
        return _noted(first, "as other figures show")
    attempts = first, attempt_with("," if mark == "." else ".")
    either = first.measures.findings.questions.keys() & attempts[1].measures.findings.questions.keys()
    valid = [attempt for attempt in attempts if attempt.measures.findings.open_count == len(either)]
    if not shown and len(valid) == 1:
        return _noted(valid[0], "since the table makes no sense otherwise")
    if not shown and _are_plain_decimals(first.measures.ambiguous):
        return _noted(first, "since commas separate the columns")
    closer = min(attempts, key=lambda attempt: attempt.measures.findings.open_count)
    place, figure = next(iter(closer.measures.ambiguous.items()))
    small, large = sorted((number.value for number in figure.numbers.values()), key=abs)
    detail = f"This may be {small:g} or {large:g}. Which is the file's `decimal_mark`?"
    closer.measures.findings.ask("decimal_mark", place, detail, MARKS)
    return closer


def _are_plain_decimals(places: Iterable[Place]) -> bool:
    """Like 2.345 between commas. Not 1.200: a program that writes decimals so would drop the zeros."""
    texts = ((place.sheet.separator, _text_at(place)) for place in places)
    return all(separator == "," and "." in text and text[-1] in "123456789" for separator, text in texts)


def _text_at(place: Place) -> str:
    return text_of(place.sheet.cell(place.row, place.column or 0))


def _noted(attempt: Assembled, reason: str) -> Assembled:
    mark = attempt.measures.mark
    first, figure = next(iter(attempt.measures.ambiguous.items()))
    example = f"{excerpt(_text_at(first))} is {figure.numbers[mark].value:g}"
    note = f"Read with a decimal {_WORDS[mark]}, {reason}: {example}."
    for place in attempt.measures.ambiguous:
        attempt.measures.findings.warn(note, place)
    return attempt
