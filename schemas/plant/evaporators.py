"""The `evaporators` section."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

from marshmallow import ValidationError, fields
from marshmallow.validate import Length, Range
from numpy.polynomial import Polynomial

from pinchworks import steam
from pinchworks.messages import Amount, Refusal
from pinchworks.model import Effect, Evaporator, Feed, Liquor, Thermocompressor
from pinchworks.model.streams import least_value
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault
from schemas.fields import (
    NOT_NEGATIVE,
    POSITIVE,
    Choice,
    Count,
    Flag,
    Items,
    Name,
    Number,
    Part,
    Quantity,
    Text,
)
from schemas.plant.directory import objects_at
from schemas.units import current_units

SOLIDS = Range(0, 100, min_inclusive=False, max_inclusive=False, error="Must be above 0 and below 100 %.")
HEAT_LOSS = Range(0, 0.5, error="Must be a fraction from 0 to 0.5: give 2 % as 0.02.")
LEAST_THICKENING = 1e-4  # as a fraction of the feed's solids
KPA_IN_A_MPA = 1e3
SUFFIX_LENGTH = 20  # a train's name grows by as much in the names of its streams


def has_steam(temperature: float) -> None:
    if not steam.TRIPLE_POINT <= temperature <= steam.HIGHEST_SATURATION:
        low, high = (
            current_units().show(Amount(end, "temperature"))
            for end in (steam.TRIPLE_POINT, steam.HIGHEST_SATURATION)
        )
        raise ValidationError(f"Water boils only from {low} to {high}.")


class SaturationPressure(Quantity):
    """A pressure of steam, which loads as its saturation temperature."""

    def __init__(self, description: str) -> None:
        super().__init__("pressure", description, load_only=True)

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> float:
        pressure = super()._deserialize(value, attr, data, **kwargs)
        try:
            return steam.saturation_temperature(pressure / KPA_IN_A_MPA)
        except Refusal:
            low, high = (
                current_units().show(Amount(KPA_IN_A_MPA * steam.saturation_pressure(end), "pressure"))
                for end in (steam.TRIPLE_POINT, steam.HIGHEST_SATURATION)
            )
            raise ValidationError(f"Water boils only from {low} to {high}.") from None


def _one_of(given: Mapping[str, Any], prefix: str, is_required: bool) -> Iterator[Fault]:
    """Saturated steam is given by its temperature or by its pressure."""
    temperature, pressure = f"{prefix}temperature", f"{prefix}pressure"
    if temperature in given and pressure in given:
        yield Fault((pressure,), f"Give `{temperature}` or `{pressure}`, not both.")
    elif is_required and temperature not in given and pressure not in given:
        yield Fault((temperature,), f"Missing: give `{temperature}` or `{pressure}`.")


def _by_temperature(data: Mapping[str, Any]) -> dict[str, Any]:
    return {re.sub("pressure$", "temperature", str(name)): value for name, value in data.items()}


def saturation(part: Any, prefix: str = "") -> float | None:
    """The saturation temperature of a part that may not be built, however it was given."""
    return read(part, f"{prefix}temperature") or read(part, f"{prefix}pressure")


class FeedOrderField(fields.Field):
    """A word, or the effects' numbers."""

    def __init__(self) -> None:
        self.word = Choice(("forward", "backward", "parallel"), "")
        self.numbers = Items(Count("An effect's number."), "", least=1, most=limits.EFFECTS)
        numbers = {"type": "array", "items": {"type": "integer", "minimum": 1}, "minItems": 1}
        description = (
            "The liquor's way: forward (the default), backward, parallel, or for mixed feed the effects' "
            "numbers, from 1, in the order that it passes them."
        )
        super().__init__(
            metadata={
                "description": description,
                "oneOf": [{"type": "string", "enum": self.word.choices}, numbers],
            }
        )

    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        if value == "mixed" or not isinstance(value, str | list):
            raise ValidationError(
                "Must be forward, backward, parallel, or for mixed feed a list like [2, 3, 1]."
            )
        return (self.word if isinstance(value, str) else self.numbers).deserialize(value)


class FeedSchema(Section):
    builds = Feed
    mass_flow = Quantity("mass_flow", "Liquor fed.", required=True, validate=POSITIVE)
    temperature = Quantity("temperature", "As it enters.", required=True, validate=has_steam)
    solids = Number("Solids by mass (Brix).", unit="%", required=True, validate=SOLIDS)


