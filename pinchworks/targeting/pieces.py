"""The segments of many streams as columns of numbers."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from pinchworks.model import Segment, Stream
from pinchworks.model.stream_table import StreamTable


@dataclass(frozen=True, slots=True)
class Pieces:
    """One entry for each stretch of constant heat capacity flow."""

    owner: np.ndarray  # the index of its stream; utilities are numbered on from the last stream
    is_hot: np.ndarray
    low: np.ndarray  # actual temperatures
    high: np.ndarray
    duty: np.ndarray
    resistance: np.ndarray  # 1/htc + fouling; NaN without an htc
    own_contribution: np.ndarray  # NaN where it follows dt_min

    @classmethod
    def of(cls, streams: Sequence[Stream], *, with_resistance: bool = True) -> "Pieces":
        if isinstance(streams, StreamTable):
            return cls._of_table(streams)
        segments = [segment for stream in streams for segment in stream.segments]
        counts = np.array([len(stream.segments) for stream in streams], dtype=np.intp)
        owner = np.repeat(np.arange(len(streams)), counts)
        end = np.array([segment.t_target for segment in segments], dtype=float)
        start = np.roll(end, 1)
        start[np.cumsum(counts) - counts] = [stream.t_supply for stream in streams]
        return cls(
            owner,
            np.array([stream.kind == "hot" for stream in streams], dtype=bool)[owner],
            np.minimum(start, end),
            np.maximum(start, end),
            np.array([segment.duty for segment in segments], dtype=float),
            _resistance(streams, segments, owner) if with_resistance else np.full(len(owner), np.nan),
            _column([stream.dt_contribution for stream in streams])[owner],
        )

    @classmethod
    def _of_table(cls, table: StreamTable) -> "Pieces":
        low, high = np.minimum(table.t_supply, table.t_target), np.maximum(table.t_supply, table.t_target)
        duty, unknown = (high - low) * table.heat_capacity_flow, np.full(len(table), np.nan)
        return cls(np.arange(len(table)), table.t_supply > table.t_target, low, high, duty, unknown, unknown)

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, chosen: np.ndarray) -> "Pieces":
        return Pieces(*(getattr(self, name)[chosen] for name in _COLUMNS))

    def __add__(self, other: "Pieces") -> "Pieces":
        return Pieces(*(np.concatenate((getattr(self, name), getattr(other, name))) for name in _COLUMNS))

    def contribution(self, dt_min: float) -> np.ndarray:
        return np.where(np.isnan(self.own_contribution), dt_min / 2, self.own_contribution)

    def shifted(self, dt_min: float) -> tuple[np.ndarray, np.ndarray]:
        """Low and high ends, hot pieces lowered and cold ones raised by their share of the approach."""
        shift = np.where(self.is_hot, -1.0, 1.0) * self.contribution(dt_min)
        return self.low + shift, self.high + shift


_COLUMNS = tuple(field.name for field in fields(Pieces))


def _resistance(streams: Sequence[Stream], segments: list[Segment], owner: np.ndarray) -> np.ndarray:
    htc = _column([segment.htc for segment in segments])
    htc = np.where(np.isnan(htc), _column([stream.htc for stream in streams])[owner], htc)
    return 1.0 / htc + np.array([stream.fouling for stream in streams], dtype=float)[owner]


def _column(values: list[float | None]) -> np.ndarray:
    """None becomes NaN. numpy is slow at that, and most of these columns are empty."""
    if values and values[0] is None and values.count(None) == len(values):
        return np.full(len(values), np.nan)
    return np.array(values, dtype=float)
