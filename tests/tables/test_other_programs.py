"""The layouts of other pinch programs, holding figures of our own."""

import json

import pytest

from schemas.tables import import_plant
from tests.support import ROOT, plant_of
from tests.tables.files import read, refused, workbook

OPENHENS = """\
Number;Subsystem;Description;Designation;Supply Temp;Target Temp;Flow heat capacity;HTC;Stream cost;T cont
;;;;T_in;T_out;f;htc;_cost;T_cont
;;;;K;K;kW/K;kW/m2-K;$/kW-y;K
1;Mill;Oil;Hot;520;400;12;0.4;0;4
2;Mill;Oil;Hot;400;330;9;0.4;0;4
1;Mill;;Cold;300;480;11;0.6;0;6
1;Utility;Steam;Hot Utility;540;540;;4;90;2
1;Utility;River;Cold Utility;285;295;0;1.2;12;2
1;Utility;Grid;Electricity;0;0;0;0;900;2
;;;;;;;;;
Number;Subsystem;Description;Designation;HX unit cost;HX area coefficient;HX area exponent;;;
;;;;unit_cost;_coeff;A_exp;;;
;;;;$/y;$/m2-y;;;;
1;Mill;Recovery;Exchange;3000;120;0.7;;;
1;Utility;Heaters;Heating;4500;160;0.7;;;
1;Utility;Coolers;Cooling;3000;120;0.7;;;
"""
OPENPINCH = {
    "Stream Data": [
        ["Subsystem", "Stream", "TS", "TT", "ΔH", "ΔTcont", "HTC"],
        ["", "", "°C", "°C", "kW", "°C", "kW/m2/°C"],
        ["Kiln", "Gas", 300, 120, 900, 10, 0.1],
        ["", "Water", 20, 70, 400, 3, 2],
        ["Dryer", "Water", 25, 90, 300, 3, 2],
    ],
    "Utility Data": [
        ["Utility", "Type", "Ts", "Tt", "ΔTcont", "Price", "HTC", "Optimise?"],
        ["", "", "°C", "°C", "°C", "$/MWh", "kW/m2/°C", ""],
        ["LP", "Both", 140, "", 2, 25, 5],
        ["River", "Cold", 18, 12, 2, 1, 1],
    ],
}
OPENPINCH_PLANT = {
    "streams": [
        {
            "name": name,
            "t_supply": start,
            "t_target": end,
            "duty": duty,
            "htc": htc,
            "dt_contribution": share,
            "tags": [zone],
            "zone": zone,
        }
        for name, start, end, duty, htc, share, zone in [
            ("Gas", 300, 120, 900, 0.1, 10, "Kiln"),
            ("Water (Kiln)", 20, 70, 400, 2, 3, "Kiln"),
            ("Water (Dryer)", 25, 90, 300, 2, 3, "Dryer"),
        ]
    ],
    "utilities": [
        {
            "name": name,
            "kind": kind,
            "t_supply": start,
            "t_target": end,
            "price": price,
            "htc": htc,
            "dt_contribution": 2,
        }
        for name, kind, start, end, price, htc in [
            ("LP", "both", 140, 140, 25, 5),
            ("River", "cold", 12, 18, 1, 1),
        ]
    ],
    "costs": {"currency": "$"},
}


def openpinch_json(unit_key="units"):
    def items(sheet, keys):
        _, units, *rows = OPENPINCH[sheet]
        return [
            {
                key: {"value": value or None, unit_key: unit.replace("°", "deg").replace("2", "^2")}
                if unit
                else value
                for key, value, unit in zip(keys, row, units, strict=False)
            }
            for row in rows
        ]

    return {
        "streams": items(
            "Stream Data", ["zone", "name", "t_supply", "t_target", "heat_flow", "dt_cont", "htc"]
        ),
        "utilities": items(
            "Utility Data", ["name", "type", "t_supply", "t_target", "dt_cont", "price", "htc"]
        ),
        "options": {},
    }


def test_openpinch_workbook():
    assert read(workbook({"Test Data": OPENPINCH["Stream Data"][:3], **OPENPINCH})).plant == OPENPINCH_PLANT


def test_openpinch_pair_of_csv_files():
    files = ["\n".join(",".join(map(str, row)) for row in rows).encode() for rows in OPENPINCH.values()]
    assert import_plant(*files).plant == OPENPINCH_PLANT


