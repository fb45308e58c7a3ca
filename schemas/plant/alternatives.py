"""The `baseline`, `alternatives` and `quotes` sections."""

from pinchworks.model import Alternative, Quote
from schemas.base import Section
from schemas.fields import NOT_NEGATIVE, POSITIVE, ByName, Name, Number, Part, Quantity
from schemas.plant.network import NetworkSchema


class AlternativeSchema(Section):
    builds = Alternative
    name = Name("Unique among the alternatives.", required=True)
    duties = ByName(
        Quantity("power", "Duty.", validate=NOT_NEGATIVE), "The duty of each utility that it uses."
    )
    network = Part(NetworkSchema, "Its network, in place of `duties`.")
    investment = Number("What it costs to build.", unit="money", validate=NOT_NEGATIVE)
    annual_maintenance = Number("What it costs to keep.", unit="money/y", validate=NOT_NEGATIVE)


class QuoteSchema(Section):
    builds = Quote
    area = Quantity("area", "Area quoted for.", required=True, validate=POSITIVE)
    cost = Number("The vendor's price.", unit="money", required=True, validate=POSITIVE)
