"""Designs at minimum utilities, with utilities and streams as plants have them."""

import random

import pytest

from pinchworks.control import Control, Deadline
from pinchworks.messages import Refusal
from pinchworks.synthesis.candidates import Candidate, ranked
from pinchworks.synthesis.mer.problem import Goal
from pinchworks.synthesis.mer.search import design_mer_networks
from pinchworks.synthesis.problem import Options, SynthesisProblem
from tests.support import plant_of, run
from tests.synthesis.mer.checks import stream, utility
from tests.synthesis.mer.plants import STEAM, WATER, random_plant, with_awkward_utilities, with_match_rules

LP_STEAM = utility("steam", "hot", 160, annual_price=200)
LEVELS = {
    "dt_min": 10,
    "streams": [stream("product", 140, 5, 10), stream("feed", 30, 120, 4)],
    "utilities": [
        LP_STEAM,
        utility("tower water", "cold", 20, 30, annual_price=15),
        utility("brine", "cold", -10, -5, annual_price=300),
    ],
}
FLUE_GAS = {
    "dt_min": 20,
    "streams": [
        stream("flue gas", 400, 25, 5),
        stream("air", 20, 150, 4),
        stream("process", 100, 250, 6),
        stream("product", 160, 40, 3),
    ],
    "utilities": [
        utility("steam", "hot", 280, annual_price=200),
        utility("tower water", "cold", 15, 20, annual_price=20),
    ],
}
CONDENSER = [
    {"name": "condenser", "kind": "hot", "t_supply": 42, "t_target": 42, "duty": 500},
    stream("product", 140, 50, 10),
    stream("feed", 50, 120, 4),
]


def design(document, **options):
    return run("synthesis", document, iterations=2000, **options)


def loads(result):
    return {each["name"]: each["duty"] for each in result["utilities"] if each["duty"]}


def test_with_prices_and_no_cost_laws_the_cheap_utility_takes_what_it_can():
    result = design(LEVELS)
    assert result["search"]["objective"] == "utility_cost"
    assert loads(result) == pytest.approx({"tower water": 740, "brine": 250})
    assert (result["totals"]["annual_operating_cost"], result["totals"]["exchangers"]) == (
        pytest.approx(86_100),
        3,
    )
    assert not any("a year" in warning for warning in result["warnings"])


def test_the_energy_objective_saves_the_exchanger_and_warns_of_the_bill():
    result = design(LEVELS, objective="energy")
    assert loads(result) == pytest.approx({"brine": 990})
    assert any("297,000 a year, against 86,100" in warning for warning in result["warnings"])


def test_without_prices_the_default_is_energy():
    unpriced = [
        {key: value for key, value in u.items() if key != "annual_price"} for u in LEVELS["utilities"]
    ]
    assert design({**LEVELS, "utilities": unpriced})["search"]["objective"] == "energy"


def test_levels_of_one_price_are_filled_from_the_mildest_as_in_lp():
    document = {**LEVELS, "utilities": [{**each, "annual_price": 20} for each in LEVELS["utilities"]]}
    assert loads(design(document)) == pytest.approx(loads(run("lp", document)))


def priced_plant(seed):
    """Isothermal levels, of which some earn money. Half the plants have soft targets, and a third rules."""
    document, draw = with_awkward_utilities(random_plant(seed), seed), random.Random(seed)
    for level in document["utilities"]:
        level["t_target"] = level["t_supply"]
        if level["kind"] == "cold" and level["t_supply"] > 50:
            level["annual_price"] = -draw.randint(1, 30)
    document["utilities"] += [{**STEAM, "annual_price": 200}, {**WATER, "annual_price": 150}]
    for each in document["streams"][1 :: 2 if seed % 2 else 99]:
        end = each["segments"][-1]["t_target"]
        if end != each["t_supply"]:
            limit = "t_target_max" if each["kind"] == "hot" else "t_target_min"
            each[limit] = draw.choice([each["t_supply"], (end + each["t_supply"]) / 2])
    return document if seed % 3 else with_match_rules(document, seed)


def test_the_first_design_has_the_utility_cost_that_lp_finds():
    compared = 0
    for seed in range(24):
        document = priced_plant(seed)
        try:
            least = run("lp", document)["utility_cost"]
        except Refusal:
            continue
        problem = SynthesisProblem.of(plant_of(document), Options(), Control())
        found = design_mer_networks(problem.plant, Deadline(Control()), 0, 0, Goal.of(problem))
        best = ranked(problem, [Candidate.of(problem, network) for network in found.networks])[0]
        tolerance = 200 * problem.same_utility
        assert best.sized.totals.annual_operating_cost == pytest.approx(least, abs=tolerance), seed
        assert not best.overshoots
        compared += 1
    assert compared > 18


