"""The `evaluation` analysis on the wire."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, get_args

from marshmallow import ValidationError

from pinchworks.cases.networks import evaluate_cases
from pinchworks.messages import Amount
from pinchworks.model import Network, Plant
from pinchworks.networks import evaluate
from pinchworks.networks.bypasses import has_open_bypass
from pinchworks.networks.results import Cause, Mode, Role, ViolationKind
from schemas import limits
from schemas.analyses.analysis import Analysis, ResultSchema
from schemas.analyses.cases import OF_THE_WHOLE, OperatingCaseResultSchema, case_results, year_part
from schemas.analyses.targeting import PinchSchema, SoftTargetSchema
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import Choice, Count, Flag, Items, Name, Number, Part, Quantity, Rows, Text
from schemas.plant.document import Request, StreamPlantSchema
from schemas.plant.network import NetworkSchema
from schemas.plant.network_references import missing_film_faults
from schemas.plant.streams import segment_count
from schemas.units import current_units

QUICK_BYPASSES = 40  # exchangers, counted in every case, of the networks whose duties are chosen


class EvaluationOptionsSchema(Section):
    """`evaluation` has no settings."""


class EvaluationRequestSchema(StreamPlantSchema):
    most_streams = limits.EVALUATION_STREAMS
    options = Part(EvaluationOptionsSchema, "This analysis has none.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        if "network" not in given:
            yield Fault(("network",), "Missing: give the network to evaluate.")
        yield from missing_film_faults(given, given.get("network"), ("network",))

    def build(self, data: dict[str, Any]) -> Request:
        request = super().build(data)
        limit_zones(request.plant, [request.plant.network], "network")
        return request


def limit_zones(plant: Plant, networks: Iterable[Network | None], section: str) -> None:
    segments = {stream.name: segment_count(stream) for stream in plant.streams}
    exchangers = (exchanger for network in networks if network for exchanger in network.exchangers)
    if sum(segments.get(e.hot, 1) + segments.get(e.cold, 1) for e in exchangers) > limits.ZONES:
        raise ValidationError(
            f"The limit is {limits.ZONES} segments, counted on both sides of every exchanger.", section
        )


class ViolationAmount(Number):
    has_unit_by_row = True

    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> float | None:
        if isinstance(value, Amount):
            value = current_units().from_engine(value.value, value.dimension)
        return super()._serialize(value, attr, obj, **kwargs)


class ViolationUnit(Text):
    def _serialize(self, value: Any, attr: Any, obj: Any, **kwargs: Any) -> str | None:
        return None if value is None else current_units().label(value)


class ViolationSchema(Output):
    kind = Choice(get_args(ViolationKind), "The rule that is broken.")
    exchanger = Name("The exchanger at fault, if it is one.", allow_none=True)
    stream = Name("The stream at fault, if it is one.", allow_none=True)
    amount = ViolationAmount("By how much, in `unit`.")
    unit = ViolationUnit("The unit of `amount`; null for a count.", allow_none=True)
    meaning = Text("What `amount` measures.")
    detail = Text("The violation in a sentence.")
    operating_case = Name("In the year's result, the case that has it.", allow_none=True)


class ProfilePointSchema(Output):
    heat = Quantity("power", "Heat passed since the hot end.")
    hot = Quantity("temperature", "The hot side here.")
    cold = Quantity("temperature", "The cold side here.")


class EvaluatedExchangerSchema(Output):
    name = Name("As in the network.")
    hot = Name("The stream or utility that gives heat.")
    cold = Name("The stream or utility that takes it.")
    role = Choice(get_args(Role), "Between two streams, or on a hot or a cold utility.")
    mode = Choice(
        get_args(Mode),
        "Its duty was given, follows from its area, is what its stream had left, or is held by a bypass.",
    )
    duty = Quantity("power", "Heat passed.")
    t_hot_in = Quantity("temperature", "Hot inlet.")
    t_hot_out = Quantity("temperature", "Hot outlet, before any mixing.")
    t_cold_in = Quantity("temperature", "Cold inlet.")
    t_cold_out = Quantity("temperature", "Cold outlet, before any mixing.")
    approach = Quantity(
        "temperature_difference", "The smallest temperature difference anywhere inside; negative if crossed."
    )
    required_approach = Quantity("temperature_difference", "The approach that it must keep.")
    log_mean = Quantity(
        "temperature_difference", "Counter-current log mean, weighted over its zones.", allow_none=True
    )
    u = Quantity(
        "htc", "Overall coefficient with fouling: given, or averaged over the area.", allow_none=True
    )
    ft = Number("Correction to the log mean for its shells; 1 in counter-current.", allow_none=True)
    shells = Count("Shells in series.", allow_none=True)
    area = Quantity(
        "area", "The area that its duty needs; if rated, the installed area. This is priced.", allow_none=True
    )
    installed_area = Quantity("area", "The `area` that was given.", allow_none=True)
    hot_bypass = Number(
        "The fraction of the hot flow that must go round it, if no cold does, to hold it to its duty.",
        allow_none=True,
    )
    cold_bypass = Number("The same for the cold flow, if no hot goes round it.", allow_none=True)
    sizing_case = Name(
        "The operating case that needs most area, whose duty and temperatures these are.", allow_none=True
    )
    peak_duty = Quantity("power", "Its largest duty in any operating case.", allow_none=True)
    apparent_u = Quantity("htc", "The U at which the installed area does the given duty.", allow_none=True)
    apparent_fouling = Quantity(
        "fouling", "The fouling of both sides together that explains `apparent_u`.", allow_none=True
    )
    law = Count("The cost law that prices it, by its place in `costs.laws`, from 0.", allow_none=True)
    capital_cost = Number("Installed cost.", unit="money", allow_none=True)
    annual_capital_cost = Number("Installed cost, annualised.", unit="money/y", allow_none=True)
    annual_operating_cost = Number("Cost of its utility.", unit="money/y", allow_none=True)
    cross_pinch = Quantity("power", "Its cross-pinch heat transfer, at the hottest pinch.")
    offends = Flag("Whether a violation names it.")
    profile = Rows(
        ProfilePointSchema, "Both temperatures at each end and change of slope, from the hot end on."
    )


class StreamOutcomeSchema(Output):
    name = Name("A process stream, or an evaporator's load or vapour.")
    kind = Choice(("hot", "cold"), "A hot stream gives heat.")
    t_supply = Quantity("temperature", "Inlet.")
    t_target = Quantity("temperature", "Where it should leave.")
    t_outlet = Quantity("temperature", "Where it leaves the network.")
    duty = Quantity("power", "Heat from supply to target.")
    exchanged = Quantity("power", "Heat of all its exchangers.")
    heat_capacity_flow = Quantity("heat_capacity_flow", "Null if segmented or isothermal.", allow_none=True)
    offends = Flag("Whether a violation names it.")


class UtilityTotalSchema(Output):
    name = Name("The utility.")
    kind = Choice(("hot", "cold"), "A hot utility gives heat.")
    duty = Quantity("power", "Over all its exchangers.")
    t_target = Quantity("temperature", "Return temperature; if it is soft, that of all its exchangers mixed.")
    mass_flow = Quantity(
        "mass_flow",
        "By its fluid or `specific_enthalpy`, or as steam where it could be.",
        allow_none=True,
    )
    annual_cost = Number("Null if it is used and has no price.", unit="money/y", allow_none=True)


class LawTotalSchema(Output):
    law = Count("Its place in `costs.laws`, from 0.")
    when = Items(Name("A name or tag."), "The names and tags that pick its exchangers.")
    exchangers = Count("How many it prices.")
    duty = Quantity("power", "Their duty.")
    area = Quantity("area", "Their area.", allow_none=True)
    capital_cost = Number("Their installed cost.", unit="money", allow_none=True)
    annual_capital_cost = Number("Their installed cost, annualised.", unit="money/y", allow_none=True)


class TotalsSchema(Output):
    hot_utility = Quantity("power", "Duty of the heaters.")
    cold_utility = Quantity("power", "Duty of the coolers.")
    heat_recovery = Quantity("power", "Duty between process streams.")
    exchangers = Count("Heaters and coolers included.")
    shells = Count("Of all exchangers.", allow_none=True)
    area = Quantity("area", "Of all exchangers.", allow_none=True)
    capital_cost = Number("Installed cost.", unit="money", allow_none=True)
    annual_capital_cost = Number("Installed cost, annualised.", unit="money/y", allow_none=True)
    annual_operating_cost = Number("Cost of the utilities and the power.", unit="money/y", allow_none=True)
    total_annual_cost = Number("Annual capital and operating cost.", unit="money/y", allow_none=True)
    heat_pump_cost = Number("The part of the installed cost that is for heat pumps.", unit="money")
    power = Quantity("power", "Power of the heat pumps and the evaporators' compressors.")
    annual_power_cost = Number(
        "Its cost; null, and left out, without a price.", unit="money/y", allow_none=True
    )


class BlameSchema(Output):
    cause = Choice(get_args(Cause), "How the heat is lost.")
    exchanger = Name("The exchanger that transfers it, if it is one.", allow_none=True)
    stream = Name("The stream that mixes across the pinch, or misses its target.", allow_none=True)
    heat = Quantity(
        "power", "Heat transferred across the pinch; negative where breaking a rule saves heating."
    )


class PinchBlameSchema(Output):
    shifted = Quantity("temperature", "The pinch, on the shifted scale.")
    blame = Items(BlameSchema, "The heat transferred across this pinch, by cause.")


class LoopSchema(Output):
    exchangers = Items(Name("An exchanger."), "In order: heat added to one is taken from the next.")
    least_duty = Quantity("power", "Shifting this much around the loop removes its smallest exchanger.")


class UtilityPathSchema(Output):
    heater = Name("Where it starts.")
    cooler = Name("Where it ends.")
    exchangers = Items(
        Name("An exchanger."), "From heater to cooler: heat added to one is taken from the next."
    )


class DiagnosisSchema(Output):
    hot_utility_target = Quantity("power", "The minimum hot utility.")
    cold_utility_target = Quantity("power", "The minimum cold utility.")
    excess_heating = Quantity("power", "Hot utility above the minimum: the sum of the next five.")
    across_pinch = Quantity("power", "Passed across the pinch between process streams.")
    coolers_above = Quantity("power", "Cooled away above the pinch.")
    heaters_below = Quantity("power", "Heated below the pinch.")
    mixing = Quantity("power", "Passed across the pinch where branches remix.")
    missed_targets = Quantity("power", "Due to streams that miss their targets.")
    blame = Items(BlameSchema, "The cross-pinch heat transfer at the hottest pinch, largest first.")
    other_pinches = Items(PinchBlameSchema, "The cross-pinch heat transfer at each further pinch.")
    loop_count = Count("Independent loops, those through utilities included.")
    loops = Items(LoopSchema, "One set of independent loops.")
    utility_paths = Items(UtilityPathSchema, "The shortest path from each heater to each cooler.")


class EvaluationResultSchema(ResultSchema):
    feasible = Flag("Whether there is no violation.")
    violations = Items(ViolationSchema, "Every rule that the network breaks.")
    totals = Part(TotalsSchema, "Of the whole network. A total is null if any part is; `warnings` says why.")
    exchangers = Items(EvaluatedExchangerSchema, "In the network's order.")
    streams = Items(StreamOutcomeSchema, "Where each stream ends up.")
    utilities = Items(UtilityTotalSchema, "Totals by utility.")
    soft_targets = Items(SoftTargetSchema, "Where the streams with soft targets leave.")
    laws = Items(LawTotalSchema, "Totals by cost law.")
    pinches = Items(PinchSchema, "Hottest first; for a threshold problem, the end where no heat flows.")
    diagnosis = Part(DiagnosisSchema, "Cross-pinch heat transfer, loops and utility paths.")
    network = Part(
        NetworkSchema,
        "With the duties and split fractions that were chosen; null if no `bypass` left any open.",
        attribute="operated",
        allow_none=True,
    )
    year = year_part()
    operating_cases = case_results(lambda: EvaluatedCaseSchema())


class EvaluatedCaseSchema(OperatingCaseResultSchema, EvaluationResultSchema):
    network = Part(NetworkSchema, "The shared network, with this case's duties and fractions; 0 where idle.")

    class Meta:
        exclude = (*OF_THE_WHOLE, "year")


def has_many_bypasses(request: Request) -> bool:
    plant = request.plant
    networks = (option.network for option in (plant, plant.baseline, *plant.alternatives) if option)
    count = sum(len(network.exchangers) for network in networks if network and has_open_bypass(network))
    return count * max(len(plant.operating_cases), 1) > QUICK_BYPASSES


EVALUATION = Analysis(
    name="evaluation",
    summary="Size or rate a heat exchanger network, check and price it, and find cross-pinch heat transfer.",
    request_schema=EvaluationRequestSchema,
    result_schema=EvaluationResultSchema,
    engine=evaluate,
    example="hydrocracker-published-network",
    headline=(
        "feasible",
        "totals.hot_utility",
        "totals.cold_utility",
        "diagnosis.excess_heating",
        "totals.total_annual_cost",
    ),
    takes_control=True,
    is_long=has_many_bypasses,
    case_engine=evaluate_cases,
)
