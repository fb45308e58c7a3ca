"""The `baseline`, `alternatives` and `quotes` sections."""

from collections.abc import Iterator, Mapping
from typing import Any

from pinchworks.model import Alternative, Quote
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault, did_you_mean
from schemas.fields import NOT_NEGATIVE, POSITIVE, ByName, Name, Number, Part, Quantity
from schemas.plant.directory import Directory, duplicate_name_faults
from schemas.plant.network import NetworkSchema
from schemas.plant.network_references import options_in


class AlternativeSchema(Section):
    builds = Alternative
    name = Name("Unique among the baseline and the alternatives.", required=True)
    duties = ByName(
        Quantity("power", "Duty.", validate=NOT_NEGATIVE),
        "The duty of each utility that it uses; one that is left out is not used.",
        most=limits.UTILITIES,
    )
    network = Part(NetworkSchema, "Its network, in place of `duties`.")
    investment = Number(
        "What it costs to build. Default: the price of its new and enlarged exchangers, and new heat pumps.",
        unit="money",
        validate=NOT_NEGATIVE,
    )
    annual_maintenance = Number("What it costs to keep. Default 0.", unit="money/y", validate=NOT_NEGATIVE)
    power = Quantity(
        "power", "Electricity that it draws. Default: that of the plant's compressors.", validate=NOT_NEGATIVE
    )

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        if "duties" in given and "network" in given:
            yield Fault(("network",), "Give `duties` or `network`, not both.")
        elif "duties" not in given and "network" not in given:
            yield Fault(("duties",), "Missing: give `duties` or `network`.")


class QuoteSchema(Section):
    builds = Quote
    area = Quantity("area", "Area quoted for.", required=True, validate=POSITIVE)
    cost = Number("The vendor's price.", unit="money", required=True, validate=POSITIVE)


def alternative_faults(document: Mapping[str, Any], directory: Directory) -> Iterator[Fault]:
    options = list(options_in(document))
    if not options:
        return
    yield from duplicate_name_faults((path, option.get("name")) for path, option in options)
    utilities = {name for name, entry in directory.by_name.items() if entry.is_utility}
    for path, option in options:
        duties = option.get("duties")
        for name in duties if isinstance(duties, Mapping) and len(duties) <= limits.UTILITIES else ():
            if name not in utilities:
                hint = did_you_mean(str(name), utilities)
                yield Fault((*path, "duties", name), f"'{name}' is not the name of a utility.{hint}")
