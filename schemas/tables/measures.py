"""Turns cells into amounts in the engine's units, and chooses the units of the document."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from schemas.fields import DIGITS
from schemas.tables.cells import (
    Cell,
    Figure,
    Formatted,
    Number,
    Place,
    Unreadable,
    excerpt,
    figure_in,
    is_blank,
    text_of,
)
from schemas.tables.findings import Findings
from schemas.tables.headings import ROLES, Heading
from schemas.tables.reading import LEFT_OUT, Column, Setting, Table
from schemas.tables.unit_names import Unit, parse_unit
from schemas.units import CHOICES, HOUR, Units

_NEVER_ASSUMED = ("pressure", "price", "fouling", "emission_factor", "enthalpy_supply", "enthalpy_target")
_PLAIN = ("fixed", "hours_per_year", "years", "interest_rate", "annual_factor", "exponent", "shells")
# Past these, a bare figure is likelier in W/m2/K, J/kg/K or kg/h than in our default unit.
_HIGHEST_UNSTATED = {"htc": 30.0, "specific_heat": 30.0, "mass_flow": 1000.0}
# What a question offers; an answer may be any unit.
_OFFERED = {
    "temperature": "°C K °F",
    "power": "kW MW W kcal/h Gcal/h kJ/h GJ/h Btu/h kBtu/h MMBtu/h",
    "heat_capacity_flow": "kW/K MW/K W/K kcal/h/K kJ/h/K Btu/h/°F MMBtu/h/°F",
    "mass_flow": "kg/s kg/h t/h lb/h",
    "specific_heat": "kJ/kg/K J/kg/K kcal/kg/K Btu/lb/°F",
    "specific_enthalpy": "kJ/kg kcal/kg Btu/lb",
    "htc": "kW/m2/K W/m2/K kcal/h/m2/K Btu/h/ft2/°F",
    "fouling": "m2.K/kW m2.K/W h.ft2.°F/Btu",
    "per_energy": "$/MWh $/kWh $/GJ $/MMBtu $/kW/y $/t",
    "area": "m2 ft2",
    "pressure": "bara barg kPa MPa psia psig",
    "ratio": "kg/kg g/kg",
}
_OF_UNITS = re.compile(r"unit[sé]?\b|unidad|einheit|^\w+( \w+)?:? \S+$", re.IGNORECASE)
MOST_WORDS_IN_A_UNIT = 5  # as in "millions of Btu per hour"


def unit_choices(role: str) -> list[str]:
    usual = ROLES[role].dimensions.split()[0]
    offered = _OFFERED.get(usual, ROLES[role].example or "%").split()
    return offered + (["kJ/kg"] if role.startswith("enthalpy_") else [])


class Amount(NamedTuple):
    value: float  # in kJ, s, kg, degC, m2 and years
    step: float  # the worth of the last digit written
    unit: Unit
    place: Place


class Source(NamedTuple):
    """A column, or a setting, as far as its figures' unit goes."""

    heading: Heading
    header: Place
    unit_id: str  # of a question about its unit


