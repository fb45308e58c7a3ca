"""The `evaporators` section."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow import ValidationError, fields
from marshmallow.validate import Length, Range
from numpy.polynomial import Polynomial

from pinchworks import steam
from pinchworks.messages import Amount
from pinchworks.model import Effect, Evaporator, Feed, Liquor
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
    Number,
    Part,
    Quantity,
    Text,
)
from schemas.plant.directory import objects_at
from schemas.units import current_units

SOLIDS = Range(0, 100, min_inclusive=False, max_inclusive=False, error="Must be above 0 and below 100 %.")
LEAST_THICKENING = 1e-4  # as a fraction of the feed's solids
SUFFIX_LENGTH = 20  # a train's name grows by as much in the names of its streams


def has_steam(temperature: float) -> None:
    if not steam.TRIPLE_POINT <= temperature <= steam.HIGHEST_SATURATION:
        low, high = (
            current_units().show(Amount(end, "temperature"))
            for end in (steam.TRIPLE_POINT, steam.HIGHEST_SATURATION)
        )
        raise ValidationError(f"Water boils only from {low} to {high}.")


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
    builds = Effect
    temperature = Quantity(
        "temperature",
        "Its vapour's saturation temperature. Give it for every effect, for the last alone, or for none.",
        validate=has_steam,
    )
    bleed = Quantity("mass_flow", "Vapour drawn off for the plant.", validate=NOT_NEGATIVE)
    optimize_bleed = Flag("Let `lp` choose the bleed, in place of `bleed`.")
    area = Quantity("area", "Installed area.", validate=POSITIVE)
    u = Quantity("htc", "Overall coefficient. Default: by Dessin, for cane juice.", validate=POSITIVE)


class EvaporatorSchema(Section):
    name = Text(
        "Unique among the trains. Its streams are 'NAME load', 'NAME bleed 1' and so on, and "
        "'NAME last vapour'.",
        required=True,
        validate=Length(1, limits.NAME_LENGTH - SUFFIX_LENGTH),
    )
    feed = Part(FeedSchema, "The thin liquor.", required=True)
    product_solids = Number("Solids wanted in the product.", unit="%", required=True, validate=SOLIDS)
    steam_temperature = Quantity(
        "temperature", "At which the first effect's steam condenses.", required=True, validate=has_steam
    )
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
    htc = Quantity("htc", "Film coefficient of its load and vapours, as streams.", validate=POSITIVE)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if "isentropic_efficiency" in given and "compress_to" not in given:
            yield Fault(("compress_to",), "Missing: `isentropic_efficiency` needs a compressor.")
        yield from _solids_faults(valid)
        posted = [effect for _, effect in objects_at(given, "effects")]
        if not posted or len(posted) != len(given["effects"]) or len(posted) > limits.EFFECTS:
            return
        order = valid.get("feed_order")
        if isinstance(order, tuple) and sorted(order) != list(range(1, len(posted) + 1)):
            yield Fault(("feed_order",), f"Must list each of the effects 1 to {len(posted)} once.")
        yield from _mode_faults(posted)
        if len(valid.get("effects", ())) == len(posted):
            temperatures = [read(effect, "temperature") for effect in valid["effects"]]
            yield from falling_faults(valid.get("steam_temperature"), temperatures)
            if temperatures[-1] is not None and valid.get("compress_to", float("inf")) <= temperatures[-1]:
                yield Fault(("compress_to",), "Must be above the last effect's temperature.")

    def build(self, data: dict[str, Any]) -> Evaporator:
        return Evaporator(**{"recover_last_vapour": "compress_to" in data, **data})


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


def _mode_faults(effects: list[Mapping[str, Any]]) -> Iterator[Fault]:
    """Of the three ways to ask, the data must make one."""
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


def falling_faults(steam_temperature: float | None, temperatures: list[float | None]) -> Iterator[Fault]:
    before, heater = steam_temperature, "the steam"
    for index, temperature in enumerate(temperatures):
        if temperature is None:
            continue
        if before is not None and temperature >= before:
            detail = f"Effect {index + 1} has no driving force: it must be cooler than {heater}."
            yield Fault(("effects", index, "temperature"), detail)
        before, heater = temperature, f"effect {index + 1}"
