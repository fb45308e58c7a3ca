"""Operating cases in the plant document, and the plant that each becomes."""

from dataclasses import replace

import pytest

import pinchworks as pw
from schemas.analyses import ANALYSES
from service.client.conversion import document_of
from tests.support import example, faults, plant_of, run

PLANT = {
    "dt_min": 10,
    "streams": [
        {"name": "product", "t_supply": 150, "t_target": 40, "heat_capacity_flow": 20, "htc": 1},
        {"name": "feed", "t_supply": 20, "t_target": 120, "mass_flow": 5, "specific_heat": 4, "htc": 1},
        {
            "name": "vapour",
            "t_supply": 90,
            "segments": [{"t_target": 90, "duty": 400}, {"t_target": 70, "duty": 20}],
        },
    ],
    "utilities": [
        {"name": "steam", "kind": "hot", "t_supply": 180, "t_target": 180, "price": 30},
        {"name": "water", "kind": "cold", "t_supply": 10, "t_target": 20, "annual_price": 16},
    ],
    "network": {
        "exchangers": [
            {"name": "E1", "hot": "product", "cold": "feed", "duty": 1000},
            {"name": "E2", "hot": "vapour", "cold": "feed", "duty": 200},
            {"name": "heater", "hot": "steam", "cold": "feed"},
        ],
        "routes": {
            "product": ["E1"],
            "vapour": ["E2"],
            "feed": [
                {"branches": [{"fraction": 0.7, "route": ["E1"]}, {"fraction": 0.3, "route": ["E2"]}]},
                "heater",
            ],
        },
    },
}


def with_case(plant=PLANT, **changes):
    cases = [{"name": "design", "hours_per_year": 6000}, {"name": "other", "hours_per_year": 2000, **changes}]
    return {**plant, "operating_cases": cases}


def other(plant=PLANT, **changes):
    return pw.case_plants(plant_of(with_case(plant, **changes)))[1].plant


@pytest.mark.parametrize(
    ("change", "duty"),
    [
        ({"name": "product", "t_supply": 140}, 2000),
        ({"name": "product", "duty": 500}, 500),
        ({"name": "feed", "heat_capacity_flow": 10}, 1000),
        ({"name": "feed", "mass_flow": 1}, 400),
        ({"name": "vapour", "throughput": 2}, 840),
        ({"name": "vapour", "t_target": 60}, 420),
    ],
)
def test_a_change_replaces_other_statements_of_the_heat_and_comes_before_the_throughput(change, duty):
    assert other(streams=[change], throughput=0.5).sides()[change["name"]].duty == pytest.approx(duty / 2)


def test_a_case_pays_for_its_own_hours():
    steam, water = other().utilities
    assert (steam.annual_price, water.annual_price) == pytest.approx((30e-3 * 2000, 16 / 4))
    steam, water = other(utilities=[{"name": "water", "price": 5}]).utilities
    assert water.annual_price == pytest.approx(5e-3 * 2000)


def test_cases_without_hours_divide_the_rest_of_the_year():
    cases = [{"name": "a", "hours_per_year": 5000}, {"name": "b"}, {"name": "c"}]
    plant = plant_of({**PLANT, "costs": {"hours_per_year": 8000}, "operating_cases": cases})
    assert [case.hours_per_year for case in plant.operating_cases] == [5000, 1500, 1500]
    assert "1500 hours" in str(plant.assumptions)
    assert "8000 hours, which are used" in str(
        plant_of(with_case({**PLANT, "costs": {"hours_per_year": 7000}})).assumptions
    )


def test_what_stops_leaves_the_network_and_the_required_matches():
    rules = {"required_matches": [{"hot": "vapour", "cold": "feed"}, {"hot": "product", "cold": "feed"}]}
    streams = [{"name": "vapour", "running": False}, {"name": "feed", "split_fractions": [1, 0]}]
    plant = other({**PLANT, "constraints": rules}, streams=streams, throughput=0.5)
    assert [(e.name, e.duty) for e in plant.network.exchangers] == [("E1", 500), ("heater", None)]
    assert plant.network.operation.fractions == {"product": (), "feed": (1,)}
    assert [rule.hot for rule in plant.constraints.required_matches] == ["product"]


