"""The duty of each utility at minimum cost, on the grand composite curve.

Three methods give the one answer, and the quickest that is exact for the plant is taken: filling the levels
in order of price; a linear program in the duties alone, for glides and for steam that pays to raise; and the
transshipment model of `lp`, for soft targets and for a utility's own `dt_min` among unequal contributions.
That package imports this one for its refusals, so its modules are imported here only where they are used.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pinchworks.control import Control, Deadline
from pinchworks.highs import Program, Solver
from pinchworks.messages import MAX_LISTED, Amount, Message, Refusal, listed
from pinchworks.model import Constraints, Kind, Plant, Segment, Side, Stream, StreamTable
from pinchworks.model.expand import expand, loads_in
from pinchworks.model.policy import SoftTarget, extra_heating_warning, with_cooling_allowance
from pinchworks.model.streams import KINDS
from pinchworks.targeting.levels import Demand, Levels
from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.intervals import composite
from pinchworks.thermal.profile import Profile, Segments

PLANT_HEAT = 5e3  # in the linear program's unit, which puts the solver's tolerance near the cascade's noise
FIRST_ROWS = 24  # of the cascade, that the linear program starts from
SAME_DUTY = 100  # times the cascade's noise

MAX_UNPOOLED = 500  # streams in the transshipment model; more are pooled into composite curves
MAX_MILD_CORNERS = 2000  # in that model
TRANSSHIPMENT_SECONDS = 60.0

TOO_MANY_CONTRIBUTIONS = Message(
    "The streams have too many different contributions to place a utility's own `dt_min` exactly. "
    "It is kept against the smallest of them, which may cost more."
)


@dataclass(slots=True)
class Placement:
    """The duty of each of the levels, in kW. Their plant has its soft targets fixed as chosen."""

    levels: Levels
    duties: np.ndarray
    notes: list[Message] = field(default_factory=list)
    soft_targets: Sequence[SoftTarget] = ()
    uses_allowance: bool = False

    def warnings(self) -> list[Message]:
        levels, duties = self.levels, self.duties.tolist()
        warnings = [*self.notes, *levels.prices.warnings(duties)]
        extra = float(self.duties @ levels.is_hot) - levels.cascade.hot_utility
        if extra > SAME_DUTY * levels.cascade.noise:
            warnings.append(extra_heating_warning(extra))
        used = (utility for utility, duty in zip(levels.utilities, duties, strict=True) if duty)
        if restricted := [utility.name for utility in used if utility.only_for]:
            warnings.append(
                Message(
                    f"Targets ignore `only_for` on {listed(restricted)}; `lp` and `synthesis` keep to it."
                )
            )
        return warnings


def network_warnings(plant: Plant, placement: Placement) -> list[Message]:
    """Whether the loads need a gliding utility to pass exchangers in series, as no network does."""
    from pinchworks.lp.glides import glide_warnings

    if placement.uses_allowance:  # no network reaches those loads, as their own warning says
        return []
    return glide_warnings(plant.without_rules(), placement.levels.prices, placement.duties.tolist())


def require_utilities(plant: Plant) -> None:
    """Raises `Refusal` if the utilities cannot serve the streams at their full approach, rules aside.

    It names the stream, and the temperature or the utility's own `dt_min` that would serve.
    """
    if plant.utilities:
        _place(expand(plant), None)


def has_soft_targets(plant: Plant) -> bool:
    streams = () if isinstance(plant.streams, StreamTable) else plant.streams
    return any(side.soft_from is not None for sides in (streams, plant.utilities) for side in sides)


def place_utilities(plant: Plant, cascade: Cascade | None = None) -> Placement:
    """The utility loads of an expanded plant, with the allowance for cooling water if they need it."""
    if isinstance(outcome := _attempt(plant, cascade), Placement):
        return outcome
    demand = outcome[KINDS.index("cold")]
    shortfall = demand.utility.t_supply - demand.needed_supply
    if demand.is_in_reach or not (
        closer := with_cooling_allowance(plant, plant.utilities[demand.level], shortfall)
    ):
        raise _refusal(plant, outcome)
    utilities = [closer if level == demand.level else given for level, given in enumerate(plant.utilities)]
    placement = _place(replace(plant, utilities=utilities), cascade)
    warning = Message(
        f"'{closer.name}' cools {demand.names} only with an approach ",
        Amount(shortfall, "temperature_difference"),
        " closer than asked; to keep to it, it would have to come at ",
        Amount(demand.needed_supply, "temperature"),
        ".",
    )
    return replace(placement, notes=[warning, *placement.notes], uses_allowance=True)


def _place(plant: Plant, cascade: Cascade | None) -> Placement:
    if isinstance(outcome := _attempt(plant, cascade), Placement):
        return outcome
    raise _refusal(plant, outcome)


def _attempt(plant: Plant, cascade: Cascade | None) -> Placement | list[Demand]:
    """The loads; or, if there are none, the demand for each kind of utility."""
    if has_soft_targets(plant) or _doubtful_loads(plant):
        return _by_transshipment(plant) or [_demand(plant, kind) for kind in KINDS]
    levels = Levels(plant, cascade or Cascade.of(plant))
    placement = _on_one_scale(levels) if levels.is_exact else _between_bounds(levels)
    return placement or [Demand(levels, kind) for kind in KINDS]


def _doubtful_loads(plant: Plant) -> list[Stream]:
    """No shift tells whether a utility with an approach of its own is hot enough for an evaporator."""
    own = (u for u in plant.utilities if u.kind == "hot" and (u.dt_min, u.dt_contribution) != (None, None))
    return loads_in(plant.streams) if any(own) else []


def _refusal(plant: Plant, demands: list[Demand]) -> Refusal:
    for complain in (Demand.out_of_reach, Demand.too_wide):
        if parts := [part for demand in demands if (said := complain(demand)) for part in (" ", said)]:
            return Refusal(*parts[1:])
    needs = (
        Message(
            f" '{load.name}' needs heat at ", Amount(load.min_heating_temperature or 0.0, "temperature"), "."
        )
        for load in _doubtful_loads(plant)[:MAX_LISTED]
    )
    return Refusal("The utilities cannot serve the streams at these temperatures.", *needs)


def _demand(plant: Plant, kind: Kind) -> Demand:
    """With every soft target at the end of its range that is easiest for this kind of utility."""

    def eased(side: Side) -> Side | None:
        if side.soft_from is None:
            return side
        profile = Profile(side)
        if isinstance(side, Stream):
            heat = profile.duty if side.kind == kind else profile.required
            return profile.ended_at(heat) if heat else None
        return profile.ended_at(profile.required)

    if has_soft_targets(plant):
        streams, utilities = (
            [*filter(None, map(eased, sides))] for sides in (plant.streams, plant.utilities)
        )
        plant = replace(plant, streams=streams or plant.streams, utilities=utilities)  # type: ignore[arg-type]
    return Demand(Levels(plant, Cascade.of(plant)), kind)


def _on_one_scale(levels: Levels) -> Placement | None:
    """With each utility at the one shifted temperature that the levels give it. None if no duties fit."""
    duties = _cheapest_first(levels)
    if duties is not None and (
        levels.prices.rewards_more_heating or levels.balanced_flow(duties).min() < -4 * levels.cascade.noise
    ):
        duties = _DutyProgram(levels).solve()
    return None if duties is None else Placement(levels, duties)


def _between_bounds(levels: Levels) -> Placement | None:
    """The answer lies between those for the streams' smallest contribution and for their largest."""
    from pinchworks.lp.problem import TooLarge
    from pinchworks.lp.transshipment import OutOfTime

    def is_as_safe(placement: Placement) -> bool:
        return (
            safe is not None
            and np.abs(safe.duties - placement.duties).max() <= SAME_DUTY * levels.cascade.noise
        )

    safe, bound = (
        _on_one_scale(levels),
        _on_one_scale(Levels(levels.plant, levels.cascade, is_optimistic=True)),
    )
    if bound is None or is_as_safe(bound):
        return safe
    try:
        exact = _by_transshipment(levels.plant)
    except (TooLarge, OutOfTime):
        return safe and replace(safe, notes=[TOO_MANY_CONTRIBUTIONS])
    return safe if exact is None or is_as_safe(exact) else exact


