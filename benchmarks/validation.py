"""A large targeting job beside its refusals: `python benchmarks/validation.py [OTHER_CHECKOUT]`.

Each figure is the lowest CPU time of a few runs. Given another checkout, it measures that too, turn about.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from targeting import DT_MIN, stream_table, whole_job

ROUNDS = 3


def reading(streams: list[dict[str, Any]]) -> Any:
    from schemas.analyses import ANALYSES
    from schemas.faults import InvalidDocument

    def read() -> None:
        with suppress(InvalidDocument):
            ANALYSES["targeting"].read({"dt_min": DT_MIN, "streams": streams})

    return read


def streams_with(supply_field: str) -> list[dict[str, Any]]:
    fields = ("name", supply_field, "t_target", "heat_capacity_flow")
    return [dict(zip(fields, row, strict=True)) for row in stream_table(20_000, 2)]


def segmented() -> list[dict[str, Any]]:
    segments = [{"t_supply": 20 + step, "t_target": 21 + step, "duty": 5} for step in range(501)]
    return [{"name": f"S{number}", "segments": segments} for number in range(1000)]


CASES = {
    "A whole targeting job, 10,000 streams": lambda: whole_job(stream_table(10_000, 6)),
    "Validating 20,000 good streams": lambda: reading(streams_with("t_supply")),
    "Refusing 20,000 with a misspelt field": lambda: reading(streams_with("t_suply")),
    "Refusing 501,000 segments": lambda: reading(segmented()),
}


def measure_here(case: str) -> float:
    whole_job(stream_table(10, 2))()
    work, times = CASES[case](), list[float]()
    while sum(times) < 1.0 and len(times) < 10:
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measure(checkout: str, case: str) -> float:
    command = [sys.executable, __file__, "--one", case]
    return json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": checkout}))


def main(others: list[str]) -> None:
    checkouts = [str(Path(__file__).resolve().parents[1]), *others]
    for case in CASES:
        rounds = [[measure(checkout, case) for checkout in checkouts] for _ in range(ROUNDS)]
        ours, *theirs = map(min, zip(*rounds, strict=True))
        compared = (f"other: {1e3 * each:.0f} ms, {each / ours:.1f} times as long" for each in theirs)
        print(f"{case:<42}{1e3 * ours:8.1f} ms", *compared, sep="   ", flush=True)


if __name__ == "__main__":
    print(measure_here(sys.argv[2])) if sys.argv[1:2] == ["--one"] else main(sys.argv[1:])
