"""Each analysis over operating cases: every case as if it were run alone, and the year by hours."""

import copy
import io

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

import pinchworks as pw
from service.client.conversion import document_of
from service.plots import render_plot
from service.reports import html_report, workbook
from tests.networks.plants import by_name, pair
from tests.support import example, faults, plant_of, run

HOURS = (5000, 3000)


def seasons(document, **winter):
    cases = [
        {"name": "summer", "hours_per_year": HOURS[0]},
        {"name": "winter", "hours_per_year": HOURS[1], **winter},
    ]
    return {**document, "operating_cases": cases}


def costed():
    document = example("four-streams-costed")
    cold = next(stream for stream in document["streams"] if stream["t_supply"] < stream["t_target"])
    return seasons(
        document, throughput=1.2, streams=[{"name": cold["name"], "t_supply": cold["t_supply"] + 15}]
    )


def year_mean(values):
    return sum(value * hours for value, hours in zip(values, HOURS, strict=True)) / sum(HOURS)


def each_alone(analysis, document, **options):
    return [run(analysis, {**document, "operating_case": name}, **options) for name in ("summer", "winter")]


def test_the_years_targets_are_means_and_its_equipment_is_the_hardest_cases():
    year, alone = run("targeting", costed()), each_alone("targeting", costed())
    for case, own in zip(year["operating_cases"], alone, strict=True):
        assert (case["hot_utility"], case["pinches"], case["area"]) == (
            own["hot_utility"],
            own["pinches"],
            own["area"],
        )
    assert year["hot_utility"] == approx(year_mean(own["hot_utility"] for own in alone))
    assert year["annual_operating_cost"] == approx(year_mean(own["annual_operating_cost"] for own in alone))
    assert year["annual_capital_cost"] == approx(max(own["annual_capital_cost"] for own in alone))
    assert year["year"]["peak_hot_utility"] == max(own["hot_utility"] for own in alone)
    assert year["annual_operating_cost"] == approx(run("lp", costed())["utility_cost"])


def test_supertargeting_finds_one_approach_for_the_year():
    sweep = run("supertargeting", costed(), dt_min_range={"start": 2, "stop": 20, "points": 5})
    best = sweep["best"]
    assert best["total_annual_cost"] <= min(point["total_annual_cost"] for point in sweep["points"])
    there = run("targeting", {**costed(), "dt_min": best["dt_min"]})
    assert best["total_annual_cost"] == approx(there["total_annual_cost"])
    assert all(case["best"] for case in sweep["operating_cases"])


def test_a_refusal_and_a_warning_name_their_case():
    document = pair(duty=500)
    with pytest.raises(pw.Refusal, match=r"^Case 'winter': .*steam"):
        run("lp", seasons(document, utilities=[{"name": "steam", "t_supply": 100, "t_target": 100}]))
    warnings = run("evaluation", seasons(document, streams=[{"name": "H", "t_target_max": 200}]))["warnings"]
    assert warnings == []  # a cooler that one case does without is no surprise
    warnings = run(
        "targeting",
        seasons(
            document,
            utilities=[{"name": "water", "running": False}],
            streams=[{"name": "C", "running": False}],
        ),
    )["warnings"]
    assert warnings and all(warning.startswith("Case 'winter': ") for warning in warnings)


def test_evaporation_follows_the_throughput():
    document = example("triple-effect-sugar")
    year, single = run("evaporation", seasons(document, throughput=1.5)), run("evaporation", document)
    assert year["steam_flow"] == approx(single["steam_flow"] * year_mean([1, 1.5]))
    assert year["total_area"] == approx(1.5 * single["total_area"])


def test_the_hardest_case_sizes_each_exchanger_and_the_others_bypass_it():
    document = seasons(pair(duty=1000), exchangers=[{"name": "E", "duty": 600}])
    year, alone = run("evaluation", document), each_alone("evaluation", document)
    built = by_name(year["exchangers"])
    assert {name: e["sizing_case"] for name, e in built.items()} == {
        "E": "summer",
        "R": "winter",
        "F": "winter",
    }
    areas = [max(by_name(own["exchangers"])[name]["area"] for own in alone) for name in built]
    assert [e["area"] for e in built.values()] == approx(areas)
    assert year["totals"]["capital_cost"] == approx(sum(1000 + 100 * area**0.8 for area in areas))
    cases = year["operating_cases"]
    assert sum(case["totals"]["total_annual_cost"] for case in cases) == approx(
        year["totals"]["total_annual_cost"]
    )
    # With that bypass drawn as a split, the exchanger as built is rated at the winter's duty.
    bypass = by_name(cases[1]["exchangers"])["E"]["hot_bypass"]
    rated = pair(area=built["E"]["area"])
    branches = [{"fraction": 1 - bypass, "route": ["E"]}, {"fraction": bypass, "route": []}]
    rated["network"]["routes"]["H"][0] = {"branches": branches}
    assert run("evaluation", rated)["exchangers"][0]["duty"] == approx(600)


