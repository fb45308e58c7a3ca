"""Jobs over HTTP, on a real server."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit
from uuid import uuid4
from xml.etree import ElementTree

import pytest

from schemas import limits
from tests.support import example, run

PLANT = example("four-streams")


def problem_of(reply, status):
    assert (reply.status_code, reply.headers["Content-Type"]) == (status, "application/problem+json"), (
        reply.text
    )
    assert reply.json()["status"] == status
    return reply.json()


def test_a_job_is_accepted_ends_and_is_deleted(server):
    reply = server.post("/v1/targeting", PLANT)
    assert (reply.status_code, reply.headers["Location"]) == (202, f"/v1/jobs/{reply.json()['id']}")
    job = server.ended(reply.json())
    assert (job["status"], job["attempts"], job["progress"]["fraction"]) == ("succeeded", 1, 1)
    assert job["created_at"] <= job["started_at"] <= job["ended_at"]
    assert job["result"] == run("targeting", PLANT)
    assert server.get(job["links"]["request"]).json() == PLANT
    assert server.post(job["links"]["self"] + "/cancel").json() == job
    assert server.call("DELETE", job["links"]["self"]).status_code == 204
    for method, tail in (("GET", ""), ("DELETE", ""), ("POST", "/cancel"), ("GET", "/request")):
        problem_of(server.call(method, job["links"]["self"] + tail), 404)


def test_prefer_wait_gives_the_result_in_the_same_answer(server):
    reply = server.post("/v1/targeting", PLANT, headers={"Prefer": "respond-async, wait=100"})
    assert (reply.status_code, reply.json()["result"]["hot_utility"]) == (200, 7.5)
    assert server.post("/v1/targeting", PLANT, headers={"Prefer": "wait=soon"}).status_code == 202


def test_an_idempotency_key_gives_one_job_even_in_a_race(server):
    key = {"Idempotency-Key": uuid4().hex}
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: server.submit("targeting", PLANT, headers=key)["id"], range(8)))
    reordered = dict(reversed(PLANT.items()))
    assert ids == {server.submit("targeting", reordered, headers=key)["id"]}
    problem_of(server.post("/v1/targeting", {**PLANT, "dt_min": 11}, headers=key), 409)
    problem_of(server.post("/v1/lp", PLANT, headers=key), 409)


def test_lists_are_filtered_and_paged_newest_first(server):
    study = f"study:{uuid4().hex}"
    labels = [{"label": [study, f"parity:{number % 2}"]} for number in range(5)]
    ids = [server.run("targeting", PLANT, params=query)["id"] for query in labels]
    pages, path = [], f"/v1/jobs?label={study}&analysis=targeting&status=succeeded&limit=2"
    while path:
        page = server.get(path).json()
        assert not any("result" in job for job in page["jobs"])
        pages.append([job["id"] for job in page["jobs"]])
        path = page["next"]
    assert pages == [[ids[4], ids[3]], [ids[2], ids[1]], [ids[0]]]
    odd = server.get("/v1/jobs", params={"label": [study, "parity:1"]}).json()["jobs"]
    assert [(job["id"], job["labels"]["parity"]) for job in odd] == [(ids[3], "1"), (ids[1], "1")]
    assert server.get(f"/v1/jobs?label={study}&status=failed").json() == {"jobs": [], "next": None}


@pytest.mark.parametrize(
    "query", ["status=done", "limit=0", "limit=1001", "cursor=x", "label=bare", "lable=a:b", "labels=a:b"]
)
def test_a_bad_query_names_its_parameter(server, query):
    [fault] = problem_of(server.get(f"/v1/jobs?{query}"), 422)["errors"]
    assert fault["parameter"] == query.partition("=")[0]


def test_every_fault_is_reported_with_its_pointer(server):
    document = example("four-streams", dt_min=float("nan"))
    document["streams"][0]["t_supply"] = -300
    document["streams"][1]["\ud800"] = 10**400
    faults = problem_of(server.call("POST", "/v1/targeting", data=json.dumps(document)), 422)["errors"]
    assert {fault["pointer"] for fault in faults} == {"/dt_min", "/streams/0/t_supply", "/streams/1/\ud800"}


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"", 400, "not JSON"),
        (b"Name,Ts,Tt\n", 400, "/v1/imports"),
        (b'{"name": "\xe7"}', 400, "UTF-8"),
        (b'{"dt_min": 1, "dt_min": 2}', 400, "'dt_min' is given twice"),
        (b'{"dt_min": ' + b"9" * 5000 + b"}", 400, "not JSON"),
        (b"[" * 65 + b"]" * 65, 422, "64 levels"),
        (b"[" * 100_000, 422, "64 levels"),
        (b"null", 422, ""),
        (b"[]", 422, "object"),
    ],
    ids=lambda value: str(value)[:20],
)
@pytest.mark.parametrize("path", ["/v1/targeting", "/v1/batches"])
def test_an_unreadable_body_is_a_clear_problem(server, path, body, status, words):
    assert words in problem_of(server.call("POST", path, data=body), status)["detail"]


def test_a_body_past_the_limit_is_refused_whole_or_in_chunks(server):
    body = b" " * (limits.BODY_BYTES + 2**20)
    for data in (body, iter([body])):
        assert "32 MiB" in problem_of(server.call("POST", "/v1/targeting", data=data), 413)["detail"]


def test_a_large_body_is_refused_before_it_is_sent(server):
    address = urlsplit(server.url)
    with socket.create_connection((address.hostname, address.port), timeout=60) as client:
        client.sendall(b"POST /v1/batches HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999999999\r\n\r\n")
        assert client.recv(12) == b"HTTP/1.1 413"


def test_malformed_http_is_a_problem_and_is_not_logged(server):
    assert "8190 bytes" in problem_of(server.get("/v1/jobs?" + "a" * 9000), 400)["detail"]
    address = urlsplit(server.url)
    with socket.create_connection((address.hostname, address.port), timeout=60) as client:
        client.sendall(b"GET /v1/jobs HTTP/1.1\r\nHost: localhost\r\nAuthorization Bearer mistyped\r\n\r\n")
        assert b"not valid HTTP" in client.makefile("rb").read()
    assert "mistyped" not in server.output


def test_wrong_paths_and_methods_are_problems(server):
    problem_of(server.post("/v1/targetting", PLANT), 404)
    reply = server.get("/v1/targeting")
    problem_of(reply, 405)
    assert "POST" in reply.headers["Allow"]


def test_what_only_solving_finds_fails_the_job(server):
    document = example("dimethyl-ether")
    document["utilities"][0].update(t_supply=423, t_target=423)
    job = server.run("targeting", document)
    assert (job["status"], job["result"], job["links"]["report"]) == ("failed", None, None)
    assert "methanol feed" in job["error"]["detail"]
    problem_of(server.get(job["links"]["self"] + "/report.html"), 409)


def test_a_results_files_are_served_inert(server):
    links = server.run("targeting", {**PLANT, "name": "<script>alert(1)</script>"})["links"]
    plot = links["plots"][0]
    svg, png, report, workbook = map(
        server.get, (plot["svg"], plot["png"], links["report"], links["workbook"])
    )
    assert ElementTree.fromstring(svg.content).tag.endswith("svg")
    assert (png.content[:4], workbook.content[:2]) == (b"\x89PNG", b"PK")
    assert "&lt;script&gt;" in report.text and "<script>" not in report.text
    for reply in (svg, report):
        assert reply.headers["Content-Security-Policy"].startswith("default-src 'none'")
        assert reply.headers["X-Content-Type-Options"] == "nosniff"
    assert "composite-curves" in problem_of(server.get(links["self"] + "/plots/composite.svg"), 404)["detail"]


def test_examples_are_listed_with_the_analyses_that_take_them(server):
    listed = {entry["name"]: entry for entry in server.get("/v1/examples").json()["examples"]}
    assert "targeting" in listed["four-streams"]["analyses"]
    assert "evaluation" not in listed["four-streams"]["analyses"]
    assert server.get("/v1/examples/four-streams").json() == PLANT
    problem_of(server.get("/v1/examples/..%2Fpyproject"), 404)


def test_logs_tie_a_request_to_its_job(server):
    request_id = uuid4().hex
    reply = server.post("/v1/targeting", PLANT, headers={"X-Request-Id": request_id})
    assert reply.headers["X-Request-Id"] == request_id
    job = server.ended(reply.json())
    for event in ("request", "job started"):
        assert server.events(event, request_id=request_id, job_id=job["id"])
