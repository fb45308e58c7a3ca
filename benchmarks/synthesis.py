"""Cost, speed and parallel gain of the synthesis search, on any folder of plant documents.

    python benchmarks/synthesis.py [FOLDER_OR_FILE...] [--random 400] [--seconds 5 60] [--workers 1 2]

Prints a Markdown table. A worker here is a thread that runs what a Celery subtask runs.
"""

import argparse
import json
import random
import resource
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from schemas.analyses import ANALYSES
from schemas.faults import InvalidDocument
from service.client.local import LocalRun

SYNTHESIS = ANALYSES["synthesis"]


def priced_plants(paths: list[Path]) -> Iterator[tuple[str, dict[str, Any]]]:
    for file in (
        file for path in paths for file in (sorted(path.glob("*.json")) if path.is_dir() else [path])
    ):
        document = {**json.loads(file.read_text(encoding="utf-8")), "options": {"objective": "cost"}}
        try:
            SYNTHESIS.read(document)
        except InvalidDocument:
            continue  # it has no costs to minimise
        yield file.stem, document


def random_plant(count: int) -> tuple[str, dict[str, Any]]:
    chance, streams = random.Random(count), []
    for index in range(count):
        supply, target = sorted((chance.uniform(40, 400) for _ in range(2)), reverse=index % 2 == 0)
        heat = {"heat_capacity_flow": chance.uniform(3, 60), "htc": chance.uniform(0.2, 2)}
        streams.append({"name": f"S{index}", "t_supply": supply, "t_target": target, **heat})
    utilities = [
        {"name": "furnace", "kind": "hot", "t_supply": 500, "t_target": 500, "htc": 1, "annual_price": 100},
        {"name": "water", "kind": "cold", "t_supply": 15, "t_target": 25, "htc": 1, "annual_price": 10},
    ]
    costs = {"annual_factor": 0.2, "laws": [{"fixed": 40_000, "per_area": 2_500, "exponent": 0.8}]}
    return f"{count} random streams", {
        "dt_min": 5,
        "streams": streams,
        "utilities": utilities,
        "costs": costs,
    }


def search(document: dict[str, Any], seconds: float, seed: int, workers: int) -> tuple[float, float]:
    """The cost that was minimised, and evaluations a second."""
    options = {"objective": "cost", "time_limit": seconds, "seed": seed}
    running = LocalRun(SYNTHESIS, SYNTHESIS.read({**document, "options": options}), cores=workers)
    while running.wait():
        pass
    result = running.result()
    cost = result["retrofit"]["annual_cost"] if result["retrofit"] else result["totals"]["total_annual_cost"]
    return cost, result["search"]["evaluations"] / result["search"]["seconds"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("paths", nargs="*", type=Path)
    parser.add_argument("--random", nargs="+", type=int, default=[], help="random plants of so many streams")
    parser.add_argument("--seconds", nargs="+", type=float, default=[5, 60])
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", nargs="+", type=int, default=[1, 2])
    arguments = parser.parse_args()
    plants = [*priced_plants(arguments.paths), *map(random_plant, arguments.random)]
    if not plants:
        parser.error("no plant with costs was given")
    print("| Plant | Seconds | Workers | Best | Median | Evaluations/s | Gain: evaluations, median |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, document in plants:
        for seconds in arguments.seconds:
            first = None
            for workers in arguments.workers:
                runs = [search(document, seconds, seed, workers) for seed in range(1, arguments.seeds + 1)]
                median, rate = (statistics.median(column) for column in zip(*runs, strict=True))
                gain = f"{rate / first[1]:.2f}×, {median / first[0] - 1:+.2%}" if first else ""
                first = first or (median, rate)
                row = f"{min(runs)[0]:,.0f} | {median:,.0f} | {rate:,.0f} | {gain}"
                print(f"| {name} | {seconds:g} | {workers} | {row} |", flush=True)
    print(f"\nPeak memory, all workers: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
