"""The search for the cheapest network, by annealing chains on any number of cores."""

import math
import os
import secrets
import threading
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any
from weakref import WeakMethod

import numpy as np

from pinchworks.control import Control, StopOnly
from pinchworks.lp import require_feasible
from pinchworks.messages import Refusal
from pinchworks.model import Network, Plant
from pinchworks.model.policy import default_utilities
from pinchworks.synthesis.annealing.encoding import Solution, TooLarge
from pinchworks.synthesis.annealing.kernel.anneal import anneal
from pinchworks.synthesis.annealing.kernel.compiling import cache_folder
from pinchworks.synthesis.annealing.kernel.records import (
    COLD,
    HOT,
    NETWORK,
    PROBLEM,
    WORKSPACE,
    Record,
    blank,
)
from pinchworks.synthesis.mer.search import design_mer_networks
from pinchworks.synthesis.problem import SynthesisProblem

_compiling = threading.Lock()

PULSE = 0.1  # s

SLICE = 200  # moves between two looks at the clock

LEAD = "lead"
SHARING_INTERVAL = 0.4  # s
MAX_LOCAL_OPTIMA = 8
# Temperatures, in grains.
HOT_SCALE, COOL_SCALE, COLD_SCALE, FROZEN_SCALE = 0.5, 0.05, 0.02, 0.002
# Moves in a run, by the stream; a fresh run also grows with the square of their number.
QUICK_MOVES, FRESH_MOVES, REHEAT_MOVES = 300, 600, 3000
REHEATED_STREAMS = 14
EXPLORING = 0.6  # of the budget; the rest refines the best that any lane has found

# Shares of the budget by which the lead ends each part.
OPENING, MAIN, WITHOUT_SPLITS, WITH_FEWER = 0.1, 0.9, 0.95, 0.98
FALLBACK_TIME = 0.2  # of the time, for each of its two steps
MAX_DESIGN_SECONDS = 2.0


def warm_up() -> None:
    """Compiles the kernel or loads it from disk. Processes take turns, so that only the first compiles."""
    with _compiling:
        _load_kernel()


@cache
def _load_kernel() -> None:
    with ExitStack() as stack:
        # Where there are no file locks, each process compiles for itself.
        with suppress(ImportError, OSError):
            import fcntl

            if folder := cache_folder():
                # numba keeps each installation's code apart, so one need not wait for another.
                lock = folder / f"{zlib.crc32(os.fsencode(__file__)):08x}.lock"
                fcntl.flock(stack.enter_context(lock.open("w")), fcntl.LOCK_EX)
        anneal(
            blank(PROBLEM), blank(NETWORK), blank(NETWORK), blank(NETWORK), blank(WORKSPACE), 0, 0, 0.0, False
        )


class Budget:
    """Counts moves if a number of them is given, so that a seed repeats; otherwise seconds.

    The time limit holds either way. Its owner's method `pulse` is called a few times a second, and says
    whether to stop.
    """

    def __init__(self, seconds: float, moves: int | None, pulse: Callable[[], bool]) -> None:
        self.seconds, self.moves = max(seconds, 1e-9), moves
        # A cycle would keep an ended search's large records until a full collection, which is rare.
        self._pulse = WeakMethod(pulse)
        self.started = self._next_pulse = time.monotonic()
        self.moves_made = 0
        self.is_cancelled = False

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def is_out_of_time(self) -> bool:
        return self.elapsed >= self.seconds

    @property
    def spent(self) -> float:
        """From 0 to 1."""
        if self.is_cancelled or self.is_out_of_time:
            return 1.0
        return min(1.0, self.moves_made / self.moves) if self.moves else self.elapsed / self.seconds

    def spend(self, moves: int) -> None:
        self.moves_made += moves
        if time.monotonic() >= self._next_pulse and (pulse := self._pulse()):
            self._next_pulse = time.monotonic() + PULSE
            self.is_cancelled = pulse() or self.is_cancelled


