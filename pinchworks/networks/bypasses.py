"""The cheapest way to run installed exchangers that have bypasses: their duties and the split fractions.

    minimise    the cost of the utilities
    such that   every stream reaches its target
                each exchanger is idle, or keeps its approach and stays within its rating

With constant heat capacity flows and fixed splits, every temperature and rating is linear in the duties. The
problem is then one mixed-integer program, with a binary for "idle", and its optimum is global. Otherwise it
is linearised again and again within a trust region, which finds a local optimum. Every constraint may be
broken at a penalty, so a plant that cannot be run comes out as near to its targets as it can get.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pinchworks.control import Cancelled, Control
from pinchworks.highs import Program, Solver
from pinchworks.messages import Amount, Message, listed
from pinchworks.model import Network, Plant, Route, Split, Stream, Utility
from pinchworks.model.network import Operation, exchangers_on, follow
from pinchworks.model.policy import UtilityPrices, required_duty
from pinchworks.networks.exchanger import Inlet
from pinchworks.networks.margins import CAPACITIES, ExchangerState, Margins
from pinchworks.networks.rating import rating_margin
from pinchworks.networks.results import SizedExchanger, SizedNetwork, Violation
from pinchworks.roots import Vector, root_between
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import APPROACH_TOLERANCE, AREA_TOLERANCE, CLOSED_BRANCH

# The cost of all the streams' heat at the highest price is 1, and these penalties are far above it.
TARGET_PENALTY = 100.0  # for missing a target by the stream's whole duty
APPROACH_PENALTY = 10.0  # for each K, in an exchanger that has no bypass
LIMIT_PENALTY = 1e5  # for each K or whole duty beyond a limit that can always be kept
LEAST_PRICE = 1e-4  # so that a free utility is not used for nothing

ROUNDING = 1e-7  # of a duty's scale, or in K: a smaller duty is idle, and a smaller violation is none
LEAST_FRACTION = 1e-3  # of a branch, during the search
LEAST_GAIN = 1e-7
RELATIVE_GAIN, ROUND_GAIN = 1e-6, 1e-3  # of the merit: a step or a round that gains less is the last
MAX_ROUNDS, SWITCHING_STEPS = 4, 3
DIFFERENCE_STEP = 1e-6
LEAST_RADIUS, MAX_STEPS, CORRECTIONS = 1e-5, 100, 4
DUTY_REACH = 4.0  # times that of the fractions, so that the duties can follow them
HIGHS_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": LEAST_GAIN, "mip_feasibility_tolerance": 1e-9}


class _Branch(NamedTuple):
    split: int
    exchangers: tuple[str, ...]


def _branches(route: Route, splits: list[None]) -> Iterator[_Branch]:
    """In the order of `Operation.fractions`. `splits` gains an item for each split, which numbers them."""
    for step in route:
        if isinstance(step, Split):
            splits.append(None)
            number = len(splits)
            for branch in step.branches:
                yield _Branch(number, tuple(exchangers_on(branch.route)))
                yield from _branches(branch.route, splits)


class _Problem:
    """A point is each exchanger's duty as a fraction of its scale, and then each branch's fraction."""

    def __init__(self, plant: Plant, network: Network, control: Control) -> None:
        self.network, self.hardware, self.control = network, network.hardware, control
        profiles = {name: Profile(side) for name, side in plant.sides().items()}
        self.limits = [Margins(plant, exchanger, profiles) for exchanger in network.exchangers]
        self.count, self.scales = len(self.limits), np.array([limits.scale for limits in self.limits])
        self.positions = {exchanger.name: index for index, exchanger in enumerate(network.exchangers)}
        splits: list[None] = []
        self.branches = [
            (name, b) for name, route in network.routes.items() for b in _branches(route, splits)
        ]
        self.split_of = np.array([branch.split for _, branch in self.branches], dtype=np.intp)
        duties = np.array([exchanger.duty or 0.0 for exchanger in network.exchangers]) / self.scales
        self.given = np.array([*duties, *(f for own in network.operation.fractions.values() for f in own)])
        self.is_free = np.array(
            [e.duty is None for e in network.exchangers]
            + [stream not in network.fixed_splits for stream, _ in self.branches]
        )
        self.is_fraction = np.arange(len(self.given)) >= self.count
        prices = UtilityPrices(plant.utilities).scaled.tolist() if plant.utilities else []
        price = {u.name: each + LEAST_PRICE for u, each in zip(plant.utilities, prices, strict=True)}
        by_duty = np.array([price.get(e.hot, 0.0) + price.get(e.cold, 0.0) for e in network.exchangers])
        for index, limits in enumerate(self.limits):
            # One that takes the remainder of a soft target does no more than it must, whatever it would earn.
            if limits.exchanger.area is None and any(
                p.required < p.duty for p in limits.profiles if isinstance(p.side, Stream)
            ):
                by_duty[index] = max(by_duty[index], LEAST_PRICE)
        self.cost = by_duty * self.scales / sum(stream.duty for stream in plant.streams)
        self.balances = list(self._balances(plant, profiles))
        has_free_splits = (self.is_free & self.is_fraction).any()
        self.is_linear = not has_free_splits and all(limits.is_linear for limits in self.limits)

    def _balances(
        self, plant: Plant, profiles: Mapping[str, Profile]
    ) -> Iterator[tuple[Vector, float, float]]:
        """The coefficients and bounds of each stream's heat balance, and of each required match."""
        exchangers = self.network.exchangers
        for stream in plant.streams:
            is_on = np.array([stream.name in (e.hot, e.cold) for e in exchangers])
            yield is_on * self.scales / stream.duty, profiles[stream.name].required / stream.duty, 1.0
        for rule in plant.constraints.required_matches:
            is_picked = np.array(
                [rule.picks(profiles[e.hot].side, profiles[e.cold].side) for e in exchangers]
            )
            picked = [side for side in plant.streams if {rule.hot, rule.cold} & side.selectors]
            if is_picked.any() and (least := required_duty(rule, picked)):
                size = max(least, float(self.scales[is_picked].min()))
                yield is_picked * self.scales / size, least / size, math.inf

    def operation(self, point: Vector) -> Operation:
        duties = (point[: self.count] * self.scales).tolist()
        fractions: dict[str, tuple[float, ...]] = {}
        for (stream, _), fraction in zip(self.branches, point[self.count :].tolist(), strict=True):
            fractions[stream] = (*fractions.get(stream, ()), fraction)
        return Operation(
            {e.name: duty for e, duty in zip(self.network.exchangers, duties, strict=True)}, fractions
        )

    def states(self, point: Vector) -> list[ExchangerState]:
        operation = self.operation(point)
        inlets = {
            s: follow(route, operation.duties).inlets for s, route in self.hardware.routes(operation).items()
        }
        return [
            ExchangerState(
                operation.duties[e.name],
                *(inlets.get(side, {}).get(e.name, (0.0, 1.0)) for side in (e.hot, e.cold)),
            )
            for e in self.network.exchangers
        ]

    def _moved(
        self, states: Sequence[ExchangerState], operation: Operation, variable: int
    ) -> dict[int, ExchangerState]:
        """The states of the exchangers on the streams that one variable bears on, after it has changed."""
        moved, exchangers = {}, self.network.exchangers
        if variable < self.count:
            own = exchangers[variable]
            streams = {own.hot, own.cold} & self.hardware.piping.keys()
            moved[variable] = states[variable]._replace(duty=operation.duties[own.name])
        else:
            streams = {self.branches[variable - self.count][0]}
        piping = {stream: self.hardware.piping[stream] for stream in streams}
        for stream, route in replace(self.hardware, piping=piping).routes(operation).items():
            for name, inlet in follow(route, operation.duties).inlets.items():
                index = self.positions[name]
                state = moved.get(index, states[index])
                moved[index] = (
                    state._replace(hot=inlet)
                    if exchangers[index].hot == stream
                    else state._replace(cold=inlet)
                )
        return moved

    def penalty(self, point: Vector) -> float:
        """On the exchangers' limits, which a linear step may break."""
        return sum(
            _penalty(limits, state) for limits, state in zip(self.limits, self.states(point), strict=True)
        )

    def merit(self, point: Vector) -> float:
        duties = point[: self.count]
        missed = (max(low - row @ duties, row @ duties - high, 0.0) for row, low, high in self.balances)
        return float(self.cost @ duties + TARGET_PENALTY * sum(missed) + self.penalty(point))

    def _linearised(self, point: Vector, moving: Sequence[int]) -> list[tuple[Vector, Vector]]:
        """For each exchanger, its margins and their derivatives by the moving variables."""
        states = self.states(point)
        kinks = [limits.kinks(state) for limits, state in zip(self.limits, states, strict=True)]
        margins = list(map(Margins.at, self.limits, states, kinks))
        slopes = [np.zeros((len(own), len(point))) for own in margins]
        for variable in moving:
            if self.control.should_stop():
                raise Cancelled
            nudged = self.operation(point + DIFFERENCE_STEP * (np.arange(len(point)) == variable))
            for index, state in self._moved(states, nudged, variable).items():
                if state != states[index]:
                    change = self.limits[index].at(state, kinks[index]) - margins[index]
                    slopes[index][:, variable] = change / DIFFERENCE_STEP
        return list(zip(margins, slopes, strict=True))

    def step(self, point: Vector, radius: Vector, may_switch: bool = False) -> tuple[Vector, float]:
        """The optimum of the problem as linearised at a point, and the merit that it promises.

        Unless it `may_switch`, this is a linear program, in which an exchanger that cannot run stays idle.
        """
        # A temperature goes as 1 / fraction, so a fraction may change by a part of itself only.
        reach = self.is_free * radius * np.where(self.is_fraction, 0.5 * point, 1.0)
        lower = np.maximum(point - reach, np.minimum(self.is_fraction * LEAST_FRACTION, point))
        upper = np.where(self.is_fraction, np.minimum(point + reach, 1.0), point + reach)
        program, is_moving = Program(), reach > 0
        linear = dict(enumerate(self._linearised(point, np.flatnonzero(is_moving).tolist())))
        for index, (margins, _) in list(linear.items()):
            if (
                not may_switch
                and self.limits[index].is_open
                and not point[index]
                and margins.min() < ROUNDING
            ):
                upper[index] = 0.0
                del linear[index]
        cost = np.concatenate((self.cost, np.zeros(len(self.branches))))
        columns = program.add_columns(len(point), cost=cost, lower=lower, upper=upper)
        for split in np.unique(self.split_of[is_moving[self.count :]]):
            members = columns[self.count :][self.split_of == split]
            program.add_row(members, 1.0, lower=point[members].sum(), upper=point[members].sum())
        for row, low, high in self.balances:
            short, over = program.add_columns(2, cost=TARGET_PENALTY)
            program.add_row([*columns[: self.count], short, over], [*row, 1.0, -1.0], lower=low, upper=high)
        moves = lower - point, upper - point
        for index, own in linear.items():
            _add_limits(program, self.limits[index], index, own, moves, point, may_switch)
        solution = Solver(program, **HIGHS_OPTIONS).solve(control=self.control)
        if not solution.found:
            return point, math.inf
        found = np.clip(solution.values[: len(point)], lower, upper)
        return np.where(is_moving & ~self.is_fraction & (found <= ROUNDING), 0.0, found), solution.objective

    def descend(self, point: Vector) -> tuple[float, Vector]:
        """The merit and the point of a local optimum."""
        merit = self.merit(point)
        for _ in range(1 if self.is_linear else MAX_ROUNDS):
            before = merit
            merit, point = self._round(merit, point)
            if before - merit < ROUND_GAIN * abs(merit):
                break
        return merit, point

    def _round(self, merit: float, point: Vector) -> tuple[float, Vector]:
        """Mixed-integer steps are slow, so only the first few decide which exchangers are idle."""
        radius, damping, last = 1.0, np.ones(len(point)), np.zeros(len(point))
        for count in range(MAX_STEPS):
            least_gain = LEAST_GAIN + RELATIVE_GAIN * abs(merit)
            reach = np.where(self.is_fraction, radius * damping, min(DUTY_REACH * radius, 1.0))
            trial, promised = self.step(
                point, reach, self.is_linear or (count < SWITCHING_STEPS and not last.any())
            )
            if promised > merit - least_gain:
                break
            # The linear step leaves a curved limit, so the duties alone are moved back onto it.
            for _ in range(CORRECTIONS):
                if self.penalty(trial) <= LEAST_GAIN:
                    break
                trial = self.step(trial, reach * ~self.is_fraction)[0]
            gain = merit - self.merit(trial)
            # A fraction that swings about its optimum takes shorter steps, and leaves the others theirs.
            damping = np.minimum(damping * np.where((trial - point) * last < 0, 0.4, 1.3), 1.0)
            radius = min(radius * (2 if gain > 0.4 * (merit - promised) else 1 if gain > 0 else 0.3), 1.0)
            if gain > 0:
                point, merit, last = trial, merit - gain, trial - point
            if radius < LEAST_RADIUS or 0 < gain < least_gain:
                break
        return merit, point

    def starts(self) -> Iterator[Vector]:
        """The given splits with every bypass open; then, unless that is enough, even splits and duties."""
        yield self.given
        if not self.is_linear:
            sides = [side for e in self.network.exchangers for side in (e.hot, e.cold)]
            shared = [1.0 / max(sides.count(e.hot), sides.count(e.cold)) for e in self.network.exchangers]
            even = 1.0 / np.bincount(self.split_of)[self.split_of]
            yield np.where(self.is_free, np.concatenate((shared, even)), self.given)

    def with_idle_branches_closed(self, point: Vector) -> Vector:
        duties, closed = self.operation(point).duties, point.copy()
        fractions = closed[self.count :]
        is_idle = [not any(duties[name] for name in branch.exchangers) for _, branch in self.branches]
        is_closed = np.array(is_idle, dtype=bool) & self.is_free[self.count :]
        for split in np.unique(self.split_of[is_closed]):
            trial, is_open = fractions.copy(), (self.split_of == split) & ~is_closed
            if is_open.any():
                shut = (self.split_of == split) & is_closed
                trial[shut] = CLOSED_BRANCH
                trial[is_open] *= (1.0 - trial[shut].sum()) / trial[is_open].sum()
                if (
                    self.penalty(np.concatenate((point[: self.count], trial)))
                    <= self.penalty(closed) + LEAST_GAIN
                ):
                    fractions[:] = trial
        return closed


