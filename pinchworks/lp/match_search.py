"""A local search for few matches, by simulated annealing on a maximum flow.

Whether a set of matches can carry all the heat is a maximum flow problem. Its nodes are each side in each
temperature interval. A hot side's heat can pass down to its next interval, or across a match. The search
takes a match out of a set that works, and then swaps one match at a time until no heat is left unrouted.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pinchworks.compiling import as_int64, compiled, entry_point
from pinchworks.control import Deadline
from pinchworks.highs import Floats, Indices, Mask
from pinchworks.lp.problem import NOISE
from pinchworks.lp.transshipment import Flow

NO_HEAT = NOISE / 1e4  # on one edge or node
UNREACHED = -1
CANDIDATES = 40  # pairs that are weighed for each swap
SMALL_FIRST = 0.5  # the power of its duty by which a match is less likely to be taken out
SMALL_MATCH = 0.1  # the quantile of the duties that counts as small
TEMPERATURES = (0.03, 0.01, 0.003)  # of the annealing, in turn, as fractions of a small duty
SWAPS_PER_TEMPERATURE = 400
PATIENCE = 10  # times the square of the sides: the swaps without a gain after which it starts again
MATCHES_PER_SIDE = 6  # the most that a first answer may have
HALF_SET = 15  # sides in each half of the search for a subset that balances
MOST_SUBSETS = 2000  # whose cascades are tried


class Routing(NamedTuple):
    """Heat on its way through a set of matches. Arrays are by side or by match, and then by interval."""

    hot: Indices  # the two sides of each match; UNREACHED in a free place
    cold: Indices
    across: Floats  # what each match carries
    down: Floats  # what a hot side passes on to its next interval
    surplus: Floats  # heat that has found no way on; negative where a cold side still lacks some

    def copy(self) -> "Routing":
        return Routing._make(np.copy(part) for part in self)


class Workspace(NamedTuple):
    """What stays the same from one routing to the next, and room to work in."""

    is_hot: Mask
    heats: Floats
    first: Indices  # by side, the start of its matches in `incident`
    incident: Indices
    queue: Indices
    to_lack: Indices  # by node, the fewest edges to one that lacks heat
    from_surplus: Indices


@compiled
def _index_matches(routing: Routing, work: Workspace) -> None:
    first = work.first
    for side in range(len(first)):
        first[side] = 0
    for match in range(len(routing.hot)):
        if routing.hot[match] != UNREACHED:
            first[routing.hot[match]] += 1
            first[routing.cold[match]] += 1
    for side in range(1, len(first)):
        first[side] += first[side - 1]
    for match in range(len(routing.hot)):
        if routing.hot[match] != UNREACHED:
            for side in (routing.hot[match], routing.cold[match]):
                first[side] -= 1
                work.incident[first[side]] = match


@compiled
def _label(routing: Routing, work: Workspace, labels: Indices, sign: float) -> int:
    """Breadth first from the nodes with a surplus (sign 1), or backwards from those that lack heat (-1).

    Returns how many nodes are in the queue. Backwards, it stops once it has reached every surplus.
    """
    sides, width = routing.surplus.shape
    queue, count, wanted = work.queue, 0, 0
    for side in range(sides):
        for at in range(width):
            surplus, node = sign * routing.surplus[side, at], side * width + at
            labels[node], queue[count] = (0 if surplus > NO_HEAT else UNREACHED), node
            count += surplus > NO_HEAT
            wanted += surplus < -NO_HEAT
    done, is_forward = 0, sign > 0
    while done < count and (wanted or is_forward):
        node = queue[done]
        done += 1
        side, at = node // width, node % width
        is_hot = work.is_hot[side]
        for edge in range(work.first[side] - 2 * is_hot, work.first[side + 1]):
            if edge < work.first[side]:  # the two intervals beside its own
                other, to = side, at + 1 - 2 * (work.first[side] - 1 - edge)
                if not 0 <= to < width:
                    continue
                is_open = (to > at) == is_forward or routing.down[side, min(at, to)] > NO_HEAT
            else:
                match, to = work.incident[edge], at
                other = routing.hot[match] + routing.cold[match] - side
                is_needed = work.heats[routing.cold[match], at] > 0
                is_open = is_needed if is_hot == is_forward else routing.across[match, at] > NO_HEAT
            if is_open and labels[other * width + to] == UNREACHED:
                labels[other * width + to], queue[count] = labels[node] + 1, other * width + to
                count += 1
                wanted -= sign * routing.surplus[other, to] < -NO_HEAT
    return count


@compiled
def _push(routing: Routing, work: Workspace, node: int) -> None:
    """Passes a node's surplus on to the nodes that are one edge nearer to a lack of heat."""
    width, labels, surplus = routing.surplus.shape[1], work.to_lack, routing.surplus
    side, at, nearer = node // width, node % width, labels[node] - 1
    is_hot = work.is_hot[side]
    for edge in range(work.first[side], work.first[side + 1]):
        match = work.incident[edge]
        other = routing.hot[match] + routing.cold[match] - side
        if labels[other * width + at] == nearer and work.heats[routing.cold[match], at] > 0:
            heat = surplus[side, at] if is_hot else min(surplus[side, at], routing.across[match, at])
            routing.across[match, at] += heat if is_hot else -heat
            surplus[side, at] -= heat
            surplus[other, at] += heat
    for to in (at - 1, at + 1):
        if is_hot and 0 <= to < width and labels[side * width + to] == nearer:
            heat = surplus[side, at] if to > at else min(surplus[side, at], routing.down[side, to])
            routing.down[side, min(at, to)] += heat if to > at else -heat
            surplus[side, at] -= heat
            surplus[side, to] += heat


