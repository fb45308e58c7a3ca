"""The heat of a stream's row, from whichever of duty, CP, and mass flow with specific heat it gives."""

import math
from typing import NamedTuple

from schemas.plant.streams import HEAT_AGREEMENT
from schemas.tables.figures import figure_in
from schemas.tables.measures import Amount
from schemas.tables.rows import Row

MOST_ROUNDING = 0.03  # two duties further apart than this share are refused, however few their digits
HEAT_ROLES = ("duty", "heat_capacity_flow", "specific_heat", "mass_flow")


class Statement(NamedTuple):
    """One way in which a row gives its heat."""

    duty: float
    fields: dict[str, float]
    factors: tuple[Amount, ...]

    @property
    def rounding(self) -> float:
        """The share by which rounding its figures may have changed it."""
        return sum(
            abs(factor.step / 2 / factor.value) if factor.value else math.inf for factor in self.factors
        )

    @property
    def sign(self) -> float:
        return math.prod(math.copysign(1, factor.value) for factor in self.factors)


def statements(row: Row, span: float) -> list[Statement]:
    """In the order of preference, where they agree exactly."""
    found = []
    # Where the temperature does not change, sheets fill CP with anything: 0, a dash, #DIV/0!.
    if span and (flow := row.amount("heat_capacity_flow")):
        found.append(Statement(abs(flow.value) * span, {"heat_capacity_flow": abs(flow.value)}, (flow,)))
    if (
        span
        and row.has("mass_flow")
        and (heat := row.amount("specific_heat"))
        and (mass := row.amount("mass_flow"))
    ):
        fields = {"mass_flow": abs(mass.value), "specific_heat": abs(heat.value)}
        found.append(Statement(abs(mass.value * heat.value) * span, fields, (mass, heat)))
    if duty := row.amount("duty"):
        found.append(Statement(abs(duty.value), {"duty": abs(duty.value)}, (duty,)))
    elif (latent := row.amount("specific_enthalpy")) and latent.value and (mass := row.amount("mass_flow")):
        power = abs(mass.value * latent.value)
        found.append(Statement(power, {"duty": power}, (mass, latent)))
    return found


def choose_heat(row: Row, found: list[Statement], start: Amount, end: Amount) -> Statement | None:
    """The most exact of the statements, if they differ by no more than their rounding."""
    span = abs(end.value - start.value)
    if not found or (not span and not found[0].duty and _has_sensible_heat(row)):
        row.findings.refuse(row.place(*HEAT_ROLES), _no_heat(row, span))
        return None
    if all(math.isclose(other.duty, found[0].duty, rel_tol=1e-9) for other in found):
        return found[0]
    best = min(reversed(found), key=lambda statement: statement.rounding)
    for other in found:
        rounding = best.rounding + other.rounding + (start.step + end.step) / 2 / span
        if abs(other.duty - best.duty) > max(HEAT_AGREEMENT, min(rounding, MOST_ROUNDING)) * best.duty:
            first, second = (best, other) if found.index(best) < found.index(other) else (other, best)
            row.findings.refuse(
                second.factors[-1].place,
                f"This gives {second.duty:.6g} kW, but '{first.factors[-1].place.heading}' gives "
                f"{first.duty:.6g} kW. Mend or empty one of them, and check their units.",
            )
            return None
    heading = best.factors[-1].place.heading
    row.findings.warn(f"The columns of heat agree only to rounding; '{heading}' was kept.", row.place())
    return best


def _has_sensible_heat(row: Row) -> bool:
    figures = (figure_in(row.cell(column)) for column in row.columns.get("heat_capacity_flow", ()))
    return any(reading.value for figure in figures if figure for reading in figure.readings.values())


def _no_heat(row: Row, span: float) -> str:
    if not span:
        return "The temperature does not change, so the row needs a duty. Give one, or mark it as a utility."
    if row.has("specific_heat"):
        return "The specific heat needs a mass flow. Fill it in, or give CP or the duty."
    return (
        "No heat is given. Fill it in, delete the row, or write 'hot utility' or 'cold utility' as its kind."
    )
