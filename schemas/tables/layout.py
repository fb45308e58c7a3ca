"""Where the tables and the settings are on a sheet, and which sheets make up the plant."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from schemas import limits
from schemas.faults import did_you_mean
from schemas.tables.cells import Cell, Place, Sheet, excerpt, figure_in, is_blank, text_of
from schemas.tables.findings import Findings, listed, refusal
from schemas.tables.headings import Heading, heading_in
from schemas.tables.unit_names import parse_unit
from schemas.tables.vocabulary import Class, class_of, squeezed

NAMES = ("name", "stream", "utility", "label", "description", "number")  # the best first
TEXTS = (*NAMES, "zone", "kind", "active", "tags", "forbidden", "required", "when")
TEMPERATURES = ("t_supply", "t_target", "t_either")
HEATS = ("duty", "heat_capacity_flow", "cp", "specific_heat")
PRICES = ("price", "annual_price", "price_per_tonne")
SETTINGS = ("dt_min", "hours_per_year", "interest_rate", "years", "annual_factor")
_STATEMENT = re.compile(r"(?:^|[;(]|, | [-–] )([^=:;(,]{2,40}(?:\([^()]{1,9}\))?) ?[=:] ?([^;=:()]{1,30})")
_APPROACH = re.compile(
    r"((?:[Δδ∆?d]|delta) ?t[ _]?m[ií]n\w{0,4}) ?(?:[=:]|of|de)? ?(\d[\d.,]*(?: ?[°º]?[CKF]\b)?)", re.I
)


class Column(NamedTuple):
    number: int
    heading: Heading


class Setting(NamedTuple):
    place: Place
    heading: Heading
    cell: Cell


@dataclass(eq=False)
class Table:
    sheet: Sheet
    header_row: int
    columns: list[Column]
    title: Class  # what the line above it, or else the sheet's name, says of it
    rows: list[int] = field(default_factory=list)

    def having(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.by_role.get(role, ())]

    def rehead(self, column: Column, heading: Heading) -> None:
        self.columns[self.columns.index(column)] = Column(column.number, heading)
        for name in ("by_role", "numeric"):
            self.__dict__.pop(name, None)

    @cached_property
    def by_role(self) -> dict[str, list[Column]]:
        found: dict[str, list[Column]] = {}
        for column in self.columns:
            if column.heading.role:
                found.setdefault(column.heading.role, []).append(column)
        return found

    def place(self, row: int, column: Column | None = None) -> Place:
        return (
            Place(self.sheet, row, column.number, column.heading.text) if column else Place(self.sheet, row)
        )

    @cached_property
    def numeric(self) -> list[Column]:
        return [column for column in self.columns if column.heading.role not in (None, *TEXTS)]

    @cached_property
    def subject(self) -> str:
        if self.having("per_area") and not self.having(*TEMPERATURES):
            return "laws"
        is_named_so = self.having("utility") and not self.having("name", "stream", "label")
        lacks_heat = self.having("utility", *PRICES) and not self.having(*HEATS)
        # OpenPinch's utilities have a column of heat, and a kind and a price that its streams lack.
        is_priced = self.is_from("openpinch") and self.having("price") and not self.having("zone")
        return "utilities" if self.title.is_utility or is_named_so or lacks_heat or is_priced else "streams"

    def is_from(self, program: str) -> bool:
        return program == self._program

    @cached_property
    def _program(self) -> str | None:
        labels = {squeezed(column.heading.label) for column in self.columns}
        if {"designation", "subsystem", "number"} <= labels:
            return "openhens"
        is_openpinch = labels & {"deltatcont", "dtcont"} and labels & {"deltah", "heatflow", "price"}
        return "openpinch" if is_openpinch else None


@dataclass(eq=False)
class Layout:
    sheet: Sheet
    tables: list[Table] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # text outside the tables
    findings: Findings = field(default_factory=Findings)


class Surveyor:
    """Lays out the sheets of one import, within one allowance for text that is in no table."""

    def __init__(self) -> None:
        self.allowance = limits.IMPORT_LOOSE_TEXTS
        self.table_count = 0

    def survey(self, sheet: Sheet) -> Layout:
        layout = Layout(sheet)
        current: list[Table] = []
        above: list[str] = []  # the texts of the last row that was not empty
        row = 0
        while row < len(sheet.rows):
            is_data = any(_has_figures(table, row) for table in current)
            texts = [cell for cell in sheet.rows[row] if isinstance(cell, str) and cell]
            if texts and not sheet.json_keys:
                texts = self._take_settings(layout, row, current if is_data else [], texts)
            if texts and not is_data and (found := _header_at(sheet, row)):
                title = (class_of(above[0]) if len(above) == 1 else None) or class_of(sheet.name or "")
                current, first = self._open(layout, row, *found, title or Class())
                check_for_factors(sheet, range(row, first), layout.findings)
                above, row = [], first
                continue
            for table in current:
                if any(sheet.cell(row, column.number) != "" for column in table.columns):
                    table.rows.append(row)
            if not is_data:
                layout.remarks += texts
                check_for_factors(sheet, range(row, row + 1), layout.findings, are_notes=True)
                _note_stray_figures(layout, row, current)
            above = [] if is_data else texts or above
            row += 1
        return layout

    def _open(
        self, layout: Layout, row: int, headings: list[Heading], depth: int, title: Class
    ) -> tuple[list[Table], int]:
        """The tables under a header, and their first row."""
        if sum(heading.role is not None for heading in headings) > limits.IMPORT_COLUMNS:
            raise refusal(
                f"Row {row + 1} heads more than the limit of {limits.IMPORT_COLUMNS} known columns."
            )
        tables = [Table(layout.sheet, row + depth - 1, part, title) for part in _side_by_side(headings)]
        self.table_count += len(tables)
        if self.table_count > limits.IMPORT_TABLES:
            raise refusal(f"The file has more than the limit of {limits.IMPORT_TABLES} tables.")
        row += depth
        for below in range(row, min(row + 3, len(layout.sheet.rows))):
            if any(figure_in(layout.sheet.cell(below, c.number)) for t in tables for c in t.numeric):
                break
            if [table for table in tables if _take_units(table, below, layout.findings)]:
                row = below + 1
        layout.tables += tables
        return tables, row

    def _take_settings(self, layout: Layout, row: int, tables: list[Table], texts: list[str]) -> list[str]:
        """Lifts settings such as "ΔTmin, 10" out of a row, and gives back the texts that are left."""
        cells = layout.sheet.rows[row]
        # A row of data may have a setting beside it; one under a table may fill only two of its columns.
        full = [
            table for table in tables if sum(bool(cell != "") for cell in cells) > 3 or _has_span(table, row)
        ]
        taken = {column.number for table in full for column in table.columns if column.heading.text}
        before = len(layout.settings)
        for index, cell in enumerate(cells):
            if index not in taken and isinstance(cell, str) and cell and not figure_in(cell):
                self.allowance -= 1
                if self.allowance < 0:
                    raise refusal(
                        f"The file has more than the limit of {limits.IMPORT_LOOSE_TEXTS} cells of text "
                        "outside any table that is known. Copy the streams and their header to a new file."
                    )
                layout.settings += _settings_at(layout, row, index)
        return texts if len(layout.settings) == before else [c for c in cells if isinstance(c, str) and c]


def _has_figures(table: Table, row: int) -> bool:
    keys = table.having(*TEMPERATURES) or table.numeric
    return any(figure_in(table.sheet.cell(row, column.number)) for column in keys)


def _has_span(table: Table, row: int) -> bool:
    return all(figure_in(table.sheet.cell(row, column.number)) for column in table.having(*TEMPERATURES))


def _note_stray_figures(layout: Layout, row: int, tables: list[Table]) -> None:
    is_claimed = any(table.rows and table.rows[-1] == row for table in tables)
    if not is_claimed and sum(bool(figure_in(cell)) for cell in layout.sheet.rows[row][:100]) >= 3:
        layout.findings.warn("Figures under no known header were not read.", Place(layout.sheet, row))


def _settings_at(layout: Layout, row: int, index: int) -> Iterator[Setting]:
    sheet, cells = layout.sheet, layout.sheet.rows[row]
    text = text_of(cells[index])[:300]
    heading = heading_in(text.rstrip("=: "))
    if squeezed(text) == "tmin" and not layout.tables:  # PyPinch's name for it
        heading = Heading(text, "dt_min", text)
    if heading.role not in SETTINGS:
        # An unquoted decimal comma would have cut the statement short.
        tail = text_of(sheet.cell(row, index + 1)) if sheet.separator == "," else ""
        text += f",{tail}" if tail[:1].isdigit() else ""
        for label, value in _APPROACH.findall(text) or _STATEMENT.findall(text):
            if (stated := heading_in(label)).role in SETTINGS:
                yield Setting(Place(sheet, row, index), stated, value.strip("., "))
        return
    after = [at for at in range(index + 1, min(index + 5, len(cells))) if cells[at] not in ("", "=", ":")]
    units = [at for at in after[:2] if parse_unit(text_of(cells[at]))]
    values = [at for at in after if at not in units]
    if units:
        heading = heading.with_unit(parse_unit(text_of(cells[units[0]])))
    if values and (figure_in(cells[values[0]]) or not isinstance(cells[values[0]], str)):
        if values[1:2] == [values[0] + 1] and figure_in(cells[values[1]]):
            layout.findings.warn(f"'{excerpt(text)}' has several values; none was read.", Place(sheet, row))
        else:
            yield Setting(Place(sheet, row, values[0], text), heading, cells[values[0]])
        for at in (index, values[0], *units):
            cells[at] = ""
    elif sum(cell != "" for cell in cells[:100]) == 1 and figure_in(below := sheet.cell(row + 1, index)):
        yield Setting(Place(sheet, row + 1, index, text), heading, below)
        cells[index] = sheet.rows[row + 1][index] = ""
    elif values and not _header_at(sheet, row):
        layout.findings.warn(
            f"'{excerpt(text)}' has no number beside it and was not read.", Place(sheet, row)
        )


def _is_complete(headings: list[Heading]) -> bool:
    roles = [heading.role for heading in headings]
    is_bought = "utility" in roles or (set(roles) & set(PRICES) and set(roles) & set(NAMES))
    are_utilities = is_bought and set(roles) & {*TEMPERATURES, "t_level"}
    are_laws = "per_area" in roles and ("fixed" in roles or "exponent" in roles)
    return bool(_has_both_ends(headings) or are_utilities or are_laws)


def _has_both_ends(headings: list[Heading]) -> bool:
    return sum(heading.role in TEMPERATURES for heading in headings) >= 2


def _score(headings: list[Heading]) -> int:
    if not _is_complete(headings):
        return 0
    return sum(1 + bool(each.unit or each.unknown_unit) for each in headings if each.role)


def _headings(cells: list[Cell]) -> list[Heading]:
    return [Heading("") if figure_in(cell) else heading_in(cell) for cell in cells]


def _header_at(sheet: Sheet, row: int) -> tuple[list[Heading], int] | None:
    """The headings that start in this row, and how many rows they take."""
    single = _headings(sheet.rows[row])
    if _has_both_ends(single):
        return single, 1
    alone = (single, 1) if _is_complete(single) else None
    lower = sheet.rows[row + 1] if row + 1 < len(sheet.rows) else []
    if any(map(figure_in, lower)) or any(map(figure_in, sheet.rows[row])):
        return alone
    double = list(_stacked(sheet.rows[row], lower))
    if alone:  # unless its one temperature stands over an inlet and an outlet
        return (double, 2) if _has_both_ends(double) else alone
    return (double, 2) if _score(double) > _score(_headings(lower)) else None


def _stacked(upper: list[Cell], lower: list[Cell]) -> Iterator[Heading]:
    """Headings over two rows, where an upper one may span the empty cells to its right."""
    group = ""
    for top, bottom in zip_longest(map(text_of, upper), map(text_of, lower), fillvalue=""):
        group = top or (group if bottom else "")
        unit = heading_in(group).unit if top or heading_in(bottom).role in TEMPERATURES else None
        texts = [f"{group} {bottom}".strip(), f"{bottom} ({top})" if parse_unit(top) else "", bottom, top]
        known = (heading for heading in map(heading_in, texts) if heading.role)
        heading = next(known, Heading(f"{top} {bottom}".strip()))
        yield heading.with_unit(unit) if unit and not heading.unit else heading


def _side_by_side(headings: list[Heading]) -> Iterator[list[Column]]:
    """Parts a header where a second table starts: after a gap, or at a second column of names."""
    start = 0
    for index, heading in enumerate(headings[:200]):
        follows_gap = index and heading.text and not headings[index - 1].text
        if follows_gap or heading.role in NAMES:
            is_named = any(other.role in NAMES for other in headings[index:200])
            was_named = any(other.role in NAMES for other in headings[start:index])
            if (
                is_named >= was_named
                and _is_complete(headings[start:index])
                and _is_complete(headings[index:200])
            ):
                yield [Column(at, headings[at]) for at in range(start, index)]
                start = index
    yield [Column(at, headings[at]) for at in range(start, len(headings))]


def _take_units(table: Table, row: int, findings: Findings) -> bool:
    """Whether a row under the header belongs to it, as units or as symbols. Units go to their columns."""
    texts = {column: text_of(table.sheet.cell(row, column.number)) for column in table.numeric}
    texts = {column: text for column, text in texts.items() if not is_blank(text.strip("[]()"))}
    is_symbols = sum(heading_in(text).role in TEMPERATURES for text in texts.values()) >= 2
    has_units = any(map(parse_unit, texts.values()))
    if texts and table.is_from("openhens") and (is_symbols or not has_units):
        return True
    is_unnamed = table.having(*NAMES) and not any(
        table.sheet.cell(row, column.number) != "" for column in table.having(*NAMES)
    )
    if not (is_symbols or has_units or (is_unnamed and "/" in "".join(texts.values()))):
        return False
    for column, text in texts.items():
        heading, symbol = column.heading, heading_in(text)
        unit = symbol.unit if is_symbols and symbol.role else parse_unit(text)
        if is_symbols and not unit and not symbol.unknown_unit and (symbol.role or text.isalpha()):
            continue
        if unit and heading.unit and unit != heading.unit:
            findings.refuse(
                table.place(row, column), f"'{excerpt(text)}' is not the header's unit. Keep one of them."
            )
        heading = heading.with_unit(unit) if unit else heading._replace(unknown_unit=text)
        table.rehead(column, heading)
    return True


_POWER = r"1[ .,]?000(?:[ .,]?000)?|10\^[369]|10[³⁶⁹]"
_WORDS = "thousands|millions|milhares|milh[oõ]es"
_ALONE = re.compile(rf"[(\[]?(?:[x×*] ?(?:{_POWER})|10\^[369]|10[³⁶⁹]|(?:in |em )?(?:{_WORDS}))[)\]]?", re.I)
_IN_A_NOTE = re.compile(rf"\b(?:in|em) (?:{_WORDS})\b|(?<![\d ]) ?(?:\bx|×) ?(?:{_POWER})\)?$", re.I)


def check_for_factors(sheet: Sheet, rows: range, findings: Findings, are_notes: bool = False) -> None:
    """For the rows of a header, and those outside any table. A note may be about something else."""
    for row in rows:
        for column, cell in enumerate(sheet.rows[row][:200]):
            if not isinstance(cell, str):
                continue
            if _ALONE.fullmatch(cell):
                findings.refuse(
                    Place(sheet, row, column),
                    f"'{cell}' stands apart from its unit. Put it in the header, as in Duty (10^3 kcal/h).",
                )
            elif are_notes and _IN_A_NOTE.search(cell[:300]):
                findings.warn(
                    f"'{excerpt(cell)}' speaks of a factor, which was not applied. If it holds for a column, "
                    "put it in the header, as in Duty (10^3 kcal/h).",
                    Place(sheet, row),
                )


_OPENPINCH = ("Stream Data", "Utility Data")
_NEEDED = (
    "A table needs a header with an inlet and an outlet temperature (such as Tin and Tout) "
    "and the heat (such as CP or Duty), and one stream in each row below it."
)


def select_layouts(sheets: list[Sheet], wanted: str | None, findings: Findings) -> list[Layout]:
    names = [sheet.name for sheet in sheets if sheet.name]
    if wanted is not None and wanted not in names:
        hint = did_you_mean(wanted, names) or (f" It has: {_quoted(names)}." if names else "")
        raise refusal(f"The file has no sheet '{excerpt(wanted)}'.{hint}")
    if wanted in (None, _OPENPINCH[0]) and set(_OPENPINCH) <= set(names):
        candidates = [sheet for sheet in sheets if sheet.name in _OPENPINCH]
    else:
        candidates = [sheet for sheet in sheets if not sheet.is_hidden or sheet.name == wanted]
    surveyor = Surveyor()
    layouts = [surveyor.survey(sheet) for sheet in candidates]
    if not any(table.subject != "laws" for layout in layouts for table in layout.tables):
        _refuse_for_no_table(candidates, findings)
    rivals = [layout for layout in layouts if any(table.subject == "streams" for table in layout.tables)]
    kept = _choose(rivals, wanted)
    layouts = [
        each for each in layouts if each in kept or (each not in rivals and (each.tables or each.settings))
    ]
    read = {layout.sheet for layout in layouts}
    if unread := [sheet.name for sheet in sheets if sheet not in read and sheet.rows]:
        findings.warn(f"Sheets that were not read: {_quoted(unread)}.")
    tables = [table for layout in kept for table in layout.tables if table.subject == "streams"]
    for table in tables if len(tables) > 1 else ():
        findings.warn(
            "The tables of streams under these headers were read as one plant.", table.place(table.header_row)
        )
    return layouts


def _choose(rivals: list[Layout], wanted: str | None) -> list[Layout]:
    if wanted is not None:
        if chosen := [layout for layout in rivals if layout.sheet.name == wanted]:
            return chosen
        raise refusal(f"Sheet '{excerpt(wanted)}' has no table of streams. {_NEEDED}")
    names = [layout.sheet.name or "" for layout in rivals]
    kinds = sorted(str(said and said.kind) for said in map(class_of, names))
    if len(rivals) > 1 and kinds != ["cold", "hot"]:
        raise refusal(
            f"Several sheets have streams: {_quoted(names)}. "
            "Choose one with the option `sheet`, or put all the streams on one sheet."
        )
    return rivals


def _refuse_for_no_table(sheets: list[Sheet], findings: Findings) -> None:
    """Points at the row that comes nearest to being a header."""
    best, most = None, 1
    for sheet in sheets[:20]:
        for number, cells in enumerate(sheet.rows[:50]):
            known = sum(heading_in(cell).role is not None for cell in cells[:50])
            if known > most:
                best, most = Place(sheet, number), known
    if best is None:
        raise refusal(f"No table of streams was found. {_NEEDED}")
    headings = [heading_in(cell) for cell in best.sheet.rows[best.row][:50]]
    lacking = (
        "one of its two temperatures" if any(h.role in TEMPERATURES for h in headings) else "temperatures"
    )
    unknown = [excerpt(heading.text) for heading in headings if heading.text and not heading.role]
    detail = f" Not known: {_quoted(unknown)}." if unknown else ""
    findings.refuse(best, f"This header lacks {lacking}.{detail} {_NEEDED}")
    findings.raise_faults()


def _quoted(names: list[str] | list[str | None]) -> str:
    return listed(f"'{name}'" for name in names)
