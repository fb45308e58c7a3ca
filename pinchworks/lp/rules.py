"""The rules that bind the model, each of which can be left out to learn what it costs or breaks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pinchworks.lp.problem import NOISE, Problem
from pinchworks.messages import Amount, Message
from pinchworks.model import MatchRule, Stream
from pinchworks.model.policy import contribution

Mask = NDArray[np.bool_]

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
