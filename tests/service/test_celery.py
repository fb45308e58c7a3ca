"""Celery's own commands and Flower, on a Redis that wants a password and withholds INFO."""

import json
import subprocess
import sys
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest
import requests

from tests.servers import PATIENCE, Client, Command, Server, StockRedis, environment, eventually, free_port
from tests.service.trials import RIG, metric, running, signal_all, trial
from tests.support import example
from worker.broker import create_celery, send
from worker.store.connection import Connection
from worker.store.messages import Message

CELERY = (sys.executable, "-m", "celery", "-A", "worker.app")
PASSWORD, QUOTED = "p@ss/word#1", "p%40ss%2Fword%231"


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    folder = tmp_path_factory.mktemp("redis")
    with StockRedis(folder, "--unixsocket", "r.sock", "--maxmemory-policy", "allkeys-lru") as running:
        rights = ("on", f">{PASSWORD}", "~*", "&*", "+@all")
        running.client.execute_command("ACL", "SETUSER", "limited", *rights, "-@dangerous")
        running.client.config_set("requirepass", PASSWORD)
        running.address, running.socket = running.url.split("/")[2], folder / "r.sock"
        yield running


@pytest.fixture(scope="module")
def site(tmp_path_factory, redis):
    folder, port = tmp_path_factory.mktemp("site"), free_port()
    url = f"redis://limited@{redis.address}?db=3&password={QUOTED}&health_check_interval=30"
    settings = {"redis_url": url, **RIG}
    flower = ("flower", "--address=127.0.0.1", f"--port={port}")
    with ExitStack() as stack:
        worker = Command(folder / "worker", "worker", "-c", 2, "-n", "one@here", program=CELERY, **settings)
        stack.enter_context(worker)
        stack.enter_context(
            Command(folder / "flower", *flower, program=CELERY, FLOWER_UNAUTHENTICATED_API="true", **settings)
        )
        api = stack.enter_context(Server(folder / "api", "api", **settings))
        site = SimpleNamespace(api=api, worker=worker, flower=Client(f"http://127.0.0.1:{port}"))
        site.settings = settings
        eventually(lambda: metric(api, "worker_processes", queue="search") == 2)
        eventually(lambda: flower_says(site, "/api/workers?status=true").get("one@here"))
        yield site


def flower_says(site, path):
    with suppress(requests.ConnectionError):
        return reply.json() if (reply := site.flower.get(path)).ok else {}
    return {}


def task_once(site, task_id, state):
    """What Flower shows of a task, once it is in that state."""
    return eventually(
        lambda: (task := flower_says(site, f"/api/task/info/{task_id}")).get("state") == state and task
    )


def celery(site, *arguments):
    command = [*CELERY, *arguments, "--destination", "one@here", "--timeout", str(PATIENCE)]
    return subprocess.run(
        command, env=environment(**site.settings), capture_output=True, text=True, check=True
    ).stdout


def test_status_and_inspect_show_a_search_and_its_assistant(site, gate):
    job = site.api.submit("trial", trial(gate, long=True, does="recruit"))
    eventually(lambda: site.api.job(job)["progress"]["best_cost"] == 101)
    assert "one@here: OK" in celery(site, "status")
    active = {
        task["name"]: task for task in json.loads(celery(site, "inspect", "active", "--json"))["one@here"]
    }
    assert active.keys() == {"pinchworks.trial", "pinchworks.trial.assistant"}
    assert active["pinchworks.trial"]["id"] == job["id"]
    assert task_once(site, active["pinchworks.trial.assistant"]["id"], "STARTED")["parent_id"] == job["id"]


def test_flower_shows_how_each_job_ended_and_nothing_of_the_plant(site, gate):
    good, bad = (
        site.api.run("targeting", example("four-streams")),
        site.api.run("trial", trial(does="refuse")),
    )
    assert task_once(site, good["id"], "SUCCESS")["name"] == "pinchworks.targeting"
    assert "H1" not in json.dumps(task_once(site, bad["id"], "FAILURE"))
    cancelled = running(site.api, site.api.submit("trial", trial(gate)))
    site.api.post(cancelled["links"]["self"] + "/cancel")
    task_once(site, cancelled["id"], "REVOKED")


def test_a_job_that_is_terminated_in_flower_is_cancelled(site, gate):
    job = running(site.api, site.api.submit("trial", trial(gate)))
    assert site.flower.post(f"/api/task/revoke/{job['id']}?terminate=true").ok
    assert site.api.ended(job)["status"] == "cancelled"
    assert site.api.run("targeting", example("four-streams"))["status"] == "succeeded"


def test_a_pool_grows_on_request(site, gate):
    eventually(lambda: "stats" in flower_says(site, "/api/workers?refresh=true").get("one@here", {}))
    jobs = [site.api.submit("trial", trial(gate)) for _ in range(4)]
    eventually(lambda: metric(site.api, "jobs_running") == 2)
    assert site.flower.post("/api/worker/pool/grow/one@here?n=1").ok
    eventually(lambda: metric(site.api, "jobs_running") == 3)
    gate.touch()
    assert {site.api.ended(job)["status"] for job in jobs} == {"succeeded"}


def test_a_plain_worker_keeps_a_reaper_that_recovers_its_jobs(site, gate):
    job = running(site.api, site.api.submit("trial", trial(gate)))
    signal_all([site.worker.events("job started", job_id=job["id"])[-1]["pid"]])
    running(site.api, job, attempt=2)


def test_metrics_and_readiness_need_no_info(site):
    assert site.api.is_ready() and "pinchworks_store_used_bytes" not in site.api.get("/metrics").text
    assert metric(site.api, "worker_processes", queue="quick") >= 2


@pytest.mark.parametrize(
    "form",
    [
        "redis://:{password}@{address}/5",
        "redis://{address}?db=5&password={password}",
        "redis://limited:{password}@{address}/5?health_check_interval=30&socket_timeout=60&client_name=pinch",
        "unix://{socket}?db=5&password={password}",
        "unix://limited:{password}@{socket}?db=5",
    ],
)
def test_celery_and_the_store_read_a_url_alike(redis, form, monkeypatch):
    monkeypatch.setenv("CELERY_BROKER_URL", "memory://")  # as another program on the host may have it
    url = form.format(password=QUOTED, address=redis.address, socket=redis.socket)
    with create_celery(url) as app:
        send(app, [Message("abc", "targeting", "quick", 0, 1)])
    assert json.loads(Connection(url, timeout=60).redis.lpop("pinchworks.quick"))["headers"]["id"] == "abc"


def test_a_wrong_password_ends_the_server_with_one_clear_line(redis, tmp_path):
    url = f"redis://:not-this-one@{redis.address}"
    with Command(tmp_path, "serve", "--port", 0, "--data-dir", tmp_path, redis_url=url) as server:
        assert server.process.wait(PATIENCE) == 1
    assert "refuses the user name or password" in server.output and server.output.count("\n") == 1
    assert "not-this-one" not in server.output


def test_a_redis_that_can_lose_jobs_is_warned_of(redis, tmp_path):
    url = f"redis://:{QUOTED}@{redis.address}/6"
    with Command(tmp_path, program=(sys.executable, "-m", "worker.reaper"), redis_url=url) as reaper:
        eventually(lambda: reaper.events("the store keeps no append-only log"))
    assert "allkeys-lru" in reaper.events("the store evicts keys")[0]["reason"]
