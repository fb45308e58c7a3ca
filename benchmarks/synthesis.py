"""Cost, speed and parallel gain of the synthesis search, on any folder of plant documents.

    python benchmarks/synthesis.py [FOLDER_OR_FILE...] [--random 400] [--seconds 5 60] [--workers 1 2]
        [--cases 4] [--as-published]

Prints a Markdown table. A worker here is a thread that runs what a Celery subtask runs.
"""

import argparse
import json
import resource
import statistics
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from schemas.analyses import ANALYSES
from schemas.faults import InvalidDocument
from service.client.runs import LocalRun
from tests.synthesis.plants import random_plant, with_cases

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


def search(
    document: dict[str, Any], seconds: float, seed: int, workers: int, **options: Any
) -> tuple[float, float]:
    """The cost that was minimised, and evaluations a second."""
    options |= {"objective": "cost", "time_limit": seconds, "seed": seed}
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
    parser.add_argument("--cases", type=int, default=0, help="operating cases for the random plants")
    parser.add_argument("--as-published", action="store_true", help="allow overshoot and any split fraction")
    arguments = parser.parse_args()
    options = {"allow_overshoot": True, "min_split_fraction": 0} if arguments.as_published else {}
    plants = list(priced_plants(arguments.paths))
    for size in arguments.random:
        plant = random_plant(size, size, rich=False)
        plants.append(
            (f"{size} random streams", with_cases(plant, arguments.cases) if arguments.cases else plant)
        )
    if not plants:
        parser.error("no plant with costs was given")
    print("| Plant | Seconds | Workers | Best | Median | Evaluations/s | Gain: evaluations, median |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, document in plants:
        for seconds in arguments.seconds:
            first = None
            for workers in arguments.workers:
                seeds = range(1, arguments.seeds + 1)
                runs = [search(document, seconds, seed, workers, **options) for seed in seeds]
                median, rate = (statistics.median(column) for column in zip(*runs, strict=True))
                gain = f"{rate / first[1]:.2f}×, {median / first[0] - 1:+.2%}" if first else ""
                first = first or (median, rate)
                row = f"{min(runs)[0]:,.0f} | {median:,.0f} | {rate:,.0f} | {gain}"
                print(f"| {name} | {seconds:g} | {workers} | {row} |", flush=True)
    print(f"\nPeak memory, all workers: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
