"""Rows into utilities."""

import re
from typing import Any

from pinchworks.model import Kind
from schemas.tables.layout import PRICES
from schemas.tables.rows import Entry, Row
from schemas.tables.vocabulary import squeezed
from schemas.units import HOUR

# A price's field by the dimension of its unit, and the field's worth of one per kJ, kW or kg.
_PRICE_FIELDS = {
    "per_energy": ("price", HOUR),
    "per_power_year": ("annual_price", 1.0),
    "per_power": ("annual_price", 1.0),
    "per_mass": ("price_per_tonne", 1e3),
}


def read_utilities(rows: list[Row]) -> list[Entry]:
    return [entry for row in rows for entry in _entries(row)]


def _entries(row: Row) -> list[Entry]:
    start, end = row.required("t_supply", "inlet temperature"), row.amount("t_target")
    price, rest = _price(row), row.film() | _extras(row)
    if start is None or row.unread:
        return []
    if end is None:
        row.findings.warn(
            "The utility has no outlet temperature; it was taken to be the inlet's.", row.place()
        )
    span = [start.value, (end or start).value]
    if any(row.text(role).strip("0.,") for role in ("duty", "heat_capacity_flow")):
        row.findings.warn("A utility's duty is a result, so the heat given here was not read.", row.place())
    if row.said.is_both:
        row.findings.warn(
            "A utility of both kinds became a hot one and a cold one, named '... (raised)', at no price. "
            "Give that a negative price if what is raised is sold.",
            row.place(),
        )
        raised = _entry(row, f"{row.name} (raised)", "cold", sorted(span), dict.fromkeys(price, 0.0) | rest)
        return [_entry(row, row.name, "hot", sorted(span, reverse=True), price | rest), raised]
    kind = _kind(row, *span)
    if kind is None:
        return []
    ordered = sorted(span, reverse=kind == "hot")
    if ordered != span and row.table.is_from("openpinch"):
        row.findings.warn("The temperatures were swapped to fit the kind, as OpenPinch does.", row.place())
        span = ordered
    return [_entry(row, row.name, kind, span, price | rest)]


def _entry(row: Row, name: str, kind: Kind, span: list[float], rest: dict[str, Any]) -> Entry:
    return Entry({"name": name, "kind": kind, "t_supply": span[0], "t_target": span[1], **rest}, [row], kind)


def _kind(row: Row, start: float, end: float) -> Kind | None:
    if row.said.kind or start != end:
        return row.said.kind or ("hot" if start > end else "cold")
    name = squeezed(row.name)
    is_steam = re.search("steam|vapor", name) and not re.search("rais|gen|gera|prod|evapor", name)
    kind = row.section.kind or ("hot" if is_steam else None)
    if kind:
        row.findings.warn(f"Read as a {kind} utility, by its name or the heading above it.", row.place())
    else:
        row.findings.refuse(
            row.place("kind", "t_supply"),
            "This utility may be hot or cold. Write which in a column headed Kind.",
        )
    return kind


def _price(row: Row) -> dict[str, float]:
    prices = {}
    for role in PRICES:
        if amount := row.amount(role):
            name, worth = _PRICE_FIELDS[amount.unit.dimension]
            prices[name] = amount.value * worth
            if amount.unit.dimension == "per_power" and role == "price":
                row.findings.warn("Prices per unit of power were read as prices for a year.")
    return prices


def _extras(row: Row) -> dict[str, Any]:
    extras: dict[str, Any] = {}
    for role, worth in (("specific_enthalpy", 1.0), ("emission_factor", HOUR)):
        if amount := row.amount(role):
            extras[role] = amount.value * worth
    if row.table.subject == "utilities" and (approach := row.amount("dt_min")):
        extras["dt_min"] = approach.value
    return extras | ({"tags": tags} if (tags := row.words("tags")) else {})
