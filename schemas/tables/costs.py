"""Rows into exchanger cost laws."""

from typing import Any

from schemas.tables.rows import Entry, Row
from schemas.tables.vocabulary import class_of, squeezed

_HEATERS = ("heating", "heater", "heaters", "aquecedor", "aquecedores")
_COOLERS = ("cooling", "cooler", "coolers", "resfriador", "resfriadores")
_ANY = ("", "exchange", "exchanger", "exchangers", "process", "all", "trocador", "trocadores")


def read_laws(rows: list[Row], utilities: list[Entry]) -> tuple[list[Entry], bool]:
    """The laws, the most particular first, and whether they give a cost for each year."""
    laws = []
    yearly: set[bool] = set()
    for row in rows:
        fields = _terms(row, yearly)
        if len(yearly) > 1:
            row.findings.refuse(
                row.place("per_area"), "Some costs are for a year and some are not. Use one basis."
            )
        laws.append(Entry(fields, [row], _side(row)))
    general = [law for law in laws if law.kind is None and not law.rows[0].words("when")]
    for law in general[1:]:
        if law.fields != general[0].fields:
            row = law.rows[0]
            row.findings.refuse(
                row.place(), "A second law for all exchangers. Say under When which it is for."
            )
    particular = []
    for law in laws:
        when = law.rows[0].words("when")
        served = [utility for utility in utilities if utility.kind == law.kind]
        if law.kind and (not served or (general and law.fields == general[0].fields and not when)):
            continue
        for utility in served:
            utility.fields["tags"] = list(
                dict.fromkeys([*utility.fields.get("tags", ()), f"{law.kind} utility"])
            )
        if when := when + ([f"{law.kind} utility"] if served else []):
            particular.append(Entry({"when": when, **law.fields}, law.rows))
    return particular + general[:1], yearly == {True}


def _terms(row: Row, yearly: set[bool]) -> dict[str, Any]:
    amounts = {role: amount for role in ("fixed", "per_area", "exponent") if (amount := row.amount(role))}
    fields = {role: amount.value for role, amount in amounts.items()}
    yearly |= {a.unit.dimension.endswith("year") for a in amounts.values() if a.unit.currency and a.value}
    if area := amounts.get("per_area"):
        if "exponent" not in amounts:
            row.findings.warn("The cost law has no exponent; 1 was assumed.", row.place())
        elif 0 < fields["exponent"] <= 3:  # the area's unit is raised to it too
            fields["per_area"] *= area.unit.area ** (1 - fields["exponent"])
    return fields


def _side(row: Row) -> str | None:
    """The kind of utility whose exchangers a law is for."""
    text = row.text("kind")
    word, said = squeezed(text), class_of(text)
    if word in _HEATERS or word in _COOLERS:
        return "hot" if word in _HEATERS else "cold"
    if said and said.is_utility and said.kind:
        return said.kind
    if word not in _ANY:
        row.findings.refuse(row.place("kind"), "Write Exchange, Heating or Cooling.")
    return None
