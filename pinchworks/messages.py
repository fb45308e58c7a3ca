"""Warnings and errors, whose numbers can still be put into the user's units."""

from collections.abc import Callable, Collection, Sequence
from typing import Literal, NamedTuple

Dimension = Literal[
    "temperature",
    "temperature_difference",
    "power",
    "heat_capacity_flow",
    "mass_flow",
    "specific_heat",
    "htc",
    "fouling",
    "area",
    "pressure",
    "energy",
    "per_power",
    "per_energy",
]

ENGINE_UNITS: dict[Dimension, str] = {
    "temperature": "degC",
    "temperature_difference": "K",
    "power": "kW",
    "heat_capacity_flow": "kW/K",
    "mass_flow": "kg/s",
    "specific_heat": "kJ/kg/K",
    "htc": "kW/m2/K",
    "fouling": "m2 K/kW",
    "area": "m2",
    "pressure": "kPa",  # absolute
    "energy": "kWh",
    "per_power": "1/kW",
    "per_energy": "1/kWh",
}


MAX_LISTED = 5


class Amount(NamedTuple):
    """A number in the engine's unit of its dimension."""

    value: float
    dimension: Dimension

    def __str__(self) -> str:
        return f"{self.value:.6g} {ENGINE_UNITS[self.dimension]}"


class Message:
    """A sentence in parts: `Message("H1 must reach ", Amount(40, "temperature"), ".")`."""

    __slots__ = ("parts",)

    def __init__(self, *parts: "str | Amount | Message") -> None:
        self.parts = parts

    def render(self, show: Callable[[Amount], str] = str) -> str:
        return "".join(
            part if isinstance(part, str) else part.render(show) if isinstance(part, Message) else show(part)
            for part in self.parts
        )

    def __str__(self) -> str:
        return self.render()

    def __repr__(self) -> str:
        return repr(self.render())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and self.parts == other.parts

    def __hash__(self) -> int:
        return hash(self.parts)


class Refusal(Exception):
    """The plant has no answer, for a reason that only solving could find. Names the stream or rule."""

    def __init__(self, *parts: str | Amount | Message) -> None:
        self.message = Message(*parts)
        super().__init__(str(self.message))


class InvalidArgument(Refusal, ValueError, TypeError):
    """An engine function or class was given an argument that it cannot take."""


def require_choice(what: str, value: object, choices: Collection[str]) -> None:
    """Raises `InvalidArgument` unless the value is one of the choices."""
    if value not in choices:
        raise InvalidArgument(f"{what} must be {' or '.join(map(repr, choices))}, not {value!r}.")


def listed(names: Sequence[str]) -> str:
    """Names for a sentence, with a count in place of all but the first few.

    >>> print(listed(["H1", "H2", "C1"]))
    'H1', 'H2' and 'C1'
    """
    quoted = [f"'{name}'" for name in names[:MAX_LISTED]]
    if len(names) > MAX_LISTED:
        quoted.append(f"{len(names) - MAX_LISTED} more")
    return " and ".join(filter(None, (", ".join(quoted[:-1]), *quoted[-1:])))
