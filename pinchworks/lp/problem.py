"""A plant as the transshipment model sees it: nodes, intervals, heats, prices and rules."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from pinchworks.evaporation import solve_train
from pinchworks.highs import Floats, Mask
from pinchworks.lp.bleeds import FreeTrain
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import MatchRule, Plant, Side, Stream, Utility
from pinchworks.model.expand import expand
from pinchworks.model.policy import contribution, default_utilities

DECIMALS = 9  # shifted temperatures that differ by less are tied


@dataclass(frozen=True, slots=True)
class Node:
    side: Side
    corners: Floats  # shifted, from the inlet on
    shares: Floats  # of its duty, between each two corners
    duty: float | None  # None: the model chooses it
    partner_contribution: float | None = None  # it serves only streams with this share of the approach

    @property
    def is_hot(self) -> bool:
        return self.side.kind == "hot"

    @property
    def is_utility(self) -> bool:
        return isinstance(self.side, Utility)


def _shifted(side: Side, temperatures: Sequence[float], shift: float) -> Floats:
    return np.round(np.array(temperatures) + (-shift if side.kind == "hot" else shift), DECIMALS)


def stream_node(plant: Plant, stream: Stream, *, is_free: bool = False) -> Node:
    temperatures = [stream.t_supply, *(segment.t_target for segment in stream.segments)]
    duties = np.array([segment.duty for segment in stream.segments])
    corners = _shifted(stream, temperatures, contribution(plant, stream))
    return Node(stream, corners, duties / duties.sum(), None if is_free else stream.duty)


def utility_nodes(plant: Plant, utility: Utility, streams: Sequence[Stream]) -> Iterator[Node]:
    """With a whole approach of its own, a utility has a branch for each share that its streams take of it."""
    ends, whole = (utility.t_supply, utility.t_target), np.ones(1)
    if utility.dt_min is None:
        yield Node(utility, _shifted(utility, ends, contribution(plant, utility)), whole, None)
        return
    shares = {contribution(plant, stream) for stream in streams if stream.kind != utility.kind}
    for share in sorted(shares or {plant.dt_min / 2}):
        yield Node(utility, _shifted(utility, ends, utility.dt_min - share), whole, None, share)


MILD_RISE = 1.02  # of the heat capacity flow at a corner, as along a polynomial
MILD_CORNERS = 100  # more than these are thinned
LOW_POINTS = 50


@dataclass(frozen=True, slots=True)
class Intervals:
    """From the hottest down. Phase changes have an interval of no width to themselves."""

    upper: Floats
    lower: Floats
    is_thinned: bool

    def __len__(self) -> int:
        return len(self.upper)

    def shares(self, node: Node) -> Floats:
        """The share of the node's duty in each interval."""
        is_flat = node.corners[:-1] == node.corners[1:]
        above = _share_above(node, np.append(self.upper, self.lower[-1]), np.where(is_flat, 0.0, node.shares))
        shares = np.maximum(np.diff(above), 0.0)
        flat_intervals = np.flatnonzero(self.upper == self.lower)
        places = np.searchsorted(-self.upper[flat_intervals], -node.corners[1:][is_flat])
        np.add.at(shares, flat_intervals[places], node.shares[is_flat])
        return shares


def _share_above(node: Node, temperatures: Floats, shares: Floats) -> Floats:
    downwards = slice(None, None, 1 if node.is_hot else -1)
    return np.interp(-temperatures, -node.corners[downwards], np.append(0.0, np.cumsum(shares[downwards])))


def intervals_of(nodes: Sequence[Node]) -> Intervals:
    sharp, mild, flat = (np.unique(np.concatenate(part)) for part in zip(*map(_corners, nodes), strict=True))
    every = np.concatenate([node.corners for node in nodes])
    is_thinned = len(mild) > MILD_CORNERS
    if is_thinned:
        mild = np.union1d(_spaced(mild), _low_points(nodes, np.union1d(mild, sharp)))
    bounds = np.unique(np.concatenate((sharp, mild, flat, [every.min(), every.max()])))
    bounds = np.sort(np.concatenate((bounds, flat)))[::-1]
    return Intervals(bounds[:-1], bounds[1:], is_thinned)


