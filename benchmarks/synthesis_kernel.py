"""The time to compile the search, and the time for a move against the number of operating cases.

    NUMBA_CACHE_DIR=$(mktemp -d) python benchmarks/synthesis_kernel.py [--streams 30] [--cases 1 2 4 8 16]

Prints a Markdown table of processor times. With a cache in place, "compiling" is the time to load it.
"""

import argparse
import resource
import time
from typing import Any

from pinchworks.synthesis.annealing.search import warm_up
from tests.support import run
from tests.synthesis.plants import random_plant, with_cases


def microseconds_a_move(document: dict[str, Any], moves: int) -> float:
    before = time.process_time()
    result = run("synthesis", document, iterations=moves)
    return 1e6 * (time.process_time() - before) / int(result["search"]["iterations"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--streams", type=int, default=30)
    parser.add_argument("--cases", nargs="+", type=int, default=[0, 1, 2, 4, 8, 16], help="0: a plain plant")
    parser.add_argument("--moves", type=int, default=100_000)
    arguments = parser.parse_args()
    for has_cases, name in ((False, "the search"), (True, "the search over operating cases")):
        before = time.process_time()
        warm_up(has_cases)
        print(f"Compiling {name}: {time.process_time() - before:.1f} s")
    plant = random_plant(arguments.streams, arguments.streams, rich=False)
    print("\n| Cases | µs a move, cases alike | µs a move, cases that differ |\n|--:|--:|--:|")
    for cases in arguments.cases:
        alike = [{"name": f"case {n}", "throughput": 1 - n / 100} for n in range(cases)]
        documents = ({**plant, "operating_cases": alike}, with_cases(plant, cases)) if cases else (plant,)
        times = " | ".join(f"{microseconds_a_move(each, arguments.moves):.1f}" for each in documents)
        print(f"| {cases or 'none'} | {times} |", flush=True)
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


if __name__ == "__main__":
    main()
