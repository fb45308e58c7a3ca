"""The `costs` section."""

from collections.abc import Iterator, Mapping
from typing import Any

from marshmallow.validate import Range

from pinchworks.model import CostLaw, Costs, Electricity, Shells
from pinchworks.model.costs import HOURS_IN_A_LEAP_YEAR, capital_recovery_factor
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault
from schemas.fields import NOT_NEGATIVE, POSITIVE, Flag, Items, Name, Number, Part, Quantity
from schemas.units import current_units


class CostLawSchema(Section):
    when = Items(
        Name("A name or tag."),
        "Names or tags that must all be on the exchanger's two sides.",
        most=limits.SELECTORS,
    )
    fixed = Number("Cost of any exchanger.", unit="money", validate=NOT_NEGATIVE)
    per_area = Number(
        "Multiplies (area per shell)^exponent for each shell, with area in `units.area`.",
        validate=NOT_NEGATIVE,
    )
    exponent = Number("Of the area. Default 1.", validate=Range(0, 3, min_inclusive=False))
    per_duty = Quantity("per_power", "Cost by duty, as for furnaces.", unit="money", validate=NOT_NEGATIVE)

    def build(self, data: dict[str, Any]) -> CostLaw:
        per_area = data.get("per_area", 0.0) / current_units().worth["area"] ** data.get("exponent", 1.0)
        return CostLaw(**{**data, "per_area": per_area})


class ShellsSchema(Section):
    builds = Shells
    xp = Number(
        "The fraction of its greatest effectiveness that a 1-2 shell may use. Default 0.9.",
        validate=Range(0.1, 1, max_inclusive=False),
    )
    correct_area = Flag("Divide the area by Ft. Default false.")


class ElectricitySchema(Section):
    builds = Electricity
    price = Quantity("per_energy", "Price of the power that is bought.", unit="money", validate=NOT_NEGATIVE)
    export_price = Quantity(
        "per_energy", "Price of the power that is sold.", unit="money", validate=NOT_NEGATIVE
    )
    demand = Quantity("power", "The site's own use, apart from the compressors.", validate=NOT_NEGATIVE)
    emission_factor = Quantity("per_energy", "Kilograms of CO2 emitted.", unit="kg", validate=NOT_NEGATIVE)


class CostsSchema(Section):
    currency = Name("A label for money; nothing is converted.")
    hours_per_year = Number(
        "Running time. Analyses that minimise or compare costs need it; the others assume 8760 and warn.",
        unit="h/y",
        validate=Range(0, HOURS_IN_A_LEAP_YEAR, min_inclusive=False),
    )
    annual_factor = Number("The fraction of the capital charged each year.", validate=POSITIVE)
    interest_rate = Number("A year, as a fraction: 0.1 is 10 %. With `years`.", validate=Range(0, 1))
    years = Number("The life of the investment.", unit="y", validate=Range(0.01, 200))
    shells = Part(ShellsSchema, "Build from 1-2 shells in series. Left out: pure counter-current.")
    laws = Items(CostLawSchema, "The first cost law that fits an exchanger prices it.", most=limits.COST_LAWS)
    per_split = Number(
        "Capital cost of each branch of a split beyond the first. Default 0.",
        unit="money",
        validate=NOT_NEGATIVE,
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        for key, partner in (("interest_rate", "years"), ("years", "interest_rate")):
            if key in given and partner not in given:
                yield Fault((partner,), f"Missing: `{key}` needs `{partner}`.")
        if "annual_factor" in given and "interest_rate" in given:
            yield Fault(
                ("annual_factor",), "Give `annual_factor`, or `interest_rate` with `years`, not both."
            )

    def build(self, data: dict[str, Any]) -> Costs:
        if "interest_rate" in data:
            data["annual_factor"] = capital_recovery_factor(data["interest_rate"], data["years"])
        return Costs(**data)
