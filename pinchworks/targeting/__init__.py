"""What a plant can achieve before any exchanger is drawn: least energy, utilities, exchangers, area."""

from pinchworks.targeting.targets import Targets, find_targets
from pinchworks.thermal.cascade import Cascade, Pinch, heat_cascade

__all__ = ["Cascade", "Pinch", "Targets", "find_targets", "heat_cascade"]
