"""The order of a stream's exchangers, and its splits, from their temperatures.

An exchanger follows the one whose outlet is its inlet. Those with one inlet are parallel branches, which mix
before the exchanger whose inlet is their mixed temperature. Where temperatures fit several ways, as when all
branches leave equally hot, the heat capacity flows decide.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from pinchworks.model import Kind
from schemas.tables.measures import Amount
from schemas.tables.rows import Row

SAME_TEMPERATURE = 3.0  # K; two thermometers on one pipe may differ by this much
SAME_FLOW = 0.25  # a difference of this share between heat capacity flows weighs as much as SAME_TEMPERATURE
MOST_MIXED_IN_PART = 6  # branches, of which any few may mix before the others
MOST_DEPTH = 5  # of splits within splits


@dataclass(eq=False)
class Side:
    """One side of a listed exchanger. Its `start` and `end` rise along the stream, whether hot or cold."""

    row: Row
    prefix: str  # of its columns' roles
    kind: Kind
    fluid: str
    inlet: Amount | None
    outlet: Amount | None
    duty: float = 0.0  # the exchanger's, as first estimated
    start: float = math.nan
    end: float = math.nan

    def __post_init__(self) -> None:
        self.sign = -1.0 if self.kind == "hot" else 1.0
        if self.inlet and self.outlet:
            self.start, self.end = self.sign * self.inlet.value, self.sign * self.outlet.value

    @property
    def flow(self) -> float:
        """The heat capacity flow; infinite in a change of phase."""
        return self.duty / (self.end - self.start) if self.end > self.start else math.inf

    def sides(self) -> Iterator["Side"]:
        yield self


@dataclass(eq=False)
class Parallel:
    branches: list[list["Stage"]]  # an empty one is a bypass
    bypassed: float = 0.0  # the heat capacity flow of the bypass

    def sides(self) -> Iterator[Side]:
        return (side for branch in self.branches for stage in branch for side in stage.sides())

    @property
    def duty(self) -> float:
        return sum(side.duty for side in self.sides())

    @property
    def start(self) -> float:
        starts = [branch[0].start for branch in self.branches if branch]
        return sum(starts) / len(starts)

    @property
    def flows(self) -> list[float]:
        return [_flow_of(branch) if branch else self.bypassed for branch in self.branches]

    @property
    def flow(self) -> float:
        return sum(self.flows)

    @property
    def end(self) -> float:
        return self.start + self.duty / self.flow


Stage = Side | Parallel


def _flow_of(branch: list[Stage]) -> float:
    rise = max(branch[-1].end - branch[0].start, branch[0].end - branch[0].start)
    return sum(stage.duty for stage in branch) / rise


def stages_of(sides: Sequence[Side]) -> list[Stage]:
    """From the stream's inlet on. One stage need not start where the last ends; the caller checks that."""
    pending = _Pending(sides)
    stages = []
    while pending.sides:
        first = pending.sides[0]
        level = next((side for side in pending.near(first.start) if side.end == side.start), first)
        is_before = level.start - first.start <= (first.end - first.start) / 2
        stages.append(pending.take(pending.group_of(level if is_before else first), 0))
    return stages


class _Pending:
    """The sides that have no place yet, by their inlets."""

    def __init__(self, sides: Sequence[Side]) -> None:
        self.sides = sorted(sides, key=lambda side: (side.start, side.end))

    def near(self, start: float) -> list[Side]:
        first = bisect_left(self.sides, start - SAME_TEMPERATURE, key=lambda side: side.start)
        return self.sides[
            first : bisect_right(self.sides, start + SAME_TEMPERATURE, key=lambda side: side.start)
        ]

    def group_of(self, first: Side) -> list[Side]:
        """It and those parallel to it. Changes of phase at one temperature are as well put in series."""
        return [
            side
            for side in self.near(first.start)
            if side is first
            or 2 * abs(side.start - first.start) < min(side.end - side.start, first.end - first.start)
        ]

    def take(self, group: list[Side], depth: int) -> Stage:
        for side in group:
            self.sides.remove(side)
        if len(group) == 1:
            return group[0]
        branches: list[list[Stage]] = [[side] for side in sorted(group, key=lambda side: side.row.number)]
        while depth < MOST_DEPTH and (
            found := min(self._continuations(branches), key=lambda way: way[0], default=None)
        ):
            _, mixed, following = found
            if len(mixed) == len(branches):
                break
            branch: list[Stage] = mixed[0] if len(mixed) == 1 else [Parallel(list(mixed))]
            branches = [
                branch if other is mixed[0] else other
                for other in branches
                if not any(other is each for each in mixed[1:])
            ]
            branch.append(self.take(following, depth + 1))
        return Parallel(branches)

    def _continuations(
        self, branches: list[list[Stage]]
    ) -> Iterator[tuple[float, Sequence[list[Stage]], list[Side]]]:
        """The misfit of each way to go on, with the branches that mix and the sides that follow."""
        count = len(branches)
        sizes = range(count, 0, -1) if count <= MOST_MIXED_IN_PART else (count, 1)
        for mixed in (each for size in sizes for each in combinations(branches, size)):
            stage = mixed[0][-1] if len(mixed) == 1 else Parallel(list(mixed))
            end, flow = stage.end, sum(map(_flow_of, mixed))
            nearest = sorted(self.near(end), key=lambda side: abs(side.start - end))[:MOST_MIXED_IN_PART]
            for side in nearest:
                group = self.group_of(side)
                for following in [group] if len(mixed) == count else [[side], group]:
                    ratio = sum(each.flow for each in following) / flow
                    by_flow = abs(math.log(ratio)) / SAME_FLOW if math.isfinite(ratio) else 1.0
                    # Of two ways that fit alike, that with fewer splits is the likelier.
                    misfit = abs(side.start - end) / SAME_TEMPERATURE + by_flow + 0.1 * (len(following) > 1)
                    yield misfit, mixed, following
