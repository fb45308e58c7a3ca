"""Installed exchangers with bypasses, run at least cost."""

import numpy as np
import pytest
from pytest import approx

from pinchworks.networks import size
from tests.networks.plants import (
    as_installed,
    by_name,
    document,
    exchanger,
    pair,
    read,
    sound_documents,
    split,
    stream,
)
from tests.support import faults, run


def test_an_exchanger_runs_at_its_rating_until_its_approach_holds_it_back():
    rated = run("evaluation", pair(area=20))["exchangers"][0]
    small, large = (run("evaluation", pair(area=area, bypass=True))["exchangers"][0] for area in (20, 2000))
    assert (small["duty"], small["hot_bypass"], small["mode"]) == (approx(rated["duty"]), 0, "bypass")
    hot = stream("H", 200, 20, 10)
    held = run("evaluation", pair(hot, area=2000, bypass=True))["exchangers"][0]
    assert (large["duty"], held["duty"], held["approach"]) == approx((1400, 1500, 10))


def test_an_exchanger_with_no_driving_force_is_idle_and_no_fault():
    result = run("evaluation", pair(stream("H", 45, 30, 10), area=20, bypass=True))
    assert result["feasible"] and result["exchangers"][0]["duty"] == 0
    assert run("evaluation", {**pair(stream("H", 45, 30, 10)), "network": result["network"]})["feasible"]


def test_heat_is_kept_for_the_stream_whose_utility_costs_more():
    """H passes E1 and then E2. At its full rating, E1 would leave H too cold for E2."""
    plant = document(
        [stream("H", 200, 60, 10), stream("A", 30, 130, 10), stream("B", 140, 190, 10)],
        [
            exchanger("E1", "H", "A", area=1000, bypass=True),
            exchanger("E2", "H", "B", area=1000, bypass=True),
            exchanger("FA", "cheap", "A"),
            exchanger("FB", "steam", "B"),
            exchanger("R", "H", "water"),
        ],
    )
    plant["utilities"].append(
        {"name": "cheap", "kind": "hot", "t_supply": 150, "t_target": 150, "annual_price": 5}
    )
    duties = by_name(run("evaluation", plant)["exchangers"])
    assert (duties["E1"]["duty"], duties["E2"]["duty"]) == approx((0, 500), abs=1e-3)


def parallel(fraction, **more):
    return document(
        [stream("H1", 200, 60, 10), stream("H2", 150, 60, 4), stream("C", 40, 250, 15)],
        [
            exchanger("E1", "H1", "C", area=60, **more),
            exchanger("E2", "H2", "C", area=10, **more),
            *(exchanger(f"R{n}", f"H{n}", "water") for n in (1, 2)),
            exchanger("F", "steam", "C"),
        ],
        {"C": [split((fraction, ["E1"]), (1 - fraction, ["E2"])), "F"]},
    )


def test_the_split_is_the_best_of_a_scan_unless_it_is_fixed():
    scan = [size(read(parallel(fraction))) for fraction in np.linspace(0.5, 0.9, 81).tolist()]
    best = min(sized.totals.hot_utility for sized in scan if sized.feasible)
    plant = parallel(0.1, bypass=True)
    assert size(read(plant)).totals.hot_utility == approx(best, rel=1e-4)
    plant["network"]["fixed_splits"] = ["C"]
    assert size(read(plant)).operated.operation.fractions["C"] == (0.1, 0.9)


def test_a_branch_that_only_takes_flow_from_the_others_is_closed():
    plant = parallel(0.5, bypass=True)
    plant["operating_cases"] = [{"name": "cold", "streams": [{"name": "H2", "t_supply": 45, "t_target": 30}]}]
    [case] = run("evaluation", plant)["operating_cases"]
    assert [branch["fraction"] for branch in case["network"]["routes"]["C"][0]["branches"]] == approx(
        [1, 0], abs=1e-8
    )


@pytest.mark.parametrize("seed", [3, 12, 21])
def test_a_network_with_bypasses_never_costs_more_than_it_was_designed_to(seed):
    plant, designed = next(sound_documents(range(seed, seed + 9), streams=2, matches=3))
    installed = as_installed(plant, designed, lambda sized: sized.role == "recovery")
    for posted in installed["network"]["exchangers"]:
        posted |= {"bypass": True} if "area" in posted else {}
    found = size(read(installed))
    assert found.feasible
    assert found.totals.annual_operating_cost <= designed.totals.annual_operating_cost * (1 + 1e-5)
    assert all(e.area <= e.installed_area * (1 + 1e-4) for e in found.exchangers if e.installed_area)


def test_a_bypass_needs_an_area_and_a_fixed_split_needs_a_split():
    assert (
        "needs the installed `area`"
        in faults("evaluation", pair(duty=5, bypass=True))["/network/exchangers/0/area"]
    )
    plant = pair(area=5, bypass=True)
    plant["network"]["fixed_splits"] = ["H"]
    assert "/network/fixed_splits/0" in faults("evaluation", plant)
