"""The `streams` section."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import repeat
from typing import Any

import numpy as np
from marshmallow import ValidationError
from numpy.polynomial import Polynomial

from pinchworks.messages import Amount
from pinchworks.model import Kind, Segment, Stream
from pinchworks.model.fluids import FluidStream
from pinchworks.model.streams import chords, least_value, target_range
from schemas import limits
from schemas.faults import Fault, Path, raise_faults
from schemas.fields import NOT_NEGATIVE, POSITIVE, Choice, Items, Name, Number, Quantity
from schemas.plant.fluids import (
    TARGET_LIMITS,
    FluidFields,
    flow_of,
    from_zero_to,
    limit_faults,
    mixture_faults,
)
from schemas.rows import Columns, RowSection
from schemas.units import current_units

HEAT_FIELDS = ("duty", "heat_capacity_flow", "mass_flow", "specific_heat")
HEAT_AGREEMENT = 1e-3  # two statements of one duty may differ by this fraction, for rounding
LEAST_SPAN = 1e-6  # K
NEED_A_FLUID = ("pressure", "quality_supply", "quality_target")
SEGMENTS_OF_A_FLUID = 20  # about what a curve becomes; sizes are judged before it is looked up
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
    "zone",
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
        "mass_flow",
        "With `specific_heat` or `fluid`. A stream's also serves its segments.",
        validate=POSITIVE,
    )
    specific_heat = SpecificHeat()
    htc = Quantity("htc", "Film coefficient. A segment's overrides its stream's.", validate=POSITIVE)


class SegmentSchema(HeatSchema):
    t_target = Quantity("temperature", "Where it ends; where it starts, if isothermal.", required=True)

    def cases(self, columns: Columns) -> Sequence[Hashable] | None:
        """Its stream checks it, so it has no faults across fields."""
        return [None] * len(columns["t_target"]) if "t_target" in columns else None


class StreamSchema(HeatSchema, FluidFields):
    name = Name("Unique among streams and utilities.", required=True)
    kind = Choice(
        ("hot", "cold"), "A hot stream gives heat. Needed only where the temperature does not change."
    )
    t_supply = Quantity("temperature", "Inlet temperature. Needed unless there is a `quality_supply`.")
    t_target = Quantity(
        "temperature", "Outlet temperature. Needed unless there are `segments` or a `quality_target`."
    )
    segments = Items(SegmentSchema, "Its parts, from the inlet on.", least=1, most=limits.SEGMENTS_PER_STREAM)
    fouling = Quantity("fouling", "Fouling resistance on this side.", validate=NOT_NEGATIVE)
    dt_contribution = Quantity(
        "temperature_difference",
        "Its contribution to the approach. Default: half of `dt_min`.",
        validate=NOT_NEGATIVE,
    )
    tags = Items(Name("A tag."), "Labels by which rules and cost laws can select it.", most=limits.SELECTORS)
    zone = Name("The process of the site that it belongs to.")
    quality_supply = Number(
        "Of a `fluid` that arrives saturated, in place of `t_supply`: 0 for liquid, 1 for vapour.",
        validate=from_zero_to(1),
    )
    quality_target = Number(
        "Of a `fluid` that leaves saturated, in place of `t_target`: 0 for liquid, 1 for vapour.",
        validate=from_zero_to(1),
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from mixture_faults(valid, given)
        if "fluid" in given:
            yield from _fluid_faults(valid, given)
        elif field := next((key for key in NEED_A_FLUID if key in given), None):
            yield Fault(("fluid",), f"Missing: `{field}` is of no use without the stream's `fluid`.")
        else:
            yield from self._stated_heat_faults(valid, given)

    def _stated_heat_faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if "t_supply" not in given:
            yield Fault(("t_supply",), "Missing data for required field.")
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
            yield from limit_faults(valid, temperatures[-1])

    def build(self, data: dict[str, Any]) -> Stream:
        common = data.get("htc"), data.get("fouling", 0.0), data.get("dt_contribution"), data.get("tags", ())
        if "fluid" in data:
            _spend("streams by fluid", 1, limits.FLUID_STREAMS)
            return FluidStream(
                data["name"], "hot", math.nan, (), *common, zone=data.get("zone"), flow=flow_of(data)
            )
        parts = data.get("segments", (data,))
        start, t_target = data["t_supply"], parts[-1]["t_target"]
        kind: Kind = data.get("kind", "hot" if start > t_target else "cold")
        soft_from, end = target_range(kind, start, t_target, *map(data.get, TARGET_LIMITS))
        segments: list[Segment] = []
        for index, part in enumerate(parts):
            path: Path = () if part is data else ("segments", index)
            part = _with_flow(part, data)
            if end != t_target and index == len(parts) - 1:
                part = _extended(path, part, start, end)
            segments += _segments(path, part, start)
            start = part["t_target"]
        more: dict[str, Any] = {key: data.get(key) for key in ("zone", "mass_flow")}
        return Stream(data["name"], kind, data["t_supply"], tuple(segments), *common, soft_from, **more)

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
        streams = list(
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
        for stream, zone in zip(streams, columns.get("zone", ()), strict=False):
            stream.zone = zone
        for stream, flow in zip(streams, columns.get("mass_flow", ()), strict=False):
            stream.mass_flow = flow
        return streams


class Streams(Items):
    def __init__(self, description: str) -> None:
        super().__init__(StreamSchema, description, most=limits.STREAMS)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        with counting_segments():
            return super()._deserialize(value, attr, data, **kwargs)


@contextmanager
def counting_segments() -> Iterator[None]:
    """The limits on polynomials, fluids and segments hold for all streams that are read within this."""
    token = _spent.set(Counter())
    try:
        yield
    except _OverLimit as error:
        raise ValidationError(str(error)) from None
    finally:
        _spent.reset(token)


def segment_count(stream: Stream) -> int:
    """Also of a stream whose fluid has not been looked up."""
    return len(stream.segments) or SEGMENTS_OF_A_FLUID


def _fluid_faults(valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
    for key in ("heat_capacity_flow", "specific_heat", "segments"):
        if key in given:
            yield Fault((key,), f"The `fluid` gives the heat curve, so leave out either that or `{key}`.")
    if "mass_flow" not in given and "duty" not in given:
        yield Fault(("mass_flow",), "Missing: with a `fluid`, give `mass_flow` or `duty`.")
    for temperature, quality in (("t_supply", "quality_supply"), ("t_target", "quality_target")):
        if temperature in given and quality in given:
            yield Fault(
                (quality,), f"Give `{temperature}` or `{quality}`; `pressure` sets the boiling point."
            )
        elif temperature not in given and quality not in given:
            yield Fault((temperature,), f"Missing: give `{temperature}`, or `{quality}` if it is saturated.")
    yield from limit_faults(valid, valid.get("t_target"))
    if {"t_supply", "t_target"} <= valid.keys():
        if abs(valid["t_supply"] - valid["t_target"]) < LEAST_SPAN:
            detail = "For a phase change, give `pressure`, `quality_supply` and `quality_target`."
            yield Fault(("t_target",), f"The temperature does not change. {detail}")
        else:
            yield from _direction_faults(valid, given, [valid["t_supply"], valid["t_target"]], [()])


def _extended(path: Path, part: Mapping[str, Any], start: float, end: float) -> Mapping[str, Any]:
    """The last part of a stream, carried on with the same specific heat to the far limit of a soft target."""
    limit, span = TARGET_LIMITS[end > part["t_target"]], abs(part["t_target"] - start)
    if not span:
        detail = "The stream ends in a phase change, so its heat past `t_target` is not known. Add a segment."
        raise_faults([Fault((limit,), detail)])
    heat = part.get("specific_heat")
    if isinstance(heat, Polynomial) and least_value(heat, min(start, end), max(start, end)) <= 0:
        raise_faults(
            [Fault((*path, "specific_heat"), f"The polynomial must be positive as far as `{limit}`.")]
        )
    duty = {"duty": part["duty"] * abs(end - start) / span} if "duty" in part else {}
    return {**part, "t_target": end, **duty}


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
            instead = ", or a `fluid`" if key == "mass_flow" and not path else ""
            yield Fault((*path, partner), f"Missing: `{key}` needs `{partner}`{instead}.")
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
