"""The temperature-enthalpy (T-H) profile of a stream or utility.

A profile is a chain of straight segments. `Profile` holds that of one side, for following it through an
exchanger. `Segments` holds those of many streams as columns, for cascading them all at once.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from itertools import accumulate, count, pairwise
from typing import Generic, TypeVar

import numpy as np

from pinchworks.messages import InvalidArgument
from pinchworks.model import Segment, Side, Stream, StreamTable, Utility
from pinchworks.model.policy import default_contribution

# A utility with a soft return gives at least this fraction of its heat per kg, or its flow would be infinite.
MIN_UTILITY_GLIDE = 0.01

SideT = TypeVar("SideT", bound=Side, covariant=True)


class Profile(Generic[SideT]):
    """The temperature of a stream or utility against the heat that it has exchanged since its inlet.

    Heat is counted for the whole flow, so a branch with half of the flow moves along the profile twice as
    fast. Past the target, the last segment extends.

    Parameters
    ----------
    side : Stream or Utility
    normalised : bool
        Count heat as a fraction of the duty, from 0 to 1, and not in kW. A utility's is always counted so,
        because its flow follows its duty.

    Examples
    --------
    >>> profile = Profile(Stream.linear("feed", 20, 120, heat_capacity_flow=2))
    >>> profile.duty, profile.temperature(50), profile.heat_before(70)
    (200.0, 45.0, 100.0)
    """

    __slots__ = ("heats", "htcs", "side", "slopes", "temperatures")

    def __init__(self, side: SideT, *, normalised: bool = False) -> None:
        self.side = side
        segments = side.segments or (Segment(side.t_target, 1.0),)
        self.heats = list(accumulate((segment.duty for segment in segments), initial=0.0))
        self.temperatures = [side.t_supply, *(segment.t_target for segment in segments)]
        self.htcs = [side.htc if segment.htc is None else segment.htc for segment in segments]
        if normalised or isinstance(side, Utility):
            self.heats = [heat / self.duty for heat in self.heats]
        heats, temperatures = self.heats, self.temperatures
        # By segment: the signed change of temperature for each unit of heat.
        self.slopes = [
            (temperatures[i + 1] - temperatures[i]) / width if (width := heats[i + 1] - heats[i]) else 0.0
            for i in range(len(self.htcs))
        ]

    @property
    def duty(self) -> float:
        return self.heats[-1]

    @property
    def required(self) -> float:
        """The heat that it must exchange: all of it, unless its target is soft."""
        soft_from = self.side.soft_from
        if soft_from is None:
            return self.duty
        least = MIN_UTILITY_GLIDE if isinstance(self.side, Utility) else 0.0
        return min(max(self.heat_before(soft_from), least), self.duty)

    @property
    def ends_isothermal(self) -> bool:
        """If so, nothing is known of the stream past its target."""
        return self.temperatures[-1] == self.temperatures[-2]

    def segment_at(self, heat: float) -> int:
        """At a kink, the segment that starts there."""
        return bisect_right(self.heats, heat, 1, len(self.htcs)) - 1

    def kinks(self, start: float, end: float) -> slice:
        """The corners that lie strictly between two heats."""
        last = len(self.htcs)
        return slice(bisect_right(self.heats, start, 1, last), bisect_left(self.heats, end, 1, last))

    def temperature(self, heat: float) -> float:
        segment = self.segment_at(heat)
        return self.temperatures[segment] + self.slopes[segment] * (heat - self.heats[segment])

    def heat_before(self, temperature: float) -> float:
        """The heat exchanged when the temperature is first reached; infinite if it never is."""
        sign = -1.0 if self.side.kind == "hot" else 1.0
        corner = bisect_left(self.temperatures, sign * temperature, key=lambda reading: sign * reading)
        if corner == 0:
            return 0.0
        segment = min(corner, len(self.htcs)) - 1
        if not self.slopes[segment]:
            return self.heats[corner] if corner < len(self.heats) else math.inf
        return self.heats[segment] + (temperature - self.temperatures[segment]) / self.slopes[segment]

    def ended_at(self, heat: float) -> SideT:
        """The stream or utility with a fixed target, where it has exchanged this much heat (more than 0).

        >>> Profile(Stream.linear("flue gas", 400, 25, 5, soft_from=400)).ended_at(1000).t_target
        200.0
        """
        side, fraction = self.side, heat / self.duty
        if fraction >= 1.0:
            return side if side.soft_from is None else replace(side, soft_from=None)
        last = bisect_left(self.heats, heat, 1) - 1
        part = (heat - self.heats[last]) / (self.heats[last + 1] - self.heats[last])
        outlet, segments = self.temperature(heat), side.segments[: last + 1]
        if segments:
            segments = (*segments[:-1], Segment(outlet, segments[-1].duty * part, segments[-1].htc))
        if isinstance(side, Stream):
            return replace(side, segments=segments, soft_from=None)
        price, enthalpy = side.annual_price, side.specific_enthalpy
        return replace(
            side,
            t_target=outlet,
            segments=segments,
            soft_from=None,
            specific_enthalpy=enthalpy and enthalpy * fraction,
            annual_price=price and price / fraction if side.is_priced_by_mass else price,
        )

    def shifted(self, contribution: float) -> "Curve":
        """The profile on the shifted temperature scale, with heat counted from its cold end."""
        temperatures, heats = np.array(self.temperatures, dtype=float), np.array(self.heats)
        if self.side.kind == "hot":
            return Curve(temperatures[::-1] - contribution, self.duty - heats[::-1])
        return Curve(temperatures + contribution, heats)


@dataclass(frozen=True, slots=True)
class Curve:
    """The corners of a composite or grand composite curve, from cold to hot, in degC and kW."""

    temperature: np.ndarray
    heat: np.ndarray


@dataclass(frozen=True, slots=True)
class Segments:
    """The segments of many streams and utilities, as columns with one entry for each segment."""

    owner: np.ndarray  # the index of its stream; utilities are numbered on from the last stream
    is_hot: np.ndarray
    low: np.ndarray  # actual temperatures
    high: np.ndarray
    duty: np.ndarray
    resistance: np.ndarray  # 1/htc + fouling; NaN without an htc
    own_contribution: np.ndarray  # NaN where it follows dt_min

    @classmethod
    def of(cls, streams: Sequence[Stream], *, with_resistance: bool = True) -> "Segments":
        if isinstance(streams, StreamTable):
            return cls._of_table(streams)
        segments = [segment for stream in streams for segment in stream.segments]
        counts = np.array([len(stream.segments) for stream in streams], dtype=np.intp)
        owner = np.repeat(np.arange(len(streams)), counts)
        end = np.array([segment.t_target for segment in segments], dtype=float)
        start = np.roll(end, 1)
        start[np.cumsum(counts) - counts] = [stream.t_supply for stream in streams]
        is_hot = np.array([stream.kind == "hot" for stream in streams], dtype=bool)[owner]
        duty = np.array([segment.duty for segment in segments], dtype=float)
        is_valid = (
            np.isfinite(start + end + duty) & (duty >= 0) & np.where(is_hot, start >= end, start <= end)
        )
        if not is_valid.all():
            raise InvalidArgument(
                f"Stream '{streams[owner[is_valid.argmin()]].name}' needs finite numbers, positive duties,"
                " and temperatures that fall if it is hot or rise if it is cold."
            )
        return cls(
            owner,
            is_hot,
            np.minimum(start, end),
            np.maximum(start, end),
            duty,
            _resistance(streams, segments, owner) if with_resistance else np.full(len(owner), np.nan),
            _column([stream.dt_contribution for stream in streams])[owner],
        )

    @classmethod
    def _of_table(cls, table: StreamTable) -> "Segments":
        low, high = np.minimum(table.t_supply, table.t_target), np.maximum(table.t_supply, table.t_target)
        duty, unknown = (high - low) * table.heat_capacity_flow, np.full(len(table), np.nan)
        return cls(np.arange(len(table)), table.t_supply > table.t_target, low, high, duty, unknown, unknown)

    @classmethod
    def of_utilities(
        cls, profiles: Sequence[Profile[Utility]], contributions: Sequence[float], first_owner: int
    ) -> "Segments":
        """Each with a duty of 1, to be scaled once it is placed."""
        rows = [
            (
                owner,
                profile.side.kind == "hot",
                min(ends),
                max(ends),
                after - before,
                resistance,
                contribution,
            )
            for owner, profile, contribution in zip(count(first_owner), profiles, contributions)
            for ends, (before, after), resistance in zip(
                pairwise(profile.temperatures),
                pairwise(profile.heats),
                (1.0 / (htc or math.nan) + profile.side.fouling for htc in profile.htcs),
                strict=True,
            )
        ]
        owner, is_hot, *numbers = np.array(rows, dtype=float).T
        return cls(owner.astype(np.intp), is_hot > 0.0, *numbers)

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, chosen: np.ndarray) -> "Segments":
        return Segments(*(getattr(self, name)[chosen] for name in _COLUMNS))

    def __add__(self, other: "Segments") -> "Segments":
        return Segments(*(np.concatenate((getattr(self, name), getattr(other, name))) for name in _COLUMNS))

    def contribution(self, dt_min: float) -> np.ndarray:
        return np.where(np.isnan(self.own_contribution), default_contribution(dt_min), self.own_contribution)

    def shifted(self, dt_min: float) -> tuple[np.ndarray, np.ndarray]:
        """Low and high ends, with hot segments lowered and cold ones raised by their contributions."""
        shift = np.where(self.is_hot, -1.0, 1.0) * self.contribution(dt_min)
        return self.low + shift, self.high + shift


_COLUMNS = tuple(field.name for field in fields(Segments))


def _resistance(streams: Sequence[Stream], segments: list[Segment], owner: np.ndarray) -> np.ndarray:
    htc = _column([segment.htc for segment in segments])
    htc = np.where(np.isnan(htc), _column([stream.htc for stream in streams])[owner], htc)
    return 1.0 / htc + np.array([stream.fouling for stream in streams], dtype=float)[owner]


def _column(values: list[float | None]) -> np.ndarray:
    """None becomes NaN. numpy is slow at that, and most of these columns are empty."""
    if values and values[0] is None and values.count(None) == len(values):
        return np.full(len(values), np.nan)
    return np.array(values, dtype=float)