def _cheapest_first(levels: Levels) -> np.ndarray | None:
    """The cheapest duties if every utility stayed at its supply temperature; None if they cannot reach.

    The limits on the duties are then nested, so the greedy order is exact. A glide only tightens the limits:
    duties that still fit with the glides are the cheapest with them too.
    """
    duties, prices = np.zeros(len(levels.utilities)), levels.prices
    flow, noise = levels.heat_flow, levels.cascade.noise
    for kind, needed in zip(KINDS, (levels.cascade.hot_utility, levels.cascade.cold_utility), strict=True):
        order = levels.by_reach[kind]
        # What each level and those that reach less far can still carry together.
        room = [
            float((flow[levels.last[i] :] if kind == "hot" else flow[: levels.first[i] + 1]).min())
            for i in order
        ]
        if room[-1] < needed - 2 * noise:
            return None
        for level in sorted(prices.order[kind], key=prices.price.__getitem__):
            position = order.index(level)
            if (duty := min(room[position:])) > noise:
                duties[level] = duty
                room[position:] = [left - duty for left in room[position:]]
    return duties


class _DutyProgram:
    """A linear program with a column for each utility's duty.

    With H, C, U and W the heat of hot streams, cold streams, hot utilities and cold utilities under a
    boundary, the duties can be exchanged, with no heat going from one utility to another, exactly when::

        (C - U)(upper) + (W - H)(lower) >= 0    for every two boundaries with lower <= upper

    That is Hall's condition; with lower = upper it is the cascade. Few of these ever bind, so each is added
    when it is broken.
    """

    def __init__(self, levels: Levels) -> None:
        self.levels, cascade = levels, levels.cascade
        self.unit = (cascade.hot_duty + cascade.cold_duty) / PLANT_HEAT
        program, net = Program(), (cascade.cold_duty - cascade.hot_duty) / self.unit
        self.columns = program.add_columns(len(levels.utilities), upper=PLANT_HEAT)
        self.solver = Solver(program, presolve="off")
        self.solver.add_dense_rows(np.where(levels.is_hot, 1.0, -1.0)[None], net, net)
        self.pairs: set[tuple[int, int]] = set()
        spaced = np.linspace(0, len(levels.heat_flow) - 1, FIRST_ROWS).astype(np.intp)
        boundaries = np.unique(
            np.concatenate((levels.first, levels.last, spaced, [levels.heat_flow.argmin()]))
        )
        self._require(boundaries, boundaries)

    def solve(self) -> np.ndarray | None:
        """Minimises each objective among the optima of those before it. None if no duties fit."""
        duties = None
        for objective in self.levels.prices.objectives():
            self.solver.set_costs(self.columns, objective)
            while (solution := self.solver.solve()).stop == "optimal":
                if not (broken := self._most_broken(solution.values * self.unit)):
                    break
                self._require(np.array(broken[:1]), np.array(broken[1:]))
            else:
                break
            duties = solution.values * self.unit
            # As many limits with a price as there are duties leave no tie to settle.
            prices = np.abs(np.concatenate((solution.reduced_costs, solution.duals)))
            if np.count_nonzero(prices > 1e-6) >= len(duties):
                break
            self.solver.add_dense_rows(objective[None], -np.inf, objective @ solution.values)
        return None if duties is None else np.where(duties > self.levels.cascade.noise, duties, 0.0)

    def _most_broken(self, duties: np.ndarray) -> tuple[int, int] | None:
        given, taken = self.levels.utility_heat_below(duties)
        spare = taken - self.levels.hot_below
        slack = self.levels.cold_below - given + np.minimum.accumulate(spare)
        upper = int(slack.argmin())
        pair = (upper, int(spare[: upper + 1].argmin()))
        return pair if slack[upper] < -self.levels.cascade.noise and pair not in self.pairs else None

    def _require(self, upper: np.ndarray, lower: np.ndarray) -> None:
        levels = self.levels
        self.pairs.update(zip(upper.tolist(), lower.tolist(), strict=True))
        columns = [
            -levels.fraction_below(level)[upper] if is_hot else levels.fraction_below(level)[lower]
            for level, is_hot in enumerate(levels.is_hot)
        ]
        least = (levels.hot_below[lower] - levels.cold_below[upper]) / self.unit
        self.solver.add_dense_rows(np.array(columns).T, least, np.inf)