def _weights(limits: Margins) -> tuple[float, float]:
    """The penalties on an exchanger's capacities, and on its other margins."""
    if limits.is_open:
        return LIMIT_PENALTY, LIMIT_PENALTY
    return LIMIT_PENALTY if limits.is_rated else TARGET_PENALTY, APPROACH_PENALTY


def _penalty(limits: Margins, state: ExchangerState) -> float:
    if not limits.is_rated and state.duty <= ROUNDING * limits.scale:
        return 0.0
    margins = limits.at(state, limits.kinks(state))
    spare = margins[:CAPACITIES].min()
    excesses = abs(spare) if limits.is_rated else -spare, -margins[CAPACITIES:].min()
    return float(np.dot(_weights(limits), np.maximum(np.array(excesses) - ROUNDING, 0.0)))


def _add_limits(
    program: Program,
    limits: Margins,
    duty: int,
    linear: tuple[Vector, Vector],
    reach: tuple[Vector, Vector],
    point: Vector,
    may_switch: bool,
) -> None:
    """Rows for an exchanger's linearised margins. `duty` is its column; `reach`, the moves from `point`."""
    margins, slopes = linear
    worst = margins + np.minimum(slopes * reach[0], slopes * reach[1]).sum(axis=1)
    slack, idle = program.add_columns(2, cost=_weights(limits)), None
    least, most = (point[duty] + move[duty] for move in reach)
    if may_switch and limits.is_open and least <= 0 and worst.min() < 0:
        idle = int(program.add_columns(1, upper=1.0, integer=True)[0])
        program.add_row([duty, idle], [1.0, most], upper=most)
    for place, (bound, row) in enumerate(zip((slopes @ point - margins).tolist(), slopes, strict=True)):
        used = np.flatnonzero(row)
        if limits.is_rated and place == margins[:CAPACITIES].argmin():
            program.add_row([*used, slack[0]], [*row[used], -1.0], upper=bound)
        if worst[place] < 0:
            index = program.add_row([*used, slack[int(place >= CAPACITIES)]], [*row[used], 1.0], lower=bound)
            if idle is not None:
                program.add_entries(index, idle, -worst[place])


