"""Solves evaporator trains. The results are in the engine's units, with solids in mass per cent."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from pinchworks import steam
from pinchworks.control import Cancelled, Control
from pinchworks.evaporation.balances import (
    Stage,
    Trial,
    even_point,
    feed_heating,
    first_temperatures,
    flash_heats,
    live_steam,
    onward_vapours,
    solve_areas,
    solve_flows,
)
from pinchworks.evaporation.checks import (
    FLOW_TOLERANCE,
    effect_title,
    effect_warnings,
    first_fault,
    require_solvable,
)
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Evaporator, Plant
from pinchworks.model.evaporators import Mode
from pinchworks.model.plant import require_plant

SOLIDS_TOLERANCE = 0.05  # per cent
MIN_FLASHING_EFFECTS = 3


@dataclass(frozen=True, slots=True)
class SolvedEffect:
    """The temperatures, flows, duty and area of one effect."""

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
    flash_vapour_flow: float  # from condensate, into its steam chest
    duty: float
    heat_loss: float
    u: float
    area: float
    installed_area: float | None


@dataclass(frozen=True, slots=True)
class Compressor:
    """The compressor that raises the last vapour to `compress_to`."""

    mass_flow: float
    temperature: float  # at which the delivered vapour condenses
    outlet_temperature: float
    pressure_ratio: float
    isentropic_work: float  # kJ/kg
    isentropic_efficiency: float
    shaft_power: float


@dataclass(frozen=True, slots=True)
class SolvedThermocompressor:
    """The flows of a steam jet, in kg/s, and the ratio of its discharge pressure to its suction pressure."""

    motive_temperature: float
    entrainment_ratio: float
    suction_effect: int
    motive_flow: float
    suction_flow: float
    discharge_flow: float
    pressure_ratio: float


@dataclass(frozen=True, slots=True)
class SolvedTrain:
    """A train's steam, flows and areas. `docs/evaporators.md` describes the fields."""

    name: str
    mode: Mode
    balance: str
    feed_order: str
    feed_flow: float
    feed_temperature: float
    feed_solids: float
    feed_capacity: float | None
    preheated_temperature: float | None
    preheat_duty: float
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
    heat_loss: float
    compressor: Compressor | None
    thermocompressor: SolvedThermocompressor | None
    effects: tuple[SolvedEffect, ...]
    warnings: tuple[Message, ...]

    @property
    def power(self) -> float:
        """The shaft power of its compressor, in kW."""
        return self.compressor.shaft_power if self.compressor else 0.0


@dataclass(frozen=True, slots=True)
class Evaporation:
    """The solved trains of a plant, and their totals."""

    evaporators: tuple[SolvedTrain, ...]

    @property
    def steam_flow(self) -> float:
        return sum(train.steam_flow for train in self.evaporators)

    @property
    def steam_duty(self) -> float:
        return sum(train.steam_duty for train in self.evaporators)

    @property
    def power(self) -> float:
        return sum(train.power for train in self.evaporators)

    @property
    def total_area(self) -> float:
        return sum(train.total_area for train in self.evaporators)

    @property
    def warnings(self) -> list[Message]:
        preheated = (
            Message(
                f"The steam of evaporator '{train.name}' leaves out the ",
                Amount(train.preheat_duty, "power"),
                " that preheats its feed.",
            )
            for train in self.evaporators
            if train.preheat_duty
        )
        return [*(warning for train in self.evaporators for warning in train.warnings), *preheated]


