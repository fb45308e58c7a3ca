"""Headings, units and descriptions of the fields, as reports and workbooks show them."""

import re

from marshmallow import fields

from schemas.units import Units

UNNAMED_CURRENCY = "currency units"
_WORDS = {
    "dt_min": "ΔTmin",
    "dt_contribution": "ΔT contribution",
    "t_supply": "supply temperature",
    "t_target": "target temperature",
    "t_target_min": "lowest target temperature",
    "t_target_max": "highest target temperature",
    "dt_min_values": "ΔTmin values",
    "dt_min_range": "ΔTmin range",
    "t_evaporation": "evaporation temperature",
    "t_condensation": "condensation temperature",
    "t_evaporation_min": "lowest evaporation temperature",
    "t_condensation_max": "highest condensation temperature",
    "t_discharge": "discharge temperature",
    "cop": "COP",
    "carnot": "Carnot",
    "htc": "film coefficient",
    "u": "U",
    "ft": "Ft",
    "xp": "Xp",
    "npv": "NPV",
    "irr": "IRR",
    "co2": "CO2",
    "fluid_streams": "streams by fluid",
    "fluid_utilities": "utilities by fluid",
    "t_hot_in": "hot in",
    "t_hot_out": "hot out",
    "t_cold_in": "cold in",
    "t_cold_out": "cold out",
    "t_outlet": "outlet temperature",
    "log_mean": "log mean ΔT",
    "payback_years": "payback",
    "discounted_payback_years": "discounted payback",
    "runners_up": "runners-up",
    "marginal_payback_years": "marginal payback",
    "t_hot": "hot side",
    "t_cold": "cold side",
    "critical": "critical point",
    "binding": "binding limit",
    "ranges": "each quantity alone",
    "law": "cost law (from 0)",
    "laws": "cost laws",
    "blame": "cross-pinch heat transfer",
    "offends": "in a violation",
    "least_duty": "smallest duty",
    "min_exchangers": "minimum number of units",
    "at_min_energy": "at maximum energy recovery",
    "n_minus_one": "N − 1",
    "uses_allowance": "uses the cooling-water allowance",
    "sizing_case": "hardest case",
    "rms": "RMS",
    "dt": "ΔT",
    "min": "minimum",
    "max": "maximum",
}
_GROUPS = ("totals", "products")  # say nothing in a heading
_TYPESET = {"degC": "°C", "degF": "°F", "m2": "m²", "ft2": "ft²", "m3": "m³", "CO2": "CO₂"}
_TYPESETTABLE = re.compile(rf"\b({'|'.join(_TYPESET)})\b")
_UNIT_NOTE = re.compile(r" (In (degrees of |the inverse of )?|Per )`units\.\w+`\.| In `costs\.currency`\S*\.")
_NULL_NOTE = re.compile(  # for programmers: a reader sees a dash
    r"((?<=\.) |^)(Null|A total is null) .*?\.(?= |$)|; null [^.]*"
)


def typeset(text: str) -> str:
    """The project's own words with their symbols: degC becomes °C. Not for users' names."""
    return _TYPESETTABLE.sub(lambda found: _TYPESET[found[0]], text)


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


def unit_of(field: fields.Field, units: Units, currency: str) -> str:
    """The unit of a number or of a list of numbers, such as "USD per MWh"; empty if it has none."""
    figure = field.inner if isinstance(field, fields.List) else field
    dimension = getattr(figure, "dimension", None)
    stated = typeset(getattr(figure, "unit", None) or "").replace("money", currency)
    return " ".join(filter(None, (stated, typeset(units.label(dimension)) if dimension else "")))


def description_of(field: fields.Field) -> str:
    """A field's description, without what a heading or a dash already says."""
    text = _NULL_NOTE.sub("", _UNIT_NOTE.sub("", field.metadata.get("description", "")))
    return typeset(text.removesuffix(f" In {getattr(field, 'unit', None)}.").replace("`", ""))
