"""Where the tables, their headers and the settings are on a sheet."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest

from schemas import limits
from schemas.tables.cells import Cell, Place, Sheet, excerpt, figure_in, is_blank, text_of
from schemas.tables.findings import Findings, refusal
from schemas.tables.headings import (
    HEATS,
    NAMES,
    PRICES,
    SETTINGS,
    TEMPERATURES,
    Heading,
    heading_in,
    side_in,
)
from schemas.tables.reading import LEFT_OUT, Column, Layout, Setting, Table
from schemas.tables.unit_names import factor_in, parse_unit
from schemas.tables.vocabulary import Class, class_of_heading, concepts_in, squeezed

WIDEST = 200  # columns in which a second table or a header is looked for
LEAST_FIGURES = 2  # in a row of a table whose header is not understood
_STATEMENT = re.compile(r"(?:^|[;(]|, | [-–] )([^=:;(,]{2,60}(?:\([^()]{1,9}\))?) ?[=:] ?([^;=:()]{1,30})")
_APPROACH = re.compile(
    r"((?:[Δδ∆?d]|delta) ?t[ _,]?m[ií]n\w{0,4}) ?(?:[=:]|of|de|von|is)? ?(\d[\d.,]*(?: ?[°º]?[CKF]\b)?)", re.I
)


class Surveyor:
    """Lays out the sheets of one import, within one allowance for text that is in no table."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self.allowance = limits.IMPORT_LOOSE_TEXTS
        self.table_count = 0

    def survey(self, sheet: Sheet) -> Layout:
        layout = Layout(sheet, self.findings.fresh())
        # Settings are lifted out of a copy, so that the rows they stand in can still be tables' rows.
        rest = replace(sheet, rows=[list(cells) for cells in sheet.rows])
        for rows in [] if sheet.json_keys else list(_transposed_blocks(sheet)):
            self._scan(layout, sheet.transposed(rows), _title_above(sheet, rows.start))
            rest.rows[rows.start : rows.stop] = [[] for _ in rows]
        self._scan(layout, rest)
        for table in layout.tables:
            table.is_alone = len(layout.tables) == 1
        return layout

    def _scan(self, layout: Layout, sheet: Sheet, title: str = "") -> None:
        current: list[Table] = []
        for row, cells in enumerate(sheet.rows):
            if not any(cell != "" for cell in cells):
                continue
            told = layout.findings.told([f"{sheet.prefix}row-{row + 1}"]) if sheet.first_row is None else None
            busy = [
                t
                for t in current
                if row < t.header.stop or (t.role and told != "header" and _has_figures(t, row))
            ]
            if told not in (LEFT_OUT, "note") and not sheet.json_keys:
                self._take_settings(layout, sheet, row, busy)
            free = _outside(cells, busy)
            if any(isinstance(cell, str) and cell for cell in free) and told in (None, "header"):
                if found := _header_in(sheet, row, free, busy, is_told=told == "header"):
                    current = self._open(layout, sheet, current, *found, title)
                elif _is_strange_header(sheet, row, current, busy):
                    current = busy
            elif told == "header" and (found := _header_in(sheet, row, free, busy, is_told=True)):
                current = self._open(layout, sheet, current, *found, title)
            if not any(table.header_row == row for table in current):
                current = self._open_unknown(layout, sheet, current, row)
                if told != LEFT_OUT and (texts := [c for c in free if isinstance(c, str) and c]):
                    layout.remarks[row] = texts
            for table in current:
                if row >= table.header.stop and any(sheet.cell(row, c.number) != "" for c in table.columns):
                    table.rows.append(row)
                    table.shares_rows |= len(current) > 1

    def _open(
        self,
        layout: Layout,
        sheet: Sheet,
        current: list[Table],
        rows: range,
        headings: list[Heading],
        title: str,
    ) -> list[Table]:
        """The tables that are open once those under this header are."""
        if sum(heading.role is not None for heading in headings) > limits.IMPORT_COLUMNS:
            raise refusal(
                f"Row {rows.stop} heads more than the limit of {limits.IMPORT_COLUMNS} known columns."
            )
        is_list = _is_exchanger_list(headings)
        parts = [list(map(Column._make, enumerate(headings)))] if is_list else list(_side_by_side(headings))
        tables = [Table(sheet, rows, part) for part in parts]
        if layout.findings.told([tables[0].id_of("table")]) == "exchangers":
            tables = [Table(sheet, rows, list(map(Column._make, enumerate(headings))))]
        self.table_count += len(tables)
        if self.table_count > limits.IMPORT_TABLES:
            raise refusal(f"The file has more than the limit of {limits.IMPORT_TABLES} tables.")
        kept = _make_room(current, tables, headings)
        for table in tables:
            table.title = title or _title_above(
                sheet, rows.start, table if len(tables) + len(kept) > 1 else None
            )
            table.section = class_of_heading(table.title) or class_of_heading(sheet.name or "") or Class()
            _extend_header(table, layout.findings)
            table.role = "exchangers" if is_list else _usual_role(table)
        layout.tables += tables
        return kept + tables

    def _open_unknown(self, layout: Layout, sheet: Sheet, current: list[Table], row: int) -> list[Table]:
        """Figures that are in no table start one, under whatever text stands over them."""
        if (
            current
            and len(sheet.rows[row]) <= current[-1].columns[-1].number + 1
            and len(current[-1].columns) == current[-1].columns[-1].number + 1
        ):
            return current
        free = _outside(sheet.rows[row], current)[:WIDEST]
        figures = [at for at, cell in enumerate(free) if figure_in(cell)]
        if len(figures) < LEAST_FIGURES:
            return current
        if any(table.role and _is_beside(table, free, row) for table in current):
            return current
        rows, headings = _text_above(sheet, row, figures, current)
        if len(figures) == LEAST_FIGURES and not rows:
            return current
        if len(layout.tables) >= limits.IMPORT_TABLES:
            layout.findings.warn("Figures under no known header were not read.", Place(sheet, row))
            return current
        taken = {column.number for table in current for column in table.columns}
        every = zip_longest(free, headings, fillvalue=Heading(""))
        columns = [Column(at, heading) for at, (_, heading) in enumerate(every) if at not in taken]
        table = Table(sheet, rows, columns, _title_above(sheet, rows.start))
        table.section = class_of_heading(table.title) or class_of_heading(sheet.name or "") or Class()
        layout.tables.append(table)
        return [*current, table]

    def _take_settings(self, layout: Layout, sheet: Sheet, row: int, busy: list[Table]) -> None:
        """Lifts settings such as "ΔTmin, 10" out of a row."""
        cells = sheet.rows[row]
        # A row of data may have a setting beside it; one under a table may fill only two of its columns.
        is_full = sum(cell != "" for cell in cells) > 3
        full = [table for table in busy if is_full or row < table.header.stop or _has_span(table, row)]
        for index, cell in enumerate(_outside(cells, full, headed_only=True)):
            if isinstance(cell, str) and cell and cells[index] and not figure_in(cell):
                self.allowance -= 1
                if self.allowance < 0:
                    raise refusal(
                        f"The file has more than the limit of {limits.IMPORT_LOOSE_TEXTS} cells of text "
                        "outside any table that is known. Copy the streams and their header to a new file."
                    )
                layout.settings += _settings_at(sheet, row, index, layout)


