"""What a plant can achieve before any exchanger is drawn: minimum utilities, exchangers, area and cost."""

from pinchworks.targeting.placement import require_utilities
from pinchworks.targeting.targets import Targets, find_targets, heat_cascade, with_best_outlets
from pinchworks.thermal.cascade import Cascade, Pinch

__all__ = [
    "Cascade",
    "Pinch",
    "Targets",
    "find_targets",
    "heat_cascade",
    "require_utilities",
    "with_best_outlets",
]
