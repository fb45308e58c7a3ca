"""What is wrong with a document, and where."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any, NamedTuple

from marshmallow import ValidationError
from marshmallow.exceptions import SCHEMA

Path = tuple[str | int, ...]


class Fault(NamedTuple):
    path: Path
    detail: str

    @property
    def pointer(self) -> str:
        """RFC 6901."""
        return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in self.path)


class CellFault(Fault):
    """A fault in a table, where no pointer reaches. `detail` names the place too."""

    sheet: str | None = None
    row: int | None = None
    column: str | None = None


class InvalidDocument(Exception):
    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__("; ".join(f"{fault.pointer}: {fault.detail}" for fault in self.faults))


def faults_in(messages: Any, path: Path = ()) -> Iterator[Fault]:
    """Flattens marshmallow's nested messages."""
    if isinstance(messages, dict):
        for key, inner in messages.items():
            yield from faults_in(inner, path if key == SCHEMA else (*path, key))
    elif isinstance(messages, list):
        for inner in messages:
            yield from faults_in(inner, path)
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


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to append to a fault, or nothing if no known word is near."""
    by_folded = {name.casefold(): name for name in known}
    # Past a few hundred words the hint would cost more than the job.
    near = get_close_matches(word[:100].casefold(), by_folded, 1, 0.5) if len(by_folded) <= 300 else []
    return f" Did you mean '{by_folded[near[0]]}'?" if near else ""
