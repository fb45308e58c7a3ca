"""Solvers for one equation, and for small systems of them."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Vector = np.ndarray
Outcome = TypeVar("Outcome", bound=tuple[Any, ...])

GOLDEN = (math.sqrt(5) - 1) / 2
ROOT_TOLERANCE = 1e-13
MAX_BRENT_STEPS = 2000

RESIDUAL_TOLERANCE = 1e-10
STALLED_TOLERANCE = 1e-7  # accepted in its place once no step gains any more
MAX_NEWTON_STEPS = 40
MAX_HALVINGS = 20  # of one step
MAX_STEP = 1e30  # a longer one comes from a singular Jacobian
DIFFERENCE_STEP = 1e-7


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """The root of a function that changes sign between two bounds, by Brent's method.

    >>> round(root_between(lambda x: x * x - 2, 0, 2), 6)
    1.414214
    """
    # Imported here because scipy takes longer to load than most networks take to evaluate.
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=ROOT_TOLERANCE, maxiter=MAX_BRENT_STEPS))


def golden_section(function: Callable[[float], Outcome], low: float, high: float, step: float) -> Outcome:
    """The least outcome of a function with one dip between two bounds, found to within a step.

    An outcome is a tuple that starts with the value to minimise. The function need not be smooth.

    >>> round(golden_section(lambda x: (abs(x - 2), x), 0, 5, 1e-4)[1], 3)
    2.0
    """
    inner = high - GOLDEN * (high - low)
    best = function(inner)
    while abs(high - low) > step:
        trial = low + GOLDEN * (high - low)
        if (outcome := function(trial)) < best:
            low, inner, best = inner, trial, outcome
        else:
            low, high = trial, low
    return best


def jacobian(function: Callable[[Vector], Vector], at: Vector, value: Vector, step: float) -> Vector:
    """The derivatives of a function by forward differences, given its value at the point."""
    return np.column_stack([(function(at + nudge) - value) / step for nudge in step * np.eye(len(at))])


def newton(residuals: Callable[[Vector], Vector], start: Vector) -> tuple[Vector, bool]:
    """Solves a system by Newton's method, halving each step until it lowers the residuals.

    Parameters
    ----------
    residuals : callable
        The variables and the residuals must both be of order one.
    start : ndarray

    Returns
    -------
    point : ndarray
        The best that was found.
    converged : bool

    Examples
    --------
    >>> point, converged = newton(lambda x: x * x - [4, 9], np.ones(2))
    >>> point.round(6).tolist(), converged
    ([2.0, 3.0], True)
    """
    at, errors = start, residuals(start)
    for _ in range(MAX_NEWTON_STEPS):
        if np.abs(errors).max() < RESIDUAL_TOLERANCE:
            return at, True
        try:
            step = np.linalg.solve(jacobian(residuals, at, errors, DIFFERENCE_STEP), -errors)
        except np.linalg.LinAlgError:
            break
        if not np.abs(step).max() < MAX_STEP:
            break
        for length in 0.5 ** np.arange(MAX_HALVINGS):
            tried = residuals(at + length * step)
            if np.linalg.norm(tried) < np.linalg.norm(errors):
                break
        else:
            break
        at, errors = at + length * step, tried
    return at, bool(np.abs(errors).max() < STALLED_TOLERANCE)
