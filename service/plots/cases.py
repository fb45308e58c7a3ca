"""The operating cases in one picture: their curves laid over each other, and their duties side by side."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from service.plots.canvas import HEAD, add_legend, chart, label_axes, mark_thousands, scale_for
from service.plots.style import INK, MARKERS, SERIES, fitted
from service.plots.targets import pinch_heat, points_of, true_pinches
from service.study import Record, Study, value_at

COLOURS = (*SERIES[2:], *SERIES[:2])  # red and blue come last, since they stand for hot and cold
MOST_CASES = len(COLOURS)  # in one picture: those with the most hours
MOST_ROWS = 40  # of bars
NAME_ROOM = 120.0  # points


def _shown(cases: Sequence[Record]) -> Iterator[tuple[Record, str, str]]:
    """Each case that is drawn, with its colour and marker."""
    longest = sorted(
        sorted(range(len(cases)), key=lambda index: -cases[index]["hours_per_year"])[:MOST_CASES]
    )
    return zip((cases[index] for index in longest), COLOURS, cycle(MARKERS), strict=False)


def _chart(title: str, subtitle: str, cases: Sequence[Record], **size: float) -> Figure:
    if len(cases) > MOST_CASES:
        subtitle += f" These are the {MOST_CASES} longest of {len(cases)} cases."
    return chart(title, subtitle, **size)


def composite_curves(study: Study, title: str, cases: Sequence[Record]) -> Figure:
    figure = _chart(title, "A colour for each operating case; its marker is at its pinch.", cases, height=380)
    axes = figure.add_subplot()
    entries: list[tuple[Any, str]] = []
    for case, colour, marker in _shown(cases):
        for kind, dash in (("hot", "-"), ("cold", (0, (4, 2)))):
            axes.plot(*points_of(case["curves"][f"{kind}_composite"]), color=colour, ls=dash, lw=1.4)
        for pinch in true_pinches(case)[:1]:
            axes.plot(
                [pinch_heat(case, pinch)] * 2, [pinch["hot"], pinch["cold"]], marker, color=colour, ms=4
            )
        entries.append((Line2D([], [], color=colour, marker=marker, ms=4), case["name"]))
    entries += [
        (Line2D([], [], color=INK), "Hot streams"),
        (Line2D([], [], color=INK, ls=(0, (4, 2))), "Cold streams"),
    ]
    label_axes(axes, f"Enthalpy ({study.unit('power')})", f"Temperature ({study.unit('temperature')})")
    add_legend(figure, entries)
    return figure


def grand_composite_curves(study: Study, title: str, cases: Sequence[Record]) -> Figure:
    subtitle = "Each curve starts at its minimum hot utility, and ends at its minimum cold utility."
    figure = _chart(title, subtitle, cases, height=380)
    axes = figure.add_subplot()
    entries: list[tuple[Any, str]] = []
    for case, colour, marker in _shown(cases):
        curve = points_of(case["curves"]["grand_composite"])
        [line] = axes.plot(
            *curve, color=colour, marker=marker, markevery=[0, -1], ms=4, lw=1.4, clip_on=False
        )
        entries.append((line, case["name"]))
    axes.set_xlim(left=0)
    label_axes(
        axes, f"Net heat flow ({study.unit('power')})", f"Shifted temperature ({study.unit('temperature')})"
    )
    add_legend(figure, entries)
    return figure


def costs_against_dt_min(study: Study, title: str, cases: Sequence[Record]) -> Figure:
    figure = _chart(
        title, "The total annual cost if one case lasted all year; markers show the best values.", cases
    )
    axes, year = figure.add_subplot(), sum(case["hours_per_year"] for case in cases)
    series = [
        (case, case["name"], year / case["hours_per_year"], colour, marker)
        for case, colour, marker in _shown(cases)
    ]
    series.append((study.result, "All cases", 1.0, INK, "*"))
    costs = [factor * (p["total_annual_cost"] or 0.0) for own, _, factor, *_ in series for p in own["points"]]
    scale, unit = scale_for(costs, f"{study.currency}/y")
    entries: list[tuple[Any, str]] = []
    for own, name, factor, colour, marker in series:
        points = sorted([*own["points"], *filter(None, [own["best"]])], key=lambda point: point["dt_min"])
        totals = np.array([point["total_annual_cost"] for point in points], float) * factor / scale
        best = [index for index, point in enumerate(points) if point is own["best"]]
        style: dict[str, Any] = {
            "color": colour,
            "marker": marker,
            "markevery": best,
            "ms": 9 if colour == INK else 5,
        }
        entries.append((axes.plot([point["dt_min"] for point in points], totals, **style)[0], name))
    label_axes(axes, f"ΔTmin ({study.unit('temperature_difference')})", f"Total annual cost ({unit})")
    add_legend(figure, entries)
    return figure


def bars(study: Study, title: str, table: str, field: str, axis: str) -> Figure:
    """One figure of each row of a table, such as the duty of each exchanger, in every case."""
    cases = study.result["operating_cases"]
    shown = list(_shown(cases))
    names = list(dict.fromkeys(row["name"] for own in (study.result, *cases) for row in value_at(own, table)))
    subtitle = (
        f"The first {MOST_ROWS} of {len(names):,}." if len(names) > MOST_ROWS else "A bar for each case."
    )
    names = names[:MOST_ROWS]
    figure = _chart(title, subtitle, cases, height=HEAD + 80 + len(names) * (8 + 7 * len(shown)))
    axes, width = figure.add_subplot(), 0.8 / len(shown)
    entries: list[tuple[Any, str]] = []
    for place, (case, colour, _) in enumerate(shown):
        figures = {row["name"]: row[field] or 0.0 for row in value_at(case, table)}
        middles = np.arange(len(names)) - 0.4 + (place + 0.5) * width
        entries.append(
            (
                axes.barh(middles, [figures.get(name, 0.0) for name in names], width, color=colour),
                case["name"],
            )
        )
    axes.set_yticks(range(len(names)), [fitted(name, NAME_ROOM, 8) for name in names])
    axes.set(xlabel=axis, ylim=(len(names) - 0.5, -0.5))
    axes.grid(axis="y", visible=False)
    mark_thousands(axes.xaxis)
    add_legend(figure, entries)
    return figure
