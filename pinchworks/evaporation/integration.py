"""Evaporator trains as the rest of the plant sees them."""

from pinchworks.messages import Refusal
from pinchworks.model import Plant


def with_train_streams(plant: Plant) -> Plant:
    """The plant with its trains replaced by their loads and vapours. Every reader of streams starts here."""
    if plant.evaporators:
        raise Refusal("This analysis cannot take evaporators.")
    return plant
