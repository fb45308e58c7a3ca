"""Trains for the tests to vary."""

import random

from tests.support import example, run


def triple(**changes):
    document = example("triple-effect-sugar")
    document["evaporators"][0].update(changes)
    return document


def mill_train(**changes):
    document = example("sugar-mill-today")
    return {"units": document["units"], "evaporators": [document["evaporators"][0] | changes]}


def plain(feed_temperature=100, **changes):
    """Three effects whose balances can be worked by hand: 10 kg/s, cp of 4, no rise, 8 kg/s to boil off."""
    train = {
        "name": "T",
        "feed": {"mass_flow": 10, "temperature": feed_temperature, "solids": 10},
        "product_solids": 50,
        "steam_temperature": 120,
        "liquor": {"specific_heat": [4], "boiling_point_rise": [0]},
        "effects": [{"temperature": temperature, "u": 2} for temperature in (100, 80, 60)],
    }
    return {"evaporators": [train | changes]}


def solved(document):
    return run("evaporation", document)["evaporators"][0]


def column(train, key):
    return [effect[key] for effect in train["effects"]]


def random_design(seed):
    """A train that works, to be designed for equal areas."""
    chance = random.Random(seed)
    count = chance.randint(1, 6)
    effects = [{"bleed": chance.choice((0, chance.uniform(0, 0.3)))} for _ in range(count)]
    effects[-1]["temperature"] = chance.uniform(55, 70)
    train = {
        "name": "train",
        "feed": {"mass_flow": chance.uniform(20, 60), "temperature": chance.uniform(70, 95), "solids": 10},
        "product_solids": chance.uniform(45, 65),
        "steam_temperature": chance.uniform(120, 140),
        "effects": effects,
        "feed_order": chance.choice(
            ("forward", "backward", "parallel", chance.sample(range(1, count + 1), count))
        ),
        "balance": chance.choice(("linear", "rigorous")),
        "liquid_level": chance.choice((0, 1)),
    }
    if chance.random() < 0.5:
        train["liquor"] = {"specific_heat": [4.19, -2.35, 0.4], "boiling_point_rise": [0, 1.78, 6.22]}
        for effect in effects:
            effect["u"] = chance.uniform(1, 3)
    return {"evaporators": [train]}
