"""A finished analysis: what every plot and report is made from, and what `analyse` returns."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pinchworks.messages import Dimension, InvalidArgument
from schemas.faults import did_you_mean
from schemas.labels import UNNAMED_CURRENCY, typeset
from schemas.units import Units
from service.text import abridged, degrees, harmless, number, shortened

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

Record = dict[str, Any]  # an object of a request or of a result, as JSON has it
NOISE = 1e-7  # of a network's heat: a search's tolerances and rounded duties leave remainders below this
MOST_CHOICES = 20  # listed in an error
# The analyses whose operating cases are whole results, and the analysis that each of those is a result of.
CASES_AS_STUDIES = {
    **{name: name for name in ("targeting", "supertargeting", "lp", "evaporation", "evaluation")},
    **{name: name for name in ("total-site", "cogeneration")},
    "synthesis": "evaluation",
}


@dataclass(frozen=True, repr=False)
class Study:
    """The request and result of an analysis, with its plots, tables and report.

    `analyse` returns one. A notebook shows its summary and its main plot. Nothing here solves the plant
    again, so a study can also be made from a job that a server has stored.

    Parameters
    ----------
    analysis : str
        The name of the analysis, such as "targeting".
    request : dict
        The plant document, with its options.
    result : dict
        The result as the HTTP API gives it, in the document's units.

    Examples
    --------
    >>> import pinchworks as pw
    >>> study = pw.analyse("targeting", pw.load_plant("examples/four-streams.json"))
    >>> study.plots[:2]
    ['composite-curves', 'grand-composite-curve']
    >>> study.result["pinches"][0]["hot"]
    150.0
    """

    analysis: str
    request: Record
    result: Record

    # The plots and the reports import this module, so these methods import them when called.

    @property
    def plots(self) -> list[str]:
        """The names that `plot` takes, the main plot first."""
        from service.plots import plots_of

        return [name for name, _ in plots_of(self)]

    @property
    def tables(self) -> list[str]:
        """The names that `to_frame` takes."""
        from service.reports.notebook import tables_by_name

        return list(tables_by_name(self))

    @property
    def cases(self) -> list[str]:
        """The names of the operating cases, which `case` takes."""
        return [case["name"] for case in self.result.get("operating_cases") or ()]

    def case(self, name: str) -> "Study":
        """One operating case as a study of its own, with its plots, tables and report.

        Its annual costs are for its own hours. A case of a synthesis is an evaluation of the design.

        Examples
        --------
        >>> import pinchworks as pw
        >>> study = pw.analyse("targeting", pw.load_plant("examples/frying-line.json"))
        >>> study.case("product 1").plots[0]
        'composite-curves'
        """
        own = self.result["operating_cases"][self.cases.index(self._one_of("case", name, self.cases))]
        if self.analysis not in CASES_AS_STUDIES:
            raise InvalidArgument(f"The cases of {self.analysis} are in its table 'operating_cases'.")
        result = {**own, "units": self.result["units"], "currency": self.result["currency"]}
        if own.get("network"):
            working = {exchanger["name"] for exchanger in own["exchangers"]}
            routes = {stream: _working(route, working) for stream, route in own["network"]["routes"].items()}
            exchangers = [each for each in own["network"]["exchangers"] if each["name"] in working]
            result["network"] = {"exchangers": exchangers, "routes": routes}
        request = {**self.request, "name": f"{self.request.get('name') or 'Unnamed plant'}: {name}"}
        return Study(CASES_AS_STUDIES[self.analysis], request, result)

    def plot(self, name: str | None = None) -> "Figure":
        """Draws one of the study's plots.

        Parameters
        ----------
        name : str, optional
            One of `plots`, such as "composite-curves" or "grid-diagram". The default is the main plot.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which a notebook displays and `savefig` writes to a file.

        Examples
        --------
        >>> import pinchworks as pw
        >>> study = pw.analyse("targeting", pw.load_plant("examples/four-streams.json"))
        >>> study.plot("grand-composite-curve").axes[0].get_ylabel()
        'Shifted temperature (°C)'
        """
        from service.plots import figure_of

        plots = self.plots
        return figure_of(self, self._one_of("plot", plots[0] if name is None and plots else name, plots))

    def to_frame(self, name: str) -> "DataFrame":
        """Gives one of the result's tables as a data frame. This needs pandas.

        Parameters
        ----------
        name : str
            One of `tables`: the path of a list or an object in the result, such as "exchangers" or
            "curves.grand_composite".

        Returns
        -------
        pandas.DataFrame
            The columns have the names and values of the result's fields, and ``attrs["units"]`` gives their
            units. The rows of a nested table start with the name of the row that they belong to.

        Examples
        --------
        >>> import pinchworks as pw
        >>> study = pw.analyse("targeting", pw.load_plant("examples/four-streams.json"))
        >>> pinches = study.to_frame("pinches")
        >>> pinches["cold"].tolist(), pinches.attrs["units"]["cold"]
        ([140.0], '°C')
        """
        from service.reports.notebook import data_frame, tables_by_name

        tables = tables_by_name(self)
        return data_frame(tables[self._one_of("table", name, list(tables))])

    def summary(self) -> str:
        """The finding, the main figures and tables, and the warnings, as plain text."""
        from service.reports import summary_text

        return summary_text(self)

    def save_report(self, path: str | PathLike[str]) -> None:
        """Writes the printable report, which is one HTML file with its plots inside."""
        from service.reports import html_report

        Path(path).write_bytes(html_report(self).encode())

    def save_workbook(self, path: str | PathLike[str]) -> None:
        """Writes every input and result to an Excel workbook."""
        from service.reports import workbook

        Path(path).write_bytes(workbook(self))

    def __repr__(self) -> str:
        from service.reports.notebook import one_line

        return one_line(self)

    def _repr_html_(self) -> str:
        from service.reports.html import html_summary

        return html_summary(self)

    def _one_of(self, what: str, name: str | None, choices: list[str]) -> str:
        if name is not None and name in choices:
            return name
        offered = ", ".join(choices[:MOST_CHOICES]) + (", ..." if len(choices) > MOST_CHOICES else "")
        called = "" if name is None else f" {name!r}"
        raise InvalidArgument(
            f"This {self.analysis} study has no {what}{called}.{did_you_mean(str(name), choices)} "
            f"Its {what}s are: {offered or 'none'}."
        )

    @cached_property
    def units(self) -> Units:
        return Units(self.result["units"])

    @cached_property
    def heat_noise(self) -> float:
        """The size of a heat flow that is only rounding."""
        totals = self.result.get("totals") or {}
        return NOISE * sum(totals.get(key, 0.0) for key in ("hot_utility", "cold_utility", "heat_recovery"))

    @property
    def currency(self) -> str:
        return shortened(harmless(self.result["currency"] or UNNAMED_CURRENCY), 24)

    def unit(self, dimension: Dimension) -> str:
        return typeset(self.units.label(dimension))

    def show(self, value: float, dimension: Dimension) -> str:
        """A rounded value with its unit."""
        figure = degrees(value) if dimension == "temperature" else number(value)
        return f"{figure} {self.unit(dimension)}"

    def money(self, value: float, per: str = "") -> str:
        return f"{abridged(value)} {self.currency}{per}"


def _working(route: list[Any], exchangers: set[str]) -> list[Any]:
    """A route with these exchangers alone, and without its closed branches."""
    steps: list[Any] = []
    for step in route:
        if isinstance(step, dict):
            branches = [
                {**b, "route": _working(b["route"], exchangers)} for b in step["branches"] if b["fraction"]
            ]
            steps += [{"branches": branches}] if len(branches) > 1 else branches[0]["route"]
        elif step in exchangers:
            steps.append(step)
    return steps


def value_at(record: Any, path: str) -> Any:
    """What a dotted path leads to, or None if it ends early."""
    for key in path.split(".") if path else ():
        if not isinstance(record, dict):
            return None
        record = record.get(key)
    return record
