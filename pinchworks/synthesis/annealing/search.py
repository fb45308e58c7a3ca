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
from pinchworks.lp.optimum import require_feasible
from pinchworks.messages import Refusal
from pinchworks.model import Network, Plant
from pinchworks.model.policy import default_utilities
from pinchworks.synthesis.annealing.encoding import Snapshot, TooLarge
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
from pinchworks.synthesis.mer.search import design_for_energy
from pinchworks.synthesis.problem import Assignment

_compiling = threading.Lock()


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


PULSE = 0.1  # s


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


SLICE = 200  # moves between two looks at the clock


class Annealer:
    def __init__(self, problem: Record, random: np.random.Generator, budget: Budget) -> None:
        self.problem, self.random, self.budget = problem, random, budget
        self.streams = int(problem["streams"])
        self._current, self._trial, self._best = blank(NETWORK), blank(NETWORK), blank(NETWORK)
        self._work = blank(WORKSPACE)

    @property
    def evaluations(self) -> int:
        return int(self._work["evaluations"])

    @property
    def best_cost(self) -> float:
        """Of the run in hand, tolls included."""
        return float(self._best["cost"])

    def best(self) -> Snapshot:
        """The run's cheapest sound network; if it has met none, the one that it stands on."""
        record = self._best if self.best_cost < math.inf else self._current
        return Snapshot.of(record, self.streams, self.best_cost)

    def load(self, snapshot: Snapshot, polish: bool = False) -> None:
        """Begins a run."""
        for record in (self._current, self._trial, self._best):
            record["unit"][: record["slots"]] = 0
            record["slots"] = 0
        snapshot.write(self._current)
        self.focus_on(range(self.streams))
        self._call(0, 0.0, polish)

    def polished(self, snapshot: Snapshot) -> Snapshot:
        self.load(snapshot, polish=True)
        return self.best()

    def focus_on(self, streams: Sequence[int]) -> None:
        """Keeps the moves to these streams, which must be whole subnetworks."""
        chosen = np.array(streams)
        for end in (HOT, COLD):
            members = chosen[self.problem["side"]["end"][chosen] == end]
            self._work["focus"][end, : len(members)] = members
            self._work["focus_count"][end] = len(members)

    def grain(self, streams: Sequence[int] | None = None) -> float:
        """The scale of temperatures: what an exchanger costs for being one of its own, on these streams."""
        units = self._current["unit"][: self._current["slots"]]
        units = units[units["alive"] > 0]
        if streams is not None:
            units = units[np.isin(units["side"].min(axis=1), streams)]
        laws = self.problem["law"][units["law"]]
        area_costs = laws["per_area"] * units["area"] ** laws["exponent"]
        capital = laws["fixed"] + area_costs + laws["per_duty"] * units["duty"]
        separate = laws["fixed"] + np.maximum(0.0, 1 - laws["exponent"]) * area_costs
        return float(np.mean(separate + 0.02 * capital) + self.problem["toll"])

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
            self.problem, self._current, self._trial, self._best, self._work, seed, moves, temperature, polish
        )


LEAD = "lead"
SHARING_INTERVAL = 0.4  # s
MOST_FINDS = 8
# Temperatures, in grains.
HOT_SCALE, COOL_SCALE, COLD_SCALE, FROZEN_SCALE = 0.5, 0.05, 0.02, 0.002
# Moves in a run, by the stream; a fresh run also grows with the square of their number.
QUICK_MOVES, FRESH_MOVES, REHEAT_MOVES = 300, 600, 3000
REHEATED_STREAMS = 14
EXPLORING = 0.6  # of the budget; the rest refines the best that any lane has found


