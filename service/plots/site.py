"""The plots of a site: its source and sink profiles, its utility cascade, and its steam system."""

from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from service.plots.canvas import HEAD, HEIGHT, MARGIN, TEXT, Sheet, add_legend, chart, label_axes
from service.plots.style import (
    ALERT,
    COLD,
    COLD_DASH,
    COLD_TINT,
    FAINT,
    GREEN,
    GREEN_TINT,
    HOT,
    HOT_TINT,
    INK,
    MUTED,
    fitted,
)
from service.plots.targets import AROUND_THE_AXES, LABEL, NOTE_HEIGHT, Note, points_of, write_beside
from service.study import Record, Study
from service.text import number

MOST_LEVELS_LABELLED = 16


def profiles(study: Study, title: str, site: Record) -> Figure:
    """The sources lie to the left of zero and the sinks to the right, as Klemeš and others draw them."""
    levels = _levels(site)
    height = max(HEIGHT, AROUND_THE_AXES + NOTE_HEIGHT * (len(levels) + 1))
    figure = chart(title, _subtitle(study, site), height)
    axes = figure.add_subplot()
    entries: list[tuple[Any, str]] = []
    for key, sign, name, stroke in (
        ("source_profile", -1, "Site source", {"color": HOT}),
        ("sink_profile", 1, "Site sink", {"color": COLD, "ls": COLD_DASH}),
        ("source_utilities", -1, "Raised or cooled", {"color": GREEN, "lw": 1.2}),
        ("sink_utilities", 1, "Used", {"color": ALERT, "lw": 1.2}),
    ):
        heat, temperature = points_of(site["curves"][key])
        if heat.size:
            entries.append((axes.plot(sign * heat, temperature, zorder=3, **stroke)[0], name))
    axes.axvline(0, color=MUTED, lw=0.7)
    axes.margins(0.04, 0.06)
    unit = study.unit("power")
    label_axes(
        axes,
        f"Heat given, to the left, and taken ({unit})",
        f"Shifted temperature ({study.unit('temperature')})",
    )
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(abs(round(value, 9)), 9)))
    _write_levels(axes, study, levels, height, "shifted_temperature")
    add_legend(figure, entries)
    return figure


def utility_cascade(study: Study, title: str, site: Record) -> Figure:
    levels = _levels(site)
    height = max(HEIGHT, AROUND_THE_AXES + NOTE_HEIGHT * (len(levels) + 1))
    figure = chart(
        title, "The heat that passes down through the utility system, if all came in at the top.", height
    )
    axes = figure.add_subplot()
    heat, temperature = points_of(site["curves"]["utility_grand_composite"])
    axes.plot(heat, temperature, color=INK, zorder=3)
    axes.fill_betweenx(temperature, heat, color=GREEN_TINT, lw=0)
    axes.margins(0.04, 0.06)
    axes.set_xlim(left=0)
    label_axes(axes, f"Net heat flow ({study.unit('power')})", f"Temperature ({study.unit('temperature')})")
    _write_levels(axes, study, levels, height, "t_supply")
    return figure


def _subtitle(study: Study, site: Record) -> str:
    heating, cooling, passed = (
        study.show(site[key], "power") for key in ("hot_utility", "cold_utility", "heat_recovery")
    )
    return f"Hot utility {heating}, cold utility {cooling}; {passed} passes through the mains."


def _levels(site: Record) -> list[Record]:
    used = [level for level in site["utilities"] if level["use"] or level["generation"]]
    return sorted(used, key=lambda level: -level["use"] - level["generation"])[:MOST_LEVELS_LABELLED]


def _write_levels(axes: Axes, study: Study, levels: list[Record], height: float, key: str) -> None:
    notes = []
    for level in levels:
        verbs = (("generation", "takes" if level["kind"] == "cold" else "raised"), ("use", "used"))
        loads = ", ".join(f"{verb} {number(level[field])}" for field, verb in verbs if level[field])
        words = f"{fitted(level['name'], 120, LABEL)}\n{loads} {study.unit('power')}"
        notes.append(Note(0, level[key], words, COLD if level["kind"] == "cold" else HOT))
    write_beside(axes, notes, height, left=axes.get_xlim()[0])


