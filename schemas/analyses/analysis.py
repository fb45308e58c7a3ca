"""One row of the table of analyses, and how it is run."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

from marshmallow import fields

from pinchworks.control import Control
from pinchworks.messages import Refusal
from schemas.base import Output
from schemas.fields import Items, Name, Text
from schemas.plant.document import PlantSchema, Request
from schemas.plant.units import UnitsSchema
from schemas.units import using


class ResultSchema(Output):
    """What every result has. `Analysis.run` fills in the units and the currency."""

    units = fields.Nested(UnitsSchema, metadata={"description": "The units of this result: the request's."})
    currency = Name("The request's `costs.currency`.", allow_none=True)
    warnings = Items(Text("A warning."), "What was assumed, and what deserves a second look.")


@dataclass(frozen=True)
class Analysis:
    """Engine functions are named as "module:function", so that the API process never loads a solver."""

    name: str
    summary: str
    request_schema: type[PlantSchema]
    result_schema: type[ResultSchema]
    engine: str  # (plant, **options) -> an object with the result's attributes
    example: str  # the stem of a file in examples/ that this analysis takes as it is
    headline: tuple[str, ...]  # dotted paths into the result: the columns of a batch's summary
    takes_control: bool = False  # the engine also takes `control`, to report progress and be stopped
    is_long: Callable[[Request], bool] = lambda request: False  # if so it goes to the searches' queue
    assistant: str | None = None  # (plant, brief, control, **options), run by whoever answers `recruit`
    warm_up: str | None = None  # () -> None: compiles ahead of the first long job

    @cached_property
    def _reader(self) -> PlantSchema:
        return self.request_schema()

    @cached_property
    def _writer(self) -> ResultSchema:
        return self.result_schema()

    def read(self, document: Any) -> Request:
        """Raises `InvalidDocument` with every fault."""
        return self._reader.read(document)

    def run(self, request: Request, control: Control | None = None) -> dict[str, Any]:
        """The result as JSON data. Raises `Refusal`, worded in the request's units, or `Cancelled`."""
        extra = {"control": control or Control()} if self.takes_control else {}
        try:
            outcome = resolve_name(self.engine)(request.plant, **request.options, **extra)
        except Refusal as refusal:
            raise Refusal(refusal.message.render(request.units.show)) from None
        with using(request.units):
            result = self._writer.dump(outcome)
        assumed = [note.render(request.units.show) for note in request.plant.assumptions]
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
            resolve_name(self.assistant)(request.plant, brief, control, **request.options)
