"""Stored jobs and batches as the client sees them; schemas/jobs.py and schemas/batches.py describe them."""

from datetime import UTC, datetime
from typing import Any

import orjson
from flask import Response, request

from worker.store.records import Batch, Job


def json_response(body: Any, status: int = 200) -> Response:
    return Response(orjson.dumps(body), status, content_type="application/json")


def job_path(job_id: str) -> str:
    return f"{request.script_root}/v1/jobs/{job_id}"


def batch_path(batch_id: str) -> str:
    return f"{request.script_root}/v1/batches/{batch_id}"


def job_summary(job: Job) -> dict[str, Any]:
    path, has_result = job_path(job.id), job.plots is not None
    return {
        "id": job.id,
        "analysis": job.analysis,
        "name": job.name,
        "status": job.status,
        "progress": {"fraction": job.fraction, "best_cost": job.best_cost},
        "labels": job.labels,
        "batch_id": job.batch_id,
        "attempts": job.attempts,
        "cancel_requested": job.cancel_requested,
        "webhook": job.webhook,
        "created_at": _time(job.created_at),
        "started_at": _time(job.started_at),
        "ended_at": _time(job.ended_at),
        "error": job.error,
        "links": {
            "self": path,
            "request": f"{path}/request",
            "report": f"{path}/report.html" if has_result else None,
            "workbook": f"{path}/result.xlsx" if has_result else None,
            "plots": [
                {
                    "name": name,
                    "title": title,
                    "svg": f"{path}/plots/{name}.svg",
                    "png": f"{path}/plots/{name}.png",
                }
                for name, title in job.plots or ()
            ],
        },
    }


def job_view(job: Job) -> dict[str, Any]:
    return {**job_summary(job), "result": job.result and orjson.Fragment(job.result)}


def batch_view(batch: Batch) -> dict[str, Any]:
    path = batch_path(batch.id)
    return {
        "id": batch.id,
        "counts": batch.counts,
        "labels": batch.labels,
        "webhook": batch.webhook,
        "created_at": _time(batch.created_at),
        "ended_at": _time(batch.ended_at),
        "links": {
            "self": path,
            "jobs": f"{request.script_root}/v1/jobs?batch_id={batch.id}",
            "summary": f"{path}/summary",
            "csv": f"{path}/summary.csv",
            "workbook": f"{path}/summary.xlsx",
        },
        "job_ids": batch.job_ids,
    }


def download(data: bytes, content_type: str, file_name: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{file_name}"'}
    return Response(data, content_type=content_type, headers=headers)


def _time(milliseconds: int | None) -> str | None:
    if milliseconds is None:
        return None
    return datetime.fromtimestamp(milliseconds // 1000, UTC).strftime(
        f"%Y-%m-%dT%H:%M:%S.{milliseconds % 1000:03}Z"
    )
