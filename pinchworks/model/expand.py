"""The first step of every analysis: a plant whose equipment has been turned into plain streams."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pinchworks.evaporation.trains import SolvedTrain, effect_title, solve_evaporators
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Evaporator, Kind, Plant, Segment, Stream
from pinchworks.model.evaporators import LOAD_TAGS, bleed_name, last_vapour_name, load_name, vapour_tags
from pinchworks.model.plant import ASSUMED_DT_MIN, NO_DT_MIN, require_plant


def expand(plant: Plant, solved: Sequence[SolvedTrain] | None = None) -> Plant:
    """The plant with each evaporator train replaced by its load and its vapours, as streams.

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
    require_plant(plant)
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
