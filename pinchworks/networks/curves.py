"""A stream or utility as its temperature against the heat passed since its inlet."""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate
from typing import NamedTuple

from pinchworks.model import Side, Stream


class Curve:
    """Heat is counted for the whole flow, so a branch of half the flow moves along twice as fast.

    Past the target the last segment extends. A utility's flow follows its duty: its heat runs from 0 to 1.
    """

    __slots__ = ("heats", "htcs", "side", "temperatures")

    def __init__(self, side: Side) -> None:
        self.side = side
        if isinstance(side, Stream):
            self.heats = [0.0, *accumulate(segment.duty for segment in side.segments)]
            self.temperatures = [side.t_supply, *(segment.t_target for segment in side.segments)]
            self.htcs = [side.htc_of(segment) for segment in side.segments]
        else:
            self.heats, self.temperatures, self.htcs = [0.0, 1.0], [side.t_supply, side.t_target], [side.htc]

    @property
    def duty(self) -> float:
        return self.heats[-1]

    @property
    def ends_isothermal(self) -> bool:
        """If so, nothing is known of the stream past its target."""
        return self.temperatures[-1] == self.temperatures[-2]

    def segment_at(self, heat: float) -> int:
        """At a kink, the segment that starts there."""
        return bisect_right(self.heats, heat, 1, len(self.htcs)) - 1

    def slope(self, segment: int) -> float:
        """Degrees per unit of heat, signed."""
        width = self.heats[segment + 1] - self.heats[segment]
        return (self.temperatures[segment + 1] - self.temperatures[segment]) / width if width else 0.0

    def temperature(self, heat: float) -> float:
        segment = self.segment_at(heat)
        return self.temperatures[segment] + self.slope(segment) * (heat - self.heats[segment])

    def heat_before(self, temperature: float) -> float:
        """The heat passed when the temperature is first reached; infinite if it never is."""
        sign = -1.0 if self.side.kind == "hot" else 1.0
        corner = bisect_left(self.temperatures, sign * temperature, key=lambda reading: sign * reading)
        if corner == 0:
            return 0.0
        segment = min(corner, len(self.htcs)) - 1
        slope = self.slope(segment)
        if not slope:
            return self.heats[corner] if corner < len(self.heats) else math.inf
        return self.heats[segment] + (temperature - self.temperatures[segment]) / slope


class Passage(NamedTuple):
    """The stretch of a curve that one exchanger covers. A position runs from 0 at its inlet to 1."""

    curve: Curve
    start: float
    end: float
    share: float = 1.0  # of the stream's flow

    def temperature(self, position: float) -> float:
        return self.curve.temperature(self.start + position * (self.end - self.start))

    def htc(self, position: float) -> float | None:
        return self.curve.htcs[self.curve.segment_at(self.start + position * (self.end - self.start))]

    def kinks(self) -> list[float]:
        heats, last = self.curve.heats, len(self.curve.htcs)
        inside = heats[bisect_right(heats, self.start, 1, last) : bisect_left(heats, self.end, 1, last)]
        return [(heat - self.start) / (self.end - self.start) for heat in inside]


class Inlet(NamedTuple):
    """Where one side enters an exchanger whose duty is still open."""

    curve: Curve
    heat: float = 0.0
    share: float = 1.0

    def passage(self, duty: float) -> Passage:
        if isinstance(self.curve.side, Stream):
            return Passage(self.curve, self.heat, self.heat + duty / self.share, self.share)
        return Passage(self.curve, 0.0, 1.0)
