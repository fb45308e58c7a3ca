"""The mass and energy balances of an evaporator train, and their solution by Newton's method.

The balances stay finite at a trial point that is not physical, so that the solver may pass through it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from pinchworks import steam
from pinchworks.evaporation import liquor
from pinchworks.evaporation.liquor import DESSIN_ZERO
from pinchworks.model import Evaporator
from pinchworks.roots import Vector, newton
from pinchworks.tolerances import SAME_TEMPERATURE

# Beside the flows and inner temperatures, the area equations fix one more figure.
Unknown = Literal["area", "last_temperature", "product_solids", "feed_flow"]

TYPICAL_LATENT_HEAT = 2300.0  # kJ/kg, to scale the heat balances
TYPICAL_DROP = 10.0  # K, to scale the temperatures
FIRST_DROP = 5.0  # K for each effect, to start from where no temperature is given
MIN_EVAPORATED = 1e-12  # of the feed, at a trial point


@dataclass(frozen=True, slots=True)
class Point:
    """What fixes the state of every effect."""

    temperatures: Sequence[float]
    vapours: Sequence[float]  # bleeds included
    feed_flow: float
    evaporated: float  # the fraction of the feed that boils off


@dataclass(slots=True)
class Stage:
    """One effect at a point. Solids are mass fractions."""

    temperature: float
    heating_temperature: float
    inlet_flow: float
    liquor_flow: float
    vapour_flow: float
    solids: float
    mean_solids: float
    solids_rise: float
    head_rise: float
    liquor_temperature: float
    vapour_enthalpy: float
    condensate_enthalpy: float  # of its vapour, once that has condensed
    duty: float  # the heat that its balance asks for, its loss included
    u: float

    @property
    def condensing_heat(self) -> float:
        """What a kilogram of its vapour gives the next effect."""
        return self.vapour_enthalpy - self.condensate_enthalpy

    @property
    def driving_force(self) -> float:
        return self.heating_temperature - self.temperature - self.solids_rise - self.head_rise


def design_evaporation(train: Evaporator) -> float:
    """The fraction of the feed that must boil off."""
    return 1.0 - train.feed.solids / train.product_solids


def _within_steam_tables(temperature: float) -> float:
    return min(max(temperature, steam.TRIPLE_POINT), steam.HIGHEST_SATURATION)


def feed_heating(train: Evaporator, temperatures: Sequence[float]) -> tuple[float, float]:
    """The temperature at which the feed starts to boil, and the heat in kW that brings it there.

    That is in the effect which it enters; for parallel feed, in the coolest. A hotter feed takes no heat.
    """
    feed, solids = train.feed, train.feed.solids / 100
    boiling = min(temperatures[path[0]] for path in train.liquor_paths)
    if train.balance == "rigorous":
        boiling += liquor.solids_rise(train.liquor, solids, solids, _within_steam_tables(boiling))
    if boiling <= feed.temperature + SAME_TEMPERATURE:
        return feed.temperature, 0.0
    return boiling, feed.mass_flow * liquor.specific_heat(train.liquor, solids) * (boiling - feed.temperature)


def stages_at(train: Evaporator, point: Point) -> list[Stage]:
    """The state of each effect at a point, in the order of the vapour."""
    entering = feed_heating(train, point.temperatures)[0] if train.preheat_feed else train.feed.temperature
    stages: dict[int, Stage] = {}
    for path in train.liquor_paths:
        flow, solids, temperature = point.feed_flow, train.feed.solids / 100, entering
        evaporated = None
        if train.feed_order == "parallel":
            # Each effect takes as much of the feed as it can bring to the product's solids.
            evaporated = max(point.evaporated, MIN_EVAPORATED)
            flow = point.vapours[path[0]] / evaporated
        for index in path:
            left = 1.0 - evaporated if evaporated else 1.0 - point.vapours[index] / flow if flow > 0 else 0.0
            thickened = solids / left if left > solids else 1.0
            stage = stages[index] = _stage(train, point, index, (flow, solids, temperature), thickened)
            flow, solids, temperature = stage.liquor_flow, stage.solids, stage.liquor_temperature
    return [stages[index] for index in range(len(stages))]


def _stage(
    train: Evaporator, point: Point, index: int, inlet: tuple[float, float, float], solids: float
) -> Stage:
    inlet_flow, inlet_solids, inlet_temperature = inlet
    temperature, vapour = point.temperatures[index], point.vapours[index]
    heating_temperature = point.temperatures[index - 1] if index else train.steam_temperature
    saturation = _within_steam_tables(temperature)
    mean_solids = (inlet_solids + solids) / 2
    solids_rise = liquor.solids_rise(train.liquor, inlet_solids, solids, saturation)
    # Liquor and vapour part at the surface, so the head lowers the driving force and nothing else.
    superheat = solids_rise if train.balance == "rigorous" else 0.0
    vapour_enthalpy = steam.superheated_enthalpy(saturation, superheat)
    liquor_flow = inlet_flow - vapour
    heat_in = inlet_flow * liquor.specific_heat(train.liquor, inlet_solids) * inlet_temperature
    heat_out = liquor_flow * liquor.specific_heat(train.liquor, solids) * (temperature + superheat)
    u = train.effects[index].u
    return Stage(
        temperature=temperature,
        heating_temperature=heating_temperature,
        inlet_flow=inlet_flow,
        liquor_flow=liquor_flow,
        vapour_flow=vapour,
        solids=solids,
        mean_solids=mean_solids,
        solids_rise=solids_rise,
        head_rise=liquor.head_rise(mean_solids, saturation, train.liquid_level),
        liquor_temperature=temperature + superheat,
        vapour_enthalpy=vapour_enthalpy,
        condensate_enthalpy=steam.liquid_enthalpy(saturation),
        duty=(vapour * vapour_enthalpy + heat_out - heat_in) / (1.0 - train.heat_loss_fraction),
        u=u or liquor.u_dessin(mean_solids, heating_temperature, steam.latent_heat(saturation)),
    )


class LiveSteam(NamedTuple):
    """The steam that a train takes from the plant, and the vapour that it entrains, in kg/s and kW."""

    flow: float
    duty: float
    suction_flow: float


def live_steam(train: Evaporator, stages: Sequence[Stage]) -> LiveSteam:
    """The steam that gives the first effect its duty.

    A thermocompressor mixes m kg/s of saturated motive steam with R m of vapour, and all of it condenses at
    the steam temperature: Q = m (h_motive - h_condensate) + R m (h_vapour - h_condensate). The plant supplies
    the motive steam's latent heat, as it does for any other steam.
    """
    duty, latent_heat = stages[0].duty, steam.latent_heat(train.live_steam_temperature)
    if not (jet := train.thermocompressor):
        return LiveSteam(duty / latent_heat, duty, 0.0)
    condensate, ratio = steam.liquid_enthalpy(train.steam_temperature), jet.entrainment_ratio
    motive, suction = (
        steam.vapour_enthalpy(jet.motive_temperature),
        stages[jet.suction_effect - 1].vapour_enthalpy,
    )
    flow = duty / (motive - condensate + ratio * (suction - condensate))
    return LiveSteam(flow, flow * latent_heat, ratio * flow)


def onward_vapours(train: Evaporator, stages: Sequence[Stage], bleeds: Sequence[float]) -> list[float]:
    """The vapour that each effect passes on: what is left after its bleed and a thermocompressor."""
    flows = [stage.vapour_flow - bleed for stage, bleed in zip(stages, bleeds, strict=True)]
    if train.thermocompressor:
        flows[train.thermocompressor.suction_effect - 1] -= live_steam(train, stages).suction_flow
    return flows


def flash_heats(train: Evaporator, stages: Sequence[Stage], onward: Sequence[float]) -> list[float]:
    """The heat that each effect gets from the condensate of those before it, in kW.

    The condensate of the first effect returns to the boiler, and that of the bleeds stays in the plant. The
    rest gathers from steam chest to steam chest, and cools to the saturation temperature of each.
    """
    heats, condensate = [0.0] * len(stages), 0.0
    for index in range(2, len(stages)) if train.flash_condensate else ():
        condensate += onward[index - 2]
        heats[index] = condensate * (
            stages[index - 2].condensate_enthalpy - stages[index - 1].condensate_enthalpy
        )
    return heats


def heat_residuals(train: Evaporator, stages: Sequence[Stage], bleeds: Sequence[float]) -> list[float]:
    """For each effect but the first, the heat that it needs less the heat that it gets."""
    onward = onward_vapours(train, stages, bleeds)
    flashes = flash_heats(train, stages, onward)
    return [
        stage.duty - flow * before.condensing_heat - flash
        for before, flow, stage, flash in zip(stages, onward, stages[1:], flashes[1:], strict=False)
    ]


class Trial(NamedTuple):
    """The best point that the solver found."""

    point: Point
    stages: list[Stage]
    converged: bool


def _balance_residuals(
    train: Evaporator, point: Point, stages: list[Stage], flow_scale: float
) -> list[float]:
    residuals = heat_residuals(train, stages, [effect.bleed for effect in train.effects])
    unboiled = point.feed_flow * point.evaporated - sum(point.vapours)
    return [unboiled / flow_scale, *(residual / flow_scale / TYPICAL_LATENT_HEAT for residual in residuals)]


def even_point(train: Evaporator, temperatures: list[float]) -> Point:
    """Every effect boils off the same."""
    evaporated, count = design_evaporation(train), len(train.effects)
    vapours = [train.feed.mass_flow * evaporated / count] * count
    return Point(temperatures, vapours, train.feed.mass_flow, evaporated)


def solve_flows(train: Evaporator, temperatures: list[float]) -> Trial:
    """The vapour flows that close the balances at given temperatures."""
    start = even_point(train, temperatures)
    scale = start.feed_flow

    def point_of(values: Vector) -> Point:
        return Point(temperatures, (scale * values).tolist(), start.feed_flow, start.evaporated)

    def residuals(values: Vector) -> Vector:
        point = point_of(values)
        return np.array(_balance_residuals(train, point, stages_at(train, point), scale))

    values, converged = newton(residuals, np.array(start.vapours) / scale)
    return Trial(point_of(values), stages_at(train, point_of(values)), converged)


def first_temperatures(train: Evaporator) -> list[float]:
    """Even steps, kept where Dessin's coefficient is positive. With no last temperature, small ones."""
    count, top, last = len(train.effects), train.steam_temperature, train.effects[-1].temperature
    floor = DESSIN_ZERO if any(effect.u is None for effect in train.effects) else 0.0
    if last is None:
        last = top - min(count * FIRST_DROP, max(top - floor, 1.0) / 2)
    inner = np.linspace(top, max(last, floor) if floor < top else last, count + 1)[1:-1]
    return [*inner.tolist(), last]


