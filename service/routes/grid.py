"""The live grid diagram."""

from flask import Blueprint, Response

from schemas import limits
from service.api.backend import backend
from service.api.problems import problem_response
from service.api.requests import json_body
from service.live_grid import answer

blueprint = Blueprint("grid", __name__, url_prefix="/v1")


@blueprint.post("/grid")
def draw_grid() -> Response:
    with json_body(limits.BODY_BYTES) as document:
        body = backend().grid_renderer.render(answer, document)
    return (
        Response(body, content_type="application/json") if isinstance(body, bytes) else problem_response(body)
    )