def _outside(cells: list[Cell], tables: list[Table], headed_only: bool = False) -> list[Cell]:
    """The row without the cells under these tables' headers."""
    free = list(cells)
    for table in tables:
        numbers = [column.number for column in table.columns if column.heading.text or not table.role]
        for at in numbers if headed_only or not numbers else range(numbers[0], numbers[-1] + 1):
            if at < len(free):
                free[at] = ""
    return free


def _is_beside(table: Table, free: list[Cell], row: int) -> bool:
    """Whether these cells are more of a table's row, in columns with no heading, and not a table apart."""
    headed = [column.number for column in table.columns if column.heading.text]
    edges = (headed[0] - 1, headed[-1] + 1)
    return _has_figures(table, row) and any(0 <= at < len(free) and free[at] != "" for at in edges)


def _has_figures(table: Table, row: int) -> bool:
    keys = table.having(*TEMPERATURES, "pressure") if table.having(*TEMPERATURES) else table.numeric
    return any(figure_in(table.sheet.cell(row, column.number)) for column in keys)


def _has_span(table: Table, row: int) -> bool:
    ends = table.having(*TEMPERATURES)
    return bool(ends) and all(figure_in(table.sheet.cell(row, column.number)) for column in ends)


def _make_room(current: list[Table], new: list[Table], headings: list[Heading]) -> list[Table]:
    """The tables that go on beside the new ones; each gives up the unheaded columns on the other's side."""
    headed = [at for at, heading in enumerate(headings) if heading.text] or [0, len(headings)]
    kept = []
    for table in current:
        own = [column.number for column in table.columns if column.heading.text]
        if own and own[-1] < headed[0]:
            table.columns = [column for column in table.columns if column.number < headed[0]]
            new[0].columns = [column for column in new[0].columns if column.number >= headed[0]]
        elif own and own[0] > headed[-1]:
            table.columns = [column for column in table.columns if column.number >= own[0]]
            new[-1].columns = [column for column in new[-1].columns if column.number < own[0]]
        else:
            continue
        kept.append(table)
    return kept


