"""Site targets: by hand, against the other analyses, and on random sites."""

import random

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from pinchworks.messages import Refusal
from tests.sites.plants import WATER, isothermal, level, random_site, sensible, two_zones
from tests.support import faults, run


def by_name(rows, field):
    return {row["name"]: row[field] for row in rows}


def test_two_zones_by_hand():
    shut, opened = (run("total-site", two_zones(), open_pockets=flag) for flag in (False, True))
    assert by_name(shut["zones"], "hot_utility") == {"A": 0, "B": 900}
    assert by_name(shut["utilities"], "generation") == approx({"HP": 400, "LP": 0, "water": 1000})
    assert by_name(shut["utilities"], "supplied") == approx({"HP": 500, "LP": 0, "water": 0})
    assert (opened["hot_utility"], opened["one_process"]["hot_utility"]) == approx((100, 0))


def test_a_loop_is_finished_with_the_heat_that_could_have_raised_steam():
    streams = [
        isothermal("reactor", "A", "hot", 160, 300),
        isothermal("condenser", "A", "hot", 110, 300),
        sensible("feed", "B", 60, 120, 10),
    ]
    utilities = [level("LP", "both", 140), level("loop", "both", 70, 130), WATER]
    result = run("total-site", {"dt_min": 10, "streams": streams, "utilities": utilities})
    assert (result["hot_utility"], result["heat_recovery"]) == approx((0, 600))


def test_a_surplus_is_let_down_and_the_most_expensive_heat_is_saved_first():
    streams = [
        isothermal("reactor", "A", "hot", 250, 500),
        isothermal("reboiler", "B", "cold", 180, 300),
        isothermal("dryer", "B", "cold", 100, 400),
    ]
    utilities = [level("HP", "both", 200, annual_price=100), level("LP", "hot", 120, annual_price=60), WATER]
    result = run("total-site", {"dt_min": 10, "streams": streams, "utilities": utilities})
    assert by_name(result["utilities"], "let_down_in") == approx({"HP": 0, "LP": 200, "water": 0})
    assert result["annual_operating_cost"] == approx(200 * 60)


def test_flue_gas_gives_the_main_what_the_site_can_use_and_needs_no_cooler():
    streams = [
        sensible("flue gas", "A", 300, 100, 10, t_target_max=300),
        isothermal("dryer", "B", "cold", 100, 800),
    ]
    result = run(
        "total-site", {"dt_min": 10, "streams": streams, "utilities": [level("LP", "both", 130), WATER]}
    )
    assert (result["hot_utility"], result["cold_utility"]) == (0, 0)
    assert by_name(result["soft_targets"], "t_target") == approx({"flue gas": 220})


@pytest.mark.parametrize("seed", range(25))
def test_random_sites_balance_and_keep_the_order_of_the_scales(seed):
    site = random_site(seed)
    shut, opened = (run("total-site", site, open_pockets=flag) for flag in (False, True))
    scales = [shut["one_process"], opened, shut, shut["separate_zones"]]
    assert (np.diff([scale["hot_utility"] for scale in scales]) > -1e-4).all()
    assert np.ptp([scale["hot_utility"] - scale["cold_utility"] for scale in scales]) < 1e-4
    for result in (shut, opened):
        for u in result["utilities"][:-1]:
            assert u["supplied"] + u["generation"] + u["let_down_in"] == approx(
                u["use"] + u["let_down_out"], abs=1e-4
            )
    sink = [0, *(point["heat"] for point in shut["curves"]["sink_profile"])]
    assert sink[-1] == approx(shut["separate_zones"]["hot_utility"])
    random.Random(seed).shuffle(site["streams"])
    shuffled = run("total-site", site)
    assert by_name(shuffled["utilities"], "supplied") == approx(
        by_name(shut["utilities"], "supplied"), abs=1e-3
    )


@pytest.mark.parametrize("seed", range(20))
def test_open_pockets_agree_with_a_plain_program_and_the_zones_with_lp(seed):
    site = random_site(seed, loop=False, soft=True)
    site["utilities"][-1] = level("water", "cold", 10)
    result = run("total-site", site, open_pockets=True)
    apart = run("lp", {**site, "constraints": {"separate_zones": True}})
    assert apart["hot_utility"] == approx(result["separate_zones"]["hot_utility"], abs=1e-3)
    assert result["hot_utility"] == approx(_reference_heating(site), abs=1e-3)


