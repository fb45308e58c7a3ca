"""The `utilities` section."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from pinchworks import steam
from pinchworks.fluids.curves import expand_utility
from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Utility
from pinchworks.model.fluids import WATER, FluidUtility
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault, raise_faults
from schemas.fields import NOT_NEGATIVE, POSITIVE, Choice, Items, Name, Number, Quantity
from schemas.plant.fluids import (
    FLUID_FIELDS,
    TARGET_LIMITS,
    FluidFields,
    flow_of,
    limit_faults,
    mixture_faults,
)
from schemas.units import HOUR, current_units

BOILING_POINT = 100.0  # degC
PRICES = ("price", "annual_price", "price_per_tonne")
STEAM_NAME = re.compile(r"steam|dampf|vapeur", re.IGNORECASE)


class UtilitySchema(Section, FluidFields):
    """Loads as a dict: a price per year needs the plant's hours, so `build_utility` finishes it."""

    name = Name("Unique among streams and utilities.", required=True)
    kind = Choice(
        ("hot", "cold", "both"),
        "A hot utility gives heat. `both` is a main or loop that can be raised as well as used.",
        required=True,
    )
    t_supply = Quantity("temperature", "Inlet temperature. With a `pressure`, it is saturated unless given.")
    t_target = Quantity("temperature", "Outlet temperature. With a `pressure`, it is saturated unless given.")
    htc = Quantity("htc", "Film coefficient.", validate=POSITIVE)
    fouling = Quantity("fouling", "Fouling resistance on this side.", validate=NOT_NEGATIVE)
    dt_min = Quantity(
        "temperature_difference", "The whole approach of its exchangers.", validate=NOT_NEGATIVE
    )
    dt_contribution = Quantity(
        "temperature_difference",
        "Its contribution to the approach, in place of `dt_min`.",
        validate=NOT_NEGATIVE,
    )
    tags = Items(Name("A tag."), "Labels by which rules and cost laws can select it.", most=limits.SELECTORS)
    only_for = Items(
        Name("A name or tag."), "The only streams that it may serve.", least=1, most=limits.SELECTORS
    )
    price = Quantity("per_energy", "Price; negative for steam that is raised and sold.", unit="money")
    annual_price = Quantity("per_power", "Price for a year.", unit="money/y")
    price_per_tonne = Number("Price by mass.", unit="money/t")
    specific_enthalpy = Number(
        "Heat carried by unit mass, where there is no `fluid` or `pressure` to give it.",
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
        yield from mixture_faults(valid, given)
        yield from limit_faults(valid, valid.get("t_target"))
        for key in ("t_supply", "t_target"):
            if key not in given and "pressure" not in given:
                yield Fault((key,), "Missing: give both temperatures, or the `pressure` of steam.")
        if "specific_enthalpy" in given and _is_by_fluid(given):
            yield Fault(("specific_enthalpy",), "This follows from `fluid` or `pressure`, so leave it out.")
        for key in TARGET_LIMITS:
            if key in given and valid.get("kind") == "both":
                yield Fault((key,), "A main that is raised as well as used has one return temperature.")
        if {"kind", "t_supply", "t_target"} <= valid.keys():
            yield from _temperature_faults(_as_used(valid), given)

    def build(self, data: dict[str, Any]) -> Any:
        """Water needs no slow library, so its faults can be found with the others."""
        data = _as_used(data)
        if _is_by_fluid(data) and flow_of(data).fluid.substance == WATER:
            try:
                expand_utility(FluidUtility(data["name"], data["kind"], 0.0, 0.0, flow=flow_of(data)))
            except Refusal as refusal:
                field = "pressure" if "pressure" in data else "fluid"
                raise_faults([Fault((field,), refusal.message.render(current_units().show))])
        return data


def _as_used(utility: dict[str, Any]) -> dict[str, Any]:
    """A main of both kinds as the hot utility that it is in use. Its two ends may come in either order."""
    if utility["kind"] != "both":
        return utility
    used = {**utility, "kind": "hot", "can_be_raised": True}
    if {"t_supply", "t_target"} <= used.keys():
        used["t_target"], used["t_supply"] = sorted((used["t_supply"], used["t_target"]))
    return used


def _is_by_fluid(utility: Mapping[str, Any]) -> bool:
    return "fluid" in utility or "pressure" in utility


def _is_priced_as_steam(utility: Mapping[str, Any]) -> bool:
    """By the tonne, with nothing to say what a tonne carries."""
    return "price_per_tonne" in utility and "specific_enthalpy" not in utility and not _is_by_fluid(utility)


def _return_limit(utility: Mapping[str, Any]) -> str:
    """The field of the limit that is nearer to its supply. The other changes nothing."""
    return TARGET_LIMITS[utility["kind"] == "hot"]


def _temperature_faults(valid: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
    rise = valid["t_target"] - valid["t_supply"]
    if rise and (rise > 0) == (valid["kind"] == "hot"):
        change = "rises" if rise > 0 else "falls"
        yield Fault(("kind",), f"It is called {valid['kind']}, but its temperature {change}.")
        return
    limit = valid.get(_return_limit(valid), valid["t_target"])
    if (
        limit != valid["t_target"]
        and (limit - valid["t_supply"]) * (-1 if valid["kind"] == "hot" else 1) <= 0
    ):
        detail = "Must lie between `t_supply` and `t_target`: a return as it came would need an endless flow."
        yield Fault((_return_limit(valid),), detail)
    if not _is_priced_as_steam(given):
        return
    if not steam.TRIPLE_POINT <= _saturation(valid) <= steam.HIGHEST_SATURATION:
        detail = (
            "Missing: there is no saturated steam at this temperature. Or give its `fluid` or `pressure`."
        )
        yield Fault(("specific_enthalpy",), detail)
    elif rise > 0 and _saturation(valid) < BOILING_POINT:
        yield Fault(
            ("specific_enthalpy",),
            "Missing: this coolant only warms up, so the latent heat of steam does not apply. "
            "Or give its `fluid`, such as water.",
        )


def _saturation(utility: Mapping[str, Any]) -> float:
    """Steam condenses as it arrives, and is raised as it leaves."""
    return max(utility["t_supply"], utility["t_target"])


def _glides(utility: Mapping[str, Any]) -> bool:
    return abs(utility["t_supply"] - utility["t_target"]) > steam.TOKEN_GLIDE + 1e-9


def is_priced_by_use(utility: Mapping[str, Any]) -> bool:
    return any(map(utility.get, ("price", "price_per_tonne", "export_price", "fuel_price")))


def build_utility(data: Mapping[str, Any], hours_per_year: float) -> Utility:
    own = ("price", "price_per_tonne", *FLUID_FIELDS, *TARGET_LIMITS)
    known = {key: value for key, value in data.items() if key not in own}
    if "price" in data:
        known["annual_price"] = data["price"] * hours_per_year
    if _is_priced_as_steam(data) and not _glides(data):
        known["specific_enthalpy"] = steam.latent_heat(_saturation(data))
    if data.get("price_per_tonne") == 0:
        known["annual_price"] = 0.0
    elif "price_per_tonne" in data and (_is_by_fluid(data) or "specific_enthalpy" in known):
        tonnes_per_year = hours_per_year * HOUR / 1e3  # for each kg/s
        known["annual_price"] = (
            data["price_per_tonne"] * tonnes_per_year / known.get("specific_enthalpy", 1.0)
        )
        known["is_priced_by_mass"] = True
    if _is_by_fluid(data):
        known.update(t_supply=0.0, t_target=0.0)
        return FluidUtility(**known, flow=flow_of(data))
    limit = data.get(_return_limit(data))
    return Utility(**known, soft_from=None if limit == data["t_target"] else limit)


def steam_warnings(utilities: Iterable[Mapping[str, Any]]) -> Iterator[Message]:
    """For each utility given by its temperatures alone that may be mistaken for steam, or steam for it."""
    for utility in utilities:
        if _is_by_fluid(utility):
            continue
        name, ends = (
            utility["name"],
            [Amount(utility[key], "temperature") for key in ("t_supply", "t_target")],
        )
        span = Message("from ", ends[0], " to ", ends[1])
        if not _glides(utility):
            if _is_priced_as_steam(utility) and _saturation(utility) < BOILING_POINT - steam.TOKEN_GLIDE:
                yield Message(
                    f"'{name}' is priced as steam under vacuum, at ", max(ends), ". If it is anything else,"
                    " give its `fluid` and its true return temperature, or its `specific_enthalpy`.",
                )  # fmt: skip
        elif _is_priced_as_steam(utility):
            yield Message(
                f"'{name}' goes ", span, ", and nothing says how much heat a tonne of it carries. So it has"
                " no mass flow, and its `price_per_tonne` cannot be used. Give its `fluid`, such as water,"
                " or its `specific_enthalpy`. If it is steam, give its `pressure`: its load is wrong until"
                " then, because it is taken to be a straight line.",
            )  # fmt: skip
        elif _seems_to_be_steam(utility):
            yield Message(
                f"'{name}' is taken to be a straight line ", span, ", but it seems to condense or boil, which"
                " happens at one temperature. Its load and its mass flow may then be far out. Give the"
                " `pressure` of steam, or another `fluid` with its `pressure`.",
            )  # fmt: skip


def _seems_to_be_steam(utility: Mapping[str, Any]) -> bool:
    if "specific_enthalpy" in utility:
        return steam.changes_phase(utility["specific_enthalpy"], utility["t_supply"] - utility["t_target"])
    return any(map(STEAM_NAME.search, (utility["name"], *utility.get("tags", ()))))
