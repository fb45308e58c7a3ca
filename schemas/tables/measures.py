"""Turns cells into amounts in the engine's units, and chooses the units of the document."""

import math
import re
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from schemas.fields import DIGITS
from schemas.tables.cells import (
    Cell,
    Figure,
    Place,
    Reading,
    Unreadable,
    excerpt,
    figure_in,
    is_blank,
    text_of,
)
from schemas.tables.findings import Findings
from schemas.tables.headings import Heading
from schemas.tables.unit_names import Unit, parse_unit
from schemas.units import CHOICES, HOUR, Units

_PRICES = ("per_energy", "per_power_year", "per_power", "per_mass")
# For each role: the unit to show as an example, then the dimensions that its unit may have.
_EXPECTED: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("t_supply", "t_target", "dt_min", "dt_contribution"), ("°C", "temperature")),
    "duty": ("kW", "power"),
    "heat_capacity_flow": ("kW/K", "heat_capacity_flow"),
    "mass_flow": ("kg/s", "mass_flow"),
    "specific_heat": ("kJ/kg/K", "specific_heat"),
    "specific_enthalpy": ("kJ/kg", "specific_enthalpy"),
    "htc": ("kW/m2/K", "htc"),
    "fouling": ("m2.K/kW", "fouling"),
    "price": ("$/MWh", *_PRICES),
    "annual_price": ("$/kW/y", "per_power_year", "per_power"),
    "price_per_tonne": ("$/t", "per_mass"),
    "emission_factor": ("kg/MWh", "emission"),
    "fixed": ("$", "money", "per_year"),
    "per_area": ("$/m2", "per_area", "per_area_year"),
    "hours_per_year": ("h/y", "time_a_year", "time"),
    "years": ("y", "years"),
    **dict.fromkeys(("interest_rate", "annual_factor", "exponent"), ("", "share")),
}
_VOLUME = re.compile(r"[(\[]?(?:[NS]?m\^?[3³]|l|ft[3³]|gal|bbl) ?/|gpm|bpd", re.I)
_UNSTATED = {"temperature": "°C", "power": "kW", "heat_capacity_flow": "kW/K"}
_NEVER_ASSUMED = ("price", "fouling", "emission_factor")
_PLAIN = ("fixed", "hours_per_year", "years", "interest_rate", "annual_factor", "exponent")
# Past these, a bare figure is likelier in W/m2/K, J/kg/K or kg/h than in our default unit.
_HIGHEST_UNSTATED = {"htc": 30.0, "specific_heat": 30.0, "mass_flow": 1000.0}
# The document's fields that change with its units.
_FIELDS: dict[str, Any] = {
    "t_supply": "temperature", "t_target": "temperature", "duty": "power",
    "dt_min": "temperature_difference", "dt_contribution": "temperature_difference",
    "heat_capacity_flow": "heat_capacity_flow", "mass_flow": "mass_flow", "specific_heat": "specific_heat",
    "htc": "htc", "fouling": "fouling", "price": "per_energy", "annual_price": "per_power",
    "emission_factor": "per_energy",
}  # fmt: skip


class Amount(NamedTuple):
    value: float  # in kJ, s, kg, degC, m2 and years
    step: float  # the worth of the last digit written
    unit: Unit
    place: Place


