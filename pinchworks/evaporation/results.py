"""A solved train. Solids are in mass per cent."""

from dataclasses import dataclass

from pinchworks.messages import Message
from pinchworks.model.evaporators import Mode


@dataclass(frozen=True, slots=True)
class SolvedEffect:
    number: int
    temperature: float
    pressure: float  # kPa
    heating_temperature: float
    solids_rise: float
    head_rise: float
    driving_force: float
    inlet_flow: float
    liquor_from: int | None  # None: the feed
    liquor_flow: float
    liquor_temperature: float
    solids: float
    vapour_flow: float
    bleed: float
    bleed_duty: float
    duty: float
    u: float
    area: float
    installed_area: float | None


@dataclass(frozen=True, slots=True)
class Compressor:
    mass_flow: float
    temperature: float  # at which the delivered vapour condenses
    outlet_temperature: float
    pressure_ratio: float
    isentropic_work: float  # kJ/kg
    isentropic_efficiency: float
    shaft_power: float


@dataclass(frozen=True, slots=True)
class SolvedTrain:
    name: str
    mode: Mode
    balance: str
    feed_order: str
    feed_flow: float
    feed_temperature: float
    feed_solids: float
    feed_capacity: float | None
    product_flow: float
    product_solids: float
    evaporation: float
    steam_temperature: float
    steam_duty: float
    steam_flow: float
    make_up_steam_flow: float
    steam_economy: float
    total_area: float
    last_vapour_flow: float
    recovered_duty: float
    condenser_duty: float
    compressor: Compressor | None
    effects: tuple[SolvedEffect, ...]
    warnings: tuple[Message, ...]


@dataclass(frozen=True, slots=True)
class Evaporation:
    evaporators: tuple[SolvedTrain, ...]

    @property
    def steam_flow(self) -> float:
        return sum(train.steam_flow for train in self.evaporators)

    @property
    def steam_duty(self) -> float:
        return sum(train.steam_duty for train in self.evaporators)

    @property
    def total_area(self) -> float:
        return sum(train.total_area for train in self.evaporators)

    @property
    def warnings(self) -> list[Message]:
        return [warning for train in self.evaporators for warning in train.warnings]
