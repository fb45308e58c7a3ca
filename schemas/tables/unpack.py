"""A script that reads a workbook from standard input and writes its sheets as JSON.

It runs as a process of its own, under a memory cap, because calamine allocates each sheet's whole
rectangle and aborts when it cannot. It imports nothing of ours, so that it starts quickly.
"""

import io
import json
import posixpath
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY = 400 * 2**20
LARGE_RESULT = 200_000  # bytes of one sheet
TRUE = ("1", "true")
# A raised o is typed for a degree sign, and any other raised letter marks a footnote.
RAISED = str.maketrans("0123456789-()oO" + "abcdefghijklmn", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁽⁾°°" + "†" * 14)
UNCALCULATED = "It is a formula with no saved result. Open the workbook, let it calculate, and save it."
DATE = "It is a date or a time. Format the cell as a number or as text, and type it again."


class Refused(Exception):
    pass


def elements(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[str, Element]]:
    with archive.open(part) as source:
        for _, element in iterparse(source):
            yield element.tag.rpartition("}")[2], element


def inside(element: Element, tag: str) -> Iterator[Element]:
    return element.iterfind(f"{{*}}{tag}")


def is_struck(font: Element) -> bool:
    return any(mark.get("val", "1") in TRUE for mark in inside(font, "strike"))


def rich_text(item: Element) -> tuple[str, bool] | None:
    """A text with superscripts or struck parts as it is seen, and whether all of it is struck."""
    runs = []
    for run in inside(item, "r"):
        font = next(inside(run, "rPr"), Element(""))
        text = "".join(part.text or "" for part in inside(run, "t"))
        is_raised = any(mark.get("val") == "superscript" for mark in inside(font, "vertAlign"))
        runs.append((text, is_raised, is_struck(font)))
    return as_seen(runs)


def as_seen(runs: list[tuple[str, bool, bool]]) -> tuple[str, bool] | None:
    if not any(is_raised or struck for _, is_raised, struck in runs):
        return None
    kept = [run for run in runs if not run[2]]
    is_all_struck = not "".join(text for text, _, _ in kept).strip()
    seen = (
        text.translate(RAISED) if is_raised else text
        for text, is_raised, _ in (runs if is_all_struck else kept)
    )
    return "".join(seen).strip(), is_all_struck


def number_format(code: str) -> tuple[float, str] | None:
    """The scale and the literal text of a number format, if it has either."""
    positive = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', code[:255])[0]
    positive = re.sub(r"\[[^\]]*\]|[_*].", "", positive)
    literal = r'"([^"]*)"|\\(.)'
    bare = re.sub(literal, "", positive.replace("General", "0"))
    after = re.sub(r"^.*(?:[0#?]|General),*", "", re.sub(literal, lambda text: "\0" * len(text[0]), positive))
    suffix = re.sub(literal, r"\1\2", positive[len(positive) - len(after) :]).strip()
    commas = re.search(r"[0#?](,+)(?![0#?,])", bare)
    scale = (100.0 if "%" in bare else 1.0) / 1000 ** len(commas[1] if commas else "")
    return (scale, suffix) if (scale != 1 or suffix) and re.search("[0#]", bare) else None


class Marks:
    """What a sheet's file says and calamine does not."""

    def __init__(self) -> None:
        self.hidden_rows: list[int] = []
        self.hidden_columns: list[int] = []
        self.struck: list[tuple[int, int]] = []
        self.formats: list[tuple[int, int, float, str]] = []
        self.replaced: dict[tuple[int, int], Any] = {}  # texts as they are seen, and problems in a list

    def take_text(self, row: int, column: int, seen: tuple[str, bool] | None, struck: bool) -> None:
        if seen:
            self.replaced[row, column] = seen[0]
        if seen[1] if seen else struck:
            self.struck.append((row, column))


class OpenDocument:
    """The marks of an ODS file, all of whose sheets are in one part."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.sheets: dict[str, Marks] = {}
        self.styles: dict[str, dict[str, str]] = {}
        self.formats: dict[str, tuple[float, str]] = {}
        marks, row = Marks(), 0
        for tag, element in chain(
            *(elements(archive, part) for part in ("styles.xml", "content.xml") if part in archive.namelist())
        ):
            if tag in ("style", "number-style", "percentage-style"):
                self.take_style(tag, element)
            elif tag == "table-row":
                self.take_row(element, row, marks)
                row += int(attributes(element).get("number-rows-repeated", 1))
                element.clear()
            elif tag == "table":
                self.sheets[attributes(element).get("name", "")], marks, row = marks, Marks(), 0

    def take_style(self, tag: str, element: Element) -> None:
        own = {
            key: value for part in element.iter() for key, value in attributes(part).items() if key != "name"
        }
        name = attributes(element).get("name", "")
        if tag == "style":
            self.styles[name] = self.styles.get(own.get("parent-style-name", ""), {}) | own
            return
        suffix = (
            (element[-1].text or "").strip() if len(element) and element[-1].tag.endswith("}text") else ""
        )
        scale = (100.0 if tag == "percentage-style" else 1.0) / (float(own.get("display-factor", 1)) or 1.0)
        if scale != 1 or suffix:
            self.formats[name] = scale, suffix

    def take_row(self, element: Element, row: int, marks: Marks) -> None:
        if attributes(element).get("visibility") in ("collapse", "filter"):
            marks.hidden_rows += range(
                row, row + min(int(attributes(element).get("number-rows-repeated", 1)), 100)
            )
        column = 0
        for cell in element:
            about = attributes(cell)
            style, repeats = (
                self.styles.get(about.get("style-name", ""), {}),
                int(about.get("number-columns-repeated", 1)),
            )
            for at in range(column, column + min(repeats, 100)) if len(cell) else ():
                runs = (
                    [run for line in inside(cell, "p") for run in self.runs(line)]
                    if "value" not in about
                    else []
                )
                marks.take_text(row, at, as_seen(runs), self.font(style)[1])
                if found := self.formats.get(style.get("data-style-name", "")):
                    marks.formats.append((row, at, *found))
            column += repeats

    def runs(self, line: Element) -> Iterator[tuple[str, bool, bool]]:
        yield line.text or "", False, False
        for span in line:
            style = self.styles.get(attributes(span).get("style-name", ""), {})
            yield "".join(span.itertext()) or " ", *self.font(style)
            yield span.tail or "", False, False

    def font(self, style: dict[str, str]) -> tuple[bool, bool]:
        """Whether it is raised, and whether it is struck."""
        is_raised = re.match("super|[1-9]", style.get("text-position", ""))
        return bool(is_raised), style.get("text-line-through-style", "none") != "none"

    def scan(self, name: str, room: int) -> Marks:
        return self.sheets.get(name, Marks())


def attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


class OfficeXml:
    """The marks of an XLSX file, with its errors and the formulas that have no result."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.parts: dict[str, str] = {}
        self.is_stale = False  # written by a program that leaves 0 for every formula's result
        targets = {
            element.get("Id"): posixpath.normpath(posixpath.join("/xl", element.get("Target", "")))[1:]
            for _, element in elements(archive, "xl/_rels/workbook.xml.rels")
        }
        for tag, element in elements(archive, "xl/workbook.xml"):
            if tag == "sheet":
                link = next(value for key, value in element.items() if key.endswith("}id"))
                self.parts[element.get("name", "")] = targets[link]
            elif tag == "calcPr":
                self.is_stale = element.get("fullCalcOnLoad") in TRUE
        self.styles = self.read_styles() if "xl/styles.xml" in archive.namelist() else {}
        self.texts = dict(self.rich_texts()) if "xl/sharedStrings.xml" in archive.namelist() else {}

    def holds_large_result(self, name: str) -> bool:
        """Only the input sheets of our own workbook are read, so the rest need not be within the limits."""
        is_result = {"Summary", "Input - Plant"} <= self.parts.keys() and not name.startswith("Input - ")
        return is_result and self.archive.getinfo(self.parts[name]).file_size > LARGE_RESULT

    def read_styles(self) -> dict[str, tuple[bool, tuple[float, str] | None]]:
        """For each style of cells, whether it is struck, and its number format."""
        parts = dict(elements(self.archive, "xl/styles.xml"))
        codes = {"9": "0%", "10": "0.00%"}
        codes |= {code.get("numFmtId", ""): code.get("formatCode", "") for code in parts.get("numFmts", ())}
        struck = {str(number) for number, font in enumerate(parts.get("fonts", ())) if is_struck(font)}
        return {
            str(number): (
                style.get("fontId") in struck,
                number_format(codes.get(style.get("numFmtId", ""), "")),
            )
            for number, style in enumerate(parts.get("cellXfs", ()))
        }

    def rich_texts(self) -> Iterator[tuple[str, tuple[str, bool]]]:
        if not re.search(rb"vertAlign|strike", self.archive.read("xl/sharedStrings.xml")):
            return
        items = (element for tag, element in elements(self.archive, "xl/sharedStrings.xml") if tag == "si")
        for number, item in enumerate(items):
            if seen := rich_text(item):
                yield str(number), seen
            item.clear()

    def scan(self, name: str, room: int) -> Marks:
        """Refuses a sheet of more than `room` cells."""
        marks = Marks()
        row, column, height, width = 0, -1, 0, 0
        for tag, element in elements(self.archive, self.parts[name]):
            if tag == "c":
                row, column = position(element.get("r", "")) or (row, column + 1)
                if len(element):
                    height, width = max(height, row + 1), max(width, column + 1)
                    if height * width > room:
                        raise Refused(too_large(name, element.get("r", f"row {row + 1}")))
                    self.take_cell(element, row, column, marks)
            elif tag == "row":
                row = int(element.get("r", row + 1)) - 1
                marks.hidden_rows += [row] if element.get("hidden") in TRUE else []
                row, column = row + 1, -1
                element.clear()
            elif tag == "col" and element.get("hidden") in TRUE:
                first, last = int(element.get("min", 1)), int(element.get("max", 1))
                marks.hidden_columns += range(first - 1, min(last, first + 100))
        return marks

    def take_cell(self, cell: Element, row: int, column: int, marks: Marks) -> None:
        struck, code = self.styles.get(cell.get("s", "0"), (False, None))
        kind = cell.get("t")
        seen = (
            rich_text(cell[-1])
            if kind == "inlineStr"
            else self.texts.get(cell[-1].text or "")
            if kind == "s"
            else None
        )
        if seen or struck:
            marks.take_text(row, column, seen, struck)
        if code:
            marks.formats.append((row, column, *code))
        if (kind == "e" or cell[0].tag.endswith("}f")) and (problem := self.problem(cell)):
            marks.replaced[row, column] = [problem]

    def problem(self, cell: Element) -> str | None:
        parts = {child.tag.rpartition("}")[2]: child.text for child in cell}
        value = parts.get("v")
        if cell.get("t") == "e":
            return f"It holds the error {ascii(value)[1:-1][:20]}. Correct its formula, or type the value."
        is_empty_text = cell.get("t") == "str" and "v" in parts and not self.is_stale
        if "f" in parts and ((value is None and not is_empty_text) or (value == "0" and self.is_stale)):
            return UNCALCULATED
        return None


def position(reference: str) -> tuple[int, int] | None:
    found = re.fullmatch("([A-Z]+)([0-9]+)", reference.upper())
    if not found:
        return None
    column = 0
    for letter in found[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1


def too_large(name: str, corner: str) -> str:
    return (
        f"Sheet '{name}' reaches {corner}, which takes the workbook past the limit of {sys.argv[2]} cells. "
        "Delete far-away cells, or copy the tables to a new workbook."
    )


def plain(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return float(value)
    return value.strip() if isinstance(value, str) else [DATE]


def plain_row(row: list[Any]) -> list[Any]:
    while row and row[-1] == "":
        row.pop()
    return [plain(value) for value in row]


def open_markup(data: bytes, most_bytes: int) -> OfficeXml | OpenDocument | None:
    if not data.startswith(b"PK"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > most_bytes:
        raise Refused(
            f"The workbook unpacks to more than the limit of {most_bytes // 2**20} MB. "
            "Copy the tables to a new workbook."
        )
    if "xl/workbook.xml" in archive.namelist():
        return OfficeXml(archive)
    return OpenDocument(archive) if "content.xml" in archive.namelist() else None


def read_sheets(data: bytes, most_bytes: int, room: int) -> Iterator[dict[str, Any]]:
    markup = open_markup(data, most_bytes)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        if isinstance(markup, OfficeXml) and markup.holds_large_result(about.name):
            yield {"name": about.name, "rows": [["..."]], "is_hidden": True}
            continue
        marks = markup.scan(about.name, room) if markup else Marks()
        sheet = workbook.get_sheet_by_name(about.name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        room -= height * width
        if room < 0:
            raise Refused(too_large(about.name, f"row {height} and column {width}"))
        rows = [plain_row(row) for row in sheet.to_python(skip_empty_area=False)]
        for (row, column), value in marks.replaced.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = value
        yield {
            "name": about.name,
            "rows": rows,
            "is_hidden": about.visible != SheetVisibleEnum.Visible,
            "marks": {
                "rows": marks.hidden_rows,
                "columns": marks.hidden_columns,
                "struck": marks.struck,
                "formats": marks.formats,
            },
            "merged": sheet.merged_cell_ranges or [],
        }


def cap_memory() -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))


def main() -> None:
    cap_memory()
    answer: dict[str, Any]
    try:
        answer = {"sheets": list(read_sheets(sys.stdin.buffer.read(), *map(int, sys.argv[1:])))}
    except Refused as refused:
        answer = {"refusal": str(refused)}
    except PasswordError:
        answer = {"refusal": "The workbook has a password. Save a copy without one."}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    main()
