"""Settles the role and the unit of each column, where its heading alone does not."""

import math
import re
from collections.abc import Iterable

from schemas.tables.alignment import drop_misaligned_rows, join_thousands
from schemas.tables.cases import settle_case_column
from schemas.tables.cells import Cell, Sheet, excerpt, figure_in, is_blank, text_of
from schemas.tables.factors import settle_factors
from schemas.tables.findings import Findings, listed
from schemas.tables.fluids import settle_fluid_columns
from schemas.tables.headings import HEATS, NAMES, OF_A_SIDE, ROLE_BY_UNIT, ROLES, SIDES, TEMPERATURES
from schemas.tables.measures import unit_choices
from schemas.tables.reading import LEFT_OUT, Column, Layout, Table, column_roles
from schemas.tables.unit_names import parse_unit
from schemas.tables.vocabulary import class_of, concepts_in, squeezed, switch_in

HIGHEST_USUAL_SPECIFIC_HEAT = 5.0  # kJ/kg/K; water's is 4.2
FEW = 24  # different texts, in a column of kinds or of units
# The sets of columns that each give a row's heat.
_WAYS = (
    ("duty",),
    ("heat_capacity_flow",),
    ("latent_duty",),
    ("enthalpy_supply", "enthalpy_target"),
    ("mass_flow", "specific_heat"),
    ("mass_flow", "specific_enthalpy"),
)
_OF_HEAT = tuple(dict.fromkeys(role for way in _WAYS for role in way))
_OPTIONAL = ("htc", "fouling", "emission_factor", "density", "area", "u", "shells")  # no target rests on them
_SELECTING = re.compile(
    "used|selected|chosen|keep|counts?|take|selecionad[ao]|seleccionad[ao]|retenu|gewahlt"
)
# A column of yes and no with such words may say whether a row counts. Any other only describes the stream.
_MAY_SELECT = re.compile(
    "^$|^on|^ok$|^yn$|^yesno$|^in$|flag|us[eao]|utili[sz]|nutz|in[ck]l|excl|a[ck]?tiv|actif|enabl|consid|stud|analy"
    "|pinch|model|calc|scope|run|oper|servi|betrieb|status|se?le[ck]|keep|count|apply|relevant|ignor|skip|omit"
)


def settle_columns(table: Table, layout: Layout, findings: Findings) -> bool:
    """Whether the table's rows can be read. Leaves no role but those that its kind of table reads."""
    before = findings.open_count
    _take_told(table, findings)
    _take_hints(table)
    _drop_rival_guesses(table)
    settle_fluid_columns(table)
    settle_case_column(table, findings)
    if table.role == "exchangers":
        _settle_sides(table, findings)
    elif table.role != "cost_laws":
        _settle_temperatures(table, findings)
    if table.role == "streams":
        _settle_cp(table, findings)
    allowed = {*column_roles(str(table.role)), "cp"}
    _drop(table, *(role for role in table.by_role if role not in allowed))
    if table.role != "cost_laws":
        _read_contents(table, findings)
        _settle_units(table, findings)
        settle_factors(table, layout, findings)
    if table.role == "streams" and findings.open_count == before:
        _require_heat(table, findings)
    join_thousands(table, findings)
    if unread := _named(_unread(table)):
        findings.warn(f"Columns that were not read: {unread}.", table.place(table.header_row))
    is_readable = findings.open_count == before
    drop_misaligned_rows(table, findings)
    return is_readable


def _filled(table: Table, column: Column) -> list[Cell]:
    return [cell for cell in table.cells(column) if not is_blank(cell)]


def _unread(table: Table) -> list[Column]:
    return [column for column in table.columns if not column.heading.role and _filled(table, column)]


def _has_figures(table: Table, column: Column) -> bool:
    cells = _filled(table, column)[:50]
    return 2 * sum(bool(figure_in(cell)) for cell in cells) > len(cells)


def _spare_figures(table: Table) -> list[Column]:
    """Unread columns of figures that the user has not left out."""
    return [c for c in _unread(table) if c.number not in table.told and _has_figures(table, c)]


def _named(columns: Iterable[Column]) -> str:
    return listed(
        f"'{excerpt(c.heading.text)}'" if c.heading.text else "one with no heading" for c in columns
    )


def _drop(table: Table, *roles: str) -> None:
    for column in table.having(*roles):
        table.rehead(column, role=None)


