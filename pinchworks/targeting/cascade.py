"""The problem table algorithm (Linnhoff and Flower, 1978): least heating, least cooling and the pinches."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pinchworks.evaporation.integration import with_train_streams
from pinchworks.messages import Refusal
from pinchworks.model import Plant
from pinchworks.targeting.grid import Grid, heat_below
from pinchworks.targeting.pieces import Pieces

NOISE = 1e-11  # a heat flow under this share of all the streams' heat is rounding

IsothermalSide = Literal["above", "below", "apart"]


@dataclass(frozen=True, slots=True)
class Pinch:
    shifted: float
    hot: float
    cold: float
    # Where the heat of isothermal streams at exactly this temperature belongs; None if there are none.
    # "apart": hot and cold ones balance each other, with a pinch on either side of them.
    isothermal_side: IsothermalSide | None = None


class Cascade:
    """Heat flowing down through the shifted temperatures. Its arrays run from cold to hot, as `grid` does."""

    def __init__(self, pieces: Pieces, dt_min: float) -> None:
        if not len(pieces):
            raise Refusal("The plant has no stream to heat or to cool.")
        self.pieces, self.dt_min = pieces, dt_min
        self.grid = Grid(*pieces.shifted(dt_min))
        hot, cold = pieces.duty * pieces.is_hot, pieces.duty * ~pieces.is_hot
        self.hot_duty, self.cold_duty = float(hot.sum()), float(cold.sum())
        self.noise = NOISE * (self.hot_duty + self.cold_duty)
        self.hot_rows, self.cold_rows = self.grid.spread(hot), self.grid.spread(cold)
        deficit_below = heat_below(self.cold_rows - self.hot_rows)
        self.heat_flow = deficit_below - deficit_below.min()
        self.heat_flow[self.heat_flow <= self.noise] = 0.0
        self.hot_utility, self.cold_utility = float(self.heat_flow[-1]), float(self.heat_flow[0])

    @property
    def heat_recovery(self) -> float:
        recovered = self.hot_duty - self.cold_utility
        return recovered if recovered > self.noise else 0.0

    @property
    def threshold(self) -> bool:
        return not (self.hot_utility and self.cold_utility)

    @cached_property
    def pinches(self) -> list[Pinch]:
        """Every corner that no heat passes, hottest first; the dry end of a threshold problem is one."""
        return pinches_at(self.heat_flow == 0.0, self.grid, self.pieces, self.dt_min)


def heat_cascade(plant: Plant) -> Cascade:
    """The cascade alone. It reads no utility, and so refuses none."""
    return Cascade(Pieces.of(with_train_streams(plant).streams, with_resistance=False), plant.dt_min)


def pinches_at(is_dry: np.ndarray, grid: Grid, pieces: Pieces, dt_min: float) -> list[Pinch]:
    """The pinches at the marked nodes. `pieces` are the streams, and the grid's first pieces."""
    nodes = np.flatnonzero(is_dry)
    shifted = grid.temperature[nodes]
    hot = shifted + _contribution_at(shifted, grid, pieces, pieces.is_hot, dt_min)
    cold = shifted - _contribution_at(shifted, grid, pieces, ~pieces.is_hot, dt_min)
    found: dict[float, Pinch] = {}
    for node, *temperatures in zip(
        nodes.tolist(), shifted.tolist(), hot.tolist(), cold.tolist(), strict=True
    ):
        side: IsothermalSide | None = None
        if temperatures[0] in found:
            side = "apart"
        elif node < len(grid.width) and grid.width[node] == 0.0:
            side = "above"
        elif node and grid.width[node - 1] == 0.0:
            side = "below"
        found[temperatures[0]] = Pinch(temperatures[0], temperatures[1], temperatures[2], side)
    return list(found.values())[::-1]


def _contribution_at(
    shifted: np.ndarray, grid: Grid, pieces: Pieces, chosen: np.ndarray, dt_min: float
) -> np.ndarray:
    """Half of dt_min; but where every chosen stream at a temperature has a share of its own, the least."""
    found = np.full(len(shifted), dt_min / 2)
    index = np.flatnonzero(chosen)
    own = pieces.own_contribution[index]
    if np.isnan(own).all():
        return found
    start = np.searchsorted(shifted, grid.temperature[grid.first[index]], "left")
    stop = np.searchsorted(shifted, grid.temperature[grid.last[index]], "right")
    there = np.flatnonzero(start < stop)
    for piece in there[np.argsort(-own[there])]:  # the last written stands, and NaN sorts last
        found[start[piece] : stop[piece]] = dt_min / 2 if np.isnan(own[piece]) else own[piece]
    return found
