"""The linear program of the utilities' duties, with further columns for heat pumps.

A search solves it hundreds of times, with the pumps at other temperatures each time. So it is built once, and
only the coefficients that a move changes are passed to the solver, which starts from its last basis.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from pinchworks.highs import Floats, Program, Solver
from pinchworks.model import Plant, Segment, Stream, StreamTable, Utility
from pinchworks.model.policy import contribution
from pinchworks.targeting.levels import Levels
from pinchworks.targeting.placement import PLANT_HEAT
from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import SAME_TEMPERATURE

MOST_DUTY = 100 * PLANT_HEAT  # in the program's unit: a duty that reaches this has no bound
NOISE = 1e-6  # in that unit
TIE = 1e-6  # of the largest price: what a pump is charged so that it is not built for no gain
BETWEEN = 1e-9  # of an interval: puts a condenser above, and an evaporator below, all else at its temperature
SOFT_PIECES = 200  # that the optional heat of all soft targets is cut into
PIECES_OF_ONE = (2, 50)  # the fewest and the most for one stream

Objective = Literal["cost", "energy"]


class Setting(NamedTuple):
    """Where a pump stands: its shifted temperatures in degC, and its power for each kW of its condenser.

    The power is a range, so that one setting can stand for the best of all the pumps in a region.
    """

    evaporation: float
    condensation: float
    least_power: float
    most_power: float


class Operation(NamedTuple):
    """An optimum of the program: its annual cost without the fixed costs, and kW by case and pump."""

    cost: float
    duties: Floats
    powers: Floats


class CaseBalance:
    """The heat under each boundary of one operating case, as a linear function of the columns.

    The columns are a constant, the utilities, the optional heat that is left out, and each pump's evaporator
    and condenser. As in `targeting.placement`, the duties can be exchanged exactly when::

        demand(upper) + surplus(lower) >= 0    for every two boundaries with lower <= upper

    where `demand` is the cold streams less the hot utilities, and `surplus` is the cold utilities less the
    hot streams. The last rows of both are the boundaries at the pumps' own temperatures.
    """

    def __init__(self, plant: Plant, pumps: int, unit: float) -> None:
        streams, optional = _with_pieces(plant.streams)
        utilities = [variant for utility in plant.utilities for variant in _returns_of(utility)]
        plant = replace(plant, streams=streams, utilities=utilities)
        self.levels = levels = Levels(plant, Cascade.of(plant))
        self.temperature = levels.intervals.temperature
        columns = [(levels.cold_below / unit, True), (-levels.hot_below / unit, False)]
        for level, is_hot in enumerate(levels.is_hot):
            columns.append((levels.fraction_below(level) * (-1 if is_hot else 1), is_hot))
        for piece in optional:
            shift = contribution(plant, piece)
            below = levels.intervals.heat_below(Profile(piece, normalised=True).shifted(shift))
            columns.append((-below, True) if piece.kind == "cold" else (below, False))
        self.upper = np.array(
            [1.0, 1.0, *[MOST_DUTY] * len(levels.utilities), *(piece.duty / unit for piece in optional)]
        )
        self.count = len(self.temperature)
        self.heat = np.zeros((self.count + 2 * pumps, len(columns) + 2 * pumps))
        self.heat[: self.count, : len(columns)] = np.array([heat for heat, _ in columns]).T
        self.is_demand = np.array([is_demand for _, is_demand in columns] + [True, False] * pumps)
        self.place = np.arange(len(self.heat), dtype=float)  # of each row, in the order of temperature
        self.order = self.place.argsort()
        self.total = np.append(self.heat[self.count - 1, : len(columns)], [1.0, -1.0] * pumps)
        self.pairs = np.empty((2, 0), dtype=np.intp)  # the upper and lower boundary of each row in use

    def move(self, pump: int, setting: Setting) -> None:
        """Puts a pump's evaporator and condenser at their shifted temperatures."""
        known, place = len(self.upper), self.place
        for side, (temperature, is_hot) in enumerate(zip(setting[:2], (False, True), strict=True), 2 * pump):
            below, part = self._interval(temperature, is_hot)
            ends = self.heat[below : below + 2, :known]
            self.heat[self.count + side, :known] = ends[0] + part * (ends[1] - ends[0])
            beyond = temperature - min(max(temperature, self.temperature[0]), self.temperature[-1])
            beyond = beyond if abs(beyond) > SAME_TEMPERATURE else 0.0
            place[self.count + side] = below + part + beyond + (BETWEEN if is_hot else -BETWEEN)
        self.heat[:, known::2] = place[:, None] > place[self.count :: 2]
        self.heat[:, known + 1 :: 2] = -1.0 * (place[:, None] >= place[self.count + 1 :: 2])
        self.order = place.argsort()

    def _interval(self, temperature: float, is_hot: bool) -> tuple[int, float]:
        """The interval in which a temperature lies, and how far up."""
        nudged = temperature + (SAME_TEMPERATURE if is_hot else -SAME_TEMPERATURE)
        below = min(max(int(self.temperature.searchsorted(nudged)) - 1, 0), self.count - 2)
        low, high = self.temperature[below : below + 2].tolist()
        if high == low:  # beyond an isothermal end
            return below, float(nudged > high)
        return below, min(max((temperature - low) / (high - low), 0.0), 1.0)

    def rows(self) -> Floats:
        """The conditions in use. One whose boundaries have passed each other becomes that of the cascade."""
        upper, lower = self.pairs
        lower = np.where(self.place[lower] > self.place[upper], upper, lower)
        return np.where(self.is_demand, self.heat[upper], self.heat[lower])

    def require_most_broken(self, values: Floats) -> bool:
        """Takes the condition that these values break most into use; false if they keep all."""
        demand = (self.heat @ (values * self.is_demand))[self.order]
        surplus = (self.heat @ (values * ~self.is_demand))[self.order]
        slack = demand + np.minimum.accumulate(surplus)
        upper = int(slack.argmin())
        if slack[upper] > -NOISE:
            return False
        pair = self.order[[upper, upper - int(surplus[upper::-1].argmin())]][:, None]
        if (self.pairs == pair).all(axis=0).any():
            return False
        self.pairs = np.hstack((self.pairs, pair))
        return True


