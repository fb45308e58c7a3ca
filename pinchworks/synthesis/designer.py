"""From a plant to its best network."""

from dataclasses import replace

from pinchworks.control import Control
from pinchworks.messages import Message, Refusal
from pinchworks.model import Plant
from pinchworks.networks import evaluate
from pinchworks.synthesis.assignment import Assignment, Objective
from pinchworks.synthesis.candidates import runners_up
from pinchworks.synthesis.changes import duty_changes
from pinchworks.synthesis.remarks import remarks
from pinchworks.synthesis.results import SearchSummary, Start, Synthesis
from pinchworks.synthesis.run import Run
from pinchworks.targeting import Targets, find_targets

DEFAULT_SECONDS = 60.0
LONGEST_SECONDS = 3600.0  # where only `iterations` is given


def synthesize(
    plant: Plant,
    *,
    objective: Objective | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    max_changes: int | None = None,
    repiping_cost: float = 0.0,
    isothermal_mixing: bool = False,
    control: Control | None = None,
) -> Synthesis:
    """The network of least total annual cost, or of least heating with the fewest exchangers.

    Starts from `plant.network` if there is one. Raises `Refusal`, naming the rule, if it finds no network.
    """
    control = control or Control()
    assignment = Assignment.of(
        plant,
        control,
        objective=objective,
        max_changes=max_changes,
        repiping_cost=repiping_cost,
        isothermal_mixing=isothermal_mixing,
    )
    seconds = time_limit or (LONGEST_SECONDS if iterations else DEFAULT_SECONDS)
    run = Run(assignment, control, seed, seconds, iterations)
    targets, notes = _targets(replace(plant, utilities=assignment.plant.utilities))
    best, *others = run.find(targets)
    evaluation = evaluate(replace(assignment.plant, network=best.network))
    alternatives = runners_up(assignment.objective, best, others)
    networks = (best.network, *(each.network for each in alternatives))
    used = {name for network in networks for e in network.exchangers for name in (e.hot, e.cold)}
    added = [utility for utility in assignment.added_utilities if utility.name in used]
    start = assignment.start
    warnings = [
        *remarks(assignment, evaluation, added, best.changes or ()),
        *evaluation.warnings,
        *notes,
        *run.warnings,
    ]
    return Synthesis(
        **{**vars(evaluation), "warnings": warnings},
        network=best.network,
        splits=best.splits,
        targets=targets,
        runners_up=alternatives,
        added_utilities=added,
        start=Start(start.sized.feasible, start.sized.totals) if start else None,
        changes=best.changes,
        duty_changes=duty_changes(start, best.sized) if start else None,
        retrofit=best.retrofit,
        search=SearchSummary(
            assignment.objective,
            seed,
            run.elapsed,
            run.effort.workers,
            run.effort.moves,
            run.effort.evaluations,
        ),
    )


def _targets(plant: Plant) -> tuple[Targets | None, list[Message]]:
    """Targeting is coarser than a network on a utility's own approach, so its refusal proves nothing."""
    try:
        return find_targets(plant), []
    except Refusal as refusal:
        return None, [Message("There are no targets to set beside this network. ", refusal.message)]
