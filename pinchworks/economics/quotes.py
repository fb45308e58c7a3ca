"""A cost law a + b A^c, fitted to vendors' quotes by least squares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pinchworks.messages import Message, Refusal
from pinchworks.model import Quote

MIN_AREAS = 3  # one for each coefficient
EXPONENTS = (0.05, 3.0)
GRID_POINTS, REFINEMENTS = 61, 7  # of the search for the exponent
AT_BOUND = 1e-6
POOR_FIT = 0.1  # of a quote


@dataclass(frozen=True, slots=True)
class Residual:
    """A quote beside the fitted law's price for the same area."""

    area: float
    cost: float
    fitted_cost: float
    residual: float
    relative_residual: float


@dataclass(frozen=True, slots=True)
class FittedLaw:
    """The coefficients of a `CostLaw`, and how well they fit the quotes."""

    fixed: float
    per_area: float
    exponent: float
    rms_residual: float
    residuals: list[Residual]


def fit_law(quotes: Sequence[Quote]) -> FittedLaw:
    """Fits cost = a + b A^c to vendors' quotes by least squares, with a and b not negative.

    For a given exponent the fit is linear. The exponent is found on a grid that closes in on its best point.

    Parameters
    ----------
    quotes : sequence of Quote
        For at least three different areas.

    Examples
    --------
    >>> law = fit_law([Quote(area, 8000 + 500 * area**0.8) for area in (10, 50, 200, 400)])
    >>> round(law.fixed), round(law.per_area), round(law.exponent, 3)
    (8000, 500, 0.8)
    """
    areas, costs = np.array([quote.area for quote in quotes]), np.array([quote.cost for quote in quotes])
    if len(set(areas.tolist())) < MIN_AREAS:
        raise Refusal(f"A cost law needs `quotes` for at least {MIN_AREAS} different areas.")
    sizes = areas / areas.max()
    low, high = EXPONENTS
    for _ in range(REFINEMENTS):
        exponents = np.linspace(low, high, GRID_POINTS)
        fixed, factors, errors = _lines(sizes ** exponents[:, None], costs)
        best = int(np.argmin(errors))
        low, high = exponents[max(best - 1, 0)], exponents[min(best + 1, len(exponents) - 1)]
    exponent = float(exponents[best]) if factors[best] else 1.0
    fitted = fixed[best] + factors[best] * sizes**exponent
    residuals = [
        Residual(quote.area, quote.cost, value, quote.cost - value, 1.0 - value / quote.cost)
        for quote, value in zip(quotes, fitted.tolist(), strict=True)
    ]
    per_area = float(factors[best] / areas.max() ** exponent)
    return FittedLaw(
        float(fixed[best]), per_area, exponent, float(np.sqrt(errors[best] / len(costs))), residuals
    )


def _lines(terms: np.ndarray, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row of terms, the best a and b of a + b x that are not negative, and its squared error."""
    centred = terms - terms.mean(axis=1, keepdims=True)
    spread = np.maximum((centred**2).sum(axis=1), np.finfo(float).tiny)
    factors = np.maximum(centred @ (costs - costs.mean()) / spread, 0.0)
    fixed = costs.mean() - factors * terms.mean(axis=1)
    factors = np.where(fixed < 0, terms @ costs / (terms**2).sum(axis=1), factors)
    fixed = np.maximum(fixed, 0.0)
    return fixed, factors, ((fixed[:, None] + factors[:, None] * terms - costs) ** 2).sum(axis=1)


def fit_warnings(law: FittedLaw) -> Iterator[Message]:
    """Reasons to doubt a fitted law."""
    if not law.per_area:
        yield Message("The quotes do not rise with area, so the fitted law is a fixed cost.")
    elif min(abs(law.exponent - bound) for bound in EXPONENTS) < AT_BOUND:
        yield Message(f"The fitted exponent stops at its bound of {law.exponent:.3g}; check the quotes.")
    if len({residual.area for residual in law.residuals}) == MIN_AREAS:
        yield Message("Three areas fix three coefficients, so small residuals do not confirm the fitted law.")
    worst = max(abs(residual.relative_residual) for residual in law.residuals)
    if worst > POOR_FIT:
        yield Message(f"The fitted law misses a quote by {100 * worst:.3g} %.")
