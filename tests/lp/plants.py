"""Random plants, and a plain transportation model to check the compact one against."""

import random
from collections import Counter
from itertools import pairwise

import numpy as np
from pytest import approx
from scipy.optimize import linprog
from scipy.sparse import coo_array

from pinchworks.model import Utility
from pinchworks.model.expand import expand
from pinchworks.model.policy import required_approach
from tests.support import plant_of


def random_stream(chance, name):
    """On a coarse grid, so that temperatures often tie."""
    kind = chance.choice(("hot", "cold"))
    corners = sorted(chance.choices(range(40, 240, 10), k=chance.randint(2, 4)), reverse=kind == "hot")
    stream = {"name": name, "kind": kind, "t_supply": corners[0], "tags": [chance.choice("ab") + kind]}
    if chance.random() < 0.3:
        stream["dt_contribution"] = chance.choice((0, 2.5, 10))
    return stream | {"segments": [{"t_target": t, "duty": chance.randint(10, 900)} for t in corners[1:]]}


def utility(name, kind, t_supply, t_target=None, **more):
    return {"name": name, "kind": kind, "t_supply": t_supply, "t_target": t_target or t_supply, **more}


def random_plant(seed, most=8, own_approaches=False):
    chance = random.Random(seed)
    approach = {"dt_min": chance.choice((2.5, 20))} if own_approaches else {}
    return {
        "dt_min": 10,
        "streams": [random_stream(chance, f"S{index}") for index in range(chance.randint(2, most))],
        "utilities": [
            utility("furnace", "hot", 400, annual_price=200),
            utility("steam", "hot", chance.randrange(100, 220, 10), annual_price=90, **approach),
            utility("oil", "hot", 260, chance.randrange(120, 250, 10), annual_price=chance.choice((70, 140))),
            utility("raised", "cold", chance.randrange(80, 160, 10), annual_price=-40, **approach),
            utility("water", "cold", 10, 20, annual_price=10),
        ],
    }


def with_random_rules(document, seed):
    chance = random.Random(seed)
    hot, cold = ([s for s in document["streams"] if s["kind"] == kind] for kind in ("hot", "cold"))

    def pair():
        words = ([chance.choice((s["name"], s["name"], *s["tags"])) for s in side] for side in (hot, cold))
        return dict(zip(("hot", "cold"), map(chance.choice, words), strict=True))

    if not hot or not cold:
        return document
    utilities = [dict(item) for item in document["utilities"]]
    utilities[1]["only_for"] = chance.choice(cold)["tags"]
    constraints = {
        "forbidden_matches": [pair() for _ in range(chance.randint(1, len(hot) + 1))],
        "required_matches": [
            pair() | {"min_duty": chance.randint(1, 80)} for _ in range(chance.randint(0, 1))
        ],
    }
    return {**document, "utilities": utilities, "constraints": constraints}


def plain_least_cost(plant):
    """Every slice of every hot side to every slice of every cold one; None if infeasible.

    Slices are 2.5 K wide, which is exact for the random plants' grid.
    """
    sides = [*plant.streams, *plant.utilities]
    slices = []
    for owner, side in enumerate(sides):
        parts = (
            [(side.t_target, 1.0)]
            if isinstance(side, Utility)
            else [(s.t_target, s.duty) for s in side.segments]
        )
        for (start, _), (end, duty) in pairwise([(side.t_supply, 0), *parts]):
            edges = np.linspace(start, end, max(round(abs(end - start) / 2.5), 1) + 1)
            slices += [(owner, *sorted(ends), duty / (len(edges) - 1)) for ends in pairwise(edges)]
    owners, lows, highs, heats = map(np.array, zip(*slices, strict=True))
    approaches = np.array(
        [
            [
                required_approach(plant, hot, cold)
                if (hot.kind, cold.kind) == ("hot", "cold") and plant.may_match(hot, cold)
                else np.inf
                for cold in sides
            ]
            for hot in sides
        ]
    )
    gaps = np.minimum(lows[:, None] - lows, highs[:, None] - highs)
    givers, takers = np.nonzero(gaps >= approaches[np.ix_(owners, owners)] - 1e-9)
    arcs, bought = np.arange(len(givers)), np.flatnonzero(owners >= len(plant.streams))
    rows = np.r_[givers, takers, bought]
    columns = np.r_[arcs, arcs, len(arcs) + owners[bought] - len(plant.streams)]
    costs = np.r_[np.zeros(len(arcs)), [utility.annual_price for utility in plant.utilities]]
    required = plant.constraints.required_matches
    picked = np.zeros((len(required), len(costs)))
    for row, rule in zip(picked, required, strict=True):
        row[arcs] = np.array([[rule.picks(h, c) for c in sides] for h in sides])[
            owners[givers], owners[takers]
        ]
    found = linprog(
        costs,
        A_eq=coo_array(
            (np.r_[np.ones(2 * len(arcs)), -heats[bought]], (rows, columns)), (len(heats), len(costs))
        ),
        b_eq=np.where(owners < len(plant.streams), heats, 0.0),
        A_ub=-picked,
        b_ub=[-rule.min_duty for rule in required],
    )
    return found.fun if found.success else None


def assert_sound(document, result):
    """Every stream gets its heat, by matches that the rules allow, and the intervals add up to them."""
    plant = expand(plant_of(document))
    sides, heats, pairs = plant.sides(), Counter(), Counter()
    for match in result["matches"]:
        assert plant.may_match(sides[match["hot"]], sides[match["cold"]])
        heats.update({match["hot"]: match["duty"], match["cold"]: match["duty"]})
    for interval in result["intervals"]:
        pairs.update({(match["hot"], match["cold"]): match["duty"] for match in interval["matches"]})
    assert pairs == approx({(match["hot"], match["cold"]): match["duty"] for match in result["matches"]})
    assert [heats[stream.name] for stream in plant.streams] == approx([s.duty for s in plant.streams])
    for rule in plant.constraints.required_matches:
        carried = sum(duty for (hot, cold), duty in pairs.items() if rule.picks(sides[hot], sides[cold]))
        assert carried > rule.min_duty - 1e-6
