"""How a field's value is written in a cell, and read from it.

=================  ==========================================
A list             ``acid, crude`` or ``5; 10; 15``
Fractions by name  ``CO2: 0.12; H2O: 0.1``
A polynomial       ``1.8 + 0.004 T - 2e-06 T^2 (T in °C)``
A route            ``E1 → [40 %: E2 → E3 | 60 %: bypass] → E4``
=================  ==========================================

Text that would be taken for a part of this notation stands in double quotes, with JSON's escapes.
"""

import json
import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from marshmallow import fields
from numpy.polynomial import Polynomial

from schemas import limits
from schemas.fields import Choice, Quantity
from schemas.labels import typeset
from schemas.plant.evaporators import FeedOrderField
from schemas.plant.network import Step
from schemas.plant.streams import SpecificHeat
from schemas.tables.cells import excerpt, figure_in, text_of
from schemas.tables.input_sheets.layout import TITLE_PREFIX, InputColumn
from schemas.tables.vocabulary import class_of, squeezed, switch_in
from schemas.units import Units

NOTHING, DEFAULTS, BYPASS = "none", "defaults", "bypass"
CONTINUED = "…"  # ends a cell that is full, and starts the cell below it
WHOLE_DIGITS = 15  # a spreadsheet rounds a longer whole number, such as a seed
Convert = Callable[[float], float]

_QUOTED = r'"(?:[^"\\]|\\.)*"'
# A spreadsheet trims or rewrites these, or the reader would take them for its own marks.
_FRAGILE = re.compile(
    rf'^$|^[\s"{CONTINUED}]|\s$|[\r\t]|^{TITLE_PREFIX}|^{DEFAULTS}$|_x[0-9a-fA-F]{{4}}_|^<r>'
)
_MARKS = re.compile(rf'[,;:|\[\]"→>%\n]|-$|^({NOTHING}|{BYPASS})$', re.IGNORECASE)
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_ITEM = re.compile(rf"(?:{_QUOTED}|,(?<=[0-9],)(?=[0-9])|[^,;\n])+")
_WORD = re.compile(rf"\s*{_QUOTED}\s*(?=[,;\n]|$)|[^,;\n]+")
_TERM = re.compile(rf"(^[-+]?|[-+])({_DECIMAL})(?:[*×·]?(T)(?:\^?([0-9]))?)?")
_WITH_UNIT = re.compile(r"([-+−]?[0-9.,]+(?:[eE][-+]?[0-9]+)?) ?(\D.*)")
_ROUTE_TOKEN = re.compile(
    rf"(?P<open>[\[|])\s*(?P<share>[0-9][0-9.,eE+-]{{0,40}})\s*%\s*:|(?P<close>\])|(?P<gap>\s|→|-*>|[,;])"
    rf'|(?P<name>{_QUOTED}|(?:(?!->)[^\[\]|→>,;"\n])+)|(?P<other>.)'
)
_ROUTE_FORM = "Write a route like E1 → [40 %: E2 → E3 | 60 %: bypass] → E4; -> will do for the arrow."
_TEMPERATURE = InputColumn(("T",), "T", Quantity("temperature", ""))


class Unread(Exception):
    """Why a cell cannot be read."""


def written(column: InputColumn, value: Any, units: Units) -> str | float:
    """The cell for a value."""
    part = column.field
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return _quoted(value) if _FRAGILE.search(value) else value
    if isinstance(value, int | float):
        return (
            str(int(value)) if isinstance(part, fields.Integer) and abs(value) >= 10**WHOLE_DIGITS else value
        )
    if not value:
        return DEFAULTS if isinstance(part, fields.Nested) else NOTHING
    if isinstance(value, dict):
        return "; ".join(f"{_word(name)}: {_digits(number)}" for name, number in value.items())
    if isinstance(part, SpecificHeat):
        return f"{_polynomial(value)} (T in {typeset(units.label('temperature'))})"
    if _is_route(part):
        return _route(value)
    if isinstance(value[0], str):
        return ", ".join(map(_word, value))
    return "; ".join(map(_digits, value)) if len(value) > 1 else value[0]


def with_unit(number: float, unit: str) -> str:
    """For a column whose heading has no unit. Three decimals get a fourth, lest they read as thousands."""
    digits = _digits(number)
    return f"{digits}{'0' * (len(digits.partition('.')[2]) == 3)} {unit}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("_x", r"\u005fx")


