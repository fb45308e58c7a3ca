"""The store's memory and disk: how much is left, and whether new work fits."""

import shutil
from contextlib import suppress
from typing import NamedTuple

from redis import RedisError, ResponseError
from redis.exceptions import OutOfMemoryError

from worker.logs import warn
from worker.settings import Settings
from worker.store.connection import Connection, key

MB = 2**20
DISK_MARGIN = 256 * MB  # that stays free by default, or a tenth of a smaller disk
NO_DISK = -1  # stands for the room on a disk that cannot be seen from here


class StoreFull(Exception):
    """New work does not fit. The message says why, to the client."""


class MemoryFull(StoreFull):
    def __init__(self, needed: int = 0, left: int = 0) -> None:
        sizes = f" This needs about {needed / MB:.1f} MB with its results, and {left / MB:.1f} MB are left."
        super().__init__(
            f"The job store is full.{sizes if left > 0 else ''} Delete jobs, send fewer, or try again later."
        )


class DiskFull(StoreFull):
    def __init__(self) -> None:
        super().__init__("The job store's disk is full, or nearly. Free some space on it, or delete jobs.")


def is_disk_error(error: RedisError) -> bool:
    """Redis refuses every write, and PING, once it has failed to write to its disk."""
    return "MISCONF" in str(error)


def free_disk(settings: Settings) -> int | None:
    """In bytes; None if the store's disk cannot be seen from here."""
    return shutil.disk_usage(settings.store_dir).free if settings.store_dir else None


def disk_room(settings: Settings) -> int:
    """The free bytes above the margin."""
    if not settings.store_dir:
        return NO_DISK
    total, _, free = shutil.disk_usage(settings.store_dir)
    return max(free - (settings.min_free_disk_mb * MB or min(DISK_MARGIN, total // 10)), 0)


def check_room(connection: Connection, settings: Settings) -> None:
    """Raises `StoreFull` unless the store would take a small job."""
    check_disk(connection)
    raise_shortage(connection.read("shortage", disk_room(settings)))
    if is_out_of_memory(connection):
        raise MemoryFull


def raise_shortage(shortage: list | None) -> None:
    """`shortage` is what the function of that name in lua/submit.lua gives."""
    if shortage:
        raise DiskFull if shortage[0] == b"disk" else MemoryFull(*shortage[1:])


def check_disk(connection: Connection) -> None:
    """Raises `DiskFull` if Redis could not write its last change, which it does not tell the writer."""
    try:
        connection.redis.ping()
    except ResponseError as error:
        if is_disk_error(error):
            raise DiskFull from None
        raise


def is_out_of_memory(connection: Connection) -> bool:
    """Whether Redis is at its limit. This needs no INFO, which a hosted Redis may withhold."""
    try:
        return bool(connection.redis.eval("#!lua\nreturn 0", 0))
    except OutOfMemoryError:
        return True


class Memory(NamedTuple):
    used: int
    limit: int  # 0 if there is none


def memory(connection: Connection) -> Memory | None:
    """In bytes; None if this user may not ask."""
    info = _info(connection, "memory")
    return Memory(info["used_memory"], info.get("maxmemory", 0)) if info else None


def reserved_memory(connection: Connection) -> int:
    """The bytes that are set aside for the results of accepted jobs."""
    return int(connection.redis.get(key("reserved")) or 0)


def warn_of_risks(connection: Connection) -> None:
    """Of the settings by which this Redis can lose jobs, as far as it will tell."""
    policy = _info(connection, "memory").get("maxmemory_policy", "noeviction")
    if policy != "noeviction":
        warn(
            "the store evicts keys",
            reason=f"With {policy} it can drop jobs. Set maxmemory-policy noeviction.",
        )
    if not _info(connection, "persistence").get("aof_enabled", True):
        warn("the store keeps no append-only log", reason="A crash loses jobs. Set appendonly yes.")


def _info(connection: Connection, section: str) -> dict:
    with suppress(ResponseError):  # withheld, or renamed
        return connection.redis.info(section)
    return {}
