"""Evaporator trains. Solids are in mass per cent, as on the wire."""

from dataclasses import dataclass
from typing import Literal

FeedOrder = Literal["forward", "backward", "parallel"] | tuple[int, ...]  # effects are numbered from 1
Mode = Literal["temperatures", "equal_areas", "rating"]

LOAD_TAGS = ("evaporator load",)
FEED_TAGS = ("evaporator feed",)


@dataclass(frozen=True, slots=True)
class Feed:
    """The thin liquor: its flow in kg/s, its temperature in degC and its solids in mass per cent."""

    mass_flow: float
    temperature: float
    solids: float


@dataclass(frozen=True, slots=True)
class Liquor:
    """The properties of the liquor, as polynomials in the mass fraction of solids, lowest power first.

    Parameters
    ----------
    specific_heat : tuple of float, optional
        In kJ/kg/K. Left out, it is that of cane juice.
    boiling_point_rise : tuple of float, optional
        In K, at an effect's outlet. Left out, it is that of cane juice.
    """

    specific_heat: tuple[float, ...] | None = None
    boiling_point_rise: tuple[float, ...] | None = None


@dataclass(frozen=True, slots=True)
class Effect:
    """One effect of a train.

    Parameters
    ----------
    temperature : float, optional
        The saturation temperature of its vapour, in degC.
    bleed : float
        The vapour drawn off for the plant, in kg/s.
    optimize_bleed : bool
        Lets `solve_lp` choose the bleed.
    area : float, optional
        The installed area, in m2.
    u : float, optional
        The overall coefficient, in kW/m2/K. Left out, it follows Dessin's correlation.
    """

    temperature: float | None = None
    bleed: float = 0.0
    optimize_bleed: bool = False
    area: float | None = None
    u: float | None = None


@dataclass(frozen=True, slots=True)
class Thermocompressor:
    """A steam jet that entrains vapour from one effect, and discharges at the train's `steam_temperature`.

    Parameters
    ----------
    motive_temperature : float
        The saturation temperature of the steam that drives it, in degC.
    entrainment_ratio : float
        The kg of vapour that one kg of motive steam draws in.
    suction_effect : int
        The effect whose vapour it draws, from 1.
    """

    motive_temperature: float
    entrainment_ratio: float
    suction_effect: int = 1


@dataclass(frozen=True, slots=True)
class Evaporator:
    """A multiple-effect evaporator train.

    Parameters
    ----------
    name : str
    feed : Feed
    product_solids : float
        In mass per cent.
    steam_temperature : float
        At which steam condenses in the first effect, in degC.
    effects : tuple of Effect
        In the order of the vapour. Give every temperature, or the last alone, or every area.
    balance : {"rigorous", "linear"}
        The linear balances use the boiling point rise for areas only.
    liquid_level : float
        The height of liquor in the tubes, in m.
    recover_last_vapour : bool
        Offers the last vapour to the plant, and not to the train's own condenser.
    compress_to, isentropic_efficiency : float, optional
        The saturation temperature in degC to which a compressor raises the last vapour, and its efficiency.
    liquor : Liquor
    feed_order : {"forward", "backward", "parallel"} or tuple of int
        A tuple lists the effects, from 1, in the order in which the liquor passes them.
    htc : float, optional
        The film coefficient of its load, feed and vapours as streams of the plant, in kW/m2/K.
    preheat_feed : bool
        Makes the heating of the feed to its boiling point a cold stream of the plant.
    flash_condensate : bool
        Lets the condensate of the second and later effects flash from each steam chest into the next.
    heat_loss_fraction : float
        The fraction of its duty that each effect loses to the surroundings.
    thermocompressor : Thermocompressor, optional
    zone : str, optional
        The process of a site that it belongs to.

    Examples
    --------
    >>> Evaporator("milk", Feed(5, 70, 9), 45, 75, (Effect(), Effect(55)), feed_order="backward").liquor_paths
    [[1, 0]]
    """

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
    isentropic_efficiency: float | None = None
    htc: float | None = None
    preheat_feed: bool = False
    flash_condensate: bool = False
    heat_loss_fraction: float = 0.0
    thermocompressor: Thermocompressor | None = None
    zone: str | None = None

    @property
    def live_steam_temperature(self) -> float:
        """The saturation temperature of the steam that the train takes from the plant, in degC."""
        return self.thermocompressor.motive_temperature if self.thermocompressor else self.steam_temperature

    @property
    def mode(self) -> Mode:
        """What is solved for, as the given temperatures and areas decide."""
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
    """The name of the heat that a train takes, as a stream."""
    return f"{train} load"


def feed_name(train: str) -> str:
    """The name of a preheated feed, as a stream."""
    return f"{train} feed"


def bleed_name(train: str, number: int) -> str:
    """The name of an effect's bleed, as a stream."""
    return f"{train} bleed {number}"


def last_vapour_name(train: str) -> str:
    """The name of a recovered last vapour, as a stream."""
    return f"{train} last vapour"


def vapour_tags(train: str) -> tuple[str, ...]:
    """The tags of a train's bleeds and last vapour."""
    return ("evaporator vapour", f"{train} vapour")


def stream_tags(train: Evaporator) -> dict[str, tuple[str, ...]]:
    """The tags of each stream that a train may become, by the stream's name."""
    name, effects = train.name, enumerate(train.effects, 1)
    vapours = [
        bleed_name(name, number) for number, effect in effects if effect.bleed or effect.optimize_bleed
    ]
    vapours += [last_vapour_name(name)] * train.recover_last_vapour
    feed = {feed_name(name): FEED_TAGS} if train.preheat_feed else {}
    return {load_name(name): LOAD_TAGS, **feed, **dict.fromkeys(vapours, vapour_tags(name))}
