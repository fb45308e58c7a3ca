"""Placing utilities."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from pinchworks.highs import Program, Solver
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Kind, Plant, Stream, Utility
from pinchworks.thermal.cascade import Cascade
from pinchworks.thermal.intervals import Intervals, accumulated
from pinchworks.thermal.profile import Segments

KINDS: tuple[Kind, Kind] = ("hot", "cold")


class Levels:
    """The utilities, each a segment with a duty still to be found, on one intervals with the streams.

    A kind that the plant lacks gets a stand-in beyond every stream, so that the other can still be placed.
    A utility's own dt_min is set against the streams' least contribution; if `generous`, their greatest.
    """

    def __init__(self, cascade: Cascade, utilities: Sequence[Utility], generous: bool = False) -> None:
        self.cascade = cascade
        kinds = {utility.kind for utility in utilities}
        self.utilities = (*utilities, *(_stand_in(kind, cascade) for kind in KINDS if kind not in kinds))
        self.segments = _segments(self.utilities, cascade, generous)
        self.is_hot = self.segments.is_hot
        self.intervals = Intervals(*(cascade.segments + self.segments).shifted(cascade.dt_min))
        streams = len(cascade.segments)
        self.first, self.last = self.intervals.first[streams:], self.intervals.last[streams:]

        duty = np.concatenate((cascade.segments.duty, np.zeros(len(self.utilities))))
        is_hot = np.concatenate((cascade.segments.is_hot, self.is_hot))
        self.hot_below = accumulated(self.intervals.spread(duty * is_hot))
        self.cold_below = accumulated(self.intervals.spread(duty * ~is_hot))
        flow = cascade.cold_utility + self.cold_below - self.hot_below
        self.heat_flow = np.where(
            flow > cascade.noise, flow, 0.0
        )  # the grand composite curve on these intervals

    @property
    def is_exact(self) -> bool:
        """Whether each utility stands at one shifted temperature for all the streams that it may serve."""
        shares = [
            _served_shares(utility, self.cascade) for utility in self.utilities if utility.dt_min is not None
        ]
        return all(least == greatest for least, greatest in shares)

    def of_kind(self, kind: Kind) -> list[int]:
        """From the least extreme to the most: hot ones upwards, cold ones downwards."""
        return self._order[kind]

    @cached_property
    def _order(self) -> dict[Kind, list[int]]:
        is_hot, first, last = self.is_hot.tolist(), self.first.tolist(), self.last.tolist()
        levels = range(len(is_hot))
        return {
            "hot": sorted((i for i in levels if is_hot[i]), key=lambda i: (last[i], first[i])),
            "cold": sorted((i for i in levels if not is_hot[i]), key=lambda i: (-first[i], -last[i])),
        }

    def share_below(self, level: int, nodes: np.ndarray) -> np.ndarray:
        """How much of a utility's heat it gives or takes under each node."""
        temperature = self.intervals.temperature
        low, high = temperature[self.first[level]], temperature[self.last[level]]
        if low == high:
            return (nodes >= self.last[level]).astype(float)
        return np.minimum(np.maximum((temperature[nodes] - low) / (high - low), 0.0), 1.0)

    def utility_heat_below(self, duties: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What the hot utilities give under each node, and what the cold ones take."""
        nodes = np.arange(len(self.heat_flow))
        given, taken = np.zeros(len(nodes)), np.zeros(len(nodes))
        for level in np.flatnonzero(duties).tolist():
            heat = given if self.is_hot[level] else taken
            heat += duties[level] * self.share_below(level, nodes)
        return given, taken

    def balanced_flow(self, duties: np.ndarray) -> np.ndarray:
        """The heat that passes each node with these duties in place."""
        given, taken = self.utility_heat_below(duties)
        return self.cold_below + taken - self.hot_below - given


def _stand_in(kind: Kind, cascade: Cascade) -> Utility:
    beyond = (
        cascade.intervals.temperature[-1] + 1.0 if kind == "hot" else cascade.intervals.temperature[0] - 1.0
    )
    return Utility(f"a {kind} utility", kind, float(beyond), float(beyond), dt_contribution=0.0)


def _segments(utilities: tuple[Utility, ...], cascade: Cascade, generous: bool) -> Segments:
    return Segments(
        cascade.segments.owner[-1] + 1 + np.arange(len(utilities)),
        np.array([utility.kind == "hot" for utility in utilities]),
        np.array([min(utility.t_supply, utility.t_target) for utility in utilities], dtype=float),
        np.array([max(utility.t_supply, utility.t_target) for utility in utilities], dtype=float),
        np.zeros(len(utilities)),
        np.array([1.0 / (utility.htc or math.nan) + utility.fouling for utility in utilities]),
        np.array([_contribution(utility, cascade, generous) for utility in utilities]),
    )


def _contribution(utility: Utility, cascade: Cascade, generous: bool) -> float:
    """A utility with a whole approach of its own takes what the streams' share leaves of it."""
    if utility.dt_min is None:
        return cascade.dt_min / 2 if utility.dt_contribution is None else utility.dt_contribution
    return utility.dt_min - _served_shares(utility, cascade)[generous]


def _served_shares(utility: Utility, cascade: Cascade) -> tuple[float, float]:
    """The least and the greatest contribution among the streams of the opposite kind."""
    shares = cascade.segments.contribution(cascade.dt_min)[cascade.segments.is_hot != (utility.kind == "hot")]
    return (float(shares.min()), float(shares.max())) if len(shares) else (0.0, 0.0)


class Need:
    """The call for one kind of utility, seen from its end of the cascade: the top for hot, else the foot."""

    def __init__(self, levels: Levels, kind: Kind, streams: Sequence[Stream]) -> None:
        self.levels, self.kind, self.streams = levels, kind, streams
        self.is_hot = kind == "hot"
        self.sign = 1.0 if self.is_hot else -1.0
        self.bound = "at least" if self.is_hot else "at most"
        self.nodes = np.arange(len(levels.heat_flow))[:: -1 if self.is_hot else 1]
        self.total = levels.cascade.hot_utility if self.is_hot else levels.cascade.cold_utility
        # What a utility must have given, or taken, by the time that the cascade reaches each node.
        self.due = self.total - levels.heat_flow[self.nodes]
        self.temperature = levels.intervals.temperature[self.nodes]
        self.level = levels.of_kind(kind)[-1]
        self.utility = levels.utilities[self.level]
        self.shift = self.sign * float(levels.segments.own_contribution[self.level])
        last, first = int(levels.last[self.level]), int(levels.first[self.level])
        self.entry = len(self.nodes) - 1 - last if self.is_hot else first

    @property
    def is_in_reach(self) -> bool:
        return bool(self.due[: self.entry + 1].max() <= 2 * self.levels.cascade.noise)

    def out_of_reach(self) -> Message | None:
        """The complaint, if even the most extreme utility arrives too cold or too warm."""
        if self.is_in_reach:
            return None
        names, shifted = self.onset()
        best = "hottest" if self.is_hot else "coldest"
        return Message(
            f"No utility is {self.kind} enough for {names}: one of {self.bound} ",
            Amount(shifted + self.shift, "temperature"),
            f" is needed, and the {best}, '{self.utility.name}', comes at ",
            Amount(self.utility.t_supply, "temperature"),
            ".",
        )

    def missing(self) -> Message:
        names, shifted = self.onset()
        return Message(
            f"No {self.kind} utility is given; {names} would need one of {self.bound} ",
            Amount(shifted + self.sign * self.levels.cascade.dt_min / 2, "temperature"),
            ".",
        )

    def too_wide(self) -> Message | None:
        """The complaint, if the most extreme utility glides too far to carry the whole need by itself."""
        short = np.flatnonzero(self.due > 2 * self.levels.cascade.noise)
        if not len(short):
            return None
        distance = np.abs(self.temperature[short] - self.temperature[self.entry])
        widest = distance * self.total / self.due[short]
        if widest.min() >= abs(self.utility.t_supply - self.utility.t_target):
            return None
        verdict = "too cold" if self.is_hot else "too warm"
        return Message(
            f"'{self.utility.name}' leaves {verdict} for {self._names(int(short[widest.argmin()]))}: ",
            "its `t_target` is ",
            Amount(self.utility.t_target, "temperature"),
            f", and one of {self.bound} ",
            Amount(self.utility.t_supply - self.sign * float(widest.min()), "temperature"),
            " would serve.",
        )

    def onset(self) -> tuple[str, float]:
        """The streams that first go short with no utility at all, and the shifted temperature there."""
        step = max(int(np.argmax(self.due > self.levels.cascade.noise / 2)), 1)
        before, after = self.due[step - 1], self.due[step]
        share = -before / (after - before) if before < 0.0 < after else 0.0
        start, end = self.temperature[step - 1], self.temperature[step]
        return self._names(step), float(start + share * (end - start))

    def _names(self, step: int) -> str:
        """The streams in need in the row before a node, those that reach furthest first."""
        intervals, segments = self.levels.intervals, self.levels.cascade.segments
        row = min(self.nodes[step - 1], self.nodes[step])
        first, last = intervals.first[: len(segments)], intervals.last[: len(segments)]
        there = (segments.is_hot != self.is_hot) & (first <= row) & (row < last)
        if intervals.width[row] == 0.0 and (there & intervals.is_isothermal[: len(segments)]).any():
            there &= intervals.is_isothermal[: len(segments)]
        found = [self.streams[owner] for owner in np.unique(segments.owner[there])]
        found.sort(key=lambda stream: -self.sign * stream.t_target)
        return listed([stream.name for stream in found])


SIZE = 5e3  # the streams' heat in the model, which makes the solver's tolerance about the cascade's noise
SEEDS = 24  # cascade rows to start from


def solve_duties(levels: Levels, objectives: list[np.ndarray]) -> np.ndarray | None:
    """Minimises each objective among the optima of those before it. None if no duties fit."""
    model = _Model(levels)
    duties = None
    for objective in objectives:
        if objective.any():
            found = model.minimise(objective / np.abs(objective).max())
            if found is None:
                break
            duties = found
            if model.has_no_tie:
                break
    return None if duties is None else np.where(duties > levels.cascade.noise, duties, 0.0)


class _Model:
    def __init__(self, levels: Levels) -> None:
        self.levels, self.count = levels, len(levels.utilities)
        cascade = levels.cascade
        self.unit = (cascade.hot_duty + cascade.cold_duty) / SIZE
        program, net = Program(), (cascade.cold_duty - cascade.hot_duty) / self.unit
        self.columns = program.add_columns(self.count, upper=SIZE)
        self.solver = Solver(program, presolve="off")
        self.solver.add_dense_rows(np.where(levels.is_hot, 1.0, -1.0)[None], net, net)
        self.has_no_tie = False
        self.pairs: set[tuple[int, int]] = set()
        spaced = np.linspace(0, len(levels.heat_flow) - 1, SEEDS).astype(np.intp)
        nodes = np.unique(np.concatenate((levels.first, levels.last, spaced, [levels.heat_flow.argmin()])))
        self._require(nodes, nodes)

    def minimise(self, objective: np.ndarray) -> np.ndarray | None:
        """The best duties; later calls keep this objective at its least."""
        self.solver.set_costs(self.columns, objective)
        while True:
            solution = self.solver.solve()
            if solution.stop != "optimal":
                return None
            values = solution.values
            broken = self._most_broken(values * self.unit)
            if broken is None:
                # As many limits with a price as there are duties pin every duty down.
                prices = np.abs(np.concatenate((solution.reduced_costs, solution.duals)))
                self.has_no_tie = bool(np.count_nonzero(prices > 1e-6) >= self.count)
                if not self.has_no_tie:
                    self.solver.add_dense_rows(objective[None], -np.inf, objective @ values)
                return values * self.unit
            self._require(np.array(broken[:1]), np.array(broken[1:]))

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
            -levels.share_below(level, upper) if is_hot else levels.share_below(level, lower)
            for level, is_hot in enumerate(levels.is_hot)
        ]
        least = (levels.hot_below[lower] - levels.cold_below[upper]) / self.unit
        self.solver.add_dense_rows(np.array(columns).T, least, np.inf)