def _ask_role(table: Table, column: Column, detail: str, roles: Iterable[str], findings: Findings) -> None:
    place = table.place(table.header_row, column)
    findings.ask(table.column_ids(column)[0], place, detail, (*roles, LEFT_OUT))


def _take_told(table: Table, findings: Findings) -> None:
    """What the user says of a column holds. Another column that has the role by its heading loses it."""
    for column in list(table.columns) if findings.answers else ():
        if role := findings.told(
            table.column_ids(column), [*(n for n in ROLES if ROLES[n].tables), LEFT_OUT]
        ):
            table.told.add(column.number)
            for rival in table.having(role):
                if rival.number not in table.told:
                    table.rehead(rival, role=None)
            table.rehead(column, role=None if role == LEFT_OUT else role, is_loose=False)
        if (text := findings.told(table.column_ids(column, "unit"))) == LEFT_OUT:
            table.told.add(column.number)
            table.rehead(column, role=None)
        elif text and (unit := parse_unit(text)):
            is_open = column.number not in table.told
            heading = column.heading.with_unit(unit) if is_open else column.heading
            table.rehead(column, unit=unit, unknown_unit=None, **({"role": heading.role} if is_open else {}))
        elif text:
            findings.refuse(table.place(table.header_row, column), f"'{excerpt(text)}' is not a known unit.")


def _take_hints(table: Table) -> None:
    """Roles that show only beside the other headings, or in the cells."""
    for column in [column for column in table.columns if column.number not in table.told]:
        heading = column.heading
        if not heading.role and "/" in heading.text and (unit := parse_unit(heading.text)):
            table.rehead(column, role=ROLE_BY_UNIT.get(unit.dimension), unit=unit, is_loose=True)
        elif (
            heading.role == "duty"
            and concepts_in(heading.label).has("in")
            and table.having("enthalpy_target")
        ):
            table.rehead(column, role="enthalpy_supply")
        elif (
            heading.role in _OPTIONAL
            and not any(map(figure_in, table.cells(column)))
            and _filled(table, column)
        ):
            table.rehead(column, role=None)
        elif heading.role == "kind" and table.role == "streams" and concepts_in(heading.label).has("utility"):
            ends = table.having("t_supply")[:1] + table.having("t_target")[:1]
            if len(ends) == 2 and _directions_fit(table, *ends) == {
                False
            }:  # the utility that serves each row
                table.told.add(column.number)
                table.rehead(column, role=None)


def _drop_rival_guesses(table: Table) -> None:
    """A loosely matched heading gives way to a usual one for the same thing, and to cells that belie it."""
    usual = {column.heading.role for column in table.columns if not column.heading.is_loose}
    if table.role != "exchangers":
        ends = [c for c in table.having(*TEMPERATURES) if not c.heading.is_loose]
        usual |= {*TEMPERATURES, "t_low", "t_high"} if len(ends) >= 2 else set()
        usual |= set(NAMES) if usual & set(NAMES[:-1]) - {"utility"} else set()
        usual |= {"dt_min"}  # as a column it is more often a result than a rule
    for column in list(table.columns):
        role = column.heading.role
        if not role or not column.heading.is_loose or column.number in table.told:
            continue
        is_belied = bool(ROLES[role].dimensions) and not _has_figures(table, column)
        if (role in usual and table.role != "exchangers") or is_belied:
            table.rehead(column, role=None)
    has_sensible = _covers(table, [c for c in table.having(*_OF_HEAT, "cp") if not c.heading.is_loose])
    for column in table.having(*_OF_HEAT, "cp") if has_sensible and table.role == "streams" else ():
        # A latent heat adds to the rest, and a flow says what a bare Cp is; others would only repeat it.
        adds = column.heading.role in ("specific_enthalpy", "latent_duty", "mass_flow")
        if column.heading.is_loose and not adds:
            table.rehead(column, role=None)


def _covers(table: Table, columns: list[Column]) -> bool:
    """Whether these columns give the heat of every row that has any."""
    numbers = {column.heading.role: column.number for column in columns}
    ways = [[numbers[role] for role in way] for way in (*_WAYS, ("cp",)) if numbers.keys() >= set(way)]
    others = [c.number for c in table.having(*_OF_HEAT, "cp") if c not in columns]
    cell = table.sheet.cell
    return bool(ways) and all(
        any(all(figure_in(cell(row, at)) for at in way) for way in ways)
        for row in (table.rows if others else ())
        if any(figure_in(cell(row, at)) for at in others)
    )


