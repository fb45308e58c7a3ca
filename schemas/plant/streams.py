"""The `streams` section."""

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from itertools import repeat
from typing import Any

import numpy as np
from marshmallow import ValidationError
from numpy.polynomial import Polynomial

from pinchworks.messages import Amount
from pinchworks.model import Kind, Segment, Stream
from pinchworks.model.streams import chords, least_value
from schemas import limits
from schemas.faults import Fault, Path, raise_faults
from schemas.fields import NOT_NEGATIVE, POSITIVE, Choice, Items, Name, Number, Quantity
from schemas.rows import Columns, RowSection
from schemas.units import current_units

HEAT_FIELDS = ("duty", "heat_capacity_flow", "mass_flow", "specific_heat")
HEAT_AGREEMENT = 1e-3  # two statements of one duty may differ by this share, for rounding
LEAST_SPAN = 1e-6  # K
# Streams with no other fields are checked and built by columns; any other goes through `faults` and `build`.
COLUMN_FIELDS = {
    *HEAT_FIELDS,
    "name",
    "kind",
    "t_supply",
    "t_target",
    "htc",
    "fouling",
    "dt_contribution",
    "tags",
}


class _OverLimit(Exception):
    """Ends the reading of the whole list, which a `ValidationError` would not."""


_spent: ContextVar[Counter[str]] = ContextVar("spent")


def _spend(what: str, count: int, limit: int) -> None:
    """A few bytes of polynomial become a thousand segments, so these limits bite while the list is read."""
    spent = _spent.get(Counter())
    spent[what] += count
    if spent[what] > limit:
        raise _OverLimit(f"The limit is {limit} {what} in all.")


class SpecificHeat(Quantity):
    """A constant, or polynomial coefficients; loaded as a float or as a polynomial in degC."""

    def __init__(self) -> None:
        super().__init__(
            "specific_heat",
            "With `mass_flow`: a constant, or the coefficients of a polynomial in the document's "
            "temperature, lowest power first.",
        )
        self.coefficients = Items(Number("A coefficient."), "", least=1, most=limits.POLYNOMIAL_TERMS)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if not isinstance(value, list):
            return POSITIVE(super()._deserialize(value, attr, data))
        _spend("polynomials", 1, limits.POLYNOMIALS)
        units = current_units()
        reading = Polynomial([units.zero, 1 / units.worth["temperature"]])
        try:
            coefficients: Any = self.coefficients.deserialize(value)
        except ValidationError as error:
            raise ValidationError(error.messages) from None  # without the good ones, which are no polynomial
        return Polynomial(coefficients)(reading) * units.worth["specific_heat"]


class HeatSchema(RowSection):
    """The ways to say how much heat a stream or a segment carries."""

    heat_capacity_flow = Quantity("heat_capacity_flow", "Mass flow times specific heat.", validate=POSITIVE)
    duty = Quantity("power", "Heat given or taken; always positive.", validate=POSITIVE)
    mass_flow = Quantity(
        "mass_flow", "With `specific_heat`. A stream's also serves its segments.", validate=POSITIVE
    )
    specific_heat = SpecificHeat()
    htc = Quantity("htc", "Film coefficient. A segment's overrides its stream's.", validate=POSITIVE)


class SegmentSchema(HeatSchema):
    t_target = Quantity("temperature", "Where it ends; where it starts, if isothermal.", required=True)

    def cases(self, columns: Columns) -> Sequence[Hashable] | None:
        """Its stream checks it, so it has no faults across fields."""
        return [None] * len(columns["t_target"]) if "t_target" in columns else None


