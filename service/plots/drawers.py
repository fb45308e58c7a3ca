"""The modules that draw, each imported on first use, so that listing plots does not load matplotlib."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from service.plots import (
        cases,
        flexibility,
        grid,
        heat_pumps,
        matches,
        mill,
        money,
        profiles,
        retrofit,
        site,
        sweep,
        targets,
        train,
    )

    __all__ = [
        "cases",
        "flexibility",
        "grid",
        "heat_pumps",
        "matches",
        "mill",
        "money",
        "profiles",
        "retrofit",
        "site",
        "sweep",
        "targets",
        "train",
    ]

else:

    def __getattr__(name):
        if name.startswith("_"):
            raise AttributeError(name)
        return import_module(f"service.plots.{name}")
