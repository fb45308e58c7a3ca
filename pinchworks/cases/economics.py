"""Alternatives against a baseline over the operating cases: the savings of each case, and one investment."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pinchworks.cases.networks import shared_network
from pinchworks.cases.year import CaseResult, YearResult, each_case, means, sums
from pinchworks.control import Control
from pinchworks.economics.comparison import (
    SENSITIVITY_CHANGES,
    Case,
    Economics,
    Option,
    Savings,
    UtilitySaving,
    appraised,
    compare,
    evaluate_options,
    savings_of,
)
from pinchworks.messages import Message, listed
from pinchworks.model import Alternative, Plant
from pinchworks.model.cases import case_plants, in_case


@dataclass(frozen=True, slots=True)
class CaseSavings:
    """The baseline in one operating case, and what each alternative saves in its hours."""

    baseline: Case
    alternatives: list[Savings]
    plant: Plant
    options: list[Option]


def compare_cases(
    plant: Plant,
    *,
    sensitivity_changes: Sequence[float] = SENSITIVITY_CHANGES,
    control: Control | None = None,
) -> YearResult[Economics]:
    """`compare` over the operating cases. An alternative's annual saving is the sum of its savings in each.

    A network is run in every case, and each of its exchangers is priced for the case that needs most area.

    Examples
    --------
    >>> from pinchworks.model import OperatingCase, Utility
    >>> plant = Plant(
    ...     utilities=[Utility("steam", "hot", 180, 180, annual_price=200)],
    ...     baseline=Alternative("today", {"steam": 1000}),
    ...     alternatives=(Alternative("preheater", {"steam": 700}, investment=90_000),),
    ...     operating_cases=(OperatingCase("full", 4000), OperatingCase("turndown", 4000, throughput=0.5)),
    ... )
    >>> compare_cases(plant).best.payback_years
    2.0
    """
    if plant.baseline is None:  # quotes have no cases
        return YearResult(compare(replace(plant, operating_cases=())), ())

    def run(own: Plant, control: Control) -> CaseSavings:
        own, options = evaluate_options(own, control)
        return CaseSavings(
            options[0].case, [savings_of(own, options[0], each) for each in options[1:]], own, options
        )

    cases = each_case(case_plants(plant), run, control)
    given = (plant.baseline, *plant.alternatives)
    options = [_for_the_year(plant, option, cases, index) for index, option in enumerate(given)]
    savings = [
        _summed(option.case, cases, [case.result.alternatives[index] for case in cases])
        for index, option in enumerate(options[1:])
    ]
    # Every case prices a heat pump at the size of the hardest, but lacks those that it stops.
    built = max((case.result.plant for case in cases), key=lambda own: len(own.installed_pumps))
    notes = dict.fromkeys(note for case in cases for note in case.result.plant.assumptions)
    built = replace(
        built,
        costs=plant.costs,
        baseline=plant.baseline,
        alternatives=plant.alternatives,
        assumptions=(*notes, *_scaling_warnings(plant, given)),
    )
    return YearResult(appraised(built, options, savings, sensitivity_changes), cases)


def _for_the_year(
    plant: Plant, given: Alternative, cases: Sequence[CaseResult[CaseSavings]], index: int
) -> Option:
    own = [case.result.options[index] for case in cases]
    parts, network = [option.case for option in own], None
    if given.network:
        runs = [
            CaseResult(c.name, c.hours_per_year, c.fraction, o.network)
            for c, o in zip(cases, own, strict=True)
            if o.network
        ]
        network = shared_network(plant, given.network, runs)
    case = Case(
        given.name,
        network.feasible if network else None,
        network.violations if network else [],
        **means(cases, parts, "hot_utility", "cold_utility", "power"),
        **sums(parts, "annual_operating_cost"),
        annual_maintenance=given.annual_maintenance,
    )
    return Option(given, (), network, case)


def _summed(year: Case, cases: Sequence[CaseResult[CaseSavings]], parts: Sequence[Savings]) -> Savings:
    by_name: dict[str, list[tuple[float, UtilitySaving]]] = {}
    for case, part in zip(cases, parts, strict=True):
        for saving in part.utilities:
            by_name.setdefault(saving.name, []).append((case.fraction, saving))
    utilities = [
        UtilitySaving(
            name,
            sum(fraction * saving.baseline_duty for fraction, saving in own),
            sum(fraction * saving.duty for fraction, saving in own),
            **sums(
                [saving for _, saving in own], "energy_saved", "tonnes_saved", "annual_saving", "co2_saved"
            ),
        )
        for name, own in by_name.items()
    ]
    emissions = [part.co2_saved for part in parts if part.co2_saved is not None]
    return Savings(
        **vars(year),
        **sums(parts, "power_saving", "utility_saving", "maintenance_saving", "annual_saving"),
        utilities=utilities,
        co2_saved=sum(emissions) if emissions else None,
    )


def _scaling_warnings(plant: Plant, options: Sequence[Alternative]) -> Iterator[Message]:
    """Duties that are typed in cannot follow a change of the streams."""
    for case in plant.operating_cases:
        names = [
            option.name
            for option in options
            if option.duties
            and not any(own.name == case.name and own.duties is not None for own in option.operating_cases)
        ]
        if names and (case.streams or case.evaporators or case.stopped):
            yield in_case(
                case.name,
                Message(
                    f"The `duties` of {listed(names)} follow its `throughput` alone, and not its other"
                    " changes. Give them for this case, in their own `operating_cases`."
                ),
            )
