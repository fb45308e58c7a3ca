"""The fields by which a stream or utility is given as a fluid, or with a soft target, and their echo."""

from collections.abc import Iterator, Mapping
from dataclasses import fields
from typing import Any

from marshmallow import Schema, ValidationError
from marshmallow.validate import Range

from pinchworks.model.fluids import (
    FLUE_GAS,
    GASES,
    GLYCOLS,
    HUMID_AIR,
    MIXTURE_FIELDS,
    MOST_GLYCOL,
    MOST_HUMIDITY,
    OILS,
    Fluid,
    FluidFlow,
    composition_fault,
    fluid_faults,
)
from pinchworks.model.streams import KINDS
from schemas.base import Output
from schemas.faults import Fault
from schemas.fields import NOT_NEGATIVE, ByName, Choice, Items, Name, Number, Quantity

FLUID_FIELDS = ("fluid", "pressure", *MIXTURE_FIELDS)
TARGET_LIMITS = ("t_target_min", "t_target_max")


def from_zero_to(most: float) -> Range:
    return Range(0, most, error="Must be from {min} to {max:g}.")


class Composition(ByName):
    def __init__(self, description: str) -> None:
        metadata = {"format": "fractions", "examples": [{"N2": 0.73, "H2O": 0.16, "CO2": 0.08, "O2": 0.03}]}
        super().__init__(
            Number("A mole fraction.", validate=NOT_NEGATIVE), description, most=len(GASES), metadata=metadata
        )

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        composition = super()._deserialize(value, attr, data, **kwargs)
        if fault := composition_fault(composition):
            raise ValidationError(fault)
        return composition


class FluidFields(Schema):
    """Those that streams and utilities share."""

    t_target_min = Quantity("temperature", "The lowest outlet of a soft target, if that is not `t_target`.")
    t_target_max = Quantity("temperature", "The highest outlet of a soft target, if that is not `t_target`.")
    fluid = Name(
        "Gives the heat curve: water, a pure fluid such as CO2 or R134a, humid air, flue gas, ethylene "
        "glycol, propylene glycol, or a thermal oil.",
        metadata={
            "examples": ["water", "air", HUMID_AIR, FLUE_GAS, *GLYCOLS, *OILS, "ammonia", "CO2", "R134a"]
        },
    )
    pressure = Quantity(
        "pressure", "Of the `fluid`; one atmosphere unless given. On a utility with no `fluid`, of steam."
    )
    humidity = Number(
        "Of humid air: the water for each kg of dry air.", unit="kg/kg", validate=from_zero_to(MOST_HUMIDITY)
    )
    composition = Composition("Of flue gas: mole fractions by formula, such as `CO2`, that add up to 1.")
    concentration = Number(
        "Of a glycol in water: its part of the mass.", unit="%", validate=from_zero_to(MOST_GLYCOL)
    )


def mixture_faults(valid: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
    """An unknown fluid, and fields that describe a mixture other than the one that is named."""
    if "fluid" in valid:
        yield from (Fault((field,), detail) for field, detail in fluid_faults(valid["fluid"], given))
    elif "fluid" not in given and (field := next((key for key in MIXTURE_FIELDS if key in given), None)):
        yield Fault(("fluid",), f"Missing: `{field}` is for {' or '.join(MIXTURE_FIELDS[field][0])}.")


def limit_faults(valid: Mapping[str, Any], t_target: float | None) -> Iterator[Fault]:
    """The limits of a soft target must have the target between them."""
    lowest, highest = (valid.get(key) for key in TARGET_LIMITS)
    if t_target is None:
        if lowest is not None and highest is not None and lowest > highest:
            yield Fault(("t_target_min",), "Must not be above `t_target_max`.")
        return
    if lowest is not None and lowest > t_target:
        yield Fault(("t_target_min",), "Must not be above `t_target`.")
    if highest is not None and highest < t_target:
        yield Fault(("t_target_max",), "Must not be below `t_target`.")


def flow_of(data: Mapping[str, Any]) -> FluidFlow:
    """Of a valid stream or utility. With a pressure and no fluid, it is steam."""
    fluid = Fluid(data.get("fluid", "water"), **{key: data[key] for key in FLUID_FIELDS[1:] if key in data})
    known = {field.name: data[field.name] for field in fields(FluidFlow) if field.name in data}
    known["fluid"] = fluid
    return FluidFlow(**known, is_steam="fluid" not in data)


class StreamSegmentSchema(Output):
    t_target = Quantity("temperature", "Where it ends.")
    duty = Quantity("power", "The heat that it gives or takes.")


class UtilitySegmentSchema(Output):
    t_target = Quantity("temperature", "Where it ends.")
    specific_enthalpy = Number("The heat that it gives or takes.", unit="kJ/kg", attribute="duty")


class FluidCurveSchema(Output):
    name = Name("As in the request.")
    kind = Choice(KINDS, "A hot one gives heat.")
    fluid = Name("As in the request, or `steam`.")
    pressure = Quantity("pressure", "The pressure at which its properties were taken.")
    t_supply = Quantity("temperature", "Inlet temperature.")
    t_target = Quantity("temperature", "Where its segments end: with a soft target, as far as it may go.")


class FluidStreamSchema(FluidCurveSchema):
    mass_flow = Quantity("mass_flow", "Of humid air, the dry air's; of flue gas, the wet gas's.")
    duty = Quantity("power", "The heat of all its segments.")
    segments = Items(StreamSegmentSchema, "Its T-H profile, from the inlet on.")


class FluidUtilitySchema(FluidCurveSchema):
    specific_enthalpy = Number("The heat of all its segments.", unit="kJ/kg", attribute="duty")
    segments = Items(UtilitySegmentSchema, "Its T-H profile, from the inlet on.")


class FluidsSchema(Output):
    """The part of every result that repeats what the fluids became."""

    fluid_streams = Items(FluidStreamSchema, "The streams that were given by fluid.")
    fluid_utilities = Items(FluidUtilitySchema, "The utilities that were given by fluid or by pressure.")
