"""Steps, the network pinch, fees, idle heaters, and the baseline of a network that lists no heaters."""

import io
from functools import cache

import pytest
from python_calamine import CalamineWorkbook

from pinchworks import Control, InvalidArgument, load_plant, synthesize
from service.plots import plots_of
from service.reports import Study, summary_text, workbook
from tests.reports.looking import look_at
from tests.reports.studies import study_of
from tests.support import ROOT, example, faults, plant_of, run
from tests.synthesis.test_retrofit import built, search, wrong_way_round

FEES = {"repiping_cost": 2000, "enlargement_cost": 3000}


@cache
def crude():
    document = example("crude-preheat")
    document["costs"]["per_split"] = 5000
    return study_of("synthesis", document, iterations=60_000, max_structural_changes=3, **FEES)


def one_exchanger():
    """Only the recovery exchanger is listed. The streams still need 2,574 kW of steam."""
    sides = [("h", 180, 40, 20), ("h2", 140, 50, 30), ("c", 30, 160, 25), ("c2", 60, 120, 15)]
    return {
        "dt_min": 10,
        "streams": [
            {"name": name, "t_supply": supply, "t_target": target, "heat_capacity_flow": flow, "htc": 1}
            for name, supply, target, flow in sides
        ],
        "utilities": [
            {"name": "steam", "kind": "hot", "t_supply": 200, "t_target": 200, "htc": 5, "annual_price": 200},
            {"name": "cw", "kind": "cold", "t_supply": 20, "t_target": 30, "htc": 2, "annual_price": 15},
        ],
        "costs": {"annual_factor": 0.3, "laws": [{"fixed": 20000, "per_area": 900, "exponent": 0.8}]},
        "network": {
            "exchangers": [{"name": "old", "hot": "h", "cold": "c", "area": 40}],
            "routes": {"h": ["old"], "c": ["old"]},
        },
    }


def check_steps(document, result):
    """Each step keeps to its count, is priced by its parts, is no worse than the last, and can be posted."""
    steps = result["retrofit"]["steps"]
    assert steps[-1]["network"] == result["network"]
    costs = [step["annual_cost"] for step in steps]
    assert costs == pytest.approx(sorted(costs, reverse=True), rel=1e-5)
    for step in steps:
        moved = [change for change in step["changes"] if change["change"] in ("new", "repiped")]
        assert len(moved) + sum(each["branches"] for each in step["new_splits"]) <= step["structural_changes"]
        assert step["investment"] == pytest.approx(
            sum(c["cost"] for c in step["changes"] + step["new_splits"])
        )
        again = run("evaluation", {**document, "network": step["network"], "options": {}})
        assert again["feasible"] and again["totals"]["hot_utility"] == pytest.approx(step["hot_utility"])
        saving = result["start"]["totals"]["annual_operating_cost"] - again["totals"]["annual_operating_cost"]
        assert step["annual_saving"] == pytest.approx(saving, abs=1)


def test_the_crude_preheat_train_gains_with_each_step():
    study = crude()
    steps = study.result["retrofit"]["steps"]
    check_steps(study.request, study.result)
    assert [step["structural_changes"] for step in steps] == [0, 1, 2, 3]
    assert {change["change"] for change in steps[0]["changes"]} == {"enlarged"}
    assert steps[0]["annual_cost"] > steps[1]["annual_cost"] > steps[2]["annual_cost"]
    added = [steps[1][key] - steps[0][key] for key in ("investment", "annual_saving")]
    assert steps[1]["marginal_payback_years"] == pytest.approx(added[0] / added[1])


@pytest.mark.parametrize("seed", [0, 3, 7])
def test_the_steps_of_a_random_plant_are_in_order_and_within_both_limits(seed):
    document = built(seed)
    result = search(document, max_structural_changes=2, max_changes=4, **FEES)
    check_steps(document, result)
    assert all(len(step["changes"]) <= 4 for step in result["retrofit"]["steps"])


def test_each_change_pays_its_law_and_its_fee():
    for step in crude().result["retrofit"]["steps"]:
        for change in step["changes"]:
            fees = {"new": 4000, "repiped": 2000, "enlarged": 0, "removed": 0}[change["change"]]
            fees += 3000 if change["added_area"] and change["change"] != "new" else 0
            assert change["cost"] == pytest.approx(fees + 300 * change["added_area"])
        assert all(split["cost"] == 5000 * split["branches"] for split in step["new_splits"])


