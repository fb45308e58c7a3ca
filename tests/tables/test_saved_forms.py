"""One table, however it was saved, is one plant."""

import csv
import io
import random

import pytest

from schemas.tables.cells import figure_in
from schemas.tables.unit_names import parse_unit
from tests.support import ROOT, plant_of, run
from tests.tables.files import HEADER, PLANT, ROWS, read, refused, streams, warned

CLEAN = "Stream,Ts (°C),Tt (°C),CP (kW/K)\nÓleo,180,60.5,1250.5\nÁgua,-5,135,2.25\n"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"],
)
def test_encodings(encoding):
    assert read(CLEAN.encode(encoding)).plant == PLANT


def test_a_code_page_is_named_and_can_be_chosen():
    data = CLEAN.replace("Óleo", "Масло").replace("Água", "Вода").encode("cp1251")
    assert "read as cp" in warned(data)
    assert [stream["name"] for stream in streams(data, encoding="cp1251")] == ["Масло", "Вода"]


def test_any_mix_of_habits_gives_the_clean_plant():
    for seed in range(200):
        chance = random.Random(seed)
        decimal, thousands = chance.choice(
            [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0"), (".", "'")]
        )
        marks = str.maketrans({".": decimal, ",": thousands, "-": chance.choice("-−")})
        case = chance.choice([str, str.upper, str.lower])
        rows = [[case(heading) for heading in HEADER]]
        if chance.random() < 0.5:
            rows = [["Corrente", "Ti", "Tf", "mCp"], ["", "ºC", "[°C]", "kW/ºC"]]
        rows += [[name, *(f"{value:,}".translate(marks) for value in values)] for name, *values in ROWS]
        rows += chance.choice([[], [[chance.choice(["Total", ""]), "", "", "1,252.75".translate(marks)]]])
        order = chance.sample(range(5), 5)
        rows = [
            [[*row, "" if number else "Notes"][index] for index in order] for number, row in enumerate(rows)
        ]
        rows.insert(chance.randrange(len(rows) + 1), chance.choice([[], [""] * 5]))
        output = io.StringIO()
        csv.writer(
            output,
            delimiter=chance.choice(",;\t|"),
            lineterminator=chance.choice(["\n", "\r\n", "\r"]),
            quoting=chance.choice([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
        ).writerows(chance.choice([[], [["Plant 2, summer; rev. 3"], []]]) + rows)
        assert read(output.getvalue()).plant == PLANT, output.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "name,t_supply,t_target,heat_capacity_flow",
        "STREAM,TIN,TOUT,MCP",
        "Corrente,Te,Ts,CP",
        "Corrente,To (°C),Td (°C),WCp (kW/°C)",
        "Stream name,Inlet temp. °C,Outlet temp. °C,Heat capacity flowrate kW/°C",
        "stream_id,supply_temp_C,target_temp_C,cp_kw_per_k",
        "Nome,Temperatura de entrada (°C),Temperatura de saída (°C),Capacidade térmica (kW/°C)",
        "Stream,T (in),T (out),FCp",
        "Stream,Ti,To,m·Cp [kW K-1]",
        "Stream,Temperature (°C),,CP\n,Supply,Target,kW/K",
        "Stream,Supply temperature,Target temperature,Heat capacity flow\n,TS (°C),TT (°C),CP (kW/K)",
        ",°C,°C,kW/K\nStream,Ts,Tt,CP",
        "sep=,\nStream,Ts,Tt,CP",
    ],
)
def test_headers(header):
    assert read(header + CLEAN[CLEAN.index("\n") :]).plant == PLANT


@pytest.mark.parametrize(
    "text",
    [
        "Stream  Ts (°C)  Tt (°C)  CP (kW/K)\nÓleo  180  60.5  1250.5\nÁgua  -5  135  2.25",
        "| Stream | Ts | Tt | CP |\n|---|---|---|---|\n"
        "| Óleo | 180 | 60.5 | 1250.5 |\n| Água | -5 | 135 | 2.25 |",
        "Stream,Ts,Tt,Cp\nÓleo,180 °C,60.5 °C,1250.5 kW/K\nÁgua,(5),408.15 K,2250 W/K",
        "Hot stream,Ts,Tt,CP,,Cold stream,Ts,Tt,CP\nÓleo,180,60.5,1250.5,,Água,-5,135,2.25",
        "Hot streams\nName,Ts,Tt,CP\nÓleo,180,60.5,1250.5\n\nCold streams\nName,CP,Ts,Tt\nÁgua,2.25,-5,135",
        CLEAN + ",,,\r\n" * 300_000,
    ],
    ids=["spaces", "markdown", "units in cells", "side by side", "stacked", "formatted to the end"],
)
def test_layouts(text):
    assert read(text).plant == PLANT


@pytest.mark.parametrize(
    ("text", "dimension", "worth"),
    [
        ("W/(m²·K)", "htc", 1e-3),
        ("kcal/h.m2.ºC", "htc", 1.163e-3),
        ("Btu/hr-ft2-F", "htc", 5.678263e-3),
        ("kW m⁻² K⁻¹", "htc", 1),
        ("10⁶ Btu/h", "power", 293.07107),
        ("MMkcal/h", "power", 1163),
        ("kJ/kgºC", "specific_heat", 1),
        ("Btu/lb°F", "specific_heat", 4.1868),
        ("Btu/h°F", "heat_capacity_flow", 5.27528e-4),
        ("m2.K/W", "fouling", 1e3),
        ("t/h", "mass_flow", 1 / 3.6),
        ("R$/t", "per_mass", 1e-3),
        ("$/kW-y", "per_power_year", 1),
    ],
)
def test_units(text, dimension, worth):
    unit = parse_unit(text)
    assert (unit.dimension, unit.worth) == (dimension, pytest.approx(worth))


@pytest.mark.parametrize("text", ["MBtu/h", "Nm3/h", "Ts", "kW/K/K", "x1000", "°C or °F", "10^3 K"])
def test_what_is_not_surely_a_unit(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize(
    "text", ["1.2.3", "1,23,4", "12 34", "10³", "1-2", "--5", "(-5)", "inf", "1e999", "5 or 6"]
)
def test_what_is_not_a_number(text):
    assert figure_in(text) is None


def test_the_document_keeps_the_files_units_and_converts_odd_columns():
    plant = read("Stream,Ts (°F),Tt (K),Duty (MMBtu/h),h (W/m2K),ΔTcont (K)\nA,392,373.15,2,500,5").plant
    assert plant["units"] == {"temperature": "degF", "power": "MMBtu/h", "htc": "W/m2/K"}
    assert plant["streams"] == [
        {"name": "A", "t_supply": 392, "t_target": 212, "duty": 2, "htc": 500, "dt_contribution": 9}
    ]


def test_a_unit_that_documents_lack_is_converted():
    plant = plant_of(read("Stream,Ts,Tt,Flow (kg/min),Cp (cal/g°C)\nA,100,50,120,1").plant)
    assert plant.streams[0].duty == pytest.approx(2 * 4.1868 * 50)


def test_a_title_may_give_the_units_but_a_figure_in_it_does_not():
    table = "\nStream,Ts,Tt,Q\nA,400,300,2.5"
    assert read("Temperatures in K and duties in MW" + table).plant["units"] == {
        "temperature": "K",
        "power": "MW",
    }
    assert "units" not in read("Around the 5 MW boiler" + table).plant


def test_a_delta_lost_to_a_code_page_is_not_a_film_coefficient():
    assert streams("Stream,Ts,Tt,?H,?Tcont\nA,100,50,20,4")[0].keys() >= {"duty", "dt_contribution"}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor"),
        (b"just a note", "No table"),
        (CLEAN.encode() + b"B\xff,1,2,3", "Row 4 has a byte"),
        (CLEAN.replace("Óleo", '"Óleo').encode(), "quotation mark"),
        (b"Stream,Ts,Tt,CP\n", "no streams"),
        (b"x" * (10 * 2**20 + 1), "limit of 10 MB"),
        (b"Ts,Tt" + b",CP" * 60, "limit of 60 known columns"),
        (b"Utility,Ts,Tt" + b"\n,20,30" * 51, "51 utilities; the limit is 50"),
        (b"1\n" * 60_002, "limit of 60000 rows"),
        (b"Ts,Tt,CP" + b"," * 20_000 + b"\n1" * 100, "limit of 1000000 cells"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_refused_whole(data, words):
    assert words in refused(data)[""]


def test_the_example_table_has_targets():
    result = run("targeting", read((ROOT / "examples" / "dairy-streams.csv").read_bytes()).plant)
    hot, cold = 21.5 * 68 + 1450 + 2.6 * 32 + 30.5 * 33, 22 * 69 + 24.5 * 170 + 6.3 * 68
    assert result["hot_utility"] - result["cold_utility"] == pytest.approx(cold - hot)
