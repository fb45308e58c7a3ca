"""The rows of a table: which are data, and what their cells hold."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

from schemas.tables.cells import Cell, Place, Unreadable, figure_in, is_blank, text_of
from schemas.tables.layout import NAMES, TEXTS, Column, Table
from schemas.tables.measures import Amount, Measures
from schemas.tables.vocabulary import NO, YES, Class, after_summary_word, class_of, squeezed

_SUMMED = ("t_supply", "t_target", "duty", "heat_capacity_flow", "mass_flow")


class Row:
    def __init__(self, table: Table, number: int, measures: Measures) -> None:
        self.table = table
        self.columns = table.by_role
        self.number = number
        self.measures = measures
        self.findings = measures.findings
        self.said = Class()  # by its kind cells
        self.zone = self.text("zone")
        self.section = table.title  # by the heading above it
        self.unread: set[str] = set()  # the roles whose cells are at fault

    def cell(self, column: Column) -> Cell:
        sheet = self.table.sheet
        return sheet.cell(sheet.merged_from.get((self.number, column.number), self.number), column.number)

    def place(self, *roles: str) -> Place:
        """The cell of the first of these roles that the table has, or else the row."""
        found = (column for role in roles for column in self.columns.get(role, ()))
        return self.table.place(self.number, next(found, None))

    def has(self, role: str) -> bool:
        return role in self.columns and any(not is_blank(self.cell(column)) for column in self.columns[role])

    def texts(self, role: str) -> Iterator[str]:
        for column in self.columns.get(role, ()):
            cell = self.cell(column)
            if isinstance(cell, Unreadable):
                self.findings.refuse(self.table.place(self.number, column), cell.problem)
            elif (text := text_of(cell)).strip("-–—"):
                yield unicodedata.normalize("NFC", text)

    def text(self, *roles: str) -> str:
        return next((text for role in roles if role in self.columns for text in self.texts(role)), "")

    @cached_property
    def name(self) -> str:
        """Where the table has a column of names, a description does not stand in for an empty one."""
        best = next((role for role in NAMES if role in self.columns), None)
        return self.text(*(("name", "stream") if best == "name" else (best,) if best else ()))

    def amount(self, role: str) -> Amount | None:
        """Several columns may hold one thing, in different units; then they must agree."""
        first = None
        for column in self.columns.get(role, ()):
            place, header = (self.table.place(row, column) for row in (self.number, self.table.header_row))
            if role == "duty" and (self.number, column.number) in self.table.sheet.merged_from:
                self.findings.refuse(place, "One duty is merged over several rows. Give each row its own.")
            amount = self.measures.read(self.cell(column), column.heading, place, header)
            if amount is None and not is_blank(self.cell(column)):
                self.unread.add(role)
            if first and amount and not _agree(first, amount):
                self.findings.refuse(
                    place, f"Differs from '{first.place.heading}'. Keep one of the two columns."
                )
            first = first or amount
        return first

    def required(self, role: str, what: str) -> Amount | None:
        if not self.has(role):
            self.findings.refuse(self.place(role), f"The {what} is missing. Fill it in, or delete the row.")
        return self.amount(role)

    def film(self) -> dict[str, float]:
        """The optional fields that streams and utilities share."""
        found = {}
        for role in ("htc", "fouling", "dt_contribution"):
            amount = self.amount(role)
            if amount and (amount.value or role == "dt_contribution"):
                found[role] = amount.value
            elif role != "fouling" and role in self.columns and (amount or not self.has(role)):
                self.findings.warn(f"No `{role}` is given.", self.place())
        return found

    def words(self, role: str) -> list[str]:
        return [word for part in self.text(role).replace(";", ",").split(",") if (word := part.strip())]


def _agree(one: Amount, other: Amount) -> bool:
    rounding = min((one.step + other.step) / 2, 0.03 * abs(one.value) + (one.unit.dimension == "temperature"))
    return abs(one.value - other.value) <= rounding


@dataclass
class Entry:
    """A stream, utility or cost law of the document, in the engine's units, and the rows it came from."""

    fields: dict[str, Any]
    rows: list[Row]
    kind: str | None = None


@dataclass
class _Sums:
    """Running sums of each column: of all rows, and of those since the last total or heading."""

    count: int = 0
    last: dict[str, float] = field(default_factory=dict)
    whole: dict[tuple[str, int, bool], float] = field(default_factory=dict)
    part: dict[tuple[str, int, bool], float] = field(default_factory=dict)

    def add(self, values: dict[str, float]) -> None:
        self.count, self.last = self.count + 1, values
        is_hot = values.get("t_supply", 0) > values.get("t_target", 0)
        for sums in (self.whole, self.part):
            for role, value in values.items():
                key = (role, 1 if value > 0 else -1, is_hot)
                sums[key] = sums.get(key, 0.0) + value

    def match(self, role: str, value: float) -> bool:
        for sums in (self.whole, self.part):
            terms = {key: total for key, total in sums.items() if key[0] == role}
            hot, cold = (sum(abs(t) for key, t in terms.items() if key[2] == side) for side in (True, False))
            totals = [sum(terms.values())] + (
                [] if role.startswith("t_") else [hot + cold, hot - cold, hot, cold]
            )
            if terms and any(math.isclose(abs(total), abs(value), rel_tol=1e-3) for total in totals):
                return True
        return False


