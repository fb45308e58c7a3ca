"""The mill's minimum steam at each sugar share."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pinchworks import steam
from pinchworks.control import Cancelled, Control, Deadline
from pinchworks.evaporation import SolvedTrain
from pinchworks.lp import Match, solve_lp
from pinchworks.lp.solve import Optimum
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Evaporator, Plant, SteamSystem
from pinchworks.model.plant import require_plant
from pinchworks.sites.cogeneration import cogenerate
from pinchworks.sites.operation import NO_FLOW, Operation
from pinchworks.sites.power_house import SharedFuel
from pinchworks.sugar_mill.flowsheet import (
    DEFAULT_SHARES,
    Mill,
    Products,
    build_flowsheet,
    own_utilities,
    with_anhydrous_on_steam,
)
from pinchworks.tolerances import APPROACH_TOLERANCE


@dataclass(frozen=True, slots=True)
class Bleed:
    """Vapour drawn from an effect, in kg/s, and its latent heat in kW."""

    evaporator: str
    effect: int
    temperature: float
    mass_flow: float
    duty: float


@dataclass(frozen=True, slots=True)
class MillCase:
    """The mill at one sugar share, with its minimum utilities and optimal bleeds."""

    sugar_share: float
    hot_utility: float
    cold_utility: float
    utility_cost: float | None
    steam_flow: float
    steam_per_tonne: float  # kg for each tonne of cane
    products: Products
    bleeds: tuple[Bleed, ...]
    matches: Sequence[Match]
    evaporators: Sequence[SolvedTrain]
    plant: Plant  # with the chosen bleeds
    warnings: Sequence[Message]
    cogeneration: Operation | None = None  # and the rest, with a steam system only
    export: float | None = None
    export_per_tonne: float | None = None  # kWh for each tonne of cane
    bagasse_flow: float | None = None
    spare_bagasse: float | None = None


@dataclass(frozen=True, slots=True)
class UnservedShare:
    """A sugar share at which the mill cannot run, and why."""

    sugar_share: float
    reason: Message


@dataclass(frozen=True, slots=True)
class MillStudy:
    """The mill at every share that was asked for."""

    cane_flow: float
    cases: tuple[MillCase, ...]
    unserved: tuple[UnservedShare, ...]
    warnings: tuple[Message, ...]

    @property
    def best(self) -> MillCase:
        return min(self.cases, key=lambda case: case.hot_utility)


def study_mill(
    plant: Plant,
    mill: Mill,
    *,
    sugar_shares: Sequence[float] = DEFAULT_SHARES,
    respect_areas: bool = False,
    control: Control | None = None,
) -> MillStudy:
    """The minimum steam and the optimal vapour bleeds of a sugar and alcohol mill (Higa, 1999).

    At each share the mill's flowsheet is built and solved by `solve_lp`, with the bleeds as variables. With a
    `steam_system` it is solved by `cogenerate`, for the minimum cost with the bagasse that the cane gives.

    Parameters
    ----------
    plant : Plant
        Gives `dt_min`, and any streams, trains, utilities and rules beside the mill's own.
    mill : Mill
    sugar_shares : sequence of float
        Fractions of the cane that go to sugar; the rest goes to alcohol.
    respect_areas : bool
        Whether no effect may need more than its installed area.
    control : Control, optional

    Examples
    --------
    >>> study = study_mill(Plant(dt_min=6), Mill(), sugar_shares=[0.5, 0.7])
    >>> study.best.sugar_share, round(study.best.steam_per_tonne)
    (0.7, 349)
    """
    require_plant(plant)
    control = control or Control()
    cases, unserved = [], []
    for done, share in enumerate(sugar_shares, 1):
        if control.should_stop():
            raise Cancelled
        try:
            cases.append(_case(plant, mill, share, respect_areas, Deadline(control)))
        except Refusal as refusal:
            unserved.append(UnservedShare(share, _at_share(share, refusal.message)))
        control.report(done / len(sugar_shares))
    if not cases:
        raise Refusal(unserved[0].reason)
    return MillStudy(mill.cane_flow, tuple(cases), tuple(unserved), _warnings(cases, unserved))


def _at_share(share: float, message: Message) -> Message:
    return Message(f"At a sugar share of {share:g}: ", message)


def _warnings(cases: list[MillCase], unserved: list[UnservedShare]) -> tuple[Message, ...]:
    """What holds for every case is said once."""
    common = set.intersection(*({str(warning) for warning in case.warnings} for case in cases))
    return (
        *(share.reason for share in unserved),
        *(warning for warning in cases[0].warnings if str(warning) in common),
        *(
            _at_share(case.sugar_share, warning)
            for case in cases
            for warning in case.warnings
            if str(warning) not in common
        ),
    )


def _case(rest: Plant, mill: Mill, share: float, respect_areas: bool, control: Control) -> MillCase:
    sheet = build_flowsheet(mill, share, rest.dt_min)
    kinds = {utility.kind for utility in rest.utilities if not utility.raises}
    plant = replace(
        rest,
        streams=(*sheet.streams, *rest.streams),
        evaporators=(*sheet.evaporators, *rest.evaporators),
        utilities=(
            *(utility for utility in own_utilities(mill) if utility.kind not in kinds),
            *rest.utilities,
        ),
    )
    plant = with_anhydrous_on_steam(plant, mill)
    optimum: Optimum | Operation
    cost: float | None
    if plant.steam_system:
        optimum = cogenerate(
            plant, respect_areas=respect_areas, shared_fuel=_bagasse(plant, mill), control=control
        )
        steam_flow, cost = sum(main.use_flow for main in optimum.mains), optimum.annual_cost
    else:
        optimum = solve_lp(plant, respect_areas=respect_areas, control=control)
        steam_flow, cost = (
            optimum.hot_utility / steam.latent_heat(mill.steam_temperature),
            optimum.utility_cost,
        )
    trains = tuple(map(_with_bleeds, plant.evaporators, optimum.evaporators))
    case = MillCase(
        sugar_share=share,
        hot_utility=optimum.hot_utility,
        cold_utility=optimum.cold_utility,
        utility_cost=cost,
        steam_flow=steam_flow,
        steam_per_tonne=1e3 * steam_flow / mill.cane_flow,
        products=sheet.products,
        bleeds=tuple(
            Bleed(train.name, effect.number, effect.temperature, effect.bleed, effect.bleed_duty)
            for train in optimum.evaporators
            for effect in train.effects
            if effect.bleed
        ),
        matches=optimum.matches,
        evaporators=optimum.evaporators,
        plant=replace(plant, evaporators=trains),
        warnings=optimum.warnings,
    )
    return _with_power(case, mill, optimum) if isinstance(optimum, Operation) else case


def _bagasse(plant: Plant, mill: Mill) -> SharedFuel:
    names = tuple(boiler.name for boiler in (plant.steam_system or SteamSystem()).boilers)
    if unknown := [name for name in mill.bagasse.boilers or () if name not in names]:
        raise Refusal(f"The steam system has no boiler called {listed(unknown)}.")
    supply = mill.cane_flow * mill.bagasse.per_cane * mill.bagasse.heating_value
    return SharedFuel("bagasse", mill.bagasse.boilers or names, supply)


def _with_power(case: MillCase, mill: Mill, operation: Operation) -> MillCase:
    """In its plant, each boiler's `max_fuel` is its part of the bagasse, since no field holds the whole."""
    fuel, system = _bagasse(case.plant, mill), case.plant.steam_system or SteamSystem()
    burnt = {boiler.name: boiler.fuel for boiler in operation.boilers if boiler.name in fuel.boilers}
    spare = fuel.limit - sum(burnt.values())
    spare = spare if spare > NO_FLOW * fuel.limit else 0.0
    boilers = tuple(
        replace(
            b,
            max_fuel=min(burnt[b.name] + spare / len(burnt), math.inf if b.max_fuel is None else b.max_fuel),
        )
        if b.name in burnt
        else b
        for b in system.boilers
    )
    return replace(
        case,
        plant=replace(case.plant, steam_system=replace(system, boilers=boilers)),
        warnings=(*case.warnings, *_main_warnings(mill, operation)),
        cogeneration=operation,
        export=operation.export,
        export_per_tonne=operation.export / (3.6 * mill.cane_flow),
        bagasse_flow=mill.cane_flow * mill.bagasse.per_cane,
        spare_bagasse=spare / mill.bagasse.heating_value,
    )


def _main_warnings(mill: Mill, operation: Operation) -> Iterator[Message]:
    """A pressure that is a little too low sends live steam to the process, and much of the power is lost."""
    exhaust = min(operation.mains, key=lambda main: abs(main.saturation_temperature - mill.steam_temperature))
    if exhaust.saturation_temperature < mill.steam_temperature - APPROACH_TOLERANCE:
        yield Message(
            f"'{exhaust.name}' condenses at ", Amount(exhaust.saturation_temperature, "temperature"),
            ", below the mill's `steam_temperature` of ", Amount(mill.steam_temperature, "temperature"),
            ", so the hottest loads need a hotter main, and less power is made. Check both.",
        )  # fmt: skip


def _with_bleeds(train: Evaporator, solved: SolvedTrain) -> Evaporator:
    pairs = zip(train.effects, solved.effects, strict=True)
    return replace(train, effects=tuple(replace(effect, bleed=found.bleed) for effect, found in pairs))
