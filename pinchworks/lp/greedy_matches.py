"""Few matches, quickly: one pair after another passes all the heat that leaves the rest a feasible cascade.

This is the largest-match heuristic of Letsios, Kouyialis and Misener (2018), with chance added.
"""

from collections.abc import Iterator

import numpy as np

from pinchworks.highs import Floats
from pinchworks.lp.least_cost import LeastCost
from pinchworks.lp.problem import NOISE
from pinchworks.lp.results import Flow


def pair_passes(given: Floats, taken: Floats, cascade: Floats) -> Iterator[Floats]:
    """For each interval, what each hot and cold pair passes there if it passes the most that it can in all.

    It exchanges as early as it can, and hands down no more than the whole cascade does.
    """
    carried = np.zeros((len(given), len(taken)))
    for interval, below in enumerate(cascade):
        carried += given[:, interval, None]
        passed = np.minimum(carried, taken[:, interval])
        carried = np.minimum(carried - passed, below)
        yield passed


def greedy_flows(optimum: LeastCost, random: np.random.Generator) -> list[Flow] | None:
    """None if the rules bar its way: the cascade that it keeps feasible knows nothing of them."""
    problem, pairing = optimum.problem, optimum.pairing
    hots, colds = np.flatnonzero(problem.is_hot), np.flatnonzero(~problem.is_hot)
    heats = problem.shares * optimum.duties[:, None]
    given, taken = heats[hots], heats[colds]
    allowed = pairing.allowed[np.ix_(hots, colds)]
    taste = allowed * random.uniform(random.uniform(0.5, 1.0), 1.0, allowed.shape)
    # Required pairs go first.
    taste[pairing.required[:, hots].T @ pairing.required[:, colds]] *= 1e3
    finishing = random.uniform()  # how much it prefers finishing a stream to passing much heat
    totals, flows = np.zeros(taste.shape), []
    for _ in range(2 * taste.size):
        cascade = np.maximum(np.cumsum(given.sum(axis=0) - taken.sum(axis=0)), 0.0)
        passes = np.array(list(pair_passes(given, taken, cascade)))
        most, smaller = passes.sum(axis=0), np.minimum.outer(given.sum(axis=1), taken.sum(axis=1))
        merits = taste * (most > NOISE / 100) * most / (smaller + NOISE) ** finishing
        if not merits.any():
            break
        hot, cold = np.unravel_index(merits.argmax(), merits.shape)
        passed = passes[:, hot, cold]
        taken[cold] -= passed
        _draw(given[hot], passed)
        totals[hot, cold] += most[hot, cold]
        flows += [
            Flow(int(hots[hot]), int(colds[cold]), int(at), float(passed[at]))
            for at in np.flatnonzero(passed)
        ]
    carried = ((pairing.required[:, hots] @ totals) * pairing.required[:, colds]).sum(axis=1)
    return flows if taken.sum() < NOISE and (carried > pairing.least - NOISE).all() else None


def _draw(given: Floats, passed: Floats) -> None:
    """Takes the coolest heat that will serve, and so leaves the hottest to others."""
    owed = 0.0
    for interval in reversed(range(len(given))):
        owed += passed[interval]
        drawn = min(owed, given[interval])
        given[interval] -= drawn
        owed -= drawn
