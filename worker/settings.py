"""What the operator sets. Every setting is an environment variable: PINCHWORKS_ and its name in capitals."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from ipaddress import ip_address
from typing import Any, Self
from urllib.parse import urlsplit

from redis.connection import parse_url

PREFIX = "PINCHWORKS_"
LOG_LEVELS = ("debug", "info", "warning", "error")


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
    lease_seconds: float = 10.0
    log_level: str = "info"

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Self:
        given = {
            setting.name: _parse(PREFIX + setting.name.upper(), text, setting.default)
            for setting in fields(cls)
            if (text := environment.get(PREFIX + setting.name.upper(), "").strip())
        }
        return cls(**given)

    def __post_init__(self) -> None:
        try:
            parse_url(self.redis_url or "redis://")
        except ValueError:  # its message may quote the password
            raise BadSetting(f"{PREFIX}REDIS_URL must be a redis://, rediss:// or unix:// URL.") from None
        if self.webhook_hosts and not self.webhook_secret:
            raise BadSetting(f"{PREFIX}WEBHOOK_HOSTS needs {PREFIX}WEBHOOK_SECRET, to sign with.")
        if self.log_level.lower() not in LOG_LEVELS:
            raise BadSetting(f"{PREFIX}LOG_LEVEL must be one of: {', '.join(LOG_LEVELS)}.")
        if not all(key.isascii() and key.isprintable() and " " not in key for key in self.api_keys):
            raise BadSetting(f"{PREFIX}API_KEYS must be ASCII without spaces, with commas between keys.")
        for name, hosts in (("ALLOWED_HOSTS", self.allowed_hosts), ("WEBHOOK_HOSTS", self.webhook_hosts)):
            for host in hosts:
                if split_host(host) is None:
                    raise BadSetting(f"{PREFIX}{name} lists HOST or HOST:PORT, and '{host}' is neither.")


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
