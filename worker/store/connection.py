"""The connection to Redis, and the script through which everything in it changes."""

from importlib.resources import files
from typing import Any, Literal

from redis import BlockingConnectionPool, Redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

Queue = Literal["quick", "search"]
QUEUES: tuple[Queue, ...] = ("quick", "search")
BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600)  # s, in metrics

ALLOW_OOM = "#!lua flags=allow-oom\n"  # such a script may write to a Redis that is at its memory limit
NO_WRITES = "#!lua flags=no-writes\n"  # such a script also runs when the disk is full
_PARTS = ("common", "messages", "submit", "jobs", "attempts", "maintenance", "dispatch")
_SOURCE = "".join((files(__package__) / "lua" / f"{part}.lua").read_text("utf-8") for part in _PARTS)
_SCRIPT = _SOURCE.replace("$BUCKETS", ", ".join(map(str, BUCKETS)))


def key(*words: str) -> str:
    return ":".join(("pinchworks", *words))


class Connection:
    """Raises `RedisError` without retrying: a caller knows best whether to wait or to say so."""

    def __init__(self, url: str, timeout: float = 3.0) -> None:
        defaults = {"max_connections": 64, "timeout": timeout, "socket_timeout": timeout}
        fixed = {"retry": Retry(NoBackoff(), 0), "protocol": 2, "decode_responses": False}
        options = {"socket_connect_timeout": 1.0} | defaults | parse_url(url) | fixed
        self.redis: Any = Redis(connection_pool=BlockingConnectionPool(**options))
        self._writing = self.redis.register_script(ALLOW_OOM + _SCRIPT)
        self._reading = self.redis.register_script(NO_WRITES + _SCRIPT)

    def call(self, operation: str, *arguments: str | bytes | float) -> Any:
        return self._writing(args=(operation, *arguments))

    def read(self, operation: str, *arguments: str | bytes | float) -> Any:
        """For an operation that changes nothing."""
        return self._reading(args=(operation, *arguments))


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)
