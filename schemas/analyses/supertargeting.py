"""`supertargeting`: its request, its result and its row in the table."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow.validate import Range

from pinchworks.cases.targets import supertarget_cases
from pinchworks.targeting.costs import needs_transportation
from pinchworks.targeting.placement import has_soft_targets
from pinchworks.targeting.supertargeting import DEFAULT_POINTS, DtMinRange, supertarget
from schemas import limits
from schemas.analyses.analysis import RESULT_BYTES, Analysis, ResultSchema
from schemas.analyses.cases import OF_THE_WHOLE, OperatingCaseResultSchema, case_results
from schemas.analyses.targeting import TargetingRequestSchema
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import NOT_NEGATIVE, Count, Flag, Items, Name, Number, Part, Quantity, Text
from schemas.plant.document import Request, missing_hours_faults
from schemas.plant.streams import segment_count

POINT_OVERHEAD = 400  # a value takes as long as this many segments add
TRANSPORTATION_WORK = 10_000  # in segments, for one value
SOFT_TARGET_WORK = 20  # a value takes so many times as long when outlets must be chosen
VALUE_BYTES = 12  # of a compressed result, for each figure at each value
QUICK_SWEEP = 150_000  # segments times values: about a second


class DtMinRangeSchema(Section):
    builds = DtMinRange
    start = Quantity("temperature_difference", "The smallest value.", required=True, validate=NOT_NEGATIVE)
    stop = Quantity("temperature_difference", "The largest value.", required=True, validate=NOT_NEGATIVE)
    points = Count(
        f"Evenly spaced values, both ends included. Default {DEFAULT_POINTS}.",
        validate=Range(2, limits.SUPERTARGETING_POINTS),
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if "start" in valid and "stop" in valid and valid["stop"] <= valid["start"]:
            yield Fault(("stop",), "Must be greater than `start`.")


class SupertargetingOptionsSchema(Section):
    dt_min_values = Items(
        Quantity("temperature_difference", "A minimum approach temperature.", validate=NOT_NEGATIVE),
        "The values to try; the best is one of them.",
        least=1,
        most=limits.SUPERTARGETING_POINTS,
    )
    dt_min_range = Part(
        DtMinRangeSchema,
        "A range to search; the best may lie between its points. "
        "Default: 1 to 40 K, widened while the cost still falls.",
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if "dt_min_values" in given and "dt_min_range" in given:
            yield Fault(("dt_min_range",), "Give `dt_min_values` or `dt_min_range`, not both.")


class SupertargetingRequestSchema(TargetingRequestSchema):
    most_streams = limits.SUPERTARGETING_STREAMS
    most_segments = limits.SUPERTARGETING_SEGMENTS
    needs_dt_min = False
    options = Part(SupertargetingOptionsSchema, "The values of `dt_min` to try.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        costs = given.get("costs")
        if isinstance(costs, Mapping) and costs.get("laws"):
            yield from missing_hours_faults(given)


class UtilityDutySchema(Output):
    name = Name("The utility.")
    duty = Quantity("power", "Its load at the minimum utility cost.")


class SweepPointSchema(Output):
    dt_min = Quantity("temperature_difference", "The minimum approach temperature (ΔTmin).")
    feasible = Flag("Whether the utilities can serve the plant at this approach.")
    uses_allowance = Flag(
        "Whether the coldest utility serves only by working closer than this approach. No network can be "
        "built so, and such a point is never the best."
    )
    reason = Text("Why they cannot; null if they can.", allow_none=True)
    hot_utility = Quantity("power", "The minimum hot utility.")
    cold_utility = Quantity("power", "The minimum cold utility.")
    heat_recovery = Quantity("power", "The maximum heat recovery between the process streams.")
    threshold = Flag("Whether the plant needs no heating, or no cooling.")
    utilities = Items(UtilityDutySchema, "In the order given; empty if they cannot serve.")
    exchangers = Count("The minimum number, with no heat across a process pinch or a utility pinch.")
    shells = Count("The minimum number of 1-2 shells, at `costs.shells.xp` or else 0.9.", allow_none=True)
    area = Quantity(
        "area", "The area target, less equipment that has no `htc` and is priced by duty.", allow_none=True
    )
    capital_cost = Number("The installed cost of the exchangers.", unit="money", allow_none=True)
    annual_capital_cost = Number("The capital cost, annualised.", unit="money/y", allow_none=True)
    annual_operating_cost = Number("Of the placed utilities.", unit="money/y", allow_none=True)
    total_annual_cost = Number("Operating and capital.", unit="money/y", allow_none=True)


class SupertargetingResultSchema(ResultSchema):
    points = Items(SweepPointSchema, "One for each value, in the order asked.")
    best = Part(SweepPointSchema, "The point of minimum total annual cost, if there is one.", allow_none=True)
    operating_cases = case_results(lambda: SupertargetingCaseSchema())


class SupertargetingCaseSchema(OperatingCaseResultSchema, SupertargetingResultSchema):
    class Meta:
        exclude = OF_THE_WHOLE


def _value_count(request: Request) -> int:
    options = request.options
    return len(options.get("dt_min_values", ())) or options.get("dt_min_range", DtMinRange()).points


def _result_bytes(request: Request) -> int:
    one_sweep = RESULT_BYTES + VALUE_BYTES * (10 + len(request.plant.utilities)) * _value_count(request)
    return one_sweep * (1 + len(request.plant.operating_cases))


def _is_long(request: Request) -> bool:
    values, streams = _value_count(request), request.plant.streams
    size = sum(map(segment_count, streams))
    if any(utility.dt_min is not None for utility in request.plant.utilities):
        size *= len({stream.dt_contribution for stream in streams}) ** 2  # each may need a cascade of its own
    if has_soft_targets(request.plant):
        values *= SOFT_TARGET_WORK
    values *= max(2 * len(request.plant.operating_cases), 1)  # each case alone, and then all together
    if needs_transportation(request.plant):
        size += TRANSPORTATION_WORK
    return values * (POINT_OVERHEAD + size) > QUICK_SWEEP


SUPERTARGETING = Analysis(
    name="supertargeting",
    summary="Energy, area, exchangers and annual cost against dt_min, and the best dt_min.",
    request_schema=SupertargetingRequestSchema,
    result_schema=SupertargetingResultSchema,
    engine=supertarget,
    example="four-streams-costed",
    headline=("best.dt_min", "best.hot_utility", "best.area", "best.total_annual_cost"),
    takes_control=True,
    is_long=_is_long,
    result_bytes=_result_bytes,
    case_engine=supertarget_cases,
)
