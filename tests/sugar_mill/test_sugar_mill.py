import json

import pytest
from pytest import approx

from pinchworks.messages import Refusal
from tests.support import example, faults, plant_of, run

TWO_EFFECTS = [{"temperature": 115, "optimize_bleed": True}, {"temperature": 107}]


def mill(**options):
    return run("sugar-mill", {"units": {"mass_flow": "t/h"}, "dt_min": 6}, **options)


def sugar_effects(bled, areas=()):
    effects = [{"temperature": t, "optimize_bleed": i < bled} for i, t in enumerate((115, 107, 98, 83, 54))]
    return [effect | {"area": area} for effect, area in zip(effects, areas, strict=False)] or effects


def heating(result):
    return [case["hot_utility"] for case in result["cases"]]


def test_the_example_is_higas_table_7_44():
    result = run("sugar-mill", example("sugar-mill"))
    assert heating(result) == approx([370811, 344106, 319557, 320970, 322346], 0.01)
    assert result["best"]["sugar_share"] == 0.7
    assert result["warnings"] == []
    assert heating(mill(sugar_shares=[0.5, 0.6, 0.7, 0.8, 0.9])) == approx(heating(result))


@pytest.mark.parametrize(
    ("bled", "published"),
    [(1, [386425, 399095, 411261]), (2, [381368, 372807, 364245]), (3, [376374, 345745, 333457])],
)
def test_its_other_columns(bled, published):
    result = mill(sugar_shares=[0.5, 0.7, 0.9], sugar_line={"effects": sugar_effects(bled)})
    assert heating(result) == approx(published, 0.01)


def test_five_and_two_effects_within_installed_areas_as_in_table_7_45():
    result = mill(
        respect_areas=True,
        sugar_line={"effects": sugar_effects(4, (9000, 7325, 7325, 7325, 7325))},
        alcohol_line={"effects": [effect | {"area": 9000} for effect in TWO_EFFECTS]},
    )
    assert heating(result) == approx([336000], 0.007)
    assert result["cases"][0]["steam_per_tonne"] == approx(369, 0.007)


def test_at_half_it_builds_the_studys_plant():
    built = plant_of(mill(alcohol_line={"effects": TWO_EFFECTS})["cases"][0]["plant"]).sides()
    for stream in plant_of(example("sugar-mill-free-bleeds")).streams:
        found = built[stream.name]
        assert [found.t_supply, found.t_target, found.duty] == approx(
            [stream.t_supply, stream.t_target, stream.duty], 1e-3
        )


def test_products():
    products = mill()["cases"][0]["products"]
    syrup, juice = 743.25 * 14 / 58.5, 0.92 * 788.25 * 14 / 23.8
    must = (juice * 23.8 + 0.19 * syrup * 82.1) / 24
    assert [products[key] for key in ("sugar", "must", "alcohol")] == approx(
        [0.291 * syrup, must, 1.05 * must / 14]
    )
    assert products["hydrous_volume"] == approx(0.4 * products["alcohol"] / 0.8098)


def test_a_thin_must_is_boiled():
    (case,) = mill(sugar_shares=[0.05], alcohol_line={"product_solids": 15})["cases"]
    load = next(stream for stream in case["plant"]["streams"] if stream["name"] == "must boiling")
    assert case["products"]["must_solids"] == 17
    assert load["duty"] == approx(-case["products"]["must_water"] / 3.6 * 2256.5, 1e-4)


def test_steam_for_each_tonne_does_not_depend_on_the_cane_rate():
    small, usual = (mill(cane_flow=flow)["cases"][0] for flow in (200, 1500))
    assert small["steam_per_tonne"] == approx(usual["steam_per_tonne"])
    assert small["steam_flow"] == approx(0.2 * small["steam_per_tonne"])


OWN_SECTIONS = {
    "units": {"temperature": "degF", "power": "MMBtu/h", "mass_flow": "lb/h"},
    "streams": [{"name": "refinery", "t_supply": 140, "t_target": 190, "heat_capacity_flow": 0.5}],
    "utilities": [{"name": "boiler", "kind": "hot", "t_supply": 300, "t_target": 300, "price_per_tonne": 9}],
    "costs": {"hours_per_year": 4000, "currency": "BRL"},
    "evaporators": [
        {
            "name": "vinasse",
            "feed": {"mass_flow": 2e5, "temperature": 200, "solids": 3},
            "product_solids": 20,
            "steam_temperature": 250,
            "feed_order": [2, 1],
            "effects": [{"temperature": 220, "optimize_bleed": True}, {"temperature": 150}],
        }
    ],
}


@pytest.mark.parametrize("document", [{}, OWN_SECTIONS])
def test_each_case_can_be_posted_to_other_analyses(document):
    for case in run("sugar-mill", document, sugar_shares=[0, 0.6, 1])["cases"]:
        plant = json.loads(json.dumps(case["plant"]))
        for analysis in ("targeting", "lp"):
            assert run(analysis, plant)["hot_utility"] == approx(case["hot_utility"])
        steam = [train["steam_flow"] for train in run("evaporation", plant)["evaporators"]]
        assert steam == approx([train["steam_flow"] for train in case["evaporators"]])
        assert (case["utility_cost"] is None) == (not document)


def test_a_share_that_the_areas_cannot_serve_does_not_fail_the_others():
    options = {"respect_areas": True, "alcohol_line": {"effects": [{"temperature": 115, "area": 12000}]}}
    result = mill(sugar_shares=[0.2, 0.6], **options)
    assert [case["sugar_share"] for case in result["cases"]] == [0.6]
    assert "Effect 1 of evaporator 'alcohol'" in result["unserved"][0]["reason"]
    with pytest.raises(Refusal, match=r"sugar share of 0\.2"):
        mill(sugar_shares=[0.2], **options)


@pytest.mark.parametrize(
    ("options", "pointer"),
    [
        ({"sugar_shares": [50]}, "/sugar_shares/0"),
        ({"steam_temperature": 110}, "/steam_temperature"),
        ({"respect_areas": True}, "/respect_areas"),
        ({"sugar_line": {"solids": 60}}, "/sugar_line/product_solids"),
        ({"sugar_line": {"effects": [{"area": 5}]}}, "/sugar_line/effects/0/temperature"),
        ({"sugar_line": {"effects": TWO_EFFECTS[::-1]}}, "/sugar_line/effects/1/temperature"),
        ({"alcohol_line": {"compress_to": 100}}, "/alcohol_line/compress_to"),
        ({"pans": {"sugar_yield": 0.9}}, "/pans/sugar_yield"),
        ({"fermentation": {"most_solids": 15}}, "/fermentation/least_solids"),
    ],
)
def test_faults_point_at_their_field(options, pointer):
    assert list(faults("sugar-mill", {"options": options})) == [f"/options{pointer}"]


def test_the_models_names_are_kept_for_it():
    streams = [{"name": "vacuum pans", "t_supply": 20, "t_target": 30, "duty": 1}]
    assert list(faults("sugar-mill", {"streams": streams})) == ["/streams/0/name"]


def test_anhydrous_distillation_stays_on_exhaust_steam_beside_hotter_sources():
    flue = {"name": "flue", "t_supply": 300, "t_target": 150, "duty": 400_000}
    (case,) = run("sugar-mill", {"streams": [flue]}, alcohol_line={"compress_to": 130})["cases"]
    sources = [match["hot"] for match in case["matches"] if match["cold"] == "anhydrous distillation"]
    assert sources == ["exhaust steam"]
    assert run("lp", case["plant"])["hot_utility"] == approx(case["hot_utility"])
