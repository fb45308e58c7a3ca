"""A plant as the model sees it, whatever the rules: nodes, intervals, heats and prices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pinchworks.evaporation import solve_train
from pinchworks.highs import Floats
from pinchworks.lp.free_trains import FreeTrain
from pinchworks.lp.intervals import intervals_of
from pinchworks.lp.nodes import stream_node, utility_nodes
from pinchworks.messages import Message, Refusal, listed
from pinchworks.model import Plant, Utility
from pinchworks.model.expand import expand
from pinchworks.model.policy import default_utilities

SIZE = 1e4  # the plant's heat in the model's unit, which puts the solver's tolerance at 1e-11 of it
NOISE = 1e-6  # in that unit
TOP_COST = 1e4
MOST_CELLS = 1_000_000  # nodes times intervals


class Problem:
    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        fixed = tuple(
            train for train in plant.evaporators if not any(e.optimize_bleed for e in train.effects)
        )
        self.fixed_trains = {train.name: solve_train(train) for train in fixed}
        self.free_trains = [FreeTrain(t) for t in plant.evaporators if t.name not in self.fixed_trains]
        known = expand(replace(plant, evaporators=fixed), list(self.fixed_trains.values())).streams
        free = [stream for train in self.free_trains for stream in train.streams()]
        streams = [*known, *free]
        self.utilities = (*plant.utilities, *default_utilities(replace(plant, streams=streams)))
        self.nodes = [
            *(stream_node(plant, stream) for stream in known),
            *(stream_node(plant, stream, is_free=True) for stream in free),
            *(node for utility in self.utilities for node in utility_nodes(plant, utility, streams)),
        ]
        self.intervals = intervals_of(self.nodes)
        if len(self.nodes) * len(self.intervals) > MOST_CELLS:
            raise Refusal(
                f"{len(self.nodes)} streams and utility levels in {len(self.intervals)} intervals are"
                f" past the limit of {MOST_CELLS} for their product. Give fewer segments."
            )
        self.shares = np.array([self.intervals.shares(node) for node in self.nodes])
        self.unit = (sum(stream.duty for stream in known) + sum(t.heat for t in self.free_trains)) / SIZE
        self.duties = np.array([node.duty or 0.0 for node in self.nodes]) / self.unit
        self.is_hot = np.array([node.is_hot for node in self.nodes])
        self.is_utility = np.array([node.is_utility for node in self.nodes])
        self.is_free = np.array([node.duty is None for node in self.nodes])
        self.heating = (self.is_hot & self.is_utility).astype(float)
        self.prices = np.array([getattr(node.side, "annual_price", None) or 0.0 for node in self.nodes])
        self.is_priced = all(u.annual_price is not None for u in self.utilities if u.kind == "hot")

    def aims(self) -> Floats:
        """Two rows by node, of order one: the prices and the heating."""
        return np.array([self.prices / (np.abs(self.prices).max() or 1.0), self.heating])

    def costs(self) -> Floats:
        """By node: price, then heating, then the mildest utility. Heating comes first if it has no price."""
        prices = self.aims()[0]
        inlets = np.array([node.corners[0] for node in self.nodes])
        ranks = np.unique(np.where(self.is_hot, inlets, -inlets)[self.is_utility], return_inverse=True)[1]
        extremity = np.zeros(len(self.nodes))
        extremity[self.is_utility] = (1 + ranks) / len(ranks)
        if not self.is_priced or not prices.any():
            return TOP_COST * (self.heating + 1e-4 * prices + 1e-7 * extremity)
        weight = np.clip(1e-5 * np.abs(prices[prices != 0]).min(), 1e-8, 1e-6)
        return TOP_COST * (prices + weight * (self.heating + 0.1 * extremity))

    def assumptions(self) -> Iterator[Message]:
        for utility in self.utilities[len(self.plant.utilities) :]:
            yield Message(
                f"No {utility.kind} utility is given; '{utility.name}' stands in, beyond every stream."
            )
        yield from _price_notes(self.plant.utilities, self.is_priced)
        if self.intervals.is_thinned:
            yield Message(
                "The streams' curves have so many slight bends that only some bound an interval."
                " A match may then fall short of its approach by hundredths of a degree."
            )
        if lost := [
            n.side.name for n in self.nodes if n.duty is not None and n.duty < 100 * NOISE * self.unit
        ]:
            yield Message(
                f"Beside the other streams, the heat of {listed(lost)} is too small to be placed surely."
            )
        for free in self.free_trains:
            if free.holds_found_temperatures:
                yield Message(
                    f"Evaporator '{free.train.name}' keeps the temperatures and product solids that it has"
                    " with its given bleeds; its areas follow from the chosen ones."
                )


def _price_notes(utilities: Sequence[Utility], is_priced: bool) -> Iterator[Message]:
    unpriced = [utility.name for utility in utilities if utility.annual_price is None]
    # With no price at all, and no utility to choose, the aim is plain.
    if unpriced and (len(unpriced) < len(utilities) or len({u.kind for u in utilities}) < len(utilities)):
        aim = "it counts as free" if is_priced else "the least heating is sought, by the mildest utilities"
        yield Message(f"No price is given for {listed(unpriced)}: {aim}, and `utility_cost` leaves it out.")
