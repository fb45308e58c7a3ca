"""`targeting`: its request, its result and its row in the table."""

from pinchworks.cases.targets import target_cases
from pinchworks.targeting import find_targets
from schemas import limits
from schemas.analyses.analysis import Analysis, ResultSchema
from schemas.analyses.cases import OF_THE_WHOLE, OperatingCaseResultSchema, case_results, year_part
from schemas.analyses.evaporation import SolvedTrainSchema
from schemas.base import Output, Section
from schemas.fields import Choice, Count, Flag, Items, Name, Number, Part, Quantity, Rows
from schemas.plant.document import StreamPlantSchema


class TargetingOptionsSchema(Section):
    """Targeting has no settings."""


class TargetingRequestSchema(StreamPlantSchema):
    most_segments = limits.TARGETING_SEGMENTS
    options = Part(TargetingOptionsSchema, "Targeting has no options.")


class PinchSchema(Output):
    shifted = Quantity("temperature", "On the shifted scale.")
    hot = Quantity("temperature", "Of the hot streams there.")
    cold = Quantity("temperature", "Of the cold streams there.")
    isothermal_side = Choice(
        ("above", "below", "apart"),
        "Where the heat of isothermal streams at exactly this temperature belongs; `apart` if they balance "
        "each other. Null if there are none.",
        allow_none=True,
    )


class PlacedUtilitySchema(Output):
    name = Name("The utility.")
    kind = Choice(("hot", "cold"), "A hot utility gives heat.")
    duty = Quantity("power", "Its load at the minimum utility cost.")
    t_supply = Quantity("temperature", "Inlet temperature.")
    t_target = Quantity("temperature", "Return temperature; as chosen, if it is soft.")
    shifted_supply = Quantity("temperature", "Its inlet on the grand composite curve.")
    shifted_target = Quantity("temperature", "Its outlet on the grand composite curve.")
    mass_flow = Quantity(
        "mass_flow",
        "By its fluid or `specific_enthalpy`, or as steam where it could be.",
        allow_none=True,
    )
    annual_cost = Number("Negative for a credit. Null with no price.", unit="money/y", allow_none=True)


class SoftTargetSchema(Output):
    name = Name("The stream.")
    t_target = Quantity("temperature", "The outlet temperature that was chosen.")
    duty = Quantity("power", "The heat that it gives or takes up to there.")


class MinExchangersSchema(Output):
    overall = Count("If heat may cross the pinches.")
    n_minus_one = Count("The textbook count: one fewer than the streams and utilities in each region.")
    at_min_energy = Count("The same, or more where the temperatures and duties show that so few cannot do.")
    with_placed_utilities = Count(
        "With every placed utility, and no heat across a utility pinch either.", allow_none=True
    )


class NoRecoverySchema(Output):
    hot_utility = Quantity("power", "All that the cold streams take.")
    cold_utility = Quantity("power", "All that the hot streams give.")


class SavingSchema(Output):
    heating_percent = Number("Of the heating. Null with no cold stream.", unit="%", allow_none=True)
    cooling_percent = Number("Of the cooling. Null with no hot stream.", unit="%", allow_none=True)


class IntervalSchema(Output):
    shifted_high = Quantity("temperature", "Its hot end.")
    shifted_low = Quantity("temperature", "Its cold end; equal to its hot end for isothermal streams.")
    net_heat_capacity_flow = Quantity("heat_capacity_flow", "Hot minus cold; 0 for isothermal streams.")
    hot_duty = Quantity("power", "What the hot streams give in it.")
    cold_duty = Quantity("power", "What the cold streams take in it.")
    surplus = Quantity("power", "Hot duty minus cold duty.")
    heat_flow_without_utility = Quantity("power", "Leaving its cold end, if nothing enters the cascade.")
    heat_flow = Quantity("power", "Leaving its cold end, if `hot_utility` enters the cascade.")


class CurvePointSchema(Output):
    temperature = Quantity("temperature", "Shifted on the shifted and grand composite curves.")
    heat = Quantity("power", "Enthalpy from the cold end; on a grand composite curve, the heat that passes.")


class CurvesSchema(Output):
    hot_composite = Rows(CurvePointSchema, "The hot streams.")
    cold_composite = Rows(CurvePointSchema, "The cold streams, starting at `cold_utility`.")
    shifted_hot_composite = Rows(CurvePointSchema, "The hot streams, lowered by their contributions.")
    shifted_cold_composite = Rows(CurvePointSchema, "The cold streams, raised by their contributions.")
    grand_composite = Rows(CurvePointSchema, "The heat that passes each shifted temperature.")
    balanced_hot_composite = Rows(CurvePointSchema, "Hot streams and hot utilities.", allow_none=True)
    balanced_cold_composite = Rows(CurvePointSchema, "Cold streams and cold utilities.", allow_none=True)
    balanced_grand_composite = Rows(CurvePointSchema, "With the utilities in place.", allow_none=True)


class TargetingResultSchema(ResultSchema):
    dt_min = Quantity("temperature_difference", "The request's minimum approach temperature.")
    hot_utility = Quantity("power", "The minimum hot utility.")
    cold_utility = Quantity("power", "The minimum cold utility.")
    heat_recovery = Quantity("power", "The maximum heat recovery between the process streams.")
    no_recovery = Part(NoRecoverySchema, "The utilities needed if no heat is recovered.")
    saving = Part(SavingSchema, "The heat recovered, as a percentage of `no_recovery`.")
    threshold = Flag("Whether the plant needs no heating, or no cooling.")
    pinches = Items(PinchSchema, "Hottest first. For a threshold problem, the end where no heat flows.")
    utility_pinches = Items(PinchSchema, "The further pinches that the placed utilities make.")
    utilities = Items(PlacedUtilitySchema, "In the order given.")
    soft_targets = Items(SoftTargetSchema, "The streams whose outlet was left to the analysis.")
    min_exchangers = Part(MinExchangersSchema, "The minimum number of units, with heaters and coolers.")
    area = Quantity("area", "The area target. Null where an `htc` or a utility is missing.", allow_none=True)
    shells = Count("The minimum number of 1-2 shells, at `costs.shells.xp` or else 0.9.", allow_none=True)
    power = Quantity("power", "Power of the heat pumps and the evaporators' compressors.")
    annual_power_cost = Number(
        "Its cost; null, and left out, without a price.", unit="money/y", allow_none=True
    )
    annual_operating_cost = Number("Of the placed utilities and the power.", unit="money/y", allow_none=True)
    annual_capital_cost = Number(
        "The target for the exchangers, and any heat pumps.", unit="money/y", allow_none=True
    )
    total_annual_cost = Number("Operating and capital.", unit="money/y", allow_none=True)
    evaporators = Items(SolvedTrainSchema, "The trains whose loads and vapours are in the cascade.")
    problem_table = Rows(IntervalSchema, "The shifted temperature intervals, hottest first.")
    curves = Part(CurvesSchema, "Corners from cold to hot. The balanced ones need the utilities.")
    year = year_part()
    operating_cases = case_results(lambda: TargetingCaseSchema())


class TargetingCaseSchema(OperatingCaseResultSchema, TargetingResultSchema):
    class Meta:
        exclude = (*OF_THE_WHOLE, "year")


TARGETING = Analysis(
    name="targeting",
    summary="Pinch analysis: minimum hot and cold utility, pinches, curves, and unit and area targets.",
    request_schema=TargetingRequestSchema,
    result_schema=TargetingResultSchema,
    engine=find_targets,
    example="four-streams",
    headline=("hot_utility", "cold_utility", "heat_recovery", "area", "total_annual_cost"),
    case_engine=target_cases,
)
