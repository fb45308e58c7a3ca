"""A grid of cells, whatever file it came from, places in it, and the numbers that cells hold."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from schemas.tables.unit_names import Unit, parse_unit


class Unreadable(NamedTuple):
    """A cell that holds neither text nor a number."""

    problem: str


Cell = str | float | Unreadable  # an empty cell is ""


@dataclass(eq=False)
class Sheet:
    """Rows and columns count from 0 here, and as a spreadsheet shows them in `Place`'s words."""

    name: str | None
    rows: list[list[Cell]]
    separator: str | None = None  # of a text file
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    merged_from: dict[tuple[int, int], int] = field(default_factory=dict)  # cell -> the row with its value
    json_keys: tuple[str, ...] = ()  # where the rows below the first are the objects of a JSON list

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if row < len(self.rows) else ()
        return cells[column] if column < len(cells) else ""


class Place(NamedTuple):
    sheet: Sheet
    row: int
    column: int | None = None
    heading: str = ""

    def __str__(self) -> str:
        if self.sheet.json_keys:
            return "/".join(["", *map(str, self.path)])
        words = [f"sheet '{self.sheet.name}'"] if self.sheet.name else []
        words.append(f"row {self.row + 1}")
        if self.column is not None:
            heading = f" ({excerpt(self.heading)})" if self.heading else ""
            words.append(f"column {column_letters(self.column)}{heading}")
        return ", ".join(words)

    @property
    def path(self) -> tuple[str | int, ...]:
        """Where it is in a JSON file; a table has no such path."""
        keys = self.sheet.json_keys
        if not keys or not self.row:
            return ()
        return (str(self.sheet.name), self.row - 1, *(() if self.column is None else (keys[self.column],)))


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(cell.split()) if isinstance(cell, str) else ""


def excerpt(text: str) -> str:
    """The user's text, fit to quote in a one-line message."""
    line = "".join(letter if letter.isprintable() else " " for letter in text[:61]).strip()
    return line if len(text) <= 60 else f"{line[:57]}..."


MARKS = {"point": ".", "comma": ","}
_BLANKS = frozenset(
    ("", "-", "--", "---", "–", "—", "n/a", "n.a.", "na", "n/d", "nan", "null", "none", "global")
)
_PLAIN = re.compile(r"-?[0-9]+(?:\.([0-9]{1,2}|[0-9]{4,}))?")  # most figures, read the short way
_FIGURE = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])? ?(?P<money>(?:US|R)?[$€£])? ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}))*)(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
    r"(?P<minus>-)?(?(open)\)) ?(?P<unit>.*)"
)
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+)(?:[{mark}](?P<part>[0-9]*))?"
    )
    for mark, other in (".,", ",.")
}


class Reading(NamedTuple):
    value: float
    step: float  # the worth of its last digit


class Figure(NamedTuple):
    readings: dict[str, Reading]  # by each decimal mark that makes sense of it
    unit: Unit | None = None

    @property
    def is_ambiguous(self) -> bool:
        return len({reading.value for reading in self.readings.values()}) > 1


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def figure_in(cell: Cell) -> Figure | None:
    if isinstance(cell, float):
        if not math.isfinite(cell):
            return None
        digits, _, exponent = f"{cell:.12g}".partition("e")
        step = float(f"1e{int(exponent or 0) - len(digits.partition('.')[2])}")
        return Figure(dict.fromkeys(".,", Reading(cell, step)))
    return _parse(cell) if isinstance(cell, str) and 0 < len(cell) < 80 else None


@lru_cache(maxsize=4096)
def _parse(text: str) -> Figure | None:
    if plain := _PLAIN.fullmatch(text):
        reading = Reading(float(text), 10.0 ** -len(plain[1] or ""))
        return Figure(dict.fromkeys("." if plain[1] else ".,", reading))
    if not text.isascii():
        # Superscripts stay as they are: 10³ is not 103.
        wide = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text)
        text = re.sub("[−–‐]", "-", "".join(wide))
    found = _FIGURE.fullmatch(text.removeprefix("'").removeprefix("=").strip('"'))
    if not found:
        return None
    unit = None
    if found["unit"]:
        unit = parse_unit((found["money"] or "") + found["unit"]) if not found["unit"][0].isdigit() else None
        if unit is None:
            return None
    negations = [found["open"], found["minus"], found["sign"] == "-"]
    if sum(map(bool, negations)) > 1:
        return None
    readings = {}
    for mark, pattern in _DIGITS.items():
        if digits := pattern.fullmatch(found["digits"]):
            whole, part = re.sub("[^0-9]", "", digits["whole"]), digits["part"] or ""
            exponent = int(found["exponent"] or 0) - len(part)
            value = float(f"{'-' * any(negations)}{whole}{part}e{exponent}")
            is_grouped = whole != digits["whole"]
            if math.isfinite(value) and not (is_grouped and found["exponent"]):
                readings[mark] = Reading(value, float(f"1e{min(exponent, 300)}"))
    return Figure(readings, unit) if readings else None