class LiquorSchema(Section):
    builds = Liquor
    specific_heat = Items(
        Quantity("specific_heat", "A coefficient."),
        "A polynomial in the mass fraction of solids, lowest power first.",
        least=1,
        most=limits.POLYNOMIAL_TERMS,
    )
    boiling_point_rise = Items(
        Quantity("temperature_difference", "A coefficient."),
        "A polynomial in the mass fraction of solids at the effect's outlet, lowest power first.",
        least=1,
        most=limits.POLYNOMIAL_TERMS,
    )


class EffectSchema(Section):
    needs_temperature: ClassVar[bool] = False
    temperature = Quantity(
        "temperature",
        "Its vapour's saturation temperature. Give it for every effect, for the last alone, or for none.",
        validate=has_steam,
    )
    pressure = SaturationPressure("Its vapour's pressure, in place of `temperature`.")
    bleed = Quantity("mass_flow", "Vapour drawn off for the plant.", validate=NOT_NEGATIVE)
    optimize_bleed = Flag("Let `lp` choose the bleed, in place of `bleed`.")
    area = Quantity("area", "Installed area.", validate=POSITIVE)
    u = Quantity("htc", "Overall coefficient. Default: by Dessin, for cane juice.", validate=POSITIVE)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        return _one_of(given, "", self.needs_temperature)

    def build(self, data: dict[str, Any]) -> Effect:
        return Effect(**_by_temperature(data))


class ThermocompressorSchema(Section):
    entrainment_ratio = Number(
        "The mass of vapour drawn in by a unit mass of motive steam.",
        required=True,
        validate=Range(0.01, 100),
    )
    motive_temperature = Quantity(
        "temperature", "Saturation temperature of the motive steam.", validate=has_steam
    )
    motive_pressure = SaturationPressure("Of the motive steam, in place of `motive_temperature`.")
    suction_effect = Count("The effect whose vapour it draws. Default 1.", validate=Range(1, limits.EFFECTS))

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        return _one_of(given, "motive_", is_required=True)

    def build(self, data: dict[str, Any]) -> Thermocompressor:
        return Thermocompressor(**_by_temperature(data))


