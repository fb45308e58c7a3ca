"""Jobs on the wire, and the query parameters that go with them."""

import re
from collections.abc import Mapping
from typing import Any

from marshmallow import Schema, ValidationError, fields, validate

from schemas import limits
from schemas.analyses import ANALYSES
from schemas.base import Output, Section
from schemas.fields import ByName, Choice, Count, Flag, Items, Name, Number, Part, Text
from schemas.statuses import STATUSES

LABEL_NAME = "[A-Za-z0-9_.-]{1,63}"


class Labels(ByName):
    def __init__(self, description: str, **options: Any) -> None:
        super().__init__(Name("The label's value."), description, most=limits.LABELS, **options)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        labels = super()._deserialize(value, attr, data, **kwargs)
        rule = "A label's name is 1 to 63 ASCII letters, digits, dots, dashes and underscores."
        if faults := {name: [rule] for name in labels if not re.fullmatch(LABEL_NAME, name)}:
            raise ValidationError(faults)
        return labels


class LabelPairs(Items):
    """A repeated query parameter, NAME:VALUE."""

    def __init__(self, description: str) -> None:
        pair = Text("NAME:VALUE", metadata={"pattern": f"^{LABEL_NAME}:.+$"})
        super().__init__(pair, description, most=limits.LABELS)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        pairs = [pair.partition(":") for pair in super()._deserialize(value, attr, data, **kwargs)]
        if not all(colon for _, colon, _ in pairs):
            raise ValidationError("Must be NAME:VALUE.")
        labels = {name: text for name, _, text in pairs}
        if len(labels) < len(set(pairs)):
            raise ValidationError("Give each name one value.")
        return Labels("").deserialize(labels)


def webhook_url(what: str) -> Text:
    return Text(
        f"Where to post a notification when the {what} has ended. The operator must have listed its host.",
        validate=validate.Length(1, 2000),
    )


class Query(Section):
    def read(self, given: Mapping[str, list[str]]) -> dict[str, Any]:
        """From each parameter's values. Raises marshmallow's `ValidationError`."""
        lists = {name for name, field in self.load_fields.items() if isinstance(field, Items)}
        if repeated := [name for name, values in given.items() if len(values) > 1 and name not in lists]:
            raise ValidationError({name: ["Give it once."] for name in repeated})
        return self.load({name: values if name in lists else values[0] for name, values in given.items()})


class SubmitQuery(Query):
    label = LabelPairs("A label to find the job by, as NAME:VALUE. May be repeated.")
    webhook_url = webhook_url("job")


class ListQuery(Query):
    status = Choice(STATUSES, "Only jobs with this status.")
    analysis = Choice(ANALYSES, "Only jobs of this analysis.")
    batch_id = Name("Only jobs of this batch.")
    label = LabelPairs("Only jobs with this label, as NAME:VALUE. May be repeated; all must match.")
    limit = fields.Integer(
        load_default=50,
        validate=validate.Range(1, limits.PAGE, error="Must be from {min} to the limit of {max}."),
        metadata={"description": "Jobs in a page."},
    )
    cursor = fields.Integer(
        validate=validate.Range(1, 10**15), metadata={"description": "Where a page starts; `next` has it."}
    )


def time_field(description: str, **options: Any) -> Text:
    return Text(f"{description} UTC.", metadata={"format": "date-time"}, **options)


class FaultSchema(Schema):
    pointer = Text("Where in the body, as a JSON pointer; empty for the whole request.", required=True)
    parameter = Text("The query parameter or header, if the fault is in one.")
    sheet = Text("The sheet, if the fault is in an imported workbook.")
    row = Count("The row, from 1, if the fault is in an imported table.")
    column = Text("The column's letters, if the fault is in one cell of an imported table.")
    detail = Text("What is wrong there.", required=True)


class QuestionSchema(Schema):
    id = Text("To answer it, send the request again with `answer=ID:CHOICE`.", required=True)
    detail = Text("What the file leaves open, and where.", required=True)
    choices = Items(Text("A choice."), "The possible answers.", required=True)


class ProblemSchema(Schema):
    type = Text("The kind of problem, for programs: `urn:pinchworks:problem:` and a word.", required=True)
    title = Text("The kind of problem, for people.", required=True)
    status = Count("The HTTP status that goes with it.", required=True)
    detail = Text("What happened this time.", required=True)
    errors = Items(FaultSchema, "Every fault of a request that is not valid.")
    questions = Items(QuestionSchema, "Of an import: what the file leaves open. Each is also in `errors`.")
    reading = fields.Dict(metadata={"description": "Of an import: its `reading`, as far as it got."})


class ProgressSchema(Output):
    fraction = Number("The fraction of the work that is done, from 0 to 1.")
    best_cost = Number("The lowest annual cost that a search has found.", unit="money/y", allow_none=True)


class WebhookSchema(Output):
    url = Text("Where the notification is sent.")
    status = Choice(("pending", "delivered", "failed"), "`failed` once every try is spent.")
    attempts = Count("Tries so far.")


class PlotLinkSchema(Output):
    name = Text("As in its path.")
    title = Text("What it shows.")
    svg = Text("The path of the SVG.")
    png = Text("The path of the PNG.")


class JobLinksSchema(Output):
    self = Text("The job's path.")
    request = Text("The path of the plant document that was posted.")
    report = Text("The path of the HTML report; null without a result.", allow_none=True)
    workbook = Text("The path of the workbook; null without a result.", allow_none=True)
    plots = Items(PlotLinkSchema, "The pictures of this result.")


class JobSummarySchema(Output):
    id = Text("The job's id.")
    analysis = Choice(ANALYSES, "What it runs.")
    name = Text("The plant's `name`.", allow_none=True)
    status = Choice(STATUSES, "The last three are final.")
    progress = Part(ProgressSchema, "How far it has come.")
    labels = Labels("The client's labels.")
    batch_id = Text("Its batch.", allow_none=True)
    attempts = Count("How often it was started: more than once only if a worker was lost or stopped.")
    cancel_requested = Flag("True from the moment of a cancel, which a running job takes a moment to obey.")
    webhook = Part(WebhookSchema, "The state of its webhook.", allow_none=True)
    created_at = time_field("When it was accepted.")
    started_at = time_field("When its last attempt started.", allow_none=True)
    ended_at = time_field("When it ended.", allow_none=True)
    error = Part(ProblemSchema, "Why it failed.", allow_none=True)
    links = Part(JobLinksSchema, "Paths on this server.")


class JobListSchema(Output):
    jobs = Items(JobSummarySchema, "Newest first, without results.")
    next = Text("The path and query of the next page; null on the last.", allow_none=True)
