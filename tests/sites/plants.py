"""Sites for the tests."""

import random


def isothermal(name, zone, kind, temperature, duty):
    return {
        "name": name,
        "zone": zone,
        "kind": kind,
        "t_supply": temperature,
        "t_target": temperature,
        "duty": duty,
    }


def sensible(name, zone, supply, target, flow, **more):
    return {
        "name": name,
        "zone": zone,
        "t_supply": supply,
        "t_target": target,
        "heat_capacity_flow": flow,
        **more,
    }


def level(name, kind, supply, target=None, **more):
    return {"name": name, "kind": kind, "t_supply": supply, "t_target": target or supply, **more}


WATER = level("water", "cold", 10, 20)


def two_zones():
    """A's pocket can raise HP for B, if it takes LP from B."""
    streams = [
        isothermal("reactor", "A", "hot", 210, 1000),
        isothermal("dryer", "A", "cold", 110, 600),
        isothermal("reboiler", "B", "cold", 190, 900),
        sensible("product", "B", 180, 80, 10),
    ]
    return {
        "dt_min": 10,
        "streams": streams,
        "utilities": [level("HP", "both", 200), level("LP", "both", 130), WATER],
    }


def random_streams(rng, zones, soft=False):
    streams = []
    for index in range(rng.randint(2 * zones, 5 * zones)):
        zone, (supply, target) = f"Z{index % zones}", rng.sample(range(40, 260, 5), 2)
        if rng.random() < 0.2:
            streams.append(
                isothermal(f"S{index}", zone, rng.choice(["hot", "cold"]), supply, rng.randint(100, 3000))
            )
            continue
        limit = {"t_target_max" if supply > target else "t_target_min": (supply + target) / 2}
        streams.append(
            sensible(
                f"S{index}",
                zone,
                supply,
                target,
                rng.randint(2, 40),
                **(limit if soft and rng.random() < 0.4 else {}),
            )
        )
    return streams


def random_site(seed, loop=True, soft=False):
    rng = random.Random(seed)
    mains = [level(f"main {t}", "both", t) for t in rng.sample(range(110, 240, 5), rng.randint(1, 3))]
    loops = [level("loop", "both", 100, 60)] * (loop and rng.random() < 0.6)
    utilities = [level("furnace", "hot", 300), *mains, *loops, WATER]
    return {"dt_min": 10, "streams": random_streams(rng, rng.randint(2, 4), soft), "utilities": utilities}


def random_power_house(seed):
    rng = random.Random(seed)
    mains = [
        {"name": "HP", "kind": "hot", "pressure": 90, "t_supply": rng.randint(400, 520)},
        {"name": "MP", "kind": "both", "pressure": rng.randint(8, 30)},
        {"name": "LP", "kind": rng.choice(["hot", "both"]), "pressure": rng.randint(2, 6)},
    ]
    outlets = rng.sample(["MP", "LP", "condenser"], rng.randint(1, 3))
    return {
        "dt_min": 10,
        "streams": random_streams(rng, rng.randint(1, 3), soft=True),
        "utilities": [*mains, {**WATER, "price": 1}],
        "costs": {"hours_per_year": 8000},
        "electricity": {"demand": rng.randint(0, 3000), "price": 150, "export_price": rng.randint(0, 140)},
        "steam_system": {
            "feedwater_temperature": rng.randint(80, 120),
            "boilers": [
                {"name": "gas", "main": "HP", "efficiency": 0.9, "fuel_price": 35, "max_fuel": 60_000},
                {
                    "name": "waste",
                    "main": "MP",
                    "efficiency": 0.7,
                    "fuel_price": 5,
                    "max_fuel": rng.randint(0, 3000),
                },
            ],
            "turbines": [
                {
                    "name": "T1",
                    "inlet": "HP",
                    "outlets": outlets,
                    "efficiency": 0.8,
                    "generator_efficiency": 0.95,
                },
                {"name": "T2", "inlet": "MP", "outlets": ["LP"], "efficiency": 0.65, "max_power": 200},
            ],
        },
    }


def mill_power_house(**boiler):
    """1500 t/h of cane at Higa's minimum heat of 211 kWh/t, as one load. The equipment is assumed."""
    return {
        "dt_min": 6,
        "streams": [{"name": "process", "kind": "cold", "t_supply": 115, "t_target": 115, "duty": 316_500}],
        "utilities": [
            {"name": "live", "kind": "hot", "pressure": 67, "t_supply": 490},
            {"name": "exhaust", "kind": "hot", "pressure": 2.5},
        ],
        "costs": {"hours_per_year": 4000},
        "electricity": {"demand": 42_000, "price": 90, "export_price": 60},
        "steam_system": {
            "feedwater_temperature": 127.4,
            "condenser_pressure": 0.1,
            "boilers": [
                {
                    "name": "B",
                    "main": "live",
                    "efficiency": 0.86,
                    "fuel_price": 30,
                    "max_fuel": 776_148,
                    **boiler,
                }
            ],
            "turbines": [
                {
                    "name": "T",
                    "inlet": "live",
                    "outlets": ["exhaust"],
                    "efficiency": 0.82,
                    "generator_efficiency": 0.96,
                }
            ],
        },
    }
