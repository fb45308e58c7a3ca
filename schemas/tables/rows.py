"""A row of a table and what its cells hold, and the entry of the document that rows make."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from schemas.tables.cells import Cell, Place, Unreadable, excerpt, figure_in, is_blank, text_of
from schemas.tables.headings import HEATS, NAMES, ROLES
from schemas.tables.measures import Amount, Measures
from schemas.tables.reading import ROW_ROLES, Column, Table
from schemas.tables.vocabulary import (
    Class,
)

MOST_ROUNDING = 0.03  # two columns of one quantity that differ by more than this share do not agree
SUMMED = ("t_supply", "t_target", "duty", "heat_capacity_flow", "mass_flow")
DATA_ROLES = {"streams": "stream", "utilities": "utility", "exchangers": "exchanger", "cost_laws": "cost_law"}


class Row:
    def __init__(self, table: Table, number: int, measures: Measures) -> None:
        self.table = table
        self.columns = table.by_role
        self.number = number
        self.measures = measures
        self.findings = measures.findings
        self.told = (
            self.findings.told(self.ids(), ROW_ROLES[str(table.role)]) if self.findings.answers else None
        )
        self.role = self.told or DATA_ROLES[str(table.role)]
        self.said = Class()  # by its kind cells
        self.zone = self.text("zone")
        self.case = table.case
        self.section = table.section  # by the heading above it
        self.line_above = ""  # the nearest with no figures
        self.unread: set[str] = set()  # the roles whose cells are at fault

    def ids(self, topic: str = "") -> list[str]:
        return self.table.row_ids(self.number, topic)

    def ask_role(self, place: Place, detail: str, *roles: str) -> None:
        """An answer would have been the row's role from the start. Until there is one, it is not read."""
        self.findings.ask(self.ids()[0], place, detail, roles)
        self.role = ""

    def leave_out(self, role: str, reason: str) -> None:
        self.role = role
        self.findings.warn(reason, self.place())

    def cell(self, column: Column) -> Cell:
        sheet = self.table.sheet
        row = sheet.merged_from.get((self.number, column.number)) if sheet.merged_from else None
        return sheet.cell(self.number if row is None else row, column.number)

    def place(self, *roles: str) -> Place:
        """The cell of the first of these roles that the table has, or else the row."""
        found = (column for role in roles for column in self.columns.get(role, ()))
        return self.table.place(self.number, next(found, None))

    def has(self, role: str) -> bool:
        return role in self.columns and not all(map(is_blank, map(self.cell, self.columns[role])))

    def texts(self, role: str) -> Iterator[str]:
        for column in self.columns.get(role, ()):
            cell = self.cell(column)
            if isinstance(cell, Unreadable):
                self.findings.refuse(self.table.place(self.number, column), cell.problem)
            elif (text := text_of(cell)).strip("-–—"):
                yield unicodedata.normalize("NFC", text)

    def text(self, *roles: str) -> str:
        for role in roles:
            for text in self.texts(role) if role in self.columns else ():
                return text
        return ""

    @cached_property
    def name(self) -> str:
        """Where the table has a column of names, a description does not stand in for an empty one."""
        best = next((role for role in NAMES if role in self.columns), None)
        return self.text(*(("name", "stream") if best == "name" else (best,) if best else ()))

    @property
    def label(self) -> str:
        """Its name, or else its first text."""
        cells = chain([self.name], (self.table.sheet.cell(self.number, c.number) for c in self.table.columns))
        return next((c for c in cells if isinstance(c, str) and not is_blank(c) and not figure_in(c)), "")

    @cached_property
    def values(self) -> dict[str, float]:
        """The figures that a total may add up, as they are written."""
        found = {}
        for role in SUMMED:
            if role in self.columns and (figure := figure_in(self.cell(self.columns[role][0]))):
                found[role] = figure.under(self.measures.mark).value
        return found

    @property
    def has_span(self) -> bool:
        return "t_supply" in self.values and "t_target" in self.values

    @property
    def has_heat(self) -> bool:
        return any(self.text(role).strip("0.,") for role in (*HEATS, "mass_flow") if self.has(role))

    def amount(self, role: str) -> Amount | None:
        """Several columns may hold one thing, in different units; then they must agree."""
        if role not in self.columns:
            return None
        first = None
        for column in self._chosen(role):
            cell = self.cell(column)
            if role == "duty" and (self.number, column.number) in self.table.sheet.merged_from:
                self.findings.refuse(
                    self.table.place(self.number, column),
                    "One duty is merged over several rows. Give each row its own.",
                )
            amount = self.measures.read_cell(self.table, self.number, column, cell)
            if amount is None and not is_blank(cell):
                self.unread.add(role)
            if first and amount and not _agree(first, amount):
                detail = f"Differs from '{excerpt(first.place.heading)}'. Which column holds `{role}`?"
                choices = [self.table.sheet.address(None, each.number) for each in self.columns[role]]
                self.findings.ask(self.table.id_of(role), amount.place, detail, choices)
            first = first or amount
        return first

    def _chosen(self, role: str) -> list[Column]:
        columns = self.columns[role]
        if len(columns) == 1 or not self.findings.answers:
            return columns
        named = {self.table.sheet.address(None, column.number): column for column in columns}
        answer = self.findings.told([self.table.id_of(role)], named)
        return [named[answer]] if answer else columns

    def required(self, role: str, what: str) -> Amount | None:
        if (amount := self.amount(role)) is None and role not in self.unread:
            self.findings.refuse(self.place(role), f"The {what} is missing. Fill it in, or delete the row.")
        return amount

    def film(self) -> dict[str, float]:
        """The optional fields that streams and utilities share."""
        found = {}
        for role in ("htc", "fouling", "dt_contribution"):
            amount = self.amount(role)
            if amount and (amount.value or role == "dt_contribution"):
                found[role] = amount.value
            elif role != "fouling" and role in self.columns and role not in self.unread:
                self.findings.warn(f"No `{role}` is given.", self.place())
        return found

    def copied(self) -> dict[str, Any]:
        """The fields that go into the document as they are."""
        found: dict[str, Any] = {}
        for role in self.columns:
            if ROLES[role].is_copied and self.has(role):
                amount = self.amount(role) if ROLES[role].dimensions else None
                found[role] = amount.value if amount else self.text(role)
        return {role: value for role, value in found.items() if role not in self.unread}

    def words(self, role: str) -> list[str]:
        if role not in self.columns:
            return []
        return [word for part in self.text(role).replace(";", ",").split(",") if (word := part.strip())]


def _agree(one: Amount, other: Amount) -> bool:
    most = MOST_ROUNDING * abs(one.value) + (one.unit.dimension == "temperature")
    return abs(one.value - other.value) <= min((one.step + other.step) / 2, most)


@dataclass
class Entry:
    """A stream, utility, exchanger or cost law of the document, in the engine's units, and its rows."""

    fields: dict[str, Any]
    rows: list[Row]
    kind: str | None = None
