"""The units that a document may choose, and their worth in the engine's."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from pinchworks.messages import Amount, Dimension
from pinchworks.model.streams import ATMOSPHERE

KCAL = 4.1868  # kJ, the International Table calorie
BTU = 1.05505585262  # kJ
POUND = 0.45359237  # kg
SQUARE_FOOT = 0.09290304  # m2
PSI = 6.894757293168  # kPa
HOUR = 3600.0  # s

DEGREE = {"degC": 1.0, "K": 1.0, "degF": 5 / 9}
READING_AT_ZERO_CELSIUS = {"degC": 0.0, "K": 273.15, "degF": 32.0}
PRESSURE = {"bar": 100.0, "barg": 100.0, "kPa": 1.0, "MPa": 1e3, "psia": PSI, "psig": PSI}
GAUGE = ("barg", "psig")  # read from one standard atmosphere
POWER = {
    "kW": 1.0, "W": 1e-3, "MW": 1e3, "GW": 1e6,
    "kJ/h": 1 / HOUR, "MJ/h": 1e3 / HOUR, "GJ/h": 1e6 / HOUR,
    "kcal/h": KCAL / HOUR, "Mcal/h": 1e3 * KCAL / HOUR, "Gcal/h": 1e6 * KCAL / HOUR,
    "Btu/h": BTU / HOUR, "kBtu/h": 1e3 * BTU / HOUR, "MMBtu/h": 1e6 * BTU / HOUR,
}  # fmt: skip


def _per_degree(numerators: Mapping[str, float]) -> dict[str, float]:
    return {
        f"{name}/{degree}": worth / size
        for name, worth in numerators.items()
        for degree, size in sorted(DEGREE.items())  # K first: the first choice is the default
    }


CHOICES: dict[str, dict[str, float]] = {
    "temperature": DEGREE,
    "power": POWER,
    "heat_capacity_flow": _per_degree(POWER),
    "mass_flow": {
        "kg/s": 1.0,
        "kg/h": 1 / HOUR,
        "t/h": 1e3 / HOUR,
        "t/d": 1e3 / HOUR / 24,
        "lb/s": POUND,
        "lb/h": POUND / HOUR,
    },
    "specific_heat": _per_degree({"kJ/kg": 1.0, "J/kg": 1e-3, "kcal/kg": KCAL, "Btu/lb": BTU / POUND}),
    "htc": _per_degree(
        {
            "kW/m2": 1.0,
            "W/m2": 1e-3,
            "MW/m2": 1e3,
            "kJ/h/m2": 1 / HOUR,
            "kcal/h/m2": KCAL / HOUR,
            "Btu/h/ft2": BTU / HOUR / SQUARE_FOOT,
        }
    ),
    "area": {"m2": 1.0, "ft2": SQUARE_FOOT},
    "energy": {
        "MWh": 1e3,
        "kWh": 1.0,
        "GJ": 1e6 / HOUR,
        "Gcal": 1e6 * KCAL / HOUR,
        "MMBtu": 1e6 * BTU / HOUR,
    },
    "pressure": PRESSURE,
}
# The entry of `units` that governs a dimension which has none of its own.
GOVERNED_BY = {
    "temperature_difference": "temperature",
    "fouling": "htc",
    "per_power": "power",
    "per_energy": "energy",
}


class Units:
    """A document's `units`, with the defaults filled in."""

    def __init__(self, chosen: Mapping[str, str] | None = None) -> None:
        chosen = chosen or {}
        names = {quantity: chosen.get(quantity, next(iter(table))) for quantity, table in CHOICES.items()}
        degree = "degF" if names["temperature"] == "degF" else "K"
        names["heat_capacity_flow"] = chosen.get("heat_capacity_flow", f"{names['power']}/{degree}")
        self.names = names
        self.zero = READING_AT_ZERO_CELSIUS[names["temperature"]]
        self._datum = ATMOSPHERE if names["pressure"] in GAUGE else 0.0
        worth = {quantity: CHOICES[quantity][name] for quantity, name in names.items()}
        self.worth = worth | {
            "temperature_difference": worth["temperature"],
            "fouling": 1 / worth["htc"],
            "per_power": 1 / worth["power"],
            "per_energy": 1 / worth["energy"],
        }
        self._labels = names | {
            "temperature_difference": degree,
            "fouling": f"1/({names['htc']})",
            "per_power": f"per {names['power']}",
            "per_energy": f"per {names['energy']}",
        }

    def to_engine(self, value: Any, dimension: Dimension) -> Any:
        """Converts a number or an array."""
        if dimension == "temperature":
            value = value - self.zero
        value = value * self.worth[dimension]
        return value + self._datum if dimension == "pressure" else value

    def from_engine(self, value: Any, dimension: Dimension) -> Any:
        if dimension == "pressure":
            value = value - self._datum
        value = value / self.worth[dimension]
        return value + self.zero if dimension == "temperature" else value

    def label(self, dimension: Dimension) -> str:
        return self._labels[dimension]

    def show(self, amount: Amount) -> str:
        return f"{self.from_engine(amount.value, amount.dimension):.6g} {self.label(amount.dimension)}"


_in_use: ContextVar[Units] = ContextVar("units")


def current_units() -> Units:
    """The units of the document being loaded or dumped."""
    return _in_use.get()


@contextmanager
def using(units: Units) -> Iterator[None]:
    token = _in_use.set(units)
    try:
        yield
    finally:
        _in_use.reset(token)
