"""A header cell: what its column holds, and in which unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from schemas.tables.cells import Cell
from schemas.tables.unit_names import Unit, parse_unit
from schemas.tables.vocabulary import role_of, squeezed

LONGEST = 120
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_BREAK = re.compile(r"[\s,_/:]+|(?=[°º])")
_REMARKS = frozenset(("", "optional", "opcional", "required", "obrigatorio"))
# Labels that several quantities go by, so that the unit decides.
_LOOSE_LABELS = re.compile("[qhfwm]|(delta|d)h|enthalpy.*|.*entalpia|flow(rate)?")
_BY_UNIT = {
    "power": "duty",
    "heat_capacity_flow": "heat_capacity_flow",
    "specific_heat": "specific_heat",
    "mass_flow": "mass_flow",
    "htc": "htc",
}


class Heading(NamedTuple):
    text: str
    role: str | None = None
    label: str = ""  # the text without its unit
    unit: Unit | None = None
    unknown_unit: str | None = None

    def with_unit(self, unit: Unit | None) -> "Heading":
        role, word = self.role, squeezed(self.label)
        if unit and role == "cp" and unit.dimension in ("heat_capacity_flow", "specific_heat"):
            role = unit.dimension
        elif unit and unit.dimension == "share" and role in _BY_UNIT.values():
            role = None
        elif unit and _LOOSE_LABELS.fullmatch(word):
            is_change = unit.dimension == "specific_enthalpy" and re.search("deltah|dh|change|variacao", word)
            if is_change:
                role = "specific_enthalpy"
            elif unit.dimension in (*_BY_UNIT, "specific_enthalpy"):
                role = _BY_UNIT.get(unit.dimension)
        return self._replace(role=role, unit=unit)


def heading_in(cell: Cell) -> Heading:
    if not isinstance(cell, str):
        return Heading("")
    return _parse(cell) if 0 < len(cell) <= LONGEST else Heading(cell)


@lru_cache(maxsize=4096)
def _parse(cell: str) -> Heading:
    text = " ".join(cell.split())
    label = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    unit = None
    for found in _BRACKETS.finditer(label):
        if not label[: found.start()].rstrip().endswith("/") and (unit := parse_unit(found[1])):
            label = f"{label[: found.start()]} {label[found.end() :]}"
            break
    if role := role_of(label):
        return Heading(text, role, label.strip()).with_unit(unit)
    for gap in () if unit else _BREAK.finditer(label):
        if (role := role_of(label[: gap.start()])) and (last := parse_unit(label[gap.end() :])):
            return Heading(text, role, label[: gap.start()]).with_unit(last)
    bare = _BRACKETS.sub(" ", label).strip()
    if bare == label.strip() or not (role := role_of(bare)):
        return Heading(text, unit=unit)
    unknown = [inside for inside in _BRACKETS.findall(label) if not _is_remark(inside, role)]
    return Heading(text, role, bare, unknown_unit=unknown[0] if unknown else None).with_unit(unit)


def _is_remark(text: str, role: str) -> bool:
    """Whether text in brackets is known to be no unit: a symbol for the same thing, say."""
    return squeezed(text) in _REMARKS or role_of(text) in (role, "cp")
