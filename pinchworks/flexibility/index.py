"""The flexibility index of a network, its critical point, and how far each quantity may stray alone."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pinchworks.control import Cancelled, Control, Deadline
from pinchworks.flexibility.constraints import Limit, LimitKind, NetworkConstraints, Parameter
from pinchworks.flexibility.search import INDEX_TOLERANCE, MAX_INDEX, Boundary, IndexSearch, OutOfTime
from pinchworks.messages import Amount, InvalidArgument, Message, Refusal, listed
from pinchworks.model import Plant
from pinchworks.model.cases import CasePlant, case_plants, in_case, naming_case
from pinchworks.model.expand import expand
from pinchworks.model.streams import ABSOLUTE_ZERO
from pinchworks.model.uncertainty import DEVIATION_DIMENSIONS, VALUE_DIMENSIONS
from pinchworks.networks import SizedNetwork, size

DEFAULT_SECONDS = 60.0
ALONE_PROGRESS = 0.7  # of the work, for the quantities one by one
INDEX_DIGITS = 6
FIXED_VIOLATIONS = ("forbidden_match", "only_for", "max_exchangers", "max_series", "max_branches")


@dataclass(frozen=True, slots=True)
class CriticalValue:
    """One uncertain quantity at the critical point."""

    stream: str
    field: str
    nominal: Amount
    value: Amount


@dataclass(frozen=True, slots=True)
class BindingLimit:
    """A limit that the network meets at the critical point."""

    kind: LimitKind
    exchanger: str | None
    stream: str | None
    detail: Message


@dataclass(frozen=True, slots=True)
class AllowedRange:
    """How far one quantity may fall or rise while the others stay nominal.

    Attributes
    ----------
    expected : Amount
        The deviation that was given for this direction.
    index : float or None
        The multiple of that at which a limit is met; None if none is, up to `MAX_INDEX`.
    value : Amount or None
        The quantity there.
    """

    stream: str
    field: str
    direction: str
    nominal: Amount
    expected: Amount
    index: float | None
    value: Amount | None
    binding: Message | None


@dataclass(frozen=True, slots=True)
class CriticalDuty:
    """The duty of an exchanger in kW, as the network is given and at the critical point."""

    name: str
    nominal_duty: float
    critical_duty: float


@dataclass(frozen=True, slots=True)
class CaseFlexibility:
    """The index about one operating case. The fields are those of `Flexibility`."""

    name: str
    index: float
    proven: bool
    nominal_feasible: bool
    critical: list[CriticalValue]
    binding: list[BindingLimit]


@dataclass(frozen=True)
class Flexibility:
    """The result of `flexibility_index`.

    Attributes
    ----------
    index : float
        1 or more if the network can be run over the whole expected range.
    proven : bool
        If false, a worse point may have been missed, or other duties may go further.
    nominal_feasible : bool
        Whether any duties run the nominal point. If not, the index is 0.
    critical, binding, exchangers
        The point that sets the index, the limits that are met there, and its duties.
    ranges : list of AllowedRange
    critical_case, operating_cases
        With operating cases: the one with the lowest index, which the fields above describe, and all of them.
    """

    index: float
    proven: bool
    nominal_feasible: bool
    critical: list[CriticalValue]
    binding: list[BindingLimit]
    ranges: list[AllowedRange]
    exchangers: list[CriticalDuty]
    warnings: list[Message]
    critical_case: str | None = None
    operating_cases: list[CaseFlexibility] = field(default_factory=list)


def flexibility_index(
    plant: Plant,
    *,
    respect_areas: bool = False,
    time_limit: float = DEFAULT_SECONDS,
    control: Control | None = None,
) -> Flexibility:
    """The flexibility index of `plant.network` under `plant.uncertainties` (Swaney and Grossmann, 1985).

    It is the largest d for which the network can be run at every point of::

        nominal - d * below <= quantity <= nominal + d * above

    At each point the duties are chosen afresh, and none is negative. Every stream must reach its target, and
    every exchanger must keep its approach, even when it is idle. Split fractions stay as they are given.

    Parameters
    ----------
    plant : Plant
        With a `network` and `uncertainties`. Each of its operating cases is a nominal point in turn.
    respect_areas : bool
        Whether an exchanger with an installed area is held to the duty that this area can do.
    time_limit : float
        In seconds. If it passes, the result is the worst point found so far.
    control : Control, optional
        To follow the progress, or to stop early.

    Returns
    -------
    Flexibility

    Raises
    ------
    Refusal
        If the network is missing or malformed, or an uncertainty does not fit its stream.

    Examples
    --------
    The feed has no heater, so the product must come 10 K above the feed's target of 130 degC:

    >>> from pinchworks.model import Exchanger, Network, Stream, Uncertainty, Utility
    >>> network = Network(
    ...     (Exchanger("E1", "product", "feed", duty=100), Exchanger("cooler", "product", "water")),
    ...     {"product": ("E1", "cooler"), "feed": ("E1",)},
    ... )
    >>> plant = Plant(
    ...     [Stream.linear("product", 155, 50, 3), Stream.linear("feed", 30, 130, 1)],
    ...     dt_min=10,
    ...     utilities=[Utility("water", "cold", 20, 30)],
    ...     network=network,
    ...     uncertainties=(Uncertainty("product", "t_supply", below=20, above=20),),
    ... )
    >>> result = flexibility_index(plant)
    >>> result.index, str(result.critical[0].value), result.binding[0].detail
    (0.75, '140 degC', 'E1 is at its minimum approach of 10 K.')
    """
    if not time_limit > 0:
        raise InvalidArgument(f"`time_limit` must be a positive number of seconds, not {time_limit!r}.")
    control = control or Control()
    if cases := case_plants(plant):
        return _over_cases(cases, respect_areas, Deadline(control, time_limit))
    return _about_nominal(expand(plant), respect_areas, Deadline(control, time_limit, progress=(0.0, 1.0)))


def _over_cases(cases: Sequence[CasePlant], respect_areas: bool, whole: Deadline) -> Flexibility:
    results, count = {}, len(cases)
    for place, case in enumerate(cases):
        if case.plant.uncertainties:
            progress = place / count, (place + 1) / count
            deadline = Deadline(whole.control, whole.left / (count - place), progress=progress)
            with naming_case(case.name):
                results[case.name] = _about_nominal(expand(case.plant), respect_areas, deadline)
    if not results:
        raise Refusal("No operating case runs a stream that has `uncertainties`.")
    worst = min(results, key=lambda name: results[name].index)
    notes = [
        note if all(note in other.warnings for other in results.values()) else in_case(name, note)
        for name, result in results.items()
        for note in result.warnings
    ]
    if certain := [case.name for case in cases if case.name not in results]:
        notes.append(Message(f"No uncertain stream runs in {listed(certain)}, so no index is found there."))
    return replace(
        results[worst],
        proven=all(result.proven for result in results.values()),
        warnings=list(dict.fromkeys(notes)),
        critical_case=worst,
        operating_cases=[
            CaseFlexibility(name, each.index, each.proven, each.nominal_feasible, each.critical, each.binding)
            for name, each in results.items()
        ],
    )


def _about_nominal(plant: Plant, respect_areas: bool, deadline: Deadline) -> Flexibility:
    sized = size(plant, deadline.control)
    constraints = NetworkConstraints(plant, sized, _parameters(plant, sized, respect_areas), respect_areas)
    warnings = [*plant.assumptions, *_warnings(constraints, sized)]
    try:
        search = IndexSearch(constraints, deadline)
        singles = {} if search.nominal.limits else _each_alone(search)
    except OutOfTime:
        raise Refusal(
            "The `time_limit` passed before each quantity had been tried. Give a longer one."
        ) from None
    if search.nominal.limits:
        warnings.append(
            Message("No duties can run this network even at the nominal point, so the index is 0.")
        )
        return _result(search, search.nominal, {}, warnings)
    try:
        search.find_worst([boundary for boundary in singles.values() if boundary])
    except (OutOfTime, Cancelled):
        warnings.append(Message("The search was stopped early, so the true index may be lower."))
    return _result(search, search.worst, singles, [*warnings, *_remarks(search)])


def _parameters(plant: Plant, sized: SizedNetwork, respect_areas: bool) -> list[Parameter]:
    if not plant.uncertainties:
        raise Refusal("There are no `uncertainties` to find an index for.")
    if not sized.exchangers:
        raise Refusal("The `network` has no exchangers.")
    if respect_areas and not any(exchanger.installed_area for exchanger in sized.exchangers):
        raise InvalidArgument("`respect_areas` needs a `network` with installed areas.")
    counts = Counter((each.stream, "flow" if each.is_flow else each.field) for each in plant.uncertainties)
    for (name, what), count in counts.items():
        if count > 1:
            raise InvalidArgument(f"The {what} of '{name}' has {count} uncertainties. Keep one.")
    sides = plant.sides()
    return [Parameter.of(each, sides.get(each.stream), respect_areas) for each in plant.uncertainties]


def _each_alone(search: IndexSearch) -> dict[tuple[int, int], Boundary | None]:
    """By the quantity's place and the sign of its deviation."""
    parameters, singles = search.constraints.parameters, {}
    for place, parameter in enumerate(parameters):
        for sign, expected in ((-1, parameter.uncertainty.below), (1, parameter.uncertainty.above)):
            if expected:
                singles[place, sign] = search.alone(place, sign)
        search.deadline.report(ALONE_PROGRESS * (place + 1) / len(parameters))
    return singles


