"""The `lp` analysis."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow.validate import Range

from schemas import limits
from schemas.analyses.analysis import Analysis, Deferred, Function, ResultSchema
from schemas.analyses.cases import OF_THE_WHOLE, OperatingCaseResultSchema, case_results, year_part
from schemas.analyses.evaporation import SolvedTrainSchema
from schemas.analyses.targeting import SoftTargetSchema
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import Choice, Count, Flag, Items, Name, Number, Part, Quantity
from schemas.plant.document import Request, StreamPlantSchema
from schemas.plant.streams import segment_count

OBJECTIVES = ("utility_cost", "matches")
QUICK_STREAMS = 40
QUICK_RULES = 50
QUICK_SEGMENTS = 1000
QUICK_EFFECTS = 20


class LpOptionsSchema(Section):
    objective = Choice(
        OBJECTIVES, "`utility_cost`, the default, or `matches`: the minimum number of matches at that cost."
    )
    respect_areas = Flag("No evaporator effect may need more than its installed `area`. Default false.")
    time_limit = Number(
        "Default 60. The search for the fewest matches then returns its best.",
        unit="s",
        validate=Range(0, limits.TIME_LIMIT, min_inclusive=False),
    )


class LpRequestSchema(StreamPlantSchema):
    most_streams = limits.LP_STREAMS
    most_segments = limits.LP_SEGMENTS
    options = Part(LpOptionsSchema, "What to minimise.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        streams = valid.get("streams", ())
        if valid.get("options", {}).get("objective") == "matches" and len(streams) > limits.MATCHES_STREAMS:
            yield Fault(
                ("streams",), f"The limit for the fewest matches is {limits.MATCHES_STREAMS} streams."
            )


class LpMatchSchema(Output):
    hot = Name("The stream or utility that gives heat.")
    cold = Name("The stream or utility that takes it.")
    duty = Quantity("power", "Heat passed.")


class LpIntervalSchema(Output):
    upper = Quantity("temperature", "Its upper shifted temperature.")
    lower = Quantity("temperature", "Its lower one; equal to `upper` for the phase changes there.")
    marginal_cost = Quantity(
        "per_power",
        "A year's cost of a little more demand here. Null if nothing is hot enough or a price is missing.",
        unit="money/y",
        allow_none=True,
    )
    marginal_heating = Number(
        "Extra hot utility for each unit of extra demand here. Null if nothing is hot enough.",
        allow_none=True,
    )
    matches = Items(LpMatchSchema, "Heat that the cold sides take in this interval, by who gives it.")


class LpUtilitySchema(Output):
    name = Name("The utility.")
    kind = Choice(("hot", "cold"), "A hot utility gives heat.")
    duty = Quantity("power", "Heat given or taken.")
    t_target = Quantity("temperature", "Return temperature; as chosen, if it is soft.")
    mass_flow = Quantity(
        "mass_flow",
        "By its fluid or `specific_enthalpy`, or as steam where it could be.",
        allow_none=True,
    )
    annual_cost = Number("Null without a price.", unit="money/y", allow_none=True)


class LpTotalsSchema(Output):
    hot_utility = Quantity("power", "Heating bought.")
    cold_utility = Quantity("power", "Cooling bought.")
    utility_cost = Number(
        "Of the utilities and power that have a price; null if none has.", unit="money/y", allow_none=True
    )


class LpResultSchema(ResultSchema, LpTotalsSchema):
    objective = Choice(OBJECTIVES, "What was minimised.")
    steam_flow = Quantity(
        "mass_flow", "The heating that is steam; null if some of that has no mass flow.", allow_none=True
    )
    power = Quantity("power", "Power of the heat pumps and the evaporators' compressors.")
    annual_power_cost = Number(
        "Its cost; null, and left out, without a price.", unit="money/y", allow_none=True
    )
    proven_optimal = Flag(
        "False if the search for the fewest matches was stopped, or bleeds did not converge."
    )
    match_count = Count("Pairs that exchange heat.")
    match_bound = Count("No answer has fewer matches. Null unless `objective` is `matches`.", allow_none=True)
    free_target = Part(LpTotalsSchema, "The optimum without match rules, `only_for` and installed areas.")
    constraint_cost = Part(LpTotalsSchema, "What those add to the free target.")
    utilities = Items(LpUtilitySchema, "In the order given, then any default ones.")
    soft_targets = Items(SoftTargetSchema, "The streams whose outlet was left to the analysis.")
    matches = Items(LpMatchSchema, "Who heats whom: one for each pair, utilities included.")
    intervals = Items(LpIntervalSchema, "The same by shifted temperature, from the hottest down.")
    evaporators = Items(SolvedTrainSchema, "With the chosen bleeds, by the exact evaporator model.")
    year = year_part()
    operating_cases = case_results(lambda: LpCaseSchema())


class LpCaseSchema(OperatingCaseResultSchema, LpResultSchema):
    class Meta:
        exclude = (*OF_THE_WHOLE, "year")


def _is_long(request: Request) -> bool:
    plant = request.plant
    return (
        request.options.get("objective") == "matches"
        or len(plant.streams) * max(len(plant.operating_cases), 1) > QUICK_STREAMS
        or len(plant.constraints.forbidden_matches + plant.constraints.required_matches) > QUICK_RULES
        or sum(map(segment_count, plant.streams)) > QUICK_SEGMENTS
        or sum(len(train.effects) for train in plant.evaporators) > QUICK_EFFECTS
    )


@Deferred
def _solve_lp() -> Function:
    from pinchworks.lp import solve_lp

    return solve_lp


@Deferred
def _solve_lp_cases() -> Function:
    from pinchworks.cases.lp import solve_lp_cases

    return solve_lp_cases


LP = Analysis(
    name="lp",
    summary="Minimum utility cost under match rules, the best vapour bleeds, and the fewest matches.",
    request_schema=LpRequestSchema,
    result_schema=LpResultSchema,
    engine=_solve_lp,
    example="sugar-mill-free-bleeds",
    headline=("hot_utility", "cold_utility", "utility_cost", "match_count", "proven_optimal"),
    takes_control=True,
    is_long=_is_long,
    case_engine=_solve_lp_cases,
)
