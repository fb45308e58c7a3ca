import math

import pytest

from pinchworks.messages import Refusal
from tests.support import example, faults, run
from tests.synthesis.plants import random_plant


def cost(result):
    return result["totals"]["total_annual_cost"]


def search(document, iterations=8000, **options):
    return run("synthesis", document, objective="cost", iterations=iterations, **options)


def stream(name, t_supply, t_target, flow):
    return {"name": name, "t_supply": t_supply, "t_target": t_target, "heat_capacity_flow": flow, "htc": 1}


def small_plant(*streams, **changes):
    return {**random_plant(0, rich=False), "dt_min": 1, "streams": list(streams), **changes}


def test_one_match_reaches_the_optimum_of_a_scan():
    def log_mean(a, b):
        return (a - b) / math.log(a / b) if a != b else a

    def by_hand(duty):
        left, gap = 1000 - duty, 100 - duty / 10
        areas = (
            2 * duty / gap,
            2 * left / log_mean(450 - 150, 420 - (150 - gap)),
            2 * left / log_mean(50 + gap - 15, 50 - 5),
        )
        return sum(0.25 * (30000 + 3000 * area**0.8) for area in areas) + (120 + 12) * left

    result = search(small_plant(stream("H", 150, 50, 10), stream("C", 50, 150, 10)))
    assert cost(result) == pytest.approx(min(by_hand(duty / 10) for duty in range(1, 9900)), rel=1e-7)


def test_split_fractions_are_optimal():
    plant = small_plant(stream("H", 200, 100, 20), stream("A", 90, 180, 12), stream("B", 90, 170, 11.5))
    result = search(plant, allow_overshoot=True)
    (split,) = (step for step in result["network"]["routes"]["H"] if not isinstance(step, str))
    first, second = split["branches"]
    share = first["fraction"]
    for nudge in (-1e-3, 1e-3):
        first["fraction"], second["fraction"] = share + nudge, 1 - share - nudge
        assert cost(run("evaluation", {**plant, "network": result["network"]})) > cost(result)


@pytest.mark.parametrize("seed", range(12))
def test_every_network_is_feasible_and_posts_again_at_its_cost(seed):
    plant = random_plant(seed)
    result = search(plant, seed=seed)
    for found in (result, *result["runners_up"]):
        again = run("evaluation", {**plant, "network": found["network"]})
        assert again["violations"] == []
        assert cost(again) == pytest.approx(cost(found), rel=1e-8)
        assert cost(found) >= cost(result)


def test_hydrocracker_beats_the_best_known_network_under_its_rules():
    result = search(example("hydrocracker"), iterations=100_000)
    assert result["feasible"]
    assert cost(result) < 38.63e6


def test_a_seed_with_iterations_repeats_exactly():
    first, second, other = (search(random_plant(3, streams=16), 3000, seed=seed) for seed in (5, 5, 6))
    assert first["network"] == second["network"]
    assert first["runners_up"] == second["runners_up"]
    assert first["network"] != other["network"]


def test_units_and_stream_order_change_nothing():
    plant = random_plant(1, streams=4, rich=False)
    other = {
        **plant,
        "units": {"power": "MW", "temperature": "K"},
        "streams": [
            {**s, "heat_capacity_flow": s["heat_capacity_flow"] / 1e3} for s in plant["streams"][::-1]
        ],
        "utilities": [{**u, "annual_price": u["annual_price"] * 1e3} for u in plant["utilities"]],
    }
    for side in (*other["streams"], *other["utilities"]):
        side.update(t_supply=side["t_supply"] + 273.15, t_target=side["t_target"] + 273.15)
    assert cost(search(other, 30_000)) == pytest.approx(cost(search(plant, 30_000)), rel=1e-6)


