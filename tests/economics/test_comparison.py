import pytest
from pytest import approx

from tests.networks.plants import COSTS, by_name, pair
from tests.support import example, faults, run

LIFE = {"interest_rate": 0.1, "years": 10}


def with_networks(before, after, **sections):
    plant = {key: value for key, value in before.items() if key != "network"}
    cases = {
        "baseline": {"name": "old", "network": before["network"]},
        "alternatives": [{"name": "new", "network": after["network"]}],
    }
    return plant | cases | sections


def changes_of(plant):
    (alternative,) = run("economics", plant)["alternatives"]
    return alternative, by_name(alternative["changes"])


def test_fat_plant_pays_back_as_published():
    result = run("economics", example("fat-bleaching"))
    first, second = result["alternatives"]
    assert [first["payback_years"], second["payback_years"]] == approx([0.35, 0.48], abs=0.005)
    steam = first["utilities"][0]
    assert [steam["energy_saved"], steam["tonnes_saved"]] == approx([464.8 * 7.2, 464.8 * 3.6 / 2743 * 7200])
    assert [steam["annual_saving"], first["maintenance_saving"]] == approx(
        [63 * steam["tonnes_saved"], 12_000]
    )
    assert (result["ranking"], result["ranked_by"]) == (["one exchanger", "two exchangers"], "payback_years")
    assert (
        first["npv"] is None
        and "interest_rate" in {r["measure"]: r["reason"] for r in first["reasons"]}["npv"]
    )


def test_dimethyl_ether_pays_back_in_twelve_days_and_needs_no_streams():
    plant = example("dimethyl-ether")
    del plant["streams"], plant["dt_min"]
    assert run("economics", plant)["best"]["payback_years"] * 360 == approx(12, abs=0.05)


def test_with_a_life_the_ranking_is_by_npv():
    plant = example("fat-bleaching")
    plant["alternatives"][1]["investment"] = 1000
    assert run("economics", plant)["ranking"][0] == "two exchangers"
    plant["costs"] |= LIFE
    result = run("economics", plant)
    best = result["alternatives"][0]
    assert (result["best"]["name"], result["ranked_by"], best["rank"], best["reasons"]) == (
        "one exchanger",
        "npv",
        1,
        [],
    )
    assert best["cash_flow"][-1]["discounted_cumulative"] == approx(best["npv"])
    assert sum(year["cash_flow"] / (1 + best["irr"]) ** year["year"] for year in best["cash_flow"]) == approx(
        0, abs=1e-3
    )


def test_sensitivity_equals_a_run_with_the_change_made():
    plant = example("fat-bleaching")
    plant["costs"] |= LIFE
    pricier, costlier = run("economics", plant, sensitivity_changes=[0.2])["alternatives"][0]["sensitivity"]
    plant["alternatives"][0]["investment"] *= 1.2
    assert costlier["npv"] == approx(run("economics", plant)["alternatives"][0]["npv"])
    plant["alternatives"][0]["investment"] /= 1.2
    plant["utilities"][0]["price_per_tonne"] *= 1.2
    assert pricier["irr"] == approx(run("economics", plant)["alternatives"][0]["irr"])


def test_co2_counts_the_utilities_that_have_a_factor():
    plant = example("fat-bleaching")
    assert run("economics", plant)["alternatives"][0]["co2_saved"] is None
    plant["utilities"][0]["emission_factor"] = 200
    result = run("economics", plant)
    assert result["alternatives"][0]["co2_saved"] == approx(464.8 * 7.2 * 0.2)
    assert "leaves out 'tower water'" in str(result["warnings"])


def test_what_is_unknown_is_null_and_not_ranked():
    plant = example("fat-bleaching")
    del plant["utilities"][1]["price"], plant["alternatives"][0]["investment"]
    result = run("economics", plant)
    first, second = result["alternatives"]
    assert (first["investment"], second["annual_saving"], result["ranking"], result["best"]) == (
        None,
        None,
        [],
        None,
    )
    assert "has no `investment`" in str(result["warnings"]) and "price is given for 'tower water'" in str(
        result["warnings"]
    )


def test_the_baselines_own_investment_is_avoided():
    plant = example("fat-bleaching")
    plant["baseline"]["investment"] = 80_000
    assert [(a["investment"], a["payback_years"] > 0) for a in run("economics", plant)["alternatives"]] == [
        (20_000, True),
        (-13_000, False),
    ]


