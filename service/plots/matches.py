"""What the linear programme finds: the heat load distribution, and the marginal cost of heat."""

import math
from collections import defaultdict

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure

from service.plots.canvas import HEAD, MARGIN, SLANT, TEXT, Sheet, chart, label_axes
from service.plots.style import COLD, FAINT, GREEN, HOT, MUTED, fitted, width_of
from service.study import Record, Study
from service.text import number

MOST_ROWS, MOST_COLUMNS = 40, 24
NAME_ROOM = 150.0
ROW = 17.0
LEAST_WIDTH = 500.0
SHADES = LinearSegmentedColormap.from_list("duty", ["#eef6f1", "#8fcba8"])
OTHERS = None  # stands for the sides that are too many to show


def matrix(study: Study, title: str, matches: list[Record]) -> Figure:
    rows, columns = _largest(matches, "hot", MOST_ROWS), _largest(matches, "cold", MOST_COLUMNS)
    duties: dict[tuple[int, int], float] = defaultdict(float)
    for match in matches:
        cell = (rows.get(match["hot"], len(rows) - 1), columns.get(match["cold"], len(columns) - 1))
        duties[cell] += match["duty"]
    row_names, column_names = _names(rows), _names(columns)
    left = MARGIN + 6 + max(width_of(name, TEXT) for name in row_names)
    slope = complex(math.cos(math.radians(SLANT)), math.sin(math.radians(SLANT)))
    slanted = [width_of(name, TEXT) * slope for name in column_names]
    top = HEAD + 14 + max(name.imag for name in slanted)
    pitch = max(30, *(width_of(number(duty), TEXT) + 7 for duty in duties.values()))
    sheet = Sheet()
    for row, name in enumerate(row_names):
        sheet.text((left - 6, top + ROW * (row + 0.5)), name, "right", colour=HOT)
    for column, name in enumerate(column_names):
        sheet.slanted_text((left + pitch * (column + 0.45), top - 4), name, COLD)
    right, foot = left + pitch * len(columns), top + ROW * len(rows)
    for row in range(len(rows) + 1):
        sheet.line([(left, top + ROW * row), (right, top + ROW * row)], FAINT, 0.8)
    for column in range(len(columns) + 1):
        sheet.line([(left + pitch * column, top), (left + pitch * column, foot)], FAINT, 0.8)
    largest = max(duties.values())
    for (row, column), duty in duties.items():
        centre = (left + pitch * (column + 0.5), top + ROW * (row + 0.5))
        sheet.box(centre, (pitch, ROW), to_hex(SHADES(math.sqrt(duty / largest))), "white", 0.8)
        sheet.text(centre, number(duty))
    reach = max(left + pitch * (column + 0.5) + name.real for column, name in enumerate(slanted))
    subtitle = f"Heat passed, in {study.unit('power')}, from each hot row to each cold column."
    return sheet.figure(max(LEAST_WIDTH, max(right, reach) + MARGIN), foot + MARGIN, title, subtitle)


def _largest(matches: list[Record], side: str, most: int) -> dict[str | None, int]:
    """Each side's place, by falling duty."""
    totals: dict[str, float] = defaultdict(float)
    for match in matches:
        totals[match[side]] += match["duty"]
    names: list[str | None] = [*sorted(totals, key=lambda name: -totals[name])]
    if len(names) > most:
        names[most - 1 :] = [OTHERS]
    return {name: place for place, name in enumerate(names)}


def _names(places: dict[str | None, int]) -> list[str]:
    return ["(all others)" if name is OTHERS else fitted(name, NAME_ROOM, TEXT) for name in places]


def marginal_cost(study: Study, title: str) -> Figure:
    intervals = study.result["intervals"][::-1]
    if any(interval["marginal_cost"] is not None for interval in intervals):
        key, label = "marginal_cost", f"Marginal cost ({study.currency}/y {study.unit('per_power')})"
    else:
        key, label = "marginal_heating", "Hot utility for each unit of extra demand"
    figure = chart(
        title,
        "The cost of extra demand at each temperature. It is negative where the demand saves cold utility.",
        300,
    )
    axes = figure.add_subplot()
    temperatures = [interval[end] for interval in intervals for end in ("lower", "upper")]
    values = np.repeat(np.array([interval[key] for interval in intervals], float), 2)
    axes.plot(temperatures, values, color=GREEN)
    axes.fill_between(temperatures, values, color=GREEN, alpha=0.12, lw=0)
    axes.axhline(0, color=MUTED, lw=0.7)
    label_axes(axes, f"Shifted temperature ({study.unit('temperature')})", label)
    return figure
