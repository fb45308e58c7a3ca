"""Solves evaporator trains, and names the effect that cannot work."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from pinchworks import steam
from pinchworks.control import Cancelled, Control
from pinchworks.evaporation import liquor
from pinchworks.evaporation.balances import (
    Stage,
    Trial,
    even_point,
    first_temperatures,
    solve_areas,
    solve_flows,
)
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Effect, Evaporator, Plant
from pinchworks.model.evaporators import Mode
from pinchworks.model.plant import require_plant
from pinchworks.tolerances import AREA_TOLERANCE


@dataclass(frozen=True, slots=True)
class SolvedEffect:
    number: int
    temperature: float
    pressure: float  # kPa
    heating_temperature: float
    solids_rise: float
    head_rise: float
    driving_force: float
    inlet_flow: float
    liquor_from: int | None  # None: the feed
    liquor_flow: float
    liquor_temperature: float
    solids: float
    vapour_flow: float
    bleed: float
    bleed_duty: float
    duty: float
    u: float
    area: float
    installed_area: float | None


@dataclass(frozen=True, slots=True)
class Compressor:
    mass_flow: float
    temperature: float  # at which the delivered vapour condenses
    outlet_temperature: float
    pressure_ratio: float
    isentropic_work: float  # kJ/kg
    isentropic_efficiency: float
    shaft_power: float


@dataclass(frozen=True, slots=True)
class SolvedTrain:
    name: str
    mode: Mode
    balance: str
    feed_order: str
    feed_flow: float
    feed_temperature: float
    feed_solids: float
    feed_capacity: float | None
    product_flow: float
    product_solids: float
    evaporation: float
    steam_temperature: float
    steam_duty: float
    steam_flow: float
    make_up_steam_flow: float
    steam_economy: float
    total_area: float
    last_vapour_flow: float
    recovered_duty: float
    condenser_duty: float
    compressor: Compressor | None
    effects: tuple[SolvedEffect, ...]
    warnings: tuple[Message, ...]


@dataclass(frozen=True, slots=True)
class Evaporation:
    evaporators: tuple[SolvedTrain, ...]

    @property
    def steam_flow(self) -> float:
        return sum(train.steam_flow for train in self.evaporators)

    @property
    def steam_duty(self) -> float:
        return sum(train.steam_duty for train in self.evaporators)

    @property
    def total_area(self) -> float:
        return sum(train.total_area for train in self.evaporators)

    @property
    def warnings(self) -> list[Message]:
        return [warning for train in self.evaporators for warning in train.warnings]


FLOW_TOLERANCE = 1e-7  # as a fraction of the feed
DRY = 0.999


def effect_title(train: Evaporator, number: int) -> str:
    return f"Effect {number} of evaporator '{train.name}'"


def _first_fault(train: Evaporator, trial: Trial) -> Message | None:
    """Causes come before their consequences: too large a bleed also starves the effects after it."""
    numbered = list(enumerate(zip(train.effects, trial.stages, strict=True), 1))
    for find in (_flow_fault, _range_fault, _driving_force_fault):
        for number, (effect, stage) in numbered:
            if fault := find(train, effect, stage, FLOW_TOLERANCE * abs(trial.point.feed_flow)):
                return Message(effect_title(train, number), " ", fault)
    if not trial.converged:
        number = min(numbered, key=lambda item: item[1][1].driving_force)[0]
        return Message(
            effect_title(train, number),
            " has the smallest driving force in a train whose balances have no solution."
            " Check the areas, the bleeds and the liquor's properties.",
        )
    return None


def _flow_fault(train: Evaporator, effect: Effect, stage: Stage, tolerance: float) -> Message | None:
    if effect.bleed > max(stage.vapour_flow, 0.0) + tolerance:
        bleed, vapour = Amount(effect.bleed, "mass_flow"), Amount(max(stage.vapour_flow, 0.0), "mass_flow")
        return Message("has a bleed of ", bleed, ", larger than its vapour of ", vapour, ".")
    if stage.vapour_flow < -tolerance:
        return Message("boils nothing: the heat that reaches it cannot bring its liquor to the boil.")
    if stage.duty < -tolerance * stage.condensing_heat:
        return Message(
            "would have to be cooled: flashing alone boils off more than the product's solids allow."
            " Use a cooler feed, fewer effects or a warmer last effect."
        )
    return None


def _range_fault(train: Evaporator, effect: Effect, stage: Stage, _tolerance: float) -> Message | None:
    if stage.solids >= DRY:
        return Message("would boil dry.")
    if stage.temperature < steam.TRIPLE_POINT:
        return Message("would have to boil below the freezing point: the areas are too small.")
    if effect.u is None and stage.heating_temperature <= liquor.DESSIN_ZERO + 1e-3:
        heating, least = (Amount(t, "temperature") for t in (stage.heating_temperature, liquor.DESSIN_ZERO))
        return Message(
            "is heated at ", heating, ", outside the range of Dessin's coefficient, which starts above ",
            least, ". Give its `u`.",
        )  # fmt: skip
    if stage.solids > liquor.CANE_MAX_SOLIDS + 1e-9 and None in (effect.u, train.liquor.boiling_point_rise):
        return Message(
            f"reaches {100 * stage.solids:.4g} % solids, outside the range of the cane juice correlations,"
            f" which end at {100 * liquor.CANE_MAX_SOLIDS:g} %. Give `u` and `liquor.boiling_point_rise`."
        )
    if stage.solids_rise < -1e-9 or liquor.specific_heat(train.liquor, stage.solids) <= 0.0:
        return Message(f"reaches {100 * stage.solids:.4g} % solids, where a `liquor` polynomial is negative.")
    if _head_ratio(train, stage) > liquor.MAX_HEAD_RATIO:
        return Message(
            "is outside the range of the correlation for the rise from head: at ",
            Amount(stage.temperature, "temperature"),
            " the liquor weighs more than its vapour presses. Lower `liquid_level`.",
        )
    return None


def _driving_force_fault(
    _train: Evaporator, _effect: Effect, stage: Stage, _tolerance: float
) -> Message | None:
    if stage.driving_force > 1e-9:
        return None
    rise = Amount(stage.solids_rise + stage.head_rise, "temperature_difference")
    return Message(
        "has no driving force left: it is heated at ", Amount(stage.heating_temperature, "temperature"),
        ", its vapour is at ", Amount(stage.temperature, "temperature"), " and its boiling point rises by ",
        rise, ".",
    )  # fmt: skip


def _head_ratio(train: Evaporator, stage: Stage) -> float:
    temperature = min(stage.temperature, steam.HIGHEST_SATURATION)
    return liquor.head_ratio(stage.mean_solids, temperature, train.liquid_level)


def _effect_warnings(train: Evaporator, stages: list[Stage]) -> Iterator[Message]:
    own = train.liquor
    if own.specific_heat or own.boiling_point_rise:
        borrowed = {
            "specific heat": own.specific_heat is None,
            "boiling point rise": own.boiling_point_rise is None,
            "overall coefficient (`u`)": any(effect.u is None for effect in train.effects),
        }
        for figure in (figure for figure, is_borrowed in borrowed.items() if is_borrowed):
            yield Message(f"Evaporator '{train.name}' has its own liquor, but the {figure} of cane juice.")
    for number, (effect, stage) in enumerate(zip(train.effects, stages, strict=True), 1):
        title, needed = effect_title(train, number), stage.duty / (stage.u * stage.driving_force)
        if effect.area is not None and needed > effect.area * (1 + AREA_TOLERANCE):
            installed = Amount(effect.area, "area")
            yield Message(
                title, " needs ", Amount(needed, "area"), ", more than its installed ", installed, "."
            )
        if _head_ratio(train, stage) > liquor.ACCURATE_HEAD_RATIO:
            yield Message(title, " is under so much head that the rise from it is understated by over 5 %.")


DEFAULT_EFFICIENCY = 0.75
SOLIDS_TOLERANCE = 0.05  # per cent


def solve_evaporators(plant: Plant, *, control: Control | None = None) -> Evaporation:
    """Flows, steam and areas of each of the plant's trains."""
    require_plant(plant)
    control = control or Control()
    solved: list[SolvedTrain] = []
    for train in plant.evaporators:
        if control.should_stop():
            raise Cancelled
        solved.append(solve_train(train))
        control.report(len(solved) / len(plant.evaporators))
    return Evaporation(tuple(solved))