def _with_pieces(streams: Sequence[Stream]) -> tuple[Sequence[Stream], list[Stream]]:
    """The streams with each soft range cut into pieces, and those pieces. Each may be left out."""
    soft = [] if isinstance(streams, StreamTable) else [s for s in streams if s.soft_from is not None]
    if not soft:
        return streams, []
    fixed, pieces = [stream for stream in streams if stream.soft_from is None], []
    count = int(np.clip(SOFT_PIECES // len(soft), *PIECES_OF_ONE))
    for stream in soft:
        profile = Profile(stream)
        if profile.required:
            fixed.append(profile.ended_at(profile.required))
        cuts = np.unique(np.linspace(profile.required, profile.duty, count + 1)).tolist()
        for start, end in pairwise(cuts):
            heats = [start, *profile.heats[profile.kinks(start, end)], end]
            segments = tuple(map(Segment, map(profile.temperature, heats[1:]), np.diff(heats).tolist()))
            pieces.append(
                replace(stream, t_supply=profile.temperature(start), segments=segments, soft_from=None)
            )
    return [*fixed, *pieces], pieces


def _returns_of(utility: Utility) -> list[Utility]:
    """A soft return temperature is a mix of its two ends."""
    profile = Profile(utility)
    return [profile.ended_at(heat) for heat in {profile.required, profile.duty}]


class PumpProgram:
    """The duties of utilities and heat pumps at minimum cost, for pumps at given temperatures.

    Each operating case has its own duties, and a pump's capital is paid on the largest of its own.

    Parameters
    ----------
    cases : sequence of Plant
        Expanded, each with the prices of its own part of the year.
    capital : sequence of float
        By pump, the annual capital cost of a kW of its condenser.
    """

    def __init__(self, cases: Sequence[Plant], capital: Sequence[float]) -> None:
        pumps = len(capital)
        self.unit = max(sum(stream.duty for stream in case.streams) for case in cases) / PLANT_HEAT
        self.balances = [CaseBalance(case, pumps, self.unit) for case in cases]
        self.hours = np.array([case.costs.hours_per_year for case in cases])
        self._power_prices = np.array([case.electricity.price or 0.0 for case in cases])
        self.capital = np.array(capital, dtype=float)
        program = Program()
        self.sizes = program.add_columns(pumps)
        self.columns = []
        for balance in self.balances:
            upper = np.append(balance.upper, np.zeros(2 * pumps))
            self.columns.append(program.add_columns(len(upper), lower=np.arange(len(upper)) < 2, upper=upper))
            program.add_row(self.columns[-1], balance.total, lower=0.0, upper=0.0)
        by_side = np.array([columns[len(columns) - 2 * pumps :] for columns in self.columns])
        self.evaporators, self.condensers = by_side[:, ::2], by_side[:, 1::2]  # by case and pump
        # The condenser within the size, and the evaporator within the two limits of the COP.
        rows = np.array([program.add_rows(self.condensers.size, lower=0.0) for _ in range(3)])
        sized, *self._cop_rows = rows.reshape(3, *self.condensers.shape)
        program.add_entries(sized, self.sizes, 1.0)
        program.add_entries(sized, self.condensers, -1.0)
        for limit, sign in zip(self._cop_rows, (-1.0, 1.0), strict=True):
            program.add_entries(limit, self.evaporators, sign)
        self.solver = Solver(program, presolve="off")
        self._column_count, self._row_count = program.column_count, program.row_count
        self._rows = [np.empty(0, dtype=np.intp) for _ in cases]
        self._entries = [np.empty((0, len(columns))) for columns in self.columns]
        self.largest_bill = 0.0
        for pump in range(pumps):
            self.move(pump, Setting(0.0, 0.0, 1.0, 1.0))

    def minimise(self, objective: Objective, power_price: float | None = None) -> None:
        """The annual cost, or the energy that is bought as heat and power. A price replaces the plant's."""
        costs = np.zeros(self._column_count)
        price = self._power_prices if power_price is None else power_price
        power = self.hours * (price if objective == "cost" else 1.0 + 1e3 * TIE)
        for balance, columns, hours in zip(self.balances, self.columns, self.hours, strict=True):
            prices = balance.levels.prices
            costs[columns[2 : 2 + len(prices.price)]] = (
                prices.price if objective == "cost" else hours * prices.is_hot
            )
        costs[self.condensers], costs[self.evaporators] = power[:, None], -power[:, None]
        costs[self.sizes] = self.capital * (objective == "cost")
        self._costs, largest = costs * self.unit, np.abs(costs).max() or 1.0
        self.largest_bill = largest * self.unit * PLANT_HEAT
        costs[self.condensers] += TIE * largest
        costs[self.sizes] += TIE * largest
        self.solver.set_costs(np.arange(len(costs)), 100 * costs / largest)

    def limit(self, pump: int, least: Floats | float, most: Floats | float) -> None:
        """Bounds the duty of a pump's condenser, in kW, for all cases or by case."""
        upper = np.minimum(np.divide(most, self.unit), MOST_DUTY)
        self.solver.set_bounds(
            self.condensers[:, pump], np.minimum(np.divide(least, self.unit), upper), upper
        )
        self.solver.set_bounds(self.evaporators[:, pump], 0.0, upper)

    def move(self, pump: int, setting: Setting) -> None:
        """Sets a pump's temperatures and its COP."""
        for balance in self.balances:
            balance.move(pump, setting)
        shares = 1.0 - setting.least_power, setting.most_power - 1.0
        for rows, share in zip(self._cop_rows, shares, strict=True):
            self.solver.set_entries(rows[:, pump], self.condensers[:, pump], share)

    def solve(self) -> Operation:
        """Its cost is infinite if the utilities cannot serve the duties that the pumps are held to."""
        while True:
            for case in range(len(self.balances)):
                self._update(case)
            values = self.solver.optimal_values()
            if values is None:
                return Operation(math.inf, *np.zeros((2, *self.condensers.shape)))
            cases = zip(self.balances, self.columns, strict=True)
            if not any([balance.require_most_broken(values[columns]) for balance, columns in cases]):  # noqa: C419
                break
        duties = np.where(values[self.condensers] > 100 * NOISE, values[self.condensers], 0.0)
        powers = np.where(duties, duties - values[self.evaporators], 0.0)
        return Operation(float(self._costs @ values), duties * self.unit, powers * self.unit)

    def _update(self, case: int) -> None:
        """Passes the changed and the new conditions of a case to the solver."""
        entries, old, columns = self.balances[case].rows(), self._entries[case], self.columns[case]
        rows, places = np.nonzero(entries[: len(old)] != old)
        self.solver.set_entries(self._rows[case][rows], columns[places], entries[rows, places])
        if added := len(entries) - len(old):
            dense = np.zeros((added, self._column_count))
            dense[:, columns] = entries[len(old) :]
            self.solver.add_dense_rows(dense, 0.0, math.inf)
            self._rows[case] = np.append(self._rows[case], self._row_count + np.arange(added))
            self._row_count += added
        self._entries[case] = entries

    def is_unbounded(self, operation: Operation) -> np.ndarray:
        """By pump, whether the prices would have it grow without limit."""
        return operation.duties.max(axis=0) > MOST_DUTY * self.unit / 2
