"""How an analysis runs over the operating cases, and how their figures add up to a year."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from pinchworks.control import Cancelled, Control, Deadline
from pinchworks.messages import InvalidArgument, Message, listed
from pinchworks.model import Network, Plant
from pinchworks.model.cases import CasePlant, case_plants, in_case, naming_case
from pinchworks.model.costs import total
from pinchworks.model.policy import UtilityLoad

Result = TypeVar("Result", covariant=True)
Figure = TypeVar("Figure", int, float)


@dataclass(frozen=True)
class CaseResult(Generic[Result]):
    """What an analysis gives for one operating case. The attributes of its `result` can be read from it.

    Its annual costs are for its own hours, and so those of all cases add up to a year's.
    """

    name: str
    hours_per_year: float
    fraction: float  # of the hours of all cases
    result: Result
    network: Network | None = None  # the shared network, with this case's duties and split fractions

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "result"), name)


@dataclass(frozen=True, slots=True)
class Year:
    """The utilities of all cases together: the energy in kWh, and the highest loads in kW."""

    hours_per_year: float
    hot_utility_energy: float
    cold_utility_energy: float
    peak_hot_utility: float
    peak_cold_utility: float

    @classmethod
    def of(cls, cases: Sequence[CaseResult[Any]], loads: Sequence[Any]) -> "Year":
        """`loads` has, for each case, something with a `hot_utility` and a `cold_utility`."""
        hours = sum(case.hours_per_year for case in cases)
        hot, cold = ([getattr(load, key) for load in loads] for key in ("hot_utility", "cold_utility"))
        return cls(hours, hours * mean(cases, hot), hours * mean(cases, cold), max(hot), max(cold))


@dataclass(frozen=True)
class YearResult(Generic[Result]):
    """The result of an analysis over operating cases. The attributes of its `result` can be read from it.

    Attributes
    ----------
    result
        The year's: duties are means by hours, annual costs are sums, and equipment is the most that any case
        needs. What only one case can have, such as a pinch, is left empty.
    operating_cases : list of CaseResult
    year : Year or None
    """

    result: Result
    operating_cases: Sequence[CaseResult[Any]]
    year: Year | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "result"), name)


def plants_by_hours(plant: Plant) -> list[CasePlant]:
    """`case_plants`, each of which is also charged for capital by its part of the year."""
    cases, factor = case_plants(plant), plant.costs.annual_factor
    if not cases:
        raise InvalidArgument("The plant has no `operating_cases`.")
    return [
        case._replace(
            plant=replace(
                case.plant, costs=replace(case.plant.costs, annual_factor=factor and factor * case.fraction)
            )
        )
        for case in cases
    ]


def each_case(
    cases: Sequence[CasePlant],
    analysis: Callable[[Plant, Control], Result],
    control: Control | None,
    progress: float = 1.0,
) -> list[CaseResult[Result]]:
    """Runs an analysis on each case in turn. A `Refusal` names its case. This is `progress` of the work."""
    control, results = control or Control(), []
    for index, case in enumerate(cases):
        if control.should_stop():
            raise Cancelled
        control.report(progress * index / len(cases))
        with naming_case(case.name):
            result = analysis(case.plant, Deadline(control))
        results.append(CaseResult(case.name, case.hours_per_year, case.fraction, result))
    return results


def mean(cases: Sequence[CaseResult[Any]], values: Iterable[float]) -> float:
    """The mean of a figure of each case, weighted by hours."""
    return sum(case.fraction * value for case, value in zip(cases, values, strict=True))


def means(cases: Sequence[CaseResult[Any]], parts: Sequence[Any], *names: str) -> dict[str, Any]:
    """By name, the means of some attributes of a part of each case. None where any case's is."""
    columns = {name: [getattr(part, name) for part in parts] for name in names}
    return {name: None if None in column else mean(cases, column) for name, column in columns.items()}


def sums(parts: Sequence[Any], *names: str) -> dict[str, Any]:
    """By name, the sums of some attributes of the parts. None where any part's is."""
    return {name: total(getattr(part, name) for part in parts) for name in names}


def most(figures: Iterable[Figure | None]) -> Figure | None:
    """The largest of some figures, which is unknown if any of them is.

    >>> most([1, 3]), most([1, None])
    (3, None)
    """
    every = list(figures)
    return None if None in every else max(figure for figure in every if figure is not None)


def mean_loads(cases: Sequence[CaseResult[Any]]) -> list[Any]:
    """The `utilities` of the year: mean duties and flows, and the sums of the costs.

    The temperatures of each are those of the case in which it gives or takes the most energy.
    """
    by_name: dict[str, list[tuple[float, UtilityLoad]]] = {}
    for case in cases:
        for load in case.result.utilities:
            by_name.setdefault(load.name, []).append((case.fraction, load))
    return [
        replace(
            max(loads, key=lambda pair: pair[0] * pair[1].duty)[1],
            duty=sum(fraction * load.duty for fraction, load in loads),
            mass_flow=total(load.mass_flow and fraction * load.mass_flow for fraction, load in loads),
            annual_cost=total(load.annual_cost for _, load in loads),
        )
        for loads in by_name.values()
    ]


def merged_warnings(cases: Sequence[CaseResult[Any]]) -> list[Message]:
    """Each warning once. One that is not about every case names those that it is about."""
    names: dict[Message, list[str]] = {}
    for case in cases:
        for warning in dict.fromkeys(case.result.warnings):
            names.setdefault(warning, []).append(case.name)

    def named(warning: Message, own: list[str]) -> Message:
        return in_case(own[0], warning) if len(own) == 1 else Message(f"Cases {listed(own)}: ", warning)

    return [warning if len(own) == len(cases) else named(warning, own) for warning, own in names.items()]
