"""The figures of the mill model, as a request gives them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from marshmallow.validate import Range

from pinchworks.sugar_mill.flowsheet import (
    ALCOHOL_LINE,
    SUGAR_LINE,
    Bagasse,
    Distillation,
    Fermentation,
    Line,
    Mill,
    Pans,
)
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault
from schemas.fields import POSITIVE, Choice, Flag, Items, Name, Number, Part, Quantity
from schemas.plant.directory import list_at
from schemas.plant.evaporators import (
    HEAT_LOSS,
    LEAST_THICKENING,
    SOLIDS,
    EffectSchema,
    falling_faults,
    has_steam,
    read,
    saturation,
)

SHARE = Range(0, 1)
RATIO = Range(0, 100)
POSITIVE_RATIO = Range(0.01, 100)
CANE = Range(1e-3, 1e5, error="Must be from 0.001 to 100000 kg/s.")
JUICE = Range(1, 10_000)


def figure(name: str, valid: Mapping[str, Any], given: Mapping[str, Any], defaults: Any) -> Any:
    """As given or by default; None if it was given and is bad."""
    return valid.get(name) if name in given else getattr(defaults, name)


class MillEffectSchema(EffectSchema):
    needs_temperature = True
    temperature = Quantity("temperature", "Its vapour's saturation temperature.", validate=has_steam)


class SugarLineSchema(Section):
    defaults: ClassVar[Line] = SUGAR_LINE
    raw_juice = Number(
        "Per tonne of the line's cane. Default 1200; alcohol 1250.", unit="kg/t", validate=JUICE
    )
    clear_juice = Number("Likewise. Default 991; alcohol 1051.", unit="kg/t", validate=JUICE)
    raw_temperature = Quantity("temperature", "Raw juice as it comes. Default 35 degC.", validate=has_steam)
    heated_temperature = Quantity(
        "temperature", "Raw juice once heated. Default 105 degC.", validate=has_steam
    )
    clear_temperature = Quantity(
        "temperature", "Juice from the clarifier. Default 98 degC.", validate=has_steam
    )
    feed_temperature = Quantity(
        "temperature", "Juice to the evaporator. Default 115 degC.", validate=has_steam
    )
    specific_heat = Quantity("specific_heat", "Of both juices. Default 0.94 kcal/kg/K.", validate=POSITIVE)
    solids = Number("Of the clear juice. Default 14.", unit="%", validate=SOLIDS)
    product_solids = Number("After the evaporator. Default 58.5; alcohol 23.8.", unit="%", validate=SOLIDS)
    effects = Items(
        MillEffectSchema,
        "Default 115, 107, 98, 83 and 54 degC, with free bleeds to the fourth; alcohol 115 degC.",
        least=1,
        most=limits.EFFECTS,
    )
    balance = Choice(("rigorous", "linear"), "Default linear.")
    liquid_level = Number("Height of juice in the tubes. Default 1.", unit="m", validate=Range(0, 100))
    recover_last_vapour = Flag("Offer the last vapour to the mill. Default: for alcohol, or if compressed.")
    compress_to = Quantity("temperature", "Of the recompressed last vapour.", validate=has_steam)
    isentropic_efficiency = Number("Of the compressor. Default 0.75.", validate=Range(0.1, 1))
    flash_condensate = Flag("Flash the condensate of the second and later effects into the next steam chest.")
    heat_loss_fraction = Number(
        "The fraction of its duty that each effect loses. Default 0.", validate=HEAT_LOSS
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        thin, thick, effects = (
            figure(name, valid, given, self.defaults) for name in ("solids", "product_solids", "effects")
        )
        if thin and thick and thick < thin * (1 + LEAST_THICKENING):
            yield Fault(("product_solids",), f"Must be above the juice's {thin:g} %.")
        last = saturation(effects[-1]) if effects else None
        if last is not None and valid.get("compress_to", float("inf")) <= last:
            yield Fault(("compress_to",), "Must be above the last effect's temperature.")
        if "isentropic_efficiency" in given and "compress_to" not in given:
            yield Fault(("compress_to",), "Missing: `isentropic_efficiency` needs a compressor.")

    def build(self, data: dict[str, Any]) -> Line:
        recovered = self.defaults.recover_last_vapour or "compress_to" in data
        return replace(self.defaults, **{"recover_last_vapour": recovered, **data})


class AlcoholLineSchema(SugarLineSchema):
    defaults = ALCOHOL_LINE


class PansSchema(Section):
    builds = Pans
    sugar_yield = Number("Sugar for each unit of syrup. Default 0.291.", validate=SHARE)
    molasses_yield = Number("Molasses for each unit of syrup. Default 0.190.", validate=SHARE)
    molasses_solids = Number("Default 82.1.", unit="%", validate=SOLIDS)
    steam_use = Number("Exhaust steam for each unit of sugar. Default 2.", validate=RATIO)
    temperature = Quantity("temperature", "At which the pans boil. Default 62 degC.", validate=has_steam)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if sum(figure(name, valid, given, Pans()) or 0 for name in ("sugar_yield", "molasses_yield")) > 1:
            yield Fault(("sugar_yield",), "Sugar and molasses together outweigh the syrup.")


class FermentationSchema(Section):
    builds = Fermentation
    juice_share = Number("Of the alcohol train's product, what goes on. Default 0.92.", validate=SHARE)
    returned_share = Number("Of that, what more is cooled and sent back. Default 0.09.", validate=SHARE)
    temperature = Quantity(
        "temperature", "To which the juice is cooled. Default 32 degC.", validate=has_steam
    )
    specific_heat = Quantity("specific_heat", "Of that juice. Default 0.95 kcal/kg/K.", validate=POSITIVE)
    least_solids = Number("A thinner must is boiled up to this. Default 17.", unit="%", validate=SOLIDS)
    most_solids = Number("A thicker must is diluted to this. Default 24.", unit="%", validate=SOLIDS)
    boiling_temperature = Quantity("temperature", "Of the must. Default 100 degC.", validate=has_steam)
    wine_yield = Number("Wine for each unit of must. Default 1.05.", validate=RATIO)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        least, most = (figure(name, valid, given, Fermentation()) for name in ("least_solids", "most_solids"))
        if least and most and least > most:
            yield Fault(("least_solids",), f"Must not be above `most_solids`, {most:g} %.")


class DistillationSchema(Section):
    builds = Distillation
    wine_per_alcohol = Number("By mass. Default 14.", validate=Range(1, 1000))
    hydrous_share = Number("Of the alcohol's mass; the rest is anhydrous. Default 0.4.", validate=SHARE)
    hydrous_density = Number("Default 0.8098.", unit="kg/l", validate=POSITIVE_RATIO)
    hydrous_steam_use = Number("As exhaust steam. Default 3.5.", unit="kg/l", validate=RATIO)
    anhydrous_density = Number("Default 0.7915.", unit="kg/l", validate=POSITIVE_RATIO)
    anhydrous_steam_use = Number("Always exhaust steam. Default 5.", unit="kg/l", validate=RATIO)
    temperature = Quantity(
        "temperature", "Of the hydrous columns' load. Default 90 degC.", validate=has_steam
    )


class BagasseSchema(Section):
    builds = Bagasse
    fibre = Number("Of the cane, with its ash. Default 12.", unit="%", validate=Range(5, 30))
    moisture = Number("Of the bagasse. Default 50.", unit="%", validate=Range(0, 65))
    ash = Number("Of the bagasse. Default 2.", unit="%", validate=Range(0, 15))
    solids = Number("The Brix of the bagasse. Default 2.", unit="%", validate=Range(0, 15))
    boilers = Items(
        Name("A boiler."), "Those that burn it. Default: all.", least=1, most=limits.STEAM_EQUIPMENT
    )


class SugarMillOptionsSchema(Section):
    sugar_shares = Items(
        Number("The share of the cane that goes to sugar; the rest goes to alcohol.", validate=SHARE),
        "One case for each. Default 0.5.",
        least=1,
        most=limits.SUGAR_SHARES,
    )
    respect_areas = Flag("No effect may need more than its `area`. Default false.")
    cane_flow = Quantity("mass_flow", "Cane crushed. Default 1500 t/h.", validate=CANE)
    steam_temperature = Quantity("temperature", "Of the exhaust steam. Default 126 degC.", validate=has_steam)
    water_temperature = Quantity(
        "temperature",
        "Of the cooling water, if no cold utility is given. Default 25 degC.",
        validate=has_steam,
    )
    sugar_line = Part(SugarLineSchema, "Juice heating and evaporation for sugar.")
    alcohol_line = Part(AlcoholLineSchema, "Juice heating and evaporation for alcohol.")
    pans = Part(PansSchema, "Sugar boiling.")
    fermentation = Part(FermentationSchema, "From thick juice and molasses to wine.")
    distillation = Part(DistillationSchema, "From wine to alcohol.")
    bagasse = Part(BagasseSchema, "The fuel of the `steam_system`, if there is one.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        steam_temperature = figure("steam_temperature", valid, given, Mill())
        has_areas = False
        for name in ("sugar_line", "alcohol_line"):
            effects = read(figure(name, valid, given, Mill()), "effects") or ()
            has_areas = has_areas or any(read(effect, "area") for effect in effects)
            posted = list_at(given, name, "effects")
            for fault in falling_faults(
                steam_temperature, [saturation(effect) for effect in effects], posted
            ):
                yield Fault((name, *fault.path) if posted else ("steam_temperature",), fault.detail)
        if valid.get("respect_areas") and not has_areas:
            yield Fault(
                ("respect_areas",), "Give the `area` of the effects in `sugar_line` or `alcohol_line`."
            )

    def build(self, data: dict[str, Any]) -> dict[str, Any]:
        settings: dict[str, Any] = {
            name: data.pop(name) for name in ("sugar_shares", "respect_areas") if name in data
        }
        return {**settings, "mill": Mill(**data)}
