"""The example plants."""

from flask import Blueprint, Response

from schemas.faults import did_you_mean
from service.api.examples import example_files, list_examples
from service.api.problems import Problem
from service.api.views import json_response

blueprint = Blueprint("examples", __name__, url_prefix="/v1/examples")


@blueprint.get("")
def examples() -> Response:
    return json_response({"examples": list_examples()})


@blueprint.get("/<name>")
def example(name: str) -> Response:
    if name not in example_files():
        raise Problem("not-found", f"There is no such example.{did_you_mean(name, example_files())}")
    return Response(example_files()[name].read_bytes(), content_type="application/json")
