"""Whether the exchangers, routes and streams of a network, as posted, fit together."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

from schemas import limits
from schemas.faults import Fault, Path, did_you_mean
from schemas.plant.directory import Directory, Entry, duplicate_name_faults, objects_at

KINDS = ("hot", "cold")


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple)


def size_fault(route: Any) -> str | None:
    """Looks one level at a time, so that no nesting can exhaust the stack."""
    level, steps, branches = [route], 0, 0
    for _ in range(limits.SPLIT_DEPTH + 1):
        found = [step for steps_here in level if _is_list(steps_here) for step in steps_here]
        splits = [
            step["branches"] for step in found if isinstance(step, Mapping) and _is_list(step.get("branches"))
        ]
        ways = [branch for split in splits for branch in split]
        steps, branches = steps + len(found) - sum(map(bool, splits)), branches + len(ways)
        if steps > limits.EXCHANGERS or branches > limits.BRANCHES:
            return f"The limit is {limits.EXCHANGERS} exchangers and {limits.BRANCHES} branches on a route."
        if not ways:
            return None
        level = [branch.get("route") for branch in ways if isinstance(branch, Mapping)]
    return f"The limit is {limits.SPLIT_DEPTH} splits within one another."


def _steps(route: Any, path: Path) -> Iterator[tuple[Path, str | None]]:
    """The names on a route of allowed size, and None for each part that cannot be read."""
    if not _is_list(route):
        yield path, None
        return
    for index, step in enumerate(route):
        if isinstance(step, str):
            yield (*path, index), step
        elif isinstance(step, Mapping) and _is_list(step.get("branches")):
            for number, branch in enumerate(step["branches"]):
                inner = branch.get("route") if isinstance(branch, Mapping) else None
                yield from _steps(inner, (*path, index, "branches", number, "route"))
        else:
            yield (*path, index), None


def fraction_groups(route: Any) -> list[list[int]]:
    """For each split of a route as posted, the places of its branches among all those of the route."""
    groups: list[list[int]] = []
    places = count()

    def walk(steps: Any) -> None:
        for step in steps if _is_list(steps) else ():
            if branches := [branch for _, branch in objects_at(step, "branches")]:
                groups.append(group := [])
                for branch in branches:
                    group.append(next(places))
                    walk(branch.get("route"))

    if not size_fault(route):
        walk(route)
    return groups


def options_in(document: Mapping[str, Any]) -> Iterator[tuple[Path, Mapping[str, Any]]]:
    """The baseline and the alternatives."""
    if isinstance(document.get("baseline"), Mapping):
        yield ("baseline",), document["baseline"]
    alternatives = list(objects_at(document, "alternatives"))
    if len(alternatives) <= limits.ALTERNATIVES:
        yield from alternatives


def exchangers_in(network: Any) -> list[tuple[Path, Mapping[str, Any]]]:
    exchangers = list(objects_at(network, "exchangers"))
    return exchangers if len(exchangers) <= limits.EXCHANGERS else []


def network_faults(document: Mapping[str, Any], directory: Directory) -> Iterator[Fault]:
    """Of every network in the document."""
    costs = document.get("costs")
    has_shells = isinstance(costs, Mapping) and "shells" in costs
    for path, holder in (((), document), *options_in(document)):
        network = holder.get("network")
        if isinstance(network, Mapping):
            for fault in _References(network, directory, _duties_by_case(holder)).faults(has_shells):
                yield Fault((*path, "network", *fault.path), fault.detail)


def _duties_by_case(holder: Mapping[str, Any]) -> set[str]:
    """The exchangers whose duty an operating case gives."""
    cases = [case for _, case in objects_at(holder, "operating_cases")][: limits.OPERATING_CASES]
    changes = (change for case in cases for _, change in exchangers_in(case))
    return {change["name"] for change in changes if "duty" in change and isinstance(change.get("name"), str)}


class _References:
    def __init__(self, network: Mapping[str, Any], directory: Directory, by_case: set[str]) -> None:
        self.sides, self.by_case = directory.by_name, by_case
        self.exchangers = exchangers_in(network)
        self.by_name = {
            item["name"]: item for _, item in self.exchangers if isinstance(item.get("name"), str)
        }
        posted = network.get("exchangers")
        self.all_named = isinstance(posted, list | tuple) and len(posted) == len(self.by_name)
        self.routes = network.get("routes")
        self.placed: set[tuple[str, str]] = set()  # exchanger, stream
        self.unreadable: set[str] = set()  # streams whose routes have a fault of their own

    def faults(self, has_shells: bool) -> Iterator[Fault]:
        yield from duplicate_name_faults((path, item.get("name")) for path, item in self.exchangers)
        routes_known = isinstance(self.routes, Mapping) and len(self.routes) <= limits.STREAMS
        for stream, route in self.routes.items() if self.routes and routes_known else ():
            yield from self._route_faults(stream, route)
        takers: dict[str, Path] = {}
        for path, item in self.exchangers:
            yield from self._side_faults(path, item)
            yield from self._duty_faults(path, item, takers)
            if routes_known:
                yield from self._unplaced_faults(path, item)
            if "shells" in item and not has_shells:
                yield Fault(
                    (*path, "shells"), "Needs `costs.shells`: without it exchangers are counter-current."
                )

    def _side(self, item: Mapping[str, Any], kind: str) -> Entry | None:
        """The stream or utility on that side, if it is one that can stand there."""
        entry = self.sides.get(item[kind]) if isinstance(item.get(kind), str) else None
        return entry if entry and entry.kind in (kind, None) else None

    def _side_faults(self, path: Path, item: Mapping[str, Any]) -> Iterator[Fault]:
        for kind in KINDS:
            name = item.get(kind)
            if not isinstance(name, str) or self._side(item, kind):
                continue
            if name in self.sides:
                yield Fault(
                    (*path, kind), f"'{name}' is {self.sides[name].kind}, so it cannot be the {kind} side."
                )
            else:
                hint = did_you_mean(name, self.sides)
                yield Fault((*path, kind), f"'{name}' is not the name of a stream or utility.{hint}")

    def _duty_faults(self, path: Path, item: Mapping[str, Any], takers: dict[str, Path]) -> Iterator[Fault]:
        sides = [side for kind in KINDS if (side := self._side(item, kind))]
        if len(sides) < 2:
            return
        streams = [side.name for side in sides if not side.is_utility]
        if not streams:
            yield Fault(path, "Both sides are utilities; one must be a process stream.")
        elif "duty" in item or "area" in item or str(item.get("name")) in self.by_case:
            return
        elif len(streams) == 2:
            yield Fault((*path, "duty"), "Missing: an exchanger between two streams needs `duty` or `area`.")
        elif takers.setdefault(streams[0], path) != path:
            yield Fault(
                (*path, "duty"),
                f"Missing: only one exchanger can take what '{streams[0]}' has left; give `duty` or `area`.",
            )

    def _route_faults(self, stream: str, route: Any) -> Iterator[Fault]:
        path, entry = ("routes", stream), self.sides.get(stream)
        if entry is None:
            yield Fault(
                path, f"'{stream}' is not the name of a stream.{did_you_mean(str(stream), self.sides)}"
            )
        elif entry.is_utility:
            yield Fault(path, f"'{stream}' is a utility; only process streams have routes.")
        elif size_fault(route):
            self.unreadable.add(stream)
        else:
            for where, name in _steps(route, path):
                if name is None:
                    self.unreadable.add(stream)
                elif detail := self._step_fault(stream, name):
                    yield Fault(where, detail)

    def _step_fault(self, stream: str, name: str) -> str | None:
        if (name, stream) in self.placed:
            return f"'{name}' is on this route already."
        self.placed.add((name, stream))
        item = self.by_name.get(name)
        if item is None:
            unknown = f"'{name}' is not the name of an exchanger."
            return unknown + did_you_mean(name, self.by_name) if self.all_named else None
        sides = [side.name for kind in KINDS if (side := self._side(item, kind))]
        if len(sides) == 2 and stream not in sides and self.all_named:
            return f"'{name}' joins '{sides[0]}' and '{sides[1]}', so it cannot be on '{stream}'."
        return None

    def _unplaced_faults(self, path: Path, item: Mapping[str, Any]) -> Iterator[Fault]:
        name = item.get("name")
        for kind in KINDS:
            side = self._side(item, kind)
            if side is None or side.is_utility or side.name in self.unreadable:
                continue
            if isinstance(name, str) and (name, side.name) not in self.placed:
                yield Fault((*path, kind), f"'{name}' is not on the route of '{side.name}'.")


def missing_film_faults(document: Mapping[str, Any], network: Any, path: Path) -> Iterator[Fault]:
    """Rating cannot do without an overall coefficient, or the film coefficients of both sides."""
    rated = [
        (where, item)
        for where, item in exchangers_in(network)
        if "area" in item and item.keys().isdisjoint(("duty", "u"))
    ]
    if not rated:
        return
    bare = {
        side["name"]
        for section in ("streams", "utilities")
        for _, side in objects_at(document, section)
        if isinstance(side.get("name"), str) and not _has_films(side)
    }
    for where, item in rated:
        for name in (item.get(kind) for kind in KINDS):
            if isinstance(name, str) and name in bare:
                yield Fault(
                    (*path, *where, "area"),
                    f"To rate it from its area, '{name}' needs an `htc`, or the exchanger a `u`.",
                )


def _has_films(side: Mapping[str, Any]) -> bool:
    if "htc" in side:
        return True
    return "segments" in side and all("htc" in segment for _, segment in objects_at(side, "segments"))
