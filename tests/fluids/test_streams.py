"""Streams given by fluid, against CoolProp's own high-level calls and published tables."""

import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from pinchworks.fluids import Fluid, fluid_stream
from pinchworks.messages import InvalidArgument, Refusal
from pinchworks.model.fluids import _SPELLINGS, GASES, GLYCOLS, OILS, substance_of
from pinchworks.thermal.profile import Profile
from tests.support import ROOT, faults, run

FLUE = {"CO2": 0.0805, "O2": 0.0322, "N2": 0.7264, "H2O": 0.1609}


def plant(*others, **fields):
    return {"dt_min": 5, "streams": [{"name": "S", "mass_flow": 1, **fields}, *others]}


def echoed(**fields):
    return run("targeting", plant(**fields))["fluid_streams"][0]


def warnings_of(**fields):
    return " ".join(note for note in run("targeting", plant(**fields))["warnings"] if "'S'" in note)


@pytest.mark.parametrize(
    ("stream", "sink", "above", "whole"),
    [
        (
            {"fluid": "water", "pressure": 4.01325, "quality_supply": 1, "t_target": 80},
            143.7,
            2133.1,
            2402.98,
        ),
        ({"fluid": "co2", "pressure": 100, "t_supply": 120, "t_target": 30}, 50, 148.79, 261.24),
        ({"fluid": "Humid Air", "humidity": 0.05, "t_supply": 80, "t_target": 30}, 35, 81.63, 110.17),
        ({"fluid": "flue gas", "composition": FLUE, "t_supply": 150, "t_target": 30}, 50, 179.71, 328.64),
        (
            {"fluid": "ethylene glycol", "concentration": 30, "t_supply": 80, "t_target": 20},
            15,
            228.04,
            228.04,
        ),
    ],
)
def test_a_load_takes_the_heat_that_the_fluid_gives_above_it(stream, sink, above, whole):
    load = {"name": "load", "kind": "cold", "t_supply": sink - 5, "t_target": sink - 5, "duty": 5000}
    result = run("targeting", plant(load, **stream))
    assert result["heat_recovery"] == pytest.approx(above, rel=3e-3)
    assert result["fluid_streams"][0]["duty"] == pytest.approx(whole, rel=2e-3)


@pytest.mark.filterwarnings("ignore:.*is taken to be")
@pytest.mark.parametrize("name", ["Water", "CO2", "Ammonia", "R134a", "Propane", "Ethanol"])
def test_segments_keep_within_their_tolerance_of_the_curve(name):
    from CoolProp.CoolProp import PropsSI

    chance, source = random.Random(name), "IF97::Water" if name == "Water" else name
    critical, hottest = PropsSI("pcrit", name), min(PropsSI("Tmax", name) - 274, 500)
    for ratio in (0.2, 0.7, 0.99, 1.0, 1.02, chance.uniform(1.1, 2)):
        ends = [chance.uniform(1, 10), hottest][:: chance.choice([1, -1])]
        profile = Profile(fluid_stream("S", Fluid(name, ratio * critical / 1e3), *ends, mass_flow=2))
        temperatures = np.linspace(*ends, 150)
        enthalpies = PropsSI("H", "T", temperatures + 273.15, "P", ratio * critical, source) / 1e3
        followed = [profile.temperature(2 * abs(h - enthalpies[0])) for h in enthalpies]
        assert np.abs(followed - temperatures).max() < 0.05, ratio


@pytest.mark.filterwarnings("ignore:.*is taken to be")
def test_every_name_has_properties():
    from CoolProp.CoolProp import PropsSI

    for name in set(_SPELLINGS.values()) - {"humid air", "flue gas", *GLYCOLS, *OILS}:
        middle = (PropsSI("Tmin", name) + PropsSI("Tcrit", name)) / 2
        pressure = PropsSI("P", "T", middle, "Q", 0, name) / 1e3
        if pressure > 1:
            assert (
                fluid_stream("S", Fluid(name, pressure), quality_supply=1, quality_target=0, duty=1).kind
                == "hot"
            )
    for name in OILS:
        assert 1.3 < fluid_stream("S", name, 50, 150, mass_flow=0.01).duty < 2.3


