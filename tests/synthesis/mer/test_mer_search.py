"""Few exchangers, the plant's rules, and the deadline."""

import pytest

from pinchworks.control import Control, Deadline
from pinchworks.messages import Refusal
from pinchworks.synthesis.mer.search import design_mer_networks
from tests.support import example, plant_of
from tests.synthesis.mer.checks import designed, heating, is_split, stream, target, utility
from tests.synthesis.mer.plants import STEAM, WATER, random_plant

# Above the pinch two hot streams meet one cold stream, so the count rule calls for a split.
NEEDS_A_SPLIT = {
    "dt_min": 10,
    "streams": [stream("H1", 200, 110, 1), stream("H2", 200, 110, 1), stream("C", 100, 250, 2)],
    "utilities": [STEAM, WATER],
}


@pytest.mark.parametrize(
    ("stem", "attempts", "most"),
    [
        ("four-streams", 1, 7),
        ("fat-bleaching", 1, 3),
        ("dimethyl-ether", 1, 3),
        ("hydrocracker", 0, 39),
        ("ethanol-distillery", 1, 15),
    ],
)
def test_the_studies_need_no_more_exchangers_than_published(stem, attempts, most):
    document = example(stem, constraints={})
    for seed in range(12):  # one attempt is a small part of a real search, so it may take a few
        network, sized = designed(document, attempts, seed, allow_overshoot=True, min_split_fraction=0)[0]
        assert heating(sized, document) == target(document)
        if len(network.exchangers) <= most:
            break
    assert len(network.exchangers) <= most


def test_the_hydrocracker_keeps_all_its_rules():
    least = 71_166  # kW, under its match rules alone; utilities alone would need twice that
    heatings = (designed(example("hydrocracker"), 1, seed)[0][1].totals.hot_utility for seed in range(4))
    assert any(found < 1.1 * least for found in heatings)


def test_networks_come_best_first_and_one_has_no_splits():
    results = designed(NEEDS_A_SPLIT, attempts=2)
    best, sized = results[0]
    assert (len(best.exchangers), is_split(best)) == (3, True)
    assert sized.totals.hot_utility == pytest.approx(120)
    series = next(sized for network, sized in results if not is_split(network))
    assert series.totals.hot_utility > 121
    assert len({str(network) for network, _ in results}) == len(results)


def test_with_splits_forbidden_exchangers_in_series_close_in_on_the_target():
    document = {**NEEDS_A_SPLIT, "constraints": {"stream_rules": [{"max_branches": 1}]}}
    results = designed(document, attempts=1)
    assert not any(is_split(network) for network, _ in results)
    assert 120 < results[0][1].totals.hot_utility < 135  # one match for each hot stream needs 165


def test_limits_on_streams_hold_on_random_plants():
    for seed, limit in enumerate(["max_exchangers", "max_series", "max_branches"] * 4):
        rules = {"stream_rules": [{limit: 1 + seed % 2}]}
        document = {**random_plant(seed), "constraints": rules}
        assert designed(document)[0][1].totals.hot_utility >= target(document) - 1e-6


def test_the_cheapest_utility_that_is_hot_enough_is_chosen():
    levels = [utility(f"steam {t}", "hot", t, annual_price=t) for t in (300, 200, 120)]
    streams = [stream("low", 50, 100, 1), stream("high", 50, 180, 1)]
    network, _ = designed({"dt_min": 10, "streams": streams, "utilities": [*levels, WATER]})[0]
    assert {(e.hot, e.cold) for e in network.exchangers} == {("steam 120", "low"), ("steam 200", "high")}


def test_an_impossible_required_match_is_named():
    rules = {"required_matches": [{"hot": "H1", "cold": "C", "min_duty": 500}]}
    with pytest.raises(Refusal, match="required match of H1 and C with 500 kW"):
        designed({**NEEDS_A_SPLIT, "constraints": rules})


def test_rules_that_contradict_each_other_are_refused():
    required = [{"hot": hot, "cold": "C", "min_duty": 10} for hot in ("H1", "H2")]
    rules = {"required_matches": required, "stream_rules": [{"streams": ["C"], "max_exchangers": 1}]}
    with pytest.raises(
        Refusal, match=r"No feasible network was found: (the required match of H|C could not)"
    ):
        designed({**NEEDS_A_SPLIT, "constraints": rules}, attempts=1)


def test_a_seed_repeats_exactly():
    first, second = (
        [network for network, _ in designed(NEEDS_A_SPLIT, attempts=2, seed=5)] for _ in range(2)
    )
    assert first == second


@pytest.mark.parametrize(("time_limit", "stops"), [(0, False), (3600, True)])
def test_out_of_time_or_cancelled_it_gives_its_first_design(time_limit, stops):
    class Stopping(Control):
        def should_stop(self):
            return stops

    document = example("ethanol-distillery")
    (network,) = design_mer_networks(plant_of(document), Deadline(Stopping(), time_limit)).networks
    assert sum(e.duty for e in network.exchangers if e.hot == "steam") == pytest.approx(target(document))
