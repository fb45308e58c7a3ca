"""How far each uncertain quantity may stray alone, beside how far all may stray together."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from schemas.labels import label_of, typeset
from service.plots.canvas import TEXT, add_legend, chart
from service.plots.style import ALERT, ALERT_TINT, COLD, COLD_TINT, FAINT, INK, MUTED, PINCH_DASH, fitted
from service.study import Record, Study
from service.text import degrees, number

MOST_ROWS = 30
ROW_HEIGHT = 19.0
NAME_ROOM = 90.0
REACH = (1.5, 4.0)  # the shortest and longest axis on either side, in expected deviations
LABEL_ROOM = 1.5  # the axis over the longest bar


def allowed_ranges(study: Study, title: str) -> Figure:
    result, quantities = study.result, dict[tuple[str, str], list[Record]]()
    for side in result["ranges"]:
        quantities.setdefault((side["stream"], side["field"]), []).append(side)
    shown = sorted(quantities.values(), key=lambda sides: min(map(_length, sides)))[:MOST_ROWS]
    subtitle = "Each quantity while the others stay nominal, with its value at the limit."
    if len(shown) < len(quantities):
        subtitle = (
            f"The tightest {len(shown)} of {len(quantities)} quantities, each while the others stay nominal."
        )
    figure = chart(title, subtitle, 150 + ROW_HEIGHT * len(shown))
    axes = figure.add_subplot()
    limited = [side["index"] for sides in shown for side in sides if side["index"] is not None]
    reach = min(max([REACH[0], *limited]), max(REACH[1], 2 * result["index"]))
    axes.axvspan(-1, 1, color=FAINT, zorder=0)
    for row, sides in enumerate(shown):
        for side in sides:
            _add_bar(axes, row, side, reach)
    entries: list[tuple[Any, str]] = [
        (Patch(color=FAINT), "Expected range"),
        (Patch(facecolor=COLD_TINT, edgecolor=COLD), "Can be run"),
    ]
    if any(index < 1 for index in limited):
        entries.append((Patch(facecolor=ALERT_TINT, edgecolor=ALERT), "Less than expected"))
    if result["index"] <= reach:
        lines = [axes.axvline(sign * result["index"], color=INK, lw=0.9, ls=PINCH_DASH) for sign in (-1, 1)]
        entries.append((lines[0], f"All at once: {number(result['index'], 3)}"))
    axes.axvline(0, color=INK, lw=0.8)
    names = [
        f"{fitted(sides[0]['stream'], NAME_ROOM, TEXT)}: {label_of(sides[0]['field']).lower()}"
        for sides in shown
    ]
    axes.set_yticks(range(len(shown)), names, size=TEXT, color=INK)
    axes.set(xlim=(-LABEL_ROOM * reach, LABEL_ROOM * reach), ylim=(len(shown) - 0.4, -0.6))
    axes.set_xlabel("Multiples of the expected deviation")
    axes.grid(False, axis="y")
    add_legend(figure, entries)
    return figure


def _length(side: Record) -> float:
    return float("inf") if side["index"] is None else side["index"]


def _add_bar(axes: Axes, row: int, side: Record, reach: float) -> None:
    """A bar that goes beyond the axis ends in an arrowhead."""
    sign, length = 1 if side["direction"] == "above" else -1, _length(side)
    fill, edge = (ALERT_TINT, ALERT) if length < 1 else (COLD_TINT, COLD)
    end = sign * min(length, reach)
    axes.barh(row, end, 0.55, color=fill, edgecolor=edge, lw=0.8, zorder=2)
    if length > reach:
        axes.plot(end, row, ">" if sign > 0 else "<", color=edge, ms=6)
    text = "no limit"
    if side["value"] is not None:
        figure = degrees(side["value"]) if side["field"] == "t_supply" else number(side["value"], 3)
        text = f"{figure} {typeset(side['unit'])}"
    axes.annotate(
        text,
        (end, row),
        (6 * sign, 0),
        textcoords="offset points",
        ha="left" if sign > 0 else "right",
        va="center",
        size=TEXT,
        color=MUTED if side["value"] is None else INK,
        bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85},
    )
