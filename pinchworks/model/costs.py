"""Cost laws, and the alternatives and quotes that economics compares."""

from collections.abc import Mapping
from dataclasses import dataclass

from pinchworks.model.network import Network
from pinchworks.model.streams import Side

HOURS_IN_A_YEAR = 8760.0


@dataclass(frozen=True, slots=True)
class CostLaw:
    when: tuple[str, ...] = ()
    fixed: float = 0.0
    per_area: float = 0.0
    exponent: float = 1.0
    per_duty: float = 0.0

    def price(self, duty: float, area: float, shells: float = 1) -> float:
        """Installed cost of one exchanger."""
        return self.fixed + self.per_duty * duty + shells * self.per_area * (area / shells) ** self.exponent


@dataclass(frozen=True, slots=True)
class Shells:
    xp: float = 0.9
    correct_area: bool = False  # divide the area by Ft


@dataclass(frozen=True, slots=True)
class Costs:
    currency: str | None = None
    hours_per_year: float = HOURS_IN_A_YEAR
    annual_factor: float | None = None  # the share of capital charged each year, given or derived
    interest_rate: float | None = None
    years: float | None = None
    shells: Shells | None = None  # None: pure counter-current
    laws: tuple[CostLaw, ...] = ()

    def law_for(self, hot: Side, cold: Side) -> CostLaw | None:
        """The first law whose every word is on one of the two sides."""
        words = hot.selectors | cold.selectors
        return next((law for law in self.laws if words.issuperset(law.when)), None)


def capital_recovery_factor(interest_rate: float, years: float) -> float:
    """i / (1 - (1 + i)^-n): the equal yearly payment that repays one unit of capital."""
    if interest_rate < 1e-9:
        return 1.0 / years
    return interest_rate / (1.0 - (1.0 + interest_rate) ** -years)


@dataclass(frozen=True, slots=True)
class Alternative:
    name: str
    duties: Mapping[str, float] | None = None  # by utility
    network: Network | None = None
    investment: float | None = None
    annual_maintenance: float = 0.0


@dataclass(frozen=True, slots=True)
class Quote:
    area: float
    cost: float
