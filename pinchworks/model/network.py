"""A heat exchanger network, and the functions that read and edit its routes.

A route lists what a stream passes from inlet to outlet: exchangers, and splits whose branches are routes in
turn. A `Network` knows its exchangers by name. The functions here also take routes of exchanger numbers,
which synthesis works with.
"""

import math
from collections.abc import Callable, Container, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from pinchworks.messages import InvalidArgument
from pinchworks.tolerances import FRACTION_TOLERANCE

Id = TypeVar("Id", str, int)  # an exchanger's name or number
NewId = TypeVar("NewId", str, int)


@dataclass(frozen=True, slots=True)
class Exchanger:
    """A heat exchanger, heater or cooler, as a user describes it.

    With a `duty` it is sized, and with only an `area` it is rated. A heater or cooler with neither takes the
    heat that its stream has left.

    Parameters
    ----------
    name : str
    hot, cold : str
        The names of the stream or utility on each side.
    duty : float, optional
        In kW.
    area : float, optional
        The installed area, in m2.
    shells : int, optional
        The installed shells in series. Left out, it has as many as its temperatures need.
    u : float, optional
        The overall coefficient in kW/m2/K, fouling included, in place of that from the film coefficients.
    bypass : bool
        With an `area` and no `duty`: it may run at any duty up to its rating, and the cheapest is chosen.
    """

    name: str
    hot: str
    cold: str
    duty: float | None = None
    area: float | None = None
    shells: int | None = None
    u: float | None = None
    bypass: bool = False


@dataclass(frozen=True, slots=True)
class Branch(Generic[Id]):
    """One branch of a stream split.

    Parameters
    ----------
    fraction : float
        Of the flow that enters the split.
    route : tuple
        What the branch passes; empty for a bypass.
    """

    fraction: float
    route: "tuple[Id | Split[Id], ...]"


@dataclass(frozen=True, slots=True)
class Split(Generic[Id]):
    """A stream split into parallel branches, which mix again at its end.

    Parameters
    ----------
    branches : tuple of Branch
        Their fractions add up to 1.

    Examples
    --------
    A stream that passes E1, and then E2 with a bypass of 30 %:

    >>> route = ("E1", Split((Branch(0.7, ("E2",)), Branch(0.3, ()))))
    >>> list(exchangers_on(route))
    ['E1', 'E2']
    """

    branches: tuple[Branch[Id], ...]


RouteOf: TypeAlias = tuple[Id | Split[Id], ...]
Route: TypeAlias = tuple[str | Split[str], ...]
Piping: TypeAlias = tuple["str | tuple[Piping, ...]", ...]  # a route without its fractions


class ExchangerHardware(NamedTuple):
    """The fields of an `Exchanger` that stay the same however it is run."""

    name: str
    hot: str
    cold: str
    area: float | None = None
    shells: int | None = None
    u: float | None = None
    bypass: bool = False


@dataclass(frozen=True, slots=True)
class Operation:
    """How a network is run in one operating case.

    Parameters
    ----------
    duties : mapping
        By exchanger, the duties in kW that are set. The others follow from an area or a heat balance.
    fractions : mapping
        By stream, the fraction of each branch, in the order in which the branches start along its route.
    """

    duties: Mapping[str, float]
    fractions: Mapping[str, tuple[float, ...]]


@dataclass(frozen=True, slots=True)
class Hardware:
    """The part of a network that is built, and so is the same in every operating case.

    Parameters
    ----------
    exchangers : tuple of ExchangerHardware
    piping : mapping
        By stream, its steps from inlet to outlet. A step is an exchanger's name, or a tuple of branches.
    """

    exchangers: tuple[ExchangerHardware, ...]
    piping: Mapping[str, Piping]

    def routes(self, operation: Operation) -> dict[str, Route]:
        """The piping of each stream, with the split fractions of one operation."""

        def route(steps: Piping, fractions: Iterator[float]) -> Route:
            return tuple(
                step
                if isinstance(step, str)
                else Split(tuple(Branch(next(fractions, math.nan), route(b, fractions)) for b in step))
                for step in steps
            )

        return {
            stream: route(steps, iter(operation.fractions.get(stream, ())))
            for stream, steps in self.piping.items()
        }


def _piping(route: Route) -> Piping:
    for step in route:
        if not isinstance(step, str | Split):
            raise InvalidArgument(f"A route has the step {step!r}, which is neither a name nor a `Split`.")
    return tuple(
        tuple(_piping(branch.route) for branch in step.branches) if isinstance(step, Split) else step
        for step in route
    )


