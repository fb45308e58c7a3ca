"""Rows that are given by a fluid and its state, and steam that is given by its pressure.

Many tables name a fluid or a pressure only as a remark. So these are used where a row has no other heat
curve, and a row with a CP or a specific heat stays as it is.
"""

import re
from typing import Any

from pinchworks import steam
from pinchworks.model.fluids import FLUE_GAS, HUMID_AIR, MIXTURE_FIELDS, WATER, substance_of
from schemas.tables.cells import excerpt, figure_in, is_blank, text_of
from schemas.tables.headings import HEATS, STATE, TEMPERATURES
from schemas.tables.reading import Table
from schemas.tables.rows import Entry, Row
from schemas.tables.vocabulary import squeezed

QUALITIES = ("quality_supply", "quality_target")
_OWN_CURVE = ("heat_capacity_flow", "specific_heat", "specific_enthalpy", "latent_duty", "enthalpy_target")
_STEAM = re.compile("steam|vapor|vapeur|dampf")
_TRANSLATED = {
    word: fluid
    for fluid, words in {
        "water": "agua eau wasser steam vapor vapeur dampf condensate coolingwater hotwater chilledwater",
        "air": "ar aire luft",
        HUMID_AIR: "arumido airehumedo airhumide feuchteluft",
        FLUE_GAS: "gascombustao gasescombustao gasescombustion fumees rauchgas",
    }.items()
    for word in words.split()
}
_PART = re.compile(r"([A-Za-z][A-Za-z\d]*)\s*[:=\s]\s*(\d+(?:[.,]\d+)?)\s*(%?)")


def fluid_named(text: str) -> str | None:
    """What a plant document calls it, if it is known."""
    return text if substance_of(text) else _TRANSLATED.get(squeezed(text))


def settle_fluid_columns(table: Table) -> None:
    """Without a fluid that is known, pressures and the like are remarks, unless they are those of steam."""
    has_own_heat = table.role != "streams" or table.having(*HEATS)
    for column in table.having("fluid"):
        texts = set(map(text_of, table.cells(column)))
        if has_own_heat and column.number not in table.told and not any(map(fluid_named, texts)):
            table.rehead(column, role="description")
    ends = table.having(*TEMPERATURES, "t_level")[:1]
    lacks_ends = any(is_blank(cell) for column in ends for cell in table.cells(column))
    for column in table.having(*STATE):
        is_of_steam = column.heading.role == "pressure" and (table.role == "utilities" or lacks_ends)
        is_needed = lacks_ends or not ends or not has_own_heat
        is_clear = column.heading.role == "composition" or (column.heading.unit and column.heading.fits_unit)
        if column.number not in table.told and not (
            (table.having("fluid") or is_of_steam)
            and (is_needed or is_clear or column.heading.role in STATE[-2:])
        ):
            table.rehead(column, role=None)


def is_by_fluid(row: Row) -> bool:
    """Whether a stream's heat curve is that of its fluid."""
    if not row.text("fluid") or any(map(row.has, _OWN_CURVE)):
        return False
    if not row.has("duty") or _is_told(row, "fluid"):
        return True
    if (fluid := fluid_named(row.text("fluid"))) is None:
        return False
    has_pressure = row.has("pressure") and row.columns["pressure"][0].heading.unit
    return bool(has_pressure or any(map(row.has, (*QUALITIES, *_mixture_fields(fluid)))))


def _mixture_fields(fluid: str) -> list[str]:
    """Those that describe this fluid. Air with a humidity is humid air."""
    substance = HUMID_AIR if substance_of(fluid) == "Air" else substance_of(fluid)
    return [key for key, (fluids, _) in MIXTURE_FIELDS.items() if substance in fluids]


def _is_told(row: Row, role: str) -> bool:
    return any(column.number in row.table.told for column in row.columns.get(role, ()))


def _values(row: Row, *roles: str) -> dict[str, Any]:
    return {role: amount.value for role in roles if (amount := row.amount(role))}


def _state(row: Row) -> dict[str, Any]:
    name = fluid_named(row.text("fluid")) or row.text("fluid")
    own = [key for key in _mixture_fields(name) if row.has(key)]
    fields = {"fluid": name} | _values(row, "pressure", *(key for key in own if key != "composition"))
    if "humidity" in fields and substance_of(name) == "Air":
        fields["fluid"] = HUMID_AIR
    if "concentration" in fields:
        fields["concentration"] *= 100
    return fields | ({"composition": _composition(row)} if "composition" in own else {})


