"""Many plain streams, held as columns."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pinchworks.model.streams import ABSOLUTE_ZERO, Stream


class StreamTable(Sequence[Stream]):
    """Streams of constant heat capacity flow, in degC and kW/K, to stand as `Plant.streams`.

    Targeting reads the columns as they are; the other analyses get `Stream`s, built when first asked for.
    """

    def __init__(
        self, names: Iterable[str], t_supply: ArrayLike, t_target: ArrayLike, heat_capacity_flow: ArrayLike
    ) -> None:
        self._names = list(names)
        columns = [np.array(column, dtype=float) for column in (t_supply, t_target, heat_capacity_flow)]
        if not self._names or any(column.shape != (len(self._names),) for column in columns):
            raise ValueError("Give one name, two temperatures and one heat capacity flow for each stream.")
        self.t_supply, self.t_target, self.heat_capacity_flow = columns
        for is_sound, need in (
            (np.isfinite(columns).all(axis=0), "finite numbers"),
            (np.minimum(self.t_supply, self.t_target) >= ABSOLUTE_ZERO, "temperatures above absolute zero"),
            (self.t_supply != self.t_target, "a change of temperature"),
            (self.heat_capacity_flow > 0, "a positive heat capacity flow"),
        ):
            if not is_sound.all():
                raise ValueError(f"Stream '{self._names[is_sound.argmin()]}' needs {need}.")
        if len(set(self._names)) < len(self._names):
            raise ValueError(f"Several streams are called '{Counter(self._names).most_common(1)[0][0]}'.")

    @cached_property
    def _streams(self) -> tuple[Stream, ...]:
        columns = (self.t_supply, self.t_target, self.heat_capacity_flow)
        return tuple(map(Stream.linear, self._names, *(column.tolist() for column in columns)))

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, index: Any) -> Any:
        return self._streams[index]

    def __iter__(self) -> Iterator[Stream]:
        return iter(self._streams)