def _settle_temperatures(table: Table, findings: Findings) -> None:
    if (
        table.having("t_low")
        and table.having("t_high")
        and table.having("kind")
        and not table.having(*TEMPERATURES)
    ):
        _drop(table, "t_level")
        return
    _drop(table, "t_low", "t_high")
    has_both = len(table.having(*TEMPERATURES)) >= 2
    for column in table.having("t_level", "t_saturation"):
        if has_both:
            is_saturation = (
                concepts_in(column.heading.label).has("saturation latent") or column.number in table.told
            )
            table.rehead(column, role="t_saturation" if is_saturation else None)
        else:
            is_only = table.role == "utilities" and not table.having("t_supply", "t_either")
            table.rehead(column, role="t_supply" if is_only else None)
    _settle_either(table, findings)
    lacking = [role for role in ("t_supply", "t_target") if not table.having(role)]
    is_level = table.role == "utilities" and table.having("t_supply", "pressure")
    if table.having("t_either") or not lacking or is_level:
        return
    spare = [
        c for c in _spare_figures(table) if not c.heading.unit or c.heading.unit.dimension == "temperature"
    ]
    marked = [column for column in spare if column.heading.unit]
    side = "inlet" if "t_supply" in lacking else "outlet"
    for column in marked or spare:
        detail = f"No column is headed as the {side} temperature. What does this one hold?"
        heats = (
            ()
            if marked or table.having(*HEATS)
            else ("heat_capacity_flow", "duty", "mass_flow", "specific_heat")
        )
        _ask_role(table, column, detail, (*lacking, *heats), findings)
    if not spare:
        findings.refuse(table.place(table.header_row), f"No column holds the {side} temperature. Add one.")


def _settle_either(table: Table, findings: Findings) -> None:
    """Ts is the supply, or saída beside Te; To is the original temperature, or the outlet."""
    unsure = table.having("t_either")
    lacking = [role for role in ("t_supply", "t_target") if not table.having(role)]
    if len(lacking) == 2 and table.role == "utilities" and len(unsure) == 1:
        lacking = ["t_supply"]
    is_settled = len(lacking) == 1 and len({squeezed(column.heading.label) for column in unsure}) == 1
    for column in unsure:
        if not is_settled:
            detail = "This may be the inlet or the outlet temperature. Which is it?"
            _ask_role(table, column, detail, ("t_supply", "t_target"), findings)
            continue
        table.rehead(column, role=lacking[0])
        is_s = squeezed(column.heading.label).endswith("s")
        if lacking == ["t_target"] and is_s and table.having("t_supply")[0].number not in table.told:
            _settle_start_and_end(table, column, findings)


def _settle_start_and_end(table: Table, ts: Column, findings: Findings) -> None:
    """Te and Ts are entrada and saída, but may be end and start. Kinds, or names like H1, tell which."""
    other, place = table.having("t_supply")[0], table.place(table.header_row, ts)
    if squeezed(other.heading.label) == "te":
        fits = _directions_fit(table, other, ts)
        labels = " ".join(squeezed(column.heading.label) for column in table.columns)
        is_romance = re.search(r"corr|cour|\bnom|flux|fluid[eo]|tipo|carga|vazao|descricao|codigo", labels)
        if fits == {False}:
            table.rehead(ts, role="t_supply")
            table.rehead(other, role="t_target")
            findings.warn("Read as the start and Te as the end, as the streams' kinds show.", place)
            return
        if fits != {True} and ts.number < other.number and not is_romance:
            detail = "Is this the start, with Te the end, or the outlet (saída), with Te the inlet?"
            findings.ask(table.column_ids(ts)[0], place, detail, ("t_supply", "t_target"))
            return
    findings.warn("Read as the outlet (saída), since another column is the inlet.", place)


def _directions_fit(table: Table, inlet: Column, outlet: Column) -> set[bool]:
    """For the rows that say whether they are hot or cold, whether these temperatures agree."""
    found = set()
    for row in table.rows[:100]:
        start, end = (_rough_value(table.sheet, row, column) for column in (inlet, outlet))
        texts = [text_of(table.sheet.cell(row, column.number)) for column in table.having("kind", *NAMES)]
        words = [re.sub(r"^([HhCc])[-_ ]?\d+$", r"\1", text) for text in texts]
        # A lone C is cold in English and hot in Spanish, so it is no evidence.
        said = [class_of(word) for word, text in zip(words, texts, strict=True) if text.casefold() != "c"]
        if start != end and (kind := next((each.kind for each in said if each and each.kind), None)):
            found.add((start > end) == (kind == "hot"))
    return found


