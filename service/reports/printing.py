"""Tables as they are read: rounded, cut to length, and folded to the width of a page."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from service.plots.text import column_decimals, degrees, fixed, harmless, number, shortened
from service.reports.tables import Cell, Column, Table, is_number

ABSENT = "–"
CELL_LENGTH = 600
WRAPPED_WIDTH = 24  # the room, in characters, that long text is given to wrap in
COLUMN_GAP = 2


@dataclass(frozen=True)
class PrintedColumn:
    column: Column
    cells: list[str]
    is_numeric: bool

    @property
    def width(self) -> int:
        words = (*self.column.label.split(), self.column.unit)
        return min(max(map(len, (*words, *self.cells))), WRAPPED_WIDTH) + COLUMN_GAP


def printed_value(column: Column, value: Cell) -> str:
    if value is None:
        return ABSENT
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return (
            value.replace("_", " ") if column.kind == "keyword" else harmless(shortened(value, CELL_LENGTH))
        )
    return degrees(value) if column.kind == "temperature" else number(_clean(column, value))


def printed_columns(table: Table, most_rows: int, is_exact: bool = False) -> list[PrintedColumn]:
    """`is_exact` is for inputs, which a reader checks against their own figures."""
    records = table.records[:most_rows]
    return [_printed(column, [column.cell(row) for row in records], is_exact) for column in table.columns]


def exact_value(column: Column, value: Cell) -> str:
    return number(value, 12) if is_number(value) else printed_value(column, value)


def folded(columns: Sequence[PrintedColumn], keys: int, room: int) -> Iterator[list[PrintedColumn]]:
    """Parts of about equal width, each within `room` characters and led by the `keys` first columns."""
    leading, rest = list(columns[:keys]), columns[keys:]
    room = max(room - sum(column.width for column in leading), WRAPPED_WIDTH + COLUMN_GAP)
    total = sum(column.width for column in rest)
    fair_share = total / max(1, -(-total // room))
    part: list[PrintedColumn] = []
    for column in rest:
        used = sum(member.width for member in part)
        if used >= fair_share or used + column.width > room:
            yield leading + part
            part = []
        part.append(column)
    yield leading + part


def _clean(column: Column, value: float) -> float:
    return value if abs(value) >= column.noise else 0.0


def _printed(column: Column, values: list[Cell], is_exact: bool) -> PrintedColumn:
    if not is_exact:
        values = [_clean(column, value) if is_number(value) else value for value in values]
    numbers = [value for value in values if is_number(value)]
    decimals = column_decimals(numbers, 8 if is_exact else 4)
    if column.kind == "temperature" and not is_exact:
        decimals = min(decimals, 1)
    cells = [fixed(value, decimals) if is_number(value) else printed_value(column, value) for value in values]
    return PrintedColumn(column, cells, bool(numbers))
