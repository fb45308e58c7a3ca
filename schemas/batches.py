"""Batches: many jobs in one request, validated as a whole."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from marshmallow import ValidationError, fields

from schemas import limits
from schemas.analyses import ANALYSES
from schemas.analyses.analysis import Analysis
from schemas.base import Output, Section
from schemas.faults import Fault, InvalidDocument, faults_in, limited_hints
from schemas.fields import Choice, Count, Items, Part, Text
from schemas.jobs import Labels, WebhookSchema, time_field, webhook_url
from schemas.overlay import REMOVE, overlay, place_in, settings_in
from schemas.statuses import STATUSES
from schemas.submission import NewJob, new_job

CASE_COLUMNS = 50  # of a summary, for what a sweep changed
REMOVAL_RULE = 'To leave one out, give only a `name` that the plant has, and `"remove": true`.'


class Document(fields.Raw):
    """An object that another schema reads, or that has no fixed fields."""

    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(metadata={"description": description, "type": "object"}, **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, dict):
            raise ValidationError("Must be an object.")
        return value


class BatchJobSchema(Section):
    analysis = Choice(ANALYSES, "What to run.", required=True)
    plant = Document("The plant document, as that analysis takes it.", required=True)
    labels = Labels("This job's labels, beside the batch's.")


class SweepSchema(Section):
    analysis = Choice(ANALYSES, "What to run for each change.", required=True)
    plant = Document("The plant document that the changes start from.", required=True)
    changes = Items(
        Document(
            "A part of a plant document. Objects merge, and null removes a field. Streams and other named "
            'objects merge by `name`; one with `"remove": true` is left out. Anything else replaces.'
        ),
        "One job for each.",
        least=1,
        most=limits.BATCH_JOBS,
        required=True,
    )


class BatchRequestSchema(Section):
    jobs = Items(BatchJobSchema, "The jobs, one by one.", least=1, most=limits.BATCH_JOBS)
    sweep = Part(SweepSchema, "In place of `jobs`: one plant and a list of changes.")
    labels = Labels("Labels for the batch and each of its jobs.")
    webhook_url = webhook_url("whole batch")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if ("jobs" in given) == ("sweep" in given):
            yield Fault(("jobs",), "Give either `jobs` or `sweep`.")


_READER = BatchRequestSchema()


@dataclass(frozen=True, slots=True)
class BatchRequest:
    jobs: list[NewJob]
    labels: dict[str, str]
    webhook_url: str | None


@limited_hints()
def read_batch(document: Any) -> BatchRequest:
    """Raises `InvalidDocument` with the faults of the batch and of every plant in it."""
    faults: list[Fault] = []
    try:
        valid = _READER.load(document)
    except ValidationError as error:
        faults, valid = list(faults_in(error.messages)), error.valid_data or {}
    jobs = []
    for job in _swept_jobs(document["sweep"]) if "sweep" in valid else _listed_jobs(document, valid):
        if isinstance(job, NewJob):
            jobs.append(job)
        elif len(faults) <= limits.FAULTS_LISTED:
            faults.append(job)
        else:
            break
    if faults:
        raise InvalidDocument(faults)
    return BatchRequest(jobs, valid.get("labels", {}), valid.get("webhook_url"))


def _analysis_of(entry: Any) -> Analysis | None:
    """Of an entry that is whole enough for its plant to be read."""
    is_whole = isinstance(entry, dict) and isinstance(entry.get("plant"), dict)
    return ANALYSES.get(entry["analysis"]) if is_whole and isinstance(entry.get("analysis"), str) else None


def _listed_jobs(document: Any, valid: Mapping[str, Any]) -> Iterator[NewJob | Fault]:
    for index, entry in enumerate(document["jobs"] if "jobs" in valid else ()):
        if analysis := _analysis_of(entry):
            try:
                yield replace(new_job(analysis, entry["plant"]), labels=entry.get("labels", {}))
            except InvalidDocument as invalid:
                yield from (Fault(("jobs", index, "plant", *path), detail) for path, detail in invalid.faults)


def _swept_jobs(sweep: Any) -> Iterator[NewJob | Fault]:
    analysis = _analysis_of(sweep)
    if (
        not analysis
        or not isinstance(sweep.get("changes"), list)
        or len(sweep["changes"]) > limits.BATCH_JOBS
    ):
        return
    plant = sweep["plant"]
    if len(json.dumps(plant, separators=(",", ":"))) * len(sweep["changes"]) > limits.BATCH_BYTES:
        limit = f"The limit is {limits.BATCH_BYTES // 2**20} MiB of plants in a batch; send several."
        yield Fault(("sweep", "changes"), limit)
        return
    told: set[Fault] = set()  # the plant's own faults are told once
    for index, change in enumerate(sweep["changes"]):
        if not isinstance(change, dict):
            continue
        merged = overlay(plant, change)
        try:
            yield new_job(analysis, merged, dict(islice(settings_in(change), CASE_COLUMNS)))
        except InvalidDocument as invalid:
            for fault in invalid.faults:
                found = _in_sweep(fault, plant, change, merged, index)
                if found.path[1] == "changes":
                    yield found
                elif found not in told:
                    told.add(found)
                    yield Fault(found.path, f"{found.detail} (First with change {index}.)")


def _in_sweep(fault: Fault, plant: Any, change: Any, merged: Any, index: int) -> Fault:
    """Points into the change or into the plant, whichever says more about the faulty place."""
    in_change, is_changed = place_in(change, merged, fault.path)
    in_plant, _ = place_in(plant, merged, fault.path)
    if is_changed or len(in_change) > len(in_plant):
        detail = REMOVAL_RULE if fault.path[-1:] == (REMOVE,) else fault.detail
        return Fault(("sweep", "changes", index, *in_change, *fault.path[len(in_change) :]), detail)
    return Fault(("sweep", "plant", *in_plant, *fault.path[len(in_plant) :]), fault.detail)


CountsSchema = Output.from_dict(
    {status: Count(f"Jobs {status}.") for status in STATUSES}, name="CountsSchema"
)


class BatchLinksSchema(Output):
    self = Text("The batch's path.")
    jobs = Text("The list of its jobs.")
    summary = Text("Its summary table as JSON.")
    csv = Text("The table as CSV.")
    workbook = Text("The table as a workbook.")


class BatchSchema(Output):
    id = Text("The batch's id.")
    counts = Part(CountsSchema, "Its jobs by status, without those that were deleted.")
    labels = Labels("The client's labels.")
    webhook = Part(WebhookSchema, "The state of its webhook.", allow_none=True)
    created_at = time_field("When it was accepted.")
    ended_at = time_field("When its last job ended.", allow_none=True)
    links = Part(BatchLinksSchema, "Paths on this server.")
    job_ids = Items(Text("A job's id."), "In the order of the request.")


class ColumnSchema(Output):
    name = Text("Its key in the rows.")
    unit = Text("The unit of its numbers.", allow_none=True)


class SummarySchema(Output):
    columns = Items(ColumnSchema, "The job, its labels, what a sweep changed, the main results, the error.")
    rows = Items(
        Document("A value or null for each column."), "One for each job, in the order of the request."
    )
