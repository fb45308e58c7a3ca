"""The API and the workers, as commands for the supervisor."""

import os
import resource
import socket
import sys
from collections.abc import Sequence
from contextlib import suppress

from pinchworks.environment import usable_cores
from schemas.limits import LINE_BYTES, WAITING_CLIENTS
from service.processes.supervisor import CannotStart, Part
from worker.broker import celery_queue
from worker.settings import is_loopback
from worker.store.connection import QUEUES, Queue

API_PROCESSES = 2
FREE_THREADS = 200  # in each, beside those of waiting clients
MOST_QUICK_PROCESSES = 8  # by default; the API could not keep more busy


def listen(host: str, port: int) -> socket.socket:
    """The supervisor holds the socket, so clients wait for a restarting API and are not refused."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family, backlog=4096)
    except OSError as error:
        raise CannotStart(f"Cannot listen on {host}, port {port}: {error.strerror or error}.") from None


def address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def api_part(listener: socket.socket) -> Part:
    threads = WAITING_CLIENTS + FREE_THREADS  # made as they are needed
    _allow_open_files(4 * threads)
    module = "service.processes.gunicorn_app"
    options = {
        "bind": f"fd://{listener.fileno()}",
        "workers": API_PROCESSES,
        "worker-class": f"{module}.Worker",
        "logger-class": f"{module}.SharedLogger",
        "threads": threads,
        "worker-connections": 2 * threads,
        "keep-alive": 75,
        "limit-request-line": LINE_BYTES,
        "limit-request-field_size": LINE_BYTES,
        "graceful-timeout": 8,
        "timeout": 120,
    }
    application = f"{module}:application({not is_loopback(listener.getsockname()[0])})"
    flags = [f"--{name}={value}" for name, value in options.items()]
    command = [sys.executable, "-m", "gunicorn", *flags, "--preload", "--no-control-socket", application]
    return Part("api", command, inherits=[listener.fileno()])


def worker_parts(processes: int | None, queues: Sequence[Queue] = QUEUES) -> list[Part]:
    """A Celery worker for each queue, and a reaper."""
    defaults = {"quick": min(usable_cores(), MOST_QUICK_PROCESSES), "search": usable_cores()}
    workers = [Part(f"{queue} worker", _celery(queue, processes or defaults[queue])) for queue in queues]
    return [*workers, Part("reaper", [sys.executable, "-m", "worker.reaper"])]


def _celery(queue: Queue, processes: int) -> list[str]:
    return [
        *(sys.executable, "-m", "celery", "--quiet", "--app=worker.app", "worker"),
        *(
            f"--queues={celery_queue(queue)}",
            f"--hostname={queue}-{os.getpid()}@%h",
            f"--concurrency={processes}",
        ),
        *("--without-gossip", "--without-mingle", "--without-reaper"),
    ]


def _allow_open_files(wanted: int) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard))