def has_open_bypass(network: Network) -> bool:
    """Whether the duty of any exchanger is left to be chosen."""
    return any(exchanger.bypass and exchanger.duty is None for exchanger in network.exchangers)


def cheapest_operation(plant: Plant, network: Network, control: Control) -> Operation:
    """The duties of the exchangers with a `bypass`, and the split fractions, of minimum utility cost.

    Parameters
    ----------
    plant : Plant
        Expanded.
    network : Network
        Well formed. The duties that it gives are kept, and so are the fractions of its `fixed_splits`.
    control : Control

    Returns
    -------
    Operation
        Rated exchangers, and heaters and coolers that take what is left, have no duty in it.

    Examples
    --------
    The exchanger could pass 133 kW, but the feed needs only 100:

    >>> from pinchworks.model import Exchanger
    >>> plant = Plant([Stream.linear("gas", 120, 20, 2, soft_from=120), Stream.linear("feed", 20, 70, 2)], 10)
    >>> installed = Exchanger("E1", "gas", "feed", area=8, u=0.5, bypass=True)
    >>> network = Network((installed,), {"gas": ("E1",), "feed": ("E1",)})
    >>> round(cheapest_operation(plant, network, Control()).duties["E1"])
    100
    """
    problem = _Problem(plant, network, control)
    best = min(map(problem.descend, problem.starts()), key=lambda found: round(found[0], 6))[1]
    found = problem.operation(problem.with_idle_branches_closed(best))
    chosen = {e.name: found.duties[e.name] for e in network.exchangers if e.bypass}
    return Operation(chosen | dict(network.operation.duties), found.fractions)


