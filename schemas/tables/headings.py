"""The roles that a column can have, and which of them a heading names, in which unit.

A heading is matched against each role's usual spellings first. Failing that it is matched loosely, by the
concepts of its words and by its unit; a loose match gives way to an exact one in the same table.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from pinchworks.messages import Dimension
from schemas.tables.cells import Cell
from schemas.tables.unit_names import Unit, parse_unit
from schemas.tables.vocabulary import Concepts, concepts_in, squeezed


class Role(NamedTuple):
    title: str  # in the page's list
    tables: str  # those that read it: streams, utilities, exchangers, cost_laws; or settings
    spellings: str = ""  # a pattern for `squeezed` labels
    example: str = ""  # of its unit
    dimensions: str = ""  # that its unit may have, the usual one first; none for text
    converts_as: Dimension | None = None  # as a field of the plant document
    is_copied: bool = False  # a cell becomes the stream's or utility's field of this name, with no more ado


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
_BOTH = "streams utilities"
_DEGREES: tuple[str, str, Dimension] = ("°C", "temperature", "temperature")
_DIFFERENCE: tuple[str, str, Dimension] = ("°C", "temperature", "temperature_difference")
_PER_AMOUNT = "specific_enthalpy molar_enthalpy"


def _temperature(words: str, letters: str) -> str:
    symbol = f"{_T}(?:{words}|[{letters}])"
    return f"(?:stream)?(?:{symbol}|(?:{words}){_T}?)(?:{symbol}|ts|to)?"


def _quality(end: str) -> str:
    quality = "(?:(?:vapou?r)?quality|vapou?rfraction|titulo|x)"
    return f"{quality}(?:{end})|(?:{end}){quality}"


# Spellings are tried in this order. Most roles are named after the plant document's fields. Those for no
# table stand for a heading that the rest of the table has to settle.
ROLES = {
    "t_either": Role("", "", f"{_T}[so]", *_DEGREES),  # Ts is supply or saída; To is original or outlet
    "t_level": Role("", "", f"(?:saturation|sat)?{_T}(?:saturacao|sat)?", *_DEGREES),
    "t_supply": Role("Supply temperature", _BOTH, _temperature(_IN, "ie01"), *_DEGREES),
    "t_target": Role("Target temperature", _BOTH, _temperature(_OUT, "tfd2"), *_DEGREES),
    "name": Role("Name", f"{_BOTH} exchangers", f"(?:{_STREAM}|utility)?names?|nome(?:corrente|utilidade)?"),
    "stream": Role("Stream", _BOTH, _STREAM),
    "utility": Role("Utility: a name, or yes", _BOTH, "(?:is)?utilit(?:y|ies)|utilidades?"),
    "label": Role(
        "Code", _BOTH, f"(?:{_STREAM})?(?:id|tag|label|code)|identificacao|identificador|codigo|sigla"
    ),
    "description": Role(
        "Description", _BOTH,
        f"(?:{_STREAM})?(?:description|descricao)|service|servico|fluxo|hot|cold",
    ),
    "fluid": Role("Fluid", _BOTH, "fluid[eo]?|medium|substance"),
    "number": Role(
        "Number", _BOTH, f"(?:{_STREAM})?(?:number|no|nr|num|n°?)|(?:numero|no|n°?)(?:corrente)?|item"
    ),
    "kind": Role(
        "Hot or cold", f"{_BOTH} cost_laws",
        f"(?:{_STREAM}|utility)?(?:kind|type)|tipo(?:corrente|utilidade)?|designation|category|categoria"
        "|class|classe|classificacao|natureza|hot(?:or)?cold|hc|quente(?:ou)?fri[ao]|qf",
    ),
    "cp": Role(
        "", "", "cp|c|heatcapacity(?:cp)?|capacidade(?:calorifica|termica)(?:cp)?",
        "kW/K", "heat_capacity_flow specific_heat molar_heat",
    ),
    "heat_capacity_flow": Role(
        "Heat capacity flow (CP)", "streams",
        "(?:m|mx|mdot|f|w)cp?|(?:heatcapacity(?:flow|rate|flowrate)|flowheatcapacity"
        "|(?:taxa|fluxo|vazao)capacidade(?:calorifica|termica)?|capacityrate)(?:[mf]?cp)?|heatcapacity[mf]cp"
        "|capacidade(?:calorifica|termica)[mf]cp",
        "kW/K", "heat_capacity_flow", "heat_capacity_flow",
    ),
    "specific_heat": Role(
        "Specific heat", "streams", "(?:specificheat(?:capacity)?|calorespecifico)(?:cp)?",
        "kJ/kg/K", "specific_heat molar_heat", "specific_heat",
    ),
    "duty": Role(
        "Duty", "streams exchangers",
        "(?:(?:heat|thermal)?(?:duty|load)|heat(?:flow|rate|flowrate)?|enthalpy(?:change|flow)?|power"
        "|carga(?:termica)?|calor(?:trocado)?|(?:variacao)?entalpia|potencia(?:termica)?|(?:taxa|fluxo)calor)"
        "(?:q|deltah|dh)?|q|qdot|(?:delta|d)[hq]",
        "kW", "power", "power",
    ),
    "mass_flow": Role(
        "Flow", "streams",
        "(?:(?:mass)?flow(?:rate)?|massrate|vazao(?:massica|massa)?|fluxomassico)[mfw]?|m|mdot|f|w",
        "kg/s", "mass_flow molar_flow volume_flow", "mass_flow",
    ),
    "density": Role("Density", "streams", "", "kg/m3", "density"),
    "specific_enthalpy": Role(
        "Latent heat, or change of specific enthalpy", _BOTH,
        "latentheat|calorlatente|specificenthalpy|entalpiaespecifica|λ", "kJ/kg", _PER_AMOUNT,
    ),
    "latent_duty": Role("Latent duty", "streams", "", "kW", "power"),
    "t_saturation": Role("Boiling or dew point", "streams", "", *_DEGREES),
    "enthalpy_supply": Role("Enthalpy in", "streams", "", "kW", f"power {_PER_AMOUNT}"),
    "enthalpy_target": Role("Enthalpy out", "streams", "", "kW", f"power {_PER_AMOUNT}"),
    "t_low": Role("Lower temperature", "streams", "", *_DEGREES),
    "t_high": Role("Upper temperature", "streams", "", *_DEGREES),
    "t_target_min": Role("Lowest target", _BOTH, "", *_DEGREES, is_copied=True),
    "t_target_max": Role("Highest target", _BOTH, "", *_DEGREES, is_copied=True),
    "pressure": Role(
        "Pressure", _BOTH, "p|(?:steam|operating|supply)?pressure|pressao|presion|pression|druck",
        "bar", "pressure", "pressure",
    ),
    "humidity": Role(
        "Humidity", _BOTH, "(?:absolute)?humidity(?:ratio)?|(?:umidade|humedad|humidite)(?:absol.+)?|feuchte",
        "kg/kg", "ratio",
    ),
    "composition": Role("Composition", _BOTH, "composi(?:tion|cao|cion)|zusammensetzung"),
    "concentration": Role("Concentration", _BOTH, "[ck]on[cz]entra(?:tion|cao|cion)", "%", "share"),
    "quality_supply": Role("Supply quality", "streams", _quality(_IN), "", "share"),
    "quality_target": Role("Target quality", "streams", _quality(_OUT), "", "share"),
    "htc": Role(
        "Film coefficient", _BOTH,
        "h|htc|α|(?:(?:film)?heattransfer|film)coeff?(?:icient)?(?:h|htc)?"
        "|coef(?:iciente)?(?:pelicula|filme|conveccao|convectivo|transf(?:erencia)?calor|trocatermica)h?",
        "kW/m2/K", "htc", "htc",
    ),
    "fouling": Role(
        "Fouling resistance", _BOTH, "fouling(?:factor|resistance)?|rf|(?:fator|resistencia)?incrustacao",
        "m2.K/kW", "fouling", "fouling",
    ),
    "dt_contribution": Role(
        "ΔT contribution", _BOTH,
        f"(?:{_DT}|t)(?:min)?cont(?:r|rib|ribution)?|contribution|contribuicao(?:{_DT})?|{_DT}min2",
        *_DIFFERENCE,
    ),
    "dt_min": Role(
        "ΔTmin", f"{_BOTH} settings",
        f"{_DT}min(?:imo|imum)?|min(?:imum)?(?:{_DT}|(?:temperature)?approach(?:{_T})?)(?:{_DT}min)?"
        "|hrat|emat|leastapproach|(?:diferenca|aproximacao)minima(?:temperatura)?",
        *_DIFFERENCE,
    ),
    "zone": Role(
        "Zone", "streams",
        "subsystem|(?:process)?zone|process(?:unit)?|zona|se[ct]+or|subsistema|planta?|anlage|atelier",
    ),
    "case": Role("Operating case", f"{_BOTH} exchangers", "operati(?:ng|on)(?:case|period|mode|point)"),
    "active": Role("In use?", f"{_BOTH} exchangers", "active|include|included|enabled|ativ[ao]|incluir"),
    "excluded": Role("Left out?", f"{_BOTH} exchangers"),
    "tags": Role("Tags", _BOTH, "tags|etiquetas"),
    "only_for": Role("Only for these streams", "utilities", "onlyfor|onlyserves"),
    "unit": Role("Unit of the column before", f"{_BOTH} exchangers"),
    "annual_price": Role(
        "Annual price", "utilities", "annual(?:price|cost)|(?:preco|custo)anual",
        "$/kW/y", "per_power_year per_power", "per_power",
    ),
    "price_per_tonne": Role(
        "Price per tonne", "utilities", "(?:price|cost)pertonne|(?:preco|custo)portonelada", "$/t", "per_mass"
    ),
    "price": Role(
        "Price", _BOTH, "(?:stream|utility|unit)?(?:price|cost)|(?:preco|custo)(?:unitario)?",
        "$/MWh", "per_energy per_power_year per_power per_mass", "per_energy",
    ),
    "emission_factor": Role(
        "Emission factor", "utilities", "(?:co2)?emissionfactor|fatoremissao",
        "kg/MWh", "emission", "per_energy",
    ),
    "forbidden": Role("Forbidden matches", _BOTH, "forbiddenmatch(?:es)?|trocasproibidas"),
    "required": Role("Required matches", _BOTH, "(?:compulsory|required)match(?:es)?|trocasobrigatorias"),
    "area": Role("Area", "exchangers", "", "m2", "area", "area"),
    "shells": Role("Shells in series", "exchangers", "", "", "share"),
    "u": Role("Overall coefficient", "exchangers", "", "kW/m2/K", "htc", "htc"),
    "fixed": Role("Fixed cost", "cost_laws", "hxunitcost|fixed(?:cost)?|custofixo", "$", "money per_year"),
    "per_area": Role(
        "Cost per area", "cost_laws", "(?:hx)?areacoeff(?:icient)?|(?:cost)?perarea|custoporarea",
        "$/m2", "per_area per_area_year",
    ),
    "exponent": Role("Exponent", "cost_laws", "(?:hx)?(?:area)?exponent|expoente", "", "share"),
    "when": Role("When", "cost_laws", "when|quando"),
    "hours_per_year": Role(
        "Hours per year", "settings",
        "(?:operating|running)?hours(?:per|a)year|(?:annual)?(?:operating|running)hours"
        "|horas(?:operacao|operacion)?(?:por|al)?ano|horasoperacao|heuresparan|(?:jahres)?betriebsstunden",
        "h/y", "time_a_year time",
    ),
    "case_hours": Role(
        "Hours of the case", _BOTH, "hours|horas|heures|stunden|dura(?:tion|cao|cion)|duree|dauer",
        "h/y", "time_a_year time",
    ),
    "interest_rate": Role(
        "Interest rate", "settings",
        "(?:interest|discount)rate|taxa(?:juros|desconto)|tasainteres|tauxdinteret|zinssatz", "", "share",
    ),
    "years": Role(
        "Plant life", "settings", "years|(?:plant|project)life(?:time)?|vidautil|dureevie|nutzungsdauer",
        "y", "years",
    ),
    "annual_factor": Role(
        "Annual factor", "settings", "annual(?:i[sz]ation)?factor|fatoranualizacao", "", "share"
    ),
}  # fmt: skip
# An exchanger list has these for each side. Either of the shell and the tubes may hold the hot fluid.
SIDES = ("hot", "cold", "shell", "tube")
OF_A_SIDE = (
    "name",
    "t_supply",
    "t_target",
    "duty",
    "heat_capacity_flow",
    "mass_flow",
    "specific_heat",
    "htc",
)
_SIDE_TITLES = {"name": "fluid", "t_supply": "inlet", "t_target": "outlet", "heat_capacity_flow": "CP"}
ROLES |= {
    f"{side}_{name}": ROLES[name]._replace(
        title=f"{side.title()} side: {_SIDE_TITLES.get(name, ROLES[name].title.lower())}",
        tables="exchangers",
        spellings="",
    )
    for side in SIDES
    for name in OF_A_SIDE
}
NAMES = ("name", "stream", "utility", "label", "description", "fluid", "number")  # the best first
TEMPERATURES = ("t_supply", "t_target", "t_either")
HEATS = ("duty", "heat_capacity_flow", "cp", "specific_heat", "enthalpy_supply", "latent_duty")
PRICES = ("price", "annual_price", "price_per_tonne")
STATE = ("pressure", "humidity", "composition", "concentration", "quality_supply", "quality_target")
SETTINGS = tuple(name for name, role in ROLES.items() if "settings" in role.tables)

LONGEST = 120
_SPELLINGS = re.compile("|".join(f"(?P<{name}>{r.spellings})" for name, r in ROLES.items() if r.spellings))
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_BREAK = re.compile(r"[\s,_/:]+|(?=[°º])")
_FOOTNOTE = re.compile(r"(?<=[)\]])\s*[*†‡¹²³⁴-⁹ᵃ-ᵉ]+$|(?<![\dmt])[¹²³⁴-⁹]+(?= |$)|[†‡ᵃ-ᵉ]|\[\d\]")
_STARRED = re.compile(r"[*'′’]\s*$|^[Tt] ?\*")  # a star or a prime marks a shifted temperature
_REMARKS = frozenset(("", "optional", "opcional", "required", "obrigatorio"))
# Labels that several quantities go by, so that the unit decides.
_SYMBOLS = re.compile("[qhfwm]|(delta|d)h|enthalpy.*|.*entalpia|flow(rate)?|fluxo|latentheat|calorlatente")
ROLE_BY_UNIT = {
    "heat_capacity_flow": "heat_capacity_flow",
    "htc": "htc",
    "area": "area",
    "density": "density",
    "fouling": "fouling",
    **dict.fromkeys(ROLES["specific_heat"].dimensions.split(), "specific_heat"),
    **dict.fromkeys(ROLES["mass_flow"].dimensions.split(), "mass_flow"),
}
_END = re.compile("h(?:([1si])|[2tof])")  # an enthalpy, with a letter as temperatures have
_ANY_SIDE = "hot cold shell tube stream fluid process"
# For headings with no unit: the role, concepts of which it needs one from each group, and those it may have.
_BY_CONCEPTS = (
    ("description", ["description"], "flux"),
    ("kind", ["kind"], "flux utility"),
    ("utility", ["utility"], ""),
    ("name", ["name exchanger"], "flux utility heat label number"),
    ("label", ["label"], "flux number"),
    ("number", ["number"], "flux"),
    ("stream", ["stream flux"], ""),
    ("description", ["fluid hot cold shell tube"], ""),
    ("shells", ["shells"], "number"),
    ("excluded", ["excluded"], "in"),
    ("active", ["active"], "in"),
    ("case", ["case"], "name number"),
    ("specific_enthalpy", ["latent"], "heat enthalpy change specific"),
    ("specific_heat", ["specific mass", "heat capacity"], ""),
    ("heat_capacity_flow", ["capacity", "flow flux"], "heat mass"),
    ("cp", ["capacity"], "heat average"),
    ("u", ["overall"], "heat coefficient"),
    ("htc", ["coefficient"], "heat enthalpy"),
    ("area", ["area"], "heat total exchanger"),
    ("enthalpy_supply", ["enthalpy", "in"], "specific flow"),
    ("enthalpy_target", ["enthalpy", "out"], "specific flow"),
    ("duty", ["duty heat enthalpy"], "flow flux change total"),
    ("mass_flow", ["flow mass"], "flux volume"),
    ("density", ["density"], ""),
    ("fouling", ["fouling"], "coefficient"),
    ("price", ["price"], "utility"),
)


class Heading(NamedTuple):
    text: str
    role: str | None = None
    label: str = ""  # the text without its unit
    unit: Unit | None = None
    unknown_unit: str | None = None
    is_loose: bool = False
    side: str | None = None  # of an exchanger

    def with_unit(self, unit: Unit | None) -> "Heading":
        role, is_loose = self.role, self.is_loose
        if role is None or is_loose:
            role = _loose_role(self.label, unit)
            is_loose = role is not None
        elif unit and role == "cp":
            role = ROLE_BY_UNIT[unit.dimension] if unit.dimension in ROLES[role].dimensions.split() else role
        elif unit and unit.dimension == "share" and role in ("duty", *ROLE_BY_UNIT.values()):
            role = None
        elif unit and unit.dimension not in ROLES[role].dimensions.split():
            is_end = role in TEMPERATURES and not concepts_in(self.label).has("temperature")
            if is_end or _SYMBOLS.fullmatch(squeezed(self.label)):
                role = _role_of_symbol(self.label, unit, role)
        return self._replace(role=role, unit=unit, is_loose=is_loose)

    @property
    def fits_unit(self) -> bool:
        dimensions = ROLES[str(self.role)].dimensions.split()
        return not self.unknown_unit and (self.unit is None or self.unit.dimension in dimensions)


def _role_of_symbol(label: str, unit: Unit, usual: str) -> str | None:
    if unit.dimension == "power":
        return (
            "latent_duty" if concepts_in(label).has("latent") else None if usual in TEMPERATURES else "duty"
        )
    if unit.dimension in _PER_AMOUNT:
        return "specific_enthalpy" if concepts_in(label).has("change") else None
    return None if usual in TEMPERATURES else ROLE_BY_UNIT.get(unit.dimension, usual)


def role_of(label: str) -> str | None:
    """The role that is usually spelled so."""
    found = _SPELLINGS.fullmatch(squeezed(label))
    role = found.lastgroup if found else None
    return None if role and role.startswith("t_") and _STARRED.search(label) else role


def _loose_role(label: str, unit: Unit | None) -> str | None:
    said = concepts_in(label)
    if unit and said.has("in") and re.search(r"\b(?:in|en|em)\W*$", label) and said.has("out heat duty mass"):
        said = said._replace(known=said.known - {"in"})  # as in "Leistung in kW"
    if said.has("change") and said.has("min") and said.has("temperature"):  # as in "Design ΔTmin"
        said = said._replace(known=said.known - {"other"})
    if (
        unit
        and unit.dimension in ROLES["enthalpy_supply"].dimensions
        and (end := _END.fullmatch(squeezed(label)))
    ):
        return "enthalpy_supply" if end[1] else "enthalpy_target"
    if said.has("other interval shifted comment") or not label:
        return None
    if unit.dimension == "temperature" if unit else said.has("temperature approach contribution"):
        return None if _STARRED.search(label) else _temperature_role(said, unit is not None)
    if unit:
        return _role_by_unit(said, unit.dimension)
    if said.has("in out") and said.only(f"in out low min high max {_ANY_SIDE}"):
        return _temperature_role(said, False)
    for role, needed, allowed in _BY_CONCEPTS:
        if all(map(said.has, needed)) and said.only(f"{' '.join(needed)} {allowed} {_ANY_SIDE}"):
            return role
    return None


def _temperature_role(said: Concepts, has_unit: bool) -> str | None:
    if said.has("contribution"):
        return "dt_contribution"
    if said.has("change approach"):
        is_least = said.has("min pinch") or said.only("approach temperature overall change") > said.only(
            "temperature overall change"
        )
        return "dt_min" if is_least and said.unknown <= 1 and not said.has("hot cold utility max") else None
    plain = Concepts(
        said.known - {"temperature", "flux", "utility", "duty", *_ANY_SIDE.split()}, said.unknown
    )
    if said.unknown > 1 + has_unit:
        return None
    for role, concepts in (("t_supply", "in"), ("t_target", "out"), ("t_saturation", "saturation latent")):
        if plain.known and plain.known <= set(concepts.split()):
            return role
    for role, concepts in (("t_target_min", "low min"), ("t_target_max", "high max")):
        if plain.has("out") and plain.has(concepts) and plain.only(f"out {concepts}"):
            return role
    for role, concepts in (("t_low", "low min"), ("t_high", "high max")):
        if plain.has(concepts) and plain.only(concepts):
            return role
    return "t_level" if plain.only("") and said.has("temperature") else None


def _role_by_unit(said: Concepts, dimension: str) -> str | None:
    is_change = said.has("in") == said.has("out")
    if dimension in ("power", *_PER_AMOUNT.split()) and not is_change:
        end = "enthalpy_supply" if said.has("in") else "enthalpy_target"
        return end if said.has("enthalpy heat duty") else None
    if dimension == "power":
        is_heat = said.has("heat duty enthalpy heating cooling") and not said.has("utility")
        return "latent_duty" if said.has("latent") else "duty" if is_heat else None
    if dimension in _PER_AMOUNT.split():
        return "specific_enthalpy" if said.has("latent change") else None
    if dimension in ROLES["price"].dimensions.split():
        return "price" if said.has("price") else None
    if dimension == "htc" and said.has("overall"):
        return "u"
    return None if said.has("min max utility") else ROLE_BY_UNIT.get(dimension)


def side_in(label: str) -> str | None:
    named = [side for side in SIDES if side in concepts_in(label).known]
    return named[0] if len(named) == 1 else None


def heading_in(cell: Cell) -> Heading:
    if not isinstance(cell, str):
        return Heading("")
    return _parse(cell) if 0 < len(cell) <= LONGEST else Heading(cell)


@lru_cache(maxsize=4096)
def _parse(cell: str) -> Heading:
    text = " ".join(cell.split())
    label = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    label = re.sub(r"\\dot\{(\w)\}", r"\1", _FOOTNOTE.sub("", label))  # as text taken from a PDF has it
    label = re.sub(r"(?i)(?<![(\[])\bM ?Btu\S*$", r"(\g<0>)", label)  # so that its M is not taken for a word
    unit = None
    for found in _BRACKETS.finditer(label):
        if not label[: found.start()].rstrip().endswith("/") and (unit := parse_unit(found[1])):
            label = f"{label[: found.start()]} {label[found.end() :]}"
            break
    readings = [(label.strip(), unit)]
    for gap in () if unit else _BREAK.finditer(label):
        if gap.start() and (last := parse_unit(label[gap.end() :], is_expected=True)):
            readings.append((label[: gap.start()], last))
    bare = _BRACKETS.sub(" ", label).strip()
    for is_loose in (False, True):
        for name, own in readings:
            role = _loose_role(name, own) if is_loose else role_of(name)
            if role and (ROLES[role].dimensions or own is unit or role in ("description", "fluid")):
                return Heading(text, role, name, is_loose=is_loose, side=side_in(name)).with_unit(own)
        if bare != label.strip() and (role := _loose_role(bare, unit) if is_loose else role_of(bare)):
            inside = [words for words in _BRACKETS.findall(label) if not _is_remark(words, role)]
            if not any(concepts_in(words).has("shifted other") for words in inside):
                unknown = inside[0] if inside else None
                return Heading(text, role, bare, None, unknown, is_loose, side_in(label)).with_unit(unit)
    name, unit = readings[1] if readings[1:] and re.search("[/°º]|[kM]W", label) else readings[0]
    return Heading(text, None, name, unit, side=side_in(name))


def _is_remark(text: str, role: str) -> bool:
    """Whether text in brackets is known to be no unit: a symbol for the same thing, say."""
    is_plain = len(text) > 2 and concepts_in(text).only(f"overall total {_ANY_SIDE}")
    return is_plain or squeezed(text) in _REMARKS or role_of(text) in (role, "cp")
