"""Edits our own workbook as a user would."""

import io

import pytest
from python_calamine import CalamineWorkbook

from schemas.faults import InvalidDocument
from schemas.tables.cells import Sheet, column_letters
from schemas.tables.findings import Findings
from schemas.tables.input_sheets.reader import read_input_sheets
from tests.support import example
from tests.tables import files


def is_header(cells):
    return (
        cells[0] in ("Name", "Setting", "When", "Hot", "Streams") and isinstance(cells[1], str) and cells[1]
    )


class Edited:
    """The cells of a workbook, to edit as a user would. Rows are found by their first cell."""

    def __init__(self, data):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = {name: book.get_sheet_by_name(name).to_python(False) for name in book.sheet_names}

    def rows(self, sheet):
        return self.sheets[f"Input - {sheet}"]

    def set(self, sheet, name, heading, value):
        """Adds the column, or a row at the end, if it is not there. Returns the cell's reference."""
        rows = self.rows(sheet)
        row = max((number for number, cells in enumerate(rows) if cells[0] == name), default=len(rows))
        rows += [[name]] * (row == len(rows))
        header = next(filter(is_header, rows[3:4] if sheet == "Plant" else rows[row::-1]))
        header += [heading] * (heading not in header)
        column = header.index(heading)
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = value
        return f"{column_letters(column)}{row + 1}"

    def rename(self, sheet, old, new):
        for cells in self.rows(sheet):
            cells[:] = [new if cell == old else cell for cell in cells]

    def saved(self):
        return files.workbook(self.sheets)

    def read(self):
        """Without the process that opens a file, which takes most of an import's time."""
        findings = Findings()
        sheets = [Sheet(name, [_as_read(cells) for cells in rows]) for name, rows in self.sheets.items()]
        plant = read_input_sheets(sheets, findings)
        self.warnings = "\n".join(findings.warnings())
        return plant

    def faults(self):
        with pytest.raises(InvalidDocument) as caught:
            self.read()
        return {
            (
                getattr(fault, "sheet", None),
                f"{getattr(fault, 'column', '') or ''}{getattr(fault, 'row', '')}",
            ): fault.detail
            for fault in caught.value.faults
        }


def _as_read(cells):
    cells = [cell.strip() if isinstance(cell, str) else float(cell) for cell in cells]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def filled_in(template):
    """With the four streams of the textbook, which need 7,500 kW of heating."""
    book = Edited(template)
    book.set("Plant", "ΔTmin", "Value", 10)
    for stream in example("four-streams")["streams"]:
        book.set("Streams", stream["name"], "Supply temperature (°C)", stream["t_supply"])
        book.set("Streams", stream["name"], "Target temperature (°C)", stream["t_target"])
        book.set("Streams", stream["name"], "Heat capacity flow (kW/K)", 1000 * stream["heat_capacity_flow"])
    return book.saved()
