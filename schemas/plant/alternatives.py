"""The `baseline`, `alternatives` and `quotes` sections."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pinchworks.model import Alternative, Quote
from pinchworks.model.costs import AlternativeCase, ExchangerDuty
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault, Path, did_you_mean
from schemas.fields import NOT_NEGATIVE, POSITIVE, ByName, Items, Name, Number, Part, Quantity
from schemas.plant.directory import Directory, duplicate_name_faults, objects_at
from schemas.plant.network import NetworkSchema
from schemas.plant.network_references import exchangers_in, options_in


class ExchangerDutySchema(Section):
    builds = ExchangerDuty
    name = Name("An exchanger of its `network`.", required=True)
    duty = Quantity("power", "Its duty in this case; 0 if it is idle.", validate=NOT_NEGATIVE, required=True)


class AlternativeCaseSchema(Section):
    builds = AlternativeCase
    name = Name("One of the plant's `operating_cases`.", required=True)
    duties = ByName(
        Quantity("power", "Duty.", validate=NOT_NEGATIVE),
        "In place of all its `duties`.",
        most=limits.UTILITIES,
    )
    power = Quantity("power", "Electricity that it draws.", validate=NOT_NEGATIVE)
    exchangers = Items(ExchangerDutySchema, "The duties in its `network`.", most=limits.EXCHANGERS)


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
    operating_cases = Items(
        AlternativeCaseSchema,
        "Its own figures in some cases. In the others, its duties and power follow the `throughput`.",
        most=limits.OPERATING_CASES,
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
    cases = {str(case.get("name")) for _, case in objects_at(document, "operating_cases")}
    for path, option in list(options):
        own = [((*path, *place), case) for place, case in objects_at(option, "operating_cases")]
        if len(own) <= limits.OPERATING_CASES:
            yield from _case_faults(option, own, cases)
            options += own
    for path, option in options:
        duties = option.get("duties")
        for name in duties if isinstance(duties, Mapping) and len(duties) <= limits.UTILITIES else ():
            if name not in utilities:
                hint = did_you_mean(str(name), utilities)
                yield Fault((*path, "duties", name), f"'{name}' is not the name of a utility.{hint}")


def _case_faults(
    option: Mapping[str, Any], own: Sequence[tuple[Path, Mapping[str, Any]]], cases: set[str]
) -> Iterator[Fault]:
    yield from duplicate_name_faults((path, case.get("name")) for path, case in own)
    exchangers = {str(item.get("name")) for _, item in exchangers_in(option.get("network"))}
    for path, case in own:
        named = [(path, case, cases, "one of the `operating_cases`")]
        named += [
            ((*path, *place), e, exchangers, "an exchanger of its `network`")
            for place, e in exchangers_in(case)
        ]
        for where, item, known, noun in named:
            if isinstance(name := item.get("name"), str) and name not in known:
                yield Fault(
                    (*where, "name"), f"'{name}' is not the name of {noun}.{did_you_mean(name, known)}"
                )
        if "duties" in case and "network" in option:
            yield Fault((*path, "duties"), "It has a `network`, so give the duties of its `exchangers`.")
