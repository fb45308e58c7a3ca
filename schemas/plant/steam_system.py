"""The `steam_system` section."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Any

from marshmallow.validate import Range

from pinchworks import steam
from pinchworks.model import Boiler, SteamSystem, Turbine
from pinchworks.model.steam_system import CONDENSER
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault, Path, did_you_mean
from schemas.fields import NOT_NEGATIVE, Items, Name, Number, Quantity
from schemas.plant.directory import duplicate_name_faults, objects_at, selectors_at

EFFICIENCY = Range(0, 1, min_inclusive=False, error="Must be a fraction above 0 and at most 1, such as 0.85.")
LIQUID_WATER = Range(
    steam.TRIPLE_POINT, steam.HIGHEST_SATURATION, error="Water is not liquid at this temperature."
)


class BoilerSchema(Section):
    builds = Boiler
    name = Name("Unique among boilers and turbines.", required=True)
    main = Name("The main that it supplies: a utility with a `pressure`.", required=True)
    efficiency = Number(
        "The heat in the steam over the heat in the fuel.", required=True, validate=EFFICIENCY
    )
    fuel_price = Quantity(
        "per_energy", "Price of its fuel. Default: free.", unit="money", validate=NOT_NEGATIVE
    )
    max_fuel = Quantity("power", "The most fuel that it can burn.", validate=NOT_NEGATIVE)
    emission_factor = Quantity(
        "per_energy", "Kilograms of CO2 from its fuel.", unit="kg", validate=NOT_NEGATIVE
    )


class TurbineSchema(Section):
    builds = Turbine
    name = Name("Unique among boilers and turbines.", required=True)
    inlet = Name("The main that drives it.", required=True)
    outlets = Items(
        Name("A main, or `condenser`."),
        "Where its steam may leave.",
        required=True,
        least=1,
        most=limits.UTILITIES,
    )
    efficiency = Number("Isentropic, of each section.", required=True, validate=EFFICIENCY)
    generator_efficiency = Number("Electric power over shaft work. Default 1.", validate=EFFICIENCY)
    min_power = Quantity("power", "The electric power that it always makes.", validate=NOT_NEGATIVE)
    max_power = Quantity("power", "The most that it can make.", validate=NOT_NEGATIVE)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if valid.get("min_power", 0.0) > valid.get("max_power", float("inf")):
            yield Fault(("min_power",), "Must not be above `max_power`.")
        if len(set(outlets := valid.get("outlets", ()))) < len(outlets):
            yield Fault(("outlets",), "An outlet is listed twice.")


class SteamSystemSchema(Section):
    builds = SteamSystem
    boilers = Items(BoilerSchema, "The fired boilers.", most=limits.STEAM_EQUIPMENT)
    turbines = Items(TurbineSchema, "The steam turbines.", most=limits.STEAM_EQUIPMENT)
    feedwater_temperature = Quantity(
        "temperature", "Of the feed tank. Default 105 degC.", validate=LIQUID_WATER
    )
    condenser_pressure = Quantity("pressure", "Of the turbines' condenser. Default 0.1 bar.")
    makeup_temperature = Quantity(
        "temperature", "Of the water that replaces vented steam. Default 20 degC.", validate=LIQUID_WATER
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        equipment = chain(objects_at(given, "boilers"), objects_at(given, "turbines"))
        yield from duplicate_name_faults((path, item.get("name")) for path, item in equipment)
        if valid.get("makeup_temperature", 0.0) > valid.get("feedwater_temperature", float("inf")):
            yield Fault(("makeup_temperature",), "Must not be above `feedwater_temperature`.")
        least, most = (
            1e3 * steam.saturation_pressure(t) for t in (steam.TRIPLE_POINT, steam.HIGHEST_SATURATION)
        )
        if not least <= valid.get("condenser_pressure", least) <= most:
            yield Fault(("condenser_pressure",), "Steam does not condense to water at this pressure.")


def main_faults(document: Mapping[str, Any]) -> Iterator[Fault]:
    """For each boiler or turbine that names no main, or expands upwards."""
    utilities = {str(utility.get("name")): utility for _, utility in objects_at(document, "utilities")}

    def faults(path: Path, name: Any, user: str) -> Iterator[Fault]:
        if not isinstance(name, str):
            return
        if name not in utilities:
            yield Fault(
                path, f"'{name}' is not the name of a utility.{did_you_mean(name, [*utilities, CONDENSER])}"
            )
        elif "pressure" not in utilities[name]:
            yield Fault(path, f"The main '{name}' of {user} has no `pressure`. Give it one, in `utilities`.")
        elif utilities[name].get("kind") == "cold":
            yield Fault(path, f"'{name}' is a cold utility. The `kind` of a main is hot, or both.")

    for path, boiler in objects_at(document, "steam_system", "boilers"):
        yield from faults((*path, "main"), boiler.get("main"), f"boiler '{boiler.get('name')}'")
    for path, turbine in objects_at(document, "steam_system", "turbines"):
        user, inlet = f"turbine '{turbine.get('name')}'", turbine.get("inlet")
        yield from faults((*path, "inlet"), inlet, user)
        for where, outlet in selectors_at(turbine, "outlets"):
            yield from () if outlet == CONDENSER else faults((*path, *where), outlet, user)
            upper, lower = (utilities.get(str(name), {}).get("pressure") for name in (inlet, outlet))
            if isinstance(upper, int | float) and isinstance(lower, int | float) and lower >= upper:
                detail = (
                    f"The pressure of '{outlet}' is not below that of '{inlet}', so {user} cannot expand"
                    " to it."
                )
                yield Fault((*path, *where), detail)
