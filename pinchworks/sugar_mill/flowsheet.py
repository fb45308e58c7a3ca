"""The mill model of Higa (1999): its parameters, and its flowsheet at one sugar share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from pinchworks import steam
from pinchworks.model import Effect, Evaporator, Feed, MatchRule, Plant, Segment, Stream, Utility
from pinchworks.model.evaporators import vapour_tags
from pinchworks.model.policy import contribution

DEFAULT_DT_MIN = 6.0
DEFAULT_SHARES = (0.5,)


@dataclass(frozen=True, slots=True)
class Line:
    """Juice from the mills to the end of its evaporator. Juices are in kg per tonne of the line's cane."""

    raw_juice: float
    clear_juice: float
    product_solids: float
    effects: tuple[Effect, ...]  # each with its temperature
    recover_last_vapour: bool
    raw_temperature: float = 35.0
    heated_temperature: float = 105.0
    clear_temperature: float = 98.0
    feed_temperature: float = 115.0
    specific_heat: float = 0.94 * 4.1868
    solids: float = 14.0
    balance: Literal["rigorous", "linear"] = "linear"
    liquid_level: float = 1.0
    compress_to: float | None = None
    isentropic_efficiency: float | None = None
    flash_condensate: bool = False
    heat_loss_fraction: float = 0.0


SUGAR_LINE = Line(
    raw_juice=1200.0,
    clear_juice=991.0,
    product_solids=58.5,
    effects=(*(Effect(t, optimize_bleed=True) for t in (115.0, 107.0, 98.0, 83.0)), Effect(54.0)),
    recover_last_vapour=False,
)
ALCOHOL_LINE = Line(
    raw_juice=1250.0,
    clear_juice=1051.0,
    product_solids=23.8,
    effects=(Effect(115.0),),
    recover_last_vapour=True,
)


@dataclass(frozen=True, slots=True)
class Pans:
    """The vacuum pans, which boil the syrup to sugar and molasses."""

    sugar_yield: float = 0.291  # of the syrup
    molasses_yield: float = 0.190
    molasses_solids: float = 82.1
    steam_use: float = 2.0  # exhaust steam for each unit of sugar
    temperature: float = 62.0


@dataclass(frozen=True, slots=True)
class Fermentation:
    """The must, made of thick juice and molasses, and the wine that it gives."""

    juice_share: float = 0.92  # of the alcohol train's product
    returned_share: float = 0.09  # of that juice, on top of it
    temperature: float = 32.0
    specific_heat: float = 0.95 * 4.1868
    least_solids: float = 17.0
    most_solids: float = 24.0
    boiling_temperature: float = 100.0
    wine_yield: float = 1.05  # of the must


@dataclass(frozen=True, slots=True)
class Distillation:
    """The columns that make hydrous and anhydrous alcohol."""

    wine_per_alcohol: float = 14.0  # by mass
    hydrous_share: float = 0.40  # by mass
    hydrous_density: float = 0.8098  # kg/l
    hydrous_steam_use: float = 3.5  # kg/l
    anhydrous_density: float = 0.7915
    anhydrous_steam_use: float = 5.0
    temperature: float = 90.0


@dataclass(frozen=True, slots=True)
class Bagasse:
    """The fuel that the cane leaves, in mass per cent: `fibre` of the cane, and the rest of the bagasse.

    The fibre counts the ash with it. `boilers` names those that burn bagasse: all, unless given.

    Examples
    --------
    >>> round(Bagasse().heating_value), Bagasse().per_cane
    (7451, 0.25)
    """

    fibre: float = 12.0
    moisture: float = 50.0
    ash: float = 2.0
    solids: float = 2.0
    boilers: tuple[str, ...] | None = None

    @property
    def per_cane(self) -> float:
        """The kg of bagasse from a kg of cane."""
        return self.fibre / (100 - self.moisture - self.solids)

    @property
    def heating_value(self) -> float:
        """The lower one, in kJ/kg, by the formula of the South African Sugar Technologists' Association."""
        return 18260 - 207.63 * self.moisture - 182.6 * self.ash - 31.14 * self.solids