@pytest.mark.parametrize("objective", ["energy", "utility_cost"])
def test_flue_gas_with_a_soft_target_gives_what_is_needed_and_has_no_cooler(objective):
    streams = [{**FLUE_GAS["streams"][0], "t_target_max": 400}, *FLUE_GAS["streams"][1:]]
    result = design({**FLUE_GAS, "streams": streams}, objective=objective)
    assert (loads(result), result["totals"]["exchangers"]) == ({}, 3)
    assert result["soft_targets"][0]["t_target"] == pytest.approx(400 - 1060 / 5)


def test_a_soft_target_is_kept_under_limits_on_the_layout():
    streams = [{**FLUE_GAS["streams"][0], "t_target_max": 400}, *FLUE_GAS["streams"][1:]]
    rules = {"stream_rules": [{"streams": ["flue gas"], "max_exchangers": 1}]}
    result = design({**FLUE_GAS, "streams": streams, "constraints": rules})
    assert [e["cold"] for e in result["exchangers"] if e["hot"] == "flue gas"] == ["process"]


def test_a_fixed_return_that_cannot_serve_is_refused_and_a_limit_serves():
    water = utility("tower water", "cold", 25, 35, annual_price=15)
    document = {"dt_min": 10, "streams": CONDENSER, "utilities": [LP_STEAM, water]}
    with pytest.raises(Refusal, match=r"'tower water'.*at most 32 degC"):
        run("synthesis", document, time_limit=3600)
    result = design({**document, "utilities": [LP_STEAM, {**water, "t_target_min": 28}]})
    returns = {e["hot"]: e["t_cold_out"] for e in result["exchangers"] if e["cold"] == "tower water"}
    assert returns == pytest.approx({"condenser": 32, "product": 35})


def test_water_bought_by_the_tonne_is_passed_over_where_it_can_hardly_warm():
    """It would return 1 K warmer from the condenser, at ten times its price for each kW."""
    water = utility(
        "town water", "cold", 31, 41, t_target_min=32, specific_enthalpy=41.8, price_per_tonne=0.02
    )
    chilled = utility("chilled water", "cold", 5, 10, annual_price=60)
    costs = {"hours_per_year": 8000}
    result = design(
        {"dt_min": 10, "streams": CONDENSER, "utilities": [LP_STEAM, water, chilled], "costs": costs}
    )
    assert loads(result) == pytest.approx({"town water": 620, "chilled water": 500})


def test_steam_is_raised_from_feedwater_as_far_as_its_boiling_point_allows():
    """The gas can boil water only down to 189.9 degC; steam at 10 bar takes 2,014 kJ/kg to boil."""
    raised = {"name": "steam", "kind": "cold", "t_supply": 105, "pressure": 10, "annual_price": -100}
    utilities = [raised, utility("water", "cold", 20, 30, annual_price=15)]
    document = {"dt_min": 10, "streams": [stream("gas", 400, 40, 10)], "utilities": utilities}
    flow = design(document)["utilities"][0]["mass_flow"]
    assert flow == pytest.approx(10 * (400 - 189.886) / 2014.4, rel=1e-3)


def test_an_evaporator_is_not_heated_by_steam_colder_than_it_was_designed_for():
    effects = [{"temperature": 100, "u": 2.2}, {"temperature": 60, "u": 1.2}]
    feed = {"mass_flow": 2, "temperature": 100, "solids": 10}
    train = {"name": "T", "feed": feed, "product_solids": 50, "steam_temperature": 135, "effects": effects}
    levels = [utility("LP", "hot", 112, annual_price=50), utility("MP", "hot", 135, annual_price=200)]
    document = {"dt_min": 10, "evaporators": [train], "streams": [stream("wash", 20, 90, 5)]}
    result = design({**document, "utilities": [*levels, LEVELS["utilities"][1]]})
    assert [e["hot"] for e in result["exchangers"] if e["t_cold_in"] >= 100] == ["MP"]


@pytest.mark.parametrize("feed", [stream("feed", 40, 170, 2), {**CONDENSER[0], "kind": "cold", "duty": 260}])
def test_default_utilities_serve_at_no_approach(feed):
    result = design({"dt_min": 0, "streams": [stream("product", 150, 60, 2), feed]})
    assert (result["totals"]["hot_utility"], result["totals"]["exchangers"]) == (pytest.approx(80), 2)


def test_a_vent_with_no_approach_takes_a_stream_to_its_own_temperature():
    vent = utility("vent", "cold", 25, annual_price=0, dt_min=0, only_for=["flue gas"])
    result = design({**FLUE_GAS, "utilities": [*FLUE_GAS["utilities"], vent]})
    assert result["feasible"] and loads(result) == pytest.approx({"vent": 815})
