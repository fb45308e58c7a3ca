import random
from collections import Counter

import pytest
from pytest import approx

from pinchworks.control import Cancelled, Control
from pinchworks.lp import solve_lp, transshipment
from pinchworks.messages import Refusal
from tests.lp.plants import assert_feasible, random_plant, utility, with_random_rules
from tests.support import example, faults, plant_of, run
from tests.transportation import plain_minimum_cost


def four_streams(**constraints):
    streams = [("H1", 170, 60, 3), ("H2", 150, 30, 1.5), ("C1", 20, 135, 2), ("C2", 80, 140, 4)]
    fields = ("name", "t_supply", "t_target", "heat_capacity_flow")
    return {
        "dt_min": 10,
        "streams": [dict(zip(fields, stream, strict=True)) for stream in streams],
        "utilities": [
            utility("steam", "hot", 200, annual_price=100),
            utility("water", "cold", 10, annual_price=10),
        ],
        "constraints": constraints,
    }


@pytest.mark.parametrize("seed", range(60))
def test_with_no_rules_it_agrees_with_the_problem_table(seed):
    document = random_plant(seed, most=14)
    del document["utilities"]
    result, targets = run("lp", document), run("targeting", document)
    for key in ("hot_utility", "cold_utility"):
        assert result[key] == approx(targets[key], abs=1e-6)
    assert result["utility_cost"] is None and "stands in" in result["warnings"][0]


@pytest.mark.parametrize("seed", range(30))
def test_under_rules_it_agrees_with_a_plain_transportation_model(seed, monkeypatch):
    document = with_random_rules(random_plant(seed, most=6, own_approaches=seed % 2), seed)
    least = plain_minimum_cost(plant_of(document))
    # Every third plant takes the way of large models, which builds arcs as they are called for.
    monkeypatch.setattr(transshipment, "FEW_ARCS", transshipment.FEW_ARCS * (seed % 3))
    if least is None:
        with pytest.raises(Refusal, match="cannot be met"):
            run("lp", document)
        return
    result = run("lp", document)
    assert result["utility_cost"] == approx(least, rel=1e-6, abs=1e-4)
    assert result["constraint_cost"]["utility_cost"] >= -1e-4
    assert_feasible(document, result)


@pytest.mark.parametrize("seed", range(5))
def test_order_and_units_change_nothing(seed):
    document = random_plant(seed)
    cost = run("lp", document)["utility_cost"]
    random.Random(seed).shuffle(document["streams"])
    assert run("lp", {**document, "units": {"power": "MW"}})["utility_cost"] == approx(cost)


def test_curved_streams_keep_the_least_heating_on_few_intervals():
    chance = random.Random(1)
    streams = [
        {
            "name": f"S{n}",
            "mass_flow": chance.uniform(1, 3),
            "specific_heat": [1, chance.uniform(0.002, 0.02)],
        }
        | dict(zip(("t_supply", "t_target"), (20 + n, 300 - n)[:: -1 if n % 2 else 1], strict=True))
        for n in range(12)
    ]
    result, targets = (run(analysis, {"dt_min": 10, "streams": streams}) for analysis in ("lp", "targeting"))
    assert result["hot_utility"] == approx(targets["hot_utility"], 1e-9)
    assert len(result["intervals"]) < 170


def test_phase_changes_at_a_tied_temperature_exchange_heat():
    streams = [
        {"name": "condenser", "kind": "hot", "t_supply": 100.3, "t_target": 100.3, "duty": 70},
        {"name": "reboiler", "kind": "cold", "t_supply": 90.1, "t_target": 90.1, "duty": 100},
    ]
    assert run("lp", {"dt_min": 10.2, "streams": streams})["hot_utility"] == approx(30)
    assert run("lp", {"dt_min": 10.21, "streams": streams})["hot_utility"] == approx(100)


def test_a_forbidden_match_and_its_cost():
    result = run("lp", four_streams(forbidden_matches=[{"hot": "H1", "cold": "C2"}]))
    # H2 can give C2 only the 90 kW that it has above 90 degC.
    assert result["hot_utility"] == approx(150)
    assert result["free_target"] == approx({"hot_utility": 20, "cold_utility": 60, "utility_cost": 2600})
    assert result["constraint_cost"] == approx(
        {"hot_utility": 130, "cold_utility": 130, "utility_cost": 14300}
    )
    assert result["steam_flow"] == approx(150 / 1939.7, 1e-4)


