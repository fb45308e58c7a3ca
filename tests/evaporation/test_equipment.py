"""Preheating, condensate flashing, heat loss and recompression, against balances worked by hand."""

import random

import numpy as np
import pytest
from pytest import approx

from pinchworks import Refusal, steam
from pinchworks.evaporation import solve_train
from pinchworks.model import Effect, Evaporator, Feed, Thermocompressor
from tests.evaporation.trains import column, plain, random_design, solved
from tests.support import faults, plant_of, run

# Saturated steam and water in kJ/kg, from the steam tables.
VAPOUR = {60: 2608.8, 80: 2643.0, 100: 2675.6, 120: 2705.9, 180: 2777.2}
WATER = {60: 251.15, 80: 334.95, 100: 419.10, 120: 503.78, 180: 763.19}
LATENT = {temperature: VAPOUR[temperature] - WATER[temperature] for temperature in VAPOUR}
JET = {"motive_temperature": 180, "entrainment_ratio": 0.8}


def by_hand(kept=1.0, flash=0.0, entrained=0.0):
    """The three vapours of `plain`, and the duty of its first effect, which takes its feed at the boil.

    The liquor gives 4 kJ/kg/K x 20 K as it enters each later effect. `entrained` is the fraction of the
    first vapour that does not reach the second effect.
    """
    boil = {temperature: VAPOUR[temperature] - 4 * temperature for temperature in VAPOUR}
    onward = 1 - entrained
    equations = [
        [kept * onward * LATENT[100] - 80, -boil[80], 0],
        [kept * onward * flash - 80, kept * LATENT[80] - 80, -boil[60]],
        [1, 1, 1],
    ]
    vapours = np.linalg.solve(equations, [-800, -800, 8])
    return vapours.tolist(), vapours[0] * boil[100] / kept


def test_each_effect_loses_its_fraction():
    vapours, duty = by_hand(kept=0.97)
    train = solved(plain(heat_loss_fraction=0.03))
    assert [*column(train, "vapour_flow"), train["steam_duty"]] == approx([*vapours, duty], 1e-4)
    assert train["heat_loss"] == approx(0.03 * sum(column(train, "duty")))


def test_condensate_flashes_into_the_next_steam_chest():
    vapours, duty = by_hand(flash=WATER[100] - WATER[80])
    train = solved(plain(flash_condensate=True))
    assert [*column(train, "vapour_flow"), train["steam_duty"]] == approx([*vapours, duty], 1e-4)
    flashed = vapours[0] * (WATER[100] - WATER[80]) / LATENT[80]
    assert column(train, "flash_vapour_flow") == approx([0, 0, flashed], 1e-3)
    assert duty < by_hand()[1]


def test_a_thermocompressor_returns_vapour_to_the_first_effect():
    per_motive = VAPOUR[180] - WATER[120] + 0.8 * (VAPOUR[100] - WATER[120])
    vapours, duty = by_hand(entrained=0.8 * (VAPOUR[100] - 400) / per_motive)
    train, motive = solved(plain(thermocompressor=JET)), duty / per_motive
    assert column(train, "vapour_flow") == approx(vapours, 1e-4)
    assert [train["steam_flow"], train["steam_duty"]] == approx([motive, motive * LATENT[180]], 1e-4)
    assert train["thermocompressor"]["suction_flow"] == approx(0.8 * motive, 1e-4)
    assert train["steam_economy"] > solved(plain())["steam_economy"]


@pytest.mark.parametrize(("order", "boiling"), [("forward", 100), ("backward", 60), ("parallel", 60)])
def test_a_preheated_feed_enters_at_its_boiling_point(order, boiling):
    result = run("evaporation", plain(feed_temperature=25, preheat_feed=True, feed_order=order))
    (train,) = result["evaporators"]
    assert (train["preheated_temperature"], train["preheat_duty"]) == approx((boiling, 40 * (boiling - 25)))
    assert train["steam_duty"] == approx(
        solved(plain(feed_temperature=boiling, feed_order=order))["steam_duty"]
    )
    assert "preheats its feed" in result["warnings"][0]


def with_equipment(seed):
    chance, document = random.Random(seed), random_design(seed)
    train = document["evaporators"][0]
    train.update(
        preheat_feed=chance.random() < 0.5, flash_condensate=True, heat_loss_fraction=chance.uniform(0, 0.05)
    )
    if chance.random() < 0.6:
        suction = chance.randint(1, len(train["effects"]))
        train["thermocompressor"] = {
            "motive_pressure": 16,
            "entrainment_ratio": 0.2,
            "suction_effect": suction,
        }
    return plant_of(document).evaporators[0]


