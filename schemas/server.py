"""What a server says of itself."""

from schemas.analyses import ANALYSES
from schemas.base import Output
from schemas.fields import Choice, Items, Text


class ExampleSchema(Output):
    name = Text("As in its path, /v1/examples/NAME.")
    title = Text("The plant's `name`.")
    description = Text("Where its figures come from.")
    analyses = Items(Choice(ANALYSES, "An analysis."), "Those that take it as it is.")


class ExampleListSchema(Output):
    examples = Items(ExampleSchema, "By name.")


class ProbeSchema(Output):
    status = Choice(("alive", "ready"), "What was asked.")
