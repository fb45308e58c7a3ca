"""The live grid diagram on the wire: a network that may be unfinished, evaluated at once and laid out."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from marshmallow import ValidationError

from pinchworks.networks.drafts import Terminal
from schemas import limits
from schemas.analyses.evaluation import (
    EvaluatedExchangerSchema,
    LoopSchema,
    StreamOutcomeSchema,
    TotalsSchema,
    UtilityPathSchema,
    UtilityTotalSchema,
    ViolationSchema,
    limit_zones,
)
from schemas.analyses.synthesis import AddedUtilitySchema
from schemas.analyses.targeting import PinchSchema
from schemas.base import Output, Section
from schemas.faults import Fault
from schemas.fields import Choice, Count, Flag, Items, Name, Number, Part, Quantity, Text
from schemas.plant.document import Request, StreamPlantSchema
from schemas.plant.network import ExchangerSchema, regions_field
from schemas.plant.network_references import missing_film_faults
from schemas.plant.units import UnitsSchema


class TerminalSchema(Section):
    exchanger = Name("The exchanger whose duty is sought.", required=True)
    terminal = Choice(get_args(Terminal), "One of its four temperatures.", required=True)
    temperature = Quantity("temperature", "What that must become.", required=True)


class GridOptionsSchema(Section):
    regions = regions_field()
    choose_utility = Name("A heater or cooler, to put on the cheapest utility that can serve it.")
    tick_off = Name("An exchanger, to give the largest duty that its streams and the approaches allow.")
    reach = Part(TerminalSchema, "A temperature that an exchanger's duty must bring about.")


class GridRequestSchema(StreamPlantSchema):
    most_streams = limits.GRID_STREAMS
    most_segments = limits.SYNTHESIS_SEGMENTS
    options = Part(GridOptionsSchema, "Where the steps are placed, and at most one exchanger to work out.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        yield from missing_film_faults(given, given.get("network"), ("network",))
        options = valid.get("options", {})
        named = {
            options.get("choose_utility"),
            options.get("tick_off"),
            options.get("reach", {}).get("exchanger"),
        }
        if len(named - {None}) > 1 or {"tick_off", "reach"} <= options.keys():
            yield Fault(("options",), "Ask for one duty of one exchanger at a time.")

    def read(self, document: Any) -> Request:
        """The plant keeps all its cases, because the grid needs the whole network beside that of one."""
        request = super().read(document)
        if "operating_case" not in document:
            return request
        return super().read({key: value for key, value in document.items() if key != "operating_case"})

    def build(self, data: dict[str, Any]) -> Request:
        request = super().build(data)
        network = request.plant.network
        limit_zones(request.plant, [network], "network")
        if network and len(network.exchangers) > limits.GRID_EXCHANGERS:
            raise ValidationError(
                f"The limit for the grid is {limits.GRID_EXCHANGERS} exchangers.", "network"
            )
        return request


class GridBranchSchema(Output):
    index = Count("Its place among the split's branches. One that an operating case closes is not drawn.")
    row = Count("From 0 at the top.")
    fraction = Number("Of the flow that enters the split.")
    steps = Items(Part(lambda: GridStepSchema(), "A step."), "In the order of flow.")


class GridStepSchema(Output):
    kind = Choice(("exchanger", "split", "gap"), "A gap is heat that the stream still needs there.")
    index = Count("Its place in the route or branch of the `network`; null for a gap.", allow_none=True)
    exchanger = Name("Its name, if it is one.", allow_none=True)
    heat = Quantity("power", "Of an exchanger or a gap.", allow_none=True)
    first_column = Count("Where the stream enters it, from 0 at the hot end.")
    last_column = Count("Where the stream leaves it. Only a split has more than one column.")
    t_out = Quantity("temperature", "After it.")
    branches = Items(GridBranchSchema, "Of a split.")


class GridTrackSchema(Output):
    stream = Name("A process stream.")
    row = Count("From 0 at the top.")
    rows = Count("How many it takes, with its branches.")
    t_end = Quantity("temperature", "Where its line ends: its target, or the far end of a soft target.")
    spare_heat = Quantity("power", "What it could exchange beyond what it needs, with a soft target.")
    first_region = Count("The hottest region that its line passes through.")
    last_region = Count("The coldest.")
    steps = Items(GridStepSchema, "In the order of flow.")


class GridLayoutSchema(Output):
    columns = Count("How many there are.")
    first_region = Count("The region at the left edge. A pinch at an edge is not drawn.")
    pinch_columns = Items(Count("A column."), "Of each pinch that is drawn, from `pinches[first_region]` on.")
    tracks = Items(GridTrackSchema, "The hot streams, then the cold ones.")


class GridDiagnosisSchema(Output):
    hot_utility_target = Quantity("power", "The minimum hot utility.")
    cold_utility_target = Quantity("power", "The minimum cold utility.")
    loops = Items(
        LoopSchema, "The shortest through each exchanger; in a very large network, independent ones."
    )
    utility_paths = Items(UtilityPathSchema, "The shortest path from each heater to each cooler.")


class IdleSchema(Output):
    name = Name("An exchanger of the `network`.")
    can_run = Flag("Whether both of its sides flow in this case.")


class GridSchema(Output):
    units = Part(UnitsSchema, "The units of this result: the request's.")
    currency = Name("The request's `costs.currency`.", allow_none=True)
    operating_case = Name("The case that is shown: the one asked for, or else the longest.", allow_none=True)
    idle = Items(IdleSchema, "The exchangers that are idle in that case, and so are not drawn.")
    feasible = Flag("Whether the network is finished, and has no violation.")
    violations = Items(ViolationSchema, "Every rule that it breaks, and every target that it misses.")
    totals = Part(TotalsSchema, "Of the exchangers that it has so far.")
    exchangers = Items(
        EvaluatedExchangerSchema, "At the temperatures that they have once the gaps are filled."
    )
    streams = Items(StreamOutcomeSchema, "What each stream needs, and what it has exchanged.")
    utilities = Items(UtilityTotalSchema, "Totals by utility.")
    pinches = Items(PinchSchema, "Hottest first; for a threshold problem, the end where no heat flows.")
    diagnosis = Part(GridDiagnosisSchema, "The targets, loops and utility paths.")
    layout = Part(GridLayoutSchema, "The rows and columns of the grid diagram, as in a report.")
    solved = Part(ExchangerSchema, "The exchanger that `options` asked to work out.", allow_none=True)
    note = Text("What limited its duty.", allow_none=True)
    default_utilities = Items(AddedUtilitySchema, "One to add for each kind that the plant lacks.")
    warnings = Items(Text("A warning."), "What was assumed, and what deserves a second look.")
