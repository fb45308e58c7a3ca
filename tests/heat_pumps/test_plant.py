"""A plant with its heat pumps fixed, in the other analyses."""

import pytest

import pinchworks as pw
from tests.heat_pumps.plants import PUMP, at, column, four_streams
from tests.reports.looking import look_at
from tests.reports.studies import AWKWARD_NAMES, study_of
from tests.support import example, run

COSTS = {"hours_per_year": 8000, "annual_factor": 0.1, "laws": [{"fixed": 10_000}]}
FIXED = at(55, 110, duty=1000, htc=3)
POWER = 1000 * 55 / (0.5 * 383.15)
BILL = 8 * (90 * POWER + 2 * (POWER - 50))
TODAY = {
    "exchangers": [
        {"name": "heater", "hot": "steam", "cold": "reboiler"},
        {"name": "cooler", "hot": "condenser", "cold": "water"},
    ],
    "routes": {"reboiler": ["heater"], "condenser": ["cooler"]},
}


def test_every_analysis_counts_the_streams_the_power_and_the_capital():
    document = column(FIXED, costs=COSTS)
    design = run("synthesis", document, objective="energy")
    evaluated = run("evaluation", {**document, "network": design["network"]})
    assert run("lp", document)["utility_cost"] == pytest.approx(BILL)
    assert {(e["hot"], e["cold"]) for e in design["exchangers"]} == {
        ("pump condenser", "reboiler"), ("condenser", "pump evaporator"), ("condenser", "water"),
    }  # fmt: skip
    swept = run("supertargeting", document, dt_min_values=[10])["best"]
    for totals in (run("targeting", document), swept, design["totals"], evaluated["totals"]):
        assert (totals["hot_utility"], totals["annual_operating_cost"]) == pytest.approx((0, BILL))
        assert totals["annual_capital_cost"] == pytest.approx(0.1 * (600_000 + 30_000))


def test_a_network_is_designed_around_the_pump_that_was_chosen():
    chosen = run("heat-pumps", four_streams())
    design = run("synthesis", chosen["plant"], objective="energy", iterations=300)
    assert design["feasible"] and design["totals"]["hot_utility"] == pytest.approx(chosen["hot_utility"])
    assert min(exchanger["duty"] for exchanger in design["exchangers"]) > 10


def test_a_pump_that_is_not_yet_placed_is_left_out_with_a_warning():
    result = run("targeting", column())
    assert result["hot_utility"] == 1000 and "leaves out 'pump'" in result["warnings"][0]


def test_a_sugar_mill_keeps_its_pump_in_the_plant_that_it_returns():
    document = example("sugar-mill", heat_pumps=[at(50, 100, duty=5000)])
    (case,) = run("sugar-mill", document, sugar_shares=[0.5])["cases"]
    again = run("lp", case["plant"])
    assert again["power"] > 0 and again["hot_utility"] == pytest.approx(case["hot_utility"])


def test_rules_can_name_a_pump():
    rules = {"forbidden_matches": [{"hot": "heat pump", "cold": "reboiler"}]}
    assert run("lp", column(FIXED, constraints=rules))["hot_utility"] == pytest.approx(1000)
    assert run("heat-pumps", column(constraints=rules))["annual_saving"] > 0


def test_economics_prices_a_pump_against_a_baseline_that_has_none():
    document = column(FIXED, costs=COSTS)
    network = run("synthesis", document, objective="energy")["network"]
    for exchanger in network["exchangers"]:
        if exchanger["cold"] == "water":
            network["routes"]["condenser"] = [
                "cooler" if name == exchanger["name"] else name for name in network["routes"]["condenser"]
            ]
            exchanger["name"] = "cooler"
    saving = run("heat-pumps", document)["annual_operating_saving"]
    for baseline, alternative, investment in (
        ({"network": TODAY}, {"network": network}, 620_000),
        ({"duties": {"steam": 1000, "water": 950}}, {"duties": {"water": POWER - 50}}, 600_000),
    ):
        options = {
            "baseline": {"name": "today", **baseline},
            "alternatives": [{"name": "pump", **alternative}],
        }
        result = run("economics", {**document, **options})
        assert result["baseline"]["power"] == 0 and result["baseline"]["feasible"] is not False
        assert (result["best"]["investment"], result["best"]["annual_saving"]) == pytest.approx(
            (investment, saving)
        )


