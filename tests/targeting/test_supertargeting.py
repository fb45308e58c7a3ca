import pytest

from pinchworks.control import Cancelled, Control
from pinchworks.targeting.supertargeting import supertarget
from schemas.analyses import ANALYSES
from tests.support import example, faults, plant_of, run
from tests.targeting.plants import column, document, stream, utility

COSTED = example("four-streams-costed")


def said(result):
    return " ".join(result["warnings"])


@pytest.mark.parametrize("stem", ["four-streams-costed", "hydrocracker"])
def test_each_point_is_the_targeting_at_its_value(stem):
    result = run("supertargeting", example(stem), dt_min_values=[20, 5, 12.5])
    assert column(result["points"], "dt_min") == [20, 5, 12.5]
    for point in result["points"]:
        alone = run("targeting", example(stem, dt_min=point["dt_min"]))
        for key in ("hot_utility", "cold_utility", "shells", "annual_capital_cost", "total_annual_cost"):
            assert point[key] == alone[key]
        assert point["exchangers"] == alone["min_exchangers"]["with_placed_utilities"]
    assert result["best"] == min(result["points"], key=lambda point: point["total_annual_cost"])


def test_with_mixed_materials_the_cost_target_is_near_the_best_known_network():
    """Without its rules, the hydrocracker has a network of 34.65 million a year."""
    result = run("supertargeting", example("hydrocracker", constraints={}), dt_min_values=[40, 50, 60])
    assert result["best"]["total_annual_cost"] == pytest.approx(34.65e6, rel=0.15)


def test_the_best_of_a_range_is_found_between_its_points():
    # Heating costs 100 dt a year; recovery needs 2 (100 - dt) / dt m2 at 72 a year. The least is at 12 K.
    plant = document(
        stream("H", 150, 50, 1, htc=1),
        stream("C", 50, 150, 1, htc=1),
        utilities=[
            utility("fuel", "hot", 900, annual_price=100, tags=["free"]),
            utility("air", "cold", -50, annual_price=0, tags=["free"]),
        ],
        costs={"annual_factor": 1, "laws": [{"when": ["free"]}, {"per_area": 72}]},
    )
    result = run("supertargeting", plant, dt_min_range={"start": 5, "stop": 35, "points": 4})
    assert column(result["points"], "dt_min") == [5, 15, 25, 35]
    assert result["best"]["dt_min"] == pytest.approx(12, abs=2e-3)
    assert result["best"]["total_annual_cost"] == pytest.approx(2256)


def test_the_default_range_widens_to_hold_the_best():
    result = run("supertargeting", example("hydrocracker"))
    assert 40 < result["best"]["dt_min"] < result["points"][-1]["dt_min"]
    # The study's final network heats with 75.9 Gcal/h.
    assert result["best"]["hot_utility"] == pytest.approx(75.9, rel=0.1)
    assert result["best"]["area"] > 0 and "`area` leaves out" in said(result)


def test_a_value_that_cannot_be_served_is_marked():
    result = run("supertargeting", COSTED, dt_min_values=[10, 45])
    served, unserved = result["points"]
    assert (served["feasible"], served["reason"], result["best"]) == (True, None, served)
    assert (unserved["feasible"], unserved["total_annual_cost"], unserved["utilities"]) == (False, None, [])
    assert "hot enough for 'C3': one of at least 275 degC" in unserved["reason"]
    assert unserved["hot_utility"] > served["hot_utility"]
    assert "cannot serve 1 of the 2" in said(result)


def test_a_missing_kind_marks_only_the_values_that_need_it():
    plant = example("fat-bleaching")
    del plant["baseline"], plant["alternatives"], plant["utilities"][1]
    points = run("supertargeting", plant, dt_min_values=[10, 30])["points"]
    assert column(points, "feasible") == [True, False]
    assert "No cold utility" in points[1]["reason"]


def test_no_approach_has_no_finite_cost():
    result = run("supertargeting", COSTED, dt_min_range={"start": 0, "stop": 4, "points": 3})
    assert result["points"][0]["area"] is None
    assert result["best"]["dt_min"] == 4 and "at an end" in said(result)


