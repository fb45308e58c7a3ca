"""Where each part of a grid diagram goes: a row for each branch, a column for each exchanger.

Every stream is read from its hot end, on the left. Pinches cut the grid into zones, numbered likewise.
An exchanger's two ends share a column unless they lie in different zones or the routes' orders conflict.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from pinchworks.model import Kind
from service.study import Record, Study


class Standing(NamedTuple):
    """How one side of an exchanger lies among the pinches."""

    first_zone: int
    last_zone: int  # beyond the first if it passes through a pinch
    zone: int  # that of its mean temperature
    warmth: float  # among those free to go next, the warmer goes first


@dataclass(eq=False)
class Stop:
    """An exchanger's end, or where branches part or meet as one reads from the left."""

    role: Literal["end", "fork", "join"]
    lane: int
    before: list["Stop"]
    exchanger: str = ""
    partner: "Stop | None" = None  # None at a heater or a cooler
    standing: Standing | None = None
    after: list["Stop"] = field(default_factory=list)
    zone: int = 0
    column: int = -1


@dataclass
class Bundle:
    """A split. Its first branch stays on the lane that forks."""

    fork: Stop
    join: Stop
    branches: list[tuple[int, float]]  # lane and fraction


@dataclass
class Track:
    """A process stream."""

    name: str
    kind: Kind
    route: Sequence[Any]  # as on the wire
    lanes: range = range(0)
    stops: list[Stop] = field(default_factory=list)  # each after those that must be to its left
    bundles: list[Bundle] = field(default_factory=list)


@dataclass
class Layout:
    tracks: list[Track]  # hot, then cold
    pinch_columns: list[int]
    columns: int

    @property
    def ends(self) -> Iterable[tuple[Track, Stop]]:
        return ((track, stop) for track in self.tracks for stop in track.stops if stop.role == "end")


def lay_out(tracks: Sequence[Track], pinches: int, standing_of: Callable[[str, Kind], Standing]) -> Layout:
    ordered = sorted(tracks, key=lambda track: track.kind != "hot")
    lane = 0
    for track in ordered:
        track.lanes = range(lane, _trace(track, track.route, lane, [])[1])
        lane = track.lanes.stop
    layout = Layout(ordered, [], 0)
    first_ends: dict[str, Stop] = {}
    for track, stop in layout.ends:
        stop.standing = standing_of(stop.exchanger, track.kind)
        if (first := first_ends.setdefault(stop.exchanger, stop)) is not stop:
            stop.partner, first.partner = first, stop
    stops = [stop for track in ordered for stop in track.stops]
    _assign_zones(stops, pinches)
    coolers = {stop for track in ordered if track.kind == "hot" for stop in track.stops if not stop.partner}
    for zone in range(pinches + 1):
        packer = _Packer([stop for stop in stops if stop.zone == zone], layout.columns)
        layout.columns = packer.pack(coolers)
        if zone < pinches:
            layout.pinch_columns.append(layout.columns)
            layout.columns += 1
    return layout


def _trace(track: Track, route: Sequence[Any], lane: int, last: list[Stop]) -> tuple[list[Stop], int]:
    """Adds a route's stops. Returns its rightmost stop, and the first lane below those that it takes."""
    free_lane = lane + 1
    for step in route if track.kind == "hot" else reversed(route):
        if isinstance(step, str):
            last = [_add(track, Stop("end", lane, last, step))]
            continue
        fork = _add(track, Stop("fork", lane, last))
        branches, tails, branch_lane = [], [], lane
        for branch in step["branches"]:
            branches.append((branch_lane, branch["fraction"]))
            tail, branch_lane = _trace(track, branch["route"], branch_lane, [fork])
            tails += tail
        last = [_add(track, Stop("join", lane, list(dict.fromkeys(tails))))]
        track.bundles.append(Bundle(fork, last[0], branches))
        free_lane = max(free_lane, branch_lane)
    return last, free_lane


def _add(track: Track, stop: Stop) -> Stop:
    for earlier in stop.before:
        earlier.after.append(stop)
    track.stops.append(stop)
    return stop


def _assign_zones(stops: list[Stop], pinches: int) -> None:
    """An end that passes through a pinch has no side of its own, so it takes its partner's if it can."""
    least: dict[Stop, int] = {}
    most: dict[Stop, int] = {}
    for stop in stops:
        own = stop.standing.first_zone if stop.standing else 0
        least[stop] = max([own, *(least[earlier] for earlier in stop.before)])
    for stop in reversed(stops):
        own = stop.standing.last_zone if stop.standing else pinches
        most[stop] = max(least[stop], min([own, *(most[later] for later in stop.after)]))
    for stop in stops:
        wanted = stop.standing.zone if stop.standing else 0
        if (other := stop.partner) and other.standing:
            low, high = max(least[stop], least[other]), min(most[stop], most[other])
            if low <= high:
                wanted = min(max(wanted, other.standing.zone, low), high)
        wanted = min(max(wanted, least[stop]), most[stop])
        stop.zone = max([wanted, *(earlier.zone for earlier in stop.before)])
    for stop in reversed(stops):
        if stop.role == "fork":
            stop.zone = min(later.zone for later in stop.after)


