"""Which pictures a study has. Drawers are named as "module:function", so that listing loads none."""

from typing import Any, NamedTuple

from service.plots.study import Study


class Plot(NamedTuple):
    name: str
    title: str
    drawer: str  # (study, title, *subjects) -> Figure
    subjects: tuple[Any, ...] = ()
    in_report: bool = True


def catalogue(study: Study) -> list[Plot]:
    return []


def plots_in_report(study: Study) -> list[tuple[str, str]]:
    return [(plot.name, plot.title) for plot in catalogue(study) if plot.in_report]
