"""The query and the answer of an import."""

from marshmallow import fields

from schemas.base import Output
from schemas.fields import Choice, Items, Name, Text
from schemas.jobs import Query
from schemas.tables.cells import MARKS
from schemas.tables.text import ENCODINGS


class ImportQuery(Query):
    decimal_mark = Choice(MARKS, "The decimal mark, where the file's figures do not show it.")
    sheet = Name("The sheet to read the streams from, where several have them.")
    encoding = Choice(ENCODINGS, "The encoding of a text file that has no byte-order mark.")


class ImportSchema(Output):
    plant = fields.Dict(
        metadata={"description": "A plant document, to post to an analysis once it has what that needs."}
    )
    warnings = Items(Text("A warning."), "What was assumed, and what was left out.")
