"""The search for the cheapest network: one lane that leads, and as many as come to assist it."""

import secrets
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pinchworks.control import Control, StopOnly
from pinchworks.lp.solve import require_feasible
from pinchworks.messages import Refusal
from pinchworks.model import Network, Plant
from pinchworks.model.policy import default_utilities
from pinchworks.synthesis.assignment import Assignment
from pinchworks.synthesis.energy import design_for_energy
from pinchworks.synthesis.lane import LEAD, Lane
from pinchworks.synthesis.snapshot import Snapshot
from pinchworks.synthesis.transcription import TooLarge
from pinchworks.synthesis.warming import warm_up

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
