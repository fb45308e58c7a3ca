"""How every figure looks, and how it becomes a file."""

import io
import logging
import math
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from service.text import harmless, shortened

HOT, HOT_TINT = "#c0392b", "#fbe3df"
COLD, COLD_TINT = "#1f63ad", "#dfebf8"
GREEN, GREEN_TINT = "#2e7d55", "#e2f1e8"
ALERT, ALERT_TINT = "#a34e00", "#ffd98a"
INK, MUTED, RULE, FAINT = "#1c2430", "#5b6675", "#b8c0cb", "#e9ecf1"
SERIES = (COLD, HOT, GREEN, "#b9770e", "#7d3c98", "#117a8b", MUTED, "#c2185b")
MARKERS = "osD^v<>P"  # series differ by more than colour
PINCH_DASH = (0, (5, 3))
COLD_DASH = (0, (7, 1.2))  # tells a cold curve from a hot one in black and white

POINTS_PER_INCH = 72
PNG_DPI = 200
MOST_PIXELS = 12_000_000
LONGEST_SIDE = 16_000  # pixels
SMALLEST_TYPE = 2  # pixels: less is a smudge, and FreeType refuses much less

_FALLBACK_FONTS = (
    "Noto Sans CJK SC", "Noto Sans CJK JP", "WenQuanYi Zen Hei", "Droid Sans Fallback", "Arial Unicode MS",
    "Noto Sans Devanagari", "Noto Sans Thai",
)  # fmt: skip
# Naming matplotlib's font of placeholders outright stops it from warning of each glyph that it supplies.
_LAST_RESORT = "Last Resort High-Efficiency"
_VIEWERS_FONTS = b"'DejaVu Sans', Verdana, Arial, sans-serif"

_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "pinchworks",
    "font.size": 8.5,
    "text.color": INK,
    "text.hinting": "no_hinting",  # so that a label is as wide in a PNG as it measured
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "lines.linewidth": 1.7,
    "legend.frameon": False,
    "legend.fontsize": 8,
}

_drawing = threading.Lock()
# Fallback fonts have no bold face, and matplotlib would say so in the service's log.
logging.getLogger("matplotlib.font_manager").addFilter(
    lambda record: "font weight" not in record.getMessage()
)


@cache
def _families() -> tuple[str, ...]:
    installed = set(fontManager.get_font_names())
    return tuple(name for name in ("DejaVu Sans", *_FALLBACK_FONTS, _LAST_RESORT) if name in installed)


@contextmanager
def house_style() -> Iterator[None]:
    """Matplotlib's settings are global, so one thread draws at a time and puts them back."""
    with _drawing, matplotlib.style.context(["default", {**_SETTINGS, "font.family": list(_families())}]):
        yield


class NotebookFigure(Figure):
    """A notebook displays it even if pyplot has never been imported."""

    def _repr_svg_(self) -> str:
        with house_style():
            return to_bytes(self, "svg").decode()


def to_bytes(figure: Figure, file_format: str) -> bytes:
    file = io.BytesIO()
    if file_format == "svg":
        figure.savefig(file, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
        # Text stays text, for the viewer to set in its own fonts, which know more scripts than ours.
        ours = ", ".join(f"'{name}'" for name in _families()).encode()
        return re.sub(rb"<!DOCTYPE[^>]*>\s*", b"", file.getvalue(), count=1).replace(ours, _VIEWERS_FONTS)
    width, height = figure.get_size_inches()
    dpi = min(PNG_DPI, math.sqrt(MOST_PIXELS / (width * height)), LONGEST_SIDE / max(width, height))
    for text in figure.findobj(Text):
        if float(text.get_fontsize()) * dpi / POINTS_PER_INCH < SMALLEST_TYPE:
            text.set_visible(False)
    figure.savefig(file, format="png", dpi=dpi, metadata={"Software": None})
    return file.getvalue()


@lru_cache(maxsize=4096)
def width_of(text: str, size: float, bold: bool = False) -> float:
    """In points."""
    font = FontProperties(family=list(_families()), size=size, weight="bold" if bold else "normal")
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


def fitted(text: str, room: float, size: float, bold: bool = False) -> str:
    """A user's text, made harmless and shortened to `room` points."""
    whole = text = harmless(text)
    length = len(whole)
    while length > 2 and (width := width_of(text, size, bold)) > room:
        length = max(2, min(length - 1, math.ceil(length * room / width)))
        text = shortened(whole, length)
    return text