class Measures:
    """One reading of a file's figures, under one decimal mark."""

    def __init__(self, mark: str, is_strict: bool, remarks: list[str], findings: Findings) -> None:
        self.mark = mark
        self.is_strict = is_strict  # the user chose the mark, so the other one is a fault
        self.remarks = remarks
        self.findings = findings
        self.stated: dict[str, Unit] = {}  # the first unit of each dimension in the headers
        self.used: dict[str, Unit] = {}
        self.currency: str | None = None
        self.ambiguous: dict[Place, Figure] = {}

    def read(self, cell: Cell, heading: Heading, place: Place, header: Place) -> Amount | None:
        """Nothing for an empty cell, and for one at fault."""
        if is_blank(cell):
            return None
        figure = figure_in(cell)
        reading = self._reading(cell, figure, place)
        if figure is None or reading is None:
            return None
        role = str(heading.role)
        unit = figure.unit or heading.unit
        if not figure.unit and heading.unknown_unit:
            self.findings.refuse(header, _unknown_unit(heading.unknown_unit, role))
            return None
        if unit and unit.dimension not in _EXPECTED[role][1:]:
            self.findings.refuse(place if figure.unit else header, _unknown_unit(None, role))
            return None
        unit = unit or self._assume(role, reading.value, header)
        if unit is None:
            return None
        self._note(unit, role, place)
        value = (reading.value - (unit.zero if role.startswith("t_") else 0.0)) * unit.worth
        if not abs(value) < 1e100:
            self.findings.refuse(place, "The number is too large. Check its exponent.")
            return None
        # Rounded, so that one temperature in two units is one number.
        return Amount(
            round(value, 11) if role.startswith("t_") else value, reading.step * unit.worth, unit, place
        )

    def _reading(self, cell: Cell, figure: Figure | None, place: Place) -> Reading | None:
        if isinstance(cell, Unreadable):
            self.findings.refuse(place, cell.problem)
        elif figure is None:
            self.findings.refuse(place, f"'{excerpt(text_of(cell))}' is not a number. Write one number here.")
        elif self.mark in figure.readings:
            if figure.is_ambiguous:
                self.ambiguous[place] = figure
            return figure.readings[self.mark]
        elif self.is_strict:
            self.findings.refuse(
                place, f"'{text_of(cell)}' is not a number with the decimal mark '{self.mark}'. Write it so."
            )
        else:
            self.findings.warn(
                "The decimal mark differs from the rest of the file, and was read as one.", place
            )
            return next(iter(figure.readings.values()))
        return None

    def _note(self, unit: Unit, role: str, place: Place) -> None:
        if not role.startswith("dt_"):
            self.used.setdefault(unit.dimension, unit)
        if unit.doubt:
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

    def _assume(self, role: str, value: float, header: Place) -> Unit | None:
        example, dimension, *_ = _EXPECTED[role]
        if role in _PLAIN or (value == 0 and dimension != "temperature"):
            return Unit(dimension, HOUR if role == "hours_per_year" else 1.0)
        unit, source = self._stated(dimension), "as elsewhere in the file"
        if unit is None and len(mentioned := self._mentioned.get(dimension, ())) == 1:
            unit, source = next(iter(mentioned)), "as the text around the table says"
        if unit:
            self.findings.warn(
                f"No unit is given; read in {_name(unit) or 'the same unit'}, {source}.", header
            )
            return unit
        others = (*self.stated.values(), *self.used.values())
        is_imperial = any(other.degree != 1 or "Btu" in (_name(other) or "") for other in others)
        is_doubtful = self._mentioned.get(dimension) or value > _HIGHEST_UNSTATED.get(role, math.inf)
        if role in _NEVER_ASSUMED or is_imperial or is_doubtful:
            self.findings.refuse(header, f"The unit is not clear. Add it to the header, as in ({example}).")
            return None
        self.findings.warn(f"No unit is given; {_UNSTATED.get(dimension, example)} was assumed.", header)
        assumed = parse_unit(example)
        return Unit(dimension, assumed.worth if assumed else 1.0)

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
        """Units in titles and notes, as in "all in °F"; not those of a figure, as in "a 5 MW boiler"."""
        found: dict[str, set[Unit]] = {}
        for remark in self.remarks:
            words = re.findall(r"[^\s,;:()\[\]]+", remark[:300])
            for before, word in zip(["", *words], words, strict=False):
                is_marked = len(word.rstrip(".")) > 1 or before.casefold() in ("in", "em")
                # A power of ten before it is part of the unit; any other figure makes the two no unit.
                spelling = f"{before} {word}" if before[-1:].isdigit() else word
                if is_marked and (unit := parse_unit(spelling)):
                    found.setdefault(unit.dimension, set()).add(unit)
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
            if name and name != default and (dimension == "temperature" or worths[name] != worths[default]):
                chosen[dimension] = name
        return chosen


@lru_cache(maxsize=256)
def _name(unit: Unit) -> str | None:
    """What a document calls this unit."""
    if unit.dimension == "temperature":
        return "degF" if unit.degree != 1 else "K" if unit.zero else "degC"
    worths = CHOICES.get(unit.dimension, {})
    names = (name for name in worths if not name.endswith("/degC"))
    return next((name for name in names if math.isclose(worths[name], unit.worth)), None)


def _unknown_unit(text: str | None, role: str) -> str:
    example = _EXPECTED[role][0]
    if text and role == "mass_flow" and _VOLUME.match(text):
        return f"'{excerpt(text)}' is a flow by volume. Multiply it by the density, and give it in kg/h."
    problem = f"'{excerpt(text)}' is not a unit that is known" if text else f"This is not a unit of `{role}`"
    return f"{problem}. " + (f"Use one like {example}, or rename the column." if example else "Remove it.")


def in_units(item: Any, units: Units, key: str = "") -> Any:
    """A document whose numbers are in the engine's units, in its own."""
    if isinstance(item, dict):
        return {name: in_units(inner, units, name) for name, inner in item.items()}
    if isinstance(item, list):
        return [in_units(inner, units) for inner in item]
    if not isinstance(item, float):
        return item
    value = units.from_engine(item, _FIELDS[key]) if key in _FIELDS else item
    return float(f"{round(value, 9) if key.startswith('t_') else value:.{DIGITS}g}") + 0.0
