"""Random plants whose temperatures tie often."""

import random
from itertools import pairwise

STEAM = {"name": "steam", "kind": "hot", "t_supply": 400, "t_target": 400}
WATER = {"name": "water", "kind": "cold", "t_supply": -40, "t_target": -30}


def random_stream(draw, name, grid):
    hot = draw.random() < 0.5
    count = draw.choice([1, 1, 1, 2, 3])
    corners = sorted(draw.choices(grid, k=count + 1) if draw.random() < 0.5 else draw.sample(grid, count + 1))
    if hot:
        corners.reverse()
    size = draw.choice([1, 1, 1, 1, 0.01, 100])
    segments = [
        {
            "t_target": end,
            "duty": size * draw.choice([1, 2, 3, draw.uniform(0.5, 9)]) * (abs(end - start) or 40),
        }
        for start, end in pairwise(corners)
    ]
    stream = {"name": name, "kind": "hot" if hot else "cold", "t_supply": corners[0], "segments": segments}
    if draw.random() < 0.2:
        stream["dt_contribution"] = draw.choice([1, 2.5, 5, 10])
    return stream


def random_plant(seed, most=9):
    """Segmented and isothermal streams, with utilities that can serve any of them."""
    draw = random.Random(seed)
    step = draw.choice([10, 10, 5, 7.3])
    grid = [20 + step * place for place in range(draw.choice([5, 8, 25]))]
    streams = [random_stream(draw, f"S{number}", grid) for number in range(draw.randint(1, most))]
    return {"dt_min": draw.choice([step, 2 * step, 3]), "streams": streams, "utilities": [STEAM, WATER]}


def with_awkward_utilities(plant, seed):
    """Levels inside the streams' range, some gliding, with approaches of their own. They may not suffice."""
    draw = random.Random(seed)
    ends = [segment["t_target"] for stream in plant["streams"] for segment in stream["segments"]]
    utilities = []
    for number, kind in enumerate(["hot", "cold", *draw.choices(["hot", "cold"], k=draw.randint(0, 3))]):
        sign, extreme = (1, max(ends)) if kind == "hot" else (-1, min(ends))
        supply = draw.choice([extreme, extreme, draw.choice(ends)]) + sign * draw.choice([10, 20, 30])
        glide = draw.choice([0, 0, 10, 40])
        utility = {"name": f"U{number}", "kind": kind, "t_supply": supply, "t_target": supply - sign * glide}
        utility["annual_price"] = draw.randint(1, 100)
        utilities.append({**utility, "dt_min": draw.choice([2, 10])} if draw.random() < 0.3 else utility)
    return {**plant, "utilities": utilities}


def with_match_rules(plant, seed):
    draw = random.Random(seed)
    hots, colds = ([s["name"] for s in plant["streams"] if s["kind"] == kind] for kind in ("hot", "cold"))
    pairs = [{"hot": hot, "cold": cold} for hot in hots for cold in colds]
    draw.shuffle(pairs)
    forbidden = pairs[: draw.randint(0, len(pairs) // 2 + 1)]
    required = [{**pair, "min_duty": 0.05} for pair in pairs[len(forbidden) :][: draw.choice([0, 0, 1])]]
    return {**plant, "constraints": {"forbidden_matches": forbidden, "required_matches": required}}
