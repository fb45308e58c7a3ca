"""The first step of every analysis: a plant whose equipment has been turned into plain streams."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pinchworks.evaporation.balances import feed_heating
from pinchworks.evaporation.checks import effect_title
from pinchworks.evaporation.trains import SolvedTrain, solve_evaporators
from pinchworks.fluids.curves import FluidCurve, expand_stream, expand_utility
from pinchworks.heat_pumps.cycle import with_pumps_as_streams
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Evaporator, Plant, Segment, Side, Stream
from pinchworks.model.cases import in_case, naming_case
from pinchworks.model.evaporators import (
    FEED_TAGS,
    LOAD_TAGS,
    bleed_name,
    feed_name,
    last_vapour_name,
    load_name,
    vapour_tags,
)
from pinchworks.model.fluids import FluidStream, FluidUtility
from pinchworks.model.plant import ASSUMED_DT_MIN, NO_DT_MIN, require_plant
from pinchworks.model.policy import contribution, default_contribution
from pinchworks.model.streams import StreamTable
from pinchworks.steam import TOKEN_GLIDE
from pinchworks.tolerances import APPROACH_TOLERANCE, SAME_TEMPERATURE

NOTABLE_PREHEAT = 0.02  # of a train's load: heating a cold feed that takes more gets a warning


def expand(plant: Plant, solved: Sequence[SolvedTrain] | None = None) -> Plant:
    """The plant with its fluids as segments, and its evaporator trains and heat pumps as streams.

    Parameters
    ----------
    plant : Plant
    solved : sequence of SolvedTrain, optional
        The trains, if the caller has solved them already.

    Returns
    -------
    Plant
        With no such equipment, but its warnings among the `assumptions`. Expanding it changes nothing.
        It holds for this `dt_min` only, since that decides how far each load is shifted.
    """
    require_plant(plant)
    plant = expand_fluids(plant)[0]
    if plant.dt_min is ASSUMED_DT_MIN:
        plant = replace(plant, dt_min=0.0, assumptions=(*plant.assumptions, NO_DT_MIN))
    plant = with_pumps_as_streams(plant)
    if not plant.evaporators:
        return plant
    trains = solved or solve_evaporators(plant).evaporators
    streams, notes = list(plant.streams), list(plant.assumptions)
    for train, state in zip(plant.evaporators, trains, strict=True):
        if train.recover_last_vapour and not state.recovered_duty and _is_in_a_network(plant, train):
            raise Refusal(effect_title(train, len(train.effects)), " leaves no last vapour for the network.")
        streams += _streams(train, state)
        notes += train_warnings(plant, train, state)
    streams, placing_notes = with_loads_placed(plant, streams)
    return replace(
        plant,
        streams=tuple(streams),
        evaporators=(),
        assumptions=(*notes, *placing_notes),
        power=plant.power + sum(state.power for state in trains),
    )


class FluidCurves(NamedTuple):
    """What the streams and utilities that were given by fluid became."""

    fluid_streams: list[FluidCurve]
    fluid_utilities: list[FluidCurve]


def expand_fluids(plant: Plant) -> tuple[Plant, FluidCurves]:
    """The plant with ordinary segments in place of its fluids, and its mains' generation; and the curves."""
    require_plant(plant, takes_cases=True)
    if plant.operating_cases:
        plant = _with_cases_expanded(plant)
    curves, given = FluidCurves([], []), () if isinstance(plant.streams, StreamTable) else plant.streams
    waiting = {
        index: utility
        for index, utility in enumerate(plant.utilities)
        if isinstance(utility, FluidUtility) and not utility.is_expanded
    }
    if not waiting and FluidStream not in map(type, given):
        return _with_generation(plant), curves
    streams, utilities = list(plant.streams), list(plant.utilities)
    for index, stream in enumerate(streams):
        if isinstance(stream, FluidStream):
            streams[index], curve = expand_stream(stream)
            curves.fluid_streams.append(curve)
    for index, utility in waiting.items():
        utilities[index], curve = expand_utility(utility)
        curves.fluid_utilities.append(curve)
    notes = (*plant.assumptions, *(note for part in curves for curve in part for note in curve.warnings))
    plant = _with_generation(replace(plant, streams=tuple(streams), utilities=utilities, assumptions=notes))
    _check_sides(plant, curves.fluid_streams)
    return plant, curves


