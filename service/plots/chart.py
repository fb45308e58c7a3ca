"""What plots with axes share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from service.plots.sheet import HEAD, MARGIN, add_heading
from service.plots.style import POINTS_PER_INCH, fitted, width_of
from service.plots.text import number

WIDTH, HEIGHT = 500.0, 340.0  # points: the width of an A4 page's text
NARROWEST_AXIS = 280.0
TICK_SIZE = LEGEND_SIZE = 8.0
LEGEND_HANDLE = 46.0  # points that an entry takes beside its words


def chart(title: str, subtitle: str, height: float = HEIGHT, width: float = WIDTH) -> Figure:
    figure = Figure(figsize=(width / POINTS_PER_INCH, height / POINTS_PER_INCH))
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
