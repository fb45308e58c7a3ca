"""The stretch of a T-H profile that one exchanger covers."""

from typing import NamedTuple

from pinchworks.model import Stream
from pinchworks.thermal.profile import Profile


class Passage(NamedTuple):
    """The stretch of a curve that one exchanger covers. A position runs from 0 at its inlet to 1."""

    curve: Profile
    start: float
    end: float
    share: float = 1.0  # of the stream's flow

    def temperature(self, position: float) -> float:
        return self.curve.temperature(self.start + position * (self.end - self.start))

    def htc(self, position: float) -> float | None:
        return self.curve.htcs[self.curve.segment_at(self.start + position * (self.end - self.start))]

    def kinks(self) -> list[float]:
        inside = self.curve.heats[self.curve.kinks(self.start, self.end)]
        return [(heat - self.start) / (self.end - self.start) for heat in inside]


class Inlet(NamedTuple):
    """Where one side enters an exchanger whose duty is still open."""

    curve: Profile
    heat: float = 0.0
    share: float = 1.0

    def passage(self, duty: float) -> Passage:
        if isinstance(self.curve.side, Stream):
            return Passage(self.curve, self.heat, self.heat + duty / self.share, self.share)
        return Passage(self.curve, 0.0, 1.0)
