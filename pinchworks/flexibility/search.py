"""The search for the smallest deviation at which a network can no longer be run.

Along one direction, linear programs follow the feasible duties outwards from the nominal point. The worst
direction comes from their duals, and from a mixed-integer program over the signs of the deviations.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled, Deadline
from pinchworks.flexibility.constraints import Limit, NetworkConstraints
from pinchworks.highs import Floats, Program, Solver
from pinchworks.tolerances import APPROACH_TOLERANCE

MAX_INDEX = 100.0  # where the search ends if nothing binds
INDEX_TOLERANCE = 1e-5  # relative, and absolute near zero
PROOF_TOLERANCE = 1e-3  # relative, between the index and its lower bound
MARGIN_TOLERANCE = 1e-6  # by which a margin may be negative at a feasible point
STEP_WEIGHT, DUTY_WEIGHT = 1e3, 1e-3  # so that a step moves the duties no more than it must
NOTABLE_DUAL = 1e-3  # of the largest
MAX_STEPS, MAX_CORRECTIONS = 200, 5  # along one direction, and back to feasibility after one step
FLOW_STEP = 0.1  # the most that a flow or film coefficient changes in a step, as a fraction of the nominal
MAX_CORNERS = 64  # up to so many directions, all are tried
FLOW_LEVELS, FLOW_REFINEMENTS = 5, 6  # across the range of a flow, and halvings about the worst of them
MIN_SLACK = 1e-5  # added to every margin, to bound the duals of the mixed-integer program
MAX_NODES = 500  # of that program, where the model is not linear and it can only suggest a direction


class OutOfTime(Exception):
    """The time limit has passed."""


@dataclass(frozen=True, slots=True)
class Boundary:
    """The last feasible point in one direction.

    Attributes
    ----------
    index : float
        The multiple of the direction that leads there.
    limits : list of Limit
        What binds there; empty if the search ended first.
    gradient : ndarray
        By quantity, how a rise in it widens the binding margins.
    """

    index: float
    direction: Floats
    duties: Floats
    limits: list[Limit]
    gradient: Floats


class _Point(NamedTuple):
    distance: float
    duties: Floats
    rows: Floats
    limits: list[Limit]
    slopes: Floats  # by row: the change of its margin with the distance

    @property
    def is_feasible(self) -> bool:
        return bool(self.rows[:, 0].min() >= -MARGIN_TOLERANCE)


PointAt = Callable[[float, Floats], _Point]


def _step(point: _Point, longest: float) -> tuple[float, Floats, Floats | None] | None:
    """The longest step that the linearised margins allow, its duties, and their duals if they limit it."""
    count, program = len(point.duties), Program()
    margins = np.where(point.rows[:, 0] < -MARGIN_TOLERANCE, point.rows[:, 0], point.rows[:, 0].clip(0.0))
    rows = program.add_rows(len(margins), lower=-margins)
    program.add_columns(2 * count, cost=DUTY_WEIGHT)
    program.add_columns(1, cost=-STEP_WEIGHT, lower=-point.distance, upper=longest)
    by_duty = point.rows[:, 1 : 1 + count]
    _add_matrix(program, rows, np.column_stack([by_duty, -by_duty, point.slopes]))
    solution = Solver(program, presolve="off").solve()
    if solution.stop != "optimal":
        return None
    step = float(solution.values[-1])
    duties = point.duties + solution.values[:count] - solution.values[count:-1]
    return step, duties, solution.duals if step < longest else None


def _add_matrix(program: Program, rows: np.ndarray, matrix: Floats) -> None:
    row, column = matrix.nonzero()
    program.add_entries(rows[row], column, matrix[row, column])


class IndexSearch:
    """Finds boundaries for one network. Raises `OutOfTime` or `Cancelled` when the deadline says so.

    Attributes
    ----------
    nominal : Boundary
        A feasible way to run the nominal point; or, with `limits`, the nearest to one.
    worst : Boundary
        The nearest boundary that has been found.
    is_proven : bool
        Whether no other is nearer.
    """

    def __init__(self, constraints: NetworkConstraints, deadline: Deadline) -> None:
        self.constraints, self.deadline = constraints, deadline
        self._parameters = constraints.parameters
        self._low, self._high = np.array([(each.low, each.high) for each in self._parameters]).T
        self._flows = [i for i, each in enumerate(self._parameters) if each.uncertainty.is_flow]
        self._tried: set[bytes] = set()
        self.nominal, self._allowance = self._repair()
        self.worst, self.is_proven = replace(self.nominal, index=MAX_INDEX), False

    def _repair(self) -> tuple[Boundary, float]:
        """Tightens relaxed margins until they are the true ones. What is left, if small, is rounding."""
        origin, duties = np.zeros(len(self._parameters)), self.constraints.first_duties
        slack = max(0.0, -self.constraints.at(duties, origin)[0][:, 0].min()) + APPROACH_TOLERANCE

        def point_at(distance: float, duties: Floats) -> _Point:
            rows, limits = self.constraints.at(duties, origin)
            rows[:, 0] += slack - distance
            return _Point(distance, duties, rows, limits, -np.ones(len(rows)))

        found = self._follow(point_at, duties, origin, slack, lambda _: math.inf, MARGIN_TOLERANCE)
        left = slack - found.index
        return replace(found, index=0.0, limits=found.limits if left > APPROACH_TOLERANCE else []), left

    def along(self, direction: Floats, end: float = MAX_INDEX) -> Boundary:
        """The first boundary from the nominal point, no further than a multiple `end` of the direction."""
        count, pairs = len(self.nominal.duties), list(zip(self._parameters, direction, strict=True))

        def point_at(distance: float, duties: Floats) -> _Point:
            rows, limits = self.constraints.at(duties, distance * direction)
            rows[:, 0] += self._allowance
            return _Point(distance, duties, rows, limits, rows[:, 1 + count :] @ direction)

        def longest_step(distance: float) -> float:
            steps = (
                min(FLOW_STEP * max(now, each.nominal), now / 2) / abs(each.scale * rate)
                for each, rate in pairs
                if rate and each.uncertainty.field not in ("t_supply", "fouling")
                for now in [each.value(distance * rate)]
            )
            return min(steps, default=math.inf)

        reach, name = min((each.reach(rate), each.uncertainty.stream) for each, rate in pairs)
        found = self._follow(point_at, self.nominal.duties, direction, min(end, reach), longest_step)
        if not found.limits and reach <= end:
            return replace(found, limits=[Limit("range", stream=name)])
        return found

    def _follow(
        self,
        point_at: PointAt,
        duties: Floats,
        direction: Floats,
        end: float,
        longest_step: Callable[[float], float],
        tolerance: float = INDEX_TOLERANCE,
    ) -> Boundary:
        """Successive linear programming, from one feasible point to the next.

        A margin that dips below zero and recovers lies above its tangent, so a step does not pass the dip.
        """
        good, trusted = point_at(0.0, duties), math.inf
        binding = good, -good.rows[:, 0] >= -good.rows[:, 0].min()
        for _ in range(MAX_STEPS):
            self._check_deadline()
            least = tolerance * max(good.distance, 0.1)
            if good.distance >= end * (1 - 1e-12) or trusted < least:
                break
            point, longest = good, min(trusted, longest_step(good.distance), end - good.distance)
            first = longest
            for attempt in range(1 + MAX_CORRECTIONS):
                if (moved := _step(point, 0.0 if attempt else longest)) is None:
                    binding = point, point.rows[:, 0] <= point.rows[:, 0].min()
                    break
                step, duties, duals = moved
                binding = binding if duals is None else (point, duals)
                first = first if attempt else step
                if first < least and duals is not None:
                    break
                if (point := point_at(point.distance + step, duties)).is_feasible:
                    break
            gain = point.distance - good.distance if point.is_feasible else 0.0
            good = point if gain > 0 else good
            trusted = 4 * first if gain > first / 2 else first / 4
        if good.distance >= end * (1 - 1e-12):
            return Boundary(end, direction, good.duties, [], 0.0 * direction)
        return self._boundary(good, direction, *binding)

    @staticmethod
    def _boundary(good: _Point, direction: Floats, point: _Point, duals: np.ndarray) -> Boundary:
        weights = np.where(duals > NOTABLE_DUAL * duals.max(), duals, 0.0)
        order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
        limits = list(dict.fromkeys(point.limits[row] for row in order))
        gradient = duals @ point.rows[:, 1 + len(good.duties) :]
        gradient[np.abs(gradient) <= INDEX_TOLERANCE * np.abs(gradient).max()] = 0.0
        return Boundary(good.distance, direction, good.duties, limits, gradient)

    def _check_deadline(self) -> None:
        if self.deadline.control.should_stop():
            raise Cancelled
        if self.deadline.left <= 0:
            raise OutOfTime

    def alone(self, place: int, sign: int) -> Boundary | None:
        """The boundary when one quantity falls or rises; None if that is not expected, or does no harm."""
        direction = np.zeros(len(self._parameters))
        direction[place] = (self._high if sign > 0 else self._low)[place]
        if not direction.any():
            return None
        found = self.along(direction)
        self.worst = found if found.index < self.worst.index else self.worst
        return found

    def find_worst(self, singles: list[Boundary]) -> None:
        """Improves `worst`, which the boundaries of each quantity alone have begun."""
        if self.worst.index <= INDEX_TOLERANCE or len(singles) <= 2 * (len(self._parameters) == 1):
            self.is_proven = self.worst.index <= INDEX_TOLERANCE or self.constraints.is_convex
            return
        is_linear = self.constraints.is_convex and not self.constraints.has_areas
        direction, bound = self._worst_corner(is_linear)
        self._descend(direction)
        self.is_proven = is_linear and self.worst.index <= bound * (1 + PROOF_TOLERANCE)
        if self.is_proven:
            return
        for single in sorted(singles, key=lambda each: each.index):
            self._descend(self._against(single.gradient))
        levels = [self._levels(place) for place in range(len(self._parameters))]
        if math.prod(map(len, levels)) <= MAX_CORNERS:
            for corner in product(*levels):
                self._descend(np.array(corner))
            self.is_proven = self.constraints.is_convex
        for place in self._flows:
            self._vary_flow(place)

    def _levels(self, place: int) -> list[float]:
        count = FLOW_LEVELS if place in self._flows else 2
        levels = np.linspace(self._low[place], self._high[place], count).tolist()
        is_monotonic = self._parameters[place].uncertainty.field in ("htc", "fouling")
        return [max(levels, key=abs)] if is_monotonic else levels

    def _against(self, gradient: Floats) -> Floats:
        """The corner that narrows some margins most. A quantity that they ignore stays nominal."""
        return np.where(gradient > 0, self._low, np.where(gradient < 0, self._high, 0.0))

    def _descend(self, direction: Floats) -> None:
        """Tries a direction and then, while the boundary is as near, the corner that its duals point to."""
        while direction.any() and direction.tobytes() not in self._tried:
            self._tried.add(direction.tobytes())
            found = self.along(direction, min(MAX_INDEX, self.worst.index * (1 + PROOF_TOLERANCE)))
            gain = 1 - found.index / max(self.worst.index, INDEX_TOLERANCE)
            is_simpler = np.count_nonzero(direction) < np.count_nonzero(self.worst.direction)
            if not found.limits or gain <= (-1 if is_simpler else 1) * 2 * INDEX_TOLERANCE:
                return
            self.worst, direction = found, self._against(found.gradient)

    def _vary_flow(self, place: int) -> None:
        """With the other quantities at their worst, the worst flow may lie inside its range."""
        low, high = self._low[place], self._high[place]

        def levels() -> Iterator[float]:
            yield from self._levels(place)
            for halving in range(1, 1 + FLOW_REFINEMENTS):
                now, step = self.worst.direction[place], (high - low) / (FLOW_LEVELS - 1) / 2**halving
                downhill = -np.sign(self.worst.gradient[place])
                yield float(np.clip(now + step * downhill, low, high))

        for level in levels():
            direction = self.worst.direction.copy()
            direction[place] = level
            self._descend(direction)

    def _worst_corner(self, is_linear: bool) -> tuple[Floats, float]:
        """The worst corner of the margins as linearised at the nominal point, and a bound on their index.

        By Farkas' lemma the margins s + A q + B z cannot all be kept if, for some multipliers y >= 0 with
        y A = 0, y s + y B z < 0. With y s <= 1 and w = -y B, the inverse of the index is therefore::

            max over y of the sum over quantities of max(w high, w low)

        One binary variable for each quantity chooses between the two.
        """
        count, size = len(self.nominal.duties), len(self._parameters)
        rows = self.constraints.at(self.nominal.duties, np.zeros(size))[0]
        program = Program()
        multipliers = program.add_columns(len(rows))
        program.add_row(multipliers, (rows[:, 0] + self._allowance).clip(0.0) + MIN_SLACK, upper=1.0)
        balances = program.add_rows(count + size, lower=0.0, upper=0.0)
        _add_matrix(program, balances, rows[:, 1:].T)
        w = program.add_columns(size, lower=-math.inf)
        program.add_entries(balances[count:], w, 1.0)
        rise, fall = self._extremes(program, w)
        up, down = (program.add_columns(size, cost=cost) for cost in (-self._high, self._low))
        is_up = program.add_columns(size, upper=1.0, integer=True)
        program.add_entries(program.add_rows(size, lower=0.0, upper=0.0), [w, up, down], [[1], [-1], [1]])
        program.add_entries(program.add_rows(size, upper=0.0), [up, is_up], [np.ones(size), -rise])
        program.add_entries(program.add_rows(size, upper=fall), [down, is_up], [np.ones(size), fall])
        nodes = {} if is_linear else {"mip_max_nodes": MAX_NODES}
        solver = Solver(program, mip_feasibility_tolerance=1e-8, **nodes)
        solution = solver.solve(time_limit=self.deadline.left / 2, control=self.deadline.control)
        if not solution.found:
            return np.zeros(size), 0.0
        return self._against(-solution.values[w]), 1.0 / max(-solution.bound, 1.0 / MAX_INDEX)

    def _extremes(self, program: Program, columns: np.ndarray) -> Floats:
        """How far each of some columns can rise, and how far it can fall."""
        solver, extremes = Solver(program), np.zeros((2, len(columns)))
        for (side, sign), place in product(enumerate((-1.0, 1.0)), range(len(columns))):
            self._check_deadline()
            solver.set_costs(columns, sign * (np.arange(len(columns)) == place))
            solution = solver.solve()
            extremes[side, place] = -solution.objective if solution.stop == "optimal" else 1.0 / MIN_SLACK
        return extremes
