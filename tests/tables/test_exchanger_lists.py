"""An existing plant from its list of exchangers."""

import random

import pytest

from schemas.tables import import_plant
from service.client import load_plant
from tests.support import example, run
from tests.tables.files import FIXTURES, asked, outcomes, read, refused, warned, workbook

HEADER = "Tag,Hot stream,Cold stream,Hot in (°C),Hot out (°C),Cold in (°C),Cold out (°C),Duty (kW)\n"
FIVE = (FIXTURES / "exchangers/five-streams.csv").read_text(encoding="utf-8")
SPLIT = (FIXTURES / "exchangers/with-a-split.csv").read_text(encoding="utf-8")
SMALL = (
    HEADER + "E1,Oil,Feed,200,120,40,120,800\nE2,Steam,Feed,180,180,120,150,300\nE3,Oil,CW,120,60,20,30,600\n"
)
ROUTES = {"Oil": ["E1", "E3"], "Feed": ["E1", "E2"]}


def evaluated(plant):
    result = run("evaluation", plant | {"dt_min": 1})
    assert result["violations"] == []
    return result


def shape(route):
    """Without its fractions, and with its branches in one order."""
    return [
        step
        if isinstance(step, str)
        else sorted((shape(each["route"]) for each in step["branches"]), key=str)
        for step in route
    ]


def random_network(chance):
    """Hot streams that each cross some stages of cold ones, which may be split. Returns rows and routes."""
    hot = {f"H{n}": [chance.uniform(330, 420), chance.uniform(20, 60)] for n in range(chance.randint(3, 6))}
    cold = {f"C{n}": [chance.uniform(30, 70), chance.uniform(40, 90)] for n in range(chance.randint(1, 3))}
    rows, routes = [], {name: [] for name in hot | cold}

    def match(source, sink, start, flow, rise):
        inlet, own = hot[source]
        hot[source][0] = outlet = inlet - flow * rise / own
        rows.append([tag := f"E{len(rows)}", source, sink, inlet, outlet, start, start + rise, flow * rise])
        routes[source].append(tag)
        return tag

    for sink, (start, flow) in cold.items():
        for _ in range(chance.randint(1, 3)):
            sources = sorted(hot, key=lambda name: -hot[name][0])[: chance.choice([1, 1, 2, 3])]
            weights = [chance.uniform(1, 2) for _ in sources]
            parts = [
                (source, flow * w / sum(weights), chance.uniform(15, 35))
                for source, w in zip(sources, weights, strict=True)
            ]
            tags = [[match(source, sink, start, part, rise)] for source, part, rise in parts]
            routes[sink].append(tags[0][0] if len(tags) == 1 else sorted(tags, key=str))
            start += sum(part * rise for _, part, rise in parts) / flow
        rows.append([f"U{sink}", "HP steam", sink, 260, 260, start, start + 40, 40 * flow])
        routes[sink].append(f"U{sink}")
    for source, (start, flow) in hot.items():
        rows.append([f"U{source}", source, "Cooling water", start, 50, 20, 30, (start - 50) * flow])
        routes[source].append(f"U{source}")
    chance.shuffle(rows)
    return rows, routes


def as_text(rows, chance, decimals, noise):
    def line(row):
        ends = [f"{each + chance.gauss(0, noise):.{decimals}f}" for each in row[3:7]]
        ends[1] = ends[0] if row[3] == row[4] else ends[1]
        return ",".join([*row[:3], *ends, f"{row[7] * chance.gauss(1, noise / 30):.0f}"])

    return HEADER + "\n".join(map(line, rows))


@pytest.mark.parametrize(
    ("decimals", "noise"), [(1, 0), (0, 0), (1, 0.3)], ids=["tenths", "whole", "measured"]
)
def test_order_and_splits_follow_from_the_temperatures(decimals, noise):
    for seed in range(15):
        chance = random.Random(seed)
        rows, routes = random_network(chance)
        plant = read(as_text(rows, chance, decimals, noise)).plant
        assert {name: shape(route) for name, route in plant["network"]["routes"].items()} == routes, seed
        heating = sum(row[7] for row in rows if row[1] == "HP steam")
        assert evaluated(plant)["totals"]["hot_utility"] == pytest.approx(heating, rel=0.03), seed


@pytest.mark.parametrize(("text", "heating", "target"), [(FIVE, 17759, 10645), (SPLIT, 7850, 2570)])
def test_today_against_the_target(text, heating, target):
    plant = read(text).plant | {"dt_min": 10}
    assert evaluated(plant)["totals"]["hot_utility"] == pytest.approx(heating)
    assert run("targeting", plant)["hot_utility"] == pytest.approx(target, rel=1e-3)


