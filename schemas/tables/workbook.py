"""Workbooks: XLSX, XLSM, XLSB, XLS and ODS."""

import json
import subprocess
import sys
from itertools import islice
from pathlib import Path
from typing import Any

from schemas import limits
from schemas.tables.cells import Formatted, Sheet, Unreadable, excerpt
from schemas.tables.findings import refusal

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
TIME_ALLOWED = 30.0  # s
_SCRIPT = Path(__file__).with_name("unpack.py")


def read_workbook(data: bytes) -> list[Sheet]:
    sizes = (limits.IMPORT_UNPACKED_BYTES, limits.IMPORT_CELLS)
    try:
        done = subprocess.run(
            [sys.executable, "-P", str(_SCRIPT), *map(str, sizes)],
            input=data,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=TIME_ALLOWED,
            check=True,
        )
    except subprocess.SubprocessError:
        raise refusal(
            "The file is damaged, is no workbook, or has sheets too large to read. "
            "Copy the tables to a new workbook, or save them as CSV."
        ) from None
    answer = json.loads(done.stdout)
    if "refusal" in answer:
        raise refusal(answer["refusal"])
    return [_sheet(**sheet) for sheet in answer["sheets"]]


def _sheet(name: str, rows: list[list[Any]], is_hidden: bool, merged: Any = (), marks: Any = None) -> Sheet:
    if len(rows) > limits.IMPORT_ROWS:
        raise refusal(f"Sheet '{excerpt(name)}' has more than the limit of {limits.IMPORT_ROWS} rows.")
    cells = [[Unreadable(*cell) if isinstance(cell, list) else cell for cell in row] for row in rows]
    covered = (
        ((row, left), top)
        for (top, left), (bottom, _) in merged
        for row in range(top + 1, min(bottom + 1, len(rows)))
    )
    # Ranges that overlap, as only a damaged file's do, could cover more cells than there are.
    sheet = Sheet(
        excerpt(name), cells, None, is_hidden, merged_from=dict(islice(covered, limits.IMPORT_CELLS))
    )
    if marks is None:
        return sheet
    sheet.hidden_rows, sheet.hidden_columns = frozenset(marks["rows"]), frozenset(marks["columns"])
    sheet.struck = frozenset(map(tuple, marks["struck"]))
    for row, column, scale, suffix in marks["formats"]:
        if isinstance(value := sheet.cell(row, column), float):
            cells[row][column] = shown = Formatted(value)
            shown.scale, shown.suffix = scale, suffix
    return sheet
