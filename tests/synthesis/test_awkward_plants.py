from dataclasses import replace

import pytest

from pinchworks.control import Control
from pinchworks.messages import Refusal
from pinchworks.synthesis.candidates import Candidate, runners_up
from pinchworks.synthesis.problem import Options, SynthesisProblem
from tests.support import example, plant_of, run

PLANT = example("four-streams-costed")
STEAM, WATER = PLANT["utilities"]


def search(iterations=1000, changes=None, **options):
    return run("synthesis", {**PLANT, **(changes or {})}, iterations=iterations, **options)


def one_match(cold="C1", **size):
    """H4 heats one cold stream, and utilities do the rest."""
    routes = {"H2": ["K1"], "H4": ["A", "K2"], "C1": ["W1"], "C3": ["W2"]}
    routes[cold].insert(0, "A")
    trims = [("K1", "H2", "water"), ("K2", "H4", "water"), ("W1", "steam", "C1"), ("W2", "steam", "C3")]
    exchangers = [{"name": name, "hot": giver, "cold": taker} for name, giver, taker in trims]
    return {"exchangers": [{"name": "A", "hot": "H4", "cold": cold, **size}, *exchangers], "routes": routes}


@pytest.mark.parametrize(("given", "need"), [(WATER, "heating, and no hot"), (STEAM, "cooling, and no cold")])
def test_a_cost_search_names_the_kind_of_utility_that_it_lacks(given, need):
    with pytest.raises(Refusal, match=need):
        search(changes={"utilities": [given]})


def test_a_kind_of_utility_that_no_stream_needs_may_be_left_out():
    hot = [stream for stream in PLANT["streams"] if stream["name"].startswith("H")]
    assert search(changes={"streams": hot, "utilities": [WATER]})["feasible"]


def test_a_glide_that_no_network_can_use_is_refused_with_the_return_that_would_serve():
    oil = {**STEAM, "t_supply": 300, "t_target": 100}
    with pytest.raises(Refusal, match=r"'steam'.*'C3'.*at least 150 degC"):
        search(changes={"utilities": [oil, WATER]})


def test_the_energy_objective_names_both_rules_that_contradict():
    match = [{"hot": "H4", "cold": "C3"}]
    rules = {"forbidden_matches": match, "required_matches": match}
    with pytest.raises(Refusal, match=r"forbidden.*required"):
        search(changes={"constraints": rules}, objective="energy")


def test_a_start_that_cannot_be_repaired_has_its_fault_named():
    with pytest.raises(Refusal, match=r"`max_changes` is 0.*infeasible.* A"):
        search(changes={"network": one_match("C3", duty=26, area=500)}, max_changes=0)


def test_installed_shells_do_not_keep_a_retrofit_from_the_heating_target():
    costs = {**PLANT["costs"], "shells": {"xp": 0.9, "correct_area": True}}
    result = search(1, {"network": one_match(area=400), "costs": costs}, objective="energy")
    assert result["totals"]["hot_utility"] == pytest.approx(result["targets"]["hot_utility"], rel=1e-5)


def test_isothermal_mixing_rules_out_a_start_that_mixes_unevenly():
    network = one_match(duty=15)
    branches = [{"fraction": 0.6, "route": ["A"]}, {"fraction": 0.4, "route": ["K2"]}]
    network["routes"]["H4"] = [{"branches": branches}]
    changes = {"network": network, "costs": {**PLANT["costs"], "laws": [{"per_area": 1e6}]}}
    result = search(1, changes, max_changes=0, isothermal_mixing=True)
    outlets = [each["t_hot_out"] for each in result["exchangers"] if each["hot"] == "H4"]
    assert outlets == pytest.approx([80] * len(outlets))
    assert any("unequal temperatures" in warning for warning in result["warnings"])


def test_the_start_is_no_runner_up_for_its_other_matches():
    problem = SynthesisProblem.of(plant_of({**PLANT, "network": one_match(duty=5)}), Options(), Control())
    start = Candidate.of(problem, problem.start.network)
    best = replace(start, network=plant_of({**PLANT, "network": one_match("C3", duty=5)}).network)
    assert runners_up("cost", best, [start]) == []
    ((merit, _),) = runners_up("cost", best, [replace(start, changes=None)])
    assert merit == "other_matches"


def test_a_required_match_that_a_layout_limit_prevents_names_the_limit():
    rules = {"stream_rules": [{"max_exchangers": 1}], "required_matches": [{"hot": "H2", "cold": "C1"}]}
    with pytest.raises(Refusal, match="`max_exchangers` 1"):
        search(changes={"constraints": rules})


def test_a_plant_too_wide_for_the_search_gets_its_pinch_design():
    source = {"name": "flue", "t_supply": 400, "t_target": 380, "heat_capacity_flow": 20, "htc": 100}
    users = [
        {"name": f"C{n}", "t_supply": 300, "t_target": 310, "heat_capacity_flow": 0.1, "htc": 100}
        for n in range(260)
    ]
    result = search(1, {"streams": [source, *users]})
    assert result["feasible"] and result["totals"]["exchangers"] == 261


def test_rounding_is_no_saving():
    retrofit = search(changes={"network": one_match(area=400)}, max_changes=0)["retrofit"]
    assert (retrofit["annual_saving"], retrofit["payback_years"]) == (0, None)


def test_a_solvers_tolerance_is_no_cross_pinch_transfer():
    network = search(objective="energy")["network"]
    next(each for each in network["exchangers"] if each["hot"] == "steam")["duty"] += 1e-7
    assert run("evaluation", {**PLANT, "network": network})["diagnosis"]["blame"] == []