def test_a_required_match_with_no_duty_carries_some_heat():
    document = four_streams(required_matches=[{"hot": "H1", "cold": "water"}, {"hot": "steam", "cold": "C1"}])
    duties = Counter({(m["hot"], m["cold"]): m["duty"] for m in run("lp", document)["matches"]})
    assert duties["H1", "water"] > 0.01 and duties["steam", "C1"] > 0.01


def marginal_cost_at(result, shifted):
    return next(i["marginal_cost"] for i in result["intervals"] if i["lower"] < shifted < i["upper"])


@pytest.mark.parametrize("shifted", [190, 120, 70])
def test_marginal_cost_is_what_a_little_more_demand_costs(shifted):
    document = four_streams()
    document["utilities"] += [utility("low steam", "hot", 150, annual_price=60)]
    result = run("lp", document)
    more = {"name": "more", "kind": "cold", "t_supply": shifted - 5, "t_target": shifted - 5, "duty": 0.01}
    document["streams"].append(more)
    rise = (run("lp", document)["utility_cost"] - result["utility_cost"]) / 0.01
    assert marginal_cost_at(result, shifted) == approx(rise, 1e-5)


def test_heat_above_every_source_has_no_marginal_cost():
    document = four_streams()
    document["streams"][0].update(t_supply=300, t_target=250, heat_capacity_flow=1)
    document["streams"][2].update(t_supply=240, t_target=290, heat_capacity_flow=1)
    result = run("lp", document)
    assert marginal_cost_at(result, 270) is None and marginal_cost_at(result, 170) == approx(100)


def test_only_the_rules_in_conflict_are_named():
    forbidden = [("H2", "C1"), ("H1", "C2"), ("H1", "C1")]
    document = four_streams(forbidden_matches=[{"hot": hot, "cold": cold} for hot, cold in forbidden])
    document["utilities"][0]["only_for"] = ["C1"]
    document["constraints"]["required_matches"] = [{"hot": "steam", "cold": "C1", "min_duty": 5}]
    with pytest.raises(Refusal) as refusal:
        run("lp", document)
    assert str(refusal.value) == (
        "These rules cannot be met together: the forbidden match of 'H1' with 'C2'"
        " (/constraints/forbidden_matches/1); `only_for` of 'steam'. There is not enough heating for 'C2'."
    )


def test_a_utility_that_is_too_cold_is_not_blamed_on_the_rules():
    document = example("dimethyl-ether")
    document["utilities"][0].update(t_supply=423, t_target=423)
    with pytest.raises(Refusal, match="hot enough for 'methanol feed'"):
        run("lp", document)


def test_unpriced_utilities_are_used_mildest_first():
    document = four_streams()
    document["utilities"] = [utility("high", "hot", 250), utility("low", "hot", 150)]
    result = run("lp", document)
    assert {u["name"]: u["duty"] for u in result["utilities"]} == approx(
        {"high": 0, "low": 20, "cold utility": 60}
    )
    assert any("No price is given for 'high' and 'low'" in warning for warning in result["warnings"])


def test_layout_rules_get_a_warning():
    (warning,) = run("lp", four_streams(stream_rules=[{"max_series": 2, "max_exchangers": 3}]))["warnings"]
    assert "`max_exchangers`, `max_series`" in warning


def test_it_can_be_cancelled():
    class Stopped(Control):
        def should_stop(self):
            return True

    with pytest.raises(Cancelled):
        solve_lp(plant_of(four_streams()), control=Stopped())


def test_the_fewest_matches_have_their_own_limit():
    streams = [{"name": f"S{n}", "t_supply": 20, "t_target": 90, "duty": 1} for n in range(201)]
    document = {"dt_min": 10, "streams": streams, "options": {"objective": "matches"}}
    assert "200 streams" in faults("lp", document)["/streams"]


def test_heating_above_the_problem_tables_is_flagged():
    document = four_streams()
    assert not run("lp", document)["warnings"]
    # To give 20 kW above the pinch, this oil must give 10 kW below it.
    document["utilities"].append(utility("oil", "hot", 170, 50, annual_price=1))
    result = run("lp", document)
    assert result["hot_utility"] == approx(30)
    assert "10 kW more heating" in result["warnings"][0]
