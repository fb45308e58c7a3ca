"""Damages JSON documents at random."""

import copy
import math
from functools import reduce

NUMBERS = [
    0,
    -1,
    1,
    0.5,
    100,
    1e-30,
    1e-9,
    1e15,
    -1e15,
    1e308,
    5e-324,
    10**400,
    -273.15,
    373.946,
    9999,
    math.nan,
    math.inf,
]
TEXTS = ["", " ", "1", "hot", "degF", "~/", "{0}{x}", "%s", "\ud800", "\0", "x" * 300, "_schema", "value"]
SHAPES = [None, True, [], {}, [None], [[]], [{}], [1, 2], {"": {}}, {"branches": []}, {"value": []}]
DEEP = [
    reduce(lambda inner, _: [inner], range(30), []),
    reduce(lambda inner, _: {"branches": [{"fraction": 1, "route": [inner]}]}, range(30), "E1"),
]


def slots(item):
    """Every container in a document with each of its keys."""
    keys = item if isinstance(item, dict) else range(len(item)) if isinstance(item, list) else ()
    for key in keys:
        yield item, key
        yield from slots(item[key])


def mutated(document, chance, field_names=()):
    document = copy.deepcopy(document)
    for _ in range(chance.choice([1, 1, 2, 4])):
        # By field name first, so that a long list of streams does not take every blow.
        by_key = {}
        for holder, key in slots(document):
            by_key.setdefault(key if isinstance(key, str) else None, []).append((holder, key))
        if not by_key:
            break
        holder, key = chance.choice(chance.choice(list(by_key.values())))
        other, other_key = chance.choice(chance.choice(list(by_key.values())))
        value = copy.deepcopy(
            chance.choice(chance.choice([NUMBERS, NUMBERS, TEXTS, SHAPES, DEEP, [other[other_key]]]))
        )
        action = chance.random()
        if action < 0.15:
            del holder[key]
        elif action > 0.4:
            holder[key] = value
        elif isinstance(holder, list):
            holder.append(copy.deepcopy(holder[key]))
        else:
            holder[chance.choice(chance.choice([TEXTS, field_names or TEXTS, field_names or TEXTS]))] = value
    return document
