"""What English and Portuguese tables call their columns, settings and kinds of row."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from pinchworks.model import Kind

_T = "(?:temperatur[ae]s?|temp|t)"
_DT = "(?:delta|d)t"
_IN = (
    "supply|sup|source|inlet|input|in|initial|ini|start|from"
    "|inicial|entrada|ent|suprimento|fornecimento|origem"
)
_OUT = (
    "target|targ|tar|tgt|outlet|output|out|final|fin|end|exit|return"
    "|saida|sai|alvo|destino|objetivo|meta|retorno"
)
_STREAM = "(?:process|hot|cold)?streams?|correntes?(?:quentes?|frias?|processo)?"


def _temperature(words: str, letters: str) -> str:
    symbol = f"{_T}(?:{words}|[{letters}])"
    return f"(?:stream)?(?:{symbol}|(?:{words}){_T}?)(?:{symbol}|ts|to)?"


# Matched against `squeezed` labels, in this order. Most roles are the plant document's fields.
_ROLES = {
    "t_either": f"{_T}[so]",  # Ts is supply or saída; To is original or outlet
    "t_level": f"(?:saturation|sat)?{_T}(?:saturacao|sat)?",  # a utility's one temperature
    "t_supply": _temperature(_IN, "ie01"),
    "t_target": _temperature(_OUT, "tfd2"),
    "name": f"(?:{_STREAM}|utility)?names?|nome(?:corrente|utilidade)?",
    "stream": _STREAM,
    "utility": "(?:is)?utilit(?:y|ies)|utilidades?",
    "label": f"(?:{_STREAM})?(?:id|tag|label|code)|identificacao|identificador|codigo|sigla",
    "description": f"(?:{_STREAM})?(?:description|descricao)|service|servico|fluid|fluido|fluxo|hot|cold",
    "number": f"(?:{_STREAM})?(?:number|no|nr|num|n°?)|(?:numero|no|n°?)(?:corrente)?|item",
    "zone": "subsystem|(?:process)?zone|process|zona|setor|subsistema",
    "kind": f"(?:{_STREAM}|utility)?(?:kind|type)|tipo(?:corrente|utilidade)?|designation|category|categoria"
    "|class|classe|classificacao|natureza|hot(?:or)?cold|hc|quente(?:ou)?fri[ao]|qf",
    "active": "active|include|included|enabled|ativ[ao]|incluir",
    "tags": "tags|etiquetas",
    "cp": "cp|c|heatcapacity(?:cp)?|capacidade(?:calorifica|termica)(?:cp)?",
    "heat_capacity_flow": "(?:m|mx|mdot|f|w)cp?|(?:heatcapacity(?:flow|rate|flowrate)|flowheatcapacity"
    "|(?:taxa|fluxo|vazao)capacidade(?:calorifica|termica)?|capacityrate)(?:[mf]?cp)?|heatcapacity[mf]cp"
    "|capacidade(?:calorifica|termica)[mf]cp",
    "specific_heat": "(?:specificheat(?:capacity)?|calorespecifico)(?:cp)?",
    "duty": "(?:(?:heat|thermal)?(?:duty|load)|heat(?:flow|rate|flowrate)?|enthalpy(?:change|flow)?|power"
    "|carga(?:termica)?|calor(?:trocado)?|(?:variacao)?entalpia|potencia(?:termica)?|(?:taxa|fluxo)calor)"
    "(?:q|deltah|dh)?|q|qdot|(?:delta|d)[hq]",
    "mass_flow": "(?:(?:mass)?flow(?:rate)?|massrate|vazao(?:massica|massa)?|fluxomassico)[mfw]?|m|mdot|f|w",
    "specific_enthalpy": "latentheat|calorlatente|specificenthalpy|entalpiaespecifica|λ",
    "htc": "h|htc|α|(?:(?:film)?heattransfer|film)coeff?(?:icient)?(?:h|htc)?"
    "|coef(?:iciente)?(?:pelicula|filme|conveccao|convectivo|transf(?:erencia)?calor|trocatermica)h?",
    "fouling": "fouling(?:factor|resistance)?|rf|(?:fator|resistencia)?incrustacao",
    "dt_contribution": f"(?:{_DT}|t)(?:min)?cont(?:r|rib|ribution)?|contribution|contribuicao(?:{_DT})?"
    f"|{_DT}min2",
    "dt_min": f"{_DT}min(?:imo|imum)?|min(?:imum)?(?:{_DT}|(?:temperature)?approach(?:{_T})?)(?:{_DT}min)?"
    "|hrat|emat|leastapproach|(?:diferenca|aproximacao)minima(?:temperatura)?",
    "annual_price": "annual(?:price|cost)|(?:preco|custo)anual",
    "price_per_tonne": "(?:price|cost)pertonne|(?:preco|custo)portonelada",
    "price": "(?:stream|utility|unit)?(?:price|cost)|(?:preco|custo)(?:unitario)?",
    "emission_factor": "(?:co2)?emissionfactor|fatoremissao",
    "forbidden": "forbiddenmatch(?:es)?|trocasproibidas",
    "required": "(?:compulsory|required)match(?:es)?|trocasobrigatorias",
    "fixed": "hxunitcost|fixed(?:cost)?|custofixo",
    "per_area": "(?:hx)?areacoeff(?:icient)?|(?:cost)?perarea|custoporarea",
    "exponent": "(?:hx)?(?:area)?exponent|expoente",
    "when": "when|quando",
    "hours_per_year": "(?:operating|running)?hours(?:per|a)year|(?:annual)?(?:operating|running)hours"
    "|horas(?:operacao)?(?:por)?ano|horasoperacao",
    "interest_rate": "(?:interest|discount)rate|taxa(?:juros|desconto)",
    "years": "years|(?:plant|project)life(?:time)?|vidautil",
    "annual_factor": "annual(?:i[sz]ation)?factor|fatoranualizacao",
}
_ROLE = re.compile("|".join(f"(?P<{role}>{pattern})" for role, pattern in _ROLES.items()))
_FILLERS = frozenset(("de", "da", "do", "das", "dos", "of", "the", "na"))


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    """Lower-case letters and digits alone, without accents; Δ is spelled out."""
    # Saving in a code page turns Δ into a question mark.
    text = re.sub(r"[Δδ∆△]|\?(?=[HhTtQq])", "delta", text[:200].replace("º", "°"))
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(word for word in re.split(r"[^\w°]+|_", letters.casefold()) if word not in _FILLERS)


def role_of(label: str) -> str | None:
    found = _ROLE.fullmatch(squeezed(label))
    role = found.lastgroup if found else None
    # A star or a prime marks a shifted temperature.
    return None if role and role.startswith("t_") and re.search(r"[*'′’]\s*$", label) else role


class Class(NamedTuple):
    """What a kind cell, a heading or a sheet's name says of the rows that it covers."""

    kind: Kind | None = None
    is_utility: bool = False
    is_both: bool = False  # a utility that is both used and raised


