"""The first step of every analysis: a plant whose equipment has been turned into plain streams."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pinchworks.evaporation.trains import SolvedTrain, effect_title, solve_evaporators
from pinchworks.fluids.curves import FluidCurve, expand_stream, expand_utility
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Evaporator, Kind, Plant, Segment, Stream
from pinchworks.model.evaporators import LOAD_TAGS, bleed_name, last_vapour_name, load_name, vapour_tags
from pinchworks.model.fluids import FluidStream, FluidUtility
from pinchworks.model.plant import ASSUMED_DT_MIN, NO_DT_MIN, require_plant
from pinchworks.model.streams import StreamTable


def expand(plant: Plant, solved: Sequence[SolvedTrain] | None = None) -> Plant:
    """The plant with its fluids as segments, and each evaporator train as its load and its vapours.

    Parameters
    ----------
    plant : Plant
    solved : sequence of SolvedTrain, optional
        The trains, if the caller has solved them already.

    Returns
    -------
    Plant
        With no evaporators, and with their warnings among its `assumptions`. Expanding it changes nothing.
    """
    plant = expand_fluids(plant)[0]
    if plant.dt_min is ASSUMED_DT_MIN:
        plant = replace(plant, dt_min=0.0, assumptions=(*plant.assumptions, NO_DT_MIN))
    if not plant.evaporators:
        return plant
    streams, notes = list(plant.streams), list(plant.assumptions)
    for train, state in zip(plant.evaporators, solved or solve_evaporators(plant).evaporators, strict=True):
        if train.recover_last_vapour and not state.recovered_duty and _is_in_a_network(plant, train):
            raise Refusal(effect_title(train, len(train.effects)), " leaves no last vapour for the network.")
        streams += _streams(train, state)
        notes += (*state.warnings, *approach_warnings(plant, train, state))
    return replace(plant, streams=tuple(streams), evaporators=(), assumptions=tuple(notes))


class FluidCurves(NamedTuple):
    """What the streams and utilities that were given by fluid became."""

    fluid_streams: list[FluidCurve]
    fluid_utilities: list[FluidCurve]


def expand_fluids(plant: Plant) -> tuple[Plant, FluidCurves]:
    """The plant with ordinary segments in place of its fluids, and with their warnings; and their curves."""
    require_plant(plant)
    curves, given = FluidCurves([], []), () if isinstance(plant.streams, StreamTable) else plant.streams
    waiting = {
        index: utility
        for index, utility in enumerate(plant.utilities)
        if isinstance(utility, FluidUtility) and not utility.is_expanded
    }
    if not waiting and FluidStream not in map(type, given):
        return plant, curves
    streams, utilities = list(plant.streams), list(plant.utilities)
    for index, stream in enumerate(streams):
        if isinstance(stream, FluidStream):
            streams[index], curve = expand_stream(stream)
            curves.fluid_streams.append(curve)
    for index, utility in waiting.items():
        utilities[index], curve = expand_utility(utility)
        curves.fluid_utilities.append(curve)
    notes = (*plant.assumptions, *(note for part in curves for curve in part for note in curve.warnings))
    plant = replace(plant, streams=tuple(streams), utilities=utilities, assumptions=notes)
    _check_sides(plant, curves.fluid_streams)
    return plant, curves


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


def train_stream(train: Evaporator, name: str, kind: Kind, temperature: float, duty: float) -> Stream:
    """A train's load or one of its vapours, as an isothermal stream."""
    tags = vapour_tags(train.name) if kind == "hot" else LOAD_TAGS
    return Stream(name, kind, temperature, (Segment(temperature, duty),), htc=train.htc, tags=tags)


def _streams(train: Evaporator, state: SolvedTrain) -> Iterator[Stream]:
    yield train_stream(train, load_name(train.name), "cold", state.effects[0].temperature, state.steam_duty)
    for effect in state.effects:
        if effect.bleed:
            name = bleed_name(train.name, effect.number)
            yield train_stream(train, name, "hot", effect.temperature, effect.bleed_duty)
    if state.recovered_duty:
        temperature = train.compress_to or state.effects[-1].temperature
        yield train_stream(train, last_vapour_name(train.name), "hot", temperature, state.recovered_duty)


def approach_warnings(plant: Plant, train: Evaporator, state: SolvedTrain) -> Iterator[Message]:
    """The load stands at its vapour's temperature, which is too low if the rise eats the whole approach."""
    rise = state.effects[0].solids_rise + state.effects[0].head_rise
    if rise >= plant.dt_min:
        yield Message(
            effect_title(train, 1), " boils ", Amount(rise, "temperature_difference"),
            f" above its vapour, which uses up all of `dt_min`: check what heats '{load_name(train.name)}'.",
        )  # fmt: skip


def _is_in_a_network(plant: Plant, train: Evaporator) -> bool:
    cases = (plant, plant.baseline, *plant.alternatives)
    return any(
        case and case.network and last_vapour_name(train.name) in case.network.routes for case in cases
    )
