"""Operating cases, from a column that names them or from a sheet or a table for each."""

from typing import Any

from schemas import limits
from schemas.tables.cells import excerpt, text_of
from schemas.tables.findings import Findings, quoted, refusal
from schemas.tables.headings import NAMES
from schemas.tables.reading import LEFT_OUT, Table
from schemas.tables.rows import Entry, Row
from schemas.tables.vocabulary import squeezed
from schemas.units import HOUR

_OF_A_SEGMENT = ("t_target", "duty", "heat_capacity_flow", "mass_flow", "specific_heat")
_NEVER_CHANGED = ("name", "tags", "zone", "only_for")


def settle_case_column(table: Table, findings: Findings) -> None:
    """A column names operating cases if streams come again in them; else it may only describe rows."""
    for column in table.having("case"):
        cases = [squeezed(text_of(cell)) for cell in table.cells(column)]
        names = [text_of(cell) for named in table.having(*NAMES)[:1] for cell in table.cells(named)]
        pairs = {pair for pair in zip(names, cases, strict=False) if pair[0]}
        if column.number in table.told or len({name for name, _ in pairs}) < len(pairs):
            continue
        if not 1 < len(set(cases) - {""}) <= len(cases) / 2 or (
            pairs and squeezed(column.heading.label) == "mode"
        ):
            table.rehead(column, role=None)
        elif pairs:
            detail = (
                "No stream is listed in two of these. Are they operating cases, each with its own streams?"
            )
            findings.ask(
                table.column_ids(column)[0], table.place(table.header_row, column), detail, ("case", LEFT_OUT)
            )
    for column in table.having("hours_per_year", "case_hours"):
        table.rehead(column, role="case_hours" if table.having("case") or table.case else None)


def case_names(rows: list[Row]) -> list[str]:
    """Those of the rows, if there are several."""
    names = list(dict.fromkeys(row.case for row in rows if row.case and row.role not in ("total", "note")))
    if len(names) > limits.OPERATING_CASES:
        raise refusal(f"The file has {len(names)} operating cases; the limit is {limits.OPERATING_CASES}.")
    return names if len(names) > 1 else []


def in_case(entries: list[Entry], case: str) -> list[Entry]:
    """The entries that belong to no case and that this one does not replace, and then its own."""
    own = [entry for entry in entries if entry.rows[0].case == case]
    names = {entry.fields["name"] for entry in own} - {""}
    return [each for each in entries if not each.rows[0].case and each.fields["name"] not in names] + own


def check_unnamed(streams: list[Entry], cases: list[str]) -> None:
    """Streams with no name are matched by their order, so each case needs the same run of them."""
    kinds = [[each.kind for each in in_case(streams, case) if not each.fields["name"]] for case in cases]
    for case, own in zip(cases, kinds, strict=True):
        if own != kinds[0]:
            row = next(entry.rows[0] for entry in streams if not entry.fields["name"])
            detail = f"'{excerpt(case)}' has other streams than '{excerpt(cases[0])}'."
            row.findings.refuse(row.place(), f"{detail} Add a column of names, to say which are the same.")


def fold_cases(
    cases: list[str], sections: dict[str, list[Entry]], rows: list[Row], hours: dict[str, float]
) -> list[dict[str, Any]]:
    """Leaves one entry of each name in the `sections`, and returns the cases as changes to those."""
    folded: list[dict[str, Any]] = [{"name": case} for case in cases]
    for case in folded:
        own = [row for row in rows if row.case == case["name"] and row.role not in ("total", "note")]
        if found := _hours(own) or hours.get(squeezed(case["name"])):
            case["hours_per_year"] = found / HOUR
    for section, entries in sections.items():
        base: dict[str, Entry] = {}
        for entry in sorted(entries, key=lambda entry: bool(entry.rows[0].case)):
            base.setdefault(entry.fields["name"], entry)
        for case in folded:
            own_entries = {entry.fields["name"]: entry for entry in in_case(entries, case["name"])}
            changes = [_change(base[name], entry) for name, entry in own_entries.items()]
            lacking = [name for name in base if name not in own_entries]
            if section == "streams" or any(entry.rows[0].case for entry in own_entries.values()):
                changes += [
                    {"name": name, "running": False} for name in _stopped(lacking, case["name"], rows)
                ]
            if changes := [change for change in changes if len(change) > 1]:
                case[section] = changes
        entries[:] = [entry for entry in entries if base[entry.fields["name"]] is entry]
    rows[0].findings.warn(f"Read as operating cases: {quoted(cases)}.")
    return folded


def _hours(rows: list[Row]) -> float | None:
    amounts = [amount for row in rows if (amount := row.amount("case_hours"))]
    for amount in amounts:
        if amount.value != amounts[0].value:
            detail = f"The hours of this case differ from those in {amounts[0].place}. Keep one figure."
            rows[0].findings.refuse(amount.place, detail)
    return amounts[0].value if amounts else None


def _stopped(lacking: list[str], case: str, rows: list[Row]) -> list[str]:
    """A row with no duty, or one that is switched off, stops. One that is not listed may be unchanged."""
    if not lacking or rows[0].findings.faults:
        return []
    own = [row for row in rows if row.case == case]
    idle = {row.name for row in own if row.role == LEFT_OUT}
    unlisted = [name for name in lacking if name not in idle]
    detail = f"'{excerpt(case)}' has no row for {quoted(unlisted)}. What holds for all that a case lacks?"
    answer = unlisted and own[0].findings.ask("unlisted", own[0].place(), detail, ("stopped", "unchanged"))
    return lacking if answer == "stopped" else [name for name in lacking if name in idle]


def _change(base: Entry, entry: Entry) -> dict[str, Any]:
    fields, row = dict(entry.fields), entry.rows[0]
    if entry.kind != base.kind:
        detail = f"It is {base.kind} in {base.rows[0].place()}, and must be so in every case. Or rename it."
        row.findings.refuse(row.place("t_supply"), detail)
    if "segments" in base.fields and "segments" not in fields:
        fields["segments"] = [{key: fields.pop(key) for key in _OF_A_SEGMENT if key in fields}]
    changed = {key: value for key, value in fields.items() if base.fields.get(key) != value}
    return {"name": fields["name"]} | {key: changed[key] for key in changed if key not in _NEVER_CHANGED}
