"""Runs the searches within the budget, and hands back what the evaluator passes."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pinchworks.control import Control
from pinchworks.messages import Refusal
from pinchworks.model import Network, Plant, StreamRule
from pinchworks.networks import size
from pinchworks.synthesis.energy.design import Design
from pinchworks.synthesis.energy.layout import network_of
from pinchworks.synthesis.energy.problem import Problem
from pinchworks.synthesis.energy.search import Groundwork, Search

MOST_NETWORKS = 4  # besides the best one with no splits
MAIN_SHARE = 0.8  # of the time; the rest is for a design with no splits
SERIES_ATTEMPTS = 3


class Budget:
    """Counts time, or attempts if a number of them is given."""

    def __init__(self, time_limit: float, attempts: int | None, control: Control) -> None:
        self.time_limit, self.attempts, self.control = time_limit, attempts, control
        self.started = time.monotonic()

    def spent(self) -> float:
        if self.attempts is not None:
            return 0.0
        return (time.monotonic() - self.started) / max(self.time_limit, 1e-9)

    def until(self, share: float) -> Callable[[], bool]:
        return lambda: self.spent() >= share or self.control.should_stop()

    def run(self, search: Search, most: float = np.inf) -> None:
        most = most if self.attempts is None else min(most, self.attempts)
        while search.attempts < most and not search.is_done() and not search.stopped():
            search.attempt()
            self.control.report(min(self.spent(), 1.0))


def design_for_energy(
    plant: Plant, *, time_limit: float, seed: int, control: Control, attempts: int | None = None
) -> list[Network]:
    """Sound and distinct networks, best first: least heating, fewest exchangers, fewest splits, cheapest.

    The first design is always finished, however short the time. With `attempts` the clock is ignored,
    and a seed repeats exactly. Raises `Refusal` if it finds no network that keeps every rule.
    """
    budget, random = Budget(time_limit, attempts, control), np.random.default_rng(seed)
    problem = Problem(plant)
    groundwork = Groundwork(problem)
    search = Search(problem, groundwork, random, budget.until(MAIN_SHARE))
    search.start()
    budget.run(search)
    search.stopped = search.evolution.stopped = budget.until(0.97)
    found = search.found
    if search.best.faults:
        budget.run(search)
    elif search.best.splits and not search.stopped():
        series = Search(Problem(_without_splits(plant)), groundwork, random, search.stopped)
        series.start()
        budget.run(series, SERIES_ATTEMPTS)
        found = [*found, *series.found]
    networks = [network_of(problem, design.layout) for design in _shortlist(search, found)]
    sound = [network for network in networks if size(replace(plant, network=network)).feasible]
    if not sound:
        raise Refusal(
            "No sound network was found: ", max(search.best.faults, key=lambda fault: fault.size).message, "."
        )
    return sound


def _without_splits(plant: Plant) -> Plant:
    rules = (*plant.constraints.stream_rules, StreamRule(max_branches=1))
    return replace(plant, constraints=replace(plant.constraints, stream_rules=rules))


def _shortlist(search: Search, found: list[Design]) -> list[Design]:
    evolution = search.evolution

    def merit(design: Design) -> tuple[float, int, int, float]:
        excess = max(0.0, design.heating - evolution.goal) / search.problem.total_duty
        return np.ceil(excess * 1e7), design.count, design.splits, design.bill

    def distinct(designs: list[Design]) -> list[Design]:
        kept: dict[tuple[object, ...], Design] = {}
        for design in sorted(designs, key=merit):
            kept.setdefault(
                (design.splits, *sorted(match[:2] for match in design.layout.matches.values())), design
            )
        return list(kept.values())

    ranked = distinct([design for design in found if not design.faults])
    chosen = ranked[:MOST_NETWORKS]
    if all(design.splits for design in chosen):
        chosen += [design for design in ranked if not design.splits][:1]
    return distinct([evolution.cheapened(design) for design in chosen])
