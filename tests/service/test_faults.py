"""Real processes are killed in mid-job and with a backlog; every accepted job must end, once."""

import shutil
import signal
from contextlib import contextmanager

import pytest

from tests.servers import Command, Server, StockRedis, eventually
from tests.service.trials import RIG, are_gone, family, metric, process_of, running, signal_all, trial
from tests.support import example

PLANT = example("four-streams")
BACKLOG = 20


@pytest.fixture(scope="module")
def victim(tmp_path_factory):
    folder = tmp_path_factory.mktemp("victim")
    data = folder / "data folder, too long for a socket's path".ljust(110, ".")
    with Server(folder, "serve", "--data-dir", data, "--workers", 1, lease_seconds=4, **RIG) as server:
        server.data = data
        yield server


@pytest.fixture(autouse=True)
def revived(victim):
    """One test's failure must not leave the next without a server."""
    if victim.process.poll() is not None:
        victim.start()


@contextmanager
def under_load(server, gate):
    """Yields a running job with a backlog behind it. Afterwards nothing may be lost, changed or doubled."""
    finished = server.run("targeting", PLANT)
    ended_before = metric(server, "jobs_ended_total")
    job = running(server, server.submit("trial", trial(gate)))
    single = server.submit("targeting", PLANT, headers={"Idempotency-Key": str(gate)})
    batch = server.submit(
        "batches", {"sweep": {"analysis": "targeting", "plant": PLANT, "changes": [{}] * BACKLOG}}
    )
    yield job
    gate.touch()
    assert [server.ended(one)["status"] for one in (job, single)] == ["succeeded"] * 2
    assert server.ended(batch)["counts"]["succeeded"] == BACKLOG
    assert server.job(finished) == finished
    assert server.submit("targeting", PLANT, headers={"Idempotency-Key": str(gate)})["id"] == single["id"]
    assert metric(server, "jobs_ended_total") - ended_before == BACKLOG + 2
    eventually(server.is_ready)


def test_a_workers_child_is_killed(victim, gate):
    with under_load(victim, gate) as job:
        signal_all([process_of(victim, job)])
        running(victim, job, attempt=2)


@pytest.mark.parametrize("part", ["quick worker", "api", "store", "reaper"])
def test_a_part_is_killed(victim, gate, part):
    with under_load(victim, gate):
        pids = family(victim.part(part))
        signal_all(pids[:1])
        eventually(lambda: victim.part(part) != pids[0] and are_gone(pids))


def test_everything_is_killed_at_once(victim, gate):
    with under_load(victim, gate) as job:
        signal_all(family(victim.process.pid))
        victim.process.wait()
        [journal] = victim.data.glob("appendonlydir/*.incr.aof")
        with journal.open("ab") as torn:  # as a write that a power cut broke off
            torn.write(b"*3\r\n$4\r\nHSET\r\n$20\r\npinchw" + bytes(5000))
        victim.start()
        running(victim, job, attempt=2)


def test_the_supervisor_is_killed_and_leaves_no_orphan(victim, gate):
    with under_load(victim, gate):
        pids = family(victim.process.pid)
        victim.stop(signal.SIGKILL)
        eventually(lambda: are_gone(pids))
        victim.start()


def test_sigterm_requeues_running_jobs_and_a_copy_of_the_folder_restores(victim, gate, tmp_path):
    search = running(victim, victim.submit("trial", trial(tmp_path / "never", long=True)))
    with under_load(victim, gate) as job:
        requeued, pids = metric(victim, "jobs_requeued_total", reason="shutdown"), family(victim.process.pid)
        assert victim.stop() == 0
        eventually(lambda: are_gone(pids))
        shutil.copytree(victim.data / "appendonlydir", tmp_path / "backup")
        shutil.rmtree(victim.data)
        shutil.copytree(tmp_path / "backup", victim.data / "appendonlydir")
        victim.start()
        assert metric(victim, "jobs_requeued_total", reason="shutdown") - requeued == 2
        running(victim, job, attempt=2)
        running(victim, search, attempt=2)
    victim.call("DELETE", search["links"]["self"])


def test_two_servers_cannot_share_a_data_folder(victim, tmp_path):
    with Command(tmp_path, "serve", "--port", 0, "--data-dir", victim.data) as second:
        assert second.process.wait(120) == 1
    assert "in use by another server" in second.output
    assert victim.run("targeting", PLANT)["status"] == "succeeded"


def test_a_port_in_use_is_one_clear_line(victim, tmp_path):
    with Command(
        tmp_path, "serve", "--port", victim.url.rpartition(":")[2], "--data-dir", tmp_path
    ) as second:
        assert second.process.wait(120) == 1
    assert second.output.startswith("Error: Cannot listen") and second.output.count("\n") == 1


def test_a_journal_that_cannot_be_written_is_one_clear_line(tmp_path):
    (tmp_path / "appendonlydir" / "appendonly.aof.1.incr.aof").mkdir(parents=True)  # stops root too
    with Command(tmp_path, "serve", "--port", 0, "--data-dir", tmp_path) as server:
        assert server.process.wait(120) == 1
    assert server.output.startswith("Error: Cannot use the data folder") and server.output.count("\n") == 1


def test_a_server_starts_on_a_full_store_and_says_where_it_listens(tmp_path):
    arguments = ("serve", "--data-dir", tmp_path / "data", "--workers", 1)
    with (
        StockRedis(tmp_path, "--maxmemory", "1") as redis,
        Server(tmp_path, *arguments, redis_url=redis.url) as full,
    ):
        assert [full.get(path).status_code for path in ("/readyz", "/v1/jobs")] == [503, 200]
