"""The HTML report, the workbook and the text summary."""

import base64
import io
import json
import math
import re
import unicodedata
import xml.etree.ElementTree as ET
import zipfile
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from python_calamine import CalamineWorkbook

from schemas.analyses import ANALYSES
from service.plots.catalogue import plots_in_report
from service.reports import Study, html_report, summary_text, table_workbook, workbook
from service.reports.contents import Contents
from service.text import column_decimals, degrees, number
from tests.reports.studies import AWKWARD_NAMES, many_streams, pinch_design, renamed, study_of, tangle, usual
from tests.support import example

ANSWERS = {
    "targeting": "minimum hot utility is 7.5 MW and the minimum cold utility is 10 MW",
    "supertargeting": "The total annual cost is lowest at a ΔTmin of 10.2",
    "evaluation": "Its total annual cost is 40.04 million USD/y.",
    "synthesis": "7.5 MW of hot utility, which meets the target",
    "lp": "t/h of steam",
    "total-site": "The site of 3 zones needs 30,700 kW of heating",
    "cogeneration": "The site buys 739.5 kW of electricity.",
    "evaporation": "boils off 18,144 kg/h of water",
    "flexibility": "The flexibility index is 0.5.",
    "economics": "It pays back in 0.35 years.",
    "heat-pumps": "“Ammonia pump” lifts heat from 26",
    "sugar-mill": "At a sugar share of 70 % the mill needs least steam",
}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.words = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.words.append(data.strip())


@pytest.fixture
def blank_pictures(monkeypatch):
    """Drawing is most of a report's time, and has tests of its own."""
    monkeypatch.setattr("service.reports.html.render_plot", lambda *_: b'<svg width="500pt" height="300pt"/>')


def sheets_of(data):
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def numbers_in(value):
    """Those of routes aside, which are written out in words."""
    if isinstance(value, dict):
        return [found for key, item in value.items() if key != "routes" for found in numbers_in(item)]
    if isinstance(value, list):
        return [found for item in value if isinstance(item, dict) for found in numbers_in(item)]
    return [value] if type(value) in (int, float) else []


def awkward_study():
    names = dict(zip(["H2", "H4", "C1", "A", "C3", "steam"], AWKWARD_NAMES, strict=True))
    document = renamed(tangle(), names) | {"name": "<b>Mill</b>", "description": "<img src=x>\u009b"}
    return study_of("evaluation", document | {"costs": {"currency": "<i>\u009b"}})


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_report_leads_with_the_answer_and_holds_every_part(analysis, blank_pictures):
    study = usual(analysis)
    stored = Study(analysis, *json.loads(json.dumps([study.request, study.result])))
    page = Page(html_report(stored))
    text = " ".join(page.words)
    places = [text.index(part) for part in (ANSWERS[analysis], "Results", "Method and assumptions", "Inputs")]
    assert places == sorted(places)
    assert len(page.links) == len(plots_in_report(study)) > 0
    assert ANSWERS[analysis] in " ".join(summary_text(stored).split())


@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_outline_names_only_fields_that_the_result_has(analysis):
    def has(schema, path):
        name, _, rest = path.partition(".")
        field = schema.fields.get(name)
        return field is not None and (not rest or has(getattr(field, "inner", field).schema, rest))

    outline, schema = Contents(usual(analysis)).outline, ANALYSES[analysis].result_schema()
    columns = [f"{table}.{name}" for table, names in outline.main.items() for name in names.split()]
    assert [
        path for path in (*outline.figures, *columns, *outline.workbook_only) if not has(schema, path)
    ] == []


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_workbook_holds_every_number_of_the_request_and_the_result(analysis):
    study = usual(analysis)
    cells = (cell for rows in sheets_of(workbook(study)).values() for row in rows for cell in row)
    held = {f"{cell:.10g}" for cell in cells if isinstance(cell, int | float)}
    numbers = numbers_in(study.request) + numbers_in(study.result)
    assert [value for value in numbers if not {f"{value:.10g}", f"{100 * value:.10g}"} & held] == []


