"""Process streams and utilities."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["hot", "cold"]

ABSOLUTE_ZERO = -273.15


# Segments and streams are not frozen: freezing would triple the cost of building ten thousand.
@dataclass(slots=True)
class Segment:
    """A stretch of constant heat capacity flow; isothermal if it ends where it starts."""

    t_target: float
    duty: float  # always positive
    htc: float | None = None  # None: the stream's


@dataclass(slots=True)
class Stream:
    name: str
    kind: Kind
    t_supply: float
    segments: tuple[Segment, ...]
    htc: float | None = None
    fouling: float = 0.0
    dt_contribution: float | None = None  # None: half of the plant's dt_min
    tags: tuple[str, ...] = ()

    @classmethod
    def linear(cls, name: str, t_supply: float, t_target: float, heat_capacity_flow: float) -> "Stream":
        """A stream of constant heat capacity flow, in kW/K."""
        if t_supply == t_target or not heat_capacity_flow > 0:
            raise ValueError(f"{name} needs a change of temperature and a positive heat capacity flow")
        segment = Segment(t_target, abs(t_target - t_supply) * heat_capacity_flow)
        return cls(name, "hot" if t_supply > t_target else "cold", t_supply, (segment,))

    @property
    def t_target(self) -> float:
        return self.segments[-1].t_target

    @property
    def duty(self) -> float:
        return sum(segment.duty for segment in self.segments)

    @property
    def words(self) -> frozenset[str]:
        """What a rule may call it."""
        return frozenset((self.name, *self.tags))

    def htc_of(self, segment: Segment) -> float | None:
        return self.htc if segment.htc is None else segment.htc


@dataclass(frozen=True, slots=True)
class Utility:
    name: str
    kind: Kind
    t_supply: float
    t_target: float
    annual_price: float | None = None  # per kW and year, however it was quoted; negative for steam raised
    htc: float | None = None
    fouling: float = 0.0
    dt_min: float | None = None  # the whole approach of its exchangers
    dt_contribution: float | None = None
    tags: tuple[str, ...] = ()
    only_for: tuple[str, ...] | None = None
    specific_enthalpy: float | None = None  # kJ/kg, where the utility can be counted in tonnes
    emission_factor: float | None = None  # kg of CO2 per kWh

    @property
    def words(self) -> frozenset[str]:
        return frozenset((self.name, *self.tags))

    def serves(self, stream: Stream) -> bool:
        return self.only_for is None or not stream.words.isdisjoint(self.only_for)


Side = Stream | Utility
