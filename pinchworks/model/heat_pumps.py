"""Heat pumps as they are given, and the names of the streams that they become."""

import math
from dataclasses import dataclass

from pinchworks.messages import InvalidArgument
from pinchworks.model.fluids import FLUE_GAS, GLYCOLS, HUMID_AIR, OILS, fluid_faults, substance_of

PUMP_TAGS = ("heat pump",)
MIN_LIFT = 1.0  # K: the COP has no bound as the lift vanishes


@dataclass(frozen=True, slots=True)
class HeatPumpCost:
    """The installed cost of a heat pump: `fixed`, and `per_duty` for each kW of its condenser.

    >>> HeatPumpCost(fixed=50_000, per_duty=600).price(1000)
    650000
    """

    fixed: float = 0.0
    per_duty: float = 0.0

    def price(self, duty: float) -> float:
        """A pump with no duty is not built."""
        return self.fixed + self.per_duty * duty if duty else 0.0


@dataclass(frozen=True, slots=True)
class HeatPump:
    """A compression heat pump. `place_heat_pumps` chooses the temperatures and the duty that are left out.

    Parameters
    ----------
    name : str
    t_evaporation, t_condensation : float, optional
        The refrigerant's temperatures, in degC.
    duty : float, optional
        The heat that the condenser gives, in kW. At 0 the pump is not built.
    carnot_fraction : float, optional
        Its COP as a fraction of Carnot's. Give this or a `refrigerant`.
    refrigerant : str, optional
        A pure fluid, such as "ammonia", "water" or "R1233zd(E)".
    isentropic_efficiency : float, optional
        Of the compressor, with a `refrigerant`. Left out, a usual one is assumed, with a warning.
    cost : HeatPumpCost
    t_evaporation_min, t_condensation_max, max_duty : float, optional
        Limits on what may be chosen, in degC and kW.
    htc, dt_contribution, zone
        Of its evaporator and condenser, as for a `Stream`.

    Examples
    --------
    >>> HeatPump("pump", 55, 112, duty=9000, refrigerant="n-butane").is_fixed
    True
    """

    name: str
    t_evaporation: float | None = None
    t_condensation: float | None = None
    duty: float | None = None
    carnot_fraction: float | None = None
    refrigerant: str | None = None
    isentropic_efficiency: float | None = None
    cost: HeatPumpCost = HeatPumpCost()
    t_evaporation_min: float | None = None
    t_condensation_max: float | None = None
    max_duty: float | None = None
    htc: float | None = None
    dt_contribution: float | None = None
    zone: str | None = None

    def __post_init__(self) -> None:
        if (self.carnot_fraction is None) == (self.refrigerant is None):
            raise InvalidArgument(f"{self.title} needs either a `carnot_fraction` or a `refrigerant`.")
        if self.refrigerant is not None and (fault := refrigerant_fault(self.refrigerant)):
            raise InvalidArgument(f"{self.title}: {fault}")
        for key in ("carnot_fraction", "isentropic_efficiency"):
            if (fraction := getattr(self, key)) is not None and not 0 < fraction <= 1:
                raise InvalidArgument(f"{self.title} needs a `{key}` above 0 and at most 1.")
        if not all(0 <= (duty or 0.0) < math.inf for duty in (self.duty, self.max_duty)):
            raise InvalidArgument(f"{self.title} needs a duty that is finite and not negative.")

    @property
    def title(self) -> str:
        """For the start of a message."""
        return f"Heat pump '{self.name}'"

    @property
    def has_temperatures(self) -> bool:
        return self.t_evaporation is not None and self.t_condensation is not None

    @property
    def is_fixed(self) -> bool:
        """Whether nothing is left to choose."""
        return self.duty == 0 or (self.has_temperatures and self.duty is not None)


@dataclass(frozen=True, slots=True)
class InstalledPump:
    """What is left of a heat pump once it has become two streams: its power in kW, and its installed cost."""

    name: str
    power: float
    capital_cost: float

    @property
    def stream_names(self) -> tuple[str, str]:
        return evaporator_name(self.name), condenser_name(self.name)


def refrigerant_fault(name: str) -> str | None:
    """Why a name is not that of a refrigerant, if it is not."""
    if substance_of(name) in (HUMID_AIR, FLUE_GAS, *GLYCOLS, *OILS):
        return f"'{name}' cannot be a refrigerant. Give a pure fluid, such as 'ammonia' or 'water'."
    for _, fault in fluid_faults(name, {}):
        known = fault.partition("Did you mean")[2]
        return f"'{name}' is not a known refrigerant. " + (
            f"Did you mean{known}" if known else "Give a pure fluid, or a `carnot_fraction` instead."
        )
    return None


def evaporator_name(pump: str) -> str:
    """The name of a pump's evaporator, as a cold stream."""
    return f"{pump} evaporator"


def condenser_name(pump: str) -> str:
    """The name of a pump's condenser, as a hot stream."""
    return f"{pump} condenser"
