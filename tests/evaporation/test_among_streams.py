"""What may heat a train, its feed as a stream, and the cost of its compressor, in every analysis."""

import pytest
from pytest import approx

from pinchworks import Refusal
from tests.evaporation.trains import column, plain, solved
from tests.support import run

WASH = {"name": "wash", "t_supply": 20, "t_target": 50, "heat_capacity_flow": 5, "htc": 1}
WATER = {"name": "water", "kind": "cold", "t_supply": 10, "t_target": 15, "annual_price": 10, "htc": 1}
COSTS = {"hours_per_year": 8000, "annual_factor": 0.2, "laws": [{"fixed": 1000, "per_area": 100}]}
LOAD = solved(plain())["steam_duty"]


def steam(name, temperature, price, **more):
    ends = {"t_supply": temperature, "t_target": temperature}
    return {"name": name, "kind": "hot", **ends, "annual_price": price, "htc": 4, **more}


def plant(utilities=None, streams=(WASH,), **train):
    utilities = utilities or [steam("LP", 115, 50), steam("MP", 120, 200)]
    sections = {"dt_min": 10, "streams": list(streams), "utilities": [*utilities, WATER], "costs": COSTS}
    return {**plain(htc=4, **train), **sections}


def duties(analysis, document, **options):
    return [utility["duty"] for utility in run(analysis, document, **options)["utilities"]]


def free_bleed(u=2):
    return [{"temperature": t, "u": u, "optimize_bleed": t == 80} for t in (100, 80, 60)]


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ({}, {}),
        ({"dt_min": 2}, {}),
        ({"dt_min": 3}, {"dt_min": 15}),
        ({"dt_contribution": 0}, {"dt_contribution": 9}),
        ({"t_target": 114}, {"t_target": 119}),
    ],
)
def test_only_steam_as_hot_as_the_design_heats_a_train(low, high):
    document = plant([steam("LP", 115, 50) | low, steam("MP", 120, 200) | high])
    for analysis in ("targeting", "lp"):
        assert duties(analysis, document) == approx([150, LOAD, 0], abs=1e-3)
    for objective in ("energy", "cost"):
        design = run("synthesis", document, objective=objective, iterations=300, seed=1)
        assert design["feasible"]
        assert {e["hot"] for e in design["exchangers"] if e["cold"] == "T load"} == {"MP"}


def test_free_bleeds_and_every_dt_min_keep_to_that_steam():
    result = run("lp", plant(effects=free_bleed()))
    assert result["utilities"][1]["duty"] == approx(result["evaporators"][0]["steam_duty"])
    points = run("supertargeting", plant(), dt_min_values=[2, 10, 25])["points"]
    assert [point["utilities"][1]["duty"] for point in points] == approx([LOAD] * 3)


@pytest.mark.parametrize("contribution", [{}, {"dt_contribution": 5}])
def test_a_hot_stream_serves_only_above_the_steam_temperature(contribution):
    gas = {"name": "gas", "t_supply": 150, "t_target": 90, "heat_capacity_flow": 20, **contribution}
    for analysis in ("targeting", "lp"):
        assert run(analysis, plant(streams=[gas]))["hot_utility"] == approx(LOAD - 20 * 30)


def test_contributions_that_blur_the_limit_get_a_warning():
    gas = {"name": "gas", "t_supply": 150, "t_target": 90, "heat_capacity_flow": 20, "dt_contribution": 1}
    assert "colder heat from 'gas'" in str(run("targeting", plant(streams=[gas]))["warnings"])
    result = run("targeting", plant([steam("HP", 160, 200)], [gas]))
    assert result["hot_utility"] == approx(LOAD - 20 * 30) and "colder heat" not in str(result["warnings"])


@pytest.mark.parametrize("analysis", ["targeting", "lp", "synthesis"])
@pytest.mark.parametrize("approach", [{}, {"dt_min": 2}])
def test_steam_that_is_too_cold_is_refused_with_the_temperature_needed(analysis, approach):
    with pytest.raises(Refusal, match=r"'T load'.* 120 degC") as refused:
        run(analysis, plant([steam("LP", 115, 50, **approach)]))
    assert "of its own" not in str(refused.value)


def test_steam_of_the_same_pressure_serves_and_a_near_miss_is_named():
    main = {"name": "main", "kind": "hot", "pressure": 3, "annual_price": 100}
    document = plant([steam("rounded", 133.5, 50), main], (), steam_pressure=3)
    del document["evaporators"][0]["steam_temperature"]
    result = run("lp", document)
    assert result["utilities"][1]["mass_flow"] == approx(result["evaporators"][0]["steam_flow"])
    assert "cannot use 'rounded'" in str(result["warnings"])


