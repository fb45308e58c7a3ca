"""Chooses what is left out of each heat pump: its temperatures, its duty, and whether it is built."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from pinchworks.control import Control
from pinchworks.heat_pumps.cycle import cycle_of
from pinchworks.heat_pumps.program import Operation, PumpProgram
from pinchworks.heat_pumps.search import GAP, Point, PumpSearch
from pinchworks.highs import Floats
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import HeatPump, Plant
from pinchworks.model.policy import default_contribution

MAX_ROUNDS = 6  # of placing several pumps in turn
MAX_PRICES = 8  # that are tried in search of the one at which a pump would pay
SAME_PRICE = 5e-3
NOTABLE = 1e-3  # of a duty
LEAST_SAVING = 1e-6  # of the largest price on the heat of all streams: less is no saving


def pump_contribution(plant: Plant, pump: HeatPump) -> float:
    """By how much its evaporator and its condenser are shifted, in K."""
    return default_contribution(plant.dt_min) if pump.dt_contribution is None else pump.dt_contribution


class PumpPlacer:
    """The pumps of a plant on the linear program of its utilities.

    Parameters
    ----------
    cases : sequence of Plant
        The plant in each operating case: expanded, and without these pumps.
    pumps : sequence of HeatPump
    given : ndarray
        By case and pump, the duty in kW; NaN where it is to be chosen.
    annual_factor : float
    control : Control
    """

    def __init__(
        self,
        cases: Sequence[Plant],
        pumps: Sequence[HeatPump],
        given: Floats,
        annual_factor: float,
        control: Control,
    ) -> None:
        self.pumps, self.given, self.control = pumps, given, control
        self.is_required = np.nan_to_num(given).max(axis=0) > 0.0
        self.program = PumpProgram(cases, [annual_factor * pump.cost.per_duty for pump in pumps])
        self.fixed_costs = [annual_factor * pump.cost.fixed for pump in pumps]
        self.searches = [
            PumpSearch(self.program, index, pump, pump_contribution(cases[0], pump), control)
            for index, pump in enumerate(pumps)
        ]
        self.points: list[Point | None] = [None] * len(pumps)
        self.free = [index for index, pump in enumerate(pumps) if not pump.has_temperatures]
        self.warnings: list[Message] = []
        for index, pump in enumerate(pumps):
            if pump.t_evaporation is not None and pump.t_condensation is not None:
                cycle_of(pump, pump.t_evaporation, pump.t_condensation)
                self._put(index, Point(0.0, pump.t_evaporation, pump.t_condensation))
            else:
                self.searches[index].require_a_cycle()

    def _open(self, index: int, least: Floats | float = 0.0) -> None:
        given, most = self.given[:, index], self.pumps[index].max_duty
        limits = (least, math.inf if most is None else most)
        self.program.limit(index, *(np.where(np.isnan(given), limit, given) for limit in limits))

    def _put(self, index: int, point: Point | None) -> None:
        self.points[index] = point
        if point is None:
            self.program.limit(index, 0.0, 0.0)
        else:
            self._open(index)
            self.searches[index].move(point.t_evaporation, point.t_condensation)

    def place(self, is_priced: bool) -> Operation:
        """The duties, with `points` set. With no prices, every pump must have its temperatures."""
        self.program.minimise("energy")
        useful = self._solved()
        if not is_priced:
            return useful
        held = [index for index, pump in enumerate(self.pumps) if pump.has_temperatures]
        for index in held:
            self._open(index, useful.duties[:, index])
        self.program.minimise("cost")
        self._place_in_turn()
        chosen = self._solved()
        if (grows := self.program.is_unbounded(chosen)).any():
            raise Refusal(
                f"At these prices {self._named(grows)} would grow without limit, since a cold utility"
                " earns more than its heat and power cost. Check the prices, or give a `max_duty`."
            )
        for index in held:
            self._open(index)
        self.warnings += self._cheaper_duties(held, chosen, self._solved())
        return chosen

    def _named(self, chosen: np.ndarray) -> str:
        return listed([self.pumps[index].name for index in np.flatnonzero(chosen).tolist()])

    def _solved(self) -> Operation:
        operation = self.program.solve()
        if math.isinf(operation.cost):
            names = self._named(self.is_required)
            raise Refusal(
                f"The streams and utilities cannot serve {names} at that duty and those temperatures."
            )
        return operation

    def _place_in_turn(self) -> None:
        """The pump that saves most alone goes first. Then each is placed anew among the others."""
        without = self._solved().cost
        alone = {}
        for index in self.free:
            alone[index] = self._best(index, without)
            self._put(index, None)
        order = sorted(self.free, key=lambda i: (not self.is_required[i], self._total(i, alone[i], without)))
        if not order:
            return
        self._put(order[0], alone[order[0]])
        if len(order) == 1 or not any(alone.values()):
            return
        turns, cost, unchanged = (order * MAX_ROUNDS)[1:], self._cost(), 1
        for turn, index in enumerate(turns):
            before = self.points[index]
            self._put(index, self._best(index, without))
            if (now := self._cost()) > cost and (before or not self.is_required[index]):
                self._put(index, before)
                now = cost
            unchanged = unchanged + 1 if 0 <= cost - now <= GAP * abs(without - now) else 1
            cost = now
            self.control.report((turn + 1) / len(turns))
            if unchanged >= len(order):
                break

    def _total(self, index: int, point: Point | None, without: float) -> float:
        return without if point is None else point.cost + self.fixed_costs[index]

    def _cost(self) -> float:
        operation = self.program.solve()
        return operation.cost + float(np.dot(self.fixed_costs, operation.duties.any(axis=0)))

    def _best(self, index: int, without: float, is_rough: bool = False) -> Point | None:
        """None if the pump would not pay."""
        self._put(index, None)
        to_beat = (
            self.program.solve().cost - self.fixed_costs[index] - LEAST_SAVING * self.program.largest_bill
        )
        self._open(index)
        is_required = self.is_required[index]
        best = self.searches[index].best(math.inf if is_required else to_beat, without, is_rough)
        if best is None and is_required:
            raise Refusal(
                f"{self.pumps[index].title} has no temperatures at which the plant can take its `duty`."
            )
        return best

    def _cheaper_duties(self, held: list[int], chosen: Operation, cheapest: Operation) -> Iterator[Message]:
        for index in held:
            duty, best = chosen.duties[:, index].max(), cheapest.duties[:, index].max()
            if 0 < best < (1 - NOTABLE) * duty:
                yield Message(
                    f"{self.pumps[index].title} is given its largest useful duty, but would save most with a"
                    " `duty` of ", Amount(best, "power"), ".",
                )  # fmt: skip

    def useful_duties(self, chosen: Operation) -> Floats:
        """By case and pump, the part of the chosen duty that recovers heat from the processes."""
        for index in range(len(self.pumps)):
            self.program.limit(index, 0.0, chosen.duties[:, index])
        self.program.minimise("energy")
        return self._solved().duties

    def break_even(self) -> tuple[float, HeatPump] | None:
        """With no pump built, the highest price of power at which one would pay, and that pump.

        Each price is the one at which the best pump of the price before saves nothing: Dinkelbach's method.
        """
        price, found = 0.0, None
        for index in range(len(self.pumps)):
            self._put(index, None)
        for index in self.free:
            for _ in range(MAX_PRICES):
                self.program.minimise("cost", price)
                without = self._solved().cost
                point = self._best(index, without, is_rough=True)
                self._put(index, point)
                operation = self.program.solve()
                self._put(index, None)
                energy = float(self.program.hours @ operation.powers[:, index])
                if point is None or not energy:
                    break
                rise = (without - self._total(index, point, without)) / energy
                price, duty = price + rise, float(operation.duties[:, index].max())
                ends = {"t_evaporation": point.t_evaporation, "t_condensation": point.t_condensation}
                found = price, replace(self.pumps[index], duty=duty, **ends)  # type: ignore[arg-type]
                if rise < SAME_PRICE * price:
                    break
        return found
