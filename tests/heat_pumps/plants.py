"""Plants for the tests of heat pumps."""

import random

from tests.networks.plants import stream as linear
from tests.support import run

PUMP = {"name": "pump", "carnot_fraction": 0.5, "cost": {"per_duty": 600}}
STEAM = {"name": "steam", "kind": "hot", "t_supply": 240, "t_target": 240, "price": 40, "htc": 5}
WATER = {"name": "water", "kind": "cold", "t_supply": 5, "t_target": 10, "price": 2, "htc": 2}


def isothermal(name, kind, temperature, duty):
    return {
        "name": name,
        "kind": kind,
        "t_supply": temperature,
        "t_target": temperature,
        "duty": duty,
        "htc": 2,
    }


def plant(streams, *pumps, **changes):
    return {
        "dt_min": 10,
        "costs": {"hours_per_year": 8000, "annual_factor": 0.1},
        "streams": streams,
        "utilities": [STEAM, WATER],
        "electricity": {"price": 90},
        "heat_pumps": list(pumps or [PUMP]),
        **changes,
    }


def four_streams(*pumps, **changes):
    """The textbook problem (Smith, 2005): 7500 kW of heating, and a shifted pinch of 145 degC."""
    rows = [("C1", 20, 180, 200), ("H2", 250, 40, 150), ("C3", 140, 230, 300), ("H4", 200, 80, 250)]
    return plant([linear(*row) for row in rows], *pumps, **changes)


def column(*pumps, **changes):
    streams = [isothermal("condenser", "hot", 65, 950), isothermal("reboiler", "cold", 100, 1000)]
    return plant(streams, *pumps, **changes)


def at(t_evaporation, t_condensation, **more):
    return {**PUMP, "t_evaporation": t_evaporation, "t_condensation": t_condensation, **more}


def random_plant(seed, count=12):
    """Some have isothermal streams, a soft target, a second level of steam or a hot-water loop."""
    chance, streams = random.Random(seed), []
    for index in range(count):
        is_hot = index % 2 == 1
        ends = sorted((round(chance.uniform(30, 180), 1) for _ in range(2)), reverse=is_hot)
        if chance.random() < 0.15 or ends[0] == ends[1]:
            streams.append(
                isothermal(f"S{index}", "hot" if is_hot else "cold", ends[0], chance.uniform(200, 2000))
            )
        else:
            streams.append(linear(f"S{index}", *ends, chance.uniform(2, 60)))
    if seed % 3 == 0:
        streams.append(linear("exhaust", 85, 20, 40, t_target_max=85))
    levels = [
        {"name": "low steam", "kind": "hot", "t_supply": 135, "t_target": 135, "price": 32},
        {"name": "hot water", "kind": "hot", "t_supply": 110, "t_target": 70, "price": 20},
    ]
    return plant(streams, utilities=[STEAM, WATER, *levels[: seed % 4]])


def bill(document):
    return run("targeting", document)["annual_operating_cost"]
