"""The `operating_cases` section. Each change is laid over its namesake, and the two are checked as one."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from marshmallow import Schema, ValidationError
from marshmallow.validate import Range

from pinchworks.messages import Message
from pinchworks.model import Evaporator, OperatingCase, Stream
from pinchworks.model.cases import scaled, scaled_train, with_films_scaled
from pinchworks.model.costs import HOURS_IN_A_LEAP_YEAR, HOURS_IN_A_YEAR
from pinchworks.model.fluids import FluidStream
from pinchworks.tolerances import FRACTION_TOLERANCE
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault, Path, did_you_mean, faults_in, raise_faults
from schemas.fields import NOT_NEGATIVE, POSITIVE, Flag, Items, Name, Number, Part, Quantity
from schemas.overlay import name_of, overlay
from schemas.plant.costs import ElectricitySchema
from schemas.plant.directory import Directory, duplicate_name_faults, list_at, objects_at
from schemas.plant.evaporators import EvaporatorSchema, FeedSchema
from schemas.plant.fluids import FLUID_FIELDS
from schemas.plant.network_references import fraction_groups
from schemas.plant.streams import StreamSchema, counting_segments
from schemas.plant.utilities import PRICES, UtilitySchema, build_utility

THROUGHPUT = Range(limits.LEAST_THROUGHPUT, limits.MOST_THROUGHPUT, error="Must be from {min} to {max}.")
SCHEMAS = {"streams": StreamSchema, "utilities": UtilitySchema, "evaporators": EvaporatorSchema}
NOUNS = {"streams": "a stream", "utilities": "a utility", "evaporators": "an evaporator"}
OF_THE_CASE = ("name", "running", "throughput", "split_fractions")  # no fields of what is changed

# A field that a case gives takes the place of the plant's other ways of saying the same thing.
DISPLACES: dict[str, Sequence[str]] = {
    "duty": ("heat_capacity_flow", "mass_flow", "specific_heat"),
    "heat_capacity_flow": ("duty", "mass_flow", "specific_heat"),
    "mass_flow": ("duty", "heat_capacity_flow"),
    "specific_heat": ("duty", "heat_capacity_flow"),
    "segments": (
        *("duty", "heat_capacity_flow", "specific_heat", "t_target", "quality_supply", "quality_target"),
        *FLUID_FIELDS,
    ),
    **dict.fromkeys(PRICES, PRICES),
    **{
        key: pair
        for pair in (
            ("t_supply", "quality_supply"),
            ("t_target", "quality_target"),
            ("dt_min", "dt_contribution"),
            ("steam_temperature", "steam_pressure"),
        )
        for key in pair
    },
}


def _optional_fields(schema: type[Schema], *left_out: str) -> Any:
    """A section with the fields of another, none of them required."""
    own = {name: copy.copy(field) for name, field in schema._declared_fields.items() if name not in left_out}
    for field in own.values():
        field.required = False
    return type("Fields", (Section,), own)


_StreamFields = _optional_fields(StreamSchema, "tags")
_UtilityFields = _optional_fields(UtilitySchema, "tags", "only_for")
_FeedFields = _optional_fields(FeedSchema)
_EvaporatorFields = _optional_fields(
    EvaporatorSchema,
    *("feed_order", "balance", "liquid_level", "recover_last_vapour", "isentropic_efficiency", "liquor"),
    *("preheat_feed", "flash_condensate", "thermocompressor"),
)


class StreamChangeSchema(_StreamFields):  # type: ignore[misc, valid-type]
    name = Name("The stream that changes.", required=True)
    running = Flag("False stops it in this case.")
    throughput = Number("Multiplies its flow, as the case's own `throughput` does.", validate=THROUGHPUT)
    split_fractions = Items(
        Number("A branch's fraction; 0 closes it.", validate=Range(0, 1)),
        "The fraction of each branch in the `network`, in the order in which they stand in its route.",
        most=limits.BRANCHES,
    )


class UtilityChangeSchema(_UtilityFields):  # type: ignore[misc, valid-type]
    name = Name("The utility that changes.", required=True)
    running = Flag("False makes it unavailable in this case.")


class FeedChangeSchema(_FeedFields):  # type: ignore[misc, valid-type]
    pass


class EvaporatorChangeSchema(_EvaporatorFields):  # type: ignore[misc, valid-type]
    name = Name("The evaporator that changes.", required=True)
    running = Flag("False stops it in this case.")
    throughput = Number("Multiplies its feed and bleeds.", validate=THROUGHPUT)
    feed = Part(FeedChangeSchema, "What changes in the thin liquor.")


class ExchangerOperationSchema(Section):
    name = Name("An exchanger of the `network`.", required=True)
    duty = Quantity("power", "Its duty in this case; 0 if it is idle.", validate=NOT_NEGATIVE)
    u = Quantity("htc", "Its overall coefficient in this case, fouling included.", validate=POSITIVE)


class HeatPumpOperationSchema(Section):
    name = Name("One of the `heat_pumps`.", required=True)
    duty = Quantity(
        "power", "Its duty in this case; 0 if it stands still.", required=True, validate=NOT_NEGATIVE
    )


class OperatingCaseSchema(Section):
    name = Name("Unique among the cases.", required=True)
    hours_per_year = Number(
        "For how long the plant runs so. Cases without it divide the rest of `costs.hours_per_year` equally.",
        unit="h/y",
        validate=Range(0, HOURS_IN_A_LEAP_YEAR, min_inclusive=False),
    )
    throughput = Number(
        "Multiplies every stream's flow, after the changes: 0.7 is a turndown to 70 %.", validate=THROUGHPUT
    )
    streams = Items(StreamChangeSchema, "Changes to streams, by name.", most=limits.STREAMS)
    utilities = Items(UtilityChangeSchema, "Changes to utilities, by name.", most=limits.UTILITIES)
    evaporators = Items(EvaporatorChangeSchema, "Changes to evaporators, by name.", most=limits.EVAPORATORS)
    exchangers = Items(ExchangerOperationSchema, "How the `network` is run, by name.", most=limits.EXCHANGERS)
    heat_pumps = Items(
        HeatPumpOperationSchema, "How the heat pumps are run, by name.", most=limits.HEAT_PUMPS
    )
    electricity = Part(ElectricitySchema, "Changes to `electricity`.")

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        for section in (*SCHEMAS, "exchangers", "heat_pumps"):
            yield from duplicate_name_faults(
                (path, item.get("name")) for path, item in objects_at(given, section)
            )


class OperatingCases(Items):
    """Loads as `OperatingCase`s, for which it reads the rest of the document."""

    def __init__(self, description: str) -> None:
        super().__init__(OperatingCaseSchema, description, most=limits.OPERATING_CASES)

    @counting_segments()
    def _deserialize(self, value: Any, attr: Any, data: Any, **kwargs: Any) -> Any:
        cases = super()._deserialize(value, attr, data, **kwargs)
        if not isinstance(data, Mapping) or not cases:
            return cases
        hours = _hours(cases, data)
        reader = _CaseReader(data, sum(hours))
        reader.faults += duplicate_name_faults(((index,), case["name"]) for index, case in enumerate(cases))
        built = tuple(
            reader.case(index, *each) for index, each in enumerate(zip(value, cases, hours, strict=True))
        )
        raise_faults(reader.faults)
        return built


def _stated_hours(document: Mapping[str, Any]) -> float | None:
    costs = document.get("costs")
    hours = costs.get("hours_per_year") if isinstance(costs, Mapping) else None
    return hours if isinstance(hours, int | float) and 0 < hours <= HOURS_IN_A_LEAP_YEAR else None


def _hours(cases: Sequence[Mapping[str, Any]], document: Mapping[str, Any]) -> list[float]:
    given = [case["hours_per_year"] for case in cases if "hours_per_year" in case]
    if round(sum(given), 6) > HOURS_IN_A_LEAP_YEAR:
        raise ValidationError(
            f"The cases' `hours_per_year` add up to {sum(given):g}, but a year has at most"
            f" {HOURS_IN_A_LEAP_YEAR:g} hours."
        )
    year, lacking = _stated_hours(document) or HOURS_IN_A_YEAR, len(cases) - len(given)
    if lacking and sum(given) >= year:
        index = next(index for index, case in enumerate(cases) if "hours_per_year" not in case)
        detail = f"Missing: the other cases take all of the plant's {year:g} hours."
        raise_faults([Fault((index, "hours_per_year"), detail)])
    return [case.get("hours_per_year") or (year - sum(given)) / lacking for case in cases]


def has_case_hours(document: Mapping[str, Any]) -> bool:
    """Whether the cases say for how long the plant runs."""
    cases = [case for _, case in objects_at(document, "operating_cases")]
    return bool(cases) and all("hours_per_year" in case for case in cases)


def hours_warnings(document: Mapping[str, Any], cases: Sequence[OperatingCase]) -> Iterator[Message]:
    """Of a valid document."""
    posted, stated = list_at(document, "operating_cases"), _stated_hours(document)
    shared = [case for case, own in zip(cases, posted, strict=True) if "hours_per_year" not in own]
    year = sum(case.hours_per_year for case in cases)
    if shared:
        hours = shared[0].hours_per_year
        yield Message(f"Each operating case with no `hours_per_year` is taken to run for {hours:g} hours.")
    elif cases and stated and abs(stated - year) >= 1:
        yield Message(
            f"The operating cases add up to {year:g} hours, which are used in place of the {stated:g} of"
            " `costs.hours_per_year`."
        )


def changed(own: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """A stream, utility or evaporator as posted, with the change of one case laid over it.

    >>> changed({"name": "H1", "t_supply": 90, "duty": 50}, {"name": "H1", "heat_capacity_flow": 2})
    {'name': 'H1', 't_supply': 90, 'heat_capacity_flow': 2}
    """
    given = {key: value for key, value in change.items() if key not in OF_THE_CASE}
    displaced = {other for key in given for other in DISPLACES.get(key, ())}
    if "segments" in given and not any(map(_takes_stream_flow, list_at(given, "segments"))):
        displaced.add("mass_flow")
    merged = overlay({key: value for key, value in own.items() if key not in displaced}, given)
    segments = list_at(merged, "segments")
    if segments and "t_target" in given and "segments" not in given:
        merged["segments"] = [*segments[:-1], overlay(segments[-1], {"t_target": given["t_target"]})]
    return merged


@cache
def _schema(schema: type[Schema]) -> Schema:
    return schema()


class _CaseReader:
    """Builds the cases of a document whose other sections may have faults, which it leaves to them."""

    def __init__(self, document: Mapping[str, Any], year: float) -> None:
        self.document, self.year, self.faults = document, year, list[Fault]()
        self.sides = Directory(document).by_name
        self.own = {section: _by_name(list_at(document, section)) for section in SCHEMAS}
        self.exchangers = _by_name(list_at(document, "network", "exchangers"))
        exponent = document.get("htc_flow_exponent")
        self.exponent = exponent if isinstance(exponent, int | float) and 0 <= exponent <= 1 else 0.0

    def case(
        self, index: int, posted: Mapping[str, Any], valid: Mapping[str, Any], hours: float
    ) -> OperatingCase:
        parts: dict[str, list[Any]] = {section: [] for section in SCHEMAS}
        stopped, fractions = [], {}
        for section in SCHEMAS:
            for place, change in objects_at(posted, section):
                path, name = (index, *place), change["name"]
                if "split_fractions" in change:
                    fractions[name] = tuple(change["split_fractions"])
                    self.faults += self._fraction_faults((*path, "split_fractions"), name, fractions[name])
                    if name in self.sides and len(change) == 2:  # it may be an evaporator's stream
                        continue
                if not self._is_known(path, name, self.own[section], NOUNS[section]):
                    continue
                if not change.get("running", True):
                    stopped.append(name)
                elif part := self._part(section, path, change):
                    parts[section].append(part)
        if (everything := {*self.own["streams"], *self.own["evaporators"]}) and everything <= set(stopped):
            self.faults.append(
                Fault((index,), "Nothing runs. Leave the hours of a shutdown out of the cases.")
            )
        exchangers = valid.get("exchangers", ())
        for number, change in enumerate(exchangers):
            self._is_known(
                (index, "exchangers", number),
                change["name"],
                self.exchangers,
                "an exchanger of the `network`",
            )
        pumps, known = valid.get("heat_pumps", ()), _by_name(list_at(self.document, "heat_pumps"))
        for number, change in enumerate(pumps):
            self._is_known((index, "heat_pumps", number), change["name"], known, "a heat pump")
        electricity = overlay(self.document.get("electricity"), posted.get("electricity", {}))
        return OperatingCase(
            valid["name"],
            hours,
            valid.get("throughput", 1.0),
            streams=tuple(parts["streams"]),
            utilities=tuple(parts["utilities"]),
            evaporators=tuple(parts["evaporators"]),
            stopped=tuple(stopped),
            duties={each["name"]: each["duty"] for each in exchangers if "duty" in each},
            coefficients={each["name"]: each["u"] for each in exchangers if "u" in each},
            split_fractions=fractions,
            pump_duties={each["name"]: each["duty"] for each in pumps},
            electricity=_loaded(ElectricitySchema, electricity)[0] if "electricity" in posted else None,
        )

    def _is_known(self, path: Path, name: str, known: Mapping[str, Any], noun: str) -> bool:
        if name not in known:
            self.faults.append(
                Fault((*path, "name"), f"'{name}' is not the name of {noun}.{did_you_mean(name, known)}")
            )
        return name in known

    def _part(self, section: str, path: Path, change: Mapping[str, Any]) -> Any:
        """The stream, utility or evaporator as it is in this case; None if it has a fault."""
        own = self.own[section][change["name"]]
        before, merged = _loaded(SCHEMAS[section], own)[0], changed(own, change)
        if before is None:
            return None
        if section != "evaporators" and (kind := self.sides[change["name"]].kind):
            if change.get("kind", kind) != kind:
                self.faults.append(Fault((*path, "kind"), f"It is {kind}, and must be so in every case."))
                return None
            merged["kind"] = kind
        after, faults = _loaded(SCHEMAS[section], merged)
        kept = () if "segments" in change else merged.get("segments", ())
        if "mass_flow" in change and not all(map(_takes_stream_flow, kept)):
            faults.append(
                Fault(("mass_flow",), "Its segments state their own heat. Give `throughput` to scale them.")
            )
        for fault in faults:  # a field that the case does not give has no place in it
            is_own = bool(fault.path) and fault.path[0] in change
            self.faults.append(Fault((*path, *fault.path) if is_own else path, fault.detail))
        if faults:
            return None
        if isinstance(after, Evaporator):
            return scaled_train(after, change.get("throughput", 1.0))
        if not isinstance(after, Stream):
            return build_utility(after, self.year)
        if self.exponent and "htc" not in change and not any("htc" in s for s in change.get("segments", ())):
            after = with_films_scaled(after, _flow_ratio(own, merged, before, after) ** self.exponent)
        return scaled(after, change.get("throughput", 1.0), self.exponent)

    def _fraction_faults(self, path: Path, stream: str, fractions: Sequence[float]) -> Iterator[Fault]:
        network = self.document.get("network")
        routes = network.get("routes") if isinstance(network, Mapping) else None
        groups = fraction_groups(routes.get(stream) if isinstance(routes, Mapping) else None)
        if (count := sum(map(len, groups))) != len(fractions):
            yield Fault(path, f"The route of '{stream}' has {count} branches, so give as many fractions.")
            return
        for total in (sum(fractions[place] for place in group) for group in groups):
            if abs(total - 1) > FRACTION_TOLERANCE:
                yield Fault(path, f"The fractions of a split add up to {total:.9g}; they must add up to 1.")


def _by_name(items: Sequence[Any]) -> dict[str, Any]:
    return {name: item for item in items if (name := name_of(item)) is not None}


def _loaded(schema: type[Schema], posted: Any) -> tuple[Any, list[Fault]]:
    try:
        return _schema(schema).load(posted), []
    except ValidationError as error:
        return None, list(faults_in(error.messages))


def _takes_stream_flow(segment: Any) -> bool:
    return isinstance(segment, Mapping) and "specific_heat" in segment and "mass_flow" not in segment


def _flow_ratio(own: Mapping[str, Any], merged: Mapping[str, Any], before: Stream, after: Stream) -> float:
    """By the mass flows where both are stated, and otherwise by the mean heat capacity flows."""
    if "mass_flow" in own and "mass_flow" in merged:
        return merged["mass_flow"] / own["mass_flow"]
    if isinstance(before, FluidStream) or isinstance(after, FluidStream):
        return merged["duty"] / own["duty"] if "duty" in own and "duty" in merged else 1.0
    spans = [abs(stream.t_supply - stream.t_target) for stream in (before, after)]
    return after.duty / before.duty * spans[0] / spans[1] if all(spans) else 1.0
