"""What cannot work in a train, and what deserves a second look, named by effect."""

from collections.abc import Iterator

from pinchworks import steam
from pinchworks.evaporation import liquor
from pinchworks.evaporation.balances import Stage
from pinchworks.evaporation.solving import Trial
from pinchworks.messages import Amount, Message
from pinchworks.model import Effect, Evaporator

FLOW_NOISE = 1e-7  # as a share of the feed
AREA_NOISE = 1e-4  # as a share of the area
DRY = 0.999


def effect_title(train: Evaporator, number: int) -> str:
    return f"Effect {number} of evaporator '{train.name}'"


def first_fault(train: Evaporator, trial: Trial) -> Message | None:
    """Causes come before their consequences: too large a bleed also starves the effects after it."""
    numbered = list(enumerate(zip(train.effects, trial.stages, strict=True), 1))
    for find in (_flow_fault, _range_fault, _driving_force_fault):
        for number, (effect, stage) in numbered:
            if fault := find(train, effect, stage, FLOW_NOISE * abs(trial.point.feed_flow)):
                return Message(effect_title(train, number), " ", fault)
    if not trial.converged:
        number = min(numbered, key=lambda item: item[1][1].driving_force)[0]
        return Message(
            effect_title(train, number),
            " has the least driving force in a train whose balances have no solution."
            " Check the areas, the bleeds and the liquor's properties.",
        )
    return None


def _flow_fault(train: Evaporator, effect: Effect, stage: Stage, noise: float) -> Message | None:
    if effect.bleed > max(stage.vapour_flow, 0.0) + noise:
        bleed, vapour = Amount(effect.bleed, "mass_flow"), Amount(max(stage.vapour_flow, 0.0), "mass_flow")
        return Message("has a bleed of ", bleed, ", larger than its vapour of ", vapour, ".")
    if stage.vapour_flow < -noise:
        return Message("boils nothing: the heat that reaches it cannot bring its liquor to the boil.")
    if stage.duty < -noise * stage.condensing_heat:
        return Message(
            "would have to be cooled: flashing alone boils off more than the product's solids allow."
            " Use a cooler feed, fewer effects or a warmer last effect."
        )
    return None


def _range_fault(train: Evaporator, effect: Effect, stage: Stage, _noise: float) -> Message | None:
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
    if stage.solids > liquor.CANE_MOST_SOLIDS + 1e-9 and None in (effect.u, train.liquor.boiling_point_rise):
        return Message(
            f"reaches {100 * stage.solids:.4g} % solids, outside the range of the cane juice correlations,"
            f" which end at {100 * liquor.CANE_MOST_SOLIDS:g} %. Give `u` and `liquor.boiling_point_rise`."
        )
    if stage.solids_rise < -1e-9 or liquor.specific_heat(train.liquor, stage.solids) <= 0.0:
        return Message(f"reaches {100 * stage.solids:.4g} % solids, where a `liquor` polynomial is negative.")
    if _head_share(train, stage) > liquor.HEAD_SHARE_MOST:
        return Message(
            "is outside the range of the correlation for the rise from head: at ",
            Amount(stage.temperature, "temperature"),
            " the liquor weighs more than its vapour presses. Lower `liquid_level`.",
        )
    return None


def _driving_force_fault(_train: Evaporator, _effect: Effect, stage: Stage, _noise: float) -> Message | None:
    if stage.driving_force > 1e-9:
        return None
    rise = Amount(stage.solids_rise + stage.head_rise, "temperature_difference")
    return Message(
        "has no driving force left: it is heated at ", Amount(stage.heating_temperature, "temperature"),
        ", its vapour is at ", Amount(stage.temperature, "temperature"), " and its boiling point rises by ",
        rise, ".",
    )  # fmt: skip


def _head_share(train: Evaporator, stage: Stage) -> float:
    temperature = min(stage.temperature, steam.HIGHEST_SATURATION)
    return liquor.head_share(stage.mean_solids, temperature, train.liquid_level)


def doubts(train: Evaporator, stages: list[Stage]) -> Iterator[Message]:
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
        if effect.area is not None and needed > effect.area * (1 + AREA_NOISE):
            installed = Amount(effect.area, "area")
            yield Message(
                title, " needs ", Amount(needed, "area"), ", more than its installed ", installed, "."
            )
        if _head_share(train, stage) > liquor.HEAD_SHARE_ACCURATE:
            yield Message(title, " is under so much head that the rise from it is understated by over 5 %.")
