"""Which rows of a table are streams, utilities, totals, headings or notes, and which are left out."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pinchworks.model import Kind
from pinchworks.steam import TOKEN_GLIDE
from schemas.tables.cells import excerpt, figure_in, text_of
from schemas.tables.findings import quoted
from schemas.tables.headings import NAMES
from schemas.tables.measures import Measures
from schemas.tables.reading import LEFT_OUT, ROW_ROLES, Table
from schemas.tables.rows import DATA_ROLES, SUMMED, Row
from schemas.tables.unit_names import parse_unit
from schemas.tables.vocabulary import (
    Class,
    class_of,
    class_of_heading,
    is_result_named,
    is_working_title,
    mentions_unused,
    squeezed,
    summary_named,
    switch_in,
    utility_named,
)

SUM_TOLERANCE = {True: 0.01, False: 1e-3}  # of a total, by whether it is called one
_EVERY_CASE = ("", "all", "both", "always", "allyear", "todos", "ambos", "tous", "alle")
_CREDIT = re.compile(r"(?i)(?:source|fonte|fuente|quelle|not[ae]s?) ?:")
_NOT_DATA = ROW_ROLES[LEFT_OUT]


def read_rows(table: Table, measures: Measures) -> list[Row]:
    """Every row, with a role. Streams are told from their segments and parents later."""
    rows = [Row(table, number, measures) for number in table.rows]
    section, line, last = table.section, "", None
    for row in rows:
        if row.told in (None, "heading") and (row.told or _is_note(row)):
            # Utilities with no heat end at any heading.
            section = _read_heading(row, section if last is None or last.has_heat else Class())
            line = row.label if (last and row.role != "heading") or mentions_unused(row.label) else ""
        else:
            last = row
        row.section, row.line_above = section, line
    if table.having("case") and (data := [row for row in rows if row.told or row.role not in _NOT_DATA]):
        _read_cases(data)
    _leave_out_results(_undecided(rows))
    _leave_out_unused(_undecided(rows))
    if table.role != "cost_laws":
        _leave_out_totals(rows)
    if table.role in ("streams", "utilities"):
        _classify([row for row in rows if row.role and row.role not in _NOT_DATA])
    return rows


def _undecided(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row.role in DATA_ROLES.values() and not row.told]


def _is_note(row: Row) -> bool:
    sheet = row.table.sheet
    cells = [sheet.cell(row.number, column.number) for column in row.table.numeric]
    if sheet.json_keys or any(not isinstance(cell, str) or figure_in(cell) for cell in cells):
        return False
    if _CREDIT.match(row.label):
        return True
    if any(sum(map(str.isdigit, text_of(cell))) > len(text_of(cell)) / 2 for cell in cells):
        return False
    # A row that was not split: its figures are all in one cell.
    whole = re.sub(
        "[;,]", " ", " ".join(text_of(sheet.cell(row.number, c.number)) for c in row.table.columns)
    )
    words = whole.split()
    figures = sum(bool(figure_in(word)) for word in words[:50])
    if figures >= max(3, len(words) / 2) and row.name not in ("", *words):
        return False
    is_rule = not whole.strip("-=_:| ")
    return is_rule or not (row.has("t_supply") and row.has("t_target"))


def _read_heading(row: Row, section: Class) -> Class:
    """What holds for the rows below one that has no figures."""
    texts = [
        text
        for column in row.table.columns
        if (text := text_of(row.table.sheet.cell(row.number, column.number)))
    ]
    heading = class_of_heading(texts[0]) if len(set(texts)) == 1 else None
    if heading:
        row.role = "heading"
        return heading
    row.role = row.told or "note"
    if not row.told and "".join(texts).strip("-=_:| "):
        row.findings.warn("Left out, having no figures.", row.place())
    # Under utilities, a heading that is not understood may be that of more streams.
    return Class(None, section.is_utility, is_unsure=section.is_utility)


def _leave_out_results(rows: list[Row]) -> None:
    """Figures typed under a table, such as "QHmin, 1540", fall into its columns without being its rows."""
    if not rows or rows[0].table.role not in ("streams", "utilities", "exchangers"):
        return
    table = rows[0].table
    needed = 1 if table.role == "utilities" else 3
    last = next((at for at in range(len(rows) - 1, -1, -1) if _figure_count(rows[at]) >= max(needed, 2)), -1)
    is_apart = False
    for at, row in enumerate(rows):
        is_apart |= at > last >= 0 and row.number > rows[at - 1].number + 1
        if (row.has_span and len(row.values) > 2) or row.has("pressure"):
            continue
        count, label = _figure_count(row), row.label
        has_power = any((unit := parse_unit(text)) and unit.dimension == "power" for text in _unit_texts(row))
        is_level = row.section.is_utility or table.role == "utilities"
        is_stray = count == 1 and label and (has_power or (is_apart and not is_level))
        if (count < 3 and is_result_named(label)) or (is_stray and summary_named(label) is None):
            row.leave_out("note", "Left out, as a figure that is not a stream's.")


def _figure_count(row: Row) -> int:
    return sum(bool(figure_in(row.cell(column))) for column in row.table.numeric)


def _unit_texts(row: Row) -> Iterator[str]:
    """Where a result's unit would stand: in its label, or in place of a temperature."""
    yield from re.findall(r"\((.*)\)", row.label)
    for column in row.table.having("t_supply", "t_target"):
        cell = row.cell(column)
        yield figure.unit.text if (figure := figure_in(cell)) and figure.unit else text_of(cell)


