"""The steps of a retrofit: what each costs and saves, and its grid diagram."""

from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from service.plots import grid
from service.plots.canvas import TEXT, add_legend, chart, mark_thousands, scale_for
from service.plots.style import COLD, COLD_TINT, GREEN, HOT, INK, MUTED, PINCH_DASH
from service.study import Record, Study
from service.text import number

BAR = 0.38  # of the distance between two steps
MOST_LABELLED = 10  # steps


def marked_grid(study: Study, title: str, step: Record | None = None) -> Figure:
    """Of a step, or else of the result. With operating cases, it shows the one with the most hours."""
    own = step or study.result
    result = {**study.result, **own, "violations": []}
    if study.cases:
        pairs = zip(study.result["operating_cases"], own["operating_cases"], strict=True)
        cases = [{**case, **in_step} for case, in_step in pairs]
        longest = max(cases, key=lambda case: case["hours_per_year"])["name"]
        result = replace(study, result={**result, "operating_cases": cases}).case(longest).result
    marks = {"changes": own["changes"], "retrofit": step or own["retrofit"]}
    return grid.draw(replace(study, result={**result, **marks}), title)


def steps(study: Study, title: str, shown: list[Record]) -> Figure:
    is_priced = all(None not in (step["investment"], step["annual_saving"]) for step in shown)
    figure = chart(title, "The best found with each number of structural changes.", 420 if is_priced else 280)
    panels = figure.subplots(1 + is_priced, sharex=True, squeeze=False)[:, 0]
    entries = _money(panels[0], study, shown) if is_priced else []
    entries += _heating(panels[-1], study, shown)
    counts = [step["structural_changes"] for step in shown]
    panels[-1].set(
        xlabel="Structural changes (0 is added area alone)", xlim=(counts[0] - 0.6, counts[-1] + 0.6)
    )
    panels[-1].xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    for axes in panels:
        mark_thousands(axes.yaxis)
        axes.grid(False, axis="x")
    add_legend(figure, entries)
    return figure


def _money(axes: Axes, study: Study, shown: list[Record]) -> list[tuple[Any, str]]:
    sums = [step[key] for step in shown for key in ("investment", "annual_saving")]
    scale, unit = scale_for(sums, study.currency)
    entries = []
    for key, label, offset, fill, edge in (
        ("investment", "Investment", -BAR / 2, COLD_TINT, COLD),
        ("annual_saving", "Saving in a year", BAR / 2, GREEN, GREEN),
    ):
        places, heights = zip(
            *((s["structural_changes"] + offset, s[key] / scale) for s in shown), strict=True
        )
        entries.append((axes.bar(places, heights, BAR, lw=0.8, color=fill, edgecolor=edge), label))
    for step in shown if len(shown) <= MOST_LABELLED else ():
        if step["payback_years"]:
            top = (step["structural_changes"], max(step["investment"], step["annual_saving"]) / scale)
            text = f"{'payback ' * (step is shown[0])}{number(step['payback_years'], 2)} y"
            axes.annotate(text, top, (0, 4), textcoords="offset points", ha="center", size=TEXT)
    axes.margins(y=0.15)
    axes.set_ylabel(unit[0].upper() + unit[1:])
    return entries


def _heating(axes: Axes, study: Study, shown: list[Record]) -> list[tuple[Any, str]]:
    result, pinch = study.result, study.result["retrofit"]["network_pinch"]
    counts, duties = ([step[key] for step in shown] for key in ("structural_changes", "hot_utility"))
    entries: list[tuple[Any, str]] = [(axes.plot(counts, duties, "o-", color=HOT, ms=5)[0], "Hot utility")]
    for label, duty, colour, dash in (
        ("Today", result["start"]["totals"]["hot_utility"], INK, "-"),
        ("Network pinch", pinch and pinch["hot_utility"], MUTED, ":"),
        ("Target", result["diagnosis"]["hot_utility_target"], INK, PINCH_DASH),
    ):
        if duty is not None:
            entries.append((axes.axhline(duty, color=colour, lw=1, ls=dash), label))
    axes.margins(y=0.1)
    axes.set_ylabel(f"Hot utility ({study.unit('power')})")
    return entries
