"""Settles the columns whose heading alone does not say what they hold."""

import math
import re

from schemas.tables.cells import Sheet, excerpt, figure_in, text_of
from schemas.tables.findings import Findings, listed
from schemas.tables.layout import HEATS, SETTINGS, Column, Table
from schemas.tables.text import SPACES
from schemas.tables.unit_names import parse_unit
from schemas.tables.vocabulary import squeezed

HIGHEST_USUAL_SPECIFIC_HEAT = 5.0  # kJ/kg/K; water's is 4.2
_LAW_ROLES = ("fixed", "per_area", "exponent", "when")


def settle_columns(table: Table, findings: Findings) -> bool:
    """Whether the table's rows can be read. Leaves no role but those of the plant document and the texts."""
    faults = len(findings.faults)
    if table.subject != "laws":
        _settle_temperatures(table, findings)
        _drop(table, *_LAW_ROLES, *SETTINGS[1:])
    if table.subject == "streams":
        _settle_cp(table, findings)
        if not table.having("specific_heat", "specific_enthalpy"):
            _drop(table, "mass_flow")
        _require_heat(table, findings)
    elif table.subject == "utilities":
        _drop(table, *HEATS, "mass_flow")
    if unread := _unread(table):
        findings.warn(f"Columns that were not read: {unread}.", table.place(table.header_row))
    _refuse_unit_columns(table, findings)
    is_readable = len(findings.faults) == faults
    _drop_misaligned_rows(table, findings)
    return is_readable


def _unread(table: Table) -> str:
    return listed(
        f"'{excerpt(column.heading.text)}'" if column.heading.text else "one with no heading"
        for column in table.columns
        if not column.heading.role and any(table.sheet.cell(row, column.number) != "" for row in table.rows)
    )


def _refuse_unit_columns(table: Table, findings: Findings) -> None:
    """A default must not stand in for a unit that the file gives in a column of its own."""
    if all(column.heading.unit for column in table.numeric) or table.subject == "laws":
        return
    for column in table.columns:
        is_suspect = not column.heading.role and re.search("^$|unit|unidade", squeezed(column.heading.text))
        for row in table.rows[:20] if is_suspect else ():
            text = text_of(table.sheet.cell(row, column.number))
            if (len(text) > 1 or column.heading.text) and parse_unit(text):
                findings.refuse(
                    table.place(row, column),
                    "Units in a column of their own are not read. Move them to the headers, as in Duty (kW).",
                )
                return


def _give_role(table: Table, column: Column, role: str | None) -> None:
    table.rehead(column, column.heading._replace(role=role))


def _drop(table: Table, *roles: str) -> None:
    for column in table.having(*roles):
        _give_role(table, column, None)


def _settle_temperatures(table: Table, findings: Findings) -> None:
    for column in table.having("t_level"):
        _give_role(table, column, None if table.having("t_supply", "t_either") else "t_supply")
    unsure = table.having("t_either")
    lacking = [role for role in ("t_supply", "t_target") if not table.having(role)]
    labels = {squeezed(column.heading.label) for column in unsure}
    if len(lacking) == 2 and table.subject == "utilities" and len(unsure) == 1:
        lacking = ["t_supply"]
    for column in unsure:
        place = table.place(table.header_row, column)
        if len(lacking) != 1 or len(labels) > 1:
            findings.refuse(place, "This may be the inlet or the outlet. Head the two columns Tin and Tout.")
            continue
        _give_role(table, column, lacking[0])
        if lacking == ["t_target"] and squeezed(column.heading.label).endswith("s"):
            findings.warn("Read as the outlet (saída), since another column is the inlet.", place)
    if not unsure and lacking and (table.subject == "streams" or "t_supply" in lacking):
        side = "inlet, such as Tin" if "t_supply" in lacking else "outlet, such as Tout"
        findings.refuse(
            table.place(table.header_row), f"No column is headed as the {side}. Add or rename one."
        )


def _settle_cp(table: Table, findings: Findings) -> None:
    for column in table.having("cp"):
        place = table.place(table.header_row, column)
        has_own_unit = column.heading.unit or column.heading.unknown_unit
        if squeezed(column.heading.text) == "c" and table.having("duty", "heat_capacity_flow"):
            _give_role(table, column, None)  # a lone letter may head anything
            continue
        role = "heat_capacity_flow" if has_own_unit else _meaning_of_cp(table, column)
        if role is None:
            findings.refuse(
                place,
                "This may be a specific heat or a heat capacity flow. "
                "Add its unit to the header: Cp (kJ/kg/K) beside a mass flow, or CP (kW/K).",
            )
            continue
        _give_role(table, column, role)
        if not has_own_unit:
            meaning = "a specific heat" if role == "specific_heat" else "mass flow times specific heat"
            findings.warn(f"Read as {meaning}.", place)