def solve_train(train: Evaporator) -> SolvedTrain:
    """Raises a `Refusal` that names the effect, if the train cannot work."""
    trial, capacity = _solution(train)
    if fault := _first_fault(train, trial):
        if capacity is not None and train.mode == "rating":
            fault = Message(fault, " ", _capacity_note(train, capacity))
        raise Refusal(fault)
    return _result(train, trial, capacity)


def _solution(train: Evaporator) -> tuple[Trial, float | None]:
    """The solution, and the feed that the installed areas can take where that is fixed."""
    given = [effect.temperature for effect in train.effects if effect.temperature is not None]
    start = even_point(train, first_temperatures(train))
    if train.mode == "temperatures":
        is_rated_too = len(given) == 1 and train.effects[0].area is not None
        capacity = _capacity(train, solve_areas(train, "feed_flow", start)) if is_rated_too else None
        return solve_flows(train, given), capacity
    if train.mode == "equal_areas":
        return solve_areas(train, "area", start), None
    if not given:
        return solve_areas(train, "last_temperature", start), None
    at_capacity = solve_areas(train, "feed_flow", start)
    return solve_areas(train, "product_solids", start), _capacity(train, at_capacity)


def _capacity(train: Evaporator, trial: Trial) -> float | None:
    return None if _first_fault(train, trial) else trial.point.feed_flow


def _capacity_note(train: Evaporator, capacity: float) -> Message:
    feed = Amount(capacity, "mass_flow")
    return Message("Its areas bring a feed of ", feed, f" to {train.product_solids:g} % solids.")