def _word(text: str) -> str:
    return _quoted(text) if _FRAGILE.search(text) or _MARKS.search(text) else text


def _digits(number: float) -> str:
    return repr(number).removesuffix(".0")


def _polynomial(coefficients: list[float]) -> str:
    terms = [_digits(coefficients[0])]
    for power, number in enumerate(coefficients[1:], 1):
        terms.append(f"{'-' if number < 0 else '+'} {_digits(abs(number))} T{f'^{power}' * (power > 1)}")
    return " ".join(terms)


def _is_route(part: fields.Field) -> bool:
    return isinstance(part, fields.List) and isinstance(part.inner, Step)


def _route(steps: list[Any]) -> str:
    def branch(fraction: float, route: list[Any]) -> str:
        return f"{Decimal(repr(fraction)).scaleb(2):f} %: {_route(route) or BYPASS}"

    return " → ".join(
        _word(step) if isinstance(step, str) else f"[{' | '.join(branch(**way) for way in step['branches'])}]"
        for step in steps
    )


def text_in(cell: str | float) -> str:
    """A name may have been typed as a number."""
    if not isinstance(cell, str):
        return text_of(cell)
    if cell.startswith('"'):
        with suppress(ValueError):
            return json.loads(cell)
    return cell


def flag_in(cell: str | float) -> bool:
    if (said := switch_in(text_of(cell))) is None:
        raise Unread("Must be yes or no.")
    return said


@dataclass(frozen=True)
class CellReader:
    """Reads the cells of one column. Whether a value is allowed is left to the schema."""

    column: InputColumn
    convert: Convert  # from the unit of the heading to the document's
    converter: Callable[[InputColumn, str], Convert]  # for a cell that names a unit of its own
    mark: str | None  # the decimal mark of numbers that were typed as text, if it is known

    def read(self, cell: str | float) -> Any:
        part = self.column.field
        if isinstance(part, fields.Float) and isinstance(cell, float):
            return self.convert(cell)
        if isinstance(part, fields.List | fields.Dict | fields.Nested):
            word = DEFAULTS if isinstance(part, fields.Nested) else NOTHING
            if text_of(cell).casefold() == word:
                return [] if isinstance(part, fields.List) else {}
            if self.column.is_container:
                raise Unread(f"Must be '{word}' or empty; what it holds has cells of its own.")
        return self._value(part, cell)

    def _value(self, part: Any, cell: str | float) -> Any:
        if isinstance(part, FeedOrderField):
            return self._value(part.word if text_of(cell).isalpha() else part.numbers, cell)
        if isinstance(part, SpecificHeat) and re.search(r"[\d\s(*×·]T", text_of(cell)):
            return self._polynomial(text_of(cell))
        if isinstance(part, fields.Boolean):
            return flag_in(cell)
        if isinstance(part, fields.String):
            return _choice(part, text_in(cell)) if isinstance(part, Choice) else text_in(cell)
        if isinstance(part, fields.Integer):
            number = int(cell) if re.fullmatch("-?[0-9]{1,30}", str(cell)) else self._number(cell)
            return int(number) if number == int(number) else number
        if isinstance(part, fields.Float):
            return self._number(cell)
        if _is_route(part):
            return _route_in(cell if isinstance(cell, str) else text_of(cell))
        if isinstance(part, fields.Dict):
            return self._by_name(text_of(cell) if isinstance(cell, float) else cell)
        if isinstance(part, fields.List):
            return self._list(part.inner, cell)
        raise TypeError(f"The input sheets have no notation for a {type(part).__name__}.")

    def _list(self, inner: fields.Field, cell: str | float) -> list[Any]:
        if not isinstance(cell, str):
            return [self._value(inner, cell)]
        if not isinstance(inner, fields.Float):
            return [self._value(inner, word.strip()) for word in _WORD.findall(cell) if word.strip()]
        return [self._listed_number(item) for item in _ITEM.findall(cell) if item.strip()]

    def _by_name(self, text: str) -> dict[str, float]:
        entries: dict[str, float] = {}
        for item in filter(str.strip, _ITEM.findall(text)):
            name, _, number = item.rpartition(":")
            if not name.strip() or text_in(name.strip()) in entries:
                raise Unread("Give each name once with its number, like CO2: 0.12; H2O: 0.1.")
            entries[text_in(name.strip())] = self._listed_number(number)
        return entries

    def _listed_number(self, text: str) -> float:
        if not re.fullmatch(f"[-+]?{_DECIMAL}", text.strip()):
            raise Unread(
                f"'{excerpt(text)}' is not a number of a list. Write them with a decimal point, and with "
                "semicolons between them."
            )
        return self.convert(float(text))

    def _number(self, cell: str | float) -> float:
        convert, figure = self.convert, figure_in(cell)
        if (figure is None or figure.unit) and (parts := _WITH_UNIT.fullmatch(text_of(cell)[:200])):
            convert, figure = self.converter(self.column, parts[2].strip()), figure_in(parts[1])
        if figure is None or figure.unit:
            raise Unread(f"'{excerpt(text_of(cell))}' is not a number.")
        values = {mark: reading.value for mark, reading in figure.numbers.items()}
        if self.mark in values:
            return convert(values[self.mark])
        if figure.is_ambiguous:
            small, large = sorted(values.values(), key=abs)
            raise Unread(
                f"This is text that may be {small:g} or {large:g}. Type it as a number, or give the option "
                "`decimal_mark` as point or comma."
            )
        return convert(next(iter(values.values())))

    def _polynomial(self, text: str) -> list[float]:
        plain = unicodedata.normalize("NFKC", text).replace("−", "-")
        formula, _, unit = plain.removesuffix(")").partition("(T in ")
        formula = formula.replace(" ", "")
        terms = list(_TERM.finditer(formula))
        powers = [int(term[4] or 1) if term[3] else 0 for term in terms]
        if not terms or "".join(term[0] for term in terms) != formula or len(set(powers)) < len(powers):
            raise Unread("Write a polynomial like 1.8 + 0.004 T - 2e-6 T^2 (T in °C).")
        coefficients = [0.0] * (max(powers) + 1)
        for power, term in zip(powers, terms, strict=True):
            coefficients[power] = self.convert(float(term[1] + term[2]))
        to_document = self.converter(_TEMPERATURE, unit)
        zero, degree = to_document(0.0), (to_document(100.0) - to_document(0.0)) / 100
        if (zero, degree) == (0, 1) or not all(map(math.isfinite, coefficients)):
            return coefficients
        composed: Any = Polynomial(coefficients)(Polynomial([-zero / degree, 1 / degree]))
        return composed.coef.tolist()


