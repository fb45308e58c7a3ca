"""Sites through a year of operating cases."""

import pytest
from pytest import approx

from service.plots import plots_of
from service.reports import summary_text
from tests.reports.looking import look_at
from tests.reports.studies import AWKWARD_NAMES, renamed, study_of
from tests.support import example, run

SEASONS = [
    {"name": "summer", "hours_per_year": 5000},
    {
        "name": "oxidation down",
        "hours_per_year": 3000,
        "throughput": 0.9,
        "streams": [
            {"name": name, "running": False}
            for name in ("reactor effluent", "reactor jacket", "reactor feed")
        ],
    },
]


def test_the_year_of_a_site_is_its_cases_by_hours():
    year = run("total-site", example("chemical-site", operating_cases=SEASONS))
    usual, (summer, down) = run("total-site", example("chemical-site")), year["operating_cases"]
    assert summer["annual_operating_cost"] == approx(usual["annual_operating_cost"] * 5 / 8)
    assert (down["heat_recovery"], down["hot_utility"]) == approx(
        (0, 0.9 * usual["separate_zones"]["hot_utility"])
    )
    assert year["hot_utility"] == approx((5 * summer["hot_utility"] + 3 * down["hot_utility"]) / 8)
    assert year["utilities"][1]["peak_generation"] == approx(usual["heat_recovery"])


def test_a_boiler_is_sized_for_its_hardest_case():
    year = run("cogeneration", example("chemical-site", operating_cases=SEASONS))
    summer, down = year["operating_cases"]
    assert (year["boilers"][0]["sizing_case"], year["boilers"][0]["peak_fuel"]) == (
        "oxidation down",
        approx(down["fuel"]),
    )
    assert (year["annual_cost"], year["co2"]) == approx(
        (summer["annual_cost"] + down["annual_cost"], summer["co2"] + down["co2"])
    )


@pytest.mark.parametrize(
    ("analysis", "plot"), [("total-site", "site-profiles"), ("cogeneration", "steam-system")]
)
def test_each_case_is_drawn_and_reported_whatever_the_names(analysis, plot):
    names = dict(
        zip(("MP steam", "TG-1", "gas boiler", "finishing", "LP steam"), AWKWARD_NAMES, strict=False)
    )
    study = study_of(analysis, renamed(example("chemical-site", operating_cases=SEASONS), names))
    assert look_at(study, f"case-1-{plot}")[1] == []
    assert look_at(study, plots_of(study)[0][0])[1] == []
    assert "2 operating cases" in summary_text(study)
