"""Which Celery messages are due. lua/messages.lua has the rules."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from worker.store.connection import Connection, Queue

# Celery serves the lowest first.
SINGLE, BATCH, ASSISTANT = PRIORITIES = (0, 1, 2)


class Message(NamedTuple):
    task_id: str
    analysis: str
    queue: Queue
    priority: int
    attempt: int

    @property
    def is_assistant(self) -> bool:
        return self.priority == ASSISTANT

    @property
    def job_id(self) -> str:
        return job_id_of(self.task_id)


def job_id_of(task_id: str) -> str:
    """A job's task has the job's id. An assistant's has JOB-INVITATION-NUMBER."""
    return task_id.partition("-")[0]


def read_messages(rows: Iterable[Any]) -> list[Message]:
    return [
        Message(task_id.decode(), analysis.decode(), queue.decode(), *numbers)
        for task_id, analysis, queue, *numbers in rows
    ]


def due_messages(connection: Connection) -> list[Message]:
    """They count as sent from here on."""
    return read_messages(connection.call("due_messages"))


def missing_messages(connection: Connection) -> set[bytes]:
    """The oldest job of each of Celery's lists that is short of messages. It may only be on its way."""
    return set(connection.read("missing_messages"))


def send_again(connection: Connection, job_id: bytes) -> None:
    """Makes this job's message due again, with those behind it."""
    connection.call("send_again", job_id)
