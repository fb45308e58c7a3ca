"""The words of stream tables in English, Portuguese, Spanish, French and German, and what they say of rows.

A label is reduced to the concepts that its words stand for, so that "Température d'entrée",
"Eintrittstemperatur" and "Inlet temperture" are all {temperature, in}.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from pinchworks.model import Kind

# Each concept, or several joined by "+", with its words: in lower case and without accents.
_CONCEPTS = {
    "": "de da do das dos del of the la le les el l d du des der die im en em na at for and e y et und per s "
    "side lado cote seite seitig value valor valeur wert data dados datos donnees daten table tabela tabla "
    "tableau tabelle list lista liste actual measured used assumed chosen selected adopted adotado "
    "transfer transferred exchanged exchange trocado trocada intercambiado echange echangee transferencia "
    "transferido ubertragene available existing present site plant external disponiveis disponibles "
    "verfugbare vorhandene externas externes needed absolute installed instalada installee",
    "temperature": "t θ temp temps temperature temperatures temperatura temperaturas temperatur",
    "in": "in inlet input supply sup source initial ini init start starting begin from entering entry "
    "alimentacao alimentacion "
    "entrance upstream before original inicial inicio entrada ent suministro origen origem fornecimento "
    "suprimento entree initiale depart alimentation debut ein eintritt eingang anfang vorlauf zulauf einlass",
    "out": "out outlet output target targ tgt final fin end ending exit leaving return after downstream "
    "goal desejada deseada souhaitee "
    "desired finish destination salida sal saida sai objetivo destino alvo meta retorno llegada sortie "
    "finale cible arrivee retour visee aus austritt ausgang ziel rucklauf ablauf auslass ende soll",
    "low": "low lower lowest inferior basse untere",
    "high": "high higher highest upper superior haute obere",
    "min": "min minimum minimal minimo minima minimale mindest least smallest",
    "max": "max maximum maximo maxima maximale",
    "hot": "hot sources quente quentes caliente calientes chaud chaude chauds chaudes heiss heisse "
    "heisser heisses warm warmer warmes",
    "cold": "cold sinks frio fria frios frias froid froide froids froides kalt kalte kalter kaltes",
    "heating": "heating aquecimento calentamiento calefaccion chauffage heiz heizung",
    "cooling": "cooling resfriamento enfriamiento refrigeracion refroidissement kuhl kuhlung",
    "shell": "shell casco carcasa coraza calandre mantel primary",
    "tube": "tube tubes tubo tubos rohr secondary",
    "shells": "shells cascos carcasas calandres",
    "temperature+hot": "th tq",
    "temperature+cold": "tc tf",
    "temperature+in": "ti te",
    "temperature+out": "tt",
    "temperature+hot+in": "thi th1 tqe tqi",
    "temperature+hot+out": "tho th2 tqs",
    "temperature+cold+in": "tci tc1 tfe",
    "temperature+cold+out": "tco tc2 tfs",
    "heat": "heat thermal calor termica termico calorifica calorifico chaleur thermique calorifique warme "
    "waerme thermische energy energia energie sensible sensivel",
    "duty": "duty duties load loads carga cargas charge power potencia puissance leistung last bedarf q qdot "
    "demand requirement required",
    "capacity": "capacity capacidade capacidad capacite kapazitat kapazitaet cp",
    "mass+flow": "qm",
    "capacity+flow": "mcp fcp wcp",
    "flow": "flow flowrate rate throughput vazao taxa caudal gasto debit durchsatz durchfluss menge",
    "flux": "flux flujo fluxo strom strome",  # a stream, or a flow
    "mass": "mass massa massica massico masico masica massique masse massen m mdot",
    "volume": "volume volumetric volumetrica volumetrico volumique volumen vol molar mole molaire",
    "density": "density densidade densidad densite dichte rho ρ",
    "specific": "specific spec especifico especifica specifique spezifische spez",
    "latent": "latent latente vaporisation vaporization vaporizacao vaporizacion evaporation evaporacao "
    "condensation condensacao condensacion verdampfung kondensation vap hvap hfg lambda λ",
    "saturation": "saturation sat saturacao saturacion sattigung boiling boil dew bubble ebulicao ebullicion "
    "ebullition siede condensing",
    "enthalpy": "enthalpy entalpia enthalpie h",
    "change": "change delta difference diff variacao variacion variation anderung differenz diferenca "
    "diferencia ecart",
    "change+temperature": "dt",
    "change+enthalpy": "dh",
    "approach": "approach aproximacao aproximacion acercamiento approche pincement gradigkeit driving force",
    "pinch": "pinch",
    "contribution": "contribution cont contrib contribuicao contribucion beitrag",
    "coefficient": "coefficient coeff coef coeficiente koeffizient htc film pelicula convection convective "
    "conveccao conveccion ubergang alpha",
    "overall": "overall global globale general durchgang u",
    "fouling": "fouling incrustacao ensuciamiento encrassement verschmutzung",
    "area": "area surface superficie flache flaeche",
    "price": "price prices cost costs preco custo precio coste costo prix cout preis kosten",
    "name": "name names nome nombre nom bezeichnung denominacion libelle",
    "stream": "stream streams corrente correntes corriente corrientes courant courants stoffstrom",
    "fluid": "fluid fluido fluide medium service servico product producto produto produit",
    "process": "process processo proceso procede prozess",
    "utility": "utility utilities utilidade utilidades utilidad utilite utilites servicios auxiliares "
    "auxiliar betriebsmittel hilfsstoffe hilfsenergie hilfsmedien",
    "exchanger": "exchanger exchangers hx hex hen trocador trocadores permutador intercambiador "
    "intercambiadores echangeur echangeurs tauscher ubertrager equipment equipamento equipo appareil apparat",
    "label": "id tag label code codigo repere kennung ref",
    "number": "number no nr num numero nummer n n° item",
    "description": "description descricao descripcion beschreibung",
    "kind": "kind type tipo typ art nature naturaleza",
    "active": "incl active use include included consider considered enable enabled select running "
    "scope study status on off ativo ativa usar incluir activo activa actif utiliser inclure aktiv verwenden",
    "excluded": "exclude excluded ignore ignored skip omit disable disabled inactive excluir ignorar exclure",
    "case": "case period season scenario mode caso periodo cenario escenario estacao cas periode "
    "saison fall betriebsfall lastfall campaign",
    "comment": "comment comments note notes remark remarks obs observacao observacoes observaciones "
    "comentario comentarios nota notas commentaire remarque bemerkung kommentar anmerkung",
    "total": "total totals totais totales totale totaux subtotal sum soma suma somme somatorio summe gesamt "
    "zwischensumme insgesamt σ ∑ grand sub all todas todos toutes alle combined geral net",
    "average": "average mean media promedio moyenne mittelwert",
    "interval": "interval intervals intervalo intervalos intervalle intervall cascade cascata cascada "
    "kaskade surplus deficit cumulative acumulado composite composta compuesta",
    "shifted": "shifted shift adjusted corrected modified deslocada deslocadas ajustada ajustadas corrigida "
    "corrigidas desplazada desplazadas corregida decalee decalees corrigee verschobene verschoben",
    "other": "pressure pressao presion pression druck p wall ambient design loss losses drop pump quality "
    "velocity viscosity conductivity",
}
_WORDS = {
    word: frozenset(concepts.split("+")) - {""}
    for concepts, words in _CONCEPTS.items()
    for word in words.split()
}
SHORTEST_MISSPELT = 5  # letters; shorter words are too like each other to be corrected
LETTERS_PER_ERROR = 9
_CORRECTABLE = [word for word in _WORDS if len(word) >= SHORTEST_MISSPELT]
_FILLERS = frozenset(("de", "da", "do", "das", "dos", "of", "the", "na"))
# Text recognition leaves Cyrillic letters in Latin words.
_LOOKALIKES = str.maketrans("аеіорсухт", "aeiopcyxt")


def _words(text: str) -> list[str]:
    # Saving in a code page turns Δ into a question mark, and a PDF repeats it to make it bold.
    text = re.sub(r"[Δδ∆△]+|\?(?=[HhTtQq])", " delta ", text[:200].replace("º", "°"))
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return [word for word in re.split(r"[^\w°∑]+|_", letters.casefold()) if word]


@lru_cache(maxsize=4096)
def squeezed(text: str) -> str:
    """Lower-case letters and digits alone, without accents; Δ is spelled out."""
    return "".join(word for word in _words(text) if word not in _FILLERS)


class Concepts(NamedTuple):
    known: frozenset[str]
    unknown: int  # how many words stand for none

    def has(self, concepts: str) -> bool:
        """Whether it has any of these, which spaces separate."""
        return not self.known.isdisjoint(concepts.split())

    def only(self, concepts: str) -> bool:
        return not self.unknown and self.known <= set(concepts.split())


@lru_cache(maxsize=4096)
def concepts_in(text: str) -> Concepts:
    text = re.sub(r"(?i)\bwarme(?= (?:seite|str[oö]me))", "warm", text)  # without its umlaut, Wärme is heat
    found = [_concepts_of(word.translate(_LOOKALIKES)) for word in _words(text)[:12]]
    return Concepts(frozenset().union(*filter(None, found)), found.count(None))


@lru_cache(maxsize=4096)
def _concepts_of(word: str) -> frozenset[str] | None:
    if word in _WORDS or len(word) > 40:
        return _WORDS.get(word)
    if (parts := _compound(word, 3)) is not None or not word.isalpha():
        return parts
    if (corrected := _corrected(word)) is not None:
        return corrected
    for cut in range(4, len(word) - 4):  # a compound with one part misspelt
        for sound, other in ((word[:cut], word[cut:]), (word[cut:], word[:cut])):
            if sound in _WORDS and (corrected := _corrected(other)) is not None:
                return _WORDS[sound] | corrected
    return None


def _compound(word: str, most_parts: int) -> frozenset[str] | None:
    """Words run together, as in Tinlet, massflow and Wärmekapazitätsstrom."""
    if word in _WORDS:
        return _WORDS[word]
    for cut in range(len(word) - 1, 0, -1) if most_parts > 1 else ():
        first, rest = word[:cut], word[cut:]
        if first in _WORDS and (_WORDS[first] or cut > 3):
            for tail in (rest, rest.removeprefix("s")):
                last = _compound(tail, most_parts - 1 if cut > 1 else 1)
                if last or (last is not None and len(tail) > 3):
                    return _WORDS[first] | last
    return None


def _corrected(word: str) -> frozenset[str] | None:
    if len(word) < SHORTEST_MISSPELT - 1:
        return None
    errors = 1 + len(word) // LETTERS_PER_ERROR
    near = process.extract(word, _CORRECTABLE, scorer=OSA.distance, score_cutoff=errors)
    meanings = {_WORDS[match] for match, distance, _ in near if distance == near[0][1]}
    return meanings.pop() if len(meanings) == 1 else None


class Class(NamedTuple):
    """What a kind cell, a heading or a sheet's name says of the rows that it covers."""

    kind: Kind | None = None
    is_utility: bool = False
    is_both: bool = False  # a utility that is both used and raised
    is_unsure: bool = False  # it speaks of utilities among other things


