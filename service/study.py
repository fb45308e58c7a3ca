"""What every picture and report is made from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pinchworks.messages import Dimension
from schemas.labels import UNNAMED_CURRENCY, typeset
from schemas.units import Units
from service.text import abridged, degrees, harmless, number, shortened

Record = dict[str, Any]  # an object of a request or of a result, as JSON has it
NOISE = 1e-7  # of a network's heat: a search's tolerances and rounded duties leave remainders below this


@dataclass(frozen=True)
class Study:
    """An ended job as it is stored, so that showing it never solves it again."""

    analysis: str
    request: Record  # the plant document as posted
    result: Record

    @cached_property
    def units(self) -> Units:
        return Units(self.result["units"])

    @cached_property
    def heat_noise(self) -> float:
        """The size of a heat flow that is only rounding."""
        totals = self.result.get("totals") or {}
        return NOISE * sum(totals.get(key, 0.0) for key in ("hot_utility", "cold_utility", "heat_recovery"))

    @property
    def currency(self) -> str:
        return shortened(harmless(self.result["currency"] or UNNAMED_CURRENCY), 24)

    def unit(self, dimension: Dimension) -> str:
        return typeset(self.units.label(dimension))

    def show(self, value: float, dimension: Dimension) -> str:
        """A rounded value with its unit."""
        figure = degrees(value) if dimension == "temperature" else number(value)
        return f"{figure} {self.unit(dimension)}"

    def money(self, value: float, per: str = "") -> str:
        return f"{abridged(value)} {self.currency}{per}"


def value_at(record: Any, path: str) -> Any:
    """What a dotted path leads to, or None if it ends early."""
    for key in path.split(".") if path else ():
        if not isinstance(record, dict):
            return None
        record = record.get(key)
    return record
