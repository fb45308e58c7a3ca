"""A blank page for diagrams, measured in points from its top left corner, as its text is."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Polygon, Rectangle

from service.plots.style import INK, POINTS_PER_INCH, fitted

Point = tuple[float, float]
MARGIN = 14.0
HEAD = 48.0  # what the title and its subtitle take
HAIRLINE = 0.15
TEXT = 7.5
SLANT = 50  # degrees


def add_heading(figure: Figure, title: str, subtitle: str) -> None:
    width, height = figure.get_size_inches() * POINTS_PER_INCH
    room = width - 2 * MARGIN
    for text, depth, size, bold in ((title, 22, 11.5, True), (subtitle, 36, 8.5, False)):
        figure.text(
            MARGIN / width,
            1 - depth / height,
            fitted(text, room, size, bold),
            size=size,
            weight="bold" if bold else "normal",
        )


class Sheet:
    """Gathers lines and shapes by style, since one artist for each would be too slow for a large plant."""

    def __init__(self) -> None:
        self._lines: dict[tuple[str, float, Any], list[Sequence[Point]]] = defaultdict(list)
        self._shapes: dict[tuple[str, str, float], list[Patch]] = defaultdict(list)
        self._texts: list[tuple[float, float, str, dict[str, Any]]] = []

    def line(self, points: Sequence[Point], colour: str = INK, width: float = 1.0, dash: Any = "-") -> None:
        self._lines[colour, max(width, HAIRLINE), dash].append(points)

    def arrow(self, points: Sequence[Point], colour: str = INK, width: float = 1.0) -> None:
        start, tip = (complex(*point) for point in points[-2:])
        back = (start - tip) / abs(start - tip) * (4.5 + 1.5 * width)
        corners = [tip, tip + back * (1 + 0.4j), tip + back * (1 - 0.4j)]
        self.line([*points[:-1], ((tip + back).real, (tip + back).imag)], colour, width)
        self.polygon([(corner.real, corner.imag) for corner in corners], colour, colour, 0.3)

    def polygon(self, points: Sequence[Point], fill: str, edge: str, width: float = 1.0) -> None:
        self._shapes[fill, edge, width].append(Polygon(points))

    def circle(self, centre: Point, radius: float, fill: str, edge: str, width: float = 1.0) -> None:
        self._shapes[fill, edge, width].append(Circle(centre, radius))

    def box(self, centre: Point, size: Point, fill: str, edge: str, width: float = 1.0) -> None:
        corner = (centre[0] - size[0] / 2, centre[1] - size[1] / 2)
        self._shapes[fill, edge, width].append(Rectangle(corner, *size))

    def text(
        self,
        at: Point,
        text: str,
        align: str = "center",
        size: float = TEXT,
        colour: str = INK,
        bold: bool = False,
    ) -> None:
        """One line, whose digits and capitals are centred on the height given."""
        style = {"ha": align, "size": size, "color": colour, "weight": "bold" if bold else "normal"}
        self._texts.append((at[0], at[1] + 0.365 * size, text, style))

    def slanted_text(self, start: Point, text: str, colour: str) -> None:
        style = {"size": TEXT, "color": colour, "rotation": SLANT, "rotation_mode": "anchor"}
        self._texts.append((*start, text, style))

    def figure(self, width: float, height: float, title: str, subtitle: str) -> Figure:
        figure = Figure(figsize=(width / POINTS_PER_INCH, height / POINTS_PER_INCH))
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
        axes.set_axis_off()
        for (colour, weight, dash), lines in self._lines.items():
            strokes = LineCollection(lines, colors=colour, linewidths=weight, linestyles=[dash], zorder=1)
            axes.add_collection(strokes, autolim=False)
        for (fill, edge, weight), shapes in self._shapes.items():
            patches = PatchCollection(shapes, facecolors=fill, edgecolors=edge, linewidths=weight, zorder=2)
            axes.add_collection(patches, autolim=False)
        for x, y, text, style in self._texts:
            axes.text(x, y, text, **style)
        add_heading(figure, title, subtitle)
        return figure
