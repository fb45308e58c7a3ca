"""Between networks and snapshots."""

from collections.abc import Container, Iterator, Mapping, Sequence

from pinchworks.messages import Refusal
from pinchworks.model import Branch, Exchanger, Network, Plant, Route, Side, Split, Stream
from pinchworks.model.network import names_on
from pinchworks.model.policy import required_approach
from pinchworks.synthesis.capacity import MOST_UNITS
from pinchworks.synthesis.encoding import can_meet, sides_of, usable_law
from pinchworks.synthesis.kernel.records import CLOSE, MOST_TOKENS, NEXT, NONE, OPEN
from pinchworks.synthesis.snapshot import Snapshot, Unit

CLOSED = 1e-9  # of a stream's duty
ROUNDING = 1e-5  # a balance that misses by less is left for the kernel to close along the exchangers

NO_NETWORK = Network((), {})


class TooLarge(Refusal):
    pass


def snapshot_of(plant: Plant, network: Network, originals: Mapping[str, int]) -> Snapshot:
    """Without the matches that are not allowed, and with every balance closed, by utilities if need be."""
    sides = plant.sides()
    side_numbers = {name: number for number, name in enumerate(sides)}
    kept = [
        e for e in network.exchangers if e.duty and _is_allowed(plant, sides.get(e.hot), sides.get(e.cold))
    ]
    numbers = {exchanger.name: number for number, exchanger in enumerate(kept)}
    network = only(network, numbers)
    units = [
        Unit(side_numbers[e.hot], side_numbers[e.cold], e.duty or 0.0, originals.get(e.name, NONE))
        for e in kept
    ]
    routes = [list(_tokens(network.routes.get(stream.name, ()), numbers, units)) for stream in plant.streams]
    _close_balances(plant, units, routes)
    if len(units) > MOST_UNITS or max(map(len, routes)) > MOST_TOKENS:
        raise TooLarge(
            f"A search takes a network of up to {MOST_UNITS} exchangers, with up to {MOST_TOKENS} exchangers "
            "and branches on one stream."
        )
    return Snapshot(units, routes)


def _is_allowed(plant: Plant, hot: Side | None, cold: Side | None) -> bool:
    return bool(hot and cold and can_meet(plant, hot, cold) and usable_law(plant, hot, cold))


def _tokens(route: Route, numbers: Mapping[str, int], units: Sequence[Unit]) -> Iterator[tuple[int, float]]:
    """Bypasses are left out: closing one never narrows an approach."""
    for step in route:
        if isinstance(step, str):
            yield numbers[step], 1.0
            continue
        loads = [
            sum(units[numbers[name]].duty for name in names_on(branch.route)) for branch in step.branches
        ]
        loaded = [(branch, load) for branch, load in zip(step.branches, loads, strict=True) if load > 0]
        for index, (branch, load) in enumerate(loaded):
            if len(loaded) > 1:
                yield NEXT if index else OPEN, branch.fraction * sum(loads) / load
            yield from _tokens(branch.route, numbers, units)
        if len(loaded) > 1:
            yield CLOSE, 1.0


def _close_balances(plant: Plant, units: list[Unit], routes: list[list[tuple[int, float]]]) -> None:
    """Cuts back where a stream gets too much, then gives each stream's last heater or cooler what is left."""
    members = [[token for token, _ in route if token >= 0] for route in routes]
    for stream, numbers in zip(plant.streams, members, strict=True):
        if (exchanged := sum(units[number].duty for number in numbers)) > stream.duty:
            for number in numbers:
                units[number] = units[number]._replace(duty=units[number].duty * stream.duty / exchanged)
    for index, (stream, numbers) in enumerate(zip(plant.streams, members, strict=True)):
        left = stream.duty - sum(units[number].duty for number in numbers)
        if left <= CLOSED * stream.duty:
            continue
        served = [number for number in numbers if max(units[number][:2]) >= len(routes)]
        if served:
            units[served[-1]] = units[served[-1]]._replace(duty=units[served[-1]].duty + left)
        elif left > ROUNDING * stream.duty:
            utility = _closing_utility(plant, stream)
            routes[index].append((len(units), 1.0))
            units.append(Unit(index, utility, left) if stream.kind == "hot" else Unit(utility, index, left))


def _closing_utility(plant: Plant, stream: Stream) -> int:
    """The cheapest that can serve the whole stream; failing that, the kernel's stand-in."""
    sign, offers = 1 if stream.kind == "hot" else -1, []
    for number, utility in enumerate(plant.utilities, len(plant.streams)):
        pair = (stream, utility) if stream.kind == "hot" else (utility, stream)
        gap = min(sign * (stream.t_target - utility.t_supply), sign * (stream.t_supply - utility.t_target))
        reaches = utility.kind != stream.kind and gap >= required_approach(plant, *pair)
        if reaches and _is_allowed(plant, *pair):
            offers.append((utility.annual_price or 0.0, number))
    return min(offers)[1] if offers else len(sides_of(plant)) + (stream.kind == "hot")


def network_of(plant: Plant, snapshot: Snapshot, originals: Sequence[str] = ()) -> Network:
    """Originals keep their names; the others get working names. What a stand-in does is left undone."""
    names = [*plant.sides(), "", ""]
    prefix = "#" * (1 + max(map(len, originals), default=0))
    exchangers = [
        Exchanger(
            f"{prefix}{number}" if unit.original == NONE else originals[unit.original],
            names[unit.hot],
            names[unit.cold],
            unit.duty,
        )
        for number, unit in enumerate(snapshot.units)
    ]
    routes = {
        stream.name: _branch(iter(tokens), exchangers)[0]
        for stream, tokens in zip(plant.streams, snapshot.routes, strict=True)
    }
    return only(Network(tuple(exchangers), routes), {e.name for e in exchangers if e.hot and e.cold})


def only(network: Network, names: Container[str]) -> Network:
    """Without the other exchangers. A branch that this empties becomes a bypass."""

    def pruned(route: Route) -> Route:
        return tuple(
            step
            if isinstance(step, str)
            else Split(tuple(Branch(b.fraction, pruned(b.route)) for b in step.branches))
            for step in route
            if not isinstance(step, str) or step in names
        )

    exchangers = tuple(exchanger for exchanger in network.exchangers if exchanger.name in names)
    return Network(exchangers, {stream: pruned(route) for stream, route in network.routes.items()})


def _branch(
    tokens: Iterator[tuple[int, float]], exchangers: Sequence[Exchanger]
) -> tuple[Route, float, float | None]:
    """Reads to the end of a branch: its route, its duty, and the weight of any next branch."""
    steps: list[str | Split] = []
    duty = 0.0
    for token, weight in tokens:
        if token >= 0:
            steps.append(exchangers[token].name)
            duty += exchangers[token].duty or 0.0
        elif token == OPEN:
            flows: list[tuple[float, Route]] = []
            upcoming: float | None = weight
            while (own_weight := upcoming) is not None:
                route, load, upcoming = _branch(tokens, exchangers)
                flows += _unnested(load * own_weight, route)
                duty += load
            total = sum(flow for flow, _ in flows)
            steps.append(Split(tuple(Branch(flow / total, route) for flow, route in flows)))
        else:
            return tuple(steps), duty, weight if token == NEXT else None
    return tuple(steps), duty, None


def _unnested(flow: float, route: Route) -> list[tuple[float, Route]]:
    """A branch that only splits again is just more branches."""
    if len(route) == 1 and isinstance(route[0], Split):
        return [(flow * branch.fraction, branch.route) for branch in route[0].branches]
    return [(flow, route)]
