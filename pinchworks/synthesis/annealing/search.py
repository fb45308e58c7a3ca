"""The search for the cheapest network, by simulated annealing on any number of cores.

Each core runs one annealing chain. One of them leads and returns the result, and any others assist it. The
chains share their best networks through the notes of their `Control`.
"""

import gc
import math
import os
import secrets
import threading
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from pinchworks.compiling import cache_folder
from pinchworks.control import Control, Deadline
from pinchworks.lp import require_feasible
from pinchworks.messages import Refusal
from pinchworks.model import Network, Plant
from pinchworks.model.policy import default_utilities
from pinchworks.synthesis.annealing.case_encoding import AnyEncoding, encoding_of
from pinchworks.synthesis.annealing.encoding import Solution, TooLarge
from pinchworks.synthesis.annealing.kernel.anneal import anneal
from pinchworks.synthesis.annealing.kernel.case_anneal import anneal_cases
from pinchworks.synthesis.annealing.kernel.records import (
    COLD,
    HOT,
    JOINT,
    MAX_STREAMS,
    NETWORK,
    PROBLEM,
    WORKSPACE,
    Record,
    blanks,
)
from pinchworks.synthesis.cases import CaseProblem, problem_of
from pinchworks.synthesis.mer.problem import Goal
from pinchworks.synthesis.mer.search import design_mer_networks
from pinchworks.synthesis.problem import Options

# The fractions of the search by which the first descent ends, then the fresh runs, the reheating, and the
# runs for the two runners-up.
DESCENT_END, EXPLORING_END, MAIN_END, NO_SPLITS_END, FEWER_UNITS_END = 0.1, 0.6, 0.9, 0.95, 0.98
LONG_RUN_END = 0.88  # a large plant's first run may go on so long, since reheating gains less there
FREEZING = 0.04  # of what is left to a fresh run, kept for its last stage
FALLBACK_TIME = 0.2  # of the time, for each of the two steps that follow a first descent that failed
MIN_PROOF_SECONDS, MAX_DESIGN_SECONDS = 1.0, 2.0  # for those steps

# Annealing temperatures, as multiples of `Annealer.temperature_scale`.
MELTED, COOLED, QUENCHED, FROZEN = 0.5, 0.05, 0.02, 0.002
CAPITAL_IN_SCALE = 0.02  # keeps the scale above zero where costs have no fixed part and no economy of scale
FEWER_UNITS_PENALTIES = (1, 4, 16)  # on each exchanger, tried in turn, in temperature scales
# Moves in a run, for each stream. A fresh run also grows with the number of streams, from this many up.
QUICK_MOVES, FRESH_MOVES, REHEAT_MOVES = 300, 600, 3000
FRESH_STREAMS = 10
REHEATED_STREAMS = 14
# A plant of more than two blocks is first designed block by block. From heaters and coolers alone, a search
# of the whole soon joins most streams in one subnetwork, and every move must then optimise all of that.
BLOCK_STREAMS = 30
# A move picks the most similar of a few units. The more streams, the more are drawn, and the more their
# duties count beside their temperatures: up to so many kelvins for a wholly different duty.
MIN_TOURNAMENT, STREAMS_PER_DRAW, DUTY_WEIGHT = 6, 10, 100.0

TIDYING_MOVES = 30  # for each exchanger
TIDYING_TEMPERATURE = 0.05  # in unit penalties

COMPILING_GC_THRESHOLD = 100_000
BATCH = 200  # the most moves between two looks at the clock
HEARTBEAT_SECONDS, SHARING_SECONDS = 0.1, 0.4
MAX_LOCAL_OPTIMA = 8
SAME_COST = 1e-6  # relative
LEAD = "lead"
NOTE_FORMAT = 4  # a worker of another release does not join the search

_compiling = threading.Lock()


def warm_up(has_cases: bool = False) -> None:
    """Compiles the kernel or loads it from disk. Processes take turns, so that only the first compiles.

    The search over operating cases is compiled apart, so that a plant without them need not wait for it.
    """
    with _compiling:
        _load_kernel(has_cases)


@cache
def _load_kernel(has_cases: bool) -> None:
    with ExitStack() as stack:
        # Where there are no file locks, each process compiles for itself.
        with suppress(ImportError, OSError):
            import fcntl

            if folder := cache_folder():
                # numba keeps each installation's code apart, so one need not wait for another.
                lock = folder / f"{zlib.crc32(os.fsencode(__file__)):08x}.lock"
                fcntl.flock(stack.enter_context(lock.open("w")), fcntl.LOCK_EX)
        # Compiling makes millions of objects, and the usual rate of collection takes a tenth of its time.
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(COMPILING_GC_THRESHOLD)
        records = blanks(PROBLEM, 1)
        records["has_cases"] = has_cases
        Annealer(records, np.random.default_rng(0)).run(0, 0.0)