def _title_above(sheet: Sheet, row: int, table: Table | None = None) -> str:
    """The last line above this row, if it is one text; of one table's columns, where several are abreast."""
    for above in range(row - 1, max(row - 4, -1), -1):
        cells = [sheet.cell(above, c.number) for c in table.columns] if table else sheet.rows[above]
        if filled := [cell for cell in cells if cell != ""]:
            return text_of(filled[0]) if len(filled) == 1 and isinstance(filled[0], str) else ""
    return ""


def _transposed_blocks(sheet: Sheet) -> Iterator[range]:
    """Runs of rows that each start with a heading, of which two are temperatures with figures beside them."""
    start, ends = 0, 0
    for row, cells in enumerate([*sheet.rows, []]):
        filled = [cell for cell in cells[:WIDEST] if cell != ""]
        if len(filled) < 2:
            if ends >= 2:
                yield range(start, row)
            start, ends = row + 1, 0
        elif row - start < limits.IMPORT_COLUMNS and ends >= 0:
            headings = [heading_in(cell) for cell in filled[:WIDEST] if not figure_in(cell)]
            if _has_both_ends(headings):  # an ordinary header, over streams that may be named T1 and T2
                ends = -1
            elif headings and headings[0].role in SETTINGS and row == start:
                start += 1
            elif len(headings) < len(filled):
                ends += any(
                    heading.role in TEMPERATURES and len(heading.text) > 1 for heading in headings[:2]
                ) and not _is_under_header(sheet, start)


def _is_under_header(sheet: Sheet, row: int) -> bool:
    return any(_has_both_ends(_headings(cells[:WIDEST])) for cells in sheet.rows[max(row - 3, 0) : row])


