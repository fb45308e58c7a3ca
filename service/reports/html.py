"""The printable report: one file that loads nothing and runs nothing."""

import base64
import re
from functools import cache
from importlib.metadata import version
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from service.plots import plots_of, render_plot
from service.plots.catalogue import plots_in_report
from service.plots.study import Study
from service.plots.text import harmless
from service.reports.contents import Contents
from service.reports.printing import exact_value, folded, printed_columns, printed_value
from service.reports.tables import Table

MOST_ROWS = 200
PAGE_WIDTH = 112  # characters of a table's type across an A4 page
WIDEST_ON_A4 = 680  # points: a wider picture would print too small, and gets an A3 page


class Picture(NamedTuple):
    title: str
    source: str
    width: float  # points
    height: float

    @property
    def paper(self) -> str:
        if self.width <= WIDEST_ON_A4:
            return "a4"
        return "a3-wide" if self.width > 1.15 * self.height else "a3-tall"


def html_report(study: Study) -> str:
    """The answer, then plots, results, assumptions and inputs."""
    contents = Contents(study)
    shown = plots_in_report(study)
    return _template().render(
        contents=contents,
        description=[harmless(line) for line in study.request.get("description", "").splitlines()],
        pictures=[_picture(study, name, title) for name, title in shown],
        more_pictures=len(plots_of(study)) - len(shown),
        inputs=[_without_prose(table) for table in contents.inputs],
        version=version("pinchworks"),
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader("service.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers = {"parts_of": _parts_of, "printed_value": printed_value, "exact_value": exact_value}
    return environment.get_template("report.html", globals={**helpers, "most_rows": MOST_ROWS})


def _parts_of(table: Table, is_exact: bool) -> Any:
    return folded(printed_columns(table, MOST_ROWS, is_exact), len(table.keys), PAGE_WIDTH)


def _without_prose(table: Table) -> Table:
    """The plant's name and description head the report."""
    heading = () if table.path else ("name", "description")
    return table.only([column.path for column in table.columns if column.path not in heading])


def _picture(study: Study, name: str, title: str) -> Picture:
    drawing = render_plot(study, name, "svg")
    width, height = (float(size) for size in re.findall(rb'"([\d.]+)pt"', drawing[:600]))
    return Picture(title, f"data:image/svg+xml;base64,{base64.b64encode(drawing).decode()}", width, height)