def _corners(node: Node) -> tuple[Floats, Floats, Floats]:
    """Where the heat capacity flow rises sharply, where mildly, and where the temperature stands still."""
    widths = np.abs(np.diff(node.corners))
    starts, flows = node.corners[:-1][widths > 0], node.shares[widths > 0] / widths[widths > 0]
    before = np.append(0.0, flows)[:-1]
    is_sharp = flows > MILD_RISE * before
    return starts[is_sharp], starts[~is_sharp & (flows > before * (1 + 1e-12))], node.corners[1:][widths == 0]


def _spaced(corners: Floats) -> Floats:
    bins = ((corners - corners[0]) * (MILD_CORNERS / (corners[-1] - corners[0]))).astype(int)
    return corners[np.unique(bins, return_index=True)[1]]


def _low_points(nodes: Sequence[Node], corners: Floats) -> Floats:
    """The lowest dips of the problem table's cascade: with them the least heating stays exact."""
    surplus = np.zeros(len(corners))
    for node in nodes:
        if node.duty is not None:
            surplus += (node.duty if node.is_hot else -node.duty) * _share_above(node, corners, node.shares)
    padded = np.pad(surplus, 1, constant_values=np.inf)
    dips = np.flatnonzero((surplus <= padded[:-2]) & (surplus <= padded[2:]))
    return corners[dips[np.argsort(surplus[dips])[:LOW_POINTS]]]


SIZE = 1e4  # the plant's heat in the model's unit, which puts the solver's tolerance at 1e-11 of it
NOISE = 1e-6  # in that unit
TOP_COST = 1e4
MOST_CELLS = 1_000_000  # nodes times intervals


class Problem:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        fixed = tuple(
            train for train in plant.evaporators if not any(e.optimize_bleed for e in train.effects)
        )
        self.fixed_trains = {train.name: solve_train(train) for train in fixed}
        self.free_trains = [FreeTrain(t) for t in plant.evaporators if t.name not in self.fixed_trains]
        known = expand(replace(plant, evaporators=fixed), list(self.fixed_trains.values())).streams
        free = [stream for train in self.free_trains for stream in train.streams()]
        streams = [*known, *free]
        self.utilities = (*plant.utilities, *default_utilities(replace(plant, streams=streams)))
        self.nodes = [
            *(stream_node(plant, stream) for stream in known),
            *(stream_node(plant, stream, is_free=True) for stream in free),
            *(node for utility in self.utilities for node in utility_nodes(plant, utility, streams)),
        ]
        self.intervals = intervals_of(self.nodes)
        if len(self.nodes) * len(self.intervals) > MOST_CELLS:
            raise Refusal(
                f"{len(self.nodes)} streams and utility levels in {len(self.intervals)} intervals are"
                f" past the limit of {MOST_CELLS} for their product. Give fewer segments."
            )
        self.shares = np.array([self.intervals.shares(node) for node in self.nodes])
        self.unit = (sum(stream.duty for stream in known) + sum(t.heat for t in self.free_trains)) / SIZE
        self.duties = np.array([node.duty or 0.0 for node in self.nodes]) / self.unit
        self.is_hot = np.array([node.is_hot for node in self.nodes])
        self.is_utility = np.array([node.is_utility for node in self.nodes])
        self.is_free = np.array([node.duty is None for node in self.nodes])
        self.heating = (self.is_hot & self.is_utility).astype(float)
        self.prices = np.array([getattr(node.side, "annual_price", None) or 0.0 for node in self.nodes])
        self.is_priced = all(u.annual_price is not None for u in self.utilities if u.kind == "hot")

    def aims(self) -> Floats:
        """Two rows by node, of order one: the prices and the heating."""
        return np.array([self.prices / (np.abs(self.prices).max() or 1.0), self.heating])

    def costs(self) -> Floats:
        """By node: price, then heating, then the mildest utility. Heating comes first if it has no price."""
        prices = self.aims()[0]
        inlets = np.array([node.corners[0] for node in self.nodes])
        ranks = np.unique(np.where(self.is_hot, inlets, -inlets)[self.is_utility], return_inverse=True)[1]
        extremity = np.zeros(len(self.nodes))
        extremity[self.is_utility] = (1 + ranks) / len(ranks)
        if not self.is_priced or not prices.any():
            return TOP_COST * (self.heating + 1e-4 * prices + 1e-7 * extremity)
        weight = np.clip(1e-5 * np.abs(prices[prices != 0]).min(), 1e-8, 1e-6)
        return TOP_COST * (prices + weight * (self.heating + 0.1 * extremity))

    def assumptions(self) -> Iterator[Message]:
        for utility in self.utilities[len(self.plant.utilities) :]:
            yield Message(
                f"No {utility.kind} utility is given; '{utility.name}' stands in, beyond every stream."
            )
        yield from _price_notes(self.plant.utilities, self.is_priced)
        if self.intervals.is_thinned:
            yield Message(
                "The streams' curves have so many slight bends that only some bound an interval."
                " A match may then fall short of its approach by hundredths of a degree."
            )
        if lost := [
            n.side.name for n in self.nodes if n.duty is not None and n.duty < 100 * NOISE * self.unit
        ]:
            yield Message(
                f"Beside the other streams, the heat of {listed(lost)} is too small to be placed surely."
            )
        for free in self.free_trains:
            if free.holds_found_temperatures:
                yield Message(
                    f"Evaporator '{free.train.name}' keeps the temperatures and product solids that it has"
                    " with its given bleeds; its areas follow from the chosen ones."
                )


