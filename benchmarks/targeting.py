"""Speed and memory of targeting and supertargeting, beside OpenPinch and pina.

    python -m venv peers && peers/bin/pip install OpenPinch pina
    python benchmarks/targeting.py --peers peers/bin/python

Every figure comes from a process of its own and is wall time, from plain numbers to targets and curves:
building the tool's objects counts, importing it does not.
"""

import argparse
import json
import random
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import nullcontext
from importlib.metadata import version
from typing import Any

Row = tuple[str, float, float, float]  # name, supply, target, heat capacity flow
Work = Callable[[], float]

DT_MIN = 10.0
PATIENCE = 25  # s of CPU time for one figure
UTILITIES = [
    {"name": "furnace", "kind": "hot", "t_supply": 600, "t_target": 600, "htc": 0.2, "annual_price": 200},
    {"name": "steam", "kind": "hot", "t_supply": 250, "t_target": 250, "htc": 5, "annual_price": 120},
    {"name": "water", "kind": "cold", "t_supply": -30, "t_target": -20, "htc": 2, "annual_price": 10},
]


def stream_table(count: int, decimals: int) -> list[Row]:
    draw = random.Random(count)
    rows = []
    for index in range(count):
        low = round(draw.uniform(20, 300), decimals)
        high = round(low + draw.uniform(5, 150), decimals)
        supply, target = (high, low) if index % 2 else (low, high)
        rows.append((f"S{index}", supply, target, round(draw.uniform(1, 50), 2)))
    return rows


def pinchworks(rows: list[Row]) -> Work:
    from pinchworks import Plant, StreamTable, find_targets

    return lambda: find_targets(Plant(StreamTable(*zip(*rows, strict=True)), DT_MIN)).hot_utility


def openpinch(rows: list[Row]) -> Work:
    from OpenPinch import pinch_analysis_service

    def work() -> float:
        streams = [
            {"zone": "plant", "name": name, "t_supply": supply, "t_target": target}
            | {"heat_flow": abs(supply - target) * flow, "dt_cont": DT_MIN / 2, "htc": 1.0}
            for name, supply, target, flow in rows
        ]
        heating = pinch_analysis_service({"streams": streams, "utilities": []}).targets[0].Qh
        return float(getattr(heating, "value", heating))

    return work


def pina(rows: list[Row]) -> Work:
    from pina import PinchAnalyzer, make_stream

    def work() -> float:
        analyzer = PinchAnalyzer(DT_MIN / 2)
        analyzer.add_streams(*(make_stream((start - end) * flow, start, end) for _, start, end, flow in rows))
        for curve in ("hot", "cold", "shifted_hot", "shifted_cold", "grand"):
            getattr(analyzer, f"{curve}_composite_curve")
        return analyzer.hot_utility_target

    return work


def _job(analysis: str, rows: list[Row], **sections: Any) -> Callable[[], dict[str, Any]]:
    """All that a worker does: validate, solve and write the JSON."""
    import orjson

    from schemas.analyses import ANALYSES

    try:
        from schemas.rows import keeping_columns, to_json
    except ImportError:  # release 1.0, for comparison
        keeping_columns, to_json = nullcontext, orjson.dumps

    streams = [
        {"name": name, "t_supply": supply, "t_target": target, "heat_capacity_flow": flow, "htc": 1.0}
        for name, supply, target, flow in rows
    ]
    costs = {"annual_factor": 0.2, "laws": [{"fixed": 10_000, "per_area": 800, "exponent": 0.8}]}
    document = {"dt_min": DT_MIN, "streams": streams, "utilities": UTILITIES, "costs": costs, **sections}

    def work() -> dict[str, Any]:
        with keeping_columns():
            result = ANALYSES[analysis].run(ANALYSES[analysis].read(document))
        to_json(result)
        return result

    return work


def whole_job(rows: list[Row]) -> Work:
    job = _job("targeting", rows)
    return lambda: job()["hot_utility"]


