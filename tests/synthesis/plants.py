"""Random plants with every feature that the cost search must handle."""

import random


def random_stream(draw, name, is_hot, rich):
    low = draw.randrange(40, 220, 10)
    high = low + draw.randrange(20, 160, 10)
    supply, target = (high, low) if is_hot else (low, high)
    stream = {"name": name, "t_supply": supply, "htc": draw.choice([0.2, 0.5, 1, 2])}
    flow, shape = draw.choice([5, 10, 20, 35, 60]), draw.random() if rich else 1
    if shape < 0.15:
        stream |= {"kind": "hot" if is_hot else "cold", "t_target": supply, "duty": 60 * flow}
    elif shape < 0.4:
        middle = (supply + target) / 2
        stream["segments"] = [
            {"t_target": middle, "heat_capacity_flow": flow},
            {"t_target": middle, "duty": 40 * flow, "htc": 4},
            {"t_target": target, "heat_capacity_flow": 2 * flow},
        ][: draw.choice([2, 3])]
    else:
        stream |= {"t_target": target, "heat_capacity_flow": flow}
    if rich and draw.random() < 0.3:
        stream |= {"dt_contribution": draw.choice([2, 8]), "fouling": 0.2, "tags": ["alloy"]}
    return stream


def random_plant(seed, streams=8, rich=True):
    draw = random.Random(seed)
    plant = {
        "dt_min": draw.choice([1, 5, 10, 20]),
        "streams": [random_stream(draw, f"S{n}", n % 2 == 0, rich) for n in range(streams)],
        "utilities": [
            {"name": "oil", "kind": "hot", "t_supply": 450, "t_target": 420, "htc": 1, "annual_price": 120},
            {"name": "water", "kind": "cold", "t_supply": 5, "t_target": 15, "htc": 1, "annual_price": 12},
        ],
        "costs": {"annual_factor": 0.25, "laws": [{"fixed": 30000, "per_area": 3000, "exponent": 0.8}]},
    }
    if not rich:
        return plant
    plant["utilities"] += [
        {
            "name": "steam",
            "kind": "hot",
            "t_supply": 180,
            "t_target": 180,
            "htc": 5,
            "annual_price": 70,
            "dt_min": 6,
        },
        {"name": "boiler", "kind": "cold", "t_supply": 130, "t_target": 130, "htc": 4, "annual_price": -30},
    ]
    if any("tags" in stream for stream in plant["streams"]):
        plant["costs"]["laws"].insert(
            0, {"when": ["alloy"], "fixed": 40000, "per_area": 9000, "exponent": 0.7}
        )
    if draw.random() < 0.5:
        plant["costs"]["shells"] = {"xp": 0.9, "correct_area": draw.random() < 0.5}
    if draw.random() < 0.6:
        plant["constraints"] = {
            "forbidden_matches": [{"hot": "S0", "cold": "S1"}],
            "required_matches": [{"hot": "oil", "cold": "S1", "min_duty": 20}],
            "stream_rules": [
                {"max_exchangers": 3},
                {"streams": ["S2", "S3"], "max_branches": 1, "max_series": 2},
            ],
        }
    return plant


def with_cases(plant, count, seed=0, stops=False):
    """Operating cases in which the flows and supply temperatures differ, and one stream may stop."""
    draw, cases = random.Random(seed), []
    plain = [
        each
        for each in plant["streams"]
        if "heat_capacity_flow" in each and "t_target_max" not in each and "t_target_min" not in each
    ]
    for number in range(count):
        streams = [
            {
                "name": each["name"],
                "t_supply": each["t_supply"] + draw.randint(-8, 8),
                "heat_capacity_flow": each["heat_capacity_flow"] * draw.uniform(0.8, 1.2),
            }
            for each in plain
        ]
        if stops and number == seed % count:
            name = draw.choice(plant["streams"])["name"]
            streams = [*(each for each in streams if each["name"] != name), {"name": name, "running": False}]
        throughput = draw.uniform(0.8, 1.1)
        cases.append(
            {
                "name": f"case {number}",
                "hours_per_year": 8000 / count,
                "throughput": throughput,
                "streams": streams,
            }
        )
    return {**plant, "operating_cases": cases}
