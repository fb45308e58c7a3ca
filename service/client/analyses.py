"""From files to a plant document, and from a document to a result."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import fields
from os import PathLike
from typing import TYPE_CHECKING, Any

from pinchworks.messages import InvalidArgument
from pinchworks.model import Plant
from pinchworks.model.expand import expand_fluids
from schemas.analyses import ANALYSES
from schemas.analyses.analysis import Analysis
from schemas.faults import did_you_mean
from schemas.fields import Part
from schemas.overlay import overlay
from schemas.plant.document import PlantSchema
from service.client.conversion import as_json, document_of
from service.client.errors import ClientError
from service.client.loading import Source, merge, read_sources
from service.client.runs import LocalRun, Progress, RemoteRun, Run, Server, follow
from service.study import Study

if TYPE_CHECKING:
    from pandas import DataFrame


def analysis_named(name: str) -> Analysis:
    if name not in ANALYSES:
        hint = did_you_mean(name, ANALYSES) or f" Choose from: {', '.join(ANALYSES)}."
        raise ClientError(f"There is no analysis '{name}'.{hint}")
    return ANALYSES[name]


def load_plant(
    path: "str | PathLike[str] | Mapping[str, Any] | DataFrame",
    *more: "str | PathLike[str] | Mapping[str, Any] | DataFrame",
    dt_min: float | None = None,
    decimal_mark: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    answers: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Reads a plant from stream tables and plant documents, and merges them into one document.

    Whatever had to be assumed, converted or replaced is reported as a Python warning.

    Parameters
    ----------
    path, *more : path, pandas.DataFrame or dict
        A path names a stream table (CSV, TSV or a workbook) or a plant document (JSON). A data frame is read
        like a spreadsheet, with units in its column names. A dict is a plant document, or a part of one.
    dt_min : float, optional
        The minimum approach temperature, in the plant's degrees. It overrides any that the sources give.
    decimal_mark : {"point", "comma"}, optional
        For a table whose numbers can be read in both ways.
    sheet : str, optional
        The sheet to read from a workbook.
    encoding : str, optional
        Of a text file, if it is not detected correctly.
    answers : dict, optional
        A choice for the id of each question that a table raises. It also says what any column or row is, as
        in ``{"column-B": "t_supply", "unit-D": "MW", "row-7": "left_out"}``.

    Returns
    -------
    dict
        The plant document. It is checked in full by `analyse`, so it can be edited first.

    Raises
    ------
    ClientError
        If a source cannot be read, or the sources contradict each other. Its `questions` are those that
        `answers` can settle.

    Examples
    --------
    >>> plant = load_plant("examples/four-streams.json", dt_min=20)
    >>> plant["dt_min"], [stream["name"] for stream in plant["streams"]]
    (20, ['C1', 'H2', 'C3', 'H4'])
    """
    sources = read_sources((path, *more), answers, decimal_mark=decimal_mark, sheet=sheet, encoding=encoding)
    document, assumed = merge(sources, _widest_schema(sources), dt_min)
    for sentence in assumed:
        warnings.warn(sentence, stacklevel=2)
    return document


def _widest_schema(sources: list[Source]) -> PlantSchema:
    """The schema of the analysis that knows most of the files' options, which may need converting too."""
    options = [source.document.get("options") for source in sources]
    given = {key for each in options if isinstance(each, dict) for key in each}
    schemas = (row.request_schema() for row in ANALYSES.values())
    return max(schemas, key=lambda schema: len(given & _option_names(schema)))


def _option_names(schema: PlantSchema) -> set[str]:
    field = schema.fields.get("options")
    return set(field.schema.fields) if isinstance(field, Part) else set()


def build_plant(document: Mapping[str, Any]) -> Plant:
    """Checks a plant document and converts it to the `Plant` that the engine's functions take.

    Parameters
    ----------
    document : dict
        A plant document in any units, such as `load_plant` returns. Its `options` are ignored.

    Returns
    -------
    Plant
        In degC, kW, kg/s, kJ/kg, m2 and kWh. If the document has no `dt_min` it is 0, with a warning.

    Raises
    ------
    InvalidDocument
        With every fault in the document.
    Refusal
        If a fluid is given in a state that cannot be.

    Examples
    --------
    >>> plant = build_plant(load_plant("examples/four-streams.json"))  # the file is in MW
    >>> plant.streams[0].name, round(plant.streams[0].duty)
    ('C1', 32000)
    """
    sections = {key: value for key, value in _as_request(document).items() if key != "options"}
    plant = expand_fluids(PlantSchema().read(sections).plant)[0]
    if "dt_min" in sections:
        return plant
    return Plant(**{each.name: getattr(plant, each.name) for each in fields(plant) if each.name != "dt_min"})


def analyse(
    analysis: str,
    document: Mapping[str, Any] | Plant,
    *,
    options: Mapping[str, Any] | None = None,
    url: str | None = None,
    api_key: str | None = None,
    on_progress: Callable[[Progress], None] = lambda progress: None,
) -> Study:
    """Runs an analysis on a plant, in this process or on a server.

    A search uses every core. An interrupt (Ctrl-C, or a notebook's stop button) ends it and keeps the best
    network so far.

    Parameters
    ----------
    analysis : str
        "targeting", "supertargeting", "evaluation", "synthesis", "economics", "evaporation", "lp",
        "sugar-mill", "flexibility", "total-site", "cogeneration" or "heat-pumps".
    document : dict or Plant
        A plant document gives results in its own units, and a `Plant` in the engine's (degC, kW, m2, kWh).
    options : dict, optional
        The options of the analysis. They are laid over those in the document.
    url, api_key : str, optional
        The address of a Pinchworks server to run on, and its key if it needs one.
    on_progress : callable, optional
        Called a few times a second with an object that has `stage`, `fraction` and `best_cost`.

    Returns
    -------
    Study
        The result as the HTTP API gives it, with its plots, tables and report.

    Raises
    ------
    InvalidDocument
        If the plant or the options have faults.
    Refusal
        If the plant has no answer, such as when no utility is hot enough.
    Cancelled
        If the work was stopped before it had a result.
    ClientError
        If there is no such analysis, or the server cannot be reached or rejects the request.

    Examples
    --------
    >>> study = analyse("targeting", load_plant("examples/four-streams.json"))
    >>> study.result["hot_utility"], study.result["units"]["power"]
    (7.5, 'MW')
    """
    row = analysis_named(analysis)
    request = _as_request(document)
    if options:
        request["options"] = overlay(request.get("options"), as_json(options), removes=False)
    run: Run = RemoteRun(Server(url, api_key), analysis, request) if url else LocalRun(row, row.read(request))
    result = follow(run, on_progress)
    if isinstance(document, Plant):
        result["warnings"] = list(dict.fromkeys([*map(str, document.assumptions), *result["warnings"]]))
    return Study(analysis, request, result)


def _as_request(plant: object) -> dict[str, Any]:
    if isinstance(plant, Plant):
        return as_json(document_of(plant))
    if isinstance(plant, Mapping):
        return as_json(plant)
    raise InvalidArgument(
        f"Give a plant document (a dict) or a `Plant`, not a {type(plant).__name__}. Read a file or a data "
        "frame with `pinchworks.load_plant` first."
    )
