"""Errors, as RFC 9457 problems: of a request, and of a failed job."""

from collections.abc import Sequence
from typing import Any

from schemas.faults import CellFault, Fault, Question
from schemas.limits import FAULTS_LISTED

KINDS = {
    "unreadable": (400, "The request cannot be read"),
    "key-needed": (401, "An API key is needed"),
    "foreign-request": (403, "The request comes from elsewhere"),
    "not-found": (404, "Not found"),
    "key-reused": (409, "The idempotency key is in use"),
    "no-result": (409, "The job has no result"),
    "unknown-format": (409, "The record is of another version"),
    "too-large": (413, "The request is too large"),
    "invalid": (422, "The request is not valid"),
    "no-answer": (422, "The plant has no answer"),
    "too-slow": (422, "The job took too long"),
    "too-many": (429, "Too many at once"),
    "internal-error": (500, "Internal error"),
    "worker-lost": (500, "The job keeps losing its worker"),
    "unavailable": (503, "Not available now"),
}


def problem(kind: str, detail: str, **more: Any) -> dict[str, Any]:
    status, title = KINDS[kind]
    return {
        "type": f"urn:pinchworks:problem:{kind}",
        "title": title,
        "status": status,
        "detail": detail,
        **more,
    }


def _cell(fault: Fault) -> dict[str, Any]:
    if not isinstance(fault, CellFault):
        return {}
    place = {"sheet": fault.sheet, "row": fault.row, "column": fault.column}
    return {key: value for key, value in place.items() if value is not None}


def invalid_problem(faults: Sequence[Fault], *, in_parameters: bool = False) -> dict[str, Any]:
    """With `in_parameters`, a fault's path starts with the name of a query parameter or header."""
    errors = [
        {"pointer": "", "parameter": str(fault.path[0]), "detail": fault.detail}
        if in_parameters
        else {"pointer": fault.pointer, **_cell(fault), "detail": fault.detail}
        for fault in faults[:FAULTS_LISTED]
    ]
    place = errors[0].get("parameter") or errors[0]["pointer"]
    detail = f"{place}: {faults[0].detail}" if place else faults[0].detail
    if len(faults) > FAULTS_LISTED:
        detail += f" `errors` lists the first {FAULTS_LISTED} faults; there are more."
    elif len(faults) > 1:
        detail += f" `errors` lists all {len(faults)} faults."
    questions = [
        {"id": fault.id, "detail": fault.detail, "choices": list(fault.choices)}
        for fault in faults[:FAULTS_LISTED]
        if isinstance(fault, Question)
    ]
    if not questions:
        return problem("invalid", detail, errors=errors)
    detail += " Send the request again with `answer=ID:CHOICE` for each of `questions`."
    return problem("invalid", detail, errors=errors, questions=questions)
