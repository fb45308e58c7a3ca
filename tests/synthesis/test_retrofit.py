import pytest

from pinchworks.messages import Refusal
from tests.networks.plants import pair
from tests.support import example, faults, run
from tests.synthesis.plants import random_plant


def search(document, iterations=8000, **options):
    return run("synthesis", document, iterations=iterations, **options)


def built(seed, price_rise=4):
    """A plant with the network that was best for it, installed, after its utilities rose in price."""
    plant = random_plant(seed)
    design = search(plant, 4000)
    for exchanger, sized in zip(design["network"]["exchangers"], design["exchangers"], strict=True):
        exchanger["area"] = sized["area"]
    utilities = [{**each, "annual_price": each["annual_price"] * price_rise} for each in plant["utilities"]]
    return {**plant, "utilities": utilities, "network": design["network"]}


def names(network):
    return {exchanger["name"] for exchanger in network["exchangers"]}


@pytest.mark.parametrize("iterations", [1, 20_000])
def test_evolution_is_never_worse_and_lists_its_changes(iterations):
    plant = example("hydrocracker-published-network")
    result = search(plant, iterations)
    assert result["start"]["totals"]["total_annual_cost"] == pytest.approx(40.04e6, rel=1e-4)
    assert result["totals"]["total_annual_cost"] <= result["start"]["totals"]["total_annual_cost"]
    before, after = names(plant["network"]), names(result["network"])
    listed = {
        kind: {c["exchanger"] for c in result["changes"] if c["change"] == kind}
        for kind in ("new", "removed")
    }
    assert listed == {"new": after - before, "removed": before - after}
    assert result["retrofit"] is None


def test_with_no_changes_allowed_only_duties_move():
    plant = example("hydrocracker-published-network")
    result = search(plant, 2000, max_changes=0)
    assert result["changes"] == [] and result["duty_changes"]
    assert names(result["network"]) == names(plant["network"])
    assert result["totals"]["total_annual_cost"] < result["start"]["totals"]["total_annual_cost"]


@pytest.mark.parametrize("seed", [0, 1, 3, 5, 7, 12])
def test_a_retrofit_keeps_to_its_cap_and_economics_prices_it_alike(seed):
    plant = built(seed)
    result = search(plant, max_changes=3, repiping_cost=1e9)
    retrofit = result["retrofit"]
    assert result["feasible"] and len(result["changes"]) <= 3
    assert retrofit["annual_cost"] <= result["start"]["totals"]["annual_operating_cost"] + 1e-6
    assert retrofit["investment"] == pytest.approx(sum(change["cost"] for change in result["changes"]))
    cases = {
        "baseline": {"name": "today", "network": plant["network"]},
        "alternatives": [{"name": "retrofit", "network": result["network"]}],
    }
    (priced,) = run("economics", {**plant, **cases})["alternatives"]
    assert priced["investment"] == pytest.approx(retrofit["investment"], rel=1e-5)
    assert priced["annual_saving"] == pytest.approx(retrofit["annual_saving"], rel=1e-6, abs=1e-3)
    for sized in result["exchangers"]:
        assert sized["area"] <= (sized["installed_area"] or sized["area"]) * (1 + 1e-5)


def test_a_rated_plant_is_retrofitted_and_pays_back():
    result = search(example("preheat-train-rating"), 20_000, repiping_cost=20_000)
    retrofit = result["retrofit"]
    assert retrofit["annual_saving"] > 0
    assert retrofit["payback_years"] == pytest.approx(retrofit["investment"] / retrofit["annual_saving"])


def wrong_way_round():
    """The cold stream meets the hotter stream first, so the cooler one has little left to give it."""
    plant = random_plant(0, rich=False)
    sides = [("hot", 250, 150, 10), ("warm", 150, 60, 10), ("feed", 40, 260, 10)]
    plant["dt_min"], plant["costs"]["laws"] = 10, [{"fixed": 1e7, "per_area": 1e6}]
    plant["streams"] = [
        {"name": name, "t_supply": supply, "t_target": target, "heat_capacity_flow": flow, "htc": 1}
        for name, supply, target, flow in sides
    ]
    plant["network"] = {
        "exchangers": [
            {"name": "A", "hot": "hot", "cold": "feed", "duty": 500, "area": 100},
            {"name": "B", "hot": "warm", "cold": "feed", "duty": 400, "area": 100},
            {"name": "heater", "hot": "oil", "cold": "feed"},
            {"name": "trim 1", "hot": "hot", "cold": "water"},
            {"name": "trim 2", "hot": "warm", "cold": "water"},
        ],
        "routes": {"hot": ["A", "trim 1"], "warm": ["B", "trim 2"], "feed": ["A", "B", "heater"]},
    }
    return plant


def test_resequencing_is_found_and_paid_for_once():
    result = search(wrong_way_round(), repiping_cost=1000, max_changes=1)
    (change,) = result["changes"]
    assert change["change"] == "repiped" and result["retrofit"]["investment"] == 1000
    assert result["network"]["routes"]["feed"] == ["B", "A", "heater"]


def test_the_energy_objective_starts_from_a_network_too():
    result = search(wrong_way_round(), objective="energy")
    assert result["totals"]["hot_utility"] == pytest.approx(result["targets"]["hot_utility"], rel=1e-5)
    assert result["changes"]


def test_a_bypass_and_an_idle_cooler_do_not_stop_the_search():
    plant = wrong_way_round()
    around = {"branches": [{"fraction": 0.9, "route": ["A"]}, {"fraction": 0.1, "route": []}]}
    plant["network"]["routes"]["hot"][0] = around
    plant["network"]["exchangers"][1]["duty"] = 900
    plant["network"]["routes"]["feed"] = ["B", "A", "heater"]
    result = search(plant)
    assert result["feasible"] and result["retrofit"]["annual_saving"] > 0


def test_an_infeasible_start_is_repaired_or_its_rule_is_named():
    plant = {**wrong_way_round(), "constraints": {"forbidden_matches": [{"hot": "warm", "cold": "feed"}]}}
    result = search(plant)
    assert result["feasible"] and not result["start"]["feasible"]
    assert any("infeasible" in warning for warning in result["warnings"])
    with pytest.raises(Refusal, match="max_changes"):
        search(plant, max_changes=0)


def test_repiping_needs_installed_areas():
    document = example("hydrocracker-published-network", options={"repiping_cost": 1})
    assert "installed areas" in faults("synthesis", document)["/options/repiping_cost"]


def test_a_retrofit_keeps_the_overall_coefficient_of_an_installed_exchanger():
    document = pair(area=20, u=0.25)
    result = run("synthesis", document, objective="cost", iterations=2000, seed=1)
    (kept,) = (exchanger for exchanger in result["network"]["exchangers"] if exchanger["name"] == "E")
    (sized,) = (exchanger for exchanger in result["exchangers"] if exchanger["name"] == "E")
    assert kept["u"] == sized["u"] == 0.25
    assert kept["area"] == pytest.approx(sized["duty"] / (0.25 * sized["log_mean"]), 1e-3)
