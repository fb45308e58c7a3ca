"""One try at a job. Only the newest attempt at a running job can write to it."""

import json
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import orjson

from worker.store.connection import Connection, Queue, key, milliseconds


class Invitation(NamedTuple):
    job_id: str
    attempt: int
    number: int  # a job may invite again, with another brief


@dataclass(frozen=True, slots=True)
class Attempt:
    connection: Connection
    job_id: str
    number: int
    format: bytes
    analysis: str
    request_id: str
    request: bytes

    def renew(
        self, lease: float, fraction: float, best_cost: float | None
    ) -> Literal["go_on", "cancel", "lost"]:
        """Extends the lease, stores the progress, and says whether to go on."""
        progress = orjson.dumps(fraction), orjson.dumps(best_cost)
        return self._call("renew", milliseconds(lease), *progress).decode()

    def finish(self, status: str, **fields: bytes) -> str | None:
        """The status with which the job ended, or None if it was no longer this attempt's to end."""
        ended = self._call("finish", status, *(part for pair in fields.items() for part in pair))
        return ended and ended.decode()

    def requeue(self) -> None:
        self._call("requeue")

    def invite(self, brief: dict[str, Any]) -> int:
        """How many search processes to wake."""
        return self._call("invite", json.dumps(brief))

    def post(self, name: str, note: dict[str, Any]) -> None:
        self._call("post", name, json.dumps(note))

    def notes(self) -> dict[str, dict[str, Any]]:
        flat = self._call("notes")
        return {name.decode(): json.loads(note) for name, note in zip(flat[::2], flat[1::2], strict=True)}

    def _call(self, operation: str, *arguments: Any) -> Any:
        return self.connection.call(operation, self.job_id, self.number, *arguments)


def claim(connection: Connection, queue: Queue, holder: str, lease: float) -> Attempt | None:
    """Takes the queue's next job. It counts as lost unless renewed within `lease` seconds."""
    fields = connection.call("claim", queue, holder, milliseconds(lease))
    return _attempt(connection, *fields) if fields else None


def open_invitations(connection: Connection) -> list[Invitation]:
    """The searches that want assistants. None does while a job is waiting for a search process."""
    pipeline = connection.redis.pipeline(transaction=False)
    waiting, searches = pipeline.zcard(key("queue", "search")).hgetall(key("searches")).execute()
    invitations = [Invitation(job_id.decode(), *map(int, text.split())) for job_id, text in searches.items()]
    return [] if waiting else invitations


def join(connection: Connection, invitation: Invitation) -> tuple[Attempt, dict[str, Any]] | None:
    """The attempt to assist and its brief, unless it is over."""
    names = ("brief", "id", "attempts", "format", "analysis", "request_id", "request")
    brief, *fields = connection.redis.hmget(key("job", invitation.job_id), names)
    attempt = brief and _attempt(connection, *fields)
    return (attempt, json.loads(brief)) if attempt and attempt.number == invitation.attempt else None


def register(connection: Connection, queue: Queue, process: str, seconds: float) -> None:
    """Counts a process among those that serve a queue, for so long."""
    connection.call("register", queue, process, milliseconds(seconds))


def _attempt(connection: Connection, *fields: bytes) -> Attempt:
    job_id, number, version, analysis, request_id, request = fields
    return Attempt(
        connection, job_id.decode(), int(number), version, analysis.decode(), request_id.decode(), request
    )
