"""The progress bar of `pinchworks run`."""

import shutil
import time
from typing import TextIO

from service.client.runs import Progress

QUIET_START = 1.0  # s: quick work shows nothing
QUIET_LOG = 5.0  # s: a log keeps its lines, so it waits longer for the first
USUAL_LOADING = 4.0  # s: loading compiled code takes less than this, compiling it more
LOG_INTERVAL = 10.0  # s between lines, where the output is not a terminal
BAR_WIDTH = 24


class ProgressBar:
    """One line that is redrawn on a terminal, and a line now and then in a log."""

    def __init__(self, stream: TextIO, quiet: bool = False) -> None:
        self._stream, self._quiet, self._redraws = stream, quiet, stream.isatty()
        self._quiet_start = QUIET_START if self._redraws else QUIET_LOG
        self._start = time.monotonic()
        self._activity, self._logged_at, self._drawn = "", 0.0, 0

    def show(self, progress: Progress) -> None:
        elapsed = time.monotonic() - self._start
        if self._quiet or (elapsed < self._quiet_start and progress.stage != "stopping"):
            return
        activity = _activity(progress, elapsed)
        line = f"{activity}{_figures(progress, self._redraws)}  {elapsed:.0f} s"
        if self._redraws:
            self._draw(line[: shutil.get_terminal_size().columns - 1])
        elif activity != self._activity or elapsed - self._logged_at >= LOG_INTERVAL:
            self._activity, self._logged_at = activity, elapsed
            print(line, file=self._stream, flush=True)

    def close(self) -> None:
        if self._drawn:
            self._draw("")
            print("\r", end="", file=self._stream, flush=True)

    def _draw(self, line: str) -> None:
        # Two more columns cover the ^C that a terminal echoes.
        print("\r" + line.ljust(self._drawn + 2), end="", file=self._stream, flush=True)
        self._drawn = len(line)


def _activity(progress: Progress, elapsed: float) -> str:
    if progress.stage == "compiling":
        slow = elapsed > USUAL_LOADING
        return "Compiling the search; later runs start faster" if slow else "Loading the search"
    return {
        "queued": "Waiting for a worker",
        "running": "Running",
        "stopping": "Stopping to keep the best so far; Ctrl-C again leaves at once",
    }[progress.stage]


def _figures(progress: Progress, with_bar: bool) -> str:
    figures = ""
    if progress.fraction:
        filled = round(min(progress.fraction, 1.0) * BAR_WIDTH)
        figures += f"  [{'#' * filled:-<{BAR_WIDTH}}]" * with_bar + f" {progress.fraction:4.0%}"
    if progress.best_cost is not None:
        figures += f"  best {progress.best_cost:,.0f} a year"
    return figures
