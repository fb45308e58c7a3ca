import math

import pytest
from pytest import approx

from tests.networks.plants import (
    COSTS,
    STEAM,
    WATER,
    by_name,
    document,
    exchanger,
    latent,
    pair,
    split,
    stream,
)
from tests.support import example, run


def evaluated(plant):
    result = run("evaluation", plant)
    return result, by_name(result["exchangers"])


def test_hydrocracker_costs_what_the_study_found():
    result, found = evaluated(example("hydrocracker-published-network"))
    totals = result["totals"]
    assert result["feasible"] and not result["violations"]
    assert [totals["annual_capital_cost"], totals["annual_operating_cost"]] == approx(
        [21.4e6, 18.7e6], rel=3e-3
    )
    assert totals["total_annual_cost"] == approx(40.04e6, rel=1e-4)
    assert (found["E11"]["area"], found["E11"]["shells"]) == (approx(5852, rel=1e-3), 3)
    assert sum(law["annual_capital_cost"] for law in result["laws"]) == approx(totals["annual_capital_cost"])
    assert sum(row["annual_cost"] for row in result["utilities"]) == approx(totals["annual_operating_cost"])
    assert sum(row["cross_pinch"] for row in found.values()) == approx(75.878 - 42.675, rel=1e-4)


def test_one_exchanger_by_hand():
    _, found = evaluated(pair(stream("H", 200, 60, 10, fouling=0.5), duty=1000))
    match, log_mean = found["E"], 50 / math.log(110 / 60)
    area = 1000 / 0.4 / log_mean
    assert [match[f"t_{end}"] for end in ("hot_in", "hot_out", "cold_in", "cold_out")] == [200, 100, 40, 90]
    assert [match["u"], match["log_mean"], match["area"], match["approach"]] == approx(
        [0.4, log_mean, area, 60]
    )
    assert match["annual_capital_cost"] == approx(0.2 * (1000 + 100 * area**0.8))
    assert (found["R"]["duty"], found["F"]["duty"], found["F"]["annual_operating_cost"]) == (
        400,
        1800,
        180_000,
    )


def test_zones_have_their_own_films_and_the_approach_is_found_inside():
    segments = [{"t_target": 100, "duty": 200, "htc": 0.25}, {"t_target": 100, "duty": 800}]
    vapour = {"name": "H", "t_supply": 160, "segments": segments, "htc": 1}
    result, found = evaluated(pair(vapour, stream("C", 15, 140, 10), duty=1000))
    assert [list(point.values()) for point in found["E"]["profile"]] == [
        [0, 160, 115],
        [200, 100, 95],
        [1000, 100, 15],
    ]
    assert found["E"]["area"] == approx(200 * 5 * math.log(45 / 5) / 40 + 800 * 2 * math.log(85 / 5) / 80)
    assert [(v["kind"], v["exchanger"], v["amount"]) for v in result["violations"]] == [("approach", "E", 5)]


def test_shells_and_ft_enter_area_and_cost():
    def match(**shells):
        return evaluated(pair(cold=stream("C", 40, 180, 10), duty=1200, sections={"costs": COSTS | shells}))[
            1
        ]["E"]

    plain, counted, corrected = match(), match(shells={}), match(shells={"correct_area": True})
    assert (plain["shells"], plain["ft"], counted["shells"]) == (1, 1, 3)
    assert counted["ft"] == approx(0.8023, abs=1e-4)  # the chart's value at R = 1 and P = 0.5 in each shell
    assert [counted["area"], corrected["area"]] == approx([60, 60 / counted["ft"]])
    assert counted["capital_cost"] == approx(1000 + 3 * 100 * 20**0.8)


def test_nested_splits_and_a_bypass_remix_by_enthalpy():
    exchangers = [
        exchanger("A", "steam", "C", 200),
        exchanger("B", "steam", "C", 50),
        exchanger("F", "steam", "C"),
    ]
    route = [split((0.5, [split((0.4, ["A"]), (0.6, []))]), (0.5, ["B"])), "F"]
    result, found = evaluated(document([stream("C", 20, 100, 10)], exchangers, {"C": route}))
    assert result["feasible"]
    assert [found["A"]["t_cold_out"], found["B"]["t_cold_out"], found["F"]["t_cold_in"]] == [120, 30, 45]


def test_a_remainder_may_stand_upstream_and_in_a_branch():
    exchangers = [exchanger("F", "steam", "C"), exchanger("G", "steam", "C", 300)]
    result, found = evaluated(
        document([stream("C", 20, 100, 10)], exchangers, {"C": [split((0.5, ["F"]), (0.5, [])), "G"]})
    )
    assert result["feasible"] and (found["F"]["duty"], found["F"]["t_cold_out"]) == (500, 120)


@pytest.mark.parametrize(("duty", "feasible"), [(1400, True), (1450, False)])
def test_a_cooler_with_nothing_left_is_idle(duty, feasible):
    result, found = evaluated(pair(duty=duty))
    assert (found["R"]["duty"], found["R"]["capital_cost"], result["feasible"]) == (0, 0, feasible)
    assert any("Nothing is left for 'R'" in warning for warning in result["warnings"])
    assert [(v["stream"], v["amount"], v["meaning"]) for v in result["violations"]] == (
        [] if feasible else [("H", 50, "heat past the target")]
    )


