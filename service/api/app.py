"""The Flask application."""

import logging
import re
import time
from typing import Any
from uuid import uuid4

from flask import Flask, Response, g, request

from schemas.limits import BODY_BYTES
from service import page
from service.api.access import PROBES, AccessPolicy
from service.api.backend import Backend
from service.api.problems import handle_errors
from service.routes import batches, docs, examples, files, grid, imports, jobs, operations
from worker.logs import log
from worker.settings import Settings

# Whatever a user's text has put into a picture or a report, it can neither run nor fetch.
INERT = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; frame-ancestors 'self'"
REQUEST_ID = re.compile(r"[A-Za-z0-9_.:-]{1,100}")


def create_app(settings: Settings, *, is_exposed: bool = False) -> Flask:
    """`is_exposed`: it listens on more than the loopback address."""
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = BODY_BYTES
    app.url_map.merge_slashes = False
    app.extensions["pinchworks"] = Backend(settings)
    app.before_request(_start)
    app.before_request(AccessPolicy(settings, is_exposed=is_exposed).admit)
    app.after_request(_finish)
    handle_errors(app)
    for module in (jobs, files, grid, batches, imports, examples, operations, docs, page):
        app.register_blueprint(module.blueprint)
    if settings.root_path:
        _mount(app, settings.root_path)
    return app


def _mount(app: Flask, root_path: str) -> None:
    """Links start with the root path. A request may too, so that they also work without the proxy."""
    routes = app.wsgi_app
    is_own_prefix = any(f"{rule.rule}/".startswith(f"{root_path}/") for rule in app.url_map.iter_rules())

    def mounted(environ: dict[str, Any], start_response: Any) -> Any:
        environ["SCRIPT_NAME"] = root_path
        if not is_own_prefix and f"{environ['PATH_INFO']}/".startswith(f"{root_path}/"):
            environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(root_path)
        return routes(environ, start_response)

    app.wsgi_app = mounted  # type: ignore[method-assign]


def _start() -> None:
    given = request.headers.get("X-Request-Id", "")
    g.request_id = given if REQUEST_ID.fullmatch(given) else uuid4().hex
    g.started_at = time.monotonic()
    g.subject = {name: value for name, value in (request.view_args or {}).items() if name.endswith("_id")}


def _finish(response: Response) -> Response:
    response.headers["X-Request-Id"] = g.request_id
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers.setdefault("Content-Security-Policy", INERT)
    response.headers.setdefault("Cache-Control", "no-store")
    log(
        "request",
        logging.DEBUG if request.path in (*PROBES, "/metrics") else logging.INFO,
        request_id=g.request_id,
        **g.subject,
        method=request.method,
        path=request.path,  # never the query or the headers, which may hold secrets
        status=response.status_code,
        seconds=round(time.monotonic() - g.started_at, 4),
    )
    return response
