"""Reading, finding, cancelling and deleting jobs and batches."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from worker.store.connection import Connection, key
from worker.store.records import BATCH_FIELDS, JOB_FIELDS, Batch, Job, decompress

CHUNK = 250  # jobs in one call, so that a large batch does not hold up the store


def index_terms(
    *,
    status: str | None = None,
    analysis: str | None = None,
    batch_id: str | None = None,
    labels: Mapping[str, str] | None = None,
) -> list[str]:
    facts = {"status": status, "analysis": analysis, "batch": batch_id}
    return [
        "all",
        *(f"{name}:{value}" for name, value in facts.items() if value),
        *(f"label:{name}:{value}" for name, value in (labels or {}).items()),
    ]


def read_record(connection: Connection, name: str, fields: Sequence[str]) -> dict[str, Any] | None:
    stored = dict(zip(fields, connection.redis.hmget(key(name), fields), strict=True))
    return stored if stored["id"] else None


class Jobs:
    """One owner's view of the store: what belongs to another does not exist."""

    def __init__(self, connection: Connection, owner: str) -> None:
        self._connection, self._owner = connection, owner

    def job(self, job_id: str, *, with_result: bool = True) -> Job | None:
        stored = self._own(f"job:{job_id}", (*JOB_FIELDS, "result") if with_result else JOB_FIELDS)
        return Job.from_stored(stored) if stored else None

    def request(self, job_id: str) -> bytes | None:
        stored = self._own(f"job:{job_id}", ("id", "owner", "request"))
        return decompress(stored["request"]) if stored else None

    def batch(self, batch_id: str) -> Batch | None:
        stored = self._own(f"batch:{batch_id}", BATCH_FIELDS)
        return Batch.from_stored(stored) if stored else None

    def several(self, job_ids: Sequence[str]) -> Iterator[Job]:
        """Those that still exist, without their results."""
        for chunk in _chunks(job_ids):
            pipeline = self._connection.redis.pipeline(transaction=False)
            for job_id in chunk:
                pipeline.hmget(key("job", job_id), JOB_FIELDS)
            for values in pipeline.execute():
                stored = dict(zip(JOB_FIELDS, values, strict=True))
                if stored["owner"] == self._owner.encode():
                    yield Job.from_stored(stored)

    def find(self, terms: Sequence[str], most: int, before: int | None = None) -> list[Job]:
        """The newest jobs that have all the terms, and a sequence number below `before`."""
        jobs: list[Job] = []
        cursor = "+inf" if before is None else str(before)
        while cursor and len(jobs) < most:
            ids, cursor = self._connection.read("find", self._owner, cursor, most - len(jobs), *terms)
            jobs += self.several([job_id.decode() for job_id in ids])
        return jobs

    def cancel(self, job_ids: Sequence[str]) -> int:
        return self._apply("cancel", job_ids)

    def delete(self, job_ids: Sequence[str]) -> int:
        return self._apply("delete", job_ids)

    def _apply(self, operation: str, job_ids: Sequence[str]) -> int:
        """How many of the jobs existed."""
        return sum(self._connection.call(operation, self._owner, *chunk) for chunk in _chunks(job_ids))

    def _own(self, name: str, fields: Sequence[str]) -> dict[str, Any] | None:
        stored = read_record(self._connection, name, fields)
        return stored if stored and stored["owner"] == self._owner.encode() else None


def _chunks(job_ids: Sequence[str]) -> Iterator[Sequence[str]]:
    return (job_ids[start : start + CHUNK] for start in range(0, len(job_ids), CHUNK))
