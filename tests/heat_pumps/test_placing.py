"""The temperatures and duties that are chosen, against values worked by hand and a grid of other pumps."""

import itertools

import pytest

from pinchworks.control import Cancelled, Control
from pinchworks.heat_pumps.study import place_heat_pumps
from pinchworks.messages import Refusal
from tests.heat_pumps.plants import (
    PUMP,
    STEAM,
    WATER,
    at,
    bill,
    column,
    four_streams,
    isothermal,
    plant,
    random_plant,
)
from tests.networks.plants import stream as linear
from tests.support import example, faults, plant_of, run


def placed(document):
    return run("heat-pumps", document)


def warns(result, *words):
    return any(all(word in warning for word in words) for warning in result["warnings"])


def test_given_temperatures_get_the_largest_duty_that_sink_and_source_allow():
    """Above the pinch the curve opens by 100 kW/K, and below it by 200 kW/K."""
    by_sink = placed(four_streams(at(120, 170)))
    assert (by_sink["heat_pumps"][0]["cop"], by_sink["heat_pumps"][0]["duty"]) == pytest.approx(
        (4.4315, 2000)
    )
    assert (by_sink["hot_utility"], by_sink["warnings"]) == (5500, [])
    assert placed(four_streams(at(135, 170)))["heat_pumps"][0]["evaporator_duty"] == pytest.approx(1000)
    # At 200 degC on the shifted scale the curve passes 3750 kW, but a pocket leaves 3000 to be had below it.
    assert placed(four_streams(at(110, 190)))["heat_pumps"][0]["duty"] == pytest.approx(3000)


def test_given_temperatures_need_no_price_and_no_utility():
    document = {key: four_streams(at(120, 170))[key] for key in ("dt_min", "streams", "heat_pumps")}
    result = placed(document)
    assert (result["hot_utility"], result["annual_saving"], result["payback_years"]) == (5500, None, None)
    assert warns(result, "The saving needs")


def test_a_pump_on_one_side_of_the_pinch_has_no_useful_duty():
    result = placed(four_streams(at(150, 190)))
    assert (result["heat_pumps"][0]["duty"], result["annual_saving"]) == (0, 0)
    assert warns(result, "'pump' has no useful duty")
    forced = placed(four_streams(at(150, 190, duty=1000)))
    assert forced["hot_utility"] == pytest.approx(7500 - forced["power"])
    assert warns(forced, "lifts only 0 kW") and warns(forced, "do not pay")


def test_the_best_pump_of_a_column_stands_at_its_two_loads():
    emitting = [{**STEAM, "emission_factor": 200}, WATER]
    result = placed(column(utilities=emitting, electricity={"price": 90, "emission_factor": 300}))
    pump, power = result["heat_pumps"][0], 1000 * 55 / (0.5 * 383.15)
    assert (pump["t_evaporation"], pump["t_condensation"], pump["duty"]) == (55, 110, 1000)
    before_power = 8 * (1000 * 40 + (1000 - power) * 2)
    assert result["annual_saving"] == pytest.approx(before_power - 8 * 90 * power - 60_000)
    assert result["payback_years"] == pytest.approx(600_000 / (before_power - 8 * 90 * power))
    assert result["co2_saved"] == pytest.approx(8 * (1000 * 0.2 - power * 0.3))
    assert result["break_even_electricity_price"] == pytest.approx((before_power - 60_000) / (8 * power))


