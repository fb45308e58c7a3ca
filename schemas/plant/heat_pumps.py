"""The `heat_pumps` section."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow.validate import Range

from pinchworks.model import HeatPump, HeatPumpCost
from pinchworks.model.heat_pumps import MIN_LIFT, refrigerant_fault
from pinchworks.steam import USUAL_ISENTROPIC_EFFICIENCY
from pinchworks.tolerances import SAME_TEMPERATURE
from schemas.base import Section
from schemas.faults import Fault
from schemas.fields import NOT_NEGATIVE, POSITIVE, Name, Number, Part, Quantity

FRACTION = Range(0.1, 1, error="Must be from 0.1 to 1: give 50 % as 0.5.")
USUAL_REFRIGERANTS = [
    "ammonia",
    "water",
    "R134a",
    "R1234ze(E)",
    "R1233zd(E)",
    "R1336mzz(Z)",
    "butane",
    "pentane",
]


class HeatPumpCostSchema(Section):
    builds = HeatPumpCost
    fixed = Number("Installed cost of a pump of any size.", unit="money", validate=NOT_NEGATIVE)
    per_duty = Quantity(
        "per_power", "Installed cost by the condenser's duty.", unit="money", validate=NOT_NEGATIVE
    )


class HeatPumpSchema(Section):
    builds = HeatPump
    name = Name("Its streams are called `NAME evaporator` and `NAME condenser`.", required=True)
    t_evaporation = Quantity("temperature", "At which the refrigerant boils. Left out, it is chosen.")
    t_condensation = Quantity("temperature", "At which the refrigerant condenses. Left out, it is chosen.")
    duty = Quantity(
        "power", "The heat that the condenser gives. Left out, it is chosen.", validate=NOT_NEGATIVE
    )
    carnot_fraction = Number("Its COP as a fraction of Carnot's; 0.4 to 0.6 is usual.", validate=FRACTION)
    refrigerant = Name(
        "A pure fluid, whose cycle gives the COP in place of `carnot_fraction`.",
        metadata={"examples": USUAL_REFRIGERANTS},
    )
    isentropic_efficiency = Number(
        f"Of the compressor, with a `refrigerant`. Default {USUAL_ISENTROPIC_EFFICIENCY}.", validate=FRACTION
    )
    cost = Part(HeatPumpCostSchema, "Its installed cost, apart from the exchangers of the network.")
    t_evaporation_min = Quantity("temperature", "The lowest `t_evaporation` that may be chosen.")
    t_condensation_max = Quantity("temperature", "The highest `t_condensation` that may be chosen.")
    max_duty = Quantity("power", "The largest `duty` that may be chosen.", validate=POSITIVE)
    htc = Quantity("htc", "Film coefficient of the refrigerant. Areas need it.", validate=POSITIVE)
    dt_contribution = Quantity(
        "temperature_difference",
        "Its evaporator's and its condenser's contribution to the approach. Default: half of `dt_min`.",
        validate=NOT_NEGATIVE,
    )
    zone = Name("The process of the site that it belongs to.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if "refrigerant" not in given and "carnot_fraction" not in given:
            yield Fault(
                ("carnot_fraction",), "Missing: give `carnot_fraction`, such as 0.5, or a `refrigerant`."
            )
        elif "refrigerant" in given and "carnot_fraction" in given:
            yield Fault(("carnot_fraction",), "Give `carnot_fraction` or `refrigerant`, not both.")
        elif "isentropic_efficiency" in given and "refrigerant" not in given:
            yield Fault(("isentropic_efficiency",), "Only a pump with a `refrigerant` has this.")
        if "refrigerant" in valid and (fault := refrigerant_fault(valid["refrigerant"])):
            yield Fault(("refrigerant",), fault)
        for lower, upper in (
            ("t_evaporation_min", "t_evaporation"),
            ("t_condensation", "t_condensation_max"),
            ("duty", "max_duty"),
        ):
            if valid.keys() >= {lower, upper} and valid[lower] > valid[upper]:
                yield Fault((upper,), f"Must not be below `{lower}`.")
        low = next((key for key in ("t_evaporation", "t_evaporation_min") if key in valid), None)
        high = next((key for key in ("t_condensation", "t_condensation_max") if key in valid), None)
        if low and high and valid[high] - valid[low] < MIN_LIFT - SAME_TEMPERATURE:
            yield Fault((high,), f"Must be at least {MIN_LIFT:g} K above `{low}`: a heat pump lifts heat.")
