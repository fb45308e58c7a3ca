"""Fluids by name, and the streams and utilities that wait for theirs to be looked up.

Nothing here needs a property library, so a document can be checked without loading one.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from pinchworks.messages import InvalidArgument
from pinchworks.model.streams import Kind, Stream, Utility

WATER, HUMID_AIR, FLUE_GAS = "Water", "humid air", "flue gas"
ANY_OIL = "thermal oil"

# The values are CoolProp's names for its incompressible liquids.
GLYCOLS = {"ethylene glycol": "MEG", "propylene glycol": "MPG"}
OILS = {
    ANY_OIL: "T66",
    "Therminol 66": "T66",
    "Therminol 72": "T72",
    "Therminol VP-1": "TVP1",
    "Dowtherm J": "DowJ",
    "Dowtherm Q": "DowQ",
    "Syltherm 800": "S800",
}
# Each fluid is CoolProp's name, and then any others that it goes by.
_PURE = """
    Water=H2O=R718 HeavyWater=D2O Air=DryAir=R729 Nitrogen=N2=R728 Oxygen=O2=R732 Argon=Ar=R740 Helium=He=R704
    Neon=Ne Krypton=Kr Xenon=Xe Hydrogen=H2=R702 Deuterium ParaHydrogen CarbonDioxide=CO2=R744
    CarbonMonoxide=CO Ammonia=NH3=R717 NitrousOxide=N2O Chlorine=Cl2 Fluorine=F2 HydrogenChloride=HCl
    SulfurDioxide=SulphurDioxide=SO2 HydrogenSulfide=HydrogenSulphide=H2S CarbonylSulfide=COS
    SulfurHexafluoride=SulphurHexafluoride=SF6 Methane=CH4=R50 Ethane=C2H6=R170 Ethylene=Ethene=C2H4=R1150
    n-Propane=Propane=C3H8=R290 Propylene=Propene=C3H6=R1270 Propyne CycloPropane n-Butane=Butane=R600
    IsoButane=i-Butane=R600a 1-Butene=Butene IsoButene=Isobutylene cis-2-Butene trans-2-Butene
    n-Pentane=Pentane=R601 Isopentane=i-Pentane=R601a Neopentane Cyclopentane n-Hexane=Hexane Isohexane
    CycloHexane n-Heptane=Heptane n-Octane=Octane n-Nonane=Nonane n-Decane=Decane n-Undecane=Undecane
    n-Dodecane=Dodecane Benzene=C6H6 Toluene EthylBenzene o-Xylene m-Xylene p-Xylene Methanol=CH3OH
    Ethanol=C2H5OH Acetone DimethylEther=DME DiethylEther DimethylCarbonate EthyleneOxide Dichloroethane
    VinylChloride Tetrahydrofuran=THF MethylLinoleate MethylLinolenate MethylOleate MethylPalmitate
    MethylStearate MM MDM MD2M MD3M MD4M D4 D5 D6 Novec649 SES36 R11 R12 R13 R14 R21 R22 R23 R32
    R40=MethylChloride R41 R113 R114 R115 R116 R123 R124 R125 R134a R141b R142b R143a R152A R161 R218 R227EA
    R236EA R236FA R245ca R245fa R365MFC RC318 R404A R407C R410A R507A=R507 R1224YDZ=R1224yd
    R1233zd(E)=R1233zd R1234yf R1234ze(E)=R1234ze R1234ze(Z) R1243zf R1336mzz(E) R1336mzz(Z)
