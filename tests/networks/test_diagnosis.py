from collections import Counter

from pytest import approx

from pinchworks.networks import evaluate
from tests.networks.plants import (
    document,
    exchanger,
    latent,
    random_document,
    read,
    sound_documents,
    split,
    stream,
)
from tests.support import example, run

# Pinched at 100 degC on the hot side and 90 on the cold; needs 1000 kW of heating.
PINCHED = [stream("H", 200, 40, 10), stream("C", 90, 190, 20), stream("D", 30, 90, 5)]


def blame_of(plant):
    diagnosis = run("evaluation", plant)["diagnosis"]
    return {
        (share["cause"], share["exchanger"] or share["stream"]): share["heat"] for share in diagnosis["blame"]
    }


def test_each_offence_against_the_pinch_is_named():
    exchangers = [
        exchanger("E", "H", "C", 700),
        exchanger("X", "H", "D", 200),
        exchanger("R", "H", "water"),
        exchanger("F", "steam", "C"),
        exchanger("G", "steam", "D"),
    ]
    expected = {("across_pinch", "X"): 200, ("cooler_above", "R"): 100, ("heater_below", "G"): 100}
    assert blame_of(document(PINCHED, exchangers)) == expected


def test_a_bypass_that_remixes_across_the_pinch_is_to_blame():
    exchangers = [
        exchanger("E", "H", "C", 800),
        exchanger("X", "H", "D", 300),
        exchanger("R", "H", "water"),
        exchanger("F", "steam", "C"),
    ]
    routes = {"H": [split((0.8, ["E", "X"]), (0.2, [])), "R"]}
    assert blame_of(document(PINCHED, exchangers, routes)) == {("mixing", "H"): 200}


def test_latent_heat_at_the_pinch_counts_on_its_own_side():
    streams = [latent("V", "hot", 100, 500), latent("B", "cold", 90, 300), stream("C", 90, 140, 2)]
    exchangers = [exchanger("R", "V", "water"), exchanger("F", "steam", "B"), exchanger("G", "steam", "C")]
    assert blame_of(document(streams, exchangers)) == {("heater_below", "F"): 300}
    streams[1]["duty"] = 800
    assert blame_of(document(streams, exchangers)) == {("cooler_above", "R"): 500}


def test_the_blame_adds_up_to_the_excess_at_every_pinch():
    seen = Counter()
    for seed in range(250):
        plant = random_document(seed)
        if seed % 4 == 0:
            plant["network"]["exchangers"][-1]["duty"] = 400
        result = evaluate(read(plant))
        diagnosis = result.diagnosis
        excess = approx(result.totals.hot_utility - diagnosis.hot_utility_target, abs=1e-6)
        for blame in (diagnosis.blame, *(pinch.blame for pinch in diagnosis.other_pinches)):
            assert sum(share.heat for share in blame) == excess
        exchangers = sum(sized.cross_pinch for sized in result.exchangers)
        assert exchangers == approx(
            diagnosis.across_pinch + diagnosis.coolers_above + diagnosis.heaters_below
        )
        assert exchangers + diagnosis.mixing + diagnosis.missed_targets == excess
        seen.update({share.cause for share in diagnosis.blame})
        seen.update({pinch.isothermal_side for pinch in result.pinches} & {"above", "below"})
        seen["several pinches"] += bool(diagnosis.other_pinches)
        seen["no heating"] += not diagnosis.hot_utility_target
        seen["no cooling"] += not diagnosis.cold_utility_target
    assert len(seen) == 10 and min(seen.values()) >= 5


def test_no_share_is_negative_in_a_feasible_network():
    shares = [
        share for plant, _ in sound_documents(range(60)) for share in evaluate(read(plant)).diagnosis.blame
    ]
    assert len(shares) > 30 and min(share.heat for share in shares) > 0


def test_the_order_of_streams_and_exchangers_changes_nothing():
    for seed in range(15):
        plant = random_document(seed)
        before = evaluate(read(plant))
        plant["streams"].reverse()
        plant["network"]["exchangers"].reverse()
        after = evaluate(read(plant))
        for one, other in zip(before.exchangers, reversed(after.exchangers), strict=True):
            assert [one.area, one.cross_pinch] == approx([other.area, other.cross_pinch])


def test_heat_shifted_along_a_loop_or_path_leaves_every_stream_in_balance():
    plant = example("hydrocracker-published-network")
    diagnosis = run("evaluation", plant)["diagnosis"]
    sides = {e["name"]: (e["hot"], e["cold"]) for e in plant["network"]["exchangers"]}

    def imbalance(names):
        change = Counter()
        for index, name in enumerate(names):
            change.update(dict.fromkeys(sides[name], (-1) ** index))
        return {side: amount for side, amount in change.items() if amount}

    # 33 exchangers join 27 streams and 4 utilities in two separate groups.
    assert diagnosis["loop_count"] == len(diagnosis["loops"]) == 33 - 31 + 2
    assert all(imbalance(loop["exchangers"]) == {} for loop in diagnosis["loops"])
    assert ["V2", "E19", "A5"] in [path["exchangers"] for path in diagnosis["utility_paths"]]
    for path in diagnosis["utility_paths"]:
        assert imbalance(path["exchangers"]) == {sides[path["heater"]][0]: 1, sides[path["cooler"]][1]: 1}


def test_a_long_list_of_loops_is_cut_short_openly():
    exchangers = [exchanger(f"F{index}", "steam", "C", 1) for index in range(210)]
    result = run("evaluation", document([stream("C", 20, 41, 10)], exchangers))
    assert (result["diagnosis"]["loop_count"], len(result["diagnosis"]["loops"])) == (209, 200)
    assert "only the first 200 loops" in str(result["warnings"])
