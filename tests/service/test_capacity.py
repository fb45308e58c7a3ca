"""A real server whose store runs short of memory or of disk space."""

import random
import resource
import shutil
import sys

import pytest

from schemas.analyses import ANALYSES
from schemas.rows import to_json
from schemas.submission import new_job
from service.api.app import create_app
from tests.servers import Server, StockRedis, eventually
from tests.service.trials import RIG, metric, trial
from tests.support import example
from worker.settings import Settings
from worker.store.capacity import MB
from worker.store.connection import Connection, key
from worker.store.records import compress

PLANT = example("four-streams")
LIMIT_MB = 6


def large_plant(count):
    """Its numbers are random, so it compresses less than a real one."""
    draw = random.Random(count)
    ends = ([round(draw.uniform(20, 400), 2) for _ in range(2)] for _ in range(count))
    streams = [
        {"name": f"S{number}", "t_supply": a, "t_target": b + 0.005, "duty": round(draw.uniform(50, 5000), 1)}
        for number, (a, b) in enumerate(ends)
    ]
    return {"dt_min": 10, "streams": streams}


def sweep(plant, count):
    changes = [{"dt_min": 5 + number / 10} for number in range(count)]
    return {"sweep": {"analysis": "targeting", "plant": plant, "changes": changes}}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("small")
    arguments = ("serve", "--data-dir", folder / "data", "--workers", 1)
    with Server(folder, *arguments, max_memory_mb=LIMIT_MB, **RIG) as server:
        yield server


def assert_names_the_disk(server):
    for reply in (
        server.post("/v1/targeting", PLANT),
        server.post("/v1/batches", sweep(PLANT, 2)),
        server.get("/readyz"),
    ):
        assert reply.status_code == 503 and "disk" in reply.json()["detail"]
    assert (metric(server, "store_disk_full"), metric(server, "store_memory_full")) == (1, 0)
    assert server.get("/v1/jobs").json()["jobs"]


def test_a_job_is_stored_in_a_fraction_of_its_size_and_within_what_was_set_aside(small):
    plant = large_plant(1000)
    job = small.run("targeting", plant)
    served = sum(len(small.get(job["links"][name]).content) for name in ("self", "request"))
    redis = Connection(small.store_url, timeout=60).redis
    assert redis.memory_usage(key("job", job["id"]), samples=0) < served / 3
    assert redis.hstrlen(key("job", job["id"]), "result") < new_job(ANALYSES["targeting"], plant).result_bytes
    assert small.get(job["links"]["request"]).json() == plant


@pytest.mark.parametrize(
    ("name", "plant"),
    [
        *((name, analysis.example) for name, analysis in ANALYSES.items() if name != "synthesis"),
        *((name, "hydrocracker-end-of-run") for name in ("targeting", "supertargeting", "evaluation")),
    ],
)
def test_a_result_fits_in_the_memory_that_is_set_aside_for_it(name, plant):
    analysis = ANALYSES[name]
    request = analysis.read(example(plant))
    assert len(compress(to_json(analysis.run(request)))) < analysis.result_bytes(request)


def test_results_count_at_admission_so_that_the_limit_holds(small):
    plant, batches = large_plant(300), []
    too_large = small.post("/v1/batches", sweep(plant, 200))  # its requests alone would fit
    assert too_large.status_code == 503 and "with its results" in too_large.json()["detail"]
    while (reply := small.post("/v1/batches", sweep(plant, 15))).ok:
        batches.append(small.ended(reply.json()))
    assert {batch["counts"]["succeeded"] for batch in batches} == {15}
    assert LIMIT_MB * MB / 2 < metric(small, "store_used_bytes") < LIMIT_MB * MB
    assert metric(small, "store_reserved_bytes") == 0
    for batch in batches:
        small.call("DELETE", batch["links"]["self"])
    assert small.run("batches", sweep(plant, 15))["counts"]["succeeded"] == 15


@pytest.mark.skipif(sys.platform != "linux", reason="It limits the size of another process's files.")
def test_a_job_is_refused_if_the_store_could_not_write_it(tmp_path):
    """Redis answers OK to such a write. A limit on the size of its files stands in for a full disk."""
    with StockRedis(tmp_path, "--appendonly", "yes", "--appendfsync", "no") as redis:
        api = create_app(Settings(redis_url=redis.url)).test_client()
        first = api.post("/v1/targeting", json=PLANT).json
        [journal] = tmp_path.glob("appendonlydir/*.incr.aof")
        resource.prlimit(redis.process.pid, resource.RLIMIT_FSIZE, (journal.stat().st_size, -1))
        for reply in (*(api.post("/v1/targeting", json=PLANT) for _ in range(2)), api.get("/readyz")):
            assert reply.status_code == 503 and "disk" in reply.json["detail"]
        assert "pinchworks_store_disk_full 1" in api.get("/metrics").text
        assert first["id"] in api.get("/v1/jobs").text
        resource.prlimit(redis.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
        eventually(lambda: api.post("/v1/targeting", json=PLANT).status_code == 202)


def test_below_the_margin_new_work_is_refused_and_the_rest_goes_on(small, gate, tmp_path):
    job = small.submit("trial", trial(gate))
    settings = {"store_dir": tmp_path, "min_free_disk_mb": shutil.disk_usage(tmp_path).total // MB}
    with Server(tmp_path, "api", redis_url=small.store_url, **settings, **RIG) as short:
        assert_names_the_disk(short)
        assert metric(short, "store_disk_free_bytes") > 0
        gate.touch()
        assert short.ended(job)["status"] == "succeeded"
        assert short.call("DELETE", job["links"]["self"]).status_code == 204