@pytest.mark.parametrize(
    "header",
    [
        "Exchanger,Hot fluid,Cold fluid,Th in,Th out,Tc in,Tc out,Q (kW)",
        "Item,Shell fluid,Tube fluid,Shell inlet °C,Shell outlet °C,Tube inlet °C,Tube outlet °C,Load kW",
        "Trocador,Fluido quente,Fluido frio,Tq entrada,Tq saída,Tf entrada,Tf saída,Carga térmica (kW)",
        "Apparat,Warmer Strom,Kalter Strom,T warm ein,T warm aus,T kalt ein,T kalt aus,Leistung (kW)",
        "Échangeur,Fluide chaud,Fluide froid,Entrée chaud,Sortie chaud,Entrée froid,Sortie froid,Q (kW)",
        "Tag,Fluids,,Hot side,,Cold side,,Duty\n,Hot,Cold,In,Out,In,Out,kW",
        "HX,Hot,Cold,Thi,Tho,Tci,Tco,Q",
        "Unit,Hot side,Cold side,Hot inlet T (C),Hot outlet T (C),Cold inlet T (C),Cold outlet T (C),Q",
        "Tag No.,Hot medium,Cold medium,T_hot_in,T_hot_out,T_cold_in,T_cold_out,Duty_kW",
    ],
)
def test_headers(header):
    assert read(SMALL.replace(HEADER, header + "\n")).plant["network"]["routes"] == ROUTES


def test_flows_in_place_of_duties_and_film_coefficients():
    text = (
        "Tag,Hot fluid,Tin,Tout,Flow (t/h),Cp (kJ/kg/K),h (W/m2/K),Cold fluid,Tin,Tout,Flow (t/h),"
        "Cp (kJ/kg/K),h (W/m2/K),U (W/m2/K)\nE1,Oil,200,120,18,2.0,500,Feed,40,120,9,4.0,1000,\n"
        "E2,Steam,180,180,,,5000,Feed,120,150,9,4.0,1000,700\nE3,Oil,120,60,18,2.0,500,CW,20,30,,,2000,\n"
    )
    plant = read(text).plant
    assert [each["duty"] for each in plant["network"]["exchangers"]] == pytest.approx([800, 300, 600])
    assert [each.get("u") for each in plant["network"]["exchangers"]] == [None, 700, None]
    assert [each["htc"] for each in plant["streams"] + plant["utilities"]] == [500, 1000, 5000, 2000]


def test_one_analysis_gives_today_the_cross_pinch_exchangers_and_the_steps():
    result = run("synthesis", read(FIVE).plant | {"dt_min": 10}, max_structural_changes=0, iterations=50)
    excess = result["start"]["totals"]["hot_utility"] - result["targets"]["hot_utility"]
    assert [part["exchanger"] for part in result["start"]["blame"]] == ["E1", "E4", "E2", "E6"]
    assert sum(part["heat"] for part in result["start"]["blame"]) == pytest.approx(excess)
    assert result["retrofit"]["steps"][0]["hot_utility"] < result["start"]["totals"]["hot_utility"]


def test_areas_give_coefficients_with_which_today_needs_just_those_areas():
    plant = read(FIVE).plant
    needed = [each["area"] for each in evaluated(plant)["exchangers"]]
    installed = [each["area"] for each in plant["network"]["exchangers"]]
    assert needed == pytest.approx(installed, rel=2e-4) and all(map(float.__le__, needed, installed))
    for exchanger in plant["network"]["exchangers"]:
        del exchanger["u"]
    assert [each["area"] for each in evaluated(plant)["exchangers"]] == pytest.approx(installed, rel=0.05)


def test_a_change_of_phase_or_of_specific_heat_becomes_a_segment():
    rows = (
        "E1,Vapour,Feed,120,120,40,90,1000\nE2,Vapour,CW,120,60,20,30,120\nE3,Steam,Feed,180,180,90,150,1800"
    )
    vapour, feed = read(HEADER + rows, answers={"fluid-Vapour": "stream"}).plant["streams"]
    assert vapour["segments"] == [{"t_target": 120, "duty": 1000}, {"t_target": 60, "duty": 120}]
    assert feed["segments"] == [{"t_target": 90, "duty": 1000}, {"t_target": 150, "duty": 1800}]


TABLE = "Stream,Ts,Tt,CP (kW/K),h (kW/m2/K)\nOil,200,60,10,0.5\nFeed,40,150,10,1\n"


