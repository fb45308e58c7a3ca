"""What makes a Celery worker run jobs: the tasks, and the start and end of its processes."""

import gc
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from multiprocessing import RawValue
from pkgutil import resolve_name
from typing import Any

import click
from celery import Celery, bootsteps, signals
from celery.concurrency.prefork import TaskPool
from celery.exceptions import WorkerLostError
from celery.worker.consumer import Consumer
from celery.worker.state import maybe_shutdown
from redis import RedisError

from schemas.analyses import ANALYSES, Analysis
from worker.broker import celery_queue, task_name
from worker.logs import log_detail, log_exception, start_logging
from worker.outcome import ListPlots
from worker.paths import IMPORT_ROOT
from worker.process import JobFailed, Process
from worker.settings import PREFIX, Settings
from worker.store import maintenance
from worker.store.connection import QUEUES, Connection, Queue

SEARCH_NICENESS = 5
RECYCLE_ABOVE = 600_000  # kB; a process that has grown so large is replaced once it is idle
CHECK_INTERVAL = 0.5  # s between looks for a process that has died
# Plots belong to the service, which a worker may not import: this is its one link, made when it starts.
LIST_PLOTS = "service.processes.plot_names:list_plots"


class ReconnectingConsumer(Consumer):
    """Celery's own waits ever longer between tries, up to half a minute."""

    def ensure_connected(self, conn: Any) -> Any:
        conn.ensure_connection(interval_start=1, interval_step=0, interval_max=1, callback=maybe_shutdown)
        return super().ensure_connected(conn)


class ReaperStep(bootsteps.StartStopStep):
    """Keeps a reaper running beside the worker: as a process, since threads and forks do not mix."""

    requires = ("celery.worker.components:Timer",)

    def __init__(self, worker: Any, without_reaper: bool = False, **_: Any) -> None:
        self.enabled = not without_reaper
        self._reaper: subprocess.Popen[bytes] | None = None
        self._timer: Any = None

    def start(self, worker: Any) -> None:
        self._keep_running()
        self._timer = worker.timer.call_repeatedly(CHECK_INTERVAL, self._keep_running)

    def stop(self, worker: Any) -> None:
        if self._reaper:
            self._timer.cancel()
            self._reaper.kill()
            self._reaper.wait()

    terminate = stop

    def _keep_running(self) -> None:
        if not self._reaper or self._reaper.poll() is not None:
            command = [sys.executable, "-m", "worker.reaper", str(os.getpid())]
            self._reaper = subprocess.Popen(command, cwd=IMPORT_ROOT, process_group=0)


class Pool:
    def __init__(self, app: Celery, settings: Settings) -> None:
        self._app, self._settings = app, settings
        self._closing_since: Any = RawValue("d", 0.0)  # shared with the forked processes
        self._connection = Connection(settings.redis_url)
        self._queues: list[Queue]
        self._list_plots: ListPlots
        self._process: Process
        app.conf.update(
            # It concerns only late acknowledgement, but left unset it warns at every outage.
            worker_cancel_long_running_tasks_on_connection_loss=True,
            worker_consumer=f"{__name__}:ReconnectingConsumer",
            worker_disable_prefetch=True,  # or a job could wait behind a search while a process is idle
            worker_enable_prefetch_count_reduction=False,
            worker_lost_wait=CHECK_INTERVAL,
            worker_max_memory_per_child=RECYCLE_ABOVE,
            worker_proc_alive_timeout=60.0,
            worker_redirect_stdouts=False,
            worker_send_task_events=True,
        )
        app.steps["worker"].add(ReaperStep)
        app.user_options["worker"].add(
            click.Option(["--without-reaper"], is_flag=True, help="Leave the reaper to another worker.")
        )
        self._add_tasks()
        signals.setup_logging.connect(self._start_logging)
        signals.celeryd_after_setup.connect(self._prepare)
        signals.worker_process_init.connect(self._start_process)
        signals.worker_ready.connect(self._watch_processes)
        signals.worker_shutting_down.connect(self._close)
        signals.task_failure.connect(self._free_task)
        signals.task_revoked.connect(self._cancel_job)

    def _add_tasks(self) -> None:
        def run_job(task: Any, attempt: int) -> str:
            return self._process.run_job(task, attempt)

        def assist(task: Any, attempt: int) -> None:
            self._process.assist(task, attempt)

        for name, analysis in ANALYSES.items():
            self._app.task(run_job, name=task_name(name), bind=True, throws=(JobFailed,))
            if analysis.assistant:
                self._app.task(assist, name=task_name(name, is_assistant=True), bind=True)

    def _start_logging(self, **_: Any) -> None:
        start_logging(self._settings)

    def _prepare(self, instance: Any, **_: Any) -> None:
        """Before the fork, so that every process, and every replacement, starts with its engines loaded."""
        self._queues = [
            queue for queue in QUEUES if celery_queue(queue) in self._app.amqp.queues.consume_from
        ]
        if not self._queues:
            sys.exit(f"A worker serves {' or '.join(map(celery_queue, QUEUES))}, or both; see --queues.")
        if not issubclass(instance.pool_cls, TaskPool):
            sys.exit("A worker needs the prefork pool: each job has a process to itself.")
        if refusal := maintenance.refusal_of_login(self._connection):
            sys.exit(f"The Redis of {PREFIX}REDIS_URL {refusal}")
        self._list_plots = resolve_name(LIST_PLOTS)
        _load(analysis for analysis in ANALYSES.values() if "search" in self._queues or not analysis.warm_up)
        gc.freeze()

    def _start_process(self, **_: Any) -> None:
        if self._queues == ["search"]:
            os.nice(SEARCH_NICENESS)
        if "search" in self._queues:
            threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()
        self._process = Process(self._settings, self._queues, self._app, self._list_plots, self._closing_for)

    def _watch_processes(self, sender: Any, **_: Any) -> None:
        """By itself, Celery looks every five seconds for the task of a process that has died."""
        sender.controller.timer.call_repeatedly(CHECK_INTERVAL, sender.pool.maintain_pool)

    def _close(self, **_: Any) -> None:
        self._closing_since.value = self._closing_since.value or time.monotonic()

    def _closing_for(self) -> float | None:
        return time.monotonic() - since if (since := self._closing_since.value) else None

    def _free_task(self, task_id: str, exception: Exception, kwargs: dict[str, Any], **_: Any) -> None:
        if isinstance(exception, WorkerLostError):
            with suppress(RedisError):
                maintenance.revoke_lease(self._connection, task_id, kwargs["attempt"])

    def _cancel_job(self, request: Any, **_: Any) -> None:
        """Celery would drop each new message of a revoked job, and the job would stay queued."""
        with suppress(RedisError):
            maintenance.cancel_task(self._connection, request.id)


def _warm_up() -> None:
    """Compiles what the searches need, or loads it from the cache."""
    start = time.monotonic()
    for analysis in ANALYSES.values():
        try:
            if analysis.warm_up:
                analysis.warm_up()
        except Exception:
            log_exception("could not warm up", analysis=analysis.name)
    log_detail("warmed up", seconds=round(time.monotonic() - start, 2))


def _load(analyses: Iterable[Analysis]) -> None:
    for analysis in analyses:
        try:
            analysis.load_engine()
        except Exception:  # its jobs will fail, but the other analyses can be served
            log_exception("could not load an engine", analysis=analysis.name)
