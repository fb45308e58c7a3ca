"""The steam system: against a textbook, by hand, and by its balances on random sites."""

import copy
from collections import defaultdict

import pytest
from pytest import approx

from pinchworks import steam
from pinchworks.messages import Refusal
from tests.sites.plants import WATER, isothermal, level, mill_power_house, random_power_house, sensible
from tests.support import example, faults, run


def condensing(document):
    document["steam_system"]["turbines"][0]["outlets"].append("condenser")
    return document


def test_the_turbine_of_cengel_and_boles():
    """Example 10-8: 15 kg/s at 70 bar and 500 degC, expanded to 0.05 bar, give 20,076 kW."""
    house = mill_power_house(fuel_price=0)
    house["utilities"][0].update(pressure=70, t_supply=500)
    house["steam_system"]["condenser_pressure"] = 0.05
    house["steam_system"]["turbines"][0].update(outlets=["condenser"], efficiency=1, generator_efficiency=1)
    result = run("cogeneration", house)
    turbine = result["turbines"][0]
    assert 15 * turbine["power"] / turbine["mass_flow"] == approx(20_076, rel=5e-4)
    assert any("% wet at 'condenser'" in warning for warning in result["warnings"])


def test_a_back_pressure_turbine_by_hand():
    result = run("cogeneration", mill_power_house())
    live, exhaust, feed = 3390.6, 2752.3, 535.3  # kJ/kg; the exhaust is brought to saturation by spray
    flow = 316_500 / (exhaust - feed)
    assert result["fuel"] == approx(flow * (live - feed) / 0.86, rel=1e-4)
    assert result["export"] == approx(flow * (live - exhaust) * 0.96 - 42_000, rel=3e-4)
    price = (30 * (live - feed) / 0.86 - 60 * 0.96 * (live - exhaust)) / (exhaust - feed)
    assert result["mains"][1]["marginal_price"] == approx(price, rel=1e-3)


