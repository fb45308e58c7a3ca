"""Batches and their summary tables."""

from flask import Blueprint, Response, g

from schemas.batches import read_batch
from schemas.faults import InvalidDocument
from schemas.jobs import Query
from schemas.limits import BATCH_BYTES
from service.api.backend import backend, own_jobs
from service.api.media import CONTENT_TYPES
from service.api.problems import Problem
from service.api.requests import idempotency_key, json_body, read_query, seconds_to_wait
from service.api.summary import Summary
from service.api.views import batch_path, batch_view, download, json_response
from service.reports import table_workbook
from worker.store.records import Batch
from worker.store.submissions import Submission

blueprint = Blueprint("batches", __name__, url_prefix="/v1/batches")


@blueprint.post("")
def submit_batch() -> Response:
    batch_id = g.subject["batch_id"] = backend().accept(_submission())
    batch = _after_waiting(batch_id)
    response = json_response(batch_view(batch), 200 if batch.has_ended and seconds_to_wait() else 202)
    response.headers["Location"] = batch_path(batch_id)
    return response


@blueprint.get("/<batch_id>")
def show_batch(batch_id: str) -> Response:
    return json_response(batch_view(_after_waiting(batch_id)))


@blueprint.post("/<batch_id>/cancel")
def cancel_batch(batch_id: str) -> Response:
    own_jobs().cancel(_find_batch(batch_id).job_ids)
    return show_batch(batch_id)


@blueprint.delete("/<batch_id>")
def delete_batch(batch_id: str) -> Response:
    own_jobs().delete(_find_batch(batch_id).job_ids)
    return Response(status=204)


@blueprint.get("/<batch_id>/summary")
def summary_json(batch_id: str) -> Response:
    return json_response(_summary(batch_id).as_json())


@blueprint.get("/<batch_id>/summary.csv")
def summary_csv(batch_id: str) -> Response:
    return download(_summary(batch_id).as_csv(), CONTENT_TYPES["csv"], f"batch-{batch_id[:8]}.csv")


@blueprint.get("/<batch_id>/summary.xlsx")
def summary_workbook(batch_id: str) -> Response:
    summary = _summary(batch_id)
    data = backend().renderer.render(table_workbook, "Batch summary", summary.headings, summary.rows)
    return download(data, CONTENT_TYPES["xlsx"], f"batch-{batch_id[:8]}.xlsx")


def _submission() -> Submission:
    read_query(Query())  # labels and the webhook go in the body; in the query they would be lost
    key = idempotency_key()
    backend().connection.redis.ping()  # a 503 now is kinder than one after seconds of validating
    with json_body(BATCH_BYTES) as document:
        batch = read_batch(document)
    backend().check_webhook(batch.webhook_url, InvalidDocument)
    return Submission(
        g.owner,
        g.request_id,
        batch.jobs,
        is_batch=True,
        labels=batch.labels,
        webhook_url=batch.webhook_url,
        idempotency_key=key,
    )


def _find_batch(batch_id: str) -> Batch:
    if batch := own_jobs().batch(batch_id):
        return batch
    raise Problem("not-found", "There is no such batch. It may have been deleted, or have expired.")


def _after_waiting(batch_id: str) -> Batch:
    return backend().waiting.until_ended(batch_id, lambda: _find_batch(batch_id), seconds_to_wait())


def _summary(batch_id: str) -> Summary:
    return Summary(own_jobs().several(_find_batch(batch_id).job_ids))
