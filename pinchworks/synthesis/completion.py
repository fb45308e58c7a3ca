"""Finishing a network: its exchangers stay, and a synthesis designs what the streams still need."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby

from pinchworks.control import Control
from pinchworks.messages import Amount, Message, Refusal, listed
from pinchworks.model import Constraints, MatchRule, Network, Plant, Segment, Stream, StreamRule
from pinchworks.model.network import extra_branches, renamed, rewritten, shape_of
from pinchworks.networks import evaluate
from pinchworks.networks.drafts import GAP, Draft, DraftEvaluation, Regions, is_gap
from pinchworks.synthesis.candidates import with_names
from pinchworks.synthesis.results import Synthesis
from pinchworks.thermal.profile import Profile
from pinchworks.tolerances import BALANCE_TOLERANCE

SOFT_END = f"{GAP} to the end of"


class _Alone(Control):
    """Assistants and checkpoints would take the remaining problem for the whole plant, so it has neither."""

    def __init__(self, control: Control) -> None:
        self.control = control

    def report(self, fraction: float, best_cost: float | None = None) -> None:
        self.control.report(fraction)

    def should_stop(self) -> bool:
        return self.control.should_stop()


def finish(
    plant: Plant, regions: Regions | None, design: Callable[..., Synthesis], control: Control
) -> Synthesis:
    """Finishes `plant.network` by designing for its remaining problem.

    Each stretch of a stream that has no exchanger yet becomes a stream of a smaller plant. The network of
    that plant then takes the place of the stretches, so the given exchangers keep their temperatures.

    Parameters
    ----------
    plant : Plant
    regions : mapping or None
        As for `Draft`.
    design : callable
        `synthesize`, with its options.
    control : Control
    """
    draft = Draft(plant, regions, control)
    state, plant = draft.evaluate(), draft.plant
    _require_unfinished(state)
    state = _with_soft_ends(draft, state)
    pieces = dict(_pieces(draft, state))
    rules = _remaining_rules(draft, state, pieces)
    remaining = replace(plant, streams=tuple(pieces.values()), network=None, constraints=rules)
    rest = design(remaining, control=_Alone(control))
    plant = replace(plant, utilities=(*plant.utilities, *rest.added_utilities))
    kept = [exchanger.name for exchanger in draft.network.exchangers]
    network = with_names(plant, _joined(draft.network, state, pieces, rest.network), kept)
    whole = evaluate(replace(plant, network=network), control)
    if not whole.feasible:
        raise Refusal("No way was found to finish this network. ", whole.violations[0].detail)
    notes = []
    if excess := whole.diagnosis.excess_heating:
        amount = Amount(excess, "power")
        notes.append(
            Message("With the given exchangers kept, the hot utility is ", amount, " above the target.")
        )
    if added := [utility.name for utility in rest.added_utilities]:
        notes.append(Message(f"The plant lacks a utility, so {listed(added)} is in `added_utilities`."))
    return replace(
        rest,
        **{**vars(whole), "warnings": [*notes, *whole.warnings]},
        network=network,
        splits=sum(map(extra_branches, network.routes.values())),
        runners_up=[],
    )


def _require_unfinished(state: DraftEvaluation) -> None:
    short = {side for gap in state.gaps for side in (gap.hot, gap.cold)}
    for violation in state.violations:
        if violation.kind != "required_match" and not (
            violation.kind == "missed_target" and violation.stream in short
        ):
            raise Refusal("More exchangers cannot make this network feasible. ", violation.detail)
    if not state.gaps:
        raise Refusal("Every stream reaches its target already, so there is nothing to finish.")


def _with_soft_ends(draft: Draft, state: DraftEvaluation) -> DraftEvaluation:
    """A stream that may go further than it must gets a last step for that heat, if its rule has room."""
    routes = dict(state.routes)
    takes_rest = {side for e in state.exchangers if e.mode == "remainder" for side in (e.hot, e.cold)}
    for name, profile in draft.profiles.items():
        rule, shape = draft.plant.constraints.limits_for(profile.side), shape_of(routes[name])
        is_full = shape.exchangers >= (rule.max_exchangers or math.inf) or shape.series >= (
            rule.max_series or math.inf
        )
        is_used = state.paths[name].exchanged >= profile.duty * (1 - BALANCE_TOLERANCE)
        if not (is_full or is_used or name in takes_rest):
            routes[name] += (f"{SOFT_END} {name}",)
    return replace(state, routes=routes)


def _pieces(draft: Draft, state: DraftEvaluation) -> Iterator[tuple[str, Stream]]:
    """Each run of gaps as a stream, under its first gap. Selectors pick it as they pick the whole."""
    duties, taken = {gap.name: gap.duty for gap in state.gaps}, set(draft.sides)
    for stream in draft.plant.streams:
        profile, path = draft.profiles[stream.name], state.paths[stream.name]
        runs = groupby(state.routes[stream.name], is_gap)
        for run in (list(map(str, steps)) for found, steps in runs if found):
            name = f"the rest of {stream.name}"
            while name in taken:
                name += "'"
            taken.add(name)
            start = path.inlets[run[0]][0] if run[0] in duties else path.exchanged
            end = start + sum(duties.get(gap, 0.0) for gap in run)
            part = _between(profile, start, end if run[-1] in duties else profile.duty)
            soft_from = None if run[-1] in duties else profile.temperature(end)
            yield run[0], replace(part, name=name, tags=(stream.name, *stream.tags), soft_from=soft_from)


def _between(profile: Profile[Stream], start: float, end: float) -> Stream:
    segments = [
        Segment(profile.temperature(high), high - low, segment.htc)
        for segment, first, last in zip(profile.side.segments, profile.heats, profile.heats[1:], strict=False)
        if (high := min(last, end)) - (low := max(first, start)) > BALANCE_TOLERANCE**2 * profile.duty
    ]
    return replace(profile.side, t_supply=profile.temperature(start), segments=tuple(segments))


def _remaining_rules(draft: Draft, state: DraftEvaluation, pieces: Mapping[str, Stream]) -> Constraints:
    """The plant's rules, less what the given exchangers have used up or have met."""
    rules, limits = draft.plant.constraints, []
    for name, group in groupby(pieces.values(), lambda piece: piece.tags[0]):
        parts, used = list(group), shape_of(draft.network.routes.get(name, ()))
        rule = rules.limits_for(draft.profiles[name].side)
        for index, part in enumerate(sorted(parts, key=lambda part: part.duty)):
            shares = [
                limit and (limit - count + index) // len(parts)
                for limit, count in ((rule.max_exchangers, used.exchangers), (rule.max_series, used.series))
            ]
            if any(share is not None and share < 1 for share in shares):
                raise Refusal(f"{name} still needs heat, but its stream rule allows no more exchangers.")
            limits.append(StreamRule((part.name,), shares[0], shares[1], rule.max_branches))
    required = tuple(_unmet(rules.required_matches, draft, state))
    return replace(rules, required_matches=required, stream_rules=tuple(limits) if rules.stream_rules else ())


