"""A network by number, and its evaluation."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pinchworks import model
from pinchworks.messages import Amount, Message
from pinchworks.synthesis.mer.problem import (
    APPROACH_TOLERANCE,
    BALANCE_TOLERANCE,
    WHOLE,
    Problem,
    Requirement,
    Span,
)

Fork = tuple[tuple[float, "Path"], ...]  # each branch's fraction and path
Step = int | Fork
Path = tuple[Step, ...]
Spans = dict[tuple[int, int], Span]  # by exchanger and side


class Match(NamedTuple):
    hot: int
    cold: int
    duty: float


@dataclass(frozen=True, slots=True)
class Layout:
    matches: dict[int, Match]
    paths: tuple[Path, ...]  # by stream, from inlet to outlet

    def without(self, numbers: Collection[int]) -> "Layout":
        paths = list(self.paths)
        for side in {side for number in numbers for side in self.matches[number][:2]}:
            if 0 <= side < len(paths):
                paths[side] = tidy(rewritten(paths[side], lambda step: () if step in numbers else (step,)))
        return Layout({n: match for n, match in self.matches.items() if n not in numbers}, tuple(paths))


def exchangers_on(path: Path) -> Iterator[int]:
    for step in path:
        if isinstance(step, int):
            yield step
        else:
            for _, branch in step:
                yield from exchangers_on(branch)


def rewritten(path: Path, change: Callable[[Step], Path]) -> Path:
    """The path with each step, innermost first, replaced by the steps that `change` gives for it."""
    steps: list[Step] = []
    for step in path:
        if not isinstance(step, int):
            step = tuple((fraction, rewritten(branch, change)) for fraction, branch in step)
        steps += change(step)
    return tuple(steps)


def tidy(path: Path) -> Path:
    """Closes bypasses, opens up splits of one branch, and flattens a split that fills a branch."""

    def tidied(step: Step) -> Path:
        if isinstance(step, int):
            return (step,)
        branches: list[tuple[float, Path]] = []
        for fraction, branch in step:
            if len(branch) == 1 and not isinstance(branch[0], int):
                branches += [(fraction * inner, steps) for inner, steps in branch[0]]
            elif branch:
                branches.append((fraction, branch))
        if len(branches) < 2:
            return branches[0][1] if branches else ()
        total = sum(fraction for fraction, _ in branches)
        return (tuple((fraction / total, branch) for fraction, branch in branches),)

    return rewritten(path, tidied)


def backwards(path: Path) -> Path:
    return tuple(
        step if isinstance(step, int) else tuple((fraction, backwards(branch)) for fraction, branch in step)
        for step in reversed(path)
    )


def shape(path: Path) -> tuple[int, int, int]:
    """Exchangers in all, exchangers on the longest way through, and branches at the widest place."""
    count, series, width = 0, 0, 1
    for step in path:
        if isinstance(step, int):
            count, series = count + 1, series + 1
        else:
            counts, lengths, widths = zip(*(shape(branch) for _, branch in step), strict=True)
            count, series, width = count + sum(counts), series + max(lengths), max(width, sum(widths))
    return count, series, width


def extra_branches(path: Path) -> int:
    forks = (step for step in path if not isinstance(step, int))
    return sum(len(fork) - 1 + sum(extra_branches(branch) for _, branch in fork) for fork in forks)


def spans_of(problem: Problem, layout: Layout) -> Spans:
    """Where each exchanger lies on both its sides. It sees the whole range of a utility."""
    spans = {(number, side): WHOLE for number, match in layout.matches.items() for side in match[:2]}

    def walk(stream: int, path: Path, position: float, capacity: float) -> float:
        for step in path:
            if isinstance(step, int):
                end = position + layout.matches[step].duty / capacity
                spans[step, stream], position = (position, end), end
            else:
                position = sum(
                    part * walk(stream, branch, position, capacity * part) for part, branch in step
                )
        return position

    for stream, path in enumerate(layout.paths):
        walk(stream, path, 0.0, problem.duties[stream])
    return spans


def network_of(problem: Problem, layout: Layout) -> model.Network:
    order = dict.fromkeys(number for path in layout.paths for number in exchangers_on(path))
    names = {number: f"E{place}" for place, number in enumerate(order, 1)}

    def route(path: Path) -> model.Route:
        return tuple(
            names[step]
            if isinstance(step, int)
            else model.Split(tuple(model.Branch(float(part), route(branch)) for part, branch in step))
            for step in path
        )

    def exchanger(number: int) -> model.Exchanger:
        hot, cold, duty = layout.matches[number]
        return model.Exchanger(names[number], problem.sides[hot].name, problem.sides[cold].name, float(duty))

    routes = {problem.sides[stream].name: route(path) for stream, path in enumerate(layout.paths)}
    return model.Network(tuple(map(exchanger, order)), routes)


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
