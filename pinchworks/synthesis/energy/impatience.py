"""Lets a long LP be cut short."""

from collections.abc import Callable

from pinchworks.control import Control


class Impatient(Control):
    def __init__(self, stopped: Callable[[], bool]) -> None:
        self.stopped = stopped

    def should_stop(self) -> bool:
        return self.stopped()