def _unmet(rules: Sequence[MatchRule], draft: Draft, state: DraftEvaluation) -> Iterator[MatchRule]:
    for rule in rules:
        carried = sum(
            each.duty
            for each in state.exchangers
            if rule.hot in draft.sides[each.hot].selectors and rule.cold in draft.sides[each.cold].selectors
        )
        if not carried or carried < rule.min_duty * (1 - BALANCE_TOLERANCE):
            yield replace(rule, min_duty=rule.min_duty - carried)


def _joined(given: Network, state: DraftEvaluation, pieces: Mapping[str, Stream], rest: Network) -> Network:
    """The new exchangers have names that cannot clash, until they are numbered."""
    whole = {piece.name: piece.tags[0] for piece in pieces.values()}
    names = {e.name: f"{GAP} {e.name}" for e in rest.exchangers}
    fillings = {gap: renamed(rest.routes.get(piece.name, ()), names) for gap, piece in pieces.items()}
    new = (
        replace(e, name=names[e.name], hot=whole.get(e.hot, e.hot), cold=whole.get(e.cold, e.cold))
        for e in rest.exchangers
    )
    routes = {
        stream: rewritten(route, lambda step: fillings.get(str(step), ()) if is_gap(step) else (step,))
        for stream, route in state.routes.items()
    }
    return Network((*given.exchangers, *new), routes)