class Annealer:
    def __init__(self, record: Record, random: np.random.Generator, budget: Budget) -> None:
        self.record, self.random, self.budget = record, random, budget
        self.streams = int(record["streams"])
        self._current, self._trial, self._best = blank(NETWORK), blank(NETWORK), blank(NETWORK)
        self._work = blank(WORKSPACE)

    @property
    def evaluations(self) -> int:
        return int(self._work["evaluations"])

    @property
    def best_cost(self) -> float:
        """Of the run in hand, tolls included."""
        return float(self._best["cost"])

    def best(self) -> Solution:
        """The run's cheapest sound network; if it has met none, the one that it stands on."""
        entry = self._best if self.best_cost < math.inf else self._current
        return Solution.of(entry, self.streams, self.best_cost)

    def load(self, solution: Solution, polish: bool = False) -> None:
        """Begins a run."""
        for entry in (self._current, self._trial, self._best):
            entry["unit"][: entry["slots"]] = 0
            entry["slots"] = 0
        solution.write(self._current)
        self.focus_on(range(self.streams))
        self._call(0, 0.0, polish)

    def polished(self, solution: Solution) -> Solution:
        self.load(solution, polish=True)
        return self.best()

    def focus_on(self, streams: Sequence[int]) -> None:
        """Keeps the moves to these streams, which must be whole subnetworks."""
        chosen = np.array(streams)
        for end in (HOT, COLD):
            members = chosen[self.record["side"]["end"][chosen] == end]
            self._work["focus"][end, : len(members)] = members
            self._work["focus_count"][end] = len(members)

    def temperature_scale(self, streams: Sequence[int] | None = None) -> float:
        """The scale of temperatures: what an exchanger costs for being one of its own, on these streams."""
        units = self._current["unit"][: self._current["slots"]]
        units = units[units["alive"] > 0]
        if streams is not None:
            units = units[np.isin(units["side"].min(axis=1), streams)]
        laws = self.record["law"][units["law"]]
        area_costs = laws["per_area"] * units["area"] ** laws["exponent"]
        capital = laws["fixed"] + area_costs + laws["per_duty"] * units["duty"]
        separate = laws["fixed"] + np.maximum(0.0, 1 - laws["exponent"]) * area_costs
        return float(np.mean(separate + 0.02 * capital) + self.record["unit_penalty"])

    def cool(self, first: float, last: float, moves: float, until: float) -> None:
        """Anneals between two temperatures, within so many moves and so much of the budget."""
        began, made = self.budget.spent, 0
        while made < moves and (spent := self.budget.spent) < min(until, 1.0):
            progress = max(made / moves, (spent - began) / (until - began))
            self._call(SLICE, first * (last / first) ** progress, False)
            made += SLICE
            self.budget.spend(SLICE)

    def _call(self, moves: int, temperature: float, polish: bool) -> None:
        seed = int(self.random.integers(2**32))
        anneal(
            self.record, self._current, self._trial, self._best, self._work, seed, moves, temperature, polish
        )


