"""JSON files: a plant document passes through, and OpenPinch's becomes sheets."""

import json
from typing import Any

import orjson

from schemas import limits
from schemas.analyses import ANALYSES
from schemas.faults import Fault, InvalidDocument
from schemas.plant.directory import objects_at
from schemas.plant.document import PlantSchema
from schemas.tables.cells import Cell, Sheet, Unreadable, excerpt
from schemas.tables.findings import Findings, listed, refusal

# OpenPinch's fields, with the unit that it reads a bare number in.
_SHARED = {"t_supply": "degC", "t_target": "degC", "dt_cont": "degC", "htc": "kW/m2/K", "active": ""}
_FIELDS = {
    "streams": {"zone": "", "name": "", "heat_flow": "kW", "heat_capacity_flowrate": "kW/K", **_SHARED},
    "utilities": {"name": "", "type": "", "price": "$/MWh", **_SHARED},
}
_BOOKKEEPING = {"loc", "index", "heat_flow"}
_HEAT_KEYS = {"segments", "profile", "dt_cont_multiplier"}
_LAW = {
    "COSTING_HX_UNIT_COST": "fixed",
    "COSTING_HX_AREA_COEFF": "per_area",
    "COSTING_HX_AREA_EXP": "exponent",
}


def parse_json(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise refusal(f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise refusal("The JSON is nested too deeply, or has a number that is too long.") from None
    if not isinstance(document, dict):
        raise refusal('A JSON file must be one object, as in {"streams": [...]}.')
    return document


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise refusal(f"An object has the key '{excerpt(key)}' twice. Keep one.")
        found[key] = value
    return found


def is_openpinch(document: dict[str, Any]) -> bool:
    return any({"heat_flow", "dt_cont"} & stream.keys() for _, stream in objects_at(document, "streams"))


def check_plant(document: dict[str, Any]) -> None:
    """Raises unless it is a plant, or what some analysis takes. Its options are for the analysis to check."""
    try:
        orjson.dumps(document)  # refuses deep nesting and broken text, which could not be sent back
        json.dumps(document.get("options"), allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise refusal(
            "The document is nested too deeply, or holds text or a number that JSON cannot."
        ) from None
    try:
        PlantSchema().read({key: value for key, value in document.items() if key != "options"})
    except InvalidDocument:
        own_sections = document.keys() - PlantSchema().load_fields.keys() - {"options"}
        readers = [row for row in ANALYSES.values() if own_sections & row.request_schema().load_fields.keys()]
        if not readers:
            raise
        readers[0].read(document)


def openpinch_sheets(document: dict[str, Any], findings: Findings) -> list[Sheet]:
    sheets = [_sheet(document, section, findings) for section in _FIELDS if document.get(section)]
    options = document.get("options")
    options = options if isinstance(options, dict) else {}
    if law := {key: role for key, role in _LAW.items() if key in options}:
        terms = dict.fromkeys(_LAW, "") | {key: _cell(options[key], "") for key in law}
        header: list[Cell] = ["fixed", "per_area ($/m2)", "exponent"]
        sheets.append(Sheet("options", [header, list(terms.values())]))
        findings.warn("The cost law came from `options`; say how it is annualised in `costs`.")
    if options.keys() - law.keys():
        findings.warn(
            "OpenPinch's options and defaults were not read" + (", but for the cost law." if law else ".")
        )
    return sheets


def _sheet(document: dict[str, Any], section: str, findings: Findings) -> Sheet:
    items, fields = document[section], _FIELDS[section]
    if (
        not isinstance(items, list)
        or len(items) > limits.STREAMS
        or not all(isinstance(i, dict) for i in items)
    ):
        raise InvalidDocument([Fault((section,), f"Must be a list of at most {limits.STREAMS} objects.")])
    others = {key for item in items for key, value in item.items() if value is not None}
    others -= fields.keys() | _BOOKKEEPING
    if unread := [
        Fault(
            (section, index, key),
            "This changes the heat cascade and cannot be read. Give plain rows instead.",
        )
        for index, item in enumerate(items)
        for key in sorted(_HEAT_KEYS & others)
        if item.get(key) not in (None, 1, [])
    ]:
        raise InvalidDocument(unread)
    if others:
        findings.warn(f"Fields of `{section}` that were not read: {listed(map(excerpt, sorted(others)))}.")
    rows = [
        [_cell(({"active": True} | item).get(key), unit) for key, unit in fields.items()] for item in items
    ]
    return Sheet(section, [list(fields), *rows], json_keys=tuple(fields))


def _cell(value: Any, unit: str) -> Cell:
    if isinstance(value, dict):
        if "values" in value:
            return Unreadable("It has a value for each of several periods. Keep one period, as `value`.")
        if "value" in value and not isinstance(value["value"], dict):
            return _cell(value["value"], str(value.get("units") or value.get("unit") or unit))
    if isinstance(value, dict | list):
        return Unreadable("Must be one value.")
    return "" if value is None or value != value else f"{value} {unit}".strip()