def _leave_out_unused(rows: list[Row]) -> None:
    if not rows:
        return
    table, findings, sheet = rows[0].table, rows[0].findings, rows[0].table.sheet
    case = _chosen_case(rows)
    spare = [
        column for column in table.columns if not column.heading.role and column.number not in table.told
    ]
    ticks = {
        role: {switch_in(row.text(role)) for row in rows if row.text(role)}
        for role in ("active",)
        if table.having(role)
    }
    hidden = [row for row in rows if row.number in sheet.hidden_rows]
    is_shown = hidden and findings.ask(
        table.id_of("hidden"),
        hidden[0].place(),
        f"{quoted(row.label or row.number + 1 for row in hidden)}: hidden in the workbook. "
        "Are hidden rows part of the plant?",
        ("read", LEFT_OUT),
    )
    asked: dict[str, str] = {}
    for row in rows:
        if case and row.case not in ("", case):
            row.case = ""
            row.leave_out(LEFT_OUT, f"Left out, being of another case than '{excerpt(case)}'.")
        elif row.number in sheet.hidden_rows and is_shown != "read":
            row.leave_out(LEFT_OUT, "Left out, being hidden.")
        elif _is_switched_off(row, is_ticked=ticks.get("active") == {True}):
            row.leave_out(LEFT_OUT, "Left out, being marked as not in use.")
        elif sheet.struck:
            _check_struck(row)
        if row.role in (LEFT_OUT, ""):
            continue
        if row.name.startswith(("# ", "//")) or (row.name[:1] == "#" and row.name[1:2].isalpha()):
            row.ask_role(row.place(*NAMES), "This row may be commented out. Is it read?", row.role, LEFT_OUT)
        if (line := row.line_above) and (
            mentions_unused(line) or is_working_title(line) or "pinch" in line.lower()
        ):
            detail = f"These rows stand under '{excerpt(line)}'. Are they part of the plant?"
            key = asked.setdefault(line, row.ids("rows-from")[0])
            if findings.ask(key, row.place(), detail, (LEFT_OUT, "read")) != "read":
                row.leave_out(LEFT_OUT, f"Left out, being under '{excerpt(line)}'.")
                continue
        remarks = (row.name.partition("(")[2], *(row.cell(column) for column in spare))
        for cell in remarks:
            if isinstance(cell, str) and cell and not figure_in(cell) and mentions_unused(cell):
                detail = f"This row is marked '{excerpt(cell.rstrip(')'))}'. Is it part of the plant?"
                row.ask_role(row.place(*NAMES), detail, DATA_ROLES[str(table.role)], LEFT_OUT)


def _read_cases(rows: list[Row]) -> None:
    """A case that is written only once holds for the rows below it. Otherwise no case means every case."""
    texts = [row.text("case") for row in rows]
    named = [squeezed(text) for text in texts if text]
    is_written_once = len(set(named)) == len(named) < len(texts) and bool(texts[0])
    spellings: dict[str, str] = {}
    for at, (row, text) in enumerate(zip(rows, texts, strict=True)):
        if not text and is_written_once:
            row.case = rows[at - 1].case
        elif squeezed(text) not in _EVERY_CASE:
            row.case = spellings.setdefault(squeezed(text), text)


def _chosen_case(rows: list[Row]) -> str | None:
    """The one case to read, if the user names it. A list of exchangers is read for one case only."""
    cases, findings = list(dict.fromkeys(row.case for row in rows if row.case)), rows[0].findings
    if not cases or "case" not in rows[0].columns:
        return None
    if rows[0].table.role != "exchangers":
        return findings.told(["case"], cases)
    detail = f"The exchangers are listed for several operating cases: {quoted(cases)}. Which is to be read?"
    return findings.ask("case", rows[0].place("case"), detail, cases) or cases[0]


