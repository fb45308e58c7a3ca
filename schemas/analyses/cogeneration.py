"""`cogeneration`: its request, its result and its row in the table."""

from collections.abc import Iterator, Mapping
from typing import Any

from schemas import limits
from schemas.analyses.analysis import Analysis, Deferred, Function, ResultSchema
from schemas.analyses.cases import OF_THE_WHOLE, OperatingCaseResultSchema, case_results, year_part
from schemas.analyses.evaporation import SolvedTrainSchema
from schemas.analyses.lp import LP, LpMatchSchema, LpUtilitySchema
from schemas.analyses.targeting import SoftTargetSchema
from schemas.analyses.total_site import ZoneLoadSchema
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import Choice, Flag, Items, Name, Number, Part, Quantity
from schemas.plant.document import StreamPlantSchema

FLOW_KINDS = (
    "boiler", "bought", "generation", "process", "turbine", "condensate", "let_down",
    "spray", "drain", "vent", "feed_heating", "flash", "makeup",
)  # fmt: skip


class CogenerationOptionsSchema(Section):
    respect_areas = Flag("No evaporator effect may need more than its installed `area`. Default false.")


class CogenerationRequestSchema(StreamPlantSchema):
    most_streams = limits.LP_STREAMS
    most_segments = limits.LP_SEGMENTS
    options = Part(CogenerationOptionsSchema, "What binds the evaporators.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        if "steam_system" not in given:
            yield Fault(("steam_system",), "Missing: give the boilers and turbines.")


class SteamFlowSchema(Output):
    kind = Choice(FLOW_KINDS, "What it passes through, or what it is for.")
    equipment = Name("The boiler or turbine, if it passes one.", allow_none=True)
    source = Name("A main, `feed tank` or `condenser`. Null for make-up water.", allow_none=True)
    destination = Name("The same. Null for what is vented.", allow_none=True)
    mass_flow = Quantity("mass_flow", "Steam or water.")
    specific_enthalpy = Number("As it arrives.", unit="kJ/kg")


class MainSchema(ZoneLoadSchema):
    pressure = Quantity("pressure", "As in the request.")
    temperature = Quantity("temperature", "Of its steam.")
    saturation_temperature = Quantity("temperature", "At which it heats.")
    specific_enthalpy = Number("Of its steam.", unit="kJ/kg")
    use_flow = Quantity("mass_flow", "Steam that the streams condense.")
    generation_flow = Quantity("mass_flow", "Steam that the streams raise.")
    vent_flow = Quantity("mass_flow", "Steam that is vented.")
    marginal_price = Quantity(
        "per_energy",
        "What a little more heat from it costs, in fuel less power: the value of heat recovery at this level."
        " Null if nothing supplies it.",
        unit="money",
        allow_none=True,
    )
    marginal_price_per_tonne = Number("The same for its steam.", unit="money/t", allow_none=True)


class BoilerLoadSchema(Output):
    name = Name("The boiler.")
    main = Name("The main that it supplies.")
    mass_flow = Quantity("mass_flow", "Steam raised.")
    duty = Quantity("power", "Heat put into the steam.")
    fuel = Quantity("power", "Fuel burnt.")
    annual_cost = Number("Of the fuel.", unit="money/y")
    sizing_case = Name("The operating case in which it burns most. Null without cases.", allow_none=True)
    peak_fuel = Quantity("power", "What it burns in that case.", allow_none=True)
    peak_mass_flow = Quantity("mass_flow", "The most steam that it raises in any case.", allow_none=True)


class TurbineOutletSchema(Output):
    name = Name("A main, or `condenser`.")
    mass_flow = Quantity("mass_flow", "Steam that leaves here.")
    temperature = Quantity("temperature", "Of that steam.")
    specific_enthalpy = Number("Of that steam.", unit="kJ/kg")
    quality = Number("Its fraction of vapour. Null if it is superheated.", allow_none=True)
    power = Quantity("power", "Electricity that this steam makes on its whole way from the inlet.")


class TurbineLoadSchema(Output):
    name = Name("The turbine.")
    inlet = Name("The main that drives it.")
    mass_flow = Quantity("mass_flow", "Steam at its inlet.")
    power = Quantity("power", "Electricity generated.")
    outlets = Items(TurbineOutletSchema, "From the highest pressure down.")
    sizing_case = Name("The operating case in which it generates most. Null without cases.", allow_none=True)
    peak_power = Quantity("power", "What it generates in that case.", allow_none=True)
    peak_mass_flow = Quantity("mass_flow", "The most steam that it takes in any case.", allow_none=True)


class HeatBalanceSchema(Output):
    boiler_duty = Quantity("power", "Heat from the boilers. With `bought_steam`, it is the sum of the rest.")
    bought_steam = Quantity("power", "Heat in the steam that is bought, above that of the feedwater.")
    net_process_heat = Quantity("power", "Heat that the streams take from the mains, less what they raise.")
    shaft_work = Quantity("power", "Of the turbines.")
    condenser = Quantity("power", "Heat rejected by the turbines' condenser.")
    vent = Quantity("power", "Heat in vented steam, above that of its make-up water.")
    flash_loss = Quantity("power", "The same for steam that flashes from the feed tank.")


class ZoneUseSchema(Output):
    name = Name("The zone.")
    utilities = Items(ZoneLoadSchema, "Its loads.")


class OperationSchema(Output):
    hot_utility = Quantity("power", "Heat to the processes, from the mains and any other hot utility.")
    cold_utility = Quantity(
        "power", "Cooling of the processes, apart from what they give to mains and loops."
    )
    steam_raised = Quantity("power", "Heat that the processes give to the mains and loops.")
    fuel = Quantity("power", "Burnt in the boilers.")
    power = Quantity("power", "Electricity generated.")
    power_demand = Quantity("power", "The site's own use, with its compressors.")
    purchased_power = Quantity("power", "Electricity bought.")
    export = Quantity("power", "Electricity sold.")
    annual_cost = Number("Fuel, power and utilities; negative for an income.", unit="money/y")
    annual_fuel_cost = Number("Of the boilers.", unit="money/y")
    annual_power_cost = Number("What is bought, less what is sold.", unit="money/y")
    annual_utility_cost = Number("Bought steam and the other utilities.", unit="money/y")
    co2 = Number("Of fuel, and of heat and power bought. Null with no factor.", unit="t/y", allow_none=True)
    co2_avoided = Number("Elsewhere, by the export. Null with no factor.", unit="t/y", allow_none=True)
    feedwater_temperature = Quantity("temperature", "Of the feed tank.")
    heat_balance = Part(HeatBalanceSchema, "The first law of the steam system.")
    mains = Items(MainSchema, "From the highest pressure down.")
    boilers = Items(BoilerLoadSchema, "In the order given.")
    turbines = Items(TurbineLoadSchema, "In the order given.")
    flows = Items(SteamFlowSchema, "Every flow of steam and water.")


class CogenerationResultSchema(ResultSchema, OperationSchema):
    utilities = Items(LpUtilitySchema, "Those that are no mains, then any default ones.")
    zones = Items(ZoneUseSchema, "If there are several.")
    matches = Items(LpMatchSchema, "Who heats whom.")
    soft_targets = Items(SoftTargetSchema, "The streams whose outlet was left to the analysis.")
    evaporators = Items(SolvedTrainSchema, "With the chosen bleeds.")
    year = year_part()
    operating_cases = case_results(lambda: CogenerationCaseSchema())


class CogenerationCaseSchema(OperatingCaseResultSchema, CogenerationResultSchema):
    class Meta:
        exclude = (*OF_THE_WHOLE, "year")


@Deferred
def _over_cases() -> Function:
    from pinchworks.cases.sites import cogenerate_cases

    return cogenerate_cases


@Deferred
def _cogenerate() -> Function:
    from pinchworks.sites.cogeneration import cogenerate

    return cogenerate


COGENERATION = Analysis(
    name="cogeneration",
    summary="The cheapest operation of boilers and turbines, with the heat recovery and the price of steam.",
    request_schema=CogenerationRequestSchema,
    result_schema=CogenerationResultSchema,
    engine=_cogenerate,
    case_engine=_over_cases,
    example="chemical-site",
    headline=("hot_utility", "fuel", "power", "export", "annual_cost"),
    takes_control=True,
    is_long=LP.is_long,
)
