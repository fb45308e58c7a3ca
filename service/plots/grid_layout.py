"""Where each part of a grid diagram goes: a row for each branch, a column for each exchanger.

Every stream is read from its hot end, on the left. Pinches cut the grid into zones, numbered likewise.
An exchanger's two ends share a column unless they lie in different zones or the routes' orders conflict.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

from pinchworks.model import Kind
from service.study import Record, Study


class Placement(NamedTuple):
    """How one side of an exchanger lies among the pinches."""

    first_zone: int
    last_zone: int  # beyond the first if it passes through a pinch
    zone: int  # that of its mean temperature
    temperature: float  # among those free to go next, the warmer goes first


@dataclass(eq=False)
class Node:
    """An exchanger's end, or where branches part or meet as one reads from the left."""

    role: Literal["end", "fork", "join"]
    row: int
    before: list["Node"]
    exchanger: str = ""
    partner: "Node | None" = None  # None at a heater or a cooler
    placement: Placement | None = None
    after: list["Node"] = field(default_factory=list)
    zone: int = 0
    column: int = -1


@dataclass
class SplitLayout:
    """A split. Its first branch stays on the row that forks."""

    fork: Node
    join: Node
    branches: list[tuple[int, float]]  # row and fraction
    step: Record  # of the route


@dataclass
class Track:
    """A process stream."""

    name: str
    kind: Kind
    route: Sequence[Any]  # as on the wire
    rows: range = range(0)
    nodes: list[Node] = field(default_factory=list)  # each after those that must be to its left
    splits: list[SplitLayout] = field(default_factory=list)


@dataclass
class Layout:
    tracks: list[Track]  # hot, then cold
    pinch_columns: list[int]
    columns: int

    @property
    def ends(self) -> Iterable[tuple[Track, Node]]:
        return ((track, node) for track in self.tracks for node in track.nodes if node.role == "end")


def lay_out(tracks: Sequence[Track], pinches: int, placement_of: Callable[[str, Kind], Placement]) -> Layout:
    ordered = sorted(tracks, key=lambda track: track.kind != "hot")
    row = 0
    for track in ordered:
        track.rows = range(row, _trace(track, track.route, row, [])[1])
        row = track.rows.stop
    layout = Layout(ordered, [], 0)
    first_ends: dict[str, Node] = {}
    for track, node in layout.ends:
        node.placement = placement_of(node.exchanger, track.kind)
        if (first := first_ends.setdefault(node.exchanger, node)) is not node:
            node.partner, first.partner = first, node
    nodes = [node for track in ordered for node in track.nodes]
    _assign_zones(nodes, pinches)
    coolers = {node for track in ordered if track.kind == "hot" for node in track.nodes if not node.partner}
    for zone in range(pinches + 1):
        packer = _Packer([node for node in nodes if node.zone == zone], layout.columns)
        layout.columns = packer.pack(coolers)
        if zone < pinches:
            layout.pinch_columns.append(layout.columns)
            layout.columns += 1
    return layout


def _trace(track: Track, route: Sequence[Any], row: int, last: list[Node]) -> tuple[list[Node], int]:
    """Adds a route's nodes. Returns its rightmost node, and the first row below those that it takes."""
    free_row = row + 1
    for step in route if track.kind == "hot" else reversed(route):
        if isinstance(step, str):
            last = [_add(track, Node("end", row, last, step))]
            continue
        fork = _add(track, Node("fork", row, last))
        branches, tails, branch_row = [], [], row
        for branch in step["branches"]:
            branches.append((branch_row, branch["fraction"]))
            tail, branch_row = _trace(track, branch["route"], branch_row, [fork])
            tails += tail
        last = [_add(track, Node("join", row, list(dict.fromkeys(tails))))]
        if (zone := step.get("zone")) is not None:  # of a split that has no exchanger yet
            last[0].placement = Placement(zone, zone, zone, 0.0)
        track.splits.append(SplitLayout(fork, last[0], branches, step))
        free_row = max(free_row, branch_row)
    return last, free_row


def _add(track: Track, node: Node) -> Node:
    for earlier in node.before:
        earlier.after.append(node)
    track.nodes.append(node)
    return node


