import datetime

import pytest

from tests.support import run
from tests.tables.files import (
    FIRST_TEMPLATE,
    HEADER,
    PLANT,
    ROWS,
    outcomes,
    read,
    refused,
    repacked,
    streams,
    warned,
    workbook,
)

TABLE = [HEADER, *ROWS]
FIRST_SHEET = "xl/worksheets/sheet1.xml"


def test_a_table_anywhere_on_any_sheet():
    moved = [["", "Plant data"], [], *(["", *row] for row in TABLE)]
    imported = read(workbook({"Cover": [["Report"]], "Data": moved}))
    assert imported.plant == PLANT
    assert "Sheets that were not read: 'Cover'." in imported.warnings


def test_the_template_of_the_first_release_imports_as_a_plant_with_costs():
    plant = read(FIRST_TEMPLATE).plant
    assert (plant["dt_min"], plant["costs"]["interest_rate"], len(plant["streams"])) == (10, 0.1, 4)
    assert run("supertargeting", plant, dt_min_values=[10])["best"]["total_annual_cost"] > 0


def test_several_sheets_of_streams_need_a_choice():
    utilities = [["Name", "Tin", "Tout"], ["CW", 20, 30]]
    data = workbook({"Old": TABLE, "Winter": TABLE[:2], "Utilities": utilities})
    assert "'Old', 'Winter'" in refused(data)[""]
    assert "Did you mean 'Winter'" in refused(data, sheet="winter")[""]
    plant = read(data, sheet="Winter").plant
    assert (plant["streams"], plant["utilities"][0]["kind"]) == (PLANT["streams"][:1], "cold")


def test_a_hot_and_a_cold_sheet_are_one_plant():
    assert read(workbook({"Hot streams": TABLE[:2], "Cold streams": TABLE[::2]})).plant == PLANT


def test_hidden_rows_are_asked_about_and_hidden_sheets_are_not_read():
    def hide(book, sheet):
        sheet.set_row(2, options={"hidden": True})
        book.worksheets()[1].hide()

    whole, shown = (found for found, _ in outcomes(workbook({"Now": TABLE, "Old": TABLE[:2]}, hide)))
    assert (whole.plant, shown.plant["streams"]) == (PLANT, PLANT["streams"][:1])
    assert "being hidden" in str(shown.warnings) and "not read: 'Old'" in str(shown.warnings)


def test_cells_without_a_usable_value():
    def spoil(book, sheet):
        sheet.write_formula("B2", "=100+80")
        sheet.write_formula("C2", "=1/0", None, "#DIV/0!")
        sheet.write_datetime("D2", datetime.date(2024, 5, 2), book.add_format({"num_format": "d-mmm"}))
        sheet.write_formula("B3", "=0-5", None, -5)
        sheet.write_formula("C3", "=130+5", None, "")
        sheet.write_boolean("D3", True)

    found = refused(workbook({"Data": TABLE}, spoil))
    assert list(found) == ["B2", "C2", "D2", "C3", "D3"]
    assert found["B2"].startswith("Sheet 'Data', row 2, column B (Ts (°C)): It is a formula with no saved")
    assert "#DIV/0!" in found["C2"] and "date" in found["D2"]


def test_a_merged_name_covers_its_rows_but_a_merged_duty_is_refused():
    rows = [["Stream", "Ts", "Tt", "Duty"], ["A", 150, 100, 5], ["", 100, 60, 4]]
    named = workbook({"Data": rows}, lambda book, sheet: sheet.merge_range("A2:A3", "A"))
    assert len(streams(named)[0]["segments"]) == 2
    assert "has its name" in warned(named)
    assert (
        "merged" in refused(workbook({"Data": rows}, lambda book, sheet: sheet.merge_range("D2:D3", 9)))["D3"]
    )


def test_a_far_away_cell_is_named():
    data = workbook({"Data": TABLE}, lambda book, sheet: sheet.write("XFD1048576", 1))
    assert "reaches XFD1048576" in refused(data)[""]


def test_a_workbook_that_unpacks_huge():
    data = repacked(workbook({"Data": TABLE}), FIRST_SHEET, lambda xml: xml + b" " * 2**26)
    assert "limit of 64 MB" in refused(data)[""]


@pytest.mark.parametrize("damage", [lambda data: data[:900], lambda data: b"\xd0\xcf\x11\xe0" + data[4:900]])
def test_damaged_files(damage):
    assert "damaged" in refused(damage(workbook({"Data": TABLE})))[""]
