"""How well a synthesis keeps to its time limit, and how soon it can be cancelled, on large plants with rules.

    python benchmarks/synthesis_rules.py [SECONDS]    (default: 10)

Prints a Markdown table. The excess is the hot utility above the target without rules. The wait is the longest
time for which the search did not ask whether to stop, which bounds the delay of a cancellation.
"""

import random
import sys
import time
from itertools import product
from typing import Any, NamedTuple

from pinchworks import synthesize
from pinchworks.control import Control
from schemas.plant.document import PlantSchema


class Case(NamedTuple):
    streams: int
    forbidden: int = 0
    required: int = 0
    stream_rules: int = 0
    segments: int = 1  # of each stream


CASES = (
    Case(200, 1000),
    Case(400),
    Case(400, 10_000),
    Case(400, 1000, 400),
    Case(400, stream_rules=1000),
    Case(400, 10_000, 400, segments=50),
)
UTILITIES = [
    {"name": "furnace", "kind": "hot", "t_supply": 500, "t_target": 500, "htc": 1, "annual_price": 200},
    {"name": "water", "kind": "cold", "t_supply": 15, "t_target": 25, "htc": 1, "annual_price": 20},
]
COSTS = {"annual_factor": 0.25, "laws": [{"fixed": 30_000, "per_area": 3000, "exponent": 0.8}]}


def document(case: Case) -> dict[str, Any]:
    draw, streams, inlets = random.Random(case.streams), [], {}
    for number in range(case.streams):
        supply, target = sorted((draw.uniform(40, 400) for _ in range(2)), reverse=number % 2 == 0)
        flow, ends = draw.uniform(3, 60), [(part + 1) / case.segments for part in range(case.segments)]
        segments = [
            {"t_target": supply + (target - supply) * end, "heat_capacity_flow": flow * (0.7 + 0.3 * end)}
            for end in ends
        ]
        streams.append({"name": f"S{number}", "t_supply": supply, "htc": 1, "segments": segments})
        inlets[f"S{number}"] = supply
    names = list(inlets)
    pairs = [{"hot": hot, "cold": cold} for hot, cold in product(names[::2], names[1::2])]
    draw.shuffle(pairs)
    possible = [pair for pair in pairs[case.forbidden :] if inlets[pair["hot"]] > inlets[pair["cold"]] + 60]
    limits = (
        {"streams": [names[number % case.streams]], "max_branches": 2 + number % 3, "max_exchangers": 8}
        for number in range(case.stream_rules)
    )
    constraints = {
        "forbidden_matches": pairs[: case.forbidden],
        "required_matches": possible[: case.required],
        "stream_rules": list(limits),
    }
    return {
        "dt_min": 10,
        "streams": streams,
        "utilities": UTILITIES,
        "costs": COSTS,
        "constraints": constraints,
    }


class Watch(Control):
    def __init__(self) -> None:
        self.asked, self.longest = time.perf_counter(), 0.0

    def should_stop(self) -> bool:
        self.asked, before = time.perf_counter(), self.asked
        self.longest = max(self.longest, self.asked - before)
        return False


def main(seconds: float) -> None:
    synthesize(PlantSchema().read(document(Case(4))).plant, iterations=1)  # compiles the search, if need be
    print("| Streams | Forbidden | Required | Stream rules | Segments | Objective ", end="")
    print(f"| Seconds, of {seconds:g} | Wait | Exchangers | Excess |\n" + "|--:" * 10 + "|")
    for case, objective in product(CASES, ("cost", "energy")):
        plant = PlantSchema().read(document(case)).plant
        started, watch = time.perf_counter(), Watch()
        result = synthesize(plant, objective=objective, time_limit=seconds, control=watch)
        taken, excess = time.perf_counter() - started, result.diagnosis.excess_heating
        sizes = " | ".join(f"{size:,}" for size in (*case[:-1], case.streams * case.segments))
        figures = f"{taken:.1f} | {watch.longest:.1f} s | {result.totals.exchangers:,} | {excess:,.0f} kW"
        print(f"| {sizes} | {objective} | {figures} |", flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 10.0)
