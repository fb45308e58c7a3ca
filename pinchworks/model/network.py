"""A network of heat exchangers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Exchanger:
    name: str
    hot: str
    cold: str
    duty: float | None = None
    area: float | None = None  # installed
    shells: int | None = None  # installed; None: as many as its temperatures need


@dataclass(frozen=True, slots=True)
class Branch:
    fraction: float  # of the flow that enters the split
    route: "Route"  # empty for a bypass


@dataclass(frozen=True, slots=True)
class Split:
    branches: tuple[Branch, ...]


Route = tuple[str | Split, ...]


@dataclass(frozen=True, slots=True)
class Network:
    exchangers: tuple[Exchanger, ...]
    routes: Mapping[str, Route]  # for each process stream, from inlet to outlet


def names_on(route: Route) -> Iterator[str]:
    """The exchangers of a route, branch after branch."""
    for step in route:
        if isinstance(step, str):
            yield step
        else:
            for branch in step.branches:
                yield from names_on(branch.route)
