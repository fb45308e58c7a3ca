"""The grid diagram and its key: hot streams on top running right, cold streams below running left."""

import math
from collections.abc import Iterable, Sequence
from itertools import count

from matplotlib.figure import Figure

from service.plots.canvas import HEAD, MARGIN, TEXT, Point, Sheet
from service.plots.grid_changes import change_marks, change_notes
from service.plots.grid_layout import GridNetwork, Node, SplitLayout, Track
from service.plots.style import (
    ALERT,
    ALERT_TINT,
    COLD,
    COLD_TINT,
    GREEN,
    GREEN_TINT,
    HOT,
    HOT_TINT,
    INK,
    MUTED,
    PINCH_DASH,
    RULE,
    fitted,
    width_of,
)
from service.study import Record, Study
from service.text import degrees, harmless, number

LEAST_WIDTH = 520.0
NAME_ROOM = 150.0
STREAM_SIZE = 8.5
TEMPERATURE_SIZE = 7.0
STREAM_WEIGHT = 1.6
RAMP = 5.0  # half the width of the slope on which a branch leaves its stream
JOG = 5.0  # between the level stretches of links whose ends are in different columns
ROW = 22.0
BELOW = 9.5  # a line of text under a symbol
TAG = 9.0  # a utility's name over one
MOST_LABELLED = 800  # rows and exchangers: beyond this no one reads the labels, and they take too long
OVERVIEW = 1400.0  # the longest side of a grid without labels
COLOURS = {"hot": HOT, "cold": COLD}


def draw(study: Study, title: str) -> Figure:
    return _Grid(study).figure(title)


