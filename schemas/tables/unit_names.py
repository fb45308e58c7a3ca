"""Units as people write them: kW/m²·K, kcal/(h.m2.ºC), W m-2 K-1, $/kW-y, 10^6 Btu/h."""

import math
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache

from schemas.units import ATMOSPHERE, BTU, HOUR, KCAL, POUND, POWER, PSI, READING_AT_ZERO_CELSIUS, SQUARE_FOOT


@dataclass(frozen=True, slots=True)
class Unit:
    dimension: str
    worth: float = 1.0  # in kJ, s, kg, K, m2 and years
    zero: float = 0.0  # the reading at 0 degC, or in a vacuum
    degree: float = 1.0  # the size of the degree in it
    area: float = 1.0  # the size of the unit of area in it
    currency: str | None = None
    doubt: str | None = None  # a warning to give wherever it is used
    text: str = field(default="", compare=False)  # as it was written

    def is_like(self, other: "Unit | None") -> bool:
        """Whether a figure means the same in both."""
        is_same_kind = other and (self.dimension, self.zero) == (other.dimension, other.zero)
        return bool(other and is_same_kind and math.isclose(self.worth, other.worth))


# An atom's bases: Energy, Second, Mass, Kelvin, Area, Volume, Number of moles, Year, Currency.
# "P", power, is E/S.
_ATOMS: dict[str, tuple[str, float]] = {
    spelling: (base, worth)
    for base, spellings in {
        "P": {name.lower(): worth for name, worth in POWER.items() if "/" not in name}
        | {"kwth kwt kilowatt kilowatts": 1.0, "mwth mwt megawatt megawatts": 1e3, "watt watts": 1e-3}
        | {"btuh": BTU / HOUR, "mmbtuh": 1e6 * BTU / HOUR},
        "E": {
            "j": 1e-3, "kj": 1.0, "mj": 1e3, "gj": 1e6, "kwh": HOUR, "mwh": 1e3 * HOUR,
            "cal": KCAL / 1e3, "kcal": KCAL, "mcal": 1e3 * KCAL, "gcal mmkcal": 1e6 * KCAL,
            "btu btus": BTU, "kbtu": 1e3 * BTU, "mmbtu": 1e6 * BTU,
        },
        "S": {
            "s sec seg": 1.0, "min": 60.0, "h hr hrs hour hours hora horas heure std": HOUR,
            "d day dia jour": 24 * HOUR,
        },
        "M": {"g": 1e-3, "kg": 1.0, "t ton tonne tonnes": 1e3, "lb lbs lbm": POUND, "klb": 1e3 * POUND},
        "K": {"c k": 1.0, "f": 5 / 9},
        "A": {"m2": 1.0, "ft2": SQUARE_FOOT},
        "V": {"m3": 1.0, "l": 1e-3, "ft3": SQUARE_FOOT**1.5},
        "N": {"kmol kgmol kgmole": 1.0, "mol": 1e-3, "lbmol": POUND},
        "Y": {"y yr year years a an ano anos jahr": 1.0},
        "C": {"¤ $ us$ r$ € £ usd brl eur gbp": 1.0, "k$ k€": 1e3},
    }.items()
    for names, worth in spellings.items()
    for spelling in names.split()
}  # fmt: skip
_DIMENSIONS = {
    (frozenset(over), frozenset(under)): dimension
    for dimension, (over, under) in {
        "temperature": ("K", ""), "power": ("E", "S"), "heat_capacity_flow": ("E", "SK"),
        "mass_flow": ("M", "S"), "specific_heat": ("E", "MK"), "specific_enthalpy": ("E", "M"),
        "htc": ("E", "SAK"), "fouling": ("SAK", "E"), "energy": ("E", ""), "emission": ("M", "E"),
        "per_energy": ("C", "E"), "per_power": ("CS", "E"), "per_power_year": ("CS", "EY"),
        "per_mass": ("C", "M"), "money": ("C", ""), "per_year": ("C", "Y"),
        "per_area": ("C", "A"), "per_area_year": ("C", "AY"),
        "time": ("S", ""), "time_a_year": ("S", "Y"), "years": ("Y", ""), "area": ("A", ""),
        "molar_flow": ("N", "S"), "molar_heat": ("E", "NK"), "molar_enthalpy": ("E", "N"),
        "volume_flow": ("V", "S"), "density": ("M", "V"),
    }.items()
}  # fmt: skip
_ZEROS = {"c": 0.0, "k": READING_AT_ZERO_CELSIUS["K"], "f": READING_AT_ZERO_CELSIUS["degF"]}
_ATOM = re.compile("|".join(map(re.escape, sorted(_ATOMS, key=len, reverse=True))) + "|/")
_SCALE = re.compile(r"[x×*]? ?(?:10\^|10\*\*|1e\+?)(\d)[ x×*]*")
_FACTORS = [
    (re.compile(rf"^[x×*]? ?(?:{words})(?: (?:of|de|d'))?(?![a-z\d])"), f"10^{power}")
    for words, power in (
        (r"millions?|millionen|millon(?:es)?|milh[oõ]es|mio\.?|mm|1[ .,]?000[ .,]?000", 6),
        (r"thousands?|milhares|miles|milliers|tausend|mil|1[ .,]?000", 3),
    )
]
_SPELLINGS = [
    (re.compile(pattern), plain)
    for pattern, plain in (
        (r"^(kg|t|lb)p(h|hr|s|d)$", r"\1/\2"),
        (r"currency units", "¤"),
        (r"sq\.? ?(m|ft)", r"\g<1>2"),
        (r"celsius|centigrade", "c"),
        (r"kelvin", "k"),
        (r"fahrenheit", "f"),
        (
            r"(delta_?)?(degrees?|degres?|deg\.?|graus?|grados?|grad|°|(?<![a-z])o|(?<=kg)o)[ _]?(?=[ckf]\b)",
            " ",
        ),
        (r"(?<![a-z])(per|por|par|pro)(?![a-z])", "/"),
        (r"(m|ft) ?(\^|\*\*)?-?([23])", r"\1\3"),
        (r"\^?-1", " "),
        (r"co2e?", ""),
        (r"[-()\[\]{}.·⋅∙*×_, ]+", " "),
    )
]
_RUN_TOGETHER = re.compile(r"^(kg|lb|kw|mw|kj|kcal|btu)(?=(?:s|h|hr|k|kg|kgk|m2k)$)", re.IGNORECASE)
_PRESSURES = {"bar": 100.0, "mbar": 0.1, "pa": 1e-3, "kpa": 1.0, "mpa": 1e3, "psi": PSI, "atm": ATMOSPHERE}
_PRESSURES |= dict.fromkeys(("kgf/cm2", "kg/cm2"), 98.0665)
_PRESSURE = re.compile(rf"({'|'.join(_PRESSURES)})[ (_,]*(?:(a|abs\.?|absolute)|(g|gauge|ü|man\.?))?")
_HUMIDITY = re.compile(r"(k?g|lb)(?: (?:water|h2o))? ?/ ?(?:kg|(?<=lb/)lb)(?: dry air| da)?")
_DOUBTS = {"ton": "'ton' was read as the metric tonne."}


