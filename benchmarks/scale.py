"""The service under load: `python benchmarks/scale.py [batches] [sizes] [crowd] [apart] [recovery]`.

Each part starts its own servers. Times are wall times, so run it on a quiet machine.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from latency import milliseconds_to_result, percentile, plant, settle

from tests.servers import Command, Server, StockRedis, eventually
from tests.service.trials import RIG, family, metric, running, signal_all, trial
from tests.support import example

BATCH = 4000
WAITING_CLIENTS = 50


def small_batch(count: int) -> dict[str, Any]:
    small = example("ethanol-distillery")
    return {
        "jobs": [{"analysis": "targeting", "plant": {**small, "dt_min": 5 + i / 1000}} for i in range(count)]
    }


def search(seconds: float) -> dict[str, Any]:
    return example("hydrocracker", options={"objective": "cost", "time_limit": seconds})


def largest_process(server: Server, part: str) -> float:
    """Resident MB."""
    pids = ",".join(map(str, family(server.part(part))))
    sizes = subprocess.run(["ps", "-o", "rss=", "-p", pids], capture_output=True, text=True, check=True)
    return max(map(int, sizes.stdout.split())) / 1024


def batches(folder: Path) -> None:
    """Throughput, validation included, and memory over 20,000 jobs."""
    with Server(folder) as server:
        settle(server)
        print(
            "| Jobs so far | Jobs/s | API, MB | Quick worker, MB | Reaper, MB | Store, MB |\n"
            + "|--:" * 6
            + "|"
        )
        for done in range(BATCH, 5 * BATCH + 1, BATCH):
            document, start = small_batch(BATCH), time.perf_counter()
            assert server.run("batches", document)["counts"]["succeeded"] == BATCH
            rate = BATCH / (time.perf_counter() - start)
            memory = (largest_process(server, part) for part in ("api", "quick worker", "reaper", "store"))
            print(f"| {done:,} | {rate:.0f} | {' | '.join(f'{size:.0f}' for size in memory)} |", flush=True)


def sizes(folder: Path) -> None:
    """The memory that the store takes for a targeting job, with its index entries."""
    with Server(folder) as server:
        for name, document in (
            ("Ten streams", example("ethanol-distillery")),
            ("1,000 streams", plant(1000)),
        ):
            batch = {"jobs": [{"analysis": "targeting", "plant": document}] * 100}
            server.run("batches", batch)  # so that the store's buffers have grown
            before = metric(server, "store_used_bytes")
            job_id = server.run("batches", batch)["job_ids"][0]
            stored = (metric(server, "store_used_bytes") - before) / 100
            served = sum(len(server.get(f"/v1/jobs/{job_id}{path}").content) for path in ("", "/request"))
            print(f"{name}: {served / 1e3:.0f} kB as JSON, {stored / 1e3:.1f} kB in the store", flush=True)


def crowd(folder: Path) -> None:
    """A small job while a search has every core and clients wait for it."""
    with Server(folder) as server, ThreadPoolExecutor(WAITING_CLIENTS) as clients:
        settle(server)
        job, body = running(server, server.submit("synthesis", search(300))), json.dumps(plant(10)).encode()
        waiting = [clients.submit(server.get, job["links"]["self"], wait=200) for _ in range(WAITING_CLIENTS)]
        time.sleep(1)
        times = [milliseconds_to_result(server.url, body) for _ in range(500)]
        assert not any(client.done() for client in waiting)
        start = time.perf_counter()
        cancelled = server.post(job["links"]["self"] + "/cancel", wait=60).json()
        assert cancelled["status"] == "cancelled" and cancelled["result"]
        print(
            f"Beside a search and {WAITING_CLIENTS} waiting clients, a small job: median "
            f"{statistics.median(times):.1f} ms, 99th percentile {percentile(times, 0.99):.1f} ms. "
            f"The search gave its best {time.perf_counter() - start:.2f} s after the cancel."
        )


def apart(folder: Path) -> None:
    """Two workers that share nothing but a stock Redis."""
    with ExitStack() as stack:
        redis = stack.enter_context(StockRedis(folder))
        command = ("worker", "--workers", 1)
        workers = [
            stack.enter_context(Command(folder / name, *command, redis_url=redis.url)) for name in "ab"
        ]
        api = stack.enter_context(Server(folder / "api", "api", redis_url=redis.url))
        for worker in workers:
            settle(worker)
        api.run("batches", small_batch(1000))
        shares = [len(worker.events("job ended")) for worker in workers]
        job = api.run("synthesis", search(4))
        roles = [
            event.split()[0]
            for worker in workers
            for event in ("job started", "assistant started")
            if worker.events(event, job_id=job["id"])
        ]
        version = redis.client.info("server")["redis_version"]
        print(f"On Redis {version}, two workers ran {shares} of 1,000 jobs; in one search they were {roles}.")


def recovery(folder: Path) -> None:
    """From kill -9 to the end of a job that was running and has nothing left to do."""
    with Server(folder, **RIG) as server:
        for victim in ("child", "quick worker", "api", "store", "everything"):
            gate = folder / victim
            job = running(server, server.submit("trial", trial(gate)))
            if victim == "child":
                pids = [server.events("job started", job_id=job["id"])[-1]["pid"]]
            else:
                pids = family(server.process.pid if victim == "everything" else server.part(victim))
            start = time.perf_counter()
            signal_all(pids)
            gate.touch()
            if victim == "everything":
                server.process.wait()
                server.start()
            assert server.ended(job)["status"] == "succeeded"
            print(f"kill -9 of {victim}: the job ended after {time.perf_counter() - start:.1f} s", flush=True)
            eventually(lambda: metric(server, "worker_processes", queue="quick"))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (batches, sizes, crowd, apart, recovery)}
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as temporary:
            parts[name](Path(temporary))
