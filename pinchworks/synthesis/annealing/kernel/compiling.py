"""How the kernel is compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

from pinchworks import heat_transfer

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so reference counting is left out. Comparisons with NaN keep their meaning.
OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"arcp", "contract", "nsz", "reassoc"}}
# numba compiles a function anew for each integer width or constant that it is passed; this makes them alike.
as_int64: Callable[[Any], Any] = np.int64


def compiled(function: Function) -> Function:
    """Compiles a function that only other compiled functions call."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compiles a function into its one caller, since each level of calls makes numba optimise anew."""
    return numba.njit(inline="always", **OPTIONS)(function)


def entry_point(function: Function) -> Function:
    """Compiles a function that Python calls. It is cached on disk, and releases the GIL."""
    folder = cache_folder()
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return numba.njit(cache=folder is not None, nogil=True, **OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous


@cache
def cache_folder() -> Path | None:
    """A writable folder named for the kernel's source: numba alone would miss a change in a called file."""
    sources = [*sorted(Path(__file__).parent.glob("*.py")), Path(heat_transfer.__file__)]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:16]
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    chosen = [Path(base)] if (base := os.environ.get("NUMBA_CACHE_DIR")) else []
    for parent in (*chosen, user_cache / "pinchworks" / "numba"):
        folder = parent / f"kernel-{digest}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
