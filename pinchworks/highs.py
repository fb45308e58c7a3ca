"""Sparse linear and mixed-integer programs, minimised by HiGHS.

>>> program = Program()
>>> x = program.add_columns(2, cost=[1.0, 3.0], upper=4.0)
>>> row = program.add_row(x, 1.0, lower=6.0)
>>> solution = Solver(program).solve()
>>> solution.stop, solution.values.tolist(), float(solution.duals[row])
('optimal', [4.0, 2.0], 3.0)
"""

import math
import time
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pinchworks.control import POLL_SECONDS, Control

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Stop = Literal["optimal", "infeasible", "unbounded", "time_limit", "cancelled", "failed"]

PRIMAL_SIMPLEX = 4  # a value of the option `simplex_strategy`
QUICK_ROWS = 500  # an LP this small ends before anyone could cancel it, and callbacks would slow it

_STOPS: dict[str, Stop] = {
    "kOptimal": "optimal",
    "kModelEmpty": "optimal",
    "kInfeasible": "infeasible",
    "kUnboundedOrInfeasible": "infeasible",  # only a MILP ends so; bound its columns
    "kUnbounded": "unbounded",
    "kTimeLimit": "time_limit",
    "kInterrupt": "cancelled",
}


@dataclass(frozen=True, slots=True)
class Solution:
    """`stop` says why the solver stopped; `found`, whether it has a feasible point to show for it."""

    stop: Stop
    found: bool
    values: Floats  # by column
    objective: float
    bound: float  # no solution is lower
    duals: Floats  # by row: the objective's rise with the row's bound; of an optimal LP only
    reduced_costs: Floats  # by column, likewise


@cache
def _highspy() -> Any:
    """Imported on first use: most targets need no solver, and the API process never does."""
    import highspy

    return highspy


def _spread(value: ArrayLike, count: int) -> Floats:
    return np.full(count, value, dtype=float)


def _joined(blocks: list[tuple[Any, ...]], width: int) -> list[Any]:
    if len(blocks) == 1:
        return list(blocks[0])
    return [np.concatenate(part) for part in zip(*blocks, strict=True)] or [np.empty(0)] * width


