"""The search for a maximum energy recovery (MER) network with few exchangers."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pinchworks.control import Control
from pinchworks.messages import Message, Refusal
from pinchworks.model import Network, Plant, StreamRule
from pinchworks.networks import size
from pinchworks.synthesis.mer.evolution import QUICK_EXCHANGERS, Evolution
from pinchworks.synthesis.mer.layout import Design, Layout, evaluate_layout, to_network
from pinchworks.synthesis.mer.load_distribution import LoadDistribution, distribute_loads
from pinchworks.synthesis.mer.pinch_design import Heuristics, LayoutBuilder, Plan
from pinchworks.synthesis.mer.problem import MerProblem
from pinchworks.synthesis.mer.remaining_problem import problem_table
from pinchworks.targeting import heat_cascade
from pinchworks.targeting.units import exchangers_at_min_energy

HEATING_TOLERANCE = 2e-9  # of all the streams' duty

DRAFTS = 5  # drawn in one attempt; the best of them is improved
SMALL_DRAFT = 30  # exchangers; so few are quick to prune, which tells more than their count
MAX_STEPS = 80
FRAGMENTED = 3  # times the unit target

MAX_NETWORKS = 4  # besides the best one with no splits
# Shares of the time that end the main search, the one with no splits, and the choice of utilities.
MAIN_END, SERIES_END, END = 0.85, 0.94, 0.97
MAIN_STEPS, SERIES_STEPS = 5, 2
SERIES_ATTEMPTS = 2
SERIES_SAVING = 1e-3  # the runner-up with no splits is to be simple, so its exchangers must earn more
SAME_HEATING = 1e-7  # of all the streams' duty
POLL_SECONDS = 0.05


class InitialDesign:
    """`first` reaches `target` and keeps every rule, unless a limit on a stream's shape stands in the way."""

    def __init__(self, problem: MerProblem, random: np.random.Generator, is_late: Callable[[], bool]) -> None:
        table = problem_table(problem)
        cascade = table.cascade(np.array(problem.is_hot[: len(problem.streams)]))
        tolerance = HEATING_TOLERANCE * problem.total_duty
        self.target = float(cascade[-1]) + tolerance
        self.whole = Plan.whole_streams(problem, table)
        self.distribution: LoadDistribution | None = None
        first = None
        if not problem.requirements and problem.allowed[np.ix_(problem.hots, problem.colds)].all():
            first = evaluate_layout(
                problem, LayoutBuilder(problem, self.whole, Heuristics(), random, is_late).build()
            )
        if first is None or first.violations or first.heating > self.target:
            self.distribution = distribute_loads(problem, self.target, is_late)
            self.target = self.distribution.heating + tolerance
            first = evaluate_layout(
                problem,
                LayoutBuilder(problem, self.distribution.plan(random), Heuristics(), random, is_late).build(),
            )
        self.first = first.layout
        cooling = cascade[0] + self.target - cascade[-1]
        utilities = int(self.target > 2 * tolerance) + int(cooling > 2 * tolerance)
        self.overall_target = len(problem.streams) + utilities - 1
        self.unit_target = max(self.overall_target, exchangers_at_min_energy(heat_cascade(problem.plant)))


