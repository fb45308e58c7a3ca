"""Studies and networks for the tests of plots and reports."""

import random
from functools import cache

from schemas.analyses import ANALYSES
from service.reports import Study
from tests.support import example, run

AWKWARD_NAMES = [
    "<script>$x_{$</script>",
    '=HYPERLINK("http://example.com")',
    "熱い流れ पानी 🔥",
    "_hidden -- \\frac & ]]> ../%2F",
    "A stream with a name so long that it would run across the page " * 3,
    "two\nlines\u009b31m\u202e",
]


def study_of(analysis, document, **options):
    request = {**document, "options": options} if options else document
    return Study(analysis, request, run(analysis, request))


@cache
def usual(analysis):
    if analysis == "synthesis":
        return study_of(analysis, example("four-streams"), objective="energy", iterations=1000)
    return study_of(analysis, example(ANALYSES[analysis].example))


def renamed(value, names):
    """A document with each of the names replaced wherever it stands."""
    if isinstance(value, dict):
        return {names.get(key, key): renamed(item, names) for key, item in value.items()}
    if isinstance(value, list):
        return [renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def split(*branches):
    return {"branches": [{"fraction": fraction, "route": list(route)} for fraction, *route in branches]}


def network_document(streams, exchangers, routes):
    """Streams are (name, supply, target, CP); exchangers (name, hot, cold, duty or None)."""
    return {
        "dt_min": 10,
        "streams": [
            {"name": name, "t_supply": supply, "t_target": target, "heat_capacity_flow": flow, "htc": 1}
            for name, supply, target, flow in streams
        ],
        "utilities": [
            {"name": "steam", "kind": "hot", "t_supply": 400, "t_target": 400, "htc": 5},
            {"name": "cooling water", "kind": "cold", "t_supply": 5, "t_target": 10, "htc": 2},
        ],
        "network": {
            "exchangers": [
                {"name": name, "hot": hot, "cold": cold, **({"duty": duty} if duty else {})}
                for name, hot, cold, duty in exchangers
            ],
            "routes": routes,
        },
    }


FOUR_STREAMS = [("H2", 250, 40, 15), ("H4", 200, 80, 25), ("C1", 20, 180, 20), ("C3", 140, 230, 30)]


def pinch_design():
    """The textbook's network at least energy: A, B, C and the heater above the pinch, the rest below."""
    exchangers = [
        ("A", "H4", "C3", 1250),
        ("B", "H2", "C1", 800),
        ("C", "H2", "C3", 700),
        ("D", "H4", "C1", 1750),
        ("E", "H2", "C1", 650),
        ("H", "steam", "C3", None),
        ("W", "H2", "cooling water", None),
    ]
    routes = {"H2": ["C", "B", "E", "W"], "H4": ["A", "D"], "C1": ["E", "D", "B"], "C3": ["A", "C", "H"]}
    return network_document(FOUR_STREAMS, exchangers, routes)


def tangle():
    """A nested split, a bypass, a conflict of orders (A and B), a broken approach and a missed target."""
    exchangers = [
        ("A", "H2", "C1", 300),
        ("B", "H2", "C1", 200),
        ("C", "H4", "C3", 700),
        ("D", "H4", "C3", 300),
        ("feed preheater", "H4", "C1", 900),
        ("F", "H2", "C1", 400),
        ("H", "steam", "C3", None),
        ("W", "H2", "cooling water", None),
        ("X", "H4", "cooling water", None),
    ]
    routes = {
        "H2": ["A", "B", split((0.7, "F"), (0.3,)), "W"],
        "H4": [split((0.7, split((0.7, "C"), (0.3, "D"))), (0.3, "feed preheater")), "X"],
        "C1": ["feed preheater", "F", "A", "B"],
        "C3": [split((0.5, "C"), (0.5, "D")), "H"],
    }
    return network_document(FOUR_STREAMS, exchangers, routes)


def random_network(seed, pairs=3, matches=8):
    """Routes in any order, with splits, nested splits and bypasses. It need not be feasible."""
    rng = random.Random(seed)
    hot = [(f"H{i}", rng.randint(170, 300), rng.randint(40, 140), rng.randint(10, 30)) for i in range(pairs)]
    cold = [(f"C{i}", rng.randint(20, 150), rng.randint(180, 290), rng.randint(10, 30)) for i in range(pairs)]
    names = {name: [] for name, *_ in hot + cold}
    exchangers = []
    for index in range(matches):
        sides = rng.choice(hot)[0], rng.choice(cold)[0]
        exchangers.append((f"E{index}", *sides, rng.uniform(100, 1800) * pairs / matches))
        for side in sides:
            names[side].insert(rng.randint(0, len(names[side])), f"E{index}")
    routes = {name: _random_route(rng, steps) for name, steps in names.items()}
    for name, route in routes.items():
        sides = (name, "cooling water") if name[0] == "H" else ("steam", name)
        exchangers.append((f"U{name}", *sides, 100))
        route.insert(rng.choice([len(route), len(route), rng.randint(0, len(route))]), f"U{name}")
    return network_document(hot + cold, exchangers, routes)


def _random_route(rng, steps, depth=0):
    if not steps or depth > 1 or rng.random() < 0.5:
        return list(steps)
    start, middle, stop = sorted(rng.randint(0, len(steps)) for _ in range(3))
    branches = [
        (0.5, *_random_route(rng, part, depth + 1)) for part in (steps[start:middle], steps[middle:stop])
    ]
    return [*steps[:start], *([split(*branches)] if start < stop else []), *steps[stop:]]


def many_streams(count):
    rng = random.Random(count)
    streams = [
        {
            "name": f"S{index}",
            "t_supply": rng.uniform(20, 400),
            "t_target": rng.uniform(20, 400),
            "heat_capacity_flow": rng.uniform(1, 50),
        }
        for index in range(count)
    ]
    return {"dt_min": 10, "streams": streams}