def _rounded(index: float) -> float:
    return float(f"{index:.{INDEX_DIGITS}g}") if index > INDEX_TOLERANCE else 0.0


def _value(parameter: Parameter, deviation: float) -> Amount:
    return Amount(parameter.value(deviation), VALUE_DIMENSIONS[parameter.uncertainty.field])


def _result(
    search: IndexSearch,
    worst: Boundary,
    singles: dict[tuple[int, int], Boundary | None],
    warnings: list[Message],
) -> Flexibility:
    constraints, index, is_feasible = search.constraints, _rounded(worst.index), not search.nominal.limits
    critical = [
        CriticalValue(
            each.uncertainty.stream, each.uncertainty.field, _value(each, 0.0), _value(each, index * rate)
        )
        for each, rate in zip(constraints.parameters, worst.direction.tolist(), strict=True)
    ]
    duties = worst.duties.round(INDEX_DIGITS - 1).clip(0.0) * constraints.duty_scales
    exchangers = [
        CriticalDuty(sized.name, sized.duty, duty)
        for sized, duty in zip(constraints.exchangers, duties.tolist(), strict=True)
    ]
    return Flexibility(
        index,
        search.is_proven or (not is_feasible and constraints.is_convex),
        is_feasible,
        critical if worst.limits else [],
        _binding(constraints, worst.limits, is_feasible),
        [_range(constraints, *key, boundary) for key, boundary in singles.items()],
        exchangers if worst.limits and is_feasible else [],
        warnings,
    )