def test_film_coefficients_follow_the_flow_unless_the_case_gives_one():
    streams = [{"name": "feed", "mass_flow": 2.5}, {"name": "product", "heat_capacity_flow": 5, "htc": 0.9}]
    product, feed, _ = other({**PLANT, "htc_flow_exponent": 0.8}, streams=streams, throughput=0.7).streams
    assert (product.htc, feed.htc) == pytest.approx((0.9 * 0.7**0.8, 0.35**0.8))


def test_an_evaporator_follows_the_throughput():
    document = example("triple-effect-sugar")
    [train] = document["evaporators"]
    [changed] = other(
        document, throughput=0.5, evaporators=[{"name": train["name"], "feed": {"solids": 12}}]
    ).evaporators
    feed = plant_of(document).evaporators[0].feed
    assert changed.feed == replace(feed, mass_flow=feed.mass_flow / 2, solids=12)


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"hours_per_year": 3000}, "", "add up to 9000"),
        ({"name": "design"}, "/1/name", "already"),
        ({"streams": [{"name": "fed"}]}, "/1/streams/0/name", "Did you mean 'feed'"),
        ({"utilities": [{"name": "feed"}]}, "/1/utilities/0/name", "not the name of a utility"),
        ({"exchangers": [{"name": "E9", "duty": 0}]}, "/1/exchangers/0/name", "not the name of an exchanger"),
        ({"streams": [{"name": "feed", "t_supply": 130}]}, "/1/streams/0", "temperature falls"),
        ({"streams": [{"name": "feed", "htc": -1}]}, "/1/streams/0/htc", "greater than 0"),
        ({"streams": [{"name": "vapour", "mass_flow": 1}]}, "/1/streams/0/mass_flow", "`throughput`"),
        (
            {"streams": [{"name": "feed", "split_fractions": [1]}]},
            "/1/streams/0/split_fractions",
            "2 branches",
        ),
        (
            {"streams": [{"name": "feed", "split_fractions": [1, 1]}]},
            "/1/streams/0/split_fractions",
            "add up to 2",
        ),
        ({"streams": [{"name": "feed", "split_fractions": [1, 0]}]}, "", "'E2', whose `duty` must then be 0"),
        (
            {"streams": [{"name": s["name"], "running": False} for s in PLANT["streams"]]},
            "/1",
            "Nothing runs",
        ),
    ],
)
def test_a_bad_case_is_refused_where_it_is_wrong(changes, pointer, words):
    [(found, detail)] = faults("targeting", with_case(**changes)).items()
    assert found == f"/operating_cases{pointer}"
    assert words in detail


def test_one_case_can_be_run_alone_for_the_whole_year():
    document = with_case(throughput=0.5)
    alone = run("targeting", {**document, "operating_case": "other"})
    whole = run("targeting", {**PLANT, "costs": {"hours_per_year": 8000}})
    assert alone["annual_operating_cost"] == pytest.approx(whole["annual_operating_cost"] / 2)
    assert "'other' alone" in alone["warnings"][0]
    assert "Did you mean 'other'" in faults("lp", {**document, "operating_case": "Other"})["/operating_case"]


def test_cases_are_never_ignored_in_silence():
    row = replace(ANALYSES["targeting"], case_engine=None)
    assert "'design' alone" in row.run(row.read(with_case()))["warnings"][0]
    assert "/operating_cases" in faults("sugar-mill", with_case())
    for function in (pw.find_targets, pw.supertarget, pw.solve_lp, pw.solve_evaporators):
        with pytest.raises(pw.InvalidArgument, match="one operating case at a time"):
            function(plant_of(with_case()))


def test_a_plant_with_cases_can_be_written_as_a_document():
    streams = [
        {"name": "vapour", "t_supply": 95, "throughput": 2},
        {"name": "feed", "t_supply": 5, "split_fractions": [0.5, 0.5]},
    ]
    utilities = [{"name": "steam", "price": 40}, {"name": "water", "running": False}]
    plant = plant_of(
        with_case(streams=streams, utilities=utilities, exchangers=[{"name": "E1", "duty": 0, "u": 2}])
    )
    assert plant_of(document_of(plant)).operating_cases == plant.operating_cases


@pytest.mark.parametrize("change", [{"mass_flow": 2}, {"duty": 900}, {"t_supply": 30}])
def test_a_stream_by_mass_flow_can_be_written_in_every_case(change):
    plant = plant_of(with_case(streams=[{"name": "feed", **change}]))
    assert plant_of(document_of(plant)).operating_cases == plant.operating_cases
