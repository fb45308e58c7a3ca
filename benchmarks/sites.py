"""CPU time of site targets and of cogeneration, from the document to the result.

OPENBLAS_NUM_THREADS=1 python -m benchmarks.sites
"""

import random
import time
from typing import Any

from tests.sites.plants import WATER, level, random_power_house, sensible
from tests.support import run


def streams(zones: int, count: int) -> list[dict[str, Any]]:
    rng = random.Random(count)
    ends = [[tenths / 10 for tenths in rng.sample(range(400, 2600), 2)] for _ in range(count)]
    return [sensible(f"S{i}", f"Z{i % zones}", *pair, rng.uniform(0.1, 10)) for i, pair in enumerate(ends)]


def measure(analysis: str, document: dict[str, Any], zones: int, count: int) -> None:
    document = {**document, "streams": streams(zones, count)}
    started = time.process_time()
    run(analysis, document)
    print(f"| `{analysis}` | {zones} | {count:,} | {time.process_time() - started:.2f} s |", flush=True)


def main() -> None:
    mains = [level(f"main {temperature}", "both", temperature) for temperature in (240, 200, 150, 120)]
    site = {
        "dt_min": 10,
        "utilities": [level("furnace", "hot", 400), *mains, level("loop", "both", 90, 60), WATER],
    }
    run("total-site", {**site, "streams": streams(2, 4)})  # loads the solver
    for zones, count in ((5, 50), (50, 5000), (500, 50_000)):
        measure("total-site", site, zones, count)
    for zones, count in ((5, 50), (10, 200), (20, 500)):
        measure("cogeneration", random_power_house(1), zones, count)


if __name__ == "__main__":
    main()