def data_rows(table: Table, measures: Measures) -> Iterator[Row]:
    """Leaves out, with a warning, notes, totals and rows that are switched off."""
    section, sums = table.title, _Sums()
    for number in table.rows:
        row = Row(table, number, measures)
        if _is_note(row):
            texts = [
                text for column in table.columns if (text := text_of(table.sheet.cell(number, column.number)))
            ]
            heading = class_of(texts[0]) if len(texts) == 1 and len(texts[0]) > 2 else None
            section = heading or Class(None, section.is_utility)
            sums.part.clear()
            if heading is None and "".join(texts).strip("-=_:| "):
                row.findings.warn("Left out, having no figures.", row.place())
            continue
        values = _bare_values(row)
        if table.subject != "laws" and _is_total(row, values, sums):
            sums.part.clear()
            continue
        sums.add(values)
        row.section = section
        if number in table.sheet.hidden_rows:
            row.findings.warn("Hidden in the workbook, but read. Delete a row to leave it out.", row.place())
        if table.subject == "laws" or (_is_active(row) and _classify(row)):
            yield row


def _is_note(row: Row) -> bool:
    sheet = row.table.sheet
    cells = [
        sheet.cell(row.number, c.number)
        for role, found in row.columns.items()
        if role not in TEXTS
        for c in found
    ]
    if any(not isinstance(cell, str) or figure_in(cell) for cell in cells):
        return False
    if sheet.json_keys or any(
        sum(map(str.isdigit, text_of(cell))) > len(text_of(cell)) / 2 for cell in cells
    ):
        return False
    # A row that was not split: its figures are all in one cell.
    whole = (
        " ".join(text_of(cell) for cell in sheet.rows[row.number][:100]).replace(";", " ").replace(",", " ")
    )
    words = whole.split()
    if sum(bool(figure_in(word)) for word in words[:50]) >= max(3, len(words) / 2) and row.name not in (
        "",
        *words,
    ):
        return False
    is_rule = not whole.strip("-=_:| ")
    return is_rule or not (row.has("t_supply") and row.has("t_target"))


def _bare_values(row: Row) -> dict[str, float]:
    values = {}
    for role in _SUMMED:
        if role in row.columns and (figure := figure_in(row.cell(row.columns[role][0]))):
            values[role] = figure.readings.get(row.measures.mark, next(iter(figure.readings.values()))).value
    return values


def _label(row: Row) -> str:
    """Its name, or else its first text."""
    cells = chain(
        [row.name], (row.table.sheet.cell(row.number, column.number) for column in row.table.columns)
    )
    return next(
        (cell for cell in cells if isinstance(cell, str) and not is_blank(cell) and not figure_in(cell)), ""
    )


def _is_total(row: Row, values: dict[str, float], sums: _Sums) -> bool:
    label = _label(row)
    rest = after_summary_word(label)
    if row.name and rest is None:
        return False
    adds_up = sums.count > 1 and bool(values) and all(sums.match(*item) for item in values.items())
    has_temperatures = "t_supply" in values or "t_target" in values
    is_called_so = rest is not None and (not rest or class_of(rest) or _is_plain(rest))
    if adds_up or (is_called_so and not has_temperatures):
        row.findings.warn("Left out as a total.", row.place())
        return True
    # With other temperatures than the sums, such as the highest and the lowest.
    is_apart = not label and row.table.having(*NAMES) and values.get("t_supply") != sums.last.get("t_target")
    if rest == "" or (
        is_apart and sums.count > 1 and "duty" in values and sums.match("duty", values["duty"])
    ):
        row.findings.refuse(
            row.place(*NAMES), "This may be a stream or a summary. Delete the row, or name the stream."
        )
        return True
    return False


def _is_plain(rest: str) -> bool:
    """Whether what follows "Total" names a sum ("hot duty") and not a stream ("condenser")."""
    words = (
        "hot",
        "cold",
        "heat",
        "cool",
        "duty",
        "load",
        "quente",
        "fri",
        "carga",
        "geral",
        "kw",
        "mw",
        "cp",
    )
    return any(word in rest for word in words)


def _is_active(row: Row) -> bool:
    word = squeezed(row.text("active"))
    if word in NO:
        row.findings.warn("Left out, being marked as not active.", row.place())
    elif word not in YES and "active" in row.columns:
        row.findings.refuse(row.place("active"), "Write yes or no.")
    elif row.name.startswith(("# ", "//")) or (row.name[:1] == "#" and row.name[1:2].isalpha()):
        row.findings.refuse(
            row.place(*NAMES), "This row may be commented out. Delete it, or take the mark away."
        )
    return word not in NO


def _classify(row: Row) -> bool:
    """Reads what the row says that it is. False for what is neither a stream nor a source or sink of heat."""
    is_utility = row.table.subject == "utilities" or row.section.is_utility
    is_utility |= row.table.subject == "streams" and squeezed(row.text("utility")) in YES
    kind, is_both = None, False
    texts = list(row.texts("kind"))
    if (named := class_of(row.name)) and named.is_utility and not row.has("duty") and not texts:
        texts += [] if row.has("heat_capacity_flow") or row.has("specific_heat") else [row.name]
    for text in texts:
        if squeezed(text) in ("electricity", "eletricidade"):
            row.findings.warn("Left out: electricity is not a source of heat here.", row.place())
            return False
        said = class_of(text)
        if said is None:
            row.findings.warn("The kind is not one that is known, so it was not used.", row.place("kind"))
            continue
        if kind and said.kind and kind != said.kind:
            row.findings.refuse(row.place("kind"), "The row is called both hot and cold. Keep one.")
        kind, is_utility, is_both = kind or said.kind, is_utility or said.is_utility, is_both or said.is_both
    row.said = Class(kind, is_utility, is_both)
    return True
