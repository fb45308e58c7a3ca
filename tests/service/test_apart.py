"""The commands of docker-compose.yml, run as they are, sharing nothing but a stock Redis."""

import re
import signal
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import yaml

from tests.servers import Command, Server, StockRedis, environment, eventually
from tests.service.trials import RIG, family, metric, running, signal_all, trial
from tests.support import ROOT, example
from worker.settings import Settings

PLANT = example("four-streams")
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OPERATOR = {"PINCHWORKS_API_KEYS": "a-key-for-this-test", "PINCHWORKS_LEASE_SECONDS": "4"}


def filled(text):
    """As compose fills in ${NAME:-default} and ${NAME:?complaint}."""
    return re.sub(
        r"\$\{(\w+):([-?])([^}]*)\}",
        lambda m: OPERATOR.get(m[1], m[3]) if m[2] == "-" else OPERATOR[m[1]],
        text,
    )


def settings_of(service, redis):
    settings = {name: filled(text) for name, text in SERVICES[service]["environment"].items()}
    return {**settings, "PINCHWORKS_REDIS_URL": redis.url, "PINCHWORKS_STORE_DIR": redis.folder, **RIG}


def is_healthy(service, redis, port=""):
    _, _, *arguments = (word.replace("8000", port) for word in SERVICES[service]["healthcheck"]["test"])
    settings = environment(**settings_of(service, redis)) | {"no_proxy": "*"}
    return subprocess.run([sys.executable, *arguments], env=settings, capture_output=True).returncode == 0


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with ExitStack() as stack:
        redis = stack.enter_context(StockRedis(folder, *map(filled, SERVICES["redis"]["command"][1:])))
        command, settings = (*SERVICES["worker"]["command"], "--workers", 1), settings_of("worker", redis)
        workers = [stack.enter_context(Command(folder / name, *command, **settings)) for name in "ab"]
        api = stack.enter_context(
            Server(folder / "api", *SERVICES["api"]["command"], **settings_of("api", redis))
        )
        eventually(lambda: metric(api, "worker_processes") == 4)
        yield SimpleNamespace(redis=redis, api=api, workers=workers)


def test_compose_keeps_data_asks_for_a_key_and_sets_only_known_settings():
    assert SERVICES["redis"]["volumes"] == ["jobs:/data"] and "ports" not in SERVICES["redis"]
    assert SERVICES["api"]["environment"]["PINCHWORKS_API_KEYS"].startswith("${PINCHWORKS_API_KEYS:?")
    assert not {"ports", "container_name"} & set(SERVICES["worker"])  # either would keep it from scaling
    known = {f"PINCHWORKS_{name.upper()}" for name in vars(Settings())}
    assert {*SERVICES["api"]["environment"], *SERVICES["worker"]["environment"]} <= known
    assert re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE) == ["pinchworks"]


def test_the_health_checks_pass(site):
    assert is_healthy("api", site.redis, site.api.url.rpartition(":")[2]) and is_healthy("worker", site.redis)


def test_both_workers_take_part_in_one_batch(site, gate):
    batch = site.api.submit("batches", {"jobs": [{"analysis": "trial", "plant": trial(gate)}] * 6})
    eventually(lambda: site.api.job(batch)["counts"]["running"] == 2)
    gate.touch()
    rows = site.api.get(site.api.ended(batch)["links"]["summary"]).json()["rows"]
    assert all({row["pid"] for row in rows} & set(family(worker.process.pid)) for worker in site.workers)


def test_both_workers_take_part_in_one_search(site, gate):
    job = site.api.submit("trial", trial(gate, long=True, does="recruit"))
    eventually(lambda: site.api.job(job)["progress"]["best_cost"] == 101)
    gate.touch()
    result = site.api.ended(job)["result"]
    pids = {result["pid"], *result["assistants"]}
    assert all(pids & set(family(worker.process.pid)) for worker in site.workers)


def test_a_late_worker_cannot_overwrite_a_result(site, gate):
    job = running(site.api, site.api.submit("trial", trial(gate)))
    [late] = [worker for worker in site.workers if worker.events("job started", job_id=job["id"])]
    frozen = family(late.process.pid)
    signal_all(frozen, signal.SIGSTOP)
    try:
        gate.touch()
        job = site.api.ended(job)
    finally:
        signal_all(frozen, signal.SIGCONT)
    eventually(lambda: late.events("job left", job_id=job["id"]))
    assert site.api.job(job) == job and job["attempts"] == 2 and job["result"]["pid"] not in frozen


def test_a_lost_message_loses_no_job(site):
    parents = [worker.part("quick worker") for worker in site.workers]
    signal_all(parents, signal.SIGSTOP)
    try:
        jobs = [site.api.submit("targeting", PLANT) for _ in range(4)]
        eventually(lambda: site.redis.client.delete("pinchworks.quick"))
    finally:
        signal_all(parents, signal.SIGCONT)
    assert {site.api.ended(job)["status"] for job in jobs} == {"succeeded"}


def assert_unavailable(api):
    for reply in (api.post("/v1/targeting", PLANT, wait=60), api.get("/readyz")):
        assert (reply.status_code, reply.headers["Retry-After"]) == (503, "2")
    assert api.get("/healthz").status_code == 200


def test_with_redis_down_the_api_says_so_and_a_result_waits_for_it(site, gate):
    job = running(site.api, site.api.submit("trial", trial(gate)))
    site.redis.kill()
    try:
        gate.touch()
        assert_unavailable(site.api)
        assert not is_healthy("worker", site.redis)
    finally:
        site.redis.start()
    assert site.api.ended(job)["status"] == site.api.run("targeting", PLANT)["status"] == "succeeded"


def test_with_redis_full_the_api_says_so_and_accepted_jobs_end(site, gate):
    jobs = [site.api.submit("trial", trial(gate)) for _ in range(4)]
    running(site.api, jobs[0])
    site.redis.client.config_set("maxmemory", 1)
    try:
        assert_unavailable(site.api)
        for worker in site.workers:  # their replacements have to connect, and be woken, while it is full
            signal_all(family(worker.part("quick worker")))
        gate.touch()
        assert {site.api.ended(job)["status"] for job in jobs} == {"succeeded"}
    finally:
        site.redis.client.config_set("maxmemory", 0)
    assert site.api.run("targeting", PLANT)["status"] == "succeeded"


def test_results_expire_as_the_operator_says(site, tmp_path):
    job = site.api.run("targeting", PLANT)
    reaper = (sys.executable, "-m", "worker.reaper")
    with Command(tmp_path, program=reaper, redis_url=site.redis.url, retention_days=1e-8):
        eventually(lambda: site.api.get(job["links"]["self"]).status_code == 404)