def _assign_zones(nodes: list[Node], pinches: int) -> None:
    """An end that passes through a pinch has no side of its own, so it takes its partner's if it can."""
    least: dict[Node, int] = {}
    most: dict[Node, int] = {}
    for node in nodes:
        own = node.placement.first_zone if node.placement else 0
        least[node] = max([own, *(least[earlier] for earlier in node.before)])
    for node in reversed(nodes):
        own = node.placement.last_zone if node.placement else pinches
        most[node] = max(least[node], min([own, *(most[later] for later in node.after)]))
    for node in nodes:
        wanted = node.placement.zone if node.placement else 0
        if (other := node.partner) and other.placement:
            low, high = max(least[node], least[other]), min(most[node], most[other])
            if low <= high:
                wanted = min(max(wanted, other.placement.zone, low), high)
        wanted = min(max(wanted, least[node]), most[node])
        node.zone = max([wanted, *(earlier.zone for earlier in node.before)])
    for node in reversed(nodes):
        if node.role == "fork":
            node.zone = min(later.zone for later in node.after)


class _Packer:
    """Gives the nodes of one zone their columns, each as far left as its stream and the links allow."""

    def __init__(self, nodes: list[Node], first_column: int) -> None:
        self.nodes, self.first_column = nodes, first_column
        self.position = {node: position for position, node in enumerate(nodes)}
        self.waiting = {node: sum(earlier in self.position for earlier in node.before) for node in nodes}
        self.taken: dict[int, list[tuple[float, float]]] = defaultdict(list)  # rows, by column
        self.queue: list[tuple[int, float, int]] = []
        self.next_link = first_column

    def pack(self, rightwards: set[Node]) -> int:
        """Returns the column after its last."""
        for node in self.nodes:
            if not self.waiting[node]:
                self._offer(node)
        while self.queue:
            node = self.nodes[heapq.heappop(self.queue)[2]]
            if node.column >= 0:
                continue
            if self._is_held_up(node):
                self._offer(node)
                self._place([self._deadlocked(node)])
            else:
                self._place([end for end in (node, node.partner) if end and self._is_ready(end)])
        end = max((node.column for node in self.nodes), default=self.first_column) + 1
        for node in reversed(self.nodes):
            if node.role == "fork" or (node.role == "end" and node in rightwards):
                self._slide_right(node, end)
        return end

    def _is_ready(self, node: Node) -> bool:
        return self.waiting.get(node) == 0 and node.column < 0

    def _is_held_up(self, node: Node) -> bool:
        return node.partner is not None and self.waiting.get(node.partner, 0) > 0

    def _deadlocked(self, node: Node) -> Node:
        """Follows who waits for whom to an end in the conflict itself, so as to part no other."""
        seen = set()
        while node not in seen:
            seen.add(node)
            node = node.partner or node
            while not self._is_ready(node):
                node = next(earlier for earlier in node.before if earlier.column < 0)
        return node

    def _offer(self, node: Node) -> None:
        """An end whose partner is held up goes last: only a conflict of orders parts the two."""
        other = node.partner
        rank = 0 if other is None else 2 if self._is_held_up(node) else 1
        temperature = sum(end.placement.temperature for end in (node, other) if end and end.placement)
        heapq.heappush(self.queue, (rank, -temperature, self.position[node]))

    def _place(self, nodes: list[Node]) -> None:
        column = max([self.first_column, *(earlier.column + 1 for node in nodes for earlier in node.before)])
        span = _span(nodes[0])
        if nodes[0].partner:
            # All links pass between the hot and the cold streams, so no two share a column.
            column = max(column, self.next_link)
        while not self._is_free(column, span):
            column += 1
        self.taken[column].append(span)
        if nodes[0].partner:
            self.next_link = column + 1
        for node in nodes:
            node.column = column
        for later in (later for node in nodes for later in node.after if later in self.position):
            self.waiting[later] -= 1
            if not self.waiting[later]:
                self._offer(later)

    def _is_free(self, column: int, span: tuple[float, float]) -> bool:
        return all(span[1] < top or bottom < span[0] for top, bottom in self.taken[column])

    def _slide_right(self, node: Node, end: int) -> None:
        span = _span(node)
        limit = min([end, *(later.column for later in node.after if later in self.position)])
        for column in range(limit - 1, node.column, -1):
            if self._is_free(column, span):
                self.taken[node.column].remove(span)
                self.taken[column].append(span)
                node.column = column
                return