def _price_notes(utilities: Sequence[Utility], is_priced: bool) -> Iterator[Message]:
    unpriced = [utility.name for utility in utilities if utility.annual_price is None]
    # With no price at all, and no utility to choose, the aim is plain.
    if unpriced and (len(unpriced) < len(utilities) or len({u.kind for u in utilities}) < len(utilities)):
        aim = "it counts as free" if is_priced else "the least heating is sought, by the mildest utilities"
        yield Message(f"No price is given for {listed(unpriced)}: {aim}, and `utility_cost` leaves it out.")


SOME_HEAT = 1e-4  # for a required match with no `min_duty`: this share of its smallest stream's duty


class Rule(NamedTuple):
    kind: Literal["forbidden", "required", "only_for", "area"]
    place: int  # in its list in the plant; for an area, of its train among the free ones
    effect: int = 0


def rules_of(problem: Problem, respect_areas: bool) -> list[Rule]:
    constraints, utilities = problem.plant.constraints, problem.plant.utilities
    return [
        *(Rule("forbidden", place) for place in range(len(constraints.forbidden_matches))),
        *(Rule("required", place) for place in range(len(constraints.required_matches))),
        *(Rule("only_for", place) for place, utility in enumerate(utilities) if utility.only_for is not None),
        *(
            Rule("area", place, index)
            for place, free in enumerate(problem.free_trains)
            for index, effect in enumerate(free.train.effects)
            if respect_areas and effect.area is not None
        ),
    ]


def described(problem: Problem, rule: Rule) -> Message:
    if rule.kind == "only_for":
        return Message(f"`only_for` of '{problem.plant.utilities[rule.place].name}'")
    if rule.kind == "area":
        train = problem.free_trains[rule.place].train
        return Message(f"the installed area of effect {rule.effect + 1} of evaporator '{train.name}'")
    section = f"{rule.kind}_matches"
    match = getattr(problem.plant.constraints, section)[rule.place]
    duty = (" for ", Amount(match.min_duty, "power")) if match.min_duty else ()
    pair = f"the {rule.kind} match of '{match.hot}' with '{match.cold}'"
    return Message(pair, *duty, f" (/constraints/{section}/{rule.place})")