def set_bypass_fractions(
    plant: Plant, network: SizedNetwork, built: Mapping[str, tuple[float, int | None, float | None]]
) -> None:
    """Fills in the flow that must go round each exchanger, on one side or the other, to hold it to its duty.

    `built` gives the area in m2, the shells and any overall coefficient of the exchangers that have a bypass.
    """
    sides, rule = plant.sides(), plant.costs.shells
    for sized in (sized for sized in network.exchangers if sized.name in built and sized.area is not None):
        area, shells, u = built[sized.name]
        shells = (shells or sized.shells or 1) if rule and rule.correct_area else None
        hot, cold = (
            Inlet(Profile(sides[side]), *network.paths[side].inlets[sized.name])
            if side in network.paths
            else Inlet(Profile(sides[side]), approach=sized.required_approach)
            for side in (sized.hot, sized.cold)
        )
        sized.hot_bypass, sized.cold_bypass = (
            _bypass(sized, (hot, cold), side, area, shells, u) for side in (0, 1)
        )


def _bypass(
    sized: SizedExchanger,
    inlets: Sequence[Inlet],
    side: int,
    area: float,
    shells: int | None,
    u: float | None,
) -> float | None:
    if isinstance(inlets[side].profile.side, Utility):
        return None

    def excess(bypass: float) -> float:
        both = list(inlets)
        both[side] = both[side]._replace(fraction=both[side].fraction * (1.0 - bypass))
        return rating_margin(both[0], both[1], sized.duty, area, shells, u)

    if not sized.duty or excess(1.0 - CLOSED_BRANCH) >= 0:
        return 1.0
    if (sized.area or 0.0) >= area * (1 - AREA_TOLERANCE) or excess(0.0) <= 0:
        return 0.0
    return root_between(excess, 0.0, 1.0 - CLOSED_BRANCH)


def explained(violation: Violation, network: SizedNetwork) -> Violation:
    """A missed target, with what keeps the exchangers of its stream from meeting it."""
    if violation.kind != "missed_target":
        return violation
    stream = next(stream for stream in network.streams if stream.name == violation.stream)
    own = [sized for sized in network.exchangers if stream.name in (sized.hot, sized.cold)]
    if stream.exchanged > stream.duty:
        fixed = [sized.name for sized in own if sized.mode == "rated"]
        reasons = [Message(f" No `bypass` can turn down {listed(fixed)}.")] if fixed else []
    else:
        reasons = [reason for sized in own if (reason := _limit_of(sized))]
    return replace(violation, detail=Message(violation.detail, *reasons))


def _limit_of(sized: SizedExchanger) -> Message | None:
    if sized.installed_area and (sized.area or 0.0) >= sized.installed_area * (1 - 10 * AREA_TOLERANCE):
        return Message(f" {sized.name} uses all of its ", Amount(sized.installed_area, "area"), ".")
    if sized.approach <= sized.required_approach + APPROACH_TOLERANCE:
        return Message(f" {sized.name} has no approach to spare.")
    return None