class Chain:
    def __init__(
        self, record: Record, start: Solution, control: Control, name: str, seed: np.random.SeedSequence,
        seconds: float, moves: int | None = None,
    ) -> None:  # fmt: skip
        self.start, self.control, self.name = start, control, name
        self.random = np.random.default_rng(seed)
        self.budget = Budget(seconds, moves, self._pulse)
        self.annealer = Annealer(record, self.random, self.budget)
        self.best = start
        self.local_optima: list[Solution] = []  # what separate runs ended on, cheapest first
        self.others: dict[str, tuple[int, int]] = {}  # the other lanes' moves and evaluations
        self.lowest_cost = math.inf  # without tolls, for the user to watch
        self._has_own_rules = False
        self._next_sharing = 0.0
        self._temperature_scale = 0.0

    def open(self, until: float) -> None:
        """A quick descent from the start, for a first answer and a feel for the scale of costs."""
        self.offer(self.annealer.polished(self.start))
        self.annealer.load(self.start)
        temperature_scale = self.annealer.temperature_scale()
        self.annealer.cool(
            COOL_SCALE * temperature_scale,
            COLD_SCALE * temperature_scale,
            QUICK_MOVES * self.annealer.streams,
            until,
        )
        self._temperature_scale = self.annealer.temperature_scale()
        self.offer(self.annealer.best())

    def search(self, until: float) -> None:
        while self.budget.spent < EXPLORING:
            self.offer(self.anneal_from(self.start, EXPLORING))
        while self.budget.spent < until:
            self._reheat(until)

    def anneal_from(self, start: Solution, until: float) -> Solution:
        """Melts the whole network, cools it slowly, and then freezes the best that it met."""
        annealer, temperature_scale, streams = self.annealer, self._temperature_scale, self.annealer.streams
        annealer.load(start)
        hot = HOT_SCALE * temperature_scale * 2 ** self.random.uniform(-1, 1)
        cooled = until - 0.04 * (until - self.budget.spent)
        annealer.cool(hot, COOL_SCALE * temperature_scale, FRESH_MOVES * streams * max(streams, 10), cooled)
        annealer.load(annealer.best())
        annealer.cool(
            COLD_SCALE * temperature_scale, FROZEN_SCALE * temperature_scale, QUICK_MOVES * streams, until
        )
        return annealer.best()

    def _reheat(self, until: float) -> None:
        """Anneals a few subnetworks of the best network again, and leaves the rest as it is."""
        groups, focus = self.best.subnetworks(), list[int]()
        for index in self.random.permutation(len(groups)):
            if len(focus) < REHEATED_STREAMS:
                focus += groups[index]
        self.annealer.load(self.best)
        self.annealer.focus_on(focus)
        temperature_scale = self.annealer.temperature_scale(focus) * 2 ** self.random.uniform(-2, 0.5)
        self.annealer.cool(
            HOT_SCALE * temperature_scale, COOL_SCALE * temperature_scale, REHEAT_MOVES * len(focus), until
        )
        self.annealer.cool(
            COLD_SCALE * temperature_scale, FROZEN_SCALE * temperature_scale, QUICK_MOVES * len(focus), until
        )
        self._keep(self.annealer.best())

    def offer(self, found: Solution) -> None:
        self._keep(found)
        if found.is_feasible and not any(
            math.isclose(found.cost, old.cost, rel_tol=1e-6) for old in self.local_optima
        ):
            self.local_optima = sorted([*self.local_optima, found], key=lambda find: find.cost)[
                :MAX_LOCAL_OPTIMA
            ]

    def _keep(self, found: Solution) -> None:
        if found.cost < self.best.cost or not self.best.is_feasible:
            self.best = found
            self.lowest_cost = min(self.lowest_cost, found.cost - found.unpaid_cost)

    @contextmanager
    def with_own_rules(self) -> Iterator[Record]:
        """For a run under other rules or tolls, whose costs mean nothing to the main search."""
        record, self._has_own_rules = self.annealer.record, True
        unit_penalty, branches = record["unit_penalty"], record["side"]["max_branches"].copy()
        try:
            yield record
        finally:
            record["unit_penalty"], record["side"]["max_branches"], self._has_own_rules = (
                unit_penalty,
                branches,
                False,
            )

    def share(self) -> None:
        """Posts its best and adopts a better one. A lane that counts moves must repeat, so stays alone."""
        if self.budget.moves:
            return
        self.control.post(
            self.name,
            {
                "best": self.best.as_note() if self.best.is_feasible else None,
                "effort": [self.budget.moves_made, self.annealer.evaluations],
                "seconds_left": self.budget.seconds - self.budget.elapsed,
            },
        )
        for name, note in self.control.notes().items():
            if name != self.name:
                self.others[name] = tuple(note["effort"])
                if note["best"] and note["best"]["cost"] < self.best.cost:
                    self._keep(Solution.from_note(note["best"]))

    def _pulse(self) -> bool:
        if not self._has_own_rules and self.annealer.best_cost < self.best.cost:
            running = self.annealer.best()
            self.lowest_cost = min(self.lowest_cost, running.cost - running.unpaid_cost)
            if not self.budget.moves:
                self._keep(running)
        if self.budget.elapsed >= self._next_sharing:
            self._next_sharing = self.budget.elapsed + SHARING_INTERVAL
            self.share()
        self.control.report(self.budget.spent, self.lowest_cost if self.lowest_cost < math.inf else None)
        return self.control.should_stop()


@dataclass(frozen=True)
class Effort:
    workers: int = 1
    moves: int = 0
    evaluations: int = 0


@dataclass(frozen=True)
class SearchResult:
    found: list[Solution]  # sound by the kernel's reckoning
    nearest: Solution  # the best, sound or not
    designs: list[Network]  # made to rescue the search, which may have been unable to hold them
    effort: Effort
    ran_out_of_time: bool


