"""An evaporator train: steam and vapour above the effects, liquor below."""

from collections import defaultdict

from matplotlib.figure import Figure

from service.plots.canvas import HEAD, MARGIN, Sheet
from service.plots.style import COLD, FAINT, GREEN, HOT, INK, width_of
from service.study import Record, Study
from service.text import number

LEAST_WIDTH = 500.0
LEFT, RIGHT = 78.0, 84.0  # room for what enters and what leaves
PITCH = 98.0
HALF_WIDTH = 35.0
PORT = 18.0  # from an effect's axis to its liquor's inlet and outlet
BLEED_Y, VAPOUR_Y, TOP, HEATING_Y, FOOT = (HEAD + depth for depth in (32, 62, 88, 138, 170))
FIRST_LEVEL, LEVEL = FOOT + 36, 13.0
LINE = 10.5
WEIGHT = 1.4
JET_ROOM = 40.0  # on either side, for a thermocompressor


def draw(study: Study, title: str, train: Record) -> Figure:
    effects, sheet = train["effects"], Sheet()
    jet = train.get("thermocompressor")
    width = max(LEAST_WIDTH, LEFT + PITCH * len(effects) + RIGHT + (2 * JET_ROOM if jet else 0))
    first = (width - PITCH * (len(effects) - 1)) / 2
    axes = [first + PITCH * index for index in range(len(effects))]
    _draw_steam(sheet, study, train, axes[0])
    if jet:
        _draw_thermocompressor(sheet, study, train, axes)
    for effect, x in zip(effects, axes, strict=True):
        suction = jet["suction_flow"] if jet and jet["suction_effect"] == effect["number"] else 0.0
        _draw_effect(sheet, study, effect, x)
        _draw_vapour(sheet, study, effect, x, suction, is_last=effect is effects[-1])
    _draw_last_vapour(sheet, study, train, axes[-1], width)
    foot = _draw_liquor(sheet, study, train, axes, width)
    subtitle = (
        f"Flows in {study.unit('mass_flow')}, solids in % by mass. {train['feed_order'].title()} feed; "
        f"{number(train['evaporation'])} boiled off; steam economy {number(train['steam_economy'], 3)}."
    )
    if flashed := sum(effect.get("flash_vapour_flow", 0.0) for effect in effects):
        subtitle += f" Condensate flashes {number(flashed)}."
    if train.get("heat_loss"):
        subtitle += f" Heat loss {study.show(train['heat_loss'], 'power')}."
    return sheet.figure(width, foot + MARGIN, title, subtitle)


def _write(sheet: Sheet, x: float, y: float, lines: list[str], align: str, colour: str) -> None:
    for index, line in enumerate(lines):
        sheet.text((x, y + LINE * index), line, align, colour=colour, bold=not index)


def _draw_effect(sheet: Sheet, study: Study, effect: Record, x: float) -> None:
    half = [(10, TOP), (HALF_WIDTH, TOP + 10), (HALF_WIDTH, FOOT - 6), (HALF_WIDTH - 8, FOOT)]
    outline = [(x + dx, y) for dx, y in half] + [(x - dx, y) for dx, y in reversed(half)]
    sheet.polygon(outline, FAINT, INK)
    lines = [
        f"Effect {effect['number']}",
        study.show(effect["temperature"], "temperature"),
        f"{number(effect['pressure'])} kPa",
        study.show(effect["area"], "area"),
        study.show(effect["duty"], "power"),
    ]
    for index, line in enumerate(lines):
        size = min(7.5, 7.5 * (2 * HALF_WIDTH - 6) / width_of(line, 7.5))
        sheet.text((x, TOP + 20 + 12 * index), line, size=size, bold=not index)


def _draw_steam(sheet: Sheet, study: Study, train: Record, x: float) -> None:
    sheet.arrow([(MARGIN, HEATING_Y), (x - HALF_WIDTH, HEATING_Y)], HOT, WEIGHT)
    jet = train.get("thermocompressor")
    temperature = jet["motive_temperature"] if jet else train["steam_temperature"]
    lines = [
        "Motive steam" if jet else "Steam",
        number(train["steam_flow"]),
        study.show(temperature, "temperature"),
    ]
    _write(sheet, MARGIN, HEATING_Y - 3 * LINE + 2, lines, "left", HOT)


def _draw_thermocompressor(sheet: Sheet, study: Study, train: Record, axes: list[float]) -> None:
    jet, x, y = train["thermocompressor"], axes[0] - HALF_WIDTH - 32, VAPOUR_Y - 16
    source = axes[jet["suction_effect"] - 1]
    sheet.arrow([(source, VAPOUR_Y), (source - 10, y), (x - 6, y), (x - 6, HEATING_Y - 5)], HOT, WEIGHT)
    sheet.text((x - 10, y + 4), f"Suction {number(jet['suction_flow'])}", "right", colour=HOT)
    outline = [(-12, -6), (0, -2.5), (14, -7), (14, 7), (0, 2.5), (-12, 6)]
    sheet.polygon([(x + dx, HEATING_Y + dy) for dx, dy in outline], "white", INK)
    lines = [number(jet["discharge_flow"]), study.show(train["steam_temperature"], "temperature")]
    _write(sheet, x + 28, HEATING_Y + 16, lines, "right", HOT)


