"""The connection to Redis, and the script through which everything in it changes."""

from importlib.resources import files
from typing import Any, Literal

from redis import BlockingConnectionPool, Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

Queue = Literal["quick", "search"]
QUEUES: tuple[Queue, ...] = ("quick", "search")
BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900, 3600)  # s, in metrics

_PARTS = ("common", "submit", "jobs", "attempts", "maintenance", "dispatch")
_SOURCE = "".join((files(__package__) / "lua" / f"{part}.lua").read_text("utf-8") for part in _PARTS)
_SCRIPT = _SOURCE.replace("$BUCKETS", ", ".join(map(str, BUCKETS)))


def key(*words: str) -> str:
    return ":".join(("pinchworks", *words))


class Connection:
    """Raises `RedisError` without retrying: a caller knows best whether to wait or to say so."""

    def __init__(self, url: str, timeout: float = 3.0) -> None:
        pool = BlockingConnectionPool.from_url(
            url,
            max_connections=64,
            timeout=timeout,
            socket_timeout=timeout,
            socket_connect_timeout=1.0,
            retry=Retry(NoBackoff(), 0),
            protocol=2,
        )
        self.redis: Any = Redis(connection_pool=pool)
        self._script = self.redis.register_script(_SCRIPT)

    def call(self, operation: str, *arguments: str | bytes | float) -> Any:
        return self._script(args=(operation, *arguments))


def milliseconds(seconds: float) -> int:
    return round(seconds * 1000)