def test_a_new_analysis_has_a_report_before_it_has_an_outline(monkeypatch):
    monkeypatch.setitem(ANALYSES, "novel", replace(ANALYSES["targeting"], name="novel"))
    words = Page(html_report(replace(usual("targeting"), analysis="novel"))).words
    assert {"Novel", "Hot utility", "7.5", "Problem table"} <= set(words)


def test_tables_carry_units_and_name_their_parents():
    sheets = sheets_of(workbook(usual("evaluation")))
    assert sheets["Input - Streams"][3][3] == "Supply temperature (°C)"
    assert ["H03", 1, "", "", 123] in [row[:5] for row in sheets["Input - Streams"]]
    assert {"Duty (Gcal/h)", "U (kcal/h/m²/K)", "Capital cost (USD)"} <= set(sheets["Exchangers"][3])
    assert "Price (USD per Gcal)" in sheets["Input - Utilities"][3]
    assert ["C03", "E1 → E2 → [45.30852 %: E13 | 54.69148 %: E14]"] in [
        row[:2] for row in sheets["Input - Network"]
    ]


def test_a_rate_of_return_is_read_in_per_cent():
    document = example("fat-bleaching")
    document["costs"] |= {"interest_rate": 0.1, "years": 10}
    study = study_of("economics", document)
    header, first = sheets_of(workbook(study))["Alternatives"][3:5]
    assert first[header.index("IRR (%)")] == pytest.approx(100 * study.result["alternatives"][0]["irr"])


def test_a_retrofit_leads_with_its_changes_and_its_payback():
    document = example("four-streams-costed")
    hot, cold = (
        next(u["name"] for u in document["utilities"] if u["kind"] == kind) for kind in ("hot", "cold")
    )
    sides = {"C1": (hot, "C1"), "C3": (hot, "C3"), "H2": ("H2", cold), "H4": ("H4", cold)}
    exchangers = [{"name": f"on {name}", "hot": pair[0], "cold": pair[1]} for name, pair in sides.items()]
    document["network"] = {"exchangers": exchangers, "routes": {name: [f"on {name}"] for name in sides}}
    document.pop("options", None)
    for exchanger, sized in zip(
        exchangers, study_of("evaluation", document).result["exchangers"], strict=True
    ):
        exchanger |= {"duty": sized["duty"], "area": sized["area"]}
    study = study_of("synthesis", document, objective="cost", iterations=20_000)
    changes, saving, payback, *_ = Contents(study).answer
    assert f"changes {len(study.result['changes'])} exchangers" in changes
    assert saving.startswith("It saves") and number(study.result["retrofit"]["payback_years"], 2) in payback
    # What is minimised leads, and not a cost that would buy the installed exchangers again.
    summary = " ".join(summary_text(study).split())
    assert f"with the investment {number(study.result['retrofit']['annual_cost'])}" in summary
    assert "total annual cost" not in summary.lower()


def test_rounding_is_not_blamed_and_fields_are_set_as_code(blank_pictures):
    study = study_of("evaluation", pinch_design())
    share = {"cause": "across_pinch", "exchanger": "A", "stream": None, "heat": -7.375e-7}
    study.result["diagnosis"] |= {"blame": [share], "across_pinch": share["heat"]}
    study.result["exchangers"][0]["cross_pinch"] = share["heat"]
    study.result["warnings"] = ["Give `dt_min` for <b>."]
    report = html_report(study)
    assert "7375" not in (report + summary_text(study)).replace(".", "")
    assert "cross-pinch heat transfer" not in summary_text(study)
    assert "Give <code>dt_min</code> for &lt;b&gt;." in report


def test_the_mill_states_the_defaults_that_it_took():
    method = Contents(usual("sugar-mill")).method
    assert any(line.startswith("Distillation: hydrous density, not given") for line in method)
    assert not any(line.startswith("Cane flow") for line in method)


def test_a_report_keeps_names_as_text_and_loads_nothing():
    html = html_report(awkward_study())
    page = Page(html)
    assert "&lt;script&gt;$x" in html and not {"script", "b", "i", "link"} & set(page.tags)
    assert {AWKWARD_NAMES[0], AWKWARD_NAMES[2], "<b>Mill</b>", "Violations"} <= set(page.words)
    assert page.links and not re.search("[\u009b\u202e]|url\\(|@import", html)
    for link in page.links:
        kind, _, picture = link.partition(",")
        assert kind == "data:image/svg+xml;base64"
        assert ET.fromstring(base64.b64decode(picture)).tag.endswith("svg")


