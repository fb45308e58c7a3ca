"""Evaporator trains. Solids are in mass per cent, as on the wire."""

from dataclasses import dataclass
from typing import Literal

FeedOrder = Literal["forward", "backward", "parallel"] | tuple[int, ...]  # effects are numbered from 1
Mode = Literal["temperatures", "equal_areas", "rating"]

LOAD_TAGS = ("evaporator load",)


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
    area: float | None = None  # installed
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
    feed_order: FeedOrder = "forward"
    isentropic_efficiency: float | None = None  # None: a usual one is assumed
    htc: float | None = None  # of its load and vapours, as streams of the plant

    @property
    def mode(self) -> Mode:
        """The way of asking that the given temperatures and areas stand for."""
        if all(effect.temperature is not None for effect in self.effects):
            return "temperatures"
        return "rating" if all(effect.area is not None for effect in self.effects) else "equal_areas"

    @property
    def liquor_paths(self) -> list[list[int]]:
        """The effects, counted from 0, that each part of the feed passes in turn."""
        forward = list(range(len(self.effects)))
        if isinstance(self.feed_order, tuple):
            return [[number - 1 for number in self.feed_order]]
        if self.feed_order == "parallel":
            return [[index] for index in forward]
        return [forward if self.feed_order == "forward" else forward[::-1]]


def load_name(train: str) -> str:
    return f"{train} load"


def bleed_name(train: str, number: int) -> str:
    return f"{train} bleed {number}"


def last_vapour_name(train: str) -> str:
    return f"{train} last vapour"


def vapour_tags(train: str) -> tuple[str, ...]:
    return ("evaporator vapour", f"{train} vapour")
