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
    "npv": "NPV",
    "irr": "IRR",
    "co2": "CO2",
    "t_hot_in": "hot in",
    "t_hot_out": "hot out",
    "t_cold_in": "cold in",
    "t_cold_out": "cold out",
    "t_outlet": "outlet temperature",
    "log_mean": "log mean ΔT",
    "payback_years": "payback",
    "discounted_payback_years": "discounted payback",
    "runners_up": "runners-up",
    "law": "cost law (from 0)",
    "laws": "cost laws",
    "blame": "causes of extra heating",
    "rms": "RMS",
    "dt": "ΔT",
    "min": "least",
    "max": "most",
}
_GROUPS = ("totals", "products")  # say nothing in a heading


def label_of(path: str, singular: bool = False) -> str:
    """`costs.hours_per_year` becomes "Costs: hours per year"."""
    parts = [name for name in path.split(".")[:-1] if name not in _GROUPS] + path.split(".")[-1:]
    names = [
        _WORDS.get(name) or " ".join(_WORDS.get(word, word) for word in name.split("_")) for name in parts
    ]
    label = typeset(": ".join(names))
    if singular:
        label = label[:-3] + "y" if label.endswith("ies") else label.removesuffix("s").replace("s-up", "-up")
    return label[0].upper() + label[1:]
