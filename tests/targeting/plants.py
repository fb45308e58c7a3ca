"""Small plants, and slow, plain ways to the same answers."""

import itertools
import math
import random

from pinchworks.model import Plant, Segment, Stream, Utility
from pinchworks.model.policy import contribution


def stream(name, supply, target, flow, **more):
    return {"name": name, "t_supply": supply, "t_target": target, "heat_capacity_flow": flow, **more}


def latent(name, kind, temperature, duty, **more):
    return {
        "name": name,
        "kind": kind,
        "t_supply": temperature,
        "t_target": temperature,
        "duty": duty,
        **more,
    }


def utility(name, kind, supply, target=None, **more):
    return {
        "name": name,
        "kind": kind,
        "t_supply": supply,
        "t_target": supply if target is None else target,
        **more,
    }


def document(*streams, dt_min=10, **sections):
    return {"dt_min": dt_min, "streams": list(streams), **sections}


def column(rows, key):
    return [row[key] for row in rows]


def random_streams(draw, count, contributions=(None,)):
    """On a coarse scale, so that temperatures tie; some segmented, some isothermal."""
    streams = []
    for index in range(count):
        kind = draw.choice(("hot", "cold"))
        corners = sorted(
            (draw.randrange(50, 300, 10) for _ in range(draw.choice((2, 2, 3, 4)))), reverse=kind == "hot"
        )
        if draw.random() < 0.15:
            corners = corners[:1] * 2
        segments = tuple(
            Segment(end, draw.randint(1, 5) * (abs(end - start) or 30), draw.choice((None, 0.5)))
            for start, end in itertools.pairwise(corners)
        )
        share = draw.choice(contributions)
        streams.append(Stream(f"S{index}", kind, corners[0], segments, draw.choice((0.2, 1.0)), 0.1, share))
    return tuple(streams)


def random_plant(seed, *, glides=(0,), approaches=(None,), contributions=(None,), credit=0):
    draw = random.Random(seed)
    utilities = []
    for index, kind in enumerate(("hot", "cold") * 3):
        supply = draw.randrange(80, 280, 10) if index > 1 else 350 if kind == "hot" else 0
        glide = draw.choice(glides) * (-1 if kind == "hot" else 1)
        price = draw.randint(credit + 1, credit + 9) if kind == "hot" else draw.randint(-credit, 5)
        utilities.append(
            Utility(f"U{index}", kind, supply, supply + glide, price, 2.0, dt_min=draw.choice(approaches))
        )
    return Plant(random_streams(draw, draw.randint(1, 7), contributions), 10.0, tuple(utilities))


def spans(side):
    """(low, high, duty) of each part; a utility's duty is one."""
    if isinstance(side, Utility):
        return [(*sorted((side.t_supply, side.t_target)), 1.0)]
    starts = [side.t_supply, *(segment.t_target for segment in side.segments)]
    return [
        (*sorted((start, part.t_target)), part.duty)
        for start, part in zip(starts, side.segments, strict=False)
    ]


def surplus_by_corner(plant):
    """The heat to spare above each shifted corner, without and with the isothermal streams there."""
    parts = []
    for each in plant.streams:
        sign = 1 if each.kind == "hot" else -1
        shift = -sign * contribution(plant, each)
        parts += [(low + shift, high + shift, sign * duty) for low, high, duty in spans(each)]

    def above(corner, inclusive):
        return math.fsum(
            heat * (low > corner or (inclusive and low == corner))
            if low == high
            else heat * min(1, max(0, (high - corner) / (high - low)))
            for low, high, heat in parts
        )

    return {corner: (above(corner, False), above(corner, True)) for part in parts for corner in part[:2]}