def heated_by(utility, document):
    heater = {"name": "chest", "hot": utility, "cold": "T load", "u": 2}
    return run(
        "evaluation", {**document, "network": {"exchangers": [heater], "routes": {"T load": ["chest"]}}}
    )


@pytest.mark.parametrize(
    "jet", [{}, {"thermocompressor": {"motive_temperature": 180, "entrainment_ratio": 0.8}}]
)
def test_a_heater_on_the_load_needs_the_area_of_the_first_effect(jet):
    utilities = [steam("LP", 178 if jet else 118, 50), steam("MP", 180 if jet else 120, 200)]
    document = plant(utilities, (), liquor={"specific_heat": [4], "boiling_point_rise": [3]}, **jet)
    result, train = heated_by("MP", document), solved(document)
    assert result["feasible"] and result["totals"]["area"] == approx(column(train, "area")[0])
    assert result["utilities"][1]["mass_flow"] == approx(train["steam_flow"])
    (violation,) = heated_by("LP", document)["violations"]
    assert (violation["kind"], violation["amount"]) == ("approach", approx(2))


@pytest.mark.parametrize("train", [{}, {"effects": free_bleed()}])
def test_a_preheated_feed_takes_waste_heat(train):
    condensate = {"name": "condensate", "t_supply": 95, "t_target": 40, "heat_capacity_flow": 60}
    hidden, offered = (
        run("lp", plant(streams=[condensate], feed_temperature=25, preheat_feed=flag, **train))
        for flag in (False, True)
    )
    assert hidden["hot_utility"] == approx(LOAD + 40 * 75) and "Set `preheat_feed`" in str(hidden["warnings"])
    assert offered["hot_utility"] == approx(LOAD + 40 * 15) and "preheat_feed" not in str(offered["warnings"])


def recompressed(**sections):
    """One effect whose vapour is raised by 6 K, which is less than dt_min, to heat itself."""
    effects = [{"temperature": 100, "u": 2}]
    return (
        plant(streams=(), effects=effects, steam_temperature=106, compress_to=106, isentropic_efficiency=0.8)
        | sections
    )


def test_every_analysis_prices_the_compressor():
    document = recompressed(electricity={"price": 100, "emission_factor": 300})
    train = solved(document)
    power, make_up = train["compressor"]["shaft_power"], train["steam_duty"] - train["recovered_duty"]
    bill = power * 8000 * 0.1
    targets, optimum = run("targeting", document), run("lp", document)
    design = run("synthesis", document, objective="energy", iterations=50)["totals"]
    for result in (targets, optimum, design):
        assert [result["hot_utility"], result["power"], result["annual_power_cost"]] == approx(
            [make_up, power, bill]
        )
    costs = [targets["annual_operating_cost"], optimum["utility_cost"], design["annual_operating_cost"]]
    assert costs == approx([bill + 50 * make_up] * 3)

    document["baseline"] = {"name": "steam", "duties": {"LP": 20_000}, "power": 0}
    document["alternatives"] = [{"name": "compressor", "duties": {"LP": 300}, "investment": 1e6}]
    (appraisal,) = run("economics", document)["alternatives"]
    assert [appraisal["power_saving"], appraisal["annual_saving"]] == approx([-bill, 50 * 19_700 - bill])
    assert appraisal["co2_saved"] == approx(-power * 8 * 0.3)


@pytest.mark.parametrize("analysis", ["targeting", "lp"])
def test_power_with_no_price_is_left_out_with_a_warning(analysis):
    result = run(analysis, recompressed())
    assert result["annual_power_cost"] is None and "`electricity.price`" in str(result["warnings"])


@pytest.mark.parametrize(
    "train",
    [
        {"flash_condensate": True, "heat_loss_fraction": 0.02},
        {"thermocompressor": {"motive_temperature": 180, "entrainment_ratio": 0.2, "suction_effect": 3}},
        {"thermocompressor": {"motive_temperature": 180, "entrainment_ratio": 0.8}},
    ],
)
@pytest.mark.parametrize("price", [0, 400])
def test_no_fixed_bleed_beats_the_chosen_one(train, price):
    juice = {"name": "juice", "t_supply": 50, "t_target": 68, "heat_capacity_flow": 200}

    def optimum(effects):
        document = plant([steam("HP", 180, 200)], [juice], effects=effects, compress_to=85, **train)
        return run("lp", {**document, "electricity": {"price": price}})

    def fixed(bleed):
        return optimum([{"temperature": t, "u": 2, "bleed": bleed * (t == 80)} for t in (100, 80, 60)])

    best = optimum(free_bleed())
    chosen = best["evaporators"][0]["effects"][1]["bleed"]
    assert fixed(chosen)["utility_cost"] == approx(best["utility_cost"])
    assert all(
        fixed(bleed)["utility_cost"] >= best["utility_cost"] * (1 - 1e-7) for bleed in (0, 0.5, 1, 1.5)
    )
