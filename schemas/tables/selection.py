"""Which sheets of a workbook make up the plant."""

from schemas.faults import did_you_mean
from schemas.tables.cells import Place, Sheet, excerpt
from schemas.tables.findings import Findings, listed, refusal
from schemas.tables.headings import heading_in
from schemas.tables.layout import TEMPERATURES, Layout, Surveyor
from schemas.tables.vocabulary import class_of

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
