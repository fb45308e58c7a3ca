import math

import pytest
from pytest import approx

from pinchworks.control import Cancelled, Control
from pinchworks.messages import Refusal
from pinchworks.model.network import Operation
from pinchworks.networks import operate, rating, size
from tests.networks.plants import (
    COSTS,
    as_installed,
    by_name,
    document,
    exchanger,
    latent,
    pair,
    random_document,
    read,
    sound_documents,
    split,
    stream,
)
from tests.support import example, plant_of, run

CORRECTED = {"costs": COSTS | {"shells": {"correct_area": True}}}


def duties(sized):
    return [exchanger.duty for exchanger in sized.exchangers]


def test_one_exchanger_follows_effectiveness_and_ntu():
    decay = math.exp(-2 * (1 - 0.5))
    assert duties(size(read(pair(area=40))))[0] == approx(1600 * (1 - decay) / (1 - 0.5 * decay))


def test_one_shell_follows_its_own_effectiveness():
    root = math.hypot(1, 0.5)
    effectiveness = 2 / (1.5 + root / math.tanh(2 * root / 2))
    assert duties(size(read(pair(area=40, shells=1, sections=CORRECTED))))[0] == approx(1600 * effectiveness)


@pytest.mark.parametrize("everything", [False, True])
@pytest.mark.parametrize("corrected", [False, True])
def test_rating_undoes_sizing(everything, corrected):
    tried = 0
    first = 100 * (everything + 2 * corrected)
    for plant, sized in sound_documents(range(first, first + 70)):
        if any("more than its branch" in str(warning) for warning in sized.warnings):
            continue
        if corrected:
            plant |= CORRECTED
            sized = size(read(plant))
        installed = as_installed(
            plant, sized, lambda e: everything or (e.role == "recovery" and e.name != "E1")
        )
        assert duties(size(read(installed))) == approx(duties(sized), rel=1e-6)
        tried += 1
    assert tried >= 8


def test_rating_undoes_sizing_of_the_hydrocracker():
    plant = example("hydrocracker-published-network")
    sized = size(read(plant))
    rated = size(read(as_installed(plant, sized, lambda e: e.area is not None)))
    assert rated.feasible and duties(rated) == approx(duties(sized), rel=1e-8)
    assert rated.totals.total_annual_cost == approx(sized.totals.total_annual_cost)


@pytest.mark.parametrize("area", [1e-12, 5, 1e3, 1e9])
@pytest.mark.parametrize("boils", [False, True])
def test_a_counter_current_chain_equals_one_exchanger_of_its_whole_area(area, boils):
    segments = [{"t_target": 90, "duty": 500}, {"t_target": 90, "duty": 400}, {"t_target": 180, "duty": 700}]
    cold = (
        {"name": "C", "t_supply": 40, "segments": segments, "htc": 1} if boils else stream("C", 40, 180, 10)
    )
    streams, names = [stream("H", 200, 60, 10), cold], ["A", "B", "D", "E"]
    chain = document(streams, [exchanger(name, "H", "C", area=area) for name in names], {"C": names[::-1]})
    single = document(streams, [exchanger("E", "H", "C", area=4 * area)])
    assert sum(duties(size(read(chain)))) == approx(sum(duties(size(read(single)))), rel=1e-6, abs=0)


def test_any_areas_give_a_finite_answer_whose_balances_close():
    for seed in range(25):
        plant = random_document(seed) | (CORRECTED if seed % 5 == 0 else {})
        for index, posted in enumerate(plant["network"]["exchangers"]):
            if posted.pop("duty", None):
                posted["area"] = 10.0 ** ((seed + 5 * index) % 15 - 7)
        result = run("evaluation", plant)
        for outcome in result["streams"]:
            own = [e["duty"] for e in result["exchangers"] if outcome["name"] in (e["hot"], e["cold"])]
            assert sum(own) == approx(outcome["exchanged"])
        assert all(e["approach"] >= 0 for e in result["exchangers"] if e["mode"] == "rated" and e["duty"])


def test_a_rated_stream_that_misses_its_target_is_a_violation():
    result = run("evaluation", document([stream("C", 50, 350, 10)], [exchanger("F", "steam", "C", area=15)]))
    outlet = 450 - 400 / math.e
    assert result["streams"][0]["t_outlet"] == approx(outlet)
    assert [(v["kind"], v["amount"]) for v in result["violations"]] == [
        ("missed_target", approx(10 * (350 - outlet)))
    ]


def test_a_reversed_driving_force_passes_no_heat():
    result = run("evaluation", pair(stream("H", 100, 60, 10), stream("C", 120, 180, 20), area=40))
    assert result["exchangers"][0]["duty"] == 0
    assert [(v["kind"], v["amount"]) for v in result["violations"]] == [("temperature_cross", 20)]


