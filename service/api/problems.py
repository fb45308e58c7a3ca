"""Every error leaves as application/problem+json."""

import json
from collections.abc import Mapping
from typing import Any

from flask import Flask, Response, g, request
from redis import RedisError
from werkzeug.exceptions import HTTPException

from schemas.faults import InvalidDocument
from schemas.problems import KINDS, invalid_problem, problem
from worker.logs import log_exception, warn
from worker.store.capacity import DiskFull, StoreFull, is_disk_error
from worker.store.records import UnknownFormat

RETRY_AFTER = {429: "5", 503: "2"}  # s


class Problem(Exception):
    def __init__(self, kind: str, detail: str, **more: Any) -> None:
        super().__init__(detail)
        self.body = problem(kind, detail, **more)


class InvalidParameters(InvalidDocument):
    """Faults whose paths start with the name of a query parameter or header."""


def problem_response(body: Mapping[str, Any]) -> Response:
    # The standard library's encoder, because a fault may quote text that is not valid Unicode.
    response = Response(json.dumps(body), body["status"], content_type="application/problem+json")
    if body["status"] in RETRY_AFTER:
        response.headers["Retry-After"] = RETRY_AFTER[body["status"]]
    if body["status"] == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def handle_errors(app: Flask) -> None:
    app.register_error_handler(Problem, lambda error: problem_response(error.body))
    app.register_error_handler(InvalidDocument, _invalid)
    app.register_error_handler(UnknownFormat, _unknown_format)
    app.register_error_handler(StoreFull, _store_full)
    app.register_error_handler(RedisError, _store_unavailable)
    app.register_error_handler(HTTPException, _http_error)
    app.register_error_handler(Exception, _internal_error)


def _invalid(error: InvalidDocument) -> Response:
    body = invalid_problem(error.faults, in_parameters=isinstance(error, InvalidParameters))
    return problem_response(body | ({"reading": error.reading} if error.reading else {}))


def _unknown_format(error: UnknownFormat) -> Response:
    return problem_response(problem("unknown-format", str(error)))


def _store_full(error: StoreFull) -> Response:
    return problem_response(problem("unavailable", str(error)))


def _store_unavailable(error: RedisError) -> Response:
    if is_disk_error(error):
        return _store_full(DiskFull())
    warn("store unavailable", request_id=g.request_id, reason=str(error))
    return problem_response(problem("unavailable", "The job store does not answer. Try again shortly."))


def _http_error(error: HTTPException) -> Response:
    kind = next((kind for kind, (status, _) in KINDS.items() if status == error.code), None)
    detail = (
        f"There is nothing at this path. {request.script_root}/docs lists the routes."
        if error.code == 404
        else error.description
    )
    plain = {"type": "about:blank", "title": error.name, "status": error.code, "detail": detail}
    response = problem_response(problem(kind, str(detail)) if kind else plain)
    response.headers.extend((name, value) for name, value in error.get_headers() if name == "Allow")
    return response


def _internal_error(error: Exception) -> Response:
    log_exception("request raised", request_id=g.request_id)
    detail = f"The fault is ours. The server's log has it, under request id {g.request_id}."
    return problem_response(problem("internal-error", detail))
