"""Whether a network can reach the utility loads of the targets, where a utility glides.

A target lets the streams share a utility's glide, as if it passed one exchanger after another. In a network,
every exchanger takes the utility from its supply temperature to its return. The transshipment model says what
that changes when each stream is given a branch of the utility to itself.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pinchworks.control import Control, Deadline
from pinchworks.lp.minimum_cost import MinimumCost
from pinchworks.lp.problem import Problem, TooLarge, rules_of
from pinchworks.lp.transshipment import OutOfTime
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Plant, Side, Stream, Utility
from pinchworks.model.policy import UtilityPrices, required_approach
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import APPROACH_TOLERANCE, SAME_UTILITY

MAX_STREAMS = 500  # a larger plant is not checked
MAX_BRANCHES = 30  # of one utility; more streams than this share one
SECONDS = 10.0  # for the whole check
STEP = 0.01  # K, of a suggested return temperature


class ParallelLoads(NamedTuple):
    """The best loads with every exchanger on its own branch: kW by utility, and their annual cost."""

    duties: np.ndarray
    cost: float


def parallel_loads(
    plant: Plant, deadline: Deadline, branched: Collection[int] | None = None
) -> ParallelLoads | None:
    """None if no loads serve. The duties are those of the plant's utilities and then of any default ones.

    Parameters
    ----------
    plant : Plant
        Expanded. Its match rules are kept.
    deadline : Deadline
    branched : collection of int, optional
        The positions of the utilities that may not be shared: all, unless given.
    """
    branches = [
        (level, branch)
        for level, utility in enumerate(plant.utilities)
        for branch in (_branches(plant, utility) if branched is None or level in branched else [utility])
    ]
    problem = Problem(replace(plant, utilities=[branch for _, branch in branches]))
    optimum = MinimumCost(problem, rules_of(problem), deadline, settle_ties=False)
    if not optimum.is_feasible:
        return None
    levels = [level for level, _ in branches] + [
        len(plant.utilities) + n for n in range(len(problem.defaults))
    ]
    duties = optimum.duties[problem.is_utility] * problem.unit
    return ParallelLoads(np.bincount(levels, duties), float(optimum.with_outlets().prices.price @ duties))


def _branches(plant: Plant, utility: Utility) -> list[Utility]:
    """One for each stream that reaches into the glide and can still use it, and one for those beyond it."""
    within = _within_glide(plant, utility)
    if not within:
        return [utility]
    names = {stream.name for stream in within}
    beyond = tuple(stream.name for stream in _served(plant, utility) if stream.name not in names)
    able = [stream.name for stream in within if _can_use(plant, utility, stream)]
    groups = [(name,) for name in able] if len(able) <= MAX_BRANCHES else [tuple(able)]
    return [replace(utility, only_for=group) for group in (beyond, *groups)]


def _served(plant: Plant, utility: Utility) -> Iterator[Stream]:
    return (stream for stream in plant.streams if stream.kind != utility.kind and utility.serves(stream))


def _within_glide(plant: Plant, utility: Utility) -> list[Stream]:
    """The streams that the utility reaches when it comes, but not all the way when it returns."""
    if utility.t_supply == utility.t_target:
        return []
    return [
        stream
        for stream in _served(plant, utility)
        if not _keeps_approach(plant, utility, utility.t_target, stream, stream.t_target)
        and _keeps_approach(plant, utility, utility.t_supply, stream, stream.t_supply)
    ]


def _can_use(plant: Plant, utility: Utility, stream: Stream) -> bool:
    return _keeps_approach(plant, utility, _nearest_return(utility), stream, stream.t_supply)


def _nearest_return(utility: Utility) -> float:
    return utility.t_target if utility.soft_from is None else utility.soft_from


def _keeps_approach(plant: Plant, utility: Utility, at: float, stream: Stream, stream_at: float) -> bool:
    pair: tuple[Side, Side] = (utility, stream) if utility.kind == "hot" else (stream, utility)
    difference = at - stream_at if utility.kind == "hot" else stream_at - at
    return difference >= required_approach(plant, *pair) - APPROACH_TOLERANCE


def require_parallel_utilities(plant: Plant, control: Control) -> None:
    """Raises `Refusal`, with the return temperature that would serve, if a glide leaves no network possible.

    The plant is expanded, and its utilities can serve it if their glides are shared.
    """
    levels, deadline = _doubtful(plant), Deadline(control, SECONDS)
    with suppress(TooLarge, OutOfTime):
        if levels and parallel_loads(plant, deadline) is None:
            raise Refusal(_impossible(plant, levels, deadline))


def glide_warnings(plant: Plant, prices: UtilityPrices, duties: Sequence[float]) -> list[Message]:
    """A warning if no network can reach these loads of an expanded plant, in kW by utility of `prices`."""
    if not (levels := _doubtful(plant, duties)):
        return []
    heating, cost = float(prices.is_hot @ duties), float(prices.price @ duties)
    tolerance = SAME_UTILITY * sum(stream.duty for stream in plant.streams)

    def loss(loads: ParallelLoads) -> Message | None:
        extra = float(prices.is_hot @ loads.duties) - heating
        if loads.cost - cost > tolerance * np.abs(prices.price).max() > 0.0:
            return Message(f"cost {loads.cost - cost:,.0f} more a year")
        return Message("take ", Amount(extra, "power"), " more heating") if extra > tolerance else None

    deadline = Deadline(Control(), SECONDS)
    with suppress(TooLarge, OutOfTime):
        if (loads := parallel_loads(plant, deadline)) is None:
            return [
                Message("No network reaches these loads. ", _impossible(plant, _doubtful(plant), deadline))
            ]
        if worse := loss(loads):
            names = listed([plant.utilities[level].name for level in levels])
            return [
                Message(
                    f"These loads need {names} to pass two or more exchangers in series. In a network, each"
                    " exchanger takes a utility from its supply to its return, and the best loads ",
                    worse,
                    ". A range for the return temperature (`t_target_min`, `t_target_max`) may help.",
                )
            ]
    return []


def _doubtful(plant: Plant, duties: Sequence[float] | None = None) -> list[int]:
    """The utilities, or those of them in use, whose glide the streams might have to share."""
    if len(plant.streams) > MAX_STREAMS:
        return []
    return [
        level
        for level, utility in enumerate(plant.utilities)
        if (duties is None or duties[level]) and _within_glide(plant, utility)
    ]


def _impossible(plant: Plant, levels: list[int], deadline: Deadline) -> Message:
    """For a plant that has no parallel loads: each utility at fault, and what would serve."""
    at_fault = [level for level in levels if parallel_loads(plant, deadline, [level]) is None]
    if not at_fault:
        names = listed([plant.utilities[level].name for level in levels])
        return Message(f"One of {names} would have to pass two exchangers in series. Narrow their glides.")
    return Message(*[part for level in at_fault for part in (" ", _complaint(plant, level, deadline))][1:])


def _complaint(plant: Plant, level: int, deadline: Deadline) -> Message:
    utility = plant.utilities[level]
    within = _within_glide(plant, utility)
    names = listed([s.name for s in [s for s in within if not _can_use(plant, utility, s)] or within])
    limit, bound = ("t_target_max", "at least") if utility.kind == "hot" else ("t_target_min", "at most")
    complaint = Message(
        f"'{utility.name}' cannot keep its approach to {names} and return at ",
        Amount(_nearest_return(utility), "temperature"),
        ", unless it passes two exchangers in series, which networks do not provide for.",
    )
    if (serving := _serving_return(plant, level, deadline)) is None:
        return complaint
    remedy = f" would serve: give that as its `t_target`, or as its `{limit}`."
    return Message(complaint, f" A return of {bound} ", Amount(serving, "temperature"), remedy)


def _serving_return(plant: Plant, level: int, deadline: Deadline) -> float | None:
    """The return temperature furthest from the supply that serves, by bisection. None for steam."""
    utility = plant.utilities[level]
    profile, sign = Profile(utility), 1.0 if utility.kind == "cold" else -1.0
    if any(first == second for first, second in pairwise(profile.temperatures)):
        return None

    def serves(steps: int) -> bool:
        utilities = list(plant.utilities)
        utilities[level] = profile.ended_at(profile.heat_before(sign * steps * STEP))
        return parallel_loads(replace(plant, utilities=utilities), deadline, [level]) is not None

    good = start = math.floor(sign * utility.t_supply / STEP + 0.5)
    bad = math.ceil(sign * _nearest_return(utility) / STEP)
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if serves(middle) else (good, middle)
    return sign * good * STEP if good > start else utility.t_supply