def lead(
    problem: SynthesisProblem,
    control: Control,
    seed: int,
    seconds: float,
    moves: int | None,
    seeds: list[Network],
) -> SearchResult:
    """`seeds` are sound networks that the search may improve on."""
    record, start = problem.encode(), problem.first_solution()
    chain = Chain(record, start, control, LEAD, np.random.SeedSequence(seed), seconds, moves)
    if not moves:
        chain.share()
        control.recruit({"seed": seed})
    _offer(problem, chain, seeds)
    chain.open(OPENING)
    needs_design = not chain.best.is_feasible and not chain.budget.is_cancelled
    designs = _start_from_mer_design(problem, chain, seed) if needs_design else []
    chain.search(MAIN)
    variants = _variants(chain) if chain.best.is_feasible else []
    chain.search(1.0)
    chain.share()
    found = [each for each in (*chain.local_optima, *variants) if each.is_feasible]
    if chain.best.is_feasible:
        found = [chain.annealer.polished(chain.best), chain.best, *found]
    effort = Effort(
        1 + len(chain.others),
        chain.budget.moves_made + sum(made for made, _ in chain.others.values()),
        chain.annealer.evaluations + sum(evaluations for _, evaluations in chain.others.values()),
    )
    ran_out = bool(moves and chain.budget.moves_made < moves and chain.budget.is_out_of_time)
    return SearchResult(found, chain.best, designs, effort, ran_out)


def _offer(problem: SynthesisProblem, chain: Chain, designs: list[Network]) -> None:
    for design in designs:
        if chain.budget.spent < 1 or not chain.best.is_feasible:
            with suppress(TooLarge):
                chain.offer(chain.annealer.polished(problem.encode_network(design)))
            chain.budget.spend(0)


def _start_from_mer_design(problem: SynthesisProblem, chain: Chain, seed: int) -> list[Network]:
    """Refuses at once if no network can exist; else gives the lane a pinch design to stand on."""
    plant, budget = problem.plant, chain.budget
    control = StopOnly(chain.control)
    require_feasible(plant, control, max(1.0, FALLBACK_TIME * budget.seconds))
    if problem.objective == "energy" or problem.max_changes is not None:
        return []
    try:
        networks = design_mer_networks(
            replace(plant, utilities=(*plant.utilities, *default_utilities(plant))),
            time_limit=min(MAX_DESIGN_SECONDS, FALLBACK_TIME * budget.seconds),
            seed=seed,
            control=control,
            attempts=1 if budget.moves else None,
        )
    except Refusal:
        return []  # the search may yet succeed where the construction did not
    _offer(problem, chain, networks)
    if chain.best.is_feasible:
        chain.start = chain.best
    sides = plant.sides()
    return [each for each in networks if all(e.hot in sides and e.cold in sides for e in each.exchangers)]


def _variants(chain: Chain) -> list[Solution]:
    """Runners-up: the best that short runs find with no splits, and with fewer exchangers."""
    variants, best = [], chain.best
    with chain.with_own_rules() as record:
        if best.has_splits:
            record["side"]["max_branches"] = 1
            variants.append(chain.anneal_from(best, WITHOUT_SPLITS))
    with chain.with_own_rules() as record:
        chain.annealer.load(best)
        temperature_scale = chain.annealer.temperature_scale()
        for unit_penalty in (temperature_scale, 4 * temperature_scale, 16 * temperature_scale):
            record["unit_penalty"] = unit_penalty
            until = chain.budget.spent + 0.5 * (WITH_FEWER - chain.budget.spent)
            fewer = chain.anneal_from(best, until)
            if fewer.is_feasible and len(fewer.units) < len(best.units):
                variants.append(fewer)
                break
    return variants


def assist(plant: Plant, brief: dict[str, Any], control: Control, **options: Any) -> None:
    """Searches beside the lead of the same request, until that ends or this process is needed elsewhere."""
    warm_up()
    for lead_only in ("time_limit", "seed", "iterations"):
        options.pop(lead_only, None)
    problem = SynthesisProblem.of(plant, control, **options)
    record, start, name = problem.encode(), problem.first_solution(), secrets.token_hex(8)
    seconds = control.notes().get(LEAD, {}).get("seconds_left", 0.0)
    chain = Chain(
        record, start, control, name, np.random.SeedSequence([brief["seed"], int(name, 16)]), seconds
    )
    chain.open(OPENING)
    if not chain.annealer.best().is_feasible:
        chain.share()
        chain.start = chain.best if chain.best.is_feasible else start
    chain.search(1.0)
    chain.share()