def test_a_workbook_has_no_formula_and_no_link():
    rows = [
        [name, None, True, 1.5] for name in (*AWKWARD_NAMES[:4], "http://example.com", "{=1+1}", "<r>&</r>")
    ]
    table = table_workbook("'a/b: [c]?" * 9, ["=name", "none", "flag", "number"], rows)
    for data in (table, workbook(awkward_study())):
        archive = zipfile.ZipFile(io.BytesIO(data))
        sheets = [ET.fromstring(archive.read(name)) for name in archive.namelist() if "sheets/sheet" in name]
        assert not {tag.tag.partition("}")[2] for sheet in sheets for tag in sheet.iter()} & {
            "f",
            "hyperlink",
        }
    (read,) = sheets_of(table).values()
    assert read == [["=name", "none", "flag", "number"], *([row[0], "", True, 1.5] for row in rows)]


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr("service.reports.worksheets.SHEET_ROWS", 2)
    sheets = sheets_of(table_workbook("Jobs", ["n"], ([n] for n in range(5))))
    assert sheets == {"Jobs": [["n"], [0], [1]], "Jobs 2": [["n"], [2], [3]], "Jobs 3": [["n"], [4]]}


def test_long_tables_are_cut_and_say_so_but_the_workbook_is_whole(blank_pictures):
    study = study_of("targeting", many_streams(500))
    html = html_report(study)
    assert "the first 200 of 500 rows" in html and ">S199<" in html and ">S200<" not in html
    assert sheets_of(workbook(study))["Input - Streams"][-1][0] == "S499"


def test_the_summary_is_safe_for_a_terminal_and_lists_violations():
    study = awkward_study()
    text = summary_text(study)
    assert not [letter for letter in text if unicodedata.category(letter) in ("Cc", "Cf") and letter != "\n"]
    assert "is infeasible" in text and text.count("\n  - ") >= len(study.result["violations"]) > 0
    assert max(map(len, summary_text(usual("evaluation")).splitlines())) <= 100


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (40042561.4, "40,042,561"),
        (7.5, "7.5"),
        (0.0350551, "0.03506"),
        (-0.0, "0"),
        (9999.97, "10,000"),
        (2e-9, "2e-09"),
    ],
)
def test_numbers_are_rounded_for_reading(value, text):
    assert number(value) == text


def test_temperatures_keep_a_tenth_and_columns_share_their_decimals():
    assert [degrees(value) for value in (1273.16, 150.0, -0.01)] == ["1273.2", "150", "0"]
    assert [column_decimals(values) for values in ([20, 250], [7.5, 10], [math.pi, 70.6, 1e-14], [])] == [
        0,
        1,
        2,
        0,
    ]


def test_the_textbook_unit_count_is_shown_where_the_result_has_it():
    study = usual("targeting")
    assert re.search(r"Minimum units by N − 1 +7\b", summary_text(study))
    counts = {key: count for key, count in study.result["min_exchangers"].items() if key != "n_minus_one"}
    assert "N − 1" not in summary_text(replace(study, result=study.result | {"min_exchangers": counts}))


def test_values_that_rest_on_the_cooling_water_allowance_are_marked_where_the_result_has_them():
    document = example("four-streams-costed")
    document["streams"][0]["t_supply"] = 50  # so only the water can take H2 down to 40 degC
    document["utilities"][1] |= {"t_supply": 26, "t_target": 30}
    study = study_of("supertargeting", document, dt_min_values=[10, 14, 15])
    assert "At 1 of the 3 values the cooling water" in " ".join(summary_text(study).split())
    assert "Cooling water closer" in study.plot("cost-against-dt-min")._repr_svg_()
    points = [{k: v for k, v in point.items() if k != "uses_allowance"} for point in study.result["points"]]
    stored = replace(study, result=study.result | {"points": points, "warnings": []})
    assert "cooling water" not in (summary_text(stored) + stored.plot()._repr_svg_()).lower()
