"""The temperature intervals, and each node's heat in them.

Heat can run short only where a stream starts, or where its heat capacity flow rises along its way. Other
corners bound no interval, and the model stays exact without them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pinchworks.highs import Floats
from pinchworks.lp.nodes import Node

MILD_RISE = 1.02  # of the heat capacity flow at a corner, as along a polynomial
MILD_CORNERS = 100  # more than these are thinned
LOW_POINTS = 50


@dataclass(frozen=True, slots=True)
class Intervals:
    """From the hottest down. Phase changes have an interval of no width to themselves."""

    upper: Floats
    lower: Floats
    is_thinned: bool

    def __len__(self) -> int:
        return len(self.upper)

    def shares(self, node: Node) -> Floats:
        """The share of the node's duty in each interval."""
        is_flat = node.corners[:-1] == node.corners[1:]
        above = _share_above(node, np.append(self.upper, self.lower[-1]), np.where(is_flat, 0.0, node.shares))
        shares = np.maximum(np.diff(above), 0.0)
        flat_intervals = np.flatnonzero(self.upper == self.lower)
        places = np.searchsorted(-self.upper[flat_intervals], -node.corners[1:][is_flat])
        np.add.at(shares, flat_intervals[places], node.shares[is_flat])
        return shares


def _share_above(node: Node, temperatures: Floats, shares: Floats) -> Floats:
    downwards = slice(None, None, 1 if node.is_hot else -1)
    return np.interp(-temperatures, -node.corners[downwards], np.append(0.0, np.cumsum(shares[downwards])))


def intervals_of(nodes: Sequence[Node]) -> Intervals:
    sharp, mild, flat = (np.unique(np.concatenate(part)) for part in zip(*map(_corners, nodes), strict=True))
    every = np.concatenate([node.corners for node in nodes])
    is_thinned = len(mild) > MILD_CORNERS
    if is_thinned:
        mild = np.union1d(_spaced(mild), _low_points(nodes, np.union1d(mild, sharp)))
    bounds = np.unique(np.concatenate((sharp, mild, flat, [every.min(), every.max()])))
    bounds = np.sort(np.concatenate((bounds, flat)))[::-1]
    return Intervals(bounds[:-1], bounds[1:], is_thinned)


def _corners(node: Node) -> tuple[Floats, Floats, Floats]:
    """Where the heat capacity flow rises sharply, where mildly, and where the temperature stands still."""
    widths = np.abs(np.diff(node.corners))
    starts, flows = node.corners[:-1][widths > 0], node.shares[widths > 0] / widths[widths > 0]
    before = np.append(0.0, flows)[:-1]
    is_sharp = flows > MILD_RISE * before
    return starts[is_sharp], starts[~is_sharp & (flows > before * (1 + 1e-12))], node.corners[1:][widths == 0]


def _spaced(corners: Floats) -> Floats:
    bins = ((corners - corners[0]) * (MILD_CORNERS / (corners[-1] - corners[0]))).astype(int)
    return corners[np.unique(bins, return_index=True)[1]]


def _low_points(nodes: Sequence[Node], corners: Floats) -> Floats:
    """The lowest dips of the problem table's cascade: with them the least heating stays exact."""
    surplus = np.zeros(len(corners))
    for node in nodes:
        if node.duty is not None:
            surplus += (node.duty if node.is_hot else -node.duty) * _share_above(node, corners, node.shares)
    padded = np.pad(surplus, 1, constant_values=np.inf)
    dips = np.flatnonzero((surplus <= padded[:-2]) & (surplus <= padded[2:]))
    return corners[dips[np.argsort(surplus[dips])[:LOW_POINTS]]]