MOST_CELLS = 20_000  # classes times intervals: about a second
EVERY_CLASS = -1


class ClassModel:
    def __init__(self, levels: Levels) -> None:
        self.levels, cascade = levels, levels.cascade
        self.unit = (cascade.hot_duty + cascade.cold_duty) / SIZE
        keys = np.column_stack((cascade.segments.is_hot, cascade.segments.contribution(cascade.dt_min)))
        classes, self.class_of_segment = np.unique(keys, axis=0, return_inverse=True)
        self.class_is_hot = classes[:, 0] > 0
        # An offer is a utility as one class sees it, or as all do.
        pairs = [
            (level, EVERY_CLASS if utility.dt_min is None else number)
            for level, utility in enumerate(levels.utilities)
            for number in np.flatnonzero(self.class_is_hot != levels.is_hot[level]).tolist()
        ]
        self.offer_level, self.offer_class = np.unique(pairs, axis=0).T
        offers = levels.segments[self.offer_level]
        whole = np.array([utility.dt_min for utility in levels.utilities], dtype=float)[self.offer_level]
        has_whole = ~np.isnan(whole)
        offers.own_contribution[has_whole] = (whole - classes[self.offer_class, 1])[has_whole]
        self.intervals = Intervals(*(cascade.segments + offers).shifted(cascade.dt_min))

    @property
    def is_too_large(self) -> bool:
        return len(self.class_is_hot) * len(self.intervals.width) > MOST_CELLS

    def solve(self, objectives: list[np.ndarray]) -> np.ndarray | None:
        """Minimises each objective among the optima of those before it. None if no duties fit."""
        program = Program()
        offers = program.add_columns(len(self.offer_level))
        self._add_balances(program, offers)
        costs = [(each / np.abs(each).max())[self.offer_level] for each in objectives if each.any()]
        rows = [program.add_row(offers, cost) for cost in costs]
        solver, duties = Solver(program), None
        for cost, row in zip(costs, rows, strict=True):
            solver.set_costs(offers, cost)
            solution = solver.solve()
            if solution.stop != "optimal":
                break
            solver.set_row_bounds(np.array([row]), -np.inf, solution.objective)
            duties = (
                np.bincount(self.offer_level, solution.values[offers], len(self.levels.is_hot)) * self.unit
            )
        return None if duties is None else np.where(duties > self.levels.cascade.noise, duties, 0.0)

    def _add_balances(self, program: Program, offers: np.ndarray) -> None:
        streams = len(self.class_of_segment)
        duty = self.levels.cascade.segments.duty / self.unit
        signs = np.where(self.class_is_hot, 1.0, -1.0)
        heats = [
            self.intervals.spread(
                np.concatenate((duty * (self.class_of_segment == number), np.zeros(len(offers))))
            )
            for number in range(len(signs))
        ]
        common = _add_cascade(program, signs @ np.array(heats))
        shared = {sign: program.add_rows(len(common), lower=0.0, upper=0.0) for sign in (1.0, -1.0)}
        takers = {}  # by class, the rows that its offers enter
        for number, (sign, heat) in enumerate(zip(signs, heats, strict=True)):
            own = takers[number] = _add_cascade(program, np.zeros(len(heat)))
            on_utility, on_shared = program.add_columns(len(heat), upper=heat), program.add_columns(len(heat))
            program.add_entries(common, on_utility, -sign)
            program.add_entries(own, [on_utility, on_shared], [[sign], [-sign]])
            program.add_entries(shared[sign], on_shared, sign)
        for offer, (level, number) in enumerate(zip(self.offer_level, self.offer_class, strict=True)):
            sign = -1.0 if self.levels.is_hot[level] else 1.0  # of the classes that it serves
            span = slice(self.intervals.first[streams + offer], self.intervals.last[streams + offer])
            rows, width = takers.get(number, shared[sign])[span], self.intervals.width[span]
            program.add_entries(rows, offers[offer], -sign * (width / width.sum() if width.any() else 1.0))


