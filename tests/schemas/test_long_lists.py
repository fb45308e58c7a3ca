"""Long lists are read by columns, and must come out exactly as they do one by one."""

import copy
import json
import math
import random

import pytest

from schemas import faults, limits, rows
from schemas.analyses import ANALYSES
from schemas.faults import InvalidDocument
from schemas.plant.streams import StreamSchema
from schemas.rows import Table, keeping_columns, to_json
from tests.fuzz.mutations import mutated

FORMS = (
    {"heat_capacity_flow": 2.5},
    {"duty": 300, "kind": "hot", "htc": 0.5, "fouling": 0, "dt_contribution": 4},
    {"duty": 300, "kind": "cold", "t_target": 150},
    {"mass_flow": 3, "specific_heat": 4.2, "tags": ["wet", "clean"]},
    {"mass_flow": 3, "specific_heat": [2, 1e-5]},
    {"heat_capacity_flow": 2, "duty": 200},
    {"segments": [{"t_target": 100, "duty": 50}, {"t_target": 50, "heat_capacity_flow": 1, "htc": 2}]},
)


def stream(index, **more):
    return {"name": f"S{index}", "t_supply": 150, "t_target": 50, **more}


def damaged_plant(chance):
    """Each fault is in several streams, as when a program has written them."""
    forms = [stream(0, **form) for form in chance.sample(FORMS, 2)]
    for _ in range(chance.choice([0, 1, 1, 3])):
        forms.append(mutated(chance.choice(forms), chance, list(StreamSchema().load_fields)))
    streams = [copy.deepcopy(form) for form in forms for _ in range(3)]
    chance.shuffle(streams)
    for index, one in enumerate(streams):
        if one.get("name") == "S0":
            one["name"] = f"S{index}"
        if one.get("t_supply") == 150 and chance.random() < 0.1:
            one["t_supply"] = chance.choice([20, 50, 50 + 1e-7, 170.25])
    units = chance.choice([{}, {"temperature": "degF", "power": "MW"}])
    return {"dt_min": 10, "units": units, "streams": streams}


def outcome(document, analysis="targeting"):
    try:
        return ANALYSES[analysis].read(document).plant
    except InvalidDocument as invalid:
        return invalid.faults


def test_columns_give_the_same_plant_and_the_same_faults(monkeypatch):
    chance, valid = random.Random(1), 0
    for _ in range(250):
        document = damaged_plant(chance)
        monkeypatch.setattr(rows, "SHORTEST_COLUMN", math.inf)
        one_by_one = outcome(document)
        monkeypatch.setattr(rows, "SHORTEST_COLUMN", 2)
        assert outcome(document) == one_by_one, document
        valid += not isinstance(one_by_one, list)
    assert 25 < valid < 225


@pytest.mark.parametrize("bad", [0, -1, 1e-40, 1e16, 10**400, math.nan, True, "2", None])
def test_one_bad_number_among_many_is_found(bad):
    streams = [stream(index, duty=index + 1) for index in range(40)]
    streams[17]["duty"] = bad
    assert [fault.pointer for fault in outcome({"dt_min": 10, "streams": streams})] == ["/streams/17/duty"]


def test_reading_stops_once_there_are_more_faults_than_are_listed():
    found = outcome({"dt_min": 10, "streams": [stream(index, dutty=1) for index in range(20_000)]})
    assert limits.FAULTS_LISTED < len(found) < limits.FAULTS_LISTED + 10
    assert found[-2].detail == found[0].detail == "Unknown field. Did you mean 'duty'?"


def test_only_the_first_misspellings_get_a_hint():
    streams = [stream(index, duty=1, **{f"fouling{index}": 0}) for index in range(2 * faults.MOST_HINTS)]
    hinted = ["Did you mean" in fault.detail for fault in outcome({"dt_min": 10, "streams": streams})]
    assert hinted == [True] * faults.MOST_HINTS + [False] * faults.MOST_HINTS


@pytest.mark.parametrize(
    ("analysis", "streams", "limit"),
    [
        ("targeting", [{"segments": [None] * 1000}] * 501, limits.TARGETING_SEGMENTS),
        ("evaluation", [{"segments": [None] * 1000}] * 501, limits.SEGMENTS),
        ("lp", [None] * (limits.LP_STREAMS + 1), limits.LP_STREAMS),
    ],
)
def test_a_plant_that_is_too_large_is_refused_unread(analysis, streams, limit):
    [fault] = outcome({"dt_min": 10, "streams": streams}, analysis)
    assert fault.pointer == "/streams" and f" {limit} " in fault.detail


@pytest.mark.parametrize("power", ["kW", "MW"])
def test_a_result_written_by_columns_is_the_same_text(power):
    draw, targeting = random.Random(1), ANALYSES["targeting"]
    streams = [
        {
            "name": f"S{n}",
            "t_supply": draw.uniform(-50, 400),
            "t_target": n,
            "duty": 10 ** draw.uniform(-6, 9),
        }
        for n in range(100)
    ]
    request = targeting.read({"dt_min": 10, "units": {"power": power}, "streams": streams})
    by_rows = targeting.run(request)
    with keeping_columns():
        by_columns = targeting.run(request)
    assert isinstance(by_columns["problem_table"], Table) and isinstance(by_rows["problem_table"], list)
    assert list(by_columns["problem_table"]) == by_rows["problem_table"]
    assert to_json(by_columns) == to_json(by_rows) and json.loads(to_json(by_columns)) == by_rows