def _span(node: Node) -> tuple[float, float]:
    """The rows that a node, with its link, passes over."""
    rows = [node.row, node.partner.row if node.partner else node.row]
    return min(rows), max(rows)


AT_THE_PINCH = 1e-3  # degrees: duties that were rounded for posting leave temperatures about this far off
NOTICEABLE = 1e-5  # of an exchanger's duty, passed across the pinch


class GridNetwork:
    def __init__(self, study: Study) -> None:
        result, request = study.result, study.request
        self.exchangers: dict[str, Record] = {record["name"]: record for record in result["exchangers"]}
        self.streams: dict[str, Record] = {record["name"]: record for record in result["streams"]}
        self.off_target = {item["stream"] for item in result["violations"] if item["kind"] == "missed_target"}
        self._usual_shift = request.get("dt_min", 0.0) / 2
        self._shifts = {
            stream["name"]: stream["dt_contribution"]
            for stream in request.get("streams", ())
            if "dt_contribution" in stream
        }
        extremes = [
            self._shifted(name, stream[end])
            for name, stream in self.streams.items()
            for end in ("t_supply", "t_target", "t_outlet")
        ]
        low, high = min(extremes) + AT_THE_PINCH, max(extremes) - AT_THE_PINCH
        # The pinch of a threshold problem is an edge of the grid, and divides nothing.
        self.pinches = [pinch for pinch in result["pinches"] if low < pinch["shifted"] < high]
        self._routes = (result.get("network") or request["network"])["routes"]

    @cached_property
    def layout(self) -> Layout:
        tracks = [
            Track(name, each["kind"], self._routes.get(name, ())) for name, each in self.streams.items()
        ]
        return lay_out(tracks, len(self.pinches), self._placement)

    def temperatures(self, exchanger: str, kind: Kind) -> tuple[float, float]:
        """Inlet and outlet."""
        return self.exchangers[exchanger][f"t_{kind}_in"], self.exchangers[exchanger][f"t_{kind}_out"]

    def cross_pinch_heat(self, exchanger: str) -> float:
        """The heat that it transfers across the pinch, or 0."""
        record = self.exchangers[exchanger]
        return record["cross_pinch"] if record["cross_pinch"] > NOTICEABLE * record["duty"] else 0.0

    def zones_of(self, track: Track) -> tuple[int, int]:
        """The first and the last zone that a stream's line passes through."""
        supply, outlet = self._extremes(track.name)
        zones = [node.zone for node in track.nodes]
        if not zones or abs(supply - outlet) > AT_THE_PINCH:
            zones += self._zones(supply, outlet)
        return min(zones), max(zones)

    def touches_pinch(self, track: Track, pinch: int) -> bool:
        low, high = sorted(self._extremes(track.name))
        return low - AT_THE_PINCH <= self.pinches[pinch]["shifted"] <= high + AT_THE_PINCH

    def _extremes(self, name: str) -> list[float]:
        stream = self.streams[name]
        return [self._shifted(name, stream[end]) for end in ("t_supply", "t_outlet")]

    def _shifted(self, name: str, temperature: float) -> float:
        shift = self._shifts.get(name, self._usual_shift)
        return temperature - shift if self.streams[name]["kind"] == "hot" else temperature + shift

    def _zones(self, *shifted: float) -> tuple[int, int]:
        first = sum(pinch["shifted"] >= max(shifted) - AT_THE_PINCH for pinch in self.pinches)
        last = sum(pinch["shifted"] > min(shifted) + AT_THE_PINCH for pinch in self.pinches)
        return min(first, last), max(first, last)  # a phase change at a pinch may be on either side

    def _placement(self, exchanger: str, kind: Kind) -> Placement:
        record = self.exchangers[exchanger]
        shifted = [self._shifted(record[kind], end) for end in self.temperatures(exchanger, kind)]
        first, last = self._zones(*shifted)
        middle = sum(shifted) / 2
        zone = last if record["role"] == "cooler" else self._zones(middle)[0]
        return Placement(first, last, first if record["role"] == "heater" else zone, middle)