@pytest.mark.parametrize("seed", range(25))
def test_the_whole_train_keeps_the_first_law(seed):
    train = with_equipment(seed)
    state, jet = solve_train(train), train.thermocompressor
    effects, suction = state.effects, state.thermocompressor.suction_flow if jet else 0.0

    def liquor_heat(flow, solids, temperature):
        coefficients = train.liquor.specific_heat or (4.187, -4.187 * 0.6)
        return flow * temperature * np.polynomial.Polynomial(coefficients)(solids / 100)

    def vapour_heat(effect):
        return steam.superheated_enthalpy(effect.temperature, effect.liquor_temperature - effect.temperature)

    heat_in = liquor_heat(state.feed_flow, state.feed_solids, state.feed_temperature) + state.preheat_duty
    heat_in += state.steam_flow * steam.vapour_enthalpy(train.live_steam_temperature)
    heat_out = state.heat_loss + state.last_vapour_flow * vapour_heat(effects[-1])
    heat_out += (state.steam_flow + suction) * steam.liquid_enthalpy(train.steam_temperature)
    heat_out += sum(effect.bleed * vapour_heat(effect) for effect in effects)
    sources = {effect.liquor_from for effect in effects}
    products = [effect for effect in effects if effect.number not in sources]
    heat_out += sum(liquor_heat(e.liquor_flow, e.solids, e.liquor_temperature) for e in products)
    condensate = state.evaporation - state.last_vapour_flow - suction - sum(e.bleed for e in effects)
    heat_out += condensate * steam.liquid_enthalpy(effects[-1].heating_temperature)
    assert heat_out == approx(heat_in, 1e-8)


def test_the_compressor_keeps_the_first_law():
    compressor = solved(plain(compress_to=80, isentropic_efficiency=0.8))["compressor"]
    rise = steam.superheated_enthalpy(80, compressor["outlet_temperature"] - 80) - VAPOUR[60]
    assert compressor["shaft_power"] == approx(compressor["mass_flow"] * rise, 1e-3)
    # As an ideal gas with k = 1.32, from 19.95 to 47.41 kPa.
    ideal = 1.32 / 0.32 * 0.4615 * 333.15 * ((47.41 / 19.95) ** (0.32 / 1.32) - 1)
    assert compressor["isentropic_work"] == approx(ideal, 0.01)


@pytest.mark.parametrize(
    ("unit", "pressures"),
    [("bar", (1.9867, 1.0142, 0.47415, 0.19946)), ("psig", (14.119, 0.0135, -7.819, -11.803))],
)
def test_pressures_stand_for_saturation_temperatures(unit, pressures):
    effects = [{"pressure": pressure, "u": 2} for pressure in pressures[1:]]
    document = {**plain(steam_pressure=pressures[0], effects=effects), "units": {"pressure": unit}}
    del document["evaporators"][0]["steam_temperature"]
    train = solved(document)
    assert [train["steam_temperature"], *column(train, "temperature")] == approx([120, 100, 80, 60], abs=0.01)


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"steam_pressure": 2}, "/steam_pressure"),
        ({"effects": [{"pressure": 300}]}, "/effects/0/pressure"),
        ({"effects": [{"pressure": 3}]}, "/effects/0/pressure"),
        ({"effects": [{"pressure": 1, "temperature": 100}]}, "/effects/0/pressure"),
        ({"heat_loss_fraction": 3}, "/heat_loss_fraction"),
        ({"thermocompressor": {"entrainment_ratio": 1}}, "/thermocompressor/motive_temperature"),
        (
            {"thermocompressor": {"entrainment_ratio": 1, "motive_pressure": 1.5}},
            "/thermocompressor/motive_pressure",
        ),
        ({"thermocompressor": JET | {"suction_effect": 4}}, "/thermocompressor/suction_effect"),
    ],
)
def test_faults_point_at_their_field(changes, pointer):
    assert list(faults("evaporation", plain(**changes))) == [f"/evaporators/0{pointer}"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"thermocompressor": JET | {"entrainment_ratio": 5}}, "Effect 1 .* ideal thermocompressor"),
        (
            {"thermocompressor": JET, "effects": [{"temperature": 100, "u": 2, "bleed": 6}]},
            "Effect 1 .* 2 kg/s of vapour to spare",
        ),
        (
            {
                "feed_temperature": 80,
                "product_solids": 10.1,
                "effects": [{}, {}, {}, {}, {"temperature": 60}],
            },
            "too little to evaporate: flashing of the liquor from 80 degC to 60 degC gives 0.339",
        ),
        ({"feed_temperature": 20, "product_solids": 10.3}, "flashing of the liquor from 100 degC"),
    ],
)
def test_what_cannot_work_is_refused_with_its_cause(changes, words):
    with pytest.raises(Refusal, match=words):
        solved(plain(**changes))


def test_a_train_built_in_python_is_checked():
    jet = Thermocompressor(180, 1, suction_effect=2)
    with pytest.raises(Refusal, match="'milk' needs a `suction_effect`"):
        solve_train(Evaporator("milk", Feed(5, 70, 9), 45, 75, (Effect(60),), thermocompressor=jet))
