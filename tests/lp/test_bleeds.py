import random

import pytest
from pytest import approx

from pinchworks.messages import Refusal
from tests.evaporation.trains import random_design
from tests.lp.plants import assert_feasible
from tests.support import example, run


def mill(**sugar):
    document = example("sugar-mill-free-bleeds")
    document["evaporators"][0].update(sugar)
    return document


def with_bleeds(document, result):
    pairs = zip(document["evaporators"], result["evaporators"], strict=True)
    for given, found in pairs:
        for effect, state in zip(given["effects"], found["effects"], strict=True):
            effect.update(bleed=state["bleed"], optimize_bleed=False)
    return document


def test_the_transportation_problem_of_the_mill_as_operated():
    result = run("lp", example("sugar-mill-today"))
    assert result["hot_utility"] == approx(310_242, 2e-3)
    assert_feasible(example("sugar-mill-today"), result)


@pytest.mark.parametrize(
    ("effects", "bled", "heating"),
    [
        (5, 4, 194879),
        (5, 3, 210481),
        (5, 2, 225474),
        (5, 1, 237749),
        (4, 3, 219375),
        (4, 2, 238339),
        (4, 1, 254165),
    ],
)
def test_higas_table_7_39(effects, bled, heating):
    kept = mill()["evaporators"][0]["effects"][:effects]
    document = mill(effects=[effect | {"optimize_bleed": index < bled} for index, effect in enumerate(kept)])
    assert run("lp", document)["hot_utility"] == approx(heating, 1e-3)


@pytest.mark.parametrize("respect_areas", [False, True])
@pytest.mark.parametrize("balance", ["linear", "rigorous"])
@pytest.mark.parametrize("feed_order", ["forward", [2, 1, 3, 4, 5], "parallel"])
def test_the_chosen_bleeds_are_exact_and_no_nearby_ones_are_better(feed_order, balance, respect_areas):
    document = mill(feed_order=feed_order, balance=balance)
    if feed_order != "forward":
        for effect in document["evaporators"][0]["effects"]:
            effect["area"] *= 4 if feed_order == "parallel" else 1.3
    result = run("lp", document, respect_areas=respect_areas)
    assert result["proven_optimal"]
    document = with_bleeds(document, result)
    assert_feasible(document, result)
    assert run("targeting", document)["hot_utility"] == approx(result["hot_utility"], 1e-7)
    chance, found = random.Random(0), result["evaporators"][0]["effects"]
    for _ in range(8):
        for effect, state in zip(document["evaporators"][0]["effects"][:4], found, strict=False):
            effect["bleed"] = max(state["bleed"] + chance.uniform(-2, 2), 0)
        too_large = respect_areas and any("installed" in w for w in run("evaporation", document)["warnings"])
        assert too_large or run("targeting", document)["hot_utility"] > result["hot_utility"] - 1e-3


def test_installed_areas_and_what_they_cost():
    result = run("lp", mill(), respect_areas=True)
    assert result["hot_utility"] == approx(216_519, 1e-3)
    assert result["constraint_cost"]["hot_utility"] == approx(216_519 - 194_879, 0.01)
    effects = [effect for train in result["evaporators"] for effect in train["effects"]]
    assert max(effect["area"] / effect["installed_area"] for effect in effects) == approx(1)


def test_areas_that_no_bleed_can_meet_are_named():
    document = mill()
    document["evaporators"][1]["effects"][0]["area"] = 1000
    with pytest.raises(
        Refusal, match=r"cannot be met: the installed area of effect 1 of evaporator 'alcohol'\.$"
    ):
        run("lp", document, respect_areas=True)
    del document["evaporators"][1]["effects"][0]["optimize_bleed"]
    with pytest.raises(Refusal, match="Effect 1 of evaporator 'alcohol' needs"):
        run("lp", document, respect_areas=True)


def test_rules_bind_the_bleeds():
    rules = {
        "forbidden_matches": [{"hot": "sugar bleed 4", "cold": "vacuum pans"}],
        "required_matches": [{"hot": "sugar bleed 1", "cold": "vacuum pans", "min_duty": 5000}],
    }
    document = {**mill(), "constraints": rules}
    result = run("lp", document)
    assert result["evaporators"][0]["effects"][0]["bleed_duty"] >= 5000 - 1e-6
    assert result["constraint_cost"]["hot_utility"] > 1000
    assert_feasible(with_bleeds(document, result), result)


def test_a_train_that_works_only_with_bleeds():
    document = mill()
    document["evaporators"][1]["feed"]["temperature"] = 125
    document["evaporators"][1]["product_solids"] = 14.6
    with pytest.raises(Refusal, match="flashing"):
        run("evaporation", document)
    result = run("lp", document)
    assert_feasible(with_bleeds(document, result), result)


@pytest.mark.parametrize(
    ("effect", "change", "words"),
    [
        (0, {"bleed": 900, "optimize_bleed": False}, "Effect 1 .* larger than its vapour"),
        (2, {"temperature": 106.5}, "Effect 3 .* no driving force"),
    ],
)
def test_a_train_that_no_bleed_can_mend_is_named_by_effect(effect, change, words):
    document = mill()
    document["evaporators"][0]["effects"][effect].update(change)
    with pytest.raises(Refusal, match=words):
        run("lp", document, respect_areas=True)


def test_a_fixed_bleed_stays_beside_free_ones():
    document = mill()
    document["evaporators"][0]["effects"][1].update(bleed=20, optimize_bleed=False)
    result = run("lp", document)
    assert result["evaporators"][0]["effects"][1]["bleed"] == 20
    assert_feasible(with_bleeds(document, result), result)


def test_found_temperatures_are_held_and_the_user_is_told():
    document = mill(effects=[{"optimize_bleed": True}, {"optimize_bleed": True}, {"temperature": 60}])
    result, design = run("lp", document), run("evaporation", document)
    temperatures = ([e["temperature"] for e in r["evaporators"][0]["effects"]] for r in (result, design))
    assert next(temperatures) == approx(next(temperatures))
    assert any("keeps the temperatures" in warning for warning in result["warnings"])


@pytest.mark.parametrize("seed", range(12))
def test_areas_that_a_design_fills_exactly_are_enough(seed):
    document = {**random_design(seed), "dt_min": 3}
    design = run("evaporation", document)
    effects = document["evaporators"][0]["effects"]
    for effect, found in zip(effects, design["evaporators"][0]["effects"], strict=True):
        effect.update(temperature=found["temperature"], area=found["area"] * (1 - 1e-9), optimize_bleed=True)
    result = run("lp", document, respect_areas=True)
    assert result["hot_utility"] <= design["steam_duty"] * (1 + 1e-6)
    for effect in result["evaporators"][0]["effects"]:
        assert effect["area"] <= effect["installed_area"] * (1 + 1e-6)