@pytest.mark.parametrize("unit_key", ["units", "unit"])
def test_openpinch_json(unit_key):
    assert read(json.dumps(openpinch_json(unit_key))).plant == OPENPINCH_PLANT


def test_openpinch_json_with_bare_numbers_and_a_cost_law():
    stream = {"zone": "A", "name": "B", "t_supply": 90, "t_target": 90, "heat_flow": 1.125, "dt_cont": 5}
    options = {"COSTING_HX_UNIT_COST": 700, "COSTING_HX_AREA_COEFF": 90, "COSTING_HX_AREA_EXP": 0.9}
    plant = read(json.dumps({"streams": [stream, {**stream, "active": False}], "options": options})).plant
    assert [(stream["kind"], stream["duty"]) for stream in plant["streams"]] == [("cold", 1.125)]
    assert plant["costs"]["laws"] == [{"fixed": 700, "per_area": 90, "exponent": 0.9}]


def test_faults_in_openpinch_json_have_its_pointers():
    document = openpinch_json()
    document["streams"][1]["heat_flow"] = {"values": [1, 2], "unit": "kW"}
    document["streams"][2]["dt_cont"] = -4
    assert list(refused(json.dumps(document))) == ["/streams/1/heat_flow", "/streams/2/dt_cont"]


@pytest.mark.parametrize("separator", ";,")
def test_openhens(separator):
    plant = plant_of(read(OPENHENS.replace(";", separator)).plant)
    oil, _, cold = plant.streams
    steam, river = plant.utilities
    assert [(s.name, s.duty, s.dt_contribution) for s in plant.streams] == [
        ("Oil 1", pytest.approx(1440), 4),
        ("Oil 2", pytest.approx(630), 4),
        ("C1", pytest.approx(1980), 6),
    ]
    assert (steam.t_supply, steam.annual_price, river.annual_price) == pytest.approx((266.85, 90, 12))
    laws = [plant.costs.law_for(*pair) for pair in ((oil, cold), (steam, cold), (oil, river))]
    assert ([law.fixed for law in laws], plant.costs.annual_factor) == ([3000, 4500, 3000], 1)


def test_comphens():
    header = [
        "Stream",
        "Type [H, C, HU or CU]",
        "Supply Temperature T_in [C or K]",
        "Target Temperature T_out [C or K]",
        "Heat Capacity mCp [kW/C or kW/K]",
        "Heat transfer coefficient h [kW/m2C or kW/m2K]",
        "Cost [$/kW]",
        "Forbidden Matches",
        "Compulsory Matches",
    ]
    rows = [
        ["H1", "H", 240, 90, 7, 0.3, "", "C1"],
        ["C1", "C", 40, 190, 6, 0.4],
        ["ST", "HU", 260, 259, "", 3, 110],
    ]
    imported = read(workbook({"StreamData": [header, *rows]}))
    assert [stream["heat_capacity_flow"] for stream in imported.plant["streams"]] == [7, 6]
    assert imported.plant["utilities"][0]["annual_price"] == 110
    assert imported.plant["constraints"] == {"forbidden_matches": [{"hot": "H1", "cold": "C1"}]}
    assert "°C or K" in str(imported.warnings)


def test_pypinch():
    assert read("Tmin, 15\nCP, TSUPPLY, TTARGET\n1.8, 210, 70\n2.6, 45, 160\n").plant == {
        "dt_min": 15,
        "streams": [
            {"name": "H1", "t_supply": 210, "t_target": 70, "heat_capacity_flow": 1.8},
            {"name": "C1", "t_supply": 45, "t_target": 160, "heat_capacity_flow": 2.6},
        ],
    }


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.json")), ids=lambda path: path.stem)
def test_our_own_documents_pass_through(path):
    assert read(path.read_bytes()) == (json.loads(path.read_bytes()), [])


@pytest.mark.parametrize(
    ("text", "pointer", "words"),
    [
        ('{"streams": [{"name": "A", "t_supply": 5, "duty": 1}]}', "/streams/0/t_target", "Missing"),
        ('{"dt_min": 5,,}', "", "line 1"),
        ('{"dt_min": 5, "dt_min": 6}', "", "twice"),
        ('{"options": {"seed": NaN}}', "", "number"),
        ("[" * 100_000, "", "too deeply"),
    ],
    ids=["schema", "syntax", "repeat", "nan", "depth"],
)
def test_bad_documents(text, pointer, words):
    assert words in refused(text)[pointer]