def _settle_sides(table: Table, findings: Findings) -> None:
    """Gives each column of an exchanger list its side: by its heading, or else by where it stands."""
    named = [column.heading.side for column in table.columns if column.heading.side and column.heading.role]
    sides = list(dict.fromkeys(named))[:2]
    if sorted(sides) not in (["cold", "hot"], ["shell", "tube"]):
        sides = [side for side in ("shell", "tube") if side in sides] or ["shell", "tube"]
        sides += [side for side in ("shell", "tube") if side not in sides]
    ends = [
        c
        for c in table.having("t_supply", "t_target")
        if not c.heading.is_loose or not table.having("t_either")
    ]
    lacking = "t_target" if any(column.heading.role == "t_supply" for column in ends) else "t_supply"
    for column in table.having("t_either"):
        table.rehead(column, role=lacking)
    for column in table.having("cp"):
        has_flow = table.having("mass_flow")
        table.rehead(column, role="specific_heat" if has_flow else "heat_capacity_flow")
        meaning = "a specific heat" if has_flow else "mass flow times specific heat"
        findings.warn(f"Read as {meaning}.", table.place(table.header_row, column))
    names = sorted(table.having(*NAMES))
    fluids = [c for c in names if c.heading.side] or [
        c for c in names if concepts_in(c.heading.label).has("fluid stream flux")
    ][-2:]
    fluids = fluids if len(fluids) >= 2 else [c for c in names[1:] if c in fluids or not c.heading.side][-2:]
    tags = [column for column in names if column not in fluids]
    texts = [c for c in _unread(table) if c.number not in table.told and not _has_figures(table, c)]
    tags = tags or [c for c in texts[:1] if len(fluids) == 2 and c.number < fluids[0].number]
    for column in {*names, *tags}:
        table.rehead(column, role="name" if column in fluids + tags[:1] else None)
    for role in OF_A_SIDE:
        columns = [
            c for c in table.having(role) if role != "name" or any(c.number == f.number for f in fluids)
        ]
        plain = [column for column in columns if column.heading.side not in sides]
        for column in columns:
            side = column.heading.side
            if column in plain and role == "duty" and len(plain) != 2:
                continue
            if column in plain:
                earlier = [
                    c.heading.side
                    for c in table.columns
                    if c.number < column.number and c.heading.side in sides
                ]
                side = sides[plain.index(column)] if len(plain) == 2 else earlier[-1] if earlier else None
            is_free = side and not table.having(f"{side}_{role}")
            table.rehead(column, role=f"{side}_{role}" if is_free else None)
    _require_sides(table, findings)


def _require_sides(table: Table, findings: Findings) -> None:
    sides = SIDES[2:] if any(role.startswith(SIDES[2:]) for role in table.by_role) else SIDES[:2]
    needed = [f"{side}_{role}" for side in sides for role in OF_A_SIDE[:3]]
    lacking = [role for role in needed if not table.having(role)]
    spare = [column for column in _unread(table) if column.number not in table.told]
    asked = False
    for column in spare if lacking else ():
        if roles := [role for role in lacking if bool(ROLES[role].dimensions) == _has_figures(table, column)]:
            detail = f"The list of exchangers has no column for: {listed(roles)}. What does this one hold?"
            _ask_role(table, column, detail, roles, findings)
            asked = True
    if lacking and not asked:
        titles = "; ".join(ROLES[role].title.lower() for role in lacking)
        findings.refuse(
            table.place(table.header_row), f"The list of exchangers needs a column for: {titles}."
        )


def _settle_cp(table: Table, findings: Findings) -> None:
    for column in table.having("cp"):
        has_own_unit = column.heading.unit or column.heading.unknown_unit
        if squeezed(column.heading.text) == "c" and table.having("duty", "heat_capacity_flow"):
            table.rehead(column, role=None)  # a lone letter may head anything
            continue
        role = "heat_capacity_flow" if has_own_unit else _meaning_of_cp(table, column)
        if role is None:
            detail = "Is this a specific heat, as in kJ/kg/K, or a heat capacity flow, as in kW/K?"
            _ask_role(table, column, detail, ("heat_capacity_flow", "specific_heat"), findings)
            continue
        table.rehead(column, role=role)
        if not has_own_unit:
            meaning = "a specific heat" if role == "specific_heat" else "mass flow times specific heat"
            findings.warn(f"Read as {meaning}.", table.place(table.header_row, column))


