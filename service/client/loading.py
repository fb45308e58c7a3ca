"""Reads the user's documents and stream tables, and merges them into one plant in one set of units."""

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from marshmallow import Schema

from pinchworks.messages import InvalidArgument
from schemas.faults import InvalidDocument, faults_in
from schemas.limits import NAME_LENGTH
from schemas.overlay import overlay
from schemas.plant.units import UnitsSchema, units_of
from schemas.tables import import_plant
from schemas.tables.assembly import GAPS
from schemas.tables.documents import document_in, is_openpinch
from schemas.tables.findings import Findings
from schemas.tables.text import decode
from schemas.tables.workbook import SIGNATURES
from schemas.units import Units
from service.client.conversion import Conversion, as_json
from service.client.errors import ClientError, describe_faults
from service.text import harmless

JOINED_BY_NAME = ("streams", "utilities", "evaporators", "heat_pumps", "alternatives")
JOINED_BY_FIELD = ("costs", "constraints", "options")
FIRST_WINS = ("name", "description")
RESULT_FIELDS = {"units", "currency", "warnings"}
FRAME = "DataFrame"  # what messages call one


@dataclass(frozen=True)
class Source:
    name: str
    document: dict[str, Any]
    warnings: tuple[str, ...] = ()
    title: str = ""  # what to call the plant, if no file does


def merge(
    sources: Sequence[Source], schema: Schema, dt_min: float | None = None
) -> tuple[dict[str, Any], list[str]]:
    """The plant, and a warning for all that was assumed, converted or replaced on the way."""
    try:
        plant, changes = _combine(sources, schema) if len(sources) > 1 else (sources[0].document, [])
    except RecursionError:
        raise ClientError("A file is nested too deeply.") from None
    if dt_min is not None:
        plant["dt_min"] = dt_min
    if title := next((source.title for source in sources if source.title), None):
        plant.setdefault("name", title)
    assumed = [
        f"{source.name}: {text}"
        for source in sources
        for text in source.warnings
        if GAPS.get(text) not in plant
    ]
    return plant, assumed + changes


def _combine(sources: Sequence[Source], schema: Schema) -> tuple[dict[str, Any], list[str]]:
    warnings: list[str] = []
    used = [_units_used(source, schema) for source in sources]
    chosen = _choose_units(sources, used)
    _check_one_currency(sources)
    plant: dict[str, Any] = {"units": chosen} if chosen else {}
    for source, entries in zip(sources, used, strict=True):
        own, common = units_of(source.document), Units(chosen)
        changes = [f"{unit} to {chosen[entry]}" for entry, unit in entries.items() if unit != chosen[entry]]
        if changes:
            warnings.append(f"{source.name}: converted {', '.join(changes)}.")
        converted = replace(source, document=Conversion(own, common).section(schema, source.document))
        warnings += _add(plant, converted)
    return plant, warnings


def _units_used(source: Source, schema: Schema) -> dict[str, str]:
    """The entries of `units` that this file's numbers depend on, as the file means them."""
    if errors := UnitsSchema().validate(source.document.get("units", {})):
        raise ClientError(f"{source.name}: {describe_faults(InvalidDocument(faults_in(errors, ('units',))))}")
    units = units_of(source.document)
    survey = Conversion(units, units)
    survey.section(schema, source.document)
    return {entry: unit for entry, unit in units.names.items() if entry in survey.used}


def _choose_units(sources: Sequence[Source], used: Sequence[dict[str, str]]) -> dict[str, str]:
    """For each quantity, the unit of the first file that names one or has numbers in it."""
    chosen: dict[str, str] = {}
    for source, entries in zip(sources, used, strict=True):
        if _is_fragment(source.document):
            _check_unambiguous(source, entries, sources)
        # Streams give their results in their own file's power unit, even if they have no duty in it.
        power = {"power": units_of(source.document).names["power"]} if "streams" in source.document else {}
        chosen = entries | power | source.document.get("units", {}) | chosen
    return chosen


def _is_fragment(document: dict[str, Any]) -> bool:
    return not document.keys() & {"units", "streams", "evaporators"}


