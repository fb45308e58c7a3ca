"""Batches beside bare Celery with a result backend: `python benchmarks/throughput.py [JOBS]`.

Both run the same targeting jobs in two processes, on a stock Redis with an append-only log, and count from
the first byte sent to the last job's end. The CPU time is that of every process, the client and Redis
included. Unlike the rate, it means something on a busy machine too.
"""

import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from celery import Celery

from schemas.analyses import ANALYSES
from tests.servers import Command, Server, StockRedis, eventually
from tests.service.trials import family
from tests.support import ROOT, example

ROUNDS = 3
PROCESSES = 2

bare = Celery("bare", broker=os.environ.get("BARE_URL"), backend=os.environ.get("BARE_URL"))


@bare.task(name="targeting")
def targeting(plant: dict[str, Any]) -> dict[str, Any]:
    return ANALYSES["targeting"].run(ANALYSES["targeting"].read(plant))


def cpu_seconds(pids: list[int]) -> float:
    """Of this process and those, on Linux."""
    rows = (Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split() for pid in pids)
    return time.process_time() + sum(int(row[11]) + int(row[12]) for row in rows) / os.sysconf("SC_CLK_TCK")


def timed(work: Callable[[], None], *parents: int) -> tuple[float, float]:
    pids = [pid for parent in parents for pid in family(parent)]
    cpu, start = cpu_seconds(pids), time.perf_counter()
    work()
    return time.perf_counter() - start, cpu_seconds(pids) - cpu


def main(folder: Path, count: int) -> None:
    plants = [{**example("ethanol-distillery"), "dt_min": 5 + index / 1000} for index in range(count)]
    with ExitStack() as stack:
        ours, theirs = (
            stack.enter_context(StockRedis(folder / name, "--appendonly", "yes")) for name in "ab"
        )
        server = stack.enter_context(Server(folder, "serve", "--workers", PROCESSES, redis_url=ours.url))
        command = (sys.executable, "-m", "celery", "-A", "throughput:bare", "worker", "-c", str(PROCESSES))
        settings = {
            "BARE_URL": theirs.url,
            "PYTHONPATH": f"{Path(__file__).resolve().parent}{os.pathsep}{ROOT}",
        }
        worker = stack.enter_context(Command(folder / "bare", program=command, **settings))
        bare.conf.update(broker_url=theirs.url, result_backend=theirs.url)
        targeting.delay(plants[0]).get(timeout=120)
        eventually(lambda: len(server.events("warmed up")) == PROCESSES, 600)

        def as_a_batch() -> None:
            batch = server.run(
                "batches", {"jobs": [{"analysis": "targeting", "plant": each} for each in plants]}
            )
            assert batch["counts"]["succeeded"] == count

        def as_tasks() -> None:
            keys = [bare.backend.get_key_for_task(targeting.delay(each).id) for each in plants]
            eventually(lambda: theirs.client.exists(*keys[-20:]) == 20)

        ratios = []
        for _ in range(ROUNDS):
            figures = (
                timed(as_a_batch, server.process.pid, ours.process.pid),
                timed(as_tasks, worker.process.pid, theirs.process.pid),
            )
            for name, (seconds, cpu) in zip(("Pinchworks", "bare Celery"), figures, strict=True):
                print(
                    f"{name:<12}{count / seconds:6.0f} jobs/s{1e3 * cpu / count:7.2f} ms of CPU a job",
                    flush=True,
                )
            ratios.append([other / own for own, other in zip(*figures, strict=True)])
        by_rate, by_cpu = map(statistics.median, zip(*ratios, strict=True))
        print(f"Batches run at {by_rate:.2f} of bare Celery's rate; by CPU time, at {by_cpu:.2f}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary), int(sys.argv[1]) if sys.argv[1:] else 2000)