@pytest.mark.parametrize(
    ("stem", "lack"), [("dimethyl-ether", "`costs.laws`"), ("hydrocracker-all-streams", "need a utility")]
)
def test_without_cost_data_energy_still_comes(stem, lack):
    result = run("supertargeting", example(stem))
    heating = column(result["points"], "hot_utility")
    assert len(heating) == 40 and heating == sorted(heating) and heating[0] < heating[-1]
    assert result["best"] is None and lack in said(result)


def test_own_contributions_stay_as_given():
    plant = {"streams": [stream("H", 150, 50, 1, dt_contribution=3), stream("C", 50, 150, 1)]}
    result = run("supertargeting", plant, dt_min_values=[10, 20])
    assert column(result["points"], "hot_utility") == [8, 13]
    assert "`dt_contribution` of 'H' stays" in said(result)


def test_values_are_in_the_documents_degrees():
    plant = {
        "units": {"temperature": "degF"},
        "streams": [stream("H", 300, 100, 1), stream("C", 100, 300, 1)],
    }
    (point,) = run("supertargeting", plant, dt_min_values=[18])["points"]
    assert (point["dt_min"], point["hot_utility"]) == (18, 18)


def test_evaporators_are_in_the_sweep():
    (point,) = run("supertargeting", example("sugar-mill-today"), dt_min_values=[6])["points"]
    assert point["hot_utility"] == pytest.approx(310_242, rel=2e-3)


@pytest.mark.parametrize(
    ("options", "pointer"),
    [
        ({"dt_min_values": []}, "/options/dt_min_values"),
        ({"dt_min_values": [5, -1]}, "/options/dt_min_values/1"),
        ({"dt_min_values": [5] * 2001}, "/options/dt_min_values"),
        ({"dt_min_range": {"start": 9, "stop": 9}}, "/options/dt_min_range/stop"),
        ({"dt_min_range": {"start": 1, "stop": 9, "points": 1}}, "/options/dt_min_range/points"),
        ({"dt_min_values": [5], "dt_min_range": {"start": 1, "stop": 9}}, "/options/dt_min_range"),
    ],
)
def test_bad_options(options, pointer):
    assert list(faults("supertargeting", {**COSTED, "options": options})) == [pointer]


def test_the_best_is_not_left_to_a_guess_at_the_hours():
    plant = example("hydrocracker")
    del plant["costs"]["hours_per_year"]
    assert list(faults("supertargeting", plant)) == ["/costs/hours_per_year"]


def test_it_reports_progress_and_stops_when_asked():
    class Impatient(Control):
        fraction = 0.0

        def report(self, fraction, best_cost=None):
            self.fraction = fraction

        def should_stop(self):
            return self.fraction >= 0.5

    control = Impatient()
    with pytest.raises(Cancelled):
        supertarget(plant_of(COSTED), dt_min_values=[5, 10, 15, 20], control=control)
    assert control.fraction == 0.5


def test_only_a_large_sweep_joins_the_searches():
    row = ANALYSES["supertargeting"]
    assert not row.is_long(row.read(COSTED))
    assert row.is_long(row.read({**COSTED, "options": {"dt_min_values": [5] * 2000}}))


def test_the_best_value_never_rests_on_the_allowance_for_cooling_water():
    plant = document(
        stream("product", 140, 34, 10, htc=0.3),
        stream("feed", 20, 150, 12, htc=0.3),
        utilities=[
            utility("steam", "hot", 200, annual_price=60, htc=5),
            utility("tower water", "cold", 20, 30, annual_price=5, htc=2),
        ],
        costs={"annual_factor": 0.3, "laws": [{"fixed": 10000, "per_area": 1500, "exponent": 0.9}]},
    )
    result = run("supertargeting", plant)
    eased = [point for point in result["points"] if point["uses_allowance"]]
    assert [point["dt_min"] for point in eased] == [15, 16, 17]
    assert eased[0]["total_annual_cost"] < result["best"]["total_annual_cost"]
    assert result["best"]["dt_min"] == pytest.approx(14)
    assert run("lp", {**plant, "dt_min": result["best"]["dt_min"]})["hot_utility"] > 0
    assert run("supertargeting", plant, dt_min_values=[15, 16])["best"] is None
