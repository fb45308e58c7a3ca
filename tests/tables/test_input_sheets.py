"""Our own workbook: what is downloaded comes back whole, and an edit is either read or refused."""

import random
import shutil
import subprocess

import pytest
from marshmallow import fields

from schemas.analyses import ANALYSES
from schemas.base import Section
from schemas.faults import InvalidDocument
from schemas.fields import Choice, Items, Name, Number, Part, Quantity
from schemas.plant.document import PlantSchema
from schemas.plant.evaporators import FeedOrderField
from schemas.plant.network import Step
from schemas.plant.streams import SpecificHeat
from schemas.tables.input_sheets import headers
from schemas.tables.input_sheets.layout import input_tables
from service.reports import template_workbook, workbook
from service.reports.workbooks import plant_workbook
from tests.reports.studies import AWKWARD_NAMES, many_streams, renamed, split, study_of, tangle, usual
from tests.support import example, run
from tests.tables.editing import Edited, filled_in, is_header
from tests.tables.files import FIXTURES, read, refused
from tests.tables.files import workbook as workbook_of

WORDS = [
    *AWKWARD_NAMES, "101", "1-2", "1,5", " padded ", "none", "bypass", "defaults", "yes", "Total", "Name",
    "-", 'a "b"', '"quoted"', "a, b; c", "A -> B", "50 %: [x|y]", "tab\there", "cr\r\n", "…", "_x000D_",
    "<r>&</r>", "Pinchworks input: Streams", "back\\slash", "'x", "x-", "CO2", "E1",
]  # fmt: skip
SEGMENTS = [{"t_target": 90, "duty": 70}, {"t_target": 90, "duty": 9}]
PLANT = {
    "dt_min": 10,
    "streams": [
        {"name": "H1", "t_supply": 180, "t_target": 60, "heat_capacity_flow": 3},
        {"name": "C1", "t_supply": 20, "segments": SEGMENTS},
        {"name": "C2", "t_supply": 30, "t_target": 135, "heat_capacity_flow": 2},
    ],
    "utilities": [{"name": "Steam", "kind": "hot", "t_supply": 200, "t_target": 200, "price": 30}],
    "costs": {"currency": "USD", "laws": [{"per_area": 900, "exponent": 0.8}]},
    "network": {
        "exchangers": [{"name": "E1", "hot": "H1", "cold": "C2", "duty": 50}],
        "routes": {"H1": ["E1"], "C2": ["E1"]},
    },
}
BOOK = plant_workbook(PLANT)


class Generator:
    """Documents with the shape that a schema describes. Their values make no sense as a plant."""

    def __init__(self, seed, share):
        self.chance, self.share = random.Random(seed), share

    def section(self, schema):
        needed = ("name", "t_supply")
        return {
            name: self.value(field)
            for name, field in schema.fields.items()
            if field.required or name in needed or self.chance.random() < self.share
        }

    def names(self):
        return self.chance.sample(WORDS, self.count())

    def count(self, least=0):
        return self.chance.randint(2 if self.share == 1 else least, 3)

    def value(self, field):
        chance = self.chance
        if isinstance(field, FeedOrderField):
            return self.value(chance.choice([field.word, field.numbers]))
        if isinstance(field, SpecificHeat) and chance.random() < 0.5:
            return self.value(field.coefficients)
        if isinstance(field, Step) and chance.random() < 0.8:
            return chance.choice(WORDS)
        if isinstance(field, Step):
            return split(*((chance.random(), *map(self.value, [field] * chance.randint(0, 2))) for _ in "ab"))
        if isinstance(field, fields.Nested):
            return self.section(field.schema)
        if isinstance(field, fields.Dict):
            return {name: self.value(field.value_field) for name in self.names()}
        if isinstance(field, fields.List):
            least = any(getattr(rule, "min", None) for rule in field.validators)
            items = [self.value(field.inner) for _ in range(self.count(least))]
            names = chance.sample(WORDS, len(items))
            if isinstance(field.inner, fields.Nested) and "name" in field.inner.schema.fields:
                return [item | {"name": name} for item, name in zip(items, names, strict=True)]
            return items
        if isinstance(field, fields.String):
            return chance.choice(field.choices if isinstance(field, Choice) else WORDS)
        if isinstance(field, fields.Boolean):
            return chance.random() < 0.5
        if isinstance(field, fields.Integer):
            return chance.choice([1, 7] + [2**62 + 1] * bool(field.metadata["description"].count("seed")))
        assert isinstance(field, fields.Float), (
            f"Teach the input sheets and this test a {type(field).__name__}."
        )
        return chance.choice(
            [0, 12, 0.1 + 0.2, 1.234, chance.uniform(-500, 500), 10 ** chance.uniform(-20, 14)]
        )


