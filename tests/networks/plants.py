"""Plants with networks: small ones written out, and random ones from a seed."""

import copy
import random
from itertools import pairwise

from pinchworks.networks import size
from schemas.analyses import ANALYSES

STEAM = {"name": "steam", "kind": "hot", "t_supply": 450, "t_target": 450, "htc": 2, "annual_price": 100}
WATER = {"name": "water", "kind": "cold", "t_supply": 5, "t_target": 15, "htc": 2, "annual_price": 10}
COSTS = {"annual_factor": 0.2, "laws": [{"fixed": 1000, "per_area": 100, "exponent": 0.8}]}


def stream(name, t_supply, t_target, flow, **more):
    return {
        "name": name,
        "t_supply": t_supply,
        "t_target": t_target,
        "heat_capacity_flow": flow,
        "htc": 1,
        **more,
    }


def latent(name, kind, temperature, duty):
    return {
        "name": name,
        "kind": kind,
        "t_supply": temperature,
        "t_target": temperature,
        "duty": duty,
        "htc": 1,
    }


def exchanger(name, hot, cold, duty=None, **more):
    return {"name": name, "hot": hot, "cold": cold, **({"duty": duty} if duty else {}), **more}


def split(*branches):
    return {"branches": [{"fraction": fraction, "route": route} for fraction, route in branches]}


def document(streams, exchangers, routes=None, **sections):
    """Routes that are not given follow the order of the exchangers."""
    in_order = {
        s["name"]: [e["name"] for e in exchangers if s["name"] in (e["hot"], e["cold"])] for s in streams
    }
    network = {"exchangers": exchangers, "routes": in_order | (routes or {})}
    whole = {
        "dt_min": 10,
        "streams": streams,
        "utilities": [STEAM, WATER],
        "costs": COSTS,
        "network": network,
    }
    return copy.deepcopy(whole | sections)


def pair(hot=None, cold=None, sections=None, **match):
    """Two streams, one exchanger E between them, and a cooler and a heater that take what is left."""
    streams = [hot or stream("H", 200, 60, 10), cold or stream("C", 40, 180, 20)]
    exchangers = [
        exchanger("E", "H", "C", **match),
        exchanger("R", "H", "water"),
        exchanger("F", "steam", "C"),
    ]
    return document(streams, exchangers, **(sections or {}))


def read(plant):
    return ANALYSES["evaluation"].read(plant).plant


def by_name(rows):
    return {row["name"]: row for row in rows}


def _random_stream(rng, name, kind):
    """Temperatures lie on a coarse grid, so that ties and isothermal streams at the pinch are common."""
    low = 40 if kind == "cold" else 70
    corners = sorted(
        rng.choices(range(low, low + 200, 10), k=rng.choice([2, 2, 2, 3, 4])), reverse=kind == "hot"
    )
    if rng.random() < 0.3:
        corners.insert(where := rng.randrange(len(corners)), corners[where])
    if rng.random() < 0.15:
        corners = corners[:1] * 2
    segments = [
        {"t_target": end, "duty": abs(end - start) * rng.choice([5, 10, 10, 20]) or rng.choice([300, 900])}
        for start, end in pairwise(corners)
    ]
    own = {"dt_contribution": rng.choice([0, 2.5, 15])} if rng.random() < 0.25 else {}
    return {
        "name": name,
        "kind": kind,
        "t_supply": corners[0],
        "segments": segments,
        "htc": rng.uniform(0.2, 3),
        **own,
    }


def _random_route(rng, names, depth=0):
    route = []
    while names:
        count = rng.randint(1, len(names))
        taken, names = names[:count], names[count:]
        if depth == 2 or rng.random() < 0.55:
            route += taken
            continue
        cut, share = rng.randint(0, count), rng.uniform(0.2, 0.8)
        first, second = (_random_route(rng, part, depth + 1) for part in (taken[:cut], taken[cut:]))
        route.append(split((share, first), (1 - share, second)))
    return route


def random_document(seed, streams=3, matches=6):
    """Every stream meets its target; temperatures may cross."""
    rng = random.Random(seed)
    hots, colds = (
        [_random_stream(rng, f"{kind}{index}", kind) for index in range(rng.randint(1, streams))]
        for kind in ("hot", "cold")
    )
    left = {s["name"]: sum(part["duty"] for part in s["segments"]) for s in hots + colds}
    exchangers = []
    for index in range(matches):
        hot, cold = rng.choice(hots), rng.choice(colds)
        if hot["t_supply"] > cold["t_supply"]:
            duty = rng.uniform(0.1, 0.7) * min(left[hot["name"]], left[cold["name"]])
            exchangers.append(exchanger(f"E{index}", hot["name"], cold["name"], duty))
            left[hot["name"]] -= duty
            left[cold["name"]] -= duty
    rng.shuffle(exchangers)
    exchangers += [exchanger(f"R{s['name']}", s["name"], "water") for s in hots]
    exchangers += [exchanger(f"F{s['name']}", "steam", s["name"]) for s in colds]
    costs = {**COSTS, "shells": {"xp": 0.9}} if rng.random() < 0.5 else COSTS
    plant = document(hots + colds, exchangers, costs=costs, utilities=[{**STEAM, "dt_min": 3}, WATER])
    routes = plant["network"]["routes"]
    for name, names in routes.items():
        if rng.random() < 0.2:
            rng.shuffle(names)
        routes[name] = _random_route(rng, names)
    return plant


def sound_documents(seeds, **sizes):
    """Random networks with offending duties cut down; any that still do not work are passed over."""
    for seed in seeds:
        plant = random_document(seed, **sizes)
        for _ in range(4):
            sized = size(read(plant))
            if sized.feasible:
                yield plant, sized
                break
            for posted, found in zip(plant["network"]["exchangers"], sized.exchangers, strict=True):
                if found.offends and "duty" in posted:
                    posted["duty"] /= 3


def as_installed(plant, sized, rated):
    """The same network with the chosen exchangers given by their areas, not their duties."""
    plant = copy.deepcopy(plant)
    for posted, found in zip(plant["network"]["exchangers"], sized.exchangers, strict=True):
        if rated(found):
            posted.pop("duty", None)
            posted["area"] = found.area
            if "shells" in plant["costs"]:
                posted["shells"] = found.shells
    return plant
