"""A workbook to fill in. As it comes, it imports as a small plant that every stream analysis takes."""

import io
from typing import Any

import xlsxwriter

_SPAN = ("Supply temperature", "Target temperature")
_SHEETS: dict[str, list[tuple[Any, ...]]] = {
    "Streams": [
        ("Name", "Kind", *_SPAN, "Heat capacity flow", "Duty", "Film coefficient"),
        ("", "", "°C", "°C", "kW/K", "kW", "kW/m2/K"),
        ("Reactor product", "hot", 190, 45, 14, "", 0.8),
        ("Column overhead", "hot", 105, 105, "", 900, 2),
        ("Column overhead", "hot", 105, 50, 4, "", 1),
        ("Feed", "cold", 25, 170, 16, "", 0.7),
        ("Reboiler", "cold", 135, 135, "", 1100, 2.5),
    ],
    "Utilities": [
        ("Utility", "Kind", *_SPAN, "Price", "Film coefficient"),
        ("", "", "°C", "°C", "$/MWh", "kW/m2/K"),
        ("Steam", "hot", 200, 200, 35, 5),
        ("Cooling water", "cold", 20, 30, 2, 1.5),
    ],
    "Exchanger costs": [
        ("When", "Fixed cost", "Cost per area", "Exponent"),
        ("", "$", "$/m2", ""),
        ("", 12000, 900, 0.8),
    ],
    "Settings": [
        ("Setting", "Value", "Unit"),
        ("dt_min", 10, "K"),
        ("Hours per year", 8000, "h/y"),
        ("Interest rate", 10, "%"),
        ("Plant life", 10, "y"),
    ],
    "Help": [
        ("How to fill in this workbook",),
        ("Replace the example rows with your own. Only the streams are needed; delete what you lack.",),
        ("Give each stream its heat capacity flow or its duty. You may change the units in the second row.",),
        ("A stream that condenses or boils has two equal temperatures, a duty and a kind.",),
        ("Consecutive rows of one name are segments of one stream, each starting where the last ends.",),
        ("Film coefficients are needed for areas and costs, not for energy targets.",),
        ("An exchanger costs fixed + per area × area ^ exponent. Name a stream under When for its own law.",),
    ],
}  # fmt: skip
_ROWS_WITH_CHOICES = 500


def template_workbook() -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        heading = workbook.add_format({"bold": True, "bg_color": "#DDE6F0"})
        unit = workbook.add_format({"italic": True, "bg_color": "#DDE6F0", "bottom": 1})
        for name, rows in _SHEETS.items():
            sheet = workbook.add_worksheet(name)
            styles = [heading] if name in ("Settings", "Help") else [heading, unit]
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, styles[number] if number < len(styles) else None)
            sheet.set_column(0, len(rows[0]) - 1, 110 if name == "Help" else 20)
            sheet.freeze_panes(len(styles), 0)
            if "Kind" in rows[0]:
                choices = {"validate": "list", "source": ["hot", "cold"]}
                sheet.data_validation(len(styles), 1, _ROWS_WITH_CHOICES, 1, choices)
    return output.getvalue()
