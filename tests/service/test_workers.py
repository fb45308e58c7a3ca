"""Queues, cancelling, assistants, metrics and webhooks, on a real server with two processes a queue."""

import hmac
import json
import os
import socket
import threading
from collections import defaultdict
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

import pytest

from tests.servers import Server, eventually
from tests.service.trials import RIG, are_gone, metric, process_of, running, trial
from tests.support import example
from worker.settings import Settings
from worker.store.maintenance import MOST_LOSSES
from worker.webhooks import refusal_of

PLANT = example("four-streams")
SECRET = "shared with the receiver"


class Receiver(BaseHTTPRequestHandler):
    """At /NAME/500/200 it answers 500 the first time and 200 from then on."""

    def do_POST(self):
        name, *statuses = self.path.strip("/").split("/")
        calls = self.server.calls[name]
        calls.append((self.headers, self.rfile.read(int(self.headers.get("Content-Length", 0)))))
        if name == "slow":
            self.wfile.write(b"HTTP/1.1 102 Processing\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n")
        self.send_response(int(statuses[min(len(calls), len(statuses)) - 1]))
        self.send_header("Location", "/redirected/200")
        self.end_headers()

    do_GET = do_POST

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def receiver():
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as listening:
        listening.calls, listening.address = defaultdict(list), f"127.0.0.1:{listening.server_port}"
        threading.Thread(target=listening.serve_forever, daemon=True).start()
        yield listening
        listening.shutdown()


@pytest.fixture(scope="module")
def rig(tmp_path_factory, receiver):
    folder = tmp_path_factory.mktemp("rig")
    settings = {"webhook_hosts": receiver.address, "webhook_secret": SECRET, **RIG}
    with Server(folder, "serve", "--data-dir", folder / "data", "--workers", 2, **settings) as server:
        eventually(lambda: metric(server, "worker_processes") >= 4)
        yield server


def test_searches_never_make_a_quick_job_wait(rig, gate):
    searches = [running(rig, rig.submit("trial", trial(gate, long=True))) for _ in range(2)]
    waiting = rig.submit("trial", trial(long=True))
    quick = rig.run("trial", trial())
    assert [rig.job(job)["status"] for job in (*searches, waiting)] == ["running", "running", "queued"]
    assert (metric(rig, "queue_depth", queue="search"), metric(rig, "jobs_running")) == (1, 2)
    gate.touch()
    assert rig.ended(waiting)["result"]["niceness"] > quick["result"]["niceness"] == os.nice(0)


@pytest.mark.parametrize("long", [False, True])
def test_a_single_job_goes_ahead_of_a_batch(rig, tmp_path, gate, long):
    first = tmp_path / "first"
    plants = [trial(first, long=long), *[trial(gate, long=long)] * 50]
    batch = rig.submit("batches", {"jobs": [{"analysis": "trial", "plant": plant} for plant in plants]})
    eventually(lambda: rig.job(batch)["counts"]["running"] == 2)  # else the single job finds an idle process
    single = rig.submit("trial", trial(long=long))
    first.touch()
    assert rig.ended(single)["status"] == "succeeded"
    assert rig.job(batch)["counts"]["queued"] >= 48
    counts = rig.ended(rig.post(batch["links"]["self"] + "/cancel").json())["counts"]
    assert (counts["succeeded"], counts["cancelled"]) == (1, 50)


def test_a_cancelled_search_keeps_its_best(rig, gate):
    job = running(rig, rig.submit("trial", trial(gate, long=True)))
    assert job["progress"] == {"fraction": 0.5, "best_cost": 100}
    assert rig.post(job["links"]["self"] + "/cancel").json()["cancel_requested"]
    job = rig.ended(job)
    assert (job["status"], job["result"]["pid"]) == ("cancelled", process_of(rig, job))


def test_deleting_a_running_job_stops_it(rig, gate):
    job = running(rig, rig.submit("trial", trial(gate)))
    rig.call("DELETE", job["links"]["self"])
    eventually(lambda: rig.events("job left", job_id=job["id"]))
    assert rig.get(job["links"]["self"]).status_code == 404


def test_an_assistant_makes_way_for_a_job_and_comes_back(rig, gate):
    job = rig.submit("trial", trial(gate, long=True, does="recruit"))
    eventually(lambda: rig.job(job)["progress"]["best_cost"] == 101)
    other = rig.run("trial", trial(long=True))
    eventually(lambda: len(rig.events("assistant started", job_id=job["id"])) >= 2)
    gate.touch()
    assert rig.ended(job)["result"]["assistants"] == [other["result"]["pid"]]
    starts = len(rig.events("assistant started", job_id=job["id"]))
    eventually(lambda: len(rig.events("assistant ended", job_id=job["id"])) == starts)


def test_a_refusal_is_told_and_a_bug_is_logged(rig):
    assert rig.run("trial", trial(does="refuse"))["error"]["detail"] == "H1 cannot be served."
    job = rig.run("trial", trial(does="raise"))
    assert (job["status"], job["error"]["status"]) == ("failed", 500) and "eyes" not in json.dumps(job)
    assert "ZeroDivisionError" in rig.events("job raised", job_id=job["id"])[0]["traceback"]