@pytest.fixture
def unchecked(monkeypatch):
    monkeypatch.setattr("schemas.tables.input_sheets.reader._Reader._schema_faults", lambda _: ())


def generated(analysis, seed, share):
    document = Generator(seed, share).section(ANALYSES[analysis].request_schema())
    return {key: value for key, value in document.items() if (key, value) != ("options", {})}


@pytest.mark.parametrize("analysis", ANALYSES)
def test_every_field_of_every_schema_comes_back(analysis, unchecked):
    document = generated(analysis, analysis, 1)
    assert read(plant_workbook(document, analysis)).plant == document


def test_generated_documents_come_back_unchanged_and_without_a_warning(unchecked):
    for seed, analysis in zip(range(24), [*ANALYSES] * 3, strict=False):
        document = generated(analysis, seed, (0.2, 0.5, 0.8)[seed % 3])
        book = Edited(plant_workbook(document, analysis))
        assert (book.read(), book.warnings) == (document, ""), seed


def test_a_new_section_needs_no_second_definition(monkeypatch, unchecked):
    change = Section.from_dict({"name": Name("", required=True), "duty": Quantity("power", "")})
    case = Section.from_dict({"hours": Number(""), "streams": Items(change, ""), "fee": Part(change, "")})
    schema = PlantSchema.from_dict({"seasons": Items(case, ""), "site": Part(case, "")})
    monkeypatch.setattr("schemas.tables.input_sheets.layout.PlantSchema", schema)
    input_tables.cache_clear()
    try:
        document = Generator(1, 1).section(schema(only=("seasons", "site")))
        book = Edited(plant_workbook(document))
        assert book.read() == document and "Input - Seasons" in book.sheets
    finally:
        input_tables.cache_clear()


def test_no_two_columns_of_a_table_share_a_heading():
    for table in input_tables():
        assert [headers.column_named(table, column.label)[0] for column in table.columns] == table.columns
    assert len({table.title for table in input_tables()}) == len(input_tables())


@pytest.mark.parametrize("analysis", ANALYSES)
def test_the_workbook_of_a_result_imports_as_its_request(analysis):
    study = usual(analysis)
    imported = read(workbook(study))
    assert imported.plant == study.request
    assert [warning[:40] for warning in imported.warnings] == ["Only the input sheets were read, and not"]


def test_large_sheets_of_results_do_not_count_against_the_limits(monkeypatch):
    study = study_of("targeting", many_streams(600))
    monkeypatch.setattr("schemas.limits.IMPORT_CELLS", 10_000)
    imported = read(workbook(study))
    assert imported.plant == study.request and "'Curves'" in imported.warnings[0]


def test_text_too_long_for_a_cell_goes_on_below_it():
    tags = [f"{number} {'long ' * 35}tag" for number in range(400)]
    document = PLANT | {"streams": [PLANT["streams"][0] | {"tags": tags}, *PLANT["streams"][1:]]}
    assert read(plant_workbook(document)).plant == document


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_it_survives_being_saved_by_libreoffice(tmp_path):
    document = renamed(tangle(), dict(zip(["H2", "H4", "C1", "A", "C", "steam"], AWKWARD_NAMES, strict=True)))
    document |= {"description": "\n".join(WORDS), "costs": {"shells": {}}}
    document["streams"][0]["tags"] = WORDS[len(AWKWARD_NAMES) :]
    (tmp_path / "plant.xlsx").write_bytes(plant_workbook(document))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "saved", "plant.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert read((tmp_path / "saved/plant.xlsx").read_bytes()).plant == document


def test_the_template_is_empty_and_takes_a_plant():
    assert "input sheets are empty" in refused(template_workbook())[""]
    book = Edited(template_workbook())
    assert {f"Input - {table.sheet}" for table in input_tables()} == book.sheets.keys() - {"Help"}
    imported = read(filled_in(template_workbook()))
    assert (run("targeting", imported.plant)["hot_utility"], imported.warnings) == (pytest.approx(7500), [])


def test_a_workbook_of_the_first_release_still_imports():
    plant = read((FIXTURES / "result-1.0.xlsx").read_bytes()).plant
    assert [stream["name"] for stream in plant["streams"]] == [
        s["name"] for s in example("fat-bleaching")["streams"]
    ]