def test_an_enlarged_exchanger_pays_for_added_area_and_duty_alone():
    costs = {"laws": [COSTS["laws"][0] | {"per_duty": 2}]}
    needed = run("evaluation", pair(duty=1200))["exchangers"][0]["area"]
    alternative, changes = changes_of(with_networks(pair(duty=1000, area=26), pair(duty=1200), costs=costs))
    assert list(changes) == ["E"] and changes["E"]["change"] == "enlarged"
    assert alternative["investment"] == approx(100 * (needed - 26) ** 0.8 + 2 * 200)
    assert alternative["annual_saving"] == approx(200 * 110)


def test_spare_area_and_unchanged_exchangers_cost_nothing():
    assert changes_of(with_networks(pair(duty=1000, area=90), pair(duty=1200)))[0]["investment"] == 0
    assert changes_of(with_networks(pair(duty=1000, area=5), pair(duty=1000, area=5)))[0]["investment"] == 0


def test_a_renamed_exchanger_is_new():
    after = pair(duty=1000)
    after["network"]["exchangers"][0]["name"] = "N"
    after["network"]["routes"] = {"H": ["N", "R"], "C": ["N", "F"]}
    alternative, changes = changes_of(with_networks(pair(duty=1000), after))
    assert {name: change["change"] for name, change in changes.items()} == {"N": "new", "E": "removed"}
    assert alternative["investment"] == approx(run("evaluation", after)["exchangers"][0]["capital_cost"])


def test_without_films_an_enlargement_is_unpriced_not_free():
    plant = with_networks(pair(duty=1000), pair(duty=1200))
    del plant["streams"][0]["htc"]
    alternative, changes = changes_of(plant)
    assert list(changes) == ["E"] and (alternative["investment"], alternative["rank"]) == (None, None)


def test_against_duties_every_exchanger_is_new():
    after = pair(duty=1000)
    result = run(
        "economics", with_networks(after, after, baseline={"name": "none", "duties": {"steam": 2800}})
    )
    assert result["best"]["investment"] == approx(run("evaluation", after)["totals"]["capital_cost"])
    assert "priced as new" in str(result["warnings"]) and "8760 hours" in str(result["warnings"])


def test_an_infeasible_alternative_is_flagged_and_not_ranked():
    result = run("economics", with_networks(pair(duty=1000), pair(duty=1400), dt_min=25))
    (alternative,) = result["alternatives"]
    assert (alternative["feasible"], alternative["rank"], result["ranking"]) == (False, None, [])
    assert alternative["violations"][0]["exchanger"] == "E" and "'new' is infeasible" in str(
        result["warnings"]
    )


def test_the_retrofit_example_ranks_both_networks():
    result = run("economics", example("preheat-train-alternatives"))
    assert result["ranking"] == ["add E4", "enlarge E2"]
    assert result["best"]["investment"] == approx(30_000 + 2500 * 120**0.8)


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"baseline": None}, "/baseline"),
        ({"alternatives": []}, "/alternatives"),
        ({"costs": {}}, "/costs/hours_per_year"),
        ({"baseline": {"name": "today"}}, "/baseline/duties"),
        ({"baseline": {"name": "one exchanger", "duties": {}}}, "/alternatives/0/name"),
        ({"baseline": {"name": "today", "duties": {"S1": 5}}}, "/baseline/duties/S1"),
        (
            {"baseline": {"name": "today", "duties": {}, "network": {"exchangers": [], "routes": {}}}},
            "/baseline/network",
        ),
        ({"quotes": [{"area": 5, "cost": 9}] * 3}, "/quotes"),
        ({"options": {"sensitivity_changes": [-2]}}, "/options/sensitivity_changes/0"),
    ],
)
def test_a_bad_request_names_its_field(changes, pointer):
    plant = {key: value for key, value in example("fat-bleaching", **changes).items() if value is not None}
    assert list(faults("economics", plant)) == [pointer]


def test_steam_is_counted_in_tonnes_however_it_is_priced():
    steam = {"name": "steam", "kind": "hot", "t_supply": 100, "t_target": 100, "price": 30}
    plant = {
        "dt_min": 10,
        "streams": [{"name": "C", "t_supply": 20, "t_target": 60, "duty": 2256.5}],
        "utilities": [steam],
        "costs": {"hours_per_year": 1000},
        "network": {"exchangers": [{"name": "H", "hot": "steam", "cold": "C"}], "routes": {"C": ["H"]}},
        "baseline": {"name": "old", "duties": {"steam": 2256.5}},
        "alternatives": [{"name": "new", "duties": {}, "investment": 1}],
    }
    assert changes_of(plant)[0]["utilities"][0]["tonnes_saved"] == approx(3600, rel=1e-4)
    assert run("evaluation", plant)["utilities"][0]["mass_flow"] == approx(1, rel=1e-4)