_ABBREVIATIONS = {
    word: meaning
    for words, meaning in (
        ("h q w hs source heatsource condensing condensacao", Class("hot")),
        ("c f k cs sink heatsink boiling evaporating", Class("cold")),
        ("hu uq", Class("hot", True)),
        ("cu uf", Class("cold", True)),
        ("u ut", Class(None, True)),
        ("both ambos ambas", Class(None, True, True)),
        ("p", Class()),
    )
    for word in words.split()
}
_OF_CLASSES = "hot cold stream flux fluid process utility heat"


@lru_cache(maxsize=1024)
def class_of(text: str) -> Class | None:
    if short := _ABBREVIATIONS.get(squeezed(text)):
        return short
    said = concepts_in(text)
    is_utility = said.has("utility") and not said.has("process")
    if not said.has(_OF_CLASSES) or not said.only(_OF_CLASSES + " heating cooling active" * is_utility):
        return None
    is_hot, is_cold = said.has("hot heating"), said.has("cold cooling")
    return Class(None if is_hot == is_cold else "hot" if is_hot else "cold", is_utility)


def class_of_heading(text: str) -> Class | None:
    """As `class_of`, for a line above rows, which may have a number and more words."""
    text = re.sub(r"^\W*(?:(?:[Tt]ab\w+ )?\d[\d.]*|[A-Za-z][.)])\W+|\(.*\)", "", text)
    if len(text) <= 2 or (sure := class_of(text)):
        return sure if len(text) > 2 else None
    said = concepts_in(text)
    if said.has("process stream") and not said.has("comment"):
        is_hot, is_cold = said.has("hot"), said.has("cold")
        return Class(None if is_hot == is_cold else "hot" if is_hot else "cold")
    is_denied = re.search(r"\b(no|not|without|excl\w*|se[mn]|sin|sans|ohne)\b", text.casefold())
    if said.has("utility") and said.unknown <= 2 and not is_denied and not said.has("comment"):
        return Class(None, True, is_unsure=True)
    return None


