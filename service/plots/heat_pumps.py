"""Heat pumps on the grand composite curve."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from service.plots.canvas import HEIGHT, add_legend, chart, label_axes
from service.plots.style import GREEN, GREEN_TINT, INK, fitted
from service.plots.targets import AROUND_THE_AXES, LABEL, NOTE_HEIGHT, STROKES, Note, points_of, write_beside
from service.study import Record, Study
from service.text import number

ENDS = (
    ("hot", "duty", "t_condensation", "shifted_condensation"),
    ("cold", "evaporator_duty", "t_evaporation", "shifted_evaporation"),
)


def draw(study: Study, title: str, operation: Record) -> Figure:
    pumps = [pump for pump in operation["heat_pumps"] if pump["duty"]]
    height = max(HEIGHT, AROUND_THE_AXES + NOTE_HEIGHT * (3 * len(pumps) + 1))
    figure = chart(title, _subtitle(study, operation), height)
    axes = figure.add_subplot()
    curve = axes.plot(*points_of(operation["grand_composite"]), color=INK, zorder=3)[0]
    entries: list[tuple[Any, str]] = [(curve, "Process")]
    notes = [note for pump in pumps for note in _draw_pump(axes, study, pump, pumps)]
    if pumps:
        entries += [
            (Line2D([], [], **STROKES["hot"]), "Condenser"),
            (Line2D([], [], **STROKES["cold"]), "Evaporator"),
        ]
    axes.margins(0.04, 0.06)
    label_axes(
        axes, f"Net heat flow ({study.unit('power')})", f"Shifted temperature ({study.unit('temperature')})"
    )
    write_beside(axes, notes, height)
    add_legend(figure, entries)
    return figure


def _subtitle(study: Study, operation: Record) -> str:
    before, after = (study.show(each["hot_utility"], "power") for each in (operation["baseline"], operation))
    if not operation["power"]:
        return f"No heat pump runs; the hot utility is {before}."
    power = study.show(operation["power"], "power")
    return f"The hot utility goes from {before} to {after}, for {power} of power."


def _draw_pump(axes: Axes, study: Study, pump: Record, pumps: list[Record]) -> list[Note]:
    """Its condenser and evaporator each start where those that are nearer to the pinch leave off."""
    name, notes, spans = fitted(pump["name"], 70, LABEL), [], []
    for kind, duty, actual, shifted in ENDS:
        outwards = sorted(pumps, key=lambda each: each[shifted] * (1 if kind == "hot" else -1))
        start = sum(each[duty] for each in outwards[: outwards.index(pump)])
        span = np.array([[start, start + pump[duty]], [pump[shifted]] * 2])
        axes.plot(*span, zorder=4, **STROKES[kind])
        figures = f"{study.show(pump[duty], 'power')} at {study.show(pump[actual], 'temperature')}"
        words = f"{name} {'condenser' if kind == 'hot' else 'evaporator'}\n{figures}"
        notes.append(Note(span[0, 1], pump[shifted], words, STROKES[kind]["color"]))
        spans.append(span)
    top, bottom = spans
    axes.fill(*np.hstack((top, bottom[:, ::-1])), color=GREEN_TINT, alpha=0.7, lw=0, zorder=1)
    arrow = {"arrowstyle": "-|>", "color": GREEN, "lw": 1.2, "shrinkA": 2, "shrinkB": 2}
    axes.annotate("", tuple(top.mean(axis=1)), tuple(bottom.mean(axis=1)), arrowprops=arrow)
    words = f"{name}: COP {number(pump['cop'], 3)}\n{study.show(pump['power'], 'power')} of power"
    heat, temperature = (top + bottom).mean(axis=1) / 2
    return [*notes, Note(heat, temperature, words, GREEN)]
