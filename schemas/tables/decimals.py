"""Which mark is the decimal one, and so whether 1.200 is a thousand and more."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from schemas.tables.cells import Cell, Place, excerpt, text_of
from schemas.tables.figures import figure_in
from schemas.tables.layout import TEXTS, Setting, Table
from schemas.tables.measures import Measures

_WORDS = {".": "point", ",": "comma"}


class Attempt(NamedTuple):
    plant: dict[str, Any]
    measures: Measures


def marks_shown(tables: list[Table], settings: list[Setting]) -> Counter[str]:
    """How many figures make sense under one decimal mark only, by that mark."""
    figures = (figure_in(cell) for cell in _cells(tables, settings) if isinstance(cell, str))
    return Counter(next(iter(figure.readings)) for figure in figures if figure and len(figure.readings) == 1)


def _cells(tables: list[Table], settings: list[Setting]) -> Iterator[Cell]:
    yield from (setting.cell for setting in settings)
    for table in tables:
        for column in table.columns:
            if column.heading.role not in (None, *TEXTS):
                yield from (table.sheet.cell(row, column.number) for row in table.rows)


def settle_mark(shown: Counter[str], attempt_with: Callable[[str], Attempt]) -> Attempt:
    """Reads the file under the mark that its figures show, or else under the only one that makes it sound."""
    mark = max(_WORDS, key=lambda each: shown[each])
    first = attempt_with(mark)
    if not first.measures.ambiguous:
        return first
    if len(shown) == 1:
        return _noted(first, "as other figures show")
    second = attempt_with("," if mark == "." else ".")
    sound = [attempt for attempt in (first, second) if not attempt.measures.findings.faults]
    if not shown and len(sound) == 1:
        return _noted(sound[0], "since the table makes no sense otherwise")
    if not shown and _are_plain_decimals(first.measures.ambiguous):
        return _noted(first, "since commas separate the columns")
    closer = min(first, second, key=lambda attempt: len(attempt.measures.findings.faults))
    for place, figure in closer.measures.ambiguous.items():
        small, large = sorted((reading.value for reading in figure.readings.values()), key=abs)
        closer.measures.findings.refuse(
            place,
            f"This may be {small:g} or {large:g}. Write it without a thousands mark or with other than three "
            "decimals, or give the option `decimal_mark` as point or comma.",
        )
    return closer


def _are_plain_decimals(places: Iterable[Place]) -> bool:
    """Like 2.345 between commas. Not 1.200: a program that writes decimals so would drop the zeros."""
    texts = ((place.sheet.separator, _text_at(place)) for place in places)
    return all(separator == "," and "." in text and text[-1] in "123456789" for separator, text in texts)


def _text_at(place: Place) -> str:
    return text_of(place.sheet.cell(place.row, place.column or 0))


def _noted(attempt: Attempt, reason: str) -> Attempt:
    mark = attempt.measures.mark
    first, figure = next(iter(attempt.measures.ambiguous.items()))
    example = f"{excerpt(_text_at(first))} is {figure.readings[mark].value:g}"
    note = f"Read with a decimal {_WORDS[mark]}, {reason}: {example}."
    for place in attempt.measures.ambiguous:
        attempt.measures.findings.warn(note, place)
    return attempt
