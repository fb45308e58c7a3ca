"""What cannot work in an evaporator train, and what deserves a warning, named by effect."""

from collections.abc import Iterator

from pinchworks import steam
from pinchworks.evaporation import liquor
from pinchworks.evaporation.balances import (
    Stage,
    Trial,
    design_evaporation,
    live_steam,
)
from pinchworks.messages import Amount, InvalidArgument, Message
from pinchworks.model import Effect, Evaporator
from pinchworks.tolerances import AREA_TOLERANCE

FLOW_TOLERANCE = 1e-7  # as a fraction of the feed
DRY = 0.999  # as a mass fraction of solids
ROUNDING = 1e-9  # of a mass fraction, or in K


def effect_title(train: Evaporator, number: int) -> str:
    """How a message names an effect."""
    return f"Effect {number} of evaporator '{train.name}'"


def require_solvable(train: Evaporator) -> None:
    """Raises `InvalidArgument` for a train, built in Python, whose data the schemas would refuse."""
    count, jet = len(train.effects), train.thermocompressor
    given = [effect.temperature is not None for effect in train.effects]
    order = sorted(train.feed_order) if isinstance(train.feed_order, tuple) else train.feed_order
    for is_valid, need in (
        (train.feed.mass_flow > 0, "a positive feed"),
        (
            0 < train.feed.solids < train.product_solids < 100,
            "`product_solids` above the feed's, and below 100",
        ),
        (
            count and (all(given) or (not any(given[:-1]) and (given[-1] or train.mode == "rating"))),
            "the temperature of every effect, or of the last alone, or every area",
        ),
        (order in ("forward", "backward", "parallel", list(range(1, count + 1))), "a valid `feed_order`"),
        (train.balance in ("rigorous", "linear"), "a `balance` that is 'rigorous' or 'linear'"),
        (0 <= train.heat_loss_fraction < 1, "a `heat_loss_fraction` from 0 to below 1"),
        (not jet or 1 <= jet.suction_effect <= count, "a `suction_effect` that is one of its effects"),
        (not jet or jet.entrainment_ratio > 0, "a positive `entrainment_ratio`"),
        (
            not jet or jet.motive_temperature > train.steam_temperature,
            "motive steam above `steam_temperature`",
        ),
    ):
        if not is_valid:
            raise InvalidArgument(f"Evaporator '{train.name}' needs {need}.")


def first_fault(train: Evaporator, trial: Trial) -> Message | None:
    """Why a train cannot work at the best point that was found, if it cannot."""
    fault = _jet_fault(train, trial) or _effect_fault(train, trial)
    return fault and _with_flashing(train, fault)


def _jet_fault(train: Evaporator, trial: Trial) -> Message | None:
    if not (jet := train.thermocompressor) or not trial.converged:
        return None
    title, ratio = effect_title(train, jet.suction_effect), jet.entrainment_ratio
    stage, suction = trial.stages[jet.suction_effect - 1], live_steam(train, trial.stages).suction_flow
    spare = stage.vapour_flow - train.effects[jet.suction_effect - 1].bleed
    if 0 <= spare < suction - FLOW_TOLERANCE * train.feed.mass_flow:
        return Message(
            title, " has ", Amount(spare, "mass_flow"), " of vapour to spare, but the thermocompressor would"
            " draw ", Amount(suction, "mass_flow"), ". Lower its `entrainment_ratio`.",
        )  # fmt: skip
    if not steam.TRIPLE_POINT <= stage.temperature < train.steam_temperature:
        return None
    motive = steam.vapour_enthalpy(jet.motive_temperature)
    mixed = (motive + ratio * stage.vapour_enthalpy) / (1 + ratio)
    entering = steam.entropy(jet.motive_temperature, motive) + ratio * steam.entropy(
        stage.temperature, stage.vapour_enthalpy
    )
    if (1 + ratio) * steam.entropy(train.steam_temperature, mixed) < entering:
        return Message(
            title, " boils at ", Amount(stage.temperature, "temperature"),
            f". Even an ideal thermocompressor could not raise {ratio:g} kg of that vapour to ",
            Amount(train.steam_temperature, "temperature"),
            " with one kg of this motive steam. Lower its `entrainment_ratio`, or raise the motive pressure.",
        )  # fmt: skip
    return None


def _with_flashing(train: Evaporator, fault: Message) -> Message:
    """Names the liquor's flashing where that leaves too little to boil off. It can show as any fault."""
    last, feed = train.effects[-1].temperature, train.feed
    if last is None or train.mode == "rating":
        return fault
    entry = train.liquor_paths[0][0] if train.feed_order != "parallel" else -1
    hottest = max(feed.temperature, train.effects[entry].temperature or last)
    heat = feed.mass_flow * liquor.specific_heat(train.liquor, feed.solids / 100) * (hottest - last)
    flashed, wanted = heat / steam.latent_heat(last), feed.mass_flow * design_evaporation(train)
    cause = Message(
        "flashing of the liquor from ", Amount(hottest, "temperature"), " to ", Amount(last, "temperature"),
        " gives ", Amount(flashed, "mass_flow"), " of vapour, and ", Amount(wanted, "mass_flow"),
        " are wanted. Use a cooler feed, fewer effects, a warmer last effect or higher `product_solids`.",
    )  # fmt: skip
    if flashed >= wanted:
        return Message(f"Evaporator '{train.name}' has too little to evaporate: ", cause)
    # Flash vapour heats the later effects, so that on average each kg of it boils off (n + 1) / 2.
    if flashed * (len(train.effects) + 1) / 2 >= wanted:
        return Message(
            fault, " The later effects multiply the vapour that flashes, which may be the cause: ", cause
        )
    return fault


def _effect_fault(train: Evaporator, trial: Trial) -> Message | None:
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
    if effect.u is None and stage.heating_temperature <= liquor.DESSIN_ZERO + liquor.NEAR_ZERO:
        heating, least = (Amount(t, "temperature") for t in (stage.heating_temperature, liquor.DESSIN_ZERO))
        return Message(
            "is heated at ", heating, ", outside the range of Dessin's coefficient, which starts above ",
            least, ". Give its `u`.",
        )  # fmt: skip
    if stage.solids > liquor.CANE_MAX_SOLIDS + ROUNDING and None in (
        effect.u,
        train.liquor.boiling_point_rise,
    ):
        return Message(
            f"reaches {100 * stage.solids:.4g} % solids, outside the range of the cane juice correlations,"
            f" which end at {100 * liquor.CANE_MAX_SOLIDS:g} %. Give `u` and `liquor.boiling_point_rise`."
        )
    if stage.solids_rise < -ROUNDING or liquor.specific_heat(train.liquor, stage.solids) <= 0.0:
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
    if stage.driving_force > ROUNDING:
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


def effect_warnings(train: Evaporator, stages: list[Stage]) -> Iterator[Message]:
    """Properties borrowed from cane juice, areas that fall short, and correlations that are stretched."""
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