class Pairing:
    """Who may heat whom, and who must, by node."""

    def __init__(self, problem: Problem, rules: Sequence[Rule]) -> None:
        self.problem = problem
        self._by_word: dict[str, list[int]] = defaultdict(list)
        for index, node in enumerate(problem.nodes):
            for word in node.side.selectors:
                self._by_word[word].append(index)
        constraints, is_utility = problem.plant.constraints, problem.is_utility
        self.allowed: Mask = np.outer(problem.is_hot, ~problem.is_hot) & ~np.outer(is_utility, is_utility)
        self.serves_all = problem.is_hot.copy()  # may heat a further stream, which no rule names
        self._keep_branches_apart()
        for rule in rules:
            if rule.kind == "forbidden":
                match = constraints.forbidden_matches[rule.place]
                self.allowed[np.ix_(self._by_word[match.hot], self._by_word[match.cold])] = False
            elif rule.kind == "only_for":
                self._keep_to_its_streams(rule.place)
        required = [constraints.required_matches[rule.place] for rule in rules if rule.kind == "required"]
        self.required: Mask = np.array([self._picked(match) for match in required], dtype=bool)
        self.required = self.required.reshape(len(required), len(problem.nodes))  # by rule, either side
        self.least = np.array([self._least(*pair) for pair in zip(required, self.required, strict=True)])

    def _named(self, *words: str) -> Mask:
        mask = np.zeros(len(self.problem.nodes), dtype=bool)
        mask[[index for word in words for index in self._by_word[word]]] = True
        return mask

    def _picked(self, match: MatchRule) -> Mask:
        return np.where(self.problem.is_hot, self._named(match.hot), self._named(match.cold))

    def _least(self, match: MatchRule, picked: Mask) -> float:
        if match.min_duty:
            return max(match.min_duty / self.problem.unit, 10 * NOISE)
        sides = [self.problem.nodes[index].side for index in np.flatnonzero(picked)]
        smallest = min((side.duty for side in sides if isinstance(side, Stream)), default=0.0)
        return max(SOME_HEAT * smallest / self.problem.unit, 10 * NOISE)

    def _limit(self, node: int, partners: Mask) -> None:
        self.allowed[node] &= partners
        self.allowed[:, node] &= partners

    def _keep_branches_apart(self) -> None:
        plant, nodes = self.problem.plant, self.problem.nodes
        shares = np.array([contribution(plant, node.side) for node in nodes])
        cold_shares = shares[~self.problem.is_hot & ~self.problem.is_utility].tolist()
        usual = min(cold_shares, key=lambda share: abs(share - plant.dt_min / 2), default=plant.dt_min / 2)
        for index, node in enumerate(nodes):
            if node.partner_contribution is not None:
                self._limit(index, shares == node.partner_contribution)
                self.serves_all[index] &= node.partner_contribution == usual

    def _keep_to_its_streams(self, place: int) -> None:
        utility = self.problem.plant.utilities[place]
        for index in self._by_word[utility.name]:
            if self.problem.nodes[index].side is utility:
                self._limit(index, self._named(*utility.only_for or ()))
                self.serves_all[index] = False

    def groups(self, is_hot: bool) -> Iterator[list[int]]:
        """Nodes of one kind that no rule tells apart; their heat can be pooled."""
        pools: dict[bytes | int, list[int]] = defaultdict(list)
        for index in np.flatnonzero(self.problem.is_hot == is_hot).tolist():
            partners = self.allowed[index] if is_hot else self.allowed[:, index]
            traits = partners.tobytes() + self.required[:, index].tobytes()
            pools[index if self.problem.is_free[index] else traits].append(index)
        yield from pools.values()
