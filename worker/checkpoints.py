"""A search's best answer so far, on its way from the engine to the store."""

import time
from collections.abc import Callable

from worker.logs import log_exception
from worker.store.attempts import Attempt

INTERVAL = 2.0  # s between two checkpoints, at least
MAX_OVERHEAD = 0.02  # the fraction of a search's time that they may take


class CheckpointWriter:
    """The engine's thread calls `offer` and `build_if_due`, and the heartbeat calls `save`."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._offer: Callable[[], dict[str, bytes] | None] | None = None
        self._built: dict[str, bytes] = {}
        self._saved = self._built
        self._first_offer_at: float | None = None
        self._due_at = 0.0

    @property
    def seconds_spent(self) -> float:
        """By all attempts. Each counts from its first answer, which leaves out the time to compile."""
        own = 0.0 if self._first_offer_at is None else time.monotonic() - self._first_offer_at
        return self._attempt.seconds_spent + own

    def offer(self, build: Callable[[], dict[str, bytes] | None]) -> None:
        if self._first_offer_at is None:
            self._first_offer_at = time.monotonic()
            self._due_at = self._first_offer_at + INTERVAL
        self._offer = build
        self.build_if_due()

    def hurry(self) -> None:
        """For a worker that is shutting down: the newest offer is due at once."""
        self._due_at = 0.0

    def build_if_due(self) -> None:
        if not self._offer or (start := time.monotonic()) < self._due_at:
            return
        build, self._offer = self._offer, None
        try:
            self._built = build() or self._built
        except Exception:  # the search itself may still succeed
            log_exception("could not make a checkpoint", job_id=self._attempt.job_id)
        self._due_at = start + max(INTERVAL, (time.monotonic() - start) / MAX_OVERHEAD)

    def save(self) -> None:
        if (built := self._built) is not self._saved:
            self._attempt.save_checkpoint(**built)
            self._saved = built
