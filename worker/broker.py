"""Celery: how workers are woken.

A message names no job. It tells a free process to take work from its queue in the store until there is
none, so a message that is lost, late or doubled does no harm, and the store alone decides the order.
"""

from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qs, urlsplit

from celery import Celery
from kombu.exceptions import KombuError
from kombu.transport import TRANSPORT_ALIASES
from kombu.transport import redis as kombu_redis
from kombu.utils.json import dumps
from redis import RedisError

from worker.logs import warn
from worker.store.connection import Queue, key

TASK = "pinchworks.work"
PUSH = "#!lua flags=allow-oom\nreturn redis.call('LPUSH', KEYS[1], ARGV[1])"


class Transport(kombu_redis.Transport):
    """Works on a full store too. kombu's own cannot write there, so accepted jobs would wait for ever."""

    class Channel(kombu_redis.Channel):
        def _put(self, queue: str, message: dict[str, Any], **_: Any) -> None:
            with self.conn_or_acquire() as client:
                client.eval(PUSH, 1, queue, dumps(message))

        def _size(self, queue: str) -> int:
            """Outside a transaction, which a full store refuses even if it only reads."""
            with self.conn_or_acquire() as client:
                return client.llen(queue)

        def _queue_bind(self, *_: Any) -> None:
            """Messages go straight to a queue, so there is no route to store."""


TRANSPORT_ALIASES.update(dict.fromkeys(("redis", "rediss"), f"{__name__}:Transport"))


def celery_queue(queue: Queue) -> str:
    return key("calls", queue)


def create_celery(redis_url: str) -> Celery:
    app = Celery("pinchworks", broker=_broker_url(redis_url), fixups=[])
    app.conf.update(
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={
            "ack_emulation": False,
            "max_retries": 0,
            "priority_steps": [0],
            "socket_connect_timeout": 1,
            "socket_keepalive": not redis_url.startswith("unix:"),
            "socket_timeout": 5,
        },
        task_ignore_result=True,
        task_publish_retry=False,
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
    )
    return app


def wake(app: Celery, calls: Mapping[Queue, int]) -> None:
    """Never fails: the reaper calls again for work that nobody has taken."""
    try:
        for queue, count in calls.items():
            for _ in range(count):
                app.send_task(TASK, queue=celery_queue(queue), ignore_result=True)
    except (KombuError, RedisError, OSError) as error:
        warn("could not wake a worker", reason=str(error))


def _broker_url(redis_url: str) -> str:
    """kombu spells a socket's address otherwise than redis-py, and checks no certificate unless asked."""
    parts = urlsplit(redis_url)
    query = parse_qs(parts.query)
    if parts.scheme == "unix":
        return f"redis+socket://{parts.netloc}{parts.path}?virtual_host={query.get('db', ['0'])[0]}"
    if parts.scheme == "rediss" and "ssl_cert_reqs" not in query:
        return f"{redis_url}{'&' if query else '?'}ssl_cert_reqs=required"
    return redis_url
