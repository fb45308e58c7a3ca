"""The `sugar-mill` analysis."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from marshmallow import fields

from pinchworks.control import Control
from pinchworks.messages import Amount, Message
from pinchworks.model import Plant
from pinchworks.model.evaporators import bleed_name, last_vapour_name, load_name
from pinchworks.sugar_mill.flowsheet import DEFAULT_DT_MIN, LINES, STEAM, STREAM_NAMES, WATER, Mill
from schemas import limits
from schemas.analyses.analysis import Analysis, ResultSchema, usual_result_bytes
from schemas.analyses.cogeneration import OperationSchema
from schemas.analyses.evaporation import SolvedTrainSchema
from schemas.analyses.lp import LpMatchSchema
from schemas.analyses.sugar_mill_options import SugarMillOptionsSchema
from schemas.analyses.sugar_mill_plant import plant_document
from schemas.base import Output
from schemas.faults import Fault
from schemas.fields import Count, Items, Name, Number, Part, Quantity, Text
from schemas.plant.directory import Directory, objects_at
from schemas.plant.document import PlantSchema, Request

QUICK_SHARES = 12
QUICK_STREAMS = 20
TAKEN_NAMES = {
    *STREAM_NAMES,
    *(name for line in LINES for name in (load_name(line), last_vapour_name(line))),
    *(bleed_name(line, number + 1) for line in LINES for number in range(limits.EFFECTS)),
}


class SugarMillRequestSchema(PlantSchema):
    options = Part(SugarMillOptionsSchema, "The mill. Every figure has a default.")

    def read(self, document: Any) -> Request:
        request = super().read(document)
        plant = request.plant
        if "dt_min" not in document:
            dt_min = Amount(DEFAULT_DT_MIN, "temperature_difference")
            note = Message("`dt_min` is not given; the mill assumes ", dt_min, ".")
            plant = replace(plant, dt_min=DEFAULT_DT_MIN, assumptions=(*plant.assumptions, note))
        return Request(plant, {"mill": Mill(), **request.options, "posted": document}, request.units)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        if given.get("operating_cases"):
            yield Fault(("operating_cases",), "The mill model takes none: its cases are its `sugar_shares`.")
        kinds = [str(u.get("kind")).replace("both", "hot") for _, u in objects_at(given, "utilities")]
        taken = TAKEN_NAMES | {name for name, kind in ((STEAM, "hot"), (WATER, "cold")) if kind not in kinds}
        for name, entry in Directory(given).by_name.items():
            if name in taken:
                yield Fault((*entry.path, "name"), f"'{name}' is a name that the mill model uses.")
        for section, most in (("streams", limits.MILL_STREAMS), ("evaporators", limits.MILL_EVAPORATORS)):
            if len(valid.get(section, ())) > most:
                yield Fault((section,), f"The limit is {most}, beside the mill's own.")


class MillProductsSchema(Output):
    sugar = Quantity("mass_flow", "Sugar made.")
    molasses = Quantity("mass_flow", "Molasses sent to fermentation.")
    must = Quantity("mass_flow", "Must fermented.")
    must_solids = Number("Of the must; null if there is none.", unit="%", allow_none=True)
    must_water = Quantity("mass_flow", "Water added to the must; negative if it is boiled off.")
    alcohol = Quantity("mass_flow", "Alcohol made, of both kinds.")
    hydrous_volume = Number("Hydrous alcohol made.", unit="m3/h")
    anhydrous_volume = Number("Anhydrous alcohol made.", unit="m3/h")


class MillBleedSchema(Output):
    evaporator = Name("The train.")
    effect = Count("From 1.")
    temperature = Quantity("temperature", "Of the vapour.")
    mass_flow = Quantity("mass_flow", "Vapour bled.")
    duty = Quantity("power", "Its latent heat.")


class MillSteamSchema(Output):
    sugar_share = Number("The share of the cane that goes to sugar.")
    hot_utility = Quantity("power", "Heating bought.")
    steam_flow = Quantity("mass_flow", "That heating as exhaust steam.")
    steam_per_tonne = Number("Exhaust steam for each tonne of cane.", unit="kg/t")


class BuiltPlant(fields.Dict):
    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> dict[str, Any]:
        return plant_document(value, obj["sugar_share"], obj["posted"])


class MillCaseSchema(MillSteamSchema):
    cold_utility = Quantity("power", "Cooling bought, without the trains' own condensers.")
    utility_cost = Number("Null unless the request prices the utilities.", unit="money/y", allow_none=True)
    products = Part(MillProductsSchema, "What the mill makes.")
    bleeds = Items(MillBleedSchema, "The bleeds that flow.")
    matches = Items(LpMatchSchema, "Who heats whom.")
    evaporators = Items(SolvedTrainSchema, "The trains with those bleeds.")
    export = Quantity(
        "power", "Electricity sold. Null, as are the next, with no `steam_system`.", allow_none=True
    )
    export_per_tonne = Number("Electricity sold for each tonne of cane.", unit="kWh/t", allow_none=True)
    bagasse_flow = Quantity("mass_flow", "Bagasse from the cane.", allow_none=True)
    spare_bagasse = Quantity("mass_flow", "What the boilers leave of it.", allow_none=True)
    cogeneration = Part(OperationSchema, "How the steam system runs.", allow_none=True)
    plant = BuiltPlant(metadata={"description": "The plant document of this case, ready for other analyses."})


class UnservedShareSchema(Output):
    sugar_share = Number("The share asked for.")
    reason = Text("Why the mill cannot run at it.")


class SugarMillResultSchema(ResultSchema):
    cane_flow = Quantity("mass_flow", "Cane crushed.")
    best = Part(MillSteamSchema, "The case that needs the least steam.")
    cases = Items(MillCaseSchema, "One for each share at which the mill can run, in the order asked.")
    unserved = Items(UnservedShareSchema, "The shares at which it cannot.")


def run_mill(plant: Plant, *, posted: Mapping[str, Any], control: Control, **options: Any) -> dict[str, Any]:
    """The study, with the request beside each case: its document repeats the user's sections as posted."""
    from pinchworks.sugar_mill.study import study_mill  # loads HiGHS, which the API must not

    study = study_mill(plant, control=control, **options)
    cases = [
        {"posted": posted, **{name: getattr(case, name) for name in case.__slots__}} for case in study.cases
    ]
    return {
        "cases": cases,
        **{name: getattr(study, name) for name in ("cane_flow", "best", "unserved", "warnings")},
    }


def _result_bytes(request: Request) -> int:
    """Each share has a plant of its own in the result, but they are much alike."""
    shares = len(request.options.get("sugar_shares", ())) or QUICK_SHARES
    return usual_result_bytes(request) * (2 + shares // 4)


def _is_long(request: Request) -> bool:
    plant = request.plant
    many_shares = len(request.options.get("sugar_shares", ())) > QUICK_SHARES
    return many_shares or bool(plant.evaporators) or len(plant.streams) > QUICK_STREAMS


SUGAR_MILL = Analysis(
    name="sugar-mill",
    summary="Minimum steam and optimal bleeds of a sugar and alcohol mill, by the share that goes to sugar",
    request_schema=SugarMillRequestSchema,
    result_schema=SugarMillResultSchema,
    engine=run_mill,
    example="sugar-mill",
    headline=("best.sugar_share", "best.hot_utility", "best.steam_per_tonne"),
    takes_control=True,
    is_long=_is_long,
    result_bytes=_result_bytes,
)
