"""The heat cascade of the problem table."""

from itertools import pairwise

import numpy as np
from matplotlib.figure import Figure

from service.plots.sheet import HEAD, MARGIN, Sheet
from service.plots.study import Record, Study
from service.plots.style import COLD, COLD_TINT, FAINT, HOT, HOT_TINT, INK, MUTED, PINCH_DASH, RULE
from service.plots.text import column_decimals, degrees, fixed

MOST_BOXES = 22
WIDTH = 500.0
ROW = 29.0
BOX = (104.0, 14.0)
SCALE_X, COLUMNS_X, NOTES_X = 62.0, (160.0, 340.0), 440.0


def draw(study: Study, title: str, targets: Record) -> Figure:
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
    headings = ("With no heating", "With the least heating")
    for x, heading, column in zip(COLUMNS_X, headings, (flows - flows[0], flows), strict=True):
        sheet.text((x, HEAD + 14), heading, size=8.5, bold=True)
        _draw_column(sheet, x, heights, column[kept].tolist(), decimals)
    for y, words, colour in ((heights[0], "Heating", HOT), (heights[-1], "Cooling", COLD)):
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