def _result(train: Evaporator, trial: Trial, capacity: float | None) -> SolvedTrain:
    effects = tuple(_effects(train, trial.stages))
    first, last = effects[0], effects[-1]
    if first.duty <= FLOW_TOLERANCE * train.feed.mass_flow:
        raise Refusal(effect_title(train, 1), " needs no heat: the feed's own flashing does all the work.")
    evaporation = sum(effect.vapour_flow for effect in effects)
    product_flow = train.feed.mass_flow - evaporation
    if product_flow <= 0:
        raise Refusal(effect_title(train, len(effects)), " runs dry: the feed has next to no solids.")
    product_solids = train.feed.solids * train.feed.mass_flow / product_flow
    steam_flow = first.duty / steam.latent_heat(train.steam_temperature)
    left = last.vapour_flow - last.bleed
    left = left if left > FLOW_TOLERANCE * train.feed.mass_flow else 0.0
    delivery = train.compress_to or last.temperature
    recovered = left * steam.latent_heat(delivery) if train.recover_last_vapour else 0.0
    recycled = left * steam.latent_heat(delivery) if delivery >= train.steam_temperature else 0.0
    is_condensed = not train.recover_last_vapour and train.compress_to is None
    return SolvedTrain(
        name=train.name,
        mode=train.mode,
        balance=train.balance,
        feed_order="mixed" if isinstance(train.feed_order, tuple) else train.feed_order,
        feed_flow=train.feed.mass_flow,
        feed_temperature=train.feed.temperature,
        feed_solids=train.feed.solids,
        feed_capacity=capacity,
        product_flow=product_flow,
        product_solids=product_solids,
        evaporation=evaporation,
        steam_temperature=train.steam_temperature,
        steam_duty=first.duty,
        steam_flow=steam_flow,
        make_up_steam_flow=steam_flow * max(1.0 - recycled / first.duty, 0.0),
        steam_economy=evaporation / steam_flow,
        total_area=sum(effect.area for effect in effects),
        last_vapour_flow=left,
        recovered_duty=recovered,
        condenser_duty=left * trial.stages[-1].condensing_heat if is_condensed else 0.0,
        compressor=_compressor(train, trial.stages[-1], left),
        effects=effects,
        warnings=(*_effect_warnings(train, trial.stages), *_train_warnings(train, product_solids, capacity)),
    )


def _effects(train: Evaporator, stages: list[Stage]) -> Iterator[SolvedEffect]:
    sources = {after: before + 1 for path in train.liquor_paths for before, after in pairwise(path)}
    for index, (effect, stage) in enumerate(zip(train.effects, stages, strict=True)):
        duty = max(stage.duty, 0.0)
        yield SolvedEffect(
            number=index + 1,
            temperature=stage.temperature,
            pressure=1e3 * steam.saturation_pressure(stage.temperature),
            heating_temperature=stage.heating_temperature,
            solids_rise=stage.solids_rise,
            head_rise=stage.head_rise,
            driving_force=stage.driving_force,
            inlet_flow=stage.inlet_flow,
            liquor_from=sources.get(index),
            liquor_flow=stage.liquor_flow,
            liquor_temperature=stage.liquor_temperature,
            solids=100 * stage.solids,
            vapour_flow=max(stage.vapour_flow, 0.0),
            bleed=effect.bleed,
            bleed_duty=effect.bleed * steam.latent_heat(stage.temperature),
            duty=duty,
            u=stage.u,
            area=duty / (stage.u * stage.driving_force),
            installed_area=effect.area,
        )


def _compressor(train: Evaporator, last: Stage, flow: float) -> Compressor | None:
    if train.compress_to is None:
        return None
    title = effect_title(train, len(train.effects))
    if train.compress_to <= last.temperature:
        raise Refusal(title, " boils at ", Amount(last.temperature, "temperature"), ", above `compress_to`.")
    efficiency = train.isentropic_efficiency or DEFAULT_EFFICIENCY
    try:
        work, outlet = steam.compression(
            last.temperature, last.vapour_enthalpy, train.compress_to, efficiency
        )
    except Refusal as refusal:
        raise Refusal(title, " is too far below `compress_to`: ", refusal.message, ".") from None
    ratio = steam.saturation_pressure(train.compress_to) / steam.saturation_pressure(last.temperature)
    return Compressor(flow, train.compress_to, outlet, ratio, work, efficiency, flow * work / efficiency)


def _train_warnings(train: Evaporator, product_solids: float, capacity: float | None) -> Iterator[Message]:
    title = f"Evaporator '{train.name}'"
    if abs(product_solids - train.product_solids) > SOLIDS_TOLERANCE:
        yield Message(
            f"{title} reaches {product_solids:.4g} % solids, not its `product_solids`.",
            *(() if capacity is None else (" ", _capacity_note(train, capacity))),
        )
    if train.compress_to is not None and train.isentropic_efficiency is None:
        yield Message(
            f"{title} has no `isentropic_efficiency`; the shaft power assumes {DEFAULT_EFFICIENCY}."
        )
    if train.compress_to is not None and not train.recover_last_vapour:
        yield Message(
            f"{title} compresses its last vapour, but `recover_last_vapour` keeps it from the plant."
        )
