"""A cost law a + b A^c, fitted to vendors' quotes by least squares."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pinchworks.messages import Message, Refusal
from pinchworks.model import Quote

LEAST_AREAS = 3  # one for each coefficient
EXPONENTS = (0.05, 3.0)
POOR_FIT = 0.1  # of a quote


@dataclass(frozen=True, slots=True)
class Residual:
    area: float
    cost: float
    fitted_cost: float
    residual: float
    relative_residual: float


@dataclass(frozen=True, slots=True)
class FittedLaw:
    fixed: float
    per_area: float
    exponent: float
    rms_residual: float
    residuals: list[Residual]


def fit_law(quotes: Sequence[Quote]) -> FittedLaw:
    """Neither a nor b may be negative, so the law can be posted as it is.

    For a given exponent the rest is linear. The exponent is found on a grid that closes in on its best point.
    """
    areas, costs = np.array([quote.area for quote in quotes]), np.array([quote.cost for quote in quotes])
    if len(set(areas.tolist())) < LEAST_AREAS:
        raise Refusal(f"A cost law needs `quotes` for at least {LEAST_AREAS} different areas.")
    sizes = areas / areas.max()
    low, high = EXPONENTS
    for _ in range(7):
        exponents = np.linspace(low, high, 61)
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
    spread = np.maximum((centred**2).sum(axis=1), 1e-300)
    factors = np.maximum(centred @ (costs - costs.mean()) / spread, 0.0)
    fixed = costs.mean() - factors * terms.mean(axis=1)
    factors = np.where(fixed < 0, terms @ costs / (terms**2).sum(axis=1), factors)
    fixed = np.maximum(fixed, 0.0)
    return fixed, factors, ((fixed[:, None] + factors[:, None] * terms - costs) ** 2).sum(axis=1)


def fit_warnings(law: FittedLaw) -> Iterator[Message]:
    if not law.per_area:
        yield Message("The quotes do not rise with area, so the fitted law is a fixed cost.")
    elif min(abs(law.exponent - bound) for bound in EXPONENTS) < 1e-6:
        yield Message(f"The fitted exponent stops at its bound of {law.exponent:.3g}; check the quotes.")
    if len({residual.area for residual in law.residuals}) == LEAST_AREAS:
        yield Message("Three areas fix three coefficients, so small residuals do not confirm the fitted law.")
    worst = max(abs(residual.relative_residual) for residual in law.residuals)
    if worst > POOR_FIT:
        yield Message(f"The fitted law misses a quote by {100 * worst:.3g} %.")