def _add_cascade(program: Program, surplus: np.ndarray) -> np.ndarray:
    """One balance for each interval, with heat passing only downwards and none leaving at the ends."""
    rows = program.add_rows(len(surplus), lower=-surplus, upper=-surplus)
    passing = program.add_columns(len(surplus) - 1)
    program.add_entries(rows[:-1], passing, 1.0)
    program.add_entries(rows[1:], passing, -1.0)
    return rows


class Tariff:
    """What placement minimises."""

    def __init__(self, levels: Levels) -> None:
        self.levels = levels
        self.rank = np.zeros(len(levels.utilities))  # settles ties: 0 for the least extreme of each kind
        self.price = np.zeros(len(levels.utilities))
        self.unpriced: list[Kind] = []
        for kind in KINDS:
            order = levels.of_kind(kind)
            prices = [levels.utilities[level].annual_price for level in order]
            self.rank[order] = range(len(order))
            if None in prices:
                self.unpriced.append(kind)
            else:
                self.price[order] = prices
        gainful = levels.is_hot[:, None] & ~levels.is_hot & (self.price[:, None] + self.price < 0.0)
        gainful &= not self.unpriced
        self.rewards_more_heat = bool(gainful.any())
        # Pairs between which heat could be passed for the money alone.
        self.leaks = np.argwhere(gainful & (levels.last[:, None] > levels.first))

    @property
    def holds_least_heating(self) -> bool:
        """Whether money is kept from buying more heat than the plant needs."""
        return bool(self.unpriced) or len(self.leaks) > 0

    def objectives(self) -> list[np.ndarray]:
        """To be minimised one after the other."""
        heating = self.levels.is_hot.astype(float)
        first_two = [heating, self.price] if self.holds_least_heating else [self.price, heating]
        return [*first_two, self.rank]

    def warnings(self, duties: np.ndarray) -> list[Message]:
        levels, utilities = self.levels, self.levels.utilities
        warnings = []
        for kind in self.unpriced:
            order = levels.of_kind(kind)
            if len(order) > 1 and duties[order].any():
                names = listed(
                    [utilities[level].name for level in order if utilities[level].annual_price is None]
                )
                first = "coolest" if kind == "hot" else "warmest"
                warnings.append(
                    Message(f"No price is given for {names}, so the {first} {kind} utility is used first.")
                )
        if len(self.leaks):
            hot, cold = (utilities[level].name for level in self.leaks[0])
            warnings.append(
                Message(
                    f"At these prices it would pay to buy '{hot}' only to pass its heat to '{cold}'. "
                    "The utilities are placed at the least heating instead."
                )
            )
        extra = float(duties[levels.is_hot].sum()) - levels.cascade.hot_utility
        if extra > 100 * levels.cascade.noise:
            warnings.append(
                Message(
                    "At these utilities' temperatures and prices, the best placement takes ",
                    Amount(extra, "power"),
                    " more heating, and as much more cooling, than the targets.",
                )
            )
        bound = [
            utility.name for utility, duty in zip(utilities, duties, strict=True) if duty and utility.only_for
        ]
        if bound:
            warnings.append(
                Message(f"Targets ignore `only_for` on {listed(bound)}; `lp` and `synthesis` keep to it.")
            )
        return warnings


