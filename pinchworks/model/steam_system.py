"""The boilers and turbines that supply a site's steam mains. A main is a hot utility with a pressure."""

from dataclasses import dataclass

CONDENSER = "condenser"


@dataclass(frozen=True, slots=True)
class Boiler:
    """A fired boiler, which raises feedwater to the state of a main.

    Parameters
    ----------
    name : str
    main : str
        The main that it supplies.
    efficiency : float
        The heat in the steam over the heat in the fuel.
    fuel_price : float, optional
        Per kWh of fuel. Left out, the fuel is free.
    max_fuel : float, optional
        In kW.
    emission_factor : float, optional
        In kg of CO2 per kWh of fuel.
    """

    name: str
    main: str
    efficiency: float
    fuel_price: float | None = None
    max_fuel: float | None = None
    emission_factor: float | None = None


@dataclass(frozen=True, slots=True)
class Turbine:
    """A back-pressure, extraction or condensing steam turbine with its generator.

    Parameters
    ----------
    name : str
    inlet : str
        The main that drives it.
    outlets : tuple of str
        Mains of lower pressure, and "condenser" if it has a condensing section.
    efficiency : float
        Isentropic, of each section.
    generator_efficiency : float
        Electric power over shaft work.
    min_power, max_power : float, optional
        Electric, in kW. A turbine with a `min_power` always runs.
    """

    name: str
    inlet: str
    outlets: tuple[str, ...]
    efficiency: float
    generator_efficiency: float = 1.0
    min_power: float | None = None
    max_power: float | None = None


@dataclass(frozen=True, slots=True)
class SteamSystem:
    """A site's power house. Every main can also be let down to any main of lower pressure, or vented.

    Parameters
    ----------
    boilers : tuple of Boiler
    turbines : tuple of Turbine
    feedwater_temperature : float, optional
        Of the feed tank, in degC. Left out, it is 105, with a warning.
    condenser_pressure : float, optional
        Absolute, in kPa. Left out, it is 10, with a warning if a turbine condenses.
    makeup_temperature : float
        Of the water that replaces what is vented, in degC.

    Examples
    --------
    >>> system = SteamSystem((Boiler("B1", "HP", 0.88),), (Turbine("T1", "HP", ("LP", "condenser"), 0.8),))
    >>> system.condenses
    True
    """

    boilers: tuple[Boiler, ...] = ()
    turbines: tuple[Turbine, ...] = ()
    feedwater_temperature: float | None = None
    condenser_pressure: float | None = None
    makeup_temperature: float = 20.0

    @property
    def condenses(self) -> bool:
        return any(CONDENSER in turbine.outlets for turbine in self.turbines)