def test_a_vapour_gives_no_more_than_its_latent_heat():
    exchangers = [exchanger(name, "V", "water", area=1000) for name in "AB"] + [exchanger("R", "V", "water")]
    routes = {"V": [split((0.3, ["A", "B"]), (0.7, ["R"]))]}
    result = run("evaluation", document([latent("V", "hot", 100, 1000)], exchangers, routes))
    assert result["feasible"] and [e["duty"] for e in result["exchangers"]] == approx([300, 0, 700])
    assert "in A with area to spare" in str(result["warnings"]) and "left for 'B'" in str(result["warnings"])


def test_apparent_fouling_is_the_fouling_that_was_there():
    fouled = run("evaluation", pair(stream("H", 200, 60, 10, fouling=0.7), area=40))["exchangers"][0]
    match = run("evaluation", pair(stream("H", 200, 60, 10, fouling=0.1), area=40, duty=fouled["duty"]))[
        "exchangers"
    ][0]
    assert [match["apparent_fouling"], match["apparent_u"]] == approx([0.7, 1 / 2.7])
    assert [match["area"], match["installed_area"]] == approx([40 * 2.1 / 2.7, 40])


def test_apparent_u_needs_no_film_coefficient():
    plant = pair(cold=stream("C", 40, 180, 10), duty=1000, area=50)
    del plant["streams"][0]["htc"]
    match = run("evaluation", plant)["exchangers"][0]
    assert (match["apparent_u"], match["apparent_fouling"]) == (approx(1000 / 50 / 60), None)


def test_shells_that_are_not_given_are_the_fewest_that_will_do():
    result = run("evaluation", pair(area=60, sections=CORRECTED))
    match = result["exchangers"][0]
    again = run("evaluation", pair(duty=match["duty"], sections=CORRECTED))["exchangers"][0]
    assert (match["shells"], again["shells"], again["area"]) == (2, 2, approx(60))
    assert "`shells` is not given for 'E'" in str(result["warnings"])


def test_too_few_installed_shells_are_a_violation():
    result = run("evaluation", pair(duty=1350, area=500, shells=1, sections=CORRECTED))
    assert [v["kind"] for v in result["violations"]] == ["too_few_shells"]


def test_the_example_finds_its_fouled_exchanger():
    result = run("evaluation", example("preheat-train-rating"))
    assert result["feasible"] and by_name(result["exchangers"])["E3"]["apparent_fouling"] == approx(
        3.46e-3, rel=1e-3
    )


def test_rating_that_does_not_converge_is_refused(monkeypatch):
    monkeypatch.setattr(rating, "MAX_STEPS", 1)
    plant = document(
        pair()["streams"], [exchanger(name, "H", "C", area=40) for name in "AB"], {"C": ["B", "A"]}
    )
    monkeypatch.setattr(rating, "TOLERANCE", 0)
    with pytest.raises(Refusal, match=r"did not converge: the duty of [AB]"):
        run("evaluation", plant)


def test_rating_can_be_stopped():
    class Stop(Control):
        def should_stop(self):
            return True

    with pytest.raises(Cancelled):
        size(read(pair(area=40)), Stop())


def test_one_hardware_serves_several_operations():
    plant = plant_of(example("preheat-train-rating"))
    hardware, operation = plant.network.hardware, plant.network.operation
    assert hardware.routes(operation) == plant.network.routes
    other = example("preheat-train-rating")
    stream, route = next(
        (name, route) for name, route in other["network"]["routes"].items() if len(operation.fractions[name])
    )
    branches = next(step for step in route if isinstance(step, dict))["branches"]
    branches[0]["fraction"], branches[1]["fraction"] = 0.3, 0.7
    assert plant_of(other).network.hardware == hardware
    changed = operate(plant, hardware, Operation(operation.duties, {stream: (0.3, 0.7)}))
    assert changed.totals == size(plant_of(other)).totals != size(plant).totals
    idle = operate(plant, hardware, Operation({"E3": 0.0}, operation.fractions))
    assert idle.totals.hot_utility == approx(size(plant).totals.hot_utility + operation.duties["E3"])


@pytest.mark.parametrize("shells", [{}, {"shells": {"correct_area": True}}])
def test_an_overall_coefficient_takes_the_place_of_the_films(shells):
    def evaluated(**given):
        plant = pair(u=0.25, **given)
        plant["costs"] = plant["costs"] | shells
        del plant["streams"][0]["htc"]
        plant["streams"][1]["fouling"] = 3
        return run("evaluation", plant)["exchangers"][0]

    sized = evaluated(duty=1000)
    assert (sized["u"], sized["area"]) == approx((0.25, 1000 / (0.25 * sized["log_mean"] * sized["ft"])))
    installed = {"shells": sized["shells"]} if shells else {}
    assert evaluated(area=sized["area"], **installed)["duty"] == approx(1000)
    assert evaluated(duty=1000, area=2 * sized["area"])["apparent_fouling"] == approx(4)
