"""Temperature intervals, and the heat that many pieces put into each, in n log n time."""

import math
from dataclasses import dataclass

import numpy as np

TIE = 1e-8  # K: temperatures this near differ only by the rounding of a shift or of a change of units


@dataclass(frozen=True, slots=True)
class Curve:
    """The corners of a curve, from cold to hot."""

    temperature: np.ndarray
    heat: np.ndarray


class Grid:
    """Nodes from cold to hot, with a row between each two.

    Where a piece is isothermal its temperature has two nodes, and its heat is in the row between them.
    Piece i fills the rows from node `first[i]` to node `last[i]`.
    """

    def __init__(self, low: np.ndarray, high: np.ndarray) -> None:
        ends = np.concatenate((low, high))
        order = np.argsort(ends)
        ends = ends[order]
        is_new = np.ones(len(ends), dtype=bool)
        is_new[1:] = ends[1:] - ends[:-1] > TIE
        corner = np.empty(len(ends), dtype=np.intp)
        corner[order] = is_new.cumsum() - 1
        bottom, top = corner[: len(low)], corner[len(low) :]
        corners = ends[is_new]

        self.is_flat = bottom == top
        nodes = np.ones(len(corners), dtype=np.intp)
        nodes[bottom[self.is_flat]] = 2
        upper = nodes.cumsum() - 1
        self.temperature = corners.repeat(nodes)
        self.width = self.temperature[1:] - self.temperature[:-1]
        self.first = upper[bottom] - self.is_flat
        self.last = (upper - nodes + 1)[top] + self.is_flat
        self._span = np.where(self.is_flat, np.inf, corners[top] - corners[bottom])

    def spread(self, heat: np.ndarray) -> np.ndarray:
        """The heat in each row, when each piece spreads its own, never negative, evenly over its range."""
        slope = heat / self._span
        # A plain running sum would keep the rounding of a huge heat capacity flow long after its stream has
        # ended. Multiples of `quantum` add up exactly, and what is left of each is too small to matter.
        quantum = math.ldexp(1.0, max(math.frexp(slope.sum())[1] - 52, -1000))
        coarse = np.rint(slope / quantum) * quantum
        rows = np.maximum(self._running(coarse) + self._running(slope - coarse), 0.0) * self.width
        return rows + np.bincount(self.first[self.is_flat], heat[self.is_flat], len(rows))

    def _running(self, slope: np.ndarray) -> np.ndarray:
        nodes = len(self.temperature)
        return (np.bincount(self.first, slope, nodes) - np.bincount(self.last, slope, nodes)).cumsum()[:-1]

    def ends_of(self, chosen: np.ndarray) -> np.ndarray:
        """For each node, whether one of the chosen pieces starts or ends there."""
        touched = np.zeros(len(self.temperature), dtype=bool)
        touched[self.first[chosen]] = touched[self.last[chosen]] = True
        return touched


def heat_below(rows: np.ndarray) -> np.ndarray:
    """At each node, the heat of all the rows under it."""
    return np.concatenate(([0.0], rows.cumsum()))


def composite(low: np.ndarray, high: np.ndarray, duty: np.ndarray, start: float) -> Curve:
    grid = Grid(low, high)
    return Curve(grid.temperature, start + heat_below(grid.spread(duty)))
