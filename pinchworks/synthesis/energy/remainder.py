"""What is left to match on one side of a pinch, and the record of what has been matched.

The design runs up the ladder, away from the pinch. Sources must give all their heat to sinks; what the
sinks have left at the end goes to a utility. Below a pinch the ladder is mirrored, and sources are cold.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from pinchworks.highs import Floats, Indices
from pinchworks.synthesis.energy.ladder import DUST, NOISE, Ladder
from pinchworks.synthesis.energy.layout import Path, Step

Place = Literal[
    "near", "far", "beside"
]  # the end towards the pinch, the other end, or a branch of full length


def portion(heat: Floats, duty: Floats | float, place: Place) -> Floats:
    """The heat below each rung that an exchanger takes from a piece, or from each of several."""
    if place == "near":
        return np.minimum(heat, duty)
    if place == "far":
        return np.maximum(heat - (heat[..., -1:] - duty), 0.0)
    return heat * (duty / heat[..., -1:])


def reserve(slack: Floats, waiting: Floats, caution: float) -> Floats:
    """The slack to keep for the heat that still waits. Spending it all would make new pinches."""
    return caution * np.minimum(slack, waiting.clip(0) / 2)


class Remainder:
    def __init__(self, ladder: Ladder, is_source: NDArray[np.bool_], dust: Floats) -> None:
        self.ladder = ladder
        self.is_source = is_source
        self.noise = NOISE * float(dust.sum()) / DUST
        self.dust = np.maximum(dust, 10 * self.noise)
        self.signs = np.where(is_source, -1.0, 1.0)
        self.taken: list[list[tuple[Place, float, Step]]] = [[] for _ in is_source]
        ladder.heat[self.left <= self.dust] = 0.0

    @property
    def left(self) -> Floats:
        return self.ladder.heat[:, -1]

    def slack(self) -> Floats:
        """By rung, the heat that the sinks below it can take beyond what the sources below it hold."""
        return np.maximum(self.signs @ self.ladder.heat, 0.0)

    def waiting(self) -> Floats:
        """By rung, the heat that the sources hold below it."""
        return self.is_source @ self.ladder.heat

    def sinks(self) -> Indices:
        return np.flatnonzero(~self.is_source & (self.left > 0))

    def climb(self) -> tuple[Indices, Indices]:
        """Drops the rungs below every source. Gives the sources, and the first rung above each one's foot."""
        sources = np.flatnonzero(self.is_source & (self.left > 0))
        if not len(sources):
            return sources, sources
        fronts = (self.ladder.heat[sources] > self.noise).argmax(axis=1)
        start = max(int(fronts.min()) - 1, 0)
        self.ladder = Ladder(self.ladder.heat[:, start:], self.ladder.levels[start:])
        return sources, fronts - start

    def cut(self, piece: int, duty: float, place: Place) -> None:
        """Adds the rung at which such an exchanger would end."""
        if place != "beside" and duty < self.left[piece]:
            self.ladder.cut(piece, duty if place == "near" else self.left[piece] - duty)

    def take(self, piece: int, duty: float, place: Place, step: Step | None) -> None:
        """With no step, the heat is dropped as dust."""
        self.cut(piece, duty, place)
        row, left = self.ladder.heat[piece], float(self.left[piece])
        if left - duty <= self.dust[piece]:
            row[:], place = 0.0, "near"
        elif place == "near":
            np.maximum(row - duty, 0.0, out=row)
        elif place == "far":
            np.minimum(row, left - duty, out=row)
        else:
            row *= 1 - duty / left
        if step is not None:
            self.taken[piece].append((place, duty / left, step))

    def path(self, piece: int, utility: Callable[[float], int]) -> Path:
        """The piece's steps, up the ladder. `utility` gives the exchanger for what it has left."""
        path: Path = (utility(float(self.left[piece])),) if self.left[piece] > 0 else ()
        for place, fraction, step in reversed(self.taken[piece]):
            if place == "beside":
                path = (((fraction, (step,)), (1 - fraction, path)),)
            else:
                path = (step, *path) if place == "near" else (*path, step)
        return path
