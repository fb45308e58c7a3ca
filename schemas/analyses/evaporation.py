"""The `evaporation` analysis, and the solved trains that other results include."""

from collections.abc import Iterator, Mapping
from typing import Any

from pinchworks.cases.targets import evaporate_cases
from pinchworks.evaporation import solve_evaporators
from schemas.analyses.analysis import Analysis, ResultSchema
from schemas.analyses.cases import OF_THE_WHOLE, OperatingCaseResultSchema, case_results, year_part
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import Choice, Count, Items, Name, Number, Part, Quantity
from schemas.plant.document import PlantSchema, Request

QUICK_EFFECTS = 100


class SolvedEffectSchema(Output):
    number = Count("From 1, in the order of the vapour.")
    temperature = Quantity("temperature", "Its vapour's saturation temperature.")
    pressure = Number("Absolute pressure of its vapour.", unit="kPa")
    heating_temperature = Quantity("temperature", "Of the steam or vapour that heats it.")
    solids_rise = Quantity("temperature_difference", "Boiling point rise from solids.")
    head_rise = Quantity("temperature_difference", "Boiling point rise from the liquor's head.")
    driving_force = Quantity("temperature_difference", "What is left after both rises.")
    liquor_from = Count("The effect whose liquor it takes; null for the feed.", allow_none=True)
    inlet_flow = Quantity("mass_flow", "Liquor that enters.")
    liquor_flow = Quantity("mass_flow", "Liquor that leaves.")
    liquor_temperature = Quantity("temperature", "Of the liquor that leaves.")
    solids = Number("In the liquor that leaves.", unit="%")
    vapour_flow = Quantity("mass_flow", "Vapour boiled off, the bleed included.")
    bleed = Quantity("mass_flow", "Vapour drawn off for the plant.")
    bleed_duty = Quantity("power", "The bleed's latent heat.")
    flash_vapour_flow = Quantity("mass_flow", "Vapour that flashes from condensate into its steam chest.")
    duty = Quantity("power", "Heat that it takes.")
    heat_loss = Quantity("power", "The part of its duty that is lost.")
    u = Quantity("htc", "Overall coefficient, given or by Dessin.")
    area = Quantity("area", "Area needed.")
    installed_area = Quantity("area", "As given.", allow_none=True)


class CompressorSchema(Output):
    mass_flow = Quantity("mass_flow", "Vapour compressed.")
    temperature = Quantity("temperature", "At which the compressed vapour condenses.")
    outlet_temperature = Quantity("temperature", "Of the superheated vapour as it leaves.")
    pressure_ratio = Number("Delivery over suction.")
    isentropic_work = Number("Of an ideal compressor.", unit="kJ/kg")
    isentropic_efficiency = Number("Given or assumed.")
    shaft_power = Quantity("power", "Isentropic power over the efficiency.")


class SolvedThermocompressorSchema(Output):
    motive_temperature = Quantity("temperature", "Saturation temperature of the motive steam.")
    entrainment_ratio = Number("As given.")
    suction_effect = Count("The effect whose vapour it draws.")
    motive_flow = Quantity("mass_flow", "Steam that drives it.")
    suction_flow = Quantity("mass_flow", "Vapour drawn in.")
    discharge_flow = Quantity("mass_flow", "Both together, to the first effect.")
    pressure_ratio = Number("Discharge over suction.")


class SolvedTrainSchema(Output):
    name = Name("The train.")
    mode = Choice(
        ("temperatures", "equal_areas", "rating"),
        "What was solved for, as the given temperatures and areas decide.",
    )
    balance = Choice(("rigorous", "linear"), "The balances used.")
    feed_order = Choice(("forward", "backward", "parallel", "mixed"), "See each effect's `liquor_from`.")
    feed_flow = Quantity("mass_flow", "Liquor fed.")
    feed_temperature = Quantity("temperature", "Of the feed.")
    feed_solids = Number("In the feed.", unit="%")
    feed_capacity = Quantity(
        "mass_flow",
        "The feed that the installed areas bring to the solids asked for, in a rating at a given vacuum.",
        allow_none=True,
    )
    preheated_temperature = Quantity(
        "temperature", "At which the feed enters; null without `preheat_feed`.", allow_none=True
    )
    preheat_duty = Quantity("power", "Heat that the feed takes before the train.")
    product_flow = Quantity("mass_flow", "Thick liquor made.")
    product_solids = Number("Reached in the product.", unit="%")
    evaporation = Quantity("mass_flow", "Water boiled off.")
    steam_temperature = Quantity("temperature", "Of the steam to the first effect.")
    steam_duty = Quantity(
        "power", "Heat to the first effect; with a thermocompressor, the latent heat of the motive steam."
    )
    steam_flow = Quantity("mass_flow", "Steam that gives that heat.")
    make_up_steam_flow = Quantity(
        "mass_flow", "Steam still needed if vapour compressed to the steam's temperature is fed back."
    )
    steam_economy = Number("Water boiled off for each unit of `steam_flow`.")
    total_area = Quantity("area", "Needed by all effects.")
    last_vapour_flow = Quantity("mass_flow", "The last effect's vapour, less its bleed.")
    recovered_duty = Quantity("power", "Latent heat of the last vapour, if it is offered to the plant.")
    condenser_duty = Quantity("power", "Heat of the last vapour, if it goes to the train's own condenser.")
    heat_loss = Quantity("power", "Of all effects.")
    thermocompressor = Part(SolvedThermocompressorSchema, "Null if it has none.", allow_none=True)
    compressor = Part(CompressorSchema, "Null without `compress_to`.", allow_none=True)
    effects = Items(SolvedEffectSchema, "In the order of the vapour.")


class EvaporationResultSchema(ResultSchema):
    steam_flow = Quantity("mass_flow", "Steam to all trains.")
    steam_duty = Quantity("power", "Heat to all trains.")
    power = Quantity("power", "Shaft power of all compressors.")
    total_area = Quantity("area", "Needed by all trains.")
    evaporators = Items(SolvedTrainSchema, "In the order given.")
    year = year_part()
    operating_cases = case_results(lambda: EvaporationCaseSchema())


class EvaporationCaseSchema(OperatingCaseResultSchema, EvaporationResultSchema):
    class Meta:
        exclude = (*OF_THE_WHOLE, "year")


class EvaporationOptionsSchema(Section):
    pass


class EvaporationRequestSchema(PlantSchema):
    options = Part(EvaporationOptionsSchema, "There are none.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        if not given.get("evaporators"):
            yield Fault(("evaporators",), "Give at least one evaporator.")


def has_many_effects(request: Request) -> bool:
    effects = sum(len(train.effects) for train in request.plant.evaporators)
    return effects * max(len(request.plant.operating_cases), 1) > QUICK_EFFECTS


EVAPORATION = Analysis(
    name="evaporation",
    summary="Balance, design or rate multiple-effect evaporators.",
    request_schema=EvaporationRequestSchema,
    result_schema=EvaporationResultSchema,
    engine=solve_evaporators,
    example="triple-effect-sugar",
    headline=("steam_flow", "steam_duty", "total_area"),
    takes_control=True,
    is_long=has_many_effects,
    case_engine=evaporate_cases,
)
