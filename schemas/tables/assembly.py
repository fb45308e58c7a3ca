"""Builds the plant document from a reading, and has the plant schema check it."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from pinchworks.model import Kind
from schemas import limits
from schemas.faults import Fault, InvalidDocument
from schemas.plant.document import PlantSchema
from schemas.tables.cases import case_names, check_unnamed, fold_cases, in_case
from schemas.tables.cells import Place, excerpt
from schemas.tables.exchangers import read_network
from schemas.tables.findings import Findings, refusal
from schemas.tables.fluids import utility_state
from schemas.tables.headings import NAMES, PRICES
from schemas.tables.measures import Amount, Measures, in_units
from schemas.tables.reading import Setting, Table
from schemas.tables.row_roles import read_rows
from schemas.tables.rows import Entry, Row
from schemas.tables.streams import STREAM_ROLES, read_streams
from schemas.tables.vocabulary import class_of, squeezed, utility_named
from schemas.units import HOUR, Units

_PLANT = PlantSchema()
_MATCHES = {"forbidden": "forbidden_matches", "required": "required_matches"}
_NO_STREAMS = "The file has utilities but no streams."
_NO_DT_MIN = "The file gives no `dt_min`; add it before an analysis."
_OWN_DT_MIN = "The file gives no `dt_min`; each row's own contribution stands for it."
# The warnings that no longer hold once something else supplies a section, with that section.
GAPS = {_NO_STREAMS: "streams", _NO_DT_MIN: "dt_min", _OWN_DT_MIN: "dt_min"}


class Assembled(NamedTuple):
    plant: dict[str, Any]
    rows: list[Row]  # with their roles
    adjustments: list[dict[str, Any]]  # what the reconciliation of an exchanger list moved
    measures: Measures  # with the faults and warnings


def assemble(tables: list[Table], settings: list[Setting], measures: Measures, is_whole: bool) -> Assembled:
    """The document that these tables make. `is_whole` says that no other table of the file is in question."""
    findings = measures.findings
    for table in tables:
        measures.take_headers(table)
    rows = [row for table in tables for row in read_rows(table, measures)]
    streams = read_streams([row for row in rows if row.role in STREAM_ROLES])
    utilities = read_utilities([row for row in rows if row.role.endswith("utility")])
    cases = _settle_cases(rows, streams, utilities, settings, measures)
    settings = [each for each in settings if not (each.case and cases) and each.heading.role != "case_hours"]
    listed = [row for row in rows if row.role == "exchanger"]
    network = read_network(listed, streams, utilities) if listed and is_whole else None
    law_rows = [row for row in rows if row.role == "cost_law"]
    for what, count, most in (
        ("streams", len(streams), limits.STREAMS),
        ("utilities", len(utilities), limits.UTILITIES),
        ("cost laws", len(law_rows), limits.COST_LAWS),
    ):
        if count > most:
            raise refusal(f"The file has {count} {what}; the limit is {most}.")
    laws, is_yearly = read_laws(law_rows, utilities)
    given = _read_settings(settings, rows, measures)
    chosen = measures.document_units()
    sections = {
        "dt_min": given["dt_min"].value if "dt_min" in given else None,
        "streams": [entry.fields for entry in streams],
        "utilities": [entry.fields for entry in utilities],
        "costs": _costs(given, laws, is_yearly, measures),
        "constraints": _constraints(streams + utilities),
        "operating_cases": cases,
        "network": network and network.section,
    }
    sections = {key: value for key, value in sections.items() if value not in (None, [], {})}
    plant = ({"units": chosen} if chosen else {}) | in_units(sections, Units(chosen))
    try:
        _PLANT.read(plant)
    except InvalidDocument as invalid:
        entries = {"streams": streams, "utilities": utilities, "laws": laws}
        entries["exchangers"] = network.exchangers if network else []
        for fault in invalid.faults:
            findings.refuse(_place_of(fault, entries, given), _about_case(fault, cases) + fault.detail)
    _note_gaps(plant, findings)
    return Assembled(plant, rows, network.adjustments(Units(chosen)) if network else [], measures)


def _settle_cases(
    rows: list[Row], streams: list[Entry], utilities: list[Entry], settings: list[Setting], measures: Measures
) -> list[dict[str, Any]]:
    """Names every entry, leaves one of each name, and returns the operating cases."""
    if not (cases := case_names(rows)):
        _settle_names(streams, utilities)
        for setting in settings:
            if setting.heading.role == "case_hours":
                measures.findings.warn("Not read, as the streams have no operating cases.", setting.place)
        return []
    check_unnamed(streams, cases)
    for case in cases:
        _settle_names(in_case(streams, case), in_case(utilities, case))
    hours, known = {}, set(map(squeezed, cases))
    for setting in settings:
        if setting.case and squeezed(setting.case) not in known:
            measures.findings.warn("Not read, as no stream is of this operating case.", setting.place)
        elif setting.case and (amount := measures.read_setting(setting)):
            hours[squeezed(setting.case)] = amount.value
    return fold_cases(cases, {"streams": streams, "utilities": utilities}, rows, hours)


def _settle_names(streams: list[Entry], utilities: list[Entry]) -> None:
    """Gives a name to what has none, and a name of its own to what may share one."""
    entries = streams + utilities
    counts = Counter(entry.fields["name"] for entry in entries)
    taken, numbers = set(counts), Counter[str]()
    first_of: dict[tuple[str, str], Row] = {}
    for index, entry in enumerate(entries):
        name, row = entry.fields["name"], entry.rows[0]
        if name and counts[name] == 1:
            continue
        zone = row.zone
        first = first_of.setdefault((zone, name), row)
        may_repeat = row.table.is_from("openpinch") or row.table.is_from("openhens")
        may_repeat |= (
            bool(row.told)
            or name == row.text("fluid")
            or any(column.heading.is_loose for column in row.table.having(*NAMES))
        )
        if name.isdigit() and first.table is not row.table:  # two tables that each count from 1
            name = ""
        if name and first is not row and not may_repeat:
            row.findings.refuse(
                row.place(*NAMES),
                f"'{excerpt(name)}' is already the name in {first.place()}. "
                "Rename it, or put the segments of one stream in consecutive rows.",
            )
        stem = f"{name} " if name else str(entry.kind)[0].upper() + "U" * (index >= len(streams))
        fresh = f"{name} ({zone})" if name and zone and not row.table.is_from("openhens") else name
        while fresh in taken:
            numbers[stem] += 1
            fresh = f"{stem}{numbers[stem]}"
        taken.add(fresh)
        entry.fields["name"] = fresh
        note = "Renamed, since other rows have the same name." if name else "Given a name, such as H1 or C1."
        row.findings.warn(note, row.place())


def _read_settings(settings: list[Setting], rows: list[Row], measures: Measures) -> dict[str, Amount]:
    usual = {setting.heading.role for setting in settings if not setting.heading.is_loose}
    settings = [each for each in settings if not (each.heading.is_loose and each.heading.role in usual)]
    found = [(str(setting.heading.role), measures.read_setting(setting)) for setting in settings]
    of_streams = [row for row in rows if "dt_min" in row.columns and row.table.role == "streams"]
    found += [
        ("dt_min", row.amount("dt_min")) for row in of_streams if row.role.endswith(("stream", "utility"))
    ]
    given: dict[str, Amount] = {}
    for role, amount in found:
        if amount and not math.isclose(amount.value, (first := given.setdefault(role, amount)).value):
            hint = " For each stream's share of the approach, head a column ΔTcont." * (role == "dt_min")
            measures.findings.refuse(
                amount.place, f"`{role}` differs from that in {first.place}. Keep one.{hint}"
            )
    for role, amount in given.items():
        measures.findings.warn(f"Read as `{role}`.", amount.place)
    return given


def _costs(
    given: dict[str, Amount], laws: list[Entry], is_yearly: bool, measures: Measures
) -> dict[str, Any]:
    costs: dict[str, Any] = {"currency": measures.currency} if measures.currency else {}
    for role, amount in given.items():
        if role != "dt_min":
            costs[role] = amount.value / HOUR if role == "hours_per_year" else amount.value
    for key, partner in (("interest_rate", "years"), ("years", "interest_rate")):
        if key in costs and partner not in costs:
            measures.findings.warn(f"Left out, since `{key}` needs `{partner}`.", given[key].place)
            del costs[key]
    if is_yearly:
        for key in costs.keys() & {"interest_rate", "annual_factor"}:
            measures.findings.refuse(given[key].place, "The cost laws are for a year already. Delete this.")
        costs.setdefault("annual_factor", 1.0)
        measures.findings.warn("The cost laws are for a year, so `annual_factor` is 1.")
    return costs | ({"laws": [law.fields for law in laws]} if laws else {})


def _constraints(entries: list[Entry]) -> dict[str, Any]:
    kinds = {entry.fields["name"]: entry.kind for entry in entries}
    rules = {key: list(dict.fromkeys(_pairs(entries, role, kinds))) for role, key in _MATCHES.items()}
    return {key: [{"hot": hot, "cold": cold} for hot, cold in pairs] for key, pairs in rules.items() if pairs}


def _pairs(entries: list[Entry], role: str, kinds: dict[str, str | None]) -> Iterator[tuple[str, str]]:
    for entry in entries:
        for row in entry.rows if role in entry.rows[0].columns else ():
            for word in row.words(role):
                name, other = entry.fields["name"], word.strip("[]\"' ")
                if kinds.get(other) in (None, entry.kind):
                    note = f"'{excerpt(word)}' is not a stream of the other kind, so it was left out."
                    row.findings.warn(note, row.place(role))
                else:
                    yield (name, other) if entry.kind == "hot" else (other, name)


def _place_of(fault: Fault, entries: dict[str, list[Entry]], given: dict[str, Amount]) -> Place | None:
    """The cell that a fault of the document came from."""
    path: tuple[Any, ...] = fault.path[1:] if fault.path[:1] in (("costs",), ("network",)) else fault.path
    if path and path[0] in given:
        return given[path[0]].place
    if len(path) < 2 or path[0] not in entries:
        return None
    rows, path = entries[path[0]][path[1]].rows, path[2:]
    is_segment = path[:1] == ("segments",) and path[1:]
    row, path = (rows[min(path[1], len(rows) - 1)], path[2:]) if is_segment else (rows[0], path)
    return row.place(*(NAMES if path[:1] == ("name",) else path[:1]))


def _about_case(fault: Fault, cases: list[dict[str, Any]]) -> str:
    path: tuple[Any, ...] = fault.path
    if path[:1] != ("operating_cases",) or len(path) < 2:
        return ""
    case = cases[path[1]]
    subject = f", '{excerpt(case[path[2]][path[3]]['name'])}'" if len(path) > 3 else ""
    return f"In the case '{excerpt(case['name'])}'{subject}: "


def _note_gaps(plant: dict[str, Any], findings: Findings) -> None:
    sides = plant.get("streams", []) + plant.get("utilities", [])
    if not sides and not findings.open_count:
        findings.refuse(None, "The table has a header but no streams. Add a row for each stream.")
    elif "streams" not in plant:
        findings.warn(_NO_STREAMS)
    if "dt_min" not in plant:
        is_needed = not all("dt_contribution" in side or "dt_min" in side for side in sides)
        findings.warn(_NO_DT_MIN if is_needed else _OWN_DT_MIN)


# A price's field by the dimension of its unit, and the field's worth of one per kJ, kW or kg.
_PRICE_FIELDS = {
    "per_energy": ("price", HOUR),
    "per_power_year": ("annual_price", 1.0),
    "per_power": ("annual_price", 1.0),
    "per_mass": ("price_per_tonne", 1e3),
}


def read_utilities(rows: list[Row]) -> list[Entry]:
    return [entry for row in rows if (entry := _utility(row))]


def _utility(row: Row) -> Entry | None:
    is_by_pressure = row.has("pressure")
    start = row.amount("t_supply") if is_by_pressure else row.required("t_supply", "inlet temperature")
    end = row.amount("t_target")
    ends = {key: amount.value for key, amount in (("t_supply", start), ("t_target", end)) if amount}
    state = utility_state(row, list(ends.values()) if start else [])
    rest = state | _price(row) | row.film() | _extras(row) | row.copied()
    if row.unread or not (start or state):
        return None
    if start and not end and "pressure" not in state:
        note = "The utility has no outlet temperature; it was taken to be the inlet's."
        row.findings.warn(note, row.place())
        ends["t_target"] = start.value
    if any(row.text(role).strip("0.,") for role in ("duty", "heat_capacity_flow")):
        row.findings.warn("A utility's duty is a result, so the heat given here was not read.", row.place())
    if row.said.is_both and row.told in (None, "utility"):
        row.role = "utility"
        return Entry({"name": row.name, "kind": "both", **ends, **rest}, [row], "hot")
    span = list(ends.values()) if len(ends) == 2 else [0.0, 0.0]
    if (kind := _kind(row, *span)) is None:
        return None
    row.role = f"{kind}_utility"
    if (ordered := sorted(span, reverse=kind == "hot")) != span and row.table.is_from("openpinch"):
        row.findings.warn("The temperatures were swapped to fit the kind, as OpenPinch does.", row.place())
        ends = dict(zip(ends, ordered, strict=True))
    return Entry({"name": row.name, "kind": kind, **ends, **rest}, [row], kind)


def _kind(row: Row, start: float, end: float) -> Kind | None:
    if row.said.kind or start != end:
        return row.said.kind or ("hot" if start > end else "cold")
    name = squeezed(row.name)
    is_steam = re.search("steam|vapor", name) and not re.search("rais|gen|gera|prod|evapor", name)
    named = utility_named(row.name)
    kind = row.section.kind or ("hot" if is_steam else named[0] if named else None)
    if kind:
        row.findings.warn(f"Read as a {kind} utility, by its name or the heading above it.", row.place())
    else:
        detail = "This utility may be hot or cold. Which is it?"
        row.ask_role(row.place("kind", "t_supply"), detail, "hot_utility", "cold_utility")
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
    if row.table.role == "utilities" and (approach := row.amount("dt_min")):
        extras["dt_min"] = approach.value
    return extras | {role: words for role in ("tags", "only_for") if (words := row.words(role))}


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
