"""Targeting, lp and a plain transportation model give one utility cost, whatever the utilities are like."""

import random
from dataclasses import replace

import pytest
from pytest import approx

from pinchworks import Plant, Refusal, find_targets, solve_lp
from pinchworks.model import Segment, Stream, Utility
from pinchworks.targeting import placement
from tests.targeting.plants import random_streams
from tests.transportation import plain_minimum_cost

TRAITS = [
    "glide",
    "raise",
    "glide own",
    "glide own raise",
    "curve raise",
    "soft",
    "soft glide own raise",
    "return glide",
    "return glide own soft curve",
]
SEEDS = range(8)


def random_plant(seed, traits):
    """On a grid of 5 K, so that temperatures tie and the plain model is exact."""
    draw = random.Random(seed)
    streams = random_streams(draw, draw.randint(2, 7), (0.0, 5.0, 15.0) if "own" in traits else (None,))
    if "soft" in traits:
        streams = [streams[0], *(softened(draw, stream) for stream in streams[1:])]

    def level(name, kind, supply, glide, price):
        sign = 1 if kind == "cold" else -1
        utility = Utility(name, kind, supply, supply + sign * glide, price, 2.0)
        if "own" in traits:
            utility = replace(utility, dt_min=draw.choice((None, 5, 20)))
        if "return" in traits and glide:
            limit = supply + sign * draw.randrange(5, glide, 5)
            utility = replace(utility, soft_from=limit, is_priced_by_mass=price > 0 and draw.random() < 0.5)
        return utility

    def steam(name, kind, saturation, price):
        ends = (saturation + 30, saturation - 40)[:: 1 if kind == "hot" else -1]
        curve = (Segment(saturation, 100), Segment(saturation, 2000), Segment(ends[1], 200))
        return replace(
            level(name, kind, saturation, 0, price), t_supply=ends[0], t_target=ends[1], segments=curve
        )

    low, raised = draw.randrange(110, 220, 10), draw.randrange(90, 200, 10)
    utilities = [level("high", "hot", 340, 0, 200), level("water", "cold", 0, 10, 10)]
    utilities.append(steam("low", "hot", low, 100) if "curve" in traits else level("low", "hot", low, 0, 100))
    if "glide" in traits:
        utilities.append(level("flue gas", "hot", 350, draw.randrange(100, 260, 10), 60))
        utilities.append(level("hot water", "cold", 60, draw.randrange(20, 120, 10), -5))
    if "raise" in traits:
        price = -draw.choice((50, 90, 130))
        utilities.append(
            steam("raised", "cold", raised, price)
            if "curve" in traits
            else level("raised", "cold", raised, 0, price)
        )
    return Plant(streams, 10.0, utilities)


def softened(draw, stream):
    low, high = sorted((stream.t_supply, stream.t_target))
    return replace(stream, soft_from=draw.randrange(low, high + 1, 10)) if draw.random() < 0.6 else stream


def bill(result):
    return sum(utility.annual_cost for utility in result.utilities)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("traits", TRAITS)
def test_one_utility_cost(traits, seed):
    plant = random_plant(seed, traits)
    targets, optimum = find_targets(plant), solve_lp(plant)
    assert bill(targets) == approx(plain_minimum_cost(plant, 5), rel=1e-7, abs=1e-4)
    assert bill(optimum) == approx(bill(targets), rel=1e-7, abs=1e-4)
    net = sum(utility.duty * (1 if utility.kind == "hot" else -1) for utility in targets.utilities)
    assert net == approx(targets.hot_utility - targets.cold_utility, abs=1e-6)
    heat = sum(match.duty for match in optimum.matches)
    outlets = {target.name: target.duty for target in optimum.soft_targets}
    given = sum(outlets.get(stream.name, stream.duty) for stream in plant.streams if stream.kind == "hot")
    assert heat == approx(given + optimum.hot_utility, abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("traits", ["glide raise", "glide own raise"])
def test_one_set_of_loads_where_prices_or_utilities_are_missing(traits, seed):
    draw, plant = random.Random(seed), random_plant(seed, traits)
    kinds = draw.choice((("hot",), ("cold",), ("hot", "cold"), ("hot", "cold")))
    utilities = [
        replace(utility, annual_price=None) if draw.random() < 0.6 else utility
        for utility in plant.utilities
        if utility.kind in kinds
    ]
    plant = replace(plant, utilities=utilities)
    loads = [[utility.duty for utility in analyse(plant).utilities] for analyse in (find_targets, solve_lp)]
    assert loads[0] == approx(loads[1][: len(utilities)], abs=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("traits", ["soft glide raise", "soft glide own"])
def test_pooling_the_streams_of_a_large_plant_changes_nothing(traits, seed, monkeypatch):
    plant = random_plant(seed, traits)
    unpooled = bill(find_targets(plant))
    monkeypatch.setattr(placement, "MAX_UNPOOLED", 0)
    assert bill(find_targets(plant)) == approx(unpooled, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("traits", ["glide own raise", "return glide soft"])
def test_the_fewest_matches_cost_no_more(traits, seed):
    plant = random_plant(seed, traits)
    any_matches, fewest = solve_lp(plant), solve_lp(plant, objective="matches")
    assert fewest.utility_cost == approx(any_matches.utility_cost, abs=1e-3)
    assert fewest.proven_optimal and fewest.match_count <= any_matches.match_count


@pytest.mark.parametrize("analyse", [find_targets, solve_lp])
def test_unpriced_levels_are_filled_from_the_warmest(analyse):
    streams = [Stream("reactor", "hot", 150, (Segment(150, 1000),)), Stream.linear("effluent", 90, 40, 50)]
    levels = [("steam raised", 130, 130), ("hot water made", 60, 90), ("tower water", 20, 25)]
    plant = Plant(streams, 10, [Utility(name, "cold", *ends) for name, *ends in levels])
    assert [utility.duty for utility in analyse(plant).utilities][:3] == approx([1000, 0, 2500])


def test_lp_names_what_would_serve_where_targeting_takes_the_allowance():
    plant = Plant([Stream.linear("product", 140, 34, 10)], 15, [Utility("water", "cold", 20, 30)])
    assert "approach 1 K closer" in str(find_targets(plant).warnings[0])
    with pytest.raises(Refusal, match=r"at most 19 degC.*'water'.*`dt_min` of its own of 14 K"):
        solve_lp(plant)
    for change in ({"t_supply": 19}, {"dt_min": 14}):
        served = replace(plant, utilities=[replace(plant.utilities[0], **change)])
        assert solve_lp(served).cold_utility == approx(1060)
