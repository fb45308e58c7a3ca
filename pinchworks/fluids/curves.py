"""Turns a stream or utility that is given by fluid into ordinary segments."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import cache
from itertools import pairwise
from typing import Any

from pinchworks.fluids.properties import Isobar, State, boiling_pressure, degrees, isobar_of
from pinchworks.messages import Amount, InvalidArgument, Message, Refusal
from pinchworks.model.fluids import ANY_OIL, WATER, Fluid, FluidFlow, FluidStream, FluidUtility
from pinchworks.model.streams import ATMOSPHERE, Kind, Segment, Stream, Utility, target_range
from pinchworks.steam import TOKEN_GLIDE

CURVE_TOLERANCE = 0.05  # K between the true curve and a segment, at equal heat
# Errors are probed at three points of a segment, and may be a little larger between them.
PROBE_TOLERANCE = 0.8 * CURVE_TOLERANCE
ROUNDED_SATURATION = 0.5  # K: a temperature this near the boiling point may be meant as the boiling point
PAST_SATURATION = 1e-3  # K: a soft target that starts this far on has the whole phase change before it
DUTY_AGREEMENT = 0.01  # between a stated duty and that of the stated flow: property tables differ
LIQUID_MARGIN = 5.0  # K by which hot water with no pressure is kept below its boiling point
ACID_DEW_POINT = 150.0  # degC: the top of the usual range for fuels with sulphur


@dataclass(frozen=True, slots=True)
class FluidCurve:
    """The T-H profile that a fluid was found to have. A stream's is in kW, and a utility's in kJ for a kg."""

    name: str
    kind: Kind
    fluid: str
    pressure: float
    t_supply: float
    segments: tuple[Segment, ...]
    soft_from: float | None
    mass_flow: float | None  # None for a utility
    warnings: tuple[Message, ...]

    @property
    def t_target(self) -> float:
        return self.segments[-1].t_target

    @property
    def duty(self) -> float:
        return sum(segment.duty for segment in self.segments)


def fluid_stream(
    name: str,
    fluid: Fluid | str,
    t_supply: float | None = None,
    t_target: float | None = None,
    *,
    mass_flow: float | None = None,
    duty: float | None = None,
    quality_supply: float | None = None,
    quality_target: float | None = None,
    t_target_min: float | None = None,
    t_target_max: float | None = None,
    **more: Any,
) -> Stream:
    """A process stream whose T-H profile is that of a fluid at constant pressure.

    The profile is cut at the bubble and dew points. Between them it gets corners, each with the exact
    enthalpy, until the straight segments are within 0.05 K of the curve.

    Parameters
    ----------
    name : str
    fluid : Fluid or str
        A name alone stands for that fluid at one atmosphere.
    t_supply, t_target : float, optional
        In degC.
    mass_flow : float, optional
        In kg/s: of the dry air for humid air, and of the wet gas for flue gas.
    duty : float, optional
        In place of `mass_flow`: the heat from the supply to the target, in kW.
    quality_supply, quality_target : float, optional
        In place of the temperature at a saturated end: 0 for liquid, and 1 for vapour.
    t_target_min, t_target_max : float, optional
        A soft target: the outlet may be anywhere between them. Each is the target unless given.
    **more
        Further fields of `Stream`, such as `htc`.

    Raises
    ------
    Refusal
        If a state is outside the range of the fluid's properties, or cannot exist.

    References
    ----------
    Bell, Wronski, Quoilin and Lemort (2014), Ind. Eng. Chem. Res. 53, 2498, for CoolProp. Water is by
    IAPWS-IF97.

    Examples
    --------
    Flash steam at one atmosphere, condensed and cooled to 80 degC:

    >>> flash = fluid_stream("flash", "water", quality_supply=1, t_target=80, mass_flow=0.5)
    >>> flash.kind, round(flash.t_supply, 2), [round(segment.duty) for segment in flash.segments]
    ('hot', 99.97, [1128, 42])
    """
    flow = FluidFlow(
        name, _fluid(fluid), more.pop("kind", None), t_supply, t_target, quality_supply, quality_target,
        t_target_min, t_target_max, mass_flow, duty,
    )  # fmt: skip
    for end, temperature, quality in (
        ("supply", t_supply, quality_supply),
        ("target", t_target, quality_target),
    ):
        if (temperature is None) == (quality is None) or not 0 <= (quality or 0.0) <= 1:
            raise InvalidArgument(
                f"Stream '{name}' needs either `t_{end}`, or a `quality_{end}` from 0 to 1."
            )
    amounts = [amount for amount in (mass_flow, duty) if amount is not None]
    if not amounts or not all(0 < amount < math.inf for amount in amounts):
        raise InvalidArgument(f"Stream '{name}' needs a positive `mass_flow` or `duty`.")
    stream, curve = expand_stream(FluidStream(name, "hot", math.nan, (), flow=flow, **more))
    _warn(curve)
    return stream


def fluid_utility(
    name: str,
    kind: Kind,
    fluid: Fluid | str,
    t_supply: float | None = None,
    t_target: float | None = None,
    *,
    t_target_min: float | None = None,
    t_target_max: float | None = None,
    **more: Any,
) -> Utility:
    """A utility with the T-H profile of a fluid, and so with a true mass flow.

    Parameters
    ----------
    name : str
    kind : {"hot", "cold"}
    fluid : Fluid or str
        With no pressure it is at one atmosphere, but water stays liquid, and a pure fluid with equal
        temperatures condenses or boils there.
    t_supply, t_target : float, optional
        In degC. An end that is left out is saturated, at the fluid's pressure.
    t_target_min, t_target_max : float, optional
        A soft return temperature: the utility returns as near `t_target` as the streams allow.
    **more
        Further fields of `Utility`, such as `annual_price`.

    Examples
    --------
    >>> round(fluid_utility("district heat", "hot", "water", 90, 70).specific_enthalpy, 1)
    83.9
    """
    limits: Any = {"t_target_min": t_target_min, "t_target_max": t_target_max}
    return _utility(FluidFlow(name, _fluid(fluid), kind, t_supply, t_target, **limits), kind, more)


def steam_utility(
    name: str,
    kind: Kind,
    pressure: float,
    t_supply: float | None = None,
    t_target: float | None = None,
    **more: Any,
) -> Utility:
    """Steam that is condensed (hot) or raised (cold) at a pressure, on its IAPWS-IF97 curve.

    Parameters
    ----------
    name : str
    kind : {"hot", "cold"}
    pressure : float
        Absolute, in kPa.
    t_supply, t_target : float, optional
        In degC, to add superheat, subcooling or cold feedwater. An end that is left out is saturated.
    **more
        Further fields of `Utility`, such as `annual_price`.

    Examples
    --------
    Steam raised at 10 bar from feedwater at 105 degC:

    >>> raised = steam_utility("raised", "cold", 1000, t_supply=105)
    >>> round(raised.t_target, 1), round(raised.specific_enthalpy)
    (179.9, 2336)
    """
    return _utility(
        FluidFlow(name, Fluid("water", pressure), kind, t_supply, t_target, is_steam=True), kind, more
    )


def _fluid(fluid: Fluid | str) -> Fluid:
    return Fluid(fluid) if isinstance(fluid, str) else fluid


def _utility(flow: FluidFlow, kind: Kind, more: dict[str, Any]) -> Utility:
    utility, curve = expand_utility(FluidUtility(flow.name, kind, 0.0, 0.0, flow=flow, **more))
    _warn(curve, stacklevel=4)
    return utility


def _warn(curve: FluidCurve, stacklevel: int = 3) -> None:
    for message in curve.warnings:
        warnings.warn(str(message), stacklevel=stacklevel)


def expand_stream(stream: FluidStream) -> tuple[Stream, FluidCurve]:
    """The ordinary stream, and its curve as results repeat it."""
    with _naming("Stream", stream.flow):
        curve = _stream_curve(stream.flow)
    return Stream(**_fields(Stream, stream, curve)), curve


def expand_utility(utility: FluidUtility) -> tuple[FluidUtility, FluidCurve]:
    """The utility with its temperatures, heat and price, and its curve as results repeat it."""
    with _naming("Utility", utility.flow):
        curve = _utility_curve(utility.flow, utility.kind)
    known = _fields(FluidUtility, utility, curve)
    known["specific_enthalpy"] = curve.duty
    if utility.is_priced_by_mass and utility.annual_price:
        known["annual_price"] = utility.annual_price / curve.duty
    if len(curve.segments) == 1:
        known["segments"] = ()
    return FluidUtility(**known), curve


def _fields(plain: type, side: object, curve: FluidCurve) -> dict[str, Any]:
    return {
        field.name: getattr(curve if hasattr(curve, field.name) else side, field.name)
        for field in fields(plain)
    }


@contextmanager
def _naming(role: str, flow: FluidFlow) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(f"{role} '{flow.name}': ", refusal.message) from None
    except ValueError:
        raise Refusal(
            f"{role} '{flow.name}': the properties of {flow.fluid.name} cannot be found over this range. It"
            " may be solid there, or too near its critical point."
        ) from None


def _stream_curve(flow: FluidFlow) -> FluidCurve:
    isobar = isobar_of(flow.fluid, flow.fluid.pressure or ATMOSPHERE)
    if flow.t_supply is not None:
        isobar.check_inlet(flow.t_supply)
    supply = _end(
        isobar, flow.t_supply, flow.quality_supply, "give `quality_supply`: 0 for liquid, 1 for vapour"
    )
    target = _end(
        isobar, flow.t_target, flow.quality_target, "give `quality_target`: 0 for liquid, 1 for vapour"
    )
    kind = _kind(flow, supply, target)
    mass_flow = _mass_flow(flow, abs(target.enthalpy - supply.enthalpy))
    soft_from, end = _soft_target(flow, kind, isobar, supply, target)
    segments = tuple(replace(part, duty=part.duty * mass_flow) for part in _segments(isobar, supply, end))
    notes = tuple(_warnings(flow, isobar, supply, end))
    return FluidCurve(
        flow.name,
        kind,
        flow.fluid.name,
        isobar.pressure,
        supply.temperature,
        segments,
        soft_from,
        mass_flow,
        notes,
    )


def _end(isobar: Isobar, temperature: float | None, quality: float | None, remedy: str) -> State:
    """The state at one end. On the saturation line a temperature does not say what it is."""
    if temperature is None:
        return isobar.saturated(quality or 0.0)
    for point in isobar.saturation or ():
        if abs(temperature - point.temperature) < CURVE_TOLERANCE:
            raise Refusal(
                degrees(temperature), f" is where {isobar.fluid.name} boils at ",
                Amount(isobar.pressure, "pressure"), ", so it may be liquid or vapour there.",
                f" Instead, {remedy}.",
            )  # fmt: skip
    return isobar.state(temperature)


def _kind(flow: FluidFlow, supply: State, target: State) -> Kind:
    if supply.enthalpy == target.enthalpy:
        raise Refusal("its supply and its target are the same state.")
    kind: Kind = "hot" if supply.enthalpy > target.enthalpy else "cold"
    if flow.kind not in (None, kind):
        raise Refusal(
            f"it is called {flow.kind}, but it {'gives' if kind == 'hot' else 'takes'} heat on its way from ",
            degrees(supply.temperature), " to ", degrees(target.temperature), ".",
        )  # fmt: skip
    return kind


def _mass_flow(flow: FluidFlow, enthalpy: float) -> float:
    if flow.duty is None:
        return flow.mass_flow or 0.0
    if flow.mass_flow and abs(flow.mass_flow * enthalpy - flow.duty) > DUTY_AGREEMENT * flow.duty:
        raise Refusal(
            "`duty` is ", Amount(flow.duty, "power"), ", but `mass_flow` gives ",
            Amount(flow.mass_flow * enthalpy, "power"), ". Give only one of them.",
        )  # fmt: skip
    return flow.duty / enthalpy


def _soft_target(
    flow: FluidFlow, kind: Kind, isobar: Isobar, supply: State, target: State
) -> tuple[float | None, State]:
    """From which temperature a stream may leave, and the state in which it must."""
    lowest, highest, outlet = flow.t_target_min, flow.t_target_max, target.temperature
    if (lowest is not None and lowest > outlet) or (highest is not None and highest < outlet):
        raise Refusal("its target, ", degrees(outlet), ", is not between `t_target_min` and `t_target_max`.")
    soft_from, far = target_range(kind, supply.temperature, outlet, lowest, highest)
    end = target if far == outlet else _end(isobar, far, None, "move that limit of its target")
    near = highest if kind == "hot" else lowest
    if soft_from is None or flow.quality_target is None or near not in (None, outlet):
        return soft_from, end
    # The range starts at a quality, but `soft_from` is a temperature, which holds from where it is reached.
    if 0 < flow.quality_target < 1:
        raise Refusal("a soft target cannot start part of the way through a phase change.")
    is_complete = flow.quality_target == (kind == "cold")
    return soft_from + is_complete * math.copysign(PAST_SATURATION, far - outlet), end


def _utility_curve(flow: FluidFlow, kind: Kind) -> FluidCurve:
    isobar = isobar_of(flow.fluid, flow.fluid.pressure or _utility_pressure(flow, kind))
    changes_phase = flow.is_steam or flow.t_supply == flow.t_target or None in (flow.t_supply, flow.t_target)
    if changes_phase:
        supply = _saturated_end(isobar, flow.t_supply, is_vapour=kind == "hot")
        target = _saturated_end(isobar, flow.t_target, is_vapour=kind == "cold")
    else:
        isobar.check_inlet(flow.t_supply or 0.0)
        remedy = "leave that temperature out for a saturated end, or give another `pressure`"
        supply, target = (_end(isobar, end, None, remedy) for end in (flow.t_supply, flow.t_target))
    _kind(flow, supply, target)
    soft_from = _return_limit(flow, kind, isobar, supply, target)
    notes = tuple(_warnings(flow, isobar, supply, target)) if not changes_phase else ()
    name, segments = "steam" if flow.is_steam else flow.fluid.name, _segments(isobar, supply, target)
    return FluidCurve(
        flow.name, kind, name, isobar.pressure, supply.temperature, segments, soft_from, None, notes
    )


def _utility_pressure(flow: FluidFlow, kind: Kind) -> float:
    """For a utility that is given none."""
    if flow.t_supply is None or flow.t_target is None:
        raise Refusal("give its `pressure`, or both of its temperatures.")
    if flow.t_supply == flow.t_target:
        return boiling_pressure(flow.fluid, flow.t_supply, quality=float(kind == "hot"))
    if flow.fluid.substance != WATER:
        return ATMOSPHERE
    hottest = max(flow.t_supply, flow.t_target)
    water = isobar_of(flow.fluid, ATMOSPHERE)
    if hottest < water.saturated(0.0).temperature - ROUNDED_SATURATION:
        return ATMOSPHERE
    if (
        abs(flow.t_supply - flow.t_target) <= TOKEN_GLIDE
        or hottest + LIQUID_MARGIN > water.critical_temperature
    ):
        raise Refusal("water at ", degrees(hottest), " may be liquid or steam, so give its `pressure`.")
    return boiling_pressure(flow.fluid, hottest + LIQUID_MARGIN, 0.0)


def _saturated_end(isobar: Isobar, temperature: float | None, is_vapour: bool) -> State:
    """The vapour's or the liquid's end of a utility that condenses or boils."""
    point = isobar.saturated(float(is_vapour))
    if temperature is None or abs(temperature - point.temperature) <= ROUNDED_SATURATION:
        return point
    if (temperature > point.temperature) != is_vapour:
        raise Refusal(
            "at ", Amount(isobar.pressure, "pressure"), f" {isobar.fluid.name} boils at ",
            degrees(round(point.temperature, 2)), f", so it is not {'vapour' if is_vapour else 'liquid'} at ",
            degrees(temperature), ". Check whether the pressure is gauge or absolute. If it is not meant to"
            " condense or boil, give its `fluid` and two temperatures.",
        )  # fmt: skip
    return isobar.state(temperature)


def _return_limit(flow: FluidFlow, kind: Kind, isobar: Isobar, supply: State, target: State) -> float | None:
    """How far a utility with a soft return temperature must get. It must complete its phase change."""
    limit, sign = (flow.t_target_max, -1) if kind == "hot" else (flow.t_target_min, 1)
    if limit is None:
        return None
    last = isobar.saturation and isobar.saturation[kind == "cold"]
    if last and sign * supply.enthalpy < sign * last.enthalpy <= sign * target.enthalpy:
        if sign * (last.temperature - limit) > ROUNDED_SATURATION:
            raise Refusal(
                "the limit of its return temperature must not be on the supply's side of its boiling point, ",
                degrees(round(last.temperature, 2)), ".",
            )  # fmt: skip
        if sign * (limit - last.temperature) < PAST_SATURATION:
            limit = last.temperature + sign * PAST_SATURATION
    if sign * (limit - supply.temperature) <= 0:
        raise Refusal("the limit of its return temperature must lie between its supply and its target.")
    return limit if sign * (target.temperature - limit) > 0 else None


def _segments(isobar: Isobar, start: State, end: State) -> tuple[Segment, ...]:
    """For one kg. Between two kinks, a segment is halved until it follows the curve."""
    low, high = sorted((start, end))
    kinks = [kink for kink in isobar.kinks if low.enthalpy + 1e-6 < kink.enthalpy < high.enthalpy - 1e-6]
    state = cache(isobar.state)
    corners = [low]
    for pair in pairwise((low, *kinks, high)):
        corners += _corners(state, *pair)
    if not all(a.temperature <= b.temperature and a.enthalpy < b.enthalpy for a, b in pairwise(corners)):
        raise ValueError("the enthalpy does not rise with the temperature")
    corners = corners if low is start else corners[::-1]
    return tuple(Segment(b.temperature, abs(b.enthalpy - a.enthalpy)) for a, b in pairwise(corners))


def _corners(state: Callable[[float], State], low: State, high: State) -> list[State]:
    """Those after `low`, up to `high`."""
    span = high.temperature - low.temperature
    if span <= CURVE_TOLERANCE or high.enthalpy <= low.enthalpy:
        return [high]
    middle = (low.temperature + high.temperature) / 2
    slope = span / (high.enthalpy - low.enthalpy)
    for probe in map(state, (middle, (low.temperature + middle) / 2, (middle + high.temperature) / 2)):
        if (
            abs(low.temperature + slope * (probe.enthalpy - low.enthalpy) - probe.temperature)
            > PROBE_TOLERANCE
        ):
            return _corners(state, low, state(middle)) + _corners(state, state(middle), high)
    return [high]


def _warnings(flow: FluidFlow, isobar: Isobar, supply: State, end: State) -> Iterator[Message]:
    name, fluid, coldest = flow.name, flow.fluid, min(supply.temperature, end.temperature)
    if fluid.substance == ANY_OIL:
        yield Message(
            f"'{name}' is taken to be Therminol 66. Other oils differ by some 10 % in specific heat."
        )
    gases = {formula.upper() for formula, part in (fluid.composition or {}).items() if part}
    if "SO2" in gases and coldest < ACID_DEW_POINT:
        yield Message(
            f"'{name}' holds sulphur, so acid may condense from about ", degrees(ACID_DEW_POINT),
            " down, far above the dew point of its water. Check its lowest temperature.",
        )  # fmt: skip
    if not isobar.saturation:
        return
    dew = isobar.saturation[1]
    for given, state in ((flow.t_supply, supply), (flow.t_target, end)):
        if given is not None and abs(state.temperature - dew.temperature) <= ROUNDED_SATURATION:
            yield Message(
                f"'{name}' is taken to be {'vapour' if state.enthalpy > dew.enthalpy else 'liquid'} at ",
                degrees(state.temperature), ", but it boils at ", degrees(round(dew.temperature, 2)),
                ". Check that this is the phase that you mean.",
            )  # fmt: skip
    if fluid.pressure is not None or flow.quality_supply is not None or flow.quality_target is not None:
        return
    if isobar.pressure != ATMOSPHERE:
        yield Message(
            f"'{name}' has no `pressure`, so it is taken to be liquid water under pressure. If it is steam,"
            " give its `pressure`."
        )
    elif max(supply, end).temperature > dew.temperature and coldest < isobar.critical_temperature:
        yield Message(
            f"'{name}' has no `pressure`, so it is taken to be at one atmosphere, where {fluid.name} is"
            " vapour above ", degrees(round(dew.temperature, 2)), ". Give its `pressure` if that is not so.",
        )  # fmt: skip