def test_free_fuel_is_vented_with_a_warning_unless_it_can_be_condensed():
    vented = run("cogeneration", mill_power_house(fuel_price=0))
    assert vented["mains"][1]["vent_flow"] > 70 and vented["mains"][1]["marginal_price"] == 0
    assert any("'exhaust' vents" in warning for warning in vented["warnings"])
    condensed = run("cogeneration", condensing(mill_power_house(fuel_price=0)))
    assert (condensed["export"], condensed["heat_balance"]["vent"]) == approx((131_663, 0), rel=1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_mass_and_the_first_law_close(seed):
    result = run("cogeneration", random_power_house(seed))
    balance = result["heat_balance"]
    supplied = balance.pop("boiler_duty") + balance.pop("bought_steam")
    assert sum(balance.values()) == approx(supplied, abs=1e-2)
    assert sum(main["use"] for main in result["mains"]) == approx(result["hot_utility"], abs=1e-2)
    mass = defaultdict(float)
    for flow in result["flows"]:
        mass[flow["source"]] -= flow["mass_flow"]
        mass[flow["destination"]] += flow["mass_flow"]
    assert max(map(abs, mass.values()), default=0) < 1e-6
    assert result["power_demand"] == approx(random_power_house(seed)["electricity"]["demand"], abs=1e-2)


@pytest.mark.parametrize("seed", range(10))
def test_a_marginal_price_is_what_a_little_more_heat_costs(seed):
    site = random_power_house(seed)
    before = run("cogeneration", site)
    main = before["mains"][1 + seed % 2]
    site["streams"].append(isothermal("probe", "apart", "cold", main["saturation_temperature"] - 10.001, 0.5))
    site["constraints"] = {
        "forbidden_matches": [{"hot": m["name"], "cold": "probe"} for m in before["mains"] if m is not main]
    }
    rise = run("cogeneration", site)["annual_cost"] - before["annual_cost"]
    assert rise / (0.5 * 8) == approx(main["marginal_price"], rel=2e-3, abs=2e-2)


def test_other_units_give_the_same_operation():
    site = example("chemical-site")
    other = copy.deepcopy(site) | {"units": {"pressure": "barg", "mass_flow": "kg/s"}}
    for utility in other["utilities"][:3]:
        utility["pressure"] -= 1.01325
    first, second = run("cogeneration", site), run("cogeneration", other)
    assert second["annual_cost"] == approx(first["annual_cost"])
    assert 3.6 * second["boilers"][0]["mass_flow"] == approx(first["boilers"][0]["mass_flow"])
    assert first["co2"] == approx((first["fuel"] * 202 + first["purchased_power"] * 300) * 8e-3)


def test_steam_that_no_boiler_supplies_is_bought_at_its_price():
    house = mill_power_house()
    house["steam_system"] = {"feedwater_temperature": 127.4}
    house["utilities"][1]["price_per_tonne"] = 20
    result = run("cogeneration", house)
    assert result["mains"][1]["marginal_price_per_tonne"] == approx(20, rel=1e-4)
    assert result["annual_utility_cost"] == approx(
        20 * 3.6 * 4000 * 316_500 / steam.latent_heat(127.41), rel=1e-4
    )
    assert any("Nothing supplies 'live'" in warning for warning in result["warnings"])


def test_bleeds_are_chosen_with_the_turbines_and_compressors_take_their_power():
    house = condensing(mill_power_house(fuel_price=0))
    mill = example("sugar-mill-free-bleeds", **{key: house[key] for key in ("electricity", "steam_system")})
    mill["utilities"] = [*house["utilities"], mill["utilities"][1]]
    result = run("cogeneration", mill)
    assert result["hot_utility"] == approx(
        run("lp", example("sugar-mill-free-bleeds"))["hot_utility"], rel=2e-3
    )
    mill["evaporators"][0].update(recover_last_vapour=True, compress_to=98)
    compressed = run("cogeneration", mill)
    drive = compressed["evaporators"][0]["compressor"]["shaft_power"]
    assert compressed["power_demand"] == approx(42_000 + drive) and drive > 0


def test_the_mill_burns_its_own_bagasse_and_its_plant_runs_again():
    house = condensing(mill_power_house(fuel_price=0))
    del house["streams"], house["steam_system"]["boilers"][0]["max_fuel"]
    half, most = run("sugar-mill", house, sugar_shares=[0.5, 0.7])["cases"]
    assert half["cogeneration"]["fuel"] == approx(1500 / 3.6 * 0.25 * 7451, rel=1e-4)
    assert half["export_per_tonne"] < most["export_per_tonne"] == approx(88, abs=0.5)
    assert run("cogeneration", half["plant"])["export"] == approx(half["export"])
    with pytest.raises(Refusal, match="the supply of bagasse"):
        run("sugar-mill", house, bagasse={"fibre": 5})


def test_a_mill_whose_exhaust_is_too_cold_is_warned():
    house = mill_power_house()
    del house["streams"]
    assert not any("`steam_temperature`" in warning for warning in run("sugar-mill", house)["warnings"])
    house["utilities"][1]["pressure"] = 2.3
    assert any("'exhaust' condenses at 124.6" in warning for warning in run("sugar-mill", house)["warnings"])


def changed(section, index=None, **fields):
    house = mill_power_house()
    part = house[section] if index is None else house["steam_system"][section][index]
    part.update(fields)
    for key in [key for key, value in fields.items() if value is None]:
        del part[key]
    return house


@pytest.mark.parametrize(
    ("house", "words"),
    [
        (changed("electricity", export_price=100), "`export_price` of electricity is above its `price`"),
        (changed("boilers", 0, fuel_price=0, max_fuel=None), "steam from 'B' earns more as power from 'T'"),
        (changed("boilers", 0, max_fuel=1000), "this limit: the `max_fuel` of 'B', 1000 kW"),
        (changed("turbines", 0, min_power=500_000), "`max_fuel` of 'B'.*`min_power` of 'T'"),
        (changed("electricity", price=None, demand=500_000), "`max_fuel` of 'B'.*no power is bought"),
        (changed("steam_system", feedwater_temperature=300), "No main is hot enough"),
        (condensing(changed("steam_system", condenser_pressure=80)), "Turbine 'T' cannot expand"),
    ],
)
def test_a_steam_system_with_no_answer_names_the_cause(house, words):
    with pytest.raises(Refusal, match=words):
        run("cogeneration", house)


def with_loop(raised, used, supply=90, **price):
    """One zone can give a loop so many kW, and another takes so many from it."""
    house = mill_power_house()
    house["streams"] += [
        isothermal("vapour", "still", "hot", supply + 10, raised),
        isothermal("air", "dryer", "cold", supply - 40, used),
    ]
    house["utilities"].append(level("loop", "both", supply, supply - 30, **price))
    return house


@pytest.mark.parametrize("price", [{}, {"price": 5}])
@pytest.mark.parametrize(("raised", "used"), [(5000, 300), (5000, 30_000)])
def test_a_loop_gives_only_the_heat_that_it_receives(raised, used, price):
    result, alone = run("cogeneration", with_loop(raised, used, **price)), mill_power_house()
    alone["streams"][0]["duty"] += max(used - raised, 0)
    assert result["annual_cost"] == approx(run("cogeneration", alone)["annual_cost"])
    assert result["steam_raised"] == approx(min(raised, used))
    assert result["cold_utility"] == approx(max(raised - used, 0))
    assert result["heat_balance"]["net_process_heat"] == approx(alone["streams"][0]["duty"])


def test_a_loop_that_no_main_can_heat_is_bought_or_named():
    result = run("cogeneration", with_loop(200, 500, 350, price=70))
    assert result["annual_utility_cost"] == approx(300 * 4 * 70)
    with pytest.raises(Refusal, match="No main can heat 'loop'"):
        run("cogeneration", with_loop(200, 500, 350))


def test_surplus_steam_is_vented_only_to_save_the_price_of_cooling():
    house = mill_power_house()
    house["streams"].append(sensible("gas", "reactor", 400, 200, 2000))
    house["utilities"][1]["kind"], house["steam_system"]["turbines"] = "both", []
    result = run("cogeneration", house)
    assert [result["steam_raised"], result["cold_utility"]] == approx([316_500, 83_500], rel=1e-3)
    house["utilities"].append({**WATER, "price": 2})
    assert any("in place of cooling" in warning for warning in run("cogeneration", house)["warnings"])


def test_a_boiler_that_is_too_small_says_how_to_buy_steam_as_well():
    house = mill_power_house(max_fuel=1000)
    house["utilities"][1]["price"] = 40
    with pytest.raises(Refusal, match="The price of 'exhaust' is not used"):
        run("cogeneration", house)


@pytest.mark.parametrize("analysis", ["cogeneration", "total-site"])
@pytest.mark.parametrize(("zone", "saved"), [({}, 3000), ({"zone": "elsewhere"}, 0)])
def test_a_heat_pump_is_in_the_only_zone_unless_it_names_another(analysis, zone, saved):
    house = mill_power_house()
    house["streams"][0]["zone"] = "mill"
    house["streams"].append(isothermal("vapour", "mill", "hot", 85, 5000))
    pump = {"name": "pump", "t_evaporation": 70, "t_condensation": 125, "duty": 3000, "carnot_fraction": 0.5}
    result = run(analysis, {**house, "heat_pumps": [pump | zone]})
    assert result["hot_utility"] == approx(316_500 - saved)
    assert not any("No `zone`" in warning for warning in result["warnings"])


def test_a_zone_that_no_main_serves_is_named():
    site = example("chemical-site")
    site["streams"].append(isothermal("calciner", "kiln", "cold", 290, 50))
    with pytest.raises(Refusal, match=r"Zone 'kiln'.*'calciner'"):
        run("cogeneration", site)


def test_faults_of_the_document_point_at_their_fields():
    found = faults(
        "cogeneration", changed("turbines", 0, inlet="exhaust", outlets=["live", "condensor"], efficiency=82)
    )
    assert "turbine 'T' cannot expand" in found["/steam_system/turbines/0/outlets/0"]
    assert "'condenser'" in found["/steam_system/turbines/0/outlets/1"]
    assert "fraction" in found["/steam_system/turbines/0/efficiency"]
    house = mill_power_house()
    house["utilities"][0] = {"name": "live", "kind": "hot", "t_supply": 280, "t_target": 280}
    assert (
        "'live' of boiler 'B' has no `pressure`"
        in faults("cogeneration", house)["/steam_system/boilers/0/main"]
    )
