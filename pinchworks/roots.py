"""The root of a function of one variable."""

from collections.abc import Callable


def root_between(function: Callable[[float], float], low: float, high: float) -> float:
    """To 1e-13, by Brent's method. The function must change sign between the two."""
    # Imported here because scipy takes longer to load than most networks take to evaluate.
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-13, maxiter=2000))
