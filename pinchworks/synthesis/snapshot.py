"""A network in the kernel's terms, small enough to keep many and plain enough to send as JSON."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from pinchworks.synthesis.kernel.records import NONE, Record


class Unit(NamedTuple):
    hot: int
    cold: int
    duty: float
    original: int = NONE
    shells: int = 0  # 0: as many as it needs
    enlarged: bool = False
    repiped: bool = False


@dataclass(frozen=True)
class Snapshot:
    units: list[Unit]
    routes: list[list[tuple[int, float]]]  # by stream: each token with its weight
    cost: float = math.inf  # what the search minimises; infinite unless the network is known to be sound
    tolls: float = 0.0  # the part of that which nobody pays

    @classmethod
    def of(cls, net: Record, streams: int, cost: float) -> "Snapshot":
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
        return cls(units, routes, cost, float(net["tolls"]))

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
    def from_note(cls, note: dict[str, Any]) -> "Snapshot":
        routes = [[(token, weight) for token, weight in route] for route in note["routes"]]
        return cls([Unit(*unit) for unit in note["units"]], routes, note["cost"], note["tolls"])

    @property
    def is_sound(self) -> bool:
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
