"""With splits allowed, the very first design needs no more than the minimum hot utility."""

import random

import pytest

from pinchworks.messages import Refusal
from pinchworks.synthesis.mer import pinch_design
from tests.support import run
from tests.synthesis.mer.checks import designed, heating, stream, target, utility
from tests.synthesis.mer.plants import STEAM, WATER, random_plant, with_awkward_utilities, with_match_rules


@pytest.mark.parametrize("start", range(0, 200, 50))
def test_random_plants_with_tied_temperatures_meet_the_target(start):
    for seed in range(start, start + 50):
        document = random_plant(seed)
        assert heating(designed(document)[0][1], document) == target(document), seed


def test_the_last_resort_alone_meets_the_target(monkeypatch):
    monkeypatch.setattr(pinch_design, "MOVES_PER_PIECE", 0)
    for seed in range(200, 240):
        document = random_plant(seed)
        assert heating(designed(document)[0][1], document) == target(document), seed


def test_match_rules_cost_what_the_transshipment_model_says():
    costly = 0
    for seed in range(40):
        priced = [{**STEAM, "annual_price": 1}, {**WATER, "annual_price": 1}]
        document = with_match_rules({**random_plant(seed), "utilities": priced}, seed)
        try:
            least = run("lp", document)["hot_utility"]
        except Refusal:
            with pytest.raises(Refusal, match="required match"):
                designed(document)
            continue
        assert heating(designed(document)[0][1], document) == least, seed
        costly += least > target(document) + 1e-3
    assert costly > 5


def test_awkward_utilities_give_a_feasible_network_or_name_a_stream():
    served = 0
    for seed in range(50):
        document = with_awkward_utilities(random_plant(seed), seed)
        try:
            _, sized = designed(document)[0]
        except Refusal as refusal:
            assert str(refusal).startswith("No network can serve this plant: S"), seed
            continue
        assert sized.totals.hot_utility >= target(document) - 1e-6
        served += 1
    assert served > 25


def test_curved_streams_are_not_cut_at_every_corner():
    draw, streams = random.Random(3), []
    for number in range(8):
        ends = sorted((draw.uniform(20, 100), draw.uniform(200, 380)), reverse=number % 2 == 0)
        heat = {"mass_flow": draw.uniform(1, 5), "specific_heat": [1.0, draw.uniform(0.005, 0.02)]}
        streams.append({"name": f"S{number}", "t_supply": ends[0], "t_target": ends[1], **heat})
    document = {"dt_min": 10, "streams": streams, "utilities": [STEAM, WATER]}
    network, sized = designed(document)[0]
    assert heating(sized, document) == target(document)
    assert len(network.exchangers) <= 25


def test_a_large_plant_meets_the_target():
    draw = random.Random(1)
    streams = [stream(f"S{n}", *draw.sample(range(20, 380, 5), 2), draw.uniform(1, 50)) for n in range(120)]
    document = {"dt_min": 10, "streams": streams, "utilities": [STEAM, WATER]}
    network, sized = designed(document)[0]
    assert heating(sized, document) == target(document)
    assert len(network.exchangers) <= 3 * len(streams)


def test_steam_too_cold_for_the_outlet_goes_in_mid_stream():
    streams = [stream("H", 300, 250, 2), stream("C", 100, 200, 2)]
    document = {"dt_min": 10, "streams": streams, "utilities": [utility("steam", "hot", 165), WATER]}
    network, _ = designed(document)[0]
    sources = {exchanger.name: (exchanger.hot, exchanger.duty) for exchanger in network.exchangers}
    assert [sources[name] for name in network.routes["C"]] == [
        ("steam", pytest.approx(100)),
        ("H", pytest.approx(100)),
    ]


def test_a_gliding_utility_must_start_below_its_own_outlet():
    """Flue gas that leaves at 150 degC takes C from 140 degC or less, so H's heat cannot all be used."""
    streams = [stream("H", 210, 110, 1), stream("C", 100, 300, 1)]
    document = {"dt_min": 10, "streams": streams, "utilities": [utility("gas", "hot", 400, 150), WATER]}
    assert target(document) == pytest.approx(100)
    assert designed(document)[0][1].totals.hot_utility == pytest.approx(160)


def test_a_utility_keeps_its_own_approach():
    streams = [stream("H", 100, 60, 1), stream("C", 40, 148, 1)]
    document = {
        "dt_min": 10,
        "streams": streams,
        "utilities": [utility("steam", "hot", 150, dt_min=2), WATER],
    }
    assert heating(designed(document)[0][1], document) == 68
    with pytest.raises(Refusal, match="C could not be heated"):
        designed({**document, "utilities": [utility("steam", "hot", 150, dt_min=3), WATER]})


def test_no_approach_at_all_still_gives_finite_exchangers():
    streams = [stream("H", 200, 100, 1), stream("C", 100, 200, 1)]
    _, sized = designed({"dt_min": 0, "streams": streams, "utilities": [STEAM, WATER]})[0]
    assert sized.totals.hot_utility < 1e-3