class _Grid:
    def __init__(self, study: Study) -> None:
        self.study, self.sheet = study, Sheet()
        self.network = GridNetwork(study)
        self.layout = self.network.layout
        exchangers = list(self.network.exchangers.values())
        self.key = Key(exchangers, any(map(self.network.cross_pinch_heat, self.network.exchangers)))
        self.changes = change_marks(study)
        self.key.symbols += [("changed", False, False, "new, moved or enlarged")] * bool(self.changes)
        self.key.entries += change_notes(study)
        if not self.network.pinches:
            self.key.entries.append("No pinch lies within the grid.")
        self.rows = self.layout.tracks[-1].rows.stop
        self.is_labelled = max(len(exchangers) + self.rows, self.layout.columns) <= MOST_LABELLED
        self.links = [
            (node, node.partner) for track, node in self.layout.ends if track.kind == "hot" and node.partner
        ]
        self._measure_across()
        self._measure_down()
        self.scale = 1.0 if self.is_labelled else self._squeeze()

    def figure(self, title: str) -> Figure:
        self._draw_pinches()
        self._draw_links()
        for track in self.layout.tracks:
            self._draw_stream(track)
        if self.is_labelled:
            self._draw_labels()
        bottom = self.key.draw(self.sheet, self.foot + 26, self.width, self.is_labelled)
        units = self.study.unit
        subtitle = (
            f"Temperatures in {units('temperature')}; duties in {units('power')}, under each exchanger; "
            f"heat capacity flows (CP) in {units('heat_capacity_flow')}."
        )
        if not self.is_labelled:
            subtitle = "Too large to label: the table of exchangers has every name, duty and temperature."
        return self.sheet.figure(self.width, bottom + MARGIN, title, subtitle)

    def _measure_across(self) -> None:
        streams, exchangers = self.network.streams.values(), self.network.exchangers
        ends = [stream[end] for stream in streams for end in ("t_supply", "t_outlet")]
        inner = [self.network.temperatures(node.exchanger, track.kind)[1] for track, node in self.layout.ends]
        temperature = max(width_of(text, TEMPERATURE_SIZE) for text in _longest(map(degrees, ends + inner)))
        under = [text for name in exchangers for text in self._under(name)]
        duty = max((width_of(text, TEXT, text[0] != "(") for text in _longest(under)), default=0.0)
        self.names = {name: fitted(name, NAME_ROOM, STREAM_SIZE, True) for name in self._named_streams()}
        names = max((width_of(name, STREAM_SIZE, True) for name in self.names.values()), default=0.0)
        self.remarks = {name: self._remark(name) for name in self.names}
        remarks = max((width_of(text, TEXT, True) for text in _longest(self.remarks.values())), default=0.0)
        self.left = MARGIN + names + temperature + 20
        beyond = temperature + 22 + remarks + MARGIN
        columns = self.layout.columns + 1
        self.pitch = max(
            2 * RADIUS + temperature + 3, duty + 4, 38, (LEAST_WIDTH - self.left - beyond) / columns
        )
        self.right = self.left + self.pitch * (columns - 0.4)
        self.width = max(LEAST_WIDTH, self.right + beyond)

    def _named_streams(self) -> list[str]:
        return list(self.network.streams) if self.is_labelled else []

    def _measure_down(self) -> None:
        """Each row is as deep as its labels need."""
        tagged = {(node.row, node.column) for _, node in self.layout.ends if not node.partner}
        steps = [ROW] * (self.rows + 1)  # down to each row from the one above, and to the foot
        for row, _ in tagged:
            steps[row] = ROW + TAG
        for track, node in self.layout.ends:
            if track.kind == "cold" or not node.partner:
                depth = BELOW * len(self._under(node.exchanger)) + TAG * (
                    (node.row + 1, node.column) in tagged
                )
                steps[node.row + 1] = max(steps[node.row + 1], ROW + depth + 1)
        first_cold = sum(len(track.rows) for track in self.layout.tracks if track.kind == "hot")
        jogs = sum(hot.column != cold.column for hot, cold in self.links)
        self.top = self.first_jog = HEAD + 22
        y = self.top - RADIUS
        self.heights = []
        for row in range(self.rows):
            y += steps[row]
            if row == first_cold:
                y += TAG + JOG * (jogs + 1)
                self.first_jog = y - RADIUS - TAG - JOG * (jogs + 1)
            self.heights.append(y)
        self.foot = y + steps[-1] - RADIUS

    def _squeeze(self) -> float:
        """Onto one sheet, as an overview. Returns the scale for symbols and lines."""
        across = min(1.0, OVERVIEW / (self.right - self.left))
        down = min(1.0, OVERVIEW / (self.foot - self.top))
        margin = self.width - self.right
        self.pitch *= across
        self.right = self.left + (self.right - self.left) * across
        self.width = self.right + margin
        *self.heights, self.first_jog, self.foot = (
            self.top + (y - self.top) * down for y in (*self.heights, self.first_jog, self.foot)
        )
        return min(across, down)

    def _x(self, column: float) -> float:
        return self.left + (column + 0.8) * self.pitch

    def _under(self, exchanger: str) -> list[str]:
        heats = (self.network.exchangers[exchanger]["duty"], self.network.cross_pinch_heat(exchanger))
        duty, lost = (number(heat, 4 if heat >= 1 else 3) for heat in heats)
        return [duty, *[f"({lost})"] * bool(heats[1]), *self.changes.get(exchanger, ())]

    def _remark(self, name: str) -> str:
        stream = self.network.streams[name]
        if name in self.network.off_target:
            if stream["t_outlet"] == stream["t_target"]:
                return f"! {number(stream['exchanged'])} of {self.study.show(stream['duty'], 'power')}"
            return f"! target {degrees(stream['t_target'])}"
        if stream["heat_capacity_flow"] is not None:
            return number(stream["heat_capacity_flow"])
        return "latent" if stream["t_supply"] == stream["t_target"] else "varies"

    def _draw_pinches(self) -> None:
        for column, pinch in zip(self.layout.pinch_columns, self.network.pinches, strict=True):
            x = self._x(column)
            self.sheet.line([(x, self.top), (x, self.foot)], INK, 1.2, PINCH_DASH)
            self.sheet.text((x, self.top - 16), "Pinch", size=STREAM_SIZE, bold=True)
            self.sheet.text((x, self.top - 6), degrees(pinch["hot"]), colour=HOT, bold=True)
            self.sheet.text((x, self.foot + 6), degrees(pinch["cold"]), colour=COLD, bold=True)

    def _draw_links(self) -> None:
        level = self.first_jog
        for hot, cold in self.links:
            points = [(self._x(end.column), self.heights[end.row]) for end in (hot, cold)]
            if hot.column != cold.column:
                points[1:1] = [(points[0][0], level), (points[1][0], level)]
                level += JOG * self.scale
            is_marked = self.network.exchangers[hot.exchanger]["offends"] or self.network.cross_pinch_heat(
                hot.exchanger
            )
            self.sheet.line(points, ALERT if is_marked else INK, (1.5 if is_marked else 0.8) * self.scale)

    def _extent(self, track: Track) -> tuple[float, float]:
        """A stream that stays on one side of a pinch stops at it, or short of it if it does not reach it."""
        first, last = self.network.zones_of(track)
        left, right = self.left, self.right
        if first > 0:
            left = self._x(self.layout.pinch_columns[first - 1])
            left += 0 if self.network.touches_pinch(track, first - 1) else 6 * self.scale
        if last < len(self.network.pinches):
            right = self._x(self.layout.pinch_columns[last])
            right -= 0 if self.network.touches_pinch(track, last) else 6 * self.scale
        return left, right

    def _draw_stream(self, track: Track) -> None:
        y, colour = self.heights[track.rows[0]], COLOURS[track.kind]
        weight, ramp = STREAM_WEIGHT * self.scale, RAMP * self.scale
        left, right = self._extent(track)
        ends = [(left, y), (right, y)]
        self.sheet.arrow(ends if track.kind == "hot" else ends[::-1], colour, weight)
        for start, end in ((self.left, left - 4), (right + 4, self.right)):
            if start < end and self.is_labelled:
                self.sheet.line([(start, y), (end, y)], RULE, 0.7, (0, (1, 4)))
        for split in track.splits:
            fork, join, trunk = self._x(split.fork.column), self._x(split.join.column), split.fork.row
            for row, _ in split.branches[1:]:
                xs = (fork - ramp, fork + ramp, join - ramp, join + ramp)
                ys = (self.heights[each] for each in (trunk, row, row, trunk))
                self.sheet.line(list(zip(xs, ys, strict=True)), colour, weight)
        for node in track.nodes:
            if node.role == "end":
                record = self.network.exchangers[node.exchanger]
                centre = (self._x(node.column), self.heights[node.row])
                crosses_pinch = self.network.cross_pinch_heat(node.exchanger) > 0
                role = "changed" if node.exchanger in self.changes else record["role"]
                add_symbol(self.sheet, centre, role, record["offends"], crosses_pinch, self.scale)

    def _draw_labels(self) -> None:
        self.sheet.text((self.width - MARGIN, self.top - 6), "CP", "right", colour=MUTED, bold=True)
        for track in self.layout.tracks:
            self._label_stream(track)
            for split in track.splits:
                self._label_split(track, split)
        for track, node in self.layout.ends:
            self._label_exchanger(track, node)

    def _label_stream(self, track: Track) -> None:
        stream, y = self.network.streams[track.name], self.heights[track.rows[0]]
        colour, is_violating = COLOURS[track.kind], stream["offends"]
        name = self.names[track.name]
        self.sheet.text((MARGIN, y), name, "left", STREAM_SIZE, colour, bold=True)
        if is_violating:
            self.sheet.text((MARGIN - 3, y), "!", "right", STREAM_SIZE, ALERT, bold=True)
        missed = track.name in self.network.off_target
        remark = self.remarks[track.name]
        self.sheet.text((self.width - MARGIN, y), remark, "right", TEXT, ALERT if missed else MUTED, missed)
        ends = [degrees(stream["t_supply"]), degrees(stream["t_outlet"])]
        texts = ends if track.kind == "hot" else ends[::-1]
        places = zip(self._extent(track), (self.left, self.right), (-1, 1), texts, strict=True)
        for x, edge, outwards, text in places:
            if x == edge:
                align = "left" if outwards > 0 else "right"
                self.sheet.text((x + 4 * outwards, y), text, align, TEMPERATURE_SIZE, colour)
            else:
                column = round((x - self._x(0)) / self.pitch)
                self._write_over(column - outwards / 2, track.rows[0], text, colour)

    def _label_split(self, track: Track, split: SplitLayout) -> None:
        parts, mixes = (split.fork, split.join) if track.kind == "hot" else (split.join, split.fork)
        onwards = 0.5 if track.kind == "hot" else -0.5
        for row, fraction in split.branches:
            share = number(100 * fraction, 2) if 0.001 <= fraction < 0.995 else f"{100 * fraction:.1f}"
            self._write_over(parts.column + onwards, row, f"{share.replace('100.0', '100')}%", INK)
        if following := _next_exchanger(track, mixes, parts.role):
            mixed = self.network.temperatures(following, track.kind)[0]
            self._write_over(mixes.column + onwards, mixes.row, degrees(mixed), COLOURS[track.kind])

    def _label_exchanger(self, track: Track, node: Node) -> None:
        record = self.network.exchangers[node.exchanger]
        x, y = self._x(node.column), self.heights[node.row]
        mark = self.key.exchanger_marks[node.exchanger]
        self.sheet.text((x, y), mark, size=size_in_circle(mark))
        if _downstream(track, node):
            outlet = degrees(self.network.temperatures(node.exchanger, track.kind)[1])
            onwards = 0.5 if track.kind == "hot" else -0.5
            self._write_over(node.column + onwards, node.row, outlet, COLOURS[track.kind])
        if not node.partner:
            utility = self.key.utility_marks[record["cold" if track.kind == "hot" else "hot"]]
            self.sheet.text((x, y - RADIUS - 6), utility, size=UTILITY_SIZE, colour=MUTED)
        if track.kind == "cold" or not node.partner:
            for line, text in enumerate(self._under(node.exchanger)):
                place = (x, y + RADIUS + 6.5 + BELOW * line)
                colour = INK if not line else ALERT if text[0] == "(" else GREEN
                self.sheet.text(place, text, colour=colour, bold=colour != ALERT)

    def _write_over(self, column: float, row: int, text: str, colour: str) -> None:
        """Between two columns, where no link passes."""
        self.sheet.text((self._x(column), self.heights[row] - 7), text, size=TEMPERATURE_SIZE, colour=colour)


