"""Submitting, reading, listing, cancelling and deleting jobs."""

from dataclasses import replace
from urllib.parse import urlencode

from flask import Blueprint, Response, g, request

from schemas.analyses import ANALYSES
from schemas.jobs import ListQuery, SubmitQuery
from schemas.limits import BODY_BYTES
from schemas.submission import new_job
from service.api.backend import backend, own_jobs
from service.api.problems import InvalidParameters, Problem
from service.api.requests import idempotency_key, json_body, read_query, seconds_to_wait
from service.api.views import job_path, job_summary, job_view, json_response
from worker.store.jobs import index_terms
from worker.store.records import Job
from worker.store.submissions import Submission

blueprint = Blueprint("jobs", __name__, url_prefix="/v1")
_SUBMIT_QUERY, _LIST_QUERY = SubmitQuery(), ListQuery()


def no_such_job() -> Problem:
    return Problem("not-found", "There is no such job. It may have been deleted, or have expired.")


def find_job(job_id: str) -> Job:
    if job := own_jobs().job(job_id):
        return job
    raise no_such_job()


def submit_job(analysis: str) -> Response:
    job_id = g.subject["job_id"] = backend().accept(_submission(analysis))
    job = _after_waiting(job_id)
    response = json_response(job_view(job), 200 if job.has_ended and seconds_to_wait() else 202)
    response.headers["Location"] = job_path(job_id)
    return response


for _name in ANALYSES:
    blueprint.add_url_rule(f"/{_name}", _name, submit_job, defaults={"analysis": _name}, methods=["POST"])


@blueprint.get("/jobs")
def list_jobs() -> Response:
    query = read_query(_LIST_QUERY)
    limit, cursor, labels = query.pop("limit"), query.pop("cursor", None), query.pop("label", None)
    jobs = own_jobs().find(index_terms(**query, labels=labels), limit + 1, cursor)
    page, following = jobs[:limit], None
    if len(jobs) > limit:
        arguments = {**request.args.to_dict(flat=False), "cursor": page[-1].sequence}
        following = f"{request.script_root}/v1/jobs?{urlencode(arguments, doseq=True)}"
    return json_response({"jobs": [job_summary(job) for job in page], "next": following})


@blueprint.get("/jobs/<job_id>")
def read_job(job_id: str) -> Response:
    return json_response(job_view(_after_waiting(job_id)))


@blueprint.get("/jobs/<job_id>/request")
def read_request(job_id: str) -> Response:
    if document := own_jobs().request(job_id):
        return Response(document, content_type="application/json")
    raise no_such_job()


@blueprint.post("/jobs/<job_id>/cancel")
def cancel_job(job_id: str) -> Response:
    own_jobs().cancel([job_id])
    return read_job(job_id)


@blueprint.delete("/jobs/<job_id>")
def delete_job(job_id: str) -> Response:
    if not own_jobs().delete([job_id]):
        raise no_such_job()
    return Response(status=204)


def _submission(analysis: str) -> Submission:
    query, key = read_query(_SUBMIT_QUERY), idempotency_key()
    url = query.get("webhook_url")
    backend().check_webhook(url, InvalidParameters)
    with json_body(BODY_BYTES) as document:
        job = replace(new_job(ANALYSES[analysis], document), labels=query.get("label", {}))
    return Submission(g.owner, g.request_id, [job], webhook_url=url, idempotency_key=key)


def _after_waiting(job_id: str) -> Job:
    return backend().waiting.until_ended(job_id, lambda: find_job(job_id), seconds_to_wait())
