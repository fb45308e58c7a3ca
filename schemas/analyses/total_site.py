"""`total-site`: its request, its result and its row in the table."""

from schemas import limits
from schemas.analyses.analysis import Analysis, Deferred, Function, ResultSchema
from schemas.analyses.cases import OF_THE_WHOLE, OperatingCaseResultSchema, case_results, year_part
from schemas.analyses.targeting import CurvePointSchema, SoftTargetSchema
from schemas.base import Output, Section
from schemas.fields import Choice, Flag, Items, Name, Number, Part, Quantity, Rows
from schemas.plant.document import StreamPlantSchema


class TotalSiteOptionsSchema(Section):
    open_pockets = Flag(
        "Lets a zone take more than its own minimum hot utility, so that its hotter surplus can raise a main."
        " Default false."
    )


class TotalSiteRequestSchema(StreamPlantSchema):
    most_segments = limits.TARGETING_SEGMENTS
    options = Part(TotalSiteOptionsSchema, "Whether pockets may raise steam.")


class HeatsSchema(Output):
    hot_utility = Quantity("power", "The minimum hot utility.")
    cold_utility = Quantity("power", "The minimum cold utility.")


class ZoneLoadSchema(Output):
    name = Name("The utility.")
    use = Quantity("power", "Heat that the streams take from it.")
    generation = Quantity("power", "Heat that the streams give to it: to raise a main, or to a cold utility.")


class ZoneSchema(HeatsSchema):
    name = Name("The zone.")
    shifted_pinch = Quantity(
        "temperature",
        "Its hottest pinch, on the shifted scale. Null for a threshold problem.",
        allow_none=True,
    )
    utilities = Items(ZoneLoadSchema, "Its loads as a part of the site.")


class SiteUtilitySchema(ZoneLoadSchema):
    kind = Choice(("hot", "cold", "both"), "As in the request.")
    t_supply = Quantity("temperature", "Inlet temperature; of a main, where it is used.")
    t_target = Quantity("temperature", "Return temperature; of a main, where it is used.")
    shifted_temperature = Quantity(
        "temperature", "Its inlet on the site's profiles: the sink's, if it is used."
    )
    let_down_in = Quantity("power", "Surplus heat of hotter mains that serves in its place.")
    let_down_out = Quantity("power", "Its surplus, which serves colder levels.")
    supplied = Quantity("power", "The heating bought at this level, after the let-downs.")
    mass_flow = Quantity("mass_flow", "Of the heating or cooling that is bought.", allow_none=True)
    annual_cost = Number("Of what is bought. Null with no price.", unit="money/y", allow_none=True)
    peak_use = Quantity("power", "The most in any operating case. Null without cases.", allow_none=True)
    peak_generation = Quantity(
        "power", "The most in any operating case. Null without cases.", allow_none=True
    )


class SiteCurvesSchema(Output):
    source_profile = Rows(CurvePointSchema, "The zones' surplus heat above each shifted temperature.")
    sink_profile = Rows(CurvePointSchema, "The zones' demand for heat below each shifted temperature.")
    source_utilities = Rows(CurvePointSchema, "The same for the generation and the cooling.")
    sink_utilities = Rows(CurvePointSchema, "The same for the use of the hot utilities and mains.")
    utility_grand_composite = Rows(
        CurvePointSchema, "The heat that passes each real temperature in the utility system."
    )


class TotalSiteResultSchema(ResultSchema):
    hot_utility = Quantity("power", "The heating that the site buys.")
    cold_utility = Quantity("power", "The cooling that it buys.")
    heat_recovery = Quantity("power", "The heat that the zones raise into the mains, all of which is used.")
    annual_operating_cost = Number(
        "Of what has a price; null if nothing has.", unit="money/y", allow_none=True
    )
    open_pockets = Flag("The request's option.")
    separate_zones = Part(HeatsSchema, "The sum of the zones, if none raised a main.")
    one_process = Part(HeatsSchema, "If any two streams of the site could share an exchanger.")
    zones = Items(ZoneSchema, "Each zone's own targets, in the order of the streams.")
    utilities = Items(SiteUtilitySchema, "In the order given, then any default ones.")
    soft_targets = Items(SoftTargetSchema, "The streams whose outlet was left to the analysis.")
    curves = Part(SiteCurvesSchema, "Corners from cold to hot.")
    year = year_part()
    operating_cases = case_results(lambda: TotalSiteCaseSchema())


class TotalSiteCaseSchema(OperatingCaseResultSchema, TotalSiteResultSchema):
    class Meta:
        exclude = (*OF_THE_WHOLE, "year")


@Deferred
def _over_cases() -> Function:
    from pinchworks.cases.sites import target_site_cases

    return target_site_cases


@Deferred
def _target_site() -> Function:
    from pinchworks.sites.total_site import target_site

    return target_site


TOTAL_SITE = Analysis(
    name="total-site",
    summary="Total site targets: the heat that zones can pass to each other through steam mains and loops.",
    request_schema=TotalSiteRequestSchema,
    result_schema=TotalSiteResultSchema,
    engine=_target_site,
    case_engine=_over_cases,
    example="chemical-site",
    headline=("hot_utility", "cold_utility", "heat_recovery", "annual_operating_cost"),
)