class Measures:
    """Reads a file's figures under one decimal mark.

    `remarks` are the lines of text around the tables, and `far_remarks` those on sheets that are not read.
    """

    def __init__(
        self, mark: str, is_strict: bool, remarks: list[str], far_remarks: list[str], findings: Findings
    ) -> None:
        self.mark = mark
        self.is_strict = is_strict  # the user chose the mark, so the other one is a fault
        self.remarks, self.far_remarks = remarks, far_remarks
        self.findings = findings
        self.stated: dict[str, Unit] = {}  # the first unit of each dimension in the headers
        self.used: dict[str, Unit] = {}
        self.assumed: dict[Place, Unit] = {}  # by the header of a column that gives none
        self.currency: str | None = None
        self.ambiguous: dict[Place, Figure] = {}
        self._sources: dict[tuple[Table, int], Source] = {}

    def take_headers(self, table: Table) -> None:
        for column in table.columns:
            heading, header = column.heading, table.place(table.header_row, column)
            if heading.unit and not (heading.role or "dt_").startswith("dt_"):
                self.stated.setdefault(heading.unit.dimension, heading.unit)
            self._sources[table, column.number] = Source(heading, header, table.column_ids(column, "unit")[0])

    def read_cell(self, table: Table, row: int, column: Column, cell: Cell) -> Amount | None:
        source = self._sources[table, column.number]
        if "unit" in table.by_role and any(
            each.number == column.number + 1 for each in table.by_role["unit"]
        ):
            unit = parse_unit(text_of(table.sheet.cell(row, column.number + 1)))
            source = source._replace(heading=source.heading._replace(unit=unit or source.heading.unit))
        return self._read(cell, source, Place(table.sheet, row, column.number, column.heading.text))

    def read_setting(self, setting: Setting) -> Amount | None:
        place, heading, cell, _ = setting
        key = f"{place.sheet.prefix}unit-{place.sheet.address(place.row, place.column)}"
        if unit := parse_unit(self.findings.told([key]) or ""):
            heading = heading._replace(unit=unit, unknown_unit=None)
        return self._read(cell, Source(heading, place, key), place)

    def _read(self, cell: Cell, source: Source, place: Place) -> Amount | None:
        """Nothing for an empty cell, and for one at fault."""
        if is_blank(cell):
            return None
        figure = self._as_meant(cell, source, place) if isinstance(cell, Formatted) else figure_in(cell)
        if isinstance(cell, str) and cell[-1] in "abde" and (noted := figure_in(cell[:-1].strip())):
            is_unit = (
                figure and figure.unit and figure.unit.dimension in _dimensions(str(source.heading.role))
            )
            figure = figure if is_unit or noted.unit else noted._replace(has_remark=True)
        number = self._number(cell, figure, place)
        if figure is None or number is None:
            return None
        heading, role = source.heading, str(source.heading.role)
        unit = figure.unit or heading.unit
        if (unit and unit.dimension not in _dimensions(role)) or (heading.unknown_unit and not figure.unit):
            written = excerpt(unit.text if unit else str(heading.unknown_unit))
            hint = f"Use one like {example}." if (example := ROLES[role].example) else "Remove it."
            self.findings.refuse(
                place if figure.unit else source.header, f"'{written}' is not a unit of `{role}`. {hint}"
            )
            return None
        unit = unit or self._assume(number.value, source)
        if unit is None:
            return None
        self._note(unit, role, place)
        if figure.has_remark:
            self.findings.warn("A mark beside a figure, such as that of a footnote, was passed over.", place)
        is_level = ROLES[role].converts_as in ("temperature", "pressure")
        value = (number.value - (unit.zero if is_level else 0.0)) * unit.worth
        if not abs(value) < 1e100:
            self.findings.refuse(place, "The number is too large. Check its exponent.")
            return None
        # Rounded, so that one temperature in two units is one number.
        return Amount(round(value, 11) if is_level else value, number.step * unit.worth, unit, place)

    def _as_meant(self, cell: Formatted, source: Source, place: Place) -> Figure | None:
        """A number format may add a unit, or show a number in thousands; the header may mean either."""
        stored, shown = figure_in(float(cell)), figure_in(cell * cell.scale)
        own, headed = parse_unit(cell.suffix), source.heading.unit
        if own and own.dimension not in _dimensions(str(source.heading.role)):
            own = None
        is_unknown = not own and not headed and "/" in cell.suffix and not parse_unit(cell.suffix)
        if is_unknown:
            self._ask_unit(
                source, f"The cells are formatted with '{excerpt(cell.suffix)}', which is not known."
            )
        if shown is None or (own is None and (cell.scale == 1 or cell.suffix)):
            return stored
        shown = shown._replace(unit=own)
        if own and (not headed or own == headed):
            return shown
        if own and headed and own.zero == headed.zero and math.isclose(cell.scale * own.worth, headed.worth):
            return stored
        seen = f"{text_of(cell * cell.scale)} {cell.suffix}".strip()
        held = f"{text_of(cell)} {headed.text if headed else ''}".strip()
        detail = f"This cell shows {excerpt(seen)}, but holds {held}. Which is meant, here and below?"
        answer = self.findings.ask(
            source.unit_id.replace("unit-", "format-"), place, detail, ("shown", "held")
        )
        return shown if answer == "shown" else stored

    def _number(self, cell: Cell, figure: Figure | None, place: Place) -> Number | None:
        if isinstance(cell, Unreadable):
            self.findings.refuse(place, cell.problem)
        elif figure is None:
            self.findings.refuse(place, f"'{excerpt(text_of(cell))}' is not a number. Write one number here.")
        elif self.mark in figure.numbers:
            if figure.is_ambiguous:
                self.ambiguous[place] = figure
            return figure.numbers[self.mark]
        elif self.is_strict:
            self.findings.refuse(
                place, f"'{text_of(cell)}' is not a number with the decimal mark '{self.mark}'. Write it so."
            )
        else:
            self.findings.warn(
                "The decimal mark differs from the rest of the file, and was read as one.", place
            )
            return figure.under(self.mark)
        return None

    def _note(self, unit: Unit, role: str, place: Place) -> None:
        if not role.startswith("dt_"):
            self.used.setdefault(unit.dimension, unit)
        if unit.doubt and unit.doubt not in self.findings.notes:
            self.findings.warn(unit.doubt)
        self.currency = self.currency or unit.currency
        if unit.currency not in (None, self.currency) and {unit.currency, self.currency} - {
            "$",
            "US$",
            "USD",
        }:
            self.findings.refuse(
                place, f"This is in {unit.currency}, other costs in {self.currency}. Use one currency."
            )

    def _ask_unit(self, source: Source, reason: str) -> None:
        if source.unit_id not in self.findings.questions:
            choices = (*unit_choices(str(source.heading.role)), LEFT_OUT)
            self.findings.ask(source.unit_id, source.header, f"{reason} Which unit is meant?", choices)

    def _assume(self, value: float, source: Source) -> Unit | None:
        role, header = str(source.heading.role), source.header
        example, dimension = ROLES[role].example, _dimensions(role)[0]
        if role in _PLAIN or not example or (value == 0 and dimension not in ("temperature", "pressure")):
            return Unit(dimension, HOUR if role == "hours_per_year" else 1.0)
        unit, reason = self._stated(dimension), "as elsewhere in the file"
        if unit is None and len(mentioned := self._mentioned.get(dimension, ())) == 1:
            unit, reason = next(iter(mentioned)), "as a note in the file says"
        if unit and not role.startswith("enthalpy_"):
            unit = replace(unit, text=_name(unit) or unit.text)
            note = f"No unit is given; read in {unit.text or 'the same unit'}, {reason}."
        else:
            others = (*self.stated.values(), *self.used.values())
            is_imperial = any(other.degree != 1 or "Btu" in (_name(other) or "") for other in others)
            is_doubtful = self._mentioned.get(dimension) or value > _HIGHEST_UNSTATED.get(dimension, math.inf)
            if role in _NEVER_ASSUMED or is_imperial or is_doubtful:
                self._ask_unit(source, "The unit is not clear.")
                return None
            usual = parse_unit(example)
            unit = Unit(dimension, usual.worth if usual else 1.0, text=example)
            note = f"No unit is given; {example} was assumed."
        if header not in self.assumed:
            self.findings.warn(note, header)
        self.assumed[header] = unit
        return unit

    def _stated(self, dimension: str) -> Unit | None:
        """The unit that other columns give a dimension; duty and CP give each other theirs."""
        power, flow = self.stated.get("power"), self.stated.get("heat_capacity_flow")
        degree = self.stated.get("temperature", Unit("temperature")).degree
        if dimension == "power" and flow and not power:
            return Unit(dimension, flow.worth * flow.degree)
        if dimension == "heat_capacity_flow" and power and not flow:
            return Unit(dimension, power.worth / degree, degree=degree)
        return self.stated.get(dimension)

    @cached_property
    def _mentioned(self) -> dict[str, set[Unit]]:
        """Units in titles and notes, as in "all in °F". A mere mention on another sheet leaves it open."""
        found: dict[str, set[Unit]] = {}
        for remarks, is_far in ((self.remarks, False), (self.far_remarks, True)):
            near = set(found)
            for remark in remarks:
                for unit, before in _units_in(remark):
                    is_said = before.casefold() in ("in", "em", "en") or _OF_UNITS.search(remark)
                    if unit.dimension not in near:
                        found.setdefault(unit.dimension, set()).add(unit)
                    if unit.dimension not in near and is_far and not is_said:
                        found[unit.dimension].add(
                            parse_unit(_OFFERED.get(unit.dimension, "?").split()[0]) or unit
                        )
        for flow in found.get("heat_capacity_flow", ()) if "power" not in found else ():
            found.setdefault("power", set()).add(Unit("power", flow.worth * flow.degree))
        return found

    def document_units(self) -> dict[str, str]:
        """The file's own units, where a document can have them and they are not the default."""
        used = dict(self.used)
        if flow := used.get("heat_capacity_flow"):
            used.setdefault("power", Unit("power", flow.worth * flow.degree))
        if price := used.get("per_energy"):
            used["energy"] = Unit("energy", 1 / price.worth / HOUR)
        chosen: dict[str, str] = {}
        for dimension, worths in CHOICES.items():
            name = _name(used[dimension]) if dimension in used else None
            default = Units(chosen).names[dimension]
            if (
                name
                and name != default
                and (dimension in ("temperature", "pressure") or worths[name] != worths[default])
            ):
                chosen[dimension] = name
        return chosen