def place(tariff: Tariff, streams: Sequence[Stream]) -> np.ndarray:
    """A duty for each level. Refuses a plant that its utilities cannot serve."""
    levels = tariff.levels
    duties = _cheapest_first(levels, tariff)
    if duties is None:
        _refuse([Need(levels, kind, streams).out_of_reach() for kind in KINDS])
    is_least_cost = tariff.holds_least_heating or not tariff.rewards_more_heat
    if duties is None or not is_least_cost or levels.balanced_flow(duties).min() < -4 * levels.cascade.noise:
        duties = solve_duties(levels, tariff.objectives())
    if duties is None:
        _refuse([Need(levels, kind, streams).too_wide() for kind in KINDS])
        raise Refusal("The utilities cannot serve the streams at these temperatures.")
    return duties


def _refuse(complaints: list[Message | None]) -> None:
    parts = [part for complaint in complaints if complaint for part in (" ", complaint)]
    if parts:
        raise Refusal(*parts[1:])


def _cheapest_first(levels: Levels, tariff: Tariff) -> np.ndarray | None:
    """The cheapest duties if every utility stayed at its supply temperature; None if they cannot reach.

    The limits on the duties are then nested, so the greedy order is exact. A glide only tightens them:
    duties that still fit with the glides are the cheapest with them too.
    """
    duties = np.zeros(len(levels.utilities))
    flow, noise = levels.heat_flow, levels.cascade.noise
    for kind, needed in zip(KINDS, (levels.cascade.hot_utility, levels.cascade.cold_utility), strict=True):
        order = levels.of_kind(kind)
        # What each level and the less extreme ones can still carry together.
        room = [
            float((flow[levels.last[i] :] if kind == "hot" else flow[: levels.first[i] + 1]).min())
            for i in order
        ]
        if room[-1] < needed - 2 * noise:
            return None
        for position in np.argsort(tariff.price[order], kind="stable").tolist():
            if (duty := min(room[position:])) > noise:
                duties[order[position]] = duty
                room[position:] = [left - duty for left in room[position:]]
    return duties