class StreamSchema(HeatSchema):
    name = Name("Unique among streams and utilities.", required=True)
    kind = Choice(
        ("hot", "cold"), "A hot stream gives heat. Needed only where the temperature does not change."
    )
    t_supply = Quantity("temperature", "Inlet temperature.", required=True)
    t_target = Quantity("temperature", "Outlet temperature. Needed unless there are `segments`.")
    segments = Items(SegmentSchema, "Its parts, from the inlet on.", least=1, most=limits.SEGMENTS_PER_STREAM)
    fouling = Quantity("fouling", "Fouling resistance on this side.", validate=NOT_NEGATIVE)
    dt_contribution = Quantity(
        "temperature_difference",
        "Its share of the approach. Default: half of `dt_min`.",
        validate=NOT_NEGATIVE,
    )
    tags = Items(Name("A tag."), "Words by which rules and cost laws may pick it.", most=limits.WORDS)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        parts: list[tuple[Path, Any, Any]] = [((), valid, given)]
        if "segments" in given:
            yield from _beside_segments(given)
            if not valid.get("segments") or len(valid["segments"]) != len(given["segments"]):
                return
            pairs = enumerate(zip(valid["segments"], given["segments"], strict=True))
            parts = [(("segments", index), *pair) for index, pair in pairs]
        elif "t_target" not in given:
            yield Fault(("t_target",), "Missing: give `t_target`, or `segments`.")
        temperatures = [valid.get("t_supply"), *(part.get("t_target") for _, part, _ in parts)]
        for (path, part, posted), start in zip(parts, temperatures, strict=False):
            if isinstance(posted, Mapping):
                yield from _heat_faults(path, _with_flow(part, valid), _with_flow(posted, given), start)
        if None not in temperatures:
            yield from _direction_faults(valid, given, temperatures, [path for path, _, _ in parts])

    def build(self, data: dict[str, Any]) -> Stream:
        segments: list[Segment] = []
        start = data["t_supply"]
        for index, part in enumerate(data.get("segments", (data,))):
            path: Path = () if part is data else ("segments", index)
            segments += _segments(path, _with_flow(part, data), start)
            start = part["t_target"]
        kind: Kind = data.get("kind", "hot" if data["t_supply"] > start else "cold")
        return Stream(
            data["name"],
            kind,
            data["t_supply"],
            tuple(segments),
            data.get("htc"),
            data.get("fouling", 0.0),
            data.get("dt_contribution"),
            data.get("tags", ()),
        )

    def cases(self, columns: Columns) -> Sequence[Hashable] | None:
        """With one segment whose heat is stated once, only the kind and the change of temperature matter."""
        statements = columns.keys() & {"duty", "heat_capacity_flow", "specific_heat"}
        has_polynomials = Polynomial in map(type, columns.get("specific_heat", ()))
        if not columns.keys() <= COLUMN_FIELDS or len(statements) > 1 or has_polynomials:
            return None
        unknown = [None] * len(next(iter(columns.values())))
        start, end = (np.array(columns.get(key, unknown), dtype=float) for key in ("t_supply", "t_target"))
        change = np.nan_to_num(np.sign(end - start) * (1 + (abs(end - start) < LEAST_SPAN))).tolist()
        return list(zip(change, columns["kind"], strict=True)) if "kind" in columns else change

    def build_columns(self, columns: Columns) -> list[Stream]:
        numbers = {
            key: np.array(columns[key]) for key in (*HEAT_FIELDS, "t_supply", "t_target") if key in columns
        }
        [duties] = _stated_duties(numbers, numbers["t_supply"]).values()
        is_hot = (numbers["t_supply"] > numbers["t_target"]).tolist()
        return list(
            map(
                Stream,
                columns["name"],
                columns.get("kind") or ["hot" if falls else "cold" for falls in is_hot],
                columns["t_supply"],
                zip(map(Segment, columns["t_target"], duties.tolist())),
                columns.get("htc", repeat(None)),
                columns.get("fouling", repeat(0.0)),
                columns.get("dt_contribution", repeat(None)),
                columns.get("tags", repeat(())),
            )
        )


class Streams(Items):
    def __init__(self, description: str) -> None:
        super().__init__(StreamSchema, description, most=limits.STREAMS)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        token = _spent.set(Counter())
        try:
            return super()._deserialize(value, attr, data, **kwargs)
        except _OverLimit as error:
            raise ValidationError(str(error)) from None
        finally:
            _spent.reset(token)


def _with_flow(part: Mapping[str, Any], stream: Mapping[str, Any]) -> Mapping[str, Any]:
    if "specific_heat" in part and "mass_flow" not in part and "mass_flow" in stream:
        return {**part, "mass_flow": stream["mass_flow"]}
    return part


