"""The live grid over HTTP."""

from tests.service.test_openapi import DOCUMENT, check
from tests.support import example


def test_an_edit_is_answered_as_described_and_stores_no_job(server):
    operation = DOCUMENT["paths"]["/v1/grid"]["post"]
    shown = operation["requestBody"]["content"]["application/json"]["examples"]["tick-off"]["value"]
    before = server.get("/v1/jobs?limit=1").json()["jobs"]
    for document in (shown, example("hydrocracker-published-network")):
        check(
            server.post("/v1/grid", document).json(),
            operation["responses"]["200"]["content"]["application/json"]["schema"],
        )
    assert [job["id"] for job in server.get("/v1/jobs?limit=1").json()["jobs"]] == [
        job["id"] for job in before
    ]


def test_an_edit_does_not_wait_for_a_search(server):
    search = server.submit("synthesis", example("hydrocracker", options={"time_limit": 600}))
    try:
        assert server.post("/v1/grid", example("hydrocracker-published-network")).json()["feasible"]
        assert server.job(search)["status"] in ("queued", "running")
    finally:
        server.call("DELETE", search["links"]["self"])


def test_faults_and_refusals_are_problems(server):
    faulty = server.post("/v1/grid", example("four-streams", options={"regions": {"H2": [-1]}}))
    assert (faulty.status_code, faulty.json()["errors"][0]["pointer"]) == (422, "/options/regions/H2/0")
    refused = server.post("/v1/grid", example("four-streams", options={"tick_off": "E1"}))
    assert (refused.status_code, refused.json()["type"]) == (422, "urn:pinchworks:problem:no-answer")
    assert server.post("/v1/grid", []).status_code == 422