def sweep(rows: list[Row], **sections: Any) -> Work:
    options = {"dt_min_range": {"start": 1, "stop": 40, "points": 200}}
    job = _job("supertargeting", rows, options=options, **sections)
    return lambda: job()["best"]["hot_utility"]


def sweep_by_lp(rows: list[Row]) -> Work:
    """A cheap oil that glides across the pinch needs the linear program at every value."""
    oil = {"name": "oil", "kind": "hot", "t_supply": 480, "t_target": 60, "htc": 1, "annual_price": 50}
    return sweep(rows, utilities=[*UTILITIES, oil])


TOOLS = {tool.__name__: tool for tool in (pinchworks, openpinch, pina, whole_job, sweep, sweep_by_lp)}
PEERS = ("openpinch", "pina")


def measure_here(tool: str, count: int, decimals: int) -> dict[str, Any]:
    """The median of as many runs as start within a second."""
    TOOLS[tool](stream_table(10, decimals))()
    deadline = round(time.process_time()) + PATIENCE
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (deadline, deadline))
    work, times = TOOLS[tool](stream_table(count, decimals)), list[float]()
    while sum(times) < 1.0:
        start = time.perf_counter()  # the CPU clock ticks too coarsely for milliseconds
        heating = work()
        times.append(time.perf_counter() - start)
    return {
        "seconds": statistics.median(times),
        "heating": heating,
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        / (1e6 if sys.platform == "darwin" else 1e3),
        "version": version(tool if tool in PEERS else "pinchworks"),
    }


def measure(python: str, tool: str, count: int, decimals: int) -> dict[str, Any] | str:
    command = [python, __file__, "--one", tool, str(count), str(decimals)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode < 0:
        return f"not done in {PATIENCE} s"
    return done.stderr.splitlines()[-1] if done.returncode else json.loads(done.stdout.splitlines()[-1])


def show(label: str, figure: dict[str, Any] | str, remark: str = "") -> None:
    if not isinstance(figure, str):
        figure = f"{figure['seconds'] * 1e3:10.2f} ms {figure['megabytes']:6.0f} MB  {remark}"
    print(f"{label:<44}{figure}", flush=True)


def compare(peers: str, count: int, decimals: int) -> None:
    print(f"\n{count} streams, temperatures to {10**-decimals:g} K")
    ours = measure(sys.executable, "pinchworks", count, decimals)
    show("pinchworks", ours)
    for peer in PEERS:
        theirs, remark = measure(peers, peer, count, decimals), ""
        if not isinstance(theirs, str) and not isinstance(ours, str):
            ratio, gap = theirs["seconds"] / ours["seconds"], abs(theirs["heating"] / ours["heating"] - 1)
            remark = f"version {theirs['version']}: {ratio:.0f} times as long; heating differs by {gap:.0e}"
        show(peer, theirs, remark)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--peers", default=sys.executable, help="a Python that has OpenPinch and pina")
    parser.add_argument("--one", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        tool, count, decimals = arguments.one
        print(json.dumps(measure_here(tool, int(count), int(decimals))))
        return
    # Whole degrees leave few intervals, which suits the peers best.
    for count, decimals in ((1000, 0), (10_000, 0)):
        compare(arguments.peers, count, decimals)
    for title, tool, counts in (
        ("Growth, with no two temperatures alike", "pinchworks", (1000, 10_000, 100_000)),
        ("A whole job, with utilities, area and costs", "whole_job", (10, 1000, 10_000, 50_000)),
        ("Supertargeting, 200 values and the refinement", "sweep", (40, 400)),
        ("The same, with a gliding utility that needs the LP", "sweep_by_lp", (40,)),
    ):
        print(f"\n{title}")
        for count in counts:
            show(f"{count} streams", measure(sys.executable, tool, count, 6))


if __name__ == "__main__":
    main()
