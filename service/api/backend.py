"""What the routes work with: the store, the broker, and the process's waiting room and renderer."""

from flask import current_app, g

from schemas.faults import Fault, InvalidDocument
from service.api.problems import Problem
from service.api.rendering import Renderer
from service.api.waiting import Waiting
from worker.broker import create_celery, send
from worker.settings import Settings
from worker.store.connection import Connection
from worker.store.jobs import Jobs
from worker.store.submissions import KeyReused, Submission, TooManyQueued, submit
from worker.webhooks import refusal_of

BATCH_TIMEOUT = 60.0  # s for the store to take in a batch


class Backend:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.connection = Connection(settings.redis_url)
        self.waiting = Waiting(self.connection)
        self.renderer = Renderer()
        self.grid_renderer = Renderer()  # apart, so that an edit waits for no report
        self._batch_connection = Connection(settings.redis_url, BATCH_TIMEOUT)
        self._celery = create_celery(settings.redis_url)

    def check_webhook(self, url: str | None, error: type[InvalidDocument]) -> None:
        if url and (refusal := refusal_of(url, self.settings)):
            raise error([Fault(("webhook_url",), refusal)])

    def accept(self, submission: Submission) -> str:
        """The id of the job or batch, which from here on is sure to end."""
        connection = self._batch_connection if submission.is_batch else self.connection
        try:
            receipt = submit(connection, submission, self.settings)
        except KeyReused:
            raise Problem("key-reused", "This Idempotency-Key was first sent with another request.") from None
        except TooManyQueued:
            most = self.settings.max_queued_jobs
            detail = f"The limit is {most} queued jobs for each key (PINCHWORKS_MAX_QUEUED_JOBS)."
            raise Problem("too-many", detail) from None
        send(self._celery, receipt.messages)
        return receipt.id


def backend() -> Backend:
    return current_app.extensions["pinchworks"]


def own_jobs() -> Jobs:
    return Jobs(backend().connection, g.owner)