class Lane:
    def __init__(
        self, problem: Record, start: Snapshot, control: Control, name: str, seed: np.random.SeedSequence,
        seconds: float, moves: int | None = None,
    ) -> None:  # fmt: skip
        self.start, self.control, self.name = start, control, name
        self.random = np.random.default_rng(seed)
        self.budget = Budget(seconds, moves, self._pulse)
        self.annealer = Annealer(problem, self.random, self.budget)
        self.best = start
        self.finds: list[Snapshot] = []  # what separate runs ended on, cheapest first
        self.others: dict[str, tuple[int, int]] = {}  # the other lanes' moves and evaluations
        self.least_cost = math.inf  # without tolls, for the user to watch
        self._is_aside = False
        self._next_sharing = 0.0
        self._grain = 0.0

    def open(self, until: float) -> None:
        """A quick descent from the start, for a first answer and a feel for the scale of costs."""
        self.offer(self.annealer.polished(self.start))
        self.annealer.load(self.start)
        grain = self.annealer.grain()
        self.annealer.cool(COOL_SCALE * grain, COLD_SCALE * grain, QUICK_MOVES * self.annealer.streams, until)
        self._grain = self.annealer.grain()
        self.offer(self.annealer.best())

    def search(self, until: float) -> None:
        while self.budget.spent < EXPLORING:
            self.offer(self.anneal_from(self.start, EXPLORING))
        while self.budget.spent < until:
            self._reheat(until)

    def anneal_from(self, start: Snapshot, until: float) -> Snapshot:
        """Melts the whole network, cools it slowly, and then freezes the best that it met."""
        annealer, grain, streams = self.annealer, self._grain, self.annealer.streams
        annealer.load(start)
        hot = HOT_SCALE * grain * 2 ** self.random.uniform(-1, 1)
        cooled = until - 0.04 * (until - self.budget.spent)
        annealer.cool(hot, COOL_SCALE * grain, FRESH_MOVES * streams * max(streams, 10), cooled)
        annealer.load(annealer.best())
        annealer.cool(COLD_SCALE * grain, FROZEN_SCALE * grain, QUICK_MOVES * streams, until)
        return annealer.best()

    def _reheat(self, until: float) -> None:
        """Anneals a few subnetworks of the best network again, and leaves the rest as it is."""
        groups, focus = self.best.subnetworks(), list[int]()
        for index in self.random.permutation(len(groups)):
            if len(focus) < REHEATED_STREAMS:
                focus += groups[index]
        self.annealer.load(self.best)
        self.annealer.focus_on(focus)
        grain = self.annealer.grain(focus) * 2 ** self.random.uniform(-2, 0.5)
        self.annealer.cool(HOT_SCALE * grain, COOL_SCALE * grain, REHEAT_MOVES * len(focus), until)
        self.annealer.cool(COLD_SCALE * grain, FROZEN_SCALE * grain, QUICK_MOVES * len(focus), until)
        self._keep(self.annealer.best())

    def offer(self, found: Snapshot) -> None:
        self._keep(found)
        if found.is_sound and not any(math.isclose(found.cost, old.cost, rel_tol=1e-6) for old in self.finds):
            self.finds = sorted([*self.finds, found], key=lambda find: find.cost)[:MOST_FINDS]

    def _keep(self, found: Snapshot) -> None:
        if found.cost < self.best.cost or not self.best.is_sound:
            self.best = found
            self.least_cost = min(self.least_cost, found.cost - found.tolls)

    @contextmanager
    def aside(self) -> Iterator[Record]:
        """For a run under other rules or tolls, whose costs mean nothing to the main search."""
        problem, self._is_aside = self.annealer.problem, True
        toll, branches = problem["toll"], problem["side"]["most_branches"].copy()
        try:
            yield problem
        finally:
            problem["toll"], problem["side"]["most_branches"], self._is_aside = toll, branches, False

    def share(self) -> None:
        """Posts its best and adopts a better one. A lane that counts moves must repeat, so stays alone."""
        if self.budget.moves:
            return
        self.control.post(
            self.name,
            {
                "best": self.best.as_note() if self.best.is_sound else None,
                "effort": [self.budget.moves_made, self.annealer.evaluations],
                "seconds_left": self.budget.seconds - self.budget.elapsed,
            },
        )
        for name, note in self.control.notes().items():
            if name != self.name:
                self.others[name] = tuple(note["effort"])
                if note["best"] and note["best"]["cost"] < self.best.cost:
                    self._keep(Snapshot.from_note(note["best"]))

    def _pulse(self) -> bool:
        if not self._is_aside and self.annealer.best_cost < self.best.cost:
            running = self.annealer.best()
            self.least_cost = min(self.least_cost, running.cost - running.tolls)
            if not self.budget.moves:
                self._keep(running)
        if self.budget.elapsed >= self._next_sharing:
            self._next_sharing = self.budget.elapsed + SHARING_INTERVAL
            self.share()
        self.control.report(self.budget.spent, self.least_cost if self.least_cost < math.inf else None)
        return self.control.should_stop()


# Shares of the budget by which the lead ends each part.
OPENING, MAIN, WITHOUT_SPLITS, WITH_FEWER = 0.1, 0.9, 0.95, 0.98
RESCUE = 0.2  # of the time, for each of its two steps
MOST_DESIGN_SECONDS = 2.0


@dataclass(frozen=True)
class Effort:
    workers: int = 1
    moves: int = 0
    evaluations: int = 0