LEGEND = 118.0  # points at the left, for each main's name, state and price
COLUMN, BAND, BOX, STUB = 84.0, 138.0, (76.0, 30.0), 24.0
LINE = TEXT + 2.5
_INTO_A_MAIN = {"boiler": "", "bought": "Bought", "generation": "Raised by process", "spray": "Spray water"}
_OUT_OF_A_MAIN = {"process": "Process", "feed_heating": "Feed tank", "vent": "Vent", "drain": "Drain"}


def steam_system(study: Study, title: str, operation: Record) -> Figure:
    """Each main is a line. What supplies it stands above, and what it supplies below."""
    sheet, flows = Sheet(), operation["flows"]
    levels = {main["name"]: HEAD + BAND * (row + 0.5) for row, main in enumerate(operation["mains"])}
    columns = max(
        _draw_stubs(sheet, study, operation, main, levels[main["name"]]) for main in operation["mains"]
    )
    x, bottom = MARGIN + LEGEND + COLUMN * columns, max(levels.values()) + BAND / 2
    condenses = any(flow["destination"] == "condenser" for flow in flows)
    for turbine in operation["turbines"]:
        x = _draw_turbine(sheet, study, turbine, x, levels | {"condenser": bottom + BAND / 4})
    for flow in flows:
        if flow["kind"] == "let_down":
            _draw_let_down(sheet, study, flow, x + COLUMN / 4, levels)
            x += COLUMN
    width, bottom = max(x + MARGIN, 500.0), bottom + condenses * (BAND / 4 + BOX[1])
    for main in operation["mains"]:
        _draw_main(sheet, study, main, levels[main["name"]], width)
    sheet.text(
        (MARGIN, bottom + LINE), fitted(_feed_tank(study, operation), width - 2 * MARGIN, TEXT), "left"
    )
    traded = "export" if operation["export"] else "purchased_power"
    fuel, power, trade = (study.show(operation[key], "power") for key in ("fuel", "power", traded))
    subtitle = f"Fuel {fuel}; power generated {power}, {'sold' if operation['export'] else 'bought'} {trade}."
    return sheet.figure(width, bottom + 3 * LINE, title, subtitle)


def _draw_main(sheet: Sheet, study: Study, main: Record, y: float, width: float) -> None:
    sheet.line([(MARGIN, y), (width - MARGIN, y)], HOT, 2.6)
    sheet.text((MARGIN, y - LINE), fitted(main["name"], LEGEND - 6, 9, True), "left", 9, HOT, True)
    state = f"{study.show(main['pressure'], 'pressure')}, {study.show(main['temperature'], 'temperature')}"
    sheet.text((MARGIN, y + LINE), state, "left")
    if main["marginal_price"] is not None:
        price = f"{number(main['marginal_price'], 3)} {study.currency}/{study.unit('energy')}"
        sheet.text((MARGIN, y + 2 * LINE), "Marginal price", "left", colour=MUTED)
        sheet.text((MARGIN, y + 3 * LINE), fitted(price, LEGEND - 6, TEXT), "left", colour=MUTED)


def _stubs(
    study: Study, operation: Record, main: Record, is_supply: bool
) -> Iterator[tuple[Record, list[str]]]:
    """The flows between a main and something that is no main, each with the words for its box."""
    names, end = (_INTO_A_MAIN, "destination") if is_supply else (_OUT_OF_A_MAIN, "source")
    heats = {"process": main["use"], "generation": main["generation"]}
    fuels = {boiler["name"]: boiler["fuel"] for boiler in operation["boilers"]}
    for flow in operation["flows"]:
        if flow["kind"] in names and flow[end] == main["name"]:
            words = [names[flow["kind"]] or f"Fuel of {flow['equipment']}"]
            if flow["kind"] == "boiler":
                words.append(study.show(fuels[flow["equipment"]], "power"))
            elif flow["kind"] in heats:
                words.append(study.show(heats[flow["kind"]], "power"))
            yield flow, words