def _meaning_of_cp(table: Table, column: Column) -> str | None:
    figures = [figure for cell in table.cells(column) if (figure := figure_in(cell))]
    written = {figure.unit.dimension for figure in figures if figure.unit}
    if written in ({"specific_heat"}, {"heat_capacity_flow"}):
        return written.pop()
    if table.having("specific_heat"):
        return "heat_capacity_flow"
    is_small = all(
        abs(number.value) <= HIGHEST_USUAL_SPECIFIC_HEAT
        for each in figures
        for number in each.numbers.values()
    )
    if table.having("mass_flow"):
        by_duty = "specific_heat" if table.having("heat_capacity_flow") else _meaning_by_duty(table, column)
        is_plain_flow = table.having("mass_flow")[0].heading.is_loose and not is_small
        return by_duty or ("heat_capacity_flow" if is_plain_flow and column.heading.label.isupper() else None)
    if table.having("duty") or not is_small:
        return "heat_capacity_flow"
    # The field writes CP for the flow and Cp for the specific heat; a header all in one case says neither.
    labels = "".join(other.heading.label for other in table.columns)
    may_be_flows = any(_may_be_flow(other) for other in _spare_figures(table))
    if labels.islower() or labels.isupper():
        return None if may_be_flows else "heat_capacity_flow"
    return "heat_capacity_flow" if column.heading.label.isupper() else None


def _may_be_flow(column: Column) -> bool:
    return not column.heading.unit and not concepts_in(column.heading.text).has("other number area")


def _meaning_by_duty(table: Table, cp: Column) -> str | None:
    """Which meaning gives the first whole row's duty. Every row is checked against its duty later."""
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
    return figure.under(".").value * (column.heading.unit.worth if column.heading.unit else 1)


def _read_contents(table: Table, findings: Findings) -> None:
    """The roles that show in a column's cells: kinds, switches, units and names."""
    rows = [
        row
        for row in table.rows
        if any(figure_in(table.sheet.cell(row, c.number)) for c in table.numeric[:2])
    ]
    for column in list(table.columns):
        role, label = column.heading.role, column.heading.label
        if column.number in table.told or role not in (None, "active", "excluded", "utility", "kind"):
            continue
        texts = {text_of(table.sheet.cell(row, column.number)) for row in rows} - {"", "-"}
        switches = set(map(switch_in, texts if len(texts) <= FEW else [""]))
        if (role in ("active", "excluded") and column.heading.is_loose and None in switches) or (
            role == "utility"
            and table.role == "streams"
            and None in switches
            and len(table.having(*NAMES)) > 1
        ):
            table.rehead(column, role=None)
        elif role is None and texts:
            _guess_from_cells(table, column, texts, switches, label, findings)


def _guess_from_cells(
    table: Table, column: Column, texts: set[str], switches: set[bool | None], label: str, findings: Findings
) -> None:
    before = [c for c in table.numeric if c.number == column.number - 1 and not c.heading.unit]
    is_few, is_texts = len(texts) <= FEW, not any(map(figure_in, texts))
    is_of_units = (
        re.search("^$|unit|unidad|einheit", squeezed(label)) and is_few and all(map(parse_unit, texts))
    )
    if is_of_units and (label or max(map(len, texts)) > 1) and any(not c.heading.unit for c in table.numeric):
        table.rehead(column, role="unit")
        if not before:
            detail = "These units are not beside the figures that they belong to. Move them to the headers."
            findings.refuse(table.place(table.rows[0], column), detail)
    elif (
        is_few
        and not table.having("kind")
        and {(said := class_of(text)) and said.kind for text in texts} == {"hot", "cold"}
    ):
        table.rehead(column, role="kind" if table.role != "exchangers" else None)
    elif None not in switches and _SELECTING.fullmatch(squeezed(label)) and not table.having("active"):
        table.rehead(column, role="active")
    elif switches == {True, False} and not table.having("active", "excluded"):
        is_number = not is_texts and (column.heading.unit or "?" not in label)
        if _MAY_SELECT.search(squeezed(label)) and not is_number:
            detail = "This column says yes or no. Does yes mean that a row is in use, or that it is left out?"
            _ask_role(
                table, column, f"{detail} If neither, leave the column out.", ("active", "excluded"), findings
            )
    elif is_texts and not label and not table.having(*NAMES):
        is_first = all(column.number < other.number for other in table.numeric)
        if is_first and len(texts) == len(_filled(table, column)) > 1:
            table.rehead(column, role="name", is_loose=True)


