"""A factor such as "× 1000" that stands apart from a unit, where it would be lost."""

import re

from schemas.tables.cells import Place, Sheet, excerpt
from schemas.tables.findings import Findings

_POWER = r"1[ .,]?000(?:[ .,]?000)?|10\^[369]|10[³⁶⁹]"
_WORDS = "thousands|millions|milhares|milh[oõ]es"
_ALONE = re.compile(rf"[(\[]?(?:[x×*] ?(?:{_POWER})|10\^[369]|10[³⁶⁹]|(?:in |em )?(?:{_WORDS}))[)\]]?", re.I)
_IN_A_NOTE = re.compile(rf"\b(?:in|em) (?:{_WORDS})\b|(?<![\d ]) ?(?:\bx|×) ?(?:{_POWER})\)?$", re.I)


def check_for_factors(sheet: Sheet, rows: range, findings: Findings, are_notes: bool = False) -> None:
    """For the rows of a header, and those outside any table. A note may be about something else."""
    for row in rows:
        for column, cell in enumerate(sheet.rows[row][:200]):
            if not isinstance(cell, str):
                continue
            if _ALONE.fullmatch(cell):
                findings.refuse(
                    Place(sheet, row, column),
                    f"'{cell}' stands apart from its unit. Put it in the header, as in Duty (10^3 kcal/h).",
                )
            elif are_notes and _IN_A_NOTE.search(cell[:300]):
                findings.warn(
                    f"'{excerpt(cell)}' speaks of a factor, which was not applied. If it holds for a column, "
                    "put it in the header, as in Duty (10^3 kcal/h).",
                    Place(sheet, row),
                )