@entry_point
def reroute(routing: Routing, work: Workspace, with_cut: bool) -> float:
    """Routes all the heat that can be, by waves of pushes, and returns what the cold sides still lack.

    `with_cut` leaves both sets of labels complete: they then mark the two sides of the minimum cut.
    """
    _index_matches(routing, work)
    sides, width = routing.surplus.shape
    has_pushed = True
    while has_pushed:
        has_pushed = False
        for place in range(_label(routing, work, work.to_lack, -1.0) - 1, -1, -1):
            node = work.queue[place]
            if work.to_lack[node] and routing.surplus[node // width, node % width] > NO_HEAT:
                _push(routing, work, as_int64(node))
                has_pushed = True
    if with_cut:
        _label(routing, work, work.from_surplus, 1.0)
    lack = 0.0
    for side in range(sides):
        for at in range(width):
            lack -= min(routing.surplus[side, at], 0.0)
    return lack


def _take_out(routing: Routing, match: int) -> None:
    routing.surplus[routing.hot[match]] += routing.across[match]
    routing.surplus[routing.cold[match]] -= routing.across[match]
    routing.across[match], routing.hot[match] = 0.0, UNREACHED


def _balanced_subsets(duties: Floats, random: np.random.Generator) -> Mask:
    """Some subsets of signed duties that add up to zero, found by meeting in the middle."""
    halves = np.array_split(duties, 2)
    subsets = [(np.arange(2 ** len(half))[:, None] >> np.arange(len(half)) & 1) > 0 for half in halves]
    left, right = (chosen @ half for chosen, half in zip(subsets, halves, strict=True))
    order = np.argsort(right)
    partners = order[np.searchsorted(right[order], -left - NOISE / 100).clip(max=len(right) - 1)]
    met = random.permutation(np.flatnonzero(np.abs(left + right[partners]) <= NOISE / 100))[:MOST_SUBSETS]
    return np.hstack((subsets[0][met], subsets[1][partners[met]]))


class MatchSearch:
    """Finds sets of ever fewer matches that carry given heats.

    Parameters
    ----------
    heats : ndarray
        By side and interval, what each gives or takes.
    allowed : ndarray
        By hot and cold side, the pairs that may be matched.
    room : ndarray
        By side, the most matches that it may have.
    """

    def __init__(self, heats: Floats, is_hot: Mask, allowed: Mask, room: Floats) -> None:
        self.allowed, self.room, self.random = allowed, room, np.random.default_rng(0)
        self.surplus = np.where(is_hot[:, None], heats, -heats)
        self.is_in_use = heats.sum(axis=1) > NOISE
        sizes = len(heats) + 1, 2 * MATCHES_PER_SIDE * len(heats), heats.size + 1, heats.size, heats.size
        self.work = Workspace(is_hot, heats, *(np.zeros(size, dtype=np.intp) for size in sizes))
        # The heats come from a solver, so their own cascade may fall a little short.
        self.tolerance = NOISE / 10 - min(self.surplus.sum(axis=0).cumsum().min(), 0.0)
        self.open = allowed

    def improvements(self, deadline: Deadline) -> Iterator[list[Flow]]:
        """Flows, each with fewer matches than the last, until the time is up or no fewer seem possible.

        A group of N sides needs N - 1 matches. To have fewer, it must fall into two groups that each balance.
        """
        fewest, groups = math.inf, np.where(self.is_in_use, 0, UNREACHED)
        while not deadline.should_stop():
            is_tree = fewest <= self.is_in_use.sum() - groups.max() - 1
            if (tried := self._split(groups) if is_tree else groups) is None:
                return
            self.open, floor = (
                self.allowed & np.equal.outer(tried, tried),
                self.is_in_use.sum() - tried.max() - 1,
            )
            if (routing := self._first_routing(deadline)) is None and fewest == math.inf:
                return
            for found in self._descent(routing, deadline) if routing else ():
                if len(found.hot) < fewest:
                    fewest, groups = len(found.hot), tried
                    places = np.argwhere(found.across > NO_HEAT).tolist()
                    yield [
                        Flow(int(found.hot[m]), int(found.cold[m]), at, found.across[m, at])
                        for m, at in places
                    ]
                if len(found.hot) <= floor:
                    groups = tried
                    break

    def _first_routing(self, deadline: Deadline) -> Routing | None:
        """Adds one match after another. None if the limits on matches bar its way."""
        sides, width = self.surplus.shape
        hot, cold = np.full((2, MATCHES_PER_SIDE * sides), UNREACHED, dtype=np.intp)
        routing = Routing(
            hot, cold, np.zeros((len(hot), width)), np.zeros((sides, width)), self.surplus.copy()
        )
        for match in range(len(hot)):
            if (lack := reroute(routing, self.work, True)) <= self.tolerance:
                return routing
            if deadline.should_stop() or (pair := self._new_pair(routing, lack)) is None:
                break
            hot[match], cold[match] = pair
        return None

    def _descent(self, routing: Routing, deadline: Deadline) -> Iterator[Routing]:
        """Each routing that leaves no heat lacking, until it has swapped for too long without one."""
        lack, swaps, small = 0.0, 0, 0.0
        while swaps < PATIENCE * len(self.surplus) ** 2 and not deadline.should_stop():
            if lack > self.tolerance:
                temperature = small * TEMPERATURES[swaps // SWAPS_PER_TEMPERATURE % len(TEMPERATURES)]
                routing, lack = self._swapped(routing, lack, temperature)
                swaps += 1
                continue
            kept = routing.across.sum(axis=1) > NO_HEAT
            routing = routing._replace(
                hot=routing.hot[kept], cold=routing.cold[kept], across=routing.across[kept]
            )
            yield routing
            duties = routing.across.sum(axis=1)
            _take_out(routing, int(duties.argmin()))
            lack, swaps, small = (
                reroute(routing, self.work, False),
                0,
                float(np.quantile(duties, SMALL_MATCH)),
            )

    def _swapped(self, routing: Routing, lack: float, temperature: float) -> tuple[Routing, float]:
        trial = routing.copy()
        duties = np.where(trial.hot == UNREACHED, np.inf, trial.across.sum(axis=1))
        match = int(
            (self.random.exponential(size=len(duties)) * (duties + temperature) ** SMALL_FIRST).argmin()
        )
        removed = trial.hot[match], trial.cold[match]
        _take_out(trial, match)
        if pair := self._new_pair(trial, reroute(trial, self.work, True), removed):
            trial.hot[match], trial.cold[match] = pair
            if (after := reroute(trial, self.work, False)) <= lack + temperature * self.random.exponential():
                return trial, after
        return routing, lack

    def _split(self, groups: Indices) -> Indices | None:
        """The groups with one of them parted in two that each have a feasible cascade, if it finds such."""
        for group in self.random.permutation(groups.max() + 1).tolist() * HALF_SET:
            members = self.random.permutation(np.flatnonzero(groups == group))
            cascades = self.surplus[members].cumsum(axis=1)
            chosen = _balanced_subsets(cascades[1 : 2 * HALF_SET + 1, -1], self.random)
            flows = chosen @ cascades[1 : 2 * HALF_SET + 1]
            is_feasible = np.minimum(flows, cascades.sum(axis=0) - flows).min(axis=1) > -self.tolerance / 2
            if len(found := chosen[is_feasible & chosen.any(axis=1)]):
                parted = groups.copy()
                parted[members[1 : 2 * HALF_SET + 1][found[0]]] = groups.max() + 1
                return parted
        return None

    def _new_pair(self, routing: Routing, lack: float, *barred: tuple[int, int]) -> tuple[int, int] | None:
        """Of some pairs across the minimum cut, one that seems able to carry much of what is lacking."""
        work, is_used = self.work, routing.hot != UNREACHED
        hot, cold = routing.hot[is_used], routing.cold[is_used]
        given, taken = (
            work.heats * (labels.reshape(work.heats.shape) >= 0)
            for labels in (work.from_surplus, work.to_lack)
        )
        has_room = np.bincount(np.append(hot, cold), minlength=len(given)) < self.room
        is_open = self.open & np.outer(has_room & given.any(axis=1), has_room & taken.any(axis=1))
        for pair in ((hot, cold), *barred):
            is_open[pair] = False
        if not len(pairs := np.flatnonzero(is_open)):
            return None
        hots, colds = np.divmod(pairs[self.random.integers(len(pairs), size=CANDIDATES)], len(given))
        # What two sides can pass is the lesser of the heat above an interval and the demand below it.
        above, demand = given[hots].cumsum(axis=1), taken[colds].cumsum(axis=1)
        most = demand[:, -1] + np.minimum((above - demand).min(axis=1), 0.0)
        best = int(np.minimum(most, lack).argmax())
        return hots[best], colds[best]
