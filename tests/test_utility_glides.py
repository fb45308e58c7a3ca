"""Return temperatures, fixed and soft, and soft targets of streams, in the targets and in networks."""

import pytest
from pytest import approx

from pinchworks.control import Control
from pinchworks.lp import require_feasible
from pinchworks.messages import Refusal
from tests.support import plant_of, run
from tests.targeting.plants import column, document, latent, stream, utility

CONDENSER = latent("condenser", "hot", 42, 500, htc=2)
PRODUCT = stream("product", 140, 50, 10, htc=1)
COOLERS = {
    "exchangers": [
        {"name": "K1", "hot": "condenser", "cold": "tower water"},
        {"name": "K2", "hot": "product", "cold": "tower water"},
    ],
    "routes": {"condenser": ["K1"], "product": ["K2"]},
}


def cooled(*streams, **water):
    return document(*streams, utilities=[utility("tower water", "cold", 25, 35, htc=2, **water)])


def said(result):
    return " ".join(result["warnings"])


@pytest.mark.parametrize("analysis", ["targeting", "lp"])
def test_a_return_that_no_exchanger_can_reach_is_named_with_one_that_serves(analysis):
    warning = said(run(analysis, cooled(CONDENSER, PRODUCT)))
    assert "'tower water' cannot keep its approach to 'condenser'" in warning and "at most 32 degC" in warning
    assert "series" not in said(run(analysis, cooled(CONDENSER, PRODUCT, t_target_min=32)))


def test_a_search_is_refused_before_it_starts():
    with pytest.raises(Refusal, match=r"'tower water'.*at most 32 degC.*`t_target_min`"):
        require_feasible(plant_of(cooled(CONDENSER, PRODUCT)), Control(), 10)


def test_a_hot_utility_is_named_in_the_same_way():
    plant = document(latent("reboiler", "cold", 180, 100), stream("feed", 20, 100, 10))
    warning = said(run("targeting", {**plant, "utilities": [utility("oil", "hot", 250, 150)]}))
    assert "'reboiler'" in warning and "at least 190 degC" in warning and "`t_target_max`" in warning


@pytest.mark.parametrize("analysis", ["targeting", "lp"])
def test_loads_that_need_exchangers_in_series_say_what_a_network_would_cost(analysis):
    utilities = [
        utility("flue gas", "hot", 400, 150, annual_price=50),
        utility("fuel", "hot", 500, annual_price=80),
    ]
    result = run(
        analysis,
        document(latent("reboiler", "cold", 180, 100), stream("feed", 20, 100, 10), utilities=utilities),
    )
    assert column(result["utilities"], "duty")[:2] == approx([900, 0])
    assert "'flue gas' to pass two or more exchangers in series" in said(result)
    assert "cost 3,000 more a year" in said(result)


def test_water_that_each_stream_can_take_to_its_return_gets_no_warning():
    assert not run("targeting", cooled(stream("product", 140, 36, 10, htc=1)))["warnings"]


def test_each_exchanger_returns_its_water_as_warm_as_it_can():
    plant = cooled(CONDENSER, PRODUCT, t_target_min=28, specific_enthalpy=40, price_per_tonne=0.1)
    plant |= {"network": COOLERS, "costs": {"hours_per_year": 8000}}
    result = run("evaluation", plant)
    assert result["feasible"] and column(result["exchangers"], "t_cold_out") == approx([32, 35])
    flow = 500 / 28 + 900 / 40
    (water,) = result["utilities"]
    assert [water["mass_flow"], water["t_target"]] == approx([flow, 25 + 1400 / flow / 4])
    assert water["annual_cost"] == approx(flow * 3.6 * 8000 * 0.1)
    assert result["totals"]["annual_operating_cost"] == approx(water["annual_cost"])
    assert run("targeting", plant)["annual_operating_cost"] <= water["annual_cost"]
    options = {
        "baseline": {"name": "today", "network": COOLERS},
        "alternatives": [{"name": "none", "duties": {}, "investment": 1}],
    }
    assert run("economics", plant | options)["alternatives"][0]["annual_saving"] == approx(
        water["annual_cost"]
    )


def test_a_return_stops_at_its_limit():
    result = run("evaluation", cooled(CONDENSER, PRODUCT, t_target_min=34) | {"network": COOLERS})
    assert [(found["kind"], found["amount"]) for found in result["violations"]] == [("approach", approx(2))]


def test_rating_a_sized_cooler_with_a_soft_return_gives_its_duty_back():
    plant = cooled(stream("gas", 43, 38, 100, htc=1), t_target_min=28)
    cooler = {"name": "K", "hot": "gas", "cold": "tower water"}
    (sized,) = run("evaluation", plant | {"network": {"exchangers": [cooler], "routes": {"gas": ["K"]}}})[
        "exchangers"
    ]
    installed = {"exchangers": [cooler | {"area": sized["area"]}], "routes": {"gas": ["K"]}}
    (rated,) = run("evaluation", plant | {"network": installed})["exchangers"]
    assert [rated["duty"], rated["t_cold_out"]] == approx([500, 33])


FLUE_GAS = document(
    stream("flue gas", 400, 100, 5, t_target_max=400),
    stream("air", 20, 220, 4),
    utilities=[utility("steam", "hot", 280, annual_price=200), utility("water", "cold", 15, annual_price=20)],
)


@pytest.mark.parametrize("analysis", ["targeting", "lp"])
def test_a_soft_stream_gives_only_what_is_worth_taking(analysis):
    result = run(analysis, FLUE_GAS)
    assert [result["hot_utility"], result["cold_utility"]] == [0, 0]
    assert result["soft_targets"] == [approx({"name": "flue gas", "t_target": 240, "duty": 800})]
    raised = utility("raised", "cold", 150, annual_price=-100)
    result = run(analysis, {**FLUE_GAS, "utilities": [*FLUE_GAS["utilities"], raised]})
    # 1,200 kW lie above 160 degC, and the air needs 280 kW of that.
    assert column(result["utilities"], "duty") == approx([0, 0, 920 - 220])


def test_more_demand_costs_nothing_while_a_soft_stream_has_heat_to_spare():
    intervals = run("lp", FLUE_GAS)["intervals"]
    assert {interval["marginal_cost"] for interval in intervals} == {0}


@pytest.mark.parametrize(("duty", "outlet", "missed"), [(800, 240, 0), (500, 300, 300)])
def test_a_network_may_leave_a_soft_stream_anywhere_in_its_range(duty, outlet, missed):
    exchangers = [
        {"name": "E", "hot": "flue gas", "cold": "air", "duty": duty},
        {"name": "H", "hot": "steam", "cold": "air"},
        {"name": "K", "hot": "flue gas", "cold": "water"},
    ]
    network = {"exchangers": exchangers, "routes": {"flue gas": ["E", "K"], "air": ["E", "H"]}}
    result = run("evaluation", FLUE_GAS | {"network": network})
    assert result["feasible"] and result["totals"]["cold_utility"] == 0
    assert result["soft_targets"] == [approx({"name": "flue gas", "t_target": outlet, "duty": duty})]
    assert result["diagnosis"]["excess_heating"] == approx(missed)
    assert sum(column(result["diagnosis"]["blame"], "heat")) == approx(missed)
