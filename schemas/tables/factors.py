"""Factors such as "in thousands" that stand apart from a column's unit."""

import math
import re

from schemas.tables.cells import excerpt, figure_in, text_of
from schemas.tables.findings import Findings
from schemas.tables.headings import ROLES
from schemas.tables.reading import Column, Layout, Table
from schemas.tables.unit_names import factor_in, parse_unit
from schemas.tables.vocabulary import concepts_in

_FACTOR = re.compile(
    r"\b(?:in|e[mn]) (?:thousands?|millions?|milhares|milh[oõ]es|miles|milliers|tausend|mm|10\^[369]|10[³⁶⁹])"
    r"|(?<![\d ]) ?(?:\bx|×) ?(?:1[ .,]?000(?:[ .,]?000)?|10\^[369]|10[³⁶⁹])",
    re.IGNORECASE,
)


def settle_factors(table: Table, layout: Layout, findings: Findings) -> None:
    """A factor such as "× 1000" that stands apart from a unit may or may not belong to it."""
    found: dict[Column, tuple[str, float]] = {}
    heats = [column for column in table.numeric if str(column.heading.role).endswith(("duty", "_flow"))]
    for texts in layout.remarks.values():
        for text in texts:
            if not (words := _FACTOR.search(text[:300])) or factor_in(text):
                continue
            named = parse_unit(re.sub("^(of|de) ", "", text[words.end() :].strip(" .)")))
            said = concepts_in(text[: words.start()])
            about = (
                ("duty" if said.has("duty heat enthalpy") else "flow")
                if said.has("duty heat enthalpy capacity flow")
                else ""
            )
            for column in [] if said.has("price area") else heats:
                is_meant = named == column.heading.unit if named else str(column.heading.role).endswith(about)
                if is_meant and (worth := factor_in(words[0].strip())):
                    found[column] = text, worth
    for row in range(max(table.header_row - 1, 0), table.rows[0] + 2 if table.rows else table.header.stop):
        for column in table.numeric:
            text = text_of(table.sheet.cell(row, column.number))
            if text and not figure_in(text) and (worth := factor_in(text)):
                found[column] = text, worth
    for column, (text, worth) in found.items():
        ids = table.column_ids(column, "unit")
        unit = (
            column.heading.unit.text.strip("()")
            if column.heading.unit
            else ROLES[str(column.heading.role)].example
        )
        if not findings.told(ids):
            detail = f"'{excerpt(text)}' stands apart from its unit. In which unit is this column?"
            choices = (f"10^{round(math.log10(worth))} {unit}", unit)
            findings.ask(ids[0], table.place(table.header_row, column), detail, choices)