def solve_areas(train: Evaporator, unknown: Unknown, start: Point) -> Trial:
    """Every effect passes its duty through its area: the installed one, or one common to all."""
    count, scale = len(train.effects), start.feed_flow
    areas = [effect.area or 0.0 for effect in train.effects]
    if unknown == "area":
        resistance = sum(abs(stage.duty) / stage.u for stage in stages_at(train, start))
        areas = [resistance / (train.steam_temperature - start.temperatures[-1]) or 1.0] * count

    def point_of(values: Vector) -> Point:
        extra = float(values[-1])
        last = TYPICAL_DROP * extra if unknown == "last_temperature" else start.temperatures[-1]
        return Point(
            [*(TYPICAL_DROP * values[count:-1]).tolist(), last],
            (scale * values[:count]).tolist(),
            scale * extra if unknown == "feed_flow" else train.feed.mass_flow,
            extra if unknown == "product_solids" else start.evaporated,
        )

    def residuals(values: Vector) -> Vector:
        point = point_of(values)
        stages = stages_at(train, point)
        shrinkage = values[-1] if unknown == "area" else 1.0
        lacking = [
            (shrinkage * stage.duty / (stage.u * area) - stage.driving_force) / TYPICAL_DROP
            for stage, area in zip(stages, areas, strict=True)
        ]
        return np.array([*_balance_residuals(train, point, stages, scale), *lacking])

    temperatures = np.array(start.temperatures) / TYPICAL_DROP
    extra = {"last_temperature": temperatures[-1], "product_solids": start.evaporated}.get(unknown, 1.0)
    values, converged = newton(residuals, np.r_[np.array(start.vapours) / scale, temperatures[:-1], extra])
    return Trial(point_of(values), stages_at(train, point_of(values)), converged)