@pytest.mark.parametrize("formula", sorted(set(GASES) - {"H2O"}))
def test_each_part_of_a_flue_gas_has_its_ideal_gas_enthalpy(formula):
    from CoolProp.CoolProp import PropsSI

    gas = Fluid("flue gas", composition={formula: 1})
    for ends in ((1650, 900), (333, 160)):
        inlet, outlet = (
            PropsSI("Hmass_idealgas", "T|gas", t + 273.15, "Dmolar", 1e-6, substance_of(formula))
            for t in ends
        )
        assert fluid_stream("S", gas, *ends, mass_flow=1).duty == pytest.approx(
            (inlet - outlet) / 1e3, abs=0.02
        )


def test_a_duty_gives_the_flow_and_the_echo_can_be_posted_as_segments():
    document = plant(fluid="R717", pressure=150, t_supply=200, quality_target=0, duty=1e6)
    del document["streams"][0]["mass_flow"]
    document["units"] = {"pressure": "psig", "temperature": "degF", "power": "Btu/h", "mass_flow": "lb/h"}
    result = run("targeting", document)
    (echo,) = result["fluid_streams"]
    # Ammonia tables: it boils at 84.4 degF, and goes from 708 to 137 Btu/lb.
    assert (echo["kind"], echo["pressure"], echo["duty"]) == ("hot", 150, pytest.approx(1e6))
    assert (echo["t_target"], echo["mass_flow"]) == pytest.approx((84.4, 1e6 / 571), rel=5e-3)
    document["streams"] = [{key: echo[key] for key in ("name", "t_supply", "segments")}]
    assert run("targeting", document)["cold_utility"] == pytest.approx(result["cold_utility"])


def test_a_blend_condenses_over_its_glide():
    echo = echoed(fluid="R407C", pressure=15, quality_supply=1, quality_target=0)
    assert 4.5 < echo["t_supply"] - echo["t_target"] < 6


