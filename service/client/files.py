"""Reads one of the user's files: a plant document, a result that holds a network, or a stream table."""

from os import PathLike
from pathlib import Path
from typing import Any

from schemas.faults import InvalidDocument
from schemas.limits import NAME_LENGTH
from schemas.tables import import_plant
from schemas.tables.documents import is_openpinch, parse_json
from schemas.tables.findings import Findings
from schemas.tables.text import decode
from service.client.errors import ClientError, describe_faults
from service.client.merging import Source
from service.plots.text import harmless

# White space, byte-order marks and the other half of UTF-16 characters.
BEFORE_JSON = b" \t\r\n\xef\xbb\xbf\xff\xfe\x00"
RESULT_FIELDS = {"units", "currency", "warnings"}


def read_source(path: str | PathLike[str], **table_options: str | None) -> Source:
    """A plant document is not checked here, since it may be whole only with the other files."""
    name = Path(path).name  # warnings go into reports, which are handed on
    try:
        data = Path(path).read_bytes()
        document = _document_in(data, table_options.get("encoding"))
        if document is None:
            imported = import_plant(data, **table_options)
            title = harmless(Path(path).stem)[:NAME_LENGTH].strip() if "streams" in imported.plant else ""
            # The importer has settled a table's units, even where they are the defaults.
            return Source(name, {"units": {}, **imported.plant}, tuple(imported.warnings), title)
    except OSError as error:
        raise ClientError(f"Cannot read {path}: {error.strerror}.") from None
    except InvalidDocument as invalid:
        raise ClientError(f"{path}: {describe_faults(invalid)}") from None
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