@dataclass(frozen=True, slots=True)
class Mill:
    """A sugar and alcohol mill. The defaults are those of Higa (1999), and solids are in Brix.

    Parameters
    ----------
    cane_flow : float
        In kg/s.
    steam_temperature, water_temperature : float
        Of the exhaust steam and the cooling water, in degC.
    sugar_line, alcohol_line, pans, fermentation, distillation, bagasse
        Its sections, whose fields `docs/sugar-mill.md` describes.
    """

    cane_flow: float = 1500 / 3.6
    steam_temperature: float = 126.0
    water_temperature: float = 25.0
    sugar_line: Line = SUGAR_LINE
    alcohol_line: Line = ALCOHOL_LINE
    pans: Pans = Pans()
    fermentation: Fermentation = Fermentation()
    distillation: Distillation = Distillation()
    bagasse: Bagasse = Bagasse()


LINES = ("sugar", "alcohol")  # also the names of the trains
PANS, MUST, JUICE = "vacuum pans", "must boiling", "juice to fermentation"
HYDROUS, ANHYDROUS = "hydrous distillation", "anhydrous distillation"
STEAM, WATER = "exhaust steam", "water"


def juice_names(line: str) -> tuple[str, str]:
    """The names of a line's raw and clear juice, as streams."""
    return f"raw juice, {line}", f"clear juice, {line}"


STREAM_NAMES = (
    *(name for line in LINES for name in juice_names(line)),
    PANS,
    MUST,
    JUICE,
    HYDROUS,
    ANHYDROUS,
)


@dataclass(frozen=True, slots=True)
class Products:
    """What the mill makes, in kg/s unless noted."""

    sugar: float
    molasses: float
    must: float
    must_solids: float | None
    must_water: float  # added; negative where it is boiled off
    alcohol: float
    hydrous_volume: float  # m3/h
    anhydrous_volume: float


@dataclass(frozen=True, slots=True)
class Flowsheet:
    """The mill as streams and evaporator trains, with its products."""

    streams: tuple[Stream, ...]
    evaporators: tuple[Evaporator, ...]
    products: Products


def own_utilities(mill: Mill) -> tuple[Utility, Utility]:
    """The exhaust steam and cooling water that serve unless the plant has its own."""
    return (
        Utility(STEAM, "hot", mill.steam_temperature, mill.steam_temperature),
        Utility(WATER, "cold", mill.water_temperature, mill.water_temperature),
    )


def build_flowsheet(mill: Mill, sugar_share: float, dt_min: float) -> Flowsheet:
    """The streams, trains and products of a mill that sends a fraction of its cane to sugar.

    >>> round(3.6 * build_flowsheet(Mill(), sugar_share=0.5, dt_min=6).products.sugar, 1)  # t/h
    51.8
    """
    canes = (mill.cane_flow * sugar_share, mill.cane_flow * (1.0 - sugar_share))
    lines = list(zip(LINES, (mill.sugar_line, mill.alcohol_line), canes, strict=True))
    syrup, thick_juice = (
        cane * line.clear_juice / 1e3 * line.solids / line.product_solids for _, line, cane in lines
    )
    juice = thick_juice * mill.fermentation.juice_share
    products = _products(mill, syrup, juice)
    streams = (
        *(stream for name, line, cane in lines for stream in _juices(name, line, cane)),
        *_cooled_juice(mill, juice),
        *_loads(mill, products, dt_min),
    )
    trains = tuple(_train(mill, name, line, cane) for name, line, cane in lines if cane)
    return Flowsheet(streams, trains, products)


def with_anhydrous_on_steam(plant: Plant, mill: Mill) -> Plant:
    """Forbids that load whatever else is as hot as the exhaust steam. Usually nothing is."""
    if all(stream.name != ANHYDROUS for stream in plant.streams):
        return plant
    reach = mill.steam_temperature - plant.dt_min / 2 - 1e-6
    selectors = [
        s.name for s in plant.streams if s.kind == "hot" and s.t_supply - contribution(plant, s) >= reach
    ]
    selectors += (
        vapour_tags(train.name)[-1]
        for train in plant.evaporators
        if any(temperature >= mill.steam_temperature - 1e-6 for temperature in _vapour_temperatures(train))
    )
    rules = (
        *plant.constraints.forbidden_matches,
        *(MatchRule(selector, ANHYDROUS) for selector in selectors),
    )
    return replace(plant, constraints=replace(plant.constraints, forbidden_matches=rules))