@pytest.mark.parametrize(
    ("heading", "cell", "change"),
    [
        ("Film coefficient (W/m²/K)", 800, {"htc": 0.8}),
        ("h [W/(m2.K)]", "800", {"htc": 0.8}),
        ("htc", "0,8", {"htc": 0.8}),
        ("Fouling (m2.K/W)", 0.0002, {"fouling": 0.2}),
        ("ΔT contribution (°F)", 9, {"dt_contribution": 5}),
        ("Supply temperature (°C)", "392 °F", {"t_supply": 200}),
        ("Duty (MW)", 0.36, {"duty": 360}),
        ("Duty (kW)", "-", {}),
        ("Kind", "Hot", {"kind": "hot"}),
        ("Tags", 'acid; "a, b", 7', {"tags": ["acid", "a, b", "7"]}),
        ("Notes", 2019, {}),
        ("P&ID", "sheet 4", {}),
    ],
)
def test_a_column_that_is_added_or_edited_is_read_in_its_unit(heading, cell, change):
    book = Edited(BOOK)
    book.set("Streams", "H1", heading, cell)
    assert book.read()["streams"] == [PLANT["streams"][0] | change, *PLANT["streams"][1:]]
    assert ("not read" in book.warnings) == (heading in ("Notes", "P&ID"))


def test_rows_that_are_added_are_streams_segments_or_totals():
    book = Edited(BOOK)
    rows = book.rows("Streams")
    assert rows[3][:7] == [
        "Name", "Segment", "Kind", "Supply temperature (°C)", "Target temperature (°C)",
        "Heat capacity flow (kW/K)", "Duty (kW)",
    ]  # fmt: skip
    rows[8:8] = [["C1", "", "", 90, 120, 1.5]]
    rows += [["C2", "", "cold", 135, 135, "", 40], [""], [101, "", "", 90, 40, 1], ["", "", "", 40, 30, 2]]
    rows += [["Total", "", "", "", "", 9.5, 119]]
    first, second, third = book.read()["streams"][1:]
    assert first["segments"] == [
        *PLANT["streams"][1]["segments"],
        {"t_target": 120, "heat_capacity_flow": 1.5},
    ]
    assert second == {
        "name": "C2",
        "kind": "cold",
        "t_supply": 30,
        "segments": [{"t_target": 135, "heat_capacity_flow": 2}, {"t_target": 135, "duty": 40}],
    }
    assert (third["name"], len(third["segments"])) == ("101", 2)
    assert "further segment" in book.warnings and "row of totals" in book.warnings


def test_a_row_that_is_struck_through_is_left_out():
    book = Edited(plant_workbook({"streams": PLANT["streams"]}))
    sheet = book.sheets["Input - Streams"]
    data = workbook_of(
        {"Input - Streams": sheet},
        lambda book, own: own.write_row(4, 0, sheet[4], book.add_format({"font_strikeout": True})),
    )
    assert read(data).plant["streams"] == PLANT["streams"][1:]


def test_rows_may_be_sorted_and_columns_moved():
    book = Edited(BOOK)
    rows = book.rows("Streams")
    rows[4:] = [rows[number] for number in (7, 8, 5, 4, 6)]
    rows[3:] = [cells[::-1] for cells in rows[3:]]
    assert book.read()["streams"] == [PLANT["streams"][number] for number in (1, 2, 0)]


def test_figures_keep_the_unit_of_their_heading_when_the_results_change_theirs():
    stream = {
        "name": "H",
        "t_supply": 200,
        "t_target": 50,
        "mass_flow": 2,
        "specific_heat": [1.8, 0.004, -2e-6],
    }
    document = {"dt_min": 10, "streams": [stream, PLANT["streams"][1]], "utilities": PLANT["utilities"]}
    book = Edited(plant_workbook(document))
    for quantity, unit in (
        ("temperature", "°F"),
        ("power", "mw"),
        ("specific heat", "Btu/lb/degF"),
        ("energy", "GJ"),
    ):
        book.set("Plant", f"Units: {quantity}", "Value", unit)
    plant = book.read()
    assert (plant["dt_min"], plant["streams"][0]["t_supply"]) == (
        18,
        392,
    ) and "Converted to °F" in book.warnings
    assert plant["utilities"][0]["price"] == pytest.approx(30 / 3.6)
    assert 1000 * run("targeting", plant)["heat_recovery"] == pytest.approx(79)
    assert 1000 * run("targeting", plant)["cold_utility"] == pytest.approx(
        run("targeting", document)["cold_utility"]
    )


def test_a_route_a_rule_and_a_setting_can_be_typed():
    book = Edited(BOOK)
    book.set("Network", "H1", "Route", "[ 62,5% : E1 | 37.5 %: ]")
    rules = book.rows("Cost laws and rules")
    rules.insert(next(number for number, cells in enumerate(rules) if cells[0] == "Hot") + 1, ["H1", "C1"])
    book.set("Plant", "Costs: interest rate", "Value", "8 %")
    book.set("Plant", "Costs: years", "Value", 10)
    plant = book.read()
    assert plant["network"]["routes"]["H1"] == [split((0.625, "E1"), (0.375,))]
    assert plant["constraints"] == {"forbidden_matches": [{"hot": "H1", "cold": "C1"}]}
    assert plant["costs"]["interest_rate"] == 0.08


