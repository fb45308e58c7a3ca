"""Evaporator trains. Solids are in mass per cent, as on the wire."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, slots=True)
class Feed:
    mass_flow: float
    temperature: float
    solids: float


@dataclass(frozen=True, slots=True)
class Liquor:
    """Polynomials in the mass fraction of solids, lowest power first. None: as cane juice."""

    specific_heat: tuple[float, ...] | None = None
    boiling_point_rise: tuple[float, ...] | None = None


@dataclass(frozen=True, slots=True)
class Effect:
    temperature: float | None = None  # its vapour's saturation temperature
    bleed: float = 0.0
    optimize_bleed: bool = False
    area: float | None = None
    u: float | None = None


@dataclass(frozen=True, slots=True)
class Evaporator:
    name: str
    feed: Feed
    product_solids: float
    steam_temperature: float
    effects: tuple[Effect, ...]
    balance: Literal["rigorous", "linear"] = "rigorous"
    liquid_level: float = 0.0
    recover_last_vapour: bool = False
    compress_to: float | None = None
    liquor: Liquor = Liquor()
