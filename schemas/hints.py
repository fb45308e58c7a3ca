"""What an unknown field was probably meant to be. The nearest spelling alone would often be wrong."""

import re
from collections.abc import Collection
from functools import lru_cache

from schemas.faults import did_you_mean

_T = "(?:t|temp|temperature)"
_IN = "(?:in|inlet|s|supply|start|source|initial|1)"
_OUT = "(?:out|outlet|t|target|end|return|final|2)"
_LATENT = "latent(?:heat)?|heatof[a-z]+ation|hvap|dhvap|hfg|lambda"

# Other names for a field, in lower case and without separators. The first whose field is known here counts.
_SYNONYMS = (
    (f"{_T}{_IN}|{_IN}{_T}|inlet|supply|from", "t_supply"),
    (f"{_T}{_OUT}|{_OUT}{_T}|outlet|target|to", "t_target"),
    (f"{_T}?{_OUT}?{_T}?min(?:imum)?|min(?:imum)?{_OUT}?{_T}{_OUT}?", "t_target_min"),
    (f"{_T}?{_OUT}?{_T}?max(?:imum)?|max(?:imum)?{_OUT}?{_T}{_OUT}?", "t_target_max"),
    ("[mfw]cp|cpflow|heatcapacity(?:flow)?rate", "heat_capacity_flow"),
    ("q|d(?:elta)?h|heat|(?:heat)?(?:load|duty)|heatflow|power|enthalpy(?:change|flow)?", "duty"),
    (f"{_LATENT}|enthalpy|d(?:elta)?h|heatcontent", "specific_enthalpy"),
    ("m|mdot|f|(?:mass)?flow(?:rate)?", "mass_flow"),
    ("h|alpha|film(?:coefficient)?|heattransfercoefficient", "htc"),
    ("rf|fouling(?:factor|resistance)", "fouling"),
    ("type|hotcold|hotorcold", "kind"),
    ("id|label|stream(?:name)?|title", "name"),
    ("p|(?:steam)?press(?:ure)?(?:bar[ag]?|psi[ag]?|[km]pa)?|barg?", "pressure"),
    ("medium|substance|refrigerant|material", "fluid"),
    ("x|quality|vapou?rfraction|dryness", "quality_supply"),
    ("moisture|humidityratio|absolutehumidity", "humidity"),
    ("(?:min(?:imum)?)?approach(?:temperature)?|d(?:elta)?t(?:min)?|emat|hrat", "dt_min"),
    ("dtmin|dtcont|d(?:elta)?t(?:min)?|approach", "dt_contribution"),
    ("fluid|workingfluid|medium", "refrigerant"),
    (f"{_T}e|{_T}?evap[a-z]*", "t_evaporation"),
    (f"{_T}c|{_T}?cond[a-z]*", "t_condensation"),
    ("cost|unitcost|unitprice", "price"),
)
# Where no field has that meaning: the names, a field that marks the section, and what to give.
_ADVICE = (
    ("cp|heatcapacity", "heat_capacity_flow",
     "Give `heat_capacity_flow` for mass flow times specific heat (CP), or `specific_heat` for a kg."),
    (f"{_LATENT}|specificenthalpy", "quality_supply",
     "For a phase change give the `duty`, with `t_target` equal to `t_supply`; or give the `fluid`, with"
     " `quality_supply` and `quality_target`."),
    (_LATENT, "heat_capacity_flow",
     "For a phase change give the `duty`, and a `t_target` that does not change."),
    ("cp|specificheat|heatcapacity", "specific_enthalpy", "Give its `fluid`, or its `specific_enthalpy`."),
    ("q|duty|(?:mass)?flow(?:rate)?|heatcapacityflow|capacity", "specific_enthalpy",
     "A utility's duty and flow are results, so leave this out."),
    ("rh|relativehumidity|dewpoint|wetbulb", "humidity",
     "Give `humidity`, in kg of water for a kg of dry air."),
    ("cop|coefficientofperformance|efficiency", "carnot_fraction",
     "The COP follows from `carnot_fraction`, or from `refrigerant` and `isentropic_efficiency`."),
    (_T, "t_supply", "Give `t_supply` and `t_target`; they are equal for a phase change."),
)  # fmt: skip


def field_hint(word: str, known: Collection[str]) -> str:
    """A sentence to append to the fault of an unknown field."""
    meant = _by_meaning(word[:100], frozenset(known)) or did_you_mean(word, known)
    return meant or f" Known here: {', '.join(known) or 'none'}."


@lru_cache(maxsize=256)
def _by_meaning(word: str, known: frozenset[str]) -> str:
    folded = re.sub(r"[\W_]", "", word.casefold())
    if any(folded == name.replace("_", "") for name in known):
        return ""
    for pattern, name in _SYNONYMS:
        if name in known and re.fullmatch(pattern, folded):
            return f" Did you mean '{name}'?"
    advice = (text for pattern, mark, text in _ADVICE if mark in known and re.fullmatch(pattern, folded))
    return next((f" {text}" for text in advice), "")
