"""What the results over operating cases have in common."""

from collections.abc import Callable
from typing import Any

from marshmallow import fields

from schemas.base import Output
from schemas.fields import Items, Name, Number, Part, Quantity

# A case's result is that of its analysis, less the fields that only the whole result has.
OF_THE_WHOLE = ("units", "currency", "fluid_streams", "fluid_utilities", "operating_cases")


class OperatingCaseResultSchema(Output):
    name = Name("The operating case.")
    hours_per_year = Number("Its annual costs are for these hours.", unit="h/y")


class YearSchema(Output):
    hours_per_year = Number("Of all cases.", unit="h/y")
    hot_utility_energy = Quantity("energy", "The hot utility of a year.")
    cold_utility_energy = Quantity("energy", "The cold utility of a year.")
    peak_hot_utility = Quantity("power", "The most that any case takes.")
    peak_cold_utility = Quantity("power", "The most that any case takes.")


def case_results(schema: Callable[[], Any]) -> Items:
    """The `operating_cases` of a result. Their schema is a subclass of the result's, so it comes later."""
    description = "The result of each operating case. If there are any, the other figures are the year's."
    return Items(fields.Nested(schema), description, dump_default=())


def year_part() -> Part:
    return Part(YearSchema, "Null without operating cases.", allow_none=True, dump_default=None)
