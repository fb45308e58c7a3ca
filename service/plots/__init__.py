"""Pictures of a study, as SVG or PNG. Matplotlib is loaded with the first that is drawn."""

from typing import TYPE_CHECKING

from service.plots.catalogue import Plot, catalogue
from service.study import Study

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("svg", "png")

__all__ = ["FORMATS", "figure_of", "plots_of", "render_plot"]


def plots_of(study: Study) -> list[tuple[str, str]]:
    """The name, safe in a URL, and the title of each picture that this study has."""
    return [(plot.name, plot.title) for plot in catalogue(study)]


def render_plot(study: Study, name: str, file_format: str) -> bytes:
    """One plot as an SVG or PNG file. Raises `KeyError` for an unknown name or format."""
    plot = _named(study, name)
    if file_format not in FORMATS:
        raise KeyError(file_format)
    from service.plots.style import house_style, to_bytes

    with house_style():
        return to_bytes(plot.draw(study), file_format)


def figure_of(study: Study, name: str) -> "Figure":
    """One plot as a figure that the caller can edit, show or save."""
    from service.plots.style import house_style

    with house_style():
        figure = _named(study, name).draw(study)
        figure.draw_without_rendering()  # ticks are made when first drawn, in the style of that moment
    return figure


def _named(study: Study, name: str) -> Plot:
    return {plot.name: plot for plot in catalogue(study)}[name]