def test_runners_up_have_the_merit_that_they_claim():
    result = search(example("four-streams-costed"), 40_000)
    by_merit = {each["merit"]: each for each in result["runners_up"]}
    assert result["splits"] > 0 and by_merit["no_splits"]["splits"] == 0
    assert by_merit["fewer_exchangers"]["totals"]["exchangers"] < result["totals"]["exchangers"]


def test_a_stream_takes_two_utilities_where_that_pays():
    plant = small_plant(stream("C", 50, 250, 100))
    low = {"name": "steam", "kind": "hot", "t_supply": 160, "t_target": 160, "htc": 5, "annual_price": 40}
    network = search({**plant, "utilities": [*plant["utilities"], low]})["network"]
    heaters = {exchanger["name"]: exchanger["hot"] for exchanger in network["exchangers"]}
    assert [heaters[name] for name in network["routes"]["C"]] == ["steam", "oil"]


def test_isothermal_mixing_ends_the_branches_at_one_temperature():
    plant = small_plant(stream("H", 200, 100, 20), stream("A", 90, 180, 12), stream("B", 95, 170, 920 / 75))
    free, even = search(plant, allow_overshoot=True), search(plant, isothermal_mixing=True)
    assert any("past its target" in warning for warning in free["warnings"])
    assert [each["t_hot_out"] for each in even["exchangers"]] == pytest.approx([100, 100])
    assert cost(even) > cost(free)


def test_polynomial_specific_heats_and_evaporators_are_taken_in():
    plant = small_plant(
        {
            "name": "product",
            "t_supply": 200,
            "t_target": 60,
            "mass_flow": 20,
            "specific_heat": [1.8, 0.004],
            "htc": 1,
        },
        evaporators=[{**example("triple-effect-sugar")["evaporators"][0], "htc": 3}],
    )
    plant["evaporators"][0]["feed"]["mass_flow"] = 6
    result = search(plant, 2000)
    assert result["feasible"] and result["totals"]["heat_recovery"] > 0
    assert len(result["streams"]) == 2


def test_a_utility_that_is_too_cold_is_refused_by_stream():
    with pytest.raises(Refusal, match="too hot to reach"):
        search(small_plant(stream("too hot to reach", 300, 500, 10)))


def test_contradicting_rules_are_named():
    rule = {"hot": "H", "cold": "C"}
    plant = small_plant(stream("H", 150, 50, 10), stream("C", 50, 150, 10))
    with pytest.raises(Refusal, match=r"forbidden.*required|required.*forbidden"):
        search({**plant, "constraints": {"forbidden_matches": [rule], "required_matches": [rule]}})


def test_a_layout_rule_that_cannot_be_met_is_named():
    plant = small_plant(stream("H", 150, 50, 10), stream("C", 50, 200, 10))
    plant["constraints"] = {
        "required_matches": [{"hot": "H", "cold": "C", "min_duty": 100}],
        "stream_rules": [{"streams": ["C"], "max_exchangers": 1}],
    }
    with pytest.raises(Refusal, match=r"max_exchangers|required"):
        search(plant)


def test_a_stream_that_cannot_be_priced_is_refused_by_name():
    plant = small_plant(stream("H", 150, 50, 10), stream("bare", 50, 150, 10))
    del plant["streams"][1]["htc"]
    with pytest.raises(Refusal, match=r"bare.*htc"):
        search(plant)


def test_what_a_cost_needs_is_asked_for_at_once():
    document = example("ethanol-distillery", options={"objective": "cost", "max_changes": 2, "time_limit": 0})
    assert faults("synthesis", document).keys() == {
        "/costs/laws",
        "/costs/annual_factor",
        "/utilities/0/price",
        "/utilities/1/price",
        "/options/max_changes",
        "/options/time_limit",
    }


def test_too_many_required_matches_are_refused_before_any_search():
    document = example("four-streams", constraints={"required_matches": [{"hot": "H2", "cold": "C1"}] * 401})
    assert "400" in faults("synthesis", document)["/constraints/required_matches"]