def _settings_at(sheet: Sheet, row: int, index: int, layout: Layout) -> Iterator[Setting]:
    cells = sheet.rows[row]
    text = text_of(cells[index])[:300]
    heading = heading_in(text.rstrip("=: "))
    if heading.role == "case" and sum(cell != "" for cell in cells[index : index + 3]) == 2:
        yield from _hours_of_cases(sheet, row, index)
    if squeezed(text) == "tmin" and not layout.tables and len(cells) < 4 + cells.count(""):  # PyPinch's name
        heading = Heading(text, "dt_min", text)
    if heading.role not in SETTINGS or (heading.is_loose and re.search(r"\d", heading.label)):
        # An unquoted decimal comma would have cut the statement short.
        tail = text_of(sheet.cell(row, index + 1)) if sheet.separator == "," else ""
        text += f",{tail}" if tail[:1].isdigit() else ""
        for label, value in _APPROACH.findall(text) or _STATEMENT.findall(text):
            stated, value = heading_in(label), value.strip("., ")
            if stated.role in SETTINGS and (figure_in(value) or not stated.is_loose):
                yield Setting(Place(sheet, row, index), stated, value)
        return
    after = [at for at in range(index + 1, min(index + 5, len(cells))) if cells[at] not in ("", "=", ":")]
    units = [at for at in after[:2] if parse_unit(text_of(cells[at]))]
    symbols = [at for at in after[:1] if heading_in(cells[at]).role == heading.role]
    values = [at for at in after if at not in units + symbols]
    if units:
        heading = heading.with_unit(parse_unit(text_of(cells[units[0]])))
    if heading.unknown_unit and heading.role == "dt_min":  # as in "ΔTmin (global)"
        heading = heading._replace(
            unknown_unit=None if heading.unknown_unit[1:].islower() else heading.unknown_unit
        )
    if values and (figure_in(cells[values[0]]) or not isinstance(cells[values[0]], str)):
        if values[1:2] == [values[0] + 1] and figure_in(cells[values[1]]):
            layout.findings.warn(f"'{excerpt(text)}' has several values; none was read.", Place(sheet, row))
        else:
            yield Setting(Place(sheet, row, values[0], text), heading, cells[values[0]])
        for at in (index, values[0], *units, *symbols):
            cells[at] = ""
    elif sum(cell != "" for cell in cells[:100]) == 1 and figure_in(below := sheet.cell(row + 1, index)):
        yield Setting(Place(sheet, row + 1, index, text), heading, below)
        cells[index] = sheet.rows[row + 1][index] = ""
    elif values and not _header_in(sheet, row, cells, []):
        layout.findings.warn(
            f"'{excerpt(text)}' has no number beside it and was not read.", Place(sheet, row)
        )


def _hours_of_cases(sheet: Sheet, row: int, index: int) -> Iterator[Setting]:
    """Lifts out a small table of two columns, the cases and their hours."""
    heading = heading_in(sheet.cell(row, index + 1))
    if heading.role not in ("hours_per_year", "case_hours"):
        return
    sheet.rows[row][index : index + 2] = "", ""
    while (case := text_of(sheet.cell(row := row + 1, index))) and figure_in(
        hours := sheet.cell(row, index + 1)
    ):
        yield Setting(
            Place(sheet, row, index + 1, heading.text), heading._replace(role="case_hours"), hours, case
        )
        sheet.rows[row][index : index + 2] = "", ""


def _is_complete(headings: list[Heading]) -> bool:
    roles = {heading.role for heading in headings}
    is_bought = "utility" in roles or (roles & set(PRICES) and roles & set(NAMES))
    are_utilities = is_bought and roles & {*TEMPERATURES, "t_level", "pressure"}
    are_laws = "per_area" in roles and roles & {"fixed", "exponent"}
    return bool(_has_both_ends(headings) or are_utilities or are_laws or roles >= {"t_low", "t_high", "kind"})


def _has_both_ends(headings: list[Heading]) -> bool:
    return sum(heading.role in TEMPERATURES for heading in headings) >= 2


def _score(headings: list[Heading]) -> int:
    if not _is_complete(headings):
        return 0
    known = sum(
        2 - each.is_loose + 2 * bool(each.unit or each.unknown_unit) for each in headings if each.role
    )
    return known + (len({each.side for each in headings if each.role in TEMPERATURES} - {None}) == 2)


def _headings(cells: list[Cell]) -> list[Heading]:
    return [Heading("") if figure_in(cell) else heading_in(cell) for cell in cells]