def _longest(texts: Iterable[str]) -> list[str]:
    """Enough of many numbers to find the widest, since measuring is slow."""
    return sorted(set(texts), key=lambda text: (len(text), text))[-40:]


def _downstream(track: Track, node: Node) -> list[Node]:
    return node.after if track.kind == "hot" else node.before


def _next_exchanger(track: Track, mixer: Node, parting: str) -> str | None:
    """One that takes the stream as it leaves a mixer, perhaps after it parts again."""
    ahead = list(_downstream(track, mixer))
    while ahead:
        node = ahead.pop()
        if node.role == "end":
            return node.exchanger
        if node.role == parting:
            ahead += _downstream(track, node)
    return None


RADIUS = 8.5
NAME_SIZE = 6.5
LEAST_NAME_SIZE = 5.3  # at which CU10 fits its circle
UTILITY_SIZE = 6.5
UTILITY_ROOM = 34.0
LINE = 11.5
LONGEST_ENTRY = 240.0
_PAINT = {
    "recovery": ("white", INK),
    "heater": (HOT_TINT, HOT),
    "cooler": (COLD_TINT, COLD),
    "changed": (GREEN_TINT, GREEN),
}
_MEANINGS = {"recovery": "exchanger", "heater": "heater", "cooler": "cooler"}