def _fractions(route: Route) -> Iterator[float]:
    for step in route:
        for branch in step.branches if isinstance(step, Split) else ():
            yield branch.fraction
            yield from _fractions(branch.route)


@dataclass(frozen=True, slots=True)
class Network:
    """A heat exchanger network: its hardware, together with one way of operating it.

    Parameters
    ----------
    exchangers : tuple of Exchanger
    routes : mapping
        By process stream, its steps from inlet to outlet: the names of exchangers, and a `Split` wherever it
        branches. Utilities have no routes.
    fixed_splits : tuple of str
        The streams whose split fractions stay as given when the duties behind bypasses are chosen.

    Examples
    --------
    >>> network = Network(
    ...     (Exchanger("E1", "product", "feed", duty=120, area=30),),
    ...     {"product": ("E1",), "feed": (Split((Branch(0.8, ("E1",)), Branch(0.2, ()))),)},
    ... )
    >>> network.hardware.piping
    {'product': ('E1',), 'feed': ((('E1',), ()),)}
    >>> network.operation
    Operation(duties={'E1': 120}, fractions={'product': (), 'feed': (0.8, 0.2)})
    """

    exchangers: tuple[Exchanger, ...]
    routes: Mapping[str, Route]
    fixed_splits: tuple[str, ...] = ()

    @property
    def hardware(self) -> Hardware:
        """The exchangers without their duties, and the routes without their fractions."""
        return Hardware(
            tuple(
                ExchangerHardware(e.name, e.hot, e.cold, e.area, e.shells, e.u, e.bypass)
                for e in self.exchangers
            ),
            {stream: _piping(route) for stream, route in self.routes.items()},
        )

    @property
    def operation(self) -> Operation:
        """The duties that are given, and the split fractions."""
        return Operation(
            {exchanger.name: exchanger.duty for exchanger in self.exchangers if exchanger.duty is not None},
            {stream: tuple(_fractions(route)) for stream, route in self.routes.items()},
        )

    def only(self, names: Container[str]) -> "Network":
        """The network with these exchangers and no others. A branch that is left empty becomes a bypass."""
        gone = {exchanger.name for exchanger in self.exchangers if exchanger.name not in names}
        return Network(
            tuple(exchanger for exchanger in self.exchangers if exchanger.name not in gone),
            {stream: without(route, gone) for stream, route in self.routes.items()},
            self.fixed_splits,
        )


def exchangers_on(route: RouteOf[Id]) -> Iterator[Id]:
    """The exchangers of a route, from its inlet and branch after branch."""
    for step in route:
        if isinstance(step, Split):
            for branch in step.branches:
                yield from exchangers_on(branch.route)
        else:
            yield step


def splits_on(route: RouteOf[Id]) -> Iterator[Split[Id]]:
    """The splits of a route, each followed by those inside it."""
    for step in route:
        if isinstance(step, Split):
            yield step
            for branch in step.branches:
                yield from splits_on(branch.route)


def extra_branches(route: RouteOf[Id]) -> int:
    """How many branches the splits of a route add to a single pipe."""
    return sum(len(split.branches) - 1 for split in splits_on(route))


def small_branches(route: RouteOf[Id], minimum: float) -> Iterator[Branch[Id]]:
    """The branches that take less than this fraction of their split's flow."""
    branches = (branch for split in splits_on(route) for branch in split.branches)
    return (branch for branch in branches if branch.fraction < minimum - FRACTION_TOLERANCE / 2)


class RouteShape(NamedTuple):
    """What a `StreamRule` limits, in the order of its fields."""

    exchangers: int
    series: int  # exchangers on the longest way from inlet to outlet
    branches: int  # at the widest point


def shape_of(route: RouteOf[Id]) -> RouteShape:
    """Counts the exchangers of a route, those in series, and its parallel branches.

    >>> shape_of(("E1", split_of((1, ("E2",)), (1, ("E3", "E4")))))
    RouteShape(exchangers=4, series=3, branches=2)
    """
    count, series, width = 0, 0, 1
    for step in route:
        if isinstance(step, Split):
            counts, lengths, widths = zip(*(shape_of(branch.route) for branch in step.branches), strict=True)
            count, series, width = count + sum(counts), series + max(lengths), max(width, sum(widths))
        else:
            count, series = count + 1, series + 1
    return RouteShape(count, series, width)


def split_of(*branches: tuple[float, RouteOf[Id]]) -> Split[Id]:
    """A split from the flow and route of each branch. The flows may be in any unit.

    >>> [branch.fraction for branch in split_of((30, ("E1",)), (10, ("E2",))).branches]
    [0.75, 0.25]
    """
    total = sum(flow for flow, _ in branches)
    return Split(tuple(Branch(flow / total, route) for flow, route in branches))