_SEASONS = re.compile(
    "summer|winter|spring|autumn|verao|inverno|verano|invierno|^ete|hiver|sommer|safra|^[se]or$|(start|end)run"
)


def is_case_title(text: str) -> bool:
    """Such as "Period 2" or "Winter"."""
    return concepts_in(re.sub(r"\d", " ", text)).has("case") or bool(_SEASONS.search(squeezed(text)))


def is_result_title(text: str) -> bool:
    """Whether it may head a design or a result, and not more streams."""
    words = (
        "match|result|ergebnis|network|rede|reseau|propos|solution|option|alternativ|before|after|previous"
    )
    return (
        bool(re.search(words, squeezed(text))) or concepts_in(text).has("exchanger") or mentions_unused(text)
    )


def is_working_title(text: str) -> bool:
    """Whether it heads a step of the calculation, such as the problem table, and not the plant's data."""
    is_named = re.search("problemtable|tabelaproblema|tablaproblema|problemtabelle", squeezed(text))
    return bool(is_named) or concepts_in(text).has("interval shifted")


_GRADE = r"(?:v?[hmli]p|[abm]p|[hmn]d|(?:very)?(?:high|medium|low)(?:pressure)?|live|exhaust|saturated|sat)"
_LEVEL = r"(?:\d+(?:bar[ag]?|psi[ag]?|k|°?c)?)?"
# The names of utilities, by their kind and by whether a process stream is seldom called so.
_UTILITY_NAMES: dict[tuple[Kind, bool], str] = {
    ("hot", True): rf"{_GRADE}?(?:steam|dampf){_GRADE}?|v?[hml]ps|[hml]pstm|hu|uq|heizdampf|furnace"
    rf"|firedheater|fuel(?:gas|oil)|vap(?:or|eur)(?:{_GRADE}|escape|vivo|(?:alta|media|baixa|baja)(?:pres\w+)?)",
    ("cold", True): r"cooling(?:tower)?water|coolingtower|towerwater|c\.?w|cu|uf|refrigerant|refrigeration"
    r"|agua(?:resfriamento|torre|enfriamiento|refrigeracion|refrigeracao)|eaurefroidissement|ku?e?hlwasser",
    ("hot", False): r"(?:hot|thermal)oil|oleotermico|aceitetermico|huilethermique|thermool|vapor|vapeur"
    r"|fluegas|fuel|naturalgas|gasnatural|boiler|heater|forno|horno|four|ofen|hotwater|[hml]p|stm?|ut?"
    r"|q[hq](?:min)?|heating|caldeira|caldera|chaudiere|kessel",
    ("cold", False): r"(?:chilled|sea|river|cold|tempered)?water|agua(?:gelada)?|eau(?:glacee)?|wasser|brine"
    r"|(?:cooling|ambient)?air|aircool(?:er|ing)|finfan|ar|aire|luft|glycol|bfw|boilerfeedwater|chw|tower"
    rf"|{_GRADE}?steam(?:gen|raising)\w*|q[cf](?:min)?|cooler|cooling|coolant|chiller|torre|ut?",
}
_UTILITY_PATTERNS = {key: re.compile(f"{_LEVEL}(?:{names}){_LEVEL}") for key, names in _UTILITY_NAMES.items()}
_ANY_UTILITY = re.compile("|".join(pattern.pattern for pattern in _UTILITY_PATTERNS.values()) + "|.*util.*")