def _draw_stubs(sheet: Sheet, study: Study, operation: Record, main: Record, y: float) -> int:
    """Returns how many columns they take."""
    columns = 0
    for side in (-1, 1):
        for column, (flow, words) in enumerate(_stubs(study, operation, main, side < 0), 1):
            x, columns = MARGIN + LEGEND + COLUMN * (column - 0.5), max(columns, column)
            is_water = flow["kind"] in ("spray", "drain")
            fill = {"boiler": HOT_TINT, "process": COLD_TINT, "generation": GREEN_TINT}.get(
                flow["kind"], FAINT
            )
            ends = [(x - BOX[0] / 3, y + side * 1.5), (x - BOX[0] / 3, y + side * STUB)]
            sheet.arrow(ends[::side], COLD if is_water else HOT)
            sheet.text(
                (ends[0][0] + 6, y + side * STUB / 2), study.show(flow["mass_flow"], "mass_flow"), "left"
            )
            _draw_box(sheet, (x, y + side * (STUB + BOX[1] / 2)), words, fill)
    return columns


def _draw_box(sheet: Sheet, centre: tuple[float, float], words: list[str], fill: str) -> None:
    sheet.box(centre, BOX, fill, MUTED, 0.7)
    for row, text in enumerate(words):
        y = centre[1] + LINE * (row - (len(words) - 1) / 2)
        sheet.text((centre[0], y), fitted(text, BOX[0] - 4, TEXT))


def _draw_turbine(sheet: Sheet, study: Study, turbine: Record, x: float, levels: dict[str, float]) -> float:
    """Returns where the next column starts."""
    outlets = [outlet for outlet in turbine["outlets"] if outlet["mass_flow"]]
    if not outlets:
        return x
    top, left, right = levels[turbine["inlet"]], x + 8, x + COLUMN * len(outlets) - 4
    body, middle = top + STUB + 26, (left + right) / 2
    sheet.arrow([(left + 8, top), (left + 8, body - 16)], HOT)
    sheet.text((left + 14, top + STUB / 2), study.show(turbine["mass_flow"], "mass_flow"), "left")
    sheet.polygon(
        [(left, body - 15), (right, body - 25), (right, body + 25), (left, body + 15)], GREEN_TINT, GREEN
    )
    sheet.text((middle, body - LINE / 2), fitted(turbine["name"], right - left - 6, TEXT, True), bold=True)
    sheet.text((middle, body + LINE / 2), study.show(turbine["power"], "power"))
    for column, outlet in enumerate(outlets):
        at, end = left + 8 + COLUMN * column, levels[outlet["name"]]
        sheet.arrow([(at, body), (at, end - 1.5)], HOT)
        sheet.text((at + 6, end - STUB / 2), study.show(outlet["mass_flow"], "mass_flow"), "left")
        if outlet["name"] == "condenser":
            words = ["Condenser", study.show(outlet["temperature"], "temperature")]
            _draw_box(sheet, (at + BOX[0] / 2 - 12, end + BOX[1] / 2), words, COLD_TINT)
    return right + 4


def _draw_let_down(sheet: Sheet, study: Study, flow: Record, x: float, levels: dict[str, float]) -> None:
    top, y = levels[flow["source"]], levels[flow["source"]] + BAND / 2
    sheet.arrow([(x, top), (x, levels[flow["destination"]] - 1.5)], HOT)
    sheet.polygon([(x - 6, y - 9), (x + 6, y - 9), (x - 6, y + 9), (x + 6, y + 9)], "white", INK)
    sheet.text((x + 10, y - LINE / 2), "Let-down", "left")
    sheet.text((x + 10, y + LINE / 2), study.show(flow["mass_flow"], "mass_flow"), "left")


def _feed_tank(study: Study, operation: Record) -> str:
    flows = [flow for flow in operation["flows"] if "feed tank" in (flow["source"], flow["destination"])]
    parts = [
        f"{words} {study.show(total, 'mass_flow')}"
        for words, kinds in (
            ("feedwater", tuple(_INTO_A_MAIN)),
            ("condensate", ("process", "condensate", "drain")),
            ("make-up", ("makeup",)),
            ("flash steam", ("flash",)),
        )
        if (total := sum(flow["mass_flow"] for flow in flows if flow["kind"] in kinds))
    ]
    temperature = study.show(operation["feedwater_temperature"], "temperature")
    return f"Feed tank at {temperature}: {', '.join(parts) or 'idle'}."
