"""Text files: their encoding and separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from schemas import limits
from schemas.tables.cells import Cell, Sheet, figure_in
from schemas.tables.findings import Findings, refusal
from schemas.tables.headings import heading_in
from schemas.tables.pasted import spaced_rows

ENCODINGS = (
    "utf-8", "utf-16-le", "utf-16-be", "cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256",
    "cp1257", "cp850", "mac-roman", "shift-jis", "gb18030", "big5", "euc-kr",
)  # fmt: skip
_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes as "CSV" on Windows, for MS-DOS and for Macintosh.
# The Greek page is the one that has a Δ.
_CODE_PAGES = ("cp1252", "cp850", "mac-roman", "cp1253")
_USUAL_LETTERS = re.compile("[°º][CFK]|m²|Δ[HT]|(?<=[a-z])[áâãçéêíóôõú]|[ÁÉÓáéó](?=[a-z]{2})")
_UTF8_LETTER = re.compile(rb"[\xc2\xc3\xce][\x80-\xbf]")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
SPACES = " "
_SEPARATORS = ("\t", ";", ",", "|")
_SAMPLE = 50_000  # characters in which to look for the header


def decode(data: bytes, encoding: str | None, findings: Findings) -> str:
    encoding = next((name for mark, name in _MARKED if data.startswith(mark)), encoding)
    encoding = encoding or _guess_encoding(data, findings)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise refusal(
            f"Row {line} has a byte that is not {encoding.removesuffix('-sig')} text. "
            "Save the file as CSV UTF-8 or XLSX, or give the option `encoding`."
        ) from None
    text = text.rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise refusal(f"This is neither text nor a workbook: row {line} has a NUL. Save it as CSV or XLSX.")
    return text.translate(_INVISIBLE)


def _guess_encoding(data: bytes, findings: Findings) -> str:
    start = data[:2000]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return name
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if not _UTF8_LETTER.search(data):
            sample = data[:_SAMPLE]
            page = max(
                _CODE_PAGES, key=lambda name: len(_USUAL_LETTERS.findall(sample.decode(name, "replace")))
            )
            findings.warn(
                f"The file is not UTF-8 and was read as {page}; if names look wrong, give `encoding`."
            )
            return page
    return "utf-8"


def split_text(text: str, name: str | None, findings: Findings) -> Sheet:
    # A sheet that was formatted to its end is saved with a million rows of separators.
    last_line_end = re.compile(r"[\r\n]").search(text, len(text.rstrip(" \t\r\n,;")))
    text = text[: last_line_end.start()] if last_line_end else text
    if max(text.count("\n"), text.count("\r")) > limits.IMPORT_ROWS:
        raise refusal(f"The file has more than the limit of {limits.IMPORT_ROWS} rows.")
    declared = re.match(r'"?sep=([^\w"\r\n])"?[;,\t]*(?=[\r\n])', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() :]
    separator = declared[1] if declared else _separator_of(text[:_SAMPLE])
    too_large = refusal(f"The file has more than the limit of {limits.IMPORT_CELLS} cells.")
    if text.count(separator) > limits.IMPORT_CELLS:
        raise too_large
    rows: list[list[Cell]] = []
    width = 0
    try:
        for row in spaced_rows(text, findings) if separator == SPACES else _rows(text, separator):
            if separator != SPACES and any(_swallows_a_row(cell, separator) for cell in row):
                raise csv.Error
            rows.append([cell.strip() for cell in row])
            width = max(width, len(row))
            if len(rows) * width > limits.IMPORT_CELLS:
                raise too_large
    except csv.Error:
        raise refusal(
            f"Row {len(rows) + 1} has a quotation mark that is not closed, or an overlong cell. Correct it."
        ) from None
    return Sheet(name, rows, separator)


def _swallows_a_row(cell: str, separator: str) -> bool:
    """Whether a quoted cell runs over what looks like the figures of another row."""
    if "\n" not in cell and "\r" not in cell:
        return False
    gap = re.escape(separator)
    return bool(re.search(rf"[0-9] ?{gap} ?-?[0-9][0-9.,]{{0,30}} ?{gap}", cell))


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _separator_of(sample: str) -> str:
    """The one that gives rows of figures under known headings. Spaces only count where no other does."""
    scores = {mark: _score(_rows(sample, mark)) for mark in _SEPARATORS if mark in sample}
    if not scores:
        return SPACES
    best = max(scores, key=lambda mark: scores[mark])
    has_figures, known, count = scores[best]
    by_spaces = _score(line.split() for line in sample.splitlines())[2]
    return best if (known >= 2 and (has_figures or known > 2)) or 2 * count >= by_spaces else SPACES


def _score(rows: Iterator[list[str]]) -> tuple[bool, int, int]:
    """Whether any row has several figures, the most headings known in one row, and the rows with figures."""
    known = count = 0
    with suppress(csv.Error):
        for row in islice(rows, 200):
            cells = [cell.strip() for cell in row[:100]]
            if sum(bool(figure_in(cell)) for cell in cells) >= 2:
                count += 1
            else:
                known = max(known, sum(heading_in(cell).role is not None for cell in cells))
    return count > 0, known, count
