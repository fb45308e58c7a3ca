"""Makes files to import, and reads them."""

import io
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from schemas.faults import InvalidDocument
from schemas.tables import import_plant
from schemas.units import POWER
from tests.support import run

FIXTURES = Path(__file__).with_name("fixtures")
FIRST_TEMPLATE = (FIXTURES / "template-1.0.xlsx").read_bytes()
HEADER = ["Stream", "Ts (°C)", "Tt (°C)", "CP (kW/K)"]
ROWS = [["Óleo", 180, 60.5, 1250.5], ["Água", -5, 135, 2.25]]
PLANT = {
    "streams": [
        {"name": "Óleo", "t_supply": 180, "t_target": 60.5, "heat_capacity_flow": 1250.5},
        {"name": "Água", "t_supply": -5, "t_target": 135, "heat_capacity_flow": 2.25},
    ]
}


def read(content, **options):
    return import_plant(content.encode() if isinstance(content, str) else content, **options)


def streams(content, **options):
    return read(content, **options).plant["streams"]


def warned(content, **options):
    return "\n".join(read(content, **options).warnings)


def refused(content, **options):
    """Detail by cell, such as "D2"; by row number for a whole row; by pointer for anything else."""
    with pytest.raises(InvalidDocument) as caught:
        read(content, **options)
    return {
        f"{fault.column or ''}{fault.row}" if getattr(fault, "row", None) else fault.pointer: fault.detail
        for fault in caught.value.faults
    }


def workbook(sheets, change=None):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if change:
            change(book, book.worksheets()[0])
    return output.getvalue()


def repacked(data, part, change):
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(source.read(name)) if name == part else source.read(name))
    return output.getvalue()


def outcomes(content, answers=None):
    """Every plant that some answers to the questions lead to, with those answers."""
    try:
        yield read(content, answers=answers), answers or {}
    except InvalidDocument as invalid:
        for question in invalid.questions[:1] if len(answers or {}) < 4 else ():
            for choice in question.choices:
                yield from outcomes(content, {**(answers or {}), question.id: choice})


def asked(content, **options):
    """The choices by the id of each question."""
    with pytest.raises(InvalidDocument) as caught:
        read(content, **options)
    return {question.id: question.choices for question in caught.value.questions}


def targets(plant):
    """The minimum hot and cold utility in kW."""
    found = run("targeting", {key: plant[key] for key in ("units", "dt_min", "streams") if key in plant})
    return tuple(found[key] * POWER[found["units"]["power"]] for key in ("hot_utility", "cold_utility"))
