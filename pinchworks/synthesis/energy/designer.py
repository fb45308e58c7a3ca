"""Runs the searches within the budget, and hands back what the evaluator passes."""

import math
import time
from dataclasses import replace
from functools import partial

import numpy as np

from pinchworks.control import Control
from pinchworks.messages import Message, Refusal
from pinchworks.model import Network, Plant, StreamRule
from pinchworks.networks import size
from pinchworks.synthesis.energy.design import Design
from pinchworks.synthesis.energy.evolution import Evolution
from pinchworks.synthesis.energy.groundwork import Groundwork
from pinchworks.synthesis.energy.layout import network_of
from pinchworks.synthesis.energy.problem import Problem
from pinchworks.synthesis.energy.search import Search
from pinchworks.synthesis.energy.sweep import Style

MOST_NETWORKS = 4  # besides the best one with no splits
# Shares of the time that end the main search, the one with no splits, and the choice of utilities.
MAIN_END, SERIES_END, END = 0.85, 0.94, 0.97
MAIN_STEPS, SERIES_STEPS = 5, 2
SERIES_ATTEMPTS = 2
SERIES_SAVING = 1e-3  # the runner-up with no splits is to be simple, so its exchangers must earn more
SAME_HEATING = 1e-7  # of all the streams' duty
POLL_SECONDS = 0.05


class Budget:
    """Counts time, or attempts if a number of them is given."""

    def __init__(self, time_limit: float, attempts: int | None, control: Control) -> None:
        self.time_limit = math.inf if attempts is not None else max(time_limit, 1e-9)
        self.attempts = math.inf if attempts is None else attempts
        self.control = control
        self.started = self.next_poll = time.monotonic()
        self.cancelled = False

    def is_past(self, share: float) -> bool:
        now = time.monotonic()
        spent = (now - self.started) / self.time_limit
        if now >= self.next_poll and not self.cancelled:
            self.control.report(min(spent, 1.0))
            self.next_poll, self.cancelled = now + POLL_SECONDS, self.control.should_stop()
        return self.cancelled or spent >= share

    def run(self, search: Search, attempts: float = math.inf) -> None:
        attempts = min(attempts, self.attempts)
        while search.attempts < attempts and not search.is_done() and not search.evolution.stopped():
            search.attempt()


def design_for_energy(
    plant: Plant, *, time_limit: float, seed: int, control: Control, attempts: int | None = None
) -> list[Network]:
    """Sound and distinct networks, best first: least heating, fewest exchangers, fewest splits, cheapest.

    The first design is always finished, however short the time. With `attempts` the clock is ignored,
    and a seed repeats exactly. Raises `Refusal` if it finds no network that keeps every rule.
    """
    budget, random = Budget(time_limit, attempts, control), np.random.default_rng(seed)
    problem = Problem(plant)
    groundwork = Groundwork(problem, random, partial(budget.is_past, END))
    evolution = Evolution(problem, groundwork.goal, random, partial(budget.is_past, MAIN_END))
    search = Search(groundwork, evolution, MAIN_STEPS)
    search.start(groundwork.first)
    budget.run(search)
    evolution.stopped = partial(budget.is_past, SERIES_END)
    found = search.found + _series_designs(search, budget)
    evolution.stopped = partial(budget.is_past, END)
    networks = [network_of(problem, design.layout) for design in _shortlist(evolution, found)]
    checks = [size(replace(plant, network=network)) for network in networks]
    if sound := [network for network, check in zip(networks, checks, strict=True) if check.feasible]:
        return sound
    worst = max(search.best.faults, key=lambda fault: fault.size, default=None)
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
    problem = Problem(replace(plant, constraints=rules))
    search = Search(
        main.groundwork, replace(main.evolution, problem=problem, least_saving=SERIES_SAVING), SERIES_STEPS
    )
    draft = search.draft(main.groundwork.whole, Style())
    if main.evolution.stopped():
        return []
    search.start(draft)
    budget.run(search, SERIES_ATTEMPTS)
    return search.found


def _shortlist(evolution: Evolution, found: list[Design]) -> list[Design]:
    def merit(design: Design) -> tuple[int, int, int, float]:
        excess = max(0.0, design.heating - evolution.goal) / evolution.problem.total_duty
        return math.ceil(excess / SAME_HEATING), design.count, design.splits, design.bill

    def distinct(designs: list[Design]) -> list[Design]:
        kept: dict[tuple[object, ...], Design] = {}
        for design in sorted(designs, key=merit):
            pairs = sorted(match[:2] for match in design.layout.matches.values())
            kept.setdefault((design.splits, *pairs), design)
        return list(kept.values())

    ranked = distinct([design for design in found if not design.faults])
    chosen = ranked[:MOST_NETWORKS]
    if all(design.splits for design in chosen):
        chosen += [design for design in ranked if not design.splits][:1]
    return distinct([evolution.cheapened(design) for design in chosen])
