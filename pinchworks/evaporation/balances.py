"""Mass and energy balances of a train at a trial point. They stay finite where the point is not physical."""

from collections.abc import Sequence
from dataclasses import dataclass

from pinchworks import steam
from pinchworks.evaporation import liquor
from pinchworks.model import Evaporator


@dataclass(frozen=True, slots=True)
class Point:
    """What fixes the state of every effect."""

    temperatures: Sequence[float]
    vapours: Sequence[float]  # bleeds included
    feed_flow: float
    evaporated: float  # the share of the feed that boils off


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
    condensing_heat: float  # what a kilogram of its vapour gives the next effect
    duty: float  # the heat that its balance asks for
    u: float

    @property
    def driving_force(self) -> float:
        return self.heating_temperature - self.temperature - self.solids_rise - self.head_rise


def design_evaporation(train: Evaporator) -> float:
    """The share of the feed that must boil off."""
    return 1.0 - train.feed.solids / train.product_solids


def stages_at(train: Evaporator, point: Point) -> list[Stage]:
    """In the order of the vapour."""
    stages: dict[int, Stage] = {}
    for path in train.liquor_paths:
        flow, solids, temperature = point.feed_flow, train.feed.solids / 100, train.feed.temperature
        evaporated = None
        if train.feed_order == "parallel":
            # Each effect takes as much of the feed as it can bring to the product's solids.
            evaporated = max(point.evaporated, 1e-12)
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
    saturation = min(max(temperature, steam.TRIPLE_POINT), steam.HIGHEST_SATURATION)
    mean_solids = (inlet_solids + solids) / 2
    if train.liquor.boiling_point_rise is None:
        solids_rise = liquor.cane_solids_rise(mean_solids, saturation)
    else:
        solids_rise = liquor.polynomial(train.liquor.boiling_point_rise, solids)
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
        condensing_heat=vapour_enthalpy - steam.liquid_enthalpy(saturation),
        duty=vapour * vapour_enthalpy + heat_out - heat_in,
        u=u or liquor.u_dessin(mean_solids, heating_temperature, steam.latent_heat(saturation)),
    )


def heat_gaps(stages: Sequence[Stage], bleeds: Sequence[float]) -> list[float]:
    """For each effect but the first, the heat that it needs less the heat that it gets."""
    return [
        stage.duty - (before.vapour_flow - bleed) * before.condensing_heat
        for before, bleed, stage in zip(stages, bleeds, stages[1:], strict=False)
    ]
