"""Process streams and utilities."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from pinchworks.messages import InvalidArgument, require_choice

Kind = Literal["hot", "cold"]
KINDS: tuple[Kind, Kind] = ("hot", "cold")

ABSOLUTE_ZERO = -273.15
ATMOSPHERE = 101.325  # kPa


# Segments and streams are not frozen: freezing would triple the cost of building ten thousand.
@dataclass(slots=True)
class Segment:
    """A stretch of a stream with a constant heat capacity flow; isothermal if it ends where it starts.

    Parameters
    ----------
    t_target : float
        The temperature at its end, in degC.
    duty : float
        The heat that it gives or takes, in kW; always positive.
    htc : float, optional
        Its film coefficient in kW/m2/K, if that is not the stream's.
    """

    t_target: float
    duty: float
    htc: float | None = None


@dataclass(slots=True)
class Stream:
    """A process stream that must be cooled (hot) or heated (cold). Most are made by `Stream.linear`.

    Parameters
    ----------
    name : str
    kind : {"hot", "cold"}
    t_supply : float
        The supply temperature, in degC.
    segments : tuple of Segment
        Its T-H profile, from the supply temperature to the target.
    htc : float, optional
        The film coefficient, in kW/m2/K. Areas need it.
    fouling : float
        The fouling resistance, in m2 K/kW.
    dt_contribution : float, optional
        Its contribution to the approach, in K, if that is not half of the plant's `dt_min`.
    tags : tuple of str
        Further names by which rules and cost laws can pick it.
    soft_from : float, optional
        A soft target. Once the stream has reached this temperature, in degC, it may leave anywhere between
        there and the end of its last segment.
    min_heating_temperature : float, optional
        For an evaporator's load, in degC: nothing colder may heat it. `expand` sets it.
    zone : str, optional
        The process of a site that it belongs to.
    mass_flow : float, optional
        In kg/s. Only an `Uncertainty` of the mass flow reads it; the heat is in the segments.

    Examples
    --------
    A vapour that condenses at 120 degC, and whose condensate is then cooled:

    >>> vapour = Stream("vapour", "hot", 120, (Segment(120, 2200), Segment(80, 170)))
    >>> vapour.duty, vapour.t_target
    (2370, 80)
    """

    name: str
    kind: Kind
    t_supply: float
    segments: tuple[Segment, ...]
    htc: float | None = None
    fouling: float = 0.0
    dt_contribution: float | None = None
    tags: tuple[str, ...] = ()
    soft_from: float | None = None
    min_heating_temperature: float | None = None
    zone: str | None = None
    mass_flow: float | None = None

    @classmethod
    def linear(
        cls, name: str, t_supply: float, t_target: float, heat_capacity_flow: float, **more: Any
    ) -> "Stream":
        """A stream of constant heat capacity flow (CP), in kW/K. `more` are further fields, such as `htc`.

        >>> Stream.linear("feed", 20, 120, heat_capacity_flow=2, htc=0.5).duty
        200
        """
        if t_supply == t_target or not heat_capacity_flow > 0:
            raise InvalidArgument(f"{name} needs a change of temperature and a positive heat capacity flow")
        segment = Segment(t_target, abs(t_target - t_supply) * heat_capacity_flow)
        return cls(name, "hot" if t_supply > t_target else "cold", t_supply, (segment,), **more)

    @property
    def t_target(self) -> float:
        return self.segments[-1].t_target

    @property
    def duty(self) -> float:
        return sum(segment.duty for segment in self.segments)

    @property
    def selectors(self) -> frozenset[str]:
        """Its name and tags, by which a rule may pick it."""
        return frozenset((self.name, *self.tags))

    def htc_of(self, segment: Segment) -> float | None:
        return self.htc if segment.htc is None else segment.htc


@dataclass(frozen=True, slots=True)
class Utility:
    """A source or sink of heat outside the process, whose duty is left to the analysis.

    Parameters
    ----------
    name : str
    kind : {"hot", "cold"}
    t_supply, t_target : float
        The temperatures at which it comes and returns, in degC. They are equal for saturated steam.
    annual_price : float, optional
        Per kW and year; negative for steam that is raised.
    htc, fouling, dt_contribution, tags
        As for a `Stream`.
    dt_min : float, optional
        The whole approach of its exchangers, in K, whatever the streams contribute.
    only_for : tuple of str, optional
        The names or tags of the only streams that it may serve.
    specific_enthalpy : float, optional
        The heat in kJ/kg, by which its duty becomes a mass flow.
    emission_factor : float, optional
        In kg of CO2 per kWh.
    segments : tuple of Segment
        Its T-H profile up to `t_target`, if that is not a straight line. Their duties are for one kg, in kJ.
    soft_from : float, optional
        A soft return temperature, in degC. The utility returns as near `t_target` as the streams allow, but
        must get this far, and its flow follows.
    is_priced_by_mass : bool
        Whether its bill follows its flow. `annual_price` then holds for a return at `t_target`.
    can_be_raised : bool
        Of a hot utility: it is a main or loop that the streams can raise as well as use. `expand` adds its
        `generation` to the utilities.
    raises : str, optional
        Of such a generation, the name of its main.

    Examples
    --------
    >>> Utility("steam", "hot", 180, 180, annual_price=200).annual_cost(1500)
    300000
    """

    name: str
    kind: Kind
    t_supply: float
    t_target: float
    annual_price: float | None = None
    htc: float | None = None
    fouling: float = 0.0
    dt_min: float | None = None
    dt_contribution: float | None = None
    tags: tuple[str, ...] = ()
    only_for: tuple[str, ...] | None = None
    specific_enthalpy: float | None = None
    emission_factor: float | None = None
    segments: tuple[Segment, ...] = ()
    soft_from: float | None = None
    is_priced_by_mass: bool = False
    can_be_raised: bool = False
    raises: str | None = None

    def __post_init__(self) -> None:
        require_choice(f"The `kind` of utility '{self.name}'", self.kind, KINDS)
        if min(self.dt_min or 0.0, self.dt_contribution or 0.0) < 0:
            raise InvalidArgument(f"The approach of utility '{self.name}' must not be negative.")
        if not 0 <= (self.t_supply - self.t_target) * (1 if self.kind == "hot" else -1) < math.inf:
            change = "warmer" if self.kind == "hot" else "colder"
            raise InvalidArgument(f"Utility '{self.name}' is {self.kind}, so it cannot return {change}.")
        if self.can_be_raised and (self.kind != "hot" or self.soft_from is not None):
            raise InvalidArgument(f"Give the main '{self.name}' as a hot utility with a fixed return.")

    def annual_cost(self, duty: float) -> float | None:
        """What a duty in kW costs in a year; None if there is no price."""
        return None if self.annual_price is None else duty * self.annual_price

    @property
    def selectors(self) -> frozenset[str]:
        return frozenset((self.name, *self.tags))

    def serves(self, stream: Stream) -> bool:
        return self.only_for is None or not stream.selectors.isdisjoint(self.only_for)

    def generation(self) -> "Utility":
        """The cold utility that raises this hot one: its profile backwards, credited at its price.

        >>> raised = Utility("loop", "hot", 130, 70, annual_price=80, can_be_raised=True).generation()
        >>> raised.name, raised.t_supply, raised.t_target, raised.annual_price
        ('loop generation', 70, 130, -80)
        """
        starts = (self.t_supply, *(segment.t_target for segment in self.segments))
        segments = [replace(part, t_target=start) for part, start in zip(self.segments, starts, strict=False)]
        own = {field.name: getattr(self, field.name) for field in fields(Utility)}
        own.update(name=generation_name(self.name), kind="cold", tags=(self.name, *self.tags))
        own.update(t_supply=self.t_target, t_target=self.t_supply, segments=tuple(segments[::-1]))
        own.update({key: own[key] and -own[key] for key in ("annual_price", "emission_factor")})
        own.update(soft_from=None, can_be_raised=False, raises=self.name)
        return Utility(**own)


Side = Stream | Utility


def generation_name(main: str) -> str:
    """The name of the cold utility that raises a main."""
    return f"{main} generation"


def target_range(
    kind: Kind, t_supply: float, t_target: float, lowest: float | None, highest: float | None
) -> tuple[float | None, float]:
    """A stream's `soft_from`, and where its segments end, from the limits of its outlet in degC.

    A limit that is None is `t_target`. A range that takes in the supply lets the stream leave as it came.

    >>> target_range("hot", 400, 120, 60, 450)
    (400, 60)
    """
    lowest, highest = (t_target if limit is None else limit for limit in (lowest, highest))
    if lowest == highest:
        return None, t_target
    return (min(highest, t_supply), lowest) if kind == "hot" else (max(lowest, t_supply), highest)


class StreamTable(Sequence[Stream]):
    """Streams of constant heat capacity flow, in degC and kW/K, to stand as `Plant.streams`.

    Targeting reads the columns as they are; the other analyses get `Stream`s, built when first asked for.

    Parameters
    ----------
    names : iterable of str
    t_supply, t_target : array_like
        In degC.
    heat_capacity_flow : array_like
        In kW/K.

    Examples
    --------
    >>> table = StreamTable(["H", "C"], t_supply=[150, 60], t_target=[50, 160], heat_capacity_flow=[2, 2])
    >>> table[0].kind, table[0].duty
    ('hot', 200.0)
    """

    def __init__(
        self, names: Iterable[str], t_supply: ArrayLike, t_target: ArrayLike, heat_capacity_flow: ArrayLike
    ) -> None:
        self._names = list(names)
        columns = [np.array(column, dtype=float) for column in (t_supply, t_target, heat_capacity_flow)]
        if not self._names or any(column.shape != (len(self._names),) for column in columns):
            raise InvalidArgument(
                "Give one name, two temperatures and one heat capacity flow for each stream."
            )
        self.t_supply, self.t_target, self.heat_capacity_flow = columns
        for is_valid, need in (
            (np.isfinite(columns).all(axis=0), "finite numbers"),
            (np.minimum(self.t_supply, self.t_target) >= ABSOLUTE_ZERO, "temperatures above absolute zero"),
            (self.t_supply != self.t_target, "a change of temperature"),
            (self.heat_capacity_flow > 0, "a positive heat capacity flow"),
        ):
            if not is_valid.all():
                raise InvalidArgument(f"Stream '{self._names[is_valid.argmin()]}' needs {need}.")
        if len(set(self._names)) < len(self._names):
            raise InvalidArgument(
                f"Several streams are called '{Counter(self._names).most_common(1)[0][0]}'."
            )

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


CHORD_TOLERANCE = 1e-3  # K between the true curve and a segment, at equal heat
MAX_CHORDS = 1000


def least_value(polynomial: Polynomial, low: float, high: float) -> float:
    """The minimum of a polynomial over a range, to check that a specific heat stays positive."""
    turning_points = polynomial.deriv().trim(1e-200).roots().real
    return float(polynomial(np.clip([low, high, *turning_points], low, high)).min())


def chords(heat_capacity_flow: Polynomial, start: float, end: float, htc: float | None) -> list[Segment]:
    """Straight segments for a heat capacity flow that varies with temperature.

    They have the exact enthalpy at every corner, and keep within `CHORD_TOLERANCE` between corners. The
    polynomial, in kW/K against degC, must be positive over the range.
    """
    grid = np.linspace(start, end, 513)
    # A chord of width w misses the curve by w^2 |CP'| / (8 CP), so corners are spread by the root of that.
    bend = np.abs(heat_capacity_flow.deriv()(grid)) / heat_capacity_flow(grid)
    density = np.sqrt(np.maximum(bend[:-1], bend[1:]) / (8 * CHORD_TOLERANCE)) + 1e-9
    needed = np.concatenate(([0.0], np.cumsum(density * np.abs(np.diff(grid)))))
    if not needed[-1] <= MAX_CHORDS:
        raise ValueError("the specific heat varies too steeply; give the stream as segments")
    corners = np.interp(np.linspace(0.0, needed[-1], math.ceil(needed[-1]) + 1), needed, grid)
    corners[0], corners[-1] = start, end
    duties = np.abs(np.diff(heat_capacity_flow.integ()(corners)))
    return [Segment(t, duty, htc) for t, duty in zip(corners[1:].tolist(), duties.tolist(), strict=True)]