def test_the_best_pump_lies_on_the_ridge_where_source_and_sink_both_bind():
    result = placed(four_streams())
    pump = result["heat_pumps"][0]
    assert result["annual_saving"] == pytest.approx(325_750, rel=1e-4)
    assert pump["duty"] == pytest.approx(100 * (pump["t_condensation"] - 150), rel=1e-3)
    assert pump["evaporator_duty"] == pytest.approx(200 * (140 - pump["t_evaporation"]), rel=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_no_pump_of_a_grid_beats_the_chosen_one_and_the_first_law_closes(seed):
    document = random_plant(seed)
    result = placed(document)
    before, pump = result["baseline"], result["heat_pumps"][0]
    assert (
        result["hot_utility"] + result["power"] - result["cold_utility"]
        == pytest.approx(before["hot_utility"] - before["cold_utility"], abs=1e-4)
        or result["soft_targets"]
    )
    saving = bill({**document, "heat_pumps": []}) - bill(result["plant"]) - 60 * pump["duty"]
    assert result["annual_saving"] == pytest.approx(saving, abs=0.01)
    others = [(low, high) for low in range(30, 170, 35) for high in range(low + 25, 190, 30)]
    if pump["duty"]:
        steps = itertools.product((-2, 0, 2), repeat=2)
        others += [(pump["t_evaporation"] + down, pump["t_condensation"] + up) for down, up in steps]
    for ends in others:
        assert placed({**document, "heat_pumps": [at(*ends)]})["annual_saving"] <= 1.002 * saving + 0.01


def test_units_and_the_order_of_the_streams_change_nothing():
    document = column()
    converted = {
        **document,
        "units": {"temperature": "K", "power": "MW"},
        "streams": [isothermal("reboiler", "cold", 373.15, 1), isothermal("condenser", "hot", 338.15, 0.95)],
        "utilities": [
            {**u, "t_supply": u["t_supply"] + 273.15, "t_target": u["t_target"] + 273.15}
            for u in (STEAM, WATER)
        ],
        "heat_pumps": [{**PUMP, "cost": {"per_duty": 600_000}}],
    }
    result = placed(converted)
    assert result["annual_saving"] == pytest.approx(placed(document)["annual_saving"])
    assert result["plant"]["heat_pumps"][0]["t_condensation"] == 383.15
    assert run("targeting", result["plant"])["hot_utility"] == 0


def test_what_is_given_or_limited_is_kept():
    def chosen(**given):
        pump = placed(four_streams({**PUMP, **given}))["heat_pumps"][0]
        return pump["t_evaporation"], pump["t_condensation"], pump["duty"]

    assert chosen(t_condensation_max=165)[1:] == pytest.approx((165, 1500), rel=1e-3)
    assert chosen(t_evaporation_min=135)[0] == pytest.approx(135)
    assert chosen(t_evaporation=110)[:2] == pytest.approx((110, 180), abs=10)
    assert chosen(t_condensation=160) == pytest.approx((135.56, 160, 1000), abs=0.02)
    assert chosen(duty=1000) == pytest.approx((135.56, 160, 1000), abs=0.02)
    assert chosen(max_duty=1000) == pytest.approx((135.56, 160, 1000), abs=0.5)


def test_a_refrigerant_keeps_below_its_critical_point():
    assert placed(column({"name": "pump", "refrigerant": "R134a"}))["heat_pumps"][0]["duty"] == 0
    pump = placed(column({"name": "pump", "refrigerant": "butane"}))["heat_pumps"][0]
    assert (pump["t_condensation"], pump["duty"]) == (110, 1000)
    assert pump["condensation_pressure"] == pytest.approx(18.4, abs=0.1)
    with pytest.raises(Refusal, match=r"'pump' cannot be built.*critical"):
        placed(column({"name": "pump", "refrigerant": "R134a", "t_condensation": 110}))


@pytest.mark.parametrize(
    "document", [column(), four_streams({**PUMP, "cost": {"fixed": 2e5, "per_duty": 600}})]
)
def test_where_none_pays_the_price_at_which_one_would_is_given(document):
    def at_price(price):
        return placed({**document, "electricity": {"price": price}})

    result = at_price(900)
    assert (result["annual_saving"], result["power"], result["price_ratio"]) == (0, 0, 22.5)
    assert result["warnings"][0].startswith("No heat pump pays at these prices.")
    price = result["break_even_electricity_price"]
    assert result["break_even_price_ratio"] == pytest.approx(price / 40)
    assert at_price(0.99 * price)["annual_saving"] > 0 == at_price(1.03 * price)["annual_saving"]
    assert run("targeting", result["plant"])["hot_utility"] == result["baseline"]["hot_utility"]


def test_a_pump_with_a_duty_of_zero_is_not_built():
    result = placed(column({**PUMP, "duty": 0}))
    assert (result["hot_utility"], result["annual_saving"]) == (1000, 0) and warns(result, "leave `duty` out")


def test_capital_alone_can_rule_a_pump_out():
    result = placed(column({**PUMP, "cost": {"fixed": 1e7}}))
    assert result["break_even_price_ratio"] is None and warns(result, "if power were free")


def test_a_pump_may_pay_between_two_priced_levels():
    cheap = {"name": "flash steam", "kind": "hot", "t_supply": 110, "t_target": 110, "price": 5}
    result = placed(plant([isothermal("reboiler", "cold", 120, 1000)], utilities=[STEAM, cheap, WATER]))
    pump = result["heat_pumps"][0]
    assert (pump["t_evaporation"], pump["t_condensation"], pump["duty"]) == (100, 130, 1000)
    assert warns(result, "from one utility to another")


def test_a_soft_target_gives_a_pump_its_heat():
    streams = [linear("exhaust", 70, 20, 50, t_target_max=70), isothermal("bath", "cold", 70, 1000)]
    result = placed(plant(streams))
    pump, (exhaust,) = result["heat_pumps"][0], result["soft_targets"]
    assert (pump["duty"], result["cold_utility"]) == pytest.approx((1000, 0), abs=0.1)
    assert exhaust["duty"] == pytest.approx(pump["evaporator_duty"])
    assert exhaust["t_target"] == pytest.approx(pump["t_evaporation"] + 10, abs=0.1)


def test_two_pumps_save_more_than_one_and_one_too_expensive_is_not_built():
    second = {**PUMP, "name": "second"}
    two = placed(four_streams(PUMP, second))
    assert two["annual_saving"] > 415_000 and warns(two, "not proven")
    one = placed(four_streams({**second, "cost": {"fixed": 2e6, "per_duty": 500}}, PUMP))
    assert [pump["duty"] > 0 for pump in one["heat_pumps"]] == [False, True]
    assert warns(one, "'second' would not pay")


def test_one_pump_may_feed_another():
    result = placed(column(at(55, 85, duty=830), at(75, 110, name="upper")))
    assert result["heat_pumps"][1]["duty"] == 1000 and result["hot_utility"] == 0


def test_prices_that_leave_a_pump_without_limit_are_refused():
    sold = {"name": "export", "kind": "cold", "t_supply": 250, "t_target": 250, "price": -200}
    with pytest.raises(Refusal, match=r"'pump' would grow without limit"):
        placed(column(utilities=[STEAM, WATER, sold]))


def test_a_pump_is_sized_for_its_hardest_case_and_runs_where_it_pays():
    cases = [
        {"name": "full", "hours_per_year": 4000},
        {"name": "half", "hours_per_year": 3000, "throughput": 0.5},
        {"name": "peak tariff", "hours_per_year": 1000, "electricity": {"price": 400}},
    ]
    result = placed(column(operating_cases=cases))
    assert [case["heat_pumps"][0]["duty"] for case in result["operating_cases"]] == [1000, 500, 0]
    assert (result["heat_pumps"][0]["duty"], result["investment"]) == (1000, 600_000)
    all_year = placed(column())["annual_operating_saving"]
    assert result["annual_saving"] == pytest.approx(all_year * 5500 / 8000 - 60_000)
    assert result["hot_utility"] == pytest.approx(1000 / 8)
    for name, heating in (("full", 0), ("half", 0), ("peak tariff", 1000)):
        assert run("targeting", {**result["plant"], "operating_case": name})["hot_utility"] == heating
    assert placed(result["plant"])["annual_saving"] == pytest.approx(result["annual_saving"])


def test_a_short_peak_does_not_size_the_pump():
    cases = [
        {"name": "usual", "hours_per_year": 7900},
        {"name": "peak", "hours_per_year": 100, "throughput": 2},
    ]
    assert placed(column(operating_cases=cases))["heat_pumps"][0]["duty"] == 1000
    alone = placed(column(operating_cases=cases, operating_case="peak"))
    assert alone["heat_pumps"][0]["duty"] == 2000
    assert run("targeting", alone["plant"])["power"] == alone["power"]


def test_a_duty_that_nothing_can_use_still_gets_temperatures_that_the_plant_can_serve():
    result = placed(plant([isothermal("condenser", "hot", 65, 950)], {**PUMP, "duty": 500}))
    assert result["heat_pumps"][0]["t_evaporation"] <= 230 and warns(result, "lifts only 0 kW")


def test_zones_are_said_to_be_one_process():
    streams = [{**stream, "zone": stream["name"]} for stream in column()["streams"]]
    assert warns(placed(plant(streams)), "one process")


def test_a_search_can_be_cancelled():
    class Stop(Control):
        def should_stop(self):
            return True

    with pytest.raises(Cancelled):
        place_heat_pumps(plant_of(example("heat-pump")), control=Stop())


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (column(heat_pumps=[]), "/heat_pumps", "at least one"),
        (column({"name": "pump"}), "/heat_pumps/0/carnot_fraction", "Missing"),
        (column({**PUMP, "carnot_fraction": 50}), "/heat_pumps/0/carnot_fraction", "as 0.5"),
        (column({**PUMP, "refrigerant": "water"}), "/heat_pumps/0/carnot_fraction", "not both"),
        (column({"name": "pump", "refrigerant": "amonia"}), "/heat_pumps/0/refrigerant", "'Ammonia'"),
        (column({**PUMP, "cop": 3}), "/heat_pumps/0/cop", "`carnot_fraction`"),
        (column(at(110, 55)), "/heat_pumps/0/t_condensation", "above `t_evaporation`"),
        (column(PUMP, PUMP), "/heat_pumps/1/name", "already"),
        (column(electricity={}), "/electricity/price", "Missing"),
        (column(costs={"hours_per_year": 8000}), "/costs/annual_factor", "Missing"),
        (
            column(utilities=[{"name": "steam", "kind": "hot", "pressure": 5}]),
            "/utilities/0/price",
            "Missing",
        ),
        (
            column(operating_cases=[{"name": "a", "heat_pumps": [{"name": "pumq", "duty": 0}]}]),
            "/operating_cases/0/heat_pumps/0/name",
            "'pump'",
        ),
    ],
)
def test_a_fault_names_its_field(document, pointer, words):
    assert words in faults("heat-pumps", document)[pointer]
