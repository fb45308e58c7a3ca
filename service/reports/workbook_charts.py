"""The workbook's charts. They are the spreadsheet's own, drawn from the cells of the result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, groupby, islice
from typing import Any, NamedTuple

from service.reports.tables import Column, Table, is_number
from service.reports.worksheets import Book, Grid

COLD, HOT = "#1F63AD", "#C0392B"
COLORS = (HOT, COLD, "#2E7D55", "#B9770E", "#7D3C98", "#117A8B", "#5B6675", "#C2185B")
MOST_BARS, MOST_LEVEL_NAMES, MOST_MARKERS = 50, 12, 40
CACHED_POINTS = 1000  # are copied into the chart, for viewers that do not read them from the cells
CHART_ROWS, CHARTS_PER_PAGE, SHEET_WIDTH = 24, 2, 96
CHART_GAP = 20  # pixels, which is the height of a row
CHART_SIZE = {"width": 672, "height": CHART_GAP * (CHART_ROWS - 2)}
_AXIS = {"label_position": "low", "line": {"color": "#B8C0CB"}}


@dataclass(frozen=True)
class Chart:
    """Every `y` against `x` in each of the tables; a chart with nothing to show is left out."""

    title: str
    tables: str  # their paths in the result; like `x` and `y`, several are separated by spaces
    x: str  # for bars, the columns that name them
    y: str
    axis: str = ""  # what to call the vertical axis, if not by its first column
    has_bars: bool = False
    is_curve: bool = False  # its points are joined in the order of the rows, whichever way they run
    measured: str = ""  # a `y` that is shown as points alone
    by_owner: bool = False  # a series for each row of the parent table


def _curves(title: str, names: str, axis: str = "") -> Iterator[Chart]:
    for prefix in ("curves", "targets.curves"):
        tables = " ".join(f"{prefix}.{name}" for name in names.split())
        yield Chart(title, tables, "heat", "temperature", axis, is_curve=True)


_COSTS = "total_annual_cost annual_operating_cost annual_capital_cost"
_CASE_LOADS = "hot_utility cold_utility totals.hot_utility totals.cold_utility steam_duty"
_EFFECTS = ("evaporators.effects", "^0 number")  # named by their train and their number
CHARTS = (
    *_curves("Composite curves", "hot_composite cold_composite"),
    *_curves("Grand composite curve", "grand_composite", "Shifted temperature"),
    *_curves("Balanced composite curves", "balanced_hot_composite balanced_cold_composite"),
    Chart("Grand composite curve", "grand_composite", "heat", "temperature", "Shifted temperature",
          is_curve=True),
    Chart("Heat and power of each pump", "heat_pumps", "name", "duty evaporator_duty power", has_bars=True),
    Chart("Cost against ΔTmin", "points", "dt_min", _COSTS, "Cost"),
    Chart("Utility targets against ΔTmin", "points", "dt_min", "hot_utility cold_utility", "Duty"),
    Chart("Area target against ΔTmin", "points", "dt_min", "area"),
    Chart("Duty of each exchanger", "exchangers", "name", "duty cross_pinch", has_bars=True),
    Chart("Area of each exchanger", "exchangers", "name", "area installed_area", has_bars=True),
    Chart("Utility loads", "utilities", "name", "duty", has_bars=True),
    Chart("Utilities of each case", "operating_cases", "name", _CASE_LOADS, "Duty", has_bars=True),
    Chart("Vapour of each effect", *_EFFECTS, "vapour_flow bleed", "Flow", has_bars=True),
    Chart("Area of each effect", *_EFFECTS, "area installed_area", has_bars=True),
    Chart("Steam against the sugar share", "cases", "sugar_share", "steam_per_tonne"),
    Chart("Annual saving", "alternatives", "name", "annual_saving", has_bars=True),
    Chart("Cumulative cash flow", "alternatives.cash_flow", "year", "cumulative", by_owner=True),
    Chart("Quotes and fitted cost law", "fitted_law.residuals", "area", "cost fitted_cost", measured="cost"),
)  # fmt: skip

Cells = Mapping[tuple[str, str], tuple[Grid, int]]  # where each column of each table was written


class _Series(NamedTuple):
    name: str | list[Any]  # a user's name is given as its cell, since text could be taken for a formula
    table: Table
    x: list[Column]
    y: Column
    rows: range

    def values(self, column: Column) -> list[float]:
        return [cell for row in self.rows if is_number(cell := column.cell(self.table.records[row]))]


def charts_of(tables: Sequence[Table]) -> list[Chart]:
    known = {table.path: table for table in tables}
    return [chart for chart in CHARTS if any(_columns(chart, known))]


def _columns(chart: Chart, known: Mapping[str, Table]) -> Iterator[tuple[Table, list[Column], Column]]:
    for table in (known[path] for path in chart.tables.split() if path in known):
        columns = {column.path: column for column in table.columns}
        if not columns.keys() >= set(chart.x.split()):
            continue
        for y in (columns[path] for path in chart.y.split() if path in columns):
            if any(is_number(cell) and abs(cell) > y.noise for cell in map(y.cell, table.records)):
                yield table, [columns[path] for path in chart.x.split()], y


def add_charts(
    book: Book, sheet: Any, charts: Sequence[Chart], tables: Sequence[Table], cells: Cells
) -> None:
    """Draws the charts down the sheet, once the tables have been written."""
    known = {table.path: table for table in tables}
    for number, chart in enumerate(charts):
        sheet.insert_chart(
            number * CHART_ROWS + 1, 0, _drawn(book, chart, list(_series(chart, known, cells)), cells)
        )
    sheet.hide_gridlines(2)
    sheet.print_area(0, 0, len(charts) * CHART_ROWS - 1, 0)
    page = CHARTS_PER_PAGE * CHART_ROWS
    sheet.set_h_pagebreaks(list(range(page, len(charts) * CHART_ROWS, page)))


def _series(chart: Chart, known: Mapping[str, Table], cells: Cells) -> Iterator[_Series]:
    for table, x, y in _columns(chart, known):
        grid, _ = cells[table.path, y.path]
        assert grid.place
        count = min(len(table.records), MOST_BARS if chart.has_bars else grid.place.rows)
        if not chart.by_owner:
            name = table.title.rpartition(": ")[2].capitalize() if " " in chart.tables else y.label
            yield _Series(name, table, x, y, range(count))
            continue
        start = 0
        for _, group in islice(groupby(table.records[:count], table.columns[0].cell), len(COLORS)):
            rows = range(start, start + len(list(group)))
            yield _Series([grid.place.sheet, grid.place.first_row + start, 0], table, x, y, rows)
            start = rows.stop


def _drawn(book: Book, chart: Chart, series: list[_Series], cells: Cells) -> Any:
    kind = {"type": "column"} if chart.has_bars else {"type": "scatter", "subtype": "straight"}
    drawn = book.book.add_chart(kind)
    for each, color in zip(series, cycle((COLD, *COLORS[3:]) if chart.has_bars else COLORS)):
        drawn.add_series({"name": each.name, **_ranges(each, cells), **_look(chart, each, color)})
    first, title = series[0], chart.title
    if chart.has_bars and len(first.table.records) > MOST_BARS:
        title += f": the first {MOST_BARS} of {len(first.table.records):,}"
    elif chart.by_owner and series[-1].rows.stop < len(first.table.records):
        title += f": the first {len(series)}"
    starts_at_zero = chart.has_bars and all(
        min(each.values(each.y), default=0) >= -each.y.noise for each in series
    )
    drawn.set_title({"name": title, "name_font": {"size": 12}})
    drawn.set_x_axis(_bars_axis(len(first.rows)) if chart.has_bars else _axis(first.x[0]))
    drawn.set_y_axis(
        _axis(first.y.called(chart.axis or first.y.label)) | ({"min": 0} if starts_at_zero else {})
    )
    drawn.set_legend({"position": "bottom"} if len(series) > 1 or chart.by_owner else {"none": True})
    drawn.set_size(CHART_SIZE)
    return drawn


def _look(chart: Chart, series: _Series, color: str) -> dict[str, Any]:
    if chart.has_bars:
        return {"fill": {"color": color}, "gap": 60}
    line = {"line": {"color": color, "width": 1.75}}
    if chart.is_curve:
        return line
    marker = {"marker": {"type": "circle", "size": 5, "fill": {"color": color}, "border": {"color": color}}}
    x = series.values(series.x[0])
    # Points are in the order that they were asked for, and a line through them might double back.
    if series.y.path == chart.measured or x not in (sorted(x), sorted(x, reverse=True)):
        return marker | {"line": {"none": True}}
    return line | marker if len(x) <= MOST_MARKERS else line


def _ranges(series: _Series, cells: Cells) -> dict[str, Any]:
    ranges: dict[str, Any] = {}
    for key, columns in (("categories", series.x), ("values", [series.y])):
        (grid, left), (_, right) = (
            cells[series.table.path, column.path] for column in (columns[0], columns[-1])
        )
        assert grid.place
        top = grid.place.first_row
        ranges[key] = [grid.place.sheet, top + series.rows[0], left, top + series.rows[-1], right]
        if len(series.rows) <= CACHED_POINTS and len(columns) == 1:
            values = [columns[0].cell(series.table.records[row]) for row in series.rows]
            ranges[f"{key}_data"] = values if None not in values else None
    return ranges


def _bars_axis(count: int) -> dict[str, Any]:
    """Every bar is named."""
    font = {"size": 7, "rotation": -90} if count > MOST_LEVEL_NAMES else {"size": 9}
    return _AXIS | {"interval_unit": 1, "num_font": font}


def _axis(column: Column) -> dict[str, Any]:
    return _AXIS | {
        "num_font": {"size": 9},
        "name": column.heading.replace("!", ""),  # with one, a currency could be taken for a reference
        "name_font": {"size": 10, "bold": False},
        "num_format": "[>=1000]#,##0;[<=-1000]-#,##0;General",
        "major_gridlines": {"visible": True, "line": {"color": "#E9ECF1"}},
    }
