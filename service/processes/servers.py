"""What `pinchworks serve`, `api` and `worker` do."""

import os
import socket
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from redis import RedisError

from pinchworks.environment import prepare_environment
from service.processes.disk import sync_journals
from service.processes.embedded_store import embedded_store
from service.processes.parts import address_of, api_part, listen, worker_parts
from service.processes.supervisor import CannotStart, Supervisor
from worker.logs import log_detail, start_logging
from worker.settings import PREFIX, Settings, is_loopback
from worker.store.capacity import warn_of_risks
from worker.store.connection import Connection, Queue
from worker.store.maintenance import queue_state, refusal_of_login

BANNER = """
Pinchworks is ready at {url}  (the API's reference: {url}/docs)
Jobs are kept in {place}. Ctrl-C stops it. A first request:

  curl -s{key} {url}/v1/examples/four-streams | curl -s{key} -d @- -H 'Prefer: wait=10' {url}/v1/targeting
"""


def serve(host: str, port: int, allow_no_keys: bool, data_dir: Path, processes: int | None) -> None:
    settings = _start(data_dir)
    _check_exposure(host, settings, allow_no_keys)
    with ExitStack() as stack:
        store = None if settings.redis_url else stack.enter_context(embedded_store(data_dir, settings))
        listener = stack.enter_context(listen(host, port))
        supervisor = stack.enter_context(Supervisor())
        connection = Connection((store.settings if store else settings).redis_url)
        if store:
            os.environ[f"{PREFIX}REDIS_URL"] = store.settings.redis_url
            os.environ[f"{PREFIX}STORE_DIR"] = store.settings.store_dir
            supervisor.start(store.part)
            supervisor.run_until(lambda: _store_says(connection.redis.ping))
            sync_journals(data_dir)
            log_detail("store started", url=store.settings.redis_url)
        else:
            _check_login(connection)
        supervisor.start(api_part(listener), *worker_parts(processes))
        # Not /readyz: a full store never is ready, and its operator needs the address to delete jobs.
        supervisor.run_until(lambda: _has_workers(connection))
        supervisor.run_until(lambda: _is_alive(listener))
        if not supervisor.is_stopping:
            place = data_dir if store else f"the Redis of {PREFIX}REDIS_URL"
            key = ' -H "Authorization: Bearer $KEY"' if settings.api_keys else ""
            print(
                BANNER.format(url=address_of(listener) + settings.root_path, place=place, key=key), flush=True
            )
        supervisor.run()


def serve_api(host: str, port: int, allow_no_keys: bool) -> None:
    settings = _start_apart()
    _check_exposure(host, settings, allow_no_keys)
    with suppress(RedisError):
        warn_of_risks(Connection(settings.redis_url))
    with listen(host, port) as listener, Supervisor() as supervisor:
        supervisor.start(api_part(listener))
        print(f"The Pinchworks API listens at {address_of(listener)}", flush=True)
        supervisor.run()


def serve_workers(processes: int | None, queues: Sequence[Queue]) -> None:
    _start_apart()
    with Supervisor() as supervisor:
        supervisor.start(*worker_parts(processes, queues))
        supervisor.run()


def _start(data_dir: Path | None = None) -> Settings:
    settings = Settings.from_environment()
    start_logging(settings)
    prepare_environment(data_dir)
    # Or glibc keeps a heap for every thread that has once read a large request.
    os.environ.setdefault("MALLOC_ARENA_MAX", "1")
    # Celery warns of root because of pickle, which it is not set to accept.
    os.environ.setdefault("PYTHONWARNINGS", "ignore:You're running the worker with superuser")
    return settings


def _start_apart() -> Settings:
    settings = _start()
    if not settings.redis_url:
        raise CannotStart(f"Set {PREFIX}REDIS_URL to the Redis to use, or run `pinchworks serve`.")
    _check_login(Connection(settings.redis_url))
    return settings


def _check_login(connection: Connection) -> None:
    """A Redis that is down may come up, but one that refuses us will go on doing so."""
    if refusal := refusal_of_login(connection):
        raise CannotStart(f"The Redis of {PREFIX}REDIS_URL {refusal}")


def _has_workers(connection: Connection) -> bool:
    _check_login(connection)
    return _store_says(lambda: queue_state(connection, "quick").processes)


def _check_exposure(host: str, settings: Settings, allow_no_keys: bool) -> None:
    if not (is_loopback(host) or settings.api_keys or allow_no_keys):
        raise CannotStart(
            f"On {host} anyone on the network could use this server. "
            f"Set {PREFIX}API_KEYS, or pass --allow-no-keys."
        )


def _store_says(question: Callable[[], object]) -> bool:
    try:
        return bool(question())
    except RedisError:
        return False


def _is_alive(listener: socket.socket) -> bool:
    client = HTTPConnection(address_of(listener).removeprefix("http://"), timeout=1.0)
    try:
        client.request("GET", "/healthz")
        return client.getresponse().status == 200
    except (OSError, HTTPException):
        return False
    finally:
        client.close()
