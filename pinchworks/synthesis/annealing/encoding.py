"""Encoding a plant and its networks for the kernel, and decoding its solutions."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pinchworks.messages import Refusal
from pinchworks.model import Branch, CostLaw, Exchanger, Network, Plant, Route, Side, Split, Stream, Utility
from pinchworks.model.network import exchangers_on
from pinchworks.model.policy import required_approach, required_approaches
from pinchworks.synthesis.annealing.kernel.records import (
    CLOSE,
    COLD,
    HOT,
    MAX_CORNERS,
    MAX_TOKENS,
    MAX_UNITS,
    NEXT,
    NONE,
    OPEN,
    PROBLEM,
    Record,
    blank,
)

NO_LIMIT = 10**6
MIN_APPROACH = 0.01  # K; at zero the area has no bound
TOKEN_DUTY = 1e-3  # what a required match with no least duty carries, as a share of the smallest stream
UNIT_PENALTY = 1e-4  # what an exchanger must save to be built, as a share of the typical cost of a stream
ARTIFICIAL_TEMPERATURE = 1e5  # degC, either way

CLOSED = 1e-9  # of a stream's duty
ROUNDING = 1e-5  # a balance that misses by less is left for the kernel to close along the exchangers


def sides_of(plant: Plant) -> tuple[Side, ...]:
    return (*plant.streams, *plant.utilities)


def has_htc(side: Side) -> bool:
    if isinstance(side, Utility):
        return side.htc is not None
    return all(side.htc_of(segment) is not None for segment in side.segments)


def can_meet(plant: Plant, hot: Side, cold: Side) -> bool:
    """Whether the rules and their temperatures let these two share an exchanger."""
    warmest = hot.t_target if isinstance(hot, Utility) else hot.t_supply
    coolest = cold.t_target if isinstance(cold, Utility) else cold.t_supply
    return warmest - coolest > required_approach(plant, hot, cold) - 1e-6 and plant.may_match(hot, cold)


def possible_matches(plant: Plant) -> Iterator[tuple[int, int]]:
    """Hot and cold sides, by number."""
    sides = sides_of(plant)
    colds = [(number, side) for number, side in enumerate(sides) if side.kind == "cold"]
    for hot_number, hot in enumerate(sides):
        if hot.kind == "hot":
            yield from ((hot_number, number) for number, cold in colds if can_meet(plant, hot, cold))


def usable_law(plant: Plant, hot: Side, cold: Side) -> CostLaw | None:
    """The law of this match, unless none fits or it needs an area that cannot be computed."""
    law = plant.costs.law_for(hot, cold)
    return law if law and (not law.per_area or (has_htc(hot) and has_htc(cold))) else None


def encode_problem(plant: Plant, isothermal_mixing: bool = False) -> Record:
    record = blank(PROBLEM)
    sides = sides_of(plant)
    record["streams"], record["sides"] = len(plant.streams), len(sides) + 2
    record["max_changes"] = NO_LIMIT
    if plant.costs.shells:
        record["xp"], record["correct_area"] = plant.costs.shells.xp, plant.costs.shells.correct_area
    _encode_laws(plant, record)
    record["scale"] = _typical_cost(plant, record)
    record["unit_penalty"] = UNIT_PENALTY * record["scale"] / len(plant.streams)
    _encode_sides(plant, record)
    if isothermal_mixing:
        record["side"]["mixes_isothermally"] = True
    smallest = min(stream.duty for stream in plant.streams)
    record["requirements"] = len(plant.constraints.required_matches)
    for number, rule in enumerate(plant.constraints.required_matches):
        record["required_duty"][number] = rule.min_duty or TOKEN_DUTY * smallest
        picked = [(rule.hot if side.kind == "hot" else rule.cold) in side.selectors for side in sides]
        record["required_side"][number, : len(sides)] = picked
    return record


def _encode_laws(plant: Plant, record: Record) -> None:
    sides, laws, factor = sides_of(plant), plant.costs.laws, plant.costs.annual_factor or 1.0
    for number, law in enumerate(laws):
        record["law"][number] = (
            factor * law.fixed,
            factor * law.per_area,
            law.exponent,
            factor * law.per_duty,
        )
    law_of = record["law_of"]
    law_of[:] = NONE
    for hot, cold in possible_matches(plant):
        if found := usable_law(plant, sides[hot], sides[cold]):
            law_of[hot, cold] = laws.index(found)
    record["law"][len(laws)] = (0.0, 0.0, 1.0, 0.0)
    law_of[len(sides), : len(plant.streams)] = law_of[: len(plant.streams), len(sides) + 1] = len(laws)


def _typical_cost(plant: Plant, record: Record) -> float:
    """Every stream through one exchanger with 20 K across it, and a quarter of all heat bought."""
    laws = record["law"][: len(plant.costs.laws)]
    duties = np.array([[stream.duty] for stream in plant.streams])
    areas = np.array([[2 / (stream.htc or 1.0) / 20] for stream in plant.streams]) * duties
    capital = laws["fixed"] + laws["per_duty"] * duties + laws["per_area"] * areas ** laws["exponent"]
    prices = [abs(utility.annual_price or 0.0) for utility in plant.utilities]
    return float(capital.mean(axis=1).sum() + 0.25 * duties.sum() * np.mean(prices or [0.0])) or 1.0


def _encode_sides(plant: Plant, record: Record) -> None:
    prohibitive = 10 * record["scale"] / sum(stream.duty for stream in plant.streams)
    artificial = (
        Utility("", "hot", ARTIFICIAL_TEMPERATURE, ARTIFICIAL_TEMPERATURE, prohibitive),
        Utility("", "cold", -ARTIFICIAL_TEMPERATURE, -ARTIFICIAL_TEMPERATURE, prohibitive),
    )
    approaches = required_approaches(plant, (*sides_of(plant), *artificial))
    record["approach"][: len(approaches), : len(approaches)] = np.maximum(approaches, MIN_APPROACH)
    segments: list[tuple[float, float, float, float]] = []
    for entry, side in zip(record["side"], (*sides_of(plant), *artificial), strict=False):
        entry["end"] = HOT if side.kind == "hot" else COLD
        entry["first"] = len(segments)
        if isinstance(side, Stream):
            limits = plant.constraints.limits_for(side)
            entry["duty"] = side.duty
            entry["max_exchangers"] = limits.max_exchangers or NO_LIMIT
            entry["max_series"] = limits.max_series or NO_LIMIT
            entry["max_branches"] = limits.max_branches or NO_LIMIT
            segments += _segments(side)
            # Past the end of a phase change, nothing is known of a branch's temperature.
            entry["mixes_isothermally"] = segments[-1][2] == 0
        else:
            entry["price"] = side.annual_price or 0.0
            segments.append((0.0, side.t_supply, side.t_target - side.t_supply, _resistance(side, side.htc)))
        entry["last"] = len(segments) - 1
    if len(segments) > MAX_CORNERS:
        raise Refusal(f"The plant has {len(segments)} segments; the limit for a search is {MAX_CORNERS}.")
    record["segment"][: len(segments)] = segments


def _resistance(side: Side, htc: float | None) -> float:
    # With no film coefficient the area is never priced, so any positive figure will do.
    return 1.0 / (htc or 1.0) + side.fouling


def _segments(stream: Stream) -> Iterator[tuple[float, float, float, float]]:
    heat, temperature = 0.0, stream.t_supply
    for segment in stream.segments:
        slope = (segment.t_target - temperature) / segment.duty
        yield heat, temperature, slope, _resistance(stream, stream.htc_of(segment))
        heat, temperature = heat + segment.duty, segment.t_target


class Unit(NamedTuple):
    hot: int
    cold: int
    duty: float
    original: int = NONE
    shells: int = 0  # 0: as many as it needs
    enlarged: bool = False
    repiped: bool = False


@dataclass(frozen=True)
class Solution:
    units: list[Unit]
    routes: list[list[tuple[int, float]]]  # by stream: each token with its weight
    cost: float = math.inf  # what the search minimises; infinite unless the network is known to be sound
    unpaid_cost: float = 0.0  # the part of that which nobody pays

    @classmethod
    def of(cls, net: Record, streams: int, cost: float) -> "Solution":
        slots = net["unit"][: net["slots"]]
        alive = slots["alive"].nonzero()[0]
        numbers = {slot: number for number, slot in enumerate(alive.tolist())}
        columns = (slots[name][alive].tolist() for name in ("side", *Unit._fields[2:]))
        units = [Unit(*sides, *rest) for sides, *rest in zip(*columns, strict=True)]
        routes = []
        for route in net["route"][:streams]:
            tokens, weights = (route[name][: route["length"]].tolist() for name in ("token", "weight"))
            routes.append(
                [(numbers.get(token, token), weight) for token, weight in zip(tokens, weights, strict=True)]
            )
        return cls(units, routes, cost, float(net["unpaid_cost"]))

    def write(self, net: Record) -> None:
        net["unit"][: max(net["slots"], len(self.units))] = 0
        net["slots"] = len(self.units)
        slots = net["unit"][: len(self.units)]
        slots["alive"], slots["side"] = True, [unit[:2] for unit in self.units]
        for name in Unit._fields[2:]:
            slots[name] = [getattr(unit, name) for unit in self.units]
        for route, tokens in zip(net["route"], self.routes, strict=False):
            route["length"] = len(tokens)
            route["token"][: len(tokens)] = [token for token, _ in tokens]
            route["weight"][: len(tokens)] = [weight for _, weight in tokens]

    def as_note(self) -> dict[str, Any]:
        return {**vars(self), "units": [list(unit) for unit in self.units]}

    @classmethod
    def from_note(cls, note: dict[str, Any]) -> "Solution":
        routes = [[(token, weight) for token, weight in route] for route in note["routes"]]
        return cls([Unit(*unit) for unit in note["units"]], routes, note["cost"], note["unpaid_cost"])

    @property
    def is_feasible(self) -> bool:
        return self.cost < math.inf

    @property
    def has_splits(self) -> bool:
        return any(token < 0 for route in self.routes for token, _ in route)

    def subnetworks(self) -> list[list[int]]:
        """The groups of streams that exchangers join; only utilities link one group to another."""
        groups = {stream: [stream] for stream in range(len(self.routes))}
        for unit in self.units:
            if unit.hot in groups and unit.cold in groups and groups[unit.hot] is not groups[unit.cold]:
                joined = groups[unit.hot]
                joined += groups[unit.cold]
                groups.update(dict.fromkeys(groups[unit.cold], joined))
        return list({id(group): group for group in groups.values()}.values())


NO_NETWORK = Network((), {})


class TooLarge(Refusal):
    pass


def encode_network(plant: Plant, network: Network, originals: Mapping[str, int]) -> Solution:
    """Without the matches that are not allowed, and with every balance closed, by utilities if need be."""
    sides = plant.sides()
    side_numbers = {name: number for number, name in enumerate(sides)}
    kept = [
        e for e in network.exchangers if e.duty and _is_allowed(plant, sides.get(e.hot), sides.get(e.cold))
    ]
    numbers = {exchanger.name: number for number, exchanger in enumerate(kept)}
    network = keep_exchangers(network, numbers)
    units = [
        Unit(side_numbers[e.hot], side_numbers[e.cold], e.duty or 0.0, originals.get(e.name, NONE))
        for e in kept
    ]
    routes = [list(_tokens(network.routes.get(stream.name, ()), numbers, units)) for stream in plant.streams]
    _close_balances(plant, units, routes)
    if len(units) > MAX_UNITS or max(map(len, routes)) > MAX_TOKENS:
        raise TooLarge(
            f"A search takes a network of up to {MAX_UNITS} exchangers, with up to {MAX_TOKENS} exchangers "
            "and branches on one stream."
        )
    return Solution(units, routes)


def _is_allowed(plant: Plant, hot: Side | None, cold: Side | None) -> bool:
    return bool(hot and cold and can_meet(plant, hot, cold) and usable_law(plant, hot, cold))


def _tokens(route: Route, numbers: Mapping[str, int], units: Sequence[Unit]) -> Iterator[tuple[int, float]]:
    """Bypasses are left out: closing one never narrows an approach."""
    for step in route:
        if isinstance(step, str):
            yield numbers[step], 1.0
            continue
        loads = [
            sum(units[numbers[name]].duty for name in exchangers_on(branch.route)) for branch in step.branches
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


def decode_network(plant: Plant, solution: Solution, originals: Sequence[str] = ()) -> Network:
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
        for number, unit in enumerate(solution.units)
    ]
    routes = {
        stream.name: _branch(iter(tokens), exchangers)[0]
        for stream, tokens in zip(plant.streams, solution.routes, strict=True)
    }
    return keep_exchangers(
        Network(tuple(exchangers), routes), {e.name for e in exchangers if e.hot and e.cold}
    )


def keep_exchangers(network: Network, names: Container[str]) -> Network:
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
