"""Why a model has no solution: the utilities, or a minimal set of rules."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from pinchworks.control import Deadline
from pinchworks.lp.minimum_cost import MinimumCost
from pinchworks.lp.problem import Problem, Rule
from pinchworks.lp.transshipment import OutOfTime
from pinchworks.messages import Message, Refusal, listed
from pinchworks.targeting import require_utilities

Item = TypeVar("Item")

MAX_RULES_NAMED = 20


def minimal_conflict(items: Sequence[Item], is_feasible: Callable[[list[Item]], bool]) -> list[Item]:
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
    parts = [part for rule in rules[:MAX_RULES_NAMED] for part in ("; ", rule)][1:]
    more = len(rules) - MAX_RULES_NAMED
    return Message(*parts, f"; and {more} more" if more > 0 else "")


def rule_refusal(problem: Problem, rules: Sequence[Rule], deadline: Deadline) -> Refusal:
    """For a model that is feasible without its rules, and not with them."""
    conflict = minimal_conflict(rules, lambda some: MinimumCost(problem, some, deadline).is_feasible)
    opening = "This rule cannot be met: " if len(conflict) == 1 else "These rules cannot be met together: "
    effects = ""
    with suppress(OutOfTime):
        effects = _unserved(MinimumCost(problem, conflict, deadline))
    return Refusal(opening, joined([rule.described(problem) for rule in conflict]), ".", effects)


def utility_refusal(free: MinimumCost) -> Refusal:
    """For a model that is infeasible without any rule. Targeting knows best which temperature would do."""
    try:
        require_utilities(replace(free.problem.plant, evaporators=free.chosen_trains()))
    except Refusal as refusal:
        return refusal
    return Refusal(
        "The utilities cannot serve the streams at their temperatures and approaches.", _unserved(free)
    )


def _unserved(model: MinimumCost) -> str:
    sentences = (
        f" There is not enough {need} for {listed([model.problem.sides[side].name for side in sides])}."
        for need, sides in zip(("heating", "cooling"), model.shortfalls(), strict=True)
        if sides
    )
    return "".join(sentences)
