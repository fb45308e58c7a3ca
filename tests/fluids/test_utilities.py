"""Steam by pressure, utilities by fluid, and what is said where neither is given."""

import pytest

from pinchworks.messages import Refusal
from pinchworks.model.expand import expand
from tests.support import faults, plant_of, run

EXHAUST = {"name": "exhaust", "t_supply": 300, "t_target": 120, "heat_capacity_flow": 20, "htc": 0.1}
WASH = {"name": "wash water", "t_supply": 15, "t_target": 60, "heat_capacity_flow": 20, "htc": 1}
TOWER = {"name": "tower water", "kind": "cold", "t_supply": 25, "t_target": 35, "annual_price": 15, "htc": 1}
DISTRICT = {"kind": "hot", "t_supply": 90, "t_target": 70, "price_per_tonne": 1.5}
COSTS = {"hours_per_year": 8000, "annual_factor": 0.2, "laws": [{"fixed": 1000, "per_area": 100}]}
HEATER = {"exchangers": [{"name": "E", "hot": "U", "cold": "wash water"}], "routes": {"wash water": ["E"]}}


def plant(stream=WASH, dt_min=5, **fields):
    utilities = [{"name": "U", "htc": 1, **fields}, TOWER]
    return {"dt_min": dt_min, "streams": [stream], "utilities": utilities, "costs": COSTS}


def utility(**fields):
    return expand(plant_of(plant(**fields))).utilities[0]


def warnings_of(**fields):
    return " ".join(str(note) for note in expand(plant_of(plant(**fields))).assumptions)


@pytest.mark.parametrize(
    ("fields", "ends", "enthalpy"),
    [  # from steam tables
        ({"kind": "hot", "pressure": 10}, (179.89, 179.89), 2014.4),
        ({"kind": "hot", "pressure": 10, "t_supply": 180, "t_target": 180}, (179.89, 179.89), 2014.4),
        ({"kind": "hot", "pressure": 10, "t_supply": 250, "t_target": 90}, (250, 90), 2943.2 - 377.7),
        ({"kind": "cold", "pressure": 10, "t_supply": 105}, (105, 179.89), 2777.1 - 440.9),
        ({"kind": "cold", "pressure": 40, "t_supply": 105, "t_target": 400}, (105, 400), 3214.4 - 443.1),
        ({"kind": "hot", "fluid": "water", "t_supply": 90, "t_target": 70}, (90, 70), 83.92),
        ({"kind": "hot", "fluid": "water", "t_supply": 100, "t_target": 80}, (100, 80), 84.1),
        ({"kind": "hot", "fluid": "water", "t_supply": 130, "t_target": 90}, (130, 90), 169.2),
        (
            {"kind": "hot", "fluid": "water", "pressure": 16, "t_supply": 130, "t_target": 90},
            (130, 90),
            169.1,
        ),
        ({"kind": "hot", "fluid": "water", "t_supply": 120, "t_target": 120}, (120, 120), 2202.1),
        ({"kind": "cold", "fluid": "air", "t_supply": 25, "t_target": 45}, (25, 45), 20.13),
        ({"kind": "cold", "fluid": "ammonia", "t_supply": -10, "t_target": -10}, (-10, -10), 1296.5),
        ({"kind": "cold", "fluid": "ammonia", "pressure": 2.907}, (-10, -10), 1296.5),
        ({"kind": "hot", "fluid": "Therminol 66", "t_supply": 260, "t_target": 240}, (260, 240), 47.6),
    ],
)
def test_a_utility_carries_the_heat_of_its_fluid(fields, ends, enthalpy):
    found = utility(**fields)
    assert (found.t_supply, found.t_target) == pytest.approx(ends, abs=0.02)
    assert found.specific_enthalpy == pytest.approx(enthalpy, rel=2e-3)


def test_a_gauge_pressure_is_hotter_than_an_absolute_one():
    reboiler = {"name": "reboiler", "kind": "cold", "t_supply": 130, "t_target": 130, "duty": 1000}
    document = plant(reboiler, 10, kind="hot", pressure=3)
    result = run("targeting", document | {"units": {"pressure": "barg"}})
    assert result["utilities"][0]["mass_flow"] == pytest.approx(1000 / 2132.97, rel=1e-4)
    assert (result["fluid_utilities"][0]["fluid"], result["fluid_utilities"][0]["pressure"]) == ("steam", 3)
    with pytest.raises(Refusal, match="reboiler"):
        run("targeting", document)


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        (
            {"kind": "hot", "pressure": 3, "t_supply": 120},
            "pressure",
            "boils at 133.53 degC, so it is not vapour",
        ),
        ({"kind": "cold", "pressure": 3, "t_supply": 140}, "pressure", "not liquid"),
        ({"kind": "hot", "pressure": 3, "t_supply": 143, "t_target": 143}, "pressure", "gauge or absolute"),
        ({"kind": "hot", "pressure": 300}, "pressure", "no boiling point"),
        ({"kind": "hot", "pressure": 3, "t_target": 80, "t_target_max": 150}, "pressure", "boiling point"),
        ({"kind": "hot", "pressure": 3, "specific_enthalpy": 2000}, "specific_enthalpy", "leave it out"),
        ({"kind": "hot", "fluid": "water", "t_supply": 240, "t_target": 239}, "fluid", "liquid or steam"),
        ({"kind": "hot", "fluid": "water", "t_supply": 90}, "t_target", "Missing"),
    ],
)
def test_steam_that_cannot_be_is_a_fault(fields, field, words):
    found = faults("targeting", plant(**fields))
    assert list(found) == [f"/utilities/0/{field}"]
    assert words in found[f"/utilities/0/{field}"]