def _check_unambiguous(fragment: Source, entries: dict[str, str], sources: Sequence[Source]) -> None:
    """Its author may have meant the default units, or those of the plant that it was written for."""
    for other in sources:
        for entry, unit in units_of(other.document).names.items():
            if entries.get(entry, unit) != unit:
                raise ClientError(
                    f"{fragment.name} has no `units`, so its numbers could be in {entries[entry]} (the "
                    f"default) or in {unit} (as in {other.name}). Say which in its `units.{entry}`."
                )


def _check_one_currency(sources: Sequence[Source]) -> None:
    costs = [(source.name, source.document.get("costs")) for source in sources]
    named = {str(c["currency"]): name for name, c in costs if isinstance(c, dict) and "currency" in c}
    if len(named) > 1:
        where = " and ".join(f"{currency} in {name}" for currency, name in named.items())
        raise ClientError(f"The files differ in `costs.currency`: {where}. Money is never converted.")


def _add(plant: dict[str, Any], source: Source) -> Iterator[str]:
    for key, new in source.document.items():
        old = plant.get(key)
        if key == "units" or (key in FIRST_WINS and key in plant):
            continue
        if key in JOINED_BY_NAME and isinstance(old, list) and isinstance(new, list):
            plant[key] = overlay(old, new, deep=False, removes=False)
            replaced = [now["name"] for was, now in zip(old, plant[key], strict=False) if now != was]
            if replaced and key == "streams":
                raise ClientError(
                    f"{source.name} and an earlier file both have a stream '{replaced[0]}', with different "
                    "data. Rename it if these are two streams, or take it out of one file."
                )
            if key == "streams" and (repeated := len(old) + len(new) - len(plant[key])):
                yield f"{source.name}: {repeated} of its streams repeat an earlier file's, and count once."
            replaced = [f"'{name}' in `{key}`" for name in replaced]
        elif key == "operating_cases" and isinstance(old, list) and isinstance(new, list):
            if "network" in source.document:  # the earlier duties were for another network
                old = [
                    overlay(case, {"exchangers": None}) if "exchangers" in case else case
                    for case in old
                    if isinstance(case, dict)
                ]
            plant[key], replaced = overlay(old, new, removes=False), []
        elif key in JOINED_BY_FIELD and isinstance(old, dict) and isinstance(new, dict):
            plant[key] = overlay(old, new, deep=False, removes=False)
            replaced = [f"`{key}.{field}`" for field in new if old.get(field, new[field]) != new[field]]
        else:
            replaced = [f"`{key}`"] if plant.get(key, new) != new else []
            plant[key] = new
        if replaced:
            yield f"{source.name}: replaces an earlier file's {', '.join(replaced)}."


class _Table(NamedTuple):
    name: str  # without its folder: warnings go into reports, which are handed on
    data: bytes
    shown: str  # in errors
    title: str = ""


def read_sources(
    given: Sequence[Any], answers: Mapping[str, str] | None = None, **options: str | None
) -> list[Source]:
    """Reads files, data frames and dicts. A document is not checked here, since it may be only a part.

    With several tables, an id in `answers` is the first one's unless it starts with a file's name.
    """
    found = [_open(each, options.get("encoding")) for each in given]
    tables, answers = [each for each in found if isinstance(each, _Table)], dict(answers or {})
    imports = []
    for table in tables:
        prefix = f"{table.name}." if len(tables) > 1 else ""
        others = tuple(f"{other.name}." for other in tables if other.name != table.name)
        own = {
            key.removeprefix(prefix): choice
            for key, choice in answers.items()
            if key.startswith(prefix) or (table is tables[0] and not key.startswith(others))
        }
        imports.append(_import([table], own, options, prefix))
    if len(tables) > 1 and any(each.lists_exchangers for each in imports):
        # A list of exchangers is laid on the streams and utilities of the other tables.
        imports = [_import(tables, answers, options)]
        found = [each for each in found if isinstance(each, Source) or each is tables[0]]
    return [imports.pop(0).source() if isinstance(each, _Table) else each for each in found]