def test_a_retrofit_pays_for_a_new_pump_and_today_has_none():
    installed = {**TODAY, "exchangers": [{**exchanger, "area": 50} for exchanger in TODAY["exchangers"]]}
    document = column(FIXED, costs=COSTS, network=installed)
    retrofit = run("synthesis", document, iterations=2000)["retrofit"]
    assert retrofit["annual_saving"] == pytest.approx(8 * (40_000 + 1900) - BILL)
    assert 600_000 < retrofit["investment"] <= 620_000


def test_a_plant_of_classes_gives_the_same_result_as_its_document():
    cases = [
        {"name": "a", "hours_per_year": 6000},
        {"name": "b", "heat_pumps": [{"name": "pump", "duty": 0}]},
    ]
    document = column(operating_cases=cases)
    study = pw.place_heat_pumps(pw.build_plant(document))
    assert [case.power > 0 for case in study.operating_cases] == [True, False]
    for given in (document, study.plant):
        assert pw.analyse("heat-pumps", given).result["annual_saving"] == pytest.approx(study.annual_saving)


@pytest.mark.parametrize(
    "document",
    [
        four_streams(*({**PUMP, "name": name} for name in AWKWARD_NAMES[:2])),
        column(electricity={"price": 900}),
        column(operating_cases=[{"name": "full"}, {"name": "half", "throughput": 0.5}]),
    ],
)
def test_plots_and_reports_can_be_made(document, tmp_path):
    study = study_of("heat-pumps", document)
    assert [look_at(study, name)[1] for name in study.plots] == [[]] * (
        len(document.get("operating_cases", "1"))
    )
    study.save_report(tmp_path / "report.html")
    study.save_workbook(tmp_path / "result.xlsx")
    with pytest.warns(UserWarning, match="input sheets"):
        assert pw.load_plant(tmp_path / "result.xlsx")["heat_pumps"] == document["heat_pumps"]


def test_over_operating_cases_a_pump_is_paid_for_once_at_its_largest():
    """It stands still in the first case, where the heater and the cooler do all the work."""
    cases = [
        {
            "name": "stopped",
            "hours_per_year": 2000,
            "heat_pumps": [{"name": "pump", "duty": 0}],
        },
        {"name": "half", "hours_per_year": 2000, "throughput": 0.5},
        {"name": "full", "hours_per_year": 4000},
    ]
    network = {
        "exchangers": [
            {"name": "E1", "hot": "condenser", "cold": "pump evaporator", "duty": 1000 - POWER},
            {"name": "E2", "hot": "pump condenser", "cold": "reboiler", "duty": 1000},
            *TODAY["exchangers"],
        ],
        "routes": {
            "condenser": ["E1", "cooler"], "reboiler": ["E2", "heater"],
            "pump evaporator": ["E1"], "pump condenser": ["E2"],
        },
    }  # fmt: skip
    document = column(FIXED, costs=COSTS, operating_cases=cases)
    evaluated = run("evaluation", {**document, "network": network})
    bill = 5 / 8 * BILL + 2 * 41_900
    assert evaluated["feasible"] and evaluated["totals"]["capital_cost"] == 640_000
    assert evaluated["totals"]["total_annual_cost"] == pytest.approx(bill + 64_000)
    targets = run("targeting", document)
    assert (targets["annual_operating_cost"], targets["annual_capital_cost"]) == pytest.approx((bill, 63_000))
    options = {
        "baseline": {"name": "today", "network": TODAY},
        "alternatives": [{"name": "pump", "network": network}],
    }
    best = run("economics", {**document, **options})["best"]
    saving = run("heat-pumps", document)["annual_operating_saving"]
    assert (best["investment"], best["annual_saving"]) == pytest.approx((620_000, saving))