"""
GASES = ("N2", "O2", "CO2", "H2O", "Ar", "SO2", "CO", "H2", "CH4", "C2H6", "C3H8", "H2S", "HCl", "NH3", "He")
FRACTION_TOLERANCE = 1.001e-3  # by which rounded mole fractions may miss 1
MOST_GLYCOL = 60.0  # % by mass: the end of CoolProp's data
MOST_HUMIDITY = 10.0  # kg/kg: the end of CoolProp's model

# The field that describes a mixture, the fluids that need it, and what it is.
MIXTURE_FIELDS = {
    "humidity": ((HUMID_AIR,), "the kg of water for each kg of dry air"),
    "composition": ((FLUE_GAS,), "the mole fractions by formula"),
    "concentration": (tuple(GLYCOLS), "the glycol's part of the mass, in %"),
}
_HINTS = {
    "steam|vapou?r$": "Steam is given by its `pressure`; on a stream, its `fluid` is 'water'.",
    "water|condensate": "Did you mean 'water'?",
    "glycol|brine": "The glycols are 'ethylene glycol' and 'propylene glycol', with a `concentration`.",
    "oil|therm": f"The oils are {', '.join(map(repr, OILS))}.",
    "exhaust|gas$": "A mixture of gases is 'flue gas', with its `composition`.",
    "air$": "Did you mean 'air' or 'humid air'?",
}


def _folded(name: str) -> str:
    return re.sub(r"[\s_()-]", "", name.casefold())


_SPELLINGS = {
    **{name: names.split("=")[0] for names in _PURE.split() for name in names.split("=")},
    **{name: name for name in (HUMID_AIR, FLUE_GAS, *GLYCOLS, *OILS)},
    "moist air": HUMID_AIR,
}
_BY_FOLDED = {_folded(spelling): spelling for spelling in _SPELLINGS}
_GAS_BY_FOLDED = {formula.casefold(): formula for formula in GASES}


def substance_of(name: str) -> str | None:
    """The one name that we keep for a fluid, whatever the spelling; None if it is not known.

    >>> substance_of("co2"), substance_of("R-134a"), substance_of("milk")
    ('CarbonDioxide', 'R134a', None)
    """
    return _SPELLINGS.get(_BY_FOLDED.get(_folded(name), ""))


def _unknown_fluid(name: str) -> str:
    folded = _folded(name[:100])
    hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, folded)), None)
    if near := get_close_matches(folded, _BY_FOLDED, 1, 0.9 if hint else 0.7):
        hint = f"Did you mean '{_BY_FOLDED[near[0]]}'?"
    return f"'{name}' is not a known fluid. " + (hint or "Leave `fluid` out, and give the heat as numbers.")


def fluid_faults(name: str, given: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """The field and the fault, if the name is unknown or does not go with the `MIXTURE_FIELDS` given."""
    substance = substance_of(name)
    if substance is None:
        yield "fluid", _unknown_fluid(name)
        return
    for key, (fluids, meaning) in MIXTURE_FIELDS.items():
        if substance in fluids and key not in given:
            yield key, f"Missing: '{name}' needs `{key}`, {meaning}."
        elif substance not in fluids and key in given:
            yield key, f"Only {' or '.join(map(repr, fluids))} has a `{key}`."


def composition_fault(composition: Mapping[str, float]) -> str | None:
    """What is wrong with a gas's mole fractions, if anything."""
    formulas = [_GAS_BY_FOLDED.get(str(formula).casefold()) for formula in composition]
    if None in formulas:
        unknown = str(list(composition)[formulas.index(None)])[:40]
        return f"'{unknown}' is not a known gas. Give the formulas, from {', '.join(GASES)}."
    if len(set(formulas)) < len(formulas):
        return "A gas is listed twice."
    total = sum(composition.values())
    if min(composition.values(), default=0.0) < 0 or not abs(total - 1) <= FRACTION_TOLERANCE:
        hint = " Divide percentages by 100." if 90 < total < 110 else ""
        return f"The mole fractions must add up to 1 with none negative, but add up to {total:.6g}.{hint}"
    if all(
        formula == "H2O" or not part for formula, part in zip(formulas, composition.values(), strict=True)
    ):
        return "This is steam alone: give 'water' as the `fluid`."
    return None


@dataclass(frozen=True, slots=True)
class Fluid:
    """What flows in a stream or utility, and at which pressure.

    Parameters
    ----------
    name : str
        "water", a pure fluid or refrigerant such as "CO2" or "R134a", "humid air", "flue gas", "ethylene
        glycol", "propylene glycol", or a thermal oil such as "Therminol 66". Letter case does not count.
    pressure : float, optional
        Absolute, in kPa. Left out, it is one atmosphere.
    humidity : float, optional
        Of humid air: kg of water for each kg of dry air.
    composition : mapping of str to float, optional
        Of flue gas: mole fractions by formula.
    concentration : float, optional
        Of a glycol in water: its part of the mass, in %.

    Examples
    --------
    >>> Fluid("NH3", pressure=1200).substance
    'Ammonia'
    """

    name: str
    pressure: float | None = None
    humidity: float | None = None
    composition: Mapping[str, float] | None = None
    concentration: float | None = None

    def __post_init__(self) -> None:
        given = {key: value for key in MIXTURE_FIELDS if (value := getattr(self, key)) is not None}
        for _, detail in fluid_faults(self.name, given):
            raise InvalidArgument(detail)
        if self.composition is not None and (fault := composition_fault(self.composition)):
            raise InvalidArgument(fault)
        for key, most in (("humidity", MOST_HUMIDITY), ("concentration", MOST_GLYCOL)):
            if not 0 <= given.get(key, 0.0) <= most:
                raise InvalidArgument(f"`{key}` must be from 0 to {most:g}.")
        if self.pressure is not None and not self.pressure > 0:
            raise InvalidArgument("`pressure` is absolute, so it must be greater than 0.")

    @property
    def substance(self) -> str:
        return substance_of(self.name) or self.name


@dataclass(frozen=True, slots=True)
class FluidFlow:
    """A stream or utility as it was given by fluid. The fields are those of `fluids.fluid_stream`."""

    name: str
    fluid: Fluid
    kind: Kind | None = None
    t_supply: float | None = None
    t_target: float | None = None
    quality_supply: float | None = None
    quality_target: float | None = None
    t_target_min: float | None = None
    t_target_max: float | None = None
    mass_flow: float | None = None
    duty: float | None = None
    is_steam: bool = False  # a utility that must condense or boil, whatever temperatures it is given


@dataclass(slots=True, kw_only=True)
class FluidStream(Stream):
    """A stream whose kind, temperatures and segments mean nothing until `expand` has read its `flow`."""

    flow: FluidFlow


@dataclass(frozen=True, slots=True, kw_only=True)
class FluidUtility(Utility):
    """A utility given by fluid. Until `expand` has read its `flow`, its temperatures mean nothing, and a
    price by mass is for a flow of 1 kg/s. It keeps the flow, since a document can state its curve only so.
    """

    flow: FluidFlow = field(compare=False)

    @property
    def is_expanded(self) -> bool:
        return self.specific_enthalpy is not None
