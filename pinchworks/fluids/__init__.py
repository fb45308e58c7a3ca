"""Streams and utilities given by fluid and pressure."""

from pinchworks.fluids.curves import fluid_stream, fluid_utility, steam_utility
from pinchworks.model.fluids import Fluid

__all__ = ["Fluid", "fluid_stream", "fluid_utility", "steam_utility"]
