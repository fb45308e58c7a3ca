"""With splits allowed, the very first design needs no more than the minimum hot utility."""

import math
import random
from dataclasses import replace

import pytest

from pinchworks.control import Control, Deadline
from pinchworks.messages import Refusal
from pinchworks.networks import size
from pinchworks.synthesis.mer import pinch_design, remaining_problem
from pinchworks.synthesis.mer.search import design_mer_networks
from pinchworks.targeting import heat_cascade
from tests.support import plant_of, run
from tests.synthesis.mer.checks import designed, heating, stream, target, utility
from tests.synthesis.mer.plants import STEAM, WATER, random_plant, with_awkward_utilities, with_match_rules


@pytest.mark.parametrize("start", range(0, 200, 50))
def test_random_plants_with_tied_temperatures_meet_the_target(start):
    for seed in range(start, start + 50):
        document = random_plant(seed)
        assert heating(designed(document)[0][1], document) == target(document), seed


def test_the_last_resort_alone_meets_the_target(monkeypatch):
    monkeypatch.setattr(pinch_design, "MOVES_PER_PIECE", 0)
    monkeypatch.setattr(pinch_design.BestFirst, "run", lambda *_: None)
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


def large_plant(count):
    draw = random.Random(1)
    ends = (sorted((draw.uniform(20, 380) for _ in range(2)), reverse=n % 2 == 0) for n in range(count))
    streams = [stream(f"S{n}", *pair, draw.uniform(3, 50)) for n, pair in enumerate(ends)]
    return {"dt_min": 10, "streams": streams, "utilities": [STEAM, WATER]}


def test_a_large_plant_meets_the_target_with_not_many_more_exchangers_than_the_unit_target():
    document = large_plant(160)
    network, sized = designed(document)[0]
    assert heating(sized, document) == target(document)
    assert len(network.exchangers) <= 1.25 * run("targeting", document)["min_exchangers"]["at_min_energy"]


def test_a_large_plant_with_many_rules_recovers_heat_even_when_it_is_cancelled(monkeypatch):
    class Cancelled(Control):
        def should_stop(self):
            return True

    monkeypatch.setattr(pinch_design, "MAX_OVERTIME", math.inf)
    document, draw = large_plant(100), random.Random(0)
    pairs = [{"hot": f"S{hot}", "cold": f"S{cold}"} for hot in range(0, 100, 2) for cold in range(1, 100, 2)]
    forbidden = draw.sample(pairs, 1000)
    inlets = {each["name"]: each["t_supply"] for each in document["streams"]}
    required = [p for p in pairs if p not in forbidden and inlets[p["hot"]] > inlets[p["cold"]] + 50][::40]
    rules = {"forbidden_matches": forbidden, "required_matches": required}
    plant = plant_of({**document, "constraints": {**rules, "stream_rules": [{"max_exchangers": 8}]}})
    network = design_mer_networks(plant, Deadline(Cancelled())).networks[0]
    sized = size(replace(plant, network=network))
    assert sized.feasible and sized.totals.heat_recovery > 0.5 * heat_cascade(plant).heat_recovery


def test_chords_in_place_of_many_segments_are_safe_and_cost_little(monkeypatch):
    monkeypatch.setattr(remaining_problem, "MAX_CELLS", 0)
    monkeypatch.setattr(remaining_problem, "COARSE_LEVELS", 8)
    for seed in range(30):
        document = random_plant(seed)
        curved = {
            "name": "curved",
            "t_supply": 150,
            "t_target": 30,
            "mass_flow": 1,
            "specific_heat": [1, 0.02],
        }
        document["streams"].append(curved)
        sized = designed(document)[0][1]
        assert sized.totals.hot_utility - target(document) <= 0.01 * sized.totals.heat_recovery + 1e-6, seed


def test_steam_too_cold_for_the_outlet_goes_in_mid_stream():
    streams = [stream("H", 300, 250, 2), stream("C", 100, 200, 2)]
    document = {"dt_min": 10, "streams": streams, "utilities": [utility("steam", "hot", 165), WATER]}
    network, _ = designed(document, attempts=1)[0]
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