def _range(constraints: NetworkConstraints, place: int, sign: int, found: Boundary | None) -> AllowedRange:
    parameter = constraints.parameters[place]
    given, direction = parameter.uncertainty, "above" if sign > 0 else "below"
    expected = Amount(getattr(given, direction), DEVIATION_DIMENSIONS[given.field])
    free = AllowedRange(given.stream, given.field, direction, _value(parameter, 0.0), expected, *(None,) * 3)
    if found is None or not found.limits:
        return free
    if math.isclose(parameter.value(found.index * found.direction[place]), ABSOLUTE_ZERO):
        return free
    index, first = _rounded(found.index), _binding(constraints, found.limits, True)[0]
    value = _value(parameter, index * float(found.direction[place]))
    return replace(free, index=index, value=value, binding=first.detail)


def _binding(constraints: NetworkConstraints, limits: Sequence[Limit], is_met: bool) -> list[BindingLimit]:
    """A fixed target always binds, so it is named only if nothing else does, or if it cannot be met."""
    named = [limit for limit in limits if limit.kind != "target"]
    targets = [limit for limit in limits if limit.kind == "target" and not (named and is_met)]
    return [BindingLimit(*limit, _describe(constraints, limit, is_met)) for limit in (*named, *targets)]


def _describe(constraints: NetworkConstraints, limit: Limit, is_met: bool) -> Message:
    name = limit.exchanger or f"'{limit.stream}'"
    sized = next((each for each in constraints.exchangers if each.name == limit.exchanger), None)
    if sized and limit.kind == "approach":
        approach = Amount(sized.required_approach, "temperature_difference")
        return Message(
            name, " is at" if is_met else " cannot keep", " its minimum approach of ", approach, "."
        )
    if sized and limit.kind == "area":
        area = Amount(sized.installed_area or 0.0, "area")
        return Message(name, " needs ", "all of" if is_met else "more than", " its area of ", area, ".")
    met, broken = {
        "zero_duty": ("has no duty left to give up", "would need a negative duty"),
        "target": ("has no heater or cooler to hold it to its target", "cannot be brought to its target"),
        "soft_target": ("leaves at the end of its target range", "cannot be kept within its target range"),
        "required_match": ("is at the `min_duty` of its required match", "cannot carry its `min_duty`"),
        "range": ("is at the end of what its data describe", ""),
    }[limit.kind]
    return Message(f"{name} {met if is_met else broken}.")


def _warnings(constraints: NetworkConstraints, sized: SizedNetwork) -> Iterator[Message]:
    for violation in sized.violations:
        if violation.kind in FIXED_VIOLATIONS:
            yield Message("The index leaves out a rule that no duties can keep. ", violation.detail)
    if constraints.shut:
        yield Message(f"Idle, and left out because the approach is not kept: {listed(constraints.shut)}.")
    unsized = [exchanger.name for exchanger in constraints.exchangers if not exchanger.installed_area]
    films = (each.uncertainty.field in ("htc", "fouling") for each in constraints.parameters)
    if constraints.respect_areas and unsized:
        yield Message(f"No `area` is given for {listed(unsized)}, so any duty is taken to be possible there.")
    elif not constraints.respect_areas and any(films):
        yield Message("An uncertain `htc` or `fouling` has no effect without the option `respect_areas`.")
    elif not constraints.respect_areas and len(unsized) < len(constraints.exchangers):
        yield Message("The installed areas are not a limit here. The option `respect_areas` makes them one.")


def _remarks(search: IndexSearch) -> Iterator[Message]:
    if not search.worst.limits:
        yield Message(
            f"Nothing binds up to {MAX_INDEX:g} times the deviations, so the index is at least that."
        )
    elif search.worst.limits[0].kind == "range":
        yield Message(
            f"The search ends where '{search.worst.limits[0].stream}' loses its flow or film coefficient, or "
            "its supply reaches a change of phase or its target. The index is at least this."
        )
    elif not search.is_proven:
        yield Message("The index is not proven: it is set by the worst point that the search found.")