def test_beside_a_table_of_streams_its_figures_hold(tmp_path):
    measured = SMALL.replace(",800", ",810").replace("120,60", "121,60")
    imported = import_plant(TABLE.encode(), measured.encode())
    assert imported.plant["streams"] == read(TABLE).plant["streams"]
    duties = [each["duty"] for each in evaluated(imported.plant)["exchangers"]]
    assert (duties[0] + duties[1], duties[0] + duties[2]) == pytest.approx((1100, 1400))
    moved = {(each["exchanger"], each["quantity"]): each for each in imported.reading["adjustments"]}
    assert 795 < moved["E1", "duty"]["reconciled"] < moved["E1", "duty"]["given"] == 810

    sheets = {"Streams": TABLE, "Exchangers": measured}
    for name, text in sheets.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.warns(UserWarning):
        from_files = load_plant(*(tmp_path / name for name in sheets))
    book = workbook({name: [line.split(",") for line in text.splitlines()] for name, text in sheets.items()})
    assert (
        from_files["network"] == read(book).plant["network"] == read(TABLE + "\n" + measured).plant["network"]
    )


@pytest.mark.parametrize(
    ("old", "new", "row"),
    [
        ("E3,H1,C1,159.0,136.9,73.0,127.0,5042", "E3,H1,C1,159.0,136.9,73.0,127.0,504", "E3"),
        ("E2,H3,C1,171.4,90.0", "E2,H3,C1,90.0,171.4", "E2"),
        ("E4,H2,C2,267.0,176.9,118.0", "E4,H2,C2,267.0,176.9,181.0", "E4"),
        ("E5,H1,Cooling water,136.9", "E5,H1,Cooling water,163.9", "E5"),
    ],
    ids=["duty", "swapped", "cold inlet", "hot inlet"],
)
def test_a_row_that_cannot_be_right_is_named(old, new, row):
    assert any(row in detail for detail in refused(FIVE.replace(old, new)).values())


def test_a_gap_between_two_exchangers_is_asked_about():
    text = SMALL.replace("E3,Oil,CW,120,60", "E3,Oil,CW,100,40")
    assert "separate" in asked(text)["hot-inlet-4"]
    found = {answers["hot-inlet-4"]: each.plant for each, answers in outcomes(text)}
    assert len(found["separate"]["streams"]) == 3
    assert all(evaluated(plant)["feasible"] for plant in found.values())


def test_a_fluid_with_a_strange_name_that_could_be_a_utility_is_asked_about():
    assert asked(SMALL.replace("CW", "Loop B")) == {"fluid-Loop B": ("utility", "stream")}


def test_the_published_network_of_the_hydrocracker_comes_back_from_its_rounded_list():
    plant = example("hydrocracker") | example("hydrocracker-published-network")
    today = run("evaluation", {key: value for key, value in plant.items() if key != "options"})
    keys = ("name", "hot", "cold", "t_hot_in", "t_hot_out", "t_cold_in", "t_cold_out", "duty")
    rows = [[each[key] for key in keys] for each in today["exchangers"]]
    lines = [",".join([*row[:3], *(f"{end:.0f}" for end in row[3:7]), f"{row[7]:.3g}"]) for row in rows]
    found, _ = next(outcomes(HEADER.replace("kW", "Gcal/h") + "\n".join(lines)))
    routes = [
        {name: shape(route) for name, route in each["network"]["routes"].items()}
        for each in (found.plant, plant)
    ]
    assert routes[0] == routes[1]
    assert evaluated(found.plant)["totals"]["hot_utility"] == pytest.approx(
        today["totals"]["hot_utility"], 1e-3
    )


def test_prices_and_a_cost_law_below_a_list_in_customary_units():
    plant = read(
        HEADER.replace("°C", "°F").replace("(kW)", "(MMBtu/h),Area (ft2)")
        + "E1,Oil,Feed,392,248,104,248,2.7,500\nE2,Steam,Feed,356,356,248,302,1.0,200\n\n"
        "Utility,Tin (°F),Tout (°F),Price ($/MMBtu)\nSteam,356,356,8\n\n"
        "Fixed cost ($),Cost per area ($/ft2),Exponent\n10000,80,0.8\n\n"
        "Annual factor,0.2\nOperating hours,8000"
    ).plant
    assert [each["duty"] for each in plant["network"]["exchangers"]] == [2.7, 1.0]
    result = evaluated(plant)
    assert result["totals"]["annual_operating_cost"] == pytest.approx(8 * 8000)
    assert result["totals"]["area"] == pytest.approx(700, rel=1e-3) and "Btu" in plant["units"]["htc"]


def test_utilities_with_no_temperatures_or_at_several_levels():
    assert "was assumed" in warned(SMALL.replace("Steam,Feed,180,180", "Fired heater,Feed,,"))
    plant = read(SMALL + "E4,Steam,Feed,250,250,150,200,500\nTotal,,,,,,,2200").plant
    assert [each["t_supply"] for each in plant["utilities"]] == [250, 180, 20]
