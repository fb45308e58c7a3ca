"""Temperature along a stream, and the gap between the two sides of an exchanger."""

from bisect import bisect_left, bisect_right
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from pinchworks.model import Side, Utility

Span = tuple[float, float]  # positions of an exchanger's inlet and outlet on one side
WHOLE: Span = (0.0, 1.0)
OVERSHOOT = 0.5  # of the stream's duty, by which a branch may pass the target before it remixes
LATENT_SPAN = 1.0  # K: a last segment no wider is a change of phase, which no branch may overshoot


class Curve:
    """Temperature against position: the share of the side's duty that has passed since its inlet."""

    def __init__(self, side: Side) -> None:
        if isinstance(side, Utility):
            self.positions, self.temperatures = [0.0, 1.0], [side.t_supply, side.t_target]
        else:
            heats = list(accumulate((segment.duty for segment in side.segments), initial=0.0))
            self.positions = [heat / heats[-1] for heat in heats]
            self.temperatures = [side.t_supply, *(segment.t_target for segment in side.segments)]
        self.corners = np.array([self.positions, self.temperatures])
        rises, widths = np.diff(self.temperatures), np.diff(self.positions)
        self.slopes: list[float] = (rises / np.maximum(widths, 1e-300)).tolist()
        self.straight = len(self.slopes) == 1
        sensible = not isinstance(side, Utility) and abs(rises[-1]) > LATENT_SPAN
        self.furthest = 1.0 + OVERSHOOT * bool(sensible)
        self.extreme = self.at(self.furthest)
        self.extended = np.array([[*self.positions, 10.0], [*self.temperatures, self.at(10.0)]])

    def segment(self, position: float) -> int:
        return bisect_right(self.positions, position, 1, len(self.slopes)) - 1

    def on_line(self, segment: int, position: float) -> float:
        """The temperature on that segment's line, extended both ways."""
        return self.temperatures[segment] + self.slopes[segment] * (position - self.positions[segment])

    def at(self, position: float) -> float:
        return self.on_line(self.segment(position), position)

    def lines(self, position: float, bend: int) -> list[tuple[float, float]]:
        """Base and slope of the segment here, and of each neighbour that bends this way: 1 is upwards."""
        if self.straight:
            return [(self.temperatures[0], self.slopes[0])]
        here, slopes = self.segment(position), self.slopes
        near = [other for other in (here - 1, here + 1) if 0 <= other < len(slopes)]
        bent = [other for other in near if bend * (other - here) * (slopes[other] - slopes[here]) > 0]
        return [(self.on_line(segment, 0.0), slopes[segment]) for segment in (here, *bent)]

    def kinks(self, span: Span) -> slice:
        """The corners strictly inside a span."""
        last = len(self.slopes)
        return slice(
            bisect_right(self.positions, span[0], 1, last), bisect_left(self.positions, span[1], 1, last)
        )


class Neck(NamedTuple):
    """The narrowest place among one side's kinks."""

    gap: float
    along: float  # 0 at the hot inlet, 1 at the hot outlet
    on_hot: bool  # which side has the kink


def necks(hot: Curve, hot_span: Span, cold: Curve, cold_span: Span) -> list[Neck]:
    """Where the sides come closest between the ends of a counter-current exchanger."""
    found = []
    for own, span, other, far, sign in (
        (hot, hot_span, cold, cold_span, 1),
        (cold, cold_span, hot, hot_span, -1),
    ):
        if own.straight:
            continue
        positions, temperatures = own.corners[:, own.kinks(span)]
        if len(positions):
            along = (positions - span[0]) / (span[1] - span[0])
            gaps = sign * (temperatures - np.interp(far[1] - along * (far[1] - far[0]), *other.extended))
            least = int(gaps.argmin())
            found.append(
                Neck(float(gaps[least]), float(along[least] if sign > 0 else 1 - along[least]), sign > 0)
            )
    return found


def least_gap(hot: Curve, hot_span: Span, cold: Curve, cold_span: Span) -> float:
    ends = hot.at(hot_span[0]) - cold.at(cold_span[1]), hot.at(hot_span[1]) - cold.at(cold_span[0])
    return min(*ends, *(neck.gap for neck in necks(hot, hot_span, cold, cold_span)))
