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
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MEMORY = 400 * 2**20
LARGE_RESULT = 200_000  # bytes of one sheet
TRUE = ("1", "true")
UNCALCULATED = "It is a formula with no saved result. Open the workbook, let it calculate, and save it."
DATE = "It is a date or a time. Format the cell as a number or as text, and type it again."


class Refused(Exception):
    pass


def elements(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[str, Element]]:
    with archive.open(part) as source:
        for _, element in iterparse(source):
            yield element.tag.rpartition("}")[2], element


class Markup:
    """What an XLSX file says and calamine does not: hidden rows, errors and formulas without results."""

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

    def holds_large_result(self, name: str) -> bool:
        """Only the input sheets of our own workbook are read, so the rest need not be within the limits."""
        is_result = {"Summary", "Input - Plant"} <= self.parts.keys() and not name.startswith("Input - ")
        return is_result and self.archive.getinfo(self.parts[name]).file_size > LARGE_RESULT

    def scan(self, name: str, room: int) -> tuple[list[int], dict[tuple[int, int], str]]:
        """The hidden rows and the cells with problems. Refuses a sheet of more than `room` cells."""
        hidden, problems = [], {}
        row, column, height, width = 0, -1, 0, 0
        for tag, element in elements(self.archive, self.parts[name]):
            if tag == "c":
                row, column = position(element.get("r", "")) or (row, column + 1)
                if len(element):
                    height, width = max(height, row + 1), max(width, column + 1)
                    if height * width > room:
                        raise Refused(too_large(name, element.get("r", f"row {row + 1}")))
                    if problem := self.problem(element):
                        problems[row, column] = problem
            elif tag == "row":
                row = int(element.get("r", row + 1)) - 1
                hidden += [row] if element.get("hidden") in TRUE else []
                row, column = row + 1, -1
                element.clear()
        return hidden, problems

    def problem(self, cell: Element) -> str | None:
        inside = {child.tag.rpartition("}")[2]: child.text for child in cell}
        value = inside.get("v")
        if cell.get("t") == "e":
            return f"It holds the error {ascii(value)[1:-1][:20]}. Mend its formula, or type the value."
        is_empty_text = cell.get("t") == "str" and "v" in inside and not self.is_stale
        if "f" in inside and ((value is None and not is_empty_text) or (value == "0" and self.is_stale)):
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


def open_markup(data: bytes, most_bytes: int) -> Markup | None:
    if not data.startswith(b"PK"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > most_bytes:
        raise Refused(
            f"The workbook unpacks to more than the limit of {most_bytes // 2**20} MB. "
            "Copy the tables to a new workbook."
        )
    return Markup(archive) if "xl/workbook.xml" in archive.namelist() else None


def read_sheets(data: bytes, most_bytes: int, room: int) -> Iterator[dict[str, Any]]:
    markup = open_markup(data, most_bytes)
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        if markup and markup.holds_large_result(about.name):
            yield {"name": about.name, "rows": [["..."]], "is_hidden": True, "hidden_rows": [], "merged": []}
            continue
        hidden_rows, problems = markup.scan(about.name, room) if markup else ([], {})
        sheet = workbook.get_sheet_by_name(about.name)
        height, width = (last + 1 for last in sheet.end or (-1, -1))
        room -= height * width
        if room < 0:
            raise Refused(too_large(about.name, f"row {height} and column {width}"))
        rows = [plain_row(row) for row in sheet.to_python(skip_empty_area=False)]
        for (row, column), problem in problems.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = [problem]
        yield {
            "name": about.name,
            "rows": rows,
            "is_hidden": about.visible != SheetVisibleEnum.Visible,
            "hidden_rows": hidden_rows,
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
