"""Random plants, and a plain transportation model to check the compact one against."""

import random
from collections import Counter

from pytest import approx

from pinchworks.model.expand import expand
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


def assert_feasible(document, result):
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