def utility_named(name: str, likely: Kind | None = None) -> tuple[Kind, bool] | None:
    """The kind of utility that goes by this name, and whether little else does. `likely` settles a tie."""
    word = squeezed(name.partition("(")[0])
    if not _ANY_UTILITY.fullmatch(word):
        return None
    if (said := class_of(name.rstrip("0123456789 -"))) and said.is_utility and said.kind:
        return said.kind, True
    found = [key for key, pattern in _UTILITY_PATTERNS.items() if pattern.fullmatch(word)]
    return max(found, key=lambda key: key[0] == likely, default=None)


_SUMMARY = re.compile(
    r"tota|s[ou]m|gesamt|σ|∑|\b(?:net|all|alle|tod[ao]s|toutes|overall|global|combined|average|mean|m[eé]dia"
    r"|promedio|moyenne|mittelwert)\b"
)
_SUMMED = (
    "total average overall hot cold heating cooling stream flux process heat duty capacity flow enthalpy"
)
_RESULT = re.compile(
    r"page|q[hcqf](?:min)?|.*(?:pinch|pincement|recover|recupera|ruckgewinn|saving).*|(?:hot|cold)utilitytarget"
)


def summary_named(label: str) -> bool | None:
    """Whether a label such as "Total hot" only names a sum; False for "Total condenser"; None for others."""
    if not _SUMMARY.search(label.casefold()):
        return None
    said = concepts_in(re.sub(r"\(.*\)|\b[kM]W\b", "", label))
    return said.only(_SUMMED + " change") if said.has("total average overall") else None


