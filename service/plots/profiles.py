"""Temperature against duty inside exchangers."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from service.plots.canvas import WIDTH, add_legend, chart, label_axes
from service.plots.style import ALERT, COLD, COLD_DASH, HOT, INK, fitted
from service.study import Record, Study
from service.text import degrees, harmless, number

ACROSS = 3
PANEL_HEIGHT = 122.0


def one(study: Study, title: str, exchanger: Record) -> Figure:
    facts = [f"Duty {study.show(exchanger['duty'], 'power')}"]
    if exchanger["area"] is not None:
        facts.append(f"area {study.show(exchanger['area'], 'area')}")
    least, required = (
        study.show(exchanger[key], "temperature_difference") for key in ("approach", "required_approach")
    )
    facts.append(f"minimum approach {least} ({required} required)")
    figure = chart(title, ", ".join(facts) + ("; has a violation." if exchanger["offends"] else "."), 310)
    axes = figure.add_subplot()
    hot, cold, approach = _draw(axes, exchanger)
    for point, side, align in ((exchanger["profile"][0], -1, "right"), (exchanger["profile"][-1], 1, "left")):
        upper, lower = ("hot", "cold") if point["hot"] >= point["cold"] else ("cold", "hot")
        for kind, level in ((upper, "bottom"), (lower, "top")):
            axes.annotate(
                degrees(point[kind]),
                (point["heat"], point[kind]),
                xytext=(4 * side, 0),
                textcoords="offset points",
                ha=align,
                va=level,
                color=HOT if kind == "hot" else COLD,
            )
    axes.margins(0.1, 0.1)
    label_axes(axes, _heat_label(study), f"Temperature ({study.unit('temperature')})")
    names = [f"{harmless(exchanger[kind])} ({kind})" for kind in ("hot", "cold")]
    add_legend(figure, [(hot, names[0]), (cold, names[1]), (approach, "Minimum approach")])
    return figure


def several(study: Study, title: str, exchangers: list[Record]) -> Figure:
    rows = math.ceil(len(exchangers) / ACROSS)
    degree, power = study.unit("temperature"), study.unit("power")
    subtitle = (
        f"Temperature ({degree}) against heat passed ({power}). Beside each name, its minimum approach."
    )
    height = 80 + PANEL_HEIGHT * rows
    figure = chart(title, subtitle, height)
    figure.set_layout_engine("none")  # fitting a dozen panels would take longer than drawing them
    panels = figure.add_gridspec(
        rows, ACROSS, left=0.085, right=0.97, top=1 - 74 / height, bottom=44 / height, wspace=0.3, hspace=0.66
    )
    for index, exchanger in enumerate(exchangers):
        axes = figure.add_subplot(panels[index])
        lines = _draw(axes, exchanger)
        _head_panel(axes, study, exchanger)
        label_axes(axes, "", "")
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.tick_params(labelsize=7)
    figure.legend(lines, ["Hot side", "Cold side", "Minimum approach"], loc="lower center", ncols=3)
    return figure


def _heat_label(study: Study) -> str:
    return f"Heat passed since the hot end ({study.unit('power')})"


def _head_panel(axes: Axes, study: Study, exchanger: Record) -> None:
    room = WIDTH / ACROSS - 36
    approach = f"{number(exchanger['approach'], 3)} {study.unit('temperature_difference')}"
    name = fitted(exchanger["name"], room - 48, 8, bold=True)
    heading = f"{'! ' if exchanger['offends'] else ''}{name}, {approach}"
    sides = " → ".join(fitted(exchanger[kind], room / 2 - 6, 7) for kind in ("hot", "cold"))
    for text, rise, size, bold in ((heading, 15, 8, True), (sides, 5, 7, False)):
        axes.annotate(
            text,
            (0, 1),
            xycoords="axes fraction",
            xytext=(0, rise),
            textcoords="offset points",
            size=size,
            weight="bold" if bold else "normal",
            color=ALERT if exchanger["offends"] else INK,
        )


def _draw(axes: Axes, exchanger: Record) -> tuple[Line2D, Line2D, Line2D]:
    heat, hot, cold = (
        np.array([point[key] for point in exchanger["profile"]]) for key in ("heat", "hot", "cold")
    )
    closest = int(np.argmin(hot - cold))
    gap = ([heat[closest]] * 2, [hot[closest], cold[closest]])
    return (
        axes.plot(heat, hot, color=HOT)[0],
        axes.plot(heat, cold, color=COLD, ls=COLD_DASH)[0],
        axes.plot(*gap, color=INK, lw=1, ls=":", marker="o", ms=3.5, mfc="white")[0],
    )
