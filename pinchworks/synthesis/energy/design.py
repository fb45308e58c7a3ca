"""A layout, and how good it is."""

from collections.abc import Iterator
from dataclasses import dataclass

from pinchworks.messages import Amount, Message
from pinchworks.synthesis.energy.layout import Layout, Spans, exchangers_on, extra_branches, shape, spans_of
from pinchworks.synthesis.energy.problem import APPROACH_TOLERANCE, BALANCE_TOLERANCE, Problem, Requirement

LIMIT_NAMES = ("max_exchangers", "max_series", "max_branches")
KELVIN_PER_FAULT = 10.0  # an approach missed by this much weighs as much as a stream left unserved


@dataclass(frozen=True, slots=True)
class Fault:
    size: float
    sides: tuple[int, ...]
    message: Message
    of_shape: bool = False  # no change of duties can mend it


@dataclass(frozen=True, slots=True)
class Design:
    layout: Layout
    spans: Spans
    faults: list[Fault]
    heating: float
    splits: int  # branches beyond the first, over all splits
    bill: float  # for utilities, a year

    @property
    def count(self) -> int:
        return len(self.layout.matches)

    @property
    def violation(self) -> float:
        return sum(fault.size for fault in self.faults)


def judge(problem: Problem, layout: Layout) -> Design:
    spans = spans_of(problem, layout)
    faults = [
        *_requirement_faults(problem, layout),
        *_stream_faults(problem, layout, spans),
        *_exchanger_faults(problem, layout, spans),
    ]
    heating = sum(match.duty for match in layout.matches.values() if problem.is_utility(match.hot))
    bill = sum(problem.prices.get(max(hot, cold), 0.0) * duty for hot, cold, duty in layout.matches.values())
    return Design(layout, spans, faults, heating, sum(map(extra_branches, layout.paths)), bill)


def unmet(requirement: Requirement) -> Message:
    rule = requirement.rule
    duty = Message(" with ", Amount(rule.min_duty, "power")) if rule.min_duty else ""
    return Message(f"the required match of {rule.hot} and {rule.cold}", duty, " could not be made")


def unserved(problem: Problem, stream: int) -> Message:
    side = problem.sides[stream]
    verb = "cooled" if problem.is_hot[stream] else "heated"
    ends = Amount(side.t_supply, "temperature"), " to ", Amount(side.t_target, "temperature")
    return Message(
        f"{side.name} could not be {verb} from ", *ends, " by the streams and utilities open to it"
    )


def _requirement_faults(problem: Problem, layout: Layout) -> Iterator[Fault]:
    for requirement in problem.requirements:
        carried = sum(duty for hot, cold, duty in layout.matches.values() if requirement.picks(hot, cold))
        missing = 1 - carried / requirement.duty
        if missing > BALANCE_TOLERANCE:
            yield Fault(missing, (*sorted(requirement.hots), *sorted(requirement.colds)), unmet(requirement))


def _stream_faults(problem: Problem, layout: Layout, spans: Spans) -> Iterator[Fault]:
    for stream, path in enumerate(layout.paths):
        numbers = list(exchangers_on(path))
        missing = abs(1 - sum(layout.matches[number].duty for number in numbers) / problem.duties[stream])
        furthest = problem.curves[stream].furthest
        missing = max([missing, *(spans[number, stream][1] - furthest for number in numbers)])
        if missing > BALANCE_TOLERANCE:
            yield Fault(missing, (stream,), unserved(problem, stream))
        if problem.has_limits:
            for name, found, limit in zip(LIMIT_NAMES, shape(path), problem.limits[stream], strict=True):
                if found > limit:
                    text = f"{problem.sides[stream].name} could not be kept to {name} {limit}"
                    yield Fault(found - limit, (stream,), Message(text), of_shape=True)


def _exchanger_faults(problem: Problem, layout: Layout, spans: Spans) -> Iterator[Fault]:
    for number, (hot, cold, _) in layout.matches.items():
        margin = problem.margin(hot, spans[number, hot], cold, spans[number, cold])
        if margin < -APPROACH_TOLERANCE:
            names = f"{problem.sides[hot].name} and {problem.sides[cold].name}"
            approach = Amount(problem.approach(hot, cold), "temperature_difference")
            message = Message(f"{names} could not be kept ", approach, " apart")
            yield Fault(-margin / KELVIN_PER_FAULT, (hot, cold), message)
