"""The whole document."""

from collections.abc import Iterator

import orjson
from apispec import APISpec

from pinchworks import __version__
from schemas.grid import GridRequestSchema, GridSchema
from schemas.imports import ImportQuery, ImportSchema
from schemas.jobs import ProblemSchema
from schemas.server import ExampleListSchema, ProbeSchema
from service.api.openapi.components import Json, SchemaPlugin
from service.api.openapi.job_paths import Route, analysis_routes, batch_routes, job_routes, job_schemas
from service.api.openapi.parts import (
    PARAMETERS,
    PROBLEMS,
    file_reply,
    json_body,
    json_reply,
    operation,
    path_parameter,
    shared_parameter,
    shared_problem,
)

DESCRIPTION = """\
Heat integration: pinch targets, exchanger networks, evaporators and economics.

Post a plant document to an analysis and you get a job. With `Prefer: wait=10` the same answer holds its
result; otherwise read the job at its `Location`. Results are in the document's `units`. Errors are
`application/problem+json`, and a 422 lists every fault with a JSON pointer.
"""
TABLE = "Name,Ts (degC),Tt (degC),CP (kW/K)\nH1,250,40,15\nC1,20,180,20\n"
TAGS = {
    "analyses": "Each takes the same plant document and answers with a job.",
    "jobs": "Results, and the plots, reports and workbooks made from them.",
    "grid": "The live grid diagram, which stores no job.",
    "batches": "Many jobs in one request.",
    "plants": "Plant documents to start from.",
    "server": "Probes and metrics.",
}


def build_document() -> Json:
    plugin = SchemaPlugin()
    spec = APISpec(
        "Pinchworks",
        __version__,
        "3.1.0",
        [plugin],
        info={"description": DESCRIPTION, "license": {"name": "MIT", "identifier": "MIT"}},
        tags=[{"name": name, "description": text} for name, text in TAGS.items()],
        security=[{"key": []}, {}],
    )
    key = {"type": "http", "scheme": "bearer", "description": "One of PINCHWORKS_API_KEYS, if it is set."}
    spec.components.security_scheme("key", key)
    paths: dict[str, Json] = {}
    for routes in (
        analysis_routes,
        job_routes,
        batch_routes,
        _grid_routes,
        _import_routes,
        _example_routes,
        _server_routes,
    ):
        for method, path, described in routes(plugin):
            paths.setdefault(path, {})[method] = described
    jobs, problem = dict(job_schemas(plugin)), plugin.refer(ProblemSchema)
    document = spec.to_dict()
    components = document.pop("components")
    components["schemas"] = dict(sorted((components["schemas"] | jobs).items()))
    components["parameters"] = {name: shared_parameter(name) for name in PARAMETERS}
    components["responses"] = {
        name: shared_problem(status, problem) for status, (name, _) in PROBLEMS.items()
    }
    head = {name: document[name] for name in ("openapi", "info", "tags", "security")}
    # Through JSON, so that no part is shared and YAML needs no anchors.
    return orjson.loads(orjson.dumps({**head, "paths": paths, "components": components}))


def _grid_routes(plugin: SchemaPlugin) -> Iterator[Route]:
    streams = [
        {"name": "H1", "t_supply": 250, "t_target": 40, "heat_capacity_flow": 15},
        {"name": "C1", "t_supply": 20, "t_target": 180, "heat_capacity_flow": 20},
    ]
    network = {
        "exchangers": [{"name": "E1", "hot": "H1", "cold": "C1", "duty": 1}],
        "routes": {"H1": ["E1"], "C1": ["E1"]},
    }
    example = {"dt_min": 10, "streams": streams, "network": network, "options": {"tick_off": "E1"}}
    body = json_body(plugin.refer(GridRequestSchema), {"tick-off": example})
    reply = {200: json_reply("The evaluation and the layout.", plugin.refer(GridSchema))}
    summary = "Evaluate and lay out a network that may be unfinished"
    yield (
        "post",
        "/v1/grid",
        operation("draw_grid", "grid", summary, reply, (413, 422, 429, 503), requestBody=body),
    )


def _import_routes(plugin: SchemaPlugin) -> Iterator[Route]:
    file = {"type": "string", "format": "binary"}
    form = {"type": "object", "properties": {"file": file}, "required": ["file"]}
    content = {
        "multipart/form-data": {"schema": form},
        "text/csv": {"example": TABLE},
        "application/octet-stream": {},
    }
    body = {
        "description": "CSV, TSV or XLSX; the format is told from the bytes.",
        "required": True,
        "content": content,
    }
    read = {200: json_reply("The plant, and what was assumed.", plugin.refer(ImportSchema))}
    summary, query = "Turn a stream table into a plant document", plugin.parameters(ImportQuery)
    yield (
        "post",
        "/v1/imports",
        operation("import_table", "plants", summary, read, (413, 422), query, requestBody=body),
    )
    template, summary = {200: file_reply("The workbook.", "xlsx")}, "Download a workbook to fill in"
    yield "get", "/v1/imports/template.xlsx", operation("read_template", "plants", summary, template)


def _example_routes(plugin: SchemaPlugin) -> Iterator[Route]:
    listed = {200: json_reply("The examples.", plugin.refer(ExampleListSchema))}
    yield "get", "/v1/examples", operation("list_examples", "plants", "List the example plants", listed)
    plant = {200: json_reply("A plant document, ready to post.", {"type": "object"})}
    name = path_parameter("name", "The example's `name`.", "four-streams")
    yield "get", "/v1/examples/{name}", operation("read_example", "plants", "Read one", plant, [404], [name])


def _server_routes(plugin: SchemaPlugin) -> Iterator[Route]:
    yes = {200: json_reply("It is.", plugin.refer(ProbeSchema))}
    yield "get", "/healthz", operation("health", "server", "Whether the API is alive", yes, security=[])
    yield (
        "get",
        "/readyz",
        operation("readiness", "server", "Whether a worker can take a job", yes, [503], security=[]),
    )
    text: Json = {"description": "In Prometheus's text format.", "content": {"text/plain": {}}}
    yield (
        "get",
        "/metrics",
        operation("metrics", "server", "Queue depths, times and outcomes", {200: text}, [503]),
    )
