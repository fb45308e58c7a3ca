"""A plant with its utilities in place, and the exchangers, shells and area that it then needs."""

from functools import cached_property

import numpy as np

from pinchworks.messages import Message, listed
from pinchworks.model import Plant, Shells, Side
from pinchworks.targeting.approach import place_utilities
from pinchworks.targeting.regions import Regions, exchangers_at_min_energy
from pinchworks.targeting.shortfall import Need
from pinchworks.targeting.vertical import Composite, Vertical
from pinchworks.thermal.cascade import Cascade, Pinch, pinches_at
from pinchworks.thermal.profile import Curve

SLACK = 20  # placed duties are this many times noisier than the cascade


class Balance:
    """Raises `Refusal` if the utilities cannot serve. All but the duties needs `is_complete`."""

    def __init__(self, plant: Plant, cascade: Cascade) -> None:
        self.plant, self.cascade = plant, cascade
        self.levels, self._all_duties, self.warnings = place_utilities(plant, cascade)
        self.duties: list[float] = self._all_duties[: len(plant.utilities)].tolist()
        self.missing = [
            Need(self.levels, self.levels.utilities[level].kind, plant.streams).missing()
            for level in range(len(plant.utilities), len(self._all_duties))
            if self._all_duties[level]
        ]
        self.is_complete = not self.missing
        self.noise = SLACK * cascade.noise
        everything = cascade.segments + self.levels.segments
        everything.duty[len(cascade.segments) :] = self._all_duties
        self._in_use = np.flatnonzero(everything.duty)
        self.segments = everything[self._in_use]

    def side(self, owner: int) -> Side:
        streams = self.plant.streams
        return streams[owner] if owner < len(streams) else self.plant.utilities[owner - len(streams)]

    def names_of(self, chosen: np.ndarray) -> str:
        return listed([self.side(owner).name for owner in np.unique(self.segments.owner[chosen]).tolist()])

    @cached_property
    def _is_corner(self) -> np.ndarray:
        return self.levels.intervals.ends_of(self._in_use)

    @cached_property
    def _heat_flow(self) -> np.ndarray:
        flow = self.levels.balanced_flow(self._all_duties)
        return np.where(flow > self.noise, flow, 0.0)

    @cached_property
    def _is_pinched(self) -> np.ndarray:
        return (self._heat_flow == 0.0) & self._is_corner

    @property
    def grand_composite(self) -> Curve:
        return Curve(self.levels.intervals.temperature[self._is_corner], self._heat_flow[self._is_corner])

    @property
    def utility_pinches(self) -> list[Pinch]:
        """Where heat would pass but for the way that the utilities share it."""
        is_new = self._is_pinched & (self.levels.heat_flow > self.noise)
        is_new[np.flatnonzero(self._is_corner)[[0, -1]]] = False
        return pinches_at(is_new, self.levels.intervals, self.cascade.segments, self.cascade.dt_min)

    @cached_property
    def regions(self) -> Regions:
        return Regions(self.levels.intervals, self._is_pinched, self._in_use, self.segments.owner)

    @cached_property
    def exchangers(self) -> int:
        return max(self.regions.exchangers, exchangers_at_min_energy(self.cascade))

    @cached_property
    def composites(self) -> tuple[Composite, Composite]:
        return Composite(self.segments[self.segments.is_hot]), Composite(self.segments[~self.segments.is_hot])

    @cached_property
    def vertical(self) -> Vertical:
        return Vertical(*self.composites, self.noise)

    @cached_property
    def _in_shells(self) -> tuple[np.ndarray, np.ndarray]:
        return self.vertical.in_shells((self.plant.costs.shells or Shells()).xp)

    @cached_property
    def shells(self) -> int | None:
        if self.vertical.touches:
            return None
        heat = np.concatenate(([0.0], self.vertical.end))
        in_series = np.concatenate(([0.0], self._in_shells[0].cumsum()))
        at_low, at_high = np.empty(len(self.segments)), np.empty(len(self.segments))
        for composite, chosen in zip(
            self.composites, (self.segments.is_hot, ~self.segments.is_hot), strict=True
        ):
            at_nodes = np.interp(composite.heat, heat, in_series)
            at_low[chosen], at_high[chosen] = (
                at_nodes[composite.intervals.first],
                at_nodes[composite.intervals.last],
            )
        hot_below = self.levels.hot_below + self.levels.utility_heat_below(self._all_duties)[0]
        at_bounds = np.interp(hot_below[self.regions.bounds], heat, in_series)
        return max(self.regions.shells(at_bounds, at_low, at_high), self.exchangers)

    @cached_property
    def conductance(self) -> np.ndarray:
        """The UA of each enthalpy interval."""
        shells = self.plant.costs.shells
        ft = self._in_shells[1] if shells and shells.correct_area else 1.0
        return self.vertical.duty / (self.vertical.log_mean * ft)

    @cached_property
    def area(self) -> float | Message:
        """Townsend and Linnhoff (1984), or why there is no such target."""
        if self.vertical.touches:
            return Message("The composite curves touch, so no finite area or number of shells would do.")
        lacks_htc = np.isnan(self.segments.resistance)
        if lacks_htc.any():
            return Message(f"The area target needs an `htc` for {self.names_of(lacks_htc)}.")
        faces = (self.vertical.hot, self.vertical.cold)
        return float(self.conductance @ sum(face.mean(face.segments.resistance) for face in faces))
