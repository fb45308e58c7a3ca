"""The whole plant document. The request of an analysis is a subclass that adds its options and needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from marshmallow import ValidationError
from marshmallow.validate import Length, Range

from pinchworks.messages import Message, Refusal
from pinchworks.model import Costs, Plant
from pinchworks.model.cases import case_plants, one_case
from pinchworks.model.costs import HOURS_IN_A_YEAR
from schemas import limits
from schemas.base import Section
from schemas.faults import Fault, InvalidDocument, did_you_mean, faults_in, limited_hints
from schemas.fields import NOT_NEGATIVE, Items, Name, Number, Part, Quantity, Text
from schemas.plant.alternatives import AlternativeSchema, QuoteSchema, alternative_faults
from schemas.plant.cases import OperatingCases, has_case_hours, hours_warnings
from schemas.plant.constraints import ConstraintsSchema, unmatched_selector_faults
from schemas.plant.costs import CostsSchema, ElectricitySchema
from schemas.plant.directory import OBJECT, Directory, list_at, objects_at
from schemas.plant.evaporators import EvaporatorSchema
from schemas.plant.heat_pumps import HeatPumpSchema
from schemas.plant.network import NetworkSchema
from schemas.plant.network_references import network_faults
from schemas.plant.steam_system import SteamSystemSchema, main_faults
from schemas.plant.streams import Streams, segment_count
from schemas.plant.uncertainties import UncertaintySchema, uncertainty_faults
from schemas.plant.units import UnitsSchema, mixed_unit_warnings, units_of
from schemas.plant.utilities import PRICES, UtilitySchema, build_utility, is_priced_by_use, steam_warnings
from schemas.units import Units, current_units, using


@dataclass(frozen=True, slots=True)
class Request:
    plant: Plant
    options: dict[str, Any]  # the engine function's keyword arguments
    units: Units


class PlantSchema(Section):
    most_streams: ClassVar[int] = limits.STREAMS
    most_segments: ClassVar[int] = limits.SEGMENTS

    name = Name("What to call the plant in reports.")
    description = Text("Free text: sources, remarks.", validate=Length(max=limits.DESCRIPTION_LENGTH))
    units = Part(UnitsSchema, "The units of this document and of its results.")
    dt_min = Quantity(
        "temperature_difference",
        "The minimum approach temperature (ΔTmin) of any exchanger.",
        validate=NOT_NEGATIVE,
    )
    streams = Streams("Process streams to heat and to cool.")
    utilities = Items(UtilitySchema, "Heating and cooling that can be bought.", most=limits.UTILITIES)
    costs = Part(CostsSchema, "Running hours, annualisation and exchanger cost laws.")
    electricity = Part(ElectricitySchema, "The price of the power that compressors take.")
    constraints = Part(ConstraintsSchema, "Design rules, for `lp`, `evaluation` and `synthesis`.")
    network = Part(NetworkSchema, "A network to evaluate, or to start a synthesis from.")
    evaporators = Items(EvaporatorSchema, "Evaporator trains.", most=limits.EVAPORATORS)
    operating_cases = OperatingCases("The ways in which the plant runs through the year, as changes to it.")
    operating_case = Name("Runs this one of the `operating_cases` alone, as if it lasted all year.")
    htc_flow_exponent = Number(
        "In the operating cases, film coefficients follow their stream's flow to this power. Default 0.",
        validate=Range(0, 1),
    )
    heat_pumps = Items(HeatPumpSchema, "Heat pumps, given or to be placed.", most=limits.HEAT_PUMPS)
    steam_system = Part(SteamSystemSchema, "The boilers and turbines behind the mains, for `cogeneration`.")
    baseline = Part(AlternativeSchema, "What `economics` compares against.")
    alternatives = Items(AlternativeSchema, "What `economics` compares.", most=limits.ALTERNATIVES)
    quotes = Items(QuoteSchema, "Vendors' prices, for `economics` to fit a cost law to.", most=limits.QUOTES)
    uncertainties = Items(
        UncertaintySchema, "How far the data may stray, for `flexibility`.", most=limits.UNCERTAINTIES
    )

    def read(self, document: Any) -> Request:
        """Validates and converts a document, or raises `InvalidDocument` with every fault."""
        try:
            self._check_size(list_at(document, "streams"))
            with using(units_of(document)), limited_hints():
                request = self.load(document)
        except ValidationError as error:
            raise InvalidDocument(faults_in(error.messages)) from None
        notes = [*request.plant.assumptions, *mixed_unit_warnings(self, document)]
        notes += hours_warnings(document, request.plant.operating_cases)
        if _lacks_hours(document):
            hours = f"{HOURS_IN_A_YEAR:g} hours"
            notes.append(Message(f"`costs.hours_per_year` is not given; annual costs assume {hours}."))
        plant = replace(request.plant, assumptions=tuple(notes)) if notes else request.plant
        if "operating_case" in document:
            plant = one_case(plant, document["operating_case"])
        return replace(request, plant=plant)

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        directory = Directory(given)
        yield from directory.duplicate_faults()
        yield from unmatched_selector_faults(given, directory)
        yield from network_faults(given, directory)
        yield from alternative_faults(given, directory)
        names = [str(case.get("name")) for _, case in objects_at(given, "operating_cases")]
        if (name := valid.get("operating_case")) and name not in names:
            detail = f"'{name}' is not the name of one of the `operating_cases`.{did_you_mean(name, names)}"
            yield Fault(("operating_case",), detail)
        yield from uncertainty_faults(given, directory)
        yield from main_faults(given)

    def build(self, data: dict[str, Any]) -> Request:
        self._limit_segments(sum(map(segment_count, data.get("streams", ()))))
        sections = {
            key: value
            for key, value in data.items()
            if key not in ("description", "units", "options", "operating_case")
        }
        costs, cases = data.get("costs", Costs()), data.get("operating_cases", ())
        hours = sum(case.hours_per_year for case in cases) or costs.hours_per_year
        if cases:
            sections["costs"] = replace(costs, hours_per_year=hours)
        sections["utilities"] = tuple(build_utility(utility, hours) for utility in data.get("utilities", ()))
        sections["assumptions"] = tuple(steam_warnings(data.get("utilities", ())))
        plant = Plant(**{"dt_min": 0.0, **sections})
        if cases:
            self._check_cases(plant)
        return Request(plant, data.get("options", {}), current_units())

    def _check_cases(self, plant: Plant) -> None:
        own = {stream.name: segment_count(stream) for stream in plant.streams}
        counts = [
            sum(own.values()) + sum(segment_count(stream) - own[stream.name] for stream in case.streams)
            for case in plant.operating_cases
        ]
        self._limit_segments(max(counts))
        if sum(counts) > limits.CASE_SEGMENTS:
            detail = f"The limit is {limits.CASE_SEGMENTS} segments, counted in every case."
            raise ValidationError(detail, "operating_cases")
        try:
            case_plants(plant)
        except Refusal as refusal:
            raise ValidationError(str(refusal), "operating_cases") from None

    def _check_size(self, streams: Sequence[Any]) -> None:
        """Of the streams as posted, so that a plant that is too large is refused unread."""
        if len(streams) > self.most_streams:
            raise ValidationError(
                {"streams": [f"The limit for this analysis is {self.most_streams} streams."]}
            )
        lists = [
            list_at(item, "segments") for item in streams if isinstance(item, OBJECT) and "segments" in item
        ]
        lengths = [len(segments) for segments in lists if len(segments) <= limits.SEGMENTS_PER_STREAM]
        self._limit_segments(len(streams) - len(lists) + sum(lengths))

    def _limit_segments(self, count: int) -> None:
        if count <= self.most_segments:
            return
        detail = (
            f"The limit for this analysis is {self.most_segments} segments, "
            "with those that polynomials become."
            if self.most_segments < limits.SEGMENTS
            else f"The limit is {limits.SEGMENTS} segments in all."
        )
        raise ValidationError({"streams": [detail]})


class StreamPlantSchema(PlantSchema):
    """A request for an analysis that reads the streams, and with them the evaporators."""

    needs_dt_min: ClassVar[bool] = True

    def faults(self, valid: dict[str, Any], given: Mapping[str, Any]) -> Iterator[Fault]:
        yield from super().faults(valid, given)
        if not given.get("streams") and not given.get("evaporators"):
            yield Fault(("streams",), "Give at least one stream or evaporator.")
        if self.needs_dt_min and "dt_min" not in given and not _has_own_approaches(given):
            yield Fault(
                ("dt_min",), "Missing: give the minimum approach, or every stream and utility its own."
            )


def _has_own_approaches(given: Mapping[str, Any]) -> bool:
    return (
        not given.get("evaporators")
        and all("dt_contribution" in stream for _, stream in objects_at(given, "streams"))
        and all("dt_contribution" in pump for _, pump in objects_at(given, "heat_pumps"))
        and all("dt_contribution" in item or "dt_min" in item for _, item in objects_at(given, "utilities"))
    )


def _lacks_hours(given: Mapping[str, Any]) -> bool:
    costs = given.get("costs")
    has_hours = (isinstance(costs, Mapping) and "hours_per_year" in costs) or has_case_hours(given)
    priced = [
        given.get("electricity"),
        *list_at(given, "utilities"),
        *list_at(given, "steam_system", "boilers"),
    ]
    return not has_hours and any(isinstance(item, OBJECT) and is_priced_by_use(item) for item in priced)


def missing_hours_faults(given: Mapping[str, Any]) -> Iterator[Fault]:
    """For analyses whose answer is money, where a guess at the running hours would decide it."""
    if _lacks_hours(given):
        yield Fault(
            ("costs", "hours_per_year"), "Missing: a price per energy or per tonne needs the running hours."
        )


def missing_cost_faults(given: Mapping[str, Any]) -> Iterator[Fault]:
    """What a total annual cost cannot do without."""
    yield from missing_hours_faults(given)
    costs = given.get("costs")
    costs = costs if isinstance(costs, Mapping) else {}
    if not costs.get("laws"):
        yield Fault(("costs", "laws"), "Missing: a total annual cost needs an exchanger cost law.")
    if "annual_factor" not in costs and "interest_rate" not in costs:
        yield Fault(("costs", "annual_factor"), "Missing: give it, or `interest_rate` with `years`.")
    if not given.get("utilities"):
        yield Fault(("utilities",), "Missing: a total annual cost needs priced utilities.")
    for path, utility in objects_at(given, "utilities"):
        if not any(key in utility for key in PRICES):
            yield Fault(
                (*path, "price"), "Missing: give `price`, `annual_price` or `price_per_tonne`; 0 if free."
            )
