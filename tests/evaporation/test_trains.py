import pytest
import seuif97
from pytest import approx

from pinchworks.messages import Refusal
from tests.evaporation.trains import column, mill_train, random_design, solved, triple
from tests.support import run


def test_the_mill_train_as_in_higas_tables_7_3_and_7_24():
    train = solved(mill_train())
    assert column(train, "liquor_flow") == approx([0.75 * m for m in (774, 653.8, 525.2, 386.8, 237.2)], 1e-3)
    assert column(train, "solids") == approx([17.9, 21.2, 26.4, 35.9, 58.5], abs=0.06)
    assert column(train, "u") == approx([u / 3600 for u in (6706, 5491, 4567, 3487, 1817)], 5e-3)
    # The table's last area, 6831, is a misprint: its own duty, U and driving force belie it.
    assert column(train, "area") == approx([5508, 5223, 6373, 5360, 6281], 0.015)


def test_geankoplis_triple_effect():
    train = solved(triple())
    assert train["mode"] == "equal_areas"
    assert [train["steam_flow"], train["steam_economy"]] == approx([8960, 2.025], 2e-3)
    assert column(train, "area") == approx([105] * 3, 2e-3)


def test_backward_feed_saves_steam_on_a_cold_feed():
    backward = solved(triple(feed_order="backward"))
    assert column(backward, "liquor_from") == [2, 3, None]
    assert backward["steam_flow"] < 0.95 * solved(triple())["steam_flow"]
    assert solved(triple(feed_order=[3, 2, 1]))["effects"] == backward["effects"]


def test_parallel_feed_brings_every_effect_to_the_product():
    train = solved(triple(feed_order="parallel"))
    assert column(train, "solids") == approx([50] * 3)
    assert sum(column(train, "inlet_flow")) == approx(22680)


@pytest.mark.parametrize("seed", range(40))
def test_mass_solids_and_energy_close_over_the_whole_train(seed):
    document = random_design(seed)
    given, train = document["evaporators"][0], solved(document)
    coefficients = given.get("liquor", {}).get("specific_heat", [4.187, -0.6 * 4.187])

    def enthalpy(flow, solids, temperature):
        return flow * temperature * sum(c * (solids / 100) ** power for power, c in enumerate(coefficients))

    effects = train["effects"]
    products = [effect for effect in effects if effect["number"] not in column(train, "liquor_from")]
    out = sum(enthalpy(e["liquor_flow"], e["solids"], e["liquor_temperature"]) for e in products)
    for effect in effects:
        saturation, boiling = effect["temperature"], effect["liquor_temperature"]
        vapour = seuif97.pt2h(effect["pressure"] / 1e3, max(boiling, saturation + 1e-6))
        leaves = effect["vapour_flow"] if effect is effects[-1] else effect["bleed"]
        out += leaves * vapour + (effect["vapour_flow"] - leaves) * seuif97.tx2h(saturation, 0)
    feed = given["feed"]
    assert train["steam_duty"] + enthalpy(feed["mass_flow"], 10, feed["temperature"]) == approx(out, 1e-7)
    assert sum(e["liquor_flow"] for e in products) + train["evaporation"] == approx(feed["mass_flow"])
    assert [e["solids"] for e in products] == approx([given["product_solids"]] * len(products))
    assert column(train, "area") == approx([effects[0]["area"]] * len(effects))


@pytest.mark.parametrize("seed", range(25))
def test_the_three_ways_of_asking_agree(seed):
    document = random_design(seed)
    design, given = solved(document), document["evaporators"][0]
    bare = [{key: value for key, value in e.items() if key != "temperature"} for e in given["effects"]]
    rated = [effect | {"area": area} for effect, area in zip(bare, column(design, "area"), strict=True)]
    fixed = [
        effect | {"temperature": t} for effect, t in zip(bare, column(design, "temperature"), strict=True)
    ]
    for effects in (fixed, rated, [*rated[:-1], rated[-1] | fixed[-1]]):
        again = solved({"evaporators": [given | {"effects": effects}]})
        for key in ("temperature", "vapour_flow", "area"):
            assert column(again, key) == approx(column(design, key), 1e-6)


def rated_triple(area, **last):
    return triple(
        effects=[{"u": 3.123, "area": area}, {"u": 1.987, "area": area}, {"u": 1.136, "area": area, **last}]
    )


