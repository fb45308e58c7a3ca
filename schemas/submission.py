"""A plant document on its way to the store."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import orjson

from schemas.analyses.analysis import Analysis
from schemas.faults import Fault, InvalidDocument


@dataclass(frozen=True, slots=True)
class NewJob:
    analysis: str
    request: bytes  # the document as JSON
    name: str | None
    is_long: bool
    result_bytes: int  # what its result is expected to take in the store, at most
    labels: Mapping[str, str] = field(default_factory=dict)
    case: Mapping[str, Any] = field(default_factory=dict)  # what a sweep changed, by dotted path


def new_job(analysis: Analysis, document: Any, case: Mapping[str, Any] | None = None) -> NewJob:
    """Raises `InvalidDocument` with every fault."""
    request = analysis.read(document)
    try:
        # A copy: orjson's own bytes keep their spare room, which adds up over a batch.
        encoded = bytes(memoryview(orjson.dumps(document)))
        orjson.dumps(case)  # it may name what a change took out, which no schema has read
    except orjson.JSONEncodeError as error:
        raise InvalidDocument([Fault((), f"Cannot be stored as JSON: {error}.")]) from None
    return NewJob(
        analysis.name,
        encoded,
        document.get("name"),
        analysis.is_long(request),
        analysis.result_bytes(request),
        case=case or {},
    )