def _settle_units(table: Table, findings: Findings) -> None:
    """A column whose unit is not understood is left out if nothing rests on it, and otherwise asked about."""
    if table.role == "streams":
        _drop_idle_heat(table)
    for column in table.numeric:
        role, heading = str(column.heading.role), column.heading
        cells = [figure_in(cell) for cell in _filled(table, column)] if not heading.fits_unit else []
        if all(figure and figure.unit for figure in cells):
            continue
        place, unit = (
            table.place(table.header_row, column),
            heading.unknown_unit or (heading.unit and heading.unit.text),
        )
        others = [other for other in table.having(*_OF_HEAT) if other.heading.fits_unit]
        is_idle = role.endswith(_OPTIONAL) or (role.startswith("price") and table.role == "streams")
        if column.number not in table.told and (is_idle or (role in _OF_HEAT and _covers(table, others))):
            findings.warn(f"Not read, since '{excerpt(str(unit))}' is not a known unit of `{role}`.", place)
            table.rehead(column, role=None)
            continue
        choices = (
            ["kBtu/h", "MMBtu/h"]
            if re.match(r"m ?btu", str(unit), re.I) and role == "duty"
            else unit_choices(role)
        )
        detail = f"'{excerpt(str(unit))}' is not a unit of `{role}` that is known. Which unit is meant?"
        findings.ask(table.column_ids(column, "unit")[0], place, detail, (*choices, LEFT_OUT))
    if table.role == "streams":
        _drop_idle_heat(table)


def _drop_idle_heat(table: Table) -> None:
    """Half of a way to give the heat is of no use, where another way is whole."""
    whole = {role for way in _WAYS if all(map(table.having, way)) for role in way}
    ends = table.having("enthalpy_supply", "enthalpy_target")
    if any(column.heading.unit and column.heading.unit.dimension != "power" for column in ends):
        whole = (
            whole | {"mass_flow"}
            if table.having("mass_flow")
            else whole - {"enthalpy_supply", "enthalpy_target"}
        )
    whole |= {"mass_flow"} if table.having("fluid") and table.having("mass_flow") else set()
    if whole and not table.having("cp"):
        _drop(table, *(role for role in _OF_HEAT if role not in whole))
    if not any(
        c.heading.unit and c.heading.unit.dimension == "volume_flow" for c in table.having("mass_flow")
    ):
        _drop(table, "density")


def _require_heat(table: Table, findings: Findings) -> None:
    if any(all(map(table.having, way)) for way in (*_WAYS, ("mass_flow", "fluid"))):
        return
    spare = _spare_figures(table)
    powers = [column for column in spare if column.heading.unit and column.heading.unit.dimension == "power"]
    if len(powers) == 1 and not table.having("enthalpy_supply", "enthalpy_target"):
        table.rehead(powers[0], role="duty")
        findings.warn(
            "Read as the duty, being the only column of heat.", table.place(table.header_row, powers[0])
        )
        return
    partners = [
        role for way in _WAYS if any(map(table.having, way)) for role in way if not table.having(role)
    ]
    roles = (*partners, "duty", "heat_capacity_flow", "mass_flow", "specific_heat")
    roles += ("enthalpy_supply", "enthalpy_target") * (len(powers) > 1)
    for column in powers or spare:
        dimension = column.heading.unit.dimension if column.heading.unit else ""
        if fitting := [
            role for role in roles if dimension in ROLES[role].dimensions and not table.having(role)
        ]:
            _ask_role(
                table, column, "No column is headed as the heat. What does this one hold?", fitting, findings
            )
    if findings.questions:
        return
    for column in table.having("specific_heat"):
        findings.refuse(
            table.place(table.header_row, column),
            "This is a specific heat, and no column gives the mass flow. Add one, or give CP or the duty.",
        )
    if not table.having("specific_heat"):
        unread = f" Not read: {names}." if (names := _named(_unread(table))) else ""
        findings.ask(
            table.id_of("table"),
            table.place(table.header_row),
            f"No column gives the heat.{unread} Head one CP (kW/K) or Duty (kW), or two Mass flow (kg/s) and "
            "Specific heat (kJ/kg/K). Or are these utilities?",
            ("utilities", LEFT_OUT),
        )