@lru_cache(maxsize=256)
def _name(unit: Unit) -> str | None:
    """What a document calls this unit."""
    if unit.dimension == "temperature":
        return "degF" if unit.degree != 1 else "K" if unit.zero else "degC"
    if unit.dimension == "pressure":
        return next((name for name in CHOICES["pressure"] if unit.is_like(parse_unit(name))), None)
    worths = CHOICES.get(unit.dimension, {})
    names = (name for name in worths if not name.endswith("/degC"))
    return next((name for name in names if math.isclose(worths[name], unit.worth)), None)


@lru_cache(maxsize=256)
def _dimensions(role: str) -> list[str]:
    return ROLES[role].dimensions.split()


def _units_in(remark: str) -> Iterator[tuple[Unit, str]]:
    """Each unit with the word before it; not that of a figure, as in "a 5 MW boiler"."""
    words = re.findall(r"[^\s,;:=()\[\]]+", remark[:300])
    start = 0
    while start < len(words):
        before = words[start - 1] if start else ""
        for end in range(min(start + MOST_WORDS_IN_A_UNIT, len(words)), start, -1):
            text = " ".join(words[start:end]).rstrip(".")
            is_marked = len(text) > 1 or before.casefold() in ("in", "em", "en")
            is_word = words[start].casefold() in ("in", "em", "en", "a", "an") or words[end - 1] in (
                "a",
                "an",
            )
            if is_marked and not is_word and (unit := parse_unit(text)):
                if before in ("M", "m") or words[start] in ("M", "m"):  # a thousand or a million
                    yield from ((replace(unit, worth=unit.worth * factor), before) for factor in (1e3, 1e6))
                elif not before[-1:].isdigit():
                    yield unit, before
                start = end - 1
                break
        start += 1


def in_units(item: Any, units: Units, key: str = "") -> Any:
    """A document whose numbers are in the engine's units, in its own."""
    if isinstance(item, dict):
        return {name: in_units(inner, units, name) for name, inner in item.items()}
    if isinstance(item, list):
        return [in_units(inner, units) for inner in item]
    if not isinstance(item, float):
        return item
    dimension = ROLES[key].converts_as if key in ROLES else None
    value = units.from_engine(item, dimension) if dimension else item
    return float(f"{round(value, 9) if key.startswith('t_') else value:.{DIGITS}g}") + 0.0
