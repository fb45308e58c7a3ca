"""A Celery worker that serves one queue."""

import gc
import os
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from multiprocessing import RawValue
from typing import Any

from celery import Celery, signals
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis import RedisError

from schemas.analyses import ANALYSES, Analysis
from worker.broker import TASK, celery_queue, create_celery
from worker.logs import log, log_exception, start_logging
from worker.outcome import ListPlots
from worker.process import Process
from worker.settings import Settings
from worker.store.connection import Connection, Queue
from worker.store.maintenance import revoke_leases

SEARCH_NICENESS = 5
RECYCLE_ABOVE = 600_000  # kB; a process that has grown so large is replaced once it is idle


class ReconnectingConsumer(Consumer):
    """Celery's own waits ever longer between tries, up to half a minute."""

    def ensure_connected(self, conn: Any) -> Any:
        conn.ensure_connection(interval_start=1, interval_step=0, interval_max=1, callback=maybe_shutdown)
        return super().ensure_connected(conn)


class Pool:
    def __init__(self, settings: Settings, list_plots: ListPlots) -> None:
        self._settings, self._list_plots = settings, list_plots
        self._closing_since: Any = RawValue("d", 0.0)  # shared with the forked processes
        self._queue: Queue
        self._process: Process
        self.celery: Celery = create_celery(settings.redis_url)
        self.celery.conf.update(
            # It concerns only late acknowledgement, but left unset it warns at every outage.
            worker_cancel_long_running_tasks_on_connection_loss=True,
            worker_enable_prefetch_count_reduction=False,
            worker_consumer=f"{__name__}:ReconnectingConsumer",
            worker_lost_wait=1.0,
            worker_max_memory_per_child=RECYCLE_ABOVE,
            worker_proc_alive_timeout=60.0,
            worker_redirect_stdouts=False,
        )

        @self.celery.task(name=TASK, bind=True)
        def work(task: Any) -> None:
            self._process.work(holder=task.request.id)

        signals.setup_logging.connect(self._start_logging)
        signals.celeryd_after_setup.connect(self._prepare)
        signals.worker_process_init.connect(self._start_process)
        signals.worker_shutting_down.connect(self._close)
        signals.task_failure.connect(self._free_job)

    def _start_logging(self, **_: Any) -> None:
        start_logging(self._settings.log_level)

    def _prepare(self, **_: Any) -> None:
        """Before the fork, so that every process, and every replacement, starts with its engines loaded."""
        self._queue = "search" if celery_queue("search") in self.celery.amqp.queues.consume_from else "quick"
        _load(analysis for analysis in ANALYSES.values() if self._queue == "search" or not analysis.warm_up)
        gc.freeze()

    def _start_process(self, **_: Any) -> None:
        if self._queue == "search":
            os.nice(SEARCH_NICENESS)
            threading.Thread(target=warm_up, name="warm-up", daemon=True).start()
        self._process = Process(self._settings, self._queue, self.celery, self._list_plots, self._closing_for)

    def _close(self, **_: Any) -> None:
        self._closing_since.value = self._closing_since.value or time.monotonic()

    def _closing_for(self) -> float | None:
        return time.monotonic() - since if (since := self._closing_since.value) else None

    def _free_job(self, task_id: str, **_: Any) -> None:
        with suppress(RedisError):
            revoke_leases(Connection(self._settings.redis_url), task_id)


def warm_up() -> None:
    """Compiles what the searches need, or loads it from the cache."""
    start = time.monotonic()
    for analysis in ANALYSES.values():
        try:
            if analysis.warm_up:
                analysis.warm_up()
        except Exception:
            log_exception("could not warm up", analysis=analysis.name)
    log("warmed up", seconds=round(time.monotonic() - start, 2))


def _load(analyses: Iterable[Analysis]) -> None:
    for analysis in analyses:
        try:
            analysis.load_engine()
        except Exception:  # its jobs will fail, but the other analyses can be served
            log_exception("could not load an engine", analysis=analysis.name)