def _with_cases_expanded(plant: Plant) -> Plant:
    cases, notes = [], list(plant.assumptions)
    for case in plant.operating_cases:
        with naming_case(case.name):
            changes = expand_fluids(Plant(case.streams, 0.0, case.utilities))[0]
        cases.append(replace(case, streams=tuple(changes.streams), utilities=tuple(changes.utilities)))
        notes += (in_case(case.name, note) for note in changes.assumptions)
    return replace(plant, operating_cases=tuple(cases), assumptions=tuple(notes))


def _with_generation(plant: Plant) -> Plant:
    raised = {utility.raises for utility in plant.utilities}
    added = [main.generation() for main in plant.utilities if main.can_be_raised and main.name not in raised]
    return replace(plant, utilities=(*plant.utilities, *added)) if added else plant


def _check_sides(plant: Plant, curves: Sequence[FluidCurve]) -> None:
    """Whether a stream with one saturated end is hot or cold was not known when the document was checked."""
    networks = [
        case.network for case in (plant, plant.baseline, *plant.alternatives) if case and case.network
    ]
    exchangers = [exchanger for network in networks for exchanger in network.exchangers]
    rules = (*plant.constraints.forbidden_matches, *plant.constraints.required_matches)
    for kind in ("hot", "cold"):
        picked = {word for side in plant.sides().values() if side.kind == kind for word in side.selectors}
        named = {getattr(e, kind) for e in exchangers} | ({getattr(rule, kind) for rule in rules} - picked)
        for curve in curves:
            if curve.kind != kind and curve.name in named:
                raise Refusal(
                    f"Stream '{curve.name}' is {curve.kind}, so it cannot be the {kind} side of a match."
                )


def load_stream(train: Evaporator, duty: float, driving_force: float) -> Stream:
    """The heat that a train takes, as an isothermal stream that stands `driving_force` below its steam."""
    steam_temperature = train.live_steam_temperature
    temperature = steam_temperature - driving_force
    return Stream(
        load_name(train.name),
        "cold",
        temperature,
        (Segment(temperature, duty),),
        htc=train.htc,
        tags=LOAD_TAGS,
        zone=train.zone,
        min_heating_temperature=steam_temperature,
    )


def vapour_stream(train: Evaporator, name: str, temperature: float, duty: float) -> Stream:
    """A bleed or the last vapour, as an isothermal stream."""
    segments = (Segment(temperature, duty),)
    return Stream(
        name, "hot", temperature, segments, htc=train.htc, tags=vapour_tags(train.name), zone=train.zone
    )


def feed_streams(train: Evaporator, temperatures: Sequence[float]) -> Iterator[Stream]:
    """The feed as a cold stream, if it is preheated, given the temperatures of the effects."""
    boiling, duty = feed_heating(train, temperatures)
    if train.preheat_feed and duty:
        segments = (Segment(boiling, duty),)
        yield Stream(
            feed_name(train.name),
            "cold",
            train.feed.temperature,
            segments,
            train.htc,
            tags=FEED_TAGS,
            zone=train.zone,
        )


def _streams(train: Evaporator, state: SolvedTrain) -> Iterator[Stream]:
    # On its own steam, an exchanger on the load then needs the UA of the first effect. Without a
    # thermocompressor the two duties are equal, and the load stands where the liquor boils.
    first = state.effects[0]
    yield load_stream(train, state.steam_duty, first.driving_force * state.steam_duty / first.duty)
    yield from feed_streams(train, [effect.temperature for effect in state.effects])
    for effect in state.effects:
        if effect.bleed:
            yield vapour_stream(
                train, bleed_name(train.name, effect.number), effect.temperature, effect.bleed_duty
            )
    if state.recovered_duty:
        temperature = train.compress_to or state.effects[-1].temperature
        yield vapour_stream(train, last_vapour_name(train.name), temperature, state.recovered_duty)


def loads_in(streams: Sequence[Stream]) -> list[Stream]:
    """The evaporators' loads among the streams of an expanded plant."""
    if isinstance(streams, StreamTable):
        return []
    return [stream for stream in streams if stream.min_heating_temperature is not None]


