"""The search for a maximum energy recovery (MER) network with few exchangers."""

import copy
import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pinchworks.control import Deadline
from pinchworks.messages import Message, Refusal
from pinchworks.model import Network, Plant
from pinchworks.model.network import extra_branches
from pinchworks.networks import size
from pinchworks.synthesis.mer.duties import QUICK_EXCHANGERS, Cutoff, optimise_duties
from pinchworks.synthesis.mer.evolution import NEAR_MISS, Evolution
from pinchworks.synthesis.mer.layout import Design, Layout, evaluate_layout, to_network
from pinchworks.synthesis.mer.load_distribution import LoadDistribution, distribute_loads
from pinchworks.synthesis.mer.pinch_design import Heuristics, LayoutBuilder, Plan
from pinchworks.synthesis.mer.problem import Goal, MerProblem
from pinchworks.synthesis.mer.remaining_problem import ProblemTable, problem_table
from pinchworks.targeting import heat_cascade
from pinchworks.targeting.placement import place_utilities
from pinchworks.targeting.units import exchangers_at_min_energy

OBJECTIVE_TOLERANCE = 2e-9  # of all the streams' duty, by which a design may exceed its target
OBJECTIVE_RESOLUTION = 1e-7  # likewise, between designs that rank as equal

# The fractions of the time that end the first design with no splits, the main search, the search with no
# splits, and the choice of utilities.
FIRST_SERIES_END, MAIN_END, SERIES_END, END = 0.4, 0.8, 0.94, 0.97
MAIN_STEPS, SERIES_STEPS, MAX_STEPS = 5, 2, 80  # that a walk may take without a gain: by stream, and in all
SERIES_ATTEMPTS = 2
SERIES_SAVING = 1e-3  # the runner-up with no splits is to be simple, so its exchangers must save more
MAX_NETWORKS = 4  # besides the best one with no splits

DRAFTS = 5  # drawn in one attempt; the best of them is improved
SMALL_DRAFT = 30  # exchangers; so few have their loops broken before the drafts are compared
# The chance that a draft follows the load distribution, and that where this gave a fragmented design.
DISTRIBUTED, DISTRIBUTED_IF_FRAGMENTED = 0.6, 0.2
FRAGMENTED = 3  # times the unit target
LARGE_DESIGN = 600  # exchangers
EARLY_ATTEMPTS = 3  # breaking the loops of a fragmented design is slow, so it waits until after these
# A design is worth improving with so many times the best one's exchangers, if it is on target and if not.
PROMISING_ON_TARGET, PROMISING_OFF_TARGET = 1.05, 0.85
MAX_STALLED = 30  # attempts without a gain


class MerNetworks(NamedTuple):
    """What `design_mer_networks` finds.

    Attributes
    ----------
    networks : list of Network
        Feasible and distinct, and sorted by objective, small branches, exchangers, splits and utility cost.
    target : float
        The minimum of the objective under the match rules, in kW.
    overall_target, unit_target : int
        The minimum number of exchangers for any network, and for one with maximum energy recovery.
    has_searched_series : bool
        Whether a search with no splits came to its end before the deadline.
    """

    networks: list[Network]
    target: float
    overall_target: int
    unit_target: int
    has_searched_series: bool


