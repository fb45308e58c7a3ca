"""Pinch analysis and heat exchanger network design.

`load_plant` reads a stream table or a plant document, and `analyse` runs any analysis on it, in the plant's
own units. The other functions are the engine's: they take a `Plant` and work in degC, kW, kg/s, kJ/kg, m2
and kWh.

Examples
--------
>>> import pinchworks as pw
>>> streams = [pw.Stream.linear("product", 150, 50, 2), pw.Stream.linear("feed", 60, 160, 2)]
>>> pw.analyse("targeting", pw.Plant(streams, dt_min=10)).result["hot_utility"]
40.0
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

__version__ = "1.1.0"

__all__ = [
    "Alternative", "Boiler", "Branch", "Cancelled", "ClientError", "Constraints", "Control", "CostLaw",
    "Costs", "Effect", "Electricity", "Evaporator", "Exchanger", "Feed", "Fluid", "HeatPump", "HeatPumpCost",
    "InvalidArgument", "InvalidDocument", "Liquor", "MatchRule", "Network", "OperatingCase", "Plant", "Quote",
    "Refusal", "Segment", "Shells", "Split", "SteamSystem", "Stream", "StreamRule", "StreamTable", "Study",
    "Thermocompressor", "Turbine", "Uncertainty", "Utility", "analyse", "build_plant", "case_plants",
    "cogenerate", "compare", "evaluate", "find_targets", "flexibility_index", "fluid_stream", "fluid_utility",
    "load_plant", "one_case", "place_heat_pumps", "solve_evaporators", "solve_lp", "steam_utility",
    "supertarget", "synthesize", "target_site",
]  # fmt: skip

# Each name is imported on first use, so that importing one part of the engine loads no solver. Type checkers
# read the imports below in place of this table, and a test keeps the two equal. Other names are the model's.
_EXPORTS = {
    "pinchworks.control": "Cancelled Control",
    "pinchworks.economics": "compare",
    "pinchworks.evaporation": "solve_evaporators",
    "pinchworks.fluids": "Fluid fluid_stream fluid_utility steam_utility",
    "pinchworks.flexibility": "flexibility_index",
    "pinchworks.heat_pumps.study": "place_heat_pumps",
    "pinchworks.lp": "solve_lp",
    "pinchworks.messages": "InvalidArgument Refusal",
    "pinchworks.model.cases": "case_plants one_case",
    "pinchworks.networks": "evaluate",
    "pinchworks.sites.cogeneration": "cogenerate",
    "pinchworks.sites.total_site": "target_site",
    "pinchworks.synthesis.synthesize": "synthesize",
    "pinchworks.targeting": "find_targets",
    "pinchworks.targeting.supertargeting": "supertarget",
    "service.client": "ClientError InvalidDocument Study analyse build_plant load_plant",
}
_HOMES = dict.fromkeys(__all__, "pinchworks.model") | {
    name: module for module, names in _EXPORTS.items() for name in names.split()
}

if TYPE_CHECKING:
    from pinchworks.control import Cancelled, Control
    from pinchworks.economics import compare
    from pinchworks.evaporation import solve_evaporators
    from pinchworks.flexibility import flexibility_index
    from pinchworks.fluids import Fluid, fluid_stream, fluid_utility, steam_utility
    from pinchworks.heat_pumps.study import place_heat_pumps
    from pinchworks.lp import solve_lp
    from pinchworks.messages import InvalidArgument, Refusal
    from pinchworks.model import (
        Alternative,
        Boiler,
        Branch,
        Constraints,
        CostLaw,
        Costs,
        Effect,
        Electricity,
        Evaporator,
        Exchanger,
        Feed,
        HeatPump,
        HeatPumpCost,
        Liquor,
        MatchRule,
        Network,
        OperatingCase,
        Plant,
        Quote,
        Segment,
        Shells,
        Split,
        SteamSystem,
        Stream,
        StreamRule,
        StreamTable,
        Thermocompressor,
        Turbine,
        Uncertainty,
        Utility,
    )
    from pinchworks.model.cases import case_plants, one_case
    from pinchworks.networks import evaluate
    from pinchworks.sites.cogeneration import cogenerate
    from pinchworks.sites.total_site import target_site
    from pinchworks.synthesis.synthesize import synthesize
    from pinchworks.targeting import find_targets
    from pinchworks.targeting.supertargeting import supertarget
    from service.client import ClientError, InvalidDocument, Study, analyse, build_plant, load_plant
else:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'pinchworks' has no attribute '{name}'")
        if _HOMES[name].startswith("service."):
            _require_own("service")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__():
        return [*__all__, "__version__"]


class _HiddenPackage(ImportError):
    """A module of the user's has the name of one of our packages, and Python finds it first."""


def _require_own(package: str) -> None:
    """Raises `ImportError` naming the file that hides one of the packages installed beside this one."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        return
    found = Path(spec.origin)
    if found.parent.resolve() != Path(__file__).parent.with_name(package).resolve():
        culprit = found.parent if found.name == "__init__.py" else found
        raise _HiddenPackage(
            f"{culprit} hides Pinchworks' own `{package}` package, because Python finds it first. Rename it, "
            "or move it off Python's path, and start Python again."
        )


def _run_command() -> None:
    """The `pinchworks` command starts here, where it can still tell that `service` is hidden."""
    try:
        _require_own("service")
        from service.cli import main

        main(prog_name="pinchworks")
    except _HiddenPackage as error:
        raise SystemExit(f"Error: {error}") from None
