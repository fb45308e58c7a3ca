"""The `heat-pumps` analysis on the wire."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow import fields

from pinchworks.control import Control
from pinchworks.model import HeatPump, Plant
from schemas import limits
from schemas.analyses.analysis import Analysis, ResultSchema
from schemas.analyses.economics import ReasonSchema, ReturnsSchema, UtilitySavingSchema
from schemas.analyses.targeting import CurvePointSchema, PinchSchema, SoftTargetSchema
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import Items, Name, Number, Part, Quantity, Rows
from schemas.plant.cases import HeatPumpOperationSchema
from schemas.plant.directory import objects_at
from schemas.plant.document import Request, StreamPlantSchema, missing_hours_faults
from schemas.plant.heat_pumps import HeatPumpSchema
from schemas.plant.utilities import PRICES

QUICK_STREAMS = 200
CHOSEN = ("t_evaporation", "t_condensation", "duty")
_CHOSEN = HeatPumpSchema(only=CHOSEN)
_DUTIES = HeatPumpOperationSchema(many=True)


class HeatPumpOptionsSchema(Section):
    """The pumps themselves say what is to be chosen."""


class HeatPumpRequestSchema(StreamPlantSchema):
    most_segments = limits.HEAT_PUMP_SEGMENTS
    options = Part(HeatPumpOptionsSchema, "This analysis has no options.")

    def read(self, document: Any) -> Request:
        request = super().read(document)
        return Request(request.plant, {"posted": document}, request.units)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        if not given.get("heat_pumps"):
            yield Fault(
                ("heat_pumps",), "Give at least one heat pump, with a `name` and a `carnot_fraction`."
            )
        pumps = [pump for _, pump in objects_at(given, "heat_pumps") if pump.get("duty") != 0]
        if any(not pump.keys() >= {"t_evaporation", "t_condensation"} for pump in pumps):
            yield from _missing_price_faults(given, any(pump.get("cost") for pump in pumps))


def _missing_price_faults(given: Mapping[str, Any], has_capital: bool) -> Iterator[Fault]:
    def gives(section: str, *keys: str) -> bool:
        return isinstance(part := given.get(section), Mapping) and any(key in part for key in keys)

    needs = "Missing: choosing a heat pump's temperatures needs"
    yield from missing_hours_faults(given)
    if not gives("electricity", "price"):
        yield Fault(("electricity", "price"), f"{needs} the price of power.")
    if has_capital and not gives("costs", "annual_factor", "interest_rate"):
        yield Fault(("costs", "annual_factor"), f"{needs} this, or `interest_rate` with `years`.")
    hot = [
        (path, utility) for path, utility in objects_at(given, "utilities") if utility.get("kind") == "hot"
    ]
    if not hot:
        yield Fault(("utilities",), f"{needs} a hot utility with a price.")
    for path, utility in hot:
        if not any(key in utility for key in PRICES):
            yield Fault((*path, "price"), f"{needs} a price for each hot utility; 0 if it is free.")


class PlacedPumpSchema(Output):
    name = Name("The heat pump.")
    refrigerant = Name("As given.", allow_none=True)
    t_evaporation = Quantity("temperature", "Of the refrigerant; null if none was chosen.", allow_none=True)
    t_condensation = Quantity("temperature", "Of the refrigerant; null if none was chosen.", allow_none=True)
    cop = Number("Coefficient of performance: the duty over the power.", allow_none=True)
    duty = Quantity("power", "Heat that the condenser gives; 0 if the pump is not built.")
    evaporator_duty = Quantity("power", "Heat that the evaporator takes.")
    power = Quantity("power", "Power that the compressor takes.")
    capital_cost = Number("Installed cost.", unit="money")
    shifted_evaporation = Quantity(
        "temperature", "Its evaporator on the grand composite curve.", allow_none=True
    )
    shifted_condensation = Quantity(
        "temperature", "Its condenser on the grand composite curve.", allow_none=True
    )
    evaporation_pressure = Quantity("pressure", "At the suction; null with no refrigerant.", allow_none=True)
    condensation_pressure = Quantity(
        "pressure", "At the discharge; null with no refrigerant.", allow_none=True
    )
    t_discharge = Quantity("temperature", "After a single stage of compression.", allow_none=True)
    mass_flow = Quantity("mass_flow", "Refrigerant that circulates.", allow_none=True)
    suction_volume = Number("Vapour that the compressor draws.", unit="m3/h", allow_none=True)


class PumpBaselineSchema(Output):
    hot_utility = Quantity("power", "Heating bought with no heat pump.")
    cold_utility = Quantity("power", "Cooling bought with no heat pump.")
    pinches = Items(PinchSchema, "Of the streams alone, hottest first.")


class PumpedPlant(fields.Dict):
    """The document as it was posted, with what was chosen added to its pumps and its cases."""

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> dict[str, Any]:
        document = {key: section for key, section in obj["posted"].items() if key != "options"}
        document["heat_pumps"] = list(map(_with_choices, document["heat_pumps"], value.heat_pumps))
        duties = {case.name: case.pump_duties for case in value.operating_cases}
        if "operating_case" in document:
            duties[document["operating_case"]] = {pump.name: pump.duty for pump in value.heat_pumps}
        if duties:
            document["operating_cases"] = [
                _with_duties(case, duties[case["name"]]) if case["name"] in duties else case
                for case in document["operating_cases"]
            ]
        return document


def _with_choices(posted: Mapping[str, Any], pump: HeatPump) -> dict[str, Any]:
    chosen = _CHOSEN.dump(pump)
    return {**posted, **{key: chosen[key] for key in CHOSEN if key not in posted and chosen[key] is not None}}


def _with_duties(posted: Mapping[str, Any], by_pump: Mapping[str, float]) -> dict[str, Any]:
    duties = [{"name": name, "duty": duty} for name, duty in by_pump.items()]
    return {**posted, "heat_pumps": _DUTIES.dump(duties)}


class PumpedOperationSchema(Output):
    heat_pumps = Items(PlacedPumpSchema, "In the order given.")
    hot_utility = Quantity("power", "Heating still bought.")
    cold_utility = Quantity("power", "Cooling still bought.")
    power = Quantity("power", "Power that the heat pumps take.")
    baseline = Part(PumpBaselineSchema, "The plant at its targets, with no heat pump.")
    utilities = Items(UtilitySavingSchema, "The saving on each utility.")
    soft_targets = Items(SoftTargetSchema, "The streams whose outlet was left to the analysis.")
    annual_power_cost = Number("Cost of the pumps' power.", unit="money/y", allow_none=True)
    annual_operating_saving = Number("On utilities, less the cost of power.", unit="money/y", allow_none=True)
    co2_saved = Number("By the utilities, less that of the power.", unit="t/y", allow_none=True)
    grand_composite = Rows(CurvePointSchema, "Of the streams without the pumps, from cold to hot.")


class PumpedCaseSchema(PumpedOperationSchema):
    name = Name("The operating case.")
    hours_per_year = Number("For how long it lasts.", unit="h/y")


class HeatPumpResultSchema(ResultSchema, PumpedOperationSchema, ReturnsSchema):
    investment = Number("Installed cost of the heat pumps.", unit="money")
    annual_capital_cost = Number("The investment, annualised.", unit="money/y", allow_none=True)
    annual_saving = Number("Net of power and annualised capital.", unit="money/y", allow_none=True)
    payback_years = Number("Investment over the annual operating saving.", unit="y", allow_none=True)
    reasons = Items(ReasonSchema, "For each measure of return that is null.")
    heat_price = Quantity(
        "per_energy", "Mean price of the baseline's heating.", unit="money", allow_none=True
    )
    price_ratio = Number("The price of electricity over that of heat.", allow_none=True)
    break_even_electricity_price = Quantity(
        "per_energy",
        "Below this the pumps pay; if none is built, the best one would. Null if none pays at any price.",
        unit="money",
        allow_none=True,
    )
    break_even_price_ratio = Number("That price over the price of heat.", allow_none=True)
    operating_cases = Items(
        PumpedCaseSchema,
        "Each case's own figures. The others are then the year's, and a pump's are for its hardest case.",
    )
    plant = PumpedPlant(metadata={"description": "The plant with its pumps fixed, ready for other analyses."})


def run_heat_pumps(plant: Plant, *, posted: Mapping[str, Any], control: Control) -> dict[str, Any]:
    """The study, with the request beside it: the plant that is returned repeats the user's sections."""
    from pinchworks.heat_pumps.study import place_heat_pumps  # loads HiGHS, which the API must not

    return {**vars(place_heat_pumps(plant, control=control)), "posted": posted}


def _is_long(request: Request) -> bool:
    plant = request.plant
    free = sum(not pump.has_temperatures for pump in plant.heat_pumps)
    return free > 0 and free**2 * len(plant.streams) * (len(plant.operating_cases) or 1) > QUICK_STREAMS


HEAT_PUMPS = Analysis(
    name="heat-pumps",
    summary="Place heat pumps on the grand composite curve: temperatures, duty, saving and payback.",
    request_schema=HeatPumpRequestSchema,
    result_schema=HeatPumpResultSchema,
    engine=run_heat_pumps,
    case_engine=run_heat_pumps,
    example="heat-pump",
    headline=("hot_utility", "power", "investment", "annual_saving", "payback_years"),
    takes_control=True,
    is_long=_is_long,
)