@pytest.mark.parametrize(
    ("sheet", "name", "heading", "cell", "words"),
    [
        ("Streams", "H1", "Supply temperature (°C)", "about 180", "is not a number"),
        ("Streams", "H1", "Supply temperature (°C)", "180 kW", "'kW' is not a unit of it"),
        ("Streams", "H1", "Supply temperature (°C)", "", "Missing"),
        ("Streams", "H1", "Heat capacity flow (kW/K)", "1.200", "may be 1.2 or 1200"),
        ("Streams", "H1", "Heat capacity flow (kW/K)", -3, "greater than 0"),
        ("Streams", "H1", "Specific heat", "2 + T T", "Write a polynomial"),
        ("Streams", "H1", "Kind", "cold", "called cold"),
        ("Streams", "H1", "CP (kW/K)", 4, "Another column gives this too"),
        ("Streams", "C1", "Supply temperature (°C)", 95, "starts where the one before it ends"),
        ("Streams", "C1", "Duty (kW)", 0, "greater than 0"),
        ("Utilities", "Steam", "Name", "H1", "already the name of sheet 'Input - Streams', row 5"),
        ("Network", "E1", "Cold", "C3", "Did you mean"),
        ("Network", "H1", "Route", "[50 %: E1 | 50 %: bypass", "closing bracket"),
        ("Network", "H1", "Route", "[50 %: E1 | 40 %: bypass]", "add up to 0.9"),
        ("Network", "H1", "Route", "", "Missing"),
        ("Plant", "ΔTmin", "Value", -1, "negative"),
        ("Plant", "Costs: shells: correct area", "Value", "perhaps", "yes or no"),
        ("Plant", "Costs: hours per year", "Unit", 8000, "belongs under Value"),
    ],
)
def test_a_cell_that_cannot_be_read_is_named(sheet, name, heading, cell, words):
    book = Edited(BOOK)
    reference = book.set(sheet, name, heading, cell)
    assert words in book.faults()[f"Input - {sheet}", reference]


@pytest.mark.parametrize(
    ("sheet", "old", "new", "cell", "words"),
    [
        ("Streams", "Duty (kW)", "Dirty (kW)", "G4", "Did you mean 'Duty'"),
        ("Streams", "Duty (kW)", "Duty (kg/s)", "G4", "Use one like kW"),
        ("Streams", "Duty (kW)", "", "G7", "no heading"),
        ("Plant", "ΔTmin", "Approach of all", "A7", "no such setting"),
        ("Cost laws and rules", "Per area (USD per m²)", "Per area (USD per ft²)", "C4", "not converted"),
        (
            "Network",
            "Pinchworks input: Network: exchangers",
            "Pinchworks input: Exchanger",
            "A1",
            "no such table",
        ),
    ],
)
def test_a_heading_that_cannot_be_read_is_named(sheet, old, new, cell, words):
    book = Edited(BOOK)
    book.rename(sheet, old, new)
    [(place, detail)] = book.faults().items()
    assert words in detail and place[0] == f"Input - {sheet}" and (sheet == "Plant" or place[1] == cell)


def test_rows_that_lose_their_owner_and_tables_given_twice_are_refused():
    book = Edited(plant_workbook(example("triple-effect-sugar")))
    book.rows("Evaporators")[4][0] = "Renamed"
    assert all("in the table 'Evaporators'" in detail for detail in book.faults().values())
    book = Edited(BOOK)
    book.sheets["Copy"] = book.rows("Streams")
    assert "also at sheet 'Input - Streams'" in book.faults()["Copy", "1"]


def test_no_edit_of_a_cell_is_lost_in_silence():
    """Whichever cell of a table gets a figure, the plant changes, or there is a warning or a refusal."""
    book, chance = Edited(BOOK), random.Random(1)
    places = [
        (rows, row, column)
        for rows in book.sheets.values()
        for row, cells in enumerate(rows)
        for column in range(len(cells) + 1)
        if not is_header(cells) and not (rows is book.rows("Plant") and column != 1)
    ]
    for rows, row, column in chance.sample(places, 150):
        before = rows[row]
        rows[row] = [*before[:column], 77, *before[column + 1 :]]
        try:
            assert book.read() != PLANT or book.warnings or before[1:2] in ([1], [2]), (before, column)
        except InvalidDocument as invalid:
            assert invalid.faults
        rows[row] = before
