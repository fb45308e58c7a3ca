"""One row of the table of analyses, and how it is run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from marshmallow import fields

from pinchworks.control import Checkpoint, Control, ForwardingControl
from pinchworks.messages import Refusal
from pinchworks.model import Plant
from pinchworks.model.cases import one_case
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
    return (RESULT_BYTES + SEGMENT_BYTES * segments + ITEM_BYTES * items) * (1 + len(plant.operating_cases))


class _JsonCheckpoints(ForwardingControl):
    """The engine's checkpoints are its own objects, and the caller's are results as JSON data."""

    def __init__(self, control: Control, write: Function, restore: Function) -> None:
        super().__init__(control)
        self._write, self._restore = write, restore

    def checkpoint(self, build: Callable[[], Any]) -> None:
        self.control.checkpoint(lambda: (outcome := build()) and self._write(outcome))

    def last_checkpoint(self) -> Checkpoint | None:
        last = self.control.last_checkpoint()
        return last and Checkpoint(self._restore(last.answer), last.seconds)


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
    restore: Function | None = None  # (result) -> what the engine needs of a checkpoint to go on from it
    case_engine: Function | None = None  # as `engine`, for operating cases; without it one case is run

    @cached_property
    def _reader(self) -> PlantSchema:
        return self.request_schema()

    @cached_property
    def _writer(self) -> ResultSchema:
        return self.result_schema()

    def load_engine(self) -> None:
        """Imports the engine now, so that the first job does not wait for it."""
        for engine in (self.engine, self.case_engine):
            if isinstance(engine, Deferred):
                engine.load()

    def read(self, document: Any) -> Request:
        """Raises `InvalidDocument` with every fault."""
        request = self._reader.read(document)
        return request if self.case_engine else replace(request, plant=one_case(request.plant))

    def run(self, request: Request, control: Control | None = None) -> dict[str, Any]:
        """The result as JSON data, like every checkpoint that the control gets or gives.

        Raises `Refusal`, worded in the request's units, or `Cancelled`.
        """
        try:
            plant, fluids = expand_fluids(request.plant)
            write = partial(self._write, request, plant, fluids)
            control = _JsonCheckpoints(control or Control(), write, partial(self._restore, request))
            engine = self.case_engine if self.case_engine and plant.operating_cases else self.engine
            outcome = engine(plant, **request.options, **({"control": control} if self.takes_control else {}))
        except Refusal as refusal:
            raise Refusal(refusal.message.render(request.units.show)) from None
        return write(outcome)

    def _restore(self, request: Request, result: dict[str, Any]) -> Any:
        with using(request.units):
            return self.restore and self.restore(result)

    def _write(self, request: Request, plant: Plant, fluids: Any, outcome: Any) -> dict[str, Any]:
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
            self.assistant(expand_fluids(request.plant)[0], brief, control, **request.options)
