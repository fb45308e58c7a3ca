"""A grid of cells, whatever file it came from, places in it, and the numbers that cells hold."""

import math
import re
import unicodedata
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import zip_longest
from typing import Any, NamedTuple

from schemas.tables.unit_names import Unit, parse_unit


class Unreadable(NamedTuple):
    """A cell that holds neither text nor a number."""

    problem: str


class Formatted(float):
    """A number whose format changes what it says: it is shown times `scale`, with `suffix` after it."""

    scale: float = 1.0
    suffix: str = ""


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
    hidden_columns: frozenset[int] = frozenset()
    struck: frozenset[tuple[int, int]] = frozenset()
    first_row: int | None = None  # of a transposed block: the sheet's row that became its first column
    prefix: str = ""  # of the ids of its rows and columns, where a file has several sheets

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if row < len(self.rows) else ()
        return cells[column] if column < len(cells) else ""

    def transposed(self, rows: range) -> "Sheet":
        block = zip_longest(*self.rows[rows.start : rows.stop], fillvalue="")
        return replace(
            self,
            rows=[list(cells) for cells in block],
            separator=None,
            hidden_rows=self.hidden_columns,
            merged_from={},
            struck=frozenset((column, row - rows.start) for row, column in self.struck if row in rows),
            first_row=rows.start,
        )

    def position(self, row: int | None, column: int | None) -> dict[str, Any]:
        """The `row` from 1 and the `column` in letters, as the user sees them; either may be lacking."""
        if self.first_row is not None:
            row, column = None if column is None else self.first_row + column, row
        found: dict[str, Any] = {} if row is None else {"row": row + 1}
        return found if column is None else found | {"column": column_letters(column)}

    def address(self, row: int | None, column: int | None) -> str:
        """As in B7, B or 7."""
        position = self.position(row, column)
        return f"{position.get('column', '')}{position.get('row', '')}"


class Place(NamedTuple):
    sheet: Sheet
    row: int
    column: int | None = None
    heading: str = ""

    def __str__(self) -> str:
        if self.sheet.json_keys:
            return "/".join(["", *map(str, self.path)])
        words = [f"sheet '{self.sheet.name}'"] if self.sheet.name else []
        words += [f"{axis} {at}" for axis, at in self.sheet.position(self.row, self.column).items()]
        return ", ".join(words) + (f" ({excerpt(self.heading)})" if self.heading else "")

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
_TIMES_TEN = re.compile(r"(?<=\d) ?[x×·*] ?10(?:\^(-?\d+)|(⁻?[⁰¹²³⁴-⁹]+))")
# Marks before a figure that is rough, and those after one that has a footnote. 10³ is not 10 with a note.
_REMARKED = re.compile(
    r"(?:[~≈*]|ca\.|approx\.?)? ?(?P<figure>.*?[\dA-Za-z])"
    r"(?: ?(?:⁽?[*†‡§#ᵃ-ᵉ]+⁾?|(?<!10)(?<![a-z])\^\d|\(not[ae] ?\w{1,2}\)"
    r"|\^?\[\w{1,2}\]|\([a-z*\d]\)|\(est\w*\.?\)"
    r"|(?<![a-z])(?<!^10)⁽?[¹²³⁴-⁹][⁰¹²³⁴-⁹,]*[⁾)]?))*"
)
_DIGITS = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+)(?:[{mark}](?P<part>[0-9]*))?"
    )
    for mark, other in (".,", ",.")
}


class Number(NamedTuple):
    value: float
    step: float  # the worth of its last digit


class Figure(NamedTuple):
    numbers: dict[str, Number]  # by each decimal mark that makes sense of it
    unit: Unit | None = None
    has_remark: bool = False  # such as the mark of a footnote

    def under(self, mark: str) -> Number:
        """Its number under this decimal mark, or else under the other."""
        return self.numbers.get(mark) or next(iter(self.numbers.values()))

    @property
    def is_ambiguous(self) -> bool:
        return len(self.numbers) > 1 and self.numbers["."].value != self.numbers[","].value


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def figure_in(cell: Cell) -> Figure | None:
    if isinstance(cell, float):
        if not math.isfinite(cell):
            return None
        digits, _, exponent = f"{cell:.12g}".partition("e")
        step = float(f"1e{int(exponent or 0) - len(digits.partition('.')[2])}")
        return Figure(dict.fromkeys(".,", Number(cell, step)))
    return _parse(cell) if isinstance(cell, str) and 0 < len(cell) < 80 else None


@lru_cache(maxsize=16384)
def _parse(text: str) -> Figure | None:
    if plain := _PLAIN.fullmatch(text):
        number = Number(float(text), 10.0 ** -len(plain[1] or ""))
        return Figure(dict.fromkeys("." if plain[1] else ".,", number))
    text = _TIMES_TEN.sub(lambda power: "e" + unicodedata.normalize("NFKC", power[1] or power[2]), text)
    if not text[0].isalpha() or text.startswith(("ca.", "approx")):
        remarked = _REMARKED.fullmatch(text)
        if remarked and remarked["figure"] != text:
            figure = _parse(remarked["figure"])
            return figure and figure._replace(has_remark=True)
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
    numbers = {}
    for mark, pattern in _DIGITS.items():
        if digits := pattern.fullmatch(found["digits"]):
            whole, part = re.sub("[^0-9]", "", digits["whole"]), digits["part"] or ""
            exponent = int(found["exponent"] or 0) - len(part)
            value = float(f"{'-' * any(negations)}{whole}{part}e{exponent}")
            is_grouped = whole != digits["whole"]
            if math.isfinite(value) and not (is_grouped and found["exponent"]):
                numbers[mark] = Number(value, float(f"1e{min(exponent, 300)}"))
    return Figure(numbers, unit) if numbers else None