class EvaporatorSchema(Section):
    name = Text(
        "Unique among the trains. Its streams are 'NAME load', 'NAME feed', 'NAME bleed 1' and so on, and "
        "'NAME last vapour'.",
        required=True,
        validate=Length(1, limits.NAME_LENGTH - SUFFIX_LENGTH),
    )
    feed = Part(FeedSchema, "The thin liquor.", required=True)
    product_solids = Number("Solids wanted in the product.", unit="%", required=True, validate=SOLIDS)
    steam_temperature = Quantity(
        "temperature",
        "At which the first effect's steam condenses. Nothing colder may heat the train.",
        validate=has_steam,
    )
    steam_pressure = SaturationPressure("In the first effect's steam chest, in place of `steam_temperature`.")
    effects = Items(EffectSchema, "In the order of the vapour.", least=1, most=limits.EFFECTS, required=True)
    feed_order = FeedOrderField()
    balance = Choice(
        ("rigorous", "linear"),
        "`linear` leaves the boiling point rise out of the balances. Default rigorous.",
    )
    liquid_level = Number("Height of liquor in the tubes. Default 0.", unit="m", validate=Range(0, 100))
    recover_last_vapour = Flag("Offer the last vapour to the plant. Default: only if it is compressed.")
    compress_to = Quantity(
        "temperature", "Saturation temperature of the recompressed last vapour.", validate=has_steam
    )
    isentropic_efficiency = Number("Of the compressor. Default 0.75.", validate=Range(0.1, 1))
    liquor = Part(LiquorSchema, "Default: cane juice.")
    htc = Quantity("htc", "Film coefficient of its load, feed and vapours, as streams.", validate=POSITIVE)
    zone = Name("The process of the site that it belongs to.")
    preheat_feed = Flag(
        "Heat the feed to its boiling point outside the train, as the cold stream 'NAME feed'."
    )
    flash_condensate = Flag("Flash the condensate of the second and later effects into the next steam chest.")
    heat_loss_fraction = Number(
        "The fraction of its duty that each effect loses. Default 0.", validate=HEAT_LOSS
    )
    thermocompressor = Part(
        ThermocompressorSchema, "A steam jet that heats the first effect with entrained vapour."
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if "isentropic_efficiency" in given and "compress_to" not in given:
            yield Fault(("compress_to",), "Missing: `isentropic_efficiency` needs a compressor.")
        yield from _one_of(given, "steam_", is_required=True)
        yield from _solids_faults(valid)
        posted = [effect for _, effect in objects_at(given, "effects")]
        if not posted or len(posted) != len(given["effects"]) or len(posted) > limits.EFFECTS:
            return
        order = valid.get("feed_order")
        if isinstance(order, tuple) and sorted(order) != list(range(1, len(posted) + 1)):
            yield Fault(("feed_order",), f"Must list each of the effects 1 to {len(posted)} once.")
        yield from _mode_faults([_by_temperature(effect) for effect in posted])
        yield from _thermocompressor_faults(valid, given, len(posted))
        if len(valid.get("effects", ())) == len(posted):
            temperatures = [saturation(effect) for effect in valid["effects"]]
            yield from falling_faults(saturation(valid, "steam_"), temperatures, posted)
            if temperatures[-1] is not None and valid.get("compress_to", float("inf")) <= temperatures[-1]:
                yield Fault(("compress_to",), "Must be above the last effect's temperature.")

    def build(self, data: dict[str, Any]) -> Evaporator:
        return Evaporator(**{"recover_last_vapour": "compress_to" in data, **_by_temperature(data)})


def read(part: Any, name: str) -> Any:
    """A field of a part, which is built if it is valid and a dict if it is not."""
    return part.get(name) if isinstance(part, Mapping) else getattr(part, name, None)


def _solids_faults(valid: dict[str, Any]) -> Iterator[Fault]:
    thin, thick = read(valid.get("feed"), "solids"), valid.get("product_solids")
    if thin is None or thick is None:
        return
    if thick < thin * (1 + LEAST_THICKENING):
        yield Fault(("product_solids",), f"Must be above the feed's {thin:g} %.")
        return
    for name, floor, wanted in (
        ("specific_heat", 0.0, "positive"),
        ("boiling_point_rise", -1e-9, "0 or more"),
    ):
        coefficients = read(valid.get("liquor"), name)
        is_valid = isinstance(coefficients, tuple) and coefficients
        if is_valid and least_value(Polynomial(coefficients), thin / 100, thick / 100) <= floor:
            yield Fault(("liquor", name), f"Must be {wanted} from the feed's solids to the product's.")


def _thermocompressor_faults(
    valid: dict[str, Any], given: Mapping[str, Any], effects: int
) -> Iterator[Fault]:
    jet = valid.get("thermocompressor")
    motive, discharge = saturation(jet, "motive_"), saturation(valid, "steam_")
    if motive and discharge and motive <= discharge:
        name = "motive_pressure" if "motive_pressure" in given["thermocompressor"] else "motive_temperature"
        yield Fault(("thermocompressor", name), "Must be above that of the steam in the first effect.")
    if (read(jet, "suction_effect") or 1) > effects:
        yield Fault(("thermocompressor", "suction_effect"), f"Must be one of the effects 1 to {effects}.")


def _mode_faults(effects: list[Mapping[str, Any]]) -> Iterator[Fault]:
    """The given temperatures and areas must make a balance, a design or a rating."""
    if any("temperature" in effect for effect in effects[:-1]):
        for index, effect in enumerate(effects):
            if "temperature" not in effect:
                detail = "Missing: give the temperature of every effect, or of the last alone."
                yield Fault(("effects", index, "temperature"), detail)
    elif "temperature" not in effects[-1] and not all("area" in effect for effect in effects):
        detail = (
            "Missing: give the last effect's temperature for a design, or every effect's area for a rating."
        )
        yield Fault(("effects", len(effects) - 1, "temperature"), detail)


def falling_faults(
    steam_temperature: float | None, temperatures: list[float | None], posted: Sequence[Any] = ()
) -> Iterator[Fault]:
    before, heater = steam_temperature, "the steam"
    for index, temperature in enumerate(temperatures):
        if temperature is None:
            continue
        if before is not None and temperature >= before:
            detail = f"Effect {index + 1} has no driving force: it must be cooler than {heater}."
            by_pressure = index < len(posted) and read(posted[index], "pressure") is not None
            yield Fault(("effects", index, "pressure" if by_pressure else "temperature"), detail)
        before, heater = temperature, f"effect {index + 1}"