def _beside_segments(given: Mapping[str, Any]) -> Iterator[Fault]:
    for key in HEAT_FIELDS:
        if key in given and key != "mass_flow":
            yield Fault((key,), "With `segments`, give the heat on each segment.")


def _stated_duties(part: Mapping[str, Any], start: Any) -> dict[str, Any]:
    """The duty by each way that the part states it; the first is the one that counts. It takes arrays too."""
    end = part["t_target"]
    duties = {"duty": part["duty"]} if "duty" in part else {}
    if "heat_capacity_flow" in part:
        duties["heat_capacity_flow"] = part["heat_capacity_flow"] * abs(end - start)
    if "mass_flow" in part and "specific_heat" in part:
        heat = part["specific_heat"]
        enthalpy = (
            float(heat.integ(lbnd=start)(end)) if isinstance(heat, Polynomial) else heat * (end - start)
        )
        duties["specific_heat"] = part["mass_flow"] * abs(enthalpy)
    return duties


def _heat_faults(
    path: Path, part: Mapping[str, Any], given: Mapping[str, Any], start: float | None
) -> Iterator[Fault]:
    if not any(key in given for key in HEAT_FIELDS):
        yield Fault(path, "Give `heat_capacity_flow`, `duty`, or `mass_flow` with `specific_heat`.")
    for key, partner in (("mass_flow", "specific_heat"), ("specific_heat", "mass_flow")):
        if key in given and partner not in given:
            yield Fault((*path, partner), f"Missing: `{key}` needs `{partner}`.")
    if start is None or "t_target" not in part:
        return
    end = part["t_target"]
    if start == end:
        for key in ("heat_capacity_flow", "specific_heat"):
            if key in given:
                yield Fault((*path, key), "The temperature does not change here, so give `duty` alone.")
        return
    if abs(end - start) < LEAST_SPAN:
        yield Fault(
            (*path, "t_target"), "Too near the inlet temperature; for a phase change make them equal."
        )
    heat = part.get("specific_heat")
    if isinstance(heat, Polynomial) and least_value(heat, min(start, end), max(start, end)) <= 0:
        yield Fault((*path, "specific_heat"), "The polynomial must be positive from inlet to outlet.")
        return
    duties = list(_stated_duties(part, start).items())
    for key, duty in duties[1:]:
        first_key, first = duties[0]
        if abs(duty - first) > HEAT_AGREEMENT * first:
            one, other = (current_units().show(Amount(value, "power")) for value in (first, duty))
            yield Fault((*path, first_key), f"`{first_key}` gives {one}, but `{key}` gives {other}.")


def _direction_faults(
    valid: dict[str, Any], given: Mapping[str, Any], temperatures: list[Any], paths: list[Path]
) -> Iterator[Fault]:
    direction = 0.0
    for path, start, end in zip(paths, temperatures, temperatures[1:], strict=False):
        if direction * (end - start) < 0:
            yield Fault((*path, "t_target"), "This segment turns back; a stream is either heated or cooled.")
            return
        direction = direction or end - start
    if not direction and "kind" not in given:
        yield Fault(("kind",), "Missing: the temperature does not change, so say `hot` or `cold`.")
    elif direction and valid.get("kind") == ("hot" if direction > 0 else "cold"):
        change = "rises" if direction > 0 else "falls"
        yield Fault(("kind",), f"It is called {valid['kind']}, but its temperature {change}.")
    if valid.get("t_target", temperatures[-1]) != temperatures[-1]:
        yield Fault(("t_target",), "Differs from where the last segment ends.")


def _segments(path: Path, part: Mapping[str, Any], start: float) -> list[Segment]:
    heat, htc = part.get("specific_heat"), part.get("htc") if path else None
    if not isinstance(heat, Polynomial):
        return [Segment(part["t_target"], next(iter(_stated_duties(part, start).values())), htc)]
    try:
        segments = chords(heat * part["mass_flow"], start, part["t_target"], htc)
    except ValueError as error:
        raise_faults([Fault((*path, "specific_heat"), f"{str(error).capitalize()}.")])
    _spend("segments", len(segments), limits.SEGMENTS)
    return segments
