"""The studies' own figures, recomputed where they are misprinted."""

import pytest

from tests.support import example, run
from tests.targeting.plants import column, document, stream, utility


@pytest.mark.parametrize(
    ("stem", "dt_min", "heating", "cooling", "pinch"),
    [
        ("ethanol-distillery", 10, 15.56, 13.5, 81),
        ("four-streams", 10, 7.5, 10, 145),
        ("fat-bleaching", 10, 309.30, 0, 65),
        ("hydrocracker-all-streams", 10, 42.675, 162.004, 163),
        ("hydrocracker", 10, 42.675, 93.574, 163),
        ("dimethyl-ether", 6, 4155.7, 1508.9, 403),
        ("dimethyl-ether", 10, 4380.7, 1733.9, 405),
        ("dimethyl-ether", 20, 4943.2, 2296.4, 410),
    ],
)
def test_energy_targets(stem, dt_min, heating, cooling, pinch):
    result = run("targeting", example(stem, dt_min=dt_min))
    found = [result["hot_utility"], result["cold_utility"], *column(result["pinches"], "shifted")]
    assert found == pytest.approx([heating, cooling, pinch], rel=1e-4)
    assert result["threshold"] == (cooling == 0)


def test_ethanol_distillery_savings_and_exchangers():
    result = run("targeting", example("ethanol-distillery"))
    assert result["heat_recovery"] == pytest.approx(65.72)
    assert result["no_recovery"] == pytest.approx({"hot_utility": 81.28, "cold_utility": 79.22})
    assert result["saving"] == pytest.approx({"heating_percent": 80.8, "cooling_percent": 82.9}, abs=0.1)
    assert result["pinches"] == [{"shifted": 81, "hot": 86, "cold": 76, "isothermal_side": None}]
    # Counting streams gives 14; but below the pinch four coolers are forced, and C1 and C4 need two each.
    assert result["min_exchangers"] == {
        "overall": 11,
        "n_minus_one": 14,
        "at_min_energy": 15,
        "with_placed_utilities": 15,
    }


def test_ethanol_distillery_problem_table():
    table = run("targeting", example("ethanol-distillery"))["problem_table"]
    tops = [142, 135, 125, 116, 110, 107, 102, 101, 87, 81, 75, 73, 45, 35, 33, 30, 23]
    deficits = [
        2.24,
        5.9,
        2.88,
        0,
        2.1,
        1.75,
        0.17,
        -1.4,
        1.92,
        -2.28,
        0.28,
        -1.96,
        1.1,
        -0.82,
        -2.49,
        -1.89,
        -5.44,
    ]
    assert column(table, "shifted_high") == tops
    assert [-row["surplus"] for row in table] == pytest.approx(deficits)
    assert table[0]["net_heat_capacity_flow"] == pytest.approx(-0.32)
    assert min(column(table, "heat_flow_without_utility")) == pytest.approx(-15.56)
    assert (table[8]["heat_flow"], table[-1]["heat_flow"]) == (0, 13.5)


def test_four_streams_steam_levels():
    result = run("targeting", example("four-streams"))
    assert column(result["utilities"], "duty") == [4.5, 3, 10]
    assert column(result["utility_pinches"], "shifted") == [195, 175]
    assert result["min_exchangers"] == {
        "overall": 5,
        "n_minus_one": 7,
        "at_min_energy": 7,
        "with_placed_utilities": 12,
    }
    assert result["annual_operating_cost"] == 880_000


def test_four_streams_curves():
    curves = run("targeting", example("four-streams"))["curves"]
    corners = {
        name: [(point["temperature"], point["heat"]) for point in curve] for name, curve in curves.items()
    }
    assert corners["hot_composite"] == [(40, 0), (80, 6), (200, 54), (250, 61.5)]
    assert corners["cold_composite"] == [(20, 10), (140, 34), (180, 54), (230, 69)]
    assert corners["shifted_hot_composite"] == [(35, 0), (75, 6), (195, 54), (245, 61.5)]
    assert corners["shifted_cold_composite"] == [(25, 10), (145, 34), (185, 54), (235, 69)]
    assert [heat for _, heat in corners["grand_composite"]] == [10, 12, 14, 0, 4, 3, 9, 7.5]
    assert corners["balanced_hot_composite"][2:4] == [(180, 46), (180, 49)]
    assert corners["balanced_hot_composite"][-1][1] == corners["balanced_cold_composite"][-1][1] == 69


def test_sugar_mill_with_its_evaporators():
    result = run("targeting", example("sugar-mill-today"))
    assert result["hot_utility"] == pytest.approx(310_242, rel=2e-3)
    assert column(result["evaporators"], "name") == ["sugar", "alcohol"]
    steam, water = result["utilities"]
    assert steam["mass_flow"] == pytest.approx(3.6 * result["hot_utility"] / 2185.2, rel=1e-3)
    assert water["mass_flow"] is None


def test_hydrocracker_has_a_cost_but_no_area():
    result = run("targeting", example("hydrocracker"))
    assert column(result["utilities"], "duty") == pytest.approx([42.675, 0, 91.870, 1.705], abs=1e-3)
    assert result["area"] is None
    assert result["total_annual_cost"] > result["annual_operating_cost"] > 0
    said = " ".join(result["warnings"])
    assert "`only_for` on 'fuel'" in said and "`constraints`" in said and "`htc` for 'fuel' and 'air'" in said


def test_area_of_one_exchanger_and_a_heater():
    plant = document(
        stream("H", 150, 50, 2, htc=0.5, fouling=1),
        stream("C", 30, 180, 2, htc=1),
        dt_min=20,
        utilities=[utility("steam", "hot", 200, htc=4, fouling=0.25)],
    )
    # 200 kW across 20 K at 1/U = 4, and 100 kW across a log mean of 39.912 K at 1/U = 1.5.
    assert run("targeting", plant)["area"] == pytest.approx(40 + 150 / 39.912, rel=1e-5)
