"""Cost, energy and equipment against dt_min."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from service.plots.canvas import add_legend, chart, label_axes, scale_for
from service.plots.style import COLD, COLD_TINT, FAINT, GREEN, HOT, INK, MUTED
from service.study import Record, Study

MOST_MARKED_POINTS = 25
COSTS = (
    ("total_annual_cost", "Total", INK, "-"),
    ("annual_operating_cost", "Operating", HOT, "--"),
    ("annual_capital_cost", "Capital", COLD, "-."),
)


def cost(study: Study, title: str) -> Figure:
    best, points = study.result["best"], _in_order(study)
    subtitle = "No value can be recommended."
    if best:
        subtitle = (
            f"Minimum at {study.show(best['dt_min'], 'temperature_difference')}: "
            f"{study.money(best['total_annual_cost'], '/y')}."
        )
    figure = chart(title, subtitle)
    axes = figure.add_subplot()
    costs = [point[key] or 0.0 for point in points for key, *_ in COSTS]
    scale, unit = scale_for(costs, f"{study.currency}/y")
    entries = _lines(axes, points, COSTS, scale)
    if best:
        place = (best["dt_min"], best["total_annual_cost"] / scale)
        axes.axvline(place[0], color=MUTED, lw=0.8, ls=":")
        entries.append((axes.plot(*place, "D", color=GREEN, mec="white", ms=8, zorder=4)[0], "Best"))
    entries += _shade_excluded(axes, points)
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]) if min(costs) < 0 else 0)
    label_axes(axes, _approach_label(study), f"Annual cost ({unit})")
    add_legend(figure, entries)
    return figure


def targets(study: Study, title: str) -> Figure:
    points, power = _in_order(study), study.unit("power")
    panels = [
        (
            f"Utility ({power})",
            (("hot_utility", "Hot utility", HOT, "-"), ("cold_utility", "Cold utility", COLD, "--")),
        ),
        (f"Area ({study.unit('area')})", (("area", "Area", GREEN, "-"),)),
        ("Count", (("exchangers", "Exchangers", INK, "-"), ("shells", "Shells", MUTED, "-."))),
    ]
    panels = [panel for panel in panels if any(point[panel[1][0][0]] is not None for point in points)]
    figure = chart(title, "A larger ΔTmin needs more utility and less area.", 110 + 115 * len(panels))
    stack = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    entries = []
    for axes, (label, series) in zip(stack, panels, strict=True):
        entries += _lines(axes, points, series, 1.0)
        shaded = _shade_excluded(axes, points)
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        label_axes(axes, _approach_label(study) if axes is stack[-1] else "", label)
    stack[-1].yaxis.get_major_locator().set_params(integer=True)
    figure.align_ylabels()
    add_legend(figure, entries + shaded)
    return figure


def _approach_label(study: Study) -> str:
    return f"ΔTmin ({study.unit('temperature_difference')})"


def _in_order(study: Study) -> list[Record]:
    """With the best point, which may lie between the others."""
    points = [*study.result["points"], *filter(None, [study.result["best"]])]
    return sorted({point["dt_min"]: point for point in points}.values(), key=lambda point: point["dt_min"])


def _lines(
    axes: Axes, points: Sequence[Record], series: Sequence[tuple[str, str, str, str]], scale: float
) -> list[tuple[Any, str]]:
    approaches = [point["dt_min"] for point in points]
    marker = "o" if len(points) <= MOST_MARKED_POINTS else ""
    entries: list[tuple[Any, str]] = []
    for key, label, colour, dash in series:
        values = np.array([point[key] for point in points], float) / scale  # a null leaves a gap
        if not np.isnan(values).all():
            entries.append(
                (axes.plot(approaches, values, color=colour, ls=dash, marker=marker, ms=3)[0], label)
            )
    return entries


def _shade_excluded(axes: Axes, points: Sequence[Record]) -> list[tuple[Any, str]]:
    """Shades the values of ΔTmin that are never recommended, and returns the legend's entries."""
    infeasible = [not point["feasible"] for point in points]
    relaxed = [bool(point.get("uses_allowance")) for point in points]
    approaches = np.array([point["dt_min"] for point in points])
    edges = np.concatenate((approaches[:1], (approaches[:-1] + approaches[1:]) / 2, approaches[-1:]))
    entries: list[tuple[Any, str]] = []
    for is_shaded, colour, hatch, label in (
        (infeasible, FAINT, "//", "Infeasible with these utilities"),
        (relaxed, COLD_TINT, "..", "Cooling water closer than ΔTmin"),
    ):
        style: dict[str, Any] = {"facecolor": colour, "edgecolor": "white", "hatch": hatch, "linewidth": 0}
        for start, stop in np.flatnonzero(np.diff(is_shaded, prepend=False, append=False)).reshape(-1, 2):
            axes.axvspan(edges[start], edges[stop], zorder=0, **style)
        if any(is_shaded):
            entries.append((Patch(**style), label))
    return entries
