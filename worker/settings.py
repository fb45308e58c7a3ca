"""What the operator sets. Every setting is an environment variable: PINCHWORKS_ and its name in capitals."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from ipaddress import ip_address
from typing import Any, Self
from urllib.parse import quote, urlsplit

from redis import BlockingConnectionPool, RedisError

from worker.paths import STORE_SOCKET, default_data_dir

PREFIX = "PINCHWORKS_"
LOG_LEVELS = ("debug", "info", "warning", "error")
LOG_FORMATS = ("text", "json")
ROOT_PATH = re.compile(r"(/[A-Za-z0-9_~-][A-Za-z0-9_.~-]*)*")


class BadSetting(Exception):
    pass


@dataclass(frozen=True)
class Settings:
    redis_url: str = field(default="", repr=False)
    api_keys: tuple[str, ...] = field(default=(), repr=False)
    allowed_hosts: tuple[str, ...] = ()
    webhook_hosts: tuple[str, ...] = ()
    webhook_secret: str = field(default="", repr=False)
    retention_days: float = 30.0
    max_queued_jobs: int = 50_000
    max_memory_mb: int = 0  # of the embedded store; left out, half of the machine's
    store_dir: str = ""  # on the disk that the store writes to; `serve` sets it for the embedded one
    min_free_disk_mb: int = 0  # left out, see store/capacity.py
    root_path: str = ""
    lease_seconds: float = 10.0
    log_level: str = "info"
    log_format: str = ""  # left out, text on a terminal and JSON elsewhere

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        given = {
            setting.name: _parse(PREFIX + setting.name.upper(), text, setting.default)
            for setting in fields(cls)
            if (text := environment.get(PREFIX + setting.name.upper(), "").strip())
        }
        return cls(**given | {"root_path": given.get("root_path", "").rstrip("/")})

    def or_default_store(self) -> Self:
        """Without a Redis URL, that of a `pinchworks serve` on the default data folder."""
        return replace(
            self, redis_url=self.redis_url or f"unix://{quote(str(default_data_dir() / STORE_SOCKET))}"
        )

    def __post_init__(self) -> None:
        _check_redis_url(self.redis_url or "redis://")
        if self.webhook_hosts and not self.webhook_secret:
            raise BadSetting(f"{PREFIX}WEBHOOK_HOSTS needs {PREFIX}WEBHOOK_SECRET, to sign with.")
        if self.log_level.lower() not in LOG_LEVELS:
            raise BadSetting(f"{PREFIX}LOG_LEVEL must be one of: {', '.join(LOG_LEVELS)}.")
        if self.log_format.lower() not in ("", *LOG_FORMATS):
            raise BadSetting(f"{PREFIX}LOG_FORMAT must be one of: {', '.join(LOG_FORMATS)}.")
        if not ROOT_PATH.fullmatch(self.root_path):
            raise BadSetting(f"The root path must be a plain path such as /pinch, not '{self.root_path}'.")
        if self.store_dir and not (os.path.isabs(self.store_dir) and os.path.isdir(self.store_dir)):
            raise BadSetting(f"{PREFIX}STORE_DIR must be the full path of a folder, not '{self.store_dir}'.")
        if not all(key.isascii() and key.isprintable() and " " not in key for key in self.api_keys):
            raise BadSetting(f"{PREFIX}API_KEYS must be ASCII without spaces, with commas between keys.")
        for name, hosts in (("ALLOWED_HOSTS", self.allowed_hosts), ("WEBHOOK_HOSTS", self.webhook_hosts)):
            for host in hosts:
                if split_host(host) is None:
                    raise BadSetting(f"{PREFIX}{name} lists HOST or HOST:PORT, and '{host}' is neither.")


def _check_redis_url(url: str) -> None:
    """redis-py's own messages may quote the password."""
    try:
        BlockingConnectionPool.from_url(url).make_connection()  # which does not connect
    except ValueError:
        raise BadSetting(f"{PREFIX}REDIS_URL must be a redis://, rediss:// or unix:// URL.") from None
    except (TypeError, RedisError):
        raise BadSetting(
            f"{PREFIX}REDIS_URL has an option, after its '?', that redis-py does not take."
        ) from None


def split_host(text: str) -> tuple[str, int | None] | None:
    """The name and port in HOST or HOST:PORT, or None if the text is anything else."""
    try:
        parts = urlsplit(f"//{text}")
        return (
            (parts.hostname, parts.port) if parts.hostname and parts.netloc == text.replace("@", "") else None
        )
    except ValueError:
        return None


def is_listed(name: str, port: int | None, hosts: tuple[str, ...]) -> bool:
    """An entry without a port stands for every port."""
    return any(split_host(host) in ((name, port), (name, None)) for host in hosts)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _parse(name: str, text: str, default: Any) -> Any:
    if isinstance(default, tuple):
        return tuple(word for part in text.split(",") if (word := part.strip()))
    if isinstance(default, str):
        return text
    try:
        number = type(default)(text)
    except ValueError:
        number = 0
    if not 0 < number < math.inf:
        kind = "whole number" if isinstance(default, int) else "number"
        raise BadSetting(f"{name} must be a {kind} above zero, not '{text}'.")
    return number
