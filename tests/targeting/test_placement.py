from dataclasses import replace

import pytest

from pinchworks.messages import Refusal
from pinchworks.targeting import find_targets
from tests.support import example, run
from tests.targeting.plants import (
    column,
    document,
    latent,
    random_plant,
    stream,
    utility,
)
from tests.transportation import plain_minimum_cost

HEATED, COOLED = stream("C", 50, 150, 1), stream("H", 150, 50, 1)


def placed(streams, *utilities):
    result = run("targeting", document(*streams, utilities=list(utilities)))
    return column(result["utilities"], "duty"), " ".join(result["warnings"])


def refusal(streams, *utilities):
    with pytest.raises(Refusal) as refused:
        placed(streams, *utilities)
    return str(refused.value)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(
    "variety",
    [
        {"credit": 3},
        {"glides": (0, 20, 100), "approaches": (None, 20)},
        {"approaches": (None, 10, 20), "contributions": (5.0, 15.0, 25.0)},
    ],
    ids=["levels", "glides", "own approaches"],
)
def test_costs_what_a_transport_model_does(seed, variety):
    plant = random_plant(seed, **variety)
    least = plain_minimum_cost(plant, 10)
    if least is None:
        with pytest.raises(Refusal, match=r"'S\d'"):
            find_targets(plant)
        return
    found = find_targets(plant)
    assert found.annual_operating_cost == pytest.approx(least, abs=1e-6)
    net = sum(each.duty * (1 if each.kind == "hot" else -1) for each in found.utilities)
    assert net == pytest.approx(found.hot_utility - found.cold_utility, abs=1e-6)
    reordered = find_targets(replace(plant, utilities=plant.utilities[::-1]))
    assert reordered.annual_operating_cost == pytest.approx(least, abs=1e-6)


def test_a_cheaper_hotter_level_takes_all():
    duties, _ = placed(
        [HEATED], utility("low", "hot", 110, annual_price=9), utility("high", "hot", 200, annual_price=8)
    )
    assert duties == [0, 100]


@pytest.mark.parametrize("price", [{}, {"annual_price": 5}])
def test_the_least_extreme_level_wins_ties_and_serves_first_unpriced(price):
    duties, said = placed([HEATED], utility("high", "hot", 200, **price), utility("low", "hot", 110, **price))
    assert duties == [50, 50]
    assert ("the coolest hot utility is used first" in said) == (not price)


def test_steam_is_raised_for_its_credit():
    plant = document(
        COOLED,
        utilities=[
            utility("water", "cold", 20, annual_price=1),
            utility("raised", "cold", 110, annual_price=-4),
        ],
    )
    result = run("targeting", plant)
    assert column(result["utilities"], "annual_cost") == [70, -120]
    assert result["utilities"][1]["mass_flow"] == pytest.approx(30 / 2229.7, rel=1e-4)
    assert column(result["utility_pinches"], "hot") == [120]


def test_steam_that_earns_more_than_fuel_costs_is_raised_with_a_warning():
    duties, said = placed(
        [COOLED, stream("C", 40, 160, 1)],
        utility("fuel", "hot", 500, annual_price=1),
        utility("raised", "cold", 100, annual_price=-5),
        utility("water", "cold", 10, annual_price=0),
    )
    # All that the hot stream has above 110 degC raises steam; no heat goes straight from the fuel.
    assert duties == pytest.approx([60, 40, 0])
    assert "'raised' earns more than the hotter 'fuel' costs" in said


def test_a_pocket_may_turn_cheap_steam_into_valuable_steam():
    duties, said = placed(
        [stream("H", 300, 250, 1), stream("C", 50, 100, 1)],
        utility("low", "hot", 120, annual_price=1),
        utility("raised", "cold", 200, annual_price=-5),
    )
    assert duties == [50, 50]
    assert "50 kW more heating" in said


def test_a_glide_limits_a_cheap_utility():
    # A tenth of the oil's heat is under 110 degC, where the streams need only 5 kW.
    duties, _ = placed(
        [stream("small", 90, 100, 0.5), latent("boiler", "cold", 100, 95)],
        utility("oil", "hot", 200, 100, annual_price=1),
        utility("steam", "hot", 200, annual_price=2),
    )
    assert duties == pytest.approx([50, 50])