@lru_cache(maxsize=1024)
def parse_unit(text: str, is_expected: bool = False) -> Unit | None:
    """Nothing for what is not surely one unit, such as MBtu, whose M is a thousand or a million.

    Where a unit `is_expected`, as at the end of "massflow_kgs", it may have lost its slashes.
    """
    if len(text) > 48:
        return None
    unit = _parse(text) or (_parse(_RUN_TOGETHER.sub(r"\1/", text)) if is_expected else None)
    return unit and replace(unit, text=text.strip("[] "))


def factor_in(text: str) -> float | None:
    """The worth of a factor that stands alone, such as "× 1000" or "in millions"."""
    scaled = parse_unit(f"{text.strip('()[] ')} kW")
    is_bare = re.fullmatch(r"[\d., ]*|mm|mil", text.strip("()[] "), re.IGNORECASE)
    return (
        scaled.worth if scaled and scaled.dimension == "power" and scaled.worth > 1 and not is_bare else None
    )


def _parse(text: str) -> Unit | None:
    text = re.sub("10(?=[³⁴-⁹])", "10^", re.sub("[º˚⁰]", "°", text))
    plain = unicodedata.normalize("NFKC", text).casefold().replace("−", "-").strip(" ()[]")
    if re.match(r"(?:in )?m btu", plain):  # a thousand or a million
        return None
    if found := _PRESSURE.fullmatch(plain):
        worth, is_gauge = _PRESSURES[found[1]], found[3] is not None
        doubt = None if found[2] or is_gauge else f"Pressures in {text.strip()} were read as absolute."
        return Unit("pressure", worth, -ATMOSPHERE / worth * is_gauge, doubt=doubt)
    if found := _HUMIDITY.fullmatch(plain):
        return Unit("ratio", 1e-3 if found[1] == "g" else 1.0)
    if plain == "%":
        return Unit("share", 0.01)
    first, *others = [_parse_one(part) for part in re.split(" or | ou ", plain)]
    if first is None or any(other is None or replace(other, zero=first.zero) != first for other in others):
        return None
    if any(other != first for other in others):
        return Unit("temperature", doubt="The header allows °C or K; temperatures were read as °C.")
    return first


def _parse_one(text: str) -> Unit | None:
    text = re.sub("^(?:in|e[mn]) ", "", text)
    for words, power in _FACTORS:
        text = words.sub(power, text)
    scale = _SCALE.match(text)
    text = text[scale.end() :] if scale else text
    for pattern, plain in _SPELLINGS:
        text = pattern.sub(plain, text)
    atoms = _ATOM.findall(text)
    if not atoms or "".join(atoms) != text.replace(" ", ""):
        return None
    if len(atoms) > 1 and text.strip().isalnum():  # a word, like "Ts"
        return None
    divide = atoms.index("/") if "/" in atoms else 1
    signed = [(atom, 1 if index < divide else -1) for index, atom in enumerate(atoms) if atom != "/"]
    unit = _product(signed)
    if unit is None or not scale:
        return unit
    return None if unit.dimension == "temperature" else replace(unit, worth=unit.worth * 10 ** int(scale[1]))


def _product(atoms: list[tuple[str, int]]) -> Unit | None:
    powers: Counter[str] = Counter()
    worth, degree, area, zero, currency, doubt = 1.0, 1.0, 1.0, 0.0, None, None
    for atom, sign in atoms:
        base, size = _ATOMS[atom]
        powers.update({"E": sign, "S": -sign} if base == "P" else {base: sign})
        worth *= size**sign
        doubt = _DOUBTS.get(atom, doubt)
        if base == "K":
            degree, zero = size, _ZEROS[atom]
        elif base == "A":
            area = size
        elif base == "C" and atom != "¤":
            currency = atom.removeprefix("k").upper()
    dimension = _DIMENSIONS.get((frozenset(+powers), frozenset(-powers)))
    if dimension is None or any(abs(power) > 1 for power in powers.values()):
        return None
    return Unit(dimension, worth, zero if dimension == "temperature" else 0.0, degree, area, currency, doubt)
