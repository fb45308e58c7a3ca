"""From the bytes of a file to a plant document."""

import re
from typing import Any, NamedTuple

from schemas import limits
from schemas.tables.assembly import assemble
from schemas.tables.cells import Sheet
from schemas.tables.columns import settle_columns
from schemas.tables.decimals import Attempt, marks_shown, settle_mark
from schemas.tables.documents import check_plant, is_openpinch, openpinch_sheets, parse_json
from schemas.tables.figures import MARKS
from schemas.tables.findings import Findings, refusal
from schemas.tables.measures import Measures
from schemas.tables.selection import select_layouts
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
