"""What a synthesis has to say: why it found nothing, or what deserves a second look in what it found."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Utility
from pinchworks.networks import Evaluation, size
from pinchworks.networks.costing import listed
from pinchworks.synthesis.assignment import Assignment
from pinchworks.synthesis.candidates import SAME_HEATING
from pinchworks.synthesis.results import Change
from pinchworks.synthesis.snapshot import Snapshot

MOST_REASONS = 3
NOTABLE_OVERSHOOT = 0.5  # K
LAYOUT_LIMITS = ("max_exchangers", "max_series", "max_branches")


def obstacle(assignment: Assignment, nearest: Snapshot) -> Refusal:
    """The rules that the search's nearest miss still breaks."""
    plant = assignment.plant
    violations = size(replace(plant, network=assignment.network_of(nearest))).violations[:MOST_REASONS]
    parts: list[str | Message] = ["No network was found that keeps every rule."]
    for violation in violations:
        parts += (" ", violation.detail)
    named = {violation.stream for violation in violations if violation.kind == "missed_target"}
    for stream in (stream for stream in plant.streams if stream.name in named):
        rule = plant.constraints.limits_for(stream)
        if limits := [f"`{name}` {limit}" for name in LAYOUT_LIMITS if (limit := getattr(rule, name))]:
            parts.append(f" {stream.name} is held to {' and '.join(limits)}.")
    if assignment.max_changes is not None:
        parts.append(f" The starting network is unsound, and `max_changes` is {assignment.max_changes}.")
    return Refusal(*parts)


def remarks(
    assignment: Assignment, evaluation: Evaluation, added: Sequence[Utility], changes: Sequence[Change]
) -> Iterator[Message]:
    for utility in added:
        yield Message(
            f"No {utility.kind} utility is given, so a default one is supplied: '{utility.name}' at ",
            Amount(utility.t_supply, "temperature"),
            ". To post the network again, add `added_utilities` to `utilities`.",
        )
    excess = evaluation.diagnosis.excess_heating
    total_duty = sum(stream.duty for stream in evaluation.streams)
    if assignment.objective == "energy" and excess > SAME_HEATING * total_duty:
        yield Message(
            "The least heating found under the rules is ", Amount(excess, "power"), " above the target."
        )
    if assignment.start and not assignment.start.sized.feasible:
        yield Message(
            "The starting network is unsound, so a sound one may cost more. ",
            assignment.start.sized.violations[0].detail,
        )
    if (
        assignment.is_retrofit
        and not assignment.repiping_cost
        and any(c.change == "repiped" for c in changes)
    ):
        yield Message("Exchangers are repiped at no cost here; give `repiping_cost` to weigh that.")
    if names := list(_overshooting(evaluation)):
        yield Message(
            f"In {listed(names)} a branch passes its stream's target before it remixes. "
            "Check that the fluid can stand that; a cost search with `isothermal_mixing` avoids it."
        )


def _overshooting(evaluation: Evaluation) -> Iterator[str]:
    targets = {stream.name: stream.t_target for stream in evaluation.streams}
    for each in evaluation.exchangers:
        too_cold = targets.get(each.hot, each.t_hot_out) - each.t_hot_out
        too_hot = each.t_cold_out - targets.get(each.cold, each.t_cold_out)
        if max(too_cold, too_hot) > NOTABLE_OVERSHOOT:
            yield each.name