def _vapour_temperatures(train: Evaporator) -> Iterator[float]:
    """Of those that it offers the plant; its steam's, where they are still to be found."""
    for effect in train.effects:
        if effect.bleed or effect.optimize_bleed:
            yield effect.temperature or train.steam_temperature
    if train.recover_last_vapour:
        yield train.compress_to or train.effects[-1].temperature or train.steam_temperature


def _products(mill: Mill, syrup: float, juice: float) -> Products:
    fermentation, still = mill.fermentation, mill.distillation
    molasses = syrup * mill.pans.molasses_yield
    mixed = must = juice + molasses
    must_solids = None
    if mixed:
        solids = (juice * mill.alcohol_line.product_solids + molasses * mill.pans.molasses_solids) / mixed
        must_solids = min(max(solids, fermentation.least_solids), fermentation.most_solids)
        must = mixed * (solids / must_solids)
    alcohol = must * fermentation.wine_yield / still.wine_per_alcohol
    return Products(
        sugar=syrup * mill.pans.sugar_yield,
        molasses=molasses,
        must=must,
        must_solids=must_solids,
        must_water=must - mixed,
        alcohol=alcohol,
        hydrous_volume=3.6 * alcohol * still.hydrous_share / still.hydrous_density,
        anhydrous_volume=3.6 * alcohol * (1.0 - still.hydrous_share) / still.anhydrous_density,
    )


def _sensible(name: str, start: float, end: float, heat_capacity_flow: float) -> Iterator[Stream]:
    if heat_capacity_flow and abs(start - end) > 1e-6:
        yield Stream.linear(name, start, end, heat_capacity_flow)


def _juices(name: str, line: Line, cane: float) -> Iterator[Stream]:
    raw, clear = juice_names(name)
    per_juice = cane / 1e3 * line.specific_heat
    yield from _sensible(raw, line.raw_temperature, line.heated_temperature, line.raw_juice * per_juice)
    yield from _sensible(clear, line.clear_temperature, line.feed_temperature, line.clear_juice * per_juice)


def _cooled_juice(mill: Mill, juice: float) -> Iterator[Stream]:
    fermentation, last = mill.fermentation, mill.alcohol_line.effects[-1].temperature
    assert last is not None
    heat_capacity_flow = juice * (1.0 + fermentation.returned_share) * fermentation.specific_heat
    return _sensible(JUICE, last, fermentation.temperature, heat_capacity_flow)


def _loads(mill: Mill, products: Products, dt_min: float) -> Iterator[Stream]:
    exhaust, still = steam.latent_heat(mill.steam_temperature), mill.distillation
    boiling = mill.fermentation.boiling_temperature
    loads = (
        (PANS, mill.pans.temperature, products.sugar * mill.pans.steam_use * exhaust),
        (MUST, boiling, -products.must_water * steam.latent_heat(boiling)),
        (HYDROUS, still.temperature, products.hydrous_volume / 3.6 * still.hydrous_steam_use * exhaust),
        # Placed where only exhaust steam reaches, so that analyses which ignore rules keep it there too.
        (
            ANHYDROUS,
            mill.steam_temperature - dt_min,
            products.anhydrous_volume / 3.6 * still.anhydrous_steam_use * exhaust,
        ),
    )
    return (Stream(name, "cold", at, (Segment(at, duty),)) for name, at, duty in loads if duty > 0.0)


def _train(mill: Mill, name: str, line: Line, cane: float) -> Evaporator:
    return Evaporator(
        name=name,
        feed=Feed(cane * line.clear_juice / 1e3, line.feed_temperature, line.solids),
        product_solids=line.product_solids,
        steam_temperature=mill.steam_temperature,
        effects=line.effects,
        balance=line.balance,
        liquid_level=line.liquid_level,
        recover_last_vapour=line.recover_last_vapour,
        compress_to=line.compress_to,
        isentropic_efficiency=line.isentropic_efficiency,
        flash_condensate=line.flash_condensate,
        heat_loss_fraction=line.heat_loss_fraction,
    )