class Search:
    def __init__(self, initial: InitialDesign, evolution: Evolution, steps_per_stream: int) -> None:
        """A walk ends after so many steps in vain for each stream."""
        self.initial, self.evolution = initial, evolution
        self.problem, self.random = evolution.problem, evolution.random
        self.steps = min(steps_per_stream * len(self.problem.streams), MAX_STEPS)
        self.found: list[Design] = []
        self.attempts = self.stalled = 0

    @property
    def best(self) -> Design:
        return min(self.found, key=self.evolution.rank)

    def start(self, layout: Layout) -> None:
        """From this layout, or from heaters and coolers alone if the streams' limits spoil it."""
        design = self.evolution.make_feasible(layout)
        self.found.append(
            self._break_loops_by_lp(design) if design.count > 2 * self.initial.unit_target else design
        )
        if self.best.violations:
            apart = replace(self.initial.whole, groups=[[stream] for stream in self.problem.streams])
            self.found.append(self.evolution.make_feasible(self.draft(apart, Heuristics())))

    def draft(self, plan: Plan, heuristics: Heuristics) -> Layout:
        return LayoutBuilder(
            self.problem, plan, heuristics, self.random, self.evolution.stopped, optional=True
        ).build()

    def attempt(self) -> None:
        """Improves a new design or, every third time, the best so far."""
        evolution, before = self.evolution, self.best
        design = self._break_loops_by_lp(before if self.attempts % 3 == 1 else self._fresh())
        if design.violations:
            design = evolution.random_walk(design, len(self.problem.streams) // 3)
        self.found.append(design)
        # Pruning a much sliced design is slow, so new ones get their chance first.
        if not self._is_fragmented(design.layout) or self.attempts > 3:
            design = evolution.break_loops(design)
        self.found.append(design)
        if not self._is_ideal(self.best) and self._is_promising(design):
            self._improve(design)
        self.attempts += 1
        self.stalled = 0 if evolution.rank(self.best)[:3] < evolution.rank(before)[:3] else self.stalled + 1

    def _fresh(self) -> Design:
        evolution, distribution = self.evolution, self.initial.distribution
        drafts: list[Design] = []
        for _ in range(DRAFTS):
            uses_distribution = self.random.random() < (
                0.2 if self._is_fragmented(self.initial.first) else 0.6
            )
            plan = (
                distribution.plan(self.random) if distribution and uses_distribution else self.initial.whole
            )
            draft = evaluate_layout(self.problem, self.draft(plan, Heuristics.drawn(self.random)))
            if not evolution.is_on_target(draft) and not (drafts and evolution.stopped()):
                draft = evolution.make_feasible(draft.layout)
            if SMALL_DRAFT >= draft.count > self.initial.unit_target and evolution.is_on_target(draft):
                draft = evolution.break_loops(draft)
            drafts.append(draft)
            if evolution.stopped():
                break
        return min(drafts, key=evolution.rank)

    def _break_loops_by_lp(self, design: Design) -> Design:
        """The LP of a very large design is slow, and pays only if the design is much sliced."""
        worthwhile = design.count <= QUICK_EXCHANGERS or self._is_fragmented(design.layout)
        return self.evolution.break_loops_by_lp(design) if worthwhile else design

    def _is_fragmented(self, layout: Layout) -> bool:
        return len(layout.matches) > FRAGMENTED * self.initial.unit_target

    def _is_promising(self, design: Design) -> bool:
        best, evolution = self.best, self.evolution
        if not evolution.is_on_target(best):
            excess, least = (each.heating - evolution.target for each in (design, best))
            close = bool(best.violations) or excess <= 2 * least + 20 * evolution.price
            return close and (not self._is_fragmented(design.layout) or self.attempts > 3)
        if evolution.is_on_target(design):
            return design.count <= 1.05 * best.count
        return design.count <= 0.85 * best.count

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

    def is_done(self) -> bool:
        """Patience grows with the plant, and is short once the unit target is met."""
        best, size = self.best, len(self.problem.streams)
        if best.violations:
            return self.stalled >= 6 + 2 * size
        if self.evolution.is_on_target(best) and best.count <= self.initial.unit_target:
            return self._is_ideal(best) or (self.attempts > 0 and self.stalled >= size // 7)
        return self.stalled >= 1 + min(size * size // 6, 30)


class Budget:
    """Counts time, or attempts if a number of them is given."""

    def __init__(self, time_limit: float, attempts: int | None, control: Control) -> None:
        self.time_limit = math.inf if attempts is not None else max(time_limit, 1e-9)
        self.attempts = math.inf if attempts is None else attempts
        self.control = control
        self.started = self.next_poll = time.monotonic()
        self.cancelled = False

    def is_past(self, fraction: float) -> bool:
        now = time.monotonic()
        spent = (now - self.started) / self.time_limit
        if now >= self.next_poll and not self.cancelled:
            self.control.report(min(spent, 1.0))
            self.next_poll, self.cancelled = now + POLL_SECONDS, self.control.should_stop()
        return self.cancelled or spent >= fraction

    def run(self, search: Search, attempts: float = math.inf) -> None:
        attempts = min(attempts, self.attempts)
        while search.attempts < attempts and not search.is_done() and not search.evolution.stopped():
            search.attempt()


def design_mer_networks(
    plant: Plant, *, time_limit: float, seed: int, control: Control, attempts: int | None = None
) -> list[Network]:
    """Sound and distinct networks, best first: least heating, fewest exchangers, fewest splits, cheapest.

    The first design is always finished, however short the time. With `attempts` the clock is ignored,
    and a seed repeats exactly. Raises `Refusal` if it finds no network that keeps every rule.
    """
    budget, random = Budget(time_limit, attempts, control), np.random.default_rng(seed)
    problem = MerProblem(plant)
    initial = InitialDesign(problem, random, partial(budget.is_past, END))
    evolution = Evolution(problem, initial.target, random, partial(budget.is_past, MAIN_END))
    search = Search(initial, evolution, MAIN_STEPS)
    search.start(initial.first)
    budget.run(search)
    evolution.stopped = partial(budget.is_past, SERIES_END)
    found = search.found + _series_designs(search, budget)
    evolution.stopped = partial(budget.is_past, END)
    networks = [to_network(problem, design.layout) for design in _shortlist(evolution, found)]
    checks = [size(replace(plant, network=network)) for network in networks]
    if sound := [network for network, check in zip(networks, checks, strict=True) if check.feasible]:
        return sound
    worst = max(search.best.violations, key=lambda violation: violation.size, default=None)
    reason = Message(worst.message, ".") if worst else checks[0].violations[0].detail
    raise Refusal("No sound network was found: ", reason)


def _series_designs(main: Search, budget: Budget) -> list[Design]:
    """A short search with no splits, if the best design has some."""
    if not main.best.splits or main.evolution.stopped():
        return []
    plant = main.problem.plant
    rules = replace(
        plant.constraints, stream_rules=(*plant.constraints.stream_rules, StreamRule(max_branches=1))
    )
    problem = MerProblem(replace(plant, constraints=rules))
    search = Search(
        main.initial, replace(main.evolution, problem=problem, min_saving=SERIES_SAVING), SERIES_STEPS
    )
    draft = search.draft(main.initial.whole, Heuristics())
    if main.evolution.stopped():
        return []
    search.start(draft)
    budget.run(search, SERIES_ATTEMPTS)
    return search.found


def _shortlist(evolution: Evolution, found: list[Design]) -> list[Design]:
    def merit(design: Design) -> tuple[int, int, int, float]:
        excess = max(0.0, design.heating - evolution.target) / evolution.problem.total_duty
        return math.ceil(excess / SAME_HEATING), design.count, design.splits, design.utility_cost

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