def test_a_cross_has_no_area_and_no_cost():
    result, found = evaluated(pair(cold=stream("C", 100, 180, 20), duty=1200))
    (violation,) = result["violations"]
    assert (violation["kind"], violation["amount"], violation["unit"]) == ("temperature_cross", 20, "K")
    assert found["E"]["offends"] and not found["F"]["offends"]
    assert {found["E"]["area"], found["E"]["capital_cost"], result["totals"]["total_annual_cost"]} == {None}
    assert any("No area can do the duty of 'E'" in warning for warning in result["warnings"])


def test_a_stream_left_off_the_routes_misses_its_target():
    plant = pair(duty=1000)
    plant["streams"].append(stream("forgotten", 90, 50, 2))
    result, _ = evaluated(plant)
    assert [(v["kind"], v["stream"], v["amount"]) for v in result["violations"]] == [
        ("missed_target", "forgotten", 80)
    ]
    assert (result["streams"][2]["t_outlet"], result["streams"][2]["offends"]) == (90, True)


def test_every_kind_of_constraint_is_checked():
    plant = pair(stream("H", 200, 60, 10, tags=["dirty"]), duty=1000)
    plant["streams"].append(latent("boiler", "cold", 50, 10))
    plant["network"]["exchangers"].append(exchanger("B", "steam", "boiler"))
    plant["network"]["routes"] |= {"boiler": ["B"], "C": [split((0.5, ["E"]), (0.5, ["F"]))]}
    plant["utilities"][0]["only_for"] = ["C"]
    plant["constraints"] = {
        "forbidden_matches": [{"hot": "dirty", "cold": "water"}],
        "required_matches": [{"hot": "H", "cold": "C", "min_duty": 1100}, {"hot": "H", "cold": "boiler"}],
        "stream_rules": [{"max_series": 1, "max_branches": 1}, {"streams": ["C"], "max_exchangers": 1}],
    }
    assert {
        (v["kind"], v["exchanger"] or v["stream"], v["amount"]) for v in evaluated(plant)[0]["violations"]
    } == {
        ("forbidden_match", "R", 400),
        ("only_for", "B", 10),
        ("required_match", "H", 100),
        ("required_match", "H", 0),
        ("max_series", "H", 1),
        ("max_branches", "C", 1),
        ("max_exchangers", "C", 1),
    }


def test_a_utility_keeps_its_own_approach():
    assert evaluated(pair(duty=1000, sections={"utilities": [STEAM, WATER | {"dt_min": 55.0005}]}))[0][
        "feasible"
    ]
    assert not evaluated(pair(duty=1000, sections={"utilities": [STEAM, WATER | {"dt_min": 55.002}]}))[0][
        "feasible"
    ]


def without(item, key):
    return {name: value for name, value in item.items() if name != key}


@pytest.mark.parametrize(
    ("sections", "null", "words"),
    [
        ({"utilities": [without(STEAM, "htc"), WATER]}, "area", "'F' has no `htc`"),
        ({"costs": {"annual_factor": 0.2}}, "capital_cost", "`costs.laws`"),
        ({"costs": COSTS | {"laws": [{"when": ["H"], "fixed": 1}]}}, "capital_cost", "No cost law fits 'F'"),
        ({"costs": without(COSTS, "annual_factor")}, "annual_capital_cost", "annual_factor"),
        (
            {"utilities": [STEAM, without(WATER, "annual_price")]},
            "annual_operating_cost",
            "price is given for 'water'",
        ),
    ],
)
def test_what_is_unknown_is_null_with_the_reason(sections, null, words):
    result, _ = evaluated(pair(duty=1000, sections=sections))
    assert (
        result["feasible"]
        and result["totals"][null] is None
        and result["totals"]["total_annual_cost"] is None
    )
    assert any(words in warning for warning in result["warnings"])


def test_a_branch_that_takes_more_latent_heat_than_it_holds_is_pointed_out():
    exchangers = [exchanger("A", "V", "water", 700), exchanger("B", "V", "water", 300)]
    plant = document([latent("V", "hot", 100, 1000)], exchangers, {"V": [split((0.5, ["A"]), (0.5, ["B"]))]})
    assert any("A exchanges 200 kW more than its branch" in note for note in evaluated(plant)[0]["warnings"])


def test_results_and_violations_come_in_the_users_units():
    metric, found = evaluated(pair(duty=1000, sections={"dt_min": 70}))
    plant = pair(
        duty=1, sections={"dt_min": 126, "units": {"temperature": "degF", "power": "MW", "area": "ft2"}}
    )
    for side in (*plant["streams"], *plant["utilities"]):
        side.update(t_supply=side["t_supply"] * 1.8 + 32, t_target=side["t_target"] * 1.8 + 32)
    for side in plant["streams"]:
        side["heat_capacity_flow"] /= 1800
    other, converted = evaluated(plant)
    assert converted["E"]["area"] == approx(found["E"]["area"] / 0.3048**2)
    assert [(r["violations"][0]["amount"], r["violations"][0]["unit"]) for r in (metric, other)] == [
        (10, "K"),
        (approx(18), "degF"),
    ]


def test_an_evaporator_load_stands_in_a_network_like_a_stream():
    plant = example("triple-effect-sugar", dt_min=5, utilities=[STEAM])
    empty, _ = evaluated(plant | {"network": {"exchangers": [], "routes": {}}})
    (load,) = empty["streams"]
    network = {"exchangers": [exchanger("F", "steam", load["name"])], "routes": {load["name"]: ["F"]}}
    result, found = evaluated(plant | {"network": network})
    assert not empty["feasible"] and result["feasible"] and found["F"]["duty"] == approx(load["duty"])
