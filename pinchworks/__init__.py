"""The heat-integration engine. It works in degC, kW, kg/s, kJ/kg, m2 and kWh throughout."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that importing any part of the engine does not import its solvers.
_HOMES = {
    "Cancelled": "control",
    "Control": "control",
    "Plant": "model",
    "Refusal": "messages",
    "StreamTable": "model.streams",
    "compare": "economics",
    "evaluate": "networks",
    "find_targets": "targeting",
    "solve_evaporators": "evaporation",
    "solve_lp": "lp",
    "supertarget": "targeting.supertargeting",
    "synthesize": "synthesis.synthesize",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pinchworks' has no attribute '{name}'")
    return getattr(import_module(f"pinchworks.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *_HOMES})