def test_rating_at_a_given_vacuum_finds_the_solids_and_the_capacity():
    result = run("evaporation", rated_triple(90, temperature=51.67))
    train = result["evaporators"][0]
    assert train["mode"] == "rating" and 20 < train["product_solids"] < 40
    assert train["feed_capacity"] == approx(22680 * 90 / solved(triple())["effects"][0]["area"])
    assert "not its `product_solids`" in result["warnings"][0] and "kg/h" in result["warnings"][0]


def test_rating_with_no_temperature_finds_the_vacuum():
    train = solved(rated_triple(130))
    assert train["product_solids"] == approx(50)
    assert train["effects"][-1]["temperature"] > 60
    assert column(train, "area") == approx([130] * 3)


def test_an_installed_area_that_falls_short_is_named():
    document = mill_train()
    document["evaporators"][0]["effects"][2]["area"] = 6000
    (warning,) = run("evaporation", document)["warnings"]
    assert "Effect 3 of evaporator 'sugar'" in warning and "6000 m2" in warning


def test_recompression():
    train = solved(mill_train(compress_to=98, recover_last_vapour=True, isentropic_efficiency=0.8))
    compressor, flow = train["compressor"], train["effects"][-1]["vapour_flow"] / 3.6
    assert compressor["isentropic_work"] == approx(348, abs=0.5)
    assert compressor["shaft_power"] == approx(flow * 348 / 0.8, 2e-3)
    assert [train["recovered_duty"], train["condenser_duty"]] == approx([flow * 2261.7, 0], 1e-4)
    assert solved(mill_train())["condenser_duty"] == approx(flow * 2372.3, 1e-4)


def test_vapour_compressed_to_the_steam_replaces_it():
    document = triple(effects=[{"u": 2, "temperature": 112}], compress_to=121.1)
    result = run("evaporation", document)
    train = result["evaporators"][0]
    assert train["make_up_steam_flow"] == approx(train["steam_flow"] - train["evaporation"])
    assert "assumes 0.75" in result["warnings"][0]


def test_units_change_nothing():
    metric = solved(triple())
    document = triple(
        feed={"mass_flow": 22680 / 0.45359237, "temperature": 80.06, "solids": 10},
        steam_temperature=249.98,
        liquor={"specific_heat": [4.19, -2.35], "boiling_point_rise": [0, 1.78 * 1.8, 6.22 * 1.8]},
        effects=[{"u": 3.123}, {"u": 1.987}, {"u": 1.136, "temperature": 125.006}],
    )
    imperial = solved({**document, "units": {"mass_flow": "lb/h", "temperature": "degF", "area": "ft2"}})
    assert imperial["steam_flow"] * 0.45359237 == approx(metric["steam_flow"])
    assert imperial["total_area"] * 0.09290304 == approx(metric["total_area"])


def at(*temperatures, **first):
    return [{"temperature": temperatures[0], **first}, *({"temperature": t} for t in temperatures[1:])]


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (
            mill_train(effects=at(115, 107, 98, bleed=600)),
            "Effect 1 .* bleed of 600 t/h, larger than its vapour",
        ),
        (mill_train(effects=at(115, 100, 98)), "Effect 3 .* no driving force left"),
        (mill_train(effects=at(80, 53, 40), liquid_level=0), "Effect 3 .* Dessin"),
        (mill_train(liquid_level=3), "Effect 5 .* rise from head"),
        (mill_train(product_solids=95), "Effect 5 .* cane juice correlations"),
        (mill_train(product_solids=14.5), "'sugar' has too little to evaporate: flashing"),
        (mill_train(effects=at(20, u=2), compress_to=370, liquid_level=0), "Effect 1 .* `compress_to`"),
        (triple(effects=[{"u": 2}, {"u": 2, "temperature": 119}]), "Effect 1 .* no driving force left"),
        (triple(effects=[{"u": 2, "bleed": 3e4}, {"u": 2, "temperature": 60}]), "Effect 1 .* larger than"),
        (rated_triple(400, temperature=51.67), r"Effect \d .* boil dry. Its areas bring a feed of"),
        (rated_triple(20), r"Effect \d .* areas are too small"),
    ],
)
def test_what_cannot_work_is_named_by_effect(document, words):
    with pytest.raises(Refusal, match=words):
        solved(document)
