"""The mill's minimum steam at each sugar share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pinchworks import steam
from pinchworks.control import Cancelled, Control, Deadline
from pinchworks.evaporation import SolvedTrain
from pinchworks.lp import Match, solve_lp
from pinchworks.messages import Message, Refusal
from pinchworks.model import Evaporator, Plant
from pinchworks.model.plant import require_plant
from pinchworks.sugar_mill.flowsheet import (
    DEFAULT_SHARES,
    Mill,
    Products,
    build_flowsheet,
    own_utilities,
    with_anhydrous_on_steam,
)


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

    At each share the mill's flowsheet is built and solved by `solve_lp`, with the bleeds as variables.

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
    kinds = {utility.kind for utility in rest.utilities}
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
    optimum = solve_lp(plant, respect_areas=respect_areas, control=control)
    steam_flow = optimum.hot_utility / steam.latent_heat(mill.steam_temperature)
    trains = tuple(map(_with_bleeds, plant.evaporators, optimum.evaporators))
    return MillCase(
        sugar_share=share,
        hot_utility=optimum.hot_utility,
        cold_utility=optimum.cold_utility,
        utility_cost=optimum.utility_cost,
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


def _with_bleeds(train: Evaporator, solved: SolvedTrain) -> Evaporator:
    pairs = zip(train.effects, solved.effects, strict=True)
    return replace(train, effects=tuple(replace(effect, bleed=found.bleed) for effect, found in pairs))
