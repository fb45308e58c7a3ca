"""The printable report: one file that loads nothing and runs nothing."""

import base64
import re
from collections.abc import Iterator
from functools import cache
from html import escape
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from pinchworks import __version__
from service.plots import plots_of, render_plot
from service.plots.catalogue import plots_in_report
from service.reports.contents import Contents
from service.reports.tables import PrintedColumn, Table, exact_value, folded, printed_columns, printed_value
from service.study import Study
from service.text import harmless

MOST_ROWS = 200
PAGE_WIDTH = 104  # characters of a table's type across an A4 page
SMALLEST_SCALE = 0.72  # below this a picture's labels print too small, so it gets a larger page
PAGES = {"a4": (515, 708), "a4-wide": (785, 515), "a3-tall": (785, 1105), "a3-wide": (1134, 760)}  # points


class Picture(NamedTuple):
    title: str
    source: str
    width: float  # points
    height: float

    @property
    def paper(self) -> str:
        scales = {name: min(room[0] / self.width, room[1] / self.height) for name, room in PAGES.items()}
        return max(scales, key=lambda name: min(scales[name], SMALLEST_SCALE))


def html_report(study: Study) -> str:
    """The answer first, then results and plots, assumptions, and inputs."""
    contents = Contents(study)
    shown = plots_in_report(study)
    return _template("report.html").render(
        contents=contents,
        description=[harmless(line) for line in study.request.get("description", "").splitlines()],
        pictures=[_picture(study, name, title) for name, title in shown],
        more_pictures=len(plots_of(study)) - len(shown),
        inputs=[_without_prose(table) for table in contents.inputs],
        version=__version__,
    )


def html_summary(study: Study) -> str:
    """A fragment for a notebook: the finding, the main figures, the warnings and the main plot."""
    pictures = [_picture(study, name, title) for name, title in plots_of(study)[:1]]
    return _template("summary.html").render(contents=Contents(study), pictures=pictures)


@cache
def _template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("service.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers = {"parts_of": _parts_of, "printed_value": printed_value, "exact_value": exact_value}
    names = {**helpers, "with_code": _with_code, "most_rows": MOST_ROWS}
    return environment.get_template(name, globals=names)


def _with_code(sentence: str) -> str:
    """As HTML. Messages put the names of fields between backticks."""
    return re.sub(r"`([a-z_.]+)`", r"<code>\1</code>", escape(sentence))


def _parts_of(table: Table, is_exact: bool) -> Iterator[list[PrintedColumn]]:
    return folded(printed_columns(table, MOST_ROWS, is_exact), len(table.keys), PAGE_WIDTH)


def _without_prose(table: Table) -> Table:
    """The plant's name and description head the report."""
    heading = () if table.path else ("name", "description")
    return table.only([column.path for column in table.columns if column.path not in heading])


def _picture(study: Study, name: str, title: str) -> Picture:
    drawing = render_plot(study, name, "svg")
    width, height = (float(size) for size in re.findall(rb'"([\d.]+)pt"', drawing[:600]))
    return Picture(title, f"data:image/svg+xml;base64,{base64.b64encode(drawing).decode()}", width, height)