def test_a_stream_that_stops_leaves_its_exchangers_idle_in_the_shared_network():
    year = run("evaluation", seasons(pair(duty=1000), streams=[{"name": "H", "running": False}]))
    duties = [[e["duty"] for e in case["network"]["exchangers"]] for case in year["operating_cases"]]
    assert year["feasible"] and duties == [[1000, 400, 1800], [0, 0, 2800]]


def test_an_exchanger_that_no_case_uses_costs_nothing():
    document = seasons(pair(duty=1000), exchangers=[{"name": "E", "duty": 0}])
    document["operating_cases"][0]["exchangers"] = [{"name": "E", "duty": 0}]
    year = run("evaluation", document)
    assert (year["exchangers"][0]["area"], year["exchangers"][0]["capital_cost"]) == (0, 0)
    assert "No case uses 'E'" in year["warnings"][0]


def test_a_case_that_cannot_be_run_is_named_with_its_reason():
    document = pair(area=30, bypass=True)
    document["network"]["exchangers"][2] |= {"area": 9, "bypass": True}
    year = run("evaluation", seasons(document, throughput=1.5))
    assert [case["feasible"] for case in year["operating_cases"]] == [True, False]
    [violation] = year["violations"]
    assert (violation["operating_case"], violation["stream"]) == ("winter", "C")
    assert "E uses all of its 30 m2. F uses all of its 9 m2." in violation["detail"]


def test_savings_follow_each_cases_prices_and_duties():
    document = {
        "utilities": [{"name": "steam", "kind": "hot", "t_supply": 180, "t_target": 180, "price": 20}],
        "baseline": {"name": "today", "duties": {"steam": 1000}},
        "alternatives": [
            {"name": "new", "duties": {"steam": 700}, "investment": 1e5, "annual_maintenance": 800}
        ],
    }
    document = seasons(document, throughput=2, utilities=[{"name": "steam", "price": 30}])
    assert run("economics", document)["best"]["annual_saving"] == approx(300 * 5 * 20 + 600 * 3 * 30 - 800)
    document["alternatives"][0]["operating_cases"] = [{"name": "winter", "duties": {"steam": 1900}}]
    result = run("economics", document)
    savings = [case["alternatives"][0]["annual_saving"] for case in result["operating_cases"]]
    assert savings == approx([30_000 - 500, 9000 - 300])
    assert result["best"]["payback_years"] == approx(1e5 / sum(savings))
    assert plant_of(document_of(plant_of(document))).alternatives == plant_of(document).alternatives
    document["alternatives"][0]["operating_cases"][0]["name"] = "wintre"
    assert "Did you mean 'winter'" in faults("economics", document)["/alternatives/0/operating_cases/0/name"]


def with_networks():
    document = pair(duty=500)
    today = document.pop("network")
    larger = copy.deepcopy(today)
    larger["exchangers"][0]["duty"] = 1000
    return {
        **document,
        "baseline": {"name": "today", "network": today},
        "alternatives": [{"name": "larger", "network": larger}],
    }


def test_an_alternatives_network_is_built_for_its_hardest_case():
    document = seasons(with_networks(), throughput=1.5)
    [year], alone = (
        run("economics", document)["alternatives"],
        [own["alternatives"][0] for own in each_alone("economics", document)],
    )
    assert year["investment"] == approx(alone[1]["investment"])
    assert year["annual_saving"] == approx(year_mean(own["annual_saving"] for own in alone))


STUDIES = {
    "targeting": costed,
    "supertargeting": lambda: {**costed(), "options": {"dt_min_values": [5, 10]}},
    "lp": costed,
    "evaporation": lambda: seasons(example("triple-effect-sugar"), throughput=1.5),
    "evaluation": lambda: seasons(pair(area=30, bypass=True), streams=[{"name": "H", "running": False}]),
    "economics": lambda: seasons(with_networks(), throughput=1.5),
}


@pytest.mark.parametrize("analysis", STUDIES)
def test_the_report_and_the_workbook_show_every_case(analysis):
    study = pw.analyse(analysis, STUDIES[analysis]())
    assert "2 operating cases" in study.summary() and "winter" in html_report(study)
    assert study.to_frame("operating_cases")["name"].tolist() == study.cases == ["summer", "winter"]
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook(study)))
    assert "winter" in [row[0] for row in book.get_sheet_by_name("Operating cases").to_python()]
    assert len(set(study.plots)) == len(study.plots)
    if analysis != "economics":
        winter = next(name for name in study.plots if name.startswith("case-2-"))
        assert b": winter" in render_plot(study, winter, "svg")
        assert ": winter" in study.case("winter").summary().splitlines()[0]


def test_a_result_brings_the_duties_of_each_case_with_its_network():
    document = seasons(pair(area=30, bypass=True), throughput=0.5, streams=[{"name": "C", "t_supply": 20}])
    found = run("evaluation", document)
    result = {**found, "network": pair(duty=1)["network"]}
    again = run(
        "evaluation", pw.load_plant({key: document[key] for key in document.keys() - {"network"}}, result)
    )
    assert again["feasible"] and again["totals"] == approx(found["totals"])