class _Packer:
    """Gives the stops of one zone their columns, each as far left as its stream and the links allow."""

    def __init__(self, stops: list[Stop], first_column: int) -> None:
        self.stops, self.first_column = stops, first_column
        self.position = {stop: position for position, stop in enumerate(stops)}
        self.waiting = {stop: sum(earlier in self.position for earlier in stop.before) for stop in stops}
        self.taken: dict[int, list[tuple[float, float]]] = defaultdict(list)  # lanes, by column
        self.queue: list[tuple[int, float, int]] = []
        self.next_link = first_column

    def pack(self, rightwards: set[Stop]) -> int:
        """Returns the column after its last."""
        for stop in self.stops:
            if not self.waiting[stop]:
                self._offer(stop)
        while self.queue:
            stop = self.stops[heapq.heappop(self.queue)[2]]
            if stop.column >= 0:
                continue
            if self._is_held_up(stop):
                self._offer(stop)
                self._place([self._deadlocked(stop)])
            else:
                self._place([end for end in (stop, stop.partner) if end and self._is_ready(end)])
        end = max((stop.column for stop in self.stops), default=self.first_column) + 1
        for stop in reversed(self.stops):
            if stop.role == "fork" or (stop.role == "end" and stop in rightwards):
                self._slide_right(stop, end)
        return end

    def _is_ready(self, stop: Stop) -> bool:
        return self.waiting.get(stop) == 0 and stop.column < 0

    def _is_held_up(self, stop: Stop) -> bool:
        return stop.partner is not None and self.waiting.get(stop.partner, 0) > 0

    def _deadlocked(self, stop: Stop) -> Stop:
        """Follows who waits for whom to an end in the conflict itself, so as to part no other."""
        seen = set()
        while stop not in seen:
            seen.add(stop)
            stop = stop.partner or stop
            while not self._is_ready(stop):
                stop = next(earlier for earlier in stop.before if earlier.column < 0)
        return stop

    def _offer(self, stop: Stop) -> None:
        """An end whose partner is held up goes last: only a conflict of orders parts the two."""
        other = stop.partner
        rank = 0 if other is None else 2 if self._is_held_up(stop) else 1
        warmth = sum(end.standing.warmth for end in (stop, other) if end and end.standing)
        heapq.heappush(self.queue, (rank, -warmth, self.position[stop]))

    def _place(self, stops: list[Stop]) -> None:
        column = max([self.first_column, *(earlier.column + 1 for stop in stops for earlier in stop.before)])
        span = _span(stops[0])
        if stops[0].partner:
            # All links pass between the hot and the cold streams, so no two share a column.
            column = max(column, self.next_link)
        while not self._is_free(column, span):
            column += 1
        self.taken[column].append(span)
        if stops[0].partner:
            self.next_link = column + 1
        for stop in stops:
            stop.column = column
        for later in (later for stop in stops for later in stop.after if later in self.position):
            self.waiting[later] -= 1
            if not self.waiting[later]:
                self._offer(later)

    def _is_free(self, column: int, span: tuple[float, float]) -> bool:
        return all(span[1] < top or bottom < span[0] for top, bottom in self.taken[column])

    def _slide_right(self, stop: Stop, end: int) -> None:
        span = _span(stop)
        limit = min([end, *(later.column for later in stop.after if later in self.position)])
        for column in range(limit - 1, stop.column, -1):
            if self._is_free(column, span):
                self.taken[stop.column].remove(span)
                self.taken[column].append(span)
                stop.column = column
                return


def _span(stop: Stop) -> tuple[float, float]:
    """The lanes that a stop, with its link, passes over."""
    lanes = [stop.lane, stop.partner.lane if stop.partner else stop.lane]
    return min(lanes), max(lanes)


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
        routes = (result.get("network") or request["network"])["routes"]
        tracks = [Track(name, stream["kind"], routes.get(name, ())) for name, stream in self.streams.items()]
        self.layout = lay_out(tracks, len(self.pinches), self._standing)

    def temperatures(self, exchanger: str, kind: Kind) -> tuple[float, float]:
        """Inlet and outlet."""
        return self.exchangers[exchanger][f"t_{kind}_in"], self.exchangers[exchanger][f"t_{kind}_out"]

    def heat_lost(self, exchanger: str) -> float:
        """Its share of the excess heating, if it is to blame for any."""
        record = self.exchangers[exchanger]
        return record["cross_pinch"] if record["cross_pinch"] > NOTICEABLE * record["duty"] else 0.0

    def zones_of(self, track: Track) -> tuple[int, int]:
        """The first and the last zone that a stream's line passes through."""
        supply, outlet = self._extremes(track.name)
        zones = [stop.zone for stop in track.stops]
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

    def _standing(self, exchanger: str, kind: Kind) -> Standing:
        record = self.exchangers[exchanger]
        shifted = [self._shifted(record[kind], end) for end in self.temperatures(exchanger, kind)]
        first, last = self._zones(*shifted)
        middle = sum(shifted) / 2
        zone = last if record["role"] == "cooler" else self._zones(middle)[0]
        return Standing(first, last, first if record["role"] == "heater" else zone, middle)