def _open(given: Any, encoding: str | None) -> Source | _Table:
    if isinstance(given, Mapping):
        return _document_source("dict", as_json(given))
    if hasattr(given, "itertuples"):
        return _Table(FRAME, _as_workbook(given), f"{FRAME} (its headings count as row 1)")
    if not isinstance(given, str | PathLike):
        raise InvalidArgument(
            f"A plant is read from a path, a pandas DataFrame or a dict, not from a {type(given).__name__}."
        )
    path, findings = Path(given), Findings()
    try:
        data = path.read_bytes()
        is_workbook = data.startswith(SIGNATURES)
        document = None if is_workbook else document_in(decode(data, encoding, Findings()), findings)
    except OSError as error:
        raise ClientError(f"Cannot read {given}: {error.strerror}.") from None
    except InvalidDocument as invalid:
        raise ClientError(f"{given}: {describe_faults(invalid)}") from None
    if document is None or is_openpinch(document):
        return _Table(path.name, data, str(given), harmless(path.stem)[:NAME_LENGTH].strip())
    return replace(_document_source(path.name, document), warnings=tuple(findings.warnings()))


def _as_workbook(frame: Any) -> bytes:
    """In a workbook, numbers stay numbers and text stays text."""
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type == "string":
        frame = frame.reset_index(names="Name", allow_duplicates=True)
    headings = [" ".join(map(str, label)) if isinstance(label, tuple) else label for label in frame.columns]
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet(FRAME)
        for row, values in enumerate([headings, *rows]):
            for column, value in enumerate(values):
                if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
                    sheet.write_number(row, column, float(value))
                elif value is not None:
                    sheet.write_string(row, column, str(value))
    return file.getvalue()


class _Import(NamedTuple):
    outcome: Source | ClientError
    reading: dict[str, Any] | None

    @property
    def lists_exchangers(self) -> bool:
        sheets = self.reading["sheets"] if self.reading else ()
        return any(table["role"] == "exchangers" for sheet in sheets for table in sheet["tables"])

    def source(self) -> Source:
        if isinstance(self.outcome, ClientError):
            raise self.outcome
        return self.outcome


def _import(
    tables: list[_Table], answers: dict[str, str], options: dict[str, Any], prefix: str = ""
) -> _Import:
    names, in_frame = [table.name for table in tables], f"Sheet '{FRAME}', "
    options = options | ({"sheet": None} if names == [FRAME] else {})
    try:
        imported = import_plant(*(table.data for table in tables), answers=answers, names=names, **options)
    except InvalidDocument as invalid:
        for question in invalid.questions:
            question.id = prefix + question.id
        faults = describe_faults(invalid).replace(in_frame, "")
        error = ClientError(f"{', '.join(table.shown for table in tables)}: {faults}")
        error.questions = invalid.questions
        return _Import(error, invalid.reading)
    assumed = tuple(text.removeprefix(in_frame) for text in imported.warnings)
    title = tables[0].title if "streams" in imported.plant else ""
    # The importer has determined a table's units, even where they are the defaults.
    return _Import(
        Source(", ".join(names), {"units": {}, **imported.plant}, assumed, title), imported.reading
    )


def _document_source(name: str, document: dict[str, Any]) -> Source:
    return Source(name, _network_in(name, document) if document.keys() >= RESULT_FIELDS else document)


def _network_in(name: str, result: dict[str, Any]) -> dict[str, Any]:
    if not result.get("network"):
        raise ClientError(f"{name} is a result with no network in it; give a plant document or a table.")
    added = {"utilities": result["added_utilities"]} if result.get("added_utilities") else {}
    cases = [_operation_in(case) for case in result.get("operating_cases", ())]
    added |= {"operating_cases": cases} if cases else {}
    return {"units": result["units"], "network": result["network"], **added}


def _operation_in(case: dict[str, Any]) -> dict[str, Any]:
    """How a result runs its network in one operating case, as changes to that case."""
    network = case["network"]
    exchangers = [
        {key: each[key] for key in ("name", "duty", "u") if key in each} for each in network["exchangers"]
    ]
    fractions = {stream: list(_fractions_on(route)) for stream, route in network["routes"].items()}
    streams = [{"name": stream, "split_fractions": own} for stream, own in fractions.items() if own]
    return {"name": case["name"], "exchangers": exchangers, **({"streams": streams} if streams else {})}


def _fractions_on(route: list[Any]) -> Iterator[float]:
    for branch in (branch for step in route if isinstance(step, dict) for branch in step["branches"]):
        yield branch["fraction"]
        yield from _fractions_on(branch["route"])