def _meaning_of_cp(table: Table, column: Column) -> str | None:
    figures = [figure for row in table.rows if (figure := figure_in(table.sheet.cell(row, column.number)))]
    written = {figure.unit.dimension for figure in figures if figure.unit}
    if written in ({"specific_heat"}, {"heat_capacity_flow"}):
        return written.pop()
    has_flow = any(
        other.heading.role == "mass_flow"
        or (other.heading.unit and other.heading.unit.dimension == "mass_flow")
        for other in table.columns
    )
    if table.having("specific_heat"):
        return "heat_capacity_flow"
    if has_flow and table.having("heat_capacity_flow"):
        return "specific_heat"
    if has_flow:
        return _meaning_by_duty(table, column)
    # The field writes CP for the flow and Cp for the specific heat; a header all in one case says neither.
    is_cased = not "".join(other.heading.label for other in table.columns).islower()
    sizes = [abs(reading.value) for figure in figures for reading in figure.readings.values()]
    looks_specific = is_cased and not column.heading.label.isupper() and not table.having("duty")
    return (
        None
        if looks_specific and max(sizes, default=0) <= HIGHEST_USUAL_SPECIFIC_HEAT
        else "heat_capacity_flow"
    )


def _meaning_by_duty(table: Table, cp: Column) -> str | None:
    """Which reading gives the first whole row's duty. Every row is checked against its duty later."""
    others = [table.having(role) for role in ("t_supply", "t_target", "mass_flow", "duty")]
    for row in table.rows if all(others) else ():
        values = [_rough_value(table.sheet, row, column) for column in (cp, *(found[0] for found in others))]
        heat, start, end, flow, duty = values
        if heat and flow and duty and start != end and not math.isclose(flow, 1, rel_tol=0.1):
            power = others[3][0].heading.unit
            duties = {
                "heat_capacity_flow": heat * (power.worth if power else 1),
                "specific_heat": heat * flow,
            }
            for role, per_degree in duties.items():
                if math.isclose(abs(per_degree * (end - start)), abs(duty), rel_tol=0.03):
                    return role
    return None


def _rough_value(sheet: Sheet, row: int, column: Column) -> float:
    figure = figure_in(sheet.cell(row, column.number))
    if figure is None or figure.is_ambiguous:
        return 0.0
    return next(iter(figure.readings.values())).value * (
        column.heading.unit.worth if column.heading.unit else 1
    )


def _require_heat(table: Table, findings: Findings) -> None:
    if table.having("duty", "heat_capacity_flow", "cp", "mass_flow"):
        return
    for column in table.having("specific_heat"):
        findings.refuse(
            table.place(table.header_row, column),
            "This is a specific heat, and no column gives the mass flow. "
            "Add one, or give CP (kW/K) or the duty.",
        )
    if not table.having("specific_heat"):
        unread = f" Not read: {names}." if (names := _unread(table)) else ""
        findings.refuse(
            table.place(table.header_row),
            f"No column gives the heat.{unread} Head one CP (kW/K) or Duty (kW), or two Mass flow (kg/s) and "
            "Specific heat (kJ/kg/K). If these are utilities, head their names Utility.",
        )


def _drop_misaligned_rows(table: Table, findings: Findings) -> None:
    """A separator inside a number or a name moves every later cell of its row under the wrong heading."""
    sheet = table.sheet
    if sheet.separator is None:
        return
    width = max(len(sheet.rows[table.header_row]), table.columns[-1].number + 1)
    widths = {
        row: len(sheet.rows[row]) for row in table.rows if sum(map(bool, map(figure_in, sheet.rows[row]))) > 1
    }
    is_ragged = len(set(widths.values())) > 1
    misaligned = set()
    for row, count in widths.items():
        spills = any(cell != "" for cell in sheet.rows[row][width:])
        may_be_split = sheet.separator == "," and is_ragged and "." not in "".join(map(str, sheet.rows[row]))
        if (count > width and (spills or may_be_split)) or (sheet.separator == SPACES and count != width):
            misaligned.add(row)
            findings.refuse(
                table.place(row)._replace(column=min(count, width)),
                f"The row has {count} cells and the header {width}. Put quotation marks around numbers and "
                "names that hold the separator, or give every column a heading.",
            )
    table.rows = [row for row in table.rows if row not in misaligned]
