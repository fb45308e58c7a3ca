"""The composite curves: real, shifted, or balanced by the utilities."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from service.plots.chart import add_legend, chart, label_axes, spread
from service.plots.study import Record, Study
from service.plots.style import (
    COLD,
    COLD_DASH,
    COLD_TINT,
    GREEN,
    GREEN_TINT,
    HOT,
    HOT_TINT,
    INK,
    PINCH_DASH,
)
from service.plots.text import counted, degrees, number

Array = NDArray[np.float64]
Variant = Literal["", "shifted_", "balanced_"]
MOST_PINCHES_DRAWN = 20
MOST_PINCHES_LABELLED = 4
LABEL = 8.0
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1.0, "alpha": 0.8}


def draw(study: Study, title: str, targets: Record, variant: Variant) -> Figure:
    figure = chart(title, subtitle_of(study, targets))
    axes = figure.add_subplot()
    hot, cold = (points_of(targets["curves"][f"{variant}{kind}_composite"]) for kind in ("hot", "cold"))
    and_utilities = " and utilities" if variant == "balanced_" else ""
    entries: list[tuple[Any, str]] = []
    for curve, colour, dash, name in (
        (hot, HOT, "-", "Hot streams"),
        (cold, COLD, COLD_DASH, "Cold streams"),
    ):
        if curve.size:
            entries.append((axes.plot(*curve, color=colour, ls=dash, zorder=3)[0], name + and_utilities))
    scale = "Shifted temperature" if variant == "shifted_" else "Temperature"
    label_axes(axes, f"Enthalpy ({study.unit('power')})", f"{scale} ({study.unit('temperature')})")
    axes.margins(0.02, 0.06)
    if variant != "balanced_":
        _mark_targets(axes, study, targets)
    if _mark_pinches(axes, study, targets, variant):
        entries.append((Line2D([], [], color=INK, ls=PINCH_DASH, lw=1), "Pinch"))
    add_legend(figure, entries)
    return figure


def points_of(curve: Sequence[Record]) -> Array:
    return np.array([[point["heat"] for point in curve], [point["temperature"] for point in curve]], float)


def subtitle_of(study: Study, targets: Record) -> str:
    heating, cooling = (study.show(targets[key], "power") for key in ("hot_utility", "cold_utility"))
    approach = study.show(targets["dt_min"], "temperature_difference")
    start = f"At ΔTmin {approach}: least" if "dt_min" in study.request else "Least"
    end = "; a threshold problem" if targets["threshold"] else ""
    return f"{start} heating {heating}, least cooling {cooling}{end}."


def true_pinches(targets: Record) -> list[Record]:
    """Without the bare end of a threshold problem."""
    table = targets["problem_table"]
    bare = {
        end
        for end, duty in (
            (table[0]["shifted_high"], "hot_utility"),
            (table[-1]["shifted_low"], "cold_utility"),
        )
        if not targets[duty]
    }
    return [
        pinch for pinch in targets["pinches"] if not np.isclose(pinch["shifted"], list(bare), atol=1e-6).any()
    ]


def _mark_targets(axes: Axes, study: Study, targets: Record) -> None:
    """Three bands, each named above the plot, where no curve can cross its label."""
    bands = [
        (name, targets[key], colour, tint)
        for name, key, colour, tint in (
            ("Cooling", "cold_utility", COLD, COLD_TINT),
            ("Recovery", "heat_recovery", GREEN, GREEN_TINT),
            ("Heating", "hot_utility", HOT, HOT_TINT),
        )
        if targets[key] > 0
    ]
    edges = np.cumsum([0, *(duty for _, duty, _, _ in bands)])
    middles = (edges[:-1] + edges[1:]) / 2
    places = spread(middles.tolist(), 0.24 * edges[-1], 0.07 * edges[-1], 0.93 * edges[-1])
    over = axes.get_xaxis_transform()
    for (name, duty, colour, tint), start, middle, place in zip(bands, edges, middles, places, strict=False):
        axes.axvspan(start, start + duty, color=tint, alpha=0.55, lw=0, zorder=0)
        axes.plot(
            [start, start + duty],
            [1, 1],
            transform=over,
            color=colour,
            lw=2.5,
            solid_capstyle="butt",
            clip_on=False,
        )
        axes.plot([middle, place], [1, 1.035], transform=over, color=colour, lw=0.7, clip_on=False)
        text = f"{name}\n{study.show(duty, 'power')}"
        axes.text(
            place,
            1.045,
            text,
            transform=over,
            ha="center",
            va="bottom",
            color=colour,
            size=LABEL,
            weight="bold",
        )


def _heat_at(curve: Array, temperature: float) -> tuple[float, float]:
    """Where a composite curve reaches a temperature, and where it leaves it."""
    heat, temperatures = curve
    level = heat[np.isclose(temperatures, temperature, rtol=0, atol=1e-6)]
    if level.size:
        return float(level.min()), float(level.max())
    between = float(np.interp(temperature, temperatures, heat))
    return between, between


def pinch_heat(targets: Record, pinch: Record) -> float:
    """The enthalpy at which the shifted curves touch."""
    curves = [points_of(targets["curves"][f"shifted_{kind}_composite"]) for kind in ("hot", "cold")]
    reached, left = zip(*(_heat_at(curve, pinch["shifted"]) for curve in curves if curve.size), strict=True)
    return min(left) if pinch["isothermal_side"] == "below" else max(reached)


def _hot_utility_below(targets: Record, pinch: Record) -> float:
    """A flue gas may glide through the pinch, which moves the pinch along the balanced curves."""
    return sum(
        float(
            np.interp(pinch["shifted"], (used["shifted_target"], used["shifted_supply"]), (0, used["duty"]))
        )
        for used in targets["utilities"]
        if used["kind"] == "hot" and used["shifted_target"] < pinch["shifted"] - 1e-6
    )


def _mark_pinches(axes: Axes, study: Study, targets: Record, variant: Variant) -> bool:
    pinches = true_pinches(targets)
    heats = [pinch_heat(targets, pinch) for pinch in pinches[:MOST_PINCHES_DRAWN]]
    if variant == "balanced_":
        heats = [
            heat + _hot_utility_below(targets, pinch) for heat, pinch in zip(heats, pinches, strict=False)
        ]
    axes.vlines(heats, 0, 1, transform=axes.get_xaxis_transform(), color=INK, lw=0.9, linestyles=PINCH_DASH)
    if not pinches:
        return False
    lines = [
        study.show(pinch["shifted"], "temperature")
        if variant == "shifted_"
        else f"{degrees(pinch['hot'])} / {study.show(pinch['cold'], 'temperature')}"
        for pinch in pinches[:MOST_PINCHES_LABELLED]
    ]
    if len(pinches) > len(lines):
        lines.append(f"and {number(len(pinches) - len(lines))} more")
    heading = "Pinch" if len(pinches) == 1 else counted(len(pinches), "pinch", "pinches")
    # The curves climb to the right, which leaves the top left and the bottom right clear.
    is_left = heats[0] < 0.5 * axes.get_xlim()[1]
    axes.annotate(
        "\n".join([heading, *lines]),
        (heats[0], 0.03 if is_left else 0.98),
        xycoords=axes.get_xaxis_transform(),
        xytext=(5 if is_left else -5, 0),
        textcoords="offset points",
        ha="left" if is_left else "right",
        va="bottom" if is_left else "top",
        size=LABEL,
        weight="bold",
        bbox=BACKING,
        zorder=4,
    )
    return True
