"""The figures of the mill model. The defaults are the mill of Higa (1999). Solids are in Brix."""

from dataclasses import dataclass
from typing import Literal

from pinchworks.model import Effect

USUAL_DT_MIN = 6.0
USUAL_SHARES = (0.5,)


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
    sugar_yield: float = 0.291  # of the syrup
    molasses_yield: float = 0.190
    molasses_solids: float = 82.1
    steam_use: float = 2.0  # exhaust steam for each unit of sugar
    temperature: float = 62.0


@dataclass(frozen=True, slots=True)
class Fermentation:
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
    wine_per_alcohol: float = 14.0  # by mass
    hydrous_share: float = 0.40  # by mass
    hydrous_density: float = 0.8098  # kg/l
    hydrous_steam_use: float = 3.5  # kg/l
    anhydrous_density: float = 0.7915
    anhydrous_steam_use: float = 5.0
    temperature: float = 90.0


@dataclass(frozen=True, slots=True)
class Mill:
    cane_flow: float = 1500 / 3.6
    steam_temperature: float = 126.0
    water_temperature: float = 25.0
    sugar_line: Line = SUGAR_LINE
    alcohol_line: Line = ALCOHOL_LINE
    pans: Pans = Pans()
    fermentation: Fermentation = Fermentation()
    distillation: Distillation = Distillation()
