"""The `flexibility` analysis on the wire."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from marshmallow import ValidationError
from marshmallow.validate import Range

from pinchworks.flexibility import flexibility_index
from pinchworks.flexibility.constraints import LimitKind
from pinchworks.model.uncertainty import VALUE_DIMENSIONS
from schemas import limits
from schemas.analyses.analysis import Analysis, ResultSchema
from schemas.analyses.evaluation import ViolationAmount, ViolationUnit, limit_zones
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import Choice, Flag, Items, Name, Number, Part, Quantity, Text
from schemas.plant.document import Request, StreamPlantSchema
from schemas.plant.network_references import missing_film_faults

QUICK_SIZE = 100  # exchangers times uncertainties, up to which the job takes a second or so


class FlexibilityOptionsSchema(Section):
    respect_areas = Flag("Hold each exchanger that has an `area` to the duty that it can do. Default false.")
    time_limit = Number(
        "When to stop with the worst point so far. Default 60.",
        unit="s",
        validate=Range(0, limits.TIME_LIMIT, min_inclusive=False),
    )


class FlexibilityRequestSchema(StreamPlantSchema):
    most_streams = limits.FLEXIBILITY_STREAMS
    options = Part(FlexibilityOptionsSchema, "What limits the duties.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        if "network" not in given:
            yield Fault(("network",), "Missing: give the network whose flexibility is wanted.")
        if not given.get("uncertainties"):
            yield Fault(("uncertainties",), "Missing: say which quantities may stray, and how far.")
        yield from missing_film_faults(given, given.get("network"), ("network",))

    def build(self, data: dict[str, Any]) -> Request:
        request = super().build(data)
        exchangers = data["network"].exchangers
        limit_zones(request.plant, [request.plant.network], "network")
        if len(exchangers) > limits.FLEXIBILITY_EXCHANGERS:
            detail = f"The limit for this analysis is {limits.FLEXIBILITY_EXCHANGERS}."
            raise ValidationError({"exchangers": [detail]}, "network")
        if request.options.get("respect_areas") and not any(exchanger.area for exchanger in exchangers):
            raise ValidationError(
                {"respect_areas": ["No exchanger of the network has an `area`."]}, "options"
            )
        return request


class UncertainQuantitySchema(Output):
    stream = Name("The stream or utility.")
    field = Choice(VALUE_DIMENSIONS, "What is uncertain.")
    unit = ViolationUnit("The unit of this quantity.", attribute="nominal.dimension")
    nominal = ViolationAmount("As the plant states it, in `unit`.")


class CriticalValueSchema(UncertainQuantitySchema):
    value = ViolationAmount("At the critical point, in `unit`; nominal if it has no bearing there.")


class BindingLimitSchema(Output):
    kind = Choice(get_args(LimitKind), "The limit that is met.")
    exchanger = Name("The exchanger that meets it, if it is one.", allow_none=True)
    stream = Name("The stream that meets it, if it is one.", allow_none=True)
    detail = Text("The limit in a sentence.")


class AllowedRangeSchema(UncertainQuantitySchema):
    direction = Choice(("below", "above"), "Whether the quantity falls or rises.")
    expected = ViolationAmount("The deviation that is expected in this direction.")
    index = Number("The multiple of that which can be run. Null if no limit is met.", allow_none=True)
    value = ViolationAmount("The quantity at that limit, in `unit`.", allow_none=True)
    binding = Text("The limit in a sentence.", allow_none=True)


class CriticalDutySchema(Output):
    name = Name("As in the network.")
    nominal_duty = Quantity("power", "As `evaluation` gives it.")
    critical_duty = Quantity("power", "One way to run the critical point.")


class IndexSchema(Output):
    index = Number("The multiple of the expected deviations, all at once, within which the network can run.")
    proven = Flag("Whether the index is exact. If not, it is set by the worst point that was found.")
    nominal_feasible = Flag("Whether any duties can run the nominal point. If not, the index is 0.")
    critical = Items(CriticalValueSchema, "The point that sets the index.")
    binding = Items(BindingLimitSchema, "What stops the network from going further there.")


class CaseFlexibilitySchema(IndexSchema):
    name = Name("The operating case, whose data are the nominal point.")


class FlexibilityResultSchema(IndexSchema, ResultSchema):
    critical_case = Name(
        "The operating case with the lowest index, which this result describes.", allow_none=True
    )
    operating_cases = Items(CaseFlexibilitySchema, "The index about each operating case.")
    ranges = Items(AllowedRangeSchema, "How far each quantity may stray while the others stay nominal.")
    exchangers = Items(CriticalDutySchema, "The duties at the critical point.")


def _is_long(request: Request) -> bool:
    plant = request.plant
    quantities = len(plant.uncertainties) * max(1, len(plant.operating_cases))
    return bool(plant.network and len(plant.network.exchangers) * quantities > QUICK_SIZE)


FLEXIBILITY = Analysis(
    name="flexibility",
    summary="Find how far temperatures, flows and fouling may stray before a network can no longer be run.",
    request_schema=FlexibilityRequestSchema,
    result_schema=FlexibilityResultSchema,
    engine=flexibility_index,
    case_engine=flexibility_index,
    example="uncertain-inlets",
    headline=("index", "proven", "nominal_feasible"),
    takes_control=True,
    is_long=_is_long,
)