class Annealer:
    """The kernel with its records, for one annealing run after another on the same problem."""

    def __init__(self, records: Record, random: np.random.Generator) -> None:
        self.records, self.record, self.random = records, records[0], random
        self.streams = int(self.record["streams"])
        arrays = [blanks(dtype, len(records)) for dtype in (NETWORK, NETWORK, NETWORK, WORKSPACE)]
        self._current, self._trial, self._best, self._work = arrays
        self._kernel: Callable[..., int]
        if self.record["has_cases"]:
            self._kernel = partial(anneal_cases, *(records, *arrays, blanks(JOINT, 1)[0]))
        else:
            self._kernel = partial(anneal, *(array[0] for array in (records, *arrays)))

    @property
    def evaluations(self) -> int:
        """How often a part of a network has been recomputed, in any case."""
        return int(self._work["evaluations"].sum())

    @property
    def best_cost(self) -> float:
        """The lowest cost of this run, as `Solution.cost` counts it."""
        return float(self._best["cost"].sum())

    def best(self) -> Solution:
        """The cheapest feasible network of this run or, if it has found none, its current one."""
        nets = self._best if self.best_cost < math.inf else self._current
        return Solution.read(nets, self.streams, self.best_cost)

    def load(self, solution: Solution, polish: bool = False) -> None:
        """Begins a run from this network."""
        for net in (*self._current, *self._trial, *self._best):
            net["unit"][: net["slots"]] = 0
            net["slots"] = 0
        solution.write(self._current)
        self.focus_on(range(self.streams))
        self.run(0, 0.0, polish)

    def polished(self, solution: Solution) -> Solution:
        """The same structure, with its duties and split fractions optimised to convergence."""
        self.load(solution, polish=True)
        return self.best()

    def tidied(self, solution: Solution) -> Solution:
        """The network without the exchangers and splits that save nothing, as far as one run finds them."""
        self.load(solution)
        self._work["is_tidying"] = True
        self.run(TIDYING_MOVES * len(solution.units), TIDYING_TEMPERATURE * self.record["split_penalty"])
        self._work["is_tidying"] = False
        return self.best()

    def focus_on(self, streams: Sequence[int]) -> None:
        """Keeps the moves to these streams, which must be whole subnetworks."""
        chosen = np.array(streams)
        self._work["is_in_focus"] = np.isin(np.arange(MAX_STREAMS), chosen)
        self._work["tournament"] = tournament = max(MIN_TOURNAMENT, len(chosen) // STREAMS_PER_DRAW)
        self._work["duty_weight"] = DUTY_WEIGHT * (1 - MIN_TOURNAMENT / tournament)
        for end in (HOT, COLD):
            members = chosen[self.record["side"]["end"][chosen] == end]
            self._work["focus"][:, end, : len(members)] = members
            self._work["focus_count"][:, end] = len(members)

    def temperature_scale(self, streams: Sequence[int] | None = None) -> float:
        """The mean annual cost of having one more exchanger, on these streams or on all.

        That is its fixed charge and its lost economy of scale. Annealing temperatures are multiples of it,
        so one schedule serves every plant and currency.
        """
        cases = self._current["unit"][:, : self._current["slots"][0]]
        units = cases[0].copy()
        for name in ("area", "duty"):
            units[name] = cases[name].max(axis=0)
        units = units[(units["alive"] > 0) & (units["is_outlet"] == 0)]
        if streams is not None:
            units = units[np.isin(units["side"].min(axis=1), streams)]
        laws = self.record["law"][units["law"]]
        area_costs = laws["per_area"] * units["area"] ** laws["exponent"]
        capital = laws["fixed"] + area_costs + laws["per_duty"] * units["duty"]
        separate = laws["fixed"] + np.maximum(0.0, 1 - laws["exponent"]) * area_costs
        return float(
            np.sum(separate + CAPITAL_IN_SCALE * capital) / max(len(units), 1) + self.record["unit_penalty"]
        )

    def run(self, moves: int, temperature: float, polish: bool = False) -> int:
        """Tries up to so many moves at one annealing temperature, and returns how many."""
        return self._kernel(int(self.random.integers(2**32)), moves, temperature, polish)


class Chain:
    """One core's part of a search. Each method's `until` is the fraction of the deadline at which it ends.

    Attributes
    ----------
    start, best : Solution
        Where fresh runs begin, and the best that this chain has found or adopted.
    local_optima : list of Solution
        What separate runs ended on, cheapest first.
    others : dict
        The moves and evaluations of each other chain.
    """

    def __init__(self, encoding: AnyEncoding, deadline: Deadline, name: str, seed: int | list[int]) -> None:
        self.encoding, self.deadline, self.name = encoding, deadline, name
        self.random = np.random.default_rng(seed)
        self.annealer = Annealer(encoding.records, self.random)
        self.start = self.best = encoding.first
        self.local_optima: list[Solution] = []
        self.others: dict[str, tuple[int, int]] = {}
        self._has_own_rules, self._is_large = False, self.annealer.streams > 2 * BLOCK_STREAMS
        self._next_heartbeat = self._next_sharing = self._scale = 0.0

    def descend(self, until: float) -> None:
        """A quick descent from the start, for a first answer and the temperature scale."""
        self.offer(self.annealer.polished(self.start))
        self.annealer.load(self.start)
        scale = self.annealer.temperature_scale()
        if self._is_large and self.encoding.problem.start is None:
            for block in self._blocks(self.start, BLOCK_STREAMS):
                if self.deadline.spent < until:
                    self.annealer.focus_on(block)
                    self._cool(COOLED * scale, QUENCHED * scale, QUICK_MOVES * len(block), until)
                    self.start = self.annealer.best()
                    self.annealer.load(self.start)
        self._cool(COOLED * scale, QUENCHED * scale, QUICK_MOVES * self.annealer.streams, until)
        self._scale = self.annealer.temperature_scale()
        self.offer(self.annealer.tidied(self.annealer.best()))

    def search(self, until: float) -> None:
        """Makes fresh runs from the start, and then refines the best that any chain has found."""
        if self._is_large and self.deadline.spent < EXPLORING_END:
            self.offer(self.anneal_from(self.start, LONG_RUN_END))
        while self.deadline.spent < EXPLORING_END:
            self.offer(self.anneal_from(self.start, EXPLORING_END))
        while self.deadline.spent < until:
            self._reheat(until)

    def anneal_from(self, start: Solution, until: float) -> Solution:
        """Anneals the whole network from a high temperature, and then freezes the best that it met."""
        annealer, scale, streams = self.annealer, self._scale, self.annealer.streams
        annealer.load(start)
        hot = MELTED * scale * 2 ** self.random.uniform(-1, 0 if self._is_large else 1)
        cooled = until - FREEZING * (until - self.deadline.spent)
        self._cool(hot, COOLED * scale, FRESH_MOVES * streams * max(streams, FRESH_STREAMS), cooled)
        annealer.load(annealer.best())
        self._cool(QUENCHED * scale, FROZEN * scale, QUICK_MOVES * streams, until)
        return annealer.tidied(annealer.best())

    def _blocks(self, solution: Solution, streams: int) -> Iterator[list[int]]:
        """Its subnetworks in a random order, gathered into blocks of at least so many streams."""
        groups, block = solution.subnetworks(), list[int]()
        for done, index in enumerate(self.random.permutation(len(groups)), start=1):
            block += groups[index]
            if len(block) >= streams or done == len(groups):
                yield block
                block = []

    def _reheat(self, until: float) -> None:
        """Anneals a few subnetworks of the best network again, and leaves the rest as it is."""
        focus = next(self._blocks(self.best, REHEATED_STREAMS))
        self.annealer.load(self.best)
        self.annealer.focus_on(focus)
        scale = self.annealer.temperature_scale(focus) * 2 ** self.random.uniform(-2, 0.5)
        self._cool(MELTED * scale, COOLED * scale, REHEAT_MOVES * len(focus), until)
        self._cool(QUENCHED * scale, FROZEN * scale, QUICK_MOVES * len(focus), until)
        self._keep(self.annealer.best())

    def _cool(self, first: float, last: float, moves: float, until: float) -> None:
        """Cools geometrically between two temperatures, in so many moves or fewer."""
        began, made = self.deadline.spent, 0
        while made < moves and (spent := self.deadline.spent) < min(until, 1.0):
            progress = max(made / moves, (spent - began) / (until - began))
            tried = self.annealer.run(BATCH, first * (last / first) ** progress)
            made += tried
            self.deadline.count(tried)
            self._heartbeat()

    def offer(self, found: Solution) -> None:
        """Keeps a network if it is the best so far, or one of the best local optima."""
        self._keep(found)
        is_known = any(math.isclose(found.cost, old.cost, rel_tol=SAME_COST) for old in self.local_optima)
        if found.is_feasible and not is_known:
            self.local_optima = sorted([*self.local_optima, found], key=lambda s: s.cost)[:MAX_LOCAL_OPTIMA]

    def offer_designs(self, designs: list[Network]) -> None:
        """Offers networks that were designed elsewhere, as far as the time and the kernel's records allow."""
        for design in designs:
            if not (self.deadline.should_stop() and self.best.is_feasible):
                with suppress(TooLarge):
                    self.offer(self.annealer.polished(self.encoding.encode(design)))

    def _keep(self, found: Solution) -> None:
        if found.cost < self.best.cost or not self.best.is_feasible:
            self.best = found
            self._report(found)

    def _report(self, found: Solution) -> None:
        if found.is_feasible:
            self.deadline.checkpoint(lambda: found)
        if found.is_feasible and self.encoding.problem.objective == "cost":
            lowest = self.deadline.best_cost
            self.deadline.best_cost = min(
                found.cost - found.unpaid_cost, math.inf if lowest is None else lowest
            )

    @contextmanager
    def with_own_rules(self) -> Iterator[Record]:
        """For a run under other limits or penalties, whose costs mean nothing to the main search."""
        record, self._has_own_rules = self.annealer.records, True
        saved = record["unit_penalty"].copy(), record["side"]["max_branches"].copy()
        try:
            yield record
        finally:
            (record["unit_penalty"], record["side"]["max_branches"]), self._has_own_rules = saved, False

    def share(self) -> None:
        """Posts its best and adopts a better one. A chain that counts moves must repeat, so works alone."""
        deadline = self.deadline
        if deadline.iterations:
            return
        best = self.best.as_note() if self.best.is_feasible else None
        effort = [deadline.iterations_done, self.annealer.evaluations]
        deadline.post(
            self.name, {"format": NOTE_FORMAT, "best": best, "effort": effort, "seconds_left": deadline.left}
        )
        for name, note in deadline.notes().items():
            if name != self.name and note.get("format") == NOTE_FORMAT:
                self.others[name] = tuple(note["effort"])
                if note["best"] and note["best"]["cost"] < self.best.cost:
                    self._keep(Solution.from_note(note["best"]))

    def _heartbeat(self) -> None:
        """A few times a second: takes in the run's best, shares it, reports, and asks whether to stop."""
        if (now := self.deadline.elapsed) < self._next_heartbeat:
            return
        if not self._has_own_rules and self.annealer.best_cost < self.best.cost:
            # A search that must repeat may not depend on when its heartbeats fall.
            (self._report if self.deadline.iterations else self._keep)(self.annealer.best())
        if now >= self._next_sharing:
            self._next_sharing = now + SHARING_SECONDS
            self.share()
        self.deadline.is_cancelled()
        self._next_heartbeat = self.deadline.elapsed + HEARTBEAT_SECONDS


@dataclass(frozen=True)
class SearchResult:
    """What an annealing search has found, and the effort of all its chains."""

    found: list[Solution]  # feasible by the kernel's reckoning
    nearest: Solution  # the best, feasible or not
    designs: list[Network]  # MER networks that were made to start from, which may not have fitted the kernel
    workers: int
    moves: int
    evaluations: int


def lead(encoding: AnyEncoding, deadline: Deadline, designs: list[Network]) -> SearchResult:
    """Searches until the deadline, with any assistants that come.

    Parameters
    ----------
    encoding : Encoding or CaseEncoding
    deadline : Deadline
        If it counts iterations, the search works alone and repeats exactly.
    designs : list of Network
        Feasible networks that the search may improve on.
    """
    seed = encoding.problem.options.seed
    chain = Chain(encoding, deadline, LEAD, seed)
    if not deadline.iterations:
        chain.share()
        deadline.recruit({"seed": seed})
    chain.offer_designs(designs)
    chain.descend(DESCENT_END)
    fallbacks = [] if chain.best.is_feasible or deadline.is_cancelled() else _start_from_mer_design(chain)
    if designs and isinstance(encoding.problem, CaseProblem) and chain.best.is_feasible:
        chain.start = chain.best  # a run from heaters and coolers alone seldom reaches every case's target
    chain.search(MAIN_END)
    variants = _simpler_variants(chain) if chain.best.is_feasible else []
    chain.search(1.0)
    chain.share()
    found = [*chain.local_optima, *variants]
    if chain.best.is_feasible:
        tidied = chain.annealer.tidied(chain.best)
        polished = chain.annealer.polished(tidied)
        found = [polished if polished.is_feasible else tidied, chain.best, *found]
    found = [each for each in found if each.is_feasible]
    efforts = [(deadline.iterations_done, chain.annealer.evaluations), *chain.others.values()]
    return SearchResult(found, chain.best, fallbacks, len(efforts), *map(sum, zip(*efforts, strict=True)))


def _start_from_mer_design(chain: Chain) -> list[Network]:
    """Refuses at once if no network can exist, and otherwise gives the chain a feasible start if it can."""
    problem, deadline = chain.encoding.problem, chain.deadline
    plant, seconds = problem.plant, FALLBACK_TIME * deadline.seconds
    if isinstance(problem, CaseProblem):
        _start_from_case_designs(chain, problem, seconds)
        return []
    require_feasible(plant, Deadline(deadline.control), max(MIN_PROOF_SECONDS, seconds))
    if problem.objective != "cost" or problem.options.limits_changes:
        return []
    try:
        networks = design_mer_networks(
            replace(plant, utilities=(*plant.utilities, *default_utilities(plant))),
            Deadline(deadline.control, math.inf if deadline.iterations else seconds),
            problem.options.seed,
            attempts=1 if deadline.iterations else None,
            goal=Goal.of(problem)._replace(weights=None),
            fraction=min(1.0, MAX_DESIGN_SECONDS / seconds) if not deadline.iterations else 1.0,
        ).networks
    except Refusal:
        return []  # the search may yet succeed where the pinch design method did not
    chain.offer_designs(networks)
    if chain.best.is_feasible:
        chain.start = chain.best
    sides = plant.sides()
    return [each for each in networks if all(e.hot in sides and e.cold in sides for e in each.exchangers)]


def _start_from_case_designs(chain: Chain, problem: CaseProblem, seconds: float) -> None:
    control, attempts = chain.deadline.control, 1 if chain.deadline.iterations else None
    problem.require_feasible(control, max(MIN_PROOF_SECONDS, seconds))
    if problem.objective == "cost" and not problem.options.limits_changes:
        chain.offer_designs(problem.designs(Deadline(control, math.inf if attempts else seconds), attempts))
        chain.start = chain.best if chain.best.is_feasible else chain.start


def _simpler_variants(chain: Chain) -> list[Solution]:
    """For the runners-up: the best that short runs find with no splits, and with fewer exchangers."""
    variants, best, deadline = [], chain.best, chain.deadline
    with chain.with_own_rules() as record:
        if best.has_splits:
            record["side"]["max_branches"] = 1
            variants.append(chain.anneal_from(best, NO_SPLITS_END))
    with chain.with_own_rules() as record:
        chain.annealer.load(best)
        scale = chain.annealer.temperature_scale()
        for multiple in FEWER_UNITS_PENALTIES:
            record["unit_penalty"][0] = multiple * scale
            fewer = chain.anneal_from(best, deadline.spent + 0.5 * (FEWER_UNITS_END - deadline.spent))
            if fewer.is_feasible and len(fewer.units) < len(best.units):
                variants.append(fewer)
                break
    return variants


def assist(plant: Plant, brief: dict[str, Any], control: Control, **options: Any) -> None:
    """Searches beside the lead of the same request, until that ends or this process is needed elsewhere.

    Parameters
    ----------
    plant : Plant
    brief : dict
        What the lead passed to `Control.recruit`.
    control : Control
        It must share its notes with the lead's.
    **options
        Those of the lead's `synthesize`.
    """
    warm_up(bool(plant.operating_cases))
    encoding, name = encoding_of(problem_of(plant, Options(**options), control)), secrets.token_hex(8)
    if (note := control.notes().get(LEAD, {})).get("format") != NOTE_FORMAT:
        return
    deadline = Deadline(control, note["seconds_left"], progress=(0.0, 1.0))
    chain = Chain(encoding, deadline, name, [brief["seed"], int(name, 16)])
    chain.descend(DESCENT_END)
    if not chain.annealer.best().is_feasible:
        chain.share()
        chain.start = chain.best if chain.best.is_feasible else chain.start
    chain.search(1.0)
    chain.share()
