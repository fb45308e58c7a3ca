"""Batches, sweeps and their summaries."""

import csv
import io
from uuid import uuid4

import pytest
from python_calamine import CalamineWorkbook

from schemas import limits
from schemas.batches import REMOVAL_RULE, read_batch
from schemas.faults import InvalidDocument
from schemas.overlay import overlay
from tests.support import example, run

PLANT = example("four-streams")


def sweep(*changes, plant=PLANT):
    return {"sweep": {"analysis": "targeting", "plant": plant, "changes": list(changes)}}


def faults(document):
    with pytest.raises(InvalidDocument) as refused:
        read_batch(document)
    return [(fault.pointer, fault.detail) for fault in refused.value.faults]


def pointers(document):
    return sorted(pointer for pointer, _ in faults(document))


def test_a_sweep_gives_one_table_in_three_forms(server):
    changes = [
        {"dt_min": 5},
        {"name": "=SUM(A1)", "streams": [{"name": "C3", "t_target": 260}]},
        {"dt_min": 10},
    ]
    batch = server.run("batches", {**sweep(*changes), "labels": {"site": "north"}})
    assert batch["counts"] == {"queued": 0, "running": 0, "succeeded": 2, "failed": 1, "cancelled": 0}
    table = server.get(batch["links"]["summary"]).json()
    assert {"name": "hot_utility", "unit": "MW"} in table["columns"]
    assert [row["job_id"] for row in table["rows"]] == batch["job_ids"]
    first, second, third = table["rows"]
    assert first["hot_utility"] == run("targeting", {**PLANT, "dt_min": 5})["hot_utility"]
    assert (first["change.dt_min"], first["label.site"], third["hot_utility"]) == (5, "north", 7.5)
    assert (second["change.streams.C3.t_target"], second["hot_utility"]) == (260, None)
    assert "C3" in second["error"]

    rows = list(csv.DictReader(io.StringIO(server.get(batch["links"]["csv"]).content.decode("utf-8-sig"))))
    assert (rows[2]["hot_utility (MW)"], rows[1]["name"]) == ("7.5", "'=SUM(A1)")
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(server.get(batch["links"]["workbook"]).content))
    cells = [cell for row in workbook.get_sheet_by_index(0).to_python() for cell in row]
    assert {"hot_utility (MW)", 7.5, "=SUM(A1)"} <= set(cells)


def test_a_summary_keeps_units_apart(server):
    jobs = [
        {"analysis": "targeting", "plant": plant} for plant in (PLANT, {**PLANT, "units": {"power": "kW"}})
    ]
    batch = server.run("batches", {"jobs": jobs})
    rows = server.get(batch["links"]["summary"]).json()["rows"]
    assert [(row["hot_utility (MW)"], row["hot_utility (kW)"]) for row in rows] == [(7.5, None), (None, 7.5)]
    assert [job["id"] for job in server.get(batch["links"]["jobs"]).json()["jobs"]] == batch["job_ids"][::-1]
    assert server.call("DELETE", batch["links"]["self"]).status_code == 204
    for path in (batch["links"]["self"], f"/v1/jobs/{batch['job_ids'][0]}"):
        assert server.get(path).status_code == 404


def test_one_bad_job_keeps_the_whole_batch_out(server):
    study = uuid4().hex
    jobs = [{"analysis": "targeting", "plant": {**PLANT, "dt_min": value}} for value in (5, -1, 10)]
    reply = server.post("/v1/batches", {"jobs": jobs, "labels": {"study": study}})
    assert [fault["pointer"] for fault in reply.json()["errors"]] == ["/jobs/1/plant/dt_min"]
    assert server.get(f"/v1/jobs?label=study:{study}").json()["jobs"] == []


