"""Solves trains, each in the way that its data asks."""

from collections.abc import Iterator
from itertools import pairwise

from pinchworks import steam
from pinchworks.control import Cancelled, Control
from pinchworks.evaporation.balances import Stage
from pinchworks.evaporation.checks import FLOW_NOISE, doubts, effect_title, first_fault
from pinchworks.evaporation.results import Compressor, Evaporation, SolvedEffect, SolvedTrain
from pinchworks.evaporation.solving import Trial, even_point, first_temperatures, solve_areas, solve_flows
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Evaporator, Plant

USUAL_EFFICIENCY = 0.75
SOLIDS_NOISE = 0.05  # per cent


def solve_evaporators(plant: Plant, *, control: Control | None = None) -> Evaporation:
    """Flows, steam and areas of each of the plant's trains."""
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
    trial, capacity = _settled(train)
    if fault := first_fault(train, trial):
        if capacity is not None and train.mode == "rating":
            fault = Message(fault, " ", _capacity_note(train, capacity))
        raise Refusal(fault)
    return _described(train, trial, capacity)


def _settled(train: Evaporator) -> tuple[Trial, float | None]:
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
    return None if first_fault(train, trial) else trial.point.feed_flow


def _capacity_note(train: Evaporator, capacity: float) -> Message:
    feed = Amount(capacity, "mass_flow")
    return Message("Its areas bring a feed of ", feed, f" to {train.product_solids:g} % solids.")


def _described(train: Evaporator, trial: Trial, capacity: float | None) -> SolvedTrain:
    effects = tuple(_effects(train, trial.stages))
    first, last = effects[0], effects[-1]
    if first.duty <= FLOW_NOISE * train.feed.mass_flow:
        raise Refusal(effect_title(train, 1), " needs no heat: the feed's own flashing does all the work.")
    evaporation = sum(effect.vapour_flow for effect in effects)
    product_flow = train.feed.mass_flow - evaporation
    if product_flow <= 0:
        raise Refusal(effect_title(train, len(effects)), " runs dry: the feed has next to no solids.")
    product_solids = train.feed.solids * train.feed.mass_flow / product_flow
    steam_flow = first.duty / steam.latent_heat(train.steam_temperature)
    left = last.vapour_flow - last.bleed
    left = left if left > FLOW_NOISE * train.feed.mass_flow else 0.0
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
        warnings=(*doubts(train, trial.stages), *_remarks(train, product_solids, capacity)),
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
    efficiency = train.isentropic_efficiency or USUAL_EFFICIENCY
    try:
        work, outlet = steam.compression(
            last.temperature, last.vapour_enthalpy, train.compress_to, efficiency
        )
    except Refusal as refusal:
        raise Refusal(title, " is too far below `compress_to`: ", refusal.message, ".") from None
    ratio = steam.saturation_pressure(train.compress_to) / steam.saturation_pressure(last.temperature)
    return Compressor(flow, train.compress_to, outlet, ratio, work, efficiency, flow * work / efficiency)


def _remarks(train: Evaporator, product_solids: float, capacity: float | None) -> Iterator[Message]:
    title = f"Evaporator '{train.name}'"
    if abs(product_solids - train.product_solids) > SOLIDS_NOISE:
        yield Message(
            f"{title} reaches {product_solids:.4g} % solids, not its `product_solids`.",
            *(() if capacity is None else (" ", _capacity_note(train, capacity))),
        )
    if train.compress_to is not None and train.isentropic_efficiency is None:
        yield Message(f"{title} has no `isentropic_efficiency`; the shaft power assumes {USUAL_EFFICIENCY}.")
    if train.compress_to is not None and not train.recover_last_vapour:
        yield Message(
            f"{title} compresses its last vapour, but `recover_last_vapour` keeps it from the plant."
        )
