"""The `economics` analysis on the wire."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, get_args

from marshmallow.validate import Range

from pinchworks.cases.economics import compare_cases
from pinchworks.economics import compare
from pinchworks.economics.comparison import Parameter, RankedBy
from pinchworks.economics.investment import Change
from pinchworks.economics.quotes import MIN_AREAS
from pinchworks.messages import Message
from pinchworks.model.costs import HOURS_IN_A_YEAR
from schemas import limits
from schemas.analyses.analysis import Analysis, ResultSchema
from schemas.analyses.cases import OperatingCaseResultSchema, case_results
from schemas.analyses.evaluation import ViolationSchema, has_many_bypasses, limit_zones
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import Choice, Count, Flag, Items, Name, Number, Part, Quantity, Text
from schemas.plant.cases import has_case_hours
from schemas.plant.directory import objects_at
from schemas.plant.document import PlantSchema, Request, StreamPlantSchema, missing_hours_faults
from schemas.plant.network_references import missing_film_faults, options_in
from schemas.units import current_units


class EconomicsOptionsSchema(Section):
    sensitivity_changes = Items(
        Number("A change, as a fraction: 0.25 is 25 % more.", validate=Range(-1, 100)),
        "Tried on the energy prices and on the investment, one at a time. Default -0.5, -0.25, 0.25, 0.5.",
        most=limits.SENSITIVITY_CHANGES,
    )


class EconomicsRequestSchema(StreamPlantSchema):
    most_streams = limits.EVALUATION_STREAMS
    options = Part(EconomicsOptionsSchema, "The settings of `economics`.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        networks = [(path, option["network"]) for path, option in options_in(given) if "network" in option]
        # Only a network has any use for streams.
        yield from super().faults(valid, given) if networks else PlantSchema.faults(self, valid, given)
        for path, network in networks:
            yield from missing_film_faults(given, network, (*path, "network"))
        if given.get("alternatives"):
            yield from missing_hours_faults(given)
            if "baseline" not in given:
                yield Fault(("baseline",), "Missing: the alternatives need something to be compared with.")
        elif not given.get("quotes"):
            yield Fault(("alternatives",), "Missing: give `alternatives` with a `baseline`, or `quotes`.")
        areas = [quote.get("area") for _, quote in objects_at(given, "quotes")]
        if areas and all(isinstance(area, int | float) for area in areas) and len(set(areas)) < MIN_AREAS:
            yield Fault(
                ("quotes",), f"A cost law a + b A^c needs quotes for at least {MIN_AREAS} different areas."
            )

    def build(self, data: dict[str, Any]) -> Request:
        request = super().build(data)
        options = (request.plant.baseline, *request.plant.alternatives)
        limit_zones(request.plant, [option.network for option in options if option], "alternatives")
        return request

    def read(self, document: Any) -> Request:
        request = super().read(document)
        if (
            not request.plant.alternatives
            or "hours_per_year" in document.get("costs", ())
            or has_case_hours(document)
        ):
            return request
        note = Message(
            f"`costs.hours_per_year` is not given; energy saved assumes {HOURS_IN_A_YEAR:g} hours."
        )
        return replace(request, plant=replace(request.plant, assumptions=(*request.plant.assumptions, note)))


class CaseSchema(Output):
    name = Name("As it was given.")
    feasible = Flag("Whether its network is feasible; null if it has none.", allow_none=True)
    violations = Items(ViolationSchema, "Every rule that its network breaks.")
    hot_utility = Quantity("power", "Its hot utility.")
    cold_utility = Quantity("power", "Its cold utility.")
    power = Quantity("power", "Electricity that it draws.")
    annual_operating_cost = Number("Cost of its utilities and power.", unit="money/y", allow_none=True)
    annual_maintenance = Number("As it was given.", unit="money/y")


class UtilitySavingSchema(Output):
    name = Name("The utility.")
    baseline_duty = Quantity("power", "In the baseline.")
    duty = Quantity("power", "In this alternative.")
    energy_saved = Quantity("energy", "Each year; negative if more is used.")
    tonnes_saved = Number(
        "By its fluid or `specific_enthalpy`, or as steam where it could be.",
        unit="t/y",
        allow_none=True,
    )
    annual_saving = Number("Null if it has no price.", unit="money/y", allow_none=True)
    co2_saved = Number("Null without an emission factor.", unit="t/y", allow_none=True)


class ExchangerChangeSchema(Output):
    name = Name("The exchanger.")
    change = Choice(get_args(Change), "What happens to it.")
    added_area = Quantity("area", "All of its area, if it is new.", allow_none=True)
    added_duty = Quantity("power", "All of its duty, if it is new.")
    cost = Number("By its cost law.", unit="money", allow_none=True)


class NewSplitSchema(Output):
    stream = Name("The stream that is split.")
    branches = Count("How many it gains.")
    cost = Number("Its part of the investment.", unit="money")


class ReturnsSchema(Output):
    payback_years = Number("Investment over annual saving.", unit="y", allow_none=True)
    discounted_payback_years = Number("Until the discounted savings repay it.", unit="y", allow_none=True)
    npv = Number("Net present value over `costs.years`.", unit="money", allow_none=True)
    irr = Number("Internal rate of return a year, as a fraction.", allow_none=True)


class ReasonSchema(Output):
    measure = Choice(ReturnsSchema().fields, "A measure of return that is null.")
    reason = Text("Why there is none.")


class CashFlowYearSchema(Output):
    year = Number("Since the investment.", unit="y")
    cash_flow = Number("In the year that ends here.", unit="money")
    cumulative = Number("So far.", unit="money")
    discounted_cumulative = Number("So far, in today's money.", unit="money", allow_none=True)


class VariationSchema(Output):
    parameter = Choice(get_args(Parameter), "What is changed: all utility prices, or the investment.")
    change = Number("By this fraction.")
    investment = Number("After the change.", unit="money")
    annual_saving = Number("After the change.", unit="money/y")


class SensitivitySchema(VariationSchema, ReturnsSchema):
    pass


class AppraisalSchema(CaseSchema, ReturnsSchema):
    rank = Count(
        "1 is best. Null if it is infeasible, or its saving or investment is unknown.", allow_none=True
    )
    investment = Number("Given or priced, less the baseline's.", unit="money", allow_none=True)
    annual_saving = Number("On utilities and maintenance together.", unit="money/y", allow_none=True)
    utility_saving = Number("On utilities and power.", unit="money/y", allow_none=True)
    power_saving = Number("On power alone; negative if it draws more.", unit="money/y", allow_none=True)
    maintenance_saving = Number("On maintenance.", unit="money/y")
    co2_saved = Number(
        "By the utilities and power that have an emission factor.", unit="t/y", allow_none=True
    )
    reasons = Items(ReasonSchema, "For each measure of return that is null.")
    utilities = Items(UtilitySavingSchema, "The saving on each utility.")
    changes = Items(ExchangerChangeSchema, "How its network differs from the baseline's.")
    new_splits = Items(NewSplitSchema, "The streams that gain branches, at `costs.per_split` each.")
    cash_flow = Items(CashFlowYearSchema, "Year by year; empty if the saving or investment is unknown.")
    sensitivity = Items(SensitivitySchema, "The returns if prices or the investment change.")


class AreaCoefficient(Number):
    """Its unit depends on the exponent beside it."""

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> float | None:
        return super()._serialize(value * current_units().worth["area"] ** obj.exponent, attr, obj, **kwargs)


class ResidualSchema(Output):
    area = Quantity("area", "Quoted for.")
    cost = Number("The quote.", unit="money")
    fitted_cost = Number("By the fitted cost law.", unit="money")
    residual = Number("The quote minus the fitted cost.", unit="money")
    relative_residual = Number("As a fraction of the quote.")


class FittedLawSchema(Output):
    fixed = Number("The a of a + b A^c.", unit="money")
    per_area = AreaCoefficient("The b, with A in `units.area`.")
    exponent = Number("The c.")
    rms_residual = Number("Root mean square of the residuals.", unit="money")
    residuals = Items(ResidualSchema, "One for each quote.")


class BestSchema(ReturnsSchema):
    name = Name("The alternative of rank 1.")
    investment = Number("Given or priced, less the baseline's.", unit="money")
    annual_saving = Number("On utilities and maintenance together.", unit="money/y")


class CaseSavingSchema(CaseSchema):
    annual_saving = Number(
        "On utilities and maintenance, in this case's hours.", unit="money/y", allow_none=True
    )
    co2_saved = Number("In this case's hours.", unit="t/y", allow_none=True)
    utilities = Items(UtilitySavingSchema, "The saving on each utility.")


class EconomicsCaseSchema(OperatingCaseResultSchema):
    baseline = Part(CaseSchema, "As it runs in this case.")
    alternatives = Items(CaseSavingSchema, "What each saves in this case.")


class EconomicsResultSchema(ResultSchema):
    baseline = Part(CaseSchema, "What the alternatives are compared with.", allow_none=True)
    alternatives = Items(AppraisalSchema, "In the order given.")
    best = Part(BestSchema, "The first of the ranking, whether or not it pays.", allow_none=True)
    ranking = Items(Name("An alternative."), "Those that have a rank, best first.")
    ranked_by = Choice(get_args(RankedBy), "NPV where `costs.years` is given.", allow_none=True)
    fitted_law = Part(FittedLawSchema, "Null without `quotes`.", allow_none=True)
    operating_cases = case_results(EconomicsCaseSchema)


ECONOMICS = Analysis(
    name="economics",
    summary="Compare alternatives by savings, payback, NPV and IRR, and fit a cost law to quotes.",
    request_schema=EconomicsRequestSchema,
    result_schema=EconomicsResultSchema,
    engine=compare,
    example="fat-bleaching",
    headline=("best.name", "best.investment", "best.annual_saving", "best.payback_years", "best.npv"),
    takes_control=True,
    is_long=has_many_bypasses,
    case_engine=compare_cases,
)
