"""How far the data of a stream or utility may stray from their stated values."""

import math
from dataclasses import dataclass
from typing import Literal

from pinchworks.messages import Dimension, InvalidArgument, require_choice

UncertainField = Literal["t_supply", "heat_capacity_flow", "mass_flow", "duty", "htc", "fouling"]
FLOW_FIELDS = ("heat_capacity_flow", "mass_flow", "duty")
VALUE_DIMENSIONS: dict[str, Dimension] = {
    "t_supply": "temperature",
    "heat_capacity_flow": "heat_capacity_flow",
    "mass_flow": "mass_flow",
    "duty": "power",
    "htc": "htc",
    "fouling": "fouling",
}
DEVIATION_DIMENSIONS: dict[str, Dimension] = {**VALUE_DIMENSIONS, "t_supply": "temperature_difference"}


@dataclass(frozen=True, slots=True)
class Uncertainty:
    """The expected deviations of one quantity, for `flexibility_index`.

    Parameters
    ----------
    stream : str
        The name of a stream or utility.
    field : {"t_supply", "heat_capacity_flow", "mass_flow", "duty", "htc", "fouling"}
        A `heat_capacity_flow`, `mass_flow` or `duty` stands for the flow of the whole stream.
    below, above : float
        How far it is expected to fall and to rise, in the field's own unit. Neither is negative.

    Examples
    --------
    >>> Uncertainty("feed", "t_supply", below=10, above=5).is_flow
    False
    """

    stream: str
    field: UncertainField
    below: float = 0.0
    above: float = 0.0

    def __post_init__(self) -> None:
        require_choice("The `field` of an uncertainty", self.field, VALUE_DIMENSIONS)
        if not (0 <= self.below < math.inf and 0 <= self.above < math.inf and self.below + self.above):
            raise InvalidArgument(f"{self} needs a `below` or an `above` over 0, and neither negative.")

    def __str__(self) -> str:
        return f"`{self.field}` of '{self.stream}'"

    @property
    def is_flow(self) -> bool:
        """Whether it scales the heat of the whole stream."""
        return self.field in FLOW_FIELDS
