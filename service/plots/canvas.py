"""What figures are drawn on: a chart with axes, or a blank sheet for a diagram."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Polygon, Rectangle
from matplotlib.ticker import FuncFormatter

from service.plots.style import INK, POINTS_PER_INCH, NotebookFigure, fitted, width_of
from service.text import number

Point = tuple[float, float]
MARGIN = 14.0
HEAD = 48.0  # what the title and its subtitle take
HAIRLINE = 0.15
TEXT = 7.5
SLANT = 50  # degrees


def add_heading(figure: Figure, title: str, subtitle: str) -> None:
    width, height = figure.get_size_inches() * POINTS_PER_INCH
    room = width - 2 * MARGIN
    for text, depth, size, bold in ((title, 22, 11.5, True), (subtitle, 36, 8.5, False)):
        figure.text(
            MARGIN / width,
            1 - depth / height,
            fitted(text, room, size, bold),
            size=size,
            weight="bold" if bold else "normal",
        )


class Sheet:
    """Gathers lines and shapes by style, since one artist for each would be too slow for a large plant."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, float, Any], list[Sequence[Point]]] = defaultdict(list)
        self._shapes: dict[tuple[str, str, float], list[Patch]] = defaultdict(list)
        self._texts: list[tuple[float, float, str, dict[str, Any]]] = []

    def line(self, points: Sequence[Point], colour: str = INK, width: float = 1.0, dash: Any = "-") -> None:
        self._lines[colour, max(width, HAIRLINE), dash].append(points)

    def arrow(self, points: Sequence[Point], colour: str = INK, width: float = 1.0) -> None:
        start, tip = (complex(*point) for point in points[-2:])
        back = (start - tip) / abs(start - tip) * (4.5 + 1.5 * width)
        corners = [tip, tip + back * (1 + 0.4j), tip + back * (1 - 0.4j)]
        self.line([*points[:-1], ((tip + back).real, (tip + back).imag)], colour, width)
        self.polygon([(corner.real, corner.imag) for corner in corners], colour, colour, 0.3)

    def polygon(self, points: Sequence[Point], fill: str, edge: str, width: float = 1.0) -> None:
        self._shapes[fill, edge, width].append(Polygon(points))

    def circle(self, centre: Point, radius: float, fill: str, edge: str, width: float = 1.0) -> None:
        self._shapes[fill, edge, width].append(Circle(centre, radius))

    def box(self, centre: Point, size: Point, fill: str, edge: str, width: float = 1.0) -> None:
        corner = (centre[0] - size[0] / 2, centre[1] - size[1] / 2)
        self._shapes[fill, edge, width].append(Rectangle(corner, *size))

    def text(
        self,
        at: Point,
        text: str,
        align: str = "center",
        size: float = TEXT,
        colour: str = INK,
        bold: bool = False,
    ) -> None:
        """One line, whose digits and capitals are centred on the height given."""
        style = {"ha": align, "size": size, "color": colour, "weight": "bold" if bold else "normal"}
        self._texts.append((at[0], at[1] + 0.365 * size, text, style))

    def slanted_text(self, start: Point, text: str, colour: str) -> None:
        style = {"size": TEXT, "color": colour, "rotation": SLANT, "rotation_mode": "anchor"}
        self._texts.append((*start, text, style))

    def figure(self, width: float, height: float, title: str, subtitle: str) -> Figure:
        figure = NotebookFigure(figsize=(width / POINTS_PER_INCH, height / POINTS_PER_INCH))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        for (colour, weight, dash), lines in self._lines.items():
            strokes = LineCollection(lines, colors=colour, linewidths=weight, linestyles=[dash], zorder=1)
            axes.add_collection(strokes, autolim=False)
        for (fill, edge, weight), shapes in self._shapes.items():
            patches = PatchCollection(shapes, facecolors=fill, edgecolors=edge, linewidths=weight, zorder=2)
            axes.add_collection(patches, autolim=False)
        for x, y, text, style in self._texts:
            axes.text(x, y, text, **style)
        add_heading(figure, title, subtitle)
        return figure


WIDTH, HEIGHT = 500.0, 340.0  # points: the width of an A4 page's text
NARROWEST_AXIS = 280.0
TICK_SIZE = LEGEND_SIZE = 8.0
LEGEND_HANDLE = 46.0  # points that an entry takes beside its words


def chart(title: str, subtitle: str, height: float = HEIGHT, width: float = WIDTH) -> Figure:
    figure = NotebookFigure(figsize=(width / POINTS_PER_INCH, height / POINTS_PER_INCH))
    side, foot = (MARGIN - 4) / width, 6 / height
    figure.set_layout_engine("constrained", rect=(side, foot, 1 - 2 * side, 1 - foot - HEAD / height))
    add_heading(figure, title, subtitle)
    return figure


def label_axes(axes: Axes, x: str, y: str) -> None:
    """Once the data are in, since long figures leave room for fewer ticks."""
    axes.set(xlabel=x, ylabel=y)
    longest = width_of(number(max(map(abs, axes.get_xlim()))), TICK_SIZE)
    axes.locator_params("x", nbins=int(np.clip(NARROWEST_AXIS // (longest + 10), 2, 9)))
    mark_thousands(axes.xaxis)
    mark_thousands(axes.yaxis)


def mark_thousands(axis: Axis) -> None:
    def tick(value: float, _: Any) -> str:
        low, high = axis.get_view_interval()
        return number(0 if abs(value) < 1e-9 * abs(high - low) else value, 9).replace("-", "−")

    axis.set_major_formatter(FuncFormatter(tick))


def add_legend(figure: Figure, entries: Sequence[tuple[Artist, str]]) -> None:
    """Under the plot, where it hides nothing. Labels are passed outright: matplotlib drops "_names"."""
    room = figure.get_figwidth() * POINTS_PER_INCH - 2 * MARGIN
    labels = [fitted(label, room / 2 - LEGEND_HANDLE, LEGEND_SIZE) for _, label in entries]
    widths = [width_of(label, LEGEND_SIZE) + LEGEND_HANDLE for label in labels]
    columns = len(labels) if sum(widths) <= room else int(room // max(widths))
    handles = [handle for handle, _ in entries]
    figure.legend(handles, labels, loc="outside lower center", ncols=columns, columnspacing=1.6)


def scale_for(values: Sequence[float], unit: str) -> tuple[float, str]:
    """A divisor for sums of money on an axis, and the unit that results."""
    largest = max(map(abs, values), default=0.0)
    for size, word in ((1e9, "billion"), (1e6, "million"), (1e3, "thousand")):
        if largest >= size:
            return size, f"{word} {unit}"
    return 1.0, unit


def spread(places: Sequence[float], gap: float, low: float, high: float) -> list[float]:
    """Labels' places, moved as little as keeps them `gap` apart, in order, and between the bounds."""
    order = np.argsort(places, kind="stable")
    gap = min(gap, (high - low) / max(len(places) - 1, 1))
    runs: list[list[float]] = []  # of labels that touch; each holds where its members would have it start
    for rank, index in enumerate(order):
        runs.append([places[index] - rank * gap])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    starts = np.array([np.mean(run) for run in runs for _ in run])
    moved = np.empty(len(places))
    moved[order] = np.clip(starts, low, high - gap * (len(places) - 1)) + gap * np.arange(len(places))
    return moved.tolist()
