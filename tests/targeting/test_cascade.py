import math
import random
from dataclasses import replace

import numpy as np
import pytest

from pinchworks.messages import Refusal
from pinchworks.model import Plant, Stream
from pinchworks.targeting import find_targets, heat_cascade
from tests.support import faults, run
from tests.targeting.plants import (
    column,
    document,
    latent,
    random_streams,
    stream,
    surplus_by_corner,
    utility,
)


def targets(*streams, **sections):
    return run("targeting", document(*streams, **sections))


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_brute_force_in_any_order(seed):
    draw = random.Random(seed)
    plant = Plant(random_streams(draw, draw.randint(1, 9), (None, None, 0.0, 15.0)), 10.0)
    surplus = surplus_by_corner(plant)
    heating = max(0.0, -min(map(min, surplus.values())))
    dry = sorted((corner for corner, both in surplus.items() if min(both) + heating < 1e-9), reverse=True)
    found = find_targets(plant)
    assert found.hot_utility == pytest.approx(heating, abs=1e-9)
    assert [pinch.shifted for pinch in found.pinches] == dry
    assert found.hot_utility + found.heat_recovery == pytest.approx(found.no_recovery.hot_utility)
    assert found.cold_utility + found.heat_recovery == pytest.approx(found.no_recovery.cold_utility)
    shuffled = find_targets(replace(plant, streams=tuple(draw.sample(plant.streams, len(plant.streams)))))
    assert (shuffled.pinches, shuffled.min_exchangers) == (found.pinches, found.min_exchangers)


@pytest.mark.parametrize("scale", ["K", "degF"])
def test_ties_survive_a_change_of_units(scale):
    def plant(reading, degree):
        return document(
            latent("H", "hot", reading(100.3), 70),
            latent("C", "cold", reading(93.2), 50),
            stream("warm", reading(93.2), reading(120.1), degree),
            dt_min=7.1 / degree,
        )

    reading, degree = (lambda t: t + 273.15, 1) if scale == "K" else (lambda t: t * 1.8 + 32, 5 / 9)
    result = run("targeting", {**plant(reading, degree), "units": {"temperature": scale}})
    assert (result["hot_utility"], result["cold_utility"]) == pytest.approx((26.9, 20))
    assert len(result["problem_table"]) == 2


@pytest.mark.parametrize(
    ("duty", "side", "exchangers"), [(80, "below", 4), (20, "above", 4), (50, "apart", 3)]
)
def test_isothermal_streams_at_the_pinch(duty, side, exchangers):
    result = targets(
        latent("H", "hot", 110, duty),
        latent("C", "cold", 100, 50),
        stream("X", 100, 150, 1),
        stream("Y", 110, 60, 1),
    )
    assert result["pinches"] == [{"shifted": 105, "hot": 110, "cold": 100, "isothermal_side": side}]
    assert result["hot_utility"] == 50 + max(50 - duty, 0)
    assert result["min_exchangers"]["at_min_energy"] == exchangers


def test_a_stream_passing_balanced_isothermal_streams_is_not_counted_with_them():
    result = targets(
        latent("H", "hot", 110, 50),
        latent("C", "cold", 100, 50),
        stream("X", 50, 150, 1),
        stream("Y", 160, 60, 1),
    )
    assert result["min_exchangers"]["at_min_energy"] == 3


def test_an_isothermal_stream_has_no_span():
    pair = [latent("H", "hot", 110, 50), latent("C", "cold", 100, 50)]
    assert targets(*pair)["hot_utility"] == 0
    assert targets(*pair, dt_min=10.001)["hot_utility"] == 50


def test_a_gap_has_a_pinch_at_each_end():
    result = targets(stream("C", 150, 200, 1), stream("H", 100, 50, 2))
    assert column(result["pinches"], "shifted") == [155, 95]
    assert (result["heat_recovery"], result["threshold"]) == (0, False)
    assert result["min_exchangers"] == {
        "overall": 2,
        "n_minus_one": 2,
        "at_min_energy": 2,
        "with_placed_utilities": None,
    }


@pytest.mark.parametrize(
    ("ends", "heating", "cooling", "pinch"), [((90, 40), 0, 100, 85), ((40, 90), 100, 0, 45)]
)
def test_streams_of_one_kind(ends, heating, cooling, pinch):
    result = targets(
        stream("S", *ends, 2), utilities=[utility("steam", "hot", 120), utility("water", "cold", 10)]
    )
    assert column(result["utilities"], "duty") == [heating, cooling]
    assert (result["threshold"], column(result["pinches"], "shifted")) == (True, [pinch])
    assert result["saving"]["heating_percent"] == (0 if heating else None)
    assert result["curves"]["hot_composite" if heating else "cold_composite"] == []
    assert result["min_exchangers"]["with_placed_utilities"] == 1


def test_own_contributions_set_the_pinch_temperatures():
    result = targets(stream("H", 150, 50, 2, dt_contribution=12), stream("C", 80, 160, 3, dt_contribution=3))
    assert result["pinches"] == [{"shifted": 83, "hot": 95, "cold": 80, "isothermal_side": None}]
    assert column(result["curves"]["hot_composite"], "temperature") == [50, 150]


def test_without_utilities_the_rest_is_null():
    result = targets(stream("H", 150, 50, 2), stream("C", 80, 160, 3))
    assert [result[key] for key in ("area", "shells", "total_annual_cost", "utilities")] == [
        None,
        None,
        None,
        [],
    ]
    assert result["curves"]["balanced_hot_composite"] is None and result["curves"]["grand_composite"]
    assert "No utilities" in result["warnings"][0]


def test_a_plant_that_balances_itself_has_an_area():
    result = targets(stream("H", 150, 50, 2, htc=1), stream("C", 30, 130, 2, htc=1))
    assert (result["area"], result["threshold"], result["warnings"]) == (20, True, [])


def test_huge_flows_leave_no_noise_in_the_small_ones():
    draw = random.Random(1)
    huge = [
        Stream.linear(f"H{i}", (t := draw.uniform(20, 90)) + 1e-3, t, 10 ** draw.uniform(-3, 9))
        for i in range(10_000)
    ]
    cascade = heat_cascade(
        Plant((*huge, Stream.linear("small", 400, 30, 1e-3), Stream.linear("C", 300, 500, 1)), 10)
    )
    assert cascade.hot_heat[-2] == pytest.approx(0.09, rel=1e-9)
    assert cascade.hot_utility == pytest.approx(200 - 0.09, abs=1e-4)
    assert cascade.hot_heat.sum() == pytest.approx(math.fsum(each.duty for each in huge) + 0.37, rel=1e-12)


def test_mirrored_streams_are_pinched_throughout():
    draw = random.Random(2)
    rows = [
        (low := draw.uniform(20, 200), low + draw.uniform(1, 99), draw.uniform(0.1, 1e4)) for _ in range(1000)
    ]
    cold = [Stream.linear(f"C{i}", low, high, flow) for i, (low, high, flow) in enumerate(rows)]
    hot = [Stream.linear(f"H{i}", high + 7.3, low + 7.3, flow) for i, (low, high, flow) in enumerate(rows)]
    found = find_targets(Plant((*hot, *cold), 7.3))
    assert not np.any(found.curves.grand_composite.heat)
    assert len(found.pinches) == 2000


def test_an_empty_plant_is_refused():
    with pytest.raises(Refusal, match="no stream"):
        find_targets(Plant())


def test_it_takes_no_options():
    assert "/options/seed" in faults("targeting", document(stream("H", 90, 40, 1), options={"seed": 1}))