# The coldest sink is set by the weather, and the next step down is refrigeration. So, as in published
# supertargeting, a last cooler may work a little closer than dt_min: by this share of it, with a warning.
COOLING_GRACE = 0.2

TOO_MANY_CLASSES = Message(
    "The streams have too many different contributions to place a utility's own `dt_min` exactly; "
    "it is kept against the least of them, which may cost more."
)


def place_utilities(plant: Plant, cascade: Cascade) -> tuple[Levels, np.ndarray, list[Message]]:
    """The levels, their duties, and warnings. Refuses a plant that its utilities cannot serve."""
    levels = Levels(cascade, plant.utilities)
    try:
        return _place(levels, plant.streams)
    except Refusal:
        eased = _with_cooling_grace(levels, plant.streams)
        if eased is None:
            raise
    levels, duties, warnings = _place(eased[0], plant.streams)
    return levels, duties, [eased[1], *warnings]


def _place(levels: Levels, streams: Sequence[Stream]) -> tuple[Levels, np.ndarray, list[Message]]:
    if levels.is_exact:
        tariff = Tariff(levels)
        duties = place(tariff, streams)
        return levels, duties, tariff.warnings(duties)
    levels, duties, is_exact = _place_by_class(levels, streams)
    return levels, duties, [*Tariff(levels).warnings(duties), *([] if is_exact else [TOO_MANY_CLASSES])]


