"""The `utilities` section."""

from collections.abc import Iterator, Mapping
from typing import Any

from pinchworks import steam
from pinchworks.model import Utility
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault
from schemas.fields import NOT_NEGATIVE, POSITIVE, Choice, Items, Name, Number, Quantity
from schemas.units import HOUR

BOILING_POINT = 100.0  # degC
PRICES = ("price", "annual_price", "price_per_tonne")


class UtilitySchema(Section):
    """Loads as a dict: a price per year needs the plant's hours, so `build_utility` finishes it."""

    name = Name("Unique among streams and utilities.", required=True)
    kind = Choice(("hot", "cold"), "A hot utility gives heat.", required=True)
    t_supply = Quantity("temperature", "Inlet temperature.", required=True)
    t_target = Quantity("temperature", "Outlet temperature; equal to `t_supply` for steam.", required=True)
    htc = Quantity("htc", "Film coefficient.", validate=POSITIVE)
    fouling = Quantity("fouling", "Fouling resistance on this side.", validate=NOT_NEGATIVE)
    dt_min = Quantity(
        "temperature_difference", "The whole approach of its exchangers.", validate=NOT_NEGATIVE
    )
    dt_contribution = Quantity(
        "temperature_difference", "Its share of the approach, in place of `dt_min`.", validate=NOT_NEGATIVE
    )
    tags = Items(Name("A tag."), "Words by which rules and cost laws may pick it.", most=limits.WORDS)
    only_for = Items(
        Name("A name or tag."), "The only streams that it may serve.", least=1, most=limits.WORDS
    )
    price = Quantity("per_energy", "Price; negative for steam that is raised and sold.", unit="money")
    annual_price = Quantity("per_power", "Price for a year.", unit="money/y")
    price_per_tonne = Number("Price by mass.", unit="money/t")
    specific_enthalpy = Number(
        "Heat carried by unit mass. Default with `price_per_tonne`: the latent heat of steam.",
        unit="kJ/kg",
        validate=POSITIVE,
    )
    emission_factor = Quantity("per_energy", "Kilograms of CO2 emitted.", unit="kg")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        prices = [key for key in PRICES if key in given]
        for key in prices[1:]:
            yield Fault((key,), f"Give one price only; `{prices[0]}` is there already.")
        if "dt_min" in given and "dt_contribution" in given:
            yield Fault(("dt_contribution",), "Give `dt_min` or `dt_contribution`, not both.")
        if not {"kind", "t_supply", "t_target"} <= valid.keys():
            return
        rise = valid["t_target"] - valid["t_supply"]
        if rise and (rise > 0) == (valid["kind"] == "hot"):
            change = "rises" if rise > 0 else "falls"
            yield Fault(("kind",), f"It is called {valid['kind']}, but its temperature {change}.")
        by_latent_heat = "price_per_tonne" in given and "specific_enthalpy" not in given
        if by_latent_heat and not steam.TRIPLE_POINT <= _saturation(valid) <= steam.HIGHEST_SATURATION:
            yield Fault(("specific_enthalpy",), "Missing: there is no saturated steam at this temperature.")
        elif by_latent_heat and rise > 0 and _saturation(valid) < BOILING_POINT:
            yield Fault(
                ("specific_enthalpy",),
                "Missing: this coolant only warms up, so the latent heat of steam does not apply. "
                "For water it is 4.19 kJ/kg for each kelvin of rise.",
            )


def _saturation(utility: Mapping[str, Any]) -> float:
    """Steam condenses as it arrives, and is raised as it leaves."""
    return max(utility["t_supply"], utility["t_target"])


def is_priced_by_use(utility: Mapping[str, Any]) -> bool:
    return bool(utility.get("price") or utility.get("price_per_tonne"))


def build_utility(data: Mapping[str, Any], hours_per_year: float) -> Utility:
    known = {key: value for key, value in data.items() if key not in ("price", "price_per_tonne")}
    if "price" in data:
        known["annual_price"] = data["price"] * hours_per_year
    if "price_per_tonne" in data:
        if "specific_enthalpy" not in data:
            known["specific_enthalpy"] = steam.latent_heat(_saturation(data))
        tonnes_per_kwh = HOUR / known["specific_enthalpy"] / 1e3
        known["annual_price"] = data["price_per_tonne"] * tonnes_per_kwh * hours_per_year
    return Utility(**known)
