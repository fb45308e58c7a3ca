"""Compiling the kernel ahead of the first search, outside anyone's time limit."""

import os
import threading
import zlib
from contextlib import ExitStack, suppress
from functools import cache

from pinchworks.synthesis.kernel.annealing import anneal
from pinchworks.synthesis.kernel.compiling import cache_folder
from pinchworks.synthesis.kernel.records import NETWORK, PROBLEM, WORKSPACE, blank

_compiling = threading.Lock()


def warm_up() -> None:
    """Compiles the kernel or loads it from disk. Processes take turns, so that only the first compiles."""
    with _compiling:
        _load_kernel()


@cache
def _load_kernel() -> None:
    with ExitStack() as stack:
        # Where there are no file locks, each process compiles for itself.
        with suppress(ImportError, OSError):
            import fcntl

            if folder := cache_folder():
                # numba keeps each installation's code apart, so one need not wait for another.
                lock = folder / f"{zlib.crc32(os.fsencode(__file__)):08x}.lock"
                fcntl.flock(stack.enter_context(lock.open("w")), fcntl.LOCK_EX)
        anneal(
            blank(PROBLEM), blank(NETWORK), blank(NETWORK), blank(NETWORK), blank(WORKSPACE), 0, 0, 0.0, False
        )
