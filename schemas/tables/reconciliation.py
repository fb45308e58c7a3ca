"""Reconciles rounded or measured figures with the balances that they must satisfy, by least squares.

    minimise  sum of ((x - given) / sigma)^2    subject to  g(x) = 0

The balances are linearised until they hold.
Each involves a few figures, so the work is in proportion to their number.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

MOST_ITERATIONS = 30
CONVERGED = 1e-7  # of a standard deviation
DIFFERENCE_STEP = 1e-4  # of a standard deviation
REDUNDANCY = 1e-12  # added to the diagonal, so that a balance may repeat others
WITHIN_ROUNDING = 3.0  # standard deviations


@dataclass(eq=False)
class Variable:
    given: float
    error: float  # the standard deviation of a measurement of it
    step: float | None = None  # the worth of its last digit; None if `given` is only a first estimate
    value: float = math.nan

    def __post_init__(self) -> None:
        self.value = self.given

    def sigma(self, is_measured: bool) -> float:
        if self.step is None:
            return self.error
        return math.hypot(self.step / math.sqrt(12), self.error * (1.0 if is_measured else 1e-3))

    def deviation(self, is_measured: bool = True) -> float:
        """How far it moved, in standard deviations."""
        return 0.0 if self.step is None else abs(self.value - self.given) / self.sigma(is_measured)


Balance = tuple[Sequence[Variable], Callable[[], Sequence[float]]]  # residuals, of these variables' values


def reconcile(balances: Sequence[Balance]) -> None:
    """Sets each variable's `value`. If rounding explains the misfit, figures move only as it allows."""
    variables = list(dict.fromkeys(variable for own, _ in balances for variable in own))
    for is_measured in (False, True) if variables else ():
        _solve(variables, balances, is_measured)
        if all(variable.deviation(is_measured) <= WITHIN_ROUNDING for variable in variables):
            return


def _solve(variables: list[Variable], balances: Sequence[Balance], is_measured: bool) -> None:
    # Imported here, because it takes longer than most imports of a table do.
    from scipy.sparse import csr_array, diags_array
    from scipy.sparse.linalg import spsolve

    numbers = {variable: number for number, variable in enumerate(variables)}
    sigmas = [variable.sigma(is_measured) for variable in variables]
    moves = np.zeros(len(variables))  # in standard deviations
    for _ in range(MOST_ITERATIONS):
        _move(variables, sigmas, moves)
        residuals, entries = _linearised(balances, numbers, sigmas)
        rows, columns, slopes = zip(*entries, strict=True)
        jacobian = csr_array((slopes, (rows, columns)), shape=(len(residuals), len(variables)))
        normal = jacobian @ jacobian.T
        normal += diags_array(normal.diagonal() * REDUNDANCY + REDUNDANCY**2)
        better = jacobian.T @ np.atleast_1d(spsolve(normal.tocsc(), jacobian @ moves - residuals))
        if not np.isfinite(better).all():
            break
        moves, change = better, np.abs(better - moves).max()
        if change < CONVERGED:
            break
    _move(variables, sigmas, moves)


def _move(variables: list[Variable], sigmas: list[float], moves: np.ndarray) -> None:
    for variable, sigma, move in zip(variables, sigmas, moves.tolist(), strict=True):
        variable.value = variable.given + sigma * move


def _linearised(
    balances: Sequence[Balance], numbers: dict[Variable, int], sigmas: list[float]
) -> tuple[list[float], list[tuple[int, int, float]]]:
    """The residuals, and their slopes by row and column."""
    residuals: list[float] = []
    entries = []
    for own, balance in balances:
        base = balance()
        for variable in dict.fromkeys(own):
            column, value = numbers[variable], variable.value
            variable.value += DIFFERENCE_STEP * sigmas[column]
            for row, (old, new) in enumerate(zip(base, balance(), strict=True), len(residuals)):
                if new != old or row == len(residuals):
                    entries.append((row, column, (new - old) / DIFFERENCE_STEP))
            variable.value = value
        residuals += base
    return residuals, entries
