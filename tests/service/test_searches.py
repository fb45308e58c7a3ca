"""A real synthesis on a real server."""

from tests.servers import eventually
from tests.support import example


def test_a_search_is_shared_and_keeps_its_best_when_cancelled(server):
    plant = example("hydrocracker", options={"objective": "cost", "time_limit": 600})
    job = server.submit("synthesis", plant)
    try:
        best_cost = eventually(lambda: server.job(job)["progress"]["best_cost"], 400)
        assert server.run("targeting", example("four-streams"))["status"] == "succeeded"
        if len(server.events("warmed up")) > 1:  # the machine has a second core
            eventually(lambda: server.events("assistant started", job_id=job["id"]))
    finally:
        server.post(job["links"]["self"] + "/cancel")
    job = server.ended(job)
    assert (job["status"], job["result"]["feasible"]) == ("cancelled", True)
    assert job["result"]["totals"]["total_annual_cost"] <= best_cost * (1 + 1e-6)
    assert server.get(job["links"]["self"] + "/plots/grid-diagram.svg").ok
    assert not server.events("assistant raised")
