"""Submit to result over HTTP, for targeting: `python benchmarks/latency.py`.

Wall time, from opening a connection to the last byte of the answer, against a fresh `pinchworks serve`.
"""

import json
import random
import statistics
import tempfile
import time
from http.client import HTTPConnection
from typing import Any

from tests.servers import Server, eventually

CASES = ((10, 500), (1000, 60), (10_000, 8))  # streams, requests


def plant(count: int) -> dict[str, Any]:
    draw, streams = random.Random(count), []
    for index in range(count):
        low = round(draw.uniform(20, 300), 1)
        ends = sorted((low, round(low + draw.uniform(5, 150), 1)), reverse=bool(index % 2))
        flow = round(draw.uniform(1, 50), 2)
        streams.append(
            {"name": f"S{index}", "t_supply": ends[0], "t_target": ends[1], "heat_capacity_flow": flow}
        )
    return {"dt_min": 10, "streams": streams}


def milliseconds_to_result(url: str, body: bytes) -> float:
    start = time.perf_counter()
    client = HTTPConnection(url.removeprefix("http://"), timeout=120)
    client.request("POST", "/v1/targeting", body, {"Prefer": "wait=60"})
    answer = client.getresponse().read()
    elapsed = time.perf_counter() - start
    client.close()
    assert json.loads(answer)["status"] == "succeeded"
    return 1000 * elapsed


def percentile(values: list[float], share: float) -> float:
    return sorted(values)[min(int(share * len(values)), len(values) - 1)]


def settle(server: Server) -> None:
    """Until the search processes have their compiled code, and so leave the cores alone."""
    eventually(lambda: server.events("warmed up"), 600)
    time.sleep(1)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        settle(server)
        print("| Streams | Requests | Median, ms | 99th percentile, ms |\n|--:|--:|--:|--:|")
        for count, repeats in CASES:
            body = json.dumps(plant(count)).encode()
            times = [milliseconds_to_result(server.url, body) for _ in range(repeats + 2)][2:]
            print(
                f"| {count:,} | {repeats} | {statistics.median(times):.1f} | {percentile(times, 0.99):.1f} |"
            )


if __name__ == "__main__":
    main()
