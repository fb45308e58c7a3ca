"""Headings for the names on the wire."""

from service.plots.text import typeset

_WORDS = {
    "dt_min": "ΔTmin",
    "dt_contribution": "ΔT contribution",
    "t_supply": "supply temperature",
    "t_target": "target temperature",
    "htc": "film coefficient",
    "u": "U",
    "ft": "Ft",
    "xp": "Xp",
    "lmtd": "log mean ΔT",
    "npv": "NPV",
    "irr": "IRR",
    "co2": "CO2",
    "dt": "ΔT",
    "min": "least",
    "max": "most",
}
_PATHS: dict[str, str] = {}


def label_of(path: str, singular: bool = False) -> str:
    """`totals.hot_utility` becomes "Totals: hot utility"."""
    if path in _PATHS and not singular:
        return _PATHS[path]
    names = [
        _WORDS.get(name) or " ".join(_WORDS.get(word, word) for word in name.split("_"))
        for name in path.split(".")
    ]
    label = typeset(": ".join(names))
    if singular:
        label = label[:-3] + "y" if label.endswith("ies") else label.removesuffix("s")
    return label[0].upper() + label[1:]
