"""One try at a job, and its assistants. Only the newest attempt at a running job can write to it."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any, Literal

import orjson

from worker.store.connection import Connection, Queue, milliseconds
from worker.store.messages import Message, job_id_of, read_messages
from worker.store.records import decompress


class NotQueued(Exception):
    """The message is out of date. The argument is the job's status, or "deleted"."""


@dataclass(frozen=True, slots=True)
class Attempt:
    connection: Connection
    job_id: str
    number: int
    format: bytes
    analysis: str
    request_id: str
    request: bytes  # as stored
    checkpoint: bytes | None  # the best result that earlier attempts saved, as stored
    seconds_spent: float  # by those attempts
    fraction: float  # their progress
    best_cost: float | None

    def document(self) -> Any:
        return orjson.loads(decompress(self.request))

    def renew(
        self, lease: float, fraction: float, best_cost: float | None, seconds_spent: float = 0.0
    ) -> Literal["go_on", "cancel", "lost"]:
        """Extends the lease, stores the progress, and says whether to go on."""
        progress = map(orjson.dumps, (fraction, best_cost, round(seconds_spent, 3)))
        return self._call("renew", milliseconds(lease), *progress).decode()

    def finish(self, status: str, **fields: bytes) -> str | None:
        """The status with which the job ended, or None if it was no longer this attempt's to end."""
        ended = self._call("finish", status, *chain(*fields.items()))
        return ended and ended.decode()

    def save_checkpoint(self, **fields: bytes) -> None:
        """The fields of a result. They become the job's if it ends without one."""
        self._call("save_checkpoint", *chain(*fields.items()))

    def requeue(self) -> None:
        self._call("requeue")

    def invite(self, brief: dict[str, Any]) -> list[Message]:
        """The messages that call idle search processes to assist."""
        return read_messages(self._call("invite", json.dumps(brief)))

    def post(self, name: str, note: dict[str, Any]) -> None:
        self._call("post", name, json.dumps(note))

    def notes(self) -> dict[str, dict[str, Any]]:
        flat = self._call("notes")
        return {name.decode(): json.loads(note) for name, note in zip(flat[::2], flat[1::2], strict=True)}

    def _call(self, operation: str, *arguments: Any) -> Any:
        return self.connection.call(operation, self.job_id, self.number, *arguments)


@dataclass(frozen=True, slots=True)
class Assistant:
    task_id: str
    attempt: Attempt
    brief: dict[str, Any]

    def renew(self, lease: float, queues: Sequence[Queue]) -> bool:
        """Whether to go on. `queues` are those whose jobs its process could run instead."""
        return bool(self._call("renew_assistant", milliseconds(lease), *queues))

    def leave(self, *, is_done: bool) -> None:
        self._call("leave", int(is_done))

    def _call(self, operation: str, *arguments: Any) -> Any:
        return self.attempt.connection.call(operation, self.task_id, self.attempt.number, *arguments)


def claim(connection: Connection, job_id: str, number: int, lease: float) -> tuple[Attempt, list[Message]]:
    """Starts that attempt, which counts as lost unless it is renewed within `lease` seconds.

    The messages are those of the next jobs in the queue, for the caller to send. Raises `NotQueued`.
    """
    reply = connection.call("claim", job_id, number, milliseconds(lease))
    if isinstance(reply, bytes):
        raise NotQueued(reply.decode())
    return _attempt(connection, job_id, number, reply[0]), read_messages(reply[1])


def join(connection: Connection, task_id: str, number: int) -> Assistant | None:
    """None if the invitation is over."""
    if not (reply := connection.call("join", task_id, number)):
        return None
    return Assistant(
        task_id, _attempt(connection, job_id_of(task_id), number, reply[0]), json.loads(reply[1])
    )


def register(connection: Connection, queues: Sequence[Queue], process: str, seconds: float) -> None:
    """Counts a process among those that serve these queues, for so long."""
    connection.call("register", process, milliseconds(seconds), *queues)


def _attempt(connection: Connection, job_id: str, number: int, fields: list[bytes]) -> Attempt:
    version, analysis, request_id, request, seconds, fraction, best_cost, checkpoint = fields
    progress = float(seconds or 0), float(fraction or 0), orjson.loads(best_cost or "null")
    names = analysis.decode(), request_id.decode()
    return Attempt(connection, job_id, number, version, *names, request, checkpoint, *progress)