_HOT, _COLD = "(?:hot|quentes?)", "(?:cold|fri[ao]s?)"
_UTILITY = "(?:utilit(?:y|ies)|utilidades?)"
_CLASSES = [
    (re.compile(pattern), meaning)
    for pattern, meaning in (
        (f"(?:correntes?)?{_HOT}(?:streams?)?|h|q|hs|(?:heat)?source|condensing|condensacao", Class("hot")),
        (f"(?:correntes?)?{_COLD}(?:streams?)?|c|f|cs|(?:heat)?sink|boiling|evaporating", Class("cold")),
        (f"{_HOT}{_UTILITY}|{_UTILITY}{_HOT}|heating{_UTILITY}|hu|uq", Class("hot", True)),
        (f"{_COLD}{_UTILITY}|{_UTILITY}{_COLD}|cooling{_UTILITY}|cu|uf", Class("cold", True)),
        (f"(?:dados|tabela)?{_UTILITY}(?:data|table|streams?)?", Class(None, True)),
        ("both|ambos|ambas", Class(None, True, True)),
        ("process|processo|(?:process)?streams?(?:data|table)?|correntes?(?:processo)?", Class()),
    )
]
_BOUGHT = re.compile(
    r"(?:(?:v?hp|mp|lp|(?:high|medium|low)pressure|live|exhaust)?steam|[hml]ps|(?:cooling|chilled)water|cw"
    r"|hotoil|vapor(?:escape|vivo|(?:alta|media|baixa)(?:pressao)?)|agua(?:resfriamento|torre|gelada))"
    r"(?:\d+(?:barg?)?)?"
)
_SUMMARY = re.compile(
    r"(grand |sub-? ?)?(totals?|totais|sum|soma|somat[oó]rio|σ|∑|net|average|mean|m[eé]dia)(?![^\W\d_])"
)
YES = frozenset(("yes", "y", "true", "sim", "s", "verdadeiro", "x", "1", "on"))
NO = frozenset(("no", "n", "false", "nao", "falso", "0", "off"))


def class_of(text: str) -> Class | None:
    word = squeezed(text)
    return next((meaning for pattern, meaning in _CLASSES if pattern.fullmatch(word)), None)


def sounds_like_utility(name: str) -> bool:
    word = squeezed(name)
    return bool(_BOUGHT.fullmatch(word) or ((said := class_of(word)) and said.is_utility and said.kind))


def after_summary_word(text: str) -> str | None:
    """What follows "Total" or the like; nothing if the text does not start so."""
    folded = text.casefold()
    found = _SUMMARY.match(folded)
    return squeezed(folded[found.end() :]) if found else None