def _with_cooling_grace(levels: Levels, streams: Sequence[Stream]) -> tuple[Levels, Message] | None:
    need, dt_min = Need(levels, "cold", streams), levels.cascade.dt_min
    utility = need.utility
    if utility.dt_min is not None or utility.dt_contribution is not None or need.is_in_reach:
        return None
    names, shifted = need.onset()
    needed = shifted - dt_min / 2
    lack = utility.t_supply - needed
    if lack > COOLING_GRACE * dt_min + 1e-9:
        return None
    closer = replace(utility, dt_contribution=dt_min / 2 - lack)
    warning = Message(
        f"'{utility.name}' cools {names} only with an approach ",
        Amount(lack, "temperature_difference"),
        " closer than asked; to keep to it, it would have to come at ",
        Amount(needed, "temperature"),
        ".",
    )
    return Levels(levels.cascade, tuple(closer if u is utility else u for u in levels.utilities)), warning


def _place_by_class(strict: Levels, streams: Sequence[Stream]) -> tuple[Levels, np.ndarray, bool]:
    """The answer lies between those against the streams' least contribution and against their greatest."""

    generous = Levels(strict.cascade, strict.utilities, generous=True)
    safe, bound = _placed_or_none(strict, streams), _placed_or_none(generous, streams)
    tolerance = 100 * strict.cascade.noise
    if safe is not None and bound is not None and np.abs(safe - bound).max() <= tolerance:
        return strict, safe, True
    model, objectives = ClassModel(strict), Tariff(strict).objectives()
    exact = None if bound is None or model.is_too_large else model.solve(objectives)
    if exact is not None and (safe is None or _is_better(exact, safe, objectives, tolerance)):
        return generous, exact, True
    return strict, place(Tariff(strict), streams) if safe is None else safe, not model.is_too_large


def _placed_or_none(levels: Levels, streams: Sequence[Stream]) -> np.ndarray | None:
    try:
        return place(Tariff(levels), streams)
    except Refusal:
        return None


def _is_better(duties: np.ndarray, other: np.ndarray, objectives: list[np.ndarray], tolerance: float) -> bool:
    for objective in objectives:
        gain = float(objective @ (other - duties))
        if abs(gain) > tolerance * np.abs(objective).max():
            return gain > 0.0
    return False
