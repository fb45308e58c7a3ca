"""A grid of cells, whatever file it came from, and places in it."""

from dataclasses import dataclass, field
from typing import NamedTuple


class Unreadable(NamedTuple):
    """A cell that holds neither text nor a number."""

    problem: str


Cell = str | float | Unreadable  # an empty cell is ""


@dataclass(eq=False)
class Sheet:
    """Rows and columns count from 0 here, and as a spreadsheet shows them in `Place`'s words."""

    name: str | None
    rows: list[list[Cell]]
    separator: str | None = None  # of a text file
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    merged_from: dict[tuple[int, int], int] = field(default_factory=dict)  # cell -> the row with its value
    json_keys: tuple[str, ...] = ()  # where the rows below the first are the objects of a JSON list

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row] if row < len(self.rows) else ()
        return cells[column] if column < len(cells) else ""


class Place(NamedTuple):
    sheet: Sheet
    row: int
    column: int | None = None
    heading: str = ""

    def __str__(self) -> str:
        if self.sheet.json_keys:
            return "/".join(["", *map(str, self.path)])
        words = [f"sheet '{self.sheet.name}'"] if self.sheet.name else []
        words.append(f"row {self.row + 1}")
        if self.column is not None:
            heading = f" ({excerpt(self.heading)})" if self.heading else ""
            words.append(f"column {column_letters(self.column)}{heading}")
        return ", ".join(words)

    @property
    def path(self) -> tuple[str | int, ...]:
        """Where it is in a JSON file; a table has no such path."""
        keys = self.sheet.json_keys
        if not keys or not self.row:
            return ()
        return (str(self.sheet.name), self.row - 1, *(() if self.column is None else (keys[self.column],)))


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def text_of(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return " ".join(cell.split()) if isinstance(cell, str) else ""


def excerpt(text: str) -> str:
    """The user's text, fit to quote in a one-line message."""
    line = "".join(letter if letter.isprintable() else " " for letter in text[:61]).strip()
    return line if len(text) <= 60 else f"{line[:57]}..."