def solve_evaporators(plant: Plant, *, control: Control | None = None) -> Evaporation:
    """Balances, designs or rates each of a plant's multiple-effect evaporators; see `solve_train`.

    Parameters
    ----------
    plant : Plant
        Only its `evaporators` are read.
    control : Control, optional

    Returns
    -------
    Evaporation

    Examples
    --------
    >>> from pinchworks.model import Effect, Feed
    >>> train = Evaporator("juice", Feed(10, 100, 15), 60, 120, (Effect(100), Effect(80), Effect(60)))
    >>> round(solve_evaporators(Plant(evaporators=(train,))).evaporators[0].steam_economy, 1)
    3.1
    """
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
    """The flows, steam and areas of a multiple-effect evaporator.

    Effect i takes liquor M_in and heat Q(i), and gives vapour V(i) and liquor M_out:

        (1 - loss) Q(i) + M_in cp_in t_in = V(i) hV(i) + M_out cp_out t(i)
        Q(i+1) = (V(i) - bleed(i) - suction(i)) (hV(i) - h of condensate) + heat of flashing condensate
        area = Q(i) / (U (T_heating - T(i) - boiling point rises))

    Given every temperature, it finds the areas. Given the last alone, it finds the others for equal areas.
    Given every area, it rates the train.

    Parameters
    ----------
    train : Evaporator

    Returns
    -------
    SolvedTrain

    Raises
    ------
    Refusal
        If the train cannot work. The message names the effect or the cause.

    Examples
    --------
    Example 8.5-1 of Geankoplis, Transport Processes and Unit Operations, which has 105 m2 an effect:

    >>> from pinchworks.model import Effect, Feed, Liquor
    >>> effects = (Effect(u=3.123), Effect(u=1.987), Effect(51.67, u=1.136))
    >>> sugar = Liquor(specific_heat=(4.19, -2.35), boiling_point_rise=(0, 1.78, 6.22))
    >>> train = solve_train(Evaporator("triple", Feed(6.3, 26.7, 10), 50, 121.1, effects, liquor=sugar))
    >>> [round(effect.area) for effect in train.effects], round(train.steam_economy, 2)
    ([105, 105, 105], 2.03)
    """
    require_solvable(train)
    trial, capacity = _solution(train)
    if fault := first_fault(train, trial):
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
    return None if first_fault(train, trial) else trial.point.feed_flow


def _capacity_note(train: Evaporator, capacity: float) -> Message:
    feed = Amount(capacity, "mass_flow")
    return Message("Its areas bring a feed of ", feed, f" to {train.product_solids:g} % solids.")


def _result(train: Evaporator, trial: Trial, capacity: float | None) -> SolvedTrain:
    onward = onward_vapours(train, trial.stages, [effect.bleed for effect in train.effects])
    effects = tuple(_effects(train, trial.stages, onward))
    first, last = effects[0], effects[-1]
    if first.duty <= FLOW_TOLERANCE * train.feed.mass_flow:
        raise Refusal(effect_title(train, 1), " needs no heat: the feed's own flashing does all the work.")
    evaporation = sum(effect.vapour_flow for effect in effects)
    product_flow = train.feed.mass_flow - evaporation
    if product_flow <= 0:
        raise Refusal(effect_title(train, len(effects)), " runs dry: the feed has next to no solids.")
    product_solids = train.feed.solids * train.feed.mass_flow / product_flow
    live = live_steam(train, trial.stages)
    preheated, preheat_duty = (
        feed_heating(train, trial.point.temperatures) if train.preheat_feed else (None, 0.0)
    )
    left = onward[-1] if onward[-1] > FLOW_TOLERANCE * train.feed.mass_flow else 0.0
    delivery = train.compress_to or last.temperature
    recovered = left * steam.latent_heat(delivery) if train.recover_last_vapour else 0.0
    recycled = left * steam.latent_heat(delivery) if delivery >= train.live_steam_temperature else 0.0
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
        preheated_temperature=preheated,
        preheat_duty=preheat_duty,
        product_flow=product_flow,
        product_solids=product_solids,
        evaporation=evaporation,
        steam_temperature=train.steam_temperature,
        steam_duty=live.duty,
        steam_flow=live.flow,
        make_up_steam_flow=live.flow * max(1.0 - recycled / live.duty, 0.0),
        steam_economy=evaporation / live.flow,
        total_area=sum(effect.area for effect in effects),
        last_vapour_flow=left,
        recovered_duty=recovered,
        condenser_duty=left * trial.stages[-1].condensing_heat if is_condensed else 0.0,
        heat_loss=sum(effect.heat_loss for effect in effects),
        compressor=compressor_of(train, trial.stages[-1], left),
        thermocompressor=_thermocompressor(train, trial.stages),
        effects=effects,
        warnings=(
            *effect_warnings(train, trial.stages),
            *_train_warnings(train, product_solids, capacity, preheat_duty),
        ),
    )


