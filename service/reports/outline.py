"""What a report says first. Whatever an outline leaves out still appears, in the tables after it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from service.plots.study import Study


class Pick(NamedTuple):
    """The columns of a table that a reader wants at a glance."""

    path: str
    columns: tuple[str, ...]


@dataclass(frozen=True)
class Outline:
    title: str
    answer: Callable[[Study], Iterable[str]]  # the finding, in a few sentences
    figures: tuple[tuple[str, str], ...]  # the path of each headline figure, and its label
    main: tuple[Pick, ...]
    plotted: tuple[str, ...]  # tables of points that the plots show, and only the workbook lists
    method: tuple[str, ...]
