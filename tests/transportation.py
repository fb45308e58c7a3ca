"""A slow and plain transportation model, to check the utility loads of targeting and lp against."""

from itertools import pairwise

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from pinchworks.model import Segment, Utility
from pinchworks.model.policy import required_approach


def slices_of(side, step):
    """(low, high, heat, whether it may be left out). A utility's heats add up to 1."""
    parts = side.segments or (Segment(side.t_target, 1.0),)
    scale = sum(part.duty for part in parts) if isinstance(side, Utility) else 1.0
    sign = 1 if side.kind == "cold" else -1
    for start, part in zip([side.t_supply, *(part.t_target for part in parts)], parts, strict=False):
        edges = np.linspace(start, part.t_target, max(round(abs(part.t_target - start) / step), 1) + 1)
        for first, last in pairwise(edges):
            is_optional = side.soft_from is not None and sign * (first - side.soft_from) > -1e-9
            yield *sorted((first, last)), part.duty / scale / (len(edges) - 1), is_optional


def plain_minimum_cost(plant, step=2.5):
    """Every slice of a hot side may serve every slice of a cold one that it reaches. None if nothing fits.

    It is exact if all temperatures and approaches are multiples of the step.
    """
    sides = [*plant.streams, *plant.utilities]
    slices = [(owner, *part) for owner, side in enumerate(sides) for part in slices_of(side, step)]
    owners, lows, highs, heats, is_optional = map(np.array, zip(*slices, strict=True))

    def approach(hot, cold):
        is_allowed = (hot.kind, cold.kind) == ("hot", "cold") and plant.may_match(hot, cold)
        return required_approach(plant, hot, cold) if is_allowed else np.inf

    approaches = np.array([[approach(hot, cold) for cold in sides] for hot in sides])
    gaps = np.minimum(lows[:, None] - lows, highs[:, None] - highs)
    givers, takers = np.nonzero(gaps >= approaches[np.ix_(owners, owners)] - 1e-9)
    arcs, bought = np.arange(len(givers)), np.flatnonzero(owners >= len(plant.streams))
    by_mass = np.array([getattr(side, "is_priced_by_mass", False) for side in sides])
    prices = np.array([getattr(side, "annual_price", 0.0) for side in sides])
    of_duty, of_flow = (prices * ~by_mass)[owners], (prices * by_mass)[len(plant.streams) :]
    costs = np.r_[of_duty[givers] + of_duty[takers], of_flow]
    places = (
        np.r_[givers, takers, bought],
        np.r_[arcs, arcs, len(arcs) + owners[bought] - len(plant.streams)],
    )
    balances = coo_array(
        (np.r_[np.ones(2 * len(arcs)), -heats[bought]], places), (len(heats), len(costs))
    ).tocsr()
    given = np.where(owners < len(plant.streams), heats, 0.0)
    required = plant.constraints.required_matches
    picked = np.zeros((len(required), len(costs)))
    for row, rule in zip(picked, required, strict=True):
        picks = np.array([[rule.picks(hot, cold) for cold in sides] for hot in sides])
        row[arcs] = picks[owners[givers], owners[takers]]
    found = linprog(
        costs,
        A_eq=balances[~is_optional],
        b_eq=given[~is_optional],
        A_ub=np.vstack((balances[is_optional].toarray(), -picked)),
        b_ub=np.r_[given[is_optional], [-rule.min_duty for rule in required]],
    )
    return found.fun if found.success else None
