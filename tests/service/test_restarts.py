"""What a data folder brings through a restart: the jobs of release 1.0, and a search's best network.

The folder in fixtures/ was written by that release, which was killed with jobs queued. answers.json in it
holds what the release served.
"""

import json
import signal
import tarfile
from pathlib import Path

import pytest

from tests.servers import Server, eventually
from tests.service.trials import family, signal_all
from tests.support import example
from worker.store.connection import Connection, key

ARCHIVE = Path(__file__).parent / "fixtures" / "data-folder-format-1.tar.xz"
with tarfile.open(ARCHIVE) as archive:
    ANSWERS = json.load(archive.extractfile("answers.json"))
ENDED = [record for record in ANSWERS["ended"] if "analysis" in record]


@pytest.fixture(scope="module")
def upgraded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("upgraded")
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder / "data", filter="data")
    with Server(folder, "serve", "--data-dir", folder / "data", "--workers", 1, lease_seconds=4) as server:
        yield server


def keeps(found, released):
    """Whether `found` has every field of `released`, with the same value."""
    if isinstance(released, dict):
        return all(name in found and keeps(found[name], value) for name, value in released.items())
    return found == released


@pytest.mark.parametrize("job", ENDED, ids=lambda job: f"{job['analysis']}-{job['status']}")
def test_a_job_of_release_1_opens_whole(upgraded, job):
    links = job["links"]
    assert keeps(upgraded.job(job), job)
    assert upgraded.get(links["request"]).json()["name"] == job["name"]
    if job["result"]:
        assert "</html>" in upgraded.get(links["report"]).text
        assert upgraded.get(links["workbook"]).content.startswith(b"PK")
        assert [plot["name"] for plot in links["plots"][:6] if not upgraded.get(plot["svg"]).ok] == []


def test_a_batch_of_release_1_opens_and_its_jobs_are_listed(upgraded):
    [batch] = [record for record in ANSWERS["ended"] if "counts" in record]
    assert keeps(upgraded.job(batch), batch)
    rows = upgraded.get(batch["links"]["summary"]).json()["rows"]
    assert all(keeps(*pair) for pair in zip(rows, ANSWERS["summary"]["rows"], strict=True))
    assert upgraded.get(batch["links"]["csv"]).ok and upgraded.get(batch["links"]["workbook"]).ok
    listed = upgraded.get("/v1/jobs", params={"label": "site:north"}).json()["jobs"]
    assert {job["id"] for job in listed} == {job["id"] for job in ENDED if job["labels"]}


def test_the_jobs_that_release_1_left_queued_run(upgraded):
    jobs = [upgraded.ended(job) for job in ANSWERS["unfinished"]]
    assert [(job["status"], job["result"]["hot_utility"]) for job in jobs] == [("succeeded", 7.5)] * 3
    assert upgraded.ended(ANSWERS["unfinished_batch"])["counts"]["succeeded"] == 2
    assert '"level": "error"' not in upgraded.output


def saved(server, job):
    """The cost of the job's checkpoint and the seconds that it has run, once it has one."""
    redis = Connection(server.store_url, timeout=60).redis
    cost = eventually(lambda: redis.hget(key("checkpoint", job["id"]), "best_cost"), 600)  # it may compile
    return float(cost), float(redis.hget(key("job", job["id"]), "seconds_spent"))


def test_a_search_goes_on_after_a_crash_and_keeps_its_best_when_cancelled(upgraded):
    job = upgraded.submit("synthesis", example("hydrocracker", options={"time_limit": 3600}))
    cost, seconds = saved(upgraded, job)
    signal_all(family(upgraded.process.pid), signal.SIGKILL)
    upgraded.process.wait()
    upgraded.start()
    eventually(lambda: upgraded.job(job)["attempts"] == 2 and saved(upgraded, job)[1] > seconds + 1)
    assert upgraded.job(job)["progress"]["best_cost"] <= cost * (1 + 1e-6)
    job = upgraded.ended(upgraded.post(job["links"]["self"] + "/cancel").json())
    result = job["result"]
    assert (job["status"], result["feasible"]) == ("cancelled", True)
    assert result["totals"]["total_annual_cost"] <= cost * (1 + 1e-6)
    assert result["search"]["seconds"] > seconds and upgraded.get(job["links"]["plots"][0]["svg"]).ok
