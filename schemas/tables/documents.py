"""Documents: a plant in JSON or YAML passes through, and OpenPinch's JSON becomes sheets."""

import json
import re
from typing import Any, ClassVar

import orjson
import yaml

from schemas import limits
from schemas.analyses import ANALYSES
from schemas.faults import Fault, InvalidDocument
from schemas.plant.directory import objects_at
from schemas.plant.document import PlantSchema
from schemas.tables.cells import Cell, Sheet, Unreadable, excerpt
from schemas.tables.findings import Findings, listed, refusal
from schemas.tables.unit_names import parse_unit
from schemas.units import CHOICES

_COMMENT = r"//[^\n]*|#[^\n]*|/\*(?:(?!\*/).)*(?:\*/|\Z)"
_JSON = re.compile(rf"""(?>\s|{_COMMENT})*+(\{{\s*(["'}}/#]|\w+\s*:|$)|\[\s*[\[{{\]])""", re.DOTALL)
_FENCED = re.compile(r"```\w*+(.*)```", re.DOTALL)
_NOT_JSON = re.compile(rf"""("(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?)|{_COMMENT}""", re.DOTALL)
_LAST_COMMA = re.compile(r'("(?:[^"\\\n]|\\.)*+"?)|,(?=\s*+[\]}])')
# A field with a list or a mapping under it. "ΔTmin: 10" above a table is not enough.
_YAML = re.compile(
    r"^[a-z_]+: *+(?:[\[{]|(?:#.*+)?\r?\n(?: *+(?:#.*+)?\r?\n)*+(?: *+-\s++(?:\{|\w++:)| ++\w++:\s))",
    re.MULTILINE,
)
_YAML_START = re.compile(r"(?>\s|#.*|---|%YAML.*)*+[a-z_]+:\s")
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


def document_in(text: str, findings: Findings) -> dict[str, Any] | None:
    """The document that a text holds, not yet checked; None for a table.

    JSON may have comments and trailing commas, and either form may spell its units as people do. A saved
    answer of an import stands for its plant.
    """
    if fenced := _FENCED.fullmatch(text.strip()):  # as copied from a page or a chat
        text = fenced[1]
    text = text if "\n" in text else text.replace("\r", "\n")
    if _JSON.match(text):
        document = _parse_json(text)
    elif _YAML_START.match(text) and _YAML.search(text):
        document = _parse_yaml(text)
    else:
        return None
    if not isinstance(document, dict):
        raise refusal('A plant document must be one object, as in {"streams": [...]}.')
    if isinstance(document.get("plant"), dict) and document.keys() <= {"plant", "warnings", "reading"}:
        earlier = document.get("warnings")
        for warning in earlier if isinstance(earlier, list) else ():
            findings.warn(str(warning).encode(errors="replace").decode())
        document = document["plant"]
    if isinstance(units := document.get("units"), dict):
        document["units"] = {key: _unit_name(key, spelling) for key, spelling in units.items()}
    return document


def _unit_name(quantity: str, spelling: Any) -> Any:
    """What a document calls a unit. One that is not known stays, for the schema to refuse."""
    names = CHOICES.get(quantity, {})
    if not isinstance(spelling, str) or spelling in names:
        return spelling
    unit = parse_unit(spelling)
    same = (
        name
        for name in names
        if name.casefold() == spelling.casefold() or (unit and unit.is_like(parse_unit(name)))
    )
    return next(same, spelling)


def _parse_json(text: str) -> Any:
    def blanked(found: re.Match[str]) -> str:  # so that an error's line and column stay right
        return found[1] or re.sub(r"[^\n]", " ", found[0])

    try:
        try:
            return json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError:
            plain = _LAST_COMMA.sub(blanked, _NOT_JSON.sub(blanked, text))
            return json.loads(plain, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if error.msg.startswith("Expecting property name") and re.match(r"['\w]", error.doc[error.pos :][:1]):
            return _parse_yaml(error.doc.replace("\t", " "))  # which takes bare keys and single quotes
        raise refusal(f"Not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise refusal("The JSON is nested too deeply, or has a number that is too long.") from None


class _Loader(yaml.SafeLoader):
    """Reads scalars as JSON does: 1e3 is a number, and NO, 010 and 2024-05-01 are text."""

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        _without_repeats([(str(key.value), None) for key, _ in node.value if key.value != "<<"])
        return {str(key): value for key, value in super().construct_mapping(node, deep).items()}


for _tag, _pattern in {
    "null": "~|null|",
    "bool": "true|false|True|False",
    "int": "[-+]?(?:0|[1-9][0-9]{0,99})",
    "float": r"[-+]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?",
    "merge": "<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"(?:{_pattern})$"), None)


def _parse_yaml(text: str) -> Any:
    try:
        _check_yaml_size(text)
        # Through JSON, so that what an alias shares is copied, and what JSON cannot hold is refused.
        return json.loads(json.dumps(yaml.load(text, _Loader)))
    except yaml.MarkedYAMLError as error:
        where = f" at line {mark.line + 1}, column {mark.column + 1}" if (mark := error.problem_mark) else ""
        raise refusal(f"Not valid YAML{where}: {excerpt(str(error.problem))}.") from None
    except (yaml.YAMLError, RecursionError, TypeError, ValueError, KeyError, AttributeError):
        raise refusal("The YAML is nested too deeply, or holds something that a plant cannot.") from None


def _check_yaml_size(text: str) -> None:
    """Aliases of aliases can make a few lines stand for more values than memory holds."""
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    count = 0
    for event in yaml.parse(text, _Loader) if "*" in text else ():
        if isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, count))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, before = opened.pop()
            sizes[anchor] = count - before
        elif isinstance(event, yaml.ScalarEvent):
            sizes[event.anchor] = 1 + len(event.value)
            count += sizes[event.anchor]
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if count > limits.BODY_BYTES:
            raise refusal("The YAML's aliases make it larger than a plant document may be.")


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
