"""What is wrong with a document, and where."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from typing import Any, NamedTuple

from marshmallow import ValidationError
from marshmallow.exceptions import SCHEMA

Path = tuple[str | int, ...]

MOST_HINTS = 50  # different ones for a request: each costs a search of all the known words
_hints: ContextVar[dict[tuple[str, int], tuple[str, Any]] | None] = ContextVar("hints", default=None)


class Fault(NamedTuple):
    path: Path
    detail: str

    @property
    def pointer(self) -> str:
        """RFC 6901."""
        return "".join(["/" + str(step).replace("~", "~0").replace("/", "~1") for step in self.path])


class CellFault(Fault):
    """A fault in a table, where no pointer reaches. `detail` names the place too."""

    sheet: str | None = None
    row: int | None = None
    column: str | None = None


class Question(CellFault):
    """Something that a file leaves open. Reading it again with one of the `choices` for `id` goes on."""

    id: str
    choices: tuple[str, ...]


class InvalidDocument(Exception):
    """A document has faults. Each of `faults` has a JSON `pointer` to its place and a `detail`."""

    reading: dict[str, Any] | None = None  # how far an imported table was understood

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "; ".join(f"{fault.pointer}: {fault.detail}" for fault in self.faults)

    @property
    def questions(self) -> list[Question]:
        return [fault for fault in self.faults if isinstance(fault, Question)]


def faults_in(messages: Any, path: Path = ()) -> Iterator[Fault]:
    """Flattens marshmallow's nested messages."""
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from faults_in(inner, path if key == SCHEMA else (*path, key))
    elif isinstance(messages, list):
        for inner in messages:
            yield from faults_in(inner, path)
    elif isinstance(messages, tuple):  # of faults that are flat already
        for inner, detail in messages:
            yield Fault(path + inner, detail)
    else:
        yield Fault(path, str(messages))


def raise_faults(faults: Iterable[Fault]) -> None:
    """Hands faults, if there are any, to marshmallow."""
    messages: dict[Any, Any] = {}
    for fault in faults:
        place = messages
        for step in fault.path:
            place = place.setdefault(step, {})
        place.setdefault(SCHEMA, []).append(fault.detail)
    if messages:
        raise ValidationError(messages)


@contextmanager
def limited_hints() -> Iterator[None]:
    """Within this, only the first misspellings get a hint, and each is worked out once."""
    outer = _hints.get()
    token = _hints.set({} if outer is None else outer)
    try:
        yield
    finally:
        _hints.reset(token)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to append to a fault, or nothing if no known word is near."""
    if (hints := _hints.get()) is None:
        return _hint(word, known)
    key = word, id(known)
    if key not in hints and len(hints) < MOST_HINTS:
        hints[key] = _hint(word, known), known  # held, so that no other object can get its id
    return hints[key][0] if key in hints else ""


def _hint(word: str, known: Iterable[str]) -> str:
    by_folded = {name.casefold(): name for name in known}
    # Past a few hundred words the hint would cost more than the job.
    near = get_close_matches(word[:100].casefold(), by_folded, 1, 0.5) if len(by_folded) <= 300 else []
    return f" Did you mean '{by_folded[near[0]]}'?" if near else ""
