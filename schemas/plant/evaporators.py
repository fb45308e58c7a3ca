"""The `evaporators` section."""

from pinchworks.model import Effect, Evaporator, Feed, Liquor
from schemas.base import Section
from schemas.fields import NOT_NEGATIVE, POSITIVE, Choice, Flag, Items, Name, Number, Part, Quantity


class FeedSchema(Section):
    builds = Feed
    mass_flow = Quantity("mass_flow", "Liquor fed.", required=True, validate=POSITIVE)
    temperature = Quantity("temperature", "As it enters.", required=True)
    solids = Number("Solids (Brix).", unit="%", required=True)


class LiquorSchema(Section):
    builds = Liquor
    specific_heat = Items(Quantity("specific_heat", "A coefficient."), "A polynomial in the mass fraction.")
    boiling_point_rise = Items(Quantity("temperature_difference", "A coefficient."), "Likewise.")


class EffectSchema(Section):
    builds = Effect
    temperature = Quantity("temperature", "Its vapour's saturation temperature.")
    bleed = Quantity("mass_flow", "Vapour drawn off for the plant.", validate=NOT_NEGATIVE)
    optimize_bleed = Flag("Let `lp` choose the bleed.")
    area = Quantity("area", "Installed area.", validate=POSITIVE)
    u = Quantity("htc", "Overall coefficient.", validate=POSITIVE)


class EvaporatorSchema(Section):
    builds = Evaporator
    name = Name("Unique among the trains.", required=True)
    feed = Part(FeedSchema, "The thin liquor.", required=True)
    product_solids = Number("Solids in the product.", unit="%", required=True)
    steam_temperature = Quantity("temperature", "Of the steam to the first effect.", required=True)
    effects = Items(EffectSchema, "In the order of the vapour.", least=1, required=True)
    balance = Choice(("rigorous", "linear"), "Default rigorous.")
    liquid_level = Number("Height of liquor in the tubes.", unit="m", validate=NOT_NEGATIVE)
    recover_last_vapour = Flag("Offer the last vapour to the plant.")
    compress_to = Quantity("temperature", "Saturation temperature of the recompressed last vapour.")
    liquor = Part(LiquorSchema, "Default: cane juice.")