def test_a_whole_approach_holds_for_every_stream_alike():
    streams = [stream("gas", 50, 95, 1, dt_contribution=20), stream("liquid", 50, 80, 1, dt_contribution=2)]
    assert placed(streams, utility("steam", "hot", 100, dt_min=5))[0] == pytest.approx([75])
    assert "'gas'" in refusal(streams, utility("steam", "hot", 99, dt_min=5))


def test_a_contribution_adds_to_the_streams():
    assert placed([HEATED], utility("steam", "hot", 156, dt_contribution=1))[0] == [100]
    assert "at least 157 degC" in refusal([HEATED], utility("steam", "hot", 156, dt_contribution=2))


def test_steam_too_cold_names_the_stream_and_the_temperature():
    plant = example("dimethyl-ether")
    plant["utilities"][0].update(t_supply=423, t_target=423)
    with pytest.raises(Refusal, match=r"hot enough for 'methanol feed'.* at least 668 K.*'steam'.* 423 K"):
        run("targeting", plant)


def test_the_temperature_asked_for_allows_for_recovery():
    streams = [stream("H", 200, 190, 3), HEATED]
    assert "at least 130 degC" in refusal(streams, utility("steam", "hot", 129.9))
    assert placed(streams, utility("steam", "hot", 130))[0] == [70]


def test_both_kinds_are_refused_at_once():
    said = refusal(
        [stream("C", 150, 200, 1), stream("H", 100, 50, 1)],
        utility("steam", "hot", 100),
        utility("water", "cold", 45),
    )
    assert "hot enough for 'C'" in said and "cold enough for 'H': one of at most 40 degC" in said


def test_a_last_cooler_may_work_a_little_closer_unless_it_has_an_approach_of_its_own():
    duties, said = placed([COOLED], utility("water", "cold", 42))
    assert duties == [100] and "'water' cools 'H' only with an approach 2 K closer" in said
    assert "at most 40 degC" in refusal([COOLED], utility("water", "cold", 42.1))
    assert "at most 40 degC" in refusal([COOLED], utility("water", "cold", 42, dt_min=10))


def test_a_glide_too_wide_names_the_return_that_would_serve():
    assert "'oil' leaves too cold for 'C'" in (said := refusal([HEATED], utility("oil", "hot", 200, 40)))
    assert "at least 60 degC" in said
    assert placed([HEATED], utility("oil", "hot", 200, 60))[0] == [100]


def test_one_utility_never_serves_another():
    said = refusal([COOLED], utility("water", "cold", 20, 160), utility("steam", "hot", 200))
    assert "'water' leaves too warm for 'H'" in said and "at most 140 degC" in said


def test_a_missing_kind_leaves_the_other_placed():
    plant = document(
        stream("C", 150, 200, 1), stream("H", 100, 50, 2), utilities=[utility("water", "cold", 20)]
    )
    result = run("targeting", plant)
    assert (result["hot_utility"], column(result["utilities"], "duty"), result["shells"]) == (50, [100], None)
    assert "No hot utility is given; 'C' would need one of at least 210 degC." in result["warnings"]


def test_ties_are_settled_alike_beside_a_glide():
    duties, _ = placed(
        [stream("small", 90, 100, 0.5), latent("boiler", "cold", 100, 95)],
        utility("high", "hot", 300, annual_price=2),
        utility("oil", "hot", 200, 100, annual_price=1),
        utility("low", "hot", 150, annual_price=2),
        utility("middle", "hot", 250, annual_price=2),
    )
    assert duties == pytest.approx([0, 50, 50, 0])


def test_a_glide_is_shared_between_classes_beside_a_utility_with_its_own_approach():
    streams = [stream("A", 60, 100, 1, dt_contribution=0), stream("B", 100, 240, 1)]
    utilities = [
        utility("water", "hot", 160, 100, annual_price=1),
        utility("low", "hot", 220, annual_price=2, dt_min=5),
        utility("high", "hot", 300, annual_price=3),
    ]
    # The water's hot end takes B to 150, and its cold end heats A; low steam takes B to 215.
    assert placed(streams, *utilities)[0] == pytest.approx([90, 65, 25])


@pytest.mark.parametrize(("target", "flow"), [(240, 100 / 1765.5), (239, 100 / 1765.5), (230, None)])
def test_steam_with_a_token_glide_is_counted_by_mass(target, flow):
    result = run("targeting", document(HEATED, utilities=[utility("steam", "hot", 240, target)]))
    assert result["utilities"][0]["mass_flow"] == (flow and pytest.approx(flow, rel=1e-4))
