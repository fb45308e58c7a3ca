"""The OpenAPI document, and Swagger UI served from the installed package."""

from functools import cache
from pathlib import Path

import flask_swagger_ui
import orjson
from flask import Blueprint, Response, request

from service.api.media import CONTENT_TYPES
from service.api.openapi import build_document

POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
)
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>Pinchworks API</title>
<link rel="stylesheet" href="{root}/docs/files/swagger-ui.css">
<link rel="icon" href="{root}/docs/files/favicon-32x32.png">
<div id="api"></div>
<script src="{root}/docs/files/swagger-ui-bundle.js"></script>
<script src="{root}/docs/start.js"></script>
</html>
"""
START = 'SwaggerUIBundle({url: "%s/openapi.json", dom_id: "#api", deepLinking: true, validatorUrl: null});\n'

blueprint = Blueprint(
    "docs",
    __name__,
    static_folder=Path(flask_swagger_ui.__file__).parent / "dist",
    static_url_path="/docs/files",
)


@blueprint.get("/openapi.json")
def openapi() -> Response:
    return Response(_document(request.script_root), content_type="application/json")


@blueprint.get("/docs")
@blueprint.get("/docs/")
def page() -> Response:
    return Response(
        PAGE.format(root=request.script_root),
        content_type=CONTENT_TYPES["html"],
        headers={"Content-Security-Policy": POLICY},
    )


@blueprint.get("/docs/start.js")
def start() -> Response:
    return Response(START % request.script_root, content_type="text/javascript")


@cache
def _document(root_path: str) -> bytes:
    return orjson.dumps(build_document() | ({"servers": [{"url": root_path}]} if root_path else {}))