def _is_switched_off(row: Row, is_ticked: bool) -> bool:
    """In a column that only has ticks, an empty cell says no."""
    for role, means_on in (("active", True), ("excluded", False)):
        if role not in row.columns:
            continue
        text = row.text(role)
        said = switch_in(text) if text else False if is_ticked or not means_on else None
        if said is None:
            row.ask_role(
                row.place(role), "This says neither yes nor no. Is the row read?", row.role, LEFT_OUT
            )
        elif said != means_on:
            return True
    return False


def _check_struck(row: Row) -> None:
    read = [column for column in row.table.columns if column.heading.role and row.cell(column) != ""]
    struck = [column for column in read if (row.number, column.number) in row.table.sheet.struck]
    if struck and all(column in struck for column in read if column in row.table.numeric):
        row.leave_out(LEFT_OUT, "Left out, being struck through.")
    elif struck:
        detail = "This cell is struck through, but not the rest of its row. Is the row read as it stands?"
        row.ask_role(row.table.place(row.number, struck[0]), detail, row.role, LEFT_OUT)


class _Group(NamedTuple):
    """Rows that a total may sum: all of them, or the hot or the cold ones."""

    size: int
    sums: dict[str, float]
    magnitudes: dict[str, float]
    lowest: float
    highest: float

    def adding(self, values: dict[str, float]) -> "_Group":
        ends = [values[role] for role in SUMMED[:2] if role in values]
        for role, value in values.items():
            self.sums[role] = self.sums.get(role, 0.0) + value
            self.magnitudes[role] = self.magnitudes.get(role, 0.0) + abs(value)
        return _Group(
            self.size + 1, self.sums, self.magnitudes, min([self.lowest, *ends]), max([self.highest, *ends])
        )

    def spans(self, values: dict[str, float]) -> bool:
        return {values.get("t_supply"), values.get("t_target")} == {self.lowest, self.highest}


@dataclass
class _Sums:
    groups: dict[str, _Group] = field(default_factory=dict)

    def add(self, values: dict[str, float]) -> None:
        side = "hot" if values.get("t_supply", 0) > values.get("t_target", 0) else "cold"
        for key in ("all", side):
            group = self.groups.get(key) or _Group(0, {}, {}, math.inf, -math.inf)
            self.groups[key] = group.adding(values)

    def matching(self, role: str, value: float, tolerance: float) -> list[_Group]:
        """The groups of several rows whose figures add up to this one, or whose hot and cold differ by it."""
        hot, cold = (
            self.groups[side].magnitudes.get(role, 0) if side in self.groups else 0
            for side in ("hot", "cold")
        )
        found = []
        for key, group in self.groups.items():
            totals = [
                group.sums.get(role, 0),
                group.magnitudes.get(role, 0),
                *([hot - cold] * (key == "all")),
            ]
            if group.size > 1 and any(math.isclose(abs(t), abs(value), rel_tol=tolerance) for t in totals):
                found.append(group)
        return found


def _leave_out_totals(rows: list[Row]) -> None:
    """A total adds up the rows above it, those since the last total or heading, or the whole table."""
    called = {row: _is_called_total(row) for row in _undecided(rows)}
    above, part, whole = _Sums(), _Sums(), _Sums()
    for row in rows if any(is_plain is not None for is_plain in called.values()) else ():
        if called.get(row) is None and (row.role == LEFT_OUT or row.role not in _NOT_DATA):
            whole.add(row.values)
    last: Row | None = None
    for row in rows:
        if row in called:
            _check_total(row, called[row], [above, part] + [whole] * (called[row] is not None), last)
        if row.role in ("total", "heading", "note"):
            part = _Sums()
        elif row.role and row.role not in _NOT_DATA:
            above.add(row.values)
            part.add(row.values)
            last = row


def _is_called_total(row: Row) -> bool | None:
    label = row.label
    if (is_plain := summary_named(label)) is not None:
        return is_plain
    is_class = label[-1:] == "s" and " " in label and (said := class_of(label)) and not said.is_utility
    return False if is_class else None