def test_hundreds_of_waiting_clients_hold_up_nobody(rig, gate):
    job, address = running(rig, rig.submit("trial", trial(gate, long=True))), urlsplit(rig.url)
    ask = f"GET {job['links']['self']} HTTP/1.0\r\nHost: localhost\r\nPrefer: wait=200\r\n\r\n".encode()
    with ExitStack() as stack:
        connect = socket.create_connection
        clients = [stack.enter_context(connect((address.hostname, address.port), 120)) for _ in range(300)]
        for client in clients:
            client.sendall(ask)
        assert rig.post("/v1/targeting", PLANT, wait=100).json()["status"] == "succeeded"
        assert rig.get(job["links"]["self"], wait=1).json()["status"] == "running"
        gate.touch()
        assert all(b'"status":"succeeded"' in client.makefile("rb").read() for client in clients)


def test_metrics_add_up_over_processes(rig):
    names = ("jobs_ended_total", "job_wait_seconds_count", "job_run_seconds_count")
    before = [metric(rig, name, analysis="targeting") for name in names]
    rig.run("batches", {"sweep": {"analysis": "targeting", "plant": PLANT, "changes": [{}] * 30}})
    for _ in range(4):  # whichever API process answers
        assert [
            metric(rig, name, analysis="targeting") - old for name, old in zip(names, before, strict=True)
        ] == [30] * 3
    assert metric(rig, "job_run_seconds_bucket", analysis="targeting", le="3600") == before[2] + 30
    assert metric(rig, "job_run_seconds_sum", analysis="targeting") > 0


def test_a_webhook_is_signed_retried_and_not_redirected(rig, receiver):
    query = {"webhook_url": f"http://{receiver.address}/job/307/200", "label": "unit:crude"}
    job = rig.submit("targeting", PLANT, params=query)
    eventually(lambda: rig.job(job)["webhook"]["status"] == "delivered")
    assert rig.job(job)["webhook"]["attempts"] == len(receiver.calls["job"]) == 2
    assert not receiver.calls["redirected"]
    headers, body = receiver.calls["job"][-1]
    signed = hmac.new(SECRET.encode(), headers["Pinchworks-Timestamp"].encode() + b"." + body, "sha256")
    assert headers["Pinchworks-Signature"] == f"sha256={signed.hexdigest()}"
    told = {"event": "job.ended", "id": job["id"], "status": "succeeded", "labels": {"unit": "crude"}}
    assert told.items() <= json.loads(body).items()


def test_a_webhook_that_answers_102_and_then_204_is_delivered(rig, receiver):
    job = rig.submit("targeting", PLANT, params={"webhook_url": f"http://{receiver.address}/slow/204"})
    eventually(lambda: rig.job(job)["webhook"]["attempts"])
    assert (rig.job(job)["webhook"]["status"], len(receiver.calls["slow"])) == ("delivered", 1)


def test_a_batch_has_one_webhook(rig, receiver):
    sweep = {"analysis": "targeting", "plant": PLANT, "changes": [{}] * 5}
    batch = rig.submit("batches", {"sweep": sweep, "webhook_url": f"http://{receiver.address}/batch/204"})
    eventually(lambda: rig.job(batch)["webhook"]["status"] == "delivered")
    [(_, body)] = receiver.calls["batch"]
    assert (json.loads(body)["event"], json.loads(body)["counts"]["succeeded"]) == ("batch.ended", 5)


def test_a_webhook_to_an_unlisted_address_is_refused(rig, receiver):
    unlisted = f"http://localhost:{receiver.server_port}/unlisted/200"
    [fault] = rig.post("/v1/targeting", PLANT, params={"webhook_url": unlisted}).json()["errors"]
    assert fault["parameter"] == "webhook_url" and "not listed" in fault["detail"]
    batch = {"jobs": [{"analysis": "targeting", "plant": PLANT}], "webhook_url": unlisted}
    assert rig.post("/v1/batches", batch).json()["errors"][0]["pointer"] == "/webhook_url"
    assert not receiver.calls["unlisted"]


def test_only_plain_urls_of_listed_hosts_pass():
    """Nothing is sent here: this is the check alone."""
    settings = Settings(webhook_hosts=("any.example", "one.example:8443"), webhook_secret=SECRET)
    for url in ("https://ANY.example/a?b=c", "http://any.example:81", "https://one.example:8443/"):
        assert refusal_of(url, settings) is None
        assert "off" in refusal_of(url, Settings())
    for url in (
        *("https://one.example/", "http://any.example.other.example/", "http://any.example@other.example/"),
        *("http://other.example\\@any.example/", "ftp://any.example/", "http://any.example/\r\nA: b"),
        *("any.example", "http://any.example:port/", "http://[any.example/"),
    ):
        assert refusal_of(url, settings), url


def test_a_job_that_always_kills_its_worker_fails(rig):
    job = rig.run("trial", trial(does="crash"))
    assert (job["status"], job["attempts"]) == ("failed", MOST_LOSSES)
    assert job["error"]["type"].endswith("worker-lost")
    assert rig.run("targeting", PLANT)["status"] == "succeeded"


def test_a_job_that_ignores_a_cancel_loses_its_process(rig, gate):
    job = running(rig, rig.submit("trial", trial(gate, does="ignore")))
    job = rig.ended(rig.post(job["links"]["self"] + "/cancel").json())
    assert (job["status"], job["result"]) == ("cancelled", None)
    eventually(lambda: are_gone([process_of(rig, job)]))
