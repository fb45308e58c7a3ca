"""The sugar mill's steam and bleeds against the share of the cane that goes to sugar."""

from collections import defaultdict
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from service.plots.canvas import add_legend, chart, label_axes, mark_thousands
from service.plots.style import GREEN, HOT, MARKERS, SERIES
from service.study import Record, Study
from service.text import number

LABEL_GAP = 0.07  # of the axis: nearer points share no room for their labels
SHARE = "Share of the cane that goes to sugar (%)"


def steam(study: Study, title: str) -> Figure:
    best, cases = study.result["best"], _in_order(study)
    subtitle = (
        f"Minimum at a share of {number(100 * best['sugar_share'])} %: {number(best['steam_per_tonne'])} "
        f"kg a tonne of cane, or {study.show(best['hot_utility'], 'power')}."
    )
    figure = chart(title, subtitle, 310)
    axes = figure.add_subplot()
    shares, rates = np.array([(100 * case["sugar_share"], case["steam_per_tonne"]) for case in cases]).T
    line = axes.plot(shares, rates, "o-", color=HOT, ms=4)[0]
    least = axes.plot(
        100 * best["sugar_share"], best["steam_per_tonne"], "D", color=GREEN, mec="white", ms=8
    )[0]
    if (np.diff(shares) >= LABEL_GAP * np.ptp(shares)).all():
        _label_points(axes, shares, rates)
    axes.margins(0.08, 0.15)
    label_axes(axes, SHARE, "Exhaust steam (kg a tonne of cane)")
    if best["steam_per_tonne"]:
        worth = best["hot_utility"] / best["steam_per_tonne"]
        heating = axes.secondary_yaxis("right", functions=(lambda kg: kg * worth, lambda heat: heat / worth))
        heating.set_ylabel(f"Heating ({study.unit('power')})")
        mark_thousands(heating.yaxis)
    add_legend(figure, [(line, "Steam, with the best bleeds"), (least, "Minimum")])
    return figure


def export(study: Study, title: str) -> Figure:
    shares, rates = np.array([(100 * c["sugar_share"], c["export_per_tonne"]) for c in _in_order(study)]).T
    subtitle = (
        f"At most {number(rates.max())} kWh a tonne of cane, at a share of"
        f" {number(shares[rates.argmax()])} %."
    )
    figure = chart(title, subtitle, 290)
    axes = figure.add_subplot()
    axes.plot(shares, rates, "o-", color=GREEN, ms=4)
    if (np.diff(shares) >= LABEL_GAP * np.ptp(shares)).all():
        _label_points(axes, shares, rates)
    axes.margins(0.08, 0.15)
    label_axes(axes, SHARE, "Electricity sold (kWh a tonne of cane)")
    return figure


def bleeds(study: Study, title: str) -> Figure:
    cases = _in_order(study)
    flows: dict[tuple[str, int], list[float]] = defaultdict(lambda: [0.0] * len(cases))
    for index, case in enumerate(cases):
        for bleed in case["bleeds"]:
            flows[bleed["evaporator"], bleed["effect"]][index] = bleed["mass_flow"]
    subtitle = "One set of bleeds that needs the least steam; there may be others."
    figure = chart(title, subtitle, 300 + 7 * len(flows))
    axes = figure.add_subplot()
    shares = [100 * case["sugar_share"] for case in cases]
    entries = [
        (axes.plot(shares, flow, color=colour, marker=marker, ms=4)[0], f"{train}, effect {effect}")
        for ((train, effect), flow), colour, marker in zip(
            sorted(flows.items()), cycle(SERIES), cycle(MARKERS[:-1]), strict=False
        )
    ]
    label_axes(axes, SHARE, f"Vapour bled ({study.unit('mass_flow')})")
    add_legend(figure, entries)
    return figure


def _in_order(study: Study) -> list[Record]:
    return sorted(study.result["cases"], key=lambda case: case["sugar_share"])


def _label_points(axes: Axes, shares: np.ndarray, rates: np.ndarray) -> None:
    """Each on the side to which the line falls away."""
    slopes = np.gradient(rates) if len(rates) > 1 else np.zeros(1)
    for share, rate, slope in zip(shares, rates, slopes, strict=True):
        is_steep = abs(slope) > 0.1 * np.ptp(rates)
        offset = (-12 * np.sign(slope) * is_steep, 8)
        axes.annotate(number(rate), (share, rate), offset, textcoords="offset points", ha="center", size=8)
