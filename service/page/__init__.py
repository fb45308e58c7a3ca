"""The web page: static files that call the public API. They hold no data, so they need no key."""

from flask import Blueprint, Response, request

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "frame-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# The empty frame that the page puts a report in.
FRAME_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'self'"
)

blueprint = Blueprint("page", __name__, static_folder="static", static_url_path="/page")


@blueprint.get("/")
def index() -> Response:
    return blueprint.send_static_file("index.html")


@blueprint.after_request
def confine(response: Response) -> Response:
    is_frame = request.path == "/page/frame.html"
    response.headers["Content-Security-Policy"] = FRAME_POLICY if is_frame else POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response
