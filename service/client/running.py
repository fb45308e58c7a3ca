"""Waiting for an analysis, here or on a server. An interrupt asks it to stop and keep its best."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

Stage = Literal["queued", "compiling", "running", "stopping"]


@dataclass(frozen=True)
class Progress:
    stage: Stage
    fraction: float | None = None
    best_cost: float | None = None


class Run(Protocol):
    def wait(self) -> Progress | None:
        """Waits a moment. None once the work has ended."""

    def stop(self) -> None:
        """Asks the work to end soon."""

    def result(self) -> dict[str, Any]:
        """Raises what made the work fail, or `Cancelled` if it was stopped with nothing to keep."""


def follow(run: Run, on_progress: Callable[[Progress], None]) -> dict[str, Any]:
    """The result. A second interrupt is not caught, so it leaves at once."""
    try:
        while progress := run.wait():
            on_progress(progress)
    except KeyboardInterrupt:
        run.stop()
        on_progress(Progress("stopping"))
        while run.wait():
            pass
    return run.result()
