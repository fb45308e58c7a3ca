"""The values of dt_min that a sweep tries."""

from dataclasses import dataclass

DEFAULT_POINTS = 40


@dataclass(frozen=True, slots=True)
class DtMinRange:
    start: float = 1.0
    stop: float = 40.0
    points: int = DEFAULT_POINTS

    def values(self) -> list[float]:
        step = (self.stop - self.start) / (self.points - 1)
        return [*(self.start + index * step for index in range(self.points - 1)), self.stop]
