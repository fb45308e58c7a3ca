"""Cash flow of alternatives, how their returns move with prices, and the law fitted to quotes."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from service.plots.canvas import add_legend, chart, label_axes, scale_for
from service.plots.style import COLD, HOT, INK, MARKERS, MUTED, SERIES
from service.study import Record, Study
from service.text import number

PARAMETERS = {"energy_price": ("Energy prices", HOT, "o-"), "investment": ("Investment", COLD, "s--")}


def cash_flow(study: Study, title: str) -> Figure:
    known = [option for option in study.result["alternatives"] if option["cash_flow"]]
    shown = sorted(known, key=lambda option: option["rank"] or len(known) + 1)[: len(SERIES)]
    subtitle = "Savings less investment, against the baseline. A line crosses zero at its payback."
    if len(shown) < len(known):
        subtitle = f"Savings less investment, for the best {len(shown)} of {len(known)} alternatives."
    figure = chart(title, subtitle, 320 + 8 * len(shown))
    axes = figure.add_subplot()
    scale, unit = scale_for(
        [year["cumulative"] for option in shown for year in option["cash_flow"]], study.currency
    )
    entries: list[tuple[Any, str]] = []
    for option, colour, marker in zip(shown, SERIES, MARKERS, strict=False):
        years, plain, discounted = (
            np.array([year[key] for year in option["cash_flow"]], float)
            for key in ("year", "cumulative", "discounted_cumulative")
        )
        style: dict[str, Any] = {"color": colour, "marker": marker, "markevery": max(1, len(years) // 12)}
        entries.append((axes.plot(years, plain / scale, ms=4, **style)[0], _with_payback(option)))
        axes.plot(years, discounted / scale, lw=1, ls="--", ms=3, mfc="white", **style)
    if any(year["discounted_cumulative"] is not None for option in shown for year in option["cash_flow"]):
        entries.append((Line2D([], [], color=MUTED, lw=1, ls="--"), "The same, discounted"))
    axes.axhline(0, color=INK, lw=0.8)
    label_axes(axes, "Years since the investment", f"Cumulative cash flow ({unit})")
    add_legend(figure, entries)
    return figure


def _with_payback(option: Record) -> str:
    payback = option["payback_years"]
    remark = "no payback" if payback is None else f"payback {number(payback, 2)} y"
    return f"{option['name']} ({'infeasible' if option['feasible'] is False else remark})"


def sensitivity(study: Study, title: str, option: Record) -> Figure:
    key = "payback_years" if option["npv"] is None else "npv"
    figure = chart(title, "One is changed at a time; the other stays as given.", 300)
    axes = figure.add_subplot()
    scale, label = 1.0, "Payback (y)"
    if key == "npv":
        scale, unit = scale_for([case[key] or 0.0 for case in option["sensitivity"]], study.currency)
        label = f"Net present value ({unit})"
    entries = []
    for parameter, (name, colour, style) in PARAMETERS.items():
        cases = {
            case["change"]: case[key] for case in option["sensitivity"] if case["parameter"] == parameter
        }
        changes, values = np.array(sorted({**cases, 0.0: option[key]}.items()), float).T
        entries.append((axes.plot(changes, values / scale, style, color=colour, ms=4)[0], name))
    axes.axhline(0, color=INK, lw=0.8)
    label_axes(axes, "Change", label)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    add_legend(figure, entries)
    return figure


def cost_law(study: Study, title: str) -> Figure:
    law = study.result["fitted_law"]
    equation = (
        f"Cost = {number(law['fixed'])} + {number(law['per_area'])} × area^{number(law['exponent'], 3)}"
    )
    figure = chart(title, f"{equation}; root mean square residual {study.money(law['rms_residual'])}.", 300)
    axes = figure.add_subplot()
    areas, costs = (np.array([quote[key] for quote in law["residuals"]]) for key in ("area", "cost"))
    scale, unit = scale_for(costs.tolist(), study.currency)
    between = np.linspace(areas.min(), areas.max(), 100)
    line = axes.plot(
        between, (law["fixed"] + law["per_area"] * between ** law["exponent"]) / scale, color=COLD
    )
    dots = axes.plot(areas, costs / scale, "o", color=INK, mfc="white", ms=5)
    axes.set(xlim=(0, None), ylim=(0, 1.06 * axes.get_ylim()[1]))
    label_axes(axes, f"Area ({study.unit('area')})", f"Cost ({unit})")
    add_legend(figure, [(dots[0], "Quotes"), (line[0], "Fitted law")])
    return figure
