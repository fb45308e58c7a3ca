"""The faults, questions and warnings of one import, and the user's answers."""

from collections.abc import Iterable, Mapping
from itertools import islice

from schemas.faults import CellFault, Fault, InvalidDocument, Question
from schemas.limits import FAULTS_LISTED
from schemas.tables.cells import Place, excerpt

MOST_WARNINGS = 200
MOST_NAMED = 12  # in one sentence


def refusal(detail: str) -> InvalidDocument:
    """A fault of the file as a whole."""
    return InvalidDocument([Fault((), detail)])


def listed(words: Iterable[object]) -> str:
    every = [str(word) for word in dict.fromkeys(words)]
    rest = f" and {len(every) - MOST_NAMED} more" if len(every) > MOST_NAMED else ""
    return ", ".join(every[:MOST_NAMED]) + rest


def quoted(names: Iterable[object]) -> str:
    return listed(f"'{excerpt(str(name))}'" for name in names)


class Findings:
    def __init__(self, answers: Mapping[str, str] | None = None) -> None:
        self.faults: dict[tuple[Place | None, str], None] = {}
        self.questions: dict[str, tuple[Place | None, str, tuple[str, ...]]] = {}
        self.notes: dict[str, list[Place]] = {}
        self.answers = answers or {}
        self.used: set[str] = set()  # the ids of the answers that were looked at

    def fresh(self) -> "Findings":
        """Empty findings with the same answers, for a reading that may be discarded."""
        other = Findings(self.answers)
        other.used = self.used
        return other

    def add(self, other: "Findings") -> "Findings":
        self.faults |= other.faults
        self.questions = other.questions | self.questions
        for text, places in other.notes.items():
            self.notes.setdefault(text, []).extend(places)
        return self

    @property
    def open_count(self) -> int:
        return len(self.faults) + len(self.questions)

    def refuse(self, place: Place | None, detail: str) -> None:
        self.faults[place, detail] = None
        if self.open_count > FAULTS_LISTED:
            self.raise_faults()

    def told(self, ids: Iterable[str], choices: Iterable[str] | None = None) -> str | None:
        """The user's answer under the first of these ids that has one, asked for or not."""
        key = next((key for key in ids if key in self.answers), None)
        if key is None:
            return None
        self.used.add(key)
        answer = self.answers[key]
        if choices is None or answer in (choices := tuple(choices)):
            return answer
        spelled = {choice.casefold(): choice for choice in choices}.get(answer.casefold().replace(" ", "_"))
        if spelled is None:
            self.refuse(None, f"The answer to `{excerpt(key)}` must be one of: {', '.join(choices)}.")
        return spelled

    def ask(self, key: str, place: Place | None, detail: str, choices: Iterable[str]) -> str | None:
        """The user's answer; without one the question is put, and the import will not go through."""
        choices = tuple(dict.fromkeys(choices))
        if (answer := self.told([key], choices)) is None:
            self.questions.setdefault(key, (place, detail, choices))
        if self.open_count > FAULTS_LISTED:
            self.raise_faults()
        return answer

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
        if not self.open_count:
            return
        faults = [(place, _fault(place, detail, CellFault)) for place, detail in self.faults]
        for key, (place, detail, choices) in self.questions.items():
            question = _fault(place, detail, Question)
            if isinstance(question, Question):
                question.id, question.choices = key, choices
            faults.append((place, question))
        raise InvalidDocument(fault for _, fault in sorted(faults, key=lambda pair: _reading_order(pair[0])))


def _reading_order(place: Place | None) -> tuple[str, int, int]:
    return (place.sheet.name or "", place.row, place.column or 0) if place else ("", -1, 0)


def _fault(place: Place | None, detail: str, kind: type[CellFault]) -> Fault:
    if place is None or place.sheet.json_keys:
        return (Question if kind is Question else Fault)(place.path if place else (), detail)
    fault = kind((), f"{_capital(str(place))}: {detail}")
    position = place.sheet.position(place.row, place.column)
    fault.sheet, fault.row, fault.column = place.sheet.name, position.get("row"), position.get("column")
    return fault


def _rows(places: list[Place]) -> str:
    if len(set(places)) == 1 or places[0].sheet.json_keys:
        return listed(places)
    lines: dict[tuple[str | None, str], list[object]] = {}
    for sheet, row in sorted({(place.sheet, place.row): None for place in places}, key=lambda line: line[1]):
        for axis, at in sheet.position(row, None).items():
            lines.setdefault((sheet.name, axis), []).append(at)
    return "; ".join(
        (f"sheet '{name}', " if name else "") + f"{axis}{'s' * (len(found) > 1)} {listed(found)}"
        for (name, axis), found in lines.items()
    )


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
