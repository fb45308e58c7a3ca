"""Rows of a text file whose cells do not stand under their headings."""

import re

from schemas.tables.cells import figure_in
from schemas.tables.findings import Findings
from schemas.tables.reading import Table
from schemas.tables.text import SPACES
from schemas.tables.vocabulary import concepts_in


def join_thousands(table: Table, findings: Findings) -> None:
    """Between commas, 3,360 without quotation marks is two cells, and may still fit under the header."""
    sheet = table.sheet
    for column in table.numeric if sheet.separator == "," else ():
        after = next((other for other in table.columns if other.number == column.number + 1), None)
        if after is None or after.number in table.told:
            continue
        rows = [row for row in table.rows if str(sheet.cell(row, after.number))[2:3].isdigit()]
        pairs = {row: f"{sheet.cell(row, column.number)},{sheet.cell(row, after.number)}" for row in rows}
        split = {
            row: text for row, text in pairs.items() if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}(\.\d+)?", text)
        }
        is_for_text = after not in table.numeric and (
            after.heading.role or not after.heading.text or concepts_in(after.heading.label).has("comment")
        )
        if (
            not split
            or not (is_for_text or any(",0" in text for text in split.values()))
            or after.heading.role in ("number", "label")
        ):
            continue
        row, text = next(iter(split.items()))
        detail = f"Is '{text}' one number, with a comma between its thousands, or two cells?"
        key = table.column_ids(column, "thousands")[0]
        if findings.ask(key, table.place(row, column), detail, ("one_number", "two_cells")) == "one_number":
            for row, text in split.items():
                sheet.rows[row][column.number : after.number + 1] = [text.replace(",", "")]


def drop_misaligned_rows(table: Table, findings: Findings) -> None:
    """A separator inside a number or a name moves every later cell of its row under the wrong heading."""
    sheet = table.sheet
    if sheet.separator is None or not table.header:
        return
    width = max(*(len(sheet.rows[row]) for row in table.header), table.columns[-1].number + 1)
    counts = {len(sheet.rows[row]) for row in table.rows}
    if table.shares_rows or (
        max(counts, default=0) <= width and (sheet.separator != SPACES or counts == {width})
    ):
        return
    widths = {
        row: len(sheet.rows[row]) for row in table.rows if sum(map(bool, map(figure_in, sheet.rows[row]))) > 1
    }
    is_ragged = len(set(widths.values())) > 1
    misaligned = set()
    for row, count in widths.items():
        spills = any(cell != "" for cell in sheet.rows[row][width:])
        may_be_split = sheet.separator == "," and is_ragged and "." not in "".join(map(str, sheet.rows[row]))
        if (count > width and (spills or may_be_split)) or (sheet.separator == SPACES and count != width):
            misaligned.add(row)
            findings.refuse(
                table.place(row)._replace(column=min(count, width)),
                f"The row has {count} cells and the header {width}. Put quotation marks around names that "
                "hold the separator, and around numbers with a thousands mark; give every column a heading.",
            )
    table.rows = [row for row in table.rows if row not in misaligned]