class InitialDesign:
    """What every search starts from: the energy target, a first design, and the unit targets.

    Attributes
    ----------
    target : float
        The minimum of the objective under the match rules, in kW.
    first : Layout
        It reaches the target and keeps every rule, unless a limit on a stream's layout prevents that.
    whole : Plan
    distribution : LoadDistribution or None
        Where rules or utilities called for one.
    overall_target, unit_target : int
        The minimum number of exchangers for any network, and for one with maximum energy recovery.
    """

    def __init__(self, problem: MerProblem, random: np.random.Generator, deadline: Deadline) -> None:
        table, tolerance = problem_table(problem), OBJECTIVE_TOLERANCE * problem.total_duty
        self.target = _free_target(problem, table) + tolerance
        self.whole = Plan.whole_streams(problem, table, problem.duties)
        self.distribution: LoadDistribution | None = None

        def designed(plan: Plan, heuristics: Heuristics, optional: bool) -> Design:
            builder = LayoutBuilder(problem, plan, heuristics, random, deadline, optional)
            return evaluate_layout(problem, builder.build())

        def shortfall(design: Design) -> tuple[bool, float]:
            return bool(design.violations), max(design.objective - self.target, 0.0)

        first = designed(self.whole, Heuristics(), optional=False)
        is_large = first.count > QUICK_EXCHANGERS and not first.violations
        if any(shortfall(first)):
            self.distribution = distribute_loads(problem, self.target, deadline)
        if self.distribution:
            second = designed(self.distribution.plan(random), Heuristics(), is_large)
            minimum = self.distribution.objective
            if minimum > self.target and problem.has_glides and not is_large:
                # The distribution ends an exchanger only between cells, which may waste some of a glide.
                better = optimise_duties(problem, second.layout, self.target, Cutoff(minimum - tolerance))
                second, minimum = (better, better.objective) if better else (second, minimum)
            self.target = minimum + tolerance
            first = min(second, first, key=lambda design: (shortfall(design), design.count))
        self.first = first.layout
        loads = np.zeros(len(problem.sides))
        for hot, cold, duty in first.layout.matches.values():
            loads[[hot, cold]] += duty
        if problem.soft:
            duties = [
                min(loads[s], duty) if s in problem.soft else duty for s, duty in enumerate(problem.duties)
            ]
            self.whole = Plan.whole_streams(problem, table, duties)
        self.overall_target = self.unit_target = int((loads > tolerance).sum()) - max(1, len(problem.soft))
        if not problem.soft:
            self.unit_target = max(self.overall_target, exchangers_at_min_energy(heat_cascade(problem.plant)))


def _free_target(problem: MerProblem, table: ProblemTable) -> float:
    """The minimum of the objective with no rules, in kW."""
    hot, cold = (
        {w for u, w in problem.weights.items() if problem.is_hot[u] == kind} for kind in (True, False)
    )
    if len(hot) == len(cold) == 1 and min(hot) + min(cold) >= 0 and not problem.soft:
        cascade = table.cascade(problem.is_hot[: len(problem.streams)])
        return float(min(hot) * cascade[-1] + min(cold) * cascade[0])
    weights = list(problem.weights.values())
    priced = [replace(u, annual_price=w) for u, w in zip(problem.plant.utilities, weights, strict=True)]
    try:
        return float(place_utilities(replace(problem.plant, utilities=priced)).duties @ weights)
    except Refusal:
        return -math.inf  # the load distribution names the stream


