"""A result as pictures, a report and a workbook."""

from collections.abc import Callable

from flask import Blueprint, Response

from schemas.faults import did_you_mean
from service.api.backend import backend, own_jobs
from service.api.media import CONTENT_TYPES
from service.api.problems import Problem
from service.api.rendering import draw_plot, write_report, write_workbook
from service.api.views import download
from service.routes.jobs import find_job, no_such_job
from worker.store.records import Job

blueprint = Blueprint("files", __name__, url_prefix="/v1/jobs/<job_id>")


@blueprint.get("/plots/<name>.<any(svg, png):file_format>")
def plot(job_id: str, name: str, file_format: str) -> Response:
    job = _job_with_result(job_id)
    names = [plot_name for plot_name, _ in job.plots or ()]
    if name not in names:
        hint = did_you_mean(name, names)
        raise Problem("not-found", f"This job has no such plot; its `links.plots` lists them.{hint}")
    return Response(_render(draw_plot, job, name, file_format), content_type=CONTENT_TYPES[file_format])


@blueprint.get("/report.html")
def report(job_id: str) -> Response:
    return Response(_render(write_report, _job_with_result(job_id)), content_type=CONTENT_TYPES["html"])


@blueprint.get("/result.xlsx")
def workbook(job_id: str) -> Response:
    job = _job_with_result(job_id)
    return download(_render(write_workbook, job), CONTENT_TYPES["xlsx"], f"{job.analysis}-{job.id[:8]}.xlsx")


def _job_with_result(job_id: str) -> Job:
    job = find_job(job_id)
    if job.result is None:
        raise Problem("no-result", f"The job's status is `{job.status}`, and it has no result to show.")
    return job


def _render(function: Callable[..., bytes], job: Job, *arguments: str) -> bytes:
    if document := own_jobs().request(job.id):
        return backend().renderer.render(function, job.analysis, document, job.result, *arguments)
    raise no_such_job()