@pytest.mark.parametrize("analysis", ["targeting", "lp", "evaluation"])
def test_hot_water_by_the_tonne_is_not_priced_as_steam(analysis):
    unknown = run(analysis, plant(**DISTRICT) | {"network": HEATER})
    assert (unknown["utilities"][0]["mass_flow"], unknown["utilities"][0]["annual_cost"]) == (None, None)
    assert any("'U'" in note and "`fluid`" in note for note in unknown["warnings"])
    water = run(analysis, plant(**DISTRICT, fluid="water") | {"network": HEATER})["utilities"][0]
    assert (water["mass_flow"], water["annual_cost"]) == pytest.approx((10.72, 463_000), rel=2e-3)


def test_economics_prices_a_fluid_in_every_alternative():
    cases = {
        "baseline": {"name": "today", "duties": {"U": 1800}},
        "alternatives": [{"name": "new", "network": HEATER}],
    }
    saving = run("economics", plant(**DISTRICT, fluid="water") | cases)["alternatives"][0]["annual_saving"]
    assert saving == pytest.approx(463_000, rel=2e-3)
    assert run("economics", plant(**DISTRICT) | cases)["alternatives"][0]["annual_saving"] is None


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"kind": "cold", "t_supply": 105, "t_target": 180, "price_per_tonne": -20}, "give its `pressure`"),
        ({"kind": "cold", "t_supply": 105, "t_target": 180, "specific_enthalpy": 2336}, "straight line"),
        ({"kind": "hot", "t_supply": 250, "t_target": 180, "tags": ["HP steam"]}, "straight line"),
        ({"kind": "hot", "t_supply": 80, "t_target": 80, "price_per_tonne": 1}, "under vacuum"),
        ({"kind": "hot", "fluid": "water", "t_supply": 130, "t_target": 90}, "liquid water under pressure"),
        ({"kind": "hot", "fluid": "thermal oil", "t_supply": 250, "t_target": 200}, "Therminol 66"),
        ({"kind": "cold", "fluid": "ammonia", "t_supply": -10, "t_target": -5}, "one atmosphere"),
    ],
)
def test_what_may_or_may_not_be_steam_is_pointed_out(fields, words):
    assert words in warnings_of(**fields)


def test_plain_utilities_get_no_warning():
    assert not warnings_of(kind="hot", t_supply=240, t_target=239, price_per_tonne=20)
    assert not warnings_of(**DISTRICT, specific_enthalpy=84)
    assert not warnings_of(**DISTRICT, fluid="water")


def test_hot_water_is_not_counted_in_the_steam_flow():
    assert run("lp", plant(**DISTRICT, fluid="water"))["steam_flow"] == 0
    assert run("lp", plant(kind="hot", pressure=10))["steam_flow"] == pytest.approx(900 / 2014.4, rel=1e-4)


def test_synthesis_designs_for_no_cost_that_it_does_not_know():
    result = run("synthesis", plant(**DISTRICT), iterations=10)
    assert (result["search"]["objective"], result["totals"]["total_annual_cost"]) == ("energy", None)
    assert any("`fluid`" in note for note in result["warnings"])
    with pytest.raises(Refusal, match=r"'U'.*`fluid`"):
        run("synthesis", plant(**DISTRICT), objective="cost")


@pytest.mark.parametrize("analysis", ["targeting", "lp"])
def test_steam_is_raised_only_by_heat_above_its_boiling_point(analysis):
    """20 kW/K from 300 to 189.9 degC boils 1.093 kg/s, where a straight line from the feedwater gave 1.79."""
    document = plant(EXHAUST, 10, kind="cold", pressure=10, t_supply=105, price_per_tonne=-20)
    raised = run(analysis, document)["utilities"][0]
    assert (raised["mass_flow"], raised["duty"]) == pytest.approx((1.0933, 2554), rel=1e-3)
    assert raised["annual_cost"] == pytest.approx(-20 * 1.0933 * 3.6 * 8000, rel=1e-3)