class Search:
    """Draws designs by the pinch design method, improves the promising ones, and stops when they stall."""

    def __init__(self, initial: InitialDesign, evolution: Evolution, steps_per_stream: int) -> None:
        self.initial, self.evolution = initial, evolution
        self.problem, self.random = evolution.problem, evolution.random
        self.steps = min(steps_per_stream * len(self.problem.streams), MAX_STEPS)
        self.found: list[Design] = []
        self.attempts = self.stalled = 0

    @property
    def best(self) -> Design:
        """The best design so far."""
        return min(self.found, key=self.evolution.rank)

    @property
    def is_stopped(self) -> bool:
        """Whether the deadline has passed."""
        return self.evolution.deadline.should_stop()

    def begin_afresh(self) -> None:
        """Starts from a draft of its own, unless it has started or the time is too short to finish one."""
        if not self.found and not self.is_stopped:
            draft = self.draft(self.initial.whole, Heuristics())
            if not self.is_stopped:
                self.begin(draft)

    def begin(self, layout: Layout) -> None:
        """Starts from this layout, or from heaters and coolers alone if it cannot be made feasible."""
        design = self.evolution.make_feasible(layout)
        self.found.append(
            self._break_loops_by_lp(design) if design.count > 2 * self.initial.unit_target else design
        )
        if self.best.violations:
            whole = self.initial.whole
            apart = replace(whole, groups=[*whole.groups[:-1], *([piece] for piece in whole.groups[-1])])
            self.found.append(self.evolution.make_feasible(self.draft(apart, Heuristics())))

    def run(self, attempts: float) -> None:
        """Makes up to so many attempts, if it has started."""
        while self.found and self.attempts < attempts and not self._is_done() and not self.is_stopped:
            self.evolution.deadline.checkpoint(partial(to_network, self.problem, self.best.layout))
            self._attempt()

    def draft(self, plan: Plan, heuristics: Heuristics) -> Layout:
        """A new layout, which is cut short if the deadline passes."""
        return LayoutBuilder(
            self.problem, plan, heuristics, self.random, self.evolution.deadline, optional=True
        ).build()

    def _attempt(self) -> None:
        """Improves a new design or, every third time, the best so far."""
        evolution, before = self.evolution, self.best
        design = self._break_loops_by_lp(before if self.attempts % 3 == 1 else self._fresh())
        if design.violations:
            design = evolution.random_walk(design, len(self.problem.streams) // 3)
        self.found.append(design)
        if not self._is_fragmented(design.layout) or self.attempts > EARLY_ATTEMPTS:
            design = evolution.break_loops(design)
        self.found.append(design)
        if not self._is_ideal(self.best) and self._is_promising(design):
            self._improve(design)
        self.attempts += 1
        self.stalled = 0 if evolution.rank(self.best)[:-1] < evolution.rank(before)[:-1] else self.stalled + 1

    def _fresh(self) -> Design:
        evolution, distribution = self.evolution, self.initial.distribution
        drafts: list[Design] = []
        chance = DISTRIBUTED_IF_FRAGMENTED if self._is_fragmented(self.initial.first) else DISTRIBUTED
        for _ in range(DRAFTS):
            is_distributed = self.random.random() < chance
            plan = distribution.plan(self.random) if distribution and is_distributed else self.initial.whole
            draft = evaluate_layout(self.problem, self.draft(plan, Heuristics.drawn(self.random)))
            if not evolution.is_on_target(draft) and not (drafts and evolution.deadline.should_stop()):
                draft = evolution.make_feasible(draft.layout)
            if SMALL_DRAFT >= draft.count > self.initial.unit_target and evolution.is_on_target(draft):
                draft = evolution.break_loops(draft)
            drafts.append(draft)
            if evolution.deadline.should_stop():
                break
        return min(drafts, key=evolution.rank)

    def _break_loops_by_lp(self, design: Design) -> Design:
        """The LP of a very large design is slow, and pays only if the design is fragmented."""
        worthwhile = design.count <= LARGE_DESIGN or self._is_fragmented(design.layout)
        return self.evolution.break_loops_by_lp(design) if worthwhile else design

    def _is_fragmented(self, layout: Layout) -> bool:
        return len(layout.matches) > FRAGMENTED * self.initial.unit_target

    def _is_promising(self, design: Design) -> bool:
        best, evolution = self.best, self.evolution
        if not evolution.is_on_target(best):
            excess, least = (each.objective - evolution.target for each in (design, best))
            close = bool(best.violations) or excess <= 2 * least + NEAR_MISS * evolution.price
            return close and (not self._is_fragmented(design.layout) or self.attempts > EARLY_ATTEMPTS)
        if evolution.is_on_target(design):
            return bool(best.small_branches) or design.count <= PROMISING_ON_TARGET * best.count
        return design.count <= PROMISING_OFF_TARGET * best.count

    def _improve(self, design: Design) -> None:
        evolution, steps = self.evolution, self.steps
        if not evolution.is_on_target(design):
            design = evolution.break_loops(evolution.random_walk(design, steps))
        self.found.append(design)
        if not evolution.is_on_target(design):
            return
        while design.count > self.initial.overall_target and (
            relaxed := evolution.relax_energy(design, steps)
        ):
            self.found.append(design := evolution.break_loops(relaxed))
        self.found.append(evolution.random_walk(design, steps // 3))

    def _is_ideal(self, design: Design) -> bool:
        few = design.count <= self.initial.overall_target
        return self.evolution.is_on_target(design) and few and not design.splits

    def _is_done(self) -> bool:
        """A larger plant gets more attempts without a gain, and few once the unit target is met."""
        best, size = self.best, len(self.problem.streams)
        if best.violations:
            return self.stalled >= 6 + 2 * size
        if (
            self.evolution.is_on_target(best)
            and not best.small_branches
            and best.count <= self.initial.unit_target
        ):
            return self._is_ideal(best) or (self.attempts > 0 and self.stalled >= size // 7)
        return self.stalled >= 1 + min(size * size // 6, MAX_STALLED)


def design_mer_networks(
    plant: Plant,
    deadline: Deadline,
    seed: int = 0,
    attempts: int | None = None,
    goal: Goal | None = None,
    fraction: float = 1.0,
) -> MerNetworks:
    """Maximum energy recovery networks by the pinch design method, evolved to have few exchangers.

    Parameters
    ----------
    plant : Plant
        With its evaporators as streams, and with both kinds of utility.
    deadline : Deadline
        The first design may pass it by about two seconds.
    seed : int
    attempts : int, optional
        The most new designs to try. A seed repeats exactly if these end before the deadline.
    goal : Goal, optional
        The default is the minimum hot utility, with no overshoot and the default minimum split fraction.
    fraction : float
        Of the time, by which the search for fewer exchangers ends. Reaching the target may take all of it.

    Returns
    -------
    MerNetworks

    Raises
    ------
    Refusal
        If no network is found that keeps every rule.

    Examples
    --------
    >>> from pinchworks.control import Control
    >>> from pinchworks.model import Stream, Utility
    >>> streams = [Stream.linear("product", 150, 50, 2), Stream.linear("feed", 60, 160, 2)]
    >>> utilities = [Utility("steam", "hot", 180, 180), Utility("water", "cold", 20, 30)]
    >>> best = design_mer_networks(Plant(streams, 10, utilities), Deadline(Control(), seconds=1)).networks[0]
    >>> [(each.hot, each.cold, round(each.duty)) for each in best.exchangers]
    [('product', 'feed', 160), ('product', 'water', 40), ('steam', 'feed', 40)]
    """
    problem, random = MerProblem(plant, goal or Goal()), np.random.default_rng(seed)
    initial = InitialDesign(problem, random, deadline.until(END))
    evolution = Evolution(problem, initial.target, random, deadline.until(fraction * MAIN_END))
    search = Search(initial, evolution, MAIN_STEPS)
    series = _series_search(search, deadline.until(fraction * FIRST_SERIES_END))
    if any(map(extra_branches, initial.first.routes)):
        series.begin_afresh()  # now, or a long attempt of the main search could leave no time for it
    search.begin(initial.first)
    search.run(math.inf if attempts is None else attempts)
    series.evolution.deadline = deadline.until(fraction * SERIES_END)
    if search.best.splits:
        series.begin_afresh()
        series.run(SERIES_ATTEMPTS if attempts is None else min(attempts, SERIES_ATTEMPTS))
    found, has_searched = search.found + series.found, bool(series.found) and not series.is_stopped
    evolution.deadline = deadline.until(fraction * END)
    networks = [to_network(problem, design.layout) for design in _shortlist(evolution, found)]
    checks = [size(replace(plant, network=network)) for network in networks]
    if feasible := [network for network, check in zip(networks, checks, strict=True) if check.feasible]:
        return MerNetworks(
            feasible, initial.target, initial.overall_target, initial.unit_target, has_searched
        )
    worst = max(search.best.violations, key=lambda violation: violation.size, default=None)
    reason = Message(worst.message, ".") if worst else checks[0].violations[0].detail
    raise Refusal("No feasible network was found: ", reason)


def _series_search(main: Search, deadline: Deadline) -> Search:
    """The same search with no splits, for a runner-up."""
    problem = copy.copy(main.problem)
    problem.limits, problem.has_limits = [(*limits[:2], 1) for limits in problem.limits], True
    evolution = replace(main.evolution, problem=problem, deadline=deadline, min_saving=SERIES_SAVING)
    return Search(main.initial, evolution, SERIES_STEPS)


def _shortlist(evolution: Evolution, found: list[Design]) -> list[Design]:
    def merit(design: Design) -> tuple[float, ...]:
        excess = max(0.0, design.objective - evolution.target) / evolution.problem.total_duty
        steps = math.ceil(excess / OBJECTIVE_RESOLUTION)
        return steps, design.small_branches, design.count, design.splits, design.utility_cost

    def distinct(designs: list[Design]) -> list[Design]:
        kept: dict[tuple[object, ...], Design] = {}
        for design in sorted(designs, key=merit):
            pairs = sorted(match[:2] for match in design.layout.matches.values())
            kept.setdefault((design.splits, *pairs), design)
        return list(kept.values())

    ranked = distinct([design for design in found if not design.violations])
    chosen = ranked[:MAX_NETWORKS]
    if all(design.splits for design in chosen):
        chosen += [design for design in ranked if not design.splits][:1]
    return distinct([evolution.use_cheaper_utilities(design) for design in chosen])
