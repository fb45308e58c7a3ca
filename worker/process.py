"""One process of a worker's pool: it takes jobs, assists searches, and has a heartbeat."""

import os
import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from hashlib import sha256
from uuid import uuid4

import orjson
from celery import Celery
from redis import RedisError

from pinchworks.control import Cancelled
from schemas.analyses import ANALYSES
from worker.broker import wake
from worker.controls import SHUTDOWN_GRACE, AssistantControl, JobControl, SharedControl
from worker.logs import log, log_exception, warn
from worker.outcome import ListPlots, Outcome, run_analysis
from worker.settings import Settings
from worker.store.attempts import Attempt, Invitation, claim, join, open_invitations, register
from worker.store.connection import Connection, Queue

HEARTBEAT_INTERVAL = 0.2  # s
# Work that is told to stop has this long to do so before its process is replaced.
STOP_TIMEOUT = 10.0
STOP_TIMEOUT_WITHOUT_CONTROL = 1.0
ASSISTANT_STOP_TIMEOUT = 120.0  # it may still be compiling


class Process:
    def __init__(
        self,
        settings: Settings,
        queue: Queue,
        celery: Celery,
        list_plots: ListPlots,
        closing_for: Callable[[], float | None],
    ) -> None:
        self._queue, self._celery, self._list_plots = queue, celery, list_plots
        self._closing_for = closing_for
        self._lease = settings.lease_seconds
        self._connection = Connection(settings.redis_url, timeout=max(self._lease / 2, 3.0))
        self._name = f"{socket.gethostname()} {uuid4().hex}"
        self._control: SharedControl | None = None
        self._declined: set[Invitation] = set()  # its assistant returned: there is nothing more to do there
        threading.Thread(target=self._heartbeat, name="heartbeat", daemon=True).start()

    def work(self, holder: str) -> None:
        """Until there is nothing left to do."""
        with suppress(RedisError):  # the reaper calls again when the store is back
            while self._closing_for() is None:
                if attempt := claim(self._connection, self._queue, holder, self._lease):
                    self._run(attempt)
                elif self._queue == "search" and (invitation := self._choose_search()):
                    self._assist(invitation)
                else:
                    return

    def _run(self, attempt: Attempt) -> None:
        facts = {"job_id": attempt.job_id, "request_id": attempt.request_id, "analysis": attempt.analysis}
        log("job started", **facts, attempt=attempt.number)
        listens = attempt.analysis in ANALYSES and ANALYSES[attempt.analysis].takes_control
        stop_timeout = STOP_TIMEOUT if listens else STOP_TIMEOUT_WITHOUT_CONTROL
        control = JobControl(
            attempt, stop_timeout, self._lease, lambda count: wake(self._celery, {"search": count})
        )
        start = time.monotonic()
        try:
            with self._watching(control):
                status = self._store(control, run_analysis(attempt, control, self._list_plots))
        except SystemExit:  # SIGTERM to this very process
            attempt.requeue()
            raise
        if status:
            log("job ended", **facts, status=status, seconds=round(time.monotonic() - start, 4))
        else:
            log("job left", **facts, attempt=attempt.number)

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
        control.attempt.requeue()
        return None

    def _choose_search(self) -> Invitation | None:
        """Each process ranks searches in its own fixed order, which spreads the processes over them."""
        invitations = set(open_invitations(self._connection))
        if invitations:
            self._declined &= invitations
        return min(
            invitations - self._declined,
            key=lambda invitation: sha256((self._name + invitation.job_id).encode()).digest(),
            default=None,
        )

    def _assist(self, invitation: Invitation) -> None:
        if not (joined := join(self._connection, invitation)):
            self._declined.add(invitation)
            return
        attempt, brief = joined

        def is_wanted() -> bool:
            chosen = self._choose_search()
            return chosen is not None and (chosen.job_id, chosen.attempt) == (attempt.job_id, attempt.number)

        control = AssistantControl(attempt, ASSISTANT_STOP_TIMEOUT, is_wanted)
        facts = {"job_id": attempt.job_id, "request_id": attempt.request_id}
        log("assistant started", **facts)
        try:
            with self._watching(control), suppress(Cancelled):
                analysis = ANALYSES[attempt.analysis]
                analysis.assist(analysis.read(orjson.loads(attempt.request)), brief, control)
        except Exception:
            log_exception("assistant raised", **facts)
        if not control.should_stop():
            self._declined.add(invitation)
        log("assistant ended", **facts)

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
                    register(self._connection, self._queue, self._name, self._lease / 2)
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
