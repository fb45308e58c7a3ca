"""Why a model has no solution: the utilities, or a least set of rules."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from pinchworks.lp.problem import Problem, Rule, described
from pinchworks.lp.transshipment import Clock, LeastCost, OutOfTime
from pinchworks.messages import Message, Refusal, listed
from pinchworks.targeting import find_targets

Item = TypeVar("Item")

MOST_RULES_NAMED = 20


def least_conflict(items: Sequence[Item], is_feasible: Callable[[list[Item]], bool]) -> list[Item]:
    """Drops ever smaller runs of items while the rest stay infeasible. Out of time, it keeps what is left."""
    kept, run = list(items), len(items)
    with suppress(OutOfTime):
        while run > 1:
            run, start = (min(run, len(kept)) + 1) // 2, 0
            while start < len(kept) > 1:
                rest = kept[:start] + kept[start + run :]
                if not rest or is_feasible(rest):
                    start += run
                else:
                    kept = rest
    return kept


def joined(rules: Sequence[Message]) -> Message:
    parts = [part for rule in rules[:MOST_RULES_NAMED] for part in ("; ", rule)][1:]
    more = len(rules) - MOST_RULES_NAMED
    return Message(*parts, f"; and {more} more" if more > 0 else "")


def rule_refusal(problem: Problem, rules: Sequence[Rule], clock: Clock) -> Refusal:
    """For a model that is feasible without its rules, and not with them."""
    conflict = least_conflict(rules, lambda some: LeastCost(problem, some, clock).is_feasible)
    opening = "This rule cannot be met: " if len(conflict) == 1 else "These rules cannot be met together: "
    effects = ""
    with suppress(OutOfTime):
        effects = _unserved(LeastCost(problem, conflict, clock))
    return Refusal(opening, joined([described(problem, rule) for rule in conflict]), ".", effects)


def utility_refusal(free: LeastCost) -> Refusal:
    """For a model that is infeasible without any rule. Targeting knows best which temperature would do."""
    try:
        find_targets(replace(free.problem.plant, evaporators=free.chosen_trains()))
    except Refusal as refusal:
        return refusal
    return Refusal(
        "The utilities cannot serve the streams at their temperatures and approaches.", _unserved(free)
    )


def _unserved(model: LeastCost) -> str:
    sentences = (
        f" There is not enough {need} for {listed([model.problem.nodes[node].side.name for node in nodes])}."
        for need, nodes in zip(("heating", "cooling"), model.shortfalls(), strict=True)
        if nodes
    )
    return "".join(sentences)
