"""One row of the table of analyses, and how it is run."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from marshmallow import fields

from pinchworks.control import Control
from pinchworks.messages import Refusal
from pinchworks.model.expand import expand_fluids
from schemas.fields import Items, Name, Text
from schemas.plant.document import PlantSchema, Request
from schemas.plant.fluids import FluidsSchema
from schemas.plant.streams import segment_count
from schemas.plant.units import UnitsSchema
from schemas.units import using

# Compressed sizes: of any result; of each segment; of each exchanger, effect or alternative.
RESULT_BYTES, SEGMENT_BYTES, ITEM_BYTES = 3000, 200, 400

Function = Callable[..., Any]
_FLUIDS = FluidsSchema()


class Deferred:
    """A function whose module is imported when it is first needed.

    The API process and the command's start must not load HiGHS, numba or scipy, which are slow to import.
    """

    def __init__(self, load: Callable[[], Function]) -> None:
        self.load = load

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.load()(*arguments, **options)


class ResultSchema(FluidsSchema):
    """What every result has. `Analysis.run` fills in the units, the currency and the fluids."""

    units = fields.Nested(UnitsSchema, metadata={"description": "The units of this result: the request's."})
    currency = Name("The request's `costs.currency`.", allow_none=True)
    warnings = Items(Text("A warning."), "What was assumed, and what deserves a second look.")


def usual_result_bytes(request: Request) -> int:
    """What the store sets aside for a result until it comes: a generous guess at its size once compressed."""
    plant = request.plant
    options = filter(None, (plant.baseline, *plant.alternatives))
    networks = filter(None, (plant.network, *(option.network for option in options)))
    items = len(plant.alternatives) + sum(len(train.effects) for train in plant.evaporators)
    items += sum(len(network.exchangers) for network in networks)
    segments = sum(map(segment_count, plant.streams))
    return RESULT_BYTES + SEGMENT_BYTES * segments + ITEM_BYTES * items


@dataclass(frozen=True)
class Analysis:
    """What the service needs to know of an analysis. A function that loads a solver is `Deferred`."""

    name: str
    summary: str
    request_schema: type[PlantSchema]
    result_schema: type[ResultSchema]
    engine: Function  # (plant, **options) -> an object with the result's attributes
    example: str  # the stem of a file in examples/ that this analysis takes as it is
    headline: tuple[str, ...]  # dotted paths into the result: the columns of a batch's summary
    takes_control: bool = False  # the engine also takes `control`, to report progress and be stopped
    is_long: Callable[[Request], bool] = lambda request: False  # if so it goes to the searches' queue
    result_bytes: Callable[[Request], int] = usual_result_bytes  # give another if the options add to it
    assistant: Function | None = None  # (plant, brief, control, **options), run by whoever answers `recruit`
    warm_up: Function | None = None  # () -> None: compiles ahead of the first long job

    @cached_property
    def _reader(self) -> PlantSchema:
        return self.request_schema()

    @cached_property
    def _writer(self) -> ResultSchema:
        return self.result_schema()

    def load_engine(self) -> None:
        """Imports the engine now, so that the first job does not wait for it."""
        if isinstance(self.engine, Deferred):
            self.engine.load()

    def read(self, document: Any) -> Request:
        """Raises `InvalidDocument` with every fault."""
        return self._reader.read(document)

    def run(self, request: Request, control: Control | None = None) -> dict[str, Any]:
        """The result as JSON data. Raises `Refusal`, worded in the request's units, or `Cancelled`."""
        extra = {"control": control or Control()} if self.takes_control else {}
        try:
            plant, fluids = expand_fluids(request.plant)
            outcome = self.engine(plant, **request.options, **extra)
        except Refusal as refusal:
            raise Refusal(refusal.message.render(request.units.show)) from None
        with using(request.units):
            result = self._writer.dump(outcome) | _FLUIDS.dump(fluids._asdict())
        assumed = [note.render(request.units.show) for note in plant.assumptions]
        warnings = list(dict.fromkeys([*assumed, *result.pop("warnings", ())]))
        return {
            **result,
            "units": request.units.names,
            "currency": request.plant.costs.currency,
            "warnings": warnings,
        }

    def assist(self, request: Request, brief: dict[str, Any], control: Control) -> None:
        """Joins a run of the same request that has called `Control.recruit`."""
        if self.assistant:
            self.assistant(request.plant, brief, control, **request.options)
