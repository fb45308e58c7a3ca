"""What the limits of a soft target become, for each way to give a stream or utility."""

import pytest

from pinchworks.messages import Refusal
from pinchworks.model.expand import expand
from pinchworks.thermal.profile import Profile
from tests.support import faults, plant_of

GAS = {"t_supply": 200, "t_target": 100}
LIMITS = {"t_target_min": 60, "t_target_max": 150}
VAPOUR = {"fluid": "water", "mass_flow": 1, "quality_supply": 1}
SEGMENTS = [{"t_target": 120, "duty": 80}, {"t_target": 100, "duty": 60}]
WATER = {"kind": "cold", "t_supply": 25, "t_target": 35}


def plant(stream=None, utility=None):
    return {
        "dt_min": 10,
        "streams": [{"name": "S", **(stream or {**GAS, "duty": 1})}],
        "utilities": [{"name": "U", **utility}] if utility else [],
    }


@pytest.mark.parametrize(
    ("fields", "required", "most"),
    [
        ({**GAS, **LIMITS, "heat_capacity_flow": 2}, 100, 280),
        ({**GAS, **LIMITS, "duty": 200}, 100, 280),
        ({**GAS, **LIMITS, "mass_flow": 1, "specific_heat": [0, 0.02]}, 175, 364),
        ({**LIMITS, "t_supply": 200, "segments": SEGMENTS}, 50, 260),
        ({**GAS, "t_target_max": 500, "duty": 200}, 0, 200),
        ({**GAS, "t_target_min": 100, "t_target_max": 100, "duty": 200}, 200, 200),
        ({"t_supply": 20, "t_target": 60, "t_target_min": 50, "t_target_max": 80, "duty": 40}, 30, 60),
        ({**GAS, **LIMITS, "fluid": "water", "pressure": 20, "duty": 432.0}, 219.4, 599.8),
        ({**VAPOUR, "quality_target": 0, "t_target_min": 80}, 2256.5, 2340.5),
        ({**VAPOUR, "t_target": 80, "t_target_max": 110}, 0, 2340.5),
    ],
)
def test_a_stream_runs_to_the_far_limit_and_may_stop_at_the_near_one(fields, required, most):
    profile = Profile(expand(plant_of(plant(fields))).streams[0])
    assert (profile.required, profile.duty) == pytest.approx((required, most), rel=1e-3)


@pytest.mark.parametrize(
    ("fields", "soft_from"),
    [
        ({**WATER, "t_target_min": 28, "t_target_max": 40}, 28),
        ({**WATER, "t_target_max": 40}, None),
        ({**WATER, "t_target_min": 35}, None),
        ({**WATER, "fluid": "water", "t_target_min": 28}, 28),
        ({"kind": "hot", "t_supply": 90, "t_target": 60, "t_target_min": 50, "t_target_max": 80}, 80),
        ({"kind": "hot", "pressure": 10, "t_target": 90, "t_target_max": 150}, 150),
    ],
)
def test_a_utility_keeps_its_target_and_the_limit_nearer_its_supply(fields, soft_from):
    (utility,) = expand(plant_of(plant(utility=fields))).utilities
    assert (utility.t_target, utility.soft_from) == (fields["t_target"], soft_from)


def test_steam_with_a_soft_return_still_condenses_in_full():
    steam = {"kind": "hot", "pressure": 10, "t_target": 90, "t_target_max": 180}
    (utility,) = expand(plant_of(plant(utility=steam))).utilities
    assert Profile(utility).required * utility.specific_enthalpy == pytest.approx(2014.4, rel=1e-4)


@pytest.mark.parametrize(
    ("document", "pointer", "words"),
    [
        (plant({**GAS, "duty": 1, "t_target_min": 110}), "/streams/0/t_target_min", "not be above"),
        (plant({**GAS, "duty": 1, "t_target_max": 90}), "/streams/0/t_target_max", "not be below"),
        (
            plant({**GAS, "duty": 1, "fluid": "air", "t_target_max": 90}),
            "/streams/0/t_target_max",
            "not be below",
        ),
        (
            plant({**GAS, **LIMITS, "kind": "hot", "t_supply": 100, "duty": 1}),
            "/streams/0/t_target_min",
            "phase change",
        ),
        (
            plant({**GAS, **LIMITS, "mass_flow": 1, "specific_heat": [-8, 0.1]}),
            "/streams/0/specific_heat",
            "as far as",
        ),
        (plant(utility={**WATER, "t_target_min": 25}), "/utilities/0/t_target_min", "endless flow"),
        (plant(utility={**WATER, "t_target_min": 36}), "/utilities/0/t_target_min", "not be above"),
    ],
)
def test_limits_that_contradict_the_rest_are_faults(document, pointer, words):
    found = faults("targeting", document)
    assert list(found) == [pointer]
    assert words in found[pointer]


@pytest.mark.parametrize(
    "fields", [{"quality_target": 0, "t_target_max": 90}, {"quality_target": 0.5, "t_target_min": 80}]
)
def test_limits_that_contradict_a_saturated_target_are_refused(fields):
    with pytest.raises(Refusal, match="Stream 'S'"):
        expand(plant_of(plant(VAPOUR | fields)))
