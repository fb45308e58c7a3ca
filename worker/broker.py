"""Celery's connection to Redis, and the messages that are sent through it.

Each attempt at a job is a task that is named for its analysis and has the job's id. The store says which
messages are due (see store/lua/messages.lua), and a task starts by claiming its job there. So a message that
is lost, late or doubled does no harm.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

import kombu
from celery import Celery
from kombu.exceptions import KombuError
from kombu.transport import TRANSPORT_ALIASES
from kombu.transport import redis as kombu_redis
from redis import Redis, RedisError, SSLConnection
from redis.client import Pipeline
from redis.connection import parse_url

from worker.logs import warn
from worker.store.connection import ALLOW_OOM, QUEUES, Queue
from worker.store.messages import PRIORITIES, Message

ANY_COMMAND = f"{ALLOW_OOM}return redis.call(unpack(ARGV))"
# Those of a URL's options that kombu takes too. It needs time-outs of its own.
SHARED_OPTIONS = ("client_name", "health_check_interval", "socket_connect_timeout", "socket_keepalive")


class _WritesWhenFull(Redis):
    """A Redis at its memory limit refuses kombu's writes, and the jobs that it has accepted would never run.

    It does take them from a script that is marked for the purpose.
    """

    def execute_command(self, *arguments: Any, **options: Any) -> Any:
        if arguments[0] in ("LPUSH", "SADD"):
            arguments = ("EVAL", ANY_COMMAND, 0, *arguments)
        return super().execute_command(*arguments, **options)

    def script_load(self, script: Any) -> Any:
        return super().script_load(ALLOW_OOM + script)

    def pipeline(self, *_: Any, **__: Any) -> Pipeline:
        """Without a transaction, which a full Redis refuses even if it only reads."""
        return _PipelineWhenFull(self.connection_pool, self.response_callbacks, False, None)


class _PipelineWhenFull(_WritesWhenFull, Pipeline):
    pass


class Transport(kombu_redis.Transport):
    class Channel(kombu_redis.Channel):
        writer: Redis | None = None  # kept, since making a client takes longer than sending a message

        @contextmanager
        def conn_or_acquire(self, client: Redis | None = None) -> Iterator[Redis]:
            if self.writer is None or self.writer.connection_pool is not self.pool:
                self.writer = _WritesWhenFull(connection_pool=self.pool)
            yield client or self.writer


TRANSPORT_ALIASES["redis"] = f"{__name__}:Transport"


def celery_queue(queue: Queue) -> str:
    return f"pinchworks.{queue}"


def task_name(analysis: str, *, is_assistant: bool = False) -> str:
    return f"pinchworks.{analysis}.assistant" if is_assistant else f"pinchworks.{analysis}"


def create_celery(redis_url: str) -> Celery:
    """An application that can send tasks; worker/app.py adds what it takes to run them."""
    # Celery would prefer these to our settings, but the messages must be in the Redis that has the jobs.
    for name in ("BROKER_URL", "BROKER_READ_URL", "BROKER_WRITE_URL", "RESULT_BACKEND"):
        os.environ.pop(f"CELERY_{name}", None)
    parts = parse_url(redis_url)
    app = Celery("pinchworks", broker=_broker_url(parts), fixups=[])
    app.conf.update(
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={
            "ack_emulation": False,  # the lease in the job's record does that work
            "max_retries": 0,
            "priority_steps": list(PRIORITIES),
            "sep": ":",
            "socket_connect_timeout": 1,
            "socket_keepalive": "path" not in parts,
            "socket_timeout": 5,
            **{name: parts[name] for name in SHARED_OPTIONS if name in parts},
        },
        task_default_queue=celery_queue("quick"),
        task_ignore_result=True,
        task_publish_retry=False,
        task_queues=[kombu.Queue(name, kombu.Exchange(name), name) for name in map(celery_queue, QUEUES)],
    )
    if parts.get("connection_class") is SSLConnection:
        options = {name: value for name, value in parts.items() if name.startswith("ssl_")}
        app.conf.broker_use_ssl = {"ssl_cert_reqs": "required", **options}
    return app


def send(app: Celery, messages: Iterable[Message]) -> None:
    """Never fails: the reaper sends again what has not arrived."""
    try:
        for message in messages:
            app.send_task(
                task_name(message.analysis, is_assistant=message.is_assistant),
                kwargs={"attempt": message.attempt},
                task_id=message.task_id,
                queue=celery_queue(message.queue),
                priority=message.priority,
                root_id=message.job_id,
                parent_id=message.job_id if message.is_assistant else None,
                add_to_parent=False,
                ignore_result=True,
            )
    except (KombuError, RedisError, OSError) as error:
        warn("could not send a task", reason=str(error))


def _broker_url(parts: dict[str, Any]) -> str:
    """kombu reads a URL otherwise than redis-py does, so it gets one that is built from the parts."""
    user, password = (quote(parts.get(name, ""), safe="") for name in ("username", "password"))
    login, database = f"{user}:{password}@" if user or password else "", parts.get("db", 0)
    if "path" in parts:
        return f"redis+socket://{login}{quote(parts['path'])}?virtual_host={database}"
    host = parts.get("host", "localhost")
    return f"redis://{login}{f'[{host}]' if ':' in host else host}:{parts.get('port', 6379)}/{database}"
