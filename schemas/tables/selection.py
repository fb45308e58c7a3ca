"""Which sheets and tables of a file make up the plant."""

from schemas.faults import did_you_mean
from schemas.tables.cells import Sheet, excerpt, figure_in, text_of
from schemas.tables.findings import Findings, quoted, refusal
from schemas.tables.headings import HEATS, NAMES, TEMPERATURES
from schemas.tables.layout import Surveyor
from schemas.tables.reading import LEFT_OUT, ROW_ROLES, Layout, Table
from schemas.tables.vocabulary import class_of, concepts_in, is_case_title, is_result_title, is_working_title

_OPENPINCH = ("Stream Data", "Utility Data")
_FIRST_RELEASE = tuple(f"Input - {name}" for name in ("Plant", "Streams", "Utilities", "Costs", "Costs laws"))
_NEEDED = (
    "A table needs a header with an inlet and an outlet temperature (such as Tin and Tout) "
    "and the heat (such as CP or Duty), and one stream in each row below it."
)
_CASES = "operating_cases"
_OF_STREAMS = ("streams", "exchangers")


def survey_sheets(sheets: list[Sheet], wanted: str | None, findings: Findings) -> list[Layout]:
    """The layout of each sheet that may be read."""
    names = [sheet.name for sheet in sheets if sheet.name]
    if wanted is not None and wanted not in names:
        hint = did_you_mean(wanted, names) or (f" It has: {quoted(names)}." if names else "")
        raise refusal(f"The file has no sheet '{excerpt(wanted)}'.{hint}")
    if wanted in (None, _OPENPINCH[0]) and set(_OPENPINCH) <= set(names):
        candidates = [sheet for sheet in sheets if sheet.name in _OPENPINCH]
    elif wanted is None and _FIRST_RELEASE[0] in names:
        candidates = [sheet for sheet in sheets if sheet.name in _FIRST_RELEASE]
        findings.warn(
            "Of a workbook from the first release, only streams, utilities and costs are read. "
            "For the whole plant, download the job's workbook again."
        )
    else:
        candidates = [sheet for sheet in sheets if not sheet.is_hidden or sheet.name == wanted]
    surveyor = Surveyor(findings)
    return [surveyor.survey(sheet) for sheet in candidates]


def select_tables(layouts: list[Layout], wanted: str | None, findings: Findings) -> list[Layout]:
    """Gives every table its role, and returns the sheets that are read."""
    tables = [table for layout in layouts for table in layout.tables]
    told = {table: role for table in tables if (role := findings.told([table.id_of("table")], ROW_ROLES))}
    for table in tables:
        if table.role is None and _has_told_columns(table, findings):
            told.setdefault(table, "streams")
        table.role = told.get(table, table.role)
    _leave_out_working([table for table in tables if table.role in _OF_STREAMS], told)
    if not any(table.role in _OF_STREAMS for table in tables if wanted in (None, table.sheet.name)):
        _adopt_unknown([table for table in tables if wanted in (None, table.sheet.name)])
    if not any(table.role in (*_OF_STREAMS, "utilities") for table in tables):
        raise refusal(f"No table of streams was found. {_NEEDED}")
    read = _choose_sheets(layouts, wanted, told, findings)
    for layout in layouts:
        if layout in read:
            _question_further_tables(layout, told, findings)
        for table in layout.tables:
            table.role = table.role if table.role and layout in read else LEFT_OUT
            if table.role == LEFT_OUT and table.rows and layout in read:
                note = "This table was not read, as it holds no streams, utilities, exchangers or cost laws."
                findings.warn(note, table.place(table.header_row))
    tables = [table for layout in read for table in layout.having("streams") if not table.case]
    for table in tables if len(tables) > 1 else ():
        findings.warn(
            "The tables of streams under these headers were read as one plant.", table.place(table.header_row)
        )
    return read


def _has_told_columns(table: Table, findings: Findings) -> bool:
    answers = (findings.answers.get(key) for column in table.columns for key in table.column_ids(column))
    return any(answer not in (None, LEFT_OUT) for answer in answers)


def _is_working(table: Table) -> bool:
    """Whether it is a step of the calculation, such as the problem table."""
    has_intervals = any(concepts_in(column.heading.label).has("interval") for column in table.columns)
    is_titled_so = is_working_title(table.title) or is_working_title(table.sheet.name or "")
    return is_titled_so or (has_intervals and not table.having("name", "stream"))


def _leave_out_working(tables: list[Table], told: dict[Table, str]) -> None:
    working = [table for table in tables if table not in told and _is_working(table)]
    for table in working[len(working) == len(tables) :]:
        table.role = LEFT_OUT


def _likeness(table: Table) -> tuple[int, int]:
    """How much a table that is not understood looks like one of streams: by its header, then by its size."""
    if table.role is not None or not table.rows:
        return -1, 0
    first = [table.sheet.cell(table.rows[0], column.number) for column in table.columns]
    figures = sum(bool(figure_in(cell)) for cell in first)
    units = [unit.dimension for column in table.columns if (unit := column.heading.unit)]
    ends = max(units.count("temperature"), len(table.having(*TEMPERATURES, "t_low", "t_high")))
    has_heat = bool(table.having(*HEATS)) or "power" in units
    return (min(ends, 2) + has_heat if figures >= 3 and not _is_working(table) else -1), len(table.rows)


