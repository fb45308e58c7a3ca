"""The flexibility index against published values, closed forms, enumeration and the evaluator."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import brentq, linprog

from pinchworks import Cancelled, Control, Refusal, flexibility_index
from pinchworks.model import (
    Constraints,
    Exchanger,
    MatchRule,
    Network,
    Plant,
    Segment,
    Stream,
    Uncertainty,
    Utility,
)
from pinchworks.networks import size
from tests.flexibility.plants import at_point, random_plant
from tests.support import example, run


def uncertain_flow():
    """Saboo and Morari (1984), as in Grossmann and Floudas (1987). Flows of 1.118 to 1.651 cannot be run."""
    sides = [("H1", 583, 323, 1), ("H2", 723, 553, 2), ("C1", 388, 563, 2), ("C2", 313, 393, 3)]
    exchangers = [
        ("E1", "H2", "C1", 330),
        ("E2", "H1", "C1", 20),
        ("E3", "H1", "C2", 240),
        ("K1", "H2", "CU"),
    ]
    routes = {"H1": ("E2", "E3"), "H2": ("E1", "K1"), "C1": ("E1", "E2"), "C2": ("E3",)}
    return Plant(
        [Stream.linear(*side) for side in sides],
        0,
        [Utility("CU", "cold", 300, 300)],
        network=Network(tuple(Exchanger(*each) for each in exchangers), routes),
        uncertainties=(Uncertainty("H1", "heat_capacity_flow", 0, 0.8),),
    )


def cooler(*uncertainties, stream=None, area=None, **more):
    """One stream of 2 kW/K from 150 to 50 degC, on water from 20 to 30."""
    return Plant(
        [stream or Stream.linear("hot", 150, 50, 2, htc=1, mass_flow=8)],
        10,
        [Utility("water", "cold", 20, 30, htc=1)],
        network=Network((Exchanger("K", "hot", "water", 200, area),), {"hot": ("K",)}),
        uncertainties=uncertainties,
        **more,
    )


def test_the_published_indices_for_four_uncertain_inlets():
    document = example("uncertain-inlets")
    result = run("flexibility", document)
    assert (result["index"], result["proven"]) == (0.5, True)
    assert [each["value"] for each in result["critical"]] == [620, 578, 388, 318]
    assert {(each["kind"], each["exchanger"] or each["stream"]) for each in result["binding"]} == {
        ("approach", "E2"),
        ("soft_target", "H2"),
    }
    del document["streams"][1]["t_target_min"]
    assert run("flexibility", document)["index"] == 0.3


def test_the_worst_flow_lies_between_two_that_can_be_run():
    result = flexibility_index(uncertain_flow())
    assert (result.index, result.critical[0].value.value) == pytest.approx((0.1477, 1.118), rel=1e-3)
    assert not result.proven and "not proven" in str(result.warnings)


def test_a_flow_is_worst_inside_its_range_while_a_temperature_is_at_its_end():
    """With H1 12 K hotter, every flow can be run until C2 comes warmer."""
    plant = uncertain_flow()
    streams = [Stream.linear("H1", 595, 323, 1), *plant.streams[1:]]
    uncertain = (Uncertainty("H1", "heat_capacity_flow", 0, 0.8), Uncertainty("C2", "t_supply", 0, 2))
    plant = replace(plant, streams=streams, uncertainties=uncertain)

    def spare(flow, supply):
        third = 3 * (393 - supply)
        second = flow * (595 - 323) - third
        return 323 + third / flow - (563 - second / 2)

    def least(index):
        return min(spare(flow, 313 + 2 * index) for flow in np.linspace(1, 1 + 0.8 * index, 2001))

    result = flexibility_index(plant)
    expected = brentq(least, 0, 50)
    assert result.index == pytest.approx(expected, rel=2e-3)
    assert 1 < result.critical[0].value.value < 1 + 0.8 * result.index - 0.1


def corner_index(plant, signs):
    """One linear program, whose coefficients come from the evaluator by differences."""
    names = [each.name for each in plant.network.exchangers]
    rates = [
        each.above if sign > 0 else -each.below for each, sign in zip(plant.uncertainties, signs, strict=True)
    ]

    def margins(point):
        values = {
            (s.name, "t_supply"): s.t_supply + point[-1] * rate
            for s, rate in zip(plant.streams, rates, strict=True)
        }
        sized = size(at_point(plant, values, dict(zip(names, point, strict=False))))
        ends = [(e.t_hot_in - e.t_cold_out, e.t_hot_out - e.t_cold_in) for e in sized.exchangers]
        return np.array([*np.ravel(ends) - 10, *(s.t_outlet - s.t_target for s in sized.streams)])

    origin, count = np.zeros(len(names) + 1), 2 * len(names)
    base = margins(origin)
    slopes = np.column_stack([margins(step) - base for step in np.eye(len(origin))])
    rows = (-slopes[:count], base[:count], slopes[count:], -base[count:])
    return -linprog(-np.eye(len(origin))[-1], *rows, [(0, None)] * len(names) + [(0, 100)]).fun


@pytest.mark.parametrize("seed", range(6))
def test_uncertain_temperatures_give_the_index_of_the_worst_corner(seed):
    plant = random_plant(seed)
    result = flexibility_index(plant)
    worst = min(corner_index(plant, signs) for signs in product((-1, 1), repeat=4))
    assert result.proven and result.index == pytest.approx(worst, rel=1e-4)
    assert all(each.index is None or each.index >= result.index for each in result.ranges)


def test_twenty_temperatures_are_proven_and_their_order_changes_nothing():
    plant = random_plant(1, pairs=10)
    result = flexibility_index(plant)
    turned = replace(plant, streams=plant.streams[::-1], uncertainties=plant.uncertainties[::-1])
    assert len(result.critical) == 20 and result.proven
    assert flexibility_index(turned).index == pytest.approx(result.index, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_evaluator_finds_the_critical_point_feasible_with_no_area_to_spare(seed):
    plant = random_plant(seed, kinked=True, fields=("t_supply", "duty", "htc", "fouling"))
    result = flexibility_index(plant, respect_areas=True)
    values = {(each.stream, each.field): each.value.value for each in result.critical}
    sized = size(at_point(plant, values, {each.name: each.critical_duty for each in result.exchangers}))
    used = {each.name: each.area / each.installed_area for each in sized.exchangers}
    assert sized.feasible and max(used.values()) < 1.0001
    assert all(used[limit.exchanger] > 0.999 for limit in result.binding if limit.kind == "area")
    assert result.index < flexibility_index(plant).index


NEEDED = 200 * 2 * math.log(120 / 30) / 90  # m2, by `cooler`


@pytest.mark.parametrize(
    ("uncertainty", "index"),
    [
        (Uncertainty("hot", "fouling", above=0.25), 2),
        (Uncertainty("water", "htc", below=0.5), 2 / 3),
        (Uncertainty("hot", "heat_capacity_flow", 0.1, 0.1), 5),
        (Uncertainty("hot", "mass_flow", above=1), 2),
    ],
)
def test_a_quarter_of_spare_area_is_used_up(uncertainty, index):
    result = flexibility_index(cooler(uncertainty, area=1.25 * NEEDED), respect_areas=True)
    assert result.index == pytest.approx(index, rel=1e-4)
    assert [(each.kind, each.exchanger) for each in result.binding] == [("area", "K")]


def test_a_film_coefficient_that_follows_the_flow_lets_more_through():
    """The area needed goes as f (1 + f^-0.8) / 2."""
    plant = cooler(Uncertainty("hot", "duty", above=100), area=1.25 * NEEDED, htc_flow_exponent=0.8)
    flow = brentq(lambda f: f * (1 + f**-0.8) / 2 - 1.25, 1, 2)
    assert flexibility_index(plant, respect_areas=True).index == pytest.approx(2 * (flow - 1), rel=1e-4)


def test_cooling_water_may_come_warmer_than_it_returns_today():
    result = flexibility_index(cooler(Uncertainty("water", "t_supply", above=5)))
    assert (result.index, result.binding[0].kind) == (4, "approach")


def test_warm_cooling_water_and_a_lower_condensing_temperature_close_the_approach():
    vapour = Stream("hot", "hot", 60, (Segment(60, 200),))
    result = flexibility_index(cooler(Uncertainty("hot", "t_supply", below=8), stream=vapour))
    assert result.index == 2.5 and result.binding[0].kind == "approach"
    product = Stream.linear("hot", 135, 35, 2)
    assert flexibility_index(cooler(Uncertainty("water", "t_supply", above=10), stream=product)).index == 0.5


def test_an_approach_is_kept_at_a_kink_inside_the_exchanger():
    """The water is at 29 degC where the vapour starts to condense at 45, and warmer with less superheat."""
    vapour = Stream("hot", "hot", 85, (Segment(45, 20), Segment(45, 180)))
    plant = replace(cooler(Uncertainty("hot", "t_supply", below=10), stream=vapour), dt_min=15.5)
    result = flexibility_index(plant)
    assert result.critical[0].value.value == pytest.approx(45 + 2 * 180 * 0.05 / 0.95, rel=1e-4)


def test_a_required_match_keeps_its_duty():
    rules = Constraints(required_matches=(MatchRule("hot", "water", 150),))
    result = flexibility_index(cooler(Uncertainty("hot", "duty", below=20), constraints=rules))
    assert result.index == 2.5 and result.binding[0].kind == "required_match"


def test_where_nothing_binds_the_index_is_a_lower_bound_and_says_so():
    result = flexibility_index(cooler(Uncertainty("hot", "fouling", above=1)))
    assert result.index == 100 and not result.binding and result.ranges[0].index is None
    assert "at least" in str(result.warnings) and "respect_areas" in str(result.warnings)
    result = flexibility_index(cooler(Uncertainty("hot", "duty", below=50)))
    assert result.binding[0].kind == "range" and "at least" in str(result.warnings)


def test_a_network_that_cannot_run_its_nominal_point_has_an_index_of_zero():
    plant = cooler(Uncertainty("hot", "t_supply", 5, 5), area=0.9 * NEEDED)
    result = flexibility_index(plant, respect_areas=True)
    assert (result.index, result.nominal_feasible) == (0, False)
    assert "K needs more than its area" in str(result.binding[0].detail)


def test_wrong_duties_do_not_matter_since_they_are_chosen_afresh():
    document = example("uncertain-inlets")
    document["network"]["exchangers"][0]["duty"] = 100
    assert run("flexibility", document)["index"] == 0.5


def test_it_stops_when_it_is_told_to():
    class Stop(Control):
        def should_stop(self):
            return True

    with pytest.raises(Cancelled):
        flexibility_index(random_plant(0), control=Stop())
    with pytest.raises(Refusal, match="time_limit"):
        flexibility_index(random_plant(0), time_limit=1e-6)