def _effects(train: Evaporator, stages: list[Stage], onward: list[float]) -> Iterator[SolvedEffect]:
    flashes = flash_heats(train, stages, onward)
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
            flash_vapour_flow=flashes[index] / steam.latent_heat(stage.heating_temperature),
            duty=duty,
            heat_loss=train.heat_loss_fraction * duty,
            u=stage.u,
            area=duty / (stage.u * stage.driving_force),
            installed_area=effect.area,
        )


def _thermocompressor(train: Evaporator, stages: list[Stage]) -> SolvedThermocompressor | None:
    if not (jet := train.thermocompressor):
        return None
    motive, _, suction = live_steam(train, stages)
    ratio = _pressure_ratio(stages[jet.suction_effect - 1].temperature, train.steam_temperature)
    return SolvedThermocompressor(
        jet.motive_temperature,
        jet.entrainment_ratio,
        jet.suction_effect,
        motive,
        suction,
        motive + suction,
        ratio,
    )


def _pressure_ratio(suction: float, delivery: float) -> float:
    return steam.saturation_pressure(delivery) / steam.saturation_pressure(suction)


def compressor_of(train: Evaporator, last: Stage, flow: float) -> Compressor | None:
    """The train's compressor, if it has one, at a flow of the last effect's vapour in kg/s."""
    if train.compress_to is None:
        return None
    title = effect_title(train, len(train.effects))
    if train.compress_to <= last.temperature:
        raise Refusal(title, " boils at ", Amount(last.temperature, "temperature"), ", above `compress_to`.")
    efficiency = train.isentropic_efficiency or steam.USUAL_ISENTROPIC_EFFICIENCY
    try:
        work, outlet = steam.compression(
            last.temperature, last.vapour_enthalpy, train.compress_to, efficiency
        )
    except Refusal as refusal:
        raise Refusal(title, " is too far below `compress_to`: ", refusal.message, ".") from None
    ratio = _pressure_ratio(last.temperature, train.compress_to)
    return Compressor(flow, train.compress_to, outlet, ratio, work, efficiency, flow * work / efficiency)


def _train_warnings(
    train: Evaporator, product_solids: float, capacity: float | None, preheat_duty: float
) -> Iterator[Message]:
    title = f"Evaporator '{train.name}'"
    if train.preheat_feed and not preheat_duty:
        yield Message(f"{title} has a feed at or above its boiling point, so `preheat_feed` changes nothing.")
    if train.flash_condensate and len(train.effects) < MIN_FLASHING_EFFECTS:
        yield Message(
            f"{title} needs a third effect for `flash_condensate` to change anything: the first effect's"
            " condensate returns to the boiler."
        )
    if abs(product_solids - train.product_solids) > SOLIDS_TOLERANCE:
        yield Message(
            f"{title} reaches {product_solids:.4g} % solids, not its `product_solids`.",
            *(() if capacity is None else (" ", _capacity_note(train, capacity))),
        )
    if train.compress_to is not None and train.isentropic_efficiency is None:
        usual = steam.USUAL_ISENTROPIC_EFFICIENCY
        yield Message(f"{title} has no `isentropic_efficiency`; the shaft power assumes {usual}.")
    if train.compress_to is not None and not train.recover_last_vapour:
        yield Message(
            f"{title} compresses its last vapour, but `recover_last_vapour` keeps it from the plant."
        )
