"""What the numerical libraries must be told before they are imported, and what the machine offers."""

import math
import os
import tempfile
from contextlib import suppress
from pathlib import Path


def prepare_environment(data_dir: Path | None = None) -> None:
    """One thread a process, and a place for compiled code that outlives restarts and data folders."""
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ[name] = "1"
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    os.environ["NUMBA_CACHE_DIR"] = os.path.abspath(chosen or _cache_folder(data_dir))


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):  # a container's share, where it has one
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        cores = min(cores, math.ceil(quota / period))
    return cores


def usable_memory() -> int:
    """In bytes."""
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    with suppress(OSError, ValueError):
        memory = min(memory, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return memory


def _cache_folder(data_dir: Path | None) -> Path:
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    for folder in (home / "pinchworks" / "numba", *([data_dir / "numba"] if data_dir else [])):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    # A new private one: cached code is run, so a name that others could guess would not be safe.
    return Path(tempfile.mkdtemp(prefix="pinchworks-numba-"))
