"""What operations have in common: parameters, responses and problems."""

from collections.abc import Iterable, Mapping
from typing import Any

from schemas import limits
from service.api.media import CONTENT_TYPES
from service.api.openapi.components import Json, reference
from service.api.requests import IDEMPOTENCY_KEY_LENGTH

PROBLEMS = {
    400: ("Unreadable", "The request or its body cannot be read."),
    401: ("KeyNeeded", "The server has API keys, and none of them was sent."),
    403: ("ForeignRequest", "The Host or Origin header is not this server's."),
    404: ("NotFound", "It does not exist, or it is another key's."),
    409: ("Conflict", "The idempotency key was used for another request, or the job has no result."),
    413: ("TooLarge", "The body is past the limit that `detail` names."),
    422: ("Invalid", "`errors` lists every fault."),
    429: ("TooMany", "Past the limit that `detail` names. See Retry-After."),
    503: ("Unavailable", "The job store is down or full, or no worker is ready. See Retry-After."),
}
PARAMETERS: dict[str, Json] = {
    "JobId": {"name": "job_id", "in": "path", "required": True, "description": "The job's `id`."},
    "BatchId": {"name": "batch_id", "in": "path", "required": True, "description": "The batch's `id`."},
    "Prefer": {
        "name": "Prefer",
        "in": "header",
        "description": f"`wait=N`: answer when the work ends, or in N seconds ({limits.WAIT} at most).",
        "example": "wait=3",
    },
    "IdempotencyKey": {
        "name": "Idempotency-Key",
        "in": "header",
        "description": "Sent again with the same request, it gives the same job or batch; with another, 409.",
        "schema": {"type": "string", "maxLength": IDEMPOTENCY_KEY_LENGTH},
    },
}


def shared_parameter(name: str) -> Json:
    return {"schema": {"type": "string"}, **PARAMETERS[name]}


def shared_problem(status: int, schema: Json) -> Json:
    response: Json = {
        "description": PROBLEMS[status][1],
        "content": {"application/problem+json": {"schema": schema}},
    }
    if status in (429, 503):
        retry = {"description": "Seconds to wait.", "required": True, "schema": {"type": "integer"}}
        response["headers"] = {"Retry-After": retry}
    return response


def path_parameter(name: str, description: str, example: str) -> Json:
    return {
        "name": name,
        "in": "path",
        "required": True,
        "description": description,
        "schema": {"type": "string"},
        "example": example,
    }


def json_reply(description: str, schema: Json) -> Json:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def file_reply(description: str, ending: str) -> Json:
    return {"description": description, "content": {CONTENT_TYPES[ending].partition(";")[0]: {}}}


def created(reply: Json, parameter: str, operations: Iterable[str]) -> Json:
    """With its Location, and the operations that its id leads to."""
    location = {"description": "Its path.", "required": True, "schema": {"type": "string"}}
    links = {
        name: {"operationId": name, "parameters": {parameter: "$response.body#/id"}} for name in operations
    }
    return {**reply, "headers": {"Location": location}, "links": links}


def json_body(schema: Json, examples: Mapping[str, Any]) -> Json:
    shown = {name: {"value": value} for name, value in examples.items()}
    return {"required": True, "content": {"application/json": {"schema": schema, "examples": shown}}}


def operation(
    name: str,
    tag: str,
    summary: str,
    replies: Mapping[int, Json],
    problems: Iterable[int] = (),
    parameters: Iterable[str | Json] = (),
    **more: Any,
) -> Json:
    """One that needs a key, unless `security` says otherwise. A parameter may be the name of a shared one."""
    statuses = {400, *problems, *(() if more.get("security") == [] else (401, 403))}
    responses = {**replies, **{status: reference(PROBLEMS[status][0], "responses") for status in statuses}}
    listed = [reference(item, "parameters") if isinstance(item, str) else item for item in parameters]
    return {
        "operationId": name,
        "tags": [tag],
        "summary": summary,
        **({"parameters": listed} if listed else {}),
        **more,
        "responses": {str(status): responses[status] for status in sorted(responses)},
    }
