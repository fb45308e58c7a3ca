"""Streams and utilities on the shifted temperature scale."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pinchworks.highs import Floats
from pinchworks.model import Plant, Side, Stream, Utility
from pinchworks.model.policy import contribution

DECIMALS = 9  # shifted temperatures that differ by less are tied


@dataclass(frozen=True, slots=True)
class Node:
    side: Side
    corners: Floats  # shifted, from the inlet on
    shares: Floats  # of its duty, between each two corners
    duty: float | None  # None: the model chooses it
    partner_contribution: float | None = None  # it serves only streams with this share of the approach

    @property
    def is_hot(self) -> bool:
        return self.side.kind == "hot"

    @property
    def is_utility(self) -> bool:
        return isinstance(self.side, Utility)


def _shifted(side: Side, temperatures: Sequence[float], shift: float) -> Floats:
    return np.round(np.array(temperatures) + (-shift if side.kind == "hot" else shift), DECIMALS)


def stream_node(plant: Plant, stream: Stream, *, is_free: bool = False) -> Node:
    temperatures = [stream.t_supply, *(segment.t_target for segment in stream.segments)]
    duties = np.array([segment.duty for segment in stream.segments])
    corners = _shifted(stream, temperatures, contribution(plant, stream))
    return Node(stream, corners, duties / duties.sum(), None if is_free else stream.duty)


def utility_nodes(plant: Plant, utility: Utility, streams: Sequence[Stream]) -> Iterator[Node]:
    """With a whole approach of its own, a utility has a branch for each share that its streams take of it."""
    ends, whole = (utility.t_supply, utility.t_target), np.ones(1)
    if utility.dt_min is None:
        yield Node(utility, _shifted(utility, ends, contribution(plant, utility)), whole, None)
        return
    shares = {contribution(plant, stream) for stream in streams if stream.kind != utility.kind}
    for share in sorted(shares or {plant.dt_min / 2}):
        yield Node(utility, _shifted(utility, ends, utility.dt_min - share), whole, None, share)
