from dataclasses import replace

import pytest

from pinchworks import Refusal, evaluate
from pinchworks.model import Branch, Exchanger, Network, Split
from schemas import limits
from schemas.plant.network import NetworkSchema
from schemas.units import Units, using
from tests.networks.plants import document, exchanger, pair, split, stream
from tests.support import example, faults, plant_of


def changed(index=0, routes=None, **fields):
    plant = pair(duty=1000)
    posted = plant["network"]["exchangers"][index] | fields
    plant["network"]["exchangers"][index] = {key: value for key, value in posted.items() if value is not None}
    plant["network"]["routes"] |= routes or {}
    return plant


def nested(depth):
    route = ["E", "R"]
    for _ in range(depth):
        route = [split((1, route))]
    return route


@pytest.mark.parametrize(
    ("plant", "pointer", "words"),
    [
        (changed(routes={"H": ["R"]}), "/exchangers/0/hot", "not on the route of 'H'"),
        (changed(routes={"H": ["E", "R", "E"]}), "/routes/H/2", "already"),
        (changed(routes={"H": ["E", "R", "F"]}), "/routes/H/2", "cannot be on 'H'"),
        (changed(routes={"H": ["E", "R", "R2"]}), "/routes/H/2", "Did you mean 'R'"),
        (changed(routes={"H": ["E", "R", 3]}), "/routes/H/2", "name, or an object"),
        (changed(routes={"H": "E"}), "/routes/H", "Must be a list"),
        (changed(routes={"h": []}), "/routes/h", "Did you mean 'H'"),
        (changed(routes={"water": ["R"]}), "/routes/water", "is a utility"),
        (changed(routes={"H": [split((0.5, ["E"]), (0.4, ["R"]))]}), "/routes/H/0/branches", "add up to 0.9"),
        (
            changed(routes={"H": [split((1, ["E"]), (0, ["R"]))]}),
            "/routes/H/0/branches/1/fraction",
            "Must be from",
        ),
        (changed(routes={"H": ["E", "R", split()]}), "/routes/H/2/branches", "at least 1"),
        (changed(routes={"H": nested(5000)}), "/routes/H", f"limit is {limits.SPLIT_DEPTH} splits"),
        (changed(routes={"H": ["E"] * 2001}), "/routes/H", f"limit is {limits.EXCHANGERS} exchangers"),
        (changed(2, hot="stem"), "/exchangers/2/hot", "Did you mean 'steam'"),
        (changed(2, hot="water"), "/exchangers/2/hot", "cannot be the hot side"),
        (changed(2, cold="water", routes={"C": ["E"]}), "/exchangers/2", "Both sides are utilities"),
        (changed(2, name="R", routes={"C": ["E", "R"]}), "/exchangers/2/name", "already the name"),
        (changed(duty=None), "/exchangers/0/duty", "needs `duty` or `area`"),
        (changed(duty=0), "/exchangers/0/duty", "greater than 0"),
        (changed(duty=None, hot="steam", routes={"H": ["R"]}), "/exchangers/2/duty", "only one exchanger"),
        (changed(area=5, shells=2), "/exchangers/0/shells", "`costs.shells`"),
    ],
)
def test_a_malformed_network_has_just_its_one_fault(plant, pointer, words):
    found = faults("evaluation", plant)
    assert list(found) == ["/network" + pointer] and words in found["/network" + pointer]


def test_faults_of_every_section_come_together():
    plant = changed(routes={"H": [split((0.5, ["E", "Z"]), (0.4, [7]))], "C": ["E"]}, duty="much")
    plant["streams"][0]["htc"] = -1
    assert set(faults("evaluation", plant)) == {
        "/streams/0/htc",
        "/network/exchangers/0/duty",
        "/network/exchangers/2/cold",
        "/network/routes/H/0/branches",
        "/network/routes/H/0/branches/0/route/1",
        "/network/routes/H/0/branches/1/route/0",
    }


def test_networks_of_the_baseline_and_alternatives_are_checked_too():
    plant = example("preheat-train-alternatives")
    plant["baseline"]["network"]["routes"]["diesel"] = ["R2"]
    plant["alternatives"][1]["network"]["exchangers"][0]["cold"] = "food"
    del plant["streams"][1]["htc"]
    assert set(faults("economics", plant)) == {
        "/baseline/network/exchangers/1/hot",
        "/alternatives/1/network/exchangers/0/cold",
        *(f"/{case}/network/exchangers/0/area" for case in ("baseline", "alternatives/0", "alternatives/1")),
    }


def test_evaluation_needs_a_network_and_films_to_rate_it():
    plant = pair(area=40)
    del plant["streams"][0]["htc"]
    assert "'H' needs an `htc`" in faults("evaluation", plant)["/network/exchangers/0/area"]
    assert list(faults("evaluation", example("four-streams"))) == ["/network"]


def test_size_limits_are_named():
    many = [exchanger(f"F{index}", "steam", "C", 1) for index in range(limits.EXCHANGERS + 1)]
    assert (
        "limit is 2000"
        in faults("evaluation", document([stream("C", 20, 90, 1)], many))["/network/exchangers"]
    )
    fine = {"name": "C", "t_supply": 0, "segments": [{"t_target": t + 1, "duty": 1} for t in range(400)]}
    assert f"limit is {limits.ZONES}" in faults("evaluation", document([fine], many[:500]))["/network"]


def test_a_network_is_written_as_it_was_read():
    plant = changed(routes={"H": nested(limits.SPLIT_DEPTH)}, area=30)
    with using(Units()):
        assert NetworkSchema().dump(plant_of(plant).network) == plant["network"]


def built(*changed, **routes):
    """The plant of `pair`, with a network that no schema has seen."""
    plant = plant_of(pair(duty=1000))
    kept = [e for e in plant.network.exchangers if all(e.name != other.name for other in changed)]
    return replace(plant, network=Network((*changed, *kept), plant.network.routes | routes))


@pytest.mark.parametrize(
    ("plant", "words"),
    [
        (built(Exchanger("E", "H9", "C", 10)), "E is on 'H9'"),
        (built(Exchanger("E", "C", "H", 10)), "'C' is cold, so it cannot be the hot side of E"),
        (built(Exchanger("E", "H", "C")), "E joins two streams, so it needs a `duty`"),
        (built(Exchanger("E", "H", "C", -1)), "`duty` of E"),
        (built(Exchanger("E", "H", "C", area=float("nan"))), "`area` of E"),
        (built(Exchanger("X", "steam", "water", 1)), "X joins two utilities"),
        (built(Exchanger("X", "H", "water"), H=("E", "R", "X")), "X and R cannot both take"),
        (built(*[Exchanger("E", "H", "C", 10)] * 2), "Several exchangers are called 'E'"),
        (built(H=("R",)), "E is missing from the route of 'H'"),
        (built(H=("E", "R", "E")), "E is on the route of 'H' twice"),
        (built(H=("E", "R", "F")), "route of 'H' names 'F'"),
        (built(H=("E", ["R"])), "neither a name nor"),
        (built(water=("R",)), "route for 'water'"),
        (built(H=(Split((Branch(0.5, ("E",)), Branch(0.4, ("R",)))),)), "split of 'H'"),
        (built(H=(Split((Branch(1, ("E",)), Branch(0, ("R",)))),)), "split of 'H'"),
    ],
)
def test_a_malformed_network_built_in_python_is_refused_by_name(plant, words):
    with pytest.raises(Refusal, match=words):
        evaluate(plant)
