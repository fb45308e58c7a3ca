"""The plots of targeting: composite curves, the grand composite curve and the heat cascade."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import NDArray

from service.plots.canvas import HEAD, HEIGHT, MARGIN, Sheet, add_legend, chart, label_axes, spread
from service.plots.style import (
    COLD,
    COLD_DASH,
    COLD_TINT,
    FAINT,
    GREEN,
    GREEN_TINT,
    HOT,
    HOT_TINT,
    INK,
    MUTED,
    PINCH_DASH,
    RULE,
    fitted,
)
from service.study import Record, Study
from service.text import column_decimals, counted, degrees, fixed, number

Array = NDArray[np.float64]
Variant = Literal["", "shifted_", "balanced_"]
MOST_PINCHES_DRAWN = 20
MOST_PINCHES_LABELLED = 4
LABEL = 8.0
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1.0, "alpha": 0.8}


def composite_curves(study: Study, title: str, targets: Record, variant: Variant) -> Figure:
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
    start = f"At ΔTmin {approach}: minimum" if "dt_min" in study.request else "Minimum"
    end = "; a threshold problem" if targets["threshold"] else ""
    return f"{start} hot utility {heating}, cold utility {cooling}{end}."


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
            ("Cold utility", "cold_utility", COLD, COLD_TINT),
            ("Recovery", "heat_recovery", GREEN, GREEN_TINT),
            ("Hot utility", "hot_utility", HOT, HOT_TINT),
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


def grand_composite_curve(study: Study, title: str, targets: Record) -> Figure:
    used = [utility for utility in targets["utilities"] if utility["duty"] > 0]
    height = max(HEIGHT, AROUND_THE_AXES + NOTE_HEIGHT * (len(used) + MOST_PINCHES_LABELLED + 1))
    figure = chart(title, subtitle_of(study, targets), height)
    axes = figure.add_subplot()
    heat, temperature = points_of(targets["curves"]["grand_composite"])
    entries: list[tuple[Any, str]] = [(axes.plot(heat, temperature, color=INK, zorder=3)[0], "Process")]
    notes = []
    for kind, name, end in (("hot", "Hot utility", -1), ("cold", "Cold utility", 0)):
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
    write_beside(axes, notes, height)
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


def write_beside(axes: Axes, notes: Sequence[Note], height: float, left: float = 0.0) -> None:
    """In a column right of the plot, each on a leader from its point."""
    low, high = axes.get_ylim()
    right = axes.get_xlim()[1]
    axes.set(xlim=(left, right), ylim=(low, high))
    gap = NOTE_HEIGHT * (high - low) / (height - AROUND_THE_AXES)
    places = spread([note.temperature for note in notes], gap, low + gap / 3, high - gap / 3)
    for note, place in zip(notes, places, strict=True):
        leader = (
            [note.heat, right, right + 0.04 * (right - left)],
            [note.temperature, note.temperature, place],
        )
        axes.plot(*leader, color=MUTED, lw=0.6, ls=(0, (1, 2.5)), clip_on=False)
        axes.text(
            right + 0.05 * (right - left), place, note.words, va="center", color=note.colour, size=LABEL
        )


MOST_BOXES = 22
WIDTH = 500.0
ROW = 29.0
BOX = (104.0, 14.0)
SCALE_X, COLUMNS_X, NOTES_X = 62.0, (160.0, 340.0), 440.0


def heat_cascade(study: Study, title: str, targets: Record) -> Figure:
    table = targets["problem_table"]
    temperatures = [table[0]["shifted_high"], *(interval["shifted_low"] for interval in table)]
    flows = np.array([targets["hot_utility"], *(interval["heat_flow"] for interval in table)])
    kept = _boundaries(flows)
    decimals = column_decimals(flows[kept].tolist())
    heights = [HEAD + 42 + ROW * row for row in range(len(kept))]
    sheet = Sheet()
    sheet.text((SCALE_X, HEAD + 14), f"Shifted, {study.unit('temperature')}", colour=MUTED, bold=True)
    for y, index in zip(heights, kept, strict=True):
        is_pinch = flows[index] == 0 and 0 < index < len(table)
        sheet.text((SCALE_X + 12, y), degrees(temperatures[index]), "right", bold=is_pinch)
        if is_pinch:
            sheet.text((NOTES_X, y), "Pinch", "left", bold=True)
    headings = ("With no hot utility", "With the minimum hot utility")
    for x, heading, column in zip(COLUMNS_X, headings, (flows - flows[0], flows), strict=True):
        sheet.text((x, HEAD + 14), heading, size=8.5, bold=True)
        _draw_column(sheet, x, heights, column[kept].tolist(), decimals)
    for y, words, colour in ((heights[0], "Hot utility", HOT), (heights[-1], "Cold utility", COLD)):
        sheet.text((NOTES_X, y), words, "left", colour=colour, bold=True)
    subtitle = (
        f"Each interval's surplus (+) or deficit (−) and the heat passed down, in {study.unit('power')}."
    )
    if len(kept) <= len(table):
        subtitle += f" {len(table):,} intervals, merged."
    return sheet.figure(WIDTH, heights[-1] + 12 + MARGIN, title, subtitle)


def _boundaries(flows: np.ndarray) -> list[int]:
    """All of them, or for a long table the ends, the pinches, and others evenly between."""
    last = len(flows) - 1
    if last <= MOST_BOXES:
        return list(range(last + 1))
    needed = {0, last, *np.flatnonzero(flows == 0)[: MOST_BOXES // 2].tolist()}
    evenly = np.linspace(0, last, MOST_BOXES + 3 - len(needed)).round().astype(int)
    return sorted(needed | set(evenly.tolist()))


def _draw_column(sheet: Sheet, x: float, heights: list[float], flows: list[float], decimals: int) -> None:
    for row, (y, flow) in enumerate(zip(heights, flows, strict=True)):
        reach = (ROW - BOX[1]) / 2
        ends = [(x, y - reach), (x, y + reach)]
        if flow:
            sheet.arrow(ends, INK if flow > 0 else MUTED, 0.9)
        is_key = not flow or row in (0, len(flows) - 1)
        sheet.text((x + 8, y), _signed(flow, decimals).removeprefix("+"), "left", bold=is_key)
        sheet.line(
            [(x - 72, y), (x - 8, y)],
            *((RULE, 0.5) if flow or not 0 < row < len(flows) - 1 else (INK, 1.0, PINCH_DASH)),
        )
    for (top, heat_in), (foot, heat_out) in pairwise(zip(heights, flows, strict=True)):
        surplus = heat_out - heat_in
        paint = (HOT_TINT, HOT) if surplus > 0 else (COLD_TINT, COLD) if surplus < 0 else (FAINT, MUTED)
        sheet.box((x, (top + foot) / 2), BOX, *paint, 0.7)
        sheet.text((x, (top + foot) / 2), _signed(surplus, decimals))


def _signed(value: float, decimals: int) -> str:
    return f"{'+' if value > 0 else '−' if value < 0 else ''}{fixed(abs(value), decimals)}"
