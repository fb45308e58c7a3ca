"""A plant's targets at one value of dt_min."""

from dataclasses import dataclass, field, replace

from pinchworks.messages import Message, Refusal
from pinchworks.model import Plant
from pinchworks.targeting.balance import Balance
from pinchworks.targeting.cost_classes import CostClasses
from pinchworks.targeting.costing import annual_costs
from pinchworks.targeting.regions import exchangers_at_min_energy
from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.profile import Segments

NO_UTILITIES = Message("Area, shells and costs need a utility of each kind that the plant calls for.")
PARTIAL_AREA = Message("`area` leaves out the equipment that has no `htc` and is priced without its area.")


@dataclass(frozen=True, slots=True)
class UtilityDuty:
    name: str
    duty: float


@dataclass(frozen=True, slots=True)
class Point:
    dt_min: float
    hot_utility: float
    cold_utility: float
    heat_recovery: float
    threshold: bool
    exchangers: int
    reason: Message | None = None  # why the utilities cannot serve
    utilities: list[UtilityDuty] = field(default_factory=list)
    shells: int | None = None
    area: float | None = None
    capital_cost: float | None = None
    annual_capital_cost: float | None = None
    annual_operating_cost: float | None = None
    total_annual_cost: float | None = None
    warnings: list[Message] = field(default_factory=list)

    @property
    def feasible(self) -> bool:
        return self.reason is None


class PointFinder:
    """Keeps what does not change with dt_min."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self.segments = Segments.of(plant.streams)
        self.classes = CostClasses(plant)

    def at(self, dt_min: float) -> Point:
        cascade = Cascade(self.segments, dt_min)
        if not self.plant.utilities and (cascade.hot_utility or cascade.cold_utility):
            return replace(_energy_point(cascade, exchangers_at_min_energy(cascade)), warnings=[NO_UTILITIES])
        try:
            balance = Balance(self.plant, cascade)
        except Refusal as refusal:
            return replace(_energy_point(cascade, exchangers_at_min_energy(cascade)), reason=refusal.message)
        if not balance.is_complete:
            point = _energy_point(cascade, exchangers_at_min_energy(cascade))
            return replace(point, reason=Message(*balance.missing))
        return self._priced(balance)

    def _priced(self, balance: Balance) -> Point:
        costs = annual_costs(balance, self.classes)
        area, warnings = balance.area, [*balance.warnings, *costs.lacking]
        if isinstance(area, Message):
            warnings.append(area if costs.area is None else PARTIAL_AREA)
        return replace(
            _energy_point(balance.cascade, balance.exchangers),
            utilities=[
                UtilityDuty(utility.name, duty)
                for utility, duty in zip(self.plant.utilities, balance.duties, strict=True)
            ],
            shells=balance.shells,
            area=costs.area if isinstance(area, Message) else area,
            capital_cost=costs.investment,
            annual_capital_cost=costs.capital,
            annual_operating_cost=costs.operating,
            total_annual_cost=costs.total,
            warnings=warnings,
        )


def _energy_point(cascade: Cascade, exchangers: int) -> Point:
    return Point(
        cascade.dt_min,
        cascade.hot_utility,
        cascade.cold_utility,
        cascade.heat_recovery,
        cascade.threshold,
        exchangers,
    )