def with_loads_placed(plant: Plant, streams: Sequence[Stream]) -> tuple[list[Stream], list[Message]]:
    """The streams, with each load shifted so that only heat as hot as its steam reaches it; and warnings."""
    sides: tuple[Side, ...] = (*streams, *plant.utilities)
    hots = [side for side in sides if side.kind == "hot" and getattr(side, "dt_min", None) is None]
    if all(side.dt_contribution is None for side in hots):
        hots = []  # equal contributions keep the order of the real temperatures
    steams = [utility for utility in plant.utilities if utility.kind == "hot" and _condenses(utility)]
    placed, notes = list(streams), list[Message]()
    for index, load in enumerate(streams):
        if (designed := load.min_heating_temperature) is not None:
            # Steam that a stream table writes as 135 to 134 degC serves a train designed for 135.
            minimum = min(
                [designed, *(s.t_target for s in steams if s.t_supply >= designed - SAME_TEMPERATURE)]
            )
            shifted, too_cold = _shifted_temperature(plant, hots, minimum)
            placed[index] = replace(
                load, min_heating_temperature=minimum, dt_contribution=shifted - load.t_supply
            )
            near = [s.name for s in steams if SAME_TEMPERATURE < minimum - s.t_supply < TOKEN_GLIDE]
            notes += _load_warnings(load.name, minimum, too_cold, near)
    return placed, notes


def _load_warnings(name: str, minimum: float, too_cold: list[str], near: list[str]) -> Iterator[Message]:
    need = Message(f"'{name}' needs heat at ", Amount(minimum, "temperature"))
    if too_cold:
        yield Message(
            need,
            f", but the targets may count colder heat from {listed(too_cold)}, whose contribution to the"
            " approach is smaller than the steam's. Give them the same `dt_contribution`.",
        )
    if near:
        yield Message(
            need,
            f", so it cannot use {listed(near)}. If that is its steam, give both the same temperature or"
            " pressure.",
        )


def _condenses(side: Side) -> bool:
    return side.t_supply - side.t_target <= TOKEN_GLIDE + SAME_TEMPERATURE


def _shifted_temperature(plant: Plant, hots: Sequence[Side], minimum: float) -> tuple[float, list[str]]:
    """Where a load stands in the problem table, and the sides whose colder heat can still reach it there.

    It stands above all heat that is too cold, unless that would put it above a vapour that is hot enough.
    """
    highest, lowest = math.inf, {}
    for side in hots:
        shift = contribution(plant, side)
        if side.t_target < minimum - SAME_TEMPERATURE:
            lowest[side.name] = min(side.t_supply + APPROACH_TOLERANCE, minimum) - shift
        elif _condenses(side):
            highest = min(highest, side.t_target - shift)
    shifted = min(max([minimum - default_contribution(plant.dt_min), *lowest.values()]), highest)
    return shifted, [name for name, needed in lowest.items() if needed > shifted + SAME_TEMPERATURE]


def train_warnings(plant: Plant, train: Evaporator, state: SolvedTrain) -> Iterator[Message]:
    """A train's own warnings, and those that matter only once it is among the plant's streams."""
    yield from state.warnings
    boiling, duty = feed_heating(train, [effect.temperature for effect in state.effects])
    if not train.preheat_feed and duty > NOTABLE_PREHEAT * state.steam_duty:
        yield Message(
            f"Evaporator '{train.name}' heats its feed from ", Amount(train.feed.temperature, "temperature"),
            " to ", Amount(boiling, "temperature"), " itself, which takes ", Amount(duty, "power"),
            " that waste heat cannot supply. Set `preheat_feed` to make the feed a stream of its own.",
        )  # fmt: skip
    if state.power and plant.electricity.price is None and any(u.annual_price for u in plant.utilities):
        yield Message(
            f"The costs leave out the compressor of evaporator '{train.name}', which takes ",
            Amount(state.power, "power"), ". Give `electricity.price`.",
        )  # fmt: skip


def _is_in_a_network(plant: Plant, train: Evaporator) -> bool:
    cases = (plant, plant.baseline, *plant.alternatives)
    return any(
        case and case.network and last_vapour_name(train.name) in case.network.routes for case in cases
    )