def is_result_named(label: str) -> bool:
    """Whether a label is that of a result that was typed under the table, such as QHmin."""
    return bool(_RESULT.fullmatch(squeezed(re.sub(r"\(.*\)", "", label)))) or concepts_in(label).has("min")


_YES = "yes y true sim s si oui o ja j verdadeiro verdadero vrai wahr x ✓ ✔ 1 on active include included use"
_NO = "no n false nao non nein falso faux falsch ✗ ✘ 0 off inactive exclude excluded"
_SWITCHES = dict.fromkeys([*_YES.split(), "running", "inservice"], True) | dict.fromkeys(_NO.split(), False)
_UNUSED = re.compile(
    r"not(?:in)?(?:used?|included|service|running)|outservice|donotuse|ignored?|excluded?|removed|deleted"
    r"|future|obsolete|decommissioned|stopped|shutdown|standby|foraoperacao|fueraservicio|horsservice|ausserbetrieb"
)


def is_said_unused(text: str) -> bool:
    return bool(_UNUSED.fullmatch(squeezed(text)))


_UNUSED_AMONG_WORDS = re.compile(
    r"(?i)\b(?:not (?:in )?(?:used?|included|service|considered)|out of (?:service|scope)|do not use|obsolete"
    r"|decommissioned|n[aã]o (?:usad|inclu[ií]d|considerad)[ao]s?|nicht (?:verwendet|in betrieb))\b"
)


def mentions_unused(text: str) -> bool:
    """As a remark, a heading or the end of a name may."""
    return is_said_unused(text) or bool(_UNUSED_AMONG_WORDS.search(text[:300]))


def switch_in(text: str) -> bool | None:
    """What a cell such as Y, non or off says."""
    return False if is_said_unused(text) else _SWITCHES.get(squeezed(text) or text)
