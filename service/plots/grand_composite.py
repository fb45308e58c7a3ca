"""The grand composite curve, with its pockets and the utilities placed against it."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from service.plots.chart import HEIGHT, add_legend, chart, label_axes, spread
from service.plots.composites import LABEL, MOST_PINCHES_LABELLED, Array, points_of, subtitle_of, true_pinches
from service.plots.study import Record, Study
from service.plots.style import COLD, COLD_DASH, GREEN_TINT, HOT, INK, MUTED, fitted

NOTE_HEIGHT = 23.0
AROUND_THE_AXES = 125.0  # points of the figure's height
FAR = 0.5  # of the curve's span: a utility further off would flatten the curve, and is drawn nearer
NEAR = 0.15
STROKES: dict[str, dict[str, Any]] = {
    "hot": {"color": HOT, "lw": 2.4, "solid_capstyle": "butt"},
    "cold": {"color": COLD, "lw": 2.4, "ls": COLD_DASH},
}


class Note(NamedTuple):
    heat: float
    temperature: float
    words: str
    colour: str


def draw(study: Study, title: str, targets: Record) -> Figure:
    used = [utility for utility in targets["utilities"] if utility["duty"] > 0]
    height = max(HEIGHT, AROUND_THE_AXES + NOTE_HEIGHT * (len(used) + MOST_PINCHES_LABELLED + 1))
    figure = chart(title, subtitle_of(study, targets), height)
    axes = figure.add_subplot()
    heat, temperature = points_of(targets["curves"]["grand_composite"])
    entries: list[tuple[Any, str]] = [(axes.plot(heat, temperature, color=INK, zorder=3)[0], "Process")]
    notes = []
    for kind, name, end in (("hot", "Heating", -1), ("cold", "Cooling", 0)):
        if utilities := [utility for utility in used if utility["kind"] == kind]:
            notes += _place(axes, study, utilities, (temperature[0], temperature[-1]))
            entries.append((Line2D([], [], **STROKES[kind]), f"{kind.title()} utility"))
        elif duty := targets[f"{kind}_utility"]:
            words = f"{name}\n{study.show(duty, 'power')}"
            notes.append(Note(heat[end], temperature[end], words, STROKES[kind]["color"]))
    if outlines := list(pockets(heat, temperature)):
        axes.add_collection(PolyCollection(outlines, color=GREEN_TINT, lw=0, zorder=1), autolim=False)
        entries.append((Patch(color=GREEN_TINT), "Recovered in pockets"))
    for pinch in true_pinches(targets)[:MOST_PINCHES_LABELLED]:
        axes.plot(0, pinch["shifted"], "o", color=INK, mfc="white", ms=6, zorder=5, clip_on=False)
        notes.append(Note(0, pinch["shifted"], f"Pinch\n{study.show(pinch['shifted'], 'temperature')}", INK))
    axes.margins(0.04, 0.06)
    label_axes(
        axes, f"Net heat flow ({study.unit('power')})", f"Shifted temperature ({study.unit('temperature')})"
    )
    _write_beside(axes, notes, height)
    _break_scale(axes, used, temperature[0], temperature[-1])
    add_legend(figure, entries)
    return figure


def utility_lines(utilities: Sequence[Record]) -> list[tuple[Array, Array]]:
    """Heats and temperatures of each utility of one kind, as its part of their composite curve.

    That curve runs outwards from the pinch, so a utility starts where the milder ones leave off.
    """
    sign = 1 if utilities[0]["kind"] == "hot" else -1
    mild, far, duties = (
        np.array([utility[key] for utility in utilities]) * factor
        for key, factor in (("shifted_target", sign), ("shifted_supply", sign), ("duty", 1))
    )
    glides = far > mild
    corners = np.unique([mild, far])

    def heat_before(level: float) -> float:
        shares = np.where(glides, (level - mild) / np.where(glides, far - mild, 1), level > mild)
        return float(np.clip(shares, 0, 1) @ duties)

    lines = []
    for index in range(len(utilities)):
        points = []
        for level in corners[(mild[index] <= corners) & (corners <= far[index])]:
            here = duties * (~glides & (mild == level))
            added = (0, here.sum()) if glides[index] else (here[:index].sum(), here[: index + 1].sum())
            points += [(heat_before(level) + heat, sign * level) for heat in added]
        heats, temperatures = np.array(points[1:-1] if glides[index] else points).T
        lines.append((heats, temperatures))
    return lines


def _place(axes: Axes, study: Study, utilities: Sequence[Record], ends: tuple[float, float]) -> list[Note]:
    low, high = ends
    span = high - low
    notes = []
    for utility, (heats, temperatures) in zip(utilities, utility_lines(utilities), strict=True):
        figures, stroke = study.show(utility["duty"], "power"), STROKES[utility["kind"]]
        if _is_far(utility, low, high):
            figures += f" at {study.show(utility['shifted_supply'], 'temperature')}"
            temperatures = np.clip(temperatures, low - NEAR * span, high + NEAR * span)
        axes.plot(heats, temperatures, zorder=4, **stroke)
        words = f"{fitted(utility['name'], 120, LABEL)}\n{figures}"
        notes.append(Note(heats[-1], temperatures[-1], words, stroke["color"]))
    return notes


def _is_far(utility: Record, low: float, high: float) -> bool:
    coldest, hottest = sorted((utility["shifted_supply"], utility["shifted_target"]))
    return high > low and max(coldest - high, low - hottest) > FAR * (high - low)


def _break_scale(axes: Axes, utilities: Sequence[Record], low: float, high: float) -> None:
    """Strikes the axis between the curve and a utility that was drawn nearer, and drops the ticks beyond."""
    bottom, top = axes.get_ylim()
    for is_above in {each["shifted_supply"] > high for each in utilities if _is_far(each, low, high)}:
        level = high + NEAR * (high - low) / 2 if is_above else low - NEAR * (high - low) / 2
        strokes = level + np.array([-0.01, 0.01]) * (top - bottom)
        axes.plot([0, 0], strokes, ls="", marker=[(-1, -0.4), (1, 0.4)], ms=11, color=INK, clip_on=False)
        axes.set_yticks([t for t in axes.get_yticks() if bottom <= t <= top and (t < level) == is_above])


def pockets(heat: Array, temperature: Array) -> Iterator[Array]:
    """The outline of each bulge of the curve beyond the least heat flow further from the pinch."""
    pinch = int(np.argmin(heat))
    curve = np.column_stack((heat, temperature))
    for side in (curve[: pinch + 1], curve[pinch:][::-1]):
        floor = np.minimum.accumulate(side[:, 0])
        is_inside = side[:, 0] > floor + 1e-9 * heat.max()
        for first, after in np.flatnonzero(np.diff(is_inside, prepend=False)).reshape(-1, 2):
            last, beyond = side[after - 1], side[after]
            mouth = last + (beyond - last) * (last[0] - floor[first]) / (last[0] - beyond[0])
            yield np.vstack((side[first - 1 : after], mouth))


def _write_beside(axes: Axes, notes: Sequence[Note], height: float) -> None:
    """In a column right of the plot, each on a leader from its point."""
    low, high = axes.get_ylim()
    right = axes.get_xlim()[1]
    axes.set(xlim=(0, right), ylim=(low, high))
    gap = NOTE_HEIGHT * (high - low) / (height - AROUND_THE_AXES)
    places = spread([note.temperature for note in notes], gap, low + gap / 3, high - gap / 3)
    for note, place in zip(notes, places, strict=True):
        leader = ([note.heat, right, 1.04 * right], [note.temperature, note.temperature, place])
        axes.plot(*leader, color=MUTED, lw=0.6, ls=(0, (1, 2.5)), clip_on=False)
        axes.text(1.05 * right, place, note.words, va="center", color=note.colour, size=LABEL)
