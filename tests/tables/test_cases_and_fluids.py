"""Operating cases, zones, fluids and soft targets, from a table's columns and sheets."""

import pytest

from tests.support import plant_of, run
from tests.tables.files import asked, outcomes, read, refused, streams, warned, workbook

HEADER = ["Name", "Tin (°C)", "Tout (°C)", "CP (kW/K)"]
SUMMER = [["H1", 190, 50, 24], ["C1", 30, 160, 32]]
WINTER = [["H1", 190, 50, 27], ["C1", 10, 160, 32]]
CHANGES = [{"name": "H1", "heat_capacity_flow": 27}, {"name": "C1", "t_supply": 10}]
CASES = [{"name": "Summer"}, {"name": "Winter", "streams": CHANGES}]
TIMED = [CASES[0] | {"hours_per_year": 5000}, CASES[1] | {"hours_per_year": 3000}]


def lines(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def with_cases(labels, order=range(4), extra=()):
    rows = [*SUMMER, *WINTER]
    return lines(["Season", *HEADER], *([labels[at], *rows[at]] for at in order), *extra)


EVERY_ROW = ["Summer", "Summer", "Winter", "winter"]


@pytest.mark.parametrize(
    "content",
    [
        with_cases(EVERY_ROW),
        with_cases(EVERY_ROW, (0, 2, 1, 3)),
        with_cases(["Summer", "", "Winter", ""]),
        lines(
            ["Period", *HEADER[1:]],
            *([case, *row[1:]] for case, row in zip(EVERY_ROW, SUMMER + WINTER, strict=True)),
        ),
        lines(["Summer"], HEADER, *SUMMER, [], ["Winter"], HEADER, *WINTER),
        workbook({"Summer": [HEADER, *SUMMER], "Winter": [HEADER, *WINTER]}),
    ],
    ids=["column", "interleaved", "written once", "no names", "tables", "sheets"],
)
def test_cases_are_changes_to_the_first(content):
    plant = read(content).plant
    assert (plant["operating_cases"], plant["streams"]) == (CASES, streams(lines(HEADER, *SUMMER)))


@pytest.mark.parametrize(
    "content",
    [
        with_cases(EVERY_ROW) + "\nSeason,Hours\nSummer,5000\nWinter,3000",
        lines(["Case", "Hours per year", *HEADER], *(["Summer", 5000, *row] for row in SUMMER))
        + lines(*(["Winter", 3000, *row] for row in WINTER)),
        workbook(
            {
                "Summer": [["Operating hours", 5000], [], HEADER, *SUMMER],
                "Winter": [["Operating hours", 3000], [], HEADER, *WINTER],
            }
        ),
    ],
    ids=["table", "column", "setting"],
)
def test_the_hours_of_each_case(content):
    assert read(content).plant["operating_cases"] == TIMED


def test_sheets_that_may_be_revisions_are_asked_about():
    data = workbook({"A": [HEADER, *SUMMER], "B": [HEADER, *WINTER]})
    assert asked(data) == {"sheet": ("operating_cases", "A", "B", "all")}
    assert read(data, answers={"sheet": "operating_cases"}).plant["operating_cases"][1]["streams"] == CHANGES
    assert "operating_cases" not in read(data, sheet="B").plant


def test_a_stream_that_a_case_lacks_is_stopped_or_unchanged():
    text = with_cases(EVERY_ROW, extra=[["Summer", "H2", 90, 40, 5], ["All", "C2", 20, 60, 1]])
    stopped, unchanged = (found.plant["operating_cases"][1]["streams"] for found, _ in outcomes(text))
    assert (stopped, unchanged) == ([*CHANGES, {"name": "H2", "running": False}], CHANGES)
    assert read(text + "Winter,H2,90,40,0").plant["operating_cases"][1]["streams"] == stopped


def test_one_case_can_be_chosen_and_a_descriptive_column_is_no_case():
    plant = read(with_cases(EVERY_ROW), answers={"case": "Winter"}).plant
    assert plant == read(lines(HEADER, *WINTER)).plant
    rows = [[f"S{at}", 90, 40 + at, 2, mode] for at, mode in enumerate(["batch", "continuous"] * 2)]
    assert "operating_cases" not in read(lines([*HEADER, "Mode"], *rows)).plant


def test_a_case_may_change_segments_and_prices():
    text = (
        "Case,Name,Kind,Tin,Tout,Duty (kW),Price ($/MWh)\nA,V,hot,120,100,40\nA,V,hot,100,100,900\n"
        "A,LP,hot utility,150,150,,20\nB,V,hot,120,100,50\nB,LP,hot utility,150,150,,30"
    )
    case = plant_of(read(text).plant).operating_cases[1]
    assert (case.streams[0].duty, len(case.streams[0].segments), case.utilities[0].name) == (50, 1, "LP")
    assert "must be so in every case" in refused(with_cases(EVERY_ROW).replace("10,160", "160,10"))["C5"]


def test_zones():
    found = streams("Plant,Name,Tin,Tout,CP\nKiln,Gas,300,120,5\nDryer,Air,20,90,3")
    assert [(stream["zone"], stream["tags"]) for stream in found] == [
        ("Kiln", ["Kiln"]),
        ("Dryer", ["Dryer"]),
    ]


FLUIDS = """\
Name;Fluid;Pressure (barg);Tin (°C);Tout (°C);Lowest outlet (°C);Flow (t/h);CP (kW/K);\
Humidity (g/kg);Quality in;Composition;Concentration (%)
Dryer;air;;85;60;35;36;;45;;;
Flash;steam;1,5;;60;;3,6;;;1;;
Stack;flue gas;;180;120;;7,2;;;;N2 75 %, H2O 15 %, CO2 10 %;
Brine;propylene glycol;;-5;5;;18;;;;;30
Milk;milk;2;4;72;;;12;;;;
"""


def test_streams_by_fluid():
    plant = read(FLUIDS).plant
    assert plant["units"] == {"mass_flow": "t/h", "pressure": "barg"}
    assert plant["streams"] == [
        {"name": "Dryer", "t_supply": 85, "t_target": 60, "t_target_min": 35, "fluid": "humid air"}
        | {"humidity": 0.045, "mass_flow": 36},
        {
            "name": "Flash",
            "quality_supply": 1,
            "t_target": 60,
            "fluid": "water",
            "pressure": 1.5,
            "mass_flow": 3.6,
        },
        {"name": "Stack", "t_supply": 180, "t_target": 120, "fluid": "flue gas", "mass_flow": 7.2}
        | {"composition": {"N2": 0.75, "H2O": 0.15, "CO2": 0.1}},
        {"name": "Brine", "t_supply": -5, "t_target": 5, "fluid": "propylene glycol", "concentration": 30}
        | {"mass_flow": 18},
        {"name": "Milk", "t_supply": 4, "t_target": 72, "heat_capacity_flow": 12},
    ]


def test_water_by_its_flow_has_the_heat_of_water():
    plant = read("Fluid,Tin,Tout,Mass flow (kg/s)\nWater,20,80,2").plant
    assert run("targeting", plant | {"dt_min": 10})["hot_utility"] == pytest.approx(2 * 60 * 4.183, rel=1e-3)
    assert "Did you mean" in refused("Name,Fluid,Tin,Tout,Mass flow (kg/s)\nA,watr,20,80,2")["B2"]


@pytest.mark.parametrize(
    "more", ["Fluid\nA,150,60,5,Water", "Fluid,Pressure\nA,150,60,5,Water,6", "P (bar)\nA,150,60,5,6"]
)
def test_a_fluid_or_a_pressure_as_a_remark_changes_nothing(more):
    assert streams(f"Name,Tin,Tout,Duty,{more}") == [
        {"name": "A", "t_supply": 150, "t_target": 60, "duty": 5}
    ]


def test_utilities_by_pressure_and_fluid():
    text = (
        "Utility,Kind,Fluid,Pressure (psig),Tin (°C),Tout (°C),Min return (°C)\nLP steam,,,50,,,\n"
        "HP steam,hot,,600,400,200,\nMP steam,hot,,150,186,185,\nCW,cold,water,,25,40,30\nMain,both,,15,,,"
    )
    plant = read(text).plant
    assert plant["units"] == {"pressure": "psig"}
    assert plant["utilities"] == [
        {"name": "LP steam", "kind": "hot", "pressure": 50},
        {"name": "HP steam", "kind": "hot", "t_supply": 400, "t_target": 200, "pressure": 600},
        {"name": "MP steam", "kind": "hot", "t_supply": 186, "t_target": 185},
        {"name": "CW", "kind": "cold", "t_supply": 25, "t_target": 40, "fluid": "water", "t_target_min": 30},
        {"name": "Main", "kind": "both", "pressure": 15},
    ]


def test_a_pressure_needs_its_unit():
    table = "Utility,Pressure{},Price ($/t)\nLP steam,3,20"
    assert asked(table.format(""))["unit-B"][:2] == ("bara", "barg")
    assert "read as absolute" in warned(table.format(" (bar)"))
    assert read(table.format(" (kgf/cm² g)")).plant["utilities"][0]["pressure"] == pytest.approx(3.9552, 1e-4)
