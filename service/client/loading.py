"""Reads the user's documents and stream tables, and merges them into one plant in one set of units."""

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import xlsxwriter
from marshmallow import Schema

from pinchworks.messages import InvalidArgument
from schemas.faults import InvalidDocument, faults_in
from schemas.limits import NAME_LENGTH
from schemas.overlay import overlay
from schemas.plant.units import UnitsSchema, units_of
from schemas.tables import import_plant
from schemas.tables.assembly import GAPS
from schemas.tables.documents import is_openpinch, parse_json
from schemas.tables.findings import Findings
from schemas.tables.text import decode
from schemas.units import Units
from service.client.conversion import Conversion, as_json
from service.client.errors import ClientError, describe_faults
from service.text import harmless

JOINED_BY_NAME = ("streams", "utilities", "evaporators", "alternatives")
JOINED_BY_FIELD = ("costs", "constraints", "options")
FIRST_WINS = ("name", "description")
# White space, byte-order marks and the other half of UTF-16 characters.
BEFORE_JSON = b" \t\r\n\xef\xbb\xbf\xff\xfe\x00"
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
        elif key in JOINED_BY_FIELD and isinstance(old, dict) and isinstance(new, dict):
            plant[key] = overlay(old, new, deep=False, removes=False)
            replaced = [f"`{key}.{field}`" for field in new if old.get(field, new[field]) != new[field]]
        else:
            replaced = [f"`{key}`"] if plant.get(key, new) != new else []
            plant[key] = new
        if replaced:
            yield f"{source.name}: replaces an earlier file's {', '.join(replaced)}."


def read_source(given: Any, **table_options: str | None) -> Source:
    """Reads a file, a data frame or a dict. A document is not checked here, since it may be only a part."""
    if isinstance(given, str | PathLike):
        return _read_file(given, **table_options)
    if isinstance(given, Mapping):
        return _document_source("dict", as_json(given))
    if hasattr(given, "itertuples"):
        return _read_frame(given, table_options.get("decimal_mark"))
    raise InvalidArgument(
        f"A plant is read from a path, a pandas DataFrame or a dict, not from a {type(given).__name__}."
    )


def _read_frame(frame: Any, decimal_mark: str | None) -> Source:
    """By way of a workbook, in which numbers stay numbers and text stays text."""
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
    in_sheet = f"Sheet '{FRAME}', "  # how the importer starts its messages
    try:
        imported = import_plant(file.getvalue(), decimal_mark=decimal_mark)
    except InvalidDocument as invalid:
        faults = describe_faults(invalid).replace(in_sheet, "")
        raise ClientError(f"{FRAME} (its headings count as row 1): {faults}") from None
    assumed = tuple(text.removeprefix(in_sheet) for text in imported.warnings)
    return Source(FRAME, {"units": {}, **imported.plant}, assumed)


def _read_file(path: str | PathLike[str], **table_options: str | None) -> Source:
    name = Path(path).name  # warnings go into reports, which are handed on
    try:
        data = Path(path).read_bytes()
        document = _document_in(data, table_options.get("encoding"))
        if document is None:
            imported = import_plant(data, **table_options)
            title = harmless(Path(path).stem)[:NAME_LENGTH].strip() if "streams" in imported.plant else ""
            # The importer has determined a table's units, even where they are the defaults.
            return Source(name, {"units": {}, **imported.plant}, tuple(imported.warnings), title)
    except OSError as error:
        raise ClientError(f"Cannot read {path}: {error.strerror}.") from None
    except InvalidDocument as invalid:
        raise ClientError(f"{path}: {describe_faults(invalid)}") from None
    return _document_source(name, document)


def _document_source(name: str, document: dict[str, Any]) -> Source:
    return Source(name, _network_in(name, document) if document.keys() >= RESULT_FIELDS else document)


def _document_in(data: bytes, encoding: str | None) -> dict[str, Any] | None:
    """None for what the importer reads."""
    if not data.lstrip(BEFORE_JSON).startswith(b"{"):
        return None
    document = parse_json(decode(data, encoding, Findings()))
    return None if is_openpinch(document) else document


def _network_in(name: str, result: dict[str, Any]) -> dict[str, Any]:
    if not result.get("network"):
        raise ClientError(f"{name} is a result with no network in it; give a plant document or a table.")
    added = {"utilities": result["added_utilities"]} if result.get("added_utilities") else {}
    return {"units": result["units"], "network": result["network"], **added}
