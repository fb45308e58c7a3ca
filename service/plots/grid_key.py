"""The key under a grid diagram: its symbols, and the names that were too long to stand in it."""

import math
from collections.abc import Iterable, Sequence
from itertools import count

from service.plots.sheet import MARGIN, TEXT, Point, Sheet
from service.plots.study import Record
from service.plots.style import ALERT, ALERT_TINT, COLD, COLD_TINT, HOT, HOT_TINT, INK, fitted, width_of
from service.plots.text import harmless

RADIUS = 8.5
NAME_SIZE = 6.5
LEAST_NAME_SIZE = 5.3  # at which CU10 fits its circle
UTILITY_SIZE = 6.5
UTILITY_ROOM = 34.0
LINE = 11.5
LONGEST_ENTRY = 240.0
_PAINT = {"recovery": ("white", INK), "heater": (HOT_TINT, HOT), "cooler": (COLD_TINT, COLD)}
_MEANINGS = {"recovery": "exchanger", "heater": "heater", "cooler": "cooler"}


def add_symbol(sheet: Sheet, centre: Point, role: str, offends: bool, wastes: bool, scale: float) -> None:
    """A square breaks a rule and a heavy ring wastes heat, so that neither rests on colour alone."""
    fill, edge = _PAINT[role]
    radius, weight = RADIUS * scale, (2.2 if wastes else 1.3 if offends else 1.0) * scale
    if offends:
        sheet.box(centre, (2 * radius, 2 * radius), ALERT_TINT, ALERT, weight)
    else:
        sheet.circle(centre, radius, fill, ALERT if wastes else edge, weight)


def size_in_circle(mark: str) -> float:
    return NAME_SIZE / max(1.0, width_of(mark, NAME_SIZE) / (2 * RADIUS - 1.5))


class Key:
    def __init__(self, exchangers: Sequence[Record], wasteful: bool) -> None:
        self.entries: list[str] = []
        self.exchanger_marks = self._exchanger_marks([exchanger["name"] for exchanger in exchangers])
        self.utility_marks = self._utility_marks(
            each["hot" if each["role"] == "heater" else "cold"]
            for each in exchangers
            if each["role"] != "recovery"
        )
        roles = {exchanger["role"] for exchanger in exchangers}
        self.symbols = [(role, False, False, meaning) for role, meaning in _MEANINGS.items() if role in roles]
        if wasteful:
            self.symbols.append(("recovery", False, True, "passes (this much) heat across the pinch"))
        if any(exchanger["offends"] for exchanger in exchangers):
            self.symbols.append(("recovery", True, False, "breaks a rule"))

    def draw(self, sheet: Sheet, top: float, width: float, with_entries: bool) -> float:
        """Returns where it ends."""
        x = MARGIN
        for role, offends, wastes, meaning in self.symbols:
            add_symbol(sheet, (x + 5, top), role, offends, wastes, 0.7)
            sheet.text((x + 14, top), meaning, "left")
            x += 28 + width_of(meaning, TEXT)
        if not (with_entries and self.entries):
            return top + 5
        entries = [fitted(entry, LONGEST_ENTRY, TEXT) for entry in self.entries]
        pitch = max(width_of(entry, TEXT) for entry in entries) + 16
        rows = math.ceil(len(entries) / max(1, int((width - 2 * MARGIN + 16) // pitch)))
        for index, entry in enumerate(entries):
            sheet.text((MARGIN + index // rows * pitch, top + 17 + index % rows * LINE), entry, "left")
        return top + 10 + rows * LINE

    def _exchanger_marks(self, names: list[str]) -> dict[str, str]:
        """A name that does not fit its circle gives way to a number that no other bears."""
        marks = {name: harmless(name) for name in names}
        numbers = (mark for mark in map(str, count(1)) if mark not in marks)
        for name in names:
            if size_in_circle(marks[name]) < LEAST_NAME_SIZE:
                marks[name] = next(numbers)
                self.entries.append(f"{marks[name]} = {name}")
        return marks

    def _utility_marks(self, names: Iterable[str]) -> dict[str, str]:
        marks = {name: harmless(name) for name in names}
        codes = (code for number in count(1) if (code := f"utility {number}") not in marks)
        for name in marks:
            if width_of(marks[name], UTILITY_SIZE) > UTILITY_ROOM:
                marks[name] = next(codes)
                self.entries.append(f"{marks[name]} = {name}")
        return marks
