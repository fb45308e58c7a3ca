"""How much of a search is spent."""

import time
from collections.abc import Callable
from weakref import WeakMethod

PULSE = 0.1  # s


class Budget:
    """Counts moves if a number of them is given, so that a seed repeats; otherwise seconds.

    The time limit holds either way. Its owner's method `pulse` is called a few times a second, and says
    whether to stop.
    """

    def __init__(self, seconds: float, moves: int | None, pulse: Callable[[], bool]) -> None:
        self.seconds, self.moves = max(seconds, 1e-9), moves
        # A cycle would keep an ended search's large records until a full collection, which is rare.
        self._pulse = WeakMethod(pulse)
        self.started = self._next_pulse = time.monotonic()
        self.moves_made = 0
        self.is_cancelled = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def is_out_of_time(self) -> bool:
        return self.elapsed >= self.seconds

    @property
    def spent(self) -> float:
        """From 0 to 1."""
        if self.is_cancelled or self.is_out_of_time:
            return 1.0
        return min(1.0, self.moves_made / self.moves) if self.moves else self.elapsed / self.seconds

    def spend(self, moves: int) -> None:
        self.moves_made += moves
        if time.monotonic() >= self._next_pulse and (pulse := self._pulse()):
            self._next_pulse = time.monotonic() + PULSE
            self.is_cancelled = pulse() or self.is_cancelled
