"""One part of a longer piece of work."""

import math
import time
from typing import Any

from pinchworks.control import Control


class Phase(Control):
    """Passes everything on, with its own progress scaled into its stretch of the whole."""

    def __init__(
        self, whole: Control, first: float, last: float, shows_cost: bool = False, deadline: float = math.inf
    ) -> None:
        self._whole, self._first, self._last, self._shows_cost = whole, first, last, shows_cost
        self._deadline = deadline

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        done = self._first + fraction * (self._last - self._first)
        self._whole.report(done, best_cost if self._shows_cost else None)

    def should_stop(self) -> bool:
        return self._whole.should_stop() or time.monotonic() > self._deadline

    def recruit(self, brief: dict[str, Any]) -> None:
        self._whole.recruit(brief)

    def post(self, key: str, note: dict[str, Any]) -> None:
        self._whole.post(key, note)

    def notes(self) -> dict[str, dict[str, Any]]:
        return self._whole.notes()