def test_threads_do_not_disturb_each_other():
    def duty(pressure):
        return fluid_stream("S", Fluid("CO2", pressure), 120, 30, mass_flow=1).duty

    pressures = range(8000, 12_000, 250)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(duty, pressures)) == list(map(duty, pressures))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"fluid": "humid air", "humidity": 0.2, "t_supply": 40, "t_target": 30}, "supersaturated.*0.049"),
        ({"fluid": "humid air", "humidity": 0.02, "t_supply": 40, "t_target": -5}, "freeze"),
        ({"fluid": "humid air", "humidity": 0.02, "t_supply": 400, "t_target": 50}, "not at 400"),
        ({"fluid": "flue gas", "composition": FLUE, "t_supply": 50, "t_target": 30}, "dew point of 55"),
        ({"fluid": "R134a", "pressure": 5, "t_supply": 400, "t_target": 30}, "not at 400"),
        ({"fluid": "water", "t_supply": 20, "t_target": -5}, "not at -5"),
        ({"fluid": "water", "pressure": 2000, "t_supply": 20, "t_target": 50}, "above 1000 bar"),
        ({"fluid": "water", "t_supply": 20, "t_target": 100}, "quality_target"),
        ({"fluid": "water", "kind": "cold", "quality_supply": 1, "t_target": 80}, "called cold"),
        ({"fluid": "water", "quality_supply": 1, "quality_target": 1}, "same state"),
        ({"fluid": "water", "t_supply": 20, "t_target": 80, "duty": 100}, "`mass_flow` gives 250.9"),
        ({"fluid": "CO2", "pressure": 100, "quality_supply": 1, "t_target": 20}, "no boiling point"),
        ({"fluid": "CO2", "pressure": 3000, "t_supply": 20, "t_target": -50}, "solid"),
        ({"fluid": "propylene glycol", "concentration": 20, "t_supply": 5, "t_target": -20}, "from -7"),
        ({"fluid": "Dowtherm J", "t_supply": 300, "t_target": 200}, "not a liquid"),
    ],
)
def test_a_state_that_cannot_be_is_refused_by_name(fields, words):
    with pytest.raises(Refusal, match=f"Stream 'S': .*{words}"):
        run("targeting", plant(**fields))


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"fluid": "amonia"}, "fluid", "Did you mean 'Ammonia'"),
        ({"fluid": "steam"}, "fluid", "'water'"),
        ({"fluid": "cooling water"}, "fluid", "Did you mean 'water'"),
        ({"fluid": "milk"}, "fluid", "give the heat as numbers"),
        ({"fluid": "REFPROP::Water"}, "fluid", "not a known fluid"),
        ({"fluid": "humid air"}, "humidity", "Missing"),
        ({"fluid": "air", "humidity": 0.01}, "humidity", "Only 'humid air'"),
        ({"fluid": "flue gas", "composition": {"N2": 0.7, "CO2": 0.2}}, "composition", "add up to 0.9"),
        ({"fluid": "flue gas", "composition": {"N2": 80, "CO2": 20}}, "composition", "by 100"),
        ({"fluid": "flue gas", "composition": {"N2": 0.9, "soot": 0.1}}, "composition", "'soot'"),
        ({"fluid": "ethylene glycol", "concentration": 80}, "concentration", "0 to 60"),
        ({"fluid": "water", "specific_heat": 4.2}, "specific_heat", "leave out"),
        ({"fluid": "water", "quality_supply": 1}, "quality_supply", "`t_supply` or"),
        ({"fluid": "water", "pressure": 0}, "pressure", "vacuum"),
        ({"fluid": "water", "t_target": 90}, "t_target", "phase change"),
        ({"pressure": 3, "specific_heat": 4.2}, "fluid", "Missing"),
    ],
)
def test_faults_that_need_no_properties_are_found_at_once(fields, field, words):
    found = faults("targeting", plant(**{"t_supply": 90, "t_target": 30, **fields}))
    assert list(found) == [f"/streams/0/{field}"]
    assert words in found[f"/streams/0/{field}"]


def test_a_phase_that_may_not_be_meant_is_pointed_out():
    assert "one atmosphere" in warnings_of(fluid="water", t_supply=130, t_target=90)
    assert "taken to be vapour" in warnings_of(fluid="water", pressure=10, t_supply=20, t_target=180)
    assert "acid" in warnings_of(
        fluid="flue gas", composition={"N2": 0.999, "SO2": 0.001}, t_supply=200, t_target=90
    )
    assert not warnings_of(fluid="water", t_supply=95, t_target=20)
    assert not warnings_of(fluid="air", t_supply=300, t_target=20)


def test_the_side_of_a_saturated_stream_is_checked_once_it_is_known():
    other = {"name": "H", "t_supply": 200, "t_target": 150, "duty": 10}
    document = plant(other, fluid="water", quality_supply=1, t_target=80)
    document["constraints"] = {"forbidden_matches": [{"hot": "H", "cold": "S"}]}
    with pytest.raises(Refusal, match="'S' is hot"):
        run("lp", document)


def test_python_arguments_are_checked():
    for wrong in ({}, {"mass_flow": -1}, {"mass_flow": 1, "quality_supply": 1}):
        with pytest.raises(InvalidArgument, match="'S' needs"):
            fluid_stream("S", "water", 80, 20, **wrong)
    with pytest.raises(InvalidArgument, match="needs `humidity`"):
        Fluid("humid air")


def test_water_and_steam_do_not_load_coolprop():
    document = plant(fluid="water", t_supply=20, t_target=80)
    document["utilities"] = [{"name": "steam", "kind": "hot", "pressure": 3}]
    script = (
        f"import sys, tests.support as s; s.run('targeting', {document}); print('CoolProp' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == "False"
