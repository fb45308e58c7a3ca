"""Time limit and cancellation, shared by all the solves of one answer."""

import time

from pinchworks.control import Cancelled, Control
from pinchworks.highs import Solution, Solver
from pinchworks.messages import Refusal


class OutOfTime(Refusal):
    pass


class Clock(Control):
    """A control that also reports the share of its time that is spent."""

    def __init__(self, control: Control, seconds: float, started: float) -> None:
        self.control, self.seconds, self.started = control, seconds, started

    @property
    def left(self) -> float:
        return self.started + self.seconds - time.monotonic()

    def should_stop(self) -> bool:
        self.control.report(min(1.0 - self.left / self.seconds, 1.0))
        return self.control.should_stop()

    def solve(self, solver: Solver) -> Solution:
        """An LP to its end: optimal or infeasible."""
        if self.control.should_stop():
            raise Cancelled
        solution = solver.solve(time_limit=self.left, control=self.control)
        if solution.stop == "cancelled":
            raise Cancelled
        if solution.stop == "time_limit" or self.left < 0:
            raise OutOfTime(f"The linear program was not solved in {self.seconds:g} s. Raise `time_limit`.")
        if solution.stop not in ("optimal", "infeasible"):
            raise Refusal(
                "The linear program cannot be solved: its duties or prices differ too widely in size."
            )
        return solution