def test_a_batch_takes_an_idempotency_key(server):
    key = {"Idempotency-Key": uuid4().hex}
    first, again = (server.submit("batches", sweep({"dt_min": 5}), headers=key) for _ in range(2))
    assert (first["id"], first["job_ids"]) == (again["id"], again["job_ids"])
    assert server.post("/v1/batches", sweep({"dt_min": 6}), headers=key).status_code == 409


def test_faults_of_the_batch_and_of_its_plants_come_together():
    jobs = [5, {"analysis": "targetting", "plant": PLANT}, {"analysis": "targeting", "plant": {"dt_min": 1}}]
    assert pointers({"jobs": jobs, "labels": {"a b": "c"}}) == [
        *("/jobs/0", "/jobs/1/analysis", "/jobs/2/plant/streams", "/labels/a b"),
    ]


@pytest.mark.parametrize(
    "document",
    [
        {},
        {"jobs": []},
        {"jobs": {}},
        {"jobs": [None]},
        {"sweep": 1},
        {"sweep": {}},
        sweep(),
        sweep(None),
        sweep([]),
    ],
)
def test_a_malformed_batch_is_refused(document):
    assert faults(document)


def test_a_batch_has_limits():
    [(_, detail)] = faults({"jobs": [{}] * (limits.BATCH_JOBS + 1)})
    assert "limit is 10000" in detail
    large = {**PLANT, "streams": PLANT["streams"] * 100}
    [(_, detail)] = faults(sweep(*[{}] * limits.BATCH_JOBS, plant=large))
    assert "128 MiB" in detail


def test_changes_merge_by_name_and_leave_the_plant_alone():
    added = {"name": "H5", "t_supply": 90, "t_target": 50, "duty": 1}
    streams = [{"name": "H4", "heat_capacity_flow": None, "duty": 20}, {"name": "C1", "remove": True}, added]
    merged = overlay(PLANT, {"streams": streams, "units": {"area": "ft2"}, "utilities": None})
    assert [stream["name"] for stream in merged["streams"]] == ["H2", "C3", "H4", "H5"]
    assert merged["streams"][2] == {"name": "H4", "t_supply": 200, "t_target": 80, "duty": 20}
    assert merged["units"] == {"power": "MW", "area": "ft2"} and "utilities" not in merged
    assert example("four-streams") == PLANT


def test_a_sweeps_faults_point_into_the_change_or_once_into_the_plant():
    broken = example("four-streams")
    broken["streams"][1]["htc"] = -1
    changes = [{"streams": [{"name": "C1", "remove": True}, {"name": "H4", "t_supply": -400}]}, {"dt_mim": 3}]
    assert pointers(sweep(*changes, plant=broken)) == [
        *("/sweep/changes/0/streams/1/t_supply", "/sweep/changes/1/dt_mim", "/sweep/plant/streams/1/htc"),
    ]


@pytest.mark.parametrize("stream", [{"name": "H44", "t_supply": 190}, {"name": "H44", "remove": True}])
def test_a_misspelt_stream_in_a_change_is_not_passed_over(stream):
    assert all(
        pointer.startswith("/sweep/changes/0/streams/0") for pointer in pointers(sweep({"streams": [stream]}))
    )


@pytest.mark.parametrize("stream", [{"name": "H4", "duty": 10**30}, {"name": "H44"}])
def test_a_removal_is_a_known_name_and_nothing_else(stream):
    changes = [{"streams": [{**stream, "remove": True}]}]
    with pytest.raises(InvalidDocument) as invalid:
        read_batch({"sweep": {"analysis": "targeting", "plant": PLANT, "changes": changes}})
    assert dict(invalid.value.faults)["sweep", "changes", 0, "streams", 0, "remove"] == REMOVAL_RULE


def test_a_change_that_cannot_be_stored_is_refused():
    sweep = {"analysis": "targeting", "plant": {**PLANT, "\ud800": 1}, "changes": [{"\ud800": None}]}
    with pytest.raises(InvalidDocument, match="Cannot be stored"):
        read_batch({"sweep": sweep})
