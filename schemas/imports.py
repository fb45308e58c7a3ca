"""The query and the answer of an import."""

from typing import Any

from marshmallow import Schema, ValidationError, fields

from schemas import limits
from schemas.fields import Choice, Count, Flag, Items, Name, Number, Part, Text
from schemas.jobs import Query
from schemas.tables.cells import MARKS
from schemas.tables.reading import ROW_ROLES
from schemas.tables.text import ENCODINGS


class Answers(Items):
    """A repeated query parameter, ID:CHOICE. Loads as a dict."""

    def __init__(self, description: str) -> None:
        super().__init__(
            Text("ID:CHOICE", metadata={"pattern": "^[^:]+:.+$"}), description, most=limits.IMPORT_ANSWERS
        )

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        pairs = {pair.partition(":")[::2] for pair in super()._deserialize(value, attr, data, **kwargs)}
        if not all(key and choice for key, choice in pairs):
            raise ValidationError("Must be ID:CHOICE.")
        if len(dict(pairs)) < len(pairs):
            raise ValidationError("Give each id one choice.")
        return dict(pairs)


class ImportQuery(Query):
    decimal_mark = Choice(MARKS, "The decimal mark, where the file's figures do not show it.")
    sheet = Name("The sheet to read the streams from, where several have them.")
    encoding = Choice(ENCODINGS, "The encoding of a text file that has no byte-order mark.")
    answer = Answers(
        "The answer to a question, or the role or unit for an id of the reading. May be repeated."
    )
    cells = Choice(
        ("true", "false"), "Whether the reading also holds the cells, and the roles to choose from."
    )


class _Positioned(Schema):
    row = Count("From 1. In a transposed table a row's role has a `column`, and a column's has a `row`.")
    column = Text("Its letters.")


class RowReadingSchema(_Positioned):
    id = Text("For `answer`.")
    role = Text(
        "Such as `hot_stream`, `segment`, `total` or `left_out`; null if not yet read.", allow_none=True
    )


class ColumnReadingSchema(_Positioned):
    id = Text("For `answer`, with a role.")
    heading = Text("As in the file.")
    role = Text("Such as `t_supply`, `duty` or `left_out`.")
    unit = Text("As in the file, or as assumed.", allow_none=True)
    unit_id = Text("For `answer`, with a unit; null for a column of text.", allow_none=True)


class TableReadingSchema(Schema):
    id = Text("For `answer`.")
    role = Choice(ROW_ROLES, "What the table holds.")
    transposed = Flag("Whether each stream is a column.")
    columns = Items(ColumnReadingSchema, "Its columns.")
    rows = Items(RowReadingSchema, "Its rows, with those of its header.")


class SettingReadingSchema(_Positioned):
    role = Text("Such as `dt_min`.")


class SheetReadingSchema(Schema):
    name = Text("Null for a text file.", allow_none=True)
    tables = Items(TableReadingSchema, "The tables on it.")
    settings = Items(SettingReadingSchema, "The cells that give a setting.")
    other_rows = Items(RowReadingSchema, "The rows that are in no table.")
    cells = Items(Items(Text("A cell."), "A row."), "With `cells=true`: its first 1,000 rows and 60 columns.")
    row_count = Count("With `cells=true`: how many rows it has.")


class AdjustmentSchema(Schema):
    exchanger = Text("Its tag.")
    quantity = Text("Such as `duty`, `hot_inlet` or `cold_heat_capacity_flow`.")
    given = Number("As in the list.")
    reconciled = Number("As in the plant.")
    unit = Text("Of both figures.")


class ReadingSchema(Schema):
    sheets = Items(SheetReadingSchema, "Every sheet that is not hidden.")
    decimal_mark = Choice(MARKS, "The mark that figures were read with.")
    adjustments = Items(AdjustmentSchema, "The figures of an exchanger list that reconciliation moved.")
    choices = Items(
        fields.Dict(), "With `cells=true`: for each role of a table, those of its columns and rows."
    )


class ImportSchema(Schema):
    plant = fields.Dict(
        required=True,
        metadata={"description": "A plant document, to post to an analysis once it has what that needs."},
    )
    warnings = Items(Text("A warning."), "What was assumed, and what was left out.", required=True)
    reading = Part(ReadingSchema, "The role of each table, column and row. A plant document has none.")
