"""How long work reports its progress, is cancelled, and keeps to a time limit."""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

POLL_SECONDS = 0.05  # between two questions to the caller, who may have to ask a server


class Cancelled(Exception):
    """The work was stopped before it had anything worth keeping."""


class Checkpoint(NamedTuple):
    """The best answer of a run that was interrupted, and the seconds for which it had run."""

    answer: Any
    seconds: float


class Control:
    """The link between long work and its caller. Subclass it to follow the progress or to stop the work.

    The work calls `report` and `should_stop` several times a second, so both must be quick. As it stands,
    this class lets the work run alone to its end.

    Examples
    --------
    >>> class StopAtHalf(Control):
    ...     fraction = 0.0
    ...
    ...     def report(self, fraction, best_cost=None):
    ...         self.fraction = fraction
    ...
    ...     def should_stop(self):
    ...         return self.fraction >= 0.5
    """

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        """The fraction of the work that is done, and the lowest annual cost found so far."""

    def should_stop(self) -> bool:
        """If true, the work returns the best answer that it has, or raises `Cancelled`."""
        return False

    def recruit(self, brief: dict[str, Any]) -> None:
        """Invites free cores to run the analysis's assistant on this request and this JSON brief.

        Any number may come, at any time, and leave at any time; the work must finish with none.
        """

    def post(self, key: str, note: dict[str, Any]) -> None:
        """Puts a JSON note on the board that the work and its assistants share, replacing that key's."""

    def notes(self) -> dict[str, dict[str, Any]]:
        """Every note on the board, by key."""
        return {}

    def checkpoint(self, build: Callable[[], Any]) -> None:
        """The work has a new best answer. `build` makes it, or gives None if it proves no better.

        Building takes time, so a caller that saves answers builds only the newest, now and then.
        """

    def last_checkpoint(self) -> Checkpoint | None:
        """What an interrupted run of the same work saved, for this run to go on from."""
        return None


class ForwardingControl(Control):
    """Passes everything on to another `Control`. A subclass changes what it needs to."""

    def __init__(self, control: Control) -> None:
        self.control = control

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        self.control.report(fraction, best_cost)

    def should_stop(self) -> bool:
        return self.control.should_stop()

    def recruit(self, brief: dict[str, Any]) -> None:
        self.control.recruit(brief)

    def post(self, key: str, note: dict[str, Any]) -> None:
        self.control.post(key, note)

    def notes(self) -> dict[str, dict[str, Any]]:
        return self.control.notes()

    def checkpoint(self, build: Callable[[], Any]) -> None:
        self.control.checkpoint(build)

    def last_checkpoint(self) -> Checkpoint | None:
        return self.control.last_checkpoint()


class Deadline(ForwardingControl):
    """A time limit on some work, joined to the caller's `Control`. It can be passed on as a `Control`.

    Parameters
    ----------
    control : Control
        The caller's, or the deadline of the larger work that this is a part of.
    seconds : float
        The time limit.
    iterations : int, optional
        If given, the work is measured by `count` and not by the clock, so that a seed repeats. The time
        limit still holds.
    progress : (float, float), optional
        The stretch of the caller's progress that this work fills. Left out, it reports none.

    Examples
    --------
    >>> deadline = Deadline(Control(), seconds=60, iterations=1000)
    >>> deadline.count(250)
    >>> deadline.spent, deadline.is_past(0.2), deadline.should_stop()
    (0.25, True, False)
    """

    def __init__(
        self,
        control: Control,
        seconds: float = math.inf,
        *,
        iterations: int | None = None,
        progress: tuple[float, float] | None = None,
    ) -> None:
        self.control, self.iterations, self.progress = control, iterations, progress
        self.seconds = max(seconds, 1e-9)
        self.started = self._next_poll = time.monotonic()
        self.iterations_done = 0
        self.best_cost: float | None = None  # reported with the progress
        self._is_cancelled = False

    def until(self, fraction: float) -> "Deadline":
        """The deadline of a stage that must end when this fraction of the time is spent."""
        return Deadline(self, fraction * self.seconds - self.elapsed)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        """In seconds; negative once the limit has passed."""
        return self.seconds - self.elapsed

    @property
    def spent(self) -> float:
        """The fraction of the iterations or of the time that is used; 1 once the work must stop."""
        by_time = self.elapsed / self.seconds
        if self._is_cancelled or by_time >= 1.0:
            return 1.0
        return min(self.iterations_done / self.iterations, 1.0) if self.iterations else by_time

    def count(self, iterations: int) -> None:
        self.iterations_done += iterations

    def is_cancelled(self) -> bool:
        """Whether the caller has asked to stop. Asking also tells the caller of the progress."""
        if not self._is_cancelled and (now := time.monotonic()) >= self._next_poll:
            self._next_poll = now + POLL_SECONDS
            self.report(self.spent, self.best_cost)
            self._is_cancelled = self.control.should_stop()
        return self._is_cancelled

    def is_past(self, fraction: float) -> bool:
        """Whether so much is spent, or the work is cancelled."""
        return self.is_cancelled() or self.spent >= fraction

    def should_stop(self) -> bool:
        return self.is_past(1.0)

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        if self.progress:
            first, last = self.progress
            self.control.report(first + fraction * (last - first), best_cost)
