"""The `synthesis` analysis on the wire."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from types import SimpleNamespace
from typing import Any, get_args

from marshmallow import ValidationError
from marshmallow.validate import Range

from pinchworks.messages import Message
from pinchworks.model.network import Branch, Network, Route, Split
from pinchworks.synthesis.annealing.kernel.records import MAX_REQUIRED, MAX_STREAMS
from pinchworks.synthesis.results import (
    MAX_STRUCTURAL_CHANGES,
    ChangeKind,
    Merit,
    Objective,
    retrofit_options,
)
from schemas import limits
from schemas.analyses.analysis import Analysis, Deferred, Function, usual_result_bytes
from schemas.analyses.cases import OF_THE_WHOLE
from schemas.analyses.economics import NewSplitSchema
from schemas.analyses.evaluation import (
    BlameSchema,
    EvaluatedExchangerSchema,
    EvaluationResultSchema,
    StreamOutcomeSchema,
    TotalsSchema,
    limit_zones,
)
from schemas.analyses.targeting import TargetingResultSchema
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import NOT_NEGATIVE, Choice, Count, Flag, Items, Name, Number, Part, Quantity, Text
from schemas.plant.document import Request, StreamPlantSchema, missing_cost_faults
from schemas.plant.network import ExchangerSchema, NetworkSchema, regions_field
from schemas.plant.network_references import missing_film_faults

RESULT_MULTIPLE = 6  # its result has the targets, several exchangers for each stream, and the runners-up
OBJECTIVES = get_args(Objective)


class SynthesisOptionsSchema(Section):
    objective = Choice(
        OBJECTIVES,
        "`energy`: maximum energy recovery, then the fewest exchangers. `utility_cost`: minimum utility "
        "cost, then the fewest exchangers. `cost`: minimum total annual cost. "
        "Default: `cost` if there are `costs.laws`, else `utility_cost` if a utility has a price, "
        "else `energy`.",
    )
    time_limit = Number(
        "How long to search. Default 60; with `iterations`, the most that is allowed.",
        unit="s",
        validate=Range(0, limits.TIME_LIMIT, min_inclusive=False),
    )
    seed = Count("Of the random choices. Default 0.", validate=Range(0, 2**53))
    iterations = Count(
        "Moves to try, on one core. With it, a seed repeats exactly.", validate=Range(1, limits.ITERATIONS)
    )
    isothermal_mixing = Flag(
        "With `cost`: the branches of a split must end at one temperature. Default false."
    )
    allow_overshoot = Flag("A branch may pass its stream's target before the branches mix. Default false.")
    min_split_fraction = Number(
        "The smallest fraction of a split's flow that a branch may take. Default 0.05.",
        validate=Range(0, 0.5),
    )
    max_changes = Count(
        "With a `network`: the most exchangers that may be new, removed, repiped or enlarged.",
        validate=Range(0, limits.EXCHANGERS),
    )
    max_structural_changes = Count(
        "In a retrofit: the most new exchangers, repiped exchangers and new branches. Added area is not "
        "counted. The result then has the best step for each count from 0.",
        validate=Range(0, MAX_STRUCTURAL_CHANGES),
    )
    enlargement_cost = Number(
        "In a retrofit: the fixed cost of adding area to one installed exchanger. Default 0.",
        unit="money",
        validate=NOT_NEGATIVE,
    )
    repiping_cost = Number(
        "In a retrofit: the cost of moving one installed exchanger. Default 0.",
        unit="money",
        validate=NOT_NEGATIVE,
    )
    keep_exchangers = Flag("Leave an unfinished `network` as it is, and design only the rest. Default false.")
    regions = regions_field()


class SynthesisRequestSchema(StreamPlantSchema):
    most_streams = MAX_STREAMS
    most_segments = limits.SYNTHESIS_SEGMENTS
    options = Part(SynthesisOptionsSchema, "What to seek, and for how long.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        yield from missing_film_faults(given, given.get("network"), ("network",))
        options, costs = valid.get("options", {}), given.get("costs")
        has_laws = isinstance(costs, Mapping) and costs.get("laws")
        if options.get("objective", "cost" if has_laws else "energy") == "cost":
            yield from missing_cost_faults(given)
        elif options.get("isothermal_mixing"):
            yield Fault(("options", "isothermal_mixing"), "Only the `cost` objective can keep to this.")
        for key in ("max_changes", "max_structural_changes", "repiping_cost", "enlargement_cost"):
            if key in options and "network" not in given:
                yield Fault(("options", key), "This needs a `network` to start from.")
            elif key in options and options.get("keep_exchangers"):
                yield Fault(("options", key), "With `keep_exchangers`, no given exchanger is changed.")
        if options.get("keep_exchangers") and given.get("operating_cases") and "operating_case" not in given:
            yield Fault(("options", "keep_exchangers"), "This takes one case: name it in `operating_case`.")
        if "regions" in options and not options.get("keep_exchangers"):
            yield Fault(("options", "regions"), "This needs `keep_exchangers`.")

    def build(self, data: dict[str, Any]) -> Request:
        request = super().build(data)
        plant = request.plant
        limit_zones(plant, [plant.network], "network")
        if len(plant.constraints.required_matches) > MAX_REQUIRED:
            detail = f"The limit for this analysis is {MAX_REQUIRED}."
            raise ValidationError({"required_matches": [detail]}, "constraints")
        is_retrofit = plant.network and any(exchanger.area for exchanger in plant.network.exchangers)
        if not is_retrofit and (names := retrofit_options(request.options)):
            detail = "This is for a retrofit: give the network's installed areas."
            raise ValidationError({name: [detail] for name in names}, "options")
        return _without_unknown_cost(request)


def _without_unknown_cost(request: Request) -> Request:
    """A price per tonne may be of no use. If `cost` was only the default, a design is still possible."""
    plant, options = request.plant, request.options
    is_priced = all(utility.annual_price is not None for utility in plant.utilities)
    if (
        is_priced
        or not plant.costs.laws
        or plant.network
        or options.keys() & {"objective", "isothermal_mixing"}
    ):
        return request
    note = Message("A utility's cost is not known, so the objective is `energy` and not `cost`.")
    plant = replace(plant, assumptions=(*plant.assumptions, note))
    return Request(plant, {**options, "objective": "energy"}, request.units)


class ChangeSchema(Output):
    exchanger = Name("Its name; a removed one's is not used again.")
    change = Choice(get_args(ChangeKind), "A repiped exchanger may also be enlarged.")
    hot = Name("The stream or utility that gives heat.")
    cold = Name("The stream or utility that takes it.")
    added_area = Quantity("area", "New or added area. Null without an `htc`.", allow_none=True)
    cost = Number(
        "Its part of the investment. Null unless this is a retrofit.", unit="money", allow_none=True
    )
    detail = Text("The change in a sentence.")


class DutyChangeSchema(Output):
    exchanger = Name("One that the starting network has too.")
    before = Quantity("power", "Its duty there.")
    after = Quantity("power", "Its duty now; 0 if it is idle.")


class CaseOperationSchema(Output):
    name = Name("The operating case.")
    network = Part(NetworkSchema, "The shared network, with this case's duties and fractions; 0 where idle.")


class RetrofitSchema(Output):
    structural_changes = Count("New exchangers, repiped exchangers and new branches.")
    investment = Number("New exchangers, added area, repiping and new splits.", unit="money", allow_none=True)
    annual_saving = Number("On utilities, against the starting network.", unit="money/y", allow_none=True)
    payback_years = Number("Simple payback. Null if nothing is saved.", unit="y", allow_none=True)
    annual_cost = Number(
        "Utilities and the annualised investment: what a retrofit minimises.", unit="money/y", allow_none=True
    )
    new_splits = Items(NewSplitSchema, "The streams that gain branches.")
    idle_exchangers = Items(Name("An exchanger."), "Installed heaters and coolers that are no longer needed.")


class StepExchangerSchema(EvaluatedExchangerSchema):
    class Meta:
        exclude = ("profile",)


class StepCaseSchema(CaseOperationSchema):
    exchangers = Items(StepExchangerSchema, "Those that work in this case, as `evaluation` gives them.")
    streams = Items(StreamOutcomeSchema, "Where each stream ends up.")


class RetrofitStepSchema(RetrofitSchema):
    structural_changes = Count("The most new exchangers, repiped exchangers and new branches in this step.")
    marginal_payback_years = Number(
        "The investment that it adds to the step before, over the saving that it adds. Null if it adds none.",
        unit="y",
        allow_none=True,
    )
    hot_utility = Quantity("power", "Duty of the heaters.")
    cold_utility = Quantity("power", "Duty of the coolers.")
    changes = Items(ChangeSchema, "To the starting network, and not to the step before.")
    network = Part(NetworkSchema, "With every duty and area, ready to post again.")
    operating_cases = Items(StepCaseSchema, "How each operating case runs it, if the plant has any.")
    exchangers = Items(StepExchangerSchema, "As `evaluation` gives them.")
    streams = Items(StreamOutcomeSchema, "Where each stream ends up.")


class PinchingExchangerSchema(Output):
    name = Name("As in the starting network.")
    hot = Name("The stream that gives heat.")
    cold = Name("The stream that takes it.")
    t_hot = Quantity("temperature", "The hot side where it is pinched.")
    t_cold = Quantity("temperature", "The cold side there.")


class NetworkPinchSchema(Output):
    hot_utility = Quantity("power", "The minimum for the starting structure, with unlimited area.")
    exchangers = Items(
        PinchingExchangerSchema, "They reach their minimum approach, and so limit recovery in this structure."
    )


class RetrofitStudySchema(RetrofitSchema):
    network_pinch = Part(
        NetworkPinchSchema,
        "Of the starting network. Null if no duties make it feasible, or it has over 200 exchangers.",
        allow_none=True,
    )
    steps = Items(
        RetrofitStepSchema, "The best for each number of structural changes, up to the most allowed."
    )


class StartSchema(Output):
    feasible = Flag("Whether it keeps every rule.")
    totals = Part(TotalsSchema, "As `evaluation` gives them.")
    blame = Items(BlameSchema, "The cross-pinch heat transfer of the given network, largest first.")


class RunnerUpSchema(Output):
    merit = Choice(get_args(Merit), "Why it may be preferred to the best.")
    splits = Count("Branches beyond the first, over every split.")
    totals = Part(TotalsSchema, "As `evaluation` gives them.")
    retrofit = Part(RetrofitSchema, "Null unless this is a retrofit.", allow_none=True)
    network = Part(NetworkSchema, "With every duty, ready to post again.")
    operating_cases = Items(CaseOperationSchema, "How each operating case runs it, if the plant has any.")


class AddedUtilitySchema(Output):
    name = Name("As the network calls it.")
    kind = Choice(("hot", "cold"), "A hot utility gives heat.")
    t_supply = Quantity("temperature", "Inlet: one approach beyond every stream.")
    t_target = Quantity("temperature", "Outlet.")


class SearchSchema(Output):
    objective = Choice(OBJECTIVES, "What was sought.")
    seed = Count("Of the random choices.")
    seconds = Number("Time taken, without compiling.", unit="s")
    workers = Count("Processes that took part.")
    iterations = Count("Moves tried, by all of them. Zero if the pinch design method needed no search.")
    evaluations = Count("Times that a changed part of a network was recomputed.")


class TargetsSchema(TargetingResultSchema):
    class Meta:
        exclude = (*OF_THE_WHOLE, "year")


class SynthesisResultSchema(EvaluationResultSchema):
    network = Part(
        NetworkSchema,
        "The best one found, ready to post again: with every duty or, for operating cases, areas and"
        " bypasses.",
    )
    splits = Count("Branches beyond the first, over every split.")
    runners_up = Items(RunnerUpSchema, "A few other feasible networks.")
    added_utilities = Items(
        AddedUtilitySchema, "Default utilities that the networks use, where the plant gives none."
    )
    start = Part(StartSchema, "The starting network; null if none was given.", allow_none=True)
    changes = Items(ChangeSchema, "To the starting network's exchangers and piping.", allow_none=True)
    duty_changes = Items(DutyChangeSchema, "To the duties of the exchangers that stay.", allow_none=True)
    retrofit = Part(
        RetrofitStudySchema, "Null unless the starting network has installed areas.", allow_none=True
    )
    search = Part(SearchSchema, "The effort spent.")
    targets = Part(TargetsSchema, "What `targeting` gives for this plant.", allow_none=True)


def _result_bytes(request: Request) -> int:
    steps = request.options.get("max_structural_changes", -1) + 1
    return (RESULT_MULTIPLE + steps) * usual_result_bytes(request)


def _case_network(written: dict[str, Any]) -> Network:
    """`NetworkSchema` would refuse its idle exchangers and closed branches."""

    def route(steps: list[Any]) -> Route:
        return tuple(
            step
            if isinstance(step, str)
            else Split(tuple(Branch(b["fraction"], route(b["route"])) for b in step["branches"]))
            for step in steps
        )

    exchangers = (
        ExchangerSchema().load(each)
        if each["duty"]
        else replace(ExchangerSchema().load(each | {"duty": 1}), duty=0.0)
        for each in written["exchangers"]
    )
    return Network(tuple(exchangers), {stream: route(steps) for stream, steps in written["routes"].items()})


def _restore(result: dict[str, Any]) -> SimpleNamespace:
    """As much of a `Synthesis` as a search needs to go on from it."""
    changes = [SimpleNamespace(**change) for change in result["changes"] or ()]
    cases = [SimpleNamespace(network=_case_network(c["network"])) for c in result.get("operating_cases", ())]
    return SimpleNamespace(
        network=NetworkSchema().load(result["network"]), changes=changes, operating_cases=cases
    )


@Deferred
def _synthesize() -> Function:
    from pinchworks.synthesis.synthesize import synthesize

    return synthesize


@Deferred
def _assist() -> Function:
    from pinchworks.synthesis.annealing.search import assist

    return assist


@Deferred
def _warm_up() -> Function:
    from pinchworks.synthesis.annealing.search import warm_up

    return warm_up


SYNTHESIS = Analysis(
    name="synthesis",
    summary="Design a heat exchanger network for minimum cost or maximum energy recovery, or retrofit one.",
    request_schema=SynthesisRequestSchema,
    result_schema=SynthesisResultSchema,
    engine=_synthesize,
    case_engine=_synthesize,
    example="ethanol-distillery",
    headline=(
        "totals.hot_utility",
        "totals.cold_utility",
        "totals.exchangers",
        "totals.total_annual_cost",
        "diagnosis.excess_heating",
    ),
    takes_control=True,
    is_long=lambda request: True,
    result_bytes=_result_bytes,
    assistant=_assist,
    warm_up=_warm_up,
    restore=_restore,
)