class Program:
    """Built a block at a time. Wherever an array is taken, one number stands for all its items."""

    def __init__(self) -> None:
        self.column_count = self.row_count = 0
        self._columns: list[tuple[Any, ...]] = []
        self._rows: list[tuple[Any, ...]] = []
        self._entries: list[tuple[Any, ...]] = []

    def add_columns(
        self,
        count: int,
        *,
        cost: ArrayLike = 0.0,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: bool = False,
    ) -> Indices:
        self._columns.append(tuple(_spread(value, count) for value in (cost, lower, upper, integer)))
        self.column_count += count
        return np.arange(self.column_count - count, self.column_count)

    def add_rows(self, count: int, *, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Indices:
        self._rows.append((_spread(lower, count), _spread(upper, count)))
        self.row_count += count
        return np.arange(self.row_count - count, self.row_count)

    def add_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Coefficients, broadcast against each other. Those at one place add up."""
        self._entries.append(tuple(part.ravel() for part in np.broadcast_arrays(rows, columns, values)))

    def add_row(
        self, columns: ArrayLike, values: ArrayLike, *, lower: float = -math.inf, upper: float = math.inf
    ) -> int:
        row = int(self.add_rows(1, lower=lower, upper=upper)[0])
        self.add_entries(row, columns, values)
        return row


def _by_column(rows: Any, columns: Any, values: Any, row_count: int, column_count: int) -> tuple[Any, ...]:
    """Column starts, row numbers and values, with repeated places summed."""
    if not len(values):
        return np.zeros(column_count, dtype=np.intp), np.empty(0, dtype=np.intp), values
    height = max(row_count, 1)
    places, which = np.unique(columns.astype(np.int64) * height + rows.astype(np.int64), return_inverse=True)
    starts = np.searchsorted(places // height, np.arange(column_count))
    return starts, places % height, np.bincount(which, values, len(places))


class Solver:
    """A program inside HiGHS. After a change, the next solve starts from the last basis."""

    def __init__(self, program: Program, **options: bool | int | float | str) -> None:
        """`options` are HiGHS's own, such as `mip_rel_gap`."""
        highspy = _highspy()
        self._highs = highspy.Highs()
        # With more than one thread, a solve before a fork hangs the child.
        self.set_options(output_flag=False, threads=1, **options)
        cost, lower, upper, integer = _joined(program._columns, 4)
        self._is_mixed = bool(integer.any())
        self._row_count = program.row_count
        counts = program.column_count, program.row_count
        matrix = _by_column(*_joined(program._entries, 3), program.row_count, program.column_count)  # type: ignore[call-arg]
        by_column, minimise = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize)
        header = (*counts, len(matrix[2]), by_column, minimise, 0.0)
        _accepted(
            self._highs.passModel(*header, cost, lower, upper, *_joined(program._rows, 2), *matrix, integer)
        )

    def set_options(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            _accepted(self._highs.setOptionValue(name, value))

    def set_costs(self, columns: Indices, costs: ArrayLike) -> None:
        _accepted(self._highs.changeColsCost(len(columns), columns, _spread(costs, len(columns))))

    def set_bounds(self, columns: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        count = len(columns)
        _accepted(self._highs.changeColsBounds(count, columns, _spread(lower, count), _spread(upper, count)))

    def set_row_bounds(self, rows: Indices, lower: ArrayLike, upper: ArrayLike) -> None:
        count = len(rows)
        _accepted(self._highs.changeRowsBounds(count, rows, _spread(lower, count), _spread(upper, count)))

    def set_entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        for entry in np.broadcast(rows, columns, values):
            _accepted(self._highs.changeCoeff(*entry))

    def add_columns(self, count: int, rows: Indices, columns: Indices, values: ArrayLike) -> Indices:
        """Columns from zero up, at no cost. In their entries, `columns` counts from the first new one."""
        first, zeros = self._highs.getNumCol(), np.zeros(count)
        matrix = _by_column(rows, columns, _spread(values, len(rows)), self._row_count, count)
        _accepted(self._highs.addCols(count, zeros, zeros, zeros + math.inf, len(matrix[2]), *matrix))
        return np.arange(first, first + count)

    def add_dense_rows(
        self, rows: Floats, lower: ArrayLike, upper: ArrayLike, columns: Indices | None = None
    ) -> None:
        """Rows with a coefficient for each of these columns, or else for every column."""
        count, width = rows.shape
        starts, columns = (
            np.arange(count) * width,
            np.tile(np.arange(width) if columns is None else columns, count),
        )
        bounds = _spread(lower, count), _spread(upper, count)
        _accepted(self._highs.addRows(count, *bounds, rows.size, starts, columns, rows.ravel()))
        self._row_count += count

    def solve(
        self, *, time_limit: float = math.inf, control: Control | None = None, start: Floats | None = None
    ) -> Solution:
        """`start` is a feasible point, by column, for a MILP to improve on."""
        highs = self._highs
        # The limit is read against a clock that runs on from earlier solves of an LP.
        spent = 0.0 if self._is_mixed else highs.getRunTime()
        self.set_options(time_limit=spent + max(float(time_limit), 0.0))
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start)), start)
        if control is not None and (self._is_mixed or self._row_count > QUICK_ROWS):
            self._watch(control)
        if highs.run().name == "kError" and highs.getModelStatus().name == "kNotset":
            # Other code has started HiGHS in this thread with more threads, a number that cannot be changed.
            self.set_options(threads=0)
            highs.run()
        if not self._is_mixed and highs.getModelStatus().name not in _STOPS:
            # The dual simplex can lose its way, or inherit an ill-conditioned basis.
            highs.clearSolver()
            self.set_options(simplex_strategy=PRIMAL_SIMPLEX)
            highs.run()
        highs.disableCallbacks()
        return self._solution()

    def optimal_values(self) -> Floats | None:
        """`solve` for a small LP that is solved very often: by column, or None if it has no optimum."""
        self._highs.run()
        if self._highs.getModelStatus().name == "kOptimal":
            return np.array(self._highs.getSolution().col_value)
        solution = self.solve()
        return solution.values if solution.stop == "optimal" else None

    def _watch(self, control: Control) -> None:
        next_poll, stopped = 0.0, False

        def poll(_kind: int, _text: str, _state: Any, answer: Any, _data: Any) -> None:
            nonlocal next_poll, stopped
            if not stopped and time.monotonic() >= next_poll:
                next_poll, stopped = time.monotonic() + POLL_SECONDS, control.should_stop()
            answer.user_interrupt = stopped

        self._highs.setCallback(poll, None)
        kinds = _highspy().cb.HighsCallbackType
        for kind in (
            kinds.kCallbackSimplexInterrupt,
            kinds.kCallbackIpmInterrupt,
            kinds.kCallbackMipInterrupt,
        ):
            self._highs.startCallback(kind)

    def _solution(self) -> Solution:
        stop = _STOPS.get(self._highs.getModelStatus().name, "failed")
        info, point = self._highs.getInfo(), self._highs.getSolution()
        found = stop == "optimal" or info.primal_solution_status == int(_highspy().kSolutionStatusFeasible)
        objective = info.objective_function_value if found else math.inf
        bound = info.mip_dual_bound if self._is_mixed else objective if stop == "optimal" else -math.inf
        values, duals, reduced_costs = map(np.array, (point.col_value, point.row_dual, point.col_dual))
        return Solution(stop, found, values, objective, bound, duals, reduced_costs)


def _accepted(status: Any) -> None:
    if status.name == "kError":
        raise ValueError("HiGHS refused a model, a change or an option")
