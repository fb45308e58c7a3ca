"""The client's errors, and how a document's faults are shown to the user."""

from collections.abc import Mapping, Sequence
from typing import Any

from schemas.faults import Fault, InvalidDocument, Question

FAULTS_SHOWN = 5


class ClientError(Exception):
    """A file cannot be used, or a server cannot be reached or turns the request down."""

    questions: Sequence[Question] = ()
    """What a table leaves open: each has an `id`, a `detail` and `choices`."""


def describe_faults(invalid: InvalidDocument, document: Any = None) -> str:
    """The faults in one line, each with its pointer and the name of the stream that it is in."""
    shown = [_describe(fault, document) for fault in invalid.faults[:FAULTS_SHOWN]]
    left = len(invalid.faults) - len(shown)
    return " | ".join([*shown, f"and {left} more"] if left else shown)


def _describe(fault: Fault, document: Any) -> str:
    name, detail = _nearest_name(fault, document), fault.detail
    if isinstance(fault, Question):
        detail += f" Give `answers` for '{fault.id}': {', '.join(fault.choices)}."
    place = f"{fault.pointer} ({name})" if name else fault.pointer
    return f"{place}: {detail}" if place else detail


def _nearest_name(fault: Fault, place: Any) -> str | None:
    name = None
    for step in fault.path:
        try:
            place = place[int(step) if isinstance(place, list) else step]
        except (LookupError, TypeError, ValueError):
            break
        if isinstance(place, Mapping) and isinstance(place.get("name"), str):
            name = place["name"]
    return name
