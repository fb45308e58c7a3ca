"""Trains in the plant document, and among its streams."""

import subprocess
import sys

import pytest
from pytest import approx

from pinchworks.model.expand import expand
from tests.evaporation.trains import triple
from tests.support import ROOT, example, faults, plant_of, run

LAST = {"temperature": 50}


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"product_solids": 10}, "/product_solids"),
        ({"product_solids": 100}, "/product_solids"),
        ({"steam_temperature": 400}, "/steam_temperature"),
        ({"steam_temperature": 50}, "/effects/2/temperature"),
        ({"effects": [{"temperature": 90}, {"temperature": 95}]}, "/effects/1/temperature"),
        ({"effects": [{"temperature": 90}, {}, LAST]}, "/effects/1/temperature"),
        ({"effects": [{"area": 5}, {}]}, "/effects/1/temperature"),
        ({"effects": [{}] * 21}, "/effects"),
        ({"effects": [3, LAST]}, "/effects/0"),
        ({"feed_order": [1, 2, 2]}, "/feed_order"),
        ({"feed_order": "mixed"}, "/feed_order"),
        ({"feed_order": [1, "2", 3]}, "/feed_order/1"),
        ({"compress_to": 40}, "/compress_to"),
        ({"isentropic_efficiency": 0.8}, "/compress_to"),
        ({"liquor": {"specific_heat": [4, -10]}}, "/liquor/specific_heat"),
        ({"liquor": {"boiling_point_rise": [-1]}}, "/liquor/boiling_point_rise"),
        ({"liquor": {"specific_heat": [4, None]}}, "/liquor/specific_heat/1"),
    ],
)
def test_faults_point_at_their_field(changes, pointer):
    assert list(faults("evaporation", triple(**changes))) == [f"/evaporators/0{pointer}"]


def test_evaporation_needs_a_train():
    assert list(faults("evaporation", example("four-streams"))) == ["/evaporators"]


def test_names_may_not_clash():
    document = example("sugar-mill-free-bleeds")
    document["streams"][0]["name"] = "sugar bleed 2"
    assert "/streams/0" in faults("targeting", document)["/evaporators/0/name"]
    document = triple()
    document["evaporators"] *= 2
    assert list(faults("evaporation", document)) == ["/evaporators/1/name"]


def test_rules_name_only_the_streams_that_a_train_has():
    rules = [
        {"hot": hot, "cold": "sugar load"} for hot in ("sugar bleed 1", "alcohol vapour", "sugar last vapour")
    ]
    document = example("sugar-mill-today", constraints={"forbidden_matches": rules})
    assert list(faults("lp", document)) == ["/constraints/forbidden_matches/2/hot"]


def test_a_train_becomes_its_load_and_vapours():
    document = example("sugar-mill-today")
    document["evaporators"][0]["htc"] = 5
    plant = expand(plant_of(document))
    assert [(s.name, s.kind, s.t_supply, s.t_target, s.htc) for s in plant.streams[6:]] == [
        ("sugar load", "cold", approx(116.3, abs=0.1), approx(116.3, abs=0.1), 5),
        ("sugar bleed 1", "hot", 115, 115, 5),
        ("alcohol load", "cold", approx(116.3, abs=0.1), approx(116.3, abs=0.1), None),
        ("alcohol last vapour", "hot", 115, 115, None),
    ]
    # Higa's table 7.6 has 300196 kW of loads and 248786 kW of vapour at this temperature.
    heat = [sum(s.duty for s in plant.streams[6:] if s.kind == kind) for kind in ("cold", "hot")]
    assert heat == approx([300196, 248786], 1e-3)
    assert expand(plant) is plant


def test_a_train_brings_its_warnings():
    notes = expand(plant_of({**triple(liquor={"boiling_point_rise": [0, 3]}), "dt_min": 10})).assumptions
    assert any("specific heat of cane juice" in str(note) for note in notes)


def test_trains_load_no_solver():
    check = (
        "import sys, schemas.analyses, pinchworks.evaporation;"
        "sys.exit(bool({'scipy', 'highspy'} & sys.modules.keys()))"
    )
    assert subprocess.run([sys.executable, "-c", check], cwd=ROOT).returncode == 0


def higas_step(step):
    """The plant of table 7.18 after so many changes, with the fifth effect's vapour recovered."""
    document = example("sugar-mill-today")
    (sugar, alcohol), streams = document["evaporators"], document["streams"]
    sugar["recover_last_vapour"] = True
    if step >= 1:
        del sugar["effects"][0]["bleed"]
    if step >= 2:
        alcohol["effects"].append({"temperature": 107})
        streams[4]["t_supply"] = 107
    if step >= 3:
        sugar["compress_to"] = 98
    if step >= 4:
        sugar.update(effects=[{"temperature": t} for t in (119, 111, 100, 86, 62)], compress_to=100)
        alcohol["effects"] = [{"temperature": 119}, {"temperature": 111}]
        sugar["feed"]["temperature"] = alcohol["feed"]["temperature"] = 119
        streams[1]["t_target"] = streams[3]["t_target"] = 119
        streams[4]["t_supply"] = 111
    return document


@pytest.mark.parametrize(("step", "steam"), list(enumerate((341, 297, 257, 208, 198))))
def test_the_steps_of_higas_table_7_18(step, steam):
    result = run("lp", higas_step(step))
    assert result["steam_flow"] * 1000 / 1500 == approx(steam, 5e-3)
    assert run("targeting", higas_step(step))["hot_utility"] == approx(result["hot_utility"])
