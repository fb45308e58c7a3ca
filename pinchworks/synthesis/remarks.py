"""What a synthesis has to say: why it found nothing, or what deserves a second look in what it found."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pinchworks.messages import Amount, Message, Refusal
from pinchworks.model import Utility
from pinchworks.networks import Evaluation, size
from pinchworks.networks.costing import listed
from pinchworks.networks.results import Violation
from pinchworks.synthesis.assignment import Assignment
from pinchworks.synthesis.candidates import SAME_HEATING, with_names
from pinchworks.synthesis.results import Change
from pinchworks.synthesis.snapshot import Snapshot

MOST_REASONS = 3
NOTABLE_OVERSHOOT = 0.5  # K
LAYOUT_LIMITS = ("max_exchangers", "max_series", "max_branches")


def obstacle(assignment: Assignment, nearest: Snapshot) -> Refusal:
    """The rules that the search's nearest miss still breaks."""
    plant = assignment.plant
    start = assignment.start
    network = with_names(plant, assignment.network_of(nearest), start.names if start else [])
    violations = _gravest(size(replace(plant, network=network)).violations)
    by_name = {exchanger.name: exchanger for exchanger in network.exchangers}
    parts: list[str | Message] = ["No network was found that keeps every rule."]
    for violation in violations:
        parts += (" ", violation.detail)
        if new := by_name.get(violation.exchanger or ""):
            parts.append(f" {new.name} passes heat from {new.hot} to {new.cold}.")
    named = {violation.stream for violation in violations if violation.kind == "missed_target"}
    if any(violation.kind == "required_match" for violation in violations):
        words = {word for rule in plant.constraints.required_matches for word in (rule.hot, rule.cold)}
        named.update(
            [stream.name for stream in plant.streams if words & set(stream.selectors)][:MOST_REASONS]
        )
    for stream in (stream for stream in plant.streams if stream.name in named):
        rule = plant.constraints.limits_for(stream)
        if limits := [f"`{name}` {limit}" for name in LAYOUT_LIMITS if (limit := getattr(rule, name))]:
            parts.append(f" {stream.name} is held to {' and '.join(limits)}.")
    if assignment.max_changes is not None:
        parts.append(f" `max_changes` is {assignment.max_changes}.")
        parts += (part for flaw in _flaws_of_start(assignment) for part in (" ", flaw))
    return Refusal(*parts)


def _gravest(violations: Sequence[Violation]) -> Sequence[Violation]:
    """A network that strains against another rule also leans on its approaches, which are not the cause."""
    return ([each for each in violations if each.kind != "approach"] or violations)[:MOST_REASONS]


def _flaws_of_start(assignment: Assignment) -> Iterator[Message]:
    if assignment.start and not assignment.start.sized.feasible:
        yield Message(
            "The starting network is unsound, so a sound one may cost more. ",
            assignment.start.sized.violations[0].detail,
        )
    if assignment.rules_out_start:
        yield Message(
            "The starting network mixes branches at unequal temperatures, so one that keeps to "
            "`isothermal_mixing` may cost more."
        )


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
    yield from _flaws_of_start(assignment)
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
