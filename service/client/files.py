"""Reads one of the user's files: a plant document, a result that holds a network, or a stream table."""

import json
from collections import Counter
from os import PathLike
from pathlib import Path
from typing import Any

from schemas.faults import InvalidDocument
from service.client.errors import ClientError, describe_faults
from service.client.merging import Source


def read_source(path: str | PathLike[str]) -> Source:
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise ClientError(f"Cannot read {path}: {error.strerror}.") from None
    document = _json_object(str(path), data)
    if document is None or _is_foreign(document):
        return _imported(str(path), data)
    if {"warnings", "units", "currency"} <= document.keys():
        return _network_of(str(path), document)
    return Source(str(path), document)


def _json_object(name: str, data: bytes) -> dict[str, Any] | None:
    """None if the file does not set out to be one."""
    # The bytes stripped are white space, byte-order marks and the other half of UTF-16 characters.
    if not data.lstrip(b" \t\r\n\xef\xbb\xbf\xff\xfe\x00").startswith(b"{"):
        return None
    try:
        return json.loads(data, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise ClientError(
            f"{name}, line {error.lineno}, column {error.colno}: not JSON: {error.msg}."
        ) from None
    except UnicodeDecodeError:
        raise ClientError(f"{name} is not JSON: save it as UTF-8.") from None
    except RecursionError:
        raise ClientError(f"{name} is nested too deeply.") from None
    except ValueError as error:
        raise ClientError(f"{name}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"`{key}` is given twice in one object.")
    return fields


def _is_foreign(document: dict[str, Any]) -> bool:
    """OpenPinch's JSON, which the importer reads."""
    streams = document.get("streams")
    return isinstance(streams, list) and any(
        isinstance(item, dict) and "heat_flow" in item for item in streams
    )


def _imported(name: str, data: bytes) -> Source:
    from schemas.tables import import_plant

    try:
        imported = import_plant(data)
    except InvalidDocument as invalid:
        raise ClientError(f"{name}: {describe_faults(invalid)}") from None
    # The importer has settled a table's units, even where they are the defaults.
    return Source(name, {"units": {}, **imported.plant}, tuple(imported.warnings))


def _network_of(name: str, result: dict[str, Any]) -> Source:
    if not result.get("network"):
        raise ClientError(f"{name} is a result with no network in it; give a plant document or a table.")
    return Source(name, {"units": result["units"], "network": result["network"]})
