"""A network by number, in plain tuples that are cheap to edit."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pinchworks import model
from pinchworks.synthesis.energy.curves import WHOLE, Span
from pinchworks.synthesis.energy.problem import Problem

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
