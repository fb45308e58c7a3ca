"""Times the placing of heat pumps, beside a plain grid of linear programs and beside OpenPinch.

Usage: python benchmarks/heat_pumps.py [PYTHON]    (an interpreter that has OpenPinch 0.7)
"""

import json
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

from schemas.analyses import ANALYSES

Document = dict[str, Any]
PLANTS, GRID_STEP = 5, 5
PUMP = {"name": "pump", "carnot_fraction": 0.5, "cost": {"per_duty": 600}}
OPENPINCH = """
import json, sys, time
from OpenPinch import PinchProblem
problem = PinchProblem(json.load(sys.stdin), project_name="benchmark")
prices = {"COSTING_HPR_ELE_PRICE": 90, "COSTING_HPR_PRICE_RATIO_HEAT_TO_ELE": 45 / 90}
start = time.process_time()
problem.target.carnot_heat_pump(condensers=1, evaporators=1, options=prices)
print(time.process_time() - start)
"""


def random_plant(count: int, seed: int, pumps: int = 1) -> Document:
    chance, streams = random.Random(seed), []
    for index in range(count):
        supply, target = sorted(chance.sample(range(20, 180), 2), reverse=index % 2 == 0)
        duty = abs(supply - target) * chance.uniform(2, 60)
        streams.append({"name": f"S{index}", "t_supply": supply, "t_target": target, "duty": duty})
    return {
        "dt_min": 10,
        "streams": streams,
        "utilities": [
            {"name": "steam", "kind": "hot", "t_supply": 220, "t_target": 219, "price": 45},
            {"name": "water", "kind": "cold", "t_supply": 5, "t_target": 10, "price": 2},
        ],
        "costs": {"hours_per_year": 8000, "annual_factor": 0.1},
        "electricity": {"price": 90},
        "heat_pumps": [{**PUMP, "name": f"pump {number}"} for number in range(pumps)],
    }


def saving(document: Document) -> float:
    analysis = ANALYSES["heat-pumps"]
    return analysis.run(analysis.read(document))["annual_saving"]


def saving_on_a_grid(document: Document) -> float:
    """With a lift of up to 80 K."""
    ends = [(low, low + lift) for low in range(10, 180, GRID_STEP) for lift in range(15, 81, GRID_STEP)]
    pumps = ({**PUMP, "t_evaporation": low, "t_condensation": high} for low, high in ends)
    return max(saving({**document, "heat_pumps": [pump]}) for pump in pumps)


def timed(find: Callable[[Document], float], document: Document) -> tuple[float, float]:
    start = time.process_time()
    return find(document), time.process_time() - start


def openpinch_seconds(python: str, document: Document) -> float:
    def side(given: Document) -> Document:
        return {key: given[key] for key in ("name", "t_supply", "t_target")} | {"dt_cont": 5, "htc": 1}

    theirs = {
        "streams": [side(s) | {"zone": "plant", "heat_flow": s["duty"]} for s in document["streams"]],
        "utilities": [
            side(u) | {"type": u["kind"].title(), "price": u["price"]} for u in document["utilities"]
        ],
    }
    done = subprocess.run(
        [python, "-I", "-c", OPENPINCH],
        input=json.dumps(theirs),
        text=True,
        stdout=subprocess.PIPE,
        check=True,
    )
    return float(done.stdout.split()[-1])


def main() -> None:
    saving(random_plant(4, 0))  # loads the solver
    for seed in range(PLANTS):
        document = random_plant(40, seed)
        (ours, seconds), (grid, grid_seconds) = timed(saving, document), timed(saving_on_a_grid, document)
        print(f"plant {seed}: {ours:,.0f} a year in {seconds:.2f} s; grid {grid:,.0f}, {grid_seconds:.1f} s")
    for count, pumps in ((40, 2), (40, 4), (400, 1), (5000, 1)):
        times = [timed(saving, random_plant(count, seed, pumps))[1] for seed in range(PLANTS)]
        print(f"{pumps} on {count} streams: {statistics.median(times):.2f} s, at most {max(times):.2f} s")
    if sys.argv[1:]:
        print(f"OpenPinch on plant 0: {openpinch_seconds(sys.argv[1], random_plant(40, 0)):.0f} s")


if __name__ == "__main__":
    main()