def _check_total(row: Row, is_plain: bool | None, sums: list[_Sums], last: Row | None) -> None:
    values, is_called = row.values, is_plain is not None
    spanned = [
        group for each in sums for group in each.groups.values() if group.size > 1 and group.spans(values)
    ]
    if row.name and not is_called and not spanned and (row.has_span or row.table.role != "streams"):
        return
    tolerance = SUM_TOLERANCE[is_called]
    matches = {
        role: [g for each in sums for g in each.matching(role, value, tolerance)]
        for role, value in values.items()
    }
    summing = [group for role in SUMMED[2:] for group in matches.get(role, ())]
    is_whole = any(group in spanned for group in summing)
    adds_up = bool(values) and all(matches.values())
    is_data = row.has_span or (row.table.role == "exchangers" and _figure_count(row) > 3)
    if row.name and not is_called and row.has_span:
        # A stream among others that are named alike may add up by chance.
        if not is_whole or re.fullmatch(r"\W*[A-Za-z]{0,2}\W?\d+\w?", row.name):
            return
        own_kind = [each.groups.get(str(_direction(row))) for each in sums]
        if any(group in spanned and group in own_kind for group in summing):
            row.leave_out("total", "Left out as a total.")
        elif max(group.size for group in summing) > 2:
            detail = "This row spans the rows above it, and its heat is their sum. Is it their total?"
            row.ask_role(row.place(*NAMES), detail, "total", row.role)
    elif adds_up or is_whole or (is_plain and (summing or spanned or not is_data or len(values) == 2)):
        row.leave_out("total", "Left out as a total.")
    elif is_plain is False and row.has_span and not spanned and not _sums_up_ends(values, sums):
        if summing:
            row.findings.warn("Read as a stream, although its heat is the sum of other rows'.", row.place())
    elif is_plain or (summing and (is_called or _is_apart(row, last))):
        row.ask_role(
            row.place(*NAMES), "This may be a summary of other rows. Is it a total?", "total", row.role
        )


def _sums_up_ends(values: dict[str, float], sums: list[_Sums]) -> bool:
    """Whether both temperatures are the highest, the lowest, the sum or the mean of a group's."""

    def fits(group: _Group, role: str) -> bool:
        total = group.sums.get(role, 0.0)
        figures = (group.lowest, group.highest, total, total / group.size)
        return any(math.isclose(values[role], each, rel_tol=SUM_TOLERANCE[True]) for each in figures)

    groups = (group for part in sums for group in part.groups.values())
    return any(all(fits(group, role) for role in SUMMED[:2]) for group in groups)


def _is_apart(row: Row, last: Row | None) -> bool:
    """Whether a row with no name is not the next segment of the one above, in a table that has names."""
    continues = last and row.values.get("t_supply") == last.values.get("t_target")
    return not row.label and bool(row.table.having(*NAMES)) and not continues


def _classify(rows: list[Row]) -> None:
    """Tells utilities from streams, and reads what each row says of its kind."""
    meanings = _kind_words(rows) if rows and "kind" in rows[0].columns else {}
    for row in rows:
        _read_kind(row, meanings)
    streams = [row for row in rows if row.role == "stream" and not row.told and not row.table.sheet.json_keys]
    doubtful: dict[Row, bool] = {}
    outer = _outer_rows(streams)
    names = {row: utility_named(row.name, _direction(row)) for row in streams}
    inner = [row for row in streams if row.has_span and not row.section.is_utility and not names[row]]
    ends = [row.values[role] for row in inner for role in SUMMED[:2]]
    lowest, highest = min(ends, default=-math.inf), max(ends, default=math.inf)
    has_no_heat = {row.section for row in streams if row.section.is_utility and not row.has_heat}
    for row in streams:
        if not ((named := names[row]) or row.section.is_utility or row in outer):
            continue
        is_fitting = named and _direction(row) in (None, named[0]) and row.said.kind in (None, named[0])
        is_outside = _is_outside(row, lowest, highest)
        is_odd = (row.section.is_unsure and not is_fitting and not is_outside) or (
            row.section in has_no_heat and not is_fitting
        )
        is_odd |= bool(row.section.kind) and _direction(row) not in (None, row.section.kind)
        is_declared = any(squeezed(text).startswith("p") for text in row.texts("kind"))
        if ((row.section.is_utility or (is_fitting and named and named[1])) and not row.has_heat) or (
            row.section.is_utility and not is_odd
        ):
            row.role = "utility"
        elif row.section.is_utility or ((is_fitting or row in outer) and not is_declared):
            doubtful[row] = (
                row.section.is_utility or bool(named and named[1]) or not row.has_heat or row in outer
            )
            doubtful[row] |= (
                is_outside and abs(row.values["t_supply"] - row.values["t_target"]) <= TOKEN_GLIDE
            )
    _ask_about_utilities(doubtful)


def _is_outside(row: Row, lowest: float, highest: float) -> bool:
    """Whether it could heat, or cool, everything between these temperatures."""
    if (kind := _direction(row)) is None:
        return False
    return row.values["t_target"] >= highest if kind == "hot" else row.values["t_supply"] <= lowest