def _header_in(
    sheet: Sheet, row: int, upper: list[Cell], busy: list[Table], is_told: bool = False
) -> tuple[range, list[Heading]] | None:
    """The rows of a header that starts in this row, and its headings."""
    single = _headings(upper)
    alone = (range(row, row + 1), single) if is_told or _is_complete(single) else None
    spans_groups = not any(heading.role in (*HEATS, *PRICES, "utility") for heading in single)
    if _has_both_ends(single) and not _is_exchanger_list(single, at_least=2) and not spans_groups:
        return alone
    lower = _outside(sheet.rows[row + 1], busy) if row + 1 < len(sheet.rows) else []
    if any(map(figure_in, lower)) or any(map(figure_in, upper)):
        return alone
    filled = [at for at, cell in enumerate(upper) if cell != ""]
    if len(filled) == 1 and filled[0] < len(lower) and heading_in(lower[filled[0]]).role in NAMES:
        return alone  # a title
    double = list(_stacked(upper, lower))
    if alone:  # unless its one temperature stands over an inlet and an outlet
        ends = [sum(heading.role in TEMPERATURES for heading in each) for each in (single, double)]
        has_enthalpies = any(heading.role == "enthalpy_supply" for heading in double) and spans_groups
        return (range(row, row + 2), double) if ends[1] > max(ends[0], 1) or has_enthalpies else alone
    return (range(row, row + 2), double) if _score(double) > _score(_headings(lower)) else None


def _stacked(upper: list[Cell], lower: list[Cell]) -> Iterator[Heading]:
    """Headings over two rows, where an upper one may span the empty cells to its right."""
    group = ""
    for top, bottom in zip_longest(map(text_of, upper), map(text_of, lower), fillvalue=""):
        group = top or (group if bottom else "")
        over, under = heading_in(group), heading_in(bottom)
        both = heading_in(f"{group} {bottom}".strip())
        # "In" is a temperature only where what stands over it is no other quantity.
        is_of_group = concepts_in(bottom).only("in out") and (
            over.unit or concepts_in(group).has("other enthalpy")
        )
        others = [heading_in(f"{bottom} ({top})" if parse_unit(top) else ""), under, heading_in(top)]
        known = [heading for heading in [both, *others] if heading.role]
        known.sort(key=lambda heading: (heading.is_loose, heading.is_loose and heading is both and not top))
        is_of_group = is_of_group or both.role in ("enthalpy_supply", "enthalpy_target")
        heading = both if is_of_group else next(iter(known), both if top else under)
        unit = over.unit if top or under.role in TEMPERATURES else None
        heading = heading.with_unit(unit) if unit and not heading.unit else heading
        yield heading._replace(side=heading.side or side_in(over.label))


def _is_exchanger_list(headings: list[Heading], at_least: int = 4) -> bool:
    """Four temperatures in a row are two tables of streams, unless a column is about both sides."""
    if sum(heading.role in TEMPERATURES for heading in headings) < at_least:
        return False
    names = [heading for heading in headings if heading.role in NAMES]
    sides = {heading.side for heading in headings if heading.role in (*NAMES, *TEMPERATURES)} - {None}
    is_equipment = any(h.role in ("area", "u") or concepts_in(h.label).has("exchanger") for h in headings)
    if len(sides) < 2:
        return is_equipment and len(names) >= 3
    duties = sum(heading.role == "duty" for heading in headings)
    has_tag = len(names) > 2 and any(not h.side and h.role in ("name", "label") for h in names)
    return is_equipment or has_tag or duties == 1 or len(list(_side_by_side(headings))) == 1


def _side_by_side(headings: list[Heading]) -> Iterator[list[Column]]:
    """Parts a header where a second table starts: after a gap, or at a second column of names."""
    start = 0
    for index, heading in enumerate(headings[:WIDEST]):
        follows_gap = index and heading.text and not headings[index - 1].text
        if follows_gap or heading.role in NAMES:
            left, right = headings[start:index], headings[index:WIDEST]
            was_named, is_named = (any(other.role in NAMES for other in part) for part in (left, right))
            is_apart = (
                follows_gap
                or any(other.role in HEATS for other in right)
                or not any(other.is_loose for other in right)
            )
            if is_named >= was_named and is_apart and _is_complete(left) and _is_complete(right):
                yield [Column(at, headings[at]) for at in range(start, index)]
                start = index
    yield [Column(at, headings[at]) for at in range(start, len(headings))]


