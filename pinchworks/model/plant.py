"""The whole plant."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from pinchworks.messages import Message
from pinchworks.model.costs import Alternative, Costs, Quote
from pinchworks.model.evaporators import Evaporator
from pinchworks.model.network import Network
from pinchworks.model.rules import Constraints
from pinchworks.model.streams import Side, Stream, Utility


@dataclass(frozen=True, slots=True)
class Plant:
    streams: Sequence[Stream] = ()
    dt_min: float = 0.0
    utilities: tuple[Utility, ...] = ()
    costs: Costs = field(default_factory=Costs)
    constraints: Constraints = field(default_factory=Constraints)
    network: Network | None = None
    evaporators: tuple[Evaporator, ...] = ()
    baseline: Alternative | None = None
    alternatives: tuple[Alternative, ...] = ()
    quotes: tuple[Quote, ...] = ()
    name: str | None = None
    assumptions: tuple[Message, ...] = ()  # defaults that were filled in; results repeat them as warnings

    def sides(self) -> dict[str, Side]:
        """Streams and utilities by name."""
        everything: tuple[Side, ...] = (*self.streams, *self.utilities)
        return {side.name: side for side in everything}

    def contribution(self, side: Side) -> float:
        return self.dt_min / 2 if side.dt_contribution is None else side.dt_contribution

    def least_approach(self, hot: Side, cold: Side) -> float:
        """The approach that an exchanger between these two must keep."""
        for side in (hot, cold):
            if isinstance(side, Utility) and side.dt_min is not None:
                return side.dt_min
        return self.contribution(hot) + self.contribution(cold)

    def may_match(self, hot: Side, cold: Side) -> bool:
        """Whether the rules let these two share an exchanger, temperatures aside."""
        if isinstance(hot, Utility) and (isinstance(cold, Utility) or not hot.serves(cold)):
            return False
        if isinstance(cold, Utility) and isinstance(hot, Stream) and not cold.serves(hot):
            return False
        return not any(rule.picks(hot, cold) for rule in self.constraints.forbidden_matches)
