"""One process of a worker's pool: it runs jobs, assists searches, and has a heartbeat."""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NoReturn
from uuid import uuid4

import orjson
from celery import Celery
from celery.exceptions import Ignore, Retry
from kombu.exceptions import KombuError
from redis import RedisError

from pinchworks.control import Cancelled
from schemas.analyses import ANALYSES
from worker.broker import send
from worker.controls import SHUTDOWN_GRACE, AssistantControl, JobControl, SharedControl
from worker.logs import log, log_exception, warn
from worker.outcome import ListPlots, Outcome, run_analysis
from worker.settings import Settings
from worker.store.attempts import Attempt, NotQueued, claim, join, register
from worker.store.connection import Connection, Queue

HEARTBEAT_INTERVAL = 0.2  # s
# Work that is told to stop has this long to do so before its process is replaced.
STOP_TIMEOUT = 10.0
STOP_TIMEOUT_WITHOUT_CONTROL = 1.0
ASSISTANT_STOP_TIMEOUT = 120.0  # it may still be compiling


class JobFailed(Exception):
    """Tells Celery's tools that the job failed. It says no more, since events are not private to a key."""


class Process:
    def __init__(
        self,
        settings: Settings,
        queues: Sequence[Queue],
        celery: Celery,
        list_plots: ListPlots,
        closing_for: Callable[[], float | None],
    ) -> None:
        self._queues, self._list_plots, self._closing_for = queues, list_plots, closing_for
        self._send = partial(send, celery)
        self._lease = settings.lease_seconds
        self._connection = Connection(settings.redis_url, timeout=max(self._lease / 2, 3.0))
        self._name = f"{socket.gethostname()} {uuid4().hex}"
        self._control: SharedControl | None = None
        threading.Thread(target=self._heartbeat, name="heartbeat", daemon=True).start()

    def run_job(self, task: Any, number: int) -> str:
        """Runs that attempt at the task's job, and ends the task in the state that matches the job's."""
        control = self._claim(task, number)
        status = self._run(control)
        if status == "failed":
            raise JobFailed("The job's `error` says why.")
        if control.is_interrupted:
            raise Retry("The worker is shutting down.")
        return status if status == "succeeded" else _end_as_revoked(task)

    def assist(self, task: Any, number: int) -> None:
        with suppress(RedisError):  # the reaper calls another assistant when the store is back
            if self._closing_for() is not None or not (
                assistant := join(self._connection, task.request.id, number)
            ):
                return
            control = AssistantControl(assistant, ASSISTANT_STOP_TIMEOUT, self._lease, self._queues)
            self._assist(control, assistant.brief)
            assistant.leave(is_done=not control.should_stop())

    def _claim(self, task: Any, number: int) -> JobControl:
        """A job that is left unclaimed stays queued, and the reaper sends its message again."""
        if self._closing_for() is not None:
            raise Retry("The worker is shutting down.")
        try:
            attempt, messages = claim(self._connection, task.request.id, number, self._lease)
        except RedisError:
            raise Retry("The store does not answer.") from None
        except NotQueued as stale:
            if stale.args[0] in ("cancelled", "deleted"):
                _end_as_revoked(task)
            raise Ignore from None
        self._send(messages)
        listens = attempt.analysis in ANALYSES and ANALYSES[attempt.analysis].takes_control
        stop_timeout = STOP_TIMEOUT if listens else STOP_TIMEOUT_WITHOUT_CONTROL
        return JobControl(attempt, stop_timeout, self._lease, self._send, self._list_plots)

    def _run(self, control: JobControl) -> str | None:
        """The status with which the job ended; None if it was not this attempt that ended it."""
        attempt = control.attempt
        facts = {**_ids(attempt), "analysis": attempt.analysis}
        log("job started", **facts, attempt=attempt.number)
        start = time.monotonic()
        try:
            with self._watching(control):
                status = self._store(control, run_analysis(attempt, control, self._list_plots))
        except SystemExit:  # SIGTERM to this very process
            with suppress(RedisError):
                attempt.requeue()
            raise
        if status:
            log("job ended", **facts, status=status, seconds=round(time.monotonic() - start, 4))
        else:
            log("job left", **facts, attempt=attempt.number)
        return status

    def _store(self, control: JobControl, outcome: Outcome) -> str | None:
        """Holds on to the outcome through an outage, unless the worker has to go."""
        progress = {"fraction": orjson.dumps(control.fraction), "best_cost": orjson.dumps(control.best_cost)}
        while not control.is_interrupted:
            if control.is_lost:
                return None
            try:
                return control.attempt.finish(outcome.status, **outcome.fields, **progress)
            except RedisError:
                time.sleep(HEARTBEAT_INTERVAL)
        with suppress(RedisError):
            control.attempt.requeue()
        return None

    def _assist(self, control: AssistantControl, brief: dict[str, Any]) -> None:
        attempt = control.attempt
        log("assistant started", **_ids(attempt))
        try:
            with self._watching(control), suppress(Cancelled):
                analysis = ANALYSES[attempt.analysis]
                analysis.assist(analysis.read(attempt.document()), brief, control)
        except Exception:
            log_exception("assistant raised", **_ids(attempt))
        log("assistant ended", **_ids(attempt))

    @contextmanager
    def _watching(self, control: SharedControl) -> Iterator[None]:
        self._control = control
        try:
            yield
        finally:
            self._control = None

    def _heartbeat(self) -> None:
        register_at = 0.0
        while True:
            try:
                if time.monotonic() > register_at and self._closing_for() is None:
                    register(self._connection, self._queues, self._name, self._lease / 2)
                    register_at = time.monotonic() + self._lease / 8
                if control := self._control:
                    self._check(control)
            except RedisError:
                pass  # the work goes on; the reaper reports the outage
            except Exception:
                log_exception("heartbeat raised")
            time.sleep(HEARTBEAT_INTERVAL)

    def _check(self, control: SharedControl) -> None:
        closing_for = self._closing_for()
        control.heartbeat(closing_for)
        blocks_shutdown = closing_for is not None and closing_for > SHUTDOWN_GRACE + 2
        if (control.is_unresponsive or blocks_shutdown) and self._control is control:
            warn("work did not stop; replacing its process", job_id=control.attempt.job_id)
            if isinstance(control, JobControl) and not (control.is_interrupted or control.is_lost):
                control.attempt.finish("cancelled")
            os._exit(1)


def _ids(attempt: Attempt) -> dict[str, Any]:
    return {"job_id": attempt.job_id, "request_id": attempt.request_id}


def _end_as_revoked(task: Any) -> NoReturn:
    with suppress(KombuError, RedisError, OSError):
        task.send_event("task-revoked", retry=False, terminated=False, signum=None, expired=False)
    raise Ignore