def _usual_role(table: Table) -> str | None:
    if not _is_complete([column.heading for column in table.columns]):
        return None
    if table.having("per_area") and not table.having(*TEMPERATURES):
        return "cost_laws"
    has_heat = table.having(*HEATS)
    # A column of utilities after the streams' names says what serves each of them today.
    names = sorted(table.having(*NAMES[:-1]))
    is_named_so = (
        bool(names) and names[0].heading.role == "utility" and not table.having("name", "stream", "label")
    )
    if (
        is_named_so
        and has_heat
        and names[0].number > table.having(*TEMPERATURES, "t_level", "t_low", "pressure")[0].number
    ):
        is_named_so = False
    if is_named_so and has_heat and len(names) > 1:  # a utility that serves several streams is named again
        cells = [
            table.sheet.cell(row, names[0].number) for row in range(table.header.stop, table.header.stop + 20)
        ]
        is_named_so = len(texts := [cell for cell in cells if cell != ""]) == len(set(texts))
    is_by_fluid = table.having("fluid") and table.having("mass_flow")
    lacks_heat = table.having("utility", *PRICES) and not has_heat and not is_by_fluid
    # OpenPinch's utilities have a column of heat, and a kind and a price that its streams lack.
    is_priced = table.is_from("openpinch") and table.having("price") and not table.having("zone")
    is_titled_so = table.section.is_utility and not (table.section.is_unsure and has_heat)
    return "utilities" if is_titled_so or is_named_so or lacks_heat or is_priced else "streams"


def _is_strange_header(sheet: Sheet, row: int, current: list[Table], busy: list[Table]) -> bool:
    """Whether a row of texts, apart from the table above it, heads something that is not understood."""
    ended = [table for table in current if table not in busy]
    if not ended or (row and sum(cell != "" for cell in _outside(sheet.rows[row - 1], busy)) > 1):
        return False
    cells = _outside(sheet.rows[row], busy)[:WIDEST]
    under = {column.number for table in ended for column in table.numeric or table.columns}
    texts = {
        cell for at, cell in enumerate(cells) if at in under and isinstance(cell, str) and not is_blank(cell)
    }
    below = sheet.rows[row + 1][:WIDEST] if row + 1 < len(sheet.rows) else []
    has_rows = all(table.rows for table in ended) and any(map(figure_in, below))
    return len(texts) >= 2 and has_rows and not any(map(figure_in, cells))


def _text_above(
    sheet: Sheet, row: int, figures: list[int], taken: list[Table]
) -> tuple[range, list[Heading]]:
    """The one or two rows of text that stand over these figures."""
    lines: dict[int, list[Cell]] = {}
    for above in range(row - 1, max(row - 4, -1), -1):
        cells = _outside(sheet.rows[above], taken)[:WIDEST]
        over = sum(at < len(cells) and isinstance(cells[at], str) and bool(cells[at]) for at in figures)
        if any(map(figure_in, cells)) or (lines and not over) or len(lines) == 2:
            break
        if over > (not lines):
            lines[above] = cells
    if not lines:
        return range(row, row), []
    rows = range(min(lines), max(lines) + 1)
    return rows, list(_stacked(lines[rows[0]], lines[rows[-1]])) if len(lines) > 1 else _headings(
        lines[rows[0]]
    )


def _extend_header(table: Table, findings: Findings) -> None:
    """Takes in the rows of units and symbols under the headings."""
    for below in range(table.header.stop, min(table.header.stop + 3, len(table.sheet.rows))):
        if any(figure_in(table.sheet.cell(below, column.number)) for column in table.numeric):
            break
        if _take_units(table, below, findings):
            table.header = range(table.header.start, below + 1)


def _take_units(table: Table, row: int, findings: Findings) -> bool:
    """Whether a row under the header belongs to it, as units or as symbols. Units go to their columns."""
    texts = {column: text_of(table.sheet.cell(row, column.number)) for column in table.columns}
    spare = {c: unit for c, text in texts.items() if not c.heading.role and (unit := parse_unit(text))}
    texts = {
        c: texts[c] for c in table.numeric if not is_blank(texts[c].strip("[]()")) and not factor_in(texts[c])
    }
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
        table.rehead(column, **(heading.with_unit(unit)._asdict() if unit else {"unknown_unit": text}))
    for column, unit in spare.items():
        table.rehead(column, **column.heading.with_unit(unit)._asdict())
    return True
