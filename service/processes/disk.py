"""Looks after the embedded store's append-only log: it syncs it, keeps disk space for it, and shrinks it."""

import ctypes
import os
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from redis import RedisError

from worker.settings import Settings
from worker.store.capacity import MB, disk_room
from worker.store.connection import Connection

JOURNALS = "appendonlydir/*.incr.aof"
SYNC_INTERVAL = 1.0  # s
HEADROOM = 64 * MB  # that is allocated past the log's end, or a twentieth of a smaller disk
KEEP_SIZE = 1  # Linux's FALLOC_FL_KEEP_SIZE


def repair_journals(data_dir: Path) -> None:
    """A power cut can leave zeros for a file's last blocks. The store repairs a short file, but not that."""
    for path in data_dir.glob(JOURNALS):
        with path.open("r+b") as journal:
            size = end = journal.seek(0, os.SEEK_END)
            while end:
                start = journal.seek(max(end - 2**16, 0))
                end = start + len(journal.read(end - start).rstrip(b"\0"))
                if end > start:
                    break
            if end < size:  # truncating also gives up the headroom
                journal.truncate(end)


def sync_journals(data_dir: Path) -> None:
    with suppress(OSError):  # a rewrite has just replaced the file
        for path in data_dir.glob(JOURNALS):
            with path.open("r+b") as journal:
                _allocate_ahead(journal.fileno(), min(HEADROOM, shutil.disk_usage(data_dir).total // 20))
                os.fsync(journal.fileno())


def watch_disk(settings: Settings) -> None:
    """For a thread of its own."""
    connection = Connection(settings.redis_url)
    while True:
        time.sleep(SYNC_INTERVAL)
        sync_journals(Path(settings.store_dir))
        with suppress(RedisError, OSError):
            _shrink_if_short(connection, settings)


def _allocate_ahead(descriptor: int, size: int) -> None:
    """No other program can take these blocks, so on a full disk accepted jobs still end, and deleting works.

    Where the system or the disk cannot do it, there is only the margin below which new jobs are refused.
    """
    if sys.platform == "linux":
        end = os.fstat(descriptor).st_size
        ctypes.CDLL(None).fallocate(descriptor, KEEP_SIZE, ctypes.c_int64(end), ctypes.c_int64(size))


def _shrink_if_short(connection: Connection, settings: Settings) -> None:
    """A deleted job leaves the disk only when the log is rewritten, which needs room for a copy."""
    info = connection.redis.info("memory", "persistence")
    kept, logged = info["used_memory"], info.get("aof_current_size", 0)
    is_worthwhile = disk_room(settings) < kept + logged and kept < logged
    if (
        is_worthwhile
        and kept < shutil.disk_usage(settings.store_dir).free
        and not info["aof_rewrite_in_progress"]
    ):
        connection.redis.bgrewriteaof()