def _composition(row: Row) -> dict[str, float]:
    text = row.text("composition").translate(str.maketrans("₂₃₄₆₈", "23468"))
    parts = _PART.findall(text)
    if _PART.sub("", text).strip(" ,;") or len({formula for formula, _, _ in parts}) < len(parts):
        detail = f"'{excerpt(text)}' cannot be read. Write it like N2: 0.75; H2O: 0.15; CO2: 0.1."
        row.findings.refuse(row.place("composition"), detail)
        row.unread.add("composition")
    found = {formula: float(number.replace(",", ".")) for formula, number, _ in parts}
    whole = 100 if any(sign for _, _, sign in parts) or sum(found.values()) > 50 else 1
    return {formula: part / whole for formula, part in found.items()}


def fluid_stream(row: Row) -> Entry | None:
    """The stream of a row that `is_by_fluid`. The plant's schema checks that it is complete."""
    fields = {"name": row.name} | _values(row, "t_supply", "t_target", *QUALITIES) | _state(row)
    heat = row.amount("duty") or row.amount("mass_flow")
    if heat and heat.unit.dimension not in ("power", "mass_flow"):
        row.findings.refuse(heat.place, "With a fluid, give the flow by mass, or the duty.")
    elif heat and not heat.value:
        row.leave_out("left_out", "Left out, having no duty.")
    elif not row.unread:
        fields |= {"duty" if row.has("duty") else "mass_flow": abs(heat.value)} if heat else {}
        kind = _kind(fields) or row.said.kind
        row.role = f"{kind}_stream" if kind else "stream"
        where = "its pressure" if "pressure" in fields else "one atmosphere, as no pressure is given"
        row.findings.warn(f"The heat curve is that of the fluid at {where}.", row.place())
        fields |= {"kind": row.said.kind} if row.said.kind else {}
        return Entry(fields | row.film() | row.copied(), [row], kind or "hot")
    return None


def _kind(fields: dict[str, Any]) -> str | None:
    """None where only the fluid's properties can tell."""
    for first, last in (("t_supply", "t_target"), QUALITIES):
        if first in fields and last in fields:
            return "hot" if fields[first] > fields[last] else "cold"
    if "quality_supply" in fields:
        return {1.0: "hot", 0.0: "cold"}.get(fields["quality_supply"])
    return {0.0: "hot", 1.0: "cold"}.get(fields.get("quality_target", -1.0))


def utility_state(row: Row, span: list[float]) -> dict[str, Any]:
    """A utility's `fluid` and `pressure`, if they are meant as its heat curve. `span` is its ends."""
    text = row.text("fluid")
    fluid = fluid_named(text)
    if row.has("specific_enthalpy") and span:
        return {}
    if not span or _STEAM.search(squeezed(text if fluid else row.name)):
        if fluid and substance_of(fluid) != WATER:
            return _state(row)
        is_meant = not span or _is_told(row, "pressure") or _boils_within(row, span)
        return _values(row, "pressure") if is_meant else {}
    if not fluid or max(span) - min(span) <= steam.TOKEN_GLIDE:
        return {}
    is_liquid_in_doubt = substance_of(fluid) == WATER and max(span) >= 100 and not row.has("pressure")
    return {} if is_liquid_in_doubt else _state(row)


def _boils_within(row: Row, span: list[float]) -> bool:
    """Two temperatures that are nearly one say all that a pressure would."""
    columns = row.columns.get("pressure", ())
    if max(span) - min(span) <= steam.TOKEN_GLIDE or not any(figure_in(row.cell(c)) for c in columns):
        return False
    if (amount := row.amount("pressure")) is None:
        return False
    ends = [min(max(end, steam.TRIPLE_POINT), steam.HIGHEST_SATURATION) for end in sorted(span)]
    if steam.saturation_pressure(ends[0]) <= amount.value / 1e3 <= steam.saturation_pressure(ends[1]):
        return True
    note = "The pressure was not used: steam at it would not condense or boil between these temperatures."
    row.findings.warn(note, row.place())
    return False