def test_a_high_fee_rules_enlarging_out():
    result = search(example("crude-preheat"), enlargement_cost=1e7, max_structural_changes=0)
    assert result["changes"] == [] and len(result["retrofit"]["steps"]) == 1


def test_area_alone_reaches_the_network_pinch_and_two_changes_the_published_heating():
    result = search(example("crude-preheat"), 150_000, objective="energy", max_structural_changes=2)
    retrofit = result["retrofit"]
    pinch, heating = retrofit["network_pinch"], [step["hot_utility"] for step in retrofit["steps"]]
    assert heating[0] == pytest.approx(pinch["hot_utility"], rel=1e-4)
    assert heating[2] == pytest.approx(10_959, rel=2e-4)
    assert [each["t_hot"] - each["t_cold"] for each in pinch["exchangers"]] == pytest.approx([10] * 3)


def test_the_network_pinch_is_the_exchanger_that_comes_too_late():
    """Every kW that A gives the feed is lost to B, which can take it no further than 140 degC."""
    document = wrong_way_round()
    document["streams"][1]["heat_capacity_flow"] = 20
    document["streams"][0]["heat_capacity_flow"] = 5
    document["network"]["exchangers"][0]["duty"] = 100
    document["network"]["exchangers"][3:4] = []
    document["network"]["routes"]["hot"] = ["A"]
    pinch = search(document, 1)["retrofit"]["network_pinch"]
    assert pinch["hot_utility"] == pytest.approx(1200)
    assert [(each["name"], each["t_cold"]) for each in pinch["exchangers"]] == [("B", pytest.approx(140))]


def test_a_step_that_gains_nothing_repeats_the_one_before():
    result = search(wrong_way_round(), repiping_cost=1000, max_structural_changes=3)
    steps = result["retrofit"]["steps"]
    assert [step["investment"] for step in steps] == [0, 1000, 1000, 1000]
    assert steps[3]["marginal_payback_years"] is None and "after step 1" in str(result["warnings"])


def test_a_count_that_cannot_repair_the_network_has_no_step():
    document = one_exchanger()
    document["constraints"] = {"required_matches": [{"hot": "h2", "cold": "c2", "min_duty": 100}]}
    result = search(document, max_structural_changes=2)
    assert [step["structural_changes"] for step in result["retrofit"]["steps"]] == [1, 2]
    assert "No feasible network was found with added area alone." in result["warnings"]


def test_a_search_that_is_stopped_gives_no_step_that_it_has_not_tried():
    class Stop(Control):
        best_cost = None

        def report(self, fraction, best_cost=None):
            self.best_cost = best_cost

        def should_stop(self):
            return self.best_cost is not None

    result = synthesize(
        plant_of(example("crude-preheat")), max_structural_changes=2, time_limit=10, control=Stop()
    )
    assert result.retrofit.steps[0].structural_changes == result.retrofit.structural_changes
    assert not result.retrofit.structural_changes or "The search ended before" in str(result.warnings)


def test_unlisted_heaters_and_coolers_are_part_of_today():
    result = search(one_exchanger(), 20_000)
    today = result["start"]
    assert today["feasible"] and today["totals"]["annual_operating_cost"] == pytest.approx(573_620, rel=1e-5)
    assert result["retrofit"]["annual_saving"] > 500_000
    assert "HU2 (900 kW from steam to c2)" in result["warnings"][0]


def test_an_unlisted_heater_is_on_the_cheapest_utility_that_is_hot_enough():
    document = one_exchanger()
    low = {"name": "LP", "kind": "hot", "t_supply": 135, "t_target": 135, "htc": 5, "annual_price": 90}
    document["utilities"].append(low)
    (warning,) = [text for text in search(document, 1, max_changes=0)["warnings"] if "HU1" in text]
    assert "from steam to c)" in warning and "from LP to c2)" in warning


def test_a_network_with_bypasses_is_taken_as_it_is_best_run_today():
    document = example("preheat-train-rating")
    for exchanger in document["network"]["exchangers"][:2]:
        exchanger["bypass"] = True
    document["network"]["routes"]["feed"][0]["branches"][0]["fraction"] = 0.1
    document["network"]["routes"]["feed"][0]["branches"][1]["fraction"] = 0.9
    today, result = run("evaluation", document), search(document, 2000, max_structural_changes=1)
    assert result["start"]["feasible"]
    assert result["start"]["totals"]["hot_utility"] == pytest.approx(today["totals"]["hot_utility"])
    check_steps(document, result)


