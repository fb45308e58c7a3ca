"""Numbers as people write them: 1.234,5 or 1,234.5 or (1 234.5), perhaps with a unit after them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from schemas.tables.cells import Cell
from schemas.tables.unit_names import Unit, parse_unit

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
