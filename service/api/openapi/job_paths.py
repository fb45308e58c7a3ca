"""The operations on jobs and batches."""

from collections.abc import Iterator

from schemas.analyses import ANALYSES
from schemas.analyses.analysis import Analysis
from schemas.batches import BatchRequestSchema, BatchSchema, SummarySchema
from schemas.jobs import JobListSchema, JobSummarySchema, ListQuery, SubmitQuery
from service.api.examples import read_example
from service.api.openapi.components import Json, SchemaPlugin, reference
from service.api.openapi.parts import created, file_reply, json_body, json_reply, operation, path_parameter

Route = tuple[str, str, Json]  # method, path, operation
SUBMIT_PROBLEMS = (409, 413, 422, 429, 503)
READ_PROBLEMS = (404, 409, 503)


def job_schemas(plugin: SchemaPlugin) -> Iterator[tuple[str, Json]]:
    """A job of each analysis, with its typed result, and a job of any."""
    for analysis in ANALYSES.values():
        result = {
            "description": "Null until the job succeeds. A search that is cancelled or fails keeps its best.",
            "anyOf": [plugin.refer(analysis.result_schema), {"type": "null"}],
        }
        own = {
            "type": "object",
            "properties": {"analysis": {"type": "string", "const": analysis.name}, "result": result},
            "required": ["analysis", "result"],
        }
        yield _job_name(analysis), {"allOf": [plugin.refer(JobSummarySchema), own]}
    mapping = {name: reference(_job_name(analysis))["$ref"] for name, analysis in ANALYSES.items()}
    choices = [{"$ref": target} for target in mapping.values()]
    yield "Job", {"oneOf": choices, "discriminator": {"propertyName": "analysis", "mapping": mapping}}


def analysis_routes(plugin: SchemaPlugin) -> Iterator[Route]:
    follow = ("read_job", "read_request", "cancel_job", "delete_job")
    for name, analysis in ANALYSES.items():
        job = reference(_job_name(analysis))
        replies = {
            200: created(json_reply("The job, which ended within the wait.", job), "job_id", follow),
            202: created(json_reply("The job, accepted.", job), "job_id", follow),
        }
        body = json_body(
            plugin.refer(analysis.request_schema), {analysis.example: read_example(analysis.example)}
        )
        parameters: list[str | Json] = ["Prefer", "IdempotencyKey", *plugin.parameters(SubmitQuery)]
        own_name, summary = f"submit_{name.replace('-', '_')}", analysis.summary
        yield (
            "post",
            f"/v1/{name}",
            operation(own_name, "analyses", summary, replies, SUBMIT_PROBLEMS, parameters, requestBody=body),
        )


def job_routes(plugin: SchemaPlugin) -> Iterator[Route]:
    def route(method: str, tail: str, name: str, summary: str, reply: Json, *more: str | Json) -> Route:
        replies = {204 if method == "delete" else 200: reply}
        problems = (*READ_PROBLEMS, *((429,) if "." in tail else ()))
        return (
            method,
            f"/v1/jobs/{{job_id}}{tail}",
            operation(name, "jobs", summary, replies, problems, ["JobId", *more]),
        )

    page = {200: json_reply("A page of jobs.", plugin.refer(JobListSchema))}
    yield (
        "get",
        "/v1/jobs",
        operation("list_jobs", "jobs", "List jobs", page, (409, 422, 503), plugin.parameters(ListQuery)),
    )
    job = json_reply("The job.", reference("Job"))
    yield route("get", "", "read_job", "Read a job, or wait for it", job, "Prefer")
    yield route("delete", "", "delete_job", "Stop a job and remove it", {"description": "It is gone."})
    yield route(
        "post", "/cancel", "cancel_job", "Stop a job; one that has ended stays as it is", job, "Prefer"
    )
    posted = json_reply("The plant document.", {"type": "object"})
    yield route("get", "/request", "read_request", "Read what was posted", posted)
    plot = path_parameter("name", "One of the job's `links.plots`.", "composite-curves")
    for ending in ("svg", "png"):
        picture, summary = file_reply("The picture.", ending), f"Draw a plot as {ending.upper()}"
        yield route("get", f"/plots/{{name}}.{ending}", f"draw_{ending}", summary, picture, plot)
    report, workbook = file_reply("A self-contained page.", "html"), file_reply("The workbook.", "xlsx")
    yield route("get", "/report.html", "write_report", "Write a printable report", report)
    yield route("get", "/result.xlsx", "write_workbook", "Write the result's tables", workbook)


def batch_routes(plugin: SchemaPlugin) -> Iterator[Route]:
    def route(method: str, tail: str, name: str, summary: str, reply: Json, *more: str) -> Route:
        replies = {204 if method == "delete" else 200: reply}
        problems = (*READ_PROBLEMS, *((429,) if tail.endswith("xlsx") else ()))
        path = f"/v1/batches/{{batch_id}}{tail}"
        return method, path, operation(name, "batches", summary, replies, problems, ["BatchId", *more])

    yield "post", "/v1/batches", _submit_batch(plugin)
    batch = json_reply("The batch.", plugin.refer(BatchSchema))
    yield route("get", "", "read_batch", "Read a batch's counts, or wait for it", batch, "Prefer")
    yield route(
        "delete", "", "delete_batch", "Remove a batch and its jobs", {"description": "They are gone."}
    )
    yield route("post", "/cancel", "cancel_batch", "Stop its jobs that have not ended", batch, "Prefer")
    table = json_reply("A row for each job.", plugin.refer(SummarySchema))
    yield route("get", "/summary", "summarise_batch", "Read its summary table", table)
    for ending in ("csv", "xlsx"):
        summary, reply = f"Write its summary as {ending.upper()}", file_reply("The table.", ending)
        yield route("get", f"/summary.{ending}", f"summarise_batch_{ending}", summary, reply)


def _submit_batch(plugin: SchemaPlugin) -> Json:
    batch, plant = plugin.refer(BatchSchema), read_example("four-streams")
    follow = ("read_batch", "summarise_batch", "cancel_batch", "delete_batch")
    replies = {
        200: created(json_reply("The batch, which ended within the wait.", batch), "batch_id", follow),
        202: created(json_reply("The batch, accepted whole.", batch), "batch_id", follow),
    }
    changes = [{"dt_min": 5}, {"name": "Summer", "streams": [{"name": "C1", "t_supply": 30}]}]
    examples = {
        "jobs": {"jobs": [{"analysis": "targeting", "plant": plant}], "labels": {"study": "first"}},
        "sweep": {"sweep": {"analysis": "targeting", "plant": plant, "changes": changes}},
    }
    body = json_body(plugin.refer(BatchRequestSchema), examples)
    summary, parameters = "Submit many jobs, or a sweep", ["Prefer", "IdempotencyKey"]
    return operation(
        "submit_batch", "batches", summary, replies, SUBMIT_PROBLEMS, parameters, requestBody=body
    )


def _job_name(analysis: Analysis) -> str:
    return analysis.name.title().replace("-", "") + "Job"
