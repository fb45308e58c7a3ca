"""Follows each stream along its route."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pinchworks.model import Route, Split
from pinchworks.networks.exchanger import Inlet
from pinchworks.thermal.profile import Profile

BALANCE_SLACK = 1e-5  # of a stream's duty


class Mixer(NamedTuple):
    """A split, as places on its stream's curve."""

    share: float  # of the stream's flow that enters it
    start: float
    branch_ends: list[tuple[float, float]]  # each branch's fraction, and where it ends
    end: float


@dataclass(slots=True)
class Course:
    """One stream's way through the network."""

    curve: Profile
    inlets: dict[str, Inlet] = field(default_factory=dict)  # by exchanger
    mixers: list[Mixer] = field(default_factory=list)
    exchanged: float = 0.0


def follow(curve: Profile, route: Route, duties: Mapping[str, Any], origin: Any = 0.0) -> Course:
    """Places are linear in the duties, so these may also be vectors of coefficients, as in rating."""
    course = Course(curve)

    def walk(steps: Route, heat: Any, share: float) -> Any:
        for step in steps:
            if isinstance(step, Split):
                ends = [(way.fraction, walk(way.route, heat, share * way.fraction)) for way in step.branches]
                mixed = heat + sum(fraction * (end - heat) for fraction, end in ends)
                course.mixers.append(Mixer(share, heat, ends, mixed))
                heat = mixed
            else:
                course.inlets[step] = Inlet(curve, heat, share)
                heat = heat + duties[step] / share
        return heat

    course.exchanged = walk(route, origin, 1.0)
    return course


def longest_series(route: Route) -> int:
    return sum(
        max(longest_series(branch.route) for branch in step.branches) if isinstance(step, Split) else 1
        for step in route
    )


def most_branches(route: Route) -> int:
    splits = (step for step in route if isinstance(step, Split))
    return max((sum(most_branches(branch.route) for branch in split.branches) for split in splits), default=1)