@dataclass(frozen=True)
class Outcome:
    found: list[Snapshot]  # sound by the kernel's reckoning
    nearest: Snapshot  # the best, sound or not
    designs: list[Network]  # made to rescue the search, which may have been unable to hold them
    effort: Effort
    ran_out_of_time: bool


def lead(
    assignment: Assignment,
    control: Control,
    seed: int,
    seconds: float,
    moves: int | None,
    seeds: list[Network],
) -> Outcome:
    """`seeds` are sound networks that the search may improve on."""
    problem, start = assignment.problem(), assignment.first_snapshot()
    lane = Lane(problem, start, control, LEAD, np.random.SeedSequence(seed), seconds, moves)
    if not moves:
        lane.share()
        control.recruit({"seed": seed})
    _offer(assignment, lane, seeds)
    lane.open(OPENING)
    is_lost = not lane.best.is_sound and not lane.budget.is_cancelled
    designs = _rescue(assignment, lane, seed) if is_lost else []
    lane.search(MAIN)
    variants = _variants(lane) if lane.best.is_sound else []
    lane.search(1.0)
    lane.share()
    found = [each for each in (*lane.finds, *variants) if each.is_sound]
    if lane.best.is_sound:
        found = [lane.annealer.polished(lane.best), lane.best, *found]
    effort = Effort(
        1 + len(lane.others),
        lane.budget.moves_made + sum(made for made, _ in lane.others.values()),
        lane.annealer.evaluations + sum(evaluations for _, evaluations in lane.others.values()),
    )
    ran_out = bool(moves and lane.budget.moves_made < moves and lane.budget.is_out_of_time)
    return Outcome(found, lane.best, designs, effort, ran_out)


def _offer(assignment: Assignment, lane: Lane, designs: list[Network]) -> None:
    for design in designs:
        if lane.budget.spent < 1 or not lane.best.is_sound:
            with suppress(TooLarge):
                lane.offer(lane.annealer.polished(assignment.snapshot_of(design)))
            lane.budget.spend(0)


def _rescue(assignment: Assignment, lane: Lane, seed: int) -> list[Network]:
    """Refuses at once if no network can exist; else gives the lane a pinch design to stand on."""
    plant, budget = assignment.plant, lane.budget
    control = StopOnly(lane.control)
    require_feasible(plant, control, max(1.0, RESCUE * budget.seconds))
    if assignment.objective == "energy" or assignment.max_changes is not None:
        return []
    try:
        networks = design_for_energy(
            replace(plant, utilities=(*plant.utilities, *default_utilities(plant))),
            time_limit=min(MOST_DESIGN_SECONDS, RESCUE * budget.seconds),
            seed=seed,
            control=control,
            attempts=1 if budget.moves else None,
        )
    except Refusal:
        return []  # the search may yet succeed where the construction did not
    _offer(assignment, lane, networks)
    if lane.best.is_sound:
        lane.start = lane.best
    sides = plant.sides()
    return [each for each in networks if all(e.hot in sides and e.cold in sides for e in each.exchangers)]


def _variants(lane: Lane) -> list[Snapshot]:
    """Runners-up: the best that short runs find with no splits, and with fewer exchangers."""
    variants, best = [], lane.best
    with lane.aside() as problem:
        if best.has_splits:
            problem["side"]["most_branches"] = 1
            variants.append(lane.anneal_from(best, WITHOUT_SPLITS))
    with lane.aside() as problem:
        lane.annealer.load(best)
        grain = lane.annealer.grain()
        for toll in (grain, 4 * grain, 16 * grain):
            problem["toll"] = toll
            until = lane.budget.spent + 0.5 * (WITH_FEWER - lane.budget.spent)
            fewer = lane.anneal_from(best, until)
            if fewer.is_sound and len(fewer.units) < len(best.units):
                variants.append(fewer)
                break
    return variants


def assist(plant: Plant, brief: dict[str, Any], control: Control, **options: Any) -> None:
    """Searches beside the lead of the same request, until that ends or this process is needed elsewhere."""
    warm_up()
    for lead_only in ("time_limit", "seed", "iterations"):
        options.pop(lead_only, None)
    assignment = Assignment.of(plant, control, **options)
    problem, start, name = assignment.problem(), assignment.first_snapshot(), secrets.token_hex(8)
    seconds = control.notes().get(LEAD, {}).get("seconds_left", 0.0)
    lane = Lane(
        problem, start, control, name, np.random.SeedSequence([brief["seed"], int(name, 16)]), seconds
    )
    lane.open(OPENING)
    if not lane.annealer.best().is_sound:
        lane.share()
        lane.start = lane.best if lane.best.is_sound else start
    lane.search(1.0)
    lane.share()