def _adopt_unknown(tables: list[Table]) -> None:
    """With no table of streams, the likeliest one is taken for it, and its columns are asked about."""
    best = max(tables, key=_likeness, default=None)
    has_utilities = any(table.role == "utilities" for table in tables)
    if best and _likeness(best)[0] >= (2 if has_utilities else 0):
        best.role = "streams"


def _choose_sheets(
    layouts: list[Layout], wanted: str | None, told: dict[Table, str], findings: Findings
) -> list[Layout]:
    rivals = [layout for layout in layouts if layout.having("streams")]
    sure = [each for each in rivals if any(t in told or _is_usual(t) for t in each.having("streams"))]
    kinds = sorted(str(said and said.kind) for said in (class_of(each.sheet.name or "") for each in rivals))
    kept = rivals if kinds == ["cold", "hot"] else sure or rivals
    lists = [each for each in layouts if each.having("exchangers") and each not in rivals]
    if not rivals and len(lists) > 1:
        rivals = kept = lists
    if wanted is None and len(kept) > 1 and kinds != ["cold", "hot"]:
        names = [each.sheet.name or "" for each in kept]
        are_alike = _are_alike([(each.having("streams") or each.tables)[0] for each in kept])
        detail = (
            f"Several sheets have streams: {quoted(names)}. Are they operating cases, or all parts of one "
            "plant? Or which `sheet` is the plant's?"
        )
        choices = [_CASES, *names, "all"] if are_alike else [*names, "all", _CASES]
        if are_alike and all(map(is_case_title, names)) and "sheet" not in findings.answers:
            wanted = _CASES
        elif (
            wanted := findings.ask("sheet", None, detail, choices[:-1] if kept is lists else choices)
        ) is None:
            findings.raise_faults()
        if wanted == _CASES:
            wanted = None
            for layout in kept:
                _make_case(layout)
    if wanted is not None and (wanted != "all" or any(each.sheet.name == "all" for each in layouts)):
        kept = [each for each in layouts if each.sheet.name == wanted and each.having(*_OF_STREAMS)]
        if not kept:
            raise refusal(f"Sheet '{excerpt(wanted)}' has no table of streams. {_NEEDED}")
    useful = [each for each in layouts if each.settings or each.having(*ROW_ROLES.keys() - {LEFT_OUT})]
    return [each for each in useful if each in kept or each not in rivals]


def _are_alike(tables: list[Table]) -> bool:
    """Whether each has most of the first one's streams, or the first has most of its own."""
    first, *others = (set(_texts(table, *NAMES)) for table in tables)
    if not first:
        return len({len(table.rows) for table in tables}) == 1
    return all(2 * len(first & names) > min(len(first), len(names)) for names in others)


def _make_case(layout: Layout) -> None:
    case = layout.sheet.name or ""
    for table in layout.tables:
        table.case = case
    layout.settings = [
        each._replace(case=case) if each.heading.role == "hours_per_year" else each
        for each in layout.settings
    ]


def _is_usual(table: Table) -> bool:
    return not all(column.heading.is_loose for column in table.having(*TEMPERATURES, "t_low"))


def _question_further_tables(layout: Layout, told: dict[Table, str], findings: Findings) -> None:
    """A second table may hold more streams, or the same ones again, or something else."""
    streams = layout.having("streams")
    titles = {table.title for table in streams}
    if 1 < len(titles) == len(streams) and all(map(is_case_title, titles)) and _are_alike(streams):
        for table in streams:
            table.case = table.title
        return
    first = next((table for table in streams if _is_usual(table)), streams[0] if streams else None)
    for table in layout.tables if first else ():
        if table is first or table in told:
            continue
        if table.role == "streams" and first and (reason := _doubt(table, first)):
            table.role = LEFT_OUT if not table.having(*HEATS, "mass_flow") and not _is_usual(table) else None
        elif table.role is None and _likeness(table)[0] == 3:
            reason = "has temperatures and heat under headings that are not known"
        else:
            continue
        if table.role is None:
            detail = f"This table {reason}. Does it hold more streams of the plant?"
            choices = ("streams", "utilities", LEFT_OUT)
            findings.ask(table.id_of("table"), table.place(table.header_row), detail, choices)


def _doubt(table: Table, first: Table) -> str | None:
    if table.section.kind or any(column.heading.side for column in table.columns):
        return None
    names, earlier = (_texts(each, *NAMES[:-1]) for each in (table, first))
    has_zones = table.having("zone")
    if len(set(names) & set(earlier)) > len(names) / 2 and not has_zones:
        return "repeats the names of another"
    if is_result_title(table.title):
        return f"is titled '{excerpt(table.title)}'"
    if _is_usual(first) and not _is_usual(table):
        return "has other headings than the first"
    starts, ends = (_texts(table, *roles) for roles in (("t_supply", "t_either"), ("t_target",)))
    is_unnamed = all(figure_in(name) for name in names)
    if is_unnamed and len(starts) > 1 and starts[1:] == ends[:-1]:
        return "runs through temperature intervals, as a problem table does"
    return None


def _texts(table: Table, *roles: str) -> list[str]:
    """Of the first column that has one of these roles, in the rows that have figures."""
    keys = table.having(*TEMPERATURES)[:1]
    rows = [row for row in table.rows if all(figure_in(table.sheet.cell(row, key.number)) for key in keys)]
    found = (text_of(table.sheet.cell(row, c.number)) for c in table.having(*roles)[:1] for row in rows)
    return [text for text in found if text]