def _choice(part: Choice, text: str) -> str:
    """Letter case and spaces do not matter, unless two choices differ by nothing else."""
    if text in part.choices:
        return text
    alike = [
        choice for choice in part.choices if squeezed(text) in (squeezed(choice), squeezed(typeset(choice)))
    ]
    said = class_of(text)
    if said and not said.is_utility and said.kind in part.choices:
        return str(said.kind)
    return alike[0] if len(alike) == 1 else text


def _route_in(text: str) -> list[Any]:
    route: list[Any] = []
    open_routes = [route]  # the route, then the branch being read of each split that is open
    for token in _ROUTE_TOKEN.finditer(text):
        if token["other"] or (len(open_routes) == 1 and (token["close"] or token["open"] == "|")):
            raise Unread(
                f"The route cannot be read from '{excerpt(text[token.start() :])}' on. {_ROUTE_FORM}"
            )
        if token["close"] or token["open"] == "|":
            open_routes.pop()
        if token["open"] == "[":
            open_routes[-1].append({"branches": []})
        if token["open"]:
            share = token["share"].replace(",", ".")
            if not re.fullmatch(_DECIMAL, share) or len(open_routes) > limits.SPLIT_DEPTH:
                raise Unread(f"A split has a share that is no number, or is nested too deeply. {_ROUTE_FORM}")
            branch: dict[str, Any] = {"fraction": float(Decimal(share).scaleb(-2)), "route": []}
            open_routes[-1][-1]["branches"].append(branch)
            open_routes.append(branch["route"])
        elif token["name"] and token["name"].strip().casefold() != BYPASS:
            open_routes[-1].append(text_in(token["name"].strip()))
    if len(open_routes) > 1:
        raise Unread(f"A split lacks its closing bracket. {_ROUTE_FORM}")
    return route
