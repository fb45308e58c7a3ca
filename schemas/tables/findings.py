"""The faults and warnings of one import."""

from collections.abc import Iterable
from itertools import islice

from schemas.faults import CellFault, Fault, InvalidDocument
from schemas.limits import FAULTS_LISTED
from schemas.tables.cells import Place, Sheet, column_letters

MOST_WARNINGS = 200
MOST_NAMED = 12  # in one sentence


def refusal(detail: str) -> InvalidDocument:
    """A fault of the file as a whole."""
    return InvalidDocument([Fault((), detail)])


def listed(words: Iterable[object]) -> str:
    every = [str(word) for word in dict.fromkeys(words)]
    rest = f" and {len(every) - MOST_NAMED} more" if len(every) > MOST_NAMED else ""
    return ", ".join(every[:MOST_NAMED]) + rest


class Findings:
    def __init__(self) -> None:
        self.faults: dict[tuple[Place | None, str], None] = {}
        self.notes: dict[str, list[Place]] = {}

    def copy(self) -> "Findings":
        other = Findings()
        other.faults = dict(self.faults)
        other.notes = {text: list(places) for text, places in self.notes.items()}
        return other

    def refuse(self, place: Place | None, detail: str) -> None:
        self.faults[place, detail] = None
        if len(self.faults) > FAULTS_LISTED:
            self.raise_faults()

    def warn(self, text: str, place: Place | None = None) -> None:
        """Warnings of one text become one sentence that lists their rows."""
        self.notes.setdefault(text, []).extend([place] if place else [])

    def warnings(self) -> list[str]:
        sentences = [
            f"{_capital(_rows(places))}: {text}" if places else text
            for text, places in islice(self.notes.items(), MOST_WARNINGS)
        ]
        rest = len(self.notes) - len(sentences)
        return sentences + ([f"{rest} more warnings are not listed."] if rest else [])

    def raise_faults(self) -> None:
        if not self.faults:
            return
        ordered = sorted(self.faults, key=lambda fault: _reading_order(fault[0]))
        raise InvalidDocument(_fault(*fault) for fault in ordered)


def _reading_order(place: Place | None) -> tuple[str, int, int]:
    return (place.sheet.name or "", place.row, place.column or 0) if place else ("", -1, 0)


def _fault(place: Place | None, detail: str) -> Fault:
    if place is None or place.sheet.json_keys:
        return Fault(place.path if place else (), detail)
    fault = CellFault((), f"{_capital(str(place))}: {detail}")
    fault.sheet, fault.row = place.sheet.name, place.row + 1
    fault.column = None if place.column is None else column_letters(place.column)
    return fault


def _rows(places: list[Place]) -> str:
    if len(set(places)) == 1 or places[0].sheet.json_keys:
        return listed(places)
    by_sheet: dict[Sheet, set[int]] = {}
    for place in places:
        by_sheet.setdefault(place.sheet, set()).add(place.row + 1)
    return "; ".join(
        (f"sheet '{sheet.name}', " if sheet.name else "")
        + f"row{'s' * (len(rows) > 1)} {listed(sorted(rows))}"
        for sheet, rows in by_sheet.items()
    )


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
