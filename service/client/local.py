"""An analysis in this process. A search gets a thread for every core: its compiled code frees the GIL."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread
from typing import Any

from pinchworks.control import Cancelled, Control
from schemas.analyses.analysis import Analysis
from schemas.plant.document import Request
from service.client.running import Progress
from service.processes.environment import usable_cores

TICK = 0.1  # s


class Assistant(Control):
    """Shares the board and the order to stop, but neither reports nor recruits."""

    def __init__(self, board: dict[str, dict[str, Any]], stopping: Event) -> None:
        self._board, self._stopping = board, stopping

    def should_stop(self) -> bool:
        return self._stopping.is_set()

    def post(self, key: str, note: dict[str, Any]) -> None:
        self._board[key] = note

    def notes(self) -> dict[str, dict[str, Any]]:
        return self._board.copy()


class LocalRun(Assistant):
    """The work has a thread of its own, which leaves the main one free to hear an interrupt."""

    def __init__(self, analysis: Analysis, request: Request, cores: int | None = None) -> None:
        super().__init__({}, Event())
        self._analysis, self._request, self._cores = analysis, request, cores or usable_cores()
        # An engine warms up by itself, and only if this request needs it; its first report says that it has.
        self._progress = Progress("compiling" if analysis.warm_up else "running")
        self._assistants: list[Thread] = []
        self._result: dict[str, Any] | None = None
        self._failure: Exception | None = None
        self._ended = Event()
        self._start(self._lead)

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        self._progress = Progress("running", fraction, best_cost)

    def recruit(self, brief: dict[str, Any]) -> None:
        def assist() -> None:
            self._analysis.assist(self._request, brief, Assistant(self._board, self._stopping))

        self._assistants = [thread for thread in self._assistants if thread.is_alive()]
        while len(self._assistants) < self._cores - 1:
            self._assistants.append(self._start(assist))

    def wait(self) -> Progress | None:
        # Compiling cannot be interrupted, and has nothing worth waiting for.
        abandoned = self.should_stop() and self._progress.stage == "compiling"
        return None if abandoned or self._ended.wait(TICK) else self._progress

    def stop(self) -> None:
        self._stopping.set()

    def result(self) -> dict[str, Any]:
        if self._failure:
            raise self._failure
        if self._result is None:
            raise Cancelled
        return self._result

    def _lead(self) -> None:
        try:
            self._result = self._analysis.run(self._request, self)
        except Exception as error:
            self._failure = error
        finally:
            self.stop()
            for thread in self._assistants:
                thread.join()
            self._ended.set()

    @staticmethod
    def _start(work: Callable[[], None]) -> Thread:
        def until_cancelled() -> None:
            with suppress(Cancelled):
                work()

        thread = Thread(target=until_cancelled, daemon=True)
        thread.start()
        return thread
