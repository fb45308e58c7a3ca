"""How long work talks to whoever started it."""

from typing import Any


class Cancelled(Exception):
    """The work was stopped before it had anything worth keeping."""


class Control:
    """Runs alone, in silence, to the end. A worker or the command line overrides what it can do better.

    Long work calls `report` and `should_stop` a few times a second; both must be cheap.
    """

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        """The share of the work that is done, and the least annual cost found so far."""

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


class StopOnly(Control):
    """Lets one part of the work be stopped, without its progress passing for that of the whole."""

    def __init__(self, whole: Control) -> None:
        self._whole = whole

    def should_stop(self) -> bool:
        return self._whole.should_stop()
