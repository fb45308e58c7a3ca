"""Probes and metrics."""

from flask import Blueprint, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from service.api.backend import backend
from service.api.metrics import StoreCollector
from service.api.problems import Problem
from service.api.views import json_response
from worker.store import capacity, maintenance

blueprint = Blueprint("operations", __name__)


@blueprint.get("/healthz")
def health() -> Response:
    return json_response({"status": "alive"})


@blueprint.get("/readyz")
def readiness() -> Response:
    capacity.check_room(backend().connection, backend().settings)
    if not maintenance.queue_state(backend().connection, "quick").processes:
        raise Problem("unavailable", "No worker is ready for a job yet.")
    return json_response({"status": "ready"})


@blueprint.get("/metrics")
def metrics() -> Response:
    return Response(
        generate_latest(StoreCollector(backend().connection, backend().settings)),
        content_type=CONTENT_TYPE_PLAIN_0_0_4,
    )
