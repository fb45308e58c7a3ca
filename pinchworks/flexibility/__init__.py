"""How far a plant may stray from its stated data before its network can no longer be run."""

from pinchworks.flexibility.index import Flexibility, flexibility_index

__all__ = ["Flexibility", "flexibility_index"]
