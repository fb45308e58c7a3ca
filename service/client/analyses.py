"""From files to a plant document, and from a document to a result."""

import json
import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from pinchworks.model import Plant
from schemas.analyses import ANALYSES
from schemas.analyses.analysis import Analysis
from schemas.faults import did_you_mean
from schemas.fields import Part
from schemas.overlay import overlay
from schemas.plant.document import PlantSchema
from service.client.errors import ClientError
from service.client.loading import Source, merge, read_source
from service.client.runs import LocalRun, Progress, RemoteRun, Run, Server, follow
from service.reports import Study


def analysis_named(name: str) -> Analysis:
    if name not in ANALYSES:
        hint = did_you_mean(name, ANALYSES) or f" Choose from: {', '.join(ANALYSES)}."
        raise ClientError(f"There is no analysis '{name}'.{hint}")
    return ANALYSES[name]


def load_plant(
    path: str | PathLike[str],
    *more: str | PathLike[str],
    dt_min: float | None = None,
    decimal_mark: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> dict[str, Any]:
    """One plant document from documents and stream tables. What was assumed comes as Python warnings."""
    sources = [
        read_source(each, decimal_mark=decimal_mark, sheet=sheet, encoding=encoding) for each in (path, *more)
    ]
    document, assumed = merge(sources, _widest_schema(sources), dt_min)
    for sentence in assumed:
        warnings.warn(sentence, stacklevel=2)
    return document


def _widest_schema(sources: list[Source]) -> PlantSchema:
    """That of an analysis which knows the files' options, since those may need converting too."""
    options = [source.document.get("options") for source in sources]
    given = {key for each in options if isinstance(each, dict) for key in each}
    schemas = (row.request_schema() for row in ANALYSES.values())
    return max(schemas, key=lambda schema: len(given & _option_names(schema)))


def _option_names(schema: PlantSchema) -> set[str]:
    field = schema.fields.get("options")
    return set(field.schema.fields) if isinstance(field, Part) else set()


def build_plant(document: Mapping[str, Any]) -> Plant:
    """The validated plant that the engine's functions take, in the engine's units."""
    return (
        PlantSchema().read({key: value for key, value in _plain(document).items() if key != "options"}).plant
    )


def analyse(
    analysis: str,
    document: Mapping[str, Any],
    *,
    options: Mapping[str, Any] | None = None,
    url: str | None = None,
    api_key: str | None = None,
    on_progress: Callable[[Progress], None] = lambda progress: None,
) -> Study:
    """Runs an analysis here, or on the server at `url`. The study's `result` is what the API answers.

    `options` are added to the document's own. An interrupt stops a search and keeps its best. Raises
    `InvalidDocument`, `Refusal`, `Cancelled` or `ClientError`.
    """
    row = analysis_named(analysis)
    request = _plain(document)
    if options:
        request["options"] = overlay(request.get("options"), _plain(options), removes=False)
    run: Run = RemoteRun(Server(url, api_key), analysis, request) if url else LocalRun(row, row.read(request))
    return Study(analysis, request, follow(run, on_progress))


def _plain(data: Mapping[str, Any]) -> dict[str, Any]:
    """A copy that the caller's later edits do not reach, with numpy's numbers and arrays as JSON's."""
    return json.loads(json.dumps(dict(data), default=_from_numpy))


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"A plant document holds JSON data, not a {type(value).__name__}.")
    return value.tolist()
