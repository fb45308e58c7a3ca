"""New jobs and batches, accepted whole or not at all."""

import hashlib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from uuid import uuid4

import orjson
from redis import RedisError

from schemas.submission import NewJob
from worker.settings import Settings
from worker.store import capacity
from worker.store.connection import Connection
from worker.store.jobs import index_terms
from worker.store.messages import Message, read_messages
from worker.store.records import FORMAT, compress

RECORD_OVERHEAD = 2000  # bytes of Redis that a job takes beside its request and its result
ALLOCATION_OVERHEAD = 1.25  # Redis's allocator rounds a size up by as much as a quarter


class KeyReused(Exception):
    """The idempotency key was first used for another request."""


class TooManyQueued(Exception):
    pass


@dataclass(frozen=True, slots=True)
class Submission:
    owner: str
    request_id: str
    jobs: Sequence[NewJob]
    is_batch: bool = False
    labels: Mapping[str, str] = field(default_factory=dict)
    webhook_url: str | None = None
    idempotency_key: str | None = None


class Receipt(NamedTuple):
    id: str  # of the job or the batch; of the earlier one, for a repeated idempotency key
    messages: list[Message]  # for the caller to send


def submit(connection: Connection, submission: Submission, settings: Settings) -> Receipt:
    """Raises `KeyReused`, `TooManyQueued` or `StoreFull`."""
    requests = [compress(job.request) for job in submission.jobs]
    own_bytes = round(ALLOCATION_OVERHEAD * sum(map(len, requests))) + RECORD_OVERHEAD * len(requests)
    job_ids = [uuid4().hex for _ in submission.jobs]
    batch_id = uuid4().hex if submission.is_batch else None
    shared = {"format": FORMAT, "owner": submission.owner, "request_id": submission.request_id}
    idempotency = hashlib.sha256(key.encode()).hexdigest() if (key := submission.idempotency_key) else None
    leading = _given(webhook_url=submission.webhook_url, idempotency_key=idempotency)
    terms: dict[str, Any] = _given(
        id=batch_id or job_ids[0],
        owner=submission.owner,
        max_queued=settings.max_queued_jobs,
        bytes=own_bytes + sum(job.result_bytes for job in submission.jobs),
        disk_room=capacity.disk_room(settings),
        is_full=capacity.is_out_of_memory(connection),
        idempotency_key=idempotency,
        fingerprint=idempotency and _fingerprint(submission),
    )
    if batch_id:
        counts = {"queued": len(job_ids), "running": 0}
        own = _given(id=batch_id, job_ids=_json(job_ids), labels=_json(submission.labels))
        terms["batch"] = shared | leading | counts | own
    arguments = [orjson.dumps(terms)]
    for job_id, job, request in zip(job_ids, submission.jobs, requests, strict=True):
        fields = _fields(job_id, job, {**submission.labels, **job.labels}, batch_id)
        arguments += orjson.dumps(shared | fields | ({} if batch_id else leading)), request
    return _receipt(connection, *connection.call("submit", *arguments))


def _receipt(connection: Connection, verdict: bytes, *details: Any) -> Receipt:
    if refusal := {b"conflict": KeyReused, b"too_many": TooManyQueued}.get(verdict):
        raise refusal
    if verdict == b"full":
        capacity.raise_shortage(*details)
    with suppress(RedisError):  # a 503 for an outage that begins now would hide that the job was accepted
        capacity.check_disk(connection)
    return Receipt(details[0].decode(), read_messages(details[1]))


def _fields(job_id: str, job: NewJob, labels: dict[str, str], batch_id: str | None) -> dict[str, Any]:
    return _given(
        id=job_id,
        analysis=job.analysis,
        name=job.name,
        queue="search" if job.is_long else "quick",
        reserved=job.result_bytes,
        batch_id=batch_id,
        labels=_json(labels),
        case=_json(job.case),
        terms=_json(index_terms(analysis=job.analysis, batch_id=batch_id, labels=labels)),
    )


def _fingerprint(submission: Submission) -> str:
    """The same for requests that differ only in spacing or in the order of their keys."""
    digest = hashlib.sha256()
    for part in (submission.is_batch, submission.labels, submission.webhook_url):
        digest.update(orjson.dumps(part, option=orjson.OPT_SORT_KEYS))
    for job in submission.jobs:
        parts = (job.analysis, job.labels, orjson.loads(job.request))
        digest.update(orjson.dumps(parts, option=orjson.OPT_SORT_KEYS))
    return digest.hexdigest()


def _given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def _json(value: Any) -> str | None:
    return orjson.dumps(value).decode() if value else None