def add_symbol(
    sheet: Sheet, centre: Point, role: str, is_violating: bool, crosses_pinch: bool, scale: float
) -> None:
    """A square marks a violation and a heavy ring cross-pinch heat, so neither relies on colour."""
    fill, edge = _PAINT[role]
    radius, weight = RADIUS * scale, (2.2 if crosses_pinch else 1.3 if is_violating else 1.0) * scale
    if is_violating:
        sheet.box(centre, (2 * radius, 2 * radius), ALERT_TINT, ALERT, weight)
    else:
        sheet.circle(centre, radius, fill, ALERT if crosses_pinch else edge, weight)


def size_in_circle(mark: str) -> float:
    return NAME_SIZE / max(1.0, width_of(mark, NAME_SIZE) / (2 * RADIUS - 1.5))


class Key:
    def __init__(self, exchangers: Sequence[Record], has_cross_pinch: bool) -> None:
        self.entries: list[str] = []
        self.exchanger_marks = self._exchanger_marks([exchanger["name"] for exchanger in exchangers])
        self.utility_marks = self._utility_marks(
            each["hot" if each["role"] == "heater" else "cold"]
            for each in exchangers
            if each["role"] != "recovery"
        )
        roles = {exchanger["role"] for exchanger in exchangers}
        self.symbols = [(role, False, False, meaning) for role, meaning in _MEANINGS.items() if role in roles]
        if has_cross_pinch:
            self.symbols.append(("recovery", False, True, "cross-pinch heat (in brackets)"))
        if any(exchanger["offends"] for exchanger in exchangers):
            self.symbols.append(("recovery", True, False, "violation"))

    def draw(self, sheet: Sheet, top: float, width: float, with_entries: bool) -> float:
        """Returns where it ends."""
        x = MARGIN
        for role, is_violating, crosses_pinch, meaning in self.symbols:
            add_symbol(sheet, (x + 5, top), role, is_violating, crosses_pinch, 0.7)
            sheet.text((x + 14, top), meaning, "left")
            x += 28 + width_of(meaning, TEXT)
        if not (with_entries and self.entries):
            return top + 5
        entries = [fitted(entry, LONGEST_ENTRY, TEXT) for entry in self.entries]
        pitch = max(width_of(entry, TEXT) for entry in entries) + 16
        rows = math.ceil(len(entries) / max(1, int((width - 2 * MARGIN + 16) // pitch)))
        for index, entry in enumerate(entries):
            sheet.text((MARGIN + index // rows * pitch, top + 17 + index % rows * LINE), entry, "left")
        return top + 10 + rows * LINE

    def _exchanger_marks(self, names: list[str]) -> dict[str, str]:
        """A name that does not fit its circle gives way to a number that no other bears."""
        marks = {name: harmless(name) for name in names}
        numbers = (mark for mark in map(str, count(1)) if mark not in marks)
        for name in names:
            if size_in_circle(marks[name]) < LEAST_NAME_SIZE:
                marks[name] = next(numbers)
                self.entries.append(f"{marks[name]} = {name}")
        return marks

    def _utility_marks(self, names: Iterable[str]) -> dict[str, str]:
        marks = {name: harmless(name) for name in names}
        codes = (code for number in count(1) if (code := f"utility {number}") not in marks)
        for name in marks:
            if width_of(marks[name], UTILITY_SIZE) > UTILITY_ROOM:
                marks[name] = next(codes)
                self.entries.append(f"{marks[name]} = {name}")
        return marks
