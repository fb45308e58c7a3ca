"""Looks at a figure as a reader would: which labels overlap, are struck through, or are cut off."""

from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from service.plots.catalogue import catalogue
from service.plots.style import house_style


def look_at(study, name):
    """The words of a plot, and all that is wrong with where they stand."""
    plot = next(plot for plot in catalogue(study) if plot.name == name)
    with house_style():
        figure = plot.draw(study)
        labels = _drawn_labels(figure)
    flaws = [f"{text!r} is cut off" for text, box, _ in labels if not _is_within(box, figure.bbox)]
    level = [(text, box) for text, box, is_slanted in labels if not is_slanted]
    flaws += [
        f"{a!r} overlaps {b!r}" for (a, one), (b, other) in combinations(level, 2) if one.overlaps(other)
    ]
    if name == "grid-diagram" or "evaporator" in name:
        flaws += _struck_through(figure.axes[0], level)
    return [text for text, _, _ in labels], flaws


def _drawn_labels(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw_without_rendering()
    unseen = {
        label
        for axes in figure.findobj(lambda artist: hasattr(artist, "xaxis"))
        for axis in (axes.xaxis, axes.yaxis)
        for tick in axis.get_major_ticks()
        for label in (tick.label1, tick.label2)
        if not (axes.axison and axis.get_visible() and _is_in_view(axis, tick.get_loc()))
    }
    texts = [
        text for text in figure.findobj(Text) if text.get_visible() and text.get_text() and text not in unseen
    ]
    return [
        (text.get_text(), _ink(text.get_window_extent(renderer), text.get_size()), text.get_rotation() % 90)
        for text in texts
    ]


def _is_in_view(axis, place):
    low, high = sorted(axis.get_view_interval())
    return low <= place <= high


def _ink(box, size):
    """A label's box has room above and below that digits do not fill."""
    return Bbox.from_extents(box.x0, box.y0 + 0.25 * size, box.x1, box.y1 - 0.15 * size)


def _is_within(box, page):
    return page.x0 <= box.x0 and box.x1 <= page.x1 and page.y0 <= box.y0 and box.y1 <= page.y1


def _struck_through(axes, labels):
    lines = [
        Path(axes.transData.transform(points))
        for collection in axes.collections
        if isinstance(collection, LineCollection)
        for points in collection.get_segments()
    ]
    shapes = [
        path.get_extents(axes.transData)
        for collection in axes.collections
        if not isinstance(collection, LineCollection)
        for path in collection.get_paths()
    ]
    return [
        f"a line strikes {text!r}"
        for text, box in labels
        if any(line.intersects_bbox(box, filled=False) for line in lines)
        and not any(_is_within(box, shape) for shape in shapes)
    ]