def test_a_heater_that_is_not_needed_is_idle_at_no_change():
    result = search(one_exchanger(), 20_000, max_changes=2)
    idle = result["retrofit"]["idle_exchangers"]
    assert idle and min(each["duty"] for each in result["exchangers"]) > 2
    assert {each["exchanger"] for each in result["duty_changes"] if not each["after"]} == set(idle)
    assert not set(idle) & {change["exchanger"] for change in result["changes"]}


@pytest.mark.parametrize("option", ["max_structural_changes", "enlargement_cost"])
def test_the_options_of_a_retrofit_need_installed_areas(option):
    document = example("hydrocracker-published-network", options={option: 1})
    assert "installed areas" in faults("synthesis", document)[f"/options/{option}"]
    with pytest.raises(InvalidArgument, match=option):
        synthesize(plant_of(document), **{option: 1})


def test_the_plots_of_the_steps_mark_what_changed():
    study = crude()
    names = [name for name, _ in plots_of(study) if "step" in name]
    assert names[:3] == ["retrofit-steps", "step-0-grid-diagram", "step-1-grid-diagram"]
    for name in ("grid-diagram", *names[:3]):
        assert look_at(study, name)[1] == [], name
    words = look_at(study, "step-0-grid-diagram")[0]
    enlarged = study.result["retrofit"]["steps"][0]["changes"]
    assert sum(word.startswith("+") for word in words) == len(enlarged) and not {"new", "moved"} & set(words)
    assert {"new", "moved"} & set(look_at(study, "step-1-grid-diagram")[0])


def test_with_operating_cases_the_diagrams_mark_the_changes_in_the_longest():
    cases = [
        {"name": "low", "hours_per_year": 3000, "throughput": 0.9},
        {"name": "full", "hours_per_year": 5000},
    ]
    document = example("crude-preheat", operating_cases=cases)
    study = study_of("synthesis", document, iterations=6000, max_structural_changes=1)
    for name in ("grid-diagram", "step-0-grid-diagram"):
        words = look_at(study, name)[0]
        assert "143.9" in words and any(word.startswith("+") for word in words)


def test_no_change_is_made_once_the_energy_target_is_met():
    with pytest.warns(UserWarning):
        plant = load_plant(ROOT / "examples" / "crude-exchangers.csv", dt_min=15)
    result = run("synthesis", plant, iterations=200_000, max_structural_changes=2)
    assert [step["hot_utility"] for step in result["retrofit"]["steps"][1:]] == pytest.approx(
        [400, 400], abs=0.1
    )
    assert result["retrofit"]["structural_changes"] == 1


def test_the_summary_and_the_workbook_have_the_steps():
    study = crude()
    text = " ".join(summary_text(study).split())
    assert "network pinch at 'E2', 'E4' and 'E6'" in text and "Retrofit: steps" in text
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook(study)))
    (sheet,) = [name for name in book.sheet_names if "steps" in name]
    cells = {cell for row in book.get_sheet_by_name(sheet).to_python() for cell in row}
    assert {step["investment"] for step in study.result["retrofit"]["steps"]} <= cells


def test_a_retrofit_that_was_stored_without_steps_still_has_its_report():
    study = crude()
    old = {
        key: study.result["retrofit"][key]
        for key in ("investment", "annual_saving", "payback_years", "annual_cost")
    }
    stored = Study("synthesis", study.request, {**study.result, "retrofit": old})
    assert "It saves" in summary_text(stored) and workbook(stored)
    assert look_at(stored, "grid-diagram")[1] == []


def test_economics_prices_a_step_and_its_new_splits_as_the_retrofit_does():
    """Two hot streams can give all their heat to the cold one only side by side."""
    document = one_exchanger()
    sides = [("h", 180, 50, 20), ("h2", 180, 50, 20), ("c", 30, 160, 40)]
    keys = ("name", "t_supply", "t_target", "heat_capacity_flow")
    document["streams"] = [{**dict(zip(keys, side, strict=True)), "htc": 1} for side in sides]
    document["costs"]["per_split"] = 5000
    result = search(document)
    retrofit = result["retrofit"]
    assert retrofit["new_splits"] == [{"stream": "c", "branches": 1, "cost": 5000}]
    document["baseline"] = {"name": "today", "network": document.pop("network")}
    document["alternatives"] = [{"name": "retrofit", "network": result["network"]}]
    (own,) = run("economics", document)["alternatives"]
    assert own["new_splits"] == retrofit["new_splits"]
    assert own["investment"] == pytest.approx(retrofit["investment"])
