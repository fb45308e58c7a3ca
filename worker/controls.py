"""The engine's `Control` in a worker. The engine touches only memory; the heartbeat talks to Redis."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import orjson
from redis import RedisError

from pinchworks.control import Checkpoint, Control
from schemas.limits import RUN_TIME
from schemas.problems import problem
from worker.checkpoints import CheckpointWriter
from worker.outcome import ListPlots, result_fields
from worker.store.attempts import Assistant, Attempt
from worker.store.connection import Queue
from worker.store.messages import Message
from worker.store.records import decompress

SHUTDOWN_GRACE = 3.0  # s for a job to finish before it goes back to its queue


class SharedControl(Control):
    """What a job and its assistants have in common: the board, which an outage only makes stale."""

    def __init__(self, attempt: Attempt, stop_timeout: float) -> None:
        self.attempt = attempt
        self._stop_timeout = stop_timeout
        self._stopped_at = math.inf
        self._notes: dict[str, dict[str, Any]] = {}

    def should_stop(self) -> bool:
        return self._stopped_at < math.inf

    def stop(self) -> None:
        self._stopped_at = min(self._stopped_at, time.monotonic())

    @property
    def is_unresponsive(self) -> bool:
        """Told to stop, and still at work."""
        return time.monotonic() - self._stopped_at > self._stop_timeout

    def post(self, key: str, note: dict[str, Any]) -> None:
        with suppress(RedisError):
            self.attempt.post(key, note)

    def notes(self) -> dict[str, dict[str, Any]]:
        with suppress(RedisError):
            self._notes = self.attempt.notes()
        return self._notes

    def heartbeat(self, closing_for: float | None) -> None:
        """Called a few times a second, with the seconds since the worker began to shut down, if it has."""
        raise NotImplementedError


class JobControl(SharedControl):
    def __init__(
        self,
        attempt: Attempt,
        stop_timeout: float,
        lease: float,
        send: Callable[[list[Message]], None],
        list_plots: ListPlots,
    ) -> None:
        super().__init__(attempt, stop_timeout)
        self._lease, self._send = lease, send
        self._started_at = time.monotonic()
        self._brief: dict[str, Any] | None = None  # until the store has it
        self._checkpoints = CheckpointWriter(attempt)
        self._list_plots = list_plots
        self.fraction, self.best_cost = attempt.fraction, attempt.best_cost
        self.is_interrupted = False  # then what the engine returns is not the job's answer
        self.is_lost = False  # then the job is no longer this attempt's to end or give back

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        self.fraction = min(float(fraction), 1.0) if fraction > 0 else 0.0
        if best_cost is not None and math.isfinite(best_cost):
            self.best_cost = float(best_cost)
        if not self.should_stop():
            self._checkpoints.build_if_due()

    def checkpoint(self, build: Callable[[], Any]) -> None:
        def fields() -> dict[str, bytes] | None:
            if not (result := build()):
                return None
            stored = result_fields(self.attempt, self.attempt.document(), result, self._list_plots)
            return {**stored, "best_cost": orjson.dumps(self.best_cost)}

        if not self.should_stop():
            self._checkpoints.offer(fields)

    def last_checkpoint(self) -> Checkpoint | None:
        if (saved := self.attempt.checkpoint) is None:
            return None
        return Checkpoint(orjson.loads(decompress(saved)), self.attempt.seconds_spent)

    def recruit(self, brief: dict[str, Any]) -> None:
        self._brief = brief
        with suppress(RedisError):
            self._invite()

    def heartbeat(self, closing_for: float | None) -> None:
        if self.is_lost:
            return
        self._checkpoints.save()
        if closing_for is not None:
            self._checkpoints.hurry()
        if closing_for is not None and closing_for > SHUTDOWN_GRACE and not self.should_stop():
            self.is_interrupted = True
            self.stop()
        if self.is_interrupted:
            self.attempt.requeue()
        elif time.monotonic() - self._started_at > RUN_TIME:
            detail = f"The job was stopped at the limit of {RUN_TIME:g} s."
            self.attempt.finish("failed", error=orjson.dumps(problem("too-slow", detail)))
        verdict = self.attempt.renew(
            self._lease, self.fraction, self.best_cost, self._checkpoints.seconds_spent
        )
        # A store that has lost its last writes gives this attempt's number out again.
        self.is_lost = verdict == "lost"
        if verdict != "go_on":
            self.stop()
        self._invite()

    def _invite(self) -> None:
        if (brief := self._brief) is not None:
            self._send(self.attempt.invite(brief))
            if self._brief is brief:
                self._brief = None


class AssistantControl(SharedControl):
    def __init__(
        self, assistant: Assistant, stop_timeout: float, lease: float, queues: Sequence[Queue]
    ) -> None:
        super().__init__(assistant.attempt, stop_timeout)
        self._assistant, self._lease, self._queues = assistant, lease, queues

    def heartbeat(self, closing_for: float | None) -> None:
        if (
            closing_for is not None
            or self.should_stop()
            or not self._assistant.renew(self._lease, self._queues)
        ):
            self.stop()
