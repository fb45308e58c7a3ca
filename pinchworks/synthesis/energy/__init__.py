"""Networks that need the least heating, with few exchangers. docs/least-energy-design.md has the method."""

from pinchworks.synthesis.energy.designer import design_for_energy

__all__ = ["design_for_energy"]