def _draw_vapour(sheet: Sheet, study: Study, effect: Record, x: float, suction: float, is_last: bool) -> None:
    sheet.line([(x, TOP), (x, VAPOUR_Y)], HOT, WEIGHT)
    sheet.text((x - 4, TOP - 11), number(effect["vapour_flow"]), "right", colour=HOT)
    if effect["bleed"]:
        sheet.arrow([(x, VAPOUR_Y), (x, BLEED_Y)], GREEN, WEIGHT)
        lines = [f"Bleed {number(effect['bleed'])}", study.show(effect["bleed_duty"], "power")]
        _write(sheet, x, BLEED_Y - 2 * LINE + 3, lines, "center", GREEN)
    if effect["bleed"] or suction:
        passed_on = max(0.0, round(effect["vapour_flow"] - effect["bleed"] - suction, 9))
        sheet.text((x + 6, VAPOUR_Y - 7), number(passed_on), "left", colour=HOT)
    if not is_last:
        down = x + PITCH / 2 - 3
        points = [(x, VAPOUR_Y), (down, VAPOUR_Y), (down, HEATING_Y), (x + PITCH - HALF_WIDTH, HEATING_Y)]
        sheet.arrow(points, HOT, WEIGHT)


def _draw_last_vapour(sheet: Sheet, study: Study, train: Record, x: float, width: float) -> None:
    sheet.arrow([(x, VAPOUR_Y), (width - MARGIN, VAPOUR_Y)], HOT, WEIGHT)
    lines = ["To the condenser", study.show(train["condenser_duty"], "power")]
    if train["recovered_duty"]:
        lines = ["To the plant", study.show(train["recovered_duty"], "power")]
    elif train["compressor"] and not train["condenser_duty"]:
        lines = ["Recompressed"]
    if compressor := train["compressor"]:
        middle = x + 62
        corners = [(-8, -9), (8, -4.5), (8, 4.5), (-8, 9)]
        sheet.polygon([(middle + dx, VAPOUR_Y + dy) for dx, dy in corners], "white", INK)
        lines += [
            f"at {study.show(compressor['temperature'], 'temperature')}",
            f"shaft {study.show(compressor['shaft_power'], 'power')}",
        ]
    _write(sheet, width - MARGIN, VAPOUR_Y + 17, lines, "right", HOT)


def _draw_liquor(sheet: Sheet, study: Study, train: Record, axes: list[float], width: float) -> float:
    """Each pipe runs in the highest level that is free. Returns where the drawing ends."""
    effects = train["effects"]
    inlets: dict[int | None, list[float]] = defaultdict(list)
    for effect, x in zip(effects, axes, strict=True):
        inlets[effect["liquor_from"]].append(x - PORT)
    levels: list[list[tuple[float, float]]] = []
    product_outlets = []
    for effect, x in zip(effects, axes, strict=True):
        lines = (number(effect["liquor_flow"]), f"{number(effect['solids'], 3)} %")
        for index, line in enumerate(lines):
            sheet.text((x + PORT + 4, FOOT + 11 + LINE * index), line, "left", colour=COLD)
        if effect["number"] not in inlets:
            product_outlets.append(x + PORT)
        for inlet in inlets.get(effect["number"], ()):
            y = _free_level(levels, x + PORT, inlet)
            sheet.arrow([(x + PORT, FOOT), (x + PORT, y), (inlet, y), (inlet, FOOT)], COLD, WEIGHT)
    feed_y = _free_level(levels, MARGIN, max(inlets[None]))
    for inlet in inlets[None]:
        sheet.arrow([(MARGIN, feed_y), (inlet, feed_y), (inlet, FOOT)], COLD, WEIGHT)
    product_y = _free_level(levels, min(product_outlets), width - MARGIN)
    for outlet in product_outlets:
        sheet.arrow([(outlet, FOOT), (outlet, product_y), (width - MARGIN, product_y)], COLD, WEIGHT)
    feed = [f"Feed {number(train['feed_flow'])}", f"{number(train['feed_solids'], 3)} %"]
    feed.append(study.show(train["feed_temperature"], "temperature"))
    if train.get("preheat_duty"):
        heated, duty = (
            study.show(train["preheated_temperature"], "temperature"),
            study.show(train["preheat_duty"], "power"),
        )
        feed.append(f"preheated to {heated} by {duty}")
    _write(sheet, MARGIN, feed_y + 9, feed, "left", COLD)
    product = [f"Product {number(train['product_flow'])}", f"{number(train['product_solids'], 3)} %"]
    _write(sheet, width - MARGIN, product_y + 11, product, "right", COLD)
    return max(FIRST_LEVEL + LEVEL * len(levels), feed_y + len(feed) * LINE, product_y + 2 * LINE)


def _free_level(levels: list[list[tuple[float, float]]], start: float, end: float) -> float:
    low, high = sorted((start, end))
    is_free = [all(high < left or right < low for left, right in pipes) for pipes in levels]
    index = [*is_free, True].index(True)
    if index == len(levels):
        levels.append([])
    levels[index].append((low, high))
    return FIRST_LEVEL + LEVEL * index