def _by_transshipment(plant: Plant) -> Placement | None:
    from pinchworks.lp.minimum_cost import MinimumCost
    from pinchworks.lp.problem import NOISE, Problem

    streams = plant.streams if len(plant.streams) <= MAX_UNPOOLED else _pooled(plant)
    problem = Problem(replace(plant, streams=streams, constraints=Constraints()), MAX_MILD_CORNERS)
    optimum = MinimumCost(problem, (), Deadline(Control(), TRANSSHIPMENT_SECONDS))
    if not optimum.is_feasible:
        return None
    fixed = optimum.with_outlets()
    ended = {side.name: side for side in fixed.sides if isinstance(side, Stream)}
    idle = {target.name for target in fixed.soft_targets if not target.duty}
    kept = [s if s.soft_from is None else ended[s.name] for s in plant.streams if s.name not in idle]
    plant = replace(plant, streams=kept, utilities=fixed.prices.utilities[: len(plant.utilities)])
    duties = np.where(optimum.duties > NOISE, optimum.duties, 0.0)[problem.is_utility] * problem.unit
    levels = Levels(plant, Cascade.of(plant), is_optimistic=True)
    return Placement(levels, duties, [*problem.thinning_warnings()], fixed.soft_targets)


def _pooled(plant: Plant) -> list[Stream]:
    """Soft streams and evaporator loads, and the others as few composite curves as have the same targets."""
    is_plain = [s.soft_from is None and s.min_heating_temperature is None for s in plant.streams]
    streams = [stream for stream, plain in zip(plant.streams, is_plain, strict=True) if not plain]
    fixed = Segments.of([stream for stream, plain in zip(plant.streams, is_plain, strict=True) if plain])
    classes = fixed.contribution(plant.dt_min) * any(u.dt_min is not None for u in plant.utilities)
    low, high = fixed.shifted(plant.dt_min)
    for is_hot, contribution in np.unique(np.column_stack((fixed.is_hot, classes)), axis=0).tolist():
        chosen, shift = (fixed.is_hot == is_hot) & (classes == contribution), (2 * is_hot - 1) * contribution
        curve = composite(low[chosen] + shift, high[chosen] + shift, fixed.duty[chosen], 0.0)
        from_inlet = slice(None, None, -1 if is_hot else 1)
        supply, *corners = curve.temperature[from_inlet].tolist()
        segments = tuple(map(Segment, corners, np.diff(curve.heat)[from_inlet].tolist()))
        streams.append(
            Stream("", "hot" if is_hot else "cold", supply, segments, dt_contribution=contribution)
        )
    return streams