def rewritten(route: RouteOf[Id], change: Callable[[Id | Split[Id]], RouteOf[Id]]) -> RouteOf[Id]:
    """The route with each step, innermost first, replaced by the steps that `change` gives for it."""
    steps: list[Id | Split[Id]] = []
    for step in route:
        if isinstance(step, Split):
            step = Split(tuple(Branch(b.fraction, rewritten(b.route, change)) for b in step.branches))
        steps += change(step)
    return tuple(steps)


def without(route: RouteOf[Id], gone: Container[Id]) -> RouteOf[Id]:
    """The route without some exchangers. A branch that is left empty becomes a bypass."""
    return rewritten(route, lambda step: () if not isinstance(step, Split) and step in gone else (step,))


def renamed(route: RouteOf[Id], names: Mapping[Id, NewId]) -> RouteOf[NewId]:
    """The route with another name or number for every exchanger."""
    return tuple(
        Split(tuple(Branch(float(b.fraction), renamed(b.route, names)) for b in step.branches))
        if isinstance(step, Split)
        else names[step]
        for step in route
    )


def reversed_route(route: RouteOf[Id]) -> RouteOf[Id]:
    """The route from outlet to inlet."""
    return tuple(
        Split(tuple(Branch(b.fraction, reversed_route(b.route)) for b in step.branches))
        if isinstance(step, Split)
        else step
        for step in reversed(route)
    )


def simplified(route: RouteOf[Id]) -> RouteOf[Id]:
    """The route with no bypass, no split of one branch, and no branch that only splits again.

    >>> simplified(("E1", split_of((0.7, ("E2",)), (0.3, ()))))
    ('E1', 'E2')
    """
    steps: list[Id | Split[Id]] = []
    for step in route:
        if not isinstance(step, Split):
            steps.append(step)
            continue
        branches: list[tuple[float, RouteOf[Id]]] = []
        for branch in step.branches:
            inner = simplified(branch.route)
            if len(inner) == 1 and isinstance(inner[0], Split):
                branches += [(branch.fraction * part.fraction, part.route) for part in inner[0].branches]
            elif inner:
                branches.append((branch.fraction, inner))
        if len(branches) > 1:
            steps.append(split_of(*branches))
        elif branches:
            steps += branches[0][1]
    return tuple(steps)


class Mixer(NamedTuple):
    """A split and its mixing point, as places on the T-H profile of its stream."""

    fraction: float  # of the stream's flow, that enters the split
    start: float
    branch_ends: list[tuple[float, float]]  # each branch's fraction, and where it ends
    end: float


@dataclass(slots=True)
class StreamPath(Generic[Id]):
    """Where a stream is on its T-H profile at each step of its route.

    Attributes
    ----------
    inlets : dict
        By exchanger, the heat exchanged before it and the fraction of the stream's flow that passes it.
    mixers : list of Mixer
    exchanged : float
        The heat exchanged at the outlet.
    """

    inlets: dict[Id, tuple[float, float]]
    mixers: list[Mixer]
    exchanged: float


def follow(route: RouteOf[Id], duties: Mapping[Id, Any], origin: Any = 0.0) -> StreamPath[Id]:
    """Follows a stream along its route, with a heat balance on every exchanger and mixer.

    Heat is counted for the whole flow, so a duty Q moves a branch of fraction f by Q / f.

    Parameters
    ----------
    route : tuple
    duties : mapping
        By exchanger, in kW or as fractions of the stream's duty. Every result is linear in them, so they may
        also be vectors of coefficients.
    origin : float or ndarray
        The place of the inlet: a vector of zeros if the duties are vectors.

    Examples
    --------
    >>> path = follow((split_of((1, ("E1",)), (1, ())), "E2"), {"E1": 30, "E2": 50})
    >>> path.inlets, path.exchanged
    ({'E1': (0.0, 0.5), 'E2': (30.0, 1.0)}, 80.0)
    """
    inlets: dict[Id, tuple[float, float]] = {}
    mixers: list[Mixer] = []

    def walk(steps: RouteOf[Id], heat: Any, fraction: float) -> Any:
        for step in steps:
            if isinstance(step, Split):
                ends = [(b.fraction, walk(b.route, heat, fraction * b.fraction)) for b in step.branches]
                mixed = heat + sum(part * (end - heat) for part, end in ends)
                mixers.append(Mixer(fraction, heat, ends, mixed))
                heat = mixed
            else:
                inlets[step] = heat, fraction
                heat = heat + duties[step] / fraction
        return heat

    return StreamPath(inlets, mixers, walk(route, origin, 1.0))