def _reference_heating(site):
    """A plain linear program on a grid of 2.5 K, in which soft heat may be left out in any interval."""
    zones = sorted({stream["zone"] for stream in site["streams"]})
    mains = sorted(site["utilities"][1:-1], key=lambda main: -main["t_supply"])
    grid = np.arange(300, 0, -2.5)  # cell 2k is the point grid[k], and cell 2k + 1 the interval under it
    cells, columns = 2 * len(grid), []  # each column: cost, upper bound, and its entries by row

    def row(zone, temperature, under=0):
        return zones.index(zone) * cells + 2 * int(np.flatnonzero(grid == temperature)[0]) + under

    deficit = np.zeros(len(zones) * cells + len(mains))
    for s in site["streams"]:
        is_hot = s.get("kind", "hot" if s["t_supply"] > s["t_target"] else "cold") == "hot"
        shift, sign = (-5, -1) if is_hot else (5, 1)
        if "duty" in s:
            deficit[row(s["zone"], s["t_supply"] + shift)] += sign * s["duty"]
            continue
        low, high = sorted((s["t_supply"], s["t_target"]))
        for top in np.arange(high, low, -2.5):
            at, heat = row(s["zone"], top + shift, 1), 2.5 * s["heat_capacity_flow"]
            deficit[at] += sign * heat
            if top <= s.get("t_target_max", -np.inf) or top > s.get("t_target_min", np.inf):
                columns.append((0, heat, {at: sign}))
    for zone in zones:
        first = row(zone, 300)
        columns += [(0, None, {at: -1, at + 1: 1}) for at in range(first, first + cells - 1)]
        columns += [(1, None, {first: 1}), (0, None, {first + cells - 1: -1})]
        for at, main in enumerate(mains, len(zones) * cells):
            columns.append((0, None, {row(zone, main["t_supply"] - 5): 1, at: -1}))
            columns.append((0, None, {row(zone, main["t_supply"] + 5): -1, at: 1}))
    columns += [(0, None, {at: -1, at + 1: 1}) for at in range(len(zones) * cells, len(deficit) - 1)]
    matrix = np.zeros((len(deficit), len(columns)))
    for index, (_, _, entries) in enumerate(columns):
        matrix[list(entries), index] = list(entries.values())
    return linprog(
        [c[0] for c in columns], A_eq=matrix, b_eq=deficit, bounds=[(0, c[1]) for c in columns]
    ).fun


def test_other_analyses_raise_a_main_and_keep_zones_apart_only_when_asked():
    site = two_zones()
    assert run("lp", site)["hot_utility"] == 0
    site["constraints"] = {"separate_zones": True}
    duties = by_name(run("lp", site)["utilities"], "duty")
    assert (duties["HP"], duties["HP generation"]) == approx((900, 400))
    design = run("synthesis", site, objective="energy", iterations=200)
    zones = by_name(site["streams"], "zone")
    assert all(
        len({zones[side] for side in (e["hot"], e["cold"]) if side in zones}) == 1
        for e in design["exchangers"]
    )
    exchanger = {"name": "E", "hot": "reactor", "cold": "reboiler", "duty": 900}
    site["network"] = {"exchangers": [exchanger], "routes": {"reactor": ["E"], "reboiler": ["E"]}}
    assert any("separate zones" in violation["detail"] for violation in run("evaluation", site)["violations"])


def test_a_zone_that_no_utility_serves_is_named():
    site = two_zones()
    site["streams"].append(isothermal("calciner", "kiln", "cold", 400, 50))
    with pytest.raises(Refusal, match=r"Zone 'kiln'.*'calciner'.*410 degC"):
        run("total-site", site)


def test_steam_is_not_used_to_warm_the_cooling_water():
    site = {"dt_min": 10, "streams": [sensible("product", "A", 50, 40, 10)]}
    site["utilities"] = [level("LP", "both", 130), level("water", "cold", 20, 60)]
    with pytest.raises(Refusal, match=r"Zone 'A'.*'water'"):
        run("total-site", site)


def test_a_zone_whose_cooling_water_must_pass_coolers_in_series_is_named():
    site = {
        "dt_min": 10,
        "streams": [sensible("product", "A", 42, 32, 10), sensible("gas", "A", 120, 60, 10)],
    }
    site["utilities"] = [level("LP", "both", 130), level("water", "cold", 20, 40)]
    assert any("loads of zone 'A'" in warning for warning in run("total-site", site)["warnings"])


def test_prices_that_earn_without_limit_are_refused():
    site = two_zones()
    site["utilities"] = [
        level("HP", "hot", 220, annual_price=10),
        level("sold", "cold", 120, annual_price=-20),
        WATER,
    ]
    with pytest.raises(Refusal, match="'sold' earns more than the hotter 'HP'"):
        run("total-site", site, open_pockets=True)


def test_what_is_assumed_is_said():
    site = two_zones()
    del site["streams"][0]["zone"]
    assert any(
        "No `zone` is given for 'reactor'" in warning for warning in run("total-site", site)["warnings"]
    )
    site["utilities"][0]["t_target_min"] = 150
    assert "one return temperature" in faults("total-site", site)["/utilities/0/t_target_min"]


def test_a_cost_that_leaves_out_what_is_bought_says_so():
    site = two_zones()
    site["utilities"][2] = {**WATER, "annual_price": 10}
    assert "The operating cost leaves out 'HP', for want of a price." in run("total-site", site)["warnings"]


@pytest.mark.parametrize("analysis", ["targeting", "lp"])
def test_one_process_is_warned_that_what_it_raises_is_credited_in_full(analysis):
    site = two_zones()
    site["utilities"] = [level("LP", "both", 130, annual_price=100), {**WATER, "annual_price": 10}]
    assert any("raised into 'LP' is credited" in warning for warning in run(analysis, site)["warnings"])
