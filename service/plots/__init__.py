"""Pictures of a study, as SVG or PNG. Matplotlib is loaded with the first that is drawn."""

from service.plots.catalogue import catalogue
from service.study import Study

FORMATS = ("svg", "png")

__all__ = ["FORMATS", "plots_of", "render_plot"]


def plots_of(study: Study) -> list[tuple[str, str]]:
    """The name, safe in a URL, and the title of each picture that this study has."""
    return [(plot.name, plot.title) for plot in catalogue(study)]


def render_plot(study: Study, name: str, file_format: str) -> bytes:
    """Raises `KeyError` for a name that `plots_of` does not give, or an unknown format."""
    plot = {plot.name: plot for plot in catalogue(study)}[name]
    if file_format not in FORMATS:
        raise KeyError(file_format)
    from service.plots.style import house_style, to_bytes

    with house_style():
        return to_bytes(plot.draw(study), file_format)