def _outer_rows(rows: list[Row]) -> list[Row]:
    """A hot row that could heat all others and a cold one that could cool them, if they seem to be utilities.

    They do if both are named so, or if the table's heat balances with them in it.
    """
    hot, cold = ([row for row in rows if _direction(row) == kind] for kind in ("hot", "cold"))
    if min(len(hot), len(cold)) < 2:
        return []
    top, bottom = (
        pick(side, key=lambda row: row.values["t_target"]) for pick, side in ((max, hot), (min, cold))
    )
    ends = [row.values[role] for row in hot + cold if row not in (top, bottom) for role in SUMMED[:2]]
    if top.values["t_target"] < max(ends) or bottom.values["t_supply"] > min(ends):
        return []
    heats = [sum(map(_rough_heat, side)) for side in (hot, cold)]
    is_balanced = heats[0] > 0 and math.isclose(*heats, rel_tol=SUM_TOLERANCE[False])
    are_named_so = all(utility_named(row.name) for row in (top, bottom))
    return [top, bottom] if are_named_so or is_balanced else []


def _rough_heat(row: Row) -> float:
    span = row.values["t_target"] - row.values["t_supply"]
    return abs(row.values.get("duty", row.values.get("heat_capacity_flow", 0.0) * span))


def _ask_about_utilities(doubtful: dict[Row, bool]) -> None:
    """Rows with a name that only may be a utility's, such as Hot oil, are asked about with surer ones."""
    rows = list(doubtful)
    answer = None
    if any(doubtful.values()):
        detail = (
            f"{quoted(row.name for row in rows)} may be bought heating or cooling. As a process stream, "
            "a row's heat counts as free to recover. Which are these?"
        )
        key, place = rows[0].table.id_of("bought"), rows[0].place(*NAMES)
        answer = rows[0].findings.ask(key, place, detail, ("utilities", "streams")) or "utilities"
    for row in rows:
        if answer == "utilities":
            row.role = "utility"
        elif answer is None and re.search("oil|chilled|gelada", squeezed(row.name)):
            row.findings.warn(
                "Named like a utility, but read as a process stream, so its heat counts as free to recover.",
                row.place(),
            )


def _direction(row: Row) -> Kind | None:
    if not row.has_span or row.values["t_supply"] == row.values["t_target"]:
        return None
    return "hot" if row.values["t_supply"] > row.values["t_target"] else "cold"


def _kind_words(rows: list[Row]) -> dict[str, Class | None]:
    """The meaning of each word under Kind. C is cold or caliente; the other rows tell which."""
    ways: dict[str, set[Kind | None]] = {}
    for row in rows:
        for text in row.texts("kind"):
            ways.setdefault(text, set()).add(_direction(row))
    meanings = {text: class_of(text) for text in ways}
    kinds = {
        said.kind for text, said in meanings.items() if said and squeezed(text) != "c" and not said.is_utility
    }
    shown = {text: found - {None} for text, found in ways.items()}
    for text, said in meanings.items():
        own = next(iter(shown[text])) if len(shown[text]) == 1 else None
        if squeezed(text) == "c":
            is_english = squeezed(rows[0].columns["kind"][0].heading.label) in ("kind", "hc", "hotcold")
            by_others: Kind | None = "cold" if "hot" in kinds else "hot" if "cold" in kinds else None
            meanings[text] = Class(by_others or ("cold" if is_english else own))
        elif (
            said is None
            and len(ways) == 2
            and own
            and {*map(frozenset, shown.values())} == {frozenset({"hot"}), frozenset({"cold"})}
        ):
            meanings[text] = Class(own)
    return meanings


def _read_kind(row: Row, meanings: dict[str, Class | None]) -> None:
    kind, is_both = None, False
    is_utility = "utility" in row.columns and switch_in(row.text("utility")) is True
    for text in row.texts("kind"):
        if squeezed(text) in ("electricity", "eletricidade") and not row.told:
            row.leave_out(LEFT_OUT, "Left out: electricity is not a source of heat here.")
            return
        if (said := meanings.get(text)) is None:
            row.findings.warn("The kind is not one that is known, so it was not used.", row.place("kind"))
            continue
        if kind and said.kind and kind != said.kind:
            row.findings.refuse(row.place("kind"), "The row is called both hot and cold. Keep one.")
        kind, is_utility, is_both = kind or said.kind, is_utility or said.is_utility, is_both or said.is_both
    if row.told and row.told.startswith(("hot_", "cold_")):
        kind = "hot" if row.told.startswith("hot_") else "cold"
    row.said = Class(kind, is_utility, is_both)
    if is_utility and not row.told:
        row.role = "utility"
