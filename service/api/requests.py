"""Reading a request: its JSON body, its query and its headers."""

import gc
import json
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

import orjson
from flask import request
from marshmallow import ValidationError
from werkzeug.exceptions import RequestEntityTooLarge

from schemas import limits
from schemas.faults import Fault, InvalidDocument, faults_in
from schemas.jobs import Query
from service.api.problems import InvalidParameters, Problem

IDEMPOTENCY_KEY_LENGTH = 255
LARGE_BODY = 2**20  # bytes
# Parsed, a body takes many times its size; large ones take turns.
_large_bodies = threading.BoundedSemaphore(2)
_ESCAPED_COLON = re.compile(rb"\\u003[aA]")
_WAIT = re.compile(r'(?:^|,)\s*wait\s*=\s*"?(\d{1,12})', re.IGNORECASE | re.ASCII)


@contextmanager
def json_body(most_bytes: int) -> Iterator[Any]:
    """The body, whatever its Content-Type says. NaN gets through, for the schema to say where it is."""
    data = read_body(most_bytes)
    with _large_bodies if len(data) > LARGE_BODY else nullcontext():
        yield _parse(data)


def read_query(schema: Query) -> dict[str, Any]:
    try:
        return schema.read(request.args.to_dict(flat=False))
    except ValidationError as error:
        raise InvalidParameters(faults_in(error.messages)) from None


def seconds_to_wait() -> int:
    """`Prefer: wait=N`. As RFC 7240 asks, a preference that is not understood is ignored."""
    wait = _WAIT.search(request.headers.get("Prefer", ""))
    return min(int(wait[1]), limits.WAIT) if wait else 0


def idempotency_key() -> str | None:
    key = request.headers.get("Idempotency-Key") or None
    if key and len(key) > IDEMPOTENCY_KEY_LENGTH:
        fault = Fault(("Idempotency-Key",), f"The limit is {IDEMPOTENCY_KEY_LENGTH} characters.")
        raise InvalidParameters([fault])
    return key


def read_body(most_bytes: int) -> bytes:
    too_large = Problem("too-large", f"The limit for this body is {most_bytes // 2**20} MiB.")
    # One byte more, because a body sent in chunks is cut at the limit without a word.
    request.max_content_length = most_bytes + 1
    try:
        data = request.get_data(cache=False)
    except RequestEntityTooLarge:
        raise too_large from None
    except OSError:
        raise Problem("unreadable", "The body broke off, or its chunks are malformed.") from None
    if len(data) > most_bytes:
        raise too_large
    return data


def _parse(data: bytes) -> Any:
    too_deep = InvalidDocument([Fault((), f"The limit is {limits.NESTING} levels of nesting.")])
    try:
        document = _loads(data)
    except RecursionError:
        raise too_deep from None
    except UnicodeDecodeError as error:
        raise Problem("unreadable", f"The body is not UTF-8: see byte {error.start}.") from None
    except ValueError as error:
        hint = " A table goes to /v1/imports first." if data and data.lstrip()[:1] not in b"{[" else ""
        raise Problem("unreadable", f"The body is not JSON: {error}.{hint}") from None
    if _is_too_deep(document):
        raise too_deep
    return document


def _loads(data: bytes) -> Any:
    """orjson is several times quicker, but it silently drops a field that is given twice, and its colon."""
    with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
        document = orjson.loads(data)
        if orjson.dumps(document).count(b":") == data.count(b":") and not _ESCAPED_COLON.search(data):
            return document
    return json.loads(data, object_pairs_hook=_object)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        place = (
            f"the object named '{fields['name']!s:.200}'"
            if isinstance(fields.get("name"), str)
            else "an object"
        )
        raise Problem("unreadable", f"The field '{name:.200}' is given twice in {place}.")
    return fields


def _is_too_deep(document: Any) -> bool:
    level = [document]
    for _ in range(limits.NESTING):
        level = gc.get_referents(*level)  # the items of every list and object, without a loop in Python
    return any(isinstance(item, dict | list) for item in level)
